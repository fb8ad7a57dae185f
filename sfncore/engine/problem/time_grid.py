"""The step in which time runs."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

import numpy as np

from sfncore.engine.flows.graph import SOURCE
from sfncore.engine.jit import Ints
from sfncore.engine.problem.topology import Topology, topology_of
from sfncore.engine.problem.units import LARGEST, capacities_in, common_unit, refuse_overflow
from sfncore.model.errors import listed, refuse
from sfncore.model.network import Network, untimed_arcs
from sfncore.model.numbers import Number, Quantity, to_decimal, to_fraction, to_number, to_positive
from sfncore.model.results.masses import NEVER

FINE = Decimal("0.00001")
"""Where no coarse step fits the times, the step is this or a part of it, so that time is as good as continuous."""
AFFORDABLE_CELLS, FINER_IF_FITTING = 200_000, 10  # arcs times steps; and how many more, to round nothing


@dataclass(frozen=True)
class TimeGrid:
    step: Fraction  # in the file's unit
    stride: int = 1  # results are listed in multiples of this many steps
    warnings: tuple[str, ...] = ()

    def steps_for(self, transit_time: Decimal | None) -> int:
        top, bottom = to_fraction(transit_time).as_integer_ratio() if transit_time else (0, 1)
        return -(-top * self.step.denominator // (bottom * self.step.numerator))

    def steps_within(self, deadline: Quantity) -> int:
        return math.floor(to_fraction(to_decimal(deadline, "deadline")) / self.step)

    def time(self, steps: int) -> Number:
        return math.inf if steps == NEVER else to_number(steps * self.step)

    def listed_time(self, steps: int) -> Number:
        return math.inf if steps == NEVER else self.time(-(-steps // self.stride) * self.stride)

    def chain_steps(self, topology: Topology) -> Ints:
        survey = topology.survey
        counts = np.bincount(survey.time[topology.members], minlength=len(survey.distinct_times)).tolist()
        steps = [count and self.steps_for(time) for time, count in zip(survey.distinct_times, counts, strict=True)]
        if (sum(map(int.__mul__, steps, counts)) + 1) << tie_bits(topology) > LARGEST // 2:
            refuse_overflow("The transit times are")
        return topology.over_members(np.add, np.array(steps, np.int64)[survey.time])


TimeStep = Quantity | TimeGrid | None
"""A step that the user asked for, a grid that is shared with other runs, or None to choose."""


def tie_bits(topology: Topology) -> int:
    """So many that a path's surcharges, 1 an arc, stay under half a step."""
    return (2 * (len(topology) + len(topology.ports)) + 2).bit_length()


def time_grid(networks: Sequence[Network], time_step: TimeStep, amount: Decimal | Fraction) -> TimeGrid:
    """One for all these networks, from the arcs that a route can use. `amount` is the most that will be sent."""
    for network in networks:
        _check_timed(network)
    if isinstance(time_step, TimeGrid):
        return time_step
    topologies = [topology_of(network, join=True, apart=network.has_places) for network in networks]
    times, counts = _times_in(topologies)
    if time_step is not None:
        step = to_fraction(to_positive(time_step, "time step"))
        return TimeGrid(step, 1, _rounding(topologies[0], times, step))
    if (fitting := common_unit([*times, Decimal(1)])) == 1:
        return TimeGrid(fitting)
    typical = times[int(np.searchsorted(np.cumsum(counts), counts.sum() / 2))]
    advice = "Set the time step (--time-step) to change this."
    least = max((_affordable_step(own, amount) for own in topologies if len(own.ports)), default=Fraction(0))
    if least > FINER_IF_FITTING * fitting or (least and not fitting.denominator % 3):
        return TimeGrid(least, 1, tuple(f"{note} {advice}" for note in _rounding(topologies[0], times, least)))
    if least or (fitting >= typical / 100 and fitting.denominator % 3):
        return TimeGrid(
            fitting, 1, (f"Time runs in steps of {_shown(fitting)}, which fit every transit time. {advice}",)
        )
    listing = Fraction(10) ** min(0, typical.adjusted() - 1)
    step = _finest_step(topologies, common_unit([*times, FINE]), float(np.array(times, float) @ counts), amount)
    step = min(step, listing)
    unrounded = "Transit times are not rounded." * (step <= FINE)
    note = f"{unrounded} Listed times are rounded up to {_shown(listing)}; the chance at a deadline is not. {advice}"
    rounding = () if unrounded else _rounding(topologies[0], times, step)
    return TimeGrid(step, int(listing / step), (*rounding, *[note.strip()] * (step < listing)))


