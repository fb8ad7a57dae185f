"""Read and write an extra column in the rows of a network's nodes, where a note outlasts saving."""

from collections.abc import Mapping
from dataclasses import replace

from sfncore.model.component import Component
from sfncore.model.network import Network


def cells_by_node(network: Network, column: str) -> dict[str, str]:
    """Return the text that each node of a `network` has in a `column`, if it has any."""
    node_rows = (component for component in network.components if component.kind == "node")
    return {row.tail: text for row in node_rows for header, text in row.extra if header == column}


def with_node_cells(network: Network, column: str, cells: Mapping[str, str], purpose: str) -> Network:
    """Return a copy of a network with other text in one column of some nodes' rows.

    Parameters
    ----------
    network, column
        The network, and the header of the column.
    cells
        The text by node. An empty one clears the cell.
    purpose
        A word for the id of the row that a node gets if it has none.
    """
    if not cells:
        return network
    unwritten = dict(cells)
    components = []
    for component in network.components:
        if component.kind == "node" and component.tail in unwritten:
            component = replace(component, extra=(*component.extra, (column, unwritten.pop(component.tail))))
        components.append(component)
    for node, text in unwritten.items():
        if text:
            components.append(Component(f"node {node} ({purpose})", node, kind="node", extra={column: text}))
    return replace(network, components=tuple(components))
