"""Hold how many of each district are left behind."""

import math
from dataclasses import asdict, dataclass
from typing import Any

from sfncore.model.numbers import Number


@dataclass(frozen=True)
class DistrictLoss:
    """A `DistrictLoss` says how many of one origin or area are left behind, on average over the states.

    Attributes
    ----------
    name, amount
        What the district is called, and how much has to leave it.
    least
        What it loses even if it goes first.
    most
        What it loses if all others go first. No routing that saves as many as possible loses more of it.
    margin
        If states were drawn, each of the two is within this of its true mean, with 95% confidence.
    nodes
        Its origins.
    spoken_name
        What sentences call it.
    """

    name: str
    amount: Number
    least: float
    most: float
    margin: float
    nodes: tuple[str, ...]
    spoken_name: str


@dataclass(frozen=True)
class Pool:
    """A `Pool` is a set of districts of which the best routing could save some at the cost of others.

    Attributes
    ----------
    districts
        Their names, the one that can lose most first.
    lost
        What they lose together on average, whoever goes first.
    """

    districts: tuple[str, ...]
    lost: float


@dataclass(frozen=True)
class WhoIsLeft:
    """`WhoIsLeft` says where those live who never get out.

    Attributes
    ----------
    districts
        Those that can lose anybody, the one that can lose most first.
    pools
        The largest loss first. There are none under nearest-exit routing, where nobody chooses who goes first.
    are_areas
        Whether the districts are areas, and not origins.
    states
        The number of states that were solved.
    is_drawn
        Whether some of them were drawn at random. Otherwise they were listed.
    unsolved
        The probability of the states for which nothing has been solved yet. The figures leave them out.
    is_tight
        Whether each range is as narrow as it can be. Otherwise some are wider, to save time, but they still hold.
    more_warning
        As in `LeftBehind`: how much later the strikes came in the timetables that confirmed the figures.
    """

    districts: tuple[DistrictLoss, ...]
    pools: tuple[Pool, ...]
    are_areas: bool
    states: int
    is_drawn: bool
    unsolved: float
    is_tight: bool
    more_warning: float

    def to_dict(self) -> dict[str, Any]:
        """Return the attributes as plain data. An infinite `more_warning` is None."""
        return asdict(self) | {"more_warning": None if self.more_warning == math.inf else self.more_warning}
