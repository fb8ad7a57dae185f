"""Rebase the weak links, and the choice of what to harden."""

from dataclasses import replace
from decimal import Decimal

import numpy as np

from sfncore.analyses.invest.result import Investment, Option, cheapest_to_meet
from sfncore.analyses.rebasing.figures import SAME_WITHIN, chance_at, change_between, is_same, moved, rebased_chance
from sfncore.analyses.weak_links.result import Importance
from sfncore.model.results.chance import Chance, is_well_known
from sfncore.model.results.comparison import Change
from sfncore.model.results.time_distribution import TimeDistribution

SMALL_RISK = 0.001  # a larger one is quoted as a figure even if its margin is wide


def _is_a_figure(chance: Chance) -> bool:
    """Return whether a `chance` and its complement are both known well enough, for their size, to be quoted."""
    return is_well_known(chance) and is_well_known(chance.opposite)


def _stands(before: Chance, shared: Chance) -> bool:
    """Return whether a run's own chance `before` any hardening is to be shown, and not the `shared` one.

    These runs can measure a risk that the shared answer only knows to be small. The two then do not disagree.
    """
    low, high = shared.opposite.likely_range
    is_only_bounded = not _is_a_figure(shared) and (not shared.complement or high < SMALL_RISK)
    is_sharper = _is_a_figure(before) and is_only_bounded and low <= before.complement <= high
    return is_sharper or (is_same(before, shared) and before.exact and shared.exact)


def rebased_importance(result: Importance, shared: TimeDistribution, deadline: Decimal) -> Importance:
    """Return the weak links of a `result`, as gains on the chance that the `shared` answer gives the `deadline`."""
    before, today = result.reliability, shared.reliability(deadline)
    if _stands(before, today):
        return result
    gains = np.array([component.gain for component in result.components])
    risks_after = np.maximum(0, before.complement - gains)
    shown_gains = today.complement - moved(risks_after, before.complement, today.complement, -gains)
    components = list(result.components)
    # A gain moves only if the risk that it leaves is small beside the gap between the two baselines.
    for place in np.flatnonzero((gains > 0) & (abs(shown_gains - gains) > SAME_WITHIN * today.complement)):
        component, gain = components[place], float(shown_gains[place])
        error = component.gain_error + abs(gain - component.gain)
        components[place] = replace(component, gain=gain, gain_error=error)
    return replace(result, reliability=today, components=tuple(components))


def rebased_investment(result: Investment, shared: TimeDistribution, deadline: Decimal) -> Investment:
    """Return a `result` on what to harden, counted from the chance that the `shared` answer gives the `deadline`."""
    before, today = result.reliability_before, shared.reliability(deadline)
    if _stands(before, today):
        return result

    def rebased(option: Option) -> Option:
        if not option.chosen:
            return replace(option, reliability=today)
        gain = Change(option.gain.value, option.gain.bounds, option.gain.interval)
        after = rebased_chance(option.reliability, before, today, gain)
        shown_gain = change_between(today, after, gain)
        if shown_gain == gain:
            return replace(option, reliability=after)
        return replace(option, reliability=after, gain=chance_at(option.gain, max(0.0, shown_gain.value)))

    chosen = rebased(result)
    curve = tuple(rebased(option) for option in result.curve)
    return replace(
        result,
        reliability_before=today,
        reliability=chosen.reliability,
        gain=chosen.gain,
        upper_bound=max(result.upper_bound, chosen.reliability.value),
        curve=curve,
        ceiling=rebased_chance(result.ceiling, before, today),
        for_target=_cheapest_for_target(result, curve),
    )


def _cheapest_for_target(result: Investment, curve: tuple[Option, ...]) -> Option | None:
    """Return the first option of a rebased `curve` to reach the target. Only that of the `result` can be proved."""
    cheapest = cheapest_to_meet(result.target, curve, is_proved=False)
    as_drawn = result.for_target
    if cheapest and as_drawn and as_drawn.chosen == cheapest.chosen:
        return replace(cheapest, optimal=as_drawn.optimal)
    return cheapest
