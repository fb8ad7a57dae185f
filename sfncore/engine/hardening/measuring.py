"""Measure sets on fresh draws, which took no part in choosing them."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sfncore.engine.hardening.gains import NO_GAIN, counted_from, gain_between, narrowed
from sfncore.engine.hardening.problem import HardeningPlan, distinct_sets
from sfncore.engine.hardening.remainder import Remainder
from sfncore.engine.hardening.simulation import Measurement, Simulation
from sfncore.engine.jit import Floats, Mask
from sfncore.model.control import Clock
from sfncore.model.results.chance import Chance

MOST_DRAWS = 3_000_000  # after which a run may settle, however few have failed
SETTLED_WIDTH = 0.001  # of the intervals, as a share of the remainder
LEAST_FAILURES = 2_000  # among the fresh draws, before a run may settle
SHARE_FOR_THE_CURVE = 0.4  # of the time; after that, a curve that is slow to measure gets no more draws
SLOW_CURVE = 2  # times the solves that the empty and the chosen set need alone
CLEAR_LEAD = 4  # standard errors, at which a play-off ends
LEAST_PLAYED = 1_000  # draws
MOST_PLAYED = 300_000

BEFORE, CHOSEN = 0, 1  # the places of the empty and the chosen set, among those that are measured


class Figures(NamedTuple):
    """`Figures` says what some sets achieve."""

    before: Chance
    chosen: HardeningPlan
    others: list[HardeningPlan]
    samples: int


class _Tally(NamedTuple):
    """A `_Tally` says how many draws passed with a set, of how many."""

    passed: float = 0.0
    passed_with_first: float = 0.0  # of the same draws, with the first of the sets that were tried on them
    draws: float = 0.0


def play_off(
    simulation: Simulation, remainder: Remainder, incumbent: Mask, challengers: Sequence[Mask], clock: Clock
) -> Mask:
    """Return the challenger that beats the `incumbent` by most on fresh draws from a `remainder`, or else that set.

    On the states that it was chosen for, a set always looks better than one that has not seen them. Here it must lead
    by a standard error. If no draw tells the two apart, the first such challenger wins.
    """
    _, *challengers = sets = distinct_sets([incumbent, *challengers])
    if not challengers:
        return incumbent

    def leads_and_errors(so_far: Measurement) -> tuple[Floats, Floats]:
        return so_far.passed[1:] - so_far.passed[0], np.sqrt(so_far.differing[1:])

    def is_decided(so_far: Measurement) -> bool:
        leads, errors = leads_and_errors(so_far)
        is_clear = (np.abs(leads) > CLEAR_LEAD * errors).all()
        return bool(is_clear and so_far.total >= LEAST_PLAYED) or so_far.total >= MOST_PLAYED

    measurement = simulation.measure(remainder, sets, clock, is_decided)
    leads, errors = leads_and_errors(measurement)
    is_ahead = leads >= errors
    if not measurement.total or not is_ahead.any():
        return incumbent
    return challengers[int(np.argmax(np.where(is_ahead, leads, -1)))]


def measure_listed(simulation: Simulation, every_state: Remainder, chosen: Mask, others: Sequence[Mask]) -> Figures:
    """Return the exact figures of a `chosen` set and some `others`, where each scenario is one state."""
    sets = [simulation.problem.nothing, chosen, *others]
    measurement = simulation.measure(every_state, sets, Clock(), is_enough=lambda _: False)
    reliabilities = list(map(Chance.of, measurement.passed, measurement.failed))
    gains = [gain_between(reliabilities[BEFORE], reliability) for reliability in reliabilities]
    return _figures(sets, reliabilities, gains, samples=0)


def measure_on_draws(
    simulation: Simulation,
    remainders: Sequence[Remainder],
    chosen: Mask,
    others: Sequence[Mask],
    clock: Clock,
    *,
    may_settle: bool,
) -> Figures:
    """Return the figures of some sets, each from the narrowest remainder that covers it.

    Parameters
    ----------
    simulation
        It draws and solves the states.
    remainders
        From the widest, which is that with nothing hardened, to the narrowest.
    chosen, others
        The set whose figures matter most, and the other sets.
    clock
        The remainders that need draws share its time.
    may_settle
        Whether measuring may end before the time is up, once the intervals are narrow.
    """
    sets = [simulation.problem.nothing, chosen, *others]
    sources = [_narrowest(remainders, hardened) for hardened in sets]
    reliabilities = [source.reliability(hardened) for source, hardened in zip(sources, sets, strict=True)]
    wanted = _sets_to_draw_for(sets, sources)

    today = sources[BEFORE]
    tallies_today: dict[int, _Tally] = {}
    samples = 0
    for done, (remainder, places) in enumerate(wanted.items()):
        with clock.shortened(clock.left / (len(wanted) - done)):
            tallies = _tally(simulation, remainder, {place: sets[place] for place in places}, clock, may_settle)
        samples += round(max(tally.draws for tally in tallies.values()))
        for place, tally in tallies.items():
            if sources[place] is remainder:
                reliabilities[place] = remainder.reliability(sets[place], tally.passed, tally.draws)
        if remainder is today:
            tallies_today = tallies

    before = reliabilities[BEFORE]
    gains = []
    for place, hardened in enumerate(sets):
        if not hardened.any():
            reliabilities[place] = before
            gains.append(NO_GAIN)
            continue
        passed, passed_before, draws = tallies_today.get(place, _Tally())
        rescued, failed_before = passed - passed_before, draws - passed_before
        if sources[place] is today and failed_before:
            reliabilities[place] = counted_from(before, reliabilities[place], rescued / failed_before)
        gains.append(narrowed(gain_between(before, reliabilities[place]), today.gain(rescued, draws)))
    return _figures(sets, reliabilities, gains, samples)


def _figures(sets: Sequence[Mask], reliabilities: Sequence[Chance], gains: Sequence[Chance], samples: int) -> Figures:
    """Return the figures of some `sets`, of which the empty and the chosen one come first."""
    rows = zip(sets, reliabilities, gains, strict=True)
    nothing, chosen, *others = (HardeningPlan(*row, is_best=False) for row in rows)
    return Figures(nothing.reliability, chosen, others, samples)


def _tally(
    simulation: Simulation, remainder: Remainder, sets: dict[int, Mask], clock: Clock, may_settle: bool
) -> dict[int, _Tally]:
    """Return how draws from a `remainder` fare with some `sets`, by place.

    All are tried on the same draws, unless that would leave the empty and the chosen set far fewer.
    """
    tallies = dict.fromkeys(sets, _Tally())
    of_the_answer = [place for place in sets if place in (BEFORE, CHOSEN)]
    # A state that fails with a large set need not be solved with the sets that are part of it.
    largest_first = sorted(sets.keys() - of_the_answer, key=lambda place: (-np.count_nonzero(sets[place]), place))
    all_places = [*of_the_answer, *largest_first]

    def add_draws(places: list[int]) -> None:
        earlier = np.array([tallies[place].passed for place in places])
        earlier_draws = tallies[places[0]].draws

        def is_enough(so_far: Measurement) -> bool:
            return may_settle and _is_settled(earlier + so_far.passed, earlier_draws + so_far.total)

        further = simulation.measure(remainder, [sets[place] for place in places], clock, is_enough)
        passed = (earlier + further.passed).tolist()
        for place, passed_in_all in zip(places, passed, strict=True):
            tallies[place] = _Tally(passed_in_all, passed[0], earlier_draws + further.total)

    if CHOSEN not in sets or not largest_first:
        add_draws(all_places)
        return tallies
    earlier_solves = simulation.solves
    with clock.shortened(SHARE_FOR_THE_CURVE * clock.left):
        add_draws(all_places)
    _, passed_with_first, draws = tallies[CHOSEN]
    solves_for_the_answer = draws
    if BEFORE in sets:
        solves_for_the_answer += draws - passed_with_first
    is_curve_quick = draws > 0 and simulation.solves - earlier_solves <= SLOW_CURVE * solves_for_the_answer
    add_draws(all_places if is_curve_quick else of_the_answer)
    return tallies


def _narrowest(remainders: Sequence[Remainder], hardened: Mask) -> Remainder:
    """Return one of the `remainders` that decides a set or, if none does, the last that covers it."""
    covering = [remainder for remainder in remainders if remainder.covers(hardened)]
    return next((remainder for remainder in covering if remainder.decides(hardened)), covering[-1])


def _sets_to_draw_for(sets: Sequence[Mask], sources: Sequence[Remainder]) -> dict[Remainder, list[int]]:
    """Return, for each remainder that has to be drawn from, the places of the `sets` to try on its draws."""
    undecided = [place for place, hardened in enumerate(sets) if not sources[place].decides(hardened)]
    wanted = defaultdict[Remainder, list[int]](list)
    today = sources[BEFORE]
    if BEFORE in undecided or CHOSEN in undecided:  # a gain is measured against nothing hardened, on the same draws
        wanted[today] = [BEFORE, CHOSEN]
    elif any(sources[place] is today for place in undecided):
        wanted[today] = [BEFORE]
    for place in undecided:
        if place not in wanted[sources[place]]:
            wanted[sources[place]].append(place)
    return wanted


def _is_settled(passed: Floats, draws: float) -> bool:
    """Return whether the first two sets have narrow intervals, and enough draws have failed to show a small risk."""
    shares = passed[:2] / draws
    standard_error = math.sqrt((shares * (1 - shares)).max() / draws)
    is_narrow = 4 * standard_error < SETTLED_WIDTH  # a 95% interval is two standard errors to either side
    return bool(is_narrow and (draws - passed[0] >= LEAST_FAILURES or draws >= MOST_DRAWS))
