"""Run the decomposition as a search that can be stopped and resumed.

The undecided boxes wait in batches. A *slice* of work takes some batches, decides boxes until its effort is spent, and
hands back new batches with what is left. A slice has no side effects, so it may be repeated or dropped.
"""

import heapq
import math
import threading
from typing import NamedTuple

import numpy as np

from sfncore.engine.boxes import storage
from sfncore.engine.boxes.branches import Branches, new_cursor
from sfncore.engine.boxes.records import new_records
from sfncore.engine.boxes.setting_aside import Kept
from sfncore.engine.boxes.splitting import Orders, explore
from sfncore.engine.boxes.storage import Batch
from sfncore.engine.findings import ByState, Findings
from sfncore.engine.jit import Floats, Ints, Mask
from sfncore.engine.problem.instance import Instance
from sfncore.engine.workers.memory import Allowance
from sfncore.engine.workers.pool import LONGEST_SLICE, MILLISECOND, Task, Workers
from sfncore.model.control import Clock
from sfncore.model.results.evidence import Evidence
from sfncore.model.results.masses import Masses, MassSum

MOST_BYTES = 400_000_000  # of boxes, in one run
UNTUNED_METHODS = ("paper", "levels")  # these split in the published order

# One slice keeps at most so many branches, and so many steps.
SLICE_BRANCHES = 50_000
SLICE_STEPS = 1_500_000
BATCH_COST = 50  # taking one more batch into a slice counts as much as this many branches

# The number of slices under way starts at the least, and grows by one for every so many that were given out.
LEAST_WINDOW = 3
MOST_WINDOW = 128
SLICES_PER_WIDENING = 32

# Depth first, many slices run out of boxes at once. Results are taken in order, so a long slice holds up the short
# ones behind it, and the other workers need enough of those to stay busy meanwhile.
DEPTH_FIRST_WINDOW = 16

# Each level of probability lies below the last by a factor, the drop, which adapts to how the work grows.
GENTLEST_DROP = 4.0
STEEPEST_DROP = 1e12
SLOW_GROWTH = 1.6
FAST_GROWTH = 3
WIDEST_GAP = 16.0  # between the boxes under way and those that wait, for the level to fall to the latter

_this_thread = threading.local()


class Slice(NamedTuple):
    """A `Slice` reports what one slice of work found."""

    decided: Masses  # by value
    set_aside: Masses  # by bound: the boxes that were given up
    by_state: Floats  # the measures of importance; no rows unless they are wanted
    solves: int
    effort: int
    left: list[Batch]  # the boxes that are still undecided
    failures: list[Branches]  # the boxes of the worst value, if they are kept
    loads: Ints  # by flow and component; no rows unless they are kept
    max_overrun: float  # the share of itself by which a time may be too short


def explore_slice(instance: Instance, halt: Ints, branches: Branches, orders: Orders) -> Slice:
    """Do one slice of work, and return what it found.

    Parameters
    ----------
    instance
        The states and the flow problem.
    halt
        The flag that stops the work.
    branches
        The boxes to decide. They are not changed.
    orders
        Which boxes to set aside, and when to stop.
    """
    work = instance.problem.new_scratch(halt)
    records = new_records(instance)
    cursor = new_cursor(instance.space, work)
    kept = Kept(_room_for_branches(len(cursor.step) + SLICE_STEPS), branch_count=np.zeros(1, np.int64))
    begun, depth = explore(instance.space, instance.problem, work, cursor, branches, orders, records, kept)

    left = []
    failures = []
    if kept.branch_count[0]:
        left.append(storage.part(kept.branches, 0, int(kept.branch_count[0])))
    if left and orders.keep_failures:
        has_failed = left[0].bound >= instance.problem.worst
        failures = _parts_where(left[0], has_failed)
        left = _parts_where(left[0], ~has_failed)
    left += _halves_from(branches, begun)
    left += storage.still_owed(cursor, depth)
    return Slice(
        decided=records.masses(records.decided),
        set_aside=records.masses(records.set_aside),
        by_state=records.by_state,
        solves=int(records.solves[0]),
        effort=int(work.effort[0]),
        left=[Batch(part) for part in left],
        failures=failures,
        loads=records.loads[: records.flow_count[0]].copy(),
        max_overrun=float(work.max_overrun[0]),
    )


def _room_for_branches(steps: int) -> Branches:
    """Return this thread's buffer for branches. It is reused: workers that touch fresh memory hold each other up."""
    if not hasattr(_this_thread, "branches") or len(_this_thread.branches.steps) < steps:
        _this_thread.branches = storage.empty_branches(SLICE_BRANCHES, steps)
    branches: Branches = _this_thread.branches
    return branches


