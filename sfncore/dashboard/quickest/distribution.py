"""Show the distribution of the time, with its key figures."""

from functools import partial

import streamlit as st

from sfncore.dashboard import widgets
from sfncore.model.results.time_distribution import TimeDistribution
from sfncore.model.study import Study
from sfncore.views.documents import distribution_file
from sfncore.views.figures.comparisons import result_to_chart, time_axis
from sfncore.views.figures.distributions import distribution_chart, running_total_chart
from sfncore.views.text import chance_wording, key_figures, result_wording, sentences, tables, wording
from sfncore.views.text.key_figures import Figures

HEIGHT_BELOW_TABS = 300  # pixels, so that the charts still fit a screen of 720


def time_figures(result: TimeDistribution, study: Study) -> Figures:
    """Return the key figures on the time. If the result has a distribution for most of the demand, they are of that."""
    shown = result.most or result
    units = study.units
    if result_wording.has_one_outcome(shown):
        for_whom = f" for {wording.percent(shown.share)}" if result.most else ""
        figures = key_figures.certain_time_figures(shown, study.deadline, units, for_whom)
        return {label: (value, "It is the same whatever fails.") for label, value in figures.items()}
    subject, for_whom = "Chance", ""
    if result.most:
        for_whom = f" for {wording.percent(shown.share)}"
        subject = f"Chance{for_whom}"
    in_time = shown.reliability(study.deadline)
    return {
        f"{subject} within {wording.duration(float(study.deadline), units)}": (
            chance_wording.chance(in_time),
            f"The chance of meeting the deadline: {chance_wording.chance_with_margins(in_time)}.",
        ),
        f"Expected time{for_whom}": (
            result_wording.expected(shown, units.time),
            f"The average, given that some route is open: {result_wording.expected_with_margin(shown, units.time)}.",
        ),
        f"Typical time{for_whom}": (
            result_wording.percentile(shown, 0.5, units),
            f"The median: {result_wording.percentile_with_margin(shown, 0.5, units)}.",
        ),
    }


def no_route_figure(result: TimeDistribution) -> Figures:
    """Return the key figure on the chance that the demand never arrives."""
    if result_wording.has_one_outcome(result):
        return {}
    if not result.origins and not result.has_timed_strikes:
        label, cause = "Chance of no route", "Every route is cut, so nothing arrives"
    else:
        label = "Chance that some never arrive" if result.share == 1 else "Chance that too few get out"
        cause = (
            "The roads close too soon, or are cut from the start" if result.has_timed_strikes else "They are cut off"
        )
    return {
        label: (
            chance_wording.chance(result.no_route),
            f"{cause}: {chance_wording.chance_with_margins(result.no_route)}.",
        )
    }


def show_charts_and_figures(result: TimeDistribution, study: Study, *, is_below_tabs: bool) -> None:
    """Show the distribution, its running total and the key figures side by side, lower if it `is_below_tabs`."""
    left, middle, right = st.columns([5, 5, 3])
    log = widgets.kept(st.toggle, "Log scale, to see the rare long delays", "log_scale", False)
    charted, axis = result_to_chart(result, study.units)
    deadline = float(study.deadline)
    size = {"height": HEIGHT_BELOW_TABS} if is_below_tabs else {}
    with left:
        bars = distribution_chart(charted, axis, deadline, "Deadline", log=log)
        widgets.chart(bars.update_layout(size), "distribution", "How likely is each time?")
    with middle:
        curve = running_total_chart({"Estimate": charted}, axis, deadline, "Deadline", log=log)
        title = "How likely is it to take longer?" if log else "How likely are we through by then?"
        widgets.chart(curve.update_layout(size), "total", title)
    widgets.figures(right, time_figures(result, study) | no_route_figure(result))
    for note in sentences.unseen_note(result.most or result, study.units):
        st.caption(widgets.literal(note))


def show_all_figures(result: TimeDistribution, study: Study) -> None:
    """Show every figure and the whole distribution, folded away, with their downloads."""
    with st.expander("All figures and downloads", icon=":material/table:"):
        st.dataframe(tables.pair_rows(key_figures.time_figures(result, study.deadline, study.units)), hide_index=True)
        rows = tables.distribution_rows(result, time_axis(study.units), "Chance of being through")
        widgets.table(rows, "quickest_time", result.to_dataframe, tables.rows_left_out(result, rows))
        widgets.download("Download JSON", "quickest_time.json", partial(distribution_file, result, study.deadline))
