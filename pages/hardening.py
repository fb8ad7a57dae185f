"""Show what to harden with a budget, and what more would buy."""

from decimal import Decimal

import streamlit as st

from sfncore.analyses import queries
from sfncore.analyses.invest.choose import Spending
from sfncore.analyses.invest.costs import cost_label, cost_unit, suggest_budget
from sfncore.analyses.invest.result import Investment
from sfncore.dashboard import widgets
from sfncore.dashboard.inputs.editor import editor
from sfncore.dashboard.inputs.network_map import network_map
from sfncore.dashboard.inputs.network_tools import add_columns
from sfncore.dashboard.inputs.page import Page, open_page
from sfncore.dashboard.inputs.question import CONFIDENCES, ask_goal, warn_if_impossible
from sfncore.dashboard.inputs.roads import try_as_what_if
from sfncore.dashboard.inputs.settings import ask_settings
from sfncore.dashboard.inputs.shares import offer_share_by_the_deadline
from sfncore.dashboard.state.studies import BY_LENGTH
from sfncore.model.network import Network
from sfncore.views.figures.budgets import budget_curve
from sfncore.views.figures.framing import Subject
from sfncore.views.geojson import can_export
from sfncore.views.text import accuracy, investment, wording
from sfncore.views.text.advice import advice

FROM_THE_TABLE = "From the table"


def ask_cost_per_kilometre(page: Page, network: Network) -> Decimal | None:
    """Return the cost of hardening a kilometre, or None if the costs are to come from the table."""
    choices = [FROM_THE_TABLE, BY_LENGTH] if can_export(network) else [FROM_THE_TABLE]
    meaning = f"The table's column harden_cost. Without it, each {network.names.noun} costs 1."
    with page.tools, st.popover("Costs", type="tertiary", icon=":material/payments:"):
        basis = widgets.kept(st.selectbox, "Costs", "network_costs", FROM_THE_TABLE, options=choices, help=meaning)
        if basis != BY_LENGTH:
            return None
        return widgets.quantity("Cost of a kilometre", "network_cost_per_kilometre", 1, min_value=0.001, width=250)


def ask_spending(page: Page, network: Network, cost_per_kilometre: Decimal | None) -> Spending:
    """Return what may be spent, and the chance for which the least budget is wanted."""
    budget_label = f"Budget ({cost_label(cost_unit(network, cost_per_kilometre), network)})"
    with page.inputs:
        budget = widgets.quantity(budget_label, "network_budget", suggest_budget(network), step=1.0, width=135)
        target = widgets.kept(
            st.selectbox,
            "Target chance",
            "network_target",
            0.99,
            options=CONFIDENCES,
            format_func=wording.percent,
            width=120,
            help="For the least budget that reaches it.",
        )
    return Spending(budget, target, cost_per_kilometre)


def show_choice(result: Investment, network: Network) -> None:
    """Show what each budget buys. If the chosen set stands out, show it too, and offer to make it a what-if."""
    recommended = result.chosen if result.stands_out else ()
    left, right = st.columns([5, 6])
    with left:
        widgets.chart(budget_curve(result), "budget_curve", investment.for_target(result))
    with right:
        notes = dict.fromkeys(recommended, "To be hardened")
        subject = Subject(recommended, title="Roads to harden")
        network_map(network, dict.fromkeys(recommended, 1.0), notes, subject=subject)
    if recommended:
        if st.button("Make this a what-if", key="try_choice", type="primary", icon=":material/alt_route:"):
            try_as_what_if("Harden", result.chosen, network)
        widgets.table(investment.chosen_rows(result, network), "to_harden")


def edit_costs(network: Network) -> None:
    """Draw the editor for the costs, but only while it is unfolded."""
    title = f"The cost of hardening each {network.names.noun}"
    with st.expander(title, icon=":material/edit:", key="cost_table", on_change="rerun") as expander:
        if expander.open:
            add_columns(["harden_cost"])
            editor("network", ["id", "name", "from", "to", "harden_cost"], height=320)


page = open_page("What to harden")
study, question = ask_goal(page)
network = study.network
settings = ask_settings(page)
cost_per_kilometre = ask_cost_per_kilometre(page, network)
spending = ask_spending(page, network, cost_per_kilometre)
if question.deadline is not None and warn_if_impossible(page, study, as_headline=True, hardened=True):
    network_map(network)
    st.stop()

result = page.answer(queries.investment(question, spending, settings), "hardening")
if result:
    page.lead(investment.headline(result, network, question.deadline, study.units), accuracy.of_investment(result))
    if what_helps := advice(result, question, study.units):
        page.note(what_helps)
    if not result.reliability.value:
        offer_share_by_the_deadline(page, question)
    if result.is_set_by_leaving:
        network_map(network)
    else:
        show_choice(result, network)
        st.subheader("What each budget buys", anchor=False)
        widgets.table(investment.curve_rows(result, network), "budgets", result.to_dataframe)
        if left_out := investment.curve_note(result):
            st.caption(left_out)
    widgets.show_warnings(result.warnings)
edit_costs(network)
