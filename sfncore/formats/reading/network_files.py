"""Take a network's file through the reader for its format.

Every format ends as a table like our own, which `parse_network` reads. A CSV file or a workbook is prepared into
one, and any other format is first collected in a `Draft`.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from sfncore.formats.assumptions import Assumptions
from sfncore.formats.detection import MAP_FORMATS, companion_role, format_of
from sfncore.formats.foreign.dimacs import read_dimacs
from sfncore.formats.foreign.draft import ROAD_UNITS, Draft, number_in
from sfncore.formats.foreign.edge_table import in_header_units, prepare_edge_table, still_assigned
from sfncore.formats.foreign.gmns import is_gmns, recognise_gmns
from sfncore.formats.foreign.graphml import parse_graphml
from sfncore.formats.foreign.graphs import read_graph
from sfncore.formats.foreign.matsim import is_matsim, read_matsim
from sfncore.formats.foreign.tntp import read_tntp
from sfncore.formats.foreign.twins import with_twin_arcs_settled
from sfncore.formats.foreign.xml_file import parse_xml
from sfncore.formats.native.hazards import is_hazards_header
from sfncore.formats.native.network import ParsedNetwork, parse_network
from sfncore.formats.native.ready_cells import in_network_unit, unknown_unit_warning
from sfncore.formats.native.study import is_saved_study
from sfncore.formats.reading.attachments import with_hazards_in
from sfncore.formats.reading.named_nodes import numbered_nodes_in
from sfncore.formats.reading.options import ReadOptions
from sfncore.formats.reading.result import Reading
from sfncore.formats.tables.files import File, decode
from sfncore.formats.tables.table import Table, further_sheet, read_table
from sfncore.formats.tables.unreadable import refuse_if_unreadable
from sfncore.formats.vocabulary import NETWORK
from sfncore.model.errors import problems_in, refuse
from sfncore.model.network import Network

_LONGITUDE_AND_LATITUDE = "EPSG:4326"
_NUMERIC_ID = r"[\d.]{1,30}"


def read_files(file: File, others: Iterable[File], assumptions: Assumptions, options: ReadOptions) -> Reading:
    """Return the reading of a network's file, whatever its format.

    Parameters
    ----------
    file
        The file that holds the links.
    others
        Its companions: a TNTP node file, or the other tables of GMNS. Other formats never iterate over them.
    assumptions
        Settles and records what the file leaves open.
    options
        The options of `read_network`. Its `places`, `hazards` and `given` are left to `with_hazard_options`.
    """
    file_format = format_of(file)
    if file_format in MAP_FORMATS:
        from sfncore.formats.maps.roads import roads_in  # loads shapely and pyproj

        named_nodes = numbered_nodes_in(options) if file_format == "osm" else ()
        return reading_of(roads_in(file, assumptions, options, named_nodes), assumptions, options, is_map=True)

    refuse_if_unreadable(file)
    if is_saved_study(file):
        refuse(
            "The file is a study, and not a network.", "Open it on the dashboard, with sfn report, or with read_study."
        )
    if file_format == "table":
        return _read_table_file(file, others, assumptions, options)
    if file_format == "xml":
        draft = _draft_from_xml(file, assumptions)
    else:
        draft = _draft_from_text(file_format, file, others, assumptions, options.get("encoding"))
    return reading_of(draft, assumptions, options)


def _read_table_file(file: File, others: Iterable[File], assumptions: Assumptions, options: ReadOptions) -> Reading:
    """Return the reading of a CSV file or a workbook, with the hazards of a further sheet if it has one."""
    table = read_table(file, NETWORK.recognise, options, assumptions)
    companions = {}
    if is_gmns(table):
        for companion in others:
            role = companion_role(companion.name) or "node"
            companions[role] = read_table(companion, recognise_gmns, options, Assumptions())

    # The sheet is settled first, because reading the network ends by checking that every choice was used.
    hazards_sheet = _hazards_sheet(file, assumptions, options)
    reading = reading_of_table(table, assumptions, options, companions)
    if hazards_sheet is None:
        return reading
    with problems_in("the hazards"):
        return replace(reading, network=with_hazards_in(hazards_sheet, reading.network, reading.units))


def _hazards_sheet(file: File, assumptions: Assumptions, options: ReadOptions) -> Table | None:
    """Return a workbook's sheet of hazards, unless the user declines it or gives the hazards in another file."""
    if options.get("hazards"):
        return None
    sheet = further_sheet(file, is_hazards_header, options)
    if sheet is None:
        return None
    is_wanted = assumptions.holds("hazards_sheet", True, f"{sheet.description} holds hazards", read=True)
    return sheet if is_wanted else None


