"""Rebase distributions of the time that are set side by side."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property, partial
from typing import Any, Self

import numpy as np

from sfncore.analyses.rebasing.figures import (
    chance_at,
    change_between,
    moved,
    rebased_amount,
    rebased_chance,
    rebased_time,
    reversed_change,
    stretched_if_any,
)
from sfncore.model.network import Network
from sfncore.model.numbers import Number, Quantity
from sfncore.model.results.chance import Chance, Range, stretched
from sfncore.model.results.comparison import BASELINE, Change, Comparison
from sfncore.model.results.evidence import Evidence
from sfncore.model.results.left_behind import LevelName
from sfncore.model.results.level import GivenLevel
from sfncore.model.results.masses import NEVER, Values, Weights
from sfncore.model.results.time_distribution import TimeDistribution

ChangeByDeadline = Callable[[Quantity], Change]


def fields_of(result: TimeDistribution) -> dict[str, Any]:
    """Return the fields of a `result` by name, from which a subclass can be made."""
    return {field.name: getattr(result, field.name) for field in fields(result)}


@dataclass(frozen=True, kw_only=True)
class _RebasedTimes(TimeDistribution):
    """Rebased times are those `_after` a change, with their figures counted from `_shared` and not from `_before`."""

    _after: TimeDistribution = field(repr=False)
    _before: TimeDistribution = field(repr=False)
    _shared: TimeDistribution = field(repr=False)
    _change: ChangeByDeadline | None = field(repr=False)

    def reliability(self, deadline: Quantity) -> Chance:
        after, before, shared = (result.reliability(deadline) for result in (self._after, self._before, self._shared))
        return rebased_chance(after, before, shared, self._change(deadline) if self._change else None)

    def percentile(self, confidence: float) -> Number:
        after, before, shared = (result.percentile(confidence) for result in (self._after, self._before, self._shared))
        return rebased_time(after, before, shared, self._after.percentile_bounds(confidence))

    def percentile_bounds(self, confidence: float) -> Range:
        return stretched(self._after.percentile_bounds(confidence), self.percentile(confidence))

    def percentile_interval(self, confidence: float) -> Range | None:
        return stretched_if_any(self._after.percentile_interval(confidence), self.percentile(confidence))

    @cached_property
    def no_route(self) -> Chance:
        return rebased_chance(self._after.no_route, self._before.no_route, self._shared.no_route)

    @property
    def expected(self) -> float | None:
        after, before, shared = (result.expected for result in (self._after, self._before, self._shared))
        if after is None or before is None or shared is None:
            return after
        return rebased_time(after, before, shared, self._after.expected_bounds or (0, math.inf))

    @property
    def expected_bounds(self) -> Range | None:
        return stretched_if_any(self._after.expected_bounds, self.expected)

    @property
    def expected_interval(self) -> Range | None:
        return stretched_if_any(self._after.expected_interval, self.expected)

    @cached_property
    def levels(self) -> tuple[GivenLevel[Any], ...]:
        return self._after.levels

    def _totals_at(self, values: Values) -> Iterable[Chance]:
        after = list(self._after._totals_at(values))
        before = self._heights_of(self._before, values)
        shared = self._heights_of(self._shared, values)
        return moved_curve(after, before, shared)

    def _heights_of(self, other: TimeDistribution, values: Values) -> Weights:
        """Return the running totals of another distribution, whose time step may differ, at these `values` of ours."""
        steps = [min(NEVER - 1, value * self._unit // other._unit) for value in values.tolist()]
        return np.array([total.value for total in other._totals_at(np.array(steps, np.int64))])


def moved_curve(after: Sequence[Chance], before: Weights | float, shared: Weights | float) -> list[Chance]:
    """Return the running totals `after` a change, each moved as far as from the height `before` to the `shared` one."""
    heights = np.array([total.value for total in after])
    difference = heights - before
    from_below = moved(heights, before, shared, difference)
    from_above = 1 - moved(1 - heights, 1 - before, 1 - shared, -difference)
    never_falling = np.maximum.accumulate(np.where(heights <= 0.5, from_below, from_above).clip(0, 1))
    return [
        total if total.exact else chance_at(total, height)
        for total, height in zip(after, never_falling.tolist(), strict=True)
    ]


def _rebased_times(
    after: TimeDistribution, before: TimeDistribution, shared: TimeDistribution, change: ChangeByDeadline | None = None
) -> TimeDistribution:
    """Return the distribution `after` a change, counted from `shared` and not from `before`."""
    if before.exact and shared.exact and before.time_step == shared.time_step:  # they are the same
        return after
    if shared.is_too_early:  # it has no figures to count from
        return after
    left_behind = after._left_behind
    if left_behind and before._left_behind and shared._left_behind:
        left_behind = rebased_amount(left_behind, before._left_behind, shared._left_behind, after.demand)
    copied = fields_of(replace(after, _left_behind=left_behind))
    return _RebasedTimes(**copied, _after=after, _before=before, _shared=shared, _change=change)


def rebased_demands(
    results: Sequence[TimeDistribution], shared: TimeDistribution, index: int
) -> list[TimeDistribution]:
    """Return the `results` for several demands, with the `shared` answer in the place of the one at this `index`."""
    before = results[index]
    return [shared if result is before else _rebased_times(result, before, shared) for result in results]


@dataclass(frozen=True, eq=False, kw_only=True)
class _RebasedComparison(Comparison):
    """A rebased comparison has rebased results, and takes their differences from the comparison `_as_drawn`."""

    _as_drawn: Comparison = field(repr=False)

    def change(self, index: int, deadline: Quantity) -> Change:
        before = self.results[BASELINE].reliability(deadline)
        after = self.results[index].reliability(deadline)
        return change_between(before, after, self._as_drawn.change(index, deadline))


def rebased_comparison(comparison: Comparison, shared: TimeDistribution, index: int = BASELINE) -> Comparison:
    """Return a `comparison` with the `shared` answer in the place of its result at this `index`.

    That is the baseline, unless the network has been edited since the baseline was fixed.
    """
    drawn = comparison.results

    def back_to_the_baseline(deadline: Quantity) -> Change:
        return reversed_change(comparison.change(index, deadline))

    baseline = shared
    if index != BASELINE:
        baseline = _rebased_times(drawn[BASELINE], drawn[index], shared, back_to_the_baseline)
    results = [baseline]
    for number, variant in enumerate(drawn[1:], start=1):
        if number == index:
            results.append(shared)
        else:
            results.append(_rebased_times(variant, drawn[BASELINE], baseline, partial(comparison.change, number)))
    return _RebasedComparison(tuple(results), _as_drawn=comparison)


@dataclass(frozen=True, kw_only=True)
class _WithSharedLevel(TimeDistribution):
    """A distribution of this kind has the `_shared` answer as its result given one `_level`."""

    _level: LevelName = field(repr=False)
    _shared: Any = field(repr=False)

    def _given(self, hazard: str, level: str, evidence: Evidence) -> Self:
        if (hazard, level) != self._level:
            return super()._given(hazard, level, evidence)
        shared: Self = self._shared
        return shared


def level_given(network: Network, exposed: Network) -> LevelName | None:
    """Return the level of the `exposed` network's hazards that a `network` takes as given, if it takes just one."""
    changed = [hazard for hazard in network.hazards if hazard not in exposed.hazards]
    if len(changed) == 1 and (level := changed[0].certain_level):
        return changed[0].name, level.name
    is_any_certain = any(hazard.certain_level for hazard in exposed.hazards)
    if changed and not is_any_certain and all(hazard.calm == 1 for hazard in network.hazards):
        return "", ""  # the name of the case that no hazard happens
    return None


def rebased_levels(overall: TimeDistribution, shared: TimeDistribution, level: LevelName) -> TimeDistribution:
    """Return the result `overall`, with the `shared` answer as that given one `level`.

    Each level is drawn separately, so the others stay as they are.
    """
    return _WithSharedLevel(**fields_of(overall), _level=level, _shared=shared)
