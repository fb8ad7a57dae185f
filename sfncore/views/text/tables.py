"""Lay out results as tables of text, for the page, the terminal and the report."""

from collections.abc import Mapping

from sfncore.analyses.boundary_points.reliability import BoundaryReliability
from sfncore.analyses.expansion.cheapest import Expansion
from sfncore.analyses.expansion.random_losses import ExpansionReliability
from sfncore.analyses.one_path.reliability import PathReliability
from sfncore.model.boundary import BoundaryPoints
from sfncore.model.names import Names
from sfncore.model.network import Network
from sfncore.model.numbers import Number
from sfncore.model.results.base_distribution import Distribution, count_values, outline
from sfncore.model.results.chance import Chance
from sfncore.model.results.flow_distribution import FlowDistribution
from sfncore.model.results.time_distribution import TimeDistribution
from sfncore.model.spoken_names import is_area_code
from sfncore.model.study import Study
from sfncore.views.text import chance_wording, result_wording, wording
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
        exactly = result_wording.listed_chance(result, probability)
        row = {
            value: wording.number(outcome),
            "Chance of exactly this": exactly,
            total: chance_wording.chance(running_total),
        }
        if not result.is_decided:
            row["How far off"] = chance_wording.margins(running_total)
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
    if result_wording.has_one_outcome(times) and result_wording.has_one_outcome(amounts):
        time = result_wording.percentile(times, study.confidence, units)
        return [{time_header: time, amount_header: result_wording.assured(amounts, study.confidence, units.amount)}]
    return [
        {
            "Confidence": wording.percent(confidence),
            time_header: result_wording.percentile(times, confidence, units),
            amount_header: result_wording.assured(amounts, confidence, units.amount),
        }
        for confidence in sorted({*PROMISED_CONFIDENCES, study.confidence})
    ]


# Components and paths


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
                "Chance": chance_wording.estimated_percent(group.probability),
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
            "margins": chance_wording.margins(chance),
        }
        for budget, by_deadline in grid.items()
        for deadline, chance in by_deadline.items()
    ]
