"""Results as layers for a GIS, in longitude and latitude."""

import json
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import shapely
from shapely.geometry import mapping

from sfncore.analyses.plan import Plan
from sfncore.analyses.weak_links.result import Importance
from sfncore.geo.shapes import geography_of, on_the_earth
from sfncore.model.names import OSM_CREDIT
from sfncore.model.network import Network
from sfncore.model.results.chance import Chance
from sfncore.model.results.distribution import TimeDistribution

Feature = tuple[shapely.Geometry | None, Mapping[str, Any]]


def can_export(network: Network) -> bool:
    return geography_of(network).system is not None


def _shapes(network: Network) -> dict[str, Any]:
    """By id."""
    found = on_the_earth(network)
    nodes = (c for c in network.components if c.kind == "node" and c.tail in found.spots)
    lines = zip((arc.id for arc in network.arcs), found.lines, strict=True)
    return dict(lines) | {c.id: shapely.Point(found.spots[c.tail]) for c in nodes}


def _collection(name: str, features: Iterable[Feature], network: Network, warnings: Sequence[str]) -> bytes:
    def feature(shape: Any, properties: Mapping[str, Any]) -> dict[str, Any]:
        finite = {
            key: None if isinstance(own, float) and not math.isfinite(own) else own for key, own in properties.items()
        }
        rounded = None if shape is None else mapping(shapely.transform(shape, lambda points: points.round(7)))
        return {"type": "Feature", "geometry": rounded, "properties": finite}

    about = {"name": name, "warnings": list(warnings)} | (
        {"attribution": OSM_CREDIT} if network.names.are_from_osm else {}
    )
    content = {"type": "FeatureCollection", **about, "features": [feature(*own) for own in features]}
    return json.dumps(content, ensure_ascii=False).encode()


def weak_links_layer(result: Importance, network: Network) -> bytes:
    shapes, named = _shapes(network), network.names.component
    features = (
        (shapes.get(own.id), {"name": named(own.id), "rank": rank, **vars(own), "exact": result.exact})
        for rank, own in enumerate(result.components, 1)
    )
    return _collection("Weak links", features, network, result.warnings)


def plan_layer(plan: Plan, network: Network) -> bytes:
    """A line for each spell of departures on a route, drawn the way that it is travelled."""
    shapes, names = _shapes(network), network.names

    def line(ids: Sequence[str], node: str) -> shapely.LineString | None:
        parts = []
        for arc in (network[id] for id in ids if network[id].kind != "node"):
            parts.append(shapely.get_coordinates(shapes[arc.id])[:: 1 if arc.tail == node else -1])
            node = arc.head if arc.tail == node else arc.tail
        return shapely.LineString(points) if len(points := np.vstack(parts)) > 1 else None

    features = (
        (
            line(route.components, route.nodes[0]),
            {"origin": names.node(route.nodes[0]), "shelter": names.node(route.nodes[-1])}
            | {"route": " → ".join(names.route(route.nodes, route.components)), "travel_time": route.length}
            | {name: getattr(route, name) for name in ("amount", "rate", "first_departure", "last_departure")},
        )
        for route in plan.routes
    )
    return _collection("The plan", features, network, plan.warnings)


def origins_layer(result: TimeDistribution, network: Network) -> bytes:
    spots = on_the_earth(network).spots

    def feature(node: str, amount: float, cut_off: Chance) -> Feature:
        low, high = cut_off.interval or cut_off.bounds
        chances = {"cut_off": cut_off.value, "cut_off_low": low, "cut_off_high": high, "exact": cut_off.exact}
        point = shapely.Point(spots[node]) if node in spots else None
        return point, {"name": network.names.node(node), "node": node, "amount": amount, **chances}

    origins = [(own.node, own.amount, own.cut_off) for own in result.origins]
    features = (feature(*own) for own in origins or [(network.sources[0], result.demand, result.no_route)])
    return _collection("Origins", features, network, result.warnings)
