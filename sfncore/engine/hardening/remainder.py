"""Rule out the states that are known to pass, so that every draw is spent on the rest.

The likeliest boxes are decided as they are for a distribution. A box that passes still does when more is hardened, so
it never has to be drawn from. Where the risk is 1e-8, little more than that probability remains, and most draws fail.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sfncore.engine.boxes import storage
from sfncore.engine.boxes.branches import Branches
from sfncore.engine.boxes.search import BoxSearch
from sfncore.engine.hardening.problem import HardeningProblem
from sfncore.engine.jit import Floats, Ints, Mask
from sfncore.engine.problem.instance import Instance
from sfncore.engine.workers.pool import MILLISECOND, SECOND, Workers
from sfncore.model.control import Clock
from sfncore.model.results.chance import Chance
from sfncore.model.results.evidence import Estimate, Evidence, Stratum
from sfncore.model.results.masses import IMPOSSIBLE, Masses

TRIAL_EFFORT = 20 * MILLISECOND  # that a scenario's boxes get, to show that they decide much
MOST_UNDECIDED_ON_TRIAL = 0.999
MOST_UNDECIDED_AFTER_TRIAL = 0.5
MOST_EFFORT = 2 * SECOND  # on all scenarios
NEGLIGIBLE_SHARE = 0.01  # of the remainder: with no more than this left to decide, the search ends

YES, NO = 0, 1  # the values under which `Evidence` counts an event and its opposite


class Shares(NamedTuple):
    """`Shares` divides a probability into what is known to pass, what is known to fail, and what is undecided."""

    passing: float
    failing: float
    undecided: float


@dataclass(frozen=True, eq=False)
class Remainder:
    """A remainder holds the boxes that are not known to pass with some set hardened.

    Attributes
    ----------
    hardened
        That set. The remainder also holds every state that fails with a larger one.
    boxes
        The branches of all scenarios.
    scenario
        By branch, the number of its scenario.
    masses
        By branch, its probability and that of its scenario together.
    shares
        What is known about all states with that set hardened.
    solves
        The number of flow problems that were solved to know it.
    """

    hardened: Mask
    boxes: Branches
    scenario: Ints
    masses: Floats
    shares: Shares
    solves: int

    @property
    def mass(self) -> float:
        """Return the probability of the remainder."""
        return self.shares.failing + self.shares.undecided

    def covers(self, hardened: Mask) -> bool:
        """Return whether the remainder holds every state that fails with a set `hardened`."""
        return bool((self.hardened <= hardened).all())

    def decides(self, hardened: Mask) -> bool:
        """Return whether the reliability with a set that the remainder covers is known without any draws."""
        return not self._shares_with(hardened).undecided

    def pick(self, count: int, generator: np.random.Generator) -> Ints:
        """Return the numbers of `count` branches, which are drawn by their probabilities and then sorted."""
        points = np.sort(generator.random(count)) * self._mass_up_to_branch[-1]
        return np.asarray(np.searchsorted(self._mass_up_to_branch[:-1], points, side="right"))

    def reliability(self, hardened: Mask, passed: float = 0, draws: float = 0) -> Chance:
        """Return the chance of passing with a set `hardened`, given how many `draws` from the remainder `passed`."""
        passing, failing, undecided = self._shares_with(hardened)
        decided = _split(passing, failing)
        return self._chance(decided, undecided, _split(passing, 0.0), _split(passed, draws - passed))

    def gain(self, rescued: float, draws: float) -> Chance:
        """Return the chance of a state that a larger set rescues, given how many `draws` it has `rescued`."""
        outside = _split(0.0, self.shares.passing)
        return self._chance(outside, self.mass, outside, _split(rescued, draws - rescued))

    @cached_property
    def _mass_up_to_branch(self) -> Floats:
        return np.cumsum(self.masses)

    def _shares_with(self, hardened: Mask) -> Shares:
        """Return what is known for certain with a set `hardened`. A larger set may rescue a box that has failed."""
        if np.array_equal(hardened, self.hardened):
            return self.shares
        return Shares(self.shares.passing, failing=0.0, undecided=self.mass)

    def _chance(self, decided: Masses, undecided: float, outside: Masses, counts: Masses) -> Chance:
        """Return an event's chance from what is certain, what holds `outside` the remainder, and the draws in it."""
        estimate = Estimate(outside, (Stratum(self.mass, counts),)) if counts.total else None
        return Evidence(decided, _split(undecided, 0.0), NO, estimate).chance(YES, YES)


