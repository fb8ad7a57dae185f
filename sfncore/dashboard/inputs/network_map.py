"""Draw the map that every page uses, and act on a click or a lasso. Its half in the browser is network_map.js."""

import os
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import plotly.graph_objects as go
import streamlit as st

from sfncore.dashboard.inputs.gestures import MAP_KEY, Gesture, expect_gestures, receive_gestures
from sfncore.dashboard.server import PLOTLY_SCRIPT
from sfncore.dashboard.state.opening import open_upload
from sfncore.dashboard.state.values import ZONE_TOOL
from sfncore.dashboard.state.visitors import workspace
from sfncore.dashboard.state.workspace import Workspace
from sfncore.dashboard.state.zones import upload_of_lasso
from sfncore.dashboard.widgets import kept, literal
from sfncore.model.errors import InputError
from sfncore.model.names import OSM_CREDIT
from sfncore.model.network import Network
from sfncore.model.zone import exits_of, outline_of, with_exit_toggled
from sfncore.views.figures.drawing import network_drawing
from sfncore.views.figures.framing import Subject
from sfncore.views.figures.layout import Layout, layout_of
from sfncore.views.figures.style import GREY
from sfncore.views.text.flags import without_flags

# The tools. A workspace stores these labels.
EXIT = "Exit"
ZONE = "Zone"
CLICK = "Click roads"
LASSO = "Lasso"
TOOL_ICONS = {
    EXIT: "logout",
    ZONE: "lasso_select",
    CLICK: "arrow_selector_tool",
    LASSO: "lasso_select",
}

# A click counts within so many pixels.
REACH_OF_A_PLACE = 60
REACH_OF_AN_EXIT = 9  # its marker hides the junctions around it
REACH_OF_A_ROAD = 25
REACH_OF_A_FAILING_NODE = REACH_OF_A_ROAD / 2

MOST_ARCS_WITHOUT_ZOOM = 150  # in a drawing that is no map, the wheel scrolls the page up to this size
TILES = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"
SCRIPT_FILES = ("time_slider.js", "map_view.js", "network_map.js")
SCRIPT = "\n".join(Path(__file__).with_name(name).read_text(encoding="utf-8") for name in SCRIPT_FILES)


def network_map(
    network: Network,
    weights: Mapping[str, float] | None = None,
    notes: Mapping[str, str] | None = None,
    *,
    closed: Collection[str] = (),
    picks: str = "",
    picks_junction: str = "",
    sets_zone: bool = False,
    motion: Mapping[str, Any] | None = None,
    height: int = 380,
    subject: Subject | None = None,
) -> None:
    """Draw a network, with its tools above it.

    Parameters
    ----------
    network
        The network to draw.
    weights
        How thick and red to draw some components, from 0 to 1, by id.
    notes
        What to say of some components when the pointer is over them, by id.
    closed
        The ids of the components to draw as closed.
    picks
        The name under which the workspace keeps a list of ids. A click puts a road into that list, or takes it out.
    picks_junction
        The name under which the workspace keeps one node. A click then picks that, in place of a road.
    sets_zone
        Whether a lasso sets the zone to clear instead, and a click adds or removes one of its exits.
    motion
        How a plan unfolds, from `plan_motion`. With it, the map gets a time slider.
    height
        The least height in pixels. A town that is tall for its column gets more.
    subject
        What to zoom to and to name. By default it is the components with the heaviest weights.
    """
    layout = layout_of(network)
    tool = ""
    picked = []
    with st.container(horizontal=True, vertical_alignment="center", gap="small"):
        if sets_zone:
            tool = _choose_tool(ZONE_TOOL, (ZONE, EXIT) if outline_of(network) else (ZONE,))
        elif picks_junction:
            st.caption("Click a junction.", width="content")
        elif picks:
            tool = _choose_tool("road_tool", (CLICK, LASSO))
            picked = [id for id in workspace().values.get(picks, ()) if id not in closed]
        has_background = layout.is_map and _background_toggle()

    figure = network_drawing(network, weights, notes, closed=closed, picked=picked, height=height, subject=subject)
    if motion:  # green then stands for those who are still at home
        figure.update_traces(marker_color=GREY, selector={"name": "Origin"})

    work = workspace()

    def act(gesture: Gesture) -> None:
        if tool == ZONE:
            _set_zone(work, gesture)
        elif tool == EXIT:
            _toggle_exit(work, layout, gesture)
        elif picks_junction:
            _pick_junction(work, picks_junction, gesture, layout)
        elif picks:
            _toggle_picks(work, picks, _ids_under(gesture, network, layout))

    receipt = expect_gestures(act, one_at_a_time=bool(sets_zone or picks_junction))
    options = _options(figure, network, MAP_KEY) | {
        "motion": motion,
        "dragmode": "lasso" if tool in (LASSO, ZONE) else "pan",
        "tiles": os.environ.get("SFN_TILES", TILES) if has_background else "",
    }
    _map_component()(data={"options": options, "receipt": receipt}, key=MAP_KEY, on_gestures_change=receive_gestures)
    if has_background:
        st.caption(literal(f"Background {os.environ.get('SFN_TILES_CREDIT', OSM_CREDIT)}"))


