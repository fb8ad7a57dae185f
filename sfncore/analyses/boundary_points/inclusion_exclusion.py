"""The boundary-point paper's algorithm: inclusion-exclusion over one family, disjoint products over the other."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from operator import le
from typing import Literal

from sfncore.engine.sweeps.boundary_points import Families
from sfncore.model.control import Clock
from sfncore.model.errors import refuse
from sfncore.model.results.chance import Chance

Direction = Literal["upper", "lower"]
Corner = tuple[int, ...]
MOST_SUMMED = 14
MOST_INNER = 300
MOST_STEPS = 5_000_000
REMEDY = "Use the disjoint method, which takes hundreds of points."


@dataclass(frozen=True)
class Term:
    points: tuple[int, ...]
    """Which points of the summed family it intersects, counting from 1."""
    shared: Corner
    """Their componentwise minimum (upper) or maximum (lower), by state number."""
    sign: int
    probability: float


def inclusion_exclusion(families: Families, direction: Direction, clock: Clock) -> tuple[Chance, tuple[Term, ...]]:
    chances, inner, summed = families.probabilities, families.lower, families.upper
    top = [len(own) - 1 for own in chances]
    if direction == "lower":  # the mirror image: number the states from the top
        chances, inner, summed = [own[::-1] for own in chances], top - families.upper, top - families.lower
    if len(summed) > MOST_SUMMED:
        refuse(f"Inclusion-exclusion over {len(summed):,} points has 2^{len(summed)} − 1 terms.", REMEDY)
    if len(inner) > MOST_INNER:
        refuse(f"Disjoint products over {len(inner):,} points would take too long.", REMEDY)
    products = _DisjointProducts(chances, clock)
    floors, ceilings = ([tuple(point) for point in family.tolist()] for family in (inner, summed))

    def extend(chosen: tuple[int, ...], shared: Corner) -> Iterator[Term]:
        for index in range(chosen[-1] if chosen else 0, len(ceilings)):
            ceiling = tuple(map(min, shared, ceilings[index]))
            if below := [floor for floor in floors if all(map(le, floor, ceiling))]:
                shown = ceiling if direction == "upper" else tuple(map(int.__sub__, top, ceiling))
                yield Term((*chosen, index + 1), shown, (-1) ** len(chosen), products.union(below, ceiling))
                yield from extend((*chosen, index + 1), ceiling)

    terms = sorted(extend((), tuple(top)), key=lambda term: (len(term.points), term.points))
    total = min(1.0, max(0.0, math.fsum(term.sign * term.probability for term in terms)))
    return Chance.of(total, 1 - total), tuple(terms)


class _DisjointProducts:
    """The recursive sum of disjoint products: each point adds its box, less what earlier points cover of it."""

    def __init__(self, chances: Sequence[Sequence[float]], clock: Clock) -> None:
        self._mass = cache(lambda component, low, high: math.fsum(chances[component][low : high + 1]))
        self._clock, self._steps = clock, 0

    def union(self, floors: list[Corner], ceiling: Corner) -> float:
        self._steps += len(floors) ** 2 + len(ceiling)
        self._clock.check(self._steps / MOST_STEPS)
        if self._steps > MOST_STEPS:
            refuse("The paper's algorithm has too many products to sum for these points.", REMEDY)
        minimal: list[Corner] = []
        for floor in sorted(set(floors), key=sum):
            if not any(all(map(le, other, floor)) for other in minimal):
                minimal.append(floor)
        total = 0.0
        for index, floor in enumerate(minimal):
            total += math.prod(map(self._mass, range(len(floor)), floor, ceiling))
            if index:
                total -= self.union([tuple(map(max, floor, other)) for other in minimal[:index]], ceiling)
        return total
