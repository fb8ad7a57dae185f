"""Show a baseline and its variants side by side."""

import streamlit as st

from sfncore.analyses import queries
from sfncore.dashboard import widgets
from sfncore.dashboard.inputs import variants
from sfncore.dashboard.inputs.page import open_page
from sfncore.dashboard.inputs.page_network import need_network
from sfncore.dashboard.inputs.question import ask, warn_if_impossible
from sfncore.dashboard.inputs.settings import ask_settings
from sfncore.model.results.comparison import Comparison
from sfncore.model.study import Study
from sfncore.views.figures.comparisons import time_axis
from sfncore.views.figures.distributions import running_total_chart
from sfncore.views.figures.drawing import MOST_FULL_SIZE
from sfncore.views.text import accuracy, run_tables, side_by_side
from sfncore.views.text.side_by_side import time_steps_note


def show_curves(comparison: Comparison, study: Study) -> None:
    """Show, for each scenario, the chance of being through by each time."""
    curves = {scenario.name: result for scenario, result in zip(study.scenarios, comparison.results, strict=True)}
    widgets.chart(running_total_chart(curves, time_axis(study.units), float(study.deadline), "Deadline"), "curves")


def show_table(comparison: Comparison, study: Study) -> None:
    """Show the figures of each scenario."""
    st.caption(widgets.literal(time_steps_note(comparison.results, "in every scenario", study.units)))
    widgets.table(run_tables.scenario_rows(comparison, study), "what_if")


page = open_page("What if")
study = ask(page, need_network(page))
settings = ask_settings(page)
networks = [scenario.network for scenario in study.scenarios]
# Where roads close at a time, a variant can save people even though no deadline is met.
warn_if_impossible(page, study, as_headline=not study.network.has_timed_strikes, networks=networks)
comparison = page.answer(queries.by_scenario(study, settings), "what_if")

# The page goes on without an answer, so that variants can be added or removed meanwhile.
headline = side_by_side.scenarios_headline(comparison, study)
how_sure = accuracy.of_several(comparison.results, study.units) if comparison else None
page.lead(headline, how_sure, mention_hazards=len(networks) > 1)

if len(networks[0].arcs) > MOST_FULL_SIZE:  # a town needs the width for its roads to be told apart
    place_of_map, place_of_form = st.columns([8, 3])
    place_of_curves = st.container()
else:
    place_of_curves, place_of_map, place_of_form = st.columns([4, 4, 3])
with place_of_map:
    variants.variant_map(study)
with place_of_form, st.container(border=True):
    variants.new_variant(study)
if comparison:
    with place_of_curves:
        show_curves(comparison, study)
    show_table(comparison, study)

variants.list_variants(study)
with st.container(horizontal=True, vertical_alignment="bottom"):
    variants.baseline_controls(study)
    variants.study_download(study, settings, page.given_levels)
