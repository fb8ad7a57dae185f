"""The distribution of the quickest time."""

from dataclasses import replace
from decimal import Decimal
from typing import Unpack

from sfncore.analyses.origins import demand_in, often_cut_off, origins_of, share_in, without_origins
from sfncore.analyses.run import Outcome, Run, begin
from sfncore.engine.methods.mixture import mixture_of
from sfncore.engine.methods.settings import TIME_METHODS, Options, Settings
from sfncore.engine.problem.places import encode_evacuation
from sfncore.engine.problem.time_grid import TimeGrid, TimeStep, time_grid
from sfncore.model.control import Control
from sfncore.model.network import Network, caveats
from sfncore.model.numbers import Quantity, to_number
from sfncore.model.places import Origin
from sfncore.model.results.distribution import TimeDistribution
from sfncore.model.results.means import Reach


def quickest_time_distribution(
    network: Network,
    demand: Quantity | None = None,
    *,
    share: Quantity = 1,
    time_step: Quantity | None = None,
    control: Control | None = None,
    **options: Unpack[Options],
) -> TimeDistribution:
    """How long it takes to get `demand` from the source to the sink, over all states of the network.

    Parameters
    ----------
    demand
        By default the total of the sources' amounts, which it otherwise scales.
    share
        The time is that until this share of the demand has arrived.
    time_step
        The step in which time runs, in the network's unit. By default 1, or one that fits the transit times.
    control
        For progress and stopping.
    **options
        ``method``, ``threshold``, ``tolerance``, ``time_limit``, ``workers``, ``seed`` and ``scheduler``.

    References
    ----------
    C.-C. Jane and Y.-W. Laih, Algorithms for the quickest time distribution of dynamic stochastic-flow networks.

    Examples
    --------
    >>> from sfncore import Component, Network
    >>> road = Component("road", "s", "t", [0, 2, 5], [0.1, 0.2, 0.7], transit_time=3)
    >>> result = quickest_time_distribution(Network([road], "s", "t"), demand=10)
    >>> list(result.probabilities), round(result.unreachable, 9)
    ([4, 7], 0.1)
    """
    return start_quickest(network, demand, time_step, Settings(**options), share, control=control).advance(control)


def start_quickest(
    network: Network,
    demand: Quantity | None,
    time_step: TimeStep,
    settings: Settings,
    share: Quantity = 1,
    confidence: float = 0.95,
    control: Control | None = None,
) -> Run[TimeDistribution]:
    """`confidence` decides which origins are cut off too often. `control` can stop finding that out."""
    began = begin()
    settings.check(TIME_METHODS)
    amount, part = demand_in(network, demand), share_in(share)
    grid = time_grid([network], time_step, amount)
    questions = [(network, amount)]
    encodings = [encode_evacuation(network, amount, part, grid, settings.style)]
    origins, loading = origins_of(network, amount, settings, control) if network.has_places else ((), 0.0)
    if left_out := often_cut_off(origins, confidence) * (part == 1):
        questions.append(without_origins(network, amount, left_out))
        encodings.append(encode_evacuation(*questions[1], part, grid, settings.style))

    def build(outcome: Outcome) -> TimeDistribution:
        found = [
            time_distribution(outcome, at, *own, part, grid, encodings[at].reach()) for at, own in enumerate(questions)
        ]
        rest = (
            replace(found[1], origins=tuple(own for own in origins if own.node not in left_out)) if left_out else None
        )
        alone = (Origin(node, found[0].demand, found[0].no_route) for node, _ in network.origins)
        return replace(found[0], origins=origins or tuple(alone), rest=rest)

    mixture = mixture_of(encodings, settings)
    return Run(mixture, settings, build, began + loading, is_rounded=grid.stride > 1, is_one_question=True)


def time_distribution(
    outcome: Outcome, case: int, network: Network, demand: Decimal, share: Decimal, grid: TimeGrid, reach: Reach
) -> TimeDistribution:
    facts = outcome.facts(case, *caveats(network), *grid.warnings)
    facts |= {"demand": to_number(demand), "share": to_number(share)}
    return TimeDistribution(**facts, _unit=grid.step, _stride=grid.stride, _reach=reach)
