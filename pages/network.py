"""Choose, upload or edit the network."""

import streamlit as st

from sfncore.dashboard import widgets
from sfncore.dashboard.inputs.editor import document_buttons, editor
from sfncore.dashboard.inputs.guesses import show_guesses
from sfncore.dashboard.inputs.hazards import hazard_controls, hazard_picker, hazard_table
from sfncore.dashboard.inputs.history import history_buttons
from sfncore.dashboard.inputs.network_map import network_map
from sfncore.dashboard.inputs.places import place_controls
from sfncore.dashboard.inputs.roads import road_controls
from sfncore.dashboard.inputs.upload import reading_options, upload_outcome, uploader
from sfncore.dashboard.state.values import PICKED
from sfncore.dashboard.state.visitors import workspace
from sfncore.examples import DATA, EXAMPLES
from sfncore.model.errors import InputError
from sfncore.model.network import Network
from sfncore.views.text import hazards, sentences

FORMATS = (
    "A table (CSV, .xlsx); OpenStreetMap (.osm, .osm.bz2, .osm.pbf); lines in GeoJSON, a GeoPackage or a zipped "
    "shapefile; TNTP, GMNS, MATSim, GraphML, GML or DIMACS; or a study. Add node and config files alongside."
)

work = workspace()
network = work.network.outcome
with st.container(horizontal=True, vertical_alignment="center", key="title_row"):
    widgets.headline(work.network.name + " (edited)" * work.network.edited)
    history_buttons()
    st.page_link(widgets.page_path("quickest"), label="See the answer", icon=":material/arrow_forward:")


def open_chosen_example() -> None:
    if name := st.session_state.example:
        work.open_example(name)
    st.session_state.example = None


left, right = st.columns([3, 2])
with right:
    file, places, roads, common_causes = st.tabs(
        ["File", "Places", "Roads", "Hazards"], key="network_tab", on_change="rerun"
    )
with file:
    uploader("network", "Upload a network or a study", FORMATS)
    titles = {name: example.title for name, example in EXAMPLES.items()}
    st.selectbox("Or open an example", titles, None, titles.__getitem__, key="example", on_change=open_chosen_example)
    upload_outcome("network", options=False)

if isinstance(network, InputError):
    with (
        left,
        st.container(height=560, border=False),
    ):  # the map's place, so that the table does not move under the cursor
        widgets.show_problems(network, "Your edits are kept, but the table below needs correcting.")
else:
    exposed = work.exposed if isinstance(work.exposed, Network) else network
    with places:
        place_controls(network)
        upload_outcome("places")
    with roads if roads.open else common_causes:
        if roads.open or common_causes.open:
            (road_controls if roads.open else hazard_controls)(network)
    with left:
        drawing = st.container()
        with st.container(horizontal=True, vertical_alignment="bottom", wrap=False):
            struck = hazards.strike_weights(exposed.given(hazard_picker(exposed)))
            legend = " The thicker and redder, the more of its capacity a road loses." * bool(struck)
            st.caption(widgets.literal(sentences.network_summary(network)) + legend, width="stretch")
    with drawing:
        weights, notes = {id: own[0] for id, own in struck.items()}, {id: own[1] for id, own in struck.items()}
        network_map(network, weights, notes, picks=PICKED, places=not (roads.open or common_causes.open), height=470)

if common_causes.open:
    upload_outcome("hazards")
    hazard_table()
else:
    show_guesses("network")
    reading_options("network")
    with st.container(horizontal=True, vertical_alignment="center"):
        document_buttons("network")
        widgets.download("Template", "template.csv", (DATA / "template.csv").read_bytes)
        st.caption("Double-click a cell to change it. Select rows at the left to delete them.")
    editor("network", height=320)
