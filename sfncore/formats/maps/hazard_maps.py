"""Which roads a map of a hazard closes."""

from dataclasses import dataclass

import numpy as np
import shapely

from sfncore.formats.assumptions import Assumptions
from sfncore.formats.detection import LAYERS, format_of
from sfncore.formats.maps.layers import Layer, read_layer
from sfncore.formats.maps.rasters import depths_along
from sfncore.formats.tables.cells import is_blank, is_number, plain_number
from sfncore.formats.tables.columns import words_in
from sfncore.formats.tables.files import File
from sfncore.formats.tables.unreadable import refuse_if_unreadable
from sfncore.formats.vocabulary import DEPTH_WORDS, NOT_A_BRIDGE
from sfncore.geo.coordinates import Shapes, extent
from sfncore.geo.overlay import Depths, depths_in_polygons
from sfncore.geo.shapes import on_the_earth
from sfncore.model.errors import listed, problems_in, quoted, refuse
from sfncore.model.names import detail
from sfncore.model.network import Network
from sfncore.model.numbers import Quantity, to_decimal


@dataclass(frozen=True)
class Overlay:
    closed: tuple[str, ...]
    """The ids of the roads."""
    spared: tuple[str, ...]
    """Those of the bridges that would be among them."""
    warnings: tuple[str, ...]


def lay_over(
    network: Network, file: File, closed_above: Quantity | None, spare_bridges: bool, assumptions: Assumptions
) -> Overlay:
    lines, limit = on_the_earth(network).lines, None if closed_above is None else to_decimal(closed_above, "depth")
    with problems_in("the hazard map"):
        depths, area, notes = _depths(file, lines, limit is not None, assumptions)
    roads, covered = (shapely.get_coordinates(own) for own in (lines, area))
    is_raster = format_of(file) == "geotiff"
    is_inside = shapely.intersects(area[0] if is_raster else shapely.box(*shapely.total_bounds(area)), lines)
    if not is_inside.any():
        cause = f"The hazard map does not overlap the network. It covers {extent(covered)}; the roads, {extent(roads)}."
        refuse(cause, "Check that both are of the same place, and in the coordinate systems that they state.")
    # A raster holds single precision, in which 0.3 is a little above the 0.3 that was typed.
    is_wet = depths.astype(np.float32) > np.float32(limit or 0)
    wet = [arc for arc, own in zip(network.arcs, is_wet, strict=True) if own]
    bridges = {arc.id: True for arc in wet if detail(arc, ("bridge",)).lower() not in NOT_A_BRIDGE}
    unplaced = int(shapely.is_missing(lines).sum())
    outside = int((~is_inside).sum()) - unplaced if is_raster else 0
    has_bridges = any(detail(arc, ("bridge",)) for arc in network.arcs)
    warnings = [
        *notes,
        *[f"{outside:,} roads lie outside the map, and count as dry."] * bool(outside),
        *[f"{unplaced:,} roads have no position, and count as dry."] * bool(unplaced),
        *["No road is marked in a column bridge, so none is spared."] * (spare_bridges and not has_bridges),
        *[f"Among the closed roads are {len(bridges):,} bridges, which may stand above the water (--spare-bridges)."]
        * bool(bridges and not spare_bridges),
        *["The map lies over the network, but closes no road."] * (not wet),
        *assumptions.warnings,
    ]
    spared = bridges if spare_bridges else {}
    return Overlay(tuple(arc.id for arc in wet if arc.id not in spared), tuple(spared), tuple(warnings))


def _depths(file: File, lines: Shapes, by_depth: bool, assumptions: Assumptions) -> tuple[Depths, Shapes, list[str]]:
    """Also the area of the map, and warnings."""
    if format_of(file) == "geotiff":
        return *depths_along(file, lines, assumptions), []
    if format_of(file) not in LAYERS:
        refuse_if_unreadable(file)
        refuse(
            f"{quoted(file.name)} is no hazard map.",
            "Use a GeoTIFF, or polygons in GeoJSON, a GeoPackage or a zipped shapefile.",
        )
    layer = read_layer(file, ["polygons"], assumptions)
    depths = _depth_column(layer, assumptions) if by_depth else np.full(len(layer.shapes), np.inf)
    return depths_in_polygons(lines, layer.shapes, depths), layer.shapes, list(layer.table.warnings)


def _depth_column(layer: Layer, assumptions: Assumptions) -> Depths:
    table = layer.table
    cells = {name: list(table.column(at)) for at, name in enumerate(table.header)}
    numeric = tuple(name for name, own in cells.items() if any(own) and all(is_blank(c) or is_number(c) for c in own))
    named = [name for name in numeric if DEPTH_WORDS & set(words_in(name))]
    if not (named or assumptions.chosen.get("depth_column") in numeric):
        remedy = f" Or choose one of {listed(numeric)} ({assumptions.flag('depth_column')})." * bool(numeric)
        refuse("The polygons have no column of depths.", f"Leave the depth out, to close all that they touch.{remedy}")
    doubt = f"The depth could also be {listed(named[1:])}." * (len(named) > 1)
    name = assumptions.choose(
        "depth_column", (*named, "")[0], "The depth is in the column", numeric, read=True, doubt=doubt
    )
    return np.array([np.nan if is_blank(cell) else float(plain_number(cell)) for cell in cells[name]])
