"""Demands, thresholds and methods side by side."""

from dataclasses import replace

import streamlit as st

from sfncore.dashboard import widgets
from sfncore.dashboard.inputs.question import METHOD_HELP, ask, need_network, numbers_input, open_page, settings
from sfncore.dashboard.running import answer, answers
from sfncore.dashboard.state import queries
from sfncore.dashboard.state.workspace import workspace
from sfncore.engine.methods.settings import FLOW_METHODS, TIME_METHODS
from sfncore.model.network import Network
from sfncore.model.numbers import written
from sfncore.views.figures import comparisons
from sfncore.views.figures.distributions import running_total_chart
from sfncore.views.text import hazards, sentences, tables, wording

page = open_page("Compare")
with (choices := st.container(horizontal=True, vertical_alignment="bottom")):
    views = ["Demands", "Hazards", "Thresholds", "Methods"]
    view = widgets.kept(st.segmented_control, "Compare", "compare_view", "Demands", options=views, required=True)
study = ask(page, need_network(page), deadline=view in views[:2], confidence=view in views[:2])
chosen, units = settings(page), study.units


def demands() -> None:
    with choices:
        usual = "  ".join(map(written, study.compared_demands))
        numbers_input("Demands to compare", "network_demands", "", placeholder=usual)
    if not (results := answer(queries.by_demand(study, chosen), "compare")):
        return
    with page.top:
        page.headline(sentences.demands_headline(results, study.confidence, units))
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
    st.caption(widgets.literal(f"{wording.time_step(results[0], units)}, for every demand."))


def levels() -> None:
    if not isinstance(exposed := workspace().exposed, Network) or not any(h.is_uncertain for h in exposed.hazards):
        st.info("Add hazards on the Network page, to see their levels side by side.", icon=":material/flood:")
        return
    if not (result := answer(queries.quickest(replace(study, network=exposed), chosen), "quickest")):
        return
    with page.top:
        widgets.headline(hazards.levels_headline(result, study.deadline, units))
        widgets.accuracy_note(sentences.accuracy(result), exact=result.exact)
    curves = hazards.level_curves(result, study.deadline)
    widgets.chart(
        running_total_chart(curves, comparisons.time_axis(units), float(study.deadline), "Deadline"), "curves"
    )
    widgets.by_level(result, hazards.time_level_rows(result, study.deadline, study.confidence, units))


def thresholds() -> None:
    with choices:
        meaning = "Groups of states less likely than the threshold are set aside. Their total is the tolerance."
        given = numbers_input("Thresholds", "thresholds", "1e-5  1e-7  1e-9  1e-11  1e-14", help=meaning)
        method = widgets.kept(
            st.selectbox, "Order", "threshold_method", "decomposition", options=TIME_METHODS[1:3], width=180
        )
    levels = sorted(map(float, given), reverse=True)
    runs = [queries.quickest(study, queries.with_method(chosen, method, 0, level)) for level in levels]
    if not (results := dict(zip(levels, answers(runs, "compare"), strict=False))):
        return
    with page.top:
        page.headline(sentences.thresholds_headline(results))
    widgets.chart(comparisons.tolerance_against_runtime(results), "tolerances")
    widgets.table(tables.threshold_rows(results), "thresholds")


def methods() -> None:
    with choices:
        subjects = ["Quickest time", "Maximum flow"]
        is_flow = (
            widgets.kept(st.selectbox, "For", "method_subject", subjects[0], options=subjects, width=170) != subjects[0]
        )
        usual = [*TIME_METHODS[:3], "sampling", *["frontier"] * is_flow]
        offered = FLOW_METHODS if is_flow else TIME_METHODS
        names = widgets.kept(st.multiselect, "Methods", f"methods_{is_flow}", usual, options=offered, help=METHOD_HELP)
    with page.inputs:
        limit = float(widgets.quantity("Time limit for each (s)", "method_limit", 5, min_value=0.1))
    names = sorted(names, key=lambda name: name in ("exhaustive", "frontier", "levels"))  # a refusal ends the series
    runs: list[queries.AnyQuery] = [
        queries.max_flow(study.network, each) if is_flow else queries.quickest(study, each)
        for each in (queries.with_method(chosen, name, limit) for name in names)
    ]
    if not (results := dict(zip(names, answers(runs, "compare"), strict=False))):
        return
    with page.top:
        page.headline(sentences.methods_headline(results))
    widgets.chart(
        comparisons.bar_comparison({name: r.seconds for name, r in results.items()}, "Seconds"), "methods_chart"
    )
    widgets.table(tables.method_rows(results), "methods")


{"Demands": demands, "Hazards": levels, "Thresholds": thresholds, "Methods": methods}[view or "Demands"]()
