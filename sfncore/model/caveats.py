"""Say what every result about a network has to warn of, whatever is asked."""

from sfncore.model.component import Component
from sfncore.model.names import OSM_CREDIT
from sfncore.model.network import Network, listed_nodes

OSM_NOTE = f"Street data {OSM_CREDIT}, under the Open Database License."


def caveats(network: Network, *, is_about_time: bool = False) -> tuple[str, ...]:
    """Return the warnings that go with every result for a `network`. Only one that `is_about_time` times strikes."""
    notes = list(network.warnings)
    if network.has_timed_strikes and not is_about_time:
        notes.append("This analysis does not follow the clock, so what a hazard strikes later counts from the start.")
    if network.places.ready and not is_about_time:
        notes.append("This analysis does not use the curves of readiness (the column ready): all are ready at once.")
    if ends := _ends_with_unused_limits(network):
        nodes = listed_nodes(network, ends)
        notes.append(f"The source and the sinks have no limit and never fail: the capacity of {nodes} is not used.")
    if network.names.are_from_osm:
        notes.append(OSM_NOTE)
    return tuple(notes)


def _ends_with_unused_limits(network: Network) -> list[str]:
    """Return the source and those sinks that have a capacity or are struck, where analyses ignore that."""
    if not network.places.is_plain:
        return []
    ends = {*network.places.sources, *network.places.sinks}
    end_rows = [row for row in network.components if row.kind == "node" and row.tail in ends]
    return [node.tail for node in end_rows if _limits_flow(node) or node.id in network.struck]


def _limits_flow(node: Component) -> bool:
    # A capacity of 0 alone only bars the way through, as in a TNTP zone, and is no surprise at an end.
    return node.carries and any(node.capacities)
