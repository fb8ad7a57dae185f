"""Keep when people leave, their routing and their warning in studies and stored workspaces."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

import sfncore
from sfncore import Component, Hazard, InputError, Level, Network, Study, Units, Variant
from sfncore.dashboard.state import database
from sfncore.dashboard.state.packing import Packer, unpack
from sfncore.dashboard.state.visitors import Store
from sfncore.dashboard.state.workspace import Workspace
from sfncore.formats.tables.table import Table
from sfncore.model.readiness import Readiness

SAVED = Path(__file__).parents[1] / "data"
TIDE = Hazard("Tide", [Level("high", 0.25, after={14: {"causeway": 0}})])
ISLAND = Network(
    [
        Component("causeway", "Island", "Quay", [20], transit_time=2),
        Component("lane", "Quay", "Ridge", [5], transit_time=3),
    ],
    sinks="Ridge",
    origins={"Island": 60, "Quay": 10},
    ready={"Island": "0:0% 10:50% 15:100%"},
    hazards=[TIDE],
)
WITH_SIRENS = replace(ISLAND, ready={"Island": 4}, extra_warning=7.5)
STUDY = Study(
    name="Island",
    network=ISLAND,
    demand=70,
    deadline=30,
    units=Units("people", "minutes"),
    baseline=Variant("Today", ISLAND),
    variants=(Variant("Sirens", WITH_SIRENS),),
    ready="tsunami",
    routing="nearest",
    warning=2.5,
)


def test_a_study_of_format_version_4_opens_and_is_saved_again():
    study = sfncore.read_study(SAVED / "study_v4.json")
    assert study == STUDY
    sfncore.write_study(study, "again.json")
    assert sfncore.read_study("again.json") == STUDY


def test_an_earlier_study_has_everyone_leave_at_once():
    study = sfncore.read_study(SAVED / "study_v3.json")
    assert (study.ready, study.routing, study.warning, study.network.extra_warning) == (None, "best", 0, 0)


@pytest.mark.parametrize(
    ("key", "value", "cause"),
    [
        ("ready", "0:0% 5:90%", "never reaches"),
        ("ready", [1], "damaged"),
        ("routing", "random", "routing “random” is unknown"),
        ("warning", "-1", "negative"),
        ("extra_warning", None, "not a number"),
    ],
)
def test_a_damaged_entry_is_refused(key, value, cause):
    content = json.loads((SAVED / "study_v4.json").read_bytes()) | {key: value}
    with pytest.raises(InputError, match=cause):
        sfncore.read_study(json.dumps(content).encode())


def test_other_hazards_and_given_levels_leave_the_rest_of_a_study():
    fire = Hazard("Fire", [Level("near", 0.1, after={9: {"lane": 0}})])
    study = replace(STUDY.under(ISLAND.with_hazards([fire])), given={"Fire": "near"}).as_given()
    assert (study.question.routing, study.question.warning, study.question.last_ready) == ("nearest", 2.5, 16)
    sirens = study.variants[0].network
    assert (sirens.ready, sirens.extra_warning) == (WITH_SIRENS.ready, 7.5)
    assert list(sirens.hazards[0].certain_level.after) == [9]


def test_a_study_converts_published_curves_to_its_unit():
    by_name = ISLAND.with_readiness({"Island": "city"})
    study = replace(STUDY, network=by_name, units=Units("people", "seconds"))
    assert [curve.last_time for curve in study.question.curves] == [135 * 60, 16 * 60]
    assert study.scenarios[-1].network == study.question.network
    assert not study.question.caveats
    assert "are minutes" in replace(study, units=Units()).question.caveats[0]


def test_a_workspace_of_format_2_opens(monkeypatch):
    monkeypatch.setattr(database, "IDLE_DAYS", 100_000)
    work = Store(Path(shutil.copy(SAVED / "workspaces_v2.sqlite3", "."))).get("me")
    assert work.network_with_hazards == ISLAND
    assert work.variants == (Variant("Sirens", WITH_SIRENS.with_hazards(())),)


@pytest.mark.parametrize("version", [1, 2])
def test_ready_and_after_were_only_notes_in_a_workspace_of_format_1(version):
    work = Workspace.new("me")
    header = ["id", "kind", "from", "to", "transit_time", "capacities", "ready"]
    roads = Table.of(header, [["", "source", "s", "", "", "", "1"], ["road", "arc", "s", "t", "2", "5", ""]])
    work.put("network", work.network.with_table(roads))
    work.open_hazards("Fire", Table.of(["hazard", "chance", "component", "after"], [["Fire", "0.1", "road", "2019"]]))
    text, contents = Packer().pack(work)
    state = json.loads(text)
    if version == 1:
        del state["version"]
    restored = unpack("me", json.dumps(state), {digest: content() for digest, content in contents.items()})

    network = restored.network_with_hazards
    assert len(network.struck) == 1
    assert network.has_timed_strikes == (version == 2)
    assert network.ready == (() if version == 1 else (("s", Readiness(1)),))


def test_a_study_that_is_given_as_a_network_is_called_a_study(sfn):
    study = sfncore.Study(name="Town", network=sfncore.load_example("town"), demand=2000, deadline=40)
    sfncore.write_study(study, "town.json")
    status, _, error = sfn("quickest", "town.json")
    assert status == 2
    assert "The file is a study, and not a network." in error
