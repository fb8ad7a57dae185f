"""Say how long it takes if traffic is directed, and how long if everyone heads for the nearest exit."""

import math
from typing import NamedTuple

from sfncore.analyses.both_routings import BothRoutings
from sfncore.analyses.queues import Queues
from sfncore.model.one_state import can_fail
from sfncore.model.question import Question
from sfncore.model.results.time_distribution import TimeDistribution
from sfncore.model.study import Units
from sfncore.views.text import chance_wording, result_wording, wording
from sfncore.views.text.promises import has_time, leading_result, subject_and_verb
from sfncore.views.text.queues import overflows

IF_DIRECTED = "if traffic is directed"
IF_NEAREST = "if everyone heads for the nearest exit"
EITHER_WAY = "whether traffic is directed or everyone heads for the nearest exit"
ROUTING_CLAUSES = {"best": IF_DIRECTED, "nearest": IF_NEAREST}
ROUTING_NOUNS = {"best": "directed traffic", "nearest": "the nearest exit"}
CLOSE = 1.05  # times the quicker time, up to which the slower one is as good
TYPICAL = 0.5  # the confidence of the median


class RangeOfTimes(NamedTuple):
    """A `RangeOfTimes` holds what there is to say about both routings.

    Attributes
    ----------
    sentence
        Both times.
    meaning
        Sentences on what follows from them, or empty.
    how_sure
        Sentences on how far off each can be.
    """

    sentence: str
    meaning: str
    how_sure: str


def range_of_times(both: BothRoutings, question: Question, units: Units, queues: Queues | None = None) -> RangeOfTimes:
    """Return the words on both routings, at the confidence of the question and where possible for the same people.

    Parameters
    ----------
    both, question
        The two results, and what was asked.
    units
        The user's words for what flows and for time.
    queues
        The detail of the nearest routing, which says by how much the shelters overflow.
    """
    confidence = question.confidence
    pair = _pair_to_quote(both, confidence)
    meaning = [_verdict(pair, question, units), _left_behind(both, question, units)]
    if queues and (excess := overflows(queues, units, question.network.names)):
        meaning.append(f"With every road in its likeliest state, heading for the nearest exit overfills {excess}.")
    how_sure = f"Directed: {_how_sure(pair.best, confidence)}. Nearest exit: {_how_sure(pair.nearest, confidence)}."
    sentence = _sentence(pair, both.best.demand, confidence, units)
    return RangeOfTimes(sentence, " ".join(filter(None, meaning)), how_sure)


def only_by_overfilling(question: Question, units: Units) -> str:
    """Return why a `question` whose shelters are too small has no time for directed traffic, in these `units`."""
    room = wording.counted(question.network.places.total_room, units.amount)
    return (
        f"That is {IF_NEAREST}, and overfills the shelters: they have room for {room}, but "
        f"{wording.number(question.needed)} must arrive, so traffic that keeps to their room has no time."
    )


def can_promise(result: TimeDistribution, confidence: float) -> bool:
    """Return whether a `result` has a time at this `confidence`, and one that rests on more than a few samples."""
    _, latest = result.percentile_bounds(confidence)
    if result.is_too_early and latest == math.inf:
        return False
    return has_time(result, confidence)


def _pair_to_quote(both: BothRoutings, confidence: float) -> BothRoutings:
    """Return the first pair for the same people that has a time, or else what each routing's own headline is about."""
    for pair in both.for_the_same_people():
        if can_promise(pair.best, confidence) or can_promise(pair.nearest, confidence):
            return pair
    return BothRoutings(leading_result(both.best, confidence), leading_result(both.nearest, confidence))


def is_for_the_same_people(pair: BothRoutings) -> bool:
    """Return whether both results of a `pair` are about the same share of the same demand."""
    return (pair.best.demand, pair.best.share) == (pair.nearest.demand, pair.nearest.share)


def _who(result: TimeDistribution, question_demand: float, units: Units) -> str:
    """Return the start of a clause on who is out, which says so if a result leaves some origins aside."""
    if result.demand < question_demand:
        return f"the other {wording.counted(result.demand, units.amount, 6)} are"
    return subject_and_verb(result.demand, units, result.share)


