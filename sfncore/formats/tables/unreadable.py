"""Files that are no table, named for what they are."""

import re

from sfncore.formats.tables.files import File
from sfncore.model.errors import refuse

_AS_TABLE = "Export its links as CSV, with from, to and a capacity."
_AS_CSV = "Save the table as .xlsx or CSV."
_KNOWN = {
    rb"\A\xd0\xcf\x11\xe0": ("an old or password-protected Excel workbook, or another Office file", _AS_CSV),
    rb"\APK.{28}mimetypeapplication/vnd.oasis": ("an OpenDocument file", _AS_CSV),
    rb"\A(\x1f\x8b|BZh\d1AY|\xfd7zXZ)": ("compressed", "Unpack it first."),
    rb"\ASQLite format 3": ("an SQLite database or a GeoPackage", _AS_CSV),
    rb"\APAR1\x15": ("a Parquet file", _AS_TABLE),
    rb"\A\x00\x00\x27\x0a": ("one part of a shapefile", "Zip it together with its .shx, .dbf and .prj."),
    rb"\A\W*<(OGR)?VRT": ("a GDAL pointer to other files", "Export GeoJSON or a GeoTIFF."),
    rb"\A%PDF-": ("a PDF document", _AS_CSV),
    rb"\A.{4,8}OSMHeader|\A\W*<.{0,300}<osm\b": ("OpenStreetMap data", "Open it as the network."),
    rb"\A\W*SNDlib native|\A\W*<.{0,300}sndlib\.zib": ("an SNDlib design problem, with capacities to buy", _AS_TABLE),
    rb"\A\W*<.*?<net\b[^>]*(junctionCornerDetail|net_file\.xsd)": ("a SUMO network", _AS_TABLE),
    rb"\A\W*<.{0,300}<gexf\b": ("a GEXF graph", "Export it as GraphML."),
    rb"\A\W*<.{0,300}schemas\.microsoft\.com/project": ("Microsoft Project XML", _AS_CSV),
    rb"\A\W*<.{0,300}office:(spreadsheet|excel)|\A\W*<(!DOCTYPE )?(html|table)\b": ("a web page or XML sheet", _AS_CSV),
    rb'\A\W*\{.{0,300}"FeatureCollection"': ("GeoJSON", _AS_CSV),
    rb"\A\W*\*(Vertices|Network) ": ("a Pajek network", "Export it as GraphML."),
    rb"\A\W*(strict )?(di)?graph [\w\" ]*\{": ("a Graphviz drawing", _AS_TABLE),
    rb"\A\W*\$VISION": ("a Visum network", _AS_TABLE),
    rb"<TOTAL OD FLOW>": ("a TNTP table of trips", "Use the file whose name ends in net.tntp."),
}


def refuse_if_unreadable(file: File) -> None:
    for signature, (what, remedy) in _KNOWN.items():
        if re.search(signature, file.data[:5_000], re.DOTALL):
            refuse(f"The file is {what}, which cannot be read here.", remedy)
