"""Search for the set that rescues most of some drawn states that fail (a sample average approximation).

A greedy choice comes first. It takes single components, and whole remedies of single states, since neither span of a
causeway is worth anything alone. An integer program then improves it, and bounds what any set can rescue. Both go by
the known cuts, which promise too much, so each set is checked by solving the states, and that finds more cuts.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from sfncore.engine.hardening.diagnosis import Verdict
from sfncore.engine.hardening.failures import Failures
from sfncore.engine.hardening.problem import LEAST_COST
from sfncore.engine.hardening.rescue import Request
from sfncore.engine.hardening.simulation import Simulation
from sfncore.engine.jit import Mask
from sfncore.model.control import Clock

# At each greedy step:
SINGLES = 6  # components that are candidates alone
REMEDIES = 6  # states whose remedies are candidates, for each kind of remedy
MOST_CHECKED = 5  # candidates, unless none of them has gained anything

BOUND_TOLERANCE = 1e-7  # the share by which the solver's bound may exceed a weight that equals it


class CheckedSet(NamedTuple):
    """A `CheckedSet` holds a set of components, with the failing samples that it is known to rescue."""

    hardened: Mask  # by component
    rescued: Mask  # by sample
    risk: float  # that the other samples stand for


class SetSearch:
    """A `SetSearch` looks for good sets on one collection of drawn states.

    Parameters
    ----------
    simulation
        It solves the states again.
    failures
        The states that fail today, with their cuts.
    clock
        Each step ends early if it halts.

    Attributes
    ----------
    rescue_bound
        A weight that no affordable set can rescue more than.
    empty_set
        The set to begin with.
    """

    def __init__(self, simulation: Simulation, failures: Failures, clock: Clock) -> None:
        self.failures = failures
        self._simulation = simulation
        self._problem = simulation.problem
        self._clock = clock
        self._random = np.random.default_rng(simulation.seed)
        self._samples = failures.samples
        self._cuts = failures.cuts
        self.rescue_bound = float(sum(self._cuts.weights.tolist()))
        self.empty_set = self.known(self._problem.nothing, np.zeros(len(self._cuts.weights), bool))

    def known(self, hardened: Mask, rescued: Mask) -> CheckedSet:
        """Return a set that is taken to have `rescued` these samples."""
        return CheckedSet(hardened, rescued, self.failures.risk(rescued))

    def best_of(self, sets: Sequence[Mask], best: CheckedSet) -> CheckedSet | None:
        """Return the best of some `sets` and the `best` so far. It is None if the clock halts before one helps."""
        for hardened in sets:
            is_superset = (best.hardened <= hardened).all()
            if is_superset and (best.rescued.all() or np.array_equal(hardened, best.hardened)):
                continue
            checked = self._check(hardened, best if is_superset else self.empty_set)
            if checked is None:
                return best if best.rescued.any() else None
            best = max(best, checked, key=self._rank)
        return best

    def completed(self, current: CheckedSet, budget: int) -> CheckedSet:
        """Return a set that has the rest of the `budget` spent too, if a greedy choice had no time for that.

        If there is no time to check it either, it is taken on the promise of the cuts.
        """
        hardened = self._problem.topped_up(current.hardened, self._cuts.gains(current.hardened), budget)
        checked = self._check(hardened, current)
        if checked is None:
            return current._replace(hardened=hardened)
        return max(current, checked, key=self._rank)

    def grow_greedily(self, current: CheckedSet, budget: float) -> Iterator[CheckedSet]:
        """Yield ever larger sets within a `budget`, each adding what rescues most for its cost."""
        while not (self._clock.halted or current.rescued.all()):
            larger = self._best_addition(current, budget)
            if larger is None:
                return
            current = larger
            yield current

    def pruned(self, checked: CheckedSet) -> CheckedSet:
        """Return the set without the components that seem to rescue nothing, unless that turns out worse."""
        smaller = self._cuts.pruned(checked.hardened)
        if np.array_equal(smaller, checked.hardened):
            return checked
        checked_smaller = self._check(smaller, self.empty_set)
        if checked_smaller is None:
            return checked
        return max(checked, checked_smaller, key=self._rank)

    def improve(self, best: CheckedSet, budget: int) -> tuple[CheckedSet, bool]:
        """Improve on the `best` set so far by integer programs: first for weight, and then for cost.

        Return the best set, and whether it is proved that on these states none does better, nor as well for less.
        """
        proposed: set[bytes] = set()
        while not self._clock.halted:
            weight = self._rescued_weight(best)
            if self.rescue_bound > weight * (1 + BOUND_TOLERANCE):
                proposal = self._cuts.propose(budget, best.hardened, self._clock)
                self.rescue_bound = min(self.rescue_bound, proposal.bound)
            elif not best.hardened.any():
                return best, True
            else:
                proposal = self._cuts.propose(budget, best.hardened, self._clock, at_least=weight)
                if proposal.bound > self._problem.cost(best.hardened) - 0.5:  # costs are whole numbers
                    return best, True
            # A set comes again if it differs from the best only in risks that are below the solver's tolerance.
            if proposal.hardened is None or proposal.hardened.tobytes() in proposed:
                break
            proposed.add(proposal.hardened.tobytes())
            checked = self._check(proposal.hardened, self.empty_set)
            if checked is None:
                break
            best = max(best, checked, key=self._rank)
        return best, False

    def _rescued_weight(self, checked: CheckedSet) -> float:
        return float(self._cuts.weights[checked.rescued].sum())

    def _rank(self, checked: CheckedSet) -> tuple[float, int]:
        """Return a key that is larger for less risk and, if that is equal but for rounding, for less cost."""
        return -float(f"{checked.risk:.11g}"), -self._problem.cost(checked.hardened)

    def _check(self, hardened: Mask, subset: CheckedSet) -> CheckedSet | None:
        """Solve the states that the cuts let through, or return None if the clock halts. Those that fail get more cuts.

        What a `subset` of the set rescues need not be solved again.
        """
        promised = np.flatnonzero(self._cuts.rescued(hardened) & ~subset.rescued)
        diagnosis = self._simulation.diagnose(self._samples.picked(promised), hardened, Request.CUTS, self._clock)
        if diagnosis is None:
            return None
        for cut in diagnosis.sets:
            self._cuts.add(promised[cut.sample], cut.members)
        for sample in promised[diagnosis.verdicts == Verdict.HOPELESS].tolist():
            self._cuts.add(sample, ())  # no set covers it, so none is proposed for this sample again
        rescued = subset.rescued.copy()
        rescued[promised] = diagnosis.passed
        return self.known(hardened, rescued)

    def _best_addition(self, current: CheckedSet, budget: float) -> CheckedSet | None:
        """Return the candidate that adds most to the `current` set for its cost, or None if none adds anything.

        They are checked in the order of what the cuts promise, until none promises more than one has delivered.
        """
        current_cost = self._problem.cost(current.hardened)

        def gain_for_cost(larger: CheckedSet) -> float:
            added_cost = self._problem.cost(larger.hardened) - current_cost
            added_weight = float(self._cuts.weights[larger.rescued & ~current.rescued].sum())
            return added_weight / max(LEAST_COST, added_cost)

        candidates = self._candidates(current, budget - current_cost)
        best = None
        best_gain = 0.0
        checks = 0
        while candidates and (checks < MOST_CHECKED or best is None):
            promised = [gain_for_cost(self.known(hardened, self._cuts.rescued(hardened))) for hardened in candidates]
            if max(promised) <= best_gain:
                break
            checked = self._check(candidates.pop(int(np.argmax(promised))), current)
            if checked is None:
                break
            checks += 1
            gain = gain_for_cost(checked)
            if gain > best_gain:
                best, best_gain = checked, gain
        return best

    def _candidates(self, current: CheckedSet, budget_left: float) -> list[Mask]:
        """Return affordable sets that add to the `current` one a promising component, or some state's remedy."""
        costs = self._problem.costs
        gains = np.where(costs <= budget_left, self._cuts.gains(current.hardened), 0.0)
        gain_for_cost = gains / np.maximum(costs, LEAST_COST)
        best_singles = np.argsort(-gain_for_cost)[:SINGLES].tolist()
        additions: set[tuple[int, ...]] = {(component,) for component in best_singles if gain_for_cost[component] > 0}
        additions |= self._random_remedies(current, Request.DIRECT_REMEDY)
        additions |= self._random_remedies(current, Request.REMEDY)

        candidates = []
        for members in sorted(additions):
            if costs[list(members)].sum() <= budget_left:
                hardened = current.hardened.copy()
                hardened[list(members)] = True
                candidates.append(hardened)
        return candidates

    def _random_remedies(self, current: CheckedSet, request: Request) -> set[tuple[int, ...]]:
        """Return the remedies of a few states that still fail, drawn by their weights."""
        weights = np.where(current.rescued, 0.0, self._cuts.weights)
        count = min(REMEDIES, int(np.count_nonzero(weights)))
        states = self._random.choice(len(weights), count, replace=False, p=weights / weights.sum())
        # The dearest are taken away first, which leaves cheap remedies. The noise varies them from step to step.
        for_sale = self._simulation.for_sale
        noisy_costs = self._problem.costs[for_sale] * self._random.uniform(0.5, 1, len(for_sale))
        order = for_sale[np.argsort(-noisy_costs)]
        samples = self._samples.picked(states)
        diagnosis = self._simulation.diagnose(samples, current.hardened, request, self._clock, order)
        if diagnosis is None:
            return set()
        return {remedy.members for remedy in diagnosis.sets}
