"""Repair the flow of the best state until it is the best flow of a worse one.

Lower capacities only take edges out of the residual graph, so the best state's potentials stay valid. The flow that no
longer fits an arc is stranded at its tail, and is missed at its head. Sending each such excess along a cheapest path
to where flow is missed gives the flow that delivers most by the horizon (successive shortest paths).

A quickest time starts from the last horizon by which even the best state has not delivered. From there, ever longer
paths are added as in `single_source`.

A component is asked for its capacity only when the flow is about to use it. A flow that is the best with all others at
their best is also the best with them as they are, since it does not use them.
"""

from typing import Any, NamedTuple

import numpy as np

from sfncore.engine.flows.graph import SINK, SOURCE
from sfncore.engine.flows.repair.interface import SOLVE_BY_REPAIR, capacity_of
from sfncore.engine.flows.repair.residual import UNLIMITED, UNREACHED, Residual, Scratch, new_scratch, set_room
from sfncore.engine.flows.repair.search import NO_NODE, nearest_deficit
from sfncore.engine.jit import Ints, Whole, inlined, is_set, spend
from sfncore.model.results.masses import NEVER


class FlowRepairer(NamedTuple):
    """A `FlowRepairer` solves the states of a `SingleSource` from the flow of its best state.

    Attributes
    ----------
    residual
        The graph of the flow that delivers most by the `horizon` in the best state.
    horizon, delivered
        That step, and that amount.
    steps_left_out
        By how many steps a delivery's own horizon is later. No further path can be of use in those.
    amounts, quickest, longest, pass_or_fail, worst
        As in `SingleSource`.
    """

    residual: Residual
    horizon: int
    delivered: int
    steps_left_out: int
    amounts: Ints
    quickest: bool
    longest: int
    pass_or_fail: bool
    worst: int

    def new_scratch(self, halt: Ints, effort: Ints) -> Scratch:
        """Return one worker's arrays, which obey this `halt` flag and add to this count of `effort`."""
        return new_scratch(self.residual, len(self.amounts), halt, effort)


@SOLVE_BY_REPAIR.of(FlowRepairer)
def _solve_by_repair(repairer: FlowRepairer, scratch: Scratch, state: Any) -> None:
    residual = repairer.residual
    _go_back_to_best_flow(residual, scratch)
    stranded_count, cost_taken_off = _take_off_overloads(residual, scratch, state)
    cost_of_detours = _send_on_excesses(residual, scratch, state, stranded_count)
    delivered = repairer.delivered + cost_taken_off - cost_of_detours
    rate = scratch.room[residual.twin[residual.forward[-1]]]  # the flow of the return arc
    if repairer.quickest:
        _find_quickest_times(repairer, scratch, state, delivered, rate)
    else:
        shortfall = max(0, repairer.worst - delivered - rate * repairer.steps_left_out)
        scratch.values[-1] = repairer.worst if repairer.pass_or_fail and shortfall else shortfall


