"""Check what is said and drawn about districts, the evacuation curve, and what sets the time."""

import math

import pytest
from tiny_networks import DEMAND, UNITS, mapped_street, two_roads, two_villages

from sfncore import Component, Control, Hazard, Level, Network
from sfncore.analyses import evacuation_curve, queries
from sfncore.analyses.districts.summary import districts_of
from sfncore.analyses.queues import queues_for
from sfncore.analyses.time_floor import time_floor
from sfncore.engine.methods.settings import Settings
from sfncore.model.question import Question
from sfncore.views.figures.districts import districts_drawing
from sfncore.views.figures.evacuation import evacuation_chart, time_parts_chart
from sfncore.views.text.districts import access_rows, district_notes, district_rows, ways_out_summary
from sfncore.views.text.evacuation_curve import chart_caption, curve_notes, curve_rows, curve_summary
from sfncore.views.text.time_floor import floor_of_headline, no_road_meets, what_sets_it

SETTINGS = Settings(workers=1)


def answer(query):
    return query.start(Control()).advance()


def districts_in(network, demand=None, times=None):
    question = Question.of(network, demand)
    return districts_of(question, answer(queries.quickest(question, SETTINGS)), times)


def cells(rows):
    return [list(row.values()) for row in rows]


def test_the_origin_most_at_risk_comes_first():
    assert cells(district_rows(districts_in(two_villages()), UNITS)) == [
        ["Farm", "4", "30%", "yes", "track", "4", "1"],
        ["Town", "96", "0%", "yes", "highway", "96", "3"],
    ]


def test_those_whom_closing_roads_strand_come_first_and_are_not_said_to_lack_a_route():
    # The lane lets 20 out before it closes. That strands 10 of Quay's 30, while Hill has an avenue to itself.
    roads = [
        Component("avenue", "Hill", "Gate", [50], transit_time=1),
        Component("lane", "Quay", "Gate", [2], transit_time=1),
    ]
    town = Network(roads).with_places({"Hill": 100, "Quay": 30}, {"Gate": None})
    question = Question.of(town.with_hazards([Hazard("Surge", [Level("", 1, after={11: ["lane"]})])]))
    result = answer(queries.quickest(question, SETTINGS))
    times = answer(queries.district_times(question, SETTINGS))
    worst, other = district_rows(districts_of(question, result, times, queues=queues_for(question)), UNITS)
    assert (worst["Origin"], worst["Stranded by the nearest exit"], other["Origin"]) == ("Quay", "10", "Hill")
    assert worst["By the nearest exit (minutes)"] == "never (roads close too soon)"
    assert "Chance of being cut off" not in worst


def test_the_summary_names_the_road_that_most_depend_on():
    districts = districts_in(two_villages())
    assert ways_out_summary(districts, UNITS) == (
        "There is only one way out for 100 vehicles, at 2 of the 2 origins. "
        "The largest group, 96 vehicles, depends on highway, which takes up to 3 minutes to get past."
    )
    assert cells(access_rows(districts, UNITS)) == [["highway", "96", "3"], ["track", "4", "1"]]
    assert (
        ways_out_summary(districts_in(two_roads(), DEMAND), UNITS) == "No single road or junction can cut anybody off."
    )


def test_a_time_that_was_not_solved_says_so():
    stopped = Control()
    stopped.stop()
    times = queries.district_times(Question.of(two_villages()), Settings()).start(stopped).advance(stopped)
    districts = districts_in(two_villages(), times=times)
    assert [row["Time alone (minutes)"] for row in district_rows(districts, UNITS)] == ["at least 1", "at least 3"]
    assert "before 2 of the 2 origins were solved" in district_notes(districts)[-1]


def test_the_map_marks_the_origin_and_keeps_names_as_text():
    network = mapped_street(name="<b>High</b> Street")
    drawing = districts_drawing(districts_in(network, DEMAND), network, UNITS)
    (discs,) = [trace for trace in drawing.data if trace.name == "Only one way out"]
    (origin,) = [trace for trace in drawing.data if trace.name == "Origin"]
    assert (list(discs.x), list(discs.y)) == (list(origin.x), list(origin.y))
    assert "Depends on &lt;b&gt;High&lt;/b&gt; Street" in discs.hovertext[0]


