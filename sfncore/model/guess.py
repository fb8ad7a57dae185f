"""A warning that must not be overlooked."""

from collections.abc import Iterable
from typing import Self


class Guess(str):
    """A reader's guess that changes the answer. It travels among the warnings, and stands out beside every result."""

    name: str
    """The assumption that settles it."""
    text: str

    def __new__(cls, name: str, text: str) -> Self:
        guess = super().__new__(cls, f"Guess: {text} Confirm or change it with --assume {name}=…")
        guess.name, guess.text = name, text
        return guess

    def __getnewargs__(self) -> tuple[str, str]:  # type: ignore[override]
        return self.name, self.text


def guesses_in(warnings: Iterable[str]) -> tuple[Guess, ...]:
    return tuple(warning for warning in warnings if isinstance(warning, Guess))


def without_guesses(warnings: Iterable[str]) -> tuple[str, ...]:
    return tuple(warning for warning in warnings if not isinstance(warning, Guess))
