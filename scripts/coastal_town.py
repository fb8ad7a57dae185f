"""Make up the examples `coast` and `coast_surge`, when run as `python scripts/coastal_town.py data`.

Both are the town of `saltmere`. The first has hazards that come from laying flood maps over its roads. The second has
the same roads, people who need time to get ready, and a surge that rises to the same heights. The tutorial starts from
the same town as a planner would get it: a layer of streets, and tables of people and of shelters.
"""

import csv
import json
import sys
from decimal import Decimal
from pathlib import Path

import numpy as np
from saltmere.roads import ROAD_CLASSES, make_town
from saltmere.street_plan import ORIGINS, SHELTERS, Junction, Place, junction_positions, streets, to_degrees
from saltmere.water import arrival_map, flood_map, surge_heights

import sfncore
from sfncore import Network, Units
from sfncore.formats.native.hazards import hazards_to_table, level_cells, with_level
from sfncore.formats.tables.table import Table

WATER_LEVEL_BY_RETURN_PERIOD = {10: 1.7, 50: 2.5, 200: 3.3}  # years: metres above the sea
DECK_HEIGHT = 2.2  # metres above the sea, at which the water closes a structure
READY = "0:0% 10:15% 20:55% 30:85% 45:100%"
SURGE_UNITS = Units("vehicles", "minutes")
PEOPLE_PER_VEHICLE = 2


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
