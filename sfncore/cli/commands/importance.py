"""`sfn importance`."""

import sfncore
from sfncore.cli.options import (
    Evacuees,
    File,
    GeoJson,
    Json,
    MaybeDeadline,
    Share,
    TimeStep,
    with_groups,
)
from sfncore.cli.output import MOST_ROWS, layer_writer, print_json, print_table, print_warnings, progress, say
from sfncore.engine.methods.settings import Options
from sfncore.formats.reading import ReadOptions, with_assumptions_noted
from sfncore.model.numbers import to_decimal
from sfncore.model.study import Units
from sfncore.views.text import accuracy, hazards, sentences, tables


@with_groups
def importance(
    file: File,
    reading: ReadOptions,
    options: Options,
    demand: Evacuees = None,
    share: Share = None,
    deadline: MaybeDeadline = None,
    time_step: TimeStep = None,
    geojson: GeoJson = None,
    as_json: Json = False,
) -> None:
    """Which components matter most for the deadline or, without one, for a maximum flow of at least the demand."""
    found, limit = (
        sfncore.check_network(file, **reading),
        None if deadline is None else to_decimal(deadline, "deadline"),
    )
    network = with_assumptions_noted(found)
    write_layer = layer_writer(geojson, network)
    with progress() as control:
        result = sfncore.importance(
            network, demand, deadline, share=share or 1, time_step=time_step, control=control, **options
        )
    write_layer(result)
    if as_json:
        return print_json(result.to_dict() | {"components": tables.named(list(map(vars, result.components)), network)})
    say(
        hazards.in_case(network, sentences.importance_headline(result, network.names, limit, found.units)),
        str(accuracy.of_importance(result)),
    )
    print_table(tables.importance_rows(result, network, Units(time="time"), MOST_ROWS), len(result.components))
    return print_warnings(result.warnings)
