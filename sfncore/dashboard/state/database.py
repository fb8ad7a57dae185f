"""Keep workspaces on disk. Each save is one transaction, so a kill in the middle leaves the one before.

What cannot be read is never written over. One workspace is *set aside* under another key of the same tables. A damaged
file is set aside under another name, and what can be read of it is copied to a new one.
"""

import hashlib
import os
import sqlite3
import threading
import time
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path
from typing import NamedTuple, TypeVar

import platformdirs

from sfncore.dashboard.state.salvage import RawWorkspace, salvaged

T = TypeVar("T")

VERSION = 2
"""Each state names its own version too, since one of an earlier release is migrated only when its visitor returns."""

IDLE_DAYS = 7
SET_ASIDE_DAYS = 30
MOST_WORKSPACES = 5_000
SECONDS_PER_DAY = 86_400
SECONDS_TO_WAIT = 2  # for another program that has locked the file

_SCHEMA = f"""
    begin immediate;
    create table if not exists workspaces (visitor text primary key, seen real not null, state text not null);
    create table if not exists parts (
        visitor text not null references workspaces on delete cascade,
        digest text not null,
        content blob not null,
        primary key (visitor, digest)
    );
    pragma user_version = {VERSION};
    commit;
"""
_SAVE_STATE = "insert into workspaces values (?1, ?2, ?3) on conflict (visitor) do update set seen = ?2, state = ?3"
_ASIDE = " set aside "  # stands between the visitor's key and a time, in the key of what is set aside
_DAMAGED = ".damaged-"  # stands between the database's name and a time, in the name of a damaged file


class NewerFormatError(Exception):
    """A later release wrote the database or a workspace in it, so this one must leave it alone."""


class StoredWorkspace(NamedTuple):
    """A stored workspace is a state in JSON, with the content of each part that it names by digest."""

    state: str
    parts: dict[str, bytes]


class SetAside(NamedTuple):
    """A `SetAside` names a workspace that could not be opened.

    Attributes
    ----------
    key
        Its key in the database.
    kept_until
        When it is deleted, in seconds since the epoch. It is None if a later release is in charge of it.
    """

    key: str
    kept_until: float | None


def default_path() -> Path:
    """Return the database's path, which is in `SFN_DATA_DIR` or else in the user's data folder."""
    folder = os.environ.get("SFN_DATA_DIR") or platformdirs.user_data_dir("sfncore", appauthor=False)
    return Path(folder) / "workspaces.sqlite3"


def _key(visitor: str) -> str:
    """Return a hash of the visitor's name, so that whoever reads the file does not get the cookies."""
    return hashlib.sha256(visitor.encode()).hexdigest()


def left_by_a_later_release(path: Path, visitor: str) -> list[SetAside]:
    """Return what a `visitor` has in the database at a `path` that this release must not write to."""
    return [SetAside(raw.key, kept_until=None) for raw in salvaged(path, _key(visitor))]


@contextmanager
def _transaction(path: Path) -> Iterator[sqlite3.Connection]:
    with closing(sqlite3.connect(path, timeout=SECONDS_TO_WAIT)) as connection:
        connection.executescript("pragma foreign_keys = on; pragma secure_delete = on;")
        with connection:
            yield connection


def _make_tables(connection: sqlite3.Connection) -> None:
    (version,) = connection.execute("pragma user_version").fetchone()
    if version > VERSION:
        raise NewerFormatError("a later release wrote the file")
    connection.executescript(_SCHEMA)


def _is_damage(error: sqlite3.DatabaseError) -> bool:
    """Return whether an `error` says that the file is damaged, and not just locked, full or out of reach."""
    name = getattr(error, "sqlite_errorname", "")
    return name.startswith(("SQLITE_CORRUPT", "SQLITE_NOTADB"))


def _insert(connection: sqlite3.Connection, raw: RawWorkspace) -> None:
    seen = raw.seen or time.time()  # one whose time was lost must not expire for that
    connection.execute("insert into workspaces values (?, ?, cast(? as text))", (raw.key, seen, raw.state))
    connection.executemany("insert into parts values (?, ?, ?)", ((raw.key, *part) for part in raw.parts.items()))


