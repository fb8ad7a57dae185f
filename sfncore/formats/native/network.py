"""Between a network and its table."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cache, lru_cache
from typing import Any, cast

from sfncore.formats.native.places import Ends, amounts_in, check_ends, note_end, place_rows
from sfncore.formats.tables.cells import is_blank, is_number
from sfncore.formats.tables.columns import Layout, split_unit
from sfncore.formats.tables.records import CHANCE_ROLES, Record, Records
from sfncore.formats.tables.table import Table
from sfncore.formats.vocabulary import KINDS, NETWORK
from sfncore.model.bulk import in_bulk
from sfncore.model.component import Component, Kind
from sfncore.model.errors import InputError, listed, quoted, refuse
from sfncore.model.names import COST_COLUMN, plain_header
from sfncore.model.network import MOST_ARCS, Network
from sfncore.model.numbers import UNLIMITED, written

CORE = ("id", "kind", "from", "to", "transit_time", "capacities", "probabilities")
MEASURES = ("max_expansion", "unit_cost", "transmission")
PAIRS = ("transmission_range", "transmission_beta")


@dataclass(frozen=True)
class Parsed:
    network: Network
    understood: list[str]
    headers: dict[str, str]  # by role


def is_ours(table: Table) -> bool:
    """Whether we wrote it, or most of it. Its other columns are then the user's notes, whatever they are named."""
    return tuple(table.header[: len(CORE)]) == CORE and 2 * sum(map(bool, table.column(1))) >= len(table.rows)


@in_bulk()
def parse_network(
    table: Table,
    columns: Mapping[str, str] | None = None,
    source: str | None = None,
    sinks: Sequence[str] = (),
    *,
    may_guess: bool = True,
) -> Parsed:
    """It `may_guess` the ends that are not given, from their names or from where arcs only start or end."""
    layout = NETWORK.layout(table.header, columns)
    _adopt_lesser_names(table, layout, columns or {})
    if len(table.rows) > MOST_ARCS and _count_arcs(table, layout) > MOST_ARCS:
        refuse(f"The table has more than {MOST_ARCS:,} arcs.", "Use a part of the network.")
    records = Records(table, NETWORK, layout)
    components, ends = _components(records)
    nodes = {name for component in components for name in (component.tail, component.head)}
    for role, overridden in (("source", source), ("sink", sinks)):
        for name, (row, _) in () if overridden or records.problems.found else ends[role].items():
            if name not in nodes:
                records.problems.add(f"The {role} {quoted(name)} is on no arc.", "Correct it.", row=row, column="from")
    if not (source or sinks):
        check_ends(ends, records.problems)
    records.problems.raise_if_any()
    origins = {node: amount for node, amount in amounts_in(ends, "source").items() if source in (None, node)}
    source, sinks = source or next(iter(origins), None), sinks or list(ends["sink"])
    chosen = _default_terminals(components, source, sinks) if may_guess else (source, sinks)
    rooms = {node: room for node, room in amounts_in(ends, "sink").items() if node in sinks}
    network = Network(components, *chosen, records.warnings + _lookalikes(nodes), origins=origins, rooms=rooms)
    headers = {role: table.header[layout.indices(role)[0]] for role in NETWORK.roles if role in layout}
    return Parsed(network, _understood(records, network, guessed=not (source and sinks)), headers)


def _adopt_lesser_names(table: Table, layout: Layout, assigned: Mapping[str, str]) -> None:
    """`type` and `name` mean kind and id only where their contents say so."""
    for name, index in list(layout.extra.items()):
        meaning = "" if table.header[index] != name or name in assigned else split_unit(name)[0]
        if meaning == "type" and "kind" not in layout and all(kind_of(cell) for cell in set(table.column(index))):
            layout.single["kind"] = layout.extra.pop(name)
        elif meaning in ("name", "label") and "id" not in layout:
            names = [cell for cell in table.column(index) if cell]
            if len(set(names)) == len(names):
                layout.single["id"] = layout.extra.pop(name)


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
def kind_of(cell: str) -> str | None:
    return KINDS.get(split_unit(cell)[0]) if cell else "arc"


