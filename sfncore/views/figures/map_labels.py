"""Choose what a drawing of a network names: what it is about, its few places, and its main streets."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import lru_cache

import numpy as np
import shapely

from sfncore.geo.shapes import Position
from sfncore.model.names import Names
from sfncore.model.network import Network
from sfncore.model.streets import UNNAMED
from sfncore.views.figures.framing import Subject
from sfncore.views.figures.labels import SIDES, Label, along, beside
from sfncore.views.figures.layout import MOST_LABELLED, Layout

SUBJECT_FONT = {"size": 13, "weight": "bold"}
NODE_FONT = {"size": 13}
STREET_FONT = {"size": 11}
SUBJECT_RADIUS = 8  # pixels

CLEAR_ANGLE = 0.4  # radians, between a label and an arc
MOST_STREETS = 400  # of which a view shows a few
MOST_PLACES_ON_A_STREET = 5
LONGEST_STREET_NAME = 30  # characters


def subject_spots(subject: Subject, network: Network, layout: Layout) -> dict[str, Position]:
    """Return, by name, where the first few parts of a `subject` are drawn. A street is named at its first stretch."""
    spoken = network.names.spoken
    arc_numbers = {arc.id: number for number, arc in enumerate(network.arcs)}
    spots: dict[str, Position] = {}
    for id in subject.components:
        if len(spots) == subject.most_named:
            break
        if id in arc_numbers:
            spots.setdefault(spoken.street(id), tuple(layout.middles[arc_numbers[id]].tolist()))
        else:
            spots.setdefault(spoken.street(id), layout.spots[network[id].tail])
    for node in subject.nodes:
        if len(spots) == subject.most_named:
            break
        spots.setdefault(subject.node_names.get(node) or spoken.junction(node), layout.spots[node])
    return spots


def subject_labels(subject: Subject, network: Network, layout: Layout) -> list[Label]:
    """Return the labels of the first few parts of a `subject`, in a `network` with this `layout`."""
    spots = subject_spots(subject, network, layout)
    return [beside(name, spot, SUBJECT_RADIUS, SUBJECT_FONT) for name, spot in spots.items()]


def node_label(text: str, node: str, layout: Layout, marker_size: float) -> Label:
    """Return the label with this `text` for a `node` of a `layout`, beside a marker of this size in pixels."""
    spot = layout.spots[node]
    sides = _clear_sides_first(spot, layout) if len(layout.spots) <= MOST_LABELLED else SIDES
    return beside(text, spot, marker_size / 2, NODE_FONT, sides)


def _clear_sides_first(spot: Position, layout: Layout) -> Sequence[complex]:
    """Return the sides of a node, with those last toward which an arc leaves it."""

    def on_each_line(indices: list[int]) -> np.ndarray:
        return shapely.get_coordinates(shapely.get_point(layout.lines[:, np.newaxis], indices)) @ (1, 1j)

    line_ends = on_each_line([0, -1])
    directions = (on_each_line([1, -2]) - line_ends)[np.isclose(line_ends, complex(*spot), rtol=1e-12)]
    return sorted(SIDES, key=lambda side: bool((abs(np.angle(directions / side)) <= CLEAR_ANGLE).any()))


def street_labels(network: Network, layout: Layout, weights: Mapping[str, float]) -> list[Label]:
    """Return the names of the streets of a `network` along its `layout`.

    Those come first that stand out most by the `weights` of their stretches, and then the main streets.
    """
    arcs = tuple((arc.id, float(max(arc.capacities))) for arc in network.arcs)
    labels = _street_labels(network.names, layout, arcs)
    prominence = defaultdict[str, float](float)
    for arc, length in zip(network.arcs, shapely.length(layout.lines).tolist(), strict=True):
        if arc.id in weights:
            prominence[network.names.street(arc.id)] += weights[arc.id] * length
    return [labels[street] for street in sorted(labels, key=lambda street: -prominence[street])]


@lru_cache(maxsize=4)
def _street_labels(names: Names, layout: Layout, arcs: tuple[tuple[str, float], ...]) -> dict[str, Label]:
    """Rank the streets by length times capacity. The `arcs` are given by their ids and their capacities."""
    capacities = np.array([capacity for _, capacity in arcs])
    capacities = np.minimum(capacities, capacities[np.isfinite(capacities)].max(initial=1))
    lengths = shapely.length(layout.lines)
    stretches_of = defaultdict(list)
    for index, (id, _) in enumerate(arcs):
        if names.street(id) != UNNAMED:
            stretches_of[names.street(id)].append(index)
    sizes = {street: (lengths[indices] * capacities[indices]).sum() for street, indices in stretches_of.items()}
    main_streets = sorted(sizes, key=lambda street: (-sizes[street], street))[:MOST_STREETS]
    return {
        street: along(street[:LONGEST_STREET_NAME], _spread_over(stretches_of[street], layout), STREET_FONT)
        for street in main_streets
    }


def _spread_over(indices: Sequence[int], layout: Layout) -> list[tuple[Position, float]]:
    """Return the middle and the direction of a few of these arcs: the central one, and others far from it."""
    middles = layout.middles[indices] @ (1, 1j)
    chosen = [int(abs(middles - middles.mean()).argmin())]
    distances = abs(middles - middles[chosen[0]])
    while len(chosen) < MOST_PLACES_ON_A_STREET and distances.any():
        chosen.append(int(distances.argmax()))
        distances = np.minimum(distances, abs(middles - middles[chosen[-1]]))
    from_the_centre = abs(middles - middles[chosen[0]])
    chosen.sort(key=lambda number: from_the_centre[number])

    stretches = []
    for number in chosen:
        points = shapely.get_coordinates(layout.lines[indices[number]]) @ (1, 1j)
        middle = complex(middles[number])
        stretches.append(((middle.real, middle.imag), float(np.angle(points[-1] - points[0]))))
    return stretches
