"""Find where the roads lead when each is at its best, and which places they leave unconnected."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from sfncore.model.adjustments import Remark
from sfncore.model.areas import areas_by_origin
from sfncore.model.errors import listed
from sfncore.model.network import Network
from sfncore.model.numbers import written

Mask = NDArray[np.bool_]

LEAST_PIECE_SHARE = 0.05
"""A piece with less than this share of the largest piece's nodes may be a scrap that the edge of the map cut off."""

_NO_ROUTE_FROM = "No route leads to any shelter or exit from "
_NO_ROUTE_TO = "No origin can reach the shelter or exit "


def _road_graph(network: Network) -> csr_array:
    """Return the matrix that says from which node to which a road leads, unless it is always closed."""
    numbers = network.node_numbers
    open_roads = [arc for arc in network.arcs if any(arc.possible)]
    steps = [(numbers[arc.tail], numbers[arc.head]) for arc in open_roads]
    steps += [(numbers[arc.head], numbers[arc.tail]) for arc in open_roads if arc.kind == "link"]
    tails, heads = np.array(steps, np.int32).reshape(-1, 2).T
    return csr_array((np.ones(len(steps)), (tails, heads)), shape=(len(numbers), len(numbers)))


def _mask_of(nodes: Iterable[str], network: Network) -> Mask:
    mask = np.zeros(len(network.node_numbers), bool)
    mask[[network.node_numbers[node] for node in nodes]] = True
    return mask


def _reached(graph: csr_array, is_start: Mask) -> Mask:
    """Return for each node whether a route leads to it from some start."""
    if not is_start.any():
        return is_start
    return np.asarray(np.isfinite(dijkstra(graph, indices=np.flatnonzero(is_start), min_only=True)))


def dead_ends_and_scraps(network: Network, sinks: Iterable[str], *, is_leaving: bool) -> tuple[Mask, Mask]:
    """Return for each node whether it is on a one-way stub, and whether it is in a scrap of unconnected roads.

    The *core* of a piece of the network consists of nodes that can all reach each other, if those are most of it. A
    stub is where one can neither get to the core nor to a sink or, for those who arrive, cannot come from the core.

    Parameters
    ----------
    network
        The results follow the order of its `nodes`.
    sinks
        The sinks that are known. A piece that has one is no scrap.
    is_leaving
        Whether the nodes are to serve as origins, and not as shelters.
    """
    graph = _road_graph(network)
    _, piece = connected_components(graph, connection="weak")
    _, group = connected_components(graph, connection="strong")
    piece_size = np.bincount(piece)[piece]
    is_core = 2 * np.bincount(group)[group] > piece_size
    is_sink = _mask_of(sinks, network)

    is_anchor = is_core | is_sink if is_leaving else is_core
    is_connected = _reached(csr_array(graph.T) if is_leaving else graph, is_anchor)
    is_stub = ~is_connected & np.isin(piece, piece[is_anchor])
    is_scrap = (piece_size < LEAST_PIECE_SHARE * piece_size.max()) & ~np.isin(piece, piece[is_sink])
    return is_stub, is_scrap


def with_unreachable_places_reported(network: Network) -> Network:
    """Return a copy of a network with warnings about the places that no route joins, even with every road open.

    Parameters
    ----------
    network
        A network whose places are final. Earlier warnings of this kind are dropped. If it lacks sources or sinks,
        there is nothing to report.
    """
    warnings = [warning for warning in network.warnings if not warning.startswith((_NO_ROUTE_FROM, _NO_ROUTE_TO))]
    amounts = {node: amount for node, amount in network.places.origins if amount != 0}
    if amounts and network.sinks:
        graph = _road_graph(network)
        numbers = network.node_numbers
        can_leave = _reached(csr_array(graph.T), _mask_of(network.sinks, network))
        is_reached = _reached(graph, _mask_of(amounts, network))
        if stranded := [node for node in amounts if not can_leave[numbers[node]]]:
            warnings.append(Remark(_stranded_warning(stranded, network)))
        if unreached := [network.names.node(node) for node in network.sinks if not is_reached[numbers[node]]]:
            warnings.append(Remark(f"{_NO_ROUTE_TO}{listed(unreached)}. Check the roads that lead there, or move it."))
    return replace(network, warnings=tuple(warnings))


def _stranded_warning(nodes: list[str], network: Network) -> str:
    areas = areas_by_origin(network)
    names: dict[str, None] = {}
    for node in nodes:
        area_names = [f"a part of {area.name}" for area in areas.get(node, ()) if area.name]
        names |= dict.fromkeys(area_names or [network.names.node(node)])
    sentence = f"{_NO_ROUTE_FROM}{listed(names)}"
    if total := network.total_amount:
        amounts = dict(network.places.origins)
        stranded = sum((amounts[node] or 0 for node in nodes), total * 0)
        sentence += f", so {written(stranded)} of {written(total)} are always cut off"
    return f"{sentence}. Check the roads there, or ask for a share of the demand (--share)."
