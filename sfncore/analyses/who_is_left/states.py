"""Average the districts' losses over the states: over all of them if they are few, and otherwise over drawn ones."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple, cast

import numpy as np

from sfncore.analyses.districts.members import members_by_district
from sfncore.analyses.left_behind import more_warning
from sfncore.analyses.run import Circumstances, Run
from sfncore.analyses.who_is_left.latecomers import connected_parts
from sfncore.analyses.who_is_left.one_state import NEGLIGIBLE, Districting, Losses, best_losses, nearest_losses
from sfncore.analyses.who_is_left.result import DistrictLoss, Pool, WhoIsLeft
from sfncore.engine.boxes.branches import new_cursor
from sfncore.engine.flows.interface import Scratch
from sfncore.engine.flows.nearest.problem import NearestExit
from sfncore.engine.flows.over_time import transshipment
from sfncore.engine.jit import Floats, Ints
from sfncore.engine.methods.mixture import mixture_of
from sfncore.engine.methods.settings import Settings
from sfncore.engine.problem.encoding import AnyEncoding, Encoding
from sfncore.engine.problem.instance import Instance, Scenario
from sfncore.engine.problem.solvers import encode_left_behind, grid_for
from sfncore.engine.problem.town import town_of
from sfncore.engine.sampling.draws import bare_draws, draw_and_solve, seeds_for
from sfncore.engine.sampling.loop import run_samples
from sfncore.engine.workers.pool import SECOND, Workers
from sfncore.model.areas import areas_by_origin, tidy_amount
from sfncore.model.control import Clock
from sfncore.model.question import Question
from sfncore.model.results.intervals import UNSEEN, Z

MOST_SECONDS = 10.0
MOST_CHAINS_LISTED = 20_000  # in all listed states together
MOST_LISTED = 2_000  # states
MOST_DRAWN = 1_000
LEAST_DRAWN = 20  # in a scenario, however rare
EFFORT_TO_NARROW = 3 * SECOND  # on the ranges, in all states together
LEAST_EFFORT_A_STATE = 0.01 * SECOND
CHAINS_A_SLICE = 200


class _Task(NamedTuple):
    """A `_Task` is one state of a scenario: a listed one with its `capacities` and `chance`, or else a `seed`."""

    scenario: int
    capacities: Ints | None = None
    chance: float = 0.0
    seed: int = 0


class _Shared(NamedTuple):
    """`_Shared` is what every task needs. `effort` is what may go into narrowing the ranges of one state."""

    districting: Districting
    encoding: AnyEncoding
    instances: Sequence[Instance]
    effort: float


def start_who_is_left(question: Question, settings: Settings) -> Run[WhoIsLeft]:
    """Prepare the run that finds where those who are left behind live.

    Parameters
    ----------
    question
        What is asked of the town. Its share plays no part.
    settings
        They lend their seed, their workers and their time limit, up to 10 s.
    """
    preparing = Clock()
    search = _OverStates(question.without("share"), settings.seed)
    seconds = min(MOST_SECONDS, settings.time_limit or math.inf)

    def build(_: Circumstances) -> WhoIsLeft:
        return search.result()

    return Run(search, Settings(time_limit=seconds, workers=settings.workers), build, preparing)


def _state_count(instance: Instance) -> float:
    if len(instance.strikes.chance):
        return math.inf
    return math.prod(np.diff(instance.space.first_state).astype(float).tolist())


def _listed_tasks(number: int, instance: Instance) -> Iterator[_Task]:
    space = instance.space
    choices = [range(first, end) for first, end in itertools.pairwise(space.first_state.tolist())]
    for states in map(list, itertools.product(*choices)):
        yield _Task(number, space.capacity[states], float(space.probability[states].prod()))


def _tasks_for(scenarios: Sequence[Scenario], seed: int) -> list[_Task]:
    """Return the states to solve, in an order in which every scenario advances at the same pace."""
    instances = [scenario.cases[0] for scenario in scenarios]
    counts = [_state_count(instance) for instance in instances]
    most_listed = min(MOST_LISTED, MOST_CHAINS_LISTED / max(1, len(instances[0].space.key)))
    by_progress = []
    for number, (scenario, instance) in enumerate(zip(scenarios, instances, strict=True)):
        if sum(counts) <= most_listed or instance.is_one_state:
            tasks = sorted(_listed_tasks(number, instance), key=lambda task: -task.chance)
        else:
            draws = max(LEAST_DRAWN, round(MOST_DRAWN * scenario.effort_share))
            stream = int(np.random.SeedSequence([seed, number]).generate_state(1, np.uint64)[0])
            tasks = [_Task(number, seed=drawn) for drawn in seeds_for(stream, range(draws)).tolist()]
        by_progress += [(place / len(tasks), task) for place, task in enumerate(tasks)]
    return [task for _, task in sorted(by_progress, key=lambda entry: entry[0])]


def _solve_task(instance: Instance, scratch: Scratch, task: _Task) -> None:
    """Leave the state of a task solved in `scratch`."""
    space = instance.space
    if task.capacities is not None:
        cast(transshipment.Transshipment, instance.problem).solve(cast(transshipment.Scratch, scratch), task.capacities)
        return
    draws = bare_draws(space, np.array([task.seed], np.uint64))._replace(values=np.zeros((1, 1), np.int64))
    draw_and_solve(space, instance.problem, scratch, new_cursor(space, scratch), instance.strikes, draws)


def _solve_slice(shared: _Shared, halt: Ints, tasks: Sequence[_Task]) -> list[Losses]:
    problem = shared.encoding.problem
    scratch = problem.new_scratch(halt)
    found = []
    for task in tasks:
        _solve_task(shared.instances[task.scenario], scratch, task)
        if halt[0]:
            break
        if isinstance(problem, transshipment.Transshipment):
            found.append(best_losses(shared.districting, problem, scratch, shared.effort))
        else:
            encoding = cast(Encoding[NearestExit], shared.encoding)
            found.append(nearest_losses(shared.districting, encoding, scratch.capacity.copy()))
    return found


class _OverStates:
    """The search solves one state after another, and keeps what each district lost in it."""

    def __init__(self, question: Question, seed: int) -> None:
        self._question = question
        self._grid = grid_for([question])
        self._members = {name: parts for name, parts in members_by_district(question).items() if any(parts.values())}
        number_of = {node: number for number, node in enumerate(question.network.sources)}
        amounts = question.amounts_by_origin()
        shares = [
            {number_of[node]: Fraction(part / amounts[number_of[node]]) for node, part in members.items() if part}
            for members in self._members.values()
        ]
        encoding = encode_left_behind(question, self._grid, "tuned")
        scenarios = [scenario for scenario in mixture_of([encoding], Settings("sampling")).scenarios if scenario.weight]
        self._weights = [scenario.weight for scenario in scenarios]
        self._tasks = _tasks_for(scenarios, seed)
        self._shared = _Shared(
            Districting(town_of(question, self._grid, "tuned"), shares),
            encoding,
            [scenario.cases[0] for scenario in scenarios],
            effort=max(LEAST_EFFORT_A_STATE, EFFORT_TO_NARROW / len(self._tasks)),
        )
        self._found: list[Losses] = []

    @property
    def finished(self) -> bool:
        """Return whether every state has had its turn."""
        return len(self._found) == len(self._tasks)

    def work(self, workers: Workers, clock: Clock) -> Iterator[None]:
        """Solve states until all are done or the `clock` halts."""

        def take(_: range, found: list[Losses]) -> None:
            self._found += found
            clock.report(len(self._found) / len(self._tasks))

        run_samples(
            workers,
            clock,
            range(len(self._found), len(self._tasks)),
            slice_size=max(1, CHAINS_A_SLICE // (1 + len(self._shared.encoding.topology))),
            solve=_solve_slice,
            shared=self._shared,
            arguments_for=lambda numbers: (self._tasks[numbers.start : numbers.stop],),
            take=take,
        )
        yield

    def _state_weights(self) -> Floats:
        """Return the probability that each solved state stands for."""
        tasks = self._tasks[: len(self._found)]
        draws = np.bincount([task.scenario for task in tasks], minlength=len(self._weights))
        chances = [1 / draws[task.scenario] if task.capacities is None else task.chance for task in tasks]
        return np.array([self._weights[task.scenario] * chance for task, chance in zip(tasks, chances, strict=True)])

    def _margins(self, losses: Floats, weights: Floats, amounts: Floats) -> Floats:
        """Return, by district, a 95% margin for the mean of `losses`, which are by state and district.

        It is a normal one, widened for losses that were too rare to be drawn.
        """
        drawn_by_scenario = defaultdict(list)
        for place, task in enumerate(self._tasks[: len(self._found)]):
            if task.capacities is None:
                drawn_by_scenario[task.scenario].append(place)
        variance = np.zeros(len(amounts))
        heaviest_draw = 0.0
        for scenario, places in drawn_by_scenario.items():
            variance += self._weights[scenario] ** 2 * losses[places].var(axis=0) / max(1, len(places) - 1)
            heaviest_draw = max(heaviest_draw, weights[places[0]])
        return np.asarray(np.minimum(amounts, Z * np.sqrt(variance) + UNSEEN * heaviest_draw * amounts))

    def result(self) -> WhoIsLeft:
        """Return the means over the states that have been solved."""
        names = list(self._members)
        amounts = np.array([sum(members.values()) for members in self._members.values()], float)
        unit = float(self._shared.encoding.unit)
        weights = self._state_weights()
        least = unit * np.array([found.least for found in self._found]).reshape(len(weights), len(names))
        most = unit * np.array([found.most for found in self._found]).reshape(least.shape)
        margins = np.maximum(self._margins(least, weights, amounts), self._margins(most, weights, amounts))
        mean_least, mean_most = weights @ least, weights @ most
        districts = [
            DistrictLoss(
                name=names[number],
                amount=tidy_amount(amounts[number]),
                least=float(mean_least[number]),
                most=float(mean_most[number]),
                margin=float(margins[number]),
                nodes=tuple(self._members[names[number]]),
                spoken_name=self._question.network.names.spoken.district(names[number]),
            )
            for number in np.argsort(-mean_most, kind="stable").tolist()
            if most[:, number].max(initial=0) > NEGLIGIBLE * amounts.sum()
        ]
        max_overrun = max((found.max_overrun for found in self._found), default=0.0)
        return WhoIsLeft(
            districts=tuple(districts),
            pools=self._pools(weights, least, mean_most),
            are_areas=bool(areas_by_origin(self._question.network)),
            states=len(self._found),
            is_drawn=any(task.capacities is None for task in self._tasks),
            unsolved=0.0 if self.finished else max(0.0, round(1 - float(weights.sum()), 12)),
            is_tight=all(found.is_tight for found in self._found),
            more_warning=more_warning(max_overrun, self._shared.encoding, self._grid),
        )

    def _pools(self, weights: Floats, least: Floats, mean_most: Floats) -> tuple[Pool, ...]:
        """Return the sets of districts that share a pool in any state, with what each set loses on average."""
        names = list(self._members)
        unit = float(self._shared.encoding.unit)
        # A pool's loss beyond its members' least is put down to its first member, since only the sum counts.
        lost = least.copy()
        for place, found in enumerate(self._found):
            for members, pool_loss in found.pools:
                lost[place, members[0]] += unit * pool_loss - least[place, list(members)].sum()
        mean_lost = weights @ lost
        pool_of = connected_parts(len(names), {members for found in self._found for members, _ in found.pools})
        members_by_pool = defaultdict(list)
        for district in np.argsort(-mean_most, kind="stable").tolist():
            members_by_pool[pool_of[district]].append(district)
        pools = [
            Pool(tuple(names[district] for district in members), float(mean_lost[members].sum()))
            for members in members_by_pool.values()
            if len(members) > 1
        ]
        return tuple(sorted(pools, key=lambda pool: -pool.lost))
