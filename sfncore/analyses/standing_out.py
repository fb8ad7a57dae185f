"""Tell a gain that is worth recommending from one that is noise, or too small to matter."""

from statistics import NormalDist

from sfncore.model.results.chance import Chance, largest_error
from sfncore.model.results.intervals import LOWER_TAIL, Z

LEAST_SHARE = 0.01  # of the risk, or of the reliability if that is the smaller


def is_worth_having(gain: float, reliability: Chance) -> bool:
    """Return whether a `gain` would make a difference to today's `reliability` that anyone could notice.

    Examples
    --------
    >>> is_worth_having(0.001, Chance.of(0.54, 0.46)), is_worth_having(1e-9, Chance.of(1.0, 2e-8))
    (False, True)
    """
    return gain > 0 and gain >= LEAST_SHARE * min(reliability.value, reliability.complement)


def exceeds_margin(gain: Chance) -> bool:
    """Return whether a `gain` is larger than the most by which it may be off, so that it can be shown as a figure.

    Examples
    --------
    >>> exceeds_margin(Chance.sampled(3, 200)), exceeds_margin(Chance.sampled(30, 2000))
    (False, True)
    """
    return gain.exact or gain.value > largest_error(gain, gain.value)


def widening_for(estimates: int) -> float:
    """Return the factor by which 95% margins must widen to hold for so many `estimates` at once (Bonferroni).

    Of a thousand roads that make no difference, 25 would otherwise be expected to seem to.

    Examples
    --------
    >>> round(widening_for(1), 2), round(widening_for(1000), 2)
    (1.0, 2.07)
    """
    return -NormalDist().inv_cdf(LOWER_TAIL / max(1, estimates)) / Z
