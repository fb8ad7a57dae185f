"""Draw Undo and Redo, and say where a visitor's work is kept and what of it could not be opened."""

from collections.abc import Callable, Sequence
from datetime import UTC, datetime
from functools import partial

import streamlit as st

from sfncore.dashboard.state.database import IDLE_DAYS, SET_ASIDE_DAYS, SetAside
from sfncore.dashboard.state.jobs import registry
from sfncore.dashboard.state.visitors import Unopened, store, workspace
from sfncore.dashboard.state.workspace import Step
from sfncore.dashboard.widgets import download, literal


def history_buttons(key_prefix: str = "") -> None:
    """Draw Undo and Redo. A second pair on the same page needs a `key_prefix`."""
    work = workspace()
    _history_button("Undo", work.done, work.undo, key_prefix)
    _history_button("Redo", work.undone, work.redo, key_prefix)


def _history_button(label: str, steps: Sequence[Step], on_click: Callable[[], None], key_prefix: str) -> None:
    st.button(
        label,
        key=f"{key_prefix}{label.lower()}",
        type="tertiary",
        icon=f":material/{label.lower()}:",
        help=literal(f"{label} {steps[-1].name}.") if steps else None,
        on_click=on_click,
        disabled=not steps,
    )


def storage_controls() -> None:
    """Say where the visitor's work is kept, and offer to delete it."""
    trouble = store().trouble(workspace().visitor)
    if trouble:
        _warn_of_memory_only(trouble)
    with st.popover("Your work", type="tertiary", icon=":material/save:"):
        where = "in this server's memory" if trouble else "on this server's disk, also through a restart"
        st.markdown(f"It is kept for this browser {where}, until it has gone unused for {IDLE_DAYS} days.")
        _offer_downloads(store().unopened(workspace().visitor).workspaces, key_prefix="sidebar")
        st.button(
            "Delete it all now",
            key="delete_work",
            icon=":material/delete:",
            on_click=_delete_work,
            help="Undo cannot bring it back.",
        )


def note_unopened_work() -> None:
    """Say above the page that saved work could not be opened, and offer it as a download."""
    unopened = store().unopened(workspace().visitor)
    if unopened.is_acknowledged or not (unopened.workspaces or unopened.damaged_file):
        return

    def acknowledge() -> None:
        unopened.is_acknowledged = True

    with st.container(key="unopened_work"):
        st.warning(literal(_what_became_of(unopened)), icon=":material/warning:")
        with st.container(horizontal=True):
            _offer_downloads(unopened.workspaces, key_prefix="note")
            where_else = "The download stays under Your work, in the sidebar." if unopened.workspaces else None
            st.button("Hide this note", key="hide_unopened", type="tertiary", on_click=acknowledge, help=where_else)


def _what_became_of(unopened: Unopened) -> str:
    if not unopened.workspaces:
        # The file has every visitor's work, so it is not offered to any one of them.
        return (
            "This server's file of saved work was damaged. If you had work here, it could not be read. "
            f"Whoever runs the server has the file for up to {SET_ASIDE_DAYS} days, as {unopened.damaged_file}."
        )
    offer = "The download has all of it, with the tables and files that can be read."
    kept_until = unopened.workspaces[-1].kept_until
    if kept_until is None:
        return f"A later release saved your work, so this one cannot open it, and leaves it as it is. {offer}"
    day = datetime.fromtimestamp(kept_until, UTC)
    return f"Your saved work could not be opened. It is set aside, unchanged, until {day.day} {day:%B %Y}. {offer}"


def _offer_downloads(workspaces: Sequence[SetAside], key_prefix: str) -> None:
    for number, set_aside in enumerate(workspaces, 1):
        which = f" ({number} of {len(workspaces)})" if len(workspaces) > 1 else ""
        content = partial(store().recovered, set_aside)
        download(f"Download the earlier work{which}", "earlier_work.zip", content, key=f"{key_prefix}_aside_{number}")


def _warn_of_memory_only(trouble: str) -> None:
    if st.session_state.get("told_of") != trouble:  # the sidebar may be out of view
        st.session_state.told_of = trouble
        st.toast("Your work cannot be kept on disk. See the sidebar.", icon=":material/warning:", duration="long")
    warning = f"Your work is in memory only, and a restart loses it: {trouble}. Download a study to keep it."
    if store().is_unread(workspace().visitor):
        warning += " Whatever you had saved before is untouched."
    st.warning(literal(warning))


def _delete_work() -> None:
    visitor = workspace().visitor
    registry().forget(visitor)
    store().delete(visitor)
    for key in list(st.session_state):
        if key != "visitor":
            del st.session_state[key]
    st.toast("Your work is deleted.", icon=":material/delete:")
