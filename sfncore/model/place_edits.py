"""Add, change and remove one place of a network at a time, as the list of places does."""

from decimal import Decimal

from sfncore.model.errors import quoted, refuse
from sfncore.model.names import NAME_COLUMNS, plain_header
from sfncore.model.network import Network
from sfncore.model.node_cells import with_node_cells
from sfncore.model.readiness import Readiness
from sfncore.model.zone import exits_of, with_exit_toggled

NOBODY = Decimal(0)


def with_origin(network: Network, node: str) -> Network:
    """Return a `network` in which a `node` is an origin. If the others have amounts, it begins with 0."""
    origins = dict(network.places.origins)
    origins.setdefault(node, None if network.total_amount is None else NOBODY)
    return network.with_places(origins)


def without_origin(network: Network, node: str) -> Network:
    """Return a `network` in which a `node` is no origin."""
    return network.with_places({origin: amount for origin, amount in network.places.origins if origin != node})


def with_amount(network: Network, node: str, amount: Decimal | None) -> Network:
    """Return a `network` in which this `amount` leaves the origin at a `node`.

    Either all origins have an amount or none has. So a blank counts as 0 for as long as any other origin has more.
    """
    amounts = dict(network.places.origins) | {node: amount}
    if amount is None and not any(amounts.values()):
        return network.with_places(dict.fromkeys(amounts))
    return network.with_places({origin: given or NOBODY for origin, given in amounts.items()})


def with_curve(network: Network, node: str, curve: Readiness | None) -> Network:
    """Return a `network` in which the origin at a `node` has this `curve` of readiness, or none of its own."""
    curves = {origin: kept for origin, kept in network.places.ready if origin != node}
    if curve is not None:
        curves[node] = curve
    return network.with_readiness(curves)


def with_destination(network: Network, node: str) -> Network:
    """Return a `network` in which a `node` is a shelter without a limit, or an exit if all go to a zone's exits."""
    if node in network.sinks:
        return network
    if network.sinks and exits_of(network) == network.sinks:
        return with_exit_toggled(network, node)
    return with_room(network, node, None)


def without_destination(network: Network, node: str) -> Network:
    """Return a `network` in which a `node` is neither a shelter nor an exit."""
    if node in exits_of(network):
        return with_exit_toggled(network, node)
    shelters = {sink: room for sink, room in network.places.shelters if sink != node}
    return network.with_places(dict(network.places.origins), shelters)


def with_room(network: Network, node: str, room: Decimal | None) -> Network:
    """Return a `network` in which a `node` is a shelter with this `room`, or with no limit."""
    return network.with_places(dict(network.places.origins), dict(network.places.shelters) | {node: room})


def with_name(network: Network, node: str, name: str) -> Network:
    """Return a `network` in which a `node` has this `name`. With "" it goes by its streets or its id again."""
    name = " ".join(name.split())
    if name != node and name in network.node_numbers:  # a file or a command that gave the name would mean that node
        refuse(f"{quoted(name)} is the id of another junction.", "Choose another name.")
    return with_node_cells(network, _name_column(network), {node: name}, "name")


def _name_column(network: Network) -> str:
    """Return the header of the column whose names count first, as the network's file spells it."""
    preferred = NAME_COLUMNS[0]
    headers = (header for component in network.components for header, _ in component.extra)
    return next((header for header in headers if plain_header(header) == preferred), preferred)
