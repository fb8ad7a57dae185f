"""Measure what an action buys, in the few terms that all actions share: a chance, those left behind, and a time."""

import math
from decimal import ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal
from typing import NamedTuple

from sfncore.analyses.standing_out import LEAST_SHARE
from sfncore.model.one_state import can_fail
from sfncore.model.results.chance import Chance, CloseCall, Range
from sfncore.model.results.left_behind import LeftBehind
from sfncore.model.results.time_distribution import TimeDistribution
from sfncore.model.study import Study, Units
from sfncore.views.text import cells, chance_wording, rare_chances, result_wording, wording
from sfncore.views.text.weak_links import SUBTRACTION_ERROR

LEAST_SHARE_OF_A_TIME = 0.05
DIGITS = 2  # of a gain; the whole part is always kept
EXACT = "exact"
ROUNDED = "times are rounded"
ONE_CASE = "simulated once"


class Goal(NamedTuple):
    """A goal has the words for the `chance` of reaching it, the `risk` of missing it, and its being `reached`."""

    chance: str
    risk: str
    reached: str


IN_TIME = Goal("The chance of being in time", "The risk of being late", "The deadline is met")


class Effect(NamedTuple):
    """An effect is the change that an action makes to one figure.

    Attributes
    ----------
    measure, change, margin
        The words for the figure, for how it improves, and for how far off that can be.
    gain
        The range in which the gain lies. It is negative for a loss.
    scale
        What the gain is judged against: the risk or a smaller chance, the number left behind, or the time.
    size
        The estimated gain as a share of the whole: of certainty, of the demand, or of the time.
    is_about_time
        Whether it makes people quicker, and not safer.
    is_about_losses
        Whether it counts those who would never get to safety.
    """

    measure: str
    change: str
    margin: str
    gain: Range
    scale: float
    size: float
    is_about_time: bool = False
    is_about_losses: bool = False

    @property
    def is_clear_gain(self) -> bool:
        """Return whether the gain is beyond its margin, and large enough to be worth a reader's attention."""
        low, _ = self.gain
        return low > 0 and low >= self._least_to_notice

    @property
    def is_clear_loss(self) -> bool:
        """Return whether the figure gets worse by more than its margin."""
        _, high = self.gain
        return high < -self._least_to_notice

    @property
    def _least_to_notice(self) -> float:
        share = LEAST_SHARE_OF_A_TIME if self.is_about_time else LEAST_SHARE
        return share * self.scale


def on_chance(goal: Goal, before: Chance, after: Chance, gain: Range | None = None) -> Effect:
    """Return the effect on a chance of success.

    Parameters
    ----------
    goal
        What counts as success. If failure is rare, the effect is told by its risk.
    before, after
        The chance without and with the action.
    gain
        The range of the difference, if it was measured under the same draws, and so is narrower than the two give it.
    """
    if gain is None:
        gain = _fall(_range_of_risk(before), _range_of_risk(after))
    low, high = gain
    size = before.complement - after.complement
    scale = min(before.value, before.complement)
    is_exact = before.exact and after.exact
    if is_exact and not before.value and not after.complement:
        return Effect(goal.reached, "with it, and not without", EXACT, gain, scale, size)
    # If no failure was seen after the action, the estimate is the most that it can gain, and would mislead.
    is_only_bounded = not after.complement and low < high
    at_least = "at least " if is_only_bounded else ""
    quoted = low if is_only_bounded else size
    if scale and rare_chances.is_rare(before.opposite):
        share = _rounded(100 * quoted / scale, is_lower_bound=is_only_bounded)
        change = f"falls by {at_least}{wording.number(share)}% of itself, to {chance_wording.risk(after)}"
        margin = _margin((100 * low / scale, min(100, 100 * high / scale)), is_exact=is_exact)
        return Effect(goal.risk, change, margin, gain, scale, size)
    points = _rounded(100 * quoted, is_lower_bound=is_only_bounded)
    change = f"rises by {at_least}{wording.counted(points, 'points')}, to {chance_wording.chance(after)}"
    margin = _margin((100 * low, min(100, 100 * high)), is_exact=is_exact)
    return Effect(goal.chance, change, margin, gain, scale, size)


def _rounded(percentage: float, *, is_lower_bound: bool) -> Decimal:
    rounding = ROUND_FLOOR if is_lower_bound else ROUND_HALF_EVEN
    return Context(DIGITS, rounding).create_decimal(f"{percentage:.12g}")


