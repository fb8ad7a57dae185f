"""Parsing XML without expanding entities or fetching anything."""

from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from sfncore.model.errors import quoted, refuse


def parse_xml(data: bytes) -> Element:
    try:
        return fromstring(data.lstrip())
    except DefusedXmlException:
        refuse("The file declares XML entities, which are not expanded.", "Remove its DOCTYPE section.")
    except (ParseError, ValueError, LookupError) as error:
        refuse(f"The file is not well-formed XML: {quoted(error)}.", "Export it again.")


def tag_of(element: Element) -> str:
    return element.tag.rpartition("}")[2]
