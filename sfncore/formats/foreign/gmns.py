"""GMNS, the General Modeling Network Specification: link.csv, with node.csv and config.csv if present."""

import statistics
from collections.abc import Sequence
from decimal import Decimal

from sfncore.formats.foreign.draft import METRES, METRES_AN_HOUR, UNIT_NAMES, YES_NO, Assumptions, Draft, converted
from sfncore.formats.native.network import TRUTH
from sfncore.formats.tables.cells import Numerals, is_blank
from sfncore.formats.tables.table import Table
from sfncore.formats.vocabulary import NETWORK
from sfncore.model.errors import Problems

FIELDS = {"link_id", "from_node_id", "to_node_id", "node_id", "x_coord", "y_coord", "long_length", "speed"}
MEASURED = ("length", "capacity", "free_speed", "lanes")
IMPLAUSIBLY_LONG = 50  # miles or kilometres, for the median link


def _field(header: str) -> str:
    return header.strip().lower().replace(" ", "_")


def recognise_gmns(cells: Sequence[str]) -> int:
    return len(FIELDS & set(map(_field, cells)))


def is_gmns(table: Table) -> bool:
    """Our own tables may use its names for the ends, but then they have no speeds or lanes without times."""
    fields = set(map(_field, table.header))
    roles = {found[0] for name in table.header if (found := NETWORK.role(name))}
    has_geometry = bool(fields & {"free_speed", "lanes", "length"}) and not roles & {"transit_time", "probabilities"}
    return {"from_node_id", "to_node_id"} <= fields and has_geometry


def _records(table: Table | None, numeric: Sequence[str] = ()) -> list[tuple[int, dict[str, str]]]:
    """Rows by field, with the `numeric` ones in plain notation, or empty."""
    if table is None:
        return []
    records = [(row, dict(zip(map(_field, table.header), cells, strict=True))) for row, cells in table.rows]
    cells = {record.get(name, "") for _, record in records for name in numeric}
    numerals = Numerals(cells, table.decimal_mark, table.delimiter)
    problems = Problems()
    for row, record in records:
        for name in numeric:
            with problems.at(row, name):
                record[name] = "" if is_blank(record.get(name, "")) else str(numerals.number(record[name]))
    problems.raise_if_any()
    return records


def _measure(link: dict[str, str], name: str) -> Decimal | None:
    value = Decimal(link[name] or "NaN")
    return value if value.is_finite() and value >= 0 else None


def read_gmns(table: Table, nodes: Table | None, config: Table | None, assumptions: Assumptions) -> Draft:
    draft = Draft("A GMNS network, converted to minutes and capacity per minute", "minutes")
    draft.warnings += table.warnings
    links = _records(table, MEASURED)
    minutes = _minutes_per_length_over_speed(links, config, assumptions, draft)
    per_minute = assumptions.per_minute()
    per_lane = assumptions.choose("per_lane", "yes", "Capacity is per lane (1 lane if blank)", YES_NO) == "yes"
    default_capacity = assumptions.number("default_capacity", "", "Capacity where the file has none")
    default_speed = assumptions.number("default_speed", "", "Speed where the file has none")
    one_way = assumptions.choose("one_way", "yes", "A link whose `directed` is blank is one-way", YES_NO) == "yes"
    for row, link in links:
        id, flag = link.get("link_id") or f"e{row}", link.get("directed", "").lower()
        length, capacity, speed, lanes = (_measure(link, name) for name in MEASURED)
        capacity, speed = default_capacity if capacity is None else capacity, speed or default_speed
        if capacity is None:
            draft.leave_out(id, "lack of a capacity (see default_capacity)")
        elif length is None or not speed:
            draft.leave_out(id, "lack of a length or a speed (see default_speed)")
        elif not (flag in TRUTH or is_blank(flag)) or not (link["from_node_id"] and link["to_node_id"]):
            draft.leave_out(id, "lack of an end or a readable direction")
        else:
            capacity = lanes and capacity * lanes if per_lane and lanes is not None else capacity
            draft.link(
                row,
                id,
                (link["from_node_id"], link["to_node_id"]),
                converted(capacity, per_minute),
                converted(length, minutes / speed),
                two_way=not TRUTH.get(flag, one_way),
                extra={name: link.get(name, "") for name in ("name", "facility_type", "allowed_uses")},
            )
    for _, node in _records(nodes, ("x_coord", "y_coord")):
        if node["x_coord"] and node["y_coord"]:
            draft.node(node.get("node_id", ""), {"x": node["x_coord"], "y": node["y_coord"]})
    return draft


def _minutes_per_length_over_speed(
    links: list[tuple[int, dict[str, str]]], config: Table | None, assumptions: Assumptions, draft: Draft
) -> Decimal:
    settings = next((record for _, record in _records(config)), {})

    def declared(name: str, known: dict[str, Decimal], default: str) -> str:
        unit = UNIT_NAMES.get(text := settings.get(name, "").lower(), text)
        return unit if unit in known else default

    speed = declared("speed", METRES_AN_HOUR, "mph")
    length = declared("long_length", METRES, "mile" if speed == "mph" else "kilometer")
    lengths = [value for _, link in links if (value := _measure(link, "length"))]
    if length in ("mile", "kilometer") and lengths and statistics.median(lengths) > IMPLAUSIBLY_LONG:
        short = declared("short_length", METRES, "foot" if length == "mile" else "meter")
        draft.warnings.append(f"Most lengths are too large to be by the {length}, so the default is the {short}.")
        length = short
    length = assumptions.choose("length_unit", length, "Lengths are in units of one", tuple(METRES))
    speed = assumptions.choose("speed_unit", speed, "Speeds are in", tuple(METRES_AN_HOUR))
    return 60 * METRES[length] / METRES_AN_HOUR[speed]
