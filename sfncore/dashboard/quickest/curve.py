"""Show how the evacuation unfolds, and what sets its time."""

import streamlit as st

from sfncore.analyses import queries
from sfncore.dashboard import widgets
from sfncore.dashboard.job_status import Topic
from sfncore.dashboard.running import Turns
from sfncore.engine.methods.settings import Settings
from sfncore.model.results.time_distribution import TimeDistribution
from sfncore.model.study import Study
from sfncore.views.figures.evacuation import evacuation_chart, time_parts_chart
from sfncore.views.text.evacuation_curve import chart_caption, curve_notes, routing_summary, routings_rows
from sfncore.views.text.time_floor import floor_of_headline, what_sets_the_headline


def show_what_sets_the_time(result: TimeDistribution, study: Study) -> None:
    """Say whether the roads or the last to leave set the time that the `result` of a `study` promises."""
    headline = floor_of_headline(study.question, result)
    if headline is None or not headline.is_finite:
        return
    st.subheader("What sets the time?", anchor=False)
    st.markdown(widgets.literal(what_sets_the_headline(headline, study.question, study.units)))
    widgets.chart(time_parts_chart(headline.floor, headline.time, study.units), "time_parts")


def show_evacuation_curve(study: Study, settings: Settings, turns: Turns) -> None:
    """Show the share that is out against time, for a `study` with its `settings`, as the curves get their `turns`."""
    left, right = st.columns([3, 2])
    curve_queries = queries.evacuation_curves(study.question, settings)
    curves = []
    for number, query in enumerate(curve_queries):
        with right:
            words = st.container(gap="xxsmall")
            curve = turns.answer(query, Topic(f"curve_{number}", "the second curve" if number else "the curve"))
        if curve:
            curves.append(curve)
            summary = routing_summary(curve, study.units, names_routing=len(curve_queries) > 1)
            words.markdown(widgets.literal(summary))
            words.caption(widgets.literal(" ".join(curve_notes(curve, study.units))))
    if not curves:
        return
    with left:
        widgets.chart(evacuation_chart(curves, study.units, float(study.deadline)), "evacuation_curve")
        if caption := chart_caption(curves):
            st.caption(caption)
    with st.expander("The curve in figures", icon=":material/table:"):
        widgets.table(routings_rows(curves, study.units), "evacuation_curve")
