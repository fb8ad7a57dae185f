"""Show where queues form if everyone heads for the nearest exit, and who should be sent to another."""

from functools import partial

import streamlit as st

from sfncore.analyses import queries
from sfncore.analyses.queues import Queues
from sfncore.dashboard import widgets
from sfncore.dashboard.inputs.network_map import show_drawing
from sfncore.dashboard.job_status import Topic
from sfncore.dashboard.running import Turns
from sfncore.model.study import Study
from sfncore.views.figures.queues import queues_map
from sfncore.views.queues_layer import queues_layer
from sfncore.views.text import queues as words


def show_queues(study: Study, turns: Turns) -> None:
    """Show the map of queues for a `study`, with the advice and the tables, once they have had their `turns`."""
    result = turns.answer(queries.queues(study.question), Topic("queues", "the queues"))
    if result is None:
        return
    network, units = study.network, study.units
    left, right = st.columns([3, 2])
    with left:
        show_drawing(queues_map(result, network, units, height=460), network, "queues_map")
    with right:
        st.markdown(f"**{widgets.literal(words.advice_headline(result, units))}**")
        if result.advice:
            diversions = words.advice_sentences(result, units, network.names)
            st.markdown("\n".join(f"- {widgets.literal(sentence)}" for sentence in diversions))
        st.markdown(widgets.literal(words.situation(result, network, units)))
        if result.advice:
            st.caption(words.HOW_ADVICE_IS_FOUND)
        widgets.layer_download("queues", network, partial(queues_layer, result, network))
    _show_tables(result, study)


def _show_tables(result: Queues, study: Study) -> None:
    units, names = study.units, study.network.names
    tables = [
        ("Who should go elsewhere", "advice", words.advice_rows(result, units, names)),
        ("Each queue", "queues", words.queue_rows(result, units, names)),
        ("Each exit", "exits", words.shelter_rows(result, units, names)),
        ("Each district's nearest exit", "nearest_exits", words.district_rows(result, units, names)),
    ]
    for title, name, rows in tables:
        if rows:
            with st.expander(title, icon=":material/table:"):
                widgets.table(rows, name)
