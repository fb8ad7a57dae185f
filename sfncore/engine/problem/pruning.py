"""Kernels that find which arcs a route can use, and which stand in series."""

from typing import NamedTuple

import numpy as np

from sfncore.engine.flows.graph import SINK, SOURCE
from sfncore.engine.jit import Ints, kernel

Mask = np.typing.NDArray[np.bool_]


class Adjacency(NamedTuple):
    first: Ints  # by node
    other: Ints  # by entry: the node at the far end
    item: Ints  # by entry: its place in the lists that it was made from


def adjacency(tails: Ints, heads: Ints, nodes: int) -> Adjacency:
    order = np.argsort(tails, kind="stable")
    return Adjacency(np.append(0, np.cumsum(np.bincount(tails, minlength=nodes))), heads[order], order)


@kernel
def _spread(graph: Adjacency, seen: Mask, stack: Ints) -> None:
    size = 1
    while size:
        size -= 1
        node = stack[size]
        for entry in range(graph.first[node], graph.first[node + 1]):
            if not seen[graph.other[entry]]:
                seen[graph.other[entry]], stack[size] = True, graph.other[entry]
                size += 1


def reachable(tails: Ints, heads: Ints, nodes: int, start: int) -> Mask:
    """By node."""
    seen: Mask = np.arange(nodes) == start
    _spread(adjacency(tails, heads, nodes), seen, np.full(nodes + 1, start))
    return seen


@kernel
def _mark_block(graph: Adjacency, arrays: Ints, kept: Mask) -> None:
    """Hopcroft and Tarjan's search, begun along an imagined edge from the source to the sink."""
    number, low, parent, next_entry, order = arrays[0], arrays[1], arrays[2], arrays[3], arrays[4]
    number[SOURCE], number[SINK], low[SINK], next_entry[SINK], count, node = 1, 2, 2, graph.first[SINK], 2, SINK
    while node != SOURCE:
        if next_entry[node] == graph.first[node + 1]:
            low[parent[node]] = min(low[parent[node]], low[node])
            node = parent[node]
            continue
        other = graph.other[next_entry[node]]
        next_entry[node] += 1
        if number[other]:
            low[node] = min(low[node], number[other])
        else:
            order[count] = other
            count += 1
            number[other], low[other], parent[other], next_entry[other] = count, count, node, graph.first[other]
            node = other
    kept[SOURCE] = kept[SINK] = True
    for place in range(2, count):
        node = order[place]
        kept[node] = kept[parent[node]] and low[node] < number[parent[node]]


def between_the_ends(tails: Ints, heads: Ints, nodes: int) -> Mask:
    """By node: whether it lies on a path from the source to the sink that repeats no node, ignoring directions."""
    kept = np.zeros(nodes, bool)
    _mark_block(
        adjacency(np.append(tails, heads), np.append(heads, tails), nodes), np.zeros((5, nodes), np.int64), kept
    )
    return kept


@kernel
def walk_series(graph: Adjacency, ends: Ints, is_inner: Mask, taken: Mask, steps: Ints) -> int:
    """List the links chain by chain, each as (link, the node that it is entered from). Returns how many there are."""
    count = 0
    for first in range(len(ends)):
        link, node = first, ends[first, 1] if is_inner[ends[first, 0]] else ends[first, 0]
        while not taken[link] and (link != first or not is_inner[node]):
            taken[link], steps[count, 0], steps[count, 1] = True, link, node
            count += 1
            node = ends[link, 0] + ends[link, 1] - node
            if is_inner[node]:
                entry = graph.first[node]
                link = graph.item[entry] % len(ends) + graph.item[entry + 1] % len(ends) - link
    return count
