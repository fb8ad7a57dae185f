"""Read uploaded origins and shelters into a workspace's network."""

import hashlib
from dataclasses import replace
from typing import NamedTuple

from sfncore.dashboard.state.progress import destinations_summary, origins_summary
from sfncore.dashboard.state.uploads import Upload
from sfncore.dashboard.state.values import LEFT_OUT_CURVES
from sfncore.dashboard.state.workspace import Workspace
from sfncore.formats.assumptions import Assumptions
from sfncore.formats.maps.points import kind_by_file_name
from sfncore.formats.maps.zones import Zone
from sfncore.formats.reading import Reading, with_places_from
from sfncore.formats.reading.options import PLACES_PREFIX, ZONE_PREFIX
from sfncore.formats.reading.vehicles import PER_VEHICLE
from sfncore.formats.tables.files import File
from sfncore.geo.reach import with_unreachable_places_reported
from sfncore.model.errors import InputError
from sfncore.model.guess import Guess, guesses_in
from sfncore.model.network import Network
from sfncore.model.occupancy import per_vehicle_of, with_per_vehicle
from sfncore.model.places import Places
from sfncore.model.study import Units, Variant

UPLOADED_ORIGINS = "network_uploaded_origins"
"""This value holds a digest of the origins as the upload of places left them."""


class PlacesRead(NamedTuple):
    """A `PlacesRead` holds what came of reading an upload of places, before that is put into the workspace.

    Attributes
    ----------
    reading
        The network with the places, its units, and what was assumed.
    warnings
        What there is to say of the files.
    has_new_origins
        Whether the origins differ from those that the network had.
    """

    reading: Reading
    warnings: tuple[str, ...]
    has_new_origins: bool


def upload_of_places(work: Workspace, files: tuple[File, ...], kind: str | None = None) -> Upload:
    """Return the upload of some `files` of places, which the user has given as of the `kind` "source" or "sink".

    That kind counts for a single file whose columns and name do not say otherwise.

    Shelters join an earlier upload of origins, and the other way round, so that what was assumed about both can still
    be changed. They do not if the user has edited its places since, which reading it again would undo.
    """
    alone = Upload("places", files)
    stated = {}
    if kind and len(files) == 1 and kind_by_file_name(files[0].name) in (None, kind):
        stated = {"points": kind}
        alone = alone.assuming(stated)
    earlier = work.upload_in_use("places")
    network = work.network.outcome
    if earlier is None or earlier.error or isinstance(network, InputError):
        return alone
    try:
        old, new = (_places_of(upload, network, work) for upload in (earlier, alone))
    except InputError:  # the new files are then refused by themselves
        return alone
    is_unedited = old.origins == network.places.origins and old.ready == network.places.ready
    has_old_origins = is_unedited or has_uploaded_origins(work)  # a zone may leave some out
    adds_shelters = not old.shelters and not new.origins and has_old_origins
    adds_origins = not old.origins and not new.shelters and old.shelters == network.places.shelters
    if adds_shelters or adds_origins:
        numbered = {f"{len(earlier.files) + 1}_{name}": value for name, value in stated.items()}
        return replace(earlier, files=(*earlier.files, *files)).assuming(numbered)
    return alone


def _places_of(upload: Upload, network: Network, work: Workspace) -> Places:
    """Return the places that an upload holds by itself."""
    bare = Reading(network.with_places({}, {}), understood=(), units=work.units)
    return with_places_from(
        upload.files, bare, upload.options, Assumptions(upload.options.get("assume"))
    ).network.places


def read_places(
    upload: Upload, network: Network, work: Workspace, assumptions: Assumptions, zone: Zone | None = None
) -> PlacesRead:
    """Return the network with the places of an upload. The workspace is not changed.

    Parameters
    ----------
    upload
        The files. If they were read before, what was said of them then is dropped.
    network, work
        The workspace's network, and the workspace.
    assumptions
        Settles and records what the files leave open.
    zone
        The zone to clear, if there is one.
    """
    kept_warnings = tuple(warning for warning in network.warnings if warning not in upload.account)
    before = Reading(replace(network, warnings=()), understood=(), units=work.units)
    reading = with_places_from(upload.files, before, upload.options, assumptions, zone)
    placed = reading.network
    if upload.read_with is not None and has_uploaded_origins(work):
        placed = _with_curves_as_edited(placed, work)
    if zone is None:  # a zone reports them itself, once it has its exits
        placed = with_unreachable_places_reported(placed)
    made = [replace(assumption, name=PLACES_PREFIX + assumption.name) for assumption in assumptions.made.values()]
    reading = replace(
        reading, network=replace(placed, warnings=(*kept_warnings, *placed.warnings)), assumptions=tuple(made)
    )
    return PlacesRead(reading, placed.warnings, has_new_origins=placed.places.origins != network.places.origins)


