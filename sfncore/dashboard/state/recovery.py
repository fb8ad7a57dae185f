"""Pack a stored workspace that cannot be opened into a zip, from which its owner can take the tables and files."""

import io
import json
import re
import zipfile
import zlib
from contextlib import suppress

from sfncore.dashboard.state.packing import unpack_table
from sfncore.dashboard.state.salvage import RawWorkspace

READ_ME = """This is work that the dashboard had saved, and could not open again.

tables/   holds each table that could still be read. Upload one on its page to go on with it.
files/    holds the files that you had uploaded.
stored/   holds everything exactly as it was stored, damaged or not. What you had typed, such as the deadline,
          is under "values" in state.json.
"""
LONGEST_NAME = 100  # characters
MALFORMED = (ValueError, LookupError, TypeError, AttributeError, RecursionError)  # what JSON of another shape raises


def recovery_zip(raw: RawWorkspace) -> bytes:
    """Return a zip with all the bytes of a `raw` workspace, and with whatever can be read of them as plain files."""
    table_names, file_names = _names(raw.state)
    members = {"README.txt": READ_ME.encode(), "stored/state.json": raw.state}
    for number, (digest, stored) in enumerate(raw.parts.items(), 1):
        members[f"stored/{_safe(digest)}.zlib"] = stored
        try:
            content = zlib.decompress(stored)
        except zlib.error:
            continue
        table = None if digest in file_names else _as_csv(content)
        if table is None:
            members[f"files/{number}_{_safe(file_names.get(digest, 'unnamed'))}"] = content
        else:
            members[f"tables/{number}_{_safe(table_names.get(digest, 'unnamed'))}.csv"] = table

    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as writer:
        for name, content in members.items():
            writer.writestr(name, content)
    return archive.getvalue()


def _names(stored_state: bytes) -> tuple[dict[str, str], dict[str, str]]:
    """Return the names of the tables and those of the files, by digest, as far as the `stored_state` tells them."""
    table_names: dict[str, str] = {}
    file_names: dict[str, str] = {}
    with suppress(*MALFORMED):
        state = json.loads(stored_state)
        table_names |= {document["table"]: kind for kind, document in state["documents"].items()}
        file_names |= {digest: str(name) for upload in state["uploads"].values() for name, digest in upload["files"]}
        for variant in filter(None, [state["baseline"], *state["variants"]]):
            table_names.setdefault(variant["network"], f"what if {variant['name']}")
    return table_names, file_names


def _as_csv(content: bytes) -> bytes | None:
    """Return the `content` of a part as a CSV file, or None if it is no table."""
    try:
        return unpack_table(content).to_csv()
    except MALFORMED:
        return None


def _safe(name: str) -> str:
    """Return a `name` that cannot lead out of its folder in the zip."""
    return re.sub(r"[^\w.()-]+", "_", name)[-LONGEST_NAME:]
