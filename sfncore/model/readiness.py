"""Say when those at an origin are ready to leave, and read that from a user's text."""

import re
from bisect import bisect_right
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple, NoReturn

from sfncore.model.errors import listed, quoted, refuse
from sfncore.model.numbers import EXACT, Quantity, scaled, to_decimal, to_fraction, written
from sfncore.model.published_curves import PUBLISHED_CURVES, PublishedCurve, published_curve, units_in_a_minute

MOST_POINTS = 200
HOW_TO_WRITE = "Write a time, such as 12, or points, such as 0:0% 10:50% 15:100%."

_SPACE_INSIDE_A_POINT = re.compile(r"\s*:\s*|\s+(?=%)")
_BETWEEN_POINTS = re.compile(r"[\s,;]+")


class Point(NamedTuple):
    """A point of a curve says what share is ready by some time."""

    time: Decimal
    share: Decimal


@dataclass(frozen=True, init=False)
class Readiness:
    """A curve of readiness gives the share of an origin's amount that is ready to leave by each time.

    Nothing is ready before its first point, straight lines join its points, and everything is ready from the last.
    Whatever takes a curve also takes anything that `curve` can be. ``str(readiness)`` gives the text for a file.

    Parameters
    ----------
    curve
        A time at which all are ready at once; or points, as the text ``"0:0% 10:50% 15:100%"`` or as a mapping from
        time to share; or the name ``"city"``, ``"wildfire"`` or ``"tsunami"``, whose times are minutes.

    Attributes
    ----------
    points : tuple of (Decimal, Decimal)
        Each `time` with its `share`, in ascending order.
    name : str
        The name of the published curve that it was asked for by, and otherwise "".

    Raises
    ------
    InputError
        If the text is no curve, a time is negative or out of order, or the share falls or never reaches 100%.

    Examples
    --------
    >>> curve = Readiness("0:0% 10:50% 15:100%")
    >>> float(curve.share_by(4)), float(curve.time_for(0.9))
    (0.2, 14.0)
    >>> str(Readiness({5: 0.2, 20: 1}))
    '5:20% 20:100%'
    """

    points: tuple[Point, ...]
    name: str

    def __init__(self, curve: "Curve") -> None:
        object.__setattr__(self, "points", _points_of(curve))
        object.__setattr__(self, "name", _published_name(curve))

    def __str__(self) -> str:
        if self.name:
            return self.name
        if len(self.points) == 1:
            return written(self.last_time)
        return " ".join(map(_written_point, self.points))

    def __repr__(self) -> str:
        return f"Readiness({str(self)!r})"

    @property
    def last_time(self) -> Decimal:
        """Return the time from which everyone is ready."""
        return self.points[-1].time

    def share_by(self, time: Quantity | Fraction) -> Fraction:
        """Return the share that is ready by some time.

        Parameters
        ----------
        time
            In the network's unit. Those who become ready just then are counted.

        Returns
        -------
        Fraction
            The share, from 0 to 1.

        Examples
        --------
        >>> Readiness(12).share_by(11), Readiness(12).share_by(12)
        (Fraction(0, 1), Fraction(1, 1))
        """
        moment = _exactly(time, "time")
        points_passed = bisect_right(self.points, moment, key=lambda point: to_fraction(point.time))
        if points_passed == 0:
            return Fraction(0)
        if points_passed == len(self.points):
            return Fraction(1)
        start, share_at_start = map(to_fraction, self.points[points_passed - 1])
        end, share_at_end = map(to_fraction, self.points[points_passed])
        return share_at_start + (share_at_end - share_at_start) * (moment - start) / (end - start)

    def time_for(self, share: Quantity | Fraction) -> Fraction:
        """Return the earliest time by which some share is ready.

        Parameters
        ----------
        share
            A share above 0 and at most 1.

        Returns
        -------
        Fraction
            The time, in the network's unit.

        Examples
        --------
        >>> Readiness("0:0% 10:100%").time_for(0.25)
        Fraction(5, 2)
        """
        wanted = _exactly(share, "share")
        if wanted <= to_fraction(self.points[0].share):
            return to_fraction(self.points[0].time)
        for before, after in pairwise(self.points):
            start, share_at_start = map(to_fraction, before)
            end, share_at_end = map(to_fraction, after)
            if wanted <= share_at_end:
                return start + (end - start) * (wanted - share_at_start) / (share_at_end - share_at_start)
        return to_fraction(self.last_time)


Curve = Readiness | Quantity | Mapping[Quantity, Quantity]
"""Callers may pass any of these for a curve of readiness."""


def curve_through(points: Iterable[Point]) -> Readiness:
    """Return the curve through some `points`. Two at the same time make a jump."""
    return Readiness(" ".join(map(_written_point, points)))


def in_other_unit(curve: Readiness, factor: Fraction) -> Readiness:
    """Return the `curve` with each of its times multiplied by a `factor`."""
    return curve_through(Point(scaled(time, factor), share) for time, share in curve.points)


