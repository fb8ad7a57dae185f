"""Where each node and arc is drawn, and what lies under a click."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise
from statistics import fmean

import numpy as np
import shapely

from sfncore.geo.coordinates import WEB_MERCATOR, Points, Shapes
from sfncore.geo.shapes import Geography, Spot, geography_of
from sfncore.model.network import Network

MOST_LABELLED = 60
STROKE = 200  # points
ALONG = np.linspace(0, 1, 9)


@dataclass(frozen=True, eq=False)
class Layout:
    spots: Mapping[str, Spot]
    lines: Shapes  # by arc
    to_scale: bool = False
    is_map: bool = False
    """Whether it is in Web Mercator, which keeps a town's proportions, and which street backgrounds use."""

    @cached_property
    def middles(self) -> Points:
        return shapely.get_coordinates(shapely.line_interpolate_point(self.lines, 0.5, normalized=True))

    def strokes(self, arcs: Sequence[int]) -> Shapes:
        """Few long lines over these arcs, some twice. A browser is slow with thousands of short ones."""
        points, owner = shapely.get_coordinates(self.lines[list(arcs)], return_index=True)
        firsts = np.searchsorted(owner, np.arange(len(arcs) + 1)).tolist()
        keys, leaving = (points @ (1, 1j)).tolist(), defaultdict(list)
        for first, beyond in pairwise(firsts):
            leaving[keys[first]].append(range(first, beyond))
            leaving[keys[beyond - 1]].append(range(beyond - 1, first - 1, -1))
        walks = (walk for start in list(leaving) if leaving[start] and (walk := _walk(start, leaving, keys)))
        pieces = [walk[at : at + STROKE + 1] for walk in walks for at in range(0, len(walk) - 1, STROKE)]
        owners = np.repeat(np.arange(len(pieces)), list(map(len, pieces)))
        return np.asarray(shapely.linestrings(points[np.concatenate(pieces)], indices=owners))

    def node_near(self, spot: Spot, pixel: Spot) -> tuple[str, float]:
        """And its distance in pixels, each of which has this width and height."""
        distances = np.hypot(*((np.array(list(self.spots.values())) - spot) / pixel).T)
        return list(self.spots)[int(distances.argmin())], float(distances.min())

    def arc_near(self, spot: Spot, pixel: Spot) -> tuple[int, float]:
        distances = shapely.distance(
            shapely.transform(self.lines, lambda own: (own - spot) / pixel), shapely.Point(0, 0)
        )
        return int(distances.argmin()), float(distances.min())

    def arcs_within(self, lasso: Sequence[Spot]) -> list[int]:
        """Those whose middle is."""
        if len(lasso) < 3:
            return []
        return np.flatnonzero(shapely.contains_xy(shapely.make_valid(shapely.Polygon(lasso)), self.middles)).tolist()


def _walk(start: complex, leaving: dict[complex, list[range]], keys: list[complex]) -> list[int]:
    """Depth first, as numbers of points. It uses up the ways that are `leaving` each point."""
    walk, way_back, here, needed = list[int](), list[range](), start, 0
    while leaving[here] or way_back:
        if leaving[here]:
            way = leaving[here].pop()
            leaving[keys[way[-1]]].remove(way[::-1])
            way_back.append(way[::-1])
            needed = len(walk) + len(way)
        else:
            way = way_back.pop()
        walk += way
        here = keys[way[-1]]
    return walk[:needed]


def layout_of(network: Network) -> Layout:
    found = geography_of(network)
    if 2 * len(set(found.spots.values())) <= len(network.nodes):
        return _schematic(network)
    return _to_scale(found, tuple((arc.tail, arc.head) for arc in network.arcs))


@lru_cache(maxsize=4)
def _schematic(network: Network) -> Layout:
    spots = _flow_positions(network)
    return Layout(spots, curves_between([(arc.tail, arc.head) for arc in network.arcs], spots, dodge=True))


