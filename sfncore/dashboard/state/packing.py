"""Turn a workspace into JSON for the database, and back.

Its tables and files are large, so they are *parts* of their own, which the JSON names by their digests. The keys of
the JSON are a stored format: changing one needs a new `database.VERSION`, and a step in `migration`.
"""

import hashlib
import json
from collections.abc import Callable, Mapping
from dataclasses import asdict, replace
from functools import partial
from typing import Any, NamedTuple

from sfncore.dashboard.state.database import VERSION
from sfncore.dashboard.state.documents import PARSERS, Document, read_network_table
from sfncore.dashboard.state.migration import migrated
from sfncore.dashboard.state.uploads import Upload
from sfncore.dashboard.state.workspace import Workspace
from sfncore.formats.assumptions import Assumption
from sfncore.formats.native.network import network_to_table
from sfncore.formats.tables.files import File
from sfncore.formats.tables.table import Table
from sfncore.model.guess import Guess
from sfncore.model.network import Network
from sfncore.model.numbers import to_decimal, written
from sfncore.model.study import Variant

Part = Table | Network | File
Packed = dict[str, Any]


def _content_of(part: Part) -> bytes:
    if isinstance(part, File):
        return part.data
    table = network_to_table(part) if isinstance(part, Network) else part
    packed = {
        "header": table.header,
        "rows": [cells for _, cells in table.rows],
        "delimiter": table.delimiter,
        "decimal_mark": table.decimal_mark,
    }
    return json.dumps(packed).encode()


class _DigestedPart(NamedTuple):
    part: Part  # held so that no other object can take its id
    digest: str


class _Parts:
    """A `_Parts` collects the parts that are met in packing a workspace once."""

    def __init__(self, known: Mapping[int, _DigestedPart]) -> None:
        self._known = known
        self.by_id: dict[int, _DigestedPart] = {}
        self.contents: dict[str, Callable[[], bytes]] = {}

    def add(self, part: Part) -> str:
        """Note a `part`, and return its digest."""
        if id(part) in self._known:
            digest = self._known[id(part)].digest
            self.contents[digest] = partial(_content_of, part)
        else:
            content = _content_of(part)
            digest = hashlib.sha256(content).hexdigest()
            self.contents[digest] = lambda: content
        self.by_id[id(part)] = _DigestedPart(part, digest)
        return digest


class Packer:
    """A packer remembers the digests of one workspace's parts, so that a click does not read through a large table."""

    def __init__(self) -> None:
        self._known: dict[int, _DigestedPart] = {}

    def pack(self, work: Workspace) -> tuple[str, dict[str, Callable[[], bytes]]]:
        """Return the workspace as JSON and, by digest, a function that gives the content of each part."""
        parts = _Parts(self._known)
        with work.lock:
            readable_uploads = {kind: upload for kind, upload in work.uploads.items() if upload.read_with is not None}
            state = {
                "version": VERSION,
                "documents": {kind: _pack_document(document, parts) for kind, document in work.documents.items()},
                "values": dict(work.values),
                "typed": sorted(work.typed),
                "uploads": {kind: _pack_upload(upload, parts) for kind, upload in readable_uploads.items()},
                "baseline": _pack_variant(work.baseline, parts) if work.baseline else None,
                "variants": [_pack_variant(variant, parts) for variant in work.variants],
            }
        self._known = parts.by_id
        return json.dumps(state), parts.contents


def _pack_document(document: Document[Any], parts: _Parts) -> Packed:
    return {
        "table": parts.add(document.table),
        "name": document.name,
        "notes": document.notes,
        "warnings": document.warnings,
        "edited": document.edited,
        "guesses": {guess.name: guess.text for guess in document.guesses},
        "adjustments": document.adjustments,
        "confirmed": sorted(document.confirmed),
    }


def _pack_variant(variant: Variant, parts: _Parts) -> Packed:
    return {
        "name": variant.name,
        "network": parts.add(variant.network),
        "hardened": sorted(variant.network.hardened),
        "extra_warning": written(variant.network.extra_warning),
    }


def _pack_upload(upload: Upload, parts: _Parts) -> Packed:
    return {
        "files": [(file.name, parts.add(file)) for file in upload.files],
        "options": upload.read_with if upload.error else upload.options,
        "assumptions": [asdict(assumption) for assumption in upload.assumptions],
        "account": upload.account,
    }


def unpack(visitor: str, text: str, parts: Mapping[str, bytes]) -> Workspace:
    """Return a visitor's workspace from its JSON `text`, and the content of its `parts` by digest."""
    state, parts = migrated(json.loads(text), parts)
    return Workspace(
        visitor=visitor,
        documents={kind: _unpack_document(kind, state["documents"][kind], parts) for kind in PARSERS},
        values=dict(state["values"]),
        typed=set(state["typed"]),
        uploads={kind: _unpack_upload(kind, packed, parts) for kind, packed in state["uploads"].items()},
        baseline=_unpack_variant(state["baseline"], parts) if state["baseline"] else None,
        variants=tuple(_unpack_variant(packed, parts) for packed in state["variants"]),
        is_changed=True,
    )


def unpack_table(content: bytes) -> Table:
    """Return the table that a part with this `content` holds."""
    packed = json.loads(content)
    return Table(
        header=packed["header"],
        rows=list(enumerate(packed["rows"], 1)),
        delimiter=packed["delimiter"],
        decimal_mark=packed["decimal_mark"],
    )


def _unpack_document(kind: str, packed: Packed, parts: Mapping[str, bytes]) -> Document[Any]:
    return Document(
        name=packed["name"],
        table=unpack_table(parts[packed["table"]]),
        parse=PARSERS[kind],
        notes=tuple(packed["notes"]),
        warnings=tuple(packed["warnings"]),
        edited=packed["edited"],
        guesses=tuple(Guess(name, text) for name, text in packed["guesses"].items()),
        adjustments=tuple(packed.get("adjustments", ())),  # earlier work has none
        confirmed=frozenset(packed["confirmed"]),
    )


def _unpack_variant(packed: Packed, parts: Mapping[str, bytes]) -> Variant:
    network = read_network_table(unpack_table(parts[packed["network"]]))
    extra_warning = to_decimal(packed["extra_warning"], "extra warning")
    network = replace(network, hardened=frozenset(packed["hardened"]), extra_warning=extra_warning)
    return Variant(packed["name"], network)


def _unpack_upload(kind: str, packed: Packed, parts: Mapping[str, bytes]) -> Upload:
    return Upload(
        kind=kind,
        files=tuple(File(name, parts[digest]) for name, digest in packed["files"]),
        options=packed["options"],
        read_with=packed["options"],
        assumptions=tuple(_unpack_assumption(assumption) for assumption in packed["assumptions"]),
        account=tuple(packed["account"]),
    )


def _unpack_assumption(packed: Packed) -> Assumption:
    fields: Packed = packed | {"choices": tuple(packed["choices"])}
    return Assumption(**fields)
