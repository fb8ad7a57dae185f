"""Choosing roads and junctions by their names."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Any

import streamlit as st

from sfncore.dashboard.inputs.network_tools import change_network
from sfncore.dashboard.state.visitors import workspace
from sfncore.dashboard.widgets import literal
from sfncore.model.errors import InputError
from sfncore.model.names import Names
from sfncore.model.network import Network
from sfncore.views.text import wording

MOST_OPTIONS = 30_000  # beyond which a list takes any name that is typed in full
MOST_CHIPS = 12


@lru_cache(maxsize=4)
def _road_options(names: Names, ids: tuple[str, ...]) -> dict[str, tuple[str, ...]]:
    """A street comes before its stretches."""
    options = names.groups | {names.component(id): (id,) for id in ids}
    if not names:
        return dict(sorted(options.items(), key=lambda item: len(item[1])))
    return dict(sorted(options.items(), key=lambda item: (names.street(item[1][0]), -len(item[1]), item[0])))


def pick_roads(label: str, name: str, network: Network, placeholder: str = "Type a name, or use the map") -> list[str]:
    """Their ids, which the workspace keeps under `name`."""
    work, names = workspace(), network.names
    choosable = dict.fromkeys(c.id for c in network.components if c.carries or c.id in network.struck)
    options, ids = _road_options(names, tuple(choosable)), [id for id in work.values.get(name, ()) if id in choosable]
    is_many = len(chips := names.summary(ids)) > MOST_CHIPS
    st.session_state[name] = chips = [] if is_many else chips

    def keep() -> None:
        try:
            chosen = [id for own in st.session_state[name] for id in options.get(own) or network.ids_called([own])]
            work.set_value(name, list(dict.fromkeys(ids * is_many + chosen)), label)
        except InputError as error:
            st.toast(literal(error), icon=":material/error:")

    offered = list(dict.fromkeys([*list(options)[:MOST_OPTIONS], *chips]))
    look: dict[str, Any] = {
        "accept_new_options": len(options) > MOST_OPTIONS,
        "filter_mode": "contains",
        "select_all": False,
    }
    st.multiselect(label, offered, key=name, on_change=keep, placeholder="Add more" if is_many else placeholder, **look)
    if is_many:
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            streets = wording.joined(list(dict.fromkeys(map(names.street, ids))), 3)
            st.caption(literal(f"{len(ids):,} picked: {streets}."), width="stretch")
            st.button("Clear", key=f"{name}_clear", on_click=work.set_value, args=(name, [], label))
    return ids


@lru_cache(maxsize=4)
def _sorted_nodes(names: Names, nodes: tuple[str, ...]) -> list[str]:
    return sorted(nodes, key=lambda node: ("[" in names.node(node), names.node(node))) if names else list(nodes)


def junction_names(network: Network, chosen: Iterable[str] = ()) -> list[str]:
    nodes = _sorted_nodes(network.names, network.nodes)[:MOST_OPTIONS]
    return list(map(network.names.node, dict.fromkeys([*nodes, *chosen])))


def terminal_pickers(network: Network) -> None:
    named, ends = network.names.node, [*network.sources, *network.sinks]
    options, source, sinks = (
        junction_names(network, ends),
        [named(own) for own in network.sources],
        list(map(named, network.sinks)),
    )
    version = hash((workspace().network.name, *source, "", *sinks))  # new widgets whenever the table says otherwise
    look: dict[str, Any] = {"accept_new_options": len(network.nodes) > MOST_OPTIONS, "filter_mode": "contains"}
    look["placeholder"] = "Type a name, or click the map"
    with st.container(key="source_picker"):
        if len(source) > 1:
            start = None
            st.text_input("Origins", wording.joined(source), disabled=True, help="See the table of places.")
        else:
            start = st.selectbox(
                "Origin", options, options.index(source[0]) if source else None, key=f"source_{version}", **look
            )
    with st.container(key="sink_picker"):
        meaning = "Where it must arrive. With several, any one will do."
        chosen = st.multiselect(
            "Shelters or exits", options, sinks, key=f"sinks_{version}", help=meaning, select_all=False, **look
        )
    start = None if start in source else start
    # An emptied list waits for the next choice, or the default sink would spring back.
    if start or (chosen and chosen != sinks):
        change_network(
            lambda: network.with_terminals(start and network.node_called(start), list(map(network.node_called, chosen)))
        )
