"""Compute quickest-path reliability, in which everything travels along one path.

A path of transit time L and capacity c carries a demand d in L + ceil(d / c) steps.
"""

import math
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Literal, get_args

from sfncore.analyses.boundary_points.inclusion_exclusion import inclusion_exclusion
from sfncore.analyses.boundary_points.reliability import union_result_fields
from sfncore.analyses.one_path.candidates import Candidates, find_candidates
from sfncore.analyses.one_path.search import FoundPath
from sfncore.engine.problem.routes import members_along, node_names
from sfncore.engine.sweeps.boundary_points import union_chance
from sfncore.model.caveats import caveats
from sfncore.model.control import Clock, Control
from sfncore.model.errors import quoted, refuse
from sfncore.model.network import Network
from sfncore.model.numbers import Number, Quantity, to_number, to_positive
from sfncore.model.results.chance import Chance
from sfncore.model.results.result import Result, data_frame

if TYPE_CHECKING:
    import pandas as pd

PathMethod = Literal["disjoint", "inclusion-exclusion"]


@dataclass(frozen=True)
class Path:
    """A path leads from the source to the sink, and visits no node twice.

    Attributes
    ----------
    components : tuple of str
        The ids of the components along it, in order.
    nodes : tuple of str
        The nodes along it.
    length : number
        Its transit time.
    capacity : number
        Its capacity in the best state.
    time : number
        How long it takes to carry the demand: at the system capacity if there is one, and otherwise at its own.
    needs : number or None
        The capacity that it needs on every component to meet the deadline, or None if it never does.
    """

    components: tuple[str, ...]
    nodes: tuple[str, ...]
    length: Number
    capacity: Number
    time: Number
    needs: Number | None

    @property
    def valid(self) -> bool:
        """Return whether it meets the deadline in some state."""
        return self.needs is not None


@dataclass(frozen=True, kw_only=True)
class PathReliability(Result):
    """A `PathReliability` holds the chance that `path_reliability` finds, and the paths behind it.

    Attributes
    ----------
    reliability : Chance
        The chance that some path alone meets the deadline.
    paths : tuple of Path
        All minimal paths if `lists_all_paths`; otherwise those fast enough at full capacity, or the fastest if none
        is. Valid ones come first. Each has its `components`, `nodes`, `length`, `capacity` and `time`, whether it is
        `valid`, and the capacity that it `needs`.
    lists_all_paths : bool
        Whether the network has so few paths that all are listed.
    time_step : number
        The step in which time runs.
    rounded_to : number
        The paths' times are rounded up to this.
    method : str
        The method that gave the answer.
    exact : bool
        Whether every state is accounted for, and no rounding can have changed the answer.
    seconds : float
        The computing time, without start-up and compilation.
    solves : int
        The number of cases or terms that were looked at.
    stopped : bool
        Whether the user stopped it early.
    warnings : tuple of str
        What was adjusted, guessed or left out.
    rounding : None
        Other results say here how far their times can be from the unrounded ones.

    Examples
    --------
    >>> from sfncore import load_example, path_reliability
    >>> result = path_reliability(load_example("hassan8"), demand=8, deadline=9, system_capacity=2)
    >>> len(result.paths), result.lower_points
    (6, [{'a1': 2, 'a2': 2, 'a6': 2}, {'a3': 2, 'a6': 2}])
    """

    reliability: Chance
    paths: tuple[Path, ...]
    lists_all_paths: bool
    time_step: Number
    rounded_to: Number = 1

    @property
    def lower_points(self) -> list[dict[str, Number]]:
        """Return the lower boundary point of each valid path, as capacities by id. Components not named are at 0."""
        return [dict.fromkeys(path.components, path.needs) for path in self.paths if path.needs is not None]

    def to_dataframe(self) -> "pd.DataFrame":
        """Return the paths as a table.

        Returns
        -------
        pandas.DataFrame
            A row for each path, with the columns ``path``, ``length``, ``capacity``, ``time``, ``valid``, ``needs``
            and ``components``.

        Examples
        --------
        >>> from sfncore import load_example, path_reliability
        >>> path_reliability(load_example("hassan8"), 8, 9, 2).to_dataframe()["valid"].tolist()
        [True, True, False, False, False, False]
        """
        rows = [
            {
                "path": " → ".join(path.nodes),
                "length": path.length,
                "capacity": path.capacity,
                "time": path.time,
                "valid": path.valid,
                "needs": path.needs,
                "components": ", ".join(path.components),
            }
            for path in self.paths
        ]
        frame: pd.DataFrame = data_frame(rows)
        return frame

    def to_dict(self) -> dict[str, Any]:
        """Return the result as plain data that can be written as JSON.

        Returns
        -------
        dict
            What ``sfn paths --json`` prints. An unlimited capacity is None.

        Examples
        --------
        >>> from sfncore import load_example, path_reliability
        >>> path_reliability(load_example("hassan8"), 8, 9, 2).to_dict()["paths"][0]["needs"]
        2
        """
        paths = [
            {**vars(path), "valid": path.valid, "capacity": None if path.capacity == math.inf else path.capacity}
            for path in self.paths
        ]
        return {**self.reliability.to_dict(), "paths": paths, **super().to_dict()}


