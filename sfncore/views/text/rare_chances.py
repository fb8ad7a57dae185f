"""Write a chance that is too small to be read as a percentage: as "1 in 750 million", with a margin of its own size.

The functions of `chance_wording` take a chance of any size, and turn to these if it or its complement `is_rare`.
"""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal

from sfncore.model.results.chance import Chance, is_well_known, largest_error
from sfncore.model.results.masses import IMPOSSIBLE

RARE = 1e-4  # below 0.01%, a reader has to count zeros
THIRD_DIGIT_BELOW = 0.03  # an estimate that is closer than this share of itself gets a third digit
SCALES = ((10**12, "trillion"), (10**9, "billion"), (10**6, "million"))
LARGEST_IN_WORDS = 10**15


def is_rare(event: Chance) -> bool:
    """Return whether an `event` may happen, but is known to be rare."""
    _, high = event.likely_range
    return IMPOSSIBLE < high < RARE


def _rounded(value: float, rounding: str, digits: int = 2) -> Decimal:
    without_noise = f"{value:.12g}"  # so that an error of arithmetic does not move a bound by a whole digit
    return Context(digits, rounding).create_decimal(without_noise).normalize()


def _scientific(value: float, rounding: str = ROUND_HALF_EVEN, digits: int = 2) -> str:
    return f"{_rounded(value, rounding, digits):e}"


def large_number(value: float, rounding: str = ROUND_HALF_EVEN) -> str:
    """Return a `value` with two significant digits and in words, after this `rounding` of the decimal module.

    >>> large_number(754e6), large_number(12_345), large_number(5e16)
    ('750 million', '12,000', '5 × 10^16')
    """
    rounded = _rounded(value, rounding)
    if rounded >= LARGEST_IN_WORDS:
        power = rounded.adjusted()
        return f"{rounded.scaleb(-power)} × 10^{power}"
    for size, word in SCALES:
        if rounded >= size:
            return f"{(rounded / size).normalize():f} {word}"
    return f"{rounded:,f}"


def odds(event: Chance) -> str:
    """Return the chance of a rare `event` as "1 in 50 million", "about 1 in 750 million" or "less than 1 in 20,000"."""
    if event.exact:
        return f"1 in {large_number(1 / event.value)}"
    if is_well_known(event):
        return f"about 1 in {large_number(1 / event.value)}"
    _, high = event.likely_range
    return f"less than 1 in {large_number(1 / high, ROUND_FLOOR)}"


def odds_with_margin(event: Chance) -> str:
    """Return the chance of a rare `event` in few enough words for a cell: "about 1 in 750 million, within 4%"."""
    if event.exact or not is_well_known(event):
        return odds(event)
    shown = 1 / float(_rounded(1 / event.value, ROUND_HALF_EVEN))
    return f"{odds(event)}, {_within(event, shown)}"


def figure_with_margin(event: Chance, outcome: str = "case") -> str:
    """Return the chance of a rare event as a number with its narrower margin, such as "1.3e-9, within 4%".

    Parameters
    ----------
    event
        The chance.
    outcome
        What to call the event, if it has to be said that no sample showed it.
    """
    if event.exact:
        return _scientific(event.value, digits=3)
    if is_well_known(event):
        return _estimate_with_margin(event)
    low, high = event.likely_range
    if event.samples and not event.value:
        samples = large_number(event.samples, ROUND_FLOOR)
        return f"below {_scientific(high, ROUND_CEILING)}, as no {outcome} was seen in {samples} samples"
    kind = "95% interval" if event.interval else "certainly"
    return f"{kind} {ends(low, high)}"


def _estimate_with_margin(event: Chance) -> str:
    digits = 3 if largest_error(event, event.value) < THIRD_DIGIT_BELOW * event.value else 2
    shown = _scientific(event.value, digits=digits)
    return f"{shown}, {_within(event, float(shown))}"


def _within(event: Chance, shown: float) -> str:
    """Return how close the chance of an `event` is to the figure that is `shown`, which covers its rounding too."""
    percentage = max(1, math.ceil(100 * largest_error(event, shown) / shown))
    return f"within {percentage}%" if event.interval else f"certainly within {percentage}%"


def ends(low: float, high: float) -> str:
    """Return the range of a small chance from `low` to `high`, rounded so that it still holds.

    >>> ends(2.19e-12, 8.21e-7), ends(0, 0.00012)
    ('2.1e-12 to 8.3e-7', 'below 1.2e-4')
    """
    if not low:
        return f"below {_scientific(high, ROUND_CEILING)}"
    return f"{_scientific(low, ROUND_FLOOR)} to {_scientific(high, ROUND_CEILING)}"
