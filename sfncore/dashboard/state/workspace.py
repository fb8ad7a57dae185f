"""What one visitor is working on. It is kept on the server, so that a reload finds it again."""

import secrets
import threading
import time
from collections import OrderedDict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st

from sfncore.dashboard.server import COOKIE
from sfncore.dashboard.state import documents
from sfncore.dashboard.state.documents import Document
from sfncore.examples import DATA, EXAMPLES, load_example
from sfncore.formats.assumptions import Assumptions
from sfncore.formats.native.boundary_points import points_to_table
from sfncore.formats.native.hazards import hazards_to_table, recognise_hazards
from sfncore.formats.native.network import network_to_table
from sfncore.formats.native.study import OPTIONS
from sfncore.formats.reading import read_boundary_points, read_project
from sfncore.formats.tables.files import load
from sfncore.formats.tables.table import Table, read_table
from sfncore.model.boundary import BoundaryPoints
from sfncore.model.errors import InputError
from sfncore.model.network import Network
from sfncore.model.study import Study, Units, Variant

MOST_UNDOS = 10
MOST_VISITORS, MOST_ROWS, IDLE_SECONDS = 500, 1_500_000, 7 * 86_400
HAZARD_TABLE = "Hazard table"
OWN_TO_NETWORK = "network_"
"""Prefix of the values that make sense for one network only."""
PICKED = "network_picked"
"""The ids of the roads that are picked, which the maps of several pages share."""


@dataclass(frozen=True)
class Snapshot:
    document: Document[Any]
    values: dict[str, Any]
    baseline: Variant | None
    variants: tuple[Variant, ...]
    hazards: Document[Table] | None = None  # if they went with the network


@dataclass
class Workspace:
    visitor: str
    documents: dict[str, Document[Any]] = field(default_factory=dict)  # network, hazards, project, parts, points
    values: dict[str, Any] = field(default_factory=dict)  # what the widgets hold
    typed: set[str] = field(default_factory=set)  # the values that the user set, rather than an example
    uploads: dict[str, Any] = field(default_factory=dict)
    history: dict[str, list[Snapshot]] = field(default_factory=dict)
    baseline: Variant | None = None
    variants: tuple[Variant, ...] = ()
    seen: float = 0.0

    @property
    def network(self) -> Document[Network]:
        return self.documents["network"]

    @property
    def exposed(self) -> Network | InputError:
        """The network with its hazards."""
        return documents.exposed(self.network, self.documents["hazards"])

    @property
    def units(self) -> Units:
        return Units(self.values["amount_unit"].strip() or Units.amount, self.values["time_unit"].strip() or Units.time)

    @property
    def rows(self) -> int:
        earlier = (snapshot.document for snapshots in self.history.values() for snapshot in snapshots)
        return sum(len(document.table.rows) for document in (*self.documents.values(), *earlier))

    def put(self, kind: str, document: Document[Any]) -> None:
        """Replace a document in a way that can be undone."""
        if kind in self.documents:
            history = self.history.setdefault(kind, [])
            history.append(Snapshot(self.documents[kind], dict(self.values), self.baseline, self.variants))
            while len(history) > MOST_UNDOS or (len(history) > 1 and self.rows > MOST_ROWS / 3):
                del history[0]
        self.documents[kind] = document

    def put_network(self, network: Network) -> None:
        """An edit that was made on the model, and not in the table."""
        self.put("network", self.network.with_table(network_to_table(network), network))

    def undo(self, kind: str) -> None:
        if not self.history.get(kind):
            return
        snapshot = self.history[kind].pop()
        self.documents[kind] = snapshot.document
        self.uploads.pop(kind, None)
        if kind == "network":
            self.values, self.baseline, self.variants = snapshot.values, snapshot.baseline, snapshot.variants
            if snapshot.hazards:
                self.put("hazards", snapshot.hazards)

    def open_network(self, document: Document[Network], units: Units) -> None:
        """Another version of the same network keeps the question and the what-ifs. A different one starts afresh."""
        old = self.network.outcome if self.documents else None
        self.put("network", document)
        if isinstance(old, Network) and isinstance(new := document.outcome, Network):
            ends = [{(arc.tail, arc.head) for arc in network.arcs} for network in (old, new)]
            if 2 * len(ends[0] & ends[1]) > max(map(len, ends)) and units in (self.units, Units()):
                return
        self._start_afresh(units, keep=self.typed)

    def _start_afresh(self, units: Units, keep: set[str]) -> None:
        stale = {"demand", "deadline", "time_step"} - keep
        self.values = {k: v for k, v in self.values.items() if k not in stale and not k.startswith(OWN_TO_NETWORK)}
        self.values |= {"amount_unit": units.amount, "time_unit": units.time}
        self.baseline, self.variants, self.typed = None, (), keep
        if history := self.history.get("network"):
            history[-1] = replace(history[-1], hazards=self.documents["hazards"])
        self.documents["hazards"] = documents.hazards_document(HAZARD_TABLE)
        self.uploads.pop("hazards", None)
        self.history.pop("hazards", None)

    def open_hazards(self, name: str = HAZARD_TABLE, table: Table | None = None, warnings: Sequence[str] = ()) -> None:
        """With no table, none."""
        self.put("hazards", documents.hazards_document(name, table, warnings))
        if table is None:
            self.uploads.pop("hazards", None)

    def open_hazards_example(self, name: str = "town") -> None:
        self.put("hazards", _example_hazards(name))
        self.uploads.pop("hazards", None)

    def open_example(self, name: str) -> None:
        example = EXAMPLES[name]
        self.put("network", documents.network_document(example.title, load_example(name), [example.note]))
        self._start_afresh(example.units, keep=set())
        self.values |= {"demand": float(example.demand), "deadline": float(example.deadline)}
        self.values["network_total"] = load_example(name).total_amount
        if example.opens_with_hazards:
            self.documents["hazards"] = _example_hazards(name)
        self.uploads.pop("network", None)

    def open_study(self, study: Study) -> None:
        self.put("network", documents.network_document(study.name, study.network, ["A saved study."]))
        self._start_afresh(study.units, keep=set())
        self.documents["hazards"] = documents.hazards_document(HAZARD_TABLE, hazards_to_table(study.network.hazards))
        self.baseline, self.variants = study.baseline, study.variants
        choices = documents.hazard_choices(study.network)
        self.values["network_given"] = next((name for name, own in choices.items() if own == study.given), None)
        self.values |= {
            "demand": float(study.demand),
            "deadline": float(study.deadline),
            "confidence": study.confidence,
            "time_step": study.time_step and float(study.time_step),
            "network_share": 100 * float(study.share),
            "network_total": study.network.total_amount,
            "network_demands": " ".join(map(str, study.demands)),
        }
        for name in OPTIONS:
            self.values.pop(name, None)
        self.values |= {k: v if k in ("method", "seed") else float(v) for k, v in study.options.items()}

    def open_project_example(self) -> None:
        note = "The boundary-point paper's case study. Its precedence is reconstructed, and gives the published table."
        self.put("project", documents.project_document("Factory", read_project(DATA / "factory.csv"), [note]))
        self.values |= {"project_deadline": 135.0, "project_budget": 116_000.0}

    def open_points(self, name: str, points: BoundaryPoints) -> None:
        self.put("parts", documents.parts_document(name, points.parts))
        self.put("points", documents.points_document(name, points_to_table(points)))

    def open_points_example(self) -> None:
        self.open_points(
            "Five components", read_boundary_points(DATA / "five_components.csv", DATA / "five_points.csv")
        )

    def add_variant(self, name: str, network: Network) -> None:
        """The first variant fixes the baseline, so that later edits do not shift it."""
        if self.baseline is None and isinstance(current := self.network.outcome, Network):
            self.baseline = Variant("Baseline", current)
        network = network.with_hazards(())  # the hazards of the day are put on it when it is used
        if all((own.network, own.network.hardened) != (network, network.hardened) for own in self.variants):
            self.variants = (*self.variants, Variant(self.free_name(name), network))

    def free_name(self, name: str) -> str:
        taken = {variant.name for variant in (self.baseline, *self.variants) if variant}
        return next(n for n in (name, *(f"{name} ({k})" for k in range(2, len(taken) + 2))) if n not in taken)


