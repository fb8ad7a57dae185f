"""Show the cheapest way to carry more, and how reliable that is."""

from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from sfncore.analyses import queries
from sfncore.analyses.expansion.cheapest import Expansion, expand_capacity
from sfncore.analyses.expansion.random_losses import expansion_reliability
from sfncore.analyses.suggest import suggest_flow
from sfncore.dashboard import widgets
from sfncore.dashboard.inputs.editor import editor
from sfncore.dashboard.inputs.network_map import network_map
from sfncore.dashboard.inputs.network_tools import add_columns, fill_columns
from sfncore.dashboard.inputs.page import Page, open_page
from sfncore.dashboard.inputs.page_network import need_network
from sfncore.dashboard.running import answer
from sfncore.dashboard.state.visitors import workspace
from sfncore.formats.native.network import MEASURES, PAIRS
from sfncore.model.network import Network
from sfncore.views.figures.comparisons import cost_curve
from sfncore.views.text import chance_wording, downloads, key_figures, sentences, tables, wording
from sfncore.views.text.accuracy import Accuracy

# These are weights on the map.
ORANGE = 0.5
RED = 1.0


def can_be_expanded() -> bool:
    """Return whether the network is valid, and says of some component how far it can be expanded."""
    network = workspace().network.outcome
    return isinstance(network, Network) and any(component.max_expansion is not None for component in network.components)


def edit_prices(*, expanded: bool) -> None:
    """Draw the editor for the columns that this page reads."""
    with st.expander("Costs, limits and losses of each arc", expanded=expanded, icon=":material/edit:"):
        add_columns([*MEASURES, *PAIRS])
        fill_columns({"max_expansion": 10.0, "unit_cost": 1.0})
        editor("network", ["id", "kind", "from", "to", "capacities", *MEASURES, *PAIRS])


def show_headline(page: Page, plan: Expansion, network: Network) -> None:
    """Say what the plan costs, or why there is none."""
    grade = "Exact" if plan.exact else "Stopped early, so not exact"
    if network.hazards:
        condition = "With every component in its best state, and so with no hazard."
    else:
        condition = "With every component in its best state."
    page.lead(sentences.expansion_headline(plan, workspace().units), Accuracy(grade, condition))
    if not plan.feasible:
        st.warning(widgets.literal(plan.warnings[-1]), icon=":material/block:")


def show_purchases(plan: Expansion, network: Network) -> None:
    """Show what to buy: on the map, as a curve of costs, and in a table."""
    left, right = st.columns([3, 2])
    with left:
        weights = {purchase.id: ORANGE for purchase in plan.plan} | dict.fromkeys(plan.blocking_cut, RED)
        notes = {purchase.id: f"Add {wording.number(purchase.added, 6)}" for purchase in plan.plan}
        network_map(network, weights, notes, height=340)
        st.caption("Orange: expanded. Red: the cut that blocks more." if plan.blocking_cut else "Orange: expanded.")
    with right:
        widgets.chart(cost_curve(plan), "curve")
    exact = partial(downloads.with_names, plan.to_dataframe, network)
    widgets.table(tables.purchase_rows(plan, network), "expansion_plan", exact)


def show_random_losses(place: DeltaGenerator, plan: Expansion, network: Network) -> None:
    """Show the chance of exceeding a flow, with the plan and without, if each arc loses a random share."""
    st.subheader("And if the losses are random?", anchor=False)
    with st.container(horizontal=True):
        meaning = "Each arc's usable share is drawn at random: from 0 to 1, unless it has a transmission_range."
        flow = widgets.quantity("Flow to exceed", "network_exceeds", plan.flow_before, help=meaning)
        seed = widgets.kept(st.number_input, "Seed", "seed", 0, min_value=0, step=1, width=130) or 0
    query = queries.call("Random losses", expansion_reliability, network, plan, exceeds=flow, seed=seed)
    losses = answer(query, "losses")
    if losses is None:
        return
    widgets.figures(place, key_figures.losses_figures(losses))
    remarks = [
        f"Not exact: {losses.samples:,} samples.",
        f"With the plan, {chance_wording.margins(losses.after)}.",
        f"Without, {chance_wording.margins(losses.before)}.",
        *losses.warnings,
    ]
    st.caption(widgets.literal(" ".join(remarks)))
    if losses.groups:
        with st.expander("The groups of paths behind the paper's estimate"):
            widgets.table(tables.group_rows(losses, network.names), "path_groups")


page = open_page("Capacity expansion", example="pipes")
body = st.container()
has_prices = can_be_expanded()
edit_prices(expanded=not has_prices)

with body:
    network = need_network(page, needs_times=False, hazards="none")
    if not has_prices:
        advice = "Say below how far each arc can be expanded and at what price, or open the example."
        st.info(advice, icon=":material/edit:")
        st.stop()
    with page.inputs:
        increase = widgets.quantity("Flow to add", "network_increase", suggest_flow(network, share=0.25))
    plan = page.answer(queries.call("Cheapest plan", expand_capacity, network, increase), "expansion")
    if plan is None:
        st.stop()
    show_headline(page, plan, network)
    show_purchases(plan, network)
    show_random_losses(body, plan, network)
