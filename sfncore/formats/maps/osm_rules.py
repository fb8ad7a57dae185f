"""What OpenStreetMap's tags say about who may use a way, and in which direction."""

from collections.abc import Mapping

from sfncore.formats.vocabulary import (
    ACCESS,
    ACCESS_TAGS,
    BARRED_HIGHWAYS,
    BARRIERS,
    NO_ROADS,
    ONE_WAY_BY_TAG,
    PRIVATE_SERVICES,
    ROAD_CLASSES,
    WAYS,
    Way,
)

Tags = Mapping[str, str]


def _stated_access(tags: Tags, use: str) -> tuple[str, bool]:
    """By the most specific tag: yes, private, no or nothing; and whether that tag is about this use."""
    name = next((name for name in ACCESS_TAGS[use] if tags.get(name)), "access")
    return ACCESS.get(tags.get(name, "").partition(";")[0].strip(), ""), name != "access"


def is_open(tags: Tags, use: str, private: bool) -> bool:
    highway, (access, is_specific) = tags["highway"], _stated_access(tags, use)
    if highway in NO_ROADS or access == "no" or (tags.get("area") == "yes" and use == "motor"):
        return False
    if not private and (access == "private" or (use == "motor" and tags.get("service") in PRIVATE_SERVICES)):
        return False
    if access == "yes" and is_specific:
        return True
    if use == "motor":
        return highway.removesuffix("_link") in ROAD_CLASSES
    return highway.replace("_", " ") not in BARRED_HIGHWAYS[use] and tags.get("motorroad") != "yes"


def is_blocked(tags: Tags, use: str, private: bool) -> bool:
    """For a node with a barrier. A gate is open unless its tags say otherwise."""
    access, is_specific = _stated_access(tags, use)
    if access == "no" or (access == "private" and not private):
        return True
    return tags["barrier"] in BARRIERS[use] and not (access and is_specific)


def way_of(tags: Tags, use: str) -> Way:
    """A reversible road counts as open both ways, as it would be turned for an evacuation."""
    own = {"walk": tags.get("oneway:foot", "no"), "bike": tags.get("oneway:bicycle")}.get(use) or tags.get("oneway", "")
    if own == "reversible":
        return Way.BOTH
    is_implied = any(tags.get(name) in values for name, values in ONE_WAY_BY_TAG.items())
    return WAYS["directed"].get(own.lower(), Way.FORWARD if is_implied else Way.BOTH)
