"""Offer the bundled networks by what they show."""

import streamlit as st

from sfncore.dashboard.inputs.upload import NETWORK_HELP, uploader
from sfncore.dashboard.state.progress import missing_steps
from sfncore.dashboard.state.visitors import workspace
from sfncore.dashboard.widgets import page_path
from sfncore.examples import EXAMPLES

FEATURED = ("town", "coast", "coast_surge")
"""These examples get a button each. The others are in a menu."""


def example_buttons() -> None:
    """Draw a button for each featured example, and a menu of the others."""
    work = workspace()
    for name in FEATURED:
        example = EXAMPLES[name]
        st.button(
            example.shows,
            key=f"example_{name}",
            icon=":material/check:" if work.example == name else None,
            help=example.note,
            on_click=work.open_example,
            args=(name,),
        )
    st.menu_button(
        "More",
        [name for name in EXAMPLES if name not in FEATURED],
        format_func=lambda name: f"{EXAMPLES[name].shows} · :gray[{EXAMPLES[name].title}]",
        key="example",
        on_click=lambda: work.open_example(st.session_state.example),
    )


def offer_examples() -> None:
    """Draw one row with the examples and a box for the user's file, for as long as an example is open.

    A file that needs more before it has an answer leads on to the Network page.
    """
    work = workspace()
    if st.session_state.pop("has_just_uploaded", False) and (work.uploads["network"].error or missing_steps(work)):
        st.switch_page(page_path("network"))
    if work.example is None:
        return

    def note_upload() -> None:
        st.session_state.has_just_uploaded = True

    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="examples"):
        st.caption("Examples", width="content")
        example_buttons()
        with st.popover("Your own file", icon=":material/upload:"):
            uploader("network", "Upload a network, a town's streets or a study", NETWORK_HELP, then=note_upload)
