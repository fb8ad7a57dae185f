"""Turn Saltmere's streets into a network, whose roads have capacities, times, risks and costs."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from saltmere.street_plan import (
    DEGREE_DECIMALS,
    ORIGINS,
    SHELTERS,
    Point,
    Street,
    junction_positions,
    streets,
    to_degrees,
)
from sfncore import Component, Network


class RoadClass(NamedTuple):
    """A `RoadClass` holds what all roads of one class have in common."""

    title: str  # as a layer of streets calls it
    capacity: int  # vehicles a minute
    speed: int  # km/h
    cost_per_kilometre: float
    probabilities: tuple[float, float, float]  # of being closed, at half capacity, and open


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

BOW = 0.03  # how far the middle of a road bows out, as a share of its length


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
