"""The box decomposition as a resumable search."""

import heapq
import math
import threading
from collections.abc import Iterator
from functools import partial

from sfncore.engine.boxes import storage as batches
from sfncore.engine.boxes.records import DEPTH, TRAILS, new_ledger
from sfncore.engine.boxes.splits import Trails, new_cursor
from sfncore.engine.boxes.splitting import Orders, explore
from sfncore.engine.boxes.storage import Batch
from sfncore.engine.findings import Tally, add_into
from sfncore.engine.flows.cheapest_paths import new_work
from sfncore.engine.problem.encoding import Instance
from sfncore.engine.workers.pool import Pace, Task, Workers, timed
from sfncore.model.control import Clock

MOST_BYTES = 400_000_000
SLICE_TRAILS, SLICE_STEPS = 50_000, 1_500_000  # the most that one slice stores
GENTLE_DROP, STEEPEST_DROP = 4.0, 1e12


_scratch = threading.local()


def _buffer(steps: int) -> Trails:
    """One for each thread, reused: workers that touch fresh memory hold each other up."""
    if not hasattr(_scratch, "trails") or len(_scratch.trails.steps) < steps:
        _scratch.trails = batches.empty_trails(SLICE_TRAILS, steps)
    trails: Trails = _scratch.trails
    return trails


def explore_slice(instance: Instance, trails: Trails, orders: Orders) -> tuple[Tally, list[Batch], float]:
    """Work on `trails` for one slice. Returns what was decided, what is left, and the seconds taken."""
    space, graph, goal, target = instance
    work, ledger = new_work(graph), new_ledger(space, target)
    cursor = new_cursor(space, work)
    kept = _buffer(len(cursor.step) + SLICE_STEPS)
    begun, seconds = timed(explore, space, graph, goal, work, cursor, trails, orders, ledger, kept)
    total = len(trails.mass)
    middle = (begun + total) // 2
    ranges = [(kept, 0, int(ledger.counts[TRAILS])), (trails, begun, middle), (trails, middle, total)]
    left = [batches.part(*piece) for piece in ranges if piece[1] < piece[2]]
    left += batches.still_owed(cursor, int(ledger.counts[DEPTH]))
    return Tally.of(ledger), [Batch(piece) for piece in left], seconds


def load_kernel(instance: Instance) -> None:
    explore_slice(instance, batches.whole_space(instance.goal), Orders(0.0, False, 0))


class BoxSearch:
    """Decides every box at least as likely as `threshold`, or stops once the undecided mass is within `tolerance`.

    By default it goes depth first, in constant memory. With `likeliest_first` it works down through falling
    levels of probability and stores the boxes below the level, so that an early stop leaves the least undecided.
    When that store is full it goes on depth first.
    """

    def __init__(
        self,
        instance: Instance,
        name: str = "decomposition",
        *,
        threshold: float = 0.0,
        tolerance: float = 0.0,
        likeliest_first: bool = False,
    ) -> None:
        self.instance, self.name = instance, name
        self.warm_up = partial(load_kernel, instance)
        self.waiting: list[Batch] = []
        self._threshold, self._tolerance, self._likeliest_first = threshold, tolerance, likeliest_first
        self._found, self._pace = Tally(), Pace(instance)
        self._flying: set[Batch] = set()
        self._bytes = 0
        self._level, self._drop, self._solves_at_level = 1.0, GENTLE_DROP, 0
        self._store(Batch(batches.whole_space(instance.goal)))

    @property
    def undecided(self) -> float:
        return self._found.tolerance + sum(batch.mass for batch in (*self.waiting, *self._flying))

    @property
    def finished(self) -> bool:
        return not (self.waiting or self._flying) or (self._tolerance > 0 and self.undecided <= self._tolerance)

    @property
    def solves(self) -> int:
        return self._found.solves

    @property
    def is_full(self) -> bool:
        return self._bytes > MOST_BYTES

    def work(self, workers: Workers, clock: Clock) -> Iterator[None]:
        while not (self.finished or clock.halted):
            self.run(workers, clock, max(0.4, 0.4 * clock.elapsed))
            yield

    def run(self, workers: Workers, clock: Clock, seconds: float = math.inf) -> None:
        workers.drive(self.instance, partial(self._next_task, workers, clock), clock, seconds)

    def tally(self) -> Tally:
        tally = self._found.copy()
        for batch in self.waiting:
            add_into(tally.undecided, batch.by_bound)
        return tally

    def _store(self, batch: Batch) -> None:
        self._bytes += batch.bytes
        if self._likeliest_first:
            heapq.heappush(self.waiting, batch)
        else:
            self.waiting.append(batch)

    def _lower_level(self) -> None:
        """Aim to double the work with each level: finer levels reload boxes too often, coarser ones overshoot."""
        growth = self.solves / max(1, self._solves_at_level)
        if growth < 1.6:
            self._drop = min(STEEPEST_DROP, self._drop**1.5)
        elif growth > 3:
            self._drop = max(GENTLE_DROP, self._drop**0.5)
        self._level, self._solves_at_level = self.waiting[0].peak / self._drop, self.solves

    def _take(self) -> tuple[list[Batch], Orders]:
        if not self._likeliest_first:
            return [self.waiting.pop()], Orders(self._threshold, False, self._pace.solves)
        if self.waiting[0].peak < self._level:
            self._lower_level()
        taken = [heapq.heappop(self.waiting)]
        room = self._pace.solves // 2 - len(taken[0])
        while self.waiting and self.waiting[0].peak >= self._level and (room := room - len(self.waiting[0]) - 50) > 0:
            taken.append(heapq.heappop(self.waiting))
        keep = self._level > self._threshold and not self.is_full
        return taken, Orders(self._level if keep else self._threshold, keep, self._pace.solves)

    def _next_task(self, workers: Workers, clock: Clock) -> Task | None:
        if not self.waiting or self.finished:
            return None
        taken, orders = self._take()
        self._flying.update(taken)

        def exchange(left: list[Batch]) -> None:
            self._flying.difference_update(taken)
            self._bytes -= sum(batch.bytes for batch in taken)
            for batch in left:
                self._store(batch)

        def finish(outcome: tuple[Tally, list[Batch], float]) -> None:
            tally, left, seconds = outcome
            self._found.add(tally)
            self._pace.learn(tally.solves, seconds, workers.slice_seconds)
            exchange(left)
            if math.isinf(clock.limit):
                clock.report(sum(self._found.decided.values()) + self._found.tolerance)

        trails = batches.joined([batch.trails for batch in taken])
        return Task(explore_slice, (trails, orders), finish, lambda: exchange(taken))
