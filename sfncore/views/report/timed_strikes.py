"""Write the report's sections on roads that close at a time."""

from collections.abc import Iterator

from sfncore.analyses.plan.dangers import in_worst_timed_case
from sfncore.views.figures.warning import chance_by_warning, left_behind_by_warning, who_is_left_drawing
from sfncore.views.report.contents import Findings
from sfncore.views.report.elements import Element, Listing, aside, can_draw, caution, chart, drawing_height, tag
from sfncore.views.text import accuracy, hazards, last_safe, sentences
from sfncore.views.text.left_behind import left_behind_sentence
from sfncore.views.text.warning import curve_notes, curve_rows, warning_headline, warning_level_rows
from sfncore.views.text.who_is_left import who_is_left_notes, who_is_left_rows, who_is_left_sentences


def warning_section(findings: Findings) -> Iterator[Element]:
    """Yield how much warning is needed, if the `findings` have that."""
    study = findings.study
    result = findings.least_warning
    curve = findings.warning_curve
    if result is None or curve is None:
        return
    units = study.units
    shown = result.most or result
    given = float(study.question.warning)
    yield tag("h3", "How much warning is needed")
    yield tag("p", warning_headline(result, study.question, units))
    yield aside(accuracy.of_warning(result, units).lead)
    if len(shown.probabilities) > 1:
        yield chart(chance_by_warning(shown, given, units))
    yield Listing("The warning that each level of a hazard needs", warning_level_rows(shown, study.confidence, units))
    if len(curve.points) == 1:  # more warning saves nobody
        return
    yield chart(left_behind_by_warning(curve, given, units))
    yield Listing("Left behind with each warning", curve_rows(curve, units))
    yield from map(aside, curve_notes(curve, units))


def who_is_left_section(findings: Findings) -> Iterator[Element]:
    """Yield where those who are left behind live, if the `findings` have that and there are any."""
    study, who = findings.study, findings.who_is_left
    if who is None or not findings.main.left_behind:
        return
    units = study.units
    yield tag("h3", "Who is left behind")
    yield tag("p", " ".join([left_behind_sentence(findings.main, units), *who_is_left_sentences(who, units)]))
    if not who.districts:
        return
    if can_draw(study.network):
        height = drawing_height(study.network)
        yield chart(who_is_left_drawing(who, study.network, units, height), height)
    yield Listing("Left behind by district, those that can lose most first", who_is_left_rows(who, units))
    yield from map(aside, who_is_left_notes(who, units))


def last_safe_section(findings: Findings) -> Iterator[Element]:
    """Yield the last safe time to leave each district, if the `findings` have a plan."""
    study, plan = findings.study, findings.plan
    struck = in_worst_timed_case(study.network)
    if plan is None or struck is None:
        return
    units, names = study.units, study.network.names
    yield tag("h3", last_safe.HEADING)
    headline = hazards.in_case(struck, sentences.plan_headline(plan, study))
    yield tag("p", f"{headline} {last_safe.most_urgent(plan, units, names)}")
    yield aside(f"Traffic is directed, and every road is otherwise at its best. {accuracy.of_plan(plan, '')}")
    if exposure := last_safe.exposure_warning(plan, units, names):
        yield caution(exposure)
    yield Listing(f"{last_safe.HEADING}, the most urgent first", last_safe.last_safe_rows(plan, units, names))
    plan_warnings = [warning for warning in plan.warnings if warning not in findings.main.warnings]
    for note in (*last_safe.last_safe_notes(plan, units), *plan_warnings):
        yield aside(note)
