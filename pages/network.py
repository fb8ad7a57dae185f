"""Choose, upload or edit the network."""

import streamlit as st

from sfncore.dashboard import widgets
from sfncore.dashboard.inputs.editor import document_buttons, editor
from sfncore.dashboard.inputs.guesses import show_guesses
from sfncore.dashboard.inputs.hazards import hazard_picker, hazard_table
from sfncore.dashboard.inputs.network_tools import state_rule, terminal_pickers
from sfncore.dashboard.inputs.places import places_table
from sfncore.dashboard.inputs.upload import upload_outcome, uploader
from sfncore.dashboard.state.workspace import workspace
from sfncore.examples import DATA, EXAMPLES
from sfncore.model.errors import InputError
from sfncore.model.network import Network
from sfncore.views.figures.drawing import network_drawing
from sfncore.views.text import hazards, sentences

work = workspace()
network = work.network.outcome
widgets.headline(work.network.name + " (edited)" * work.network.edited)


def open_chosen_example() -> None:
    if name := st.session_state.example:
        work.open_example(name)
    st.session_state.example = None


left, right = st.columns([3, 2])
with left:
    formats = (
        "CSV, TSV, .xlsx, TNTP, GMNS, MATSim, GraphML, GML or DIMACS, or a study. Add node and config files alongside."
    )
    uploader("network", "Upload a network or a study", formats)
with right:
    titles = {name: example.title for name, example in EXAMPLES.items()}
    st.selectbox("Or open an example", titles, None, titles.__getitem__, key="example", on_change=open_chosen_example)
show_guesses("network")
upload_outcome("network")

with st.container():
    if isinstance(network, InputError):
        widgets.show_problems(network, "Your edits are kept, but the table needs correcting.")
    else:
        terminal_pickers(network)

with st.container(horizontal=True, vertical_alignment="center"):
    document_buttons("network")
    widgets.download("Template", "template.csv", (DATA / "template.csv").read_bytes)
    if not isinstance(network, InputError):
        with st.popover("Set failure chances", icon=":material/casino:"):
            state_rule(network)
        st.page_link(widgets.page_path("quickest"), label="See the answer", icon=":material/arrow_forward:")

roads, places, common_causes = st.tabs(["Components", "Origins and shelters", "Hazards"], key="network_tab")
with places:
    if isinstance(network, Network):
        places_table(network)
with common_causes:
    hazard_table()
with roads:
    editor("network", height=320)
st.caption("Double-click a cell to change it. Add a row at the bottom; to delete rows, select them at the left.")

if not isinstance(network, InputError):
    if not network.log10_states:
        st.info("Every capacity is certain. Use “Set failure chances” to make some fail.", icon=":material/casino:")
    st.subheader(widgets.literal(sentences.network_summary(network)), anchor=False)
    exposed = work.exposed if isinstance(work.exposed, Network) else network
    with st.container(horizontal=True, vertical_alignment="bottom"):
        struck = hazards.strike_weights(exposed.given(hazard_picker(exposed)))
        if struck:
            st.caption("The thicker and redder, the more of its capacity a component loses.")
    weights, notes = {id: own[0] for id, own in struck.items()}, {id: own[1] for id, own in struck.items()}
    widgets.chart(network_drawing(network, weights, notes, height=440 if len(network.arcs) < 50 else 680), "drawing")
