"""What a reader had to take for granted, and how much that matters."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Literal, Self

from sfncore.formats.vocabulary import UNIT_NAMES
from sfncore.model.errors import listed, quoted, refuse
from sfncore.model.guess import Guess
from sfncore.model.numbers import to_decimal

Grade = Literal["read", "default", "guess", "chosen"]
"""The file says so; a harmless default; a guess that changes the answer; or the user's own choice."""

YES_NO = ("yes", "no")
_LEADS = {"read": "From the file", "default": "By default", "chosen": "As chosen"}


@dataclass(frozen=True)
class Assumption:
    """Pass `{name: value}` as `assume` to change it, or to confirm a guess."""

    name: str
    value: str
    meaning: str
    choices: tuple[str, ...] = ()
    grade: Grade = "default"
    doubt: str = ""
    """Why it is only a guess."""

    @property
    def warning(self) -> str:
        statement = f"{self.meaning}: {self.value or 'none'}"
        if self.grade == "guess":
            return Guess(self.name, f"{self.doubt} {statement}.")
        return f"{_LEADS[self.grade]}. {statement} (--assume {self.name}=…)."

    def __str__(self) -> str:
        return str(self.warning)


class Assumptions:
    """Those made in reading one file, given what the user has chosen.

    A choice that was `offered_before` may no longer arise after another one, and is then no mistake.
    """

    def __init__(
        self, chosen: Mapping[str, str] | None = None, *, offered_before: bool = False, prefix: str = ""
    ) -> None:
        self._prefix = prefix
        self._is_strict = not offered_before
        self.made: dict[str, Assumption] = {}
        self.chosen = chosen or {}

    @classmethod
    def taken_from(cls, chosen: dict[str, str], prefix: str) -> Self:
        """For a second file. Its choices are those that begin with `prefix`, and are moved out of `chosen`."""
        own = {name.removeprefix(prefix): chosen.pop(name) for name in list(chosen) if name.startswith(prefix)}
        return cls(own, prefix=prefix)

    def flag(self, name: str, value: str = "…") -> str:
        """How the user makes this choice on the command line."""
        return f"--assume {self._prefix}{name}={value}"

    def choose(
        self,
        name: str,
        default: str,
        meaning: str,
        choices: tuple[str, ...] = (),
        *,
        read: bool = False,
        doubt: str = "",
    ) -> str:
        """The user's choice, or else `default`: as `read` from the file, or as a guess if there is a `doubt`."""
        value = str(self.chosen.get(name, default)).strip()
        if choices and value not in choices:
            value = UNIT_NAMES.get(value.lower(), value.lower())
            if value not in choices:
                refuse(f"{name} cannot be {quoted(value)}.", f"Choose one of {listed(choices, 20)}.")
        grade: Grade = "chosen" if name in self.chosen else "read" if read else "default"
        self.made[name] = Assumption(name, value, meaning, choices, grade)
        self.doubt(name, doubt)
        return value

    def holds(self, name: str, default: bool, meaning: str, *, read: bool = False, doubt: str = "") -> bool:
        return self.choose(name, YES_NO[not default], meaning, YES_NO, read=read, doubt=doubt) == "yes"

    def number(self, name: str, default: str, meaning: str, *, doubt: str = "") -> Decimal | None:
        value = self.choose(name, default, meaning, doubt=doubt)
        return None if value.lower() in ("", "none") else to_decimal(value, name.replace("_", " "), unlimited=True)

    def unit(self, name: str, stated: str, default: str, meaning: str, units: tuple[str, ...], doubt: str = "") -> str:
        """The unit that the file has `stated`, or else `default`. One that is not among the `units` is refused."""
        known = UNIT_NAMES.get(stated.strip().lower(), "")
        if stated and known not in units and name not in self.chosen:
            self.choose(name, default, meaning, units)  # so that the page can offer the choice
            refuse(f"The unit {quoted(stated)} is unknown here.", f"Choose one of {listed(units)} (--assume {name}=…).")
        return self.choose(name, known or default, meaning, units, read=bool(stated), doubt="" if stated else doubt)

    def doubt(self, name: str, doubt: str) -> None:
        """Mark an assumption as a guess, once it has turned out to matter."""
        if doubt and name not in self.chosen:
            self.made[name] = replace(self.made[name], grade="guess", doubt=doubt)

    @property
    def warnings(self) -> tuple[str, ...]:
        return warnings_for(tuple(replace(own, name=self._prefix + own.name) for own in self.made.values()))

    def check_all_used(self) -> None:
        if unused := [name for name in self.chosen if name not in self.made and self._is_strict]:
            remedy = f"It assumes {listed(self.made, 20)}." if self.made else "It needs no assumptions."
            refuse(f"Reading this file does not involve {listed(unused)}.", remedy)


def warnings_for(assumptions: tuple[Assumption, ...]) -> tuple[str, ...]:
    guesses_first = sorted(assumptions, key=lambda assumption: assumption.grade != "guess")
    return tuple(assumption.warning for assumption in guesses_first if assumption.value or assumption.grade == "guess")
