"""Decide where each node and arc is drawn, and find what lies under a click."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from statistics import fmean

import numpy as np
import shapely
from numpy.typing import NDArray

from sfncore.geo.coordinates import WEB_MERCATOR, Points, Shapes
from sfncore.geo.shapes import Geography, Position, geography_of
from sfncore.model.network import Network

Ends = tuple[str, str]
"""The tail and the head of an arc."""

MOST_LABELLED = 60  # nodes
MANY_NODES = 2_000  # from this many on, columns are sorted in one pass
UNTANGLING_PASSES = 4

# A bend is twice the distance of a curve's middle from the straight line, as a share of that line's length.
BEND_BETWEEN_PARALLELS = 0.28
WIDEST_FAN = 1.2  # the bends of very many parallel arcs span at most this
DODGING_BEND = 0.35
ALONG_A_CURVE = np.linspace(0, 1, 9)  # where its points are


@dataclass(frozen=True, eq=False)
class Layout:
    """A `Layout` holds where a network's nodes and arcs are drawn.

    Attributes
    ----------
    spots
        The position of each node.
    lines
        The line of each arc, in the order of the network's arcs.
    to_scale
        Whether the positions come from the network's coordinates, so that both axes need the same scale.
    is_map
        Whether it is in Web Mercator, which keeps a town's proportions, and which street backgrounds use.
    """

    spots: Mapping[str, Position]
    lines: Shapes
    to_scale: bool = False
    is_map: bool = False

    @cached_property
    def middles(self) -> Points:
        """Return the point halfway along each arc."""
        return shapely.get_coordinates(shapely.line_interpolate_point(self.lines, 0.5, normalized=True))

    def middle_of(self, nodes: Sequence[str]) -> str:
        """Return that one of the `nodes` which is nearest to their centre, which itself may lie in the sea."""
        spots = np.array([complex(*self.spots[node]) for node in nodes])
        return nodes[int(abs(spots - spots.mean()).argmin())]

    def node_near(self, spot: Position, pixel: Position) -> tuple[str, float]:
        """Return the nearest node, and its distance in pixels.

        Parameters
        ----------
        spot, pixel
            The position of a click, and the width and height of a pixel, both in the layout's coordinates.
        """
        offsets = (np.array(list(self.spots.values())) - spot) / pixel
        distances = np.hypot(offsets[:, 0], offsets[:, 1])
        nearest = int(distances.argmin())
        return list(self.spots)[nearest], float(distances[nearest])

    def arc_near(self, spot: Position, pixel: Position) -> tuple[int, float]:
        """Return the index of the nearest arc, and its distance in pixels.

        Parameters
        ----------
        spot, pixel
            As for `node_near`.
        """
        lines_around_click = shapely.transform(self.lines, lambda points: (points - spot) / pixel)
        distances = shapely.distance(lines_around_click, shapely.Point(0, 0))
        return int(distances.argmin()), float(distances.min())

    def arcs_within(self, lasso: Sequence[Position]) -> list[int]:
        """Return the indices of the arcs whose middle is inside a lasso.

        Parameters
        ----------
        lasso
            The corners of a polygon, which may cross itself.
        """
        if len(lasso) < 3:
            return []
        area = shapely.make_valid(shapely.Polygon(lasso))
        return np.flatnonzero(shapely.contains_xy(area, self.middles)).tolist()


def layout_of(network: Network) -> Layout:
    """Return a network's layout.

    Parameters
    ----------
    network
        It is drawn to scale if more than half its nodes have a position of their own, and otherwise as a schematic.
    """
    geography = geography_of(network)
    distinct_positions = len(set(geography.spots.values()))
    if 2 * distinct_positions <= len(network.nodes):
        return _schematic(network)
    return _to_scale(geography, _ends_of(network))


def _ends_of(network: Network) -> tuple[Ends, ...]:
    return tuple((arc.tail, arc.head) for arc in network.arcs)


def _neighbours(ends: Iterable[Ends]) -> dict[str, list[str]]:
    """Return each node's neighbours, whichever way the arcs point. A node without arcs has an empty list."""
    neighbours = defaultdict(list)
    for tail, head in ends:
        neighbours[tail].append(head)
        neighbours[head].append(tail)
    return neighbours


# To scale


@lru_cache(maxsize=4)
def _to_scale(geography: Geography, ends: tuple[Ends, ...]) -> Layout:
    """Return the layout from a network's coordinates. On a map straight roads stay straight; off one they may bow."""
    is_map = geography.system is not None
    if is_map:
        geography = geography.in_system(WEB_MERCATOR)
    spots = _with_missing_nodes(geography.spots, _neighbours(ends))
    lines = geography.lines.copy()
    fewest_points_kept = 2 if is_map else 3
    redrawn = np.flatnonzero(shapely.get_num_points(lines) < fewest_points_kept)
    if len(redrawn):
        lines[redrawn] = curves_between([ends[index] for index in redrawn], spots, dodge=False)
    return Layout(spots, lines, to_scale=True, is_map=is_map)


def _with_missing_nodes(known: Mapping[str, Position], neighbours: Mapping[str, Sequence[str]]) -> dict[str, Position]:
    """Return a position for every node. One that has none goes near its neighbours, or else near a corner."""
    xs, ys = zip(*known.values(), strict=True)
    corner = (min(xs), min(ys))
    nudge = max(max(xs) - min(xs), max(ys) - min(ys)) / 30  # so that it does not hide a lone neighbour
    spots = dict(known)
    for node, adjacent in neighbours.items():
        if node not in spots:
            nearby = [spots[neighbour] for neighbour in adjacent if neighbour in spots] or [corner]
            spots[node] = (fmean(x for x, _ in nearby) + nudge, fmean(y for _, y in nearby) + nudge)
    return spots


