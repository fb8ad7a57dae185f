"""What all figures share. The colours are Okabe and Ito's, safe for colour-blind readers, on light or dark."""

import html
from typing import Any

import numpy as np
import plotly.graph_objects as go
from plotly.colors import sample_colorscale

BLUE, ORANGE, GREEN, PINK, SKY, VERMILION = "#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00"
GREY = "#8A9099"
SERIES = (BLUE, ORANGE, GREEN, PINK, SKY, VERMILION, GREY)
DASHES = ("solid", "dash", "dot", "dashdot")
WEIGHT = [[0, "#F3CE7C"], [0.5, ORANGE], [1, "#C43E00"]]
"""For how much something matters or carries."""
RELIABILITY = [[0, "#F2BB4E"], [0.5, "#F3EFE4"], [0.9, "#B5DCF3"], [1, SKY]]
"""Light enough throughout for INK to be read on it."""
INK = "#14202B"


def plain(text: object) -> str:
    """Plotly renders tags in labels, so a user's text is escaped."""
    return html.escape(str(text), quote=False)


def series_line(index: int) -> dict[str, Any]:
    """Dashes as well as colour, so that lines that coincide, or are printed in grey, stay apart."""
    return {"color": SERIES[index % len(SERIES)], "dash": DASHES[index % len(DASHES)], "width": 2.5}


def weight_colour(share: float) -> str:
    return str(sample_colorscale(WEIGHT, [min(1.0, max(0.0, share))])[0])


def figure(traces: list[Any], x: str = "", y: str = "", *, height: int = 350, **layout: Any) -> go.Figure:
    base = {
        "template": "none",
        "height": height,
        "margin": {"l": 10, "r": 10, "t": 25, "b": 10},
        # Under the axis, where neither the toolbar nor a label can cover it when it wraps on a phone.
        "legend": {"orientation": "h", "yref": "container", "yanchor": "bottom", "y": 0, "x": 0},
        "xaxis": {"title": {"text": plain(x)}, "automargin": True, "zeroline": False},
        "yaxis": {"title": {"text": plain(y)}, "automargin": True, "zeroline": False},
    }
    for name, value in layout.items():
        known = base.get(name)
        base[name] = known | value if isinstance(known, dict) else value
    return go.Figure(traces, base)


def hover(texts: list[str]) -> dict[str, Any]:
    """As an array, whose items Plotly does not check one by one."""
    return {"hovertext": np.array(texts, object), "hoverinfo": "text"}


def mark(at: float, label: str) -> dict[str, Any]:
    """Layout for a labelled vertical line."""
    line = {"color": GREY, "dash": "dash", "width": 2}
    note = {"y": 1, "yref": "paper", "yanchor": "bottom", "text": plain(label), "showarrow": False}
    return {
        "shapes": [{"type": "line", "x0": at, "x1": at, "y0": 0, "y1": 1, "yref": "paper", "line": line}],
        "annotations": [{"x": at, **note}],
    }


SHARE_AXIS = {"tickformat": ".0%", "range": [0, 1.03]}
LOG_AXIS = {"type": "log", "exponentformat": "power"}
