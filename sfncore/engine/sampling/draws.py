"""Draw states and solve them.

A component's draw depends only on the sample's seed and the component's key. So variants of a network get the same
draws (common random numbers), and a state can be drawn again from its seed instead of being stored.
"""

from typing import NamedTuple

import numpy as np

from sfncore.engine.boxes import storage
from sfncore.engine.boxes.branches import (
    OPEN,
    SIDE,
    SIDE_BITS,
    Branches,
    Cursor,
    follow,
    range_mass,
    turn_low,
    undo_step,
)
from sfncore.engine.findings import CONNECTED, MEASURES, MISSED, NEEDED, SQUARES, TOTAL, VALUE
from sfncore.engine.flows.interface import FlowProblem, Scratch, load, solve_state
from sfncore.engine.jit import Floats, Indices, Ints, Whole, Words, inlined, is_set, kernel, padded_array, spend
from sfncore.engine.problem.space import Space
from sfncore.engine.problem.strikes import Strikes
from sfncore.model.results.masses import NEVER

# Each random choice within a sample has a key. The components come first, and then each hazard has a range of keys:
# one for its level, followed by one for each component that it strikes.
BOX_KEY = -1
KEYS_A_HAZARD = 2**32

# The constants of the generator SplitMix64.
_INCREMENT = np.uint64(0x9E3779B97F4A7C15)
_FIRST_MULTIPLIER = np.uint64(0xBF58476D1CE4E5B9)
_SECOND_MULTIPLIER = np.uint64(0x94D049BB133111EB)


class Draws(NamedTuple):
    """`Draws` holds the arrays of a slice of samples: what they start from, and where their results are written.

    Attributes
    ----------
    seeds
        By sample.
    boxes
        A branch of undecided boxes for each sample to be drawn from, or none to draw from the whole space.
    state_scores
        By state and column of the strata: what the state adds to a sample's score.
    values
        By sample and case: the value of the flow problem.
    scores
        By sample and column of the strata.
    by_state
        By state, the sums of the measures behind importance. It has no rows unless importance is wanted.
    target
        The worst value that is good enough, for importance.
    state
        By component: the state that was drawn last.
    range_mass
        By component: the probability of its range of states in the box.
    """

    seeds: Words
    boxes: Branches
    state_scores: Ints
    values: Ints
    scores: Ints
    by_state: Floats
    target: int
    state: Indices
    range_mass: Floats


def bare_draws(space: Space, seeds: Words) -> Draws:
    """Return the arrays for drawing one state of the whole `space` from each of the `seeds`, and recording nothing."""
    components = len(space.key)
    unused = np.zeros((0, 0), np.int64)
    return Draws(
        seeds=seeds,
        boxes=storage.empty_branches(0, 0),
        state_scores=unused,
        values=unused,
        scores=unused,
        by_state=np.zeros((0, MEASURES)),
        target=0,
        state=padded_array(components, np.uint32),
        range_mass=padded_array(components, float, 1.0),
    )


def seeds_for(stream: int, numbers: range) -> Words:
    """Return the seeds of the samples with these `numbers`, by SplitMix64. They do not depend on the slicing."""
    bits = np.uint64(stream) + np.arange(numbers.start, numbers.stop, dtype=np.uint64) * _INCREMENT
    bits = (bits ^ (bits >> np.uint64(30))) * _FIRST_MULTIPLIER
    bits = (bits ^ (bits >> np.uint64(27))) * _SECOND_MULTIPLIER
    return np.asarray(bits ^ (bits >> np.uint64(31)))


@inlined
def _uniform(seed: np.uint64, key: Whole) -> float:
    """Return the random number in [0, 1) that belongs to a sample's `seed` and a `key`, by SplitMix64."""
    bits = seed + np.uint64(key + 2) * _INCREMENT  # the lowest key is -1, and takes one step from the seed
    bits = (bits ^ (bits >> np.uint64(30))) * _FIRST_MULTIPLIER
    bits = (bits ^ (bits >> np.uint64(27))) * _SECOND_MULTIPLIER
    return float(np.int64(bits >> np.uint64(11))) * 2.0**-53  # a float holds 53 of the 64 bits


@inlined
def enter_box(space: Space, cursor: Cursor, work: Scratch, draws: Draws, sample: int) -> int:
    """Go to one of the undecided boxes of the sample's branch, drawn by their probabilities, and return its depth."""
    length = follow(space, cursor, work, draws.boxes, sample)
    draw = _uniform(draws.seeds[sample], BOX_KEY) * draws.boxes.mass[sample]
    chosen = -1
    for depth in range(length):
        if cursor.step[depth] & SIDE == OPEN and (draw >= 0 or chosen < 0):
            chosen = depth
            draw -= cursor.low_mass[depth]
    for depth in range(length - 1, chosen, -1):
        undo_step(space, cursor, work, depth)
    if length:
        turn_low(space, cursor, work, chosen)
    for depth in range(chosen + 1):
        component = space.component[cursor.step[depth] >> SIDE_BITS]
        draws.range_mass[component] = range_mass(space, cursor.low[component], cursor.high[component] + 1)
    spend(work.effort, 25 * length)
    return chosen + 1


@inlined
def leave_box(space: Space, cursor: Cursor, work: Scratch, draws: Draws, box_depth: int) -> None:
    """Go back from a box to the whole space."""
    for depth in range(box_depth - 1, -1, -1):
        component = space.component[cursor.step[depth] >> SIDE_BITS]
        draws.range_mass[component] = 1.0
        undo_step(space, cursor, work, depth)


