"""Hold a probability together with how sure we are of it."""

import math
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, Self

from sfncore.model.results.intervals import UNSEEN, binomial_interval

Range = tuple[float, float]
"""A range is a pair of its low and its high end."""

NOT_GIVEN = (math.nan, math.nan)
JUST_BELOW_ONE = math.nextafter(1.0, 0.0)
LOOSEST_FIGURE = 0.5  # a chance that can be off by more than this share of itself is known only as a range
HALF_A_SAMPLE = 0.5 / UNSEEN  # as a share of the interval of an event that no sample showed


@dataclass(frozen=True)
class Chance:
    """A chance is a probability that an analysis found, with how far off it can be. `float(chance)` is its `value`.

    Attributes
    ----------
    value : float
        The probability. If it is not exact, it is the estimate from samples or, without any, the lower bound.
    bounds : tuple of float
        The true probability is certainly within these two.
    interval : tuple of float or None
        A 95% interval, where sampling was used.
    complement : float
        One minus the value, summed directly, so that a risk of 1e-20 is not lost.
    complement_bounds : tuple of float
        The true complement is certainly within these two. They are summed directly too.
    complement_interval : tuple of float or None
        A 95% interval for the complement, where sampling was used.
    samples : int
        The number of samples behind the intervals.

    Examples
    --------
    >>> chance = Chance.of(0.75, 0.25)
    >>> float(chance), chance.complement, chance.exact
    (0.75, 0.25, True)
    """

    value: float
    bounds: Range
    interval: Range | None = None
    complement: float = 0.0
    _: KW_ONLY
    complement_bounds: Range = field(default=NOT_GIVEN, repr=False)
    complement_interval: Range | None = field(default=None, repr=False)
    samples: int = field(default=0, repr=False)

    def __post_init__(self) -> None:
        # A range that is not given is found by subtraction, which is good enough unless the complement is tiny.
        if self.complement_bounds is NOT_GIVEN:
            object.__setattr__(self, "complement_bounds", self._subtracted_from_one(self.bounds))
        if self.interval and not self.complement_interval:
            object.__setattr__(self, "complement_interval", self._subtracted_from_one(self.interval))

    def _subtracted_from_one(self, ends: Range) -> Range:
        """Return the range of the complement, if the value lies between these `ends`."""
        low, high = ends
        if low == high:
            return self.complement, self.complement
        return min(self.complement, 1 - high), max(self.complement, 1 - low)

    @classmethod
    def of(cls, hit: float, missed: float, unknown: float = 0.0) -> "Chance":
        """Return the chance of an event, from probabilities that were summed without sampling.

        Parameters
        ----------
        hit
            The probability of the states in which the event is known to happen.
        missed
            That of the states in which it is known not to.
        unknown
            That of the states which were not decided.

        Returns
        -------
        Chance
            Its value is the lower bound. If nothing is missed or unknown, it is exactly 1, whatever the rounding.

        Examples
        --------
        >>> Chance.of(0.5, 0.25, unknown=0.25).bounds
        (0.5, 0.75)
        """
        missed, unknown = float(missed), float(unknown)
        least = min(1.0, float(hit)) if missed or unknown else 1.0
        most = min(1.0, least + unknown)
        not_hit = min(1.0, missed + unknown)
        return cls(least, (least, most), complement=not_hit, complement_bounds=(min(1.0, missed), not_hit))

    @classmethod
    def sampled(cls, hits: int, trials: int) -> "Chance":
        """Return the chance of an event, as estimated from independent trials.

        Parameters
        ----------
        hits
            The number of trials in which it happened.
        trials
            The number of all trials.

        Returns
        -------
        Chance
            The share of hits, with a 95% interval unless there were no trials. Its certain bounds are 0 and 1.

        Examples
        --------
        >>> [round(end, 3) for end in Chance.sampled(90, 100).interval]
        [0.824, 0.951]
        """
        if not trials:
            return cls.of(0, 0, unknown=1)
        misses = trials - hits
        lows, highs = binomial_interval([hits, misses], trials)
        of_hits, of_misses = zip(lows.tolist(), highs.tolist(), strict=True)
        return cls(hits / trials, (0.0, 1.0), of_hits, misses / trials, complement_interval=of_misses, samples=trials)

    @property
    def exact(self) -> bool:
        """Return whether the certain bounds coincide, and so do those of the complement."""
        least, most = self.bounds
        least_complement, most_complement = self.complement_bounds
        return least == most and least_complement == most_complement

    @property
    def likely_range(self) -> Range:
        """Return the narrower of the two ranges: the interval if there is one, and otherwise the bounds."""
        return self.interval or self.bounds

    @property
    def opposite(self) -> Self:
        """Return the chance that the event does not happen, with all its margins. That of a reliability is the risk.

        Examples
        --------
        >>> Chance.of(1.0, 1e-20, unknown=1e-20).opposite.bounds
        (1e-20, 2e-20)
        """
        return replace(
            self,
            value=self.complement,
            bounds=self.complement_bounds,
            interval=self.complement_interval,
            complement=self.value,
            complement_bounds=self.bounds,
            complement_interval=self.interval,
        )

    @property
    def reported(self) -> float:
        """Return the value as files give it, which is never 0 or 1 if it was sampled.

        An outcome that no sample showed counts as about half a sample. The `value` itself stays the plain share of
        the samples, so that sums and differences of chances have no bias.

        Examples
        --------
        >>> never_seen = Chance.sampled(0, 1000)
        >>> never_seen.value, round(never_seen.reported, 4)
        (0.0, 0.0005)
        """
        if self.exact or not self.interval or not self.complement_interval:
            return self.value
        if self.value <= 0:
            return HALF_A_SAMPLE * self.interval[1]
        if self.complement <= 0:
            return min(JUST_BELOW_ONE, 1 - HALF_A_SAMPLE * self.complement_interval[1])
        return min(JUST_BELOW_ONE, self.value)

    def __float__(self) -> float:
        return self.value

    def to_dict(self) -> dict[str, Any]:
        """Return the chance as plain data that can be written as JSON.

        Returns
        -------
        dict
            The keys are `reliability` and `unreliability`, which are as `reported`, and each of these names with
            `_bounds` and `_interval` after it.

        Examples
        --------
        >>> Chance.of(0.75, 0.25).to_dict()["unreliability"]
        0.25
        """
        return plain_chance("reliability", self) | plain_chance("unreliability", self.opposite)


