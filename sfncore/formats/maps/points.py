"""Read origins and shelters that are given as points or as areas, in a layer or in a table of coordinates."""

import re
from dataclasses import replace
from decimal import Decimal

import numpy as np
import shapely

from sfncore.formats.assumptions import Assumptions
from sfncore.formats.maps.layers import Layer, system_of
from sfncore.formats.native.place_columns import CoordinateColumns, Counted, coordinate_columns, name_columns
from sfncore.formats.native.place_table import AMOUNT_COLUMN, DefaultKind, PlaceList, numeric_headers, places_in
from sfncore.formats.tables.cells import NumberReader
from sfncore.formats.tables.table import Table
from sfncore.geo.coordinates import LON_LAT, Points, could_be_lon_lat, moved
from sfncore.geo.shapes import geography_of
from sfncore.model.errors import Problems, listed, quoted, refuse, rows_named
from sfncore.model.network import Network

MOST_LIKELY_SHELTERS = 50  # more points than this, of no stated kind, are guessed to be origins
_NAME_OF_ORIGINS = re.compile(
    "people|person|pop|resident|home|house|origin|source|address|evacuee|census", re.IGNORECASE
)
_NAME_OF_SHELTERS = re.compile("shelter|exit|sink|destination|refuge|safe|assembly", re.IGNORECASE)


def layer_of_points(table: Table, network: Network, assumptions: Assumptions) -> Layer:
    """Return a layer of points in longitude and latitude, from a table of their coordinates.

    Parameters
    ----------
    table
        A table with columns for x and y.
    network
        The network in whose coordinate system the points are taken to be, if they cannot be degrees.
    assumptions
        Supplies and records the choice among several pairs of columns, and that of another coordinate system.
    """
    points = _coordinates_in(table, _chosen_columns(table, assumptions))
    likely_system = LON_LAT if could_be_lon_lat(points) else geography_of(network).system
    system = system_of(likely_system, assumptions)
    points = moved(points, system, LON_LAT)
    if not could_be_lon_lat(points):
        remedy = (
            f"Give longitude and latitude, or say which system they are in ({assumptions.flag('crs', 'EPSG:27700')})."
        )
        refuse(f"The points do not fit the coordinate system {quoted(system.name)}.", remedy)
    return Layer(table, np.asarray(shapely.points(points)), LON_LAT)


def _chosen_columns(table: Table, assumptions: Assumptions) -> CoordinateColumns:
    pairs = {table.header[pair.x]: pair for pair in coordinate_columns(table.header)}
    best, *rivals = pairs
    if not rivals:
        return pairs[best]
    doubt = f"The column {listed(rivals)} holds coordinates too."
    return pairs[assumptions.choose("x_column", best, "The column of x or longitude", tuple(pairs), doubt=doubt)]


def _coordinates_in(table: Table, columns: CoordinateColumns) -> Points:
    coordinate_cells = [*table.column(columns.x), *table.column(columns.y)]
    decimal_mark = table.decimal_mark
    if not decimal_mark and "lat" in table.header[columns.y].lower():
        # Degrees have no thousands, so any comma is a decimal one.
        decimal_mark = "," if any("," in cell for cell in coordinate_cells) else "."
    numerals = NumberReader(coordinate_cells, decimal_mark, table.delimiter)
    problems = Problems()
    points = np.zeros((len(table.rows), 2))
    for index, (row, cells) in enumerate(table.rows):
        with problems.located_at(row, "x or y"):
            points[index] = float(numerals.number(cells[columns.x])), float(numerals.number(cells[columns.y]))
    problems.raise_if_any()
    return points


def places_in_layer(layer: Layer, file_name: str, network: Network, assumptions: Assumptions) -> PlaceList:
    """Return a place for each shape of a layer, with its name where the node would be.

    Parameters
    ----------
    layer
        Points or polygons.
    file_name, network
        These hint at whether shapes that have neither a kind nor an amount are origins or shelters.
    assumptions
        Supplies and records what the layer leaves open.
    """
    table = layer.table
    are_areas = bool(shapely.get_dimensions(layer.shapes).any())
    names = _area_names(table) if are_areas else _point_names(table)
    listing = places_in(table, names, assumptions, _default_kind(layer, file_name, network, are_areas=are_areas))
    origins = [place for place in listing.places if place.kind == "source"]
    blank_rows = [origin.row for origin in origins if origin.amount is None]
    if not blank_rows:
        return listing
    if len(blank_rows) < len(origins):
        doubt = f"Some origins have no amount ({rows_named(blank_rows)})."
        amount = assumptions.number("blank_amount", "0", "Each of those counts", doubt=doubt)
        return _with_blanks_filled(listing, amount or Decimal(0))
    if len(origins) == 1 and not are_areas:  # a lone source, whose amount is the demand
        return listing
    if are_areas and AMOUNT_COLUMN not in assumptions.chosen:
        assumptions.choose(AMOUNT_COLUMN, "", "The column of amounts")  # so that the page offers it
        remedy = f"Say which does ({assumptions.flag(AMOUNT_COLUMN)}), or none if each area counts as one."
        if headers := numeric_headers(table):
            remedy += f" There is {listed(headers, 12)}."
        refuse("No column is known to count what has to leave each area.", remedy)
    warning = f"The {len(origins):,} origins have no amounts, so each counts as one."
    if headers := numeric_headers(table):
        warning += f" If {listed(headers)} counts them, say so ({assumptions.flag(AMOUNT_COLUMN)})."
    listing = _with_blanks_filled(listing, Decimal(1))
    return replace(listing, counted=Counted.POINTS, warnings=(*listing.warnings, warning))


def _with_blanks_filled(listing: PlaceList, amount: Decimal) -> PlaceList:
    places = [
        place._replace(amount=amount) if place.kind == "source" and place.amount is None else place
        for place in listing.places
    ]
    return replace(listing, places=places)


def _point_names(table: Table) -> list[str]:
    columns = name_columns(table.header)
    return list(table.column(columns[0])) if columns else [""] * len(table.rows)


def _area_names(table: Table) -> list[str]:
    """Return a name for each area, from the first column of names or codes that tells them all apart, if one does."""
    columns = [list(table.column(index)) for index in name_columns(table.header, with_codes=True)]
    distinct = [cells for cells in columns if len(set(cells)) == len(cells)]
    names = next(iter(distinct or columns), [""] * len(table.rows))
    return [name or f"Area {row}" for name, (row, _) in zip(names, table.rows, strict=True)]


def kind_by_file_name(file_name: str) -> str | None:
    """Return "sink" or "source" if a `file_name` says what its places are, as shelters.zip and people.csv do."""
    if _NAME_OF_SHELTERS.search(file_name):
        return "sink"
    return "source" if _NAME_OF_ORIGINS.search(file_name) else None


def _default_kind(layer: Layer, file_name: str, network: Network, *, are_areas: bool) -> DefaultKind:
    """Return what shapes probably are if they have neither a kind nor an amount."""
    if kind := kind_by_file_name(file_name):
        return DefaultKind(kind, f"The file is called {quoted(file_name)}.")
    if are_areas:
        return DefaultKind("source", "They are areas.")
    if len(layer.shapes) > MOST_LIKELY_SHELTERS:
        return DefaultKind("source", f"There are {len(layer.shapes):,} of them.")
    if network.sinks and not network.sources:
        return DefaultKind("source", "The network has a sink, but no source.")
    return DefaultKind("sink", "They are few.")
