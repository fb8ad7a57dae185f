"""Makes up the example `coast`: python scripts/coastal_town.py data

Saltmere is a spit, a harbour town and a hill, laid out in metres and placed in the open Atlantic. Its flood maps
are contours of its made-up terrain, and its hazards come from laying those over its roads.
"""

import json
import math
import random
import sys
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from shapely.geometry import mapping

import sfncore
from sfncore import Component, Network
from sfncore.formats.native.hazards import hazards_to_table, level_cells, with_level

Spot = tuple[float, float]
Key = tuple[Any, ...]
WEST, SOUTH = -30.0, 45.0
CLASSES = {"main": (30, 50, 2.0), "street": (12, 30, 1.0), "lane": (6, 20, 0.6)}  # vehicles a minute, km/h, cost a km
FLOODS = {10: 1.7, 50: 2.5, 200: 3.3}  # return period: metres above the sea
STRUCTURE = 8  # times the cost of a road, for a bridge or a causeway

# District: its south-west corner, its block, and the names of its streets from south to north and from west to east.
DISTRICTS = {
    "spit": (
        (-1500, -150),
        (170, 190),
        "Tern Walk, Dune Road, Marram Way, Beacon Street, Sandpiper Lane, Point Road",
        "Strand Road, Lifeboat Road, Lagoon Lane",
    ),
    "town": (
        (0, 0),
        (190, 170),
        "Quay Street, Chandlers Row, Market Street, Net Lane, Chapel Street, School Road, Orchard Road, Mill Lane",
        "Harbour Road, Fore Street, Coopers Lane, High Street, Rope Walk, Church Road, Glebe Lane",
    ),
    "east": (
        (1750, 100),
        (180, 190),
        "Saltings Way, Heron Close, Marsh Road, Reed Lane, Kiln Road",
        "Wharf Lane, Creek Road, Station Road, Foundry Street",
    ),
    "hill": (
        (500, 1750),
        (230, 200),
        "Larch Avenue, College Road, Quarry Lane, Ridge Road",
        "Fell Side, Spring Lane, Upland Road, Tower Hill, Moor Lane",
    ),
}
MAIN = {"Lifeboat Road", "Market Street", "High Street", "Station Road", "Marsh Road", "Upland Road", "College Road"}
# Name, class, whether it is a structure, and its junctions as district, column and row; or as a point of its own.
CONNECTIONS: list[tuple[str, str, bool, list[Key]]] = [
    ("Causeway West Span", "main", True, [("spit", 1, 2), (-620, 270)]),
    ("Causeway East Span", "main", True, [(-620, 270), ("town", 0, 2)]),
    ("Shingle Track", "lane", False, [("spit", 2, 5), (-850, 1150), (-350, 1250), ("town", 0, 6)]),
    ("Creek Bridge", "main", True, [("town", 6, 2), ("east", 0, 2)]),
    ("Mill Bridge", "street", True, [("town", 6, 6), ("east", 0, 4)]),
    ("Hill Road", "main", False, [("town", 3, 7), (760, 1480), ("hill", 2, 0)]),
    ("Sheep Drove", "lane", False, [("town", 0, 7), (150, 1600), ("hill", 0, 1)]),
    ("Bypass", "main", False, [("east", 2, 4), (2050, 1400), (1750, 1900), ("hill", 4, 1)]),
]
ORIGINS = {
    ("spit", 1, 1): ("The Spit", 320),
    ("town", 1, 1): ("Harbour", 420),
    ("town", 4, 4): ("Old Town", 380),
    ("east", 2, 1): ("Saltings", 280),
}
SHELTERS = {("hill", 1, 1): ("College shelter", 900), ("hill", 4, 3): ("Moor sports hall", 700)}


def height(x: float, y: float) -> float:
    """In metres: rising inland, with a lagoon west of the town, a creek east of it, and a bank under each district."""

    def bump(at: Spot, across: float, along: float) -> float:
        return math.exp(-(((x - at[0]) / across) ** 2) - ((y - at[1]) / along) ** 2)

    land = 2.5 + max(0.0, y) / 330 + 1.6 * bump((-1330, 250), 260, 600)
    return (
        land
        - 2.7 * bump((-600, 300), 400, 2600)
        - 3.2 * bump((1450, 300), 260, 900)
        - 1.4 * bump((600, -120), 900, 190)
    )


def lon_lat(points: np.typing.NDArray[np.float64]) -> np.typing.NDArray[np.float64]:
    return np.asarray((points / (111_320 * math.cos(math.radians(SOUTH)), 111_130) + (WEST, SOUTH)).round(6))


