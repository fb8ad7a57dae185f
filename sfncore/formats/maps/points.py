"""Origins and shelters given as points, each moved to its nearest junction."""

from dataclasses import dataclass, replace
from decimal import Decimal

import numpy as np
import shapely

from sfncore.formats.assumptions import Assumptions
from sfncore.formats.maps.layers import Layer, system_of
from sfncore.formats.native.places import Place, places_in
from sfncore.formats.tables.cells import Numerals
from sfncore.formats.tables.table import Table
from sfncore.formats.vocabulary import NETWORK, PLACES, TOTALS
from sfncore.geo.coordinates import LON_LAT, could_be_lon_lat, moved
from sfncore.geo.junctions import nearest_junctions
from sfncore.geo.shapes import geography_of
from sfncore.model.errors import Problems, quoted, refuse
from sfncore.model.names import detail
from sfncore.model.network import Network

FAR, TOO_FAR = 500, 20_000  # metres
MOST_LISTED = 12


@dataclass(frozen=True)
class _Snapped:
    place: Place
    junction: str
    metres: float

    def __str__(self) -> str:
        return quoted(self.place.node) if self.place.node else f"The point in row {self.place.row}"


def layer_of_points(table: Table, network: Network, assumptions: Assumptions) -> Layer:
    """From a table with x and y: in degrees, or else in the network's own coordinates."""
    table = replace(table, rows=[row for row in table.rows if row[1][0].lower() not in TOTALS])
    columns, problems = [NETWORK.find(table.header, axis, {})[0] for axis in "xy"], Problems()
    cells = [cell for at in columns for cell in table.column(at)]
    is_degrees = table.header[columns[1]].lower().startswith("lat")  # which have no thousands
    mark = table.decimal_mark or (("," if any("," in cell for cell in cells) else ".") if is_degrees else None)
    numerals = Numerals(cells, mark, table.delimiter)
    points = np.zeros((len(table.rows), 2))
    for at, (row, cells) in enumerate(table.rows):
        with problems.at(row, "x or y"):
            points[at] = [float(numerals.number(cells[column])) for column in columns]
    problems.raise_if_any()
    system = system_of(LON_LAT if could_be_lon_lat(points) else geography_of(network).system, assumptions)
    if not could_be_lon_lat(points := moved(points, system, LON_LAT)):
        refuse(f"The points do not fit the coordinate system {quoted(system.name)}.", "Give longitude and latitude.")
    return Layer(table, np.asarray(shapely.points(points)), LON_LAT)


def with_points_in(layer: Layer, network: Network, assumptions: Assumptions) -> Network:
    """A layer of only one kind leaves the network's others."""
    places = places_in(_with_labels(layer.table), _default_kind(layer.table, assumptions))
    nearest = nearest_junctions(network, shapely.get_coordinates(shapely.centroid(layer.shapes)))
    snapped = [_Snapped(place, *own) for place, own in zip(places, nearest, strict=True)]
    _check(snapped, network)
    ends: dict[str, dict[str, Decimal | None]] = {"source": {}, "sink": {}}
    for own in snapped:
        known, amount = ends[own.place.kind].get(own.junction, Decimal(0)), own.place.amount
        ends[own.place.kind][own.junction] = None if None in (known, amount) else (known or 0) + (amount or Decimal(0))
    sources = ends["source"] or dict(network.origins) or dict.fromkeys(network.sources)
    placed = _named(network, snapped).with_places(sources, ends["sink"] or None)
    return replace(placed, warnings=(*placed.warnings, *layer.table.warnings, *_account(snapped, network)))


def _with_labels(table: Table) -> Table:
    """With a column `node` of their names, which an id would otherwise rival."""
    rivals = PLACES.find(table.header, "node", {})
    named = [at for at in rivals if table.header[at].lower() in ("name", "place", "location")]
    labels = list(table.column(named[0])) if named else [""] * len(table.rows)
    table = table.without_columns(rivals)
    rows = [(row, [label, *cells]) for label, (row, cells) in zip(labels, table.rows, strict=True)]
    return replace(table, header=["node", *table.header], rows=rows)


def _default_kind(table: Table, assumptions: Assumptions) -> str:
    if any(PLACES.find(table.header, role, {}) for role in ("kind", "room")):
        return "source"
    has_amounts = bool(PLACES.find(table.header, "amount", {}))
    doubt = "The points have neither a kind nor an amount." * (not has_amounts)
    return assumptions.choose(
        "points", "source" if has_amounts else "sink", "Each point is a", ("source", "sink"), doubt=doubt
    )


def _check(snapped: list[_Snapped], network: Network) -> None:
    problems, kinds = Problems(), dict[str, _Snapped]()
    for own in snapped:
        if own.metres > TOO_FAR:
            cause = f"{own} is {own.metres / 1000:,.0f} km from the nearest junction."
            problems.add(cause, "Remove it, or check its coordinates: x is the longitude.", row=own.place.row)
        elif (other := kinds.setdefault(own.junction, own)).place.kind != own.place.kind:
            cause = f"{own} is nearest to {quoted(network.names.node(own.junction))}, as row {other.place.row} is."
            problems.add(cause, "A junction cannot be both a source and a sink. Move one.", row=own.place.row)
    problems.raise_if_any()


def _named(network: Network, snapped: list[_Snapped]) -> Network:
    """A junction takes the name of its first point."""
    labels = {own.junction: own.place.node for own in reversed(snapped) if own.place.node}
    rows = [c for c in network.components if c.kind == "node" and c.tail in labels and not detail(c, ("name",))]
    return network.with_components(replace(c, extra=(*c.extra, ("name", labels[c.tail]))) for c in rows)


def _account(snapped: list[_Snapped], network: Network) -> list[str]:
    ranked = sorted(snapped, key=lambda own: -own.metres)
    lines = [f"{own} moved {own.metres:,.0f} m, to {network.names.node(own.junction)}." for own in ranked[:MOST_LISTED]]
    lines += [
        f"The other {len(rest):,} moved at most {rest[0].metres:,.0f} m." for rest in [ranked[MOST_LISTED:]] if rest
    ]
    far, shared = sum(own.metres > FAR for own in ranked), len(ranked) - len({own.junction for own in ranked})
    return [
        " ".join(["Each point is at its nearest junction.", *lines]),
        *[f"{far:,} of the points are over {FAR} m from a junction, and that way is not counted."] * bool(far),
        *[f"{shared:,} of the points share a junction with another, and their amounts are added."] * bool(shared),
    ]
