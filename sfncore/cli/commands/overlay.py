"""Define `sfn overlay`."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import sfncore
from sfncore.cli.options import File, Json, with_groups
from sfncore.cli.output import (
    print_json,
    print_warnings,
    say,
)
from sfncore.cli.progress import progress_bar
from sfncore.formats.assumptions import Assumptions
from sfncore.formats.maps.timing import Timing
from sfncore.formats.native.hazards import has_level, hazards_to_table, level_cells, recognise_hazards, with_level
from sfncore.formats.tables.files import load, save
from sfncore.formats.tables.table import Table, TableOptions, read_table
from sfncore.model.errors import problems_in, quoted, refuse
from sfncore.model.guess import guesses_in
from sfncore.model.numbers import to_number
from sfncore.views.text import hazards, strikes

MAP_PREFIX = "map_"
"""It marks an assumption about the hazard map, among those about the network."""

ZIP_SIGNATURE = b"PK"  # a workbook is a zip file


@with_groups
def overlay(
    file: File,
    layer: Annotated[
        Path,
        Argument(help="Depths (GeoTIFF, ASCII grid, or a zip), or polygons (GeoJSON, GeoPackage, zipped shapefile)."),
    ],
    hazard: Annotated[str, Option(metavar="NAME", help="Such as Flood.")],
    output: Annotated[Path, Option("--output", "-o", help="The table of hazards. The level is added if it exists.")],
    reading: TableOptions,
    level: Annotated[str, Option(metavar="NAME", help="Such as 100-year.")] = "",
    chance: Annotated[str, Option(metavar="NUMBER", help="Of exactly this level.")] = "",
    return_period: Annotated[str, Option(metavar="YEARS", help="Of this level or worse, in place of a chance.")] = "",
    closed_above: Annotated[
        str | None,
        Option(metavar="DEPTH", help="In metres, or in the map's unit if it states none. Default: any depth."),
    ] = None,
    spare_bridges: Annotated[bool, Option("--spare-bridges", help="Leave open the roads marked as bridges.")] = False,
    after: Annotated[
        str | None, Option(metavar="TIME", help="When the roads close, in the network's unit. Default: from the start.")
    ] = None,
    timed: Annotated[
        str | None,
        Option(
            metavar="UNIT",
            help="Use the map's own times, in second, minute, hour or day: the values of one map, or the names of "
            "several maps of depth in a zip.",
        ),
    ] = None,
    as_json: Json = False,
) -> None:
    """Turn a hazard map into one level of a hazard: the roads that it closes, and when."""
    if bool(chance) == bool(return_period):
        refuse("A level needs either a chance or a return period.", "Give one of --chance and --return-period.")
    cells = level_cells(hazard, level, chance, return_period)
    assumed = dict(reading.get("assume") or {})
    map_assumptions = Assumptions.taken_from(assumed, MAP_PREFIX)  # what is left is about the network
    checked = sfncore.check_network(file, **(reading | {"assume": assumed}))
    network, units = checked.network, checked.units
    timing = Timing(after, timed, units.time)
    from sfncore.formats.maps.hazard_maps import lay_over  # loads shapely and pyproj

    with progress_bar("Reading the map") as control:
        struck = lay_over(
            network, load(layer), closed_above, spare_bridges, map_assumptions, cells, timing=timing, control=control
        )
    map_assumptions.check_all_used()
    with problems_in(output.name):
        earlier = _hazards_so_far(output)
        table = with_level(earlier, cells, struck.closed, network, after=struck.after, time_unit=units.time)
        warnings = (*struck.warnings, *_unnamed_level_replaced(earlier, cells))
        save(output, table.to_csv())
    if as_json:
        print_json(
            {
                "hazard": hazard,
                "level": cells["level"],
                "closed": list(struck.closed),
                "after": {id: to_number(time) for id, time in struck.after.items()},
                "spared": list(struck.spared),
                "roads": len(network.arcs),
                "warnings": warnings,
                "guesses": {guess.name: guess.text for guess in guesses_in(struck.warnings)},
                "output": str(output),
            }
        )
        return
    level_name = hazards.level_name(hazard, cells["level"])
    say(strikes.overlay_summary(level_name, struck, network, units))
    say(f"Wrote {output}.")
    print_warnings(warnings)


def _unnamed_level_replaced(earlier: Table, cells: Mapping[str, str]) -> list[str]:
    """Return a warning if the level with these `cells` has no name, and so replaces another in the `earlier` table."""
    if cells["level"] or not has_level(earlier, cells):
        return []
    return [
        f"This replaces the level of {quoted(cells['hazard'])} that had no name. To keep both, name each (--level)."
    ]


def _hazards_so_far(output: Path) -> Table:
    """Return the table of hazards that the `output` already holds, or an empty one."""
    if not output.is_file() or not output.stat().st_size:
        return hazards_to_table(())
    existing = load(output)
    if existing.data.startswith(ZIP_SIGNATURE):
        refuse("It is a workbook, and the output is CSV.", "Choose another name.")
    return read_table(existing, recognise_hazards, {}, Assumptions())
