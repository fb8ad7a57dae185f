"""Hold everything behind one comparison: a baseline, its what-ifs, the units and the question."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Any, NamedTuple, Self

from sfncore.model.changes import with_hazards_of
from sfncore.model.network import Network
from sfncore.model.origin_curves import with_curves_in_unit
from sfncore.model.question import QUESTION_OPTIONS, Question, Routing
from sfncore.model.readiness import Curve, Readiness, in_time_unit

COUNTED_FROM = 100  # a demand of this size is taken to count people or vehicles, which do not come in halves


@dataclass(frozen=True)
class Units:
    """Units are the user's words for what flows and for time. They label results, and convert only published curves.

    Parameters
    ----------
    amount
        What flows, in the plural.
    time
        The unit of the transit times, in the plural.

    Examples
    --------
    >>> Units("vehicles", "minutes").time
    'minutes'
    """

    amount: str = "units"
    time: str = "time units"


@dataclass(frozen=True)
class Variant:
    """A variant is a network under a name: a what-if of a `Study`, or its baseline.

    Parameters
    ----------
    name
        What tables and figures call it.
    network
        The whole network as it would be.

    Examples
    --------
    >>> from sfncore import Component, close
    >>> today = Network([Component("bridge", "s", "t", [5])], "s", "t")
    >>> Variant("Bridge closed", close(today, ["bridge"])).name
    'Bridge closed'
    """

    name: str
    network: Network


class Sheet(NamedTuple):
    """A sheet is a table as its user has it, valid or not.

    Attributes
    ----------
    name
        What the table is called.
    rows
        The text of its cells, with the header row first.
    decimal_mark
        The decimal mark of its numbers, or None if that is not known.
    """

    name: str
    rows: tuple[tuple[str, ...], ...]
    decimal_mark: str | None = "."


@dataclass(frozen=True, kw_only=True)
class Study:
    """A study holds a network, its what-ifs and what is asked about them, so that they can be saved and reported.

    `write_study` and `read_study` save and open one, and `write_report` answers it. It is immutable, takes only
    keyword arguments, and has an attribute for each.

    Parameters
    ----------
    name
        The title of the study.
    network
        The network as it is now.
    demand
        The amount that has to get through.
    deadline
        The time that counts as success.
    confidence
        How sure a promise must be.
    time_step
        The step to which transit times are rounded up. By default the engine chooses it.
    units
        The words for the amount and for time.
    demands
        The demands to compare. By default they are half, once, one and a half times and twice `demand`.
    baseline
        What the variants are compared with. By default it is `network`.
    variants
        The what-ifs.
    options
        How to compute: any of `method`, `threshold`, `tolerance`, `time_limit` and `seed`.
    given
        The levels of the networks' hazards that are taken as certain. See `Network.given`.
    share
        The share of the demand that must arrive.
    budget
        What may be spent on hardening. With one, the report says what to spend it on.
    target
        A chance of success for which the least such budget is wanted.
    cost_per_kilometre
        The cost of hardening, in place of the column `harden_cost`.
    sheets
        The dashboard's other tables: `project`, and the `parts` and `points` of the boundary points.
    inputs
        What else the dashboard's pages were asked, by the name of the control.
    ready
        The curve of readiness of every origin that has none of its own. See `Readiness`. A published curve is
        converted from minutes to the time in `units`.
    routing
        Whether the flow is directed in the "best" way, or all head for their "nearest" sink.
    warning
        How long before the clock of the timed strikes starts the order to leave comes.

    Examples
    --------
    >>> from sfncore import Component, harden
    >>> today = Network([Component("road", "s", "t", [0, 5], [0.1, 0.9], transit_time=3)], "s", "t")
    >>> hardened = Variant("Hardened", harden(today, ["road"]))
    >>> study = Study(name="Valley", network=today, demand=10, deadline=6, variants=(hardened,))
    >>> [scenario.name for scenario in study.scenarios]
    ['Baseline', 'Hardened']
    """

    name: str
    network: Network
    demand: Decimal | int | float
    deadline: Decimal | int | float
    confidence: float = 0.95
    time_step: Decimal | int | float | None = None
    units: Units = Units()
    demands: tuple[Decimal | int | float, ...] = ()
    baseline: Variant | None = None
    variants: tuple[Variant, ...] = ()
    options: Mapping[str, Any] = field(default_factory=dict)
    given: Mapping[str, str] = field(default_factory=dict)
    share: Decimal | int | float = 1
    budget: Decimal | int | float | None = None
    target: float | None = None
    cost_per_kilometre: Decimal | int | float | None = None
    sheets: Mapping[str, Sheet] = field(default_factory=dict)
    inputs: Mapping[str, Any] = field(default_factory=dict)
    ready: Curve | None = None
    routing: Routing = "best"
    warning: Decimal | int | float = 0

    def __post_init__(self) -> None:
        if self.ready is not None:  # so that two spellings of one curve make equal studies
            object.__setattr__(self, "ready", Readiness(self.ready))

    @property
    def question(self) -> Question:
        """Return what the study asks about its network. It has a field of the same name for each of a question's."""
        options = {name: getattr(self, name) for name in QUESTION_OPTIONS}
        if self.ready is not None:
            options["ready"] = in_time_unit(self.ready, self.units.time)
        return Question.of(with_curves_in_unit(self.network, self.units.time), self.demand, self.deadline, **options)

    @property
    def compared_demands(self) -> tuple[Decimal, ...]:
        """Return the demands to compare, ascending. Of the default ones, it keeps those that the sinks can take."""
        demands = self.demands or self._default_demands()
        return tuple(sorted({Decimal(str(demand)) for demand in demands}))

    def _default_demands(self) -> list[Decimal]:
        demand = Decimal(str(self.demand))
        share = Decimal(str(self.share))
        room = self.network.places.total_room
        multiples = [demand * halves / 2 for halves in (1, 2, 3, 4)]
        if demand >= COUNTED_FROM and demand == demand.to_integral_value():
            multiples = [multiple.to_integral_value() for multiple in multiples]
        fitting = [multiple for multiple in multiples if multiple * share <= room]
        return fitting or [demand]

    @property
    def scenarios(self) -> tuple[Variant, ...]:
        """Return the baseline, then its variants, and last the network itself if it differs from all of them."""
        baseline = self.baseline or Variant("Baseline", self.network)
        scenarios = [baseline, *self.variants]
        if all(self.network != variant.network for variant in scenarios):
            scenarios.append(Variant("As edited now", self.network))
        return tuple(Variant(saved.name, with_curves_in_unit(saved.network, self.units.time)) for saved in scenarios)

    def under(self, network: Network) -> Self:
        """Return a copy with another network, whose hazards then strike the baseline and the variants too.

        Parameters
        ----------
        network
            It takes the place of the study's network.

        Returns
        -------
        Study
            The copy. Each what-if has these hazards in place of its own, on the components that it has.

        Examples
        --------
        >>> from sfncore import Component, Hazard, Level
        >>> dry = Network([Component("road", "s", "t", [5], transit_time=3)], "s", "t")
        >>> study = Study(name="Valley", network=dry, demand=10, deadline=6, baseline=Variant("Today", dry))
        >>> wet = dry.with_hazards([Hazard("Flood", [Level("high", 0.01, ["road"])])])
        >>> study.under(wet).baseline.network.struck
        frozenset({'road'})
        """
        struck = self._with_what_ifs_changed(lambda what_if: with_hazards_of(network, what_if))
        return replace(struck, network=network)

    def as_given(self) -> Self:
        """Return a copy whose networks are at the levels in `given`.

        Returns
        -------
        Study
            The copy, whose own `given` is empty. A what-if takes the levels of those hazards that it has.

        Raises
        ------
        InputError
            If `given` names a hazard or a level that the network lacks.

        Examples
        --------
        >>> from sfncore import Component, Hazard, Level
        >>> flood = Hazard("Flood", [Level("high", 0.01, ["road"])])
        >>> network = Network([Component("road", "s", "t", [5], transit_time=3)], "s", "t", hazards=[flood])
        >>> study = Study(name="Valley", network=network, demand=10, deadline=6, given={"Flood": "high"})
        >>> study.as_given().network.hazards[0].certain_level.name
        'high'
        """

        def at_given_levels(what_if: Network) -> Network:
            names = {hazard.name for hazard in what_if.hazards}
            return what_if.given({name: level for name, level in self.given.items() if name in names})

        conditioned = self._with_what_ifs_changed(at_given_levels)
        return replace(conditioned, network=self.network.given(self.given), given={})

    def _with_what_ifs_changed(self, change: Callable[[Network], Network]) -> Self:
        """Return a copy in which the networks of the baseline and of the variants have gone through `change`."""
        baseline = None
        if self.baseline is not None:
            baseline = Variant(self.baseline.name, change(self.baseline.network))
        variants = tuple(Variant(variant.name, change(variant.network)) for variant in self.variants)
        return replace(self, baseline=baseline, variants=variants)
