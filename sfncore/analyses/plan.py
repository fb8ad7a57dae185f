"""The quickest flow for one state of the network: which routes to use, how fast, and for how long."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import accumulate
from typing import TYPE_CHECKING, Literal

from sfncore.analyses.origins import demand_in, share_in
from sfncore.engine.problem.departures import departures_in
from sfncore.engine.problem.encoding import encode_quickest
from sfncore.engine.problem.places import encode_transshipment
from sfncore.engine.problem.routes import members_along, node_names, routes_of
from sfncore.engine.problem.time_grid import TimeGrid, time_grid
from sfncore.engine.workers.pool import unset_flag
from sfncore.model.changes import close, with_strikes_applied
from sfncore.model.component import Component
from sfncore.model.errors import listed, quoted, refuse
from sfncore.model.network import Network, caveats
from sfncore.model.numbers import EXACT, Number, Quantity, to_fraction, to_number
from sfncore.model.results.masses import NEVER
from sfncore.model.results.result import data_frame

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Route:
    """Sends `rate` per unit of time, at each step from the first to the last departure. The last may carry less."""

    components: tuple[str, ...]
    nodes: tuple[str, ...]
    entries: tuple[Number, ...]
    """How long after departure each component is entered."""
    length: Number
    rate: Number
    last_departure: Number
    amount: Number
    first_departure: Number = 0


@dataclass(frozen=True)
class Plan:
    """`time` is infinite, and there are no routes, if the sink cannot be reached."""

    time: Number
    demand: Number
    time_step: Number
    routes: tuple[Route, ...]
    warnings: tuple[str, ...] = ()
    rounded_to: Number = 1
    """`time` is rounded up to this."""
    binding_origins: tuple[str, ...] = ()
    """With several origins: the group whose roads set the time."""
    full_shelters: tuple[str, ...] = ()
    """Those whose lack of room sends that group farther."""

    def _sent(self, route: Route, by: float) -> float:
        """What has set out on a route up to and including time `by`."""
        steps = math.floor((by - route.first_departure) / self.time_step + 1e-9) + 1
        return min(route.amount, max(0, steps) * route.rate * self.time_step)

    def arrived(self, by: float, at: str | None = None) -> float:
        """In all, or `at` one sink."""
        return sum(self._sent(route, by - route.length) for route in self.routes if at in (None, route.nodes[-1]))

    def under_way(self, at: float) -> dict[str, float]:
        """How much is on each component in use at time `at`, counting what passes one in no time."""
        loads: dict[str, float] = {}
        for route in self.routes:
            for id, entry, exit in zip(
                route.components, route.entries, (*route.entries[1:], route.length), strict=True
            ):
                amount = self._sent(route, at - entry) - self._sent(route, at - max(exit, entry + self.time_step))
                loads[id] = loads.get(id, 0.0) + amount
        return loads

    def to_dataframe(self) -> "pd.DataFrame":
        frame: pd.DataFrame = data_frame(
            [
                {
                    "route": " → ".join(route.nodes),
                    "rate": route.rate,
                    "first_departure": route.first_departure,
                    "last_departure": route.last_departure,
                    "travel_time": route.length,
                    "amount": route.amount,
                    "components": ", ".join(route.components),
                }
                for route in self.routes
            ]
        )
        return frame


def quickest_flow(
    network: Network,
    demand: Quantity | None = None,
    *,
    share: Quantity = 1,
    state: Literal["best", "likeliest"] = "best",
    closed: Iterable[str] = (),
    time_step: Quantity | None = None,
) -> Plan:
    """The fastest way to send `demand` when every component is in its `state`, except those `closed`.

    Of the hazards, only levels that are certain strike: see `Network.given`.

    Examples
    --------
    >>> plan = quickest_flow(Network([Component("road", "s", "t", [4], transit_time=3)], "s", "t"), demand=10)
    >>> plan.time, plan.routes[0].rate, plan.routes[0].last_departure
    (5, 4, 2)
    """
    if state not in ("best", "likeliest"):
        refuse(f"The state {quoted(state)} is unknown.", "Use best or likeliest.")
    amount, part = demand_in(network, demand), share_in(share)
    grid = time_grid([network], time_step, amount)
    calm = [hazard.name for hazard in network.hazards if hazard.is_uncertain]
    notes = [f"The plan is for a day without {listed(calm)}. Give a level to plan for it."] * bool(calm)
    notes, network = [*caveats(network), *notes], with_strikes_applied(network)
    uncertain = (component for component in network.components if len(component.capacities) > 1)
    fixed = close(network.with_components(c.with_states([_capacity(c, state)]) for c in uncertain), closed)
    needed = EXACT.multiply(amount, part)
    plan = Plan(math.inf, to_number(needed), to_number(grid.step), (), (*notes, *grid.warnings), grid.time(grid.stride))
    return (
        _for_places(plan, fixed, amount, part, grid)
        if network.has_places
        else _for_one_source(plan, fixed, needed, grid)
    )


def _for_one_source(plan: Plan, network: Network, amount: Decimal, grid: TimeGrid) -> Plan:
    encoding = encode_quickest(network, [amount], grid)
    values, work = encoding.problem.solved(encoding.space.top.reshape(1, -1))
    steps, chains = int(values[0, 0]), encoding.topology.chains
    found = []
    for hops, units in routes_of(chains, work.flow):
        members = members_along(chains, hops)
        times = [*accumulate((grid.steps_for(member.transit_time) for member in members), initial=0)]
        found.append((times, members, units * encoding.unit))
    found.sort(key=lambda route: route[0][-1])
    # The routes can deliver a little more than the demand; it comes off the last departures, longest route first.
    surplus = sum(((steps + 1 - times[-1]) * load for times, _, load in found), -to_fraction(amount))
    routes = []
    for times, members, load in reversed(found):
        spared = min(surplus, load)
        surplus -= spared
        if total := (steps + 1 - times[-1]) * load - spared:
            route = Route(
                components=tuple(member.id for member in members),
                nodes=node_names(network, members),
                entries=tuple(map(grid.time, times[:-1])),
                length=grid.time(times[-1]),
                rate=to_number(min(load, total) / grid.step),
                last_departure=grid.time(math.ceil(total / load) - 1),
                amount=to_number(total),
            )
            routes.append(route)
    return replace(plan, time=grid.listed_time(steps), routes=tuple(reversed(routes)))


def _for_places(plan: Plan, network: Network, demand: Decimal, share: Decimal, grid: TimeGrid) -> Plan:
    encoding = encode_transshipment(network, demand, share, grid, "tuned")
    problem, topology = encoding.problem, encoding.topology
    steps = problem.solve(scratch := problem.new_scratch(unset_flag()), encoding.space.top)
    if steps == NEVER:
        return plan
    if steps > problem.horizon:
        refuse(f"The plan takes more than {problem.horizon:,} steps.", "Use a coarser time step.")
    routes = []
    for found in departures_in(problem, scratch):
        chains = problem.graph.component[list(found.arcs)].tolist()
        members = members_along(
            topology.chains, [(c, a - topology.first_arc[c]) for c, a in zip(chains, found.arcs, strict=True)]
        )
        times = [*accumulate((grid.steps_for(member.transit_time) for member in members), initial=0)]
        nodes = node_names(network, members, network.sources[found.origin])
        way = tuple(member.id for member in members), nodes, tuple(map(grid.time, times[:-1])), grid.time(times[-1])
        for first, last, rate, total in _spells(found.amounts.tolist()):
            sizes = to_number(rate * encoding.unit / grid.step), grid.time(last), to_number(total * encoding.unit)
            routes.append(Route(*way, *sizes, grid.time(first)))
    binding = [node for node, is_in in zip((*network.sources, *network.sinks), scratch.binding, strict=True) if is_in]
    origins, shelters = (tuple(node for node in binding if node in own) for own in (network.sources, network.sinks))
    return replace(plan, time=grid.time(steps), routes=tuple(routes), binding_origins=origins, full_shelters=shelters)


def _spells(amounts: list[int]) -> Iterator[tuple[int, int, int, int]]:
    """Runs of departures at one rate, of which the last may carry less: first and last step, rate and total."""
    step = 0
    while step < len(amounts):
        first, rate = step, amounts[step]
        while step < len(amounts) and amounts[step] == rate:
            step += 1
        if rate:
            step += step < len(amounts) and 0 < amounts[step] < rate and not any(amounts[step + 1 : step + 2])
            yield first, step - 1, rate, sum(amounts[first:step])


def _capacity(component: Component, state: str) -> Decimal:
    if state == "best":
        return component.possible[-1]
    return max(zip(component.probabilities, component.capacities, strict=True))[1]
