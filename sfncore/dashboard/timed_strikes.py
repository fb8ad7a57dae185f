"""Show who is left behind and how much warning is needed, where roads close at a time."""

from functools import partial

import streamlit as st

from sfncore.analyses import queries
from sfncore.analyses.who_is_left import WhoIsLeft
from sfncore.dashboard import widgets
from sfncore.dashboard.inputs.network_map import show_drawing
from sfncore.dashboard.job_status import Topic
from sfncore.dashboard.running import Turns
from sfncore.engine.methods.settings import Settings
from sfncore.model.results.plain_data import to_json
from sfncore.model.results.time_distribution import TimeDistribution
from sfncore.model.study import Study
from sfncore.views.documents import warning_json
from sfncore.views.figures.warning import chance_by_warning, left_behind_by_warning, who_is_left_drawing
from sfncore.views.text import accuracy
from sfncore.views.text.left_behind import left_behind_sentence
from sfncore.views.text.warning import curve_notes, curve_rows, warning_headline, warning_level_rows
from sfncore.views.text.who_is_left import who_is_left_notes, who_is_left_rows, who_is_left_sentences


def show_timed_strikes(result: TimeDistribution, study: Study, settings: Settings, turns: Turns) -> None:
    """Show the section on roads that close at a time, or nothing if none does.

    Parameters
    ----------
    result
        The distribution of the time, which says how many are left behind.
    study, settings
        What is asked, and how it is computed.
    turns
        The page's computations.
    """
    if not study.network.has_timed_strikes:
        return
    _show_warning(study, settings, turns)
    if result.left_behind and len(study.network.sources) > 1:
        st.subheader("Who is left behind?", anchor=False)
        who = turns.answer(queries.who_is_left(study.question, settings), Topic("who_is_left", "who is left behind"))
        if who:
            _show_who_is_left(who, left_behind_sentence(result, study.units), study)


def _show_warning(study: Study, settings: Settings, turns: Turns) -> None:
    question, units = study.question, study.units
    st.subheader("How much warning is needed?", anchor=False)
    sentence = st.container()
    left, right = st.columns(2)
    result = turns.answer(queries.least_warning(question, settings), Topic("least_warning", "the warning"))
    if result is None:
        return
    with sentence:
        st.markdown(f"**{widgets.literal(warning_headline(result, question, units))}**")
        widgets.accuracy_note(accuracy.of_warning(result, units))
    shown = result.most or result
    given = float(question.warning)
    can_help = any(warning > 0 for warning in shown.probabilities)
    if can_help:
        with left:
            widgets.chart(chance_by_warning(shown, given, units), "chance_by_warning", "How likely is it to be enough?")
    with right if can_help else left:
        place_of_chart = st.container()
        curve = turns.answer(queries.warning_curve(question, settings), Topic("warning_curve", "this curve"))
        if curve and len(curve.points) > 1:  # with one, more warning saves nobody
            with place_of_chart:
                chart = left_behind_by_warning(curve, given, units)
                widgets.chart(chart, "left_behind_by_warning", "How many are left behind with it?")
                for note in curve_notes(curve, units):
                    st.caption(widgets.literal(note))
    with st.expander("The warning in figures", icon=":material/table:"):
        if rows := warning_level_rows(shown, study.confidence, units):
            widgets.table(rows, "warning_by_level")
        if curve:
            widgets.table(curve_rows(curve, units), "left_behind_by_warning")
        content = partial(warning_json, result, question.warning, curve)
        widgets.download("Download JSON", "warning.json", lambda: to_json(content()).encode(), key="warning_json")


def _show_who_is_left(who: WhoIsLeft, how_many: str, study: Study) -> None:
    units = study.units
    st.markdown(widgets.literal(" ".join([how_many, *who_is_left_sentences(who, units)])))
    if not who.districts:
        return
    left, right = st.columns(2)
    with left:
        show_drawing(who_is_left_drawing(who, study.network, units), study.network, "who_is_left_map")
    with right:
        notes = [widgets.literal(note) for note in who_is_left_notes(who, units)]
        widgets.table(who_is_left_rows(who, units), "left_behind", notes=notes, share_of_page=0.5)
