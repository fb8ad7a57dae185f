"""Uploading a file, and settling what it leaves open. A failed upload changes nothing."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import PurePath
from typing import Any

import pandas as pd
import streamlit as st

from sfncore.dashboard.state import documents
from sfncore.dashboard.state.workspace import PICKED, Workspace, workspace
from sfncore.dashboard.widgets import literal, show_problems
from sfncore.formats.assumptions import Assumption, Assumptions
from sfncore.formats.detection import MAP_FORMATS, companion_role, format_of, main_file
from sfncore.formats.maps.hazard_maps import lay_over
from sfncore.formats.native.boundary_points import recognise_points
from sfncore.formats.native.hazards import hazards_to_table, parse_hazards, recognise_hazards
from sfncore.formats.native.study import is_study, read_study
from sfncore.formats.reading import (
    ReadOptions,
    parts_in,
    project_in,
    read_files,
    with_assumptions_noted,
    with_places_from,
)
from sfncore.formats.tables.columns import KEEP, ColumnError
from sfncore.formats.tables.files import File
from sfncore.formats.tables.table import Table, read_table
from sfncore.formats.vocabulary import HAZARDS, NETWORK, PARTS, PROJECT
from sfncore.model.errors import InputError, refuse
from sfncore.model.network import Network
from sfncore.model.study import Units
from sfncore.views.text.hazards import overlay_summary
from sfncore.views.text.origins import ends_summary

VOCABULARIES = {"network": NETWORK, "project": PROJECT, "parts": PARTS, "hazards": HAZARDS}
PARSERS: dict[str, Callable[[Table], Any]] = {
    "network": documents.read_network_table,
    "project": documents.read_project_table,
    "parts": documents.read_parts_table,
    "hazards": documents.without_blank_rows,
}
MARKS = {None: "Detect", ".": "Point: 1,200.5", ",": "Comma: 1.200,5"}
BADGES = {
    "guess": ":orange-badge[Guess]",
    "default": ":gray-badge[Default]",
    "read": ":green-badge[From the file]",
    "chosen": ":blue-badge[Yours]",
}
MOST_ASSIGNED = 40


@dataclass
class Upload:
    kind: str
    files: list[File]
    options: ReadOptions = field(default_factory=lambda: ReadOptions())
    assumptions: tuple[Assumption, ...] = ()
    error: InputError | None = None
    table: Table | None = None  # as read, if the file is a table with problems
    account: tuple[str, ...] = ()  # for a file that becomes no document: what it did, then the warnings

    @property
    def is_map(self) -> bool:
        return any(format_of(file) in MAP_FORMATS for file in self.files)

    def open(self, work: Workspace) -> None:
        self.error = self.table = None
        assumptions = Assumptions(self.options.get("assume"), offered_before=True)
        try:
            _OPENERS[self.kind](self, main_file(self.files), work, assumptions)
            self.assumptions = tuple(assumptions.made.values())
        except InputError as error:  # another assumption may be the cure, so none that was offered is dropped
            self.error = error
            self.assumptions = tuple(({a.name: a for a in self.assumptions} | assumptions.made).values())

    def read_table(self, file: File, assumptions: Assumptions) -> Table:
        special = {"points": recognise_points, "hazards": recognise_hazards}
        recognise = special.get(self.kind) or VOCABULARIES[self.kind].recognise
        self.table = read_table(file, recognise, self.options, assumptions)
        return self.table

    def confirm_guesses(self) -> None:
        guessed = {a.name: a.value for a in self.assumptions if a.grade == "guess"}
        self.options["assume"] = {**(self.options.get("assume") or {}), **guessed}
        self.assumptions = tuple(replace(a, grade="chosen") if a.name in guessed else a for a in self.assumptions)


def _open_network(upload: Upload, file: File, work: Workspace, assumptions: Assumptions) -> None:
    if is_study(file):
        work.open_study(read_study(file.data))
        return
    try:
        reading = read_files(file, [other for other in upload.files if other is not file], assumptions, upload.options)
    except InputError:
        if format_of(file) == "table":
            upload.read_table(file, assumptions)
        raise
    document = documents.network_document(file.name, with_assumptions_noted(reading), reading.understood)
    settled = frozenset(assumptions.chosen)
    work.open_network(replace(document, warnings=reading.network.warnings, confirmed=settled), reading.units)
    if reading.network.hazards:
        work.open_hazards(file.name, hazards_to_table(reading.network.hazards))


def _sound_network(work: Workspace) -> Network:
    if isinstance(network := work.network.outcome, InputError):
        refuse("The network's table has problems.", "Correct those first.")
    return network


def _open_places(upload: Upload, file: File, work: Workspace, assumptions: Assumptions) -> None:
    before = _sound_network(work)
    work.put_network(after := with_places_from(file.data, before, upload.options, assumptions))
    upload.account = f"{file.name}: {ends_summary(after)}", *after.warnings[len(before.warnings) :]


def _pick_by_map(upload: Upload, file: File, work: Workspace, assumptions: Assumptions) -> None:
    network, depth = _sound_network(work), work.values.get("closed_above")
    found = lay_over(network, file, depth, bool(work.values.get("spare_bridges")), assumptions)
    work.values[PICKED] = list(found.closed)
    upload.account = overlay_summary(file.name, found.closed, found.spared, network), *found.warnings


def _open_hazards(upload: Upload, file: File, work: Workspace, assumptions: Assumptions) -> None:
    if upload.is_map:
        _pick_by_map(upload, file, work, assumptions)
        return
    table, assigned = upload.read_table(file, assumptions), upload.options.get("columns") or {}
    network = work.network.outcome
    warnings = parse_hazards(table, network, assigned)[1] if isinstance(network, Network) else []
    work.open_hazards(file.name, _with_roles_as_headers(table, assigned), [*warnings, *assumptions.warnings])


def _with_roles_as_headers(table: Table, assigned: Mapping[str, str]) -> Table:
    header = [role if (role := assigned.get(name, KEEP)) != KEEP else name for name in table.header]
    return with_distinct_headers(replace(table, header=header))


def _open_project(upload: Upload, file: File, work: Workspace, assumptions: Assumptions) -> None:
    table = upload.read_table(file, assumptions)
    project = project_in(table, upload.options.get("columns") or {}, assumptions)
    note = f"{table.description}, with {len(project.activities):,} activities."
    work.put("project", documents.project_document(file.name, project, [note]))
    for name in {"project_deadline", "project_budget"} - work.typed:
        work.values.pop(name, None)


def _open_parts(upload: Upload, file: File, work: Workspace, assumptions: Assumptions) -> None:
    parts, warnings = parts_in(upload.read_table(file, assumptions), upload.options.get("columns") or {}, assumptions)
    work.put("parts", documents.parts_document(file.name, parts, [*warnings, *assumptions.warnings]))


def _open_points(upload: Upload, file: File, work: Workspace, assumptions: Assumptions) -> None:
    table = with_distinct_headers(upload.read_table(file, assumptions))
    work.put("points", documents.points_document(file.name, table, assumptions.warnings))


_OPENERS: dict[str, Callable[[Upload, File, Workspace, Assumptions], None]] = {
    "network": _open_network,
    "hazards": _open_hazards,
    "places": _open_places,
    "project": _open_project,
    "parts": _open_parts,
    "points": _open_points,
}


def with_distinct_headers(table: Table) -> Table:
    """A data frame needs them. A repeat keeps its meaning, as a bracketed part of a header is only its unit."""
    header = [f"{name} ({at + 1})" if name in table.header[:at] else name for at, name in enumerate(table.header)]
    return replace(table, header=header)


def uploader(kind: str, label: str, meaning: str) -> None:
    work = workspace()
    key = f"{kind}_upload_{st.session_state.setdefault(f'{kind}_uploads', 0)}"

    def receive() -> None:
        given = st.session_state[key]
        st.session_state[f"{kind}_uploads"] += 1  # a new key empties the box, ready for the next file
        upload = Upload(kind, [])
        try:
            upload.files = [
                File(PurePath(f.name).name, f.getvalue()) for f in (given if kind == "network" else [given]) if f
            ]
        except InputError as error:
            upload.error = error
        if (earlier := work.uploads.get(kind)) and upload.files and all(companion_role(f.name) for f in upload.files):
            upload.files += [f for f in earlier.files if all(f.name != new.name for new in upload.files)]
        work.uploads[kind] = upload
        if upload.files:
            upload.open(work)

    with st.container(key=f"{kind}_upload"):
        st.file_uploader(label, key=key, on_change=receive, accept_multiple_files=kind == "network", help=meaning)


def upload_outcome(kind: str, *, options: bool = True) -> None:
    """What was understood, or what went wrong and the means to put it right."""
    work = workspace()
    upload: Upload | None = work.uploads.get(kind)
    document = work.documents.get(kind, work.network)
    warnings = document.warnings if kind in work.documents else ()
    if upload and upload.error:
        show_problems(upload.error, f"The upload was not used, and {document.name} is unchanged.")
        if isinstance(upload.error, ColumnError) and upload.table and kind in VOCABULARIES:
            _assign_columns(upload, upload.table, work)
        elif upload.table and kind in PARSERS:
            st.button("Open it anyway, to correct it here", on_click=_open_as_it_is, args=(upload, upload.table, work))
    elif upload and upload.account:
        st.success(literal(upload.account[0]), icon=":material/check_circle:")
        warnings = upload.account[1:]
    elif upload:
        st.success(literal(f"{document.name}: {' '.join(document.notes)}"), icon=":material/check_circle:")
    elif kind in work.documents:
        st.caption(literal(" ".join(document.notes)))
    if warnings and not (upload and upload.error):
        st.warning("  \n".join(map(literal, warnings)), icon=":material/warning:")
    if options:
        reading_options(kind)


def _open_as_it_is(upload: Upload, table: Table, work: Workspace) -> None:
    table = documents.renumbered(_with_roles_as_headers(table, upload.options.get("columns") or {}))
    document = documents.Document(main_file(upload.files).name, table, PARSERS[upload.kind], edited=True)
    if upload.kind == "network":
        work.open_network(document, Units())
    else:
        work.put(upload.kind, document)
    del work.uploads[upload.kind]


def _assign_columns(upload: Upload, table: Table, work: Workspace) -> None:
    vocabulary, names = VOCABULARIES[upload.kind], list(dict.fromkeys(table.header))[:MOST_ASSIGNED]
    preview = pd.DataFrame([cells for _, cells in table.rows[:6]], columns=with_distinct_headers(table).header)
    with st.form(f"{upload.kind}_columns"):
        st.markdown("**Say what each column holds**")
        st.dataframe(preview, hide_index=True)
        guesses = {name: found[0] if (found := vocabulary.role(name)) else KEEP for name in names}
        roles = [KEEP, *vocabulary.roles]
        with st.container(horizontal=True):
            chosen = {
                name: st.selectbox(
                    literal(name), roles, roles.index(guess), width=170, key=f"{upload.kind}_role_{at}_{id(upload)}"
                )
                for at, (name, guess) in enumerate(guesses.items())
            }
        if st.form_submit_button("Use these columns", type="primary"):
            upload.options["columns"] = {name: role for name, role in chosen.items() if role != guesses[name]}
            upload.open(work)
            st.rerun()


def reading_options(kind: str) -> None:
    work = workspace()
    if not ((upload := work.uploads.get(kind)) and upload.files):
        return
    title = "Assumptions made in reading the file" if upload.assumptions else "Read the file differently"
    by_grade = sorted(upload.assumptions, key=lambda assumption: list(BADGES).index(assumption.grade))
    is_open = bool(by_grade) and (by_grade[0].grade == "guess" or upload.error is not None)
    with st.expander(title, expanded=is_open), st.form(f"{upload.kind}_options", border=False):
        with st.container(horizontal=True, vertical_alignment="bottom"):
            assumed = {a.name: _assumption(a, f"assume_{a.name}_{id(upload)}") for a in by_grade}
            encoding = st.text_input("Encoding", placeholder="Detect", width=150, key=f"encoding_{id(upload)}")
            mark = st.selectbox(
                "Decimal mark", MARKS, format_func=MARKS.__getitem__, width=170, key=f"mark_{id(upload)}"
            )
        if st.form_submit_button("Read again"):
            changed = {a.name: assumed[a.name] for a in upload.assumptions if assumed[a.name] != a.value}
            upload.options["assume"] = {**(upload.options.get("assume") or {}), **changed}
            upload.options["encoding"], upload.options["decimal"] = encoding.strip() or None, mark
            upload.open(work)
            st.rerun()


def _assumption(assumption: Assumption, key: str) -> str:
    label, choices = f"{BADGES[assumption.grade]} {literal(assumption.meaning)}", assumption.choices
    if choices:
        return st.selectbox(label, choices, choices.index(assumption.value), width=300, key=f"{key}_{assumption.value}")
    return st.text_input(label, assumption.value, width=300, key=f"{key}_{assumption.value}")
