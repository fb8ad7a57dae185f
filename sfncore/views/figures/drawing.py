"""Draw a network, as a map or a schematic."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import plotly.graph_objects as go
import shapely

from sfncore.geo.coordinates import LON_LAT, WEB_MERCATOR, Shapes, reprojected
from sfncore.model.changes import describe_states
from sfncore.model.component import Component
from sfncore.model.names import OSM_CREDIT, SHAPE_COLUMNS, Names, plain_header
from sfncore.model.network import Network
from sfncore.model.places import NodeAmounts
from sfncore.model.zone import OUTLINE_COLUMN, exits_of, outline_of
from sfncore.views.figures.framing import Subject, heaviest, views_of
from sfncore.views.figures.labels import BACKING, Label
from sfncore.views.figures.layout import MOST_LABELLED, Layout, layout_of
from sfncore.views.figures.map_labels import SUBJECT_RADIUS, node_label, street_labels, subject_labels, subject_spots
from sfncore.views.figures.strokes import strokes_over
from sfncore.views.figures.style import BLUE, GREEN, GREY, PINK, SKY, VERMILION, hover, plain, weight_colour
from sfncore.views.figures.traces import DECORATION, arrows_trace, canvas, lines_trace, nodes_trace, xy
from sfncore.views.text import wording

MOST_FULL_SIZE = 150  # arcs; of more, the lines are thinner
MOST_SEPARATE = 300  # arcs in one trace; more are joined into long strokes
MOST_DETAILED = 1_200  # arcs; beyond it there are no arrows or dots, and details only for what is highlighted
HEAVIEST_SHADE = 6  # weights are rounded to shades from 0 to this, as each shade needs a trace

MOST_LARGE_ORIGINS = 40  # more are drawn smaller, so that they leave the roads visible
MOST_SQUARE_ORIGINS = 150  # more are mere dots
MOST_LARGE_SINKS = 12
MOST_LABELLED_PLACES = 8  # of one role

MOST_FURTHER_COLUMNS = 4  # in a component's hover text
COLUMNS_OF_SHAPES = (*SHAPE_COLUMNS, "crs", plain_header(OUTLINE_COLUMN))  # which are drawn, and of no use to read
LONGEST_FURTHER_CELL = 59  # characters

OSM_ANNOTATION = {
    "text": OSM_CREDIT,
    "x": 1,
    "y": 0,
    "xref": "paper",
    "yref": "paper",
    "xanchor": "right",
    "yanchor": "bottom",
    "bgcolor": BACKING,
    "showarrow": False,
    "font": {"size": 11},
}


def network_drawing(
    network: Network,
    weights: Mapping[str, float] | None = None,
    notes: Mapping[str, str] | None = None,
    *,
    closed: Collection[str] = (),
    picked: Collection[str] = (),
    height: int = 440,
    subject: Subject | None = None,
) -> go.Figure:
    """Return the drawing of a network that every page and the report use.

    Parameters
    ----------
    network
        It is drawn as a map if it has coordinates, and otherwise as a schematic.
    weights
        By id, from 0 to 1. A component with a weight is coloured and thickened by it.
    notes
        By id, a line to add to the hover text.
    closed, picked
        The ids of the components to draw dotted, and of those to highlight.
    height
        In pixels.
    subject
        What to zoom to and to name. By default it is the components with the heaviest weights.
    """
    weights = weights or {}
    notes = notes or {}
    if subject is None:
        subject = Subject(heaviest(weights))
    layout = layout_of(network)
    node_groups = _node_groups(network, layout)

    traces = list(_roads(network, layout, weights, set(closed), set(picked)))
    if layout.is_map:
        traces += _zone_outline(outline_of(network))
    traces.append(_arc_hover_points(network, layout, notes))
    node_weights = {**weights, **dict.fromkeys(picked, 1.0)}
    for group in node_groups:
        if group.nodes:
            traces.append(_node_group_trace(group, network, layout, node_weights, notes))
    if subject.components and len(network.arcs) > MOST_FULL_SIZE:
        traces.append(_rings(subject, network, layout))

    views = views_of(network, layout, subject)
    labels = _labels(subject, node_groups, weights, network, layout)
    credits = [OSM_ANNOTATION] if network.names.are_from_osm else []
    return canvas(traces, height, layout, views, labels, annotations=credits)


def _labels(
    subject: Subject,
    node_groups: Sequence["_NodeGroup"],
    weights: Mapping[str, float],
    network: Network,
    layout: Layout,
) -> list[Label]:
    """Return the labels by their importance: the subject, the shelters, exits and origins, and then the others."""
    labels = subject_labels(subject, network, layout)
    named_spots = set(subject_spots(subject, network, layout).values())
    for group in reversed(node_groups):
        if _is_labelled(group, network.names, layout):
            nodes = [node for node in group.nodes if layout.spots[node] not in named_spots]
            labels += [node_label(_name_on_a_map(node, network.names), node, layout, group.size) for node in nodes]
    if network.names and layout.is_map:
        written = {label.text for label in labels}
        labels += [label for label in street_labels(network, layout, weights) if label.text not in written]
    return labels


def _name_on_a_map(node: str, names: Names) -> str:
    return names.spoken.junction(node) if names else node


def _rings(subject: Subject, network: Network, layout: Layout) -> go.Scatter:
    """Return a ring at each part of the subject that is named, since a short road is hard to find in a town."""
    spots = np.reshape(list(subject_spots(subject, network, layout).values()), (-1, 2))
    marker = {"symbol": "circle-open", "color": weight_colour(1), "size": 2 * SUBJECT_RADIUS, "line": {"width": 2}}
    return go.Scatter(**xy(spots), mode="markers", marker=marker, **DECORATION)


def _is_detailed(network: Network) -> bool:
    return len(network.arcs) <= MOST_DETAILED


def _details(component: Component, names: Names, note: str) -> str:
    """Return a component's hover text: its name, the note, and what its row of the table says."""
    lines = []
    if note:
        lines.append(note)
    if not names:
        lines.append(names.place(component))
    lines.append(f"Capacity {describe_states(component)}")
    if component.transit_time is not None:
        lines.append(f"Transit time {wording.number(component.transit_time, 3)}")
    further_columns = [
        f"{header}: {text}"
        for header, text in component.extra
        if header != "name" and plain_header(header) not in COLUMNS_OF_SHAPES and len(text) <= LONGEST_FURTHER_CELL
    ]
    lines += further_columns[:MOST_FURTHER_COLUMNS]
    title = f"<b>{plain(names.component(component.id))}</b>"
    return "<br>".join([title, *(plain(line) for line in lines)])


