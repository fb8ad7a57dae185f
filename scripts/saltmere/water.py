"""Draw the maps of Saltmere's floods and surges, which are contours of its made-up terrain."""

import json
import math

import shapely
from shapely.geometry import mapping

from saltmere.street_plan import Point, to_degrees

FLOOD_CELL = 25  # metres
FLOOD_MAP_XS = range(-1900, 2700, FLOOD_CELL)
FLOOD_MAP_YS = range(-500, 2600, FLOOD_CELL)

# A surge rises steadily from the level of the sea to its level's height.
MINUTES_TO_PEAK = 30
MINUTES_BETWEEN_CONTOURS = 3


def ground_height(x: float, y: float) -> float:
    """Return the height of the ground in metres.

    It rises inland, with a bank under the spit, a lagoon west of the town, a creek east of it, and a low shore.
    """

    def bump(centre: Point, x_radius: float, y_radius: float) -> float:
        return math.exp(-(((x - centre.x) / x_radius) ** 2) - ((y - centre.y) / y_radius) ** 2)

    slope = 2.5 + max(0.0, y) / 330
    bank = 1.6 * bump(Point(-1330, 250), x_radius=260, y_radius=600)
    lagoon = 2.7 * bump(Point(-600, 300), x_radius=400, y_radius=2600)
    creek = 3.2 * bump(Point(1450, 300), x_radius=260, y_radius=900)
    shore = 1.4 * bump(Point(600, -120), x_radius=900, y_radius=190)
    return slope + bank - lagoon - creek - shore


def flooded_area(water_level: float) -> dict[str, object]:
    """Return the GeoJSON geometry of the area whose ground is below a water level, in metres above the sea."""
    wet_cells = [
        shapely.box(x, y, x + FLOOD_CELL, y + FLOOD_CELL)
        for x in FLOOD_MAP_XS
        for y in FLOOD_MAP_YS
        if ground_height(x, y) < water_level
    ]
    outline = shapely.union_all(wet_cells).simplify(FLOOD_CELL)
    return dict(mapping(shapely.transform(outline, to_degrees)))


def flood_map(water_level: float) -> bytes:
    """Return the GeoJSON of the flood at a water level."""
    return json.dumps({"type": "Feature", "properties": {}, "geometry": flooded_area(water_level)}).encode()


def surge_heights(peak: float) -> dict[int, float]:
    """Return the height of a surge by the minute, until it reaches its peak."""
    minutes = range(MINUTES_BETWEEN_CONTOURS, MINUTES_TO_PEAK + 1, MINUTES_BETWEEN_CONTOURS)
    return {minute: peak * minute / MINUTES_TO_PEAK for minute in minutes}


def arrival_map(peak: float) -> bytes:
    """Return the GeoJSON of the areas that a surge has covered by each time."""
    features = [
        {"type": "Feature", "properties": {"arrival_min": minute}, "geometry": flooded_area(height)}
        for minute, height in surge_heights(peak).items()
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}).encode()
