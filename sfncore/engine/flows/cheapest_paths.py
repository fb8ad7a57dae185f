"""Find the cheapest path in the residual graph, and send flow along it: one step of successive shortest paths.

A search is Dijkstra's method on *reduced* prices, `price + potential[tail] - potential[head]`, which the potentials
keep from being negative (Edmonds and Karp; Tomizawa). Most reduced prices on the way to the sink are zero, so many
nodes lie at the same distance, or *level*. Those queue up in `work.settled`, and never enter the heap.
"""

import numpy as np

from sfncore.engine.flows.graph import FAR, SINK, SOURCE, FlowScratch, Graph, choose, set_flow
from sfncore.engine.flows.heap import TOP, drop_top, push
from sfncore.engine.jit import Whole, inlined, is_set, spend

MANY_NODES = 200  # from here on, the processor can no longer learn which way a search branches


@inlined
def find_path(graph: Graph, work: FlowScratch, highest_price: int) -> int:
    """Return the price of the cheapest path from the source to the sink, as `cheapest_path` does; FAR once halted."""
    # A full sink is common, and finding it out by a search would visit every node.
    if not _can_enter_sink(graph, work) or is_set(work.halt):
        return FAR
    return cheapest_path(graph, work, SOURCE, SINK, highest_price)


@inlined
def _can_enter_sink(graph: Graph, work: FlowScratch) -> bool:
    for edge in range(graph.first_backward[SINK], graph.first_edge[SINK + 1]):
        if work.room[graph.forward[graph.arc[edge]]] > 0:
            return True
    return False


@inlined
def cheapest_path(graph: Graph, work: FlowScratch, start: Whole, end: Whole, highest_price: int) -> int:
    """Return the price of the cheapest path between two nodes, or FAR if it is above the `highest_price`.

    The path is left in `work.via`, and the potentials are moved so that its reduced prices are zero.
    """
    distance, potential = work.distance, work.potential
    reduction = potential[end] - potential[start]  # a path's price, less its reduced price
    too_far = highest_price - reduction + 1
    distance[start] = 0
    work.settled[0] = start
    if len(distance) < MANY_NODES:
        settled_count, heap_size = _search_small_graph(graph, work, end, too_far)
    else:
        settled_count, heap_size = _search_large_graph(graph, work, end, too_far)

    # Only the nodes that the search touched need a new potential, and their distance reset.
    distance_to_end = distance[end]
    for place in range(settled_count):
        node = work.settled[place]
        if distance_to_end < FAR:
            potential[node] += distance[node] - distance_to_end
        distance[node] = FAR
    for place in range(TOP, TOP + heap_size):
        distance[work.heap_node[place]] = FAR
    distance[end] = FAR
    return int(distance_to_end + reduction) if distance_to_end < FAR else FAR


@inlined
def _search_small_graph(graph: Graph, work: FlowScratch, end: Whole, too_far: int) -> tuple[int, int]:
    """Search from the one node in `work.settled`, until the distance to `end` is certain or would be `too_far`.

    Return how many nodes are then listed in `work.settled`, and how many in the heap.
    """
    distance, potential = work.distance, work.potential
    settled = work.settled
    level = heap_size = scanned = 0
    settled_count = 1
    while level < too_far:
        if scanned == settled_count:  # the queue is empty, so the heap gives the next node
            if heap_size == 0:
                break
            level, node = work.heap_key[TOP], work.heap_node[TOP]
            drop_top(work, heap_size)
            heap_size -= 1
            if distance[node] != level:  # a stale entry
                continue
            if level >= too_far:
                distance[node] = FAR  # it is in neither list, so the caller would not reset it
                break
            settled[np.uint32(settled_count)] = node
            settled_count += 1

        node = settled[np.uint32(scanned)]
        scanned += 1
        price_so_far = level + potential[node]
        for edge in range(graph.first_edge[node], work.end_of_edges[node]):
            if work.room[edge] <= 0:
                continue
            head = graph.head[edge]
            through_edge = price_so_far + work.price[edge] - potential[head]
            if through_edge < distance[head] and through_edge < too_far:
                distance[head] = through_edge
                work.via[head] = edge
                if head == end:
                    too_far = through_edge
                elif through_edge == level:
                    settled[np.uint32(settled_count)] = head
                    settled_count += 1
                else:
                    push(work, heap_size, through_edge, head)
                    heap_size += 1
    spend(work.effort, 30 + 22 * scanned)
    return settled_count, heap_size


