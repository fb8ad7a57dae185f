"""Write boxes down as branches of the tree of splits.

A *step* splits a component's range of states just below one state. A *branch* of steps, each on its low or high side,
leads from the whole state space to a box. An *open* step went high but still owes its low side, so one branch holds
many undecided boxes at four bytes a step. The same branch is the search stack, the unit of work and the stored form.
"""

from typing import NamedTuple

import numpy as np

from sfncore.engine.flows.interface import Scratch
from sfncore.engine.jit import Floats, Indices, Ints, Whole, inlined, padded_array
from sfncore.engine.problem.space import Space

# A step is one number: its state in the high bits, and its side in the two lowest.
SIDE_BITS = 2
SIDE = 0b11  # the mask of those two bits
HIGH = 0b00  # the step's state and those above it
OPEN = 0b01  # the same, but the low side is still owed
LOW = 0b10  # the states below the step's state


@inlined
def make_step(state: Whole, side: int) -> np.uint32:
    """Return the step that splits just below a state, and takes one side."""
    return np.uint32(state << SIDE_BITS | side)


@inlined
def state_of(step: np.uint32) -> np.uint32:
    """Return the state just below which a step splits."""
    return np.uint32(step >> SIDE_BITS)


@inlined
def is_open(step: np.uint32) -> bool:
    """Return whether a step still owes its low side."""
    return bool(step & SIDE == OPEN)


@inlined
def closed(step: np.uint32) -> np.uint32:
    """Return the step on the same side that owes nothing."""
    return np.uint32(step & ~np.uint32(OPEN))


def open_places(steps: Indices) -> Ints:
    """Return the places of the open steps in an array."""
    return np.flatnonzero(steps & SIDE == OPEN)


def open_only_at(steps: Indices, places: Ints) -> Indices:
    """Return a copy of the steps in which just those at these places are open. None of those may be a low step."""
    reopened = steps & ~np.uint32(OPEN)
    reopened[places] |= OPEN
    return reopened


class Branches(NamedTuple):
    """`Branches` stores some branches end to end. A branch of no steps stands for the whole state space.

    Attributes
    ----------
    start
        By branch, and one more: the place of its first step.
    steps
        The steps of all branches.
    mass
        By branch: the probability of its undecided boxes.
    peak
        By branch: the probability of the likeliest of them.
    bound
        By branch: a value that none of their states betters.
    """

    start: Ints
    steps: Indices
    mass: Floats
    peak: Floats
    bound: Ints


class Cursor(NamedTuple):
    """A `Cursor` holds the box in hand and the branch that leads to it.

    The functions that move it also keep a worker's `guaranteed` and `capacity` at the box's bottom and top corners.

    Attributes
    ----------
    low, high
        By component: its lowest and its highest state in the box.
    step
        By depth: the steps of the branch.
    replaced
        By depth: the end of the range that the step overwrote.
    low_mass
        By depth: the probability of the box on the step's low side.
    bound
        By depth: a value that no state of that box betters.
    rank
        By depth: the key by which new steps are sorted.
    """

    low: Indices
    high: Indices
    step: Indices
    replaced: Indices
    low_mass: Floats
    bound: Ints
    rank: Floats


def new_cursor(space: Space, work: Scratch) -> Cursor:
    """Return a cursor whose box is the whole state space.

    Parameters
    ----------
    space
        The states of all components.
    work
        The worker's arrays, whose capacities are set to the corners of that box.
    """
    low = padded_array(len(space.key), np.uint32)
    high = padded_array(len(space.key), np.uint32)
    low[:] = space.first_state[:-1]
    high[:] = space.first_state[1:] - 1
    work.guaranteed[:] = space.capacity[low]
    work.capacity[:] = space.capacity[high]
    most_steps = len(space.capacity) + 1  # no branch splits twice at the same state
    return Cursor(
        low=low,
        high=high,
        step=padded_array(most_steps, np.uint32),
        replaced=padded_array(most_steps, np.uint32),
        low_mass=padded_array(most_steps, float),
        bound=padded_array(most_steps, np.int64),
        rank=padded_array(most_steps, float),
    )


@inlined
def range_mass(space: Space, first: Whole, beyond: Whole) -> float:
    """Return the probability of a component's states from `first` up to, but not including, `beyond`.

    It is summed directly, because a difference of running totals would lose a chance of 1e-20.
    """
    total = 0.0
    for state in range(np.uint32(first), np.uint32(beyond)):
        total += space.probability[state]
    return total


@inlined
def take_step(space: Space, cursor: Cursor, work: Scratch, depth: int, mass: float) -> float:
    """Narrow a box of probability `mass` by the step at `depth`, and return the narrower box's probability."""
    state = state_of(cursor.step[depth])
    component = space.component[state]
    mass_below = range_mass(space, cursor.low[component], state)
    mass_above = range_mass(space, state, cursor.high[component] + 1)
    mass_of_other_components = mass / (mass_below + mass_above)
    cursor.low_mass[depth] = mass_of_other_components * mass_below
    if cursor.step[depth] & SIDE == LOW:
        cursor.replaced[depth] = cursor.high[component]
        cursor.high[component] = state - 1
        work.capacity[component] = space.capacity[np.uint32(state - 1)]
        return float(mass_of_other_components * mass_below)
    cursor.replaced[depth] = cursor.low[component]
    cursor.low[component] = state
    work.guaranteed[component] = space.capacity[state]
    return float(mass_of_other_components * mass_above)


@inlined
def undo_step(space: Space, cursor: Cursor, work: Scratch, depth: int) -> None:
    """Widen the box to what it was before its last step, which is at `depth`."""
    component = space.component[state_of(cursor.step[depth])]
    replaced = cursor.replaced[depth]
    if cursor.step[depth] & SIDE == LOW:
        cursor.high[component] = replaced
        work.capacity[component] = space.capacity[replaced]
    else:
        cursor.low[component] = replaced
        work.guaranteed[component] = space.capacity[replaced]


@inlined
def turn_low(space: Space, cursor: Cursor, work: Scratch, depth: int) -> None:
    """Move from the high side of the last step, which is at `depth`, to the low side that it owes."""
    undo_step(space, cursor, work, depth)
    state = state_of(cursor.step[depth])
    component = space.component[state]
    cursor.step[depth] = make_step(state, LOW)
    cursor.replaced[depth] = cursor.high[component]
    cursor.high[component] = state - 1
    work.capacity[component] = space.capacity[np.uint32(state - 1)]


@inlined
def follow(space: Space, cursor: Cursor, work: Scratch, branches: Branches, index: int) -> int:
    """Take a cursor from the whole state space along the stored branch of this `index`, and return its length."""
    start = branches.start[index]
    length = branches.start[index + 1] - start
    mass = 1.0
    for depth in range(length):
        cursor.step[depth] = branches.steps[np.uint64(start + depth)]
        cursor.bound[depth] = branches.bound[index]
        mass = take_step(space, cursor, work, depth, mass)
    return int(length)
