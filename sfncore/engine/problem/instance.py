"""What the methods are given to solve."""

from typing import NamedTuple

from sfncore.engine.flows.interface import FlowProblem
from sfncore.engine.problem.space import Space


class Instance(NamedTuple):
    """All that a worker needs. With a `target`, the worst value that is good enough, it also measures importance."""

    space: Space
    problem: FlowProblem
    target: int | None = None


class Scenario(NamedTuple):
    """A part of the state space in which the components are independent. An answer is the weighted sum over them."""

    cases: tuple[Instance, ...]
    """One for each thing that is compared: a demand, or a variant of the network."""
    joint: tuple[Instance, ...]
    """The same cases in the same order, in as few instances as one draw can serve."""
    weight: float = 1.0

    @classmethod
    def of(cls, *cases: Instance) -> "Scenario":
        return cls(cases, cases)
