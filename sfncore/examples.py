"""List and load the example networks that come with the package."""

from dataclasses import dataclass
from pathlib import Path

from sfncore.formats.reading import read_network
from sfncore.model.errors import quoted, refuse
from sfncore.model.network import Network
from sfncore.model.study import Units

_PACKAGE = Path(__file__).parent
HOME = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parent
"""The folder that holds app.py, pages/ and data/: one inside an installed package, or the top of a checkout."""

DATA = HOME / "data"
"""The folder of the examples' files."""

_RECONSTRUCTED = (
    "The drawing was not available, so the layout is reconstructed and figures differ from the printed ones."
)


@dataclass(frozen=True)
class Example:
    """An `Example` describes a bundled network, and the question with which the dashboard opens it.

    Attributes
    ----------
    title
        Its name in a list of examples.
    shows
        What it shows, in the few words by which it is offered.
    note
        More about it, and where it comes from.
    demand, deadline
        The amount that has to get through, and the time allowed.
    units
        The words for that amount and that time.
    opens_with_hazards
        Whether the dashboard loads its hazards too.
    """

    title: str
    shows: str
    note: str
    demand: int
    deadline: int
    units: Units = Units()  # noqa: RUF009 (frozen)
    opens_with_hazards: bool = False


EXAMPLES = {
    "town": Example(
        title="Town evacuation (made up)",
        shows="Bridges that may fail",
        note="A made-up river town with three bridges and two shelters. No figure in it is real.",
        demand=2000,
        deadline=40,
        units=Units("people", "minutes"),
    ),
    "coast": Example(
        title="Saltmere, a coastal town (made up)",
        shows="A coastal town in a flood",
        note="Four districts, two shelters of limited room and a flood of three levels. No figure in it is real.",
        demand=1400,
        deadline=45,
        units=Units("vehicles", "minutes"),
        opens_with_hazards=True,
    ),
    "coast_surge": Example(
        title="Saltmere as a surge comes in (made up)",
        shows="A race against a surge",
        note="The same town. People need time to get ready, while a surge closes the roads. No figure in it is real.",
        demand=1400,
        deadline=70,
        units=Units("vehicles", "minutes"),
        opens_with_hazards=True,
    ),
    "lin12": Example(
        title="Jane and Laih, 12 arcs",
        shows="A small published case",
        note=f"Table 2 of the quickest-time paper. {_RECONSTRUCTED}",
        demand=20,
        deadline=9,
    ),
    "ford21": Example(
        title="Jane and Laih, 21 arcs",
        shows="A larger published case",
        note=f"Table 4 of the quickest-time paper. {_RECONSTRUCTED}",
        demand=50,
        deadline=18,
    ),
    "hassan8": Example(
        title="Hassan, 8 arcs",
        shows="Data along one path",
        note="The computer network of the quickest-path paper.",
        demand=8,
        deadline=9,
    ),
    "bridge6": Example(
        title="Bridge, 6 arcs",
        shows="A case to check by hand",
        note="The smallest network with a cross-connection.",
        demand=6,
        deadline=4,
    ),
    "relays": Example(
        title="Relay stations (made up)",
        shows="Junctions that can fail",
        note="Two-way links, and nodes that can fail.",
        demand=40,
        deadline=8,
    ),
    "pipes": Example(
        title="Pipes (made up)",
        shows="Buying more capacity",
        note="Expansion costs and losses, in the shape of the expansion paper's example.",
        demand=4,
        deadline=5,
    ),
}
"""The examples by name. Each has a file NAME.csv in `DATA`, and may have NAME_hazards.csv."""


def load_example(name: str, *, hazards: bool = False) -> Network:
    """Return one of the example networks that come with the package.

    Parameters
    ----------
    name
        One of these:

        - "town": a made-up river town with three bridges and two shelters.
        - "coast": a made-up coastal town with four districts, two shelters of limited room, and a place on the map.
        - "coast_surge": the same town, with a curve of readiness, and a surge that closes its roads over time.
        - "lin12" and "ford21": the networks of 12 and 21 arcs in Jane and Laih's quickest-time paper. Their layout
          is reconstructed, so figures differ from the printed ones.
        - "hassan8": the computer network of 8 arcs in Hassan's quickest-path paper.
        - "bridge6": the smallest network with a cross-connection.
        - "relays": made-up relay stations, with two-way links and nodes that can fail.
        - "pipes": made-up pipes, with expansion costs and losses.
    hazards
        Whether to load its made-up hazards too. Only "town", "coast" and "coast_surge" have any.

    Returns
    -------
    Network
        The network, with its sources and sinks.

    Raises
    ------
    InputError
        If there is no example of that name, or if `hazards` are asked of one that has none.

    Examples
    --------
    >>> import sfncore
    >>> town = sfncore.load_example("town", hazards=True)
    >>> town.source, town.sinks
    ('Town centre', ('Hill shelter', 'Airfield shelter'))
    >>> [level.name for level in town.hazards[0].levels]
    ['10-year', '50-year', '200-year']
    """
    if name not in EXAMPLES:
        refuse(f"There is no example {quoted(name)}.", f"Choose one of {', '.join(EXAMPLES)}.")
    hazards_file = DATA / f"{name}_hazards.csv"
    if hazards and not hazards_file.exists():
        refuse(f"The example {quoted(name)} has no hazards.", "Use town, coast or coast_surge.")
    return read_network(DATA / f"{name}.csv", hazards=hazards_file if hazards else None)
