"""Make up the examples `coast` and `coast_surge`, when run as `python scripts/coastal_town.py data`.

Saltmere is a spit, a harbour town and a hill, laid out in metres and placed in the open Atlantic. Its flood maps
are contours of its made-up terrain, and its hazards come from laying those over its roads. The second example has
the same roads, people who need time to get ready, and a surge that rises to the same heights. The tutorial
starts from the same town as a planner would get it: a layer of streets, and tables of people and of shelters.
"""

import csv
import json
import math
import random
import sys
from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry import mapping

import sfncore
from sfncore import Component, Network, Units
from sfncore.formats.native.hazards import hazards_to_table, level_cells, with_level
from sfncore.formats.tables.table import Table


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


class RoadClass(NamedTuple):
    """A `RoadClass` holds what all roads of one class have in common."""

    title: str  # as a layer of streets calls it
    capacity: int  # vehicles a minute
    speed: int  # km/h
    cost_per_kilometre: float
    probabilities: tuple[float, float, float]  # of being closed, at half capacity, and open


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

ROAD_CLASSES = {
    "main": RoadClass("Arterial", capacity=30, speed=50, cost_per_kilometre=2.0, probabilities=(0.002, 0.018, 0.98)),
    "street": RoadClass("Collector", capacity=12, speed=30, cost_per_kilometre=1.0, probabilities=(0.01, 0.04, 0.95)),
    "lane": RoadClass("Local", capacity=6, speed=20, cost_per_kilometre=0.6, probabilities=(0.01, 0.04, 0.95)),
}
STRUCTURE_PROBABILITIES = (0.01, 0.06, 0.93)

# Hardening costs so many times the cost of the road's class.
ROAD_COST_FACTOR = 4
STRUCTURE_COST_FACTOR = 8
LEAST_COST = 0.1

JITTER = 22  # metres by which a crossing may stray from its grid
BOW = 0.03  # how far the middle of a road bows out, as a share of its length

WATER_LEVEL_BY_RETURN_PERIOD = {10: 1.7, 50: 2.5, 200: 3.3}  # years: metres above the sea
FLOOD_CELL = 25  # metres
FLOOD_MAP_XS = range(-1900, 2700, FLOOD_CELL)
FLOOD_MAP_YS = range(-500, 2600, FLOOD_CELL)

# A surge rises steadily from the level of the sea to its level's height.
MINUTES_TO_PEAK = 30
MINUTES_BETWEEN_CONTOURS = 3
DECK_HEIGHT = 2.2  # metres above the sea, at which the water closes a structure
READY = "0:0% 10:15% 20:55% 30:85% 45:100%"
SURGE_UNITS = Units("vehicles", "minutes")
PEOPLE_PER_VEHICLE = 2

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


def road_shape(start: Point, end: Point, bow: float) -> shapely.LineString:
    """Return a line whose middle bows out to the right by this share of its length, or to the left if negative."""
    to_the_right = np.array([end.y - start.y, start.x - end.x])
    middle = np.mean([start, end], axis=0) + bow * to_the_right
    return shapely.LineString([start, middle, end])


