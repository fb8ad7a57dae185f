"""What-ifs beside their baseline, with how sure each difference is."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from sfncore.model.numbers import Quantity
from sfncore.model.results.chance import Range
from sfncore.model.results.distribution import TimeDistribution
from sfncore.model.results.intervals import count_margins
from sfncore.model.results.masses import Values, Weights


class Pairs(NamedTuple):
    """The values of a baseline and a variant under the same draws, from a part of the state space."""

    mass: float
    before: Values
    after: Values
    counts: Weights


@dataclass(frozen=True)
class Change:
    """A difference of two probabilities."""

    value: float
    bounds: Range
    """The true difference is certainly within these."""
    interval: Range | None = None
    """A 95% interval, where sampling was used."""

    @property
    def exact(self) -> bool:
        return self.bounds[0] == self.bounds[1]


@dataclass(frozen=True, eq=False)
class Comparison:
    results: tuple[TimeDistribution, ...]
    """The baseline's, then each variant's, all in the same time step."""
    _pairs: tuple[tuple[Pairs, ...], ...] = field(default=(), repr=False)  # by result; empty if none were drawn

    def change(self, index: int, deadline: Quantity) -> Change:
        """The chance of meeting the deadline in result `index`, minus that in the baseline."""
        apart = self._change_apart(index, deadline)
        if apart.exact or not (self._pairs and self._pairs[index]):
            return apart
        value, (low, high) = self._paired(self._pairs[index], self.results[0]._steps_within(deadline))
        least, most = apart.interval or apart.bounds
        if high - low >= most - least:
            return apart
        least, most = apart.bounds
        value = min(most, max(least, value))
        return Change(value, apart.bounds, (max(least, min(low, value)), min(most, max(high, value))))

    def _change_apart(self, index: int, deadline: Quantity) -> Change:
        before, after = (self.results[at].reliability(deadline) for at in (0, index))
        value = before.complement - after.complement if index else 0.0
        if not index or (before.exact and after.exact):
            return Change(value, (value, value))
        bounds = after.bounds[0] - before.bounds[1], after.bounds[1] - before.bounds[0]
        value = min(bounds[1], max(bounds[0], value))
        if not (before.interval or after.interval):
            return Change(value, bounds)
        (low_before, high_before), (low_after, high_after) = (c.interval or c.bounds for c in (before, after))
        # Added, not combined in squares: the two estimates share draws, and so are not independent.
        return Change(value, bounds, (min(value, low_after - high_before), max(value, high_after - low_before)))

    @staticmethod
    def _paired(strata: tuple[Pairs, ...], steps: int) -> tuple[float, Range]:
        """Only the draws that are in time in one network and late in the other make a difference."""
        weights = [pairs.mass / pairs.counts.sum() for pairs in strata]
        totals, margins = [], []
        for is_gain in (True, False):
            hits = [p.counts @ (((p.after <= steps) == is_gain) & ((p.before <= steps) != is_gain)) for p in strata]
            totals.append(sum(weight * hit for weight, hit in zip(weights, hits, strict=True)))
            variance = sum(weight**2 * hit for weight, hit in zip(weights, hits, strict=True))
            margins.append(count_margins(totals[-1], variance, max(weights)))
        value, ((gain_down, gain_up), (loss_down, loss_up)) = float(totals[0] - totals[1]), margins
        return value, (value - math.hypot(gain_down, loss_up), value + math.hypot(gain_up, loss_down))
