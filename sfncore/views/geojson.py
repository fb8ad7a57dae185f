"""Write results as GeoJSON layers for a GIS, in longitude and latitude."""

import json
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely
from shapely.geometry import mapping
from shapely.geometry.base import BaseGeometry

from sfncore.analyses.districts.result import Districts, OriginAccess
from sfncore.analyses.plan import Plan, Route
from sfncore.analyses.weak_links.result import Importance
from sfncore.geo.shapes import geography_in_lon_lat, geography_of
from sfncore.model.names import OSM_CREDIT
from sfncore.model.network import Network

DECIMALS_OF_A_DEGREE = 7  # about a centimetre


class Feature(NamedTuple):
    """A `Feature` holds one item of a layer: its shape, if it has a position, and its attributes."""

    shape: BaseGeometry | None
    properties: Mapping[str, Any]


def can_export(network: Network) -> bool:
    """Return whether layers can be written for a network.

    Parameters
    ----------
    network
        It needs coordinates in a known coordinate system.
    """
    return geography_of(network).system is not None


def weak_links_layer(result: Importance, network: Network) -> bytes:
    """Return a layer with each ranked component, its rank and its measures of importance.

    Parameters
    ----------
    result, network
        The ranking, and the network that it is for.
    """
    shapes = shapes_by_id(network)
    features = []
    for rank, component in enumerate(result.components, start=1):
        name = network.names.component(component.id)
        properties = {"name": name, "rank": rank, **vars(component), "exact": result.exact}
        features.append(Feature(shapes.get(component.id), properties))
    return layer_file("Weak links", features, network, result.warnings)


def plan_layer(plan: Plan, network: Network) -> bytes:
    """Return a layer with a line for each period of departures on a route.

    Parameters
    ----------
    plan, network
        The plan, and the network that it is for.
    """
    shapes = shapes_by_id(network)
    names = network.names
    features = []
    for route in plan.routes:
        properties = {
            "origin": names.node(route.nodes[0]),
            "shelter": names.node(route.nodes[-1]),
            "route": " → ".join(names.route(route.nodes, route.components)),
            "travel_time": route.length,
            "amount": route.amount,
            "rate": route.rate,
            "first_departure": route.first_departure,
            "last_departure": route.last_departure,
        }
        if route.waits:
            properties["waiting"] = sum(route.waits)
        features.append(Feature(_route_line(route, network, shapes), properties))
    return layer_file("The plan", features, network, plan.warnings)


def origins_layer(districts: Districts, network: Network) -> bytes:
    """Return a layer with a point for each origin, and then with each road or junction that origins depend on.

    Parameters
    ----------
    districts, network
        The answers for each district, and the network that they are for.
    """
    return layer_file("Origins", district_features(districts, network), network, districts.warnings)


def district_features(districts: Districts, network: Network) -> list[Feature]:
    """Return the features of `origins_layer`, which has the same parameters."""
    points = {node: shapely.Point(spot) for node, spot in geography_in_lon_lat(network).spots.items()}
    shapes = shapes_by_id(network)
    features = [
        Feature(points.get(place.origin.node), _origin_properties(place, districts)) for place in districts.origins
    ]
    for access in districts.accesses:
        shape = shapes[access.id] if access.kind == "road" else points.get(access.id)
        properties = {
            "kind": access.kind,
            "name": access.name,
            "id": access.id,
            "dependent_amount": access.amount,  # not "amount", whose sum over the layer is the demand
            "stretch": access.longest_stretch,
        }
        features.append(Feature(shape, properties))
    return features


def _origin_properties(place: OriginAccess, districts: Districts) -> dict[str, Any]:
    """Return the attributes of an origin. Its times are those of its district."""
    origin, access = place.origin, place.access
    low, high = origin.cut_off.interval or origin.cut_off.bounds
    properties = {
        "kind": "origin",
        "name": origin.name,
        "node": origin.node,
        "amount": origin.amount,
        "cut_off": origin.cut_off.reported,
        "cut_off_low": low,
        "cut_off_high": high,
        "exact": origin.cut_off.exact,
        "ways_out": place.ways_out,
        "depends_on": access.name if access else None,
        "depends_on_id": access.id if access else None,
        "dependent_amount": access.amount if access else None,
        "stretch": place.stretch,
    }
    if districts.are_areas:
        properties["area"] = origin.area or None
    if districts.times:
        time = districts.times.ranges.get(place.district)
        properties["time_alone"] = time.alone if time else None
        properties["time_alone_solved"] = time.is_solved if time else None
        properties["time_nearest"] = time.nearest if time else None
    return properties


def shapes_by_id(network: Network) -> dict[str, Any]:
    """Return the line of each arc, or None if it has none, and the point of each node that has a position."""
    geography = geography_in_lon_lat(network)
    shapes = {arc.id: line for arc, line in zip(network.arcs, geography.lines, strict=True)}
    for component in network.components:
        if component.kind == "node" and component.tail in geography.spots:
            shapes[component.id] = shapely.Point(geography.spots[component.tail])
    return shapes


def _route_line(route: Route, network: Network, shapes: Mapping[str, Any]) -> shapely.LineString | None:
    """Return a route as one line, drawn the way that it is travelled, or None if its roads have no shapes."""
    stretches = []
    node = route.nodes[0]
    for id in route.components:
        component = network[id]
        if component.kind == "node":
            continue
        points = shapely.get_coordinates(shapes[id])
        if component.tail == node:
            stretches.append(points)
            node = component.head
        else:  # a two-way link, travelled against the way that it is drawn
            stretches.append(points[::-1])
            node = component.tail
    if not stretches:  # the origin is at the shelter
        return None
    all_points = np.vstack(stretches)
    if len(all_points) < 2:
        return None
    return shapely.LineString(all_points)


def layer_file(name: str, features: Iterable[Feature], network: Network, warnings: Sequence[str]) -> bytes:
    """Return the file of a feature collection."""
    layer: dict[str, Any] = {"type": "FeatureCollection", "name": name, "warnings": list(warnings)}
    if network.names.are_from_osm:
        layer["attribution"] = OSM_CREDIT
    layer["features"] = [_feature_json(feature) for feature in features]
    return json.dumps(layer, ensure_ascii=False).encode()


def _feature_json(feature: Feature) -> dict[str, Any]:
    geometry = None
    if feature.shape is not None:
        geometry = mapping(shapely.transform(feature.shape, lambda points: points.round(DECIMALS_OF_A_DEGREE)))
    properties = {key: _finite_or_none(value) for key, value in feature.properties.items()}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _finite_or_none(value: object) -> object:
    """Return a value as JSON can hold it, which has no infinity and no NaN."""
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value