# As a schematic


@lru_cache(maxsize=4)
def _schematic(network: Network) -> Layout:
    ends = _ends_of(network)
    neighbours = _neighbours(ends)
    spots = in_columns(_columns_from_source(network, neighbours), neighbours)
    return Layout(spots, curves_between(ends, spots, dodge=True))


def _columns_from_source(network: Network, neighbours: Mapping[str, Sequence[str]]) -> dict[str, int]:
    """Return each node's column: the number of arcs from the source, by breadth-first search, with the sinks last."""
    sinks = set(network.sinks)
    column_of: dict[str, int] = {}

    def is_unplaced(node: str) -> bool:
        return node not in column_of and node not in sinks

    for start in (network.source, *network.nodes):
        if not start or not is_unplaced(start):
            continue
        column = 1 if column_of else 0  # the first column is for the first start alone
        frontier = [start]
        while frontier:
            column_of |= dict.fromkeys(frontier, column)
            reached = dict.fromkeys(neighbour for node in frontier for neighbour in neighbours[node])
            frontier = [node for node in reached if is_unplaced(node)]
            column += 1
    last_column = max(column_of.values(), default=0) + 1
    return column_of | dict.fromkeys(network.sinks, last_column)


def in_columns(column_of: Mapping[str, int], neighbours: Mapping[str, Sequence[str]]) -> dict[str, Position]:
    """Return positions for nodes whose columns are given.

    Each column is ordered by the mean height of its nodes' neighbours (the barycentre heuristic), which untangles most
    crossings.
    """
    columns: dict[int, list[str]] = defaultdict(list)
    for node, column in column_of.items():
        columns[column].append(node)
    height: dict[str, float] = {}

    def barycentre(node: str) -> float:
        heights = [height[neighbour] for neighbour in neighbours[node] if neighbour in height]
        return sum(heights) / len(heights) if heights else 0.0

    passes = UNTANGLING_PASSES if len(column_of) < MANY_NODES else 1
    for _ in range(passes):
        for column in sorted(columns):
            nodes = columns[column]
            nodes.sort(key=barycentre, reverse=True)
            top = (len(nodes) - 1) / 2
            for row, node in enumerate(nodes):
                height[node] = top - row

    full_width = max(1, len(columns) - 1)
    full_height = max(1, *(len(nodes) - 1 for nodes in columns.values()))
    scale = full_width / full_height / 2  # half as high as wide
    return {node: (column, height[node] * scale) for node, column in column_of.items()}


# Curves. Points are complex numbers here, so that multiplying by 1j turns a direction to the left.


def curves_between(ends: Sequence[Ends], spots: Mapping[str, Position], *, dodge: bool) -> Shapes:
    """Return a line for each arc.

    Arcs between the same two nodes bow apart. With `dodge`, so does one that would run through a node. An arc from a
    node to itself is a small circle.
    """
    nodes = np.array([complex(*spot) for spot in spots.values()])
    tails = np.array([complex(*spots[tail]) for tail, _ in ends], complex)
    heads = np.array([complex(*spots[head]) for _, head in ends], complex)
    chords = heads - tails
    bends = _bends_of_parallel_arcs(ends)
    if dodge and len(nodes) <= MOST_LABELLED:
        must_dodge = _runs_through_a_node(tails, chords, nodes) & (bends == 0)
        bends[must_dodge] = DODGING_BEND

    parabolas = ALONG_A_CURVE + 2j * bends[:, np.newaxis] * ALONG_A_CURVE * (1 - ALONG_A_CURVE)  # from 0 to 1
    curves = tails[:, np.newaxis] + chords[:, np.newaxis] * parabolas

    is_loop = chords == 0
    extent = max(np.ptp(nodes.real), np.ptp(nodes.imag), 1e-9)
    radii = extent / 40 * (1 + bends[is_loop, np.newaxis])
    curves[is_loop] += 1j * radii * (1 - np.exp(2j * np.pi * ALONG_A_CURVE))
    return np.asarray(shapely.linestrings(np.stack([curves.real, curves.imag], axis=-1)))


def _bends_of_parallel_arcs(ends: Sequence[Ends]) -> NDArray[np.float64]:
    """Return each arc's bend to its left, so that those between the same two nodes fan out. A lone arc has none."""
    bundles = defaultdict(list)
    for index, (tail, head) in enumerate(ends):
        bundles[min(tail, head), max(tail, head)].append(index)
    bends = np.zeros(len(ends))
    for bundle in bundles.values():
        if len(bundle) == 1:
            continue
        middle = (len(bundle) - 1) / 2
        spacing = min(BEND_BETWEEN_PARALLELS, WIDEST_FAN / len(bundle))
        for place, index in enumerate(bundle):
            tail, head = ends[index]
            side = 1 if tail <= head else -1  # the left of an opposite arc is the other side
            bends[index] = side * (place - middle) * spacing
    return bends


def _runs_through_a_node(
    tails: NDArray[np.complex128], chords: NDArray[np.complex128], nodes: NDArray[np.complex128]
) -> NDArray[np.bool_]:
    """Return for each arc whether its straight line passes close to a node, other than at its ends."""
    divisors = np.where(chords == 0, 1, chords)
    # Each node's position in coordinates in which the arc runs from 0 to 1.
    relative = (nodes - tails[:, np.newaxis]) / divisors[:, np.newaxis]
    is_on_the_line = abs(relative.imag) < 0.04
    is_between_the_ends = abs(relative.real - 0.5) < 0.45
    return np.asarray((is_on_the_line & is_between_the_ends).any(axis=1))
