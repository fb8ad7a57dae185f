"""Define the distribution of the quickest time."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from sfncore.model.areas import Area, summed_by_area
from sfncore.model.numbers import Number, Quantity, to_number, to_share
from sfncore.model.places import Origin
from sfncore.model.results import means
from sfncore.model.results.base_distribution import Distribution, exactly
from sfncore.model.results.chance import Chance, CloseCall, Range, plain_chance
from sfncore.model.results.evidence import Chances, Evidence
from sfncore.model.results.left_behind import LeftBehind, plain_left_behind
from sfncore.model.results.masses import NEVER, Values

PERCENTILES = (0.5, 0.9, 0.95, 0.99)


class Unseen(NamedTuple):
    """`Unseen` describes the states that take longer than any that was drawn.

    Attributes
    ----------
    longest
        The longest time that was drawn.
    chance
        With 95% confidence, the chance of a longer one is at most this.
    allowed_for
        The interval for the mean allows for times up to this.
    """

    longest: Number
    chance: float
    allowed_for: Number


@dataclass(frozen=True, kw_only=True)
class TimeDistribution(Distribution):
    """A time distribution says how likely each quickest time is for getting a demand through a network.

    `quickest_time_distribution` returns one. Ask it for the `reliability` at any deadline, or for the `percentile` at
    any confidence. Its `expected` time is the mean given that a route is open. If it is not `exact`, each answer comes
    with certain bounds, and with a 95% interval where sampling was used.

    Attributes
    ----------
    demand : int or float
        The amount that has to get through.
    share : int or float
        The time is that until this share of the demand has arrived.
    origins : tuple of Origin
        If the sources have amounts, or the sinks limited room: each source, with its `node`, `name`, `amount`,
        chance of being `cut_off`, and the name of its `area` if it has one.
    rest : TimeDistribution or None
        If a few origins are cut off too often for a promise: the result for the others, who are its `origins`.
    most : TimeDistribution or None
        If somebody is cut off too often, and `rest` does not settle it: the result for a `share` of 90%, or less.
    method : str
        The method that gave the answer.
    exact : bool
        Whether every state is accounted for, and no rounding can have changed the answer.
    seconds : float
        The computing time, without start-up and compilation.
    solves : int
        The number of flow problems that were solved.
    stopped : bool
        Whether the user stopped it early.
    warnings : tuple of str
        What was adjusted, guessed or left out.
    rounding : Rounding or None
        How far the times can be from the unrounded ones, if they can. A result that this can change is not `exact`.
    seed : int or None
        The seed of the samples, if there are any.

    Examples
    --------
    >>> from sfncore import Component, Network, quickest_time_distribution
    >>> road = Component("road", "s", "t", [0, 5, 10], [0.125, 0.375, 0.5], transit_time=3)
    >>> result = quickest_time_distribution(Network([road], "s", "t"), demand=10)
    >>> {time: round(chance, 9) for time, chance in result.probabilities.items()}
    {3: 0.5, 4: 0.375}
    >>> round(result.reliability(deadline=4).value, 9), round(result.unreachable, 9)
    (0.875, 0.125)
    >>> result.percentile(0.8), result.percentile(0.95)
    (4, inf)
    """

    _value_header = "time"
    _total_header = "within"
    _direction = 1

    demand: Number
    share: Number = 1
    origins: tuple[Origin, ...] = ()
    rest: "TimeDistribution | None" = None
    most: "TimeDistribution | None" = None
    _first_strike: int = field(default=NEVER, repr=False)  # the step at which a road can first close
    _left_behind: LeftBehind | None = field(default=None, repr=False)
    _is_all_or_none: bool = field(default=False, repr=False)  # whether everyone gets out just if there is a route

    @property
    def has_timed_strikes(self) -> bool:
        """Return whether some hazard strikes at a time, so that a route at the start is no promise of getting out."""
        return self._first_strike < NEVER

    @property
    def left_behind(self) -> float | None:
        """Return the mean amount that never gets out. It is a part of the whole demand, whatever the `share`.

        It is None for `rest`, and in a comparison of several origins or limited room with no timed strike.
        """
        known = left_behind_of(self)
        return known.value if known else None

    @property
    def left_behind_bounds(self) -> Range | None:
        """Return two amounts between which `left_behind` certainly lies."""
        known = left_behind_of(self)
        return known.bounds if known else None

    @property
    def left_behind_interval(self) -> Range | None:
        """Return a 95% interval for `left_behind`, or None if it was not sampled."""
        known = left_behind_of(self)
        return known.interval if known else None

    @cached_property
    def areas(self) -> tuple[Area, ...]:
        """Return the origins summed by area, if they were given as polygons, and otherwise nothing.

        Each area has a `name`, an `amount`, the share of it that is `cut_off` on average, and that `amount_cut_off`.
        """
        return summed_by_area(self.origins)

    @property
    def time_step(self) -> Number:
        """Return the step in which time runs."""
        return to_number(self._unit)

    @property
    def rounded_to(self) -> Number:
        """Return the step to which listed times and percentiles are rounded up.

        `reliability` and `expected` use the times without this rounding.
        """
        return to_number(self._unit * self._stride)

    @property
    def unreachable(self) -> float:
        """Return the chance that the share never arrives: no route is open, or none for long enough."""
        return self.no_route.value

    @cached_property
    def no_route(self) -> Chance:
        """Return the chance that the share never arrives, with how far off it can be."""
        as_solved = self._evidence.chance(NEVER, NEVER)
        if not self._may_miss_a_strike:
            return as_solved
        least, most = as_solved.bounds
        least_complement, most_complement = as_solved.complement_bounds
        arrives = self._chance_within(NEVER - 1)
        bounds = (least, max(most, arrives.complement_bounds[1]))
        complement_bounds = (min(least_complement, arrives.bounds[0]), most_complement)
        return self._widened(as_solved, bounds, complement_bounds)

    @cached_property
    def curve(self) -> dict[Number, Chance]:
        """Return the `reliability` at each finite value, ascending."""
        as_solved = self._evidence.chances(0, self._listing.values).one_by_one()
        pairs = zip(as_solved, self._running_totals.one_by_one(), strict=True)
        totals = (self._widened(old, new.bounds, new.complement_bounds) for old, new in pairs)
        return dict(zip(self._listed_numbers, totals, strict=True))

    @property
    def expected_paper(self) -> float:
        """Return Jane and Laih's sum of T·P(T) over finite T, which is not divided by the chance of a connection."""
        return means.weighted_sum(self._evidence.masses, self._floats)

    @property
    def expected_bounds(self) -> Range | None:
        """Return two times between which the mean certainly lies, or None if no route can be open."""
        bounds = super().expected_bounds
        if bounds is None:
            return None
        least, most = bounds
        if self._overrun and self._may_miss_a_strike and not self._is_out_before_any_strike:
            # The slow states may in truth never finish, and so drop out of the mean, or take as long as any can.
            quickest, slowest = self._floats(
                np.array([self._evidence.optimistic.values[0], self._reach.limit])
            ).tolist()
            return min(least, quickest), max(most, slowest)
        if not most:  # the overrun may be infinite
            return least, 0.0
        return least, most * (1 + self._overrun)

    @property
    def unseen(self) -> "Unseen | None":
        """Return what `expected_interval` leaves out, or None if it allows for every catastrophe, however rare."""
        evidence = self._evidence
        if self._reach.beyond_seen is not None or evidence.estimate is None or self.expected is None:
            return None
        return Unseen(
            longest=self._number(int(evidence.masses.finite.values[-1])),
            chance=means.unseen_chance(evidence.estimate),
            allowed_for=self._number(self._reach.worst_allowed_for(evidence.masses)),
        )

    def reliability(self, deadline: Quantity) -> Chance:
        """Return the chance that the demand gets through by a deadline.

        Parameters
        ----------
        deadline
            The latest time that counts as success, in the unit of the transit times.

        Returns
        -------
        Chance
            P(time ≤ deadline), with how far off it can be.

        Raises
        ------
        InputError
            If the deadline is negative, or no finite number.
        """
        return self._chance_within(self._steps_within(deadline))

    def percentile(self, confidence: float) -> Number:
        """Return the earliest deadline that is met with at least some probability.

        Parameters
        ----------
        confidence
            That probability, such as 0.95.

        Returns
        -------
        int or float
            The deadline, which is infinite if none is known to be met so often.

        Raises
        ------
        InputError
            If the confidence is not above 0 and at most 1.
        """
        return self._number(self._evidence.quantile(to_share(confidence, "confidence")))

    def percentile_bounds(self, confidence: float) -> tuple[Number, Number]:
        """Return two times between which the true `percentile` certainly lies.

        Parameters
        ----------
        confidence
            The probability with which the deadline must be met, such as 0.95.

        Returns
        -------
        tuple of int or float
            The earliest and the latest that it can be. Either may be infinite.

        Raises
        ------
        InputError
            If the confidence is not above 0 and at most 1.
        """
        earliest, latest = self._evidence.quantile_bounds(to_share(confidence, "confidence"))
        return self._number(earliest), self._number(self._at_the_latest(latest))

    def percentile_interval(self, confidence: float) -> tuple[Number, Number] | None:
        """Return a 95% interval for the `percentile`.

        Parameters
        ----------
        confidence
            The probability with which the deadline must be met. The interval is one of 95%, whatever this is.

        Returns
        -------
        tuple of int or float, or None
            The early and the late end, or None if sampling was not used.

        Raises
        ------
        InputError
            If the confidence is not above 0 and at most 1.
        """
        interval = self._evidence.quantile_interval(to_share(confidence, "confidence"))
        if interval is None:
            return None
        earliest, latest = interval
        return self._number(earliest), self._number(latest)

    def to_dict(self) -> dict[str, Any]:
        """Return the result as plain data, which the command prints with --json.

        Returns
        -------
        dict
            It has the `distribution` as pairs of a time and its chance, the `running_total` at each time, the mean,
            the 50th, 90th, 95th and 99th percentiles, and the attributes. An infinite percentile is None.
        """
        percentiles = {}
        bounds = {}
        intervals = {}
        for confidence in PERCENTILES:
            key = f"{confidence:g}"
            percentiles[key] = _finite_or_none(self.percentile(confidence))
            bounds[key] = _plain_range(self.percentile_bounds(confidence))
            intervals[key] = _plain_range(self.percentile_interval(confidence))
        unseen = self.unseen
        return {
            "demand": self.demand,
            "share": self.share,
            "origins": [_plain_origin(origin) for origin in self.origins],
            "areas": [_plain_area(area) for area in self.areas],
            "rest": None if self.rest is None else self.rest.to_dict(),
            "most": None if self.most is None else self.most.to_dict(),
            "unseen": None if unseen is None else unseen._asdict(),
            "time_step": self.time_step,
            "rounded_to": self.rounded_to,
            **plain_chance("unreachable", self.no_route),
            **plain_left_behind(left_behind_of(self)),
            "expected_paper": self.expected_paper,
            "percentiles": percentiles,
            "percentile_bounds": bounds,
            "percentile_intervals": intervals,
            **super().to_dict(),
        }

    def _given(self, hazard: str, level: str, evidence: Evidence) -> Self:
        result = super()._given(hazard, level, evidence)
        if self._left_behind is None:
            return result
        left_behind = self._left_behind.by_level.get((hazard, level))
        is_exact = result.exact and not self._left_behind.more_warning
        return replace(result, _left_behind=left_behind, exact=is_exact)

    # The solver's times are lower bounds. These say what is certain about the true ones.

    @property
    def _overrun(self) -> float:
        """Return by what share of itself a time may be too short, if that is proved and matters, and otherwise 0."""
        if self.rounding is None or self.exact:
            return 0.0
        return self.rounding.strike_delay if self.rounding.is_measured else self.rounding.high

    @property
    def _may_miss_a_strike(self) -> bool:
        """Return whether a state may have been counted as beating a closing road that it just misses."""
        return self.has_timed_strikes and self._overrun > 0

    @property
    def _is_out_before_any_strike(self) -> bool:
        """Return whether every state that may finish is known to do so before a road can close."""
        longest = int(self._evidence.decided.finite.values.max(initial=0))
        return self.is_decided and self._at_the_latest(longest) < NEVER

    def _surely_within(self, steps: Values) -> Values:
        """Return, for each of some `steps`, the longest solved time whose true time is certainly within them."""
        before_any_strike = np.minimum(steps, self._first_strike - 1)
        return np.minimum(before_any_strike, np.floor(before_any_strike / (1 + self._overrun)).astype(np.int64))

    def _at_the_latest(self, steps: int) -> int:
        """Return the longest that the true time can be, if the solver gave so many `steps`."""
        if not self._overrun or not steps:
            return steps
        latest = math.ceil(min(NEVER, steps * (1 + self._overrun)))
        return latest if latest < self._first_strike else NEVER

    def _chance_within(self, steps: int) -> Chance:
        solved = self._evidence.chances(0, [steps])
        (as_solved,) = solved.one_by_one()
        if not (self._overrun or self._may_miss_a_strike):
            return as_solved
        (safe,) = self._with_safe_bounds(solved, np.array([steps])).one_by_one()
        return self._widened(as_solved, safe.bounds, safe.complement_bounds)

    def _with_safe_bounds(self, solved: Chances, steps: Values) -> Chances:
        """Return the chances of a `solved` time within each of some `steps`, with bounds for the true time."""
        safe_steps = self._surely_within(steps)
        safe = self._evidence.chances(0, np.maximum(0, safe_steps))
        surely_in_time = np.where(safe_steps < 0, 0.0, safe.bounds[0])
        possibly_late = np.where(safe_steps < 0, 1.0, safe.complement_bounds[1])
        least, most = solved.bounds
        least_complement, most_complement = solved.complement_bounds
        return solved._replace(
            bounds=(np.minimum(least, surely_in_time), most),
            complement_bounds=(least_complement, np.maximum(most_complement, possibly_late)),
        )

    def _widened(self, as_solved: Chance, bounds: Range, complement_bounds: Range) -> Chance:
        """Return a chance `as_solved`, but with these wider `bounds` and `complement_bounds`."""
        widened = replace(as_solved, bounds=bounds, complement_bounds=complement_bounds)
        if self._may_miss_a_strike and as_solved.exact and not widened.exact:
            return CloseCall(widened.value, bounds, complement=widened.complement, complement_bounds=complement_bounds)
        return widened

    @cached_property
    def _running_totals(self) -> Chances:
        totals = self._evidence.chances(0, self._listing.values)
        if not self._may_miss_a_strike:
            return totals
        return self._with_safe_bounds(totals, self._listing.values)

    def _steps_within(self, time: Quantity, name: str = "deadline") -> int:
        """Return the number of whole steps that fit into a `time` of this `name`, which stays below `NEVER`."""
        return min(NEVER - 1, exactly(time, name) // self._unit)


def may_miss_a_strike(distribution: Distribution) -> bool:
    """Return whether a `distribution` may count a state as beating a closing road that it just misses."""
    return isinstance(distribution, TimeDistribution) and distribution._may_miss_a_strike


def left_behind_of(distribution: TimeDistribution) -> LeftBehind | None:
    """Return all that a `distribution` knows about the amount that is left behind."""
    if distribution._is_all_or_none:
        return LeftBehind.all_or_none(distribution.demand, distribution.no_route)
    return distribution._left_behind


def with_all_routes(distribution: TimeDistribution, deadline: Quantity) -> Chance:
    """Return the reliability of a `distribution` at a `deadline`, for comparing it with that of a single path.

    A single path's time is counted as one step more than a flow's, so that step is added here too.
    """
    return distribution._evidence.chance(0, distribution._steps_within(deadline) - 1)


def _finite_or_none(number: Number) -> Number | None:
    return None if number == math.inf else number


def _plain_range(ends: tuple[Number, Number] | None) -> list[Number | None] | None:
    return None if ends is None else [_finite_or_none(end) for end in ends]


def _plain_origin(origin: Origin) -> dict[str, Any]:
    return {
        "node": origin.node,
        "name": origin.name,
        "area": origin.area or None,
        "amount": origin.amount,
        "cut_off": origin.cut_off.reported,
        "cut_off_interval": _plain_range(origin.cut_off.interval),
    }


def _plain_area(area: Area) -> dict[str, Any]:
    return {
        "name": area.name,
        "amount": area.amount,
        "amount_cut_off": area.amount_cut_off,
        "cut_off": area.cut_off.reported,
        "cut_off_interval": _plain_range(area.cut_off.interval),
    }
