"""TNTP, the format of the Transportation Networks for Research collection."""

import re
import statistics
from collections.abc import Iterator
from decimal import Decimal

from sfncore.formats.foreign.draft import SECONDS, YES_NO, Assumptions, Draft, converted, number_in
from sfncore.formats.tables.cells import is_number
from sfncore.model.errors import Problems


def _fields(text: str) -> Iterator[tuple[int, list[str]]]:
    for row, line in enumerate(text.splitlines(), 1):
        if (data := line.strip().rstrip(";").strip()) and data[0] not in "<~":
            # Between tabs a field can be blank, and splitting on any space would shift the rest.
            yield row, [field.strip() for field in data.split("\t")] if data.count("\t") >= 4 else data.split()


def read_tntp(text: str, node_text: str, assumptions: Assumptions) -> Draft:
    metadata = {key.upper(): value.strip() for key, value in re.findall(r"<([A-Za-z ]{1,40})>([^\r\n]*)", text)}
    links, problems = list(_fields(text)), Problems()
    for row, fields in links:
        if len(fields) < 5:
            problems.add("The line is too short.", "Give both nodes, capacity, length and free-flow time.", row=row)
    problems.raise_if_any()
    draft = Draft("A TNTP network, converted to minutes and capacity per minute", "minutes")
    guess = _time_unit(metadata.get("ORIGINAL HEADER", ""), [fields for _, fields in links])
    unit = assumptions.choose("time_unit", guess, "The file's times are in units of one", tuple(SECONDS))
    minutes, per_minute = Decimal(SECONDS[unit]) / 60, assumptions.per_minute()
    for number, (row, (tail, head, size, _, duration, *_)) in enumerate(links, 1):
        capacity, time = number_in(size), number_in(duration)
        if capacity is None or time is None or time.is_infinite():
            draft.leave_out(f"{tail} → {head}", "lack of a capacity or a finite time")
        else:
            draft.link(row, f"e{number}", (tail, head), converted(capacity, per_minute), converted(time, minutes))
    if (declared := metadata.get("NUMBER OF LINKS", str(len(links)))) != str(len(links)):
        draft.warnings.append(f"The file announces {declared[:20]} links but lists {len(links)}.")
    nodes: dict[str, dict[str, str]] = {
        fields[0]: {"x": fields[1], "y": fields[2]}
        for _, fields in _fields(node_text)
        if len(fields) > 2 and is_number(fields[1]) and is_number(fields[2])
    }
    first_through = number_in(metadata.get("FIRST THRU NODE", "")) or 1
    meaning = f"Traffic may pass through the zones (nodes below {first_through})"
    if first_through > 1 and assumptions.choose("through_zones", "no", meaning, YES_NO) == "no":
        # A node of capacity 0 can still be the source or a sink, as those never fail.
        for name in dict.fromkeys(name for _, fields in links for name in fields[:2]):
            if (number_in(name) or first_through) < first_through:
                nodes.setdefault(name, {})["capacities"] = "0"
    for name, cells in nodes.items():
        draft.node(name, cells)
    return draft


def _time_unit(header: str, links: list[list[str]]) -> str:
    """What the header says; else the unit in which length over time is a road speed."""
    if "(min" in header.lower():
        return "minute"
    pairs = ((number_in(fields[3]), number_in(fields[4])) for fields in links)
    speeds = [float(length) / float(time) for length, time in pairs if length and time and float(time)]
    speed = statistics.median_low(speeds) if speeds else 1.0
    return "hour" if 20 <= speed <= 130 else "second" if speed < 0.04 else "minute"
