"""Find out whether boxes that split on the hazards do better than samples that draw them.

Samples by the first hazard to happen have to cover the chance that any does. Boxes are better if a short trial leaves
clearly less than that undecided. The trial counts effort, so it ends the same way on any machine.
"""

from collections.abc import Sequence
from itertools import pairwise

from sfncore.engine.boxes.search import BoxSearch
from sfncore.engine.flows.interface import is_monotone
from sfncore.engine.problem.instance import Instance
from sfncore.engine.problem.strikes import Strikes
from sfncore.engine.problem.switches import mean_failures, with_switches
from sfncore.engine.workers.pool import MILLISECOND, SECOND, threads
from sfncore.model.control import Clock

MOST_STATES = 2_000_000  # in the scenarios of all levels together
MOST_MEAN_FAILURES = 10  # in a state; with more, no box holds much of the probability
MOST_TRIAL_EFFORT = 300 * MILLISECOND
TRIAL_LIMIT_SHARE = 0.1  # of the time limit, if that comes to less
MOST_UNDECIDED = 0.5  # after the trial, as a share of the chance that some hazard happens


def is_worth_splitting(instances: Sequence[Instance], seconds: float) -> bool:
    """Return whether boxes should split on the hazards.

    Parameters
    ----------
    instances
        The hardest case of each network that is compared, with all its uncertain hazards drawn.
    seconds
        The time limit.
    """
    if not all(is_monotone(instance.problem) for instance in instances):
        return False
    exposed = [instance for instance in instances if len(instance.strikes.chance)]
    if not all(_has_prospects(instance) for instance in exposed):
        return False
    effort = min(MOST_TRIAL_EFFORT, TRIAL_LIMIT_SHARE * SECOND * seconds)
    return all(_passes_trial(instance, effort) for instance in exposed)


def _has_prospects(instance: Instance) -> bool:
    """Return whether boxes would fit the memory, and few enough things go wrong at once to give them a trial."""
    level_count = len(instance.strikes.chance)
    states_a_level = len(instance.space.capacity) + len(instance.strikes.component)
    return level_count * states_a_level <= MOST_STATES and mean_failures(instance) <= MOST_MEAN_FAILURES


def _passes_trial(instance: Instance, effort: float) -> bool:
    tolerance = MOST_UNDECIDED * _chance_of_any(instance.strikes)
    search = BoxSearch(with_switches(instance), tolerance=tolerance, likeliest_first=True)
    with threads(1) as workers:
        search.run(workers, Clock(), effort)
    return search.finished


def _chance_of_any(strikes: Strikes) -> float:
    """Return the chance that at least one hazard happens, however small it is."""
    chance_of_any = 0.0
    for first_level, end in pairwise(strikes.first_level.tolist()):
        chance_of_any += (1 - chance_of_any) * float(strikes.chance[first_level:end].sum())
    return chance_of_any
