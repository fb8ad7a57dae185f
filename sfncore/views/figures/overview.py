"""Draw the map on page one of a report, which shows the districts at risk and what to harden."""

from collections.abc import Mapping, Sequence

import numpy as np
import plotly.graph_objects as go

from sfncore.model.network import Network
from sfncore.views.figures.drawing import MOST_LARGE_ORIGINS, network_drawing
from sfncore.views.figures.framing import Subject
from sfncore.views.figures.layout import Layout, layout_of
from sfncore.views.figures.style import INK
from sfncore.views.figures.traces import nodes_trace

# In pixels
LARGE_MARK = 19  # covers an origin's own square, and holds a letter
SMALL_MARK = 10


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
    letters_at: dict[str, list[str]] = {}
    for letter, nodes in districts.items():
        letters_at.setdefault(_most_central(nodes, layout), []).append(letter)
    labels = {node: ",".join(letters) for node, letters in letters_at.items()}

    # Among many origins the dots can lie close together, so their letters stand beside them.
    is_crowded = len(network.sources) > MOST_LARGE_ORIGINS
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


def _most_central(nodes: Sequence[str], layout: Layout) -> str:
    """Return the one of some nodes that is nearest to their centre, which itself may lie in the sea."""
    spots = np.array([layout.spots[node] for node in nodes])
    distances = np.linalg.norm(spots - spots.mean(axis=0), axis=1)
    return nodes[int(distances.argmin())]
