"""Apply a zone to a workspace's network, so that it does not matter whether the zone or the places came first.

A zone takes origins out of the network's table. So that another zone can bring them back, the workspace remembers
them; or, if they are as their upload left them, reads that again.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from sfncore.dashboard.state.places import (
    PlacesRead,
    account_of,
    has_uploaded_origins,
    note_uploaded_origins,
    places_summary,
    put_reading,
    read_places,
)
from sfncore.dashboard.state.uploads import Upload
from sfncore.dashboard.state.values import LEFT_OUT_CURVES
from sfncore.dashboard.state.workspace import Workspace
from sfncore.formats.assumptions import Assumptions
from sfncore.formats.maps.zones import EARLIER_ZONE_WARNING, Zone, without_zone
from sfncore.formats.reading import Reading
from sfncore.formats.reading.zones import with_zone
from sfncore.formats.tables.files import File
from sfncore.geo.coordinates import LON_LAT, WEB_MERCATOR, moved
from sfncore.geo.reach import with_unreachable_places_reported
from sfncore.geo.shapes import Position
from sfncore.model.errors import InputError, problems_in
from sfncore.model.network import Network
from sfncore.model.numbers import written
from sfncore.model.zone import exits_of, outline_of, with_exits_marked, without_exits

LEFT_OUT = "network_left_out"
"""This value holds the amount of each origin that the zone left out, by node. It is None if some are not known."""


def upload_of_lasso(corners: Sequence[Position]) -> Upload:
    """Return the upload of the zone that a lasso encloses, whose `corners` are in the map's Web Mercator."""
    return _upload_of(shapely.Polygon(moved(np.array(corners, float), WEB_MERCATOR, LON_LAT)), "The drawn zone")


def _upload_of(outline: BaseGeometry, name: str) -> Upload:
    return Upload("zone", (File(name, shapely.to_geojson(outline).encode()),))


def open_zone(upload: Upload, network: Network, work: Workspace, assumptions: Assumptions) -> tuple[str, ...]:
    """Apply an uploaded zone in place of any other, and return what it did, followed by the warnings.

    Parameters
    ----------
    upload
        The zone's file.
    network, work
        The workspace's network, and the workspace.
    assumptions
        Settles and records what the zone leaves open.
    """
    zone = Zone(upload.files[0], network, assumptions)
    places = _places_read_again(network, work, zone)
    if places is None:
        unzoned = _with_left_out_origins(network, work)
        reading = Reading(unzoned, understood=(), units=work.units)
        zoned = with_zone(reading, zone)
        _put(zoned, reading.network, work, is_all_known=EARLIER_ZONE_WARNING not in unzoned.warnings)
    else:
        reading = places.reading
        zoned = with_zone(reading, zone)
        _put(zoned, reading.network, work, is_all_known=not zone.has_left_out_sites)
        _note_places(places, work)
    return _account(upload, zoned, reading)


def open_places(upload: Upload, network: Network, work: Workspace, assumptions: Assumptions) -> tuple[str, ...]:
    """Put uploaded places into the workspace, within its zone if it has one. Return a sentence and the warnings.

    Parameters
    ----------
    upload
        The files of places.
    network, work
        The workspace's network, and the workspace.
    assumptions
        Settles and records what the files leave open.
    """
    is_read_again = upload.read_with is not None and has_uploaded_origins(work)
    zone_upload = _upload_of_zone(network, work)
    if zone_upload is None:
        places = read_places(upload, network, work, assumptions)
        put_reading(places.reading, work)
    else:
        places = _put_places_in_zone(upload, zone_upload, network, work, assumptions)
    note_uploaded_origins(work, are_uploaded=places.has_new_origins or is_read_again)
    return account_of(upload, places, work)


def _put_places_in_zone(
    upload: Upload, zone_upload: Upload, network: Network, work: Workspace, assumptions: Assumptions
) -> PlacesRead:
    with problems_in("the zone"):
        zone = Zone(zone_upload.files[0], network, Assumptions(zone_upload.options.get("assume")))
    unzoned = _with_left_out_origins(network, work)
    places = read_places(upload, unzoned, work, assumptions, zone)
    reading = places.reading
    if places.has_new_origins:
        reading = replace(reading, network=_without_warning_of_earlier_zone(reading.network))
    zoned = with_zone(reading, zone)
    zoned = replace(zoned, network=_with_exits_of(network, zoned.network))
    is_all_known = not zone.has_left_out_sites and EARLIER_ZONE_WARNING not in reading.network.warnings
    zoned = replace(zoned, network=_without_warning_of_earlier_zone(zoned.network))  # the zone is the same
    _put(zoned, reading.network, work, is_all_known=is_all_known)
    work.uploads["zone"] = replace(
        zone_upload,
        read_with=zone_upload.options,
        assumptions=tuple(zone.assumptions.made.values()),
        account=_account(zone_upload, zoned, reading),
    )
    return places


