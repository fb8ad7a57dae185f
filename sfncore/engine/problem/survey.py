"""A network's components as arrays. Each network is read through once, however many questions are put to it."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property, lru_cache
from typing import NamedTuple, TypeVar

import numpy as np

from sfncore.engine.flows.graph import SINK, SOURCE
from sfncore.engine.jit import Ints
from sfncore.engine.problem.pruning import Mask
from sfncore.model.bulk import in_bulk
from sfncore.model.changes import shares_of
from sfncore.model.hazards import Level
from sfncore.model.network import Network
from sfncore.model.states import States

Item = TypeVar("Item", bound=Hashable)


class Struck(NamedTuple):
    """The components that a level strikes, and the states that it leaves each."""

    places: Ints
    states: Ints


@dataclass(frozen=True, eq=False)
class Survey:
    """All by component. Most components are alike, so states and times are numbers in a list of the distinct ones."""

    ends: Ints  # tail and head; 0 is the source and 1 every sink
    nodes: int
    is_node: Mask
    is_two_way: Mask
    states: Ints
    distinct_states: list[States]
    time: Ints
    distinct_times: list[Decimal | None]
    hazards: list[list[Struck]]  # by hazard and level
    ports: Ints  # if the ends are kept apart: the tail and head of an arc to each source, and from each sink

    @cached_property
    def is_struck(self) -> Mask:
        mask = np.zeros(len(self.states), bool)
        for levels in self.hazards:
            for level in levels:
                mask[level.places] = True
        return mask


def numbered(items: Iterable[Item]) -> tuple[Ints, list[Item]]:
    numbers: dict[Item, int] = {}
    return np.array([numbers.setdefault(item, len(numbers)) for item in items], np.int64), list(numbers)


@lru_cache(maxsize=4)
@in_bulk()
def survey_of(network: Network, apart: bool) -> Survey:
    """The sources act as one and so do the sinks, unless they are kept `apart`."""
    (sources, sinks), components = network.ends(), network.components
    number = {name: index + 2 for name, index in network.node_numbers.items()}
    number |= {} if apart else dict.fromkeys(sources, SOURCE) | dict.fromkeys(sinks, SINK)
    ports = [(SOURCE, number[name]) for name in sources] + [(number[name], SINK) for name in sinks]
    ends = np.array([[number[c.tail] for c in components], [number[c.head or c.tail] for c in components]], np.int64).T
    kind, kinds = numbered(c.kind for c in components)
    states = numbered((c.capacities, c.probabilities) for c in components)
    is_node, is_two_way = (np.array([own == wanted for own in kinds])[kind] for wanted in ("node", "link"))
    times = numbered(c.transit_time for c in components)
    return Survey(
        ends,
        len(number) + 2,
        is_node,
        is_two_way,
        *states,
        *times,
        _strikes(network, *states),
        np.array(ports * apart, np.int64).reshape(-1, 2),
    )


def _strikes(network: Network, states: Ints, distinct: list[States]) -> list[list[Struck]]:
    """Adds the states that they leave to `distinct`."""
    place_of = {component.id: at for at, component in enumerate(network.components if network.hazards else ())}
    numbers: dict[States, int] = {}

    def struck(level: Level) -> Struck:
        places = np.fromiter(map(place_of.__getitem__, level.strikes), np.int64)
        kind, kinds = numbered(level.strikes.values())
        pairs, which = np.unique(states[places] * len(kinds) + kind, return_inverse=True)
        left = (shares_of(distinct[pair // len(kinds)][0][-1], kinds[pair % len(kinds)]) for pair in pairs.tolist())
        return Struck(
            places, len(distinct) + np.array([numbers.setdefault(own, len(numbers)) for own in left], np.int64)[which]
        )

    hazards = [list(map(struck, hazard.levels)) for hazard in network.hazards]
    distinct += numbers
    return hazards
