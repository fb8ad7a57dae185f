"""The frame around every page. It lives apart from pages/, which would otherwise replace this navigation."""

from functools import partial
from pathlib import Path

import streamlit as st

from sfncore.dashboard.inputs.history import storage_controls
from sfncore.dashboard.running import keep_jobs_alive
from sfncore.dashboard.state.visitors import store, workspace
from sfncore.dashboard.widgets import page_path

SECTIONS = {
    "": [("network", "Network", "hub")],
    "How long will it take?": [
        ("quickest", "Quickest time", "schedule"),
        ("compare", "Compare", "stacked_line_chart"),
        ("sizing", "What can we promise?", "verified"),
        ("paths", "One path only", "route"),
    ],
    "What should we do?": [
        ("weak_links", "Weak links", "link_off"),
        ("hardening", "What to harden", "shield"),
        ("what_if", "What if", "alt_route"),
        ("plan", "The plan", "map"),
        ("report", "Report", "description"),
    ],
    "How much can it carry?": [
        ("max_flow", "Maximum flow", "water"),
        ("expansion", "Capacity expansion", "construction"),
    ],
    "Beyond flow networks": [
        ("project", "Project", "event_available"),
        ("boundary", "Boundary points", "border_outer"),
    ],
}

# The browser would fetch a Material icon for the tab from another host.
st.set_page_config(page_icon="⏱️", layout="wide", initial_sidebar_state=250)
st.html(Path(__file__).with_name("spacing.css"))
page = st.navigation(
    {
        section: [
            st.Page(page_path(name), title=title, icon=f":material/{icon}:", default=name == "quickest")
            for name, title, icon in pages
        ]
        for section, pages in SECTIONS.items()
    },
    expanded=True,
)
save = partial(store().save, workspace().visitor)
save()  # what a click has just changed, before the page takes its time
with st.sidebar:
    storage_controls()
    keep_jobs_alive()
try:
    page.run()
finally:
    save()
