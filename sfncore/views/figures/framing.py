"""Decide which part of a drawing fills its frame: the whole network, or what a page is about."""

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple, Self, TypeVar

import numpy as np
import shapely
from numpy.typing import NDArray

from sfncore.model.network import Network
from sfncore.views.figures.layout import MOST_LABELLED, Layout

Key = TypeVar("Key")

# The core of a network is what remains without this share of its nodes on each side. An outlier lies farther from the
# core than a share of the core's size.
SHARE_BEYOND_THE_CORE = 0.05
FARTHEST_FROM_THE_CORE = 0.25
FEWEST_FOR_A_CORE = 8  # nodes
# Outliers are left out only if that enlarges the rest so many times. Of few nodes, each matters more.
LEAST_GAIN_OF_MANY = 1.3
LEAST_GAIN_OF_FEW = 4.0

DEEPEST_ZOOM = 5.0  # times; any closer, and a reader no longer sees where in the town this is
FEWEST_IN_VIEW = 100  # arcs, on average. This limits the zoom, and a small network needs none.
LEAST_ZOOM = 1.25
SURROUNDINGS = 0.15  # on each side of a subject, as a share of its size
LEAST_WEIGHT_IN_VIEW = 0.25  # as a share of the heaviest


class Subject(NamedTuple):
    """A subject is what a map is about. The map opens on it, and labels the first of it.

    An empty subject leaves the map on the whole network.

    Attributes
    ----------
    components, nodes
        Their ids, the most important first.
    title
        What the button says that leads back to it.
    most_named
        How many of them get a label.
    also_in_view
        Further nodes that must be seen, but get no label.
    node_names
        What to call some of the `nodes`, if not by their streets.
    """

    components: Sequence[str] = ()
    nodes: Sequence[str] = ()
    title: str = "Marked roads"
    most_named: int = 5
    also_in_view: Sequence[str] = ()
    node_names: Mapping[str, str] = {}


def heaviest(amounts: Mapping[Key, float]) -> list[Key]:
    """Return the keys whose `amounts` are not small beside the largest, the largest first."""
    least = LEAST_WEIGHT_IN_VIEW * max(amounts.values(), default=0)
    large = [key for key, amount in amounts.items() if amount >= least and amount > 0]
    return sorted(large, key=lambda key: -amounts[key])


class Box(NamedTuple):
    """A box is a rectangle in a layout's coordinates."""

    west: float
    south: float
    east: float
    north: float

    @classmethod
    def around(cls, bounds: NDArray[np.float64]) -> Self:
        """Return the least box that holds several, whose `bounds` are the rows of an array."""
        return cls(*bounds[:, :2].min(axis=0).tolist(), *bounds[:, 2:].max(axis=0).tolist())

    @property
    def width(self) -> float:
        """Return the distance from west to east."""
        return self.east - self.west

    @property
    def height(self) -> float:
        """Return the distance from south to north."""
        return self.north - self.south

    @property
    def size(self) -> float:
        """Return the length of the longer side."""
        return max(self.width, self.height)

    def grown(self, across: float, up: float) -> "Box":
        """Return the box with so much more on each side, `across` and `up`."""
        return Box(self.west - across, self.south - up, self.east + across, self.north + up)

    def at_least(self, width: float, height: float) -> "Box":
        """Return the box with the same centre, and no less than this `width` and `height`."""
        return self.grown(max(0, width - self.width) / 2, max(0, height - self.height) / 2)

    def overlaps(self, other: "Box") -> bool:
        """Return whether this box and the `other` have some area in common."""
        return (
            self.west < other.east and other.west < self.east and self.south < other.north and other.south < self.north
        )

    def holds(self, bounds: NDArray[np.float64]) -> NDArray[np.bool_]:
        """Return for each row of `bounds` whether it lies wholly in this box."""
        return np.asarray(((bounds[:, :2] >= self[:2]) & (bounds[:, 2:] <= self[2:])).all(axis=1))


class View(NamedTuple):
    """A view is a `box` that a map can show, and the `title` of the button that shows it."""

    title: str
    box: Box


