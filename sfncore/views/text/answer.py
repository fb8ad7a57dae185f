"""Give the answer to a study in three statements: the time that can be promised, its range, and the deadline."""

import math

from sfncore.analyses.both_routings import BothRoutings
from sfncore.analyses.suggest import best_time
from sfncore.model.results.time_distribution import TimeDistribution
from sfncore.model.study import Study
from sfncore.views.text import accuracy, chance_wording, promises, rare_chances, result_wording, sentences, wording
from sfncore.views.text.both_routings import IF_DIRECTED, IF_NEAREST, ROUTING_CLAUSES, on_a_typical_day, range_of_times

# The share of all days that are at least as quick
GOOD_DAY = 0.01
TYPICAL_DAY = 0.5
BAD_DAY = 0.99

NARROW = 0.001  # a range of chances; the ends of a narrower one take too many digits


def range_over_routings(asked: TimeDistribution, other: TimeDistribution, study: Study) -> str:
    """Return the sentence that follows the headline on the routing that a `study` has `asked` for, with the `other`."""
    question, confidence = study.question, study.confidence
    first, second = (promises.leading_result(result, confidence) for result in (asked, other))
    is_for_the_same_people = (first.demand, first.share) == (second.demand, second.share)
    if first.is_too_early or second.is_too_early or not promises.has_time(first, confidence):
        return range_of_times(BothRoutings.of(question, asked, other), question, study.units).sentence
    if is_for_the_same_people and first.percentile(confidence) == second.percentile(confidence):
        typical = on_a_typical_day(BothRoutings.of(question, first, second), study.units)
        return f"That time holds whether traffic is directed or everyone heads for the nearest exit. {typical}".strip()

    time = result_wording.percentile(second, confidence, study.units)
    if not promises.has_time(second, confidence):
        outcome = "none can be promised"
    elif is_for_the_same_people:
        outcome = f"it takes {time}"
    else:
        outcome = f"it takes {time} for {wording.portion(second.demand, second.share, study.units)}"
    other_clause = IF_NEAREST if question.routing == "best" else IF_DIRECTED
    return f"That time holds {ROUTING_CLAUSES[question.routing]}; {other_clause}, {outcome}."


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
        return sentences.too_soon(study.deadline, best.listed, units)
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
        sure = "With 95% confidence," if result.samples else "It is certain that"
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
            clauses.append(f"the promised time is {wording.outward(earliest, latest)} {study.units.time}")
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
