"""The part of a network that a route can use, with components in series joined into chains."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import compress, pairwise
from typing import NamedTuple

import numpy as np

from sfncore.engine.flows.graph import SINK, SOURCE, Graph, build_graph
from sfncore.engine.jit import Ints
from sfncore.engine.problem.pruning import Mask, adjacency, between_the_ends, reachable, walk_series
from sfncore.engine.problem.survey import Struck, Survey, survey_of
from sfncore.model.bulk import in_bulk
from sfncore.model.component import Component
from sfncore.model.network import Network
from sfncore.model.numbers import UNLIMITED

Arc = tuple[int, int]


class Chain(NamedTuple):
    """Components in series, which the engine treats as one."""

    members: tuple[Component, ...]  # in the direction of the first arc
    arcs: tuple[Arc, ...]  # one, or two if it can be used both ways


@dataclass(frozen=True, eq=False)
class Topology:
    """Chains on numbered nodes: 0 is the source, 1 is every sink, and a node that limits flow is split in two."""

    network: Network
    survey: Survey
    first_member: Ints  # by chain, and one more
    members: Ints  # places in the network's components
    first_arc: Ints  # by chain, and one more
    ends: Ints  # by arc: tail and head
    ports: Ints  # as in the survey

    def __len__(self) -> int:
        return len(self.first_arc) - 1

    @property
    def nodes(self) -> int:
        return int(max(self.ends.max(initial=SINK), self.ports.max(initial=SINK))) + 1

    def over_members(self, combine: np.ufunc, by_component: Ints) -> Ints:
        """By chain."""
        own = by_component[self.members]
        return combine.reduceat(own, self.first_member[:-1]) if len(own) else own

    @cached_property
    def chain_of(self) -> Ints:
        """By the network's component; -1 if no route can use it."""
        chains = np.full(len(self.survey.states), -1)
        chains[self.members] = np.repeat(np.arange(len(self)), np.diff(self.first_member))
        return chains

    @cached_property
    def hazards(self) -> list[list[Struck]]:
        """The survey's, for the components that a route can use."""
        return [
            [Struck(*(array[self.chain_of[level.places] >= 0] for array in level)) for level in levels]
            for levels in self.survey.hazards
        ]

    def graph(self, costs: Ints, surcharge: int) -> Graph:
        """`costs` are by chain. Each port is one more component, at no cost."""
        first_arc = np.append(self.first_arc, self.first_arc[-1] + np.arange(1, len(self.ports) + 1))
        costs = np.append(costs, np.zeros(len(self.ports), np.int64))
        return build_graph(np.vstack([self.ends, self.ports]), first_arc, costs, np.full(len(costs), surcharge))

    def from_the_source(self) -> Ints:
        """The chains, breadth first."""
        ends = np.vstack([self.ends, self.ports])
        ways, rank = adjacency(ends[:, 0], ends[:, 1], self.nodes), {SOURCE: 0}
        for node in (queue := [SOURCE]):
            for other in ways.other[ways.first[node] : ways.first[node + 1]].tolist():
                queue += [other] * (other not in rank)
                rank.setdefault(other, len(rank))
        ranks = np.array([rank.get(node, len(rank)) for node in range(self.nodes)])[self.ends[self.first_arc[:-1]]]
        return np.lexsort((ranks.max(axis=1), ranks.min(axis=1)))

    def by_arc(self, by_chain: Ints) -> Ints:
        return np.repeat(by_chain, np.diff(self.first_arc))

    @cached_property
    def chains(self) -> list[Chain]:
        """The same as objects, for the analyses that walk routes."""
        with in_bulk():
            members = [self.network.components[place] for place in self.members.tolist()]
            arcs = [(tail, head) for tail, head in self.ends.tolist()]
            spans = zip(pairwise(self.first_member.tolist()), pairwise(self.first_arc.tolist()), strict=True)
            return [Chain(tuple(members[slice(*own)]), tuple(arcs[slice(*ways)])) for own, ways in spans]


class _Links(NamedTuple):
    """Chains before their nodes are split and numbered."""

    first_member: Ints
    members: Ints
    ends: Ints
    ways: Mask  # by link: whether it can be used forward, and backward


@lru_cache(maxsize=6)
def topology_of(network: Network, *, join: bool, keep_closed: bool = False, apart: bool = False) -> Topology:
    survey = survey_of(network, apart)
    gate, links = _usable(survey, keep_closed)
    return _with_gates(network, survey, _joined(links, gate, survey) if join else links, gate)