def _check_timed(network: Network) -> None:
    if missing := untimed_arcs(network):
        which = "The network has no transit times" if len(missing) == len(network.arcs) else ""
        refuse(
            f"{which or f'There is no transit time for {listed(missing)}'}, and this analysis needs them.",
            "Give every arc one in a transit_time column; 0 is allowed. Maximum flow works without.",
            column="transit_time",
        )


def _times_in(topologies: Sequence[Topology]) -> tuple[list[Decimal], Ints]:
    """The distinct times above zero, ascending, and how many arcs have each."""
    counts: dict[Decimal, int] = {}
    for topology in topologies:
        own = np.bincount(topology.survey.time[topology.members]).tolist()
        for time, count in zip(topology.survey.distinct_times, own, strict=False):
            if time and count:
                counts[time] = counts.get(time, 0) + count
    times = sorted(counts)
    return times, np.array([counts[time] for time in times], np.int64)


def _finest_step(
    topologies: Sequence[Topology], fitting: Fraction, total: float, amount: Decimal | Fraction
) -> Fraction:
    """The step that fits, unless sums in it would pass 64 bits; then the finest power of ten in which they do not."""
    units = Fraction(amount) / common_unit(value for topology in topologies for value in capacities_in(topology))
    least = max(units, Fraction(min(total, 1e300)) * 2 ** (max(map(tie_bits, topologies)) + 2)) * 8 / LARGEST
    if fitting >= least:
        return fitting
    return Fraction(10) ** math.ceil(math.log10(least.numerator) - math.log10(least.denominator))


def rough_time(topology: Topology, amount: Decimal | Fraction) -> float:
    """For several origins: the farthest one's journey, and the wait at the shelters or at the most crowded origin."""
    survey, network = topology.survey, topology.network
    tops = np.array([min(float(own[0][-1]), 1e30) for own in survey.distinct_states])[survey.states]
    by_arc = topology.by_arc(topology.over_members(np.minimum, tops))
    leaving, entering = (np.bincount(own, by_arc, topology.nodes) for own in topology.ends.T)
    is_origin = topology.ports[:, 0] == SOURCE
    starts, shelters = topology.ports[is_origin, 1], topology.ports[~is_origin, 0]
    shares = np.array([float(own or 0) for _, own in network.origins] or [1.0])
    waits = [
        *(shares / (shares.sum() or 1) / np.where(leaving[starts], leaving[starts], np.inf)),
        1 / (entering[shelters].sum() or np.inf),
    ]
    times = np.array([min(float(time or 0), 1e30) for time in survey.distinct_times])[survey.time]
    unit = (times[topology.members].sum() or 1) / 2**40
    journeys = -topology.graph(
        topology.over_members(np.add, (times / unit).clip(0, 2**41).astype(np.int64)), 0
    ).potential[starts]
    return float(float(amount) * max(waits) + unit * journeys.max())


def _affordable_step(topology: Topology, amount: Decimal | Fraction) -> Fraction:
    """Several origins are solved step by step, so the step is a round number that keeps the steps few."""
    steps = min(2_000, max(100, AFFORDABLE_CELLS // (len(topology.ends) + 1)))
    ideal = Fraction(rough_time(topology, amount) or 1) / steps
    power = Fraction(10) ** math.floor(math.log10(ideal))
    return max(own for own in (power, 2 * power, 5 * power) if own <= ideal * Fraction(1001, 1000))


def _shown(value: Fraction | float) -> str:
    return f"{float(value):.6g}"


def _rounding(topology: Topology, times: Sequence[Decimal], step: Fraction) -> tuple[str, ...]:
    if not any(to_fraction(time) % step for time in times):
        return ()
    survey, grid = topology.survey, TimeGrid(step)
    added = np.array([float(-to_fraction(time or Decimal(0)) % step / step) for time in survey.distinct_times])
    parts = topology.over_members(np.add, np.ceil(added * 1000).astype(np.int64)[survey.time])  # thousandths of a step
    most = np.sort(parts)[::-1][: topology.nodes - 1].sum()  # a route passes each node once
    steps, note = grid.chain_steps(topology), ""
    if steps.sum() < LARGEST // 1000:
        lengths = [topology.graph(costs, 0).potential[SOURCE] for costs in (1000 * steps, 1000 * steps - parts)]
        note = f"by {float(int(lengths[1] - lengths[0]) * step / 1000):.3g} on the shortest route, and "
    late = f"That makes the answer late {note}by at most {_shown(int(most) * step / 1000)} on any."
    return (f"Transit times are rounded up to steps of {_shown(step)}. {late}",)
