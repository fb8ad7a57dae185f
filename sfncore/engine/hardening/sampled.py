"""The set that rescues most of the drawn states that fail, measured on fresh draws.

A greedy choice comes first. It takes single components, and whole remedies of single states, since neither span of a
causeway is worth anything alone. An integer program then improves it, and bounds what any set can rescue.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sfncore.engine.hardening.choice import TIE, Choice, Market, Mask, Pick
from sfncore.engine.hardening.cuts import Cuts
from sfncore.engine.hardening.probes import CUTS, DIRECT_REMEDY, PASSED, REMEDY, Samples
from sfncore.engine.hardening.trials import Trials
from sfncore.engine.jit import Floats
from sfncore.model.control import Clock
from sfncore.model.results.chance import Chance
from sfncore.model.results.intervals import binomial_interval

MOST_KEPT, MOST_DRAWN = 20_000, 3_000_000
SINGLES, REMEDIES, MOST_CHECKED = 6, 6, 5  # at each greedy step
MOST_POINTS, LEAST_POINTS, BEYOND = 14, 6, 2.5  # of the curve, which goes on to so many times the budget
SETTLED, LEAST_FAILURES = 0.001, 2_000
AFTER_A_STOP = 0.4  # seconds, to measure what was found


class _Tried(NamedTuple):
    hardened: Mask
    rescued: Mask  # by sample


class _Search:
    def __init__(self, trials: Trials, clock: Clock) -> None:
        self._trials, self._market, self._clock = trials, trials.market, clock
        with clock.shortened((0.8 if trials.is_exact else 0.3) * clock.left):
            found = trials.failures(clock, MOST_KEPT, MOST_DRAWN)
        self.is_exact = trials.is_exact
        self.total = sum(drawn.weights.sum() for drawn, _ in found)
        self.passing = sum(drawn.weights[probed.verdicts == PASSED].sum() for drawn, probed in found)
        numbers, weights, cuts = dict[tuple[int, int], int](), list[float](), []
        for drawn, probed in found:
            keys = {at: (int(drawn.samples.scenario[at]), int(drawn.samples.seed[at])) for at, _ in probed.sets}
            for at, key in keys.items():
                weights += [0.0] * (numbers.setdefault(key, len(numbers)) == len(weights))
                weights[numbers[key]] += drawn.weights[at]
            cuts += [(numbers[keys[at]], members) for at, members in probed.sets]
        self._samples = Samples(
            np.array([key[0] for key in numbers], np.int64), np.array([key[1] for key in numbers], np.uint64)
        )
        self._cuts = Cuts(np.array(weights), self._market.costs)
        self._cuts.add(cuts)
        self.start = _Tried(self._market.nothing, np.zeros(len(weights), bool))
        self.bound = float(sum(weights))
        """On the weight that an affordable set rescues."""

    def worth(self, tried: _Tried) -> float:
        return float(self._cuts.weights[tried.rescued].sum())

    def rank(self, tried: _Tried) -> tuple[float, int]:
        return float(f"{self.worth(tried):.11g}"), -self._market.cost(tried.hardened)

    def _check(self, hardened: Mask, lesser: _Tried) -> _Tried | None:
        """Solve the states that the cuts let through. Those that fail get more cuts. `lesser` is a part of this set."""
        claimed, rescued = np.flatnonzero(self._cuts.rescued(hardened) & ~lesser.rescued), lesser.rescued.copy()
        if not (probed := self._trials.examine(self._samples.picked(claimed), hardened, CUTS, self._clock)):
            return None
        self._cuts.add((claimed[at], members) for at, members in probed.sets)
        rescued[claimed] = probed.verdicts == PASSED
        return _Tried(hardened, rescued)

    def _candidates(self, now: _Tried, left: float) -> list[Mask]:
        costs, random, sale = self._market.costs, self._trials.random, self._trials.for_sale
        ratios = self._cuts.gains(now.hardened) * (costs <= left) / np.maximum(costs, 1e-9)
        sets: set[tuple[int, ...]] = {(int(own),) for own in np.argsort(-ratios)[:SINGLES] if ratios[own] > 0}
        weights = self._cuts.weights * ~now.rescued
        for asked in (DIRECT_REMEDY, REMEDY):
            picks = random.choice(len(weights), min(REMEDIES, int((weights > 0).sum())), False, weights / weights.sum())
            order = sale[np.argsort(-costs[sale] * random.uniform(0.5, 1, len(sale)))]
            probed = self._trials.examine(self._samples.picked(picks), now.hardened, asked, self._clock, order)
            sets |= {members for _, members in probed.sets} if probed else set()
        affordable = (own for own in sorted(sets) if costs[list(own)].sum() <= left)
        return [now.hardened | np.isin(np.arange(len(costs)), own) for own in affordable]

    def greedy(self, now: _Tried, budget: float) -> Iterator[_Tried]:
        """Ever larger sets, each adding most for its cost."""
        while not (self._clock.halted or now.rescued.all()):
            spent, worth, checked = self._market.cost(now.hardened), self.worth(now), list[_Tried]()

            def ratio(own: _Tried, spent: int = spent, worth: float = worth) -> float:
                return (self.worth(own) - worth) / max(1e-9, self._market.cost(own.hardened) - spent)

            waiting = self._candidates(now, budget - spent)
            while waiting and (len(checked) < MOST_CHECKED or not any(map(ratio, checked))):
                hoped = [ratio(_Tried(own, self._cuts.rescued(own))) for own in waiting]
                if max(hoped) <= max(map(ratio, checked), default=0) or not (
                    tried := self._check(waiting.pop(int(np.argmax(hoped))), now)
                ):
                    break
                checked.append(tried)
            if not any(map(ratio, checked)):
                return
            yield (now := max(checked, key=ratio))

    def improve(self, best: _Tried, budget: int) -> tuple[_Tried, bool]:
        """And whether no set does better on these states, nor as well for less."""
        while not self._clock.halted:
            is_closed = self.bound <= self.worth(best) * (1 + 1e-7)
            if is_closed and not best.hardened.any():
                return best, True
            hardened, bound = self._cuts.propose(
                budget, best.hardened, self._clock, self.worth(best) if is_closed else None
            )
            if is_closed and bound > self._market.cost(best.hardened) - 0.5:
                return best, True
            self.bound = self.bound if is_closed else min(self.bound, bound)
            if hardened is None or not (tried := self._check(hardened, self.start)):
                break
            best = max(best, tried, key=self.rank)
        return best, False

    def tidied(self, tried: _Tried) -> _Tried:
        lean = self._cuts.tidied(tried.hardened)
        return max(tried, ((lean != tried.hardened).any() and self._check(lean, self.start)) or tried, key=self.rank)


def _sets(search: _Search, market: Market, budget: int, target: float, clock: Clock) -> tuple[_Tried, bool, list[Mask]]:
    """The best, whether it is so on the states drawn, and sets for the curve."""
    with clock.shortened(0.3 * clock.left):
        path = [search.start, *search.greedy(search.start, budget)]
        best = search.tidied(path[-1])
    with clock.shortened((0.8 if search.is_exact else 0.3) * clock.left):
        best, is_closed = search.improve(best, budget)
    with clock.shortened(0.25 * clock.left):
        for own in search.greedy(best, math.inf):
            path.append(own)
            is_reached = search.passing + search.worth(own) >= (target + (1 - target) / 5 * bool(target)) * search.total
            if is_reached and market.cost(own.hardened) > BEYOND * budget and len(path) > LEAST_POINTS:
                break
    enough = next((at for at, own in enumerate(path) if search.passing + search.worth(own) >= target * search.total), 0)
    kept = {
        *np.linspace(0, len(path) - 1, MOST_POINTS).round().astype(int).tolist(),
        *range(max(0, enough - 1), enough + 2),
    }
    return best, is_closed, [own.hardened for at, own in enumerate(path) if at in kept and at]


def _is_settled(passed: Floats, total: float) -> bool:
    share = passed[0] / total
    is_narrow = 4 * math.sqrt(max(share * (1 - share), passed[2] / total * (1 - passed[2] / total)) / total) < SETTLED
    return is_narrow and (total - passed[0] >= LEAST_FAILURES or total >= MOST_DRAWN)


def choose_on_samples(trials: Trials, budget: int, target: float | None, clock: Clock, *, may_settle: bool) -> Choice:
    market, search = trials.market, _Search(trials, clock)
    best, is_closed, others = _sets(search, market, budget, target or 0.0, clock)
    sets = [market.nothing, market.everything, best.hardened, *others]
    last = (
        Clock(limit=None if trials.is_exact else AFTER_A_STOP)
        if trials.is_exact or clock.left < AFTER_A_STOP or clock.halted
        else clock
    )
    passed, total = trials.measure(sets, last, lambda *own: may_settle and _is_settled(*own))

    def chance(weight: float) -> Chance:
        if trials.is_exact:
            return Chance.of(weight, (total - weight) * (total - weight > TIE))
        return Chance.sampled(round(weight), round(total))

    is_proved = is_closed and trials.is_exact and search.total > 0
    before, ceiling, chosen, *more = (
        Pick(own, chance(weight), False) for own, weight in zip(sets, passed, strict=True)
    )
    if not passed[0] and all(own.is_hopeless() for own in market.scenarios):
        before = before._replace(reliability=Chance.of(0, 1))
    before, chosen = before._replace(is_best=True), chosen._replace(is_best=is_proved)
    # The best set of all passes on no more of the first draws than the bound, and it was not chosen by them.
    most = search.passing + search.bound
    upper = (
        most
        if trials.is_exact
        else float(binomial_interval(min(search.total, math.floor(most + 1e-6)), search.total)[1])
    )
    upper = ceiling.reliability.value if trials.is_exact and not search.total else upper
    return Choice(
        chosen,
        sorted(
            [before, chosen, *more],
            key=lambda own: (market.cost(own.hardened), -own.reliability.value * own.hardened.any()),
        ),
        ceiling.reliability,
        chance(passed[2] - passed[0]),
        chosen.reliability.value if is_proved else max(upper, chosen.reliability.value),
        trials.solves,
        0 if trials.is_exact else round(total),
    )
