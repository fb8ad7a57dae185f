"""Put a hardening problem to the engine: on a decision diagram if one can be built in time, and else on samples."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from sfncore.analyses.goal import Goal
from sfncore.analyses.invest.escape_routes import escape_routes
from sfncore.analyses.invest.ranking import gains_in, rank_components
from sfncore.engine.flows.interface import RELIEF
from sfncore.engine.hardening import branching
from sfncore.engine.hardening.diagram import build_diagram, common_space
from sfncore.engine.hardening.exact import choose_exactly
from sfncore.engine.hardening.problem import NOT_FOR_SALE, HardeningProblem, HardeningSolution
from sfncore.engine.jit import Floats, Ints
from sfncore.engine.methods.mixture import mixture_of, with_hazards_left_to_chance
from sfncore.engine.methods.settings import DEFAULT_SECONDS, Settings
from sfncore.engine.problem.encoding import AnyEncoding
from sfncore.engine.problem.switches import with_switches
from sfncore.engine.problem.topology import Topology
from sfncore.engine.workers.pool import Workers
from sfncore.model.control import Clock
from sfncore.model.hazards import count_combinations
from sfncore.model.question import Question
from sfncore.model.stopwatch import STOPWATCH

MOST_LISTED = 256  # combinations of the hazards' levels, for a diagram

# A diagram's prospects go by the number of uncertain components, and decide its share of the time.
LIKELY_EXACT = 45
MOST_TRIED = 400
SHARE_IF_ASKED_FOR = 0.8
SHARE_IF_LIKELY = 0.45
SHARE_IF_UNLIKELY = 0.04

SHARE_FOR_ROUTES = 0.5  # of the time, at most
SHARE_FOR_THE_RANKING = 0.2
LEAST_SECONDS_TO_RANK = 0.15  # even after a stop


def hardening_problem(goal: Goal, costs: Ints, settings: Settings) -> HardeningProblem:
    """Return the problem of meeting a `goal`, given the `costs` of the components that its encoding keeps.

    The limits follow the components, and are not for sale.
    """
    encoding = goal.encoding
    are_few = count_combinations(encoding.topology.network.hazards) <= MOST_LISTED
    lists_every_level = settings.method == "decomposition" or (settings.method == "auto" and are_few)
    mixture = mixture_of([encoding], Settings("decomposition" if lists_every_level else "sampling"))
    instances = [scenario.cases[0] for scenario in mixture.scenarios if scenario.weight]
    weights = [scenario.weight for scenario in mixture.scenarios if scenario.weight]
    if any(len(instance.strikes.chance) for instance in instances):  # one search of boxes then serves all hazards
        instances, weights = [with_hazards_left_to_chance(encoding)], [1.0]
    flow_problem = encoding.problem.passing(goal.target) if goal.timing else encoding.problem
    scenarios = [instance._replace(problem=flow_problem) for instance in instances]
    return HardeningProblem(
        scenarios=scenarios,
        switched=[with_switches(scenario) for scenario in scenarios],
        weights=weights,
        hardened_capacity=encoding.hardened_capacities,
        costs=np.append(costs, np.full(len(encoding.limited_chains), NOT_FOR_SALE)),
        order=_from_the_source_outward(encoding),
    )


def _from_the_source_outward(encoding: AnyEncoding) -> Ints:
    """Return the numbers of the chains and the limits in breadth-first order, with each limit just after its chain."""
    chain_ranks = np.argsort(encoding.topology.chains_breadth_first())
    return np.argsort(np.append(chain_ranks, chain_ranks[encoding.limited_chains]), kind="stable")


class HardeningSearch:
    """A `HardeningSearch` searches for the best set, from the start each time that it is asked to work.

    Parameters
    ----------
    question
        What counts as success.
    problem, topology
        What can be hardened, and its roads.
    budget
        In the problem's units of cost.
    target
        A reliability for which the least budget is wanted too.
    settings
        They give the method and the seed.

    Attributes
    ----------
    solution, method
        What the last search found, and how.
    space
        Every capacity that a component can have, hardened or not.
    finished
        Whether more time would change nothing.
    """

    solution: HardeningSolution
    method: str

    def __init__(
        self,
        question: Question,
        problem: HardeningProblem,
        topology: Topology,
        budget: int,
        target: float | None,
        settings: Settings,
    ) -> None:
        self.space = common_space(problem)
        self.finished = False
        self._question = question
        self._solves_to_rank = 0
        self._problem = problem
        self._topology = topology
        self._budget = budget
        self._target = target
        self._settings = settings

    def work(self, workers: Workers, clock: Clock) -> Iterator[None]:
        """Search once. There is no interim result."""
        diagram = None
        diagram_solves = 0
        if share := self._share_for_a_diagram():
            with clock.shortened(share * clock.left):
                diagram, diagram_solves = build_diagram(self._problem, self.space, workers, clock)
        if diagram and branching.can_search(diagram):
            solution = choose_exactly(self._problem, diagram, self._budget, self._target, clock)
            self.method = "decomposition"
        else:
            solution = self._choose_on_samples(workers, clock)
            self.method = "sampling" if solution.samples else "enumeration"
        self.solution = solution._replace(solves=diagram_solves + self._solves_to_rank + solution.solves)
        self.finished = solution.chosen.is_best and solution.is_complete
        self._settings = replace(self._settings, may_settle=False)  # whoever asks for more wants a better set
        yield from ()

    def _share_for_a_diagram(self) -> float:
        """Return the share of the time in which to try for a diagram, or 0 if none is to be tried."""
        if any(len(scenario.strikes.chance) for scenario in self._problem.scenarios):
            return 0.0  # the components are not independent
        if self._settings.method == "decomposition":
            return SHARE_IF_ASKED_FOR
        uncertain = np.count_nonzero(np.diff(self.space.first_state) > 1)
        if self._settings.method != "auto" or uncertain > MOST_TRIED:
            return 0.0
        return SHARE_IF_LIKELY if uncertain <= LIKELY_EXACT else SHARE_IF_UNLIKELY

    def _choose_on_samples(self, workers: Workers, clock: Clock) -> HardeningSolution:
        with STOPWATCH.paused():
            from sfncore.engine.hardening.sampled import choose_on_samples  # loads HiGHS

        settings = self._settings
        may_settle = settings.may_settle
        if may_settle is None:
            may_settle = settings.time_limit is None
        if clock.limit == math.inf:
            clock.limit = clock.elapsed + DEFAULT_SECONDS
        with clock.shortened(SHARE_FOR_ROUTES * clock.left):
            routes = escape_routes(self._problem, self._topology, self._budget, clock)
        problem = self._problem._replace(suggested=routes, rankings=self._rankings(workers, clock))
        return choose_on_samples(
            problem, self._budget, self._target, workers, clock, seed=settings.seed, may_settle=may_settle
        )

    def _rankings(self, workers: Workers, clock: Clock) -> list[Floats]:
        """Return what each component gains alone, by a short run for the weak links."""
        # With reliefs, each failing draw says what would rescue it, which ranks better than a run for the weak links.
        if RELIEF.is_implemented_by(self._problem.scenarios[0].problem):
            return []
        with clock.shortened(SHARE_FOR_THE_RANKING * clock.left):
            ranking = rank_components(self._question, self._settings, workers, clock.or_at_least(LEAST_SECONDS_TO_RANK))
        self._solves_to_rank = ranking.solves
        return gains_in(ranking, self._problem, self._topology)
