"""Solving single states: drawn at random from undecided boxes, or counted through one by one."""

import numpy as np

from sfncore.engine.boxes.records import Ledger, is_full, record
from sfncore.engine.boxes.splits import OPEN, SIDE, Cursor, Space, Trails, follow, range_mass, turn_low, undo_step
from sfncore.engine.flows.cheapest_paths import Graph, Work
from sfncore.engine.flows.single_source import Goal, best_conceivable, solve
from sfncore.engine.jit import Indices, Ints, Whole, inlined, kernel


@inlined
def _uniform(seed: int, counter: Whole) -> float:
    """SplitMix64 at a given position, so that a seeded draw does not depend on how the work is sliced."""
    bits = np.uint64(seed) + np.uint64(counter) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(11))) * 2.0**-53


@inlined
def _enter_box(space: Space, cursor: Cursor, work: Work, depth: int, draw: float) -> None:
    """Go to the undecided box of the trail in hand on which `draw`, a share of their probability, falls."""
    chosen = -1
    for place in range(depth):
        if cursor.step[place] & SIDE == OPEN and (draw >= 0 or chosen < 0):
            chosen, draw = place, draw - cursor.low_mass[place]
    for place in range(depth - 1, chosen, -1):
        undo_step(space, cursor, work, place)
    if depth:
        turn_low(space, cursor, work, chosen)


@inlined
def _solve_point(
    space: Space, graph: Graph, goal: Goal, work: Work, cursor: Cursor, ledger: Ledger, mass: float
) -> None:
    """Solve and record the state `cursor.high`."""
    for component in range(len(cursor.low)):
        cursor.low[component] = cursor.high[component]
        work.capacity[component] = work.free[component] = space.capacity[cursor.high[component]]
    value = solve(graph, work, goal, best_conceivable(goal))[0]
    record(ledger, space, graph, work, cursor, goal, value, mass)


@kernel
def sample(
    space: Space, graph: Graph, goal: Goal, work: Work, cursor: Cursor, trails: Trails, draws: Ints, ledger: Ledger
) -> int:
    """Draw and solve one state from each trail, seeded by its entry of `draws`. Returns how many were done."""
    for index in range(len(draws)):
        if is_full(ledger):
            return index
        for component in range(len(cursor.low)):
            cursor.low[component] = space.first_state[component]
            cursor.high[component] = space.first_state[component + 1] - 1
        depth = follow(space, cursor, work, trails, index)
        _enter_box(space, cursor, work, depth, _uniform(draws[index], np.int64(0)) * trails.mass[index])
        for component in range(len(cursor.low)):
            low, state = cursor.low[component], cursor.high[component]
            draw = _uniform(draws[index], component + 1) * range_mass(space, low, state + 1)
            while state > low and draw >= space.probability[state]:
                draw -= space.probability[state]
                state = np.uint32(state - 1)
            cursor.high[component] = state
        _solve_point(space, graph, goal, work, cursor, ledger, 1.0)
    return len(draws)


@kernel
def enumerate_states(
    space: Space, graph: Graph, goal: Goal, work: Work, cursor: Cursor, first: int, count: int, ledger: Ledger
) -> int:
    """Solve `count` states from number `first` on. Returns how many were done."""
    for component in range(len(cursor.low)):
        states = int(np.int64(space.first_state[component + 1] - space.first_state[component]))
        cursor.high[component] = space.first_state[component + 1] - 1 - first % states
        first //= states
    for done in range(count):
        if is_full(ledger):
            return done
        mass = 1.0
        for component in range(len(cursor.low)):
            mass *= space.probability[cursor.high[component]]
        _solve_point(space, graph, goal, work, cursor, ledger, mass)
        for component in range(len(cursor.low)):
            if cursor.high[component] > space.first_state[component]:
                cursor.high[component] -= 1
                break
            cursor.high[component] = space.first_state[component + 1] - 1
    return count


@kernel
def gather(trails: Trails, picks: Ints, start: Ints, steps: Indices) -> None:
    """Copy the steps of the picked trails to their places in `steps`."""
    for index in range(len(picks)):
        first = trails.start[picks[index]]
        for offset in range(start[index + 1] - start[index]):
            steps[start[index] + offset] = trails.steps[first + offset]