def _draft_from_xml(file: File, assumptions: Assumptions) -> Draft:
    """Return the draft of a MATSim or GraphML file."""
    root = parse_xml(file.data)
    if is_matsim(root):
        return read_matsim(root, assumptions)
    return read_graph(parse_graphml(root), "A GraphML graph", assumptions)


def _draft_from_text(
    file_format: str, file: File, others: Iterable[File], assumptions: Assumptions, encoding: str | None
) -> Draft:
    """Return the draft of a GML, TNTP or DIMACS file."""
    text, warnings = decode(file.data, encoding)
    if file_format == "gml":
        from sfncore.formats.foreign.gml import parse_gml  # loads networkx

        draft = read_graph(parse_gml(text), "A GML graph", assumptions)
    elif file_format == "tntp":
        node_file = next(iter(others), None)
        node_text = ""
        if node_file is not None:
            node_text, _warnings = decode(node_file.data, encoding)
        draft = read_tntp(text, node_text, assumptions)
    else:
        draft = read_dimacs(text)
    draft.warnings += warnings
    return draft


def reading_of_table(
    table: Table, assumptions: Assumptions, options: ReadOptions, companions: Mapping[str, Table] | None = None
) -> Reading:
    """Return the reading of a table of links, in our own layout or in another program's.

    Parameters
    ----------
    table
        The links.
    assumptions
        Settles and records what the table leaves open.
    options
        The `columns` that the user has assigned, and any `source` and `sinks`.
    companions
        The other tables of GMNS, by their role: "node", "config" or "use_group".
    """
    table_or_draft = prepare_edge_table(table, companions or {}, options.get("columns") or {}, assumptions)
    return reading_of(table_or_draft, assumptions, options)


def reading_of(
    content: Table | Draft, assumptions: Assumptions, options: ReadOptions, *, is_map: bool = False
) -> Reading:
    """Return the reading of a prepared table or of a draft. This is the last step for every format.

    Parameters
    ----------
    content
        What the format's reader made of the file.
    assumptions
        Settles and records what the file leaves open. A choice that has not been used by the end is refused.
    options
        The `columns` that the user has assigned, and any `source` and `sinks`.
    is_map
        Whether the file is a map. Its coordinates are then longitude and latitude, and no source or sink is guessed.
    """
    if isinstance(content, Draft):
        table = content.table()
        assigned: Mapping[str, str] = {}
        aliases: Mapping[str, str] = content.aliases
        already_used = content.used_attributes
    else:
        table = content
        assigned = still_assigned(options.get("columns") or {}, table)
        aliases = {}
        already_used = []

    wanted = _wanted_terminals(options, table, assigned, aliases)
    if wanted.are_ids:
        may_guess = not is_map and options.get("zone") is None  # a guessed sink would stand in for the zone's exits
        parsed = parse_network(
            table, assigned, wanted.source, wanted.sinks, may_guess=may_guess, already_used=already_used
        )
    else:  # names such as a junction's streets can be looked up only once there is a network
        parsed = parse_network(table, assigned, may_guess=False, already_used=already_used)

    if isinstance(content, Draft):
        units = content.units
    else:
        parsed, units = in_header_units(parsed, assumptions)

    stated_system = content.system if isinstance(content, Draft) else ""
    network = _with_curves_converted(parsed, units.time)
    network = _placed_on_the_earth(network, stated_system, assumptions, is_map)
    is_draft_of_roads = isinstance(content, Draft) and units == ROAD_UNITS
    if is_map or is_draft_of_roads:
        network = with_twin_arcs_settled(network, assumptions)
    if not wanted.are_ids:
        source = network.node_called(wanted.source, "source") if wanted.source else None
        sinks = [network.node_called(sink, "sink") for sink in wanted.sinks]
        network = network.with_terminals(source, sinks)

    assumptions.check_all_used()
    return Reading(network, tuple(parsed.understood), tuple(assumptions.made.values()), units)


