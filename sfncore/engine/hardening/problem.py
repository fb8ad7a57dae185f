"""Describe what a search for the best hardening is given, and what it finds."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sfncore.engine.jit import Floats, Ints, Mask
from sfncore.engine.problem.instance import Instance
from sfncore.model.results.chance import Chance

NOT_FOR_SALE = -1  # the cost of a component that cannot be hardened
NO_COMPONENT = -1
TIE = 1e-11  # risks that differ by less than this share are equal
TARGET_TOLERANCE = 1e-9  # the share by which a risk may exceed a target's, through rounding
LEAST_COST = 1e-9  # what a free component costs where a gain is divided by its cost


class HardeningProblem(NamedTuple):
    """A hardening problem says what can go wrong in a network, and what it costs to protect each component.

    Attributes
    ----------
    scenarios
        The instances to be mixed. A state of one passes if its value is below the flow problem's worst.
    switched
        The same, with switches for any hazards that they draw. States are drawn from these, and boxes are of these.
    weights
        The probability of each scenario.
    hardened_capacity
        By component: its capacity once hardened.
    costs
        By component, in whole units, or `NOT_FOR_SALE`.
    order
        The components from the source outward, which keeps a diagram narrow and cuts small.
    suggested
        Sets that are likely to help, the cheapest first. A search on samples tries them before any other, because it is
        slow to find a remedy of dozens of components by itself.
    rankings
        Estimates of what each component gains alone, the most trusted first. A search on samples has to beat the set
        that follows them.
    """

    scenarios: Sequence[Instance]
    switched: Sequence[Instance]
    weights: Sequence[float]
    hardened_capacity: Ints
    costs: Ints
    order: Ints
    suggested: Sequence[Mask] = ()
    rankings: Sequence[Floats] = ()

    def cost(self, hardened: Mask) -> int:
        """Return what it costs to harden a set of components."""
        return int(self.costs[hardened].sum())

    def topped_up(self, hardened: Mask, gains: Floats, budget: int) -> Mask:
        """Return a `hardened` set with the rest of the `budget` spent on what has most `gains` for its cost."""
        addition, *_ = ranked_sets(np.where(hardened, 0.0, gains), self.costs, budget - self.cost(hardened))
        return hardened | addition

    def scenarios_with(self, hardened: Mask) -> list[Instance]:
        """Return the `switched` scenarios with a set `hardened`.

        The states keep their numbers, so that a box of them is also a box of the scenario as it is today.
        """
        scenarios = []
        for scenario, switched in zip(self.scenarios, self.switched, strict=True):
            # The places of a state are the components, the switches, and what each strike leaves of a component.
            switches = np.full(len(scenario.strikes.chance), NO_COMPONENT)
            component = np.concatenate([np.arange(self.components), switches, scenario.strikes.component])
            space = switched.space
            of_state = component[space.component]
            is_hardened = (of_state != NO_COMPONENT) & hardened[of_state]
            capacity = np.where(is_hardened, self.hardened_capacity[of_state], space.capacity)
            scenarios.append(switched._replace(space=space._replace(capacity=capacity)))
        return scenarios

    @property
    def components(self) -> int:
        """Return the number of components."""
        return len(self.costs)

    @property
    def nothing(self) -> Mask:
        """Return a new, empty set of components."""
        return np.zeros(self.components, bool)

    @property
    def everything(self) -> Mask:
        """Return the set of all components that can be hardened."""
        return self.costs > NOT_FOR_SALE


class HardeningPlan(NamedTuple):
    """A plan is a set of components to harden, with what it achieves.

    Attributes
    ----------
    hardened
        By component.
    reliability
        The chance of passing with them hardened.
    gain
        The chance of a state that fails today, and passes with them hardened.
    is_best
        Whether it is proved that nothing as cheap does better, and that nothing cheaper does as well.
    """

    hardened: Mask
    reliability: Chance
    gain: Chance
    is_best: bool


class HardeningSolution(NamedTuple):
    """A solution is the plan that a search chose for the budget, and the plans that it found for other budgets.

    Attributes
    ----------
    chosen
        The best plan that was found within the budget.
    curve
        Plans by rising cost, beginning with hardening nothing.
    ceiling
        The reliability with everything hardened that can be.
    upper_bound
        No plan within the budget is more reliable: certainly, or with 95% confidence if there are samples.
    solves
        The number of flow problems that were solved.
    samples
        The number of draws on which the plans were measured, or 0 if their figures are exact.
    is_complete
        Whether it is proved that no set cheaper than the first on the curve to meet the target also does.
    """

    chosen: HardeningPlan
    curve: list[HardeningPlan]
    ceiling: Chance
    upper_bound: float
    solves: int
    samples: int = 0
    is_complete: bool = False


def meets(reliability: Chance, target: float) -> bool:
    """Return whether a `reliability` reaches the `target`. The risks are compared, as they keep more digits."""
    return reliability.complement <= (1 - target) * (1 + TARGET_TOLERANCE)


def down_the_ranking(merits: Floats, costs: Ints, budget: float) -> Mask:
    """Return the set that comes of going down the components by their `merits`, and taking whatever still fits.

    Those without merit are left out.
    """
    chosen = np.zeros(len(costs), bool)
    budget_left = budget
    candidates = np.flatnonzero((merits > 0) & (costs != NOT_FOR_SALE))
    for component in candidates[np.argsort(-merits[candidates], kind="stable")].tolist():
        if costs[component] <= budget_left:
            chosen[component] = True
            budget_left -= costs[component]
    return chosen


def ranked_sets(gains: Floats, costs: Ints, budget: float) -> list[Mask]:
    """Return the sets that follow a ranking by these `gains`: for their costs, and regardless of them."""
    for_the_cost = gains / np.maximum(costs, LEAST_COST)
    return distinct_sets([down_the_ranking(for_the_cost, costs, budget), down_the_ranking(gains, costs, budget)])


def distinct_sets(sets: Sequence[Mask]) -> list[Mask]:
    """Return each of some `sets` once, in the order in which they first come."""
    return list({hardened.tobytes(): hardened for hardened in sets}.values())
