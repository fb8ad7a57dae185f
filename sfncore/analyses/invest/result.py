"""A choice of what to harden, as it is reported."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from sfncore.model.numbers import Number
from sfncore.model.results.chance import Chance
from sfncore.model.results.result import Result, data_frame

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Option:
    chosen: tuple[str, ...]
    """The ids of the components to harden, the dearest first."""
    costs: tuple[Number, ...]
    cost: Number
    reliability: Chance
    optimal: bool
    """Whether it is proved the best, and the cheapest of its equals."""


@dataclass(frozen=True, kw_only=True)
class Investment(Result, Option):
    """`exact` is about the figures. A set whose figures are exact need not be `optimal`."""

    budget: Number
    reliability_before: Chance
    gain: Chance
    upper_bound: float
    """No set within the budget does better: certainly, or with 95% confidence if there are `samples`."""
    curve: tuple[Option, ...]
    """From hardening nothing, each dearer and better than the last."""
    ceiling: Chance
    """The reliability with everything hardened that can be."""
    best_time: Number | None
    """With everything hardened and nothing failing, if that still misses the deadline."""
    target: float | None
    for_target: Option | None
    """The cheapest that was found to reach the target. It is `optimal` if nothing cheaper does."""
    samples: int
    """Fresh ones, which took no part in the choice."""

    def to_dataframe(self) -> "pd.DataFrame":
        """The curve."""
        rows = [
            {"cost": own.cost, "reliability": own.reliability.value}
            | dict(zip(("low", "high"), own.reliability.interval or own.reliability.bounds, strict=True))
            | {"optimal": own.optimal, "chosen": ", ".join(own.chosen)}
            for own in self.curve
        ]
        frame: pd.DataFrame = data_frame(rows)
        return frame

    def to_dict(self) -> dict[str, Any]:
        least = self.for_target
        return {
            "chosen": list(self.chosen),
            "cost": self.cost,
            "budget": self.budget,
            **self.reliability.to_dict(),
            "reliability_before": self.reliability_before.value,
            "gain": self.gain.value,
            "gain_interval": self.gain.interval,
            "optimal": self.optimal,
            "upper_bound": self.upper_bound,
            "curve": [[own.cost, own.reliability.value] for own in self.curve],
            "ceiling": self.ceiling.value,
            "best_time": self.best_time,
            "target": self.target,
            "for_target": least
            and {
                "chosen": list(least.chosen),
                "cost": least.cost,
                "reliability": least.reliability.value,
                "optimal": least.optimal,
            },
            "samples": self.samples,
            **super().to_dict(),
        }
