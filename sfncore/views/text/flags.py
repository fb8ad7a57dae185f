"""Take the command's flags out of a message, for those who read it where there is no command line."""

import re
from collections.abc import Mapping

_FLAG_IN_BRACKETS = re.compile(r" \((?:--assume (?P<assumption>\w+)=|--[a-z])(?:[^()]|\([^()]*\))*\)")
_FLAG_TO_GIVE = re.compile(r"give (--assume \w+=(\w+))")
_FLAG_AS_EXAMPLE = re.compile(r", as in --[a-z-]+ \w+")


def without_flags(message: str, places: Mapping[str, str] | None = None) -> str:
    """Return a warning or an error without the flags that it suggests.

    Parameters
    ----------
    message
        The text as the command prints it.
    places
        Where else an assumption can be changed, by its name. That then stands in place of its flag.

    Examples
    --------
    >>> without_flags("Fix some hazards (--given), or pick a map (--assume raster=flood (1).tif).")
    'Fix some hazards, or pick a map.'
    >>> without_flags("Say which it is (--assume crs=EPSG:27700).", {"crs": "in the form"})
    'Say which it is (in the form).'
    >>> without_flags("Add their unit, as in --timed second. Times (in minutes) stay.")
    'Add their unit. Times (in minutes) stay.'
    >>> without_flags("To use it, give --assume incomplete=yes.", {"incomplete": "in the form"})
    'To use it, choose “yes” (in the form).'
    """

    def in_place_of(flag: re.Match[str]) -> str:
        place = (places or {}).get(flag["assumption"])
        return f" ({place})" if place else ""

    message = _FLAG_TO_GIVE.sub(r"choose “\2” (\1)", message)
    return _FLAG_AS_EXAMPLE.sub("", _FLAG_IN_BRACKETS.sub(in_place_of, message))
