"""Show how much the network can carry at once."""

from decimal import Decimal

import streamlit as st

from sfncore.analyses import queries
from sfncore.dashboard import widgets
from sfncore.dashboard.inputs.page import open_page
from sfncore.dashboard.inputs.page_network import need_network
from sfncore.dashboard.inputs.question import ask_flow, ask_upper_flow
from sfncore.dashboard.inputs.settings import ask_settings, units_popover
from sfncore.dashboard.running import answers
from sfncore.dashboard.state.visitors import workspace
from sfncore.engine.methods.settings import FLOW_METHODS, MethodName, Settings
from sfncore.model.network import Network
from sfncore.model.results.flow_distribution import FlowDistribution
from sfncore.views.figures.comparisons import bar_comparison
from sfncore.views.figures.distributions import distribution_chart, running_total_chart
from sfncore.views.text import accuracy, chance_wording, hazards, result_wording, sentences, tables, wording
from sfncore.views.text.key_figures import Figures

COMPARED_METHODS: dict[MethodName, str] = {
    "levels": "One run for each level",
    "paper": "One run (Yanagi)",
    "decomposition": "One run, our order",
}
SECONDS_FOR_EACH = 10


def flow_figures(result: FlowDistribution, needed: Decimal, upper: Decimal, rate_unit: str) -> Figures:
    """Return the key figures that stand beside the charts."""
    in_range = result.between(needed, upper)
    no_flow = result.between(0, 0)
    if result_wording.has_one_outcome(result):
        return {f"Maximum flow ({rate_unit})": (result_wording.expected(result, ""), "It is the same whatever fails.")}
    return {
        f"Expected flow ({rate_unit})": (
            result_wording.expected(result, ""),
            f"The average: {result_wording.expected_with_margin(result, rate_unit)}.",
        ),
        f"With 95% confidence ({rate_unit})": (
            result_wording.assured(result, 0.95, ""),
            "At least this much, 19 times in 20.",
        ),
        f"Chance of a flow of {wording.number(needed)} to {wording.number(upper)}": (
            chance_wording.chance(in_range),
            f"Both ends included: {chance_wording.chance_with_margins(in_range)}.",
        ),
        "Chance of no flow": (
            chance_wording.chance(no_flow),
            f"Every route is cut: {chance_wording.chance_with_margins(no_flow)}.",
        ),
    }


def compare_solves(network: Network, settings: Settings) -> None:
    """Show how many maximum flows each of the compared methods has to solve."""
    runs = [
        queries.max_flow(network, queries.with_method(settings, method, SECONDS_FOR_EACH))
        for method in COMPARED_METHODS
    ]
    solves = {}
    for label, result in zip(COMPARED_METHODS.values(), answers(runs, "levels"), strict=False):
        if not result.exact:
            label += ", unfinished"
        solves[label] = result.solves
    widgets.chart(bar_comparison(solves, "Maximum-flow solves"), "solves")
    st.caption(f"Each run gets {SECONDS_FOR_EACH} seconds. Levels step by the capacities' greatest common divisor.")


page = open_page("Maximum flow", example="relays")
network = need_network(page, needs_times=False)
needed = ask_flow(page, network)
upper = ask_upper_flow(page, needed)
units_popover(page)
settings = ask_settings(page, FLOW_METHODS)
result = page.answer(queries.max_flow(network, settings), "max_flow")
if result is None:
    st.stop()

units = workspace().units
rate_unit = wording.rate_unit(units)
axis = f"Maximum flow ({rate_unit})"
how_sure = accuracy.of_distribution(result, success=result.reliability(needed))
page.lead(sentences.flow_headline(result, needed, units), how_sure)

left, middle, right = st.columns([5, 5, 3])
with left:
    bars = distribution_chart(result, axis, float(needed), "Needed")
    widgets.chart(bars, "distribution", "How likely is each flow?")
with middle:
    curve = running_total_chart({"Estimate": result}, axis, float(needed), "Needed")
    widgets.chart(curve, "total", "How likely is at least this much?")
widgets.figures(right, flow_figures(result, needed, upper, rate_unit))

widgets.risk_by_level(result, hazards.flow_level_rows(result, needed))
rows = tables.distribution_rows(result, axis, "Chance of at least this")
widgets.table(rows, "max_flow", result.to_dataframe, tables.rows_left_out(result, rows))
widgets.show_warnings(result.warnings)

if widgets.kept(st.toggle, "Compare one run with a run for each level, as Yanagi does", "compare_levels", False):
    compare_solves(network, settings)
