"""A GeoTIFF of depths."""

import math
import warnings
from typing import Any

import numpy as np
import shapely
from pyproj import CRS

from sfncore.formats.assumptions import Assumptions
from sfncore.formats.maps.layers import gis_module, system_of
from sfncore.formats.tables.files import File
from sfncore.geo.coordinates import LON_LAT, Shapes, moved, reprojected
from sfncore.geo.overlay import Cells, Depths, depths_in_cells
from sfncore.model.errors import InputError, refuse

MOST_CELLS = 50_000_000  # under the network
_NOTHING_BESIDE = {"GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR", "GDAL_PAM_ENABLED": "NO"}


def depths_along(file: File, lines: Shapes, assumptions: Assumptions) -> tuple[Depths, Shapes]:
    """For lines in longitude and latitude. Also the raster's outline."""
    rasterio = gis_module("rasterio", "a GeoTIFF")
    try:
        with (
            warnings.catch_warnings(action="ignore"),
            rasterio.Env(**_NOTHING_BESIDE),
            rasterio.MemoryFile(file.data) as memory,
            memory.open(driver="GTiff") as raster,
        ):
            return _depths(raster, lines, assumptions)
    except InputError:
        raise
    except Exception:  # GDAL's message would name a file in memory
        refuse("The file is a damaged TIFF, or one of a kind that cannot be read.", "Export it again as a GeoTIFF.")


def _depths(raster: Any, lines: Shapes, assumptions: Assumptions) -> tuple[Depths, Shapes]:
    if raster.transform.is_identity or raster.transform.is_degenerate:
        refuse("The picture does not say where it lies: it has no coordinate system.", "Export it as a GeoTIFF.")
    system = system_of(CRS(raster.crs.to_wkt()) if raster.crs else None, assumptions)
    to_map, to_cells = (np.reshape(own[:6], (2, 3)) for own in (raster.transform, ~raster.transform))
    on_grid = shapely.transform(reprojected(lines, LON_LAT, system), lambda xy: xy @ to_cells[:, :2].T + to_cells[:, 2])
    frame = shapely.box(0, 0, raster.width, raster.height).segmentize(max(raster.shape) / 20)
    outline = shapely.transform(frame, lambda xy: moved(xy @ to_map[:, :2].T + to_map[:, 2], system, LON_LAT))
    on_grid[~np.isfinite(shapely.length(on_grid))] = None
    if not (is_under := shapely.intersects(frame, on_grid)).any():
        return np.full(len(lines), -np.inf), np.array([outline])
    return depths_in_cells(on_grid, _cells(raster, shapely.total_bounds(on_grid[is_under]), assumptions)), np.array(
        [outline]
    )


def _cells(raster: Any, bounds: Any, assumptions: Assumptions) -> Cells:
    left, top = (max(0, math.floor(own) - 1) for own in bounds[:2])
    right, bottom = (min(size, math.floor(own) + 1) for own, size in zip(bounds[2:], raster.shape[::-1], strict=True))
    at_once = math.prod(raster.block_shapes[0]) * raster.count  # a block is unpacked whole
    if (count := max((right - left) * (bottom - top), at_once)) > MOST_CELLS:
        cause = f"The raster has {count:,} cells under the network; the limit is {MOST_CELLS:,}."
        refuse(cause, "Resample it to larger cells, or use a part of the network.")
    band = 1
    if raster.count > 1:
        doubt = f"The raster has {raster.count} bands, and may be a picture and not depths."
        band = int(assumptions.choose("band", "1", "The band of depths", tuple(map(str, raster.indexes)), doubt=doubt))
    values = raster.read(band, window=((top, bottom), (left, right)), masked=True, out_dtype="float32").filled(np.nan)
    return Cells(values * raster.scales[band - 1] + raster.offsets[band - 1], (left, top))
