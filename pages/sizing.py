"""Answer the inverse questions: which deadline, and how much, can be promised."""

import math

import streamlit as st

from sfncore.analyses import queries
from sfncore.dashboard import widgets
from sfncore.dashboard.inputs.page import open_page
from sfncore.dashboard.inputs.page_network import need_network
from sfncore.dashboard.inputs.question import ask, warn_if_impossible
from sfncore.dashboard.inputs.settings import ask_settings
from sfncore.dashboard.inputs.shares import offer_share_if_no_time
from sfncore.model.results.flow_distribution import FlowDistribution
from sfncore.model.results.time_distribution import TimeDistribution
from sfncore.model.study import Study
from sfncore.views.figures.comparisons import result_to_chart
from sfncore.views.figures.distributions import running_total_chart
from sfncore.views.text import accuracy, result_wording, sentences, tables, wording


def show_earliest_deadline(times: TimeDistribution, study: Study) -> None:
    """Show the earliest deadline that can be promised for the demand."""
    charted, axis = result_to_chart(times, study.units)
    promise = charted.percentile(study.confidence)
    curve = running_total_chart({"Estimate": charted}, axis, promise if promise < math.inf else None, "Promise")
    portion = wording.portion(charted.demand, charted.share, study.units)
    deadline = result_wording.percentile(charted, study.confidence, study.units)
    widgets.chart(curve, "deadlines", f"The earliest deadline for {portion}: {deadline}")


def show_largest_amount(amounts: FlowDistribution, study: Study) -> None:
    """Show the most that can be promised by the deadline."""
    subject = "Out by the deadline" if study.question.last_ready else "Demand"
    axis = f"{subject} ({study.units.amount})"
    curve = running_total_chart({"Estimate": amounts}, axis, amounts.assured(study.confidence), "Promise")
    deadline = wording.duration(study.deadline, study.units)
    amount = result_wording.assured(amounts, study.confidence, study.units.amount)
    widgets.chart(curve, "amounts", f"The most within {deadline}: {amount}")


page = open_page("What can we promise?")
study = ask(page, need_network(page))
settings = ask_settings(page)
warn_if_impossible(page, study)
runs: list[queries.AnyQuery] = [queries.quickest(study.question, settings), queries.delivery(study.question, settings)]
results = page.answers(runs, "sizing")

left, right = st.columns(2)
if results:  # the times come first, and are shown while the amounts are worked out
    with left:
        show_earliest_deadline(results[0], study)
if len(results) == len(runs):
    times, amounts = results
    page.lead(sentences.promise_headline(times, amounts, study), accuracy.of_several(results, study.units))
    offer_share_if_no_time(page, times, study.question, settings)
    with right:
        show_largest_amount(amounts, study)
    widgets.table(tables.promise_rows(times, amounts, study), "promises")
    widgets.show_warnings(times.warnings)
