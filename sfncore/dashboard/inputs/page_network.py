"""Give a page the network that it needs, or else the means to complete it."""

from typing import Literal

import streamlit as st

from sfncore.dashboard.inputs.editor import editor
from sfncore.dashboard.inputs.hazards import hazard_picker
from sfncore.dashboard.inputs.network_map import network_map
from sfncore.dashboard.inputs.network_tools import fill_columns
from sfncore.dashboard.inputs.page import Page
from sfncore.dashboard.inputs.places import DESTINATIONS, ORIGINS, add_clicked_places, place_list
from sfncore.dashboard.inputs.steps import go_to
from sfncore.dashboard.state.documents import likeliest_levels, no_hazard_strikes
from sfncore.dashboard.state.progress import WHERE_TO, WHO_LEAVES
from sfncore.dashboard.state.visitors import workspace
from sfncore.dashboard.widgets import kept, page_path, show_problems
from sfncore.model.errors import InputError
from sfncore.model.network import Network, untimed_arcs

HazardsHonoured = Literal["all", "one level", "none"]


def need_network(page: Page, *, needs_times: bool = True, hazards: HazardsHonoured = "all") -> Network:
    """Return the network under the chosen hazards. If it is not ready, show how to complete it and end the page.

    Parameters
    ----------
    page
        The page, which gets the Hazards control and is told the choice.
    needs_times
        Whether every arc must have a transit time.
    hazards
        What the page can honour: "all" hazards at their chances, "one level" that is given, or "none".
    """
    add_clicked_places()
    work = workspace()
    network = work.network.outcome
    if isinstance(network, InputError):
        show_problems(network, "The network's table needs correcting, on the Network page.")
        st.stop()
    if not network.places.origins or not network.places.shelters:
        _ask_for_places(network)
        st.stop()
    if needs_times and untimed_arcs(network):
        _ask_for_transit_times()
        st.stop()
    network = work.network_with_hazards
    if isinstance(network, InputError):
        show_problems(network, "The hazards need correcting, on the Network page.")
        st.stop()
    page.given_levels = _ask_for_levels(page, network, hazards)
    page.network = network.given(page.given_levels)
    return page.network


def with_one_origin(page: Page, network: Network) -> Network:
    """Return the `network` with a single origin, which the `page` asks for, and with shelters that cannot fill."""
    places = network.places
    if places.is_plain:
        return network
    with page.inputs:
        origin = kept(
            st.selectbox,
            "From",
            "network_one_source",
            places.sources[0],
            options=places.sources,
            format_func=network.names.node,
            width=150,
            help="This page takes one origin at a time, and does not allow for the shelters' room.",
        )
    return network.with_places({origin: None}, dict.fromkeys(places.sinks))


def _ask_for_places(network: Network) -> None:
    """Ask for the origins of a `network` or, once it has one, for its destinations."""
    if network.sources:
        kind, step = DESTINATIONS, WHERE_TO
        request = "There is nowhere to go yet. Click the map where the flow must arrive."
    else:
        kind, step = ORIGINS, WHO_LEAVES
        request = "Nobody leaves yet. Click the map where the flow starts."
    left, right = st.columns([3, 2])
    with right:
        st.info(request, icon=":material/flag:")
        map_options = place_list(kind, network)
        if st.button("Or upload them on the Network page", key="to_step", type="tertiary", icon=":material/upload:"):
            go_to(step)
            st.switch_page(page_path("network"))
    with left:
        network_map(network, height=460, **map_options)


def _ask_for_transit_times() -> None:
    st.info("This page needs a transit time for every arc. Fill them in, or give all the same.", icon=":material/edit:")
    fill_columns({"transit_time": 1.0})
    editor("network", ["id", "kind", "from", "to", "transit_time"])


def _ask_for_levels(page: Page, network: Network, honoured: HazardsHonoured) -> dict[str, str]:
    """Return the level that is given, by hazard. A hazard that is left out strikes at random."""
    if honoured == "none":
        return no_hazard_strikes(network)
    with page.inputs:
        chosen = hazard_picker(network, can_mix=honoured == "all")
    if honoured == "one level":
        return {**likeliest_levels(network), **chosen}
    return dict(chosen)
