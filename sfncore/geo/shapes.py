"""Where a network lies: from its nodes' x and y, and from the columns `geometry` and `crs`."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray
from pyproj import CRS

from sfncore.geo.coordinates import (
    LON_LAT,
    WEB_MERCATOR,
    Points,
    Shapes,
    could_be_lon_lat,
    lengths_in_metres,
    moved,
    reprojected,
    system_called,
)
from sfncore.model.bulk import cached_by_identity, in_bulk
from sfncore.model.component import Component
from sfncore.model.errors import InputError, refuse
from sfncore.model.names import detail
from sfncore.model.network import Network

Spot = tuple[float, float]
SHAPE_COLUMNS = ("geometry", "wkt", "geom", "thegeom")
WIDEST_UNSTATED = 5  # degrees


@dataclass(frozen=True, eq=False)
class Geography:
    spots: Mapping[str, Spot]
    """By node, for those that have a position."""
    lines: Shapes
    """By arc, from its tail to its head; None if it has neither a shape nor both its ends."""
    system: CRS | None

    def points(self, nodes: Sequence[str]) -> Points:
        return np.array([self.spots[node] for node in nodes], float).reshape(-1, 2)

    def in_system(self, target: CRS) -> "Geography":
        source = self.system or target
        spots = moved(self.points(list(self.spots)), source, target).tolist()
        return Geography(
            dict(zip(self.spots, map(tuple, spots), strict=True)), reprojected(self.lines, source, target), target
        )


def geography_of(network: Network) -> Geography:
    return _geography(network.components)


def on_the_earth(network: Network) -> Geography:
    """In longitude and latitude, or an error that says what is missing."""
    found = geography_of(network)
    if not found.spots:
        refuse("The network has no coordinates.", "Use a map file, or give its nodes x and y on rows of kind node.")
    if found.system is None:
        if code := _stated_system(network.components):
            cause = f"The network's coordinates do not fit its coordinate system, {system_called(code).name}."
            refuse(cause, "Correct the column crs.", column="crs")
        remedy = "Say which it has (--assume crs=EPSG:27700), or give the table a column crs."
        refuse("The network's coordinates are in no known coordinate system.", remedy)
    return found.in_system(LON_LAT)


def road_lengths(network: Network) -> dict[str, float]:
    """In metres, by id."""
    lengths = lengths_in_metres(lines := on_the_earth(network).lines).tolist()
    return {arc.id: own for arc, own, line in zip(network.arcs, lengths, lines, strict=True) if line is not None}


def _stated_system(components: Sequence[Component]) -> str:
    return next(filter(None, (detail(c, ("crs",)) for c in components if c.extra)), "")


@cached_by_identity
@in_bulk()
def _geography(components: tuple[Component, ...]) -> Geography:
    arcs = [component for component in components if component.kind != "node"]
    lines = _lines([detail(arc, SHAPE_COLUMNS) if arc.extra else "" for arc in arcs])
    drawn = np.flatnonzero(shapely.is_geometry(lines))
    ends, spots = (
        line_ends(lines[drawn]),
        {c.tail: (float(c.position[0]), float(c.position[1])) for c in components if c.position},
    )
    if not all(arcs[at].tail in spots and arcs[at].head in spots for at in drawn):
        spots = shared_ends([(arcs[at].tail, arcs[at].head) for at in drawn], ends) | spots
    nowhere = (np.nan, np.nan)
    straight = np.array([(spots.get(arc.tail, nowhere), spots.get(arc.head, nowhere)) for arc in arcs])
    turned = drawn[run_backward(ends, straight[drawn])]
    lines[turned] = shapely.reverse(lines[turned])
    plain = shapely.is_missing(lines) & np.isfinite(straight).all(axis=(1, 2))
    lines[plain] = shapely.linestrings(straight[plain])
    return Geography(spots, lines, _system(_stated_system(components), np.array(list(spots.values()))))


def _lines(texts: Sequence[str]) -> Shapes:
    """None for a cell that is no single line."""
    with np.errstate(invalid="ignore", over="ignore"):
        usable = [text if "LINESTRING" in text[:20].upper() else None for text in texts]
        shapes: Shapes = shapely.force_2d(shapely.from_wkt(np.array(usable, object), on_invalid="ignore"))
        several = shapely.get_type_id(shapes) == shapely.GeometryType.MULTILINESTRING
        shapes[several] = shapely.line_merge(shapes[several])
        shapes[(shapely.get_num_points(shapes) < 2) | ~np.isfinite(shapely.length(shapes))] = None
    return shapes


def line_ends(lines: Shapes) -> Points:
    """By line and end."""
    return np.stack([shapely.get_coordinates(shapely.get_point(lines, at)) for at in (0, -1)], axis=1)


def shared_ends(pairs: Sequence[tuple[str, str]], ends: Points) -> dict[str, Spot]:
    """A line may be drawn against its pair of nodes, so a node is at the end where its lines come together."""
    lines = [(pair, (tuple(first), tuple(last))) for pair, (first, last) in zip(pairs, ends.tolist(), strict=True)]
    touching, spots = defaultdict(list), dict[str, Spot]()
    for pair, own in lines:
        for node in pair:
            touching[node].append(own)
    for node, (candidates, *others) in touching.items():
        gaps = [sum(min(math.dist(spot, end) for end in own) for own in others) for spot in candidates]
        if 2 * min(gaps) < max(gaps):
            spots[node] = candidates[gaps.index(min(gaps))]
    for (tail, head), (first, last) in lines:  # a dead end is at the end where the other node is not
        sides = ((tail, last, first), (head, first, last))
        if any(node in spots and math.dist(spots[node], far) < math.dist(spots[node], own) for node, far, own in sides):
            first, last = last, first
        spots.setdefault(tail, first)
        spots.setdefault(head, last)
    return spots


def run_backward(ends: Points, node_ends: Points) -> NDArray[np.bool_]:
    along, against = (np.hypot(*(ends - own).T).sum(axis=0) for own in (node_ends, node_ends[:, ::-1]))
    return np.asarray(against < along)


def _system(code: str, points: Points) -> CRS | None:
    """Unless one is stated, coordinates are degrees if they are as close together and as fine as a town's."""
    if code:
        try:
            system = system_called(code)
        except InputError:  # reported when it is needed
            return None
        return system if len(points) and np.isfinite(moved(points, system, WEB_MERCATOR)).all() else None
    if not len(points) or not could_be_lon_lat(points) or np.ptp(points, axis=0).max() > WIDEST_UNSTATED:
        return None
    is_fine = np.abs(points - points.round(2)).max() > 1e-9
    return LON_LAT if is_fine and np.abs(points).min(axis=0).max() > WIDEST_UNSTATED else None
