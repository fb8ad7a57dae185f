"""Keep each visitor's workspace: in memory while it is in use, and on disk so that a restart finds it again."""

import logging
import secrets
import sqlite3
import threading
import time
from collections import OrderedDict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import streamlit as st

from sfncore.dashboard.server import COOKIE
from sfncore.dashboard.state.database import (
    IDLE_DAYS,
    SECONDS_PER_DAY,
    Database,
    NewerFormatError,
    SetAside,
    default_path,
    left_by_a_later_release,
)
from sfncore.dashboard.state.packing import Packer, unpack
from sfncore.dashboard.state.recovery import recovery_zip
from sfncore.dashboard.state.salvage import salvaged
from sfncore.dashboard.state.workspace import Workspace

MOST_VISITORS = 500  # in memory
MOST_ROWS = 1_500_000  # in memory, over all visitors
RESAVED_AFTER = 3_600  # seconds, so that work that is only looked at does not expire
RETRIED_AFTER = 15  # seconds, if the disk could not be read
SHORTEST_COOKIE = 32  # characters
LONGEST_REASON = 80  # characters


@dataclass
class Unopened:
    """`Unopened` says what a visitor may have saved, and did not get back.

    Attributes
    ----------
    workspaces
        Those of theirs that are set aside.
    damaged_file
        The name of a damaged database that is set aside, if nothing of theirs was found in it. Otherwise it is empty.
    is_acknowledged
        Whether they have put the note about this away.
    """

    workspaces: list[SetAside] = field(default_factory=list)
    damaged_file: str = ""
    is_acknowledged: bool = False


@dataclass
class _Entry:
    """An entry holds a workspace in memory, with what is known of its copy on disk."""

    work: Workspace
    packer: Packer = field(default_factory=Packer)
    saved_state: str = ""
    saved_at: float = 0.0
    trouble: str = ""
    may_overwrite: bool = False  # only once what was on disk has been read or set aside
    tried_at: float = 0.0
    unopened: Unopened = field(default_factory=Unopened)


