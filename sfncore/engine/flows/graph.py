"""Build the residual graph under every flow in the package, and one worker's arrays for it.

A *component* has a capacity, and is one *arc*, or two for a two-way link. Each arc has two *edges* in the residual
graph: the forward edge adds to its flow, and the backward edge takes flow away.

An arc's price has two tiers. Flow up to its component's `guaranteed` capacity pays `cost`; the rest also pays
`surcharge`. Boxes use the surcharge to prefer capacity that they guarantee, and expansion to price capacity that is
bought.
"""

from typing import NamedTuple

import numpy as np

from sfncore.engine.flows.heap import SPARE_PLACES, TOP, drop_top, push
from sfncore.engine.jit import Floats, Indices, Ints, Whole, inlined, kernel, padded_array, spend
from sfncore.model.results.masses import NEVER

SOURCE = 0
SINK = 1
FAR = NEVER  # the distance of a node that has not been reached, and the price of a path that does not exist
NO_EDGE = -1


class Graph(NamedTuple):
    """A `Graph` holds what no state changes. The edges that leave a node are contiguous, the forward ones first.

    Attributes
    ----------
    first_edge
        By node, and one more: the first edge that leaves it.
    first_backward
        By node: the first of those edges that is a backward edge.
    potential
        By node: minus its distance to the sink, which steers the search as in A*.
    head, tail
        By edge: the node that it enters, and the node that it leaves.
    arc
        By edge: the arc that it belongs to.
    forward, backward
        By arc: its two edges.
    component
        By arc: the component whose capacity it has.
    cost, surcharge
        By arc: the price of any unit of flow, and what is added to it above the guaranteed capacity.
    first_arc
        By component, and one more: its first arc.
    """

    first_edge: Indices
    first_backward: Indices
    potential: Ints
    head: Indices
    tail: Indices
    arc: Indices
    forward: Indices
    backward: Indices
    component: Indices
    cost: Ints
    surcharge: Ints
    first_arc: Indices


class FlowScratch(NamedTuple):
    """`FlowScratch` holds one worker's flow on a graph, and the arrays of its searches. It fits `interface.Scratch`."""

    # These are described in `interface.Scratch`.
    capacity: Ints
    guaranteed: Ints
    values: Ints
    effort: Ints
    halt: Ints
    max_overrun: Floats

    # The last quickest flow leaves one number in each of these.
    time: Ints  # the step by which it delivers the demand
    surplus: Ints  # how much more than the demand it could deliver by then

    # The flow and its residual graph.
    flow: Ints  # by arc
    room: Ints  # by edge: its residual capacity at its present price
    price: Ints  # by edge
    end_of_edges: Indices  # by node: where a search stops, which skips its backward edges until flow has entered it
    potential: Ints  # by node

    # The search for a path.
    distance: Ints  # by node; all FAR between searches
    via: Indices  # by node, and one spare place: the edge that reached it
    settled: Indices  # the nodes whose distances are final, in that order
    heap_key: Ints
    heap_node: Indices


def new_flow_scratch(graph: Graph, halt: Ints | None = None, cases: int = 1) -> FlowScratch:
    """Return one worker's arrays, with every capacity at zero.

    Parameters
    ----------
    graph
        The graph that they are for.
    halt
        The flag that stops its kernels. By default nothing does.
    cases
        How many values one solve gives.
    """
    nodes = len(graph.potential)
    edges = len(graph.head)
    components = len(graph.first_arc) - 1
    return FlowScratch(
        capacity=padded_array(components, np.int64),
        guaranteed=padded_array(components, np.int64),
        values=padded_array(cases, np.int64),
        effort=padded_array(1, np.int64),
        halt=np.zeros(1, np.int64) if halt is None else halt,
        max_overrun=padded_array(1, float),
        time=padded_array(1, np.int64),
        surplus=padded_array(1, np.int64),
        flow=padded_array(len(graph.forward), np.int64),
        room=padded_array(edges, np.int64),
        price=padded_array(edges, np.int64),
        end_of_edges=padded_array(nodes, np.uint32),
        potential=padded_array(nodes, np.int64),
        distance=padded_array(nodes, np.int64, FAR),
        via=padded_array(nodes + 1, np.uint32),
        settled=padded_array(nodes + 1, np.uint32),
        heap_key=padded_array(edges + SPARE_PLACES, np.int64),
        heap_node=padded_array(edges + SPARE_PLACES, np.uint32),
    )


