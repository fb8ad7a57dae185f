"""Say how much warning is needed, and how many are left behind with less."""

import math
from decimal import Decimal

from sfncore.analyses.both_routings import is_routing_at_issue
from sfncore.analyses.warning import WarningCurve
from sfncore.model.question import Question
from sfncore.model.results.time_distribution import TimeDistribution
from sfncore.model.results.warning_distribution import WarningDistribution
from sfncore.model.study import Units
from sfncore.views.text import chance_wording, hazards, result_wording, wording
from sfncore.views.text.both_routings import ROUTING_CLAUSES
from sfncore.views.text.key_figures import LISTED_CONFIDENCES
from sfncore.views.text.left_behind import amount_with_margin, more_warning_note
from sfncore.views.text.promises import a_chance_of, has_time
from sfncore.views.text.tables import Rows

NONE_IS_ENOUGH = "none is enough"


def warning_axis(units: Units) -> str:
    """Return the title of an axis or a column of warnings, in the user's `units`."""
    return f"Warning ({units.time})"


def of_warning(time: wording.Value, units: Units) -> str:
    """Return a phrase such as "25 minutes' warning"."""
    if not time:
        return "no warning"
    length = wording.duration(time, units)
    if length.endswith("s"):
        return f"{length}' warning"
    return f"a warning of {length}"


def _gets_out(result: TimeDistribution, units: Units) -> str:
    if result.share == 1:
        return "everyone gets out"
    return f"{wording.portion(result.demand, result.share, units)} get out"


def warning_headline(result: WarningDistribution, question: Question, units: Units) -> str:
    """Return the sentence that leads a distribution of the least warning.

    Parameters
    ----------
    result
        The distribution.
    question
        It has the chance with which the warning must be enough, and the routing.
    units
        The user's words for what flows and for time.
    """
    if not result.has_timed_strikes:
        in_any_case = chance_wording.chance(result.reliability(0))
        return (
            "No road closes at a time, so a warning changes nothing: "
            f"with or without one, the chance that {_gets_out(result, units)} is {in_any_case}."
        )
    confidence = question.confidence
    leading = result if has_time(result, confidence) else result.most or result
    if leading.is_too_early and leading.percentile_bounds(confidence)[1] == math.inf:
        return f"It is too early to say which warning is enough with {wording.percent(confidence)} confidence."
    if leading is result and has_time(result, confidence):
        return _enough(result, question, units)
    refusal = _none_is_enough(result, confidence, units)
    return f"{_enough(leading, question, units)} {refusal}" if has_time(leading, confidence) else refusal


def _enough(result: TimeDistribution, question: Question, units: Units) -> str:
    warning = of_warning(result_wording.quoted_time(result, question.confidence), units)
    outcome = _gets_out(result, units)
    if is_routing_at_issue(question):
        outcome += f" {ROUTING_CLAUSES[question.routing]}"
    if result_wording.has_one_outcome(result):
        return f"With {warning}, {outcome}."
    return f"With {warning} there is {a_chance_of(result, question.confidence)} that {outcome}."


def _none_is_enough(result: WarningDistribution, confidence: float, units: Units) -> str:
    if result.unreachable <= 1 - confidence:
        return f"Too little is decided so far to name a warning with {wording.percent(confidence)} confidence."
    who = "everyone" if result.share == 1 else wording.portion(result.demand, result.share, units)
    if result.no_route.bounds[0] == 1:
        return f"No warning is enough for {who}: from the start, some have no way to a place of safety."
    chance = chance_wording.chance(result.no_route)
    return f"No warning can be promised for {who}: the chance that none is enough is {chance}."


def _least_warning(result: TimeDistribution, confidence: float, units: Units) -> str:
    text = result_wording.percentile_with_margin(result, confidence, units)
    return text.replace(result_wording.never(result), NONE_IS_ENOUGH, 1) if not has_time(result, confidence) else text


def warning_figures(result: TimeDistribution, given: Decimal | None, units: Units) -> dict[str, str]:
    """Return the main figures of a distribution of the least warning, by label.

    Parameters
    ----------
    result
        The distribution.
    given, units
        A warning whose chance of being enough is wanted, if there is one, and the user's word for time.
    """
    if result_wording.has_one_outcome(result):
        return {"Least warning": _least_warning(result, LISTED_CONFIDENCES[0], units)}
    figures = {}
    if given:
        figures[f"Chance with {of_warning(given, units)}"] = chance_wording.chance_with_margins(
            result.reliability(given)
        )
    figures["Chance with no warning"] = chance_wording.chance_with_margins(result.reliability(0))
    for confidence in LISTED_CONFIDENCES:
        figures[f"Enough with {wording.percent(confidence)} chance"] = _least_warning(result, confidence, units)
    figures["Chance that none is enough"] = chance_wording.chance_with_margins(result.no_route)
    return figures


def warning_level_rows(result: TimeDistribution, confidence: float, units: Units) -> Rows:
    """Return a row for each level of a `result`, with the warning that is enough at this `confidence`, in `units`."""
    return [
        {
            "What strikes": hazards.level_name(level.hazard, level.level),
            "How likely": wording.percent(level.chance),
            f"Enough with {wording.percent(confidence)} chance": _least_warning(level.result, confidence, units),
            "None is enough": chance_wording.chance(level.result.no_route),
        }
        for level in hazards.uncertain_levels(result)
    ]


def curve_rows(curve: WarningCurve, units: Units) -> Rows:
    """Return a row for each warning of a `curve`, with the mean amount that is left behind, in the user's `units`."""
    return [
        {
            warning_axis(units): wording.number(point.warning),
            f"Left behind ({units.amount})": amount_with_margin(point.left_behind, ""),
        }
        for point in curve.points
    ]


def curve_notes(curve: WarningCurve, units: Units) -> list[str]:
    """Return the sentences on how far off a `curve` can be, in the user's `units`."""
    notes = []
    if curve.is_loose:
        notes.append(_loose_note(curve, units))
    elif curve.samples:
        notes.append(f"The figures are estimated from {wording.counted(curve.samples, 'states')}, with 95% intervals.")
    elif not all(point.left_behind.is_decided for point in curve.points):
        notes.append("Not every state is solved yet, so the figures are lower bounds.")
    if more_warning := max(point.left_behind.more_warning for point in curve.points):
        notes.append(more_warning_note(more_warning, units))
    return notes


def _loose_note(curve: WarningCurve, units: Units) -> str:
    """Return the sentences that stand in for intervals which are too wide to draw."""
    ends = {point.warning: point.left_behind.likely_range for point in (curve.points[0], curve.points[-1])}
    ranges = [f"{wording.outward(*ends[warning])} {units.amount} with {of_warning(warning, units)}" for warning in ends]
    return (
        f"These are rough estimates from {wording.counted(curve.samples, 'states')}, which may miss a rare one that "
        f"leaves many behind. The 95% interval is {', and '.join(ranges)}."
    )
