"""`sfn overlay`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import sfncore
from sfncore.cli.options import File, Json, with_groups
from sfncore.cli.output import print_json, print_warnings, say
from sfncore.formats.assumptions import Assumptions
from sfncore.formats.native.hazards import hazards_to_table, level_cells, recognise_hazards, with_level
from sfncore.formats.tables.files import load, save
from sfncore.formats.tables.table import TableOptions, read_table
from sfncore.model.errors import problems_in, refuse
from sfncore.model.guess import guesses_in
from sfncore.views.text import hazards

MAP_PREFIX = "map_"
"""Marks an assumption about the hazard map, among those about the network."""


@with_groups
def overlay(
    file: File,
    layer: Annotated[Path, Argument(help="A GeoTIFF of depths, or polygons: GeoJSON, GeoPackage or zipped shapefile.")],
    hazard: Annotated[str, Option(metavar="NAME", help="Such as Flood.")],
    output: Annotated[Path, Option("--output", "-o", help="The table of hazards. The level is added if it exists.")],
    reading: TableOptions,
    level: Annotated[str, Option(metavar="NAME", help="Such as 100-year.")] = "",
    chance: Annotated[str, Option(metavar="NUMBER", help="Of exactly this level.")] = "",
    return_period: Annotated[str, Option(metavar="YEARS", help="Of this level or worse, in place of a chance.")] = "",
    closed_above: Annotated[str | None, Option(metavar="DEPTH", help="In the map's unit. Default: any depth.")] = None,
    spare_bridges: Annotated[bool, Option("--spare-bridges", help="Leave open the roads marked as bridges.")] = False,
    as_json: Json = False,
) -> None:
    """Turn a hazard map into one level of a hazard: the roads that it closes."""
    if bool(chance) == bool(return_period):
        refuse("A level needs either a chance or a return period.", "Give one of --chance and --return-period.")
    cells = level_cells(hazard, level, chance, return_period)
    chosen = dict(reading.get("assume") or {})
    assumptions = Assumptions.taken_from(chosen, MAP_PREFIX)
    network = sfncore.check_network(file, **(reading | {"assume": chosen})).network
    from sfncore.formats.maps.hazard_maps import lay_over  # loads shapely and pyproj

    found = lay_over(network, load(layer), closed_above, spare_bridges, assumptions)
    assumptions.check_all_used()
    with problems_in(output.name):
        has_rows = output.is_file() and output.stat().st_size
        if has_rows and (known := load(output)).data.startswith(b"PK"):
            refuse("It is a workbook, and the output is CSV.", "Choose another name.")
        table = read_table(known, recognise_hazards, {}, Assumptions()) if has_rows else hazards_to_table(())
        save(output, with_level(table, cells, found.closed, network).to_csv())
    if as_json:
        facts = {"hazard": hazard, "level": cells["level"], "closed": list(found.closed), "spared": list(found.spared)}
        guesses = {guess.name: guess.text for guess in guesses_in(found.warnings)}
        return print_json(
            facts | {"roads": len(network.arcs), "warnings": found.warnings, "guesses": guesses, "output": str(output)}
        )
    say(
        hazards.overlay_summary(hazards.level_name(hazard, cells["level"]), found.closed, found.spared, network),
        f"Wrote {output}.",
    )
    return print_warnings(found.warnings)