def _example_hazards(name: str) -> Document[Table]:
    table = read_table(load(DATA / f"{name}_hazards.csv"), recognise_hazards, {}, Assumptions())
    return documents.hazards_document("Example hazards (made up)", table)


class _Store:
    def __init__(self) -> None:
        self._workspaces: OrderedDict[str, Workspace] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, visitor: str) -> Workspace:
        with self._lock:
            if visitor not in self._workspaces:
                self._make_room()
                work = self._workspaces[visitor] = Workspace(visitor)
                work.open_example("town")
                work.open_project_example()
                work.open_points_example()
            self._workspaces.move_to_end(visitor)
            self._workspaces[visitor].seen = time.time()
            return self._workspaces[visitor]

    def _make_room(self) -> None:
        """Forget the idle, and past the limits those who changed nothing, before anyone else."""
        rows = sum(work.rows for work in self._workspaces.values())
        for work in sorted(self._workspaces.values(), key=_has_own_work):
            if len(self._workspaces) >= MOST_VISITORS or rows > MOST_ROWS or time.time() - work.seen > IDLE_SECONDS:
                rows -= self._workspaces.pop(work.visitor).rows


def _has_own_work(work: Workspace) -> bool:
    return bool(work.history or work.variants or any(document.edited for document in work.documents.values()))


@st.cache_resource(show_spinner=False)
def _store() -> _Store:
    return _Store()


def workspace() -> Workspace:
    """A browser that refuses cookies gets one for as long as its tab stays connected."""
    if "visitor" not in st.session_state:
        cookie = st.context.cookies.get(COOKIE)
        st.session_state.visitor = (
            cookie if isinstance(cookie, str) and len(cookie) >= 32 else secrets.token_urlsafe(24)
        )
    return _store().get(st.session_state.visitor)
