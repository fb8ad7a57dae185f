"""Write numbers, chances and margins as people read them.

Everything here is plain text, for the page, the terminal and the report alike. No figure is shown with more digits than
are known, and a bound is rounded to the side on which it still holds.
"""

import math
from collections.abc import Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal

from sfncore.model.results.base_distribution import Distribution
from sfncore.model.results.chance import Chance, CloseCall, Range
from sfncore.model.results.comparison import Change
from sfncore.model.results.flow_distribution import FlowDistribution
from sfncore.model.results.time_distribution import TimeDistribution, may_miss_a_strike
from sfncore.model.study import Units
from sfncore.views.text import rare_chances

Value = float | Decimal

NEVER = "never (no route)"
NO_ROUTE = "no route"
UNKNOWN = "not known yet"

SMALLEST_SHOWN = 1e-8  # of chances
SAYS_NOTHING = 0.95  # a range of chances that is this wide
FLOAT_NOISE = 1e-14  # a smaller difference is an error of arithmetic
SCIENTIFIC_FROM = 1e21
REGULAR_PLURALS = {
    "seconds",
    "minutes",
    "hours",
    "days",
    "weeks",
    "steps",
    "units",
    "vehicles",
    "solves",
    "states",
    "origins",
    "shelters",
    "exits",
    "routes",
    "components",
    "bridges",
    "roads",
}


# Numbers, units and lists


def _magnitude(value: float) -> int:
    """Return the power of ten of the first digit: 2 for 345, and -2 for 0.05."""
    return math.floor(math.log10(value))


def places_for_two_digits(value: float) -> int:
    """Return the number of decimal places at which a positive value shows two significant digits."""
    return 1 - _magnitude(value)


def number(value: Value | None, digits: int = 10) -> str:
    """Return a number with thousands separators.

    Parameters
    ----------
    value
        None is shown as a dash, and infinity as "unlimited".
    digits
        The most significant digits to show. The whole part is kept even if it has more.
    """
    if value is None:
        return "–"
    if value == math.inf:
        return "unlimited"
    if value == int(value) or math.fabs(value) >= 10**digits:
        if math.fabs(value) >= SCIENTIFIC_FROM:
            return f"{Decimal(value):.6g}"
        return f"{round(value):,}"
    rounded = float(f"{value:.{digits}g}")
    return f"{rounded:,}".removesuffix(".0")


def counted(value: Value | None, unit: str, digits: int = 10) -> str:
    """Return a number with its unit, such as "3 minutes" or "1 minute".

    Parameters
    ----------
    value, digits
        The number, and the most significant digits to show.
    unit
        A plural. Only one that is known to be regular is ever put in the singular.
    """
    last_word = unit.rpartition(" ")[2]
    if value == 1 and last_word in REGULAR_PLURALS:
        unit = unit.removesuffix("s")
    return f"{number(value, digits)} {unit}".strip()


def known_digits(value: Value, interval: tuple[Value, Value] | None) -> str:
    """Return an estimate with no more digits than its interval warrants, which is two to five.

    >>> known_digits(5314.9654, (5290, 5340)), known_digits(35.2179, (35.1, 35.7)), known_digits(2.25, None)
    ('5,310', '35.2', '2.25')
    """
    width = float(interval[1]) - float(interval[0]) if interval else 0.0
    if not width > 0:
        return number(value, 6)
    estimate = float(value)
    coarsest = estimate / 10
    finest = estimate / 1e4
    precision = max(min(width, coarsest), finest) or 1
    return number(round(estimate, -_magnitude(precision)))


def outward(low: float, high: float) -> str:
    """Return a range with no more digits than its width warrants, rounded so that it still holds.

    >>> outward(76.582, 76.835), outward(5290.4, 5341), outward(3, 3)
    ('76.58 to 76.84', '5,290 to 5,341', '3 to 3')
    """
    if high == math.inf:
        return f"{number(low, 4)} or more"
    width = max(high - low, abs(high) / 1e5) or 1.0
    scale = 10 ** max(0, places_for_two_digits(width))
    slack = 1e-9  # keeps an error of arithmetic from moving an end by a whole digit
    shown_low = math.floor(low * scale + slack) / scale
    shown_high = math.ceil(high * scale - slack) / scale
    return f"{number(shown_low)} to {number(shown_high)}"


