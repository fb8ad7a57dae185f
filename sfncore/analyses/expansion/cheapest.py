"""The cheapest way to raise the maximum flow."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np

from sfncore.engine.flows.cheapest_paths import FAR, SOURCE, Work, new_work
from sfncore.engine.flows.routes import Hop, routes_of
from sfncore.engine.flows.single_source import buy_flow, start_flow
from sfncore.engine.problem.encoding import build_graph, flow_ceiling
from sfncore.engine.problem.topology import Strand, reachable, strands_of
from sfncore.engine.problem.units import LARGEST, common_unit, refuse_overflow
from sfncore.model.control import Clock, Control
from sfncore.model.errors import InputError, listed, refuse
from sfncore.model.network import Component, Network, caveats
from sfncore.model.numbers import EXACT, Number, Quantity, to_decimal, to_number
from sfncore.model.results.result import Result, data_frame

if TYPE_CHECKING:
    import pandas as pd

PATHS_A_SLICE = 64
MOST_CURVE_SLICES = 8  # past the target, the curve is a courtesy


@dataclass(frozen=True)
class Purchase:
    id: str
    added: Number
    """Capacity bought, before transmission losses."""
    cost: Number


@dataclass(frozen=True, kw_only=True)
class Expansion(Result):
    increase: Number
    flow_before: Number
    flow_after: Number
    cost: Number
    plan: tuple[Purchase, ...]
    curve: tuple[tuple[float, float], ...]
    """The corners of the least cost against added flow, as (added flow, cost)."""
    feasible: bool
    """If not, the plan reaches as much as can be reached, and `blocking_cut` says what stands in the way."""
    blocking_cut: tuple[str, ...]

    def to_dataframe(self) -> "pd.DataFrame":
        frame: pd.DataFrame = data_frame({key: [getattr(p, key) for p in self.plan] for key in ("id", "added", "cost")})
        return frame

    def to_dict(self) -> dict[str, Any]:
        return {
            **{key: getattr(self, key) for key in ("flow_before", "flow_after", "cost", "feasible")},
            "plan": [vars(purchase).copy() for purchase in self.plan],
            "curve": [list(corner) for corner in self.curve],
            "blocking_cut": list(self.blocking_cut),
            **super().to_dict(),
        }


class Market:
    """A min-cost flow in which a component's own capacity is free and more costs `unit_cost / transmission`."""

    def __init__(self, strands: Sequence[Strand], factors: Sequence[Decimal], amounts: Sequence[Decimal]) -> None:
        """`amounts` are the flows to be asked for: they must be whole units too, and their sum must fit."""
        self.strands, self.members = strands, [strand.members[0] for strand in strands]
        self._factors = factors
        free = [f and EXACT.multiply(f, c.possible[-1]) for f, c in zip(factors, self.members, strict=True)]
        spare = [f and EXACT.multiply(f, c.max_expansion or 0) for f, c in zip(factors, self.members, strict=True)]
        self.unit = common_unit([*free, *spare, *amounts])
        wanted = flow_ceiling(strands, free) + sum(map(Fraction, amounts))
        if wanted / self.unit > LARGEST:
            refuse_overflow("The capacities are")
        try:
            furthest = flow_ceiling(strands, list(map(EXACT.add, free, spare)))
        except InputError:  # expansion has no limit
            furthest = 2 * wanted
        self.ceiling = min(LARGEST, int(max(wanted, furthest) / self.unit))
        units = cache(lambda x: min(self.ceiling, int(Fraction(x) / self.unit)) if x.is_finite() else self.ceiling)
        self._free = np.array(list(map(units, free)), np.int64)
        self._full = np.minimum(self.ceiling, self._free + np.array(list(map(units, spare)), np.int64))
        prices = [
            float(c.unit_cost or 0) / float(f) if more else 0.0
            for c, f, more in zip(self.members, factors, spare, strict=True)
        ]
        if not math.isfinite(total := sum(prices)):
            refuse_overflow("The costs are")
        self._tick = (total or 1.0) / 2**58
        # At least one tick, so that capacity that costs nothing is still bought only where it is needed.
        self._graph = build_graph(strands, [0] * len(strands), [max(1, round(price / self._tick)) for price in prices])
        self._work: Work = new_work(self._graph)
        self._work.free[:], self._work.capacity[:] = self._free, self._full
        start_flow(self._graph, self._work)
        self.flow, self.paths, self.spent = 0, 0, 0.0
        self.corners: list[tuple[int, float]] = []

    def buy(self, target: int, clock: Clock, *, free_only: bool = False, slices: float = math.inf) -> None:
        """Raise the flow towards `target` units."""
        amounts, prices = np.empty(PATHS_A_SLICE, np.int64), np.empty(PATHS_A_SLICE, np.int64)
        count = PATHS_A_SLICE
        while count == PATHS_A_SLICE and (slices := slices - 1) >= 0:
            clock.check()
            wanted = max(0, target - self.flow)
            count = buy_flow(self._graph, self._work, wanted, 0 if free_only else FAR // 4, amounts, prices)
            self.paths += count
            for amount, price in zip(amounts[:count].tolist(), prices[:count].tolist(), strict=True):
                self.flow += amount
                self.spent += amount * float(self.unit) * price * self._tick
                self.corners += [(self.flow, self.spent)] * (not free_only)

    def bought(self) -> dict[int, Fraction]:
        """Capacity by strand."""
        first, last = self._graph.first_arc[:-1], self._graph.first_arc[1:] - 1
        excess = np.abs(self._work.flow[first] - self._work.flow[last] * (first != last)) - self._free
        return {i: int(excess[i]) * self.unit / Fraction(self._factors[i]) for i in np.flatnonzero(excess > 0).tolist()}

    def routes(self) -> list[list[Hop]]:
        return [hops for hops, _ in routes_of(self.strands, self._work.flow)]

    def full_cut(self) -> list[Component]:
        has_room = self._work.room > 0
        edges = zip(self._graph.tail[has_room].tolist(), self._graph.head[has_room].tolist(), strict=True)
        side = reachable(list(edges), SOURCE)
        return [s.members[0] for s in self.strands if any(tail in side and head not in side for tail, head in s.arcs)]


def expansion_strands(network: Network) -> list[Strand]:
    """A component that carries nothing today may still be expanded, so closed ones stay in."""
    return strands_of(network, join=False, keep_closed=True)


def check_prices(network: Network) -> None:
    if not any(component.max_expansion is not None for component in network.components):
        remedy = "Add the columns max_expansion and unit_cost, and optionally transmission."
        refuse("The network does not say how far its arcs can be expanded.", remedy, column="max_expansion")
    if unpriced := [c.id for c in network.components if c.max_expansion and c.unit_cost is None]:
        refuse(f"There is no unit cost for {listed(unpriced)}.", "Give one, or no expansion.", column="unit_cost")


def expand_capacity(network: Network, increase: Quantity, *, control: Control | None = None) -> Expansion:
    """The cheapest plan to raise the maximum flow by `increase`, with every component in its best state.

    A component carries ``transmission * (capacity + bought)``, and up to `max_expansion` can be bought at `unit_cost`.

    References
    ----------
    F. Hamzezadeh and H. Salehi Fathabadi, Capacity expansion and reliability evaluation on the networks flows with
    continuous stochastic functional capacity (2014).

    Examples
    --------
    >>> pipe = Component("pipe", "s", "t", [4], max_expansion=10, unit_cost=3, transmission=0.5)
    >>> expand_capacity(Network([pipe], "s", "t"), increase=1).plan
    (Purchase(id='pipe', added=2, cost=6),)
    """
    wanted = to_decimal(increase, "increase")
    check_prices(network)
    Market([], [], []).buy(0, Clock())  # loads the kernels before the clock starts
    clock, strands = Clock(control), expansion_strands(network)
    factors = [Decimal(1) if (given := s.members[0].transmission) is None else given for s in strands]
    market = Market(strands, factors, [wanted])
    market.buy(market.ceiling, clock, free_only=True)
    before = market.flow
    market.buy(target := before + int(Fraction(wanted) / market.unit), clock)
    after, bought = market.flow, market.bought()
    costs = {index: added * Fraction(market.members[index].unit_cost or 0) for index, added in bought.items()}
    cut = tuple(component.id for component in market.full_cut()) if after < target else ()
    market.buy(market.ceiling, clock, slices=MOST_CURVE_SLICES)
    short = f"The flow cannot rise by {to_number(wanted)}. The most is {to_number((after - before) * market.unit)}: "
    why = f"{listed(cut)} would all be full." if cut else "no route leads from the source to the sink."
    return Expansion(
        increase=to_number(wanted),
        flow_before=to_number(before * market.unit),
        flow_after=to_number(after * market.unit),
        cost=to_number(sum(costs.values(), Fraction(0))),
        plan=tuple(Purchase(market.members[i].id, to_number(bought[i]), to_number(costs[i])) for i in bought),
        curve=((0.0, 0.0), *((float((flow - before) * market.unit), spent) for flow, spent in market.corners)),
        feasible=after == target,
        blocking_cut=cut,
        method="cheapest paths",
        exact=True,
        seconds=clock.elapsed,
        solves=market.paths,
        warnings=(*caveats(network), *[short + why] * (after < target)),
    )
