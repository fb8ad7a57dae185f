"""Hold the weak links, as they are reported."""

from dataclasses import asdict, dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from sfncore.analyses.last_to_leave import LastToLeave
from sfncore.analyses.standing_out import is_worth_having, widening_for
from sfncore.model.numbers import Number
from sfncore.model.results.base_distribution import TOO_UNDECIDED
from sfncore.model.results.chance import Chance
from sfncore.model.results.result import Result, data_frame

if TYPE_CHECKING:
    import pandas as pd

FEW_SAMPLES = 50
MEASURES = ("gain", "birnbaum", "time_saved", "time_lost")
MOST_STATES = 0.5  # below this chance it is the roads that fail, even if no single one is to blame


@dataclass(frozen=True)
class ComponentImportance:
    """These figures say how much one component matters.

    Attributes
    ----------
    id : str
        The component's id.
    birnbaum : float
        The reliability with it at its best state, minus that at its worst.
    gain : float
        The reliability with it at its best state, minus that as it is.
    time_saved : float or None
        The expected time as it is, minus that with it at its best. Both are given an open route, so it is None if
        none ever is.
    time_lost : float or None
        The expected time with it at its worst, minus that as it is. It is None if no route is then open.
    birnbaum_error, gain_error, time_saved_error, time_lost_error : float or None
        They are 0 if the run is exact, 95% margins if it sampled, and certain otherwise. That of a time is None if
        it is unknown.
    """

    id: str
    birnbaum: float = 0.0
    gain: float = 0.0
    time_saved: float | None = None
    time_lost: float | None = None
    birnbaum_error: float = 0.0
    gain_error: float = 0.0
    time_saved_error: float | None = 0.0
    time_lost_error: float | None = 0.0

    def figure(self, measure: str) -> float:
        """Return the figure of the `measure` that has this name, or 0 if it is unknown."""
        return getattr(self, measure) or 0.0

    def margin(self, measure: str) -> float:
        """Return the margin of the `measure` that has this name, or 0 if it is unknown."""
        return getattr(self, f"{measure}_error") or 0.0

    def is_zero(self, measure: str) -> bool:
        """Return whether the `measure` that has this name shows no effect, and has no margin that could hide one."""
        if measure == "time_lost" and self.time_lost is None and self.time_saved is not None:
            return False  # no route is open without the component
        return not self.figure(measure) and not self.margin(measure)


