"""Who may use a link."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import cache

from sfncore.formats.assumptions import Assumptions
from sfncore.formats.tables.table import Table
from sfncore.formats.vocabulary import BARRED_HIGHWAYS, MODE_LETTERS, TOP_SPEEDS, USERS, USES
from sfncore.model.errors import listed, rows_named

MOST_NESTED = 5


def chosen_use(assumptions: Assumptions) -> str:
    return assumptions.choose("use", USES[0], "The links are those open to", USES)


def top_speed(assumptions: Assumptions) -> Decimal | None:
    """In km/h. A road's speed is that of motor traffic, which walkers and cyclists do not reach."""
    if (use := chosen_use(assumptions)) not in TOP_SPEEDS:
        return None
    doubt = "The file's speeds and capacities may be those of motor traffic."
    return assumptions.number("top_speed", TOP_SPEEDS[use], "Nobody goes faster, in km/h, than", doubt=doubt)


def users_in(cell: str, groups: Mapping[str, str] | None = None, depth: int = 0) -> set[str]:
    """The users that a cell lists, with each of GMNS's `groups` replaced by its members."""
    words = re.findall(r"[a-z0-9+]+(?: [a-z]+)?", re.sub(r" +", ",", cell.lower()).replace("_", " "))
    users: set[str] = set()
    for word in words:
        if groups and word in groups and word not in USERS and depth < MOST_NESTED:
            users |= users_in(groups[word], groups, depth + 1)
        else:
            users |= {MODE_LETTERS.get(letter, letter) for letter in word} if _is_letters(word) else {word}
    return users


def _is_letters(word: str) -> bool:
    return word not in USERS and set(word) <= MODE_LETTERS.keys()


def open_to(use: str, users: set[str]) -> bool | None:
    """None if that depends on a word that is unknown."""
    if not users or any(use in USERS.get(user, ()) for user in users):
        return True
    return False if users <= USERS.keys() else None


def with_allowed_links(
    table: Table, column: int, assumptions: Assumptions, groups: Mapping[str, str] | None = None
) -> Table:
    """Without the links whose list of users, in `column`, lacks the chosen use."""
    use = chosen_use(assumptions)
    users = {cell: users_in(cell, groups) for cell in set(table.column(column))}
    verdicts = {cell: open_to(use, own) for cell, own in users.items()}
    unknown = {user for cell, verdict in verdicts.items() if verdict is None for user in users[cell] - USERS.keys()}
    doubt = f"The use {listed(sorted(unknown))} is unknown."
    allows = bool(unknown) and assumptions.holds("unknown_uses", True, "Links with such a use are open", doubt=doubt)
    return _keeping(table, lambda cells: allows if (v := verdicts[cells[column]]) is None else v, use)


def with_allowed_highways(table: Table, column: int, assumptions: Assumptions) -> Table:
    """Without the streets whose OpenStreetMap class, in `column`, bars the chosen use on any stretch."""
    use = chosen_use(assumptions)
    is_open = cache(lambda cell: BARRED_HIGHWAYS[use].isdisjoint(re.findall("[a-z ]+", cell.replace("_", " "))))
    allowed = _keeping(table, lambda cells: is_open(cells[column]), use)
    if 2 * len(allowed.rows) < len(table.rows):
        assumptions.doubt("use", "Most of the streets are closed to motor traffic.")
    return allowed


def _keeping(table: Table, is_open: Callable[[Sequence[str]], bool], use: str) -> Table:
    if not (barred := [row for row, cells in table.rows if not is_open(cells)]):
        return table
    warning = f"Left out as not open to the use {use} ({len(barred):,}): {rows_named(barred)}."
    return replace(table, rows=[row for row in table.rows if is_open(row[1])]).warned(warning)
