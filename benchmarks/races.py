"""Race the exact methods against each other and against other tools, and check that their answers agree."""

import math
from collections.abc import Iterable, Iterator
from functools import partial
from typing import NamedTuple

from benchmarks import contenders, peers
from benchmarks.measure import Contender, measure
from benchmarks.tables import print_header, print_row

TOLERANCE_AMONG_METHODS = 1e-12
TOLERANCE_FOR_PEERS = 1e-8  # other tools round more


class Entry(NamedTuple):
    """An entry is a contender in a race, with the relative tolerance to which its answer must agree."""

    label: str
    contender: Contender
    tolerance: float


class Race(NamedTuple):
    """A race puts one question to several entries. The first to finish within the cap sets the pace."""

    title: str
    network_name: str
    question: tuple[int, ...]  # what each contender takes after the network
    entries: list[Entry]


def _methods(contender: Contender, *methods: str) -> list[Entry]:
    """Return an entry for each of sfncore's `methods`, on one worker."""
    return [
        Entry(f"`{method}`", partial(contender, method=method, workers=1), TOLERANCE_AMONG_METHODS)
        for method in methods
    ]


def _peer(label: str, contender: Contender) -> Entry:
    return Entry(label, contender, TOLERANCE_FOR_PEERS)


def _time_race(network_name: str, entries: list[Entry], *, demand: int, deadline: int, title: str = "") -> Race:
    return Race(title or f"{network_name}, demand {demand}", network_name, (demand, deadline), entries)


def quickest_time_races() -> Iterator[Race]:
    """Yield the races for the chance of meeting a deadline."""
    methods = partial(_methods, contenders.quickest)
    for name, demand in [("ford21", 50), ("ford21", 200), ("town", 2000)]:
        yield _time_race(name, methods("decomposition", "auto", "paper"), demand=demand, deadline=30)

    for demand in (20, 100):
        yield _time_race("ford21", methods("decomposition", "paper"), demand=demand, deadline=20)
    for seed in range(4):
        yield _time_race(f"layers{seed}", methods("decomposition", "paper"), demand=60, deadline=20)

    ranking = Entry("`auto`, with all weak links", partial(contenders.weak_links, workers=1), TOLERANCE_AMONG_METHODS)
    entries = [*methods("auto"), ranking]
    yield _time_race("ford21", entries, demand=200, deadline=20, title="ford21, demand 200, deadline 20")

    entries = [*methods("decomposition", "paper"), _peer("the same on networkx", peers.networkx_boxes)]
    yield _time_race("hassan8", entries, demand=8, deadline=8)

    mbnpy = _peer("MBNpy, one deadline", peers.mbnpy)
    entries = [*methods("decomposition", "paper", "exhaustive"), mbnpy]
    yield _time_race("lin12", entries, demand=20, deadline=8, title="lin12, demand 20, deadline 8")
    entries = [*methods("decomposition"), mbnpy]
    yield _time_race("lin12", entries, demand=20, deadline=10, title="lin12, demand 20, deadline 10")


def maximum_flow_races() -> Iterator[Race]:
    """Yield the races for the mean of the maximum flow, and for the chance that there is any flow."""
    for name in ("lin12", "ford21"):
        entries = _methods(contenders.mean_flow, "frontier", "auto", "decomposition", "levels")
        entries.append(_peer("RePyability", peers.repyability_mean_flow))
        yield Race(name, name, (), entries)

    yield Race("grid5x3", "grid5x3", (), _methods(contenders.mean_flow, "frontier", "auto"))

    for name in ("grid8x2", "grid10x2"):
        entries = _methods(contenders.connection, "frontier", "auto")
        entries.append(_peer("Graphillion", peers.graphillion_connection))
        entries.append(_peer("RePyability", peers.repyability_connection))
        yield Race(f"{name}, demand 1", name, (), entries)


def _run_race(race: Race, cap: float) -> bool:
    """Print a row for each entry, and return whether all that finish within `cap` seconds agree."""
    pace = None
    all_agree = True
    for entry in race.entries:
        measured = measure(entry.contender, race.network_name, *race.question, cap=cap)
        title = race.title if pace is None else ""
        if measured is None:
            least_ratio = f"over {cap / pace.seconds:,.0f}" if pace else ""
            print_row(title, entry.label, f"over {cap:g}", least_ratio, "")
            continue
        if pace is None:
            pace = measured
        # The first answer is compared with itself too, which fails if it is NaN for not being exact.
        agrees = math.isclose(measured.answer, pace.answer, rel_tol=entry.tolerance)
        all_agree &= agrees
        if measured is pace:
            verdict = ""
        elif agrees:
            verdict = "yes"
        else:
            verdict = f"NO: {measured.answer} against {pace.answer}"
        print_row(title, entry.label, f"{measured.seconds:.3g}", f"{measured.seconds / pace.seconds:,.1f}", verdict)
    return all_agree


def run_races(title: str, races: Iterable[Race], cap: float) -> bool:
    """Print the table of these `races`, and return whether the answers in each agree."""
    print_header(title, "Case", "Method", "Seconds", "Ratio", "Agrees")
    agreements = [_run_race(race, cap) for race in races]
    return all(agreements)
