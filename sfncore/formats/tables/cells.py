"""Numbers and lists as people type them, and names that stay text in a spreadsheet."""

import re
from collections.abc import Iterable
from decimal import Decimal, InvalidOperation
from functools import lru_cache

from sfncore.model.errors import quoted, refuse
from sfncore.model.numbers import EXACT, MOST_DIGITS, UNLIMITED, to_decimal

LONGEST_NUMBER = 400
_UNLIMITED = {"inf", "+inf", "infinity", "infinite", "∞", "unlimited"}
_PLAIN = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)(e[+-]?\d{1,4})?", re.IGNORECASE)
_GROUPED = re.compile(
    r"[+-]?[1-9]\d{0,2}(?P<gap>[,.' ’_\u00a0\u202f\u2009])\d{3}((?P=gap)\d{3})*((?!(?P=gap))[.,]\d+)?"
)
_SPACED = re.compile(r"[0-9]+(\.[0-9]+)?( [0-9]+(\.[0-9]+)?)*")  # the usual list, which needs no second look
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_BLANKS = {"na", "n/a", "nan", "null", "none", "-", "–", "—", "#n/a"}


class Stored(str):
    """A number that a workbook or a data frame held as a number, so that its point is certainly a decimal point.

    It has the zeros that its cell shows, as in 007 or 1.10, since it may be a name.
    """

    __slots__ = ()


class Uncomputed(str):
    """A formula whose result was never saved."""

    __slots__ = ()


def protect(text: str) -> str:
    """Put an apostrophe before what a spreadsheet would run as a formula. `unprotect` undoes it."""
    return "'" + text if _FORMULA.match(text) and not (text[0] == "-" and _PLAIN.fullmatch(text)) else text


def unprotect(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def is_blank(cell: str) -> bool:
    """For a cell that should hold a number. In a name, NA is a name."""
    return not cell or cell.lower() in _BLANKS


def _bare(token: str) -> str:
    return token.replace("−", "-").removesuffix("%").strip("$€£ \u00a0\u202f")


def is_number(token: str) -> bool:
    text = _bare(token)
    return len(text) <= LONGEST_NUMBER and (
        text.lower() in _UNLIMITED or bool(_PLAIN.fullmatch(text) or _GROUPED.fullmatch(text))
    )


def list_readings(cell: str) -> list[list[str]]:
    """The ways to split a cell into numbers, likeliest first: `0,5` is one number or two."""
    if is_blank(cell):
        return [[]]
    if isinstance(cell, Stored):
        return [[cell]]
    if _SPACED.fullmatch(cell):
        return [cell.split(), [cell]] if _GROUPED.fullmatch(cell) else [cell.split()]
    text = re.sub(r"\s%", "%", cell).strip()
    bracketed = text[0] + text[-1] in ("[]", "()", "{}")
    text = text[1:-1].strip() if bracketed else text
    if re.search("[;|]", text):
        splits = [re.split("[;|]", text)]
    elif re.search(r",\s", text):
        splits = [re.split(r",\s", text), text.split(",")]
    elif re.search(r"\s", text):
        splits = [re.split(r"[ \t\r\n]", text), text.split(), [text]]
    else:
        splits = [text.split(",")] if bracketed else [[text], text.split(",")]
    readings = [[token.strip() for token in tokens if token.strip()] for tokens in splits]
    return [tokens for tokens in readings if all(map(is_number, tokens))] or readings[:1]


def _decimal_mark(text: str) -> str | None:
    """The decimal mark that a number proves its writer to use, if any."""
    grouped, plain = _GROUPED.fullmatch(text), _PLAIN.fullmatch(text)
    if grouped and plain:
        return None
    if grouped and grouped["gap"] in ",.":
        return "," if grouped["gap"] == "." else "."
    return next((mark for mark in ".," if mark in text), None) if grouped or plain else None


class Numerals:
    """Reads the numbers of one table. Whether 1,200 or 1.200 is over a thousand follows from its other numbers."""

    def __init__(self, cells: Iterable[str], mark: str | None, delimiter: str) -> None:
        if mark not in (None, ".", ","):
            refuse(f"The decimal mark {quoted(mark)} is unknown.", "Use a point or a comma.")
        self._seen = {mark} if mark else set()
        for cell in () if mark else cells:
            if ("." in cell or "," in cell) and not isinstance(cell, Stored):
                self._seen |= {_decimal_mark(_bare(token)) or "" for token in list_readings(cell)[0]} - {""}
        self.mark = next(iter(self._seen)) if len(self._seen) == 1 else None
        self._delimiter = delimiter
        self._cached = lru_cache(maxsize=None, typed=True)(self.parse)

    def number(self, token: str) -> Decimal:
        return self._cached(token)

    def parse(self, token: str) -> Decimal:
        if len(token) < MOST_DIGITS and token.isascii() and token.isdigit():
            return Decimal(token)
        text = _bare(token)
        if text.lower() in _UNLIMITED:
            return UNLIMITED
        if not is_number(token):
            refuse(f"{quoted(token)} is not a number.", "Write a number such as 3 or 2.5, without its unit.")
        grouped = None if isinstance(token, Stored) else _GROUPED.fullmatch(text)
        if grouped and (not _PLAIN.fullmatch(text) or self._separates_thousands(grouped["gap"], token)):
            text = text.replace(grouped["gap"], "")
        try:
            number = to_decimal(Decimal(text.replace(",", ".")), "value", signed=True)
        except InvalidOperation:
            refuse(f"{quoted(token)} is not a number.", "Write it with the digits 0 to 9.")
        return number.scaleb(-2, EXACT) if token.endswith("%") else number

    def _separates_thousands(self, gap: str, token: str) -> bool:
        if self.mark:
            return gap != self.mark
        if gap == "." and not self._seen and self._delimiter != ";":
            return False
        refuse(
            f"{quoted(token)} could be {token.replace(gap, '')} or a decimal fraction; the file does not say.",
            "Write it without a thousands separator, or state the decimal mark (--decimal).",
        )


plain_number = Numerals((), ".", ",").parse
"""Reads a number whose decimal mark is known to be the point."""
