"""Workspaces on disk. Each save is one transaction, so a kill in the middle leaves the one before."""

import hashlib
import os
import sqlite3
import time
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path

import platformdirs

VERSION = 1
IDLE_DAYS, MOST_WORKSPACES = 7, 5_000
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


class NewerFormatError(Exception):
    pass


def default_path() -> Path:
    return Path(os.environ.get("SFN_DATA_DIR") or platformdirs.user_data_dir("sfncore", False)) / "workspaces.sqlite3"


def _key(visitor: str) -> str:
    """Whoever reads the file does not get the cookies."""
    return hashlib.sha256(visitor.encode()).hexdigest()


class Database:
    """A workspace is a small state, and large parts that are written only when they change."""

    def __init__(self, path: Path) -> None:
        self.path = path
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        path.touch(mode=0o600)
        with self._connected() as connection:
            if connection.execute("pragma user_version").fetchone()[0] > VERSION:
                raise NewerFormatError("a later release wrote the file")
            connection.executescript(_SCHEMA)

    @contextmanager
    def _connected(self) -> Iterator[sqlite3.Connection]:
        with closing(sqlite3.connect(self.path, timeout=10)) as connection:
            connection.executescript("pragma foreign_keys = on; pragma secure_delete = on;")
            with connection:
                yield connection

    def save(self, visitor: str, state: str, parts: Mapping[str, Callable[[], bytes]]) -> None:
        """`parts` are by digest."""
        key = _key(visitor)
        with self._connected() as connection:
            upsert = (
                "insert into workspaces values (?1, ?2, ?3) on conflict (visitor) do update set seen = ?2, state = ?3"
            )
            connection.execute(upsert, (key, time.time(), state))
            stored = {digest for (digest,) in connection.execute("select digest from parts where visitor = ?", (key,))}
            connection.executemany(
                "delete from parts where (visitor, digest) = (?, ?)", [(key, own) for own in stored - parts.keys()]
            )
            new = ((key, digest, zlib.compress(parts[digest](), 1)) for digest in parts.keys() - stored)
            connection.executemany("insert into parts values (?, ?, ?)", new)

    def load(self, visitor: str) -> tuple[str, dict[str, bytes]] | None:
        self.expire()
        with self._connected() as connection:
            connection.execute("update workspaces set seen = ? where visitor = ?", (time.time(), key := _key(visitor)))
            if not (row := connection.execute("select state from workspaces where visitor = ?", (key,)).fetchone()):
                return None
            parts = connection.execute("select digest, content from parts where visitor = ?", (key,))
            return row[0], {digest: zlib.decompress(content) for digest, content in parts}

    def delete(self, visitor: str) -> None:
        with self._connected() as connection:
            connection.execute("delete from workspaces where visitor = ?", (_key(visitor),))

    def expire(self) -> None:
        latest = "select visitor from workspaces where seen > ? order by seen desc limit ?"
        with self._connected() as connection:
            limits = time.time() - IDLE_DAYS * 86_400, MOST_WORKSPACES
            connection.execute(f"delete from workspaces where visitor not in ({latest})", limits)
