"""The one way in: whatever a user has, to a network, a project or boundary points."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

from sfncore.formats.assumptions import Assumption, Assumptions, warnings_for
from sfncore.formats.detection import LAYERS, MAP_FORMATS, companion_role, companions_beside, format_of
from sfncore.formats.foreign.dimacs import read_dimacs
from sfncore.formats.foreign.draft import ROAD_UNITS, Draft, number_in
from sfncore.formats.foreign.edge_table import in_header_units, prepared, still_assigned
from sfncore.formats.foreign.gmns import is_gmns, recognise_gmns
from sfncore.formats.foreign.graphml import parse_graphml
from sfncore.formats.foreign.graphs import read_graph
from sfncore.formats.foreign.matsim import is_matsim, read_matsim
from sfncore.formats.foreign.planner import prepared_plan
from sfncore.formats.foreign.tntp import read_tntp
from sfncore.formats.foreign.twins import with_directions_settled
from sfncore.formats.foreign.unused import question_unused
from sfncore.formats.foreign.xml_file import parse_xml
from sfncore.formats.native.boundary_points import parse_parts, parse_points, recognise_points
from sfncore.formats.native.hazards import hazards_to_table, is_hazards_header, parse_hazards, recognise_hazards
from sfncore.formats.native.network import network_to_table, parse_network
from sfncore.formats.native.places import is_trips, place_rows, with_places_in, with_trips_in
from sfncore.formats.native.project import parse_project, project_to_table
from sfncore.formats.native.rules import parse_rule
from sfncore.formats.tables.dressing import undressed
from sfncore.formats.tables.files import File, Source, decode, load, save
from sfncore.formats.tables.table import Table, TableOptions, further_sheet, read_table
from sfncore.formats.tables.unreadable import refuse_if_unreadable
from sfncore.formats.vocabulary import NETWORK, PARTS, PLACES, PROJECT
from sfncore.model.boundary import BoundaryPoints, Part
from sfncore.model.changes import apply_states
from sfncore.model.errors import problems_in
from sfncore.model.guess import guesses_in
from sfncore.model.network import Network, caveats
from sfncore.model.numbers import Quantity
from sfncore.model.project import Project
from sfncore.model.study import Units

if TYPE_CHECKING:
    from sfncore.formats.maps.hazard_maps import Overlay

PLACES_PREFIX = "places_"
"""Marks an assumption about the file of places, among those about the network."""


class ReadOptions(TableOptions, total=False):
    source: str | None
    sinks: str | Sequence[str] | None
    places: Source | None
    hazards: Source | None
    given: Mapping[str, str] | None  # hazard → level


@dataclass(frozen=True)
class Reading:
    """A network, and an account of how its file was understood."""

    network: Network
    understood: tuple[str, ...]
    assumptions: tuple[Assumption, ...] = ()
    units: Units = Units()  # noqa: RUF009 (frozen)

    def to_dict(self) -> dict[str, object]:
        network, guesses = self.network, guesses_in(warnings_for(self.assumptions))
        return {
            "nodes": len(network.nodes),
            "arcs": sum(arc.kind == "arc" for arc in network.arcs),
            "links": sum(arc.kind == "link" for arc in network.arcs),
            "source": network.source,
            "sinks": list(network.sinks),
            "places": [
                dict(zip(("node", "kind", "amount"), (node, kind, float(amount) if amount else None), strict=True))
                for node, kind, amount in place_rows(network)
            ],
            "log10_states": network.log10_states,
            "hazards": [
                {"hazard": hazard.name, "level": level.name, "chance": level.chance, "components": len(level.strikes)}
                for hazard in network.hazards
                for level in hazard.levels
            ],
            "understood": list(self.understood),
            "assumptions": {assumption.name: assumption.value for assumption in self.assumptions},
            "grades": {assumption.name: assumption.grade for assumption in self.assumptions},
            "guesses": {guess.name: guess.text for guess in guesses},
            "warnings": [*caveats(network), *guesses],
        }


def read_network(file: Source, **options: Unpack[ReadOptions]) -> Network:
    """Read a network from CSV, TSV, .xlsx, TNTP, GMNS, MATSim, GraphML, GML, DIMACS or a map file.

    Parameters
    ----------
    source, sinks
        Override the file's. A junction may be given by its streets, as in "Highland Avenue / Park Way".
    places
        A table of sources and sinks with their amounts, a layer of points, or a TNTP table of trips.
    hazards, given
        A table of hazards, which a workbook may also have as a further sheet; and levels that are certain.
    columns, encoding, decimal, assume
        Settle what the file leaves open. What had to be assumed is listed in the network's `warnings`, where
        a guess that changes the answer begins with “Guess:”.

    Examples
    --------
    >>> read_network(b"From;To;Capacity;Reliability\\ns;t;2,5;90%").arcs[0].probabilities
    (0.1, 0.9)
    """
    return with_assumptions_noted(check_network(file, **options))


def with_assumptions_noted(reading: Reading) -> Network:
    return replace(reading.network, warnings=(*reading.network.warnings, *warnings_for(reading.assumptions)))


def check_network(file: Source, **options: Unpack[ReadOptions]) -> Reading:
    """Like `read_network`, but also says what was understood and assumed."""
    others = companions_beside(Path(file)) if isinstance(file, str | os.PathLike) else ()
    chosen = dict(options.get("assume") or {})
    for_places = Assumptions.taken_from(chosen, PLACES_PREFIX).chosen
    reading = read_files(load(file), others, Assumptions(chosen), options)
    return replace(reading, network=with_options(reading.network, options | {"assume": for_places}))


def with_options(network: Network, options: ReadOptions) -> Network:
    """With the options' places, hazards and given levels."""
    if (file := options.get("places")) is not None:
        assumptions = Assumptions(options.get("assume"), prefix=PLACES_PREFIX)
        network = with_places_from(file, network, options, assumptions).with_terminals(
            options.get("source") and network.source, options.get("sinks") and network.sinks
        )
        network = replace(network, warnings=(*network.warnings, *assumptions.warnings))
    if (file := options.get("hazards")) is not None:
        network = _with_hazards_from(file, network, options)
    return network.given(options.get("given") or {})


