"""Read a zone to clear: who is in it, and where its exits are."""

import json

import pytest
from high_street import STREETS, TOWN, ZONE, ids
from maps import Feature, at, box, geojson, line, node_id, osm, point, street
from pyproj import Transformer

import sfncore
from sfncore import InputError
from sfncore.cli import main
from sfncore.model.zone import exits_of, outline_of

HOME = geojson([point((10, 1), vehicles=100)])


def read(streets=TOWN, zone=ZONE, places=HOME, **assume):
    return sfncore.check_network(streets, places=places, zone=zone, assume=assume)


def grades(reading):
    return reading.to_dict()["grades"]


def test_exits_are_the_first_nodes_outside_and_are_named():
    reading = read()
    assert set(reading.network.sinks) == ids((6, 0), (14, 0))
    sentence = "Exits on roads that leave the zone (2): “High Street / Lane 14”, “High Street / Lane 6”."
    assert sentence in reading.understood
    assert not [name for name in reading.to_dict()["guesses"] if name.startswith("zone_")]


@pytest.mark.parametrize(("way", "is_exit"), [([(10, 0), (10, -6)], True), ([(10, -6), (10, 0)], False)])
def test_one_way_road_is_an_exit_only_if_it_leads_out(way, is_exit):
    reading = read(osm([*STREETS, street("Slip Road", *way, oneway="yes")]))
    assert (ids((10, -6)) <= set(reading.network.sinks)) == is_exit


def test_dead_end_that_pokes_out_is_no_exit():
    poking = geojson([box(7, -1, 13, 0.8)])  # the three lanes end 22 m outside
    home = geojson([point((10, 0), vehicles=100)])
    reading = read(zone=poking, places=home)
    assert set(reading.network.sinks) == ids((6, 0), (14, 0))
    assert any(sentence.startswith("No exits, since") and "Lane 10" in sentence for sentence in reading.understood)
    assert len(read(zone=poking, places=home, zone_clearance="10").network.sinks) == 5


def test_longer_dead_end_is_an_exit_but_a_guess():
    reading = read(zone=geojson([box(7, -1, 13, 0.2)]), places=geojson([point((10, 0), vehicles=100)]))  # by 89 m
    assert ids((10, 1)) <= set(reading.network.sinks)
    assert "Lane 10" in reading.to_dict()["guesses"]["zone_clearance"]


def test_hole_is_a_way_out_only_if_the_user_says_so():
    rings = [*box(7, -1, 13, 9).coordinates, *box(8.5, 3, 11.5, 7).coordinates]
    zone = geojson([Feature("Polygon", rings, {})])
    streets = osm([*STREETS, street("Hill Road", (10, 1), (10, 5))])
    home = geojson([point((8, 1), vehicles=100)])
    reading = read(streets, zone, home)
    assert set(reading.network.sinks) == ids((6, 0), (14, 0))
    assert grades(reading)["zone_safe_holes"] == "guess"
    assert ids((10, 5)) <= set(read(streets, zone, home, zone_safe_holes="yes").network.sinks)


# The file lacks the last node of each of these roads, so the map was cut at the one before.
CUT_STREETS = [
    street("Main Road", (10, 0), (10, -2), (10, -9), highway="primary"),
    street("Road In", (14, -9), (14, -2), (14, 0), highway="primary", oneway="yes"),
    street("Back Lane", (4, 0), (4, -2), (4, -9)),
]
MISSING = [(10, -9), (14, -9), (4, -9)]
WHOLE_TOWN = geojson([box(-1, -2.5, 21, 2)])


def test_map_that_was_cut_has_exits_on_main_roads_that_lead_out():
    streets = osm([*STREETS, *CUT_STREETS], missing=MISSING)
    reading = read(streets, WHOLE_TOWN)
    assert set(reading.network.sinks) == ids((10, -2))
    assert "1 of 2, up to 56 m from" in reading.to_dict()["guesses"]["zone_exit_roads"]
    assert set(read(streets, WHOLE_TOWN, zone_exit_roads="any").network.sinks) == ids((10, -2), (4, -2))


def test_village_without_a_main_road_leaves_by_its_lanes():
    streets = osm([*STREETS, CUT_STREETS[2]], missing=MISSING)
    assert set(read(streets, WHOLE_TOWN).network.sinks) == ids((4, -2))
    with pytest.raises(InputError, match=r"only on lesser roads.*zone_exit_roads=any"):
        read(streets, WHOLE_TOWN, zone_exit_roads="primary")