def _split(yes: float, no: float) -> Masses:
    """Return the weights of an event and of its opposite."""
    return Masses(np.array([YES, NO]), np.array([yes, no], float))


class _ScenarioBoxes:
    """`_ScenarioBoxes` decides the likeliest boxes of one scenario."""

    def __init__(self, instance: Instance, weight: float, share: float) -> None:
        self.search = BoxSearch(instance, likeliest_first=True, share=share, keep_failures=True)
        self.weight = weight
        self.undecided = weight
        self.failing = 0.0
        self.is_refinable = True

    def refine(self, workers: Workers, clock: Clock) -> None:
        """Double the effort so far, and judge whether to go on after that."""
        search = self.search
        search.run(workers, clock, max(MILLISECOND, search.effort))
        undecided = search.undecided
        self.undecided = self.weight * undecided
        self.failing = self.weight * sum(float(failed.mass.sum()) for failed in search.failures)
        most_undecided = MOST_UNDECIDED_ON_TRIAL if search.effort < TRIAL_EFFORT else MOST_UNDECIDED_AFTER_TRIAL
        self.is_refinable = IMPOSSIBLE < undecided < most_undecided and not search.is_full

    @property
    def passing(self) -> float:
        """Return the probability of the boxes that pass. It is summed directly, so that a tiny one is not lost."""
        decided = self.search.findings().evidence.decided
        return self.weight * float(decided.weights[decided.values < self.search.instance.problem.worst].sum())

    def remaining(self) -> Branches:
        """Return the boxes that fail, and those that are undecided."""
        waiting = [batch.branches for batch in self.search.waiting]
        return storage.joined([storage.empty_branches(0, 0), *self.search.failures, *waiting])


def every_state(problem: HardeningProblem) -> Remainder:
    """Return the remainder of a `problem` about which nothing is known yet. It has one branch for each scenario."""
    return _remainder_of(problem.nothing, _boxes_by_scenario(problem, problem.nothing))


def remainder_with(problem: HardeningProblem, hardened: Mask, workers: Workers, clock: Clock) -> Remainder:
    """Return what is not known to pass with a set `hardened`, after deciding boxes for as long as that pays.

    Parameters
    ----------
    problem
        The scenarios.
    hardened
        The set.
    workers
        They decide the boxes.
    clock
        If it halts, more remains.
    """
    by_scenario = _boxes_by_scenario(problem, hardened)
    while not clock.halted and sum(boxes.search.effort for boxes in by_scenario) < MOST_EFFORT:
        refinable = [boxes for boxes in by_scenario if boxes.is_refinable]
        remaining = sum(boxes.failing + boxes.undecided for boxes in by_scenario)
        can_be_decided = sum(boxes.undecided for boxes in refinable)
        effort = sum(boxes.search.effort for boxes in refinable)
        # While it costs next to nothing, go on for an exact answer.
        if not refinable or (can_be_decided < NEGLIGIBLE_SHARE * remaining and effort > TRIAL_EFFORT):
            break
        max(refinable, key=lambda boxes: boxes.undecided).refine(workers, clock)
    return _remainder_of(hardened, by_scenario)


def _boxes_by_scenario(problem: HardeningProblem, hardened: Mask) -> list[_ScenarioBoxes]:
    share = 1 / len(problem.scenarios)
    scenarios = zip(problem.scenarios_with(hardened), problem.weights, strict=True)
    return [_ScenarioBoxes(instance, weight, share) for instance, weight in scenarios]


def _remainder_of(hardened: Mask, by_scenario: list[_ScenarioBoxes]) -> Remainder:
    """Return the remainder that the searches of all scenarios leave."""
    parts = [boxes.remaining() for boxes in by_scenario]
    branches = storage.joined(parts)
    scenario = np.repeat(np.arange(len(parts)), [len(part.mass) for part in parts])
    masses = branches.mass * np.array([boxes.weight for boxes in by_scenario])[scenario]

    def total(probabilities: list[float]) -> float:
        return sum(probability for probability in probabilities if probability > IMPOSSIBLE)

    shares = Shares(
        passing=total([boxes.passing for boxes in by_scenario]),
        failing=total([boxes.failing for boxes in by_scenario]),
        undecided=total([boxes.undecided for boxes in by_scenario]),
    )
    return Remainder(hardened, branches, scenario, masses, shares, sum(boxes.search.solves for boxes in by_scenario))
