"""What to harden, against the top of the weak-links ranking and against ranking anew after each choice."""

from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path

import sfncore
from benchmarks import networks
from benchmarks.tables import row, table
from sfncore.analyses.invest.costs import checked_costs

Case = tuple[str, sfncore.Network, int, float, int]  # with a demand, a deadline and a budget
RANKING_SECONDS = 3


def _cases(extras: list[tuple[str, int, float]]) -> Iterator[Case]:
    town, coast = (sfncore.load_example(name, hazards=True) for name in ("town", "coast"))
    for budget in (2, 4, 7):
        yield "town, all hazards", town, 2_000, 34, budget
    yield "town, 200-year flood", town.given({"Flood": "200-year"}), 2_000, 34, 4
    yield "the same, deadline 30", town.given({"Flood": "200-year"}), 2_000, 30, 5
    yield "coast, all hazards", coast, 1_400, 45, 25
    yield "coast, 200-year flood", coast.given({"Flood": "200-year"}), 1_400, 45, 25
    for name, demand, _ in extras:
        network = networks.load(name)
        deadline = sfncore.quickest_time_distribution(network, demand, time_limit=1).percentile(0.7)
        yield f"{Path(name).stem}, demand {demand:,}", network, demand, deadline, 10


def _by_ranking(network: sfncore.Network, demand: int, deadline: float, budget: int, *, anew: bool) -> list[str]:
    """Down the ranking by gain for the cost, taking whatever is still affordable."""
    costs, chosen, left, ranking = checked_costs(network, None), list[str](), Decimal(budget), list[str]()
    while True:
        if anew or not chosen:
            found = sfncore.importance(sfncore.harden(network, chosen), demand, deadline, time_limit=RANKING_SECONDS)
            gains = {own.id: own.gain / float(costs[own.id]) for own in found.components if own.gain > 0}
            ranking = sorted(gains, key=gains.__getitem__, reverse=True)
        if (best := next((id for id in ranking if id not in chosen and costs[id] <= left), None)) is None:
            return chosen
        chosen, left = [*chosen, best], left - costs[best]
        if anew and len(chosen) >= 25:  # each ranking takes seconds
            anew = False


def run_hardening(extras: list[tuple[str, int, float]]) -> bool:
    """Whether it is never worse than a baseline, beyond sampling error."""
    table("What to harden", "Case", "Budget", "Seconds", "Today", "`invest`", "At most", "Top of ranking", "Re-ranking")
    holds = True
    for title, network, demand, deadline, budget in _cases(extras):
        found = sfncore.invest(network, demand, deadline, budget=budget)
        sets = [found.chosen, *(_by_ranking(network, demand, deadline, budget, anew=own) for own in (False, True))]
        hardened = [sfncore.harden(network, own) for own in sets]
        judged = sfncore.compare_networks(hardened, demand, seed=1, time_limit=5)
        holds &= all((own.interval or own.bounds)[0] <= 1e-12 for own in (judged.change(at, deadline) for at in (1, 2)))
        ours, *others = (f"{own.reliability(deadline).value:.4f}" for own in judged.results)
        most = "proved" if found.optimal else f"{found.upper_bound:.4f}"
        row(title, budget, f"{found.seconds:.2g}", f"{found.reliability_before.value:.4f}", ours, most, *others)
    return holds
