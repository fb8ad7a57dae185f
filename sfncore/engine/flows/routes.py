"""Single flows for given capacities, and their routes."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from sfncore.engine.flows.cheapest_paths import SINK, SOURCE, Graph, Work, new_work
from sfncore.engine.flows.single_source import Goal, solve_each
from sfncore.engine.jit import Ints
from sfncore.engine.problem.topology import Strand

Hop = tuple[int, int]
"""A strand, and which of its arcs is used."""


def solve_rows(graph: Graph, goal: Goal, capacities: Ints) -> tuple[Ints, Work]:
    """The value for each row of capacities, and the work arrays with the last row's flow."""
    work, values = new_work(graph), np.empty(len(capacities), np.int64)
    solve_each(graph, work, goal, np.ascontiguousarray(capacities, np.int64), values)
    return values, work


def routes_of(strands: Sequence[Strand], flow: Ints) -> list[tuple[list[Hop], int]]:
    """Split a flow into source-to-sink paths with their rates. Cycles, which deliver nothing, are cancelled."""
    left: dict[Hop, int] = {}
    leaving: dict[int, list[Hop]] = defaultdict(list)
    flows = iter(flow.tolist())
    for index, strand in enumerate(strands):
        own = [next(flows) for _ in strand.arcs]
        both_ways = min(own) if len(own) == 2 else 0
        for way, rate in enumerate(own):
            if rate > both_ways:
                left[index, way] = rate - both_ways
                leaving[strand.arcs[way][0]].append((index, way))

    def drain(hops: list[Hop]) -> int:
        rate = min(left[hop] for hop in hops)
        for index, way in hops:
            left[index, way] -= rate
            if not left[index, way]:
                leaving[strands[index].arcs[way][0]].remove((index, way))
        return rate

    routes = []
    while leaving[SOURCE]:
        hops: list[Hop] = []
        node, position = SOURCE, dict[int, int]()
        while node != SINK and node not in position:
            position[node] = len(hops)
            hops.append(max(leaving[node], key=left.__getitem__))
            node = strands[hops[-1][0]].arcs[hops[-1][1]][1]
        if node == SINK:
            routes.append((hops, drain(hops)))
        else:
            drain(hops[position[node] :])
    return routes
