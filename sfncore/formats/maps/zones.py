"""Read a zone to clear, leave out the origins beyond it, and make its exits the sinks."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from decimal import Decimal

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from sfncore.formats.assumptions import Assumptions
from sfncore.formats.detection import LAYERS, format_of
from sfncore.formats.maps.layers import read_layer
from sfncore.formats.maps.placing import Placing, Site, placed_on_roads
from sfncore.formats.maps.zone_exits import exits_from
from sfncore.formats.maps.zone_sites import polygons_among, sites_within
from sfncore.formats.tables.files import File
from sfncore.geo.coordinates import Shapes, extent
from sfncore.geo.exits import ZoneMap
from sfncore.geo.shapes import geography_in_lon_lat
from sfncore.model.errors import listed, refuse
from sfncore.model.network import Network
from sfncore.model.zone import outline_of, with_exits_marked, with_outline, without_exits

EARLIER_ZONE_WARNING = (
    "Any origins that an earlier zone left out are still missing. To have them, give the places again."
)

_LONGEST_OUTLINE = 30_000  # characters, which still fit a spreadsheet's cell
_DECIMALS = 6  # of a degree, which is about 0.1 m
_LEAST_SHARE_ON_THE_EDGE = 0.8  # of the length of a boundary's lines, which may overshoot or divide the area
_DESTINATIONS = ("exits", "shelters", "both")
_LEFT_OUT = "Left out as outside the zone: "
_SHELTERS_INSIDE = "These shelters lie inside the zone, and count as safe: "
_NO_ORIGIN_REMEDY = "Check that the zone is the area to clear, and not the safe ground, or give origins inside it."


class Zone:
    """A `Zone` is the area to clear in one reading of a network, and keeps count of what it leaves out.

    Points and areas pass through `placed_on_roads`, and the network with all its places then through `applied_to`.

    Parameters
    ----------
    file
        A layer of polygons, which are taken together, or of closed lines.
    network
        The roads. The zone is refused if it misses them.
    assumptions
        Supplies and records what the zone leaves open.

    Attributes
    ----------
    assumptions
        The record of what was assumed.
    understood
        Sentences on the zone and its exits.
    has_left_out_sites
        Whether any point, or any part of an area, was left out before it came to a node.
    """

    def __init__(self, file: File, network: Network, assumptions: Assumptions) -> None:
        if format_of(file) not in LAYERS:
            refuse("The file is no layer of polygons.", "Give the zone as GeoJSON, a GeoPackage or a zipped shapefile.")
        layer = read_layer(file, ["polygons", "lines"], assumptions)
        shapes = layer.shapes
        if not shapely.area(shapes).any():  # a boundary is often published as a line
            shapes = np.array([_area_within(shapes)])
        self._outline = polygons_among(shapes)
        if self._outline.is_empty:
            refuse("The zone encloses nothing.", "Give polygons, or lines that form a closed ring.")
        self.assumptions = assumptions
        self._warnings = list(layer.table.warnings)
        self._placed_nodes: set[str] = set()
        self._left_out: list[str] = []  # names
        self._amount_left_out = Decimal(0)
        self._has_cut_areas = False
        self._refuse_if_beside(network)
        self.has_left_out_sites = False
        self.understood = []
        if len(shapes) > 1:
            self.understood.append(f"The zone is all the {len(shapes):,} polygons of its file together.")

    def _refuse_if_beside(self, network: Network) -> None:
        geography = geography_in_lon_lat(network)
        points = geography.points(list(geography.spots))
        shapely.prepare(self._outline)
        if shapely.intersects_xy(self._outline, points).any():
            return
        if shapely.intersects(self._outline, shapely.MultiPoint(points).envelope):
            refuse("No junction lies in the zone.", "Make the zone larger, so that it takes in some of the roads.")
        zone_extent = extent(shapely.get_coordinates(self._outline))
        cause = f"The zone misses the network. It spans {zone_extent}, and the network {extent(points)}."
        flag = self.assumptions.flag("crs", "EPSG:27700")
        refuse(cause, f"Check that both are of one place, or say which coordinate system the zone has ({flag}).")

    def placed_on_roads(self, sites: Sequence[Site], network: Network, other_sinks: Iterable[str]) -> Placing:
        """Do as `placing.placed_on_roads` does, without the origins that lie outside the zone.

        A point inside the zone stays an origin even if its road lies just outside.
        """
        kept = sites_within(self._outline, sites, network, self.assumptions)
        origins = [site.place for site in sites if site.place.kind == "source"]
        kept_origins = [site.place for site in kept if site.place.kind == "source"]
        if any(origin.amount != 0 for origin in origins) and all(origin.amount == 0 for origin in kept_origins):
            refuse(f"The zone holds none of the origins ({len(origins):,}).", _NO_ORIGIN_REMEDY)

        kept_rows = {(origin.row, origin.node) for origin in kept_origins}
        left_out = [origin for origin in origins if (origin.row, origin.node) not in kept_rows and origin.amount != 0]
        self._left_out += [origin.node or f"row {origin.row}" for origin in left_out]
        self._amount_left_out += _total(origin.amount for origin in origins)
        self._amount_left_out -= _total(origin.amount for origin in kept_origins)
        self._has_cut_areas = self._amount_left_out > _total(origin.amount for origin in left_out)
        self.has_left_out_sites = bool(self._left_out or self._amount_left_out)

        placing = placed_on_roads(kept, network, other_sinks)
        self._placed_nodes = {place.node for place in placing.places if place.kind == "source"}
        return placing

    def applied_to(self, network: Network) -> Network:
        """Return a copy of a `network` with only the origins in the zone, and with its exits unless it has shelters.

        The exits of any earlier zone are dropped.
        """
        zone_map = ZoneMap(network, self._outline)
        outline = _as_text(self._outline)
        if outline_of(network) not in ("", outline) and not self._placed_nodes:
            self._warnings.append(EARLIER_ZONE_WARNING)
        network = self._with_origins_inside(without_exits(network), zone_map)
        network = self._with_destinations(network, zone_map)
        network = with_outline(network, outline)
        return replace(network, warnings=(*network.warnings, *self._warnings))

    def _with_origins_inside(self, network: Network, zone_map: ZoneMap) -> Network:
        origins = dict(network.places.origins)
        if not origins:
            self.understood.append("The zone has no origins yet.")
            return network
        if unplaced := [network.names.node(node) for node in origins if node in zone_map.unplaced]:
            cause = f"The origin {listed(unplaced)} has no position, so it is unknown whether it lies in the zone."
            refuse(cause, "Give it x and y, on a row of kind node.")
        staying = zone_map.inside | self._placed_nodes
        kept = {node: amount for node, amount in origins.items() if node in staying}
        if not kept or (any(origins.values()) and not any(kept.values())):
            names = listed(network.names.node(node) for node in origins if origins[node] != 0)
            refuse(f"The zone holds no origin: {names} would be left out.", _NO_ORIGIN_REMEDY)

        self._left_out += [network.names.node(node) for node in origins if node not in kept]
        self._amount_left_out += _total(origins.values()) - _total(kept.values())
        if self._left_out or self._amount_left_out:
            self._warnings.append(self._left_out_sentence(_total(kept.values())))
        else:
            self.understood.append("Every origin lies in the zone.")
        return network.with_places(kept)

    def _left_out_sentence(self, amount_kept: Decimal) -> str:
        total = self._amount_left_out + amount_kept
        amounts = f"{_short(self._amount_left_out)} of {_short(total)}"
        if not self._left_out:
            return f"{_LEFT_OUT}{amounts}, from areas on its edge."
        origins = "1 origin" if len(self._left_out) == 1 else f"{len(self._left_out):,} origins"
        origins += f" ({listed(self._left_out)})"
        if not total:
            return f"{_LEFT_OUT}{origins}."
        if self._has_cut_areas:
            origins += " and parts of the areas on its edge"
        return f"{_LEFT_OUT}{origins}, with {amounts}."

    def _with_destinations(self, network: Network, zone_map: ZoneMap) -> Network:
        shelters = dict(network.places.shelters)
        destination = "exits"
        if shelters or "destination" in self.assumptions.chosen:
            default = "shelters" if shelters else "exits"
            destination = self.assumptions.choose("destination", default, "Those in the zone go to", _DESTINATIONS)
        if destination == "exits":
            shelters = {}
        if in_zone := [network.names.node(node) for node in shelters if node in zone_map.inside]:
            self._warnings.append(f"{_SHELTERS_INSIDE}{listed(in_zone)}.")
        if shelters and destination == "shelters":
            self.understood.append("Shelters are given, so the zone's exits are not used.")
            return network

        exits = exits_from(self._outline, zone_map, network, self.assumptions)
        self.understood += exits.sentences
        at_exits = [network.names.node(node) for node in exits.nodes if node in network.sources]
        if at_exits and not network.places.has_several_amounts:
            cause = f"The origin {listed(at_exits)} is at an exit of the zone already, so nobody has to move."
            refuse(cause, "Check its position, or give shelters.")
        network = network.with_places(dict(network.places.origins), dict.fromkeys(exits.nodes) | shelters)
        return with_exits_marked(network, (node for node in exits.nodes if node not in shelters))


def without_zone(network: Network) -> Network:
    """Return a copy of a `network` without its zone's outline, exits and warnings. The origins stay as they are."""
    openings = (_LEFT_OUT, _SHELTERS_INSIDE, EARLIER_ZONE_WARNING)
    warnings = tuple(warning for warning in network.warnings if not warning.startswith(openings))
    return replace(with_outline(without_exits(network), ""), warnings=warnings)


