"""Solve one instance in a slice of samples: each state from the start, or by repairing the best state's flow.

Both ways give the same values. Which is quicker depends on how many failures touch that flow, so a trial decides.
"""

from typing import NamedTuple, cast

import numpy as np

from sfncore.engine.boxes.branches import Branches, new_cursor
from sfncore.engine.findings import MEASURES
from sfncore.engine.flows.interface import Scratch
from sfncore.engine.flows.repair.interface import Repairable, Repairer
from sfncore.engine.jit import Ints, Words
from sfncore.engine.problem.instance import Instance
from sfncore.engine.sampling.draws import Draws, bare_draws, draw_and_solve
from sfncore.engine.sampling.lazy_draws import draw_and_repair, scored_components
from sfncore.engine.sampling.strata import Strata, one_stratum
from sfncore.engine.sampling.undrawn_states import measure_undrawn_states, needs_undrawn_states, new_upgrades
from sfncore.model.results.masses import NEVER

EFFORT_A_DRAW = 5  # of one component
LEAST_COMPONENTS_TO_REPAIR = 80  # with fewer, the gain is too small to be worth compiling another kernel

# Repairs are chosen if they take this many times less effort. The count for a solve from the start can be too high by
# about so much, most of all for a maximum flow.
LEAST_GAIN_FOR_A_TIME = 1.15
LEAST_GAIN_FOR_AN_AMOUNT = 1.7


class Trial(NamedTuple):
    """A `Trial` says which way of solving an instance took less effort."""

    repairer: Repairer | None  # None if it is better to solve each state from the start
    effort: int  # of the better way, for all the trial's samples


def new_draws(instance: Instance, strata: Strata, seeds: Words, boxes: Branches) -> Draws:
    """Return the arrays for a slice of samples, with room for all that is recorded of them.

    Parameters
    ----------
    instance
        What to draw from and to solve.
    strata
        They say what to score.
    seeds, boxes
        As in `Draws`.
    """
    scores = np.zeros((len(seeds), len(strata.edges)), np.int64)
    if len(boxes.bound):
        scores[:, 0] = boxes.bound
    draws = bare_draws(instance.space, seeds)._replace(
        boxes=boxes,
        state_scores=strata.state_scores,
        values=np.zeros((len(seeds), instance.problem.cases), np.int64),
        scores=scores,
    )
    if instance.target is None:
        return draws
    return draws._replace(target=instance.target, by_state=np.zeros((len(instance.space.capacity), MEASURES)))


def solve_draws(instance: Instance, halt: Ints, draws: Draws, repairer: Repairer | None = None) -> Scratch:
    """Fill in the values, scores and measures of some draws, and return the arrays in which the effort was counted.

    Parameters
    ----------
    instance
        What to draw from and to solve.
    halt
        The flag that ends the work early. The values then mean nothing.
    draws
        The slice of samples.
    repairer
        The instance's repairer, unless each state is to be solved from the start.
    """
    space, problem = instance.space, instance.problem
    work: Scratch = problem.new_scratch(halt)
    cursor = new_cursor(space, work)
    if repairer is not None:
        repair_work = repairer.new_scratch(halt, work.effort)
        scored = scored_components(space, draws)
        draw_and_repair(space, repairer, repair_work, work, cursor, instance.strikes, draws, scored)
        return work

    draw_and_solve(space, problem, work, cursor, instance.strikes, draws)
    if needs_undrawn_states(instance):
        redrawn = draws._replace(scores=draws.scores.copy())  # drawing again must not add to the scores
        cursor = new_cursor(space, work)
        measure_undrawn_states(space, problem, work, cursor, instance.strikes, redrawn, new_upgrades(space))
    work.effort[0] += EFFORT_A_DRAW * len(draws.seeds) * len(space.key)
    return work


def may_be_repaired(instance: Instance) -> bool:
    """Return whether repairs are worth a trial on an `instance`. Importance rules them out: it needs every draw."""
    is_large = len(instance.space.key) >= LEAST_COMPONENTS_TO_REPAIR
    return is_large and instance.target is None and isinstance(instance.problem, Repairable)


def try_repairs(instances: tuple[Instance, ...], halt: Ints, seeds: Words, boxes: Branches) -> list[Trial]:
    """Solve a few samples of each instance both ways, and return the better way for each.

    Parameters
    ----------
    instances
        What to draw from and to solve.
    halt
        The flag that ends the work early. The result then means nothing.
    seeds, boxes
        As in `Draws`.
    """
    return [_better_way(instance, halt, seeds, boxes) for instance in instances]


def _better_way(instance: Instance, halt: Ints, seeds: Words, boxes: Branches) -> Trial:
    def effort_with(repairer: Repairer | None) -> int:
        draws = new_draws(instance, one_stratum(instance), seeds, boxes)
        return int(solve_draws(instance, halt, draws, repairer).effort[0])

    from_the_start = Trial(None, effort_with(None))
    if not may_be_repaired(instance):
        return from_the_start
    repairer = cast(Repairable, instance.problem).repairer(instance.space.best_capacities, halt)
    if repairer is None:
        return from_the_start
    by_repair = Trial(repairer, effort_with(repairer))
    least_gain = LEAST_GAIN_FOR_A_TIME if instance.problem.worst == NEVER else LEAST_GAIN_FOR_AN_AMOUNT
    return by_repair if least_gain * by_repair.effort <= from_the_start.effort else from_the_start
