"""Write numbers, units, percentages and lists as people read them.

`chance_wording` and `result_wording` build on this. All give plain text, for the page, the terminal and the report
alike. No figure is shown with more digits than are known, and a bound is rounded to the side on which it still holds.
"""

import math
from collections.abc import Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal

from sfncore.model.study import Units

Value = float | Decimal

NEVER = "never (no route)"
NO_ROUTE = "no route"

SMALLEST_SHOWN = 1e-8  # of chances
SCIENTIFIC_FROM = 1e21
DIGITS_OF_A_TIME = 3  # that is not exact; more would claim a precision that no evacuation has
REGULAR_PLURALS = {
    "seconds",
    "minutes",
    "hours",
    "days",
    "weeks",
    "steps",
    "units",
    "vehicles",
    "solves",
    "states",
    "origins",
    "shelters",
    "exits",
    "routes",
    "components",
    "bridges",
    "roads",
}


def _magnitude(value: float) -> int:
    """Return the power of ten of the first digit: 2 for 345, and -2 for 0.05."""
    return math.floor(math.log10(value))


def places_for_two_digits(value: float) -> int:
    """Return the number of decimal places at which a positive value shows two significant digits."""
    return 1 - _magnitude(value)


def number(value: Value | None, digits: int = 10) -> str:
    """Return a number with thousands separators.

    Parameters
    ----------
    value
        None is shown as a dash, and infinity as "unlimited".
    digits
        The most significant digits to show. The whole part is kept even if it has more.
    """
    if value is None:
        return "–"
    if value == math.inf:
        return "unlimited"
    if value == int(value) or math.fabs(value) >= 10**digits:
        if math.fabs(value) >= SCIENTIFIC_FROM:
            return f"{Decimal(value):.6g}"
        return f"{round(value):,}"
    rounded = float(f"{value:.{digits}g}")
    return f"{rounded:,}".removesuffix(".0")


def counted(value: Value | None, unit: str, digits: int = 10) -> str:
    """Return a number with its unit, such as "3 minutes" or "1 minute".

    Parameters
    ----------
    value, digits
        The number, and the most significant digits to show.
    unit
        A plural. Only one that is known to be regular is ever put in the singular.
    """
    last_word = unit.rpartition(" ")[2]
    if value == 1 and last_word in REGULAR_PLURALS:
        unit = unit.removesuffix("s")
    return f"{number(value, digits)} {unit}".strip()


def _rounded(value: Value, digits: int, rounding: str) -> float:
    """Return a value with so many significant digits, or with its whole part if that has more."""
    if value == math.inf:
        return math.inf
    without_noise = Decimal(f"{float(value):.12g}")  # so that an error of arithmetic does not move it by a whole digit
    digits = max(digits, without_noise.adjusted() + 1)
    return float(Context(digits, rounding).create_decimal(without_noise))


def rounded_up(value: Value, digits: int = DIGITS_OF_A_TIME) -> float:
    """Return a `value` rounded up to so many significant `digits`. Its whole part is kept even if it has more.

    >>> rounded_up(71.41), rounded_up(368.73), rounded_up(1234.2), rounded_up(0.1 + 0.2)
    (71.5, 369.0, 1235.0, 0.3)
    """
    return _rounded(value, digits, ROUND_CEILING)


def rounded_down(value: Value, digits: int = DIGITS_OF_A_TIME) -> float:
    """Return a `value` rounded down to so many significant `digits`. Its whole part is kept even if it has more."""
    return _rounded(value, digits, ROUND_FLOOR)


def known_digits(value: Value, interval: tuple[Value, Value] | None) -> str:
    """Return an estimate with no more digits than its interval warrants, which is two to four.

    >>> known_digits(5314.9654, (5290, 5340)), known_digits(35.2179, (35.1, 35.7)), known_digits(2.25, None)
    ('5,310', '35.2', '2.25')
    """
    width = float(interval[1]) - float(interval[0]) if interval else 0.0
    if not width > 0:
        return number(value, 6)
    estimate = float(value)
    coarsest = estimate / 10
    finest = estimate / 1e3
    precision = max(min(width, coarsest), finest) or 1
    return number(round(estimate, -_magnitude(precision)))


def outward(low: float, high: float) -> str:
    """Return a range with no more digits than its width warrants, rounded so that it still holds.

    >>> outward(76.582, 76.835), outward(5290.4, 5341), outward(3, 3)
    ('76.58 to 76.84', '5,290 to 5,341', '3 to 3')
    """
    if high == math.inf:
        return f"{number(low, 4)} or more"
    width = max(high - low, abs(high) / 1e5) or 1.0
    scale = 10 ** max(0, places_for_two_digits(width))
    slack = 1e-9  # keeps an error of arithmetic from moving an end by a whole digit
    shown_low = math.floor(low * scale + slack) / scale
    shown_high = math.ceil(high * scale - slack) / scale
    return f"{number(shown_low)} to {number(shown_high)}"


