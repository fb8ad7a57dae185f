"""Describe junctions and stretches of road by the streets that meet there."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property

from sfncore.model.component import Component

UNNAMED = "Unnamed road"
MOST_AT_A_JUNCTION = 3  # streets in the name of a junction
MOST_HOPS = 4  # how far to look for a street nearby
HUB_NEIGHBOURS = 20  # that search does not enter a node with this many neighbours
_SERIAL_ID = re.compile(r"[A-Za-z]{0,4}[ _]?-?\d[\d\-_.:/ ()]*( back)?")
_UUID = re.compile(r"(?i)\{?[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}\}?")


def is_serial(id: str) -> bool:
    """Return whether an `id` is a mere number, such as "e12" or "4-7 back", which means nothing to a person."""
    return bool(_SERIAL_ID.fullmatch(id) or _UUID.fullmatch(id))


class StreetMap:
    """A street map knows which streets meet at each node. It works everything out on first use.

    Parameters
    ----------
    components
        All the components of a network.
    given_names
        By id, the name of each component that has one.
    """

    def __init__(self, components: Sequence[Component], given_names: Mapping[str, str]) -> None:
        self._components = components
        self._given_names = given_names

    @cached_property
    def arcs(self) -> list[Component]:
        """Return the arcs and the links."""
        return [component for component in self._components if component.kind != "node"]

    @cached_property
    def streets_at(self) -> dict[str, list[str]]:
        """Return, for each end of an arc, the names of the streets that meet there in alphabetical order."""
        streets: dict[str, set[str]] = defaultdict(set)
        for arc in self.arcs:
            street = self._given_names.get(arc.id, "")
            streets[arc.tail].add(street)
            streets[arc.head].add(street)
        return {node: sorted(names - {""}) for node, names in streets.items()}

    @cached_property
    def landmarks(self) -> dict[str, str]:
        """Return the nodes that have a name of their own, as their id or in their row, each with that name."""
        landmarks = {node: node for node in self.streets_at if not is_serial(node)}
        for component in self._components:
            if component.kind == "node" and component.id in self._given_names:
                landmarks[component.tail] = self._given_names[component.id]
        return landmarks

    @cached_property
    def junction_counts(self) -> Counter[str]:
        """Return the number of junctions along each street."""
        return Counter(street for streets in self.streets_at.values() for street in streets)

    def describe_junction_aloud(self, node: str) -> str:
        """Return a name for a `node` that fits in a sentence, with the longer street first, or "" if none is near."""
        streets = sorted(self.streets_at[node], key=lambda street: -self.junction_counts[street])
        if len(streets) > 1:
            return f"{streets[0]} at {streets[1]}"
        if streets and self._is_dead_end(node):
            return f"the end of {streets[0]}"
        nearby = self._street_near(node, other_than=streets)
        if not streets:
            return f"a junction near {nearby}" if nearby else ""
        return f"{streets[0]} near {nearby}" if nearby else streets[0]

    def describe_junction(self, node: str) -> str:
        """Return a name for a `node`, such as "Mill Lane / Park Way" or "End of Mill Lane near Park Way"."""
        streets = self.streets_at[node]
        if len(streets) > 1:
            return " / ".join(streets[:MOST_AT_A_JUNCTION])
        if not streets:
            name = "Junction"
        elif self._is_dead_end(node):
            name = f"End of {streets[0]}"
        else:
            name = streets[0]
        nearby = self._street_near(node, other_than=streets)
        return f"{name} near {nearby}" if nearby else name

    def describe_stretch(self, arc: Component, joining_word: str) -> str:
        """Return where on its street an `arc` lies, or "" if nothing tells.

        If both ends have different cross streets, the `joining_word` stands between them: "Mill Lane to Park Way".
        """
        street = self._given_names.get(arc.id, "")
        start = self._crossing(arc.tail, street)
        end = self._crossing(arc.head, street)
        if start and end:
            return f"at {start}" if start == end else f"{start} {joining_word} {end}"
        if start:
            return f"from {start}"
        if end:
            return f"toward {end}" if arc.kind == "arc" else f"from {end}"
        nearby = self._street_near(arc.tail, other_than=[street])
        return f"near {nearby}" if nearby else ""

    def _crossing(self, node: str, street: str) -> str:
        """Return what marks a `node` along a `street`: a landmark, a cross street, "the end", or else ""."""
        if landmark := self.landmarks.get(node):
            return landmark
        for cross_street in self.streets_at[node]:
            if cross_street != street:
                return cross_street
        return "the end" if self._is_dead_end(node) else ""

    @cached_property
    def _neighbours(self) -> dict[str, set[str]]:
        neighbours = defaultdict(set)
        for arc in self.arcs:
            neighbours[arc.tail].add(arc.head)
            neighbours[arc.head].add(arc.tail)
        return neighbours

    def _is_dead_end(self, node: str) -> bool:
        return len(self._neighbours[node]) == 1

    def _street_near(self, node: str, other_than: Sequence[str]) -> str:
        """Return the street that is the fewest arcs away from a `node`, or "" if none is near."""
        neighbours = self._neighbours
        frontier = {node}
        for _ in range(MOST_HOPS):
            frontier = {far for near in frontier for far in neighbours[near] if len(neighbours[far]) < HUB_NEIGHBOURS}
            streets = {street for far in frontier for street in self.streets_at[far] if street not in other_than}
            if streets:
                return min(streets)
        return ""
