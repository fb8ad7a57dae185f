"""When everything must travel along one path."""

from dataclasses import replace
from functools import partial

import streamlit as st

from sfncore.analyses.one_path.reliability import nearby_questions, path_reliability, path_reliability_table
from sfncore.dashboard import widgets
from sfncore.dashboard.inputs.network_map import network_map
from sfncore.dashboard.inputs.question import ask, need_network, one_source, open_page, settings
from sfncore.dashboard.running import answer
from sfncore.dashboard.state import queries
from sfncore.dashboard.state.workspace import workspace
from sfncore.views.figures.comparisons import heat_map
from sfncore.views.text import key_figures, sentences, tables, wording

MOST_OFFERED = 300

page = open_page("One path only", example="hassan8")
network = one_source(page, need_network(page, hazards="given"))
study = ask(page, network, confidence=False)
with page.inputs:
    meaning = "The fixed rate at which the sender works (Hassan). Leave it empty to use whatever the path allows (Lin)."
    look = {"value": None, "min_value": 0.0, "format": "%g", "step": 1.0, "placeholder": "Any", "width": 170}
    rate = widgets.kept(st.number_input, "System capacity", "network_system_capacity", help=meaning, **look) or None
chosen, units, asked = settings(page), study.units, (network, study.demand, study.deadline)
method = "inclusion-exclusion" if workspace().values.get("by_terms") else "disjoint"
result = answer(
    queries.call("Paths", path_reliability, *asked, rate, method=method, time_step=study.time_step), "paths"
)
body = st.container()
widgets.kept(st.toggle, "Sum by inclusion-exclusion, as the paper does (up to 14 valid paths)", "by_terms", False)
if result is None:
    st.stop()

with page.top:
    page.headline(sentences.path_headline(result, study, rate))
    widgets.accuracy_note(sentences.chance_accuracy(result.reliability, result), exact=result.exact)

with body:
    if all_routes := answer(queries.quickest(replace(study, share=1), chosen), "quickest"):
        widgets.figures(key_figures.all_routes_figures(result, all_routes, study.deadline))
        st.caption(
            "Here a path takes L + ⌈d / c⌉, one step more than on the Quickest time page. Both figures count this way."
        )

    ways = [network.names.route(path.nodes, path.components) for path in result.paths]
    left, right = st.columns(2)
    with left:
        routes = list(map(tables.route_text, ways[:MOST_OFFERED]))
        index = st.selectbox("Show a path", range(len(routes)), format_func=lambda at: f"#{at + 1}: {routes[at]}")
        on_path = dict.fromkeys(() if index is None else result.paths[index].components, 1.0)
        network_map(network, on_path, height=320)
    with right:
        deadlines, rates = nearby_questions(result, study.deadline, rate)
        query = queries.call(
            "Other deadlines", path_reliability_table, *asked[:2], deadlines, rates, time_step=study.time_step
        )
        if cells := answer(query, "paths_table"):
            st.subheader("At other rates and deadlines", anchor=False)
            rows = ["Any" if other is None else wording.number(other) for other in rates]
            widgets.chart(
                heat_map(cells, rows, list(map(wording.number, deadlines)), "Deadline", "System capacity"), "grid"
            )

    paths, points = st.tabs(["Minimal paths" if result.lists_all_paths else "Fastest paths", "Lower boundary points"])
    with paths:
        widgets.table(
            tables.path_rows(result, network.names),
            "paths",
            partial(tables.with_names, result.to_dataframe, network, ways),
        )
    with points:
        widgets.table(tables.lower_point_rows(result, network.names), "lower_points")
    widgets.show_warnings(result.warnings)
