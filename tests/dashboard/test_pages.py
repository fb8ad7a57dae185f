"""Run every page through AppTest."""

import re

import maps
import oracles
import pytest
from visitors import PAGES, ROAD, Visitor

from sfncore import Units, load_example
from sfncore.analyses.one_path import candidates
from sfncore.dashboard.state.documents import network_document
from sfncore.dashboard.state.jobs import registry
from sfncore.dashboard.state.tables import apply_edits
from sfncore.examples import DATA, EXAMPLES


def test_it_opens_on_a_finished_result(visitor):
    assert visitor.text().startswith("There is a 95% chance that all 2,000 people are through within")
    assert "Exact" in visitor.text("caption")


@pytest.mark.parametrize("example", EXAMPLES)
def test_every_page_with_every_example(example, visitor):
    visitor.work.open_example(example)
    visitor.work.values["time_limit"] = 0.4
    for page in PAGES:
        app = visitor.visit(page)
        assert not app.error, page
        has_chart_or_map = app.get("plotly_chart") or app.get("bidi_component")
        if page == "report":  # its figures are inside the frame that shows it
            has_chart_or_map = any("<figure>" in frame.proto.srcdoc for frame in app.get("iframe"))
        has_answer = app.header and has_chart_or_map
        asks_for_an_edit = app.info and "edit" in app.info[0].icon
        assert has_answer or asks_for_an_edit, page


@pytest.mark.parametrize(
    "rows", [b"s,a,1,1\nt,a,1,1\n", b"s,t,0,inf\n", b"s,t,1,0\n", b"s,t,0.25,1e15\n", b"a,b,1,1\nb,a,1,1\n"]
)
def test_no_page_breaks_on_an_awkward_network(rows, visitor):
    visitor.upload("odd.csv", b"from,to,time,capacity\n" + rows)
    for page in PAGES:
        app = visitor.visit(page)
        assert app.header or app.error or app.info, page


def test_the_question_carries_across_pages_and_a_deadline_recomputes_nothing(visitor):
    visitor.upload("road.csv", ROAD)
    visitor.visit("quickest")
    visitor.set("number_input", "demand", 10)
    assert visitor.text().endswith("all 10 units are through within 7 time units.")
    job_count = len(registry()._jobs)
    caption = visitor.text("caption")
    visitor.set("number_input", "deadline", 4)
    assert visitor.app.metric[0].value == "90%"
    visitor.visit("network")
    assert visitor.visit("quickest").number_input("deadline").value == 4
    assert len(registry()._jobs) == job_count
    assert visitor.text("caption") == caption
    visitor.visit("sizing")
    assert visitor.text().endswith("10 units within 7 time units, or 4 units within 4 time units.")


def test_a_failed_upload_loses_nothing_and_a_replacement_can_be_undone(visitor):
    visitor.upload("road.csv", ROAD)
    document = visitor.work.network
    edits = {"edited_rows": {2: {"transit_time": "soon"}}, "added_rows": [{}]}
    edited = document.with_table(apply_edits(document.table, edits))
    visitor.work.documents["network"] = edited
    visitor.upload("bad.csv", ROAD.replace(b"0.9", b"0.8"))
    assert "add up to 0.9" in visitor.text("error")
    assert "Row 3, column transit_time" in visitor.text("error")
    visitor.click("A coastal town")
    visitor.click("Undo")
    assert visitor.work.network is edited


def test_unknown_columns_can_be_assigned(visitor):
    visitor.upload("foreign.csv", b"Von,Nach,Menge\ns,t,4\n")
    role_boxes = [box for box in visitor.app.selectbox if "_role_" in box.key]
    for box, role in zip(role_boxes, ("from", "to", "capacities"), strict=True):
        box.set_value(role)
    visitor.click("Use these columns")
    assert "“Menge” as capacities" in visitor.text("success")
    visitor.visit("network", "Roads")
    visitor.click("Apply the rule", "Roads")
    visitor.visit("quickest")
    visitor.click("Fill the empty cells")
    assert visitor.work.network.outcome.arcs[0].capacities == (0, 2, 4)
    assert visitor.app.metric[3].value == "2%"


