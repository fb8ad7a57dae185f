"""What counts as success: meeting a deadline or, without one, carrying the demand at once."""

from dataclasses import replace
from typing import NamedTuple

from sfncore.analyses.origins import demand_in, share_in
from sfncore.engine.jit import Ints
from sfncore.engine.problem.encoding import AnyEncoding, Style, encode_delivery
from sfncore.engine.problem.places import encode_evacuation
from sfncore.engine.problem.time_grid import TimeGrid, TimeStep, time_grid
from sfncore.model.errors import refuse
from sfncore.model.network import Network, caveats
from sfncore.model.numbers import EXACT, Number, Quantity
from sfncore.model.results.masses import NEVER


class Goal(NamedTuple):
    encoding: AnyEncoding
    target: int
    """The worst value that is good enough."""
    grid: TimeGrid | None
    warnings: tuple[str, ...]

    def time_if_late(self, capacities: Ints) -> Number | None:
        if self.grid is None or (steps := self.encoding.problem.value_of(capacities)) <= self.target:
            return None
        return self.grid.listed_time(steps)


def goal_of(
    network: Network,
    demand: Quantity | None,
    deadline: Quantity | None,
    share: Quantity,
    time_step: TimeStep,
    style: Style,
) -> Goal:
    amount = demand_in(network, demand)
    if deadline is not None:
        grid = time_grid([network], time_step, amount)
        encoding = encode_evacuation(network, amount, share_in(share), grid, style)
        return Goal(encoding, min(grid.steps_within(deadline), NEVER - 1), grid, caveats(network) + grid.warnings)
    if demand is None:
        refuse("There is neither a deadline nor a flow to rate the components for.", "Give --deadline or --demand.")
    flow = encode_delivery(network, EXACT.multiply(amount, share_in(share)), style)
    return Goal(replace(flow, problem=flow.problem._replace(pass_or_fail=True)), 0, None, caveats(network))
