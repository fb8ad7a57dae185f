"""Check the answers for each district against brute force, and against small towns that are worked out by hand."""

import math
import random
from decimal import Decimal

import clock_oracle
import networkx as nx
import oracles
import pytest
import queue_oracle
from standstill import time_stands_still  # noqa: F401

from sfncore import Component, Control, Hazard, Level, Network
from sfncore.analyses.districts.summary import districts_of
from sfncore.analyses.districts.times import start_district_times
from sfncore.analyses.districts.ways_out import ways_out
from sfncore.analyses.quickest import start_quickest
from sfncore.engine.methods.settings import Settings
from sfncore.model.areas import with_areas
from sfncore.model.question import Question


def link(tail, head, time=1, capacities=(10,), chances=()):
    return Component(f"{tail}-{head}", tail, head, capacities, chances, kind="link", transit_time=time)


def hillside():
    """Return a town whose Square has two roads to the exits.

    Top hangs on Bend, which hangs on the Square. Loop has two roads, which both end at the Square.
    """
    roads = [
        link("Top", "Bend", 2),
        link("Bend", "Square", 3, (0, 10), (0.1, 0.9)),
        link("Loop", "Square"),
        link("Loop", "Side"),
        link("Side", "Square"),
        link("Square", "North"),
        link("Square", "South", 4),
    ]
    return Network(roads, sinks=["North", "South"], origins={"Top": 30, "Bend": 10, "Loop": 5, "Square": 100})


def answers(network, **asked):
    question = Question.of(network, **asked)
    result = start_quickest(question, Settings(workers=1)).advance()
    return districts_of(question, result, start_district_times(question).advance())


def by_name(network, **asked):
    return {district.name: district for district in answers(network, **asked).districts}


def sparse_town(seed):
    """Return a town with dead ends, one-way and parallel roads, closed roads and closed junctions."""
    rng = random.Random(seed)
    nodes = [f"n{number}" for number in range(10)]
    ends = [(node, rng.choice(nodes[:index])) for index, node in enumerate(nodes) if index]
    ends += [rng.choices(nodes, k=2) for _ in range(rng.randint(0, 6))]
    components = [
        Component(f"r{number}", *pair, [rng.choice([0] + [1] * 11)], kind=rng.choice(["arc", "link"]), transit_time=1)
        for number, pair in enumerate(ends)
    ]
    components += [Component(f"gate {node}", node, capacities=[0], kind="node") for node in rng.sample(nodes, 1)]
    return Network(components, sinks=nodes[: rng.randint(1, 3)], origins=dict.fromkeys(nodes, 1))


def gets_out(network, origin, without=None):
    """Return whether an origin reaches a sink `without` one road or junction, which is given as its kind and id."""
    barred = {row.tail for row in network.components if row.kind == "node"}
    graph = nx.DiGraph()
    graph.add_node(origin)
    for road, tail, head in oracles.directed_arcs(network):
        may_pass = tail == origin or (tail not in barred and ("junction", tail) != without)
        if may_pass and road.capacities[-1] and ("road", road.id) != without:
            graph.add_edge(tail, head)
    return not {origin, *nx.descendants(graph, origin)}.isdisjoint(network.sinks)


@pytest.mark.parametrize("seed", range(40))
def test_one_way_out_means_that_taking_one_thing_away_cuts_it_off(seed):
    network = sparse_town(seed)
    closures = [("road", road.id) for road in network.arcs] + [("junction", node) for node in network.nodes]
    for origin, way in ways_out(network).items():
        if not gets_out(network, origin):
            assert way.how_many == "none"
            continue
        vital = [closure for closure in closures if not gets_out(network, origin, closure)]
        assert way.how_many == ("one" if vital else "several")
        if vital:
            assert way.passes in vital
            # Nothing is vital beyond the last of them.
            kind, id = way.then or way.passes
            if kind == "junction":
                assert all(gets_out(network, id, closure) for closure in vital)


def test_the_last_road_is_named_with_all_who_depend_on_it():
    districts = by_name(hillside())
    last_road = ("road", "Bend-Square", "Bend-Square", 40, 5, "Bend-Square")
    assert districts["Top"].access == districts["Bend"].access == last_road
    assert (districts["Top"].stretch, districts["Bend"].stretch) == (5, 3)
    assert (districts["Square"].access, districts["Square"].with_one_way) == (None, 0)


def test_two_roads_to_one_junction_are_one_way_out():
    assert by_name(hillside())["Loop"].access == ("junction", "Square", "Square", 45, 5, "Square")


def test_a_road_that_a_certain_hazard_closes_is_no_way_out():
    network = hillside().with_hazards([Hazard("Fire", [Level("large", 0.2, ["Square-North"])])])
    assert ways_out(network)["Square"].how_many == "several"
    assert ways_out(network.given({"Fire": "large"}))["Square"].passes == ("road", "Square-South")


