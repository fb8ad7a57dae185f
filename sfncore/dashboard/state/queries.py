"""Each computation that a page can ask for, with the key under which its result is cached."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from decimal import Decimal
from typing import Any

from sfncore.analyses.compare import shared_grid, start_demands, start_networks
from sfncore.analyses.invest.choose import investment_for
from sfncore.analyses.invest.result import Investment
from sfncore.analyses.max_flow import start_delivery, start_max_flow
from sfncore.analyses.plan import Plan, quickest_flow
from sfncore.analyses.quickest import start_quickest
from sfncore.analyses.weak_links.importance import METHODS, start_importance
from sfncore.analyses.weak_links.result import Importance
from sfncore.dashboard.state.jobs import Answer, Query
from sfncore.engine.methods.settings import Settings
from sfncore.engine.problem.time_grid import TimeGrid, time_grid
from sfncore.model.network import Network
from sfncore.model.results.comparison import Comparison
from sfncore.model.results.distribution import FlowDistribution, TimeDistribution
from sfncore.model.study import Study
from sfncore.views.text import wording

AnyQuery = Query[Any]


def _key(name: str, *arguments: Any) -> Hashable:
    return name, *(a.digest if isinstance(a, Network) else _key("", *a) if type(a) is tuple else a for a in arguments)


def call(label: str, function: Callable[..., Answer], *arguments: Any, **options: Any) -> Query[Answer]:
    """A library function that takes a `control`."""
    key = _key(function.__name__, *arguments, *sorted(options.items()))
    return Query(key, label, lambda control: function(*arguments, control=control, **options))


def _run(label: str, start: Callable[..., Any], *arguments: Any, live: bool = True) -> Query[Any]:
    return Query(_key(start.__name__, *arguments), label, lambda _: start(*arguments), live)


def quickest(study: Study, settings: Settings, grid: TimeGrid | None = None) -> Query[TimeDistribution]:
    """The deadline is no part of it, so moving the deadline recomputes nothing."""
    label = f"Quickest time for {wording.counted(study.demand, study.units.amount)}"
    confidence = study.confidence if study.network.has_places else 0.95
    return _run(
        label, start_quickest, study.network, study.demand, grid or study.time_step, settings, study.share, confidence
    )


def by_demand(study: Study, settings: Settings, grid: TimeGrid | None = None) -> Query[list[TimeDistribution]]:
    return _run(
        "Demands", start_demands, study.network, study.compared_demands, grid or study.time_step, settings, study.share
    )


def by_scenario(study: Study, settings: Settings, grid: TimeGrid | None = None) -> Query[Comparison]:
    networks = tuple(scenario.network for scenario in study.scenarios)
    return _run("What-ifs", start_networks, networks, study.demand, grid or study.time_step, settings, study.share)


def for_report(study: Study, settings: Settings) -> list[AnyQuery]:
    """The main result, the demands, the what-ifs, the weak links and what to harden, all in one time step."""
    grid: TimeGrid | None = shared_grid(study)
    if (
        grid
        == time_grid([study.network], study.time_step, Decimal(study.demand))
        == shared_grid(replace(study, demands=(study.demand,)))
    ):
        grid = None  # as on the other pages, whose results then serve here too
    ranking = weak_links(study.network, study.demand, study.deadline, grid, settings, study.share)
    return [
        quickest(study, settings, grid),
        by_demand(study, settings, grid),
        by_scenario(study, settings, grid),
        ranking,
        *[investment(study, settings, grid)] * (study.budget is not None),
    ]


def max_flow(network: Network, settings: Settings) -> Query[FlowDistribution]:
    return _run("Maximum flow", start_max_flow, network, None, settings)


def delivery(study: Study, settings: Settings) -> Query[FlowDistribution]:
    asked = study.network, study.deadline, study.time_step, settings, study.demand if study.network.has_places else None
    return _run("Amount by the deadline", start_delivery, *asked)


def weak_links(
    network: Network,
    demand: Decimal | float,
    deadline: Decimal | float | None,
    time_step: object,
    settings: Settings,
    share: Decimal | float = 1,
) -> Query[Importance]:
    usable = settings if settings.method in METHODS else replace(settings, method="decomposition")
    return _run("Weak links", start_importance, network, demand, deadline, time_step, usable, share, live=False)


def investment(
    study: Study, settings: Settings, grid: TimeGrid | None = None, *, timed: bool = True
) -> Query[Investment]:
    asked = study.demand, timed and study.deadline, study.budget, study.target, study.cost_per_kilometre, study.share
    key = _key("investment", study.network, *asked, timed, grid or study.time_step, settings)
    return Query(
        key, "What to harden", lambda control: investment_for(study, grid, settings, timed=timed, control=control)
    )


def with_method(settings: Settings, method: Any, seconds: float, threshold: float | None = None) -> Settings:
    """For runs that are set side by side."""
    return Settings(method, threshold, time_limit=seconds or None, seed=settings.seed, scheduler=settings.scheduler)


def plan(study: Study, state: Any, closed: tuple[str, ...]) -> Query[Plan]:
    network, demand, step = study.network, study.demand, study.time_step
    key = _key("plan", network, demand, state, closed, step, study.share)
    return Query(
        key,
        "The plan",
        lambda _: quickest_flow(network, demand, share=study.share, state=state, closed=closed, time_step=step),
    )