def junctions() -> dict[Key, Spot]:
    draw, spots = random.Random(1), dict[Key, Spot]()
    for district, ((x, y), (across, along), rows, columns) in DISTRICTS.items():
        for column in range(columns.count(",") + 1):
            for row in range(rows.count(",") + 1):
                bend = 45 * math.sin(row / 1.7 + column / 4), 35 * math.sin(column / 1.5)
                spots[district, column, row] = (
                    x + column * across + bend[0] + draw.uniform(-22, 22),
                    y + row * along + bend[1] + draw.uniform(-22, 22),
                )
    return spots | {own: own for *_, way in CONNECTIONS for own in way if len(own) == 2}


def streets() -> Iterator[tuple[str, str, bool, list[Key]]]:
    for district, (_, _, rows, columns) in DISTRICTS.items():
        across, along = rows.split(", "), columns.split(", ")
        ways = {name: [(district, column, row) for column in range(len(along))] for row, name in enumerate(across)}
        ways |= {name: [(district, column, row) for row in range(len(across))] for column, name in enumerate(along)}
        for name, way in ways.items():
            yield (
                name,
                "main" if name in MAIN else "lane" if name.endswith(("Lane", "Walk")) else "street",
                False,
                list(way),
            )
    for name, kind, is_structure, points in CONNECTIONS:
        yield name, kind, is_structure, list(points)


def town() -> Network:
    spots, roads = junctions(), list[Component]()
    ids = {key: f"j{at}" for at, key in enumerate(spots, 1)}
    for name, kind, is_structure, way in streets():
        capacity, speed, cost = CLASSES[kind]
        for start, end in pairwise(way):
            chord = np.array([spots[start], spots[end]])
            bow = (chord[1] - chord[0])[::-1] * (0.03, -0.03) * (-1) ** len(roads) * (not is_structure)
            line = shapely.LineString([chord[0], chord.mean(axis=0) + bow, chord[1]])
            extra = {
                "name": name,
                "class": kind,
                "bridge": "yes" * is_structure,
                "harden_cost": f"{max(0.1, line.length / 1000 * cost * (STRUCTURE if is_structure else 4)):.1f}",
                "geometry": shapely.to_wkt(shapely.transform(line, lon_lat), rounding_precision=6),
            }
            chances = (
                (0.01, 0.06, 0.93) if is_structure else (0.002, 0.018, 0.98) if kind == "main" else (0.01, 0.04, 0.95)
            )
            minutes = max(0.5, round(2 * line.length / 1000 / speed * 60) / 2)
            states = (0, capacity // 2, capacity), chances
            roads.append(
                Component(
                    f"r{len(roads) + 1}", ids[start], ids[end], *states, transit_time=minutes, kind="link", extra=extra
                )
            )
    names: dict[Key, str] = {key: name for key, (name, _) in (ORIGINS | SHELTERS).items()}
    nodes = [
        Component(
            ids[key],
            ids[key],
            kind="node",
            position=lon_lat(np.array(spot)).tolist(),
            extra={"name": names.get(key, "")},
        )
        for key, spot in spots.items()
    ]
    origins, shelters = ({ids[key]: amount for key, (_, amount) in own.items()} for own in (ORIGINS, SHELTERS))
    return Network([*roads, *nodes]).with_places(origins, shelters)


def flood_map(water: float) -> bytes:
    step = 25
    wet = [
        shapely.box(x, y, x + step, y + step)
        for x in range(-1900, 2700, step)
        for y in range(-500, 2600, step)
        if height(x, y) < water
    ]
    area = shapely.transform(shapely.union_all(wet).simplify(step), lon_lat)
    return json.dumps({"type": "Feature", "properties": {}, "geometry": mapping(area)}).encode()


def main(folder: Path) -> None:
    network, table = town(), hazards_to_table(())
    sfncore.write_network(network, folder / "coast.csv")
    for years, water in FLOODS.items():
        (path := folder / f"coast_flood_{years}.geojson").write_bytes(flood_map(water))
        found = sfncore.overlay(network, path, spare_bridges=True)
        level = level_cells("Flood", "", "", str(years))
        table = with_level(table, level, found.closed, network)
        # A structure stands above the water, but may be scoured or overtopped.
        lost = min(0.8, round(water / 4, 1))
        table = with_level(
            table,
            level | {"share": "0 1", "probabilities": f"{lost:g} {1 - lost:.1g}"},
            found.spared,
            network,
            adds=True,
        )
    (folder / "coast_hazards.csv").write_bytes(table.without_columns([table.header.index("chance")]).to_csv())


if __name__ == "__main__":
    main(Path(sys.argv[1]))
