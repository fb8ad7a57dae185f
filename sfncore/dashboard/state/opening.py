"""Read an upload into a workspace. An upload that fails changes no document."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from sfncore.dashboard.state import documents
from sfncore.dashboard.state.documents import Document
from sfncore.dashboard.state.hazard_maps import pick_roads_under_map, suggest_timing
from sfncore.dashboard.state.misplaced import likely_kinds
from sfncore.dashboard.state.rereading import with_edits_carried_over
from sfncore.dashboard.state.studies import open_study
from sfncore.dashboard.state.tables import renumbered, with_distinct_headers
from sfncore.dashboard.state.uploads import Upload
from sfncore.dashboard.state.workspace import Workspace
from sfncore.dashboard.state.zones import open_places, open_zone
from sfncore.formats.assumptions import Assumptions
from sfncore.formats.detection import format_of, main_file
from sfncore.formats.native.boundary_points import recognise_points
from sfncore.formats.native.hazards import hazards_to_table, parse_hazards, recognise_hazards
from sfncore.formats.native.study import is_study, read_study
from sfncore.formats.reading import (
    ReadOptions,
    parts_in,
    project_in,
    read_files,
    with_assumptions_noted,
)
from sfncore.formats.tables.columns import KEEP
from sfncore.formats.tables.files import File
from sfncore.formats.tables.table import Table, read_table
from sfncore.formats.vocabulary import HAZARDS, NETWORK, PARTS, PROJECT
from sfncore.model.control import Control
from sfncore.model.edits import with_edits_of
from sfncore.model.errors import InputError, refuse
from sfncore.model.network import Network
from sfncore.model.study import Units, Variant

VOCABULARIES = {"network": NETWORK, "project": PROJECT, "parts": PARTS, "hazards": HAZARDS}

Account = tuple[str, ...]
"""An account says what a file did, and then gives the warnings. It is empty if the file became a document."""


def open_upload(work: Workspace, upload: Upload) -> None:
    """Read an `upload` as one step of Undo, and keep it in the workspace with what came of it."""
    with work.changing(f"reading {upload.files[0].name}"):
        read_upload(work, upload)


def read_upload(work: Workspace, upload: Upload, control: Control | None = None) -> None:
    """Read an `upload` without making that a step of Undo. A `control` follows a series of hazard maps."""
    assumptions = _assumptions_from(upload.options)
    with work.lock:
        try:
            account = _open(upload, work, assumptions, control)
            upload = replace(
                upload,
                read_with=upload.options,
                assumptions=tuple(assumptions.made.values()),
                account=account,
                error=None,
                table=None,
                likely_kinds=(),
                replaced=None,
            )
        except InputError as error:
            # Another assumption may be the cure, so none that was offered is dropped.
            offered = {assumption.name: assumption for assumption in upload.assumptions} | assumptions.made
            upload = replace(upload, assumptions=tuple(offered.values()), error=error, table=_table_to_correct(upload))
            if upload.read_with is None:
                kinds = likely_kinds(upload.files[0]) if len(upload.files) == 1 else ()
                upload = replace(upload, likely_kinds=kinds, replaced=work.upload_in_use(upload.kind))
        work.uploads[upload.kind] = upload


def withdraw_upload(work: Workspace, kind: str) -> None:
    """Forget a refused upload of this `kind`, so that the one before it can be read differently again."""
    with work.lock:
        in_use = work.upload_in_use(kind)
        work.uploads.pop(kind, None)
        if in_use:
            work.uploads[kind] = in_use


def _open(upload: Upload, work: Workspace, assumptions: Assumptions, control: Control | None) -> Account:
    if upload.kind == "hazards" and upload.is_map:
        return _open_hazard_map(upload, work, assumptions, control)
    if upload.kind == "places":  # of which no file is the main one
        return open_places(upload, _valid_network(work), work, assumptions)
    if upload.kind == "zone":
        return open_zone(upload, _valid_network(work), work, assumptions)
    return _OPENERS[upload.kind](upload, main_file(upload.files), work, assumptions)


def open_as_it_is(work: Workspace, upload: Upload, table: Table) -> None:
    """Make the `table` of a failed `upload` a document, so that it can be corrected in the editor."""
    table = renumbered(_with_roles_as_headers(table, upload.column_roles))
    document = Document(main_file(upload.files).name, table, documents.PARSERS[upload.kind], edited=True)
    with work.changing(f"opening {document.name}"):
        if upload.kind == "network":
            work.open_network(document, Units())
        else:
            work.put(upload.kind, document)
        work.uploads.pop(upload.kind, None)


def _assumptions_from(options: ReadOptions) -> Assumptions:
    return Assumptions(options.get("assume"), offered_before=True)


def _table_in(upload: Upload, file: File, assumptions: Assumptions) -> Table:
    special_recognisers = {"points": recognise_points, "hazards": recognise_hazards}
    recognise = special_recognisers.get(upload.kind) or VOCABULARIES[upload.kind].recognise
    return read_table(file, recognise, upload.options, assumptions)


def _table_to_correct(upload: Upload) -> Table | None:
    """Return the rows of a failed upload, if it is a table and can be read that far."""
    try:
        file = main_file(upload.files)
        if upload.kind not in VOCABULARIES or format_of(file) != "table" or is_study(file):
            return None
        return _table_in(upload, file, _assumptions_from(upload.options))
    except InputError:
        return None


def _with_roles_as_headers(table: Table, roles: Mapping[str, str]) -> Table:
    """Return a copy in which each column that the user gave a role is named after it."""
    new_names = {name: role for name, role in roles.items() if role != KEEP}
    header = [new_names.get(name, name) for name in table.header]
    return with_distinct_headers(replace(table, header=header))


def _valid_network(work: Workspace) -> Network:
    network = work.network.outcome
    if isinstance(network, InputError):
        refuse("The network's table has problems.", "Correct those first, or undo them.")
    return network


def _open_network(upload: Upload, file: File, work: Workspace, assumptions: Assumptions) -> Account:
    """Open a study or a network. Reading a network again, with other options, keeps the user's edits."""
    is_first_reading = upload.read_with is None
    if is_study(file):
        if is_first_reading:
            open_study(work, read_study(file.data))
        return ()

    companions = [other for other in upload.files if other is not file]
    reading = read_files(file, companions, assumptions, upload.options)
    has_edits = not is_first_reading and work.network.edited
    if has_edits:
        earlier_options = upload.read_with or {}
        unedited = read_files(file, companions, _assumptions_from(earlier_options), earlier_options)
        reading, about_places = with_edits_carried_over(reading, unedited, _valid_network(work), work)

    document = documents.network_document(file.name, with_assumptions_noted(reading), reading.understood)
    document = replace(
        document, warnings=reading.network.warnings, confirmed=frozenset(assumptions.chosen), edited=has_edits
    )
    if has_edits:  # the places stay, and so do the guesses about them
        document = replace(document, guesses=(*document.guesses, *about_places))
    if is_first_reading:
        work.open_network(document, reading.units)
    else:
        _replace_reading(work, document, reading.units)
    if reading.network.hazards and (is_first_reading or not work.documents["hazards"].edited):
        work.open_hazards(file.name, hazards_to_table(reading.network.hazards))
    return ()