def _parts_where(branches: Branches, is_wanted: Mask) -> list[Branches]:
    """Return the branches that are wanted as one part, or no part if none is."""
    if not is_wanted.any():
        return []
    return [storage.picked(branches, np.flatnonzero(is_wanted))]


def _halves_from(branches: Branches, first: int) -> list[Branches]:
    """Return the branches from `first` on in two halves, for two workers. An empty half is left out."""
    beyond = len(branches.mass)
    middle = (first + beyond) // 2
    return [storage.part(branches, start, end) for start, end in [(first, middle), (middle, beyond)] if start < end]


class _Level:
    """A `_Level` is the falling probability down to which boxes are decided, when the likeliest go first."""

    def __init__(self) -> None:
        self.probability = 1.0
        self._drop = GENTLEST_DROP
        self._solves_when_lowered = 0

    def lower(self, likeliest_box: float, solves: int) -> None:
        """Fall below the probability of the likeliest box that is left, after so many solves in all.

        The aim is to double the work with each level: finer levels reload boxes too often, and coarser ones overshoot.
        """
        growth = solves / max(1, self._solves_when_lowered)
        if growth < SLOW_GROWTH:
            self._drop = min(STEEPEST_DROP, self._drop**1.5)
        elif growth > FAST_GROWTH:
            self._drop = max(GENTLEST_DROP, self._drop**0.5)
        self.probability = likeliest_box / self._drop
        self._solves_when_lowered = solves