def in_time_unit(curve: Curve, time_unit: str) -> Readiness:
    """Return a `curve` for a network whose `time_unit` is a word such as "seconds".

    A published curve, whose times are minutes, becomes plain points in that unit. If the word names no known unit, the
    curve keeps its name, and the answers that use it say that minutes were assumed. Any other curve stays as it is.
    """
    readiness = Readiness(curve)
    factor = units_in_a_minute(time_unit)
    if not readiness.name or factor is None:
        return readiness
    return in_other_unit(readiness, factor)


def published_as(curve: Curve, time_unit: str) -> PublishedCurve | None:
    """Return the published curve that has the points of this `curve` in a `time_unit`, if there is one."""
    points = in_time_unit(curve, time_unit).points
    return next((known for known in PUBLISHED_CURVES if in_time_unit(known.name, time_unit).points == points), None)


def minutes_assumed(curves: Iterable[Readiness]) -> list[str]:
    """Return a warning if any of the `curves` is a published one that has not been through `in_time_unit`."""
    names = sorted({curve.name for curve in curves if curve.name})
    if not names:
        return []
    return [
        f"The times of the curve {listed(names)} are minutes, and the network's unit of time is not known. "
        "Unless that is the minute too, name the unit, or give the curve as points."
    ]


def _published_name(curve: Curve) -> str:
    if isinstance(curve, Readiness):
        return curve.name
    published = published_curve(curve) if isinstance(curve, str) else None
    return published.name if published else ""


def _exactly(value: Quantity | Fraction, name: str) -> Fraction:
    return value if isinstance(value, Fraction) else to_fraction(to_decimal(value, name))


def _written_point(point: Point) -> str:
    return f"{written(point.time)}:{written(EXACT.multiply(point.share, 100))}%"


def _refuse_curve(cause: str, remedy: str = HOW_TO_WRITE) -> NoReturn:
    refuse(cause, remedy)


def _points_of(curve: Curve) -> tuple[Point, ...]:
    if isinstance(curve, Readiness):
        return curve.points
    if isinstance(curve, Mapping):
        return _checked([_point(str(time), str(share)) for time, share in curve.items()])
    return _points_in_text(str(curve))


@lru_cache(maxsize=1024)  # most origins are alike
def _points_in_text(text: str) -> tuple[Point, ...]:
    if published := published_curve(text):
        text = published.points
    words = [word for word in _BETWEEN_POINTS.split(_SPACE_INSIDE_A_POINT.sub(_without_space, text)) if word]
    if any(":" in word for word in words):
        return _checked([_point_in_word(word) for word in words])
    if len(words) != 1 or words[0][0].isalpha():
        names = listed(curve.name for curve in PUBLISHED_CURVES)
        _refuse_curve(f"{quoted(text)} is not a curve of readiness.", f"{HOW_TO_WRITE} Or name one of {names}.")
    return _checked([_point(words[0], "1")])


def _without_space(match: re.Match[str]) -> str:
    return match.group().strip()


def _point_in_word(word: str) -> Point:
    time, _, share = word.partition(":")
    if not time or not share or ":" in share:
        _refuse_curve(f"{quoted(word)} is not a time and a share with a colon between them.")
    return _point(time, share)


def _point(time: str, share: str) -> Point:
    fraction = to_decimal(share.removesuffix("%"), "share that is ready")
    if share.endswith("%"):
        fraction = EXACT.divide(fraction, 100)
    if fraction > 1:
        _refuse_curve(f"The share {quoted(share)} at time {time} is above 100%.", "Write half as 50% or as 0.5.")
    return Point(to_decimal(time, "time of readiness"), fraction)


def _checked(points: list[Point]) -> tuple[Point, ...]:
    """Return the points up to the first at which everyone is ready, and refuse them unless they make a curve."""
    if not points:
        _refuse_curve("The curve of readiness has no points.")
    if len(points) > MOST_POINTS:
        _refuse_curve(f"The curve has {len(points):,} points; the limit is {MOST_POINTS}.", "Leave some out.")
    for before, after in pairwise(points):
        pair = f"from {_written_point(before)} to {_written_point(after)}"
        if after.time < before.time:
            _refuse_curve(f"The curve goes back in time, {pair}.", "List its points by time.")
        if after.share < before.share:
            _refuse_curve(
                f"The curve falls, {pair}.", "Give the share that is ready by each time, counting all before."
            )
    if points[-1].share < 1:
        cause = f"The curve ends at {_written_point(points[-1])}, and never reaches 100%."
        _refuse_curve(cause, "Add the time by which everyone is ready. Lower the amount for those who stay.")
    first_complete = [point.share for point in points].index(Decimal(1))
    return tuple(points[: first_complete + 1])


AT_ONCE = Readiness(0)
"""This is the curve of an origin that has none."""
