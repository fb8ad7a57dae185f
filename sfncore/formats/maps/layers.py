"""A layer of shapes and their attributes, from GeoJSON, a GeoPackage or a zipped shapefile.

GDAL picks a driver by a file's content, and some formats can name other files or hosts. So GeoJSON never reaches it,
and the other two only as checked copies under names of our own.
"""

import importlib
import io
import json
import math
import sqlite3
import tempfile
import warnings
import zipfile
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import Any, Literal

import numpy as np
import shapely
from pyproj import CRS

from sfncore.formats.assumptions import Assumptions
from sfncore.formats.detection import format_of
from sfncore.formats.tables.cells import Stored
from sfncore.formats.tables.files import MOST_UNPACKED, File, decode
from sfncore.formats.tables.table import Table
from sfncore.geo.coordinates import LON_LAT, Shapes, could_be_lon_lat, reprojected, system_called
from sfncore.model.errors import InputError, listed, quoted, refuse, rows_named

Kind = Literal["lines", "points", "polygons"]
MOST_FEATURES, MOST_FIELDS = 600_000, 200
KINDS: tuple[Kind, ...] = ("points", "lines", "polygons")  # by dimension
_DECLARED = {"points": "Point", "lines": "LineString", "polygons": "Polygon"}
_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")


@dataclass(frozen=True, eq=False)
class Layer:
    table: Table
    """A row for each shape, numbered from 1."""
    shapes: Shapes
    system: CRS | None

    def picked(self, places: Sequence[int]) -> "Layer":
        table = replace(self.table, rows=[self.table.rows[at] for at in places])
        return replace(self, table=table, shapes=self.shapes[list(places)])


def gis_module(name: str, what: str) -> Any:
    try:
        return importlib.import_module(name)
    except ImportError:
        refuse(f"Reading {what} needs the extra gis.", "In the project's folder, run: pip install '.[gis]'")


def read_layer(file: File, wanted: Sequence[Kind], assumptions: Assumptions, encoding: str | None = None) -> Layer:
    """Its shapes of the first `wanted` kind that it has, in longitude and latitude."""
    try:
        with warnings.catch_warnings(action="ignore"), tempfile.TemporaryDirectory() as folder:
            if (kind := format_of(file)) == "geojson":
                layer = _from_geojson(file, encoding)
            elif kind == "geopackage":
                layer = _from_geopackage(file, Path(folder), wanted, assumptions)
            else:
                layer = _from_shapefile(file, Path(folder), wanted, assumptions, encoding)
    except InputError:
        raise
    except Exception as error:  # a damaged file can fail anywhere in zipfile, json, SQLite, GDAL or GEOS
        reason = "" if tempfile.gettempdir() in str(error) else f": {quoted(error)}"
        refuse(f"The map file is damaged, or is not what it seems{reason}.", "Export it again.")
    return _in_lon_lat(_of_kind(layer, wanted), assumptions)


def _text(value: object) -> str:
    if isinstance(value, float):
        return "" if not math.isfinite(value) else Stored(int(value) if value.is_integer() else value)
    if isinstance(value, list):
        return " ".join(map(_text, value)) if not any(isinstance(own, str) for own in value) else str(value)
    if value is None or isinstance(value, bytes) or str(value) == "nan":
        return ""
    return Stored(value) if isinstance(value, int) else str(value).encode(errors="replace").decode().strip()


def _layer(columns: Mapping[str, Sequence[object]], shapes: Shapes, system: CRS | None, description: str) -> Layer:
    if len(shapes) > MOST_FEATURES or len(columns) > MOST_FIELDS:
        cause = f"The layer has more than {MOST_FEATURES:,} shapes or {MOST_FIELDS} attributes."
        refuse(cause, "Export the part that is needed.")
    texts = [list(map(_text, own)) for own in columns.values()]
    table = Table.of(columns, ([own[at] for own in texts] for at in range(len(shapes))), first_row=1)
    return Layer(replace(table, description=description), shapely.force_2d(shapes), system)


def _from_geojson(file: File, encoding: str | None) -> Layer:
    content = json.loads(decode(file.data, encoding)[0])
    features = {"FeatureCollection": content.get("features"), "Feature": [content]}.get(content["type"])
    features = [{"geometry": content}] if features is None else features[: MOST_FEATURES + 1]
    properties = [feature.get("properties") or {} for feature in features]
    names = list(dict.fromkeys(name for own in properties for name in own))[: MOST_FIELDS + 1]
    texts = np.array(
        [own and json.dumps(own) for own in (feature.get("geometry") or None for feature in features)], object
    )
    shapes: Shapes = shapely.from_geojson(texts, on_invalid="ignore")
    stated = ((content.get("crs") or {}).get("properties") or {}).get("name")
    system = (
        system_called(str(stated)) if stated else LON_LAT if could_be_lon_lat(shapely.get_coordinates(shapes)) else None
    )
    return _layer({name: [own.get(name) for own in properties] for name in names}, shapes, system, "A GeoJSON layer")


def _chosen(kinds: Mapping[str, str], wanted: Sequence[Kind], assumptions: Assumptions) -> str:
    """Of several layers, by their declared types."""
    if not kinds:
        refuse("The file has no layer of shapes.", "Export the layer as GeoJSON or a GeoPackage.")
    fitting = [name for kind in wanted for name, own in kinds.items() if _DECLARED[kind].lower() in own.lower()]
    first, *rivals = fitting or list(kinds)
    if len(kinds) == 1:
        return first
    doubt = f"The layer {listed(rivals)} could be meant too." * bool(rivals)
    return assumptions.choose("layer", first, "The layer that is read", tuple(kinds), read=True, doubt=doubt)


