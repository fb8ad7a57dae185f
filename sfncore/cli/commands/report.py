"""`sfn report`."""

from dataclasses import replace
from typing import Annotated, Any

from typer import Option

import sfncore
from sfncore.cli.options import (
    Evacuees,
    File,
    Json,
    MaybeDeadline,
    Output,
    Share,
    TimeStep,
    with_groups,
)
from sfncore.cli.output import distribution_json, print_json, print_warnings, progress, say
from sfncore.engine.methods.settings import Options
from sfncore.formats.native.study import is_study
from sfncore.formats.reading import ReadOptions, with_assumptions_noted, with_options
from sfncore.formats.tables.files import load
from sfncore.model.errors import refuse
from sfncore.model.numbers import to_decimal, to_positive
from sfncore.model.study import Study, Units
from sfncore.views.text import accuracy, hazards, sentences


def with_hazard_options(study: Study, reading: ReadOptions) -> Study:
    """They replace the study's own."""
    if reading.get("places"):
        refuse("A study has its own places.", "Leave out --places, or give a network instead.")
    if reading.get("hazards"):
        study = replace(study, given={}).under(with_options(study.network, reading | {"given": None}))
    return replace(study, given=reading.get("given") or study.given)


@with_groups
def report(
    file: File,
    output: Output,
    reading: ReadOptions,
    options: Options,
    demand: Evacuees = None,
    share: Share = None,
    deadline: MaybeDeadline = None,
    confidence: Annotated[float | None, Option(help="For the headline sentence. Default: 0.95.")] = None,
    time_step: TimeStep = None,
    budget: Annotated[str | None, Option(metavar="NUMBER", help="Also say what to harden with this much.")] = None,
    amount_unit: Annotated[str | None, Option(help="What flows, such as people.")] = None,
    time_unit: Annotated[str | None, Option(help="The name of the unit of time, such as minutes.")] = None,
    as_json: Json = False,
) -> None:
    """Write one HTML file to take away. FILE may also be a study. All its runs share one time limit."""
    numbers = {"demand": demand, "deadline": deadline, "time_step": time_step, "share": share, "budget": budget}
    given: dict[str, Any] = {
        name: (to_decimal if name in ("deadline", "budget") else to_positive)(text, name.replace("_", " "))
        for name, text in numbers.items()
        if text is not None
    }
    if is_study(load(file)):
        study = with_hazard_options(replace(sfncore.read_study(file), **given), reading)
    else:
        found = sfncore.check_network(file, **reading)
        if deadline is None or not given.setdefault("demand", found.network.total_amount):
            refuse("A report on a network needs a demand and a deadline.", "Pass --demand and --deadline.")
        study = Study(name=file.name, network=with_assumptions_noted(found), units=found.units, **given)
    units = Units(amount_unit or study.units.amount, time_unit or study.units.time)
    study = replace(study, units=units, confidence=study.confidence if confidence is None else confidence)
    with progress() as control:
        result = sfncore.write_report(study, output, control=control, **options)
    if as_json:
        return print_json(distribution_json(result, study.deadline) | {"output": str(output)})
    say(
        hazards.in_case(study.as_given().network, sentences.time_headline(result, study.confidence, units)),
        str(accuracy.of_distribution(result)),
        f"Wrote {output}.",
    )
    return print_warnings(result.warnings)
