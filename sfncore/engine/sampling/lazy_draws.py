"""Draw only the components that a solve asks for, where a problem can repair the flow of its best state.

A component's draw depends only on the seed and its key. So these samples are the very ones of `draws`, and have the
same values and scores.
"""

from typing import NamedTuple

import numpy as np

from sfncore.engine.boxes.branches import Cursor
from sfncore.engine.flows.interface import Scratch
from sfncore.engine.flows.repair.interface import CAPACITY_OF, Repairer, RepairScratch, solve_by_repair
from sfncore.engine.jit import Indices, Ints, Whole, is_set, kernel, spend
from sfncore.engine.problem.space import Space
from sfncore.engine.problem.strikes import Strikes
from sfncore.engine.sampling.draws import Draws, add_to_score, draw_hazards, drawn_state, enter_box, leave_box


class _LazyState(NamedTuple):
    """A `_LazyState` holds what it takes to draw any component of one sample."""

    space: Space
    cursor: Cursor
    draws: Draws
    seed: np.uint64
    left_by_hazards: Ints  # by component: the most capacity that it can have


@CAPACITY_OF.of(_LazyState)
def _capacity_of(state: _LazyState, component: Whole) -> int:
    drawn = drawn_state(state.space, state.cursor, state.draws, state.seed, component)
    return int(min(state.space.capacity[drawn], state.left_by_hazards[component]))


def scored_components(space: Space, draws: Draws) -> Indices:
    """Return the components that can add to a sample's score, and so have to be drawn in every sample."""
    return np.unique(space.component[draws.state_scores.any(axis=1)])


@kernel
def draw_and_repair(
    space: Space,
    repairer: Repairer,
    repair_work: RepairScratch,
    work: Scratch,
    cursor: Cursor,
    strikes: Strikes,
    draws: Draws,
    scored: Indices,
) -> None:
    """Solve the state of each seed by a repair, which fills in the values and scores of `draws`.

    The capacities in `work` stay at the top corner of the cursor's box, but for what the hazards strike.
    """
    for sample in range(len(draws.seeds)):
        seed = draws.seeds[sample]
        box_depth = 0
        if len(draws.boxes.mass):
            box_depth = enter_box(space, cursor, work, draws, sample)
        for component in scored:
            add_to_score(draws, sample, drawn_state(space, cursor, draws, seed, component))
        draw_hazards(work, strikes, seed)

        solve_by_repair(repairer, repair_work, _LazyState(space, cursor, draws, seed, work.capacity))
        for case in range(len(repair_work.values)):
            draws.values[sample, case] = repair_work.values[case]

        for component in strikes.component:
            work.capacity[component] = space.capacity[cursor.high[component]]
        leave_box(space, cursor, work, draws, box_depth)
        spend(work.effort, 5 * len(scored) + len(strikes.component))
        if is_set(work.halt):
            return
