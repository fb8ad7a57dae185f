"""Chart how an evacuation unfolds: the share that is out against time, and what a time is made of."""

import math
from collections.abc import Sequence

import plotly.graph_objects as go
from plotly.colors import hex_to_rgb

from sfncore.analyses.evacuation_curve import CurvePoint, EvacuationCurve
from sfncore.analyses.time_floor import TimeFloor
from sfncore.model.numbers import Number
from sfncore.model.study import Units
from sfncore.views.figures.comparisons import time_axis
from sfncore.views.figures.style import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    SHARE_AXIS,
    VERMILION,
    figure,
    hover,
    plain,
    vertical_line,
)
from sfncore.views.figures.traces import DECORATION
from sfncore.views.text import wording
from sfncore.views.text.evacuation_curve import ROUTING_LABELS

LINE_BY_ROUTING = {"best": {"color": BLUE, "dash": "solid"}, "nearest": {"color": VERMILION, "dash": "dash"}}
BAND_OPACITY = 0.2
AXIS_OVER_LATEST = 1.05
DIGITS_OF_A_PART = 3


def evacuation_chart(curves: Sequence[EvacuationCurve], units: Units, deadline: float | None = None) -> go.Figure:
    """Return a chart of the share that is out against time, beside the share that is ready.

    Parameters
    ----------
    curves
        The curve of one question, or one for each routing.
    units
        The user's word for time.
    deadline
        It is marked by a line.
    """
    ready = curves[0].ready
    banded = [curve for curve in curves if curve.has_band]
    times = [point.median for curve in curves for point in curve.points]
    times += [point.late for curve in banded for point in curve.points]
    latest = max(ready[-1].time, deadline or 0, *(time for time in times if time < math.inf))
    right_edge = AXIS_OVER_LATEST * latest or 1

    traces = [_band(curve) for curve in banded]
    traces.append(
        go.Scatter(
            x=[*(corner.time for corner in ready), right_edge],
            y=[*(corner.share for corner in ready), 1],
            name="Ready to leave",
            mode="lines",
            line={"color": GREEN, "dash": "dot", "width": 2},
            hovertemplate="%{y:.0%} ready by %{x}<extra></extra>",
        )
    )
    traces += [_median_line(curve, units) for curve in curves]
    return figure(
        traces,
        time_axis(units),
        "Share",
        height=400,
        showlegend=True,
        xaxis={"range": [0, right_edge]},
        yaxis=SHARE_AXIS,
        **vertical_line(deadline, "Deadline"),
    )


def _band(curve: EvacuationCurve) -> go.Scatter:
    """Return the band between the early and the late times. It ends at the last share that has a late time."""
    points = [point for point in curve.points if point.late < math.inf]
    outline = [(point.early, point.share) for point in points]
    outline += [(point.late, point.share) for point in reversed(points)]
    red, green, blue = hex_to_rgb(LINE_BY_ROUTING[curve.routing]["color"])
    return go.Scatter(
        x=[time for time, _ in outline],
        y=[share for _, share in outline],
        mode="none",
        fill="toself",
        fillcolor=f"rgba({red},{green},{blue},{BAND_OPACITY})",
        **DECORATION,
    )


def _median_line(curve: EvacuationCurve, units: Units) -> go.Scatter:
    def hover_text(point: CurvePoint) -> str:
        early, median, late = (
            "never" if time == math.inf else wording.short_duration(time, units)
            for time in (point.early, point.median, point.late)
        )
        lines = [f"{wording.percent(point.share)} out: {median}"]
        if curve.has_band:
            lines += [f"On a good day: {early}", f"On a bad day: {late}"]
        return "<br>".join(map(plain, lines))

    points = [point for point in curve.points if point.median < math.inf]
    return go.Scatter(
        x=[point.median for point in points],
        y=[point.share for point in points],
        name=f"Out, if {ROUTING_LABELS[curve.routing]}",
        mode="lines+markers",
        line={**LINE_BY_ROUTING[curve.routing], "width": 2.5},
        marker={"size": 5},
        **hover([hover_text(point) for point in points]),
    )


def time_parts_chart(floor: TimeFloor, time: Number, units: Units) -> go.Figure:
    """Return one bar that splits a `time` by its `floor` into getting ready, the journey and the rest, in `units`."""
    parts = [
        ("Getting ready", GREEN, 0, floor.ready),
        ("The journey on empty roads", GREY, floor.ready, floor.without_queues),
        ("Queues and closures", ORANGE, floor.without_queues, time),
    ]
    bars = [
        go.Bar(
            x=[end - start],
            y=[0],
            orientation="h",
            name=name,
            marker={"color": colour},
            **hover([plain(f"{name}: {wording.duration(end - start, units, DIGITS_OF_A_PART)}")]),
        )
        for name, colour, start, end in parts
        if start < end < math.inf
    ]
    legend = {"traceorder": "normal"}
    hidden = {"visible": False}
    return figure(bars, time_axis(units), height=170, barmode="stack", showlegend=True, legend=legend, yaxis=hidden)
