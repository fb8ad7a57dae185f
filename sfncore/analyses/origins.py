"""Each origin's chance of being cut off, and the network without those that often are."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import numpy as np

from sfncore.analyses.run import Outcome, Run, begin
from sfncore.engine.methods.mixture import mixture_of
from sfncore.engine.methods.settings import Settings
from sfncore.engine.problem.places import amounts_for, encode_cut_off
from sfncore.model.control import Control, Portion
from sfncore.model.errors import refuse
from sfncore.model.network import Network
from sfncore.model.numbers import Quantity, scaled, to_decimal, to_number, to_positive
from sfncore.model.places import Origin
from sfncore.model.results.chance import Chance

MOST_EXACT, MOST_ORIGINS_EXACT = 80, 32  # uncertain chains and origins, for an exact answer to be tried
SECONDS, WIDTH = 0.4, 0.005  # for each of the two tries; and of an interval


def demand_in(network: Network, demand: Quantity | None) -> Decimal:
    """By default, the sources' amounts."""
    if demand is None and not network.total_amount:
        network.ends()
        refuse("There is no demand, and the sources have no amounts.", "Say how much must get through (--demand).")
    return to_positive(demand if demand is not None else network.total_amount or 0, "demand")


def share_in(share: Quantity) -> Decimal:
    if not 0 < (number := to_decimal(share, "share")) <= 1:
        refuse(f"The share must be above 0 and at most 1, not {share}.", "Write 90% as 0.9.")
    return number


def origins_of(
    network: Network, demand: Decimal, settings: Settings, control: Control | None
) -> tuple[tuple[Origin, ...], float]:
    """Exact if that is quick, and otherwise sampled. Also the seconds that went on compiling."""
    amounts, encoding = amounts_for(network, demand), encode_cut_off(network)
    seconds = min(SECONDS, (settings.seconds or 60) / 6) if settings.time_limit else 3 * SECONDS
    sampling = Settings("sampling", tolerance=WIDTH, time_limit=seconds, workers=settings.workers, seed=settings.seed)
    is_small = int(np.count_nonzero(np.diff(encoding.space.first_state) > 1)) <= MOST_EXACT
    tries = [replace(sampling, method="auto", tolerance=None)] * (is_small and len(amounts) <= MOST_ORIGINS_EXACT) + [
        sampling
    ]

    def build(outcome: Outcome) -> list[Chance]:
        return [outcome.evidence(case).chance(1, 1) for case in range(len(amounts))]

    loading = 0.0
    for own in tries:
        run = Run((mixture := mixture_of([encoding], own)), own, build, begin(), is_rounded=True)
        chances, loading = (
            run.advance(control and Portion(control, 0, 0), seconds),
            loading + run.loading + mixture.loading,
        )
        if all(chance.exact for chance in chances):
            break
    for at in (at for at, own in enumerate(chances) if not (own.exact or own.complement)):
        if all(own.cases[at].is_hopeless() for own in mixture.scenarios if own.weight):
            chances[at] = Chance.of(1, 0)
    names = map(network.names.node, network.sources)
    return tuple(map(Origin, network.sources, map(to_number, amounts), chances, names)), loading


def often_cut_off(origins: Sequence[Origin], confidence: float) -> list[str]:
    """The fewest without which a time can be promised to all the rest, if that is most of the demand."""
    ranked = sorted((own for own in origins if own.amount), key=lambda own: own.cut_off.value)
    left_out: list[Origin] = []
    while ranked and sum(own.cut_off.value for own in ranked) > 1 - confidence:
        left_out.append(ranked.pop())
    is_minority = sum(own.amount for own in left_out) < sum(own.amount for own in ranked)
    return [own.node for own in left_out] * is_minority


def without_origins(network: Network, demand: Decimal, nodes: Collection[str]) -> tuple[Network, Decimal]:
    """The network and the demand of the others."""
    rest = network.with_places({node: 0 if node in nodes else amount for node, amount in network.origins})
    return rest, scaled(demand, Fraction(rest.total_amount or 0) / Fraction(network.total_amount or 1))
