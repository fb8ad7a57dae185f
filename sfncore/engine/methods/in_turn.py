"""The methods that take one instance at a time."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Protocol

from sfncore.engine.findings import Findings
from sfncore.engine.problem.instance import Instance, Scenario
from sfncore.engine.sweeps.frontier import Sweep
from sfncore.engine.workers.pool import SECOND, Workers
from sfncore.model.control import Clock
from sfncore.model.errors import refuse
from sfncore.model.results.comparison import Pairs

SPELL = SECOND


class Solver(Protocol):
    @property
    def finished(self) -> bool: ...

    def run(self, workers: Workers, clock: Clock, effort: float = math.inf) -> None:
        """For about this much more effort."""

    def findings(self) -> Findings: ...


class InTurn:
    """Each solver gets a spell, round after round, so that a halt leaves none with nothing."""

    def __init__(self, scenarios: Sequence[Scenario], solver_for: Callable[[Instance], Solver]) -> None:
        self._solvers = [list(map(solver_for, scenario.cases)) for scenario in scenarios]

    def _unfinished(self) -> list[Solver]:
        return [solver for own in self._solvers for solver in own if not solver.finished]

    @property
    def finished(self) -> bool:
        return not self._unfinished()

    def work(self, workers: Workers, clock: Clock) -> Iterator[None]:
        while (solvers := self._unfinished()) and not clock.halted:
            spell = max(SPELL, 0.4 * SECOND * clock.elapsed * workers.slots)
            spell = spell if len(solvers) == 1 else min(spell, SECOND * clock.limit / 4) / len(solvers)
            for solver in solvers:
                solver.run(workers, clock, spell)
            yield

    def findings(self, case: int) -> list[Findings]:
        return [own[case].findings() for own in self._solvers]

    def pairs(self, case: int) -> tuple[Pairs, ...]:
        return ()


class SweepAlone(Sweep):
    """The frontier sweep when the user asked for it, so that there is nothing to fall back on."""

    def run(self, workers: Workers, clock: Clock, effort: float = math.inf) -> None:
        self.advance(clock)
        if self.outgrown:
            refuse(
                f"The frontier sweep outgrew its memory: this network's frontier is {self.width} nodes wide.",
                "Use the method auto, or give a smaller demand. On a busy server, try again later.",
            )
