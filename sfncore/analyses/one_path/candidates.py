"""Find the paths that might meet a deadline, and turn them into lower boundary points."""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

import numpy as np

from sfncore.analyses.one_path.search import FoundPath, PathSearch
from sfncore.engine.problem.solvers import grid_for
from sfncore.engine.problem.time_grid import TimeGrid
from sfncore.engine.sweeps.boundary_points import Families
from sfncore.model.changes import independent
from sfncore.model.control import Clock
from sfncore.model.errors import refuse
from sfncore.model.network import Network
from sfncore.model.numbers import Quantity, to_fraction, to_positive
from sfncore.model.question import Question

# Within these limits of the search, all paths are listed, however slow.
FEW_PATHS = 100
FEW_MOVES = 20_000

# Beyond these, the question is refused.
MOST_PATHS = 20_000
MOST_MOVES = 5_000_000
MOST_ENTRIES = 20_000_000  # paths times the chains that any of them uses


@dataclass(frozen=True)
class Candidates:
    """These are the paths that can carry a demand by the latest deadline of interest.

    Attributes
    ----------
    demand
        The amount that one path has to carry.
    grid
        The time step.
    search
        The search that found the paths.
    paths
        All minimal paths if `lists_all_paths`. Otherwise those fast enough at full capacity, or the fastest if none is.
    lists_all_paths
        Whether the network has so few paths that all are listed.
    """

    demand: Decimal
    grid: TimeGrid
    search: PathSearch
    paths: list[FoundPath]
    lists_all_paths: bool

    def capacities_needed(self, deadline: Quantity, system_capacity: Decimal | None) -> list[Decimal | None]:
        """Return for each path the least capacity with which it meets the `deadline`, or None if it never does."""
        steps = self.grid.steps_within(deadline)
        return [self._capacity_needed(path, steps, system_capacity) for path in self.paths]

    def _capacity_needed(self, path: FoundPath, steps: int, system_capacity: Decimal | None) -> Decimal | None:
        rate = system_capacity or path.capacity
        if rate > path.capacity or self.search.steps_along(path, rate) > steps:
            return None
        if system_capacity:
            return system_capacity
        # The path's capacity is always that of one of its chains, so the least rate is rounded up to one of those.
        least_rate: Fraction | float = to_fraction(self.demand) / ((steps - path.length) * self.grid.step)
        sufficient = []
        for chain in path.chains:
            capacities, _ = self.search.states[chain]
            state = bisect_left(capacities, least_rate, key=_as_fraction)
            if state < len(capacities):
                sufficient.append(capacities[state])
        return min(sufficient, default=path.capacity)

    def boundary_points(self, needs: Sequence[Decimal | None]) -> Families:
        """Return a lower point for each path that has one of the `needs`, and the best state as the upper point."""
        valid = [(path, need) for path, need in zip(self.paths, needs, strict=True) if need is not None]
        chains = _in_order_met(path for path, _ in valid)
        column_of = {chain: column for column, chain in enumerate(chains)}
        lower = np.zeros((len(valid), len(chains)), np.int64)
        for row, (path, need) in enumerate(valid):
            for chain in path.chains:
                capacities, _ = self.search.states[chain]
                lower[row, column_of[chain]] = bisect_left(capacities, need)
        states = [self.search.states[chain] for chain in chains]
        best_state = [len(capacities) - 1 for capacities, _ in states]
        return Families([chances for _, chances in states], lower, upper=np.array([best_state], np.int64))


def find_candidates(
    network: Network, demand: Quantity, deadline: Quantity, time_step: Quantity | None, clock: Clock
) -> Candidates:
    """Return all paths if they are few, and otherwise those that can meet the deadline, or else the fastest.

    Parameters
    ----------
    network, demand, deadline, time_step
        As for `path_reliability`.
    clock
        For progress and stopping.
    """
    amount = to_positive(demand, "demand")
    network.terminals()  # this refuses a network without one source and a sink
    if network.places.has_limited_room:
        refuse("One path does not allow for limited room.", "Leave the sinks' room empty.", column="amount")
    network = independent(network, "The chance for one path")
    grid = grid_for([Question.of(network, amount, time_step=time_step)])
    search = PathSearch(network, amount, grid, clock)

    paths = search.within(math.inf, FEW_PATHS, FEW_MOVES, clock)
    lists_all_paths = paths is not None
    if paths is None:
        paths = search.within(grid.steps_within(deadline), MOST_PATHS, MOST_MOVES, clock)
    if paths is None or len(paths) * len({chain for path in paths for chain in path.chains}) > MOST_ENTRIES:
        cause = f"Too many paths could meet this deadline; the limit is {MOST_PATHS:,}, or fewer long ones."
        refuse(cause, "Try an earlier deadline, or the quickest time, which uses all routes at once.")
    if not paths:
        fastest = search.quickest(clock)
        paths = [fastest] if fastest else []
    return Candidates(amount, grid, search, paths, lists_all_paths)


def _in_order_met(paths: Iterable[FoundPath]) -> list[int]:
    """Return the chains of these `paths`, by how far along a path they lie on average.

    Deciding the chains in that order lets cases merge early.
    """
    positions: dict[int, list[float]] = defaultdict(list)
    for path in paths:
        for index, chain in enumerate(path.chains):
            positions[chain].append((index + 0.5) / len(path.hops))
    return sorted(positions, key=lambda chain: sum(positions[chain]) / len(positions[chain]))


def _as_fraction(capacity: Decimal) -> Fraction | float:
    return to_fraction(capacity) if capacity.is_finite() else math.inf
