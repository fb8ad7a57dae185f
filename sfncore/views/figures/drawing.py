"""The one drawing of a network, as a map or a schematic; and that of a project's precedence."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import plotly.graph_objects as go
import shapely

from sfncore.geo.coordinates import Points, Shapes
from sfncore.model.changes import describe_states
from sfncore.model.component import Component
from sfncore.model.names import OSM_CREDIT, UNNAMED, Names
from sfncore.model.network import Network
from sfncore.model.project import Project
from sfncore.views.figures.layout import MOST_LABELLED, Layout, curves_between, in_columns, layout_of
from sfncore.views.figures.style import BLUE, GREEN, GREY, PINK, SKY, figure, hover, plain, weight_colour
from sfncore.views.text import wording

MOST_DETAILED = 1_200  # arcs; beyond it there are no arrows or dots, and details only for what is highlighted
MOST_SEPARATE, MOST_STREET_NAMES = 300, 14
SHADES, PLAIN, CLOSED = 6, -1, -2
LABEL_PLACES = {"top center": 1j, "bottom center": -1j, "top right": 1 + 1j, "bottom right": 1 - 1j}
UNLISTED = {"hoverinfo": "skip", "showlegend": False}


def _xy(points: Points) -> dict[str, Any]:
    return {"x": points[:, 0], "y": points[:, 1]}


def _lines(lines: Shapes, colour: str, width: float, dash: str = "solid") -> go.Scatter:
    points = np.insert(shapely.get_coordinates(lines), np.cumsum(shapely.get_num_points(lines)), np.nan, axis=0)
    return go.Scatter(**_xy(points), mode="lines", line={"color": colour, "width": width, "dash": dash}, **UNLISTED)


@lru_cache(maxsize=8)
def _covering(layout: Layout, arcs: tuple[int, ...]) -> Shapes:
    return layout.strokes(arcs) if len(arcs) > MOST_SEPARATE else layout.lines[list(arcs)]


def _arrows(lines: Shapes, colour: str, size: float) -> go.Scatter:
    tips = shapely.line_interpolate_point(lines[:, np.newaxis], [0.52, 0.6], normalized=True)
    marker = {"opacity": 1, "line": {"width": 0}, "symbol": "arrow", "angleref": "previous", "color": colour}
    marker["size"] = [0, size] * len(lines)
    return go.Scatter(**_xy(shapely.get_coordinates(tips)), mode="markers", marker=marker, **UNLISTED)


def _label_places(labels: Sequence[str], points: Points, lines: Shapes) -> list[str]:
    """For each label, the first place that no arc runs through. A long one at a corner would lie along an arc."""
    ends, inner = (
        shapely.get_coordinates(shapely.get_point(lines[:, np.newaxis], at)) @ (1, 1j) for at in ([0, -1], [1, -2])
    )
    places = []
    for label, point in zip(labels, points @ (1, 1j), strict=True):
        options = list(LABEL_PLACES.items())[: 4 if len(label) <= 4 else 2]
        arcs = (inner - ends)[np.isclose(ends, point, rtol=1e-12)]
        free = (place for place, way in options if (abs(np.angle(arcs / way)) > 0.4).all())
        places.append(next(free, "top center"))
    return places


def _dots(nodes: Sequence[str], layout: Layout, **look: Any) -> go.Scatter:
    points = np.array([layout.spots[node] for node in nodes], float)
    is_few = len(layout.spots) <= MOST_LABELLED and "text" in look
    places = _label_places(look["text"], points, layout.lines) if is_few else "top center"
    return go.Scatter(**_xy(points), textposition=places, textfont_size=13, cliponaxis=layout.is_map, **look)


def _canvas(traces: list[go.Scatter], height: int, layout: Layout, **more: Any) -> go.Figure:
    yaxis = {"visible": False, **({"scaleanchor": "x"} if layout.to_scale else {})}
    side = 0 if layout.is_map else 25
    margin = {"l": side, "r": side, "t": side, "b": 15}
    look: dict[str, Any] = {"margin": margin, "hovermode": "closest", "showlegend": True}
    return figure(traces, height=height, xaxis={"visible": False}, yaxis=yaxis, **look, **more)


def _details(component: Component, names: Names, note: str) -> str:
    lines = [names.place(component)] * (not names) + [f"Capacity {describe_states(component)}"]
    lines += [f"Transit time {wording.number(component.transit_time, 3)}"] * (component.transit_time is not None)
    lines += [f"{name}: {text}" for name, text in component.extra if name not in ("name", "crs") and len(text) < 60][:4]
    return "<br>".join([f"<b>{plain(names.component(component.id))}</b>", *map(plain, filter(None, [note, *lines]))])


def network_drawing(
    network: Network,
    weights: Mapping[str, float] | None = None,
    notes: Mapping[str, str] | None = None,
    *,
    closed: Collection[str] = (),
    picked: Collection[str] = (),
    height: int = 440,
) -> go.Figure:
    """Components with a weight, from 0 to 1, are coloured and thickened by it. `notes` add to their hover text."""
    weights, notes, layout, names = weights or {}, notes or {}, layout_of(network), network.names
    is_small = len(network.arcs) <= MOST_DETAILED
    texts = [
        _details(arc, names, notes.get(arc.id, "")) if is_small or arc.id in notes else plain(names.component(arc.id))
        for arc in network.arcs
    ]
    traces = [
        *_roads(network, layout, weights, set(closed), set(picked)),
        go.Scatter(**_xy(layout.middles), mode="none", showlegend=False, **hover(texts)),
        *_street_names(names, layout, tuple(arc.id for arc in network.arcs), (*network.sources, *network.sinks)),
        *_nodes(network, layout, {**weights, **dict.fromkeys(picked, 1.0)}, notes),
    ]
    credit = {
        "text": OSM_CREDIT,
        "x": 1,
        "y": 0,
        "xref": "paper",
        "yref": "paper",
        "yanchor": "top",
        "showarrow": False,
    }
    return _canvas(traces, height, layout, annotations=[credit | {"font": {"size": 11}}] * names.are_from_osm)


def _roads(
    network: Network, layout: Layout, weights: Mapping[str, float], closed: set[str], picked: set[str]
) -> Iterator[go.Scatter]:
    arcs, is_small = network.arcs, len(network.arcs) <= MOST_DETAILED
    size = 1.0 if len(arcs) <= 150 else 0.7
    if chosen := [at for at, arc in enumerate(arcs) if arc.id in picked]:
        yield _lines(_covering(layout, tuple(chosen)), SKY, 14 * size).update(name="Picked", showlegend=True)
    shades: dict[int, list[int]] = defaultdict(list)
    for at, arc in enumerate(arcs):
        shades[CLOSED if arc.id in closed else round(weights[arc.id] * SHADES) if arc.id in weights else PLAIN].append(
            at
        )
    two_way = network.names.twins if layout.is_map and is_small else ()
    for shade, own in sorted(shades.items(), key=lambda item: (item[0] != PLAIN, item[0])):
        colour = {CLOSED: PINK, PLAIN: GREY}.get(shade) or weight_colour(shade / SHADES)
        width = size * (3 + shade * 0.7 if shade >= 0 else 3 if shade == CLOSED else 1.5 if is_small else 1)
        yield _lines(_covering(layout, tuple(own)), colour, width, "dot" if shade == CLOSED else "solid")
        if is_small and (one_way := [at for at in own if arcs[at].kind == "arc" and arcs[at].id not in two_way]):
            yield _arrows(
                layout.lines[one_way], colour, (9 if size == 1 else 3.5) + (2.2 if size == 1 else 1.2) * width
            )


@lru_cache(maxsize=4)
def _street_names(names: Names, layout: Layout, ids: tuple[str, ...], places: tuple[str, ...]) -> list[go.Scatter]:
    """Those of the longest streets, each on its longest stretch that is clear of the others and of the places."""
    if not (names and layout.is_map):
        return []
    lengths, streets, spots = shapely.length(layout.lines), defaultdict(list), dict[str, Points]()
    for at in np.argsort(-lengths).tolist():
        streets[names.street(ids[at])].append(at)
    taken = [np.array(layout.spots[node]) for node in places[:MOST_LABELLED]]
    clear = np.ptp(layout.middles, axis=0).max() * np.array([0.24, 0.06])
    for street in sorted(streets.keys() - {UNNAMED}, key=lambda own: (-lengths[streets[own]].sum(), own))[:60]:
        free = (own for own in layout.middles[streets[street]] if all((abs(own - s) > clear).any() for s in taken))
        if len(spots) < MOST_STREET_NAMES and (spot := next(free, None)) is not None:
            spots[street] = spot
            taken.append(spot)
    look = {"mode": "text", "text": [plain(own[:30]) for own in spots], "textfont": {"size": 11}, "opacity": 0.75}
    return [go.Scatter(**_xy(np.reshape(list(spots.values()), (-1, 2))), **look, **UNLISTED)]


def _nodes(
    network: Network, layout: Layout, weights: Mapping[str, float], notes: Mapping[str, str]
) -> Iterator[go.Scatter]:
    names, ends, is_few = network.names, {*network.sources, *network.sinks}, len(layout.spots) <= MOST_LABELLED
    gates = {c.tail: c for c in network.components if c.kind == "node" and c.carries and c.tail not in ends}
    amounts = {node: f": {wording.number(own)}" for node, own in (*network.origins, *network.rooms) if own is not None}
    groups = (
        (
            "",
            [node for node in network.nodes if node not in ends and node not in gates],
            "circle",
            GREY,
            10 if is_few else 3,
        ),
        ("Node with a capacity", list(gates)[:MOST_DETAILED], "diamond", PINK, 15 if is_few else 8),
        ("Origin", list(network.sources), "square", GREEN, 14),
        ("Shelter", list(network.sinks), "star", BLUE, 20),
    )
    for name, nodes, symbol, colour, diameter in (group for group in groups if group[1]):
        own, labels = [gates.get(node) for node in nodes], list(map(names.node, nodes))
        texts = [
            _details(gate, names, notes.get(gate.id, "")) if gate else plain(label + amounts.get(node, ""))
            for node, label, gate in zip(nodes, labels, own, strict=True)
        ]
        colours = [weight_colour(weights[g.id]) if g and g.id in weights else colour for g in own] if name else colour
        look: dict[str, Any] = {"mode": "markers", "marker": {"symbol": symbol, "color": colours, "size": diameter}}
        if (is_few and not (names and layout.is_map)) or (nodes[0] in ends and len(nodes) <= MOST_LABELLED):
            look |= {"mode": "markers+text", "text": [plain(label.partition(" [")[0][:40]) for label in labels]}
        elif not name and len(network.arcs) > MOST_DETAILED:
            look = {"mode": "none"}
        yield _dots(nodes, layout, name=name, showlegend=bool(name), **look, **hover(texts))


def precedence_drawing(project: Project) -> go.Figure:
    column: dict[str, int] = {}
    for activity in project.in_order:
        column[activity.id] = max((column[id] + 1 for id in activity.predecessors), default=0)
    spots = in_columns(column, {activity.id: activity.predecessors for activity in project.activities})
    curves = curves_between([(id, a.id) for a in project.activities for id in a.predecessors], spots, dodge=True)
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
    dots = _dots(
        [activity.id for activity in project.activities], layout := Layout(spots, curves), **look, **hover(texts)
    )
    return _canvas([_lines(curves, GREY, 1.4), _arrows(curves, GREY, 11), dots], 380, layout)
