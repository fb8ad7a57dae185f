"""Define what the distributions of a time and of a flow share: they present `Evidence` in the user's units."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self

import numpy as np

from sfncore.model.numbers import Number, Quantity, to_decimal, to_fraction
from sfncore.model.results import means
from sfncore.model.results.chance import Chance, Range
from sfncore.model.results.evidence import Chances, Evidence
from sfncore.model.results.level import GivenLevel
from sfncore.model.results.masses import NEVER, Values, Weights, round_up
from sfncore.model.results.result import Result, data_frame

if TYPE_CHECKING:
    import pandas as pd

# A result is too early to quote while its margin is above these.
TOO_WIDE = 0.15  # with samples; it is the margin of about 50 of them
TOO_UNDECIDED = 0.5  # without samples


class _Listing(NamedTuple):
    """A listing holds the engine's finite values, in the order in which the user's ascend, and the chance of each."""

    values: Values
    probabilities: Weights


@dataclass(frozen=True, kw_only=True)
class Distribution(Result):
    """A distribution says how likely each value of a time or a flow is, and how far off that can be.

    Probability is either decided, or undecided but bounded. Samples may say how the undecided part is spread.

    Inside the class, a *value* is the engine's whole number, of which less is better, and a *number* is what the user
    sees. The attributes of `Result` are inherited.

    Attributes
    ----------
    seed : int or None
        The seed of the samples, if there are any.
    """

    _value_header: ClassVar[str]
    _total_header: ClassVar[str]
    _direction: ClassVar[int]  # 1 if the user's numbers rise with the engine's values, and -1 if they fall

    _evidence: Evidence = field(repr=False)
    _unit: Fraction = field(repr=False)  # what the engine counts as 1
    _reach: means.Reach = field(repr=False)
    _stride: int = field(default=1, repr=False)  # listed values are rounded to this, to the safe side
    _levels: tuple[tuple[str, str, float, Evidence], ...] = field(default=(), repr=False)  # as in `GivenLevel`
    seed: int | None = None

    # How sure it is

    @property
    def is_decided(self) -> bool:
        """Return whether every state is accounted for, so that only rounding can keep the result from being exact."""
        return not len(self._evidence.undecided)

    @property
    def is_too_early(self) -> bool:
        """Return whether so few states have been solved that only the certain bounds are worth quoting."""
        return self.margin > (TOO_WIDE if self.samples else TOO_UNDECIDED)

    @property
    def tolerance(self) -> float:
        """Return the probability that is not decided exactly."""
        return self._evidence.tolerance

    @property
    def samples(self) -> int:
        """Return the number of states that were drawn at random."""
        return self._evidence.estimate.samples if self._evidence.estimate else 0

    @cached_property
    def margin(self) -> float:
        """Return the most that a running total can be off: with 95% confidence if sampled, and else for certain."""
        return self._evidence.margin()

    # What it says

    def reliability(self, threshold: Quantity, /) -> Chance:
        """Return the chance of doing at least as well as a `threshold`. Each kind of distribution defines it."""
        raise NotImplementedError

    @property
    def probabilities(self) -> dict[Number, float]:
        """Return the chance of each finite value, ascending. The undecided part is left out unless it was sampled."""
        return dict(zip(self._listed_numbers, self._listing.probabilities.tolist(), strict=True))

    @cached_property
    def curve(self) -> dict[Number, Chance]:
        """Return the `reliability` at each finite value, ascending."""
        return dict(zip(self._listed_numbers, self._running_totals.one_by_one(), strict=True))

    @property
    def expected(self) -> float | None:
        """Return the mean of the finite values, or None if there are none."""
        return means.mean(self._evidence, self._floats)

    @property
    def expected_bounds(self) -> Range | None:
        """Return two numbers between which the mean certainly lies, or None if no value can be finite."""
        return means.mean_bounds(self._evidence, self._floats, self._reach)

    @property
    def expected_interval(self) -> Range | None:
        """Return a 95% interval for the mean, or None if there is no mean or sampling was not used."""
        if self.expected is None:
            return None
        return means.mean_interval(self._evidence, self._floats, self._reach)

    @cached_property
    def levels(self) -> tuple[GivenLevel[Self], ...]:
        """Return the result given each level of each hazard; and last, under empty names, given that none happens."""
        return tuple(
            GivenLevel(hazard, level, chance, self._given(hazard, level, evidence))
            for hazard, level, chance, evidence in self._levels
        )

    def _given(self, hazard: str, level: str, evidence: Evidence) -> Self:
        """Return the result given one `level` of a `hazard`, for which there is this `evidence`."""
        return replace(self, _evidence=evidence, exact=self._is_exact(evidence), _levels=())

    def _is_exact(self, evidence: Evidence) -> bool:
        """Return whether the part of this result that has the `evidence` is exact."""
        return not len(evidence.undecided) and (self.exact or self.rounding is None)

    def to_dataframe(self) -> "pd.DataFrame":
        """Return the distribution as a table, with a row for each finite value.

        Returns
        -------
        pandas.DataFrame
            The columns are the value (`time` or `flow`), its `probability`, and the running total (`within` or
            `at_least`). If some probability is undecided, `certain_low` and `certain_high` bound that total. If it was
            sampled, `interval_low` and `interval_high` give a 95% interval.
        """
        totals = self._running_totals
        columns: dict[str, Any] = {
            self._value_header: self._listed_numbers,
            "probability": self._listing.probabilities,
            self._total_header: totals.value,
        }
        if not self.is_decided:
            columns["certain_low"], columns["certain_high"] = totals.bounds
        if self.samples:
            columns["interval_low"], columns["interval_high"] = totals.interval
        frame: pd.DataFrame = data_frame(columns)
        return frame

    def to_dict(self) -> dict[str, Any]:
        """Return the result as plain data, which the command prints with --json.

        Returns
        -------
        dict
            It has the `distribution` as pairs of a value and its chance, the `running_total` at each value, the mean,
            and the facts of the run.
        """
        pairs = zip(self._listed_numbers, self._listing.probabilities.tolist(), strict=True)
        return {
            "distribution": [[number, probability] for number, probability in pairs],
            "running_total": self._running_total_rows(),
            "tolerance": self.tolerance,
            "expected": self.expected,
            "expected_bounds": _as_list(self.expected_bounds),
            "expected_interval": _as_list(self.expected_interval),
            "samples": self.samples,
            "too_early": self.is_too_early,
            "seed": self.seed,
            **super().to_dict(),
        }

    def _running_total_rows(self) -> list[dict[str, Any]]:
        totals = self._running_totals
        rows = zip(
            self._listed_numbers,
            totals.value.tolist(),
            np.column_stack(totals.bounds).tolist(),
            np.column_stack(totals.interval).tolist(),
            totals.is_sampled.tolist(),
            strict=True,
        )
        return [
            {"value": number, "total": total, "bounds": bounds, "interval": interval if is_sampled else None}
            for number, total, bounds, interval, is_sampled in rows
        ]

    @cached_property
    def _listing(self) -> _Listing:
        masses = self._evidence.masses.finite.rounded_up(self._stride)
        return _Listing(masses.values[:: self._direction], np.minimum(1.0, masses.weights[:: self._direction]))

    @cached_property
    def _listed_numbers(self) -> list[Number]:
        return self._numbers(self._listing.values)

    @cached_property
    def _running_totals(self) -> Chances:
        return self._evidence.chances(0, self._listing.values)

    def _totals_at(self, values: Values) -> Iterable[Chance]:
        """Return the running total at each of the `values`."""
        return self._evidence.chances(0, values).one_by_one()

    # From the engine's values to the user's numbers

    def _unit_counts(self, values: Values) -> Values:
        """Return how many of `_unit` each of the `values` stands for."""
        return values

    def _floats(self, values: Values) -> Weights:
        """Return the `values` in the user's units, as an array."""
        return np.asarray(self._unit_counts(values) * float(self._unit.numerator) / float(self._unit.denominator))

    def _numbers(self, values: Values) -> list[Number]:
        """Return the `values` in the user's units, as ints where they are whole."""
        numerator, denominator = self._unit.as_integer_ratio()
        products = (count * numerator for count in self._unit_counts(values).tolist())
        return [product / denominator if product % denominator else product // denominator for product in products]

    def _number(self, value: int) -> Number:
        """Return one `value` in the user's units, rounded as the listed ones are."""
        if value == NEVER:
            return math.inf
        return self._numbers(np.array([round_up(value, self._stride)]))[0]


def _as_list(ends: Range | None) -> list[float] | None:
    return None if ends is None else list(ends)


def exactly(value: Quantity, name: str) -> Fraction:
    """Return a user's `value` as a fraction, and refuse it under this `name` if it is negative or no finite number."""
    return to_fraction(to_decimal(value, name))


def count_values(result: Distribution) -> int:
    """Return the number of finite values that a `result` lists."""
    return len(result._listing.values)


def outline(result: Distribution, most: int) -> dict[Number, tuple[float, Chance]]:
    """Return the chance and the running total of at `most` so many values that outline a `result`, ascending."""
    direction = result._direction
    values = result._evidence.outline_values(most, result._stride)[::direction]
    indices = np.searchsorted(result._listing.values * direction, values * direction)
    probabilities = result._listing.probabilities[indices].tolist()
    totals = result._totals_at(values)
    rows = zip(result._numbers(values), probabilities, totals, strict=True)
    return {number: (probability, total) for number, probability, total in rows}
