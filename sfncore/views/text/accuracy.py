"""Say how far a result can be off: one margin to lead with, and the details for whoever asks."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from sfncore.analyses.invest.result import Investment
from sfncore.analyses.plan import Plan
from sfncore.analyses.weak_links.result import Importance
from sfncore.model.results.base_distribution import Distribution
from sfncore.model.results.chance import Chance
from sfncore.model.results.result import Result
from sfncore.model.results.rounding import Rounding
from sfncore.model.results.time_distribution import TimeDistribution, left_behind_of
from sfncore.model.results.warning_distribution import WarningDistribution
from sfncore.model.study import Units
from sfncore.views.text import rare_chances
from sfncore.views.text.chance_wording import (
    SAYS_NOTHING,
    listed_margins,
    points,
    points_at_most,
    points_range,
    risk_with_margin,
)
from sfncore.views.text.left_behind import delay, more_warning_note
from sfncore.views.text.wording import capitalised, counted, number, outward, percent, seconds, share_range

EXACT = "Exact"
NOT_EXACT = "Not exact"
PROVED_BEST = "Proved best"
TOO_EARLY = "Too early to say"
ANY_UNITS = Units()  # for a caller that has not got the user's words


class Accuracy(NamedTuple):
    """An `Accuracy` says how sure a result is, at three levels of detail.

    Attributes
    ----------
    grade
        A verdict of a few words, such as "Exact".
    margin
        Sentences with the one margin that matters most, or empty.
    details
        Sentences on what the margin means and on the work that was done, or empty.
    """

    grade: str
    margin: str = ""
    details: str = ""

    @property
    def is_sure(self) -> bool:
        """Return whether the result needs no caution."""
        return self.grade in (EXACT, PROVED_BEST)

    @property
    def lead(self) -> str:
        """Return the grade and the margin, without the details."""
        return f"{self.grade}. {self.margin}".strip()

    def __str__(self) -> str:
        return f"{self.lead} {self.details}".strip()


def of_distribution(result: Distribution, units: Units = ANY_UNITS, success: Chance | None = None) -> Accuracy:
    """Return the accuracy of one distribution.

    Parameters
    ----------
    result
        The distribution of a time or a flow.
    units
        The user's word for time.
    success
        The chance that the headline gives, if it gives one. Where failure is rare, the margin of that risk leads.
    """
    accuracy = of_several([result], units)
    if success is None or success.exact or not rare_chances.is_rare(success.opposite):
        return accuracy
    return accuracy._replace(margin=f"The risk is {risk_with_margin(success)}. {accuracy.margin}".strip())


def of_warning(result: WarningDistribution, units: Units) -> Accuracy:
    """Return the accuracy of a distribution of the least warning.

    Parameters
    ----------
    result, units
        The distribution, and the user's word for time.
    """
    accuracy = of_several([result], units)
    more_warning = max(part.more_warning for part in (result, result.most) if isinstance(part, WarningDistribution))
    if more_warning == math.inf:
        return _with_sentence(accuracy, "Some warnings could not be confirmed, and may be longer than is given.")
    if more_warning:
        return _with_sentence(accuracy, f"The true least warning is at most {delay(more_warning, units)} longer.")
    return accuracy


def of_several(results: Sequence[Distribution], units: Units = ANY_UNITS) -> Accuracy:
    """Return the accuracy of the least certain of several distributions.

    Parameters
    ----------
    results
        The distributions. Those that stand in for a promise to everyone, their `rest` and `most`, count too.
    units
        The user's word for time.
    """
    times = [result for result in results if isinstance(result, TimeDistribution)]
    stand_ins = [stand_in for result in times for stand_in in (result.rest, result.most) if stand_in]
    all_results = [*results, *stand_ins]
    least_certain = max(all_results, key=lambda result: (not result.exact, result.margin))
    accuracy = _of_the_chances(least_certain)
    if least_certain.is_too_early:
        return accuracy

    roundings = [result.rounding for result in all_results if result.rounding]
    widest = max(roundings, key=lambda rounding: rounding.high - rounding.low, default=None)
    typical_time = None
    if times:
        first = times[0]
        typical_time = (first.most or first.rest or first).expected
    accuracy = _with_rounding(accuracy, widest, typical_time)
    left_behind = [known for result in times if (known := left_behind_of(result))]
    if more_warning := max((known.more_warning for known in left_behind), default=0):
        return _with_sentence(accuracy, more_warning_note(more_warning, units))
    return accuracy


def of_plan(plan: Plan, what_sets_the_time: str) -> Accuracy:
    """Return whether a plan's time is the quickest.

    Parameters
    ----------
    plan
        The plan for one state.
    what_sets_the_time
        A sentence to end the margin with, or empty.
    """
    if plan.exact or not plan.routes:
        return Accuracy(EXACT, margin=what_sets_the_time)
    if plan.left_behind:
        caution = "Times are rounded, so fewer may have to stay behind. The notes below say more."
    elif plan.rounding is None:
        caution = "Transit times are rounded."
    else:
        low, high = plan.rounding.range_of(plan.time)
        caution = f"With nothing rounded, the quickest time is {outward(low, high)}."
    return Accuracy(NOT_EXACT, margin=f"{caution} {what_sets_the_time}".strip())


def of_importance(result: Importance) -> Accuracy:
    """Return the accuracy of a ranking of weak links.

    Parameters
    ----------
    result
        The ranking.
    """
    details = f"All figures are from one run of {_effort(result, result.samples)}"
    if result.is_decided:
        return _with_rounding(Accuracy(_grade(result), details=details), result.rounding)
    if result.is_too_early:
        return Accuracy(TOO_EARLY, "Give it more time.", details)
    meaning = "Each ± is a 95% margin." if result.samples else "Each ± is the most that a figure can be off."
    top = result.weak_links[0] if result.has_a_weak_link else result.components[0]
    margin = f"The top gain is good to ±{points(top.gain_error)}."
    if top.gain and rare_chances.is_rare(result.reliability.opposite):
        margin = f"The top gain is good to ±{max(1, math.ceil(100 * top.gain_error / top.gain))}% of itself."
    return _with_rounding(Accuracy(_grade(result), margin, f"{meaning} {details}"), result.rounding)


def of_chance(value: Chance, result: Result) -> Accuracy:
    """Return the accuracy of an analysis whose answer is one probability.

    Parameters
    ----------
    value, result
        The probability, and the run that found it.
    """
    effort = f"in {seconds(result.seconds)} ({result.method})."
    is_failure_rare = rare_chances.is_rare(value.opposite)
    if result.exact:
        figure = f"The risk is {value.complement:.6g}" if is_failure_rare else f"The probability is {value.value:.10g}"
        return Accuracy(EXACT, details=f"{figure}, found {effort}")
    narrower, *wider = listed_margins(value) or ["no margin is left"]
    margin = f"The risk is {risk_with_margin(value)}." if is_failure_rare else f"{capitalised(narrower)}."
    details = [f"It is {bounds}." for bounds in wider]
    return Accuracy(_grade(result), margin, " ".join([*details, f"Found {effort}"]))


def of_investment(result: Investment) -> Accuracy:
    """Return whether a choice of what to harden is proved the best, and if not how good it is.

    Parameters
    ----------
    result
        The choice.
    """
    accuracy = _of_the_choice(result)
    if result.exact:
        return accuracy
    return _with_rounding(accuracy, result.rounding)


def _grade(result: Result) -> str:
    if result.exact:
        return EXACT
    if result.stopped:
        return "Stopped early, so not exact"
    return NOT_EXACT


def _effort(result: Result, samples: int) -> str:
    """Return the work that a run did, such as "12 solves in 0.5 s (auto)."."""
    unit = "sweep states" if result.method == "frontier" else "solves"
    work = f"{counted(result.solves, unit)} in {seconds(result.seconds)} ({result.method})"
    if samples:
        return f"{work}, {samples:,} of them samples."
    return f"{work}."


def _of_the_chances(result: Distribution) -> Accuracy:
    """Return the accuracy of a distribution's chances, leaving aside any rounding of its times."""
    effort = _effort(result, result.samples)
    if result.is_decided:
        return Accuracy(_grade(result), details=effort)
    if result.is_too_early:
        progress = "Too little is decided."
        if result.samples:
            progress = f"Only {counted(result.samples, 'states')} drawn so far."
        return Accuracy(TOO_EARLY, f"{progress} Give it more time.", effort)
    if not result.samples:
        margin = f"Chances are off by at most {points_at_most(result.tolerance)}."
        return Accuracy(_grade(result), margin, f"That share is undecided. {effort}")
    details = ["The margin holds for each running total with 95% confidence; a point is one in a hundred."]
    if result.tolerance < SAYS_NOTHING:
        details.append(f"It is certain that none is off by more than {points_at_most(result.tolerance)}.")
    details.append(effort)
    return Accuracy(_grade(result), f"Chances are good to ±{points(result.margin)}.", " ".join(details))


