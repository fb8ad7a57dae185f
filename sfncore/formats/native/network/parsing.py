"""Assemble a network from its table, settle its source and sinks, and say how the table was understood."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from sfncore.formats.native.network.columns import amount_column_among, network_layout
from sfncore.formats.native.network.components import read_components
from sfncore.formats.native.places import Place
from sfncore.formats.native.ready_cells import ready_column_among
from sfncore.formats.tables.columns import Layout
from sfncore.formats.tables.records import RecordReader
from sfncore.formats.tables.states import CHANCE_ROLES
from sfncore.formats.tables.table import Table
from sfncore.formats.vocabulary import NETWORK
from sfncore.model.adjustments import Remark
from sfncore.model.bulk import in_bulk
from sfncore.model.component import Component
from sfncore.model.errors import Problems, listed, quoted, refuse
from sfncore.model.names import CLASS_COLUMNS, DERIVED_CLASS_COLUMN, plain_header
from sfncore.model.network import MOST_ARCS, Network

_MOST_LOOKALIKES_NAMED = 5
_USED_EXTRA_COLUMNS = (
    "name",
    "ref",
    "geometry",
    "crs",
    "harden_cost",
    "bridge",
    "tunnel",
    "highway",
    "highway_derived",
    "map_edge",
    "zone_outline",
    "zone_exit",
    "area",
    "area_parts",
    "part_of",
    "per_vehicle",
)
"""The columns that have no role here, but that maps, labels, rules and hardening use."""


@dataclass(frozen=True)
class ParsedNetwork:
    """A `ParsedNetwork` holds a network together with what was learnt about its table.

    Attributes
    ----------
    network
        The network.
    understood
        Sentences that tell the user how the table was read.
    headers
        The header of the column that played each role, by role.
    """

    network: Network
    understood: list[str]
    headers: dict[str, str]


@in_bulk()
def parse_network(
    table: Table,
    columns: Mapping[str, str] | None = None,
    source: str | None = None,
    sinks: Sequence[str] = (),
    *,
    may_guess: bool = True,
    already_used: Sequence[str] = (),
) -> ParsedNetwork:
    """Return the network that a table describes.

    Parameters
    ----------
    table
        The arcs, links, nodes, sources and sinks.
    columns
        The roles that the user has assigned, by header.
    source, sinks
        The ids of nodes, which override the table's sources and sinks.
    may_guess
        Whether to guess a source or sink that is not given, from its name or from where arcs only start or only end.
    already_used
        The headers of extra columns that went into making the table, and so are not to be called unused.
    """
    layout = network_layout(table, columns or {})
    if len(table.rows) > MOST_ARCS and _least_number_of_arcs(table, layout) > MOST_ARCS:
        refuse(f"The table has more than {MOST_ARCS:,} arcs.", "Use a part of the network.")

    records = RecordReader(table, NETWORK, layout)
    ready_header = ready_column_among(name for name in table.header if name not in (columns or {}))
    components, terminals = read_components(records, ready_header)
    nodes = {node for component in components for node in (component.tail, component.head)}
    if not source:
        _check_on_arcs(terminals.sources.values(), nodes, records.problems)
    if not sinks:
        _check_on_arcs(terminals.sinks.values(), nodes, records.problems)
    if not source and not sinks:
        terminals.check(records.problems)
    records.problems.raise_if_any()

    origins = {node: amount for node, amount in terminals.amounts().items() if source is None or node == source}
    source = source or next(iter(origins), None)
    sinks = sinks or list(terminals.sinks)
    rooms = {node: room for node, room in terminals.rooms().items() if node in sinks}
    curves = {node: curve for node, curve in terminals.curves().items() if node in origins}
    is_guessing = may_guess and not (source and sinks)
    if is_guessing:
        source, sinks = _guess_missing_terminals(components, source, sinks)

    warnings = records.warnings + _lookalike_warnings(nodes)
    network = Network(components, source, sinks, warnings, origins=origins, rooms=rooms, ready=curves)
    understood = _describe_reading(records, network, already_used)
    if is_guessing and network.source and network.sinks:
        understood.append(f"Took {quoted(network.source)} as the source and {listed(network.sinks)} as the sink.")
    headers = {role: table.header[layout.indices(role)[0]] for role in NETWORK.roles if role in layout}
    if ready_header and curves:
        headers["ready"] = ready_header
    return ParsedNetwork(network, understood, headers)


def _least_number_of_arcs(table: Table, layout: Layout) -> int:
    """Return a lower bound on the number of arcs, which holds even if the table has a row for each state."""
    head_column = layout.single["to"]
    id_column = layout.single.get("id", layout.single["from"])
    return len({(cells[id_column], cells[head_column]) for _, cells in table.rows if cells[head_column]})


def _check_on_arcs(places: Iterable[Place], nodes: set[str], problems: Problems) -> None:
    """Add a problem for each place that is not among the nodes."""
    if problems.found:  # its arc may be one of the rows that could not be read
        return
    for place in places:
        if place.node not in nodes:
            cause = f"The {place.kind} {quoted(place.node)} is on no arc."
            problems.add(cause, "Correct it.", row=place.row, column="from")


def _guess_missing_terminals(
    components: list[Component], source: str | None, sinks: Sequence[str]
) -> tuple[str | None, Sequence[str]]:
    """Return the source and the sinks, with whichever is missing filled in if just one node suggests itself."""
    arcs = [component for component in components if component.kind != "node" and component.tail != component.head]
    links = [arc for arc in arcs if arc.kind == "link"]
    with_outflow = {arc.tail for arc in arcs} | {link.head for link in links}
    with_inflow = {arc.head for arc in arcs} | {link.tail for link in links}
    nodes = with_outflow | with_inflow

    if not source:
        named_as_source = {node for node in nodes if node.lower() in ("s", "source")}
        only_left = with_outflow - with_inflow
        source = _sole_node(named_as_source - set(sinks)) or _sole_node(only_left - set(sinks))
    if not sinks:
        named_as_sink = {node for node in nodes if node.lower() in ("t", "sink")}
        only_entered = with_inflow - with_outflow
        sink = _sole_node(named_as_sink - {source}) or _sole_node(only_entered - {source})
        sinks = [sink] if sink else []
    return source, sinks


def _sole_node(nodes: set[str]) -> str | None:
    """Return the node if there is exactly one, and otherwise None."""
    return next(iter(nodes)) if len(nodes) == 1 else None


def _lookalike_warnings(nodes: set[str]) -> list[str]:
    """Return a warning if some nodes' names differ only in case, in spaces or in a trailing “.0”."""
    spellings_by_name = defaultdict(list)
    for node in nodes:
        plain_name = "".join(node.casefold().split()).removesuffix(".0")
        spellings_by_name[plain_name].append(node)

    pairs = []
    for spellings in spellings_by_name.values():
        if len(spellings) > 1:
            first, second = sorted(spellings)[:2]
            pairs.append(f"{quoted(first)} and {quoted(second)}")
    if not pairs:
        return []
    named_pairs = "; ".join(sorted(pairs)[:_MOST_LOOKALIKES_NAMED])
    return [Remark(f"These count as different nodes, which may be a slip: {named_pairs}.")]


