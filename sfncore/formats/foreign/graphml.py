"""GraphML. Read directly, since networkx neither refuses entities nor takes mixed directions."""

from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from sfncore.formats.foreign.graphs import AttributedGraph, Attributes, Edge
from sfncore.model.errors import quoted, refuse


def parse_graphml(data: bytes) -> AttributedGraph:
    try:
        root = fromstring(data.lstrip())
    except DefusedXmlException:
        refuse("The file declares XML entities, which are not expanded.", "Remove its DOCTYPE section.")
    except (ParseError, ValueError, LookupError) as error:
        refuse(f"The file is not well-formed XML: {quoted(error)}.", "Export it again.")
    keys = root.findall("{*}key")
    names = {key.get("id"): key.get("attr.name") or key.get("id", "") for key in keys}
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
    if len(defaults["node"]) + len(defaults["edge"]) > 200:
        refuse("The file has more than 200 different attributes.", "Remove those that are not needed.")

    def attributes(element: Element, kind: str) -> Attributes:
        given = (
            (names.get(d.get("key"), d.get("key", "")), (d.text or "").strip()) for d in element.findall("{*}data")
        )
        return defaults[kind] | {name: text for name, text in given if text}

    graph = AttributedGraph({node.get("id", ""): attributes(node, "node") for node in graphs[0].findall("{*}node")})
    by_default = "false" if graphs[0].get("edgedefault") == "undirected" else "true"
    for edge in graphs[0].findall("{*}edge"):
        own = {"id": edge.get("id", "")} | attributes(edge, "edge")
        directed = edge.get("directed", by_default) in ("true", "1")
        graph.edges.append(Edge(edge.get("source", ""), edge.get("target", ""), directed, own))
    return graph
