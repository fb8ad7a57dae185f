"""Define hazards: common causes of failure, each of which strikes many components at once."""

import hashlib
import math
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from copy import copy
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property, lru_cache
from typing import Any, Self

from sfncore.model.errors import listed, quoted, refuse
from sfncore.model.numbers import Quantity, to_decimal, written
from sfncore.model.states import SUM_SLACK, States, checked_states, least_of

# Both limits are for all the hazards of a network together.
MOST_LEVELS = 200
MOST_STRIKES = 500_000

NONE = "none"
"""In place of a level, this says that the hazard does not happen."""
YES = "yes"
"""In place of a level, this stands for the only level of a hazard."""

Shares = Quantity | Mapping[Quantity, Quantity]
"""A struck component keeps one share of its capacity, or a random one, given as share → probability."""

GivenStrikes = Iterable[str] | Mapping[str, Shares | States]
"""Callers give the ids of the components that are closed, or by id the share that each keeps."""

Strikes = Mapping[str, States]
"""By id, these are the shares that a component may keep, and their probabilities."""


@dataclass(frozen=True, init=False)
class Level:
    """A level is one severity of a hazard, with its chance and the components that it strikes.

    A struck component carries the lesser of its own random capacity and the share of its best capacity that the level
    leaves it.

    Parameters
    ----------
    name
        What the level is called, such as "100-year". The only level of a hazard may have an empty name.
    chance
        The probability of exactly this level, and not of this one or worse.
    strikes
        The ids of the components that it closes; or by id, the share of its best capacity that each keeps. A random
        share is given as a mapping from share to probability. They are struck from the start.
    after
        By time, further strikes in the same form. What is to use such a component as it was must be off it before that
        time. A component may be struck at several times, and then keeps the least of its shares so far.

    Attributes
    ----------
    name : str
        The name, without surrounding spaces.
    chance : float
        The probability of the level.
    strikes : mapping
        By id, a pair: the shares that the component may keep in ascending order, and their probabilities.
    after : mapping
        By time, in ascending order, a mapping like `strikes`.

    Raises
    ------
    InputError
        If the chance or a share is not from 0 to 1, the probabilities of a random share do not add up to 1, or a
        time is negative.

    Examples
    --------
    >>> level = Level("100-year", 0.01, {"ford": 0, "bridge": {0: 0.6, 1: 0.4}})
    >>> level.strikes["bridge"]
    ((Decimal('0'), Decimal('1')), (0.6, 0.4))
    >>> sorted(Level("high", 0.1, ["ford"], after={14: ["causeway"]}).struck)
    ['causeway', 'ford']
    """

    name: str
    chance: float
    strikes: Strikes
    after: Mapping[Decimal, Strikes]

    def __init__(
        self,
        name: str,
        chance: Quantity,
        strikes: GivenStrikes = (),
        after: Mapping[Any, GivenStrikes] | None = None,
    ) -> None:
        probability = to_decimal(chance, "chance")
        if probability > 1:
            refuse(f"The chance {quoted(chance)} is above 1.", "Write 4% as 0.04 or 4%.", column="chance")
        object.__setattr__(self, "name", str(name).strip())
        object.__setattr__(self, "chance", float(probability))
        object.__setattr__(self, "strikes", _checked_strikes(strikes))
        object.__setattr__(self, "after", _checked_timed_strikes(after or {}))

    def __hash__(self) -> int:
        return hash((self.name, self.chance, len(self.strikes)))

    def __repr__(self) -> str:
        return f"<Level {self.name!r} of chance {self.chance:g}, which strikes {len(self.struck)}>"

    @property
    def by_time(self) -> list[tuple[Decimal | None, Strikes]]:
        """Return all its strikes with their times: first those from the start, whose time is None."""
        return [(None, self.strikes), *self.after.items()]

    @cached_property
    def struck(self) -> frozenset[str]:
        """Return the ids of the components that it strikes, at any time."""
        return frozenset(self.strikes).union(*self.after.values())

    @cached_property
    def final_strikes(self) -> Strikes:
        """Return what it leaves of each component in the end, in the form of `strikes`."""
        if not self.after:
            return self.strikes
        final = dict(self.strikes)
        for strikes in self.after.values():
            for id, shares in strikes.items():
                final[id] = least_of([final[id], shares]) if id in final else shares
        return final

    @cached_property
    def digest(self) -> str:
        """Return a text that is equal only for levels with the same strikes."""
        content = []
        for time, strikes in self.by_time:
            texts = {shares: ascii(shares) for shares in set(strikes.values())}  # most strikes are alike
            content.append((time, [(id, texts[shares]) for id, shares in strikes.items()]))
        return hashlib.sha256(ascii(content).encode()).hexdigest()

    def sparing(self, ids: Collection[str]) -> Self:
        """Return the level without its strikes on some components.

        Parameters
        ----------
        ids
            The components to spare. Any that it does not strike are ignored.

        Returns
        -------
        Level
            A copy, or the level itself if it strikes none of them.

        Examples
        --------
        >>> list(Level("high", 0.01, ["ford", "bridge"]).sparing({"bridge"}).strikes)
        ['ford']
        """
        if self.struck.isdisjoint(ids):
            return self

        def remaining(strikes: Strikes) -> Strikes:
            return {id: shares for id, shares in strikes.items() if id not in ids}

        after = {time: remaining(strikes) for time, strikes in self.after.items()}
        return type(self)(self.name, self.chance, remaining(self.strikes), after)

    def made_certain(self) -> Self:
        """Return a copy that is sure to happen.

        Returns
        -------
        Level
            A level with the same name and strikes, and a chance of 1.

        Examples
        --------
        >>> Level("high", 0.01, ["ford"]).made_certain().chance
        1.0
        """
        certain = copy(self)
        object.__setattr__(certain, "chance", 1.0)
        return certain


