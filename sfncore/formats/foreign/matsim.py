"""A MATSim network: metres, metres a second, and vehicles in the file's own period."""

import re
from fractions import Fraction
from xml.etree.ElementTree import Element

from sfncore.formats.assumptions import Assumptions
from sfncore.formats.foreign.draft import ROAD_UNITS, Draft
from sfncore.formats.foreign.links import Links
from sfncore.formats.foreign.uses import top_speed, with_allowed_links
from sfncore.formats.foreign.xml_file import tag_of
from sfncore.formats.tables.table import Table
from sfncore.model.errors import quoted, refuse
from sfncore.model.numbers import scaled

FIELDS = ("id", "from", "to", "length", "freespeed", "capacity", "modes")


def is_matsim(root: Element) -> bool:
    return tag_of(root) == "network" and root.find("{*}links/{*}link") is not None


def read_matsim(root: Element, assumptions: Assumptions) -> Draft:
    """Every link is one-way, whatever its `oneway` says: MATSim itself does not read that."""
    rows = ([link.get(name, "") for name in FIELDS] for link in root.iterfind("{*}links/{*}link"))
    table = with_allowed_links(Table.of(FIELDS, rows, first_row=1), FIELDS.index("modes"), assumptions)
    links, limit = Links(table, ("length", "freespeed", "capacity")), top_speed(assumptions)
    draft = Draft("A MATSim network, converted to minutes and capacity per minute", ROAD_UNITS, table)
    rate = 60 / _seconds(root.findall("{*}links")[0].get("capperiod", "01:00:00"))
    for link in links:
        capacities, length = links.numbers(link, "capacity"), links.number(link, "length")
        speeds = [Fraction(speed) for speed in [links.number(link, "freespeed")] if speed]
        speeds += [Fraction(limit) / Fraction("3.6")] if limit and limit.is_finite() else []
        time = scaled(length, 1 / (60 * min(speeds))) if length is not None and speeds else None
        if capacities:
            draft.link(link.row, link.id, link.ends, [scaled(capacities[0], rate)], time)
        else:
            draft.leave_out(link.id, "lack of a capacity")
    links.problems.raise_if_any()
    draft.fill_times(assumptions)
    for node in root.iterfind("{*}nodes/{*}node"):
        draft.node(node.get("id", ""), {"x": node.get("x", ""), "y": node.get("y", "")})
    return draft


def _seconds(period: str) -> Fraction:
    found = re.fullmatch(r"(\d{1,4}):(\d\d)(?::(\d\d))?", period.strip())
    if not (seconds := found and 3600 * int(found[1]) + 60 * int(found[2]) + int(found[3] or 0)):
        refuse(f"The capperiod {quoted(period)} is not a length of time.", "Write it as in 01:00:00.")
    return Fraction(seconds)