def path_reliability(
    network: Network,
    demand: Quantity,
    deadline: Quantity,
    system_capacity: Quantity | None = None,
    *,
    method: PathMethod = "disjoint",
    time_step: Quantity | None = None,
    control: Control | None = None,
) -> PathReliability:
    """Return the chance that one path alone carries a demand by a deadline.

    Parameters
    ----------
    network : Network
        The network, with one source, transit times and no limit on room. Any hazard must have a given level.
    demand : number or str
        The amount to get through.
    deadline : number or str
        The time by which it has to be through, in the network's unit.
    system_capacity : number or str, optional
        The rate at which the sender works. With it, the chance is Hassan's R(d, Cs, T); without, Lin's R(d, T).
    method : {"disjoint", "inclusion-exclusion"}, default "disjoint"
        How the paths' chances are combined. Inclusion-exclusion takes at most 14 valid paths.
    time_step : number or str, optional
        The step in which time runs, in the network's unit. By default it is 1, or one that fits the transit times.
    control : Control, optional
        For progress and stopping.

    Returns
    -------
    PathReliability
        The chance, and the paths.

    Raises
    ------
    InputError
        If the network is not of that kind, if an argument is out of range, or if too many paths could meet the
        deadline.
    Stopped
        If the `control` stops it before it has an answer.

    References
    ----------
    M. R. Hassan, Reliability evaluation of stochastic-flow network under quickest path and system capacity constraints.

    Examples
    --------
    >>> from sfncore import Component, Network
    >>> line = Component("line", "s", "t", [0, 2, 4], [0.25, 0.25, 0.5], transit_time=3)
    >>> path_reliability(Network([line], "s", "t"), demand=8, deadline=5).reliability.value
    0.5
    """
    if method not in get_args(PathMethod):
        refuse(f"The method {quoted(method)} is unknown.", f"Use {' or '.join(get_args(PathMethod))}.")
    rate = None if system_capacity is None else to_positive(system_capacity, "system capacity")
    clock = Clock(control)
    candidates = find_candidates(network, demand, deadline, time_step, clock)
    needs = candidates.capacities_needed(deadline, rate)
    points = candidates.boundary_points(needs)
    if method == "disjoint":
        chance, cases = union_chance(points, clock)
    else:
        chance, terms = inclusion_exclusion(points, "lower", clock)
        cases = len(terms)

    paths = [
        _as_reported(path, need, rate, candidates, network) for path, need in zip(candidates.paths, needs, strict=True)
    ]
    grid = candidates.grid
    return PathReliability(
        reliability=chance,
        paths=tuple(sorted(paths, key=lambda path: (not path.valid, path.time, path.length))),
        lists_all_paths=candidates.lists_all_paths,
        time_step=to_number(grid.step),
        rounded_to=grid.time(grid.stride),
        **union_result_fields(chance, cases, clock, method, (*caveats(network), *grid.warnings)),
    )


def _as_reported(
    path: FoundPath, need: Decimal | None, system_capacity: Decimal | None, candidates: Candidates, network: Network
) -> Path:
    """Return a `path` in the user's names and units."""
    grid, search = candidates.grid, candidates.search
    if not need:
        needs = None
    elif need.is_finite():
        needs = to_number(need)
    else:  # with only unlimited states, any finite rate that sends it all in one step will do
        needs = to_number(Fraction(candidates.demand) / grid.step)
    components = members_along(search.chains, path.hops)
    return Path(
        components=tuple(component.id for component in components),
        nodes=node_names(network, components),
        length=grid.time(path.length),
        capacity=to_number(path.capacity),
        time=grid.listed_time(search.steps_along(path, system_capacity or path.capacity)),
        needs=needs,
    )
