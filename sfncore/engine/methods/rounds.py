"""Narrow an answer that is not exact, in rounds of growing effort. This is the last stage of `auto`.

A round does two things. It *refines* the certain bounds, by splitting the likeliest boxes wherever that still shrinks
the undecided probability fast enough. And it samples: inside the undecided boxes once they are small enough, and from
the whole space until then.

A run that has neither a tolerance nor a time limit *settles*: it ends once no interval is wider than `SETTLING_WIDTH`,
and its small risks are known well for their size.
"""

import math
from collections.abc import Sequence

import numpy as np

from sfncore.engine.findings import Findings
from sfncore.engine.jit import Floats
from sfncore.engine.methods.aim import Aim
from sfncore.engine.methods.attempt import SLOWEST_USEFUL_SHRINKAGE, STRATIFIED_SPREAD, Attempt
from sfncore.engine.methods.plain_sampling import pairs_from
from sfncore.engine.methods.small_risks import has_vague_risk
from sfncore.engine.problem.instance import EFFORT_FOR_LEVELS, Scenario
from sfncore.engine.sampling.sampler import Sampler
from sfncore.engine.workers.pool import MILLISECOND, SECOND, Workers
from sfncore.model.control import Clock
from sfncore.model.results.comparison import Pairs
from sfncore.model.results.evidence import Evidence

FIRST_ROUND_EFFORT = 8 * MILLISECOND

# When to stop.
SETTLING_WIDTH = 0.001
LEAST_EFFORT_TO_SETTLE = 1.5 * SECOND
LEAST_SAMPLES = 2_000  # behind intervals that are taken to be narrow enough

# How much to refine.
CLOSE_BOUNDS = 0.02  # certain bounds this close are narrowed for their own sake
REFINING_TIME_SHARE = 0.35  # of the time that is left
REFINING_TIME_SHARE_IF_CLOSE = 0.75
LAST_STRETCH = 0.3  # refining ends when the time that is left is this share of the time spent
FASTEST_SHRINKAGE = 1e-9  # keeps its logarithm finite

# How much to sample.
SAMPLING_BESIDE_BOXES = 1 / 8  # of a round's effort, while refining goes on
SAMPLING_GROWTH = 1 / 4  # of the effort so far: the most that a long round of sampling adds
SAMPLING_MARGIN = 1.02  # a little more than the forecast, so that one more round is enough
LEAST_SAMPLING_GROWTH = 0.05
LEAST_UNDECIDED_TO_PAIR = 0.15  # with less undecided, samples inside the boxes know a difference better
LEAST_SHARE_TO_STRATIFY = 0.02  # of the effort, for a scenario
LEAST_TURN_FOR_A_LEVEL = MILLISECOND


