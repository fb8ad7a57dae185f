"""Streets that a file lists once for each direction."""

from dataclasses import replace

from sfncore.formats.assumptions import Assumptions
from sfncore.model.component import Component
from sfncore.model.network import Network

SLACK = 100  # the two directions' times may differ by one part in so many, through rounding


def _are_alike(first: Component, second: Component) -> bool:
    times = float(first.transit_time or 0), float(second.transit_time or 0)
    states = (first.capacities, first.probabilities) == (second.capacities, second.probabilities)
    return states and SLACK * abs(times[0] - times[1]) <= max(times)


def with_directions_settled(network: Network, assumptions: Assumptions) -> Network:
    """Such arcs fail independently, which the user is told; or on request each pair becomes one two-way link."""
    pairs = [(network[id], network[other]) for id, other in network.names.twins.items() if id < other]
    if not pairs:
        return network
    if assumptions.holds("fail_together", False, "The two directions of a road are one link, and fail together"):
        alike = [pair for pair in pairs if _are_alike(*pair)]
        dropped, joined = (
            {second.id for _, second in alike},
            network.with_components(replace(first, kind="link") for first, _ in alike),
        )
        network = replace(joined, components=tuple(c for c in joined.components if c.id not in dropped))
        if len(alike) == len(pairs):
            return network
        note = f"The two directions of {len(pairs) - len(alike):,} roads differ, so they still fail independently."
    else:
        note = f"{len(pairs):,} roads have an arc for each direction, and the two fail independently."
    return replace(network, warnings=(*network.warnings, note))