def _rounded_down(value: float, digits: int) -> float:
    """Return a value rounded down to some significant digits, or from 1,000 on to a whole number."""
    if value >= 1_000:
        return math.floor(value)
    return float(Context(digits, ROUND_FLOOR).create_decimal(str(value)))


def joined(names: Sequence[str], most: int = 4) -> str:
    """Return a list in words, such as "a, b and c".

    Parameters
    ----------
    names
        The items.
    most
        The most items to show. If there are more, the last one shown counts the rest.
    """
    shown = list(names)
    if len(names) > most:
        shown = shown[: most - 1]
        shown.append(f"{len(names) - len(shown):,} more")
    if not shown:
        return ""
    parts = [", ".join(shown[:-1]), shown[-1]]
    return " and ".join(part for part in parts if part)


def capitalised(text: str) -> str:
    """Return a text with its first letter in upper case, and the others as they are."""
    return text[0].upper() + text[1:]


def portion(demand: Value, share: Value, units: Units) -> str:
    """Return what must arrive, such as "90% of the 2,000 people".

    Parameters
    ----------
    demand, share
        The whole amount, and the share of it that must arrive.
    units
        The user's word for what flows.
    """
    whole = counted(demand, units.amount)
    if share == 1:
        return whole
    return f"{percent(float(share))} of the {whole}"


def duration(value: Value | None, units: Units, digits: int = 10) -> str:
    """Return a time with its unit, or say that there is no route.

    Parameters
    ----------
    value
        The time, which is infinite or None if there is no route.
    units
        The user's word for time.
    digits
        The most significant digits to show.
    """
    if value == math.inf:
        return NEVER
    if value is None:
        return NO_ROUTE
    return counted(value, units.time, digits)


def rate_unit(units: Units) -> str:
    """Return the unit of a capacity, such as "people per minute".

    Parameters
    ----------
    units
        The user's words for what flows and for time.
    """
    return f"{units.amount} per {units.time.removesuffix('s')}"


def seconds(value: float) -> str:
    """Return a computing time, such as "0.25 s"."""
    if value < 10:
        return f"{value:.2g} s"
    return f"{value:,.0f} s"


def share_range(low: float, high: float) -> str:
    """Return how much longer or shorter something is, from two signed shares.

    >>> share_range(0, 0.0098), share_range(-0.019, -0.017), share_range(-0.01, 0.002)
    ('up to 0.98% longer', '1.7% to 1.9% shorter', 'from 1% shorter to 0.2% longer')
    """

    def size(share: float) -> str:
        return f"{number(100 * abs(share), 2)}%"

    if low < 0 < high:
        return f"from {size(low)} shorter to {size(high)} longer"
    nearer, farther = sorted((low, high), key=abs)
    direction = "longer" if high > 0 else "shorter"
    if size(nearer) == size(farther):
        return f"{size(farther)} {direction}"
    if nearer == 0:
        return f"up to {size(farther)} {direction}"
    return f"{size(nearer)} to {size(farther)} {direction}"


# Chances and their margins


def percent(share: float, complement: float | None = None, margin: float = 0.0) -> str:
    """Return a percentage, which is never 100% or 0% unless it is exactly that.

    Parameters
    ----------
    share
        From 0 to 1.
    complement
        One minus the share, if that is known more precisely than a subtraction gives it.
    margin
        How far off the share can be. No finer digit is shown, unless it would then read 0% or 100%.

    Examples
    --------
    >>> percent(0.9256), percent(0.99996), percent(0.00004), percent(1.0, 1e-20)
    ('92.6%', '99.996%', '0.004%', 'over 99.999999%')
    """
    if complement is None:
        complement = 1 - share
    if share <= 0:
        return "0%"
    if complement <= 0:
        return "100%"
    tail = min(share, complement)
    if tail < SMALLEST_SHOWN:
        return "over 99.999999%" if complement < share else "under 0.000001%"
    places = max(1, places_for_two_digits(100 * tail))
    if margin:
        known_places = max(0, -_magnitude(100 * min(tail, margin)))
        places = min(places, known_places)
    without_trailing_zeros = Decimal(f"{100 * share:.{places}f}").normalize()
    return f"{without_trailing_zeros:f}%"


