"""Show the report, and offer it to print or as one file to take away."""

from dataclasses import replace

import streamlit as st

from sfncore.analyses.both_routings import BothRoutings
from sfncore.dashboard import widgets
from sfncore.dashboard.inputs import variants
from sfncore.dashboard.inputs.page import open_page
from sfncore.dashboard.inputs.page_network import need_network
from sfncore.dashboard.inputs.question import ask, warn_if_impossible
from sfncore.dashboard.inputs.settings import ask_settings
from sfncore.dashboard.quickest.both_routings import show_range
from sfncore.model.study import Study
from sfncore.views.report.contents import findings_from, sections_of
from sfncore.views.report.page import render
from sfncore.views.text import accuracy, promises
from sfncore.views.text.both_routings import range_of_times

PREVIEW_WIDTH = 730  # pixels; the report's own width, with room for a scroll bar
PREVIEW_HEIGHT = 1_040  # page one and the button above it


def offer_additions(study: Study) -> None:
    """Link to the pages whose inputs would add to the report on a `study`."""
    additions = {}
    if study.budget is None:
        additions["hardening"] = "A budget, for what to harden"
    if len(study.scenarios) == 1:
        additions["what_if"] = "What-ifs, such as a new shelter"
    if not study.demands:
        additions["compare"] = "Other demands"
    if additions:
        st.markdown("**It can also include**")
    for page_name, label in additions.items():
        st.page_link(widgets.page_path(page_name), label=label, icon=":material/add:")


page = open_page("Report")
study = ask(page, need_network(page))
with page.inputs:
    title = widgets.kept(
        st.text_input, "Title", "network_report_title", "", placeholder=study.name, max_chars=100, width=220
    )
study = replace(study, name=(title or "").strip() or study.name)
settings = ask_settings(page)
warn_if_impossible(page, study)

sections = sections_of(study, settings)
results = page.answers([section.query for section in sections.values()], "report")
if results:
    times = results[0]
    page.lead(
        promises.time_headline(times, study.confidence, study.units), accuracy.of_distribution(times, study.units)
    )
if len(results) < len(sections):
    variants.study_download(study, settings, page.given_levels)
    st.stop()

findings = findings_from(study, sections, results)
if promises.leading_result(findings.main, study.confidence).is_too_early:
    page.note("This report is not ready to hand out. Press Refine further, or raise the time limit under Settings.")
if findings.other_routing:
    both = BothRoutings.of(study.question, findings.main, findings.other_routing)
    with page.second_answer:
        show_range(range_of_times(both, study.question, study.units, findings.queues))
with page.status, st.spinner("Writing the report"):
    report = render(findings)
with st.container(horizontal=True, gap="medium"):
    with st.container(width=240):
        widgets.download("Download report", f"{study.name} report.html", report.encode, type="primary", key="report")
        st.caption("It is one file that opens offline. Its button prints it on A4 or Letter, or saves it as a PDF.")
        variants.study_download(study, settings, page.given_levels)
        offer_additions(study)
    with st.container(width=PREVIEW_WIDTH):
        # This frame runs scripts, so it relies on the report to escape every text of the user's.
        st.iframe(report, height=PREVIEW_HEIGHT, alt="The report")
