"""Say what people call a network's roads and junctions, and find them by those names."""

import ast
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property, lru_cache
from itertools import groupby

from sfncore.model.component import Component, describe_place
from sfncore.model.spoken_names import SpokenNames
from sfncore.model.streets import UNNAMED, StreetMap, is_serial

# Columns are named as `plain_header` gives them.
NAME_COLUMNS = ("name", "streetname", "roadname", "street", "fullname", "stname", "ref")
OSM_COLUMNS = ("highway", "osmid", "osmwayid", "fclass")
CLASS_COLUMNS = ("highway", "fclass", "class", "roadclass", "roadtype", "facilitytype", "linktype", "type", "notetype")
DERIVED_CLASS_COLUMN = "highway_derived"  # marks a class that a reader has put into OpenStreetMap's words
SHAPE_COLUMNS = ("geometry", "wkt", "geom", "thegeom")
COST_COLUMN = "hardencost"
PART_OF_COLUMN = "part_of"  # as it is written: the id of the road that a piece was cut from

WHOLE_STREET = " (whole street)"
OSM_CREDIT = "© OpenStreetMap contributors"
ROWS_SEARCHED = 50  # for a column that tells what kind of network it is
LONGEST_LIST = 1_000  # characters; a longer cell is not parsed as a list of names
_NO_VALUE = ("nan", "none", "null", "n/a", "<null>")


@lru_cache(maxsize=1024)
def plain_header(header: str) -> str:
    """Return a `header` in lower case, with only its letters and digits."""
    return re.sub(r"[\W_]", "", header.casefold())


def detail(component: Component, columns: Sequence[str]) -> str:
    """Return a component's text in the first of some extra columns that has any, or "" if none has.

    Parameters
    ----------
    component
        The component whose `extra` is read. Texts such as "nan" and "null" count as empty.
    columns
        The headers, as `plain_header` gives them, in order of preference.
    """
    texts = {plain_header(header): text for header, text in component.extra if text.lower() not in _NO_VALUE}
    return next((texts[column] for column in columns if column in texts), "")


