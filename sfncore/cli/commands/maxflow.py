"""Define `sfn maxflow`."""

import sfncore
from sfncore.cli.options import File, Json, MaybeDemand, with_groups
from sfncore.cli.output import (
    print_distribution,
    print_figures,
    print_json,
    print_levels,
    print_warnings,
    say,
)
from sfncore.cli.progress import progress
from sfncore.engine.methods.settings import Options
from sfncore.formats.reading import ReadOptions, with_assumptions_noted
from sfncore.model.study import Units
from sfncore.views.documents import distribution_json
from sfncore.views.text import accuracy, chance_wording, hazards, result_wording, wording


@with_groups
def maxflow(
    file: File, reading: ReadOptions, options: Options, demand: MaybeDemand = None, as_json: Json = False
) -> None:
    """The distribution of the maximum flow."""
    checked = sfncore.check_network(file, **reading)
    with progress() as control:
        result = sfncore.max_flow_distribution(with_assumptions_noted(checked), demand, control=control, **options)
    if as_json:
        print_json(distribution_json(result, demand))
        return
    figures = _key_figures(result, demand, checked.units)
    if given_levels := hazards.case_of(checked.network):
        say(given_levels)
    say(str(accuracy.of_distribution(result)))
    print_figures(figures)
    print_levels(result, hazards.flow_level_rows(result, demand))
    print_distribution(result, "Flow", "Chance of at least this")
    print_warnings(result.warnings)


def _key_figures(result: sfncore.FlowDistribution, demand: str | None, units: Units) -> dict[str, str]:
    figures = {}
    if result.capped_at is None:
        unit = "" if units == Units() else wording.rate_unit(units)
        figures["Expected flow"] = result_wording.expected_with_margin(result, unit)
    if demand is not None:
        figures[f"Chance of at least {demand}"] = chance_wording.chance_with_margins(result.reliability(demand))
    return figures
