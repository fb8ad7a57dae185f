"""Cut roads where a place lies far from both their ends."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate, pairwise
from typing import NamedTuple

import shapely
from shapely.ops import substring

from sfncore.geo.coordinates import Shapes
from sfncore.model.component import Component
from sfncore.model.errors import InputError
from sfncore.model.hazards import Hazard, Level, Strikes
from sfncore.model.names import COST_COLUMN, PART_OF_COLUMN, SHAPE_COLUMNS, plain_header
from sfncore.model.network import Network
from sfncore.model.numbers import scaled, to_decimal, written
from sfncore.model.states import States

_DECIMALS = 7  # of a coordinate, which in degrees is about a centimetre
_SHARE_STEPS = 10_000  # a cut lies at a whole number of these parts of its road
_ADDITIVE_COLUMNS = ("length", COST_COLUMN)


class Cut(NamedTuple):
    """A `Cut` is a new node on a road.

    Attributes
    ----------
    share
        How far along the road it lies, from 0 at the tail to 1 at the head.
    node
        The id of the new node.
    position
        Its x and y, in the network's coordinates.
    """

    share: float
    node: str
    position: tuple[float, float]


class _Piece(NamedTuple):
    road: Component
    share: float  # of the length of the whole road


def with_roads_cut(network: Network, cuts: Mapping[int, Sequence[Cut]], lines: Shapes) -> Network:
    """Return a copy of a network in which some roads are replaced by their pieces.

    The pieces fail independently, in such a way that the whole road has the same chances as before. Each notes the id
    of the whole road, by which a table of hazards can still name it.

    Parameters
    ----------
    network
        The network, whose hazards and hardening pass to the pieces.
    cuts
        The cuts of each road, by its index in the network's `arcs`. Both directions of a street may share nodes.
    lines
        The shape of each arc, in the network's coordinates.
    """
    if not cuts:
        return network
    taken_ids = {component.id for component in network.components}
    pieces_by_id = {
        network.arcs[index].id: _pieces(network.arcs[index], lines[index], sorted(road_cuts), taken_ids)
        for index, road_cuts in cuts.items()
    }
    components = []
    for component in network.components:
        components += [piece.road for piece in pieces_by_id.get(component.id, [_Piece(component, 1)])]
    positions = {cut.node: cut.position for road_cuts in cuts.values() for cut in road_cuts}
    for node, position in positions.items():
        rounded = [round(coordinate, _DECIMALS) for coordinate in position]
        components.append(Component(_unused_id(f"node {node}", taken_ids), node, kind="node", position=rounded))

    hardened = {piece.road.id for id in network.hardened for piece in pieces_by_id.get(id, ())}
    return replace(
        network,
        components=tuple(components),
        hazards=tuple(_striking_pieces(hazard, pieces_by_id) for hazard in network.hazards),
        hardened=network.hardened.difference(pieces_by_id) | hardened,
    )


def _unused_id(wanted: str, taken_ids: set[str]) -> str:
    """Return the wanted id, lengthened if it is taken, and count it as taken."""
    while wanted in taken_ids:
        wanted += "_"
    taken_ids.add(wanted)
    return wanted


def _pieces(road: Component, line: shapely.LineString, cuts: Sequence[Cut], taken_ids: set[str]) -> list[_Piece]:
    nodes = [road.tail, *(cut.node for cut in cuts), road.head]
    shares = [Fraction(round(share * _SHARE_STEPS), _SHARE_STEPS) for share in (0, *(cut.share for cut in cuts), 1)]
    # In degrees a line has other proportions than on the ground, so its shape is cut by position and not by share.
    offsets = [0, *(line.project(shapely.Point(cut.position)) for cut in cuts), line.length]
    pieces = []
    for index, (tail, head) in enumerate(pairwise(nodes)):
        share = shares[index + 1] - shares[index]
        _, probabilities = _states_of_piece((road.capacities, road.probabilities), float(share))
        piece = replace(
            road,
            id=_unused_id(f"{road.id}_{index + 1}", taken_ids),
            tail=tail,
            head=head,
            probabilities=probabilities,
            transit_time=road.transit_time and scaled(road.transit_time, share),
            extra=_extra_of_piece(road, share, substring(line, offsets[index], offsets[index + 1])),
        )
        pieces.append(_Piece(piece, float(share)))
    return pieces


def _states_of_piece(states: States, share: float) -> States:
    """Return the states of a piece that is this share of a road, so that the worst piece has the road's states.

    A road reaches a capacity if all its pieces do, so each piece's chance of that is the road's to the power `share`.
    """
    values, probabilities = states
    chances_of_less = [0.0, *accumulate(probabilities[:-1])]
    at_least = [max(0.0, 1 - chance) ** share for chance in chances_of_less]
    return values, tuple(higher - lower for higher, lower in pairwise([*at_least, 0.0]))


def _extra_of_piece(road: Component, share: Fraction, line: shapely.Geometry) -> tuple[tuple[str, str], ...]:
    cells = dict(road.extra)
    cells.setdefault(PART_OF_COLUMN, road.id)
    for header, text in road.extra:
        if plain_header(header) in SHAPE_COLUMNS:
            cells[header] = shapely.to_wkt(line, rounding_precision=_DECIMALS)
        elif plain_header(header) in _ADDITIVE_COLUMNS:
            cells[header] = _share_of_cell(text, share)
    return tuple(cells.items())


def _share_of_cell(text: str, share: Fraction) -> str:
    """Return a share of the number in a cell. Other text stays as it is."""
    try:
        number = to_decimal(text, "cell")
    except InputError:
        return text
    return written(scaled(number, share))


def _striking_pieces(hazard: Hazard, pieces_by_id: Mapping[str, Sequence[_Piece]]) -> Hazard:
    def on_pieces(strikes: Strikes) -> Strikes:
        moved = {id: shares for id, shares in strikes.items() if id not in pieces_by_id}
        for id in [id for id in strikes if id in pieces_by_id]:
            moved |= {piece.road.id: _states_of_piece(strikes[id], piece.share) for piece in pieces_by_id[id]}
        return moved

    levels = []
    for level in hazard.levels:
        after = {time: on_pieces(strikes) for time, strikes in level.after.items()}
        levels.append(Level(level.name, level.chance, on_pieces(level.strikes), after))
    return Hazard(hazard.name, levels)
