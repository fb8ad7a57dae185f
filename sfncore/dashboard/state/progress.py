"""Say how far a workspace has come in each of the five steps of setting up a town."""

from typing import NamedTuple

from sfncore.dashboard.state.leaving import chosen_curve
from sfncore.dashboard.state.workspace import Workspace
from sfncore.model.errors import InputError
from sfncore.model.network import Network
from sfncore.model.study import Units
from sfncore.model.zone import exits_of
from sfncore.views.figures.layout import layout_of
from sfncore.views.text import wording

STREETS = "Streets"
WHO_LEAVES = "Who leaves"
WHERE_TO = "Where to"
WHAT_CAN_FAIL = "What can fail"
WHEN = "When"
STEPS = (STREETS, WHO_LEAVES, WHERE_TO, WHAT_CAN_FAIL, WHEN)

TO_CORRECT = "To correct"
NOT_YET = "None yet"


class Progress(NamedTuple):
    """The progress in one step is a few words on what it has so far.

    Attributes
    ----------
    summary
        Those words.
    is_done
        Whether the step has what it asks for.
    is_optional
        Whether there is an answer even though it is not done.
    """

    summary: str
    is_done: bool = False
    is_optional: bool = False


def progress_of(work: Workspace) -> dict[str, Progress]:
    """Return the progress of a workspace in each step, by the step's title."""
    network = work.network.outcome
    if isinstance(network, InputError):
        return dict.fromkeys(STEPS, Progress("After the streets")) | {STREETS: Progress(TO_CORRECT)}
    return {
        STREETS: Progress(wording.counted(len(network.arcs), "roads"), is_done=True),
        WHO_LEAVES: _who_leaves(network, work.units),
        WHERE_TO: _where_to(network),
        WHAT_CAN_FAIL: _what_can_fail(work),
        WHEN: _when(network, work),
    }


def missing_steps(work: Workspace) -> list[str]:
    """Return the titles of the steps without which a workspace has no answer."""
    return [step for step, progress in progress_of(work).items() if not (progress.is_done or progress.is_optional)]


def is_simple(work: Workspace) -> bool:
    """Return whether a workspace holds a plain table with one origin, and so calls for none of the steps."""
    network = work.network.outcome
    if isinstance(network, InputError):
        return True
    places = network.places
    has_more = not places.is_plain or places.ready or work.documents["hazards"].table.rows
    return not (has_more or missing_steps(work) or layout_of(network).is_map)


def origins_summary(network: Network, units: Units) -> str:
    """Return words such as "1,400 vehicles at 4 origins" for a `network` that has origins, in its `units`."""
    origins = wording.counted(len(network.sources), "origins")
    if network.total_amount is None:
        return origins
    return f"{wording.counted(network.total_amount, units.amount)} at {origins}"


def destinations_summary(network: Network) -> str:
    """Return words such as "2 shelters and 1 exit" for a `network` that has sinks."""
    exit_count = len(exits_of(network))
    counts = {"shelters": len(network.sinks) - exit_count, "exits": exit_count}
    return " and ".join(wording.counted(count, kind) for kind, count in counts.items() if count)


def _who_leaves(network: Network, units: Units) -> Progress:
    if not network.sources:
        return Progress(NOT_YET)
    if network.total_amount is None:
        return Progress(origins_summary(network, units), is_done=True)
    return Progress(wording.counted(network.total_amount, units.amount), is_done=network.total_amount > 0)


def _where_to(network: Network) -> Progress:
    if not network.sinks:
        return Progress(NOT_YET)
    return Progress(destinations_summary(network), is_done=True)


def _what_can_fail(work: Workspace) -> Progress:
    network = work.network_with_hazards
    if isinstance(network, InputError):
        return Progress(TO_CORRECT)
    if network.hazards:
        return Progress(wording.joined([hazard.name for hazard in network.hazards], 2), is_done=True)
    if failing_count := len([component for component in network.components if len(component.possible) > 1]):
        return Progress(wording.counted(failing_count, "roads"), is_done=True)
    return Progress("Nothing (optional)", is_optional=True)


def _when(network: Network, work: Workspace) -> Progress:
    curve = chosen_curve(work.values, work.units)
    if isinstance(curve, InputError):
        return Progress(TO_CORRECT)
    if network.places.ready:
        return Progress("By origin", is_done=True)
    if curve is None:
        return Progress("All at once (optional)", is_optional=True)
    return Progress(f"Within {wording.duration(curve.last_time, work.units, 4)}", is_done=True)
