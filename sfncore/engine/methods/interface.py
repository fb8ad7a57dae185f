"""What every method offers."""

from collections.abc import Iterator
from typing import Protocol

from sfncore.engine.findings import Findings
from sfncore.engine.workers.pool import Workers
from sfncore.model.control import Clock
from sfncore.model.results.comparison import Pairs


class Method(Protocol):
    """Computes the distribution of each case in each scenario. It can be halted at any moment, and continued."""

    @property
    def finished(self) -> bool: ...

    def work(self, workers: Workers, clock: Clock) -> Iterator[None]:
        """Work until finished or halted, yielding whenever the findings are worth showing."""

    def findings(self, case: int) -> list[Findings]:
        """By scenario."""

    def pairs(self, case: int) -> tuple[Pairs, ...]:
        """This case's values beside the first one's under the same draws, if they cover the whole space."""
