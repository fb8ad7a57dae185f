"""Every page through AppTest, and the jobs behind them."""

import threading
import time

import oracles
import pytest
from streamlit.testing.v1 import AppTest

from sfncore import Units, load_example
from sfncore.analyses.quickest import start_quickest
from sfncore.dashboard import running
from sfncore.dashboard.server import SHELL
from sfncore.dashboard.state import jobs
from sfncore.dashboard.state.documents import apply_edits, network_document
from sfncore.dashboard.state.jobs import Query, Registry
from sfncore.dashboard.state.workspace import _store
from sfncore.dashboard.widgets import JOINER, page_path
from sfncore.engine.methods.settings import Settings
from sfncore.examples import DATA, EXAMPLES, HOME

PAGES = sorted(path.stem for path in (HOME / "pages").glob("*.py"))
ROAD = b"id,from,to,time,capacities,probabilities\nroad,s,t,3,0 2 5,0.02 0.08 0.9\n"


class Visitor:
    def __init__(self):
        self.app = AppTest.from_file(SHELL, default_timeout=120).run()
        self.work = _store().get(self.app.session_state.visitor)

    def visit(self, page, tab="File"):
        self.app.session_state["network_tab"] = tab
        assert not self.app.switch_page(str(page_path(page))).run().exception
        return self.app

    def upload(self, name, data, page="network", index=0, tab="File"):
        self.visit(page, tab).file_uploader[index].upload(name, data)
        self.app.session_state["network_tab"] = tab
        assert not self.app.run().exception

    def set(self, kind, key, value):
        assert not getattr(self.app, kind)(key).set_value(value).run().exception

    def click(self, label, tab="File"):
        self.app.session_state["network_tab"] = tab
        assert not next(b for b in self.app.button if b.label.startswith(label)).click().run().exception

    def text(self, kind="header"):
        return " ".join(str(element.value) for element in getattr(self.app, kind)).replace("\\", "").replace(JOINER, "")


@pytest.fixture
def visitor(monkeypatch):
    monkeypatch.setattr(running, "PATIENCE", 100)
    return Visitor()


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
        assert (app.header and (app.get("plotly_chart") or app.get("bidi_component"))) or "edit" in app.info[0].icon, (
            page
        )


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
    started, caption = len(running.registry()._jobs), visitor.text("caption")
    visitor.set("number_input", "deadline", 4)
    assert visitor.app.metric[0].value == "90%"
    visitor.visit("network")
    assert visitor.visit("quickest").number_input("deadline").value == 4
    assert (len(running.registry()._jobs), visitor.text("caption")) == (started, caption)
    visitor.visit("sizing")
    assert visitor.text().endswith("10 units within 7 time units, or 4 units within 4 time units.")


def test_a_failed_upload_loses_nothing_and_a_replacement_can_be_undone(visitor):
    visitor.upload("road.csv", ROAD)
    document = visitor.work.network
    edits = {"edited_rows": {2: {"transit_time": "soon"}}, "added_rows": [{}]}
    edited = visitor.work.documents["network"] = document.with_table(apply_edits(document.table, edits))
    visitor.upload("bad.csv", ROAD.replace(b"0.9", b"0.8"))
    assert "add up to 0.9" in visitor.text("error")
    assert "Row 3, column transit_time" in visitor.text("error")
    visitor.set("selectbox", "example", "lin12")
    visitor.click("Undo")
    assert visitor.work.network is edited


def test_unknown_columns_can_be_assigned(visitor):
    visitor.upload("foreign.csv", b"Von,Nach,Menge\ns,t,4\n")
    for box, role in zip(
        (b for b in visitor.app.selectbox if "_role_" in b.key), ("from", "to", "capacities"), strict=True
    ):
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
    assert visitor.text() == "The cheapest way to raise the maximum flow from 5 to 8 costs 3."


def test_thresholds_methods_and_levels_side_by_side(visitor):
    visitor.work.open_example("bridge6")
    visitor.visit("compare")
    visitor.set("segmented_control", "compare_view", "Thresholds")
    assert len(visitor.app.dataframe[0].value) == 5
    visitor.set("segmented_control", "compare_view", "Methods")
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
    visitor.upload("points.csv", (DATA / "five_points.csv").read_bytes().split(b"upper")[0], page="boundary", index=1)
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


def test_an_inexact_answer_says_so_and_can_be_refined(visitor):
    visitor.work.open_network(network_document("Grid", oracles.grid(8)), Units())
    visitor.work.values["time_limit"] = 0.3
    visitor.visit("quickest")
    before = visitor.text("warning")
    assert before.startswith("Not exact.")
    visitor.click("Refine further")
    assert visitor.text("warning") != before


def test_visitors_do_not_see_each_others_networks(visitor):
    visitor.upload("secret.csv", ROAD)
    other = Visitor()
    other.visit("network")
    assert other.text() == EXAMPLES["town"].title


def endless(key):
    def work(control):
        while not control.stopped:
            time.sleep(0.005)
        return "stopped"

    return Query(key, "Waiting", work)


def test_jobs_belong_to_their_visitor_and_a_new_question_displaces_the_old():
    registry = Registry()
    mine, theirs = (registry.job(name, "slot", endless("same")) for name in ("me", "them"))
    newer = registry.job("me", "slot", endless("other"))
    mine.wait(10)
    assert (mine.running, theirs.running, newer.running) == (False, True, True)
    theirs.stop()
    newer.stop()


def test_a_displaced_job_lets_go_of_its_boxes():
    registry = Registry()
    long = Query("long", "", lambda _: start_quickest(oracles.grid(9), 60, None, Settings()))
    job = registry.job("me", "slot", long)
    registry.job("me", "slot", Query("short", "", lambda _: 1))
    job.wait(60)
    assert job.result.stopped
    assert job.run is None


def test_an_abandoned_job_ends(monkeypatch):
    monkeypatch.setattr(jobs, "ABANDONED_AFTER", 0.05)
    job = Registry().job("gone", "slot", endless("key"))
    job.wait(10)
    assert job.result == "stopped"


def test_the_cache_is_bounded(monkeypatch):
    monkeypatch.setattr(jobs, "MOST_BYTES", 3_500)
    registry, queries = Registry(), [Query(key, "", lambda _: bytes(1_000)) for key in range(6)]
    for query in queries:
        registry.job("me", "slot", query)
        for thread in threading.enumerate():
            if thread.name == "sfn-job":
                thread.join(10)
    assert [registry.has("me", query) for query in queries] == [False] * 3 + [True] * 3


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
    visitor.upload("flood.csv", b"hazard,chance,component\nFlood,2%,Old Brige\n", index=2, tab="Hazards")
    visitor.click("Open it anyway", "Hazards")
    visitor.visit("quickest")
    assert "Did you mean “Old Bridge”?" in visitor.text("error")
    work.open_hazards_example()
    visitor.upload("road.csv", ROAD)
    assert not work.exposed.hazards
    work.undo("network")
    assert [hazard.name for hazard in work.exposed.hazards] == ["Flood", "Landslide"]


def test_every_page_with_several_origins(visitor):
    places = {"Town centre": 900, "Harbour": 200, "School": 300}, {"Hill shelter": 800, "Airfield shelter": None}
    visitor.work.open_network(network_document("Districts", load_example("town").with_places(*places)), Units())
    visitor.work.values |= {"time_limit": 0.5}
    for page in PAGES:
        assert not visitor.visit(page).error, page
    visitor.visit("quickest")
    assert "Harbour is cut off 10" in visitor.text()
    visitor.set("number_input", "network_share", 80.0)
    assert "80% of the 1,400" in visitor.text()
