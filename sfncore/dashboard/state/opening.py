"""What an upload does to a workspace. A failed one changes nothing."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from sfncore.dashboard.state import documents
from sfncore.dashboard.state.studies import open_study
from sfncore.dashboard.state.uploads import Upload
from sfncore.dashboard.state.values import PICKED
from sfncore.dashboard.state.workspace import Workspace
from sfncore.formats.assumptions import Assumptions
from sfncore.formats.detection import format_of, main_file
from sfncore.formats.maps.hazard_maps import lay_over
from sfncore.formats.native.boundary_points import recognise_points
from sfncore.formats.native.hazards import hazards_to_table, parse_hazards, recognise_hazards
from sfncore.formats.native.study import is_study, read_study
from sfncore.formats.reading import (
    Reading,
    ReadOptions,
    parts_in,
    project_in,
    read_files,
    with_assumptions_noted,
    with_places_from,
)
from sfncore.formats.tables.columns import KEEP
from sfncore.formats.tables.files import File
from sfncore.formats.tables.table import Table, read_table
from sfncore.formats.vocabulary import HAZARDS, NETWORK, PARTS, PROJECT
from sfncore.model.edits import with_edits_of
from sfncore.model.errors import InputError, refuse
from sfncore.model.guess import guesses_in
from sfncore.model.network import Network
from sfncore.model.study import Units, Variant
from sfncore.views.text.hazards import overlay_summary
from sfncore.views.text.origins import ends_summary

VOCABULARIES = {"network": NETWORK, "project": PROJECT, "parts": PARTS, "hazards": HAZARDS}
Account = tuple[str, ...]


def open_upload(work: Workspace, upload: Upload) -> None:
    assumptions = _assumptions(upload.options)
    with work.changing(f"reading {upload.files[0].name}"):
        try:
            account = _OPENERS[upload.kind](upload, main_file(upload.files), work, assumptions)
            made = tuple(assumptions.made.values())
            upload = replace(
                upload, read_with=upload.options, assumptions=made, account=account, error=None, table=None
            )
        except InputError as error:  # another assumption may be the cure, so none that was offered is dropped
            offered = tuple(({own.name: own for own in upload.assumptions} | assumptions.made).values())
            upload = replace(upload, assumptions=offered, error=error, table=_as_it_is(upload))
        work.uploads[upload.kind] = upload


def open_as_it_is(work: Workspace, upload: Upload, table: Table) -> None:
    table = documents.renumbered(_with_roles_as_headers(table, upload.options.get("columns") or {}))
    document = documents.Document(main_file(upload.files).name, table, documents.PARSERS[upload.kind], edited=True)
    with work.changing(f"opening {document.name}"):
        work.open_network(document, Units()) if upload.kind == "network" else work.put(upload.kind, document)
        work.uploads.pop(upload.kind, None)


def _assumptions(options: ReadOptions) -> Assumptions:
    return Assumptions(options.get("assume"), offered_before=True)


def _table(upload: Upload, file: File, assumptions: Assumptions) -> Table:
    special = {"points": recognise_points, "hazards": recognise_hazards}
    return read_table(
        file, special.get(upload.kind) or VOCABULARIES[upload.kind].recognise, upload.options, assumptions
    )


def _as_it_is(upload: Upload) -> Table | None:
    try:
        file = main_file(upload.files)
        is_table = upload.kind in VOCABULARIES and format_of(file) == "table" and not is_study(file)
        return _table(upload, file, _assumptions(upload.options)) if is_table else None
    except InputError:
        return None


def _with_roles_as_headers(table: Table, assigned: Mapping[str, str]) -> Table:
    header = [role if (role := assigned.get(name, KEEP)) != KEEP else name for name in table.header]
    return documents.with_distinct_headers(replace(table, header=header))


def _sound_network(work: Workspace) -> Network:
    if isinstance(network := work.network.outcome, InputError):
        refuse("The network's table has problems.", "Correct those first, or undo them.")
    return network


def _open_network(upload: Upload, file: File, work: Workspace, assumptions: Assumptions) -> Account:
    def read(options: ReadOptions, own: Assumptions) -> Reading:
        return read_files(file, [other for other in upload.files if other is not file], own, options)

    if is_study(file):
        if upload.read_with is None:
            open_study(work, read_study(file.data))
        return ()
    reading = read(upload.options, assumptions)
    if is_edited := upload.read_with is not None and work.network.edited:
        before = read(upload.read_with or {}, _assumptions(upload.read_with or {})).network
        reading = replace(reading, network=with_edits_of(_sound_network(work), before, reading.network))
    document = documents.network_document(file.name, with_assumptions_noted(reading), reading.understood)
    document = replace(
        document, warnings=reading.network.warnings, confirmed=frozenset(assumptions.chosen), edited=is_edited
    )
    if upload.read_with is None:
        work.open_network(document, reading.units)
    else:
        _read_again(work, document, reading.units)
    if reading.network.hazards and (upload.read_with is None or not work.documents["hazards"].edited):
        work.open_hazards(file.name, hazards_to_table(reading.network.hazards))
    return ()


def _read_again(work: Workspace, document: documents.Document[Network], units: Units) -> None:
    """The what-ifs are remade on the new reading, or they would differ from it in every road."""
    old, new = work.network.outcome, document.outcome
    work.documents["network"] = document
    if units != Units():
        work.values |= {
            k: v for k, v in (("amount_unit", units.amount), ("time_unit", units.time)) if k not in work.typed
        }
    if isinstance(old, Network) and isinstance(new, Network):

        def remade(own: Variant) -> Variant:
            return Variant(own.name, replace(with_edits_of(own.network, old, new), hardened=own.network.hardened))

        work.baseline, work.variants = work.baseline and remade(work.baseline), tuple(map(remade, work.variants))


def _open_places(upload: Upload, file: File, work: Workspace, assumptions: Assumptions) -> Account:
    before = _sound_network(work)
    work.put_network(after := with_places_from(file.data, before, upload.options, assumptions))
    return (
        f"{file.name}: {ends_summary(after)}",
        *after.warnings[len(before.warnings) :],
        *guesses_in(assumptions.warnings),
    )


def _open_hazards(upload: Upload, file: File, work: Workspace, assumptions: Assumptions) -> Account:
    if upload.is_map:
        return _pick_by_map(file, work, assumptions)
    table, assigned = _table(upload, file, assumptions), upload.options.get("columns") or {}
    network = work.network.outcome
    warnings = parse_hazards(table, network, assigned)[1] if isinstance(network, Network) else []
    work.open_hazards(file.name, _with_roles_as_headers(table, assigned), [*warnings, *assumptions.warnings])
    return ()


def _pick_by_map(file: File, work: Workspace, assumptions: Assumptions) -> Account:
    network, depth = _sound_network(work), work.values.get("closed_above")
    found = lay_over(network, file, depth, bool(work.values.get("spare_bridges")), assumptions)
    work.values[PICKED] = list(found.closed)
    return overlay_summary(file.name, found.closed, found.spared, network), *found.warnings


def _open_project(upload: Upload, file: File, work: Workspace, assumptions: Assumptions) -> Account:
    table = _table(upload, file, assumptions)
    project = project_in(table, upload.options.get("columns") or {}, assumptions)
    note = f"{table.description}, with {len(project.activities):,} activities."
    work.put("project", documents.project_document(file.name, project, [note]))
    for name in {"project_deadline", "project_budget"} - work.typed:
        work.values.pop(name, None)
    return ()


def _open_parts(upload: Upload, file: File, work: Workspace, assumptions: Assumptions) -> Account:
    parts, warnings = parts_in(_table(upload, file, assumptions), upload.options.get("columns") or {}, assumptions)
    work.put("parts", documents.parts_document(file.name, parts, [*warnings, *assumptions.warnings]))
    return ()


def _open_points(upload: Upload, file: File, work: Workspace, assumptions: Assumptions) -> Account:
    table = documents.with_distinct_headers(_table(upload, file, assumptions))
    work.put("points", documents.points_document(file.name, table, assumptions.warnings))
    return ()


_OPENERS: dict[str, Callable[[Upload, File, Workspace, Assumptions], Account]] = {
    "network": _open_network,
    "places": _open_places,
    "hazards": _open_hazards,
    "project": _open_project,
    "parts": _open_parts,
    "points": _open_points,
}
