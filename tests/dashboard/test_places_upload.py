"""Upload origins and shelters into a workspace."""

import re

import pytest
from maps import box, geojson, osm, point, street

from sfncore.dashboard.state.opening import open_upload
from sfncore.dashboard.state.places import upload_of_places
from sfncore.dashboard.state.uploads import Upload
from sfncore.dashboard.state.workspace import Workspace
from sfncore.formats.tables.files import File

ROADS = File("town.osm", osm([street("West Road", (0, 0), (10, 0)), street("East Road", (10, 0), (20, 0))]))
HOMES = File("blocks.geojson", geojson([box(-1, -1, 11, 1, name="Old Town", POP20=150)]))
SHELTERS = File("shelters.geojson", geojson([point((20, 0))]))


@pytest.fixture
def work(visitor):
    open_upload(visitor.work, Upload("network", (ROADS,)))
    open_upload(visitor.work, upload_of_places(visitor.work, (HOMES,)))
    return visitor.work


def capacity(work):
    return work.network.outcome.arcs[0].capacities[-1]


def guesses(work):
    return {guess.name for guess in work.network.open_guesses if guess.name.startswith("places_")}


def test_the_guess_about_vehicles_can_be_changed_after_a_second_file(work, visitor):
    open_upload(work, upload_of_places(work, (SHELTERS,)))
    assert (capacity(work), work.units.amount, guesses(work)) == (
        30,
        "people",
        {"places_per_vehicle", "places_2_points"},
    )
    open_upload(work, work.uploads["places"].assuming({"per_vehicle": "3"}))
    network = work.network.outcome
    assert (capacity(work), network.total_amount, len(network.sinks)) == (45, 150, 1)
    assert guesses(work) == {"places_2_points"}
    for page in ("network", "plan", "quickest"):
        assert not visitor.visit(page).error, page
    assert "all 150 people" in visitor.text().lower()


def test_the_guesses_about_people_are_confirmed_in_their_step_and_those_about_streets_stay_open(work, visitor):
    about_streets = {guess.name for guess in work.network.open_guesses} - guesses(work)
    assert about_streets
    assert guesses(work) == {"places_per_vehicle"}
    visitor.click("Confirm", tab="Places")
    assert {guess.name for guess in work.network.open_guesses} == about_streets


def test_reading_the_roads_again_keeps_counting_people(work):
    open_upload(work, work.uploads["network"].assuming({"lane_capacity": "600"}))
    assert (capacity(work), work.units.amount, guesses(work)) == (20, "people", {"places_per_vehicle"})


def test_shelters_do_not_undo_an_edit_of_the_origins(work):
    network = work.network.outcome
    work.put_network(network.with_places(dict.fromkeys(network.sources, 7)))
    open_upload(work, upload_of_places(work, (SHELTERS,)))
    assert (work.network.outcome.total_amount, capacity(work)) == (14, 30)
    assert "places_per_vehicle" in guesses(work)


def test_other_origins_replace_the_first(work):
    open_upload(work, upload_of_places(work, (File("cars.geojson", geojson([point((0, 0), cars=9)])),)))
    assert (work.network.outcome.total_amount, capacity(work), work.units.amount) == (9, 15, "vehicles")
    assert not guesses(work)


def test_walking_may_be_chosen_after_the_places_have_cut_a_road(work):
    open_upload(work, upload_of_places(work, (File("shelters.geojson", geojson([point((15, 0))])),)))
    open_upload(work, work.uploads["network"].assuming({"use": "walk"}))
    walking_first = Workspace.new("other")
    open_upload(walking_first, Upload("network", (ROADS,)).assuming({"use": "walk"}))
    open_upload(walking_first, upload_of_places(walking_first, work.uploads["places"].files))
    assert len(work.network.outcome.arcs) > 2
    assert work.network.outcome == walking_first.network.outcome
    assert guesses(work) == guesses(walking_first) == {"places_2_points"}


@pytest.mark.parametrize(
    ("first", "then", "warning"),
    [("motor", "walk", "still multiplied by 2"), ("walk", "motor", "Each person is taken for one vehicle")],
)
def test_another_way_to_travel_warns_if_the_places_cannot_be_counted_afresh(visitor, first, then, warning):
    work = visitor.work
    people = geojson([point((5, 0), people=100), point((15, 0), people=30)])
    open_upload(work, Upload("network", (ROADS,)).assuming({"use": first}))
    open_upload(work, upload_of_places(work, (File("people.geojson", people), SHELTERS)))
    other_shelters = File("shelters.geojson", geojson([point((17, 0))]))  # with these, the first files are forgotten
    open_upload(work, upload_of_places(work, (other_shelters,)))
    open_upload(work, work.uploads["network"].assuming({"use": first}))
    assert not any("To put that right" in text for text in work.network.warnings)
    open_upload(work, work.uploads["network"].assuming({"use": then}))
    visitor.visit("network")
    assert warning in visitor.text("warning")


def test_the_report_still_lists_a_guess_after_it_was_confirmed_and_another_file_was_read(work, visitor):
    visitor.click("Confirm", tab="File")
    open_upload(work, upload_of_places(work, (SHELTERS,), "sink"))
    report = visitor.report()
    assert "The answer rests on" not in report
    assert "There is one vehicle for every 2 people." in report
    assert report.count("People to a vehicle: 2. This was confirmed.") == 1
    assert re.search("lacks speeds[^<]* This was confirmed", report)


def test_a_boundary_that_is_given_as_a_shelter_is_pointed_out(work):
    open_upload(work, upload_of_places(work, (File("city.geojson", geojson([box(-1, -1, 21, 1)])),), "sink"))
    assert "give it as the zone to clear" in " ".join(work.uploads["places"].account)
