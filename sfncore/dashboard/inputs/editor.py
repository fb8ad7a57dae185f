"""Draw the editor for a document's table, and save what is typed into it."""

import secrets
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd
import streamlit as st

from sfncore.dashboard.inputs.history import history_buttons
from sfncore.dashboard.state.documents import Document
from sfncore.dashboard.state.merging import COLLIDED, merged
from sfncore.dashboard.state.tables import BAD_CELL_MARK, apply_edits, without_blank_rows
from sfncore.dashboard.state.visitors import workspace
from sfncore.dashboard.widgets import download, literal
from sfncore.formats.interop import table_to_frame
from sfncore.formats.native.network import with_units_in_header
from sfncore.formats.tables.table import Table
from sfncore.model.errors import InputError, Problem
from sfncore.model.names import plain_header

MOST_MARKED = 100  # cells in the editor, and rows in the list of those to correct
MOST_MARKED_IN_BAD_ROWS = 1_000  # cells
LIST_COLUMNS = {"share", "capacities", "probabilities", "durations", "costs", "transmission_range", "transmission_beta"}
HIDDEN_COLUMNS = ["geometry"]  # kept, but of no use to read
COLUMN_HELP = {
    "kind": "arc (one-way), link (two-way), node, source or sink.",
    "from": "Where it starts. For a node, source or sink row: the node's name.",
    "transit_time": "How long it takes to pass.",
    "capacities": "What it can carry per unit of time in each state, as in 0 30 60. inf is unlimited.",
    "probabilities": "The chance of each state, in the same order, as in 0.02 0.08 0.9.",
    "ready": "On a source row, when its people are ready: a time, or points, as in `0:0% 10:50% 15:100%`.",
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
    "after": "When it strikes, in the network's unit of time, as in 36. Empty: from the start.",
    "share": "Of its best capacity, what is left: 0 if closed. Several, as in 0 0.5, go with probabilities.",
}
# The key makes the script differ for each new grid, so that the browser runs it again.
SCROLL_TO_THE_END = """<script>/* %(key)s */ for (const delay of [100, 400, 1000]) setTimeout(() => {
    const grid = document.querySelector(".st-key-%(kind)s_editor .dvn-scroller");
    if (grid && !grid.scrollTop) grid.scrollTop = grid.scrollHeight;
}, delay);</script>"""


@dataclass
class _OpenGrid:
    """A grid reports its edits relative to the table that it was opened on, which must not change under it.

    Attributes
    ----------
    key
        The widget's key. A new key opens a new grid.
    base
        The table that it was opened on.
    frame
        That table, as the grid shows it.
    latest
        The document that its edits have led to.
    has_added_rows, has_deleted_rows
        Whether its edits include such rows, after which the row numbers that it shows are wrong.
    """

    key: str
    base: Table
    frame: pd.DataFrame
    latest: Document[Any]
    has_added_rows: bool = False
    has_deleted_rows: bool = False

    def still_shows(self, document: Document[Any]) -> bool:
        """Return whether the grid is still on the page, and shows this `document` with the right row numbers."""
        is_renumbered = self.has_added_rows or self.has_deleted_rows
        return self.latest is document and self.key in st.session_state and not is_renumbered


def editor(
    kind: str, columns: Sequence[str] | None = None, *, height: int | None = None, error: InputError | None = None
) -> None:
    """Draw the editor for one of the workspace's documents.

    Parameters
    ----------
    kind
        The kind of document.
    columns
        The columns to show. By default all are shown, and only then can rows be added or deleted.
    height
        The height in pixels. By default it follows the number of rows.
    error
        The error whose cells are marked. By default it is that of the document itself, if there is one.
    """
    document = workspace().documents[kind]
    if error is None and isinstance(document.outcome, InputError):
        error = document.outcome
    problems = error.problems if error else ()

    grid = st.session_state.get(f"{kind}_mount")
    was_row_added = grid is not None and grid.has_added_rows
    if grid is None or not grid.still_shows(document):
        grid = _new_grid(kind, document, problems)
        st.session_state[f"{kind}_mount"] = grid

    def save() -> None:
        edits = st.session_state[grid.key]
        grid.latest = _save_edit(kind, grid.latest, apply_edits(grid.base, edits))
        grid.has_added_rows = bool(edits.get("added_rows"))
        grid.has_deleted_rows = bool(edits.get("deleted_rows"))

    with st.container(key=f"{kind}_editor"):
        num_rows = "dynamic" if columns is None else "fixed"
        _draw_grid(grid.frame, grid.key, save, num_rows=num_rows, column_order=columns, height=height or "auto")
    with st.container():
        _rows_to_correct(kind, document, problems)
        if was_row_added:
            st.html(SCROLL_TO_THE_END % {"kind": kind, "key": grid.key}, unsafe_allow_javascript=True)


