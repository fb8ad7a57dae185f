"""Tell what a file seems to hold, so that one which was refused can be sent to the box that takes it."""

from collections.abc import Sequence

from sfncore.formats.assumptions import Assumptions
from sfncore.formats.detection import LAYERS, format_of
from sfncore.formats.maps.layers import read_layer
from sfncore.formats.native.place_columns import coordinate_columns
from sfncore.formats.native.place_table import recognise_places
from sfncore.formats.native.study import is_study
from sfncore.formats.tables.files import File
from sfncore.formats.tables.table import read_table
from sfncore.formats.vocabulary import HAZARDS, NETWORK, PLACES
from sfncore.model.errors import InputError

LIKELY_KINDS_BY_SHAPE = {
    "lines": ("network",),
    "points": ("places",),
    "polygons": ("places", "zone", "hazards"),
}


def likely_kinds(file: File) -> tuple[str, ...]:
    """Return the kinds of upload that a `file` may be, of "network", "places", "zone" and "hazards", if any tells."""
    file_format = format_of(file)
    if file_format == "raster":
        return ("hazards",)
    if file_format in LAYERS:
        return _kinds_of_layer(file)
    if file_format == "tntp":  # which may be a table of trips
        return ("network", "places")
    if file_format != "table" or is_study(file):
        return ("network",)
    return _kinds_of_table(file)


def _kinds_of_layer(file: File) -> tuple[str, ...]:
    kinds: list[str] = []
    for shape in ("lines", "points", "polygons"):
        try:
            read_layer(file, [shape], Assumptions())
        except InputError:
            continue
        kinds += LIKELY_KINDS_BY_SHAPE[shape]
    return tuple(dict.fromkeys(kinds))


def _kinds_of_table(file: File) -> tuple[str, ...]:
    def recognise(cells: Sequence[str]) -> int:
        return max(NETWORK.recognise(cells), HAZARDS.recognise(cells), recognise_places(cells))

    try:
        header = read_table(file, recognise, {}, Assumptions()).header
    except InputError:
        return ()
    if NETWORK.find(header, "from", {}) and NETWORK.find(header, "to", {}):
        return ("network",)
    if HAZARDS.find(header, "hazard", {}) and HAZARDS.find(header, "component", {}):
        return ("hazards",)
    if PLACES.find(header, "node", {}) or coordinate_columns(header):
        return ("places",)
    return ()
