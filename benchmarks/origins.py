"""Compare the solver for several origins with OR-Tools' maximum flow on the time-expanded network."""

import json
import random
import subprocess
import time
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import sfncore
from benchmarks import networks
from benchmarks.cases import Town
from benchmarks.measure import measure
from benchmarks.tables import print_header, print_row, verdict
from sfncore.engine.jit import unset_flag
from sfncore.engine.problem.places import encode_evacuation
from sfncore.engine.problem.time_grid import TimeGrid
from sfncore.model.question import Question
from sfncore.model.results.masses import NEVER

PEER_SCRIPT = Path(__file__).with_name("time_expanded.py")
TOWNS = (Town("roads28", origin_count=3, mean_amount=1_000), Town("roads28", origin_count=300, mean_amount=100))
SECONDS = 20.0
SHELTER_COUNT = 3
LEAST_STATES, MOST_STATES = 3, 200
CHAINS_IN_ALL_STATES = 8_000  # so that a larger network gets fewer states, since the peer is slow
MOST_WARM_UP_ARCS = 9


class PeerReply(NamedTuple):
    """The peer replies with an answer for each state, and the seconds that all of them took."""

    answers: list[Any]
    seconds: float


class Speeds(NamedTuple):
    """These are the states a second that each solver manages, and whether all their times agree."""

    sfncore: float
    peer: float
    agree: bool


def ask_peer(python: str, question: dict[str, Any]) -> PeerReply:
    """Return OR-Tools' reply to a `question`, whose keys `time_expanded` describes, from the `python` that has it."""
    ran = subprocess.run([python, PEER_SCRIPT], input=json.dumps(question), capture_output=True, check=True, text=True)
    return PeerReply(**json.loads(ran.stdout))


def with_random_places(network: sfncore.Network, town: Town) -> sfncore.Network:
    """Return the network with origins at random, and three shelters of which two have room for a third of all.

    If nothing in it is uncertain, its roads are also given chances of failing.
    """
    generator = random.Random(1)
    place_count = SHELTER_COUNT + town.origin_count
    # A TNTP network has its zones as such nodes.
    zones = [component.tail for component in network.components if component.kind == "node" and component.carries]
    candidates = zones if len(zones) >= place_count else network.nodes
    first_shelter, second_shelter, unlimited_shelter, *origins = generator.sample(candidates, place_count)

    third_of_all = town.origin_count * town.mean_amount // 3
    rooms = {first_shelter: third_of_all, second_shelter: third_of_all, unlimited_shelter: None}
    amounts = {node: generator.randint(town.mean_amount * 4 // 5, town.mean_amount * 6 // 5) for node in origins}
    network = network.with_places(amounts, rooms)
    if network.log10_states:
        return network
    return sfncore.apply_states(network, {0: 0.02, 0.5: 0.08, 1: 0.9})


def _speeds(network: sfncore.Network, python: str) -> Speeds:
    """Return the speeds of both solvers on the same drawn states, in which no origin is cut off."""
    demand = network.total_amount or Decimal(1)
    encoding = encode_evacuation(Question.of(network, demand), TimeGrid(Fraction(1)), "tuned")
    problem = encoding.problem
    space = encoding.space
    topology = encoding.topology
    scratch = problem.new_scratch(unset_flag())
    best_time = problem.solve(scratch, space.best_capacities)

    generator = np.random.default_rng(0)
    chain_count = len(space.key)
    state_count = max(LEAST_STATES, min(MOST_STATES, CHAINS_IN_ALL_STATES // chain_count))
    states: list[list[int]] = []
    quickest_times = []
    seconds = 0.0
    while len(states) < state_count:
        state = space.at_quantiles(generator.random(chain_count))
        began = time.perf_counter()
        quickest_time = problem.solve(scratch, state)
        if quickest_time != NEVER:
            seconds += time.perf_counter() - began
            states.append(topology.by_arc(state).tolist())
            quickest_times.append(quickest_time)

    rooms = dict(network.rooms)
    amounts = [amount for _, amount in network.origins]
    amounts += [-rooms.get(sink, demand) for sink in network.sinks]
    question = {
        "ends": topology.ends.tolist(),
        "steps": topology.by_arc(encoding.steps).tolist(),
        "ports": topology.ports.tolist(),
        "amounts": [int(Fraction(amount) / encoding.unit) for amount in amounts],
        "wanted": int(Fraction(demand) / encoding.unit),
        "least": best_time,
        "states": states,
    }
    reply = ask_peer(python, question)
    return Speeds(state_count / seconds, state_count / reply.seconds, agree=reply.answers == quickest_times)


def _margin(network: sfncore.Network, town: Town) -> float:
    """Return how far off the distribution can be after the time limit. This is a contender for `measure`."""
    if len(network.arcs) <= MOST_WARM_UP_ARCS:  # the trivial network has too few nodes for the town's places
        return sfncore.quickest_time_distribution(network.with_places({"s": 1, "1": 1})).margin
    return sfncore.quickest_time_distribution(with_random_places(network, town), time_limit=SECONDS).margin


def run_origins(python: str, extra_towns: list[Town]) -> bool:
    """Print the table, and return whether OR-Tools, run by the interpreter `python`, agrees with every row."""
    columns = ["Case", "States a second", "OR-Tools", "Ratio", "Agrees", f"Margin in {SECONDS:g} s", "Peak MB"]
    print_header("Several origins", *columns)
    all_agree = True
    for town in [*TOWNS, *extra_towns]:
        speeds = _speeds(with_random_places(networks.load(town.network_name), town), python)
        all_agree &= speeds.agree
        margin = measure(_margin, town.network_name, town, cap=2 * SECONDS, repeats=1)
        print_row(
            town.title,
            f"{speeds.sfncore:,.1f}",
            f"{speeds.peer:,.2f}",
            f"{speeds.sfncore / speeds.peer:.1f}",
            verdict(speeds.agree),
            f"{margin.answer:.2g}" if margin else "",
            f"{margin.megabytes:.0f}" if margin else "",
        )
    return all_agree
