"""How much effort a decomposition still needs, by following a random few of its boxes to the end.

This is Knuth's estimate of the size of a tree, with a population instead of one path. It is unbiased.
"""

import math

import numpy as np

from sfncore.engine.boxes import storage
from sfncore.engine.boxes.branches import OPEN, SIDE, Branches
from sfncore.engine.boxes.search import BoxSearch, Slice, explore_slice
from sfncore.engine.boxes.splitting import Orders
from sfncore.engine.jit import Ints
from sfncore.engine.problem.instance import Instance
from sfncore.engine.problem.space import spans
from sfncore.engine.workers.pool import MILLISECOND, Workers
from sfncore.model.control import Clock

FEW, MANY = 100, 1_500
DOUBTFUL = 100  # a quick forecast within this factor of the limit is checked by a closer one
MOST_A_GENERATION = 20 * MILLISECOND


def effort_to_finish(search: BoxSearch, most: float, workers: Workers, clock: Clock) -> float:
    """Infinite if it is above `most`."""
    if not search.waiting:
        return 0.0
    branches = storage.joined([batch.branches for batch in search.waiting])
    each = search.effort / max(1, search.solves)
    found = workers.call(_forecast, search.instance, clock, branches, each, FEW, DOUBTFUL * most)
    if found is not None and most / 2 < found < math.inf:
        found = workers.call(_forecast, search.instance, clock, branches, each, MANY, most)
    return math.inf if found is None or found > most else float(found)


def _forecast(instance: Instance, halt: Ints, branches: Branches, each: float, population: int, most: float) -> float:
    generator, weight, total = np.random.default_rng(0), 1.0, 0.0
    size = int(max(2, min(population, MOST_A_GENERATION * population / MANY / max(each, 1))))
    while len(places := np.flatnonzero(branches.steps & SIDE == OPEN)) and not halt[0]:
        if total + weight * len(places) * each > most:
            return math.inf
        chosen = generator.choice(places, min(size, len(places)), replace=False)
        weight *= len(places) / len(chosen)
        found: Slice = explore_slice(instance, halt, _alone(branches, chosen), Orders(2.0, 0.0, True, True, 2**62))
        total += weight * found.effort
        if not found.left:
            break
        branches = storage.joined([batch.branches for batch in found.left])
    return total


def _alone(branches: Branches, places: Ints) -> Branches:
    """For each of these open steps, a branch that owes nothing else."""
    owner = np.searchsorted(branches.start, places, side="right") - 1
    lengths = places + 1 - branches.start[owner]
    steps, start = branches.steps[spans(branches.start[owner], lengths)], np.append(0, np.cumsum(lengths))
    steps[steps & SIDE == OPEN] ^= OPEN
    steps[start[1:] - 1] |= OPEN
    return Branches(start, steps, np.ones(len(places)), np.ones(len(places)), branches.bound[owner])
