"""Chart one distribution, or several overlaid."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import plotly.graph_objects as go

from sfncore.model.numbers import Number
from sfncore.model.results.base_distribution import Distribution, outline
from sfncore.model.results.chance import Chance, Range
from sfncore.model.results.time_distribution import TimeDistribution, may_miss_a_strike
from sfncore.views.figures.style import (
    BLUE,
    LOG_AXIS,
    ORANGE,
    SHARE_AXIS,
    figure,
    hover,
    plain,
    series_line,
    vertical_line,
)
from sfncore.views.text import chance_wording, result_wording, wording

MOST_POINTS = 1_500
MOST_BARS = 200
USEFUL_BOUNDS = 0.25  # wider ones would only bury an estimate
SHARE_SHOWN = 0.998  # on a linear scale the far tail is invisible, so the axis ends where this much is covered
FEW_STEPS = 12  # on a shorter axis, Plotly would put ticks between the steps
LEAST_ON_LOG_SCALE = 1e-16
SAME_HEIGHT = 0.01  # the mean distance within which one line hides another
WIDER_IF_HIDDEN = 4  # pixels, for each line that lies on top
BOUNDS_FILL = "rgba(86,180,233,0.25)"
INTERVAL_FILL = "rgba(86,180,233,0.45)"


def without_values(result: Distribution) -> go.Figure:
    """Return a figure that says why there is nothing to draw."""
    text = "Nothing to draw: it never all arrives." if result.is_decided else "Nothing to draw so far."
    note = {"text": text, "xref": "paper", "yref": "paper", "x": 0.5, "y": 0.5, "showarrow": False}
    return figure([], height=150, xaxis={"visible": False}, yaxis={"visible": False}, annotations=[note])


def _is_time(result: Distribution) -> bool:
    return isinstance(result, TimeDistribution)


def _running_totals(result: Distribution) -> dict[Number, Chance]:
    """Return the running total by value, ascending, thinned to as many points as a chart can show."""
    return {value: running_total for value, (_, running_total) in outline(result, MOST_POINTS).items()}


def _values_before_the_tail(result: Distribution) -> list[Number]:
    """Return the values from the best on, until they cover nearly all that the distribution reaches."""
    totals = _running_totals(result)
    wanted = SHARE_SHOWN * max((total.value for total in totals.values()), default=0)
    best_first = list(totals) if _is_time(result) else list(reversed(totals))
    values = []
    covered = 0.0
    for value in best_first:
        if covered < wanted:
            values.append(value)
        covered = totals[value].value
    return values


def _value_axis(results: Sequence[Distribution], target: float | None, *, with_tail: bool) -> dict[str, Any]:
    """Return the settings of an x axis that shows the values and the target, or none if there is nothing to show."""
    shown = [] if target is None else [target]
    for result in results:
        if with_tail:
            shown.extend(_running_totals(result))
        else:
            shown.extend(_values_before_the_tail(result))
    if not shown:
        return {}
    low = min(shown)
    high = max(shown)
    step = max(result.rounded_to if isinstance(result, TimeDistribution) else 0 for result in results)
    padding = (high - low) / 20 or max(1, abs(low) / 20)
    padding = max(padding, 0.55 * step)  # room for the outer half of a bar
    axis: dict[str, Any] = {"range": [low - padding, high + padding]}
    if high - low + 2 * padding < FEW_STEPS * step:
        axis["dtick"] = step
    return axis


class _Bar(NamedTuple):
    position: float
    probability: float
    label: str


def _bars(result: Distribution) -> list[_Bar]:
    """Return a bar for each value, ascending. Values too many to tell apart are grouped into bins."""
    probabilities = result.probabilities
    if len(probabilities) <= MOST_BARS:
        return [_Bar(value, probability, wording.number(value)) for value, probability in probabilities.items()]
    low = min(probabilities)
    bin_width = (max(probabilities) - low) / MOST_BARS
    bins: dict[int, list[Number]] = defaultdict(list)
    for value in probabilities:
        bins[round((value - low) / bin_width)].append(value)
    return [
        _Bar(
            position=low + index * bin_width,
            probability=sum(probabilities[value] for value in values),
            label=f"{wording.number(values[0])} to {wording.number(values[-1])}",
        )
        for index, values in bins.items()
    ]


def _bar_width(bars: Sequence[_Bar], axis_length: float) -> float:
    """Return a width at which neighbouring bars do not touch, unless they would then be too thin to see."""
    gaps = [later.position - earlier.position for earlier, later in pairwise(bars)]
    narrowest_gap = min(gaps, default=axis_length / 4)
    return max(0.85 * narrowest_gap, axis_length / 250)


def _bar_trace(result: Distribution, bars: Sequence[_Bar], name: str, colour: str, width: float) -> go.Bar:
    return go.Bar(
        x=[bar.position for bar in bars],
        y=[bar.probability for bar in bars],
        width=width,
        name=name,
        marker={"color": colour, "line": {"width": 0}},
        **hover([f"{bar.label}: {result_wording.listed_chance(result, bar.probability)}" for bar in bars]),
    )


def distribution_chart(
    result: Distribution, axis: str, target: float | None = None, label: str = "", *, log: bool = False
) -> go.Figure:
    """Return a bar chart of the chance of each value.

    Parameters
    ----------
    result, axis
        The distribution, and the title of its values.
    target, label
        A deadline or a demand, which is marked by a line with this label. Bars are coloured by whether they meet it.
    log
        Whether chances are on a logarithmic scale, which shows the whole tail.
    """
    if not result.probabilities:
        return without_values(result)

    def meets_target(bar: _Bar) -> bool:
        if target is None:
            return True
        return bar.position <= target if _is_time(result) else bar.position >= target

    bars = _bars(result)
    xaxis = _value_axis([result], target, with_tail=log)
    left, right = xaxis.get("range", (0, 1))
    width = _bar_width(bars, axis_length=right - left)
    success, failure = ("In time", "Too late") if _is_time(result) else ("Enough", "Too little")
    traces = [
        _bar_trace(result, [bar for bar in bars if meets_target(bar)], success, BLUE, width),
        _bar_trace(result, [bar for bar in bars if not meets_target(bar)], failure, ORANGE, width),
    ]
    return figure(
        traces,
        axis,
        "Chance of exactly this",
        barmode="overlay",
        showlegend=target is not None,
        xaxis=xaxis,
        yaxis=LOG_AXIS if log else {"tickformat": ".3~p"},
        **vertical_line(target, label),
    )


def _step_line(
    result: Distribution, values: list[Number], heights: list[float], x_range: Range, *, log: bool
) -> dict[str, Any]:
    """Return a trace's settings for a step line that runs to both edges of the chart."""
    if not values:
        return {}
    left, right = x_range
    xs = [min(values[0], left), *values, max(values[-1], right)]
    beyond_the_best = 1.0 if log else 0.0  # no state does so well, and every state does worse
    if _is_time(result):
        return {"x": xs, "y": [beyond_the_best, *heights, heights[-1]], "line_shape": "hv", "mode": "lines"}
    return {"x": xs, "y": [heights[0], *heights, beyond_the_best], "line_shape": "vh", "mode": "lines"}


