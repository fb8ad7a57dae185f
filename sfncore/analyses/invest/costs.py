"""Work out what it costs to harden each component."""

from collections.abc import Mapping
from decimal import Decimal

from sfncore.model.errors import InputError, Problems, quoted
from sfncore.model.names import COST_COLUMN, plain_header
from sfncore.model.network import Network
from sfncore.model.numbers import Quantity, to_decimal

LENGTH_STEP = Decimal("0.01")  # kilometres
SUGGESTED_COMPONENTS = 3

# What a cost can count.
COMPONENTS = "components"
KILOMETRES = "km"
COST_UNITS = "cost units"


def listed_costs(network: Network) -> dict[str, str]:
    """Return the filled cells of the `network`'s column `harden_cost`, by id."""
    return {
        component.id: text
        for component in network.components
        for header, text in component.extra
        if plain_header(header).startswith(COST_COLUMN)
    }


def cost_unit(network: Network, per_kilometre: Decimal | None) -> str:
    """Return what the costs of a `network` count, if they are its own or else a price `per_kilometre`."""
    if per_kilometre is not None:
        return KILOMETRES if per_kilometre == 1 else COST_UNITS
    return COST_UNITS if listed_costs(network) else COMPONENTS


def cost_label(unit: str, network: Network) -> str:
    """Return a `unit` of cost as a reader would say it. The components of a `network` of streets are its roads."""
    return f"{network.names.noun}s" if unit == COMPONENTS else unit


def checked_costs(network: Network, costs: Mapping[str, Quantity] | None) -> dict[str, Decimal]:
    """Return the cost of each component that can be hardened, by id.

    Parameters
    ----------
    network
        Its column `harden_cost` is used if no `costs` are given. Without that column too, each component costs 1.
    costs
        By id. A component with no cost, or an unlimited one, cannot be hardened.

    Raises
    ------
    InputError
        If a cost is no number of zero or more.
    """
    if costs is None:
        costs = listed_costs(network)
        if not costs:
            return {component.id: Decimal(1) for component in network.components}
    problems = Problems()
    checked = {}
    for id, cost in costs.items():
        name = network.names.component(network[id].id)  # looking it up refuses an unknown id
        try:
            checked[id] = to_decimal(cost, "cost", unlimited=True)
        except InputError:
            cause = f"The cost of hardening {quoted(name)} is {quoted(cost)}, which is no number of zero or more."
            problems.add(cause, "Give one, or leave it empty if it cannot be hardened.", column="harden_cost")
    problems.raise_if_any()
    return {id: cost for id, cost in checked.items() if cost.is_finite()}


def costs_by_length(network: Network, per_kilometre: Decimal) -> dict[str, Decimal]:
    """Return the cost of each road whose length is known, by id. Lengths count to the nearest ten metres."""
    from sfncore.geo.shapes import road_lengths  # loads shapely and pyproj

    costs = {}
    for id, metres in road_lengths(network).items():
        kilometres = (Decimal(metres) / 1000).quantize(LENGTH_STEP)
        costs[id] = per_kilometre * max(LENGTH_STEP, kilometres)
    return costs


def suggest_budget(network: Network) -> float:
    """Return a round budget that is about enough for the `network`'s three dearest components."""
    try:
        costs = checked_costs(network, None)
    except InputError:  # the analysis itself will say why
        return float(SUGGESTED_COMPONENTS)
    dearest = sorted(costs.values())[-SUGGESTED_COMPONENTS:]
    return float(f"{sum(dearest):.1g}")
