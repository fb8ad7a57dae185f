"""Exact quantities. Capacities, times and demands are decimals, so that 0.1 + 0.2 is 0.3."""

from decimal import Context, Decimal, InvalidOperation
from fractions import Fraction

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


def written(value: Decimal | float) -> str:
    """The shortest text that reads back as exactly `value`."""
    if not isinstance(value, Decimal):
        return repr(value).removesuffix(".0")
    if value.is_infinite():
        return "inf"
    plain = value.normalize(EXACT)
    return format(plain, "f" if -12 < plain.adjusted() < 21 else "e")