def _bands(result: Distribution, x_range: Range, *, log: bool) -> list[go.Scatter]:
    """Return the shaded bands for an inexact running total: its certain bounds and its 95% interval."""
    totals = _running_totals(result)

    def edge(chances: list[float], **look: Any) -> go.Scatter:
        if log:
            chances = [max(chance, LEAST_ON_LOG_SCALE) for chance in chances]
        line = _step_line(result, list(totals), chances, x_range, log=log)
        return go.Scatter(**line, line_width=0, hoverinfo="skip", **look)

    def band(name: str, fill: str, ranges: list[Range]) -> list[go.Scatter]:
        return [
            edge([low for low, _ in ranges], name=name, showlegend=False),
            edge([high for _, high in ranges], name=name, fill="tonexty", fillcolor=fill),
        ]

    shown = [total.opposite if log else total for total in totals.values()]
    traces = []
    widest_useful = USEFUL_BOUNDS if result.samples else 1
    if result.tolerance < widest_useful and not may_miss_a_strike(result):
        traces += band("Certain bounds", BOUNDS_FILL, [total.bounds for total in shown])
    if result.samples:
        traces += band("95% interval", INTERVAL_FILL, [total.likely_range for total in shown])
    return traces


def _running_total_trace(name: str, result: Distribution, index: int, x_range: Range, *, log: bool) -> go.Scatter:
    totals = _running_totals(result)
    if not totals and isinstance(result, TimeDistribution) and not result.is_too_early:
        flat = [1.0, 1.0] if log else [0.0, 0.0]
        name = plain(f"{name} (never through)")
        return go.Scatter(x=x_range, y=flat, mode="lines", name=name, line=series_line(index), hoverinfo="name")
    heights = [total.complement if log else total.value for total in totals.values()]
    steps = _step_line(result, list(totals), heights, x_range, log=log)
    line = series_line(index) | {"shape": steps.pop("line_shape", "hv")}
    texts = [
        f"{plain(name)}<br>{wording.number(value)}: {chance_wording.chance_with_margins(total)}"
        for value, total in totals.items()
    ]
    # The two points at the edges of the chart have no text.
    return go.Scatter(**steps, name=plain(name), line=line, **hover(["", *texts, ""]))


