"""Capacities and times for streets, from OpenStreetMap's tags: in its own files, in OSMnx's, or in a layer."""

import re
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from sfncore.formats.assumptions import Assumptions
from sfncore.formats.foreign.draft import ROAD_UNITS, Draft, Fallback, per_minute
from sfncore.formats.foreign.links import Link, Links, field_name
from sfncore.formats.foreign.road_classes import ByClass
from sfncore.formats.foreign.unused import question_unused
from sfncore.formats.foreign.uses import chosen_use, top_speed, with_allowed_highways
from sfncore.formats.tables.table import Table
from sfncore.formats.vocabulary import (
    FLOW_IN_A_METRE,
    IMPLIED_SPEEDS,
    METRES_AN_HOUR,
    NETWORK,
    PATH_WIDTHS,
    ROAD_CLASSES,
    TOP_SPEEDS,
    UNIT_NAMES,
)
from sfncore.model.numbers import scaled, to_fraction
from sfncore.model.study import Units

MEASURED = ("length", "capacity", "travel_time", "speed_kph")
DROPPED = ("capacity", "osmid", "reversed", "key", "u", "v", "note:from", "note:to")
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


def read_streets(
    table: Table, description: str, assumptions: Assumptions, *, by_class: bool = False, is_filtered: bool = False
) -> Draft:
    """For a table whose directions are settled. `by_class` fills gaps by the class of road, and not with one value."""
    fields = list(map(field_name, table.header))
    if "highway" in fields and not is_filtered:
        table = with_allowed_highways(table, fields.index("highway"), assumptions)
    links = Links(table, MEASURED)
    standards = (_ClassStandards if by_class else _Standards)(links, assumptions)
    draft = Draft(f"{description}, read as streets in minutes", standards.units, links.table)
    kept = [index for index, name in enumerate(links.fields) if name == "length"]
    kept += links.unused(*DROPPED, field_name(TWO_WAY_STREET))
    for link in links:
        if capacities := links.numbers(link, "capacity", strict=False):
            factor = per_minute(assumptions)
        elif (each := standards.lane.given_to(link.id)) is not None:
            capacities, factor = (each,), standards.lanes(link) / 60
        else:
            draft.leave_out(link.id, "lack of a capacity (see lane_capacity)")
            continue
        capacities, time = tuple(scaled(c, factor) for c in capacities), _minutes(links, link, standards)
        extra = links.extra(link, kept)
        draft.link(link.row, link.id, link.ends, capacities, time, two_way=link.two_way, more=link.roles, extra=extra)
    links.problems.raise_if_any()
    standards.own_up()
    if not by_class:  # a map's roads all have a length
        draft.fill_times(assumptions)
    question_unused(links.table, kept, NETWORK, assumptions)
    return draft


class _Standards:
    """What a street is taken to have where the file is silent."""

    units = ROAD_UNITS

    def __init__(self, links: Links, assumptions: Assumptions) -> None:
        meaning = "Vehicles an hour in one lane (1 lane each way if blank)"
        self.lane = Fallback(assumptions, "lane_capacity", "900", meaning, "a capacity")
        self._speed = Fallback(assumptions, "default_speed", "40", "Speed in km/h where the file has none", "a speed")
        self.limit = top_speed(assumptions)
        self._used: list[Fallback | ByClass] = [self.lane, self._speed]

    def lanes(self, link: Link) -> Fraction:
        return _stated_lanes(link) or Fraction(1)

    def speed(self, link: Link) -> Decimal | None:
        return self._speed.given_to(link.id)

    def own_up(self) -> None:
        for own in self._used:
            own.own_up()


class _ClassStandards(_Standards):
    """On foot or by bicycle, a metre of width counts as a lane."""

    def __init__(self, links: Links, assumptions: Assumptions) -> None:
        classes = set(map(_class_of, links))
        self._is_motor = (use := chosen_use(assumptions)) == "motor"
        if self._is_motor:
            self.lane, self.limit = (
                Fallback(assumptions, "lane_capacity", "900", "Vehicles an hour in one lane", "a capacity"),
                None,
            )
            speeds, lanes = ({name: own[at] for name, own in ROAD_CLASSES.items()} for at in (0, 1))
            self._speeds = ByClass(assumptions, "speeds", "Speeds in km/h by class", speeds, classes)
            self._lanes = ByClass(assumptions, "lanes", "Lanes each way by class", lanes, classes)
        else:
            self.units, meaning = Units("people", "minutes"), "People an hour in one metre of width"
            self.lane = Fallback(assumptions, "lane_capacity", FLOW_IN_A_METRE[use], meaning, "a capacity")
            self.limit = assumptions.number("top_speed", TOP_SPEEDS[use], "Everyone's speed in km/h") or Decimal(
                TOP_SPEEDS[use]
            )
            self._lanes = self._speeds = ByClass(
                assumptions, "widths", "Usable widths in metres by class", PATH_WIDTHS, classes
            )
        self._used = [self.lane, self._speeds, self._lanes]

    def lanes(self, link: Link) -> Fraction:
        stated = _stated_lanes(link) if self._is_motor else _stated_width(link)
        return stated or Fraction(self._lanes.of(_class_of(link)))

    def speed(self, link: Link) -> Decimal:
        return self._speeds.of(_class_of(link))


def _class_of(link: Link) -> str:
    return link.fields.get("highway") or link.fields.get("fclass", "")


def _stated_lanes(link: Link) -> Fraction | None:
    lanes = min(map(Fraction, re.findall(_NUMBER, link.fields.get("lanes", ""))), default=None)
    return max(Fraction(1), lanes / 2) if lanes and link.fields[field_name(TWO_WAY_STREET)] else lanes


def _stated_width(link: Link) -> Fraction | None:
    """Only a path's: that of a road is its carriageway's."""
    found = re.fullmatch(rf"({_NUMBER}) ?m?", link.fields.get("width", ""))
    return Fraction(found[1]) if found and _class_of(link).removesuffix("_link") not in ROAD_CLASSES else None


def _minutes(links: Links, link: Link, standards: _Standards) -> Decimal | None:
    """OSMnx's own figures come first: its travel time, which is in seconds, and then its speed."""
    seconds, length = links.number(link, "travel_time", strict=False), links.number(link, "length", strict=False)
    limit = standards.limit
    if seconds is not None and not (limit and length):
        return scaled(seconds, Fraction(1, 60))
    if length is None:
        return None
    own = links.number(link, "speed_kph", strict=False)
    speed = _metres_an_hour(own) or posted_speed(link.fields.get("maxspeed", ""))
    speed = speed or _metres_an_hour(limit or standards.speed(link))
    return scaled(length, 60 / min(speed, _metres_an_hour(limit) or speed)) if speed else None


def _metres_an_hour(kph: Decimal | None) -> Fraction | None:
    return 1000 * to_fraction(kph) if kph and kph.is_finite() else None