def joined(names: Sequence[str], most: int = 4) -> str:
    """Return a list in words, such as "a, b and c".

    Parameters
    ----------
    names
        The items.
    most
        The most items to show. If there are more, the last one shown counts the rest.
    """
    shown = list(names)
    if len(names) > most:
        shown = shown[: most - 1]
        shown.append(f"{len(names) - len(shown):,} more")
    if not shown:
        return ""
    parts = [", ".join(shown[:-1]), shown[-1]]
    return " and ".join(part for part in parts if part)


def capitalised(text: str) -> str:
    """Return a text with its first letter in upper case, and the others as they are."""
    return text[0].upper() + text[1:]


def portion(demand: Value, share: Value, units: Units) -> str:
    """Return what must arrive, such as "90% of the 2,000 people".

    Parameters
    ----------
    demand, share
        The whole amount, and the share of it that must arrive.
    units
        The user's word for what flows.
    """
    whole = counted(demand, units.amount)
    if share == 1:
        return whole
    return f"{percent(float(share))} of the {whole}"


def duration(value: Value | None, units: Units, digits: int = 10) -> str:
    """Return a time with its unit, or say that there is no route.

    Parameters
    ----------
    value
        The time, which is infinite or None if there is no route.
    units
        The user's word for time.
    digits
        The most significant digits to show.
    """
    if value == math.inf:
        return NEVER
    if value is None:
        return NO_ROUTE
    return counted(value, units.time, digits)


def short_duration(time: Value, units: Units) -> str:
    """Return a computed `time` in these `units` with few digits. It is rounded up, and says so if that changes it.

    >>> short_duration(58.33, Units(time="minutes")), short_duration(58.5, Units(time="minutes"))
    ('about 58.4 minutes', '58.5 minutes')
    """
    text = duration(rounded_up(time), units)
    return text if text == duration(time, units) else f"about {text}"


def one_time_unit(units: Units) -> str:
    """Return the word for time in some `units`, in the singular."""
    return units.time.removesuffix("s")


def rate_unit(units: Units) -> str:
    """Return the unit of a capacity, such as "people per minute".

    Parameters
    ----------
    units
        The user's words for what flows and for time.
    """
    return f"{units.amount} per {one_time_unit(units)}"


def seconds(value: float) -> str:
    """Return a computing time, such as "0.25 s"."""
    if value < 10:
        return f"{value:.2g} s"
    return f"{value:,.0f} s"


def share_range(low: float, high: float) -> str:
    """Return how much longer or shorter something is, from two signed shares.

    >>> share_range(0, 0.0098), share_range(-0.019, -0.017), share_range(-0.01, 0.002)
    ('up to 0.98% longer', '1.7% to 1.9% shorter', 'from 1% shorter to 0.2% longer')
    """

    def size(share: float) -> str:
        return f"{number(100 * abs(share), 2)}%"

    if low < 0 < high:
        return f"from {size(low)} shorter to {size(high)} longer"
    nearer, farther = sorted((low, high), key=abs)
    direction = "longer" if high > 0 else "shorter"
    if size(nearer) == size(farther):
        return f"{size(farther)} {direction}"
    if nearer == 0:
        return f"up to {size(farther)} {direction}"
    return f"{size(nearer)} to {size(farther)} {direction}"


def percent(share: float, complement: float | None = None, margin: float = 0.0) -> str:
    """Return a percentage, which is never 100% or 0% unless it is exactly that.

    Parameters
    ----------
    share
        From 0 to 1.
    complement
        One minus the share, if that is known more precisely than a subtraction gives it.
    margin
        How far off the share can be. No finer digit is shown, unless it would then read 0% or 100%.

    Examples
    --------
    >>> percent(0.9256), percent(0.99996), percent(0.00004), percent(1.0, 1e-20)
    ('92.6%', '99.996%', '0.004%', 'over 99.999999%')
    """
    if complement is None:
        complement = 1 - share
    if share <= 0:
        return "0%"
    if complement <= 0:
        return "100%"
    tail = min(share, complement)
    if tail < SMALLEST_SHOWN:
        return "over 99.999999%" if complement < share else "under 0.000001%"
    places = max(1, places_for_two_digits(100 * tail))
    if margin:
        known_places = max(0, -_magnitude(100 * min(tail, margin)))
        places = min(places, known_places)
    without_trailing_zeros = Decimal(f"{100 * share:.{places}f}").normalize()
    return f"{without_trailing_zeros:f}%"
