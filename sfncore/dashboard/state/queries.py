"""Each computation that a page can ask for, with the key under which its result is cached."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from decimal import Decimal
from typing import Any

from sfncore.analyses.max_flow import start_delivery, start_max_flow
from sfncore.analyses.plan import Plan, quickest_flow
from sfncore.analyses.quickest import start_quickest
from sfncore.analyses.run import Settings
from sfncore.analyses.weak_links.importance import METHODS, Importance, start_importance
from sfncore.dashboard.state.jobs import Answer, Query
from sfncore.model.network import Network
from sfncore.model.results.distribution import FlowDistribution, TimeDistribution
from sfncore.model.study import Study
from sfncore.views.text import wording

AnyQuery = Query[Any]


def _key(name: str, *arguments: Any) -> Hashable:
    return name, *(argument.digest if isinstance(argument, Network) else argument for argument in arguments)


def call(label: str, function: Callable[..., Answer], *arguments: Any, **options: Any) -> Query[Answer]:
    """A library function that takes a `control`."""
    key = _key(function.__name__, *arguments, *sorted(options.items()))
    return Query(key, label, lambda control: function(*arguments, control=control, **options))


def _run(label: str, start: Callable[..., Any], *arguments: Any, live: bool = True) -> Query[Any]:
    return Query(_key(start.__name__, *arguments), label, lambda _: start(*arguments), live)


def quickest(
    study: Study, settings: Settings, *, network: Network | None = None, demand: Decimal | None = None
) -> Query[TimeDistribution]:
    """The deadline is no part of it, so moving the deadline recomputes nothing."""
    amount = demand or study.demand
    label = f"Quickest time for {wording.counted(amount, study.units.amount)}"
    return _run(label, start_quickest, network or study.network, amount, study.time_step, settings)


def by_demand(study: Study, settings: Settings) -> list[Query[TimeDistribution]]:
    return [quickest(study, settings, demand=demand) for demand in study.compared_demands]


def by_scenario(study: Study, settings: Settings) -> list[Query[TimeDistribution]]:
    return [quickest(study, settings, network=scenario.network) for scenario in study.scenarios]


def max_flow(network: Network, settings: Settings) -> Query[FlowDistribution]:
    return _run("Maximum flow", start_max_flow, network, None, settings)


def delivery(study: Study, settings: Settings) -> Query[FlowDistribution]:
    return _run("Amount by the deadline", start_delivery, study.network, study.deadline, study.time_step, settings)


def weak_links(
    network: Network, demand: Decimal | float, deadline: Decimal | float | None, time_step: object, settings: Settings
) -> Query[Importance]:
    usable = settings if settings.method in METHODS else replace(settings, method="decomposition")
    return _run("Weak links", start_importance, network, demand, deadline, time_step, usable, live=False)


def with_method(settings: Settings, method: Any, seconds: float, threshold: float | None = None) -> Settings:
    """For runs that are set side by side."""
    return Settings(method, threshold, time_limit=seconds or None, seed=settings.seed, scheduler=settings.scheduler)


def plan(study: Study, state: Any, closed: tuple[str, ...]) -> Query[Plan]:
    network, demand, step = study.network, study.demand, study.time_step
    key = _key("plan", network, demand, state, closed, step)
    return Query(key, "The plan", lambda _: quickest_flow(network, demand, state=state, closed=closed, time_step=step))
