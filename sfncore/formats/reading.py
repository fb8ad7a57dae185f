"""The one way in: whatever a user has, to a network, a project or boundary points."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from pathlib import Path
from typing import TypedDict, Unpack

from sfncore.formats.foreign.dimacs import read_dimacs
from sfncore.formats.foreign.draft import SECONDS, UNIT_NAMES, Assumption, Assumptions, Draft, converted
from sfncore.formats.foreign.gmns import is_gmns, read_gmns, recognise_gmns
from sfncore.formats.foreign.graphs import read_graph
from sfncore.formats.foreign.tntp import read_tntp
from sfncore.formats.native.boundary_points import parse_parts, parse_points, recognise_points
from sfncore.formats.native.network import Parsed, network_to_table, parse_network
from sfncore.formats.native.project import parse_project, project_to_table
from sfncore.formats.native.rules import parse_rule
from sfncore.formats.tables.files import File, Source, decode, load, save
from sfncore.formats.tables.table import Recogniser, Table, read_table
from sfncore.formats.vocabulary import NETWORK, PARTS, PROJECT
from sfncore.model.boundary import BoundaryPoints
from sfncore.model.changes import apply_states
from sfncore.model.errors import listed, refuse
from sfncore.model.network import Network, caveats
from sfncore.model.project import Project
from sfncore.model.study import Units

_SIGNATURES = {
    "tntp": re.compile(r"^[ \t]*<(NUMBER OF|END OF METADATA)", re.MULTILINE),
    "graphml": re.compile(r"\A\s*<(\?xml|!DOCTYPE|!--|graphml)"),
    "gml": re.compile(r"^[ \t]*graph\s*\[", re.MULTILINE),
    "dimacs": re.compile(r"^p[ \t]+(max|min)[ \t]+\d+[ \t]+\d+\s*$", re.MULTILINE),
}


class TableOptions(TypedDict, total=False):
    """Keyword arguments that settle what a table leaves open."""

    columns: Mapping[str, str] | None  # header → role
    encoding: str | None
    decimal: str | None  # "." or ","


class ReadOptions(TableOptions, total=False):
    source: str | None
    sinks: str | Sequence[str] | None
    assume: Mapping[str, str] | None  # see `Assumption`


@dataclass(frozen=True)
class Reading:
    """A network, and an account of how its file was understood."""

    network: Network
    understood: tuple[str, ...]
    assumptions: tuple[Assumption, ...] = ()
    units: Units = Units()  # noqa: RUF009 (frozen)

    def to_dict(self) -> dict[str, object]:
        network = self.network
        return {
            "nodes": len(network.nodes),
            "arcs": sum(arc.kind == "arc" for arc in network.arcs),
            "links": sum(arc.kind == "link" for arc in network.arcs),
            "source": network.source,
            "sinks": list(network.sinks),
            "log10_states": network.log10_states,
            "understood": list(self.understood),
            "assumptions": {assumption.name: assumption.value for assumption in self.assumptions},
            "warnings": list(caveats(network)),
        }


def read_network(file: Source, **options: Unpack[ReadOptions]) -> Network:
    """Read a network from CSV, TSV, .xlsx, TNTP, GMNS, GraphML, GML or DIMACS.

    Parameters
    ----------
    source, sinks
        Override the file's.
    columns, encoding, decimal, assume
        Settle what the file leaves open. What had to be assumed is listed in the network's `warnings`.

    Examples
    --------
    >>> read_network(b"From;To;Capacity;Reliability\\ns;t;2,5;90%").arcs[0].probabilities
    (0.1, 0.9)
    """
    return with_assumptions_noted(check_network(file, **options))


def with_assumptions_noted(reading: Reading) -> Network:
    assumed = (str(assumption) for assumption in reading.assumptions if assumption.value)
    return replace(reading.network, warnings=(*reading.network.warnings, *assumed))


def check_network(file: Source, **options: Unpack[ReadOptions]) -> Reading:
    """Like `read_network`, but also says what was understood and assumed."""
    others = _beside(Path(file)) if isinstance(file, str | os.PathLike) else ()
    return read_files(load(file), others, Assumptions(options.get("assume") or {}), options)


def import_network(
    file: Source,
    output: str | os.PathLike[str],
    *,
    states: str | None = None,
    only: Iterable[str] | None = None,
    **options: Unpack[ReadOptions],
) -> Reading:
    """Convert any readable file to our CSV, applying the rule `states` to all arcs, or `only` to those ids."""
    reading = check_network(file, **options)
    if states is not None:
        reading = replace(reading, network=apply_states(reading.network, parse_rule(states), only))
    write_network(reading.network, output)
    return reading


def write_network(network: Network, path: str | os.PathLike[str]) -> None:
    """Save as CSV, from which `read_network` gives an equal network."""
    save(path, network_to_table(network).to_csv())


def read_project(file: Source, **options: Unpack[TableOptions]) -> Project:
    return parse_project(table_in(load(file), PROJECT.recognise, options), options.get("columns"))


def write_project(project: Project, path: str | os.PathLike[str]) -> None:
    save(path, project_to_table(project).to_csv())


def read_boundary_points(components: Source, points: Source, **options: Unpack[TableOptions]) -> BoundaryPoints:
    """`columns` applies to the components' table."""
    parts, warnings = parse_parts(table_in(load(components), PARTS.recognise, options), options.get("columns"))
    return parse_points(table_in(load(points), recognise_points, options), parts, warnings)


