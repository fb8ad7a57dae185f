"""Check several origins and limited room against enumeration of time-expanded networks."""

import math
import random
from collections import Counter
from fractions import Fraction
from pathlib import Path

import oracles
import pytest
from oracles import contains, evacuation_time, random_town, remembered
from standstill import time_stands_still  # noqa: F401

import sfncore
from sfncore import Component, InputError, Network, quickest_flow, quickest_time_distribution, read_network
from sfncore.engine.flows import few_groups

SHARES = (1, 0.9, 0.5)
HEAD = "id,kind,from,to,transit_time,capacities,probabilities,amount\n"
ROADS = "lane,arc,Hamlet,Hall,6,0 2,0.2 0.8,\navenue,arc,Town,Hall,1,50,1,\n"
TWO_ORIGINS = HEAD + ",source,Hamlet,,,,,20\n,source,Town,,,,,100\n,sink,Hall,,,,,\n" + ROADS


@pytest.fixture(params=["every group", "a flow over time"])
def either_way(request, monkeypatch):
    """Run a test with each of the two solvers for several origins."""
    monkeypatch.setattr(few_groups, "FEW_PLACES", 20 if request.param == "every group" else -1)


def assert_exactly(result, masses):
    assert result.exact
    assert result.unreachable == pytest.approx(masses.pop(math.inf, 0), abs=1e-12)
    assert result.probabilities == pytest.approx(masses, abs=1e-12)


@pytest.mark.parametrize("seed", range(45))
def test_the_distribution_and_who_is_cut_off(seed, either_way):
    town, share = random_town(seed), SHARES[seed // 3 % 3]
    result = quickest_time_distribution(town, share=share, method=("auto", "paper", "exhaustive", "auto")[seed % 4])
    assert_exactly(result, oracles.distribution(town, lambda state: evacuation_time(town, state, share)))
    for origin in result.origins:
        alone = town.with_places({origin.node: 1}, dict.fromkeys(town.sinks))
        evacuated = oracles.distribution(
            alone, lambda state, network=alone: oracles.evacuated_by(*oracles.unhurried(network, state), 0)
        )
        assert (origin.cut_off.exact, origin.cut_off.value) == (True, pytest.approx(evacuated.get(0, 0)))


@pytest.mark.parametrize("seed", range(50, 60))
def test_hazards_weak_links_and_delivery(seed, either_way):
    town = random_town(seed, 6)
    town = town.with_hazards(oracles.random_hazards(seed, town, 1))
    time_of = remembered(lambda state: evacuation_time(town, state, 0.8))

    def in_time(network):
        return oracles.distribution_under_hazards(network, lambda state: time_of(state) <= 7).get(1, 0)

    assert_exactly(quickest_time_distribution(town, share=0.8), oracles.distribution_under_hazards(town, time_of))
    for found in sfncore.importance(town, deadline=7, share=0.8).components:
        assert found.gain == pytest.approx(in_time(sfncore.harden(town, [found.id])) - in_time(town), abs=1e-9)
    arrived = oracles.distribution_under_hazards(town, lambda state: oracles.evacuated_by(town, state, 4))
    assert sfncore.delivery_distribution(town, 4).probabilities == pytest.approx(arrived)


@pytest.mark.parametrize("seed", range(60, 66))
@pytest.mark.compiled
def test_a_demand_scales_the_amounts_and_leaves_the_room(seed, either_way):
    town = random_town(seed, 4)
    town = town.with_places(dict(town.origins), dict(town.rooms) | {town.sinks[1]: None})
    for result in sfncore.compare_demands(town, [7, 150]):  # the second passes a block of 64 steps
        scale = Fraction(result.demand) / Fraction(town.total_amount)
        assert_exactly(result, oracles.distribution(town, lambda state, by=scale: evacuation_time(town, state, 1, by)))


@pytest.mark.compiled
def test_sampled_intervals_cover(either_way):
    town = random_town(4, 48)
    masses = oracles.distribution(town, lambda state: evacuation_time(town, state, 0.5))
    deadline = sorted(masses)[0]
    options = {"share": 0.5, "method": "sampling", "tolerance": 0.1, "workers": 1}
    runs = (sfncore.compare_demands(town, [town.total_amount], seed=seed, **options)[0] for seed in range(150))
    assert 0 < masses[deadline] < 1
    assert oracles.covers_at_its_rate(contains(run.reliability(deadline).interval, masses[deadline]) for run in runs)


def busy_grid(seed):
    """Return a grid with eight origins and three shelters, of which two have limited room."""
    rng = random.Random(seed)
    grid = oracles.grid(5, [3], [1])
    nodes = rng.sample(grid.nodes, 11)
    return grid.with_places(
        {node: rng.randint(5, 60) for node in nodes[3:]}, dict(zip(nodes, (40, 90, None), strict=False))
    )


@pytest.mark.parametrize("seed", range(100, 150))
def test_the_plan_is_feasible_step_by_step(seed):
    town = random_town(seed, 1) if seed % 10 else busy_grid(seed)
    share = SHARES[seed % 3]
    plan = quickest_flow(town, share=share)
    capacity = {component.id: component.possible[-1] for component in town.components}
    assert plan.time == evacuation_time(town, capacity, share)
    loads, ends = Counter(), Counter()
    for route in plan.routes:
        left = route.amount
        for departure in range(route.first_departure, route.last_departure + 1):
            sent = min(left, route.rate)
            left -= sent
            nodes = iter(route.nodes)
            for id, entry in zip(route.components, route.entries, strict=True):
                entered_from = None if town[id].kind == "node" else next(nodes)  # each way of a link counts apart
                loads[id, entered_from, departure + entry] += sent
        assert left == pytest.approx(0)
        assert route.last_departure + route.length <= plan.time
        assert route.length == sum(town[id].transit_time or 0 for id in route.components)
        assert (route.nodes[0] in town.sources, route.nodes[-1] in town.sinks) == (True, True)
        ends.update({route.nodes[0]: route.amount, route.nodes[-1]: route.amount})
    assert all(load <= float(capacity[id]) + 1e-9 for (id, _, _), load in loads.items())
    assert all(ends[node] <= float(most) + 1e-9 for node, most in (*town.origins, *town.rooms))
    assert plan.time == math.inf or plan.arrived(plan.time) >= share * float(town.total_amount) - 1e-9


def test_the_plan_names_what_sets_the_time():
    roads = [("near", "A", "Hall", 1), ("far", "A", "Camp", 9), ("other", "B", "Camp", 1)]
    town = Network([Component(id, *ends, [5], transit_time=time) for id, *ends, time in roads])
    plan = quickest_flow(town.with_places({"A": 20, "B": 5}, {"Hall": 10, "Camp": None}))
    assert (plan.time, plan.binding_origins, plan.full_shelters) == (10, ("A",), ("Hall",))
    assert plan.arrived(10, "Hall") == 10


def test_a_remote_hamlet_is_named_and_the_rest_get_their_time(sfn, sfn_json):
    Path("town.csv").write_text(TWO_ORIGINS)
    printed = sfn("quickest", "town.csv")[1]
    assert "100 of the 120 units are through within 2 time" in printed
    assert "Hamlet is cut off 20% of the time." in printed
    assert "80% of the 120 units are through within 2 time" in sfn("quickest", "town.csv", "--share", 0.8)[1]
    found = sfn_json("quickest", "town.csv", "--demand", 60)
    assert [(origin["node"], origin["amount"], origin["cut_off"]) for origin in found["origins"]] == [
        ("Hamlet", 10, 0.2),
        ("Town", 50, 0),
    ]
    assert sfn_json("maxflow", "town.csv")["distribution"] == [[50, 0.2], [52, 0.8]]
    assert "needs one source" in sfn("paths", "town.csv", "--demand", 1, "--deadline", 9)[2]
    assert sfn_json("paths", "town.csv", "--demand", 1, "--deadline", 9, "--source", "Hamlet")["reliability"] == 0.8
    assert sfn_json("report", "town.csv", "--deadline", 15, "-o", "out.html")["reliability"] == 0.8
    assert "Chance of being cut off" in Path("out.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (",source,Hamlet,,,,,20\n,source,Town,,,,,\n,sink,Hall,,,,,", "Row 3, column amount: .*“Town” has no amount"),
        (",source,Hamlet,,,,,20\n,source,Town,,,,,-3\n,sink,Hall,,,,,", "Row 3, column amount: .*negative"),
        (",source,Hamlet,,,,,20\n,source,Town,,,,,many\n,sink,Hall,,,,,", "Row 3, column amount: .*not a number"),
        (",source,Hall,,,,,1\n,sink,Hall,,,,,", "Row 3: .*same node, “Hall”"),
        (",source,Hamlet,,,,,20\n,source,Hamlet,,,,,1\n,sink,Hall,,,,,", "Row 3, column amount: .*already in row 2"),
        (",source,Hamlet,,,,,20\n,source,Town,,,,,5\n,sink,Hall,,,,,24", "room for 24, but 25 must arrive"),
        (",source,Hamlet,,,,,\n,source,Town,,,,,\n,sink,Hall,,,,,", "no demand"),
    ],
)
def test_mistakes_are_named_before_any_computing(rows, message):
    with pytest.raises(InputError, match=message):
        quickest_time_distribution(read_network(f"{HEAD}{rows}\n{ROADS}".encode()))


