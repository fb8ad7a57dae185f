"""Check the sentences, tables, map and layer of the queues under nearest-exit routing."""

import json
from dataclasses import replace
from decimal import Decimal

import pytest
from queue_oracle import two_exits

from sfncore import Component, Hazard, Level, Network, load_example
from sfncore.analyses.queues import queues_for
from sfncore.model.areas import with_areas
from sfncore.model.question import Question
from sfncore.model.study import Units
from sfncore.views.figures.layout import layout_of
from sfncore.views.figures.queues import queues_map
from sfncore.views.queues_layer import queues_layer
from sfncore.views.text import queues as text

UNITS = Units("cars", "minutes")


def test_the_sentences_give_the_time_the_queue_and_the_advice():
    town = two_exits()
    result = queues_for(Question.of(town))
    assert text.headline(result, UNITS) == (
        "If everyone heads for the nearest exit, it takes 51 minutes to get 100 cars out."
    )
    assert text.worst_queue(result, UNITS, town.names) == (
        "The worst queue is for lane: up to 98 cars waiting, for as long as 49 minutes."
    )
    assert text.advice_headline(result, UNITS) == "Sending 80 cars to another exit cuts the time from 51 to 12 minutes."
    assert text.advice_sentences(result, UNITS, town.names) == ["Send Hill (80 cars) to Highway."]
    assert [list(row.values()) for row in text.advice_rows(result, UNITS, town.names)] == [
        ["Hill", "80", "Highway", "Gate", "51", "12"]
    ]


def test_those_who_are_left_behind_come_first():
    town = two_exits().with_hazards([Hazard("Surge", [Level("", 1, after={12: ["lane"]})])])
    result = queues_for(Question.of(town))
    assert text.headline(result, UNITS).endswith("80 cars will never get out, and the rest need 11 minutes.")
    assert "left behind from 80 to 0" in text.advice_headline(result, UNITS)
    assert [row["Left behind"] for row in text.district_rows(result, UNITS, town.names)] == ["64", "16"]
    assert text.queue_rows(result, UNITS, town.names)[0]["Left behind"] == "80"


def test_a_road_that_closes_before_the_last_come_has_no_wait_to_speak_of():
    # Of 200 who set out evenly over 20 minutes, about half find the wide road closed.
    town = Network([Component("e1", "n1", "n2", [100], transit_time=1)]).with_places({"n1": 200}, {"n2": None})
    town = town.with_hazards([Hazard("Surge", [Level("", 1, after={11: ["e1"]})])])
    result = queues_for(Question.of(town, ready="0:0% 20:100%"))
    stranded = round(result.stranded)
    assert 90 <= stranded <= 110
    assert text.worst_queue(result, UNITS, town.names).endswith(f"e1: it closes too soon for {stranded} cars.")
    assert text.queue_rows(result, UNITS, town.names)[0]["Longest wait (minutes)"] == "the road closes"


def test_advice_keeps_an_id_as_it_is_and_does_not_say_never_of_those_who_get_out():
    roads = [replace(road, tail="n43") if road.tail == "Hill" else road for road in two_exits().components]
    town = Network(roads).with_places({"n43": 80, "Quay": 20}, {"Gate": None, "Highway": None})
    result = queues_for(Question.of(town.with_hazards([Hazard("Surge", [Level("", 1, after={12: ["lane"]})])])))
    (row,) = text.advice_rows(result, UNITS, town.names)
    assert (row["District"], row["Out by, without advice (minutes)"]) == ("n43", "64 left behind")


def test_without_queues_there_is_no_advice():
    town = two_exits()
    result = queues_for(Question.of(town, ready="0:0% 100:100%"))
    assert text.worst_queue(result, UNITS, town.names) == "No queue forms."
    assert text.advice_headline(result, UNITS).startswith("No change of exits")
    assert text.advice_sentences(result, UNITS, town.names) == text.advice_rows(result, UNITS, town.names) == []


def test_areas_are_summed_and_one_that_is_sent_only_in_part_says_so():
    parts = {"Hill": {"Upper": Decimal(50), "Centre": Decimal(30)}, "Quay": {"Centre": Decimal(20)}}
    town = with_areas(two_exits(), parts)
    result = queues_for(Question.of(town))
    assert text.advice_sentences(result, UNITS, town.names) == ["Send Upper and part of Centre (80 cars) to Highway."]
    rows = text.district_rows(result, UNITS, town.names)
    assert {row["District"]: row["Amount (cars)"] for row in rows} == {"Upper": "50", "Centre": "50"}


def test_an_overflow_is_reported():
    town = two_exits().with_places({"Hill": 80, "Quay": 20}, {"Gate": 90, "Highway": None})
    result = queues_for(Question.of(town))
    assert "room at Gate by 10 cars" in text.overflow_note(result, UNITS, town.names)
    assert text.shelter_rows(result, UNITS, town.names)[0] == {
        "Exit": "Gate",
        "Arrivals (cars)": "100",
        "Room": "90",
        "Overflow": "10",
    }


def test_the_map_shows_the_queue_and_the_new_route_and_keeps_names_as_text():
    roads = [replace(road, id=f"<i>{road.id}") for road in two_exits().components]
    town = Network(roads).with_places({"Hill": 80, "Quay": 20}, {"Gate": None, "Highway": None})
    result = queues_for(Question.of(town))
    traces = {trace.name: trace for trace in queues_map(result, town, UNITS).data}
    assert "Send to Highway" in traces
    (hover,) = traces["Queue, without advice"].hovertext
    assert "&lt;i&gt;lane" in hover
    assert "Send to Highway" not in [trace.name for trace in queues_map(result, town, UNITS, with_advice=False).data]


def test_the_map_of_a_town_with_few_places_shows_them_all():
    town = load_example("coast")
    drawing = queues_map(queues_for(Question.of(town)), town, UNITS, with_advice=False)
    (west, east), (south, north) = drawing.layout.xaxis.range, drawing.layout.yaxis.range
    spots = [layout_of(town).spots[node] for node in (*town.sources, *town.sinks)]
    assert all(west < x < east and south < y < north for x, y in spots)


def test_the_layer_has_a_shape_for_everything_and_accounts_for_everyone():
    town = load_example("coast")
    result = queues_for(Question.of(town))
    features = json.loads(queues_layer(result, town), parse_constant=pytest.fail)["features"]
    shapes = {(feature["properties"]["kind"], feature["geometry"]["type"]) for feature in features}
    assert shapes == {("queue", "LineString"), ("origin", "Point"), ("exit", "Point"), ("diversion", "MultiLineString")}
    assert sum(feature["properties"].get("arrivals", 0) for feature in features) == float(town.total_amount)