def _through_gdal(path: str, name: str | None, description: str, encoding: str | None = None) -> Layer:
    raw = gis_module("pyogrio.raw", description.lower())
    facts, _, shapes, columns = raw.read(path, layer=name, encoding=encoding, max_features=MOST_FEATURES + 1)
    by_name = {str(field): own.tolist() for field, own in zip(facts["fields"], columns, strict=True)}
    system = CRS(facts["crs"]) if facts["crs"] and "Undefined" not in facts["crs"][:40] else None
    return _layer(by_name, shapely.from_wkb(shapes, on_invalid="ignore"), system, description)


def _from_geopackage(file: File, folder: Path, wanted: Sequence[Kind], assumptions: Assumptions) -> Layer:
    (path := folder / "layer.gpkg").write_bytes(file.data)
    with closing(sqlite3.connect(path)) as database:
        schema = database.execute("select name, type, rootpage, lower(sql) from sqlite_master").fetchall()
        stored = {name for name, kind, page, _ in schema if kind == "table" and page}
        if "gpkg_geometry_columns" not in stored:
            refuse("The file is an SQLite database with no GeoPackage layer.", "Export the layer as a GeoPackage.")
        # A view or a virtual table runs code of the file's choosing when it is read. A spatial index is harmless.
        for name, kind, page, sql in schema:
            is_index = name.startswith("rtree_") and " using rtree(" in sql and sql.count("using") == 1
            if kind in ("table", "view") and not (page or is_index):
                refuse(f"The GeoPackage has a view or virtual table, {quoted(name)}.", "Export the layer on its own.")
        listing = database.execute("select table_name, geometry_type_name from gpkg_geometry_columns").fetchall()
    name = _chosen({name: kind for name, kind in listing if name in stored}, wanted, assumptions)
    return _through_gdal(f'GPKG:"{path}"', name, "A GeoPackage")


def _from_shapefile(
    file: File, folder: Path, wanted: Sequence[Kind], assumptions: Assumptions, encoding: str | None
) -> Layer:
    with zipfile.ZipFile(io.BytesIO(file.data)) as archive:
        members = {m.filename.lower(): m for m in archive.infolist() if "__MACOSX" not in m.filename}
        kinds = {}
        for member in (own for name, own in members.items() if name.endswith(".shp")):
            with archive.open(member) as stream:
                start = stream.read(36)
            if start.startswith(b"\0\0\x27\x0a"):
                kinds[member.filename[:-4]] = {1: "Point", 8: "Point", 3: "LineString", 5: "Polygon"}.get(
                    start[32] % 10, ""
                )
        stem = _chosen(kinds, wanted, assumptions)
        parts = {suffix: members[name] for suffix in _SHAPEFILE_PARTS if (name := stem.lower() + suffix) in members}
        if ".shx" not in parts:
            refuse(f"The archive lacks {quoted(PurePosixPath(stem).name + '.shx')}.", "Zip all the shapefile's files.")
        # zipfile never unpacks more than a member declares.
        if sum(member.file_size for member in parts.values()) > MOST_UNPACKED:
            refuse(f"The shapefile unpacks to more than {MOST_UNPACKED >> 20} MB.", "Export the part that is needed.")
        for suffix, member in parts.items():
            (folder / f"layer{suffix}").write_bytes(archive.read(member))
    return _through_gdal(str(folder / "layer.shp"), None, "A shapefile", encoding)


def _of_kind(layer: Layer, wanted: Sequence[Kind]) -> Layer:
    dimensions = np.where(shapely.is_empty(layer.shapes), -1, shapely.get_dimensions(layer.shapes))
    held = [kind for dimension, kind in enumerate(KINDS) if dimension in dimensions]
    if (kind := next((own for own in wanted if own in held), None)) is None:
        cause = f"The layer has {' and '.join(held) or 'no shapes'}, where {wanted[0]} are needed."
        refuse(cause, "Roads are lines, origins and shelters are points, and a hazard is polygons or a GeoTIFF.")
    is_kept = dimensions == KINDS.index(kind)
    if others := (np.flatnonzero(~is_kept) + 1).tolist():
        layer = replace(
            layer,
            table=layer.table.warned(f"Left out as damaged, or not {kind} ({len(others):,}): {rows_named(others)}."),
        )
    return layer.picked(np.flatnonzero(is_kept).tolist())


def _chosen_system(assumptions: Assumptions) -> str:
    return assumptions.choose("crs", "", "The file's coordinate system, as in EPSG:27700")


def system_of(stated: CRS | None, assumptions: Assumptions) -> CRS:
    """The file's own, unless the user says otherwise."""
    if (stated is None or "crs" in assumptions.chosen) and (code := _chosen_system(assumptions)):
        return system_called(code)
    if stated is None:
        refuse(
            "The file names no coordinate system.",
            f"Export it with one, or say which ({assumptions.flag('crs', 'EPSG:27700')}).",
        )
    return stated


def _in_lon_lat(layer: Layer, assumptions: Assumptions) -> Layer:
    system = system_of(layer.system, assumptions)
    shapes = reprojected(layer.shapes, system, LON_LAT)
    if not could_be_lon_lat(shapely.get_coordinates(shapes)):
        _chosen_system(assumptions)  # so that the page offers it
        cause = f"The coordinates do not fit the coordinate system {quoted(system.name)}."
        refuse(cause, f"Say which they are in ({assumptions.flag('crs', 'EPSG:27700')}).")
    return Layer(layer.table, shapes, LON_LAT)
