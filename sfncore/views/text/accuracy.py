"""How far a result can be off: one margin to lead with, and the details for whoever asks."""

from collections.abc import Sequence
from typing import NamedTuple

from sfncore.analyses.invest.result import Investment
from sfncore.analyses.weak_links.result import Importance
from sfncore.model.results.chance import Chance
from sfncore.model.results.distribution import Distribution, TimeDistribution
from sfncore.model.results.result import Result
from sfncore.views.text.wording import counted, margins, percent, points, seconds


class Accuracy(NamedTuple):
    grade: str
    margin: str = ""
    details: str = ""

    @property
    def is_sure(self) -> bool:
        return self.grade in ("Exact", "Proved best")

    @property
    def lead(self) -> str:
        return f"{self.grade}. {self.margin}".strip()

    def __str__(self) -> str:
        return f"{self.lead} {self.details}".strip()


def _grade(result: Result) -> str:
    return "Exact" if result.exact else "Stopped early, so not exact" if result.stopped else "Not exact"


def _effort(result: Result, samples: int = 0) -> str:
    work = counted(result.solves, "sweep states" if result.method == "frontier" else "solves")
    return (
        f"{work} in {seconds(result.seconds)} ({result.method})"
        + f", {samples:,} of them samples" * bool(samples)
        + "."
    )


def _of_one(result: Distribution) -> Accuracy:
    effort = _effort(result, result.samples)
    if result.exact:
        return Accuracy("Exact", "", effort)
    if not result.samples:
        return Accuracy(
            _grade(result),
            f"Chances are off by at most {points(result.tolerance)}.",
            f"That share is undecided. {effort}",
        )
    certain = f" It is certain that none is off by more than {points(result.tolerance)}." * (result.tolerance < 1)
    details = f"That holds for each running total with 95% confidence; a point is one in a hundred.{certain} {effort}"
    return Accuracy(_grade(result), f"Chances are good to ±{points(result.margin)}.", details)


def of_several(results: Sequence[Distribution]) -> Accuracy:
    """That of the least certain, counting the results for the origins that are not cut off."""
    rests = [own.rest for own in results if isinstance(own, TimeDistribution) and own.rest]
    return _of_one(max([*results, *rests], key=lambda result: (not result.exact, result.margin)))


def of_distribution(result: Distribution) -> Accuracy:
    return of_several([result])


def of_importance(result: Importance) -> Accuracy:
    details = f"All components from one run of {_effort(result, result.samples)}"
    if result.exact:
        return Accuracy("Exact", "", details)
    meaning = "Each ± is a 95% margin." if result.samples else "Each ± is the most that a figure can be off."
    return Accuracy(
        _grade(result), f"The top gain is good to ±{points(result.components[0].gain_error)}.", f"{meaning} {details}"
    )


def of_chance(value: Chance, result: Result) -> Accuracy:
    """For an analysis whose answer is one probability."""
    effort = f"in {seconds(result.seconds)} ({result.method})."
    if result.exact:
        return Accuracy("Exact", "", f"The probability is {value.value:.10g}, found {effort}")
    first, _, second = margins(value).partition("; ")
    return Accuracy(
        _grade(result), f"{first[0].upper()}{first[1:]}.", f"It is {second}. " * bool(second) + f"Found {effort}"
    )


def of_investment(result: Investment) -> Accuracy:
    if result.optimal:
        return Accuracy("Proved best", "", "No set within the budget does better, and no cheaper one does as well.")
    grade, most = (
        "Stopped early. " * result.stopped + "Best found, not proved",
        f"No set reaches more than {percent(result.upper_bound)}.",
    )
    if not result.samples:
        return Accuracy(grade, most, "That is certain, and the chance of this set is exact.")
    low, high = (points(end).removesuffix(" points") if end else "0" for end in result.gain.interval or (0, 1))
    details = f"Both with 95% confidence. The gain is measured on {result.samples:,} fresh samples."
    return Accuracy(grade, f"It gains {low} to {high} points. {most}", details)