def _widen_hidden(lines: Sequence[go.Scatter], x_range: Range) -> None:
    """Make each step line wider and paler if later ones lie on it, so that it shows from behind them."""
    drawn = [line for line in lines if line.x]
    across = np.linspace(*x_range)
    heights = [np.take(line.y, np.searchsorted(line.x, across, "right") - 1) for line in drawn]
    for index, line in enumerate(drawn):
        on_top = sum(abs(later - heights[index]).mean() < SAME_HEIGHT for later in heights[index + 1 :])
        if on_top:
            line.update(line_width=line.line.width + WIDER_IF_HIDDEN * on_top, line_dash="solid", opacity=0.45)


def running_total_chart(
    results: Mapping[str, Distribution], axis: str, target: float | None = None, label: str = "", *, log: bool = False
) -> go.Figure:
    """Return a chart of the chance of doing at least as well as each value.

    Parameters
    ----------
    results, axis
        The distributions by name, and the title of their values. A lone inexact one is drawn with its margins.
    target, label
        A deadline or a demand, which is marked by a line with this label.
    log
        Whether to show instead the chance of doing worse, on a logarithmic scale.
    """
    distributions = list(results.values())
    first = distributions[0]
    if not any(result.probabilities for result in distributions):
        return without_values(first)
    xaxis = _value_axis(distributions, target, with_tail=log)
    x_range = xaxis.get("range", (0, 1))
    traces = []
    if len(results) == 1 and not first.is_decided:
        traces += _bands(first, x_range, log=log)
    for index, (name, result) in enumerate(results.items()):
        traces.append(_running_total_trace(name, result, index, x_range, log=log))
    if len(results) > 1 and not log:
        _widen_hidden(traces, x_range)

    yaxis: Mapping[str, object]
    if log:
        y_title = "Chance of taking longer" if _is_time(first) else "Chance of less"
        yaxis = LOG_AXIS | {"dtick": 1}
    else:
        y_title = "Chance of being through" if _is_time(first) else "Chance of at least this"
        yaxis = SHARE_AXIS
    return figure(
        traces, axis, y_title, xaxis=xaxis, yaxis=yaxis, showlegend=len(traces) > 1, **vertical_line(target, label)
    )
