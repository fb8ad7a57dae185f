"""Choose the actions that page one recommends, from what the report's analyses have found. Nothing is solved here."""

import math
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from sfncore.analyses.both_routings import BothRoutings
from sfncore.analyses.invest.costs import COMPONENTS
from sfncore.analyses.queues.result import Advice
from sfncore.model.changes import harden
from sfncore.model.results.time_distribution import TimeDistribution, left_behind_of
from sfncore.model.study import Study
from sfncore.views.report import effects
from sfncore.views.report.contents import Findings
from sfncore.views.report.effects import IN_TIME, Effect
from sfncore.views.text import investment, wording

MOST_ACTIONS = 3
MOST_EFFECTS = 2  # that are shown for one action
LEAST_SHARE_SAVED = 0.01  # of the demand; an action that saves so many goes before any that only meets the deadline
NEARLY_ALL = 0.9  # of what any warning saves; a longer one than saves so much is not asked for


class Action(NamedTuple):
    """An action is something that a council could decide on.

    Attributes
    ----------
    title
        What to do.
    effects
        What it buys.
    remark
        A sentence on how to do it, or on what its figures suppose.
    hardened
        The ids of the components that it hardens, if any.
    """

    title: str
    effects: tuple[Effect, ...]
    remark: str = ""
    hardened: tuple[str, ...] = ()

    @property
    def worth(self) -> tuple[float, float, float]:
        """Return what ranks it: the share of people saved, then that made safe or punctual, and then of time saved."""
        saved = max((effect.size for effect in self.effects if effect.is_about_losses), default=0.0)
        if saved < LEAST_SHARE_SAVED:
            saved = 0.0
        safety = max((effect.size for effect in self.effects if not effect.is_about_time), default=0.0)
        speed = max((effect.size for effect in self.effects if effect.is_about_time), default=0.0)
        return saved, safety, speed


def best_actions(findings: Findings) -> list[Action]:
    """Return the few actions in the `findings` that gain most, the best first. Each is clearly better than nothing."""
    hardenings = list(islice(_hardenings(findings), MOST_ACTIONS))
    actions = [
        *hardenings,
        *_directing(findings),
        *_diverting(findings),
        *_more_warning(findings),
        *_more_room(findings.study),
        *_what_ifs(findings, hardenings),
    ]
    best_first = sorted(actions, key=lambda action: action.worth, reverse=True)
    return [action._replace(effects=action.effects[:MOST_EFFECTS]) for action in best_first[:MOST_ACTIONS]]


def _clear_gains(measured: Iterable[Effect | None]) -> tuple[Effect, ...]:
    """Return those of some effects that are clear gains, or none if any is a clear loss.

    Making more people safe is worth a longer time, which then follows the first gain, so that it is not overlooked.
    """
    known = [effect for effect in measured if effect]
    gains = [effect for effect in known if effect.is_clear_gain]
    losses = [effect for effect in known if effect.is_clear_loss]
    if not gains or not all(loss.is_about_time for loss in losses):
        return ()
    first, *others = gains
    return (first, *losses, *others)


def _between(before: TimeDistribution, after: TimeDistribution, in_time: Effect, study: Study) -> tuple[Effect, ...]:
    """Return the clear gains from one distribution to another, given the effect on the chance of being `in_time`."""
    measured: list[Effect | None] = [in_time]
    old, new = left_behind_of(before), left_behind_of(after)
    if old and new and study.network.has_timed_strikes:
        measured.append(effects.on_left_behind(old, new, study))
    time = effects.on_promised_time(before, after, study)
    if time is None and before.most and after.most and before.most.share == after.most.share:
        time = effects.on_promised_time(before.most, after.most, study)
    return _clear_gains([*measured, time])


# Hardening


def _hardenings(findings: Findings) -> Iterator[Action]:
    """Yield the set that the budget buys, and then the weakest links that lie on other streets."""
    network, spent = findings.study.network, findings.investment
    spoken = network.names.spoken
    streets_named: set[str] = set()
    if spent and spent.stands_out:
        streets_named.update(map(spoken.street, spent.chosen))
        effect = effects.on_chance(IN_TIME, spent.reliability_before, spent.reliability, spent.gain.likely_range)
        remark = "It is the best use found for the budget."
        if spent.cost_unit != COMPONENTS:
            remark = f"It takes {investment.money(spent.cost, spent)} of the budget."
        yield Action(f"Harden {investment.roads_named(spent.chosen, network)}", (effect,), remark, spent.chosen)
    for id, effect in _effects_of_links(findings):
        if spoken.street(id) not in streets_named:
            streets_named.add(spoken.street(id))
            yield Action(f"Harden {spoken.road(id)}", (effect,), hardened=(id,))


def _effects_of_links(findings: Findings) -> Iterator[tuple[str, Effect]]:
    """Yield the id of each weak link, the weakest first, with its effect. If the deadline is hopeless, that is time."""
    ranking, times = findings.weak_links, findings.directed
    if ranking is None or ranking.is_too_early:
        return
    for link in ranking.weak_links:
        yield link.id, effects.on_chance_by_gain(ranking.reliability, link.gain, link.gain_error)
    if ranking.best_time is None or ranking.last_to_leave or times is None or not times.expected:
        return
    for link in ranking.beyond_doubt("time_saved"):
        saved, error = link.figure("time_saved"), link.margin("time_saved")
        effect = effects.on_mean_time(times.expected, saved, error, findings.study.units, is_exact=ranking.exact)
        if link.time_saved_error is not None and effect.is_clear_gain:
            yield link.id, effect


# Traffic, warning and shelters