def stretched(ends: Range, value: float) -> Range:
    """Return the range between these `ends`, made just wide enough to hold a `value`."""
    low, high = ends
    return min(low, value), max(high, value)


def largest_error(chance: Chance, figure: float) -> float:
    """Return how far a `chance` can be from some `figure`, within its narrower range."""
    low, high = chance.likely_range
    return max(figure - low, high - figure)


def is_well_known(chance: Chance) -> bool:
    """Return whether a `chance` is known well enough, for its size, to be quoted as one figure."""
    return largest_error(chance, chance.value) <= LOOSEST_FIGURE * chance.value


def plain_chance(key: str, chance: Chance) -> dict[str, Any]:
    """Return a `chance` as JSON has it: under this `key`, and its two ranges under keys that start with it."""
    value = chance.reported

    def around_the_value(ends: Range) -> list[float]:
        low, high = ends
        return [min(low, value), high]  # a low end within 1e-16 of 1 has been rounded up to it

    return {
        key: value,
        f"{key}_bounds": around_the_value(chance.bounds),
        f"{key}_interval": around_the_value(chance.interval) if chance.interval else None,
    }


class CloseCall(Chance):
    """A close call is a chance over states that were all solved, but some of which may only just beat a closing road.

    Its value holds if the roads close a little later, and the result says by how much. Its bounds hold in any case.
    """
