"""Attributed graphs, from GraphML, GML or networkx: finding the capacities and times among the attributes."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from sfncore.formats.assumptions import Assumptions
from sfncore.formats.foreign.directions import with_directions
from sfncore.formats.foreign.draft import Draft, Fallback, links_counted, number_in
from sfncore.formats.foreign.links import Links, field_name
from sfncore.formats.foreign.streets import TWO_WAY_STREET, has_streets, read_streets
from sfncore.formats.foreign.unused import question_unused
from sfncore.formats.tables.cells import is_number
from sfncore.formats.tables.columns import NOTE, split_unit
from sfncore.formats.tables.table import Table
from sfncore.formats.vocabulary import NETWORK, YES, Way
from sfncore.model.errors import refuse

Attributes = dict[str, str]
NONE = "none"
MOST_ATTRIBUTES = 200


class Edge(NamedTuple):
    tail: str
    head: str
    directed: bool
    attributes: Attributes


@dataclass
class AttributedGraph:
    nodes: dict[str, Attributes] = field(default_factory=dict)
    edges: list[Edge] = field(default_factory=list)


def read_graph(graph: AttributedGraph, description: str, assumptions: Assumptions) -> Draft:
    keys = list(dict.fromkeys(key for edge in graph.edges for key in edge.attributes if key != "id"))
    if len(keys) > MOST_ATTRIBUTES:
        refuse(f"The file has more than {MOST_ATTRIBUTES} different attributes.", "Remove those that are not needed.")
    names = _node_names(graph, by_name=not has_streets(keys))
    table = _edge_table(graph, keys, names, assumptions)
    draft = (read_streets if has_streets(keys) else _read_attributes)(table, description, assumptions)
    draft.aliases = names
    node_keys = dict.fromkeys(key for attributes in graph.nodes.values() for key in attributes)
    node_roles = _roles(node_keys, {"x", "y", "capacities", "probabilities", "reliability", "failure_probability"})
    for node, attributes in graph.nodes.items():
        cells = {role: attributes.get(key, "") for key, role in node_roles.items()}
        if not (is_number(cells.get("x", "")) and is_number(cells.get("y", ""))):
            cells |= {"x": "", "y": ""}
        if (cells.get("reliability") or cells.get("failure_probability")) and not cells.get("capacities"):
            cells["capacities"] = "inf"
        draft.node(names[node], cells)
    return draft


def _edge_table(graph: AttributedGraph, keys: list[str], names: dict[str, str], assumptions: Assumptions) -> Table:
    """The edges, with their directions settled."""
    ids = Counter(edge.attributes.get("id") for edge in graph.edges)
    rows, drawn, unoriented = [], {}, []
    for row, (tail, head, directed, attributes) in enumerate(graph.edges, 1):
        id = attributes["id"] if ids[attributes.get("id")] == 1 and attributes.get("id") else f"e{row}"
        is_one_way = attributes.get("oneway", "").lower() in (*YES, "-1")
        # An undirected graph keeps no order of an edge's ends, so OSMnx notes it in two attributes.
        if not directed and {attributes.get("from"), attributes.get("to")} == {tail, head}:
            tail, head = attributes["from"], attributes["to"]
        elif not directed and is_one_way:
            unoriented.append(id)
        drawn[row] = Way.FORWARD if directed else Way.BOTH
        cells = [id, names[tail], names[head], *(attributes.get(key, "") for key in keys)]
        rows.append([*cells, *["yes" * (not is_one_way)] * has_streets(keys)])
    is_structural = [(NETWORK.role(key) or ("",))[0] in ("id", "kind", "from", "to") for key in keys]
    header = ["id", "from", "to", *(NOTE * clashes + key for key, clashes in zip(keys, is_structural, strict=True))]
    table = Table.of([*header, *[TWO_WAY_STREET] * has_streets(keys)], rows, first_row=1)
    if "oneway" in keys and has_streets(keys) and all(edge.directed for edge in graph.edges):
        return table.without_columns([header.index("oneway")])  # OSMnx has an edge for each direction
    if unoriented:
        doubt = f"The graph is undirected, and does not say which way {links_counted(unoriented)} run."
        assumptions.choose("one_way_order", "as listed", "One-way edges run", ("as listed",), doubt=doubt)
    return with_directions(table, assumptions, {name: "other" for name in header if name == "type"}, drawn)


def _roles(keys: Iterable[str], wanted: set[str]) -> dict[str, str]:
    found = {key: role[0] for key in keys if (role := NETWORK.role(key)) and role[0] in wanted and role[1] is None}
    return {key: role for role, key in {role: key for key, role in reversed(found.items())}.items()}


def _node_names(graph: AttributedGraph, *, by_name: bool) -> dict[str, str]:
    """Labels where there are any. One that repeats gets its node's id added, so that no two nodes merge."""
    nodes = dict.fromkeys([*graph.nodes, *(node for edge in graph.edges for node in edge[:2])])
    by_name &= all(attributes.get("name") for attributes in graph.nodes.values())

    def label(node: str) -> str:
        attributes = graph.nodes.get(node, {})
        text = attributes.get("label", "").strip() or (attributes.get("name", "").strip() if by_name else "")
        return text or node

    labels = {str(node): label(str(node)) for node in nodes}
    counts = Counter(labels.values())
    names = {node: label if counts[label] == 1 else f"{label} ({node})" for node, label in labels.items()}
    return names if len(set(names.values())) == len(names) else {node: node for node in names}


