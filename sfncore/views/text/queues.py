"""Describe the queues that form if everyone heads for the nearest exit, and the advice, in sentences and tables."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from sfncore.analyses.queues import Diversion, Journey, Queue, Queues
from sfncore.analyses.queues.result import by_district
from sfncore.model.names import Names
from sfncore.model.network import Network
from sfncore.model.streets import UNNAMED
from sfncore.model.study import Units
from sfncore.views.text import wording
from sfncore.views.text.cells import amount_cell, amount_in_words, is_under_one, time_cell, with_unit
from sfncore.views.text.tables import Rows, district_cell

MOST_NAMED = 3  # districts or streets in a sentence
WHOLE = 1 - 1e-9  # a share of a district that is all of it, despite floating point

HOW_ADVICE_IS_FOUND = (
    "These times were simulated with queues, for one state of the roads. Those who are sent elsewhere follow the "
    "routes on the map, which cross no traffic to another exit, and everyone else still heads for the nearest. Other "
    "changes may gain more."
)


def _time(value: float, units: Units) -> str:
    return wording.duration(wording.rounded_up(value), units)


def headline(result: Queues, units: Units) -> str:
    """Return the sentences that say how long it takes, or who does not get out, if nobody is directed.

    Parameters
    ----------
    result, units
        The queues in one state, and the user's words for what flows and for time.
    """
    lead = "If everyone heads for the nearest exit,"
    if result.last_arrival == math.inf:
        return f"{lead} nobody gets out."
    stranded = amount_in_words(result.stranded, result.demand, units)
    if result.time == math.inf:
        return f"{lead} {stranded} will never get out, and the rest need {_time(result.last_arrival, units)}."
    who = wording.portion(result.demand, result.share, units)
    sentence = f"{lead} it takes {_time(result.time, units)} to get {who} out."
    if result.stranded:
        sentence += f" {wording.capitalised(stranded)} will never get out."
    return sentence


def situation(result: Queues, network: Network, units: Units) -> str:
    """Return the sentences on which day a `result` is for, its time, its worst queue, and any overflow.

    Parameters
    ----------
    result, network
        The queues in the likeliest state, and the network that they are for.
    units
        The user's words for what flows and for time.
    """
    day = "This is for a day with every road in its likeliest state"
    if spared := [hazard.name for hazard in network.hazards if hazard.is_uncertain]:
        day += f", and without {wording.joined(spared)}"
    names = network.names
    sentences = [f"{day}.", headline(result, units), worst_queue(result, units, names)]
    return " ".join([*sentences, overflow_note(result, units, names)]).strip()


def worst_queue(result: Queues, units: Units, names: Names) -> str:
    """Return the sentence on the worst queue.

    Parameters
    ----------
    result
        The queues in one state.
    units, names
        The user's words for what flows and for time, and what the streets and junctions are called.
    """
    if not result.queues:
        return "No queue forms."
    queue = result.queues[0]
    return f"The worst queue is for {names.spoken.road(queue.component)}: {queue_summary(queue, result.demand, units)}."


def queue_summary(queue: Queue, demand: float, units: Units) -> str:
    """Return a phrase with the length of a `queue`, its longest wait and whom of a `demand` it strands, in `units`."""
    stranded = amount_in_words(queue.stranded, demand, units)
    if _only_strands(queue):
        return f"it closes too soon for {stranded}"
    longest = amount_in_words(queue.longest, demand, units)
    parts = [f"{longest} waiting" if is_under_one(queue.longest, demand) else f"up to {longest} waiting"]
    if queue.longest_wait:
        parts.append(f"for as long as {_time(queue.longest_wait, units)}")
    if queue.stranded:
        parts.append(f"with {stranded} still there when it closes")
    return ", ".join(parts)


def _only_strands(queue: Queue) -> bool:
    """Return whether a queue is made only of those who come too late, so that nobody who gets through has to wait."""
    return bool(queue.stranded) and not queue.longest_wait


def overflow_note(result: Queues, units: Units, names: Names) -> str:
    """Return the sentence on the shelters that overflow, or nothing. The parameters are those of `worst_queue`."""
    if excess := overflows(result, units, names):
        return f"The arrivals exceed the room at {excess}. The times count them as out."
    return ""


def overflows(result: Queues, units: Units, names: Names) -> str:
    """Return a phrase such as "School by 30 people", or nothing. The parameters are those of `worst_queue`."""
    overflowing = sorted((load for load in result.shelters if load.overflow), key=lambda load: -load.overflow)
    excesses = [
        f"{names.spoken.junction(load.node)} by {amount_in_words(load.overflow, result.demand, units)}"
        for load in overflowing
    ]
    return wording.joined(excesses) if excesses else ""


def advice_headline(result: Queues, units: Units) -> str:
    """Return the sentence on what the advice buys, or that there is none. The parameters are those of `headline`."""
    if result.advice is None:
        return "No change of exits was found that would gain much."
    after = result.advice.outcome
    sent = sum(diversion.amount for diversion in result.advice.diversions)
    where = "another exit" if len(result.advice.diversions) == 1 else "other exits"
    lead = f"Sending {amount_in_words(sent, result.demand, units)} to {where}"
    if after.stranded < result.stranded:
        return (
            f"{lead} cuts the number left behind from {amount_cell(result.stranded, result.demand)} to "
            f"{amount_cell(after.stranded, result.demand)}. "
            f"The last are then out after {_time(after.last_arrival, units)}."
        )
    if result.time == math.inf:
        times = f"from {time_cell(result.last_arrival)} to {_time(after.last_arrival, units)}"
        return f"{lead} cuts the time for those who can get out {times}."
    return f"{lead} cuts the time from {time_cell(result.time)} to {_time(after.time, units)}."


def advice_sentences(result: Queues, units: Units, names: Names) -> list[str]:
    """Return a sentence for each diversion that says who is sent where. The parameters are those of `worst_queue`."""
    sentences = []
    for diversion in result.advice.diversions if result.advice else ():
        sent = _districts_sent(diversion, result.journeys)
        labels = dict.fromkeys(district.called(names.spoken.district(district.name)) for district in sent)
        districts = wording.joined(list(labels), MOST_NAMED)
        amount = amount_in_words(diversion.amount, result.demand, units)
        sentence = f"Send {districts} ({amount}) to {names.spoken.junction(diversion.exit)}"
        if streets := _main_streets(diversion, names):
            sentence += f", by {wording.joined(streets)}"
        sentences.append(f"{sentence}.")
    return sentences


def _main_streets(diversion: Diversion, names: Names) -> list[str]:
    """Return the few named streets that a diversion's main route follows for the most stretches, in its order."""
    if not names:
        return []
    stretches = Counter(names.street(id) for id in diversion.main_route)
    del stretches[UNNAMED]
    longest = dict(stretches.most_common(MOST_NAMED))
    return [street for street in stretches if street in longest]


