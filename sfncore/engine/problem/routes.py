"""A flow as routes, in the network's own components and nodes."""

from collections import defaultdict
from collections.abc import Sequence

from sfncore.engine.flows.graph import SINK, SOURCE
from sfncore.engine.jit import Ints
from sfncore.engine.problem.topology import Chain
from sfncore.model.component import Component
from sfncore.model.network import Network

Hop = tuple[int, int]
"""A chain, and which of its arcs is used."""


def routes_of(chains: Sequence[Chain], flow: Ints) -> list[tuple[list[Hop], int]]:
    """Split a flow into source-to-sink paths with their rates. Cycles, which deliver nothing, are cancelled."""
    left: dict[Hop, int] = {}
    leaving: dict[int, list[Hop]] = defaultdict(list)
    flows = iter(flow.tolist())
    for index, chain in enumerate(chains):
        own = [next(flows) for _ in chain.arcs]
        both_ways = min(own) if len(own) == 2 else 0
        for way, rate in enumerate(own):
            if rate > both_ways:
                left[index, way] = rate - both_ways
                leaving[chain.arcs[way][0]].append((index, way))

    def drain(hops: list[Hop]) -> int:
        rate = min(left[hop] for hop in hops)
        for index, way in hops:
            left[index, way] -= rate
            if not left[index, way]:
                leaving[chains[index].arcs[way][0]].remove((index, way))
        return rate

    routes = []
    while leaving[SOURCE]:
        hops: list[Hop] = []
        node, position = SOURCE, dict[int, int]()
        while node != SINK and node not in position:
            position[node] = len(hops)
            hops.append(max(leaving[node], key=left.__getitem__))
            node = chains[hops[-1][0]].arcs[hops[-1][1]][1]
        if node == SINK:
            routes.append((hops, drain(hops)))
        else:
            drain(hops[position[node] :])
    return routes


def node_names(network: Network, members: Sequence[Component], start: str | None = None) -> tuple[str, ...]:
    """The nodes along a route, given its components in order. It passes no source, unless `start` is given."""
    nodes = [start or next(node for node in (members[0].tail, members[0].head) if node in network.sources)]
    for arc in members:
        if arc.kind != "node":
            nodes.append(arc.head if arc.tail == nodes[-1] else arc.tail)
    return tuple(nodes)


def members_along(chains: Sequence[Chain], hops: Sequence[Hop]) -> list[Component]:
    """The components of a route in order, given each chain and which of its arcs is used."""
    return [member for index, way in hops for member in chains[index].members[:: -1 if way else 1]]
