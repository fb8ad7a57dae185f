"""Name the cases that are set side by side, such as demands, warnings or variants, and say how they differ."""

import math
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from sfncore.engine.methods.settings import MethodName
from sfncore.model.changes import differences
from sfncore.model.published_curves import published_curve
from sfncore.model.readiness import Readiness
from sfncore.model.results.base_distribution import Distribution
from sfncore.model.results.comparison import Comparison
from sfncore.model.results.time_distribution import TimeDistribution, left_behind_of
from sfncore.model.study import Study, Units, Variant
from sfncore.views.text import chance_wording, left_behind, result_wording, wording
from sfncore.views.text.chance_wording import chance, points, stays_at
from sfncore.views.text.left_behind import change_in_left_behind
from sfncore.views.text.promises import has_time
from sfncore.views.text.result_wording import has_one_outcome, percentile, with_confidence
from sfncore.views.text.sentences import goal_of
from sfncore.views.text.warning import of_warning
from sfncore.views.text.wording import counted, percent, portion, seconds

FAR_APART = 1.25  # the longest time over the shortest
LONGEST_NAME = 30  # characters of a curve's points


class Case(NamedTuple):
    """A case has a `name` for tables and charts, and a `clause` for sentences, such as "with no warning"."""

    name: str
    clause: str

    def as_now(self) -> "Case":
        """Return the case, marked as the one that the other pages answer for."""
        return self._replace(name=f"{self.name} (now)")


LEAVING_AS_NOW = Case("As now", "with the present curve")


def warning_case(warning: Decimal, units: Units) -> Case:
    """Return what a `warning` is called, in the user's `units`."""
    name = wording.duration(warning, units) if warning else "No warning"
    return Case(name, f"with {of_warning(warning, units)}")


def curve_case(curve: Readiness | None, units: Units) -> Case:
    """Return what a `curve` is called, in the user's `units`. With None, all leave at once."""
    if curve is None or not curve.last_time:
        return Case("All at once", "if all leave at once")
    if published := published_curve(curve.name):
        return Case(wording.capitalised(published.name), f"with the {published.name} curve")
    last_time = wording.duration(curve.last_time, units)
    if len(curve.points) == 1:
        return Case(f"All after {last_time}", f"if all leave after {last_time}")
    points = str(curve)
    if len(points) > LONGEST_NAME:
        points = f"{points[: LONGEST_NAME - 1]}…"
    return Case(points, f"with the curve {points}")


class Measure(NamedTuple):
    """A measure is one figure of a distribution of the time, by which cases are told apart.

    Attributes
    ----------
    title, axis
        The title of its chart, and that of its axis.
    value_of, text_of
        Functions that give the figure of a distribution, as a number and in words.
    opening
        The start of a sentence, which the figures complete.
    """

    title: str
    axis: str
    value_of: Callable[[TimeDistribution], float]
    text_of: Callable[[TimeDistribution], str]
    opening: str


def telling_measure(results: Sequence[TimeDistribution], study: Study) -> Measure:
    """Return the measure that says most about some `results`, which answer for the deadline and units of a `study`.

    That is the amount left behind where roads close on anybody, unless the promised times are far apart. Otherwise it
    is that time if all have one, and else the chance of meeting the deadline.
    """
    units, confidence = study.units, study.confidence
    amounts = [result.left_behind for result in results]
    times = [result.percentile(confidence) for result in results]
    are_times_far_apart = FAR_APART * min(times) < max(times) < math.inf
    if results[0].has_timed_strikes and None not in amounts and any(amounts) and not are_times_far_apart:
        return Measure(
            title="How many are left behind?",
            axis=f"Left behind on average ({units.amount})",
            value_of=lambda result: result.left_behind or 0.0,
            text_of=lambda result: _amount_left_behind(result, units),
            opening="The average number left behind is",
        )
    if all(has_time(result, confidence) for result in results):
        return Measure(
            title="Which time can be promised?",
            axis=f"{result_wording.promise_label(confidence, *results)} ({units.time})",
            value_of=lambda result: result.percentile(confidence),
            text_of=lambda result: result_wording.percentile(result, confidence, units),
            opening=result_wording.with_confidence(confidence, "it takes", *results).removesuffix("."),
        )
    return Measure(
        title="How likely is the deadline met?",
        axis="Chance by the deadline (%)",
        value_of=lambda result: 100 * result.reliability(study.deadline).value,
        text_of=lambda result: chance_wording.chance(result.reliability(study.deadline)),
        opening=f"The chance of {goal_of(study.deadline, units)} is",
    )


def _amount_left_behind(result: TimeDistribution, units: Units) -> str:
    known = left_behind_of(result)
    return left_behind.amount(known, units.amount) if known else chance_wording.UNKNOWN


def cases_headline(cases: Sequence[Case], results: Sequence[TimeDistribution], study: Study) -> str:
    """Return the sentence that sets the present case beside those that differ most from it, on either side.

    Parameters
    ----------
    cases, results
        What each is called, and its distribution of the time. The present case comes first.
    study
        Gives the deadline, the confidence and the units.
    """
    measure = telling_measure(results, study)
    values = [measure.value_of(result) for result in results]
    clause_by_figure: dict[str, str] = {}
    for index in (0, values.index(min(values)), values.index(max(values))):
        clause_by_figure.setdefault(measure.text_of(results[index]), cases[index].clause)
    figures = [f"{figure} {clause}" for figure, clause in clause_by_figure.items()]
    if len(figures) == 1 and len(cases) > 1:
        figures = [f"{measure.text_of(results[0])} in every case"]
    return f"{measure.opening} {wording.joined(figures)}."


