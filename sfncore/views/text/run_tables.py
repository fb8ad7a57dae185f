"""Make the tables that set several runs side by side."""

import math
from collections.abc import Mapping, Sequence

from sfncore.analyses.compare import largest_difference
from sfncore.engine.methods.settings import MethodName
from sfncore.model.one_state import can_fail
from sfncore.model.results.base_distribution import Distribution
from sfncore.model.results.comparison import Comparison
from sfncore.model.results.time_distribution import TimeDistribution, left_behind_of
from sfncore.model.study import Study
from sfncore.views.text import chance_wording, result_wording, wording
from sfncore.views.text.left_behind import amount_with_margin
from sfncore.views.text.tables import Row, Rows


def _promise_header(study: Study) -> str:
    if any(can_fail(scenario.network) for scenario in study.scenarios):
        return f"With {wording.percent(study.confidence)} confidence"
    return "Time needed"


def _key_figure_cells(result: TimeDistribution, study: Study) -> Row:
    promise_header = _promise_header(study)
    promise = result_wording.percentile(result, study.confidence, study.units)
    has_one_time = result_wording.has_one_outcome(result) and bool(result.probabilities)
    return {
        "Expected time": promise if has_one_time else result_wording.expected(result, study.units.time),
        promise_header: promise,
        "Chance by the deadline": chance_wording.chance(result.reliability(study.deadline)),
    }


def _left_behind_cell(result: TimeDistribution, study: Study) -> Row:
    """Return the cell on how many are left behind, or none unless roads close at a time."""
    if not study.network.has_timed_strikes:
        return {}
    left_behind = left_behind_of(result)
    return {"Left behind on average": amount_with_margin(left_behind, "") if left_behind else chance_wording.UNKNOWN}


def _accuracy_text(result: Distribution) -> str:
    if result.is_decided and not result.exact:
        return "Times are rounded"
    if result.is_too_early:
        return "Too early to say"
    if result.exact:
        return "Exact"
    text = f"± {chance_wording.points(result.margin)}"
    if result.samples:
        text += " (95%)"
    if result.stopped:
        text = f"Stopped, {text}"
    return text


def _effort_cells(result: Distribution) -> Row:
    return {"Seconds": f"{result.seconds:.3g}", "Solves": f"{result.solves:,}", "Accuracy": _accuracy_text(result)}


def demand_rows(results: Sequence[TimeDistribution], study: Study) -> Rows:
    """Return the key figures for each demand.

    Parameters
    ----------
    results
        One for each demand.
    study
        Gives the deadline, the confidence and the units.
    """
    return [
        {
            f"Demand ({study.units.amount})": wording.number(result.demand),
            **_key_figure_cells(result, study),
            **_left_behind_cell(result, study),
            "Accuracy": _accuracy_text(result),
        }
        for result in results
    ]


def time_change(after: float | None, before: float | None, digits: int = 3) -> str:
    """Return the signed difference of two times, or nothing if either is None or infinite, and so is no time."""
    if after is None or before is None or math.inf in (after, before):
        return ""
    if math.isclose(after, before, rel_tol=1e-12):
        return "0"
    sign = "+" if after > before else ""
    return sign + wording.number(after - before, digits)


def _expected_time_change(result: TimeDistribution, baseline: TimeDistribution) -> str:
    both_exact = result.exact and baseline.exact
    if both_exact or result.expected is None or baseline.expected is None:
        return time_change(result.expected, baseline.expected)
    return f"about {time_change(result.expected, baseline.expected, digits=2)}"


def scenario_rows(comparison: Comparison, study: Study) -> Rows:
    """Return the key figures for each scenario. A variant shows its change from the baseline in brackets.

    Parameters
    ----------
    comparison, study
        The results, the baseline's first, and the study whose scenarios they belong to.
    """
    return variant_rows(comparison, "Scenario", [scenario.name for scenario in study.scenarios], study)


def variant_rows(comparison: Comparison, subject: str, names: Sequence[str], study: Study) -> Rows:
    """Return the key figures for each result of a comparison, with its change from the first in brackets.

    Parameters
    ----------
    comparison
        The results, the baseline's first.
    subject, names
        The header of the first column, and its cell for each result.
    study
        Gives the deadline, the confidence and the units.
    """
    baseline = comparison.results[0]
    rows = []
    for index, (name, result) in enumerate(zip(names, comparison.results, strict=False)):
        cells = _key_figure_cells(result, study)
        if index > 0:
            changes = (
                _expected_time_change(result, baseline),
                time_change(result.percentile(study.confidence), baseline.percentile(study.confidence)),
                chance_wording.change(comparison.change(index, study.deadline)),
            )
            for header, change in zip(cells, changes, strict=True):
                if change:
                    cells[header] += f" ({change})"
        cells |= _left_behind_cell(result, study)
        rows.append({subject: name, **cells, "Accuracy": _accuracy_text(result)})
    return rows


def threshold_rows(results: Sequence[Mapping[float, TimeDistribution]]) -> Rows:
    """Return what each threshold leaves undecided, and what it costs.

    Parameters
    ----------
    results
        For each demand, its runs by threshold.
    """
    return [
        {
            "Demand": wording.number(result.demand),
            "Threshold": f"{threshold:g}",
            "Tolerance": f"{result.tolerance:.3g}",
            "Expected time": result_wording.expected(result, ""),
            **_effort_cells(result),
        }
        for by_threshold in results
        for threshold, result in by_threshold.items()
    ]


def method_rows(results: Mapping[MethodName, Distribution]) -> Rows:
    """Return each method's effort, and how far its answer is from the most accurate one.

    Parameters
    ----------
    results
        The answers to one question, by method.
    """
    reference = min(results, key=lambda method: results[method].margin)
    return [
        {
            "Method": method,
            **_effort_cells(result),
            f"Largest difference from {reference}": f"{largest_difference(result, results[reference]):.2g}",
        }
        for method, result in results.items()
    ]
