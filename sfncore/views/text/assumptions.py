"""Say in plain words what a study assumes, and whose data it uses."""

from collections.abc import Iterable
from decimal import Decimal

from sfncore.analyses.both_routings import is_routing_at_issue
from sfncore.model.areas import areas_by_origin
from sfncore.model.caveats import OSM_NOTE
from sfncore.model.component import Component
from sfncore.model.guess import without_guesses
from sfncore.model.network import Network
from sfncore.model.occupancy import per_vehicle_of
from sfncore.model.published_curves import PublishedCurve
from sfncore.model.question import Question
from sfncore.model.readiness import Readiness, published_as
from sfncore.model.study import Study, Units
from sfncore.views.text import strikes, wording
from sfncore.views.text.flags import without_flags

MOST_NAMED = 6  # places
MOST_LEVELS = 4  # of the hazards
DIGITS = 3
OSM_LICENCE = "https://www.openstreetmap.org/copyright"
ROUTINGS = {
    "best": (
        "Traffic is directed: it takes the best possible routes, with the capacities known. Real traffic, without that "
        "knowledge and coordination, takes longer."
    ),
    "nearest": (
        "Everyone takes the quickest open route to the nearest exit, and queues there. Nobody turns back, queues block "
        "no junction, and a shelter takes all who come. Real traffic can be quicker or slower."
    ),
}
ONE_FLOW = "The flow is split over the best possible routes, with the capacities known."


def in_plain_words(study: Study) -> dict[str, str]:
    """Return, by label, what a `study` assumes about its places, its failures, leaving, routing and success."""
    question, network, units = study.question, study.network, study.units
    facts = {"From": _origins(question, units), "To": _destinations(network, units)}
    if per_vehicle := per_vehicle_of(network):
        facts["Vehicles"] = _sharing(per_vehicle, units)
    facts["Failures"] = _failures(network)
    if network.hazards:
        facts["Hazards"] = _hazards(network, units)
    if question.last_ready or is_routing_at_issue(question):
        facts["Leaving"] = _leaving(question, units)
    if network.has_timed_strikes:
        when = f"{wording.duration(question.whole_warning, units)} before" if question.whole_warning else "just as"
        facts["Warning"] = f"The order to leave comes {when} the clock of the hazard starts."
    if is_routing_at_issue(question):
        facts["Routes"] = ROUTINGS[question.routing]
    else:
        facts["Routes"] = ONE_FLOW
    if question.routing == "best" and is_routing_at_issue(question):
        facts["By the nearest exit"] = f"These figures are for comparison. {ROUTINGS['nearest']}"
    facts["In time"] = _success(study)
    return facts


def notes_in(warnings: Iterable[str]) -> list[str]:
    """Return the `warnings` that are neither guesses nor credits, without the flags that would change them."""
    notes = [without_flags(warning) for warning in without_guesses(warnings) if warning != OSM_NOTE]
    return list(dict.fromkeys(notes))


def credits_for(study: Study) -> list[str]:
    """Return a credit for each part of a `study`'s data that is known to be someone else's."""
    credits = []
    if study.network.names.are_from_osm:
        credits.append(f"{OSM_NOTE} See {OSM_LICENCE}.")
    for curve in _published_curves(study.question, study.units):
        if curve.source:
            credits.append(f"The curve “{curve.title}” is from {curve.source}")
    return credits


def _origins(question: Question, units: Units) -> str:
    network = question.network
    places = network.places
    demand = wording.counted(question.amount, units.amount)
    areas = list({area.name: None for areas in areas_by_origin(network).values() for area in areas if area.name})
    if areas:
        where = wording.joined([network.names.spoken.district(name) for name in areas], MOST_NAMED)
    elif len(places.sources) > MOST_NAMED:
        where = f"{len(places.sources):,} places"
    else:
        where = wording.joined([network.names.spoken.junction(node) for node in places.sources], MOST_NAMED)
    sentence = f"{demand} must leave {where}."
    if len(places.origins) > 1 and places.total_amount != question.amount:
        sentence += f" The file has {wording.number(places.total_amount)}, so each place is scaled to match."
    return sentence