def test_side_street_cut_from_a_main_road_counts_only_near_the_edge():
    main_road = street("Main Road", (10, 0), (10, -2), (10, -4), (10, -20), highway="primary")
    streets = osm([*STREETS, main_road, street("Yard", (10, -2), (11, -2))], missing=[(10, -20), (11, -2)])
    assert set(read(streets, geojson([box(-1, -6, 21, 4)])).network.sinks) == ids((10, -4))  # 445 m inside
    assert set(read(streets, geojson([box(-1, -4.1, 21, 4)])).network.sinks) == ids((10, -4), (10, -2))  # 234 m


def test_layer_that_was_clipped_to_the_zone_ends_at_its_exits():
    lines = [line((7, 0), (10, 0), name="West"), line((10, 0), (13, 0), name="East"), line((10, 0), (10, 1), name="Up")]
    reading = read(geojson(lines))
    streets = {reading.network.names.node(node).split()[2] for node in reading.network.sinks}  # End of West near …
    assert streets == {"West", "East"}
    assert grades(reading)["zone_exit_roads"] == "guess"


def test_origins_outside_are_left_out_and_counted():
    far_away = point((900, 0), name="City", vehicles=5000)  # beyond the 20 km at which a point is refused
    places = geojson([point((10, 1), name="Home", vehicles=100), point((2, 1), name="Farm", vehicles=30), far_away])
    network = read(places=places).network
    assert dict(network.origins) == {str(node_id((10, 1))): 100}
    assert "Left out as outside the zone: 2 origins (“Farm”, “City”), with 5,030 of 5,130." in network.warnings


def test_origins_given_by_node_are_left_out_too():
    places = f"node,amount\n{node_id((10, 1))},100\n{node_id((2, 1))},30\n".encode()
    network = read(places=places).network
    assert network.total_amount == 100
    assert any(warning.endswith("with 30 of 130.") for warning in network.warnings)


def test_point_counts_by_where_it_is_and_not_by_its_road():
    outside_near_a_junction_inside = point((10, 2.1), vehicles=7)
    inside_near_a_junction_outside = point((6.6, 0), vehicles=20)
    places = geojson([point((10, 1), vehicles=100), outside_near_a_junction_inside, inside_near_a_junction_outside])
    assert read(zone=geojson([box(6.5, -1, 13, 2)]), places=places).network.total_amount == 120


@pytest.mark.parametrize(("rule", "amount"), [("junctions", 40), ("ground", 20), ("whole", 120)])
def test_area_on_the_edge(rule, amount):
    # The area has the columns 12, 14 and 16. Of its 6 columns of ground, 1 is in the zone.
    area = geojson([box(11.5, -1, 17.5, 2, vehicles=120)])
    network = read(zone=geojson([box(7, -2, 12.5, 3)]), places=area, zone_split_areas=rule).network
    assert dict(network.origins) == dict.fromkeys(ids((12, 0), (12, 1)), amount / 2)


def test_area_on_the_edge_is_a_guess_that_gives_each_total():
    reading = read(zone=geojson([box(7, -2, 12.5, 3)]), places=geojson([box(11.5, -1, 17.5, 2, vehicles=120)]))
    guess = reading.to_dict()["guesses"]["zone_split_areas"]
    assert all(words in guess for words in ("count 40", "ground 20", "whole 120"))
    assert "Left out as outside the zone: 80 of 120, from areas on its edge." in reading.network.warnings


def test_neighbouring_areas_off_the_map_add_nobody():
    areas = [box(7, -1, 13, 2, vehicles=100), box(7, 2, 13, 9, vehicles=500), box(7, 30, 13, 40, vehicles=900)]
    assert read(places=geojson(areas)).network.total_amount == 100


def test_shelters_take_the_place_of_exits():
    places = geojson([point((10, 1), kind="source", amount=100), point((20, 1), kind="sink")])
    assert set(read(places=places).network.sinks) == ids((20, 1))
    assert set(read(places=places, zone_destination="both").network.sinks) == ids((20, 1), (6, 0), (14, 0))
    assert set(read(places=places, zone_destination="exits").network.sinks) == ids((6, 0), (14, 0))


def test_shelter_inside_the_zone_is_pointed_out():
    network = sfncore.read_network(TOWN, places=HOME, zone=ZONE, sinks=str(node_id((8, 1))))
    assert set(network.sinks) == ids((8, 1))
    assert any("inside the zone" in warning and "Lane 8" in warning for warning in network.warnings)


