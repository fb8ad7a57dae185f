"""Answer exactly if that is within reach, and otherwise with certain bounds and a sampled estimate.

This is the method `auto`, which always answers. It goes through four stages, and ends as soon as the answer is exact:

1. A short depth-first decomposition finishes the small problems.
2. The frontier sweep finishes the maximum flow of a narrow network.
3. The effort that is left of the decomposition is forecast, and spent if the time limit allows.
4. `Rounds` of growing effort narrow the bounds and the estimate, until they are narrow enough or the time is up.

With a tolerance no exact answer is needed, so stages 1 and 3 are left out.

A problem that is not monotone has no boxes. Its states are enumerated in stage 1 if that is quick, even with a
tolerance, or else in stage 3 if the time limit allows. Stage 4 only samples it.

Boxes that split on hazards are left to stage 4, which takes the likeliest first and may also come to an exact end.

The method decides by counts of effort, so a seed repeats on any number of workers. Only the time limit looks at the
clock.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from sfncore.engine.boxes.forecast import effort_to_finish
from sfncore.engine.findings import Findings
from sfncore.engine.methods.aim import Aim
from sfncore.engine.methods.attempt import Attempt
from sfncore.engine.methods.rounds import FIRST_ROUND_EFFORT, Rounds
from sfncore.engine.problem.encoding import FEW_SCENARIOS
from sfncore.engine.problem.instance import Instance, Scenario
from sfncore.engine.problem.switches import has_switches
from sfncore.engine.sweeps.frontier import Sweep
from sfncore.engine.sweeps.frontier_order import Order
from sfncore.engine.workers.pool import MILLISECOND, SECOND, Workers
from sfncore.model.control import Clock
from sfncore.model.results.comparison import Pairs

# Stage 1: the first try.
FIRST_TRY_TIME_SHARE = 0.3  # of the time that is left
FIRST_TRY_EFFORT = 250 * MILLISECOND
FIRST_TRY_LIMIT_SHARE = 0.15  # of the time limit, if that comes to less effort
BRIEF_TRY_EFFORT = 10 * MILLISECOND  # for a large problem, or one that can be swept
MOST_UNCERTAIN_IF_SMALL = 60  # components

# Stage 2: the frontier sweep. Widths are in nodes.
SWEEP_TIME_SHARE = 0.5  # of the time that is left
WIDEST_QUICK_SWEEP = 6
WIDEST_SWEEP = 14
TIME_TO_SWEEP_AGAIN = 4  # a sweep that was cut short starts over only with this many times as long left

# Stage 3: the exact finish.
FORECAST_TIME_SHARE = 0.3  # of the time that is left
FINISH_TIME_SHARE = 0.95  # of the time that is left
MOST_SCENARIOS_FORECAST = 6  # they stand for the others
REACH_IF_SETTLING = 4  # a finish is attempted if it takes at most this many seconds of effort a second of the limit
REACH_A_WORKER = 1.2  # the same for each worker, in a run that cannot settle
ENUMERATION_REACH_SHARE = 0.15  # of that reach, since an enumeration that is cut short is worth next to nothing
LEAST_FINISH_STEP = 250 * MILLISECOND
FALLBACK_SHARE = 0.06  # of the effort on an exact finish; this much more goes to an estimate


class Auto:
    """The method `auto` picks its way to an answer by the stages that this module describes.

    Parameters
    ----------
    scenarios
        What is to be solved.
    aim
        What the user asks of the answer.
    sweep_order
        An order of the components for the frontier sweep, if the value is a maximum flow.
    """

    def __init__(self, scenarios: Sequence[Scenario], aim: Aim, sweep_order: Order | None = None) -> None:
        self._aim = aim
        self._has_few_scenarios = len(scenarios) <= FEW_SCENARIOS
        self._cases = range(len(scenarios[0].cases))
        self._instance_share = 1 / (len(scenarios) * len(self._cases))
        self._attempts_by_case = [self._new_attempts(scenarios, case) for case in self._cases]
        self._rounds = Rounds(scenarios, self._attempts_by_case, aim)
        self._sweep_order = sweep_order if sweep_order and sweep_order.width <= WIDEST_SWEEP else None
        self._last_sweep_seconds = 0.0
        self._has_met_tolerance = False

    def _new_attempts(self, scenarios: Sequence[Scenario], case: int) -> list[Attempt]:
        """Return an attempt at one case for each scenario."""
        attempts = []
        for number, scenario in enumerate(scenarios):
            instance = scenario.cases[case]
            # Boxes that split on all the hazards need far more memory than those of a single level.
            share = scenario.effort_share / len(self._cases) if has_switches(instance) else self._instance_share
            attempts.append(Attempt(instance, scenario=number, case=case, aim=self._aim, share=share))
        return attempts

    @property
    def finished(self) -> bool:
        """Return whether the answer is exact, or meets the tolerance."""
        return self._has_met_tolerance or not self._rounds.inexact_attempts()

    def findings(self, case: int) -> list[Findings]:
        """Return the best that is known about a `case`, by scenario."""
        return self._rounds.findings(case)

    def pairs(self, case: int) -> tuple[Pairs, ...]:
        """Return the values of a `case` beside those of the first case under the same draws."""
        return self._rounds.pairs(case)

    def work(self, workers: Workers, clock: Clock) -> Iterator[None]:
        """Go through the stages until finished or halted, and yield whenever the findings are worth showing."""
        wants_exact = not self._aim.tolerance
        self._enumerate_if_quick(workers, clock)
        if wants_exact and not self._rounds.effort:
            yield from self._try_depth_first(workers, clock)
        yield from self._try_sweep(workers, clock)
        if wants_exact:
            yield from self._finish_cases_within_reach(workers, clock)
        yield from self._narrow_in_rounds(workers, clock)
        self._rounds.may_settle = False  # whoever asks for more wants it narrower

    def _solvable_attempts(self) -> list[Attempt]:
        """Return the attempts that are not exact yet, and that the depth-first boxes and the sweep apply to."""
        return [attempt for attempt in self._rounds.inexact_attempts() if attempt.is_solvable]

    def _enumerate_if_quick(self, workers: Workers, clock: Clock) -> None:
        """Stage 1, without boxes: solve every state of each instance that has only a few."""
        most_effort = self._first_try_effort()
        with clock.shortened(FIRST_TRY_TIME_SHARE * clock.left):
            for attempt in self._rounds.inexact_attempts():
                if attempt.enumeration and not clock.halted and attempt.enumeration.effort_to_finish <= most_effort:
                    attempt.enumeration.run(workers, clock)

    def _first_try_effort(self) -> float:
        """Return the most effort that one instance gets in stage 1."""
        effort_in_all = min(FIRST_TRY_EFFORT, FIRST_TRY_LIMIT_SHARE * SECOND * self._aim.seconds_a_case)
        return effort_in_all * math.sqrt(self._instance_share)

    def _try_depth_first(self, workers: Workers, clock: Clock) -> Iterator[None]:
        """Stage 1: decompose each instance for a moment, which is enough for a small one."""
        full_effort = self._first_try_effort()
        brief_effort = min(full_effort, BRIEF_TRY_EFFORT)
        has_several_cases = len(self._cases) > 1  # their tries add up to a wait, so what is known is shown meanwhile
        with clock.shortened(FIRST_TRY_TIME_SHARE * clock.left):
            for attempt in self._solvable_attempts():
                is_promising = _is_small(attempt.instance) and not self._sweep_order
                attempt.depth_first.run(workers, clock, full_effort if is_promising else brief_effort)
                if has_several_cases and is_promising and not attempt.exact:
                    yield from self._keep_up_fallback(workers, clock)
        if has_several_cases:
            yield

    def _try_sweep(self, workers: Workers, clock: Clock) -> Iterator[None]:
        """Stage 2: sweep the instances in turn, until one runs out of time or memory."""
        order = self._sweep_order
        if not order or self.finished or clock.left < TIME_TO_SWEEP_AGAIN * self._last_sweep_seconds:
            return
        if self._has_few_scenarios and order.width > WIDEST_QUICK_SWEEP:
            self._rounds.run_round(workers, clock)  # something to show, should the sweep be stopped
            yield
        began = clock.elapsed
        with clock.shortened(SWEEP_TIME_SHARE * clock.left):
            for attempt in self._solvable_attempts():
                if order.width > WIDEST_QUICK_SWEEP and not self._rounds.has_weight(attempt.scenario):
                    continue  # a long sweep would take its time from the overall answer
                attempt.sweep = Sweep(attempt.instance, order)
                attempt.sweep.advance(clock)
                attempt.sweep.forget()
                if attempt.sweep.outgrown:
                    self._sweep_order = None
                if not attempt.sweep.finished:
                    break
        self._last_sweep_seconds = clock.elapsed - began

    def _finish_cases_within_reach(self, workers: Workers, clock: Clock) -> Iterator[None]:
        """Stage 3: finish the cases whose forecast allows it, the quickest first."""
        most_effort = self._effort_within_reach(workers, clock)
        with clock.shortened(FORECAST_TIME_SHARE * clock.left):
            forecasts = [self._forecast(case, most_effort, workers, clock) for case in self._cases]
        within_reach = [case for case in self._cases if 0 < forecasts[case] < math.inf]
        within_reach.sort(key=lambda case: forecasts[case])
        # The time is split evenly, and the cases that are out of reach count as one.
        parts_left = len(within_reach)
        if math.inf in forecasts:
            parts_left += 1
        for case in within_reach:
            with clock.shortened(FINISH_TIME_SHARE * clock.left / parts_left):
                yield from self._finish_case(case, workers, clock)
                if clock.halted:
                    self._rounds.may_settle = False
            parts_left -= 1
            yield

    def _effort_within_reach(self, workers: Workers, clock: Clock) -> float:
        """Return the most effort that an exact finish of one case may be forecast to take."""
        effort_in_limit = SECOND * min(self._aim.seconds_a_case, clock.limit)
        # To settle must not depend on the workers. A run that cannot settle ends exactly or by the clock anyway.
        if self._rounds.may_settle:
            return effort_in_limit * REACH_IF_SETTLING
        return effort_in_limit * (REACH_A_WORKER * workers.slots)

    def _forecast(self, case: int, most_effort: float, workers: Workers, clock: Clock) -> float:
        """Return the effort to finish a case in all scenarios, or infinity if that is above `most_effort`."""
        attempts = [attempt for attempt in self._attempts_by_case[case] if not attempt.exact]
        enumerations = [attempt.enumeration for attempt in attempts if attempt.enumeration]
        if len(enumerations) == len(attempts):
            effort = sum(enumeration.effort_to_finish for enumeration in enumerations)
            return effort if effort <= most_effort * ENUMERATION_REACH_SHARE else math.inf
        if not all(attempt.is_solvable for attempt in attempts):
            return math.inf
        searches = [attempt.depth_first for attempt in attempts]
        probed = searches[:: math.ceil(len(searches) / MOST_SCENARIOS_FORECAST)]
        searches_a_probe = len(searches) / len(probed)
        total = 0.0
        for search in probed:
            if not search.solves:
                search.run(workers, clock, 1)  # the forecast needs the effort of one solve
            most_for_search = (most_effort - total) / searches_a_probe
            total += searches_a_probe * effort_to_finish(search, most_for_search, workers, clock)
            if total == math.inf or not search.solves:
                return math.inf
        return total

    def _finish_case(self, case: int, workers: Workers, clock: Clock) -> Iterator[None]:
        """Decompose a case depth first, or enumerate it, to the end, in steps that double the effort so far."""
        for attempt in self._attempts_by_case[case]:
            search = attempt.exact_search
            while not (attempt.exact or clock.halted):
                yield from self._keep_up_fallback(workers, clock)
                if not attempt.exact:
                    search.run(workers, clock, LEAST_FINISH_STEP + search.effort)

    def _keep_up_fallback(self, workers: Workers, clock: Clock) -> Iterator[None]:
        """Give a little to an estimate, in case the exact finish is stopped or its forecast was wrong."""
        exact_effort = sum(attempt.exact_search.effort for attempts in self._attempts_by_case for attempt in attempts)
        effort_due = FALLBACK_SHARE * exact_effort
        if self._has_few_scenarios and effort_due > 2 * self._rounds.effort + FIRST_ROUND_EFFORT:
            self._rounds.run_round(workers, clock, effort=effort_due - self._rounds.effort)
            yield

    def _narrow_in_rounds(self, workers: Workers, clock: Clock) -> Iterator[None]:
        """Stage 4: run rounds until the answer is narrow enough, or the cases have had their time."""
        began = clock.elapsed
        while not (self.finished or clock.halted):
            with clock.shortened(self._seconds_for_rounds() - (clock.elapsed - began)):
                if clock.halted:
                    break
                may_refine = self._rounds.is_worth_refining(clock.elapsed - began, workers, clock)
                self._rounds.run_round(workers, clock, may_refine=may_refine)
            if self._rounds.check_narrow_enough():
                self._has_met_tolerance = bool(self._aim.tolerance)
                break
            yield

    def _seconds_for_rounds(self) -> float:
        """Return the time that stage 4 may take in all.

        A case that works on boxes has the time limit to itself. One draw serves all cases, so those that only sample
        the whole space share one case's time.
        """
        cases_on_boxes = [
            attempts for attempts in self._attempts_by_case if any(attempt.uses_boxes for attempt in attempts)
        ]
        return self._aim.seconds_a_case * max(1, len(cases_on_boxes))


def _is_small(instance: Instance) -> bool:
    """Return whether few enough components are uncertain that a first try may well finish."""
    state_counts = np.diff(instance.space.first_state)
    return bool(np.count_nonzero(state_counts > 1) <= MOST_UNCERTAIN_IF_SMALL)
