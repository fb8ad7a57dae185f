"""Add an instance's hazards to its states, as the switches and strikes that `flows/under_hazards` reads."""

import math
from itertools import pairwise
from typing import cast

import numpy as np

from sfncore.engine.flows.interface import FlowProblem
from sfncore.engine.flows.under_hazards import ABSENT, HAPPENS, UnderHazards
from sfncore.engine.jit import Floats, Indices, Ints
from sfncore.engine.problem.instance import Instance
from sfncore.engine.problem.space import Space, spans
from sfncore.engine.problem.strikes import Strikes
from sfncore.model.states import SUM_SLACK


def with_switches(instance: Instance) -> Instance:
    """Return an `instance` that draws hazards as one whose components are independent, so that boxes apply to it."""
    strikes = instance.strikes
    if not len(strikes.chance):
        return instance
    chains = (np.diff(instance.space.first_state), instance.space.capacity, instance.space.probability)
    parts = zip(chains, _states_of_switches(strikes), _states_of_strikes(strikes), strict=True)
    state_counts, capacity, probability = (np.concatenate(part) for part in parts)
    first_state = np.append(0, np.cumsum(state_counts)).astype(np.uint32)
    space = Space(
        first_state=first_state,
        component=_owners(first_state).astype(np.uint32),
        capacity=np.asarray(capacity, np.int64),
        probability=np.asarray(probability, np.float64),
        key=np.arange(len(state_counts)),
    )
    problem = cast(FlowProblem, under_hazards(instance))  # it has the part of the interface that boxes use
    return Instance(space, problem)


def under_hazards(instance: Instance) -> UnderHazards:
    """Return the problem of an `instance` with switches for the hazards that it draws, which may be none."""
    strikes = instance.strikes
    chain_count = len(instance.space.key)
    return UnderHazards(
        problem=instance.problem,
        worst=instance.problem.worst,
        switches_start=chain_count,
        strikes_start=chain_count + len(strikes.chance),
        first_level=strikes.first_level,
        first_strike=strikes.first_strike,
        hazard_of_level=_owners(strikes.first_level),
        level_of_strike=_owners(strikes.first_strike),
        chain_of_strike=strikes.component.astype(np.int64),
    )


def has_switches(instance: Instance) -> bool:
    """Return whether hazards are among the components of an `instance`."""
    return isinstance(instance.problem, UnderHazards)


def mean_failures(instance: Instance) -> float:
    """Return the mean number of chains that are below their best, and of hazards that happen by chance.

    It is about the same for an `instance` with switches as for one without, because strikes are not counted.
    """
    space = instance.space
    is_uncertain = np.diff(space.first_state) > 1
    chances_below_best = np.where(is_uncertain, 1 - space.probability[space.first_state[1:] - 1], 0.0)
    if isinstance(instance.problem, UnderHazards):
        return float(chances_below_best[: instance.problem.strikes_start].sum())
    return float(chances_below_best.sum() + instance.strikes.chance.sum())


def _owners(starts: Indices) -> Ints:
    """Return, for each item of some consecutive ranges, the number of its range."""
    return np.repeat(np.arange(len(starts) - 1), np.diff(starts))


def _states_of_switches(strikes: Strikes) -> tuple[Ints, Ints, Floats]:
    """Return the number of states of each level's switch, and the capacities and probabilities of those states.

    A switch has the chance of its level given that no earlier level of the hazard happens.
    """
    chances = strikes.chance
    weights = np.column_stack([chances, np.where(chances > 0, _chances_after(strikes), 1.0)])
    probabilities = weights / weights.sum(axis=1, keepdims=True)
    capacities = np.broadcast_to([HAPPENS, ABSENT], weights.shape)
    # The last of several levels may be sure to happen if no other does. It keeps the state of being absent all the
    # same, at a probability of 0, so that it is not on before the earlier switches are off.
    is_kept = np.column_stack([chances > 0, chances < 1])
    return is_kept.sum(axis=1), capacities[is_kept], probabilities[is_kept]


def _chances_after(strikes: Strikes) -> Floats:
    """Return, by level, the chance that its hazard is at a later level or does not happen."""
    chances = strikes.chance.tolist()
    chances_after = np.zeros(len(chances))
    for first, end in pairwise(strikes.first_level.tolist()):
        rest = 1 - math.fsum(chances[first:end])
        chance_after = rest if rest > SUM_SLACK else 0.0
        for level in reversed(range(first, end)):
            chances_after[level] = chance_after
            chance_after += chances[level]
    return chances_after


def _states_of_strikes(strikes: Strikes) -> tuple[Ints, Ints, Floats]:
    """Return the number of states of each strike, and the capacities and probabilities of those states."""
    first_state = strikes.first_state.astype(np.int64)
    state_counts = np.diff(first_state)[strikes.kind]
    states = spans(first_state[strikes.kind], state_counts)
    return state_counts, strikes.capacity[states], strikes.probability[states]