def remove_zone(work: Workspace) -> None:
    """Take the zone and its exits out of a workspace, and bring back the origins that it left out."""
    network = work.network.outcome
    if isinstance(network, InputError):
        return
    with work.changing("removing the zone"):
        try:
            places = _places_read_again(network, work, zone=None)
        except InputError:  # some of them are too far from the roads to be placed
            places = None
        if places is None:
            reading = Reading(_with_left_out_origins(network, work), understood=(), units=work.units)
        else:
            reading = places.reading
        _put(reading, reading.network, work, is_all_known=True)
        if places is not None:
            _note_places(places, work)
        work.uploads.pop("zone", None)


def _upload_of_zone(network: Network, work: Workspace) -> Upload | None:
    """Return the upload of the network's zone. After a study was opened, it is made from the outline."""
    outline = shapely.from_wkt(outline_of(network) or None, on_invalid="ignore")
    if outline is None:
        return None
    upload = work.upload_in_use("zone")
    if upload is None or upload.error:
        return _upload_of(outline, "The zone")
    return upload


def _with_left_out_origins(network: Network, work: Workspace) -> Network:
    """Return the network as it would be without its zone, or with a warning if its origins cannot be brought back."""
    unzoned = without_zone(network)
    if not outline_of(network):
        return unzoned
    left_out = work.values.get(LEFT_OUT)
    if left_out is None:
        return replace(unzoned, warnings=(*unzoned.warnings, EARLIER_ZONE_WARNING))
    returning = {node: amount for node, amount in left_out.items() if node in network.node_numbers}
    return unzoned.with_places(returning | dict(network.places.origins))


def _without_warning_of_earlier_zone(network: Network) -> Network:
    return replace(network, warnings=tuple(text for text in network.warnings if text != EARLIER_ZONE_WARNING))


def _places_read_again(network: Network, work: Workspace, zone: Zone | None) -> PlacesRead | None:
    """Return the uploaded places within a zone, or None if there are none, or the user has edited the origins."""
    upload = work.upload_in_use("places")
    if upload is None or upload.error or not has_uploaded_origins(work):
        return None
    unzoned = _with_left_out_origins(network, work)
    assumptions = Assumptions(upload.options.get("assume"))
    places = read_places(upload, _without_warning_of_earlier_zone(unzoned), work, assumptions, zone)
    placed = places.reading.network
    placed = placed.with_places(dict(placed.places.origins), dict(unzoned.places.shelters))  # as they were edited
    return places._replace(reading=replace(places.reading, network=placed))


def _with_exits_of(earlier: Network, network: Network) -> Network:
    """Return the network with the exits as the user had them, if it goes to exits still."""
    exits = exits_of(earlier)
    if not exits or not exits_of(network):
        return network
    shelters = dict(without_exits(network).places.shelters)
    changed = network.with_places(dict(network.places.origins), dict.fromkeys(exits) | shelters)
    return with_exits_marked(changed, (node for node in exits if node not in shelters))


def _put(reading: Reading, unzoned: Network, work: Workspace, *, is_all_known: bool) -> None:
    """Put a reading into the workspace, and remember which origins of the `unzoned` network it lacks."""
    kept = set(reading.network.sources)
    curves = _all_known_curves(unzoned, work)
    network = reading.network.with_readiness({node: curve for node, curve in curves.items() if node in kept})
    put_reading(replace(reading, network=with_unreachable_places_reported(network)), work)
    work.values[LEFT_OUT_CURVES] = {node: curve for node, curve in curves.items() if node not in kept}
    left_out = {node: amount for node, amount in unzoned.places.origins if node not in kept}
    as_text = {node: None if amount is None else written(amount) for node, amount in left_out.items()}
    work.values[LEFT_OUT] = as_text if is_all_known else None


def _all_known_curves(unzoned: Network, work: Workspace) -> dict[str, str]:
    """Return the curves of the `unzoned` network's origins, and of those that a zone has taken out, by node."""
    curves = dict(work.values.get(LEFT_OUT_CURVES, {}))
    before = work.network.outcome
    if isinstance(before, Network):
        for node in before.sources:  # the user has made it an origin again
            curves.pop(node, None)
        remaining = set(unzoned.sources)
        curves |= {node: str(curve) for node, curve in before.places.ready if node not in remaining}
    return curves | {node: str(curve) for node, curve in unzoned.places.ready}


def _note_places(places: PlacesRead, work: Workspace) -> None:
    """Bring what the page says of the uploaded places up to date, after they were read again."""
    if upload := work.upload_in_use("places"):
        work.uploads["places"] = replace(upload, account=account_of(upload, places, work))
    note_uploaded_origins(work, are_uploaded=True)


def _account(upload: Upload, zoned: Reading, unzoned: Reading) -> tuple[str, ...]:
    """Return what a zone did, followed by its warnings."""
    earlier = set(_without_warning_of_earlier_zone(unzoned.network).warnings)
    warnings = [warning for warning in zoned.network.warnings if warning not in earlier]
    return places_summary(upload, zoned.network, zoned.units), *warnings