def with_places_from(source: Source, network: Network, options: TableOptions, assumptions: Assumptions) -> Network:
    with problems_in("the places"):
        file = load(source)
        if format_of(file) == "tntp" or is_trips(file.data[:20_000].decode("ascii", "ignore")):
            return with_trips_in(decode(file.data, options.get("encoding"))[0], network)
        table = None if format_of(file) in LAYERS else read_table(file, PLACES.recognise, options, assumptions)
        if table and not _has_points(table, network):
            return with_places_in(table, network)
        from sfncore.formats.maps import layers, points  # loads shapely and pyproj

        if table:
            return points.with_points_in(points.layer_of_points(table, network, assumptions), network, assumptions)
        layer = layers.read_layer(file, ["points", "polygons"], assumptions, options.get("encoding"))
        return points.with_points_in(layer, network, assumptions)


def _has_points(table: Table, network: Network) -> bool:
    """Whether it has x and y, and no column that names the network's nodes."""
    columns = PLACES.find(table.header, "node", {})
    has_nodes = any(set(table.column(at)) <= network.node_numbers.keys() for at in columns)
    return not has_nodes and all(NETWORK.find(table.header, axis, {}) for axis in "xy")


def overlay(
    network: Network,
    layer: Source,
    *,
    closed_above: Quantity | None = None,
    spare_bridges: bool = False,
    assume: Mapping[str, str] | None = None,
) -> "Overlay":
    """The roads that a hazard map closes: polygons in GeoJSON, a GeoPackage or a zipped shapefile, or a GeoTIFF.

    A road is closed if a polygon touches it, or if the greatest depth along it is above `closed_above` (default: 0).
    """
    from sfncore.formats.maps.hazard_maps import lay_over  # loads shapely and pyproj

    found = lay_over(network, load(layer), closed_above, spare_bridges, assumptions := Assumptions(assume))
    assumptions.check_all_used()
    return found


