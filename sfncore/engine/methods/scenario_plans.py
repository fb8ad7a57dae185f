"""Divide what the hazards can do into scenarios, and weigh those. No network is involved yet.

There are three plans. Few combinations of levels are listed, each as a scenario. Many are all left in one scenario, if
boxes can split on them. Otherwise the scenarios are that no hazard happens, and for each level that it is the first to
happen; later hazards are then drawn with the samples.
"""

import math
from collections.abc import Sequence
from enum import Enum, auto
from itertools import product
from typing import NamedTuple

import numpy as np

from sfncore.engine.jit import Floats
from sfncore.model.hazards import Hazard


class NoLevel(Enum):
    """A scenario has one of these for a hazard that it does not put at one of its levels."""

    ABSENT = auto()  # the hazard does not happen
    DRAWN = auto()  # its outcome is left to the boxes and the samples


Outcome = int | NoLevel
"""What one hazard does in a scenario. A number is that of one of its levels."""

Chances = dict[Outcome, float]
"""The outcomes that one hazard can have, with their probabilities."""

Combination = tuple[Outcome, ...]
"""A scenario, as an outcome for each hazard."""


class Plan(NamedTuple):
    """A plan lists the scenarios.

    Attributes
    ----------
    combinations
        The scenarios.
    weights
        Their probabilities.
    weights_given
        Their probabilities given one level, by the numbers of hazard and level. A level that changes no weight may be
        missing.
    """

    combinations: list[Combination]
    weights: Floats
    weights_given: dict[tuple[int, int], Floats]


def chances_of(hazard: Hazard) -> Chances:
    """Return the outcomes that a hazard can have, with their probabilities."""
    chances: Chances = {}
    if hazard.calm:
        chances[NoLevel.ABSENT] = hazard.calm
    for number, level in enumerate(hazard.levels):
        chances[number] = level.chance
    return chances


def is_uncertain(chances: Chances) -> bool:
    """Return whether a hazard has more than one outcome."""
    return len(chances) > 1


def where_uncertain(outcome: NoLevel, chances_by_hazard: Sequence[Chances]) -> Combination:
    """Return the scenario in which every uncertain hazard has this `outcome`, and the others their only one."""
    return tuple(outcome if is_uncertain(chances) else next(iter(chances)) for chances in chances_by_hazard)


def all_weight_on(scenario: int, scenario_count: int) -> Floats:
    """Return the weights under which one scenario is certain."""
    weights = np.zeros(scenario_count)
    weights[scenario] = 1.0
    return weights


def plan_every_combination(chances_by_hazard: Sequence[Chances]) -> Plan:
    """Return the plan that has a scenario for each combination of outcomes, the likeliest first."""

    def chances_in(combination: Combination) -> list[float]:
        return [chances[outcome] for chances, outcome in zip(chances_by_hazard, combination, strict=True)]

    combinations = sorted(product(*chances_by_hazard), key=lambda combination: -math.prod(chances_in(combination)))
    table = np.array([chances_in(combination) for combination in combinations])  # by scenario and hazard
    weights_given = {}
    for hazard, chances in enumerate(chances_by_hazard):
        chance_of_the_others = np.delete(table, hazard, axis=1).prod(axis=1)
        for level in _levels_in(chances):
            has_level = [combination[hazard] == level for combination in combinations]
            weights_given[hazard, level] = np.where(has_level, chance_of_the_others, 0.0)
    return Plan(combinations, table.prod(axis=1), weights_given)


def plan_all_together(chances_by_hazard: Sequence[Chances]) -> Plan:
    """Return the plan in which scenario 0 leaves every hazard to chance, and has all the weight.

    The other scenarios give the answer for each level, and then for the case that no hazard happens.
    """
    all_drawn = where_uncertain(NoLevel.DRAWN, chances_by_hazard)
    combinations = [all_drawn]
    scenario_given = {}
    for hazard, chances in enumerate(chances_by_hazard):
        if is_uncertain(chances):
            for level in _levels_in(chances):
                scenario_given[hazard, level] = len(combinations)
                combinations.append((*all_drawn[:hazard], level, *all_drawn[hazard + 1 :]))
    combinations.append(where_uncertain(NoLevel.ABSENT, chances_by_hazard))
    weights_given = {key: all_weight_on(scenario, len(combinations)) for key, scenario in scenario_given.items()}
    return Plan(combinations, all_weight_on(0, len(combinations)), weights_given)


def plan_by_first_hazard(chances_by_hazard: Sequence[Chances]) -> Plan:
    """Return the plan whose scenarios say which hazard is the first in the list to happen, and at which level.

    Scenario 0 is that none happens. Each level then has two. In the first, no earlier hazard happens: it carries the
    level's weight. In the second, all other hazards are drawn: it has no weight, and gives the answer for that level.
    """
    all_absent = where_uncertain(NoLevel.ABSENT, chances_by_hazard)
    all_drawn = where_uncertain(NoLevel.DRAWN, chances_by_hazard)
    combinations = [all_absent]
    weights = [0.0]
    scenario_given = {}
    chance_of_none_yet = 1.0
    for hazard, chances in enumerate(chances_by_hazard):
        if not is_uncertain(chances):
            continue
        later = all_drawn[hazard + 1 :]
        for level in _levels_in(chances):
            combinations.append((*all_absent[:hazard], level, *later))
            weights.append(chance_of_none_yet * chances[level])

            scenario_given[hazard, level] = len(combinations)
            combinations.append((*all_drawn[:hazard], level, *later))
            weights.append(0.0)
        chance_of_none_yet *= chances.get(NoLevel.ABSENT, 0.0)
    weights[0] = chance_of_none_yet
    weights_given = {key: all_weight_on(scenario, len(combinations)) for key, scenario in scenario_given.items()}
    return Plan(combinations, np.array(weights), weights_given)


def _levels_in(chances: Chances) -> list[int]:
    return [outcome for outcome in chances if isinstance(outcome, int)]
