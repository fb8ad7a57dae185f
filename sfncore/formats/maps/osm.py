"""OpenStreetMap's ways, cut into roads between junctions."""

import io
import re
import zlib
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import groupby, pairwise
from typing import Any, NamedTuple

import numpy as np
import osmium
import shapely

from sfncore.formats.assumptions import Assumptions
from sfncore.formats.foreign.streets import TWO_WAY_STREET
from sfncore.formats.foreign.uses import chosen_use
from sfncore.formats.maps.lines import shape_columns, with_columns
from sfncore.formats.maps.osm_rules import is_blocked, is_open, way_of
from sfncore.formats.tables.files import MOST_UNPACKED, File, unpacked
from sfncore.formats.tables.table import Table
from sfncore.formats.vocabulary import Way
from sfncore.geo.shapes import Spot
from sfncore.model.errors import InputError, quoted, refuse
from sfncore.model.network import MOST_ARCS

KEPT_TAGS = ("name", "ref", "highway", "lanes", "width", "maxspeed", "bridge", "tunnel")
Box = tuple[float, float, float, float]  # west, south, east, north
WHOLE_WORLD: Box = (-180, -90, 180, 90)


class _Road(NamedTuple):
    way: int
    nodes: list[int]  # in the direction of travel
    is_two_way: bool
    tags: tuple[str, ...]  # the KEPT_TAGS


def streets_in(file: File, assumptions: Assumptions) -> Table:
    """A table of links whose directions are settled."""
    use, box = chosen_use(assumptions), _box(assumptions)
    private = assumptions.holds("private_roads", False, "Private roads and driveways may be used")
    try:
        reader = _Reader(_unpacked(file.data), use, private, box)
        roads = _merged(list(_split(reader.roads())))
    except InputError:
        raise
    except (RuntimeError, ValueError, OSError, EOFError, IndexError, zlib.error, osmium.InvalidLocationError) as error:
        refuse(f"The OpenStreetMap file is damaged: {quoted(error)}.", "Download it again.")
    if not roads:
        where = " inside the box" * (box != WHOLE_WORLD)
        remedy = "The box is west, south, east, north." if where else "Export the ways with their nodes."
        refuse(f"The file has no street{where} that is open to the use {use}.", remedy)
    if len(roads) > MOST_ARCS:
        refuse(f"The file has more than {MOST_ARCS:,} roads.", "Cut it to a box (--assume box=WEST,SOUTH,EAST,NORTH).")
    table = _table(roads, reader.spots)
    notes = {
        f"{reader.closed:,} ways are not open to the use {use}, and were left out.": reader.closed,
        f"{reader.cut_short:,} ways run out of the file, and end where it does.": reader.cut_short,
    }
    for note in (note for note, count in notes.items() if count):
        table = table.noted(note)
    return table.noted("Turn restrictions and ferries are left out.")


def _box(assumptions: Assumptions) -> Box:
    if not (text := assumptions.choose("box", "", "Only the streets within west, south, east, north")):
        return WHOLE_WORLD
    pieces = re.split(r"[\s,;]+", text.replace("−", "-").strip("()[] "))
    if len(pieces) == 4 and all(re.fullmatch(r"[+-]?\d+(\.\d*)?", own) for own in pieces):
        west, south, east, north = map(float, pieces)
        if -180 <= west < east <= 180 and -90 <= south < north <= 90:
            return west, south, east, north
    refuse(f"The box {quoted(text)} is not west, south, east, north.", "Give degrees, as in 24.93,60.16,24.96,60.18.")


def _unpacked(data: bytes) -> osmium.io.FileBuffer:
    if is_pbf := b"OSMHeader" in data[:20]:
        size = _unpacked_pbf_size(data)
    else:
        size = len(data := unpacked(data, MOST_UNPACKED + 1))
    if size > MOST_UNPACKED:
        refuse(f"The file unpacks to more than {MOST_UNPACKED >> 20} MB.", "Download a smaller area.")
    return osmium.io.FileBuffer(data, "pbf" if is_pbf else "osm")


def _unpacked_pbf_size(data: bytes) -> int:
    """As its blocks declare, which osmium holds them to."""
    at = total = 0
    while at < len(data):
        start = at + 4 + int.from_bytes(data[at : at + 4])
        at = start + _numbers_in(data[at + 4 : start]).get(3, 0)  # BlobHeader.datasize
        total += _numbers_in(data[start:at]).get(2, at - start)  # Blob.raw_size
        if at == start:
            raise ValueError("a block is empty")
    return total


def _numbers_in(message: bytes) -> dict[int, int]:
    """A protocol buffer's whole numbers, by field."""
    stream, found = io.BytesIO(message), {}

    def number() -> int:
        value = 0
        for shift in range(0, 64, 7):
            value |= ((byte := stream.read(1)[0]) & 127) << shift
            if byte < 128:
                break
        return value

    while stream.tell() < len(message):
        field, kind = divmod(number(), 8)
        if kind:
            stream.seek(min(number(), len(message)), io.SEEK_CUR)
        else:
            found[field] = number()
    return found


