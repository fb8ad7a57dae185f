"""Coordinate systems, and distances on the ground."""

import re
from functools import lru_cache
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from pyproj import CRS, Geod, Transformer
from pyproj.exceptions import ProjError

from sfncore.model.errors import quoted, refuse

Points = NDArray[np.float64]  # by point: x and y
Shapes = NDArray[Any]  # shapely's geometries

LON_LAT, WEB_MERCATOR = CRS("EPSG:4326"), CRS("EPSG:3857")
_EARTH = Geod(ellps="WGS84")


def system_called(text: str) -> CRS:
    """Only by its code: a PROJ string could name a file to open.

    >>> system_called("urn:ogc:def:crs:EPSG::27700").name
    'OSGB36 / British National Grid'
    """
    if re.search(r"CRS:?84$|^WGS ?84$", text.strip(), re.IGNORECASE):
        return LON_LAT
    if found := re.search(r"(?:^|(EPSG|ESRI)\D+(?:[\d.]+[:/])?)(\d{4,6})(?:\.0)?$", text.strip(), re.IGNORECASE):
        try:
            return CRS.from_authority((found[1] or "EPSG").upper(), found[2])
        except ProjError:
            pass
    refuse(f"The coordinate system {quoted(text)} is unknown.", "Give its code, as in EPSG:27700.")


def could_be_lon_lat(points: Points) -> bool:
    return bool((np.abs(points) <= (180, 90)).all())


@lru_cache(maxsize=16)
def _transformer(source: CRS, target: CRS) -> Transformer:
    try:
        return Transformer.from_crs(source, target, always_xy=True)
    except ProjError:
        cause = f"Coordinates in {quoted(source.name)} cannot be converted to {quoted(target.name)}."
        refuse(cause, "Export the layer in EPSG:4326.")


def moved(points: Points, source: CRS, target: CRS) -> Points:
    """Infinite where the target system does not reach."""
    if source == target or not len(points):
        return points
    return np.column_stack(_transformer(source, target).transform(*points.T.tolist()))


def reprojected(shapes: Shapes, source: CRS, target: CRS) -> Shapes:
    return shapely.transform(shapes, lambda points: moved(points, source, target))


def metres_between(first: Points, second: Points) -> NDArray[np.float64]:
    """From longitudes and latitudes."""
    return np.array(_EARTH.inv(*first.T.tolist(), *second.T.tolist())[2])


def lengths_in_metres(lines: Shapes) -> NDArray[np.float64]:
    points, line = shapely.get_coordinates(lines, return_index=True)
    steps = metres_between(points[:-1], points[1:]) * (line[:-1] == line[1:])
    return np.bincount(line[1:], steps, len(lines)).astype(float)


def on_a_globe(points: Points) -> Points:
    """In metres from the Earth's centre, where near points are as far apart as on the ground."""
    lon, lat = np.radians(points).T
    return np.asarray(6_371_000 * np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]))


def extent(points: Points) -> str:
    """Of longitudes and latitudes, in words."""
    (west, south), (east, north) = points.min(axis=0), points.max(axis=0)
    return f"longitude {west:.3f} to {east:.3f}, latitude {south:.3f} to {north:.3f}"
