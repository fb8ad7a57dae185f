"""The capacities that one component can take, and how likely each is."""

import math
from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal
from functools import lru_cache
from itertools import compress
from operator import lt
from typing import TypeVar

from sfncore.model.errors import Problems, quoted, refuse
from sfncore.model.numbers import Quantity, to_decimal

MOST_STATES = 1_000
SUM_SLACK = 1e-9

Capacity = TypeVar("Capacity", int, Decimal)
States = tuple[tuple[Decimal, ...], tuple[float, ...]]


@lru_cache(maxsize=1024)
def checked_probabilities(probabilities: tuple[Quantity, ...], count: int, of: str) -> tuple[float, ...]:
    """One probability for each of `count` outcomes, named `of` in messages. A lone outcome needs none."""
    column = "probabilities"
    if count > MOST_STATES:
        refuse(f"There are {count:,} {of}; the limit is {MOST_STATES:,}.", "Merge close values.", column=of)
    if count == 1 and not probabilities:
        return (1.0,)
    if len(probabilities) != count:
        cause = f"The {of} number {count} but the probabilities number {len(probabilities)}."
        refuse(cause, "Give one probability for each.", column=column)
    problems = Problems()
    with problems.at(column=column):
        chances = tuple(float(to_decimal(probability, "probability")) for probability in probabilities)
    problems.raise_if_any()
    if max(chances) > 1:
        refuse(f"The probability {quoted(f'{max(chances):g}')} is above 1.", "Write 90% as 0.9 or 90%.", column=column)
    if abs((total := math.fsum(chances)) - 1) > SUM_SLACK:
        refuse(f"The probabilities add up to {total:.10g}, not 1.", "Correct one, or add a missing one.", column=column)
    return chances


@lru_cache(maxsize=1024)
def checked_states(capacities: tuple[Quantity, ...], probabilities: tuple[Quantity, ...]) -> States:
    """Validated states in ascending order, with equal capacities merged. Cached, as most arcs are alike."""
    if not capacities:
        refuse("There is no capacity.", "Give at least one; inf means unlimited.", column="capacities")
    problems = Problems()
    with problems.at(column="capacities"):
        values = [to_decimal(capacity, "capacity", unlimited=True) for capacity in capacities]
    with problems.at():
        chances = checked_probabilities(probabilities, len(capacities), "capacities")
    problems.raise_if_any()
    if all(map(lt, values, values[1:])):
        return tuple(values), chances
    merged: dict[Decimal, float] = {}
    for value, chance in sorted(zip(values, chances, strict=True)):
        merged[value] = min(1.0, merged.get(value, 0.0) + chance)
    return tuple(merged), tuple(merged.values())


def least_of(
    members: Sequence[tuple[tuple[Capacity, ...], tuple[float, ...]]],
) -> tuple[tuple[Capacity, ...], tuple[float, ...]]:
    """The distribution of the least of independent capacities, accurate for tiny probabilities too."""
    log_passes: dict[Capacity, float] = defaultdict(float)  # log P(above v | at least v), summed over the members
    members = [_without_impossible(*member) for member in members]
    top = min(capacities[-1] for capacities, _ in members)
    for capacities, probabilities in members:
        above = probabilities[-1]
        for capacity, chance in zip(capacities[-2::-1], probabilities[-2::-1], strict=True):
            if capacity < top:
                log_passes[capacity] -= math.log1p(chance / above)
            above += chance
    states, log_reached = {}, 0.0
    log_passes[top] = -math.inf
    for capacity, log_pass in sorted(log_passes.items()):
        if chance := -math.exp(log_reached) * math.expm1(log_pass):
            states[capacity] = chance
        log_reached += log_pass
    return tuple(states), tuple(states.values())


def _without_impossible(
    capacities: tuple[Capacity, ...], probabilities: tuple[float, ...]
) -> tuple[tuple[Capacity, ...], tuple[float, ...]]:
    return tuple(compress(capacities, probabilities)), tuple(filter(None, probabilities))
