"""The method that always answers: exact if time allows, otherwise certain bounds and a sampled estimate."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from sfncore.engine.boxes import search
from sfncore.engine.findings import Tally
from sfncore.engine.problem.encoding import Instance, Lowered
from sfncore.engine.sampling import sampler as sampling
from sfncore.engine.sweeps import frontier
from sfncore.engine.workers.pool import Pace, Workers
from sfncore.model.control import Clock

WIDEST_SWEPT = 14
GLANCE = 0.02  # seconds of boxes before a sweep: a network with one tight cut needs no more
TRIAL = 0.25  # seconds that boxes get to show that they pay
UNSEEN = 1e-6  # bounds this close need no interim estimate
SWEEP_SHARE = 0.5
LEAST_SAMPLES = 10_000


def load_kernels(instance: Instance, sweeps: bool) -> None:
    search.load_kernel(instance)
    sampling.load_kernel(instance)
    if sweeps:
        frontier.load_kernels()


def _spread(tally: Tally) -> float:
    """Proportional to the width of the 95% intervals."""
    return tally.tolerance / math.sqrt(tally.samples.solves if tally.samples and tally.samples.solves else 1)


class Auto:
    def __init__(self, lowered: Lowered, seed: int, tolerance: float | None, *, may_sweep: bool = False) -> None:
        self._instance, self._tolerance = lowered.instance, tolerance or 0.0
        self._search = search.BoxSearch(lowered.instance, tolerance=self._tolerance, likeliest_first=True)
        sweep = frontier.Sweep(lowered) if may_sweep else None
        self._sweep = sweep if sweep and sweep.width <= WIDEST_SWEPT else None
        self.warm_up = partial(load_kernels, lowered.instance, self._sweep is not None)
        self._seed, self._pace = np.random.SeedSequence(seed), Pace(lowered.instance)
        self._sampler: sampling.Sampler | None = None
        self._estimate: Tally | None = None
        self._seconds = self._refined_for = self._swept_for = 0.0
        self._stalled = self._satisfied = False

    @property
    def name(self) -> str:
        if self._sweep and self._sweep.finished:
            return "frontier"
        return "auto" if self._search.waiting else "decomposition"

    @property
    def finished(self) -> bool:
        return self.name != "auto" or self._satisfied

    def tally(self) -> Tally:
        if self._sweep and self._sweep.finished:
            return self._sweep.tally()
        bounds_only, estimate = self._search.tally(), self._estimate
        return estimate if estimate and _spread(estimate) <= bounds_only.tolerance else bounds_only

    def work(self, workers: Workers, clock: Clock) -> Iterator[None]:
        yield from self._try_sweep(workers, clock)
        began = clock.elapsed
        yield from self._refine(workers, clock)
        self._refined_for += clock.elapsed - began
        while not (self.finished or clock.halted):
            enough = max(LEAST_SAMPLES, sampling.samples_for(self._tolerance, self._search.undecided))
            self._satisfied = self._sample(workers, clock, 0.5, enough) >= enough
            yield
        self._seconds += clock.elapsed

    def _try_sweep(self, workers: Workers, clock: Clock) -> Iterator[None]:
        allowed = SWEEP_SHARE * clock.limit
        if not self._sweep or self._sweep.outgrown or allowed < 2 * self._swept_for:
            return
        self._run_boxes(workers, clock, GLANCE)
        if not self._search.finished:
            self._sample(workers, clock, 0.0)
            yield
            self._sweep.run(clock, allowed)
            self._sweep.forget()
            self._swept_for = clock.elapsed

    def _refining_time(self, clock: Clock) -> float:
        """Refining narrows the intervals in proportion to the mass it decides, so it gets time as that pays."""
        undecided = self._search.undecided
        if undecided <= 0.3:
            return (0.5 if undecided > 0.02 else 0.9) * clock.limit
        # Boxes are not paying, and another trial discards the samples so far, so trials come seldom.
        if self._refined_for >= max(TRIAL, 0.01 * (self._seconds + clock.limit)):
            return 0.0
        return min(0.5 * clock.limit, max(TRIAL, 0.1 * clock.limit))

    def _refine(self, workers: Workers, clock: Clock) -> Iterator[None]:
        began = clock.elapsed
        while not (self.finished or self._search.finished or self._stalled or clock.halted):
            left = self._refining_time(clock) * (1 - began / clock.limit) - (clock.elapsed - began)
            if left <= 0:
                return
            spell = min(left, max(0.4, 0.5 * clock.elapsed))
            before, was_full = self._search.undecided, self._search.is_full
            self._run_boxes(workers, clock, min(spell, 0.5) if was_full else spell)
            self._stalled = was_full and self._search.undecided > 0.995 * before
            if self._search.undecided > UNSEEN and spell < left:
                self._sample(workers, clock, min(0.2, 0.05 * spell))
            yield

    def _run_boxes(self, workers: Workers, clock: Clock, seconds: float) -> None:
        self._sampler = None  # its boxes are about to be split
        self._search.run(workers, clock, seconds)

    def _sample(self, workers: Workers, clock: Clock, seconds: float, most: float = math.inf) -> int:
        """Sample the boxes now undecided, and keep the estimate if it is the best yet. Returns the samples so far."""
        if self._sampler is None:
            self._sampler = sampling.Sampler(self._instance, self._search.waiting, self._seed.spawn(1)[0], self._pace)
        self._sampler.run(workers, clock, seconds, most)
        estimate = self._search.tally()
        estimate.samples = self._sampler.found.copy()
        best = self._estimate
        is_tighter = best and estimate.samples.solves and estimate.tolerance < 0.9 * best.tolerance
        if best is None or is_tighter or self._search.finished or _spread(estimate) <= _spread(best):
            self._estimate = estimate
        return estimate.samples.solves
