"""Lay out results as tables of text, for the page, the terminal and the report."""

import math
from collections.abc import Mapping, Sequence

from sfncore.analyses.boundary_points.reliability import BoundaryReliability
from sfncore.analyses.compare import largest_difference
from sfncore.analyses.expansion.cheapest import Expansion
from sfncore.analyses.expansion.random_losses import ExpansionReliability
from sfncore.analyses.one_path.reliability import PathReliability
from sfncore.analyses.weak_links.result import Importance
from sfncore.engine.methods.settings import MethodName
from sfncore.model.boundary import BoundaryPoints
from sfncore.model.names import Names
from sfncore.model.network import Network
from sfncore.model.numbers import Number
from sfncore.model.one_state import can_fail
from sfncore.model.results.base_distribution import Distribution, count_values, outline
from sfncore.model.results.chance import Chance
from sfncore.model.results.comparison import Comparison
from sfncore.model.results.flow_distribution import FlowDistribution
from sfncore.model.results.time_distribution import TimeDistribution, left_behind_of
from sfncore.model.spoken_names import is_area_code
from sfncore.model.study import Study, Units
from sfncore.views.text import wording
from sfncore.views.text.left_behind import amount_with_margin
from sfncore.views.text.routes import routes_told_apart

Row = dict[str, str]
"""The text of each cell, by the header of its column."""
Rows = list[Row]

PROMISED_CONFIDENCES = (0.5, 0.8, 0.9, 0.95, 0.99, 0.999)


def pair_rows(figures: Mapping[str, str]) -> Rows:
    """Return a table of two columns.

    Parameters
    ----------
    figures
        The text of each value, by its label.
    """
    return [{"Figure": label, "Value": text} for label, text in figures.items()]


def identity(network: Network, id: str) -> Row:
    """Return the cells that say which component a row is about. A street's name says where it is, and an id does not.

    Parameters
    ----------
    network, id
        The network, and the id of one of its components.
    """
    names = network.names
    if names:
        return {"Road": names.spoken.road(id), "Id": id}
    return {"Component": id, "Where": names.place(network[id])}


def district_cell(name: str, spoken_name: str) -> str:
    """Return the cell for a district: its `spoken_name`, and beside that its own `name` if that is a code."""
    if name in spoken_name or not is_area_code(name):
        return name
    return f"{wording.capitalised(spoken_name)} [{name}]"


# One distribution


def distribution_rows(result: Distribution, value: str, total: str, most: int = 2_000) -> Rows:
    """Return a row for each value of a distribution, with its chance and the running total.

    Parameters
    ----------
    result
        The distribution.
    value, total
        The headers of the columns of values and of running totals.
    most
        The most rows. Of more values, those that outline the distribution are kept, and `rows_left_out` says so.
    """
    rows = []
    for outcome, (probability, running_total) in outline(result, most).items():
        exactly = wording.listed_chance(result, probability)
        row = {value: wording.number(outcome), "Chance of exactly this": exactly, total: wording.chance(running_total)}
        if not result.is_decided:
            row["How far off"] = wording.margins(running_total)
        rows.append(row)
    return rows


def rows_left_out(result: Distribution, rows: Rows) -> list[str]:
    """Return the note that a table shows only some of the values, or an empty list.

    Parameters
    ----------
    result, rows
        The distribution, and its table from `distribution_rows`.
    """
    count = count_values(result)
    if len(rows) >= count:
        return []
    return [f"{len(rows):,} of the {count:,} values are shown, spread over the distribution."]


def promise_rows(times: TimeDistribution, amounts: FlowDistribution, study: Study) -> Rows:
    """Return the time and the amount that can be promised at each of several confidences.

    Parameters
    ----------
    times, amounts
        The distributions of the quickest time, and of what is delivered by the deadline.
    study
        The question. Its confidence gets a row too.
    """
    units = study.units
    time_header = f"Deadline for {wording.portion(study.demand, study.share, units)}"
    subject = f"Of the {wording.number(study.demand)}, out" if study.question.last_ready else "Demand"
    amount_header = f"{subject} within {wording.duration(study.deadline, units)}"
    if wording.has_one_outcome(times) and wording.has_one_outcome(amounts):
        time = wording.percentile(times, study.confidence, units)
        return [{time_header: time, amount_header: wording.assured(amounts, study.confidence, units.amount)}]
    return [
        {
            "Confidence": wording.percent(confidence),
            time_header: wording.percentile(times, confidence, units),
            amount_header: wording.assured(amounts, confidence, units.amount),
        }
        for confidence in sorted({*PROMISED_CONFIDENCES, study.confidence})
    ]


# Several runs side by side


def _promise_header(study: Study) -> str:
    if any(can_fail(scenario.network) for scenario in study.scenarios):
        return f"With {wording.percent(study.confidence)} confidence"
    return "Time needed"


def _key_figure_cells(result: TimeDistribution, study: Study) -> Row:
    promise_header = _promise_header(study)
    return {
        "Expected time": wording.expected(result, study.units.time),
        promise_header: wording.percentile(result, study.confidence, study.units),
        "Chance by the deadline": wording.chance(result.reliability(study.deadline)),
    }


def _left_behind_cell(result: TimeDistribution, study: Study) -> Row:
    """Return the cell on how many are left behind, or none unless roads close at a time."""
    if not study.network.has_timed_strikes:
        return {}
    left_behind = left_behind_of(result)
    return {"Left behind on average": amount_with_margin(left_behind, "") if left_behind else wording.UNKNOWN}


