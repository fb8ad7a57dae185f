"""What it costs to harden each component."""

from collections.abc import Mapping
from decimal import Decimal

from sfncore.model.errors import InputError, Problems, quoted
from sfncore.model.names import COST_COLUMN, plain_header
from sfncore.model.network import Network
from sfncore.model.numbers import Quantity, to_decimal

LENGTH_DECIMALS = Decimal("0.01")  # of a kilometre


def listed_costs(network: Network) -> dict[str, str]:
    """The filled cells of the column `harden_cost`, by id."""
    cells = (
        (c.id, text) for c in network.components for name, text in c.extra if plain_header(name).startswith(COST_COLUMN)
    )
    return dict(cells)


def checked_costs(network: Network, costs: Mapping[str, Quantity] | None) -> dict[str, Decimal]:
    """Of those that can be chosen. With no costs at all, each costs 1."""
    given: Mapping[str, Quantity] = listed_costs(network) if costs is None else costs
    if costs is None and not given:
        return dict.fromkeys((component.id for component in network.components), Decimal(1))
    problems, checked = Problems(), {}
    for id, cost in given.items():
        name = network.names.component(network[id].id)
        try:
            checked[id] = to_decimal(cost, "cost", unlimited=True)
        except InputError:
            cause = f"The cost of hardening {quoted(name)} is {quoted(cost)}, which is no number of zero or more."
            problems.add(cause, "Give one, or leave it empty if it cannot be hardened.", column="harden_cost")
    problems.raise_if_any()
    return {id: cost for id, cost in checked.items() if cost.is_finite()}


def costs_by_length(network: Network, per_kilometre: Decimal) -> dict[str, Decimal]:
    """For the roads whose length is known, to the nearest ten metres."""
    from sfncore.geo.shapes import road_lengths  # loads shapely and pyproj

    kilometres = {
        id: (Decimal(metres) / 1000).quantize(LENGTH_DECIMALS) for id, metres in road_lengths(network).items()
    }
    return {id: per_kilometre * max(LENGTH_DECIMALS, own) for id, own in kilometres.items()}


def suggest_budget(network: Network) -> float:
    """About enough for the three dearest components."""
    try:
        return float(f"{sum(sorted(checked_costs(network, None).values())[-3:]):.1g}")
    except InputError:  # the analysis itself will say why
        return 3.0
