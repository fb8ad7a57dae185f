"""The commands that run the box engine."""

from dataclasses import replace
from typing import Annotated, Any

from typer import Option

import sfncore
from sfncore.analyses.run import Options
from sfncore.charts import key_figures, sentences, tables, wording
from sfncore.cli.options import Demand, File, Json, MaybeDeadline, MaybeDemand, Output, TimeStep, with_groups
from sfncore.cli.output import print_figures, print_json, print_table, print_warnings, progress, say
from sfncore.formats.native.study import is_study
from sfncore.formats.reading import ReadOptions, with_assumptions_noted
from sfncore.formats.tables.files import load
from sfncore.model.errors import refuse
from sfncore.model.numbers import to_decimal, to_positive, to_share
from sfncore.model.study import Study, Units

Confidence = Annotated[float, Option(help="For the headline sentence.")]
NO_RELIABILITY = dict.fromkeys(sfncore.Chance.of(1, 0).to_dict())


@with_groups
def quickest(
    file: File,
    demand: Demand,
    reading: ReadOptions,
    options: Options,
    deadline: MaybeDeadline = None,
    confidence: Confidence = 0.95,
    time_step: TimeStep = None,
    as_json: Json = False,
) -> None:
    """The distribution of the time to get a demand through."""
    limit = None if deadline is None else to_decimal(deadline, "deadline")
    to_share(confidence, "confidence")
    found = sfncore.check_network(file, **reading)
    with progress() as control:
        network = with_assumptions_noted(found)
        result = sfncore.quickest_time_distribution(network, demand, time_step=time_step, control=control, **options)
    if as_json:
        return print_json(result.to_dict() | (NO_RELIABILITY if limit is None else result.reliability(limit).to_dict()))
    units = found.units
    say(sentences.time_headline(result, confidence, units), sentences.accuracy(result))
    print_figures(key_figures.time_figures(result, limit, units))
    print_table(tables.distribution_rows(result, "Time", "Chance of being through"))
    return print_warnings(result.warnings)


@with_groups
def maxflow(
    file: File, reading: ReadOptions, options: Options, demand: MaybeDemand = None, as_json: Json = False
) -> None:
    """The distribution of the maximum flow."""
    found = sfncore.check_network(file, **reading)
    with progress() as control:
        result = sfncore.max_flow_distribution(with_assumptions_noted(found), demand, control=control, **options)
    if as_json:
        return print_json(
            result.to_dict() | (NO_RELIABILITY if demand is None else result.reliability(demand).to_dict())
        )
    unit = "" if found.units == Units() else wording.rate_unit(found.units)
    figures = {"Expected flow": wording.expected_with_margin(result, unit)} if result.capped_at is None else {}
    if demand is not None:
        figures[f"Chance of at least {demand}"] = wording.chance_with_margins(result.reliability(demand))
    say(sentences.accuracy(result))
    print_figures(figures)
    print_table(tables.distribution_rows(result, "Flow", "Chance of at least this"))
    return print_warnings(result.warnings)


@with_groups
def importance(
    file: File,
    demand: Demand,
    reading: ReadOptions,
    options: Options,
    deadline: MaybeDeadline = None,
    time_step: TimeStep = None,
    as_json: Json = False,
) -> None:
    """Which components matter most for the deadline or, without one, for a maximum flow of at least the demand."""
    network = sfncore.read_network(file, **reading)
    with progress() as control:
        result = sfncore.importance(network, demand, deadline, time_step=time_step, control=control, **options)
    if as_json:
        return print_json(result.to_dict())
    say(sentences.importance_headline(result), sentences.importance_accuracy(result))
    print_table(tables.importance_rows(result, network, Units(time="time"), len(result.components)))
    return print_warnings(result.warnings)


@with_groups
def report(
    file: File,
    output: Output,
    reading: ReadOptions,
    options: Options,
    demand: MaybeDemand = None,
    deadline: MaybeDeadline = None,
    confidence: Annotated[float | None, Option(help="For the headline sentence. Default: 0.95.")] = None,
    time_step: TimeStep = None,
    amount_unit: Annotated[str | None, Option(help="What flows, such as people.")] = None,
    time_unit: Annotated[str | None, Option(help="The name of the unit of time, such as minutes.")] = None,
    as_json: Json = False,
) -> None:
    """Write one HTML file to take away. FILE may also be a study saved from the dashboard."""
    numbers = {"demand": demand, "deadline": deadline, "time_step": time_step}
    given: dict[str, Any] = {
        name: (to_decimal if name == "deadline" else to_positive)(text, name.replace("_", " "))
        for name, text in numbers.items()
        if text is not None
    }
    if is_study(load(file)):
        study = replace(sfncore.read_study(file), **given)
    elif demand is None or deadline is None:
        refuse("A report on a network needs a demand and a deadline.", "Pass --demand and --deadline.")
    else:
        found = sfncore.check_network(file, **reading)
        study = Study(name=file.name, network=with_assumptions_noted(found), units=found.units, **given)
    units = Units(amount_unit or study.units.amount, time_unit or study.units.time)
    study = replace(study, units=units, confidence=study.confidence if confidence is None else confidence)
    with progress() as control:
        result = sfncore.write_report(study, output, control=control, **options)
    if as_json:
        return print_json(result.to_dict() | result.reliability(study.deadline).to_dict() | {"output": str(output)})
    say(sentences.time_headline(result, study.confidence, units), sentences.accuracy(result), f"Wrote {output}.")
    return print_warnings(result.warnings)