def build_graph(ends: Ints, first_arc: Ints, costs: Ints, surcharges: Ints) -> Graph:
    """Return the residual graph of some arcs.

    Parameters
    ----------
    ends
        A row for each arc, with its tail and its head.
    first_arc
        By component, and one more: its first arc.
    costs, surcharges
        By component: the price of any unit of flow, and what is added to it above the guaranteed capacity.
    """
    arcs = len(ends)
    arc_tails, arc_heads = ends.T
    component = np.repeat(np.arange(len(costs)), np.diff(first_arc))

    # List all forward edges and then all backward ones. A stable sort by tail keeps that order at each node.
    tails = np.concatenate([arc_tails, arc_heads])
    heads = np.concatenate([arc_heads, arc_tails])
    by_tail = np.argsort(tails, kind="stable")
    edge_number = np.empty(len(by_tail), np.uint32)
    edge_number[by_tail] = np.arange(len(by_tail))

    nodes = int(tails.max(initial=SINK)) + 1
    first_edge = np.append(0, np.cumsum(np.bincount(tails, minlength=nodes)))
    first_backward = first_edge[:-1] + np.bincount(arc_tails, minlength=nodes)
    graph = Graph(
        first_edge=first_edge.astype(np.uint32),
        first_backward=first_backward.astype(np.uint32),
        potential=np.zeros(nodes, np.int64),
        head=heads[by_tail].astype(np.uint32),
        tail=tails[by_tail].astype(np.uint32),
        arc=(by_tail % max(1, arcs)).astype(np.uint32),
        forward=edge_number[:arcs],
        backward=edge_number[arcs:],
        component=component.astype(np.uint32),
        cost=costs[component],
        surcharge=surcharges[component],
        first_arc=first_arc.astype(np.uint32),
    )
    if costs.any():
        _set_potentials(graph, new_flow_scratch(graph))
    return graph


@kernel
def _set_potentials(graph: Graph, work: FlowScratch) -> None:
    """Set each node's potential to minus its distance to the sink, by Dijkstra's method along the backward edges.

    A node that cannot reach the sink gets the greatest distance, which keeps the potentials valid.
    """
    work.distance[SINK] = 0
    push(work, 0, 0, SINK)
    heap_size = 1
    farthest = 0
    while heap_size:
        distance, node = work.heap_key[TOP], work.heap_node[TOP]
        drop_top(work, heap_size)
        heap_size -= 1
        if distance != work.distance[node]:
            continue
        farthest = distance
        for edge in range(graph.first_backward[node], graph.first_edge[node + 1]):
            neighbour = graph.head[edge]
            through_node = distance + graph.cost[graph.arc[edge]]
            if through_node < work.distance[neighbour]:
                work.distance[neighbour] = through_node
                push(work, heap_size, through_node, neighbour)
                heap_size += 1
    for index in range(len(graph.potential)):
        graph.potential[index] = -min(farthest, work.distance[index])


@inlined
def choose(condition: bool, if_true: Whole, if_false: Whole) -> int:
    """Return one of two numbers by arithmetic, so that the processor has no branch to guess."""
    return int(if_false + (if_true - if_false) * np.int64(condition))


@inlined
def clear_flow(graph: Graph, work: FlowScratch) -> None:
    """Start from no flow, under the capacities in `work`."""
    for arc in range(len(graph.forward)):
        component = graph.component[arc]
        forward = graph.forward[arc]
        guaranteed = work.guaranteed[component]
        work.flow[arc] = 0
        work.room[graph.backward[arc]] = 0
        work.room[forward] = choose(guaranteed > 0, guaranteed, work.capacity[component])
        work.price[forward] = graph.cost[arc] + choose(guaranteed > 0, 0, graph.surcharge[arc])
    for node in range(len(graph.potential)):
        work.potential[node] = graph.potential[node]
        work.end_of_edges[node] = graph.first_backward[node]
    spend(work.effort, 100 + 10 * len(graph.forward))


@inlined
def set_flow(graph: Graph, work: FlowScratch, arc: int, flow: int) -> None:
    """Set an arc's flow. Each of its edges gets the room and the price of the tier in which it would move the flow."""
    forward, backward = graph.forward[arc], graph.backward[arc]
    cost, surcharge = graph.cost[arc], graph.surcharge[arc]
    component = graph.component[arc]
    guaranteed, capacity = work.guaranteed[component], work.capacity[component]
    work.flow[arc] = flow

    has_guaranteed_left = flow < guaranteed
    work.room[forward] = choose(has_guaranteed_left, guaranteed, capacity) - flow
    work.price[forward] = cost + choose(has_guaranteed_left, 0, surcharge)

    pays_surcharge = flow > guaranteed
    work.room[backward] = flow - choose(pays_surcharge, guaranteed, 0)
    work.price[backward] = -cost - choose(pays_surcharge, surcharge, 0)

    head = graph.head[forward]
    work.end_of_edges[head] = graph.first_edge[head + 1]


@inlined
def net_flow(graph: Graph, work: FlowScratch, component: int) -> int:
    """Return the flow through a component, whichever way it goes."""
    first_arc = graph.first_arc[component]
    last_arc = np.uint32(graph.first_arc[component + 1] - 1)
    if first_arc == last_arc:
        return int(work.flow[first_arc])
    return int(abs(work.flow[first_arc] - work.flow[last_arc]))
