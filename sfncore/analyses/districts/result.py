"""Define what is reported about each district, and about the roads that are some district's only way out."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from sfncore.analyses.districts.times import DistrictTimes, TimeRange
from sfncore.analyses.districts.ways_out import WaysOut
from sfncore.analyses.who_is_left import DistrictLoss
from sfncore.model.numbers import Number
from sfncore.model.places import Origin
from sfncore.model.results.chance import Chance
from sfncore.model.results.plain_data import plain_data


class SingleAccess(NamedTuple):
    """A single access is the last road or junction that every route out of some origins passes.

    Attributes
    ----------
    kind, id, name
        Whether it is a road or a junction, the id of that component or node, and what people call it.
    amount
        All that has no way out but through it.
    longest_stretch
        The longest time on empty roads that any of that amount needs to get past it.
    spoken_name
        What sentences call it.
    """

    kind: str
    id: str
    name: str
    amount: Number
    longest_stretch: float
    spoken_name: str


class OriginAccess(NamedTuple):
    """An `OriginAccess` says how one origin is tied to the sinks.

    Attributes
    ----------
    origin
        The origin, with its amount and its chance of being cut off.
    district
        The name of the district to which most of it belongs.
    ways_out
        How many separate ways lead from it to the sinks.
    access, stretch
        With one way, what it depends on, and the time on empty roads until that is passed.
    """

    origin: Origin
    district: str
    ways_out: WaysOut
    access: SingleAccess | None = None
    stretch: float | None = None


@dataclass(frozen=True)
class District:
    """A district is an origin, or an area if the origins come from polygons.

    Attributes
    ----------
    name, amount
        What it is called, and what has to leave it.
    cut_off
        The chance of being cut off. For an area, it is the share of the amount that is cut off on average.
    with_one_way, with_no_way
        The parts of the amount that have only one way out, and none even with every road open.
    access
        The single access on which most of the part with one way depends, if there is any such part.
    stretch
        The longest time on empty roads that any of the district needs to get past that access.
    time
        The range of its time, if that was asked for and it has an amount.
    spoken_name
        What sentences call it.
    left_behind
        What it loses on average where roads close at a time, if that was asked for and it can lose anything.
    stranded
        How much of it never gets out in the likeliest state if everyone heads for the nearest exit, if that is known.
    """

    name: str
    amount: Number
    cut_off: Chance
    with_one_way: Number
    with_no_way: Number
    access: SingleAccess | None
    stretch: float | None
    time: TimeRange | None
    spoken_name: str
    left_behind: DistrictLoss | None = None
    stranded: float = 0.0


@dataclass(frozen=True)
class Districts:
    """`Districts` holds the answers for each district of a town.

    Attributes
    ----------
    districts
        In the order in which the network first mentions them.
    worst_first
        The same districts, first those that lose most on average, and then those that are latest for the deadline.
    are_areas
        Whether the origins come from polygons.
    accesses
        What any amount depends on, with the greatest amount first.
    origins
        Each origin by itself, for maps.
    times
        What the districts' times were taken from, if they have any.
    warnings
        Those of the town's result.
    """

    districts: tuple[District, ...]
    worst_first: tuple[District, ...]
    are_areas: bool
    accesses: tuple[SingleAccess, ...]
    origins: tuple[OriginAccess, ...]
    times: DistrictTimes | None
    warnings: tuple[str, ...]

    @property
    def amount(self) -> Number:
        """Return what has to leave all districts together."""
        return sum(district.amount for district in self.districts)

    def to_dict(self) -> dict[str, Any]:
        """Return the `districts` and the `single_accesses` as plain data, in which a time that never comes is None."""
        return plain_data(
            {
                "districts": [_plain_district(district) for district in self.districts],
                "single_accesses": [access._asdict() for access in self.accesses],
            }
        )


def _plain_district(district: District) -> dict[str, Any]:
    return {
        "name": district.name,
        "amount": district.amount,
        "cut_off": district.cut_off.reported,
        "cut_off_interval": district.cut_off.interval,
        "with_one_way": district.with_one_way,
        "with_no_way": district.with_no_way,
        "depends_on": None if district.access is None else district.access._asdict(),
        "stretch": district.stretch,
        "time": None if district.time is None else district.time._asdict(),
    }
