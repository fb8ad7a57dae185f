"""Distributions of the quickest time and of the maximum flow, exact or not, in the user's units."""

import math
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np

from sfncore.model.errors import refuse
from sfncore.model.numbers import Number, Quantity, to_decimal, to_fraction, to_number, to_share
from sfncore.model.places import Origin
from sfncore.model.results import means
from sfncore.model.results.chance import Chance, Range
from sfncore.model.results.evidence import Chances, Evidence
from sfncore.model.results.level import GivenLevel
from sfncore.model.results.masses import NEVER, Values, Weights
from sfncore.model.results.result import Result, data_frame

if TYPE_CHECKING:
    import pandas as pd

PERCENTILES = (0.5, 0.9, 0.95, 0.99)


@dataclass(frozen=True, kw_only=True)
class Distribution(Result):
    """Probability is either decided, or undecided but bounded; samples may say how the undecided part is spread."""

    _names: ClassVar[tuple[str, str]]
    _order: ClassVar[int]  # of the engine's values, for the user's to ascend

    _evidence: Evidence = field(repr=False)
    _unit: Fraction = field(repr=False)  # what the engine counts as 1
    _reach: means.Reach = field(repr=False)
    _stride: int = field(default=1, repr=False)  # listed values are rounded to this, to the safe side
    _levels: tuple[tuple[str, str, float, Evidence], ...] = field(default=(), repr=False)
    seed: int | None = None

    @cached_property
    def levels(self) -> tuple[GivenLevel[Self], ...]:
        """The result given each level of each hazard; and last, under empty names, given that none happens."""
        return tuple(
            GivenLevel(hazard, level, chance, replace(self, _evidence=own, exact=not len(own.undecided), _levels=()))
            for hazard, level, chance, own in self._levels
        )

    def _counts(self, values: Values) -> Values:
        """The engine's values as numbers of `_unit`."""
        return values

    def _floats(self, values: Values) -> Weights:
        return np.asarray(self._counts(values) * float(self._unit.numerator) / float(self._unit.denominator))

    def _numbers(self, values: Values) -> list[Number]:
        top, bottom = self._unit.as_integer_ratio()
        products = (count * top for count in self._counts(values).tolist())
        return [product / bottom if product % bottom else product // bottom for product in products]

    def _number(self, value: int) -> Number:
        return math.inf if value == NEVER else self._numbers(np.array([-(-value // self._stride) * self._stride]))[0]

    @property
    def tolerance(self) -> float:
        """The probability that is not decided exactly."""
        return self._evidence.tolerance

    @property
    def samples(self) -> int:
        return self._evidence.estimate.samples if self._evidence.estimate else 0

    @cached_property
    def _listed(self) -> tuple[Values, Weights]:
        masses = self._evidence.masses.finite.rounded_up(self._stride)
        return masses.values[:: self._order], np.minimum(1.0, masses.weights[:: self._order])

    @cached_property
    def _listed_numbers(self) -> list[Number]:
        return self._numbers(self._listed[0])

    @property
    def probabilities(self) -> dict[Number, float]:
        """By finite value, ascending. The undecided part is left out unless it was sampled."""
        return dict(zip(self._listed_numbers, self._listed[1].tolist(), strict=True))

    @property
    def expected(self) -> float | None:
        """The mean of the finite values; None if there are none."""
        return means.mean(self._evidence, self._floats)

    @property
    def expected_bounds(self) -> Range | None:
        """The mean is certainly within these."""
        return means.mean_bounds(self._evidence, self._floats, self._reach)

    @property
    def expected_interval(self) -> Range | None:
        """A 95% interval for the mean, where sampling was used."""
        return None if self.expected is None else means.mean_interval(self._evidence, self._floats, self._reach)

    def reliability(self, threshold: Quantity, /) -> Chance:
        raise NotImplementedError

    @cached_property
    def _running(self) -> Chances:
        return self._evidence.chances(0, self._listed[0])

    @cached_property
    def curve(self) -> dict[Number, Chance]:
        """The reliability at each finite value, ascending."""
        return dict(zip(self._listed_numbers, self._running.each(), strict=True))

    @cached_property
    def margin(self) -> float:
        """The most that a running total can be off: with 95% confidence if sampled, and otherwise for certain."""
        return self._evidence.margin()

    def to_dataframe(self) -> "pd.DataFrame":
        """One row for each finite value, with its running total and, if not exact, how far off that can be."""
        (value, total), running = self._names, self._running
        columns: dict[str, Any] = {value: self._listed_numbers, "probability": self._listed[1], total: running.value}
        if not self.exact:
            columns["certain_low"], columns["certain_high"] = running.bounds
        if self.samples:
            columns["interval_low"], columns["interval_high"] = running.interval
        frame: pd.DataFrame = data_frame(columns)
        return frame

    def to_dict(self) -> dict[str, Any]:
        found = self._running
        columns = (found.value, np.column_stack(found.bounds), np.column_stack(found.interval), found.is_sampled)
        rows = zip(self._listed_numbers, *(column.tolist() for column in columns), strict=True)
        return {
            "distribution": list(map(list, zip(self._listed_numbers, self._listed[1].tolist(), strict=True))),
            "running_total": [
                {"value": value, "total": total, "bounds": bounds, "interval": interval if is_sampled else None}
                for value, total, bounds, interval, is_sampled in rows
            ],
            "tolerance": self.tolerance,
            "expected": self.expected,
            "expected_bounds": self.expected_bounds and list(self.expected_bounds),
            "expected_interval": self.expected_interval and list(self.expected_interval),
            "samples": self.samples,
            "seed": self.seed,
            **super().to_dict(),
        }


def count_values(result: Distribution) -> int:
    return len(result._listed[0])


def outline(result: Distribution, most: int) -> dict[Number, tuple[float, Chance]]:
    """For at most this many values, ascending: the chance of exactly that, and the running total."""
    values = result._evidence.landmarks(most, result._stride)[:: result._order]
    places = np.searchsorted(result._listed[0] * result._order, values * result._order)
    pairs = zip(result._listed[1][places].tolist(), result._evidence.chances(0, values).each(), strict=True)
    return dict(zip(result._numbers(values), pairs, strict=True))


def _exactly(value: Quantity, name: str) -> Fraction:
    return to_fraction(to_decimal(value, name))


@dataclass(frozen=True, kw_only=True)
class TimeDistribution(Distribution):
    """The distribution of the quickest time. `expected` is the mean given that a route is open."""

    _names, _order = ("time", "within"), 1

    demand: Number
    share: Number = 1
    """The time is that until this share of the demand has arrived."""
    origins: tuple[Origin, ...] = ()
    """If the sources have amounts, or the sinks limited room."""
    rest: "TimeDistribution | None" = None
    """If a few origins are cut off too often for a promise: the result for the others, who are its `origins`."""

    @property
    def time_step(self) -> Number:
        """The step in which time runs."""
        return to_number(self._unit)

    @property
    def rounded_to(self) -> Number:
        """Listed times and percentiles are rounded up to this. `reliability` and `expected` use them unrounded."""
        return to_number(self._unit * self._stride)

    @property
    def unreachable(self) -> float:
        """The chance that no route is open."""
        return self.no_route.value

    @cached_property
    def no_route(self) -> Chance:
        """`unreachable`, with how far off it can be."""
        return self._evidence.chance(NEVER, NEVER)

    @property
    def expected_paper(self) -> float:
        """Jane and Laih's sum of T·P(T) over finite T, not divided by the chance of a connection."""
        return means.moments(self._evidence.masses, self._floats)[1]

    def _steps_within(self, deadline: Quantity) -> int:
        return min(NEVER - 1, _exactly(deadline, "deadline") // self._unit)

    def reliability(self, deadline: Quantity) -> Chance:
        """P(time ≤ deadline)."""
        return self._evidence.chance(0, self._steps_within(deadline))

    def percentile(self, confidence: float) -> Number:
        """The earliest deadline met with at least this probability; inf if none is known to be."""
        return self._number(self._evidence.quantile(to_share(confidence, "confidence")))

    def percentile_bounds(self, confidence: float) -> tuple[Number, Number]:
        """The true percentile is certainly within these."""
        earliest, latest = self._evidence.quantile_bounds(to_share(confidence, "confidence"))
        return self._number(earliest), self._number(latest)

    def percentile_interval(self, confidence: float) -> tuple[Number, Number] | None:
        """A 95% interval for the percentile, where sampling was used."""
        ends = self._evidence.quantile_interval(to_share(confidence, "confidence"))
        return ends and (self._number(ends[0]), self._number(ends[1]))

    def to_dict(self) -> dict[str, Any]:
        def finite(times: tuple[Number, ...] | None) -> list[Number | None] | None:
            return None if times is None else [None if time == math.inf else time for time in times]

        times = {f"{share:g}": self.percentile(share) for share in PERCENTILES}
        return {
            "demand": self.demand,
            "share": self.share,
            "origins": [
                {
                    "node": own.node,
                    "name": own.name,
                    "amount": own.amount,
                    "cut_off": own.cut_off.value,
                    "cut_off_interval": finite(own.cut_off.interval),
                }
                for own in self.origins
            ],
            "rest": self.rest and self.rest.to_dict(),
            "time_step": self.time_step,
            "rounded_to": self.rounded_to,
            "unreachable": self.unreachable,
            "unreachable_interval": finite(self.no_route.interval),
            "expected_paper": self.expected_paper,
            "percentiles": {share: None if time == math.inf else time for share, time in times.items()},
            "percentile_bounds": {f"{share:g}": finite(self.percentile_bounds(share)) for share in PERCENTILES},
            "percentile_intervals": {f"{share:g}": finite(self.percentile_interval(share)) for share in PERCENTILES},
            **super().to_dict(),
        }


def with_all_routes(distribution: TimeDistribution, deadline: Quantity) -> Chance:
    """The reliability of the quickest flow when counted as a single path's time is, which is one step more."""
    return distribution._evidence.chance(0, distribution._steps_within(deadline) - 1)


@dataclass(frozen=True, kw_only=True)
class FlowDistribution(Distribution):
    """The distribution of the maximum flow, or of the amount delivered by a deadline."""

    _names, _order = ("flow", "at_least"), -1

    capped_at: Number | None = None
    """If set, every flow at or above this is counted as this, and there is no expected flow."""

    def _counts(self, values: Values) -> Values:
        return self._evidence.worst - values  # the engine counts what a flow falls short of its ceiling

    def _numbers(self, values: Values) -> list[Number]:
        numbers = super()._numbers(values)
        return numbers if self.capped_at is None else [min(number, self.capped_at) for number in numbers]

    @property
    def expected(self) -> float | None:
        return None if self.capped_at is not None else super().expected

    @property
    def expected_bounds(self) -> Range | None:
        return None if self.capped_at is not None else super().expected_bounds

    def reliability(self, demand: Quantity) -> Chance:
        """P(flow ≥ demand)."""
        return self._evidence.chance(0, self._most_short(demand))

    def between(self, low: Quantity, high: Quantity) -> Chance:
        """P(low ≤ flow ≤ high)."""
        least, most = _exactly(low, "demand"), _exactly(high, "flow")
        shortfall = self._most_short(low)
        if least > most or (self.capped_at is not None and to_number(most) >= self.capped_at):
            refuse(f"The range from {low} to {high} is not covered.", "Put the lower flow first, and give no demand.")
        return self._evidence.chance(max(0, self._evidence.worst - most // self._unit), shortfall)

    def assured(self, confidence: float) -> Number:
        """The largest amount reached with at least this probability."""
        return self._number(self._evidence.quantile(to_share(confidence, "confidence")))

    def assured_bounds(self, confidence: float) -> tuple[Number, Number]:
        """The true amount is certainly within these."""
        most, least = self._evidence.quantile_bounds(to_share(confidence, "confidence"))
        return self._number(least), self._number(most)

    def assured_interval(self, confidence: float) -> tuple[Number, Number] | None:
        """A 95% interval for the amount, where sampling was used."""
        ends = self._evidence.quantile_interval(to_share(confidence, "confidence"))
        return ends and (self._number(ends[1]), self._number(ends[0]))

    def _most_short(self, demand: Quantity) -> int:
        amount = _exactly(demand, "demand")
        if self.capped_at is not None and to_number(amount) > self.capped_at:
            refuse(f"This run counted flows only up to {self.capped_at}.", "Run it again without a demand.")
        return max(-1, self._evidence.worst - math.ceil(amount / self._unit))

    def to_dict(self) -> dict[str, Any]:
        return {"capped_at": self.capped_at, **super().to_dict()}
