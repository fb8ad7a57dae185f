"""Undo and Redo, and where a visitor's work is kept."""

import streamlit as st

from sfncore.dashboard.running import registry
from sfncore.dashboard.state.database import IDLE_DAYS
from sfncore.dashboard.state.visitors import store, workspace
from sfncore.dashboard.widgets import literal


def history_buttons(place: str = "") -> None:
    work = workspace()
    for label, steps, act in (("Undo", work.done, work.undo), ("Redo", work.undone, work.redo)):
        meaning, name = literal(f"{label} {steps[-1].name}.") if steps else None, label.lower()
        st.button(
            label,
            key=f"{place}{name}",
            type="tertiary",
            icon=f":material/{name}:",
            help=meaning,
            on_click=act,
            disabled=not steps,
        )


def _delete() -> None:
    registry().forget(visitor := workspace().visitor)
    store().delete(visitor)
    for key in [key for key in st.session_state if key != "visitor"]:
        del st.session_state[key]
    st.toast("Your work is deleted.", icon=":material/delete:")


def storage_controls() -> None:
    if trouble := store().trouble(workspace().visitor):
        if st.session_state.get("told_of") != trouble:  # the sidebar may be out of view
            st.session_state.told_of = trouble
            st.toast("Your work cannot be kept on disk. See the sidebar.", icon=":material/warning:", duration="long")
        st.warning(
            literal(f"Your work is in memory only, and a restart loses it: {trouble}. Download a study to keep it.")
        )
    with st.popover("Your work", type="tertiary", icon=":material/save:"):
        kept = "in this server's memory" if trouble else "on this server's disk, also through a restart"
        st.markdown(f"It is kept for this browser {kept}, until it has gone unused for {IDLE_DAYS} days.")
        st.button(
            "Delete it all now",
            key="delete_work",
            icon=":material/delete:",
            on_click=_delete,
            help="Undo cannot bring it back.",
        )
