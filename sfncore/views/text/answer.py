"""Give the answer to a study in three sentences: what can be promised, its range, and the deadline."""

import math
from typing import NamedTuple

from sfncore.analyses.both_routings import OTHER_ROUTING, BothRoutings, can_be_directed
from sfncore.analyses.suggest import best_time
from sfncore.model.results.time_distribution import TimeDistribution, left_behind_of
from sfncore.model.study import Study
from sfncore.views.text import (
    accuracy,
    both_routings,
    chance_wording,
    hazards,
    left_behind,
    promises,
    rare_chances,
    result_wording,
    sentences,
    wording,
)
from sfncore.views.text.both_routings import EITHER_WAY, ROUTING_CLAUSES

# The share of all days that are at least as quick
GOOD_DAY = 0.01
TYPICAL_DAY = 0.5
BAD_DAY = 0.99

NARROW = 0.001  # a range of chances; the ends of a narrower one take too many digits


class Answer(NamedTuple):
    """An answer has three sentences, and perhaps a warning.

    Attributes
    ----------
    lead
        The time that can be promised. If there is none because roads close too soon, it is how many are left behind.
    spread
        The range of that figure.
    deadline
        The chance of meeting the deadline.
    warning
        Whom the promise leaves out, or empty.
    """

    lead: str
    spread: str
    deadline: str
    warning: str


def answer_to(study: Study, result: TimeDistribution, other: TimeDistribution | None) -> Answer:
    """Return the answer to a `study`, from its `result` and from that under the `other` routing if there is one."""
    verdict = promises.verdict_on(result, study.confidence, study.units)
    losses = left_behind.left_behind_sentence(result, study.units) if result.has_timed_strikes else ""
    leads_with_losses = bool(losses) and not promises.has_time(result, study.confidence)
    if leads_with_losses:
        lead, warning = losses, _promise_for_fewer(verdict, result, study)
    else:
        lead, warning = verdict.sentence, f"{verdict.caveat} {losses}".strip()

    condition = ""
    if not can_be_directed(study.question):
        spread = both_routings.only_by_overfilling(study.question, study.units)
    elif other is None:
        spread = range_over_days(result, study)
    else:
        spread = (
            _losses_over_routings(result, other, study)
            if leads_with_losses
            else _time_over_routings(result, other, study)
        )
        condition = ROUTING_CLAUSES[study.routing]
    return Answer(hazards.in_case(study.network, lead), spread, on_the_deadline(result, study, condition), warning)


def _promise_for_fewer(verdict: promises.Verdict, result: TimeDistribution, study: Study) -> str:
    """Return the sentences that say that no time holds for those who were asked about, and for whom one does."""
    leading = promises.leading_result(result, study.confidence)
    if verdict.caveat or not promises.has_time(leading, study.confidence):
        return f"{verdict.sentence} {verdict.caveat}".strip()
    who = "everyone" if result.share == 1 else wording.percent(result.share)
    return f"No time can be promised for {who}. {verdict.sentence}"


def _beside_the_other_routing(subject: str, outcome: str, study: Study) -> str:
    """Return the sentence that a `subject` holds for the routing of a `study`, with the `outcome` of the other."""
    other_clause = ROUTING_CLAUSES[OTHER_ROUTING[study.routing]]
    return f"{subject} holds {ROUTING_CLAUSES[study.routing]}; {other_clause}, {outcome}."


def _losses_over_routings(asked: TimeDistribution, other: TimeDistribution, study: Study) -> str:
    """Return the sentence that follows the number left behind under the routing `asked` for, with the `other`."""
    known, known_otherwise = left_behind_of(asked), left_behind_of(other)
    if known is None or known_otherwise is None or (other.is_too_early and not known_otherwise.value):
        return _beside_the_other_routing("That number", "it is too early to say", study)
    number_otherwise = left_behind.amount(known_otherwise, study.units.amount)
    if number_otherwise == left_behind.amount(known, study.units.amount):
        return f"That number holds {EITHER_WAY}."
    return _beside_the_other_routing("That number", f"it is {number_otherwise}", study)


def _time_over_routings(asked: TimeDistribution, other: TimeDistribution, study: Study) -> str:
    """Return the sentence that follows the verdict on the routing that was `asked` for, with the `other`."""
    confidence, units = study.confidence, study.units
    first, second = (promises.leading_result(result, confidence) for result in (asked, other))
    pair = BothRoutings.of(study.question, first, second)
    has_first_time = both_routings.can_promise(first, confidence)
    subject = "That time" if has_first_time else "That verdict"
    if not both_routings.can_promise(second, confidence):
        if second.is_too_early:
            return _beside_the_other_routing(subject, "it is too early to say", study)
        if has_first_time or first.is_too_early:
            return _beside_the_other_routing(subject, _why_not_for_so_many(other, study), study)
        return f"That verdict holds {EITHER_WAY}."

    time = result_wording.percentile(second, confidence, units)
    if second.demand * second.share < first.demand * first.share:  # a time for fewer would look like a gain
        return _beside_the_other_routing(subject, _why_not_for_so_many(other, study), study)
    if not both_routings.is_for_the_same_people(pair):
        who = wording.portion(second.demand, second.share, units)
        return _beside_the_other_routing(subject, f"it takes {time} for {who}", study)
    if result_wording.quoted_time(first, confidence) != result_wording.quoted_time(second, confidence):
        return _beside_the_other_routing(subject, f"it takes {time}", study)
    if typical := both_routings.typical_times(pair, units):
        return f"That time holds {EITHER_WAY}, but a typical day takes {typical}."
    return f"That time holds {EITHER_WAY}."


