"""Sample the values of flow problems, over the whole state space or inside undecided boxes.

One draw serves every case, so that the cases can be compared sample by sample.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from sfncore.engine.boxes import storage
from sfncore.engine.boxes.branches import Branches
from sfncore.engine.boxes.storage import Batch
from sfncore.engine.flows.repair.interface import Repairer
from sfncore.engine.jit import Floats, Ints, Words
from sfncore.engine.problem.instance import Instance
from sfncore.engine.sampling.box_picker import BoxPicker
from sfncore.engine.sampling.counts import PairCounts, PairSum, concatenated, count_pairs
from sfncore.engine.sampling.draws import seeds_for
from sfncore.engine.sampling.loop import run_samples
from sfncore.engine.sampling.solving import may_be_repaired, new_draws, solve_draws, try_repairs
from sfncore.engine.sampling.strata import Strata, one_stratum, strata_by_bound, strata_by_loss
from sfncore.engine.workers.pool import LONGEST_SLICE, MILLISECOND, Workers
from sfncore.model.control import Clock
from sfncore.model.results.comparison import Pairs
from sfncore.model.results.evidence import Stratum
from sfncore.model.results.masses import Masses

PILOT_SAMPLES = 2  # they show how much effort a sample takes
SLICES_A_RUN = 8  # unless they would be too short or too long
SHORTEST_SLICE = 2 * MILLISECOND
MOST_A_SLICE = 50_000  # samples
LEAST_A_STRATUM = 50  # samples

# Repairs get a trial once this much is wanted of a sampler in all.
LEAST_EFFORT_FOR_TRIAL = 15 * MILLISECOND
LEAST_SAMPLES_FOR_TRIAL = 20
TRIAL_EFFORT = MILLISECOND
LEAST_TRIAL_SAMPLES = 4


class _Design(NamedTuple):
    """A `_Design` holds what every slice of a sampler needs."""

    instances: tuple[Instance, ...]
    strata: tuple[Strata, ...]  # by instance
    repairers: tuple[Repairer | None, ...]  # by instance
    is_paired: bool


class _SliceResult(NamedTuple):
    """A `_SliceResult` holds what a worker found in one slice of samples."""

    by_case: list[PairCounts]  # of stratum and value
    paired: dict[tuple[int, int], PairCounts]  # by variant and stratum: of the baseline's value and the variant's
    by_state: Floats
    effort: int
    max_overrun: float


class Sampler:
    """A `Sampler` draws states independently, each in proportion to its probability, and counts their values.

    Sample number n is the same on every run.

    Parameters
    ----------
    instances
        What to solve in each drawn state. Their cases are numbered consecutively.
    seed
        The whole numbers that decide the draws.
    boxes
        The undecided boxes of a single instance, to draw from those alone.
    is_stratified
        Whether to sort the samples of the whole space into strata. Those inside boxes always are.
    is_paired
        Whether to keep, sample by sample, how each case compares with the first.

    Attributes
    ----------
    count
        The number of samples so far.
    effort
        What they took.
    max_overrun
        By what share of itself a time that was found may be too short.
    by_state
        By state, the sums of the measures behind importance, if an instance has a target.
    """

    def __init__(
        self,
        instances: Sequence[Instance],
        seed: Sequence[int],
        boxes: Sequence[Batch] = (),
        *,
        is_stratified: bool = False,
        is_paired: bool = False,
    ) -> None:
        self.count = 0
        self.effort = 0
        self.max_overrun = 0.0
        self.by_state: Floats | None = None

        if boxes:
            undecided = Masses.summed((1.0, batch.by_bound) for batch in boxes)
            strata = [strata_by_bound(instances[0], undecided)]
        else:
            strata = [one_stratum(instance) for instance in instances]
        self._design = _Design(tuple(instances), tuple(strata), (None,) * len(instances), is_paired)
        self._needs_strata = is_stratified
        self._needs_trial = any(may_be_repaired(instance) for instance in instances)
        # These count from when the way of solving was last chosen.
        self._recent_count = 0
        self._recent_effort = 0

        self._state_stream, box_stream = np.random.SeedSequence(list(seed)).generate_state(2, np.uint64).tolist()
        self._box_picker = BoxPicker(boxes, box_stream)
        cases = sum(instance.problem.cases for instance in instances)
        self._by_case = [PairSum() for _ in range(cases)]
        self._paired = defaultdict[tuple[int, int], PairSum](PairSum)

    def run(self, workers: Workers, clock: Clock, effort: float = math.inf, most: float = math.inf) -> None:
        """Sample on the `workers` for about this much more `effort`, up to `most` in all, or until the clock halts."""
        if self._needs_strata and not self._find_strata(workers, clock):
            return
        if not self.count:
            self._sample_up_to(math.ceil(min(PILOT_SAMPLES, most)), 1, workers, clock)
        if not self.count:
            return
        if self._needs_trial and self._is_worth_a_trial(self._count_after(effort, most)):
            self._try_repairs(workers, clock)
        wanted = self._count_after(effort, most)
        effort_ahead = (wanted - self.count) * self._effort_a_sample
        slice_effort = min(LONGEST_SLICE, max(SHORTEST_SLICE, effort_ahead / SLICES_A_RUN))
        slice_size = max(1, min(MOST_A_SLICE, int(slice_effort / self._effort_a_sample)))
        self._sample_up_to(wanted, slice_size, workers, clock)

    @property
    def _effort_a_sample(self) -> float:
        return self._recent_effort / self._recent_count

    def _count_after(self, effort: float, most: float) -> int:
        """Return how many samples there are after this much more effort, but no more than `most`."""
        return math.ceil(min(most, self.count + effort / self._effort_a_sample))

    def _is_worth_a_trial(self, count: int) -> bool:
        """Return whether so many samples in all could repay a trial of repairs."""
        return count >= LEAST_SAMPLES_FOR_TRIAL and count * self._effort_a_sample >= LEAST_EFFORT_FOR_TRIAL

    def _try_repairs(self, workers: Workers, clock: Clock) -> None:
        """Choose how to solve each instance from here on, unless the clock halts first."""
        numbers = range(max(LEAST_TRIAL_SAMPLES, int(TRIAL_EFFORT / self._effort_a_sample)))
        trials = workers.call(try_repairs, self._design.instances, clock, *self._seeds_and_boxes(numbers))
        if trials is None:
            return
        self._design = self._design._replace(repairers=tuple(trial.repairer for trial in trials))
        self._recent_count = len(numbers)
        self._recent_effort = sum(trial.effort for trial in trials)
        self._needs_trial = False

    def _seeds_and_boxes(self, numbers: range) -> tuple[Words, Branches]:
        return seeds_for(self._state_stream, numbers), self._box_picker.pick(numbers)

    def _find_strata(self, workers: Workers, clock: Clock) -> bool:
        """Work out the strata of each instance, and return whether the clock allowed that."""
        baseline, *others = self._design.instances
        variants = [other.space for other in others] if self._design.is_paired else []
        strata = [workers.call(strata_by_loss, baseline, clock, variants)]
        strata += [workers.call(strata_by_loss, other, clock) for other in others]
        if None in strata:
            return False
        self._design = self._design._replace(strata=tuple(strata))
        self._needs_strata = False
        return True

    def _sample_up_to(self, wanted: int, slice_size: int, workers: Workers, clock: Clock) -> None:
        def take(numbers: range, result: _SliceResult) -> None:
            self.count += len(numbers)
            self._recent_count += len(numbers)
            self._recent_effort += result.effort
            self._add(result)
            clock.reserve(self, sum(len(counts) for counts in self._by_case))

        run_samples(
            workers,
            clock,
            range(self.count, wanted),
            slice_size=slice_size,
            solve=_solve_slice,
            shared=self._design,
            arguments_for=self._seeds_and_boxes,
            take=take,
        )

    def _add(self, result: _SliceResult) -> None:
        self.effort += result.effort
        self.max_overrun = max(self.max_overrun, result.max_overrun)
        for total, counts in zip(self._by_case, result.by_case, strict=True):
            total.add(counts)
        for variant_and_stratum, counts in result.paired.items():
            self._paired[variant_and_stratum].add(counts)
        if len(result.by_state):
            self.by_state = result.by_state if self.by_state is None else self.by_state + result.by_state

    def strata(self, case: int = 0, mass: float = 1.0) -> tuple[Stratum, ...]:
        """Return the sampled values of a `case` by stratum, where all that is sampled has the probability `mass`."""
        masses_by_case = []
        for instance, instance_strata in zip(self._design.instances, self._design.strata, strict=True):
            masses_by_case += instance_strata.masses[: instance.problem.cases]
        masses = masses_by_case[case]

        stratum_of_row, values, counts = self._by_case[case].merged()
        strata = []
        for group in _groups_with_enough_samples(np.bincount(stratum_of_row, counts, len(masses))):
            first, end = np.searchsorted(stratum_of_row, [group.start, group.stop])
            strata.append(Stratum(mass * float(masses[group].sum()), Masses(values[first:end], counts[first:end])))
        return tuple(strata)

    def pairs(self, case: int, mass: float) -> list[Pairs]:
        """Return, by stratum, the values of the first case beside those of this `case`. `mass` is as in `strata`."""
        masses = self._design.strata[0].pair_masses(case)
        by_stratum = [self._paired[case, stratum].merged() for stratum in range(len(masses))]
        sizes = np.array([pairs.counts.sum() for pairs in by_stratum])
        return [
            Pairs(mass * float(masses[group].sum()), *concatenated(by_stratum[group]))
            for group in _groups_with_enough_samples(sizes)
        ]


def _groups_with_enough_samples(sizes: Floats | Ints) -> list[slice]:
    """Return runs of neighbouring strata that each hold enough samples, given the number in each stratum."""
    boundaries = [0]
    in_group = 0.0
    for end, size in enumerate(sizes.tolist(), 1):
        in_group += size
        if in_group >= LEAST_A_STRATUM and sizes[end:].sum() >= LEAST_A_STRATUM:
            boundaries.append(end)
            in_group = 0.0
    boundaries.append(len(sizes))
    return [slice(first, end) for first, end in pairwise(boundaries)]


def drawn_values(instance: Instance, halt: Ints, seeds: Words) -> Ints:
    """Return, by seed and case, the value of the state that each seed draws.

    Parameters
    ----------
    instance
        What to draw from and to solve.
    halt
        The flag that ends the work early. The values then mean nothing.
    seeds
        One for each sample.
    """
    draws = new_draws(instance, one_stratum(instance), seeds, storage.empty_branches(0, 0))
    solve_draws(instance, halt, draws)
    return draws.values


def _solve_slice(design: _Design, halt: Ints, seeds: Words, boxes: Branches) -> _SliceResult:
    """Solve every instance in the states that the `seeds` draw, and count the values."""
    values_by_case: list[Ints] = []
    counts_by_case: list[PairCounts] = []
    strata_by_instance = []
    effort = 0
    max_overrun = 0.0
    for instance, strata, repairer in zip(design.instances, design.strata, design.repairers, strict=True):
        draws = new_draws(instance, strata, seeds, boxes)
        work = solve_draws(instance, halt, draws, repairer)
        effort += int(work.effort[0])
        max_overrun = max(max_overrun, float(work.max_overrun[0]))
        sample_strata = strata.of_scores(draws.scores)
        strata_by_instance.append(sample_strata)
        for case, values in enumerate(draws.values.T):
            values_by_case.append(values)
            counts_by_case.append(count_pairs(sample_strata[case], values))
    paired = _count_paired(design.strata[0], strata_by_instance[0], values_by_case) if design.is_paired else {}
    return _SliceResult(counts_by_case, paired, draws.by_state, effort, max_overrun)


def _count_paired(
    baseline_strata: Strata, sample_strata: list[Ints], values_by_case: list[Ints]
) -> dict[tuple[int, int], PairCounts]:
    """Count the pairs of the baseline's value and each variant's, by variant and stratum."""
    baseline_values = values_by_case[0]
    paired = {}
    for variant in range(1, len(values_by_case)):
        stratum_of_sample = baseline_strata.of_pairs(variant, sample_strata)
        for stratum in np.unique(stratum_of_sample).tolist():
            is_inside = stratum_of_sample == stratum
            paired[variant, stratum] = count_pairs(baseline_values[is_inside], values_by_case[variant][is_inside])
    return paired