def test_missing_costs_can_be_filled_in(visitor):
    visitor.upload("road.csv", ROAD)
    visitor.visit("expansion")
    visitor.click("Fill the empty cells")
    visitor.set("number_input", "network_increase", 3)
    assert (
        visitor.text()
        == "The cheapest way to raise the maximum flow from 5 to 8 units per time unit costs 3 cost units."
    )


@pytest.mark.usefixtures("time_counted_in_slices")
def test_thresholds_methods_and_levels_side_by_side(visitor):
    visitor.work.open_example("bridge6")
    visitor.visit("compare")
    visitor.set("text_input", "network_demands", "100,200,300")
    assert list(visitor.app.dataframe[0].value["Demand (units)"]) == ["100", "200", "300"]
    visitor.set("selectbox", "compare_view", "Thresholds")
    visitor.set("text_input", "thresholds", "0.01, 0")
    visitor.set("text_input", "network_threshold_demands", "3")
    table = visitor.app.dataframe[0].value
    assert list(zip(table["Demand"], table["Threshold"], strict=True)) == [
        ("3", "0.01"),
        ("3", "0"),
        ("6", "0.01"),
        ("6", "0"),
    ]
    assert [cell == "Exact" for cell in table["Accuracy"]] == [False, True] * 2
    assert len(visitor.app.get("plotly_chart")) == 2
    visitor.set("selectbox", "compare_view", "Methods")
    assert list(visitor.app.dataframe[0].value["Accuracy"])[:3] == ["Exact"] * 3
    visitor.set("selectbox", "method_subject", "Maximum flow")
    assert list(visitor.app.dataframe[0].value["Method"])[-1] == "frontier"
    visitor.visit("max_flow")
    visitor.set("toggle", "compare_levels", True)
    assert len(visitor.app.get("plotly_chart")) == 3


def test_projects_and_boundary_points(visitor):
    visitor.visit("project")
    visitor.set("toggle", "project_points", True)
    assert visitor.text().startswith("There is a 90.1% chance")
    visitor.upload("plan.csv", b"id,predecessors,duration\na,a,1\n", page="project")
    assert "cycle" in visitor.text("error")
    lower_points = (DATA / "five_points.csv").read_bytes().split(b"upper")[0]
    visitor.upload("points.csv", lower_points, page="boundary", index=1)
    assert visitor.text().endswith("the state is at or above a lower point.")
    visitor.work.open_example("bridge6")
    visitor.visit("boundary")
    visitor.click("Generate")
    assert "67.9%" in visitor.text()  # flows 2 and 3 of the reference distribution


def test_a_component_that_is_typed_in_gets_a_column(visitor):
    parts = visitor.work.documents["parts"]
    added = apply_edits(parts.table, {"added_rows": [{"id": "new", "capacities": "1"}]})
    visitor.work.documents["parts"] = parts.with_table(added)
    assert list(visitor.visit("boundary").data_editor[1].value.columns)[-1] == "new"
    assert "Row 1, column new" in visitor.text("error")


@pytest.mark.usefixtures("time_counted_in_slices")
def test_an_inexact_answer_says_so_and_can_be_refined(visitor):
    visitor.work.open_network(network_document("Grid", oracles.grid(8)), Units())
    visitor.work.values["time_limit"] = 0.3
    visitor.visit("quickest")
    before = visitor.app.caption[0]
    assert re.fullmatch(r":orange-badge\[Not exact\] Chances are good to ±[\d.]+ points.", before.value)
    assert "solves" in before.help
    visitor.click("Refine further")
    assert visitor.app.caption[0].help != before.help
    for page in ("compare", "what_if"):
        table = visitor.visit(page).dataframe[0].value
        assert "Not exact" in visitor.text("caption")
        assert all(cell.startswith("about") for cell in table["Expected time"])


