"""Whole steps and whole units: the engine works in integers, so that decimal input stays exact."""

import math
import statistics
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import NoReturn

from sfncore.engine.flows.single_source import UNREACHABLE
from sfncore.model.errors import listed, refuse
from sfncore.model.network import Network, untimed_arcs
from sfncore.model.numbers import Number, Quantity, to_decimal, to_fraction, to_number, to_positive, written

LARGEST = 2**61
"""Leaves room to add two quantities in 64 bits."""


def refuse_overflow(what: str) -> NoReturn:
    refuse(
        f"{what} too large to count exactly: in units of the finest decimal place used, the sums pass 64 bits.",
        "Use a larger unit, round to fewer decimal places, or write inf for a capacity that never limits.",
    )


def common_unit(values: Iterable[Decimal], factor: Fraction = Fraction(1)) -> Fraction:
    """The largest number of which every finite value, times `factor`, is a whole multiple."""
    ratios = [to_fraction(value).as_integer_ratio() for value in set(values) if value.is_finite() and value]
    if not ratios:
        return factor
    return factor * Fraction(math.gcd(*(top for top, _ in ratios)), math.lcm(*(bottom for _, bottom in ratios)))


@dataclass(frozen=True)
class TimeGrid:
    """The step in which time runs, in the file's unit."""

    step: Fraction
    warnings: tuple[str, ...] = ()

    def steps_for(self, transit_time: Decimal) -> int:
        return math.ceil(to_fraction(transit_time) / self.step)

    def steps_within(self, deadline: Quantity) -> int:
        return math.floor(Fraction(to_decimal(deadline, "deadline")) / self.step)

    def time(self, steps: int) -> Number:
        return math.inf if steps == UNREACHABLE else to_number(steps * self.step)


def time_grid(network: Network, time_step: Quantity | None) -> TimeGrid:
    if missing := untimed_arcs(network):
        which = "The network has no transit times" if len(missing) == len(network.arcs) else ""
        refuse(
            f"{which or f'There is no transit time for {listed(missing)}'}, and this analysis needs them.",
            "Give every arc one in a transit_time column; 0 is allowed. Maximum flow works without.",
            column="transit_time",
        )
    times = [arc.transit_time for arc in network.arcs if arc.transit_time]
    step = _proposed_step(times) if time_step is None else to_positive(time_step, "time step")
    rounded = any(Fraction(time) % Fraction(step) for time in set(times))
    effect = "Transit times are rounded up to whole steps." if rounded else "No transit time is rounded."
    warning = f"Time runs in steps of {written(step)}. {effect}"
    if time_step is None and any(time != int(time) for time in set(times)):
        warning = f"Some transit times are fractions. {warning} Set the time step (--time-step) to change this."
    elif not rounded:
        return TimeGrid(Fraction(step))
    return TimeGrid(Fraction(step), (warning,))


def _proposed_step(times: list[Decimal]) -> Decimal:
    """A step that fits every time, unless that is needlessly fine; then about a tenth of a typical time."""
    exact = common_unit([*times, Decimal(1)])
    if exact == 1 or exact >= (typical := statistics.median_low(times)) / 100:
        return Decimal(exact.numerator) / exact.denominator
    return Decimal(1).scaleb(min(0, typical.adjusted() - 1))
