"""Draw what each step of the Network page has beside the map, and below it."""

from typing import Any, NamedTuple

import streamlit as st

from sfncore.dashboard.inputs.editor import document_buttons, editor
from sfncore.dashboard.inputs.examples import example_buttons
from sfncore.dashboard.inputs.guesses import show_guesses
from sfncore.dashboard.inputs.hazards import hazard_controls
from sfncore.dashboard.inputs.leaving import WARNING_HELP, curve_input
from sfncore.dashboard.inputs.places import DESTINATIONS, ORIGINS, place_list
from sfncore.dashboard.inputs.roads import road_controls
from sfncore.dashboard.inputs.upload import NETWORK_HELP, upload_verdict, uploader
from sfncore.dashboard.inputs.zone import zone_controls
from sfncore.dashboard.state.leaving import chosen_curve
from sfncore.dashboard.state.opening import open_upload
from sfncore.dashboard.state.values import PICKED, SHOWS_TABLE, WARNING
from sfncore.dashboard.state.visitors import workspace
from sfncore.dashboard.widgets import download, kept, literal, open_tab, quantity
from sfncore.examples import DATA
from sfncore.model.errors import InputError
from sfncore.model.network import Network
from sfncore.views.figures.layout import layout_of
from sfncore.views.text import wording

SHELTERS_TAB = "Shelters and exits"
ZONE_TAB = "A zone to clear"
HAZARDS_TAB = "Hazards, such as a flood"
ROADS_TAB = "Roads, one by one"

TRAVEL_TITLES = {"motor": "By car", "walk": "On foot", "bike": "By bicycle"}

PEOPLE_HELP = (
    "Census areas or points, in GeoJSON, a GeoPackage or a zipped shapefile; a table with x and y, or with node and "
    "amount; or a TNTP table of trips. They replace the origins in the list. Files that are chosen together add up."
)
SHELTERS_HELP = (
    "Points, in GeoJSON, a GeoPackage or a zipped shapefile; or a table with x and y, or with node. A column such as "
    "capacity gives their room. They replace the shelters in the list."
)


class Panel(NamedTuple):
    """A `Panel` says what goes with the controls that a step has drawn beside the map.

    Attributes
    ----------
    map_options
        The arguments of `network_map` that say what a click does, and what is labelled.
    upload
        The kind of upload whose warnings and assumptions stand below the map, if any.
    """

    map_options: dict[str, Any]
    upload: str = ""


def streets_panel() -> Panel:
    """Draw the box for a network's file, and the examples."""
    uploader("network", "Upload a network, a town's streets or a study", NETWORK_HELP)
    upload_verdict("network")
    _travel_choice()
    show_guesses("network")
    st.caption("Or open an example")
    with st.container(horizontal=True, gap="xsmall", key="examples"):
        example_buttons()
    return Panel({}, "network")


def _travel_choice() -> None:
    """Ask how people travel, if the streets were read from a map. A new choice reads them again."""
    work = workspace()
    upload = work.upload_in_use("network")
    if upload is None:
        return
    use = next((assumption for assumption in upload.assumptions if assumption.name == "use"), None)
    if use is None or set(use.choices) != set(TRAVEL_TITLES):
        return
    if st.session_state.get("travel") != use.value:
        st.session_state.travel = use.value
    st.segmented_control(
        "How people travel",
        use.choices,
        format_func=TRAVEL_TITLES.__getitem__,
        required=True,
        key="travel",
        on_change=lambda: open_upload(work, upload.assuming({"use": st.session_state.travel})),
    )


def who_leaves_panel(network: Network) -> Panel:
    """Draw the box for a file of people, and the list of a `network`'s origins."""
    uploader("places", "Upload people or homes", PEOPLE_HELP, place_kind="source")
    upload_verdict("places")
    show_guesses("places")
    map_options = place_list(ORIGINS, network)
    if network.sources and network.total_amount is None:
        st.caption("Without amounts here, the page with the answer asks how many leave.")
    return Panel(map_options, "places")


def where_to_panel(network: Network) -> Panel:
    """Draw the box for a file of shelters and the list of a `network`'s destinations, or else the zone's controls."""
    titles = [SHELTERS_TAB, ZONE_TAB] if layout_of(network).is_map else [SHELTERS_TAB]
    title, section = open_tab(titles, "where_tab")
    with section:
        if title == ZONE_TAB:
            zone_controls(network)
            return Panel({"sets_zone": True}, "zone")
        uploader("places", "Upload shelters", SHELTERS_HELP, place_kind="sink")
        upload_verdict("places")
        show_guesses("places")
        map_options = place_list(DESTINATIONS, network)
        _warn_of_too_little_room(network)
    return Panel(map_options, "places")


def _warn_of_too_little_room(network: Network) -> None:
    amount, room = network.total_amount, network.places.total_room
    if network.sinks and amount is not None and room < amount:
        leaving = wording.counted(amount, workspace().units.amount)
        st.warning(literal(f"There is room for only {wording.number(room)} of {leaving}."), icon=":material/warning:")


def what_can_fail_panel(network: Network) -> Panel:
    """Draw the controls for a `network`'s hazards, or else those for roads that fail by themselves."""
    title, section = open_tab([HAZARDS_TAB, ROADS_TAB], "failure_tab")
    with section:
        if title == ROADS_TAB:
            road_controls(network)
            return Panel({"picks": PICKED})
        hazard_controls(network)
    return Panel({"picks": PICKED}, "hazards")


def when_panel(network: Network) -> Panel:
    """Draw the choice of when the people of a `network` leave, and their warning if a hazard strikes at a time."""
    work = workspace()
    curve_input(work, chosen_curve(work.values, work.units), network.places)
    if work.has_timed_strikes:
        quantity(f"Warning ({work.units.time})", WARNING, 0, step=5.0, width=200, help=WARNING_HELP)
    elif work.documents["hazards"].table.rows:
        st.caption(
            "The hazards strike from the start. To have roads close later, give them a time under What can fail."
        )
    return Panel({})


def network_table() -> None:
    """Draw the switch that shows the network's table, and the table if it is on or needs correcting."""
    work = workspace()
    if isinstance(work.network.outcome, InputError):
        work.values[SHOWS_TABLE] = True
    with st.container(horizontal=True, vertical_alignment="center"):
        if not kept(st.toggle, "Edit the table", SHOWS_TABLE, False):
            return
        document_buttons("network")
        download("Template", "template.csv", (DATA / "template.csv").read_bytes)
        st.caption("Double-click a cell to change it. Select rows at the left to delete them.")
    editor("network", height=320)
