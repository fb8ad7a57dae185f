"""Write the report on a study: one HTML file that opens offline and prints well."""

import os
from collections.abc import Collection
from dataclasses import replace
from typing import Any, Unpack, cast

from sfncore.analyses.queries import AnyQuery, as_shown
from sfncore.analyses.run import Run
from sfncore.engine.methods.settings import Options, Settings
from sfncore.formats.tables.files import save
from sfncore.model.control import Clock, Control, Portion
from sfncore.model.results.time_distribution import TimeDistribution
from sfncore.model.study import Study
from sfncore.views.report.contents import Section, findings_from, sections_of

DEFAULT_SECONDS = 60.0
SECONDS_TO_RENDER = 0.5
LEAST_SECONDS = 0.05  # for a section, even if the limit is used up


def write_report(
    study: Study, path: str | os.PathLike[str], *, control: Control | None = None, **options: Unpack[Options]
) -> TimeDistribution:
    """Write the report on a study as one HTML file, and return its main result.

    The report gives the quickest time and the weak links. With several origins or exits, it gives both routings, the
    evacuation curve, the queues and the districts. If the study has further demands, what-ifs or a budget, it gives
    those too.

    Parameters
    ----------
    study : Study
        The network, and what is asked about it.
    path : str or path-like
        The file to write.
    control : Control, optional
        For progress and stopping.
    **options
        ``method``, ``threshold``, ``tolerance``, ``time_limit``, ``workers``, ``seed`` and ``scheduler``, as for
        `quickest_time_distribution`. They replace the study's own. All the report's runs share one time limit, by
        default 60 s.

    Returns
    -------
    TimeDistribution
        The distribution of the quickest time for the study's demand.

    Raises
    ------
    InputError
        If the file cannot be written, or for any of the causes under `quickest_time_distribution`.

    Examples
    --------
    >>> from sfncore import Component, Network, Study
    >>> road = Component("road", "s", "t", [2, 5], [0.25, 0.75], transit_time=3)
    >>> study = Study(name="One road", network=Network([road], "s", "t"), demand=10, deadline=4)
    >>> write_report(study, "report.html").reliability(4).value
    0.75
    """
    # These load Plotly.
    from sfncore.views.report.elements import lay_out, load_plotly
    from sfncore.views.report.page import render

    settings = Settings(**cast(Options, {**study.options, **options}))
    question = study.question
    study = replace(study.as_given(), demand=question.amount, deadline=question.deadline or 0)
    sections = sections_of(study, settings)
    load_plotly()
    clock = Clock(control, _shared_time_limit(settings))
    lay_out(study.network)
    findings = findings_from(study, sections, _answers(sections.values(), clock))
    save(path, render(findings).encode())
    return findings.main


def _shared_time_limit(settings: Settings) -> float | None:
    """Return the seconds that all runs share, or None if the method runs to the end."""
    if settings.time_limit:
        return settings.time_limit
    return DEFAULT_SECONDS if settings.seconds else settings.seconds


def _answers(sections: Collection[Section], clock: Clock) -> list[Any]:
    """Run each section's query in its part of the time that is left, so that what one spares passes to the next."""
    total_weight = sum(section.weight for section in sections)
    weight_done = 0
    answers = []
    for query, weight in sections:
        control = Portion(clock.control, weight_done / total_weight, (weight_done + weight) / total_weight)
        seconds_left = clock.left - SECONDS_TO_RENDER
        seconds = max(LEAST_SECONDS, seconds_left * weight / (total_weight - weight_done))
        answers.append(_answer(query, control, seconds))
        weight_done += weight
    return as_shown([section.query for section in sections], answers)


def _answer(query: AnyQuery, control: Control, seconds: float) -> Any:
    """Return the answer to a query. If that takes a run, it gets at most so many seconds."""
    started = query.start(control)
    if not isinstance(started, Run):
        return started
    if started.limit:
        seconds = min(seconds, started.limit)
    return started.advance(control, seconds)
