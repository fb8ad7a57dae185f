"""Find in a network's extra columns what a rule asks about its roads: their kinds and their lengths."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from sfncore.formats.foreign.draft import number_in
from sfncore.formats.vocabulary import METRES, NOT_A_BRIDGE, UNIT_NAMES
from sfncore.model.component import Component
from sfncore.model.errors import InputError, listed, quoted, refuse
from sfncore.model.names import CLASS_COLUMNS, detail, plain_header
from sfncore.model.network import Network

_STRUCTURE = re.compile(r"(?P<road_class>.*?) ?\b(?P<structure>bridge|tunnel)s?")
_LENGTH_WITH_UNIT = re.compile(r"(?:length|distance)[\W_]+(?:in )?(?P<unit>[a-z]+)\W*", re.IGNORECASE)
_MOST_CLASSES_LISTED = 20


def ids_of_kind(roads: Sequence[Component], kind: str) -> set[str]:
    """Return the ids of the roads of one kind, and refuse a kind that none of them has.

    Parameters
    ----------
    roads
        The roads to choose from.
    kind
        A class such as "residential", or "bridges" or "tunnels", or both, as in "primary bridges".
    """
    match = _STRUCTURE.fullmatch(kind)
    if match is None:
        return _ids_of_class(roads, kind)
    structure = match["structure"]
    ids = {road.id for road in roads if _is_structure(road, structure)}
    if not ids:
        remedy = f"Write yes in a column {structure}, or pick those roads and give them a rule of their own (--only)."
        refuse(f"The rule is for {structure}s, but none of the roads is marked as a {structure}.", remedy)
    if match["road_class"]:
        ids &= _ids_of_class(roads, match["road_class"])
        if not ids:
            refuse(f"No {structure} has the class {quoted(match['road_class'])}.", "Leave the class out.")
    return ids


def is_about_structures(kind: str) -> bool:
    """Return whether a `kind` of road names bridges or tunnels."""
    return _STRUCTURE.fullmatch(kind) is not None


def _is_structure(road: Component, structure: str) -> bool:
    return detail(road, (structure,)).lower() not in NOT_A_BRIDGE or structure in _classes_of(road)


def _ids_of_class(roads: Sequence[Component], words: str) -> set[str]:
    """Return the ids of the roads of a class, which may be worded as in “residential streets” or “motorways”."""
    classes_by_id = {road.id: _classes_of(road) for road in roads}
    spellings = (words, words.removesuffix("s"), re.sub(r" (road|street)s?$", "", words))
    for spelling in spellings:
        wanted = {spelling, f"{spelling} link"}  # a slip road goes with the road that it serves
        if ids := {id for id, classes in classes_by_id.items() if classes & wanted}:
            return ids
    present = sorted(set().union(*classes_by_id.values()))
    if not present:
        cause = f"The rule is for the class {quoted(words)}, but the roads have no classes."
        refuse(cause, "Give them a column highway or class.")
    cause = f"None of the roads has the class {quoted(words)}."
    refuse(cause, f"Their classes are {listed(present, _MOST_CLASSES_LISTED)}.")


def _classes_of(road: Component) -> set[str]:
    return {name for header, text in road.extra if plain_header(header) in CLASS_COLUMNS for name in _names_in(text)}


@lru_cache(maxsize=1024)
def _names_in(cell: str) -> tuple[str, ...]:
    """Return the classes in a cell. OSMnx lists several where a street changes along the way."""
    names = re.split(r"[\[\]',;]", cell.lower().replace("_", " "))
    return tuple(name.strip() for name in names if name.strip())


class Lengths(NamedTuple):
    """`Lengths` hold the `metres` of each road by its id, and the ids of those that were taken to be `straight`."""

    metres: dict[str, float]
    straight: list[str]


def lengths_of(roads: Sequence[Component], network: Network) -> Lengths:
    """Return the lengths of some `roads` of a `network`, and refuse a road that has none.

    A length comes from a column whose unit is known, or else from the road's shape, or else from where its ends lie.
    """
    metres = {}
    unstated = []
    for road in roads:
        length = _stated_metres(road, is_from_osm=network.names.are_from_osm)
        if length is None:
            unstated.append(road)
        else:
            metres[road.id] = length
    if not unstated:
        return Lengths(metres, straight=[])

    shapeless = [road for road in unstated if not has_shape(road)]
    if any(number_in(detail(road, ("length",))) is not None for road in shapeless):
        cause = "A rule by length needs the unit of the column length, which the file does not give."
        refuse(cause, "Write it in the header, as in length (km).")
    measured = _measured_metres(network)
    if lacking := [network.names.component(road.id) for road in unstated if road.id not in measured]:
        cause = f"A rule by length needs each road's length, but there is none for {listed(lacking)}."
        refuse(cause, "Give it in a column such as length (km), or read the roads from a map.")
    metres |= {road.id: measured[road.id] for road in unstated}
    return Lengths(metres, straight=[road.id for road in shapeless])


def has_shape(road: Component) -> bool:
    """Return whether a `road` has a line on the map."""
    return any("LINESTRING" in text[:20].upper() for _, text in road.extra)


def _stated_metres(road: Component, *, is_from_osm: bool) -> float | None:
    for header, text in road.extra:
        unit = _length_unit(header, is_from_osm)
        length = number_in(text) if unit else None
        if length is not None and length.is_finite():
            return float(length) * float(METRES[unit])
    return None


@lru_cache(maxsize=1024)
def _length_unit(header: str, is_from_osm: bool) -> str:
    """Return the unit of a column of lengths, or "" for any other column. Streets from maps have theirs in metres."""
    if is_from_osm and header.lower() == "length":
        return "meter"
    match = _LENGTH_WITH_UNIT.fullmatch(header)
    unit = UNIT_NAMES.get(match["unit"].lower(), "") if match else ""
    return unit if unit in METRES else ""


def _measured_metres(network: Network) -> dict[str, float]:
    from sfncore.geo.shapes import road_lengths  # loads shapely and pyproj

    try:
        return road_lengths(network)
    except InputError:  # it has no place on the earth
        return {}
