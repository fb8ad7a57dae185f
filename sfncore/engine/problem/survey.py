"""A network's components as arrays. Each network is read through once, however many questions are put to it."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from typing import TypeVar

import numpy as np

from sfncore.engine.flows.graph import SINK, SOURCE
from sfncore.engine.jit import Ints
from sfncore.engine.problem.pruning import Mask
from sfncore.model.bulk import in_bulk
from sfncore.model.network import Network
from sfncore.model.states import States

Item = TypeVar("Item", bound=Hashable)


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


def numbered(items: Iterable[Item]) -> tuple[Ints, list[Item]]:
    numbers: dict[Item, int] = {}
    return np.array([numbers.setdefault(item, len(numbers)) for item in items], np.int64), list(numbers)


@lru_cache(maxsize=4)
@in_bulk()
def survey_of(network: Network) -> Survey:
    (source, sinks), components = network.terminals(), network.components
    number = {name: index + 2 for name, index in network.node_numbers.items()}
    number |= {source: SOURCE} | dict.fromkeys(sinks, SINK)
    ends = np.array([[number[c.tail] for c in components], [number[c.head or c.tail] for c in components]], np.int64).T
    kind, kinds = numbered(c.kind for c in components)
    states = numbered((c.capacities, c.probabilities) for c in components)
    is_node, is_two_way = (np.array([own == wanted for own in kinds])[kind] for wanted in ("node", "link"))
    return Survey(ends, len(number) + 2, is_node, is_two_way, *states, *numbered(c.transit_time for c in components))