@dataclass(frozen=True, init=False)
class Hazard:
    """A hazard, such as a flood, happens at one of its levels or not at all. Different hazards are independent.

    It is immutable, and has an attribute for each parameter.

    Parameters
    ----------
    name
        What the hazard is called.
    levels
        Its severities, which exclude each other.

    Raises
    ------
    InputError
        If it has no name, two levels have the same name, or their chances add up to more than 1.

    Examples
    --------
    >>> flood = Hazard("Flood", [Level("20-year", 0.04, ["ford"]), Level("100-year", 0.01, ["ford", "bridge"])])
    >>> round(flood.calm, 9)
    0.95
    """

    name: str
    levels: tuple[Level, ...]

    def __init__(self, name: str, levels: Iterable[Level]) -> None:
        object.__setattr__(self, "name", str(name).strip())
        object.__setattr__(self, "levels", tuple(levels))
        self._check()

    def _check(self) -> None:
        if not self.name:
            refuse("A hazard has no name.", "Give it one, such as Flood.", column="hazard")
        name_counts = Counter(loosely(level.name) for level in self.levels)
        repeated = [name for name, count in name_counts.items() if count > 1]
        if repeated:
            refuse(f"{quoted(self.name)} has the level {listed(repeated)} twice.", "Merge the two.", column="level")
        if self._total_chance > 1 + SUM_SLACK:
            total = Decimal(f"{self._total_chance:.10g}")
            refuse(
                f"The chances of the levels of {quoted(self.name)} add up to {written(total)}.",
                "The levels of one hazard exclude each other. Lower a chance, or make them separate hazards.",
                column="chance",
            )

    @property
    def _total_chance(self) -> float:
        return math.fsum(level.chance for level in self.levels)

    @property
    def calm(self) -> float:
        """Return the chance that the hazard does not happen."""
        rest = 1 - self._total_chance
        return rest if rest > SUM_SLACK else 0.0

    @property
    def likeliest_level(self) -> Level | None:
        """Return the level that is likelier than any other, or None if no level is likelier than no hazard at all."""
        likeliest = max(self.levels, key=lambda level: level.chance, default=None)
        return likeliest if likeliest and likeliest.chance > self.calm else None

    @property
    def certain_level(self) -> Level | None:
        """Return the level that is sure to happen, or None if there is none."""
        return next((level for level in self.levels if level.chance == 1), None)

    @property
    def is_uncertain(self) -> bool:
        """Return whether it is open if, or at which level, the hazard happens."""
        return self.calm < 1 and self.certain_level is None

    def given(self, level: str) -> Self:
        """Return a copy in which one level is certain, or in which the hazard does not happen.

        Parameters
        ----------
        level
            The name of a level, in any case, or "none" to rule the hazard out. A hazard's only level need not be
            named: "yes" and "" stand for it.

        Returns
        -------
        Hazard
            A hazard with only that level, at a chance of 1, or with no levels.

        Raises
        ------
        InputError
            If there is no such level.

        Examples
        --------
        >>> flood = Hazard("Flood", [Level("low", 0.04, ["ford"]), Level("high", 0.01, ["ford", "bridge"])])
        >>> flood.given("high").levels
        (<Level 'high' of chance 1, which strikes 2>,)
        >>> flood.given("none").calm
        1.0
        """
        names = [candidate.name for candidate in self.levels]
        keyword = level.strip().lower()
        index = index_of_name(level, names)
        if index is None and len(names) == 1 and keyword in ("", YES):
            index = 0
        if index is not None:
            return type(self)(self.name, [self.levels[index].made_certain()])
        if keyword != NONE:
            choices = [name or YES for name in names] + [NONE]
            refuse(f"{quoted(self.name)} has no level {quoted(level)}.", f"Choose one of {listed(choices, most=12)}.")
        return type(self)(self.name, [])

    def sparing(self, ids: Collection[str]) -> Self:
        """Return a copy in which no level strikes some components.

        Parameters
        ----------
        ids
            The components to spare. Any that it does not strike are ignored.

        Returns
        -------
        Hazard
            A hazard with the same levels and chances.

        Examples
        --------
        >>> Hazard("Flood", [Level("high", 0.01, ["ford", "bridge"])]).sparing({"bridge"}).levels
        (<Level 'high' of chance 0.01, which strikes 1>,)
        """
        return type(self)(self.name, (level.sparing(ids) for level in self.levels))


