"""Streets from OpenStreetMap, as OSMnx saves them: in a graph, or in a table of edges."""

import re
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from sfncore.formats.assumptions import Assumptions
from sfncore.formats.foreign.draft import ROAD_UNITS, Draft, Fallback, per_minute
from sfncore.formats.foreign.links import Link, Links, field_name
from sfncore.formats.foreign.unused import question_unused
from sfncore.formats.foreign.uses import top_speed, with_allowed_highways
from sfncore.formats.tables.table import Table
from sfncore.formats.vocabulary import IMPLIED_SPEEDS, METRES_AN_HOUR, NETWORK, UNIT_NAMES
from sfncore.model.numbers import scaled, to_fraction

MEASURED = ("length", "capacity", "travel_time", "speed_kph")
DROPPED = ("capacity", "geometry", "osmid", "reversed", "key", "u", "v", "note:from", "note:to")
TWO_WAY_STREET = "two-way street"
"""A column that says so for each row, since a row for one direction of such a street has half its lanes."""

_NUMBER = r"[0-9]{1,9}(?:\.[0-9]{1,20})?"


def has_streets(header: list[str]) -> bool:
    return {"highway", "length"} <= set(map(field_name, header))


@lru_cache(maxsize=1024)
def posted_speed(tag: str) -> Fraction | None:
    """In metres an hour. OpenStreetMap lists several where a street changes along the way; the least is taken.

    >>> posted_speed("['DE:rural', '50 mph']") / 1000 == Fraction("80.4672")
    True
    """
    speeds = []
    for text in re.findall(r"[\w:./ -]+", tag.lower().replace("_", " ")):
        if found := re.search(rf"({_NUMBER}) *([a-z/]*)", text):
            speeds.append(Fraction(found[1]) * METRES_AN_HOUR.get(UNIT_NAMES.get(found[2], ""), Fraction(1000)))
        elif implied := IMPLIED_SPEEDS.get(text.strip()) or IMPLIED_SPEEDS.get(text.strip().rpartition(":")[2]):
            speeds.append(Fraction(1000 * implied))
    return min(filter(None, speeds), default=None)


def read_streets(table: Table, description: str, assumptions: Assumptions) -> Draft:
    """For a table whose directions are settled."""
    highway = list(map(field_name, table.header)).index("highway")
    links = Links(with_allowed_highways(table, highway, assumptions), MEASURED)
    draft = Draft(f"{description}, read as streets in minutes", ROAD_UNITS, links.table)
    meaning = "Vehicles an hour in one lane (1 lane each way if blank)"
    lane = Fallback(assumptions, "lane_capacity", "900", meaning, "a capacity")
    any_speed = Fallback(assumptions, "default_speed", "40", "Speed in km/h where the file has none", "a speed")
    limit = top_speed(assumptions)
    kept = [index for index, name in enumerate(links.fields) if name == "length"]
    kept += links.unused(*DROPPED, field_name(TWO_WAY_STREET))
    for link in links:
        if capacities := links.numbers(link, "capacity", strict=False):
            factor = per_minute(assumptions)
        elif (each := lane.given_to(link.id)) is not None:
            capacities, factor = (each,), _lanes(link) / 60
        else:
            draft.leave_out(link.id, "lack of a capacity (see lane_capacity)")
            continue
        capacities, time = tuple(scaled(c, factor) for c in capacities), _minutes(links, link, any_speed, limit)
        extra = links.extra(link, kept)
        draft.link(link.row, link.id, link.ends, capacities, time, two_way=link.two_way, more=link.roles, extra=extra)
    links.problems.raise_if_any()
    lane.own_up()
    any_speed.own_up()
    draft.fill_times(assumptions)
    question_unused(links.table, kept, NETWORK, assumptions)
    return draft


def _lanes(link: Link) -> Fraction:
    lanes = min(map(Fraction, re.findall(_NUMBER, link.fields.get("lanes", ""))), default=None) or Fraction(1)
    return max(Fraction(1), lanes / 2) if link.fields[field_name(TWO_WAY_STREET)] else lanes


def _minutes(links: Links, link: Link, any_speed: Fallback, limit: Decimal | None) -> Decimal | None:
    """OSMnx's own figures come first: its travel time, which is in seconds, and then its speed."""
    seconds, length = links.number(link, "travel_time", strict=False), links.number(link, "length", strict=False)
    if seconds is not None and not (limit and length):
        return scaled(seconds, Fraction(1, 60))
    if length is None:
        return None
    own = links.number(link, "speed_kph", strict=False)
    speed = _metres_an_hour(own) or posted_speed(link.fields.get("maxspeed", ""))
    speed = speed or _metres_an_hour(limit or any_speed.given_to(link.id))
    return scaled(length, 60 / min(speed, _metres_an_hour(limit) or speed)) if speed else None


def _metres_an_hour(kph: Decimal | None) -> Fraction | None:
    return 1000 * to_fraction(kph) if kph and kph.is_finite() else None