def _components(records: Records) -> tuple[list[Component], Ends]:
    gathered = list(records.gather(("kind", "from", "to") if "id" not in records.layout else ("from", "to")))
    taken = {records.text(record, "id") for record in gathered}
    components: list[Component] = []
    node_rows: dict[str, int] = {}
    ends, amounts = Ends(source={}, sink={}), _amount_column(records.layout.extra)
    is_one_source = sum(kind_of(records.text(record, "kind")) == "source" for record in gathered) <= 1
    described = {records.text(r, "from") for r in gathered if kind_of(records.text(r, "kind")) == "node"}
    for record in gathered:
        kind, id, name = _kind(records, record), records.text(record, "id"), records.text(record, "from")
        if kind in ("source", "sink", "node"):
            name = name or records.text(record, "to") or id
        if kind in ends:
            with records.problems.at(record.row, "amount"):
                note_end(ends, kind, name, record.row, _take_amount(records, record, amounts, is_one_source))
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


def _amount_column(names: Iterable[str]) -> str | None:
    return next((name for name in names if split_unit(name)[0] == "amount"), None)


def _take_amount(records: Records, record: Record, column: str | None, may_be_note: bool) -> Decimal | None:
    """It is moved out of the row, in which it would otherwise be a note on the node."""
    if column is None or is_blank(cell := record.cells[index := records.layout.extra[column]]):
        return None
    if may_be_note and not is_number(cell):
        records.warn(f"The amount {quoted(cell)} is no number, and was kept as a note", record.row)
        return None
    record.cells = [*record.cells[:index], "", *record.cells[index + 1 :]]
    return records.numerals.number(cell)


def _kind(records: Records, record: Record) -> str:
    cell = records.text(record, "kind")
    kind = kind_of(cell[:50])
    if kind is None:
        cause, remedy = f"The kind {quoted(cell)} is unknown.", "Use arc, link (two-way), node, source or sink."
        records.problems.add(cause, remedy, row=record.row, column="kind")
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
        extra=tuple(
            (name, _plain_cost(records, text) if plain_header(name).startswith(COST_COLUMN) else text)
            for name, text in records.extra(record)
        ),
        **measures,
    )


def _plain_cost(records: Records, cell: str) -> str:
    """Read while the table's decimal mark is known. One that is no number matters only when it is needed."""
    try:
        return "" if is_blank(cell) else written(records.numerals.number(cell))
    except InputError:
        return cell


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
    lines += table.notes
    used = {
        "name",
        "geometry",
        "crs",
        "harden_cost",
        "bridge",
        _amount_column(layout.extra) if network.origins or network.rooms else "",
    }
    unused = [name for name in layout.extra if name not in used]
    lines += [f"Kept without being used: {listed(unused)}."] * bool(unused)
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
    amounts = _amount_column(extras) or "amount"
    extras += [amounts] * (amounts not in extras and bool(network.origins or network.rooms))
    header = [*CORE, *measures, *("xy" if positioned else ""), *map(NETWORK.header_for_extra, extras)]
    blanks = [""] * (len(header) - len(extras) - 3)
    rows = [
        ["", kind, node, *blanks, *(own * (name == amounts) for name in extras)]
        for node, kind, own in place_rows(network)
    ]
    cell = cache(lambda value: numbers_cell(value if value is None or isinstance(value, tuple) else [value]))
    for c in components:
        states = [cell(c.capacities), numbers_cell(c.probabilities)] if c.carries else ["", ""]
        row = [c.id, c.kind, c.tail, c.head, cell(c.transit_time), *states]
        row += [cell(getattr(c, name)) for name in measures]
        row += [cell(value) for value in c.position or (None, None)] if positioned else []
        extra = dict(c.extra)
        rows.append(row + [extra.get(name, "") for name in extras])
    return Table.of(header, rows)
