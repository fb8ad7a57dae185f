"""Carry a user's edits over to a new reading of their file."""

from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

from sfncore.model.changes import STATE_FIELDS, changed_fields
from sfncore.model.component import Component
from sfncore.model.errors import listed
from sfncore.model.network import Network
from sfncore.model.numbers import scaled, to_fraction
from sfncore.model.occupancy import per_vehicle_of, with_per_vehicle


def with_edits_of(edited: Network, original: Network, fresh: Network) -> Network:
    """Return a new reading of a file, with the edits that the user made to the old reading.

    States are carried over as shares of the best capacity. A rule that every arc was given goes to new arcs too. A
    place whose node is gone is dropped, with a warning.

    Parameters
    ----------
    edited
        The old reading, with the user's edits.
    original
        The old reading without them.
    fresh
        The same file, read differently, for instance in other units.
    """
    # Counting the capacities in people is no edit of each road, so it is taken back and then done anew.
    per_vehicle = per_vehicle_of(edited)
    if per_vehicle is not None and per_vehicle_of(original) is None:
        return with_per_vehicle(with_edits_of(with_per_vehicle(edited, None), original, fresh), per_vehicle)

    components = _Edits(original, edited).applied_to(fresh)
    nodes = {end for component in components for end in (component.tail, component.head)}

    places = edited.places
    origins = {node: amount for node, amount in places.origins if node in nodes}
    shelters = {node: room for node, room in places.shelters if node in nodes}
    lost = [edited.names.node(node) for node in places.sources + places.sinks if node not in nodes]
    warnings = list(fresh.warnings)
    if lost:
        warnings.append(f"Read in this way, the network no longer has the place {listed(lost)}.")
    curves = {node: curve for node, curve in places.ready if node in origins}
    network = Network(components, warnings=warnings, hazards=fresh.hazards, extra_warning=edited.extra_warning)
    return network.with_places(origins, shelters).with_readiness(curves)


class _Edits:
    """Find what a user did to the components of a network, and do the same to another reading of it."""

    def __init__(self, original: Network, edited: Network) -> None:
        self._originals = {component.id: component for component in original.components}
        self._edited = {component.id: component for component in edited.components}
        # If the user gave all arcs the same rule of failure, any one of them shows that rule.
        is_one_rule = len({arc.probabilities for arc in edited.arcs}) == 1
        are_all_changed = all(self._has_new_states(arc) for arc in edited.arcs)
        self._rule_example = edited.arcs[0] if is_one_rule and are_all_changed else None

    def applied_to(self, fresh: Network) -> list[Component]:
        """Return the components of `fresh` as edited: without those that were removed, and with those added."""
        removed = self._originals.keys() - self._edited.keys()
        components = {
            component.id: self._carried_over(component) for component in fresh.components if component.id not in removed
        }
        for id, component in self._edited.items():
            if id not in self._originals:
                components.setdefault(id, component)
        return list(components.values())

    def _has_new_states(self, edited: Component) -> bool:
        original = self._originals.get(edited.id)
        if original is None:
            return False
        return edited.capacities != original.capacities or edited.probabilities != original.probabilities

    def _carried_over(self, fresh: Component) -> Component:
        """Return a `fresh` component with the edits of its counterpart, or with the common rule if it has none."""
        original = self._originals.get(fresh.id)
        if original is None or original.kind != fresh.kind:
            if self._rule_example is not None and fresh.kind != "node":
                return self._with_states_like(fresh, self._rule_example)
            return fresh

        edited = self._edited[fresh.id]
        if edited == original:
            return fresh
        if self._has_new_states(edited):
            fresh = self._with_states_like(fresh, edited)
        other_changes = {name: getattr(edited, name) for name in changed_fields(original, edited) - STATE_FIELDS}
        return replace(fresh, **other_changes)

    def _with_states_like(self, fresh: Component, edited: Component) -> Component:
        """Return a `fresh` component with the states of an `edited` one, scaled to its own best capacity."""
        old_best = self._originals[edited.id].capacities[-1]
        if edited.capacities[-1] != old_best:  # the user typed the capacity itself, so it stands
            return fresh.with_states(edited.capacities, edited.probabilities)
        factor = _ratio(fresh.capacities[-1], old_best)
        return fresh.with_states([scaled(capacity, factor) for capacity in edited.capacities], edited.probabilities)


def _ratio(new: Decimal, old: Decimal) -> Fraction:
    """Return `new` over `old`, or 1 where that has no meaning."""
    if old and old.is_finite() and new.is_finite():
        return to_fraction(new) / to_fraction(old)
    return Fraction(1)
