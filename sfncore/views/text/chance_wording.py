"""Write chances and risks with their margins, and the differences between them."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal

from sfncore.model.results.chance import Chance, CloseCall, Range, is_well_known
from sfncore.model.results.comparison import Change
from sfncore.views.text import rare_chances
from sfncore.views.text.wording import SMALLEST_SHOWN, percent, places_for_two_digits, rounded_down, rounded_up

UNKNOWN = "not known yet"
SAYS_NOTHING = 0.95  # a range of chances that is this wide
FLOAT_NOISE = 1e-14  # a smaller difference is an error of arithmetic


def estimated_percent(share: float) -> str:
    """Return a `share` that rests on samples and comes without a margin, so that it never reads as 100% or 0%."""
    if share >= 1 - SMALLEST_SHOWN:
        return "almost certain"
    if share <= 0:
        return "almost none"
    return percent(share)


def _one_sided(word: str, share: float, complement: float, rounding: str) -> str:
    """Return a bound on a chance after a `word` such as "at least", with the `rounding` by which it still holds."""
    tail = min(share, complement)
    if tail < SMALLEST_SHOWN:
        return percent(share, complement)
    places = max(1, places_for_two_digits(100 * tail))
    tail_percentage = 100 * Decimal(f"{tail:.12g}")  # without the errors of arithmetic
    percentage = tail_percentage if share < complement else 100 - tail_percentage
    shown = percentage.quantize(Decimal(10) ** -places, rounding).normalize()
    return f"{word} {shown:f}%"


def _is_only_bounded(event: Chance) -> bool:
    """Return whether an inexact chance came out so small that only its upper end is worth quoting."""
    if event.value < SMALLEST_SHOWN:
        return True
    return event.value < rare_chances.RARE and not is_well_known(event)


def chance(value: Chance) -> str:
    """Return a chance in words, such as "92.6%", "about 93%" or "at least 90%".

    Parameters
    ----------
    value
        The chance. An inexact one that came out at or very near 0 or 1 is given by its bound instead.
    """
    if value.exact:
        return percent(value.value, value.complement)
    if isinstance(value, CloseCall):
        text = percent(value.value, value.complement)
        return f"about {text}" if text[0].isdigit() else text
    low, high = value.likely_range
    if high - low > SAYS_NOTHING:
        return UNKNOWN
    least_complement, most_complement = value.opposite.likely_range
    is_lower_bound = not value.interval and value.value <= low and value.complement >= most_complement
    is_upper_bound = not value.interval and value.value >= high and value.complement <= least_complement
    if _is_only_bounded(value):
        return _one_sided("at most", high, least_complement, ROUND_CEILING)
    if _is_only_bounded(value.opposite) or is_lower_bound:
        return _one_sided("at least", low, most_complement, ROUND_FLOOR)
    if is_upper_bound:
        return _one_sided("at most", high, least_complement, ROUND_CEILING)
    return f"about {percent(value.value, value.complement, margin=(high - low) / 2)}"


def risk(success: Chance) -> str:
    """Return the risk of failing in words, such as "7.4%", "about 1 in 750 million" or "less than 1 in 20,000".

    Parameters
    ----------
    success
        The chance of not failing.
    """
    failure = success.opposite
    return rare_chances.odds(failure) if rare_chances.is_rare(failure) else chance(failure)


def stays_at(figure: str) -> str:
    """Return the words which say that a chance or a risk does not move from some `figure`, which is in words too.

    >>> stays_at("about 89%"), stays_at("at least 97.8%")
    ('stays at about 89%', 'is still at least 97.8%')
    """
    if figure.startswith("at ") or figure == UNKNOWN:
        return f"is still {figure}"
    return f"stays at {figure}"


def risk_with_margin(success: Chance) -> str:
    """Return the risk of failing with its narrower margin, such as "about 1 in 750 million (1.3e-9, within 4%)".

    Parameters
    ----------
    success
        The chance of not failing.
    """
    failure = success.opposite
    if rare_chances.is_rare(failure):
        return f"{rare_chances.odds(failure)} ({rare_chances.figure_with_margin(failure, 'failure')})"
    return chance_with_narrower_margin(failure)


def _outward_percentages(low: float, high: float, places: int) -> Range:
    """Return two shares as percentages, rounded outward so that what is shown still holds."""
    scale = 10 ** (places + 2)
    return math.floor(low * scale) / 10**places, math.ceil(high * scale) / 10**places


def _places_for_range(low: float, high: float, *, fewest: int, most: int) -> int:
    """Return the decimal places at which the width of a range of shares, as a percentage, shows two digits."""
    width = max(10.0**-most, 100 * (high - low))
    return min(most, max(fewest, places_for_two_digits(width)))


def percent_range(low: float, high: float) -> str:
    """Return a range of chances, rounded outward. An end at 0% or 100% says nothing, and is left out."""
    nearer_end = max(min(high, 1 - low), SMALLEST_SHOWN**2)
    for_four_digits = places_for_two_digits(100 * nearer_end) + 2  # of the chance, or of its complement
    places = _places_for_range(low, high, fewest=1, most=min(12, for_four_digits))
    shown_low, shown_high = _outward_percentages(low, high, places)
    if shown_high >= 100:
        return f"{shown_low:.{places}f}% or more"
    if shown_low <= 0:
        return f"{shown_high:.{places}f}% or less"
    return f"{shown_low:.{places}f}% to {shown_high:.{places}f}%"


def _margins_of_rare(event: Chance, outcome: str) -> list[str]:
    """Return a rare `event`'s odds with its narrower margin, and then its certain bounds if they say any more."""
    parts = [f"{rare_chances.odds(event)}: {rare_chances.figure_with_margin(event, outcome)}"]
    least, most = event.bounds
    if event.interval and event.interval != event.bounds and most - least <= SAYS_NOTHING:
        parts.append(f"certainly {rare_chances.ends(least, most)}")
    return parts


