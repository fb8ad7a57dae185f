"""Decide boxes by state-space decomposition (Jane and Laih; Yanagi).

Solve a box at its top corner. Every state of the box that still fits that flow has the same value. The rest
splits into disjoint boxes, one for each component whose load exceeds its lowest capacity.

Three things make for fewer boxes than in the published order, and are called *tuned* here: the flow prefers capacity
that the box guarantees, its surplus is spent on fitting lower states, and the component whose loss would hurt most is
split first.
"""

from typing import NamedTuple

import numpy as np

from sfncore.engine.boxes.branches import (
    OPEN,
    Branches,
    Cursor,
    follow,
    is_open,
    make_step,
    take_step,
    turn_low,
    undo_step,
)
from sfncore.engine.boxes.records import Records, is_full, record
from sfncore.engine.boxes.setting_aside import Kept, has_room, keep_box_in_hand, keep_unopened, set_aside
from sfncore.engine.flows.interface import FlowProblem, Scratch, fragility, load, shed, solve_box
from sfncore.engine.jit import inlined, is_set, kernel
from sfncore.engine.problem.space import Space

MOST_RANKED = 4096  # ranking is quadratic, and a box with more splits than this is never finished anyway
MOST_TRIMS = 64  # of one flow
NARROWED_DISCOUNT = 4  # a component ranks this many times lower if the box already rules out its worst state


class Orders(NamedTuple):
    """`Orders` tell one slice of work which boxes to decide, and when to stop.

    Attributes
    ----------
    threshold
        The probability below which a new box is set aside.
    reopen_from
        The probability below which a stored box stays aside.
    keep
        Whether to store the boxes that are set aside, rather than only their probability.
    tuned
        Whether to prefer guaranteed capacity, trim the flow and order the splits.
    most_effort
        The effort after which the slice ends.
    keep_failures
        Whether to store the boxes that have the worst value too, with that value as their bound.
    """

    threshold: float
    reopen_from: float
    keep: bool
    tuned: bool
    most_effort: int
    keep_failures: bool = False


@kernel
def explore(
    space: Space,
    problem: FlowProblem,
    work: Scratch,
    cursor: Cursor,
    branches: Branches,
    orders: Orders,
    records: Records,
    kept: Kept,
) -> tuple[int, int]:
    """Decide the boxes of `branches`, depth first, until the slice is spent.

    Returns
    -------
    begun
        How many of the branches were begun.
    depth
        How many steps are left on the cursor. The open ones are what the last of those branches still owes.
    """
    begun = depth = 0
    while True:
        # Back up to the last step that still owes a box.
        while depth and not is_open(cursor.step[depth - 1]):
            depth -= 1
            undo_step(space, cursor, work, depth)

        is_done = depth == 0 and begun == len(branches.mass)
        is_spent = work.effort[0] >= orders.most_effort or is_set(work.halt)
        if is_done or is_spent or is_full(records) or not has_room(kept, len(cursor.step)):
            return begun, depth

        # Go on to that box, or else to the next stored branch.
        first_new_step = depth
        if depth:
            turn_low(space, cursor, work, depth - 1)
            mass = cursor.low_mass[depth - 1]
            has_box_in_hand = True
        else:
            branch = begun
            begun += 1
            if orders.keep and branches.peak[branch] < orders.reopen_from:
                keep_unopened(branches, branch, kept)
                continue
            depth = follow(space, cursor, work, branches, branch)
            mass = 1.0
            has_box_in_hand = depth == 0  # the whole state space; any other branch holds its boxes in open steps

        if has_box_in_hand:
            depth = _decide(space, problem, work, cursor, orders, records, kept, depth, mass)
        threshold = orders.threshold if has_box_in_hand else orders.reopen_from
        set_aside(cursor, first_new_step, depth, threshold, orders.keep, kept, records)


@inlined
def _decide(
    space: Space,
    problem: FlowProblem,
    work: Scratch,
    cursor: Cursor,
    orders: Orders,
    records: Records,
    kept: Kept,
    depth: int,
    mass: float,
) -> int:
    """Solve the box in hand, split it, and record the part that the flow decides. Return the new depth."""
    tuned = orders.tuned
    if not tuned:
        # With everything counted as guaranteed, the flow has no preference.
        for component in range(len(work.guaranteed)):
            work.guaranteed[component] = work.capacity[component]
    bound = cursor.bound[depth - 1] if tuned and depth else 0
    value = solve_box(problem, work, bound)

    new_depth = depth
    if value < problem.worst:  # otherwise nothing in the box can be worse
        if tuned:
            _trim(space, problem, work, cursor)
        new_depth = _list_splits(space, problem, work, cursor, tuned, depth)
    elif orders.keep_failures:
        keep_box_in_hand(cursor, depth, mass, value, kept)

    # The high side of all the new steps is the part that fits the flow.
    for place in range(depth, new_depth):
        mass = take_step(space, cursor, work, place, mass)
        cursor.bound[place] = value
    record(records, space, problem, work, cursor, value, mass)
    return new_depth


@inlined
def _least_state_for(space: Space, cursor: Cursor, component: int, flow: int) -> int:
    """Return the component's lowest state in the box that carries `flow`."""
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
            state = _least_state_for(space, cursor, component, flow)
            excess = flow - space.capacity[np.uint32(state - 1)]
            if not shed(problem, work, component, excess):
                break
            trims += 1


@inlined
def _list_splits(space: Space, problem: FlowProblem, work: Scratch, cursor: Cursor, tuned: bool, depth: int) -> int:
    """Append an open step for each component whose load the box does not guarantee. Return the new depth."""
    new_depth = depth
    for component in range(len(cursor.low)):
        flow = load(problem, work, component)
        if flow <= space.capacity[cursor.low[component]]:
            continue
        state = _least_state_for(space, cursor, component, flow)
        place = new_depth
        if tuned and new_depth - depth < MOST_RANKED:
            # An insertion sort puts the highest rank first.
            rank = _rank(space, problem, work, cursor, state, flow)
            while place > depth and cursor.rank[place - 1] < rank:
                cursor.rank[place] = cursor.rank[place - 1]
                cursor.step[place] = cursor.step[place - 1]
                place -= 1
            cursor.rank[place] = rank
        cursor.step[place] = make_step(state, OPEN)
        new_depth += 1
    return new_depth


@inlined
def _rank(space: Space, problem: FlowProblem, work: Scratch, cursor: Cursor, state: int, flow: int) -> float:
    """Return how much falling below `state` would hurt. The worst is split first; any order gives the same answer."""
    component = space.component[np.uint32(state)]
    fitting_states = cursor.high[component] - state + 1
    at_stake = float(flow - work.guaranteed[component]) * fitting_states
    if cursor.low[component] > space.first_state[component]:
        at_stake /= NARROWED_DISCOUNT
    displaced = flow - space.capacity[np.uint32(state - 1)]
    return float(at_stake * fragility(problem, work, component, displaced))
