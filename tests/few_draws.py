"""End each stage of a sampled choice of what to harden by a small count, long before the clock would.

A test module imports the fixtures that it uses.
"""

import pytest

from sfncore.engine.hardening import measuring, remainder, sampled


def limit_draws(monkeypatch, draws, width):
    monkeypatch.setattr(sampled, "MOST_DRAWS", draws)
    monkeypatch.setattr(measuring, "MOST_DRAWS", draws)
    monkeypatch.setattr(measuring, "MOST_PLAYED", draws)
    monkeypatch.setattr(measuring, "SETTLED_WIDTH", width)
    monkeypatch.setattr(measuring, "LEAST_FAILURES", draws // 40)


@pytest.fixture
def few_samples(monkeypatch):
    limit_draws(monkeypatch, draws=4_000, width=0.05)


@pytest.fixture
def no_boxes(monkeypatch):
    """Draw from all states, even where boxes would decide a small network outright."""
    monkeypatch.setattr(remainder, "MOST_EFFORT", 0)
