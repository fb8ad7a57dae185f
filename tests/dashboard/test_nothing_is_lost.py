"""Check that no work is lost through Undo, two tabs, reading again, studies, or a restart."""

import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import maps
import pytest
from visitors import PAGES, ROAD, Visitor

import sfncore
from sfncore.dashboard.inputs import variants
from sfncore.dashboard.state import database, packing, visitors
from sfncore.dashboard.state.database import Database
from sfncore.dashboard.state.merging import merged
from sfncore.dashboard.state.opening import open_upload
from sfncore.dashboard.state.tables import apply_edits
from sfncore.dashboard.state.uploads import Upload
from sfncore.dashboard.state.values import PAGE_INPUTS, VIEWS
from sfncore.dashboard.state.visitors import Store
from sfncore.dashboard.state.workspace import Workspace
from sfncore.formats.tables.files import File
from sfncore.formats.tables.table import Table

SAVED = Path(__file__).parents[1] / "data"


def edit_row(work, kind, position, cells):
    document = work.documents[kind]
    work.put(kind, document.with_table(apply_edits(document.table, {"edited_rows": {position: cells}})))


def test_undo_and_redo_go_through_changes_of_every_kind(visitor):
    work = visitor.work
    states = []

    def state():
        return SimpleNamespace(
            name=work.network.name,
            rows=work.network.table.rows,
            deadline=work.values.get("deadline"),
            variants=work.variants,
        )

    visitor.upload("road.csv", ROAD)
    visitor.visit("quickest")
    for change in (
        lambda: edit_row(work, "network", 2, {"transit_time": "2"}),
        lambda: visitor.set("number_input", "deadline", 77),
        lambda: work.add_variant("Closed", sfncore.close(work.network.outcome, ["road"])),
        lambda: work.remove_variant("Closed"),
        lambda: work.open_example("lin12"),
    ):
        states.append(state())
        change()
    last = state()
    visitor.visit("quickest")
    for earlier in reversed(states):
        visitor.click("Undo")
        assert state() == earlier
        assert visitor.app.number_input("deadline").value == earlier.deadline
    for later in (*states[1:], last):
        visitor.click("Redo")
        assert state() == later


def table(*rows):
    return Table.of(["id", "from", "to", "time"], map(str.split, rows), first_row=1)


def test_two_tabs_edits_are_merged_unless_they_collide():
    base = table("a s m 1", "b m t 2", "c s t 3", "d s t 4")
    other_tab = table("b m t 9", "c s t 3", "d s t 4", "x s t 5")
    this_tab = table("a s m 1", "b m u 2", "c s t 7", "y m t 6")
    assert merged(base, this_tab, other_tab) == table("b m u 9", "c s t 7", "x s t 5", "y m t 6")
    assert merged(base, table("a s m 1", "b m t 8", "c s t 3", "d s t 4"), other_tab) is None  # one cell
    assert merged(base, table("a s m 8", "b m t 2", "c s t 3", "d s t 4"), other_tab) is None  # a row removed there
    assert merged(base, table("a s m 1", "c s t 3", "d s t 4"), other_tab) is None  # a row changed there


def test_reading_again_keeps_the_places_the_chances_the_hazards_and_the_what_ifs():
    work = Workspace.new("me")
    source = str(maps.node_id((-2, 2)))
    sink = str(maps.node_id((8, 2)))
    open_upload(work, Upload("network", (File("town.osm", maps.RIVER_TOWN),)))
    work.put_network(sfncore.apply_states(work.network.outcome.with_terminals(source, [sink]), "closed 5%"))
    (bridge,) = work.network.outcome.ids_called(["High Bridge"])
    work.open_hazards("Flood", Table.of(["hazard", "chance", "component"], [["Flood", "0.1", "High Bridge"]]))
    work.add_variant("Safe", sfncore.harden(work.network.outcome, [bridge]))
    open_upload(work, work.uploads["network"].assuming({"lane_capacity": "1800"}))
    network = work.network_with_hazards
    assert (network.places.sources, network.places.sinks, network.struck) == ((source,), (sink,), {bridge})
    assert (network[bridge].capacities, network[bridge].probabilities) == ((0, 30), (0.05, 0.95))
    assert work.baseline.network == work.network.outcome
    assert (work.variants[0].network[bridge].capacities, work.variants[0].network.hardened) == ((30,), {bridge})
    work.undo()
    assert work.network.outcome[bridge].capacities == (0, 15)


