"""The drawing of a network, or of a project's precedence."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import plotly.graph_objects as go
from numpy.typing import NDArray

from sfncore.model.changes import describe_states
from sfncore.model.component import Component
from sfncore.model.network import Network
from sfncore.model.project import Project
from sfncore.views.figures.node_positions import Spot, flow_positions, given_positions, in_columns
from sfncore.views.figures.style import BLUE, GREEN, GREY, PINK, figure, hover, plain, weight_colour
from sfncore.views.text import wording

Curves = NDArray[np.complex128]  # by arc and point, as x + iy
MOST_DETAILED = 1_200  # arcs; beyond it only the lines are drawn, and details only for what is highlighted
MOST_LABELLED = 60
SHADES = 6
LABEL_PLACES = {"top center": 1j, "bottom center": -1j, "top right": 1 + 1j, "bottom right": 1 - 1j}
ALONG = np.linspace(0, 1, 9)


def _curves(ends: Sequence[tuple[str, str]], spots: Mapping[str, Spot], *, dodge: bool) -> Curves:
    """Arcs between the same two nodes bow apart. With `dodge`, so does one that would run through a node."""
    tails, heads = (np.array([complex(*spots[pair[end]]) for pair in ends], complex) for end in (0, 1))
    bundles, bend = defaultdict(list), np.zeros(len(ends))
    for index, pair in enumerate(ends):
        bundles[min(pair), max(pair)].append(index)
    for bundle in bundles.values():
        for place, index in enumerate(bundle if len(bundle) > 1 else ()):
            side = 1 if ends[index][0] <= ends[index][1] else -1
            bend[index] = side * (place - (len(bundle) - 1) / 2) * min(0.28, 1.2 / len(bundle))
    points, span = np.array([complex(*spot) for spot in spots.values()]), heads - tails
    if dodge and len(points) <= MOST_LABELLED:
        relative = (points - tails[:, np.newaxis]) / np.where(span == 0, 1, span)[:, np.newaxis]
        blocked = ((abs(relative.imag) < 0.04) & (abs(relative.real - 0.5) < 0.45)).any(axis=1)
        bend = np.where(blocked & (bend == 0), 0.35, bend)
    curves = tails[:, np.newaxis] + span[:, np.newaxis] * (ALONG + 2j * bend[:, np.newaxis] * ALONG * (1 - ALONG))
    radius = max(np.ptp(points.real), np.ptp(points.imag), 1e-9) / 40 * (1 + bend[span == 0, np.newaxis])
    curves[span == 0] += 1j * radius * (1 - np.exp(2j * np.pi * ALONG))
    return np.asarray(curves)


def _xy(points: Curves) -> dict[str, Any]:
    return {"x": points.real.ravel(), "y": points.imag.ravel()}


def _lines(curves: Curves, colour: str, width: float, dash: str = "solid") -> go.Scatter:
    broken = np.column_stack([curves, np.full(len(curves), complex(np.nan, np.nan))])
    line = {"color": colour, "width": width, "dash": dash}
    return go.Scatter(**_xy(broken), mode="lines", line=line, hoverinfo="skip", showlegend=False)


def _arrows(curves: Curves, colour: str, size: float) -> go.Scatter:
    marker = {
        "opacity": 1,
        "line": {"width": 0},
        "symbol": "arrow",
        "angleref": "previous",
        "color": colour,
        "size": [0, size] * len(curves),
    }
    return go.Scatter(**_xy(curves[:, 4:6]), mode="markers", marker=marker, hoverinfo="skip", showlegend=False)


def _label_places(labels: Sequence[str], points: Curves, curves: Curves) -> list[str]:
    """For each label, the first place that no arc runs through. A long one at a corner would lie along an arc."""
    ends = curves[:, [0, -1]].ravel()
    directions = curves[:, [1, -2]].ravel() - ends
    places = []
    for label, point in zip(labels, points, strict=True):
        options = list(LABEL_PLACES.items())[: 4 if len(label) <= 4 else 2]
        arcs = directions[np.isclose(ends, point, rtol=1e-12)]
        free = (place for place, way in options if (abs(np.angle(arcs / way)) > 0.4).all())
        places.append(next(free, "top center"))
    return places


def _dots(names: Sequence[str], spots: Mapping[str, Spot], curves: Curves, **look: Any) -> go.Scatter:
    xs, ys = ([spots[name][axis] for name in names] for axis in (0, 1))
    points = np.array(xs) + 1j * np.array(ys)
    places = _label_places(look["text"], points, curves) if len(spots) <= MOST_LABELLED else "top center"
    return go.Scatter(x=xs, y=ys, textposition=places, textfont_size=13, cliponaxis=False, **look)


def _canvas(traces: list[go.Scatter], height: int, *, to_scale: bool) -> go.Figure:
    yaxis = {"visible": False, **({"scaleanchor": "x"} if to_scale else {})}
    margin, legend = {"l": 25, "r": 25, "t": 20, "b": 10}, {"y": 0, "yanchor": "top"}
    return figure(
        traces, height=height, xaxis={"visible": False}, yaxis=yaxis, margin=margin, legend=legend, hovermode="closest"
    )


@lru_cache(maxsize=2)
def _geometry(network: Network) -> tuple[dict[str, Spot], Curves, bool]:
    given = given_positions(network)
    spots = given or flow_positions(network)
    return spots, _curves([(arc.tail, arc.head) for arc in network.arcs], spots, dodge=not given), bool(given)


def _details(component: Component, note: str) -> str:
    lines = [component.place, f"Capacity {describe_states(component)}"]
    lines += [f"Transit time {wording.number(component.transit_time)}"] * (component.transit_time is not None)
    lines += [f"{name}: {text[:60]}" for name, text in component.extra[:4]]
    return "<br>".join([f"<b>{plain(component.id)}</b>", *map(plain, filter(None, [note, *lines]))])


def network_drawing(
    network: Network,
    weights: Mapping[str, float] | None = None,
    notes: Mapping[str, str] | None = None,
    *,
    closed: Sequence[str] = (),
    height: int = 440,
) -> go.Figure:
    """Components with a weight, from 0 to 1, are coloured and thickened by it. `notes` add to their hover text."""
    weights, notes = weights or {}, notes or {}
    spots, curves, to_scale = _geometry(network)
    arcs, is_small = network.arcs, len(network.arcs) <= MOST_DETAILED
    size = 1.0 if len(arcs) <= 150 else 0.55
    shades: dict[int, list[int]] = defaultdict(list)
    for index, arc in enumerate(arcs):
        shades[-2 if arc.id in closed else round(weights[arc.id] * SHADES) if arc.id in weights else -1].append(index)
    traces = []
    for shade, indices in sorted(shades.items()):
        colour = {-2: PINK, -1: GREY}.get(shade) or weight_colour(shade / SHADES)
        width = size * (3 + shade * 0.7 if shade >= 0 else 2.5 if shade == -2 else 1.4 if is_small else 0.7)
        drawn = curves[indices] if is_small else curves[indices][:, :: len(ALONG) - 1]
        traces.append(_lines(drawn, colour, width, "dot" if shade == -2 else "solid"))
        if is_small:
            one_way = [index for index in indices if arcs[index].kind == "arc"]
            traces.append(_arrows(curves[one_way], colour, 9 * size + 2.2 * width))
    described = [index for index, arc in enumerate(arcs) if is_small or arc.id in weights][:MOST_DETAILED]
    texts = [_details(arcs[index], notes.get(arcs[index].id, "")) for index in described]
    unseen = {"size": 14, "opacity": 0, "color": GREY}
    traces.append(
        go.Scatter(**_xy(curves[described, 4]), mode="markers", marker=unseen, showlegend=False, **hover(texts))
    )
    return _canvas(traces + _node_traces(network, spots, curves, weights, notes, size), height, to_scale=to_scale)


def _node_traces(
    network: Network,
    spots: Mapping[str, Spot],
    curves: Curves,
    weights: Mapping[str, float],
    notes: Mapping[str, str],
    size: float,
) -> list[go.Scatter]:
    ends = {*network.sources, *network.sinks}
    gates = {c.tail: c for c in network.components if c.kind == "node" and c.carries and c.tail not in ends}
    inner = [node for node in network.nodes if node not in ends] * (len(network.arcs) <= MOST_DETAILED)
    groups = (
        ("", [node for node in inner if node not in gates], "circle", GREY, 10 * size),
        ("Node with a capacity", [node for node in inner if node in gates], "diamond", PINK, 15 * size),
        ("Source", list(network.sources), "square", GREEN, 16),
        ("Sink", list(network.sinks), "star", BLUE, 20),
    )
    traces = []
    for name, nodes, symbol, colour, diameter in (group for group in groups if group[1]):
        own = [gates.get(node) for node in nodes]
        colours = [weight_colour(weights[gate.id]) if gate and gate.id in weights else colour for gate in own]
        texts = [_details(g, notes.get(g.id, "")) if g else plain(node) for node, g in zip(nodes, own, strict=True)]
        is_labelled = len(spots) <= MOST_LABELLED or (name in ("Source", "Sink") and len(nodes) <= MOST_LABELLED)
        look = {"mode": "markers+text" if is_labelled else "markers", "text": [plain(node[:24]) for node in nodes]}
        marker = {"symbol": symbol, "color": colours, "size": diameter}
        traces.append(
            _dots(nodes, spots, curves, name=name, showlegend=bool(name), marker=marker, **look, **hover(texts))
        )
    return traces


def precedence_drawing(project: Project) -> go.Figure:
    column: dict[str, int] = {}
    for activity in project.in_order:
        column[activity.id] = max((column[id] + 1 for id in activity.predecessors), default=0)
    spots = in_columns(column, {activity.id: activity.predecessors for activity in project.activities})
    curves = _curves([(id, a.id) for a in project.activities for id in a.predecessors], spots, dodge=True)
    texts = [
        f"<b>{plain(a.id)}</b> {plain(a.name)}<br>"
        + "<br>".join(
            f"{wording.number(time)} at a cost of {wording.number(cost)}: {wording.percent(chance)}"
            for time, cost, chance in list(zip(a.durations, a.costs, a.probabilities, strict=True))[:8]
        )
        for a in project.activities
    ]
    labels = [plain((a.name or a.id)[:22]) * (len(spots) <= MOST_LABELLED) for a in project.activities]
    look = {"mode": "markers+text", "text": labels, "marker": {"color": BLUE, "size": 15}, "showlegend": False}
    dots = _dots([activity.id for activity in project.activities], spots, curves, **look, **hover(texts))
    return _canvas([_lines(curves, GREY, 1.4), _arrows(curves, GREY, 11), dots], 380, to_scale=False)
