"""The two baselines of the papers: every state in turn, and one decomposition for each level of flow."""

import math
from collections.abc import Iterator
from functools import partial
from itertools import pairwise

import numpy as np

from sfncore.engine.boxes import search
from sfncore.engine.boxes import storage as batches
from sfncore.engine.boxes.records import new_ledger
from sfncore.engine.boxes.splits import new_cursor
from sfncore.engine.findings import Tally
from sfncore.engine.flows.cheapest_paths import new_work
from sfncore.engine.problem.encoding import Instance
from sfncore.engine.sampling.draws import enumerate_states
from sfncore.engine.workers.pool import Pace, Task, Workers, timed
from sfncore.model.control import Clock
from sfncore.model.errors import refuse

MOST_STATE_ARCS = 2 * 10**9  # states times arcs: about a minute on one core
MOST_LEVELS = 1_000


def enumerate_slice(instance: Instance, first: int, count: int) -> tuple[Tally, float]:
    space, graph, goal, _ = instance
    work, ledger = new_work(graph), new_ledger(space, None)
    _, seconds = timed(enumerate_states, space, graph, goal, work, new_cursor(space, work), first, count, ledger)
    return Tally.of(ledger), seconds


def load_kernel(instance: Instance) -> None:
    enumerate_slice(instance, 0, 0)


class Enumeration:
    name = "exhaustive"

    def __init__(self, instance: Instance) -> None:
        counts = np.diff(instance.space.first_state).tolist()
        digits = math.fsum(map(math.log10, counts))
        if digits + math.log10(len(counts) + 1) > math.log10(MOST_STATE_ARCS):
            count = f"{math.prod(counts):,}" if digits < 15 else f"about 10^{digits:.0f}"
            refuse(f"Exhaustive enumeration would have to solve {count} states.", "Use the method auto instead.")
        self.warm_up = partial(load_kernel, instance)
        self._instance, self._found, self._pace = instance, Tally(), Pace(instance)
        self._total = math.prod(counts)
        self._left = [range(self._total)]

    @property
    def finished(self) -> bool:
        return self._found.solves == self._total

    def work(self, workers: Workers, clock: Clock) -> Iterator[None]:
        while not (self.finished or clock.halted):
            workers.drive(self._instance, partial(self._next_task, workers, clock), clock, 1.0)
            yield

    def tally(self) -> Tally:
        tally = self._found.copy()
        if not self.finished:
            rest = max(1 - math.fsum(tally.decided.values()), 1e-15)  # what rounding may have hidden
            tally.undecided = {int(batches.whole_space(self._instance.goal).bound[0]): rest}
        return tally

    def _next_task(self, workers: Workers, clock: Clock) -> Task | None:
        self._left = [states for states in self._left if states]
        if not self._left:
            return None
        states, self._left[-1] = self._left[-1][: self._pace.solves], self._left[-1][self._pace.solves :]

        def finish(outcome: tuple[Tally, float]) -> None:
            tally, seconds = outcome
            self._found.add(tally)
            self._left.append(states[tally.solves :])
            self._pace.learn(tally.solves, seconds, workers.slice_seconds)
            clock.report(self._found.solves / self._total)

        return Task(enumerate_slice, (states.start, len(states)), finish, lambda: self._left.append(states))


class LevelByLevel:
    """P(flow ≥ x) by a run for each x: the older way, with which Yanagi compares his single run."""

    name = "levels"

    def __init__(self, instance: Instance) -> None:
        if (levels := instance.goal.amount) > MOST_LEVELS:
            refuse(f"Level by level would take up to {levels:,} runs.", "Use the method auto instead.")
        self.warm_up = partial(search.load_kernel, instance)
        self._instance, self._solves = instance, 0
        self._tails = [(0.0, 1.0)]  # P(flow < x) and P(flow ≥ x), for each finished level x
        self._search = self._search_for(1)

    def _search_for(self, level: int) -> search.BoxSearch:
        goal = self._instance.goal._replace(amount=level, pass_or_fail=True)
        return search.BoxSearch(self._instance._replace(goal=goal))

    @property
    def finished(self) -> bool:
        return len(self._tails) > self._instance.goal.amount or self._tails[-1][1] == 0

    def work(self, workers: Workers, clock: Clock) -> Iterator[None]:
        while not (self.finished or clock.halted):
            self._search.run(workers, clock)
            if self._search.finished:
                level, found = len(self._tails), self._search.tally()
                self._tails.append((found.decided.get(0, 0.0), found.decided.get(level, 0.0)))
                self._solves += found.solves
                self._search = self._search_for(level + 1)
            yield

    def tally(self) -> Tally:
        tally = Tally(solves=self._solves + self._search.solves)
        for flow, ((short, reached), (next_short, next_reached)) in enumerate(pairwise(self._tails)):
            # Subtract in the smaller tail, and take what is within its rounding error for zero.
            larger, smaller = (next_short, short) if next_short < reached else (reached, next_reached)
            if larger - smaller > 1e-12 * larger:
                tally.decided[flow] = larger - smaller
        if rest := self._tails[-1][1]:
            (tally.decided if self.finished else tally.undecided)[self._instance.goal.amount] = rest
        return tally
