"""Define all that sampling and a repair know about each other.

A *lazy state* is a named tuple that draws a component's capacity only when it is asked for it. A *repairer* is a named
tuple that solves such a state. The operations are registered and called like those of `flows.interface`.
"""

from typing import Any, Protocol, runtime_checkable

from sfncore.engine.jit import Ints, Operation, Whole


class RepairScratch(Protocol):
    """A `RepairScratch` holds one worker's arrays for a repairer."""

    @property
    def values(self) -> Ints:
        """Return the value of each case, as `solve_by_repair` left it."""


class Repairer(Protocol):
    """A `Repairer` gives each state the same values as the problem that it was made from."""

    def new_scratch(self, halt: Ints, effort: Ints) -> RepairScratch:
        """Return one worker's arrays, which obey this `halt` flag and add to this count of `effort`."""


@runtime_checkable
class Repairable(Protocol):
    """A flow problem is `Repairable` if it can solve a state by starting from the flow of a better one."""

    def repairer(self, best_capacities: Ints, halt: Ints) -> Repairer | None:
        """Return a repairer for the states up to these `best_capacities`, or None if its numbers would be too large."""


def _capacity_of(state: Any, component: Whole) -> int:
    """Return a component's capacity in a lazy `state`. It is the same each time."""
    raise NotImplementedError


def _solve_by_repair(repairer: Any, scratch: Any, state: Any) -> None:
    """Solve a lazy `state`, and fill in `scratch.values`."""
    raise NotImplementedError


CAPACITY_OF = Operation(_capacity_of)
SOLVE_BY_REPAIR = Operation(_solve_by_repair)

capacity_of = CAPACITY_OF.call
solve_by_repair = SOLVE_BY_REPAIR.call
