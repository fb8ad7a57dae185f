"""Set what-ifs beside their baseline, and say how sure each difference is."""

import math
from dataclasses import asdict, dataclass, field
from typing import Any, NamedTuple

import numpy as np

from sfncore.model.numbers import Quantity
from sfncore.model.results.chance import Chance, Range
from sfncore.model.results.intervals import difference_margins
from sfncore.model.results.masses import Values, Weights
from sfncore.model.results.plain_data import plain_data
from sfncore.model.results.time_distribution import TimeDistribution

BASELINE = 0  # its index among the results
WORSE, SAME, BETTER = range(3)  # the places in a tally of draws, which count as −1, 0 and 1


class Pairs(NamedTuple):
    """Pairs are the values of a baseline and a variant under the same draws from one stratum.

    Attributes
    ----------
    mass
        The probability of the stratum.
    before, after
        For each pair, the value in the baseline and that in the variant.
    counts
        How often each pair was drawn.
    """

    mass: float
    before: Values
    after: Values
    counts: Weights


@dataclass(frozen=True)
class Change:
    """A change is a difference of two probabilities, with how far off it can be.

    Attributes
    ----------
    value
        The difference, from −1 to 1.
    bounds
        The true difference is certainly within these two.
    interval
        A 95% interval, where sampling was used.
    """

    value: float
    bounds: Range
    interval: Range | None = None

    @property
    def exact(self) -> bool:
        """Return whether the certain bounds coincide."""
        least, most = self.bounds
        return least == most


@dataclass(frozen=True, eq=False)
class Comparison:
    """A comparison holds the distribution of the quickest time for a baseline and for each of its variants.

    `compare_networks` returns one. Where it samples, all networks get the same draws, so a difference can be much
    surer than either chance.

    Attributes
    ----------
    results : tuple of TimeDistribution
        The result of the baseline, and then that of each variant, all in the same time step.

    Examples
    --------
    >>> from sfncore import Component, Network, compare_networks, widen
    >>> today = Network([Component("road", "s", "t", [5], transit_time=3)], "s", "t")
    >>> comparison = compare_networks([today, widen(today, ["road"], 2)], demand=10)
    >>> [result.percentile(0.95) for result in comparison.results]
    [4, 3]
    >>> comparison.change(1, deadline=3).value
    1.0
    """

    results: tuple[TimeDistribution, ...]
    _pairs: tuple[tuple[Pairs, ...], ...] = field(default=(), repr=False)  # by result; empty if none were drawn
    _is_monotone: bool = field(default=True, repr=False)  # whether more capacity never does harm

    def change(self, index: int, deadline: Quantity) -> Change:
        """Return the chance of meeting a deadline in one result, minus that in the baseline.

        Parameters
        ----------
        index
            The place of the result in `results`. The first variant has 1.
        deadline
            The time that counts as success.

        Returns
        -------
        Change
            The difference as its `value`, with certain `bounds`, and a 95% `interval` where sampling was used.

        Raises
        ------
        InputError
            If the deadline is negative, or no finite number.
        """
        unpaired = self._unpaired_change(index, deadline)
        strata = self._pairs[index] if self._pairs else ()
        if unpaired.exact or not strata:
            return unpaired

        # Use whichever is surer: the difference of the two results, or the mean difference of the paired draws.
        value, (low, high) = self._paired(strata, self.results[BASELINE]._steps_within(deadline))
        unpaired_low, unpaired_high = unpaired.interval or unpaired.bounds
        if high - low >= unpaired_high - unpaired_low:
            return unpaired
        least, most = unpaired.bounds
        value = min(most, max(least, value))
        interval = (max(least, min(low, value)), min(most, max(high, value)))
        return Change(value, unpaired.bounds, interval)

    def to_dict(self, deadline: Quantity | None = None) -> dict[str, Any]:
        """Return the comparison as plain data that can be written as JSON.

        Parameters
        ----------
        deadline
            If it is given, the data holds each result's `change` for it.

        Returns
        -------
        dict
            It has a list of the `results`, and one of the `changes`, which is None without a deadline.

        Raises
        ------
        InputError
            If the deadline is negative, or no finite number.
        """
        changes = None
        if deadline is not None:
            changes = [asdict(self.change(index, deadline)) for index in range(len(self.results))]
        return {"results": [result.to_dict() for result in self.results], **plain_data({"changes": changes})}

    def _unpaired_change(self, index: int, deadline: Quantity) -> Change:
        """Return the change as the two results alone give it, without regard to which draws they share."""
        before = self.results[BASELINE].reliability(deadline)
        if index == BASELINE:
            return Change(0.0, bounds=(0.0, 0.0))
        after = self.results[index].reliability(deadline)
        value = before.complement - after.complement  # a tiny risk is more accurate than a chance near 1
        if before.exact and after.exact:
            return Change(value, bounds=(value, value))

        least_risk_before, most_risk_before = before.complement_bounds
        least_risk_after, most_risk_after = after.complement_bounds
        least = least_risk_before - most_risk_after
        most = most_risk_before - least_risk_after
        value = min(most, max(least, value))
        if not before.interval and not after.interval:
            return Change(value, bounds=(least, most))
        down, up = _margins_of_difference(before, after, is_monotone=self._is_monotone)
        return Change(value, bounds=(least, most), interval=(max(least, value - down), min(most, value + up)))

    @staticmethod
    def _paired(strata: tuple[Pairs, ...], steps: int) -> tuple[float, Range]:
        """Return the change in the chance of arriving within some `steps`, and its 95% interval, from paired draws."""
        tallies = [(pairs.mass, _tally(pairs, steps)) for pairs in strata]
        value = float(sum(mass * (tally[BETTER] - tally[WORSE]) / tally.sum() for mass, tally in tallies))
        down, up = difference_margins(tallies)
        return value, (value - down, value + up)


def _tally(pairs: Pairs, steps: int) -> Weights:
    """Return how many draws the change makes worse, leaves the same and makes better, for a deadline in `steps`."""
    was_in_time = pairs.before <= steps
    is_in_time = pairs.after <= steps
    outcomes = np.full(len(pairs.counts), SAME)
    outcomes[was_in_time & ~is_in_time] = WORSE
    outcomes[is_in_time & ~was_in_time] = BETTER
    return np.asarray(np.bincount(outcomes, weights=pairs.counts, minlength=3), np.float64)


def _margins_of_difference(before: Chance, after: Chance, *, is_monotone: bool) -> tuple[float, float]:
    """Return how far below and above its estimate `after` minus `before` can lie."""
    down_before, up_before = _margins(before)
    down_after, up_after = _margins(after)
    if is_monotone and before.interval and after.interval:
        # Both rise with every capacity, so whatever draws they share can only make their errors cancel.
        return math.hypot(down_after, up_before), math.hypot(up_after, down_before)
    # By the nearest exit, a draw that helps one network may harm the other, so that their errors add up.
    return down_after + up_before, up_after + down_before


def _margins(chance: Chance) -> tuple[float, float]:
    """Return how far below and above its value a `chance` can lie, as the range of its complement says."""
    least_risk, most_risk = chance.opposite.likely_range
    return most_risk - chance.complement, chance.complement - least_risk
