"""Gather what is known about each district: from the town's result, from the ways out, and from the times."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from sfncore.analyses.districts.members import Members, members_by_district
from sfncore.analyses.districts.result import District, Districts, OriginAccess, SingleAccess
from sfncore.analyses.districts.times import DistrictTimes, TimeRange
from sfncore.analyses.districts.ways_out import WayOut, WaysOut, ways_out
from sfncore.analyses.journeys import Vertex
from sfncore.analyses.queues.result import Queues, by_district
from sfncore.analyses.who_is_left import WhoIsLeft
from sfncore.model.areas import summed_by_area, tidy_amount
from sfncore.model.names import Names
from sfncore.model.numbers import Number
from sfncore.model.places import Origin
from sfncore.model.question import Question
from sfncore.model.results.chance import Chance
from sfncore.model.results.time_distribution import TimeDistribution


def districts_of(
    question: Question,
    result: TimeDistribution,
    times: DistrictTimes | None = None,
    who_is_left: WhoIsLeft | None = None,
    queues: Queues | None = None,
) -> Districts:
    """Return the answers for each district. This solves nothing, and takes a moment even for a city.

    Parameters
    ----------
    question
        What was asked of the town. A single source counts as the one district.
    result
        The answer of `start_quickest`, which has the chances of being cut off.
    times
        The answer of `start_district_times`, without which the districts have no times.
    who_is_left, queues
        The answers of `start_who_is_left` and `queues_for`. Where roads close at a time, they say who is worst off.
    """
    network = question.network
    origins = _named_origins(question, result)
    ways = ways_out(network)
    accesses = _single_accesses(origins, ways, network.names)
    by_node = {origin.node: _origin_access(origin, ways[origin.node], accesses) for origin in origins}

    areas = summed_by_area(origins)
    cut_off = {place.name: place.cut_off for place in areas or origins}
    ranges = times.ranges if times else {}
    districts = [
        _district(name, members, by_node, cut_off[name], ranges.get(name), network.names)
        for name, members in members_by_district(question).items()
    ]
    losses = {loss.name: loss for loss in who_is_left.districts} if who_is_left else {}
    stranded = _stranded_by_district(queues) if queues else {}
    districts = [
        replace(district, left_behind=losses.get(district.name), stranded=stranded.get(district.name, 0.0))
        for district in districts
    ]
    return Districts(
        districts=tuple(districts),
        worst_first=tuple(sorted(districts, key=lambda district: _gravity(district, question), reverse=True)),
        are_areas=bool(areas),
        accesses=tuple(sorted(accesses.values(), key=lambda access: -access.amount)),
        origins=tuple(by_node.values()),
        times=times,
        warnings=result.warnings,
    )


def _stranded_by_district(queues: Queues) -> dict[str, float]:
    return {
        name: sum(share * journey.stranded for share, journey in parts)
        for name, parts in by_district(queues.journeys).items()
    }


def _gravity(district: District, question: Question) -> tuple[float, ...]:
    """Return a key that is the greater, the worse off a district is."""
    lost = district.amount * district.cut_off.value
    if district.left_behind:
        lost = max(lost, district.left_behind.most)
    if question.network.has_timed_strikes:  # otherwise only those who are cut off are stranded
        lost += district.stranded
    lateness = 0.0
    if district.time and question.deadline is not None:
        lateness = max(0.0, district.time.nearest - float(question.deadline))
    return lost, lateness, district.with_one_way, district.cut_off.value


def _named_origins(question: Question, result: TimeDistribution) -> list[Origin]:
    network = question.network
    origins = result.origins or [Origin(network.sources[0], result.demand, result.no_route)]
    return [replace(origin, name=network.names.node(origin.node)) for origin in origins]


def _single_accesses(origins: Sequence[Origin], ways: Mapping[str, WayOut], names: Names) -> dict[Vertex, SingleAccess]:
    """Return each road or junction that is the last which an origin with an amount has to pass."""
    dependants = defaultdict(list)
    named: dict[Vertex, None] = {}
    for origin in origins:
        way = ways[origin.node]
        if way.passes and origin.amount:
            named[way.passes] = None
            dependants[way.passes].append(origin)
            if way.then:
                dependants[way.then].append(origin)
    return {
        vertex: SingleAccess(
            kind=vertex.kind,
            id=vertex.id,
            name=names.component(vertex.id) if vertex.kind == "road" else names.node(vertex.id),
            amount=_total(origin.amount for origin in dependants[vertex]),
            longest_stretch=max(ways[origin.node].stretch for origin in dependants[vertex]),
            spoken_name=names.spoken.road(vertex.id) if vertex.kind == "road" else names.spoken.junction(vertex.id),
        )
        for vertex in named
    }


def _origin_access(origin: Origin, way: WayOut, accesses: Mapping[Vertex, SingleAccess]) -> OriginAccess:
    district = origin.area or origin.name
    if way.passes is None or not origin.amount:
        return OriginAccess(origin, district, way.how_many)
    return OriginAccess(origin, district, way.how_many, accesses[way.passes], way.stretch)


def _district(
    name: str,
    members: Members,
    by_node: Mapping[str, OriginAccess],
    cut_off: Chance,
    time: TimeRange | None,
    names: Names,
) -> District:
    def amount_with(count: WaysOut) -> Number:
        return _total(amount for node, amount in members.items() if by_node[node].ways_out == count)

    nodes_by_access = defaultdict(list)
    for node in members:
        if access := by_node[node].access:
            nodes_by_access[access].append(node)
    main_access = None
    stretch = None
    if nodes_by_access:
        main_access = max(nodes_by_access, key=lambda access: sum(members[node] for node in nodes_by_access[access]))
        stretch = max(by_node[node].stretch or 0.0 for node in nodes_by_access[main_access])
    return District(
        name=name,
        amount=_total(members.values()),
        cut_off=cut_off,
        with_one_way=amount_with("one"),
        with_no_way=amount_with("none"),
        access=main_access,
        stretch=stretch,
        time=time,
        spoken_name=names.spoken.district(name),
    )


def _total(amounts: Iterable[Number | Fraction]) -> Number:
    return tidy_amount(sum(map(float, amounts)))