@dataclass(frozen=True, kw_only=True)
class Importance(Result):
    """An `Importance` holds the figures that `importance` finds for each component.

    Attributes
    ----------
    reliability : Chance
        The chance of meeting the goal with the network as it is.
    tolerance : float
        The probability of the states that are left undecided.
    samples : int
        How many of those states were drawn.
    components : tuple of ComponentImportance
        The one with the most to gain comes first. Each has its `id`; the reliability with it at its best, minus that
        at its worst (`birnbaum`) and minus that as it is (`gain`); the expected `time_saved` at its best and
        `time_lost` at its worst; and a margin for each of these, such as `gain_error`.
    best_time : number or None
        The time with everything hardened, if that still misses the deadline.
    last_to_leave : LastToLeave or None
        When the share is `ready`, and when it is `out` with everything hardened, if the last to leave set that time
        or are not ready by the deadline.
    method : str
        The method that gave the answer.
    exact : bool
        Whether every state is accounted for, and no rounding can have changed the answer.
    seconds : float
        The computing time, without start-up and compilation.
    solves : int
        The number of flow problems that were solved.
    stopped : bool
        Whether the user stopped it early.
    warnings : tuple of str
        What was adjusted, guessed or left out.
    rounding : Rounding or None
        How far the times can be from the unrounded ones, if they can.

    Examples
    --------
    >>> from sfncore import importance, load_example
    >>> result = importance(load_example("town"), demand=2000, deadline=40)
    >>> result.components[0].id, result.has_a_weak_link
    ('Old Bridge', True)
    """

    reliability: Chance
    tolerance: float
    samples: int
    components: tuple[ComponentImportance, ...]
    best_time: Number | None = None
    last_to_leave: LastToLeave | None = None

    @property
    def is_decided(self) -> bool:
        """Return whether every state is accounted for, so that the figures have no margins."""
        return not self.tolerance

    @property
    def is_too_early(self) -> bool:
        """Return whether so few states have been solved that no ranking means anything."""
        return self.tolerance > TOO_UNDECIDED and self.samples < FEW_SAMPLES

    def beyond_doubt(self, measure: str = "gain") -> list[ComponentImportance]:
        """Return the components whose figure is above 0 beyond doubt.

        Parameters
        ----------
        measure
            One of "gain", "birnbaum", "time_saved" and "time_lost".

        Returns
        -------
        list of ComponentImportance
            The greatest figure comes first. Sampled margins are widened for the number of components, since the
            luckiest of many exceeds its own margin more often than not.

        Examples
        --------
        >>> from sfncore import Component, Network, importance
        >>> arcs = [Component("a", "s", "m", [0, 1], [0.5, 0.5]), Component("b", "m", "t", [1])]
        >>> [rated.id for rated in importance(Network(arcs, "s", "t"), demand=1).beyond_doubt()]
        ['a']
        """
        widening = 1.0
        if self.samples:
            widening = widening_for(sum(1 for rated in self.components if rated.margin(measure)))
        clear = [rated for rated in self.components if rated.figure(measure) > widening * rated.margin(measure)]
        return sorted(clear, key=lambda rated: rated.figure(measure), reverse=True)

    @cached_property
    def weak_links(self) -> tuple[ComponentImportance, ...]:
        """Return the components whose gain is beyond doubt and large enough to notice, the greatest first."""
        if self.is_too_early:
            return ()
        return tuple(rated for rated in self.beyond_doubt() if is_worth_having(rated.gain, self.reliability))

    @cached_property
    def listed(self) -> tuple[ComponentImportance, ...]:
        """Return the components that have any figure but zero, by their gains and then by the time that they save."""
        with_figures = [rated for rated in self.components if not all(map(rated.is_zero, MEASURES))]
        return tuple(
            sorted(with_figures, key=lambda rated: (-rated.gain, -rated.birnbaum, -rated.figure("time_saved")))
        )

    @property
    def has_a_weak_link(self) -> bool:
        """Return whether some component stands out, so that hardening it can be recommended."""
        return bool(self.weak_links)

    @property
    def may_hide_a_weak_link(self) -> bool:
        """Return whether the margins leave room for a gain that is large enough to notice."""
        most = max((rated.gain + rated.gain_error for rated in self.components), default=0.0)
        return is_worth_having(most, self.reliability)

    @property
    def is_set_by_leaving(self) -> bool:
        """Return whether the last to leave set the time, and no component is worth ranking.

        That is so if no hardening can meet the deadline, or if most states meet it and no component stands out.
        """
        if self.last_to_leave is None:
            return False
        if self.best_time is not None:
            return True
        return self.reliability.value > MOST_STATES and not (self.is_too_early or self.has_a_weak_link)

    @property
    def is_worth_listing(self) -> bool:
        """Return whether a table of the components says anything, which one of zeros does not."""
        if self.last_to_leave is None:
            return bool(self.listed)
        return self.best_time is None and self.has_a_weak_link

    def to_dataframe(self) -> "pd.DataFrame":
        """Return the components' figures as a table.

        Returns
        -------
        pandas.DataFrame
            A row for each component. Empty columns are left out, and so are the margins if every state is decided.

        Examples
        --------
        >>> from sfncore import importance, load_example
        >>> list(importance(load_example("bridge6"), demand=2).to_dataframe())
        ['id', 'birnbaum', 'gain']
        """
        frame: pd.DataFrame = data_frame([vars(component) for component in self.components])
        if self.is_decided:
            frame = frame[[name for name in frame if not str(name).endswith("_error")]]
        return frame.dropna(axis="columns", how="all")

    def to_dict(self) -> dict[str, object]:
        """Return the result as plain data that can be written as JSON.

        Returns
        -------
        dict
            What ``sfn importance --json`` prints, but for the components' names.

        Examples
        --------
        >>> from sfncore import importance, load_example
        >>> importance(load_example("town"), demand=2000, deadline=40).to_dict()["components"][0]["id"]
        'Old Bridge'
        """
        return {
            **self.reliability.to_dict(),
            "components": [vars(component).copy() for component in self.components],
            "stands_out": self.has_a_weak_link,
            "tolerance": self.tolerance,
            "samples": self.samples,
            "best_time": self.best_time,
            "last_to_leave": asdict(self.last_to_leave) if self.last_to_leave else None,
            **super().to_dict(),
        }
