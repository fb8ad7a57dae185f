"""Find the best set for a budget, and the curve of reliability against cost, from a decision diagram."""

from typing import NamedTuple

from sfncore.engine.hardening.branching import best_within
from sfncore.engine.hardening.diagram import Diagram
from sfncore.engine.hardening.gains import NO_GAIN, gain_between
from sfncore.engine.hardening.problem import HardeningPlan, HardeningProblem, HardeningSolution, meets
from sfncore.engine.jit import Mask
from sfncore.model.control import Clock
from sfncore.model.results.chance import Chance

MOST_POINTS = 40  # on the curve
SHARE_FOR_THE_BUDGET = 0.7  # of the time. The rest is for the curve.


class _Gap(NamedTuple):
    """A gap is a range of budgets whose best plan is not known yet. It ends just below the cost of a known plan."""

    low: int
    high: int

    @property
    def middle(self) -> int:
        """Return the budget that halves the gap."""
        return (self.low + self.high + 1) // 2

    def relative_width(self, budget: int) -> float:
        """Return the width as a share of the money involved, so that the curve is finest up to about the `budget`."""
        return (self.high - self.low + 1) / (self.low + budget + 1)


class _Curve:
    """A curve collects the best plans. The best for a budget is also the best for every budget down to its cost."""

    def __init__(self, problem: HardeningProblem, diagram: Diagram, clock: Clock) -> None:
        self._problem = problem
        self._diagram = diagram
        self._clock = clock
        self.plans: dict[int, HardeningPlan] = {}  # by cost
        self._largest_budget: dict[int, int] = {}  # by cost: for which that plan was found
        self.before = self.reliability(problem.nothing)

    def reliability(self, hardened: Mask) -> Chance:
        """Return the chance of passing with a set of components hardened."""
        by_level = hardened[self._diagram.components]
        return Chance.of(self._diagram.reliability(by_level), self._diagram.risk(by_level))

    def solve(self, budget: int) -> tuple[HardeningPlan, float]:
        """Add the best plan for a `budget`. Return it, and a risk that no plan within that budget can better."""
        components = self._diagram.components
        best = best_within(self._diagram, self._problem.costs[components], budget, self._clock)
        hardened = self._problem.nothing
        hardened[components] = best.hardened
        reliability = self.reliability(hardened)
        plan = HardeningPlan(hardened, reliability, gain_between(self.before, reliability), best.is_proved)
        cost = self._problem.cost(hardened)
        if best.is_proved or cost not in self.plans:
            self.plans[cost] = plan
        self._largest_budget[cost] = max(budget, self._largest_budget.get(cost, 0))
        return plan, best.least_risk

    def gaps(self) -> list[_Gap]:
        """Return the ranges of budgets that are still unknown."""
        cheapest, *dearer = sorted(self.plans)
        known_up_to = self._largest_budget[cheapest]
        gaps = []
        for cost in dearer:
            if known_up_to + 1 < cost:
                gaps.append(_Gap(known_up_to + 1, cost - 1))
            known_up_to = max(known_up_to, self._largest_budget[cost])
        return gaps

    def gap_before(self, target: float | None) -> _Gap | None:
        """Return the gap, if any, that may hide a cheaper way to meet the `target` than is known."""
        if not target:
            return None
        least_cost = min((cost for cost, plan in self.plans.items() if meets(plan.reliability, target)), default=0)
        return next((gap for gap in self.gaps() if gap.high == least_cost - 1), None)

    def fill_in(self, budget: int, target: float | None) -> None:
        """Halve gaps while there is time: first to find the least budget for the `target`, and then the widest."""
        while not self._clock.halted and (gap := self.gap_before(target)):
            self.solve(gap.middle)
        while not self._clock.halted and len(self.plans) < MOST_POINTS and (gaps := self.gaps()):
            widest = max(gaps, key=lambda gap: gap.relative_width(budget))
            self.solve(widest.middle)


def choose_exactly(
    problem: HardeningProblem, diagram: Diagram, budget: int, target: float | None, clock: Clock
) -> HardeningSolution:
    """Return the best plan and the curve. Their figures are exact, even if there is no time to prove them the best.

    Parameters
    ----------
    problem
        What can be hardened.
    diagram
        The states of the problem that pass.
    budget
        In the problem's units of cost.
    target
        A reliability for which the least budget is wanted too.
    clock
        It can cut the searches short.
    """
    curve = _Curve(problem, diagram, clock)
    cost_of_everything = problem.cost(problem.everything)
    with clock.shortened(SHARE_FOR_THE_BUDGET * clock.left):
        chosen, least_risk = curve.solve(min(budget, cost_of_everything))
    curve.solve(0)
    curve.solve(cost_of_everything)
    curve.fill_in(budget, target)

    plans = [curve.plans[cost] for cost in sorted(curve.plans)]
    if plans[0].hardened.any():  # some components are free
        plans.insert(0, HardeningPlan(problem.nothing, curve.before, NO_GAIN, is_best=True))
    return HardeningSolution(
        chosen=chosen,
        curve=plans,
        ceiling=curve.reliability(problem.everything),
        upper_bound=chosen.reliability.value if chosen.is_best else 1 - least_risk,
        solves=0,
        is_complete=all(plan.is_best for plan in plans) and curve.gap_before(target) is None,
    )
