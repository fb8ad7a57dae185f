"""The best set and its curve, from a diagram."""

from sfncore.engine.hardening.branching import best_within, risk_of
from sfncore.engine.hardening.choice import Choice, Market, Mask, Pick, meets
from sfncore.engine.hardening.diagram import Diagram
from sfncore.model.control import Clock
from sfncore.model.results.chance import Chance

MOST_POINTS = 40


class _Curve:
    """The best set for a budget is also the best for every budget down to its own cost."""

    def __init__(self, market: Market, diagram: Diagram, clock: Clock) -> None:
        self._market, self._diagram, self._clock = market, diagram, clock
        self.picks: dict[int, Pick] = {}  # by cost
        self._settled: dict[int, int] = {}  # by cost: the largest budget for which it was found

    def chance(self, hardened: Mask) -> Chance:
        risk = risk_of(self._diagram, hardened[self._diagram.components])
        passing = self._diagram._replace(last=1 - self._diagram.last)
        return Chance.of(risk_of(passing, hardened[self._diagram.components]), risk)

    def solve(self, budget: int) -> tuple[Pick, float]:
        """And the least risk that is possible."""
        levels, hardened = self._diagram.components, self._market.nothing
        best = best_within(self._diagram, self._market.costs[levels], budget, self._clock)
        hardened[levels] = best.hardened
        pick, cost = Pick(hardened, self.chance(hardened), best.is_proved), self._market.cost(hardened)
        if best.is_proved or cost not in self.picks:
            self.picks[cost] = pick
        self._settled[cost] = max(budget, self._settled.get(cost, 0))
        return pick, best.least_risk

    def gaps(self) -> list[tuple[int, int]]:
        """The ranges of budgets that are still unknown, each ending just below a pick's cost."""
        costs = sorted(self.picks)
        ranges = ((max(self._settled[own] for own in costs[:at]) + 1, costs[at] - 1) for at in range(1, len(costs)))
        return [(low, high) for low, high in ranges if low <= high]

    def gap_before(self, target: float) -> list[tuple[int, int]]:
        enough = min((cost for cost, own in self.picks.items() if meets(own.reliability, target)), default=0)
        return [gap for gap in self.gaps() if gap[1] == enough - 1]


def choose_exactly(market: Market, diagram: Diagram, budget: int, target: float | None, clock: Clock) -> Choice:
    curve, total = _Curve(market, diagram, clock), market.cost(market.everything)
    with clock.shortened(0.7 * clock.left):
        chosen, least_risk = curve.solve(min(budget, total))
    for own in (0, total):
        curve.solve(own)
    while target and not clock.halted and (gaps := curve.gap_before(target)):
        curve.solve((sum(gaps[0]) + 1) // 2)
    while not clock.halted and len(curve.picks) < MOST_POINTS and (gaps := curve.gaps()):
        curve.solve((sum(max(gaps, key=lambda gap: (gap[1] - gap[0] + 1) / (gap[0] + budget + 1))) + 1) // 2)
    before, picks = curve.chance(market.nothing), [curve.picks[cost] for cost in sorted(curve.picks)]
    gain = max(0.0, before.complement - chosen.reliability.complement) * bool(chosen.hardened.any())
    return Choice(
        chosen,
        [Pick(market.nothing, before, True)] * bool(picks[0].hardened.any()) + picks,
        curve.chance(market.everything),
        Chance.of(gain, 1 - gain),
        chosen.reliability.value if chosen.is_best else 1 - least_risk,
        solves=0,
        is_complete=all(own.is_best for own in picks) and not (target and curve.gap_before(target)),
    )
