"""Changed copies of a network, and what differs between two networks."""

from collections.abc import Iterable, Mapping
from dataclasses import fields, replace
from decimal import Decimal

from sfncore.model.component import Component
from sfncore.model.errors import listed, refuse
from sfncore.model.names import Names
from sfncore.model.network import Network
from sfncore.model.numbers import Quantity, scaled, to_fraction, to_positive, written
from sfncore.model.states import States, checked_states, least_of


def close(network: Network, ids: Iterable[str]) -> Network:
    """A copy in which these components carry nothing."""
    return network.with_components(network[id].with_states([Decimal(0)]) for id in ids)


def harden(network: Network, ids: Iterable[str]) -> Network:
    """A copy in which these components are always in their best state, and no hazard strikes them."""
    best = [network[id].with_states(network[id].capacities[-1:]) for id in ids]
    return replace(network.with_components(best), hardened=network.hardened | {component.id for component in best})


def widen(network: Network, ids: Iterable[str], factor: Quantity) -> Network:
    """A copy in which every capacity of these components is multiplied by `factor`."""
    by = to_fraction(to_positive(factor, "factor"))
    return network.with_components(
        component.with_states((scaled(value, by) for value in component.capacities), component.probabilities)
        for component in map(network.__getitem__, ids)
    )


def apply_states(network: Network, rule: Mapping[Quantity, float], ids: Iterable[str] | None = None) -> Network:
    """A copy in which these components (default: all arcs) follow `rule`: share of full capacity → probability.

    Examples
    --------
    >>> network = Network([Component("road", "s", "t", [30])], "s", "t")
    >>> describe_states(apply_states(network, {0: 0.02, 0.5: 0.08, 1: 0.9})["road"])
    '0 (2%), 15 (8%), 30 (90%)'
    """
    shares, chances = checked_states(tuple(rule), tuple(rule.values()))
    if shares[-1].is_infinite():
        refuse("A share of capacity cannot be unlimited.", "Give shares such as 0, 0.5 and 1.")
    return network.with_components(
        component.with_states((scaled(component.capacities[-1], to_fraction(share)) for share in shares), chances)
        for component in (network.arcs if ids is None else map(network.__getitem__, ids))
    )


def with_hazards_of(other: Network, network: Network) -> Network:
    """A copy of `network`, struck in the components that it has."""
    if not (other.hazards or network.hazards):
        return network
    absent = other.struck - {component.id for component in network.components}
    return network.with_hazards(hazard.sparing(absent) for hazard in other.hazards)


def shares_of(capacity: Decimal, shares: States) -> States:
    return tuple(scaled(capacity, to_fraction(share)) for share in shares[0]), shares[1]


def with_strikes_applied(network: Network) -> Network:
    """A copy without hazards, whose states hold the strikes of the levels that are certain."""
    if not network.hazards:
        return network
    states: dict[str, States] = {}
    for level in filter(None, (hazard.certain_level for hazard in network.hazards)):
        for id, shares in level.strikes.items():
            own = network[id]
            states[id] = least_of(
                [states.get(id, (own.capacities, own.probabilities)), shares_of(own.capacities[-1], shares)]
            )
    return network.with_hazards(()).with_components(network[id].with_states(*own) for id, own in states.items())


def independent(network: Network, analysis: str) -> Network:
    """For an analysis that cannot mix the levels of a hazard."""
    if uncertain := [hazard.name for hazard in network.hazards if hazard.is_uncertain]:
        refuse(
            f"{analysis} cannot mix the levels of a hazard, and those of {listed(uncertain)} are open.",
            "Give each hazard a level, or none (--given HAZARD=LEVEL).",
        )
    return with_strikes_applied(network)


def describe_states(component: Component, most: int = 6) -> str:
    if len(component.capacities) == 1:
        return f"always {written(component.capacities[0])}"
    states = list(zip(component.capacities, component.probabilities, strict=True))
    shown = [f"{written(capacity)} ({written(Decimal(repr(chance)) * 100)}%)" for capacity, chance in states[-most:]]
    return ", ".join(["…"] * (len(states) > most) + shown)


def differences(before: Network, after: Network) -> list[str]:
    """One line for each thing that differs."""
    old, new = ({component.id: component for component in network.components} for network in (before, after))
    was, names = before.names, after.names
    lines = [f"{was.component(id)} ({was.place(old[id])}) removed" for id in old if id not in new]
    for id, component in new.items():
        if id not in old:
            lines.append(
                f"{names.component(id)} ({names.place(component)}) added, capacity {describe_states(component)}"
            )
        elif component != old[id]:
            lines.append(f"{names.component(id)}: {'; '.join(_changes(old[id], component, names))}")
    spared = (before.struck - after.struck) & new.keys() if after.hazards else ()
    lines += [f"{names.component(id)}: no longer struck by any hazard" for id in sorted(spared)]
    if before.origins != after.origins or before.rooms != after.rooms:
        lines.append("The origins, their amounts or the shelters' room changed")
    elif before.source != after.source:
        lines.append(f"Source {names.node(str(after.source))}, was {was.node(str(before.source))}")
    if set(before.sinks) != set(after.sinks):
        lines.append(f"Sink {', '.join(map(names.node, after.sinks))}, was {', '.join(map(was.node, before.sinks))}")
    return lines


def _changes(old: Component, new: Component, names: Names) -> Iterable[str]:
    changed = {field.name for field in fields(new) if getattr(old, field.name) != getattr(new, field.name)}
    if changed & {"capacities", "probabilities"}:
        yield f"capacity {describe_states(new)}, was {describe_states(old)}"
    if changed & {"tail", "head", "kind"}:
        yield f"{names.place(new)}, was {names.place(old)}"
    if "transit_time" in changed:
        yield f"transit time {new.transit_time}, was {old.transit_time}"
    for name in sorted(changed - {"capacities", "probabilities", "tail", "head", "kind", "transit_time"}):
        yield f"{'other columns' if name == 'extra' else name.replace('_', ' ')} changed"
