"""Between a network and its table."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cache, lru_cache
from typing import Any, cast

from sfncore.formats.tables.columns import Layout, split_unit
from sfncore.formats.tables.records import CHANCE_ROLES, Record, Records
from sfncore.formats.tables.table import Table
from sfncore.formats.vocabulary import NETWORK
from sfncore.model.bulk import in_bulk
from sfncore.model.errors import InputError, listed, quoted, refuse
from sfncore.model.network import MOST_ARCS, Component, Kind, Network
from sfncore.model.numbers import UNLIMITED, written

CORE = ("id", "kind", "from", "to", "transit_time", "capacities", "probabilities")
MEASURES = ("max_expansion", "unit_cost", "transmission")
PAIRS = ("transmission_range", "transmission_beta")
KINDS = {
    **dict.fromkeys(("", "arc", "directed", "oneway"), "arc"),
    **dict.fromkeys(("link", "twoway", "undirected", "bidirectional"), "link"),
    **dict.fromkeys(("node", "vertex"), "node"),
    "source": "source",
    "sink": "sink",
}
TRUTH = dict.fromkeys(("1", "1.0", "true", "t", "yes", "y"), True) | dict.fromkeys(
    ("0", "0.0", "false", "f", "no", "n"), False
)


@dataclass(frozen=True)
class Parsed:
    network: Network
    understood: list[str]
    units: dict[str, str]  # by role, as the headers give them


@in_bulk()
def parse_network(
    table: Table,
    columns: Mapping[str, str] | None = None,
    source: str | None = None,
    sinks: Sequence[str] = (),
) -> Parsed:
    layout = NETWORK.layout(table.header, columns)
    _adopt_lesser_names(table, layout, columns or {})
    if len(table.rows) > MOST_ARCS and _count_arcs(table, layout) > MOST_ARCS:
        refuse(f"The table has more than {MOST_ARCS:,} arcs.", "Use a part of the network.")
    records = Records(_without_float_names(table, layout), NETWORK, layout)
    components, ends = _components(records)
    nodes = {name for component in components for name in (component.tail, component.head)}
    for role, overridden in (("source", source), ("sink", sinks)):
        for name, row in () if overridden or records.problems.found else ends[role].items():
            if name not in nodes:
                records.problems.add(f"The {role} {quoted(name)} is on no arc.", "Correct it.", row=row, column="from")
    if len(ends["source"]) > 1 and not source:
        remedy = "Keep one. To start from several places, join them to a new source by arcs of time 0."
        records.problems.add("There is a second source.", remedy, row=max(ends["source"].values()), column="kind")
    records.problems.raise_if_any()
    source = source or next(iter(ends["source"]), None)
    sinks = sinks or list(ends["sink"])
    chosen = _default_terminals(components, source, sinks)
    warnings = records.warnings + records.doubt_extras(NETWORK, CHANCE_ROLES, "every capacity counts as certain")
    network = Network(components, *chosen, warnings + _lookalikes(nodes))
    units = {role: split_unit(table.header[layout.indices(role)[0]])[1] for role in NETWORK.roles if role in layout}
    return Parsed(network, _understood(records, network, guessed=not (source and sinks)), units)


def _adopt_lesser_names(table: Table, layout: Layout, assigned: Mapping[str, str]) -> None:
    """`type` and `name` mean kind and id only where their contents say so."""
    for name, index in list(layout.extra.items()):
        meaning = "" if table.header[index] != name or name in assigned else split_unit(name)[0]
        if meaning == "type" and "kind" not in layout and all(_kind_of(cell) for cell in set(table.column(index))):
            layout.single["kind"] = layout.extra.pop(name)
        elif meaning in ("name", "label") and "id" not in layout:
            names = [cell for cell in table.column(index) if cell]
            if len(set(names)) == len(names):
                layout.single["id"] = layout.extra.pop(name)


def _without_float_names(table: Table, layout: Layout) -> Table:
    """pandas writes a column of numbered nodes as 2.0, 3.0 if it has gaps, as `to` has beside a source row."""
    tail, head = layout.single["from"], layout.single["to"]
    heads = set(table.column(head)) - {""}
    if not all(re.fullmatch(r"\d+\.0", name) for name in heads):
        return table
    tails = set(table.column(tail))
    if tails & heads or not tails & {name[:-2] for name in heads}:
        return table
    rows = [(row, [*cells[:head], cells[head][:-2], *cells[head + 1 :]]) for row, cells in table.rows]
    return replace(table, rows=rows, warnings=(*table.warnings, "Node numbers such as 2.0 were read as 2."))


def _lookalikes(nodes: set[str]) -> list[str]:
    alike = defaultdict(list)
    for name in nodes:
        alike["".join(name.casefold().split()).removesuffix(".0")].append(name)
    pairs = sorted(" and ".join(map(quoted, sorted(names)[:2])) for names in alike.values() if len(names) > 1)
    return [f"These count as different nodes, which may be a slip: {'; '.join(pairs[:5])}."] * bool(pairs)


def _count_arcs(table: Table, layout: Layout) -> int:
    """At least this many, even if the table has a row for each state."""
    head, id = layout.single["to"], layout.single.get("id", layout.single["from"])
    return len({(cells[id], cells[head]) for _, cells in table.rows if cells[head]})


@lru_cache(maxsize=256)
def _kind_of(cell: str) -> str | None:
    return KINDS.get(split_unit(cell)[0]) if cell else "arc"


def _components(records: Records) -> tuple[list[Component], dict[str, dict[str, int]]]:
    gathered = list(records.gather(("kind", "from", "to") if "id" not in records.layout else ("from", "to")))
    taken = {records.text(record, "id") for record in gathered}
    components: list[Component] = []
    node_rows: dict[str, int] = {}
    ends: dict[str, dict[str, int]] = {"source": {}, "sink": {}}
    described = {records.text(r, "from") for r in gathered if _kind_of(records.text(r, "kind")) == "node"}
    for record in gathered:
        kind, id, name = _kind(records, record), records.text(record, "id"), records.text(record, "from")
        if kind in ("source", "sink", "node"):
            name = name or records.text(record, "to") or id
        if kind in ends:
            ends[kind][name] = record.row
            details = records.text(record, "x") or any(text for _, text in records.extra(record))
            if name in described or not details:
                continue
            kind = "node"
        if kind == "node" and node_rows.setdefault(name, record.row) != record.row:
            cause = f"The node {quoted(name)} already has row {node_rows[name]}."
            records.problems.add(cause, "Merge the two rows.", row=record.row, column="from")
        if not id:
            id = name if kind == "node" and name else f"e{len(components) + 1}"
            while id in taken:
                id = f"{id} ({record.row})"
            taken.add(id)
        try:
            components.append(_component(records, record, id, name, cast(Kind, kind)))
        except InputError as error:
            records.problems.absorb(error, record.row)
    return components, ends


def _kind(records: Records, record: Record) -> str:
    cell = records.text(record, "kind")
    kind = _kind_of(cell[:50])
    if kind is None:
        cause, remedy = f"The kind {quoted(cell)} is unknown.", "Use arc, link (two-way), node, source or sink."
        records.problems.add(cause, remedy, row=record.row, column="kind")
    for role, means_two_way in (("two_way", True), ("directed", False)):
        if (flag := records.text(record, role).lower()) and kind in ("arc", "link"):
            if flag not in TRUTH:
                records.problems.add(f"{quoted(flag)} is not yes or no.", "Write one.", row=record.row, column=role)
            elif not cell:
                kind = "link" if TRUTH[flag] == means_two_way else "arc"
            elif (kind == "link") != (TRUTH[flag] == means_two_way):
                records.problems.add(f"This contradicts the kind {kind}.", "Change one.", row=record.row, column=role)
    return kind or "arc"


def _component(records: Records, record: Record, id: str, tail: str, kind: Kind) -> Component:
    capacities = record.values[0] or ((UNLIMITED,) if kind == "node" and not record.chances else ())
    if len(set(capacities)) < len(capacities) and capacities[-1]:
        records.warn("States of equal capacity were merged", record.row)
    position = [value for role in "xy" if (value := records.number(record, role)) is not None]
    head = records.text(record, "to")
    if kind != "node" and not (head or capacities):
        refuse("The row has neither an end nor a capacity.", "Complete or remove it, or begin a note with #.")
    if kind != "node" and not record.chances and any(role in records.layout for role in CHANCE_ROLES):
        records.warn("A capacity without a probability counts as certain", record.row)
    if position and kind != "node":
        records.warn("Coordinates belong on node rows, and were left out elsewhere", record.row)
    measures: dict[str, Any] = {
        role: records.numbers(record, role, 2) if role in PAIRS else records.number(record, role)
        for role in ("transit_time", *MEASURES, *PAIRS)
        if role in records.layout.single
    }
    return Component(
        id,
        tail,
        "" if kind == "node" and head == tail else head,
        capacities,
        record.chances,
        kind=kind,
        position=position if position and kind == "node" else None,
        extra=records.extra(record),
        **measures,
    )


def _default_terminals(
    components: list[Component], source: str | None, sinks: Sequence[str]
) -> tuple[str | None, Sequence[str]]:
    if source and sinks:
        return source, sinks
    arcs = [component for component in components if component.kind != "node" and component.tail != component.head]
    left = {arc.tail for arc in arcs} | {arc.head for arc in arcs if arc.kind == "link"}
    entered = {arc.head for arc in arcs} | {arc.tail for arc in arcs if arc.kind == "link"}

    def only(names: tuple[str, ...], otherwise: set[str], taken: Iterable[str | None]) -> str | None:
        for candidates in ({node for node in left | entered if node.lower() in names}, otherwise):
            if len(free := candidates - set(taken)) == 1:
                return free.pop()
        return None

    source = source or only(("s", "source"), left - entered, sinks)
    sink = only(("t", "sink"), entered - left, [source])
    return source, sinks or ([sink] if sink else [])


def _understood(records: Records, network: Network, *, guessed: bool) -> list[str]:
    table, layout = records.table, records.layout
    if layout.numbered:
        states = "a column for each state"
    elif records.has_row_per_state:
        states = "a row for each state"
    elif "probabilities" in layout:
        states = "the states listed in one cell"
    else:
        states = "up or down components" if any(role in layout for role in CHANCE_ROLES) else "certain capacities"
    lines = [f"{table.description}, with {states}{' and decimal commas' * (records.numerals.mark == ',')}."]
    renamed = [f"{quoted(table.header[i])} as {role}" for role, i in layout.single.items() if table.header[i] != role]
    lines += [f"Read {', '.join(renamed)}."] * bool(renamed)
    lines += [f"Kept without being used: {listed(layout.extra)}."] * bool(layout.extra)
    if guessed and network.source and network.sinks:
        lines.append(f"Took {quoted(network.source)} as the source and {listed(network.sinks)} as the sink.")
    return lines


def numbers_cell(values: Iterable[Decimal | float] | None) -> str:
    return " ".join(map(written, values or ()))


@in_bulk()
def network_to_table(network: Network) -> Table:
    """The table that `parse_network` reads back as the same network."""
    components = network.components
    measures = [name for name in (*MEASURES, *PAIRS) if any(getattr(c, name) is not None for c in components)]
    positioned = any(component.position for component in components)
    extras = list(dict.fromkeys(name for component in components for name, _ in component.extra))
    header = [*CORE, *measures, *("xy" if positioned else ""), *map(NETWORK.header_for_extra, extras)]
    ends = [("source", network.source), *(("sink", sink) for sink in network.sinks)]
    rows = [["", kind, name, *[""] * (len(header) - 3)] for kind, name in ends if name]
    cell = cache(lambda value: numbers_cell(value if value is None or isinstance(value, tuple) else [value]))
    for c in components:
        states = [cell(c.capacities), numbers_cell(c.probabilities)] if c.carries else ["", ""]
        row = [c.id, c.kind, c.tail, c.head, cell(c.transit_time), *states]
        row += [cell(getattr(c, name)) for name in measures]
        row += [cell(value) for value in c.position or (None, None)] if positioned else []
        extra = dict(c.extra)
        rows.append(row + [extra.get(name, "") for name in extras])
    return Table.of(header, rows)