def _with_hazards_from(file: Source, network: Network, options: TableOptions) -> Network:
    assumptions = Assumptions()
    with problems_in("the hazards"):
        exposed = with_hazards_in(read_table(load(file), recognise_hazards, options, assumptions), network)
    return replace(exposed, warnings=(*exposed.warnings, *assumptions.warnings))


def with_hazards_in(table: Table, network: Network) -> Network:
    hazards, warnings = parse_hazards(table, network)
    return replace(network, hazards=hazards, warnings=(*network.warnings, *warnings))


def write_hazards(network: Network, path: str | os.PathLike[str]) -> None:
    """Save a network's hazards as CSV, for the `hazards` of `read_network`."""
    save(path, hazards_to_table(network.hazards).to_csv())


def import_network(
    file: Source,
    output: str | os.PathLike[str],
    *,
    states: str | None = None,
    only: Iterable[str] | None = None,
    **options: Unpack[ReadOptions],
) -> Reading:
    """Convert any readable file to our CSV, applying the rule `states` to all arcs, or `only` to those ids."""
    reading = check_network(file, **options)
    if states is not None:
        reading = replace(
            reading,
            network=apply_states(reading.network, parse_rule(states), only and reading.network.ids_called(only)),
        )
    write_network(reading.network, output)
    if reading.network.hazards:
        reading = replace(
            reading, understood=(*reading.understood, "The hazards are no part of the file that is written.")
        )
    return reading


def write_network(network: Network, path: str | os.PathLike[str]) -> None:
    """Save as CSV, from which `read_network` gives an equal network. Hazards have a file of their own."""
    save(path, network_to_table(network).to_csv())


def read_project(file: Source, **options: Unpack[TableOptions]) -> Project:
    assumptions = Assumptions(options.get("assume"))
    table = read_table(load(file), PROJECT.recognise, options, assumptions)
    project = project_in(table, options.get("columns") or {}, assumptions)
    assumptions.check_all_used()
    return project


def project_in(table: Table, assigned: Mapping[str, str], assumptions: Assumptions) -> Project:
    project = parse_project(prepared_plan(table, assigned, assumptions), assigned)
    return replace(project, warnings=(*project.warnings, *assumptions.warnings))


def write_project(project: Project, path: str | os.PathLike[str]) -> None:
    save(path, project_to_table(project).to_csv())


def read_boundary_points(components: Source, points: Source, **options: Unpack[TableOptions]) -> BoundaryPoints:
    """`columns` applies to the components' table."""
    assumptions = Assumptions(options.get("assume"))
    table = read_table(load(components), PARTS.recognise, options, assumptions)
    parts, warnings = parts_in(table, options.get("columns") or {}, assumptions)
    table = read_table(load(points), recognise_points, options, assumptions)
    assumptions.check_all_used()
    return parse_points(table, parts, [*warnings, *assumptions.warnings])


def parts_in(table: Table, assigned: Mapping[str, str], assumptions: Assumptions) -> tuple[list[Part], list[str]]:
    table = table if table.header[:3] == ["id", "capacities", "probabilities"] else undressed(table, PARTS, assigned)
    question_unused(table, PARTS.layout(table.header, assigned).extra.values(), PARTS, assumptions, assigned)
    return parse_parts(table, assigned)


def read_files(file: File, others: Iterable[File], assumptions: Assumptions, options: ReadOptions) -> Reading:
    if (kind := format_of(file)) in MAP_FORMATS:
        from sfncore.formats.maps.roads import roads_in  # loads shapely and pyproj

        return reading_of(roads_in(file, assumptions, options), assumptions, options, is_map=True)
    refuse_if_unreadable(file)
    if kind != "table":
        return reading_of(_draft(kind, file, others, assumptions, options.get("encoding")), assumptions, options)
    table = read_table(file, NETWORK.recognise, options, assumptions)
    companions = {
        companion_role(other.name) or "node": read_table(other, recognise_gmns, options, Assumptions())
        for other in (others if is_gmns(table) else ())
    }
    sheet = None if options.get("hazards") else further_sheet(file, is_hazards_header, options)
    is_used = sheet and assumptions.holds("hazards_sheet", True, f"{sheet.description} holds hazards", read=True)
    reading = network_in(table, assumptions, options, companions)
    if not (sheet and is_used):
        return reading
    with problems_in("the hazards"):
        return replace(reading, network=with_hazards_in(sheet, reading.network))


