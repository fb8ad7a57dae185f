"""Roads from a layer of lines, as a table of links."""

import re
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from statistics import median

import numpy as np
import shapely

from sfncore.formats.assumptions import Assumptions
from sfncore.formats.foreign.draft import number_in
from sfncore.formats.foreign.links import field_name
from sfncore.formats.maps.layers import Layer
from sfncore.formats.tables.columns import NOTE, split_unit
from sfncore.formats.tables.table import Table
from sfncore.formats.vocabulary import METRES_AN_HOUR, NETWORK, SECONDS, UNIT_NAMES
from sfncore.geo.coordinates import Shapes, lengths_in_metres
from sfncore.geo.junctions import coinciding
from sfncore.geo.shapes import line_ends, run_backward, shared_ends
from sfncore.model.errors import quoted, refuse
from sfncore.model.numbers import scaled, written

DECIMALS = 7  # of a degree: a centimetre
FARTHEST_JOINED = 100  # metres
_SPEED = re.compile(r"(?:avg|free)?_?speed(?:_?limit)?[ _(]*(kph|kmh|km/h|mph)?\)?")
HOURLY_FROM = 300  # a median capacity that no road has in a minute


def with_columns(table: Table, columns: dict[str, list[str]]) -> Table:
    """They replace any of the same name."""
    table = table.without_columns(at for at, name in enumerate(table.header) if field_name(name) in columns)
    rows = [(row, [*cells, *own]) for (row, cells), *own in zip(table.rows, *columns.values(), strict=True)]
    return replace(table, header=[*table.header, *columns], rows=rows)


def shape_columns(lines: Shapes) -> dict[str, list[str]]:
    """The length is in metres."""
    return {
        "length": [f"{own:.1f}" for own in lengths_in_metres(lines)],
        "geometry": shapely.to_wkt(lines, rounding_precision=DECIMALS).tolist(),
    }


def links_in(layer: Layer, assigned: dict[str, str], assumptions: Assumptions) -> Table:
    """With from, to, length and geometry."""
    has_ends = all(_names_nodes(layer.table, end, assigned) for end in ("from", "to"))
    layer = _single_lines(layer, split=not has_ends)
    table = layer.table
    if has_ends:
        table = _along_the_shapes(table, layer.shapes, assigned, assumptions)
    else:
        stray = [at for end in ("from", "to") for at in NETWORK.find(table.header, end, {})]
        table = replace(table, header=[NOTE * (at in stray) + name for at, name in enumerate(table.header)])
        table = with_columns(table, _joined_by_ends(layer.shapes, assumptions))
    placing = [at for axis in "xy" for at in NETWORK.find(table.header, axis, assigned)]
    table = replace(
        table, header=[f"{name} in the file" if field_name(name) == "length" else name for name in table.header]
    )
    table = with_columns(table.without_columns(placing), shape_columns(layer.shapes))
    return _with_road_units(_with_distinct_ids(table, assigned), assigned, assumptions)


def _names_nodes(table: Table, end: str, assigned: dict[str, str]) -> bool:
    """A column `source` may as well credit the survey."""
    return any(all(table.column(at)) for at in NETWORK.find(table.header, end, assigned)[:1])


def _along_the_shapes(table: Table, lines: Shapes, assigned: dict[str, str], assumptions: Assumptions) -> Table:
    """A graph that was saved as undirected lists a one-way street's nodes in any order, but keeps its shape's."""
    tail, head = (NETWORK.find(table.header, end, assigned)[0] for end in ("from", "to"))
    pairs, ends = [(cells[tail], cells[head]) for _, cells in table.rows], line_ends(lines)
    spots = shared_ends(pairs, ends)
    is_turned = run_backward(ends, np.array([(spots[first], spots[last]) for first, last in pairs]))
    if not (is_turned.any() and NETWORK.find(table.header, "directed", assigned)):
        return table
    doubt = f"{is_turned.sum():,} lines are drawn from their last node to their first."
    if not assumptions.holds("along_shapes", True, "A one-way road runs the way that it is drawn", doubt=doubt):
        return table
    swapped = [{tail: head, head: tail}.get(at, at) for at in range(len(table.header))]
    rows = [
        (row, [cells[at] for at in swapped] if turn else cells)
        for (row, cells), turn in zip(table.rows, is_turned, strict=True)
    ]
    return replace(table, rows=rows)


