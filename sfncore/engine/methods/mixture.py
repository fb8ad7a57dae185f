"""Turn the hazards into a weighted sum of scenarios, each with the instances that the methods solve.

`scenario_plans` says which scenarios there are. Where they fix every hazard's level, the components are independent
again, and every method applies. Where they leave hazards to chance, samples draw them. If the hazards are rare, `auto`
also splits boxes on them, which finds the combinations that no sample would draw.
"""

import math
from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sfncore.engine.boxes import search, storage
from sfncore.engine.boxes.splitting import Orders
from sfncore.engine.flows.interface import is_monotone
from sfncore.engine.jit import Floats, unset_flag
from sfncore.engine.methods.enumeration import effort_to_enumerate
from sfncore.engine.methods.scenario_plans import (
    Chances,
    Combination,
    NoLevel,
    Plan,
    all_weight_on,
    chances_of,
    is_uncertain,
    plan_all_together,
    plan_by_first_hazard,
    plan_every_combination,
    where_uncertain,
)
from sfncore.engine.methods.settings import Settings
from sfncore.engine.methods.splitting_trial import is_worth_splitting
from sfncore.engine.problem.encoding import FEW_SCENARIOS, AnyEncoding
from sfncore.engine.problem.instance import EFFORT_FOR_LEVELS, Instance, Scenario
from sfncore.engine.problem.strikes import ScenarioStates
from sfncore.engine.problem.survey import Struck
from sfncore.engine.problem.switches import with_switches
from sfncore.engine.workers.pool import MILLISECOND, SECOND
from sfncore.model.errors import refuse
from sfncore.model.hazards import Hazard

MOST_SCENARIOS = 5_000  # that are listed
MOST_STATES = 20_000_000  # in all listed scenarios together
EFFORT_A_SCENARIO = 3 * MILLISECOND  # to set one up and sum it in
MOST_EFFORT_ON_A_LIST = 20 * SECOND  # for `auto` to solve all listed scenarios
LIST_LIMIT_SHARE = 0.6  # of the time limit, if that comes to less
MOST_TRIAL_EFFORT = 300 * MILLISECOND  # to see whether one scenario is solved quickly enough


class Condition(NamedTuple):
    """A condition is one level of one hazard, for which the answer is also reported on its own.

    Attributes
    ----------
    hazard, level
        Their names. Both are empty for the condition that no uncertain hazard happens.
    chance
        The probability that the condition holds.
    weights
        The scenarios' weights given that it holds.
    """

    hazard: str
    level: str
    chance: float
    weights: Floats


class Mixture(NamedTuple):
    """A mixture is a question under hazards, as scenarios whose answers are summed by weight.

    Attributes
    ----------
    scenarios
        What the method is given to solve.
    conditions
        The other ways to weigh them.
    scenario_states
        The states of the first encoding's components in each scenario. It is empty unless importance is wanted.
    """

    scenarios: list[Scenario]
    conditions: list[Condition]
    scenario_states: list[ScenarioStates]


def mixture_of(encodings: Sequence[AnyEncoding], settings: Settings, target: int | None = None) -> Mixture:
    """Return the scenarios that the hazards of some networks make.

    Parameters
    ----------
    encodings
        What is compared. The cases of a scenario are those of each encoding in turn.
    settings
        They decide how many combinations of levels can be listed.
    target
        The worst value that is good enough, if importance is wanted.
    """
    hazards = _distinct_hazards(encodings)
    strikes_by_encoding = [_strikes_in(encoding, hazards) for encoding in encodings]
    chances_by_hazard = [
        _chances_that_matter(hazard, [strikes[number] for strikes in strikes_by_encoding])
        for number, hazard in enumerate(hazards)
    ]
    combination_count = math.prod(len(chances) for chances in chances_by_hazard)
    builders = [
        _InstanceBuilder(encoding, strikes, chances_by_hazard, target)
        for encoding, strikes in zip(encodings, strikes_by_encoding, strict=True)
    ]
    is_split = False
    if _is_listed(combination_count, encodings, settings):
        plan = plan_every_combination(chances_by_hazard)
    elif target is None and _is_split(builders, chances_by_hazard, settings):  # importance has to spare components
        plan = plan_all_together(chances_by_hazard)
        is_split = True
    else:
        plan = plan_by_first_hazard(chances_by_hazard)
    conditions = _conditions(hazards, chances_by_hazard, plan)

    scenarios = []
    scenario_states = []
    effort_shares = _effort_shares(plan, conditions)
    for combination, weight, effort_share in zip(plan.combinations, plan.weights.tolist(), effort_shares, strict=True):
        built = [builder.under(combination) for builder in builders]
        joint = tuple(part.instance for part in built)
        cases = _separate_cases(joint)
        if is_split:
            cases = tuple(with_switches(instance) for instance in cases)
        scenarios.append(Scenario(cases, joint, weight, effort_share))
        if target is not None:
            scenario_states.append(built[0].states)
    return Mixture(scenarios, conditions, scenario_states)


