"""One HTML file that opens offline and prints well."""

import os
from dataclasses import replace
from typing import TypeVar, Unpack, cast

from sfncore.analyses.compare import shared_grid, start_demands, start_networks
from sfncore.analyses.invest.choose import investment_for
from sfncore.analyses.quickest import start_quickest
from sfncore.analyses.run import Run, begin
from sfncore.analyses.weak_links.importance import METHODS, start_importance
from sfncore.engine.methods.settings import DEFAULT_SECONDS, SECONDS_FOR_TOLERANCE, Options, Settings
from sfncore.formats.tables.files import save
from sfncore.model.control import Clock, Control, Portion
from sfncore.model.numbers import to_decimal, to_positive, to_share
from sfncore.model.results.distribution import TimeDistribution
from sfncore.model.study import Study

Answer = TypeVar("Answer")
SECONDS_TO_RENDER = 0.5


def write_report(
    study: Study, path: str | os.PathLike[str], *, control: Control | None = None, **options: Unpack[Options]
) -> TimeDistribution:
    """Write the report on a study, and return its main result. Its runs share one time limit, by default 60 s."""
    from sfncore.views.report.page import Findings, render, warm_up  # loads Plotly

    settings = Settings(**cast(Options, {**study.options, **options}))
    demand = to_positive(study.demand, "demand")
    study = replace(study.as_given(), demand=demand, deadline=to_decimal(study.deadline, "deadline"))
    to_share(study.confidence, "confidence")
    begin()
    warm_up()
    clock, grid = (
        Clock(control, settings.time_limit or (settings.seconds and SECONDS_FOR_TOLERANCE)),
        shared_grid(study),
    )
    warm_up(study.network)

    last = 1 if study.budget is None else 1.5  # where the progress ends

    def seconds_for(start: float, end: float) -> float:
        """Each run gets its part of the time that is left, so what one does not need passes to the next."""
        return max(0.05, (clock.left - SECONDS_TO_RENDER) * (end - start) / (last - start))

    def advance(run: Run[Answer], start: float, end: float) -> Answer:
        found = run.advance(Portion(clock.control, start / last, end / last), seconds_for(start, end))
        clock.limit += run.loading  # compiling is not counted
        return found

    demands, networks = (demand, *study.compared_demands), [scenario.network for scenario in study.scenarios]
    middle, share = 0.45 if len(networks) > 1 else 0.6, study.share
    if study.network.has_places:  # the main result then has more to say than one among the demands
        main = advance(start_quickest(study.network, demand, grid, settings, share, study.confidence), 0, middle / 2)
        by_demand = advance(start_demands(study.network, demands[1:], grid, settings, share), middle / 2, middle)
    else:
        main, *by_demand = advance(start_demands(study.network, demands, grid, settings, share), 0, middle)
    comparison = (
        advance(start_networks(networks, demand, grid, settings, share), middle, 0.75) if len(networks) > 1 else None
    )
    settings = settings if settings.method in METHODS else replace(settings, method="auto")
    ranking = start_importance(study.network, demand, study.deadline, grid, settings, share)
    weak_links = advance(ranking, 0.75 if comparison else middle, 1)
    investment = None
    if study.budget is not None:
        limited = replace(settings, time_limit=min(DEFAULT_SECONDS, seconds_for(1, last)), may_settle=True)
        investment = investment_for(study, grid, limited, control=Portion(clock.control, 1 / last, 1))
    save(path, render(Findings(study, main, by_demand, comparison, weak_links, investment)).encode())
    return main
