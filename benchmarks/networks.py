"""Make the networks that are measured. All are seeded, so every run measures the same ones.

`release` loads them with an earlier commit's `sfncore` too, so this module must import with that.
"""

import csv
import io
import random
import re
from itertools import pairwise
from pathlib import Path

import networkx as nx

import sfncore
from sfncore import Component, Network
from sfncore.examples import EXAMPLES

GRIDS = Path(__file__).parents[1] / "tests" / "data"
CITY_EXITS = 20
MOST_CITY_ORIGINS = 300


def load(name: str) -> Network:
    """Return the network with this `name`.

    The name is that of an example or of a grid of the reference cases, or a path. `roadsN` and `cityN` are made with
    N × N junctions, and `layersN` with the seed N. `NAME@SOURCE,SINK` gives a network other ends, which are
    quoted as in a CSV file.
    """
    if "@" in name:
        name, ends = name.rsplit("@", 1)
        return load(name).with_terminals(*next(csv.reader([ends])))
    if name in EXAMPLES:
        return sfncore.load_example(name)
    for family, make in {"roads": roads, "city": city, "layers": layers}.items():
        match = re.fullmatch(rf"{family}(\d+)", name)
        if match:
            return make(int(match[1]))
    if name.startswith("grid"):
        return sfncore.read_network(GRIDS / f"{name}.csv")
    return sfncore.read_network(name)


def with_ends(name: str, source: str, sink: str) -> str:
    """Return the name under which `load` gives the network with this `name` another `source` and `sink`."""
    ends = io.StringIO()
    csv.writer(ends, lineterminator="").writerow([source, sink])
    return f"{name}@{ends.getvalue()}"


def layers(seed: int) -> Network:
    """Return four layers of three nodes, each joined to two of the next at random: 24 arcs of three states."""
    generator = random.Random(seed)
    inner_layers = [[f"{layer}.{place}" for place in range(3)] for layer in range(4)]
    arcs: list[Component] = []
    for tails, heads in pairwise([["s"], *inner_layers, ["t"]]):
        is_between_inner_layers = len(tails) == len(heads)
        for tail in tails:
            joined = generator.sample(heads, 2) if is_between_inner_layers else heads
            for head in joined:
                capacity = generator.choice([4, 6, 10, 16])
                time = generator.randint(1, 5)
                capacities = [0, capacity // 2, capacity]
                arcs.append(Component(f"e{len(arcs)}", tail, head, capacities, [0.03, 0.1, 0.87], transit_time=time))
    return Network(arcs, "s", "t")


def roads(side: int) -> Network:
    """Return a street grid of mixed widths and lengths. Each direction is closed 2% and halved 8% of the time."""
    generator = random.Random(1)
    arcs: list[Component] = []
    for start, end in nx.grid_2d_graph(side, side).edges:
        capacity = generator.choice([30, 30, 60, 90, 120])
        time = generator.randint(1, 5)
        capacities = [0, capacity // 2, capacity]
        for tail, head in [(str(start), str(end)), (str(end), str(start))]:
            arcs.append(Component(f"e{len(arcs)}", tail, head, capacities, [0.02, 0.08, 0.9], transit_time=time))
    near = side // 8
    far = side - 1 - near
    return Network(arcs, str((near, near)), str((far, far)))


def city(side: int) -> Network:
    """Return a grid of two-way streets that each close 2% of the time, with many origins, and exits on its edge."""
    generator = random.Random(1)
    streets = []
    for index, (tail, head) in enumerate(nx.grid_2d_graph(side, side).edges):
        capacity = generator.choice([15, 15, 15, 30, 45])
        minutes = round(generator.uniform(0.1, 0.5), 4)
        streets.append(
            Component(f"e{index}", str(tail), str(head), [0, capacity], [0.02, 0.98], kind="link", transit_time=minutes)
        )
    network = Network(streets)

    outermost = (0, side - 1)
    on_the_edge = [str((x, y)) for x in range(side) for y in range(side) if x in outermost or y in outermost]
    exits = generator.sample(on_the_edge, CITY_EXITS)
    other_junctions = [node for node in network.nodes if node not in exits]
    origins = generator.sample(other_junctions, min(MOST_CITY_ORIGINS, side * side // 4))
    amounts = {node: generator.randint(50, 400) for node in origins}
    return network.with_places(amounts, dict.fromkeys(exits))


def flooded(network: Network, level_count: int) -> Network:
    """Return the network with a flood, of which each rarer level strikes more roads, up to a third of all.

    A level closes every third road that it strikes, and halves the others.
    """
    ids = [arc.id for arc in network.arcs]
    random.Random(2).shuffle(ids)
    levels = []
    for severity in range(1, level_count + 1):
        struck = ids[: len(ids) * severity // (3 * level_count)]
        shares = {id: 0.0 if index % 3 == 0 else 0.5 for index, id in enumerate(struck)}
        levels.append(sfncore.Level(f"L{severity}", 0.08 / 2**severity, shares))
    return network.with_hazards([sfncore.Hazard("Flood", levels)])


def ducted(network: Network, duct_count: int) -> Network:
    """Return the network with independent hazards that each close a few arcs, as a cut duct does to its cables."""
    generator = random.Random(3)
    ids = [arc.id for arc in network.arcs]
    hazards = []
    for duct in range(duct_count):
        closed = generator.sample(ids, 2 + len(ids) // 100)
        hazards.append(sfncore.Hazard(f"Duct {duct}", [sfncore.Level("", 0.02, closed)]))
    return network.with_hazards(hazards)


def burning(network: Network) -> Network:
    """Return the network with a certain fire, which closes 30% of its roads at random from minute 40 to minute 130."""
    generator = random.Random(4)
    ids = [arc.id for arc in network.arcs]
    closed_by_minute: dict[float, list[str]] = {}
    for id in generator.sample(ids, len(ids) * 3 // 10):
        closed_by_minute.setdefault(round(generator.uniform(40, 130), 1), []).append(id)
    return network.with_hazards([sfncore.Hazard("Fire", [sfncore.Level("", 1, after=closed_by_minute)])])
