"""Upload or draw a zone to clear on the Network page."""

import math

import pytest
from high_street import TOWN, ZONE, ids
from maps import at, box, geojson, node_id, point
from visitors import Visitor

from sfncore.dashboard.state.opening import open_upload
from sfncore.dashboard.state.packing import Packer, unpack
from sfncore.dashboard.state.zones import upload_of_lasso
from sfncore.model.readiness import Readiness
from sfncore.model.zone import exits_of, outline_of, with_exit_toggled
from sfncore.views.figures.drawing import network_drawing

HOMES = geojson([point((10, 1), name="Home", vehicles=100), point((4, 1), name="Farm", vehicles=30)])
WIDER_ZONE = geojson([box(3, -1, 15, 2)])
EARTH_RADIUS = 6_378_137  # metres, in Web Mercator


@pytest.fixture
def planner():
    visitor = Visitor()
    visitor.upload("town.osm", TOWN)
    return visitor


def upload_homes(planner, data=HOMES):
    planner.upload("homes.geojson", data, tab="Places")


def upload_zone(planner, data=ZONE):
    planner.upload("zone.geojson", data, tab="Zone")


def network_of(planner):
    return planner.work.network.outcome


@pytest.mark.parametrize("steps", [(upload_homes, upload_zone), (upload_zone, upload_homes)])
def test_zone_and_places_may_come_in_either_order(planner, steps):
    for step in steps:
        step(planner)
    network = network_of(planner)
    assert network.total_amount == 100
    assert set(network.sinks) == ids((6, 0), (14, 0))
    planner.visit("network", "Zone")
    assert "100 vehicles at 1 origin, and 2 exits" in planner.text("success")
    assert planner.text("warning").count("1 origin (“Farm”), with 30 of 130") == 1
    assert {"Zone", "Exit"} <= {trace.name for trace in network_drawing(network).data}


def test_undo_takes_the_zone_back(planner):
    upload_homes(planner)
    before = network_of(planner)
    upload_zone(planner)
    planner.click("Undo")
    assert network_of(planner) == before
    assert "zone" not in planner.work.uploads


def test_another_zone_or_none_brings_origins_back(planner):
    upload_homes(planner)
    upload_zone(planner)
    upload_zone(planner, WIDER_ZONE)
    network = network_of(planner)
    assert (network.total_amount, set(network.sinks)) == (130, ids((2, 0), (16, 0)))
    assert not any("left out" in warning.lower() for warning in network.warnings)

    upload_zone(planner)
    planner.click("Remove the zone", tab="Zone")
    network = network_of(planner)
    assert (network.total_amount, network.sinks, outline_of(network)) == (130, (), "")


def test_origins_that_were_clicked_come_back_too(planner):
    planner.work.put_network(network_of(planner).with_places({str(node_id((10, 1))): 100, str(node_id((4, 1))): 30}))
    upload_zone(planner)
    assert network_of(planner).total_amount == 100
    upload_zone(planner, WIDER_ZONE)
    assert network_of(planner).total_amount == 130


def test_edited_curves_outlast_zones_and_later_shelters(planner):
    upload_homes(planner)
    home, farm = (str(node_id(place)) for place in ((10, 1), (4, 1)))
    planner.work.put_network(network_of(planner).with_readiness({home: 5, farm: "0:0% 20:100%"}))
    upload_zone(planner)
    assert network_of(planner).ready == ((home, Readiness(5)),)
    planner.work.put_network(network_of(planner).with_readiness({home: 7}))
    planner.upload("shelters.geojson", geojson([point((20, 1))]), tab="Shelters")
    planner.click("Remove the zone", tab="Zone")
    assert dict(network_of(planner).ready) == {home: Readiness(7), farm: Readiness("0:0% 20:100%")}


def test_clicked_origins_come_back_with_their_curves(planner):
    home, farm = (str(node_id(place)) for place in ((10, 1), (4, 1)))
    planner.work.put_network(network_of(planner).with_places({home: 100, farm: 30}).with_readiness({farm: 12}))
    upload_zone(planner)
    assert network_of(planner).ready == ()
    upload_zone(planner, WIDER_ZONE)
    assert network_of(planner).ready == ((farm, Readiness(12)),)


