"""Find the quickest time from one source for one or more demands, or the most that is delivered by a deadline.

The best flow over time sends a steady rate along each of some paths, for as long as it can still arrive (Ford and
Fulkerson). A path of length L at rate c so delivers `c * (T + 1 - L)` by step T. Successive shortest paths give the
best paths for every T at once, in the order of their lengths, so no search over T is needed.
"""

from typing import NamedTuple

import numpy as np

from sfncore.engine.flows import interface
from sfncore.engine.flows.cheapest_paths import MANY_NODES, augment, find_path
from sfncore.engine.flows.detours import delivery_losses
from sfncore.engine.flows.graph import FAR, FlowScratch, Graph, clear_flow, net_flow, new_flow_scratch
from sfncore.engine.flows.interface import solve_state
from sfncore.engine.flows.loaded_arcs import take_off_route, trouble_rerouting
from sfncore.engine.flows.losses import best_capacities
from sfncore.engine.flows.maximum_flow import add_flow
from sfncore.engine.flows.repair.residual import LARGEST_SUM, residual_of
from sfncore.engine.flows.repair.solving import FlowRepairer
from sfncore.engine.jit import Floats, Indices, Ints, inlined, kernel
from sfncore.model.results.masses import NEVER


class Solved(NamedTuple):
    """`Solved` holds the outcome of solving several states in turn."""

    values: Ints  # by state and case
    work: FlowScratch  # with the flow of the last state


class SingleSource(NamedTuple):
    """A `SingleSource` is a flow problem whose value is the time, or else what a delivery falls short of its amount.

    Maximum flow is the delivery by step 0 when nothing takes time.

    Attributes
    ----------
    graph
        The network, in which an arc costs `transit time << shift`.
    amounts
        The demands, ascending, which are its cases; or one delivery, past which more does not matter.
    quickest
        Whether the value is a time, rather than the shortfall of a delivery.
    horizon
        The step by which a delivery has to arrive.
    longest
        A number of steps that no useful path exceeds.
    shift
        The number of low bits of a cost that are left free for breaking ties.
    pass_or_fail
        Whether every delivery short of the amount counts as none.
    worst
        The value when nothing gets through: NEVER for a time, and the whole amount for a delivery.
    """

    graph: Graph
    amounts: Ints
    quickest: bool
    horizon: int
    longest: int
    shift: int
    pass_or_fail: bool
    worst: int

    @property
    def cases(self) -> int:
        """Return the number of demands."""
        return len(self.amounts)

    def case(self, index: int) -> "SingleSource":
        """Return the problem for one of the demands."""
        return self._replace(amounts=self.amounts[index : index + 1])

    def passing(self, target: int) -> "SingleSource":
        """Return the problem of whether the largest demand is delivered by step `target`."""
        return self._replace(quickest=False, horizon=target, pass_or_fail=True, worst=int(self.amounts[-1]))

    def new_scratch(self, halt: Ints) -> FlowScratch:
        """Return one worker's arrays."""
        return new_flow_scratch(self.graph, halt, self.cases)

    def solve_states(self, capacities: Ints, halt: Ints | None = None) -> Solved:
        """Return the values for each row of `capacities`, and the arrays with the last row's flow."""
        work = new_flow_scratch(self.graph, halt, self.cases)
        values = np.empty((len(capacities), self.cases), np.int64)
        _solve_rows(self, work, np.ascontiguousarray(capacities, np.int64), values)
        return Solved(values, work)

    def value_of(self, capacities: Ints, halt: Ints | None = None) -> int:
        """Return the value of one state, for the largest demand."""
        return self._values_by_case(capacities, halt)[-1]

    def bound_of(self, capacities: Ints) -> int:
        """Return the value itself, which is quick to find."""
        return self.value_of(capacities)

    def losses(self, first_state: Indices, capacity: Ints, halt: Ints) -> Floats:
        """Return, by case and state, how much less is delivered by the horizon, or else by the best state's time."""
        horizons = [self.horizon]
        if self.quickest:
            horizons = self._values_by_case(best_capacities(first_state, capacity), halt)
        by_case = [
            delivery_losses(self.graph, first_state, capacity, horizon, self.shift, amount, halt)
            for horizon, amount in zip(horizons, self.amounts.tolist(), strict=True)
        ]
        return np.array(by_case)

    def repairer(self, best_capacities: Ints, halt: Ints) -> FlowRepairer | None:
        """Return what solves worse states from the flow of the best, or None if its sums could overflow."""
        horizon = self.horizon
        if self.quickest:
            horizon = self._values_by_case(best_capacities, halt)[0] - 1
        flow_horizon = min(horizon, self.longest)  # every path is in use by then
        steps_left_out = 0 if self.quickest else horizon - flow_horizon

        plenty = np.array([LARGEST_SUM], np.int64)
        delivery = self._replace(
            amounts=plenty, quickest=False, horizon=flow_horizon, pass_or_fail=False, worst=LARGEST_SUM
        )
        shortfalls, work = delivery.solve_states(best_capacities[np.newaxis], halt)
        most_steps = 2 * (self.longest + 1) + steps_left_out
        if (1 + work.flow.sum(dtype=float)) * most_steps >= LARGEST_SUM:
            return None
        return FlowRepairer(
            residual=residual_of(self.graph, work, flow_horizon, self.shift),
            horizon=flow_horizon,
            delivered=LARGEST_SUM - int(shortfalls[0, 0]),
            steps_left_out=steps_left_out,
            amounts=self.amounts,
            quickest=self.quickest,
            longest=self.longest,
            pass_or_fail=self.pass_or_fail,
            worst=self.worst,
        )

    def _values_by_case(self, capacities: Ints, halt: Ints | None) -> list[int]:
        values: list[int] = self.solve_states(capacities[np.newaxis], halt).values[0].tolist()
        return values


