"""Read a table of places: which rows are origins and which are shelters, and how much each holds."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import NamedTuple

from sfncore.formats.assumptions import Assumptions
from sfncore.formats.native.place_columns import (
    Counted,
    amount_columns,
    coordinate_columns,
    counted_by,
    name_columns,
    room_columns,
)
from sfncore.formats.native.places import Place, checked_amount
from sfncore.formats.native.ready_cells import curve_in, is_meant_as_curve, no_curves_warning, ready_column_among
from sfncore.formats.tables.cells import NumberReader, is_blank, is_number
from sfncore.formats.tables.columns import split_unit
from sfncore.formats.tables.table import Table
from sfncore.formats.tables.units_and_totals import without_units_and_totals_of_places
from sfncore.formats.vocabulary import PLACE_KINDS, PLACES
from sfncore.model.errors import Problems, listed, quoted, refuse, rows_named
from sfncore.model.network import Network

AMOUNT_COLUMN = "amount_column"
NO_COLUMN = "none"
_MOST_COLUMNS_NAMED = 12
_NOBODY = re.compile(r"|0|-9+")
_UNKNOWN_ROOM = re.compile(r"-9{2,}(\.0*)?|-1|unknown|not available|tbd|\?", re.IGNORECASE)  # as shelter lists have it


class DefaultKind(NamedTuple):
    """A `DefaultKind` says whether rows that show neither an amount nor room are "source" or "sink", and why."""

    kind: str
    reason: str


@dataclass(frozen=True)
class PlaceList:
    """A `PlaceList` holds the places of one table, before they are looked up in a network.

    Attributes
    ----------
    places
        One for each row.
    counted
        What the amounts of its sources count.
    amount_header
        The header of their column, if they have one.
    warnings
        What the user should check.
    ready_header
        The header of the column that says when its sources are ready, if it has one.
    """

    places: Sequence[Place]
    counted: Counted = Counted.AS_THE_ROADS
    amount_header: str = ""
    warnings: tuple[str, ...] = ()
    ready_header: str = ""


def _roles_in(header: Sequence[str]) -> list[str]:
    """Return the role of each column, as `without_units_and_totals_of_places` takes them."""
    columns_by_role = {
        "name": [*PLACES.find(header, "node", {}), *name_columns(header)],
        "kind": PLACES.find(header, "kind", {}),
        "amount": [*amount_columns(header), *room_columns(header)],
        "coordinate": [index for pair in coordinate_columns(header) for index in pair],
    }
    role_by_column = {index: role for role, columns in columns_by_role.items() for index in columns}
    return [role_by_column.get(index, "") for index in range(len(header))]


def recognise_places(cells: Sequence[str]) -> int:
    """Return how many of a row's `cells` name a column of places, which shows whether it is the header row."""
    return len([role for role in _roles_in(cells[:100]) if role])


def only_places(table: Table, assumptions: Assumptions) -> Table:
    """Return a `table` without its row of units and its totals. The `assumptions` may name its column of amounts."""
    roles = _roles_in(table.header)
    chosen_column = column_called(assumptions.chosen.get(AMOUNT_COLUMN, ""), table)
    if chosen_column is not None:
        roles[chosen_column] = "amount"
    return without_units_and_totals_of_places(table, roles)


def column_called(name: str, table: Table) -> int | None:
    """Return the index of the column of a `table` that has this `name`, in any case and with or without its unit."""
    if name in table.header:
        return table.header.index(name)
    wanted = split_unit(str(name)).name
    return next(
        (index for index, header in enumerate(table.header) if wanted and split_unit(header).name == wanted), None
    )


def places_in(
    table: Table, names: Sequence[str], assumptions: Assumptions, default: DefaultKind | None = None
) -> PlaceList:
    """Return the places that a table lists.

    Parameters
    ----------
    table
        Any columns of kind, amount and room.
    names
        The node or the name of each row.
    assumptions
        Supplies and records which columns count, and what a row is where it does not say.
    default
        For a layer of shapes, the kind to guess. Rows of a table of nodes are sources unless they say otherwise.
    """
    amount_column = _amount_column(table, assumptions)
    room_column = _room_column(table, assumptions)
    amounts = _cells_of(table, amount_column)
    rooms = ["" if _UNKNOWN_ROOM.fullmatch(cell) else cell for cell in _cells_of(table, room_column)]
    kinds = _stated_kinds(table, must_be_known=default is None and room_column is None)
    if kinds is None and room_column is not None:
        kinds = _kinds_by_room(amounts, rooms, assumptions)
    if kinds is None:
        kinds = [_kind_of_all(table, assumptions, default, has_amounts=amount_column is not None)] * len(table.rows)

    numerals = NumberReader([*amounts, *rooms], table.decimal_mark, table.delimiter)
    places = []
    problems = Problems()
    for (row, _), name, kind, amount, room in zip(table.rows, names, kinds, amounts, rooms, strict=True):
        cell = amount
        if kind == "sink" and (room or not _may_hold_room(table, amount_column, room_column)):
            cell = room
        with problems.located_at(row, "amount"):
            places.append(Place(row, name, kind, checked_amount(kind, numerals.number(cell) if cell else None)))
    problems.raise_if_any()

    warnings = table.warnings
    if room_column is not None:
        warnings += _room_warnings(places)
    listing = _with_any_curves(PlaceList(places, warnings=warnings), table, numerals)
    if amount_column is None:
        return listing
    header = table.header[amount_column]
    return replace(listing, counted=counted_by(header), amount_header=header)


