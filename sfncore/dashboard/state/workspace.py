"""What one visitor is working on, in however many tabs, and the steps by which they got there."""

import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from sfncore.dashboard.state import documents
from sfncore.dashboard.state.documents import Document
from sfncore.dashboard.state.uploads import Upload
from sfncore.dashboard.state.values import OWN_TO_NETWORK, VIEWS
from sfncore.examples import DATA, EXAMPLES, load_example
from sfncore.formats.assumptions import Assumptions
from sfncore.formats.native.boundary_points import points_to_table
from sfncore.formats.native.hazards import recognise_hazards
from sfncore.formats.native.network import network_to_table
from sfncore.formats.reading import read_boundary_points, read_project
from sfncore.formats.tables.files import load
from sfncore.formats.tables.table import Table, read_table
from sfncore.model.boundary import BoundaryPoints
from sfncore.model.errors import InputError
from sfncore.model.network import Network
from sfncore.model.study import Units, Variant

MOST_STEPS, LEAST_STEPS, MOST_ROWS = 50, 5, 600_000  # that can be undone; fewer if their tables have so many rows
HAZARD_TABLE = "Hazard table"


class Step(NamedTuple):
    """A change, and everything as it was on its other side."""

    name: str
    documents: dict[str, Document[Any]]
    values: dict[str, Any]
    typed: set[str]
    uploads: dict[str, Upload]
    baseline: Variant | None
    variants: tuple[Variant, ...]


