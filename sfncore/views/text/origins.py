"""Describe origins and shelters, and the plan that links them, in sentences and tables."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from sfncore.analyses.plan import Plan, Route
from sfncore.analyses.plan.schedule import junctions_along
from sfncore.analyses.plan.whereabouts import whereabouts
from sfncore.model.areas import areas_by_origin
from sfncore.model.names import Names
from sfncore.model.network import Network
from sfncore.model.places import NodeAmounts
from sfncore.model.study import Units
from sfncore.views.text import wording
from sfncore.views.text.cells import DIGITS, UNDER_ONE, amount_cell, is_under_one, with_unit
from sfncore.views.text.routes import routes_told_apart
from sfncore.views.text.tables import Rows

MOST_NAMED = 8  # origins or shelters
MOST_PERIODS = 4  # of departures, in one row
MOST_WAITS = 3  # in one row
MOST_ROUTES = 60  # of more, the plan is listed by origin


def ends_summary(network: Network) -> str:
    """Return the sentences that name the sources and the sinks, with the amount or the room of each.

    Parameters
    ----------
    network
        The network, whose source or sink may not be chosen yet.
    """

    def label(node: str, amount: Decimal | None) -> str:
        name = network.names.spoken.junction(node)
        return name if amount is None else f"{name} ({wording.number(amount)})"

    def listed(places: NodeAmounts) -> str:
        return wording.joined([label(node, amount) for node, amount in places], MOST_NAMED) or "not chosen"

    places = network.places
    sources = listed(places.origins)
    area_names = {area.name: None for areas in areas_by_origin(network).values() for area in areas if area.name}
    if area_names and places.total_amount is not None:
        areas = wording.joined([network.names.spoken.district(name) for name in area_names], MOST_NAMED)
        sources = (
            f"{wording.number(places.total_amount)} at {wording.counted(len(places.origins), 'junctions')}, in {areas}"
        )
    return f"Source: {sources}. Sink: {listed(places.shelters)}."


def count_routes(plan: Plan) -> int:
    """Return how many different ways the plan uses."""
    return len({(route.nodes[0], route.components) for route in plan.routes})


def _origins_in(plan: Plan) -> set[str]:
    return {route.nodes[0] for route in plan.routes}


def what_sets_the_time(plan: Plan, names: Names) -> str:
    """Return the sentence on the origins whose roads set a plan's time, or nothing if the plan names none.

    Parameters
    ----------
    plan, names
        The plan, and what its nodes are called.
    """
    binding = plan.binding_origins
    if not binding:
        return ""
    if _origins_in(plan) <= set(binding):
        group = "all origins together"
    elif len(binding) > MOST_NAMED:
        group = f"{len(binding):,} origins together"
    else:
        group = wording.joined([names.spoken.junction(node) for node in binding])
    sentence = f"The time is set by the roads from {group}"
    if plan.full_shelters:
        shelters = wording.joined([names.spoken.junction(node) for node in plan.full_shelters])
        sentence += f", who must go farther once there is no room at {shelters}"
    return f"{sentence}."


def plan_rows(plan: Plan, units: Units, network: Network) -> tuple[Rows, list[str]]:
    """Return the plan's table, by route if they are few and otherwise by origin, and any note on which it is.

    Parameters
    ----------
    plan
        The plan for one state.
    units, network
        The user's words for what flows and for time, and the network that the plan is for.
    """
    if count_routes(plan) <= MOST_ROUTES or len(_origins_in(plan)) == 1:
        return route_rows(plan, units, network), []
    return origin_plan_rows(plan, units, network.names), ["One row for each origin. The download has every route."]


def route_rows(plan: Plan, units: Units, network: Network) -> Rows:
    """Return one row for each way, with all its periods of departures. The plan has a `Route` for each period."""
    periods_by_way: dict[tuple[str, tuple[str, ...]], list[Route]] = defaultdict(list)
    for route in plan.routes:
        periods_by_way[route.nodes[0], route.components].append(route)
    ways = list(periods_by_way.values())
    texts = routes_told_apart([network.names.route(periods[0].nodes, periods[0].components) for periods in ways])
    has_waits = any(route.waits for route in plan.routes)
    rows = []
    for periods, text in zip(ways, texts, strict=True):
        rates, departures = _rates_and_departures(periods, plan)
        lengths = [period.length for period in periods]
        row = {
            "Route": text,
            f"Per {wording.one_time_unit(units)}": rates,
            with_unit("Departures", units.time): departures,
            with_unit("Travel time", units.time): _span(min(lengths), max(lengths)),
            with_unit("In all", units.amount): amount_cell(sum(period.amount for period in periods), plan.demand),
        }
        if has_waits:
            row["Waits on the way"] = _waits(periods, network)
        rows.append(row)
    return rows


def _rates_and_departures(periods: Sequence[Route], plan: Plan) -> tuple[str, str]:
    """Return a way's rates with their times: each period if they are few, or else the peak and the whole span."""
    if len(periods) <= MOST_PERIODS and len({period.waits for period in periods}) == 1:
        rates = "; ".join(_rate(period, plan) for period in periods)
        return rates, "; ".join(_departures(period.first_departure, period.last_departure) for period in periods)
    starts = sorted({period.first_departure for period in periods})
    way = replace(plan, routes=tuple(periods))
    before = whereabouts(way, [start - plan.time_step for start in starts]).departed
    peak = (whereabouts(way, starts).departed - before).max() / plan.time_step
    last_departure = max(period.last_departure for period in periods)
    return f"up to {wording.number(float(peak), DIGITS)}", _departures(starts[0], last_departure)


