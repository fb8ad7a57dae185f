"""Runs independent slices of work on threads or on a Dask cluster, through one executor interface."""

import math
import os
import time
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from sfncore.engine.problem.encoding import Instance
from sfncore.model.control import Clock
from sfncore.model.errors import quoted, refuse

THREAD_SLICE, CLUSTER_SLICE = 0.03, 0.15  # seconds
POLL, GRACE = 0.05, 0.15  # seconds between looks at the clock, and that a halt waits for slices under way
MOST_WORKERS = 1024


@dataclass(frozen=True, eq=False)
class Task:
    """`function(instance, *arguments)` has no side effects, so it may be run twice, or dropped with `abandon`."""

    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    finish: Callable[[Any], None]
    abandon: Callable[[], None] = lambda: None


class Pace:
    """How many solves fit in a slice, learnt from the slices so far."""

    def __init__(self, instance: Instance) -> None:
        self.solves = max(1, 20_000 // (len(instance.graph.head) + 1))

    def learn(self, solves: int, seconds: float, slice_seconds: float) -> None:
        if 2 * solves >= self.solves or seconds > slice_seconds:
            self.solves = max(1, min(8 * self.solves, int(solves * slice_seconds / max(seconds, 1e-6))))


def timed(function: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    started = time.perf_counter()
    return function(*arguments), time.perf_counter() - started


class Workers:
    def __init__(
        self, executor: Executor, slots: int, slice_seconds: float, share: Callable[[Instance], Any] = lambda x: x
    ) -> None:
        self.slots, self.slice_seconds = slots, slice_seconds
        self._executor, self._share = executor, share
        self._shared: tuple[Instance, Any] | None = None

    def drive(
        self, instance: Instance, next_task: Callable[[], Task | None], clock: Clock, seconds: float = math.inf
    ) -> None:
        """Keep every worker busy until the tasks run out, `seconds` pass or the clock halts."""
        if self._shared is None or self._shared[0] is not instance:
            self._shared = instance, self._share(instance)
        pause_at = clock.elapsed + seconds
        flying: dict[Future[Any], Task] = {}
        is_first = True  # even the shortest spell does one round of work
        try:
            while not clock.halted:
                while len(flying) < self.slots and (is_first or clock.elapsed < pause_at) and (task := next_task()):
                    flying[self._executor.submit(task.function, self._shared[1], *task.arguments)] = task
                if not flying:
                    return
                is_first = False
                self._collect(flying, wait(flying, POLL, FIRST_COMPLETED).done)
                clock.report(0.0)
            self._collect(flying, wait(flying, GRACE).done)
        finally:
            for future, task in flying.items():
                future.cancel()
                task.abandon()

    @staticmethod
    def _collect(flying: dict[Future[Any], Task], done: set[Future[Any]]) -> None:
        for future in done:
            outcome = future.result()
            flying.pop(future).finish(outcome)


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def open_workers(count: int | None, scheduler: str | None, warm_up: Callable[[], None]) -> Iterator[Workers]:
    """Threads, or the Dask cluster at `scheduler`, with `warm_up` already run wherever the work will be done."""
    if count is not None and not 1 <= count <= MOST_WORKERS:
        refuse(
            f"The number of workers must be from 1 to {MOST_WORKERS}, not {count}.", "Leave it out to use all cores."
        )
    if scheduler:
        with _cluster(scheduler, count, warm_up) as workers:
            yield workers
        return
    warm_up()
    executor = ThreadPoolExecutor(count or core_count(), thread_name_prefix="sfn")
    try:
        yield Workers(executor, count or core_count(), THREAD_SLICE)
    finally:
        executor.shutdown(wait=False, cancel_futures=True)


def _identity(instance: Instance) -> Instance:
    return instance


@contextmanager
def _cluster(address: str, count: int | None, warm_up: Callable[[], None]) -> Iterator[Workers]:
    try:
        from distributed import Client
    except ImportError:
        refuse("A scheduler needs Dask, which is not installed.", 'Install the extra: pip install ".[dask]".')
    try:
        client = Client(address, timeout=5, set_as_default=False)
    except (OSError, ValueError) as error:
        refuse(f"The Dask scheduler at {quoted(address)} cannot be reached: {error}.", "Check that it is running.")
    with client:
        if not (threads := sum(client.nthreads().values())):
            refuse(f"The Dask cluster at {quoted(address)} has no workers.", "Start one with: dask worker ADDRESS.")
        warm_up()
        client.run(warm_up, on_error="ignore")
        # Submitted, not scattered: the scheduler can then rebuild it when the worker that held it dies.
        yield Workers(
            client.get_executor(pure=False),
            count or 2 * threads,
            CLUSTER_SLICE,
            lambda instance: client.submit(_identity, instance, pure=False),
        )
