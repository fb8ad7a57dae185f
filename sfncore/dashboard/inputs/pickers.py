"""Let the user choose roads and junctions by their names."""

import secrets
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

import streamlit as st

from sfncore.dashboard.state.visitors import workspace
from sfncore.dashboard.widgets import literal
from sfncore.model.errors import InputError
from sfncore.model.names import Names
from sfncore.model.network import Network
from sfncore.views.text import wording

MOST_OPTIONS = 30_000  # beyond which a list takes any name that is typed in full
MOST_CHIPS = 12  # beyond which the roads that are picked are summed up in a sentence
MOST_REMEMBERED = 20  # lists of one name; a slow browser may still show one that has been replaced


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
    ids_by_option = _road_options(network.names, tuple(_choosable(network)))
    ids = picked_roads(name, network)
    chips = network.names.summary(ids)
    are_too_many = len(chips) > MOST_CHIPS
    if are_too_many:
        chips = []
    key = _key_for(name, chips)

    def ids_of(options: Iterable[str]) -> list[str]:
        return [id for option in options for id in ids_by_option.get(option) or network.ids_called([option])]

    def keep() -> None:
        before, now = _change_in_browser(name, key)
        try:
            added = ids_of(option for option in now if option not in before)
            removed = set(ids_of(option for option in before if option not in now))
        except InputError as error:
            st.toast(literal(error), icon=":material/error:")
            return
        if added or removed:
            still_picked = [id for id in picked_roads(name, network) if id not in removed]
            work.set_value(name, list(dict.fromkeys([*still_picked, *added])), label)

    listed = list(ids_by_option)[:MOST_OPTIONS]
    in_list = st.multiselect(
        label,
        list(dict.fromkeys([*listed, *chips])),
        default=chips,
        key=key,
        on_change=keep,
        placeholder="Add more" if are_too_many else placeholder,
        accept_new_options=len(ids_by_option) > MOST_OPTIONS,
        filter_mode="contains",
        select_all=False,
    )
    if in_list != chips:  # Streamlit dropped the callback, because the next click came soon
        keep()
        st.rerun()
    if are_too_many:
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            streets = list(dict.fromkeys(network.names.street(id) for id in ids))
            st.caption(literal(f"{len(ids):,} picked: {wording.joined(streets, 3)}."), width="stretch")
            st.button("Clear", key=f"{name}_clear", on_click=work.set_value, args=(name, [], label))
    return ids


def picked_roads(name: str, network: Network) -> list[str]:
    """Return the ids that the workspace keeps under `name`, as far as they can be picked in this `network`."""
    choosable = _choosable(network)
    return [id for id in workspace().values.get(name, ()) if id in choosable]


def _choosable(network: Network) -> dict[str, None]:
    return dict.fromkeys(part.id for part in network.components if part.carries or part.id in network.struck)


def _lists_in_browser(name: str) -> dict[str, Any]:
    """Return, by key, what the browser last held in each list of this `name`. The present list comes last."""
    lists: dict[str, Any] = st.session_state.setdefault(f"{name}_lists", {})
    return lists


def _key_for(name: str, value: object) -> str:
    """Return the key for the list of this `name`, which is a new one if the map or a button has changed its `value`.

    Until the browser shows the new value, each click sends the old one along. That would count as the user's choice.
    """
    lists = _lists_in_browser(name)
    key = next(reversed(lists), name)
    if lists.setdefault(key, value) != value:
        key = f"{name}_{secrets.token_hex(4)}"
        lists[key] = value
    if len(lists) > MOST_REMEMBERED:
        del lists[next(iter(lists))]
    return key


def _change_in_browser(name: str, key: str) -> tuple[Any, Any]:
    """Return what the list of this `name` and `key` held before, and what it holds now.

    They are often the same, since Streamlit reports a change whenever it hears from a list that it has replaced.
    """
    lists = _lists_in_browser(name)
    now = st.session_state[key]
    if key not in lists:
        return now, now
    before, lists[key] = lists[key], now
    return before, now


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
    if shown is None:
        _lists_in_browser(name).clear()
    key = _key_for(name, shown)
    if st.session_state.get(key) != shown:  # setting it on every run would overwrite what is being typed
        st.session_state[key] = shown

    def keep() -> None:
        before, text = _change_in_browser(name, key)
        if text == before:
            return
        try:
            work.set_value(name, network.node_called(text) if text else None, label)
        except InputError as error:
            st.toast(literal(error), icon=":material/error:")

    options = _junction_names(network, chosen)
    st.selectbox(
        label,
        options,
        index=None,
        key=key,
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