def _rate(period: Route, plan: Plan) -> str:
    """Return the rate of a period. That of a trickle, which adds up to less than one traveller, needs no digits."""
    if period.rate < 1 and is_under_one(period.amount, plan.demand):
        return UNDER_ONE
    return wording.number(period.rate, DIGITS)


def _waits(periods: Sequence[Route], network: Network) -> str:
    """Return the junctions at which those on a way wait, each with the longest wait, and the longest first."""
    junctions = list(junctions_along([network[id] for id in periods[0].components], periods[0].nodes[0]))
    longest = defaultdict[str, float](float)
    for period in periods:
        for junction, wait in zip(junctions, period.waits, strict=False):
            if wait:
                longest[junction] = max(longest[junction], wait)
    phrases = [
        f"up to {wording.number(longest[junction], 3)} at {network.names.spoken.junction(junction)}"
        for junction in sorted(longest, key=lambda junction: -longest[junction])
    ]
    return wording.joined(phrases, MOST_WAITS) or "none"


def _span(least: float, most: float) -> str:
    low, high = wording.number(least, DIGITS), wording.number(most, DIGITS)
    return low if low == high else f"{low} to {high}"


def _departures(first: float, last: float) -> str:
    span = _span(round(first, 3), round(last, 3))  # the first step of a fine grid is no time to speak of
    return span if " to " in span else f"{span} only"


def origin_plan_rows(plan: Plan, units: Units, names: Names) -> Rows:
    """Return one row for each origin, the last to arrive first: how many leave, for where, and when."""
    routes_by_origin: dict[str, list[Route]] = defaultdict(list)
    for route in plan.routes:
        routes_by_origin[route.nodes[0]].append(route)

    rows = []
    for origin in sorted(routes_by_origin, key=lambda node: -_last_arrival(routes_by_origin[node])):
        routes = routes_by_origin[origin]
        first_departure = min(route.first_departure for route in routes)
        last_departure = max(route.last_departure for route in routes)
        rows.append(
            {
                "Origin": names.node(origin),
                f"Sends ({units.amount})": amount_cell(sum(route.amount for route in routes), plan.demand),
                "To": _destinations(routes, plan, names),
                with_unit("First departure", units.time): wording.number(round(first_departure, 1)),
                with_unit("Last departure", units.time): wording.number(last_departure, 3),
                with_unit("Last arrival", units.time): wording.number(_last_arrival(routes), 3),
            }
        )
    return rows


def _last_arrival(routes: Sequence[Route]) -> float:
    return max(route.last_departure + route.length for route in routes)


def _destinations(routes: Sequence[Route], plan: Plan, names: Names) -> str:
    """Return the shelters that some routes end at, each with what it receives, the largest amount first."""
    amounts = defaultdict[str, float](float)
    for route in routes:
        amounts[route.nodes[-1]] += route.amount
    shelters = sorted(amounts, key=lambda shelter: -amounts[shelter])
    return wording.joined(
        [f"{names.node(shelter)} ({amount_cell(amounts[shelter], plan.demand)})" for shelter in shelters]
    )