def views_of(network: Network, layout: Layout, subject: Subject) -> list[View]:
    """Return the views that a drawing of a `network` offers, with the one on which it opens first.

    Those are the `subject` if it is worth a closer look, then the whole, and then any outliers of the `layout` too.
    """
    views = whole_views(layout)
    whole = views[0].box
    bounds = _bounds_of_subject(subject, network, layout)
    if not len(bounds):
        return views
    box = Box.around(bounds)
    close_up = box.grown(SURROUNDINGS * box.width, SURROUNDINGS * box.height)
    deepest_zoom = min(DEEPEST_ZOOM, max(1, math.sqrt(len(network.arcs) / FEWEST_IN_VIEW)))
    close_up = close_up.at_least(whole.width / deepest_zoom, whole.height / deepest_zoom)
    zoom = min(whole.width / close_up.width, whole.height / close_up.height)
    if layout.to_scale:  # the length of a long town limits its scale, so its width may stay
        zoom = whole.size / close_up.size
    if zoom >= LEAST_ZOOM:
        return [View(subject.title, close_up), *views]
    if not whole.holds(bounds).all():  # it is about an outlier too
        return [View(subject.title, Box.around(np.vstack([bounds, whole]))), *views]
    return views


@lru_cache(maxsize=4)
def whole_views(layout: Layout) -> list[View]:
    """Return the view of a whole `layout` without its far outliers, and then, if it has any, the view with them."""
    title = "Whole town" if layout.is_map else "Whole network"
    spots = np.array(list(layout.spots.values()), float)
    bounds = np.vstack([np.hstack([spots, spots]), shapely.bounds(layout.lines)])
    everything = _with_area(Box.around(bounds))
    if not layout.to_scale or len(spots) < FEWEST_FOR_A_CORE:
        return [View(title, everything)]

    in_order = np.sort(spots, axis=0)
    beyond = max(1, int(SHARE_BEYOND_THE_CORE * len(spots)))
    core = Box(*in_order[beyond], *in_order[-1 - beyond])
    reach = FARTHEST_FROM_THE_CORE * core.size
    is_near = core.grown(reach, reach).holds(bounds)
    near = _with_area(Box.around(bounds[is_near]))
    least_gain = LEAST_GAIN_OF_MANY if len(spots) > MOST_LABELLED else LEAST_GAIN_OF_FEW
    if not core.size or everything.size < least_gain * near.size:
        return [View(title, everything)]
    return [View(title, near), View("With outlying roads", everything)]


def _with_area(box: Box) -> Box:
    """Return a `box` that is neither a line nor a point, so that it can be scaled to a frame."""
    least = box.size / 100 or 1.0
    return box.at_least(least, least)


def _bounds_of_subject(subject: Subject, network: Network, layout: Layout) -> NDArray[np.float64]:
    """Return a row with the west, south, east and north of each part of a `subject`."""
    ids = set(subject.components)
    lines = layout.lines[[index for index, arc in enumerate(network.arcs) if arc.id in ids]]
    failing_nodes = [part.tail for part in network.components if part.kind == "node" and part.id in ids]
    nodes = [*subject.nodes, *subject.also_in_view, *failing_nodes]
    spots = np.reshape([layout.spots[node] for node in nodes], (-1, 2))
    return np.vstack([shapely.bounds(lines), np.hstack([spots, spots])])


def fitted(box: Box, width: float, height: float, *, padding: float, to_scale: bool) -> Box:
    """Return all that a frame shows when a box just fills it. map_view.js does the same in the browser.

    Parameters
    ----------
    box
        What must be seen.
    width, height, padding
        The size of the frame, and what stays free along each edge, in pixels.
    to_scale
        Whether both axes need the same scale.
    """
    pixel_width = box.width / (width - 2 * padding)
    pixel_height = box.height / (height - 2 * padding)
    if to_scale:
        pixel_width = pixel_height = max(pixel_width, pixel_height)
    return box.at_least(pixel_width * width, pixel_height * height)