@lru_cache(maxsize=4)
def _usable(survey: Survey, keep_closed: bool) -> tuple[Ints, _Links]:
    """By node, the component that limits it or -1; and each arc that a route can use, as a chain of its own."""
    is_open = np.array([keep_closed or any(compress(*own)) for own in survey.distinct_states])[survey.states]
    limits = np.array([capacities != (UNLIMITED,) for capacities, _ in survey.distinct_states])[survey.states]
    gates = np.flatnonzero(survey.is_node & (limits | survey.is_struck) & (survey.ends[:, 0] > SINK))
    gate, is_shut = np.full(survey.nodes, -1), np.zeros(survey.nodes, bool)
    gate[survey.ends[gates, 0]], is_shut[survey.ends[gates, 0]] = gates, ~is_open[gates]
    is_shut[survey.ports] = False  # a node's capacity does not limit what starts or ends there
    tails, heads = survey.ends.T
    members = np.flatnonzero((tails != heads) & is_open & ~is_shut[tails] & ~is_shut[heads])
    ends, no_member = np.vstack([survey.ends[members], survey.ports]), np.full(len(survey.ports), -1)
    ways = np.column_stack([np.ones(len(ends), bool), np.append(survey.is_two_way[members], no_member > 0)])
    members = np.append(members, no_member)
    ways &= (ends != SINK) & (ends[:, ::-1] != SOURCE)
    for _ in range(3):  # each step can expose more for the other, but seldom much
        ways &= _on_some_walk(ends, ways, survey.nodes)
        used = ways.any(axis=1)
        inside = between_the_ends(ends[used, 0], ends[used, 1], survey.nodes)[ends].all(axis=1) & used
        members, ends, ways = members[inside], ends[inside], ways[inside]
        if (inside == used).all():
            break
    members, ends, ways = members[members >= 0], ends[members >= 0], ways[members >= 0]
    return gate, _Links(np.arange(len(members) + 1), members, ends, ways)


def _on_some_walk(ends: Ints, ways: Mask, nodes: int) -> Mask:
    tails, heads = ends[ways], ends[:, ::-1][ways]
    fed, drained = reachable(tails, heads, nodes, SOURCE), reachable(heads, tails, nodes, SINK)
    return fed[ends] & drained[ends[:, ::-1]]


def _joined(links: _Links, gate: Ints, survey: Survey) -> _Links:
    nodes = survey.nodes
    touching = adjacency(links.ends.T.ravel(), links.ends[:, ::-1].T.ravel(), nodes)
    is_inner = (np.diff(touching.first) == 2) & (np.arange(nodes) > SINK)
    is_inner[survey.ports] = False
    steps = np.empty((len(links.ends), 2), np.int64)
    count = walk_series(touching, np.ascontiguousarray(links.ends), is_inner, np.zeros(len(steps), bool), steps)
    if not count:
        return _Links(np.zeros(1, np.int64), links.members[:0], links.ends[:0], links.ways[:0])
    link, entry = steps[:count].T
    exit, is_turned = links.ends[link].sum(axis=1) - entry, links.ends[link, 0] != entry
    starts = np.flatnonzero(~is_inner[entry])
    ends = np.column_stack([entry[starts], exit[np.append(starts[1:], count) - 1]])
    ways = np.logical_and.reduceat(np.where(is_turned[:, np.newaxis], links.ways[link, ::-1], links.ways[link]), starts)
    is_kept = ways.any(axis=1) & (ends[:, 0] != ends[:, 1])
    # Each link is followed by the component that limits the inner node after it, if there is one.
    members = np.column_stack([links.members[link], np.where(is_inner[exit], gate[exit], -1)]).ravel()
    chain = np.repeat(np.cumsum(~is_inner[entry]) - 1, 2)
    members, chain = (array[(members >= 0) & is_kept[chain]] for array in (members, chain))
    along = np.arange(len(members)) * np.where(ways[chain, 0], 1, -1)
    first_member = np.append(0, np.cumsum(np.bincount(chain, minlength=len(starts))[is_kept]))
    return _Links(first_member, members[np.lexsort((along, chain))], ends[is_kept], ways[is_kept])


def _with_gates(network: Network, survey: Survey, links: _Links, gate: Ints) -> Topology:
    """Split each gated node into an entrance and an exit, then number the nodes without gaps."""
    tails, heads = links.ends[links.ways], links.ends[:, ::-1][links.ways]
    gated = np.intersect1d(np.flatnonzero(gate >= 0), links.ends)
    tails = np.append(np.where(gate[tails] >= 0, tails + len(gate), tails), gated)
    ends = np.column_stack([tails, np.append(heads, gated + len(gate))])
    ports = survey.ports + np.array([0, len(gate)]) * (gate[survey.ports] >= 0)  # from an entrance, or to an exit
    _, first_seen, numbers = np.unique(
        np.append([SOURCE, SINK], np.vstack([ends, ports])), return_index=True, return_inverse=True
    )
    dense = np.argsort(np.argsort(first_seen))[numbers[2:]].reshape(-1, 2)
    one_each = np.arange(1, len(gated) + 1)
    first_arc = np.append(0, np.cumsum(links.ways.sum(axis=1)))
    return Topology(
        network,
        survey,
        first_member=np.append(links.first_member, links.first_member[-1] + one_each),
        members=np.append(links.members, gate[gated]),
        first_arc=np.append(first_arc, first_arc[-1] + one_each),
        ends=dense[: len(ends)],
        ports=dense[len(ends) :],
    )
