"""GMNS, the General Modeling Network Specification: link.csv, and node.csv, config.csv and use_group.csv if present."""

import statistics
from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

from sfncore.formats.assumptions import Assumptions
from sfncore.formats.foreign.directions import with_directions
from sfncore.formats.foreign.draft import ROAD_UNITS, Draft, Fallback, per_minute
from sfncore.formats.foreign.links import Links, field_name
from sfncore.formats.foreign.unused import question_unused
from sfncore.formats.foreign.uses import chosen_use, top_speed, with_allowed_links
from sfncore.formats.tables.cells import Numerals, is_blank
from sfncore.formats.tables.table import Table
from sfncore.formats.vocabulary import GMNS_FIELDS, METRES, METRES_AN_HOUR, NETWORK, UNIT_NAMES
from sfncore.model.errors import Problems
from sfncore.model.numbers import scaled, to_fraction, written

MEASURED = ("length", "capacity", "free_speed", "lanes")
KEPT = ("name", "facility_type", "allowed_uses", "geometry", "osm_way_id")
IMPLAUSIBLY_LONG = 50  # miles or kilometres, for the median link
FASTEST_IN_MPH = 85


def recognise_gmns(cells: Sequence[str]) -> int:
    return len(GMNS_FIELDS & set(map(field_name, cells)))


def is_gmns(table: Table) -> bool:
    """Our own tables may use its names for the ends, but then they have no speeds or lanes without times."""
    fields = set(map(field_name, table.header))
    roles = {found[0] for name in table.header if (found := NETWORK.role(name))}
    has_geometry = bool(fields & {"free_speed", "lanes", "length"}) and not roles & {"transit_time", "probabilities"}
    return {"from_node_id", "to_node_id"} <= fields and has_geometry


def _records(table: Table | None) -> list[dict[str, str]]:
    return [dict(zip(map(field_name, table.header), cells, strict=True)) for _, cells in table.rows] if table else []


def read_gmns(table: Table, others: Mapping[str, Table], assumptions: Assumptions) -> Draft:
    """`others` holds the folder's further tables, by their names in the specification."""
    links = Links(_usable(table, others.get("use_group"), assumptions), MEASURED)
    draft = Draft("A GMNS network, converted to minutes and capacity per minute", ROAD_UNITS, links.table)
    from_osm = "osm_way_id" in links.fields
    metres, metres_an_hour = _units(links, next(iter(_records(others.get("config"))), {}), assumptions)
    rate, per_lane, limit = per_minute(assumptions), _is_per_lane(links, assumptions), top_speed(assumptions)
    meaning = "Capacity where the file has none (with none, the link is left out)"
    any_capacity = Fallback(assumptions, "default_capacity", "900" * from_osm, meaning, "a capacity")
    any_speed = Fallback(assumptions, "default_speed", "40" * from_osm, "Speed where the file has none", "a speed")
    kept = [index for index, name in enumerate(links.fields) if name in KEPT]
    for link in links:
        length, lanes = links.number(link, "length"), links.number(link, "lanes")
        capacities = links.numbers(link, "capacity")
        is_own = bool(capacities)
        if not is_own and (capacity := any_capacity.given_to(link.id)) is not None:
            capacities = (capacity,)
        if not (capacities and all(link.ends)):
            draft.leave_out(link.id, "lack of an end" if capacities else "lack of a capacity (see default_capacity)")
            continue
        # The lanes are those of motor traffic, so a path for others has none.
        is_counted = (per_lane or (from_osm and not is_own)) and lanes is not None and (lanes or limit is None)
        factor = rate * Fraction(lanes or 0) if is_counted else rate
        time = None
        if length is not None and (speed := links.number(link, "free_speed") or any_speed.given_to(link.id)):
            pace = min(_finite(speed) * metres_an_hour, _finite(limit) * 1000)
            time = scaled(length, 60 * metres / pace)
        capacities = tuple(scaled(capacity, factor) for capacity in capacities)
        extra = links.extra(link, kept)
        draft.link(link.row, link.id, link.ends, capacities, time, two_way=link.two_way, more=link.roles, extra=extra)
    links.problems.raise_if_any()
    any_capacity.own_up()
    any_speed.own_up()
    draft.fill_times(assumptions)
    question_unused(links.table, links.unused("dir_flag", "allowed_uses", "vdf_cap1"), NETWORK, assumptions)
    _place_nodes(draft, others.get("node"))
    return draft


