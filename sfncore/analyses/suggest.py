"""First values that suit a network, for someone who has just opened it."""

import math
from functools import lru_cache

from sfncore.analyses.plan import quickest_flow
from sfncore.engine.problem.encoding import encode_delivery
from sfncore.model.errors import InputError
from sfncore.model.network import Network


@lru_cache(maxsize=2)
def _best_flow(network: Network) -> float:
    try:
        encoding = encode_delivery(network)
    except InputError:  # the analysis itself will say why
        return 0.0
    shortfall = int(encoding.problem.solved(encoding.space.top.reshape(1, -1))[0][0, 0])
    return float((encoding.problem.worst - shortfall) * encoding.unit)


def suggest_flow(network: Network, share: float) -> float:
    """A round number near this share of the flow in the best state."""
    flow = min(share * _best_flow(network), 1e15) or 1.0
    return float(f"{flow:.1g}" if flow < 20 else f"{flow:.2g}")


def suggest_question(network: Network, demand: float | None, time_step: float | None) -> tuple[float, float]:
    """About ten time units' worth of flow, and a quarter more time than that takes at best."""
    amount = demand or float(network.total_amount or 0) or suggest_flow(network, 10)
    try:
        return amount, float(math.ceil(1.25 * quickest_flow(network, amount, time_step=time_step or None).time))
    except (InputError, OverflowError):  # too large, or no route: again the analysis will say so
        return amount, 10.0