def _of_the_choice(result: Investment) -> Accuracy:
    """Return the accuracy of a choice of what to harden, leaving aside any rounding of times."""
    if result.optimal:
        return Accuracy(PROVED_BEST, details="No set within the budget does better, and no cheaper one does as well.")
    grade = "Best found, not proved"
    if result.stopped:
        grade = f"Stopped early. {grade}"
    upper_bound = ""
    if result.upper_bound < 1 - rare_chances.RARE:  # a higher one says nothing
        upper_bound = f"No set reaches more than {percent(result.upper_bound)}."
    if not result.samples:
        return Accuracy(grade, upper_bound, "That is certain, and so are the figures of this set.")

    margin = f"It gains {points_range(*result.gain.likely_range)}."
    if not result.chosen:
        margin = f"Today's risk is {risk_with_margin(result.reliability_before)}."
    elif rare_chances.is_rare(result.reliability_before.opposite):
        before, after = risk_with_margin(result.reliability_before), risk_with_margin(result.reliability)
        margin = f"The risk is {before} today, and {after} with this set."
    margin = f"{margin} {upper_bound}".strip()
    details = f"The margins hold with 95% confidence. The gain is measured on {result.samples:,} fresh samples."
    return Accuracy(grade, margin, details)


def _with_sentence(accuracy: Accuracy, sentence: str) -> Accuracy:
    return accuracy._replace(margin=f"{accuracy.margin} {sentence}".strip())


def _with_rounding(accuracy: Accuracy, rounding: Rounding | None, typical_time: float | None = None) -> Accuracy:
    """Return an accuracy with the effect of rounding added, and the range that this gives a typical time."""
    if rounding is None or accuracy.grade == EXACT:
        return accuracy
    if rounding.high == math.inf:
        return _with_sentence(accuracy, "Some times could not be confirmed, and may be longer than is given.")

    effect = f"With nothing rounded, times are {share_range(rounding.low, rounding.high)}"
    if typical_time:
        shown_time = float(f"{typical_time:.4g}")
        low, high = rounding.range_of(shown_time)
        effect += f": {number(shown_time)} stands for {outward(low, high)}"
    if rounding.strike_delay:
        later = number(100 * rounding.strike_delay, 2)
        effect += (
            f". That holds if the roads close later by {later}% of the time:"
            " whoever only just beats a closing road may take longer, or never get out"
        )
    if rounding.is_measured:
        basis = "That range is from a few states that were solved with and without the time step."
    else:
        basis = "That is proved for each state that was solved."
    return Accuracy(
        accuracy.grade,
        margin=f"{accuracy.margin} {effect}.".strip(),
        details=f"{basis} {accuracy.details}".strip(),
    )