def network_in(
    table: Table, assumptions: Assumptions, options: ReadOptions, companions: Mapping[str, Table] | None = None
) -> Reading:
    return reading_of(
        prepared(table, companions or {}, options.get("columns") or {}, assumptions), assumptions, options
    )


def reading_of(
    found: Table | Draft, assumptions: Assumptions, options: ReadOptions, *, is_map: bool = False
) -> Reading:
    table = found.table() if isinstance(found, Draft) else found
    assigned = {} if isinstance(found, Draft) else still_assigned(options.get("columns") or {}, table)
    sinks = options.get("sinks") or ()
    ends = [options.get("source") or "", *([sinks] if isinstance(sinks, str) else sinks)]
    (source, *sinks), are_ids = _as_named(ends, table, assigned, found.aliases if isinstance(found, Draft) else {})
    sinks = list(filter(None, sinks))
    parsed = parse_network(
        table, assigned, *(source or None, sinks) if are_ids else (None, ()), may_guess=not is_map and are_ids
    )
    parsed, units = (parsed, found.units) if isinstance(found, Draft) else in_header_units(parsed, assumptions)
    network = _on_the_ground(parsed.network, assumptions, is_map)
    if is_map or (units == ROAD_UNITS and isinstance(found, Draft)):
        network = with_directions_settled(network, assumptions)
    if not are_ids:
        by_name = source and network.node_called(source, "source"), [network.node_called(own, "sink") for own in sinks]
        network = network.with_terminals(*by_name)
    assumptions.check_all_used()
    return Reading(network, tuple(parsed.understood), tuple(assumptions.made.values()), units)


def _on_the_ground(network: Network, assumptions: Assumptions, is_map: bool) -> Network:
    if not (is_map or "crs" in assumptions.chosen):
        return network
    from sfncore.formats.maps import roads  # loads shapely and pyproj

    if is_map:
        return roads.with_pieces_reported(roads.located(network, "EPSG:4326"), assumptions)
    return roads.located(network, assumptions.choose("crs", "", "The file's coordinate system"))


def _as_named(
    ends: list[str], table: Table, assigned: Mapping[str, str], aliases: Mapping[str, str]
) -> tuple[list[str], bool]:
    """The user's source and sinks as the table has them: by a label for an id, or as 007 for 7. And whether it has."""
    if not any(ends):
        return ends, True
    columns = (index for role in ("from", "to") for index in NETWORK.find(table.header, role, assigned)[:1])
    names = {name for index in columns for name in table.column(index)}

    def spelled_otherwise(end: str) -> str:
        alike = [name for name in names if re.fullmatch(r"[\d.]{1,30}", name) and number_in(name) == number_in(end)]
        return alike[0] if len(alike) == 1 and number_in(end) is not None else end

    ends = [end if not end or end in names else aliases.get(end) or spelled_otherwise(str(end)) for end in ends]
    return ends, {str(end).strip() for end in ends if end} <= names


def _draft(kind: str, file: File, others: Iterable[File], assumptions: Assumptions, encoding: str | None) -> Draft:
    if kind == "xml":
        if is_matsim(root := parse_xml(file.data)):
            return read_matsim(root, assumptions)
        return read_graph(parse_graphml(root), "A GraphML graph", assumptions)
    text, warnings = decode(file.data, encoding)
    if kind == "gml":
        from sfncore.formats.foreign.gml import parse_gml  # loads networkx

        draft = read_graph(parse_gml(text), "A GML graph", assumptions)
    elif kind == "tntp":
        draft = read_tntp(text, next((decode(other.data, encoding)[0] for other in others), ""), assumptions)
    else:
        draft = read_dimacs(text)
    draft.warnings += warnings
    return draft
