"""Pick the roads under an uploaded hazard map, and keep the time at which each of them closes."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from decimal import Decimal
from pathlib import PurePath

from sfncore.dashboard.state.uploads import Upload
from sfncore.dashboard.state.values import (
    CLOSING,
    CLOSING_TIME,
    MAP_READ_WITH,
    MAP_TIME_UNIT,
    PICKED,
    PICKED_TIMES,
    RARITY,
)
from sfncore.dashboard.state.workspace import Workspace
from sfncore.formats.assumptions import Assumption, Assumptions
from sfncore.formats.detection import main_file
from sfncore.formats.maps.depth_units import mentions
from sfncore.formats.maps.hazard_maps import lay_over
from sfncore.formats.maps.raster_files import RasterArchive
from sfncore.formats.maps.series_names import is_series
from sfncore.formats.maps.timing import Timing
from sfncore.formats.native.hazards import level_cells, stated_chance
from sfncore.formats.tables.files import File
from sfncore.model.control import Control
from sfncore.model.errors import InputError
from sfncore.model.network import Network
from sfncore.model.numbers import written
from sfncore.views.text.strikes import overlay_summary

FROM_THE_START = "From the start"
AT_ONE_TIME = "At one time"
AT_MAP_TIMES = "At the map's times"
CERTAIN = ("certain", "always", "sure")
RETURN_PERIOD = re.compile(r"(?i)\s*(?:1 in )?(?P<years>.*?)[\s-]*(?:years?|yrs?|y)\s*")


def cells_of_level(hazard: str, level: str, rarity: str) -> dict[str, str]:
    """Return the cells of a `hazard`'s `level`, whose `rarity` is a return period, as in "100 years", or a chance."""
    if rarity.strip().casefold() in CERTAIN:
        rarity = "100%"
    period = RETURN_PERIOD.fullmatch(rarity)
    if period:
        return level_cells(hazard, level, chance="", return_period=period["years"])
    return level_cells(hazard, level, chance=rarity, return_period="")


def suggest_timing(file: File, work: Workspace) -> None:
    """Set when the roads close to what suits a new map's `file`. The unit of an earlier map's times is dropped."""
    work.values[MAP_TIME_UNIT] = ""
    if is_series(RasterArchive(file).names) or mentions(PurePath(file.name).stem, ["arrival"]):
        work.values[CLOSING] = AT_MAP_TIMES
    elif work.values.get(CLOSING) == AT_MAP_TIMES:
        work.values[CLOSING] = FROM_THE_START


def is_stale(upload: Upload, work: Workspace) -> bool:
    """Return whether the `upload` of a map has to be read again, since an option has changed or a step was undone."""
    reading = _reading_asked_for(main_file(upload.files), work, upload.assumptions)
    return bool(work.values.setdefault(MAP_READ_WITH, reading) != reading)


def _reading_asked_for(file: File, work: Workspace, assumptions: Iterable[Assumption]) -> list[object]:
    """Return all on which the picked roads and their times depend, in a form that a stored workspace keeps."""
    reading = [file.name, len(file.data), work.values.get("closed_above"), bool(work.values.get("spare_bridges"))]
    if work.values.get(CLOSING) == AT_MAP_TIMES:
        reading += [work.values.get(MAP_TIME_UNIT), work.units.time]
    shows_several_floods = any(made.name == "return_period" and len(made.choices) > 1 for made in assumptions)
    if shows_several_floods and RARITY in work.typed:
        reading.append(work.values.get(RARITY))
    return reading


def _typed_level(work: Workspace, network: Network) -> dict[str, str] | None:
    """Return the cells of a level that is as rare as the user has said, or None if they have not said it properly."""
    if RARITY not in work.typed:
        return None
    with suppress(InputError):  # the form says what is wrong when the level is added
        cells = cells_of_level("Flood", "", work.values.get(RARITY, ""))
        stated_chance(cells, network)
        return cells
    return None


def pick_roads_under_map(
    file: File, network: Network, work: Workspace, assumptions: Assumptions, control: Control | None
) -> tuple[str, ...]:
    """Pick the roads that a map closes, and return a sentence that says so, followed by the warnings.

    Parameters
    ----------
    file, network
        The map, and the roads that it is laid over.
    work
        The workspace, whose values say how to read the map.
    assumptions
        Supplies and records what the map leaves open.
    control
        Follows the progress through a series of maps.
    """
    # A reading that a click cuts short is not noted, and so starts again.
    try:
        account = _pick_roads(file, network, work, assumptions, control)
    except InputError:
        work.values[MAP_READ_WITH] = _reading_asked_for(file, work, assumptions.made.values())
        raise
    work.values[MAP_READ_WITH] = _reading_asked_for(file, work, assumptions.made.values())
    return account


def _pick_roads(
    file: File, network: Network, work: Workspace, assumptions: Assumptions, control: Control | None
) -> tuple[str, ...]:
    map_unit = None
    if work.values.get(CLOSING) == AT_MAP_TIMES:
        work.values |= {PICKED: [], PICKED_TIMES: {}}  # so that a failed reading leaves no stale times
        map_unit = work.values.get(MAP_TIME_UNIT)
        if not map_unit:
            return (_request_for_unit(file),)

    depth = work.values.get("closed_above")
    spares_bridges = bool(work.values.get("spare_bridges"))
    timing = Timing(timed=map_unit, time_unit=work.units.time)
    level = _typed_level(work, network)
    overlay = lay_over(network, file, depth, spares_bridges, assumptions, level, timing=timing, control=control)
    work.values[PICKED] = list(overlay.closed)
    work.values[PICKED_TIMES] = {id: written(time) for id, time in overlay.after.items()}
    return overlay_summary(file.name, overlay, network, work.units), *overlay.warnings


def _request_for_unit(file: File) -> str:
    names = RasterArchive(file).names
    if len(names) > 1:
        return (
            f"{file.name} holds {len(names):,} maps, such as {names[0]}. Choose the unit of the times in their names."
        )
    return f"{file.name} is to be read as a map of arrival times. Choose their unit."


def note_on_map(level: str, upload: Upload, work: Workspace) -> str:
    """Return the sentence on which `upload` of a map a `level` was made from, and with which options in `work`."""
    sentence = f"{level} was made from the map {main_file(upload.files).name}"
    if depth := work.values.get("closed_above"):
        sentence += f", closing a road above a depth of {depth:g} (in metres, unless the map states no unit)"
    if work.values.get("spare_bridges"):
        sentence += ", and sparing bridges"
    return f"{sentence}."


def closing_times(work: Workspace, closing: str, ids: Sequence[str]) -> dict[str, Decimal]:
    """Return the time at which each picked road is to close, by id. One that has none closes from the start.

    Parameters
    ----------
    work
        The workspace, which holds the time that was typed and the times from the map.
    closing
        When the roads close, as the user has chosen it.
    ids
        The picked roads.
    """
    if closing == AT_ONE_TIME and work.values.get(CLOSING_TIME) is not None:
        return dict.fromkeys(ids, Decimal(f"{work.values[CLOSING_TIME]:.15g}"))
    if closing == AT_MAP_TIMES:
        time_by_id = work.values.get(PICKED_TIMES, {})
        return {id: Decimal(time_by_id[id]) for id in ids if id in time_by_id}
    return {}