@dataclass(eq=False)
class Workspace:
    visitor: str
    documents: dict[str, Document[Any]] = field(default_factory=dict)  # network, hazards, project, parts, points
    values: dict[str, Any] = field(default_factory=dict)  # what the widgets hold
    typed: set[str] = field(default_factory=set)  # the values that the user set, rather than an example
    uploads: dict[str, Upload] = field(default_factory=dict)
    baseline: Variant | None = None
    variants: tuple[Variant, ...] = ()
    is_own: bool = False  # whether the visitor has changed anything
    seen: float = 0.0

    def __post_init__(self) -> None:
        self.done: list[Step] = []
        self.undone: list[Step] = []
        self.lock, self._is_changing = threading.RLock(), False

    @classmethod
    def new(cls, visitor: str) -> "Workspace":
        work = cls(visitor)
        work.open_example("town")
        work.open_project_example()
        work.open_points_example()
        work.done, work.is_own = [], False
        return work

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
        states = (self.documents, *(step.documents for step in (*self.done, *self.undone)))
        return sum(len(document.table.rows) for document in {own for state in states for own in state.values()})

    def _step(self, name: str) -> Step:
        copies = dict(self.documents), dict(self.values), set(self.typed), dict(self.uploads)
        return Step(name, *copies, self.baseline, self.variants)

    @contextmanager
    def changing(self, name: str) -> Iterator[None]:
        """All that the block changes is one step of Undo."""
        with self.lock:
            is_part, self._is_changing, before = self._is_changing, True, self._step(name)
            try:
                yield
            finally:
                self._is_changing = is_part
                if not is_part and before._replace(uploads=self.uploads) != self._step(name):
                    self.done, self.undone, self.is_own = [*self.done[1 - MOST_STEPS :], before], [], True
                    while len(self.done) > LEAST_STEPS and self.rows > MOST_ROWS:
                        del self.done[0]

    def undo(self) -> None:
        self._cross(self.done, self.undone)

    def redo(self) -> None:
        self._cross(self.undone, self.done)

    def _cross(self, steps: list[Step], others: list[Step]) -> None:
        with self.lock:
            if not steps:
                return
            step = steps.pop()
            others.append(self._step(step.name))
            views = {name: value for name, value in self.values.items() if name in VIEWS}
            _, self.documents, self.values, self.typed, self.uploads, self.baseline, self.variants = step
            self.values |= views

    def set_value(self, name: str, value: Any, label: str) -> None:
        """As the user's own choice."""
        if name in VIEWS:
            self.values[name] = value
            return
        with self.changing(f"the change to {label}"):
            self.values[name] = value
            self.typed.add(name)

    def put(self, kind: str, document: Document[Any]) -> None:
        with self.changing(f"the change to {document.name}"):
            self.documents[kind] = document

    def put_network(self, network: Network) -> None:
        """An edit that was made on the model, and not in the table."""
        self.put("network", self.network.with_table(network_to_table(network), network))

    def open_network(self, document: Document[Network], units: Units) -> None:
        """Another version of the same network keeps the question and the what-ifs. A different one starts afresh."""
        with self.changing(f"opening {document.name}"):
            old, self.documents["network"] = self.network.outcome, document
            if isinstance(old, Network) and isinstance(new := document.outcome, Network):
                ends = [{(arc.tail, arc.head) for arc in network.arcs} for network in (old, new)]
                if 2 * len(ends[0] & ends[1]) > max(map(len, ends)) and units in (self.units, Units()):
                    return
            self.start_afresh(units, keep=self.typed)

    def start_afresh(self, units: Units, keep: set[str]) -> None:
        """For another network, of whose question only the values to `keep` are known."""
        stale = {"demand", "deadline", "time_step"} - keep
        self.values = {k: v for k, v in self.values.items() if k not in stale and not k.startswith(OWN_TO_NETWORK)}
        self.values |= {"amount_unit": units.amount, "time_unit": units.time}
        self.baseline, self.variants, self.typed = None, (), keep & self.values.keys()
        self.documents["hazards"] = documents.hazards_document(HAZARD_TABLE)
        self.uploads = {kind: own for kind, own in self.uploads.items() if kind not in ("hazards", "places")}

    def open_hazards(self, name: str = HAZARD_TABLE, table: Table | None = None, warnings: Sequence[str] = ()) -> None:
        """With no table, none."""
        with self.changing("the change to the hazards"):
            self.documents["hazards"] = documents.hazards_document(name, table, warnings)
            self.uploads.pop("hazards", None)

    def open_hazards_example(self, name: str = "town") -> None:
        table = read_table(load(DATA / f"{name}_hazards.csv"), recognise_hazards, {}, Assumptions())
        self.open_hazards("Example hazards (made up)", table)

    def open_example(self, name: str) -> None:
        example = EXAMPLES[name]
        with self.changing(f"opening {example.title}"):
            self.documents["network"] = documents.network_document(example.title, load_example(name), [example.note])
            self.start_afresh(example.units, keep=set())
            self.values |= {"demand": float(example.demand), "deadline": float(example.deadline)}
            self.note_question()
            self.uploads.pop("network", None)
            if example.opens_with_hazards:
                self.open_hazards_example(name)

    def note_question(self) -> set[str]:
        """Which of the demand and the deadline were suggested for something else, when this was last called."""
        if isinstance(network := self.network.outcome, InputError):
            return set()
        question = float(self.values.get("demand", 0)), float(self.values.get("network_share", 100))
        asked = {"demand": str(network.total_amount), "deadline": str(question)}
        outdated = {name for name, own in asked.items() if self.values.get(f"network_{name}_for", own) != own}
        self.values |= {f"network_{name}_for": own for name, own in asked.items()}
        return outdated - (self.typed - {"demand"} if network.total_amount else self.typed)

    def open_project_example(self) -> None:
        note = "The boundary-point paper's case study. Its precedence is reconstructed, and gives the published table."
        with self.changing("opening the example"):
            self.documents["project"] = documents.project_document(
                "Factory", read_project(DATA / "factory.csv"), [note]
            )
            self.values |= {"project_deadline": 135.0, "project_budget": 116_000.0}
            self.uploads.pop("project", None)

    def open_points(self, name: str, points: BoundaryPoints) -> None:
        with self.changing(f"opening {name}"):
            self.documents["parts"] = documents.parts_document(name, points.parts)
            self.documents["points"] = documents.points_document(name, points_to_table(points))
            self.uploads = {kind: own for kind, own in self.uploads.items() if kind not in ("parts", "points")}

    def open_points_example(self) -> None:
        self.open_points(
            "Five components", read_boundary_points(DATA / "five_components.csv", DATA / "five_points.csv")
        )

    def add_variant(self, name: str, network: Network) -> None:
        """The first variant fixes the baseline, so that later edits do not shift it."""
        network = network.with_hazards(())  # the hazards of the day are put on it when it is used
        with self.changing(f"adding {name}"):
            if self.baseline is None and isinstance(current := self.network.outcome, Network):
                self.baseline = Variant("Baseline", current)
            if all((own.network, own.network.hardened) != (network, network.hardened) for own in self.variants):
                self.variants = (*self.variants, Variant(self.free_name(name), network))

    def remove_variant(self, name: str) -> None:
        with self.changing(f"removing {name}"):
            self.variants = tuple(variant for variant in self.variants if variant.name != name)

    def set_baseline(self, name: str, network: Network) -> None:
        with self.changing("setting the baseline"):
            self.baseline = None
            self.baseline = Variant(self.free_name(name), network)

    def free_name(self, name: str) -> str:
        taken = {variant.name for variant in (self.baseline, *self.variants) if variant}
        return next(n for n in (name, *(f"{name} ({k})" for k in range(2, len(taken) + 2))) if n not in taken)
