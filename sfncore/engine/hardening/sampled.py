"""Choose what to harden on drawn states, and then measure the choice on fresh ones."""

import math
from typing import NamedTuple

import numpy as np

from sfncore.engine.hardening.failures import Failures, failures_among
from sfncore.engine.hardening.gains import NO_GAIN
from sfncore.engine.hardening.measuring import Figures, measure_listed, measure_on_draws, play_off
from sfncore.engine.hardening.problem import (
    HardeningPlan,
    HardeningProblem,
    HardeningSolution,
    distinct_sets,
    ranked_sets,
)
from sfncore.engine.hardening.remainder import Remainder, every_state, remainder_with
from sfncore.engine.hardening.set_search import CheckedSet, SetSearch
from sfncore.engine.hardening.simulation import Simulation
from sfncore.engine.jit import Floats, Mask
from sfncore.engine.workers.pool import Workers
from sfncore.model.control import Clock
from sfncore.model.results.chance import Chance
from sfncore.model.results.intervals import UNSEEN, binomial_interval

MOST_FAILURES = 20_000  # on which the sets are chosen
MOST_DRAWS = 3_000_000

# The share of the remaining time that each step may take. What is left at the end is for measuring.
SHARE_A_STEP = 0.3
SHARE_FOR_BOXES = 0.12
SHARE_FOR_RIVALS = 0.1
SHARE_FOR_THE_PROGRAM = 0.25
SHARE_TO_DRAW_AGAIN = 0.2
SHARE_FOR_THE_PLAY_OFF = 0.25
SHARE_FOR_THE_CURVE = 0.2
SHARE_IF_SUGGESTED = 0.1  # for drawing, since the sets that are suggested must then be tried on every draw
SHARE_IF_EXACT = 0.8  # for listing the states and for the proof, since measuring them is then quick

# Drawing and measuring get so many seconds even after a stop, or there would be nothing to show.
LEAST_SECONDS_TO_DRAW = 0.15
LEAST_SECONDS_TO_MEASURE = 0.4

NARROWER = 0.2  # a set gets a remainder of its own if that has at most this share of today's probability
LEAST_RULED_OUT = 0.01  # by today's boxes, for those of the chosen set to be worth a try
MOST_ZOOMS = 6

MOST_POINTS = 14  # of the curve
LEAST_POINTS = 6
CURVE_REACH = 2.5  # the curve goes on to so many times the budget
TARGET_MARGIN = 0.2  # and past the target by this share of its risk, since fresh draws will be less kind


class _Sets(NamedTuple):
    """`_Sets` holds the sets that a search found."""

    best: Mask
    is_best_on_the_draws: bool
    curve: list[Mask]


class _Searched(NamedTuple):
    """`_Searched` says where a search has got to."""

    search: SetSearch
    path: list[CheckedSet]  # of the greedy choice, from its start
    is_path_whole: bool  # whether that had the time to come to its end
    best: CheckedSet
    is_best_on_the_draws: bool


def choose_on_samples(
    problem: HardeningProblem,
    budget: int,
    target: float | None,
    workers: Workers,
    clock: Clock,
    *,
    seed: int,
    may_settle: bool,
) -> HardeningSolution:
    """Return a good plan and a curve. If every scenario is one state, their figures are exact.

    Parameters
    ----------
    problem
        What can be hardened.
    budget
        In the problem's units of cost.
    target
        A reliability for which the least budget is wanted too.
    workers
        They solve the states.
    clock
        It must have a time limit, which the steps share.
    seed
        It decides the draws.
    may_settle
        Whether measuring may end before the time limit, once the intervals are narrow.
    """
    simulation = Simulation(problem, workers, seed)
    choice = _Choice(simulation, budget, workers, clock)
    found = choice.find_sets(target)
    figures = choice.measure(found, may_settle=may_settle)
    with_everything, *on_the_curve = figures.others
    ceiling = with_everything.reliability

    before = figures.before
    if not before.value and all(scenario.is_hopeless() for scenario in problem.scenarios):
        before = Chance.of(0, 1)
    is_proved = found.is_best_on_the_draws and simulation.is_exact
    chosen = figures.chosen._replace(is_best=is_proved)
    plans = [chosen, *on_the_curve]
    plans.sort(key=lambda plan: (problem.cost(plan.hardened), plan.reliability.opposite.reported))

    upper_bound = chosen.reliability.value
    if not is_proved:
        _, most_with_everything = ceiling.bounds
        upper_bound = max(min(choice.upper_bound(), most_with_everything), upper_bound)
    return HardeningSolution(
        chosen=chosen,
        curve=[HardeningPlan(problem.nothing, before, NO_GAIN, is_best=True), *plans],
        ceiling=ceiling,
        upper_bound=upper_bound,
        solves=simulation.solves + choice.solves_on_boxes,
        samples=figures.samples,
    )