class Database:
    """The database holds each workspace as a small state, and large parts that are written only when they change.

    Attributes
    ----------
    path
        Where its file is.
    rebuilt_at
        When this server last replaced a damaged file, or 0. What was saved before then may be missing from the new one.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self.rebuilt_at = 0.0
        self._lock = threading.Lock()  # so that nobody uses the file while it is replaced
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        path.touch(mode=0o600)
        self._run(_make_tables)

    def _run(self, action: Callable[[sqlite3.Connection], T]) -> T:
        """Do an `action` in one transaction. If the file turns out to be damaged, do it in a new one."""
        with self._lock:
            try:
                with _transaction(self.path) as connection:
                    return action(connection)
            except sqlite3.DatabaseError as error:
                if not _is_damage(error):
                    raise
            self._rebuild()
            with _transaction(self.path) as connection:
                return action(connection)

    def _rebuild(self) -> None:
        """Copy what can be read of the damaged file to a new one, and only then let that take its place."""
        rebuilt = self.path.with_name(f"{self.path.name}.rebuilt")
        rebuilt.unlink(missing_ok=True)
        rebuilt.touch(mode=0o600)
        with _transaction(rebuilt) as connection:
            _make_tables(connection)
            for raw in salvaged(self.path):
                _insert(connection, raw)
        damaged = self.path.rename(f"{self.path}{_DAMAGED}{time.time_ns()}")
        damaged.touch()  # its days count from now
        rebuilt.rename(self.path)
        self.rebuilt_at = time.time()

    def recently_damaged(self) -> str:
        """Return the name of a damaged file that may hold work which would not have expired yet, or an empty text."""
        idle_since = time.time() - IDLE_DAYS * SECONDS_PER_DAY
        return max((file.name for file in self._damaged_files() if file.stat().st_mtime > idle_since), default="")

    def _damaged_files(self) -> list[Path]:
        return [file for file in self.path.parent.iterdir() if file.name.startswith(self.path.name + _DAMAGED)]

    def save(self, visitor: str, state: str, parts: Mapping[str, Callable[[], bytes]]) -> None:
        """Replace a visitor's workspace.

        Parameters
        ----------
        visitor
            The name in their cookie.
        state
            The workspace, as JSON.
        parts
            By digest, a function that returns a part's content. It is called only if the part is not yet stored.
        """
        key = _key(visitor)

        def write(connection: sqlite3.Connection) -> None:
            connection.execute(_SAVE_STATE, (key, time.time(), state))
            stored = {digest for (digest,) in connection.execute("select digest from parts where visitor = ?", (key,))}
            obsolete = [(key, digest) for digest in stored - parts.keys()]
            connection.executemany("delete from parts where (visitor, digest) = (?, ?)", obsolete)
            new = ((key, digest, zlib.compress(parts[digest](), level=1)) for digest in parts.keys() - stored)
            connection.executemany("insert into parts values (?, ?, ?)", new)

        self._run(write)

    def load(self, visitor: str) -> StoredWorkspace | None:
        """Return a visitor's workspace, if there is one, and note that it is still in use."""
        self.expire()
        key = _key(visitor)

        def read(connection: sqlite3.Connection) -> StoredWorkspace | None:
            connection.execute("update workspaces set seen = ? where visitor = ?", (time.time(), key))
            # As bytes, so that damaged text fails here, and not as an error of SQLite that might pass.
            row = connection.execute("select cast(state as blob) from workspaces where visitor = ?", (key,)).fetchone()
            if row is None:
                return None
            (state,) = row
            parts = connection.execute("select cast(digest as blob), content from parts where visitor = ?", (key,))
            contents = {digest.decode(): zlib.decompress(content) for digest, content in parts.fetchall()}
            return StoredWorkspace(state.decode(), contents)

        return self._run(read)

    def set_aside(self, visitor: str) -> None:
        """Move a visitor's workspace, unchanged, to a separate key, where no save can replace it."""
        key = _key(visitor)
        aside = f"{key}{_ASIDE}{time.time_ns()}"

        def move(connection: sqlite3.Connection) -> None:
            copy = "insert into workspaces select ?, ?, state from workspaces where visitor = ?"
            connection.execute(copy, (aside, time.time(), key))
            connection.execute("update parts set visitor = ? where visitor = ?", (aside, key))
            connection.execute("delete from workspaces where visitor = ?", (key,))

        self._run(move)

    def all_set_aside(self, visitor: str) -> list[SetAside]:
        """Return the workspaces of a visitor that are set aside, the oldest first."""
        query = "select visitor, seen from workspaces where visitor glob ? order by seen"
        rows = self._run(lambda connection: connection.execute(query, (f"{_key(visitor)}{_ASIDE}*",)).fetchall())
        return [SetAside(key, kept_until=since + SET_ASIDE_DAYS * SECONDS_PER_DAY) for key, since in rows]

    def delete(self, visitor: str) -> None:
        """Delete a visitor's workspace with its parts, and any of theirs that is set aside."""
        statement = "delete from workspaces where visitor glob ?"
        self._run(lambda connection: connection.execute(statement, (f"{_key(visitor)}*",)))

    def expire(self) -> None:
        """Delete the workspaces that are idle for too long or too many, and what was set aside long ago."""
        idle_since = time.time() - IDLE_DAYS * SECONDS_PER_DAY
        aside_since = time.time() - SET_ASIDE_DAYS * SECONDS_PER_DAY
        is_aside = f"visitor glob '*{_ASIDE}*'"
        latest = f"select visitor from workspaces where not {is_aside} and seen > ? order by seen desc limit ?"
        still_aside = f"{is_aside} and seen > ?"
        statement = f"delete from workspaces where visitor not in ({latest}) and not ({still_aside})"
        self._run(lambda connection: connection.execute(statement, (idle_since, MOST_WORKSPACES, aside_since)))
        for file in self._damaged_files():
            if file.stat().st_mtime <= aside_since:
                file.unlink(missing_ok=True)
