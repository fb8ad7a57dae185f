"""The least time in which enough of the origins' amounts reach the shelters.

A group of origins must get its amount, less what may stay behind, to the shelters that are not full. That is a
problem with one source, and its time is a lower bound. A maximum flow over that time either gets enough through, or
its minimum cut is a group that needs longer: Newton's method, which ends after a few rounds. With few places it is
quicker to try every group, since the longest of their times is the answer.
"""

from itertools import product
from typing import NamedTuple

import numpy as np

from sfncore.engine.flows import interface
from sfncore.engine.flows.graph import FAR, Graph, Work, clear_flow, net_flow, new_work
from sfncore.engine.flows.over_time.search import UNSEEN, Search, fill, measure_distances, new_search
from sfncore.engine.flows.over_time.timetable import Timetable, extend, new_timetable
from sfncore.engine.flows.single_source import SingleSource, quickest_time
from sfncore.engine.jit import Floats, Indices, Ints, Linked, Whole, inlined, kernel
from sfncore.model.results.masses import NEVER

TIME, DELIVERY, CUT_OFF = range(3)  # questions
STATE, BOX, SHED = range(3)  # tasks
MOST_SHED = 40  # components: each try is a solve, which pays only where boxes can finish
EFFORT_ON_LOSSES = 100_000_000
FEW_PLACES = 6  # origins and shelters that can fill: each doubles the groups
NO_GROUPS = np.zeros((0, 0), np.int64)


class Scratch(NamedTuple):
    """Fits `interface.Scratch`. The first five are, or are the start of, those of `work`."""

    capacity: Ints
    guaranteed: Ints
    values: Ints
    effort: Ints
    halt: Ints
    peak: Ints  # by component: its highest flow at any step
    binding: Ints  # by port: whether it is in the group, or among the full shelters, that set the time
    work: Work
    group: SingleSource
    table: Timetable
    search: Search
    solver: int = 0  # its address in this process


class Transshipment(NamedTuple):
    """The value is the time; or what the delivery by `horizon` falls short; or by origin, 1 if it is cut off."""

    graph: Graph
    steps: Ints  # by arc
    amounts: Ints  # by port: an origin's amount, or minus a shelter's room
    origins: int
    question: int
    wanted: int
    horizon: int  # for the time, the last that is tried: a state that takes longer counts as one step more
    asked: int  # the origin, if only one is asked about; or -1
    longest: int
    shift: int
    worst: int
    groups: Ints = NO_GROUPS  # if there are any, all that can set the time, each as a `Scratch.binding`

    @property
    def cases(self) -> int:
        return self.origins if self.question == CUT_OFF and self.asked < 0 else 1

    @property
    def last_tried(self) -> int:
        return self.horizon if self.question == TIME else NEVER

    def for_the_time_alone(self) -> "Transshipment":
        """One that need find no timetable, and so tries every group if they are few."""
        sizes, is_origin = np.abs(self.amounts), np.arange(len(self.amounts)) < self.origins
        choices = [(1, 0) if counts else (0,) for counts in np.where(is_origin, sizes > 0, sizes < self.wanted)]
        if sum(len(own) > 1 for own in choices) > FEW_PLACES:
            return self
        groups = np.array(list(product(*choices)), np.int64)
        needed = self.wanted - ((groups > 0) != is_origin) @ sizes
        # The largest first, since a long time found early cuts the other searches short.
        return self._replace(groups=groups[np.argsort(-needed, kind="stable")[: np.count_nonzero(needed > 0)]])

    def passing(self, target: int) -> "Transshipment":
        return self._replace(horizon=min(target, self.horizon), worst=min(target, self.horizon) + 1)

    def value_of(self, capacities: Ints) -> int:
        return int(self.solve(self.new_scratch(np.zeros(1, np.int64)), capacities))

    def case(self, index: int) -> "Transshipment":
        return self._replace(asked=index) if self.question == CUT_OFF else self

    def new_scratch(self, halt: Ints) -> Scratch:
        ports, work = len(self.amounts), new_work(self.graph, halt, self.cases)
        group = SingleSource(self.graph, np.zeros(1, np.int64), True, 0, self.longest, self.shift, False, NEVER)
        own = work.capacity[:-ports], work.guaranteed[:-ports], work.values, work.effort, work.halt
        loads = np.zeros(len(work.capacity), np.int64), np.zeros(ports, np.int64)
        table, search = (
            new_timetable(self.graph, self.steps, ports, self.horizon),
            new_search(self.graph, self.steps, ports, self.horizon),
        )
        scratch = Scratch(*own, *loads, work, group, table, search)
        return scratch._replace(solver=_SOLVER.address(self, scratch))

    def solve(self, scratch: Scratch, capacities: Ints) -> int:
        scratch.capacity[:] = scratch.guaranteed[:] = capacities
        return _SOLVER.kernel(self, scratch, STATE, 0, 0)

    def load_kernels(self) -> None:
        self.new_scratch(np.ones(1, np.int64))

    def losses(self, first_state: Indices, capacity: Ints, halt: Ints) -> Floats:
        """By solving each loaded component's worst state, the most loaded first, for as long as that is cheap."""
        lost, top = np.zeros((self.cases, len(capacity))), capacity[first_state[1:] - 1]
        if self.question == CUT_OFF or (best := self.solve(scratch := self.new_scratch(halt), top)) == self.worst:
            return lost
        peak = scratch.peak[: len(top)].copy()
        for component in np.argsort(-peak).tolist():
            for state in range(first_state[component], first_state[component + 1]):
                if capacity[state] >= peak[component] or scratch.effort[0] > EFFORT_ON_LOSSES:
                    break
                value = self.solve(scratch, np.where(np.arange(len(top)) == component, capacity[state], top))
                lost[0, state] = best if value == NEVER else max(0, value - best)
                if value <= best:
                    break
        return lost