def _why_not_for_so_many(other: TimeDistribution, study: Study) -> str:
    """Return the clause on the `other` routing of a `study`, under which there is no time for as many people."""
    known = left_behind_of(other)
    if not other.has_timed_strikes or known is None or not known.value:
        return "no time can be promised for so many"
    on_average = "" if known.is_same_in_all_states else " on average"
    return f"it leaves {left_behind.amount(known, study.units.amount)} behind{on_average}"


def range_over_days(result: TimeDistribution, study: Study) -> str:
    """Return the sentence on how widely the time of a `result` varies, for those whom a `study` can promise one."""
    shown = promises.leading_result(result, study.confidence)
    if shown.is_too_early:
        return "It is too early to say how widely the time varies."
    if shown.percentile(GOOD_DAY) == math.inf:
        return "Even on one of the best days in a hundred, not all get through."
    good, typical, bad = (
        result_wording.percentile(shown, day, study.units) for day in (GOOD_DAY, TYPICAL_DAY, BAD_DAY)
    )
    if result_wording.has_one_outcome(shown):
        return f"It takes {typical} every time."
    if shown.percentile(TYPICAL_DAY) == math.inf:
        return f"On the best day in a hundred it takes {good}, but on most days not all get through."
    usual = f"It takes {typical} on a typical day"
    if good != typical:
        usual = f"It takes {good} on the best day in a hundred, {typical} on a typical day"
    if shown.percentile(BAD_DAY) == math.inf:
        return f"{usual}, and on the worst day in a hundred not all get through."
    return f"{usual}, and {bad} on the worst day in a hundred."


def on_the_deadline(result: TimeDistribution, study: Study, condition: str = "") -> str:
    """Return the sentence on the chance of meeting the deadline, or on why it cannot be met.

    Parameters
    ----------
    result, study
        The distribution of the time, and the study that has the deadline.
    condition
        A clause such as "if traffic is directed", or empty.
    """
    units = study.units
    best = best_time(study.question)
    if best and study.deadline < best.exactly < math.inf:
        hardened = best_time(study.question, hardened=True)
        can_hardening_help = hardened is not None and hardened.exactly <= study.deadline
        return sentences.too_soon(study.deadline, best.listed, units, "as the roads are" if can_hardening_help else "")
    who = "all" if study.share == 1 else wording.percent(float(study.share))
    goal = f"{who} are through by the deadline of {wording.duration(study.deadline, units)}"
    in_time = result.reliability(study.deadline)
    sentence = f"the chance that {goal} is {chance_wording.chance(in_time)}."
    if result.is_decided and not in_time.complement:
        sentence = f"{goal}."
    elif result.is_decided and not in_time.value:
        sentence = f"not {goal}." if study.share == 1 else f"fewer than {goal}."
    elif rare_chances.is_rare(in_time.opposite):
        sentence = f"the risk that fewer than {goal} is {chance_wording.risk(in_time)}."
    return wording.capitalised(f"{condition}, {sentence}" if condition else sentence)


def how_sure(result: TimeDistribution, other: TimeDistribution | None, study: Study) -> str:
    """Return a few plain sentences on how far off the answer can be.

    Parameters
    ----------
    result, other
        The distribution of the time, and that under the other routing if there is one.
    study
        Gives the confidence, the deadline and the units.
    """
    verdict = accuracy.of_distribution(result, study.units)
    shown = promises.leading_result(result, study.confidence)
    if result.is_too_early or shown.is_too_early:
        return verdict.lead
    if verdict.is_sure and (other is None or other.exact):
        return "These figures are exact, given what was assumed."
    if verdict.is_sure:
        return f"The figures that hold {ROUTING_CLAUSES[study.routing]} are exact, given what was assumed."

    notes = ["The computation was stopped early." if result.stopped else "These figures are estimates."]
    if ranges := _ranges(result, shown, study):
        sure = "With 95% confidence," if result.samples or shown.samples else "It is certain that"
        notes.append(f"{sure} {wording.joined(ranges)}.")
    if rounding := shown.rounding:
        if rounding.high < math.inf:
            notes.append(f"Without rounding, times are {wording.share_range(rounding.low, rounding.high)}.")
        if rounding.strike_delay:
            notes.append("Whoever only just beats a closing road may not get out.")
    return " ".join([*notes, "See “Method and accuracy”."])


def _ranges(result: TimeDistribution, shown: TimeDistribution, study: Study) -> list[str]:
    """Return a clause on the range of the promised time and one on that of the chance, where they are still open."""
    clauses = []
    if not shown.is_decided:
        earliest, latest = shown.percentile_interval(study.confidence) or shown.percentile_bounds(study.confidence)
        if earliest < latest < math.inf:
            first, last = result_wording.quoted_ends(earliest, latest)
            clauses.append(f"the promised time is {first} to {last} {study.units.time}")
        elif earliest < latest:
            clauses.append(f"the promised time is {result_wording.at_least(earliest, study.units.time)}")
    in_time = result.reliability(study.deadline)
    if result.is_decided or in_time.exact or not in_time.value:
        return clauses
    low, high = in_time.likely_range
    if rare_chances.is_rare(in_time.opposite):
        clauses.append(f"the risk is {rare_chances.ends(*in_time.opposite.likely_range)}")
    elif high - low < NARROW:
        clauses.append("the chance by the deadline is good to a tenth of a point")
    elif in_time.complement:
        clauses.append(f"the chance by the deadline is {chance_wording.percent_range(low, high)}")
    return clauses
