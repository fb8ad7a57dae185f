"""Hold what is known about a random value, for certain and from samples.

Values are the engine's: they are whole numbers, and less is better.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sfncore.model.results.chance import Chance
from sfncore.model.results.intervals import binomial_interval, stratified_margins
from sfncore.model.results.masses import NEVER, Masses, Values, Weights

MARGIN_LANDMARKS = 400  # the number of values at which the widest margin is sought
PROBES_A_ROUND = 64  # the number of values that a search for a quantile tries at once
ROUNDING_SLACK = 1e-12  # the share by which a running total may fall short, and still count as reaching a confidence


class Stratum(NamedTuple):
    """A stratum is a part of the state space whose probability is known, and which is sampled on its own.

    Attributes
    ----------
    mass
        Its probability.
    counts
        How often each value was drawn from it.
    """

    mass: float
    counts: Masses


@dataclass(frozen=True, eq=False)
class Estimate:
    """An estimate covers the whole state space with a part that was solved and strata that were sampled.

    Attributes
    ----------
    solved
        The probability of each value in the part that was solved exactly.
    strata
        The rest. Some strata may have no draws yet.
    """

    solved: Masses
    strata: tuple[Stratum, ...]

    @cached_property
    def drawn(self) -> tuple[Stratum, ...]:
        """Return the strata that have draws."""
        return tuple(stratum for stratum in self.strata if len(stratum.counts))

    @property
    def undrawn(self) -> float:
        """Return the probability of the strata that have no draws."""
        return sum(stratum.mass for stratum in self.strata if not len(stratum.counts))

    @property
    def samples(self) -> int:
        """Return the number of draws in all strata."""
        return round(sum(stratum.counts.total for stratum in self.strata))

    @cached_property
    def masses(self) -> Masses:
        """Return the estimated probability of each value. The strata without draws are left out."""
        sampled = [(mass / counts.total, counts) for mass, counts in self.drawn]
        return Masses.summed([(1.0, self.solved), *sampled])

    def margins(self, low: int, highs: Values) -> tuple[Weights, Weights]:
        """Return how far below and above its estimate the chance of each range can be, with 95% confidence.

        The ranges run from `low` to each of `highs`.
        """
        tallies = ((mass, counts.split(low, highs).within, counts.total) for mass, counts in self.drawn)
        if len(self.drawn) > 1:
            down, up = stratified_margins(tallies)
        else:
            mass, hits, trials = next(tallies)
            least, most = binomial_interval(hits, trials)
            down = mass * (hits / trials - least)
            up = mass * (most - hits / trials)
        return down, up + self.undrawn


class Chances(NamedTuple):
    """`Chances` holds many `Chance`s as arrays. Where one is not sampled, the ends of its interval are its bounds."""

    value: Weights
    complement: Weights
    bounds: tuple[Weights, Weights]
    interval: tuple[Weights, Weights]
    complement_bounds: tuple[Weights, Weights]
    complement_interval: tuple[Weights, Weights]
    is_sampled: NDArray[np.bool_]
    samples: int = 0

    def one_by_one(self) -> Iterator[Chance]:
        """Yield each as a `Chance`."""
        numbers = (self.value, self.complement, self.is_sampled)
        ranges = (self.bounds, self.interval, self.complement_bounds, self.complement_interval)
        rows = zip(
            *(column.tolist() for column in numbers),
            *(zip(lows.tolist(), highs.tolist(), strict=True) for lows, highs in ranges),
            strict=True,
        )
        for value, complement, is_sampled, bounds, interval, complement_bounds, complement_interval in rows:
            if is_sampled:
                yield Chance(
                    value,
                    bounds,
                    interval,
                    complement,
                    complement_bounds=complement_bounds,
                    complement_interval=complement_interval,
                    samples=self.samples,
                )
            else:
                yield Chance(value, bounds, complement=complement, complement_bounds=complement_bounds)


@dataclass(frozen=True, eq=False)
class Evidence:
    """Evidence is all that a method found out about a random value.

    The decided and the undecided part make up the whole state space, and give certain bounds. An estimate covers the
    same space once more, and gives intervals within those bounds.

    Attributes
    ----------
    decided
        The probability of each value, over the states whose value is known.
    undecided
        The probability of the other states, by the best value that they could still have.
    worst
        The worst value that there is: `NEVER`, or that of a state in which nothing flows.
    estimate
        What samples say, if there are any.
    """

    decided: Masses
    undecided: Masses
    worst: int
    estimate: Estimate | None = None

    @classmethod
    def mixed(cls, weighted: Iterable[tuple[float, "Evidence"]]) -> "Evidence":
        """Return the evidence for a mixture, from the `weighted` parts: the probability of each, and its evidence."""
        parts = [(weight, part) for weight, part in weighted if weight]
        first_weight, first_part = parts[0]
        if len(parts) == 1 and first_weight == 1:
            return first_part
        is_sampled = any(part.estimate for _, part in parts)
        return cls(
            decided=Masses.summed((weight, part.decided) for weight, part in parts),
            undecided=Masses.summed((weight, part.undecided) for weight, part in parts),
            worst=first_part.worst,
            estimate=_mixed_estimate(parts) if is_sampled else None,
        )

    @property
    def tolerance(self) -> float:
        """Return the probability that is not decided."""
        return min(1.0, self.undecided.total)

    @property
    def masses(self) -> Masses:
        """Return the probability of each value. The undecided part is left out unless it was sampled."""
        return self.estimate.masses if self.estimate else self.decided

    @cached_property
    def optimistic(self) -> Masses:
        """Return the probability of each value if every undecided state is as good as it could be."""
        return Masses.summed([(1.0, self.decided), (1.0, self.undecided)])

    def no_better_than(self, value: int) -> "Evidence":
        """Return the same evidence, given that no undecided state is better than this `value`."""
        undecided = Masses(np.maximum(self.undecided.values, value), self.undecided.weights)
        return Evidence(self.decided, undecided, self.worst, self.estimate)

    def chance(self, low: int, high: int) -> Chance:
        """Return the chance of a value from `low` to `high`, which includes both."""
        return next(self.chances(low, [high]).one_by_one())

    def chances(self, low: int, ends: ArrayLike) -> Chances:
        """Return the chance of a value from `low` to each of `ends`, which includes both."""
        highs = np.asarray(ends, np.int64)
        hit, possible, missed = self._certain_split(low, highs)
        not_hit = missed + possible
        least = np.where(not_hit > 0, np.minimum(1.0, hit), 1.0)  # exactly 1, however the sum was rounded
        most = np.minimum(1.0, least + possible)
        bounds = (least, most)
        complement_bounds = (np.minimum(1.0, missed), np.minimum(1.0, not_hit))
        if self.estimate is None:
            return Chances(
                value=least,
                complement=np.minimum(1.0, not_hit),
                bounds=bounds,
                interval=bounds,
                complement_bounds=complement_bounds,
                complement_interval=complement_bounds,
                is_sampled=np.zeros(len(highs), bool),
            )

        # Each side is summed separately, so that neither is lost beside the other if it is tiny.
        estimated = self.estimate.masses.split(low, highs)
        outside = estimated.below + estimated.above + self.estimate.undrawn
        down, up = self.estimate.margins(low, highs)
        return Chances(
            value=np.clip(estimated.within, *bounds),
            complement=np.clip(outside, *complement_bounds),
            bounds=bounds,
            interval=_interval_within(bounds, estimated.within, down, up),
            complement_bounds=complement_bounds,
            complement_interval=_interval_within(complement_bounds, outside, down=up, up=down),
            is_sampled=possible > 0,
            samples=self.estimate.samples,
        )

    def _certain_split(self, low: int, highs: Values) -> tuple[Weights, Weights, Weights]:
        """Return the probability that is surely within each range, that which may be, and that which is surely not."""
        decided = self.decided.split(low, highs)
        undecided = self.undecided.split(low, highs)
        # An undecided box is no better than its bound, so it is sure to stay in a range that reaches the worst.
        reaches_worst = highs >= self.worst
        hit = decided.within + np.where(reaches_worst, undecided.within, 0.0)
        possible = undecided.below + np.where(reaches_worst, 0.0, undecided.within)
        missed = decided.below + decided.above + undecided.above
        return hit, possible, missed

    def outline_values(self, most: int, stride: int = 1) -> Values:
        """Return finite values that outline the distribution: some that are spread over it, and the likeliest.

        Parameters
        ----------
        most
            How many values to return at most.
        stride
            The values are rounded up to multiples of this.
        """
        masses = self.masses.finite.rounded_up(stride)
        if len(masses) <= most:
            return masses.values
        running = np.cumsum(masses.weights)
        spread_by_chance = np.searchsorted(running, np.linspace(0, running[-1], most // 2))
        spread_by_rank = np.linspace(0, len(masses) - 1, most // 8).astype(np.int64)
        priorities = masses.weights.copy()
        priorities[np.union1d(spread_by_chance, spread_by_rank)] = np.inf
        chosen = np.argpartition(-priorities, most)[:most]
        return masses.values[np.sort(chosen)]

    def margin(self, *, whole_width: bool = False) -> float:
        """Return the most that a running total can be off: with 95% confidence if sampled, and otherwise for certain.

        With `whole_width`, an interval counts from end to end, and not from its value to the further end.
        """
        if self.estimate is None:
            return self.tolerance
        all_but_the_worst = min(self.worst, NEVER) - 1
        running = self.chances(0, np.append(self.outline_values(MARGIN_LANDMARKS), all_but_the_worst))
        low, high = running.interval
        if whole_width:
            return float((high - low).max())
        return float(np.maximum(running.value - low, high - running.value).max())

    def quantile(self, confidence: float) -> int:
        """Return the least value that is matched with at least this `confidence`, or `worst` if none is known to be."""
        least, most = self.quantile_bounds(confidence)
        if self.estimate is None:
            return most
        estimated = self._quantile_of(self.masses, confidence, missing=self.estimate.undrawn)
        return min(most, max(least, estimated))

    def quantile_bounds(self, confidence: float) -> tuple[int, int]:
        """Return the certain bounds of the `quantile` for this `confidence`."""
        least = self._quantile_of(self.optimistic, confidence, missing=0.0)
        most = self._quantile_of(self.decided, confidence, missing=self.tolerance)
        return least, most

    def quantile_interval(self, confidence: float) -> tuple[int, int] | None:
        """Return a 95% interval for the `quantile`, or None if nothing was sampled.

        Its ends are the values at which the running total's interval first admits the `confidence`, and first
        assures it.
        """
        if self.estimate is None:
            return None
        least, most = self.quantile_bounds(confidence)
        quantile = self.quantile(confidence)
        candidates = np.union1d(np.append(self.masses.values, self.worst), [least])
        first_admitted = self._first_to_reach(confidence, candidates, is_assured=False)
        first_assured = self._first_to_reach(confidence, candidates, is_assured=True)
        return min(quantile, max(least, first_admitted)), max(quantile, min(most, first_assured))

    def _first_to_reach(self, confidence: float, candidates: Values, *, is_assured: bool) -> int:
        """Return the first of the ascending `candidates` whose running total reaches the `confidence`, or the last.

        The low end of the total's interval has to reach it if it `is_assured`, and otherwise only the high end. Both
        rise with the value, so this is a bisection, with many probes in each round.
        """
        first, last = 0, len(candidates) - 1
        while first < last:
            probes = np.unique(np.linspace(first, last, PROBES_A_ROUND).astype(np.int64))
            low, high = self.chances(0, candidates[probes]).interval
            totals = low if is_assured else high
            reaches = totals >= confidence * (1 - ROUNDING_SLACK)
            index = int(np.argmax(reaches)) if reaches.any() else len(probes) - 1
            last = probes[index]
            if index > 0:
                first = probes[index - 1] + 1
        return int(candidates[last])

    def _quantile_of(self, masses: Masses, confidence: float, *, missing: float) -> int:
        quantile = masses.quantile(confidence, missing)
        return self.worst if quantile is None else quantile


def _interval_within(
    bounds: tuple[Weights, Weights], estimate: Weights, down: Weights, up: Weights
) -> tuple[Weights, Weights]:
    """Return the interval that reaches so far `down` and `up` from an `estimate`, but not past the certain `bounds`."""
    value = np.clip(estimate, *bounds)
    return np.clip(np.minimum(estimate, value) - down, *bounds), np.clip(np.maximum(estimate, value) + up, *bounds)


def _mixed_estimate(parts: list[tuple[float, Evidence]]) -> Estimate:
    """Return the estimate for a mixture. What is undecided in a part without samples becomes an undrawn stratum."""
    solved = []
    strata = []
    for weight, part in parts:
        estimate = part.estimate or Estimate(part.decided, (Stratum(part.tolerance, Masses()),))
        solved.append((weight, estimate.solved))
        strata += [Stratum(weight * mass, counts) for mass, counts in estimate.strata if mass]
    return Estimate(Masses.summed(solved), tuple(strata))
