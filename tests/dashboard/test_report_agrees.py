"""The report says what the pages say, whether the page or the command writes it."""

import html
import re
from pathlib import Path

import maps
import pytest
from visitors import Visitor

import sfncore
from sfncore import Component, Network, Study, Variant
from sfncore.dashboard.state.jobs import registry
from sfncore.dashboard.state.values import READY_CHOICE
from sfncore.formats.native.network import network_to_table
from sfncore.formats.native.study import study_to_bytes
from sfncore.model.guess import guesses_in

# Two districts, and transit times that no round step fits. A step shared with larger demands would change the times.
ROADS = [
    Component("ridge", "Hill", "Fork", [0, 4, 8], [0.02, 0.18, 0.8], transit_time="7.31"),
    Component("quay", "Harbour", "Fork", [3, 9], [0.3, 0.7], transit_time="2.047"),
    Component("bridge", "Fork", "School", [5, 14], [0.25, 0.75], transit_time="11.9"),
    Component("ford", "Harbour", "School", [0, 3], [0.4, 0.6], transit_time="19.553"),
]
TOWN = Network(ROADS).with_places({"Hill": 300, "Harbour": 500}, {"School": None})
STUDY = Study(
    name="Two districts",
    network=TOWN,
    demand=800,
    deadline=100,
    demands=(800, 80_000),
    variants=(Variant("No ford", sfncore.close(TOWN, ["ford"])),),
    budget=2,
    target=0.99,
)


def text_of(report):
    body = Path(report).read_text(encoding="utf-8").partition("<body>")[2]
    return html.unescape(re.sub(r"<script.*?</script>|<[^>]+>", " ", body, flags=re.DOTALL))


def finished(visitor, page):
    """Visit a page until it has nothing left to compute, and return its first sentence."""
    visitor.visit(page)
    while running := registry().touch(visitor.work.visitor):
        running[0].wait(60)
        visitor.visit(page)
    visitor.visit(page)
    return visitor.text()


@pytest.fixture
def visitor():
    opened = Visitor()
    opened.upload("districts.sfn.json", study_to_bytes(STUDY))
    return opened


def test_the_command_writes_the_sentences_of_the_pages(visitor, sfn):
    sentences = [finished(visitor, page) for page in ("quickest", "weak_links", "hardening")]
    sfncore.write_study(STUDY, "study.json")
    assert sfn("report", "study.json", "-o", "out.html")[0] == 0
    for sentence in sentences:
        assert re.search(r"\d", sentence)
        assert sentence in text_of("out.html")


def test_the_report_page_computes_nothing_that_the_other_pages_have(visitor):
    for page in ("quickest", "compare", "what_if", "weak_links", "hardening"):
        finished(visitor, page)
    for section in ("Evacuation curve", "Queues and exits", "Districts"):
        visitor.open_section(section)
    jobs_before = set(registry()._jobs)
    assert finished(visitor, "report") == finished(visitor, "quickest")
    assert set(registry()._jobs) <= jobs_before


@pytest.mark.parametrize(("demands", "is_listed"), [((), False), ((400, 1_600), True)])
def test_a_report_compares_demands_only_if_it_is_asked_to(demands, is_listed):
    sfncore.write_report(Study(name="Town", network=TOWN, demand=800, deadline=100, demands=demands), "out.html")
    assert ("Other demands" in text_of("out.html")) == is_listed


@pytest.mark.compiled
def test_the_page_and_the_report_say_who_is_left_behind_and_what_warning_is_needed(sfn):
    data = Path(__file__).parents[1] / "data"
    shore = sfncore.read_network(data / "shore.csv", hazards=data / "shore_hazards.csv")
    study = Study(name="Shore", network=shore, demand=260, deadline=30, units=sfncore.Units("people", "minutes"))
    visitor = Visitor()
    visitor.upload("shore.sfn.json", study_to_bytes(study))
    visitor.open_section("Warning, and who is left")
    headline = finished(visitor, "quickest")
    on_the_page = visitor.text("markdown")
    sfncore.write_study(study, "study.json")
    assert sfn("report", "study.json", "-o", "out.html")[0] == 0
    report = text_of("out.html")

    # The figures are those of the reference cases for this town.
    for text in (headline, report):
        assert "on average 11.2 of the 260 people are left behind" in text
    for text in (on_the_page, report):
        assert "With 6 minutes' warning there is a 95% chance that everyone gets out if traffic is directed." in text
        assert "in Island" in text


def test_guesses_and_credits_reach_the_report_from_the_page_and_from_the_command(sfn):
    Path("town.osm").write_bytes(maps.RIVER_TOWN)
    town = sfncore.read_network("town.osm")
    source, sink = town.nodes[0], town.nodes[-1]
    guesses = [guess.text for guess in guesses_in(town.warnings)]
    assert guesses

    visitor = Visitor()
    visitor.upload("town.osm", maps.RIVER_TOWN)
    edited = network_to_table(town.with_terminals(source, sink))
    visitor.work.put("network", visitor.work.network.with_table(edited))
    visitor.work.values[READY_CHOICE] = "wildfire"
    Path("page.html").write_text(f"<body>{visitor.report()}", encoding="utf-8")

    asked = ["--source", source, "--sink", sink, "--demand", 10, "--deadline", 200, "--ready", "wildfire"]
    assert sfn("report", "town.osm", *asked, "-o", "command.html")[0] == 0
    for report in ("page.html", "command.html"):
        assumed = text_of(report).partition("What was assumed")[2].partition("The detail")[0]
        for expected in (*guesses, "© OpenStreetMap contributors", "Gwynne and others"):
            assert expected in assumed, report
