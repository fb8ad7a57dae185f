"""Find where a point or an area gets on to the roads."""

from collections.abc import Iterable, Iterator
from itertools import count
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from pyproj import CRS

from sfncore.geo.coordinates import LON_LAT, Points, Shapes, metres_between, moved, reprojected
from sfncore.geo.cuts import Cut, with_roads_cut
from sfncore.geo.reach import Mask, dead_ends_and_scraps
from sfncore.geo.shapes import geography_in_lon_lat, geography_of
from sfncore.model.component import Component
from sfncore.model.names import SHAPE_COLUMNS, detail
from sfncore.model.network import Network

NEAR_ENOUGH = 100
"""A point within this many metres of a node, along its road, goes to that node. Otherwise the road is cut."""

# How many metres farther a point goes, to avoid a road that it probably cannot use.
_DETOUR_FROM_SCRAP = 50  # little, because the scrap may be an island
_DETOUR_FROM_STUB = 500  # for a shelter; an origin goes any distance
_DETOUR_FROM_MOTORWAY = 1_000

_ON_THE_ROAD = 20  # metres within which a sink is an exit on a motorway, and no shelter beside it
_SAME_LINE = 5  # metres within which two opposite arcs are one street
_CLASS_COLUMNS = ("highway", "fclass")
_NO = ("", "no", "f", "false", "0", "n")


class Access(NamedTuple):
    """An `Access` is the node at which a point joins the roads, with its distance from the point."""

    node: str
    metres: float


class _Nearest(NamedTuple):
    """`_Nearest` holds, for each point, the index of a junction or road, and how many metres away that is."""

    target: NDArray[np.intp]
    metres: NDArray[np.float64]

    def improved(self, other: "_Nearest", detour: NDArray[np.float64]) -> "_Nearest":
        """Return the `other` target wherever it is at most the `detour` farther away."""
        is_taken = np.isfinite(other.metres) & (other.metres <= self.metres + detour)
        return _Nearest(np.where(is_taken, other.target, self.target), np.where(is_taken, other.metres, self.metres))


class RoadAccess:
    """`RoadAccess` knows where origins can get on to a network's roads, or where shelters can be reached from them.

    Its *targets* are the junctions, followed by the roads that can be joined anywhere along their length.

    Parameters
    ----------
    network
        A network whose place on the Earth is known.
    sinks
        The sinks that are known so far.
    is_leaving
        Whether the points and areas are origins, and not shelters or exits.
    """

    def __init__(self, network: Network, sinks: Iterable[str], *, is_leaving: bool) -> None:
        self._network = network
        self._sinks = set(sinks)
        self._is_leaving = is_leaving
        self._plane = _plane_around(next(iter(geography_in_lon_lat(network).spots.values())))
        geography = geography_of(network).in_system(self._plane)
        self._lines = geography.lines
        self._junctions = list(geography.spots)
        self._roads = _roads_with_frontage(network, geography.lines)
        self._shapes = np.concatenate([shapely.points(geography.points(self._junctions)), self._lines[self._roads]])

        # A road serves those who leave if its head does, and those who arrive if its tail does.
        roads = [network.arcs[index] for index in self._roads]
        deciding_nodes = self._junctions + [road.head if is_leaving else road.tail for road in roads]
        numbers = [network.node_numbers[node] for node in deciding_nodes]
        is_stub, is_scrap = dead_ends_and_scraps(network, self._sinks, is_leaving=is_leaving)
        self._is_stub = is_stub[numbers]
        self._is_scrap = is_scrap[numbers]
        street_nodes = {end for arc in network.arcs if not _is_fenced(arc) for end in (arc.tail, arc.head)}
        self._is_fenced = np.array(
            [node not in street_nodes for node in self._junctions] + list(map(_is_fenced, roads))
        )

    def junctions_in(self, polygons: Shapes) -> list[list[str]]:
        """Return the junctions in each polygon that its people would start from, which may be none.

        Motorways, one-way stubs and sinks are passed over. So are scraps of road, unless the polygon has nothing else.

        Parameters
        ----------
        polygons
            The areas, in longitude and latitude.
        """
        junctions = slice(len(self._junctions))
        is_sink = np.array([node in self._sinks for node in self._junctions])
        usable = np.flatnonzero(~(self._is_stub[junctions] | self._is_fenced[junctions] | is_sink))
        areas = shapely.make_valid(reprojected(polygons, LON_LAT, self._plane))
        pairs = shapely.STRtree(self._shapes[usable]).query(areas, predicate="intersects")
        inside: list[list[int]] = [[] for _ in polygons]
        for area, junction in sorted(zip(pairs[0].tolist(), usable[pairs[1]].tolist(), strict=True)):
            inside[area].append(junction)
        connected = ([index for index in indices if not self._is_scrap[index]] or indices for indices in inside)
        return [[self._junctions[index] for index in indices] for indices in connected]

    def joined(self, points: Points) -> tuple[Network, list[Access]]:
        """Return the network with a node near each point on the nearest road that it can use, and those nodes.

        Parameters
        ----------
        points
            Longitudes and latitudes.
        """
        if not len(points):
            return self._network, []
        spots = np.asarray(shapely.points(moved(points, LON_LAT, self._plane)))
        cutter = _Cutter(self._network, self._lines, self._plane)
        nodes = []
        for spot, target in zip(spots, self._targets_for(spots).tolist(), strict=True):
            if target < len(self._junctions):
                nodes.append(self._junctions[target])
            else:
                nodes.append(cutter.node_near(spot, self._roads[target - len(self._junctions)]))
        network = with_roads_cut(self._network, cutter.cuts, geography_of(self._network).lines)
        distances = metres_between(points, geography_in_lon_lat(network).points(nodes)).tolist()
        return network, [Access(node, metres) for node, metres in zip(nodes, distances, strict=True)]

    def _targets_for(self, spots: Shapes) -> NDArray[np.intp]:
        is_connected = ~(self._is_stub | self._is_scrap)
        nearest = self._nearest(spots, np.ones(len(self._shapes), bool))
        stub_detour = np.inf if self._is_leaving else _DETOUR_FROM_STUB
        detour = np.where(self._is_scrap[nearest.target], _DETOUR_FROM_SCRAP, stub_detour)
        connected = nearest.improved(self._nearest(spots, is_connected), detour)

        is_beside_motorway = self._is_fenced[connected.target]
        if not self._is_leaving:
            is_beside_motorway &= nearest.metres > _ON_THE_ROAD
        detour = np.where(is_beside_motorway, _DETOUR_FROM_MOTORWAY, -np.inf)
        return connected.improved(self._nearest(spots, is_connected & ~self._is_fenced), detour).target

    def _nearest(self, spots: Shapes, is_allowed: Mask) -> _Nearest:
        """Return the nearest of the allowed targets, at an infinite distance if there is none."""
        nearest = _Nearest(np.zeros(len(spots), np.intp), np.full(len(spots), np.inf))
        allowed = np.flatnonzero(is_allowed)
        tree = shapely.STRtree(self._shapes[allowed])
        (spot, target), metres = tree.query_nearest(spots, return_distance=True, all_matches=False)
        nearest.target[spot] = allowed[target]
        nearest.metres[spot] = metres
        return nearest


