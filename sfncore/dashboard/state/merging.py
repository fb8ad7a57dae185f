"""Joining one tab's edit to a table with what another tab has done to it meanwhile."""

from dataclasses import replace
from difflib import SequenceMatcher

from sfncore.formats.tables.table import Table

COLLIDED = "Another tab had changed the same. This is your version here; Undo brings back that one."

Row = dict[str, str]


def _rows(table: Table) -> list[Row]:
    return [dict(zip(table.header, cells, strict=True)) for _, cells in table.rows]


def _places(base: list[Row], other: list[Row]) -> dict[int, int]:
    """Where each row is in the other version: as it was; or edited, with most of its filled cells unchanged."""
    keys = [[frozenset(cell for cell in row.items() if cell[1]) for row in rows] for rows in (base, other)]
    places = {}
    for kind, first, beyond, start, end in SequenceMatcher(None, keys[0], keys[1]).get_opcodes():
        free = start
        for at in range(first, beyond):
            alike = (
                own
                for own in range(free, min(end, free + 50))
                if 2 * len(keys[0][at] & keys[1][own]) >= len(keys[0][at])
            )
            if (found := start + at - first if kind == "equal" else next(alike, None)) is not None:
                places[at], free = found, found + 1
    return places


def merged(base: Table, mine: Table, theirs: Table) -> Table | None:
    """None if both changed one cell, or one changed a row that the other removed."""
    old, own, rows = _rows(base), _rows(mine), _rows(theirs)
    in_mine, in_theirs, removed = _places(old, own), _places(old, rows), set[int]()
    if 2 * len(in_theirs) < len(old):  # it is another table by now
        return None
    for at, row in enumerate(old):
        if at not in in_mine:
            if at in in_theirs and any(rows[in_theirs[at]].get(name, "") != text for name, text in row.items()):
                return None
            removed.add(in_theirs.get(at, -1))
            continue
        for name, text in ((name, text) for name, text in own[in_mine[at]].items() if text != row[name]):
            if at not in in_theirs or rows[in_theirs[at]].get(name, "") not in (row[name], text):
                return None
            rows[in_theirs[at]][name] = text
    kept = set(in_mine.values())
    rows = [row for at, row in enumerate(rows) if at not in removed] + [
        row for at, row in enumerate(own) if at not in kept
    ]
    header = [
        *theirs.header,
        *(name for name in mine.header if name not in theirs.header and any(row.get(name) for row in rows)),
    ]
    return replace(
        theirs, header=header, rows=[(at, [row.get(name, "") for name in header]) for at, row in enumerate(rows, 1)]
    )
