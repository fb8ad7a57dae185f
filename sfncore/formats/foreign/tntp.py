"""TNTP, the format of the Transportation Networks for Research collection."""

import math
import re
import statistics
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from sfncore.formats.assumptions import Assumptions
from sfncore.formats.foreign.draft import ROAD_UNITS, Draft, number_in, per_minute
from sfncore.formats.foreign.rates import Rate, parse_rate
from sfncore.formats.tables.cells import is_number
from sfncore.formats.tables.columns import split_unit
from sfncore.formats.vocabulary import LANE_COLUMNS, METRES, NETWORK, SECONDS, UNIT_NAMES
from sfncore.model.errors import Problems
from sfncore.model.numbers import scaled

USUAL_PLACES = {"capacities": 2, "length": 3, "transit_time": 4, "speed": 7}
TYPICAL_SPEED, PLAUSIBLE_SPEEDS = 50, (5, 160)  # km/h
PLAUSIBLE_CAPACITIES = (100, 15_000)  # vehicles an hour, for the median link
LONGEST_IN_MILES = 50
WIDEST_SPREAD = 5  # between the quartiles of time over what length and speed give


class _Link(NamedTuple):
    row: int
    ends: tuple[str, str]
    capacity: Decimal | None
    length: Decimal | None
    time: Decimal | None
    speed: Decimal | None
    lanes: Decimal | None


def _fields(text: str) -> Iterator[tuple[int, list[str]]]:
    for row, line in enumerate(text.splitlines(), 1):
        if (data := line.strip().rstrip(";").strip()) and data[0] not in "<~":
            # Between tabs a field can be blank, and splitting on any space would shift the rest.
            yield row, [field.strip() for field in data.split("\t")] if data.count("\t") >= 4 else data.split()


def _headers(text: str) -> tuple[dict[str, int], dict[str, str]]:
    """Where each measure stands, and its unit. The collection renamed the columns, and kept the original header."""
    places, units = USUAL_PLACES, dict[str, str]()
    for line in re.findall(r"^[ \t]*(?:<ORIGINAL HEADER>[ \t~]*|~)([^\r\n]{1,2000})", text[:20_000], re.MULTILINE):
        gap = (
            r"\s*\t\s*(?![(\[])"
            if line.count("\t") > 2
            else r"(?<!Init)(?<!Term)(?<!Free)(?<!Flow)\s+(?![(\[]|[^()]*\))"
        )
        found = {}
        for place, name in enumerate(re.split(gap, line.strip())):
            word, unit = split_unit(re.sub(r"(?i)[ _](per[ _]\w+)$", r" (\1)", name))
            role = "lanes" if word in LANE_COLUMNS else (NETWORK.role(word) or (word,))[0]
            if role in (*USUAL_PLACES, "lanes") and role not in found:
                found[role] = place
                units |= {role: unit.replace("_", " ")} if unit else {}
        if min(found.get("capacities", 0), found.get("transit_time", 0)) >= 2:
            places = found | {role: at for role, at in places.items() if role == "lanes" and role not in found}
    return places, units


def _links(text: str, places: dict[str, int]) -> list[_Link]:
    links, problems = [], Problems()
    for row, fields in _fields(text):
        if len(fields) <= max(places["capacities"], places["transit_time"]):
            problems.add("The line is too short.", "Give both nodes, capacity, length and free-flow time.", row=row)
            continue
        at = (places.get(role, len(fields)) for role in (*USUAL_PLACES, "lanes"))
        numbers = (number_in(fields[place]) if place < len(fields) else None for place in at)
        links.append(_Link(row, (fields[0], fields[1]), *numbers))
    problems.raise_if_any()
    return links


def read_tntp(text: str, node_text: str, assumptions: Assumptions) -> Draft:
    text = "\n".join(text.replace("\u00a0", " ").splitlines())
    metadata = {key.upper(): value.strip() for key, value in re.findall(r"<([A-Za-z ]{1,40})>([^\r\n]*)", text)}
    places, units = _headers(text)
    links, rate = _links(text, places), parse_rate(units.get("capacities", ""))
    draft = Draft("A TNTP network, converted to minutes and capacity per minute", ROAD_UNITS)
    by_speed = _is_timed_by_speed(links, units, assumptions)
    is_unit_needed = not by_speed or "time_unit" in assumptions.chosen
    minutes = Fraction(SECONDS[_time_unit(links, units, assumptions)] if is_unit_needed else 60, 60)
    factor = _per_minute(links, rate, assumptions)
    per_lane = _is_per_lane(links, rate, assumptions)
    for number, link in enumerate(links, 1):
        time = _length_over_speed(link) if by_speed else link.time and scaled(link.time, minutes)
        if link.capacity is None or time == math.inf:
            draft.leave_out(" → ".join(link.ends), "lack of a capacity or a finite time")
        else:
            lanes = Fraction(link.lanes) if per_lane and link.lanes and link.lanes.is_finite() else 1
            capacity = scaled(link.capacity, factor * lanes)
            draft.link(link.row, f"e{number}", link.ends, [capacity], time)
    draft.fill_times(assumptions)
    if (declared := metadata.get("NUMBER OF LINKS", str(len(links)))) != str(len(links)):
        draft.warnings.append(f"The file announces {declared[:20]} links but lists {len(links)}.")
    _add_nodes(draft, links, node_text, number_in(metadata.get("FIRST THRU NODE", "")) or Decimal(1), assumptions)
    return draft