@lru_cache(maxsize=1024)
def checked_shares(shares: tuple[Quantity, ...], probabilities: tuple[Quantity, ...] = ()) -> States:
    """Return the states of a strike, and refuse what makes no sense.

    Parameters
    ----------
    shares
        The shares of its capacity, from 0 to 1, that the component may keep.
    probabilities
        The chance of each share. A single share needs none.
    """
    expected_count = len(probabilities) if probabilities else 1
    if len(shares) != expected_count:
        cause = f"The shares number {len(shares)} but the probabilities number {len(probabilities)}."
        refuse(cause, "Give one probability for each share.", column="probabilities")
    for share in shares:
        if to_decimal(share, "share") > 1:
            remedy = "Give the share of capacity that is left: 0 if closed, 0.5 or 50% if halved."
            refuse(f"The share {quoted(share)} is above 1.", remedy, column="share")
    return checked_states(shares, probabilities)


def _checked_strikes(strikes: GivenStrikes) -> dict[str, States]:
    """Return the states of each strike by id, from any of the forms that `Level` takes."""
    if isinstance(strikes, str):
        strikes = [strikes]
    shares_by_id = strikes if isinstance(strikes, Mapping) else dict.fromkeys(strikes, 0)
    return {str(id).strip(): _checked_strike(shares) for id, shares in shares_by_id.items()}


def _checked_timed_strikes(after: Mapping[Quantity, GivenStrikes]) -> dict[Decimal, Strikes]:
    """Return the strikes by ascending time, without the times at which nothing is struck."""
    by_time: dict[Decimal, Strikes] = {}
    for given_time, given_strikes in after.items():
        time = to_decimal(given_time, "time of the strike")
        if time in by_time:
            refuse(f"The time {written(time)} is given twice.", "Put its strikes together.", column="after")
        by_time[time] = _checked_strikes(given_strikes)
    return {time: by_time[time] for time in sorted(by_time) if by_time[time]}


def _checked_strike(given: Shares | States) -> States:
    if isinstance(given, tuple):
        shares, probabilities = given
        return checked_shares(tuple(shares), tuple(probabilities))
    if isinstance(given, Mapping):
        return checked_shares(tuple(given), tuple(given.values()))
    return checked_shares((given,))


def count_combinations(hazards: Iterable[Hazard]) -> int:
    """Return in how many ways some `hazards` can turn out together, each at one of its levels or not at all."""
    count = 1
    for hazard in hazards:
        outcomes = len(hazard.levels) + 1 if hazard.calm else len(hazard.levels)
        count *= outcomes
    return count


def index_of_name(name: str, names: list[str]) -> int | None:
    """Return the index of the first of the `names` that is loosely the same as `name`, or None if none is."""
    for index, candidate in enumerate(names):
        if loosely(candidate) == loosely(name):
            return index
    return None


@lru_cache(maxsize=1024)
def loosely(name: str) -> str:
    """Return a `name` without regard to case, spacing and final full stops.

    Hazards or levels whose names agree in this form are one and the same.
    """
    words = unicodedata.normalize("NFKC", name).casefold().split()
    return " ".join(words).rstrip(".")


def check_size(levels: int, strikes: int) -> None:
    """Refuse hazards that have too many `levels` or `strikes` in all."""
    if levels > MOST_LEVELS or strikes > MOST_STRIKES:
        refuse(
            f"The hazards have more than {MOST_LEVELS} levels or {MOST_STRIKES:,} rows.",
            "Merge levels that are alike, and leave out the components that keep all their capacity.",
        )
