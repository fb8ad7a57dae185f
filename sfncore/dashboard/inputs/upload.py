"""Take an uploaded file, and let the user settle what it leaves open."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import PurePath

import pandas as pd
import streamlit as st

from sfncore.dashboard.inputs.steps import go_to
from sfncore.dashboard.state.opening import VOCABULARIES, open_as_it_is, open_upload, withdraw_upload
from sfncore.dashboard.state.places import upload_of_places
from sfncore.dashboard.state.progress import STREETS, WHAT_CAN_FAIL, WHERE_TO, WHO_LEAVES
from sfncore.dashboard.state.tables import with_distinct_headers
from sfncore.dashboard.state.uploads import Upload
from sfncore.dashboard.state.visitors import workspace
from sfncore.dashboard.widgets import literal, literal_lines, show_problems
from sfncore.formats.assumptions import Assumption
from sfncore.formats.detection import companion_role
from sfncore.formats.maps.points import kind_by_file_name
from sfncore.formats.reading.options import PLACES_PREFIX
from sfncore.formats.tables.columns import KEEP, ColumnError
from sfncore.formats.tables.files import File
from sfncore.formats.tables.table import Table
from sfncore.model.errors import InputError
from sfncore.views.text.flags import without_flags

DECIMAL_MARKS = {None: "Detect", ".": "Point: 1,200.5", ",": "Comma: 1.200,5"}
BADGE_BY_GRADE = {  # in the order in which assumptions are shown
    "guess": ":orange-badge[Guess]",
    "default": ":gray-badge[Default]",
    "read": ":green-badge[From the file]",
    "chosen": ":blue-badge[Yours]",
}
MOST_ASSIGNED_COLUMNS = 40
PREVIEW_ROWS = 6
NETWORK_HELP = (
    "A table (CSV, .xlsx); OpenStreetMap (.osm, .osm.bz2, .osm.pbf); lines in GeoJSON, a GeoPackage or a zipped "
    "shapefile; TNTP, GMNS, MATSim, GraphML, GML or DIMACS; or a study. Add node and config files alongside."
)
CONTENT_BY_KIND = {"network": "streets", "places": "people or shelters", "zone": "a zone", "hazards": "a hazard"}
STEP_BY_KIND = {"network": STREETS, "places": WHO_LEAVES, "zone": WHERE_TO, "hazards": WHAT_CAN_FAIL}


def uploader(
    kind: str, label: str, meaning: str, *, place_kind: str | None = None, then: Callable[[], None] | None = None
) -> None:
    """Draw the box that takes an upload.

    Parameters
    ----------
    kind
        The kind of upload.
    label, meaning
        The box's label, and its help.
    place_kind
        For places, whether the box is meant for each "source" or each "sink".
    then
        What else to do once a file was given, whether or not it could be read.
    """
    work = workspace()
    takes_several = kind in ("network", "places")
    upload_count = st.session_state.setdefault(f"{kind}_uploads", 0)
    key = f"{kind}_upload_{upload_count}"

    def receive() -> None:
        received = st.session_state[key] if takes_several else [st.session_state[key]]
        st.session_state[f"{kind}_uploads"] += 1  # a new key empties the box, ready for the next file
        if not any(received):
            return
        try:
            files = [File(PurePath(file.name).name, file.getvalue()) for file in received]
        except InputError as error:
            work.uploads[kind] = Upload(kind, (), error=error, replaced=work.upload_in_use(kind))
        else:
            _open_files(kind, files, place_kind)
        if then:
            then()

    with st.container(key=f"{kind}_upload"):
        st.file_uploader(label, key=key, on_change=receive, accept_multiple_files=takes_several, help=meaning)


def _open_files(kind: str, files: list[File], place_kind: str | None = None) -> None:
    work = workspace()
    if kind == "places":
        open_upload(work, upload_of_places(work, tuple(files), place_kind))
    else:
        open_upload(work, Upload(kind, _with_earlier_files(files, work.uploads.get(kind))))


def _with_earlier_files(files: list[File], earlier: Upload | None) -> tuple[File, ...]:
    """Return the files to read together. Mere companions, such as a file of nodes, join the `earlier` upload."""
    if earlier is None or not all(companion_role(file.name) for file in files):
        return tuple(files)
    new_names = {file.name for file in files}
    not_replaced = [file for file in earlier.files if file.name not in new_names]
    return (*files, *not_replaced)


def upload_outcome(kind: str) -> None:
    """Say all that came of the last upload of this `kind`, in one place."""
    upload_verdict(kind)
    upload_details(kind)


def upload_verdict(kind: str) -> None:
    """Say what was understood of the last upload of this `kind`, or what went wrong and how to put it right."""
    work = workspace()
    upload = work.uploads.get(kind)
    document = work.documents.get(kind, work.network)  # places and zones go into the network
    notes = " ".join(document.notes)
    if upload is None:
        if kind in work.documents and notes:
            st.caption(literal(notes))
    elif upload.error:
        _show_refusal(upload, upload.error, f"The upload was not used, and {document.name} is unchanged.")
    elif upload.account:
        st.success(literal(upload.account[0]), icon=":material/check_circle:")
    else:
        st.success(literal(f"{document.name}: {notes}"), icon=":material/check_circle:")


def upload_details(kind: str) -> None:
    """Show the warnings about the last upload of this `kind`, and the form that reads it again differently."""
    work = workspace()
    upload = work.uploads.get(kind)
    warnings = work.documents[kind].warnings if kind in work.documents else ()
    if upload and (upload.error or upload.account):
        warnings = () if upload.error else upload.account[1:]
    if warnings:
        places = _places_of_assumptions(upload)
        st.warning(literal_lines(without_flags(warning, places) for warning in warnings), icon=":material/warning:")
    _reading_options(kind)


def _places_of_assumptions(upload: Upload | None) -> dict[str, str]:
    """Return where the page lets the user change each assumption about an `upload`, by its name in a flag."""
    if upload is None:
        return {}
    prefix = PLACES_PREFIX if upload.kind == "places" else ""
    return {prefix + assumption.name: "under Assumptions, below" for assumption in upload.assumptions}


def _show_refusal(upload: Upload, error: InputError, lead: str) -> None:
    """Say after the sentence `lead` why an `upload` was refused, and offer what may put that right."""
    work = workspace()
    other_kinds = _other_kinds(upload)
    # A map's places or hazard cannot fit the streets of a made-up town.
    lacks_streets = work.example and upload.is_map and upload.likely_kinds and "network" not in upload.likely_kinds
    lines = [lead]
    if other_kinds:
        contents = ", or ".join(CONTENT_BY_KIND[kind] for kind in other_kinds)
        lines.append(f"{upload.files[0].name} seems to hold {contents}.")
    if lacks_streets:
        lines.append("The streets are still an example's. Upload your own first.")

    if other_kinds and upload.table is None:  # the reader's complaint would only mislead
        st.error(literal_lines(lines), icon=":material/error:")
    else:
        show_problems(error, " ".join(lines), _places_of_assumptions(upload))
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        for kind in () if lacks_streets else other_kinds:
            st.button(f"Use it as {CONTENT_BY_KIND[kind]}", key=f"use_as_{kind}", on_click=_use_as, args=(kind, upload))
        if upload.read_with is None:
            st.button("Dismiss", key=f"{upload.kind}_dismiss", on_click=withdraw_upload, args=(work, upload.kind))
    _offer_remedy(upload)


def _other_kinds(upload: Upload) -> tuple[str, ...]:
    """Return the kinds that an upload on the Network page looks like, if it does not look like its own."""
    if upload.kind not in STEP_BY_KIND or upload.kind in upload.likely_kinds:
        return ()
    return upload.likely_kinds


def _use_as(kind: str, refused: Upload) -> None:
    """Read the file of a `refused` upload as another `kind`, and open the step that shows it."""
    withdraw_upload(workspace(), refused.kind)
    _open_files(kind, list(refused.files))
    holds_shelters = kind == "places" and kind_by_file_name(refused.files[0].name) == "sink"
    go_to(WHERE_TO if holds_shelters else STEP_BY_KIND[kind])


def _offer_remedy(upload: Upload) -> None:
    """For a table that was refused, offer to name its columns or else to correct it in the editor."""
    if upload.table is None:
        return
    if isinstance(upload.error, ColumnError) and upload.kind in VOCABULARIES:
        _assign_columns(upload, upload.table)
    else:
        st.button(
            "Open it anyway, to correct it here", on_click=open_as_it_is, args=(workspace(), upload, upload.table)
        )


def _assign_columns(upload: Upload, table: Table) -> None:
    """Draw a form in which the user says what each column holds, and read the `upload` again with that."""
    vocabulary = VOCABULARIES[upload.kind]
    roles = [KEEP, *vocabulary.roles]
    guessed = {}
    for header in list(dict.fromkeys(table.header))[:MOST_ASSIGNED_COLUMNS]:
        recognised = vocabulary.role(header)
        guessed[header] = recognised.role if recognised else KEEP
    first_rows = [cells for _, cells in table.rows[:PREVIEW_ROWS]]

    with st.form(f"{upload.kind}_columns"):
        st.markdown("**Say what each column holds**")
        st.dataframe(pd.DataFrame(first_rows, columns=with_distinct_headers(table).header), hide_index=True)
        assigned = {}
        with st.container(horizontal=True):
            for position, (header, guess) in enumerate(guessed.items()):
                key = f"{upload.kind}_role_{position}_{id(upload.files)}"
                role = st.selectbox(literal(header), roles, index=roles.index(guess), width=170, key=key)
                if role != guess:
                    assigned[header] = role
        if st.form_submit_button("Use these columns", type="primary"):
            open_upload(workspace(), replace(upload, options=upload.options | {"columns": assigned}))
            st.rerun()


def _reading_options(kind: str) -> None:
    """Draw a form that reads the last upload of this `kind` again, with other assumptions or another encoding."""
    work = workspace()
    upload = work.uploads.get(kind)
    if upload is None or not upload.files:
        return
    grades = list(BADGE_BY_GRADE)
    guesses_first = sorted(upload.assumptions, key=lambda assumption: grades.index(assumption.grade))
    has_guess = any(assumption.grade == "guess" for assumption in upload.assumptions)
    may_cure_error = upload.error is not None and bool(upload.assumptions)
    title = "Assumptions made in reading the file" if upload.assumptions else "Read the file differently"
    files_id = id(upload.files)  # new files get new widgets

    with st.expander(title, expanded=has_guess or may_cure_error), st.form(f"{upload.kind}_options", border=False):
        with st.container(horizontal=True, vertical_alignment="bottom"):
            entered = {assumption.name: _assumption_input(assumption, files_id) for assumption in guesses_first}
            encoding = st.text_input("Encoding", placeholder="Detect", width=150, key=f"encoding_{files_id}")
            mark = st.selectbox(
                "Decimal mark", DECIMAL_MARKS, format_func=DECIMAL_MARKS.__getitem__, width=170, key=f"mark_{files_id}"
            )
        if st.form_submit_button("Read again"):
            changed = {
                assumption.name: entered[assumption.name]
                for assumption in upload.assumptions
                if entered[assumption.name] != assumption.value
            }
            upload = replace(upload, options=upload.options | {"encoding": encoding.strip() or None, "decimal": mark})
            open_upload(work, upload.assuming(changed))
            st.rerun()


def _assumption_input(assumption: Assumption, files_id: int) -> str:
    label = f"{BADGE_BY_GRADE[assumption.grade]} {literal(assumption.meaning)}"
    key = f"assume_{assumption.name}_{files_id}_{assumption.value}"
    if assumption.choices:
        index = assumption.choices.index(assumption.value)
        return st.selectbox(label, assumption.choices, index=index, width=300, key=key)
    return st.text_input(label, assumption.value, width=300, key=key)
