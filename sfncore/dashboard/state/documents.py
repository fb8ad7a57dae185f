"""Hold a table as the user has it, valid or not, together with the model that it describes.

A workspace has one document of each *kind*: "network", "hazards", "project", and the "parts" and "points" of the
Boundary points page.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any, Generic, Self, TypeVar

from sfncore.dashboard.state.tables import records_of, renumbered, without_blank_rows
from sfncore.formats.assumptions import Assumptions
from sfncore.formats.native.boundary_points import parse_parts, parse_points, parts_to_table
from sfncore.formats.native.hazards import hazards_to_table
from sfncore.formats.native.network import network_to_table
from sfncore.formats.native.project import project_to_table
from sfncore.formats.reading import project_in, reading_of_table, with_assumptions_noted, with_hazards_in
from sfncore.formats.tables.table import Table
from sfncore.geo.reach import with_unreachable_places_reported
from sfncore.model.adjustments import Confirmation, adjustments_in, confirmation_of
from sfncore.model.boundary import BoundaryPoints, Part
from sfncore.model.errors import InputError
from sfncore.model.guess import Guess, guesses_in, without_guesses
from sfncore.model.hazards import NONE
from sfncore.model.network import Network
from sfncore.model.project import Project
from sfncore.model.study import Units
from sfncore.views.text.hazards import NO_HAZARD, level_name

Model = TypeVar("Model")
ALL_HAZARDS = "All hazards"


@dataclass(frozen=True, eq=False)
class Document(Generic[Model]):
    """A document keeps a table of text and derives the model from it, so an invalid cell loses nothing.

    Attributes
    ----------
    name
        The name of the file or example that it came from.
    table
        The table, as the user has it.
    parse
        The function that makes the model from the table.
    notes
        What was understood when it was opened.
    warnings
        What was adjusted or left out when it was opened.
    edited
        Whether the user has changed it since.
    guesses
        The guesses made in reading the file. They outlast edits, which cannot settle them.
    adjustments
        What its results must say of how the table came about. They outlast edits too.
    confirmed
        The names of the guesses that the user has confirmed.
    known_model
        The model from which the table was written, if there is one. It saves parsing the table.
    """

    name: str
    table: Table
    parse: Callable[[Table], Model]
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    edited: bool = False
    guesses: tuple[Guess, ...] = ()
    adjustments: tuple[str, ...] = ()
    confirmed: frozenset[str] = frozenset()
    known_model: Model | None = field(default=None, repr=False)

    @cached_property
    def outcome(self) -> Model | InputError:
        """Return the model, with the adjustments and open guesses as warnings, or else the error in the table."""
        try:
            model = self.parse(self.table) if self.known_model is None else self.known_model
        except InputError as error:
            return error
        if not isinstance(model, Network | Project):
            return model
        notes = _without_confirmations(without_guesses(model.warnings))
        if self.known_model is None:
            notes = tuple(dict.fromkeys([*self.adjustments, *notes]))
        warnings = (*notes, *self.confirmations, *self._unconfirmed_guesses(model.warnings))
        if warnings == model.warnings:
            return model
        return replace(model, warnings=warnings)

    def _unconfirmed_guesses(self, warnings: Sequence[str]) -> tuple[Guess, ...]:
        by_name = {guess.name: guess for guess in (*guesses_in(warnings), *self.guesses)}
        return tuple(guess for name, guess in by_name.items() if name not in self.confirmed)

    @property
    def open_guesses(self) -> tuple[Guess, ...]:
        """Return the guesses that the user has not confirmed."""
        return self._unconfirmed_guesses(getattr(self.outcome, "warnings", ()))

    @property
    def confirmations(self) -> tuple[str, ...]:
        """Return a note for each guess that the user has confirmed."""
        by_name = {guess.name: guess for guess in self.guesses}
        return tuple(confirmation_of(guess) for name, guess in by_name.items() if name in self.confirmed)

    def with_guesses(self, guesses: Sequence[Guess]) -> Self:
        """Return a copy that also rests on these `guesses`, which are open even if earlier ones were confirmed."""
        names = {guess.name for guess in guesses}
        return replace(self, guesses=(*self.guesses, *guesses), confirmed=self.confirmed - names)

    def with_guesses_confirmed(self, guesses: Sequence[Guess]) -> Self:
        """Return a copy in which these `guesses` are no longer open."""
        names = {guess.name for guess in guesses}
        return replace(self, guesses=tuple(dict.fromkeys([*self.guesses, *guesses])), confirmed=self.confirmed | names)

    def with_adjustment(self, note: str) -> Self:
        """Return a copy whose results also carry this `note`."""
        return replace(self, adjustments=tuple(dict.fromkeys([*self.adjustments, note])))

    def with_table(self, table: Table, known_model: Model | None = None) -> Self:
        """Return an edited copy that holds this `table`, which may have been written from a `known_model`."""
        adjustments = self.adjustments if known_model is None else _adjustments_of(known_model)
        return replace(self, table=renumbered(table), edited=True, adjustments=adjustments, known_model=known_model)

    def with_column(self, name: str, text: str = "") -> Self:
        """Return a copy that has the column `name`, with `text` in the empty cell of every arc."""
        header = list(self.table.header)
        if name not in header:
            header.append(name)
        records = records_of(self.table)
        for record in records:
            is_node_row = record.get("to") == ""
            if not record.get(name):
                record[name] = "" if is_node_row else text
        rows = [(number, list(record.values())) for number, record in enumerate(records, 1)]
        return self.with_table(replace(self.table, header=header, rows=rows))


def _without_confirmations(warnings: Sequence[str]) -> tuple[str, ...]:
    """Return the `warnings` without those that a document works out from its guesses."""
    return tuple(warning for warning in warnings if not isinstance(warning, Confirmation))


def _adjustments_of(model: object) -> tuple[str, ...]:
    if not isinstance(model, Network | Project):
        return ()
    return adjustments_in(_without_confirmations(model.warnings))


def read_network_table(table: Table) -> Network:
    """Return the network in an editor's `table`."""
    network = with_assumptions_noted(reading_of_table(without_blank_rows(table), Assumptions(), {}))
    return with_unreachable_places_reported(network) if network.has_places else network


