"""Build long chains of cables in shared ducts, and find their exact risk by a transfer matrix along the chain.

Each stage of the chain has some cables side by side. Duct d holds the first cable of stage d, the second of stage
d + 1, and so on. So it takes as many neighbouring ducts to cut the chain as a stage has cables.
"""

import math
from collections import defaultdict
from dataclasses import dataclass
from itertools import product

from sfncore import Component, Hazard, Level, Network

CAPACITY = 2  # of a cable
CLOSED = {0: 1.0}
SPARED = {1: 1.0}


@dataclass(frozen=True)
class Ducts:
    """`levels` has a list for each duct: of each level's chance, and the chances of the shares that it leaves."""

    levels: list
    cables: int = 2
    failure: float = 1e-7  # of a cable by itself

    @classmethod
    def alike(cls, count, chance=1e-5, **others):
        return cls([[(chance, CLOSED)]] * count, **others)

    def network(self):
        stages = range(len(self.levels))
        chances = [self.failure, 1 - self.failure]
        cables = [
            Component(f"c{stage}.{cable}", f"n{stage}", f"n{stage + 1}", [0, CAPACITY], chances, transit_time=1)
            for stage in stages
            for cable in range(self.cables)
        ]
        hazards = []
        for duct, levels in enumerate(self.levels):
            held = [f"c{duct + cable}.{cable}" for cable in range(self.cables) if duct + cable in stages]
            named = [
                Level(f"level {number}", chance, dict.fromkeys(held, shares))
                for number, (chance, shares) in enumerate(levels)
            ]
            hazards.append(Hazard(f"Duct {duct}", named))
        return Network(cables, "n0", f"n{len(stages)}", hazards=hazards)

    def risk(self, flow=1):
        """Return the chance that some stage carries less than this `flow`."""
        risk = 0.0
        # By the shares that the last ducts leave, the newest first: the chance of those, and of no short stage so far.
        passing = {(tuple(SPARED.items()),) * (self.cables - 1): 1.0}
        for levels in self.levels:
            outcomes = [*levels, (1 - math.fsum(chance for chance, _ in levels), SPARED)]
            next_passing = defaultdict(float)
            for (earlier, chance_so_far), (chance, shares) in product(passing.items(), outcomes):
                on_stage = (tuple(shares.items()), *earlier)
                short = self._chance_short(on_stage, flow)
                risk += chance_so_far * chance * short
                next_passing[on_stage[:-1]] += chance_so_far * chance * (1 - short)
            passing = next_passing
        return risk

    def _chance_short(self, shares_by_cable, flow):
        states_by_cable = [
            [(0, self.failure), *((CAPACITY * share, (1 - self.failure) * chance) for share, chance in shares)]
            for shares in shares_by_cable
        ]
        return sum(
            math.prod(chance for _, chance in states)
            for states in product(*states_by_cable)
            if sum(capacity for capacity, _ in states) < flow
        )
