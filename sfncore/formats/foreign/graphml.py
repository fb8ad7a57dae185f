"""GraphML, also yEd's. Read directly, since networkx neither refuses entities nor takes mixed directions."""

from xml.etree.ElementTree import Element

from sfncore.formats.foreign.graphs import MOST_ATTRIBUTES, AttributedGraph, Attributes, Edge, whole_if_so
from sfncore.formats.foreign.xml_file import tag_of
from sfncore.formats.tables.cells import is_number
from sfncore.model.errors import quoted, refuse


def parse_graphml(root: Element) -> AttributedGraph:
    if tag_of(root) != "graphml":
        refuse(f"The file is XML of the kind {quoted(tag_of(root))}, which cannot be read.", "Export GraphML or CSV.")
    keys = root.findall("{*}key")
    names = {key.get("id"): key.get("attr.name") or key.get("id", "") for key in keys}
    floats = {key.get("id") for key in keys if key.get("attr.type") in ("double", "float")}
    graphs = root.findall("{*}graph")
    if len(graphs) != 1 or graphs[0].find(".//{*}graph") is not None or graphs[0].find("{*}hyperedge") is not None:
        refuse("The file does not hold exactly one flat graph.", "Export one, without groups or hyperedges.")
    defaults = {
        kind: {
            names[key.get("id")]: text.strip()
            for key in keys
            if key.get("for", "all") in (kind, "all") and (text := key.findtext("{*}default"))
        }
        for kind in ("node", "edge")
    }
    if len(defaults["node"]) + len(defaults["edge"]) > MOST_ATTRIBUTES:
        refuse(f"The file has more than {MOST_ATTRIBUTES} different attributes.", "Remove those that are not needed.")

    def attributes(element: Element, kind: str) -> Attributes:
        given = {}
        for data in element.findall("{*}data"):
            name, text = names.get(data.get("key"), data.get("key", "")), (data.text or "").strip()
            if text:
                given[name] = whole_if_so(text) if data.get("key") in floats and name in ("name", "label") else text
        return defaults[kind] | _drawn(element, kind) | given

    graph = AttributedGraph({node.get("id", ""): attributes(node, "node") for node in graphs[0].findall("{*}node")})
    by_default = "false" if graphs[0].get("edgedefault") == "undirected" else "true"
    for edge in graphs[0].findall("{*}edge"):
        own = {"id": edge.get("id", "")} | attributes(edge, "edge")
        ends, directed = (
            (edge.get("source", ""), edge.get("target", "")),
            edge.get("directed", by_default) in ("true", "1"),
        )
        # yEd calls every edge directed; what its user means is in the arrowheads.
        if (arrows := edge.find(".//{*}Arrows")) is not None:
            at_source, at_target = (arrows.get(end, "none") != "none" for end in ("source", "target"))
            ends, directed = ends[::-1] if at_source and not at_target else ends, at_source != at_target
        graph.edges.append(Edge(*ends, directed, own))
    return graph


def _drawn(element: Element, kind: str) -> Attributes:
    """The label and the position that yEd keeps among its graphics."""
    labels = (" ".join((label.text or "").split()) for label in element.iterfind(f".//{{*}}{kind.title()}Label"))
    found = {"label": label} if (label := next(filter(None, labels), "")) else {}
    if (box := element.find(".//{*}Geometry")) is not None and is_number(y := box.get("y", "")):
        found |= {"x": box.get("x", ""), "y": y[1:] if y.startswith("-") else f"-{y}"}  # its y grows downward
    return found