def test_sink_is_not_guessed_where_there_is_a_zone():
    rows = ["kind,from,to,capacity,time,x,y,crs", "arc,a,b,5,1,,,", "arc,b,c,5,1,,,"]
    for node, column in (("a", 10), ("b", 16), ("c", 20)):
        rows.append(f"node,{node},,,,{at(column, 0)[0]},50,EPSG:4326")
    assert sfncore.read_network("\n".join(rows).encode(), zone=ZONE, source="a").sinks == ("b",)


def in_utm(feature):
    to_utm = Transformer.from_crs(4326, 32632, always_xy=True)
    return Feature("Polygon", [[to_utm.transform(*corner) for corner in feature.coordinates[0]]], {})


@pytest.mark.parametrize(
    "zone",
    [
        geojson([in_utm(box(7, -1, 13, 2))], crs={"type": "name", "properties": {"name": "EPSG:32632"}}),
        geojson([box(7, -1, 10, 2), box(10, -1, 13, 2)]),
        geojson([Feature("MultiPolygon", [box(7, -1, 12.5, 2).coordinates, box(9, -1, 13, 2).coordinates], {})]),
        geojson([line((7, -1), (13, -1), (13, 2)), line((13, 2), (7, 2), (7, -1))]),
        geojson([line((7, -1), (13.2, -1)), line((13, -1), (13, 2), (7, 2), (7, -1.2))]),
        geojson([line((x, -1), (x + 2, -1), (x + 2, 2), (x, 2), (x, -1)) for x in (7, 9, 11)]),
    ],
    ids=["projected", "side by side", "overlapping parts", "a ring of lines", "overshoots", "rings side by side"],
)
def test_forms_of_one_zone(zone):
    assert set(read(zone=zone).network.sinks) == ids((6, 0), (14, 0))


@pytest.mark.parametrize(
    ("zone", "message"),
    [
        (geojson([box(500, 0, 510, 5)]), "misses the network.*zone_crs"),
        (geojson([box(8.5, 0.2, 9.5, 0.8)]), "No junction lies in the zone"),
        (geojson([box(1, -1, 5, 2)]), "holds none of the origins"),
        (WHOLE_TOWN, "no road leaves it.*give shelters"),
        (geojson([box(-1, -1, 19.7, 2)]), "end or turn back just outside.*zone_clearance=0"),
        (geojson([line((7, -1), (13, 2))]), "encloses nothing"),
        (geojson([line((7, -1), (13, -1), (13, 2), (7, 2), (7, -1)), line((0, 0), (20, 0))]), "as roads do"),
        (HOME, "has points, where polygons are needed"),
        (b"node,amount\n1,2\n", "no layer of polygons"),
    ],
    ids=range(9),
)
def test_zone_is_refused_with_its_cause(zone, message):
    with pytest.raises(InputError, match=message):
        read(zone=zone)


def test_other_mistakes():
    with pytest.raises(InputError, match=r"holds no origin.*Lane 2"):
        sfncore.read_network(TOWN, zone=ZONE, source=str(node_id((2, 1))))
    with pytest.raises(InputError, match="no coordinates"):
        sfncore.read_network(b"from,to,capacity\ns,t,4", zone=ZONE)
    with pytest.raises(InputError, match="There is no zone"):
        read(zone=None, zone_clearance="10")
    assert any("zone_clearence" in warning for warning in read(zone_clearence="10").network.warnings)


def test_imported_file_keeps_the_zone_and_takes_another(tmp_path):
    output = tmp_path / "town.csv"
    imported = sfncore.import_network(TOWN, output, places=HOME, zone=ZONE).network
    network = sfncore.read_network(output)
    assert network == imported
    assert outline_of(network).startswith("POLYGON")
    assert set(exits_of(network)) == ids((6, 0), (14, 0))

    wider = sfncore.read_network(output, zone=geojson([box(5, -1, 15, 2)]))
    assert set(wider.sinks) == ids((4, 0), (16, 0))
    assert any("an earlier zone left out" in warning for warning in wider.warnings)


def test_command_takes_a_zone(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, data in (("town.osm", TOWN), ("home.geojson", HOME), ("zone.geojson", ZONE)):
        (tmp_path / name).write_bytes(data)
    with pytest.raises(SystemExit):
        main(["check", "town.osm", "--places", "home.geojson", "--zone", "zone.geojson", "--json"])
    assert set(json.loads(capsys.readouterr().out)["sinks"]) == ids((6, 0), (14, 0))
