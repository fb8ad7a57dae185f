"""Write the figures that are read from a distribution, each qualified by how well it is known."""

import math

from sfncore.model.results.base_distribution import Distribution
from sfncore.model.results.flow_distribution import FlowDistribution
from sfncore.model.results.time_distribution import TimeDistribution, may_miss_a_strike
from sfncore.model.study import Units
from sfncore.views.text.chance_wording import UNKNOWN, estimated_percent
from sfncore.views.text.wording import (
    NEVER,
    NO_ROUTE,
    SMALLEST_SHOWN,
    capitalised,
    counted,
    duration,
    known_digits,
    number,
    outward,
    percent,
    rounded_down,
    rounded_up,
)


def at_least(lower_bound: float, unit: str) -> str:
    """Return a certain lower bound on something that is not known yet, rounded down."""
    shown = rounded_down(lower_bound, digits=3)
    if not shown:
        return UNKNOWN
    return f"at least {counted(shown, unit)}"


def listed_chance(result: Distribution, probability: float) -> str:
    """Return the `probability` that a `result` lists for one of its values."""
    if probability <= SMALLEST_SHOWN:
        return f"{probability:.3g}"
    return percent(probability) if result.is_decided else estimated_percent(probability)


def never(result: Distribution) -> str:
    """Return the words for a time of a `result` that is infinite. If roads close at a time, there may be a route."""
    if isinstance(result, TimeDistribution) and result.has_timed_strikes:
        return "never"
    return NEVER


def quoted_time(result: TimeDistribution, confidence: float) -> float:
    """Return the time that a `result` meets with this `confidence`, as every sentence and table gives it.

    One that is not exact gets few digits. It is rounded up, so that the promise still holds.
    """
    time = result.percentile(confidence)
    return time if result.exact else rounded_up(time)


def quoted_ends(earliest: float, latest: float) -> tuple[str, str]:
    """Return the `earliest` and the `latest` that a time can be, with as few digits as it has, and rounded outward."""
    low, high = ("never" if end == math.inf else number(end) for end in (rounded_down(earliest), rounded_up(latest)))
    return (high, high) if earliest == latest else (low, high)


def percentile(result: TimeDistribution, confidence: float, units: Units) -> str:
    """Return the time that is met with some confidence, qualified by how well it is known.

    Parameters
    ----------
    result
        The distribution of the time.
    confidence
        The chance of meeting the time.
    units
        The user's word for time.
    """
    time = quoted_time(result, confidence)
    earliest, latest = result.percentile_bounds(confidence)
    if earliest == math.inf:
        return never(result)
    if earliest == latest:
        return duration(time, units)
    if result.is_too_early and latest == math.inf:
        before_rounding_up = earliest - result.rounded_to + result.time_step
        return at_least(before_rounding_up, units.time)
    if time == math.inf:
        return f"probably {never(result)}" if result.samples else UNKNOWN
    if result.samples or time < latest:
        return f"about {duration(time, units)}"
    return f"at most {duration(time, units)}"


def percentile_with_margin(result: TimeDistribution, confidence: float, units: Units) -> str:
    """Return the time that is met with some confidence, and its 95% interval if it is an estimate.

    Parameters
    ----------
    result, confidence, units
        As for `percentile`.
    """
    text = percentile(result, confidence, units)
    interval = result.percentile_interval(confidence)
    if interval is None or not text.startswith(("about", "probably")):
        return text
    low, high = quoted_ends(*interval)
    if low == high:
        return f"{text} (95% sure)"
    return f"{text} (95% interval {low} to {high})"


def expected(result: Distribution, unit: str) -> str:
    """Return the mean of a distribution, qualified by how well it is known.

    Parameters
    ----------
    result
        The distribution of a time or a flow.
    unit
        A plural, or empty.
    """
    if result.is_too_early:
        return at_least(result.expected_bounds[0], unit) if result.expected_bounds else UNKNOWN
    if result.expected is None:
        if not (result.is_decided or result.samples):
            return UNKNOWN
        return NO_ROUTE if never(result) == NEVER else never(result)
    if result.exact:
        return counted(result.expected, unit, 4)
    if may_miss_a_strike(result) and result.is_decided:
        return f"about {counted(result.expected, unit, 3)}"
    low, high = result.expected_interval or result.expected_bounds or (0, math.inf)
    if not result.samples and high > 2 * low:
        return at_least(low, unit)
    return f"about {known_digits(result.expected, (low, high))} {unit}".strip()


def expected_with_margin(result: Distribution, unit: str) -> str:
    """Return the mean of a distribution, and its range if it is an estimate.

    Parameters
    ----------
    result, unit
        As for `expected`.
    """
    if result.exact and result.expected is not None:
        return counted(result.expected, unit, 6)
    text = expected(result, unit)
    ends = result.expected_interval
    if ends is None and not may_miss_a_strike(result):  # those bounds are too wide to quote
        ends = result.expected_bounds
    if ends is None or not text.startswith("about"):
        return text
    low, high = ends
    if low == high:
        return text
    kind = "95% interval" if result.samples else "certainly"
    return f"{text} ({kind} {outward(low, high)})"


def has_one_outcome(result: Distribution) -> bool:
    """Return whether a `result` is the same in every state, so that it would mislead to speak of chances."""
    can_be_never = isinstance(result, TimeDistribution) and result.unreachable > 0
    return result.is_decided and len(result.probabilities) == (0 if can_be_never else 1)


def with_confidence(confidence: float, clause: str, *results: Distribution) -> str:
    """Return a sentence of a `clause` that holds with this `confidence`, which is left out if no result can vary."""
    if all(map(has_one_outcome, results)):
        return f"{capitalised(clause)}."
    return f"With {percent(confidence)} confidence, {clause}."


def promise_label(confidence: float, *results: Distribution) -> str:
    """Return the label of the times that are met with this `confidence`, in some `results`."""
    if all(map(has_one_outcome, results)):
        return "Time needed"
    return f"Time with {percent(confidence)} confidence"


def assured(result: FlowDistribution, confidence: float, unit: str) -> str:
    """Return the amount that is reached with some confidence, qualified by how well it is known.

    Parameters
    ----------
    result
        The distribution of the amount.
    confidence
        The chance of reaching the amount.
    unit
        A plural, or empty.
    """
    amount = result.assured(confidence)
    least, most = result.assured_bounds(confidence)
    is_known = least == most
    if result.samples and not is_known:
        low, high = result.assured_interval(confidence) or (least, most)
        high = max(high, low + amount / 1_000)  # however narrow the interval, this is only an estimate
        return f"about {known_digits(amount, (low, high))} {unit}".strip()
    # A promise is never rounded up.
    shown = rounded_down(amount, digits=4) if amount > 0 else math.floor(amount)
    if is_known and shown == amount:
        return counted(shown, unit)
    return f"at least {counted(shown, unit)}"


def time_step(result: TimeDistribution, units: Units) -> str:
    """Return a clause that says in which steps time runs.

    Parameters
    ----------
    result
        The distribution of the time.
    units
        The user's word for time.
    """
    if result.rounded_to == result.time_step:
        return f"Time runs in steps of {duration(result.time_step, units)}"
    return f"Time runs unrounded, and is listed in steps of {duration(result.rounded_to, units)}"
