"""Name roads, junctions and districts as one would aloud, for headlines, sentences and the labels of a map."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import chain, count
from typing import TYPE_CHECKING

from sfncore.model.component import Component
from sfncore.model.streets import UNNAMED, StreetMap, is_serial

if TYPE_CHECKING:
    from sfncore.model.names import Names

AREA_COLUMN = "area"
AREA_SEPARATOR = "|"  # between the areas of a junction that serves several
SHARE_OF_A_LOCAL_STREET = 0.5  # an area may go by a street if it has more than this share of that street's junctions

_LONG_NUMBER = re.compile(r"-?\d{4,}")
# A number, a code such as "E01000001", or what a census calls its units. "Zone 3" and "B2" are names that people know.
_AREA_CODE = re.compile(r"(?i)\d\S*|\S*\d{4}\S*|(area|block|block group|census block|census tract|tract|taz) \d.*")


def is_area_code(name: str) -> bool:
    """Return whether the `name` of an area is a mere code, such as a census gives."""
    return _AREA_CODE.fullmatch(name) is not None


class SpokenNames:
    """`SpokenNames` gives the names for people, which hold no id wherever a street has a name.

    Two things may have the same spoken name. So tables and pickers use the labels of `Names`, which are unique.

    Parameters
    ----------
    names, streets, components
        The unique labels of a network, its streets, and all its components.

    Examples
    --------
    >>> from sfncore import Network
    >>> roads = [("1", "2", "Park Way"), ("2", "3", "Park Way"), ("2", "4", "Mill Lane")]
    >>> town = Network([Component(f"e{tail}{head}", tail, head, extra={"name": name}) for tail, head, name in roads])
    >>> town.names.spoken.junction("2"), town.names.spoken.road("e23")
    ('Park Way at Mill Lane', 'Park Way (Mill Lane to the end)')
    """

    def __init__(self, names: "Names", streets: StreetMap, components: Sequence[Component]) -> None:
        self._names = names
        self._streets = streets
        self._components = components

    def road(self, id: str) -> str:
        """Return the name of the component with this `id`: its street and, if need be, its cross streets."""
        if node := self._node_by_component.get(id):
            return self.junction(node) if self._names and is_serial(id) else id
        name = self._names.component(id).removesuffix(f" [{id}]")
        if name == UNNAMED or _LONG_NUMBER.fullmatch(name):
            return f"road {id}"
        return name

    def roads(self, ids: Iterable[str]) -> list[str]:
        """Return names for the components with these `ids`. A whole street, or both ways of a stretch, has just one."""
        chosen = list(ids)
        id_by_label = {self._names.component(id): id for id in chosen}
        names = []
        for label in self._names.summary(chosen):
            if label in id_by_label:
                names.append(self.road(id_by_label[label]))
            else:
                names.append(label.removesuffix(f" [{self._names.groups[label][0]}]"))
        return list(dict.fromkeys(names))

    def street(self, id: str) -> str:
        """Return the shortest name of the component with this `id`: that of its street, if that has one."""
        if id in self._node_by_component or self._names.street(id) in (UNNAMED, id):
            return self.road(id)
        return self._names.street(id)

    def junction(self, node: str) -> str:
        """Return the name of a `node`: the given one, or else one such as "Ashby Avenue at Telegraph Avenue"."""
        if name := self._name_of_junction(node):
            return name
        if self._names or _LONG_NUMBER.fullmatch(node):
            return f"junction {node}"
        return node

    def district(self, name: str) -> str:
        """Return the name of the district that a result calls `name`, which is an area's name or a node's label."""
        if name in self._nodes_by_area:
            return self._names_of_coded_areas.get(name, name)
        nodes = self._names.nodes_called(name)
        return self.junction(nodes[0] if len(nodes) == 1 else name)

    def _name_of_junction(self, node: str) -> str:
        """Return the name of a `node`, or "" if neither it nor any street near it has one."""
        if not is_serial(node) or node in self._streets.landmarks:
            return self._streets.landmarks.get(node, node)
        if not self._names or node not in self._streets.streets_at:
            return ""
        return self._streets.describe_junction_aloud(node)

    @cached_property
    def _node_by_component(self) -> dict[str, str]:
        return {component.id: component.tail for component in self._components if component.kind == "node"}

    @cached_property
    def _nodes_by_area(self) -> dict[str, list[str]]:
        nodes = defaultdict(list)
        for component in self._components:
            if component.kind == "node":
                for area in dict(component.extra).get(AREA_COLUMN, "").split(AREA_SEPARATOR):
                    if area.strip():
                        nodes[area.strip()].append(component.tail)
        return dict(nodes)

    @cached_property
    def _names_of_coded_areas(self) -> dict[str, str]:
        """Return a name for each area that has a mere code. Areas that no name tells apart get a number."""
        names: dict[str, str] = {}
        taken: set[str] = set()
        for area, nodes in self._nodes_by_area.items():
            if not is_area_code(area):
                continue
            fitting = self._names_for_an_area(nodes) or [area if " " in area else f"area {area}"]
            numbered = (f"{fitting[0]} (no. {number})" for number in count(2))
            names[area] = next(name for name in chain(fitting, numbered) if name not in taken)
            taken.add(names[area])
        return names

    def _names_for_an_area(self, nodes: Sequence[str]) -> list[str]:
        """Return the names that fit an area of these `nodes`, the best first.

        A street that lies mostly in the area is enough. One that runs on through the town needs a cross street.
        """
        streets_at = self._streets.streets_at
        inside = Counter(street for node in nodes for street in streets_at.get(node, ()))
        local_streets = [
            street
            for street, junctions in inside.most_common()
            if junctions > 1 and junctions > SHARE_OF_A_LOCAL_STREET * self._streets.junction_counts[street]
        ]

        def centrality(node: str) -> int:
            return sum(sorted(inside[street] for street in streets_at.get(node, ()))[-2:])

        central_first = [self._name_of_junction(node) for node in sorted(nodes, key=centrality, reverse=True)]
        by_street = [f"the {street.removeprefix('The ')} area" for street in local_streets]
        return by_street + [_area_around(junction) for junction in central_first if junction]


def _area_around(junction: str) -> str:
    preposition = "at" if junction.startswith("the end of ") else "around"
    return f"the area {preposition} {junction}"