def _with_curves_as_edited(read_again: Network, work: Workspace) -> Network:
    """Return a network whose places were `read_again`, with the curves that the user has since set or removed."""
    edited = work.network.outcome
    if isinstance(edited, InputError):
        return read_again
    curves = dict(read_again.places.ready) | work.values.get(LEFT_OUT_CURVES, {})
    for node in edited.sources:
        curves.pop(node, None)
    curves |= dict(edited.places.ready)
    return read_again.with_readiness({node: curves[node] for node in read_again.sources if node in curves})


def put_reading(reading: Reading, work: Workspace) -> None:
    """Put a `reading` of places or of a zone into the workspace. Guesses about an earlier zone are dropped."""
    earlier = work.network.outcome
    earlier_guesses = dict.fromkeys([*work.network.guesses, *work.network.open_guesses])

    # The guesses go with the document, so that they stand beside every result and outlast edits.
    settled = {assumption.name for assumption in reading.assumptions}
    settled |= {guess.name for guess in earlier_guesses if guess.name.startswith(ZONE_PREFIX)}
    if reading.units != work.units:  # the number per vehicle was for origins that are gone
        settled.add(PLACES_PREFIX + PER_VEHICLE)
    guessed_names = {guess.name for guess in earlier_guesses}
    decided = [
        Guess(assumption.name, f"{assumption.meaning}: {assumption.value}.")
        for assumption in reading.assumptions
        if assumption.grade == "chosen" and assumption.name in guessed_names
    ]
    guesses = [guess for guess in earlier_guesses if guess.name not in settled]
    guesses += [*decided, *guesses_in(assumption.warning for assumption in reading.assumptions)]
    warnings = dict.fromkeys(warning for warning in reading.network.warnings if not isinstance(warning, Guess))
    work.put_network(with_unreachable_places_reported(replace(reading.network, warnings=tuple(warnings))))
    work.documents["network"] = replace(
        work.network,
        guesses=tuple(guesses),
        confirmed=(work.network.confirmed - settled) | {guess.name for guess in decided},
    )

    if reading.units != work.units:
        work.values["amount_unit"] = reading.units.amount
    if isinstance(earlier, Network) and per_vehicle_of(reading.network) != per_vehicle_of(earlier):
        work.variants = tuple(_in_units_of(reading.network, variant) for variant in work.variants)
        work.baseline = work.baseline and _in_units_of(reading.network, work.baseline)


def account_of(upload: Upload, places: PlacesRead, work: Workspace) -> tuple[str, ...]:
    """Return a sentence on the `places` of an `upload` as the workspace has them, followed by the warnings."""
    network = work.network.outcome
    if isinstance(network, InputError):
        return places.warnings
    return places_summary(upload, network, work.units), *places.warnings


def places_summary(upload: Upload, network: Network, units: Units) -> str:
    """Return a sentence that names the files of an `upload`, and counts the places of a `network` in its `units`."""
    parts = []
    if network.sources:
        parts.append(origins_summary(network, units))
    if network.sinks:
        parts.append(destinations_summary(network))
    file_names = ", ".join(file.name for file in upload.files)
    return f"{file_names}: {', and '.join(parts)}."


def note_uploaded_origins(work: Workspace, *, are_uploaded: bool) -> None:
    """Remember whether the workspace's present origins are those of its upload of places."""
    work.values[UPLOADED_ORIGINS] = _digest_of_origins(work) if are_uploaded else None


def has_uploaded_origins(work: Workspace) -> bool:
    """Return whether the workspace's origins are as its upload of places left them, so that it can be read again."""
    return bool(work.values.get(UPLOADED_ORIGINS) == _digest_of_origins(work))


def _digest_of_origins(work: Workspace) -> str:
    network = work.network.outcome
    origins = () if isinstance(network, InputError) else network.places.origins
    amounts = [(node, None if amount is None else float(amount)) for node, amount in origins]
    return hashlib.sha256(repr(amounts).encode()).hexdigest()


def _in_units_of(network: Network, variant: Variant) -> Variant:
    """Return a what-if whose capacities count what the network's do, since one demand is put to both."""
    return Variant(variant.name, with_per_vehicle(variant.network, per_vehicle_of(network)))
