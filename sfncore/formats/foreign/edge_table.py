"""A table of links, however it was made: brought into our own layout, and into one unit of time."""

import re
from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

from sfncore.formats.assumptions import Assumptions
from sfncore.formats.foreign.directions import with_directions
from sfncore.formats.foreign.draft import Draft, number_in
from sfncore.formats.foreign.gmns import is_gmns, read_gmns
from sfncore.formats.foreign.links import field_name
from sfncore.formats.foreign.matrix import is_matrix, matrix_links
from sfncore.formats.foreign.names import with_sound_names
from sfncore.formats.foreign.rates import parse_rate
from sfncore.formats.foreign.streets import TWO_WAY_STREET, has_streets, read_streets
from sfncore.formats.foreign.unused import question_unused
from sfncore.formats.foreign.uses import with_allowed_highways, with_allowed_links
from sfncore.formats.native.network import Parsed, is_ours
from sfncore.formats.tables.columns import KEEP, split_unit, words_in
from sfncore.formats.tables.dressing import undressed
from sfncore.formats.tables.table import Table
from sfncore.formats.vocabulary import LANE_COLUMNS, NETWORK, SECONDS, UNIT_NAMES, YES
from sfncore.model.component import Component
from sfncore.model.numbers import scaled
from sfncore.model.study import Units

Assigned = Mapping[str, str]


def prepared(table: Table, others: Mapping[str, Table], assigned: Assigned, assumptions: Assumptions) -> Table | Draft:
    """A draft if capacities and times have to be worked out; otherwise a table for `parse_network`."""
    if not assigned and is_matrix(table):
        return matrix_links(table, assumptions)
    table = table if is_ours(table) else _with_rates_bracketed(table, assigned)
    table = with_sound_names(undressed(table, NETWORK, assigned), assumptions, assigned)
    if is_gmns(table) and not assigned:
        return read_gmns(table, others, assumptions)
    if not assigned and _is_streets(table, assumptions):
        return as_streets(table, assumptions)
    if not is_ours(table):
        table = _with_costs_as_times(_with_allowed_rows(table, assigned, assumptions), assigned, assumptions)
    table = with_directions(table, assumptions, assigned)
    unused = NETWORK.layout(table.header, still_assigned(assigned, table)).extra.values()
    settled = [name for name, role in assigned.items() if role == KEEP] + ["reversed"] * ("osmid" in table.header)
    question_unused(
        table, unused, NETWORK, assumptions, settled + ["allowed_uses", "modes"] * ("use" in assumptions.made)
    )
    return table


def as_streets(table: Table, assumptions: Assumptions, *, by_class: bool = False) -> Draft:
    settled = with_directions(_marked_two_way(table), assumptions, {})
    return read_streets(settled, table.description, assumptions, by_class=by_class)


def still_assigned(assigned: Assigned, table: Table) -> dict[str, str]:
    return {
        name: role for name, role in assigned.items() if name in table.header or role not in ("directed", "two_way")
    }


def _with_rates_bracketed(table: Table, assigned: Assigned) -> Table:
    """So that “capacity per lane” and “capacity_veh_per_hour” are capacities with a unit."""

    def bracketed(name: str) -> str:
        found = re.fullmatch(r"(cap|capacity)[ _]((?:[a-z]+[ _])?per[ _][a-z _]+|[a-z]+/[a-z/]+)", name, re.IGNORECASE)
        return f"{found[1]} ({found[2].replace('_', ' ')})" if found and name not in assigned else name

    return replace(table, header=list(map(bracketed, table.header)))


def _is_streets(table: Table, assumptions: Assumptions) -> bool:
    """A table that has capacities but no times is taken in its own numbers, like any other."""
    fields, times = set(map(field_name, table.header)), NETWORK.find(table.header, "transit_time", {})
    has_own_times = any(table.header[index] != "travel_time" for index in times) or (times and "osmid" not in fields)
    has_ends = all(NETWORK.find(table.header, end, {}) for end in ("from", "to"))
    if is_ours(table) or has_own_times or not (has_ends and has_streets(table.header)):
        return False
    is_needed = bool(fields & {"travel_time", "speed_kph"}) or not NETWORK.find(table.header, "capacities", {})
    meaning = "Work out times and capacities as for streets, in minutes"
    return assumptions.holds("as_streets", is_needed, meaning)


def _marked_two_way(table: Table) -> Table:
    flags = NETWORK.find(table.header, "directed", {})
    marks = ("" if any(cells[i].lower() in (*YES, "-1", "1.0") for i in flags) else "yes" for _, cells in table.rows)
    rows = [(row, [*cells, mark]) for (row, cells), mark in zip(table.rows, marks, strict=True)]
    return replace(table, header=[*table.header, TWO_WAY_STREET], rows=rows)


