"""Check that saved work which cannot be read is set aside, reported and offered, and never written over."""

import io
import os
import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path

import pytest
from visitors import ROAD

from sfncore.dashboard.inputs import history
from sfncore.dashboard.state import database, visitors
from sfncore.dashboard.state.opening import open_upload
from sfncore.dashboard.state.uploads import Upload
from sfncore.dashboard.state.visitors import Store
from sfncore.formats.tables.files import File

PATH = Path("work.db")
PAGE_SIZE = 4096  # SQLite's default
PROJECT = "(select state ->> '$.documents.project.table' from workspaces)"
DAMAGE = {
    "cut short": "update workspaces set state = substr(state, 1, 50)",
    "no text": "update workspaces set state = cast(x'fffe00' as text)",
    "another shape": "update workspaces set state = '[1, 2]'",
    "a later release": "update workspaces set state = json_set(state, '$.version', 99)",
    "a missing part": f"delete from parts where digest = {PROJECT}",
    "a damaged part": f"update parts set content = x'0102' where digest = {PROJECT}",
}


def sql(statement, path=PATH):
    with closing(sqlite3.connect(path)) as connection, connection:
        return connection.execute(statement).fetchall()


def save_road(store, visitor="me", name="road.csv"):
    open_upload(store.get(visitor), Upload("network", (File(name, ROAD),)))
    store.save(visitor)


def members(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def recovered(store, visitor="me"):
    (set_aside,) = store.unopened(visitor).workspaces
    return members(store.recovered(set_aside))


@pytest.mark.parametrize("damage", DAMAGE)
def test_an_unreadable_workspace_outlasts_new_work_and_a_restart(damage):
    save_road(Store(PATH))
    sql(DAMAGE[damage])
    ((state,),) = sql("select cast(state as blob) from workspaces")
    parts = {content for (content,) in sql("select content from parts")}
    save_road(Store(PATH), name="new.csv")

    store = Store(PATH)
    assert store.get("me").network.name == "new.csv"
    files = recovered(store)
    assert files["stored/state.json"] == state
    assert {content for name, content in files.items() if name.endswith(".zlib")} == parts
    assert ROAD in files.values()
    assert any(b"0.02 0.08 0.9" in content for name, content in files.items() if name.startswith("tables/"))
    store.get("someone else")
    assert not store.unopened("someone else").workspaces


def test_what_is_set_aside_outlasts_idle_work_until_it_expires_or_is_deleted(monkeypatch):
    def count_set_aside():
        store = Store(PATH)
        store.get("me")
        return len(store.unopened("me").workspaces)

    def damage_a_workspace():
        save_road(Store(PATH))
        sql("update workspaces set state = ''")

    damage_a_workspace()
    damage_a_workspace()
    assert count_set_aside() == 2
    with monkeypatch.context() as patched:
        patched.setattr(database, "IDLE_DAYS", 0)
        patched.setattr(database, "MOST_WORKSPACES", 0)
        assert count_set_aside() == 2
        patched.setattr(database, "SET_ASIDE_DAYS", 0)
        assert count_set_aside() == 0
    damage_a_workspace()
    assert count_set_aside() == 1
    Store(PATH).delete("me")
    assert sql("select * from parts") == []


@pytest.mark.parametrize("begins_anew", [False, True])
@pytest.mark.parametrize("is_locked_from_the_start", [False, True])
def test_work_in_a_locked_database_comes_back_or_is_set_aside(is_locked_from_the_start, begins_anew, monkeypatch):
    monkeypatch.setattr(database, "SECONDS_TO_WAIT", 0)
    monkeypatch.setattr(visitors, "RETRIED_AFTER", 0)
    save_road(Store(PATH))
    store = Store(PATH)
    if not is_locked_from_the_start:
        store.get("someone else")
    with closing(sqlite3.connect(PATH)) as other_program:
        other_program.execute("begin exclusive")
        assert not store.get("me").is_changed
        assert "locked" in store.trouble("me")
    if begins_anew:
        save_road(store, name="new.csv")
        assert Store(PATH).get("me").network.name == "road.csv"

    store.retry("me")
    store.save("me")
    name = "new.csv" if begins_anew else "road.csv"
    assert (store.get("me").network.name, Store(PATH).get("me").network.name, store.trouble("me")) == (name, name, "")
    if begins_anew:
        assert any(member.endswith("road.csv") for member in recovered(store))
    else:
        assert not store.unopened("me").workspaces


def test_whichever_page_of_the_file_is_damaged_nobody_loses_work_unawares():
    first_store = Store(PATH)
    for visitor in ("me", "you"):
        save_road(first_store, visitor)
    sound = PATH.read_bytes()
    restored = 0
    starts = range(0, len(sound), PAGE_SIZE)
    for start in starts:
        path = Path(str(start), "work.db")
        path.parent.mkdir()
        damaged = sound[:start] + b"\xff" * PAGE_SIZE + sound[start + PAGE_SIZE :]
        path.write_bytes(damaged)
        store = Store(path)
        for visitor in ("me", "you"):
            is_restored = store.get(visitor).network.name == "road.csv"
            unopened = store.unopened(visitor)
            assert is_restored or unopened.workspaces or unopened.damaged_file
            restored += is_restored
            save_road(store, visitor, "new.csv")
            assert Store(path).get(visitor).network.name == "new.csv"
        for kept in path.parent.glob("*.damaged-*"):
            assert kept.read_bytes()[start : start + PAGE_SIZE] == b"\xff" * PAGE_SIZE
    assert restored >= len(starts) / 2  # a damaged index loses nothing, and one visitor's page not the other's work


def test_a_file_that_is_no_database_is_kept_until_it_expires(monkeypatch):
    PATH.write_bytes(b"no database" * 100)
    store = Store(PATH)
    save_road(store)
    kept = Path(store.unopened("me").damaged_file)
    assert kept.read_bytes() == b"no database" * 100
    monkeypatch.setattr(database, "SET_ASIDE_DAYS", -1)
    assert Store(PATH).get("me").network.name == "road.csv"
    assert not kept.exists()


def test_the_file_of_a_later_release_is_left_alone_and_its_work_offered():
    save_road(Store(PATH))
    sql("pragma user_version = 99")
    before = PATH.read_bytes()
    store = Store(PATH)
    save_road(store, name="new.csv")
    assert ROAD in recovered(store).values()
    assert PATH.read_bytes() == before


def test_the_page_says_so_and_offers_the_download(visitor, monkeypatch):
    downloads = {}
    monkeypatch.setattr(history, "download", lambda label, name, content, key: downloads.update({key: content}))
    visitor.upload("road.csv", ROAD)
    sql(DAMAGE["a later release"], Path(os.environ["SFN_DATA_DIR"], "workspaces.sqlite3"))
    del visitors.store()._entries[visitor.work.visitor]  # as after a restart
    visitor.visit("network")
    assert "Your saved work could not be opened. It is set aside" in visitor.text("warning")
    assert ROAD in members(downloads["note_aside_1"]()).values()
    downloads.clear()
    visitor.click("Hide this note")
    assert "set aside" not in visitor.text("warning")
    assert list(downloads) == ["sidebar_aside_1"]
