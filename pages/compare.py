"""Demands, thresholds and methods side by side."""

import streamlit as st

from sfncore.analyses.run import TIME_METHODS
from sfncore.charts import comparisons, sentences, tables, wording
from sfncore.charts.distributions import running_total_chart
from sfncore.dashboard import queries, widgets
from sfncore.dashboard.question import ask, need_network, numbers_input, open_page, settings
from sfncore.dashboard.running import answers

page = open_page("Compare")
with page.inputs:
    views = ["Demands", "Thresholds", "Methods"]
    view = widgets.kept(st.segmented_control, "Compare", "compare_view", "Demands", options=views, required=True)
study = ask(page, need_network(), deadline=view == "Demands", confidence=view == "Demands")
chosen, units = settings(page), study.units


def demands() -> None:
    numbers_input("Demands to compare", "network_demands", "", placeholder=" ".join(map(str, study.compared_demands)))
    if not (results := answers(queries.by_demand(study, chosen), "compare")):
        return
    with page.top:
        widgets.headline(sentences.demands_headline(results, study.confidence, units))
    left, right = st.columns(2)
    curves = {wording.number(result.demand): result for result in results}
    with left:
        st.subheader("How likely are we through by then?", anchor=False)
        widgets.chart(
            running_total_chart(curves, comparisons.time_axis(units), float(study.deadline), "Deadline"), "curves"
        )
    with right:
        st.subheader("How does time grow with demand?", anchor=False)
        widgets.chart(comparisons.time_against_demand(results, study.confidence, units), "growth")
    st.subheader("The chance of meeting each deadline", anchor=False)
    widgets.chart(comparisons.demand_heat_map(results, units), "heat_map")
    widgets.table(tables.demand_rows(results, study), "demands")


def thresholds() -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        meaning = "Groups of states less likely than the threshold are set aside. Their total is the tolerance."
        given = numbers_input("Thresholds", "thresholds", "1e-4 1e-5 1e-6 1e-7 1e-8 1e-10", help=meaning)
        method = widgets.kept(
            st.selectbox, "Order", "threshold_method", "decomposition", options=TIME_METHODS[1:3], width=180
        )
    levels = sorted(map(float, given), reverse=True)
    runs = [queries.quickest(study, queries.with_method(chosen, method, 0, level)) for level in levels]
    if not (results := dict(zip(levels, answers(runs, "compare"), strict=False))):
        return
    with page.top:
        widgets.headline(sentences.thresholds_headline(results))
    widgets.chart(comparisons.tolerance_against_runtime(results), "tolerances")
    widgets.table(tables.threshold_rows(results), "thresholds")


def methods() -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        names = widgets.kept(
            st.multiselect, "Methods", "methods", [*TIME_METHODS[:3], "sampling"], options=TIME_METHODS
        )
        limit = float(widgets.quantity("Time limit for each (s)", "method_limit", 5, min_value=0.1))
    names.sort(key=lambda name: name == "exhaustive")  # it may be refused, which ends the series
    runs = [queries.quickest(study, queries.with_method(chosen, name, limit)) for name in names]
    if not (results := dict(zip(names, answers(runs, "compare"), strict=False))):
        return
    with page.top:
        widgets.headline(sentences.methods_headline(results))
    widgets.chart(
        comparisons.bar_comparison({name: r.seconds for name, r in results.items()}, "Seconds"), "methods_chart"
    )
    widgets.table(tables.method_rows(results), "methods")


{"Demands": demands, "Thresholds": thresholds, "Methods": methods}[view or "Demands"]()