def _finite(speed: Decimal | None) -> Fraction:
    return to_fraction(speed) if speed and speed.is_finite() else Fraction(10**9)


def _usable(table: Table, groups: Table | None, assumptions: Assumptions) -> Table:
    fields = list(map(field_name, table.header))
    chosen_use(assumptions)
    if "allowed_uses" in fields:
        members = {r.get("use_group", "").lower().replace("_", " "): r.get("uses", "") for r in _records(groups)}
        table = with_allowed_links(table, fields.index("allowed_uses"), assumptions, members)
    is_one_way = assumptions.holds("one_way", True, "A link with no direction is one-way")
    if not is_one_way and not NETWORK.find(table.header, "directed", {}):
        table = replace(table, header=[*table.header, "directed"], rows=[(row, [*c, ""]) for row, c in table.rows])
    return with_directions(table, assumptions, {})


def _is_per_lane(links: Links, assumptions: Assumptions) -> bool:
    """The specification says per lane, and so did osm2gmns before version 1, which has other columns."""
    from_osm = "osm_way_id" in links.fields
    is_whole = from_osm and {"from_biway", "link_type_name"}.isdisjoint(links.fields)
    matters = from_osm and any(links.number(link, "lanes") not in (None, 1) for link in links)
    doubt = "osm2gmns wrote capacity per lane before version 1, and for the whole link since." * matters
    return assumptions.holds("per_lane", not is_whole, "Capacity is per lane (1 lane if blank)", doubt=doubt)


def _units(links: Links, config: Mapping[str, str], assumptions: Assumptions) -> tuple[Fraction, Fraction]:
    """The unit of length in metres, and that of speed in metres an hour."""
    lengths = [value for link in links if (value := links.number(link, "length"))]
    from_osm = "osm_way_id" in links.fields  # osm2gmns writes metres and km/h, and no config
    is_metric = from_osm or any((links.number(link, "free_speed") or 0) > FASTEST_IN_MPH for link in links)
    doubt = "No config.csv states the units." * bool(lengths and not from_osm)
    speed = assumptions.unit(
        "speed_unit",
        config.get("speed", ""),
        "kph" if is_metric else "mph",
        "Speeds are in",
        tuple(METRES_AN_HOUR),
        doubt,
    )
    usual = "meter" if from_osm else "mile" if speed == "mph" else "kilometer"
    meaning = "Lengths are in units of one"
    length = assumptions.unit("length_unit", config.get("long_length", ""), usual, meaning, tuple(METRES), doubt)
    if length in ("mile", "kilometer") and lengths and statistics.median(lengths) > IMPLAUSIBLY_LONG:
        short = UNIT_NAMES.get(config.get("short_length", "").lower(), "")
        short = short if short in METRES else "foot" if length == "mile" else "meter"
        doubt = f"Most lengths are too large to be by the {length}."
        length = assumptions.choose("length_unit", short, meaning, tuple(METRES), doubt=doubt)
    return METRES[length], METRES_AN_HOUR[speed]


def _place_nodes(draft: Draft, nodes: Table | None) -> None:
    if nodes is None:
        return
    records, problems = _records(nodes), Problems()
    cells = (record.get(name, "") for record in records for name in ("x_coord", "y_coord"))
    numerals = Numerals(cells, nodes.decimal_mark, nodes.delimiter)
    for (row, _), node in zip(nodes.rows, records, strict=True):
        if not any(is_blank(node.get(f"{axis}_coord", "")) for axis in "xy"):
            with problems.at(row, "x_coord or y_coord"):
                draft.node(node.get("node_id", ""), {a: written(numerals.number(node[f"{a}_coord"])) for a in "xy"})
    problems.raise_if_any()