def show_drawing(figure: go.Figure, network: Network, key: str) -> None:
    """Show a `figure` that is built on the drawing of a `network`, under this `key`. It takes no clicks."""
    _map_component()(data={"options": _options(figure, network, key)}, key=key)


def _options(figure: go.Figure, network: Network, key: str) -> dict[str, Any]:
    """Return what network_map.js needs to show any drawing."""
    return {
        "name": key,
        "figure": figure.to_json(),
        "script": PLOTLY_SCRIPT,
        "height": figure.layout.height,
        "dragmode": "pan",
        "zooms": layout_of(network).is_map or len(network.arcs) > MOST_ARCS_WITHOUT_ZOOM,
    }


def weights_of(amounts: Mapping[str, float]) -> dict[str, float]:
    """Return weights for the map that are in proportion to positive `amounts`, with 1 for the largest."""
    largest = max(amounts.values(), default=1)
    return {id: amount / largest for id, amount in amounts.items()}


def _map_component() -> Callable[..., Any]:
    """Declare the component. That is done on each run, since it belongs to the runtime, of which tests have several."""
    return st.components.v2.component("sfn_map", html='<div class="sfn-map"></div>', js=SCRIPT, isolate_styles=False)


def _choose_tool(name: str, tools: Sequence[str]) -> str:
    chosen: str = kept(
        st.segmented_control,
        "A click sets",
        name,
        tools[0],
        options=tools,
        format_func=lambda tool: f":material/{TOOL_ICONS[tool]}: {tool}",
        required=True,
        label_visibility="collapsed",
    )
    return chosen


def _background_toggle() -> bool:
    meaning = "Fetches pictures of this area from a map server, which so learns where you are looking."
    return bool(kept(st.toggle, "Background", "map_background", False, help=meaning))


def _set_zone(work: Workspace, gesture: Gesture) -> None:
    """Make what a lasso encloses the zone to clear. The next click then adds or removes an exit."""
    if len(gesture.get("lasso", ())) < 3:
        return
    open_upload(work, upload_of_lasso(gesture["lasso"]))
    if error := work.uploads["zone"].error:
        st.toast(literal(without_flags(str(error))), icon=":material/error:")
    else:
        work.values[ZONE_TOOL] = EXIT


def _toggle_exit(work: Workspace, layout: Layout, gesture: Gesture) -> None:
    """Make the node that was clicked an exit, or take that back."""
    network = work.network.outcome
    if "spot" not in gesture or not isinstance(network, Network):
        return
    node = _node_clicked(gesture, layout, exits_of(network))
    if node is None or node not in network.node_numbers:
        return
    try:
        changed = with_exit_toggled(network, node)
    except InputError as error:
        st.toast(literal(error), icon=":material/error:")
        return
    work.put_network(changed)


def _pick_junction(work: Workspace, name: str, gesture: Gesture, layout: Layout) -> None:
    """Keep the node that was clicked under `name`."""
    if "spot" in gesture and (node := _node_clicked(gesture, layout, exits=())):
        work.set_value(name, node, "the junction")


def _node_clicked(click: Gesture, layout: Layout, exits: Sequence[str]) -> str | None:
    """Return one of the `exits` if its marker is under the `click`, or else the nearest node within reach."""
    if exit_spots := {node: layout.spots[node] for node in exits if node in layout.spots}:
        node, distance = replace(layout, spots=exit_spots).node_near(click["spot"], click["pixel"])
        if distance <= REACH_OF_AN_EXIT:
            return node
    node, distance = layout.node_near(click["spot"], click["pixel"])
    return node if distance <= REACH_OF_A_PLACE else None


def _ids_under(gesture: Gesture, network: Network, layout: Layout) -> list[str]:
    """Return the ids of what was clicked or lassoed. On a map, both directions of a road go together."""
    if "lasso" in gesture:
        ids = [network.arcs[index].id for index in layout.arcs_within(gesture["lasso"])]
    else:
        ids = _ids_clicked(gesture, network, layout)
    twins = network.names.twins if layout.is_map else {}
    other_directions = [twins[id] for id in ids if id in twins]
    return [*ids, *other_directions]


def _ids_clicked(click: Gesture, network: Network, layout: Layout) -> list[str]:
    """Return the id of a node that can fail if one is right under the `click`, or else that of a road within reach."""
    node, distance = layout.node_near(click["spot"], click["pixel"])
    if distance < REACH_OF_A_FAILING_NODE:
        ids = [
            component.id
            for component in network.components
            if component.kind == "node" and component.tail == node and component.carries
        ]
        if ids:
            return ids
    index, distance = layout.arc_near(click["spot"], click["pixel"])
    if distance > REACH_OF_A_ROAD:
        return []
    return [network.arcs[index].id]


def _toggle_picks(work: Workspace, name: str, ids: Sequence[str]) -> None:
    """Add the `ids` to the list that is kept under `name`, or drop them if they are all in it already."""
    picked = work.values.get(name, ())
    touched = set(ids)
    with_touched = list(dict.fromkeys([*picked, *ids]))
    if touched.issubset(picked):
        work.set_value(name, [id for id in with_touched if id not in touched], "the roads")
    else:
        work.set_value(name, with_touched, "the roads")
