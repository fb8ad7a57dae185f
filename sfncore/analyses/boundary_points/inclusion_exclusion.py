"""Follow the boundary-point paper: inclusion-exclusion over one family of points, disjoint products over the other.

Points are given by state number. The sum is always taken over *ceilings*, with *floors* below them. To sum over the
lower points, the states are numbered from the top, which makes those points the ceilings.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from operator import le
from typing import Literal

import numpy as np

from sfncore.engine.sweeps.boundary_points import Families, union_chance
from sfncore.model.control import Clock
from sfncore.model.errors import refuse
from sfncore.model.results.chance import Chance

Direction = Literal["upper", "lower"]
Corner = tuple[int, ...]  # a state number for each component
MOST_CEILINGS = 14
MOST_FLOORS = 300
MOST_STEPS = 5_000_000
LEAST_RISK_BY_SUBTRACTION = 1e-6  # a smaller one would lose most of its digits
REMEDY = "Use the disjoint method, which takes hundreds of points."


@dataclass(frozen=True)
class Term:
    """A term of the sum belongs to one subset of the family that is summed over.

    Attributes
    ----------
    points
        Which points of that family it intersects, counting from 1.
    shared
        Their componentwise minimum (upper) or maximum (lower), by state number.
    sign
        1 for an odd number of points, and −1 for an even number.
    probability
        The chance of a state between `shared` and some point of the other family.
    """

    points: tuple[int, ...]
    shared: Corner
    sign: int
    probability: float


def inclusion_exclusion(families: Families, direction: Direction, clock: Clock) -> tuple[Chance, tuple[Term, ...]]:
    """Return the chance of a state between the two families, and the terms of its sum that are not empty.

    Parameters
    ----------
    families
        The lower and upper points.
    direction
        The family to sum over.
    clock
        For progress and stopping.
    """
    top = tuple(len(chances) - 1 for chances in families.probabilities)
    if direction == "lower":
        families = _mirrored(families, top)
    if len(families.upper) > MOST_CEILINGS:
        count = len(families.upper)
        refuse(f"Inclusion-exclusion over {count:,} points has 2^{count} − 1 terms.", REMEDY)
    if len(families.lower) > MOST_FLOORS:
        refuse(f"Disjoint products over {len(families.lower):,} points would take too long.", REMEDY)
    floors = [tuple(point) for point in families.lower.tolist()]
    ceilings = [tuple(point) for point in families.upper.tolist()]
    products = _DisjointProducts(families.probabilities, clock)

    def terms_extending(chosen: tuple[int, ...], shared: Corner) -> Iterator[Term]:
        """Yield the terms that add later ceilings to those `chosen`, whose minimum is `shared`."""
        last_chosen = chosen[-1] if chosen else 0
        for number, added in enumerate(ceilings[last_chosen:], start=last_chosen + 1):
            ceiling = tuple(map(min, shared, added))
            floors_below = [floor for floor in floors if _is_below(floor, ceiling)]
            if not floors_below:  # this term is empty, and so is every one that extends it
                continue
            yield Term(
                points=(*chosen, number),
                shared=ceiling if direction == "upper" else _counted_from(top, ceiling),
                sign=(-1) ** len(chosen),
                probability=products.union(floors_below, ceiling),
            )
            yield from terms_extending((*chosen, number), ceiling)

    terms = sorted(terms_extending((), top), key=lambda term: (len(term.points), term.points))
    total = math.fsum(term.sign * term.probability for term in terms)
    total = min(1.0, max(0.0, total))
    if 1 - total < LEAST_RISK_BY_SUBTRACTION:
        # The terms cannot tell a tiny risk from none, so it is summed over disjoint cases.
        chance, _ = union_chance(without_impossible_points(families), clock)
        return chance, tuple(terms)
    return Chance.of(total, 1 - total), tuple(terms)


def without_impossible_points(families: Families) -> Families:
    """Return the `families` without the points that no state satisfies."""
    state_counts = np.array([len(chances) for chances in families.probabilities])
    lower = families.lower[(families.lower < state_counts).all(axis=1)]
    upper = families.upper[(families.upper >= 0).all(axis=1)]
    return Families(families.probabilities, lower, upper)


def _mirrored(families: Families, top: Corner) -> Families:
    """Return the `families` with the states numbered from the `top`, so that upper and lower change places."""
    probabilities = [chances[::-1] for chances in families.probabilities]
    return Families(probabilities, lower=top - families.upper, upper=top - families.lower)


def _counted_from(top: Corner, corner: Corner) -> Corner:
    return tuple(highest - state for highest, state in zip(top, corner, strict=True))


def _is_below(low: Corner, high: Corner) -> bool:
    """Return whether `low` is at or below `high` in every component."""
    return all(map(le, low, high))


def _minimal(corners: list[Corner]) -> list[Corner]:
    """Return those of the `corners` that have no other one below them."""
    minimal: list[Corner] = []
    for corner in sorted(set(corners), key=sum):
        if not any(_is_below(kept, corner) for kept in minimal):
            minimal.append(corner)
    return minimal


class _DisjointProducts:
    """In the recursive sum of disjoint products, each point adds its box, less what earlier points cover of it."""

    def __init__(self, probabilities: Sequence[Sequence[float]], clock: Clock) -> None:
        @cache
        def chance_between(component: int, low: int, high: int) -> float:
            return math.fsum(probabilities[component][low : high + 1])

        self._chance_between = chance_between
        self._clock = clock
        self._steps = 0

    def union(self, floors: list[Corner], ceiling: Corner) -> float:
        """Return the chance of a state at or above one of the `floors`, and at or below the `ceiling`."""
        self._steps += len(floors) ** 2 + len(ceiling)
        self._clock.check(self._steps / MOST_STEPS)
        if self._steps > MOST_STEPS:
            refuse("The paper's algorithm has too many products to sum for these points.", REMEDY)
        floors = _minimal(floors)
        components = range(len(ceiling))
        total = 0.0
        for index, floor in enumerate(floors):
            total += math.prod(map(self._chance_between, components, floor, ceiling))
            overlaps = [tuple(map(max, floor, earlier)) for earlier in floors[:index]]
            if overlaps:
                total -= self.union(overlaps, ceiling)
        return total
