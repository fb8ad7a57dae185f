"""Find the roads that a map of a hazard closes, and when."""

import io
import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NoReturn

import numpy as np
import shapely
from numpy.typing import NDArray

from sfncore.formats.assumptions import Assumptions
from sfncore.formats.detection import LAYERS, format_of
from sfncore.formats.maps.arrival_times import Times, arrival_in_polygons, read_arrival_raster
from sfncore.formats.maps.depth_series import read_series
from sfncore.formats.maps.depth_units import limit_on_map, mentions, names_heights
from sfncore.formats.maps.flood_zones import LevelPeriod, in_the_flood
from sfncore.formats.maps.layers import read_layer
from sfncore.formats.maps.polygon_depths import depth_columns, too_deep
from sfncore.formats.maps.raster_files import RasterArchive, RasterFiles, raster_in
from sfncore.formats.maps.rasters import RoadSampler, depths_along
from sfncore.formats.maps.timing import Timing, rounded_down
from sfncore.formats.maps.wet_roads import WetRoads
from sfncore.formats.native.hazards import stated_chance
from sfncore.formats.native.hazards.times import converted, read_time
from sfncore.formats.tables.cells import is_blank
from sfncore.formats.tables.files import File
from sfncore.formats.tables.unreadable import refuse_if_unreadable
from sfncore.formats.vocabulary import NOT_A_BRIDGE
from sfncore.geo.coordinates import Shapes, extent
from sfncore.geo.overlay import Contacts, is_deeper
from sfncore.geo.shapes import geography_in_lon_lat
from sfncore.model.component import Component
from sfncore.model.control import Control
from sfncore.model.errors import problems_in, quoted, refuse
from sfncore.model.names import detail
from sfncore.model.network import Network
from sfncore.model.numbers import Quantity, to_decimal

_PICTURE_SIGNATURES = (b"\x89PNG", b"\xff\xd8\xff", b"GIF8")


@dataclass(frozen=True)
class Overlay:
    """An `Overlay` says which roads of a network a hazard map closes.

    Attributes
    ----------
    closed
        The ids of the closed roads.
    spared
        The ids of the bridges that would be among them if bridges were not spared.
    warnings
        What the user should check, and what had to be assumed.
    after
        By id, the time at which each closed road closes, in the network's unit. It is empty if they close from the
        start.
    """

    closed: tuple[str, ...]
    spared: tuple[str, ...]
    warnings: tuple[str, ...]
    after: Mapping[str, Decimal] = field(default_factory=dict, hash=False)

    @property
    def by_time(self) -> dict[Decimal, list[str]]:
        """Return the ids of the roads that close at each time, the earliest first, as `Level` takes them in `after`."""
        ids_by_time: dict[Decimal, list[str]] = {}
        for id, time in self.after.items():
            ids_by_time.setdefault(time, []).append(id)
        return dict(sorted(ids_by_time.items()))