def _with_any_curves(listing: PlaceList, table: Table, numerals: NumberReader) -> PlaceList:
    """Return the places with the curves in the table's column `ready`, unless no origin has one there."""
    header = ready_column_among(table.header)
    if header is None:
        return listing
    cells = list(table.column(table.header.index(header)))
    of_origins = [cell for place, cell in zip(listing.places, cells, strict=True) if place.kind == "source"]
    if not any(map(is_meant_as_curve, of_origins)):
        return replace(listing, warnings=(*listing.warnings, *no_curves_warning(header, of_origins)))
    return replace(listing, places=_with_curves(listing.places, cells, numerals), ready_header=header)


def _with_curves(places: Sequence[Place], cells: Iterable[str], numerals: NumberReader) -> list[Place]:
    """Return the places, each origin with the curve in its cell. A shelter's cell is only a note."""
    with_curves = []
    problems = Problems()
    for place, cell in zip(places, cells, strict=True):
        with problems.located_at(place.row, "ready"):
            with_curves.append(place._replace(ready=curve_in(cell, numerals)) if place.kind == "source" else place)
    problems.raise_if_any()
    return with_curves


def _may_hold_room(table: Table, amount_column: int | None, room_column: int | None) -> bool:
    """Return whether a shelter's amount is its room. Beside a column of room, a population is who is there now."""
    if amount_column is None or room_column is None:
        return True
    return counted_by(table.header[amount_column]) == Counted.AS_THE_ROADS


def _cells_of(table: Table, column: int | None) -> list[str]:
    """Return the cells of a column of numbers, with "" for each blank, or only blanks if there is no such column."""
    if column is None:
        return [""] * len(table.rows)
    return ["" if is_blank(cell) else cell for cell in table.column(column)]


def numeric_headers(table: Table) -> list[str]:
    """Return the headers of the columns of a `table` that hold only numbers, and are no codes, coordinates or times."""
    others = {
        *name_columns(table.header, with_codes=True),
        *(i for pair in coordinate_columns(table.header) for i in pair),
    }
    headers = []
    for index, header in enumerate(table.header):
        cells = {cell for cell in _cells_of(table, index) if cell}
        if index not in others and header != ready_column_among(table.header) and cells and all(map(is_number, cells)):
            headers.append(header)
    return headers


def _amount_column(table: Table, assumptions: Assumptions) -> int | None:
    """Return the column that counts what has to leave, if there is one. Among several, the choice is a guess."""
    candidates = [table.header[index] for index in amount_columns(table.header)]
    is_plain = len(candidates) == 1 and counted_by(candidates[0]) == Counted.AS_THE_ROADS
    if AMOUNT_COLUMN not in assumptions.chosen and (is_plain or not candidates):
        return table.header.index(candidates[0]) if candidates else None

    # A longer header, such as housing_units_in_city, is never picked unasked, but it may be the one that is meant.
    lookalikes = [header for header in numeric_headers(table) if counted_by(header) != Counted.UNKNOWN]
    best = next(iter(candidates), NO_COLUMN)
    rivals = [header for header in dict.fromkeys(candidates + lookalikes) if header != best]
    doubt = f"The column {listed(rivals)} could count what has to leave, too." if rivals else ""
    name = assumptions.choose(AMOUNT_COLUMN, best, "The column of amounts", read=True, doubt=doubt)
    column = column_called(name, table)
    if column is None and name.lower() not in (NO_COLUMN, ""):
        remedy = f"Choose one of {listed(numeric_headers(table) or table.header, _MOST_COLUMNS_NAMED)}."
        refuse(f"There is no column {quoted(name)}.", remedy)
    return column


