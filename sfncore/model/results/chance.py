"""A probability, together with how sure we are of it."""

from dataclasses import dataclass
from typing import Any

from sfncore.model.results.intervals import binomial_interval

Range = tuple[float, float]


@dataclass(frozen=True)
class Chance:
    """A probability. `float(chance)` is its `value`."""

    value: float
    bounds: Range
    """The true probability is certainly within these."""
    interval: Range | None = None
    """A 95% interval, where sampling was used."""
    complement: float = 0.0
    """One minus the value, summed directly, so that a risk of 1e-20 is not lost."""

    @classmethod
    def of(cls, hit: float, missed: float, unknown: float = 0.0) -> "Chance":
        hit, missed = float(hit), float(missed)
        hit = min(1.0, hit) if missed or unknown else 1.0
        return cls(hit, (hit, min(1.0, hit + float(unknown))), None, min(1.0, missed + float(unknown)))

    @classmethod
    def sampled(cls, hits: int, trials: int) -> "Chance":
        if not trials:
            return cls.of(0, 0, 1)
        low, high = binomial_interval(hits, trials)
        return cls(hits / trials, (0.0, 1.0), (float(low), float(high)), 1 - hits / trials)

    @property
    def exact(self) -> bool:
        return self.bounds[0] == self.bounds[1]

    def __float__(self) -> float:
        return self.value

    def to_dict(self) -> dict[str, Any]:
        return {
            "reliability": self.value,
            "unreliability": self.complement,
            "reliability_bounds": list(self.bounds),
            "reliability_interval": self.interval and list(self.interval),
        }