# Roads


class _RoadGroup(NamedTuple):
    """A `_RoadGroup` holds the indices of the arcs that look alike, and so share a trace."""

    indices: list[int]
    colour: str
    width: float
    dash: str = "solid"


def _road_groups(network: Network, weights: Mapping[str, float], closed: set[str]) -> list[_RoadGroup]:
    """Return the groups that have any arcs, in the order of drawing: ordinary, closed, and then by rising weight."""
    ordinary_arcs = []
    closed_arcs = []
    arcs_by_shade = defaultdict(list)
    for index, arc in enumerate(network.arcs):
        if arc.id in closed:
            closed_arcs.append(index)
        elif arc.id in weights:
            arcs_by_shade[round(weights[arc.id] * HEAVIEST_SHADE)].append(index)
        else:
            ordinary_arcs.append(index)

    groups = [
        _RoadGroup(ordinary_arcs, GREY, width=1.5 if _is_detailed(network) else 1),
        _RoadGroup(closed_arcs, PINK, width=3, dash="dot"),
    ]
    for shade in sorted(arcs_by_shade):
        groups.append(_RoadGroup(arcs_by_shade[shade], weight_colour(shade / HEAVIEST_SHADE), width=3 + shade * 0.7))
    return [group for group in groups if group.indices]


def _roads(
    network: Network, layout: Layout, weights: Mapping[str, float], closed: set[str], picked: set[str]
) -> Iterator[go.Scatter]:
    """Yield the traces of the arcs, from the bottom up: a halo for those picked, then each group with its arrows."""
    arcs = network.arcs
    is_full_size = len(arcs) <= MOST_FULL_SIZE
    scale = 1.0 if is_full_size else 0.7
    picked_arcs = tuple(index for index, arc in enumerate(arcs) if arc.id in picked)
    if picked_arcs:
        halo = lines_trace(_lines_of(layout, picked_arcs), SKY, width=14 * scale)
        yield halo.update(name="Picked", showlegend=True)

    for group in _road_groups(network, weights, closed):
        width = scale * group.width
        yield lines_trace(_lines_of(layout, tuple(group.indices)), group.colour, width, group.dash)
        if not _is_detailed(network):
            continue
        # On a map, the two directions of a road lie on one line, and need no arrows.
        two_way = network.names.twins if layout.is_map else {}
        one_way = [index for index in group.indices if arcs[index].kind == "arc" and arcs[index].id not in two_way]
        if one_way:
            arrow_size = 9 + 2.2 * width if is_full_size else 3.5 + 1.2 * width
            yield arrows_trace(layout.lines[one_way], group.colour, arrow_size)


@lru_cache(maxsize=8)
def _lines_of(layout: Layout, arc_indices: tuple[int, ...]) -> Shapes:
    """Return lines that cover these arcs: one for each, or if they are many, a few long strokes."""
    lines = layout.lines[list(arc_indices)]
    return strokes_over(lines) if len(lines) > MOST_SEPARATE else lines


