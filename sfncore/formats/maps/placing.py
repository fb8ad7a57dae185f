"""Bring points and areas to the roads, and say how far each had to go."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import NamedTuple

import numpy as np
import shapely

from sfncore.formats.native.places import Place
from sfncore.geo.access import RoadAccess
from sfncore.geo.coordinates import Shapes
from sfncore.model.errors import Problems, listed, quoted
from sfncore.model.names import detail
from sfncore.model.network import Network
from sfncore.model.numbers import EXACT

FAR = 500  # metres from a junction, beyond which a point gets a warning
TOO_FAR = 20_000  # metres from a junction, beyond which a point is refused
MOST_LISTED = 12  # points whose move is reported one by one


class Site(NamedTuple):
    """A `Site` is a place, with its name where the node would be, and its shape in longitude and latitude."""

    place: Place
    shape: shapely.Geometry

    @property
    def is_area(self) -> bool:
        """Return whether it is a polygon whose amount is to be spread. A shelter's grounds count as a point."""
        return self.place.kind == "source" and isinstance(
            self.shape, shapely.Polygon | shapely.MultiPolygon | shapely.GeometryCollection
        )

    @property
    def label(self) -> str:
        """Return what a message calls it at the start of a sentence."""
        return quoted(self.place.node) if self.place.node else f"The point in row {self.place.row}"


@dataclass(frozen=True)
class Placing:
    """A `Placing` holds the outcome of bringing sites to the roads.

    Attributes
    ----------
    network
        The network, with any new nodes and with the sites' names. Its places are as before.
    places
        Each site at its node, or for an area, a part of it at each of its nodes.
    areas
        For each of the `places`, the name of the area that it is a part of, or "".
    warnings
        How far the sites moved.
    """

    network: Network
    places: list[Place]
    areas: list[str]
    warnings: list[str]


class _Move(NamedTuple):
    site: Site
    node: str
    metres: float


def placed_on_roads(sites: Sequence[Site], network: Network, other_sinks: Iterable[str]) -> Placing:
    """Return where each site joins the roads.

    Parameters
    ----------
    sites
        Origins and shelters.
    network
        A network whose place on the Earth is known.
    other_sinks
        The nodes that will be sinks besides the sites. They help to tell which roads lead anywhere.
    """
    shelters = [site for site in sites if site.place.kind == "sink"]
    moves: list[_Move] = []
    warnings = []
    if shelters:
        way_in = RoadAccess(network, (), is_leaving=False)
        warnings += _zone_warnings(shelters, way_in, len(network.nodes))
        network, moves = _moved(shelters, way_in)
    access = RoadAccess(network, {*other_sinks, *(move.node for move in moves)}, is_leaving=True)

    origins = [site for site in sites if site.place.kind == "source"]
    areas = [site for site in origins if site.is_area and site.place.amount]
    junctions = access.junctions_in(_shapes_of(areas))
    empty_areas = [area for area, nodes in zip(areas, junctions, strict=True) if not nodes]
    network, origin_moves = _moved([*(site for site in origins if not site.is_area), *empty_areas], access)
    moves += origin_moves
    _refuse_far_away(moves)

    places = [move.site.place._replace(node=move.node) for move in moves]
    area_names = [move.site.place.node if move.site.is_area else "" for move in moves]
    for area, nodes in zip(areas, junctions, strict=True):
        parts = even_parts(area.place.amount or Decimal(0), len(nodes))
        places += [area.place._replace(node=node, amount=part) for node, part in zip(nodes, parts, strict=True)]
        area_names += [area.place.node] * len(nodes)

    point_moves = [move for move in moves if not move.site.is_area]
    network = _with_junctions_named(network, point_moves)
    warnings += _point_warnings(point_moves, network)
    warnings += _area_warnings(junctions, [move for move in moves if move.site.is_area])
    return Placing(network, places, area_names, warnings)


def even_parts(amount: Decimal, count: int) -> list[Decimal]:
    """Return `count` short decimals that add up to an `amount` exactly, and are within a tenth of each other.

    >>> [str(part) for part in even_parts(Decimal(10), 3)]
    ['3.4', '3.3', '3.3']
    """
    if not count:
        return []
    step = min(Decimal(1), Decimal(1).scaleb((amount / count).adjusted() - 1))
    steps, rest = EXACT.divmod(amount, step)
    steps_each, larger_parts = divmod(int(steps), count)
    parts = [step * (steps_each + 1)] * larger_parts + [step * steps_each] * (count - larger_parts)
    if rest:
        parts[-1] = EXACT.add(parts[-1], rest)
    return parts


