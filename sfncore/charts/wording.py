"""Results in plain words. Everything here is plain text, for the page, the terminal and the report alike."""

import math
from decimal import Decimal

from sfncore.analyses.expansion import Expansion
from sfncore.analyses.importance import Importance
from sfncore.model.boundary import BoundaryPoints
from sfncore.model.chance import Chance
from sfncore.model.result import Result
from sfncore.model.distribution import Distribution, FlowDistribution, TimeDistribution
from sfncore.model.network import Network
from sfncore.model.study import Units

Value = float | Decimal
SMALLEST_SHOWN = 1e-8


def number(value: Value | None, digits: int = 10) -> str:
    """With thousands separators, and at most `digits` significant ones after the whole part."""
    if value is None:
        return "–"
    if value == math.inf:
        return "unlimited"
    if value == int(value) or abs(value) >= 10**digits:
        return f"{round(value):,}" if abs(value) < 1e21 else f"{Decimal(value):.6g}"
    return f"{float(f'{value:.{digits}g}'):,}".removesuffix(".0")


def counted(value: Value | None, unit: str, digits: int = 10) -> str:
    """`unit` is a plural."""
    is_regular = unit.rpartition(" ")[2] in ("seconds", "minutes", "hours", "days", "weeks", "steps", "units", "vehicles")
    return f"{number(value, digits)} {unit[:-1] if value == 1 and is_regular else unit}".strip()


def duration(value: Value | None, units: Units, digits: int = 10) -> str:
    return "never" if value == math.inf else "–" if value is None else counted(value, units.time, digits)


def rate_unit(units: Units) -> str:
    return f"{units.amount} per {units.time.removesuffix('s')}"


def percent(share: float, complement: float | None = None) -> str:
    """Never 100% or 0% unless it is exactly that.

    >>> percent(0.9256), percent(0.99996), percent(0.00004), percent(1.0, 1e-20)
    ('92.6%', '99.996%', '0.004%', 'over 99.999999%')
    """
    rest = 1 - share if complement is None else complement
    if share <= 0 or rest <= 0:
        return "0%" if share <= 0 else "100%"
    if (tail := min(share, rest)) < SMALLEST_SHOWN:
        return "over 99.999999%" if rest < share else "under 0.000001%"
    places = max(1, 1 - math.floor(math.log10(100 * tail)))
    return f"{100 * share:.{places}f}".rstrip("0").rstrip(".") + "%"


def chance(value: Chance) -> str:
    """An inexact chance that came out at 0 or 1 is given by its bound instead."""
    low, high = value.interval or value.bounds
    if not value.exact and value.complement <= 0:
        return f"at least {percent(low)}"
    if not value.exact and value.value <= 0:
        return f"at most {percent(high)}"
    return ("" if value.exact else "about " if value.interval else "at least ") + percent(value.value, value.complement)


def points(change: float, *, signed: bool = False) -> str:
    """A difference of probabilities, in percentage points."""
    size = number(0 if abs(change) < 1e-14 else 100 * change, 3)
    return f"{'+' * (signed and change >= 1e-14)}{size} points"


def margins(value: Chance) -> str:
    """How far off one probability can be; empty if it is exact."""
    parts = []
    for name, ends in (("95% interval", value.interval), ("certainly", value.bounds)):
        if ends and not value.exact and ends != (0, 1):
            low, high = ends
            places = min(12, max(1, 1 - math.floor(math.log10(max(1e-12, 100 * (high - low))))))
            # Rounded outward, so that what is shown still holds.
            shown = math.floor(low * 10 ** (places + 2)), math.ceil(high * 10 ** (places + 2))
            parts.append(f"{name} " + " to ".join(f"{end / 10**places:.{places}f}%" for end in shown))
    return "; ".join(parts) or ("" if value.exact else "nothing is certain yet")


def chance_with_margins(value: Chance) -> str:
    return chance(value) if value.exact else f"{chance(value)} ({margins(value)})"


def there_is(value: Chance, that: str) -> str:
    text = chance(value)
    if not text[0].isdigit():
        return f"The chance that {that} is {text}."
    article = "an" if text[0] == "8" or text.partition(".")[0].rstrip("%") in ("11", "18") else "a"
    return f"There is {article} {text} chance that {that}."


def seconds(value: float) -> str:
    return f"{value:.2g} s" if value < 10 else f"{value:,.0f} s"


def accuracy(result: Distribution) -> str:
    """Whether the result is exact and, if not, how far off it can be."""
    effort = f"{result.solves:,} {'sweep states' if result.method == 'frontier' else 'solves'} in {seconds(result.seconds)}"
    if result.exact:
        return f"Exact: {effort} ({result.method})."
    start = "Stopped early, so not exact" if result.stopped else "Not exact"
    certain = f"No probability is off by more than {points(result.tolerance)}"
    if not result.samples:
        return f"{start}. {certain}, the share left undecided; {effort}."
    likely = f"Each running total is within {points(result.margin)} with 95% confidence"
    return f"{start}. {likely}.{f' {certain}.' * (result.tolerance < 1)} {effort}, {result.samples:,} of them samples."


def everything(demand: Value, units: Units) -> str:
    return f"{counted(demand, units.amount)} is" if demand == 1 else f"all {counted(demand, units.amount)} are"


