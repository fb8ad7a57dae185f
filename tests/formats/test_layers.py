"""Test GIS layers in and out: lines, points, hazard maps, and results as GeoJSON."""

import io
import json
import sqlite3
import subprocess
import sys
import zipfile
from contextlib import closing
from pathlib import Path

import numpy as np
import pyogrio.raw
import pytest
import rasterio
import shapely
from maps import LOW_FLOOD, METRES_EAST, METRES_NORTH, RIVER_TOWN, at, box, geojson, line, node_id, point
from pyproj import Transformer

import sfncore
from sfncore import InputError, overlay, read_network
from sfncore.examples import DATA, HOME
from sfncore.formats.maps import grids, layer_files
from sfncore.geo.shapes import geography_of
from sfncore.views.geojson import plan_layer

ROADS = [
    line((0, 0), (1, 0), name="First", oneway="yes"),
    line((1, 0), (1, 1), (2, 1), name="Second", oneway="no"),
    line((2.004, 1), (3, 1), name="Third", oneway="-1"),  # 30 cm short of the second
]
TO_UTM = Transformer.from_crs(4326, 32632, always_xy=True)
HOME_CLOSE = str(node_id((-2, 2)))
SCHOOL = str(node_id((8, 2)))


def through_gdal(features, name, crs="EPSG:32632", **options):
    """Write the features in UTM, in the format that the name's suffix says, and return the file's content."""
    shapes = shapely.from_geojson([json.dumps(feature.geometry) for feature in features])
    shapes = shapely.transform(shapes, lambda points: np.column_stack(TO_UTM.transform(*points.T)))
    fields = list(features[0].properties)
    columns = [np.array([feature.properties[field] for feature in features], object) for field in fields]
    pyogrio.raw.write(name, shapely.to_wkb(shapes), columns, fields, geometry_type=features[0].type, crs=crs, **options)
    return Path(name).read_bytes()


def zipped(features, leave_out=""):
    """Return a zipped shapefile of the features, without the part whose suffix is to be left out."""
    through_gdal(features, "roads.shp")
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for path in Path().glob("roads.*"):
            if path.suffix != leave_out:
                archive.write(path, f"folder/{path.name}")
    return stream.getvalue()


WRITERS = {
    "geojson": geojson,
    "projected geojson": lambda features: through_gdal(features, "roads.geojson"),
    "geopackage": lambda features: through_gdal(features, "roads.gpkg"),
    "shapefile": zipped,
}


@pytest.mark.parametrize("write", WRITERS.values(), ids=WRITERS)
def test_lines_are_joined_by_their_ends_in_any_coordinate_system(write):
    data = write(ROADS)
    network = read_network(data)
    first, second, third = (network[network.ids_called([name])[0]] for name in ("First", "Second", "Third"))
    assert (first.kind, second.kind, third.kind) == ("arc", "link", "arc")
    assert (first.head, third.head) == (second.tail, second.head)
    assert float(second.transit_time) == pytest.approx((METRES_EAST + METRES_NORTH) / (40_000 / 60), rel=1e-3)
    assert geography_of(network).spots[third.tail] == pytest.approx(at(3, 1), abs=1e-6)
    assert "form 2 pieces" in " ".join(read_network(data, assume={"join_within": "0.1"}).warnings)


def test_node_columns_capacities_and_times_are_used_where_a_layer_has_them():
    given = {"capacity (veh/h)": 1200, "time (min)": 2}
    network = read_network(
        geojson([line((0, 0), (1, 0), u="a", v="b", **given), line((5, 5), (6, 5), u="b", v="c", **given)])
    )
    assert [(arc.tail, arc.head, arc.capacities, arc.transit_time) for arc in network.arcs] == [
        ("a", "b", (20,), 2),
        ("b", "c", (20,), 2),
    ]


