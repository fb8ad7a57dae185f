"""Attributed graphs, from GraphML, GML or networkx: finding the capacities and times among the attributes."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from sfncore.formats.foreign.draft import METRES_AN_HOUR, Assumptions, Draft, converted, number_in
from sfncore.formats.tables.cells import is_number, list_readings
from sfncore.formats.tables.columns import split_unit
from sfncore.formats.vocabulary import NETWORK

Attributes = dict[str, str]
NONE = "none"
PASSED_ON = set(NETWORK.roles) - {"id", "kind", "from", "to", "transit_time", "capacities", "directed", "two_way"}
LONGEST_KEPT = 200  # longer attributes are geometry and the like


class Edge(NamedTuple):
    tail: str
    head: str
    directed: bool
    attributes: Attributes


@dataclass
class AttributedGraph:
    nodes: dict[str, Attributes] = field(default_factory=dict)
    edges: list[Edge] = field(default_factory=list)


Measure = Callable[[Attributes], Decimal | str | None]


def read_graph(graph: AttributedGraph, description: str, assumptions: Assumptions) -> Draft:
    keys = list(dict.fromkeys(key for edge in graph.edges for key in edge.attributes))
    is_street_map = "highway" in keys and "length" in keys
    draft = Draft(description + ", read as streets in minutes" * is_street_map, "minutes" * is_street_map)
    capacity_of, time_of, used = (_street_measures if is_street_map else _attribute_measures)(keys, assumptions)
    names = draft.aliases = _node_names(graph)
    roles = _roles(keys, PASSED_ON - {"x", "y"})
    ids = Counter(edge.attributes.get("id") for edge in graph.edges)
    for row, (tail, head, directed, attributes) in enumerate(graph.edges, 1):
        capacity, time = capacity_of(attributes), time_of(attributes) if time_of else None
        id = attributes["id"] if ids[attributes.get("id")] == 1 and attributes.get("id") else f"e{row}"
        if capacity is None:
            draft.leave_out(f"{names[tail]} – {names[head]}", "lack of a capacity (see default_capacity)")
        elif time_of and not (isinstance(time, Decimal) and time.is_finite()):
            draft.leave_out(f"{names[tail]} – {names[head]}", "lack of a finite time")
        else:
            more = {role: attributes.get(key, "") for key, role in roles.items()}
            extra = {k: v for k, v in attributes.items() if k not in {*roles, *used, "id"} and len(v) <= LONGEST_KEPT}
            ends, time = (names[tail], names[head]), time if isinstance(time, Decimal) else None
            draft.link(row, id, ends, capacity, time, two_way=not directed, more=more, extra=extra)
    node_keys = dict.fromkeys(key for attributes in graph.nodes.values() for key in attributes)
    node_roles = _roles(node_keys, {"x", "y", "capacities", "probabilities", "reliability"})
    for node, attributes in graph.nodes.items():
        cells = {role: attributes.get(key, "") for key, role in node_roles.items()}
        if not (is_number(cells.get("x", "")) and is_number(cells.get("y", ""))):
            cells |= {"x": "", "y": ""}
        if cells.get("reliability") and not cells.get("capacities"):
            cells["capacities"] = "inf"
        draft.node(names[node], cells)
    return draft


def _roles(keys: Iterable[str], wanted: set[str]) -> dict[str, str]:
    found = {key: role[0] for key in keys if (role := NETWORK.role(key)) and role[0] in wanted and role[1] is None}
    return {key: role for role, key in {role: key for key, role in reversed(found.items())}.items()}


def _node_names(graph: AttributedGraph) -> dict[str, str]:
    """Labels where there are any. One that repeats gets its node's id added, so that no two nodes merge."""
    nodes = dict.fromkeys([*graph.nodes, *(node for edge in graph.edges for node in edge[:2])])
    labels = {str(node): graph.nodes.get(str(node), {}).get("label", "").strip() or str(node) for node in nodes}
    counts = Counter(labels.values())
    names = {node: label if counts[label] == 1 else f"{label} ({node})" for node, label in labels.items()}
    return names if len(set(names.values())) == len(names) else {node: node for node in names}


def _attribute_measures(keys: list[str], assumptions: Assumptions) -> tuple[Measure, Measure | None, set[str]]:
    def attribute(role: str, name: str, meaning: str, also: str = "") -> str:
        guess = next(iter(_roles(keys, {role})), next((key for key in keys if split_unit(key)[0] == also), NONE))
        return assumptions.choose(name, guess, meaning, (NONE, *keys))

    size = attribute("capacities", "capacity_attribute", "Capacities come from the attribute", also="linkspeedraw")
    duration = attribute("transit_time", "time_attribute", "Transit times come from the attribute")
    default_capacity = assumptions.number("default_capacity", "1" * (size == NONE), "Capacity where the file has none")
    default_time = assumptions.number("default_time", "", "Transit time where the file has none")

    def capacity(attributes: Attributes) -> Decimal | str | None:
        tokens = list_readings(text := attributes.get(size, "").strip())[0]
        return text if tokens and all(number_in(token) is not None for token in tokens) else default_capacity

    def time(attributes: Attributes) -> Decimal | None:
        value = number_in(attributes.get(duration, "").strip())
        return default_time if value is None else value

    return capacity, None if duration == NONE and default_time is None else time, {size, duration}


def _least(text: str) -> Decimal | None:
    """OpenStreetMap lists several values where a street changes along the way. The least is the bottleneck."""
    return min(map(Decimal, re.findall(r"[0-9]{1,9}(?:\.[0-9]{1,20})?", text)), default=None)


def _street_measures(keys: list[str], assumptions: Assumptions) -> tuple[Measure, Measure | None, set[str]]:
    per_lane = assumptions.number("lane_capacity", "900", "Vehicles an hour in one lane (1 lane each way if blank)")
    default_speed = assumptions.number("default_speed", "40", "Speed in km/h where the file has none")

    def capacity(attributes: Attributes) -> Decimal | None:
        if (given := number_in(attributes.get("capacity", ""))) is not None:
            return converted(given, assumptions.per_minute())
        lanes = _least(attributes.get("lanes", "")) or Decimal(1)
        if attributes.get("oneway", "").lower() != "true":
            lanes = max(Decimal(1), lanes / 2)  # the tag counts both directions
        return per_lane and converted(lanes * per_lane, Decimal(1) / 60)

    def time(attributes: Attributes) -> Decimal | None:
        posted = attributes.get("speed_kph") or attributes.get("maxspeed", "")
        speed, length = _least(posted), number_in(attributes.get("length", ""))
        unit = METRES_AN_HOUR["mph" if speed and "mph" in posted else "kph"]
        speed = speed or default_speed
        return converted(length, 60 / (speed * unit)) if speed and length is not None and length.is_finite() else None

    return capacity, time, {"capacity", "geometry", "osmid", "reversed", "oneway"}