def test_visitors_do_not_see_each_others_networks(visitor):
    visitor.upload("secret.csv", ROAD)
    other = Visitor()
    other.visit("network")
    assert other.text() == EXAMPLES["town"].title


def test_a_guess_stays_on_every_page_through_edits_until_it_is_confirmed(visitor):
    visitor.upload("roads.csv", b"from,to,time,capacity,oneway\ns,t,1,5,T\n")
    document = visitor.work.network
    visitor.work.documents["network"] = document.with_table(document.table)
    for page in set(PAGES) - {"project", "boundary"}:
        visitor.visit(page)
        assert "holds only T and F" in visitor.text("warning"), page
    visitor.click("Confirm")
    visitor.visit("quickest")
    assert "guess" not in visitor.text("warning")


@pytest.mark.parametrize("choice", ["All hazards", "No hazard", "Flood: 200-year"])
def test_every_page_says_which_hazards_it_speaks_of(choice, visitor):
    visitor.work.open_hazards_example()
    visitor.work.values |= {"network_given": choice, "network_demands": "2000"}
    for page in ("quickest", "compare", "sizing", "paths", "weak_links", "plan", "report", "max_flow", "expansion"):
        assert not visitor.visit(page).error, page
        assert visitor.text().startswith(("Allowing for all hazards", "With no hazard", "In a 200-year flood")), page


def test_hazards_outlast_a_mistake_and_come_back_with_their_network(visitor):
    work = visitor.work
    visitor.upload("flood.csv", b"hazard,chance,component\nFlood,2%,Old Brige\n", tab="Hazards")
    visitor.click("Open it anyway", "Hazards")
    visitor.visit("quickest")
    assert "Did you mean “Old Bridge”?" in visitor.text("error")
    work.open_hazards_example()
    visitor.upload("road.csv", ROAD)
    assert not work.network_with_hazards.hazards
    work.undo()
    assert [hazard.name for hazard in work.network_with_hazards.hazards] == ["Flood", "Landslide"]


@pytest.mark.usefixtures("time_counted_in_slices")
def test_every_page_with_several_origins(visitor):
    origins = {"Town centre": 900, "Harbour": 200, "School": 300}
    shelters = {"Hill shelter": 800, "Airfield shelter": None}
    network = load_example("town").with_places(origins, shelters)
    visitor.work.open_network(network_document("Districts", network), Units())
    visitor.work.values |= {"time_limit": 0.5}
    for page in PAGES:
        assert not visitor.visit(page).error, page
    visitor.work.values["time_limit"] = 3  # enough to find who is cut off
    visitor.visit("quickest")
    assert "Harbour is cut off 10" in visitor.text()
    visitor.set("number_input", "network_share", 80.0)
    assert "80% of the 1,400" in visitor.text()


@pytest.mark.usefixtures("time_counted_in_slices")
def test_a_district_that_a_flood_cuts_off_leaves_an_answer_for_the_rest(visitor):
    visitor.work.open_example("coast")
    visitor.work.values |= {"time_limit": 1, "network_given": "Flood: 200-year"}
    app = visitor.visit("quickest")
    assert "with 95% confidence, 980 of the 1,400 vehicles are through" in visitor.text()
    assert visitor.text().endswith("for everyone: Harbour is cut off.")
    assert "Not exact" in visitor.text("caption")
    assert "for the other 980" in app.get("plotly_chart")[0].proto.spec
    visitor.visit("compare")
    assert "even for the smallest demand: some of the 700 vehicles have no route" in visitor.text()
    visitor.visit("hardening")
    assert "from 0% to" in visitor.text()


def test_an_impossible_deadline_is_called_so_on_every_page_that_has_one(visitor):
    visitor.upload("road.csv", ROAD)
    visitor.visit("quickest")
    visitor.set("number_input", "demand", 10)
    visitor.set("number_input", "deadline", 3)
    for page in ("quickest", "compare", "sizing", "paths", "hardening", "what_if", "report", "weak_links"):
        visitor.visit(page)
        said = visitor.text() + visitor.text("markdown")
        assert "A deadline of 3 time units is impossible" in said, page
        best_time = 5 if page == "paths" else 4  # that page counts one step more
        assert f"the best possible time is {best_time} time units" in said, page
    assert not visitor.app.get("plotly_chart")
    visitor.click("Use 4 time units")
    assert (
        "road matters most: always at its best, it would raise the chance of being through within 4" in visitor.text()
    )


