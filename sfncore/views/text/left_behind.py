"""Say how many are left behind."""

import math

from sfncore.model.results.left_behind import LeftBehind
from sfncore.model.results.time_distribution import TimeDistribution, left_behind_of
from sfncore.model.study import COUNTED_FROM, Units
from sfncore.views.text import result_wording, wording

DIGITS = 3  # of an amount
DIGITS_OF_A_DELAY = 2
LEAST_SHOWN = 0.01  # of an amount that is not exact


def amount(left_behind: LeftBehind, unit: str) -> str:
    """Return the mean that is `left_behind` in this `unit`, qualified by how well it is known."""
    if left_behind.exact:
        return wording.counted(left_behind.value, unit, DIGITS)
    if left_behind.interval:
        return f"about {wording.known_digits(left_behind.value, left_behind.interval)} {unit}".strip()
    if left_behind.is_decided and 0 < left_behind.value < LEAST_SHOWN:
        return f"under {wording.counted(LEAST_SHOWN, unit)}"
    if left_behind.is_decided:
        return f"about {wording.counted(left_behind.value, unit, DIGITS)}"
    return result_wording.at_least(left_behind.value, unit)


def amount_with_margin(left_behind: LeftBehind, unit: str) -> str:
    """Return the mean that is `left_behind` in this `unit`, with its interval if it is an estimate."""
    text = amount(left_behind, unit)
    if left_behind.interval is None:
        return text
    return f"{text} (95% interval {wording.outward(*left_behind.interval)})"


def left_behind_sentence(result: TimeDistribution, units: Units) -> str:
    """Return the sentence on how many of a `result`'s demand never get out, or nothing if none are known to."""
    left_behind = left_behind_of(result)
    if left_behind is None or not left_behind.value:
        return ""
    everyone = wording.counted(result.demand, units.amount)
    sentence = f"{amount(left_behind, '')} of the {everyone} are left behind."
    if left_behind.value < 1 and result.demand >= COUNTED_FROM:  # "0.8 of the 1,400" would be read as 80%
        qualifier = "fewer than" if left_behind.is_decided else "probably fewer than"
        sentence = f"{qualifier} 1 of the {everyone} is left behind."
    if left_behind.is_same_in_all_states:
        return wording.capitalised(sentence)
    return f"On average {sentence}"


def change_in_left_behind(baseline: TimeDistribution, variant: TimeDistribution) -> str:
    """Return the sentence on how many a `variant` leaves behind beside the `baseline`, or nothing if neither does."""
    before, after = left_behind_of(baseline), left_behind_of(variant)
    if before is None or after is None or not (before.value or after.value):
        return ""
    old, new = amount(before, ""), amount(after, "")
    change = f"stays at {old}" if old == new else f"goes from {old} to {new}"
    return f"The average number left behind {change}."


def delay(time: float, units: Units) -> str:
    """Return a short `time` in the user's `units`, rounded up so that it still holds as a limit."""
    scale = 10.0 ** (wording.places_for_two_digits(time))
    return wording.duration(math.ceil(time * scale) / scale, units, DIGITS_OF_A_DELAY)


def more_warning_note(more_warning: float, units: Units) -> str:
    """Return the sentence that says with how much `more_warning` the amounts left behind are certain, in `units`."""
    if more_warning == math.inf:
        return "Some states could not be confirmed, so more may be left behind than is given."
    longer = delay(more_warning, units)
    return f"The number left behind is a lower bound, and certain with a warning that is {longer} longer."