class Rounds:
    """The rounds share effort between boxes and samples, and between scenarios, and know when to stop.

    Parameters
    ----------
    scenarios
        What is to be solved.
    attempts_by_case
        The attempts, by case and then by scenario.
    aim
        What the user asks of the answer.

    Attributes
    ----------
    effort
        What all the rounds so far were given.
    may_settle
        Whether intervals of the `SETTLING_WIDTH` are narrow enough.
    """

    def __init__(self, scenarios: Sequence[Scenario], attempts_by_case: Sequence[Sequence[Attempt]], aim: Aim) -> None:
        self.effort = 0.0
        self.may_settle = aim.may_settle and not aim.tolerance
        self._scenarios = scenarios
        self._attempts_by_case = attempts_by_case
        self._aim = aim
        self._whole_space_samplers = [
            Sampler(
                scenario.joint,
                (aim.seed, number),
                is_stratified=scenario.effort_share >= LEAST_SHARE_TO_STRATIFY,
                is_paired=aim.is_paired,
            )
            for number, scenario in enumerate(scenarios)
        ]
        self._sampling_effort = 0.0  # since the last round after which refining was to go on
        self._widest_interval = math.inf  # at the last check

    def findings(self, case: int) -> list[Findings]:
        """Return the best that is known about a `case`, by scenario."""
        by_scenario = zip(self._attempts_by_case[case], self._whole_space_samplers, strict=True)
        return [attempt.findings(sampler) for attempt, sampler in by_scenario]

    def pairs(self, case: int) -> tuple[Pairs, ...]:
        """Return the values of a `case` beside those of the first case under the same draws."""
        return pairs_from(self._scenarios, self._whole_space_samplers, case)

    def has_weight(self, scenario: int) -> bool:
        """Return whether a `scenario` counts in the overall answer, rather than only in that for a level."""
        return self._scenarios[scenario].weight > 0

    def inexact_attempts(self) -> list[Attempt]:
        """Return the attempts that have no exact answer yet."""
        return [attempt for attempts in self._attempts_by_case for attempt in attempts if not attempt.exact]

    def run_round(
        self, workers: Workers, clock: Clock, *, may_refine: bool = True, effort: float | None = None
    ) -> None:
        """Refine where that is worth it and `may_refine` allows, and then sample.

        Unless an `effort` is given, the round doubles the effort so far.
        """
        if effort is None:
            effort = max(FIRST_ROUND_EFFORT, self.effort)
        to_refine = self._refinable_attempts() if may_refine and self._needs_boxes() else []
        full_sampling_effort = min(effort, max(SECOND, self.effort * SAMPLING_GROWTH), self._effort_to_reach_goal())
        # The levels' own scenarios set the pace only once the overall answer is exact.
        leading = [attempt for attempt in to_refine if self.has_weight(attempt.scenario) or not self._undecided()]
        refining_effort = effort if leading else full_sampling_effort
        self._refine(to_refine, workers, clock, refining_effort)
        if any(attempt.is_refinable for attempt in leading):
            sampling_effort = effort * SAMPLING_BESIDE_BOXES
            self._sampling_effort = 0.0
        else:
            sampling_effort = full_sampling_effort
        self._sample(workers, clock, sampling_effort, may_refine=may_refine)
        self.effort += sampling_effort + (effort if leading else 0.0)
        self._sampling_effort += sampling_effort

    def is_worth_refining(self, seconds_spent: float, workers: Workers, clock: Clock) -> bool:
        """Return whether boxes would narrow the intervals by more than the same effort on samples."""
        shrinkage = min((attempt.shrinkage for attempt in self._refinable_attempts()), default=1.0)
        are_bounds_close = self._undecided() < CLOSE_BOUNDS
        is_on_trial = shrinkage >= SLOWEST_USEFUL_SHRINKAGE
        if are_bounds_close or is_on_trial or (self._aim.tolerance and self._boxes_can_meet_tolerance()):
            return clock.left > LAST_STRETCH * seconds_spent
        effort_needed = self._effort_to_reach_goal()
        if self.may_settle:
            effort_needed = max(effort_needed, 2 * LEAST_EFFORT_TO_SETTLE)
        effort_left = min(effort_needed, SECOND * clock.left * workers.slots)
        # Another round of boxes costs the effort so far. The samples needed fall with the square of what is undecided.
        return self.effort < (1 - shrinkage**2) * effort_left

    def check_narrow_enough(self) -> bool:
        """Measure the intervals, and return whether the run may end with them."""
        if not self._goal_width:
            return False
        mixtures = [self._mixed_evidence(case) for case in range(len(self._attempts_by_case))]
        self._widest_interval = max(evidence.margin(whole_width=True) for evidence in mixtures)
        # A case whose certain bounds are narrow enough gets hardly any samples, and needs none.
        estimates = [evidence.estimate for evidence in mixtures if evidence.tolerance > self._goal_width]
        has_few_samples = any(estimate and estimate.samples < LEAST_SAMPLES for estimate in estimates)
        if self._widest_interval > self._goal_width or has_few_samples:
            return False
        if self._aim.tolerance:
            return not self._boxes_can_meet_tolerance()  # certain bounds are the better way to meet it
        if self.effort < LEAST_EFFORT_TO_SETTLE:
            return False
        has_effort_left = self.effort < SECOND * self._aim.seconds_a_case
        is_refining = any(self.has_weight(attempt.scenario) for attempt in self._refinable_attempts())
        if has_effort_left and any(has_vague_risk(evidence, is_refining=is_refining) for evidence in mixtures):
            self._widest_interval = math.inf  # the width no longer tells how much effort is needed
            return False
        return True

    def _refine(self, attempts: Sequence[Attempt], workers: Workers, clock: Clock, effort: float) -> None:
        """Split boxes, with more of the effort for the attempts that leave more undecided."""
        needs = [self._weighted_undecided(attempt) for attempt in attempts]
        efforts = self._shared_out(effort, [attempt.scenario for attempt in attempts], needs)
        time_share = REFINING_TIME_SHARE_IF_CLOSE if self._undecided() < CLOSE_BOUNDS else REFINING_TIME_SHARE
        with clock.shortened(time_share * clock.left):
            for attempt, attempt_effort in zip(attempts, efforts, strict=True):
                if not attempt.is_refined or self._is_worth_a_turn(attempt, attempt_effort):
                    attempt.refine(workers, clock, attempt_effort)

    def _sample(self, workers: Workers, clock: Clock, effort: float, *, may_refine: bool) -> None:
        """Sample, and give each sampler effort by how much it adds to the width of the intervals."""
        inexact = self.inexact_attempts()
        in_boxes = [attempt for attempt in inexact if attempt.samples_in_boxes]
        box_spreads = [self._weighted_undecided(attempt) for attempt in in_boxes]
        # If every attempt samples its boxes, samples of the whole space serve only the differences between cases.
        spread = STRATIFIED_SPREAD if len(in_boxes) < len(inexact) else sum(box_spreads) / 2
        whole_scenarios = self._scenarios_to_sample_whole(may_refine=may_refine)
        whole_spreads = [self._scenarios[scenario].effort_share * spread for scenario in whole_scenarios]

        scenarios = [attempt.scenario for attempt in in_boxes] + whole_scenarios
        efforts = self._shared_out(effort, scenarios, box_spreads + whole_spreads)
        for attempt, attempt_effort in zip(in_boxes, efforts[: len(in_boxes)], strict=True):
            needs_first_estimate = attempt.undecided > CLOSE_BOUNDS and not attempt.is_sampled
            if needs_first_estimate or self._is_worth_a_turn(attempt, attempt_effort):
                attempt.sample_boxes(workers, clock, attempt_effort)
        for scenario, scenario_effort in zip(whole_scenarios, efforts[len(in_boxes) :], strict=True):
            self._whole_space_samplers[scenario].run(workers, clock, scenario_effort)

    def _shared_out(self, effort: float, scenarios: Sequence[int], needs: Sequence[float]) -> list[float]:
        """Return the parts of an `effort` that go to some `scenarios`, in proportion to their `needs`.

        Given a rare level, far more is undecided than overall. So the scenarios that only serve a level are held to
        their share of the effort, once the overall bounds are close.
        """
        efforts = _in_proportion(effort, np.array(needs, float))
        is_for_a_level = np.array([not self.has_weight(scenario) for scenario in scenarios], bool)
        most_for_levels = effort * EFFORT_FOR_LEVELS / (1 + EFFORT_FOR_LEVELS)
        if efforts[is_for_a_level].sum() > most_for_levels and 0 < self._undecided() < CLOSE_BOUNDS:
            efforts[is_for_a_level] = _in_proportion(most_for_levels, efforts[is_for_a_level])
            efforts[~is_for_a_level] = _in_proportion(effort - most_for_levels, efforts[~is_for_a_level])
        return list(efforts.tolist())

    def _is_worth_a_turn(self, attempt: Attempt, effort: float) -> bool:
        """Return whether to spend this `effort` on boxes. Hundreds of levels cannot all have a turn in every round."""
        return effort >= LEAST_TURN_FOR_A_LEVEL or self.has_weight(attempt.scenario)

    def _scenarios_to_sample_whole(self, *, may_refine: bool) -> list[int]:
        """Return the numbers of the scenarios that need more samples of their whole space."""
        if self._aim.is_paired and self._undecided() > LEAST_UNDECIDED_TO_PAIR:
            return list(range(len(self._scenarios)))
        is_refining = may_refine and self._needs_boxes()
        scenarios = set()
        for attempt in self.inexact_attempts():
            if attempt.samples_in_boxes:
                continue
            is_being_refined = attempt.is_refinable and is_refining
            if not is_being_refined or self._lacks_samples(attempt.scenario):
                scenarios.add(attempt.scenario)
        return sorted(scenarios)

    def _lacks_samples(self, scenario: int) -> bool:
        """Return whether a scenario needs samples even while its boxes are refined.

        The boxes of a rare level may still be worth refining when the mixture is narrow enough. So all scenarios but
        the first get their share of the least number of samples.
        """
        count = self._whole_space_samplers[scenario].count
        if scenario == 0:
            return count < 1
        return count < LEAST_SAMPLES * self._scenarios[scenario].effort_share

    def _refinable_attempts(self) -> list[Attempt]:
        return [attempt for attempt in self.inexact_attempts() if attempt.is_refinable]

    def _weighted_undecided(self, attempt: Attempt) -> float:
        """Return what an attempt leaves undecided, times its scenario's share of the effort."""
        return self._scenarios[attempt.scenario].effort_share * attempt.undecided

    def _undecided(self) -> float:
        """Return the undecided probability over all scenarios, in the case that has the most."""
        weights = [scenario.weight for scenario in self._scenarios]
        by_case = [np.dot(weights, [attempt.undecided for attempt in attempts]) for attempts in self._attempts_by_case]
        return float(max(by_case))

    def _needs_boxes(self) -> bool:
        """Return whether more is undecided than the tolerance allows."""
        return self._undecided() > self._aim.tolerance

    def _mixed_evidence(self, case: int) -> Evidence:
        """Return the weighted sum of a case's evidence in all scenarios."""
        by_scenario = zip(self._scenarios, self._attempts_by_case[case], self._whole_space_samplers, strict=True)
        return Evidence.mixed(
            (scenario.weight, attempt.findings(sampler).evidence)
            for scenario, attempt, sampler in by_scenario
            if scenario.weight
        )

    @property
    def _goal_width(self) -> float:
        """Return the width of the intervals at which the run may end, or 0 if it uses all its time."""
        if self._aim.tolerance:
            return self._aim.tolerance
        return SETTLING_WIDTH if self.may_settle else 0.0

    def _effort_to_reach_goal(self) -> float:
        """Return the further effort on samples that would narrow the intervals enough, or infinity if unknown."""
        if not self._goal_width or self._widest_interval == math.inf:
            return math.inf
        # An interval narrows with the square root of the number of samples.
        growth = SAMPLING_MARGIN * (self._widest_interval / self._goal_width) ** 2 - 1
        return max(FIRST_ROUND_EFFORT, self._sampling_effort * max(LEAST_SAMPLING_GROWTH, growth))

    def _boxes_can_meet_tolerance(self) -> bool:
        """Return whether boxes, at their present shrinkage, will reach the tolerance within the time limit."""
        shrinkages = [attempt.shrinkage for attempt in self._refinable_attempts()]
        if not shrinkages or not self._needs_boxes():
            return False
        slowest = max(*shrinkages, FASTEST_SHRINKAGE)
        if slowest >= SLOWEST_USEFUL_SHRINKAGE:  # still on trial
            return True
        doublings_needed = math.log(self._aim.tolerance / self._undecided()) / math.log(slowest)
        doublings_possible = math.log2(SECOND * self._aim.seconds_a_case / self.effort)
        return doublings_needed < doublings_possible


def _in_proportion(effort: float, weights: Floats) -> Floats:
    """Return the parts of an effort that is divided by weight."""
    return np.asarray(effort * weights / (weights.sum() or 1))
