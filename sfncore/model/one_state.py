"""Fix a network in one of its states, for the analyses that describe a single day."""

from dataclasses import replace
from decimal import Decimal
from typing import Literal

from sfncore.model.changes import with_strikes_applied
from sfncore.model.hazards import Hazard, Level
from sfncore.model.network import Network
from sfncore.model.states import States

StateName = Literal["best", "likeliest"]


def can_fail(network: Network) -> bool:
    """Return whether anything about a `network` is left to chance: a capacity, a hazard, or what a hazard does."""
    if any(len(component.possible) > 1 for component in network.components):
        return True
    if any(hazard.is_uncertain for hazard in network.hazards):
        return True
    levels = [level for hazard in network.hazards for level in hazard.levels if level.chance]
    outcomes = (chances for level in levels for _, strikes in level.by_time for _, chances in strikes.values())
    return any(max(chances) < 1 for chances in outcomes)


def fixed_in(network: Network, state: StateName) -> Network:
    """Return a `network` in which each component, and each strike, is certain to be in its best or likeliest `state`.

    Of the hazards, only the levels that are certain strike. Their strikes at a time remain as hazards.
    """
    struck = with_strikes_applied(network)
    fixed = []
    for component in struck.components:
        if len(component.capacities) == 1:
            continue
        capacity = _value_in((component.capacities, component.probabilities), state)
        best = component.capacities[-1]
        if component.id in struck.struck and capacity != best:  # its later shares are of its best, which has to stay
            fixed.append(component.with_states([capacity, best], [1.0, 0.0]))
        else:
            fixed.append(component.with_states([capacity]))
    hazards = [Hazard(hazard.name, [_level_in(level, state) for level in hazard.levels]) for hazard in struck.hazards]
    return replace(struck.with_components(fixed), hazards=tuple(hazards))


def _level_in(level: Level, state: StateName) -> Level:
    """Return a `level` that strikes only at times, with one share for each of its strikes."""
    after = {
        time: {id: _value_in(shares, state) for id, shares in strikes.items()} for time, strikes in level.after.items()
    }
    return Level(level.name, level.chance, after=after)


def _value_in(states: States, state: StateName) -> Decimal:
    """Return the best or the likeliest of some capacities or shares. Of equally likely ones, it is the greatest."""
    possible = [(chance, value) for value, chance in zip(*states, strict=True) if chance]
    _, value = possible[-1] if state == "best" else max(possible)
    return value
