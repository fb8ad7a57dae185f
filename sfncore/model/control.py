"""Watch and stop a running analysis, and hold it to its time limit."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from sfncore.model.stopwatch import STOPWATCH


class Control:
    """A control lets you follow the progress of an analysis, or stop it from another thread.

    Pass it to the analysis as `control`. A stopped analysis returns what it knows so far, marked as not exact, or
    raises `Stopped` if it knows nothing.

    Parameters
    ----------
    on_progress
        A function that is called with a share from 0 to 1, in the thread that runs the analysis.

    Examples
    --------
    >>> control = Control(on_progress=lambda share: print(f"{share:.0%} done"))
    >>> control.report(0.25)  # an analysis calls this as it goes
    25% done
    >>> control.stop()
    >>> control.stopped
    True
    """

    def __init__(self, on_progress: Callable[[float], None] | None = None) -> None:
        self._on_progress = on_progress
        self._stopped = False

    def stop(self) -> None:
        """Ask the analysis to end as soon as it can. This does not wait for it, and cannot be undone."""
        self._stopped = True

    @property
    def stopped(self) -> bool:
        """Return whether `stop` has been called."""
        return self._stopped

    def report(self, share: float) -> None:
        """Pass the progress of the analysis on to `on_progress`.

        Parameters
        ----------
        share
            How much of the work is done. It is clipped to the range from 0 to 1.
        """
        if self._on_progress:
            self._on_progress(min(1.0, max(0.0, share)))


class Stopped(Exception):  # noqa: N818 (not a fault)
    """An analysis raises `Stopped` if its `Control` stopped it before it had anything to report.

    Examples
    --------
    >>> from sfncore import Activity, Project, project_boundary_points
    >>> control = Control()
    >>> control.stop()
    >>> try:
    ...     project_boundary_points(Project([Activity("dig", [2, 3], [0], [0.5, 0.5])]), 2, control=control)
    ... except Stopped as stop:
    ...     print(stop)
    Stopped before there was an answer.
    """


class Clock:
    """A clock tells one stretch of work how long it may still take, and whether the user has stopped it.

    It starts when it is made, and stands still while `STOPWATCH` does.

    Parameters
    ----------
    control
        The user's control, for progress and stopping.
    limit
        The seconds that the work may take. None sets no limit.

    Attributes
    ----------
    seconds_per_value
        The time that it takes to report each distinct value that is found. See `reserve`.
    """

    def __init__(self, control: Control | None = None, limit: float | None = None) -> None:
        self.control = control or Control()
        self.limit = math.inf if limit is None else limit
        self.seconds_per_value = 0.0
        self._values_by_finder: dict[int, int] = {}
        self._reserved_seconds = 0.0
        self._early_halt = math.inf  # in seconds since the start; see `shortened`
        self._started = STOPWATCH.now()

    def reserve(self, finder: object, values: int) -> None:
        """Leave time, within the limit, to report the number of distinct `values` that a `finder` has in all."""
        new_values = values - self._values_by_finder.get(id(finder), 0)
        self._reserved_seconds += new_values * self.seconds_per_value
        self._values_by_finder[id(finder)] = values

    @contextmanager
    def shortened(self, seconds: float) -> Iterator[None]:
        """Halt after at most this many more `seconds`, for the length of the block."""
        outer_halt = self._early_halt
        self._early_halt = min(outer_halt, self.elapsed + seconds)
        try:
            yield
        finally:
            self._early_halt = outer_halt

    def or_at_least(self, seconds: float) -> "Clock":
        """Return this clock or, if it would halt within so many `seconds`, one that allows those even after a stop."""
        if self.halted or self.left < seconds:
            return Clock(limit=seconds)
        return self

    @property
    def left(self) -> float:
        """Return the seconds until the work has to halt, which are negative once it is overdue."""
        return min(self._early_halt, self.limit - self._reserved_seconds) - self.elapsed

    @property
    def elapsed(self) -> float:
        """Return the seconds since the clock was made."""
        return STOPWATCH.now() - self._started

    @property
    def halted(self) -> bool:
        """Return whether the user has stopped the work, or its time is up."""
        return self.control.stopped or self.left <= 0

    def report(self, share: float) -> None:
        """Report as progress this `share` of the work, or the share of the time limit if that is further along."""
        self.control.report(max(share, self.elapsed / self.limit))

    def check(self, share: float = 0.0) -> None:
        """Raise `Stopped` if the user has stopped work that has no partial answer; otherwise report this `share`."""
        if self.control.stopped:
            raise Stopped("Stopped before there was an answer.")
        self.report(share)


class Portion(Control):
    """A portion is the control of one part of a longer job. It is stopped when the whole job is.

    Parameters
    ----------
    whole
        The control of the whole job.
    start, end
        The progress of the whole job when this part begins, and when it is done.
    """

    def __init__(self, whole: Control, start: float, end: float) -> None:
        super().__init__(lambda share: whole.report(start + share * (end - start)))
        self._whole = whole

    @property
    def stopped(self) -> bool:
        """Return whether the whole job has been stopped."""
        return self._whole.stopped
