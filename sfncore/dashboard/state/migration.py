"""Bring a workspace that an earlier release stored up to the current format, one version at a time."""

import json
from collections.abc import Callable, Mapping
from typing import Any

from sfncore.dashboard.state.database import VERSION, NewerFormatError
from sfncore.formats.native.hazards.columns import AFTER
from sfncore.formats.native.ready_cells import ready_column_among
from sfncore.formats.tables.columns import NOTE
from sfncore.formats.vocabulary import HAZARDS

State = dict[str, Any]
Parts = Mapping[str, bytes]


def migrated(state: State, parts: Parts) -> tuple[State, Parts]:
    """Return the `state` of a stored workspace, and the content of its `parts`, as the current version has them."""
    version = state.get("version", 1)
    if version > VERSION:  # it may look familiar, but saving it again would drop what is new in it
        raise NewerFormatError("a later release wrote it")
    if version == 1:
        state, parts = _from_version_1(state, parts)
    return state, parts


def _from_version_1(state: State, parts: Parts) -> tuple[State, Parts]:
    """Return the workspace in version 2, in which a what-if may have extra warning.

    The columns `ready` and `after` meant nothing before, so they are marked as notes, and the answers stay the same.
    """
    network = state["documents"]["network"]["table"]
    hazards = state["documents"]["hazards"]["table"]
    marked = {
        network: _with_notes_marked(parts[network], lambda name: ready_column_among([name]) is not None),
        hazards: _with_notes_marked(parts[hazards], lambda name: HAZARDS.claimed_role(name, {}) == AFTER),
    }
    no_warning = {"extra_warning": "0"}
    baseline = state["baseline"] | no_warning if state["baseline"] else None
    variants = [variant | no_warning for variant in state["variants"]]
    return state | {"version": 2, "baseline": baseline, "variants": variants}, {**parts, **marked}


def _with_notes_marked(content: bytes, is_note: Callable[[str], bool]) -> bytes:
    table = json.loads(content)
    header = [NOTE + name if is_note(name) else name for name in table["header"]]
    return json.dumps(table | {"header": header}).encode()
