"""Chart runs, settings or components side by side."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import plotly.graph_objects as go

from sfncore.analyses.expansion.cheapest import Expansion
from sfncore.analyses.plan import Plan
from sfncore.analyses.plan.whereabouts import whereabouts
from sfncore.model.names import Names
from sfncore.model.results.time_distribution import TimeDistribution
from sfncore.model.study import Study, Units
from sfncore.views.figures.distributions import LEAST_ON_LOG_SCALE, without_values
from sfncore.views.figures.style import BLUE, DOWNWARD_CATEGORY_AXIS, LOG_AXIS, ORANGE, figure, plain, series_line
from sfncore.views.text import result_wording, wording
from sfncore.views.text.side_by_side import telling_measure

MOST_STACKED_SINKS = 8
MOST_ARRIVAL_TIMES = 400


def time_axis(units: Units) -> str:
    """Return the title of an axis of time.

    Parameters
    ----------
    units
        The user's word for time, which is left out if it is the default.
    """
    if units.time == Units.time:
        return "Time"
    return f"Time ({units.time})"


def result_to_chart(result: TimeDistribution, units: Units) -> tuple[TimeDistribution, str]:
    """Return the result to draw, with the title of its axis. Where not everyone can be promised, it is a stand-in.

    Parameters
    ----------
    result, units
        The distribution that was asked for, and the user's word for time.
    """
    if result.most:
        return result.most, f"{time_axis(units)} for {wording.percent(result.most.share)}"
    if result.rest and not result.probabilities:
        return result.rest, f"{time_axis(units)} for the other {wording.number(result.rest.demand, 6)}"
    return result, time_axis(units)


def time_against_demand(results: Sequence[TimeDistribution], confidence: float, units: Units) -> go.Figure:
    """Return a chart of the expected time and the promised time against the demand.

    Parameters
    ----------
    results
        One for each demand.
    confidence, units
        The chance with which the promised time must be met, and the user's words for what flows and for time.
    """
    if not any(result.probabilities for result in results):
        return without_values(results[0])

    def series(index: int, name: str, times: Sequence[float | None]) -> go.Scatter:
        return go.Scatter(
            x=[result.demand for result in results],
            y=[None if time == math.inf else time for time in times],
            name=name,
            mode="lines+markers",
            line=series_line(index),
        )

    expected = [result.expected for result in results]
    promised = [result.percentile(confidence) for result in results]
    traces = [
        series(0, "Expected, if a route is open", expected),
        series(1, result_wording.promise_label(confidence, *results), promised),
    ]
    return figure(traces, f"Demand ({units.amount})", time_axis(units), yaxis={"rangemode": "tozero"})


def tolerance_against_runtime(by_demand: Sequence[Mapping[float, TimeDistribution]]) -> go.Figure:
    """Return a chart of what each threshold leaves undecided, against the time that it takes.

    Parameters
    ----------
    by_demand
        For each demand, its runs by threshold. An exact run has no place on a log axis, so it is marked by a line.
    """
    tolerances = [run.tolerance for runs in by_demand for run in runs.values() if run.tolerance]
    full_height = [min(tolerances, default=LEAST_ON_LOG_SCALE), max(tolerances, default=1)]
    traces = []
    for index, runs in enumerate(by_demand):
        first_run = next(iter(runs.values()))
        name = f"Demand {wording.number(first_run.demand)}"
        approximate = {threshold: run for threshold, run in runs.items() if run.tolerance}
        traces.append(
            go.Scatter(
                x=[run.seconds for run in approximate.values()],
                y=[run.tolerance for run in approximate.values()],
                text=[f"{threshold:g}" for threshold in approximate],
                name=name,
                mode="lines+markers+text",
                textposition="top right",
                cliponaxis=False,
                line=series_line(index) | {"dash": "solid"},
            )
        )
        exact_seconds = min((run.seconds for run in runs.values() if run.exact), default=None)
        if exact_seconds:
            traces.append(
                go.Scatter(
                    x=[exact_seconds, exact_seconds],
                    y=full_height,
                    name=f"{name}, exact",
                    mode="lines",
                    line=series_line(index) | {"dash": "dot", "width": 1.5},
                )
            )
    runtime_axis = {"type": "log", "dtick": "D2", "tickformat": ".2~g"}
    return figure(traces, "Runtime (s)", "Tolerance (probability set aside)", xaxis=runtime_axis, yaxis=LOG_AXIS)


def outcome_by_case(results: Mapping[str, TimeDistribution], study: Study) -> tuple[go.Figure, str]:
    """Return a bar chart of the figure that best tells some cases apart, and its title.

    Parameters
    ----------
    results
        The distribution of the time in each case, by name.
    study
        Gives the deadline, the confidence and the units.
    """
    measure = telling_measure(list(results.values()), study)
    values = {name: measure.value_of(result) for name, result in results.items()}
    texts = [measure.text_of(result) for result in results.values()]
    return bar_comparison(values, measure.axis, texts).update_layout(height=350), measure.title


def bar_comparison(values: Mapping[str, float], axis: str, texts: Sequence[str] = ()) -> go.Figure:
    """Return a chart with a horizontal bar for each value.

    Parameters
    ----------
    values, axis
        The values by label, from the top down, and the title of their axis.
    texts
        What each bar says. By default that is its value.
    """
    texts = texts or [wording.number(value, 3) for value in values.values()]
    bars = go.Bar(
        x=list(values.values()),
        y=[plain(label) for label in values],
        text=[plain(text) for text in texts],
        textposition=["auto" if value else "outside" for value in values.values()],  # else a zero has no text
        orientation="h",
        marker_color=BLUE,
        hoverinfo="skip",
        cliponaxis=False,
    )
    height = 110 + 42 * len(values)
    return figure([bars], axis, height=height, xaxis={"rangemode": "nonnegative"}, yaxis=DOWNWARD_CATEGORY_AXIS)


def arrivals_chart(plan: Plan, units: Units, names: Names) -> go.Figure:
    """Return a chart of how much has arrived by each time, stacked by sink unless they are many.

    Parameters
    ----------
    plan
        The plan for one state.
    units, names
        The user's words for what flows and for time, and what the sinks are called.
    """
    times = _corner_times(plan)

    def area(index: int, name: str, sink: str | None) -> go.Scatter:
        return go.Scatter(
            x=times,
            y=whereabouts(_ending_at(sink, plan), times).arrived,
            name=plain(name),
            mode="lines",
            stackgroup="all",
            line=series_line(index) | {"dash": "solid"},
        )

    sinks = dict.fromkeys(route.nodes[-1] for route in plan.routes)
    if len(sinks) <= MOST_STACKED_SINKS:
        traces = [area(index, names.node(sink), sink) for index, sink in enumerate(sinks)]
    else:
        traces = [area(0, name="", sink=None)]
    return figure(traces, time_axis(units), f"Arrived ({units.amount})")


def _ending_at(sink: str | None, plan: Plan) -> Plan:
    """Return the part of a plan that ends at a sink, or with None all of it."""
    return replace(plan, routes=tuple(route for route in plan.routes if sink in (None, route.nodes[-1])))


def _corner_times(plan: Plan) -> list[float]:
    """Return the times at which the rate of arrivals can change, ascending, and thinned if they are very many."""
    corners = {0, plan.last_arrival}
    for route in plan.routes:
        for departure in (route.first_departure, route.last_departure):
            arrival = route.length + departure
            corners |= {max(0, arrival - plan.time_step), arrival}
    *earlier, last = sorted(corners)
    stride = 1 + len(corners) // MOST_ARRIVAL_TIMES
    return [*earlier[::stride], last]


def cost_curve(result: Expansion) -> go.Figure:
    """Return a chart of the least cost against the added flow.

    Parameters
    ----------
    result
        The expansion, which is marked on the curve.
    """
    added_flows, costs = zip(*result.curve, strict=True)
    curve = go.Scatter(x=added_flows, y=costs, name="Least cost", mode="lines", line=series_line(0))
    chosen = go.Scatter(
        x=[result.flow_after - result.flow_before],
        y=[result.cost],
        name="This plan",
        mode="markers",
        marker={"color": ORANGE, "size": 13},
    )
    return figure([curve, chosen], "Added flow", "Cost")