@inlined
def _find_next_path(problem: SingleSource, work: FlowScratch, most_steps: int) -> int:
    """Find the shortest path that is left, and return its length in steps; FAR if that is above `most_steps`."""
    # The surcharges that break ties add up to less than half a step either way, so rounding removes them.
    half_a_step = 1 << (problem.shift - 1)
    highest_price = (min(most_steps, problem.longest) << problem.shift) + half_a_step - 1
    price = find_path(problem.graph, work, highest_price)
    if price == FAR:
        return FAR
    return (price + half_a_step) >> problem.shift


@inlined
def _finishing_time(first_step: int, amount: int, rate: int) -> int:
    """Return the step in which the last of an amount arrives, if it arrives at this rate from `first_step` on."""
    if rate == 0:
        return NEVER
    return first_step + (amount - 1) // rate


@inlined
def quickest_time(problem: SingleSource, work: FlowScratch, bound: int) -> int:
    """Return the quickest time for the largest demand, and put those of the smaller ones in `work.values`.

    Starting from a cleared flow, it adds ever longer paths until the next cannot help. It sends no more than it takes
    to finish by `bound`, a time that need not be bettered. No figure exceeds the demand, so none overflows.
    """
    amounts = problem.amounts
    last_case = len(amounts) - 1
    case = 0  # the smallest demand whose time is not yet known
    time = NEVER
    rate = 0  # of all paths so far
    length = 0  # of the last path
    waiting = amounts[last_case]  # what has not arrived before step `length`
    while True:
        next_length = _find_next_path(problem, work, time - 1) if time > bound else FAR

        # A smaller demand is done once it is through before the next path could help.
        while case < last_case:
            waiting_of_case = waiting - (amounts[last_case] - amounts[case])
            time_of_case = _finishing_time(length, waiting_of_case, rate)
            if time_of_case > next_length:
                break
            work.values[case] = time_of_case
            case += 1
        if next_length == FAR:
            break

        waiting -= rate * (next_length - length)
        length = next_length
        bound = max(bound, length)
        sufficient_rate = (waiting - 1) // (bound - length + 1) + 1
        rate += augment(problem.graph, work, sufficient_rate - rate)
        time = _finishing_time(length, waiting, rate)
    work.time[0] = time
    work.surplus[0] = (time - length + 1) * rate - waiting
    return time


@inlined
def _deliver(problem: SingleSource, work: FlowScratch, most: int) -> int:
    """Add ever longer paths until `most` arrives by the horizon, or no path is short enough. Return what arrives."""
    delivered = 0
    while delivered < most:
        length = _find_next_path(problem, work, problem.horizon)
        if length == FAR:
            break
        departures = problem.horizon + 1 - length
        sufficient_rate = (most - delivered - 1) // departures + 1
        delivered += departures * augment(problem.graph, work, sufficient_rate)
    return min(delivered, most)


@inlined
def _shortfall(problem: SingleSource, delivered: int) -> int:
    if problem.pass_or_fail and delivered < problem.worst:
        return problem.worst
    return problem.worst - delivered


@inlined
def _solve_by_paths(problem: SingleSource, work: FlowScratch, bound: int) -> int:
    """Return the value of the state in `work`, which is known to be no better than `bound`."""
    clear_flow(problem.graph, work)
    if problem.quickest:
        return quickest_time(problem, work, bound)
    return _shortfall(problem, _deliver(problem, work, problem.worst - bound))


@interface.SOLVE_BOX.of(SingleSource)
def _solve_box(problem: SingleSource, scratch: FlowScratch, bound: int) -> int:
    return _solve_by_paths(problem, scratch, bound)


@interface.SOLVE_STATE.of(SingleSource)
def _solve_state(problem: SingleSource, scratch: FlowScratch) -> None:
    is_maximum_flow = not problem.quickest and problem.longest == 0 and problem.horizon == 0
    if is_maximum_flow and len(scratch.distance) >= MANY_NODES:
        clear_flow(problem.graph, scratch)
        scratch.values[0] = _shortfall(problem, add_flow(problem.graph, scratch, problem.worst))
    else:
        last_case = len(scratch.values) - 1
        scratch.values[last_case] = _solve_by_paths(problem, scratch, 0)


@interface.LOAD.of(SingleSource)
def _load(problem: SingleSource, scratch: FlowScratch, component: int) -> int:
    return net_flow(problem.graph, scratch, component)


@interface.SHED.of(SingleSource)
def _shed(problem: SingleSource, scratch: FlowScratch, component: int, excess: int) -> bool:
    if excess > scratch.surplus[0]:
        return False
    return take_off_route(problem.graph, scratch, component, excess, problem.shift)


@interface.FRAGILITY.of(SingleSource)
def _fragility(problem: SingleSource, scratch: FlowScratch, component: int, displaced: int) -> float:
    return trouble_rerouting(problem.graph, scratch, component, float(displaced), problem.shift)


@kernel
def _solve_rows(problem: SingleSource, work: FlowScratch, capacities: Ints, values: Ints) -> None:
    """Solve the state in each row of `capacities`, and fill in the same row of `values`."""
    for row in range(len(values)):
        for component in range(len(work.capacity)):
            work.capacity[component] = work.guaranteed[component] = capacities[row, component]
        solve_state(problem, work)
        for case in range(len(work.values)):
            values[row, case] = work.values[case]