def time_steps_note(results: Sequence[TimeDistribution], in_all: str, units: Units) -> str:
    """Return the sentence on the steps in which time runs.

    Parameters
    ----------
    results
        Those that are set side by side. The shared answer among them may have a step of its own.
    in_all
        The words for all of them, such as "for every demand".
    units
        The user's word for time.
    """
    steps = list(dict.fromkeys(result_wording.time_step(result, units) for result in results))
    if len(steps) == 1:
        return f"{steps[0]}, {in_all}."
    sizes = [wording.duration(size, units) for size in sorted({result.rounded_to for result in results})]
    return f"Times are listed in steps of {' or '.join(sizes)}: the present case keeps the step of the other pages."


def demands_headline(results: Sequence[TimeDistribution], confidence: float, units: Units) -> str:
    """Return the sentence on the smallest and the largest demand for which a time can be promised.

    Parameters
    ----------
    results
        One for each demand, the smallest first.
    confidence, units
        The chance with which a time must be met, and the user's words for what flows and for time.
    """
    promised = [result for result in results if has_time(result, confidence)]
    if not promised:
        refusal = f"No time can be promised with {percent(confidence)} confidence"
        smallest = results[0]
        demand = counted(smallest.demand, units.amount)
        who = f"some of the {demand}" if smallest.share == 1 else f"too many of the {demand}"
        fate = "never get out" if smallest.has_timed_strikes else "have no route"
        if has_one_outcome(smallest):
            return f"No time can be promised, even for the smallest demand: {who} {fate}."
        if smallest.no_route.value > 1 - confidence:
            return f"{refusal}: the chance that {who} {fate} is {chance(smallest.no_route)}."
        return f"{refusal} so far."

    def time_needed(result: TimeDistribution) -> str:
        verb = "needs" if result.demand == 1 else "need"
        return f"{portion(result.demand, result.share, units)} {verb} {percentile(result, confidence, units)}"

    first = time_needed(promised[0])
    last = time_needed(promised[-1])
    extremes = first if first == last else f"{first} and {last}"
    return with_confidence(confidence, extremes, *promised)


def thresholds_headline(results: Mapping[float, TimeDistribution], units: Units) -> str:
    """Return the sentence on the threshold that leaves the least undecided, and of equal ones the highest.

    Parameters
    ----------
    results
        The runs for one demand, by threshold.
    units
        The user's word for what flows.
    """
    threshold = min(results, key=lambda candidate: (results[candidate].tolerance, -candidate))
    best = results[threshold]
    outcome = "gives the exact answer" if best.is_decided else f"leaves a probability of {best.tolerance:.2g} undecided"
    demand = counted(best.demand, units.amount)
    return f"For {demand}, a threshold of {threshold:g} {outcome}, in {seconds(best.seconds)}."


def methods_headline(results: Mapping[MethodName, Distribution]) -> str:
    """Return the sentence on the most accurate method, and of equal ones the fastest.

    Parameters
    ----------
    results
        The answers to one question, by method.
    """
    method = min(results, key=lambda name: (results[name].margin, results[name].seconds))
    best = results[method]
    if best.exact:
        return f"The fastest exact answer comes from {method}, in {seconds(best.seconds)}."
    return f"No method is exact in the time allowed. The closest is {method}, within {points(best.margin)}."


def scenarios_headline(comparison: Comparison | None, study: Study) -> str:
    """Return the sentence on what the last variant changes, or an invitation to add one.

    Parameters
    ----------
    comparison, study
        The results, if there are any, and the study whose scenarios they belong to.
    """
    if not comparison or len(comparison.results) < 2:
        return "What if a road is closed, hardened or widened, or a shelter added? Add a variant to see."
    results = comparison.results
    before = chance(results[0].reliability(study.deadline))
    after = chance(results[-1].reliability(study.deadline))
    change = stays_at(before) if before == after else f"goes from {before} to {after}"
    variant = study.scenarios[len(results) - 1]
    sentence = f"{variant.name}: the chance of {goal_of(study.deadline, study.units)} {change}."
    if all(has_one_outcome(result) and has_time(result, study.confidence) for result in (results[0], results[-1])):
        before, after = (percentile(result, study.confidence, study.units) for result in (results[0], results[-1]))
        change = f"stays at {before}" if before == after else f"goes from {before} to {after}"
        sentence = f"{variant.name}: the time needed {change}."
    if study.network.has_timed_strikes:
        return f"{sentence} {change_in_left_behind(results[0], results[-1])}".strip()
    return sentence


def what_differs(baseline: Variant, variant: Variant, units: Units) -> list[str]:
    """Return a line for each thing in which a `variant` differs from the `baseline`, in the user's `units`."""
    return differences(
        baseline.network, variant.network, lambda time: wording.duration(time, units), wording.rate_unit(units)
    )
