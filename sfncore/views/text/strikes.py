"""Say what the hazards strike, how hard, and when."""

from collections import Counter
from collections.abc import Collection
from decimal import Decimal
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from sfncore.model.hazards import Level
from sfncore.model.network import Network
from sfncore.model.states import States
from sfncore.model.streets import UNNAMED
from sfncore.model.study import Units
from sfncore.views.text import wording
from sfncore.views.text.hazards import level_name
from sfncore.views.text.tables import Rows

if TYPE_CHECKING:
    from sfncore.formats.maps.hazard_maps import Overlay

MOST_SHARES_LISTED = 4  # of one strike
MOST_STREETS_LISTED = 8  # of one level
TIME_DIGITS = 5


def hazards_summary(network: Network, units: Units) -> list[str]:
    """Return a sentence for each level of each hazard.

    Parameters
    ----------
    network
        The network whose hazards to describe.
    units
        The user's words for what flows and for time.
    """
    sentences = []
    for hazard in network.hazards:
        for level in hazard.levels:
            name = f"{hazard.name} {level.name}".strip()
            struck = wording.counted(len(level.struck), f"{network.names.noun}s")
            if level.after and level.strikes:
                struck += f": {len(level.strikes):,} from the start, with more {when_struck(level.after, units)}"
            elif level.after:
                struck += f" {when_struck(level.after, units)}"
            sentences.append(f"{name}, at a chance of {wording.percent(level.chance)}, strikes {struck}.")
    return sentences


class Damage(NamedTuple):
    """A `Damage` holds the share of its capacity that a component is expected to lose, and the strike in words."""

    expected_loss: float
    description: str


def worst_damage(network: Network) -> dict[str, Damage]:
    """Return the worst damage in the end to each component that loses anything, by id.

    Parameters
    ----------
    network
        If some levels of its hazards are certain, only those count.
    """
    no_damage = Damage(0.0, "")
    worst: dict[str, Damage] = {}
    # A level may strike thousands of components, but in few different ways.
    in_words = cache(_strike_in_words)
    loss_of = cache(_expected_loss)
    for label, level in _levels_shown(network):
        phrases: dict[str, list[str]] = {}
        for time, strikes in level.by_time:
            for id, strike in strikes.items():
                phrases.setdefault(id, []).append(in_words(strike, time))
        for id, strike in level.final_strikes.items():
            damage = Damage(loss_of(strike), f"{label}: {', then '.join(phrases[id])}")
            worst[id] = max(worst.get(id, no_damage), damage)
    return {id: damage for id, damage in worst.items() if damage.expected_loss > 0}


def _levels_shown(network: Network) -> list[tuple[str, Level]]:
    """Return the levels that are certain, or else all of them, each with its label."""
    levels = [(level_name(hazard.name, level.name), level) for hazard in network.hazards for level in hazard.levels]
    return [(label, level) for label, level in levels if level.chance == 1] or levels


def _expected_loss(strike: States) -> float:
    """Return the mean share of capacity that is lost, given the shares that may be left and their chances."""
    return sum((1 - float(share)) * chance for share, chance in zip(*strike, strict=True))


def _strike_in_words(strike: States, time: Decimal | None = None) -> str:
    phrases = []
    for share, chance in list(zip(*strike, strict=True))[:MOST_SHARES_LISTED]:
        phrase = f"{wording.percent(float(share))} left" if share else "closed"
        if chance < 1:
            phrase += f" ({wording.percent(chance)})"
        phrases.append(phrase)
    text = ", ".join(phrases)
    return text if time is None else f"{text} after {wording.number(time, TIME_DIGITS)}"


def when_struck(times: Collection[Decimal], units: Units) -> str:
    """Return the span of some times, such as "after 35.5 to 60 minutes".

    Parameters
    ----------
    times
        The times at which components are struck. There is at least one.
    units
        The user's words for what flows and for time.
    """
    last = wording.counted(max(times), units.time, TIME_DIGITS)
    if min(times) == max(times):
        return f"after {last}"
    return f"after {wording.number(min(times), TIME_DIGITS)} to {last}"


def timed_strike_rows(network: Network, units: Units) -> Rows:
    """Return a row for each street that a level strikes at some time, the earliest of each level first.

    Parameters
    ----------
    network
        If some levels of its hazards are certain, only those count.
    units
        The user's words for what flows and for time.
    """
    rows = []
    for label, level in _levels_shown(network):
        times_by_street: dict[str, list[Decimal]] = {}
        for time, strikes in level.after.items():
            for id in strikes:
                times_by_street.setdefault(network.names.street(id), []).append(time)
        for street, times in list(times_by_street.items())[:MOST_STREETS_LISTED]:
            rows.append({"Level": label, "Road": street, "Struck": when_struck(times, units)})
    return rows


def overlay_summary(name: str, overlay: "Overlay", network: Network, units: Units) -> str:
    """Return the sentence on what a hazard map closes, and when.

    Parameters
    ----------
    name
        What to call the map.
    overlay
        What it closes and spares.
    network, units
        The network that it was laid over, and the user's words for its units.
    """
    closed, spared = overlay.closed, overlay.spared
    closures = Counter(network.names.street(id) for id in closed)
    streets = [street for street, _ in closures.most_common() if street != UNNAMED]
    sentence = f"{name} closes {len(closed):,} of {len(network.arcs):,} roads"
    if overlay.after:
        sentence += f" {when_struck(overlay.after.values(), units)}"
    if streets:
        sentence += f", on {wording.joined(streets)}"
    if spared:
        sentence += f", and spares {wording.counted(len(spared), 'bridges')}"
    return f"{sentence}."