class BoxSearch:
    """A `BoxSearch` decides the boxes of one instance, slice by slice.

    By default it goes depth first, in constant memory. With `likeliest_first` it works down through falling
    levels of probability and stores the boxes below the level, so that an early stop leaves the least undecided.
    When its share of the store is full it goes on depth first.

    What it does depends on its effort so far, never on the clock or the number of workers.

    Parameters
    ----------
    instance
        The states and the flow problem.
    name
        The method that its findings name. One of the `UNTUNED_METHODS` splits in the published order.
    threshold
        The probability below which a box is given up.
    tolerance
        The undecided probability at which the search is finished.
    likeliest_first
        Whether to decide the likeliest boxes first.
    share
        Its share of the `MOST_BYTES` that a run may store.
    keep_failures
        Whether to keep the boxes that have the worst value, so that states can be drawn from them.

    Attributes
    ----------
    waiting
        The batches of undecided boxes that no worker has: a stack, or with `likeliest_first` a heap.
    loads
        If the instance keeps them, the loads of the flows so far: arrays by flow and component.
    failures
        If they are kept, the boxes of the worst value so far.
    solves, effort
        The work so far.
    max_overrun
        The largest share of itself by which a time that was found may be too short.
    """

    def __init__(
        self,
        instance: Instance,
        name: str = "decomposition",
        *,
        threshold: float = 0.0,
        tolerance: float = 0.0,
        likeliest_first: bool = False,
        share: float = 1.0,
        keep_failures: bool = False,
    ) -> None:
        self.instance = instance
        self.name = name
        self._threshold = threshold
        self._tolerance = tolerance
        self._likeliest_first = likeliest_first
        self._keep_failures = keep_failures

        self.solves = 0
        self.effort = 0
        self.max_overrun = 0.0
        self.loads: list[Ints] = []
        self.failures: list[Branches] = []
        self._decided = MassSum()
        self._decided_mass = 0.0
        self._set_aside = MassSum()
        self._set_aside_mass = 0.0
        self._by_state: Floats | None = None

        self.waiting: list[Batch] = []
        self._under_way: dict[int, list[Batch]] = {}  # by the number of the slice that has them
        self._slices_given_out = 0
        self._memory = Allowance(share * MOST_BYTES)
        self._level = _Level()
        self._store(Batch(storage.whole_space()))

    @property
    def undecided(self) -> float:
        """Return the probability of the boxes that are waiting, under way or given up."""
        under_way = [batch for batches in self._under_way.values() for batch in batches]
        return self._set_aside_mass + sum(batch.mass for batch in self.waiting + under_way)

    @property
    def finished(self) -> bool:
        """Return whether no box is left, or no more probability than the tolerance."""
        if not self.waiting and not self._under_way:
            return True
        return self._tolerance > 0 and self.undecided <= self._tolerance

    @property
    def is_full(self) -> bool:
        """Return whether the stored boxes take all the memory that they may."""
        return self._memory.is_spent

    def run(self, workers: Workers, clock: Clock, effort: float = math.inf) -> None:
        """Let the `workers` go on for about this much more `effort`, or until the `clock` halts."""
        until = self.effort + effort
        workers.drive(self.instance, lambda: self._next_task(clock, until), clock, lambda: self._window(until))

    def findings(self) -> Findings:
        """Return what is known so far. Call it between runs, when no slice is under way."""
        parts = [self._set_aside.merged(), *(batch.by_bound for batch in self.waiting)]
        undecided = Masses.summed((1.0, part) for part in parts)
        evidence = Evidence(self._decided.merged(), undecided, self.instance.problem.worst)
        return Findings(evidence, self.name, self.solves, ByState(self._by_state), self.max_overrun)

    def _window(self, until: float) -> int:
        """Return how many slices may be under way. It grows, so that a long search can keep many workers busy."""
        window = min(MOST_WINDOW, LEAST_WINDOW + self._slices_given_out // SLICES_PER_WIDENING)
        if self._likeliest_first:
            return window
        slices_left = (until - self.effort) / LONGEST_SLICE  # more would overshoot the effort
        return max(window, int(min(DEPTH_FIRST_WINDOW, slices_left, self._slices_given_out // 2)))

    def _next_task(self, clock: Clock, until: float) -> Task | None:
        """Return the next slice to give out, or None if there is none to do before the effort reaches `until`."""
        if not self.waiting or self.effort >= until or self.finished:
            return None
        if self._likeliest_first and self._awaits_likelier_boxes():
            return None
        # Slices start short, and grow with the search.
        grown_effort = 2 * MILLISECOND + self.effort // 2
        effort_left = max(MILLISECOND, until - self.effort)
        effort = int(min(LONGEST_SLICE, grown_effort, effort_left))
        batches = self._take_likeliest(effort) if self._likeliest_first else [self.waiting.pop()]
        orders = self._orders(effort)
        self._slices_given_out += 1
        number = self._slices_given_out
        self._under_way[number] = batches

        def finish(outcome: Slice) -> None:
            self._add(outcome)
            self._end_slice(number, outcome.left)
            clock.reserve(self, len(self._decided))
            if math.isinf(clock.limit):
                clock.report(self._decided_mass + self._set_aside_mass)

        def abandon() -> None:
            self._end_slice(number, batches)

        branches = storage.joined([batch.branches for batch in batches])
        return Task(explore_slice, (branches, orders), finish, abandon)

    def _awaits_likelier_boxes(self) -> bool:
        """Return whether all that waits is far less likely than what the slices under way may still hand back."""
        under_way = [batch.peak for batches in self._under_way.values() for batch in batches]
        return self.waiting[0].peak < min(self._level.probability, max(under_way, default=0.0) / WIDEST_GAP)

    def _take_likeliest(self, effort: int) -> list[Batch]:
        """Take the likeliest batch, and as many more that reach the level as a slice of this effort can get through."""
        if self.waiting[0].peak < self._level.probability:
            self._level.lower(self.waiting[0].peak, self.solves)
        batches = [heapq.heappop(self.waiting)]
        # Allow two solves for each branch, at the effort that a solve has taken so far.
        branches_to_spare = effort * self.solves // max(1, 2 * self.effort) - len(batches[0])
        while self.waiting and self.waiting[0].peak >= self._level.probability:
            branches_to_spare -= len(self.waiting[0]) + BATCH_COST
            if branches_to_spare <= 0:
                break
            batches.append(heapq.heappop(self.waiting))
        return batches

    def _orders(self, effort: int) -> Orders:
        """Return the orders for a slice: to keep the boxes below the level, or else to go down to the threshold."""
        keep = self._likeliest_first and self._level.probability > self._threshold and not self.is_full
        threshold = self._level.probability if keep else self._threshold
        tuned = self.name not in UNTUNED_METHODS
        return Orders(
            threshold=threshold,
            reopen_from=threshold,
            keep=keep,
            tuned=tuned,
            most_effort=effort,
            keep_failures=self._keep_failures,
        )

    def _store(self, batch: Batch) -> None:
        self._memory.add(batch.bytes)
        if self._likeliest_first:
            heapq.heappush(self.waiting, batch)
        else:
            self.waiting.append(batch)

    def _end_slice(self, number: int, left: list[Batch]) -> None:
        """Exchange the batches that a slice was given for those that it left."""
        given = self._under_way.pop(number)
        self._memory.add(-sum(batch.bytes for batch in given))
        for batch in left:
            self._store(batch)

    def _add(self, outcome: Slice) -> None:
        """Add what a slice found to the totals."""
        self._decided.add(outcome.decided)
        self._decided_mass += outcome.decided.total
        self._set_aside.add(outcome.set_aside)
        self._set_aside_mass += outcome.set_aside.total
        self.solves += outcome.solves
        self.effort += outcome.effort
        self.max_overrun = max(self.max_overrun, outcome.max_overrun)
        self.failures += outcome.failures
        if len(outcome.loads):
            self.loads.append(outcome.loads)
        if len(outcome.by_state):
            self._by_state = outcome.by_state if self._by_state is None else self._by_state + outcome.by_state
