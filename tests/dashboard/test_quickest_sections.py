"""Check the sections of the page Quickest time, and that their computations take turns."""

import threading

import pytest
from visitors import ROAD, SECONDS_UNTIL_HUNG, Visitor

from sfncore import Component, Hazard, Level, Network, Study, Variant
from sfncore.analyses import queries
from sfncore.dashboard import running
from sfncore.dashboard.state.jobs import registry
from sfncore.formats.native.study import study_to_bytes
from sfncore.model.results import base_distribution

# By time T, the lane delivers T and the avenue 10(T − 2). The farm's one is out long before the town.
TOWN = b"""id,kind,from,to,transit_time (minutes),capacities,amount
,source,Town,,,,100
,source,Farm,,,,1
,sink,Gate,,,,
,sink,Highway,,,,
Lane,arc,Town,Gate,1,1,
Avenue,arc,Town,Highway,3,10,
Track,arc,Farm,Highway,1,1,
"""
BOTH = "within 11 minutes if traffic is directed, and 100 minutes if everyone heads for the nearest exit"


@pytest.fixture
def visitor():
    opened = Visitor()
    opened.upload("town.csv", TOWN)
    return opened


def labels_of_jobs(visitor):
    return [job.query.label for key, job in registry()._jobs.items() if key.visitor == visitor.work.visitor]


def test_one_source_and_one_sink_have_no_tabs_and_no_second_time(visitor):
    visitor.upload("road.csv", ROAD)
    assert not visitor.visit("quickest").tabs
    assert "nearest exit" not in visitor.text("markdown")


def test_a_section_is_computed_only_when_it_is_opened(visitor):
    visitor.visit("quickest")
    assert BOTH in visitor.text("markdown")
    assert not {"The queues", "The evacuation curve", "The districts' times"} & set(labels_of_jobs(visitor))

    visitor.open_section("Queues and exits")
    assert "Send Town (100 units) to Highway" in visitor.text("markdown")
    visitor.open_section("Evacuation curve")
    assert "and all within 11." in visitor.text("markdown")
    assert "and all within 100." in visitor.text("markdown")
    table = visitor.open_section("Districts").dataframe[-1].value.set_index("Origin")
    assert list(table.loc["Town", ["Time alone (minutes)", "By the nearest exit (minutes)"]]) == ["11", "100"]
    assert table.loc["Farm", "Depends on"] == "Track"


@pytest.mark.parametrize("view", ["Thresholds", "Methods"])
def test_thresholds_and_methods_are_compared_for_directed_traffic(view, visitor):
    visitor.work.values.update(network_routing="nearest", compare_view=view)
    assert not visitor.visit("compare").error
    assert "it answers for directed traffic" in visitor.text("markdown")


def test_a_what_if_says_how_many_it_saves(visitor):
    def island(capacity):
        """Ten want to leave by a road that takes no time, and that carries nothing from time 2 on."""
        road = Component("road", "s", "t", [capacity], transit_time=0)
        return Network([road], "s", "t", hazards=[Hazard("Tide", [Level("", 1, after={2: ["road"]})])])

    study = Study(name="Island", network=island(1), demand=10, deadline=5, variants=(Variant("Wide", island(3)),))
    visitor.upload("island.sfn.json", study_to_bytes(study))
    table = visitor.visit("what_if").dataframe[0].value
    assert list(table["Left behind on average"]) == ["8", "4"]
    assert "The average number left behind goes from 8 to 4." in visitor.text()


def test_the_first_answer_does_not_wait_for_the_second_and_stop_starts_nothing(visitor, monkeypatch):
    released = threading.Event()
    other_routing = queries.other_routing

    def held_back(question, settings):
        query = other_routing(question, settings)

        def start(control):
            released.wait(SECONDS_UNTIL_HUNG)
            return query.start(control)

        return queries.Query("held back", query.label, start)

    visitor.open_section("How long")
    monkeypatch.setattr(queries, "other_routing", held_back)
    try:
        visitor.app.session_state["quickest_tab"] = "Queues and exits"
        visitor.app.run()
        assert "through within 11 minutes" in visitor.text()
        assert "The queues" not in labels_of_jobs(visitor)
        (job,) = registry().touch(visitor.work.visitor)
        job.stop()
    finally:
        released.set()
    job.wait(SECONDS_UNTIL_HUNG)
    visitor.open_section("Queues and exits")
    assert "The queues" not in labels_of_jobs(visitor)
    visitor.click("Work out the queues")
    assert "Send Town (100 units) to Highway" in visitor.text("markdown")


@pytest.mark.compiled
def test_the_first_answer_can_still_be_continued_after_the_second(visitor):
    visitor.work.open_example("coast")  # far too many states to finish
    visitor.work.values["time_limit"] = 0.1
    visitor.visit("quickest")
    jobs = [job for key, job in registry()._jobs.items() if key.visitor == visitor.work.visitor]
    (kept,) = [job for job in jobs if job.run]
    assert kept.query.keeps_run
    assert [button.label for button in visitor.app.button if button.label.startswith("Refine")] == [
        "Refine further",
        "Refine the time for the nearest exit",
    ]


@pytest.mark.compiled
@pytest.mark.parametrize("routing", ["best", "nearest"])
def test_the_comparisons_and_the_report_take_a_curve_a_routing_and_timed_hazards(routing, visitor):
    visitor.work.open_example("coast_surge")
    visitor.work.values.update(time_limit=0.1, network_routing=routing)
    for page, view in [("compare", "Demands"), ("compare", "Hazards"), ("what_if", None), ("report", None)]:
        visitor.work.values["compare_view"] = view or "Demands"
        app = visitor.visit(page)
        assert not app.error, (page, view)
        assert app.get("iframe" if page == "report" else "plotly_chart"), (page, view)


@pytest.mark.compiled
@pytest.mark.parametrize(("time_limit", "allowed"), [(0.125, 0.5), (0.25, 0.25)])
def test_an_answer_that_is_too_early_goes_on_by_itself_only_under_the_default_limit(
    visitor, monkeypatch, time_limit, allowed
):
    monkeypatch.setattr(running, "USUAL_TIME_LIMIT", 0.125)
    monkeypatch.setattr(running, "LONGEST_UNASKED", 0.5)
    monkeypatch.setattr(base_distribution.Distribution, "is_too_early", True)
    visitor.work.open_example("coast")  # far too many states to finish
    visitor.work.values["time_limit"] = time_limit
    for _ in range(3):  # a job may end just after the page has looked at it
        visitor.visit("quickest")
    (job,) = [job for key, job in registry()._jobs.items() if key.visitor == visitor.work.visitor and job.run]
    assert job.seconds_allowed == allowed
