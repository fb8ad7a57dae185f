"""The bundled examples."""

from dataclasses import dataclass
from pathlib import Path

from sfncore.formats.reading import read_network
from sfncore.model.errors import quoted, refuse
from sfncore.model.network import Network
from sfncore.model.study import Units

_PACKAGE = Path(__file__).parent
HOME = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parent
"""Holds app.py, pages/ and data/: a folder inside an installed package, or the top of a checkout."""

DATA = HOME / "data"
_RECONSTRUCTED = (
    "The drawing was not available, so the layout is reconstructed and figures differ from the printed ones."
)


@dataclass(frozen=True)
class Example:
    title: str
    note: str
    demand: int
    deadline: int
    units: Units = Units()  # noqa: RUF009 (frozen)
    opens_with_hazards: bool = False


EXAMPLES = {
    "town": Example(
        "Town evacuation (made up)",
        "A made-up river town with three bridges and two shelters. No figure in it is real.",
        2000,
        40,
        Units("people", "minutes"),
    ),
    "coast": Example(
        "Saltmere, a coastal town (made up)",
        "Four districts, two shelters of limited room and a flood of three levels. No figure in it is real.",
        1400,
        45,
        Units("vehicles", "minutes"),
        opens_with_hazards=True,
    ),
    "lin12": Example("Jane and Laih, 12 arcs", f"Table 2 of the quickest-time paper. {_RECONSTRUCTED}", 20, 9),
    "ford21": Example("Jane and Laih, 21 arcs", f"Table 4 of the quickest-time paper. {_RECONSTRUCTED}", 50, 18),
    "hassan8": Example("Hassan, 8 arcs", "The computer network of the quickest-path paper.", 8, 9),
    "bridge6": Example("Bridge, 6 arcs", "The smallest network with a cross-connection.", 6, 4),
    "relays": Example("Relay stations (made up)", "Two-way links, and nodes that can fail.", 40, 8),
    "pipes": Example(
        "Pipes (made up)", "Expansion costs and losses, in the shape of the expansion paper's example.", 4, 5
    ),
}


def load_example(name: str, *, hazards: bool = False) -> Network:
    """One of town and coast, which have made-up `hazards` too; or lin12, ford21, hassan8, bridge6, relays or pipes."""
    if name not in EXAMPLES:
        refuse(f"There is no example {quoted(name)}.", f"Choose one of {', '.join(EXAMPLES)}.")
    if hazards and not (DATA / f"{name}_hazards.csv").exists():
        refuse(f"The example {quoted(name)} has no hazards.", "Use town or coast.")
    return read_network(DATA / f"{name}.csv", hazards=DATA / f"{name}_hazards.csv" if hazards else None)
