"""Kernels for expansion: a flow on what is there already, then along the cheapest paths on what can be bought."""

from sfncore.engine.flows.cheapest_paths import augment, find_path
from sfncore.engine.flows.graph import FAR, Graph, Work, clear_flow, set_flow
from sfncore.engine.flows.maximum_flow import add_flow
from sfncore.engine.jit import Ints, is_set, kernel


@kernel
def free_flow(graph: Graph, work: Work, most: int) -> int:
    """The largest flow, up to `most`, within the guaranteed capacities."""
    clear_flow(graph, work)
    for arc in range(len(work.flow)):
        work.room[graph.forward[arc]] = work.guaranteed[graph.component[arc]]
    sent = add_flow(graph, work, most)
    for arc in range(len(work.flow)):
        set_flow(graph, work, arc, work.flow[arc])
    return sent


@kernel
def buy_flow(graph: Graph, work: Work, wanted: int, amounts: Ints, prices: Ints) -> int:
    """Add up to `wanted` to the flow in `work` along the cheapest paths, noting each. Returns how many there were."""
    for count in range(len(amounts)):
        prices[count] = find_path(graph, work, FAR // 4) if wanted else FAR
        if prices[count] == FAR:
            return count
        amounts[count] = augment(graph, work, wanted)
        wanted -= amounts[count]
    return len(amounts)


@kernel
def count_carrying(graph: Graph, work: Work, before: Ints, after: Ints, amount: int, hits: Ints) -> None:
    """Count the rows of capacities that carry `amount`: as they are, and once they have grown to those `after`."""
    for row in range(len(before)):
        for component in range(len(work.capacity)):
            work.capacity[component] = work.guaranteed[component] = before[row, component]
        clear_flow(graph, work)
        sent = add_flow(graph, work, amount)
        hits[0] += sent == amount
        if sent < amount:
            for arc in range(len(work.flow)):
                work.room[graph.forward[arc]] = after[row, graph.component[arc]] - work.flow[arc]
            sent += add_flow(graph, work, amount - sent)
        hits[1] += sent == amount
        if is_set(work.halt):
            return
