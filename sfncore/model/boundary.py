"""Components with random states, and the boundary points between which the state should lie."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cache

from sfncore.model.errors import refuse
from sfncore.model.numbers import Quantity, to_decimal
from sfncore.model.states import checked_states

Point = tuple[Decimal, ...]
MOST_POINTS = 50_000


@dataclass(frozen=True, init=False)
class Part:
    """A component on its own, without a place in a network."""

    id: str
    capacities: tuple[Decimal, ...]
    probabilities: tuple[float, ...]

    def __init__(self, id: str, capacities: Sequence[Quantity], probabilities: Sequence[Quantity] = ()) -> None:
        if not id.strip():
            refuse("The id is empty.", "Give the component a name.", column="id")
        values, chances = checked_states(tuple(capacities), tuple(probabilities))
        for name, value in (("id", id.strip()), ("capacities", values), ("probabilities", chances)):
            object.__setattr__(self, name, value)


@dataclass(frozen=True, init=False)
class BoundaryPoints:
    """Each point has a value for each part, in order. An empty family sets no limit."""

    parts: tuple[Part, ...]
    lower: tuple[Point, ...]
    upper: tuple[Point, ...]
    warnings: tuple[str, ...] = field(compare=False)

    def __init__(
        self,
        parts: Iterable[Part],
        lower: Iterable[Sequence[Quantity]] = (),
        upper: Iterable[Sequence[Quantity]] = (),
        warnings: Iterable[str] = (),
    ) -> None:
        put = object.__setattr__
        number = cache(lambda value: to_decimal(value, "point's value", unlimited=True))
        put(self, "parts", tuple(parts))
        put(self, "warnings", tuple(warnings))
        for name, family in (("lower", lower), ("upper", upper)):
            put(self, name, tuple(tuple(map(number, point)) for point in family))
        if len({part.id for part in self.parts}) < max(1, len(self.parts)):
            refuse("There are no components, or two share an id.", "Give each component its own row and id.")
        if not 0 < (count := len(self.lower) + len(self.upper)) <= MOST_POINTS:
            refuse(f"There are {count:,} boundary points.", f"Give from 1 to {MOST_POINTS:,}, lower or upper.")
        if any(len(point) != len(self.parts) for point in (*self.lower, *self.upper)):
            refuse(f"A point does not have {len(self.parts)} values.", "Give one for each component.")