@inlined
def _start(problem: Transshipment, scratch: Scratch) -> None:
    """With nothing sent yet, under the limits that the timetable has."""
    table = scratch.table
    table.horizon[0] = -1
    for port in range(len(table.excess)):
        table.excess[port], table.limit[len(table.limit) - len(table.excess) + port] = problem.amounts[port], FAR
    measure_distances(problem.graph, scratch.work, table, scratch.search)


@inlined
def _is_cut_off(problem: Transshipment, scratch: Scratch, origin: int) -> bool:
    graph = problem.graph
    return bool(
        scratch.search.to_shelter[graph.head[graph.forward[len(graph.forward) - len(problem.amounts) + origin]]] == FAR
    )


@kernel
def _group_time(problem: Transshipment, scratch: Scratch, least: Whole) -> int:
    """What the binding group alone needs to get its part to the shelters that are not full; or `least`, if more."""
    work, needed = scratch.work, problem.wanted
    for port in range(len(problem.amounts)):
        is_open = (scratch.binding[port] > 0) == (port < problem.origins)
        needed -= 0 if is_open else abs(problem.amounts[port])
        component = len(scratch.capacity) + port
        work.capacity[component] = work.guaranteed[component] = problem.wanted * is_open
    clear_flow(problem.graph, work)
    scratch.group.amounts[0] = 1 if problem.question == CUT_OFF else needed
    return (
        max(int(least), quickest_time(scratch.group, work, int(least))) if scratch.group.amounts[0] > 0 else int(least)
    )


@inlined
def _note_peaks(problem: Transshipment, scratch: Scratch) -> None:
    table = scratch.table
    for component in range(len(scratch.peak)):
        scratch.peak[component] = 0
    for block in range((table.horizon[0] >> 6) + 1):
        for arc in range(len(table.limit)):
            if table.used[block, arc]:
                peak = scratch.peak[problem.graph.component[arc]]
                for step in range(64):
                    peak = max(peak, table.flow[block, arc, step])
                scratch.peak[problem.graph.component[arc]] = peak


@kernel
def _fill_until(problem: Transshipment, scratch: Scratch, horizon: int, missing: int) -> int:
    """A function of its own, so that it is compiled once."""
    scratch.effort[0] += 500 + extend(scratch.table, horizon) // 2
    return fill(problem.graph, scratch.work, scratch.table, scratch.search, missing)


@inlined
def _quickest(problem: Transshipment, scratch: Scratch, time: int) -> int:
    missing, reachable = problem.wanted, 0
    for port in range(len(problem.amounts)):
        scratch.binding[port] = port < problem.origins or -problem.amounts[port] < problem.wanted
        reachable += problem.amounts[port] if port < problem.origins and not _is_cut_off(problem, scratch, port) else 0
    if reachable < missing:
        return NEVER
    # Two first guesses: that every shelter of little room fills, and that none does.
    if_full = _group_time(problem, scratch, time)
    for port in range(problem.origins, len(problem.amounts)):
        scratch.binding[port] = False
    time = _group_time(problem, scratch, time)
    for port in range(problem.origins, len(problem.amounts) * (if_full > time)):
        scratch.binding[port] = -problem.amounts[port] < problem.wanted
    time = max(time, if_full)
    while True:
        if time > problem.horizon:
            return NEVER if time == NEVER else problem.horizon + 1
        missing = _fill_until(problem, scratch, time, missing)
        if missing == 0 or scratch.halt[0]:
            return time
        for port in range(len(problem.amounts)):
            scratch.binding[port] = scratch.search.entered[port] != UNSEEN
        time = _group_time(problem, scratch, time + 1)