@inlined
def _go_back_to_best_flow(residual: Residual, work: Scratch) -> None:
    """Undo the last repair, but for the loaded components, which `_take_off_overloads` sets anyway."""
    for place in range(work.asked_count[0]):
        component = work.asked[place]
        work.is_known[component] = False
        for arc in range(residual.first_arc[component], residual.first_arc[component + 1]):
            edge = residual.forward[arc]
            _set_arc(residual, work, edge, residual.best_room[edge], 0)
    return_edge = residual.forward[-1]
    _set_arc(residual, work, return_edge, UNLIMITED, residual.best_room[residual.twin[return_edge]])
    for node in range(len(work.potential)):
        work.potential[node] = residual.potential[node]
        work.end_of_edges[node] = residual.first_idle[node]
    spend(work.effort, 100 + 10 * work.asked_count[0] + len(work.potential) // 3)
    work.asked_count[0] = 0


@inlined
def _set_arc(residual: Residual, work: Scratch, forward_edge: Whole, capacity: int, flow: int) -> None:
    set_room(residual, work, forward_edge, capacity - flow)
    set_room(residual, work, residual.twin[forward_edge], flow)


@inlined
def _take_off_overloads(residual: Residual, work: Scratch, state: Any) -> tuple[int, int]:
    """Give each loaded arc as much of its best flow as fits, and leave the rest as excess at its ends.

    Return how many nodes are then listed in `work.stranded_at`, and the cost of the flow that was taken off.
    """
    stranded_count = cost = 0
    for component in residual.loaded:
        capacity = capacity_of(state, component)
        for arc in range(residual.first_arc[component], residual.first_arc[component + 1]):
            edge = residual.forward[arc]
            best_flow = residual.best_room[residual.twin[edge]]
            _set_arc(residual, work, edge, capacity, min(best_flow, capacity))
            overload = best_flow - capacity
            if overload > 0:
                tail = residual.head[residual.twin[edge]]
                work.excess[tail] += overload
                work.excess[residual.head[edge]] -= overload
                work.stranded_at[stranded_count] = tail
                stranded_count += 1
                cost += overload * residual.cost[edge]
    spend(work.effort, 12 * len(residual.loaded))
    return stranded_count, cost


@inlined
def _send_on_excesses(residual: Residual, work: Scratch, state: Any, stranded_count: int) -> int:
    """Send each excess to where flow is missed, and return the cost. A way always exists: back along the flow."""
    cost = 0
    for place in range(stranded_count):
        start = work.stranded_at[place]
        while work.excess[start] > 0 and not is_set(work.halt):
            end = np.uint32(nearest_deficit(residual, work, start, UNREACHED))
            amount = _send(residual, work, state, start, end, min(work.excess[start], -work.excess[end]))
            work.excess[start] -= amount
            work.excess[end] += amount
            cost += amount * (work.potential[end] - work.potential[start])
    return cost


@inlined
def _find_quickest_times(repairer: FlowRepairer, work: Scratch, state: Any, delivered: int, rate: int) -> None:
    """Add ever longer paths to a flow that has `delivered` so much by the horizon, and fill in each demand's time."""
    residual, amounts = repairer.residual, repairer.amounts
    source, sink = np.uint32(SOURCE), np.uint32(SINK)
    _set_arc(residual, work, residual.forward[-1], 0, 0)  # from here on, paths end at the sink
    work.excess[sink] = -1
    length = repairer.horizon + 1  # of the last path; `delivered` is what arrives before that step
    while True:
        for case in range(len(amounts)):
            if amounts[case] > delivered:
                work.values[case] = length + (amounts[case] - delivered - 1) // rate if rate else NEVER
        most_steps = min(work.values[-1] - 1, repairer.longest)
        too_far = most_steps + 1 - (work.potential[sink] - work.potential[source])
        if not _can_enter_sink(residual, work) or is_set(work.halt):
            break
        if nearest_deficit(residual, work, source, too_far) == NO_NODE:
            break
        next_length = work.potential[sink] - work.potential[source]
        delivered += rate * (next_length - length)
        length = next_length
        rate += _send(residual, work, state, source, sink, amounts[-1] - delivered)
    work.excess[sink] = 0


@inlined
def _can_enter_sink(residual: Residual, work: Scratch) -> bool:
    """Return whether any edge into the sink has room. Finding that out by a search would visit every node."""
    for edge in range(residual.first_edge[SINK], residual.first_edge[SINK + 1]):
        if work.room[residual.twin[edge]] > 0:
            return True
    return False


@inlined
def _send(residual: Residual, work: Scratch, state: Any, start: np.uint32, end: np.uint32, most: int) -> int:
    """Send as much as fits, up to `most`, along the path in `work.via`, and return the amount.

    That is 0 if a component on the path turns out to be closed.
    """
    amount = most
    node = end
    while node != start:
        edge = work.via[node]
        if not work.is_known[residual.component[edge]]:
            _ask_capacity(residual, work, state, residual.component[edge])
        amount = min(amount, work.room[edge])
        node = residual.head[residual.twin[edge]]

    node = end
    while node != start:
        edge = work.via[node]
        twin = residual.twin[edge]
        set_room(residual, work, edge, work.room[edge] - amount)
        set_room(residual, work, twin, work.room[twin] + amount)
        work.end_of_edges[node] = max(work.end_of_edges[node], np.uint32(twin + 1))
        node = residual.head[twin]
        spend(work.effort, 10)
    return amount


@inlined
def _ask_capacity(residual: Residual, work: Scratch, state: Any, component: np.uint32) -> None:
    """Give the arcs of a component that has no flow yet their true capacity."""
    capacity = capacity_of(state, component)
    for arc in range(residual.first_arc[component], residual.first_arc[component + 1]):
        set_room(residual, work, residual.forward[arc], capacity)
    work.is_known[component] = True
    work.asked[work.asked_count[0]] = component
    work.asked_count[0] += 1
