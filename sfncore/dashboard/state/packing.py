"""A workspace as JSON, for the database. Its tables and files are parts of their own, named by their digests."""

import hashlib
import json
from collections.abc import Callable, Mapping
from dataclasses import asdict, replace
from functools import partial
from typing import Any

from sfncore.dashboard.state.documents import PARSERS, Document, read_network_table
from sfncore.dashboard.state.uploads import Upload
from sfncore.dashboard.state.workspace import Workspace
from sfncore.formats.assumptions import Assumption
from sfncore.formats.native.network import network_to_table
from sfncore.formats.tables.files import File
from sfncore.formats.tables.table import Table
from sfncore.model.guess import Guess
from sfncore.model.network import Network
from sfncore.model.study import Variant

Part = Table | Network | File


def _content(part: Part) -> bytes:
    if isinstance(part, File):
        return part.data
    table = network_to_table(part) if isinstance(part, Network) else part
    marks = {"delimiter": table.delimiter, "decimal_mark": table.decimal_mark}
    return json.dumps({"header": table.header, "rows": [cells for _, cells in table.rows], **marks}).encode()


class Packer:
    """Remembers the digests of one workspace's parts, so that a click does not read through a large table."""

    def __init__(self) -> None:
        self._known: dict[int, tuple[Part, str]] = {}

    def pack(self, work: Workspace) -> tuple[str, dict[str, Callable[[], bytes]]]:
        known, parts = self._known, dict[str, Callable[[], bytes]]()
        self._known = {}

        def digest(part: Part) -> str:
            content = None if id(part) in known else _content(part)
            name = known[id(part)][1] if content is None else hashlib.sha256(content).hexdigest()
            self._known[id(part)], parts[name] = (
                (part, name),
                partial(_content, part) if content is None else lambda: content,
            )
            return name

        def document(own: Document[Any]) -> dict[str, Any]:
            facts = {"name": own.name, "notes": own.notes, "warnings": own.warnings, "edited": own.edited}
            guesses = {"guesses": {guess.name: guess.text for guess in own.guesses}, "confirmed": sorted(own.confirmed)}
            return {"table": digest(own.table), **facts, **guesses}

        def variant(own: Variant) -> dict[str, Any]:
            return {"name": own.name, "network": digest(own.network), "hardened": sorted(own.network.hardened)}

        def upload(own: Upload) -> dict[str, Any]:
            files, assumptions = [(file.name, digest(file)) for file in own.files], list(map(asdict, own.assumptions))
            return {
                "files": files,
                "options": own.read_with if own.error else own.options,
                "assumptions": assumptions,
                "account": own.account,
            }

        with work.lock:
            state = {
                "documents": {kind: document(own) for kind, own in work.documents.items()},
                "values": dict(work.values),
                "typed": sorted(work.typed),
                "uploads": {kind: upload(own) for kind, own in work.uploads.items() if own.read_with is not None},
                "baseline": work.baseline and variant(work.baseline),
                "variants": list(map(variant, work.variants)),
            }
        return json.dumps(state), parts


def unpack(visitor: str, text: str, parts: Mapping[str, bytes]) -> Workspace:
    def table(digest: str) -> Table:
        own = json.loads(parts[digest])
        return Table(own["header"], list(enumerate(own["rows"], 1)), own["delimiter"], own["decimal_mark"])

    def document(kind: str, own: dict[str, Any]) -> Document[Any]:
        facts = tuple(own["notes"]), tuple(own["warnings"]), own["edited"]
        guesses = tuple(Guess(*pair) for pair in own["guesses"].items())
        return Document(own["name"], table(own["table"]), PARSERS[kind], *facts, guesses, frozenset(own["confirmed"]))

    def variant(own: dict[str, Any]) -> Variant:
        network = read_network_table(table(own["network"]))
        return Variant(own["name"], replace(network, hardened=frozenset(own["hardened"])))

    def upload(kind: str, own: dict[str, Any]) -> Upload:
        files = tuple(File(name, parts[digest]) for name, digest in own["files"])
        assumptions = tuple(Assumption(**each | {"choices": tuple(each["choices"])}) for each in own["assumptions"])
        return Upload(kind, files, own["options"], own["options"], assumptions, tuple(own["account"]))

    state = json.loads(text)
    return Workspace(
        visitor,
        {kind: document(kind, state["documents"][kind]) for kind in PARSERS},
        state["values"],
        set(state["typed"]),
        {kind: upload(kind, own) for kind, own in state["uploads"].items()},
        state["baseline"] and variant(state["baseline"]),
        tuple(map(variant, state["variants"])),
        is_own=True,
    )