def test_edited_origins_are_kept_and_what_cannot_come_back_is_said(planner):
    upload_homes(planner)
    upload_zone(planner)
    network = network_of(planner)
    planner.work.put_network(network.with_places({**dict(network.places.origins), str(node_id((8, 1))): 5}))
    upload_zone(planner, WIDER_ZONE)
    assert network_of(planner).total_amount == 105
    assert "an earlier zone left out are still missing" in planner.text("warning")


def test_clicked_exits_outlast_new_origins_but_give_way_to_shelters(planner):
    upload_zone(planner)
    for place in ((6, 0), (12, 1)):
        planner.work.put_network(with_exit_toggled(network_of(planner), str(node_id(place))))
    upload_homes(planner)
    assert set(exits_of(network_of(planner))) == ids((14, 0), (12, 1))

    planner.upload("shelters.geojson", geojson([point((20, 1))]), tab="Shelters")
    assert set(network_of(planner).sinks) == ids((20, 1))
    upload_zone(planner, WIDER_ZONE)
    assert (network_of(planner).total_amount, set(network_of(planner).sinks)) == (130, ids((20, 1)))


def test_refused_zone_changes_nothing(planner):
    upload_homes(planner)
    upload_zone(planner)
    before = planner.work.network
    upload_zone(planner, geojson([box(-1, -1, 21, 2)]))
    assert "The zone has no exit" in planner.text("error")
    assert planner.work.network is before
    upload_homes(planner, geojson([point((8, 1), vehicles=7), point((2, 1), vehicles=9)]))
    assert network_of(planner).total_amount == 7


def test_guess_about_the_zone_is_shown_until_it_is_confirmed_or_the_zone_goes(planner):
    upload_homes(planner, geojson([box(11.5, -1, 17.5, 2, vehicles=120)]))
    upload_zone(planner)
    assert "zone_split_areas" in {guess.name for guess in planner.work.network.open_guesses}
    open_upload(planner.work, planner.work.uploads["zone"].assuming({"split_areas": "whole"}))
    assert network_of(planner).total_amount == 120
    assert "zone_split_areas" not in {guess.name for guess in planner.work.network.open_guesses}

    upload_zone(planner)
    planner.click("Remove the zone", tab="Zone")
    assert "zone_split_areas" not in {guess.name for guess in planner.work.network.open_guesses}


def test_lasso_makes_a_zone_that_is_stored(planner):
    def on_the_map(place):
        lon, lat = (math.radians(degrees) for degrees in at(*place))
        return EARTH_RADIUS * lon, EARTH_RADIUS * math.asinh(math.tan(lat))

    upload_homes(planner)
    open_upload(planner.work, upload_of_lasso([on_the_map(place) for place in ((7, -1), (13, -1), (13, 2), (7, 2))]))
    text, contents = Packer().pack(planner.work)
    stored = unpack("visitor", text, {digest: content() for digest, content in contents.items()})
    assert set(exits_of(stored.network.outcome)) == ids((6, 0), (14, 0))

    open_upload(stored, upload_of_lasso([on_the_map(place) for place in ((3, -1), (13, -1), (13, 2), (3, 2))]))
    assert stored.network.outcome.total_amount == 130


def test_reading_the_streets_again_keeps_the_zone(planner):
    upload_homes(planner)
    upload_zone(planner)
    open_upload(planner.work, planner.work.uploads["network"].assuming({"lane_capacity": "600"}))
    network = network_of(planner)
    assert outline_of(network)
    assert set(exits_of(network)) == ids((6, 0), (14, 0))


def test_a_refusal_points_to_the_form_and_names_no_flag(planner):
    upload_zone(planner, geojson([box(-1, -1, 19.7, 2)]))
    assert "count those as exits (under Assumptions, below)." in planner.text("error")
    assert "--" not in planner.text("error")
    assert any(box.key.startswith("assume_clearance") for box in planner.app.text_input)
