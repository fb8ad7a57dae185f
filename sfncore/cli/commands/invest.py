"""Define `sfn invest`."""

from typing import Annotated

from typer import Option

import sfncore
from sfncore.analyses.invest.choose import Spending, start_investment
from sfncore.cli.options import Asked, File, Json, question_about, with_groups
from sfncore.cli.output import (
    print_json,
    print_table,
    print_warnings,
    say,
)
from sfncore.cli.progress import progress
from sfncore.engine.methods.settings import Options, Settings
from sfncore.formats.reading import ReadOptions
from sfncore.model.numbers import to_decimal
from sfncore.views.text import accuracy, hazards, investment
from sfncore.views.text.advice import advice


@with_groups
def invest(
    file: File,
    budget: Annotated[str, Option(metavar="NUMBER", help="In the unit of harden_cost. Without that column, a count.")],
    asked: Asked,
    reading: ReadOptions,
    options: Options,
    target: Annotated[float | None, Option(help="Also find the least budget for this chance, such as 0.99.")] = None,
    as_json: Json = False,
) -> None:
    """What to harden within a budget, for the deadline or, without one, for a maximum flow of at least the demand."""
    checked = sfncore.check_network(file, **reading)
    question = question_about(checked, asked)
    network = question.network
    spending = Spending(to_decimal(budget, "budget"), target)
    with progress() as control:
        result = start_investment(question, spending, Settings(**options)).advance(control)
    if as_json:
        names = [network.names.component(id) for id in result.chosen]
        print_json(result.to_dict() | {"names": names})
        return
    say(hazards.in_case(network, investment.headline(result, network, question.deadline, checked.units)))
    if what_helps := advice(result, question, checked.units):
        say(what_helps)
    if result.best_time is None and not result.is_set_by_leaving:
        for line in (str(accuracy.of_investment(result)), investment.for_target(result)):
            if line:
                say(line)
        if result.stands_out:
            print_table(investment.chosen_rows(result, network))
        print_table(investment.curve_rows(result, network))
        if left_out := investment.curve_note(result):
            say(left_out)
    print_warnings(result.warnings)
