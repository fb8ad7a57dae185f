"""The boundary points of a network for a range of maximum flow."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from sfncore.engine.problem.encoding import encode_delivery
from sfncore.model.boundary import BoundaryPoints, Part, Point
from sfncore.model.changes import independent
from sfncore.model.control import Clock, Control
from sfncore.model.errors import refuse
from sfncore.model.network import Network
from sfncore.model.numbers import Quantity, to_decimal, to_fraction, written

MOST_STATES = 20_000_000
MOST_PARTS = 500
CHUNK = 100_000


def flow_boundary_points(
    network: Network, low: Quantity, high: Quantity, *, control: Control | None = None
) -> BoundaryPoints:
    """The minimal states with a maximum flow of at least `low`, and the maximal ones with at most `high`."""
    least, most, clock = to_decimal(low, "lower demand"), to_decimal(high, "upper demand"), Clock(control)
    network = independent(network, "A list of boundary points")
    components = [component for component in network.components if len(component.possible) > 1]
    if not components or len(components) > MOST_PARTS or network.log10_states > math.log10(MOST_STATES):
        cause = f"Listing boundary points means solving every state, and there are 10^{network.log10_states:.1f}."
        refuse(cause, f"That works for 2 to {MOST_STATES:,}. Maximum flow gives the same probability for any network.")
    encoding = encode_delivery(network, None, "plain")
    space, problem = encoding.space, encoding.problem
    shape = tuple(len(component.possible) for component in components)
    column_of = {chain.members[0].id: column for column, chain in enumerate(encoding.topology.chains)}
    flows = np.empty(math.prod(shape), np.int64)
    for first in range(0, len(flows), CHUNK):
        clock.check(first / len(flows))
        states = np.unravel_index(np.arange(first, min(first + CHUNK, len(flows))), shape)
        rows = np.tile(space.capacity[space.first_state[:-1]], (len(states[0]), 1))
        for component, own in zip(components, states, strict=True):
            if component.id in column_of:
                units = [encoding.encode(((value,), (1.0,)))[0][0] for value in component.possible]
                rows[:, column_of[component.id]] = np.array(units)[own]
        flows[first : first + CHUNK] = problem.worst - problem.solved(rows)[0][:, 0]
    grid, capacities = flows.reshape(shape), [component.possible for component in components]
    lower = _minimal(grid >= math.ceil(to_fraction(least) / encoding.unit), capacities)
    upper = _minimal(np.flip(grid <= math.floor(to_fraction(most) / encoding.unit)), [own[::-1] for own in capacities])
    if least > most or not (lower and upper):
        refuse(f"No state has a maximum flow from {written(least)} to {written(most)}.", "Choose another range.")
    return BoundaryPoints([Part(c.id, c.capacities, c.probabilities) for c in components], lower, upper)


def _minimal(inside: NDArray[np.bool_], capacities: Sequence[Point]) -> list[Point]:
    """The cells of an upward-closed set from which no step down stays inside."""
    minimal = inside.copy()
    for axis in range(inside.ndim):
        np.moveaxis(minimal, axis, 0)[1:] &= ~np.moveaxis(inside, axis, 0)[:-1]
    return [tuple(own[state] for own, state in zip(capacities, cell, strict=True)) for cell in np.argwhere(minimal)]