def time_headline(result: TimeDistribution, confidence: float, units: Units) -> str:
    time, who = result.percentile(confidence), everything(result.demand, units)
    if time < math.inf:
        is_sure = result.percentile_bounds(confidence)[1] == time or not result.samples
        start = f"There is {'an' if percent(confidence)[0] == '8' else 'a'}" if is_sure else "There is an estimated"
        return f"{start} {percent(confidence)} chance that {who} through within {duration(time, units)}."
    if result.exact and not result.probabilities:
        return "Nothing gets through: no route leads from the source to the sink."
    if result.samples or result.no_route.bounds[0] > 1 - confidence:
        risk = chance(result.no_route)
        return f"No time can be promised with {percent(confidence)} confidence: the chance that no route is open is {risk}."
    return f"Too little is decided so far to promise a time with {percent(confidence)} confidence."


def deadline_sentence(result: TimeDistribution, deadline: Value, units: Units) -> str:
    that = f"{everything(result.demand, units)} through within {duration(deadline, units)}"
    return there_is(result.reliability(deadline), that)


def time_figures(result: TimeDistribution, deadline: Value | None, units: Units) -> dict[str, str]:
    figures = {}
    if deadline is not None:
        figures[f"Chance within {duration(deadline, units)}"] = chance_with_margins(result.reliability(deadline))
    return figures | {
        "Expected time, if a route is open": expected_with_margin(result, units.time),
        "Chance that no route is open": chance_with_margins(result.no_route),
        **{f"Time met with {percent(share)} chance": percentile(result, share, units) for share in (0.5, 0.95, 0.99)},
        "The paper's expected time (sum of T·P(T))": duration(result.expected_paper, units, 6),
    }


def percentile(result: TimeDistribution, confidence: float, units: Units) -> str:
    time, (earliest, latest) = result.percentile(confidence), result.percentile_bounds(confidence)
    if earliest == latest:
        return duration(time, units)
    if time == math.inf:
        return "probably never" if result.samples else "not known yet"
    return f"{'about' if result.samples else 'at most'} {duration(time, units)}"


def expected_with_margin(result: Distribution, unit: str) -> str:
    if result.expected is None:
        return "–"
    text, ends = counted(result.expected, unit, 6), result.expected_interval or result.expected_bounds
    if result.exact or ends is None:
        return text
    return f"{text} ({'95% interval' if result.samples else 'certainly'} {number(ends[0], 7)} to {number(ends[1], 7)})"


def flow_headline(result: FlowDistribution, demand: Value, units: Units) -> str:
    return there_is(result.reliability(demand), f"the network carries at least {number(demand)} {rate_unit(units)}")


def importance_headline(result: Importance) -> str:
    first = result.components[0]
    if first.gain <= 0:
        return "Making any one component fully reliable would not change the chance of success."
    if first.gain <= first.gain_error:
        return "No component stands out yet: the differences are within the margin of error."
    after = percent(result.reliability.value + first.gain, max(0.0, result.reliability.complement - first.gain))
    before = chance(result.reliability)
    about = "about " * (not result.exact)
    return f"{first.id} matters most: always at its best, it would raise the chance from {before} to {about}{after}."


def expansion_headline(result: Expansion) -> str:
    flows = f"from {number(result.flow_before)} to {number(result.flow_after)}"
    if result.feasible:
        return f"Raising the maximum flow {flows} costs {number(result.cost, 7)} at the least."
    return f"The target is out of reach: the flow can only go {flows}, at a cost of {number(result.cost, 7)}."


def network_summary(network: Network) -> str:
    kinds = {"arc": "one-way arcs", "link": "two-way links", "node": "nodes with a capacity"}
    counts = {name: sum(c.kind == kind and c.carries for c in network.components) for kind, name in kinds.items()}
    parts = [f"{len(network.nodes):,} nodes"]
    parts += [f"{n:,} {name.replace('s', '', 1) if n == 1 else name}" for name, n in counts.items() if n]
    states = network.log10_states
    combinations = f"{round(10**states):,}" if states < 9 else f"about 10^{states:.0f}"
    return f"{', '.join(parts)}; " + (f"{combinations} possible states." if states else "every capacity is certain.")


def importance_accuracy(result: Importance) -> str:
    effort = f"All components from one run of {result.solves:,} solves in {seconds(result.seconds)}."
    if result.exact:
        return f"Exact. {effort}"
    margin = "a 95% margin" if result.samples else "the most that a figure can be off"
    return f"{'Stopped early, so not' if result.stopped else 'Not'} exact: ± is {margin}. {effort}"


def chance_accuracy(value: Chance, result: Result) -> str:
    """For an analysis whose answer is one probability."""
    effort = f"{seconds(result.seconds)}, {result.method}"
    if result.exact:
        return f"Exact: {value.value:.10g} ({effort})."
    return f"{'Stopped early, so not' if result.stopped else 'Not'} exact: {margins(value)} ({effort})."


def between_headline(value: Chance, boundary: BoundaryPoints) -> str:
    sides = ["at or above a lower point"] * bool(boundary.lower) + ["at or below an upper point"] * bool(boundary.upper)
    return there_is(value, f"the state is {' and '.join(sides)}")
