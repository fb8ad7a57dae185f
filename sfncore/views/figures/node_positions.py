"""Where to draw each node."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from statistics import fmean

from sfncore.model.network import Network

Spot = tuple[float, float]


def given_positions(network: Network) -> dict[str, Spot] | None:
    """The file's coordinates, if it has them for most nodes. The rest go near their neighbours."""
    spots = {c.tail: (float(c.position[0]), float(c.position[1])) for c in network.components if c.position}
    if 2 * len(set(spots.values())) <= len(network.nodes):
        return None
    neighbours, (xs, ys) = _neighbours(network), zip(*spots.values(), strict=True)
    nudge = max(max(xs) - min(xs), max(ys) - min(ys)) / 30
    for node in network.nodes:
        if node not in spots:
            near = [spots[other] for other in neighbours[node] if other in spots] or [(min(xs), min(ys))]
            spots[node] = fmean(x for x, _ in near) + nudge, fmean(y for _, y in near) + nudge
    return spots


def flow_positions(network: Network) -> dict[str, Spot]:
    """Columns by the number of arcs from the source, with the sinks last."""
    neighbours, sinks = _neighbours(network), set(network.sinks)
    column: dict[str, int] = {}
    for start in filter(None, (network.source, *network.nodes)):
        front, depth = [start] * (start not in column and start not in sinks), 0 if not column else 1
        while front:
            column |= dict.fromkeys(front, depth)
            ahead = (other for node in front for other in neighbours[node])
            front, depth = (
                [node for node in dict.fromkeys(ahead) if node not in column and node not in sinks],
                depth + 1,
            )
    column |= dict.fromkeys(network.sinks, max(column.values(), default=0) + 1)
    return in_columns(column, neighbours)


def in_columns(column: Mapping[str, int], neighbours: Mapping[str, Sequence[str]]) -> dict[str, Spot]:
    """Order each column by the mean height of its nodes' neighbours, which untangles most crossings."""
    columns: dict[int, list[str]] = defaultdict(list)
    for node, index in column.items():
        columns[index].append(node)
    height: dict[str, float] = {}

    def pull(node: str) -> float:
        return -_mean(height[other] for other in neighbours[node] if other in height)

    for _ in range(4 if len(column) < 2_000 else 1):
        for index in sorted(columns):
            nodes = columns[index] = sorted(columns[index], key=pull)
            height |= {node: (len(nodes) - 1) / 2 - place for place, node in enumerate(nodes)}
    scale = max(1, len(columns) - 1) / max(1, *(len(nodes) - 1 for nodes in columns.values())) / 2
    return {node: (index, height[node] * scale) for node, index in column.items()}


def _mean(values: Iterable[float]) -> float:
    known = list(values)
    return sum(known) / len(known) if known else 0.0


def _neighbours(network: Network) -> dict[str, list[str]]:
    neighbours = defaultdict(list)
    for arc in network.arcs:
        neighbours[arc.tail].append(arc.head)
        neighbours[arc.head].append(arc.tail)
    return neighbours