class Store:
    """The store holds all workspaces. While the database at `path` cannot be used, it keeps them in memory only."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._entries: OrderedDict[str, _Entry] = OrderedDict()  # the longest unused first
        self._lock = threading.Lock()
        self._database: Database | None = None

    def get(self, visitor: str) -> Workspace:
        """Return a visitor's workspace: from memory, from disk, or else a new one."""
        with self._lock:
            if visitor not in self._entries:
                self._make_room()
                entry = _Entry(Workspace.new(visitor))
                self._restore(entry)
                self._entries[visitor] = entry
            self._entries.move_to_end(visitor)
            work = self._entries[visitor].work
            work.last_seen = time.time()
            return work

    def retry(self, visitor: str) -> None:
        """Try again to read a visitor's workspace, if the disk could not be read a while ago."""
        with self._lock:
            entry = self._entries.get(visitor)
            if entry and not entry.may_overwrite and time.time() - entry.tried_at >= RETRIED_AFTER:
                self._restore(entry)

    def trouble(self, visitor: str) -> str:
        """Return why a visitor's work is not on disk, or an empty text if nothing is wrong."""
        entry = self._entries.get(visitor)
        return entry.trouble if entry else ""

    def is_unread(self, visitor: str) -> bool:
        """Return whether the disk could not be read for a visitor, so that it may hold work that they do not see."""
        entry = self._entries.get(visitor)
        return entry is not None and not entry.may_overwrite

    def unopened(self, visitor: str) -> Unopened:
        """Return what a visitor had saved, and did not get back."""
        entry = self._entries.get(visitor)
        return entry.unopened if entry else Unopened()

    def recovered(self, set_aside: SetAside) -> bytes:
        """Return a workspace that is `set_aside` as the content of a zip file."""
        for raw in salvaged(self._path, set_aside.key):
            return recovery_zip(raw)
        raise FileNotFoundError("The work that was set aside has expired, or cannot be read just now.")

    def save(self, visitor: str) -> None:
        """Write a visitor's workspace to disk, if it differs from the copy there or that copy is getting old."""
        entry = self._entries.get(visitor)
        if self._database is None or entry is None or not entry.may_overwrite or not entry.work.is_changed:
            return
        with entry.work.lock, _noting_trouble(entry):
            state, parts = entry.packer.pack(entry.work)
            is_old = entry.saved_at < max(time.time() - RESAVED_AFTER, self._database.rebuilt_at)
            if state != entry.saved_state or is_old:
                self._database.save(visitor, state, parts)
                entry.saved_state = state
                entry.saved_at = time.time()

    def delete(self, visitor: str) -> None:
        """Delete a visitor's work from memory and from disk, and give them a new workspace."""
        with self._lock:
            old = self._entries.get(visitor)
            if old:
                old.work.is_changed = False  # so that a run still under way does not save it again
            new = _Entry(Workspace.new(visitor))
            self._entries[visitor] = new
        with (old or new).work.lock, _noting_trouble(new):
            self._opened().delete(visitor)
            new.may_overwrite = True

    def _opened(self) -> Database:
        if self._database is None:
            self._database = Database(self._path)
        return self._database

    def _restore(self, entry: _Entry) -> None:
        """Give an `entry` the workspace that is on disk, or set that aside. If neither can be done, note why."""
        visitor = entry.work.visitor
        with _noting_trouble(entry):
            try:
                database = self._opened()
            except NewerFormatError:
                entry.unopened.workspaces = left_by_a_later_release(self._path, visitor)
                raise
            saved = _read_or_set_aside(database, visitor)
            if saved and entry.work.is_changed:  # they began anew while the disk could not be read
                database.set_aside(visitor)
            unopened = Unopened(database.all_set_aside(visitor))
            if not (saved or unopened.workspaces):
                unopened.damaged_file = database.recently_damaged()
            if saved and not entry.work.is_changed:
                entry.work = saved
            entry.unopened = unopened
            entry.may_overwrite = True
        entry.tried_at = time.time()

    def _make_room(self) -> None:
        """Forget the idle workspaces; and past the limits, first those whose visitors would lose nothing by it."""
        row_count = sum(entry.work.row_count for entry in self._entries.values())
        least_to_lose_first = sorted(
            self._entries.values(), key=lambda entry: (entry.work.is_changed, not entry.saved_state)
        )
        for entry in least_to_lose_first:
            is_idle = time.time() - entry.work.last_seen > IDLE_DAYS * SECONDS_PER_DAY
            if is_idle or len(self._entries) >= MOST_VISITORS or row_count > MOST_ROWS:
                del self._entries[entry.work.visitor]
                row_count -= entry.work.row_count


def _read_or_set_aside(database: Database, visitor: str) -> Workspace | None:
    """Return a `visitor`'s workspace from the `database`, or None if there is none or it had to be set aside."""
    try:
        stored = database.load(visitor)
        return unpack(visitor, stored.state, stored.parts) if stored else None
    except (OSError, sqlite3.Error):
        raise  # the fault is not the workspace's, and may pass
    except Exception:  # damaged bytes can fail anywhere in zlib, json or the readers of tables
        logging.getLogger(__name__).warning("A stored workspace cannot be read, and is set aside.", exc_info=True)
        database.set_aside(visitor)
        return None


@contextmanager
def _noting_trouble(entry: _Entry) -> Iterator[None]:
    """Note in the `entry` why the block could not use the disk, instead of raising."""
    try:
        yield
        entry.trouble = ""
    except (OSError, sqlite3.Error, NewerFormatError) as error:
        entry.trouble = _reason(error)


def _reason(error: Exception) -> str:
    """Return a few words on an `error`, without the server's paths."""
    text = error.strerror if isinstance(error, OSError) else str(error)
    return (text or "").lower()[:LONGEST_REASON]


@st.cache_resource(show_spinner=False)
def store() -> Store:
    """Return the server's one store."""
    return Store(default_path())


def workspace() -> Workspace:
    """Return the workspace of the visitor whose page is being run.

    A browser that refuses cookies gets one for as long as its tab stays connected.
    """
    if "visitor" not in st.session_state:
        cookie = st.context.cookies.get(COOKIE)
        if isinstance(cookie, str) and len(cookie) >= SHORTEST_COOKIE:
            st.session_state.visitor = cookie
        else:
            st.session_state.visitor = secrets.token_urlsafe(24)
    return store().get(st.session_state.visitor)
