"""A project: activities that each take one of a few (duration, cost) outcomes."""

import graphlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property

from sfncore.model.component import Extra, tidy_extra
from sfncore.model.errors import Problems, quoted, refuse
from sfncore.model.numbers import Quantity, to_decimal
from sfncore.model.states import checked_probabilities

MOST_ACTIVITIES = 2_000


@dataclass(frozen=True, init=False)
class Activity:
    """Outcome k lasts `durations[k]` and costs `costs[k]`. A single cost holds for every outcome."""

    id: str
    durations: tuple[Decimal, ...]
    costs: tuple[Decimal, ...]
    probabilities: tuple[float, ...]
    predecessors: tuple[str, ...]
    name: str
    extra: Extra

    def __init__(
        self,
        id: str,
        durations: Sequence[Quantity],
        costs: Sequence[Quantity] = (0,),
        probabilities: Sequence[Quantity] = (),
        predecessors: Iterable[str] = (),
        name: str = "",
        extra: Mapping[str, str] | Extra = (),
    ) -> None:
        problems, put = Problems(), object.__setattr__
        if not id.strip() or set(id) & set(",;|[]"):
            problems.add(f"The id {quoted(id)} is empty or holds one of , ; | [ ].", "Rename it.", column="id")
        if not durations:
            problems.add("There is no duration.", "Give at least one.", column="durations")
        if len(costs) not in (1, len(durations)):
            cause = f"The durations number {len(durations)} but the costs number {len(costs)}."
            problems.add(cause, "Give one cost for each duration.", column="costs")
        with problems.at(column="durations"):
            times = [to_decimal(duration, "duration") for duration in durations]
        with problems.at(column="costs"):
            prices = [to_decimal(cost, "cost") for cost in costs] * (len(durations) if len(costs) == 1 else 1)
        with problems.at():
            chances = checked_probabilities(tuple(probabilities), len(durations), "durations") if durations else ()
        problems.raise_if_any()
        outcomes = zip(*sorted(zip(times, prices, chances, strict=True)), strict=True)
        for attribute, values in zip(("durations", "costs", "probabilities"), outcomes, strict=True):
            put(self, attribute, values)
        put(self, "id", id.strip())
        put(self, "predecessors", tuple(dict.fromkeys(other.strip() for other in predecessors)))
        put(self, "name", name.strip())
        put(self, "extra", tidy_extra(extra))


@dataclass(frozen=True, init=False)
class Project:
    """Activities, each of which starts when all its predecessors have ended."""

    activities: tuple[Activity, ...]
    warnings: tuple[str, ...] = field(compare=False)

    def __init__(self, activities: Iterable[Activity], warnings: Iterable[str] = ()) -> None:
        object.__setattr__(self, "activities", tuple(activities))
        object.__setattr__(self, "warnings", tuple(warnings))
        check_precedence(self.activities, {})

    @cached_property
    def in_order(self) -> tuple[Activity, ...]:
        """Each activity after its predecessors."""
        by_id = {activity.id: activity for activity in self.activities}
        return tuple(by_id[id] for id in _sorter(self.activities).static_order())


def _sorter(activities: Sequence[Activity]) -> "graphlib.TopologicalSorter[str]":
    return graphlib.TopologicalSorter({activity.id: activity.predecessors for activity in activities})


def check_precedence(activities: Sequence[Activity], rows: Mapping[str, int]) -> None:
    """`rows` gives each activity's row, for the messages."""
    if not 0 < len(activities) <= MOST_ACTIVITIES:
        refuse(f"The project has {len(activities):,} activities.", f"Give from 1 to {MOST_ACTIVITIES:,}.")
    problems, ids = Problems(), {activity.id for activity in activities}
    if len(ids) < len(activities):
        problems.add("Two activities have the same id.", "Give each its own.", column="id")
    for activity in activities:
        for unknown in (other for other in activity.predecessors if other not in ids):
            cause = f"{quoted(activity.id)} waits for {quoted(unknown)}, which is not an activity."
            problems.add(cause, "Correct the id, or add it.", row=rows.get(activity.id), column="predecessors")
    try:
        _sorter(activities).prepare()
    except graphlib.CycleError as error:
        cycle = error.args[1]
        cause = f"These activities wait for each other in a cycle: {' → '.join(map(quoted, cycle))}."
        problems.add(cause, "Remove one of these predecessors.", row=rows.get(cycle[0]), column="predecessors")
    problems.raise_if_any()