def _amount_of(parts: Sequence[tuple[float, Journey]]) -> float:
    return sum(share * journey.amount for share, journey in parts)


class _DistrictSent(NamedTuple):
    """A `_DistrictSent` holds the `parts` of a district that a diversion sends, and whether they are all of it."""

    name: str
    parts: list[tuple[float, Journey]]
    is_whole: bool

    def called(self, label: str) -> str:
        """Return what is sent, given the `label` of the whole district."""
        return label if self.is_whole else f"part of {label}"


def _districts_sent(diversion: Diversion, everyone: Sequence[Journey]) -> list[_DistrictSent]:
    """Return what a diversion sends of each district, the most first."""
    whole_districts = by_district(everyone)
    sent = [
        _DistrictSent(name, parts, is_whole=_amount_of(parts) >= WHOLE * _amount_of(whole_districts[name]))
        for name, parts in by_district(diversion.journeys).items()
    ]
    return sorted(sent, key=lambda district: -_amount_of(district.parts))


def _district_cell(name: str, names: Names) -> str:
    return district_cell(name, names.spoken.district(name))


def _exits_of(parts: Sequence[tuple[float, Journey]], names: Names) -> str:
    """Return the exits that the parts of a district head for, the most used first."""
    amounts = defaultdict[str, float](float)
    for share, journey in parts:
        amounts[names.node(journey.exit) if journey.exit else "no route"] += share * journey.amount
    return wording.joined(sorted(amounts, key=lambda exit: -amounts[exit]), MOST_NAMED)