def make_road(id: str, tail: str, head: str, street: Street, shape: shapely.LineString) -> Component:
    """Return the two-way road between two neighbouring junctions of a street."""
    road_class = ROAD_CLASSES[street.road_class]
    kilometres = shape.length / 1000
    half_minutes = round(2 * kilometres / road_class.speed * 60)
    cost_factor = STRUCTURE_COST_FACTOR if street.is_structure else ROAD_COST_FACTOR
    harden_cost = max(LEAST_COST, kilometres * road_class.cost_per_kilometre * cost_factor)
    return Component(
        id,
        tail,
        head,
        capacities=(0, road_class.capacity // 2, road_class.capacity),
        probabilities=STRUCTURE_PROBABILITIES if street.is_structure else road_class.probabilities,
        transit_time=max(1, half_minutes) / 2,
        kind="link",
        extra={
            "name": street.name,
            "class": street.road_class,
            "bridge": "yes" if street.is_structure else "",
            "harden_cost": f"{harden_cost:.1f}",
            "geometry": shapely.to_wkt(shapely.transform(shape, to_degrees), rounding_precision=DEGREE_DECIMALS),
        },
    )


def make_town() -> Network:
    """Return the network of Saltmere, with its origins and shelters."""
    positions = junction_positions()
    node_ids = {junction: f"j{number}" for number, junction in enumerate(positions, 1)}

    roads: list[Component] = []
    for street in streets():
        for start, end in pairwise(street.junctions):
            number = len(roads) + 1
            # A structure is straight, and the other roads bow to the right and to the left in turn.
            if street.is_structure:
                bow = 0.0
            elif number % 2 == 1:
                bow = BOW
            else:
                bow = -BOW
            shape = road_shape(positions[start], positions[end], bow)
            roads.append(make_road(f"r{number}", node_ids[start], node_ids[end], street, shape))

    place_names = {junction: place.name for junction, place in (ORIGINS | SHELTERS).items()}
    nodes = [
        Component(
            id=node_ids[junction],
            tail=node_ids[junction],
            kind="node",
            position=to_degrees(np.array(point)).tolist(),
            extra={"name": place_names.get(junction, "")},
        )
        for junction, point in positions.items()
    ]

    amounts = {node_ids[junction]: origin.vehicles for junction, origin in ORIGINS.items()}
    rooms = {node_ids[junction]: shelter.vehicles for junction, shelter in SHELTERS.items()}
    return Network([*roads, *nodes]).with_places(amounts, rooms)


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


def save_hazards(hazards: Table, path: Path) -> None:
    """Write a table of hazards whose levels have return periods, and so need no column of chances."""
    path.write_bytes(hazards.without_columns([hazards.header.index("chance")]).to_csv())


def write_surge(network: Network, folder: Path) -> None:
    """Write the network with its curves of readiness, the hazards of the surge, and the map of the worst one."""
    ready_network = network.with_readiness(dict.fromkeys(network.places.sources, READY))
    sfncore.write_network(ready_network, folder / "coast_surge.csv", units=SURGE_UNITS)

    hazards = hazards_to_table(())
    for years, peak in WATER_LEVEL_BY_RETURN_PERIOD.items():
        layer = arrival_map(peak)
        if years == max(WATER_LEVEL_BY_RETURN_PERIOD):
            (folder / f"coast_surge_arrival_{years}.geojson").write_bytes(layer)
        flooded = sfncore.overlay(network, layer, spare_bridges=True, timed="minute", time_unit=SURGE_UNITS.time)
        after = dict(flooded.after)

        # A structure stays open until the water is over its deck.
        overtopped = [minute for minute, height in surge_heights(peak).items() if height > DECK_HEIGHT]
        if overtopped:
            after |= dict.fromkeys(flooded.spared, Decimal(min(overtopped)))
        closure = level_cells(hazard="Surge", level="", chance="", return_period=str(years))
        hazards = with_level(hazards, closure, sorted(after, key=after.__getitem__), network, after=after)
    save_hazards(hazards, folder / "coast_surge_hazards.csv")


def write_flood(network: Network, folder: Path) -> None:
    """Write the network, its flood maps and its hazards."""
    sfncore.write_network(network, folder / "coast.csv")

    hazards = hazards_to_table(())
    for years, water_level in WATER_LEVEL_BY_RETURN_PERIOD.items():
        map_path = folder / f"coast_flood_{years}.geojson"
        map_path.write_bytes(flood_map(water_level))
        flooded = sfncore.overlay(network, map_path, spare_bridges=True)
        closure = level_cells(hazard="Flood", level="", chance="", return_period=str(years))
        hazards = with_level(hazards, closure, flooded.closed, network)

        # A structure stands above the water, but may be scoured or overtopped.
        chance_of_loss = min(0.8, round(water_level / 4, 1))
        possible_loss = closure | {"share": "0 1", "probabilities": f"{chance_of_loss:g} {1 - chance_of_loss:.1g}"}
        hazards = with_level(hazards, possible_loss, flooded.spared, network, adds=True)
    save_hazards(hazards, folder / "coast_hazards.csv")


def write_streets(path: Path) -> None:
    """Write a layer with one line for each street, which says nothing about times or failures."""
    positions = junction_positions()
    features = []
    for street in streets():
        vertices = to_degrees(np.array([positions[junction] for junction in street.junctions]))
        road_class = ROAD_CLASSES[street.road_class]
        properties = {
            "name": street.name,
            "road_class": road_class.title,
            "capacity (veh/h)": road_class.capacity * 60,
            "oneway": "no",
            "bridge": "yes" if street.is_structure else "no",
        }
        line = {"type": "LineString", "coordinates": vertices.tolist()}
        features.append({"type": "Feature", "properties": properties, "geometry": line})
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))


def write_places(places: dict[Junction, Place], column: str, path: Path) -> None:
    """Write a table of places with their coordinates, in which the `column` counts people."""
    positions = junction_positions()
    with path.open("w", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["name", "longitude", "latitude", column])
        for junction, place in places.items():
            longitude, latitude = to_degrees(np.array(positions[junction])).tolist()
            writer.writerow([place.name, longitude, latitude, place.vehicles * PEOPLE_PER_VEHICLE])


def main(folder: Path) -> None:
    """Write the files of both examples, and those of the tutorial, into a folder."""
    network = make_town()
    write_flood(network, folder)
    write_surge(network, folder)
    write_streets(folder / "coast_streets.geojson")
    write_places(ORIGINS, "population", folder / "coast_people.csv")
    write_places(SHELTERS, "capacity", folder / "coast_shelters.csv")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