def lay_over(
    network: Network,
    file: File,
    closed_above: Quantity | None,
    spare_bridges: bool,
    assumptions: Assumptions,
    level: Mapping[str, str] | None = None,
    *,
    timing: Timing,
    control: Control | None = None,
) -> Overlay:
    """Return the roads that a hazard map closes.

    Parameters
    ----------
    network
        A network whose place on the Earth is known.
    file
        A raster, which may be zipped; a zip archive of rasters that are named by their times; or a layer of polygons.
    closed_above
        The depth above which a road is closed. With None, any depth above 0 closes it, as does a polygon that states
        none.
    spare_bridges
        Whether roads that are marked as bridges stay open.
    assumptions
        Supplies and records what the file leaves open.
    level
        The cells of the level that the map is to become, as `level_cells` makes them. Its chance or return period
        picks the polygons of a layer that shows several floods.
    timing
        When the roads close.
    control
        Follows the progress through a series of maps, and may stop it.
    """
    lines = geography_in_lon_lat(network).lines
    limit = None if closed_above is None else float(to_decimal(closed_above, "depth"))
    period = None if level is None else _period_of(level, network)
    archive = _series_in(file, timing, assumptions)
    if archive:
        hazard_map = read_series(archive, lines, limit or 0, timing.map_unit, assumptions, control)
    else:
        hazard_map = _read_one_map(file, lines, limit, period, timing.map_unit, assumptions)
    is_covered = _covered_roads(hazard_map, lines)

    wet_roads = [arc for arc, is_wet in zip(network.arcs, hazard_map.is_wet, strict=True) if is_wet]
    wet_bridges = [arc.id for arc in wet_roads if _bridge_cell(arc).lower() not in NOT_A_BRIDGE]

    warnings = [*hazard_map.warnings, *_coverage_warnings(hazard_map, lines, is_covered)]
    if spare_bridges and not any(_bridge_cell(arc) for arc in network.arcs):
        warnings.append("No road is marked in a column bridge, so none is spared.")
    if wet_bridges and not spare_bridges:
        bridges = "is a bridge" if len(wet_bridges) == 1 else f"are {len(wet_bridges):,} bridges"
        warnings.append(
            f"Among the closed roads {bridges}. If bridges stand above the water, spare them (--spare-bridges)."
        )
    if not wet_roads:
        warnings.append("The map lies over the network, but closes no road.")

    spared = tuple(wet_bridges) if spare_bridges else ()
    spared_ids = set(spared)
    closed = tuple(arc.id for arc in wet_roads if arc.id not in spared_ids)

    after: dict[str, Decimal] = {}
    if timing.after is not None:
        time, unit_warnings = read_time(timing.after, timing.time_unit)
        after = dict.fromkeys(closed, time)
        warnings += unit_warnings
    elif hazard_map.times is not None:
        after = _times_by_id(network.arcs, hazard_map.times, closed, timing, assumptions)
        if not archive and any(time != rounded_down(time) for time in after.values()):
            after = {id: rounded_down(time) for id, time in after.items()}
            warnings.append("The times were rounded down, each by less than 0.01 of the network's unit.")
    return Overlay(closed, spared, (*warnings, *assumptions.warnings), after)


def _times_by_id(
    arcs: Sequence[Component], times: Times, closed: Sequence[str], timing: Timing, assumptions: Assumptions
) -> dict[str, Decimal]:
    """Return the time of each closed road in the network's unit, given that of every arc in the map's."""
    network_unit = timing.network_unit(assumptions)
    # As text, 0.7 in single precision is still 0.7.
    text_by_id = {arc.id: str(time) for arc, time in zip(arcs, times, strict=True)}
    return {id: converted(Decimal(text_by_id[id].removesuffix(".0")), timing.map_unit, network_unit) for id in closed}


def _series_in(file: File, timing: Timing, assumptions: Assumptions) -> RasterArchive | None:
    """Return the archive that a file is, if its rasters are to be read as the moments of one flood."""
    if not timing.map_unit or assumptions.chosen.get("raster"):
        return None
    with problems_in("the hazard map"):
        archive = RasterArchive(file)
    return archive if len(archive.names) > 1 else None


def _read_one_map(
    file: File, lines: Shapes, limit: float | None, level: LevelPeriod | None, time_unit: str, assumptions: Assumptions
) -> WetRoads:
    """Return what a raster or a layer says. Given a unit of time, it is read as a map of arrival times."""
    with problems_in("the hazard map"):
        raster = raster_in(file, assumptions)
        if raster is None:
            return _read_polygons(file, lines, limit, level, time_unit, assumptions)
        if not time_unit:
            return _read_raster(raster, lines, limit or 0, assumptions)
        if limit:
            remedy = "Leave out the depth (--closed-above), or zip several maps of depth that are named by their times."
            refuse("A single raster with times holds times of arrival, and has no depths to compare.", remedy)
        return read_arrival_raster(raster, lines, time_unit, assumptions)


def _hint_at_times(names: Sequence[str]) -> tuple[str, ...]:
    """Return a warning if the name of a file or a column speaks of arrival times that are not used."""
    for name in names:
        if mentions(name, ["arrival"]):
            return (f"By its name, {quoted(name)} holds times of arrival. To use them, give their unit (--timed).",)
    return ()


