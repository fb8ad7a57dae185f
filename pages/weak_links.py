"""Show which component matters most."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

import streamlit as st

from sfncore.analyses import queries
from sfncore.analyses.weak_links.result import Importance
from sfncore.dashboard import widgets
from sfncore.dashboard.inputs.network_map import network_map
from sfncore.dashboard.inputs.page import Page, open_page
from sfncore.dashboard.inputs.pickers import pick_roads
from sfncore.dashboard.inputs.question import ask_goal, warn_if_impossible
from sfncore.dashboard.inputs.roads import try_as_what_if, what_if_buttons
from sfncore.dashboard.inputs.settings import ask_settings
from sfncore.dashboard.inputs.shares import offer_share_by_the_deadline
from sfncore.dashboard.state.values import PICKED
from sfncore.dashboard.state.visitors import workspace
from sfncore.model.network import Network
from sfncore.model.study import Study
from sfncore.views.figures import rankings
from sfncore.views.figures.framing import Subject, heaviest
from sfncore.views.geojson import weak_links_layer
from sfncore.views.text import accuracy, downloads, weak_links
from sfncore.views.text.advice import advice, what_is_not_rated


class Measure(NamedTuple):
    """A measure of importance has a label, and a few words on its meaning."""

    label: str
    meaning: str


CHANCE_MEASURES = {
    "gain": Measure("Gain", "the chance with it always at its best, against today"),
    "birnbaum": Measure(
        "Best against worst", "the chance with it at its best, against that with it at its worst (Birnbaum)"
    ),
}
TIME_MEASURES = {
    "time_saved": Measure("Time saved", "the fall in expected time if it is always at its best"),
    "time_lost": Measure("Time lost", "the rise in expected time if it is at its worst but a route is still open"),
}
MEASURES = CHANCE_MEASURES | TIME_MEASURES
MOST_ROWS = 2_000
MOST_BUTTONS = 3


def ask_measure(page: Page, *, has_deadline: bool) -> str:
    """Return the name of the measure by which to rank. Those of time are offered only for a deadline."""
    with page.inputs:
        chosen: str = widgets.kept(
            st.selectbox,
            "Rank by",
            "weak_measure",
            "gain",
            options=list(MEASURES if has_deadline else CHANCE_MEASURES),
            format_func=lambda name: MEASURES[name].label,
            width=170,
            help=" ".join(f"{measure.label}: {measure.meaning}." for measure in MEASURES.values()),
        )
    return chosen


def show_ranking(result: Importance, study: Study, measure: str) -> None:
    """Show the components that matter most, as bars."""
    widgets.chart(rankings.importance_chart(result, study.network.names, measure, study.units), "ranking")


def show_map(network: Network, weights: Mapping[str, float]) -> None:
    """Show the ranks on the map, and offer what-ifs for the roads that are picked there."""
    notes = {id: f"Rank {rank}" for rank, id in enumerate(weights, 1)}
    network_map(network, weights, notes, picks=PICKED, subject=Subject(heaviest(weights), title="Weak links"))
    if workspace().values.get(PICKED):
        what_if_buttons(pick_roads("Picked", PICKED, network), network)


def offer_hardening(network: Network, ranked_ids: Sequence[str]) -> None:
    """Draw a button for each of the first few components, which makes a what-if of hardening it."""
    with st.container(horizontal=True):
        for index, id in enumerate(ranked_ids[:MOST_BUTTONS]):
            label = widgets.literal(f"What if {network.names.spoken.road(id)} never failed?")
            if st.button(label, key=f"harden_{index}", icon=":material/alt_route:"):
                try_as_what_if("Harden", [id], network)


def offer_failures() -> None:
    """Draw links to the two pages on which a road can be made to fail."""
    with st.container(horizontal=True):
        st.page_link(widgets.page_path("network"), label="Network: What can fail", icon=":material/edit_road:")
        st.page_link(widgets.page_path("what_if"), label="What if", icon=":material/alt_route:")


page = open_page("Weak links")
study, question = ask_goal(page)
network = study.network
settings = ask_settings(page)
has_deadline = question.deadline is not None
if has_deadline and warn_if_impossible(page, study, as_headline=True, hardened=True):
    network_map(network)
    st.stop()
measure = ask_measure(page, has_deadline=has_deadline)
result = page.answer(queries.weak_links(question, settings), "weak_links")
if result is None:
    st.stop()

headline = weak_links.importance_headline(result, network.names, question.deadline, study.units)
page.lead(headline, accuracy.of_importance(result))
if what_helps := advice(result, question, study.units):
    page.note(what_helps)
if not result.reliability.value:
    offer_share_by_the_deadline(page, question)
if what_is_not_rated(result, question.network):
    offer_failures()
weights = rankings.importance_weights(result, measure)
if not (result.is_worth_listing or weights):
    if result.reliability.complement:
        st.page_link(widgets.page_path("hardening"), label="What to harden", icon=":material/shield:")
    network_map(network)
    widgets.show_warnings(result.warnings)
    st.stop()
left, right = st.columns([5, 6])
with left:
    if weights:
        show_ranking(result, study, measure)
    else:
        st.info(f"By this measure no single {network.names.noun} clearly makes a difference.")
        if result.reliability.complement:
            st.page_link(widgets.page_path("hardening"), label="What to harden", icon=":material/shield:")
with right:
    show_map(network, weights)
offer_hardening(network, [weak_link.id for weak_link in result.weak_links])

rows = weak_links.importance_rows(result, network, study.units, MOST_ROWS)
widgets.table(rows, "weak_links", partial(downloads.with_names, result.to_dataframe, network))
if left_out := weak_links.unlisted_note(result, network.names):
    st.caption(left_out)
widgets.layer_download("weak_links", network, partial(weak_links_layer, result, network))
widgets.show_warnings(result.warnings)