def test_a_one_way_road_runs_as_it_is_drawn_if_its_nodes_are_in_any_order():
    features = [line((0, 0), (1, 0), u=1, v=2, oneway=False), line((2, 0), (1, 0), u=2, v=3, oneway=True)]
    one_way = read_network(geojson(features)).arcs[1]
    assert (one_way.tail, one_way.head) == ("3", "2")


def test_a_missing_coordinate_system_is_asked_for():
    data = zipped(ROADS, leave_out=".prj")
    with pytest.raises(InputError, match="names no coordinate system"):
        read_network(data)
    assert len(read_network(data, assume={"crs": "EPSG:32632"}).arcs) == 3
    with pytest.raises(InputError, match="is unknown"):
        read_network(data, assume={"crs": "+init=other_file:1"})


def test_a_file_cannot_point_at_another(monkeypatch):
    through_gdal(ROADS, "secret.gpkg")
    source = f"<SrcDataSource>{Path('secret.gpkg').resolve()}</SrcDataSource>"
    pointer = f'<OGRVRTDataSource><OGRVRTLayer name="secret">{source}</OGRVRTLayer></OGRVRTDataSource>'.encode()
    assert len(pyogrio.raw.read(pointer)[2]) == 3  # as GDAL would have it
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("roads.shp", pointer)
        archive.writestr("roads.shx", pointer)
    for data in (pointer, stream.getvalue(), b"SQLite format 3" + pointer, b"II*\0" + pointer):
        for read in (read_network, lambda layer: overlay(read_network(RIVER_TOWN), layer)):
            with pytest.raises(InputError):
                read(data)
    with closing(sqlite3.connect("secret.gpkg")) as database:
        database.execute(
            "create view endless as with recursive n(i) as (select 1 union select i + 1 from n) select i from n"
        )
    with pytest.raises(InputError, match="has a view"):
        read_network("secret.gpkg")
    monkeypatch.setattr(layer_files, "MOST_UNPACKED", 100)
    with pytest.raises(InputError, match="unpacks to more than"):
        read_network(zipped(ROADS))


def test_without_the_extra_a_format_says_what_to_install(monkeypatch):
    data = through_gdal(ROADS, "roads.gpkg")
    depths = raster([[1]])
    monkeypatch.setitem(sys.modules, "pyogrio.raw", None)
    monkeypatch.setitem(sys.modules, "rasterio", None)
    for read in (lambda: read_network(data), lambda: overlay(read_network(geojson(ROADS)), depths)):
        with pytest.raises(InputError, match=r"pip install '\.\[gis\]'"):
            read()


def test_points_snap_to_the_nearest_junction_and_say_how_far():
    places = [
        point((-2, 3), name="Upper estate", people=70),
        point((-3, 2), name="Lower estate", people=30),
        point((8, 2), name="School", capacity=500),
    ]
    table = "name,lon,lat,people,capacity\n"
    for place in places:
        lon, lat = place.coordinates
        cells = place.properties
        table += f"{cells['name']},{lon},{lat},{cells.get('people', '')},{cells.get('capacity', '')}\n"
    for data in (geojson(places), table.encode()):
        network = read_network(RIVER_TOWN, places=data)
        assert (network.origins, network.rooms) == (((HOME_CLOSE, 100),), ((SCHOOL, 500),))
        assert network.names.node(SCHOOL) == "School"
        warnings = " ".join(network.warnings)
        assert "“Upper estate” moved 111 m" in warnings
        assert "“Lower estate” moved 72 m" in warnings
    with pytest.raises(InputError, match="km from the nearest junction"):
        read_network(RIVER_TOWN, places=b"lon,lat,people\n50,10,5")


def raster(values, crs="EPSG:4326", corner=(2, 1), **options):
    """Return a GeoTIFF of the values, in which each cell is one square of the grid."""
    values = np.array(values, "float32")
    west, north = at(*corner)
    profile = {"width": values.shape[1], "height": len(values), "count": 1, "dtype": "float32", "crs": crs}
    transform = rasterio.Affine(0.001, 0, west, 0, -0.001, north + 0.0005)
    with rasterio.open("depths.tif", "w", driver="GTiff", transform=transform, **profile, **options) as file:
        file.write(values, 1)
    return Path("depths.tif").read_bytes()


