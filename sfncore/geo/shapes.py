"""Work out where a network lies, from its nodes' x and y and from the columns `geometry` and `crs`."""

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
from sfncore.model.names import SHAPE_COLUMNS, detail
from sfncore.model.network import Network

Position = tuple[float, float]
"""A spot is the x and y of one point."""


# Coordinates in no stated system are taken for degrees only within these limits.
_WIDEST_TOWN = 5  # degrees
_LEAST_DISTANCE_FROM_ZERO = 5  # degrees, on at least one axis
_MOST_DECIMALS_OF_A_SKETCH = 2


@dataclass(frozen=True, eq=False)
class Geography:
    """A `Geography` holds the positions of a network's nodes and the shapes of its arcs.

    Attributes
    ----------
    spots
        The position of each node that has one.
    lines
        The shape of each arc, from its tail to its head. It is None if the arc has neither a shape nor both its ends.
    system
        The coordinate system, or None if it is unknown.
    """

    spots: Mapping[str, Position]
    lines: Shapes
    system: CRS | None

    def points(self, nodes: Sequence[str]) -> Points:
        """Return the positions of the `nodes` as an array."""
        return np.array([self.spots[node] for node in nodes], float).reshape(-1, 2)

    def in_system(self, target: CRS) -> "Geography":
        """Return the geography in the `target` system. Coordinates in an unknown system are left as they are."""
        source = self.system or target
        nodes = list(self.spots)
        points = moved(self.points(nodes), source, target).tolist()
        spots = {node: (x, y) for node, (x, y) in zip(nodes, points, strict=True)}
        return Geography(spots, reprojected(self.lines, source, target), target)


def geography_of(network: Network) -> Geography:
    """Return a network's positions and shapes in the coordinates that it was given in.

    Parameters
    ----------
    network
        Any network. One without coordinates has no spots, and None for every line.
    """
    return _geography(network.components)


def geography_in_lon_lat(network: Network) -> Geography:
    """Return a network's positions and shapes in longitude and latitude.

    Parameters
    ----------
    network
        The network to locate.

    Raises
    ------
    InputError
        If it has no coordinates, or their system is unknown or does not fit them.
    """
    geography = geography_of(network)
    if not geography.spots:
        refuse("The network has no coordinates.", "Use a map file, or give its nodes x and y on rows of kind node.")
    if geography.system is None:
        if code := _stated_system_code(network.components):
            cause = f"The network's coordinates do not fit its coordinate system, {system_called(code).name}."
            refuse(cause, "Correct the column crs.", column="crs")
        remedy = "Say which it has (--assume crs=EPSG:27700), or give the table a column crs."
        refuse("The network's coordinates are in no known coordinate system.", remedy)
    return geography.in_system(LON_LAT)


def road_lengths(network: Network) -> dict[str, float]:
    """Return the length in metres of each arc that has a position, by its id.

    Parameters
    ----------
    network
        A network that `geography_in_lon_lat` accepts.
    """
    lines = geography_in_lon_lat(network).lines
    lengths = lengths_in_metres(lines).tolist()
    return {arc.id: length for arc, length, line in zip(network.arcs, lengths, lines, strict=True) if line is not None}


def line_ends(lines: Shapes) -> Points:
    """Return the first and the last point of each line, as an array by line, end and axis.

    Parameters
    ----------
    lines
        Single lines, none of them missing.
    """
    first_points = shapely.get_coordinates(shapely.get_point(lines, 0))
    last_points = shapely.get_coordinates(shapely.get_point(lines, -1))
    return np.stack([first_points, last_points], axis=1)


def node_positions_from_lines(pairs: Sequence[tuple[str, str]], ends: Points) -> dict[str, Position]:
    """Return the position of each node, as the lines that end at it show.

    A line may be drawn against its pair of nodes, so a node is placed at the end where its lines come together. A
    dead end is placed at the end where the other node is not. If nothing tells, a line runs from tail to head.

    Parameters
    ----------
    pairs
        The tail and the head of each line.
    ends
        The ends of each line, as `line_ends` returns them.
    """
    end_spots = [(tuple(first), tuple(last)) for first, last in ends.tolist()]
    spots = _meeting_points(pairs, end_spots)

    def is_nearer(node: str, spot: Position, than: Position) -> bool:
        return node in spots and math.dist(spots[node], spot) < math.dist(spots[node], than)

    for (tail, head), (first, last) in zip(pairs, end_spots, strict=True):
        if is_nearer(tail, last, than=first) or is_nearer(head, first, than=last):
            first, last = last, first
        spots.setdefault(tail, first)
        spots.setdefault(head, last)
    return spots


def _meeting_points(
    pairs: Sequence[tuple[str, str]], end_spots: Sequence[tuple[Position, Position]]
) -> dict[str, Position]:
    """Return the position of each node whose lines clearly come together at one end of the first of them."""
    lines_at_node = defaultdict(list)
    for pair, line in zip(pairs, end_spots, strict=True):
        for node in pair:
            lines_at_node[node].append(line)
    spots = {}
    for node, lines in lines_at_node.items():
        first, last = lines[0]
        gap_at_first = _total_gap(first, lines[1:])
        gap_at_last = _total_gap(last, lines[1:])
        if 2 * gap_at_first < gap_at_last:
            spots[node] = first
        elif 2 * gap_at_last < gap_at_first:
            spots[node] = last
    return spots