@inlined
def _search_large_graph(graph: Graph, work: FlowScratch, end: Whole, too_far: int) -> tuple[int, int]:
    """Do the same as `_search_small_graph`, but without a branch for each edge.

    Every edge writes its head to the end of both lists, and a list keeps the entry only if its count then moves on.
    Nodes beyond the present level wait unsorted behind the heap until the level is done, and most never enter it.
    """
    distance, potential = work.distance, work.potential
    settled = work.settled
    spare_place = len(distance)  # in `work.via`: it takes the edges that improve nothing
    level = heap_size = 0
    scanned = np.uint64(0)
    settled_count = np.uint64(1)
    end_of_waiting = np.uint64(TOP)
    while level < too_far:
        # Scan the nodes of this level.
        while scanned < settled_count and distance[end] != level:
            node = settled[scanned]
            scanned += np.uint64(1)
            price_so_far = level + potential[node]
            for edge in range(graph.first_edge[node], work.end_of_edges[node]):
                head = graph.head[edge]
                through_edge = price_so_far + work.price[edge] - potential[head]
                known_distance = distance[head]
                is_better = (work.room[edge] > 0) & (through_edge < min(known_distance, too_far))
                distance[head] = choose(is_better, through_edge, known_distance)
                work.via[np.uint64(choose(is_better, np.int64(head), spare_place))] = edge
                settled[settled_count] = head
                work.heap_node[end_of_waiting] = head
                work.heap_key[end_of_waiting] = through_edge
                settled_count += np.uint64(is_better & (through_edge == level))
                end_of_waiting += np.uint64(is_better & (through_edge != level))
        too_far = min(too_far, distance[end])
        if too_far <= level:
            break

        # Move the waiting nodes into the heap, unless they are stale.
        for place in range(TOP + heap_size, np.int64(end_of_waiting)):
            if distance[work.heap_node[place]] == work.heap_key[place]:
                push(work, heap_size, work.heap_key[place], work.heap_node[place])
                heap_size += 1

        # Queue the nodes of the next level, again unless they are stale.
        level = work.heap_key[TOP] if heap_size else too_far
        while heap_size and work.heap_key[TOP] == level and level < too_far:
            settled[settled_count] = work.heap_node[TOP]
            settled_count += np.uint64(distance[work.heap_node[TOP]] == level)
            drop_top(work, heap_size)
            heap_size -= 1
        end_of_waiting = np.uint64(TOP + heap_size)
    spend(work.effort, 30 + 45 * np.int64(scanned))
    return int(np.int64(settled_count)), int(np.int64(end_of_waiting)) - TOP


@inlined
def augment(graph: Graph, work: FlowScratch, most: int) -> int:
    """Send as much as fits, up to `most`, along the path that `find_path` just found. Return the amount."""
    return send(graph, work, SOURCE, SINK, most)


@inlined
def send(graph: Graph, work: FlowScratch, start: Whole, end: Whole, most: int) -> int:
    """Send as much as fits, up to `most`, along the path that `cheapest_path` just found. Return the amount."""
    amount = most
    node = np.uint32(end)
    while node != start:
        edge = work.via[node]
        amount = min(amount, work.room[edge])
        node = graph.tail[edge]

    node = np.uint32(end)
    while node != start:
        edge = work.via[node]
        arc = graph.arc[edge]
        change = choose(edge == graph.forward[arc], amount, -amount)
        set_flow(graph, work, arc, work.flow[arc] + change)
        node = graph.tail[edge]
    return amount
