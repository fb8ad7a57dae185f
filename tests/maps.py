"""Small made-up map files. A place is (column, row) on a grid of 0.001 degrees at 10 E, 50 N."""

import json
from xml.sax.saxutils import quoteattr

METRES_EAST, METRES_NORTH = 71.696, 111.229  # in 0.001 degrees at 50 N on WGS 84, from published tables


def at(column, row):
    return round(10 + column / 1000, 7), round(50 + row / 1000, 7)


def node_id(place):
    return 1000 + 100 * place[0] + place[1]


def osm(ways, node_tags=None, missing=(), sign=1):
    """Each way is its tags and its places."""

    def tags(given):
        return "".join(f"<tag k={quoteattr(key)} v={quoteattr(text)}/>" for key, text in given.items())

    places = sorted({place for _, own in ways for place in own} - set(missing))
    nodes = [
        '<node id="{}" lon="{}" lat="{}">{}</node>'.format(
            sign * node_id(p), *at(*p), tags((node_tags or {}).get(p, {}))
        )
        for p in places
    ]
    lines = [
        f'<way id="{sign * number}">'
        + "".join(f'<nd ref="{sign * node_id(p)}"/>' for p in own)
        + f"{tags(given)}</way>"
        for number, (given, own) in enumerate(ways, 1)
    ]
    return ('<?xml version="1.0"?>\n<osm version="0.6">\n' + "\n".join(nodes + lines) + "\n</osm>").encode()


def street(name, *places, **tags):
    return {"highway": "residential", "name": name} | tags, list(places)


RIVER_TOWN = osm(
    [
        street("West Road", (0, 0), (0, 2), (0, 4), highway="primary", lanes="4"),
        street("East Road", (6, 0), (6, 2), (6, 4), highway="primary", lanes="4"),
        street("Low Bridge", (0, 0), (3, 0), (6, 0), bridge="yes", highway="primary", lanes="4"),
        street("High Bridge", (0, 4), (3, 5), (6, 4), bridge="yes"),
        street("Home Close", (-2, 2), (0, 2), highway="primary", lanes="6"),
        street("School Lane", (6, 2), (8, 2), highway="primary", lanes="6"),
    ]
)


def geojson(features, **more):
    """Each feature is its type, its coordinates and its properties."""
    listed = [
        {"type": "Feature", "geometry": {"type": kind, "coordinates": coordinates}, "properties": properties}
        for kind, coordinates, properties in features
    ]
    return json.dumps({"type": "FeatureCollection", "features": listed, **more}).encode()


def line(*places, **properties):
    return "LineString", [at(*place) for place in places], properties


def point(place, **properties):
    return "Point", at(*place), properties


def box(west, south, east, north, **properties):
    corners = (west, south), (east, south), (east, north), (west, north), (west, south)
    return "Polygon", [[at(*corner) for corner in corners]], properties


LOW_FLOOD = geojson([box(2, -1, 4, 1)])
