"""Describe each computation that a page or the report can ask for, with the key under which its answer is cached.

The report is made of the same queries as the pages, so the two cannot disagree. And one question has one figure: a
query that estimates the answer of `quickest` once more has that query as its `baseline`, and is rebased on it.
"""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Generic, TypeVar

from sfncore.analyses.both_routings import is_routing_at_issue, under_other_routing
from sfncore.analyses.compare import start_demands, start_times_alone, start_variants
from sfncore.analyses.districts.times import DistrictTimes, start_district_times
from sfncore.analyses.evacuation_curve import EvacuationCurve, start_evacuation_curve
from sfncore.analyses.invest import choose
from sfncore.analyses.invest.result import Investment
from sfncore.analyses.max_flow import start_delivery, start_max_flow
from sfncore.analyses.plan import Plan, PlanState, plan_for
from sfncore.analyses.queues import Queues, queues_for
from sfncore.analyses.quickest import is_all_or_none, start_quickest
from sfncore.analyses.rebasing.advice import rebased_importance, rebased_investment
from sfncore.analyses.rebasing.comparisons import level_given, rebased_comparison, rebased_demands, rebased_levels
from sfncore.analyses.rebasing.timed_strikes import rebased_losses, rebased_warning_curve, rebased_warnings
from sfncore.analyses.run import Run
from sfncore.analyses.warning import WarningCurve, start_warning, start_warning_curve
from sfncore.analyses.weak_links import importance
from sfncore.analyses.weak_links.result import Importance
from sfncore.analyses.who_is_left import WhoIsLeft, start_who_is_left
from sfncore.engine.methods.settings import MethodName, Settings
from sfncore.engine.problem.solvers import has_endless_source
from sfncore.model.control import Control
from sfncore.model.network import Network
from sfncore.model.numbers import written
from sfncore.model.question import Question
from sfncore.model.results.comparison import Comparison
from sfncore.model.results.flow_distribution import FlowDistribution
from sfncore.model.results.time_distribution import TimeDistribution
from sfncore.model.results.warning_distribution import WarningDistribution
from sfncore.model.study import Study

Answer = TypeVar("Answer")

SHARE_OF_THE_TAIL = 0.05  # the margin of a second answer, as a share of the chance that its promise fails
CURVE_TOLERANCE = 0.005  # a tenth of the chance that lies beyond each edge of the band


@dataclass(frozen=True)
class Query(Generic[Answer]):
    """A query is a computation that has been described but not started.

    Attributes
    ----------
    key
        What is computed: the content of the input, and every parameter that affects the answer.
    label
        A few words for the user.
    start
        A function that takes a `Control`, and returns the answer or a `Run` that leads to it.
    live
        Whether interim results are worth showing.
    keeps_run
        Whether an unfinished run is kept to be continued. Otherwise more time means starting over.
    baseline
        The query for the current question, if the answer holds an estimate of its own for that.
    rebase
        A function that takes the answer and that of the `baseline`, and returns the first rebased on the second.
    """

    key: Hashable
    label: str
    start: Callable[[Control], Answer | Run[Answer]]
    live: bool = False
    keeps_run: bool = True
    baseline: "Query[TimeDistribution] | None" = None
    rebase: Callable[[Answer, TimeDistribution], Answer] | None = None

    def as_shown(self, answer: Answer, shared: TimeDistribution | None) -> Answer:
        """Return an `answer` to this query, rebased on the `shared` answer to its baseline if there is one yet."""
        if shared is None or self.rebase is None:
            return answer
        return self.rebase(answer, shared)


AnyQuery = Query[Any]


def as_shown(queries: Sequence[AnyQuery], answers: Sequence[Any]) -> list[Any]:
    """Return the `answers` to several `queries`, each rebased on the answer to its baseline if that is among them."""
    by_key = {query.key: answer for query, answer in zip(queries, answers, strict=True)}
    return [
        query.as_shown(answer, by_key.get(query.baseline.key) if query.baseline else None)
        for query, answer in zip(queries, answers, strict=True)
    ]


def _key_of(argument: Any) -> Hashable:
    """Return what stands for an argument in a key. A key must not keep a network in memory."""
    if isinstance(argument, Question):
        return argument.key
    if isinstance(argument, Network):
        return argument.digest
    if type(argument) is tuple:
        return tuple(map(_key_of, argument))
    key: Hashable = argument
    return key