def closed(layer, **options):
    """Return the names of the streets of `RIVER_TOWN` that a hazard map closes."""
    network = read_network(RIVER_TOWN)
    return set(map(network.names.street, overlay(network, layer, **options).closed))


def test_polygons_close_what_they_touch():
    assert closed(LOW_FLOOD) == closed(through_gdal([box(2, -1, 4, 1, kind="river")], "flood.gpkg")) == {"Low Bridge"}
    assert closed(LOW_FLOOD, spare_bridges=True) == set()
    assert closed(geojson([box(2.5, 4.5, 3.5, 6)])) == {"High Bridge"}  # by its bend, not by its ends
    depths = geojson([box(2, -1, 4, 1, max_depth=0.2), box(2, 3, 4, 6, max_depth=0.9)])
    assert closed(depths, closed_above=0.5) == {"High Bridge"}


def test_a_raster_closes_a_road_whose_greatest_depth_is_above_the_limit():
    depths = raster([[9, 9], [0.1, 0.3]])
    assert closed(depths) == closed(depths, closed_above=0.29) == {"Low Bridge"}
    assert closed(depths, closed_above=0.3) == set()
    assert closed(raster([[0, 0], [9999, np.nan]], nodata=9999)) == set()


def test_a_hazard_map_that_cannot_be_laid_over_says_why(monkeypatch):
    for layer, message in (
        (geojson([box(100, 100, 101, 101)]), "does not overlap the network. It covers longitude 10.100"),
        (raster([[1]], corner=(100, 100)), "does not overlap"),
        (raster([[1]], crs=None), "names no coordinate system"),
        (geojson(ROADS), "has lines, where polygons are needed"),
        (b"a,b\n1,2", "is no hazard map"),
    ):
        with pytest.raises(InputError, match=message):
            closed(layer)
    with pytest.raises(InputError, match="no column of depths"):
        closed(LOW_FLOOD, closed_above=1)
    for name, message in (("town", "in no known coordinate system"), ("bridge6", "has no coordinates")):
        with pytest.raises(InputError, match=message):
            overlay(sfncore.load_example(name), LOW_FLOOD)
    monkeypatch.setattr(grids, "MOST_CELLS", 3)
    with pytest.raises(InputError, match="the limit is 3"):
        closed(raster([[1, 1], [1, 1]]))


