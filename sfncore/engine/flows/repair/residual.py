"""Hold the flow of the best state as a residual graph, and one worker's copy of it.

The graph has one more arc than the network. This *return arc* leads from the sink to the source, and earns
`horizon + 1` for each unit. A unit on a path of length L so earns `horizon + 1 - L`, which is what it delivers by the
horizon. The cheapest circulation is therefore the flow that delivers most (Ford and Fulkerson), and giving up some flow
or taking on more is just one more way round a failure.
"""

from typing import NamedTuple

import numpy as np

from sfncore.engine.flows.graph import SINK, SOURCE, FlowScratch, Graph, build_graph
from sfncore.engine.jit import Indices, Ints, Mask, Whole, inlined, padded_array

LARGEST_SUM = 2**58  # of flows times steps, which keeps every potential far below the numbers that follow
UNREACHED = 2**61  # the distance of a node that no search has touched
BLOCKED = 2**62  # the price of an edge that has no room, which so cannot lower any distance
UNLIMITED = 2**61  # the capacity of the return arc


class Residual(NamedTuple):
    """A `Residual` holds what no state changes. Its costs are whole steps.

    The edges that leave a node are contiguous. The backward edges of the arcs that the best flow leaves empty come
    last, so that a search can skip them. The return arc is the last arc, and a component of its own.

    Attributes
    ----------
    first_edge
        By node, and one more: the first edge that leaves it.
    first_idle
        By node: the first of those edges that belongs to an empty arc, and is a backward edge.
    potential
        By node: minus its distance to the sink along the edges that have room, which steers the search as in A*.
    head, twin, component, cost
        By edge: the node that it enters, the other edge of its arc, that arc's component, and the price of a unit.
    best_room
        By edge: its residual capacity under the best flow.
    forward
        By arc: its forward edge.
    first_arc
        By component, and one more: its first arc.
    loaded
        The components that carry some of the best flow, but for the return arc.
    """

    first_edge: Indices
    first_idle: Indices
    potential: Ints
    head: Indices
    twin: Indices
    component: Indices
    cost: Ints
    best_room: Ints
    forward: Indices
    first_arc: Indices
    loaded: Indices


class Scratch(NamedTuple):
    """`Scratch` holds one worker's flow while it is repaired, and the arrays of its searches."""

    # These are described in `flows.interface.Scratch`.
    values: Ints
    effort: Ints
    halt: Ints

    # The flow and its residual graph.
    room: Ints  # by edge
    price: Ints  # by edge: its cost, or BLOCKED
    end_of_edges: Indices  # by node: where a search stops
    potential: Ints  # by node
    excess: Ints  # by node: what enters it less what leaves it, which is 0 between repairs
    stranded_at: Indices  # the nodes at which a failure has left an excess

    # A component is taken to be at its best until the flow wants to use it.
    is_known: Mask  # by component: whether its capacity has been asked for
    asked: Indices  # the components that are known, but not loaded by the best flow
    asked_count: Ints  # one number

    # The search for a path.
    distance: Ints  # by node; all UNREACHED between searches
    via: Indices  # by node, and one spare place: the edge that reached it
    settled: Indices  # the nodes whose distances are final, in that order
    waiting: Indices  # the other nodes that have been reached, in no order


