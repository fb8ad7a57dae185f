"""Make changed copies of a network, and say what differs between two networks."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import fields, replace
from decimal import Decimal

from sfncore.model.component import Component
from sfncore.model.errors import listed, refuse
from sfncore.model.hazards import Hazard, Level
from sfncore.model.names import Names
from sfncore.model.network import Network
from sfncore.model.numbers import EXACT, Quantity, scaled, to_fraction, to_positive, written
from sfncore.model.places import NodeAmounts, Places
from sfncore.model.states import States, least_of

STATE_FIELDS = frozenset({"capacities", "probabilities"})
PLACE_FIELDS = frozenset({"tail", "head", "kind"})


def close(network: Network, ids: Iterable[str]) -> Network:
    """Return a copy of a network in which some components carry nothing.

    Parameters
    ----------
    network
        The network, which is left as it is.
    ids
        The ids of the components to close. `Network.ids_called` finds them from the names of streets.

    Returns
    -------
    Network
        The copy, in which their capacity is always 0.

    Raises
    ------
    InputError
        If the network has no component with one of the ids.

    Examples
    --------
    >>> network = Network([Component("road", "s", "t", [0, 30], [0.1, 0.9])], "s", "t")
    >>> close(network, ["road"])["road"].capacities
    (Decimal('0'),)
    """
    return network.with_components(network[id].with_states([Decimal(0)]) for id in ids)


def harden(network: Network, ids: Iterable[str]) -> Network:
    """Return a copy of a network in which some components never fail.

    Parameters
    ----------
    network
        The network, which is left as it is.
    ids
        The ids of the components to harden.

    Returns
    -------
    Network
        The copy, in which they are always in their best state. No hazard strikes them, even one that is added later.

    Raises
    ------
    InputError
        If the network has no component with one of the ids.

    Examples
    --------
    >>> network = Network([Component("road", "s", "t", [0, 30], [0.1, 0.9])], "s", "t")
    >>> harden(network, ["road"])["road"].capacities
    (Decimal('30'),)
    """
    components = [network[id] for id in ids]
    at_best = network.with_components(component.with_states([component.capacities[-1]]) for component in components)
    return replace(at_best, hardened=network.hardened | {component.id for component in components})


def widen(network: Network, ids: Iterable[str], factor: Quantity) -> Network:
    """Return a copy of a network in which every capacity of some components is multiplied by a factor.

    Parameters
    ----------
    network
        The network, which is left as it is.
    ids
        The ids of the components to widen.
    factor
        A number above zero. One below 1 narrows them.

    Returns
    -------
    Network
        The copy, in which their states are as likely as before.

    Raises
    ------
    InputError
        If the factor is not above zero, or the network has no component with one of the ids.

    Examples
    --------
    >>> network = Network([Component("road", "s", "t", [0, 30], [0.1, 0.9])], "s", "t")
    >>> widen(network, ["road"], 1.5)["road"].capacities
    (Decimal('0'), Decimal('45'))
    """
    exact_factor = to_fraction(to_positive(factor, "factor"))
    widened = []
    for id in ids:
        component = network[id]
        capacities = [scaled(capacity, exact_factor) for capacity in component.capacities]
        widened.append(component.with_states(capacities, component.probabilities))
    return network.with_components(widened)


def add_shelter(network: Network, node: str, room: Quantity | None = None) -> Network:
    """Return a copy of a network in which the flow may also end at one more node.

    Parameters
    ----------
    network
        The network, which is left as it is.
    node
        The id or the name of the node. If it is a sink already, it gets the new room.
    room
        The most that the shelter can take. By default there is no limit.

    Returns
    -------
    Network
        The copy, which keeps its other sinks. Where one of several origins is at the node, what starts there has
        arrived as soon as it is ready, as far as there is room.

    Raises
    ------
    InputError
        If the network has no such node, the node is its only source, or the room is negative.

    Examples
    --------
    >>> roads = [Component("lane", "town", "school", [5]), Component("road", "school", "ridge", [2])]
    >>> add_shelter(Network(roads, "town", "ridge"), "school", room=300).rooms
    (('school', Decimal('300')),)
    """
    shelters: dict[str, Quantity | None] = dict(network.places.shelters)
    shelters[network.node_called(node, "shelter")] = room
    return network.with_places(dict(network.places.origins), shelters)


def add_warning(network: Network, time: Quantity) -> Network:
    """Return a copy of a network in which the order to leave comes earlier than a question says.

    Parameters
    ----------
    network
        The network, which is left as it is.
    time
        How much earlier, in the network's unit of time. It is above zero.

    Returns
    -------
    Network
        The copy, in which every road that a hazard strikes at a time lasts that much longer after the order.

    Raises
    ------
    InputError
        If the time is not above zero.

    Examples
    --------
    >>> network = Network([Component("road", "s", "t", [30])], "s", "t")
    >>> add_warning(add_warning(network, 10), 5).extra_warning
    Decimal('15')
    """
    return replace(network, extra_warning=EXACT.add(network.extra_warning, to_positive(time, "extra warning")))


def struck_states(capacity: Decimal, shares: States) -> States:
    """Return the states of a component that keeps these random `shares` of its `capacity`."""
    values, probabilities = shares
    return tuple(scaled(capacity, to_fraction(share)) for share in values), probabilities


def with_hazards_of(other: Network, network: Network) -> Network:
    """Return `network` with the hazards of an `other` one, which strike only the components that it has."""
    if not other.hazards and not network.hazards:
        return network
    absent = other.struck - {component.id for component in network.components}
    return network.with_hazards(hazard.sparing(absent) for hazard in other.hazards)


def with_strikes_applied(network: Network) -> Network:
    """Return `network` with the strikes of the levels that are certain folded into its states.

    Of its hazards, only those strikes remain that are certain and come at a time.
    """
    if not network.hazards:
        return network
    states: dict[str, States] = {}
    timed_hazards = []
    for hazard in network.hazards:
        level = hazard.certain_level
        if level is None:
            continue
        for id, shares in level.strikes.items():
            component = network[id]
            so_far = states.get(id, (component.capacities, component.probabilities))
            states[id] = least_of([so_far, struck_states(component.capacities[-1], shares)])
        if level.after:
            timed_hazards.append(Hazard(hazard.name, [Level(level.name, 1, after=level.after)]))

    later = network.with_hazards(timed_hazards)
    struck = []
    for id, (capacities, chances) in states.items():
        if id in later.struck:  # its later shares are of its former best, which therefore stays as a state
            capacities, chances = (*capacities, network[id].capacities[-1]), (*chances, 0.0)
        struck.append(network[id].with_states(capacities, chances))
    return later.with_components(struck)


def _with_levels_changed(network: Network, change: Callable[[Level], Level]) -> Network:
    return network.with_hazards(Hazard(hazard.name, map(change, hazard.levels)) for hazard in network.hazards)


def before_timed_strikes(network: Network) -> Network:
    """Return `network` as it is at the start, without the strikes that come at a time."""
    if not network.has_timed_strikes:
        return network
    return _with_levels_changed(network, lambda level: Level(level.name, level.chance, level.strikes))


def after_timed_strikes(network: Network) -> Network:
    """Return `network` as it is in the end, with the strikes that come at a time there from the start."""
    if not network.has_timed_strikes:
        return network
    return _with_levels_changed(network, lambda level: Level(level.name, level.chance, level.final_strikes))


def independent(network: Network, analysis: str) -> Network:
    """Return a network whose components fail independently, for an analysis that cannot mix the levels of a hazard.

    Parameters
    ----------
    network
        A network whose hazards, if any, are each certain or ruled out. Any other is refused.
    analysis
        What the message calls the analysis, with a capital letter.
    """
    uncertain = [hazard.name for hazard in network.hazards if hazard.is_uncertain]
    if uncertain:
        refuse(
            f"{analysis} cannot mix the levels of a hazard, and those of {listed(uncertain)} are open.",
            "Give each hazard a level, or none (--given HAZARD=LEVEL).",
        )
    return with_strikes_applied(after_timed_strikes(network))


def describe_states(component: Component, most: int = 6) -> str:
    """Return the `most` highest states of a `component` as a phrase, such as "0 (10%), 30 (90%)" or "always 30"."""
    if len(component.capacities) == 1:
        return f"always {written(component.capacities[0])}"
    states = list(zip(component.capacities, component.probabilities, strict=True))
    phrases = ["…"] if len(states) > most else []
    for capacity, chance in states[-most:]:
        percent = Decimal(repr(chance)) * 100
        phrases.append(f"{written(capacity)} ({written(percent)}%)")
    return ", ".join(phrases)


def changed_fields(old: Component, new: Component) -> set[str]:
    """Return the names of the attributes in which an `old` and a `new` component differ."""
    return {field.name for field in fields(new) if getattr(old, field.name) != getattr(new, field.name)}


def differences(
    before: Network, after: Network, duration: Callable[[Decimal], str] = written, rate_unit: str = ""
) -> list[str]:
    """Return one line for each thing that differs between a network `before` and `after` it was changed.

    A length of time is put into words by `duration`, and a capacity is said to be in the `rate_unit`.
    """
    return [
        *_component_differences(before, after, f"capacity ({rate_unit})" if rate_unit else "capacity"),
        *_strike_differences(before, after),
        *_place_differences(before, after),
        *_warning_differences(before, after, duration),
    ]


def changed_components(before: Network, after: Network) -> list[str]:
    """Return the ids of the components of a network `before` a change that are different, spared or gone `after` it."""
    new = {component.id: component for component in after.components}
    spared = after.hardened - before.hardened
    return [old.id for old in before.components if old.id in spared or new.get(old.id) != old]


def _component_differences(before: Network, after: Network, capacity_label: str) -> Iterator[str]:
    old = {component.id: component for component in before.components}
    new = {component.id: component for component in after.components}
    old_names, names = before.names, after.names
    for id, component in old.items():
        if id not in new:
            yield f"{old_names.component(id)} ({old_names.place(component)}) removed"
    for id, component in new.items():
        if id not in old:
            capacity = f"{capacity_label} {describe_states(component)}"
            yield f"{names.component(id)} ({names.place(component)}) added, {capacity}"
        elif component != old[id]:
            yield f"{names.component(id)}: {'; '.join(_change_phrases(old[id], component, names, capacity_label))}"


def _change_phrases(old: Component, new: Component, names: Names, capacity_label: str) -> Iterator[str]:
    changed = changed_fields(old, new)
    if changed & STATE_FIELDS:
        yield f"{capacity_label} {describe_states(new)}, was {describe_states(old)}"
    if changed & PLACE_FIELDS:
        yield f"{names.place(new)}, was {names.place(old)}"
    if "transit_time" in changed:
        yield f"transit time {new.transit_time}, was {old.transit_time}"
    for name in sorted(changed - STATE_FIELDS - PLACE_FIELDS - {"transit_time"}):
        label = "other columns" if name == "extra" else name.replace("_", " ")
        yield f"{label} changed"


def _strike_differences(before: Network, after: Network) -> Iterator[str]:
    if not after.hazards:
        return
    remaining = {component.id for component in after.components}
    for id in sorted((before.struck - after.struck) & remaining):
        yield f"{after.names.component(id)}: no longer struck by any hazard"


def _place_differences(before: Network, after: Network) -> Iterator[str]:
    old, new = before.places, after.places
    if _origins_with_amounts(old) != _origins_with_amounts(new):
        yield "The origins or their amounts changed"
    elif old.sources != new.sources:
        yield f"Source {_source_name(after)}, was {_source_name(before)}"
    yield from _shelter_differences(before, after)

    old_curves, new_curves = dict(old.ready), dict(new.ready)
    old_sources = set(old.sources)
    retimed = [node for node in new.sources if node in old_sources and old_curves.get(node) != new_curves.get(node)]
    if retimed:
        yield f"People leave at other times from {listed(map(after.names.node, retimed))}"


def _shelter_differences(before: Network, after: Network) -> Iterator[str]:
    old, new = dict(before.places.shelters), dict(after.places.shelters)
    if old.keys() - new.keys():
        yield f"Sink {_sink_names(after)}, was {_sink_names(before)}"
    else:
        for node, room in new.items():
            if node not in old:
                yield f"New shelter at {after.names.spoken.junction(node)}, with {_room_phrase(room)}"
    for node, room in new.items():
        if node in old and room != old[node]:
            junction = after.names.spoken.junction(node)
            yield f"The shelter at {junction} has {_room_phrase(room)}, and had {_room_phrase(old[node])}"


def _room_phrase(room: Decimal | None) -> str:
    return "room for everyone" if room is None else f"room for {written(room)}"


def _warning_differences(before: Network, after: Network, duration: Callable[[Decimal], str]) -> Iterator[str]:
    gain = EXACT.subtract(after.extra_warning, before.extra_warning)
    if not gain:
        return
    line = f"The warning comes {duration(abs(gain))} {'earlier' if gain > 0 else 'later'}"
    if not after.has_timed_strikes:
        line += ", which changes nothing, because no hazard strikes at a time"
    yield line


def _origins_with_amounts(places: Places) -> NodeAmounts:
    """Return the origins, unless they are just one source without an amount, whose change has a line of its own."""
    return () if places.is_bare_source else places.origins


def _source_name(network: Network) -> str:
    sources = network.places.sources
    return network.names.node(sources[0]) if sources else "None"


def _sink_names(network: Network) -> str:
    return ", ".join(network.names.node(sink) for sink in network.places.sinks)
