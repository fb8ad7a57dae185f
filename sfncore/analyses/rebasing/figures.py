"""Move one figure along with the baseline from which it differs.

Each function has three figures to go by. `after` and `before` come from one run, so their difference is known better
than either. `shared` is the figure that is shown in the place of `before`. The result is `shared` plus that
difference, as far as that is possible.

A range is never moved. It is only stretched to hold the new figure, so it covers the truth at least as often as it did.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from sfncore.model.results.chance import Chance, CloseCall, Range, stretched
from sfncore.model.results.comparison import Change
from sfncore.model.results.left_behind import LeftBehind

MOST_STRETCH = 1.1  # the factor by which a figure may move, unless its baseline moves by more
SAME_WITHIN = 1e-9  # two sums that differ by less than this share are the same


def stretched_if_any(ends: Range | None, value: float | None) -> Range | None:
    """Return the range between these `ends` stretched to hold a `value`, or as it is if either is missing."""
    if ends is None or value is None:
        return ends
    return stretched(ends, value)


def moved(after: Any, before: Any, shared: Any, difference: Any) -> Any:
    """Return `shared` plus the `difference`, for figures that cannot be negative. They are numbers or arrays.

    Where `after` is small beside `before`, the gap between the two baselines would swamp it, or make it negative. It
    then moves in proportion instead.

    >>> print(round(moved(after=0.30, before=0.40, shared=0.41, difference=-0.10), 9))
    0.31
    >>> print(round(moved(after=0.001, before=0.40, shared=0.30, difference=-0.399), 9))
    0.00075
    """
    has_a_proportion = np.greater(before, 0)
    proportion = shared / np.where(has_a_proportion, before, 1.0)
    least = after * np.minimum(1 / MOST_STRETCH, proportion)
    most = np.where(has_a_proportion, after * np.maximum(MOST_STRETCH, proportion), math.inf)
    return np.clip(shared + difference, least, most)


def _clipped(value: float, bounds: Range) -> float:
    least, most = bounds
    return min(most, max(least, value))


def _settled(value: float, bounds: Range, shared: float, difference: float) -> float:
    """Return a `value` within its certain `bounds`, unless that would distort its `difference` from `shared`.

    A gain never reads as a loss.
    """
    if np.sign(value - shared) != np.sign(difference):
        return shared
    certain = _clipped(value, bounds)
    return certain if abs(certain - value) <= (MOST_STRETCH - 1) * abs(value - shared) else value


def rebased_time(after: float, before: float, shared: float, bounds: Range) -> float:
    """Return the time `after`, which certainly lies within the `bounds`, moved as far as from `before` to `shared`."""
    if after == before:
        return shared
    if shared == before or math.inf in (after, before, shared):
        return after
    difference = after - before
    time = _clipped(shared + difference, bounds)
    would_turn_round = (time - shared) * difference < 0  # a gain never reads as a loss
    return shared if would_turn_round else time


def rebased_amount(after: LeftBehind, before: LeftBehind, shared: LeftBehind, demand: float) -> LeftBehind:
    """Return how much of a `demand` is left behind `after` a change, counted from `shared` and not from `before`."""
    if after.exact or math.isclose(shared.value, before.value, rel_tol=SAME_WITHIN):
        return after
    difference = after.value - before.value
    value = min(demand, float(moved(after.value, before.value, shared.value, difference)))
    return amount_at(after, _settled(value, after.bounds, shared.value, difference))


def amount_at(amount: LeftBehind, value: float) -> LeftBehind:
    """Return an `amount` with another `value`, and with ranges that hold it."""
    interval = stretched_if_any(amount.interval, value)
    return replace(amount, value=value, bounds=stretched(amount.bounds, value), interval=interval)


def rebased_chance(after: Chance, before: Chance, shared: Chance, change: Change | None = None) -> Chance:
    """Return the chance `after` a change, counted from `shared` and not from `before`.

    Parameters
    ----------
    after, before
        The two chances as one run found them.
    shared
        The chance that is shown in the place of `before`.
    change
        Their difference, if the run has a better estimate of that than the two chances give.
    """
    is_certain = after.exact and not (after.value and after.complement)
    if is_certain or isinstance(after, CloseCall) or is_same(shared, before):
        return after
    if after.value <= after.complement:
        return _rebased_rare_chance(after, before, shared, change)
    # The digits of a chance near 1 are in its complement.
    fall = None if change is None else reversed_change(change)
    return _rebased_rare_chance(after.opposite, before.opposite, shared.opposite, fall).opposite


def _rebased_rare_chance(after: Chance, before: Chance, shared: Chance, change: Change | None) -> Chance:
    """Return what `rebased_chance` does, for a chance of at most a half."""
    difference = after.value - before.value if change is None else change.value
    value = min(1.0, float(moved(after.value, before.value, shared.value, difference)))
    value = _settled(value, after.bounds, shared.value, difference)
    if after.exact and value == after.value:
        return after
    interval = after.interval
    if interval and change and change.interval:
        interval = min(interval, _interval_of_sum(shared, change.value, change.interval), key=_width)
    return chance_at(replace(after, interval=interval), value)


def chance_at(chance: Chance, value: float) -> Chance:
    """Return a `chance` with another `value`, and with ranges that hold it."""
    interval = stretched_if_any(chance.interval, value)
    return Chance(value, stretched(chance.bounds, value), interval, 1 - value, samples=chance.samples)


def _interval_of_sum(shared: Chance, change: float, interval: Range) -> Range:
    """Return a 95% interval for a `shared` chance plus a `change` that has this `interval`."""
    low, high = shared.likely_range
    least_change, most_change = interval
    downs = (shared.value - low, change - least_change)
    ups = (high - shared.value, most_change - change)
    # A draw that succeeds can only lose by a change, and one that fails can only gain. So any draws that the two runs
    # share make their errors cancel, and the margins of independent runs are on the safe side.
    down, up = (math.hypot(*downs), math.hypot(*ups)) if shared.interval else (sum(downs), sum(ups))
    total = shared.value + change
    return min(1.0, max(0.0, total - down)), max(0.0, min(1.0, total + up))


def _width(ends: Range) -> float:
    low, high = ends
    return high - low


def is_same(first: Chance, second: Chance) -> bool:
    """Return whether a `first` and a `second` chance differ by no more than an error of arithmetic."""
    has_same_value = math.isclose(first.value, second.value, rel_tol=SAME_WITHIN)
    return has_same_value and math.isclose(first.complement, second.complement, rel_tol=SAME_WITHIN)


def reversed_change(change: Change) -> Change:
    """Return the `change` that undoes this one."""
    least, most = change.bounds
    interval = None
    if change.interval:
        low, high = change.interval
        interval = (-high, -low)
    return Change(-change.value, (-most, -least), interval)


def change_between(before: Chance, after: Chance, change: Change) -> Change:
    """Return a paired `change` as it is if it leads from `before` to `after`, and else with the value that does."""
    value = before.complement - after.complement  # a tiny risk is more accurate than a chance near 1
    if math.isclose(value, change.value, rel_tol=SAME_WITHIN, abs_tol=SAME_WITHIN * before.complement):
        return change
    return Change(value, stretched(change.bounds, value), stretched_if_any(change.interval, value))
