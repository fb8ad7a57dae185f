"""Set the time with directed traffic beside the time if everyone heads for the nearest exit."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple, Self

from sfncore.engine.methods.settings import Settings
from sfncore.model.question import Question, Routing
from sfncore.model.results.time_distribution import TimeDistribution

METHODS_FOR_EITHER_ROUTING = ("auto", "exhaustive", "sampling")

OTHER_ROUTING: dict[Routing, Routing] = {"best": "nearest", "nearest": "best"}


def is_routing_at_issue(question: Question) -> bool:
    """Return whether a `question` calls for both routings: it has several origins or exits, or asks for the nearest."""
    network = question.network
    return len(network.sources) > 1 or len(network.sinks) > 1 or question.routing == "nearest"


def can_be_directed(question: Question) -> bool:
    """Return whether the shelters hold all that must arrive. If not, a `question` has only the nearest routing."""
    return question.network.places.total_room >= question.needed


def under_other_routing(question: Question, settings: Settings) -> tuple[Question, Settings]:
    """Return the `question` under the routing that it does not ask for, and `settings` that apply to that."""
    if question.routing == "nearest":
        return replace(question, routing="best"), settings
    if settings.method not in METHODS_FOR_EITHER_ROUTING or settings.threshold is not None:
        settings = replace(settings, method="auto", threshold=None)
    return replace(question, routing="nearest"), settings


class BothRoutings(NamedTuple):
    """`BothRoutings` holds the distribution of the time for one question under each routing."""

    best: TimeDistribution
    nearest: TimeDistribution

    @classmethod
    def of(cls, question: Question, asked: TimeDistribution, other: TimeDistribution) -> Self:
        """Return the pair of the result under the routing that a `question` has `asked` for, and the `other`."""
        if question.routing == "nearest":
            return cls(other, asked)
        return cls(asked, other)

    def for_the_same_people(self) -> Iterator["BothRoutings"]:
        """Yield this pair, and then each pair of its stand-ins that are about the same share of the same demand."""
        yield self
        for best, nearest in ((self.best.most, self.nearest.most), (self.best.rest, self.nearest.rest)):
            if best and nearest and (best.demand, best.share) == (nearest.demand, nearest.share):
                yield BothRoutings(best, nearest)