def _total_gap(spot: Position, lines: Sequence[tuple[Position, Position]]) -> float:
    """Return the sum of the distances from a spot to the nearer end of each line."""
    return sum(min(math.dist(spot, first), math.dist(spot, last)) for first, last in lines)


def is_drawn_backward(ends: Points, node_ends: Points) -> NDArray[np.bool_]:
    """Return for each line whether it is drawn from its head to its tail.

    Parameters
    ----------
    ends
        The ends of each line, as `line_ends` returns them.
    node_ends
        The positions of each line's tail and head, in an array of the same shape.
    """

    def misfit(positions: Points) -> NDArray[np.float64]:
        offsets = ends - positions
        return np.asarray(np.hypot(offsets[..., 0], offsets[..., 1]).sum(axis=1))

    return misfit(node_ends[:, ::-1]) < misfit(node_ends)


@cached_by_identity
@in_bulk()
def _geography(components: tuple[Component, ...]) -> Geography:
    arcs = [component for component in components if component.kind != "node"]
    lines = _parse_lines([detail(arc, SHAPE_COLUMNS) if arc.extra else "" for arc in arcs])
    drawn = np.flatnonzero(shapely.is_geometry(lines))  # the indices of the arcs that have a shape
    drawn_ends = line_ends(lines[drawn])

    # A node without a position of its own gets one from the shapes.
    spots = _stated_spots(components)
    drawn_pairs = [(arcs[index].tail, arcs[index].head) for index in drawn]
    if not all(tail in spots and head in spots for tail, head in drawn_pairs):
        spots = node_positions_from_lines(drawn_pairs, drawn_ends) | spots
    nowhere = (np.nan, np.nan)
    node_ends = np.array([(spots.get(arc.tail, nowhere), spots.get(arc.head, nowhere)) for arc in arcs])

    # Every line is to run from tail to head, and an arc without a shape runs straight.
    backward = drawn[is_drawn_backward(drawn_ends, node_ends[drawn])]
    lines[backward] = shapely.reverse(lines[backward])
    is_straight = shapely.is_missing(lines) & np.isfinite(node_ends).all(axis=(1, 2))
    lines[is_straight] = shapely.linestrings(node_ends[is_straight])

    system = _coordinate_system(_stated_system_code(components), np.array(list(spots.values())))
    return Geography(spots, lines, system)


def _stated_spots(components: Sequence[Component]) -> dict[str, Position]:
    spots = {}
    for component in components:
        if component.position:
            x, y = component.position
            spots[component.tail] = (float(x), float(y))
    return spots


def _parse_lines(texts: Sequence[str]) -> Shapes:
    """Return the line in each cell of well-known text (WKT), or None for a cell that is no single line."""
    with np.errstate(invalid="ignore", over="ignore"):
        line_texts = [text if "LINESTRING" in text[:20].upper() else None for text in texts]
        shapes: Shapes = shapely.force_2d(shapely.from_wkt(np.array(line_texts, object), on_invalid="ignore"))
        is_multipart = shapely.get_type_id(shapes) == shapely.GeometryType.MULTILINESTRING
        shapes[is_multipart] = shapely.line_merge(shapes[is_multipart])
        # Parts that do not merge into one line count as having no points.
        is_unusable = (shapely.get_num_points(shapes) < 2) | ~np.isfinite(shapely.length(shapes))
        shapes[is_unusable] = None
    return shapes


def _stated_system_code(components: Sequence[Component]) -> str:
    """Return the first entry in the column `crs`, or "" if there is none."""
    for component in components:
        if component.extra and (code := detail(component, ("crs",))):
            return code
    return ""


def _coordinate_system(code: str, points: Points) -> CRS | None:
    """Return the stated system if it fits the points. If none is stated, return degrees if they look like degrees."""
    if not len(points):
        return None
    if not code:
        return LON_LAT if _looks_like_degrees(points) else None
    try:
        system = system_called(code)
    except InputError:  # `geography_in_lon_lat` reports it, when the system is needed
        return None
    return system if np.isfinite(moved(points, system, WEB_MERCATOR)).all() else None


def _looks_like_degrees(points: Points) -> bool:
    """Return whether points are as close together and as fine as a town's, unlike a sketch's round numbers near 0."""
    if not could_be_lon_lat(points) or np.ptp(points, axis=0).max() > _WIDEST_TOWN:
        return False
    is_fine = np.abs(points - points.round(_MOST_DECIMALS_OF_A_SKETCH)).max() > 1e-9
    is_far_from_zero = np.abs(points).min(axis=0).max() > _LEAST_DISTANCE_FROM_ZERO
    return bool(is_fine and is_far_from_zero)
