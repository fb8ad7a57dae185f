"""The inverse questions: which deadline, and how much, can be promised."""

import streamlit as st

from sfncore.dashboard import widgets
from sfncore.dashboard.inputs.question import ask, need_network, open_page, settings
from sfncore.dashboard.running import answer
from sfncore.dashboard.state import queries
from sfncore.views.figures.comparisons import time_axis
from sfncore.views.figures.distributions import running_total_chart
from sfncore.views.text import sentences, wording
from sfncore.views.text.tables import promise_rows

page = open_page("What can we promise?")
study = ask(page, need_network(page))
chosen, units, confidence = settings(page), study.units, study.confidence
left, right = st.columns(2)

with left:
    st.subheader(
        widgets.literal(f"Which deadline for {wording.portion(study.demand, study.share, units)}?"), anchor=False
    )
    times = answer(queries.quickest(study, chosen), "quickest")
    if times:
        st.metric(
            "Earliest deadline that can be promised", widgets.literal(wording.percentile(times, confidence, units))
        )
        promised = times.percentile(confidence)
        target = promised if promised < float("inf") else None
        widgets.chart(running_total_chart({"Estimate": times}, time_axis(units), target, "Promise"), "deadlines")
        widgets.accuracy_note(sentences.accuracy(times), exact=times.exact)

with right:
    st.subheader(widgets.literal(f"How much within {wording.duration(study.deadline, units)}?"), anchor=False)
    amounts = answer(queries.delivery(study, chosen), "delivery")
    if amounts:
        st.metric(
            "How many can be promised" if study.network.has_places else "Largest demand that can be promised",
            widgets.literal(wording.assured(amounts, confidence, units.amount)),
        )
        axis = f"Demand ({units.amount})"
        widgets.chart(
            running_total_chart({"Estimate": amounts}, axis, amounts.assured(confidence), "Promise"), "amounts"
        )
        widgets.accuracy_note(sentences.accuracy(amounts), exact=amounts.exact)

if times and amounts:
    with page.top:
        page.headline(sentences.promise_headline(times, amounts, study))
    widgets.table(promise_rows(times, amounts, study), "promises")
    widgets.show_warnings(times.warnings)
