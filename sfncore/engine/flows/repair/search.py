"""Find the cheapest path from a node to the nearest one that lacks flow.

This is Dijkstra's method on reduced prices, as in `cheapest_paths`. A detour is short, so few nodes ever wait, and a
pass over them costs less than a heap. The processor cannot guess which edges improve a distance, so the loops do not
branch: each writes a node to the end of a list, which keeps the entry only if its count then moves on.
"""

import numpy as np

from sfncore.engine.flows.graph import choose
from sfncore.engine.flows.repair.residual import UNREACHED, Residual, Scratch
from sfncore.engine.jit import Whole, inlined, spend

NO_NODE = -1


@inlined
def nearest_deficit(residual: Residual, work: Scratch, start: Whole, too_far: int) -> int:
    """Return the nearest node whose excess is negative, or NO_NODE if its reduced distance would be `too_far`.

    The path is left in `work.via`, and the potentials are moved so that its reduced prices are zero.
    """
    distance, potential = work.distance, work.potential
    settled, waiting = work.settled, work.waiting
    spare_place = len(distance)  # in `work.via`: it takes the edges that improve nothing
    distance[start] = 0
    settled[0] = start
    settled_count = np.uint64(1)
    scanned = waiting_count = passed_over = np.uint64(0)
    level = 0
    end = NO_NODE
    while level < too_far:
        node = settled[scanned]
        if work.excess[node] < 0:
            end = int(np.int64(node))
            break
        scanned += np.uint64(1)
        price_so_far = level + potential[node]
        for edge in range(residual.first_edge[node], work.end_of_edges[node]):
            head = residual.head[edge]
            through_edge = price_so_far + work.price[edge] - potential[head]
            known_distance = distance[head]
            is_better = through_edge < known_distance
            distance[head] = min(through_edge, known_distance)
            work.via[np.uint64(choose(is_better, np.int64(head), spare_place))] = edge
            settled[settled_count] = head
            waiting[waiting_count] = head
            settled_count += np.uint64(is_better & (through_edge == level))
            waiting_count += np.uint64(is_better & (through_edge != level) & (known_distance == UNREACHED))
        if scanned == settled_count:
            passed_over += waiting_count
            level, settled_count, waiting_count = _next_level(work, level, settled_count, waiting_count)

    # Only the nodes that the search touched need a new potential, and their distance reset.
    for place in range(settled_count):
        node = settled[place]
        potential[node] += distance[node] - level if end != NO_NODE else 0
        distance[node] = UNREACHED
    for place in range(waiting_count):
        distance[waiting[place]] = UNREACHED
    spend(work.effort, 100 + 30 * np.int64(scanned) + 3 * np.int64(passed_over))
    return end


@inlined
def _next_level(
    work: Scratch, level: int, settled_count: np.uint64, waiting_count: np.uint64
) -> tuple[int, np.uint64, np.uint64]:
    """Settle the nearest of the waiting nodes. Return their distance, and how many nodes are then settled and waiting.

    The distance is UNREACHED if there are none. A node that was settled while it waited is dropped from that list.
    """
    next_level = UNREACHED
    for place in range(waiting_count):
        distance = work.distance[work.waiting[place]]
        next_level = min(next_level, choose(distance > level, distance, UNREACHED))
    still_waiting = np.uint64(0)
    for place in range(waiting_count):
        node = work.waiting[place]
        distance = work.distance[node]
        work.settled[settled_count] = node
        work.waiting[still_waiting] = node
        settled_count += np.uint64(distance == next_level)
        still_waiting += np.uint64(distance > next_level)
    return next_level, settled_count, still_waiting
