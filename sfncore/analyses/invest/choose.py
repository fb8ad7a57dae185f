"""Choose the components to harden within a budget, for the greatest chance of success."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Self, Unpack

import numpy as np

from sfncore.analyses.asking import TimeOptions, question_and_settings
from sfncore.analyses.goal import Goal, goal_of
from sfncore.analyses.invest.costs import COST_UNITS, checked_costs, cost_label, cost_unit, costs_by_length
from sfncore.analyses.invest.result import Investment, Option, cheapest_to_meet
from sfncore.analyses.invest.search import HardeningSearch, hardening_problem
from sfncore.analyses.run import Circumstances, Run
from sfncore.analyses.standing_out import exceeds_margin
from sfncore.engine.flows.over_time.transshipment import overrun_at
from sfncore.engine.hardening.problem import NOT_FOR_SALE, HardeningPlan, HardeningSolution
from sfncore.engine.jit import Mask
from sfncore.engine.methods.settings import MethodName, Settings
from sfncore.engine.problem.units import LARGEST, common_unit
from sfncore.model.control import Clock, Control
from sfncore.model.errors import refuse
from sfncore.model.network import Network
from sfncore.model.numbers import Quantity, to_decimal, to_fraction, to_number, to_positive
from sfncore.model.question import Question
from sfncore.model.study import Study

METHODS: tuple[MethodName, ...] = ("auto", "decomposition", "sampling")


def invest(
    network: Network,
    demand: Quantity | None = None,
    deadline: Quantity | None = None,
    *,
    budget: Quantity,
    target: float | None = None,
    costs: Mapping[str, Quantity] | None = None,
    share: Quantity = 1,
    time_step: Quantity | None = None,
    control: Control | None = None,
    **options: Unpack[TimeOptions],
) -> Investment:
    """Return what to harden for the greatest P(time ≤ deadline) or, without a deadline, P(maximum flow ≥ demand).

    A hardened component is always in its best state, and no hazard strikes it. In a small network the best set is
    proved. In a large one it is chosen on samples, and measured on fresh ones.

    Parameters
    ----------
    network
        The network as it is today.
    demand
        The amount to get through or, without a deadline, the rate of flow. By default it is the total of the sources'
        amounts.
    deadline
        In the network's unit of time.
    budget
        The most that the chosen components may cost together.
    target
        A chance for which the least budget is wanted too.
    costs
        The cost of hardening, by id; other components cannot be chosen. By default it is the column `harden_cost`, or
        without that column 1 for each.
    share
        The share of the demand that must arrive.
    time_step
        The step in which time runs, in the network's unit. By default 1, or one that fits the transit times.
    control
        For progress and stopping.
    **options
        ``ready``, ``routing``, ``warning``, ``method``, ``time_limit``, ``workers``, ``seed`` and ``scheduler``, as
        for `quickest_time_distribution`. The first three need a deadline. The method is ``"auto"``,
        ``"decomposition"`` or ``"sampling"``. ``threshold`` and ``tolerance`` are refused.

    Returns
    -------
    Investment
        The set with its cost and reliability, and the curve of reliability against cost.

    Raises
    ------
    InputError
        If a cost, the budget, the target, the question or an option is not valid.

    Examples
    --------
    Neither span of a causeway is worth hardening alone.

    >>> from sfncore import Component, Hazard, Level
    >>> spans = [Component("west", "s", "m", [5]), Component("east", "m", "t", [5])]
    >>> causeway = Network(spans, "s", "t", hazards=[Hazard("Tide", [Level("", 0.25, ["west", "east"])])])
    >>> [(option.chosen, option.reliability.value) for option in invest(causeway, 5, budget=2).curve]
    [((), 0.75), (('west', 'east'), 1.0)]
    """
    question, settings = question_and_settings(network, demand, deadline, share=share, time_step=time_step, **options)
    spending = Spending(to_decimal(budget, "budget"), target)
    return start_investment(question, spending, settings, costs).advance(control)


@dataclass(frozen=True)
class Spending:
    """A `Spending` says what may be spent on hardening, and for what.

    Attributes
    ----------
    budget
        The most that the chosen components may cost together.
    target
        A chance for which the least budget is wanted too.
    cost_per_kilometre
        If given, it prices each road by its length, in place of the column `harden_cost`.
    """

    budget: Decimal
    target: float | None = None
    cost_per_kilometre: Decimal | None = None

    @classmethod
    def of(cls, study: Study) -> Self:
        """Return what a `study` may spend."""
        budget = to_decimal(study.budget or 0, "budget")
        if study.cost_per_kilometre is None:
            return cls(budget, study.target)
        return cls(budget, study.target, to_positive(study.cost_per_kilometre, "cost"))


class _PriceList:
    """A price list translates between the user's ids and money, and the engine's places and whole units.

    Parameters
    ----------
    ids
        The components that the engine knows, in its order.
    costs
        By id, for those that can be hardened.
    """

    def __init__(self, ids: Sequence[str], costs: Mapping[str, Decimal]) -> None:
        self._ids = ids
        self._costs = costs
        self._unit = common_unit(costs[id] for id in ids if costs.get(id))
        whole_costs = [self.in_units(costs[id]) if id in costs else NOT_FOR_SALE for id in ids]
        if sum(whole_costs) > LARGEST:
            refuse("The costs have too many digits to be added exactly.", "Round them.", column="harden_cost")
        self.whole_costs = np.array(whole_costs, np.int64)

    def in_units(self, money: Decimal) -> int:
        """Return an amount of `money` in whole units, rounded down."""
        return int(to_fraction(money) / self._unit)

    def whole_cost(self, hardened: Mask) -> int:
        """Return what a set costs, in whole units."""
        return int(self.whole_costs[np.flatnonzero(hardened)].sum())

    def option(self, plan: HardeningPlan) -> Option:
        """Return a `plan` as it is reported."""
        ids = [self._ids[place] for place in np.flatnonzero(plan.hardened).tolist()]
        dearest_first = sorted(ids, key=lambda id: -self._costs[id])
        return Option(
            chosen=tuple(dearest_first),
            costs=tuple(to_number(self._costs[id]) for id in dearest_first),
            cost=to_number(self.whole_cost(plan.hardened) * self._unit),
            reliability=plan.reliability,
            optimal=plan.is_best,
            gain=plan.gain,
        )


def start_investment(
    question: Question, spending: Spending, settings: Settings, costs: Mapping[str, Quantity] | None = None
) -> Run[Investment]:
    """Prepare the run that chooses what to harden.

    Parameters
    ----------
    question
        The network, and what counts as success.
    spending
        The budget and the target.
    settings
        How to compute.
    costs
        By id. If given, they replace the network's.
    """
    preparing = Clock()
    network = question.network
    _check(settings, spending.target)
    question.check_directed("What to harden")
    unit = cost_unit(network, spending.cost_per_kilometre) if costs is None else COST_UNITS
    if spending.cost_per_kilometre is not None:
        costs = costs_by_length(network, spending.cost_per_kilometre)
    valid_costs = checked_costs(network, costs)
    goal = goal_of(question, "hardening")
    ids = [network.components[place].id for place in goal.encoding.topology.members.tolist()]
    prices = _PriceList(ids, valid_costs)
    problem = hardening_problem(goal, prices.whole_costs, settings)
    budget = min(prices.in_units(spending.budget), problem.cost(problem.everything))
    search = HardeningSearch(question, problem, goal.encoding.topology, budget, spending.target, settings)

    def build(circumstances: Circumstances) -> Investment:
        investment = _investment(search, goal, spending, prices, circumstances)
        return replace(investment, cost_unit=unit, cost_label=cost_label(unit, network))

    return Run(search, settings, build, preparing, starts_over=True)


def _check(settings: Settings, target: float | None) -> None:
    settings.check(METHODS)
    if settings.threshold or settings.tolerance:
        refuse("A choice of what to harden takes no threshold or tolerance.", "Set a time limit instead.")
    if target is not None and not 0 < target <= 1:
        refuse(f"The target {target} is not a chance above zero.", "Write 99% as 0.99.")


def _investment(
    search: HardeningSearch, goal: Goal, spending: Spending, prices: _PriceList, circumstances: Circumstances
) -> Investment:
    """Return what a `search` has found, as it is reported."""
    solution = search.solution
    best_case = goal.best_case(search.space.best_capacities, is_ever_met=solution.ceiling.value > 0)
    if best_case.last_to_leave and solution.samples and not solution.chosen.gain.value:
        # The set only rescues rare states that it was chosen on, and none of the fresh ones.
        solution = solution._replace(chosen=solution.curve[0]._replace(is_best=False))
    chosen = prices.option(solution.chosen)
    curve = [prices.option(plan) for plan in _improving_plans(solution, prices.whole_cost)]
    is_exact = chosen.reliability.exact and solution.curve[0].reliability.exact
    rounding = None
    if goal.timing:
        max_overrun = overrun_at(goal.encoding.problem, goal.target)
        is_exact = is_exact and goal.timing.is_exact(max_overrun, goal.target)
        rounding = goal.timing.rounding(max_overrun)
    return Investment(
        **vars(chosen),
        budget=to_number(spending.budget),
        reliability_before=solution.curve[0].reliability,
        upper_bound=min(1.0, solution.upper_bound),
        curve=tuple(curve),
        ceiling=solution.ceiling,
        best_time=best_case.best_time,
        last_to_leave=best_case.last_to_leave,
        target=spending.target,
        for_target=cheapest_to_meet(spending.target, curve, is_proved=solution.is_complete),
        samples=solution.samples,
        method=search.method,
        exact=is_exact,
        seconds=circumstances.seconds,
        solves=solution.solves,
        stopped=circumstances.stopped,
        warnings=(*goal.warnings, *circumstances.warnings, *best_case.warnings),
        rounding=rounding,
    )


def _improving_plans(solution: HardeningSolution, cost_of: Callable[[Mask], int]) -> list[HardeningPlan]:
    """Return the curve without the plans that a cheaper one equals, or whose gain is within its margin.

    It has one plan a cost, and keeps the chosen.
    """
    today, *plans = solution.curve
    best_by_cost: dict[int, HardeningPlan] = {}
    for plan in [solution.chosen, *plans]:  # those of one cost come with the safest first
        if plan.hardened.any() and (plan is solution.chosen or exceeds_margin(plan.gain)):
            best_by_cost.setdefault(cost_of(plan.hardened), plan)
    kept = [today]
    chosen = solution.chosen
    for cost, plan in sorted(best_by_cost.items()):
        # The chosen plan beat the cheaper ones in the search, so one that now seems to beat it was lucky.
        is_lucky = cost < cost_of(chosen.hardened) and plan.reliability.interval and _is_safer(plan, chosen)
        if plan is chosen or (_is_safer(plan, kept[-1]) and not is_lucky):
            kept.append(plan)
    return kept


def _is_safer(plan: HardeningPlan, other: HardeningPlan) -> bool:
    """Return whether a `plan` leaves less risk than an `other`. A risk that no draw showed is not taken for 0."""
    return plan.reliability.opposite.reported < other.reliability.opposite.reported
