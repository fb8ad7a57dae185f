"""Define `sfn warning`."""

from dataclasses import replace
from decimal import Decimal
from typing import Annotated

from typer import Option

import sfncore
from sfncore.analyses.warning import start_warning, start_warning_curve
from sfncore.cli.options import Asked, Confidence, File, Json, question_about, with_groups
from sfncore.cli.output import print_distribution, print_figures, print_json, print_table, print_warnings, say
from sfncore.cli.progress import progress
from sfncore.engine.methods.settings import Options, Settings
from sfncore.formats.reading import ReadOptions
from sfncore.model.question import Question
from sfncore.model.study import Units
from sfncore.views.documents import warning_json
from sfncore.views.text import accuracy, hazards, wording
from sfncore.views.text.warning import curve_notes, curve_rows, warning_figures, warning_headline, warning_level_rows

NO_DEADLINE = "The least warning is that with which they get out at all, so the deadline is not used."

WithCurve = Annotated[bool, Option("--left-behind", help="Also count those left behind at a few warnings.")]


@with_groups
def warning(
    file: File,
    asked: Asked,
    reading: ReadOptions,
    options: Options,
    confidence: Confidence = 0.95,
    as_json: Json = False,
    with_curve: WithCurve = False,
) -> None:
    """The distribution of the least warning that gets everyone out before the roads close."""
    checked = sfncore.check_network(file, **reading)
    question = question_about(checked, asked, confidence)
    given_warning = question.warning if "warning" in asked else None
    settings = Settings(**options)
    curve = None
    with progress() as control:
        result = start_warning(question.without("warning"), settings, control).advance(control)
        if with_curve:
            curve = start_warning_curve(question, settings, control).advance(control)
    if question.deadline is not None:
        result = replace(result, warnings=(*result.warnings, NO_DEADLINE))
    if as_json:
        print_json(warning_json(result, given_warning, curve))
        return
    _print_result(result, given_warning, question, checked.units)
    if curve:
        print_table(curve_rows(curve, checked.units))
        say(*curve_notes(curve, checked.units))
    print_warnings(result.warnings)


def _print_result(
    result: sfncore.WarningDistribution, given_warning: Decimal | None, question: Question, units: Units
) -> None:
    say(hazards.in_case(question.network, warning_headline(result, question, units)))
    say(str(accuracy.of_warning(result, units)))
    shown = result.most or result
    if result.most:
        say("", f"For {wording.portion(shown.demand, shown.share, units)}:")
    print_figures(warning_figures(shown, given_warning, units))
    print_table(warning_level_rows(shown, question.confidence, units))
    if not shown.is_too_early:
        print_distribution(shown, "Least warning", "Chance that it is enough")
