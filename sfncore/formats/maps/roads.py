"""A network from a map file."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal

from sfncore.formats.assumptions import Assumptions
from sfncore.formats.detection import format_of
from sfncore.formats.foreign.draft import Draft
from sfncore.formats.foreign.edge_table import as_streets, prepared
from sfncore.formats.foreign.streets import read_streets
from sfncore.formats.maps.layers import read_layer
from sfncore.formats.maps.lines import DECIMALS, links_in, with_own_pace
from sfncore.formats.tables.columns import KEEP, NOTE
from sfncore.formats.tables.files import File
from sfncore.formats.tables.table import Table, TableOptions
from sfncore.formats.vocabulary import NETWORK
from sfncore.geo.coordinates import system_called
from sfncore.geo.junctions import pieces_of
from sfncore.geo.shapes import geography_of
from sfncore.model.component import Component
from sfncore.model.errors import listed, refuse
from sfncore.model.network import Network


def roads_in(file: File, assumptions: Assumptions, options: TableOptions) -> Table | Draft:
    if (kind := format_of(file)) == "geotiff":
        refuse("The file is a raster, which holds no roads.", "Lay it over a network, as a hazard map (sfn overlay).")
    if kind == "osm":
        from sfncore.formats.maps.osm import streets_in  # loads osmium

        table = streets_in(file, assumptions)
        return read_streets(table, table.description, assumptions, by_class=True, is_filtered=True)
    assigned = dict(options.get("columns") or {})
    table = links_in(read_layer(file, ["lines"], assumptions, options.get("encoding")), assigned, assumptions)
    if all(NETWORK.find(table.header, role, assigned) for role in ("capacities", "transit_time")):
        return prepared(table, {}, assigned, assumptions)
    return as_streets(with_own_pace(_with_roles(table, assigned), assumptions), assumptions, by_class=True)


def _with_roles(table: Table, assigned: Mapping[str, str]) -> Table:
    if unknown := [
        name for name, role in assigned.items() if name not in table.header or role not in (*NETWORK.roles, KEEP)
    ]:
        refuse(f"{listed(unknown)} cannot be assigned.", f"The columns are {listed(table.header, 20)}.")
    header = [NOTE + name if assigned.get(name) == KEEP else assigned.get(name, name) for name in table.header]
    return replace(table, header=header)


def located(network: Network, code: str) -> Network:
    """With a row for each node that has a position, and the coordinate system on it."""
    system, ids = ":".join(system_called(code).to_authority()), {component.id for component in network.components}
    rows = {c.tail: c for c in network.components if c.kind == "node"}
    for node, spot in geography_of(network).spots.items():
        own = rows.get(node) or Component(f"node {node}" + " (junction)" * (f"node {node}" in ids), node, kind="node")
        position = own.position or tuple(Decimal(repr(round(value, DECIMALS))) for value in spot)
        rows[node] = replace(own, position=position, extra=(*own.extra, ("crs", system)))  # type: ignore[arg-type]
    return replace(network, components=(*network.arcs, *rows.values()))


def with_pieces_reported(network: Network, assumptions: Assumptions) -> Network:
    piece = dict(zip(network.nodes, pieces_of(network).tolist(), strict=True))
    sizes = Counter(piece[arc.tail] for arc in network.arcs)
    if len(sizes) == 1:
        return network
    largest, count = sizes.most_common(1)[0]
    apart = [arc for arc in network.arcs if piece[arc.tail] != largest]
    streets = listed(dict.fromkeys(network.names.street(arc.id) for arc in apart), 4)
    note = (
        f"The roads form {len(sizes):,} pieces with no road between them. "
        f"The largest has {count:,} roads, and the others {len(apart):,}: {streets}."
    )
    if assumptions.choose("pieces", "all", "The pieces that are kept", ("all", "largest")) == "all":
        return replace(network, warnings=(*network.warnings, note))
    kept = tuple(component for component in network.components if piece[component.tail] == largest)
    return replace(network, components=kept, warnings=(*network.warnings, f"{note} Those were left out."))
