"""Lay out Saltmere's districts, its streets, and the places that people leave and go to."""

import math
import random
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np


class Point(NamedTuple):
    """A `Point` lies so many metres east and north of the harbour town's south-west corner."""

    x: float
    y: float


class Crossing(NamedTuple):
    """A `Crossing` is a junction in a district's grid, counted from the district's south-west corner."""

    district: str
    column: int
    row: int


Junction = Crossing | Point
"""A junction is in a district's grid, or stands alone at a point."""


class District(NamedTuple):
    """A `District` is a grid of streets. Its rows are named from south to north, and its columns from west to east."""

    south_west_corner: Point
    block_width: int
    block_height: int
    row_streets: list[str]
    column_streets: list[str]


class Street(NamedTuple):
    """A `Street` is a named chain of roads. A structure is a bridge or a causeway."""

    name: str
    road_class: str
    junctions: Sequence[Junction]
    is_structure: bool = False


class Place(NamedTuple):
    """A `Place` is an origin with its number of vehicles, or a shelter with its room."""

    name: str
    vehicles: int


# Where the point (0, 0) is on the earth, and the length of a degree.
LONGITUDE = -30.0
LATITUDE = 45.0
METRES_PER_DEGREE_EAST = 111_320 * math.cos(math.radians(LATITUDE))
METRES_PER_DEGREE_NORTH = 111_130
DEGREE_DECIMALS = 6

JITTER = 22  # metres by which a crossing may stray from its grid

DISTRICTS = {
    "spit": District(
        south_west_corner=Point(-1500, -150),
        block_width=170,
        block_height=190,
        row_streets=["Tern Walk", "Dune Road", "Marram Way", "Beacon Street", "Sandpiper Lane", "Point Road"],
        column_streets=["Strand Road", "Lifeboat Road", "Lagoon Lane"],
    ),
    "town": District(
        south_west_corner=Point(0, 0),
        block_width=190,
        block_height=170,
        row_streets=[
            "Quay Street",
            "Chandlers Row",
            "Market Street",
            "Net Lane",
            "Chapel Street",
            "School Road",
            "Orchard Road",
            "Mill Lane",
        ],
        column_streets=[
            "Harbour Road",
            "Fore Street",
            "Coopers Lane",
            "High Street",
            "Rope Walk",
            "Church Road",
            "Glebe Lane",
        ],
    ),
    "east": District(
        south_west_corner=Point(1750, 100),
        block_width=180,
        block_height=190,
        row_streets=["Saltings Way", "Heron Close", "Marsh Road", "Reed Lane", "Kiln Road"],
        column_streets=["Wharf Lane", "Creek Road", "Station Road", "Foundry Street"],
    ),
    "hill": District(
        south_west_corner=Point(500, 1750),
        block_width=230,
        block_height=200,
        row_streets=["Larch Avenue", "College Road", "Quarry Lane", "Ridge Road"],
        column_streets=["Fell Side", "Spring Lane", "Upland Road", "Tower Hill", "Moor Lane"],
    ),
}
MAIN_STREETS = {
    "Lifeboat Road",
    "Market Street",
    "High Street",
    "Station Road",
    "Marsh Road",
    "Upland Road",
    "College Road",
}
STREETS_BETWEEN_DISTRICTS = [
    Street("Causeway West Span", "main", [Crossing("spit", 1, 2), Point(-620, 270)], is_structure=True),
    Street("Causeway East Span", "main", [Point(-620, 270), Crossing("town", 0, 2)], is_structure=True),
    Street(
        "Shingle Track", "lane", [Crossing("spit", 2, 5), Point(-850, 1150), Point(-350, 1250), Crossing("town", 0, 6)]
    ),
    Street("Creek Bridge", "main", [Crossing("town", 6, 2), Crossing("east", 0, 2)], is_structure=True),
    Street("Mill Bridge", "street", [Crossing("town", 6, 6), Crossing("east", 0, 4)], is_structure=True),
    Street("Hill Road", "main", [Crossing("town", 3, 7), Point(760, 1480), Crossing("hill", 2, 0)]),
    Street("Sheep Drove", "lane", [Crossing("town", 0, 7), Point(150, 1600), Crossing("hill", 0, 1)]),
    Street("Bypass", "main", [Crossing("east", 2, 4), Point(2050, 1400), Point(1750, 1900), Crossing("hill", 4, 1)]),
]
ORIGINS: dict[Junction, Place] = {
    Crossing("spit", 1, 1): Place("The Spit", 320),
    Crossing("town", 1, 1): Place("Harbour", 420),
    Crossing("town", 4, 4): Place("Old Town", 380),
    Crossing("east", 2, 1): Place("Saltings", 280),
}
SHELTERS: dict[Junction, Place] = {
    Crossing("hill", 1, 1): Place("College shelter", 900),
    Crossing("hill", 4, 3): Place("Moor sports hall", 700),
}


def to_degrees(points: np.typing.NDArray[np.float64]) -> np.typing.NDArray[np.float64]:
    """Return the longitude and latitude of points that are given in metres."""
    degrees = points / (METRES_PER_DEGREE_EAST, METRES_PER_DEGREE_NORTH) + (LONGITUDE, LATITUDE)
    return np.asarray(degrees.round(DEGREE_DECIMALS))


def junction_positions() -> dict[Junction, Point]:
    """Return where each junction is. The grids are bent and jittered, so that they look like real streets."""
    generator = random.Random(1)
    positions: dict[Junction, Point] = {}
    for name, district in DISTRICTS.items():
        corner = district.south_west_corner
        for column in range(len(district.column_streets)):
            for row in range(len(district.row_streets)):
                x_bend = 45 * math.sin(row / 1.7 + column / 4)
                y_bend = 35 * math.sin(column / 1.5)
                x = corner.x + column * district.block_width + x_bend + generator.uniform(-JITTER, JITTER)
                y = corner.y + row * district.block_height + y_bend + generator.uniform(-JITTER, JITTER)
                positions[Crossing(name, column, row)] = Point(x, y)
    for street in STREETS_BETWEEN_DISTRICTS:
        for junction in street.junctions:
            if isinstance(junction, Point):
                positions[junction] = junction
    return positions


def streets() -> Iterator[Street]:
    """Yield the streets of each district, and then those between the districts."""
    for district_name, district in DISTRICTS.items():
        columns = range(len(district.column_streets))
        rows = range(len(district.row_streets))
        for row, name in enumerate(district.row_streets):
            yield Street(name, class_of_street(name), [Crossing(district_name, column, row) for column in columns])
        for column, name in enumerate(district.column_streets):
            yield Street(name, class_of_street(name), [Crossing(district_name, column, row) for row in rows])
    yield from STREETS_BETWEEN_DISTRICTS


def class_of_street(name: str) -> str:
    """Return the class of a street within a district, which follows from its name."""
    if name in MAIN_STREETS:
        return "main"
    if name.endswith(("Lane", "Walk")):
        return "lane"
    return "street"