def _room_column(table: Table, assumptions: Assumptions) -> int | None:
    """Return the column that gives the shelters' room, if there is one. Among several, the choice is a guess."""
    candidates = [table.header[index] for index in room_columns(table.header)]
    name = next(iter(candidates), NO_COLUMN)
    if len(candidates) > 1 or "room_column" in assumptions.chosen:
        doubt = f"The column {listed(candidates[1:])} could give the shelters' room, too."
        name = assumptions.choose("room_column", name, "The column of room", doubt=doubt)
    if name.lower() in (NO_COLUMN, ""):
        return None
    column = column_called(name, table)
    if column is None:
        refuse(f"There is no column {quoted(name)}.", f"Choose one of {listed(table.header, _MOST_COLUMNS_NAMED)}.")
    return column


def _stated_kinds(table: Table, *, must_be_known: bool) -> list[str] | None:
    """Return "source" or "sink" for each row, or None if no column says that.

    A column `type` that names no origin may say what sort of building a shelter is. It is passed over, unless the
    kinds `must_be_known`.
    """
    for column in PLACES.find(table.header, "kind", {}):
        cells = list(table.column(column))
        kinds = [PLACE_KINDS.get(split_unit(cell).name, "") for cell in cells]
        if all(kinds):
            return kinds
        is_called_kind = split_unit(table.header[column]).name == "kind"
        if must_be_known or "source" in kinds or (is_called_kind and any(kinds)):
            problems = Problems()
            for (row, _), cell, kind in zip(table.rows, cells, kinds, strict=True):
                if not kind:
                    problems.add(f"The kind {quoted(cell)} is unknown.", "Use source or sink.", row=row, column="kind")
            problems.raise_if_any()
    return None


def _kinds_by_room(amounts: Sequence[str], rooms: Sequence[str], assumptions: Assumptions) -> list[str]:
    """Return the kinds in a table that has a column of room, where a row with only an amount is a source."""
    # A list of shelters may count those who are in each now, which is usually nobody or not known.
    has_amount = [not _NOBODY.fullmatch(amount) for amount in amounts]
    kind_with_both = "sink"
    if any(is_counted and room for is_counted, room in zip(has_amount, rooms, strict=True)):
        doubt = "Some places have both an amount and room."
        kind_with_both = assumptions.choose("points", "sink", "The kind of each", ("source", "sink"), doubt=doubt)
    anybody_leaves = any(is_counted and not room for is_counted, room in zip(has_amount, rooms, strict=True))

    kinds = []
    for amount, room in zip(amounts, rooms, strict=True):
        if amount and room:
            kinds.append(kind_with_both)
        elif amount and (anybody_leaves or kind_with_both == "source"):
            kinds.append("source")
        else:
            kinds.append("sink")
    return kinds


def _kind_of_all(table: Table, assumptions: Assumptions, default: DefaultKind | None, *, has_amounts: bool) -> str:
    if default is None and "points" not in assumptions.chosen:
        return "source"
    if has_amounts or default is None:
        passed_over = [table.header[index] for index in PLACES.find(table.header, "kind", {})]
        doubt = f"The column {listed(passed_over)} does not say source or sink." if passed_over else ""
        return assumptions.choose("points", "source", "The kind of each place", ("source", "sink"), doubt=doubt)
    doubt = f"The places have neither a kind nor an amount. {default.reason}"
    return assumptions.choose("points", default.kind, "The kind of each place", ("source", "sink"), doubt=doubt)


def _room_warnings(places: Sequence[Place]) -> tuple[str, ...]:
    shelters = [place for place in places if place.kind == "sink"]
    warnings = []
    if blank := [shelter.row for shelter in shelters if shelter.amount is None]:
        warnings.append(f"A shelter whose room is not given takes any number ({rows_named(blank)}).")
    if full := [shelter.row for shelter in shelters if shelter.amount == Decimal(0)]:
        warnings.append(f"A shelter whose room is 0 takes nobody ({rows_named(full)}). Empty the cell for no limit.")
    return tuple(warnings)


def node_names_in(table: Table, network: Network) -> list[str]:
    """Return the cells of the column of a `table` that names the nodes: the first whose ids the `network` has."""
    claimants = PLACES.find(table.header, "node", {})
    if not claimants:
        cause = (
            f"No column is recognised as node, or as coordinates; there is {listed(table.header, _MOST_COLUMNS_NAMED)}."
        )
        refuse(cause, "Name one node, or two of them lon and lat.", column="node")
    columns = [list(table.column(index)) for index in claimants]
    if split_unit(table.header[claimants[0]]).name == "node":
        return columns[0]
    return next((cells for cells in columns if all(cell in network.node_numbers for cell in cells)), columns[0])
