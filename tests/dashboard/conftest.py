import pytest
from visitors import Visitor

from sfncore.dashboard import running


@pytest.fixture
def visitor(monkeypatch):
    monkeypatch.setattr(running, "PATIENCE", 100)
    return Visitor()
