"""`sfn invest`."""

from typing import Annotated

from typer import Option

import sfncore
from sfncore.cli.options import Evacuees, File, Json, MaybeDeadline, Share, TimeStep, with_groups
from sfncore.cli.output import print_json, print_table, print_warnings, progress, say
from sfncore.engine.methods.settings import Options
from sfncore.formats.reading import ReadOptions, with_assumptions_noted
from sfncore.model.numbers import to_decimal
from sfncore.views.text import accuracy, hazards, investment


@with_groups
def invest(
    file: File,
    budget: Annotated[str, Option(metavar="NUMBER", help="In the unit of harden_cost. Without that column, a count.")],
    reading: ReadOptions,
    options: Options,
    demand: Evacuees = None,
    share: Share = None,
    deadline: MaybeDeadline = None,
    target: Annotated[float | None, Option(help="Also find the least budget for this chance, such as 0.99.")] = None,
    time_step: TimeStep = None,
    as_json: Json = False,
) -> None:
    """What to harden within a budget, for the deadline or, without one, for a maximum flow of at least the demand."""
    found, limit = (
        sfncore.check_network(file, **reading),
        None if deadline is None else to_decimal(deadline, "deadline"),
    )
    network = with_assumptions_noted(found)
    with progress() as control:
        result = sfncore.invest(
            network,
            demand,
            limit,
            budget=budget,
            target=target,
            share=share or 1,
            time_step=time_step,
            control=control,
            **options,
        )
    if as_json:
        return print_json(result.to_dict() | {"names": list(map(network.names.component, result.chosen))})
    say(hazards.in_case(network, investment.headline(result, network, limit, found.units)))
    if result.best_time is None:
        say(*filter(None, (str(accuracy.of_investment(result)), investment.for_target(result))))
        print_table(investment.chosen_rows(result, network))
        print_table(investment.curve_rows(result, network))
    return print_warnings(result.warnings)
