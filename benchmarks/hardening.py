"""Compare `invest` with two baselines: the top of the ranking of weak links, and ranking anew after each choice."""

import random
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import NamedTuple

import networkx

import sfncore
from benchmarks import networks
from benchmarks.cases import LargeCase
from benchmarks.tables import print_header, print_row
from sfncore.analyses.invest.costs import checked_costs

RANKING_SECONDS = 3
HURRIED_SECONDS = 1
MOST_RANKINGS = 25  # since each takes seconds
ROUNDING_ERROR = 1e-9  # as a share of the risk


class Case(NamedTuple):
    """A case is a network, what is asked of it, and the budget for hardening it."""

    title: str
    network: sfncore.Network
    demand: int
    deadline: float
    budget: int


def _side_by_side(roads: int) -> sfncore.Network:
    """Return parallel roads that each carry 1, and close with a chance between 10% and 40%."""
    generator = random.Random(roads)
    risks = [round(generator.uniform(0.1, 0.4), 2) for _ in range(roads)]
    arcs = [
        sfncore.Component(f"e{id}", "s", "t", [0, 1], [risk, 1 - risk], transit_time=1) for id, risk in enumerate(risks)
    ]
    return sfncore.Network(arcs, "s", "t")


def _reliable_lattice(side: int) -> sfncore.Network:
    """Return a square of links that each fail once in 10,000 times, with its ends at opposite corners."""
    links = [
        sfncore.Component(f"e{id}", str(tail), str(head), [0, 1], [1e-4, 1 - 1e-4], kind="link", transit_time=1)
        for id, (tail, head) in enumerate(networkx.grid_2d_graph(side, side).edges)
    ]
    return sfncore.Network(links, str((0, 0)), str((side - 1, side - 1)))


def _cases(extra_cases: list[LargeCase]) -> Iterator[Case]:
    worst_flood = {"Flood": "200-year"}
    town = sfncore.load_example("town", hazards=True)
    for budget in (2, 4, 7):
        yield Case("town, all hazards", town, demand=2_000, deadline=34, budget=budget)
    yield Case("town, 200-year flood", town.given(worst_flood), demand=2_000, deadline=34, budget=4)
    yield Case("the same, deadline 30", town.given(worst_flood), demand=2_000, deadline=30, budget=5)

    coast = sfncore.load_example("coast", hazards=True)
    yield Case("coast, all hazards", coast, demand=1_400, deadline=45, budget=25)
    yield Case("coast, 200-year flood", coast.given(worst_flood), demand=1_400, deadline=45, budget=25)

    yield Case("60 roads side by side", _side_by_side(60), demand=46, deadline=1, budget=8)
    yield Case("reliable 8 × 8 lattice", _reliable_lattice(8), demand=1, deadline=100, budget=4)

    for extra in extra_cases:
        network = networks.load(extra.network_name)
        deadline = sfncore.quickest_time_distribution(network, extra.demand, time_limit=1).percentile(0.7)
        yield Case(extra.title, network, extra.demand, deadline, budget=10)


def _ranking(case: Case, hardened: list[str], costs: Mapping[str, Decimal]) -> list[str]:
    """Return the ids of the components that gain anything once others are `hardened`, by falling gain for the cost."""
    network = sfncore.harden(case.network, hardened)
    weak_links = sfncore.importance(network, case.demand, case.deadline, time_limit=RANKING_SECONDS).components
    gain_for_cost = {link.id: link.gain / float(costs[link.id]) for link in weak_links if link.gain > 0}
    return sorted(gain_for_cost, key=lambda id: gain_for_cost[id], reverse=True)


def _choose_by_ranking(case: Case, *, rank_anew: bool) -> list[str]:
    """Return the ids that one gets by going down the ranking, and taking whatever is still affordable."""
    costs = checked_costs(case.network, None)
    budget_left = Decimal(case.budget)
    chosen: list[str] = []
    ranking = _ranking(case, chosen, costs)
    while True:
        affordable = [id for id in ranking if id not in chosen and costs[id] <= budget_left]
        if not affordable:
            return chosen
        best = affordable[0]
        chosen.append(best)
        budget_left -= costs[best]
        if rank_anew and len(chosen) < MOST_RANKINGS:
            ranking = _ranking(case, chosen, costs)


def _run_case(case: Case) -> bool:
    """Print the case's row, and return whether no baseline beats `invest` by more than the sampling error."""
    asked = case.network, case.demand, case.deadline
    investment = sfncore.invest(*asked, budget=case.budget)
    hurried = sfncore.invest(*asked, budget=case.budget, time_limit=HURRIED_SECONDS)
    by_ranking = [_choose_by_ranking(case, rank_anew=False), _choose_by_ranking(case, rank_anew=True)]
    hardened = [sfncore.harden(case.network, chosen) for chosen in [investment.chosen, hurried.chosen, *by_ranking]]
    comparison = sfncore.compare_networks(hardened, case.demand, seed=1, time_limit=3)

    risks = [result.reliability(case.deadline).complement for result in comparison.results]
    print_row(
        case.title,
        case.budget,
        f"{investment.seconds:.2g}",
        f"{investment.reliability_before.complement:.3g}",
        "proved" if investment.optimal else f"{1 - investment.upper_bound:.3g}",
        *(f"{risk:.3g}" for risk in risks),
    )

    for baseline in range(len(hardened) - len(by_ranking), len(hardened)):
        advantage = comparison.change(baseline, case.deadline)
        least_advantage, _ = advantage.interval or advantage.bounds
        if least_advantage > ROUNDING_ERROR * risks[0]:
            return False
    return True


def run_hardening(extra_cases: list[LargeCase]) -> bool:
    """Print the table, and return whether `invest` is never worse than a baseline, beyond sampling error."""
    columns = ["Case", "Budget", "Seconds", "Today", "At least", "`invest`", "In 1 s", "Top of ranking", "Re-ranking"]
    print_header("What to harden", *columns)
    outcomes = [_run_case(case) for case in _cases(extra_cases)]
    return all(outcomes)