class Names:
    """`Names` knows what people call the roads and junctions of a network.

    Without a column of names, everything is called by its id, and the object is false. With one, each component and
    node gets a label that no other has. Sentences and maps use the `spoken` names instead, which need no ids.

    Parameters
    ----------
    components
        All the components of the network.

    Examples
    --------
    >>> roads = [("e1", "1", "2", "Park Way"), ("e2", "2", "3", "Highland Avenue"), ("e3", "3", "4", "Highland Avenue")]
    >>> names = Names([Component(id, tail, head, extra={"name": name}) for id, tail, head, name in roads])
    >>> names.node("2"), names.component("e1"), names.summary(["e2", "e3"])
    ('Highland Avenue / Park Way', 'Park Way', ['Highland Avenue (whole street)'])
    """

    def __init__(self, components: Sequence[Component]) -> None:
        self._components = components
        self._given_names: dict[str, str] = {}
        for component in components:
            if component.extra and (name := detail(component, NAME_COLUMNS)):
                self._given_names[component.id] = _single_name(name)
        self._map = StreetMap(components, self._given_names)

    def __bool__(self) -> bool:
        """Return whether anything has a name."""
        return bool(self._given_names)

    @cached_property
    def noun(self) -> str:
        """Return what one component is called: "road" if they have names or a course on a map, or else "component"."""
        first_rows = self._components[:ROWS_SEARCHED]
        is_a_town = bool(self) or any(detail(component, SHAPE_COLUMNS) for component in first_rows)
        return "road" if is_a_town else "component"

    @cached_property
    def are_from_osm(self) -> bool:
        """Return whether the components have OpenStreetMap's own tags, which outlast saving as CSV."""
        marker = (plain_header(DERIVED_CLASS_COLUMN),)
        first_rows = self._components[:ROWS_SEARCHED]
        return any(detail(component, OSM_COLUMNS) and not detail(component, marker) for component in first_rows)

    @cached_property
    def spoken(self) -> SpokenNames:
        """Return the names of roads, junctions and districts for headlines, sentences and the labels of a map."""
        return SpokenNames(self, self._map, self._components)

    # From ids to names

    def node(self, node: str) -> str:
        """Return the label of a `node`: its own name, or that of the streets which meet there."""
        return self._node_labels.get(node, node) if self else node

    def component(self, id: str) -> str:
        """Return the label of the component with this `id`: its street and, if need be, where on that it lies."""
        return self._component_labels.get(id, id) if self else id

    def street(self, id: str) -> str:
        """Return the name of the street to which the component with this `id` belongs."""
        if name := self._given_names.get(id):
            return name
        return UNNAMED if self and is_serial(id) else id

    def place(self, component: Component) -> str:
        """Return where a `component` lies, as `Component.place` does but with the labels of its nodes."""
        return describe_place(component.kind, self.node(component.tail), self.node(component.head))

    def route(self, nodes: Sequence[str], ids: Sequence[str]) -> list[str]:
        """Return a route as its start, its streets and its end; or as its junctions, if they have names of their own.

        Parameters
        ----------
        nodes
            The nodes along the route, with both ends.
        ids
            The components along it.
        """
        has_named_junctions = not all(is_serial(node) for node in nodes[1:-1])
        if not self._has_named_streets or has_named_junctions:
            return [self.node(node) for node in nodes]
        street_of_each_arc = [self._given_names[id] for id in ids if id in self._given_names]
        streets = [street for street, _ in groupby(street_of_each_arc)]
        return [self.node(nodes[0]), *streets, self.node(nodes[-1])]

    @cached_property
    def _has_named_streets(self) -> bool:
        """Return whether some arc has a name. If only places have, the ids say more than "Unnamed road" would."""
        return any(arc.id in self._given_names for arc in self._map.arcs)

    @cached_property
    def _node_labels(self) -> dict[str, str]:
        if not self._has_named_streets:
            return _told_apart(self._map.landmarks)
        junctions = {node: self._map.describe_junction(node) for node in self._map.streets_at}
        return _told_apart(junctions | self._map.landmarks)

    @cached_property
    def _component_labels(self) -> dict[str, str]:
        arcs_by_street = Counter(self.street(arc.id) for arc in self._map.arcs)

        def label(component: Component) -> str:
            if component.kind == "node":
                return self.node(component.tail) if is_serial(component.id) else component.id
            if not self._has_named_streets:
                return component.id
            street = self.street(component.id)
            is_ambiguous = arcs_by_street[street] > 1 or street == UNNAMED
            if is_ambiguous and (stretch := self._map.describe_stretch(component, "to")):
                return f"{street} ({stretch})"
            return street

        return _told_apart({component.id: label(component) for component in self._components})

    # Groups of components

    @cached_property
    def twins(self) -> dict[str, str]:
        """Return, for each arc that is one direction of a road, the id of the other direction."""
        unpaired: dict[tuple[str, str, str], list[Component]] = defaultdict(list)  # by tail, head and street
        twins = {}
        for arc in self._map.arcs:
            if arc.kind != "arc" or arc.tail == arc.head:
                continue
            street = self._given_names.get(arc.id, "")
            opposite_arcs = unpaired.get((arc.head, arc.tail, street))
            if opposite_arcs:
                twin = _closest_in_time(opposite_arcs, arc)
                opposite_arcs.remove(twin)
                twins[arc.id] = twin.id
                twins[twin.id] = arc.id
            else:
                unpaired[arc.tail, arc.head, street].append(arc)
        return twins

    @cached_property
    def groups(self) -> dict[str, tuple[str, ...]]:
        """Return, by label, the ids of each whole street, and then those of both directions of each stretch."""
        ids_by_street = defaultdict(list)
        for arc in self._map.arcs:
            if arc.id in self._given_names:
                ids_by_street[self._given_names[arc.id]].append(arc.id)
        groups = {street + WHOLE_STREET: tuple(ids) for street, ids in sorted(ids_by_street.items()) if len(ids) > 1}
        for id, label in _told_apart(self._two_way_labels(ids_by_street)).items():
            groups[label] = (id, self.twins[id])
        return groups

    def _two_way_labels(self, ids_by_street: Mapping[str, list[str]]) -> dict[str, str]:
        """Return a label for each pair of twins that is not a whole street, under the lesser of its two ids."""
        labels = {}
        for arc in self._map.arcs:
            twin = self.twins.get(arc.id)
            if twin is None or twin < arc.id:
                continue
            whole_street = ids_by_street.get(self._given_names.get(arc.id, ""), [])
            if not self._has_named_streets:
                labels[arc.id] = f"{arc.id} and {twin} (both ways)"
            elif len(whole_street) != 2:
                stretch = self._map.describe_stretch(arc, "–")
                where = f"{stretch}, both ways" if stretch else "both ways"
                labels[arc.id] = f"{self.street(arc.id)} ({where})"
        return labels

    def summary(self, ids: Iterable[str]) -> list[str]:
        """Return labels for the components with these `ids`, as few as the `groups` allow."""
        chosen = list(dict.fromkeys(ids))
        ungrouped = set(chosen)
        group_labels = {}
        if len(chosen) > 1:
            for label, members in self.groups.items():
                if ungrouped.issuperset(members):
                    ungrouped.difference_update(members)
                    group_labels.update(dict.fromkeys(members, label))
        labels = [self.component(id) if id in ungrouped else group_labels[id] for id in chosen]
        return list(dict.fromkeys(labels))

    # From names to ids

    def nodes_called(self, text: str) -> list[str]:
        """Return the nodes whose label is this `text`; or else those at which all the streets that it names meet."""
        if not self:
            return []
        if text in self._node_by_label:
            return [self._node_by_label[text]]
        wanted = _name_parts(text)
        if nodes := self._nodes_by_name_parts.get(wanted):
            return nodes
        wanted = _name_parts(text.casefold().replace(" at ", " / "))  # as a sentence names a junction
        streets_at = self._map.streets_at
        return [node for node, streets in streets_at.items() if wanted <= {street.casefold() for street in streets}]

    def components_called(self, text: str) -> tuple[str, ...]:
        """Return the ids of the components whose label is this `text`, in any case. A street's name means all of it."""
        return self._components_by_name.get(" ".join(text.casefold().split()), ())

    @cached_property
    def _node_by_label(self) -> dict[str, str]:
        return {label: node for node, label in self._node_labels.items()}

    @cached_property
    def _nodes_by_name_parts(self) -> dict[frozenset[str], list[str]]:
        nodes = defaultdict(list)
        for node, label in self._node_labels.items():
            label_without_id = label.removesuffix(f" [{node}]")
            for parts in {_name_parts(label), _name_parts(label_without_id)}:
                nodes[parts].append(node)
        return nodes

    @cached_property
    def _components_by_name(self) -> dict[str, tuple[str, ...]]:
        ids_by_label: dict[str, tuple[str, ...]] = {label: (id,) for id, label in self._component_labels.items()}
        ids_by_label |= self.groups
        ids_by_name: dict[str, tuple[str, ...]] = {}
        for component in self._components:
            if whole_road := dict(component.extra).get(PART_OF_COLUMN, "").casefold():
                ids_by_name[whole_road] = (*ids_by_name.get(whole_road, ()), component.id)
        for label, ids in ids_by_label.items():
            ids_by_name[label.casefold()] = ids
            ids_by_name[label.removesuffix(WHOLE_STREET).casefold()] = ids
        return ids_by_name


@lru_cache(maxsize=4096)
def _single_name(text: str) -> str:
    """Return a name as it is, or the alphabetically first of a list. OSMnx gives one where a road changes its name."""
    if len(text) < LONGEST_LIST and re.fullmatch(r"\[['\"].*['\"]\]", text):
        try:
            return min(str(name) for name in ast.literal_eval(text))
        except (ValueError, SyntaxError, TypeError):
            pass
    return text


def _name_parts(text: str) -> frozenset[str]:
    """Return the streets in the name of a junction, which are the same for “A / B” and “b & a”."""
    parts = re.split(r"/|&| and ", text.casefold())
    return frozenset(" ".join(part.split()) for part in parts)


def _told_apart(labels: Mapping[str, str]) -> dict[str, str]:
    """Return the `labels` by id, with the id in brackets after each that is not unique."""
    counts = Counter(labels.values())
    return {id: label if label == id or counts[label] == 1 else f"{label} [{id}]" for id, label in labels.items()}


def _closest_in_time(candidates: Iterable[Component], arc: Component) -> Component:
    """Return the candidate whose transit time is nearest to that of the `arc`."""
    time = float(arc.transit_time or 0)
    return min(candidates, key=lambda candidate: abs(float(candidate.transit_time or 0) - time))
