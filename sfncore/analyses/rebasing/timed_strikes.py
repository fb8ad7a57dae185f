"""Rebase what is known about the warning that is needed, and about who is left behind."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cached_property
from typing import Any

from sfncore.analyses.rebasing.comparisons import fields_of, moved_curve
from sfncore.analyses.rebasing.figures import (
    amount_at,
    is_same,
    rebased_amount,
    rebased_chance,
    stretched_if_any,
)
from sfncore.analyses.warning import WarningCurve, WarningPoint
from sfncore.analyses.who_is_left import DistrictLoss, WhoIsLeft
from sfncore.model.numbers import Number, Quantity, to_number
from sfncore.model.question import Question
from sfncore.model.results.chance import Chance, Range, stretched
from sfncore.model.results.level import GivenLevel
from sfncore.model.results.masses import Values
from sfncore.model.results.time_distribution import TimeDistribution, left_behind_of
from sfncore.model.results.warning_distribution import WarningDistribution


@dataclass(frozen=True, kw_only=True)
class _RebasedWarnings(WarningDistribution):
    """Rebased warnings are those `_as_drawn`, moved so that the `_warning` is enough with the `_shared` chance."""

    _as_drawn: WarningDistribution = field(repr=False)
    _warning: Decimal = field(repr=False)
    _shared: Chance = field(repr=False)

    def reliability(self, warning: Quantity, /) -> Chance:
        if self._steps_within(warning, "warning") == self._steps_within(self._warning):
            return self._shared
        return self._rebased(self._as_drawn.reliability(warning))

    @cached_property
    def no_route(self) -> Chance:
        some_warning_is_enough = self._as_drawn.no_route.opposite
        return self._rebased(some_warning_is_enough).opposite

    def _rebased(self, gets_out: Chance) -> Chance:
        """Return a drawn chance of getting out with another warning, counted from the shared chance."""
        return rebased_chance(gets_out, self._as_drawn.reliability(self._warning), self._shared)

    def percentile(self, confidence: float) -> Number:
        least_warning = self._as_drawn.percentile(confidence)
        if self._shared.value >= confidence:
            return min(least_warning, to_number(self._warning))
        one_step_more = self._number(self._steps_within(self._warning) + 1)
        return max(least_warning, one_step_more)

    def percentile_bounds(self, confidence: float) -> Range:
        return stretched(self._as_drawn.percentile_bounds(confidence), self.percentile(confidence))

    def percentile_interval(self, confidence: float) -> Range | None:
        return stretched_if_any(self._as_drawn.percentile_interval(confidence), self.percentile(confidence))

    @cached_property
    def levels(self) -> tuple[GivenLevel[Any], ...]:
        return self._as_drawn.levels

    def _totals_at(self, values: Values) -> Iterable[Chance]:
        drawn = self._as_drawn
        return moved_curve(list(drawn._totals_at(values)), drawn.reliability(self._warning).value, self._shared.value)


def rebased_warnings(result: WarningDistribution, shared: TimeDistribution, warning: Decimal) -> WarningDistribution:
    """Return a `result` by which the `warning` of the `shared` answer is enough as often as that answer says."""
    if isinstance(result.most, WarningDistribution) and shared.most and result.most.share == shared.most.share:
        result = replace(result, most=rebased_warnings(result.most, shared.most, warning))
    gets_out = shared.no_route.opposite
    if is_same(gets_out, result.reliability(warning)):
        return result
    return _RebasedWarnings(**fields_of(result), _as_drawn=result, _warning=warning, _shared=gets_out)


def rebased_warning_curve(curve: WarningCurve, shared: TimeDistribution, question: Question) -> WarningCurve:
    """Return a `curve` that goes through the `shared` answer to a `question`, at the warning which that has."""
    left_behind = left_behind_of(shared)
    if left_behind is None:
        return curve
    given = to_number(question.warning)
    amounts = dict(curve.points)
    before = amounts.pop(given, None)
    points = [WarningPoint(given, left_behind)]
    for warning, amount in amounts.items():
        if before:
            points.append(WarningPoint(warning, rebased_amount(amount, before, left_behind, shared.demand)))
            continue
        # If traffic is directed, more warning never leaves more behind.
        is_out_of_order = (warning - given) * (amount.value - left_behind.value) > 0
        if question.routing == "best" and is_out_of_order and not amount.exact:
            points.append(WarningPoint(warning, amount_at(amount, left_behind.value)))
        else:
            points.append(WarningPoint(warning, amount))
    return replace(curve, points=tuple(sorted(points, key=lambda point: point.warning)))


def rebased_losses(who: WhoIsLeft, shared: TimeDistribution) -> WhoIsLeft:
    """Return `who` is left behind, in the same proportions, but adding up to the amount in the `shared` answer."""
    if not who.is_drawn or who.unsolved:
        return who
    pooled = {name for pool in who.pools for name in pool.districts}
    total = sum(pool.lost for pool in who.pools)
    total += sum(district.least for district in who.districts if district.name not in pooled)
    if not total or not shared.left_behind:
        return who
    factor = shared.left_behind / total
    if math.isclose(factor, 1):
        return who

    def scaled(district: DistrictLoss) -> DistrictLoss:
        least = min(district.amount, factor * district.least)
        most = min(district.amount, factor * district.most)
        shift = max(abs(least - district.least), abs(most - district.most))
        return replace(district, least=least, most=most, margin=district.margin + shift)

    pools = tuple(replace(pool, lost=factor * pool.lost) for pool in who.pools)
    return replace(who, districts=tuple(scaled(district) for district in who.districts), pools=pools)
