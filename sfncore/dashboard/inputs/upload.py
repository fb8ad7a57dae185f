"""Uploading a file, and settling what it leaves open."""

from dataclasses import replace
from pathlib import PurePath

import pandas as pd
import streamlit as st

from sfncore.dashboard.state.documents import with_distinct_headers
from sfncore.dashboard.state.opening import VOCABULARIES, open_as_it_is, open_upload
from sfncore.dashboard.state.uploads import Upload
from sfncore.dashboard.state.visitors import workspace
from sfncore.dashboard.state.workspace import Workspace
from sfncore.dashboard.widgets import literal, show_problems
from sfncore.formats.assumptions import Assumption
from sfncore.formats.detection import companion_role
from sfncore.formats.tables.columns import KEEP, ColumnError
from sfncore.formats.tables.files import File
from sfncore.formats.tables.table import Table
from sfncore.model.errors import InputError

MARKS = {None: "Detect", ".": "Point: 1,200.5", ",": "Comma: 1.200,5"}
BADGES = {
    "guess": ":orange-badge[Guess]",
    "default": ":gray-badge[Default]",
    "read": ":green-badge[From the file]",
    "chosen": ":blue-badge[Yours]",
}
MOST_ASSIGNED = 40


def uploader(kind: str, label: str, meaning: str) -> None:
    work = workspace()
    key = f"{kind}_upload_{st.session_state.setdefault(f'{kind}_uploads', 0)}"

    def receive() -> None:
        given = st.session_state[key]
        st.session_state[f"{kind}_uploads"] += 1  # a new key empties the box, ready for the next file
        try:
            files = [File(PurePath(f.name).name, f.getvalue()) for f in (given if kind == "network" else [given]) if f]
        except InputError as error:
            work.uploads[kind] = Upload(kind, (), error=error)
            return
        if (earlier := work.uploads.get(kind)) and files and all(companion_role(f.name) for f in files):
            files += [f for f in earlier.files if all(f.name != new.name for new in files)]
        if files:
            open_upload(work, Upload(kind, tuple(files)))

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
        elif upload.table:
            st.button("Open it anyway, to correct it here", on_click=open_as_it_is, args=(work, upload, upload.table))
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
                    literal(name),
                    roles,
                    roles.index(guess),
                    width=170,
                    key=f"{upload.kind}_role_{at}_{id(upload.files)}",
                )
                for at, (name, guess) in enumerate(guesses.items())
            }
        if st.form_submit_button("Use these columns", type="primary"):
            assigned = {name: role for name, role in chosen.items() if role != guesses[name]}
            open_upload(work, replace(upload, options=upload.options | {"columns": assigned}))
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
            assumed = {a.name: _assumption(a, f"assume_{a.name}_{id(upload.files)}") for a in by_grade}
            encoding = st.text_input("Encoding", placeholder="Detect", width=150, key=f"encoding_{id(upload.files)}")
            mark = st.selectbox(
                "Decimal mark", MARKS, format_func=MARKS.__getitem__, width=170, key=f"mark_{id(upload.files)}"
            )
        if st.form_submit_button("Read again"):
            changed = {a.name: assumed[a.name] for a in upload.assumptions if assumed[a.name] != a.value}
            upload = replace(upload, options=upload.options | {"encoding": encoding.strip() or None, "decimal": mark})
            open_upload(work, upload.assuming(changed))
            st.rerun()


def _assumption(assumption: Assumption, key: str) -> str:
    label, choices = f"{BADGES[assumption.grade]} {literal(assumption.meaning)}", assumption.choices
    if choices:
        return st.selectbox(label, choices, choices.index(assumption.value), width=300, key=f"{key}_{assumption.value}")
    return st.text_input(label, assumption.value, width=300, key=f"{key}_{assumption.value}")
