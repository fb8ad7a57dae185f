"""Several origins and limited room, in whole numbers."""

import math
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import numpy as np

from sfncore.engine.flows.over_time.transshipment import CUT_OFF, DELIVERY, TIME, Transshipment
from sfncore.engine.jit import Ints
from sfncore.engine.problem.encoding import (
    AnyEncoding,
    Encoding,
    Style,
    encode_quickest,
    state_encoder,
    styled_topology,
)
from sfncore.engine.problem.time_grid import TimeGrid, rough_time, tie_bits
from sfncore.engine.problem.topology import Topology
from sfncore.engine.problem.units import LARGEST, capacities_in, common_unit, refuse_overflow
from sfncore.model.errors import refuse
from sfncore.model.network import Network
from sfncore.model.numbers import EXACT, to_fraction, written
from sfncore.model.results.masses import NEVER

MOST_CELLS = 16_000_000  # arcs times steps: 128 MB for each worker, if a state needs them all
MARGIN = 3  # for bad states to take this many times as long as the best


def amounts_for(network: Network, demand: Decimal) -> list[Fraction]:
    """By source, in proportion to its amount."""
    if len(network.sources) == 1:
        return [to_fraction(demand)]
    if not (total := network.total_amount):
        refuse("There are several sources, but no amounts.", "Say how much has to leave each.", column="amount")
    return [
        to_fraction(amount or Decimal(0)) * to_fraction(demand) / to_fraction(total) for _, amount in network.origins
    ]


def encode_evacuation(network: Network, demand: Decimal, share: Decimal, grid: TimeGrid, style: Style) -> AnyEncoding:
    """For the least time until that share of the demand has arrived, by whichever problem the network needs."""
    if network.has_places:
        encoding = encode_transshipment(network, demand, share, grid, style)
        return replace(encoding, problem=encoding.problem.for_the_time_alone())
    return encode_quickest(network, [EXACT.multiply(demand, share)], grid, style)


def encode_transshipment(
    network: Network, demand: Decimal, share: Decimal, grid: TimeGrid, style: Style, horizon: int | None = None
) -> Encoding[Transshipment]:
    """For the time; or with a `horizon`, for the most that arrives by then."""
    topology, rooms = styled_topology(network, style, apart=True), dict(network.rooms)
    room = [min(demand, own if (own := rooms.get(sink)) is not None else demand) for sink in network.sinks]
    if horizon is None and sum(room) < (needed := EXACT.multiply(demand, share)):
        cause = f"The shelters have room for {written(sum(room, Decimal(0)))}, but {written(needed)} must arrive."
        refuse(cause, "Add room, or lower the demand or the share.", column="amount")
    amounts = [*amounts_for(network, demand), *(-to_fraction(own) for own in room)]
    parts = [common_unit(capacities_in(topology), grid.step), *amounts]
    unit = Fraction(math.gcd(*(own.numerator for own in parts)), math.lcm(*(own.denominator for own in parts)))
    if (total := int(to_fraction(demand) / unit)) * len(amounts) > LARGEST:
        refuse_overflow("The amounts are")
    most = MOST_CELLS // (len(topology.ends) + len(amounts))
    if (steps := horizon or MARGIN * rough_time(topology, EXACT.multiply(demand, share)) / grid.step) > most:
        refuse(
            f"Several origins are solved step by step, and {len(topology.ends):,} arcs allow {most:,} steps; "
            f"this question needs about {float(steps):,.0f}.",
            f"Use a time step of {float(f'{1.5 * steps / most * grid.step:.1g}'):g} or more (--time-step), "
            "a part of the network, or fewer origins.",
        )
    wanted = math.ceil(total * to_fraction(share))
    units = np.array([int(own / unit) for own in amounts], np.int64)
    problem = _problem(topology, grid.chain_steps(topology), units, TIME if horizon is None else DELIVERY, wanted)
    encoding = Encoding(topology, problem, unit, state_encoder(grid.step / unit, total, style))
    if horizon is not None:
        return replace(encoding, problem=problem._replace(horizon=horizon, worst=wanted))
    return replace(encoding, problem=problem._replace(horizon=min(most, encoding.reach().limit)))


def encode_cut_off(network: Network) -> Encoding[Transshipment]:
    """For whether each source has no route to any sink."""
    topology = styled_topology(network, "tuned", apart=True)
    amounts = np.array([1] * len(network.sources) + [-1] * len(network.sinks), np.int64)
    problem = _problem(topology, np.zeros(len(topology), np.int64), amounts, CUT_OFF, 1)._replace(worst=1)
    unit = common_unit(capacities_in(topology))
    return Encoding(topology, problem, Fraction(1), state_encoder(1 / unit, 1, "tuned"))


def _problem(topology: Topology, steps: Ints, amounts: Ints, question: int, wanted: int) -> Transshipment:
    graph = topology.graph(steps << (shift := tie_bits(topology)), 1)
    origins = len(topology.network.sources)
    return Transshipment(
        graph, graph.cost >> shift, amounts, origins, question, wanted, 0, -1, int(steps.sum()), shift, NEVER
    )