def _accuracy_text(result: Distribution) -> str:
    if result.is_decided and not result.exact:
        return "Times are rounded"
    if result.is_too_early:
        return "Too early to say"
    if result.exact:
        return "Exact"
    text = f"± {wording.points(result.margin)}"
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
    """Return the signed difference of two times. A time that is None or infinite means that there is no route."""
    if after == before and after in (None, math.inf):
        return "no change"
    if before is None or before == math.inf:
        return "there was no route"
    if after is None or after == math.inf:
        return "there was a route"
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
                wording.change(comparison.change(index, study.deadline)),
            )
            for header, change in zip(cells, changes, strict=True):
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
            "Expected time": wording.expected(result, ""),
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


# Components and paths


def importance_rows(result: Importance, network: Network, units: Units, most: int) -> Rows:
    """Return a row for each of the components that matter most.

    Parameters
    ----------
    result, network
        The ranking, and the network that it is for.
    units
        The user's word for time.
    most
        The most rows.
    """

    def with_error(value: float, error: float | None) -> str:
        if error:
            value = round(value, wording.places_for_two_digits(error))
        text = wording.number(value, 3)
        if result.is_decided:
            return text
        margin = "?" if error is None else wording.number(error, 2)
        return f"{text} ± {margin}"

    def time_cell(time: float | None, error: float | None) -> str:
        if time is None:
            return wording.NO_ROUTE
        return with_error(time if abs(time) > wording.FLOAT_NOISE else 0, error)

    has_times = any(component.time_saved is not None for component in result.components)
    rows = []
    for component in result.components[:most]:
        row = identity(network, component.id)
        row["Gain (points)"] = with_error(100 * component.gain, 100 * component.gain_error)
        row["Best against worst (points)"] = with_error(100 * component.birnbaum, 100 * component.birnbaum_error)
        if has_times:
            row[f"Time saved if it never fails ({units.time})"] = time_cell(
                component.time_saved, component.time_saved_error
            )
            row[f"Time lost if it fails ({units.time})"] = time_cell(component.time_lost, component.time_lost_error)
        rows.append(row)
    return rows


def path_rows(result: PathReliability, names: Names) -> Rows:
    """Return a row for each path, with the capacity that it needs to meet the deadline.

    Parameters
    ----------
    result, names
        The paths, and what their streets and junctions are called.
    """
    texts = routes_told_apart([names.route(path.nodes, path.components) for path in result.paths])
    return [
        {
            "Path": text,
            "Transit time": wording.number(path.length),
            "Full capacity": wording.number(path.capacity),
            "Time for the demand": wording.number(path.time),
            "Valid": "Yes" if path.valid else "No",
            "Capacity needed": wording.number(path.needs) if path.needs else "None is enough",
        }
        for path, text in zip(result.paths, texts, strict=True)
    ]


def lower_point_rows(result: PathReliability, names: Names, most_columns: int = 80) -> Rows:
    """Return a row for each lower boundary point, with a column for each component on a valid path.

    Parameters
    ----------
    result, names
        The paths, and what their components are called.
    most_columns
        With more components than this, each row lists its components in one cell instead.
    """
    points = result.lower_points
    used_ids = {id for point in points for id in point}
    if len(used_ids) > most_columns:
        return [
            {"Capacity": wording.number(max(point.values())), "On": ", ".join(names.component(id) for id in point)}
            for point in points
        ]
    ids = sorted(used_ids, key=lambda id: (len(id), id))  # so that a2 comes before a10
    return [{names.component(id): str(point.get(id, 0)) for id in ids} for point in points]


def purchase_rows(result: Expansion, network: Network) -> Rows:
    """Return a row for each component on which an expansion adds capacity.

    Parameters
    ----------
    result, network
        The expansion, and the network that it is for.
    """
    return [
        {
            **identity(network, purchase.id),
            "Capacity to add": wording.number(purchase.added, 6),
            "Cost": wording.number(purchase.cost, 7),
        }
        for purchase in result.plan
    ]


def group_rows(result: ExpansionReliability, names: Names) -> Rows:
    """Return a row for each set of paths that the expanded flow used in some samples.

    Parameters
    ----------
    result, names
        The sampled expansion, and what its nodes are called.
    """
    rows = []
    for group in result.groups:
        paths = [[names.node(node) for node in path] for path in group.paths]
        rows.append(
            {
                "Paths": "; ".join(routes_told_apart(paths)),
                "Samples": f"{group.samples:,}",
                "Chance": wording.estimated_percent(group.probability),
            }
        )
    return rows


# Boundary points and projects


def term_rows(result: BoundaryReliability, boundary: BoundaryPoints) -> Rows:
    """Return a row for each term of an inclusion–exclusion sum.

    Parameters
    ----------
    result, boundary
        The sum, and the points that it is over.
    """
    points_header = f"{str(result.direction).capitalize()} points"
    rows = []
    for term in result.terms:
        shared_point = [part.capacities[state] for part, state in zip(boundary.parts, term.shared, strict=True)]
        rows.append(
            {
                points_header: " ∩ ".join(str(point) for point in term.points),
                "Shared point": " ".join(wording.number(capacity) for capacity in shared_point),
                "Sign": "+" if term.sign > 0 else "−",
                "Probability": f"{term.probability:.8g}",
            }
        )
    return rows


def project_rows(grid: Mapping[Number, Mapping[Number, Chance]]) -> Rows:
    """Return a row for each pair of a deadline and a budget, unrounded, for download.

    Parameters
    ----------
    grid
        A project's reliability by budget, and then by deadline.
    """
    return [
        {
            "deadline": str(deadline),
            "budget": str(budget),
            "reliability": str(chance.reported),
            "margins": wording.margins(chance),
        }
        for budget, by_deadline in grid.items()
        for deadline, chance in by_deadline.items()
    ]
