"""Define `sfn expand`."""

from typing import Annotated

from typer import Option

import sfncore
from sfncore.cli.options import File, Json, Seed, with_groups
from sfncore.cli.output import (
    print_figures,
    print_json,
    print_table,
    print_warnings,
    say,
)
from sfncore.cli.progress import progress
from sfncore.formats.reading import ReadOptions
from sfncore.model.control import Portion
from sfncore.views.text import chance_wording, sentences, tables, wording

PLANNING_SHARE = 0.2  # of the progress bar
LEAST_SECONDS = 0.1  # for the sampling, even if planning has used up the limit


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
    time_limit: Annotated[
        float | None, Option(help="In seconds, for both parts. Default: 20 for the sampling.")
    ] = None,
    as_json: Json = False,
) -> None:
    """The cheapest way to raise the maximum flow, and its reliability under random losses."""
    network = sfncore.read_network(file, **reading)
    with progress() as control:
        planning = Portion(control, 0, PLANNING_SHARE)
        plan = sfncore.expand_capacity(network, increase, time_limit=time_limit, control=planning)
        seconds_left = max(LEAST_SECONDS, time_limit - plan.seconds) if time_limit else time_limit
        sampling = Portion(control, PLANNING_SHARE, 1)
        losses = sfncore.expansion_reliability(
            network, plan, exceeds=exceeds, samples=samples, seed=seed, time_limit=seconds_left, control=sampling
        )
    warnings = [*plan.warnings, *losses.warnings]
    if as_json:
        of_both_parts = {"warnings": warnings, "stopped": plan.stopped or losses.stopped}
        print_json(plan.to_dict() | losses.to_dict() | of_both_parts)
        return
    say(sentences.expansion_headline(plan))
    print_table(tables.purchase_rows(plan, network))
    _print_losses(losses)
    print_warnings(warnings)


def _print_losses(losses: sfncore.ExpansionReliability) -> None:
    flow = wording.number(losses.exceeds)
    say(f"The chance of a flow above {flow} under random losses ({losses.samples:,} samples):")
    paper_estimate = (
        "not available" if losses.paper_estimate is None else chance_wording.estimated_percent(losses.paper_estimate)
    )
    print_figures(
        {
            "Before": chance_wording.chance_with_margins(losses.before),
            "After": chance_wording.chance_with_margins(losses.after),
            "The paper's estimate": paper_estimate,
        }
    )
