"""State-space decomposition (Jane and Laih; Yanagi).

Solve a box at its top corner. Every state of the box that still fits that flow has the same value. The rest
splits into disjoint boxes, one for each component whose load exceeds its lowest capacity.
"""

from typing import NamedTuple

import numpy as np

from sfncore.engine.boxes.branches import (
    HIGH,
    LOW,
    OPEN,
    SIDE,
    SIDE_BITS,
    Branches,
    Cursor,
    follow,
    take_step,
    turn_low,
    undo_step,
)
from sfncore.engine.boxes.records import BRANCHES, DEPTH, Records, is_full, record, slot_of
from sfncore.engine.flows.interface import FlowProblem, Scratch, fragility, load, shed, solve_box
from sfncore.engine.jit import inlined, is_set, kernel
from sfncore.engine.problem.space import Space

MOST_RANKED = 4096  # ranking is quadratic, and a box with more splits than this is never finished anyway
MOST_TRIMS = 64


class Orders(NamedTuple):
    threshold: float  # new boxes less likely than this are set aside
    reopen_from: float  # stored boxes less likely than this stay aside
    keep: bool  # store the boxes set aside, rather than only their probability
    tuned: bool  # prefer guaranteed capacity, trim the flow and order the splits
    most_effort: int


@inlined
def _state_for(space: Space, cursor: Cursor, component: int, flow: int) -> int:
    """The least state in the box that carries `flow`."""
    state = np.int64(cursor.low[component])
    while space.capacity[np.uint32(state)] < flow:
        state += 1
    return int(state)


@inlined
def _trim(space: Space, problem: FlowProblem, work: Scratch, cursor: Cursor) -> None:
    """Fit the flow into lower states where it can spare that, so that it decides more of the box."""
    trims = 0
    for component in range(len(cursor.low)):
        while trims < MOST_TRIMS:
            flow = load(problem, work, component)
            if flow <= work.guaranteed[component]:
                break
            below = space.capacity[np.uint32(_state_for(space, cursor, component, flow) - 1)]
            if not shed(problem, work, component, flow - below):
                break
            trims += 1


@inlined
def _rank(space: Space, problem: FlowProblem, work: Scratch, cursor: Cursor, state: int, flow: int) -> float:
    """How much falling below `state` would hurt. The worst is split first; any order gives the same answer."""
    component = space.component[np.uint32(state)]
    at_stake = float(flow - work.guaranteed[component]) * (cursor.high[component] - state + 1)
    if cursor.low[component] > space.first_state[component]:
        at_stake /= 4  # the box already rules out its worst
    return float(at_stake * fragility(problem, work, component, flow - space.capacity[np.uint32(state - 1)]))


@inlined
def _list_splits(space: Space, problem: FlowProblem, work: Scratch, cursor: Cursor, tuned: bool, depth: int) -> int:
    """Append an open step for each component that the box does not guarantee. Returns the new depth."""
    end = depth
    for component in range(len(cursor.low)):
        flow = load(problem, work, component)
        if flow > space.capacity[cursor.low[component]]:
            state, place = _state_for(space, cursor, component, flow), end
            if tuned and end - depth < MOST_RANKED:
                rank = _rank(space, problem, work, cursor, state, flow)
                while place > depth and cursor.rank[place - 1] < rank:
                    cursor.rank[place], cursor.step[place] = cursor.rank[place - 1], cursor.step[place - 1]
                    place -= 1
                cursor.rank[place] = rank
            cursor.step[place] = state << SIDE_BITS | OPEN
            end += 1
    return end


@inlined
def _decide(
    space: Space,
    problem: FlowProblem,
    work: Scratch,
    cursor: Cursor,
    tuned: bool,
    records: Records,
    depth: int,
    mass: float,
) -> int:
    """Solve the box in hand, split it and record the part that the flow decides. Returns the new depth."""
    if not tuned:
        for component in range(len(work.guaranteed)):
            work.guaranteed[component] = work.capacity[component]
    value, end = solve_box(problem, work, cursor.bound[depth - 1] if tuned and depth else 0), depth
    if value < problem.worst:  # otherwise nothing in the box can be worse
        if tuned:
            _trim(space, problem, work, cursor)
        end = _list_splits(space, problem, work, cursor, tuned, depth)
    for place in range(depth, end):
        mass, cursor.bound[place] = take_step(space, cursor, work, place, mass), value
    record(records, space, problem, work, cursor, value, mass)
    return end