@inlined
def drawn_state(space: Space, cursor: Cursor, draws: Draws, seed: np.uint64, component: Whole) -> np.uint32:
    """Return the state that a `seed` gives a component within the cursor's box, by inversion from the best down."""
    state = np.uint32(cursor.high[component])
    draw = _uniform(seed, space.key[component]) * draws.range_mass[component]
    while draw >= space.probability[state] and state > cursor.low[component]:
        draw -= space.probability[state]
        state = np.uint32(state - 1)
    return state


@inlined
def add_to_score(draws: Draws, sample: int, state: np.uint32) -> None:
    """Add to a sample's scores what one of its components adds in this `state`."""
    for column in range(draws.state_scores.shape[1]):
        draws.scores[sample, column] += draws.state_scores[state, column]


@inlined
def _draw_states(space: Space, cursor: Cursor, work: Scratch, draws: Draws, sample: int) -> None:
    """Draw each component's state within the cursor's box."""
    seed = draws.seeds[sample]
    for component in range(np.uint32(len(cursor.low))):
        state = drawn_state(space, cursor, draws, seed, component)
        if state != cursor.high[component]:
            add_to_score(draws, sample, state)
        draws.state[component] = state
        work.capacity[component] = work.guaranteed[component] = space.capacity[state]


@inlined
def _strike(work: Scratch, strikes: Strikes, seed: np.uint64, hazard: int, level: int) -> None:
    """Lower each component that this level of a hazard strikes to a capacity drawn for it."""
    for strike in range(strikes.first_strike[level], strikes.first_strike[level + 1]):
        kind = strikes.kind[strike]
        state = strikes.first_state[kind]
        last_state = strikes.first_state[kind + 1] - 1
        draw = _uniform(seed, (hazard + 1) * KEYS_A_HAZARD + 1 + strikes.key[strike])
        while state < last_state and draw >= strikes.probability[state]:
            draw -= strikes.probability[state]
            state = np.uint32(state + 1)
        component = strikes.component[strike]
        work.capacity[component] = work.guaranteed[component] = min(work.capacity[component], strikes.capacity[state])
    spend(work.effort, 5 * np.int64(strikes.first_strike[level + 1] - strikes.first_strike[level]))


@inlined
def draw_sample(space: Space, cursor: Cursor, work: Scratch, strikes: Strikes, draws: Draws, sample: int) -> None:
    """Put the capacities of one sample into `work`: the components' states, lowered by the hazards that occur.

    Parameters
    ----------
    space
        The components' states.
    cursor
        The box to draw from.
    work
        The flow problem's arrays.
    strikes
        The hazards that are drawn with each sample.
    draws
        The slice of samples.
    sample
        The sample's place in the slice.
    """
    _draw_states(space, cursor, work, draws, sample)
    draw_hazards(work, strikes, draws.seeds[sample])


@inlined
def draw_hazards(work: Scratch, strikes: Strikes, seed: np.uint64) -> None:
    """Lower the capacities in `work` by the hazards that occur in the sample with this `seed`."""
    for hazard in range(len(strikes.first_level) - 1):
        draw = _uniform(seed, (hazard + 1) * KEYS_A_HAZARD)
        for level in range(strikes.first_level[hazard], strikes.first_level[hazard + 1]):
            if 0 <= draw < strikes.chance[level]:
                _strike(work, strikes, seed, hazard, level)
            draw -= strikes.chance[level]
    spend(work.effort, 5 * len(strikes.chance))


@inlined
def is_needed(space: Space, problem: FlowProblem, work: Scratch, strikes: Strikes, component: int) -> bool:
    """Return whether the last flow uses more of the component than is certain to be there."""
    certain = 0 if len(strikes.chance) else space.capacity[space.first_state[component]]
    return bool(load(problem, work, component) > certain)


@inlined
def measure_state(draws: Draws, state: int, value: int, needed: bool) -> None:
    """Add a sample with this `value` to the measures of a component's `state`."""
    draws.by_state[state, TOTAL] += 1
    draws.by_state[state, NEEDED] += 1 if needed else 0
    if value > draws.target:
        draws.by_state[state, MISSED] += 1
    if value != NEVER:
        draws.by_state[state, CONNECTED] += 1
        draws.by_state[state, VALUE] += float(value)
        draws.by_state[state, SQUARES] += float(value) * float(value)


@inlined
def _measure_drawn_states(space: Space, problem: FlowProblem, work: Scratch, strikes: Strikes, draws: Draws) -> None:
    for component in range(len(draws.state)):
        needed = is_needed(space, problem, work, strikes, component)
        measure_state(draws, draws.state[component], work.values[0], needed)
    spend(work.effort, 6 * len(draws.state))


@kernel
def draw_and_solve(
    space: Space, problem: FlowProblem, work: Scratch, cursor: Cursor, strikes: Strikes, draws: Draws
) -> None:
    """Draw a state from each seed and solve it, which fills in the values, scores and measures of `draws`."""
    for sample in range(len(draws.seeds)):
        box_depth = 0
        if len(draws.boxes.mass):
            box_depth = enter_box(space, cursor, work, draws, sample)
        draw_sample(space, cursor, work, strikes, draws, sample)
        solve_state(problem, work)
        for case in range(len(work.values)):
            draws.values[sample, case] = work.values[case]
        if len(draws.by_state):
            _measure_drawn_states(space, problem, work, strikes, draws)
        leave_box(space, cursor, work, draws, box_depth)
        if is_set(work.halt):
            return
