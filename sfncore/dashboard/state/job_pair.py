"""Treat a page's job and the job for its baseline as one, with one bar of progress and one set of buttons."""

from dataclasses import dataclass
from typing import Any, Generic

from sfncore.analyses.queries import Answer
from sfncore.dashboard.state.job import Job
from sfncore.model.results.time_distribution import TimeDistribution


@dataclass(frozen=True)
class JobPair(Generic[Answer]):
    """The two jobs of a pair run at the same time, so that the baseline adds nothing to the wait.

    Attributes
    ----------
    main
        The job for what the page is about.
    baseline
        The job for the current question, or None if the page has no need of it or shows its progress elsewhere.
    """

    main: Job[Answer]
    baseline: Job[TimeDistribution] | None

    @property
    def jobs(self) -> list[Job[Any]]:
        """Return the one or two jobs, the main one first."""
        return [self.main] if self.baseline is None else [self.main, self.baseline]

    @property
    def running(self) -> list[Job[Any]]:
        """Return the jobs that are working, the main one first."""
        return [job for job in self.jobs if job.running]

    @property
    def unfinished(self) -> list[Job[Any]]:
        """Return the jobs whose results more time could improve, the main one first."""
        return [job for job in self.jobs if job.can_continue]

    @property
    def is_stopped(self) -> bool:
        """Return whether a job was stopped before it had finished."""
        return any(job.control.stopped for job in self.unfinished)

    @property
    def version(self) -> int:
        """Return a count that rises with each new result of either job."""
        return sum(job.version for job in self.jobs)

    def stop(self) -> None:
        """Ask the jobs that are working to end with what they know."""
        for job in self.running:
            job.stop()

    def resume(self) -> None:
        """Continue the stopped jobs, or else refine both, but not a baseline that has had more time than the other."""
        stopped = [job for job in self.unfinished if job.control.stopped]
        behind = [job for job in self.unfinished if job.seconds_allowed <= self.unfinished[0].seconds_allowed]
        for job in stopped or behind:
            job.resume()
