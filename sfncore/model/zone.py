"""Note on a network's own rows which zone is to be cleared, and which of its sinks are that zone's exits.

The notes are extra columns of node rows, so they outlast saving as CSV or in a study. No analysis reads them: to it,
an exit is a sink like any other.
"""

from collections.abc import Iterable, Mapping

from sfncore.model.network import Network
from sfncore.model.node_cells import cells_by_node, with_node_cells

OUTLINE_COLUMN = "zone_outline"
EXIT_COLUMN = "zone_exit"


def outline_of(network: Network) -> str:
    """Return the outline of a `network`'s zone as well-known text in longitude and latitude, or "" if it has none."""
    return next(iter(cells_by_node(network, OUTLINE_COLUMN).values()), "")


def exits_of(network: Network) -> tuple[str, ...]:
    """Return those of a `network`'s sinks that are exits of its zone, and not shelters."""
    marked = cells_by_node(network, EXIT_COLUMN)
    return tuple(node for node, room in network.places.shelters if node in marked and room is None)


def with_outline(network: Network, outline: str) -> Network:
    """Return a copy of a `network` that keeps this `outline`, in the row of one node. With "" it keeps none."""
    cells = {network.nodes[0]: outline} if outline else {}
    return _with_column(network, OUTLINE_COLUMN, cells)


def with_exits_marked(network: Network, exits: Iterable[str]) -> Network:
    """Return a copy of a `network` in which these sinks, and no others, are marked as `exits`."""
    return _with_column(network, EXIT_COLUMN, dict.fromkeys(exits, "yes"))


def with_exit_toggled(network: Network, node: str) -> Network:
    """Return a `network` after a `node` is clicked as an exit. An origin there stays, and is out at once."""
    exits = set(exits_of(network)) ^ {node}
    shelters = {sink: room for sink, room in network.places.shelters if sink != node}
    if node in exits:
        shelters[node] = None
    return with_exits_marked(network.with_places(dict(network.places.origins), shelters), exits)


def without_exits(network: Network) -> Network:
    """Return a copy of a `network` whose only sinks are its shelters."""
    exits = set(exits_of(network))
    shelters = {node: room for node, room in network.places.shelters if node not in exits}
    return with_exits_marked(network.with_places(dict(network.places.origins), shelters), ())


def _with_column(network: Network, column: str, cells: Mapping[str, str]) -> Network:
    """Return the network with these `cells` in a column, by node, and with the rest of that column blank."""
    blanks = dict.fromkeys(cells_by_node(network, column), "")
    return with_node_cells(network, column, blanks | dict(cells), "zone")
