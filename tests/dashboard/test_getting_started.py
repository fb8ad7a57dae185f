"""The steps of the Network page, its list of places, and the examples on the first page."""

import maps
import pytest
from floods import series
from high_street import TOWN, ZONE
from maps import geojson, node_id, point
from visitors import ROAD, Visitor

import sfncore
from sfncore.dashboard.running import Turns
from sfncore.dashboard.state.values import CLICKED_DESTINATION, CLICKED_ORIGIN
from sfncore.model.zone import exits_of

HOMES = geojson([point((10, 1), vehicles=100), point((4, 1), vehicles=30)])
VILLAGES = "kind,from,to,time,capacity,amount\nsink,Hall,,,,\n" + "".join(
    f"source,Village {number},,,,{number}\n,Village {number},Hall,1,1,\n" for number in range(1, 21)
)


@pytest.fixture
def planner(monkeypatch):
    """Return a visitor whose questions are not answered, since these tests are about the inputs."""
    monkeypatch.setattr(Turns, "answer", lambda *_: None)
    monkeypatch.setattr("sfncore.dashboard.inputs.question.best_time", lambda *_, **__: None)
    return Visitor()


@pytest.fixture
def villages(planner):
    planner.upload("villages.csv", VILLAGES.encode())
    planner.visit("network", "Places")
    return planner


def network_of(planner):
    return planner.work.network.outcome


def keys(widgets, prefix):
    return [widget.key.removeprefix(prefix) for widget in widgets if (widget.key or "").startswith(prefix)]


def done_steps(planner):
    buttons = [button for button in planner.app.button if (button.key or "").startswith("step_")]
    return [number for number, button in enumerate(buttons, 1) if "check_circle" in button.icon]


def click_map(planner, name, place):
    """Leave a junction where the map leaves the one that was clicked."""
    planner.work.values[name] = str(node_id(place))
    assert not planner.app.run().exception


def test_one_csv_shows_neither_steps_nor_table_until_asked(planner):
    planner.upload("road.csv", ROAD)
    assert not keys(planner.app.button, "step_")
    assert not planner.app.dataframe
    planner.set("toggle", "shows_table", True)
    assert planner.app.dataframe
    planner.click("Add places, hazards or times")
    assert done_steps(planner) == [1, 2, 3, 4]
    planner.upload("other.csv", ROAD)
    assert not keys(planner.app.button, "step_")


def test_the_steps_lead_from_streets_to_the_answer_and_back_to_what_was_skipped(planner):
    planner.upload("town.osm", TOWN)
    assert done_steps(planner) == [1]
    planner.click("Next: Who leaves")
    click_map(planner, CLICKED_ORIGIN, (10, 1))
    for label in ("Next: Where to", "Next: What can fail", "Next: When"):
        planner.click(label)
    planner.set("selectbox", "network_ready", "city")
    assert done_steps(planner) == [1, 2, 5]
    planner.click("Still to do: Where to")
    click_map(planner, CLICKED_DESTINATION, (20, 1))
    planner.visit("network", "When")
    planner.click("See the answer")
    assert "Quickest time" in planner.text("markdown")
    assert network_of(planner).terminals() == (str(node_id((10, 1))), (str(node_id((20, 1))),))


def test_each_edit_of_a_row_is_one_step_of_undo_and_outlasts_saving(villages):
    states = [network_of(villages)]
    edits = {"origin_amount_Village 2": "1,200", "origin_name_Village 2": "*Mill* end", "origin_ready_Village 2": "5"}
    for key, text in edits.items():
        villages.set("text_input", key, text)
        states.append(network_of(villages))
    villages.app.button("origin_remove_Village 1").click().run()
    saved = sfncore.read_network(villages.work.network.table.to_csv())
    assert saved.total_amount == 210 - 1 - 2 + 1200
    assert saved.names.node("Village 2") == "*Mill* end"
    assert saved.ready == (("Village 2", sfncore.Readiness(5)),)
    for state in reversed(states):
        villages.click("Undo")
        assert network_of(villages) == state
    assert villages.app.text_input("origin_amount_Village 2").value == "2"


def test_a_bad_cell_changes_nothing_and_says_why(villages):
    before = villages.work.network
    for column, text, cause in [
        ("amount", "-5", "is negative"),
        ("amount", "many", "not a number"),
        ("ready", "soon", "not a curve"),
        ("ready", "0:9% 5:2% 6:100%", "falls"),
        ("name", "Hall", "the id of another junction"),
    ]:
        villages.set("text_input", f"origin_{column}_Village 3", text)
        assert cause in villages.text("error")
        assert villages.work.network is before
    assert villages.app.text_input("origin_amount_Village 3").value == "3"