class _Reader:
    """Nodes are read before ways, whatever their order in the file."""

    def __init__(self, source: osmium.io.FileBuffer, use: str, private: bool, box: Box) -> None:
        self._source, self._use, self._private, self._box = source, use, private, box
        self._locations = osmium.index.create_map("flex_mem")
        self._drawn: dict[int, Spot] | None = None
        self.spots: dict[int, Spot] = {}
        self.closed = self.cut_short = 0

    def _objects(self, kind: osmium.osm.osm_entity_bits, *filters: Any) -> Iterator[Any]:
        processor: Any = osmium.FileProcessor(self._source, kind)
        for own in filters:
            processor.with_filter(own)
        return (own for own in processor if own.visible)

    def _spot(self, node: osmium.osm.NodeRef) -> Spot | None:
        if node.ref >= 0:
            return (node.lon, node.lat) if node.location.valid() else None
        if self._drawn is None:  # an editor numbers new nodes below zero, and osmium's index has no place for those
            nodes = self._objects(osmium.osm.NODE)
            self._drawn = {own.id: (own.lon, own.lat) for own in nodes if own.id < 0 and own.location.valid()}
        return self._drawn.get(node.ref)

    def roads(self) -> list[_Road]:
        """The stretches of each usable way that lie in the file and the box, and between barriers."""
        (west, south, east, north), roads = self._box, []
        locator = osmium.NodeLocationsForWays(self._locations)
        locator.ignore_errors()
        gates = self._objects(osmium.osm.NODE, locator, osmium.filter.KeyFilter("barrier"))
        blocked = {node.id for node in gates if is_blocked(dict(node.tags), self._use, self._private)}
        for way in self._objects(osmium.osm.WAY, osmium.filter.KeyFilter("highway"), locator):
            spots = [(node.ref, self._spot(node)) for node in way.nodes]
            inside = {ref: at for ref, at in spots if at and west <= at[0] <= east and south <= at[1] <= north}
            if not inside:
                continue
            tags = dict(way.tags)
            if not is_open(tags, self._use, self._private) or (direction := way_of(tags, self._use)) == Way.NEITHER:
                self.closed += 1
                continue
            self.cut_short += not all(at for _, at in spots)
            self.spots |= inside
            refs = [ref for ref, _ in spots][:: -1 if direction == Way.BACKWARD else 1]
            kept = tuple(tags.get(name, "") for name in KEPT_TAGS)
            for is_usable, run in groupby(refs, lambda ref: ref in inside and ref not in blocked):  # noqa: B023
                if is_usable and len(nodes := [ref for ref, _ in groupby(run)]) > 1:
                    roads.append(_Road(way.id, nodes, direction == Way.BOTH, kept))
        return roads


def _split(roads: list[_Road]) -> Iterator[_Road]:
    """At every node that is met twice."""
    met = Counter(node for road in roads for node in road.nodes)
    for road in roads:
        cuts = [0, *(at for at, node in enumerate(road.nodes[1:-1], 1) if met[node] > 1), len(road.nodes) - 1]
        yield from (road._replace(nodes=road.nodes[first : last + 1]) for first, last in pairwise(cuts))


def _merged(roads: list[_Road]) -> list[_Road]:
    """Mappers split a way for a bus route or a surface. Left so, each piece would be one more thing to fail."""
    kept, at_node = dict(enumerate(roads)), defaultdict[int, list[int]](list)
    for number, road in kept.items():
        for end in (road.nodes[0], road.nodes[-1]):
            at_node[end].append(number)
    for node, numbers in at_node.items():
        if len(numbers) != 2 or numbers[0] == numbers[1]:
            continue
        before, after = sorted(numbers, key=lambda number: kept[number].nodes[-1] != node)
        first, second = kept[before], kept[after]
        runs_through = first.is_two_way or first.nodes[-1] == node == second.nodes[0]
        if first[2:] == second[2:] and runs_through:
            onward = second.nodes if second.nodes[0] == node else second.nodes[::-1]
            kept[before] = first._replace(
                nodes=(first.nodes if first.nodes[-1] == node else first.nodes[::-1]) + onward[1:]
            )
            at_node[onward[-1]][at_node[onward[-1]].index(after)] = before
            del kept[after]
    return [road for road in kept.values() if road.nodes[0] != road.nodes[-1]]


def _table(roads: list[_Road], spots: Mapping[int, Spot]) -> Table:
    stretches, rows = Counter[int](), []
    for road in roads:
        stretches[road.way] += 1
        ends, kind = (str(road.nodes[0]), str(road.nodes[-1])), "link" if road.is_two_way else "arc"
        rows.append([f"w{road.way}-{stretches[road.way]}", kind, *ends, "yes" * road.is_two_way, *road.tags])
    points = [spots[node] for road in roads for node in road.nodes]
    lines = shapely.linestrings(points, indices=np.repeat(np.arange(len(roads)), [len(road.nodes) for road in roads]))
    table = Table.of(["id", "kind", "from", "to", TWO_WAY_STREET, *KEPT_TAGS], rows, first_row=1)
    return with_columns(replace(table, description="OpenStreetMap data"), shape_columns(np.asarray(lines)))
