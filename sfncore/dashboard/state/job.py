"""Run one query in a background thread, so that a page can show its progress, stop it and continue it."""

import pickle
import threading
import time
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Generic

from sfncore.analyses.queries import Answer, Query
from sfncore.analyses.run import Run
from sfncore.engine.jit.background import Missing, noting_missing_kernels
from sfncore.model.control import Control


class _VisitorsControl(Control):
    """A visitor's control stops by itself when that visitor has not been seen for a while."""

    def __init__(self, on_progress: Callable[[float], None], is_abandoned: Callable[[], bool]) -> None:
        super().__init__(on_progress)
        self._is_abandoned = is_abandoned

    @property
    def stopped(self) -> bool:
        if self._is_abandoned():
            self.stop()
        return super().stopped


class Job(Generic[Answer]):
    """A job starts its query at once, and keeps the latest result.

    Parameters
    ----------
    query
        What to compute.
    is_abandoned
        A function that says whether the visitor has gone, which stops the job.
    on_end
        A function that is called each time that the job stops working.
    sharing
        A function that returns the context in which the job takes turns at the visitors' pool of threads.

    Attributes
    ----------
    result, error
        The latest result, if there is one, and what was raised instead of a new one.
    version
        A count that rises with each new result.
    run
        The unfinished run, unless its state has been let go to save memory.
    can_continue
        Whether more time could improve the result.
    starts_over
        Whether more time means searching again from the start.
    missing
        The kernels that had to be interpreted since the job was last started or continued.
    seconds_allowed
        The time that the present result was allowed, over all the times that it was continued.
    bytes
        The size of the result.
    """

    def __init__(
        self,
        query: Query[Answer],
        is_abandoned: Callable[[], bool],
        on_end: Callable[[], None],
        sharing: Callable[[], AbstractContextManager[None]],
    ) -> None:
        self.query = query
        self.result: Answer | None = None
        self.error: Exception | None = None
        self.version = 0
        self.run: Run[Answer] | None = None
        self.can_continue = False
        self.starts_over = False
        self.seconds_allowed = 0.0
        self.bytes = 0
        self._is_abandoned = is_abandoned
        self._on_end = on_end
        self._sharing = sharing
        self._is_discarded = False
        self._has_news = threading.Event()
        self._is_idle = threading.Event()
        self._is_idle.set()
        self.resume()

    @property
    def running(self) -> bool:
        """Return whether the job is working."""
        return not self._is_idle.is_set()

    @property
    def is_provisional(self) -> bool:
        """Return whether it ended with interpreted kernels, and is to be run again once they are compiled."""
        return bool(self.missing) and not (self.running or self.control.stopped or self.error)

    def wait(self, seconds: float) -> None:
        """Wait until the job stops working, but no longer than these `seconds`."""
        self._is_idle.wait(seconds)

    def wait_for_a_result(self, seconds: float) -> None:
        """Wait for a result, even an interim one, but no longer than these `seconds`."""
        self._has_news.wait(seconds)

    def stop(self) -> None:
        """Ask the job to end with what it knows."""
        self.control.stop()

    def discard(self) -> None:
        """Stop, and free the boxes at once: a job is in a reference cycle, which may wait long for the collector."""
        self._is_discarded = True
        self.run = None
        self.stop()

    def resume(self) -> None:
        """Start, or continue for as long again. A run that cannot be continued starts over, with twice the time."""
        if self.running:
            return
        self.progress = 0.0
        self.error = None
        self.missing = Missing()
        self.control = _VisitorsControl(self._note_progress, self._is_abandoned)
        self.began = time.monotonic()
        self._is_idle.clear()
        self._has_news.clear()
        threading.Thread(target=self._work, daemon=True, name="sfn-job").start()

    def redo_if_compiled(self) -> None:
        """Start a provisional job over if its kernels are ready. Its result stands until there is a new one."""
        if self.is_provisional and self.missing.share_compiled == 1:
            self.run = None
            self.seconds_allowed = 0.0
            self.resume()

    def _note_progress(self, share: float) -> None:
        self.progress = max(self.progress, share)

    def _keep(self, result: Answer) -> None:
        self.result = result
        self.version += 1

    def _keep_interim(self, result: Answer) -> None:
        self._keep(result)
        self._has_news.set()

    def _work(self) -> None:
        with self._sharing(), noting_missing_kernels(self.missing):
            try:
                self._answer()
                self.bytes = len(pickle.dumps(self.result))
            except Exception as error:  # the page shows it
                self.error = error
                self.run = None
            finally:
                if self._is_discarded:
                    self.run = None
                self._is_idle.set()
                self._has_news.set()
                self._on_end()

    def _answer(self) -> None:
        if kept_run := self.run:
            self._advance(kept_run, is_continued=not kept_run.starts_over)
            return
        started = self.query.start(self.control)
        if isinstance(started, Run):
            self._advance(started, is_continued=False)
        else:
            self._keep(started)
            self.can_continue = bool(getattr(started, "stopped", False))

    def _advance(self, run: Run[Answer], *, is_continued: bool) -> None:
        """Give a run so much time that the result has had twice as much as the last one."""
        if is_continued:
            seconds = run.limit and max(run.limit, self.seconds_allowed)
            self.seconds_allowed += seconds or 0
        else:
            seconds = run.limit and max(run.limit, 2 * self.seconds_allowed)
            self.seconds_allowed = seconds or 0
        # The interim results of a fresh start would be worse than the result that is already shown.
        shows_interim = self.query.live and (is_continued or self.result is None)
        self._keep(run.advance(self.control, seconds, self._keep_interim if shows_interim else None))
        self.can_continue = not run.finished
        self.starts_over = run.starts_over
        self.run = run if self.can_continue and self.query.keeps_run else None
