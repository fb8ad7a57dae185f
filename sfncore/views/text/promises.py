"""Say which time can be promised, or why none can.

If some origins are cut off too often, no time holds for everyone. A result then carries a *stand-in*: `rest` is the
result for the other origins, and `most` is that for a large share of the demand. If roads close at a
time, the headline also says how many are left behind.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from sfncore.model.places import Origin
from sfncore.model.results.time_distribution import TimeDistribution
from sfncore.model.study import Units
from sfncore.views.text.chance_wording import chance
from sfncore.views.text.left_behind import left_behind_sentence
from sfncore.views.text.result_wording import has_one_outcome, percentile, quoted_time, with_confidence
from sfncore.views.text.wording import Value, capitalised, counted, duration, joined, number, percent, portion

MOST_AT_RISK = 3  # origins that a headline names
DIGITS_OF_AN_AMOUNT = 6
TRY_A_LOWER_SHARE = "Try a lower share."


class Verdict(NamedTuple):
    """A verdict gives the time that can be promised, or says why none can.

    Attributes
    ----------
    sentence
        The promise, or the reason.
    caveat
        A sentence on what it leaves open, or empty.
    advice
        A sentence on what to ask instead, or empty. The reader of a report cannot follow it.
    """

    sentence: str
    caveat: str = ""
    advice: str = ""

    def __str__(self) -> str:
        return " ".join(filter(None, self))


def subject_and_verb(demand: Value, units: Units, share: Value = 1) -> str:
    """Return the start of a clause on what must arrive, such as "all 2,000 people are"."""
    if share != 1:
        return f"{portion(demand, share, units)} are"
    if demand == 1:
        return f"{counted(demand, units.amount)} is"
    return f"all {counted(demand, units.amount)} are"


def has_time(result: TimeDistribution, confidence: float) -> bool:
    """Return whether some finite time is met with this confidence."""
    return result.percentile(confidence) < math.inf


def leading_result(result: TimeDistribution, confidence: float) -> TimeDistribution:
    """Return the result that the headline gives a time for: the one that was asked for, or else a stand-in."""
    for candidate in (result, result.most, result.rest):
        if candidate and has_time(candidate, confidence):
            return candidate
    if result.most and result.most.is_too_early:
        return result.most
    return result


def time_headline(result: TimeDistribution, confidence: float, units: Units) -> str:
    """Return the sentence that leads a distribution of the quickest time.

    Parameters
    ----------
    result
        The distribution.
    confidence
        The chance with which the promised time must be met.
    units
        The user's words for what flows and for time.
    """
    promise = str(verdict_on(result, confidence, units))
    if not result.has_timed_strikes:
        return promise
    left_behind = left_behind_sentence(result, units)
    if result.share == 1 and has_time(result, confidence):  # few are left behind, and seldom
        return f"{promise} {left_behind}".strip()
    return f"{left_behind} {promise}".strip()


def verdict_on(result: TimeDistribution, confidence: float, units: Units) -> Verdict:
    """Return the time that a `result` promises with this `confidence` and in these `units`, or why it has none."""
    leading = leading_result(result, confidence)
    earliest, latest = leading.percentile_bounds(confidence)
    if leading.is_too_early and earliest < latest and latest == math.inf:
        return _too_early(leading, confidence, units)
    if leading is result.most and has_time(leading, confidence):
        if result.has_timed_strikes:
            return Verdict(_promise(leading, confidence, units))
        return _promise_for_most(result, leading, confidence, units)
    if leading is result.rest:
        return _promise_for_the_rest(result, leading, confidence, units)
    if has_time(result, confidence):
        return Verdict(_promise(result, confidence, units))
    return _why_no_promise(result, confidence, units)


def _promise(result: TimeDistribution, confidence: float, units: Units) -> str:
    """Return the sentence for a result that has a time at this confidence."""
    subject = subject_and_verb(result.demand, units, result.share)
    if has_one_outcome(result):
        return f"{capitalised(subject)} through within {percentile(result, confidence, units)}."

    time = duration(quoted_time(result, confidence), units)
    return f"There is {a_chance_of(result, confidence)} that {subject} through within {time}."


def a_chance_of(result: TimeDistribution, confidence: float) -> str:
    """Return a phrase such as "a 95% chance", which says so if the percentile of a `result` is only estimated."""
    _, latest = result.percentile_bounds(confidence)
    if result.samples and result.percentile(confidence) != latest:
        article = "an estimated"
    elif percent(confidence).startswith("8"):
        article = "an"
    else:
        article = "a"
    return f"{article} {percent(confidence)} chance"


def _too_early(result: TimeDistribution, confidence: float, units: Units) -> Verdict:
    """Return the verdict on a run that has got no further than a lower bound on the time."""
    sentence = f"It is too early to promise a time with {percent(confidence)} confidence."
    lower_bound = percentile(result, confidence, units)
    if not lower_bound.startswith("at least"):
        return Verdict(sentence)
    subject = "it takes" if result.share == 1 else f"{percent(result.share)} take"
    return Verdict(sentence, f"It is certain that {subject} {lower_bound}.")


def _promise_for_the_rest(result: TimeDistribution, rest: TimeDistribution, confidence: float, units: Units) -> Verdict:
    """Return the verdict that gives a time for most origins, and names those that are cut off too often."""
    kept_nodes = {origin.node for origin in rest.origins}
    left_out = [origin for origin in result.origins if origin.node not in kept_nodes]
    labels = _labels_of(left_out, result)
    names = joined(labels)
    verb = "is" if len(labels) == 1 else "are"
    if all(origin.cut_off.bounds[0] >= 1 for origin in left_out):
        risk = f"{names} {verb} cut off"
    elif len(left_out) == 1:
        risk = f"{names} is cut off {chance(left_out[0].cut_off)} of the time"
    else:
        risk = f"{names} {verb} cut off too often"
    who = f"{number(rest.demand, DIGITS_OF_AN_AMOUNT)} of the {counted(result.demand, units.amount)}"
    promise = with_confidence(confidence, f"{who} are through within {percentile(rest, confidence, units)}", rest)
    return Verdict(promise, f"No time can be promised for everyone: {risk}.")


def _spoken_names(result: TimeDistribution) -> dict[str, str]:
    """Return what sentences call the origins and the areas of a `result`, by their names."""
    return {name: spoken for origin in result.origins for name, spoken in origin.spoken_names.items()}


def _labels_of(origins: Sequence[Origin], result: TimeDistribution) -> list[str]:
    """Return what a sentence calls some of a result's origins: their areas, or parts of those, if they have any."""
    nodes = {origin.node for origin in origins}
    areas_with_others = {area.name for origin in result.origins if origin.node not in nodes for area in origin.areas}
    spoken = _spoken_names(result)
    labels = []
    for origin in origins:
        if not origin.area:
            labels.append(spoken[origin.name])
        elif origin.area in areas_with_others:
            labels.append(f"part of {spoken[origin.area]}")
        else:
            labels.append(spoken[origin.area])
    return list(dict.fromkeys(labels))


