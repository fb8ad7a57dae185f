"""What people call a network's roads and junctions. Without a column of names, that is their ids."""

import ast
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property, lru_cache
from itertools import groupby

from sfncore.model.component import Component

NAME_COLUMNS = ("name", "streetname", "roadname", "street", "fullname", "stname", "ref")
COST_COLUMN = "hardencost"
UNNAMED = "Unnamed road"
OSM_CREDIT = "© OpenStreetMap contributors"
MOST_AT_A_JUNCTION, MOST_HOPS = 3, 4
_NO_VALUE = ("nan", "none", "null", "n/a", "<null>")
_SERIAL = re.compile(r"[A-Za-z]{0,4}[ _]?-?\d[\d\-_.:/ ()]*( back)?")


@lru_cache(maxsize=1024)
def plain_header(header: str) -> str:
    return re.sub(r"[\W_]", "", header.casefold())


def detail(component: Component, columns: Sequence[str]) -> str:
    """Its text in the first of these further columns that has any, however the header is capitalised."""
    given = {plain_header(name): text for name, text in component.extra if text.lower() not in _NO_VALUE}
    return next((given[column] for column in columns if column in given), "")


@lru_cache(maxsize=4096)
def _first_listed(text: str) -> str:
    """OSMnx lists the names of a road that changes its name along the way."""
    if len(text) < 1_000 and re.fullmatch(r"\[['\"].*['\"]\]", text):
        try:
            return min(map(str, ast.literal_eval(text)))
        except (ValueError, SyntaxError, TypeError):
            pass
    return text


def _loosely(text: str) -> frozenset[str]:
    """The same for “A / B” and “b & a”."""
    return frozenset(" ".join(part.split()) for part in re.split(r"/|&| and ", text.casefold()))


def _told_apart(labels: Mapping[str, str]) -> dict[str, str]:
    counts = Counter(labels.values())
    return {id: own if own == id or counts[own] == 1 else f"{own} [{id}]" for id, own in labels.items()}


