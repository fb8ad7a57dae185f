"""Boxes, written as branches of the tree of splits.

A step splits a component's range just below one state. A branch of steps, each on its low or high side, leads from
the whole state space to a box. An OPEN step went high but still owes its low side, so one branch holds many
undecided boxes at four bytes a step. The same branch is the search stack, the unit of work and the stored form.
"""

from typing import NamedTuple

import numpy as np

from sfncore.engine.flows.interface import Scratch
from sfncore.engine.jit import Floats, Indices, Ints, Whole, inlined
from sfncore.engine.problem.space import Space

HIGH, OPEN, LOW = 0, 1, 2
SIDE_BITS, SIDE = 2, 3  # a step is `state << SIDE_BITS | side`


class Branches(NamedTuple):
    """Stored branches. An empty one stands for the whole state space."""

    start: Ints  # by branch, and one more: its first step
    steps: Indices
    mass: Floats  # the probability of its undecided boxes
    peak: Floats  # the probability of the likeliest of them
    bound: Ints  # none of their states has a better value


class Cursor(NamedTuple):
    """The box in hand and the branch to it."""

    low: Indices  # by component
    high: Indices  # by component
    step: Indices  # by depth, like all that follow
    replaced: Indices  # the end of the range that the step overwrote
    low_mass: Floats
    bound: Ints
    rank: Floats


def new_cursor(space: Space, work: Scratch) -> Cursor:
    low, high, depth = space.first_state[:-1].copy(), space.first_state[1:] - np.uint32(1), len(space.capacity) + 1
    work.guaranteed[:], work.capacity[:] = space.capacity[low], space.capacity[high]
    steps, replaced = np.empty(depth, np.uint32), np.empty(depth, np.uint32)
    return Cursor(low, high, steps, replaced, np.empty(depth), np.empty(depth, np.int64), np.empty(depth))


@inlined
def range_mass(space: Space, first: Whole, beyond: Whole) -> float:
    """Summed directly: a difference of running totals would lose a chance of 1e-20."""
    total = 0.0
    for state in range(np.uint32(first), np.uint32(beyond)):
        total += space.probability[state]
    return total


@inlined
def take_step(space: Space, cursor: Cursor, work: Scratch, depth: int, mass: float) -> float:
    """Narrow a box of probability `mass` by the step at `depth`. Returns the narrower box's probability."""
    state = np.uint32(cursor.step[depth] >> SIDE_BITS)
    component = space.component[state]
    below = range_mass(space, cursor.low[component], state)
    above = range_mass(space, state, cursor.high[component] + 1)
    scale = mass / (below + above)
    cursor.low_mass[depth] = scale * below
    if cursor.step[depth] & SIDE == LOW:
        cursor.replaced[depth], cursor.high[component] = cursor.high[component], state - 1
        work.capacity[component] = space.capacity[np.uint32(state - 1)]
        return float(scale * below)
    cursor.replaced[depth], cursor.low[component] = cursor.low[component], state
    work.guaranteed[component] = space.capacity[state]
    return float(scale * above)


@inlined
def undo_step(space: Space, cursor: Cursor, work: Scratch, depth: int) -> None:
    component, state = space.component[np.uint32(cursor.step[depth] >> SIDE_BITS)], cursor.replaced[depth]
    if cursor.step[depth] & SIDE == LOW:
        cursor.high[component], work.capacity[component] = state, space.capacity[state]
    else:
        cursor.low[component], work.guaranteed[component] = state, space.capacity[state]


@inlined
def turn_low(space: Space, cursor: Cursor, work: Scratch, depth: int) -> None:
    """Move from the high side of the last step, at `depth`, to the low side that it owes."""
    undo_step(space, cursor, work, depth)
    state = np.uint32(cursor.step[depth] >> SIDE_BITS)
    component = space.component[state]
    cursor.step[depth] = state << SIDE_BITS | LOW
    cursor.replaced[depth], cursor.high[component] = cursor.high[component], state - 1
    work.capacity[component] = space.capacity[np.uint32(state - 1)]


@inlined
def follow(space: Space, cursor: Cursor, work: Scratch, branches: Branches, index: int) -> int:
    """Walk a stored branch from the whole space. Returns its length."""
    first, mass = branches.start[index], 1.0
    length = branches.start[index + 1] - first
    for depth in range(length):
        cursor.step[depth], cursor.bound[depth] = branches.steps[np.uint64(first + depth)], branches.bound[index]
        mass = take_step(space, cursor, work, depth, mass)
    return int(length)
