"""Node names that a spreadsheet or a data frame took for numbers or dates, and changed."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal

from sfncore.formats.assumptions import Assumptions
from sfncore.formats.native.network import is_ours
from sfncore.formats.tables.cells import Stored
from sfncore.formats.tables.table import Table
from sfncore.formats.vocabulary import NETWORK
from sfncore.model.errors import listed, quoted, refuse

_SCIENTIFIC = re.compile(r"\d(?:[.,](\d+))?e\+(\d\d)", re.IGNORECASE)
_MONTH = "(jan|feb|m[aä]r|mrz|apr|ma[iy]|jun|jul|aug|sep|o[ck]t|nov|de[cz])"
_DATE = re.compile(
    rf"\d\d?(-|\. ?){_MONTH}(-\d+)?|{_MONTH}-\d\d|\d\d?([/.])\d\d?[/.](19|20)\d\d|(19|20)\d\d-\d\d-\d\d( 00:00:00)?",
    re.IGNORECASE,
)
_NUMBER = re.compile(r"\d{1,30}(\.\d{1,30})?")
SHORTENED_FROM = 11  # a spreadsheet writes a number of twelve digits or more with an exponent
_REMEDY = "Export the file again, and open it with these columns as text"


def with_sound_names(table: Table, assumptions: Assumptions, assigned: Mapping[str, str]) -> Table:
    ends = [index for role in ("from", "to") for index in NETWORK.find(table.header, role, assigned)[:1]]
    names = {cells[index]: row for row, cells in reversed(table.rows) for index in ends if cells[index]}
    _check_intact(names, assumptions, is_ours(table))
    table = _renamed(table, ends, _floats_as_whole(table, ends))
    if is_ours(table):
        return table
    ids = NETWORK.find(table.header, "id", assigned)[:1]
    _check_intact(
        {cells[i]: row for row, cells in table.rows for i in ids if _is_rounded(cells[i])}, assumptions, False
    )
    whole = {name: f"{Decimal(name):f}" for name in names if _SCIENTIFIC.fullmatch(name) and _is_whole(name)}
    table = _renamed(table, ends, whole)
    return _renamed(table, ends, _respelled(table, ends, assumptions))


def _is_rounded(name: str) -> bool:
    if isinstance(name, Stored) and name.isdigit():
        return len(name) > 15 and not name[15:].strip("0")
    found = _SCIENTIFIC.fullmatch(name)
    return bool(found and int(found[2]) > len(found[1] or "") and (int(found[2]) >= SHORTENED_FROM or "E" in name))


def _is_whole(name: str) -> bool:
    return "," not in name and not _is_rounded(name) and Decimal(name) == int(Decimal(name))


def _check_intact(rows: Mapping[str, int], assumptions: Assumptions, may_be_meant: bool) -> None:
    rounded, dates = [name for name in rows if _is_rounded(name)], [name for name in rows if _DATE.fullmatch(name)]
    if not (damaged := rounded or dates):
        return
    first = min(damaged, key=rows.__getitem__)
    change = "rounded to" if rounded else "turned into the date"
    cause = f"A spreadsheet seems to have {change} {quoted(first)} what was a name, so different ones may now be alike."
    may_be_meant |= not rounded and len(dates) == len(rows)
    if not assumptions.holds("names_intact", may_be_meant, "The names are as they were meant", doubt=cause):
        refuse(cause, f"{_REMEDY}; or say that the names are right (--assume names_intact=yes).", row=rows[first])


def _floats_as_whole(table: Table, ends: Sequence[int]) -> dict[str, str]:
    """pandas writes a column of numbered nodes as 2.0, 3.0 if it has gaps, as `to` has beside a source row."""
    columns = [set(table.column(index)) - {""} for index in ends]
    if len(columns) == 2 and all(re.fullmatch(r"\d+\.0", name) for name in columns[1]):
        whole = {name: name[:-2] for name in columns[1]}
        if columns[0].isdisjoint(whole) and not columns[0].isdisjoint(whole.values()):
            return whole
    return {}


def _respelled(table: Table, ends: Sequence[int], assumptions: Assumptions) -> dict[str, str]:
    """One spelling for each number, if several are used and mean the same node."""
    spellings = defaultdict(list)
    for name in sorted({name for index in ends for name in table.column(index)}, key=lambda name: (len(name), name)):
        if _NUMBER.fullmatch(name):
            spellings[Decimal(name)].append(name)
    if not (alike := [names for names in spellings.values() if len(names) > 1]):
        return {}
    is_format = all(re.fullmatch(rf"{names[0]}\.0+", name) for names in alike for name in names[1:])
    doubt = f"One number is written in several ways, as in {listed(alike[0])}."
    if not assumptions.holds("same_node", is_format, "Such names are the same node", doubt=doubt):
        return {}
    return {name: names[0] for names in alike for name in names[1:]}


def _renamed(table: Table, ends: Sequence[int], new: Mapping[str, str]) -> Table:
    if not new:
        return table
    rows = [
        (row, [new.get(cell, cell) if index in ends else cell for index, cell in enumerate(cells)])
        for row, cells in table.rows
    ]
    example = min(new, key=lambda name: (len(name), name))
    return replace(table, rows=rows).warned(f"Node numbers such as {example} were read as {new[example]}.")
