"""A baseline and its variants, side by side."""

import streamlit as st

from sfncore.dashboard import widgets
from sfncore.dashboard.inputs import variants
from sfncore.dashboard.inputs.network_map import network_map
from sfncore.dashboard.inputs.question import ask, need_network, open_page, settings
from sfncore.dashboard.running import answer
from sfncore.dashboard.state import queries
from sfncore.dashboard.state.workspace import PICKED
from sfncore.views.figures.comparisons import time_axis
from sfncore.views.figures.distributions import running_total_chart
from sfncore.views.text import sentences, tables, wording

page = open_page("What if")
study = ask(page, need_network(page))
chosen = settings(page)
comparison = answer(queries.by_scenario(study, chosen), "what_if")

with page.top:
    page.headline(sentences.scenarios_headline(comparison, study))

left, middle, right = st.columns([4, 4, 3])
with middle:
    network_map(study.scenarios[0].network, picks=PICKED, height=330)
with right, st.container(border=True):
    variants.new_variant(study)
with left:
    if comparison:
        curves = {scenario.name: result for scenario, result in zip(study.scenarios, comparison.results, strict=True)}
        widgets.chart(running_total_chart(curves, time_axis(study.units), float(study.deadline), "Deadline"), "curves")

if comparison:
    st.caption(widgets.literal(f"{wording.time_step(comparison.results[0], study.units)}, in every scenario."))
    widgets.table(tables.scenario_rows(comparison, study), "what_if")
variants.list_variants(study)
with st.container(horizontal=True, vertical_alignment="bottom"):
    variants.baseline_controls(study)
    variants.study_download(study, chosen, page.given)