def _with_curves_converted(parsed: ParsedNetwork, time_unit: str) -> Network:
    """Return the network with its sources' curves of readiness in its own unit of time."""
    network = parsed.network
    if not network.ready:
        return network
    header = parsed.headers["ready"]
    curves = tuple((node, in_network_unit(curve, header, time_unit)) for node, curve in network.ready)
    return replace(network, ready=curves, warnings=(*network.warnings, *unknown_unit_warning(header, time_unit)))


def _placed_on_the_earth(network: Network, stated_system: str, assumptions: Assumptions, is_map: bool) -> Network:
    """Return the network with its coordinate system, if it comes from a map, or the file or the user names one."""
    if not (is_map or stated_system or "crs" in assumptions.chosen):
        return network
    from sfncore.formats.maps import roads  # loads shapely and pyproj

    if is_map:
        return roads.with_pieces_reported(roads.with_node_positions(network, _LONGITUDE_AND_LATITUDE), assumptions)
    return roads.in_stated_system(network, stated_system, assumptions)


class _WantedTerminals(NamedTuple):
    """A `_WantedTerminals` holds the user's source and sinks, and says whether all are ids of the table's nodes."""

    source: str | None
    sinks: Sequence[str]
    are_ids: bool


def _wanted_terminals(
    options: ReadOptions, table: Table, assigned: Mapping[str, str], aliases: Mapping[str, str]
) -> _WantedTerminals:
    """Return the source and the sinks of the options, spelled as the table spells them wherever it has them."""
    source = options.get("source") or None
    one_or_more_sinks = options.get("sinks") or ()
    sinks = [one_or_more_sinks] if isinstance(one_or_more_sinks, str) else one_or_more_sinks
    sinks = [sink for sink in sinks if sink]
    if not source and not sinks:
        return _WantedTerminals(source=None, sinks=[], are_ids=True)

    node_ids = _node_ids_in(table, assigned)
    sinks = [_spelled_as_in_table(sink, node_ids, aliases) for sink in sinks]
    names = list(sinks)
    if source:
        source = _spelled_as_in_table(source, node_ids, aliases)
        names.append(source)
    are_ids = all(str(name).strip() in node_ids for name in names)
    return _WantedTerminals(source, sinks, are_ids)


def _node_ids_in(table: Table, assigned: Mapping[str, str]) -> set[str]:
    node_ids: set[str] = set()
    for role in ("from", "to"):
        columns = NETWORK.find(table.header, role, assigned)
        if columns:
            node_ids.update(table.column(columns[0]))
    return node_ids


def _spelled_as_in_table(name: str, node_ids: set[str], aliases: Mapping[str, str]) -> str:
    """Return the id for a node that the user gave by its label, or as 7 for 007. Any other name stays as it is."""
    if name in node_ids:
        return name
    if aliases.get(name):
        return aliases[name]
    text = str(name)  # a caller may pass a numbered node as an int
    numeric_ids = [id for id in node_ids if re.fullmatch(_NUMERIC_ID, id)]
    equal_ids = [id for id in numeric_ids if number_in(id) == number_in(text)]
    if len(equal_ids) == 1 and number_in(text) is not None:
        return equal_ids[0]
    return text
