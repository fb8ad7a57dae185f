"""Keep all that `auto` has tried on one case in one scenario, and make the best answer of it."""

import math
from dataclasses import replace
from typing import NamedTuple

from sfncore.engine.boxes.search import BoxSearch
from sfncore.engine.findings import ByState, Findings
from sfncore.engine.flows.interface import is_monotone
from sfncore.engine.methods.aim import Aim
from sfncore.engine.methods.enumeration import Enumeration, can_enumerate
from sfncore.engine.problem.instance import Instance
from sfncore.engine.problem.switches import has_switches, mean_failures
from sfncore.engine.sampling.sampler import Sampler
from sfncore.engine.sampling.undrawn_states import needs_undrawn_states
from sfncore.engine.sweeps.frontier import Sweep
from sfncore.engine.workers.pool import MILLISECOND, SECOND, Workers
from sfncore.model.control import Clock
from sfncore.model.results.evidence import Estimate
from sfncore.model.results.masses import Masses

STRATIFIED_SPREAD = 0.45
"""Stratifying narrows an interval to about this share. Sampling inside the boxes is better once less is undecided."""

SLOWEST_USEFUL_SHRINKAGE = 0.87
"""Refining goes on while less than this share of what is undecided remains each time that the effort doubles."""

TRIAL_EFFORT = 40 * MILLISECOND  # that boxes get, to show that they are worth refining
MOST_UNDECIDED_ON_TRIAL = 0.999
MOST_UNDECIDED_AFTER_TRIAL = 0.8
MOST_MEAN_FAILURES_IF_RARE = 1.0  # in a state
LEAST_DOUBLINGS = 0.1  # of the effort; a shorter step counts as this long when the shrinkage is measured


class _SampledAnswer(NamedTuple):
    """A sampled answer is an estimate, with what belongs to the same samples."""

    error: float  # in proportion to the width of its intervals
    estimate: Estimate
    by_state: ByState
    max_overrun: float


