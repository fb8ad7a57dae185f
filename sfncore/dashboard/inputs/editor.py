"""The table editor, and the buttons that go with it."""

import secrets
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd
import streamlit as st

from sfncore.dashboard.state.documents import Document, apply_edits, without_blank_rows
from sfncore.dashboard.state.workspace import workspace
from sfncore.dashboard.widgets import download, literal
from sfncore.formats.interop import table_to_frame
from sfncore.formats.tables.table import Table

LISTS = {"share", "capacities", "probabilities", "durations", "costs", "transmission_range", "transmission_beta"}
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
    "component": "An id from the network.",
    "share": "Of its best capacity, what is left: 0 if closed. Several, as in 0 0.5, go with probabilities.",
}


@dataclass
class _Mount:
    """An editor reports its edits relative to the table it was opened on, which must not change under it."""

    key: str
    base: Table
    frame: pd.DataFrame
    latest: Document[Any]


def editor(kind: str, columns: Sequence[str] | None = None, *, height: int | None = None) -> None:
    work, slot = workspace(), f"{kind}_mount"
    document, mount = work.documents[kind], st.session_state.get(slot)
    if mount is None or mount.latest is not document or mount.key not in st.session_state:
        frame = table_to_frame(document.table).drop(columns=HIDDEN, errors="ignore")
        for name in LISTS & set(frame.columns):  # the grid's spaces are so narrow that 1 2 3 looks like 123
            frame[name] = frame[name].str.replace(r"(?<=\d) (?=\d)", "   ", regex=True)
        frame.index = pd.RangeIndex(1, len(frame) + 1)
        mount = st.session_state[slot] = _Mount(
            f"{kind}_editor_{secrets.token_hex(4)}", document.table, frame, document
        )

    def save() -> None:
        edited = mount.latest.with_table(apply_edits(mount.base, st.session_state[mount.key]))
        if work.documents[kind] is mount.latest:
            work.documents[kind] = edited
        else:  # another tab has changed it meanwhile: keep that version within reach of Undo
            work.put(kind, edited)
        mount.latest = edited

    with st.container(key=f"{kind}_editor"):
        st.data_editor(
            mount.frame,
            key=mount.key,
            on_change=save,
            num_rows="dynamic" if columns is None else "fixed",
            column_order=columns,
            column_config={name: st.column_config.TextColumn(help=HELP.get(name)) for name in mount.frame.columns},
            hide_index=False,
            placeholder="",
            height=height or "auto",
        )


def document_buttons(kind: str) -> None:
    """Download, which works on an invalid table too, and Undo."""
    work = workspace()
    document = work.documents[kind]
    name = f"{document.name.rsplit('.', 1)[0]}{f' {kind}' * (kind in ('parts', 'points'))}.csv"
    download("Download CSV", name, without_blank_rows(document.table).to_csv, key=f"{kind}_download")
    undo_button(kind)


def undo_button(kind: str) -> None:
    work = workspace()
    if history := work.history.get(kind):
        earlier = history[-1].document
        meaning = literal(f"Go back to {earlier.name}{', with your edits' * earlier.edited}.")
        st.button("Undo", key=f"{kind}_undo", icon=":material/undo:", help=meaning, on_click=work.undo, args=(kind,))
