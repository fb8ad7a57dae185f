"""Act on every click and lasso on the map exactly once and in order, however quickly they come.

Streamlit abandons a run when the next click arrives, even in the middle of its callbacks. So the browser numbers its
gestures, and keeps sending each until a map comes back that says it was handled.
"""

import secrets
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from sfncore.dashboard.state.visitors import workspace

MAP_KEY = "map"

Gesture = Mapping[str, Any]
"""A click has a `spot` and the size of a `pixel`; a `lasso` has its corners. All are in the layout's coordinates."""


@dataclass
class _Inbox:
    """An `_Inbox` knows which of one tab's gestures were handled, and what to do with the next.

    Attributes
    ----------
    session
        A random name, which keeps a browser that reconnects from having its old gestures handled again.
    handled, drawings
        The number of the last gesture that was handled, and how often a map has been drawn.
    act, one_at_a_time
        As for `expect_gestures`, from the last map that was drawn.
    is_out_of_date
        Whether anything has happened since then that may have changed what a gesture means.
    has_just_acted
        Whether the run that is about to begin was started by a gesture.
    """

    session: str = field(default_factory=secrets.token_hex)
    handled: int = 0
    drawings: int = 0
    act: Callable[[Gesture], None] | None = None
    one_at_a_time: bool = False
    is_out_of_date: bool = False
    has_just_acted: bool = False


def _inbox() -> _Inbox:
    inbox: _Inbox = st.session_state.setdefault("map_inbox", _Inbox())
    return inbox


def note_new_run() -> None:
    """Note that a page begins to run. Unless a gesture started it, further gestures wait for the map that it draws."""
    inbox = _inbox()
    if not inbox.has_just_acted:
        inbox.is_out_of_date = True
    inbox.has_just_acted = False


def expect_gestures(act: Callable[[Gesture], None], *, one_at_a_time: bool) -> dict[str, Any]:
    """Say what to do with a gesture on the map that is being drawn, and return the receipt for network_map.js.

    Parameters
    ----------
    act
        The function that handles one gesture. It must not use Streamlit before its work is done.
    one_at_a_time
        Whether the page has to run after each, because each changes what the next one means.
    """
    inbox = _inbox()
    inbox.act = act
    inbox.one_at_a_time = one_at_a_time
    inbox.is_out_of_date = False
    inbox.drawings += 1
    return {"session": inbox.session, "handled": inbox.handled, "drawing": inbox.drawings}


def receive_gestures() -> None:
    """Handle the gestures that the browser has sent, or leave them for the next map if the last one is out of date."""
    inbox = _inbox()
    if not inbox.is_out_of_date:
        inbox.has_just_acted = True
        catch_up_on_gestures()


def catch_up_on_gestures() -> None:
    """Handle the gestures that are still waiting. A button that uses what was picked on the map calls this first."""
    inbox = _inbox()
    sent = st.session_state.get(MAP_KEY, {}).get("gestures")
    if not sent or sent["session"] != inbox.session or inbox.act is None:
        return
    with workspace().lock:  # an abandoned run may still be here
        for gesture in sent["waiting"]:
            if gesture["number"] <= inbox.handled:
                continue
            inbox.handled = gesture["number"]
            inbox.act(gesture)
            if inbox.one_at_a_time:
                inbox.is_out_of_date = True
                return