class Attempt:
    """An attempt holds the searches, the sweep and the samples of one instance.

    Parameters
    ----------
    instance
        One case in one scenario.
    scenario, case
        Their numbers.
    aim
        It gives the seed and the tolerance.
    share
        The instance's share among all those of the run.

    Attributes
    ----------
    depth_first
        The decomposition that is the fastest way to the end, but of little use before it.
    sweep
        The frontier sweep, if one was tried.
    enumeration
        It takes the place of boxes, if the problem is not monotone and its states are few.
    is_solvable
        Whether the depth-first decomposition and the sweep apply. They need a monotone problem without hazards that
        are left to chance.
    is_refinable
        Whether splitting more of the likeliest boxes is worth the effort.
    shrinkage
        The share of the undecided probability that remained for each doubling of the effort, when last refined.
    """

    def __init__(self, instance: Instance, *, scenario: int, case: int, aim: Aim, share: float) -> None:
        self.instance = instance
        self.scenario = scenario
        self.depth_first = BoxSearch(instance, share=share)
        self.sweep: Sweep | None = None
        is_independent = not len(instance.strikes.chance)
        has_boxes = is_independent and is_monotone(instance.problem)
        self.is_solvable = has_boxes and not has_switches(instance)
        self.enumeration: Enumeration | None = None
        if is_independent and not has_boxes and can_enumerate(instance.space):
            self.enumeration = Enumeration(instance)
        self.is_refinable = has_boxes and not needs_undrawn_states(instance)
        self.shrinkage = 1.0
        self._case = case
        self._seed = (aim.seed, scenario, case)
        self._trial_effort = TRIAL_EFFORT * math.sqrt(share)
        self._effort_in_limit = SECOND * aim.seconds_a_case
        self._likeliest_first = BoxSearch(instance, tolerance=aim.tolerance, likeliest_first=True, share=share)
        self._box_sampler: Sampler | None = None
        self._earlier_box_samples = 0
        self._best_from_boxes: _SampledAnswer | None = None

    @property
    def exact_search(self) -> BoxSearch | Enumeration:
        """Return the search that is the fastest way to an exact answer."""
        return self.enumeration or self.depth_first

    @property
    def exact(self) -> bool:
        """Return whether either decomposition, the sweep or the enumeration has come to its end."""
        if self.enumeration:
            return self.enumeration.finished
        if not self.depth_first.waiting or not self._likeliest_first.waiting:
            return True
        return self.sweep is not None and self.sweep.finished

    @property
    def undecided(self) -> float:
        """Return the probability of the boxes that refining has not decided yet."""
        return 0.0 if self.exact else self._likeliest_first.undecided

    @property
    def samples_in_boxes(self) -> bool:
        """Return whether it is better to sample the undecided boxes than the whole space."""
        return not self.exact and self.undecided < STRATIFIED_SPREAD

    @property
    def uses_boxes(self) -> bool:
        """Return whether there is more to do on boxes, be it refining or sampling them."""
        return not self.exact and (self.is_refinable or self.samples_in_boxes)

    @property
    def is_refined(self) -> bool:
        """Return whether any of the likeliest boxes has been split."""
        return self._likeliest_first.solves > 0

    @property
    def is_sampled(self) -> bool:
        """Return whether the boxes have given an estimate."""
        return self._best_from_boxes is not None

    @property
    def _box_samples(self) -> int:
        """Return the number of samples from boxes so far, those of boxes that were split since included."""
        if self._box_sampler is None:
            return self._earlier_box_samples
        return self._earlier_box_samples + self._box_sampler.count

    def refine(self, workers: Workers, clock: Clock, effort: float) -> None:
        """Split the likeliest boxes for about this much `effort`, and judge whether to go on with that."""
        search = self._likeliest_first
        undecided_before = search.undecided
        effort_before = search.effort
        self._earlier_box_samples = self._box_samples
        self._box_sampler = None  # its boxes get split
        search.run(workers, clock, effort)

        if search.effort > effort_before > 0 and undecided_before > 0:
            doublings = max(LEAST_DOUBLINGS, math.log2(search.effort / effort_before))
            self.shrinkage = (search.undecided / undecided_before) ** (1 / doublings)
        is_on_trial = search.effort < self._trial_effort and search.undecided < MOST_UNDECIDED_ON_TRIAL
        is_shrinking = self.shrinkage < SLOWEST_USEFUL_SHRINKAGE and search.undecided < MOST_UNDECIDED_AFTER_TRIAL
        is_clearing = self._is_clearing(undecided_before - search.undecided, search.effort - effort_before)
        self.is_refinable = not search.finished and (is_on_trial or is_shrinking or is_clearing)

    def _is_clearing(self, decided: float, effort: float) -> bool:
        """Return whether failures are rare, and deciding so much for this `effort` would clear the rest in time.

        The undecided probability then falls in stairs: slowly through the many boxes with one failure, steeply as the
        last of them go, and likewise for two. The shrinkage within a stair says nothing about the drop at its end.
        """
        if mean_failures(self.instance) > MOST_MEAN_FAILURES_IF_RARE:
            return False
        return self._likeliest_first.undecided * effort <= decided * self._effort_in_limit

    def sample_boxes(self, workers: Workers, clock: Clock, effort: float) -> None:
        """Sample the undecided boxes for about this much `effort`, and keep the estimate if it is the best yet."""
        search = self._likeliest_first
        if self._box_sampler is None:
            self._box_sampler = Sampler([self.instance], (*self._seed, search.solves), search.waiting)
        sampler = self._box_sampler
        sampler.run(workers, clock, effort)

        error = _sampling_error(search.undecided, sampler)
        error_to_beat = self._best_from_boxes.error if self._best_from_boxes else 1.0
        if error <= error_to_beat:
            certain = search.findings()
            self._best_from_boxes = _SampledAnswer(
                error=error,
                estimate=Estimate(certain.evidence.decided, sampler.strata(mass=certain.evidence.tolerance)),
                by_state=ByState(solved=certain.by_state.solved, drawn=sampler.by_state),
                max_overrun=max(certain.max_overrun, sampler.max_overrun),
            )

    def findings(self, whole_space_sampler: Sampler) -> Findings:
        """Return the exact answer, or else the closest bounds with the best estimate.

        The `whole_space_sampler` is that of this attempt's scenario, which all cases share.
        """
        if self.sweep is not None and self.sweep.finished:
            return self.sweep.findings()
        certain = self._furthest_search().findings()
        solves = self.exact_search.solves + self._likeliest_first.solves + self._box_samples + whole_space_sampler.count
        if certain.exact:
            return replace(certain, solves=solves)
        sampled = self._best_sampled_answer(whole_space_sampler)
        if sampled is None or sampled.error > certain.evidence.tolerance:
            return replace(certain, method="auto", solves=solves)
        return Findings(
            evidence=replace(certain.evidence, estimate=sampled.estimate),
            method="auto",
            solves=solves,
            by_state=sampled.by_state,
            max_overrun=max(certain.max_overrun, sampled.max_overrun),
        )

    def _furthest_search(self) -> BoxSearch | Enumeration:
        """Return the enumeration, or the decomposition that has ended, or else the one that leaves less undecided."""
        if self.enumeration:
            return self.enumeration
        searches = (self.depth_first, self._likeliest_first)
        return min(searches, key=lambda search: (bool(search.waiting), search.undecided))

    def _best_sampled_answer(self, whole_space_sampler: Sampler) -> _SampledAnswer | None:
        """Return the estimate from the boxes or that from the whole space, whichever is closer."""
        error = _sampling_error(STRATIFIED_SPREAD, whole_space_sampler)
        error_to_beat = self._best_from_boxes.error if self._best_from_boxes else math.inf
        if error >= error_to_beat:
            return self._best_from_boxes
        return _SampledAnswer(
            error=error,
            estimate=Estimate(Masses(), whole_space_sampler.strata(self._case)),
            by_state=ByState(drawn=whole_space_sampler.by_state),
            max_overrun=whole_space_sampler.max_overrun,
        )


def _sampling_error(spread: float, sampler: Sampler) -> float:
    """Return the rough error of an estimate from the sampler, given the spread of a single sample."""
    return spread / math.sqrt(sampler.count) if sampler.count else math.inf
