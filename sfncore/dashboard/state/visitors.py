"""Each visitor's workspace: in memory while it is in use, and on disk so that a restart finds it again."""

import secrets
import sqlite3
import threading
import time
import zlib
from collections import OrderedDict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import streamlit as st

from sfncore.dashboard.server import COOKIE
from sfncore.dashboard.state.database import IDLE_DAYS, Database, NewerFormatError, default_path
from sfncore.dashboard.state.packing import Packer, unpack
from sfncore.dashboard.state.workspace import Workspace

MOST_VISITORS, MOST_ROWS = 500, 1_500_000  # in memory
RESAVED_AFTER = 3_600  # seconds, so that work that is only looked at does not expire


@dataclass
class _Held:
    work: Workspace
    packer: Packer = field(default_factory=Packer)
    saved: str = ""
    saved_at: float = 0.0
    trouble: str = ""


class Store:
    def __init__(self, path: Path) -> None:
        self._held: OrderedDict[str, _Held] = OrderedDict()
        self._lock = threading.Lock()
        self._database: Database | None = None
        self._trouble = ""
        try:
            self._database = Database(path)
        except (OSError, sqlite3.Error, NewerFormatError) as error:
            self._trouble = _reason(error)

    def get(self, visitor: str) -> Workspace:
        with self._lock:
            if visitor not in self._held:
                self._make_room()
                self._held[visitor] = self._restored(visitor)
            self._held.move_to_end(visitor)
            self._held[visitor].work.seen = time.time()
            return self._held[visitor].work

    def trouble(self, visitor: str) -> str:
        """Why their work is not on disk, if it is not."""
        return self._trouble or (self._held[visitor].trouble if visitor in self._held else "")

    def _restored(self, visitor: str) -> _Held:
        try:
            if self._database and (stored := self._database.load(visitor)):
                return _Held(unpack(visitor, *stored))
        except (sqlite3.Error, zlib.error, ValueError, KeyError, TypeError) as error:
            return _Held(Workspace.new(visitor), trouble=f"what was saved could not be read ({_reason(error)})")
        return _Held(Workspace.new(visitor))

    @contextmanager
    def _noting_trouble(self, held: _Held) -> Iterator[None]:
        try:
            yield
            held.trouble = ""
        except (OSError, sqlite3.Error) as error:
            held.trouble = _reason(error)

    def save(self, visitor: str) -> None:
        if not (self._database and (held := self._held.get(visitor)) and held.work.is_own):
            return
        with held.work.lock, self._noting_trouble(held):
            state, parts = held.packer.pack(held.work)
            if state != held.saved or time.time() - held.saved_at > RESAVED_AFTER:
                self._database.save(visitor, state, parts)
                held.saved, held.saved_at = state, time.time()

    def delete(self, visitor: str) -> None:
        with self._lock:
            if old := self._held.get(visitor):
                old.work.is_own = False  # so that a run still under way does not save it again
            held = self._held[visitor] = _Held(Workspace.new(visitor))
        if self._database:
            with old.work.lock if old else held.work.lock, self._noting_trouble(held):
                self._database.delete(visitor)

    def _make_room(self) -> None:
        """Forget the idle; and past the limits, first those who would lose nothing by it."""
        rows = sum(held.work.rows for held in self._held.values())
        for held in sorted(self._held.values(), key=lambda own: (own.work.is_own, not own.saved)):
            is_idle = time.time() - held.work.seen > IDLE_DAYS * 86_400
            if is_idle or len(self._held) >= MOST_VISITORS or rows > MOST_ROWS:
                rows -= self._held.pop(held.work.visitor).work.rows


def _reason(error: Exception) -> str:
    """Without the server's paths."""
    return (error.strerror or "" if isinstance(error, OSError) else str(error)).lower()[:80]


@st.cache_resource(show_spinner=False)
def store() -> Store:
    return Store(default_path())


def workspace() -> Workspace:
    """A browser that refuses cookies gets one for as long as its tab stays connected."""
    if "visitor" not in st.session_state:
        cookie = st.context.cookies.get(COOKIE)
        st.session_state.visitor = (
            cookie if isinstance(cookie, str) and len(cookie) >= 32 else secrets.token_urlsafe(24)
        )
    return store().get(st.session_state.visitor)
