from dataclasses import replace

import pytest
from visitors import Visitor

from sfncore.dashboard import running
from sfncore.engine.workers.pool import Workers
from sfncore.model.stopwatch import STOPWATCH

SECONDS_PER_SLICE = 0.02
SECONDS_PER_LOOK = 1e-5  # at the clock, so that a loop which gives out no slices ends too


@pytest.fixture
def visitor(monkeypatch):
    monkeypatch.setattr(running, "PATIENCE", 100)
    return Visitor()


@pytest.fixture
def time_counted_in_slices(monkeypatch):
    """Let the analyses' time pass as slices of work end, so that a time limit buys as much on any machine."""
    seconds = 0.0
    drive = Workers.drive

    def now():
        nonlocal seconds
        seconds += SECONDS_PER_LOOK
        return seconds

    def counted(task):
        def finish(outcome):
            nonlocal seconds
            seconds += SECONDS_PER_SLICE
            task.finish(outcome)

        return replace(task, finish=finish) if task else None

    def drive_and_count(workers, shared, next_task, *arguments, **options):
        drive(workers, shared, lambda: counted(next_task()), *arguments, **options)

    monkeypatch.setattr(Workers, "drive", drive_and_count)
    monkeypatch.setattr(STOPWATCH, "now", now)