def _promise_for_most(result: TimeDistribution, most: TimeDistribution, confidence: float, units: Units) -> Verdict:
    """Return the verdict that gives a time for most of the demand, and names the origins most at risk."""
    if result.areas:
        risks = [(area.name, area.cut_off.value) for area in result.areas]
    else:
        risks = [(origin.name, origin.cut_off.value) for origin in result.origins if origin.amount]
    riskiest_first = sorted(risks, key=lambda name_and_risk: -name_and_risk[1])
    spoken = _spoken_names(result)
    at_risk = dict.fromkeys(spoken[name] for name, risk in riskiest_first if risk)
    names = joined(list(at_risk)[:MOST_AT_RISK])
    place = f"in {names}" if result.areas else f"at {names}"
    if result.no_route.bounds[0] == 1:
        risk = f"some are always cut off, such as those {place}"
    else:
        risk = f"the chance that some are cut off is {chance(result.no_route)}, most often {place}"
    return Verdict(_promise(most, confidence, units), f"No time can be promised for everyone: {risk}.")


def _why_no_promise(result: TimeDistribution, confidence: float, units: Units) -> Verdict:
    """Return the verdict on a result that has no time at this confidence, and no stand-in that has."""
    refusal = f"No time can be promised with {percent(confidence)} confidence"
    is_often_cut_off = result.no_route.value > 1 - confidence
    if has_one_outcome(result) and len(result.origins) > 1 and not result.has_timed_strikes:
        return Verdict(
            "No time can be promised: too many are cut off from a shelter with room.", advice=TRY_A_LOWER_SHARE
        )
    if is_often_cut_off and result.has_timed_strikes:
        who = "everyone" if result.share == 1 else portion(result.demand, result.share, units)
        return Verdict(f"No time can be promised for {who}.", advice="Try a lower share, or more warning.")
    if is_often_cut_off and len(result.origins) > 1:
        risk = f"the chance that too many are cut off from a shelter with room is {chance(result.no_route)}"
        return Verdict(f"{refusal}: {risk}.", advice=TRY_A_LOWER_SHARE)
    if result.is_decided and result.expected is None:
        return Verdict("Nothing gets through: no route leads from the source to the sink.")
    if is_often_cut_off:
        return Verdict(f"{refusal}: the chance of no route is {chance(result.no_route)}.")
    return Verdict(f"Too little is decided so far to promise a time with {percent(confidence)} confidence.")
