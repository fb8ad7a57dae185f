"""Say how a distribution is to be computed, and pick the method that follows from that."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Literal, TypedDict, get_args

from sfncore.engine.boxes.search import BoxSearch
from sfncore.engine.flows.interface import is_monotone
from sfncore.engine.methods.aim import Aim
from sfncore.engine.methods.auto import Auto
from sfncore.engine.methods.enumeration import Enumeration
from sfncore.engine.methods.in_turn import InTurn, SweepAlone
from sfncore.engine.methods.interface import Method
from sfncore.engine.methods.level_by_level import LevelByLevel
from sfncore.engine.methods.plain_sampling import PlainSampling
from sfncore.engine.problem.encoding import FEW_SCENARIOS, Style
from sfncore.engine.problem.instance import Scenario
from sfncore.engine.problem.topology import Topology
from sfncore.engine.sweeps.frontier_order import Order, narrow_order
from sfncore.model.errors import Problems, quoted, refuse

MethodName = Literal["auto", "decomposition", "paper", "exhaustive", "sampling", "frontier", "levels"]
FLOW_METHODS: tuple[MethodName, ...] = get_args(MethodName)
TIME_METHODS: tuple[MethodName, ...] = ("auto", "decomposition", "paper", "exhaustive", "sampling")
METHODS_ON_BOXES = ("decomposition", "paper")
METHODS_WITH_THRESHOLD = ("auto", *METHODS_ON_BOXES)
METHODS_WITH_TOLERANCE = (*METHODS_WITH_THRESHOLD, "sampling")
METHODS_THAT_SAMPLE = ("auto", "sampling")
PUBLISHED_METHODS = ("paper", "exhaustive", "levels")  # they take the components as the file lists them

DEFAULT_SECONDS = 20.0
SECONDS_FOR_TOLERANCE = 60.0
LONGEST_TIME_LIMIT = 1e9  # seconds
MOST_CHAINS_TO_SWEEP = 3_000  # for `auto` even to look for a narrow order


class Options(TypedDict, total=False):
    """These keyword arguments say how a distribution is computed. Each may be left out.

    Attributes
    ----------
    method
        The way to the answer. The default, ``auto``, is exact if it can be in the time allowed, and otherwise gives
        bounds and a sampled estimate. `Settings` lists the others.
    threshold
        Set aside every box of states that is less likely than this. With it, ``auto`` means ``decomposition``.
    tolerance
        Stop once this much probability is undecided or, failing that, the 95% intervals are this narrow.
    time_limit
        The seconds after which to answer with what is known. ``auto`` and ``sampling`` default to 20, or 60 with a
        tolerance; the others run to the end.
    workers
        The number of threads. By default all cores are used.
    seed
        The seed of the samples, zero or more. It is 0 by default.
    scheduler
        The address of a Dask scheduler, whose workers then do the work.

    Examples
    --------
    >>> import sfncore
    >>> options = {"method": "decomposition", "workers": 1}
    >>> sfncore.quickest_time_distribution(sfncore.load_example("bridge6"), 3, **options).exact
    True
    """

    method: MethodName
    threshold: float | None
    tolerance: float | None
    time_limit: float | None
    workers: int | None
    seed: int
    scheduler: str | None


@dataclass(frozen=True)
class Settings:
    """The settings say how a distribution is computed. They hold the `Options`, with their defaults.

    Attributes
    ----------
    method
        The way to the answer:

        - ``auto`` is exact if it can be in the time allowed, and otherwise gives bounds and a sampled estimate.
        - ``decomposition`` splits the states into boxes, in each of which the answer is the same.
        - ``paper`` does so in the published order, which takes more boxes.
        - ``exhaustive`` solves every state in turn.
        - ``sampling`` is plain Monte Carlo.
        - ``frontier`` sweeps over a narrow network. It applies only to maximum flow.
        - ``levels`` makes one decomposition for each level of flow. It applies only to maximum flow.
    threshold
        Set aside every box of states that is less likely than this. With it, ``auto`` means ``decomposition``.
    tolerance
        Stop once this much probability is undecided or, failing that, the 95% intervals are this narrow.
    time_limit
        The seconds after which to answer with what is known. ``auto`` and ``sampling`` default to 20, or 60 with a
        tolerance; the others run to the end.
    workers
        The number of threads. By default all cores are used.
    seed
        The seed of the samples, zero or more.
    scheduler
        The address of a Dask scheduler, whose workers then do the work.
    may_settle
        Whether ``auto`` may end early, once no interval is wider than 0.001 and small risks are known well for their
        size. By default it may if there is no time limit.

    Examples
    --------
    >>> Settings().seconds
    20.0
    >>> Settings(tolerance=0.01).seconds
    60.0
    >>> Settings(threshold=1e-6).is_auto
    False
    """

    method: MethodName = "auto"
    threshold: float | None = None
    tolerance: float | None = None
    time_limit: float | None = None
    workers: int | None = None
    seed: int = 0
    scheduler: str | None = None
    may_settle: bool | None = None

    def check(self, methods: tuple[MethodName, ...]) -> None:
        """Refuse settings that are out of range, or that do not go together.

        Parameters
        ----------
        methods
            The methods that apply to the question at hand.

        Raises
        ------
        InputError
            With every problem that was found.
        """
        problems = Problems()
        if self.method not in methods:
            problems.add(f"The method {quoted(self.method)} does not apply here.", f"Use one of {', '.join(methods)}.")
        self._check_probability("threshold", self.threshold, METHODS_WITH_THRESHOLD, problems)
        self._check_probability("tolerance", self.tolerance, METHODS_WITH_TOLERANCE, problems)
        if self.time_limit is not None and not 0 < self.time_limit < LONGEST_TIME_LIMIT:
            problems.add(f"The time limit {self.time_limit} is out of range.", "Give it in seconds, above zero.")
        if self.seed < 0:
            problems.add(f"The seed {self.seed} is negative.", "Give a whole number, zero or more.")
        problems.raise_if_any()

    def _check_probability(self, name: str, value: float | None, methods: Sequence[str], problems: Problems) -> None:
        """Check a setting that is a probability, and that only some methods take."""
        if value is not None and not 0 <= value <= 1:
            problems.add(f"The {name} {value} is not a probability.", "Give a number from 0 to 1, such as 1e-6.")
        elif value and self.method not in methods:
            problems.add(f"The method {self.method} takes no {name}.", f"Use one of {', '.join(methods)}.")

    @property
    def style(self) -> Style:
        """Return the style of encoding that the method needs."""
        return "plain" if self.method in PUBLISHED_METHODS else "tuned"

    @property
    def seconds(self) -> float | None:
        """Return the time limit that holds, be it given or the method's default, or None if there is none."""
        if self.time_limit is None and self.method in METHODS_THAT_SAMPLE and self.threshold is None:
            return DEFAULT_SECONDS if self.tolerance is None else SECONDS_FOR_TOLERANCE
        return self.time_limit

    @property
    def is_auto(self) -> bool:
        """Return whether the method is ``auto``, and no threshold turns that into ``decomposition``."""
        return self.method == "auto" and self.threshold is None

    def method_for(
        self, scenarios: Sequence[Scenario], *, sweepable: Topology | None = None, is_paired: bool = False
    ) -> Method:
        """Set up the method that these settings ask for.

        Parameters
        ----------
        scenarios
            What is to be solved.
        sweepable
            The topology, if the value is a maximum flow, so that the frontier sweep applies.
        is_paired
            Whether the differences between the cases are wanted, under the same draws.

        Returns
        -------
        Method
            It has done no work yet.

        Raises
        ------
        InputError
            If the method needs boxes, and the problem is not monotone.
        """
        has_boxes = all(is_monotone(instance.problem) for instance in scenarios[0].joint)
        if not has_boxes:
            self._refuse_boxes()
        if self._has_nothing_to_sample(scenarios):
            return InTurn(scenarios, BoxSearch if has_boxes else Enumeration)
        if self.is_auto:
            return self._auto(scenarios, sweepable, is_paired=is_paired)
        match self.method:
            case "sampling":
                return PlainSampling(scenarios, self.seed, self.tolerance, is_paired=is_paired)
            case "exhaustive":
                return InTurn(scenarios, Enumeration)
            case "levels":
                return InTurn(scenarios, LevelByLevel)
            case "frontier" if sweepable is not None:
                return InTurn(scenarios, partial(SweepAlone, order=_sweep_order(sweepable)))
        return self._decomposition(scenarios)

    def _refuse_boxes(self) -> None:
        """Refuse these settings if they ask for boxes, which nearest-exit routing cannot have."""
        cause = "assumes that closing a road never helps, but it can when everyone heads for the nearest exit."
        if self.method in METHODS_ON_BOXES:
            refuse(f"The method {self.method} {cause}", "Use auto, exhaustive or sampling, or the best routing.")
        if self.method == "auto" and self.threshold is not None:
            refuse(f"A threshold {cause}", "Leave the threshold out, or use the best routing.")

    def _has_nothing_to_sample(self, scenarios: Sequence[Scenario]) -> bool:
        """Return whether the method would sample, although each scenario is a single state."""
        is_certain = all(instance.is_one_state for scenario in scenarios for instance in scenario.joint)
        return is_certain and self.method in METHODS_THAT_SAMPLE and len(scenarios) <= FEW_SCENARIOS

    def _auto(self, scenarios: Sequence[Scenario], sweepable: Topology | None, *, is_paired: bool) -> Auto:
        may_settle = self.may_settle
        if may_settle is None:
            may_settle = self.time_limit is None
        aim = Aim(
            seed=self.seed,
            tolerance=self.tolerance or 0.0,
            seconds_a_case=self.seconds or math.inf,
            may_settle=may_settle,
            is_paired=is_paired,
        )
        if sweepable is None or len(sweepable) > MOST_CHAINS_TO_SWEEP:
            return Auto(scenarios, aim)
        return Auto(scenarios, aim, _sweep_order(sweepable))

    def _decomposition(self, scenarios: Sequence[Scenario]) -> InTurn:
        name = "paper" if self.method == "paper" else "decomposition"
        # A search that may end early decides the likeliest boxes first, but a time limit leaves the published order.
        likeliest_first = bool(self.tolerance or (self.time_limit and name != "paper"))
        search_for = partial(
            BoxSearch,
            name=name,
            threshold=self.threshold or 0.0,
            tolerance=self.tolerance or 0.0,
            likeliest_first=likeliest_first,
            share=1 / (len(scenarios) * len(scenarios[0].cases)),
        )
        return InTurn(scenarios, search_for)


def _sweep_order(topology: Topology) -> Order:
    return narrow_order([chain.arcs for chain in topology.chains])