def residual_of(graph: Graph, work: FlowScratch, horizon: int, shift: int) -> Residual:
    """Return the residual graph of a flow that delivers the most by a horizon.

    Parameters
    ----------
    graph
        The network, in which an arc costs `transit time << shift`.
    work
        The capacities, the flow, and the potentials that its last search left.
    horizon
        The step by which the flow delivers.
    shift
        The number of low bits of a cost that break ties.
    """
    arc_tails, arc_heads = graph.tail[graph.forward], graph.head[graph.forward]
    rate = work.flow[arc_heads == SINK].sum() - work.flow[arc_tails == SINK].sum()
    components = len(work.capacity)
    arc_tails, arc_heads = np.append(arc_tails, SINK), np.append(arc_heads, SOURCE)
    arc_components = np.append(graph.component, components)
    arc_costs = np.append(graph.cost >> shift, -(horizon + 1))
    flows = np.append(work.flow, rate)
    capacities = np.append(work.capacity[graph.component], UNLIMITED)
    arcs = len(flows)

    # List all forward edges and then all backward ones, and sort them by their tails.
    tails = np.concatenate([arc_tails, arc_heads])
    is_idle = np.concatenate([np.zeros(arcs, bool), flows == 0])
    order = np.lexsort((is_idle, tails))
    edge_number = np.argsort(order).astype(np.uint32)
    nodes = len(graph.potential)
    first_edge = np.append(0, np.cumsum(np.bincount(tails, minlength=nodes)))
    residual = Residual(
        first_edge=first_edge.astype(np.uint32),
        first_idle=(first_edge[1:] - np.bincount(tails[is_idle], minlength=nodes)).astype(np.uint32),
        potential=work.potential >> shift,
        head=np.concatenate([arc_heads, arc_tails])[order].astype(np.uint32),
        twin=np.roll(edge_number, arcs)[order],
        component=np.tile(arc_components, 2)[order].astype(np.uint32),
        cost=np.concatenate([arc_costs, -arc_costs])[order],
        best_room=np.concatenate([capacities - flows, flows])[order],
        forward=edge_number[:arcs],
        first_arc=np.append(graph.first_arc, arcs).astype(np.uint32),
        loaded=np.unique(graph.component[work.flow > 0]),
    )
    return residual._replace(potential=_potentials_towards_sink(residual))


def _potentials_towards_sink(residual: Residual) -> Ints:
    """Return minus each node's distance to the sink, given potentials that fit every edge but those out of the sink."""
    tails, heads = residual.head[residual.twin], residual.head
    reduced_costs = residual.cost + residual.potential[tails] - residual.potential[heads]
    is_on_a_way = (residual.best_room > 0) & (tails != SINK)
    last_node = len(residual.potential) - 1  # a loop there makes sure that the graph has every node
    ends = np.vstack([np.column_stack([tails, heads])[is_on_a_way], [last_node, last_node]]).astype(np.int64)
    costs = np.append(reduced_costs[is_on_a_way], 0)
    ways = build_graph(ends, first_arc=np.arange(len(ends) + 1), costs=costs, surcharges=np.zeros_like(costs))
    return residual.potential + ways.potential


def new_scratch(residual: Residual, cases: int, halt: Ints, effort: Ints) -> Scratch:
    """Return one worker's arrays, which hold the best flow.

    Parameters
    ----------
    residual
        The graph that they are for.
    cases
        How many values one solve gives.
    halt, effort
        The flag that stops its kernels, and the count to which they add.
    """
    nodes = len(residual.potential)
    components = len(residual.first_arc) - 1
    is_known = np.zeros(components, bool)
    is_known[residual.loaded] = True
    is_known[-1] = True  # the return arc
    return Scratch(
        values=padded_array(cases, np.int64),
        effort=effort,
        halt=halt,
        room=residual.best_room.copy(),
        price=np.where(residual.best_room > 0, residual.cost, BLOCKED),
        end_of_edges=padded_array(nodes, np.uint32),
        potential=padded_array(nodes, np.int64),
        excess=padded_array(nodes, np.int64),
        stranded_at=padded_array(len(residual.forward), np.uint32),
        is_known=is_known,
        asked=padded_array(components, np.uint32),
        asked_count=padded_array(1, np.int64),
        distance=padded_array(nodes, np.int64, UNREACHED),
        via=padded_array(nodes + 1, np.uint32),
        settled=padded_array(nodes + 1, np.uint32),
        waiting=padded_array(nodes + 1, np.uint32),
    )


@inlined
def set_room(residual: Residual, work: Scratch, edge: Whole, room: int) -> None:
    """Set an edge's residual capacity, and with it the price that a search sees."""
    work.room[edge] = room
    work.price[edge] = residual.cost[edge] if room > 0 else BLOCKED