def _directing(findings: Findings) -> Iterator[Action]:
    """Yield directing all traffic, if that gains on everyone heading for the nearest exit."""
    study, simulated = findings.study, findings.queues
    if findings.other_routing is None:
        return
    best, nearest = BothRoutings.of(study.question, findings.main, findings.other_routing)
    in_time = effects.on_chance(IN_TIME, nearest.reliability(study.deadline), best.reliability(study.deadline))
    remark = "That is the most it can buy, with perfect routes in place of the nearest exit."
    if simulated and simulated.advice:
        remark += f" A first step is to send {_diverted(simulated.advice, study)}."
    if gains := _between(nearest, best, in_time, study):
        yield Action("Direct the traffic", gains, remark)


def _diverting(findings: Findings) -> Iterator[Action]:
    """Yield sending a few districts to other exits, as it was simulated with every road in its likeliest state."""
    study, before = findings.study, findings.queues
    if before is None or before.advice is None:
        return
    after = before.advice.outcome
    measure = "In the likeliest case, the number left behind"
    measured = [effects.on_amount(measure, before.stranded, after.stranded, study)]
    if max(before.time, after.time) < math.inf:
        measured.append(effects.on_time("In the likeliest case, the time", before.time, after.time, study.units))
    if gains := _clear_gains(effect._replace(margin=effects.ONE_CASE) for effect in measured):
        largest, *others = before.advice.diversions
        exit_name = study.network.names.spoken.junction(largest.exit)
        who = "The largest group goes" if others else "They go"
        remark = f"{who} to {exit_name}. The detail says who they are."
        yield Action(f"Send {_diverted(before.advice, study)}", gains, remark)


def _diverted(advice: Advice, study: Study) -> str:
    """Return a phrase such as "380 vehicles to another exit"."""
    sent = sum(diversion.amount for diversion in advice.diversions)
    where = "another exit" if len(advice.diversions) == 1 else "other exits"
    return f"{wording.counted(sent, study.units.amount, effects.DIGITS)} to {where}"


def _more_warning(findings: Findings) -> Iterator[Action]:
    """Yield the shortest of the round warnings that saves nearly all whom a warning can save."""
    study, curve, least = findings.study, findings.warning_curve, findings.least_warning
    today = left_behind_of(findings.main)
    if curve is None or least is None or today is None:
        return
    given = study.question.warning
    longer = [point for point in curve.points if point.warning > given]
    if not longer:
        return
    most_saved = max(today.value - point.left_behind.value for point in longer)
    if most_saved <= 0:
        return
    point = next(point for point in longer if today.value - point.left_behind.value >= NEARLY_ALL * most_saved)
    who = "all" if least.share == 1 else wording.percent(least.share)
    goal = effects.Goal(
        f"The chance that {who} get out",
        f"The risk that fewer than {who} get out",
        f"{wording.capitalised(who)} get out",
    )
    gets_out = effects.on_chance(goal, least.reliability(given), least.reliability(point.warning))
    if gains := _clear_gains([gets_out, effects.on_left_behind(today, point.left_behind, study)]):
        sooner = wording.duration(point.warning - float(given), study.units)
        yield Action(f"Give the order to leave {sooner} sooner", gains)


def _more_room(study: Study) -> Iterator[Action]:
    """Yield finding more room, if the shelters cannot hold everyone."""
    without_room = float(study.question.amount - study.network.places.total_room)
    if without_room > 0:
        effect = effects.on_amount("The number without a place", without_room, 0, study)
        yield Action(f"Find shelter for {wording.counted(without_room, study.units.amount)} more", (effect,))


# The user's what-ifs


def _what_ifs(findings: Findings, hardenings: list[Action]) -> Iterator[Action]:
    """Yield the what-ifs that gain, unless they are the network as it is, or one of the `hardenings` over again."""
    study, comparison = findings.study, findings.comparison
    if comparison is None:
        return
    network = study.question.network
    known = [network, *(harden(network, action.hardened) for action in hardenings)]
    baseline, *variants = study.scenarios
    before, *results = comparison.results
    remark = "This was tried as a what-if."
    if baseline.network != network:
        remark = f"This was tried as a what-if, beside “{baseline.name}”."
    for index, (variant, after) in enumerate(zip(variants, results, strict=False), start=1):
        if variant.network in known:
            continue
        change = comparison.change(index, study.deadline)
        chances = before.reliability(study.deadline), after.reliability(study.deadline)
        in_time = effects.on_chance(IN_TIME, *chances, change.interval)
        if gains := _between(before, after, in_time, study):
            yield Action(variant.name, gains, remark)


# If nothing stands out


def what_would_help(findings: Findings) -> list[str]:
    """Return sentences on why the `findings` hold no more actions, and on what could show one."""
    study, ranking = findings.study, findings.weak_links
    if findings.main.is_decided and not findings.main.reliability(study.deadline).complement:
        return [
            "No failure puts the deadline at risk.",
            "An earlier one, or a larger demand, would show where the limit lies.",
        ]

    sentences = []
    if ranking and ranking.last_to_leave:
        sentences.append("The last to leave set the time, so it would help to know how they could be ready sooner.")
    elif ranking and ranking.best_time is not None:
        sentences.append("No hardening can meet this deadline. A later one would show what hardening is worth.")
    elif ranking:
        if ranking.is_too_early or (ranking.may_hide_a_weak_link and not ranking.is_decided):
            sentences.append("Small gains may be hidden by the margins, which a longer computation would narrow.")
        if study.budget is None:
            sentences.append("Some repairs may help only together. With a budget, the report looks for such a set.")
    if findings.investment and (next_step := investment.what_next(findings.investment)):
        sentences.append(next_step)
    if len(study.scenarios) == 1:
        sentences.append("Other changes, such as more capacity, can be tried as what-ifs.")
    return sentences
