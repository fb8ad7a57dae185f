"""Draw grids of chances, and of boundary points, as heat maps with a figure in each cell."""

import math
from bisect import bisect_right
from collections.abc import Mapping, Sequence

import plotly.graph_objects as go

from sfncore.analyses.project import ProjectDistribution
from sfncore.model.boundary import BoundaryPoints, Point
from sfncore.model.numbers import Number
from sfncore.model.results.chance import Chance, CloseCall
from sfncore.model.results.time_distribution import TimeDistribution
from sfncore.model.study import Units
from sfncore.views.figures.style import (
    CATEGORY_AXIS,
    DOWNWARD_CATEGORY_AXIS,
    INK,
    RELIABILITY_SCALE,
    SKY,
    figure,
    plain,
)
from sfncore.views.text import chance_wording, wording

MOST_DEADLINES = 12
MOST_BUDGETS = 9
LEAST_IN_A_CELL = 0.001  # a smaller chance is given by a bound
SPANNED_PERCENTILES = (0.01, 0.5, 0.9, 0.98)  # the deadlines cover those of these that are finite
CELL_LOOK = {"zmin": 0, "zmax": 1, "xgap": 2, "ygap": 2, "showscale": False, "textfont": {"color": INK}}


def round_steps(low: float, high: float, most: int, *, least_step: float = 0.0) -> list[Number]:
    """Return up to about `most` evenly spaced round values that cover a range."""
    rough_step = max((high - low) / (most - 1), least_step)
    if not rough_step:
        rough_step = 10 ** math.floor(math.log10(high or 1) - 1)
    power = 10 ** math.floor(math.log10(rough_step))
    round_candidates = (power, 2 * power, 5 * power, 10 * power)
    step = next(candidate for candidate in round_candidates if candidate >= rough_step * (1 - 1e-9))
    multiples = range(math.floor(low / step), math.ceil(high / step) + 1)
    return [round(multiple * step, 12) for multiple in multiples]


def _cell_text(chance: Chance) -> str:
    """Return a chance in few enough characters for a cell, as 0% or 100% only if it is exactly that."""
    tail = min(chance.value, chance.complement)
    is_certain = tail == 0 and chance.exact
    if tail >= LEAST_IN_A_CELL or is_certain:
        return wording.percent(round(chance.value, 3))
    if chance.value < chance.complement:
        return plain(f"<{_most_percentage(chance):g}%")
    return plain(f">{100 - _most_percentage(chance.opposite):g}%")


def _most_percentage(rare: Chance) -> float:
    """Return a round percentage that a `rare` chance stays below. It is large if there were few samples."""
    _, high = rare.likely_range
    if isinstance(rare, CloseCall):  # every state is solved
        high = rare.value
    return wording.rounded_up(100 * max(high, LEAST_IN_A_CELL), digits=1)


def heat_map(
    cells: Sequence[Sequence[Chance]], rows: Sequence[str], columns: Sequence[str], x: str, y: str
) -> go.Figure:
    """Return a heat map of chances.

    Parameters
    ----------
    cells
        The chances, row by row from the bottom.
    rows, columns
        Their labels.
    x, y
        The titles of the axes.
    """
    trace = go.Heatmap(
        z=[[chance.value for chance in row] for row in cells],
        x=[plain(label) for label in columns],
        y=[plain(label) for label in rows],
        text=[[_cell_text(chance) for chance in row] for row in cells],
        texttemplate="%{text}",
        hovertext=[[chance_wording.chance_with_margins(chance) for chance in row] for row in cells],
        hoverinfo="x+y+text",
        colorscale=RELIABILITY_SCALE,
        **CELL_LOOK,
    )
    height = min(390, max(240, 90 + 34 * len(rows)))
    return figure([trace], x, y, height=height, xaxis=CATEGORY_AXIS, yaxis=CATEGORY_AXIS)


def demand_heat_map(results: Sequence[TimeDistribution], units: Units) -> go.Figure:
    """Return a heat map of the chance that each demand meets each of some round deadlines.

    Parameters
    ----------
    results, units
        A distribution for each demand, and the user's words for what flows and for time.
    """
    percentiles = [result.percentile(share) for result in results for share in SPANNED_PERCENTILES]
    times = [time for time in percentiles if time < math.inf]
    earliest = min(times, default=0)
    latest = max(times, default=1)
    deadlines = round_steps(earliest, latest, MOST_DEADLINES, least_step=results[0].rounded_to)
    return heat_map(
        cells=[[result.reliability(deadline) for deadline in deadlines] for result in results],
        rows=[wording.number(result.demand) for result in results],
        columns=[wording.number(deadline) for deadline in deadlines],
        x=f"Deadline ({units.time})",
        y=f"Demand ({units.amount})",
    )


def project_grid(result: ProjectDistribution) -> dict[Number, dict[Number, Chance]]:
    """Return a project's reliability by budget and then by deadline, over the range in which it changes.

    Parameters
    ----------
    result
        The distribution of the project's duration and cost.
    """
    early, cheap = result.quantiles(0.1)
    late, dear = result.quantiles(0.999)
    deadlines = round_steps(early, late, MOST_DEADLINES)
    budgets = round_steps(cheap, dear, MOST_BUDGETS)
    return {
        budget: dict(zip(deadlines, chances, strict=True))
        for budget, chances in zip(budgets, result.table(deadlines, budgets), strict=True)
    }


def project_heat_map(grid: Mapping[Number, Mapping[Number, Chance]]) -> go.Figure:
    """Return a heat map of a project's reliability.

    Parameters
    ----------
    grid
        The reliability by budget and then by deadline, from `project_grid`.
    """
    first_row = next(iter(grid.values()))
    return heat_map(
        cells=[list(row.values()) for row in grid.values()],
        rows=[wording.number(budget) for budget in grid],
        columns=[wording.number(deadline) for deadline in first_row],
        x="Deadline",
        y="Budget",
    )


def points_chart(points: BoundaryPoints, most: int = 10) -> go.Figure:
    """Return a row of cells for each of the first points, shaded by where each value lies in its component's range.

    Parameters
    ----------
    points
        The lower and upper boundary points.
    most
        The most points to show of each family.
    """
    shown = {}
    for family_name, family in (("Lower", points.lower), ("Upper", points.upper)):
        for number, point in enumerate(family[:most], start=1):
            shown[f"{family_name} {number}"] = point

    def shades(point: Point) -> list[float]:
        return [
            bisect_right(part.capacities, value) / len(part.capacities)
            for part, value in zip(points.parts, point, strict=True)
        ]

    trace = go.Heatmap(
        z=[shades(point) for point in shown.values()],
        x=[plain(part.id) for part in points.parts],
        y=list(shown),
        text=[[wording.number(value) for value in point] for point in shown.values()],
        texttemplate="%{text}",
        hoverinfo="x+y+text",
        colorscale=[[0, "#E3F1FA"], [1, SKY]],
        **CELL_LOOK,
    )
    some_are_left_out = len(shown) < len(points.lower) + len(points.upper)
    x_title = f"Component (the first {most} points of each family)" if some_are_left_out else ""
    height = min(400, 90 + 28 * len(shown))
    return figure([trace], x_title, height=height, xaxis=CATEGORY_AXIS, yaxis=DOWNWARD_CATEGORY_AXIS)
