"""An order of components that keeps the frontier of a sweep narrow."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from sfncore.engine.flows.graph import SINK, SOURCE
from sfncore.engine.problem.topology import Arc

WIDEST_SEARCHED = 64


class Order(NamedTuple):
    effort: float
    width: int
    components: list[int]
    arcs: Sequence[Sequence[Arc]]  # by component; reversed if the sweep starts at the sink


def narrow_order(arcs: Sequence[Sequence[Arc]]) -> Order:
    """The most promising of several orders, starting from either end."""
    flip = {SOURCE: SINK, SINK: SOURCE}
    mirrored = [[(flip.get(head, head), flip.get(tail, tail)) for tail, head in own] for own in arcs]
    return min((order for graph in (arcs, mirrored) for order in _orders(graph)), key=lambda order: order.effort)


def _orders(arcs: Sequence[Sequence[Arc]]) -> Iterator[Order]:
    ends = [{node for arc in own for node in arc} - {SINK} for own in arcs]
    neighbours: dict[int, dict[int, None]] = defaultdict(dict)
    for own in arcs:
        for tail, head in own:
            if SINK not in (tail, head):
                neighbours[tail][head] = neighbours[head][tail] = None
    by_file = {node: node for nodes in ends for node in nodes}
    for rank in filter(None, (_ranks(neighbours, greedy=False), _ranks(neighbours, greedy=True), by_file)):
        spans = [sorted(rank.get(node, len(rank)) for node in nodes) for nodes in ends]
        for keys in (spans, [span[::-1] for span in spans]):
            components = sorted(range(len(arcs)), key=keys.__getitem__)
            yield Order(*_measure([ends[component] - {SOURCE} for component in components]), components, arcs)


def _ranks(neighbours: dict[int, dict[int, None]], *, greedy: bool) -> dict[int, int] | None:
    """Number the nodes outward from the source: breadth first, or always the node that widens the front least."""
    rank: dict[int, int] = {}
    front, seen = [SOURCE], {SOURCE}
    while front:
        if len(front) > WIDEST_SEARCHED:
            return None
        node = min(front, key=lambda node: sum(other not in seen for other in neighbours[node])) if greedy else front[0]
        front.remove(node)
        rank[node] = len(rank)
        front += [other for other in neighbours[node] if other not in seen]
        seen.update(neighbours[node])
    return rank


def _measure(ends: list[set[int]]) -> tuple[float, int]:
    last = {node: turn for turn, nodes in enumerate(ends) for node in nodes}
    frontier: set[int] = set()
    effort, width = 0.0, 0
    for turn, nodes in enumerate(ends):
        frontier |= nodes
        width = max(width, len(frontier))
        frontier -= {node for node in nodes if last[node] == turn}
        effort += 4.0 ** min(len(frontier), 200)
    return effort * 2.0 ** min(max(width, 6), 200), width
