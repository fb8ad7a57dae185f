"""Find a range for each district's time in the likeliest state.

Under the best routing a district has no one time, since the town's time often leaves open who goes first. So the range
runs from the time that it needs with the roads to itself, to the time if everyone heads for the nearest exit.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import NamedTuple

from sfncore.analyses.certain_state import certain_capacities
from sfncore.analyses.districts.members import Members, members_by_district
from sfncore.analyses.districts.nearest import steps_by_nearest_exit
from sfncore.analyses.journeys import never_open
from sfncore.analyses.run import Circumstances, Run
from sfncore.analyses.without_queues import Party, journey_steps, steps_without_queues
from sfncore.engine.flows.in_time import Settled, solve_in_time
from sfncore.engine.methods.settings import Settings
from sfncore.engine.problem.solvers import encode_time, grid_for
from sfncore.engine.workers.pool import Workers
from sfncore.model.control import Clock
from sfncore.model.numbers import Number, to_fraction, to_number
from sfncore.model.one_state import fixed_in
from sfncore.model.question import Question
from sfncore.model.results.masses import NEVER

DEFAULT_SECONDS = 10.0
SECONDS_A_DISTRICT = 2.0  # after which a lower bound has to do
DIGITS_OF_A_PART = 9  # an area's shares are floats, so further digits are noise


class TimeRange(NamedTuple):
    """A `TimeRange` holds the times until a district is out. Each is infinite if it never is.

    Attributes
    ----------
    alone
        The time with the roads and the shelters to itself, which no routing can better.
    is_solved
        Whether `alone` allows for the district's own queues and for strikes at a time. If not, it may be too early.
    nearest
        The time if everyone in the town heads for the nearest exit.
    """

    alone: Number
    is_solved: bool
    nearest: Number


@dataclass(frozen=True)
class DistrictTimes:
    """`DistrictTimes` holds the range of each district that has an amount.

    Attributes
    ----------
    ranges
        By the name of the district.
    share
        The times are those until this share of a district is out.
    spared_hazards
        The names of the hazards that are not certain, and that are taken not to happen.
    without_route
        The names of the districts that have no route in that state, even before any road closes at a time.
    has_timed_strikes
        Whether roads close at a time, so that a district with a route may never get out.
    """

    ranges: Mapping[str, TimeRange]
    share: Number
    spared_hazards: tuple[str, ...]
    without_route: frozenset[str] = frozenset()
    has_timed_strikes: bool = False


def start_district_times(question: Question, time_limit: float | None = None) -> Run[DistrictTimes]:
    """Prepare the run for the time of each district.

    Parameters
    ----------
    question
        What is asked of the town. Its routing plays no part.
    time_limit
        In seconds, by default 10. The largest districts are solved first, and the others keep a weaker bound.
    """
    preparing = Clock()
    search = _EachAlone(replace(question, routing="best"))
    spared_hazards = tuple(hazard.name for hazard in question.network.hazards if hazard.is_uncertain)

    def build(_: Circumstances) -> DistrictTimes:
        return DistrictTimes(
            ranges=dict(search.ranges),
            share=to_number(question.share),
            spared_hazards=spared_hazards,
            without_route=search.without_route,
            has_timed_strikes=question.network.has_timed_strikes,
        )

    # Most of the work is encoding, which more threads would not speed up.
    return Run(search, Settings(time_limit=time_limit or DEFAULT_SECONDS, workers=1), build, preparing)


class _EachAlone:
    """The search solves one district after another as if it were the whole town, with no limit on room."""

    def __init__(self, question: Question) -> None:
        self._grid = grid_for([question])
        self._question = question.about(fixed_in(question.network, "likeliest"))
        self._members = {name: parts for name, parts in members_by_district(question).items() if any(parts.values())}
        self._first_bounds = self._steps_without_queues()
        self.without_route = frozenset(name for name, steps in self._first_bounds.items() if steps == NEVER)
        self._unsolved = sorted(self._members, key=lambda name: sum(self._members[name].values()))
        by_nearest_exit = steps_by_nearest_exit(self._question, self._grid, self._members)
        self.ranges = {
            name: TimeRange(
                alone=self._grid.listed_time(steps),
                is_solved=steps == NEVER,
                nearest=self._grid.listed_time(by_nearest_exit[name]),
            )
            for name, steps in self._first_bounds.items()
        }

    def _steps_without_queues(self) -> dict[str, int]:
        """Return, by district, the steps that it needs if it never has to wait."""
        network = self._question.network
        journeys = journey_steps(network, never_open(network), self._grid)
        curves = dict(zip(network.sources, self._question.curves, strict=True))
        share = to_fraction(self._question.share)
        steps = {}
        for name, members in self._members.items():
            parties = [Party(amount, curves[node], journeys[node]) for node, amount in members.items()]
            steps[name] = steps_without_queues(parties, share, self._grid)
        return steps

    @property
    def finished(self) -> bool:
        """Return whether every district has had its turn."""
        return not self._unsolved

    def work(self, workers: Workers, clock: Clock) -> Iterator[None]:
        """Solve the districts, the largest first, until all are done or the `clock` halts."""
        while self._unsolved and not clock.halted:
            name = self._unsolved.pop()
            steps, is_cut_short = self._solve(name)
            time = self._grid.listed_time(max(steps, self._first_bounds[name]))
            self.ranges[name] = self.ranges[name]._replace(alone=time, is_solved=not is_cut_short)
            clock.report(1 - len(self._unsolved) / len(self._members))
            yield

    def _solve(self, name: str) -> Settled:
        members = self._members[name]
        is_at_shelters = set(self._question.network.sinks).issuperset(members)
        if is_at_shelters or self._first_bounds[name] == NEVER:
            return Settled(self._first_bounds[name], is_cut_short=False)
        encoding = encode_time(self._question_for(members), self._grid, "tuned")
        return solve_in_time(encoding.problem, certain_capacities(encoding), SECONDS_A_DISTRICT)

    def _question_for(self, members: Members) -> Question:
        """Return the question in which these `members` are the only origins."""
        network = self._question.network
        amounts = {node: Decimal(f"{float(amount):.{DIGITS_OF_A_PART}g}") for node, amount in members.items()}
        return replace(self._question, network=network.with_places(amounts, dict.fromkeys(network.sinks)), demand=None)
