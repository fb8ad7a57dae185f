"""Exact quantities. Capacities, times and demands are decimals, so that 0.1 + 0.2 is 0.3."""

from decimal import Context, Decimal, InvalidOperation
from fractions import Fraction
from functools import lru_cache

from sfncore.model.errors import quoted, refuse

Quantity = int | float | str | Decimal
"""What callers may pass for a number. A float counts as the decimal it prints as."""

Number = int | float
"""What results hold: an int where the value is whole."""

UNLIMITED = Decimal("Infinity")
MOST_DIGITS = 60
LARGEST_EXPONENT = 320
EXACT = Context(prec=4 * LARGEST_EXPONENT)
"""Arithmetic that does not round any two quantities that `to_decimal` accepts."""

REPEATING_DIGITS, REPEATS = 15, 7
THIRDS = 27  # a day has 27 × 3,200 seconds, so no change of unit leaves more thirds than this


def to_decimal(value: Quantity, name: str, *, unlimited: bool = False, signed: bool = False) -> Decimal:
    """`value` as an exact decimal; `name` says what it is in a message."""
    try:
        number = value if isinstance(value, Decimal) else Decimal(str(value))
    except (InvalidOperation, ValueError):
        number = Decimal("NaN")
    if number.is_nan():
        refuse(f"The {name} {quoted(value)} is not a number.", "Write a number such as 3 or 2.5.")
    if number < 0 and not signed:
        refuse(f"The {name} {quoted(value)} is negative.", "Use zero or more.")
    if number.is_infinite():
        if not unlimited:
            refuse(f"The {name} cannot be unlimited.", "Write a finite number.")
    elif abs(number.adjusted()) > LARGEST_EXPONENT or _is_too_precise(number):
        refuse(f"The {name} {quoted(value)} has too many digits.", "Round it, or use another unit.")
    return number or Decimal(0)


def _is_too_precise(number: Decimal) -> bool:
    return len(str(number)) > MOST_DIGITS and len(number.as_tuple().digits) > MOST_DIGITS  # the first test is quicker


def to_positive(value: Quantity, name: str) -> Decimal:
    number = to_decimal(value, name, signed=True)
    if number <= 0:
        refuse(f"The {name} must be above zero, not {quoted(value)}.", "Give a positive number.")
    return number


def to_share(value: float, name: str) -> float:
    if not 0 < value <= 1:
        refuse(f"The {name} must be above 0 and at most 1, not {quoted(value)}.", "Write 95% as 0.95.")
    return value


def to_number(value: Fraction | Decimal) -> Number:
    if value == UNLIMITED:
        return float("inf")
    return int(value) if value == int(value) else float(value)


@lru_cache(maxsize=4096)
def to_fraction(value: Decimal) -> Fraction:
    """What a decimal stands for: itself, unless it has 15 digits or more and ends in repeating thirds.

    A change of unit then loses nothing, and its result is still a number to a spreadsheet.

    >>> to_fraction(Decimal("33.3333333333333")), to_fraction(Decimal("33.3333"))
    (Fraction(100, 3), Fraction(333333, 10000))
    """
    if len(str(value)) < REPEATING_DIGITS:
        return Fraction(value)
    plain = value.normalize(EXACT)
    _, digits, exponent = plain.as_tuple()
    if len(digits) >= REPEATING_DIGITS and int(exponent) < -REPEATS:
        places = -int(exponent) - REPEATS
        meant = Fraction(round(Fraction(plain) * THIRDS * 10**places), THIRDS * 10**places)
        if meant.denominator % 3 == 0 and abs(meant - Fraction(plain)) * 10 ** -int(exponent) <= 5:
            return meant
    return Fraction(plain)


@lru_cache(maxsize=4096)
def scaled(value: Decimal, factor: Fraction) -> Decimal:
    """The product, with nothing lost if `to_fraction` can stand for it, and otherwise to nine digits."""
    if factor == 1 or value.is_infinite():
        return value if factor else Decimal(0)
    product = to_fraction(value) * factor
    is_exact = THIRDS * 10 ** product.denominator.bit_length() % product.denominator == 0
    for digits in range(REPEATING_DIGITS, MOST_DIGITS + 1) if is_exact else ():
        if to_fraction(number := Context(prec=digits).divide(*product.as_integer_ratio())) == product:
            return number
    return Context(prec=9).divide(*product.as_integer_ratio())


def written(value: Decimal | float) -> str:
    """The shortest text that reads back as exactly `value`."""
    if not isinstance(value, Decimal):
        return repr(value).removesuffix(".0")
    if value.is_infinite():
        return "inf"
    plain = value.normalize(EXACT)
    return format(plain, "f" if -12 < plain.adjusted() < 21 else "e")
