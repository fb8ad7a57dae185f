"""Solve drawn states with some components hardened, and report the cuts or remedies of those that fail."""

from collections.abc import Sequence
from enum import IntEnum
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from sfncore.engine.boxes import storage
from sfncore.engine.boxes.branches import Branches, Cursor, new_cursor
from sfncore.engine.flows.interface import RELIEF, FlowProblem
from sfncore.engine.flows.under_hazards import HazardScratch, UnderHazards, apply_hazards
from sfncore.engine.hardening.problem import HardeningProblem
from sfncore.engine.hardening.rescue import Request, Rescue, SetLog, log_requested_set, passes, put_none_on_trial
from sfncore.engine.jit import Ints, Mask, Words, kernel
from sfncore.engine.problem.space import Space
from sfncore.engine.problem.strikes import NO_STRIKES, Strikes
from sfncore.engine.problem.switches import under_hazards
from sfncore.engine.sampling.draws import Draws, bare_draws, draw_sample, enter_box, leave_box

MOST_CUTS = 8  # for one state at a time
EFFORT_A_DRAW = 8  # of one component
FINGERPRINT_FACTOR = np.uint64(0x9E3779B97F4A7C15)  # odd, and with no pattern in its bits


class Verdict(IntEnum):
    """A `Verdict` says how a state fares."""

    PASSED = 0
    FAILED = 1
    HOPELESS = 2  # it fails even with everything hardened that can be


class Samples(NamedTuple):
    """`Samples` stands for drawn states. Each is drawn again from its scenario, seed and boxes when it is needed."""

    scenario: Ints
    seed: Words
    boxes: Branches  # a branch for each sample

    def picked(self, places: Ints) -> "Samples":
        """Return the samples at these `places`."""
        return Samples(self.scenario[places], self.seed[places], storage.picked(self.boxes, places))


def joined_samples(parts: Sequence[Samples]) -> Samples:
    """Return the samples of any number of `parts`, in their order."""
    none = Samples(np.zeros(0, np.int64), np.zeros(0, np.uint64), storage.empty_branches(0, 0))
    scenarios, seeds, boxes = zip(none, *parts, strict=True)
    return Samples(np.concatenate(scenarios), np.concatenate(seeds), storage.joined(boxes))


class FoundSet(NamedTuple):
    """A `FoundSet` is a cut or a remedy of one sample."""

    sample: int
    members: tuple[int, ...]  # in ascending order


class Diagnosis(NamedTuple):
    """A diagnosis says how some samples fare, and what those that fail lack."""

    verdicts: Ints  # by sample: the value of a `Verdict`
    fingerprints: Words  # by sample: a hash of the capacities that were drawn
    sets: list[FoundSet]
    solves: int
    effort: int

    @property
    def passed(self) -> Mask:
        """Return, by sample, whether it passes."""
        return np.asarray(self.verdicts == Verdict.PASSED)


@kernel
def _diagnose_draws(
    space: Space,
    hazards: UnderHazards,
    switched: HazardScratch,
    cursor: Cursor,
    no_strikes: Strikes,
    draws: Draws,
    hardened: Mask,
    rescue: Rescue,
    log: SetLog,
    verdicts: Ints,
    fingerprints: Words,
) -> None:
    """Draw each state, harden it and solve it. Fill in the `verdicts`, the `fingerprints` and the `log` of sets."""
    problem, work = hazards.problem, switched.struck
    most_sets = MOST_CUTS if rescue.request == Request.CUTS.value else 1
    for sample in range(len(draws.seeds)):
        box_depth = enter_box(space, cursor, switched, draws, sample)
        draw_sample(space, cursor, switched, no_strikes, draws, sample)  # the switches stand for the strikes
        apply_hazards(hazards, switched)
        fingerprint = np.uint64(0)
        for component in range(len(hardened)):
            drawn = work.capacity[component]
            rescue.capacity[component] = rescue.hardened_capacity[component] if hardened[component] else drawn
            fingerprint = (fingerprint + np.uint64(drawn)) * FINGERPRINT_FACTOR
            fingerprint ^= fingerprint >> np.uint64(32)
        fingerprints[sample] = fingerprint
        leave_box(space, cursor, switched, draws, box_depth)

        put_none_on_trial(rescue)
        verdicts[sample] = Verdict.PASSED.value
        for _ in range(most_sets):
            if passes(problem, work, rescue):
                break
            verdicts[sample] = Verdict.FAILED.value
            if rescue.request != Request.VERDICT.value and not log_requested_set(problem, work, rescue, log, sample):
                verdicts[sample] = Verdict.HOPELESS.value
                break


