"""Choose questions about one path that lie near the one that was asked, and answer them in a table."""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from decimal import Decimal
from functools import lru_cache

from sfncore.analyses.one_path.candidates import find_candidates
from sfncore.analyses.one_path.reliability import PathReliability
from sfncore.analyses.one_path.search import PathSearch
from sfncore.engine.problem.solvers import grid_for
from sfncore.engine.sweeps.boundary_points import union_chance
from sfncore.model.changes import independent
from sfncore.model.control import Clock, Control
from sfncore.model.errors import InputError
from sfncore.model.network import Network
from sfncore.model.numbers import Number, Quantity, to_decimal, to_number, to_positive
from sfncore.model.question import Question
from sfncore.model.results.chance import Chance

# These shape the table.
DEADLINE_OFFSETS = range(-2, 4)  # in gaps
GAPS_IN_A_DEADLINE = 25
MOST_RATES = 6


def path_reliability_table(
    network: Network,
    demand: Quantity,
    deadlines: Sequence[Number],
    system_capacities: Iterable[Quantity | None],
    *,
    time_step: Quantity | None = None,
    control: Control | None = None,
) -> list[list[Chance]]:
    """Return the chances of `path_reliability` for several deadlines and system capacities, from one path search.

    Parameters
    ----------
    network, demand, time_step, control
        As for `path_reliability`.
    deadlines
        Each has a column.
    system_capacities
        Each has a row. None stands for Lin's figure.
    """
    clock = Clock(control)
    candidates = find_candidates(network, demand, max(deadlines), time_step, clock)
    table = []
    for system_capacity in system_capacities:
        rate = None if system_capacity is None else to_positive(system_capacity, "rate")
        row = []
        for deadline in deadlines:
            needs = candidates.capacities_needed(deadline, rate)
            chance, _ = union_chance(candidates.boundary_points(needs), clock)
            clock.check()
            row.append(chance)
        table.append(row)
    return table


def nearby_table(
    network: Network,
    demand: Quantity,
    deadlines: Sequence[Number],
    system_capacities: Sequence[Quantity | None],
    *,
    time_step: Quantity | None = None,
    control: Control | None = None,
) -> list[list[Chance]]:
    """Return what `path_reliability_table` does for the same parameters, or as much of it as can be had.

    The `deadlines` ascend. If they let in too many paths, their later half is left out; failing that, all are.
    """
    earlier_half = deadlines[: (len(deadlines) + 1) // 2]
    for tried in (deadlines, earlier_half):
        with suppress(InputError):
            return path_reliability_table(
                network, demand, tried, system_capacities, time_step=time_step, control=control
            )
    return [[]]


@lru_cache(maxsize=4)
def fastest_path_time(network: Network, demand: Decimal, time_step: Quantity | None) -> Number:
    """Return how long one path takes with every component at its best, or infinity if there is no path.

    The parameters are as for `path_reliability`.
    """
    network = independent(network, "The chance for one path")
    clock = Clock()
    grid = grid_for([Question.of(network, demand, time_step=time_step)])
    search = PathSearch(network, demand, grid, clock)
    path = search.quickest(clock)
    if path is None:
        return math.inf
    return grid.listed_time(search.steps_along(path, path.capacity))


def nearby_questions(
    result: PathReliability, deadline: Quantity, system_capacity: Number | None
) -> tuple[tuple[Number, ...], tuple[Number | None, ...]]:
    """Return the deadlines and the system capacities for a `nearby_table`.

    Parameters
    ----------
    result
        The answer to the question that was asked. Its paths show which system capacities matter.
    deadline
        The one asked about. The deadlines lie around it, or around the first that a path meets if that is later.
    system_capacity
        The one asked about, which is always among those returned. So is None, for Lin's figure.
    """
    asked = to_decimal(deadline, "deadline")
    step = to_decimal(result.rounded_to, "time step")
    fastest = min((to_decimal(path.time, "time") for path in result.paths), default=asked)
    centre = max(asked, fastest)
    gap = step * max(1, round(centre / step / GAPS_IN_A_DEADLINE))
    around = [centre + gap * offset for offset in DEADLINE_OFFSETS]
    deadlines = tuple(to_number(time) for time in around if time >= 0)

    rates = {rate for path in result.paths for rate in (path.capacity, path.needs) if rate and rate < math.inf}
    stride = 1 + len(rates) // MOST_RATES
    shown_rates = set(sorted(rates, reverse=True)[::stride])
    if system_capacity:
        shown_rates.add(system_capacity)
    return deadlines, (*sorted(shown_rates), None)
