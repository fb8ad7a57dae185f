"""Hold what one visitor is working on, in however many tabs, and the steps by which they got there."""

import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from sfncore.dashboard.state import documents
from sfncore.dashboard.state.documents import Document
from sfncore.dashboard.state.leaving import chosen_curve
from sfncore.dashboard.state.uploads import Upload
from sfncore.dashboard.state.values import NETWORK_PREFIX, VIEWS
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

# So many steps can be undone. They are cut down towards the least while their tables have too many rows in all.
MOST_STEPS = 50
LEAST_STEPS = 5
MOST_ROWS = 600_000

HAZARD_TABLE = "Hazard table"


class Step(NamedTuple):
    """A step of Undo or Redo names a change, and holds the workspace's contents as they were on its other side."""

    name: str
    documents: dict[str, Document[Any]]
    values: dict[str, Any]
    typed: set[str]
    uploads: dict[str, Upload]
    baseline: Variant | None
    variants: tuple[Variant, ...]


@dataclass(eq=False)
class Workspace:
    """A workspace holds all that a visitor has entered. Every change to it goes through `changing`.

    Attributes
    ----------
    visitor
        The name in the visitor's cookie.
    documents
        The tables, by kind: "network", "hazards", "project", "parts" and "points".
    values
        What the widgets hold, by their keys.
    typed
        The names of the values that the user set, rather than an example or a suggestion.
    uploads
        The last upload of each kind.
    baseline
        The network with which the what-ifs are compared, once it is fixed.
    variants
        The what-ifs.
    is_changed
        Whether the visitor has changed anything. Only then is the workspace saved.
    last_seen
        When it was last used, in seconds since the epoch.
    done, undone
        The steps that can be undone, and those that can be redone. The next is the last in its list.
    lock
        The lock that is held during a change, since each tab runs in a thread of its own.
    """

    visitor: str
    documents: dict[str, Document[Any]] = field(default_factory=dict)
    values: dict[str, Any] = field(default_factory=dict)
    typed: set[str] = field(default_factory=set)
    uploads: dict[str, Upload] = field(default_factory=dict)
    baseline: Variant | None = None
    variants: tuple[Variant, ...] = ()
    is_changed: bool = False
    last_seen: float = 0.0

    def __post_init__(self) -> None:
        self.done: list[Step] = []
        self.undone: list[Step] = []
        self.lock = threading.RLock()
        self._is_changing = False

    @classmethod
    def new(cls, visitor: str) -> "Workspace":
        """Return the workspace of a new `visitor`, which has an example open for every page."""
        work = cls(visitor)
        work.open_example("town")
        work.open_project_example()
        work.open_points_example()
        work.done = []
        work.is_changed = False
        return work

    @property
    def network(self) -> Document[Network]:
        """Return the network's document."""
        return self.documents["network"]

    @property
    def example(self) -> str | None:
        """Return the name of the bundled network that is open and unedited, if one is."""
        if self.network.edited:
            return None
        return next((name for name, example in EXAMPLES.items() if example.title == self.network.name), None)

    @property
    def network_with_hazards(self) -> Network | InputError:
        """Return the network with its hazards, or else the error in either table."""
        return documents.network_with_hazards(self.network, self.documents["hazards"], self.units)

    @property
    def has_timed_strikes(self) -> bool:
        """Return whether some row of the hazards strikes at a time, whichever level a page takes as given."""
        network = self.network_with_hazards
        return isinstance(network, Network) and network.has_timed_strikes

    @property
    def units(self) -> Units:
        """Return the units that were entered, with the default for one that is blank."""
        amount = self.values["amount_unit"].strip() or Units.amount
        time = self.values["time_unit"].strip() or Units.time
        return Units(amount, time)

    @property
    def row_count(self) -> int:
        """Return the number of rows in all its tables, including those kept for Undo and Redo."""
        distinct = set(self.documents.values())
        for step in (*self.done, *self.undone):
            distinct.update(step.documents.values())
        return sum(len(document.table.rows) for document in distinct)

    def upload_in_use(self, kind: str) -> Upload | None:
        """Return the last upload of this `kind` that could be read, whatever has been refused since."""
        upload = self.uploads.get(kind)
        if upload and upload.read_with is None:
            return upload.replaced
        return upload

    # Undo and Redo

    @contextmanager
    def changing(self, name: str) -> Iterator[None]:
        """Make all that the block changes one step of Undo, with this `name`. Of nested blocks the outermost counts."""
        with self.lock:
            before = self._snapshot(name)
            is_nested = self._is_changing
            self._is_changing = True
            try:
                yield
            finally:
                self._is_changing = is_nested
                if not is_nested and self._differs_from(before):
                    self._record(before)

    def undo(self) -> None:
        """Take back the last change, if there is one."""
        self._take_step(self.done, way_back=self.undone)

    def redo(self) -> None:
        """Make the change that was last undone again, if there is one."""
        self._take_step(self.undone, way_back=self.done)

    def _snapshot(self, name: str) -> Step:
        return Step(
            name=name,
            documents=dict(self.documents),
            values=dict(self.values),
            typed=set(self.typed),
            uploads=dict(self.uploads),
            baseline=self.baseline,
            variants=self.variants,
        )

    def _differs_from(self, step: Step) -> bool:
        """Return whether anything but the uploads has changed. A failed upload leaves nothing to undo."""
        return step._replace(uploads=self.uploads) != self._snapshot(step.name)

    def _record(self, step: Step) -> None:
        self.done = [*self.done, step][-MOST_STEPS:]
        self.undone = []
        self.is_changed = True
        while len(self.done) > LEAST_STEPS and self.row_count > MOST_ROWS:
            del self.done[0]

    def _take_step(self, steps: list[Step], way_back: list[Step]) -> None:
        """Restore the last of the `steps`, except for how the user is pointing and looking."""
        with self.lock:
            if not steps:
                return
            step = steps.pop()
            way_back.append(self._snapshot(step.name))
            views = {name: value for name, value in self.values.items() if name in VIEWS}
            self.documents = step.documents
            self.values = step.values | views
            self.typed = step.typed
            self.uploads = step.uploads
            self.baseline = step.baseline
            self.variants = step.variants

    # Values and edits

    def set_value(self, name: str, value: Any, label: str) -> None:
        """Set a value as the user's own choice. Undo calls it by its `label`."""
        if name in VIEWS:
            self.values[name] = value
            return
        with self.changing(f"the change to {label}"):
            self.values[name] = value
            self.typed.add(name)

    def put(self, kind: str, document: Document[Any]) -> None:
        """Replace the document of this `kind`."""
        with self.changing(f"the change to {document.name}"):
            self.documents[kind] = document

    def put_network(self, network: Network) -> None:
        """Take in an edit that was made on the model, and not in the table."""
        self.put("network", self.network.with_table(network_to_table(network), network))

    def note_question(self) -> set[str]:
        """Note what the demand and the deadline depend on, and return which of the two need a new suggestion.

        The demand follows the origins' total amount, and the deadline follows the demand, the share and when people
        leave. A value that the user typed stays, except that a new total replaces the demand.
        """
        network = self.network.outcome
        if isinstance(network, InputError):
            return set()
        total_amount = network.places.total_amount
        demand = float(self.values.get("demand", 0))
        share = float(self.values.get("network_share", 100))
        bases = {"demand": str(total_amount)}
        curve = chosen_curve(self.values, self.units)
        if not isinstance(curve, InputError):  # the deadline stays while the points are being corrected
            curves = {curve, *(origin_curve for _, origin_curve in network.places.ready)}
            curve_texts = sorted(str(curve) for curve in curves if curve is not None)
            bases["deadline"] = str((demand, share, *curve_texts))
        outdated = set()
        for name, basis in bases.items():
            if self.values.get(f"network_{name}_for", basis) != basis:
                outdated.add(name)
            self.values[f"network_{name}_for"] = basis
        staying = self.typed - {"demand"} if total_amount else self.typed
        return outdated - staying

    # Opening documents

    def open_network(self, document: Document[Network], units: Units) -> None:
        """Open a network. Another version of the same one keeps the question and the what-ifs; any other does not."""
        with self.changing(f"opening {document.name}"):
            old = self.network.outcome
            self.documents["network"] = document
            is_same_network = _share_most_arcs(old, document.outcome) and units in (self.units, Units())
            if not is_same_network:
                self.start_afresh(units, keep=self.typed)

    def start_afresh(self, units: Units, keep: set[str]) -> None:
        """Drop all that belonged to the last network. Of the question, only the values named in `keep` stay."""
        stale = {"demand", "deadline", "time_step"} - keep
        self.values = {
            name: value
            for name, value in self.values.items()
            if name not in stale and not name.startswith(NETWORK_PREFIX)
        }
        self.values |= {"amount_unit": units.amount, "time_unit": units.time}
        self.typed = keep & self.values.keys()
        self.baseline = None
        self.variants = ()
        self.documents["hazards"] = documents.hazards_document(HAZARD_TABLE)
        self._forget_uploads("hazards", "places", "zone")

    def open_example(self, name: str) -> None:
        """Open a bundled network, with its units and its question."""
        example = EXAMPLES[name]
        with self.changing(f"opening {example.title}"):
            self.documents["network"] = documents.network_document(example.title, load_example(name), [example.note])
            self.start_afresh(example.units, keep=set())
            self.values |= {"demand": float(example.demand), "deadline": float(example.deadline)}
            self.note_question()
            self._forget_uploads("network")
            if example.opens_with_hazards:
                self.open_hazards_example(name)

    def open_hazards(self, name: str = HAZARD_TABLE, table: Table | None = None, warnings: Sequence[str] = ()) -> None:
        """Replace the hazards by those in a `table`. Without a table, remove them all."""
        with self.changing("the change to the hazards"):
            self.documents["hazards"] = documents.hazards_document(name, table, warnings)
            self._forget_uploads("hazards")

    def open_hazards_example(self, name: str = "town") -> None:
        """Open the hazards that come with a bundled network."""
        table = read_table(load(DATA / f"{name}_hazards.csv"), recognise_hazards, {}, Assumptions())
        self.open_hazards("Example hazards (made up)", table)

    def open_project_example(self) -> None:
        """Open the bundled project, with its deadline and budget."""
        note = "The boundary-point paper's case study. Its precedence is reconstructed, and gives the published table."
        with self.changing("opening the example"):
            project = read_project(DATA / "factory.csv")
            self.documents["project"] = documents.project_document("Factory", project, [note])
            self.values |= {"project_deadline": 135.0, "project_budget": 116_000.0}
            self._forget_uploads("project")

    def open_points(self, name: str, points: BoundaryPoints) -> None:
        """Open boundary `points`, together with their components."""
        with self.changing(f"opening {name}"):
            self.documents["parts"] = documents.parts_document(name, points.parts)
            self.documents["points"] = documents.points_document(name, points_to_table(points))
            self._forget_uploads("parts", "points")

    def open_points_example(self) -> None:
        """Open the bundled boundary points."""
        points = read_boundary_points(DATA / "five_components.csv", DATA / "five_points.csv")
        self.open_points("Five components", points)

    def _forget_uploads(self, *kinds: str) -> None:
        self.uploads = {kind: upload for kind, upload in self.uploads.items() if kind not in kinds}

    # What-ifs

    def add_variant(self, name: str, network: Network) -> None:
        """Add a what-if, unless it is there already. The first fixes the baseline, so later edits do not shift that."""
        network = network.with_hazards(())  # the hazards of the day are put on it when it is used
        with self.changing(f"adding {name}"):
            if self.baseline is None and isinstance(self.network.outcome, Network):
                self.baseline = Variant("Baseline", self.network.outcome)
            is_repeat = any(
                variant.network == network and variant.network.hardened == network.hardened for variant in self.variants
            )
            if not is_repeat:
                self.variants = (*self.variants, Variant(self._unused_name(name), network))

    def remove_variant(self, name: str) -> None:
        """Remove the what-if of this `name`."""
        with self.changing(f"removing {name}"):
            self.variants = tuple(variant for variant in self.variants if variant.name != name)

    def set_baseline(self, name: str, network: Network) -> None:
        """Make a `network` the one with which the what-ifs are compared."""
        with self.changing("setting the baseline"):
            self.baseline = None  # frees its name
            self.baseline = Variant(self._unused_name(name), network)

    def _unused_name(self, name: str) -> str:
        """Return the `name`, with a number after it if the baseline or a what-if has it already."""
        taken = {variant.name for variant in (self.baseline, *self.variants) if variant}
        candidate = name
        number = 1
        while candidate in taken:
            number += 1
            candidate = f"{name} ({number})"
        return candidate


def _share_most_arcs(old: Network | InputError, new: Network | InputError) -> bool:
    """Return whether both networks are valid, and more than half of the arcs of each join the same nodes in both."""
    if isinstance(old, InputError) or isinstance(new, InputError):
        return False
    old_ends = {(arc.tail, arc.head) for arc in old.arcs}
    new_ends = {(arc.tail, arc.head) for arc in new.arcs}
    return 2 * len(old_ends & new_ends) > max(len(old_ends), len(new_ends))
