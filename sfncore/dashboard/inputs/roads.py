"""Offer what can be done with the roads that are picked."""

from collections.abc import Sequence

import streamlit as st

from sfncore.dashboard.inputs.network_tools import change_network
from sfncore.dashboard.inputs.pickers import pick_roads
from sfncore.dashboard.state.values import PICKED
from sfncore.dashboard.state.visitors import workspace
from sfncore.dashboard.widgets import kept, literal_lines, page_path
from sfncore.formats.reading import RuleNote, apply_states
from sfncore.model.changes import close, harden
from sfncore.model.network import Network
from sfncore.views.text import wording

CHANGE_BY_ACTION = {"Close": close, "Harden": harden}
RULE_HELP = (
    "Shares of each road's full capacity, with their chances. Also written 0:0.02, 0.5:0.08, 1:0.9. "
    "On a map, give the chances by length, as in `closed 1% per km` (or per mile, or per 100 m). "
    "A rule may be for bridges or some classes of road, and semicolons part several: "
    "`closed 5% on bridges; closed 1% per km on residential, tertiary`."
)


def variant_name(action: str, ids: Sequence[str], network: Network) -> str:
    """Return a name such as "Close Old Bridge" for the `action` on the roads with these `ids` in a `network`."""
    return f"{action} {wording.joined(network.names.spoken.roads(ids), 3)}"


def try_as_what_if(action: str, ids: Sequence[str], network: Network) -> None:
    """Make a what-if of the `action`, "Close" or "Harden", on these `ids` in a `network`, and go to its page."""
    work = workspace()
    change = CHANGE_BY_ACTION[action]
    work.add_variant(variant_name(action, ids, network), change(network, ids))
    work.values[PICKED] = []
    st.switch_page(page_path("what_if"))


def what_if_buttons(ids: Sequence[str], network: Network) -> None:
    """Draw the buttons that try closing or hardening the roads with these `ids` in a `network`."""
    with st.container(horizontal=True):
        if st.button("What if closed?", key="try_close", icon=":material/block:", disabled=not ids):
            try_as_what_if("Close", ids, network)
        if st.button("What if hardened?", key="try_harden", icon=":material/shield:", disabled=not ids):
            try_as_what_if("Harden", ids, network)


def road_controls(network: Network) -> None:
    """Draw the controls that give roads of a `network` their chances of failing."""
    ids = pick_roads("Roads", PICKED, network)
    what_if_buttons(ids, network)
    rule = kept(st.text_input, "Failure chances", "state_rule", "closed 2%, half 8%, full 90%", help=RULE_HELP)
    roads = wording.counted(len(ids), "roads") if ids else "all roads"
    if st.button(f"Apply the rule to {roads}", key="apply_rule"):
        change_network(lambda: apply_states(network, rule or "", ids or None))
    if notes := [warning for warning in network.warnings if isinstance(warning, RuleNote)]:
        st.info(literal_lines(notes), icon=":material/info:")
    has_one_state = network.log10_states == 0
    if has_one_state:
        st.caption("Every capacity is certain so far. Apply a rule, or add a hazard, to make some fail.")
