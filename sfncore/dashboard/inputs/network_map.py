"""The map that every page uses, and what a click on it does."""

import os
from collections.abc import Callable, Collection, Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any

import streamlit as st

from sfncore.dashboard.server import PLOTLY_SCRIPT
from sfncore.dashboard.state.visitors import workspace
from sfncore.dashboard.widgets import kept, literal
from sfncore.model.edits import with_origin_toggled, with_shelter_toggled
from sfncore.model.errors import InputError
from sfncore.model.names import OSM_CREDIT
from sfncore.model.network import Network
from sfncore.views.figures.drawing import network_drawing
from sfncore.views.figures.layout import Layout, layout_of

ORIGIN, SHELTER, CLICK, LASSO = "Origin", "Shelter", "Click roads", "Lasso"
ICONS = {ORIGIN: "flag", SHELTER: "night_shelter", CLICK: "arrow_selector_tool", LASSO: "lasso_select"}
REACH, REACH_OF_A_NODE = 25, 60  # pixels
TILES = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"
SCRIPT = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")

Gesture = Mapping[str, Any]
"""A click has a `spot` and the size of a `pixel`; a lasso has its corners. All are in the layout's coordinates."""


def network_map(
    network: Network,
    weights: Mapping[str, float] | None = None,
    notes: Mapping[str, str] | None = None,
    *,
    closed: Collection[str] = (),
    picks: str = "",
    places: bool = False,
    height: int = 380,
) -> None:
    """A click sets `places`, or else toggles a road in the list of ids that the workspace has under `picks`."""
    layout, work = layout_of(network), workspace()
    tool, has_background = _toolbar(layout, (ORIGIN, SHELTER) if places else (CLICK, LASSO) if picks else ())
    picked = [] if places else [id for id in work.values.get(picks, ()) if id not in closed]
    figure = network_drawing(network, weights, notes, closed=closed, picked=picked, height=height)
    figure.update_layout(
        uirevision=str(hash(tuple(layout.spots.values())))
    )  # keeps the zoom for as long as it is one place

    def act() -> None:
        if (gesture := st.session_state["map"].get("gesture")) and tool:
            _place(layout, gesture, tool) if places else _pick(network, layout, gesture, picks)

    data = {
        "figure": figure.to_json(),
        "script": PLOTLY_SCRIPT,
        "height": height,
        "dragmode": "lasso" if tool == LASSO else "pan",
        "zooms": layout.is_map or len(network.arcs) > 150,
        "tiles": os.environ.get("SFN_TILES", TILES) * has_background,
    }
    _component()(data=data, key="map", on_gesture_change=act)
    if has_background:
        st.caption(literal(f"Background {os.environ.get('SFN_TILES_CREDIT', OSM_CREDIT)}"))


def _component() -> Callable[..., Any]:
    """Declared on each run, since it belongs to the runtime, of which tests have several."""
    return st.components.v2.component("sfn_map", html='<div class="sfn-map"></div>', js=SCRIPT, isolate_styles=False)


def _toolbar(layout: Layout, tools: tuple[str, ...]) -> tuple[str, bool]:
    tool, has_background = "", False
    with st.container(horizontal=True, vertical_alignment="center", gap="small"):
        if tools:
            look = {"options": tools, "format_func": lambda own: f":material/{ICONS[own]}: {own}", "required": True}
            name = "network_place_tool" if ORIGIN in tools else "road_tool"
            tool = kept(st.segmented_control, "A click sets", name, tools[0], label_visibility="collapsed", **look)
        if tool in (ORIGIN, SHELTER):
            label = "Amount there" if tool == ORIGIN else "Room there"
            blank = {"value": None, "min_value": 0.0, "format": "%g", "step": 100.0, "label_visibility": "collapsed"}
            kept(st.number_input, label, f"network_{tool.lower()}_amount", placeholder=label, width=170, **blank)
        if layout.is_map:
            meaning = "Fetches pictures of this area from a map server, which so learns where you are looking."
            has_background = kept(st.toggle, "Background", "map_background", False, help=meaning)
    return tool, has_background


def _place(layout: Layout, gesture: Gesture, tool: str) -> None:
    work = workspace()
    if "spot" not in gesture or not isinstance(network := work.network.outcome, Network):
        return
    node, distance = layout.node_near(gesture["spot"], gesture["pixel"])
    typed = work.values.get(f"network_{tool.lower()}_amount")
    amount = None if typed is None else Decimal(f"{typed:.15g}")
    if distance > REACH_OF_A_NODE or node not in network.node_numbers:
        return
    try:
        changed = (with_origin_toggled if tool == ORIGIN else with_shelter_toggled)(network, node, amount)
    except InputError as error:
        st.toast(literal(error), icon=":material/error:")
        return
    work.put_network(changed)
    if changed.source and not changed.sinks and amount is None:
        work.values["network_place_tool"] = SHELTER


def _pick(network: Network, layout: Layout, gesture: Gesture, name: str) -> None:
    """Both directions of a road go together. What is all picked already is dropped."""
    work, twins = workspace(), network.names.twins if layout.is_map else {}
    if "lasso" in gesture:
        ids = [network.arcs[at].id for at in layout.arcs_within(gesture["lasso"])]
    else:
        at, distance = layout.arc_near(gesture["spot"], gesture["pixel"])
        node, apart = layout.node_near(gesture["spot"], gesture["pixel"])
        gates = [
            c.id for c in network.components if c.kind == "node" and c.tail == node and c.carries and apart < REACH / 2
        ]
        ids = gates or [network.arcs[at].id] * (distance <= REACH)
    ids = list(dict.fromkeys([*ids, *(twins[id] for id in ids if id in twins)]))
    known = dict.fromkeys(work.values.get(name, ()))
    dropped = set(ids) if known.keys() >= set(ids) else set()
    work.set_value(name, [id for id in known | dict.fromkeys(ids) if id not in dropped], "the roads")