def _query(label: str, function: Callable[..., Any], *arguments: Any, live: bool = False) -> AnyQuery:
    """Return the query that calls a function with these arguments. Its key is derived from them."""
    return Query(_key_of((function.__name__, *arguments)), label, lambda _: function(*arguments), live)


def call(label: str, function: Callable[..., Answer | Run[Answer]], *arguments: Any, **options: Any) -> Query[Answer]:
    """Return the query that calls a `function` with these `arguments` and `options`, and with a `control`."""
    key = _key_of((function.__name__, *arguments, *sorted(options.items())))
    return Query(key, label, lambda control: function(*arguments, control=control, **options))


def quickest(question: Question, settings: Settings) -> Query[TimeDistribution]:
    """Return the query for the distribution of the time. It serves every deadline, so moving that costs nothing."""
    question = question.without("deadline")
    if is_all_or_none(question):  # nobody can be left out, so it serves every confidence too
        question = question.without("confidence")
    label = f"Quickest time for {written(question.amount)}"
    query: Query[TimeDistribution] = call(label, start_quickest, question, settings)
    return replace(query, live=True)


def _based_on(
    question: Question, settings: Settings, query: Query[Answer], rebase: Callable[[Answer, TimeDistribution], Answer]
) -> Query[Answer]:
    """Return a `query` whose answer is shown after `rebase` has put that of `quickest` for the `question` into it."""
    return replace(query, baseline=quickest(question, settings), rebase=rebase)


def other_routing(question: Question, settings: Settings) -> Query[TimeDistribution]:
    """Return the query for the distribution of the time under the routing that the `question` does not ask for."""
    other, settings = under_other_routing(question, settings)
    if other.routing == "nearest":  # its states are so quick to solve that it need not use up the time
        settings = _precise_enough(settings, (1 - question.confidence) * SHARE_OF_THE_TAIL)
    return quickest(other, settings)


def _precise_enough(settings: Settings, tolerance: float) -> Settings:
    """Return settings that also stop at this tolerance, unless they have one already or are meant to run to the end."""
    if settings.tolerance is not None or settings.seconds is None or settings.method not in ("auto", "sampling"):
        return settings
    return replace(settings, tolerance=tolerance, time_limit=settings.seconds)


def queues(question: Question) -> Query[Queues]:
    """Return the query for the queues if all head for the nearest exit. It is for one state, and needs no settings."""
    return call("The queues", queues_for, question.without("deadline", "confidence", "routing"))


def evacuation_curve(question: Question, settings: Settings) -> Query[EvacuationCurve]:
    """Return the query for the share that is out against time, under the routing of the `question`."""
    question = question.without("deadline", "confidence")
    settings = _precise_enough(settings, CURVE_TOLERANCE)
    return _query("The evacuation curve", start_evacuation_curve, question, settings, live=True)


def evacuation_curves(question: Question, settings: Settings) -> list[Query[EvacuationCurve]]:
    """Return the queries for the evacuation curve of a `question`, under both routings where they can differ.

    There are none if everything leaves one source for one sink at once.
    """
    if is_routing_at_issue(question):
        return [evacuation_curve(question, settings), evacuation_curve(*under_other_routing(question, settings))]
    return [evacuation_curve(question, settings)] if question.last_ready else []


def district_times(question: Question, settings: Settings) -> Query[DistrictTimes]:
    """Return the query for the range of each district's time. Of the `settings`, it uses only the time limit."""
    question = question.without("deadline", "confidence", "routing")
    return _query("The districts' times", start_district_times, question, settings.time_limit, live=True)


def least_warning(question: Question, settings: Settings) -> Query[WarningDistribution]:
    """Return the query for the distribution of the least warning. It serves every warning that a page may set."""
    query: Query[WarningDistribution] = call(
        "The least warning", start_warning, question.without("deadline", "warning"), settings
    )
    rebase = partial(rebased_warnings, warning=question.warning)
    return _based_on(question, settings, replace(query, live=True), rebase)


def warning_curve(question: Question, settings: Settings) -> Query[WarningCurve]:
    """Return the query for how many are left behind with each of a few warnings."""
    for_any_warning = question.without("deadline", "share", "warning")
    query: Query[WarningCurve] = call("Left behind, by warning", start_warning_curve, for_any_warning, settings)
    return _based_on(question, settings, replace(query, live=True), partial(rebased_warning_curve, question=question))