def test_the_chance_of_being_cut_off_is_that_of_the_main_result():
    chances = {name: district.cut_off.value for name, district in by_name(hillside()).items()}
    assert chances == oracles.close_to({"Top": 0.1, "Bend": 0.1, "Loop": 0, "Square": 0})


def test_an_area_counts_its_people_with_one_way_out():
    parts = {"Top": {"Hill": 30}, "Bend": {"Hill": 10}, "Square": {"Hill": 40, "Centre": 60}}
    network = with_areas(hillside(), {node: {a: Decimal(n) for a, n in areas.items()} for node, areas in parts.items()})
    districts = by_name(network)
    assert {name: district.amount for name, district in districts.items()} == {"Hill": 80, "Loop": 5, "Centre": 60}
    hill = districts["Hill"]
    assert (hill.with_one_way, hill.access.id, hill.stretch) == (40, "Bend-Square", 5)
    assert hill.cut_off.value == oracles.close_to(0.05)
    # Top's 30 leave at 0, 1 and 2, and take 6. The Centre's 60 leave by North at 0 to 4, and by South at 0.
    assert (hill.time.alone, districts["Centre"].time.alone) == (8, 5)


@pytest.mark.parametrize("seed", range(12))
def test_the_time_alone_is_that_of_a_town_with_one_origin_and_no_limit_on_room(seed):
    network = oracles.random_town(seed)
    likeliest = {row.id: max(zip(row.probabilities, row.capacities, strict=True))[1] for row in network.components}
    ranges = start_district_times(Question.of(network, share=0.75, time_step=1)).advance().ranges
    for node, amount in network.origins:
        if amount:
            alone = network.with_places(
                dict.fromkeys(network.sources, 0) | {node: amount}, dict.fromkeys(network.sinks)
            )
            assert ranges[node].alone == oracles.evacuation_time(alone, likeliest, share=0.75)


@pytest.mark.parametrize("seed", range(8))
def test_both_ends_of_the_range_follow_the_curves_and_the_roads_that_close_at_a_time(seed):
    town = oracles.random_town(seed)
    town = town.with_components(row.with_states(row.capacities[-1:]) for row in town.components)
    town = clock_oracle.with_random_strikes(seed, clock_oracle.with_random_curves(seed, town), shares=(0, 0.5))
    town = town.given({"Surge": "L0"})
    ranges = start_district_times(Question.of(town, share=0.75, time_step=1, warning=1)).advance().ranges

    (day,) = [day for day, chance in clock_oracle.days(town) if chance]
    (queuing_day,) = [day for day, chance in queue_oracle.days(town) if chance]
    traffic = queue_oracle.Simulation(town, queuing_day, warning=1)
    for node, amount in town.origins:
        if amount:
            alone = town.with_places(dict.fromkeys(town.sources, 0) | {node: amount}, dict.fromkeys(town.sinks))
            assert ranges[node].alone == clock_oracle.evacuation_time(alone, day, share=0.75, warning=1)
            assert ranges[node].nearest == traffic.time(0.75, node)


def test_a_junction_that_is_cut_off_does_not_hold_up_most_of_its_area():
    roads = [link("Town", "Hall"), link("Pit", "Hall", capacities=[0])]
    network = Network(roads, sinks="Hall", origins={"Town": 200, "Pit": 25})
    network = with_areas(network, {"Town": {"Vale": Decimal(200)}, "Pit": {"Vale": Decimal(25)}})
    # 80% of the Vale are 180, who leave Town at 0 to 17.
    assert start_district_times(Question.of(network, share=0.8)).advance().ranges["Vale"] == (18, True, 18)


def test_a_district_that_was_not_reached_keeps_a_weaker_bound_until_the_run_continues():
    control = Control(on_progress=lambda _: control.stop())
    run = start_district_times(Question.of(hillside()))
    ranges = run.advance(control).ranges
    # The largest goes first: by time 7, North has taken 70 and South 40.
    assert (ranges["Square"][:2], ranges["Top"][:2]) == ((7, True), (6, False))
    assert run.advance().ranges["Top"][:2] == (8, True)
    assert run.finished


def test_an_origin_with_no_road_out_is_told_apart():
    roads = [Component("in", "Hall", "Pit", [5], transit_time=1), link("Town", "Hall")]
    pit, _, hall = answers(Network(roads, sinks="Hall", origins={"Pit": 3, "Town": 5, "Hall": 2})).districts
    assert (pit.with_no_way, pit.with_one_way, pit.time.alone) == (3, 0, math.inf)
    assert (hall.with_one_way, hall.time.alone) == (0, 0)
