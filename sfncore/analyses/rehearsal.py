"""Run every kind of analysis on a tiny case, so that its kernels are compiled before anybody needs them.

The dashboard does this in the background. Run as a module, it compiles everything at once, as the tests want.
"""

import sys
from collections.abc import Callable, Iterator
from functools import partial

import numba

from sfncore.analyses.boundary_points.of_flow import flow_boundary_points
from sfncore.analyses.boundary_points.reliability import between_reliability
from sfncore.analyses.expansion.cheapest import expand_capacity
from sfncore.analyses.expansion.random_losses import expansion_reliability
from sfncore.analyses.invest.choose import invest
from sfncore.analyses.max_flow import max_flow_distribution
from sfncore.analyses.plan import quickest_flow
from sfncore.analyses.queues import queues_for
from sfncore.analyses.quickest import quickest_time_distribution
from sfncore.analyses.weak_links.importance import importance
from sfncore.engine.flows.few_groups import FEW_PLACES
from sfncore.engine.jit.background import Missing, noting_missing_kernels
from sfncore.engine.jit.cache import CACHE
from sfncore.model.component import Component
from sfncore.model.hazards import Hazard, Level
from sfncore.model.network import Network
from sfncore.model.question import Question

SECONDS = 0.4  # for each run, which only has to reach its kernels
DEMAND, DEADLINE = 20, 45
RUNGS = 31  # which makes too many roads for an exact answer to come before the sampling


def _ladder(rungs: int, origins: int) -> Network:
    """Return two streets that are joined by so many `rungs`, with so many `origins` on one of them."""
    ends = [(f"north{rung}", f"south{rung}") for rung in range(rungs)]
    ends += [(f"{side}{rung}", f"{side}{rung + 1}") for side in ("north", "south") for rung in range(rungs - 1)]
    roads = [
        Component(f"{tail} {head}", tail, head, [0, 2], [0.1, 0.9], transit_time=1, kind="link") for tail, head in ends
    ]
    amounts = {f"north{rung}": DEMAND for rung in range(origins)}
    return Network(roads).with_places(amounts, {f"south{rungs - 1}": None})


def _with_a_road_flooded(town: Network) -> Network:
    """Return the town under a certain flood, for which weak links have to try states that are never drawn."""
    return town.with_hazards([Hazard("Flood", [Level("", 1, [town.components[1].id])])])


def _with_a_road_closing(town: Network) -> Network:
    """Return the town under a certain tide that closes a road at a time, for which the plan is timed anew."""
    return town.with_hazards([Hazard("Tide", [Level("", 1, after={DEADLINE: [town.components[1].id]})])])


def _expand() -> None:
    pipe = Component("pipe", "s", "t", [1], max_expansion=1, unit_cost=1, transmission=0.9)
    network = Network([pipe], "s", "t")
    expansion_reliability(network, expand_capacity(network, 1), samples=2)


def _analyses() -> Iterator[Callable[[], object]]:
    """Yield the analyses, beginning with those that a visitor is likeliest to want."""
    small = _ladder(2, 1)
    towns = [_ladder(RUNGS, origins) for origins in (1, 2, FEW_PLACES + 1)]
    for town in towns:
        yield partial(quickest_time_distribution, town, DEMAND, time_limit=SECONDS)
        yield partial(quickest_flow, town, DEMAND)
    # Plain sampling asks for many samples at once, and so is sure to try repairs.
    yield partial(quickest_time_distribution, towns[0], DEMAND, method="sampling", time_limit=SECONDS)
    yield partial(quickest_time_distribution, _ladder(3, 2), DEMAND)
    for town in (small, towns[1]):  # the first is enumerated, and the second sampled
        yield partial(quickest_time_distribution, town, DEMAND, routing="nearest", time_limit=SECONDS)
    yield partial(quickest_flow, _with_a_road_closing(_ladder(3, 2)), DEMAND)
    yield partial(queues_for, Question.of(towns[1]))
    yield partial(max_flow_distribution, small, method="frontier")
    yield partial(invest, _ladder(3, 1), 1, budget=2, method="decomposition")
    for town in towns:
        yield partial(importance, _with_a_road_flooded(town), DEMAND, DEADLINE, method="sampling", time_limit=SECONDS)
        yield partial(invest, town, DEMAND, DEADLINE, budget=1, method="sampling", time_limit=SECONDS)
    yield _expand
    yield lambda: between_reliability(flow_boundary_points(small, 1, 2))
    yield partial(quickest_time_distribution, small, DEMAND, method="exhaustive")


def rehearse_every_analysis() -> None:
    """Run each analysis until it needs no kernel that is not compiled, unless that has been done before."""
    done = CACHE and CACHE / f"rehearsed-{numba.__version__}-{sys.implementation.cache_tag}"
    if done and done.exists():
        return
    for analysis in _analyses():
        while True:
            missing = Missing()
            with noting_missing_kernels(missing):
                analysis()
            if not missing:
                break
            missing.wait()
    if done and not numba.config.DISABLE_JIT:
        done.touch()


if __name__ == "__main__":
    rehearse_every_analysis()