def on_chance_by_gain(before: Chance, gain: float, error: float) -> Effect:
    """Return the effect on the chance of being in time, of a `gain` on that `before`, give or take an `error`."""
    risk = max(error, before.complement - gain)
    if risk <= SUBTRACTION_ERROR * before.complement:
        risk = 0.0
    after = Chance.of(1 - risk, risk)
    if error or not before.exact:
        least, most = _range_of_risk(before)
        likely_risks = (max(0.0, least - gain - error), min(1.0, max(risk, most - gain + error)))
        after = Chance(risk, (0.0, 1.0), likely_risks, complement=1 - risk).opposite
    return on_chance(IN_TIME, before, after, (gain - error, gain + error))


def on_left_behind(before: LeftBehind, after: LeftBehind, study: Study) -> Effect:
    """Return the effect on the mean number left behind, from that `before` to that `after`, in a `study`."""
    gain = _fall(before.likely_range, after.likely_range)
    measure = "The average number left behind" if can_fail(study.network) else "The number left behind"
    effect = on_amount(measure, before.value, after.value, study)
    return effect._replace(margin=_margin(gain, is_exact=before.exact and after.exact), gain=gain)


def on_promised_time(before: TimeDistribution, after: TimeDistribution, study: Study) -> Effect | None:
    """Return the effect on the time that a `study` can promise, unless that is unknown `before` or `after`."""
    confidence, units = study.confidence, study.units
    old, new = _range_of_time(before, confidence), _range_of_time(after, confidence)
    if math.inf in (*old, *new) or before.is_too_early or after.is_too_early:
        return None
    gain = _fall(old, new)
    margin = _margin(gain, is_exact=before.exact and after.exact)
    if margin == ROUNDED and (before.samples or after.samples):
        margin = "95% sure"
    who = "" if after.share == 1 else f" for {wording.percent(after.share)}"
    quoted_times = result_wording.quoted_time(before, confidence), result_wording.quoted_time(after, confidence)
    effect = on_time(f"The promised time{who}", *quoted_times, units)
    return effect._replace(margin=margin, gain=gain)


def on_mean_time(before: float, saved: float, error: float, units: Units, *, is_exact: bool) -> Effect:
    """Return the effect of time `saved`, give or take an `error`, on the mean time `before`, in these `units`.

    Even without an error, it may be that no figure `is_exact`, because times are rounded.
    """
    gain = (saved - error, saved + error)
    effect = on_time("The average time", before, before - saved, units)
    return effect._replace(margin=_margin(gain, is_exact=is_exact), gain=gain)


def on_amount(measure: str, before: float, after: float, study: Study) -> Effect:
    """Return the exact effect on a `measure` of the demand of a `study`, which falls from `before` to `after`."""
    saved = before - after
    fall = cells.amount_in_words(saved, study.demand, study.units)
    change = f"falls by {fall}, to {cells.amount_cell(after, study.demand)}"
    size = saved / float(study.demand)
    return Effect(measure, change, EXACT, (saved, saved), scale=before, size=size, is_about_losses=True)


def on_time(measure: str, before: float, after: float, units: Units) -> Effect:
    """Return the exact effect on a `measure` of time, which goes from `before` to `after`, in these `units`."""
    saved = before - after
    verb = "falls" if saved >= 0 else "rises"
    difference = wording.duration(abs(saved), units, wording.DIGITS_OF_A_TIME)
    change = f"{verb} by {difference}, to {wording.number(after, wording.DIGITS_OF_A_TIME)}"
    size = saved / before if before else 0.0
    return Effect(measure, change, EXACT, (saved, saved), scale=before, size=size, is_about_time=True)


def _margin(gain: Range, *, is_exact: bool) -> str:
    """Return the words on how far off a gain can be. Its range is rounded outward, so that it still holds."""
    low, high = gain
    if is_exact:
        return EXACT
    if low == high:
        return ROUNDED
    if high < 0:  # the words before it say that it is a loss
        low, high = -high, -low
    digits = max(DIGITS, len(f"{high:.0f}"))
    shown_low = wording.rounded_down(low, digits)
    shown_high = wording.rounded_up(high, digits)
    return f"the change is {wording.number(shown_low)} to {wording.number(shown_high)}"


def _fall(before: Range, after: Range) -> Range:
    """Return the range of a figure's fall. It takes both margins in full, so it holds whatever draws they share."""
    least_before, most_before = before
    least_after, most_after = after
    return least_before - most_after, most_before - least_after


def _range_of_risk(success: Chance) -> Range:
    if success.exact or isinstance(success, CloseCall):
        return success.complement, success.complement
    return success.opposite.likely_range


def _range_of_time(result: TimeDistribution, confidence: float) -> Range:
    if result.is_decided:
        return result.percentile(confidence), result.percentile(confidence)
    return result.percentile_interval(confidence) or result.percentile_bounds(confidence)
