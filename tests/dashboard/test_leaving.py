"""Say when people leave, which way they go and how much warning they have, and try a shelter or more warning."""

import pytest
from visitors import SECONDS_UNTIL_HUNG, Visitor

import sfncore
from sfncore.analyses.suggest import best_time, suggest_deadline
from sfncore.dashboard.inputs import variants
from sfncore.dashboard.inputs.page import Page
from sfncore.dashboard.running import Turns
from sfncore.dashboard.state.opening import open_upload
from sfncore.dashboard.state.packing import Packer, unpack
from sfncore.dashboard.state.uploads import Upload
from sfncore.formats.tables.files import File
from sfncore.formats.tables.table import Table
from sfncore.model.published_curves import published_curve
from sfncore.model.question import Question
from sfncore.model.readiness import Readiness
from sfncore.model.study import Units
from sfncore.views.figures.ready_curve import ready_curve_chart

ISLAND = b"""id,kind,from,to,transit_time (minutes),capacities,amount
,source,Island,,,,100
,source,Quay,,,,10
,sink,Hall,,,,
Causeway,arc,Island,Quay,1,50,
Lane,arc,Quay,Hall,2,5,
"""
TIDE = Table.of(["hazard", "chance", "component", "after"], [["Tide", "0.5", "Causeway", "2"]])


@pytest.fixture(autouse=True)
def best_times_are_solved_to_the_end(monkeypatch):
    monkeypatch.setattr("sfncore.analyses.suggest.SECONDS_FOR_THE_BEST", SECONDS_UNTIL_HUNG)


@pytest.fixture
def asked(monkeypatch):
    """Return the list of the keys of the queries that pages ask, none of which is answered."""
    keys = []
    monkeypatch.setattr(Page, "answer", lambda page, query, slot: keys.append(query.key))
    monkeypatch.setattr(Turns, "answer", lambda turns, query, name, status: keys.append(query.key))
    return keys


@pytest.fixture
def planner(asked):
    visitor = Visitor()
    open_upload(visitor.work, Upload("network", (File("island.csv", ISLAND),)))
    visitor.visit("what_if")
    return visitor


@pytest.fixture
def download_study(monkeypatch):
    downloads = {}
    monkeypatch.setattr(variants, "download", lambda label, name, content, **_: downloads.update({label: content}))

    def download(visitor):
        visitor.visit("what_if")
        return downloads["Download study"]()

    return download


def keys_of(widgets):
    return {widget.key for widget in widgets}


def label_of_popover(visitor):
    labels = [popover.proto.popover.label for popover in visitor.app.get("popover")]
    return next((label for label in labels if label.startswith("Leaving")), None)


def reloaded(work):
    text, parts = Packer().pack(work)
    return unpack("me", text, {digest: content() for digest, content in parts.items()})


def type_points(planner, points):
    planner.set("selectbox", "network_ready", "points")
    planner.set("text_input", "network_ready_points", points)


def test_a_town_shows_that_the_controls_exist_and_a_papers_example_does_not(planner):
    assert label_of_popover(planner) == "Leaving: all at once"
    planner.work.open_example("lin12")
    planner.visit("quickest")
    assert label_of_popover(planner) == "Leaving"
    assert "network_warning" not in keys_of(planner.app.number_input)
    assert not planner.app.get("plotly_chart")


@pytest.mark.parametrize(("unit", "last_time"), [("seconds", 8100), ("hours", 2.25)])
def test_a_published_curve_is_converted_from_minutes(planner, download_study, unit, last_time):
    planner.set("text_input", "time_unit", unit)
    planner.set("selectbox", "network_ready", "city")
    assert "converted from minutes" in planner.text("caption")
    assert (published_curve("city").source or "only an example") in planner.text("caption")
    assert sfncore.read_study(download_study(planner)).question.last_ready == last_time


def test_an_unknown_unit_of_time_is_pointed_out(planner):
    planner.set("text_input", "time_unit", "ticks")
    planner.set("selectbox", "network_ready", "city")
    assert "the length of your ticks is not known" in planner.text("warning")
    planner.set("selectbox", "network_ready", "points")
    assert planner.app.text_input("network_ready_points").value == published_curve("city").points


@pytest.mark.parametrize(("points", "cause"), [("0:50% 9:40% 20:100%", "falls"), ("0:0% 9:90%", "never reaches 100%")])
def test_a_bad_curve_is_refused_and_stays_as_typed(planner, asked, points, cause):
    type_points(planner, points)
    asked.clear()
    planner.visit("sizing")
    assert cause in planner.text("error")
    assert not asked
    assert not planner.visit("paths").error
    planner.visit("sizing")
    planner.set("selectbox", "network_ready", "city")
    assert not planner.app.error
    planner.set("selectbox", "network_ready", "points")
    assert planner.app.text_input("network_ready_points").value == points


def test_the_deadline_follows_the_curve_until_it_is_typed(planner):
    at_once = planner.work.values["deadline"]
    type_points(planner, "0:0% 120:100%")
    assert 120 < planner.work.values["deadline"] < 160
    planner.set("selectbox", "network_ready", "at once")
    assert planner.work.values["deadline"] == at_once
    planner.set("number_input", "deadline", 500)
    planner.set("selectbox", "network_ready", "city")
    assert planner.work.values["deadline"] == 500


def test_a_suggested_deadline_waits_for_the_last_origin_that_has_anybody():
    network = sfncore.read_network(ISLAND).with_readiness({"Quay": 200})
    assert 200 < suggest_deadline(Question.of(network)) < 260
    assert suggest_deadline(Question.of(network.with_places({"Island": 100, "Quay": 0}))) < 40


