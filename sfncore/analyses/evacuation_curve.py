"""Compute the evacuation curve: the share that is out against time, with its band over the random states."""

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from decimal import ROUND_DOWN, Decimal
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from sfncore.analyses.compare import start_amounts
from sfncore.analyses.run import Run
from sfncore.engine.methods.settings import Settings
from sfncore.model.errors import refuse
from sfncore.model.numbers import Number, to_number, written
from sfncore.model.question import Question, Routing
from sfncore.model.readiness import Readiness
from sfncore.model.results.plain_data import plain_data
from sfncore.model.results.time_distribution import TimeDistribution

SHARES = tuple(Decimal(percent) / 100 for percent in (5, 10, 20, 30, 40, 50, 60, 70, 80, 90, 95, 100))
# The best routing solves each state once for each share. A large network gets fewer shares, to draw more states.
FEWER_SHARES = tuple(Decimal(percent) / 100 for percent in (10, 30, 50, 70, 90, 100))
MOST_ARCS_FOR_ALL_SHARES = 1_000
FINEST_SHARE = Decimal("0.001")  # the share that the shelters hold is rounded down to this

# The chances with which the three lines of the band are met.
EARLY = 0.05
MEDIAN = 0.5
LATE = 0.95
FEW_STATES = 60  # with fewer, there is a real chance that none is among the slowest 5%


class CurvePoint(NamedTuple):
    """A point of an evacuation curve gives the times by which a share is out. Each is infinite if it never is.

    Attributes
    ----------
    share
        The share of the demand.
    early, median, late
        The times that are met with a chance of 5%, 50% and 95%.
    """

    share: Number
    early: Number
    median: Number
    late: Number


class ReadyPoint(NamedTuple):
    """A `ReadyPoint` is a corner of the line that gives the share of the whole demand which is ready by each time."""

    time: float
    share: float


@dataclass(frozen=True)
class EvacuationCurve:
    """An evacuation curve holds the distribution of the time for each of about a dozen shares of a demand.

    Attributes
    ----------
    routing
        Which way everyone goes. Under the best routing, each share has the routing that is best for it.
    results
        The distribution for each share, in ascending order.
    ready
        The corners of the share that is ready. Where that jumps, two have the same time.
    room
        What all shelters together hold, if the curve ends there because that is less than the demand.
    """

    routing: Routing
    results: tuple[TimeDistribution, ...]
    ready: tuple[ReadyPoint, ...]
    room: Number | None = None

    @property
    def demand(self) -> Number:
        """Return the amount of which the shares are."""
        return self.results[0].demand

    @property
    def exact(self) -> bool:
        """Return whether the distribution of every share is exact."""
        return all(result.exact for result in self.results)

    @property
    def is_decided(self) -> bool:
        """Return whether every state stands behind the band."""
        return all(result.is_decided for result in self.results)

    @property
    def samples(self) -> int:
        """Return the fewest states that were drawn for any share that was sampled, or 0 if none was."""
        return min((result.samples for result in self.results if result.samples), default=0)

    @property
    def has_band(self) -> bool:
        """Return whether enough states were drawn to tell the good and the bad days."""
        return not any(0 < result.samples < FEW_STATES and result.tolerance > EARLY for result in self.results)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Return the warnings of all shares, each once."""
        return tuple(dict.fromkeys(warning for result in self.results for warning in result.warnings))

    @cached_property
    def known_results(self) -> tuple[TimeDistribution, ...]:
        """Return the results without those of which a run that was cut short knows next to nothing."""
        return tuple(result for result in self.results if result.samples or not result.is_too_early)

    @cached_property
    def points(self) -> tuple[CurvePoint, ...]:
        """Return a point for each of the `known_results`."""

        def times(confidence: float) -> list[Number]:
            # More never takes less time, although estimates from different draws can make it seem so.
            return list(accumulate((result.percentile(confidence) for result in self.known_results), max))

        shares = [result.share for result in self.known_results]
        return tuple(map(CurvePoint, shares, times(EARLY), times(MEDIAN), times(LATE)))

    def to_dict(self) -> dict[str, Any]:
        """Return the curve as plain data, in which a time that never comes is None."""
        points = [
            {
                **point._asdict(),
                "early_interval": result.percentile_interval(EARLY),
                "median_interval": result.percentile_interval(MEDIAN),
                "late_interval": result.percentile_interval(LATE),
                "unreachable": result.unreachable,
                "tolerance": result.tolerance,
                "samples": result.samples,
            }
            for point, result in zip(self.points, self.known_results, strict=True)
        ]
        return plain_data(
            {
                "routing": self.routing,
                "demand": self.demand,
                "points": points,
                "ready": self.ready,
                "room": self.room,
                "exact": self.exact,
                "samples": self.samples,
                "warnings": self.warnings,
            }
        )


def start_evacuation_curve(question: Question, settings: Settings) -> Run[EvacuationCurve]:
    """Prepare the run for the evacuation curve of a `question`. All shares share the time limit of the `settings`."""
    is_slow_to_solve = question.routing == "best" and len(question.network.arcs) > MOST_ARCS_FOR_ALL_SHARES
    shares = {*(FEWER_SHARES if is_slow_to_solve else SHARES), question.share}
    room = None
    if question.routing == "best" and question.network.places.total_room < question.amount:
        room = to_number(question.network.places.total_room)
        most = _share_with_room(question)
        shares = {share for share in shares if share < most} | {most}
    questions = [replace(question, share=share) for share in sorted(shares)]
    ready = share_ready(question)

    def curve_of(results: list[TimeDistribution]) -> EvacuationCurve:
        return EvacuationCurve(question.routing, tuple(results), ready, room)

    return start_amounts(questions, settings, curve_of, is_one_question=True)


def _share_with_room(question: Question) -> Decimal:
    """Return the share of the demand that the shelters hold, and refuse a question in which that is next to nothing."""
    room = question.network.places.total_room
    share = (room / question.amount).quantize(FINEST_SHARE, ROUND_DOWN)
    if not share:
        cause = f"The shelters have room for only {written(room)} of {written(question.amount)}."
        refuse(cause, "Add room, or lower the demand.", column="amount")
    return share


def share_ready(question: Question) -> tuple[ReadyPoint, ...]:
    """Return the corners of the share of the whole demand of a `question` that is ready, from time 0 on."""
    amounts: dict[Readiness, Fraction] = defaultdict(Fraction)
    for amount, curve in zip(question.amounts_by_origin(), question.curves, strict=True):
        if amount:
            amounts[curve] += amount
    times = np.array(sorted({0.0, *(float(point.time) for curve in amounts for point in curve.points)}))
    total = sum(amounts.values())

    def shares_at(moments: np.ndarray) -> list[float]:
        shares = np.zeros(len(moments))
        for curve, amount in amounts.items():
            curve_times, curve_shares = np.array(curve.points, float).T
            shares += float(amount / total) * np.interp(moments, curve_times, curve_shares, left=0)
        return list(shares.clip(max=1).tolist())

    just_before = shares_at(np.nextafter(times, -math.inf))
    corners = []
    for time, before, share in zip(times.tolist(), just_before, shares_at(times), strict=True):
        if not math.isclose(before, share):
            corners.append(ReadyPoint(time, before))
        corners.append(ReadyPoint(time, share))
    return tuple(corners)
