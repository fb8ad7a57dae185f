"""Describe the large cases, to which the command line can add a user's own."""

import csv
from pathlib import Path
from typing import NamedTuple, Self


class LargeCase(NamedTuple):
    """A large case is a network that is sampled, with its demand and the time limit for the tables that set one."""

    network_name: str
    demand: int
    seconds: float = 5.0

    @classmethod
    def parse(cls, text: str) -> Self:
        """Return the case that is written as `FILE:DEMAND:SECONDS`."""
        network_name, demand, seconds = text.rsplit(":", 2)
        return cls(network_name, int(demand), float(seconds))

    @property
    def title(self) -> str:
        """Return the case's name in a table."""
        name, _, ends = self.network_name.partition("@")
        if not ends:
            return f"{Path(name).stem}, demand {self.demand:,}"
        source, sink = next(csv.reader([ends]))
        return f"{Path(name).stem}, {source} to {sink}, demand {self.demand:,}"


class Town(NamedTuple):
    """A town is a network that is given so many origins at random, each with about the same amount."""

    network_name: str
    origin_count: int
    mean_amount: int

    @classmethod
    def parse(cls, text: str) -> Self:
        """Return the town that is written as `FILE:ORIGINS:AMOUNT`."""
        network_name, origin_count, mean_amount = text.rsplit(":", 2)
        return cls(network_name, int(origin_count), int(float(mean_amount)))

    @property
    def title(self) -> str:
        """Return the town's name in a table."""
        return f"{Path(self.network_name).stem}, {self.origin_count} origins"


class Evacuation(NamedTuple):
    """An evacuation is a network with origins, in vehicles and minutes, and the curve by which they are ready."""

    network_name: str
    curve: str

    @property
    def title(self) -> str:
        """Return the evacuation's name in a table."""
        return f"{Path(self.network_name).stem}, ready `{self.curve}`"