def test_the_best_time_allows_that_the_nearest_shelter_overflows():
    lanes = [sfncore.Component(to, "s", to, [10], transit_time=time) for to, time in (("near", 1), ("far", 9))]
    network = sfncore.Network(lanes).with_places({"s": 10}, {"near": 1, "far": None})
    assert best_time(Question.of(network)).exactly == 9
    assert best_time(Question.of(network, routing="nearest")).exactly == 1


@pytest.mark.parametrize("page", ["weak_links", "hardening", "plan"])
def test_pages_that_need_directed_traffic_say_so(planner, asked, page):
    planner.visit(page)
    directed = asked[-1]
    assert "directed traffic" not in planner.text("markdown")
    planner.visit("quickest")
    planner.set("segmented_control", "network_routing", "nearest")
    assert "nearest" in str(asked[-1])
    planner.visit(page)
    assert asked[-1] == directed
    assert planner.text("markdown").count("it answers for directed traffic") == 1


@pytest.mark.parametrize("page", ["paths", "max_flow"])
def test_pages_without_a_curve_ask_the_same_whatever_is_set(planner, asked, page):
    planner.set("number_input", "deadline", 90)
    planner.visit(page)
    before = asked[-1]
    planner.visit("quickest")
    planner.set("selectbox", "network_ready", "city")
    planner.visit(page)
    assert (asked[-1], label_of_popover(planner)) == (before, None)
    assert ("everything ready at once" in planner.text("markdown")) == (page == "paths")


def test_the_warning_is_asked_and_used_only_while_a_row_is_timed(planner, asked):
    without_hazards = asked[-1]
    planner.work.open_hazards("Tide", TIDE)
    planner.visit("what_if")
    unwarned = asked[-1]
    planner.set("number_input", "network_warning", 25)
    assert asked[-1] != unwarned
    planner.work.open_hazards()
    planner.visit("what_if")
    assert "network_warning" not in keys_of(planner.app.number_input)
    assert asked[-1] == without_hazards
    assert "The warning of 25 minutes changes nothing" in planner.text("caption")


def test_a_tide_that_is_sure_to_strand_people_is_told_from_a_missing_route(planner):
    # The second 50 of the 100 leave the causeway at minute 2, just as the tide closes it.
    planner.work.open_hazards("Tide", TIDE)
    planner.visit("quickest")
    planner.set("selectbox", "network_given", "Tide")
    assert "without a warning, the roads close before all are through" in planner.text("markdown")
    planner.set("number_input", "network_warning", 1)
    assert "No deadline" not in planner.text("markdown")


@pytest.mark.parametrize("curve", ["city", "2:20% 10:100%"])
def test_the_question_comes_back_from_a_study_and_a_stored_workspace(planner, asked, download_study, curve):
    planner.work.open_hazards("Tide", TIDE)
    planner.visit("what_if")
    if curve == "city":
        planner.set("selectbox", "network_ready", curve)
    else:
        type_points(planner, curve)
    planner.set("segmented_control", "network_routing", "nearest")
    planner.set("number_input", "network_warning", 25)
    assert reloaded(planner.work).values == planner.work.values
    saved = download_study(planner)
    question = sfncore.read_study(saved).question
    assert (question.ready.points, question.routing, question.warning) == (Readiness(curve).points, "nearest", 25)

    colleague = Visitor()
    colleague.upload("island.sfn.json", saved)
    assert sfncore.read_study(download_study(colleague)).question == question
    assert colleague.app.selectbox("network_ready").value == planner.app.selectbox("network_ready").value


def test_an_origins_curve_is_typed_into_the_list_of_places(planner):
    planner.visit("network", "Places")
    planner.set("text_input", "origin_ready_Island", "0:0% 10:100%")
    work = planner.work
    curves = (("Island", Readiness("0:0% 10:100%")),)
    work.put_network(sfncore.apply_states(work.network.outcome, "closed 5%"))
    assert work.network.outcome.ready == reloaded(work).network.outcome.ready == curves
    assert sfncore.read_network(work.network.table.to_csv()).ready == curves
    planner.visit("quickest")
    assert "This choice is for the other one" in planner.text("caption")
    work.undo()
    work.undo()
    assert work.network.outcome.ready == ()


def test_a_shelter_and_more_warning_are_what_ifs_that_last(planner, download_study):
    assert "More warning" not in planner.app.pills("action").options
    planner.set("pills", "action", "Add a shelter")
    planner.set("selectbox", "network_new_shelter", "Hall")
    assert "a shelter already" in planner.text("caption")
    planner.set("selectbox", "network_new_shelter", "Quay")
    planner.set("number_input", "network_new_room", 60)
    planner.click("Add variant")
    planner.work.open_hazards("Tide", TIDE)
    planner.visit("what_if")
    planner.set("pills", "action", "More warning")
    planner.click("Add variant")
    assert planner.text("text") == "New shelter at Quay, with room for 60 The warning comes 10 minutes earlier"

    study = sfncore.read_study(download_study(planner))
    for sheltered, warned in (study.variants, reloaded(planner.work).variants):
        assert (sheltered.name, sheltered.network.rooms) == ("Shelter at Quay for 60", (("Quay", 60),))
        assert (warned.name, warned.network.extra_warning) == ("Warning 10 minutes earlier", 10)
    planner.work.open_hazards()
    planner.visit("what_if")
    assert "10 minutes earlier, which changes nothing" in planner.text("text")


def test_the_chart_jumps_at_the_first_point():
    line, _ = ready_curve_chart(Readiness("2:20% 10:100%"), Units()).data
    assert list(zip(line.x, line.y, strict=True))[:4] == [(0, 0), (2, 0), (2, 0.2), (10, 1)]
