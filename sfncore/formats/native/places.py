"""Sources with amounts and sinks with room: from a table of their own, or from a TNTP table of trips."""

import re
from collections.abc import Mapping
from decimal import Decimal
from typing import NamedTuple

from sfncore.formats.tables.cells import Numerals, is_blank, plain_number
from sfncore.formats.tables.columns import split_unit
from sfncore.formats.tables.table import Table
from sfncore.formats.vocabulary import PLACE_KINDS, PLACES
from sfncore.model.errors import Problems, quoted, refuse
from sfncore.model.network import Network
from sfncore.model.numbers import to_decimal, written

Ends = dict[str, dict[str, tuple[int, Decimal | None]]]
"""By kind and node: its row, and its amount."""


def _checked(kind: str, amount: Decimal | None) -> Decimal | None:
    return amount and to_decimal(amount, "amount" if kind == "source" else "room", unlimited=kind == "sink")


def note_end(ends: Ends, kind: str, node: str, row: int, amount: Decimal | None) -> None:
    _checked(kind, amount)
    if node in ends[kind] and (amount is not None or ends[kind][node][1] is not None):
        refuse(f"The {kind} {quoted(node)} is already in row {ends[kind][node][0]}.", "Merge the two rows.")
    ends[kind][node] = row, amount


def check_ends(ends: Ends, problems: Problems) -> None:
    has_amounts = any(amount is not None for _, amount in ends["source"].values())
    for node, (row, amount) in ends["source"].items():
        if has_amounts and amount is None:
            cause = f"The source {quoted(node)} has no amount, but others have."
            problems.add(cause, "Give it one; 0 is allowed.", row=row, column="amount")
        if node in ends["sink"]:
            cause = f"The source and the sink are the same node, {quoted(node)}."
            problems.add(cause, "Choose two nodes.", row=max(row, ends["sink"][node][0]))


def amounts_in(ends: Ends, kind: str) -> dict[str, Decimal | None]:
    return {node: amount for node, (_, amount) in ends[kind].items()}


class Place(NamedTuple):
    row: int
    node: str
    kind: str
    amount: Decimal | None


def places_in(table: Table, default_kind: str = "source") -> list[Place]:
    """Without a column of kinds, a row with room is a sink."""
    layout, problems, places = PLACES.layout(table.header), Problems(), []
    numbers = [cell for role in ("amount", "room") for index in layout.indices(role) for cell in table.column(index)]
    numerals = Numerals(numbers, table.decimal_mark, table.delimiter)
    for row, cells in table.rows:
        cell = {role: cells[index] for role, index in layout.single.items()}
        is_room = not is_blank(cell.get("room", ""))
        kind = PLACE_KINDS.get(split_unit(cell["kind"])[0]) if "kind" in cell else "sink" if is_room else default_kind
        if kind is None:
            problems.add(f"The kind {quoted(cell['kind'])} is unknown.", "Use source or sink.", row=row, column="kind")
            continue
        text = cell.get("room" if kind == "sink" and is_room else "amount", "")
        with problems.at(row, "amount"):
            places.append(
                Place(row, cell["node"], kind, _checked(kind, None if is_blank(text) else numerals.number(text)))
            )
    problems.raise_if_any()
    return places


def with_places_in(table: Table, network: Network) -> Network:
    """A table without sinks leaves the network's."""
    problems, ends = Problems(), Ends(source={}, sink={})
    for row, node, kind, amount in places_in(table):
        if node not in network.node_numbers and node.removesuffix(".0") in network.node_numbers:
            node = node.removesuffix(".0")
        if node not in network.node_numbers and not network.names.nodes_called(node):
            problems.add(f"The network has no node {quoted(node)}.", "Correct it.", row=row, column="node")
            continue
        with problems.at(row, "node"):
            note_end(ends, kind, network.node_called(node), row, amount)
    check_ends(ends, problems)
    problems.raise_if_any()
    if not ends["source"]:
        refuse("No row is a source.", "Add one, of kind source.", column="kind")
    return network.with_places(amounts_in(ends, "source"), amounts_in(ends, "sink") or None)


def is_trips(text: str) -> bool:
    return bool(re.search(r"^\s*Origin\s+\d+\s*$", text[:20_000], re.MULTILINE))


def with_trips_in(text: str, network: Network) -> Network:
    """Each zone's amount is the total of its row. A zone that is a sink has nobody to move."""
    blocks, problems = re.split(r"^\s*Origin\s+(\d+)", text, flags=re.MULTILINE)[1:], Problems()
    totals = {}
    for zone, trips in zip(blocks[::2], blocks[1::2], strict=True):
        with problems.at(column=f"Origin {zone}"):
            flows = (to_decimal(plain_number(flow), "number of trips") for flow in re.findall(r":\s*([^;\s]+)", trips))
            totals[zone] = sum(flows, Decimal(0))
    problems.raise_if_any()
    if not (origins := {zone: total for zone, total in totals.items() if total and zone not in network.sinks}):
        refuse("The file lists no trips.", "Use a TNTP table with lines such as “Origin 1”.")
    return network.with_places(origins)


def place_rows(network: Network) -> list[tuple[str, str, str]]:
    """Node, kind and amount."""
    amounts: Mapping[str, Decimal | None] = dict((*network.origins, *network.rooms))
    ends = [*((node, "source") for node in network.sources), *((node, "sink") for node in network.sinks)]
    return [(node, kind, "" if (amount := amounts.get(node)) is None else written(amount)) for node, kind in ends]
