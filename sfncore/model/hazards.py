"""Hazards: common causes, each of which strikes many components at once."""

import hashlib
import math
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from copy import copy
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property, lru_cache
from typing import Self

from sfncore.model.errors import listed, quoted, refuse
from sfncore.model.numbers import Quantity, to_decimal, written
from sfncore.model.states import SUM_SLACK, States, checked_states

MOST_LEVELS, MOST_STRIKES = 200, 500_000  # in all the hazards of a network
NONE = "none"
"""As a level: the hazard does not happen."""

Shares = Quantity | Mapping[Quantity, Quantity]


@lru_cache(maxsize=1024)
def checked_shares(shares: tuple[Quantity, ...], probabilities: tuple[Quantity, ...] = ()) -> States:
    if len(shares) != (len(probabilities) or 1):
        cause = f"The shares number {len(shares)} but the probabilities number {len(probabilities)}."
        refuse(cause, "Give one probability for each share.", column="probabilities")
    for share in shares:
        if to_decimal(share, "share") > 1:
            remedy = "Give the share of capacity that is left: 0 if closed, 0.5 or 50% if halved."
            refuse(f"The share {quoted(share)} is above 1.", remedy, column="share")
    return checked_states(shares, probabilities)


@dataclass(frozen=True, init=False)
class Level:
    """One severity of a hazard.

    Parameters
    ----------
    chance
        Of exactly this level, and not of this one or worse.
    strikes
        The ids of the components that it closes; or by id, the share of its best capacity that each keeps. A random
        share is given as share → probability.

    Examples
    --------
    >>> list(Level("100-year", 0.01, {"ford": 0, "bridge": {0: 0.6, 1: 0.4}}).strikes)
    ['ford', 'bridge']
    """

    name: str
    chance: float
    strikes: Mapping[str, States]

    def __init__(self, name: str, chance: Quantity, strikes: Iterable[str] | Mapping[str, Shares | States]) -> None:
        if (number := to_decimal(chance, "chance")) > 1:
            refuse(f"The chance {quoted(chance)} is above 1.", "Write 4% as 0.04 or 4%.", column="chance")
        given = strikes if isinstance(strikes, Mapping) else dict.fromkeys(_one_or_many(strikes), 0)
        object.__setattr__(self, "name", str(name).strip())
        object.__setattr__(self, "chance", float(number))
        object.__setattr__(self, "strikes", {str(id).strip(): _shares(own) for id, own in given.items()})

    def __hash__(self) -> int:
        return hash((self.name, self.chance, len(self.strikes)))

    def __repr__(self) -> str:
        return f"<Level {self.name!r} of chance {self.chance:g}, which strikes {len(self.strikes)}>"

    @cached_property
    def digest(self) -> str:
        """Of its strikes."""
        written_as = {shares: ascii(shares) for shares in set(self.strikes.values())}
        return hashlib.sha256(ascii([(id, written_as[own]) for id, own in self.strikes.items()]).encode()).hexdigest()

    def sparing(self, ids: Collection[str]) -> Self:
        if not any(id in self.strikes for id in ids):
            return self
        return type(self)(self.name, self.chance, {id: own for id, own in self.strikes.items() if id not in ids})

    def made_certain(self) -> Self:
        certain = copy(self)
        object.__setattr__(certain, "chance", 1.0)
        return certain


def _one_or_many(ids: Iterable[str]) -> Iterable[str]:
    return [ids] if isinstance(ids, str) else ids


def _shares(given: Shares | States) -> States:
    if isinstance(given, tuple):
        return checked_shares(*given)
    return (
        checked_shares(tuple(given), tuple(given.values())) if isinstance(given, Mapping) else checked_shares((given,))
    )


@dataclass(frozen=True, init=False)
class Hazard:
    """Its levels exclude each other, and otherwise it does not happen. Different hazards are independent.

    Examples
    --------
    >>> round(Hazard("Flood", [Level("20-year", 0.04, ["ford"]), Level("100-year", 0.01, ["ford", "bridge"])]).calm, 9)
    0.95
    """

    name: str
    levels: tuple[Level, ...]

    def __init__(self, name: str, levels: Iterable[Level]) -> None:
        object.__setattr__(self, "name", str(name).strip())
        object.__setattr__(self, "levels", tuple(levels))
        if not self.name:
            refuse("A hazard has no name.", "Give it one, such as Flood.", column="hazard")
        if twice := [
            name for name, count in Counter(loosely(level.name) for level in self.levels).items() if count > 1
        ]:
            refuse(f"{quoted(self.name)} has the level {listed(twice)} twice.", "Merge the two.", column="level")
        if (total := math.fsum(level.chance for level in self.levels)) > 1 + SUM_SLACK:
            refuse(
                f"The chances of the levels of {quoted(self.name)} add up to {written(Decimal(f'{total:.10g}'))}.",
                "The levels of one hazard exclude each other. Lower a chance, or make them separate hazards.",
                column="chance",
            )

    @property
    def calm(self) -> float:
        """The chance that it does not happen."""
        rest = 1 - math.fsum(level.chance for level in self.levels)
        return rest if rest > SUM_SLACK else 0.0

    @property
    def certain_level(self) -> Level | None:
        return next((level for level in self.levels if level.chance == 1), None)

    @property
    def is_uncertain(self) -> bool:
        return self.calm < 1 and not self.certain_level

    def given(self, level: str) -> Self:
        """With that level certain. `none` rules the hazard out, and a hazard's only level need not be named."""
        names = [own.name for own in self.levels]
        if (at := place_of(level, names)) is None and len(names) == 1 and level.strip().lower() in ("", "yes"):
            at = 0
        if at is None and level.strip().lower() != NONE:
            choices = listed([*(name or "yes" for name in names), NONE], 12)
            refuse(f"{quoted(self.name)} has no level {quoted(level)}.", f"Choose one of {choices}.")
        return type(self)(self.name, () if at is None else [self.levels[at].made_certain()])

    def sparing(self, ids: Collection[str]) -> Self:
        return type(self)(self.name, (level.sparing(ids) for level in self.levels))


def place_of(name: str, names: list[str]) -> int | None:
    return next((at for at, own in enumerate(names) if loosely(own) == loosely(name)), None)


@lru_cache(maxsize=1024)
def loosely(name: str) -> str:
    """Hazards or levels whose names agree in this are one and the same."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".")


def check_size(levels: int, strikes: int) -> None:
    if levels > MOST_LEVELS or strikes > MOST_STRIKES:
        refuse(
            f"The hazards have more than {MOST_LEVELS} levels or {MOST_STRIKES:,} rows.",
            "Merge levels that are alike, and leave out the components that keep all their capacity.",
        )