def with_hazards_left_to_chance(encoding: AnyEncoding) -> Instance:
    """Return the one instance of an `encoding` that draws all its uncertain hazards, in place of a mixture."""
    hazards = _distinct_hazards([encoding])
    strikes = _strikes_in(encoding, hazards)
    chances_by_hazard = [
        _chances_that_matter(hazard, [levels]) for hazard, levels in zip(hazards, strikes, strict=True)
    ]
    builder = _InstanceBuilder(encoding, strikes, chances_by_hazard, target=None)
    return builder.under(where_uncertain(NoLevel.DRAWN, chances_by_hazard)).instance


def _identity_of(hazard: Hazard) -> Hashable:
    """Return what the hazards of different networks must agree in to be one and the same."""
    return hazard.name, tuple((level.name, level.chance) for level in hazard.levels)


def _distinct_hazards(encodings: Sequence[AnyEncoding]) -> list[Hazard]:
    hazards = [hazard for encoding in encodings for hazard in encoding.topology.network.hazards]
    return list({_identity_of(hazard): hazard for hazard in hazards}.values())


def _strikes_in(encoding: AnyEncoding, hazards: Sequence[Hazard]) -> list[list[Struck]]:
    """Return what is struck in one network, by hazard and level. A hazard that the network lacks has no levels."""
    topology = encoding.topology
    identities = [_identity_of(hazard) for hazard in topology.network.hazards]
    levels_by_identity = dict(zip(identities, topology.hazards, strict=True))
    return [levels_by_identity.get(_identity_of(hazard), []) for hazard in hazards]


def _chances_that_matter(hazard: Hazard, levels_by_encoding: Sequence[Sequence[Struck]]) -> Chances:
    """Return a hazard's outcomes. One that strikes nothing that a route can use counts as absent."""
    if any(len(level.places) for levels in levels_by_encoding for level in levels):
        return chances_of(hazard)
    return {NoLevel.ABSENT: 1.0}


def _is_listed(count: int, encodings: Sequence[AnyEncoding], settings: Settings) -> bool:
    """Return whether each of `count` combinations of levels is to be a scenario.

    A method that cannot sample has no other way, so it is refused if they are too many.
    """
    if count <= FEW_SCENARIOS:
        return True
    if settings.method == "sampling":
        return False
    fits = count <= MOST_SCENARIOS and count * _state_count(encodings) <= MOST_STATES
    if settings.is_auto:
        return fits and _can_solve_all(count, encodings, settings.seconds or 0)
    if not fits:
        refuse(
            f"The hazards combine in {count:,} ways, which are too many to solve one by one.",
            "Use the method auto without a threshold, or sampling. Or fix some hazards (--given).",
        )
    return True


def _state_count(encodings: Sequence[AnyEncoding]) -> int:
    return sum(len(encoding.space.capacity) for encoding in encodings)


def _can_solve_all(count: int, encodings: Sequence[AnyEncoding], seconds: float) -> bool:
    """Return whether `count` scenarios can be solved exactly in time, to judge by the hardest case without hazards."""
    cases = sum(encoding.problem.cases for encoding in encodings)
    effort_in_all = min(MOST_EFFORT_ON_A_LIST, LIST_LIMIT_SHARE * SECOND * seconds)
    effort_to_solve = effort_in_all / count - cases * EFFORT_A_SCENARIO
    if effort_to_solve <= 0:
        return False
    hardest = encodings[0].instance(encodings[0].problem.cases - 1)
    if not is_monotone(hardest.problem):
        return cases * effort_to_enumerate(hardest) <= effort_to_solve
    trial_effort = int(min(effort_to_solve, MOST_TRIAL_EFFORT))
    orders = Orders(threshold=0.0, reopen_from=0.0, keep=False, tuned=True, most_effort=trial_effort)
    return not search.explore_slice(hardest, unset_flag(), storage.whole_space(), orders).left


def _is_split(builders: Sequence["_InstanceBuilder"], chances_by_hazard: Sequence[Chances], settings: Settings) -> bool:
    """Return whether boxes are to split on hazards that are not listed, to judge by each network's hardest case."""
    if not settings.is_auto:
        return False
    all_drawn = where_uncertain(NoLevel.DRAWN, chances_by_hazard)
    hardest = [_separate_cases([builder.under(all_drawn).instance])[-1] for builder in builders]
    return is_worth_splitting(hardest, settings.seconds or 0)


