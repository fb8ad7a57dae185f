"""Draw the controls for the zone to clear."""

import streamlit as st

from sfncore.dashboard.inputs.guesses import show_guesses
from sfncore.dashboard.inputs.upload import upload_verdict, uploader
from sfncore.dashboard.state.visitors import workspace
from sfncore.dashboard.state.zones import remove_zone
from sfncore.model.network import Network
from sfncore.model.zone import outline_of

UPLOAD_HELP = (
    "Polygons in GeoJSON, a GeoPackage or a zipped shapefile. Origins outside them are left out, and the ways out "
    "become exits, unless there are shelters."
)


def zone_controls(network: Network) -> None:
    """Draw the box that takes a zone, what came of the last one, and a button that removes that of a `network`."""
    uploader("zone", "Upload a boundary, or draw one on the map", UPLOAD_HELP)
    upload_verdict("zone")
    show_guesses("zone")
    if outline_of(network):
        st.button(
            "Remove the zone",
            icon=":material/layers_clear:",
            help="Its exits go, and the origins that it left out come back.",
            on_click=remove_zone,
            args=(workspace(),),
        )
