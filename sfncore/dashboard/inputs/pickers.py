"""Let the user choose roads and junctions by their names."""

from collections.abc import Iterable
from functools import lru_cache

import streamlit as st

from sfncore.dashboard.state.visitors import workspace
from sfncore.dashboard.widgets import literal
from sfncore.model.errors import InputError
from sfncore.model.names import Names
from sfncore.model.network import Network
from sfncore.views.text import wording

MOST_OPTIONS = 30_000  # beyond which a list takes any name that is typed in full
MOST_CHIPS = 12  # beyond which the roads that are picked are summed up in a sentence


def pick_roads(label: str, name: str, network: Network, placeholder: str = "Type a name, or use the map") -> list[str]:
    """Draw a list from which roads are picked, and return their ids.

    Parameters
    ----------
    label
        The list's label.
    name
        Its key, and the name under which the workspace keeps the ids. A map can share them.
    network
        The network whose roads are offered.
    placeholder
        What the list says while it is empty.
    """
    work = workspace()
    choosable = dict.fromkeys(
        component.id for component in network.components if component.carries or component.id in network.struck
    )
    ids_by_option = _road_options(network.names, tuple(choosable))
    ids = [id for id in work.values.get(name, ()) if id in choosable]
    chips = network.names.summary(ids)
    are_too_many = len(chips) > MOST_CHIPS
    if are_too_many:
        chips = []
    st.session_state[name] = chips

    def keep() -> None:
        chosen = list(ids) if are_too_many else []  # without chips, the list only adds
        try:
            for option in st.session_state[name]:
                chosen += ids_by_option.get(option) or network.ids_called([option])
        except InputError as error:
            st.toast(literal(error), icon=":material/error:")
            return
        work.set_value(name, list(dict.fromkeys(chosen)), label)

    listed = list(ids_by_option)[:MOST_OPTIONS]
    st.multiselect(
        label,
        list(dict.fromkeys([*listed, *chips])),
        key=name,
        on_change=keep,
        placeholder="Add more" if are_too_many else placeholder,
        accept_new_options=len(ids_by_option) > MOST_OPTIONS,
        filter_mode="contains",
        select_all=False,
    )
    if are_too_many:
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            streets = list(dict.fromkeys(network.names.street(id) for id in ids))
            st.caption(literal(f"{len(ids):,} picked: {wording.joined(streets, 3)}."), width="stretch")
            st.button("Clear", key=f"{name}_clear", on_click=work.set_value, args=(name, [], label))
    return ids


@lru_cache(maxsize=4)
def _road_options(names: Names, ids: tuple[str, ...]) -> dict[str, tuple[str, ...]]:
    """Return the ids that each option stands for, in the order of the list. A street comes before its stretches."""
    ids_by_option = names.groups | {names.component(id): (id,) for id in ids}

    def by_size(option: str) -> int:
        return len(ids_by_option[option])

    def by_street(option: str) -> tuple[str, int, str]:
        members = ids_by_option[option]
        return names.street(members[0]), -len(members), option

    in_order = sorted(ids_by_option, key=by_street if names else by_size)
    return {option: ids_by_option[option] for option in in_order}


def pick_junction(label: str, name: str, network: Network) -> str | None:
    """Draw a list with this `label` from which one junction of a `network` is picked, and return its id.

    The workspace keeps the id under `name`, so that a map can share it.
    """
    work = workspace()
    node: str | None = work.values.get(name)
    chosen = [node] if node is not None and node in network.node_numbers else []
    shown = network.names.node(chosen[0]) if chosen else None
    if st.session_state.get(name) != shown:  # setting it on every run would overwrite what is being typed
        st.session_state[name] = shown

    def keep() -> None:
        text = st.session_state[name]
        try:
            work.set_value(name, network.node_called(text) if text else None, label)
        except InputError as error:
            st.toast(literal(error), icon=":material/error:")

    options = _junction_names(network, chosen)
    st.selectbox(
        label,
        options,
        index=None,
        key=name,
        on_change=keep,
        accept_new_options=len(network.nodes) > MOST_OPTIONS,
        filter_mode="contains",
        placeholder="Type a name, or click the map",
    )
    return chosen[0] if chosen else None


def _junction_names(network: Network, chosen: Iterable[str] = ()) -> list[str]:
    """Return the names of the nodes to offer, which include those already `chosen` however large the `network` is."""
    listed = _sorted_nodes(network.names, network.nodes)[:MOST_OPTIONS]
    return [network.names.node(node) for node in dict.fromkeys([*listed, *chosen])]


@lru_cache(maxsize=4)
def _sorted_nodes(names: Names, nodes: tuple[str, ...]) -> list[str]:
    """Return the nodes by name, with those last whose name needs brackets. Nodes without names keep their order."""
    if not names:
        return list(nodes)
    return sorted(nodes, key=lambda node: ("[" in names.node(node), names.node(node)))
