"""A table as the user has it, valid or not, and the model that it describes."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any, Generic, Self, TypeVar

from sfncore.formats.assumptions import Assumptions
from sfncore.formats.native.boundary_points import parse_parts, parse_points, parts_to_table
from sfncore.formats.native.hazards import hazards_to_table
from sfncore.formats.native.network import network_to_table
from sfncore.formats.native.project import project_to_table
from sfncore.formats.reading import network_in, project_in, with_assumptions_noted, with_hazards_in
from sfncore.formats.tables.table import Table
from sfncore.model.boundary import BoundaryPoints, Part
from sfncore.model.errors import InputError
from sfncore.model.guess import Guess, guesses_in, without_guesses
from sfncore.model.hazards import NONE
from sfncore.model.network import Network
from sfncore.model.project import Project
from sfncore.views.text.hazards import NO_HAZARD, level_name

Model = TypeVar("Model")
ALL_HAZARDS = "All hazards"
MARK = "⚠️"  # before a bad cell's text, in an editor


@dataclass(frozen=True, eq=False)
class Document(Generic[Model]):
    """The table is what is kept, so an invalid cell loses nothing."""

    name: str
    table: Table
    parse: Callable[[Table], Model]
    notes: tuple[str, ...] = ()  # what was understood when it was opened
    warnings: tuple[str, ...] = ()
    edited: bool = False
    guesses: tuple[Guess, ...] = ()  # made in reading the file: they outlast edits, which cannot settle them
    confirmed: frozenset[str] = frozenset()
    known: Model | None = field(default=None, repr=False)  # saves parsing a table that was written from a model

    @cached_property
    def outcome(self) -> Model | InputError:
        try:
            model = self.parse(self.table) if self.known is None else self.known
        except InputError as error:
            return error
        if not isinstance(model, Network | Project):
            return model
        warnings = (*without_guesses(model.warnings), *self._unconfirmed(model.warnings))
        return model if warnings == model.warnings else replace(model, warnings=warnings)

    def _unconfirmed(self, warnings: Sequence[str]) -> tuple[Guess, ...]:
        by_name = {guess.name: guess for guess in (*guesses_in(warnings), *self.guesses)}
        return tuple(guess for name, guess in by_name.items() if name not in self.confirmed)

    @property
    def open_guesses(self) -> tuple[Guess, ...]:
        return self._unconfirmed(getattr(self.outcome, "warnings", ()))

    def with_guesses_confirmed(self) -> Self:
        return replace(self, confirmed=self.confirmed | {guess.name for guess in self.open_guesses})

    def with_table(self, table: Table, known: Model | None = None) -> Self:
        return replace(self, table=renumbered(table), edited=True, known=known)

    def with_column(self, name: str, text: str = "") -> Self:
        """A copy that has this column, with `text` in the empty cell of every arc."""
        header = [*self.table.header, *[name] * (name not in self.table.header)]
        rows = [dict(zip(self.table.header, cells, strict=True)) for _, cells in self.table.rows]
        for row in rows:
            row[name] = row.get(name) or (text if row.get("to", True) else "")
        return self.with_table(replace(self.table, header=header, rows=[(0, list(row.values())) for row in rows]))


def renumbered(table: Table) -> Table:
    """With rows counted as the editor shows them."""
    return replace(table, rows=[(number, cells) for number, (_, cells) in enumerate(table.rows, 1)], warnings=())


def without_blank_rows(table: Table) -> Table:
    return replace(table, rows=[row for row in table.rows if any(row[1])])


def apply_edits(table: Table, edits: Mapping[str, Any]) -> Table:
    """`edits` is the state of a data editor that was opened on `table`."""

    def changed(cells: Sequence[str], new: Mapping[str, object]) -> list[str]:
        pairs = zip(table.header, cells, strict=True)
        return [
            re.sub(" +", " ", str(new[name] or "").replace(MARK, "")).strip() if name in new else cell
            for name, cell in pairs
        ]

    edited = {int(index): cells for index, cells in edits.get("edited_rows", {}).items()}
    deleted = set(edits.get("deleted_rows", ()))
    rows = [
        changed(cells, edited[index]) if index in edited else cells
        for index, (_, cells) in enumerate(table.rows)
        if index not in deleted
    ]
    rows += [changed([""] * len(table.header), cells) for cells in edits.get("added_rows", ())]
    return replace(table, rows=list(enumerate(rows, 1)))


def read_network_table(table: Table) -> Network:
    return with_assumptions_noted(network_in(without_blank_rows(table), Assumptions(), {}))


def read_project_table(table: Table) -> Project:
    return project_in(without_blank_rows(table), {}, Assumptions())


def read_parts_table(table: Table) -> list[Part]:
    return parse_parts(without_blank_rows(table))[0]


PARSERS: dict[str, Callable[[Table], Any]] = {
    "network": read_network_table,
    "hazards": without_blank_rows,
    "project": read_project_table,
    "parts": read_parts_table,
    "points": without_blank_rows,
}


def with_distinct_headers(table: Table) -> Table:
    """A data frame needs them. A repeat keeps its meaning, as a bracketed part of a header is only its unit."""
    header = [f"{name} ({at + 1})" if name in table.header[:at] else name for at, name in enumerate(table.header)]
    return replace(table, header=header)


def _opened(
    name: str,
    table: Table,
    parse: Callable[[Table], Model],
    notes: Sequence[str],
    warnings: Sequence[str],
    known: Model | None = None,
) -> Document[Model]:
    return Document(
        name, table, parse, tuple(notes), without_guesses(warnings), guesses=guesses_in(warnings), known=known
    )


def network_document(name: str, network: Network, notes: Sequence[str] = ()) -> Document[Network]:
    table, network = renumbered(network_to_table(network)), network.with_hazards(()) if network.hazards else network
    return _opened(name, table, read_network_table, notes, network.warnings, network)


def project_document(name: str, project: Project, notes: Sequence[str] = ()) -> Document[Project]:
    table = renumbered(project_to_table(project))
    return _opened(name, table, read_project_table, notes, project.warnings, project)


def parts_document(name: str, parts: Sequence[Part], warnings: Sequence[str] = ()) -> Document[list[Part]]:
    notes = (f"{len(parts):,} components.",)
    return _opened(name, renumbered(parts_to_table(parts)), read_parts_table, notes, warnings)


def points_document(name: str, table: Table, warnings: Sequence[str] = ()) -> Document[Table]:
    """Points can only be checked against their components, so this keeps the table as it is."""
    return _opened(
        name, renumbered(table), without_blank_rows, [f"{len(table.rows):,} points."], [*table.warnings, *warnings]
    )


def hazards_document(name: str, table: Table | None = None, warnings: Sequence[str] = ()) -> Document[Table]:
    """Hazards can only be checked against a network, so this keeps the table as it is."""
    table = renumbered(table or hazards_to_table(()))
    return _opened(
        name,
        table,
        without_blank_rows,
        [f"{len(table.rows):,} row{'s' * (len(table.rows) > 1)}."] * bool(table.rows),
        warnings,
    )


@lru_cache(maxsize=8)
def exposed(network: Document[Network], hazards: Document[Table]) -> Network | InputError:
    """The network with its hazards."""
    if isinstance(network.outcome, InputError) or not (table := without_blank_rows(hazards.table)).rows:
        return network.outcome
    try:
        return with_hazards_in(table, network.outcome)
    except InputError as error:
        return error


def hazard_choices(network: Network) -> dict[str, dict[str, str]]:
    """The levels that are given, by the name of the choice."""
    levels = {level_name(h.name, own.name): {h.name: own.name} for h in network.hazards for own in h.levels}
    return {ALL_HAZARDS: {}, NO_HAZARD: dict.fromkeys((hazard.name for hazard in network.hazards), NONE)} | levels


@lru_cache(maxsize=8)
def boundary_points(parts: Document[list[Part]], points: Document[Table]) -> BoundaryPoints | InputError:
    if isinstance(parts.outcome, InputError):
        return parts.outcome
    try:
        return parse_points(without_blank_rows(points.table), parts.outcome)
    except InputError as error:
        return error


def with_column_for_each(parts: Document[list[Part]], points: Document[Table]) -> Document[Table]:
    """An editor cannot add columns, so a component that was typed in gets an empty one here."""
    if parts.edited and not isinstance(parts.outcome, InputError):
        headed = {name.casefold() for name in points.table.header}
        for part in (part for part in parts.outcome if part.id.casefold() not in headed):
            points = points.with_column(part.id)
    return points