def test_a_suggested_deadline_follows_the_demand_until_one_is_set(visitor):
    visitor.upload("road.csv", ROAD)
    visitor.visit("quickest")
    visitor.set("number_input", "demand", 90)  # takes 3 + 18 - 1 at best
    assert visitor.app.number_input("deadline").value == 25
    visitor.set("number_input", "deadline", 30)
    visitor.set("number_input", "demand", 10)
    assert visitor.app.number_input("deadline").value == 30


def test_where_no_route_is_open_the_pages_say_so(visitor):
    visitor.upload("cut.csv", ROAD.replace(b"0.02 0.08 0.9", b"1 0 0"))
    for page in ("quickest", "compare", "sizing", "what_if"):
        app = visitor.visit(page)
        cells = [cell for table in app.dataframe for cell in table.value.to_numpy().ravel()]
        assert "no route" in visitor.text(), page
        assert "–" not in [*cells, *(metric.value for metric in app.metric)], page


def test_one_path_opens_on_a_deadline_that_a_path_can_meet(visitor):
    visitor.visit("paths")
    assert visitor.text().startswith("There is a")
    assert visitor.visit("quickest").number_input("deadline").value == EXAMPLES["town"].deadline


def test_too_many_paths_for_the_side_chart_are_no_error(visitor, monkeypatch):
    monkeypatch.setattr(candidates, "FEW_PATHS", 1)
    monkeypatch.setattr(candidates, "MOST_PATHS", 2)
    visitor.upload("lanes.csv", b"from,to,time,capacity\ns,t,1,1\ns,t,3,1\ns,t,3,1\n")
    visitor.work.values |= {"demand": 1.0, "deadline": 2.0}
    assert not visitor.visit("paths").error
    assert "Later deadlines let in too many paths" in visitor.text("caption")


def test_what_to_harden_becomes_a_what_if_and_a_part_of_the_report(visitor):
    visitor.upload("road.csv", ROAD)
    visitor.work.values |= {"demand": 10.0, "deadline": 4.0}
    visitor.visit("hardening")
    assert "Harden road: the chance of being through within 4 time units goes from 90% to 100%." in visitor.text()
    visitor.click("Make this a what-if")
    assert [variant.name for variant in visitor.work.variants] == ["Harden road"]
    assert "What to harden with 1" in visitor.report()


def test_a_rule_by_length_and_for_bridges_is_applied_and_accounted_for(visitor):
    visitor.upload("town.osm", maps.RIVER_TOWN)
    visitor.work.values["state_rule"] = "closed 5% on bridges; closed 1% per km on primary"
    visitor.visit("network", "Roads")
    visitor.click("Apply the rule", "Roads")
    network = visitor.work.network.outcome
    (bridge,) = network.ids_called(["High Bridge"])
    assert network[bridge].probabilities == (0.05, 0.95)
    assert "was applied to 2 stretches" in visitor.text("info")


def test_hardening_can_be_priced_by_the_kilometre(visitor):
    visitor.upload("town.osm", maps.RIVER_TOWN)
    network = visitor.work.network.outcome
    visitor.work.put_network(network.with_terminals(str(maps.node_id((0, 2))), [str(maps.node_id((6, 2)))]))
    visitor.upload("flood.csv", b"hazard,chance,component\nFlood,0.1,Low Bridge;High Bridge\n", tab="Hazards")
    visitor.work.values |= {"demand": 1.0, "deadline": 9.0, "network_budget": 999.0, "network_costs": "Per kilometre"}
    visitor.work.values["network_cost_per_kilometre"] = 1000.0
    visitor.visit("hardening")
    assert "Harden Low Bridge, for 430 cost units" in visitor.text()  # six times 71.7 m
