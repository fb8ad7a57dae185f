"""Show the time under both routings, below the page's own sentence."""

import streamlit as st

from sfncore.analyses import queries
from sfncore.analyses.both_routings import OTHER_ROUTING, BothRoutings, can_be_directed
from sfncore.dashboard.job_status import Topic
from sfncore.dashboard.running import Turns
from sfncore.dashboard.widgets import literal
from sfncore.engine.methods.settings import Settings
from sfncore.model.results.time_distribution import TimeDistribution
from sfncore.model.study import Study
from sfncore.views.text.both_routings import (
    ROUTING_CLAUSES,
    ROUTING_NOUNS,
    RangeOfTimes,
    only_by_overfilling,
    range_of_times,
)

ROUTINGS_HELP = (
    "Directed traffic is spread over all roads and exits in the best possible way, which no real town betters. "
    "Otherwise everyone takes the quickest route to the nearest exit, and queues there. Choose under Leaving which of "
    "the two the rest of the page is for."
)


def show_both_routings(result: TimeDistribution, study: Study, settings: Settings, turns: Turns) -> None:
    """Show both times, as soon as the second has had its turn.

    Parameters
    ----------
    result
        The distribution of the time under the routing that is chosen.
    study, settings
        What is asked, and how it is computed.
    turns
        The page's computations.
    """
    question = study.question
    if not can_be_directed(question):
        st.warning(literal(only_by_overfilling(question, study.units)), icon=":material/warning:")
        return
    with st.container(border=True, gap="xxsmall", key="both_routings"):
        words = st.container(gap="xxsmall")
        with st.container(horizontal=True, vertical_alignment="center", key="routings_status"):
            margins = st.container(width="content")
            status = st.container(width="stretch")
        other_routing = OTHER_ROUTING[question.routing]
        topic = Topic("other_routing", f"the time for {ROUTING_NOUNS[other_routing]}")
        other = turns.answer(queries.other_routing(question, settings), topic, status)
        if other is None:
            other_clause = ROUTING_CLAUSES[other_routing]
            words.markdown(f"That is {ROUTING_CLAUSES[question.routing]}. The time {other_clause} comes next.")
            return
        queues = None
        if question.network.places.has_limited_room:
            queues = turns.answer(queries.queues(question), Topic("overflow", "who overfills a shelter"), status)
    times = range_of_times(BothRoutings.of(question, result, other), question, study.units, queues)
    with words:
        show_range(times)
    margins.caption(literal(times.how_sure), help=ROUTINGS_HELP, width="content")


def show_range(times: RangeOfTimes) -> None:
    """Show the sentence with both `times`, and what follows from them."""
    st.markdown(f"**{literal(times.sentence)}** {literal(times.meaning)}")
