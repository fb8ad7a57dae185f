"""Distributions of the quickest time and of the maximum flow, exact or not."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate
from typing import TYPE_CHECKING, Any, ClassVar

from sfncore.model.errors import refuse
from sfncore.model.numbers import Number, Quantity, to_decimal, to_number, to_share
from sfncore.model.results.chance import Chance, Range, binomial_interval
from sfncore.model.results.result import Result, data_frame

if TYPE_CHECKING:
    import pandas as pd


class Masses:
    """Weights on values. Both tails are summed from their own end, so that a tiny one stays accurate."""

    def __init__(self, weights: Mapping[Number, float]) -> None:
        self.weights = dict(sorted(weights.items()))
        self.values = list(self.weights)
        self._below = [0.0, *accumulate(self.weights.values())]
        self._above = [*accumulate(reversed(self.weights.values()), initial=0.0)][::-1]
        self.total = self._below[-1]

    def split(self, low: Number, high: Number) -> tuple[float, float, float]:
        """The weight below, within and above the range from `low` to `high`."""
        first, beyond = bisect_left(self.values, low), bisect_right(self.values, high)
        if first == 0 or beyond == len(self.values):
            within = self._above[first] if first else self._below[beyond]
        else:
            within = math.fsum(self.weights[value] for value in self.values[first:beyond])
        return self._below[first], within, self._above[beyond]

    def finite(self) -> tuple[float, float]:
        """The weight on finite values, and the weighted sum of those values."""
        pairs = [(weight, weight * value) for value, weight in self.weights.items() if value != math.inf]
        return math.fsum(weight for weight, _ in pairs), math.fsum(moment for _, moment in pairs)


@dataclass(frozen=True, kw_only=True)
class Distribution(Result):
    """Probability is either decided, or undecided but bounded; samples may say how the undecided part is spread."""

    _less_is_better: ClassVar[bool]
    _names: ClassVar[tuple[str, str]]

    _decided: Masses = field(repr=False)
    _undecided: Masses = field(repr=False)  # by the best value it could have
    _sampled: Masses = field(repr=False)  # counts
    _worst: Number = field(repr=False)  # no finite value is worse
    seed: int | None = None

    @property
    def tolerance(self) -> float:
        """The probability that is not decided exactly."""
        return min(1.0, self._undecided.total)

    @property
    def samples(self) -> int:
        return round(self._sampled.total)

    @cached_property
    def _estimate(self) -> Masses:
        weights = dict(self._decided.weights)
        for value, count in self._sampled.weights.items():
            weights[value] = weights.get(value, 0.0) + self.tolerance * count / self.samples
        return Masses(weights)

    @property
    def probabilities(self) -> dict[Number, float]:
        """By finite value, ascending. The undecided part is left out unless it was sampled."""
        return {value: min(1.0, weight) for value, weight in self._estimate.weights.items() if value != math.inf}

    @property
    def expected(self) -> float | None:
        """The mean of the finite values; None if there are none."""
        weight, moment = self._estimate.finite()
        return moment / weight if weight else None

    @property
    def expected_bounds(self) -> Range | None:
        """The mean is certainly within these."""
        weight, moment = self._decided.finite()
        mass, best = self._undecided.finite()
        if not weight + mass:
            return None
        if not self._less_is_better:
            return moment / (weight + mass), (moment + best) / (weight + mass)
        # An undecided box may be cut off and so not count. The least mean takes only those that lower it.
        highest = (moment + mass * self._worst) / (weight + mass)
        for value, chance in self._undecided.weights.items():
            if not weight or value < moment / weight:
                weight, moment = weight + chance, moment + chance * value
        return moment / weight, max(highest, moment / weight)

    @property
    def expected_interval(self) -> Range | None:
        """A 95% interval for the mean, where sampling was used."""
        mean, bounds = self.expected, self.expected_bounds
        if not self.samples or mean is None or bounds is None:
            return None
        count = self.samples
        gaps = [(value - mean, times) for value, times in self._sampled.weights.items() if value != math.inf]
        variance = sum(gap**2 * times for gap, times in gaps) / count - (sum(g * t for g, t in gaps) / count) ** 2
        # Values too rare to have been drawn could still be there: allow for three of them, as far out as any seen.
        values = list(self.probabilities)
        unseen = 3 * (values[-1] - values[0] or abs(self._worst - mean) or bounds[1] - bounds[0]) / count
        error = (1.96 * math.sqrt(max(0.0, variance) / count) + unseen) * self.tolerance / self._estimate.finite()[0]
        return min(mean, max(bounds[0], mean - error)), max(mean, min(bounds[1], mean + error))

    def _chance(self, low: Number, high: Number) -> Chance:
        below, hit, above = self._decided.split(low, high)
        before, within, after = self._undecided.split(low, high)
        # An undecided box is no better than its bound, so only those on the better side can end up in the range.
        possible, hopeless = (before + within, after) if self._less_is_better else (within + after, before)
        if not self._less_is_better and low <= 0:
            hit, possible = hit + within, after
        certain = Chance.of(hit, below + above + hopeless, possible)
        if not self.samples or not possible:
            return certain
        hits = self._sampled.split(low, high)[1]
        decided = self._decided.split(low, high)[1]

        def at(share: float) -> float:
            return min(certain.bounds[1], max(certain.bounds[0], decided + self.tolerance * float(share)))

        least, most = binomial_interval(hits, self.samples)
        complement = below + above + max(hopeless, self.tolerance * (1 - hits / self.samples))
        interval = at(min(least, _rule_of_three(possible / self.tolerance, self.samples))), at(most)
        return Chance(at(hits / self.samples), certain.bounds, interval, min(1.0, complement))

    def _as_good_as(self, value: Number) -> Chance:
        return self._chance(-math.inf, value) if self._less_is_better else self._chance(value, math.inf)

    def _promise(self, confidence: float, masses: Masses) -> Number | None:
        """The best value that is matched with at least this probability."""
        to_share(confidence, "confidence")
        pairs = list(masses.weights.items())[:: 1 if self._less_is_better else -1]
        missing = self.tolerance if masses is self._decided else 0.0
        worse = [*accumulate((weight for _, weight in reversed(pairs)), initial=missing)][-2::-1]
        allowed = (1 - confidence) * (1 + 1e-9)
        return next((value for (value, _), risk in zip(pairs, worse, strict=True) if risk <= allowed), None)

    @cached_property
    def _optimistic(self) -> Masses:
        values = {*self._decided.values, *self._undecided.values}
        return Masses({v: self._decided.weights.get(v, 0.0) + self._undecided.weights.get(v, 0.0) for v in values})

    @cached_property
    def curve(self) -> dict[Number, Chance]:
        """The reliability at each finite value, ascending."""
        return {value: self._as_good_as(value) for value in self.probabilities}

    @property
    def margin(self) -> float:
        """The most that a running total can be off: with 95% confidence if sampled, and otherwise for certain."""
        if not self.samples:
            return self.tolerance
        chances = [*self.curve.values(), self._as_good_as(self._worst)]
        return max(abs(end - chance.value) for chance in chances for end in chance.interval or chance.bounds)

    def to_dataframe(self) -> "pd.DataFrame":
        """One row for each finite value, with its running total and, if not exact, how far off that can be."""
        value, total = self._names
        chances = list(self.curve.values())
        columns: dict[str, Any] = {
            value: list(self.curve),
            "probability": list(self.probabilities.values()),
            total: [chance.value for chance in chances],
        }
        if not self.exact:
            columns["certain_low"], columns["certain_high"] = ([c.bounds[end] for c in chances] for end in (0, 1))
        if self.samples:
            ranges = [chance.interval or chance.bounds for chance in chances]
            columns["interval_low"], columns["interval_high"] = ([pair[end] for pair in ranges] for end in (0, 1))
        frame: pd.DataFrame = data_frame(columns)
        return frame

    def to_dict(self) -> dict[str, Any]:
        running = [
            {"value": value, "total": c.value, "bounds": list(c.bounds), "interval": c.interval and list(c.interval)}
            for value, c in self.curve.items()
        ]
        return {
            "distribution": [list(pair) for pair in self.probabilities.items()],
            "running_total": running,
            "tolerance": self.tolerance,
            "expected": self.expected,
            "expected_bounds": self.expected_bounds and list(self.expected_bounds),
            "expected_interval": self.expected_interval and list(self.expected_interval),
            "samples": self.samples,
            "seed": self.seed,
            **super().to_dict(),
        }


def _rule_of_three(share: float, samples: int) -> float:
    """Keeps an interval from collapsing where the estimate runs into its certain upper bound."""
    return share * (1 - 3 / max(3.0, share * samples))


def _number(value: Quantity, name: str) -> Number:
    return to_number(to_decimal(value, name))


@dataclass(frozen=True, kw_only=True)
class TimeDistribution(Distribution):
    """The distribution of the quickest time. `expected` is the mean given that a route is open."""

    _less_is_better = True
    _names = ("time", "within")

    demand: Number
    time_step: Number

    @property
    def unreachable(self) -> float:
        """The chance that no route is open."""
        return min(1.0, self._estimate.weights.get(math.inf, 0.0))

    @property
    def no_route(self) -> Chance:
        """`unreachable`, with how far off it can be."""
        return self._chance(math.inf, math.inf)

    @property
    def expected_paper(self) -> float:
        """Jane and Laih's sum of T·P(T) over finite T, not divided by the chance of a connection."""
        return self._estimate.finite()[1]

    def reliability(self, deadline: Quantity) -> Chance:
        """P(time ≤ deadline)."""
        return self._as_good_as(_number(deadline, "deadline"))

    def percentile(self, confidence: float) -> Number:
        """The earliest deadline met with at least this probability; inf if none is known to be."""
        found = self._promise(confidence, self._estimate if self.samples else self._decided)
        return math.inf if found is None else found

    def percentile_bounds(self, confidence: float) -> tuple[Number, Number]:
        """The true percentile is certainly within these."""
        earliest, latest = (self._promise(confidence, masses) for masses in (self._optimistic, self._decided))
        return earliest or 0, math.inf if latest is None else latest

    def to_dict(self) -> dict[str, Any]:
        percentiles = {f"{share:g}": self.percentile(share) for share in (0.5, 0.9, 0.95, 0.99)}
        return {
            "demand": self.demand,
            "time_step": self.time_step,
            "unreachable": self.unreachable,
            "expected_paper": self.expected_paper,
            "percentiles": {share: None if time == math.inf else time for share, time in percentiles.items()},
            **super().to_dict(),
        }