def _arc_hover_points(network: Network, layout: Layout, notes: Mapping[str, str]) -> go.Scatter:
    """Return an invisible point in the middle of each arc, which carries its hover text."""
    names = network.names
    is_detailed = _is_detailed(network)
    texts = []
    for arc in network.arcs:
        if is_detailed or arc.id in notes:
            texts.append(_details(arc, names, notes.get(arc.id, "")))
        else:
            texts.append(plain(names.component(arc.id)))
    return go.Scatter(**xy(layout.middles), mode="none", showlegend=False, **hover(texts))


# The zone


def _zone_outline(outline: str) -> list[go.Scatter]:
    """Return the trace of a zone's outline, or no trace if that is missing or was spoilt by an edit."""
    zone = shapely.from_wkt(outline or None, on_invalid="ignore")
    rings = shapely.get_rings(shapely.get_parts(zone))
    if not len(rings):
        return []
    trace = lines_trace(reprojected(rings, LON_LAT, WEB_MERCATOR), VERMILION, width=2, dash="dash")
    return [trace.update(name="Zone", showlegend=True)]


# Nodes


class _NodeGroup(NamedTuple):
    """A `_NodeGroup` holds the nodes that have one role, and how they look."""

    legend: str  # empty for ordinary junctions
    nodes: Sequence[str]
    symbol: str
    colour: str
    size: float
    is_place: bool = False
    amounts: NodeAmounts = ()  # what has to leave each, or its room
    components: Mapping[str, Component] = {}  # by node, for nodes with a capacity


def origin_size(network: Network) -> int:
    """Return how many pixels across the origins of a `network` are drawn."""
    if len(network.sources) <= MOST_LARGE_ORIGINS:
        return 14
    if len(network.sources) <= MOST_SQUARE_ORIGINS:
        return 7
    return 4 if len(network.sources) <= MOST_DETAILED else 3


def _node_groups(network: Network, layout: Layout) -> list[_NodeGroup]:
    """Return the nodes by their role, in the order of drawing."""
    terminals = {*network.sources, *network.sinks}
    with_capacity = {
        component.tail: component
        for component in network.components
        if component.kind == "node" and component.carries and component.tail not in terminals
    }
    junctions = [node for node in network.nodes if node not in terminals and node not in with_capacity]
    has_few_nodes = len(layout.spots) <= MOST_LABELLED
    sink_scale = 1.0 if len(network.sinks) <= MOST_LARGE_SINKS else 0.7
    exits = dict.fromkeys(exits_of(network))
    shelters = [node for node in network.sinks if node not in exits]
    return [
        _NodeGroup("", junctions, "circle", GREY, size=10 if has_few_nodes else 3),
        _NodeGroup(
            "Node with a capacity",
            list(with_capacity)[:MOST_DETAILED],
            "diamond",
            PINK,
            size=15 if has_few_nodes else 8,
            components=with_capacity,
        ),
        _NodeGroup(
            "Origin",
            network.sources,
            "square",
            GREEN,
            size=origin_size(network),
            is_place=True,
            amounts=network.origins,
        ),
        _NodeGroup("Exit", list(exits), "triangle-up", BLUE, size=14 * sink_scale, is_place=True),
        _NodeGroup("Shelter", shelters, "star", BLUE, size=20 * sink_scale, is_place=True, amounts=network.rooms),
    ]


def _is_labelled(group: _NodeGroup, names: Names, layout: Layout) -> bool:
    """Return whether a group's nodes have their names written beside them."""
    if group.is_place and len(group.nodes) <= MOST_LABELLED_PLACES:
        return True
    shows_street_names = bool(names) and layout.is_map
    return len(layout.spots) <= MOST_LABELLED and not shows_street_names


def _node_hover_texts(group: _NodeGroup, network: Network, notes: Mapping[str, str]) -> list[str]:
    names = network.names
    amounts = {node: amount for node, amount in group.amounts if amount is not None}
    texts = []
    for node in group.nodes:
        component = group.components.get(node)
        if component:
            texts.append(_details(component, names, notes.get(component.id, "")))
        elif node in amounts:
            texts.append(plain(f"{names.node(node)}: {wording.number(amounts[node])}"))
        else:
            texts.append(plain(names.node(node)))
    return texts


def _node_group_trace(
    group: _NodeGroup, network: Network, layout: Layout, weights: Mapping[str, float], notes: Mapping[str, str]
) -> go.Scatter:
    def colour_of(node: str) -> str:
        component = group.components.get(node)
        if component and component.id in weights:
            return weight_colour(weights[component.id])
        return group.colour

    are_junctions = not group.legend
    colours = group.colour if are_junctions else [colour_of(node) for node in group.nodes]
    marker = {"symbol": group.symbol, "color": colours, "size": group.size}
    look: dict[str, Any] = {"mode": "markers", "marker": marker}
    if are_junctions and not _is_detailed(network):
        look = {"mode": "none"}
    texts = _node_hover_texts(group, network, notes)
    return nodes_trace(group.nodes, layout, name=group.legend, showlegend=not are_junctions, **look, **hover(texts))