def who_is_left(question: Question, settings: Settings) -> Query[WhoIsLeft]:
    """Return the query for where those who are left behind live."""
    for_everyone = question.without("deadline", "confidence", "share")
    query = _query("Who is left behind", start_who_is_left, for_everyone, settings)
    return _based_on(question, settings, query, rebased_losses)


def by_demand(study: Study, settings: Settings) -> Query[list[TimeDistribution]]:
    """Return the query for the demands that a `study` compares."""
    question, demands = study.question, study.compared_demands
    for_any_demand = question.without("demand", "deadline", "confidence")
    query = _query("Demands", start_demands, for_any_demand, demands, settings, live=True)
    if question.amount not in demands:
        return query
    return _based_on(question, settings, query, partial(rebased_demands, index=demands.index(question.amount)))


def by_scenario(study: Study, settings: Settings) -> Query[Comparison]:
    """Return the query for the baseline and the what-ifs of a `study`."""
    question = study.question
    variants = [question.about(scenario.network) for scenario in study.scenarios]
    return by_variant("What-ifs", question, variants, settings)


def by_variant(label: str, question: Question, variants: Sequence[Question], settings: Settings) -> Query[Comparison]:
    """Return the query that compares several questions with the first of them, under the same draws.

    Parameters
    ----------
    label
        A few words for the user.
    question
        The current question, which is among the variants.
    variants
        They may differ in their networks, their curves of readiness and their warnings.
    settings
        How they are to be computed.
    """
    for_any_promise = tuple(variant.without("deadline", "confidence") for variant in variants)
    query = _query(label, start_variants, for_any_promise, settings, live=True)
    return _based_on(question, settings, query, partial(rebased_comparison, index=variants.index(question)))


def by_level(question: Question, exposed: Network, settings: Settings) -> Query[TimeDistribution]:
    """Return the query for the time given each level of the `exposed` network, of which a `question` may take one."""
    query = quickest(question.about(exposed), settings)
    level = level_given(question.network, exposed)
    if level is None:
        return query
    return _based_on(question, settings, query, partial(rebased_levels, level=level))


def to_threshold(question: Question, settings: Settings) -> Query[TimeDistribution]:
    """Return the query for one of several thresholds. It shows no interim result, which has not reached its own."""
    label = f"Threshold {settings.threshold:g} for {written(question.amount)}"
    return _query(label, start_times_alone, question.without("deadline", "confidence"), settings)


def delivery(question: Question, settings: Settings) -> Query[FlowDistribution]:
    """Return the query for the amount that arrives by the deadline."""
    question = question.without("share", "confidence")
    if has_endless_source(question):
        question = question.without("demand")
    return _query("Amount by the deadline", start_delivery, question, settings, live=True)


def max_flow(network: Network, settings: Settings) -> Query[FlowDistribution]:
    """Return the query for the whole distribution of the maximum flow."""
    return _query("Maximum flow", start_max_flow, network, None, settings, live=True)


def weak_links(question: Question, settings: Settings) -> Query[Importance]:
    """Return the query that rates every component, by the decomposition if the chosen method cannot."""
    for_ranking = settings
    if settings.method not in importance.METHODS:
        for_ranking = replace(settings, method="decomposition")
    query = _query("Weak links", importance.start_importance, question.without("confidence"), for_ranking)
    if question.deadline is None:  # it is about a rate of flow
        return query
    return _based_on(question, settings, query, partial(rebased_importance, deadline=question.deadline))


def investment(question: Question, spending: choose.Spending, settings: Settings) -> Query[Investment]:
    """Return the query for what to harden, with those of the `settings` that apply to it."""
    for_choosing = replace(settings, threshold=None, tolerance=None)
    if settings.method not in choose.METHODS:
        for_choosing = replace(for_choosing, method="auto")
    query = _query("What to harden", choose.start_investment, question.without("confidence"), spending, for_choosing)
    if question.deadline is None:  # it is about a rate of flow
        return query
    return _based_on(question, settings, query, partial(rebased_investment, deadline=question.deadline))


def plan(question: Question, state: PlanState, closed: tuple[str, ...]) -> Query[Plan]:
    """Return the query for the routes when every component is in its `state`, except those `closed`."""
    return call("The plan", plan_for, question.without("deadline", "confidence"), state, closed)


def with_method(settings: Settings, method: MethodName, seconds: float, threshold: float | None = None) -> Settings:
    """Return the settings for one of several runs that are set side by side. With 0 `seconds` it runs to the end."""
    return Settings(method, threshold, time_limit=seconds or None, seed=settings.seed, scheduler=settings.scheduler)
