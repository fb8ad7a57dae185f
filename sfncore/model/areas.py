"""Keep track of the named areas, such as census blocks, whose amounts were spread over a network's junctions.

A junction's row names its area in an extra column, so that the areas outlast saving. A junction that serves several
areas names them all, and a second column says how much of its amount comes from each.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from sfncore.model.network import Network
from sfncore.model.node_cells import with_node_cells
from sfncore.model.numbers import Number, written
from sfncore.model.places import AreaShare, Origin
from sfncore.model.results.chance import Chance, Range
from sfncore.model.spoken_names import AREA_COLUMN, AREA_SEPARATOR

PARTS_COLUMN = "area_parts"
_DECIMALS = 6  # of an area's amount, which is a sum of floats


@dataclass(frozen=True)
class Area:
    """An `Area` sums up the origins that one polygon was spread over.

    Attributes
    ----------
    name
        What the file calls the area. An origin that lies in no area stands for itself, under its own name.
    amount
        What has to leave it.
    cut_off
        The share of that amount which is cut off on average. Its bounds and its interval hold even if all the
        junctions are cut off together.
    """

    name: str
    amount: Number
    cut_off: Chance

    @property
    def amount_cut_off(self) -> float:
        """Return the amount that is cut off on average."""
        return self.amount * self.cut_off.value


def with_areas(network: Network, amounts: Mapping[str, Mapping[str, Decimal]]) -> Network:
    """Return a copy of a network whose junctions belong to these areas, and to no others.

    Parameters
    ----------
    network
        The network. A junction that has no row of its own gets one.
    amounts
        By node, and then by the name of an area, the amount that the node has from it. The name "" stands for what
        comes from no area.
    """
    former_origins = dict.fromkeys(areas_by_origin(network), "")
    in_areas = {node: by_area for node, by_area in amounts.items() if any(by_area)}
    names = {node: _names_cell(by_area) for node, by_area in in_areas.items()}
    parts = {node: _parts_cell(by_area) for node, by_area in in_areas.items()}
    named = with_node_cells(network, AREA_COLUMN, former_origins | names, "area")
    return with_node_cells(named, PARTS_COLUMN, former_origins | parts, "area")


def _names_cell(areas: Iterable[str]) -> str:
    return f" {AREA_SEPARATOR} ".join(name.replace(AREA_SEPARATOR, "/") for name in areas)


def _parts_cell(amount_by_area: Mapping[str, Decimal]) -> str:
    if len(amount_by_area) == 1:
        return ""
    return " ".join(written(amount) for amount in amount_by_area.values())


def areas_by_origin(network: Network) -> dict[str, tuple[AreaShare, ...]]:
    """Return, for each source of a `network` that lies in an area, the areas with their shares of its amount."""
    sources = set(network.sources)
    areas = {}
    for component in network.components:
        if component.kind == "node" and component.tail in sources:
            cells = dict(component.extra)
            if AREA_COLUMN in cells:
                areas[component.tail] = _shares(cells[AREA_COLUMN], cells.get(PARTS_COLUMN, ""))
    return areas


def _shares(names_cell: str, parts_cell: str) -> tuple[AreaShare, ...]:
    """Return the areas that a junction's cells name. If its parts are missing or were mistyped, they share alike."""
    names = [name.strip() for name in names_cell.split(AREA_SEPARATOR)]
    parts = [float(part) for part in parts_cell.split() if part.replace(".", "", 1).isdecimal()]
    if len(parts) != len(names) or not 0 < sum(parts) < float("inf"):
        parts = [1.0] * len(names)
    total = sum(parts)
    return tuple(AreaShare(name, part / total) for name, part in zip(names, parts, strict=True))


def with_names(origins: Iterable[Origin], network: Network) -> tuple[Origin, ...]:
    """Return the `origins` with their labels and their areas in a `network`, and with what sentences call those."""
    names = network.names
    areas = areas_by_origin(network)
    named = []
    for origin in origins:
        label = names.node(origin.node)
        shares = areas.get(origin.node, ())
        spoken_names = {label: names.spoken.junction(origin.node)}
        spoken_names |= {area.name: names.spoken.district(area.name) for area in shares if area.name}
        named.append(replace(origin, name=label, areas=shares, spoken_names=spoken_names))
    return tuple(named)


def summed_by_area(origins: Sequence[Origin]) -> tuple[Area, ...]:
    """Return the areas of some `origins` in the order of their first mention, or nothing if none lies in an area."""
    if not any(origin.areas for origin in origins):
        return ()
    parts_by_name: dict[str, list[tuple[float, Chance]]] = defaultdict(list)
    for origin in origins:
        for name, share in origin.areas or [AreaShare("", 1)]:
            if origin.amount * share:
                parts_by_name[name or origin.name or origin.node].append((origin.amount * share, origin.cut_off))
    return tuple(_area(name, parts) for name, parts in parts_by_name.items())


def _area(name: str, parts: Sequence[tuple[float, Chance]]) -> Area:
    """Return the area that consists of these amounts, each with its chance of being cut off."""
    amounts = [amount for amount, _ in parts]
    chances = [chance for _, chance in parts]
    total = sum(amounts)

    def mean(values: Iterable[float]) -> float:
        return sum(amount * value for amount, value in zip(amounts, values, strict=True)) / total

    def mean_range(ranges: Sequence[Range]) -> Range:
        return mean(low for low, _ in ranges), mean(high for _, high in ranges)

    interval = None
    complement_interval = None
    if any(chance.interval for chance in chances):
        interval = mean_range([chance.likely_range for chance in chances])
        complement_interval = mean_range([chance.opposite.likely_range for chance in chances])
    cut_off = Chance(
        value=mean(chance.value for chance in chances),
        bounds=mean_range([chance.bounds for chance in chances]),
        interval=interval,
        complement=mean(chance.complement for chance in chances),
        complement_bounds=mean_range([chance.complement_bounds for chance in chances]),
        complement_interval=complement_interval,
        samples=max(chance.samples for chance in chances),
    )
    return Area(name, tidy_amount(total), cut_off)


def tidy_amount(total: float) -> Number:
    """Return a `total` of floats without their noise, and as an int if it is whole."""
    amount = round(float(total), _DECIMALS)
    return int(amount) if amount.is_integer() else amount
