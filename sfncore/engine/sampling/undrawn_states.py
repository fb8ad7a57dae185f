"""Measure the importance of states that are never drawn, such as a road being open in a flood that closes it.

Each sample is solved again with one component upgraded to such a state. Most upgrades change nothing, so they are
tried by group testing: if a group of upgrades does not help, none of its members does.
"""

from typing import NamedTuple

import numpy as np

from sfncore.engine.boxes.branches import Cursor
from sfncore.engine.flows.interface import FlowProblem, Scratch, load, solve_state
from sfncore.engine.jit import Indices, Ints, Mask, inlined, is_set, kernel
from sfncore.engine.problem.instance import Instance
from sfncore.engine.problem.space import Space, spans
from sfncore.engine.problem.strikes import Strikes
from sfncore.engine.sampling.draws import Draws, draw_sample, is_needed, measure_state
from sfncore.model.results.masses import IMPOSSIBLE


class Upgrades(NamedTuple):
    """`Upgrades` holds the arrays in which a sample's upgrades are tried. A group is a range of places in `states`."""

    states: Indices  # those that are never drawn, in no fixed order
    value: Ints  # by state: the sample's value with that upgrade alone
    is_needed: Mask  # by state: whether the flow then needs the component
    drawn_capacity: Ints  # by component
    group_first: Ints  # a stack of the groups that are still to be tried
    group_end: Ints


def undrawn_states(space: Space) -> Indices:
    """Return the states that are above the best one that their component can be drawn in."""
    if not len(space.capacity):
        return np.zeros(0, np.uint32)
    possible_states = np.where(space.probability > IMPOSSIBLE, np.arange(len(space.capacity)), 0)
    best_possible = np.maximum.reduceat(possible_states, space.first_state[:-1])
    counts_above = np.asarray(space.first_state[1:] - best_possible - 1, np.int64)
    return spans(best_possible + 1, counts_above).astype(np.uint32)


def needs_undrawn_states(instance: Instance) -> bool:
    """Return whether an `instance`'s importance needs states that are never drawn.

    Samples from inside boxes would misjudge those.
    """
    return instance.target is not None and len(undrawn_states(instance.space)) > 0


def new_upgrades(space: Space) -> Upgrades:
    """Return the arrays for trying all the undrawn states of a `space`."""
    states = undrawn_states(space)
    most_groups = len(states) + 3
    return Upgrades(
        states=states,
        value=np.zeros(len(space.capacity), np.int64),
        is_needed=np.zeros(len(space.capacity), bool),
        drawn_capacity=np.zeros(len(space.key), np.int64),
        group_first=np.zeros(most_groups, np.int64),
        group_end=np.zeros(most_groups, np.int64),
    )


@inlined
def _apply_group(space: Space, work: Scratch, upgrades: Upgrades, first: int, end: int) -> None:
    for place in range(first, end):
        state = upgrades.states[place]
        component = space.component[state]
        work.capacity[component] = work.guaranteed[component] = max(work.capacity[component], space.capacity[state])


@inlined
def _undo_group(space: Space, work: Scratch, upgrades: Upgrades, first: int, end: int) -> None:
    for place in range(first, end):
        component = space.component[upgrades.states[place]]
        work.capacity[component] = work.guaranteed[component] = upgrades.drawn_capacity[component]


@inlined
def _move_used_to_front(
    space: Space, problem: FlowProblem, work: Scratch, upgrades: Upgrades, first: int, end: int
) -> int:
    """Put first in a group the upgrades that the flow uses, and return the place where the others begin."""
    states = upgrades.states
    first_unused = first
    for place in range(first, end):
        component = space.component[states[place]]
        if load(problem, work, component) > upgrades.drawn_capacity[component]:
            states[first_unused], states[place] = states[place], states[first_unused]
            first_unused += 1
    return first_unused


@inlined
def _push_group(upgrades: Upgrades, height: int, first: int, end: int) -> int:
    """Put a group on the stack, unless it is empty, and return the stack's new height."""
    if first >= end:
        return height
    upgrades.group_first[height] = first
    upgrades.group_end[height] = end
    return height + 1


@inlined
def _try_upgrades(space: Space, problem: FlowProblem, work: Scratch, strikes: Strikes, upgrades: Upgrades) -> None:
    """Find the value with each upgrade alone, by splitting the groups that help until one upgrade is left."""
    # The first group is empty, and so gives the value as drawn. That way the solver is compiled in only once.
    upgrades.group_first[0] = upgrades.group_end[0] = 0
    height = 1
    drawn_value = -1
    while height and not is_set(work.halt):
        height -= 1
        first, end = upgrades.group_first[height], upgrades.group_end[height]
        _apply_group(space, work, upgrades, first, end)
        solve_state(problem, work)
        if first == end:
            drawn_value = work.values[0]
            for state in upgrades.states:
                upgrades.value[state] = drawn_value
                upgrades.is_needed[state] = is_needed(space, problem, work, strikes, space.component[state])
            height = _push_group(upgrades, height, 0, len(upgrades.states))
        elif work.values[0] < drawn_value:
            first_unused = _move_used_to_front(space, problem, work, upgrades, first, end)
            if first_unused > first:
                height = _push_group(upgrades, height, first_unused, end)
            if first_unused == first + 1:
                upgrades.value[upgrades.states[first]] = work.values[0]
                upgrades.is_needed[upgrades.states[first]] = True
            else:
                middle = (first + first_unused) // 2
                height = _push_group(upgrades, height, first, middle)
                height = _push_group(upgrades, height, middle, first_unused)
        _undo_group(space, work, upgrades, first, end)


@kernel
def measure_undrawn_states(
    space: Space,
    problem: FlowProblem,
    work: Scratch,
    cursor: Cursor,
    strikes: Strikes,
    draws: Draws,
    upgrades: Upgrades,
) -> None:
    """Draw each sample again, and add it to the measures of every undrawn state as if that state had been drawn."""
    for sample in range(len(draws.seeds)):
        draw_sample(space, cursor, work, strikes, draws, sample)
        for component in range(len(upgrades.drawn_capacity)):
            upgrades.drawn_capacity[component] = work.capacity[component]
        _try_upgrades(space, problem, work, strikes, upgrades)
        for state in upgrades.states:
            measure_state(draws, state, upgrades.value[state], upgrades.is_needed[state])