def _period_of(level: Mapping[str, str], network: Network) -> LevelPeriod | None:
    with problems_in("the level"):
        chance = stated_chance(level, network)
    return LevelPeriod(float(1 / chance), is_exceedance="return_period" in level) if chance else None


def _bridge_cell(arc: Component) -> str:
    cell = detail(arc, ("bridge",))
    return "" if is_blank(cell) else cell


def _read_raster(files: RasterFiles, lines: Shapes, limit: float, assumptions: Assumptions) -> WetRoads:
    depths, unit, outline, _ = depths_along(files, RoadSampler(lines), limit, assumptions)
    is_wet = is_deeper(depths, limit_on_map(limit, unit, assumptions))
    return WetRoads(is_wet, np.array([outline]), is_raster=True, warnings=_hint_at_times([files.name]))


def _read_polygons(
    file: File, lines: Shapes, limit: float | None, level: LevelPeriod | None, time_unit: str, assumptions: Assumptions
) -> WetRoads:
    if format_of(file) not in LAYERS:
        _refuse_as_no_map(file)
    layer = read_layer(file, ["polygons"], assumptions)
    table = layer.table
    contacts = Contacts(lines, layer.shapes)
    has_depths = limit is not None or bool(depth_columns(table))
    has_measures = has_depths or bool(time_unit)
    is_flooded = in_the_flood(table, level, contacts.is_touched, assumptions, has_depths=has_measures)
    is_too_deep = too_deep(table, limit, is_flooded & contacts.is_touched, assumptions)

    warnings = table.warnings
    depth_column = assumptions.chosen.get("depth_column", "")
    if names_heights(depth_column):
        warnings += (f"By its name, {quoted(depth_column)} holds heights above sea level, and not depths.",)
    closes_roads = is_flooded & is_too_deep & contacts.is_touched
    if time_unit:
        times = contacts.least(arrival_in_polygons(table, time_unit, closes_roads, assumptions))
        return WetRoads(np.isfinite(times), layer.shapes, is_raster=False, warnings=warnings, times=times)
    warnings += _hint_at_times(table.header)
    return WetRoads(contacts.lines_touching(closes_roads), layer.shapes, is_raster=False, warnings=warnings)


def _refuse_as_no_map(file: File) -> NoReturn:
    refuse_if_unreadable(file)
    cause = f"{quoted(file.name)} is no hazard map."
    if file.data.startswith(_PICTURE_SIGNATURES):
        cause += " It is a picture, which holds colours and not depths."
    remedy = "Use a GeoTIFF or an ASCII grid, or polygons in GeoJSON, a GeoPackage or a zipped shapefile."
    if zipfile.is_zipfile(io.BytesIO(file.data)):
        remedy += " A series has to be of rasters; polygons go into one layer, with a column of times."
    refuse(cause, remedy)


def _covered_roads(hazard_map: WetRoads, lines: Shapes) -> NDArray[np.bool_]:
    """Return whether each road lies in the area of the map, and refuse a map that covers none."""
    if hazard_map.is_raster:
        (area,) = hazard_map.shapes
    else:
        west, south, east, north = shapely.total_bounds(hazard_map.shapes)
        area = shapely.box(west, south, east, north)
    is_covered = shapely.intersects(area, lines)
    if not is_covered.any():
        map_extent = extent(shapely.get_coordinates(hazard_map.shapes))
        road_extent = extent(shapely.get_coordinates(lines))
        cause = f"The hazard map does not overlap the network. It covers {map_extent}; the roads, {road_extent}."
        refuse(cause, "Check that both are of the same place, and in the coordinate systems that they state.")
    return is_covered


def _coverage_warnings(hazard_map: WetRoads, lines: Shapes, is_covered: NDArray[np.bool_]) -> list[str]:
    """Return warnings about the roads of which the map can say nothing."""
    unplaced = np.count_nonzero(shapely.is_missing(lines))
    outside = np.count_nonzero(~is_covered) - unplaced
    warnings = []
    if outside and hazard_map.is_raster:  # polygons do not show how far the survey went
        warnings.append(f"{outside:,} roads lie outside the map, and count as dry.")
    if unplaced:
        warnings.append(f"{unplaced:,} roads have no position, and count as dry.")
    return warnings
