"""Uploading and editing the hazards, and the one control that says which of them hold."""

from collections.abc import Mapping

import streamlit as st

from sfncore.dashboard.inputs.editor import document_buttons, editor
from sfncore.dashboard.inputs.upload import upload_outcome, uploader
from sfncore.dashboard.state.documents import ALL_HAZARDS, hazard_choices
from sfncore.dashboard.state.workspace import workspace
from sfncore.dashboard.widgets import kept, show_problems
from sfncore.examples import EXAMPLES
from sfncore.model.errors import InputError
from sfncore.model.network import Network


def hazard_picker(network: Network) -> Mapping[str, str]:
    """The levels that are given. Without hazards there is no control."""
    if not network.hazards:
        return {}
    choices = hazard_choices(network)
    meaning = "All hazards, each at its chance; none; or the day on which one level strikes."
    return choices[
        kept(st.selectbox, "Hazards", "network_given", ALL_HAZARDS, options=list(choices), width=190, help=meaning)
    ]


def hazard_table() -> None:
    work = workspace()
    left, right = st.columns([3, 2], vertical_alignment="center")
    with left:
        uploader("hazards", "Upload hazards", "CSV or .xlsx, with a row for each level and component that it strikes.")
    with right:
        st.caption("One flood closes many roads at once. List what each level strikes, and how likely it is.")
        if work.network.name == EXAMPLES["town"].title and not work.documents["hazards"].table.rows:
            st.button(
                "Add the example flood",
                key="example_hazards",
                icon=":material/flood:",
                on_click=work.open_hazards_example,
            )
    upload_outcome("hazards")
    with st.container():
        if isinstance(work.network.outcome, Network) and isinstance(found := work.exposed, InputError):
            show_problems(found, "Your edits are kept, but the hazards need correcting.")
    with st.container(horizontal=True):
        document_buttons("hazards")
        if work.documents["hazards"].table.rows:
            st.button("Remove all", key="remove_hazards", icon=":material/delete:", on_click=work.open_hazards)
    editor("hazards", height=280)
