"""Keep every visitor's jobs. The finished ones are the cache of results."""

import threading
import time
from collections import OrderedDict
from collections.abc import Hashable
from functools import cache, partial
from typing import Any, NamedTuple

import streamlit as st

from sfncore.analyses.queries import Answer, Query
from sfncore.dashboard.state.job import Job
from sfncore.engine.workers.pool import core_count
from sfncore.engine.workers.sharing import SharedPool

ABANDONED_AFTER = 120.0  # seconds; a browser lets a hidden tab call only once a minute
MOST_JOBS = 500
MOST_BYTES = 200_000_000
MOST_RESUMABLE = 2  # each may hold hundreds of megabytes of boxes


class _JobKey(NamedTuple):
    visitor: str
    query: Hashable


class _Slot(NamedTuple):
    """A slot is a page's name for one of its computations, as one visitor sees it."""

    visitor: str
    name: str


@cache
def _pool() -> SharedPool:
    return SharedPool(core_count())


class Registry:
    """The registry starts each query once for each visitor, and forgets the results that were used longest ago."""

    def __init__(self) -> None:
        self._jobs = OrderedDict[_JobKey, Job[Any]]()  # the one that was asked for last comes last
        self._running_in: dict[_Slot, _JobKey] = {}
        self._last_seen: dict[str, float] = {}
        self._lock = threading.RLock()

    def touch(self, visitor: str) -> list[Job[Any]]:
        """Note that the `visitor` is still there, and return their running jobs."""
        with self._lock:
            if visitor in self._last_seen:
                self._last_seen[visitor] = time.monotonic()
            return [job for key, job in self._jobs.items() if key.visitor == visitor and job.running]

    def forget(self, visitor: str) -> None:
        """Stop the jobs of this `visitor`, and drop their results."""
        with self._lock:
            for key in [key for key in self._jobs if key.visitor == visitor]:
                self._jobs.pop(key).discard()

    def has(self, visitor: str, query: Query[Any]) -> bool:
        """Return whether the `visitor` has a job for this `query`."""
        return _JobKey(visitor, query.key) in self._jobs

    def job(self, visitor: str, slot: str, query: Query[Answer]) -> Job[Answer]:
        """Return a visitor's job for a query, which is started if there is none.

        Parameters
        ----------
        visitor
            Whose job it is.
        slot
            The page's name for the computation. A new job displaces one that is still running under the same name.
        query
            What to compute.
        """
        key = _JobKey(visitor, query.key)
        with self._lock:
            self._last_seen[visitor] = time.monotonic()
            if key not in self._jobs:
                self._displace(_Slot(visitor, slot))
                is_abandoned = partial(self._is_abandoned, visitor)
                self._jobs[key] = Job(query, is_abandoned, self._trim, partial(_pool().working_for, visitor))
            self._jobs.move_to_end(key)
            job = self._jobs[key]
            if job.running:
                self._running_in[_Slot(visitor, slot)] = key
            return job

    def _displace(self, slot: _Slot) -> None:
        key = self._running_in.pop(slot, None)
        if key is not None and key in self._jobs and self._jobs[key].running:
            self._jobs.pop(key).discard()

    def _is_abandoned(self, visitor: str) -> bool:
        return time.monotonic() - self._last_seen.get(visitor, 0.0) > ABANDONED_AFTER

    def _trim(self) -> None:
        """Keep the memory of the jobs that have ended within its limits."""
        with self._lock:
            latest_first = [(key, job) for key, job in reversed(self._jobs.items()) if not job.running]
            self._let_go_of_runs(latest_first)
            self._drop_results(latest_first)
            visitors = {key.visitor for key in self._jobs}
            self._last_seen = {visitor: seen for visitor, seen in self._last_seen.items() if visitor in visitors}
            self._running_in = {slot: key for slot, key in self._running_in.items() if slot.visitor in visitors}

    @staticmethod
    def _let_go_of_runs(latest_first: list[tuple[_JobKey, Job[Any]]]) -> None:
        """Keep only the latest unfinished run of each of the latest few visitors."""
        visitors_with_a_run = set[str]()
        for key, job in latest_first:
            if key.visitor in visitors_with_a_run or len(visitors_with_a_run) >= MOST_RESUMABLE:
                job.run = None
            elif job.run:
                visitors_with_a_run.add(key.visitor)

    def _drop_results(self, latest_first: list[tuple[_JobKey, Job[Any]]]) -> None:
        """Drop the results that are beyond the limits, but never the latest."""
        total_bytes = 0
        for count, (key, job) in enumerate(latest_first, start=1):
            total_bytes += job.bytes
            if count > 1 and (count > MOST_JOBS or total_bytes > MOST_BYTES):
                self._jobs.pop(key).discard()


@st.cache_resource(show_spinner=False)
def registry() -> Registry:
    """Return the server's one registry of jobs."""
    return Registry()
