"""Monte Carlo inside undecided boxes, or over the whole state space."""

import math
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from sfncore.engine.boxes import storage as batches
from sfncore.engine.boxes.records import new_ledger
from sfncore.engine.boxes.splits import Trails, new_cursor
from sfncore.engine.boxes.storage import Batch
from sfncore.engine.findings import Tally
from sfncore.engine.flows.cheapest_paths import new_work
from sfncore.engine.jit import Floats, Ints
from sfncore.engine.problem.encoding import Instance
from sfncore.engine.sampling.draws import sample
from sfncore.engine.workers.pool import Pace, Task, Workers, timed
from sfncore.model.control import Clock

DEFAULT_SAMPLES = 1_000_000


def samples_for(width: float, mass: float = 1.0) -> float:
    """Enough samples from `mass` that no 95% interval is wider than `width`."""
    ratio = min(mass / width, 1e9) if width else math.inf
    return (1.96 * ratio) ** 2 + 2 * ratio


def sample_slice(instance: Instance, trails: Trails, draws: Ints) -> tuple[Tally, float]:
    space, graph, goal, target = instance
    work, tally, seconds = new_work(graph), Tally(), 0.0
    cursor = new_cursor(space, work)
    while len(draws):
        ledger = new_ledger(space, target)
        with np.errstate(over="ignore"):  # the generator wraps around on purpose, which shows with the JIT off
            done, spent = timed(sample, space, graph, goal, work, cursor, trails, draws, ledger)
        tally.add(Tally.of(ledger))
        trails, draws, seconds = batches.part(trails, done, len(draws)), draws[done:], seconds + spent
    return tally, seconds


def load_kernel(instance: Instance) -> None:
    trails = batches.picked(batches.whole_space(instance.goal), np.zeros(1, np.int64))
    space, graph, goal, target = instance
    work = new_work(graph)
    sample(space, graph, goal, work, new_cursor(space, work), trails, np.zeros(0, np.int64), new_ledger(space, target))


class Sampler:
    """Independent draws from `boxes`, each state in proportion to its probability."""

    def __init__(self, instance: Instance, boxes: Sequence[Batch], seed: np.random.SeedSequence, pace: Pace) -> None:
        self.found = Tally()
        self._instance, self._boxes, self._pace = instance, list(boxes), pace
        self._where, self._what = (np.random.default_rng(child) for child in seed.spawn(2))
        masses = np.array([batch.mass for batch in boxes])
        self._shares = masses / masses.sum()
        self._running_totals: dict[int, Floats] = {}
        self._begun = 0

    def run(self, workers: Workers, clock: Clock, seconds: float, most: float = math.inf) -> None:
        self._begun = self.found.solves
        workers.drive(self._instance, partial(self._next_task, workers, most), clock, seconds)

    def _pick(self, index: int, count: int) -> Trails:
        trails = self._boxes[index].trails
        if index not in self._running_totals:
            self._running_totals[index] = np.cumsum(trails.mass)
        totals = self._running_totals[index]
        return batches.picked(trails, np.searchsorted(totals, self._where.random(count) * totals[-1]))

    def _next_task(self, workers: Workers, most: float) -> Task | None:
        count = math.ceil(min(self._pace.solves, most - self._begun))
        if count <= 0:
            return None
        self._begun += count
        counts = self._where.multinomial(count, self._shares).tolist()
        trails = batches.joined([self._pick(index, share) for index, share in enumerate(counts) if share])

        def finish(outcome: tuple[Tally, float]) -> None:
            self.found.add(outcome[0])
            self._pace.learn(count, outcome[1], workers.slice_seconds)

        return Task(sample_slice, (trails, self._what.integers(2**63, size=count)), finish)


class PlainSampling:
    """Plain Monte Carlo. The same seed gives the same answer, unless the clock cuts it short."""

    name = "sampling"

    def __init__(self, instance: Instance, seed: int, tolerance: float | None) -> None:
        self.warm_up = partial(load_kernel, instance)
        self._space = Batch(batches.whole_space(instance.goal))
        self._sampler = Sampler(instance, [self._space], np.random.SeedSequence(seed), Pace(instance))
        self._wanted = samples_for(tolerance) if tolerance else DEFAULT_SAMPLES

    @property
    def finished(self) -> bool:
        return self._sampler.found.solves >= self._wanted

    def work(self, workers: Workers, clock: Clock) -> Iterator[None]:
        while not (self.finished or clock.halted):
            self._sampler.run(workers, clock, 0.5, self._wanted)
            clock.report(self._sampler.found.solves / self._wanted)
            yield

    def tally(self) -> Tally:
        return Tally(undecided=dict(self._space.by_bound), samples=self._sampler.found.copy())
