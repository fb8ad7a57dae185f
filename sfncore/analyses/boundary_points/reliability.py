"""Compute the chance that a state lies between lower and upper boundary points."""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from typing import Any, Literal, get_args

import numpy as np

from sfncore.analyses.boundary_points.inclusion_exclusion import (
    Direction,
    Term,
    inclusion_exclusion,
    without_impossible_points,
)
from sfncore.analyses.outcome import ResultFields
from sfncore.engine.sweeps.boundary_points import Families, union_chance
from sfncore.model.boundary import BoundaryPoints
from sfncore.model.control import Clock, Control
from sfncore.model.errors import quoted, refuse
from sfncore.model.results.chance import Chance
from sfncore.model.results.result import Result

BoundaryMethod = Literal["disjoint", "paper", "paper-upper", "paper-lower"]
OUT_OF_MEMORY = "There were too many cases to keep, so the least likely were left undecided."


@dataclass(frozen=True, kw_only=True)
class BoundaryReliability(Result):
    """A `BoundaryReliability` holds the chance that `between_reliability` finds, and how it was summed.

    Attributes
    ----------
    reliability : Chance
        The chance that the state is between the points.
    direction : {"upper", "lower"} or None
        The family over which the paper's algorithm summed. It is None for the disjoint method.
    terms : tuple of Term
        The terms of that sum, but for those that are empty. Each has its `points`, their `shared` corner, a `sign`
        and a `probability`.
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
    >>> from sfncore import BoundaryPoints, Part, between_reliability
    >>> die = Part("die", [1, 2, 3, 4], [0.25] * 4)
    >>> result = between_reliability(BoundaryPoints([die], lower=[[2]], upper=[[3]]), method="paper")
    >>> result.reliability.value, result.direction
    (0.5, 'upper')
    """

    reliability: Chance
    direction: Direction | None = None
    terms: tuple[Term, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """Return the result as plain data that can be written as JSON.

        Returns
        -------
        dict
            What ``sfn between --json`` prints.

        Examples
        --------
        >>> from sfncore import BoundaryPoints, Part, between_reliability
        >>> die = Part("die", [1, 2, 3, 4], [0.25] * 4)
        >>> between_reliability(BoundaryPoints([die], lower=[[2]], upper=[[3]]), method="paper").to_dict()["terms"]
        [{'points': [1], 'sign': 1, 'probability': 0.5}]
        """
        terms = [
            {"points": list(term.points), "sign": term.sign, "probability": term.probability} for term in self.terms
        ]
        return {**self.reliability.to_dict(), "direction": self.direction, "terms": terms, **super().to_dict()}


def between_reliability(
    points: BoundaryPoints, *, method: BoundaryMethod = "disjoint", control: Control | None = None
) -> BoundaryReliability:
    """Return the chance that the state is at or above some lower point, and at or below some upper point.

    Parameters
    ----------
    points : BoundaryPoints
        The independent parts, and the two families of points. An empty family sets no limit.
    method : {"disjoint", "paper", "paper-upper", "paper-lower"}, default "disjoint"
        ``disjoint`` takes hundreds of points. ``paper`` is inclusion-exclusion over the smaller family;
        ``paper-upper`` and ``paper-lower`` choose the family.
    control : Control, optional
        For progress and stopping.

    Returns
    -------
    BoundaryReliability
        The chance. It has bounds, and is not `exact`, if the disjoint method was stopped or ran short of memory.

    Raises
    ------
    InputError
        If the method is unknown, or if there are too many points for the paper's algorithm.
    Stopped
        If the `control` stops the paper's algorithm.

    Examples
    --------
    >>> from sfncore import BoundaryPoints, Part
    >>> die = Part("die", [1, 2, 3, 4], [0.25] * 4)
    >>> between_reliability(BoundaryPoints([die], lower=[[2]], upper=[[3]])).reliability.value
    0.5
    """
    if method not in get_args(BoundaryMethod):
        refuse(f"The method {quoted(method)} is unknown.", f"Use one of {', '.join(get_args(BoundaryMethod))}.")
    clock = Clock(control)
    families = _by_state_number(points)
    if method == "disjoint":
        chance, cases = union_chance(without_impossible_points(families), clock)
        fields = union_result_fields(chance, cases, clock, method, points.warnings)
        return BoundaryReliability(reliability=chance, **fields)
    direction = _direction_for(method, families)
    chance, terms = inclusion_exclusion(families, direction, clock)
    fields = union_result_fields(chance, len(terms), clock, method, points.warnings)
    return BoundaryReliability(reliability=chance, direction=direction, terms=terms, **fields)


def union_result_fields(
    chance: Chance, cases: int, clock: Clock, method: str, warnings: tuple[str, ...]
) -> ResultFields:
    """Return the fields of `Result` for a probability over boundary points.

    Parameters
    ----------
    chance
        The probability.
    cases
        How many cases or terms were looked at.
    clock
        The clock of the computation.
    method
        The method's name.
    warnings
        Those about the input. If the chance is not exact, the reason is added.
    """
    is_cut_short = clock.control.stopped and not chance.exact
    if is_cut_short:
        warnings = (*warnings, "Stopped early.")
    elif not chance.exact:
        warnings = (*warnings, OUT_OF_MEMORY)
    return ResultFields(
        method=method,
        exact=chance.exact,
        rounding=None,
        seconds=clock.elapsed,
        solves=cases,
        stopped=is_cut_short,
        warnings=tuple(warnings),
    )


def _direction_for(method: BoundaryMethod, families: Families) -> Direction:
    """Return the family that one of the paper's methods sums over."""
    if method == "paper-upper":
        return "upper"
    if method == "paper-lower":
        return "lower"
    return "upper" if len(families.upper) <= len(families.lower) else "lower"


def _by_state_number(points: BoundaryPoints) -> Families:
    """Return the `points` by state number. An absent family becomes the one point that every state satisfies."""
    capacities = [part.capacities for part in points.parts]
    lower_points = points.lower or [[part.capacities[0] for part in points.parts]]
    upper_points = points.upper or [[part.capacities[-1] for part in points.parts]]
    first_at_or_above = np.array([list(map(bisect_left, capacities, point)) for point in lower_points])
    first_above = np.array([list(map(bisect_right, capacities, point)) for point in upper_points])
    return Families([part.probabilities for part in points.parts], lower=first_at_or_above, upper=first_above - 1)
