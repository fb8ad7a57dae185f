"""Describe what the methods are given to solve."""

from typing import NamedTuple

from sfncore.engine.flows.in_time import solve_in_time
from sfncore.engine.flows.interface import FlowProblem, is_monotone
from sfncore.engine.problem.space import Space
from sfncore.engine.problem.strikes import NO_STRIKES, Strikes

EFFORT_FOR_LEVELS = 0.25  # on the hazards' levels for their own sake, beside 1 on their mixture


class Instance(NamedTuple):
    """An instance is all that a worker needs: the states of a network, and the problem to solve in each.

    Attributes
    ----------
    space
        The states of the chains.
    problem
        It gives each state of the network its value.
    target
        The worst value that is good enough. If there is one, importance is measured too.
    strikes
        The hazards that are drawn with each sample. If there are any, the components are not independent, and only
        sampling applies.
    keeps_loads
        Whether boxes keep the loads of each flow whose value is better than the worst.
    """

    space: Space
    problem: FlowProblem
    target: int | None = None
    strikes: Strikes = NO_STRIKES
    keeps_loads: bool = False

    def is_hopeless(self) -> bool:
        """Return whether a quick look proves that even the best state has the worst value."""
        if not is_monotone(self.problem):  # a worse state may then do better
            return False
        return solve_in_time(self.problem, self.space.best_capacities).value >= self.problem.worst

    @property
    def is_one_state(self) -> bool:
        """Return whether nothing is uncertain."""
        state_count = len(self.space.capacity)
        component_count = len(self.space.key)
        return state_count == component_count and not len(self.strikes.chance)


class Scenario(NamedTuple):
    """A scenario is a part of the state space, such as one level of a flood. An answer is the weighted sum over them.

    Attributes
    ----------
    cases
        One instance for each thing that is compared: a demand, or a variant of the network. Where boxes are to split
        on hazards, these instances have switches for them.
    joint
        The same cases in the same order, in as few instances as one draw can serve.
    weight
        Its probability.
    effort_share
        Its share of the effort. That of a rare level is above its weight, so that it can be reported on its own.
    """

    cases: tuple[Instance, ...]
    joint: tuple[Instance, ...]
    weight: float
    effort_share: float
