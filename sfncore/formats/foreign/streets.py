"""Work out capacities and times for streets from OpenStreetMap's tags: in its own files, in OSMnx's, or in a layer."""

import re
from abc import ABC, abstractmethod
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from sfncore.formats.assumptions import Assumptions
from sfncore.formats.foreign.directions import TWO_WAY_STREET
from sfncore.formats.foreign.draft import ROAD_UNITS, Draft, number_in
from sfncore.formats.foreign.fallbacks import Fallback, FallbackByClass
from sfncore.formats.foreign.headers import unit_of, unnumbered_role_of
from sfncore.formats.foreign.links import Link, Links, field_name, field_names
from sfncore.formats.foreign.rates import is_per_lane, parse_rate, per_minute_factor
from sfncore.formats.foreign.unused import doubt_unused_columns
from sfncore.formats.foreign.uses import chosen_use, top_speed, with_allowed_highways
from sfncore.formats.tables.table import Table
from sfncore.formats.vocabulary import (
    HOURLY_FLOW_PER_METRE,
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

__all__ = ["ALL_LANES", "TWO_WAY_STREET", "has_streets", "posted_speed", "read_streets"]

ALL_LANES = "lanes in all"
"""The header of the lanes of both directions, in a table whose column `lanes` is of one direction."""

_TWO_WAY_FIELD = field_name(TWO_WAY_STREET)
_ALL_LANES_FIELD = field_name(ALL_LANES)
_NUMERIC_FIELDS = ("length", "capacity", "travel_time", "speed_kph")
_DROPPED_FIELDS = ("capacity", "osmid", "reversed", "key", "u", "v", "note:from", "note:to", _TWO_WAY_FIELD)
_NUMBER = r"[0-9]{1,9}(?:\.[0-9]{1,20})?"
_LANE_CAPACITY = "900"  # vehicles an hour
_KPH = METRES_AN_HOUR["kph"]
_MINUTES_AN_HOUR = 60
_MINUTES_A_SECOND = Fraction(1, 60)


def has_streets(header: list[str]) -> bool:
    """Return whether a table has the tags that it takes to be read as streets.

    Parameters
    ----------
    header
        The names of the table's columns, or of a graph's edge attributes.
    """
    return {"highway", "length"} <= set(field_names(header))


def read_streets(
    table: Table, description: str, assumptions: Assumptions, *, by_class: bool = False, is_filtered: bool = False
) -> Draft:
    """Return a network of streets, with times in minutes and capacities per minute.

    Parameters
    ----------
    table
        The streets, with their directions settled and with the column `TWO_WAY_STREET`.
    description
        What the file is, for the user.
    assumptions
        Where to record what the table leaves open.
    by_class
        Whether to fill gaps by the class of road, and not with one value for all.
    is_filtered
        Whether the streets that are closed to the chosen use have already been left out.
    """
    fields = field_names(table.header)
    if "highway" in fields and not is_filtered:
        table = with_allowed_highways(table, fields.index("highway"), assumptions)
    table, capacity_unit = _with_capacity_column(table, assumptions)
    links = Links(table, _NUMERIC_FIELDS)
    is_for_slow_use = chosen_use(assumptions) != "motor" and capacity_unit is None
    standards = (
        _standards_by_class(links, assumptions) if by_class or is_for_slow_use else _UniformStandards(assumptions)
    )
    draft = Draft(f"{description}, read as streets in minutes", standards.units, made_from=table)
    extra_columns = links.columns_named("length") + links.unused_columns(*_DROPPED_FIELDS)
    fields_of_capacity = ("width",) if is_for_slow_use else ("lanes", _ALL_LANES_FIELD)
    used_columns = links.columns_named("length", "maxspeed", *fields_of_capacity)
    draft.used_attributes = [table.header[index] for index in used_columns]
    for link in links:
        capacities = _capacities_per_minute(links, link, standards, capacity_unit)
        if capacities:
            link.add_to(draft, capacities, _minutes(links, link, standards), links.extra(link, extra_columns))
        else:
            draft.leave_out(link.id, "lack of a capacity (see lane_capacity)")
    links.problems.raise_if_any()
    for fallback in standards.fallbacks:
        fallback.doubt_if_used()
    if not by_class:  # a map's roads all have a length
        draft.fill_times(assumptions)
    doubt_unused_columns(table, extra_columns, NETWORK, assumptions)
    return draft


class _CapacityUnit(NamedTuple):
    per_minute: Fraction  # the factor that makes a stated capacity one per minute
    is_per_lane: bool


def _with_capacity_column(table: Table, assumptions: Assumptions) -> tuple[Table, _CapacityUnit | None]:
    """Return the table with its stated capacities under the header `capacity`, and their unit if there are any."""
    columns = [index for index, name in enumerate(table.header) if unnumbered_role_of(name) == "capacities"]
    if not columns or not any(table.column(columns[0])):
        return table, None
    index = columns[0]
    rate = parse_rate(unit_of(table.header[index]))
    stated = [float(number) for number in map(number_in, table.column(index)) if number]
    per_minute = per_minute_factor(assumptions, rate.period, stated)
    per_lane = rate.per_lane and is_per_lane(assumptions, is_stated=True, has_lanes=True, doubt_if_unstated="")
    header = list(table.header)
    if "capacity" not in field_names(header):
        header[index] = "capacity"
    return replace(table, header=header), _CapacityUnit(per_minute, per_lane)


class _Standards(ABC):
    """`_Standards` say what a street is taken to have where the file is silent.

    Attributes
    ----------
    units
        What flows, and the unit of time.
    lane_capacity
        What one lane carries in an hour.
    top_speed
        The speed in km/h that the travellers do not exceed, if there is one.
    fallbacks
        All the assumptions that become guesses if a street needs them.
    """

    units = ROAD_UNITS
    lane_capacity: Fallback
    top_speed: Decimal | None = None
    fallbacks: list[Fallback | FallbackByClass]

    @abstractmethod
    def lanes(self, link: Link) -> Fraction:
        """Return a street's lanes in one direction."""

    @abstractmethod
    def speed(self, link: Link) -> Decimal | None:
        """Return the speed in km/h on a street that states none."""


class _UniformStandards(_Standards):
    """These standards give every street one lane each way and the same speed."""

    def __init__(self, assumptions: Assumptions) -> None:
        meaning = "Vehicles an hour in one lane (1 lane each way if blank)"
        self.lane_capacity = Fallback(assumptions, "lane_capacity", _LANE_CAPACITY, meaning, lacking="a capacity")
        meaning = "Speed in km/h where the file has none"
        self._speed = Fallback(assumptions, "default_speed", "40", meaning, lacking="a speed")
        self.top_speed = top_speed(assumptions)
        self.fallbacks = [self.lane_capacity, self._speed]

    def lanes(self, link: Link) -> Fraction:
        return _stated_lanes(link) or Fraction(1)

    def speed(self, link: Link) -> Decimal | None:
        return self.top_speed or self._speed.value_for(link.id)


class _MotorStandards(_Standards):
    """These standards give motor traffic the lanes and the speed that are usual for each class of road."""

    def __init__(self, highways: set[str], assumptions: Assumptions) -> None:
        meaning = "Vehicles an hour in one lane"
        self.lane_capacity = Fallback(assumptions, "lane_capacity", _LANE_CAPACITY, meaning, lacking="a capacity")
        usual_speeds = {road_class: speed for road_class, (speed, _) in ROAD_CLASSES.items()}
        usual_lanes = {road_class: lanes for road_class, (_, lanes) in ROAD_CLASSES.items()}
        self._speeds = FallbackByClass(assumptions, "speeds", "Speeds in km/h by class", usual_speeds, highways)
        self._lanes = FallbackByClass(assumptions, "lanes", "Lanes each way by class", usual_lanes, highways)
        self.fallbacks = [self.lane_capacity, self._speeds, self._lanes]

    def lanes(self, link: Link) -> Fraction:
        return _stated_lanes(link) or Fraction(self._lanes.value_for(_highway_of(link)))

    def speed(self, link: Link) -> Decimal:
        return self._speeds.value_for(_highway_of(link))


class _PathStandards(_Standards):
    """These standards are for walkers or cyclists, who all have one speed. A metre of width counts as a lane."""

    units = Units("people", "minutes")

    def __init__(self, use: str, highways: set[str], assumptions: Assumptions) -> None:
        meaning = "People an hour in one metre of width"
        self.lane_capacity = Fallback(
            assumptions, "lane_capacity", HOURLY_FLOW_PER_METRE[use], meaning, lacking="a capacity"
        )
        chosen_speed = assumptions.number("top_speed", TOP_SPEEDS[use], "Everyone's speed in km/h")
        self.top_speed = chosen_speed or Decimal(TOP_SPEEDS[use])
        self._widths = FallbackByClass(assumptions, "widths", "Usable widths in metres by class", PATH_WIDTHS, highways)
        self.fallbacks = [self.lane_capacity, self._widths]

    def lanes(self, link: Link) -> Fraction:
        return _stated_width(link) or Fraction(self._widths.value_for(_highway_of(link)))

    def speed(self, link: Link) -> Decimal | None:
        return self.top_speed


def _standards_by_class(links: Links, assumptions: Assumptions) -> _Standards:
    highways = {_highway_of(link) for link in links}
    use = chosen_use(assumptions)
    if use == "motor":
        return _MotorStandards(highways, assumptions)
    return _PathStandards(use, highways, assumptions)


def _highway_of(link: Link) -> str:
    """Return a street's `highway` tag, which Geofabrik's layers call `fclass`."""
    return link.fields.get("highway") or link.fields.get("fclass", "")


def _stated_lanes(link: Link) -> Fraction | None:
    """Return the lanes in one direction at a street's narrowest, if it states any."""
    lanes = _least_count(link.fields.get("lanes", ""))
    if _ALL_LANES_FIELD in link.fields:
        if lanes:
            return lanes
        lanes = _least_count(link.fields[_ALL_LANES_FIELD])
    if lanes and link.fields[_TWO_WAY_FIELD]:
        return max(Fraction(1), lanes / 2)
    return lanes


def _least_count(cell: str) -> Fraction | None:
    """Return the least number in a cell. A negative one is a code for “unknown”."""
    if cell.startswith("-"):
        return None
    return min((Fraction(count) for count in re.findall(_NUMBER, cell)), default=None)


def _stated_width(link: Link) -> Fraction | None:
    """Return the width in metres that a path states. That of a road is its carriageway's, and does not count."""
    match = re.fullmatch(rf"(?P<metres>{_NUMBER}) ?m?", link.fields.get("width", ""))
    if not match or _highway_of(link).removesuffix("_link") in ROAD_CLASSES:
        return None
    return Fraction(match["metres"])


def _capacities_per_minute(
    links: Links, link: Link, standards: _Standards, unit: _CapacityUnit | None
) -> list[Decimal]:
    """Return the capacities that a street states, or else that of its lanes, or none if a lane's is unknown."""
    stated = links.numbers(link, "capacity", strict=False)
    if stated and unit:
        factor = unit.per_minute * standards.lanes(link) if unit.is_per_lane else unit.per_minute
        return [scaled(capacity, factor) for capacity in stated]
    lane_capacity = standards.lane_capacity.value_for(link.id)
    if lane_capacity is None:
        return []
    return [scaled(lane_capacity, standards.lanes(link) / _MINUTES_AN_HOUR)]


def _minutes(links: Links, link: Link, standards: _Standards) -> Decimal | None:
    """Return a street's transit time, or None if it cannot be known.

    OSMnx's own figures come first: its travel time, which is in seconds, and then its speed. After them come the
    posted speed and the standard one.
    """
    seconds = links.number(link, "travel_time", strict=False)
    metres = links.number(link, "length", strict=False)
    needs_slowing = standards.top_speed and metres  # the travel time is that of motor traffic
    if seconds is not None and not needs_slowing:
        return scaled(seconds, _MINUTES_A_SECOND)
    if metres is None:
        return None
    speed = (
        _metres_an_hour(links.number(link, "speed_kph", strict=False))
        or posted_speed(link.fields.get("maxspeed", ""))
        or _metres_an_hour(standards.speed(link))
    )
    if not speed:
        return None
    if limit := _metres_an_hour(standards.top_speed):
        speed = min(speed, limit)
    return scaled(metres, _MINUTES_AN_HOUR / speed)


def _metres_an_hour(kph: Decimal | None) -> Fraction | None:
    """Return a speed in metres an hour, or None unless it is finite and above zero."""
    return to_fraction(kph) * _KPH if kph and kph.is_finite() else None


@lru_cache(maxsize=1024)
def posted_speed(tag: str) -> Fraction | None:
    """Return the speed in a `maxspeed` tag in metres an hour, or None if it gives none.

    OpenStreetMap lists several where a street changes along the way, and then the least is taken.

    >>> posted_speed("['DE:rural', '50 mph']") / 1000 == Fraction("80.4672")
    True
    """
    entries = re.findall(r"[\w:./ -]+", tag.lower().replace("_", " "))
    speeds = [_speed_in(entry.strip()) for entry in entries]
    return min((speed for speed in speeds if speed), default=None)


def _speed_in(entry: str) -> Fraction | None:
    """Return the speed in metres an hour of one entry, such as “50 mph”, or “de:rural” where the law sets it."""
    if match := re.search(rf"(?P<number>{_NUMBER}) *(?P<unit>[a-z/]*)", entry):
        unit = UNIT_NAMES.get(match["unit"], "")
        return Fraction(match["number"]) * METRES_AN_HOUR.get(unit, _KPH)
    _, _, kind_of_road = entry.rpartition(":")
    implied_kph = IMPLIED_SPEEDS.get(entry) or IMPLIED_SPEEDS.get(kind_of_road)
    return implied_kph * _KPH if implied_kph else None
