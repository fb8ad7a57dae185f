"""A project's boundary points: the least and greatest durations that meet both deadline and budget."""

import math

import numpy as np

from sfncore.analyses.project import Scaled
from sfncore.engine.jit import Ints
from sfncore.model.boundary import BoundaryPoints, Part, Point
from sfncore.model.control import Clock, Control
from sfncore.model.errors import listed, refuse
from sfncore.model.numbers import Quantity
from sfncore.model.project import Project

MOST_CELLS = 25_000_000  # outcomes times activities
ELSEWHERE = "The project's reliability does not need them."


def project_boundary_points(
    project: Project, deadline: Quantity, budget: Quantity | None = None, *, control: Control | None = None
) -> BoundaryPoints:
    """The points between which `between_reliability` gives the project's reliability."""
    scaled, clock, activities = Scaled.of(project), Clock(control), project.in_order
    irregular = (np.any(np.diff(job.costs) > 0) or np.any(np.diff(job.durations) == 0) for job in scaled.jobs)
    if odd := [activity.id for activity, is_odd in zip(activities, irregular, strict=True) if is_odd]:
        cause = f"Boundary points need each longer outcome to cost no more, which fails for {listed(odd)}."
        refuse(cause, ELSEWHERE)
    shape = [len(job.durations) for job in scaled.jobs]
    if math.prod(shape) > 2**62:
        refuse("The project has too many outcomes to list its boundary points.", ELSEWHERE)
    feasible = _feasible(scaled, *scaled.limits(deadline, budget), clock)
    if not len(feasible):
        refuse("No outcome meets both the deadline and the budget.", "Allow more time or money.")
    strides = [math.prod(shape[index + 1 :]) for index in range(len(shape))]
    durations = [[d for d, chance in zip(a.durations, a.probabilities, strict=True) if chance] for a in activities]
    file_order = [activities.index(activity) for activity in project.activities]

    def extreme(step: int) -> list[Point]:
        """The feasible outcomes from which no activity can take one `step` and stay feasible."""
        codes = feasible
        for stride, count in zip(strides, shape, strict=True):
            clock.check()
            moved, neighbour = codes // stride % count + step, codes + step * stride
            found = feasible[np.minimum(np.searchsorted(feasible, neighbour), len(feasible) - 1)] == neighbour
            codes = codes[~(found & (moved >= 0) & (moved < count))]
        return [tuple(durations[i][code // strides[i] % shape[i]] for i in file_order) for code in codes.tolist()]

    parts = [Part(activity.id, activity.durations, activity.probabilities) for activity in project.activities]
    return BoundaryPoints(parts, extreme(-1), extreme(+1))


def _feasible(scaled: Scaled, time: int, money: int, clock: Clock) -> Ints:
    """The outcomes that meet both limits, ascending, each numbered with a digit for each activity."""
    codes, cost, ends = np.zeros(1, np.int64), np.zeros(1, np.int64), np.zeros((1, 0), np.int64)
    still_to_pay = sum(int(job.costs.min()) for job in scaled.jobs)
    for turn, job in enumerate(scaled.jobs):
        clock.check(turn / len(scaled.jobs))
        if len(codes) * len(job.costs) * (turn + 1) > MOST_CELLS:
            refuse("Too many outcomes meet the deadline and the budget to list the boundary points.", ELSEWHERE)
        still_to_pay -= int(job.costs.min())
        end = ends[:, list(job.predecessors)].max(axis=1, initial=0)[:, np.newaxis] + job.durations
        paid = cost[:, np.newaxis] + job.costs
        row, outcome = np.nonzero((end <= time) & (paid + still_to_pay <= money))
        codes, cost = codes[row] * len(job.costs) + outcome, paid[row, outcome]
        ends = np.column_stack([ends[row], end[row, outcome]])
    return codes
