"""Check what `sfn quickest` and the report say about both routings, on a town that can be worked out by hand."""

import json
from pathlib import Path

import pytest
from standstill import time_stands_still  # noqa: F401

from sfncore.examples import DATA

WHETHER = "whether traffic is directed or everyone heads for the nearest exit"


def write_town(lane=1, gate_room="", highway_room=""):
    """Write a town of 100 with a lane of 1 minute to the Gate, and an avenue of 3 to the Highway.

    By time T, a lane of 1 a minute has delivered T and the avenue 10(T − 2). Together they need 11, the lane alone 100,
    and the avenue alone 12.
    """
    Path("town.csv").write_text(
        "id,kind,from,to,transit_time (minutes),capacities,amount\n"
        f",source,Town,,,,100\n,sink,Gate,,,,{gate_room}\n,sink,Highway,,,,{highway_room}\n"
        f"Lane,arc,Town,Gate,1,{lane},\nAvenue,arc,Town,Highway,3,10,\n"
    )


@pytest.fixture
def quickest(sfn):
    def output(*flags):
        status, out, _ = sfn("quickest", "town.csv", *flags)
        assert status == 0
        return json.loads(out) if "--json" in flags else out

    return output


@pytest.mark.parametrize("routing", ["best", "nearest"])
def test_the_range_is_the_same_whichever_routing_is_asked_for(routing, quickest):
    write_town()
    text = quickest("--both-routings", "--routing", routing)
    assert "within 11 minutes if traffic is directed, and 100 minutes if everyone heads for the nearest exit" in text
    assert "Directed: exact. Nearest exit: exact." in text


def test_the_second_routing_comes_unasked_only_with_a_curve(quickest):
    write_town()
    assert "That is if traffic is directed. Add --both-routings" in quickest()
    assert "within 16 minutes if traffic is directed, and 105 minutes if" in quickest("--ready", "5")
    assert quickest("--json")["routings"] is None


def test_a_closure_that_sets_both_promises_does_not_hide_what_directing_gains(quickest):
    Path("town.csv").write_text(
        "kind,from,to,transit_time (minutes),capacities,probabilities,amount\n"
        "source,Town,,,,,100\nsink,Gate,,,,,\nsink,Highway,,,,,\n"
        "arc,Town,Gate,1,1,1,\narc,Town,Highway,3,0 10,0.1 0.9,\n"
    )
    text = " ".join(quickest("--both-routings").split())
    assert f"within 100 minutes, {WHETHER}" in text
    assert "On a typical day, though, it takes 11 minutes if traffic is directed, and 100 minutes if not." in text


def test_routings_that_agree_give_one_time(quickest):
    write_town(lane=50)
    assert f"within 2 minutes, {WHETHER}.\nDirecting traffic gains little" in quickest("--both-routings")


def test_a_quicker_nearest_exit_is_put_down_to_the_shelter_that_it_overfills(quickest):
    write_town(lane=50, gate_room=10)  # the other 90 need the avenue
    text = quickest("--both-routings")
    assert "within 11 minutes if traffic is directed, and 2 minutes if" in text
    assert "looks better only because it lets shelters overfill" in text
    assert "overfills Gate by 90 units" in text


def test_too_little_room_leaves_only_the_nearest_exit_with_a_time(quickest, sfn):
    write_town(lane=50, gate_room=10, highway_room=10)
    reason = "they have room for 20 units, but 100 must arrive"
    assert reason in quickest("--both-routings", "--routing", "nearest")
    assert sfn("report", "town.csv", "--routing", "nearest", "--deadline", "5", "-o", "out.html")[0] == 0
    assert reason in Path("out.html").read_text(encoding="utf-8")


def test_a_lane_that_closes_strands_only_those_who_are_not_directed(quickest):
    write_town()
    Path("tide.csv").write_text("hazard,chance,component,after\nTide,1,Lane,5\n")
    text = quickest("--both-routings", "--hazards", "tide.csv")
    assert "within 12 minutes if traffic is directed. If everyone heads for the nearest exit, no time can be" in text


def test_the_nearest_routing_comes_with_its_queues_and_the_advice(quickest):
    write_town()
    assert "cuts the time from 100 to 12 minutes.\nSend Town (100 units) to Highway" in quickest("--routing", "nearest")
    answer = quickest("--routing", "nearest", "--both-routings", "--json")
    assert [queue["component"] for queue in answer["queues"]["queues"]] == ["Lane"]
    assert answer["routings"]["best"]["distribution"] == [[11, 1]]
    assert answer["routings"]["nearest"]["distribution"] == answer["distribution"] == [[100, 1]]


@pytest.mark.compiled
def test_the_layer_for_the_nearest_exit_has_each_origin_once_with_its_advice(sfn):
    flags = ["--routing", "nearest", "--method", "sampling", "--tolerance", "0.2", "--geojson", "out.geojson"]
    assert sfn("quickest", DATA / "coast.csv", *flags)[0] == 0
    features = [feature["properties"] for feature in json.loads(Path("out.geojson").read_bytes())["features"]]
    assert {feature["kind"] for feature in features} == {"origin", "queue", "exit", "diversion"}
    origins = [feature for feature in features if feature["kind"] == "origin"]
    assert sum(origin["amount"] for origin in origins) == 1400
    assert all({"cut_off", "exit", "send_to"} <= origin.keys() for origin in origins)


def test_a_method_that_the_nearest_routing_refuses_still_gives_the_range(quickest):
    write_town()
    assert "and 100 minutes if" in quickest("--both-routings", "--method", "decomposition", "--threshold", "0")


def test_a_report_for_the_nearest_exit_says_what_is_assumed_and_what_is_for_directed_traffic(sfn):
    write_town()
    flags = ["--routing", "nearest", "--ready", "5", "--deadline", "20", "--budget", "1"]
    assert sfn("report", "town.csv", *flags, "-o", "out.html")[0] == 0
    body = Path("out.html").read_text(encoding="utf-8").partition("<body>")[2]
    assert "within 16 minutes if traffic is directed, and 105 minutes if" in body
    assert "Send Town (100 units) to Highway" in body
    assert "Everyone is ready to leave after 5 minutes." in body
    assert body.count("This section is for directed traffic.") == 2