def diagnose(
    problem: HardeningProblem, halt: Ints, samples: Samples, hardened: Mask, request: Request, order: Ints
) -> Diagnosis:
    """Return how the `samples` fare with a set `hardened`, and what the `request` asks about those that fail.

    The `order` lists the components that may be in a cut or a remedy. Those that come first are taken away first.
    """
    work = under_hazards(problem.scenarios[0]).new_scratch(halt)
    verdicts = np.zeros(len(samples.seed), np.int64)
    fingerprints = np.zeros(len(samples.seed), np.uint64)
    sets = []
    solves = 0
    for scenario in np.unique(samples.scenario).tolist():
        instance = problem.scenarios[scenario]
        space = problem.switched[scenario].space
        places = np.flatnonzero(samples.scenario == scenario)
        draws = bare_draws(space, samples.seed[places])._replace(boxes=storage.picked(samples.boxes, places))
        rescue = _new_rescue(problem, instance.problem, request, order)
        log = _new_log(0 if request == Request.VERDICT else len(places) * len(order))
        scenario_verdicts = np.empty(len(places), np.int64)
        scenario_fingerprints = np.empty(len(places), np.uint64)
        cursor = new_cursor(space, work)
        _diagnose_draws(
            space,
            under_hazards(instance),
            work,
            cursor,
            NO_STRIKES,
            draws,
            hardened,
            rescue,
            log,
            scenario_verdicts,
            scenario_fingerprints,
        )
        verdicts[places] = scenario_verdicts
        fingerprints[places] = scenario_fingerprints
        sets += _sets_in(log, places)
        solves += int(rescue.solves[0])
    effort = int(work.effort[0]) + EFFORT_A_DRAW * len(work.capacity) * len(verdicts)
    return Diagnosis(verdicts, fingerprints, sets, solves, effort)


def _new_rescue(problem: HardeningProblem, flow_problem: FlowProblem, request: Request, order: Ints) -> Rescue:
    components = problem.components
    return Rescue(
        request=request.value,
        has_relief=RELIEF.is_implemented_by(flow_problem),
        order=order,
        hardened_capacity=problem.hardened_capacity,
        capacity=np.empty(components, np.int64),
        is_on_trial=np.zeros(components, bool),
        is_essential=np.zeros(components, bool),
        relief=np.zeros(components),
        shortlist=np.empty(components, np.int64),
        solves=np.zeros(1, np.int64),
    )


def _new_log(most_entries: int) -> SetLog:
    """Return an empty log. Its arrays take memory only where they are written."""
    return SetLog(
        sample=np.empty(most_entries, np.int64),
        set_number=np.empty(most_entries, np.int64),
        component=np.empty(most_entries, np.int64),
        entry_count=np.zeros(1, np.int64),
        set_count=np.zeros(1, np.int64),
    )


def _sets_in(log: SetLog, places: Ints) -> list[FoundSet]:
    """Return the sets in a `log`, with its samples renumbered to their `places` among those of all scenarios."""
    written = slice(log.entry_count[0])
    set_numbers = log.set_number[written]
    components = log.component[written]
    members = components[np.lexsort((components, set_numbers))].tolist()
    starts = np.flatnonzero(np.diff(set_numbers, prepend=-1))
    samples = places[log.sample[starts]].tolist()
    spans = pairwise([*starts.tolist(), len(members)])
    return [FoundSet(sample, tuple(members[start:end])) for sample, (start, end) in zip(samples, spans, strict=True)]