def table_in(file: File, recognise: Recogniser, options: TableOptions) -> Table:
    return replace(read_table(file, recognise, options.get("encoding")), decimal_mark=options.get("decimal"))


def is_companion(name: str) -> bool:
    return bool(re.search(r"(^|[_\W])(nodes?|config)\.(csv|tntp|txt)$", name, re.IGNORECASE))


def _beside(path: Path) -> Iterable[File]:
    """A TNTP node file, or the other tables of a GMNS folder. Read only if the format asks for them."""
    for word, others in (("net", ("node", "Node", "nodes")), ("link", ("node", "config"))):
        if found := re.fullmatch(rf"(.*){word}(\.\w+)", path.name, re.IGNORECASE):
            candidates = (path.with_name(found[1] + other + found[2]) for other in others)
            yield from (load(candidate) for candidate in candidates if candidate.is_file())


def main_file(files: Sequence[File]) -> File:
    """Of files uploaded together, the one that holds the links."""
    candidates = [file for file in files if not is_companion(file.name)] or files
    if len(candidates) > 1:
        names = listed(file.name for file in candidates)
        refuse(f"{names} could each be the network.", "Upload one network, with its node or config file if it has one.")
    return candidates[0]


def format_of(file: File) -> str:
    start = file.data[:20_000].replace(b"\0", b"").decode("ascii", "ignore").replace("\r", "\n")
    first_line = start.lstrip().partition("\n")[0]
    if file.data.startswith(b"PK") or any(NETWORK.recognise(first_line.split(mark)) > 2 for mark in ",;"):
        return "table"
    by_name = "tntp" if file.name.lower().endswith(".tntp") else "table"
    return next((name for name, signature in _SIGNATURES.items() if signature.search(start)), by_name)


def read_files(file: File, others: Iterable[File], assumptions: Assumptions, options: ReadOptions) -> Reading:
    found = _table_or_draft(file, others, assumptions, options)
    source, sinks = options.get("source"), options.get("sinks") or ()
    ends = [source, *([sinks] if isinstance(sinks, str) else sinks)]
    if isinstance(found, Draft):
        names = set(found.aliases.values())
        source, *rest = (end if end is None or end in names else found.aliases.get(end, end) for end in ends)
        parsed = parse_network(found.table(), None, source, list(filter(None, rest)))
        units = Units("vehicles", found.time_unit) if found.time_unit else Units()
    else:
        parsed = parse_network(found, options.get("columns"), source, list(filter(None, ends[1:])))
        parsed, units = _in_header_units(parsed, assumptions)
    assumptions.check_all_used()
    return Reading(parsed.network, tuple(parsed.understood), tuple(assumptions.made.values()), units)


def _table_or_draft(
    file: File, others: Iterable[File], assumptions: Assumptions, options: ReadOptions
) -> Table | Draft:
    kind, encoding = format_of(file), options.get("encoding")
    if kind == "graphml":
        from sfncore.formats.foreign.graphml import parse_graphml

        return read_graph(parse_graphml(file.data), "A GraphML graph", assumptions)
    if kind == "table":
        table = table_in(file, NETWORK.recognise, options)
        if not is_gmns(table) or options.get("columns"):
            return table
        tables = {"config" in other.name.lower(): table_in(other, recognise_gmns, options) for other in others}
        return read_gmns(table, tables.get(False), tables.get(True), assumptions)
    text, warnings = decode(file.data, encoding)
    if kind == "gml":
        from sfncore.formats.foreign.gml import parse_gml

        draft = read_graph(parse_gml(text), "A GML graph", assumptions)
    elif kind == "tntp":
        draft = read_tntp(text, next((decode(other.data, encoding)[0] for other in others), ""), assumptions)
    else:
        draft = read_dimacs(text)
    draft.warnings += warnings
    return draft


def _in_header_units(parsed: Parsed, assumptions: Assumptions) -> tuple[Parsed, Units]:
    """Take the units' names from the headers. If capacity and time disagree, say so and offer to convert."""
    rate = re.sub("^vph$", "vehicles/h", parsed.units["capacities"])
    amount, period = (*re.split(r"\s*/\s*|\s*\bper\s+", rate, maxsplit=1), "")[:2]
    period, time = (UNIT_NAMES.get(unit, "") for unit in (period, parsed.units.get("transit_time", "")))
    units = Units(amount[:40] if amount and period else Units.amount, time + "s" if time in SECONDS else Units.time)
    if period == time or not {period, time} <= set(SECONDS):
        return parsed, units
    meaning = f"The headers give capacity per {period} but time in {time}s. Capacities are taken as per"
    factor = Decimal(SECONDS[time]) / SECONDS[assumptions.choose("capacity_per", time, meaning, tuple(SECONDS))]
    network = parsed.network.with_components(
        component.with_states((converted(value, factor) for value in component.capacities), component.probabilities)
        for component in parsed.network.components
    )
    return replace(parsed, network=network), units
