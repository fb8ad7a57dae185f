"""Convert between the curve of readiness that a question has, and the values that its control keeps."""

from collections.abc import Mapping
from typing import Any

from sfncore.dashboard.state.values import READY_CHOICE, READY_POINTS
from sfncore.model.errors import InputError
from sfncore.model.published_curves import published_curve
from sfncore.model.readiness import Curve, Readiness, in_time_unit, published_as
from sfncore.model.study import Units

# The choices beside the names of the published curves. A workspace stores them.
ALL_AT_ONCE = "at once"
TYPED_POINTS = "points"

FIRST_POINTS = "0:0% 10:50% 15:100%"  # until the user types others


def published_name(curve: Curve, units: Units) -> str | None:
    """Return the name of the published curve that is this `curve` in these `units`, if there is one."""
    published = published_as(curve, units.time)
    return published.name if published else None


def chosen_curve(values: Mapping[str, Any], units: Units) -> Readiness | InputError | None:
    """Return the curve that a workspace's `values` choose, None for all at once, or else the error in its points."""
    choice = values.get(READY_CHOICE, ALL_AT_ONCE)
    if published_curve(choice):
        return in_time_unit(choice, units.time)
    if choice != TYPED_POINTS:
        return None
    try:
        return in_time_unit(values.get(READY_POINTS, FIRST_POINTS), units.time)
    except InputError as error:
        return error


def values_choosing(curve: Curve | None, units: Units) -> dict[str, str]:
    """Return the values by which a workspace with these `units` has this `curve`."""
    if curve is None:
        return {READY_CHOICE: ALL_AT_ONCE}
    if name := published_name(curve, units):
        return {READY_CHOICE: name}
    return {READY_CHOICE: TYPED_POINTS, READY_POINTS: str(Readiness(curve))}
