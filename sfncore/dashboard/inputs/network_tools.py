"""Edits to the network as a whole: its ends, a rule for its states, a column filled at once."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import streamlit as st

from sfncore.dashboard.state.workspace import workspace
from sfncore.dashboard.widgets import MOST_OPTIONS, kept, pick_many, show_problems
from sfncore.formats.native.network import network_to_table
from sfncore.formats.native.rules import parse_rule
from sfncore.model.changes import apply_states
from sfncore.model.errors import InputError
from sfncore.model.network import Network
from sfncore.model.numbers import written
from sfncore.views.text.wording import joined


def change_network(make: Callable[[], Network]) -> None:
    work = workspace()
    try:
        network = make()
    except InputError as error:
        show_problems(error)
        return
    work.put("network", work.network.with_table(network_to_table(network), network))
    st.rerun()


def terminal_pickers(network: Network) -> None:
    is_large, ends = len(network.nodes) > MOST_OPTIONS, [network.source, *network.sinks]
    nodes = list(dict.fromkeys([*network.nodes[:MOST_OPTIONS], *filter(None, ends)]))
    version = hash((workspace().network.name, *ends))  # new widgets whenever the table says otherwise
    with st.container(horizontal=True):
        with st.container(key="source_picker"):
            index = nodes.index(network.source) if network.source else None
            if len(network.sources) > 1:
                source = network.source
                st.text_input("Sources", joined(network.sources), disabled=True, help="See the table of places.")
            else:
                source = st.selectbox("Source", nodes, index, key=f"source_{version}", accept_new_options=is_large)
        with st.container(key="sink_picker"):
            meaning = "With several, any one will do."
            sinks = st.multiselect(
                "Sinks", nodes, network.sinks, key=f"sinks_{version}", accept_new_options=is_large, help=meaning
            )
    # An emptied list waits for the next choice, or the default sink would spring back.
    if source != network.source or (sinks and tuple(sinks) != network.sinks):
        change_network(lambda: network.with_terminals(source if source != network.source else None, sinks))


def state_rule(network: Network) -> None:
    meaning = "Shares of each arc's full capacity, with their chances. Also written 0:0.02, 0.5:0.08, 1:0.9."
    rule = kept(st.text_input, "Rule", "state_rule", "closed 2%, half 8%, full 90%", help=meaning)
    ids = pick_many("Arcs", "network_rule_arcs", [arc.id for arc in network.arcs], placeholder="All arcs")
    if st.button("Apply the rule", key="apply_rule"):
        change_network(lambda: apply_states(network, parse_rule(rule or ""), ids or None))


def add_columns(names: list[str]) -> None:
    work = workspace()
    for name in names:
        if name not in work.network.table.header:
            document = work.network
            work.documents["network"] = replace(
                document.with_column(name), edited=document.edited, known=document.known
            )


def fill_column(defaults: Mapping[str, float]) -> None:
    """Inputs and a button that put the same value in every arc's empty cell."""
    work = workspace()
    add_columns(list(defaults))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        given = {
            name: st.number_input(name.replace("_", " ").capitalize(), 0.0, value=value, format="%g", width=170)
            for name, value in defaults.items()
        }
        if st.button("Fill the empty cells", key="fill_column"):
            document = work.network
            for name, value in given.items():
                document = document.with_column(name, written(value))
            work.put("network", document)
            st.rerun()
