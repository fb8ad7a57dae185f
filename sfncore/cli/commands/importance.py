"""Define `sfn importance`."""

import sfncore
from sfncore.analyses.weak_links.importance import start_importance
from sfncore.cli.options import Asked, File, GeoJson, Json, question_about, with_groups
from sfncore.cli.output import (
    MOST_ROWS,
    check_layer,
    print_json,
    print_table,
    print_warnings,
    save_layer,
    say,
)
from sfncore.cli.progress import progress
from sfncore.engine.methods.settings import Options, Settings
from sfncore.formats.reading import ReadOptions
from sfncore.model.study import Units
from sfncore.views.text import accuracy, downloads, hazards, weak_links
from sfncore.views.text.advice import advice


@with_groups
def importance(
    file: File,
    asked: Asked,
    reading: ReadOptions,
    options: Options,
    geojson: GeoJson = None,
    as_json: Json = False,
) -> None:
    """Which components matter most for the deadline or, without one, for a maximum flow of at least the demand."""
    checked = sfncore.check_network(file, **reading)
    question = question_about(checked, asked)
    network = question.network
    check_layer(geojson, network)
    with progress() as control:
        result = start_importance(question, Settings(**options)).advance(control)
    save_layer(geojson, result, network)
    if as_json:
        components = downloads.named([vars(component) for component in result.components], network)
        print_json(result.to_dict() | {"components": components})
        return
    headline = weak_links.importance_headline(result, network.names, question.deadline, checked.units)
    say(hazards.in_case(network, headline))
    if what_helps := advice(result, question, checked.units):
        say(what_helps)
    if result.best_time is None or result.is_worth_listing:
        say(str(accuracy.of_importance(result)))
    if result.is_worth_listing:
        rows = weak_links.importance_rows(result, network, Units(time="time"), MOST_ROWS)
        print_table(rows, total=len(result.listed))
        if left_out := weak_links.unlisted_note(result, network.names):
            say(left_out)
    print_warnings(result.warnings)
