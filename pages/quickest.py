"""Show how long it takes, and how sure that is."""

import streamlit as st

from sfncore.analyses import queries
from sfncore.analyses.both_routings import is_routing_at_issue
from sfncore.dashboard import widgets
from sfncore.dashboard.inputs.examples import offer_examples
from sfncore.dashboard.inputs.page import open_page
from sfncore.dashboard.inputs.page_network import need_network
from sfncore.dashboard.inputs.question import ask, warn_if_impossible
from sfncore.dashboard.inputs.settings import ask_settings
from sfncore.dashboard.inputs.shares import offer_share_if_no_time
from sfncore.dashboard.job_status import Topic
from sfncore.dashboard.quickest.both_routings import show_both_routings
from sfncore.dashboard.quickest.curve import show_evacuation_curve, show_what_sets_the_time
from sfncore.dashboard.quickest.distribution import show_all_figures, show_charts_and_figures
from sfncore.dashboard.quickest.districts import show_districts, show_single_origin
from sfncore.dashboard.quickest.queues import show_queues
from sfncore.dashboard.running import Turns
from sfncore.dashboard.timed_strikes import show_timed_strikes
from sfncore.model.question import Question
from sfncore.model.results.time_distribution import TimeDistribution
from sfncore.model.study import Study
from sfncore.views.text import accuracy, hazards, promises

HOW_LONG = "How long"
CURVE = "Evacuation curve"
QUEUES = "Queues and exits"
DISTRICTS = "Districts"
WARNING = "Warning, and who is left"


def tab_titles(question: Question) -> list[str]:
    """Return the titles of the sections that a `question` calls for."""
    titles = [HOW_LONG]
    if question.network.has_timed_strikes:
        titles.append(WARNING)
    if question.last_ready or is_routing_at_issue(question):
        titles.append(CURVE)
    if is_routing_at_issue(question):
        titles.append(QUEUES)
    if len(question.network.sources) > 1:
        titles.append(DISTRICTS)
    return titles


def show_how_long(result: TimeDistribution, study: Study, *, has_tabs: bool) -> None:
    """Show all that needs no further computing, and on a page that `has_tabs` also what sets the time."""
    show_charts_and_figures(result, study, is_below_tabs=has_tabs)
    if has_tabs:
        show_what_sets_the_time(result, study)
    if len(result.origins) == 1:
        show_single_origin(result, study)
    shown = result.most or result
    widgets.risk_by_level(shown, hazards.time_level_rows(shown, study.deadline, study.confidence, study.units))
    widgets.show_warnings(result.warnings)
    show_all_figures(result, study)


page = open_page("Quickest time", offers=offer_examples)
study = ask(page, need_network(page))
warn_if_impossible(page, study)
settings = ask_settings(page)
turns = Turns("quickest")
result = turns.answer(queries.quickest(study.question, settings), Topic("quickest"), page.status)

# The tabs are drawn even without a result, so that the open one stays open while a new question is answered.
titles = tab_titles(study.question)
open_title, section = widgets.open_tab(titles, "quickest_tab")
if result is None:
    st.stop()

page.lead(promises.time_headline(result, study.confidence, study.units), accuracy.of_distribution(result, study.units))
offer_share_if_no_time(page, result, study.question, settings)
if open_title == HOW_LONG:
    with section:
        show_how_long(result, study, has_tabs=len(titles) > 1)
if is_routing_at_issue(study.question):
    with page.second_answer:
        show_both_routings(result, study, settings, turns)
with section:
    if open_title == WARNING:
        show_timed_strikes(result, study, settings, turns)
    elif open_title == CURVE:
        show_evacuation_curve(study, settings, turns)
    elif open_title == QUEUES:
        show_queues(study, turns)
    elif open_title == DISTRICTS:
        show_districts(result, study, settings, turns)