@lru_cache(maxsize=4)
def _to_scale(given: Geography, ends: tuple[tuple[str, str], ...]) -> Layout:
    """Nodes without a position go near their neighbours. A map's straight roads stay straight."""
    found = given.in_system(WEB_MERCATOR) if given.system else given
    spots, neighbours = dict(found.spots), _neighbours(ends)
    xs, ys = zip(*spots.values(), strict=True)
    nudge = max(max(xs) - min(xs), max(ys) - min(ys)) / 30
    for node in (node for node in list(neighbours) if node not in spots):
        near = [spots[other] for other in neighbours[node] if other in spots] or [(min(xs), min(ys))]
        spots[node] = fmean(x for x, _ in near) + nudge, fmean(y for _, y in near) + nudge
    lines = found.lines.copy()
    is_bowed = shapely.get_num_points(lines) < (2 if given.system else 3)
    if len(bowed := np.flatnonzero(is_bowed)):
        lines[bowed] = curves_between([ends[at] for at in bowed], spots, dodge=False)
    return Layout(spots, lines, True, given.system is not None)


def curves_between(ends: Sequence[tuple[str, str]], spots: Mapping[str, Spot], *, dodge: bool) -> Shapes:
    """Arcs between the same two nodes bow apart. With `dodge`, so does one that would run through a node."""
    tails, heads = (np.array([complex(*spots[pair[end]]) for pair in ends], complex) for end in (0, 1))
    bundles, bend = defaultdict(list), np.zeros(len(ends))
    for index, pair in enumerate(ends):
        bundles[min(pair), max(pair)].append(index)
    for bundle in bundles.values():
        for place, index in enumerate(bundle if len(bundle) > 1 else ()):
            side = 1 if ends[index][0] <= ends[index][1] else -1
            bend[index] = side * (place - (len(bundle) - 1) / 2) * min(0.28, 1.2 / len(bundle))
    points, span = np.array([complex(*spot) for spot in spots.values()]), heads - tails
    if dodge and len(points) <= MOST_LABELLED:
        relative = (points - tails[:, np.newaxis]) / np.where(span == 0, 1, span)[:, np.newaxis]
        blocked = ((abs(relative.imag) < 0.04) & (abs(relative.real - 0.5) < 0.45)).any(axis=1)
        bend = np.where(blocked & (bend == 0), 0.35, bend)
    curves = tails[:, np.newaxis] + span[:, np.newaxis] * (ALONG + 2j * bend[:, np.newaxis] * ALONG * (1 - ALONG))
    radius = max(np.ptp(points.real), np.ptp(points.imag), 1e-9) / 40 * (1 + bend[span == 0, np.newaxis])
    curves[span == 0] += 1j * radius * (1 - np.exp(2j * np.pi * ALONG))
    return np.asarray(shapely.linestrings(np.stack([curves.real, curves.imag], axis=-1)))


def _flow_positions(network: Network) -> dict[str, Spot]:
    """Columns by the number of arcs from the source, with the sinks last."""
    neighbours, sinks = _neighbours((arc.tail, arc.head) for arc in network.arcs), set(network.sinks)
    column: dict[str, int] = {}
    for start in filter(None, (network.source, *network.nodes)):
        front, depth = [start] * (start not in column and start not in sinks), 0 if not column else 1
        while front:
            column |= dict.fromkeys(front, depth)
            ahead = (other for node in front for other in neighbours[node])
            front, depth = (
                [node for node in dict.fromkeys(ahead) if node not in column and node not in sinks],
                depth + 1,
            )
    column |= dict.fromkeys(network.sinks, max(column.values(), default=0) + 1)
    return in_columns(column, neighbours)


def in_columns(column: Mapping[str, int], neighbours: Mapping[str, Sequence[str]]) -> dict[str, Spot]:
    """Order each column by the mean height of its nodes' neighbours, which untangles most crossings."""
    columns: dict[int, list[str]] = defaultdict(list)
    for node, index in column.items():
        columns[index].append(node)
    height: dict[str, float] = {}

    def pull(node: str) -> float:
        return -_mean(height[other] for other in neighbours[node] if other in height)

    for _ in range(4 if len(column) < 2_000 else 1):
        for index in sorted(columns):
            nodes = columns[index] = sorted(columns[index], key=pull)
            height |= {node: (len(nodes) - 1) / 2 - place for place, node in enumerate(nodes)}
    scale = max(1, len(columns) - 1) / max(1, *(len(nodes) - 1 for nodes in columns.values())) / 2
    return {node: (index, height[node] * scale) for node, index in column.items()}


def _mean(values: Iterable[float]) -> float:
    known = list(values)
    return sum(known) / len(known) if known else 0.0


def _neighbours(ends: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    neighbours = defaultdict(list)
    for tail, head in ends:
        neighbours[tail].append(head)
        neighbours[head].append(tail)
    return neighbours
