"""State-space decomposition (Jane and Laih; Yanagi).

Solve a box at its top corner. Every state of the box that still fits that flow has the same value. The rest
splits into disjoint boxes, one for each component whose load exceeds its lowest capacity.
"""

from typing import NamedTuple

import numpy as np

from sfncore.engine.boxes.records import DEPTH, SOLVES, TRAILS, Ledger, is_full, record, slot_of
from sfncore.engine.boxes.splits import (
    HIGH,
    LOW,
    OPEN,
    SIDE,
    SIDE_BITS,
    Cursor,
    Space,
    Trails,
    follow,
    take_step,
    turn_low,
    undo_step,
)
from sfncore.engine.flows.cheapest_paths import Graph, Work, load
from sfncore.engine.flows.single_source import MOST_TRIMS, UNREACHABLE, Goal, best_conceivable, shed, solve
from sfncore.engine.jit import inlined, kernel

MOST_RANKED = 4096  # ranking is quadratic, and a box with more splits than this is never finished anyway


class Orders(NamedTuple):
    threshold: float  # boxes less likely than this are set aside
    keep: bool  # store the boxes set aside, rather than only their probability
    most_solves: int


@inlined
def _state_for(space: Space, cursor: Cursor, component: int, flow: int) -> int:
    """The least state in the box that carries `flow`."""
    state = np.int64(cursor.low[component])
    while space.capacity[np.uint32(state)] < flow:
        state += 1
    return int(state)


@inlined
def _trim(space: Space, graph: Graph, work: Work, cursor: Cursor, goal: Goal, time: int, surplus: int) -> None:
    """Spend the flow's surplus on fitting it into lower states, so that it decides more of the box."""
    attempts = 0
    for arc in range(len(work.flow)):
        component = graph.component[arc]
        while work.flow[arc] > work.free[component] and attempts < MOST_TRIMS:
            state = _state_for(space, cursor, component, work.flow[arc])
            excess = work.flow[arc] - space.capacity[np.uint32(state - 1)]
            if excess > surplus:
                break
            attempts += 1
            spent = shed(graph, work, goal, arc, excess, time, surplus)
            if spent == 0:
                break
            surplus -= spent


@inlined
def _spare(graph: Graph, work: Work, node: int, arc: int, outward: bool) -> float:
    """The unused capacity of the other arcs that leave `node`, or that enter it."""
    spare = 0.0
    for edge in range(graph.first_edge[node], graph.first_edge[node + 1]):
        other = graph.arc[edge]
        if other != arc and (graph.forward[other] == edge) == outward:
            spare += work.capacity[graph.component[other]] - work.flow[other]
    return spare


@inlined
def _rank(space: Space, graph: Graph, work: Work, cursor: Cursor, goal: Goal, state: int, flow: int) -> float:
    """How much falling below `state` would hurt. The worst is split first; any order gives the same answer.

    It hurts more as it displaces more flow, over a longer detour, with less room beside it. The powers were fitted
    to the number of boxes on random networks, and checked on others.
    """
    component = space.component[np.uint32(state)]
    arc = graph.first_arc[component]
    if work.flow[arc] == 0:
        arc = np.uint32(arc + 1)
    tail, head = graph.tail[graph.forward[arc]], graph.head[graph.forward[arc]]
    displaced = float(flow - space.capacity[np.uint32(state - 1)])
    detour = 1.0 + max(0, work.potential[head] - work.potential[tail] - graph.cost[arc]) / (1 << goal.shift)
    room = (displaced + _spare(graph, work, tail, arc, True)) * (displaced + _spare(graph, work, head, arc, False))
    at_stake = float(flow - work.free[component]) * (cursor.high[component] - state + 1)
    if cursor.low[component] > space.first_state[component]:
        at_stake /= 4  # the box already rules out its worst
    return float(displaced**3 * detour * at_stake / np.sqrt(room))


@inlined
def _list_splits(space: Space, graph: Graph, work: Work, cursor: Cursor, goal: Goal, depth: int) -> int:
    """Append an open step for each component that the box does not guarantee. Returns the new depth."""
    end = depth
    for component in range(len(cursor.low)):
        flow = load(graph, work, component)
        if flow > space.capacity[cursor.low[component]]:
            state, place = _state_for(space, cursor, component, flow), end
            if goal.tuned and end - depth < MOST_RANKED:
                rank = _rank(space, graph, work, cursor, goal, state, flow)
                while place > depth and cursor.rank[place - 1] < rank:
                    cursor.rank[place], cursor.step[place] = cursor.rank[place - 1], cursor.step[place - 1]
                    place -= 1
                cursor.rank[place] = rank
            cursor.step[place] = state << SIDE_BITS | OPEN
            end += 1
    return end


