"""Draw the frame around every page. It lives apart from pages/, which would otherwise replace this navigation."""

from pathlib import Path

import streamlit as st

from sfncore.dashboard.inputs.gestures import note_new_run
from sfncore.dashboard.inputs.history import note_unopened_work, storage_controls
from sfncore.dashboard.running import keep_jobs_alive
from sfncore.dashboard.state.visitors import store, workspace
from sfncore.dashboard.widgets import page_path


def menu_entry(name: str, title: str, *, icon: str, default: bool = False) -> st.Page:
    """Return the entry for the script pages/`name`.py."""
    return st.Page(page_path(name), title=title, icon=f":material/{icon}:", default=default)


# The browser would fetch a Material icon for the tab from another host.
st.set_page_config(page_icon="⏱️", layout="wide", initial_sidebar_state=250)
st.html(Path(__file__).with_name("spacing.css"))

menu = {
    "": [menu_entry("network", "Network", icon="hub")],
    "How long will it take?": [
        menu_entry("quickest", "Quickest time", icon="schedule", default=True),
        menu_entry("compare", "Compare", icon="stacked_line_chart"),
        menu_entry("sizing", "What can we promise?", icon="verified"),
        menu_entry("paths", "One path only", icon="route"),
    ],
    "What should we do?": [
        menu_entry("weak_links", "Weak links", icon="link_off"),
        menu_entry("hardening", "What to harden", icon="shield"),
        menu_entry("what_if", "What if", icon="alt_route"),
        menu_entry("plan", "The plan", icon="map"),
        menu_entry("report", "Report", icon="description"),
    ],
    "How much can it carry?": [
        menu_entry("max_flow", "Maximum flow", icon="water"),
        menu_entry("expansion", "Capacity expansion", icon="construction"),
    ],
    "Beyond flow networks": [
        menu_entry("project", "Project", icon="event_available"),
        menu_entry("boundary", "Boundary points", icon="border_outer"),
    ],
}
note_new_run()
page = st.navigation(menu, expanded=True)

workspaces = store()
visitor = workspace().visitor
workspaces.retry(visitor)
workspaces.save(visitor)  # what a click has just changed, before the page takes its time
with st.sidebar:
    storage_controls()
    keep_jobs_alive()
note_unopened_work()
try:
    page.run()
finally:
    workspaces.save(visitor)
