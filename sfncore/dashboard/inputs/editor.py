"""The table editor."""

import secrets
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd
import streamlit as st

from sfncore.dashboard.inputs.history import history_buttons
from sfncore.dashboard.state.documents import MARK, Document, apply_edits, without_blank_rows
from sfncore.dashboard.state.merging import COLLIDED, merged
from sfncore.dashboard.state.visitors import workspace
from sfncore.dashboard.widgets import download, literal
from sfncore.formats.interop import table_to_frame
from sfncore.formats.tables.table import Table
from sfncore.model.errors import InputError, Problem
from sfncore.model.names import plain_header

LISTS = {"share", "capacities", "probabilities", "durations", "costs", "transmission_range", "transmission_beta"}
MOST_MARKED = 100
TO_THE_END = """<script>/* %(key)s */ for (const delay of [100, 400, 1000]) setTimeout(() => {
    const grid = document.querySelector(".st-key-%(kind)s_editor .dvn-scroller");
    if (grid && !grid.scrollTop) grid.scrollTop = grid.scrollHeight;
}, delay);</script>"""
HIDDEN = ["geometry"]  # kept, but of no use to read
HELP = {
    "kind": "arc (one-way), link (two-way), node, source or sink.",
    "from": "Where it starts. For a node, source or sink row: the node's name.",
    "transit_time": "How long it takes to pass.",
    "capacities": "What it can carry per unit of time in each state, as in 0 30 60. inf is unlimited.",
    "probabilities": "The chance of each state, in the same order, as in 0.02 0.08 0.9.",
    "max_expansion": "How much capacity can be added.",
    "unit_cost": "The price of one unit of added capacity.",
    "transmission": "The share of capacity that is usable, from 0 to 1. Default: 1.",
    "transmission_range": "The ends of the random transmission factor, as in 0.6 0.9. Default: 0 1.",
    "transmission_beta": "Two shapes, as in 5 2, if that factor follows a beta distribution.",
    "predecessors": "The ids of the activities that must end first.",
    "bound": "lower or upper.",
    "level": "How severe. The levels of one hazard exclude each other.",
    "chance": "Of exactly this level, as in 0.01 or 1%.",
    "return_period": "In years: this level or worse comes once in so many.",
    "harden_cost": "What it costs to make it fully reliable. Empty: it cannot be.",
    "component": "An id from the network, or a street's name.",
    "share": "Of its best capacity, what is left: 0 if closed. Several, as in 0 0.5, go with probabilities.",
}


@dataclass
class _Mount:
    """An editor reports its edits relative to the table it was opened on, which must not change under it."""

    key: str
    base: Table
    frame: pd.DataFrame
    latest: Document[Any]
    is_renumbered: bool = False  # a row was added or deleted
    is_longer: bool = False


def _frame(table: Table, problems: Sequence[Problem]) -> pd.DataFrame:
    frame = table_to_frame(table).drop(columns=HIDDEN, errors="ignore")
    frame = frame[sorted(frame.columns, key=lambda name: name not in ("id", "name"))] if "kind" in frame else frame
    for name in LISTS & set(frame.columns):  # the grid's spaces are so narrow that 1 2 3 looks like 123
        frame[name] = frame[name].str.replace(r"(?<=\d) (?=\d)", "   ", regex=True)
    frame.index = pd.Index([row for row, _ in table.rows], dtype=int)
    by_name = {plain_header(name): name for name in frame.columns}
    for row, name in {(own.row, by_name.get(plain_header(own.column or ""), frame.columns[0])) for own in problems}:
        if row is not None and row in frame.index:
            frame.loc[[row], name] = f"{MARK} " + frame.loc[[row], name]
    return frame


