"""The frame around every page. It lives apart from pages/, which would otherwise replace this navigation."""

import streamlit as st

from sfncore.dashboard.running import keep_jobs_alive
from sfncore.dashboard.widgets import page_path

SECTIONS = {
    "How long will it take?": [
        ("quickest", "Quickest time", "schedule"),
        ("compare", "Compare", "stacked_line_chart"),
        ("sizing", "What can we promise?", "verified"),
        ("paths", "One path only", "route"),
    ],
    "What should we do?": [
        ("weak_links", "Weak links", "link_off"),
        ("what_if", "What if", "alt_route"),
        ("plan", "The plan", "map"),
        ("report", "Report", "description"),
    ],
    "How much can it carry?": [
        ("max_flow", "Maximum flow", "water"),
        ("expansion", "Capacity expansion", "construction"),
    ],
    "Your data": [("network", "Network", "hub")],
    "Beyond flow networks": [
        ("project", "Project", "event_available"),
        ("boundary", "Boundary points", "border_outer"),
    ],
}

st.set_page_config(page_icon=":material/schedule:", layout="wide", initial_sidebar_state=250)
# Streamlit leaves room for a header that this app does not have, and has no setting for it.
st.html("<style>.stMainBlockContainer {padding: 3.75rem 2.5rem 2rem}</style>")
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
with st.sidebar:
    keep_jobs_alive()
page.run()