def _sent_cell(district: _DistrictSent, names: Names) -> str:
    if district.is_whole:
        return _district_cell(district.name, names)
    return f"{_district_cell(district.name, names)}, in part"


def _stranded_of(parts: Sequence[tuple[float, Journey]]) -> float:
    return sum(share * journey.stranded for share, journey in parts)


def _out_by_cell(parts: Sequence[tuple[float, Journey]], demand: float) -> str:
    """Return when the slowest of some parts is out. If that is never, but only for some, it says for how many."""
    time = max(journey.time for _, journey in parts)
    stranded = _stranded_of(parts)
    if time == math.inf and stranded < WHOLE * _amount_of(parts):
        return f"{amount_cell(stranded, demand)} left behind"
    return time_cell(time)


def advice_rows(result: Queues, units: Units, names: Names) -> Rows:
    """Return a row for each district that is sent to another exit. The parameters are those of `worst_queue`."""
    if result.advice is None:
        return []
    with_advice = {journey.origin: journey for journey in result.advice.outcome.journeys}
    return [
        {
            "District": _sent_cell(district, names),
            with_unit("Amount", units.amount): amount_cell(_amount_of(district.parts), result.demand),
            "Send to": names.node(diversion.exit),
            "Instead of": _exits_of(district.parts, names),
            f"Out by, without advice ({units.time})": _out_by_cell(district.parts, result.demand),
            f"Out by, with advice ({units.time})": _out_by_cell(
                [(share, with_advice[journey.origin]) for share, journey in district.parts], result.demand
            ),
        }
        for diversion in result.advice.diversions
        for district in _districts_sent(diversion, result.journeys)
    ]


def district_rows(result: Queues, units: Units, names: Names) -> Rows:
    """Return a row for each district, the slowest first. The parameters are those of `worst_queue`.

    An area has the times of its slowest junction.
    """
    districts = by_district(result.journeys)
    times = {name: max(journey.time for _, journey in parts) for name, parts in districts.items()}
    who = "Out" if result.share == 1 else f"{wording.percent(result.share)} out"
    rows = []
    for name in sorted(districts, key=lambda name: -times[name]):
        parts = districts[name]
        row = {
            "District": _district_cell(name, names),
            with_unit("Amount", units.amount): amount_cell(_amount_of(parts), result.demand),
            "Nearest exit": _exits_of(parts, names),
            f"Without queues ({units.time})": time_cell(max(journey.route_time for _, journey in parts)),
            f"{who} by ({units.time})": _out_by_cell(parts, result.demand),
        }
        if result.stranded:
            row["Left behind"] = amount_cell(_stranded_of(parts), result.demand)
        rows.append(row)
    return rows


def queue_rows(result: Queues, units: Units, names: Names) -> Rows:
    """Return a row for each queue, the worst first. The parameters are those of `worst_queue`."""
    strands_anyone = any(queue.stranded for queue in result.queues)
    rows = []
    for queue in result.queues:
        only_strands = _only_strands(queue)
        row = {
            "Queue for": names.component(queue.component),
            "At": names.node(queue.node),
            f"Longest queue ({units.amount})": amount_cell(queue.longest, result.demand),
            f"Reached at ({units.time})": time_cell(queue.longest_at),
            f"Longest wait ({units.time})": "the road closes" if only_strands else time_cell(queue.longest_wait),
            f"Wait begins at ({units.time})": "–" if only_strands else time_cell(queue.wait_from),
        }
        if strands_anyone:
            row["Left behind"] = amount_cell(queue.stranded, result.demand)
        rows.append(row)
    return rows


def shelter_rows(result: Queues, units: Units, names: Names) -> Rows:
    """Return a row for each exit, the busiest first. The parameters are those of `worst_queue`."""
    has_limited_room = any(load.room is not None for load in result.shelters)
    rows = []
    for load in sorted(result.shelters, key=lambda load: -load.arrivals):
        row = {
            "Exit": names.node(load.node),
            with_unit("Arrivals", units.amount): amount_cell(load.arrivals, result.demand),
        }
        if has_limited_room:
            row["Room"] = "no limit" if load.room is None else amount_cell(load.room, result.demand)
            row["Overflow"] = amount_cell(load.overflow, result.demand)
        rows.append(row)
    return rows
