"""GML, through networkx."""

import re
from collections.abc import Mapping
from typing import Any

import networkx as nx

from sfncore.formats.foreign.graphs import AttributedGraph, Attributes, Edge, whole_if_so
from sfncore.model.errors import quoted, refuse


def parse_gml(text: str) -> AttributedGraph:
    # Files often have parallel edges without declaring them, and networkx insists on the declaration.
    text = re.sub(r"\bgraph\s*\[", "graph [ multigraph 1 ", re.sub(r"\bmultigraph\s+[01]\b", "", text), count=1)
    # networkx ends a number at the e unless it has a point, so that 1e+06 would be 1.
    text = re.sub(r'"[^"]*"|(?<![\w.])(\d+)([eE][+-]?\d+)', lambda m: f"{m[1]}.0{m[2]}" if m[1] else m[0], text)
    try:
        graph = nx.parse_gml(text.splitlines(), label="id")
    except Exception as error:  # the parser lets many kinds of error through on damaged input
        refuse(f"The file is not valid GML: {quoted(error)}.", "Export it again.")
    nodes = {str(node): _attributes(data) for node, data in graph.nodes(data=True)}
    edges = [Edge(str(u), str(v), graph.is_directed(), _attributes(data)) for u, v, data in graph.edges(data=True)]
    return AttributedGraph(nodes, edges)


def _attributes(data: Mapping[str, Any]) -> Attributes:
    graphics = data["graphics"] if isinstance(data.get("graphics"), dict) else {}
    own = {key: graphics[key] for key in "xy" if key in graphics} | dict(data)
    return {
        key: whole_if_so(str(value)) if isinstance(value, float) and key in ("name", "label") else str(value)
        for key, value in own.items()
        if not isinstance(value, dict)
    }
