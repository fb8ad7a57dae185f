"""Write hazards as a table, and put one level into a table that the user has made."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import cache
from typing import NamedTuple

from sfncore.formats.native.hazards.cells import HazardNumbers
from sfncore.formats.native.hazards.columns import (
    AFTER,
    DEFAULT_HAZARD,
    HEADER,
    LIKELIHOOD_ROLES,
    hazards_layout,
    is_in_percent,
    with_notes_marked,
)
from sfncore.formats.native.hazards.extra_rows import without_extra_rows
from sfncore.formats.native.hazards.parsing import parse_hazards
from sfncore.formats.native.number_cells import numbers_cell
from sfncore.formats.tables.cells import is_blank, is_number
from sfncore.formats.tables.table import Table
from sfncore.formats.vocabulary import HAZARDS
from sfncore.model.bulk import in_bulk
from sfncore.model.errors import refuse
from sfncore.model.hazards import Hazard, loosely
from sfncore.model.network import Network
from sfncore.model.numbers import written
from sfncore.model.states import States
from sfncore.model.study import Units


@in_bulk()
def hazards_to_table(hazards: Iterable[Hazard]) -> Table:
    """Return the table that `parse_hazards` reads back as the same hazards, but for those that are ruled out."""
    damage_cells = cache(_damage_cells)  # most components of a level are struck alike
    rows = []
    for hazard in hazards:
        for level in hazard.levels:
            leading_cells = [hazard.name, level.name, written(level.chance)]
            for time, strikes in level.by_time:
                time_cell = "" if time is None else written(time)
                for id, states in strikes.items():
                    rows.append([*leading_cells, id, *damage_cells(states), time_cell])
            if not level.struck:
                rows.append([*leading_cells, "", "", "", ""])
    if any(row[-1] for row in rows):
        return Table.of([*HEADER, AFTER], rows)
    return Table.of(HEADER, [row[:-1] for row in rows])


def _damage_cells(states: States) -> tuple[str, str]:
    shares, probabilities = states
    return numbers_cell(shares), numbers_cell(probabilities)


def level_cells(hazard: str, level: str, chance: str, return_period: str) -> dict[str, str]:
    """Return the cells, by role, of a level that closes what it strikes. They are meant for `with_level`.

    Parameters
    ----------
    hazard
        The name of the hazard.
    level
        The name of the level. If it is empty, the level is named after its return period.
    chance, return_period
        How likely the level is, as typed. One that is empty is left out.

    Examples
    --------
    >>> level_cells("Flood", "", "", "100")
    {'hazard': 'Flood', 'level': '100-year', 'return_period': '100', 'share': '0'}
    """
    if not hazard.strip():
        refuse("The hazard has no name.", "Give it one, such as Flood.")
    years = return_period.strip()
    default_name = f"{years}-year" if is_number(years) else years

    cells = {"hazard": hazard.strip(), "level": level.strip() or default_name}
    if chance.strip():
        cells["chance"] = chance.strip()
    if years:
        cells["return_period"] = years
    cells["share"] = "0"
    return cells


def stated_chance(level: Mapping[str, str], network: Network) -> Decimal:
    """Return the chance that a level's cells state, or the reciprocal of their return period.

    Parameters
    ----------
    level
        The cells by role, as `level_cells` makes them.
    network
        The network that the level is meant for.
    """
    table = Table.of([*level, "component"], [[*{**level, "hazard": DEFAULT_HAZARD}.values(), ""]], first_row=1)
    (hazard,), _warnings = parse_hazards(table, network)
    return Decimal(str(hazard.levels[0].chance))


def has_level(table: Table, level: Mapping[str, str]) -> bool:
    """Return whether a `table` of hazards has a row of the `level` with these cells, as `level_cells` makes them."""
    column_by_role = dict(hazards_layout(with_notes_marked(table, {}).header, {}).single)
    return any(_is_of_level(row, level) for row in _rows_named_in_full(table, column_by_role, len(table.header)))


def with_level(
    table: Table,
    level: Mapping[str, str],
    ids: Sequence[str],
    network: Network,
    *,
    adds: bool = False,
    after: Mapping[str, Decimal] | None = None,
    time_unit: str = Units.time,
) -> Table:
    """Return a copy of a table of hazards in which one level strikes the given components.

    Parameters
    ----------
    table
        The table. Its other rows and columns stay, and a column is added if the level needs one. A row of units
        moves into the header, and totals, which would no longer hold, are left out.
    level
        The cells of each new row, by role, as `level_cells` makes them.
    ids
        The components, each of which gets a row. Without any, the level gets one row that strikes nothing.
    network
        The network, against which the changed table is checked.
    adds
        Whether to add to the level, replacing only its rows for the same ids. Otherwise all its rows are replaced.
        An earlier row that leaves some capacity stays before a timed one, as in “halved at 8, closed at 14”.
    after
        By id, the time at which a component is struck, in the network's unit. Any other is struck from the start.
    time_unit
        The network's unit of time, as in `Units`.
    """
    after = after or {}
    marked = with_notes_marked(table, {})
    if after:  # only then do the times need the name of a column of notes
        table = marked
    layout = hazards_layout(marked.header, {})
    column_by_role = dict(layout.single)
    table = without_extra_rows(table, network, column_by_role)
    numbers = HazardNumbers(table, layout, time_unit)

    header = list(table.header)
    needed_roles = [role for role in ("hazard", "level", *level) if level.get(role)]
    if after:
        needed_roles.append(AFTER)
    for role in needed_roles:
        if role not in column_by_role:
            column_by_role[role] = len(header)
            header.append(role)

    time_by_id = {id: after.get(id) for id in ids}
    new_cells = dict(level)
    if "chance" in level and is_in_percent(header[column_by_role["chance"]]):
        new_cells["chance"] = f"{written(stated_chance(level, network) * 100)}%"
    rows = []
    for row in _rows_named_in_full(table, column_by_role, len(header)):
        cell_by_role = {role: row.cells[column] for role, column in column_by_role.items()}
        if not _is_of_level(row, level) or (adds and _stays_in_level(cell_by_role, time_by_id, numbers)):
            rows.append(row.cells)
        elif adds:
            # The row that is replaced may be the one that states the level's chance.
            for role in LIKELIHOOD_ROLES:
                cell = cell_by_role.get(role, "")
                if not is_blank(cell):
                    new_cells.setdefault(role, cell)

    for id in ids or [""]:
        cells = [""] * len(header)
        time_cell = numbers.times.cell_for(after[id]) if id in after else ""
        for role, text in (new_cells | {"component": id, AFTER: time_cell}).items():
            if text:
                cells[column_by_role[role]] = text
        rows.append(cells)

    changed = replace(table, header=header, rows=list(enumerate(rows, 1)), warnings=())
    parse_hazards(changed, network, time_unit=time_unit)  # refuses a change that makes the table invalid
    return changed


def _stays_in_level(
    cell_by_role: Mapping[str, str], time_by_id: Mapping[str, Decimal | None], numbers: HazardNumbers
) -> bool:
    """Return whether a row of a level still says something once components are struck at these new times."""
    id = cell_by_role["component"]
    if id not in time_by_id:
        return True
    new_time = time_by_id[id]
    if new_time is None:
        return False
    time = numbers.time(cell_by_role[AFTER])
    shares, probabilities = numbers.damage(cell_by_role.get("share", ""), cell_by_role.get("probabilities", ""))
    may_leave_capacity = any(shares) or any(probability < 1 for probability in probabilities)
    return may_leave_capacity and (time is None or time < new_time)


class _NamedRow(NamedTuple):
    """A `_NamedRow` holds the cells of a row, and the names of the hazard and the level that it belongs to."""

    hazard: str
    level: str
    cells: list[str]


def _is_of_level(row: _NamedRow, level: Mapping[str, str]) -> bool:
    is_same_hazard = loosely(row.hazard) == loosely(level["hazard"])
    return is_same_hazard and loosely(row.level) == loosely(level.get("level", ""))


def _rows_named_in_full(table: Table, column_by_role: Mapping[str, int], width: int) -> Iterator[_NamedRow]:
    """Yield the rows that are not empty, padded to `width`, with the names that they take from above filled in.

    No row then depends on another, which may be removed.
    """
    hazard_column = column_by_role.get("hazard")
    level_column = column_by_role.get("level")
    hazard = "" if HAZARDS.find(table.header, "hazard", {}) else DEFAULT_HAZARD
    level = ""
    for _, original_cells in table.rows:
        if not any(original_cells):
            continue
        cells = original_cells + [""] * (width - len(original_cells))
        stated_hazard = "" if hazard_column is None else cells[hazard_column]
        stated_level = "" if level_column is None else cells[level_column]
        if stated_hazard:
            hazard = stated_hazard
            level = stated_level
        elif stated_level:
            level = stated_level

        if hazard_column is not None:
            cells[hazard_column] = hazard
        if level_column is not None:
            cells[level_column] = level
        yield _NamedRow(hazard, level, cells)
