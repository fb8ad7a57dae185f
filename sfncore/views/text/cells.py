"""Write amounts and times for a town's tables and sentences, with few digits. A download still gets them all."""

import math
from collections.abc import Iterable, Mapping

from sfncore.model.study import COUNTED_FROM, Units
from sfncore.views.text import wording

DIGITS = 3
UNDER_ONE = "under 1"


class RoundedCell(str):
    """A `RoundedCell` is the text of a rounded figure. It keeps the figure `in_full` for downloads."""

    __slots__ = ("in_full",)
    in_full: str


def rounded_cell(text: str, value: wording.Value) -> RoundedCell:
    """Return a cell that shows this `text`, and is downloaded as this `value`."""
    cell = RoundedCell(text)
    cell.in_full = wording.number(value)
    return cell


def rows_in_full(rows: Iterable[Mapping[str, str]]) -> list[dict[str, str]]:
    """Return the `rows` with all the digits of their rounded cells."""
    return [
        {header: cell.in_full if isinstance(cell, RoundedCell) else cell for header, cell in row.items()}
        for row in rows
    ]


def with_unit(header: str, unit: str) -> str:
    """Return a column's `header` with its `unit`, if there is one."""
    return f"{header} ({unit})" if unit else header


def is_under_one(amount: wording.Value, demand: wording.Value) -> bool:
    """Return whether an `amount` is less than one of the people or vehicles that a large `demand` is taken to count."""
    return demand >= COUNTED_FROM and 0 < amount < 1


def amount_cell(amount: wording.Value, demand: wording.Value) -> str:
    """Return an `amount` that is part of a `demand`. Of a large demand, it is in whole people or vehicles.

    >>> amount_cell(88.19, 4502), amount_cell(0.4981, 4502), amount_cell(0.4981, 2)
    ('88', 'under 1', '0.498')
    """
    if is_under_one(amount, demand):
        return rounded_cell(UNDER_ONE, amount)
    return rounded_cell(wording.number(round(amount) if demand >= COUNTED_FROM else amount, DIGITS), amount)


def amount_in_words(amount: wording.Value, demand: wording.Value, units: Units) -> str:
    """Return an `amount` of a `demand` as `amount_cell` does, but for a sentence and in these `units`."""
    if is_under_one(amount, demand):
        return "fewer than 1"
    return wording.counted(round(amount) if demand >= COUNTED_FROM else amount, units.amount, DIGITS)


def time_cell(time: wording.Value) -> str:
    """Return a computed `time`, rounded up to few digits."""
    if time == math.inf:
        return "never"
    return rounded_cell(wording.number(wording.rounded_up(time)), time)
