"""What a method has found out so far, in the engine's whole numbers."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Protocol

from sfncore.engine.boxes.records import SOLVES, Ledger
from sfncore.engine.jit import Floats
from sfncore.model.control import Clock

if TYPE_CHECKING:
    from sfncore.engine.workers.pool import Workers

Histogram = dict[int, float]


def add_into(total: Histogram, part: Mapping[int, float]) -> None:
    for value, mass in part.items():
        total[value] = total.get(value, 0.0) + mass


@dataclass
class Tally:
    decided: Histogram = field(default_factory=dict)
    undecided: Histogram = field(default_factory=dict)  # by the best value that it could still have
    solves: int = 0
    by_state: Floats | None = None
    samples: "Tally | None" = None  # drawn from the undecided part; its `decided` counts them

    @classmethod
    def of(cls, ledger: Ledger) -> "Tally":
        def histogram(masses: Floats) -> Histogram:
            return dict(zip(ledger.value[masses > 0].tolist(), masses[masses > 0].tolist(), strict=True))

        by_state = ledger.by_state if len(ledger.by_state) else None
        return cls(histogram(ledger.decided), histogram(ledger.set_aside), int(ledger.counts[SOLVES]), by_state)

    def add(self, other: "Tally") -> None:
        add_into(self.decided, other.decided)
        add_into(self.undecided, other.undecided)
        self.solves += other.solves
        if other.by_state is not None:
            self.by_state = other.by_state if self.by_state is None else self.by_state + other.by_state

    def copy(self) -> "Tally":
        return Tally(dict(self.decided), dict(self.undecided), self.solves, self.by_state, self.samples)

    @property
    def tolerance(self) -> float:
        return min(1.0, sum(self.undecided.values(), 0.0))


class Method(Protocol):
    """A way to compute a distribution. It can be halted at any moment, and continued."""

    @property
    def name(self) -> str: ...

    @property
    def finished(self) -> bool: ...

    def warm_up(self) -> None:
        """Compile or load its kernels, so that the clock need not count that."""

    def work(self, workers: "Workers", clock: Clock) -> Iterator[None]:
        """Work until finished or halted, yielding whenever `tally` is worth showing."""

    def tally(self) -> Tally: ...