def document_buttons(kind: str) -> None:
    """Draw Download, which works on an invalid table too; and Undo again, since the top of the page is out of view."""
    document = workspace().documents[kind]
    stem = document.name.rsplit(".", 1)[0]
    if kind in ("parts", "points"):  # these two may have the same name
        stem += f" {kind}"
    table = without_blank_rows(document.table)
    if kind == "network":
        table = with_units_in_header(table, workspace().units)
    download("Download CSV", f"{stem}.csv", table.to_csv, key=f"{kind}_download")
    history_buttons(key_prefix=f"{kind}_")


def _new_grid(kind: str, document: Document[Any], problems: Sequence[Problem]) -> _OpenGrid:
    frame = _frame_to_show(document.table, problems[:MOST_MARKED])
    frame.index = pd.RangeIndex(1, len(frame) + 1)
    return _OpenGrid(key=f"{kind}_editor_{secrets.token_hex(4)}", base=document.table, frame=frame, latest=document)


def _frame_to_show(table: Table, problems: Sequence[Problem]) -> pd.DataFrame:
    """Return a table as a frame that is indexed by row number, with the cell of each problem marked."""
    frame = table_to_frame(table).drop(columns=HIDDEN_COLUMNS, errors="ignore")
    if "kind" in frame:
        id_and_name_first = sorted(frame.columns, key=lambda name: name not in ("id", "name"))
        frame = frame[id_and_name_first]
    for name in LIST_COLUMNS & set(frame.columns):  # the grid's spaces are so narrow that 1 2 3 looks like 123
        frame[name] = frame[name].str.replace(r"(?<=\d) (?=\d)", "   ", regex=True)
    frame.index = pd.Index([number for number, _ in table.rows], dtype=int)

    column_by_plain_name = {plain_header(name): name for name in frame.columns}
    bad_cells = {
        (problem.row, column_by_plain_name.get(plain_header(problem.column or ""), frame.columns[0]))
        for problem in problems
    }
    for row, column in bad_cells:
        if row is not None and row in frame.index:
            frame.loc[[row], column] = f"{BAD_CELL_MARK} " + frame.loc[[row], column]
    return frame


def _draw_grid(frame: pd.DataFrame, key: str, save: Callable[[], None], **options: Any) -> None:
    columns = {name: st.column_config.TextColumn(help=COLUMN_HELP.get(name)) for name in frame.columns}
    columns["_index"] = st.column_config.NumberColumn("Row", disabled=True, format="%d", width=50)
    st.data_editor(frame, key=key, on_change=save, column_config=columns, hide_index=False, placeholder="", **options)


def _save_edit(kind: str, seen: Document[Any], table: Table) -> Document[Any]:
    """Save `table` as the edit of what this tab had `seen`, whatever another tab has done since.

    Return the document as this tab has edited it.
    """
    work = workspace()
    edited = seen.with_table(table)
    with work.changing(f"the edit to {seen.name}"):
        current = work.documents[kind]
        if current is seen:
            work.documents[kind] = edited
            return edited
        with_both_edits = merged(seen.table, table, current.table) if current.name == seen.name else None
        if with_both_edits:
            work.documents[kind] = current.with_table(with_both_edits)
            st.toast("Another tab had changed this table too. It now has both changes.", icon=":material/merge:")
        else:
            work.documents[kind] = edited
            work.uploads.pop(kind, None)
            st.toast(COLLIDED, icon=":material/call_split:", duration="infinite")
    return edited


def _rows_to_correct(kind: str, document: Document[Any], problems: Sequence[Problem]) -> None:
    """Draw the rows that have problems in a second grid.

    Marking the whole table anew would take the cursor from whoever is typing in it.
    """
    table = document.table
    row_numbers = sorted({problem.row for problem in problems if problem.row and problem.row <= len(table.rows)})
    row_numbers = row_numbers[:MOST_MARKED]
    if not row_numbers:
        return
    positions = [number - 1 for number in row_numbers]
    bad_rows = replace(table, rows=[table.rows[position] for position in positions])
    key = f"{kind}_bad_{id(document)}"

    def save() -> None:
        edited_rows = st.session_state[key]["edited_rows"]
        in_whole_table = {positions[int(index)]: cells for index, cells in edited_rows.items()}
        _save_edit(kind, document, apply_edits(table, {"edited_rows": in_whole_table}))

    first_problem = next(problem for problem in problems if problem.row == row_numbers[0])
    st.caption(literal(f"The rows to correct. {BAD_CELL_MARK} marks the cell. {first_problem}"))
    with st.container(key=f"{kind}_bad_rows"):
        _draw_grid(_frame_to_show(bad_rows, problems[:MOST_MARKED_IN_BAD_ROWS]), key, save)
