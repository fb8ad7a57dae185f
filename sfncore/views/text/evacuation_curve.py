"""Describe an evacuation curve in sentences and in a table."""

import math
from collections.abc import Sequence

from sfncore.analyses.evacuation_curve import EARLY, LATE, MEDIAN, CurvePoint, EvacuationCurve
from sfncore.model.question import Routing
from sfncore.model.results.chance import Chance
from sfncore.model.study import Units
from sfncore.views.text import chance_wording, result_wording, wording
from sfncore.views.text.tables import Rows

ROUTING_LABELS: dict[Routing, str] = {"best": "traffic is directed", "nearest": "all head for the nearest exit"}
QUOTED_SHARES = (0.5, 0.9)
SHARES_LEFT_OUT = "Too little is known yet about some shares, which are left out."


def curve_summary(curve: EvacuationCurve, units: Units) -> str:
    """Return the sentence on how soon half, most and the last of the demand of a `curve` are out, in these `units`."""
    if not curve.points:
        return "It is too early to draw the curve."
    reached = [point for point in curve.points if point.median < math.inf]
    if not reached:
        return f"On a typical day, not even {wording.portion(curve.demand, curve.points[0].share, units)} get out."
    first, *later = [point for point in reached if point.share in QUOTED_SHARES or point is reached[-1]]
    about = "" if curve.is_decided else "about "
    is_exact = all(result.exact for result in curve.results)

    def median_of(point: CurvePoint) -> float:
        return point.median if is_exact else wording.rounded_up(point.median)

    whole = wording.portion(curve.demand, first.share, units)
    clauses = [f"{whole} are out within {about}{wording.duration(median_of(first), units)}"]
    for point in later:
        who = "all" if point.share == 1 else wording.percent(point.share)
        clauses.append(f"{who} within {wording.number(median_of(point))}")
    return f"On a typical day, {wording.joined(clauses)}."


def chart_caption(curves: Sequence[EvacuationCurve]) -> str:
    """Return how to read the chart of these `curves`, and why a band is missing or ends early."""
    banded = [point for curve in curves if curve.has_band for point in curve.points]
    sentences = []
    if any(point.early < point.late < math.inf for point in banded):
        sentences.append("Nine days in ten lie within a line's band.")
    if any(point.median < point.late == math.inf for point in banded):
        sentences.append("Where the band ends early, a bad day has no known time.")
    for curve in curves:
        if not curve.has_band:
            line = f"If {ROUTING_LABELS[curve.routing]}, the line" if len(curves) > 1 else "It"
            sentences.append(f"{line} rests on only {wording.counted(curve.samples, 'states')}, too few for a band.")
    if any(len(curve.known_results) < len(curve.results) for curve in curves):
        sentences.append(SHARES_LEFT_OUT)
    return " ".join(["A line is for a typical day.", *sentences]) if sentences else ""


def curve_notes(curve: EvacuationCurve, units: Units) -> list[str]:
    """Return the notes on what stands behind the band of a `curve`, and on why it ends early, in these `units`."""
    if not curve.points:
        return []
    notes = [_basis(curve)]
    if len(curve.known_results) < len(curve.results):
        notes.append(SHARES_LEFT_OUT)
    for point, result in zip(curve.points, curve.known_results, strict=True):
        if (point.late if curve.has_band else point.median) == math.inf:
            notes.append(_why_it_ends(point, result.no_route))
            break
    if curve.room is not None:
        room = wording.counted(curve.room, units.amount)
        notes.append(f"The shelters hold {room}, so the curve ends at {wording.percent(curve.results[-1].share)}.")
    return notes


def _why_it_ends(point: CurvePoint, no_route: Chance) -> str:
    """Return why a line ends before a `point`, whose share never gets out with the chance `no_route`."""
    who = "everyone" if point.share == 1 else wording.percent(point.share)
    has_median = point.median < math.inf
    line = "the band" if has_median else "the curve"
    how_often = "more than one time in twenty" if has_median else "half the time or more"
    confidence = LATE if has_median else MEDIAN
    least_chance, _ = no_route.likely_range
    if least_chance < 1 - confidence:
        return f"It is not yet known whether {who} can get out often enough, so {line} ends before that."
    return f"Too many are cut off for {who} to get out, {how_often}, so {line} ends before that."


def _basis(curve: EvacuationCurve) -> str:
    if curve.is_decided:
        return "Every state of the roads is accounted for."
    if not curve.samples:
        undecided = wording.percent(max(result.tolerance for result in curve.results))
        return f"Up to {undecided} of the probability is undecided, so the times may be too late."
    drawn = wording.counted(curve.samples, "states")
    if not curve.has_band:
        return f"That is a rough estimate from {drawn} drawn at random, which are too few for a band."
    return f"That is estimated from {drawn} drawn at random."


def curve_rows(curve: EvacuationCurve, units: Units) -> Rows:
    """Return a row for each share of a `curve`, with its three times in these `units` and how far off they can be."""
    return [
        {
            "How many are out": wording.percent(result.share),
            "On a good day (5%)": result_wording.percentile_with_margin(result, EARLY, units),
            "On a typical day (50%)": result_wording.percentile_with_margin(result, MEDIAN, units),
            "On a bad day (95%)": result_wording.percentile_with_margin(result, LATE, units),
            "Chance that fewer get out": chance_wording.chance(result.no_route),
        }
        for result in curve.known_results
    ]


def routing_summary(curve: EvacuationCurve, units: Units, *, names_routing: bool) -> str:
    """Return the summary of a `curve` in these `units`, which `names_routing` if it stands beside another."""
    summary = curve_summary(curve, units)
    return f"If {ROUTING_LABELS[curve.routing]}: {summary}" if names_routing else summary


def routings_rows(curves: Sequence[EvacuationCurve], units: Units) -> Rows:
    """Return the rows of all the `curves` in these `units`, each with its routing."""
    return [{"If": ROUTING_LABELS[curve.routing], **row} for curve in curves for row in curve_rows(curve, units)]
