"""To and from pandas and networkx, through the same table as a file."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any

from sfncore.formats.assumptions import Assumptions
from sfncore.formats.foreign.graphs import AttributedGraph, Edge, read_graph
from sfncore.formats.foreign.streets import has_streets
from sfncore.formats.native.network import CORE, network_to_table
from sfncore.formats.reading import ReadOptions, network_in, reading_of, with_assumptions_noted
from sfncore.formats.tables.cells import Stored
from sfncore.formats.tables.table import Table
from sfncore.formats.vocabulary import NETWORK
from sfncore.model.network import Network
from sfncore.model.numbers import written

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd


def cell_text(value: object) -> str:
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, bool | Integral):
        return Stored(value)
    if isinstance(value, Decimal | Real):
        return "" if math.isnan(value) else Stored(written(Decimal(str(value))))
    if isinstance(value, Iterable):
        return " ".join(map(cell_text, value))
    return "" if value is None or str(value) in ("<NA>", "NaT") else str(value)


def frame_to_table(frame: "pd.DataFrame", first_row: int = 2) -> Table:
    rows = ([cell_text(value) for value in row] for row in frame.itertuples(index=False, name=None))
    table = Table.of(map(str, frame.columns), rows, first_row)
    table.rows[:] = [row for row in table.rows if any(row[1])]
    return table


def table_to_frame(table: Table) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame([cells for _, cells in table.rows], columns=table.header, dtype=str)


def to_dataframe(network: Network) -> "pd.DataFrame":
    """The rows of the network's CSV, as text, so that no digit is lost."""
    return table_to_frame(network_to_table(network))


def from_dataframe(
    frame: "pd.DataFrame", source: str | None = None, sinks: str | Sequence[str] | None = None
) -> Network:
    """A network from a frame in any layout that a file may have. Cells may also hold numbers or lists."""
    named_index = any(name is not None for name in frame.index.names)
    table = frame_to_table(frame.reset_index() if named_index else frame)
    return with_assumptions_noted(network_in(table, Assumptions(), {"source": source, "sinks": sinks}))


def to_networkx(network: Network) -> "nx.MultiDiGraph[str]":
    """Edges keyed by id, with the CSV's columns as attributes and the best `capacity` for networkx's algorithms.

    A two-way link becomes two edges of the same key and of kind ``link``.
    """
    import networkx as nx

    graph: nx.MultiDiGraph[str] = nx.MultiDiGraph(source=network.source, sinks=network.sinks)
    graph.graph |= {name: dict(own) for name, own in (("origins", network.origins), ("rooms", network.rooms)) if own}
    table = network_to_table(network)
    rows = table.rows[len(table.rows) - len(network.components) :]
    for order, (component, (_, cells)) in enumerate(zip(network.components, rows, strict=True)):
        data: dict[str, Any] = {name: cell for name, cell in zip(table.header, cells, strict=True) if cell}
        for name in data.keys() & {"transit_time", "max_expansion", "unit_cost", "transmission", "x", "y"}:
            data[name] = _plain(Decimal(data[name]))
        data["order"] = order
        if component.carries:
            data["capacities"] = tuple(map(_plain, component.capacities))
            data["capacity"], data["probabilities"] = data["capacities"][-1], component.probabilities
        if component.kind == "node":
            graph.add_node(component.tail)
            graph.nodes[component.tail].update(data)
        else:
            graph.add_edge(component.tail, component.head, component.id)
            graph.edges[component.tail, component.head, component.id].update(data)
        if component.kind == "link":
            graph.add_edge(component.head, component.tail, component.id)
            graph.edges[component.head, component.tail, component.id].update(data)
    return graph


def _plain(value: Decimal) -> int | float | Decimal:
    """An int or a float, unless that would lose digits."""
    if value.is_finite() and value == int(value):
        return int(value)
    return float(value) if Decimal(repr(float(value))) == value else value


def from_networkx(graph: "nx.Graph[Any]", source: object = None, sinks: Any = None) -> Network:
    """A network from any networkx graph whose attributes are named as columns would be.

    The edges of an undirected graph are two-way links. As in networkx, an edge without a capacity is unlimited.
    """
    origins = graph.graph.get("origins", ()) if source is None else ()
    source = graph.graph.get("source") if source is None else source
    ends = graph.graph.get("sinks", ()) if sinks is None else [sinks] if sinks in graph else sinks
    options = ReadOptions(source=None if source is None else str(source), sinks=[str(end) for end in ends])
    keys, assumptions = {str(key) for *_, data in graph.edges(data=True) for key in data}, Assumptions()
    if "osmid" in keys and has_streets(list(keys)):
        reading = reading_of(read_graph(_attributed(graph), "An OSMnx graph", assumptions), assumptions, options)
    else:
        reading = network_in(_graph_table(graph), assumptions, options)
    network = with_assumptions_noted(reading)
    rooms = tuple(own for own in dict(graph.graph.get("rooms", ())).items() if own[0] in network.sinks)
    return replace(network, origins=origins, rooms=rooms) if origins or rooms else network


def _attributed(graph: "nx.Graph[Any]") -> AttributedGraph:
    def texts(data: Mapping[str, Any]) -> dict[str, str]:
        return {str(name): str(value) for name, value in data.items() if name != "geometry"}

    edges = [Edge(str(u), str(v), graph.is_directed(), texts(data)) for u, v, data in graph.edges(data=True)]
    return AttributedGraph({str(node): texts(data) for node, data in graph.nodes(data=True)}, edges)


def _graph_table(graph: "nx.Graph[Any]") -> Table:
    kind = "arc" if graph.is_directed() else "link"
    records = [_record(data, kind=kind, tail=u, head=v) for u, v, data in graph.edges(data=True)]
    twins = {(r["id"], r["from"], r["to"]): r for r in records if r["kind"] == "link" and r.get("id")}
    records = [r for r in records if r["kind"] != "link" or not r.get("id")] + list(twins.values())
    records += [_record(data, kind="node", tail=node, head="") for node, data in graph.nodes(data=True) if data]
    is_ours = all(record.get("order", "").isdigit() for record in records)
    if is_ours:
        records.sort(key=lambda record: int(record.pop("order")))
    first = CORE if is_ours else ("from", "to", "capacities")
    header = list(dict.fromkeys([*first, *(name for record in records for name in record)]))
    return Table.of(header, ([record.get(name, "") for name in header] for record in records), first_row=1)


def _record(data: Mapping[str, Any], *, kind: str, tail: object, head: object) -> dict[str, str]:
    record = {"kind": kind, "from": str(tail), "to": str(head)}
    for name, value in data.items():
        role = NETWORK.role(str(name))
        if name == "capacity" and "capacities" in data:
            continue
        if name == "pos" and kind == "node":
            record["x"], record["y"] = (cell_text(part) for part in value[:2])
        elif name not in ("from", "to") or data.get("kind") == "link":  # a link's twin edges keep its own direction
            record[role[0] if role and role[0] == "capacities" and role[1] is None else str(name)] = cell_text(value)
    if not any((role := NETWORK.role(name)) and role[0] == "capacities" and record[name] for name in record):
        record["capacities"] = "inf"
    return record
