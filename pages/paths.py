"""Show the chance of being through in time when everything must travel along one path."""

from collections.abc import Sequence
from decimal import Decimal
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from sfncore.analyses import queries
from sfncore.analyses.one_path.nearby import fastest_path_time, nearby_questions, nearby_table
from sfncore.analyses.one_path.reliability import PathReliability, path_reliability
from sfncore.dashboard import widgets
from sfncore.dashboard.inputs.network_map import network_map
from sfncore.dashboard.inputs.page import Page, open_page
from sfncore.dashboard.inputs.page_network import need_network, with_one_origin
from sfncore.dashboard.inputs.question import ask
from sfncore.dashboard.inputs.settings import ask_settings
from sfncore.dashboard.running import answer
from sfncore.dashboard.state.visitors import workspace
from sfncore.engine.methods.settings import Settings
from sfncore.model.changes import after_timed_strikes
from sfncore.model.network import Network
from sfncore.model.study import Study
from sfncore.views.figures.heat_maps import heat_map
from sfncore.views.text import accuracy, downloads, key_figures, sentences, tables, wording
from sfncore.views.text.routes import routes_told_apart

MOST_PATHS_OFFERED = 300


def fastest_time(study: Study) -> float:
    """Return the time on the fastest single path, with every component at its best."""
    return fastest_path_time(study.network, study.demand, study.time_step)


def ask_system_capacity(page: Page) -> float | None:
    """Return the fixed rate at which the sender works, or None if there is none."""
    meaning = "The sender's fixed rate (Hassan's system capacity). Leave it empty to use what the path allows (Lin)."
    with page.inputs:
        rate = widgets.optional_number(
            "Sending rate", "network_system_capacity", step=1.0, placeholder="Any", width=170, help=meaning
        )
    return rate or None


def warn_if_no_path_is_in_time(page: Page, study: Study) -> None:
    """Offer the time of the fastest path as the deadline, if the present one is sooner."""
    fastest = fastest_time(study)
    if study.deadline < Decimal(str(fastest)):
        sentence = sentences.too_soon(study.deadline, fastest, study.units, "on one path alone")
        page.offer_deadline(sentence, fastest, as_headline=True)


def show_chosen_path(result: PathReliability, network: Network, routes: Sequence[Sequence[str]]) -> None:
    """Let the user choose one of the paths, and show it on the map."""
    labels = routes_told_apart(routes[:MOST_PATHS_OFFERED], most=5)
    chosen = st.selectbox(
        "Show a path",
        range(len(labels)),
        format_func=lambda index: f"Path {index + 1}: {labels[index]}",
        label_visibility="collapsed",
    )
    ids = () if chosen is None else result.paths[chosen].components
    network_map(network, dict.fromkeys(ids, 1.0), height=300)


def show_nearby_questions(result: PathReliability, study: Study, system_capacity: float | None) -> None:
    """Show the chance at other system capacities and deadlines."""
    deadlines, rates = nearby_questions(result, study.deadline, system_capacity)
    query = queries.call(
        "Other deadlines", nearby_table, study.network, study.demand, deadlines, rates, time_step=study.time_step
    )
    chances = answer(query, "paths_table")
    if not chances:
        return
    answered_deadlines = deadlines[: len(chances[0])]
    if answered_deadlines:
        rows = ["Any" if rate is None else wording.number(rate) for rate in rates]
        columns = [wording.number(deadline) for deadline in answered_deadlines]
        chart = heat_map(chances, rows, columns, "Deadline", "Sending rate")
        widgets.chart(chart, "grid", "At other rates and deadlines")
    if len(answered_deadlines) < len(deadlines):
        st.caption("Later deadlines let in too many paths to list. That does not affect the answer above.")


def compare_with_all_routes(place: DeltaGenerator, result: PathReliability, study: Study, settings: Settings) -> None:
    """Set the chance on one path beside the chance on all routes at once."""
    # As on one path, a road that closes at a time counts as closed from the start.
    question = study.question.without("share").about(after_timed_strikes(study.network))
    all_routes = answer(queries.quickest(question, settings), "quickest")
    if all_routes:
        widgets.figures(place, key_figures.all_routes_figures(result, all_routes, study.deadline))
        st.caption(
            "Here a path takes L + ⌈d / c⌉, one step more than on the Quickest time page. Both figures count this way."
        )


def show_tables(result: PathReliability, network: Network, routes: Sequence[Sequence[str]]) -> None:
    """List the paths, and their lower boundary points."""
    paths_title = "Minimal paths" if result.lists_all_paths else "Fastest paths"
    paths_tab, points_tab = st.tabs([paths_title, "Lower boundary points"])
    with paths_tab:
        exact = partial(downloads.with_names, result.to_dataframe, network, routes)
        widgets.table(tables.path_rows(result, network.names), "paths", exact)
    with points_tab:
        widgets.table(tables.lower_point_rows(result, network.names), "lower_points")


page = open_page("One path only", example="hassan8")
network = with_one_origin(page, need_network(page, hazards="one level"))
study = ask(page, network, confidence=False, leaving=False, soonest=fastest_time)
system_capacity = ask_system_capacity(page)
settings = ask_settings(page)
warn_if_no_path_is_in_time(page, study)

query = queries.call(
    "Paths",
    path_reliability,
    network,
    study.demand,
    study.deadline,
    system_capacity,
    method="inclusion-exclusion" if workspace().values.get("by_terms") else "disjoint",
    time_step=study.time_step,
)
result = page.answer(query, "paths")
body = st.container()
widgets.kept(st.toggle, "Sum by inclusion-exclusion, as the paper does (up to 14 valid paths)", "by_terms", False)
if result is None:
    st.stop()

page.lead(sentences.path_headline(result, study, system_capacity), accuracy.of_chance(result.reliability, result))
routes = [network.names.route(path.nodes, path.components) for path in result.paths]
with body:
    left, right = st.columns(2)
    with left:
        show_chosen_path(result, network, routes)
    with right:
        show_nearby_questions(result, study, system_capacity)
    compare_with_all_routes(body, result, study, settings)
    show_tables(result, network, routes)
    widgets.show_warnings(result.warnings)
