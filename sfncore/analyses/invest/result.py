"""Report a choice of what to harden."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import TYPE_CHECKING, Any

from sfncore.analyses.invest.costs import COST_UNITS
from sfncore.analyses.last_to_leave import LastToLeave
from sfncore.analyses.standing_out import exceeds_margin, is_worth_having
from sfncore.engine.hardening.problem import meets
from sfncore.model.numbers import Number
from sfncore.model.results.chance import Chance, plain_chance
from sfncore.model.results.result import Result, data_frame

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Option:
    """An option is a set of components to harden, with what it costs and achieves.

    Attributes
    ----------
    chosen
        The ids of the components to harden, the dearest first.
    costs
        The cost of each.
    cost
        Their total.
    reliability
        The chance of success with them hardened.
    optimal
        Whether it is proved the best, and the cheapest of its equals.
    gain
        The difference that the set makes. If it is sampled, it has an interval of its own.
    """

    chosen: tuple[str, ...]
    costs: tuple[Number, ...]
    cost: Number
    reliability: Chance
    optimal: bool
    gain: Chance = field(kw_only=True)


@dataclass(frozen=True, kw_only=True)
class Investment(Result, Option):
    """An investment is the best set to harden that `invest` found for a budget, with those for other budgets.

    Attributes
    ----------
    chosen
        The ids of the components to harden, the dearest first.
    costs
        The cost of each.
    cost
        Their total.
    reliability
        The chance of success with them hardened.
    optimal
        Whether the set is proved the best, and the cheapest of its equals.
    budget
        What could be spent.
    reliability_before
        The chance of success with nothing hardened.
    gain
        The difference that the set makes. If it is sampled, it has an interval of its own.
    upper_bound
        No set within the budget does better: certainly, or with 95% confidence if there are `samples`.
    curve
        Options from hardening nothing, each dearer and better than the last. Each has the first five attributes above,
        and its `gain`. Except for the chosen set, one whose gain is within its margin is left out.
    ceiling
        The reliability with everything hardened that can be.
    best_time
        The time with everything hardened and nothing failing, if that still misses the deadline.
    last_to_leave
        When the share is `ready`, and when it is `out` with everything hardened, if the last to leave set that time
        or are not ready by the deadline.
    target
        The chance for which the least budget was asked, if any.
    for_target
        The cheapest option that was found to reach the target. It is `optimal` if nothing cheaper does.
    samples
        The number of fresh draws behind the figures, which took no part in the choice. It is 0 if none were needed.
    cost_unit
        What the costs count: "components", "km" or "cost units".
    cost_label
        The same as it is shown, which is "roads" for the components of a town.
    method
        The method that gave the answer.
    exact
        Whether the figures are exact. A set whose figures are exact need not be `optimal`.
    seconds
        The computing time, without start-up and compilation.
    solves
        The number of problems that were solved on the way.
    stopped
        Whether the user stopped it early.
    warnings
        Sentences about anything that was assumed, adjusted or left out.
    rounding
        How far the times can be from the unrounded ones, if they can.

    Examples
    --------
    >>> from sfncore import Component, Network, invest
    >>> road = Component("road", "s", "t", [0, 5], [0.25, 0.75])
    >>> investment = invest(Network([road], "s", "t"), 5, budget=1)
    >>> investment.chosen, investment.gain.value, investment.optimal
    (('road',), 0.25, True)
    """

    budget: Number
    reliability_before: Chance
    upper_bound: float
    curve: tuple[Option, ...]
    ceiling: Chance
    best_time: Number | None
    target: float | None
    for_target: Option | None
    samples: int
    last_to_leave: LastToLeave | None = None
    cost_unit: str = COST_UNITS
    cost_label: str = COST_UNITS

    @property
    def stands_out(self) -> bool:
        """Return whether the set is clearly better than nothing, so that it can be recommended.

        Even the low end of its gain must be at least 1% of today's risk, or of today's chance if that is smaller.
        """
        least_gain, _ = self.gain.likely_range
        return bool(self.chosen) and is_worth_having(least_gain, self.reliability_before)

    @property
    def may_stand_out(self) -> bool:
        """Return whether a longer search could still find a set within the budget that is clearly better."""
        _, most_risk = self.reliability_before.opposite.likely_range
        least_risk, _ = self.ceiling.opposite.likely_range
        most_gain = most_risk - max(least_risk, 1 - self.upper_bound)
        return not self.optimal and is_worth_having(most_gain, self.reliability_before)

    @property
    def cheapest_to_stand_out(self) -> Option | None:
        """Return the cheapest option beyond the budget that is clearly better than nothing, if one was found."""
        for option in self.curve:
            least_gain, _ = option.gain.likely_range
            if option.cost > self.budget and is_worth_having(least_gain, self.reliability_before):
                return option
        return None

    @property
    def clear_options(self) -> tuple[Option, ...]:
        """Return the curve without the chosen set, if that does not stand out and its gain is within its margin."""
        if not self.chosen or self.stands_out or exceeds_margin(self.gain):
            return self.curve
        return tuple(option for option in self.curve if option.chosen != self.chosen)

    @property
    def is_set_by_leaving(self) -> bool:
        """Return whether the last to leave set the time, and no state was seen that hardening could rescue."""
        if self.last_to_leave is None or self.chosen:
            return False
        if self.best_time is not None:
            return True
        return self.reliability_before.value > 0 and not self.reliability_before.complement

    def to_dataframe(self) -> "pd.DataFrame":
        """Return the curve as a table.

        Returns
        -------
        pandas.DataFrame
            A row for each option. ``low`` and ``high`` are its reliability's 95% interval, or else its bounds.

        Examples
        --------
        >>> from sfncore import Component, Network, invest
        >>> road = Component("road", "s", "t", [0, 5], [0.25, 0.75])
        >>> table = invest(Network([road], "s", "t"), 5, budget=1).to_dataframe()
        >>> list(table.columns)
        ['cost', 'reliability', 'low', 'high', 'optimal', 'chosen', 'unreliability']
        >>> table["reliability"].tolist()
        [0.75, 1.0]
        """
        rows = []
        for option in self.curve:
            low, high = option.reliability.likely_range
            rows.append(
                {
                    "cost": option.cost,
                    "reliability": option.reliability.reported,
                    "low": low,
                    "high": high,
                    "optimal": option.optimal,
                    "chosen": ", ".join(option.chosen),
                    "unreliability": option.reliability.opposite.reported,
                }
            )
        frame: pd.DataFrame = data_frame(rows)
        return frame

    def to_dict(self) -> dict[str, Any]:
        """Return the investment as plain values.

        Returns
        -------
        dict
            What ``sfn invest --json`` prints.

        Examples
        --------
        >>> from sfncore import Component, Network, invest
        >>> road = Component("road", "s", "t", [0, 5], [0.25, 0.75])
        >>> invest(Network([road], "s", "t"), 5, budget=1).to_dict()["curve"]
        [[0, 0.75], [1, 1.0]]
        """
        for_target = None
        if self.for_target is not None:
            for_target = {
                "chosen": list(self.for_target.chosen),
                "cost": self.for_target.cost,
                "reliability": self.for_target.reliability.reported,
                "optimal": self.for_target.optimal,
            }
        return {
            "chosen": list(self.chosen),
            "cost": self.cost,
            "budget": self.budget,
            **self.reliability.to_dict(),
            **plain_chance("reliability_before", self.reliability_before),
            **plain_chance("unreliability_before", self.reliability_before.opposite),
            "gain": self.gain.value,
            "gain_interval": self.gain.interval,
            "stands_out": self.stands_out,
            "optimal": self.optimal,
            "upper_bound": self.upper_bound,
            "curve": [[option.cost, option.reliability.reported] for option in self.curve],
            "risk_curve": [[option.cost, option.reliability.opposite.reported] for option in self.curve],
            "ceiling": self.ceiling.reported,
            "best_time": self.best_time,
            "last_to_leave": asdict(self.last_to_leave) if self.last_to_leave else None,
            "target": self.target,
            "for_target": for_target,
            "samples": self.samples,
            **super().to_dict(),
        }


def cheapest_to_meet(target: float | None, curve: Sequence[Option], *, is_proved: bool) -> Option | None:
    """Return the first option on a `curve` that meets the `target`, if any. It is optimal if that `is_proved`."""
    if target is None:
        return None
    for option in curve:
        if meets(option.reliability, target):
            return replace(option, optimal=is_proved)
    return None
