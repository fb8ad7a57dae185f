"""Several origins, in sentences and tables."""

from collections import defaultdict

from sfncore.analyses.plan import Plan, Route
from sfncore.model.names import Names
from sfncore.model.network import Network
from sfncore.model.results.distribution import TimeDistribution
from sfncore.model.study import Units
from sfncore.views.text import wording
from sfncore.views.text.tables import Rows, routes_told_apart


def ends_summary(network: Network) -> str:
    amounts, named = dict((*network.origins, *network.rooms)), network.names.node
    sources, sinks = (
        wording.joined(
            [named(node) + f" ({wording.number(amounts.get(node))})" * (amounts.get(node) is not None) for node in own],
            8,
        )
        for own in (network.sources, network.sinks)
    )
    return f"Source: {sources or 'not chosen'}. Sink: {sinks or 'not chosen'}."


def origin_rows(result: TimeDistribution) -> Rows:
    return [
        {
            "Origin": own.name,
            "Amount": wording.number(own.amount, 6),
            "Chance of being cut off": wording.chance_with_margin(own.cut_off),
        }
        for own in sorted(result.origins, key=lambda own: -own.cut_off.value)
    ]


def what_sets_the_time(plan: Plan, names: Names) -> str:
    if not plan.binding_origins:
        return ""
    is_all = set(plan.binding_origins) >= {route.nodes[0] for route in plan.routes}
    group = "all origins together" if is_all else wording.joined(list(map(names.node, plan.binding_origins)))
    shelters = wording.joined(list(map(names.node, plan.full_shelters)))
    full = f", who must go farther once there is no room at {shelters}" * bool(shelters)
    return f"The time is set by the roads from {group}{full}."


def route_rows(plan: Plan, units: Units, names: Names) -> Rows:
    """One for each route, with all its spells of departures."""
    spells: dict[tuple[str, ...], list[Route]] = defaultdict(list)
    for route in plan.routes:
        spells[route.nodes[0], *route.components].append(route)

    def when(route: Route) -> str:
        first, last = (wording.number(own, 4) for own in (route.first_departure, route.last_departure))
        return f"{first} to {last}" if first != last else f"{first} only"

    texts = routes_told_apart([names.route(own[0].nodes, own[0].components) for own in spells.values()])
    return [
        {
            "Route": text,
            f"Per {units.time.removesuffix('s')}": "; ".join(wording.number(route.rate, 4) for route in own),
            "Departures": "; ".join(map(when, own)),
            "Travel time": wording.number(own[0].length, 4),
            "In all": wording.number(sum(route.amount for route in own), 4),
        }
        for own, text in zip(spells.values(), texts, strict=True)
    ]
