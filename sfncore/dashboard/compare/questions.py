"""Set the current question beside others: with other demands, curves of readiness or warnings, or by hazard level."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import streamlit as st

from sfncore.analyses import queries
from sfncore.analyses.compare import leaving_by
from sfncore.analyses.suggest import suggest_warnings
from sfncore.dashboard import widgets
from sfncore.dashboard.inputs.page import Page
from sfncore.dashboard.inputs.question import numbers_input, warn_if_impossible
from sfncore.dashboard.inputs.shares import offer_share_if_no_time
from sfncore.dashboard.state.leaving import ALL_AT_ONCE, FIRST_POINTS
from sfncore.dashboard.state.visitors import workspace
from sfncore.engine.methods.settings import Settings
from sfncore.model.errors import InputError, quoted
from sfncore.model.network import Network
from sfncore.model.numbers import written
from sfncore.model.published_curves import PUBLISHED_CURVES
from sfncore.model.question import Question
from sfncore.model.readiness import Readiness, in_time_unit
from sfncore.model.results.time_distribution import TimeDistribution
from sfncore.model.study import Study
from sfncore.views.figures import comparisons
from sfncore.views.figures.distributions import running_total_chart
from sfncore.views.figures.heat_maps import demand_heat_map
from sfncore.views.text import accuracy, hazards, run_tables, side_by_side, wording
from sfncore.views.text.side_by_side import Case

SLOT = "compare"
CURVES = "network_compared_curves"
CURVE_TITLES = {ALL_AT_ONCE: "All at once", **{curve.name: curve.name.capitalize() for curve in PUBLISHED_CURVES}}
CURVES_HELP = (
    " ".join(f"{curve.name.capitalize()}: {curve.title}." for curve in PUBLISHED_CURVES)
    + f" Or type points, as in `{FIRST_POINTS}`, and press Enter. Each curve holds for every origin."
)
MOST_CURVES = 7  # beside the present one


def compare_demands(page: Page, study: Study, settings: Settings) -> None:
    """Show on a `page` how the time of a `study` grows with the demand, as computed with these `settings`."""
    with page.more_inputs:
        usual = "  ".join(written(demand) for demand in study.compared_demands)
        numbers_input("Demands to compare", "network_demands", "", placeholder=usual, width=200)
    warn_if_impossible(page, study)
    results = page.answer(queries.by_demand(study, settings), SLOT)
    if not results:
        return

    units = study.units
    page.lead(
        side_by_side.demands_headline(results, study.confidence, units), accuracy.of_several(results, study.units)
    )
    offer_share_if_no_time(page, results[0], study.question, settings)
    left, right = st.columns(2)
    with left:
        _show_curves({wording.number(result.demand): result for result in results}, study)
    with right:
        growth = comparisons.time_against_demand(results, study.confidence, units)
        widgets.chart(growth, "growth", "How does time grow with demand?")
    widgets.chart(demand_heat_map(results, units), "heat_map", "The chance of meeting each deadline")
    widgets.table(run_tables.demand_rows(results, study), "demands")
    st.caption(widgets.literal(side_by_side.time_steps_note(results, "for every demand", units)))


def compare_curves(page: Page, study: Study, settings: Settings) -> None:
    """Show on a `page` how a `study` fares if people leave sooner or later, as computed with these `settings`."""
    question, units = study.question, study.units
    present = side_by_side.LEAVING_AS_NOW
    if not question.last_ready:
        present = side_by_side.curve_case(None, units).as_now()
    others: dict[Case, Question] = {}
    for curve in _ask_curves(page):
        case = side_by_side.curve_case(curve, units)
        variant = leaving_by(question, curve and in_time_unit(curve, units.time))
        if variant.curves == question.curves:
            present = case.as_now()
        elif all(variant.curves != other.curves for other in others.values()):
            others[_with_distinct_name(case, list(others))] = variant
    _compare_variants(page, study, settings, "Curve", {present: question, **others})


def _ask_curves(page: Page) -> list[Readiness | None]:
    """Return the curves that the user chooses or types. If one cannot be read, say why and end the page."""
    typed = [text for text in workspace().values.get(CURVES, ()) if text not in CURVE_TITLES]
    with page.more_inputs:
        chosen = widgets.kept(
            st.multiselect,
            "Curves to compare",
            CURVES,
            list(CURVE_TITLES),
            options=[*CURVE_TITLES, *typed],
            format_func=lambda text: CURVE_TITLES.get(text, text),
            accept_new_options=True,
            placeholder="Choose a curve, or type its points",
            help=CURVES_HELP,
            width=640,
        )
    if len(chosen) > MOST_CURVES:
        st.error(f"There are {len(chosen)} curves. Compare at most {MOST_CURVES} at a time.", icon=":material/error:")
        st.stop()
    return [None if text == ALL_AT_ONCE else _read_curve(text) for text in chosen]


def _read_curve(text: str) -> Readiness:
    try:
        return Readiness(text)
    except InputError as error:
        causes = [f"{problem.cause} {problem.remedy}" for problem in error.problems]  # it is in no column here
        lines = [f"Remove {quoted(text)} from the curves to compare.", *causes]
        st.error(widgets.literal_lines(lines), icon=":material/error:")
        st.stop()


def _with_distinct_name(case: Case, earlier: Sequence[Case]) -> Case:
    """Return a `case` with a number after its name if an `earlier` one has that, as two long curves may."""
    if all(case.name != other.name for other in earlier):
        return case
    return case._replace(name=f"{case.name} ({len(earlier) + 1})")


def compare_warnings(page: Page, study: Study, settings: Settings) -> None:
    """Show on a `page` how a `study` fares with more or less warning, as computed with these `settings`."""
    question, units = study.question, study.units
    usual = suggest_warnings(question)
    with page.more_inputs:
        label = widgets.literal(f"Warnings to compare ({units.time})")
        placeholder = "  ".join(written(warning) for warning in usual)
        typed = numbers_input(
            label, "network_compared_warnings", "", allow_zero=True, placeholder=placeholder, width=240
        )
    if not study.network.has_timed_strikes:
        page.lead("No road closes at a time, so a warning changes nothing. Choose another case under Hazards.")
        return
    variants = {side_by_side.warning_case(question.warning, units).as_now(): question}
    for warning in sorted({*(typed or usual)} - {question.warning}):
        variants[side_by_side.warning_case(warning, units)] = replace(question, warning=warning)
    _compare_variants(page, study, settings, "Warning", variants)


def _compare_variants(
    page: Page, study: Study, settings: Settings, subject: str, variants: Mapping[Case, Question]
) -> None:
    """Show the `variants` of the question, which differ in their `subject`. The first is the question itself."""
    warn_if_impossible(page, study)
    query = queries.by_variant(f"{subject}s", study.question, list(variants.values()), settings)
    comparison = page.answer(query, SLOT)
    if not comparison:
        return

    results, names = comparison.results, [case.name for case in variants]
    page.lead(side_by_side.cases_headline(list(variants), results, study), accuracy.of_several(results, study.units))
    _show_cases(dict(zip(names, results, strict=True)), study)
    widgets.table(run_tables.variant_rows(comparison, subject, names, study), f"{subject.lower()}s")
    time_steps = side_by_side.time_steps_note(results, "in every case", study.units)
    st.caption(widgets.literal(f"The change from the first row is in brackets. {time_steps}"))
    # The variants may add further warnings, such as that a published curve is taken to be in minutes.
    widgets.show_warnings(list(dict.fromkeys(warning for result in results for warning in result.warnings)))


def compare_levels(page: Page, study: Study, settings: Settings, exposed: Network) -> None:
    """Show the time under each level of each hazard, whichever the Hazards control has chosen.

    Parameters
    ----------
    page
        The page that gets the inputs and the sentence.
    study, settings
        What is asked, and how it is computed.
    exposed
        The network with all its hazards at their chances.
    """
    chosen = _ask_levels(page, exposed)
    warn_if_impossible(page, study, as_headline=True, networks=[exposed])
    result = page.answer(queries.by_level(study.question, exposed, settings), SLOT)
    if not result:
        return

    units, deadline = study.units, study.deadline
    how_sure = accuracy.of_distribution(result, units)
    page.lead(hazards.levels_headline(result, deadline, units), how_sure, mention_hazards=False)
    _show_cases(hazards.level_curves(result, deadline, chosen), study)
    widgets.risk_by_level(result, hazards.time_level_rows(result, deadline, study.confidence, units))


def _ask_levels(page: Page, exposed: Network) -> list[str]:
    """Return the levels that the user chooses for the charts. If the charts hold them all, nothing is asked."""
    uncertain = [hazard for hazard in exposed.hazards if hazard.is_uncertain]
    labels = [hazards.level_name(hazard.name, level.name) for hazard in uncertain for level in hazard.levels]
    labels.insert(0, hazards.NO_HAZARD)
    if len(labels) < hazards.MOST_CURVES:
        return []
    with page.more_inputs:
        chosen: list[str] = widgets.kept(
            st.multiselect,
            "Levels to draw",
            "network_compared_levels",
            [],
            options=labels,
            placeholder="Those that most often miss the deadline",
            width=640,
        )
    return chosen


def _show_cases(results: Mapping[str, TimeDistribution], study: Study) -> None:
    """Show the curve of each of the named `results`, beside the figure that best tells them apart."""
    left, right = st.columns(2)
    with left:
        _show_curves(results, study)
    with right:
        bars, title = comparisons.outcome_by_case(results, study)
        widgets.chart(bars, "outcomes", title)


def _show_curves(results: Mapping[str, TimeDistribution], study: Study) -> None:
    chart = running_total_chart(results, comparisons.time_axis(study.units), float(study.deadline), "Deadline")
    widgets.chart(chart, "curves", "How likely are we through by then?")