def test_a_study_holds_every_input_of_every_page(visitor, monkeypatch):
    downloads = {}
    monkeypatch.setattr(variants, "download", lambda label, name, content, **_: downloads.update({label: content}))
    work = visitor.work
    work.open_example("bridge6")
    # Both edits are invalid, and must be kept all the same.
    edit_row(work, "project", 0, {"durations": "soon"})
    edit_row(work, "parts", 0, {"probabilities": "1"})
    work.values |= {"thresholds": "0.1 0", "network_closed": [work.network.outcome.arcs[0].id], "network_flow": 3.0}
    work.values |= {"network_budget": 2.0, "project_deadline": 140.0, "map_background": True}
    for page in PAGES:
        visitor.visit(page)
    for view in ("Thresholds", "Methods"):
        work.values["compare_view"] = view
        visitor.visit("compare")
    for tab in ("Roads", "Hazards"):
        visitor.visit("network", tab)
    visitor.visit("report")
    other = Visitor()
    other.upload("study.json", downloads["Download study"]())
    derived = {"network_page_deadline", "network_demand_for", "network_deadline_for"}
    inputs = {name: value for name, value in work.values.items() if name not in VIEWS | derived and value is not None}
    assert {name: other.work.values.get(name) for name in inputs} == inputs
    assert not other.work.values.get("map_background")
    assert other.work.network_with_hazards == work.network_with_hazards
    for kind in ("project", "parts", "points"):
        assert other.work.documents[kind].table.rows == work.documents[kind].table.rows, kind


@pytest.mark.parametrize("value", [None, 0, 1e200, "text", ["text"], True])
def test_no_input_in_a_study_breaks_a_page(value, visitor):
    inputs = dict.fromkeys([*PAGE_INPUTS, "amount_unit", "network_picked"], value)
    study = sfncore.Study(name="Odd", network=sfncore.load_example("bridge6"), demand=6, deadline=6, inputs=inputs)
    sfncore.write_study(study, "odd.json")
    visitor.upload("odd.json", Path("odd.json").read_bytes())
    for page in PAGES:
        app = visitor.visit(page)
        assert app.header or app.error or app.info, page


def worked_on(store):
    """Return a workspace of the `store` in which something of every kind has been changed and saved."""
    work = store.get("me")
    open_upload(work, Upload("network", (File("town.osm", maps.RIVER_TOWN),)))
    work.put_network(work.network.outcome.with_terminals(str(maps.node_id((0, 2))), [str(maps.node_id((6, 2)))]))
    work.add_variant("Safe", sfncore.harden(work.network.outcome, work.network.outcome.ids_called(["Low Bridge"])))
    work.put("project", work.documents["project"].with_column("durations", "soon"))
    work.set_value("deadline", 12.5, "the deadline")
    store.save("me")
    return work


def contents(work):
    documents = {
        kind: (document.name, document.table.header, document.table.rows, document.open_guesses)
        for kind, document in work.documents.items()
    }
    uploads = {kind: (upload.files, upload.assumptions) for kind, upload in work.uploads.items()}
    return documents, uploads, work.values, work.typed, work.baseline, work.variants, work.variants[0].network.hardened


def test_a_restart_finds_the_work_until_it_expires_or_is_deleted(monkeypatch):
    work = worked_on(Store(Path("work.db")))
    again = Store(Path("work.db"))
    assert contents(again.get("me")) == contents(work)
    assert not again.get("someone else").is_changed
    again.delete("me")
    assert b"Low Bridge" not in Path("work.db").read_bytes()
    assert not Store(Path("work.db")).get("me").is_changed
    worked_on(Store(Path("work.db")))
    monkeypatch.setattr(database, "IDLE_DAYS", 0)
    assert not Store(Path("work.db")).get("me").is_changed