def _sentence(pair: BothRoutings, demand: float, confidence: float, units: Units) -> str:
    best, nearest = pair

    def sure(clause: str, *results: TimeDistribution) -> str:
        return result_wording.with_confidence(confidence, clause, *results)

    def out_within(result: TimeDistribution) -> str:
        return f"{_who(result, demand, units)} out within {result_wording.percentile(result, confidence, units)}"

    def without_a_time(result: TimeDistribution) -> str:
        return "it is too early to say" if result.is_too_early else "no time can be promised"

    if not can_promise(best, confidence) and not can_promise(nearest, confidence):
        if best.is_too_early or nearest.is_too_early:
            return "It is too early to compare directed traffic with everyone heading for the nearest exit."
        return f"No time can be promised, {EITHER_WAY}."
    if not can_promise(nearest, confidence):
        promise = sure(f"{out_within(best)} {IF_DIRECTED}", best)
        return f"{promise} {wording.capitalised(IF_NEAREST)}, {without_a_time(nearest)}."
    if not can_promise(best, confidence):
        promise = sure(f"{out_within(nearest)} {IF_NEAREST}", nearest)
        return f"{promise} {wording.capitalised(IF_DIRECTED)}, {without_a_time(best)}."
    if not is_for_the_same_people(pair):
        return sure(f"{out_within(best)} {IF_DIRECTED}, and {out_within(nearest)} {IF_NEAREST}", *pair)
    if result_wording.quoted_time(best, confidence) == result_wording.quoted_time(nearest, confidence):
        less_sure = nearest if best.is_decided else best
        return sure(f"{out_within(less_sure)}, {EITHER_WAY}", *pair)
    nearest_time = result_wording.percentile(nearest, confidence, units)
    return sure(f"{out_within(best)} {IF_DIRECTED}, and {nearest_time} {IF_NEAREST}", *pair)


def _verdict(pair: BothRoutings, question: Question, units: Units) -> str:
    """Return what a planner should make of two times, or nothing if they speak for themselves."""
    if pair.best.is_too_early or pair.nearest.is_too_early:
        return ""
    if not is_for_the_same_people(pair):
        return "The two times are for different numbers, because more are left behind one way than the other."
    best, nearest = (result.percentile(question.confidence) for result in pair)
    if nearest < best and question.network.places.has_limited_room and _is_clearly_quicker(pair, question.confidence):
        return "The nearest exit looks better only because it lets shelters overfill, which directed traffic does not."
    if nearest < best:
        return "Directed traffic is never the slower of the two, so the difference comes from sampling or rounding."
    if best == math.inf or nearest > CLOSE * best:
        return ""
    if typical := typical_times(pair, units):
        return f"On a typical day, though, it takes {typical}."
    return "Directing traffic gains little here."


def typical_times(pair: BothRoutings, units: Units) -> str:
    """Return the words on the typical times of a `pair` in these `units`, or nothing if they are close.

    One closure can set both promises, while directing traffic still gains much on most days.
    """
    typical_best, typical_nearest = (result.percentile(TYPICAL) for result in pair)
    if typical_nearest <= CLOSE * typical_best:
        return ""
    directed, undirected = (result_wording.percentile(result, TYPICAL, units) for result in pair)
    return f"{directed} {IF_DIRECTED}, and {undirected} if not"


def _is_clearly_quicker(pair: BothRoutings, confidence: float) -> bool:
    """Return whether the nearest exit is quicker than directed traffic by more than the margins of the two."""
    earliest_if_directed, _ = pair.best.percentile_interval(confidence) or pair.best.percentile_bounds(confidence)
    _, latest_if_nearest = pair.nearest.percentile_interval(confidence) or pair.nearest.percentile_bounds(confidence)
    return latest_if_nearest < earliest_if_directed


def _left_behind(both: BothRoutings, question: Question, units: Units) -> str:
    """Return the sentence on how many each routing leaves behind, where roads close at a time."""
    best, nearest = (result.left_behind for result in both)
    if not question.network.has_timed_strikes or best is None or nearest is None or not (best or nearest):
        return ""
    about = "" if both.best.exact and both.nearest.exact else "about "
    if_directed, if_not = (
        f"{about}{wording.counted(amount, units.amount, 2)}" if amount else "none" for amount in (best, nearest)
    )
    sentence = f"{if_directed} are left behind with directed traffic, and {if_not} without."
    return f"On average, {sentence}" if can_fail(question.network) else wording.capitalised(sentence)


def _how_sure(result: TimeDistribution, confidence: float) -> str:
    if result.exact:
        return "exact"
    if result.is_too_early:
        return "too early to say"
    parts = []
    if result.samples:
        parts.append(wording.counted(result.samples, "samples"))
    if interval := result.percentile_interval(confidence):
        low, high = result_wording.quoted_ends(*interval)
        if low != high:
            parts.append(f"95% interval {low} to {high}")
        elif low != "never":
            parts.append("95% sure of that time")
    elif not result.is_decided:
        parts.append(f"chances off by at most {chance_wording.points(result.tolerance)}")
    if result.rounding and result.rounding.high < math.inf:
        parts.append(f"unrounded {wording.share_range(result.rounding.low, result.rounding.high)}")
    return ", ".join(parts) or "not exact"