def whole_if_so(number: str) -> str:
    """A name that was stored as a floating-point number, as its user knows it: 3.0 and 1e+05 are 3 and 100000."""
    value = number_in(number) if re.fullmatch(r"[\d.]{1,20}(e\+?\d\d?)?", number, re.IGNORECASE) else None
    return str(int(value)) if value is not None and value == int(value) else number


def _read_attributes(table: Table, description: str, assumptions: Assumptions) -> Draft:
    keys = [name for name in table.header[3:] if name != "kind"]
    size, duration = _capacity_attribute(table, keys, assumptions), next(iter(_roles(keys, {"transit_time"})), NONE)
    meaning = "Transit times come from the attribute"
    duration = assumptions.choose("time_attribute", duration, meaning, (NONE, *keys), read=duration != NONE)
    links, draft = Links(table, (field_name(size), field_name(duration))), Draft(description, made_from=table)
    meaning = "Capacity where the file has none (with none, the edge is left out)"
    any_capacity = Fallback(assumptions, "default_capacity", "1" * (size == NONE), meaning, "a capacity")
    kept = links.unused()
    for link in links:
        capacities = links.numbers(link, field_name(size), strict=False)
        if not capacities and (capacity := any_capacity.given_to(link.id)) is not None:
            capacities = (capacity,)
        time = number_in(link.fields.get(field_name(duration), ""))
        if not capacities:
            draft.leave_out(" – ".join(link.ends), "lack of a capacity (see default_capacity)")
        elif time == Decimal("inf"):
            draft.leave_out(" – ".join(link.ends), "lack of a finite time")
        else:
            extra = {name.removeprefix(NOTE): text for name, text in links.extra(link, kept).items()}
            draft.link(
                link.row, link.id, link.ends, capacities, time, two_way=link.two_way, more=link.roles, extra=extra
            )
    links.problems.raise_if_any()
    any_capacity.own_up()
    draft.fill_times(assumptions)
    question_unused(table, kept, NETWORK, assumptions)
    return draft


def _capacity_attribute(table: Table, keys: list[str], assumptions: Assumptions) -> str:
    named = next(iter(_roles(keys, {"capacities"})), next((k for k in keys if split_unit(k)[0] == "linkspeedraw"), ""))
    labels = set(table.column(table.header.index("label"))) - {""} if "label" in keys and not named else set()
    is_labelled = bool(labels) and all(map(is_number, labels))  # as in a drawing from yEd
    doubt = "No attribute is named as a capacity, but the edges are labelled with numbers." * is_labelled
    default, meaning = named or ("label" if is_labelled else NONE), "Capacities come from the attribute"
    return assumptions.choose("capacity_attribute", default, meaning, (NONE, *keys), read=bool(named), doubt=doubt)
