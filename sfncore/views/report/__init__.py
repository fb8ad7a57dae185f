"""One HTML file that opens offline and prints well."""

import os
from dataclasses import replace
from typing import Unpack, cast

from sfncore.analyses.compare import in_turn
from sfncore.analyses.quickest import quickest_time_distribution
from sfncore.analyses.run import Options
from sfncore.analyses.weak_links.importance import METHODS, importance
from sfncore.formats.tables.files import save
from sfncore.model.control import Control
from sfncore.model.numbers import to_decimal, to_positive, to_share
from sfncore.model.results.distribution import TimeDistribution
from sfncore.model.study import Study


def write_report(
    study: Study, path: str | os.PathLike[str], *, control: Control | None = None, **options: Unpack[Options]
) -> TimeDistribution:
    """Write the report on a study, and return its main result. A time limit applies to each run in it."""
    from sfncore.views.report.page import Findings, render  # loads Plotly

    options = cast(Options, {**study.options, **options})
    demand = to_positive(study.demand, "demand")
    study = replace(study, demand=demand, deadline=to_decimal(study.deadline, "deadline"))
    to_share(study.confidence, "confidence")
    main = study.network, demand
    by_demand = [(study.network, other) for other in study.compared_demands]
    by_scenario = [(scenario.network, demand) for scenario in study.scenarios]
    cases = list(dict.fromkeys([main, *by_demand, *by_scenario]))
    found = in_turn(
        cases,
        lambda case, part: quickest_time_distribution(*case, time_step=study.time_step, control=part, **options),
        control,
    )
    results = dict(zip(cases, found, strict=True))
    if options.get("method", "auto") not in METHODS:
        options["method"] = "auto"
    weak_links = importance(*main, study.deadline, time_step=study.time_step, control=control, **options)
    findings = Findings(
        study, results[main], [results[case] for case in by_demand], [results[case] for case in by_scenario], weak_links
    )
    save(path, render(findings).encode())
    return results[main]
