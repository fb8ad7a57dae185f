"""An arc, a link or a node, with its states."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import compress
from typing import Literal, Self

from sfncore.model.errors import InputError, Problems, quoted, refuse
from sfncore.model.numbers import UNLIMITED, Quantity, to_decimal
from sfncore.model.states import checked_states

Kind = Literal["arc", "link", "node"]
Extra = tuple[tuple[str, str], ...]
Pair = tuple[Decimal, Decimal]


@dataclass(frozen=True, slots=True, init=False)
class Component:
    """A one-way arc, a two-way link, or a node (named by `tail`).

    Parameters
    ----------
    capacities, probabilities
        What it carries per unit of time in each state, and the chance of that state. One capacity alone is certain.
    max_expansion, unit_cost, transmission
        For capacity expansion: it carries ``transmission * (capacity + bought)``.
    transmission_range, transmission_beta
        The law of a random transmission factor: its two ends, and the two shapes of a beta distribution.
    position
        A node's x and y.
    extra
        Other columns, kept as text.

    Examples
    --------
    >>> Component("bridge", "s", "t", [4, 0], [0.9, 0.1], transit_time=2).probabilities
    (0.1, 0.9)
    """

    id: str
    tail: str
    head: str
    capacities: tuple[Decimal, ...]
    probabilities: tuple[float, ...]
    transit_time: Decimal | None
    kind: Kind
    max_expansion: Decimal | None
    unit_cost: Decimal | None
    transmission: Decimal | None
    transmission_range: Pair | None
    transmission_beta: Pair | None
    position: Pair | None
    extra: Extra

    def __init__(
        self,
        id: str,
        tail: str,
        head: str = "",
        capacities: Sequence[Quantity] = (UNLIMITED,),
        probabilities: Sequence[Quantity] = (),
        *,
        transit_time: Quantity | None = None,
        kind: Kind = "arc",
        max_expansion: Quantity | None = None,
        unit_cost: Quantity | None = None,
        transmission: Quantity | None = None,
        transmission_range: Sequence[Quantity] | None = None,
        transmission_beta: Sequence[Quantity] | None = None,
        position: Sequence[Quantity] | None = None,
        extra: Mapping[str, str] | Extra = (),
    ) -> None:
        problems, put = Problems(), object.__setattr__
        for name, text in (("id", id), ("tail", tail), ("head", head), ("kind", kind)):
            put(self, name, str(text).strip())
        put(self, "extra", tidy_extra(extra))
        try:
            values, chances = checked_states(tuple(capacities), tuple(probabilities))
            put(self, "capacities", values)
            put(self, "probabilities", chances)
        except InputError as error:
            problems.absorb(error)
        for name, given in (
            ("transit_time", transit_time),
            ("max_expansion", max_expansion),
            ("unit_cost", unit_cost),
            ("transmission", transmission),
            ("transmission_range", transmission_range),
            ("transmission_beta", transmission_beta),
            ("position", position),
        ):
            try:
                put(self, name, None if given is None else _measure(name, given))
            except InputError as error:
                put(self, name, None)
                problems.absorb(error, column=name)
        self._check_shape(problems)
        problems.raise_if_any()

    def _check_shape(self, problems: Problems) -> None:
        if not self.id:
            problems.add("The id is empty.", "Give it a name of its own.", column="id")
        if not self.tail:
            problems.add("No node is named.", "Fill in the node's name.", column="from")
        if self.kind not in ("arc", "link", "node"):
            problems.add(f"The kind {quoted(self.kind)} is unknown.", "Use arc, link or node.", column="kind")
        elif self.kind != "node":
            if not self.head:
                problems.add(f"The {self.kind} has no end.", "Name the node it leads to.", column="to")
            if self.position:
                problems.add("Only a node has a position.", "Put x and y on a row of kind node.", column="x")
        elif self.head not in ("", self.tail):
            problems.add("A node row names two nodes.", "Empty this cell, or make the row an arc.", column="to")
        elif self.transit_time:
            problems.add("A node takes no time to pass.", "Add the time to its arcs.", column="transit_time")

    @property
    def carries(self) -> bool:
        """False for a node row that limits nothing, and only gives a position or other details."""
        return self.kind != "node" or self.capacities != (UNLIMITED,)

    @property
    def possible(self) -> tuple[Decimal, ...]:
        """The capacities whose probability is above zero."""
        return tuple(compress(self.capacities, self.probabilities))

    @property
    def place(self) -> str:
        if self.kind == "node":
            return f"node {self.tail}"
        return f"{self.tail} {'→' if self.kind == 'arc' else '↔'} {self.head}"

    def with_states(self, capacities: Iterable[Decimal], probabilities: Iterable[float] = ()) -> Self:
        return replace(self, capacities=tuple(capacities), probabilities=tuple(probabilities))


def tidy_extra(extra: Mapping[str, str] | Extra) -> Extra:
    if not extra:
        return ()
    pairs = ((str(name).strip(), str(text).strip()) for name, text in dict(extra).items())
    return tuple(sorted(pair for pair in pairs if pair[1]))


def _measure(column: str, given: Quantity | Sequence[Quantity]) -> Decimal | Pair:
    name = column.replace("_", " ")
    if column not in ("transmission_range", "transmission_beta", "position"):
        number = to_decimal(given, name, unlimited=column == "max_expansion")  # type: ignore[arg-type]
        if column == "transmission" and number > 1:
            refuse(f"The transmission {quoted(given)} is above 1.", "Give the share that gets through, from 0 to 1.")
        return number
    if isinstance(given, Quantity) or len(given) != 2:
        refuse(f"The {name} needs two numbers.", "Give both, or neither.")
    first, second = (to_decimal(value, name, signed=column == "position") for value in given)
    if column == "transmission_range" and not first <= second <= 1:
        refuse("The transmission range must rise within 0 and 1.", "Write it as in 0.6 0.9.")
    if column == "transmission_beta" and not (float(first) and float(second)):
        refuse("The shapes of a beta distribution must be above zero.", "Write them as in 5 2.")
    return first, second
