"""Turn a layout's lines and points into the Plotly traces that every drawing is made of."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go
import shapely

from sfncore.geo.coordinates import Points, Shapes
from sfncore.views.figures.framing import Box, View, fitted, whole_views
from sfncore.views.figures.labels import AREA_FOR_A_LABEL, CREDIT_SIZE, Label, Place, annotations_for
from sfncore.views.figures.layout import Layout
from sfncore.views.figures.style import figure

DECORATION = {"hoverinfo": "skip", "showlegend": False}
"""The settings of a trace that has no hover text and is not in the legend."""

# In pixels
USUAL_WIDTH = 680  # of a drawing that is not told its width
AROUND_THE_LEGEND = 10
ROW_OF_THE_LEGEND = 24
ENTRY_OF_THE_LEGEND = 50  # without its text
LETTER_OF_THE_LEGEND = 7
PADDING_OF_A_MAP = 14
PADDING_OF_A_SCHEMATIC = 34  # which leaves room for the labels of its outermost nodes


def xy(points: Points) -> dict[str, Any]:
    """Return a trace's coordinates from an array of points."""
    return {"x": points[:, 0], "y": points[:, 1]}


def lines_trace(lines: Shapes, colour: str, width: float, dash: str = "solid") -> go.Scatter:
    """Return one trace for many lines. A NaN after each lifts the pen."""
    line_ends = np.cumsum(shapely.get_num_points(lines))
    points = np.insert(shapely.get_coordinates(lines), line_ends, np.nan, axis=0)
    return go.Scatter(**xy(points), mode="lines", line={"color": colour, "width": width, "dash": dash}, **DECORATION)


def arrows_trace(lines: Shapes, colour: str, size: float) -> go.Scatter:
    """Return an arrowhead just past the middle of each line.

    Plotly points a marker away from the one before it, so an invisible marker comes before each arrowhead.
    """
    marker_pairs = shapely.line_interpolate_point(lines[:, np.newaxis], [0.52, 0.6], normalized=True)
    marker = {
        "symbol": "arrow",
        "angleref": "previous",
        "size": [0, size] * len(lines),
        "color": colour,
        "opacity": 1,
        "line": {"width": 0},
    }
    return go.Scatter(**xy(shapely.get_coordinates(marker_pairs)), mode="markers", marker=marker, **DECORATION)


def nodes_trace(nodes: Sequence[str], layout: Layout, **look: Any) -> go.Scatter:
    """Return a trace of `nodes` of a `layout`, with the given `look`."""
    return go.Scatter(**xy(np.array([layout.spots[node] for node in nodes], float)), **look)


def canvas(
    traces: list[go.Scatter],
    height: int,
    layout: Layout,
    views: Sequence[View],
    labels: Sequence[Label],
    **settings: Any,
) -> go.Figure:
    """Return a figure without axes, which opens on the first of its views with the labels that fit.

    Parameters
    ----------
    traces, height, layout
        What to draw, how many pixels high, and where its parts are.
    views, labels
        All that are on offer. The figure keeps them, so that they can be chosen again for another size or view.
    **settings
        Further parts of the figure's layout.
    """
    yaxis: dict[str, Any] = {"visible": False}
    if layout.to_scale:
        yaxis["scaleanchor"] = "x"
    offer = {
        "views": [view._asdict() for view in views],
        "whole": whole_views(layout)[0].box,
        "labels": [label._asdict() for label in labels],
        "padding": PADDING_OF_A_MAP if layout.is_map else PADDING_OF_A_SCHEMATIC,
        "areaForALabel": AREA_FOR_A_LABEL,
        "creditSize": CREDIT_SIZE,
        "toScale": layout.to_scale,
        "isMap": layout.is_map,
    }
    drawing = figure(
        traces,
        xaxis={"visible": False},
        yaxis=yaxis,
        margin={"l": 0, "r": 0, "t": 0, "b": 0},
        hovermode="closest",
        showlegend=True,
        legend={"tracegroupgap": 0},
        meta=offer,
        **settings,
    )
    return fit_drawing(drawing, USUAL_WIDTH, height)


def fit_drawing(drawing: go.Figure, width: int, height: int) -> go.Figure:
    """Choose the view and the labels of a `drawing` for this `width` and `height` in pixels, and return it.

    Call it again after giving a drawing another size or more entries in its legend. Other figures are left as they are.
    """
    offer = drawing.layout.meta
    if not offer:
        return drawing
    # If Plotly had to make room for the legend itself, it would zoom out in doing so.
    drawing.layout.margin.b = _legend_height(drawing, width)
    plot_height = height - drawing.layout.margin.b
    box = Box(*offer["views"][0]["box"])
    shown = fitted(box, width, plot_height, padding=offer["padding"], to_scale=offer["toScale"])
    labels = [
        Label(
            label["text"],
            label["font"],
            [Place(*place) for place in label["places"]],
            Place(*label["mark"]) if label["mark"] else None,
        )
        for label in offer["labels"]
    ]
    others = [annotation for annotation in drawing.layout.annotations if annotation.name != "label"]
    placed = annotations_for(labels, shown, width, plot_height, has_credit=bool(others))
    drawing.layout.annotations = [*others, *placed]
    drawing.layout.xaxis.range = shown.west, shown.east
    drawing.layout.yaxis.range = shown.south, shown.north
    drawing.layout.height = height
    return drawing


def _legend_height(drawing: go.Figure, width: int) -> int:
    """Return about how many pixels high the legend is."""
    listed = [trace for trace in drawing.data if trace.name and trace.showlegend is not False]
    entries = [ENTRY_OF_THE_LEGEND + LETTER_OF_THE_LEGEND * len(trace.name) for trace in listed]
    if sum(entries) <= width:
        rows = 1
    elif any(trace.legendgroup for trace in listed):
        rows = _rows_filled(entries, width)
    else:  # without groups, Plotly makes the entries alike
        rows = math.ceil(len(entries) / max(1, width // max(entries)))
    return AROUND_THE_LEGEND + ROW_OF_THE_LEGEND * rows


def _rows_filled(entries: Sequence[int], width: int) -> int:
    """Return how many rows of this width it takes to hold entries of these widths, one after another."""
    rows = 0
    room = 0
    for entry in entries:
        if entry > room:
            rows += 1
            room = width
        room -= entry
    return rows
