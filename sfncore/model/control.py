"""Watching and stopping a running analysis."""

import math
import time
from collections.abc import Callable


class Control:
    """Pass one to an analysis to follow its progress, or to stop it from another thread.

    A stopped analysis returns what it knows so far, marked as not exact, or raises `Stopped` if it knows nothing.
    `on_progress` is called with a share from 0 to 1, in the thread that runs the analysis.
    """

    def __init__(self, on_progress: Callable[[float], None] | None = None) -> None:
        self._on_progress = on_progress
        self._stopped = False

    def stop(self) -> None:
        self._stopped = True

    @property
    def stopped(self) -> bool:
        return self._stopped

    def report(self, share: float) -> None:
        if self._on_progress:
            self._on_progress(min(1.0, max(0.0, share)))


class Stopped(Exception):  # noqa: N818 (not a fault)
    """An analysis was stopped before it had anything to report."""


class Clock:
    """One stretch of work: how long it may take, and whether the user has stopped it."""

    def __init__(self, control: Control | None = None, limit: float | None = None) -> None:
        self.control = control or Control()
        self.limit = math.inf if limit is None else limit
        self._started = time.perf_counter()

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self._started

    @property
    def halted(self) -> bool:
        return self.control.stopped or self.elapsed >= self.limit

    def report(self, share: float) -> None:
        """Progress is the share of the work or of the time limit, whichever is further along."""
        self.control.report(max(share, self.elapsed / self.limit))

    def check(self, share: float = 0.0) -> None:
        """For work that has no partial answer: report progress, and give up if stopped."""
        if self.control.stopped:
            raise Stopped("Stopped before there was an answer.")
        self.report(share)