def _save(kind: str, seen: Document[Any], table: Table) -> Document[Any]:
    """Make `table` the edit of what this tab had `seen`, whatever another tab has done since."""
    work, edited = workspace(), seen.with_table(table)
    with work.changing(f"the edit to {seen.name}"):
        if (current := work.documents[kind]) is seen:
            work.documents[kind] = edited
        elif current.name == seen.name and (both := merged(seen.table, table, current.table)):
            work.documents[kind] = current.with_table(both)
            st.toast("Another tab had changed this table too. It now has both changes.", icon=":material/merge:")
        else:
            work.documents[kind] = edited
            work.uploads.pop(kind, None)
            st.toast(COLLIDED, icon=":material/call_split:", duration="infinite")
    return edited


def _grid(frame: pd.DataFrame, key: str, save: Callable[[], None], **look: Any) -> None:
    columns = {name: st.column_config.TextColumn(help=HELP.get(name)) for name in frame.columns}
    columns["_index"] = st.column_config.NumberColumn("Row", disabled=True, format="%d", width=50)
    st.data_editor(frame, key=key, on_change=save, column_config=columns, hide_index=False, placeholder="", **look)


def editor(kind: str, columns: Sequence[str] | None = None, *, height: int | None = None, error: object = None) -> None:
    """The cells that `error` is about are marked: by default, those of the document's own."""
    work, slot = workspace(), f"{kind}_mount"
    document, mount = work.documents[kind], st.session_state.get(slot)
    error = error or document.outcome
    problems = error.problems if isinstance(error, InputError) else ()
    scrolls = mount is not None and mount.is_longer
    if mount is None or mount.latest is not document or mount.key not in st.session_state or mount.is_renumbered:
        frame = _frame(document.table, problems[:MOST_MARKED])
        frame.index = pd.RangeIndex(1, len(frame) + 1)
        mount = st.session_state[slot] = _Mount(
            f"{kind}_editor_{secrets.token_hex(4)}", document.table, frame, document
        )

    def save() -> None:
        edits = st.session_state[mount.key]
        mount.latest = _save(kind, mount.latest, apply_edits(mount.base, edits))
        mount.is_longer = bool(edits.get("added_rows"))
        mount.is_renumbered = mount.is_longer or bool(edits.get("deleted_rows"))

    with st.container(key=f"{kind}_editor"):
        _grid(
            mount.frame,
            mount.key,
            save,
            num_rows="dynamic" if columns is None else "fixed",
            column_order=columns,
            height=height or "auto",
        )
    with st.container():
        _bad_rows(kind, document, problems)
        if scrolls:
            st.html(TO_THE_END % {"kind": kind, "key": mount.key}, unsafe_allow_javascript=True)


def _bad_rows(kind: str, document: Document[Any], problems: Sequence[Problem]) -> None:
    """Apart, since marking the whole table anew would take the cursor from whoever is typing in it."""
    numbers = sorted({own.row for own in problems if own.row and own.row <= len(document.table.rows)})[:MOST_MARKED]
    if not numbers:
        return
    bad, key = (
        replace(document.table, rows=[document.table.rows[row - 1] for row in numbers]),
        f"{kind}_bad_{id(document)}",
    )

    def save() -> None:
        edits = {numbers[int(at)] - 1: cells for at, cells in st.session_state[key]["edited_rows"].items()}
        _save(kind, document, apply_edits(document.table, {"edited_rows": edits}))

    first = next(own for own in problems if own.row == numbers[0])
    st.caption(literal(f"The rows to correct. {MARK} marks the cell. {first}"))
    with st.container(key=f"{kind}_bad_rows"):
        _grid(_frame(bad, problems[: 10 * MOST_MARKED]), key, save)


def document_buttons(kind: str) -> None:
    """Download, which works on an invalid table too; and Undo again, since the top of the page is out of view."""
    document = workspace().documents[kind]
    name = f"{document.name.rsplit('.', 1)[0]}{f' {kind}' * (kind in ('parts', 'points'))}.csv"
    download("Download CSV", name, without_blank_rows(document.table).to_csv, key=f"{kind}_download")
    history_buttons(f"{kind}_")