def _with_allowed_rows(table: Table, assigned: Assigned, assumptions: Assumptions) -> Table:
    fields = ["" if name in assigned else field_name(name) for name in table.header]
    if "allowed_uses" in fields:
        return with_allowed_links(table, fields.index("allowed_uses"), assumptions)
    if "modes" in fields and "a_node" in fields:  # AequilibraE's; elsewhere rail may be as good a mode as road
        return with_allowed_links(table, fields.index("modes"), assumptions)
    if "highway" in fields and ("osmid" in fields or "osm_id" in fields):
        return with_allowed_highways(table, fields.index("highway"), assumptions)
    return table


def _with_costs_as_times(table: Table, assigned: Assigned, assumptions: Assumptions) -> Table:
    """pgRouting's cost is that of passing an edge. osm2pgrouting adds it in seconds, beside one in degrees."""
    fields = ["" if name in assigned else field_name(name) for name in table.header]
    if "reverse_cost" not in fields or NETWORK.find(table.header, "transit_time", assigned):
        return table
    if {"cost_s", "reverse_cost_s"} <= set(fields):
        times = {"cost_s": "time (s)", "reverse_cost_s": "reverse_time (s)"}
    elif assumptions.holds("cost_is_time", True, "The cost is the transit time", doubt="The table gives no times."):
        times = {"cost": "time", "reverse_cost": "reverse_time"}
    else:
        return table
    return replace(table, header=[times.get(field, name) for field, name in zip(fields, table.header, strict=True)])


def in_header_units(parsed: Parsed, assumptions: Assumptions) -> tuple[Parsed, Units]:
    """Take the units' names from the headers, and make capacity one for the whole link, per unit of its time."""
    rate = parse_rate(split_unit(parsed.headers["capacities"])[1])
    period, time = (
        UNIT_NAMES.get(unit, "") for unit in (rate.period, split_unit(parsed.headers.get("transit_time", ""))[1])
    )
    time = time if "transit_time" in parsed.headers else period
    units = Units(
        rate.amount[:40] if rate.amount and period else Units.amount, f"{time}s" if time in SECONDS else Units.time
    )
    factor = Fraction(1)
    if period != time and {period, time} <= set(SECONDS):
        meaning = f"Like the times, capacities are converted to {time}s. The file's are per"
        factor = Fraction(
            SECONDS[time], SECONDS[assumptions.choose("capacity_per", period, meaning, tuple(SECONDS), read=True)]
        )
    elif period in SECONDS and time not in SECONDS:
        doubt = f"Capacity is per {period}, but the times have no unit."
        time = assumptions.choose("time_unit", period, "Times are in units of one", tuple(SECONDS), doubt=doubt)
        factor, units = Fraction(SECONDS[time], SECONDS[period]), replace(units, time=f"{time}s")
    by_lane = _is_per_lane(parsed, rate.per_lane, assumptions)
    if factor == 1 and not by_lane:
        return parsed, units

    def converted(component: Component) -> Component:
        own = factor * Fraction((by_lane and _lanes(component)) or 1)
        states = component.with_states((scaled(value, own) for value in component.capacities), component.probabilities)
        # What can be bought is capacity too, and its price is per unit of that.
        spare, price = states.max_expansion, states.unit_cost
        return replace(
            states, max_expansion=spare and scaled(spare, factor), unit_cost=price and scaled(price, 1 / factor)
        )

    return replace(parsed, network=parsed.network.with_components(map(converted, parsed.network.components))), units


def _lanes(component: Component) -> Decimal | None:
    counts = (number_in(text) for name, text in component.extra if split_unit(name)[0] in LANE_COLUMNS)
    return next((count for count in counts if count and count.is_finite()), None)


def _is_per_lane(parsed: Parsed, is_stated: bool, assumptions: Assumptions) -> bool:
    may_be_gmns = words_in(parsed.headers["from"]) == ["from", "node", "id"]
    if not (is_stated or may_be_gmns):
        return False
    has_lanes = any(_lanes(arc) for arc in parsed.network.arcs)
    if not (is_stated or has_lanes):
        return False
    doubt = "In GMNS, whose names this table has, capacity is per lane." * (not is_stated)
    doubt = doubt if has_lanes else "Capacity is per lane, but no column counts the lanes."
    return assumptions.holds("per_lane", is_stated, "Capacity is per lane (1 lane if blank)", read=True, doubt=doubt)
