"""Durations as planners write them: “3 days”, “2 wks”, and three-point estimates."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

from sfncore.formats.assumptions import Assumptions
from sfncore.formats.tables.cells import Numerals, Stored, is_blank
from sfncore.formats.tables.columns import split_unit, unit_bracketed, words_in
from sfncore.formats.tables.table import Row, Table
from sfncore.formats.vocabulary import ESTIMATES, PROJECT, UNIT_NAMES
from sfncore.model.errors import Problems, quoted, refuse
from sfncore.model.numbers import scaled, to_positive, written

_WITH_UNIT = re.compile(r"(\d[\d.,]*|[.,]\d+) ?([a-z]+)\.?\??(?![\w+-])", re.IGNORECASE)
# For each unit but the day: the assumption that relates it to a day, its default, and its meaning.
_WORKING = {
    "hour": ("hours_per_day", "8", "Working hours in a day"),
    "week": ("days_per_week", "5", "Working days in a week"),
    "month": ("days_per_month", "20", "Working days in a month"),
}
_UNITS = ("minute", "day", *_WORKING)
WEIGHTS = {"1:4:1": (1, 4, 1), "1:1:1": (1, 1, 1), "3:4:3": (3, 4, 3)}


def _unit(word: str) -> str:
    return "minute" if word.lower() == "m" else UNIT_NAMES.get(word.lower(), "")


class Calendar:
    """Brings durations into one unit: the header's, or the only one used, or else days."""

    def __init__(self, table: Table, columns: Sequence[int], assumptions: Assumptions) -> None:
        found = [match for index in columns for cell in table.column(index) for match in _WITH_UNIT.findall(cell)]
        names = (word for index in columns[:1] for word in split_unit(table.header[index])[::-1])
        stated, units = [_unit(name) for name in names if _unit(name) in _UNITS], {_unit(unit) for _, unit in found}
        self.unit = stated[0] if stated else units.pop() if len(units) == 1 else "day"
        self.used = False
        self._assumptions = assumptions
        cells = [*(number for number, _ in found), *(cell for index in columns for cell in table.column(index))]
        self._numerals = Numerals(cells, table.decimal_mark, table.delimiter)

    def converted(self, cell: str, *, plain: bool = False) -> str:
        """The cell without its units. A `plain` one has a decimal point, whatever the table has."""
        if not _WITH_UNIT.search(cell):
            return Stored(cell) if plain else cell
        self.used = True

        def in_unit(match: re.Match[str]) -> str:
            if (unit := _unit(match[2])) not in _UNITS:
                refuse(f"The unit in {quoted(match[0])} is unknown.", "Use working hours, days, weeks or months.")
            number = self._numerals.number(Stored(match[1]) if plain else match[1])
            return written(number if unit == self.unit else scaled(number, self._days(unit) / self._days(self.unit)))

        text = _WITH_UNIT.sub(in_unit, cell)
        if _WITH_UNIT.fullmatch(cell):
            return Stored(text)
        return text.replace(".", ",") if self._numerals.mark == "," else text

    def _days(self, unit: str) -> Fraction:
        if unit not in _WORKING:
            return Fraction(1) if unit == "day" else self._days("hour") / 60
        name, default, meaning = _WORKING[unit]
        text = self._assumptions.choose(name, default, meaning, doubt="The durations are in different units.")
        return Fraction(to_positive(text, meaning.lower())) ** (-1 if unit == "hour" else 1)


def _estimate_columns(header: Sequence[str], assigned: Mapping[str, str]) -> dict[int, int]:
    """The columns of the optimistic, likeliest and pessimistic durations."""
    found: dict[int, int] = {}
    for index, name in enumerate(header):
        words = words_in(name)[: len(words_in(name)) - len(words_in(unit_bracketed(name)))]
        word = "".join(word for word in words if word not in ("duration", "time", "estimate", "dur"))
        if word in ESTIMATES and name not in assigned:
            found.setdefault(ESTIMATES[word], index)
    return found


def with_outcomes(table: Table, assigned: Mapping[str, str], assumptions: Assumptions) -> Table:
    """A row with a three-point estimate becomes one with three outcomes."""
    columns = _estimate_columns(table.header, assigned)
    plain = [i for i in PROJECT.find(table.header, "durations", assigned) if i not in columns.values()][:1]
    chances = set(PROJECT.find(table.header, "probabilities", assigned)) - set(columns.values())
    if not {0, 2} <= columns.keys() or not (1 in columns or plain) or chances:
        return table
    places = [columns[0], columns[1] if 1 in columns else plain[0], columns[2]]
    meaning = "The optimistic, likeliest and pessimistic durations are the only outcomes, with chances as"
    doubt = "A three-point estimate gives no probabilities. 1:4:1 has the mean that PERT uses."
    weights = WEIGHTS[assumptions.choose("three_point", "1:4:1", meaning, tuple(WEIGHTS), doubt=doubt)]
    calendar, problems = Calendar(table, [*places, *plain], assumptions), Problems()
    numerals = Numerals({c for i in places for c in table.column(i)}, table.decimal_mark, table.delimiter)
    rows: list[Row] = []
    for row, cells in table.rows:
        with problems.at(row, "durations"):
            given = [cells[i] for i in places if not is_blank(cells[i])] or [cells[i] for i in plain if cells[i]]
            durations = [numerals.number(calendar.converted(cell)) for cell in given]
            if len(durations) == 2 or durations != sorted(durations):
                refuse("The three estimates are incomplete, or do not rise.", "Give all three in order, or one.")
            shares = [Decimal(weight) / sum(weights) for weight in weights] if len(durations) == 3 else [Decimal(1)]
            lists = (" ".join(map(written, numbers)) for numbers in (durations, shares))
            rows.append((row, [*cells, *(text.replace(".", numerals.mark or ".") for text in lists)]))
    problems.raise_if_any()
    unit = f" ({calendar.unit}s)" if calendar.used else unit_bracketed(table.header[places[1]])
    table = replace(table, header=[*table.header, f"durations{unit}", "probabilities"], rows=rows)
    table = table.warned(f"Durations, and so the deadline, are in {calendar.unit}s.") if calendar.used else table
    return table.without_columns([*places, *plain])