def test_the_curve_is_told_with_where_its_band_ends():
    # With the Farm cut off, Town's 96 give every share up to 95%. Half is out at 6, and 90% at 10.
    curve = answer(queries.evacuation_curve(Question.of(two_villages()), SETTINGS))
    summary = "On a typical day, 50% of the 100 vehicles are out within 6 minutes, 90% within 10 and all within 10."
    assert curve_summary(curve, UNITS) == summary
    basis, ending = curve_notes(curve, UNITS)
    assert "Every state" in basis
    assert "for everyone to get out, more than one time in twenty" in ending
    assert cells(curve_rows(curve, UNITS))[-1] == ["100%", "10 minutes", "10 minutes", "never (no route)", "30%"]

    band, ready, median = evacuation_chart([curve], UNITS, deadline=20).data
    assert (median.x[-1], median.y[-1]) == (10, 1)
    assert ready.x[-1] > 20
    assert (max(band.x), max(band.y)) == (10, 0.95)
    assert "the band ends early" in chart_caption([curve])


def test_a_curve_from_a_few_states_has_no_band_and_says_so(monkeypatch):
    curve = answer(queries.evacuation_curve(Question.of(two_roads(), DEMAND), Settings("sampling", tolerance=0.2)))
    assert any(trace.fill for trace in evacuation_chart([curve], UNITS).data)
    monkeypatch.setattr(evacuation_curve, "FEW_STATES", curve.samples + 1)
    assert not any(trace.fill for trace in evacuation_chart([curve], UNITS).data)
    assert f"rests on only {curve.samples:,} states, too few for a band" in chart_caption([curve])


def test_states_that_are_undecided_are_not_told_as_cut_off():
    # Both roads are narrow, and never closed, so nobody is ever cut off.
    roads = [Component(id, tail, head, [1, 2], [0.2, 0.8], transit_time=1) for id, tail, head in ("asm", "bmt")]
    rough = Settings("decomposition", threshold=0.5, workers=1)
    curve = answer(queries.evacuation_curve(Question.of(Network(roads, "s", "t"), 100), rough))
    assert curve.points[-1].late == math.inf
    assert curve_notes(curve, UNITS)[-1].startswith("It is not yet known whether")


def test_a_sampled_curve_says_how_many_states_it_rests_on():
    curve = answer(queries.evacuation_curve(Question.of(two_roads(), DEMAND), Settings("sampling", tolerance=0.2)))
    assert f"estimated from {curve.results[0].samples:,} states" in curve_notes(curve, UNITS)[0]
    assert "within about" in curve_summary(curve, UNITS)


@pytest.fixture
def floor():
    """Return the floor for 90% of those who get ready within 100 minutes, and then drive for 2."""
    return time_floor(Question.of(two_roads(), DEMAND, share=0.9, ready="0:0% 100:100%"))


def test_the_sentence_says_what_sets_the_time(floor):
    facts = (
        "90% of the 12 vehicles are ready after 90 minutes, and out after 92 minutes with every road open and no queue."
    )
    assert what_sets_it(floor, 200, UNITS) == f"The roads set the time. {facts}"
    both = f"Getting ready takes most of the time. {facts} The roads add 28 minutes to that."
    assert what_sets_it(floor, 120, UNITS) == both
    leaving = f"The last to leave set the time. {facts} No wider or stronger road would"
    assert what_sets_it(floor, 92, UNITS) == f"{leaving} help."
    assert what_sets_it(floor, 95, UNITS) == f"{leaving} save more than 3 minutes."


def test_the_sentence_says_why_no_road_meets_a_deadline(floor):
    assert no_road_meets(floor, 60, UNITS).startswith("No road can meet a deadline of 60 minutes, because it takes 90")
    assert no_road_meets(floor, 91, UNITS).startswith("No wider or stronger road can meet a deadline of 91 minutes.")
    assert no_road_meets(floor, 92, UNITS) == ""


def test_a_time_is_split_into_its_parts(floor):
    assert [bar.x[0] for bar in time_parts_chart(floor, 120, UNITS).data] == [90, 2, 28]
    assert [bar.x[0] for bar in time_parts_chart(floor, math.inf, UNITS).data] == [90, 2]


def test_the_floor_is_for_those_whom_the_headline_is_about():
    far_farm = Component("track", "Farm", "School", [0, 2], [0.3, 0.7], transit_time=50)
    network = Network([two_villages()["highway"], far_farm], sinks="School", origins={"Town": 96, "Farm": 4})
    question = Question.of(network)
    floor, time = floor_of_headline(question, answer(queries.quickest(question, SETTINGS)))
    assert (floor.demand, floor.without_queues, time) == (96, 3, 10)