@inlined
def _decide(
    space: Space, graph: Graph, work: Work, cursor: Cursor, goal: Goal, ledger: Ledger, depth: int, mass: float
) -> int:
    """Solve the box in hand, split it and record the part that the flow decides. Returns the new depth."""
    bound = best_conceivable(goal)
    if not goal.tuned:
        for component in range(len(work.free)):
            work.free[component] = work.capacity[component]
    elif depth:
        bound = cursor.bound[depth - 1]
    value, surplus = solve(graph, work, goal, bound)
    end = depth
    if value != (UNREACHABLE if goal.quickest else 0):  # otherwise nothing in the box can be worse
        if goal.tuned and surplus:
            _trim(space, graph, work, cursor, goal, value, surplus)
        end = _list_splits(space, graph, work, cursor, goal, depth)
    for place in range(depth, end):
        mass, cursor.bound[place] = take_step(space, cursor, work, place, mass), value
    record(ledger, space, graph, work, cursor, goal, value, mass)
    return end


@inlined
def _set_aside(cursor: Cursor, ledger: Ledger, orders: Orders, kept: Trails, first: int, end: int) -> None:
    """Close the open steps from `first` on whose boxes are below the threshold, keeping them as one trail."""
    mass = peak = 0.0
    length = 0
    for depth in range(first, end):
        if cursor.step[depth] & SIDE == OPEN:
            if cursor.low_mass[depth] == 0:
                cursor.step[depth] ^= OPEN
            elif cursor.low_mass[depth] < orders.threshold:
                mass, peak, length = mass + cursor.low_mass[depth], max(peak, cursor.low_mass[depth]), depth + 1
    if length == 0:
        return
    index = ledger.counts[TRAILS]
    for depth in range(length if orders.keep else 0):
        side = cursor.step[depth] & SIDE
        moves = depth >= first and side == OPEN and cursor.low_mass[depth] < orders.threshold
        side = OPEN if moves else LOW if side == LOW else HIGH
        kept.steps[np.uint64(kept.start[index] + depth)] = cursor.step[depth] >> SIDE_BITS << SIDE_BITS | side
    for depth in range(first, length):
        if cursor.step[depth] & SIDE == OPEN and cursor.low_mass[depth] < orders.threshold:
            cursor.step[depth] ^= OPEN
    if orders.keep:
        _seal(ledger, kept, length, mass, peak, cursor.bound[length - 1])
    else:
        ledger.set_aside[slot_of(ledger, cursor.bound[length - 1])] += mass


@inlined
def _seal(ledger: Ledger, kept: Trails, length: int, mass: float, peak: float, bound: int) -> None:
    index = ledger.counts[TRAILS]
    kept.start[index + 1], kept.mass[index], kept.peak[index] = kept.start[index] + length, mass, peak
    kept.bound[index] = bound
    ledger.counts[TRAILS] += 1


@inlined
def _copy(trails: Trails, index: int, ledger: Ledger, kept: Trails) -> None:
    first, target = trails.start[index], kept.start[ledger.counts[TRAILS]]
    length = trails.start[index + 1] - first
    for offset in range(length):
        kept.steps[np.uint64(target + offset)] = trails.steps[np.uint64(first + offset)]
    _seal(ledger, kept, length, trails.mass[index], trails.peak[index], trails.bound[index])


@kernel
def explore(
    space: Space,
    graph: Graph,
    goal: Goal,
    work: Work,
    cursor: Cursor,
    trails: Trails,
    orders: Orders,
    ledger: Ledger,
    kept: Trails,
) -> int:
    """Decide the boxes of `trails`, depth first, until the slice is spent. Returns how many trails were begun.

    What the last of them still owes stays on the cursor, down to `ledger.counts[DEPTH]`.
    """
    begun = depth = 0
    while True:
        while depth and cursor.step[depth - 1] & SIDE != OPEN:
            depth -= 1
            undo_step(space, cursor, work, depth)
        count = ledger.counts[TRAILS]
        has_room = count < len(kept.mass) and kept.start[count] + len(cursor.step) <= len(kept.steps)
        is_spent = ledger.counts[SOLVES] >= orders.most_solves or is_full(ledger) or not has_room
        if is_spent or (depth == 0 and begun == len(trails.mass)):
            ledger.counts[DEPTH] = depth
            return begun
        first, mass, is_box = depth, 1.0, True
        if depth:
            turn_low(space, cursor, work, depth - 1)
            mass = cursor.low_mass[depth - 1]
        else:
            begun += 1
            if orders.keep and trails.peak[begun - 1] < orders.threshold:
                _copy(trails, begun - 1, ledger, kept)
                continue
            depth = follow(space, cursor, work, trails, begun - 1)
            is_box = depth == 0
        if is_box:
            depth = _decide(space, graph, work, cursor, goal, ledger, depth, mass)
        _set_aside(cursor, ledger, orders, kept, first, depth)