def estimated_percent(share: float) -> str:
    """Return a `share` that rests on samples and has no margin of its own, so that it never reads as 100% or 0%."""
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
    return event.value < rare_chances.RARE and not rare_chances.is_well_known(event)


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
    places = _places_for_range(low, high, fewest=1, most=12)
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


def chance_with_margins(value: Chance) -> str:
    """Return a chance in words, with all its margins in brackets.

    Parameters
    ----------
    value
        The chance. If it is not known at all, or is exact and neither side of it is rare, there are no brackets.
    """
    text = chance(value)
    parts = listed_margins(value)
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
    return f"{text} ({listed_margins(value)[0]})"


def points(difference: float) -> str:
    """Return the size of a margin in percentage points, which is never shown as zero."""
    size = Decimal(f"{100 * max(difference, SMALLEST_SHOWN):.2g}")
    return f"{size:f} points"


def points_at_most(bound: float) -> str:
    """Return a certain `bound` on an error in percentage points, rounded up so that it still holds."""
    return points(float(Context(2, ROUND_CEILING).create_decimal(f"{bound:.12g}")))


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
    places = _places_for_range(low, high, fewest=0, most=10)
    shown_low, shown_high = _outward_percentages(low, high, places)
    kind = "95% interval" if value.interval else "certainly"
    return f"about {100 * value.value:+.{places}f} points; {kind} {shown_low:+.{places}f} to {shown_high:+.{places}f}"


# Figures that are read from a distribution


def at_least(lower_bound: float, unit: str) -> str:
    """Return a certain lower bound on something that is not known yet, rounded down."""
    shown = _rounded_down(lower_bound, digits=3)
    if not shown:
        return UNKNOWN
    return f"at least {counted(shown, unit)}"


def listed_chance(result: Distribution, probability: float) -> str:
    """Return the `probability` that a `result` lists for one of its values."""
    if probability <= SMALLEST_SHOWN:
        return f"{probability:.3g}"
    return percent(probability) if result.is_decided else estimated_percent(probability)


def never(result: Distribution) -> str:
    """Return the words for a time of a `result` that is infinite. If roads close at a time, there may be a route."""
    if isinstance(result, TimeDistribution) and result.has_timed_strikes:
        return "never"
    return NEVER


def percentile(result: TimeDistribution, confidence: float, units: Units) -> str:
    """Return the time that is met with some confidence, qualified by how well it is known.

    Parameters
    ----------
    result
        The distribution of the time.
    confidence
        The chance of meeting the time.
    units
        The user's word for time.
    """
    time = result.percentile(confidence)
    earliest, latest = result.percentile_bounds(confidence)
    if earliest == math.inf:
        return never(result)
    if earliest == latest:
        return duration(time, units)
    if result.is_too_early and latest == math.inf:
        before_rounding_up = earliest - result.rounded_to + result.time_step
        return at_least(before_rounding_up, units.time)
    if time == math.inf:
        return f"probably {never(result)}" if result.samples else UNKNOWN
    if result.samples or time < latest:
        return f"about {duration(time, units)}"
    return f"at most {duration(time, units)}"


def percentile_with_margin(result: TimeDistribution, confidence: float, units: Units) -> str:
    """Return the time that is met with some confidence, and its 95% interval if it is an estimate.

    Parameters
    ----------
    result, confidence, units
        As for `percentile`.
    """
    text = percentile(result, confidence, units)
    interval = result.percentile_interval(confidence)
    if interval is None or not text.startswith(("about", "probably")):
        return text
    low, high = ("never" if end == math.inf else number(end) for end in interval)
    return f"{text} (95% interval {low} to {high})"