def read_project_table(table: Table) -> Project:
    """Return the project in an editor's `table`."""
    return project_in(without_blank_rows(table), {}, Assumptions())


def read_parts_table(table: Table) -> list[Part]:
    """Return the components in an editor's `table`."""
    parts, _warnings = parse_parts(without_blank_rows(table))
    return parts


PARSERS: dict[str, Callable[[Table], Any]] = {
    "network": read_network_table,
    "hazards": without_blank_rows,
    "project": read_project_table,
    "parts": read_parts_table,
    "points": without_blank_rows,
}
"""This is the parser for each kind of document."""


def _new_document(
    name: str,
    table: Table,
    parse: Callable[[Table], Model],
    notes: Sequence[str],
    warnings: Sequence[str],
    known_model: Model | None = None,
) -> Document[Model]:
    return Document(
        name=name,
        table=renumbered(table),
        parse=parse,
        notes=tuple(notes),
        warnings=without_guesses(warnings),
        guesses=guesses_in(warnings),
        adjustments=_adjustments_of(known_model),
        known_model=known_model,
    )


def network_document(name: str, network: Network, notes: Sequence[str] = ()) -> Document[Network]:
    """Return the document of a `network`, without its hazards, which are a document of their own."""
    table = network_to_table(network)
    if network.hazards:
        network = network.with_hazards(())
    return _new_document(name, table, read_network_table, notes, network.warnings, known_model=network)


def project_document(name: str, project: Project, notes: Sequence[str] = ()) -> Document[Project]:
    """Return the document of a `project`."""
    table = project_to_table(project)
    return _new_document(name, table, read_project_table, notes, project.warnings, known_model=project)


def parts_document(name: str, parts: Sequence[Part], warnings: Sequence[str] = ()) -> Document[list[Part]]:
    """Return the document of the components over which boundary points are given."""
    notes = [f"{len(parts):,} components."]
    return _new_document(name, parts_to_table(parts), read_parts_table, notes, warnings)


def points_document(name: str, table: Table, warnings: Sequence[str] = ()) -> Document[Table]:
    """Return a document that keeps the `table` as it is, since points can only be checked against their components."""
    notes = [f"{len(table.rows):,} points."]
    return _new_document(name, table, without_blank_rows, notes, [*table.warnings, *warnings])


def hazards_document(name: str, table: Table | None = None, warnings: Sequence[str] = ()) -> Document[Table]:
    """Return a document that keeps the `table` as it is, since hazards can only be checked against a network."""
    table = table or hazards_to_table(())
    notes = []
    if table.rows:
        notes.append("1 row." if len(table.rows) == 1 else f"{len(table.rows):,} rows.")
    return _new_document(name, table, without_blank_rows, notes, warnings)


@lru_cache(maxsize=8)
def network_with_hazards(network: Document[Network], hazards: Document[Table], units: Units) -> Network | InputError:
    """Return the network with its hazards, whose times are in these `units`, or else the error in either document."""
    if isinstance(network.outcome, InputError):
        return network.outcome
    table = without_blank_rows(hazards.table)
    if not table.rows:
        return network.outcome
    try:
        exposed = with_hazards_in(table, network.outcome, units)
    except InputError as error:
        return error
    about_maps = (*hazards.adjustments, *hazards.confirmations, *hazards.open_guesses)
    if not about_maps:
        return exposed
    return replace(exposed, warnings=(*exposed.warnings, *about_maps))


def no_hazard_strikes(network: Network) -> dict[str, str]:
    """Return the level of each hazard on a day when none strikes."""
    return {hazard.name: NONE for hazard in network.hazards}


def likeliest_levels(network: Network) -> dict[str, str]:
    """Return the level of each hazard on the likeliest day, which for a rare hazard is none."""
    likely = {hazard.name: level.name for hazard in network.hazards if (level := hazard.likeliest_level)}
    return no_hazard_strikes(network) | likely


def hazard_choices(network: Network) -> dict[str, dict[str, str]]:
    """Return the choices of the Hazards control by name, each as the level that it gives to some hazards."""
    choices = {ALL_HAZARDS: {}, NO_HAZARD: no_hazard_strikes(network)}
    for hazard in network.hazards:
        for level in hazard.levels:
            choices[level_name(hazard.name, level.name)] = {hazard.name: level.name}
    return choices


@lru_cache(maxsize=8)
def boundary_points(parts: Document[list[Part]], points: Document[Table]) -> BoundaryPoints | InputError:
    """Return the boundary points over their components, or else the error in either document."""
    if isinstance(parts.outcome, InputError):
        return parts.outcome
    try:
        return parse_points(without_blank_rows(points.table), parts.outcome)
    except InputError as error:
        return error


def with_column_for_each(parts: Document[list[Part]], points: Document[Table]) -> Document[Table]:
    """Return the `points` with an empty column for each component that was typed in, as an editor cannot add one."""
    if not parts.edited or isinstance(parts.outcome, InputError):
        return points
    columns = {name.casefold() for name in points.table.header}
    for part in parts.outcome:
        if part.id.casefold() not in columns:
            points = points.with_column(part.id)
    return points