def _add_nodes(draft: Draft, links: list[_Link], text: str, first_through: Decimal, assumptions: Assumptions) -> None:
    nodes: dict[str, dict[str, str]] = {
        fields[0]: {"x": fields[1], "y": fields[2]}
        for _, fields in _fields(text)
        if len(fields) > 2 and is_number(fields[1]) and is_number(fields[2])
    }
    meaning = f"Traffic may pass through the zones (nodes below {first_through})"
    if first_through > 1 and not assumptions.holds("through_zones", False, meaning, read=True):
        # A node of capacity 0 can still be the source or a sink, as those never fail.
        for name in dict.fromkeys(name for link in links for name in link.ends):
            if (number_in(name) or first_through) < first_through:
                nodes.setdefault(name, {})["capacities"] = "0"
    for name, cells in nodes.items():
        draft.node(name, cells)


def _per_minute(links: list[_Link], rate: Rate, assumptions: Assumptions) -> Fraction:
    typical = statistics.median_low([float(link.capacity) for link in links if link.capacity] or [1_000.0])
    is_odd = not PLAUSIBLE_CAPACITIES[0] <= typical <= PLAUSIBLE_CAPACITIES[1]
    return per_minute(assumptions, rate.period, f"A typical capacity of {typical:,.0f} is odd for an hour." * is_odd)


def _is_per_lane(links: list[_Link], rate: Rate, assumptions: Assumptions) -> bool:
    has_lanes = any(link.lanes for link in links)
    if not (has_lanes or rate.per_lane):
        return False
    doubt = "The file counts lanes, but does not say what its capacities are for." * (not rate.per_lane)
    doubt = doubt if has_lanes else "Capacity is per lane, but no column counts the lanes."
    return assumptions.holds(
        "per_lane", rate.per_lane, "Capacity is per lane (1 lane if blank)", read=True, doubt=doubt
    )


def _length_over_speed(link: _Link) -> Decimal | None:
    if link.length is None or not link.speed or link.speed.is_infinite():
        return None
    return scaled(link.length, 60 / Fraction(link.speed))


def _is_timed_by_speed(links: list[_Link], units: dict[str, str], assumptions: Assumptions) -> bool:
    """Munich's times are speed over length, so that its shortest links take longest."""
    ratios = [float(link.time) / float(own) for link in links if link.time and (own := _length_over_speed(link))]
    if "transit_time" in units or len(ratios) < max(4, len(links) / 2):
        return False
    low, _, high = statistics.quantiles([min(ratio, 1e300) for ratio in ratios])
    doubt = "The file's times bear no relation to its lengths and speeds."
    meaning = "Times are worked out as length over speed, taken as per hour"
    return high > WIDEST_SPREAD * low and assumptions.holds(
        "times_from_speed", "time_unit" not in assumptions.chosen, meaning, doubt=doubt
    )


def _time_unit(links: list[_Link], units: dict[str, str], assumptions: Assumptions) -> str:
    """What the header says; else the unit in which length over time is most like a road speed."""
    pairs = [(float(link.length), float(link.time)) for link in links if link.length and link.time]
    pairs = [(length, time) for length, time in pairs if 0 < min(length, time) <= max(length, time) < math.inf]
    stated, lengths = UNIT_NAMES.get(units.get("length", ""), ""), [length for length, _ in pairs]
    is_long = bool(pairs) and statistics.median(lengths) > LONGEST_IN_MILES
    candidates = [stated] if stated in METRES else ["meter", "foot"] if is_long else ["kilometer"]
    ratio = statistics.median_low([length / time for length, time in pairs] or [1.0])
    speeds = {(time, unit): ratio * METRES[unit] * 3.6 / SECONDS[time] for time in SECONDS for unit in candidates}
    if is_filler := (stated not in METRES and len(pairs) > 2 and len(set(lengths)) == 1) or not pairs:
        speeds = {key: speed for key, speed in speeds.items() if key[0] == "minute"}

    def oddness(key: tuple[str, str]) -> float:
        return abs(math.log(max(1e-300, min(1e300, speeds[key])) / TYPICAL_SPEED))

    likeliest, meaning = min(speeds, key=oddness), "The file's times are in units of one"
    unit = assumptions.unit("time_unit", units.get("transit_time", ""), likeliest[0], meaning, tuple(SECONDS))
    own = min((key for key in speeds if key[0] == unit), key=oddness, default=None)
    implied = (
        ""
        if is_filler or not own
        else f"With lengths by the {own[1]}, traffic moves at {speeds[own]:,.{1 if speeds[own] < 10 else 0}f} km/h."
    )
    if "transit_time" not in units:
        assumptions.doubt("time_unit", f"The file states no unit of time. {implied}".strip())
    elif own and stated in METRES and not PLAUSIBLE_SPEEDS[0] <= speeds[own] <= PLAUSIBLE_SPEEDS[1]:
        assumptions.doubt("time_unit", implied and f"The stated units are implausible. {implied}")
    return unit