def listed_margins(value: Chance) -> list[str]:
    """Return the margins of a chance that say something, the narrower first.

    Parameters
    ----------
    value
        The chance. If it or its complement is rare, the margins are those of that small figure. They then give the
        figure too, even if it is exact, because a percentage hides it.
    """
    if rare_chances.is_rare(value.opposite):
        narrower, *wider = _margins_of_rare(value.opposite, "failure")
        return [f"a risk of {narrower}", *wider]
    if rare_chances.is_rare(value):
        return _margins_of_rare(value, "case")
    if value.exact:
        return []
    parts = []
    for name, ends in (("95% interval", value.interval), ("certainly", value.bounds)):
        if ends and ends[1] - ends[0] <= SAYS_NOTHING:
            parts.append(f"{name} {percent_range(*ends)}")
    if parts:
        return parts
    if isinstance(value, CloseCall):
        return ["exact only if the roads close a little later"]
    return ["nothing is certain yet"]


def margins(value: Chance) -> str:
    """Return how far off a chance can be: its 95% interval, then its certain bounds.

    Parameters
    ----------
    value
        The chance. If it is exact, the text is empty.
    """
    return "" if value.exact else "; ".join(listed_margins(value))


def _margins_beside(value: Chance) -> list[str]:
    """Return the margins to put after a chance in words, without an interval whose end those words give."""
    parts = listed_margins(value)
    is_rare = rare_chances.is_rare(value) or rare_chances.is_rare(value.opposite)
    is_one_sided = not value.value or not value.complement
    if value.interval and is_one_sided and not (is_rare or value.exact):
        return ["95% sure", *parts[1:]]
    return parts


def chance_with_margins(value: Chance) -> str:
    """Return a chance in words, with all its margins in brackets.

    Parameters
    ----------
    value
        The chance. If it is not known at all, or is exact and neither side of it is rare, there are no brackets.
    """
    text = chance(value)
    parts = _margins_beside(value)
    if not parts or text == UNKNOWN:
        return text
    return f"{text} ({'; '.join(parts)})"


def chance_with_narrower_margin(value: Chance) -> str:
    """Return a chance in words, with only the narrower of its margins in brackets."""
    text = chance(value)
    needs_no_brackets = value.exact and text[0].isdigit()
    if needs_no_brackets or text == UNKNOWN:
        return text
    if rare_chances.is_rare(value.opposite):
        return f"{text} (a risk of {rare_chances.odds_with_margin(value.opposite)})"
    if rare_chances.is_rare(value):
        return f"{text} ({rare_chances.odds_with_margin(value)})"
    if value.exact:
        return text
    return f"{text} ({_margins_beside(value)[0]})"


def points(difference: float) -> str:
    """Return the size of a margin in percentage points, which is never shown as zero."""
    size = Decimal(f"{100 * max(difference, SMALLEST_SHOWN):.2g}")
    return f"{size:f} points"


def points_range(low: float, high: float) -> str:
    """Return the range of a gain from `low` to `high` in percentage points, rounded outward so that it still holds.

    >>> points_range(0.0478, 0.1241), points_range(0, 0.0301)
    ('4.7 to 13 points', 'at most 3.1 points')
    """
    if low < SMALLEST_SHOWN:
        return f"at most {points_at_most(high)}"
    shown_low = points(rounded_down(low, digits=2))
    return f"{shown_low.removesuffix(' points')} to {points_at_most(high)}"


def points_at_most(bound: float) -> str:
    """Return a certain `bound` on an error in percentage points, rounded up so that it still holds."""
    return points(rounded_up(bound, digits=2))


def signed_points(difference: float) -> str:
    """Return a difference of two chances in percentage points, with its sign."""
    if abs(difference) < FLOAT_NOISE:
        return "no change"
    size = Decimal(f"{100 * difference:.3g}")
    return f"{size:+f} points"


def change(value: Change) -> str:
    """Return a difference of two chances, with how far off it can be."""
    if value.exact:
        return signed_points(value.value)
    low, high = value.interval or value.bounds
    if not value.interval and high - low > SAYS_NOTHING:  # as where some only just beat a closing road
        return "about the same" if abs(value.value) < FLOAT_NOISE else f"about {signed_points(value.value)}"
    for_three_digits = max(1, places_for_two_digits(100 * max(abs(low), abs(high), FLOAT_NOISE)) + 1)
    places = _places_for_range(low, high, fewest=0, most=min(10, for_three_digits))
    shown_low, shown_high = _outward_percentages(low, high, places)
    kind = "95% interval" if value.interval else "certainly"
    return f"about {100 * value.value:+.{places}f} points; {kind} {shown_low:+.{places}f} to {shown_high:+.{places}f}"