class Names:
    """
    >>> roads = [("e1", "1", "2", "Park Way"), ("e2", "2", "3", "Highland Avenue"), ("e3", "3", "4", "Highland Avenue")]
    >>> names = Names([Component(id, tail, head, extra={"name": name}) for id, tail, head, name in roads])
    >>> names.node("2"), names.component("e1"), names.summary(["e2", "e3"])
    ('Highland Avenue / Park Way', 'Park Way', ['Highland Avenue (whole street)'])
    """

    def __init__(self, components: Sequence[Component]) -> None:
        self._all = components
        self._own = {c.id: _first_listed(own) for c in components if c.extra and (own := detail(c, NAME_COLUMNS))}

    def __bool__(self) -> bool:
        """Whether anything has a name."""
        return bool(self._own)

    @cached_property
    def are_from_osm(self) -> bool:
        """By OpenStreetMap's own tags, which outlast a CSV."""
        return any(detail(component, ("highway", "osmid", "osmwayid", "fclass")) for component in self._all[:50])

    def node(self, node: str) -> str:
        return self._nodes.get(node, node) if self else node

    def component(self, id: str) -> str:
        return self._components.get(id, id) if self else id

    def street(self, id: str) -> str:
        return self._own.get(id) or (UNNAMED if self and _SERIAL.fullmatch(id) else id)

    def place(self, component: Component) -> str:
        if component.kind == "node":
            return f"node {self.node(component.tail)}"
        return f"{self.node(component.tail)} {'→' if component.kind == 'arc' else '↔'} {self.node(component.head)}"

    def route(self, nodes: Sequence[str], ids: Sequence[str]) -> list[str]:
        """Its start, the streets and its end; or if its junctions have names of their own, those."""
        if not (self and all(map(_SERIAL.fullmatch, nodes[1:-1]))):
            return list(map(self.node, nodes))
        streets = [street for street, _ in groupby(self._own[id] for id in ids if id in self._own)]
        return [self.node(nodes[0]), *streets, self.node(nodes[-1])]

    @cached_property
    def _arcs(self) -> list[Component]:
        return [component for component in self._all if component.kind != "node"]

    @cached_property
    def _streets_at(self) -> dict[str, list[str]]:
        met = defaultdict[str, set[str]](set)
        for arc in self._arcs:
            for end in (arc.tail, arc.head):
                met[end].add(self._own.get(arc.id, ""))
        return {node: sorted(streets - {""}) for node, streets in met.items()}

    @cached_property
    def _neighbours(self) -> dict[str, set[str]]:
        found = defaultdict(set)
        for arc in self._arcs:
            found[arc.tail].add(arc.head)
            found[arc.head].add(arc.tail)
        return found

    def _street_near(self, node: str, other_than: Sequence[str]) -> str:
        front = {node}
        for _ in range(MOST_HOPS):
            front = {far for own in front for far in self._neighbours[own] if len(self._neighbours[far]) < 20}
            if found := {street for own in front for street in self._streets_at[own] if street not in other_than}:
                return min(found)
        return ""

    @cached_property
    def _landmarks(self) -> dict[str, str]:
        """The nodes with a name of their own."""
        named = {c.tail: self._own[c.id] for c in self._all if c.kind == "node" and c.id in self._own}
        return {node: node for node in self._streets_at if not _SERIAL.fullmatch(node)} | named

    @cached_property
    def _nodes(self) -> dict[str, str]:
        def by_streets(node: str, streets: list[str]) -> str:
            if len(streets) > 1:
                return " / ".join(streets[:MOST_AT_A_JUNCTION])
            start = "End of " * (len(self._neighbours[node]) == 1) + streets[0] if streets else "Junction"
            return f"{start} near {near}" if (near := self._street_near(node, streets)) else start

        return _told_apart({node: by_streets(node, own) for node, own in self._streets_at.items()} | self._landmarks)

    def _stretch(self, arc: Component, word: str) -> str:
        """From which cross street to which."""
        street = self._own.get(arc.id)

        def crossing(node: str) -> str:
            others = (own for own in self._streets_at[node] if own != street)
            return self._landmarks.get(node) or next(others, "the end" * (len(self._neighbours[node]) == 1))

        start, end = crossing(arc.tail), crossing(arc.head)
        if start and end and start != end:
            return f"{start} {word} {end}"
        if start == end:
            near = "" if start else self._street_near(arc.tail, [street or ""])
            return f"at {start}" if start else near and f"near {near}"
        return f"from {start}" if start else f"toward {end}" if arc.kind == "arc" else f"from {end}"

    @cached_property
    def _components(self) -> dict[str, str]:
        counts = Counter(self.street(arc.id) for arc in self._arcs)

        def label(component: Component) -> str:
            if component.kind == "node":
                return self.node(component.tail) if _SERIAL.fullmatch(component.id) else component.id
            street = self.street(component.id)
            stretch = self._stretch(component, "to") if counts[street] > 1 or street == UNNAMED else ""
            return f"{street} ({stretch})" if stretch else street

        return _told_apart({component.id: label(component) for component in self._all})

    @cached_property
    def twins(self) -> dict[str, str]:
        """For each arc that is one direction of a road, the other direction."""
        waiting, twins = defaultdict[tuple[str, str, str], list[Component]](list), {}
        for arc in (arc for arc in self._arcs if arc.kind == "arc" and arc.tail != arc.head):
            street = self._own.get(arc.id, "")
            if others := waiting.get((arc.head, arc.tail, street)):
                others.remove(
                    twin := min(
                        others, key=lambda own: abs(float(own.transit_time or 0) - float(arc.transit_time or 0))
                    )
                )
                twins[arc.id], twins[twin.id] = twin.id, arc.id
            else:
                waiting[arc.tail, arc.head, street].append(arc)
        return twins

    @cached_property
    def groups(self) -> dict[str, tuple[str, ...]]:
        """Whole streets, and then both directions of a stretch, by their names."""
        streets = defaultdict(list)
        for arc in (arc for arc in self._arcs if arc.id in self._own):
            streets[self._own[arc.id]].append(arc.id)
        found = {f"{street} (whole street)": tuple(ids) for street, ids in sorted(streets.items()) if len(ids) > 1}
        pairs = {}
        for arc in (arc for arc in self._arcs if self.twins.get(arc.id, "") > arc.id):
            if not self:
                pairs[arc.id] = f"{arc.id} and {self.twins[arc.id]} (both ways)"
            elif len(streets.get(self._own.get(arc.id, ""), ())) != 2:
                where = ", ".join(filter(None, (self._stretch(arc, "–"), "both ways")))
                pairs[arc.id] = f"{self.street(arc.id)} ({where})"
        return found | {label: (id, self.twins[id]) for id, label in _told_apart(pairs).items()}

    def summary(self, ids: Iterable[str]) -> list[str]:
        """Their names, in as few as the `groups` allow."""
        labels = dict.fromkeys(ids, "")
        for label, members in self.groups.items() if len(labels) > 1 else ():
            if all(labels.get(id) == "" for id in members):
                labels |= dict.fromkeys(members, label)
        return list(dict.fromkeys(label or self.component(id) for id, label in labels.items()))

    @cached_property
    def _nodes_by_name(self) -> dict[frozenset[str], list[str]]:
        found = defaultdict(list)
        for node, label in self._nodes.items():
            for name in {_loosely(label), _loosely(label.removesuffix(f" [{node}]"))}:
                found[name].append(node)
        return found

    @cached_property
    def _node_by_label(self) -> dict[str, str]:
        return {label: node for node, label in self._nodes.items()}

    def nodes_called(self, text: str) -> list[str]:
        """Those of that name; or else the junctions at which all the streets that it names meet."""
        if not self:
            return []
        if text in self._node_by_label:
            return [self._node_by_label[text]]
        if found := self._nodes_by_name.get(wanted := _loosely(text)):
            return found
        return [node for node, streets in self._streets_at.items() if wanted <= set(map(str.casefold, streets))]

    @cached_property
    def _components_by_name(self) -> dict[str, tuple[str, ...]]:
        found: dict[str, tuple[str, ...]] = {label: (id,) for id, label in self._components.items()}
        found |= self.groups
        return {
            name.casefold(): ids
            for label, ids in found.items()
            for name in (label, label.removesuffix(" (whole street)"))
        }

    def components_called(self, text: str) -> tuple[str, ...]:
        """A street's name means all of it."""
        return self._components_by_name.get(" ".join(text.casefold().split()), ())