class _Choice:
    """A `_Choice` takes the steps from the first draws to the figures, and gives each its share of the time."""

    def __init__(self, simulation: Simulation, budget: int, workers: Workers, clock: Clock) -> None:
        self._simulation = simulation
        self._problem = simulation.problem
        self._budget = budget
        self._workers = workers
        self._clock = clock
        self._remainders: dict[bytes, Remainder] = {}  # by the set that is hardened

        is_listed = simulation.is_exact
        self._today = every_state(self._problem) if is_listed else self._remainder_with(self._problem.nothing)
        share_for_drawing = SHARE_IF_SUGGESTED if self._problem.suggested else SHARE_A_STEP
        with clock.shortened((SHARE_IF_EXACT if is_listed else share_for_drawing) * clock.left):
            failures = self._failures_in(self._today, clock.or_at_least(LEAST_SECONDS_TO_DRAW))
        self._first_search = SetSearch(simulation, failures, clock)

    @property
    def solves_on_boxes(self) -> int:
        """Return the number of solves that went into the remainders."""
        return sum(remainder.solves for remainder in self._remainders.values())

    def find_sets(self, target: float | None) -> _Sets:
        """Find the best set within the budget, and then go on greedily beyond it for the curve."""
        problem = self._problem
        clock = self._clock
        search = self._first_search
        affordable = [hardened for hardened in problem.suggested if problem.cost(hardened) <= self._budget]
        with clock.shortened(SHARE_A_STEP * clock.left):
            start = search.best_of(affordable, search.empty_set)
        if start is None:  # the states are too slow to choose on, so all the time that is left goes to measuring
            return _Sets(affordable[-1], is_best_on_the_draws=False, curve=list(problem.suggested))

        by_weak_links = [hardened for gains in problem.rankings for hardened in self._following(gains)]
        gains_by_cuts = search.failures.cuts.gains(problem.nothing)
        found = self._search_from(start, search, rivals=[*by_weak_links, *self._following(gains_by_cuts)])
        if not self._simulation.is_exact:
            found = self._zoomed_in(found, by_weak_links)
        winner = self._winner(found.best, by_weak_links)
        if not (found.is_path_whole or by_weak_links or self._simulation.is_exact):
            winner = problem.topped_up(winner, gains_by_cuts, self._budget)  # there was no time to choose the rest

        path = [*found.path, *self._beyond_the_budget(found, target)]
        curve = [*problem.suggested, *_thinned(path, target or 0.0)]
        if len(path) < LEAST_POINTS or not np.array_equal(winner, found.best.hardened):
            curve += self._along_the_ranking([*problem.rankings, gains_by_cuts][0])
        return _Sets(winner, found.is_best_on_the_draws and search.failures.draws > 0, distinct_sets(curve))

    def measure(self, found: _Sets, *, may_settle: bool) -> Figures:
        """Return the figures of the sets that were `found`. The first of the others is that of hardening everything."""
        everything = self._problem.everything
        others = [everything, *found.curve]
        if self._simulation.is_exact:
            return measure_listed(self._simulation, self._today, found.best, others)
        if self._today.shares.passing > LEAST_RULED_OUT:
            self._remainder_with(found.best)
        self._remainder_with(everything)
        useful = [
            remainder
            for remainder in self._remainders.values()
            if self._is_narrow(remainder.mass) or remainder.decides(remainder.hardened)
        ]
        remainders = [self._today, *sorted(useful, key=lambda remainder: -remainder.mass)]
        clock = self._clock.or_at_least(LEAST_SECONDS_TO_MEASURE)
        return measure_on_draws(self._simulation, remainders, found.best, others, clock, may_settle=may_settle)

    def upper_bound(self) -> float:
        """Return a reliability that no affordable set exceeds. It holds with 95% confidence if states were drawn."""
        search = self._first_search
        failures = search.failures
        least_risk = max(0.0, search.empty_set.risk - search.rescue_bound)
        if self._simulation.is_exact or not failures.unit:
            return 1 - least_risk
        # The best set of all fails on no fewer of the first draws than that, and it was not chosen by them.
        low, _ = binomial_interval(math.ceil(least_risk / failures.unit - 1e-6), failures.draws)
        return 1 - self._today.mass * float(low)

    def _remainder_with(self, hardened: Mask) -> Remainder:
        """Return what is not known to pass with a set `hardened`. It is worked out once for each set."""
        key = hardened.tobytes()
        if key not in self._remainders:
            with self._clock.shortened(SHARE_FOR_BOXES * self._clock.left):
                self._remainders[key] = remainder_with(self._problem, hardened, self._workers, self._clock)
        return self._remainders[key]

    def _failures_in(self, remainder: Remainder, clock: Clock) -> Failures:
        slices = self._simulation.find_failures(remainder, clock, MOST_FAILURES, MOST_DRAWS)
        return failures_among(slices, remainder.mass, self._problem.costs)

    def _following(self, gains: Floats) -> list[Mask]:
        """Return the sets that spend the budget by a ranking of these `gains`, unless it has nothing to offer."""
        return [hardened for hardened in ranked_sets(gains, self._problem.costs, self._budget) if hardened.any()]

    def _along_the_ranking(self, gains: Floats) -> list[Mask]:
        """Return the sets that a ranking of these `gains` gives for a few smaller and larger budgets."""
        budgets = np.linspace(0, CURVE_REACH * self._budget, LEAST_POINTS)[1:]
        return [ranked_sets(gains, self._problem.costs, budget)[0] for budget in budgets]

    def _search_from(self, start: CheckedSet, search: SetSearch, rivals: list[Mask]) -> _Searched:
        """Choose greedily from a `start`, compare that with some `rivals`, and improve on the best of them."""
        clock = self._clock
        with clock.shortened(SHARE_A_STEP * clock.left):
            path = [start, *search.grow_greedily(start, self._budget)]
            is_path_whole = not clock.halted
        with clock.shortened(SHARE_FOR_RIVALS * clock.left):
            best = search.completed(path[-1], self._budget)
            best = search.pruned(search.best_of(distinct_sets(rivals), best) or best)
        with clock.shortened((SHARE_IF_EXACT if self._simulation.is_exact else SHARE_FOR_THE_PROGRAM) * clock.left):
            best, is_best_on_the_draws = search.improve(best, self._budget)
        return _Searched(search, path, is_path_whole, best, is_best_on_the_draws)

    def _is_narrow(self, probability: float) -> bool:
        """Return whether a `probability` is so small that few of the first draws have fallen in it."""
        return probability < NARROWER * self._today.mass

    def _zoomed_in(self, found: _Searched, rivals: list[Mask]) -> _Searched:
        """Choose again among the states that still fail, while the best set leaves so little that few were drawn.

        Those states judge any larger set. One that swaps components may have rare risks of its own that have not been
        drawn, so it counts only after the next round has looked for those.
        """
        safest = found
        least_risk = math.inf
        tried: set[Remainder] = set()
        while len(tried) < MOST_ZOOMS and self._is_narrow(found.best.risk) and not self._clock.halted:
            best = found.best
            remainder = self._remainder_with(best.hardened)
            if remainder in tried or not self._is_narrow(remainder.mass):
                break
            tried.add(remainder)
            if not remainder.mass:
                return found
            with self._clock.shortened(SHARE_TO_DRAW_AGAIN * self._clock.left):
                still_failing = self._failures_in(remainder, self._clock)
            if not len(still_failing.cuts.weights):
                break

            failures = still_failing.after(found.search.failures, best.rescued)
            search = SetSearch(self._simulation, failures, self._clock)
            is_earlier = np.arange(len(failures.cuts.weights)) < np.count_nonzero(best.rescued)
            with self._clock.shortened(SHARE_A_STEP * self._clock.left):
                further = self._search_from(search.known(best.hardened, is_earlier), search, rivals)
            grown = further.path[-1]
            found = further._replace(path=[*found.path, *further.path])
            if (risk := grown.risk + UNSEEN * failures.unit) < least_risk:
                safest, least_risk = found._replace(best=grown), risk
            if grown.rescued.all():
                found = found._replace(best=grown)
        return safest

    def _beyond_the_budget(self, found: _Searched, target: float | None) -> list[CheckedSet]:
        """Return ever larger sets than the best that was `found`, until the curve is long enough."""
        risk_aimed_at = (1 - TARGET_MARGIN) * (1 - target) if target else 1.0
        larger_sets = []
        with self._clock.shortened(SHARE_FOR_THE_CURVE * self._clock.left):
            for larger in found.search.grow_greedily(found.best, math.inf):
                larger_sets.append(larger)
                is_far_enough = self._problem.cost(larger.hardened) > CURVE_REACH * self._budget
                has_enough_points = len(found.path) + len(larger_sets) > LEAST_POINTS
                if is_far_enough and has_enough_points and larger.risk <= risk_aimed_at:
                    break
        return larger_sets

    def _winner(self, best: CheckedSet, by_weak_links: list[Mask]) -> Mask:
        """Return the `best` set of the search if it beats those that follow the weak links, and else one of those."""
        is_helpful = best.rescued.any()
        if not by_weak_links or (is_helpful and self._simulation.is_exact):  # listed states leave no doubt
            return best.hardened
        incumbent, *others = by_weak_links
        challengers = [best.hardened, *others] if is_helpful else others
        with self._clock.shortened(SHARE_FOR_THE_PLAY_OFF * self._clock.left):
            return play_off(self._simulation, self._today, incumbent, challengers, self._clock)


def _thinned(path: list[CheckedSet], target: float) -> list[Mask]:
    """Return evenly spaced sets of a `path` after its start, and those around the first to reach the `target`."""
    first_enough = next((place for place, checked in enumerate(path) if checked.risk <= 1 - target), 0)
    kept = set(np.linspace(0, len(path) - 1, MOST_POINTS).round().astype(int).tolist())
    kept |= {first_enough - 1, first_enough, first_enough + 1}
    return [path[place].hardened for place in range(1, len(path)) if place in kept]
