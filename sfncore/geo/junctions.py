"""Which lines meet, which junctions hang together, and which is nearest to a point."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from sfncore.geo.coordinates import Points, metres_between, on_a_globe
from sfncore.geo.shapes import on_the_earth
from sfncore.model.network import Network

Labels = NDArray[np.int64]
STRAY = 0.05  # of the largest piece's nodes: a smaller piece is a stub that the edge of the map cut off


def _pieces(pairs: Sequence[tuple[int, int]] | Labels, count: int) -> Labels:
    first, second = np.array(pairs, np.int64).reshape(-1, 2).T
    graph = coo_array((np.ones(len(first)), (first, second)), shape=(count, count))
    return np.asarray(connected_components(graph, directed=False)[1], np.int64)


def coinciding(points: Points, metres: float) -> Labels:
    """By point, a number that it shares with those within that distance."""
    distinct, which = np.unique(points, axis=0, return_inverse=True)
    pairs = KDTree(on_a_globe(distinct)).query_pairs(metres, output_type="ndarray")
    return np.asarray(_pieces(pairs, len(distinct))[which.ravel()])


def pieces_of(network: Network) -> Labels:
    """By node, a number that it shares with all that roads join it to, in whichever direction."""
    numbers = network.node_numbers
    return _pieces([(numbers[arc.tail], numbers[arc.head]) for arc in network.arcs], len(numbers))


def nearest_junctions(network: Network, points: Points) -> list[tuple[str, float]]:
    """For each longitude and latitude: the node and its distance in metres. Stray pieces are passed over."""
    found, piece = on_the_earth(network), pieces_of(network)
    sizes = np.bincount(piece)
    is_sound = sizes[piece] >= STRAY * sizes.max()
    nodes = [node for node, own in zip(network.nodes, is_sound, strict=True) if own and node in found.spots]
    spots = found.points(nodes := nodes or list(found.spots))
    nearest = np.asarray(KDTree(on_a_globe(spots)).query(on_a_globe(points))[1])
    return list(zip((nodes[at] for at in nearest), metres_between(points, spots[nearest]).tolist(), strict=True))
