"""Importance needs each sample's value with one component in a state that is never drawn, as a flooded road open.

Most such lifts change nothing, so they are tried in groups: if a group does not help, none of its members does.
"""

from typing import NamedTuple

import numpy as np

from sfncore.engine.boxes.branches import Cursor
from sfncore.engine.flows.interface import FlowProblem, Scratch, load, solve_state
from sfncore.engine.jit import Indices, Ints, inlined, is_set, kernel
from sfncore.engine.problem.space import Space, spans
from sfncore.engine.problem.strikes import Strikes
from sfncore.engine.sampling.draws import Draws, draw_sample, is_needed, measure_state
from sfncore.model.results.masses import IMPOSSIBLE


class Lifts(NamedTuple):
    state: Indices  # by lift, in no fixed order
    value: Ints  # by state
    is_needed: Ints  # by state
    drawn: Ints  # by component: its capacity in the sample
    groups: Ints  # a stack of ranges of lifts


def lifted_states(space: Space) -> Indices:
    """Those above the best that can be drawn."""
    possible = np.where(space.probability > IMPOSSIBLE, np.arange(len(space.capacity)), 0)
    best = np.maximum.reduceat(possible, space.first_state[:-1]) if len(possible) else possible
    return spans(best + 1, np.asarray(space.first_state[1:] - best - 1, np.int64)).astype(np.uint32)


def new_lifts(space: Space) -> Lifts:
    states = lifted_states(space)
    value, needed = np.zeros((2, len(space.capacity)), np.int64)
    return Lifts(states, value, needed, np.zeros(len(space.key), np.int64), np.zeros((len(states) + 3, 2), np.int64))


@inlined
def _set_group(space: Space, work: Scratch, lifts: Lifts, first: int, end: int, is_raised: bool) -> None:
    for place in range(first, end):
        component = space.component[lifts.state[place]]
        raised = max(work.capacity[component], space.capacity[lifts.state[place]])
        work.capacity[component] = work.guaranteed[component] = raised if is_raised else lifts.drawn[component]


@inlined
def _used_to_the_front(space: Space, problem: FlowProblem, work: Scratch, lifts: Lifts, first: int, end: int) -> int:
    """Returns where the lifts that the flow does not use begin."""
    for place in range(first, end):
        component = space.component[lifts.state[place]]
        if load(problem, work, component) > lifts.drawn[component]:
            lifts.state[first], lifts.state[place] = lifts.state[place], lifts.state[first]
            first += 1
    return first


@inlined
def _push(lifts: Lifts, count: int, first: int, end: int) -> int:
    lifts.groups[count, 0], lifts.groups[count, 1] = first, end
    return count + (first < end)


@inlined
def _solve_lifts(space: Space, problem: FlowProblem, work: Scratch, strikes: Strikes, lifts: Lifts) -> None:
    """The first group is empty, and so gives the sample's own value."""
    count, unlifted = _push(lifts, 0, 0, 0) + 1, -1
    while count and not is_set(work.halt):
        count -= 1
        first, end = lifts.groups[count, 0], lifts.groups[count, 1]
        _set_group(space, work, lifts, first, end, True)
        solve_state(problem, work)
        if first == end:
            unlifted, count = work.values[0], _push(lifts, count, 0, len(lifts.state))
            for state in lifts.state:
                needed = is_needed(space, problem, work, strikes, space.component[state])
                lifts.value[state], lifts.is_needed[state] = unlifted, needed
        elif work.values[0] < unlifted:
            unused = _used_to_the_front(space, problem, work, lifts, first, end)
            count = _push(lifts, count, unused, end) if unused > first else count
            if unused == first + 1:
                lifts.value[lifts.state[first]], lifts.is_needed[lifts.state[first]] = work.values[0], True
            else:
                middle = (first + unused) // 2
                count = _push(lifts, _push(lifts, count, first, middle), middle, unused)
        _set_group(space, work, lifts, first, end, False)


@kernel
def measure_lifts(
    space: Space, problem: FlowProblem, work: Scratch, cursor: Cursor, strikes: Strikes, draws: Draws, lifts: Lifts
) -> None:
    for index in range(len(draws.seeds)):
        draw_sample(space, cursor, work, strikes, draws, index)
        for component in range(len(lifts.drawn)):
            lifts.drawn[component] = work.capacity[component]
        _solve_lifts(space, problem, work, strikes, lifts)
        for state in lifts.state:
            measure_state(draws, state, lifts.value[state], lifts.is_needed[state] > 0)