def _single_lines(layer: Layer, *, split: bool) -> Layer:
    """A shape in several parts is that many roads; or, between two named nodes, one through them all."""
    shapes = layer.shapes.copy()
    several = shapely.get_type_id(shapes) != shapely.GeometryType.LINESTRING
    shapes[several] = shapely.line_merge(shapes[several], directed=True)
    if not split:
        points, owner = shapely.get_coordinates(shapes, return_index=True)
        layer = layer.picked(np.unique(owner).tolist())
        return replace(
            layer, shapes=np.asarray(shapely.linestrings(points, indices=np.unique(owner, return_inverse=True)[1]))
        )
    parts, owner = shapely.get_parts(shapes, return_index=True)
    layer = replace(layer.picked(owner.tolist()), shapes=parts)
    if len(owner) > len(shapes):  # readers tell rows apart by their numbers
        layer = replace(
            layer, table=replace(layer.table, rows=[(at, list(c)) for at, (_, c) in enumerate(layer.table.rows, 1)])
        )
    return layer


def _joined_by_ends(lines: Shapes, assumptions: Assumptions) -> dict[str, list[str]]:
    metres = assumptions.number(
        "join_within", "1", "Lines are joined where their ends are, in metres, within"
    ) or Decimal(0)
    if metres > FARTHEST_JOINED:
        refuse(
            f"Ends more than {FARTHEST_JOINED} m apart cannot be joined.",
            "Lower join_within, or snap the lines in a GIS.",
        )
    ends = np.vstack(list(line_ends(lines).swapaxes(0, 1)))
    names = [f"n{own + 1}" for own in coinciding(ends, float(metres)).tolist()]
    return {"from": names[: len(lines)], "to": names[len(lines) :]}


def _with_distinct_ids(table: Table, assigned: dict[str, str]) -> Table:
    """In our own tables, rows with one id are the states of one road. In a layer they are its stretches."""
    ids = NETWORK.find(table.header, "id", assigned)
    sound = [at for at in ids if len(set(table.column(at)) - {""}) == len(table.rows)][:1]
    header = [NOTE * (at in ids and at not in sound) + name for at, name in enumerate(table.header)]
    table = replace(table, header=header)
    return table if sound else with_columns(table, {"id": [f"e{row}" for row, _ in table.rows]})


def _with_road_units(table: Table, assigned: dict[str, str], assumptions: Assumptions) -> Table:
    """Traffic models give capacity by the hour and time in minutes, and a layer's short headers say neither."""
    found = [NETWORK.find(table.header, role, assigned)[:1] for role in ("capacities", "transit_time")]
    if not all(found) or any(split_unit(table.header[at])[1] or table.header[at] in assigned for (at,) in found):
        return table
    (capacity,), (time,) = found
    if median([float(own) for cell in table.column(capacity) if (own := number_in(cell))] or [0.0]) < HOURLY_FROM:
        return table
    meaning, doubt = "Capacity is in vehicles an hour, and time in minutes", "The layer states no units."
    if not assumptions.holds("road_units", True, meaning, doubt=doubt):
        return table
    units = {capacity: " (vehicles/h)", time: " (min)"}
    return replace(table, header=[name + units.get(at, "") for at, name in enumerate(table.header)])


def with_own_pace(table: Table, assumptions: Assumptions) -> Table:
    """For roads that are read as streets: the layer's times as `travel_time` in seconds, its speeds as `speed_kph`."""
    for at in NETWORK.find(table.header, "transit_time", {})[:1]:
        name, is_osmnx = table.header[at], table.header[at] == "travel_time" and "highway" in table.header
        stated = "second" if is_osmnx else UNIT_NAMES.get(split_unit(name)[1], "")
        meaning, doubt = f"{quoted(name)} is in units of one", "The times have no unit, so speeds are used instead."
        unit = assumptions.unit("time_unit", stated, "unknown", meaning, ("unknown", *SECONDS), doubt)
        table = _converted(table, at, "travel_time", Fraction(SECONDS.get(unit, 0)))
    for at, name in enumerate(table.header):
        if found := _SPEED.fullmatch(name.lower()):
            stated, doubt = found[1] or "", "The speeds have no unit."
            unit = assumptions.unit("speed_unit", stated, "kph", f"{quoted(name)} is in", tuple(METRES_AN_HOUR), doubt)
            return _converted(table, at, "speed_kph", METRES_AN_HOUR[unit] / 1000)
    return table


def _converted(table: Table, at: int, name: str, factor: Fraction) -> Table:
    numbers = (number_in(cell) if factor else None for cell in table.column(at))
    return with_columns(table, {name: ["" if own is None else written(scaled(own, factor)) for own in numbers]})