def _describe_reading(records: RecordReader, network: Network, already_used: Sequence[str]) -> list[str]:
    """Return sentences on the table's form, on the columns that were read under another name, and on unused ones."""
    table = records.table
    layout = records.layout

    form = _describe_states(records)
    if records.numerals.mark == ",":
        form += " and decimal commas"
    sentences = [f"{table.description}, with {form}."]

    renamed = [
        f"{quoted(table.header[column])} as {role}"
        for role, column in layout.single.items()
        if table.header[column].partition(" (")[0] != role
    ]
    if renamed:
        sentences.append(f"Read {', '.join(renamed)}.")
    sentences += table.notes

    amount_column = amount_column_among(layout.extra) if network.origins or network.rooms else ""
    ready_column = ready_column_among(layout.extra) if network.ready else ""
    length_column = "length" if "geometry" in layout.extra else ""  # on a map, the times come from it
    used = [*_USED_EXTRA_COLUMNS, *already_used, amount_column, ready_column, length_column]
    if DERIVED_CLASS_COLUMN in layout.extra:  # the classes of a layer's roads were taken from its own column
        used += [name for name in layout.extra if plain_header(name) in CLASS_COLUMNS]
    unused = [name for name in layout.extra if name not in used]
    if unused:
        sentences.append(f"Kept without being used: {listed(unused)}.")
    return sentences


def _describe_states(records: RecordReader) -> str:
    """Return a phrase for the way in which the table lays out the states of a component."""
    layout = records.layout
    if layout.numbered:
        return "a column for each state"
    if records.has_row_per_state:
        return "a row for each state"
    if "probabilities" in layout:
        return "the states listed in one cell"
    if any(role in layout for role in CHANCE_ROLES):
        return "up or down components"
    return "certain capacities"
