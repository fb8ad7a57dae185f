"""The commands for single paths, expansion, boundary points and projects."""

from pathlib import Path
from typing import Annotated

from typer import Option

import sfncore
from sfncore.analyses.boundary import BoundaryMethod
from sfncore.analyses.paths import PathMethod
from sfncore.charts import sentences, tables, wording
from sfncore.cli.options import Deadline, Demand, File, Json, Seed, TableFile, TimeStep, with_groups
from sfncore.cli.output import print_figures, print_json, print_table, print_warnings, progress, say
from sfncore.formats.reading import ReadOptions
from sfncore.formats.tables.table import TableOptions


@with_groups
def paths(
    file: File,
    demand: Demand,
    deadline: Deadline,
    reading: ReadOptions,
    system_capacity: Annotated[
        str | None, Option(metavar="NUMBER", help="The sender's rate, for Hassan's figure. Without it, Lin's.")
    ] = None,
    method: PathMethod = "disjoint",
    time_step: TimeStep = None,
    as_json: Json = False,
) -> None:
    """The chance that one path alone carries the demand in time."""
    network = sfncore.read_network(file, **reading)
    with progress() as control:
        result = sfncore.path_reliability(
            network, demand, deadline, system_capacity, method=method, time_step=time_step, control=control
        )
    if as_json:
        return print_json(result.to_dict())
    say(sentences.there_is(result.reliability, f"one path alone carries {demand} by time {deadline}"))
    say(sentences.chance_accuracy(result.reliability, result))
    print_table(tables.path_rows(result))
    return print_warnings(result.warnings)


@with_groups
def expand(
    file: File,
    increase: Annotated[str, Option(metavar="NUMBER", help="How much to add to the maximum flow.")],
    reading: ReadOptions,
    exceeds: Annotated[
        str | None, Option(metavar="NUMBER", help="The flow whose reliability is wanted. Default: today's.")
    ] = None,
    samples: Annotated[int | None, Option(help="Default: 100,000, or fewer in a large network.")] = None,
    seed: Seed = 0,
    as_json: Json = False,
) -> None:
    """The cheapest way to raise the maximum flow, and its reliability under random losses."""
    network = sfncore.read_network(file, **reading)
    with progress() as control:
        plan = sfncore.expand_capacity(network, increase, control=control)
        losses = sfncore.expansion_reliability(
            network, plan, exceeds=exceeds, samples=samples, seed=seed, control=control
        )
    warnings = [*plan.warnings, *losses.warnings]
    if as_json:
        return print_json(plan.to_dict() | losses.to_dict() | {"warnings": warnings})
    say(sentences.expansion_headline(plan))
    print_table(tables.purchase_rows(plan, network))
    say(
        f"The chance of a flow above {wording.number(losses.exceeds)} under random losses ({losses.samples:,} samples):"
    )
    print_figures(
        {
            "Before": wording.chance_with_margins(losses.before),
            "After": wording.chance_with_margins(losses.after),
            "The paper's estimate": "–" if losses.paper_estimate is None else wording.percent(losses.paper_estimate),
        }
    )
    return print_warnings(warnings)


@with_groups
def between(
    file: TableFile,
    points: Annotated[Path, Option(help="The lower and upper points.")],
    reading: TableOptions,
    method: BoundaryMethod = "disjoint",
    as_json: Json = False,
) -> None:
    """The chance that the state lies between lower and upper boundary points."""
    boundary = sfncore.read_boundary_points(file, points, **reading)
    with progress() as control:
        result = sfncore.between_reliability(boundary, method=method, control=control)
    if as_json:
        return print_json(result.to_dict())
    say(sentences.between_headline(result.reliability, boundary), sentences.chance_accuracy(result.reliability, result))
    print_table(tables.term_rows(result, boundary))
    return print_warnings(result.warnings)


@with_groups
def project(
    file: TableFile,
    deadline: Deadline,
    reading: TableOptions,
    budget: Annotated[str | None, Option(metavar="NUMBER", help="For the total cost. Default: no limit.")] = None,
    target: Annotated[float, Option(help="Also find the least budget with this reliability.")] = 0.9,
    seed: Seed = 0,
    as_json: Json = False,
) -> None:
    """The chance that a project meets its deadline and, if there is one, its budget."""
    activities = sfncore.read_project(file, **reading)
    with progress() as control:
        result = sfncore.project_distribution(activities, seed=seed, control=control)
    chance, least = result.reliability(deadline, budget), result.least_budget(deadline, target)
    if as_json:
        return print_json(result.to_dict() | chance.to_dict() | {"target": target, "least_budget": least})
    say(sentences.project_headline(chance, deadline, budget))
    say(sentences.chance_accuracy(chance, result))
    print_figures(
        {
            f"Least budget for {wording.percent(target)}": wording.number(least)
            if least is not None
            else "none is enough"
        }
    )
    return print_warnings(result.warnings)