def test_overlay_adds_its_level_to_a_table_and_keeps_the_rest(sfn, sfn_json):
    for name, data in (("town.osm", RIVER_TOWN), ("low.json", LOW_FLOOD), ("both.json", geojson([box(2, -1, 4, 6)]))):
        Path(name).write_bytes(data)
    Path("hazards.csv").write_text("hazard,chance,component,note\nQuake,0.3,Home Close,surveyed\n")
    common = "--hazard", "Flood", "--output", "hazards.csv"
    for layer, level, chance in (("both.json", "minor", 0.5), ("both.json", "major", 0.01), ("low.json", "minor", 0.1)):
        assert sfn("overlay", "town.osm", layer, *common, "--level", level, "--chance", chance)[0] == 0
    network = read_network("town.osm", hazards="hazards.csv")
    levels = {
        (hazard.name, level.name): (level.chance, len(level.strikes))
        for hazard in network.hazards
        for level in hazard.levels
    }
    assert levels == {("Quake", ""): (0.3, 1), ("Flood", "major"): (0.01, 2), ("Flood", "minor"): (0.1, 1)}
    before = Path("hazards.csv").read_text()
    assert "surveyed" in before

    status, _, error = sfn("overlay", "town.osm", "low.json", *common, "--level", "daily", "--chance", 0.95)
    assert status == 2
    assert "add up to 1.06" in error
    assert Path("hazards.csv").read_text() == before

    asked = "town.osm", "--hazards", "hazards.csv", "--source", HOME_CLOSE, "--sink", SCHOOL, "--demand", 10
    result = sfn_json("quickest", *asked, "--deadline", 99, "--geojson", "origins.json")
    assert result["reliability"] == pytest.approx(0.693)
    (origin,) = json.loads(Path("origins.json").read_text())["features"]
    assert origin["geometry"]["coordinates"] == list(at(-2, 2))
    assert origin["properties"]["cut_off"] == pytest.approx(0.307)
    sfn_json("quickest", *asked, "--districts", "--geojson", "districts.json")
    origin, access = (feature["properties"] for feature in json.loads(Path("districts.json").read_text())["features"])
    assert (origin["kind"], origin["ways_out"], origin["depends_on_id"]) == ("origin", "one", access["id"])

    _, output, _ = sfn("importance", *asked, "--deadline", 99, "--geojson", "weak.json")
    assert output.count("Home Close matters most") == 1
    metadata, _, shapes, columns = pyogrio.raw.read("weak.json")
    first = {field: column[0] for field, column in zip(metadata["fields"], columns, strict=True)}
    assert (first["name"], first["gain"]) == ("Home Close", pytest.approx(0.297))
    assert list(shapely.from_wkb(shapes[0]).coords) == [at(-2, 2), at(0, 2)]


def test_the_plan_is_drawn_the_way_that_it_is_travelled():
    network = read_network(RIVER_TOWN, source=SCHOOL, sinks=HOME_CLOSE)
    layer = json.loads(plan_layer(sfncore.quickest_flow(network, 1), network))
    (route,) = layer["features"]
    corners = list(dict.fromkeys(map(tuple, route["geometry"]["coordinates"])))
    assert corners == [at(*place) for place in ((8, 2), (6, 2), (6, 0), (3, 0), (0, 0), (0, 2), (-2, 2))]
    assert "East Road → Low Bridge → West Road" in route["properties"]["route"]
    assert "OpenStreetMap" in layer["attribution"]


def test_the_coastal_example_is_what_its_script_makes():
    subprocess.run([sys.executable, HOME / "scripts" / "coastal_town.py", "."], check=True)
    for name in ("coast", "coast_surge"):
        assert read_network(f"{name}.csv", hazards=f"{name}_hazards.csv") == sfncore.load_example(name, hazards=True)
    assert {path.name for path in Path().iterdir()} == {path.name for path in DATA.glob("coast*")}


def test_overlay_says_so_if_a_level_without_a_name_replaces_another(sfn_json):
    def warnings_for(layer, *likelihood):
        arguments = (DATA / "coast.csv", DATA / layer, "--hazard", "Flood", "--output", "floods.csv", *likelihood)
        return " ".join(sfn_json("overlay", *arguments)["warnings"])

    assert "replaces" not in warnings_for("coast_flood_10.geojson", "--chance", "8%")
    assert "replaces" not in warnings_for("coast_flood_200.geojson", "--chance", "0.5%", "--level", "worst")
    assert "replaces the level of “Flood” that had no name" in warnings_for("coast_flood_50.geojson", "--chance", "2%")


def test_the_column_that_gave_the_classes_is_not_called_unused():
    assert "road_class" not in " ".join(sfncore.check_network(DATA / "coast_streets.geojson").understood)


def test_the_lanes_and_speeds_that_gave_a_streets_figures_are_not_called_unused():
    table = b"u,v,highway,length,oneway,lanes,maxspeed,surface\n1,2,primary,1000,True,2,60,asphalt\n"
    reading = sfncore.check_network(table, source="1", sinks=["2"])
    (street,) = reading.network.arcs
    assert (street.transit_time, street.capacities) == (1, (30,))  # two lanes of 900 an hour
    assert reading.understood[-1] == "Kept without being used: “surface”."