def _conditions(hazards: Sequence[Hazard], chances_by_hazard: Sequence[Chances], plan: Plan) -> list[Condition]:
    """Return a condition for each level, and one that no uncertain hazard happens, if that can be."""
    conditions = []
    for hazard_number, hazard in enumerate(hazards):
        for level_number, level in enumerate(hazard.levels):
            weights = plan.weights_given.get((hazard_number, level_number), plan.weights)
            conditions.append(Condition(hazard.name, level.name, level.chance, weights))

    chances_of_absence = [hazard.calm for hazard in hazards if hazard.is_uncertain]
    chance_of_none = math.prod(chances_of_absence)
    all_absent = where_uncertain(NoLevel.ABSENT, chances_by_hazard)
    if chances_of_absence and chance_of_none and all_absent in plan.combinations:
        weights = all_weight_on(plan.combinations.index(all_absent), len(plan.combinations))
        conditions.append(Condition("", "", chance_of_none, weights))
    return conditions


def _effort_shares(plan: Plan, conditions: Sequence[Condition]) -> list[float]:
    """Return each scenario's share of the effort: mostly by its weight, and partly by what it tells about a level."""
    efforts = plan.weights
    if conditions:
        efforts = efforts + EFFORT_FOR_LEVELS * np.mean([condition.weights for condition in conditions], axis=0)
    return list((efforts / efforts.sum()).tolist())


def _separate_cases(joint: Sequence[Instance]) -> tuple[Instance, ...]:
    """Return one instance for each case of each of these instances."""
    return tuple(
        instance._replace(problem=instance.problem.case(case))
        for instance in joint
        for case in range(instance.problem.cases)
    )


class _Built(NamedTuple):
    """An instance comes with the states of the network's components that it was built from."""

    instance: Instance
    states: ScenarioStates


class _InstanceBuilder:
    """A builder makes one encoding's instance in each scenario. Those that draw hazards share their arrays."""

    def __init__(
        self,
        encoding: AnyEncoding,
        levels_by_hazard: Sequence[Sequence[Struck]],
        chances_by_hazard: Sequence[Chances],
        target: int | None,
    ) -> None:
        self._encoding = encoding
        self._levels_by_hazard = levels_by_hazard
        self._chances_by_hazard = chances_by_hazard
        self._target = target

    def under(self, combination: Combination) -> _Built:
        """Return the instance of one scenario."""
        if NoLevel.DRAWN not in combination:
            states = self._states_under(combination)
            return _Built(Instance(self._encoding.space_of(states), self._encoding.problem, self._target), states)
        instance, states = self._for_drawing
        strikes = instance.strikes._replace(chance=self._level_chances(combination))
        return _Built(instance._replace(strikes=strikes), states)

    def _states_under(self, combination: Combination) -> ScenarioStates:
        """Return the components' states once the levels that a scenario fixes have struck."""
        striking = [
            levels[outcome]
            for levels, outcome in zip(self._levels_by_hazard, combination, strict=True)
            if levels and isinstance(outcome, int)
        ]
        return self._encoding.states_under(striking, for_importance=self._target is not None)

    @cached_property
    def _drawn_levels_by_hazard(self) -> list[Sequence[Struck]]:
        """Return the levels of each uncertain hazard, and none for a certain one."""
        by_hazard = zip(self._levels_by_hazard, self._chances_by_hazard, strict=True)
        return [levels if is_uncertain(chances) else [] for levels, chances in by_hazard]

    @cached_property
    def _for_drawing(self) -> _Built:
        """Return the instance in which every uncertain hazard is drawn, with no chances for the levels yet."""
        states = self._states_under(where_uncertain(NoLevel.DRAWN, self._chances_by_hazard))
        if self._target is not None:
            drawn = [level for levels in self._drawn_levels_by_hazard for level in levels]
            states = self._encoding.with_immune_states(states, drawn)
        strikes = self._encoding.strikes_of(self._drawn_levels_by_hazard)
        return _Built(Instance(self._encoding.space_of(states), self._encoding.problem, self._target, strikes), states)

    def _level_chances(self, combination: Combination) -> Floats:
        """Return the chance with which each level is drawn in a scenario. A level that it fixes has a chance of 1."""
        level_chances = []
        by_hazard = zip(self._drawn_levels_by_hazard, self._chances_by_hazard, combination, strict=True)
        for levels, chances, outcome in by_hazard:
            for level in range(len(levels)):
                if outcome is NoLevel.DRAWN:
                    level_chances.append(chances[level])
                else:
                    level_chances.append(1.0 if level == outcome else 0.0)
        return np.array(level_chances, float)
