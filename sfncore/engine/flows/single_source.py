"""A value, and a flow that achieves it, for one set of capacities."""

from typing import NamedTuple

from sfncore.engine.flows.cheapest_paths import FAR, SINK, SOURCE, Graph, Work, augment, clear_flow, find_path
from sfncore.engine.jit import Ints, inlined, kernel

UNREACHABLE = FAR
MOST_TRIMS = 64


class Goal(NamedTuple):
    """What to solve for. Maximum flow is the delivery by step 0 when nothing takes time."""

    quickest: bool  # the least time for `amount`; otherwise the most delivered by `horizon`
    amount: int  # the demand, or the delivery past which more does not matter
    horizon: int
    longest: int  # no useful path takes more steps
    shift: int  # an arc costs `time << shift`, which leaves the low bits to break ties
    tuned: bool  # prefer guaranteed capacity, trim the flow and order the splits
    pass_or_fail: bool  # every delivery short of `amount` counts as 0


@inlined
def best_conceivable(goal: Goal) -> int:
    return 0 if goal.quickest else goal.amount


@inlined
def _next_path(graph: Graph, work: Work, goal: Goal, most_steps: int) -> int:
    half = 1 << (goal.shift - 1)
    price = find_path(graph, work, (min(most_steps, goal.longest) << goal.shift) + half - 1)
    return FAR if price == FAR else (price + half) >> goal.shift


@inlined
def _quickest_time(graph: Graph, work: Work, goal: Goal, floor: int) -> tuple[int, int]:
    """Adds ever longer paths until the next cannot help. No figure exceeds the demand, so none overflows."""
    time, rate, length = UNREACHABLE, 0, 0
    waiting = goal.amount  # what has not arrived before step `length`
    while time > floor:
        longer = _next_path(graph, work, goal, time - 1)
        if longer == FAR:
            break
        waiting -= rate * (longer - length)
        length, floor = longer, max(floor, longer)
        rate += augment(graph, work, (waiting - 1) // (floor - length + 1) + 1 - rate)
        time = length + (waiting - 1) // rate
    return time, (time - length + 1) * rate - waiting


@inlined
def _delivery(graph: Graph, work: Work, goal: Goal, ceiling: int) -> int:
    delivered = 0
    while delivered < ceiling:
        length = _next_path(graph, work, goal, goal.horizon)
        if length == FAR:
            break
        departures = goal.horizon + 1 - length
        delivered += departures * augment(graph, work, (ceiling - delivered - 1) // departures + 1)
    return min(delivered, ceiling)


@inlined
def solve(graph: Graph, work: Work, goal: Goal, bound: int) -> tuple[int, int]:
    """The value, known to be no better than `bound`, and how much more than the demand its flow delivers."""
    clear_flow(graph, work)
    if goal.quickest:
        return _quickest_time(graph, work, goal, bound)
    delivered = _delivery(graph, work, goal, bound)
    return (0 if goal.pass_or_fail and delivered < goal.amount else delivered), 0


@inlined
def _route_through(graph: Graph, work: Work, through: int) -> int:
    """Lists in `via` a source-to-sink path of the flow that favours unguaranteed capacity. 0 if it meets a cycle."""
    work.via[0], arcs, nodes = through, 1, 0
    simple = True
    for end in (SOURCE, SINK):
        node = graph.head[graph.forward[through]] if end == SINK else graph.tail[graph.forward[through]]
        while node != end and simple:
            simple = work.distance[node] == FAR and arcs < len(work.via)
            if simple:
                work.distance[node], work.settled[nodes] = 0, node
                nodes += 1
                most = -FAR
                for edge in range(graph.first_edge[work.settled[nodes - 1]], graph.first_edge[node + 1]):
                    arc = graph.arc[edge]
                    if work.flow[arc] > 0 and (graph.forward[arc] == edge) == (end == SINK):
                        unguaranteed = work.flow[arc] - work.free[graph.component[arc]]
                        if unguaranteed > most:
                            most, work.via[arcs], node = unguaranteed, arc, graph.head[edge]
                arcs += 1
    for index in range(nodes):
        work.distance[work.settled[index]] = FAR
    return arcs if simple else 0


@inlined
def shed(graph: Graph, work: Work, goal: Goal, arc: int, excess: int, time: int, surplus: int) -> int:
    """Take up to `excess` off a route through `arc` if `surplus` pays for all of it. Returns the delivery given up."""
    arcs, cost, amount = _route_through(graph, work, arc), 0, excess
    for index in range(arcs):
        cost += graph.cost[work.via[index]]
        amount = min(amount, work.flow[work.via[index]])
    departures = time + 1 - (cost >> goal.shift)
    if arcs == 0 or departures < 1 or excess > surplus // departures:
        return 0
    for index in range(arcs):
        work.flow[work.via[index]] -= amount
    return amount * departures


@kernel
def solve_each(graph: Graph, work: Work, goal: Goal, capacities: Ints, values: Ints) -> None:
    """The value for each row of `capacities`. The last row's flow stays in `work`."""
    for row in range(len(values)):
        for component in range(len(work.capacity)):
            work.capacity[component] = work.free[component] = capacities[row, component]
        values[row] = solve(graph, work, goal, best_conceivable(goal))[0]


@kernel
def buy_flow(graph: Graph, work: Work, wanted: int, dearest: int, amounts: Ints, prices: Ints) -> int:
    """Add up to `wanted` to the flow in `work` along the cheapest paths, noting each. Returns how many there were."""
    for count in range(len(amounts)):
        prices[count] = find_path(graph, work, dearest) if wanted else FAR
        if prices[count] == FAR:
            return count
        amounts[count] = augment(graph, work, wanted)
        wanted -= amounts[count]
    return len(amounts)


@kernel
def start_flow(graph: Graph, work: Work) -> None:
    clear_flow(graph, work)
