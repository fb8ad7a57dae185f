"""Successive shortest paths on a residual graph: the step under every flow in the package.

Each arc has two tiers. Flow up to its component's `free` capacity pays `cost`; the rest also pays `surcharge`.
Boxes use the surcharge to prefer capacity that they guarantee, and expansion to price capacity that is bought.
"""

from typing import NamedTuple

import numpy as np

from sfncore.engine.jit import Indices, Ints, inlined

FAR = 2**62
SOURCE, SINK = 0, 1


class Graph(NamedTuple):
    """Arcs, each with a forward and a backward edge. The edges of a node are contiguous."""

    first_edge: Indices  # by node
    potential: Ints  # by node: minus its distance to the sink, which steers the search as in A*
    head: Indices  # by edge
    tail: Indices  # by edge
    arc: Indices  # by edge
    forward: Indices  # by arc
    backward: Indices  # by arc
    component: Indices  # by arc
    cost: Ints  # by arc
    surcharge: Ints  # by arc
    first_arc: Indices  # by component: one arc, or two for a two-way link


class Work(NamedTuple):
    """One worker's scratch arrays."""

    capacity: Ints  # by component
    free: Ints  # by component
    flow: Ints  # by arc
    room: Ints  # by edge: what it can take at its present price
    price: Ints  # by edge
    potential: Ints  # by node
    distance: Ints  # by node
    via: Indices  # by node: the edge that reached it
    settled: Indices
    heap_key: Ints
    heap_node: Indices


def new_work(graph: Graph) -> Work:
    nodes, edges, components = len(graph.potential), len(graph.head), len(graph.first_arc) - 1
    return Work(
        capacity=np.zeros(components, np.int64),
        free=np.zeros(components, np.int64),
        flow=np.zeros(edges // 2, np.int64),
        room=np.zeros(edges, np.int64),
        price=np.zeros(edges, np.int64),
        potential=np.zeros(nodes, np.int64),
        distance=np.full(nodes, FAR, np.int64),
        via=np.zeros(nodes, np.uint32),
        settled=np.zeros(nodes, np.uint32),
        heap_key=np.zeros(edges + 2, np.int64),
        heap_node=np.zeros(edges + 2, np.uint32),
    )


@inlined
def clear_flow(graph: Graph, work: Work) -> None:
    for arc in range(len(graph.forward)):
        component, edge = graph.component[arc], graph.forward[arc]
        free = work.free[component]
        work.flow[arc] = 0
        work.room[graph.backward[arc]] = 0
        work.room[edge] = free if free else work.capacity[component]
        work.price[edge] = graph.cost[arc] + (0 if free else graph.surcharge[arc])
    for node in range(len(graph.potential)):
        work.potential[node] = graph.potential[node]


@inlined
def _push(work: Work, size: int, key: int, node: int) -> None:
    place = size + 1
    while place > 1 and work.heap_key[np.uint32(place >> 1)] > key:
        work.heap_key[np.uint32(place)] = work.heap_key[np.uint32(place >> 1)]
        work.heap_node[np.uint32(place)] = work.heap_node[np.uint32(place >> 1)]
        place >>= 1
    work.heap_key[np.uint32(place)] = key
    work.heap_node[np.uint32(place)] = node


@inlined
def _drop_top(work: Work, size: int) -> None:
    key, node = work.heap_key[np.uint32(size)], work.heap_node[np.uint32(size)]
    place, child = 1, 2
    while child < size:
        child += work.heap_key[np.uint32(child + 1)] < work.heap_key[np.uint32(child)]
        if work.heap_key[np.uint32(child)] >= key:
            break
        work.heap_key[np.uint32(place)] = work.heap_key[np.uint32(child)]
        work.heap_node[np.uint32(place)] = work.heap_node[np.uint32(child)]
        place, child = child, 2 * child
    work.heap_key[np.uint32(place)] = key
    work.heap_node[np.uint32(place)] = node


@inlined
def find_path(graph: Graph, work: Work, longest: int) -> int:
    """Dijkstra on reduced prices. The price of the cheapest path, left in `via`; FAR if none is within `longest`."""
    distance, potential, settled = work.distance, work.potential, work.settled
    offset = potential[SINK] - potential[SOURCE]
    reach = longest - offset + 1  # no node this far away is worth a visit
    level = size = scanned = 0
    distance[SOURCE], settled[0], count = 0, SOURCE, 1
    while level < reach:
        # Nodes at the present distance queue up in `settled` and skip the heap; most do.
        if scanned == count:
            if size == 0:
                break
            level, node = work.heap_key[1], work.heap_node[1]
            _drop_top(work, size)
            size -= 1
            if distance[node] != level or level >= reach:
                if distance[node] == level:
                    distance[node] = FAR
                continue
            settled[np.uint32(count)] = node
            count += 1
        node = settled[np.uint32(scanned)]
        scanned += 1
        base = level + potential[node]
        for edge in range(graph.first_edge[node], graph.first_edge[node + 1]):
            if work.room[edge] > 0:
                head = graph.head[edge]
                through = base + work.price[edge] - potential[head]
                if through < distance[head] and through < reach:
                    distance[head], work.via[head] = through, edge
                    if head == SINK:
                        reach = through
                    elif through == level:
                        settled[np.uint32(count)] = head
                        count += 1
                    else:
                        _push(work, size, through, head)
                        size += 1
    found = distance[SINK]
    for index in range(count):
        node = settled[index]
        if found < FAR:
            potential[node] += distance[node] - found
        distance[node] = FAR
    for index in range(1, size + 1):
        distance[work.heap_node[index]] = FAR
    distance[SINK] = FAR
    return int(found + offset) if found < FAR else FAR


@inlined
def augment(graph: Graph, work: Work, most: int) -> int:
    """Send as much as fits, up to `most`, along the path just found. Returns the amount."""
    amount, node = most, np.uint32(SINK)
    while node != SOURCE:
        amount = min(amount, work.room[work.via[node]])
        node = graph.tail[work.via[node]]
    node = np.uint32(SINK)
    while node != SOURCE:
        edge = work.via[node]
        arc = graph.arc[edge]
        forward, backward, component = graph.forward[arc], graph.backward[arc], graph.component[arc]
        flow = work.flow[arc] + (amount if edge == forward else -amount)
        free, cost, surcharge = work.free[component], graph.cost[arc], graph.surcharge[arc]
        work.flow[arc] = flow
        work.room[forward] = (free if flow < free else work.capacity[component]) - flow
        work.price[forward] = cost + (0 if flow < free else surcharge)
        work.room[backward] = flow - (free if flow > free else 0)
        work.price[backward] = -cost - (surcharge if flow > free else 0)
        node = graph.tail[edge]
    return amount


@inlined
def load(graph: Graph, work: Work, component: int) -> int:
    """The net flow through a component, whichever way it goes."""
    first, last = graph.first_arc[component], np.uint32(graph.first_arc[component + 1] - 1)
    return int(work.flow[first] if first == last else abs(work.flow[first] - work.flow[last]))