def _shapes_of(sites: Sequence[Site]) -> Shapes:
    return np.array([site.shape for site in sites], object)


def _moved(sites: Sequence[Site], access: RoadAccess) -> tuple[Network, list[_Move]]:
    """Return the network with a node for each site, and the move from a point within the site to that node."""
    points = shapely.get_coordinates(shapely.point_on_surface(_shapes_of(sites)))
    network, accesses = access.joined(points)
    return network, [_Move(site, *access) for site, access in zip(sites, accesses, strict=True)]


def _zone_warnings(shelters: Sequence[Site], access: RoadAccess, junction_count: int) -> list[str]:
    """Return a warning for each shelter whose grounds hold most of so many junctions, as the area to clear would."""
    grounds = [site for site in shelters if shapely.area(site.shape)]
    junctions_inside = access.junctions_in(_shapes_of(grounds))
    return [
        f"{site.label} covers most of the map, but as a shelter it is just one junction. "
        "If it is the area that has to be cleared, give it as the zone to clear (--zone)."
        for site, inside in zip(grounds, junctions_inside, strict=True)
        if 2 * len(inside) > junction_count
    ]


def _refuse_far_away(moves: Iterable[_Move]) -> None:
    problems = Problems()
    for move in moves:
        if not move.metres <= TOO_FAR:
            cause = f"{move.site.label} is {move.metres / 1000:,.0f} km from the nearest junction."
            problems.add(cause, "Remove it, or check its coordinates: x is the longitude.", row=move.site.place.row)
    problems.raise_if_any()


def _with_junctions_named(network: Network, moves: Iterable[_Move]) -> Network:
    """Return the network with each unnamed junction called after the first named point at it."""
    names: dict[str, str] = {}
    for move in moves:
        if move.site.place.node:
            names.setdefault(move.node, move.site.place.node)
    unnamed = [
        component
        for component in network.components
        if component.kind == "node" and component.tail in names and not detail(component, ("name",))
    ]
    return network.with_components(replace(node, extra=(*node.extra, ("name", names[node.tail]))) for node in unnamed)


def _point_warnings(moves: Sequence[_Move], network: Network) -> list[str]:
    warnings = []
    moved = [move for move in moves if round(move.metres)]
    if farthest_first := sorted(moved, key=lambda move: move.metres, reverse=True):
        sentences = ["Each point is on the nearest road that it can use."]
        for move in farthest_first[:MOST_LISTED]:
            sentences.append(f"{move.site.label} moved {move.metres:,.0f} m, to {network.names.node(move.node)}.")
        if unlisted := farthest_first[MOST_LISTED:]:
            sentences.append(f"Another {len(unlisted):,} moved at most {unlisted[0].metres:,.0f} m.")
        warnings.append(" ".join(sentences))

    if far := [move for move in moves if move.metres > FAR]:
        warnings.append(f"{len(far):,} of the points are over {FAR} m from a junction, and that way is not counted.")
    if sharing := len(moves) - len({(move.node, move.site.place.kind) for move in moves}):
        warnings.append(f"{sharing:,} of the points share a junction with another, and their amounts are added.")
    return warnings


def _area_warnings(junctions: Sequence[Sequence[str]], moves: Sequence[_Move]) -> list[str]:
    """Return the sentences on the areas that have these `junctions`, and on those that have none and were moved."""
    warnings = []
    if spread := [nodes for nodes in junctions if nodes]:
        node_count = len({node for nodes in spread for node in nodes})
        warnings.append(
            f"The amount of each area is spread evenly over its junctions (areas: {len(spread):,}, junctions: "
            f"{node_count:,}). Motorways, one-way stubs and unconnected scraps of road get none."
        )
    if moves:
        names = listed(move.site.place.node for move in sorted(moves, key=lambda move: move.metres, reverse=True))
        farthest = max(move.metres for move in moves)
        warnings.append(
            f"An area without a junction goes to the nearest road, up to {farthest:,.0f} m away, and that way is not "
            f"counted: {names}."
        )
    return warnings
