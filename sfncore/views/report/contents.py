"""Decide what goes into a report. The page and the command both follow this, and run the pages' own queries."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from sfncore.analyses import queries
from sfncore.analyses.both_routings import can_be_directed, is_routing_at_issue
from sfncore.analyses.districts.result import Districts
from sfncore.analyses.districts.summary import districts_of
from sfncore.analyses.districts.times import DistrictTimes
from sfncore.analyses.evacuation_curve import EvacuationCurve
from sfncore.analyses.invest.choose import Spending
from sfncore.analyses.invest.result import Investment
from sfncore.analyses.plan import Plan
from sfncore.analyses.plan.dangers import in_worst_timed_case
from sfncore.analyses.queues import Queues
from sfncore.analyses.warning import WarningCurve
from sfncore.analyses.weak_links.result import Importance
from sfncore.analyses.who_is_left import WhoIsLeft
from sfncore.engine.methods.settings import Settings
from sfncore.model.results.comparison import Comparison
from sfncore.model.results.time_distribution import TimeDistribution
from sfncore.model.results.warning_distribution import WarningDistribution
from sfncore.model.study import Study


@dataclass(frozen=True)
class Findings:
    """These are the results that a report shows. A section that the study does not ask for is left out."""

    study: Study
    main: TimeDistribution
    weak_links: Importance | None = None
    other_routing: TimeDistribution | None = None
    queues: Queues | None = None
    curve: EvacuationCurve | None = None
    other_curve: EvacuationCurve | None = None
    district_times: DistrictTimes | None = None
    by_demand: Sequence[TimeDistribution] = ()
    comparison: Comparison | None = None
    investment: Investment | None = None
    least_warning: WarningDistribution | None = None
    warning_curve: WarningCurve | None = None
    who_is_left: WhoIsLeft | None = None
    plan: Plan | None = None

    @property
    def directed(self) -> TimeDistribution | None:
        """Return the distribution of the time for directed traffic, if there is one."""
        return self.main if self.study.routing == "best" else self.other_routing

    @property
    def curves(self) -> list[EvacuationCurve]:
        """Return the evacuation curves, that for the study's own routing first."""
        return [curve for curve in (self.curve, self.other_curve) if curve]

    @cached_property
    def districts(self) -> Districts | None:
        """Return how each district fares, or None if the network has a bare source and no districts."""
        if not self.main.origins:
            return None
        return districts_of(self.study.question, self.main, self.district_times, self.who_is_left, self.queues)


class Section(NamedTuple):
    """A section is a query, and how much of a shared time limit it deserves beside the others."""

    query: queries.AnyQuery
    weight: int


def sections_of(study: Study, settings: Settings) -> dict[str, Section]:
    """Return the sections of the report on a `study`, in the order of computing, by their attribute in `Findings`."""
    question = study.question
    sections = {"main": Section(queries.quickest(question, settings), weight=3)}
    if is_routing_at_issue(question):
        if can_be_directed(question):
            sections["other_routing"] = Section(queries.other_routing(question, settings), weight=2)
        sections["queues"] = Section(queries.queues(question), weight=1)
    for name, query in zip(("curve", "other_curve"), queries.evacuation_curves(question, settings), strict=False):
        sections[name] = Section(query, weight=1)
    if len(study.network.sources) > 1:
        sections["district_times"] = Section(queries.district_times(question, settings), weight=1)
    if study.network.has_timed_strikes:
        sections["least_warning"] = Section(queries.least_warning(question, settings), weight=2)
        sections["warning_curve"] = Section(queries.warning_curve(question, settings), weight=2)
        if len(study.network.sources) > 1:
            sections["who_is_left"] = Section(queries.who_is_left(question, settings), weight=2)
    if study.demands:
        sections["by_demand"] = Section(queries.by_demand(study, settings), weight=2)
    if len(study.scenarios) > 1:
        sections["comparison"] = Section(queries.by_scenario(study, settings), weight=2)
    if not can_be_directed(question):
        return sections
    directed = question.without("routing")  # the sections below have no answer for the nearest exit
    if struck := in_worst_timed_case(study.network):
        sections["plan"] = Section(queries.plan(directed.about(struck), "best", ()), weight=1)
    sections["weak_links"] = Section(queries.weak_links(directed, settings), weight=3)
    if study.budget is not None:
        sections["investment"] = Section(queries.investment(directed, Spending.of(study), settings), weight=4)
    return sections


def findings_from(study: Study, sections: Mapping[str, Section], answers: Sequence[Any]) -> Findings:
    """Return the findings on a `study`, given the `answers` to the queries of its `sections`, in their order."""
    return Findings(study, **dict(zip(sections, answers, strict=True)))
