"""Set ways of computing the same answer side by side: thresholds, or methods."""

from dataclasses import replace
from functools import partial

import streamlit as st

from sfncore.analyses import queries
from sfncore.analyses.suggest import suggest_thresholds
from sfncore.dashboard import widgets
from sfncore.dashboard.inputs.page import Page
from sfncore.dashboard.inputs.question import numbers_input
from sfncore.dashboard.inputs.settings import METHOD_HELP
from sfncore.engine.methods.settings import FLOW_METHODS, TIME_METHODS, MethodName, Settings
from sfncore.model.results.time_distribution import TimeDistribution
from sfncore.model.study import Study
from sfncore.views.figures import comparisons
from sfncore.views.figures.distributions import running_total_chart
from sfncore.views.text import run_tables, side_by_side, wording

THRESHOLDS_HELP = "Groups of states less likely than this are set aside. Their total is the tolerance. 0 is exact."
METHODS_WITH_THRESHOLD = ("decomposition", "paper")
USUAL_METHODS = ("auto", "decomposition", "paper", "sampling")
METHODS_THAT_MAY_REFUSE = ("exhaustive", "frontier", "levels")


def compare_thresholds(page: Page, study: Study, settings: Settings) -> None:
    """Show on a `page` what each threshold leaves undecided in a `study`, and what it costs with these `settings`."""
    usual = suggest_thresholds(study.network)
    with page.more_inputs:
        typed = numbers_input(
            "Thresholds",
            "thresholds",
            "",
            allow_zero=True,
            placeholder="  ".join(f"{threshold:g}" for threshold in usual),
            help=THRESHOLDS_HELP,
            width=200,
        )
        more_demands = numbers_input("More demands", "network_threshold_demands", "", placeholder="None", width=120)
        method = widgets.kept(
            st.selectbox, "Order", "threshold_method", "decomposition", options=METHODS_WITH_THRESHOLD, width=150
        )
    demands = sorted({study.question.amount, *more_demands})
    thresholds = sorted(map(float, typed or usual), reverse=True)
    cases = [(demand, threshold) for threshold in thresholds for demand in demands]
    runs = [
        queries.to_threshold(
            replace(study.question, demand=demand), queries.with_method(settings, method, 0, threshold)
        )
        for demand, threshold in cases
    ]

    results_by_demand: dict[object, dict[float, TimeDistribution]] = {}
    for (demand, threshold), result in zip(cases, page.answers(runs, "compare"), strict=False):
        results_by_demand.setdefault(demand, {})[threshold] = result
    if results_by_demand:
        _show_thresholds(page, study, list(results_by_demand.values()))


def _show_thresholds(page: Page, study: Study, results: list[dict[float, TimeDistribution]]) -> None:
    """Show the `results`, which hold for each demand, in ascending order, a distribution by threshold."""
    page.lead(side_by_side.thresholds_headline(results[-1], study.units))
    left, right = st.columns(2)
    with left:
        costs = comparisons.tolerance_against_runtime(results)
        widgets.chart(costs, "tolerances", "What does a smaller tolerance cost?")
    with right:
        curves = {
            f"{wording.number(result.demand)} at {threshold:g}": result
            for by_threshold in results
            for threshold, result in by_threshold.items()
        }
        chart = running_total_chart(curves, comparisons.time_axis(study.units))
        widgets.chart(chart, "curves", "How likely are we through by then, at least?")
    widgets.table(run_tables.threshold_rows(results), "thresholds")


def compare_methods(page: Page, study: Study, settings: Settings) -> None:
    """Show on a `page` how long each method takes on a `study` with these `settings`, and how their answers differ."""
    with page.more_inputs:
        subjects = ["Quickest time", "Maximum flow"]
        subject = widgets.kept(st.selectbox, "For", "method_subject", "Quickest time", options=subjects, width=170)
        is_flow = subject == "Maximum flow"
        seconds = float(widgets.quantity("Seconds for each", "method_limit", 5, width=115, min_value=0.1))
        methods = _ask_methods(is_flow=is_flow)
    runs: list[queries.AnyQuery] = []
    for method in methods:
        method_settings = queries.with_method(settings, method, seconds)
        if is_flow:
            runs.append(queries.max_flow(study.network, method_settings))
        else:
            runs.append(queries.quickest(study.question, method_settings))
    results = dict(zip(methods, page.answers(runs, "compare"), strict=False))
    if not results:
        return

    page.lead(side_by_side.methods_headline(results))
    seconds_taken = {method: result.seconds for method, result in results.items()}
    widgets.chart(comparisons.bar_comparison(seconds_taken, "Seconds"), "methods_chart")
    widgets.table(run_tables.method_rows(results), "methods")


def _ask_methods(*, is_flow: bool) -> list[MethodName]:
    """Return the methods that the user chooses. Those that may refuse come last, as a refusal ends the series."""
    ask = partial(widgets.kept, st.multiselect, "Methods", help=METHOD_HELP, width=560)
    if is_flow:
        methods = ask("flow_methods", [*USUAL_METHODS, "frontier"], options=FLOW_METHODS)
    else:
        methods = ask("time_methods", [*USUAL_METHODS], options=TIME_METHODS)
    return sorted(methods, key=lambda method: method in METHODS_THAT_MAY_REFUSE)