def _destinations(network: Network, units: Units) -> str:
    places = network.places
    if len(places.shelters) > MOST_NAMED:
        where = f"any of {len(places.shelters):,} exits and shelters"
    else:
        where = " or ".join(network.names.spoken.junction(node) for node in places.sinks)
    sentence = f"They are through when they reach {where}."
    if limited := places.limited_shelters:
        rooms = [
            f"{wording.counted(room, units.amount)} at {network.names.spoken.junction(node)}" for node, room in limited
        ]
        sentence += f" There is room for {wording.joined(rooms, MOST_NAMED)}."
    return sentence


def _sharing(per_vehicle: Decimal, units: Units) -> str:
    if per_vehicle == 1:
        return f"There are as many vehicles as {units.amount}."
    return f"There is one vehicle for every {wording.counted(per_vehicle, units.amount)}."


def _chance_below_best(component: Component) -> float:
    best = max(component.possible)
    states = zip(component.capacities, component.probabilities, strict=True)
    return sum(chance for capacity, chance in states if capacity < best)


def _failures(network: Network) -> str:
    parts = [component for component in network.components if component.carries]
    noun = "roads" if network.has_places else f"{network.names.noun}s"
    whole = wording.counted(len(parts), noun)
    chances = [chance for chance in map(_chance_below_best, parts) if chance]
    if not chances:
        apart = ", apart from the hazards" if network.hazards else ""
        return f"Nothing fails in the network of {whole}{apart}."
    least, most = wording.percent(min(chances)), wording.percent(max(chances))
    span = most if least == most else f"{least} to {most}"
    if len(chances) == 1:
        subject = f"One of the {whole}" if len(parts) > 1 else "The network"
        return f"{subject} can lose capacity or close, with a chance of {span}. It then stays so to the end."
    which = f"All {whole}" if len(chances) == len(parts) else f"{len(chances):,} of the {whole}"
    return (
        f"{which} can lose capacity or close, each with a chance of {span}. "
        "Each fails independently of the others, and stays as it is from the start to the end."
    )


def _hazards(network: Network, units: Units) -> str:
    levels = strikes.hazards_summary(network, units)
    sentences = levels[:MOST_LEVELS]
    if len(levels) > MOST_LEVELS:
        sentences.append(f"There are {len(levels):,} levels in all.")
    return " ".join(sentences) or "None strikes."


def _published_curves(question: Question, units: Units) -> list[PublishedCurve]:
    published = (published_as(curve, units.time) for curve in dict.fromkeys(question.curves))
    return list(dict.fromkeys(curve for curve in published if curve))


def _leaving(question: Question, units: Units) -> str:
    if not question.last_ready:
        return "Everyone is ready to leave as soon as the order is given."
    curves = set(question.curves)
    if len(curves) == 1:
        sentences = [_curve_in_words(curves.pop(), units)]
    else:
        last = wording.duration(question.last_ready, units)
        sentences = [f"People get ready along {len(curves):,} different curves, and the last are ready after {last}."]
    for curve in _published_curves(question, units):
        basis = "is credited below" if curve.source else "is only an example, and rests on no survey"
        sentences.append(f"The curve “{curve.title}” {basis}.")
    return " ".join(sentences)


def _curve_in_words(curve: Readiness, units: Units) -> str:
    last = wording.duration(curve.last_time, units)
    if len(curve.points) == 1:
        return f"Everyone is ready to leave after {last}."
    half, most = (wording.duration(float(curve.time_for(share)), units, DIGITS) for share in ("0.5", "0.9"))
    return f"Half are ready to leave after {half}, nine in ten after {most}, and the last after {last}."


def _success(study: Study) -> str:
    who = "all" if study.share == 1 else wording.percent(float(study.share))
    return (
        f"That means that {who} are through within {wording.duration(study.deadline, study.units)}. "
        f"A time is promised only if it is met with a chance of {wording.percent(study.confidence)}."
    )
