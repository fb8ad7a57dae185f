"""Rows that a spreadsheet's author adds for the eye: units under the header, and totals."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal

from sfncore.formats.tables.cells import Numerals, is_blank, is_number
from sfncore.formats.tables.columns import Vocabulary, split_unit, words_in
from sfncore.formats.tables.records import TEXT_ROLES
from sfncore.formats.tables.table import Table
from sfncore.formats.vocabulary import NO_UNIT, OTHER_UNITS, RATE_NAMES, TOTALS, UNIT_NAMES
from sfncore.model.errors import Problems, listed, rows_named


def undressed(table: Table, vocabulary: Vocabulary, assigned: Mapping[str, str]) -> Table:
    roles = [assigned.get(name) or (vocabulary.role(name) or ("",))[0] for name in table.header]
    return _without_totals(_with_units_in_header(table, roles, assigned), roles)


def _is_unit(text: str) -> bool:
    return text in UNIT_NAMES or text in RATE_NAMES or text in OTHER_UNITS or bool(re.search(r"\D/|\bper ", text))


def _with_units_in_header(table: Table, roles: Sequence[str], assigned: Mapping[str, str]) -> Table:
    if not table.rows:
        return table
    row, cells = table.rows[0]
    units = [
        "" if cell == name else cell.strip("()[] ").lower() for name, cell in zip(table.header, cells, strict=True)
    ]
    units = ["" if unit in NO_UNIT else unit for unit in units]
    measured = [unit for role, unit in zip(roles, units, strict=True) if role and role not in TEXT_ROLES]
    is_named = any(unit for role, unit in zip(roles, units, strict=True) if role in TEXT_ROLES)
    is_dashes = all(map(is_blank, cells))
    if is_named or any(map(is_number, units)) or not (any(map(_is_unit, measured)) or is_dashes):
        return table
    header = [
        f"{name} ({unit})" if unit and name not in assigned and not split_unit(name)[1] else name
        for name, unit in zip(table.header, units, strict=True)
    ]
    note = f"Row {row} was read as the columns' units: {listed(filter(None, units)) or 'none'}."
    return replace(table, header=header, rows=table.rows[1:]).warned(note)


def is_total(label: str) -> bool:
    words = words_in(label)
    return 0 < len(words) <= 4 and (words[0] in TOTALS or words[-1] in TOTALS)


def _without_totals(table: Table, roles: Sequence[str]) -> Table:
    totals = _totals_of_links(table, roles) if "to" in roles else _totals_of_items(table, roles)
    if not totals:
        return table
    rows = [row for row in table.rows if row[0] not in set(totals)]
    return replace(table, rows=rows).warned(f"Totals were left out ({rows_named(totals)}).")


def _totals_of_links(table: Table, roles: Sequence[str]) -> list[int]:
    """A link has two ends, so a row that lacks one and is labelled as a total, or sums the others, is no link."""
    ends = [index for index, role in enumerate(roles) if role in ("from", "to")]
    kinds = [index for index, role in enumerate(roles) if role == "kind" or table.header[index].lower() == "type"]
    totals = []
    for row, cells in table.rows:
        names = {cells[index] for index in ends if not is_blank(cells[index])}
        if len(names) < 2 and not any(cells[index] and not is_total(cells[index]) for index in kinds):
            is_last_sum = not names and row == table.rows[-1][0] and "probabilities" not in roles
            if any(map(is_total, names or cells)) or (is_last_sum and _ends_in_sum(table, roles)):
                totals.append(row)
        # Numbered nodes get summed like everything else.
        elif row == table.rows[-1][0] and is_total(cells[0]) and all(_sums(table, index) for index in ends):
            totals.append(row)
    return totals


def _totals_of_items(table: Table, roles: Sequence[str]) -> list[int]:
    """An activity may be named “Sum up”, so its label alone decides only if it says nothing else."""
    labels = [index for index, role in enumerate(roles) if role in ("id", "name")]
    waits = [index for index, role in enumerate(roles) if role == "predecessors"]
    totals = []
    for row, cells in table.rows:
        names = [cells[index] for index in labels if cells[index]]
        is_last_sum = row == table.rows[-1][0] and _ends_in_sum(table, roles)
        if any(cells[index] for index in waits):
            continue
        is_plain = len(names) == 1 and re.fullmatch(r"(grand |sub)?totals?:?", names[0], re.IGNORECASE)
        if is_plain or (is_last_sum and any(map(is_total, names))) or (is_last_sum and not names and waits):
            totals.append(row)
    return totals


def _ends_in_sum(table: Table, roles: Sequence[str]) -> bool:
    return any(_sums(table, index) for index, role in enumerate(roles) if role in ("capacities", "costs", "durations"))


def _sums(table: Table, column: int) -> bool:
    """Whether the column's last cell is the sum of those above it."""
    *above, last = cells = list(table.column(column))
    with Problems().at():  # cells that are not single numbers have no sum
        number = Numerals(cells, table.decimal_mark, table.delimiter).number
        return len(above) > 1 and number(last) == sum((number(cell) for cell in above if cell), Decimal(0))
    return False
