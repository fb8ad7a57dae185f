"""Give a network's roads their chances of failing, by rules."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from sfncore.formats.native.rules import parse_rules, rule_of
from sfncore.formats.reading.road_details import has_shape, ids_of_kind, is_about_structures, lengths_of
from sfncore.model.adjustments import Remark
from sfncore.model.changes import struck_states
from sfncore.model.component import Component
from sfncore.model.errors import quoted
from sfncore.model.network import Network
from sfncore.model.numbers import Quantity
from sfncore.model.rules import Rule, rounded_alike, shares_under

_MANY_STRETCHES = 100
_METRES_IN_A_KM = 1000


class RuleNote(Remark):
    """A `RuleNote` is a warning about a rule that was applied. It goes when another rule replaces all the states."""

    __slots__ = ()


def apply_states(network: Network, rule: str | Mapping[Quantity, float], ids: Iterable[str] | None = None) -> Network:
    """Return a copy of a network in which some components fail by a rule, each independently of the others.

    Parameters
    ----------
    network
        The network, which is left as it is.
    rule
        For each share of a component's best capacity, the probability that it has that much. It may also be text,
        such as "closed 2%, half 8%". Text may give the chances by length and for some kinds of road, and may hold
        several rules, as in "closed 5% on bridges; closed 1% per km on residential, tertiary". Rules that apply to
        the same road strike it independently, and the worst decides.
    ids
        The ids of the components that may follow the rule. By default all arcs and links do.

    Returns
    -------
    Network
        The copy, in which the rule replaces the states of the components to which it applies. Its `warnings` say how
        many roads a rule by length or by kind has reached.

    Raises
    ------
    InputError
        If the rule cannot be read, a share is negative or unlimited, or the probabilities do not add up to 1. Also
        if the network has no component with one of the ids, no road of a kind that is named, or no length for a road
        that needs one.

    Examples
    --------
    >>> import sfncore
    >>> network = sfncore.Network([sfncore.Component("road", "s", "t", [30], extra={"length (km)": "2"})], "s", "t")
    >>> road = sfncore.apply_states(network, {0: 0.02, 0.5: 0.08, 1: 0.9})["road"]
    >>> road.capacities, road.probabilities
    ((Decimal('0'), Decimal('15'), Decimal('30')), (0.02, 0.08, 0.9))
    >>> sfncore.apply_states(network, "closed 10% per km")["road"].probabilities
    (0.19, 0.81)
    """
    rules = parse_rules(rule) if isinstance(rule, str) else [rule_of(rule)]
    candidates = network.arcs if ids is None else [network[id] for id in dict.fromkeys(ids)]
    rules_by_id: defaultdict[str, list[Rule]] = defaultdict(list)
    metres: dict[str, float] = {}
    notes = []
    for part in rules:
        roads = _roads_under(part, candidates)
        for road in roads:
            rules_by_id[road.id].append(part)
        if part.per_metres is None:
            notes += _notes_on_stretches(part, roads, network, is_alone=len(rules) == 1)
        else:
            lengths = lengths_of(roads, network)
            metres |= lengths.metres
            notes += _notes_on_lengths(part, lengths.metres, lengths.straight)

    all_shares = [shares_under(road_rules, metres.get(id, 0)) for id, road_rules in rules_by_id.items()]
    if metres or len(rules) > 1:
        all_shares = rounded_alike(all_shares)
    changed = network.with_components(
        network[id].with_states(*struck_states(network[id].capacities[-1], shares))
        for id, shares in zip(rules_by_id, all_shares, strict=True)
    )

    warnings = network.warnings
    if all(arc.id in rules_by_id for arc in network.arcs):
        warnings = tuple(warning for warning in warnings if not isinstance(warning, RuleNote))
    new_notes = [RuleNote(note) for note in notes if note not in warnings]
    return replace(changed, warnings=(*warnings, *new_notes))


def _roads_under(rule: Rule, candidates: Sequence[Component]) -> Sequence[Component]:
    if not rule.roads:
        return candidates
    ids = set().union(*(ids_of_kind(candidates, kind) for kind in rule.roads))
    return [road for road in candidates if road.id in ids]


def _reach_of(rule: Rule, count: int) -> str:
    stretches = "1 stretch" if count == 1 else f"{count:,} stretches"
    return f"The rule {quoted(rule.text)} was applied to {stretches}"


def _notes_on_stretches(rule: Rule, roads: Sequence[Component], network: Network, *, is_alone: bool) -> list[str]:
    """Return what the user should know of a rule that gives every stretch the same chances, whatever its length."""
    notes = []
    if rule.roads or not is_alone:
        notes.append(f"{_reach_of(rule, len(roads))}.")
    _, chances = rule.shares
    is_certain = max(chances) == 1
    is_for_structures = bool(rule.roads) and all(is_about_structures(kind) for kind in rule.roads)
    if len(roads) < _MANY_STRETCHES or is_certain or is_for_structures:
        return notes
    if network.names.are_from_osm or has_shape(roads[0]):
        notes.append(
            f"Each of {len(roads):,} stretches has the same chance of failing, however short it is, so the answer "
            "depends on how the map was cut up. A rule by length, such as “closed 1% per km”, does not."
        )
    return notes


def _notes_on_lengths(rule: Rule, metres: Mapping[str, float], straight: Sequence[str]) -> list[str]:
    notes = [f"{_reach_of(rule, len(metres))}, of {sum(metres.values()) / _METRES_IN_A_KM:,.2f} km in all."]
    if straight:
        notes.append(f"With no length and no shape, {len(straight):,} of them were taken to be straight.")
    return notes