@inlined
def _set_aside(
    cursor: Cursor, records: Records, threshold: float, keep: bool, kept: Branches, first: int, end: int
) -> None:
    """Close the open steps from `first` on whose boxes are below the threshold, keeping them as one branch."""
    mass = peak = 0.0
    length = 0
    for depth in range(first, end):
        if cursor.step[depth] & SIDE == OPEN:
            if cursor.low_mass[depth] == 0:
                cursor.step[depth] ^= OPEN
            elif cursor.low_mass[depth] < threshold:
                mass, peak, length = mass + cursor.low_mass[depth], max(peak, cursor.low_mass[depth]), depth + 1
    if length == 0:
        return
    index = records.counts[BRANCHES]
    for depth in range(length if keep else 0):
        side = cursor.step[depth] & SIDE
        moves = depth >= first and side == OPEN and cursor.low_mass[depth] < threshold
        side = OPEN if moves else LOW if side == LOW else HIGH
        kept.steps[np.uint64(kept.start[index] + depth)] = cursor.step[depth] >> SIDE_BITS << SIDE_BITS | side
    for depth in range(first, length):
        if cursor.step[depth] & SIDE == OPEN and cursor.low_mass[depth] < threshold:
            cursor.step[depth] ^= OPEN
    if keep:
        _seal(records, kept, length, mass, peak, cursor.bound[length - 1])
    else:
        records.set_aside[slot_of(records, cursor.bound[length - 1])] += mass


@inlined
def _seal(records: Records, kept: Branches, length: int, mass: float, peak: float, bound: int) -> None:
    index = records.counts[BRANCHES]
    kept.start[index + 1], kept.mass[index], kept.peak[index] = kept.start[index] + length, mass, peak
    kept.bound[index] = bound
    records.counts[BRANCHES] += 1


@inlined
def _copy(branches: Branches, index: int, records: Records, kept: Branches) -> None:
    first, target = branches.start[index], kept.start[records.counts[BRANCHES]]
    length = branches.start[index + 1] - first
    for offset in range(length):
        kept.steps[np.uint64(target + offset)] = branches.steps[np.uint64(first + offset)]
    _seal(records, kept, length, branches.mass[index], branches.peak[index], branches.bound[index])


@kernel
def explore(
    space: Space,
    problem: FlowProblem,
    work: Scratch,
    cursor: Cursor,
    branches: Branches,
    orders: Orders,
    records: Records,
    kept: Branches,
) -> int:
    """Decide the boxes of `branches`, depth first, until the slice is spent. Returns how many branches were begun.

    What the last of them still owes stays on the cursor, down to `records.counts[DEPTH]`.
    """
    begun = depth = 0
    while True:
        while depth and cursor.step[depth - 1] & SIDE != OPEN:
            depth -= 1
            undo_step(space, cursor, work, depth)
        count = records.counts[BRANCHES]
        has_room = count < len(kept.mass) and kept.start[count] + len(cursor.step) <= len(kept.steps)
        is_spent = work.effort[0] >= orders.most_effort or is_full(records) or not has_room or is_set(work.halt)
        if is_spent or (depth == 0 and begun == len(branches.mass)):
            records.counts[DEPTH] = depth
            return begun
        first, mass, is_box = depth, 1.0, True
        if depth:
            turn_low(space, cursor, work, depth - 1)
            mass = cursor.low_mass[depth - 1]
        else:
            begun += 1
            if orders.keep and branches.peak[begun - 1] < orders.reopen_from:
                _copy(branches, begun - 1, records, kept)
                continue
            depth = follow(space, cursor, work, branches, begun - 1)
            is_box = depth == 0
        if is_box:
            depth = _decide(space, problem, work, cursor, orders.tuned, records, depth, mass)
        threshold = orders.threshold if is_box else orders.reopen_from
        _set_aside(cursor, records, threshold, orders.keep, kept, first, depth)
