"""Show how each district fares, and which have only one way out."""

from functools import partial

import pandas as pd
import streamlit as st

from sfncore.analyses import queries
from sfncore.analyses.districts.result import Districts
from sfncore.analyses.districts.summary import districts_of
from sfncore.dashboard import widgets
from sfncore.dashboard.inputs.network_map import show_drawing
from sfncore.dashboard.job_status import Topic
from sfncore.dashboard.running import Turns
from sfncore.engine.methods.settings import Settings
from sfncore.model.results.time_distribution import TimeDistribution
from sfncore.model.study import Study
from sfncore.views.figures.districts import districts_drawing
from sfncore.views.geojson import origins_layer
from sfncore.views.text.cells import rows_in_full
from sfncore.views.text.districts import access_rows, district_notes, district_rows, ways_out_summary


def show_districts(result: TimeDistribution, study: Study, settings: Settings, turns: Turns) -> None:
    """Show the table of districts and the map of ways out. The districts' times join them when they are known.

    Parameters
    ----------
    result
        The town's distribution of the time, which has the chances of being cut off.
    study, settings
        What is asked, and how it is computed.
    turns
        The page's computations.
    """
    ways_out = st.container(gap="xsmall")
    st.subheader("How does each district fare?", anchor=False)
    topic = Topic("district_times", "the districts' times")
    times = turns.answer(queries.district_times(study.question, settings), topic)
    who_is_left, queues = None, None
    if study.network.has_timed_strikes:
        queues = turns.answer(queries.queues(study.question), Topic("queues", "the queues"))
    if study.network.has_timed_strikes and result.left_behind:
        query = queries.who_is_left(study.question, settings)
        who_is_left = turns.answer(query, Topic("who_is_left", "who is left behind"))
    districts = districts_of(study.question, result, times, who_is_left, queues)
    with ways_out:
        _show_ways_out(districts, study)
    _show_table(districts, study)


def _show_ways_out(districts: Districts, study: Study) -> None:
    st.markdown(f"**{widgets.literal(ways_out_summary(districts, study.units))}**")
    if all(place.ways_out == "several" for place in districts.origins):
        return
    left, right = st.columns(2)
    with left:
        show_drawing(districts_drawing(districts, study.network, study.units), study.network, "districts_map")
    if districts.accesses:
        with right:
            widgets.table(access_rows(districts, study.units), "only_ways_out", share_of_page=0.5)


def show_single_origin(result: TimeDistribution, study: Study) -> None:
    """Show the chance that the one origin of a `study` is cut off, as its `result` has it, and its ways out."""
    st.subheader("Who can be cut off?", anchor=False)
    _show_table(districts_of(study.question, result), study)


def _show_table(districts: Districts, study: Study) -> None:
    notes = [widgets.literal(note) for note in district_notes(districts)]
    rows = district_rows(districts, study.units, is_narrow=bool(districts.times))
    widgets.table(rows, "origins", lambda: pd.DataFrame(rows_in_full(district_rows(districts, study.units))), notes)
    widgets.layer_download("origins", study.network, partial(origins_layer, districts, study.network))