def expected(result: Distribution, unit: str) -> str:
    """Return the mean of a distribution, qualified by how well it is known.

    Parameters
    ----------
    result
        The distribution of a time or a flow.
    unit
        A plural, or empty.
    """
    if result.is_too_early:
        return at_least(result.expected_bounds[0], unit) if result.expected_bounds else UNKNOWN
    if result.expected is None:
        if not (result.is_decided or result.samples):
            return UNKNOWN
        return NO_ROUTE if never(result) == NEVER else never(result)
    if result.exact:
        return counted(result.expected, unit, 4)
    if may_miss_a_strike(result) and result.is_decided:
        return f"about {counted(result.expected, unit, 3)}"
    low, high = result.expected_interval or result.expected_bounds or (0, math.inf)
    if not result.samples and high > 2 * low:
        return at_least(low, unit)
    return f"about {known_digits(result.expected, (low, high))} {unit}".strip()


def expected_with_margin(result: Distribution, unit: str) -> str:
    """Return the mean of a distribution, and its range if it is an estimate.

    Parameters
    ----------
    result, unit
        As for `expected`.
    """
    if result.exact and result.expected is not None:
        return counted(result.expected, unit, 6)
    text = expected(result, unit)
    ends = result.expected_interval
    if ends is None and not may_miss_a_strike(result):  # those bounds are too wide to quote
        ends = result.expected_bounds
    if ends is None or not text.startswith("about"):
        return text
    low, high = ends
    if low == high:
        return text
    kind = "95% interval" if result.samples else "certainly"
    return f"{text} ({kind} {outward(low, high)})"


def has_one_outcome(result: Distribution) -> bool:
    """Return whether a `result` is the same in every state, so that it would mislead to speak of chances."""
    can_be_never = isinstance(result, TimeDistribution) and result.unreachable > 0
    return result.is_decided and len(result.probabilities) == (0 if can_be_never else 1)


def with_confidence(confidence: float, clause: str, *results: Distribution) -> str:
    """Return a sentence of a `clause` that holds with this `confidence`, which is left out if no result can vary."""
    if all(map(has_one_outcome, results)):
        return f"{capitalised(clause)}."
    return f"With {percent(confidence)} confidence, {clause}."


def promise_label(confidence: float, *results: Distribution) -> str:
    """Return the label of the times that are met with this `confidence`, in some `results`."""
    if all(map(has_one_outcome, results)):
        return "Time needed"
    return f"Time with {percent(confidence)} confidence"


def assured(result: FlowDistribution, confidence: float, unit: str) -> str:
    """Return the amount that is reached with some confidence, qualified by how well it is known.

    Parameters
    ----------
    result
        The distribution of the amount.
    confidence
        The chance of reaching the amount.
    unit
        A plural, or empty.
    """
    amount = result.assured(confidence)
    least, most = result.assured_bounds(confidence)
    is_known = least == most
    if result.samples and not is_known:
        low, high = result.assured_interval(confidence) or (least, most)
        high = max(high, low + amount / 1_000)  # however narrow the interval, this is only an estimate
        return f"about {known_digits(amount, (low, high))} {unit}".strip()
    # A promise is never rounded up.
    shown = _rounded_down(amount, digits=4) if amount > 0 else math.floor(amount)
    if is_known and shown == amount:
        return counted(shown, unit)
    return f"at least {counted(shown, unit)}"


def time_step(result: TimeDistribution, units: Units) -> str:
    """Return a clause that says in which steps time runs.

    Parameters
    ----------
    result
        The distribution of the time.
    units
        The user's word for time.
    """
    if result.rounded_to == result.time_step:
        return f"Time runs in steps of {duration(result.time_step, units)}"
    return f"Time runs unrounded, and is listed in steps of {duration(result.rounded_to, units)}"
