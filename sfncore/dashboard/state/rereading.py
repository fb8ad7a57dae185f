"""Carry a user's places and edits over to a new reading of their streets."""

from dataclasses import replace

from sfncore.dashboard.state.places import places_summary
from sfncore.dashboard.state.uploads import Upload
from sfncore.dashboard.state.workspace import Workspace
from sfncore.formats.assumptions import Assumptions
from sfncore.formats.reading import Reading, with_places_from
from sfncore.formats.reading.options import PLACES_PREFIX, ZONE_PREFIX
from sfncore.model.edits import with_edits_of
from sfncore.model.errors import InputError
from sfncore.model.guess import Guess
from sfncore.model.names import PART_OF_COLUMN
from sfncore.model.network import Network
from sfncore.model.occupancy import per_vehicle_of

STALE_PIECES = (
    "The roads that were cut for origins or shelters keep their earlier times and capacities. "
    "To renew them, upload the streets and then the places again."
)
START_AGAIN = "To put that right, upload the streets again, choose how people travel, and then give the places."


def with_edits_carried_over(
    fresh: Reading, unedited: Reading, edited: Network, work: Workspace
) -> tuple[Reading, list[Guess]]:
    """Return a new reading of the streets with the user's places and edits, and the open guesses about the places.

    Uploaded places cut roads, and may change what the capacities count. That is no edit of the user's, so where
    possible they are placed on the new reading afresh.

    Parameters
    ----------
    fresh, unedited
        The file as it is read now, and as it was read before.
    edited, work
        The workspace's network, and the workspace. What it says of its upload of places is brought up to date.
    """
    guesses = [guess for guess in work.network.open_guesses if guess.name.startswith((PLACES_PREFIX, ZONE_PREFIX))]
    upload = work.upload_in_use("places")
    placed = _placed_afresh(upload, fresh, unedited, edited) if upload else None
    if upload is None or placed is None:
        return _with_edits_alone(fresh, unedited, edited, work), guesses

    summary = places_summary(upload, placed.network, placed.units)
    work.uploads["places"] = replace(upload, assumptions=placed.assumptions, account=(summary, *upload.account[1:]))
    made = [replace(assumption, name=PLACES_PREFIX + assumption.name) for assumption in placed.assumptions]
    guesses = [guess for guess in guesses if guess.name.startswith(ZONE_PREFIX)]
    guesses += [assumption.warning for assumption in made if isinstance(assumption.warning, Guess)]
    return replace(fresh, network=placed.network, units=placed.units), guesses


def _placed_afresh(upload: Upload, fresh: Reading, unedited: Reading, edited: Network) -> Reading | None:
    """Return the `fresh` streets with the places of an `upload` and the user's edits, or None if they do not fit."""
    try:
        old = _with_places(upload, unedited).network
        new = _with_places(upload, fresh)
    except InputError:
        return None
    if per_vehicle_of(old) != per_vehicle_of(edited) or _pieces_of(old) != _pieces_of(edited):
        return None
    if edited.places == old.places:
        carried = with_edits_of(edited.with_places({}, {}), old, new.network)
        places = new.network.places
        network = carried.with_places(dict(places.origins), dict(places.shelters)).with_readiness(places.ready)
    elif _pieces_of(new.network) == _pieces_of(old):
        network = with_edits_of(edited, old, new.network)
    else:  # the node of an edited place may now lie on another road
        return None
    return replace(new, network=replace(network, warnings=(*fresh.network.warnings, *network.warnings)))


def _with_places(upload: Upload, streets: Reading) -> Reading:
    """Return the `streets` with the places of an `upload`, with only the assumptions about those, and no warnings."""
    assumptions = Assumptions(upload.options.get("assume"), offered_before=True)
    placed = with_places_from(upload.files, streets, upload.options, assumptions)
    return replace(placed, network=replace(placed.network, warnings=()), assumptions=tuple(assumptions.made.values()))


def _with_edits_alone(fresh: Reading, unedited: Reading, edited: Network, work: Workspace) -> Reading:
    """Return the `fresh` reading with all that differs in the `edited` network, as if the user had typed it."""
    network = with_edits_of(edited, unedited.network, fresh.network)
    if _pieces_of(edited) - _pieces_of(unedited.network):
        network = replace(network, warnings=(*network.warnings, STALE_PIECES))
    if mismatch := _mismatch_of_units(fresh, unedited, network):
        network = replace(network, warnings=(*network.warnings, f"{mismatch} {START_AGAIN}"))
    if per_vehicle_of(network) is None:
        return replace(fresh, network=network)
    return replace(fresh, network=network, units=replace(fresh.units, amount=work.units.amount))


def _mismatch_of_units(fresh: Reading, unedited: Reading, network: Network) -> str:
    """Return a sentence if the places of a `network` were counted for another way to travel than the `fresh` one."""
    per_vehicle = per_vehicle_of(network)
    carries_people = fresh.units.amount == "people"
    if carries_people and per_vehicle not in (None, 1) and per_vehicle_of(fresh.network) is None:
        return f"The roads now carry people, but their capacities are still multiplied by {per_vehicle} to a vehicle."
    carried_people = unedited.units.amount == "people"
    if carried_people and not carries_people and per_vehicle is None and network.total_amount:
        return "Each person is taken for one vehicle, because the origins were given when the roads carried people."
    return ""


def _pieces_of(network: Network) -> set[tuple[str, str, str]]:
    """Return the id and the ends of each piece into which a road of a `network` was cut."""
    return {(arc.id, arc.tail, arc.head) for arc in network.arcs if PART_OF_COLUMN in dict(arc.extra)}
