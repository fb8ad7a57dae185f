"""Tell the warnings that outlast an edit from those that it may outdate.

An *adjustment* says what was changed, left out or assumed in making a network from a file. Its table cannot show that,
so a workspace and a study keep these warnings beside it.
"""

from collections.abc import Iterable

from sfncore.model.guess import Guess


class Remark(str):
    """A remark is a warning about a network as it is now, such as that no route leads to one of its shelters."""

    __slots__ = ()


class Confirmation(str):
    """A confirmation is what remains of a guess that the user has confirmed. Results still list it, but quietly."""

    __slots__ = ()


def confirmation_of(guess: Guess) -> Confirmation:
    """Return the note that takes the place of a `guess` once it is confirmed."""
    return Confirmation(f"{guess.text} This was confirmed.")


def adjustments_in(warnings: Iterable[str]) -> tuple[str, ...]:
    """Return those of the `warnings` that are neither guesses nor remarks, each once."""
    return tuple(dict.fromkeys(warning for warning in warnings if not isinstance(warning, Guess | Remark)))