@inlined
def _longest_of_the_groups(problem: Transshipment, scratch: Scratch, time: int) -> int:
    """Any state that leaves each group its flow has this time too, so the peaks are the most that one needs."""
    for component in range(len(scratch.peak)):
        scratch.peak[component] = 0
    for group in range(len(problem.groups)):
        for port in range(len(problem.amounts)):
            scratch.binding[port] = problem.groups[group, port]
        time = _group_time(problem, scratch, time)
        if time == NEVER:
            break
        for component in range(len(scratch.capacity)):
            scratch.peak[component] = max(scratch.peak[component], net_flow(problem.graph, scratch.work, component))
        scratch.effort[0] += 2 * len(scratch.capacity)
    return time if time == NEVER else min(time, problem.horizon + 1)


@inlined
def _solve(problem: Transshipment, scratch: Scratch, bound: int) -> int:
    if problem.question == CUT_OFF:
        for case in range(len(scratch.values)):
            scratch.values[case] = _is_cut_off(problem, scratch, case if problem.asked < 0 else problem.asked)
        return int(scratch.values[0])
    if len(problem.groups):
        value = _longest_of_the_groups(problem, scratch, bound)
    else:
        if problem.question == TIME:
            value = _quickest(problem, scratch, bound)
        else:
            value = bound + _fill_until(problem, scratch, problem.horizon, problem.wanted - bound)
        _note_peaks(problem, scratch)
    if problem.question == TIME and value > problem.horizon:  # no flow was found, so none vouches for less
        for component in range(len(scratch.capacity)):
            scratch.peak[component] = scratch.capacity[component] * (value < NEVER)
    scratch.values[0] = value
    return value


@inlined
def _note_one_route(problem: Transshipment, scratch: Scratch) -> None:
    for port in range(len(problem.amounts)):
        scratch.binding[port] = port == problem.asked
    _group_time(problem, scratch, np.int64(0))
    for component in range(len(scratch.capacity)):
        scratch.peak[component] = net_flow(problem.graph, scratch.work, component)


@inlined
def _keeps_its_value(problem: Transshipment, scratch: Scratch) -> bool:
    value, is_time = scratch.values[0], problem.question == TIME
    if _fill_until(problem, scratch, value if is_time else problem.horizon, problem.wanted - value * (not is_time)):
        return False
    _note_peaks(problem, scratch)
    return True


def _perform(problem: Transshipment, scratch: Scratch, task: int, number: int, excess: int) -> int:
    """`number` is the bound; or the component that is to shed."""
    if not len(problem.groups):
        for arc in range(len(problem.steps) - len(problem.amounts)):
            own = problem.graph.component[arc]
            lowered = max(scratch.guaranteed[own], scratch.peak[own] - excess * (own == number))
            scratch.table.limit[arc] = lowered if task == SHED else scratch.capacity[own]
        _start(problem, scratch)
    if task == SHED:
        return int(_keeps_its_value(problem, scratch))
    value = _solve(problem, scratch, number)
    if task == BOX and problem.question == CUT_OFF and value == 0:
        _note_one_route(problem, scratch)
    return value


_SOLVER = Linked(_perform)
_call = _SOLVER.caller()


@interface.SOLVE_BOX.of(Transshipment)
def _solve_box(problem: Transshipment, scratch: Scratch, bound: int) -> int:
    return _call(scratch.solver, problem, scratch, BOX, bound, 0)


@interface.SOLVE_STATE.of(Transshipment)
def _solve_state(problem: Transshipment, scratch: Scratch) -> None:
    _call(scratch.solver, problem, scratch, STATE, 0, 0)


@interface.LOAD.of(Transshipment)
def _load(problem: Transshipment, scratch: Scratch, component: int) -> int:
    return int(scratch.peak[component])


@interface.SHED.of(Transshipment)
def _shed(problem: Transshipment, scratch: Scratch, component: int, excess: int) -> bool:
    has_flow = problem.question == DELIVERY or (problem.question == TIME and scratch.values[0] <= problem.horizon)
    is_worthwhile = has_flow and len(scratch.capacity) <= MOST_SHED and len(problem.groups) == 0
    return is_worthwhile and _call(scratch.solver, problem, scratch, SHED, component, excess) > 0


@interface.FRAGILITY.of(Transshipment)
def _fragility(problem: Transshipment, scratch: Scratch, component: int, displaced: int) -> float:
    return float(displaced)
