"""Hold a result given one level of a hazard."""

from dataclasses import dataclass
from typing import Generic, TypeVar

from sfncore.model.results.chance import Chance, Range

ResultT = TypeVar("ResultT")
LEAST_DIVISOR = 1e-300  # stands in for a risk of 0


@dataclass(frozen=True)
class GivenLevel(Generic[ResultT]):
    """A `GivenLevel` holds the result of an analysis given that a hazard is at one level.

    Attributes
    ----------
    hazard, level
        Their names. Both are empty for the case that no hazard happens.
    chance
        The probability of the level.
    result
        The result given that level.
    """

    hazard: str
    level: str
    chance: float
    result: ResultT

    def share_of_risk(self, given: Chance, overall: Chance) -> Chance | None:
        """Return the share of all failures that happen at this level, or None if no case is known to fail.

        Parameters
        ----------
        given
            The chance of success given this level.
        overall
            The chance of success over all levels.
        """
        if not overall.complement:
            return None
        share = min(1.0, self.chance * given.complement / overall.complement)  # Bayes' rule
        if given.exact and overall.exact:
            return Chance.of(share, 1 - share)

        given_risk, overall_risk = given.opposite, overall.opposite
        bounds = self._range_around(share, given_risk.bounds, overall_risk.bounds)
        interval = None
        if given.interval or overall.interval:
            interval = self._range_around(share, given_risk.likely_range, overall_risk.likely_range)
        return Chance(share, bounds, interval, complement=1 - share)

    def _range_around(self, share: float, given: Range, overall: Range) -> Range:
        """Return the range of the `share` of risk, from the ranges of the `given` and `overall` risks."""
        given_low, given_high = given
        overall_low, overall_high = overall
        low = self.chance * given_low / max(LEAST_DIVISOR, overall_high)
        high = self.chance * given_high / max(LEAST_DIVISOR, overall_low)
        return min(share, low), max(share, min(1.0, high))
