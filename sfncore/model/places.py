"""Say how much has to leave each source, and how much each sink can take."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple, Self

from sfncore.model.errors import listed, quoted, refuse
from sfncore.model.numbers import UNLIMITED, Number, Quantity, to_decimal
from sfncore.model.readiness import Curve, Readiness
from sfncore.model.results.chance import Chance

MOST_PLACES = 100_000
NodeAmounts = tuple[tuple[str, Decimal | None], ...]
Amounts = Mapping[str, Quantity | None] | Iterable[tuple[str, Quantity | None]]
NodeCurves = tuple[tuple[str, Readiness], ...]
Curves = Mapping[str, Curve] | Iterable[tuple[str, Curve]]


class AreaShare(NamedTuple):
    """An `AreaShare` names an area, and says what share of a junction's amount comes from it."""

    name: str
    share: float


@dataclass(frozen=True)
class Origin:
    """An `Origin` is a source as a result reports it.

    Attributes
    ----------
    node
        The id of its node.
    amount
        What has to leave it.
    cut_off
        The chance that no route leads from it to any sink.
    name
        What people call the node.
    areas
        The areas whose amounts were spread over it, each with its share of `amount`.
    spoken_names
        What sentences call the node and those areas, by their names.
    """

    node: str
    amount: Number
    cut_off: Chance
    name: str = ""
    areas: tuple[AreaShare, ...] = ()
    spoken_names: Mapping[str, str] = field(default_factory=dict, compare=False, repr=False)

    @property
    def area(self) -> str:
        """Return the name of the area from which it has most of its amount, or "" if there is none."""
        return max(self.areas, key=lambda area: area.share).name if self.areas else ""


def _checked(given: Amounts, name: str, *, unlimited: bool) -> NodeAmounts:
    """Return each node with its amount as a decimal. Messages call that `name`, and it may be `unlimited`."""
    places = {str(node).strip(): amount for node, amount in dict(given).items()}
    count = len(places)
    if unlimited:  # sinks without a limit cost nothing, so there may be any number of them
        count = len([amount for amount in places.values() if amount is not None])
    if count > MOST_PLACES:
        refuse(f"There are {count:,} places; the limit is {MOST_PLACES:,}.", "Merge neighbouring ones.")
    return tuple(
        (node, None if amount is None else to_decimal(amount, f"{name} of {quoted(node)}", unlimited=unlimited))
        for node, amount in places.items()
    )


def checked_curves(curves: Curves, sources: Iterable[str]) -> NodeCurves:
    """Return the `curves` in the order of the `sources`, and refuse any that makes no sense or is for another node."""
    by_node = {str(node).strip(): Readiness(curve) for node, curve in dict(curves).items()}
    checked = tuple((node, by_node.pop(node)) for node in sources if node in by_node)
    if by_node:
        refuse(f"{listed(by_node)} has a curve of readiness, but is no source.", "Make it a source.", column="ready")
    return checked


@dataclass(frozen=True)
class Places:
    """The places of a network say where the flow starts, and where it may end.

    A network with a single source is the case of one origin, which needs no amount.

    Attributes
    ----------
    origins
        Every source, with the amount that has to leave it. Either all have an amount, or none has.
    shelters
        Every sink, with the most that it can take, or None if there is no limit.
    ready
        The origins that have a curve of readiness, each with that curve.
    """

    origins: NodeAmounts
    shelters: NodeAmounts
    ready: NodeCurves = ()

    @classmethod
    def of(cls, origins: Amounts, shelters: Amounts) -> Self:
        """Return the places with these `origins` and `shelters`, and refuse amounts that make no sense."""
        amounts = _checked(origins, "amount", unlimited=False)
        blank = [node for node, amount in amounts if amount is None]
        if 0 < len(blank) < len(amounts):
            cause = f"The source {listed(blank)} has no amount, but others have."
            refuse(cause, "Give it one; 0 is allowed.", column="amount")
        rooms = _checked(shelters, "room", unlimited=True)
        return cls(amounts, tuple((node, None if room == UNLIMITED else room) for node, room in rooms))

    @property
    def sources(self) -> tuple[str, ...]:
        """Return the nodes of the origins."""
        return tuple(node for node, _ in self.origins)

    @property
    def sinks(self) -> tuple[str, ...]:
        """Return the nodes of the shelters."""
        return tuple(node for node, _ in self.shelters)

    @property
    def total_amount(self) -> Decimal | None:
        """Return what has to leave all origins together, or None if they have no amounts."""
        amounts = [amount for _, amount in self.origins if amount is not None]
        return sum(amounts, Decimal(0)) if amounts else None

    @property
    def total_room(self) -> Decimal:
        """Return what all shelters together can take, which may be infinite."""
        return sum((UNLIMITED if room is None else room for _, room in self.shelters), Decimal(0))

    @property
    def has_limited_room(self) -> bool:
        """Return whether some shelter can fill."""
        return any(room is not None for _, room in self.shelters)

    @property
    def is_plain(self) -> bool:
        """Return whether it does not matter who starts or ends where: there is one origin, and no shelter can fill."""
        return len(self.origins) <= 1 and not self.has_limited_room

    @property
    def is_bare_source(self) -> bool:
        """Return whether there is just one origin, and it has no amount, so that its node says all about it."""
        return len(self.origins) == 1 and self.total_amount is None

    @property
    def has_several_amounts(self) -> bool:
        """Return whether there are several origins with amounts. Only then may some be at a shelter already."""
        return len(self.origins) > 1 and self.total_amount is not None

    @property
    def origins_at_shelters(self) -> tuple[str, ...]:
        """Return the nodes that are both. What starts there has arrived at once, as far as there is room."""
        sinks = set(self.sinks)
        return tuple(node for node in self.sources if node in sinks)

    @property
    def limited_shelters(self) -> NodeAmounts:
        """Return the shelters that can fill, each with its room."""
        return tuple((node, room) for node, room in self.shelters if room is not None)
