"""A result given one level of a hazard."""

from dataclasses import dataclass
from typing import Generic, TypeVar

from sfncore.model.results.chance import Chance, Range

Kind = TypeVar("Kind")


@dataclass(frozen=True)
class GivenLevel(Generic[Kind]):
    hazard: str
    level: str
    chance: float
    result: Kind

    def share_of_risk(self, given: Chance, overall: Chance) -> Chance | None:
        """Of the cases that fail, how many are at this level. None if none is known to fail."""
        if not overall.complement:
            return None
        share = min(1.0, self.chance * given.complement / overall.complement)
        if given.exact and overall.exact:
            return Chance.of(share, 1 - share)

        def ends(own: Range, whole: Range) -> Range:
            low, high = (self.chance * (1 - own[1 - end]) / max(1e-300, 1 - whole[end]) for end in (0, 1))
            return min(share, low), max(share, min(1.0, high))

        likely = ends(given.interval or given.bounds, overall.interval or overall.bounds)
        return Chance(
            share, ends(given.bounds, overall.bounds), likely if given.interval or overall.interval else None, 1 - share
        )