def _area_within(lines: Shapes) -> BaseGeometry:
    """Return what the `lines` of a boundary enclose. Refuse lines that only happen to do so, such as roads."""
    joined = shapely.union_all(lines)
    area = shapely.build_area(joined)
    are_rings = shapely.is_closed(shapely.get_parts(lines)).all()
    if not area.is_empty and not are_rings and area.length < _LEAST_SHARE_ON_THE_EDGE * joined.length:
        cause = "The file's lines branch or cross, as roads do, so they are not the boundary of a zone."
        refuse(cause, "Give polygons, or lines that form a closed ring.")
    return area


def _total(amounts: Iterable[Decimal | None]) -> Decimal:
    return sum((amount or Decimal(0) for amount in amounts), Decimal(0))


def _short(amount: Decimal) -> str:
    return f"{amount:,.1f}".removesuffix(".0")


def _as_text(outline: BaseGeometry) -> str:
    """Return an outline as well-known text, with as much of its detail as fits a cell."""
    tolerance = 10.0**-_DECIMALS
    while True:
        simpler = shapely.simplify(outline, tolerance, preserve_topology=False)
        text = shapely.to_wkt(simpler, rounding_precision=_DECIMALS)
        if len(text) <= _LONGEST_OUTLINE:
            return str(text)
        tolerance *= 2