def test_a_workspace_of_format_1_opens(monkeypatch):
    monkeypatch.setattr(database, "IDLE_DAYS", 100_000)
    work = Store(Path(shutil.copy(SAVED / "workspaces_v1.sqlite3", "."))).get("me")
    assert (work.network.name, work.values["deadline"], work.variants[0].name) == ("town.osm", 12.5, "Safe")
    assert work.network.outcome.names.node(work.network.outcome.source) == "Home Close / West Road"


def test_a_kill_in_the_middle_of_a_save_leaves_the_one_before():
    Database(Path("work.db")).save("me", "before", {"old": lambda: b"kept"})
    script = """
import os, pathlib
from sfncore.dashboard.state.database import Database
parts_left = iter([3, 2, 1, 0])
def part():
    if next(parts_left) == 0:
        os._exit(9)
    return os.urandom(5_000_000)
Database(pathlib.Path("work.db")).save("me", "after", dict.fromkeys("abcd", part))
"""
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 9
    assert Path("work.db-journal").exists()
    assert Database(Path("work.db")).load("me") == ("before", {"old": b"kept"})


def test_with_no_usable_file_the_work_stays_in_memory_and_the_page_says_so(visitor, monkeypatch):
    Path("taken").write_text("a file, where a folder should be")
    with closing(sqlite3.connect("newer.db")) as connection:
        connection.execute("pragma user_version = 99")
    for path, reason in (
        ("taken/work.db", "file exists"),
        ("newer.db", "a later release"),
    ):
        store = Store(Path(path))
        assert worked_on(store) is store.get("me")
        assert reason in store.trouble("me")
    monkeypatch.setattr(visitors.store(), "trouble", lambda _: "permission denied")
    visitor.visit("quickest")
    assert "in memory only, and a restart loses it: permission denied" in visitor.text("warning")


def test_a_visitor_can_delete_their_own_work(visitor):
    visitor.upload("road.csv", ROAD)
    on_disk = Database(Path(os.environ["SFN_DATA_DIR"], "workspaces.sqlite3"))
    assert on_disk.load(visitor.work.visitor)
    visitor.click("Delete it all now")
    assert (visitor.text(), on_disk.load(visitor.work.visitor)) == ("Town evacuation (made up)", None)


# The chances of the first road add up to 99.9%, and "Hill" is misspelt in the second.
ROUNDED_AND_MISSPELT = b"from,to,time,capacities,probabilities\ns,Hill,3,0 5,0.1 0.899\nhill,t,2,5,1\nHill,t,9,5,1\n"


def test_the_report_still_says_what_was_adjusted_after_an_edit_and_in_a_study(visitor, tmp_path):
    visitor.upload("roads.csv", ROUNDED_AND_MISSPELT)
    work = visitor.work
    adjustment, slip = work.network.outcome.warnings
    assert "were rescaled" in adjustment
    assert "may be a slip" in slip

    edit_row(work, "network", 3, {"from": "Hill"})
    assert work.network.outcome.warnings == (adjustment,)
    assert "were rescaled" in visitor.report()

    study = sfncore.Study(name="Roads", network=work.network.outcome, demand=5, deadline=9)
    sfncore.write_study(study, tmp_path / "study.json")
    assert sfncore.read_study(tmp_path / "study.json").network.warnings == (adjustment,)


def test_what_was_adjusted_outlasts_a_restart(visitor):
    visitor.upload("roads.csv", ROUNDED_AND_MISSPELT)
    text, contents = packing.Packer().pack(visitor.work)
    restored = packing.unpack("again", text, {digest: content() for digest, content in contents.items()})
    assert restored.network.outcome.warnings == visitor.work.network.outcome.warnings
    assert "were rescaled" in restored.network.outcome.warnings[0]
