"""Which format a file has, and which other files go with it."""

import re
import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path

from sfncore.formats.tables.files import File, load, unpacked
from sfncore.formats.vocabulary import NETWORK
from sfncore.model.errors import listed, refuse

_SIGNATURES = {
    "tntp": re.compile(r"^[ \t]*<(NUMBER OF|END OF METADATA)", re.MULTILINE),
    "xml": re.compile(r"\A\s*<(\?xml|!DOCTYPE|!--|graphml|network)"),
    "gml": re.compile(r"^[ \t]*graph\s*\[", re.MULTILINE),
    "dimacs": re.compile(r"^p[ \t]+(max|min)[ \t]+\d+[ \t]+\d+\s*$", re.MULTILINE),
}
_MAPS = {
    "osm": re.compile(rb".{4,8}OSMHeader|\W*(<[?!].{0,1000})?<osm\b", re.DOTALL),
    "geojson": re.compile(rb'\W*\{(?!\s*"format").*"(features|coordinates|FeatureCollection)"', re.DOTALL),
    "geopackage": re.compile(rb"SQLite format 3"),
    "geotiff": re.compile(rb"II[*+]\0|MM\0[*+]"),
}
LAYERS = ("geojson", "geopackage", "shapefile")
MAP_FORMATS = (*LAYERS, "osm", "geotiff")
_MAIN = re.compile(r"(.*)(?:net|network|links?)((?:[_\W].*)?\.\w+)", re.IGNORECASE)
_COMPANION = re.compile(r"(?:^|[_\W])(node|config|use_group)s?(?:[_\W][\d_-]*)?\.(?:csv|tntp|txt)$", re.IGNORECASE)


def _map_format(data: bytes) -> str | None:
    start = data[:20_000]
    try:
        if (inner := unpacked(data, 20_000)) is not data:
            return "osm" if _MAPS["osm"].match(inner) else None
    except (OSError, EOFError, zlib.error):
        return None
    if start.startswith(b"PK"):  # an archive lists its members at its end
        return "shapefile" if re.search(rb"(?is)PK\x01\x02.{42,300}?\.shp", data[-300_000:]) else None
    text = start.replace(b"\0", b"") if start[:2] in (b"\xff\xfe", b"\xfe\xff") else start
    return next((name for name, signature in _MAPS.items() if signature.match(text)), None)


def format_of(file: File) -> str:
    if found := _map_format(file.data):
        return found
    start = file.data[:20_000].replace(b"\0", b"").decode("ascii", "ignore").replace("\r", "\n")
    first_line = start.lstrip().partition("\n")[0]
    if file.data.startswith(b"PK") or any(NETWORK.recognise(first_line.split(mark)) > 2 for mark in ",;"):
        return "table"
    by_name = "tntp" if file.name.lower().endswith(".tntp") else "table"
    return next((name for name, signature in _SIGNATURES.items() if signature.search(start)), by_name)


def companion_role(name: str) -> str | None:
    """node, config or use_group, for a file that is named as one."""
    return found[1].lower() if (found := _COMPANION.search(name)) else None


def companions_beside(path: Path) -> Iterator[File]:
    """A TNTP node file, or the other tables of a GMNS folder. Read only if the format asks for them."""
    if found := _MAIN.fullmatch(path.name):
        names = {f"{found[1]}{word}{found[2]}".lower() for word in ("node", "nodes", "config", "use_group")}
        yield from (load(other) for other in sorted(path.parent.glob("*")) if other.name.lower() in names)


def main_file(files: Sequence[File]) -> File:
    """Of files uploaded together, the one that holds the links."""
    candidates = [file for file in files if not companion_role(file.name)] or files
    if len(candidates) > 1:
        names = listed(file.name for file in candidates)
        refuse(f"{names} could each be the network.", "Upload one network, with its node or config file if it has one.")
    return candidates[0]
