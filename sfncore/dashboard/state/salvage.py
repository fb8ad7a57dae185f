"""Read what can still be read from a database of workspaces that is damaged, or that a later release wrote."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path
from typing import Any, NamedTuple


class RawWorkspace(NamedTuple):
    """A raw workspace holds the bytes that are stored under one key, whether or not they make sense.

    Attributes
    ----------
    key
        Its key in the database.
    seen
        When it was last used, in seconds since the epoch.
    state
        What should be its JSON.
    parts
        By digest, what should be the compressed content of each part.
    """

    key: str
    seen: float
    state: bytes
    parts: dict[str, bytes]


def salvaged(path: Path, only_key: str | None = None) -> Iterator[RawWorkspace]:
    """Yield each workspace that the file at a `path` still lists, or that of `only_key`. The file is not changed."""
    with suppress(sqlite3.Error), closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)) as reader:
        reader.text_factory = lambda stored: stored.decode(errors="replace")
        reader.execute("pragma writable_schema = on")  # which also lets SQLite read a file that is cut short
        for key in _keys(reader):
            if only_key in (None, key):
                yield _workspace(reader, key)


def _rows(reader: sqlite3.Connection, query: str, *arguments: object) -> list[Any]:
    """Return the rows of a `query` with its `arguments`, up to the first that cannot be read."""
    rows = []
    with suppress(sqlite3.DatabaseError):
        for row in reader.execute(query, arguments):
            rows.append(row)  # one by one, as an error would otherwise lose them all
    return rows


def _keys(reader: sqlite3.Connection) -> list[str]:
    """Return the keys that any table or index still has. Each is stored apart, so one may survive the others."""
    queries = (
        "select visitor from workspaces",
        "select visitor from workspaces not indexed",
        "select visitor from parts",
    )
    return sorted({key for query in queries for (key,) in _rows(reader, query) if isinstance(key, str)})


def _where_key(reader: sqlite3.Connection, columns: str, table: str, key: str) -> list[Any]:
    """Return these `columns` of the rows of a `table` that have a `key`, without the index if that is damaged."""
    by_index = _rows(reader, f"select {columns} from {table} where visitor = ?", key)
    return by_index or _rows(reader, f"select {columns} from {table} not indexed where visitor = ?", key)


def _workspace(reader: sqlite3.Connection, key: str) -> RawWorkspace:
    found = _where_key(reader, "cast(seen as real), cast(state as blob)", "workspaces", key)
    seen, state = found[0] if found else (None, None)
    parts = {}
    for row_id, digest in _where_key(reader, "rowid, digest", "parts", key):
        # Each part is read separately, so that a damaged one does not hide those after it.
        for (content,) in _rows(reader, "select cast(content as blob) from parts where rowid = ?", row_id):
            parts[str(digest)] = content or b""
    return RawWorkspace(key, seen or 0.0, state or b"", parts)
