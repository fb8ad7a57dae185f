"""What can be done with the roads that are picked."""

from collections.abc import Sequence

import streamlit as st

from sfncore.dashboard.inputs.network_tools import change_network
from sfncore.dashboard.inputs.pickers import pick_roads
from sfncore.dashboard.state.values import PICKED
from sfncore.dashboard.state.visitors import workspace
from sfncore.dashboard.widgets import kept, page_path
from sfncore.formats.native.rules import parse_rule
from sfncore.model.changes import apply_states, close, harden
from sfncore.model.network import Network
from sfncore.views.text import wording

CHANGES = {"Close": close, "Harden": harden}


def variant_name(action: str, ids: Sequence[str], network: Network) -> str:
    return f"{action} {wording.joined(network.names.summary(ids), 3)}"


def try_out(action: str, ids: Sequence[str], network: Network) -> None:
    """Make it a what-if, and go there."""
    work = workspace()
    work.add_variant(variant_name(action, ids, network), CHANGES[action](network, ids))
    work.values[PICKED] = []
    st.switch_page(page_path("what_if"))


def what_if_buttons(ids: Sequence[str], network: Network) -> None:
    with st.container(horizontal=True):
        for action, label, icon in (("Close", "What if closed?", "block"), ("Harden", "What if hardened?", "shield")):
            if st.button(label, key=f"try_{action.lower()}", icon=f":material/{icon}:", disabled=not ids):
                try_out(action, ids, network)


def road_controls(network: Network) -> None:
    ids = pick_roads("Roads", PICKED, network)
    what_if_buttons(ids, network)
    meaning = "Shares of each road's full capacity, with their chances. Also written 0:0.02, 0.5:0.08, 1:0.9."
    rule = kept(st.text_input, "Failure chances", "state_rule", "closed 2%, half 8%, full 90%", help=meaning)
    if st.button(f"Apply the rule to {wording.counted(len(ids), 'roads') if ids else 'all roads'}", key="apply_rule"):
        change_network(lambda: apply_states(network, parse_rule(rule or ""), ids or None))
    if not network.log10_states:
        st.caption("Every capacity is certain so far. Apply a rule, or add a hazard, to make some fail.")