@pytest.mark.parametrize(
    "text",
    [
        "node,kind,amount\nHamlet,source,20\nTown,source,100\nHall,sink,",
        "Place;Type;People\nHamlet;Origin;20\nTown;Origin;100\nHall;Shelter;inf",
        "zone,population\nHamlet,20\nTown,100",
    ],
)
def test_places_from_a_table(text):
    assert read_network((HEAD + ROADS).encode(), places=text.encode()) == read_network(TWO_ORIGINS.encode())


def test_places_from_trips():
    trips = b"<NUMBER OF ZONES> 3\n<END OF METADATA>\n\n"
    trips += b"Origin 1\n 2 : 1.5; 3 : 2.0;\nOrigin 2\n 1 : 4;\nOrigin 3\n 1 : 9;\n"
    network = read_network(b"from,to,capacity\n1,3,5\n2,3,5", places=trips, sinks="3")
    assert dict(network.origins) == {"1": 3.5, "2": 4}


@pytest.mark.parametrize("seed", range(5))
def test_places_read_back_as_they_were(seed):
    town = random_town(seed)
    sfncore.write_network(town, "town.csv")
    sfncore.write_study(study := sfncore.Study(name="", network=town, demand=3, deadline=4, share=0.5), "study.json")
    assert read_network("town.csv") == sfncore.from_networkx(sfncore.to_networkx(town)) == town
    assert sfncore.read_study("study.json") == study


def test_no_number_of_steps_is_refused(either_way):
    roads = [Component(node, node, "t", [1, 100], [0.1, 0.9], transit_time=1) for node in "ab"]
    result = quickest_time_distribution(Network(roads).with_places({"a": 2 * 10**9, "b": 1}, {"t": None}))
    assert result.probabilities == pytest.approx({2 * 10**7: 0.9, 2 * 10**9: 0.1})
