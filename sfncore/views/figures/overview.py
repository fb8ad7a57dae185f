"""Draw the map on page one of a report, which shows the districts at risk and what to harden."""

import math
from collections.abc import Mapping, Sequence

import plotly.graph_objects as go

from sfncore.model.network import Network
from sfncore.views.figures.drawing import MOST_LARGE_ORIGINS, network_drawing
from sfncore.views.figures.framing import Subject, whole_views
from sfncore.views.figures.layout import Layout, layout_of
from sfncore.views.figures.style import INK
from sfncore.views.figures.traces import nodes_trace

# In pixels
LARGE_MARK = 19  # covers an origin's own square, and holds a letter
SMALL_MARK = 10

SHARE_UNDER_A_DOT = 0.03  # of the size of the map


def overview_map(
    network: Network, districts: Mapping[str, Sequence[str]], hardenings: Sequence[Sequence[str]]
) -> go.Figure:
    """Return the drawing of a network with all its places in view, a dot on some districts, and some roads in red.

    Parameters
    ----------
    network
        The network to draw.
    districts
        The origins of each district, by its letter.
    hardenings
        The ids of the components that each action hardens. The first of each is labelled.
    """
    layout = layout_of(network)
    # Among many origins the dots can lie close together, so their letters stand beside them.
    is_crowded = len(network.sources) > MOST_LARGE_ORIGINS
    reach = SHARE_UNDER_A_DOT * whole_views(layout)[0].box.size if is_crowded else 0.0
    labels = _letters_by_node(districts, layout, reach)
    subject = Subject(
        components=[ids[0] for ids in hardenings],
        nodes=list(labels) if is_crowded else [],
        most_named=len(hardenings) + len(labels),
        also_in_view=(*network.sources, *network.sinks),
        node_names=labels,
    )
    drawing = network_drawing(network, {id: 1.0 for ids in hardenings for id in ids}, subject=subject)
    if is_crowded:  # they would bury the roads and the dots
        drawing.update_traces(visible=False, showlegend=False, selector={"name": "Origin"})
    if labels:
        drawing.add_trace(_dots(labels, layout, holds_letters=not is_crowded))
    return drawing


def _letters_by_node(districts: Mapping[str, Sequence[str]], layout: Layout, reach: float) -> dict[str, str]:
    """Return the letters to write at each node. Districts whose middles are within `reach` share one dot."""
    letters_at: dict[str, list[str]] = {}
    for letter, nodes in districts.items():
        middle = layout.middle_of(nodes)
        nearby = (node for node in letters_at if math.dist(layout.spots[node], layout.spots[middle]) <= reach)
        letters_at.setdefault(next(nearby, middle), []).append(letter)
    return {node: ",".join(letters) for node, letters in letters_at.items()}


def _dots(labels: Mapping[str, str], layout: Layout, *, holds_letters: bool) -> go.Scatter:
    marker = {"color": INK, "size": LARGE_MARK if holds_letters else SMALL_MARK, "line": {"color": "white", "width": 1}}
    return nodes_trace(
        list(labels),
        layout,
        name="At risk",
        mode="markers+text" if holds_letters else "markers",
        marker=marker,
        text=list(labels.values()),
        textfont={"color": "white", "size": 11, "weight": "bold"},
        hoverinfo="skip",
    )