def test_a_long_list_is_paged_and_searched_and_a_chosen_place_comes_first(villages):
    def listed():
        return [int(number) for number in keys(villages.app.text_input, "origin_amount_Village ")]

    assert listed() == [1, 2, 3, 4, 5, 6, 7, 8]
    villages.app.session_state["origin_page"] = 3
    villages.app.run()
    assert listed() == [17, 18, 19, 20]
    villages.set("text_input", "origin_search", "2 village")
    assert listed() == [2, 12, 20]
    before = villages.work.network
    villages.set("selectbox", CLICKED_ORIGIN, "Village 15")
    assert listed()[:2] == [15, 1]
    assert villages.work.network is before


def test_too_little_room_is_pointed_out(villages):
    villages.visit("network", "Shelters")
    villages.set("text_input", "destination_room_Hall", "200")
    assert "room for only 200 of 210" in villages.text("warning")
    villages.set("text_input", "destination_room_Hall", "")
    assert network_of(villages).rooms == ()


def test_amounts_are_given_to_all_clicked_origins_or_to_none(planner):
    planner.upload("town.osm", TOWN)
    planner.visit("network", "Places")
    for place in ((10, 1), (4, 1)):
        click_map(planner, CLICKED_ORIGIN, place)
    key = f"origin_amount_{node_id((4, 1))}"
    assert "Lane 4" in planner.app.text_input(key.replace("amount", "name")).value
    planner.set("text_input", key, "30")
    click_map(planner, CLICKED_ORIGIN, (8, 1))
    assert [amount for _, amount in network_of(planner).origins] == [0, 30, 0]
    planner.set("text_input", key, "")
    assert (len(network_of(planner).sources), network_of(planner).total_amount) == (3, None)


def test_the_list_adds_and_removes_the_exits_of_a_zone(planner):
    planner.upload("town.osm", TOWN)
    planner.upload("zone.geojson", ZONE, tab="Zone")
    planner.visit("network", "Shelters")
    click_map(planner, CLICKED_DESTINATION, (12, 1))
    planner.app.button(f"destination_remove_{node_id((6, 0))}").click().run()
    assert set(exits_of(network_of(planner))) == {str(node_id(place)) for place in ((14, 0), (12, 1))}


def test_the_box_says_what_places_are_unless_the_name_of_their_file_does(planner):
    planner.upload("town.osm", TOWN)
    planner.upload("a.geojson", geojson([point((10, 1)), point((4, 1))]), tab="Places")
    planner.upload("b.csv", f"node,amount\n{node_id((20, 1))},50\n".encode(), tab="Shelters")
    network = network_of(planner)
    assert (network.total_amount, network.rooms) == (2, ((str(node_id((20, 1))), 50),))
    planner.upload("homes.geojson", HOMES, tab="Shelters")
    assert (network_of(planner).total_amount, network_of(planner).rooms) == (130, network.rooms)


def test_a_file_in_the_wrong_box_is_recognised(planner):
    planner.upload("town.osm", TOWN)
    before = planner.work.network
    for name, data, tab, content in [
        ("depths.zip", series({"0": "0 0 0", "90": "1 0 0"}), "Places", "a hazard"),
        ("other.osm", maps.RIVER_TOWN, "Hazards", "streets"),
        ("road.csv", ROAD, "Zone", "streets"),
        ("flood.csv", b"hazard,chance,component\nFlood,0.1,High Street\n", "File", "a hazard"),
    ]:
        planner.upload(name, data, tab=tab)
        assert f"{name} seems to hold {content}." in planner.text("error")
    assert planner.work.network is before
    planner.click("Dismiss")
    assert not planner.app.error


def test_people_before_their_streets_and_then_in_the_box_for_streets(planner):
    planner.upload("homes.geojson", HOMES, tab="Places")
    assert "Upload your own first" in planner.text("error")
    planner.upload("town.osm", TOWN)
    planner.upload("homes.geojson", HOMES)
    planner.click("Use it as people or shelters")
    assert (network_of(planner).total_amount, done_steps(planner)) == (130, [1, 2])
    assert planner.work.uploads["network"].files[0].name == "town.osm"  # so it can still be read differently


def test_the_first_page_offers_examples_until_the_user_has_a_file(planner):
    planner.click("A coastal town in a flood")
    assert planner.work.network_with_hazards == sfncore.load_example("coast", hazards=True)
    planner.upload("road.csv", ROAD, page="quickest")
    assert "Quickest time** · road.csv" in planner.text("markdown")
    assert not keys(planner.app.button, "example_")


def test_streets_that_are_given_to_the_first_page_lead_to_the_steps(planner):
    planner.upload("town.osm", TOWN, page="quickest")
    assert done_steps(planner) == [1]