@dataclass(frozen=True, kw_only=True)
class FlowDistribution(Distribution):
    """The distribution of the maximum flow, or of the amount delivered by a deadline."""

    _less_is_better = False
    _names = ("flow", "at_least")

    capped_at: Number | None = None
    """If set, every flow at or above this is counted as this, and there is no expected flow."""

    @property
    def expected(self) -> float | None:
        return None if self.capped_at is not None else super().expected

    @property
    def expected_bounds(self) -> Range | None:
        return None if self.capped_at is not None else super().expected_bounds

    def reliability(self, demand: Quantity) -> Chance:
        """P(flow ≥ demand)."""
        return self._as_good_as(self._uncapped(demand))

    def between(self, low: Quantity, high: Quantity) -> Chance:
        """P(low ≤ flow ≤ high)."""
        least, most = self._uncapped(low), _number(high, "flow")
        if least > most or (self.capped_at is not None and most >= self.capped_at):
            refuse(f"The range from {low} to {high} is not covered.", "Put the lower flow first, and give no demand.")
        return self._chance(least, most)

    def assured(self, confidence: float) -> Number:
        """The largest amount reached with at least this probability."""
        return self._promise(confidence, self._estimate if self.samples else self._decided) or 0

    def assured_bounds(self, confidence: float) -> tuple[Number, Number]:
        """The true amount is certainly within these."""
        return self._promise(confidence, self._decided) or 0, self._promise(confidence, self._optimistic) or 0

    def _uncapped(self, demand: Quantity) -> Number:
        if self.capped_at is not None and _number(demand, "demand") > self.capped_at:
            refuse(f"This run counted flows only up to {self.capped_at}.", "Run it again without a demand.")
        return _number(demand, "demand")

    def to_dict(self) -> dict[str, Any]:
        return {"capped_at": self.capped_at, **super().to_dict()}