def _replace_reading(work: Workspace, document: Document[Network], units: Units) -> None:
    """Put in a new reading of the same file. The what-ifs are remade on it, or they would differ in every road."""
    old, new = work.network.outcome, document.outcome
    work.documents["network"] = document
    if units != Units():
        for name, unit in (("amount_unit", units.amount), ("time_unit", units.time)):
            if name not in work.typed:
                work.values[name] = unit
    if isinstance(old, Network) and isinstance(new, Network):
        baseline = _remade(work.baseline, old, new) if work.baseline else None
        work.variants = tuple(_remade(variant, old, new) for variant in work.variants)
        work.baseline = baseline


def _remade(variant: Variant, old: Network, new: Network) -> Variant:
    """Return the variant that differs from `new` as the given one does from `old`."""
    network = with_edits_of(variant.network, old, new)
    return Variant(variant.name, replace(network, hardened=variant.network.hardened))


def _open_hazards(upload: Upload, file: File, work: Workspace, assumptions: Assumptions) -> Account:
    table = _table_in(upload, file, assumptions)
    network = work.network.outcome
    warnings: list[str] = []
    if isinstance(network, Network):
        _hazards, warnings = parse_hazards(table, network, upload.column_roles, time_unit=work.units.time)
    work.open_hazards(file.name, _with_roles_as_headers(table, upload.column_roles), [*warnings, *assumptions.warnings])
    return ()


def _open_hazard_map(upload: Upload, work: Workspace, assumptions: Assumptions, control: Control | None) -> Account:
    file = main_file(upload.files)
    earlier = work.uploads.get("hazards")
    if earlier is None or earlier.files is not upload.files:
        suggest_timing(file, work)
    return pick_roads_under_map(file, _valid_network(work), work, assumptions, control)


def _open_project(upload: Upload, file: File, work: Workspace, assumptions: Assumptions) -> Account:
    table = _table_in(upload, file, assumptions)
    project = project_in(table, upload.column_roles, assumptions)
    note = f"{table.description}, with {len(project.activities):,} activities."
    work.put("project", documents.project_document(file.name, project, [note]))
    for name in {"project_deadline", "project_budget"} - work.typed:
        work.values.pop(name, None)
    return ()


def _open_parts(upload: Upload, file: File, work: Workspace, assumptions: Assumptions) -> Account:
    table = _table_in(upload, file, assumptions)
    parts, warnings = parts_in(table, upload.column_roles, assumptions)
    work.put("parts", documents.parts_document(file.name, parts, [*warnings, *assumptions.warnings]))
    return ()


def _open_points(upload: Upload, file: File, work: Workspace, assumptions: Assumptions) -> Account:
    table = with_distinct_headers(_table_in(upload, file, assumptions))
    work.put("points", documents.points_document(file.name, table, assumptions.warnings))
    return ()


_OPENERS: dict[str, Callable[[Upload, File, Workspace, Assumptions], Account]] = {
    "network": _open_network,
    "hazards": _open_hazards,
    "project": _open_project,
    "parts": _open_parts,
    "points": _open_points,
}