def _plane_around(centre: tuple[float, float]) -> CRS:
    """Return a projection in metres that is true to scale around a longitude and latitude."""
    lon, lat = centre
    return CRS(proj="aeqd", lon_0=round(lon, 1), lat_0=round(lat, 1), datum="WGS84")


def _is_marked(road: Component, column: str) -> bool:
    return detail(road, (column,)).lower() not in _NO


def _is_fenced(road: Component) -> bool:
    """Return whether a road is a motorway, a ramp or a tunnel, on which nobody lives."""
    return "motorway" in detail(road, _CLASS_COLUMNS) or _is_marked(road, "tunnel")


def _roads_with_frontage(network: Network, lines: Shapes) -> list[int]:
    """Return the indices of the arcs that can be joined between their ends.

    A bridge or a tunnel cannot. Nor can a link of a model, whose straight line is not where the road runs.
    """
    is_street_map = network.names.are_from_osm
    return [
        index
        for index, (arc, line) in enumerate(zip(network.arcs, lines, strict=True))
        if line is not None
        and (is_street_map or detail(arc, SHAPE_COLUMNS))
        and not (_is_marked(arc, "bridge") or _is_marked(arc, "tunnel"))
    ]


class _Cutter:
    """A `_Cutter` finds a node for each point on a road, and collects the cuts that this takes."""

    def __init__(self, network: Network, lines: Shapes, plane: CRS) -> None:
        self._network = network
        self._lines = lines
        self._plane = plane
        self._index_by_id = {arc.id: index for index, arc in enumerate(network.arcs)}
        self._new_nodes: Iterator[str] = (f"at{n}" for n in count(1) if f"at{n}" not in network.node_numbers)
        self.cuts: dict[int, list[Cut]] = {}

    def node_near(self, spot: shapely.Point, road_index: int) -> str:
        """Return the node of a road that is near a spot, which is a new one if none is near enough."""
        road = self._network.arcs[road_index]
        line = self._lines[road_index]
        share = line.project(spot, normalized=True) if line.length else 0.0
        stops = [(0.0, road.tail), (1.0, road.head), *((cut.share, cut.node) for cut in self.cuts.get(road_index, ()))]
        gap, node = min((abs(share - stop), node) for stop, node in stops)
        if gap * line.length <= NEAR_ENOUGH:
            return node

        system = geography_of(self._network).system or LON_LAT
        on_the_line = shapely.get_coordinates(line.interpolate(share, normalized=True))
        ((x, y),) = moved(on_the_line, self._plane, system).tolist()
        cut = Cut(share, next(self._new_nodes), (x, y))
        self.cuts.setdefault(road_index, []).append(cut)
        twin = self._index_by_id.get(self._network.names.twins.get(road.id, ""))
        if twin is not None and shapely.hausdorff_distance(line, self._lines[twin]) <= _SAME_LINE:
            self.cuts.setdefault(twin, []).append(cut._replace(share=1 - share))
        return cut.node
