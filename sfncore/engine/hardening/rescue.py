"""Find out, within a kernel, what a state that fails lacks.

A *cut* is a set of components of which one at least must be hardened for the state to pass. A *remedy* is a set whose
hardening is enough. If the flow problem can say what more capacity would make up (its `relief`), they are read from
that, which spares most solves. Otherwise they are found by hardening everything on trial, and taking components away.
"""

from enum import IntEnum
from typing import NamedTuple

from sfncore.engine.flows.interface import FlowProblem, Scratch, load, relief, solve_box
from sfncore.engine.hardening.problem import NO_COMPONENT
from sfncore.engine.jit import Floats, Ints, Mask, inlined, is_set, kernel, spend

ALMOST_ONE = 1 - 1e-9  # reliefs are sums of floats


class Request(IntEnum):
    """A `Request` says what is asked about a state that fails."""

    VERDICT = 0  # nothing more
    CUTS = 1
    REMEDY = 2
    DIRECT_REMEDY = 3  # one that keeps to the first flow found or, by reliefs, prefers a cheap single component


class Rescue(NamedTuple):
    """A `Rescue` holds the arrays in which one state at a time is tried with more and less hardening."""

    request: int  # the value of a `Request`
    has_relief: bool  # whether the flow problem implements `relief`
    order: Ints  # the components that can be hardened, in the order in which they are taken away
    hardened_capacity: Ints  # by component, like the next four
    capacity: Ints  # in the state in hand
    is_on_trial: Mask  # whether it is hardened for the next solve
    is_essential: Mask  # whether the remedy in hand needs it
    relief: Floats
    shortlist: Ints  # components that may belong to the set in hand
    solves: Ints  # a single count


class SetLog(NamedTuple):
    """A `SetLog` is where the cuts or remedies are written, with an entry for each member of each set."""

    sample: Ints  # by entry, like the next two
    set_number: Ints
    component: Ints
    entry_count: Ints  # a single count
    set_count: Ints  # a single count


@kernel
def passes(problem: FlowProblem, work: Scratch, rescue: Rescue) -> bool:
    """Solve the state in hand with the components on trial hardened, and return whether it passes."""
    for component in range(len(rescue.capacity)):
        capacity = rescue.capacity[component]
        work.guaranteed[component] = capacity
        work.capacity[component] = rescue.hardened_capacity[component] if rescue.is_on_trial[component] else capacity
    rescue.solves[0] += 1
    spend(work.effort, 4 * len(rescue.capacity))
    return not is_set(work.halt) and solve_box(problem, work, 0) < problem.worst


@inlined
def put_none_on_trial(rescue: Rescue) -> None:
    """Go back to the state in hand, with no further hardening."""
    for component in rescue.order:
        rescue.is_on_trial[component] = False
        rescue.is_essential[component] = False


@inlined
def _put_all_on_trial(rescue: Rescue) -> None:
    """Harden on trial every component that would gain by it."""
    for component in rescue.order:
        rescue.is_on_trial[component] = rescue.capacity[component] < rescue.hardened_capacity[component]
        rescue.is_essential[component] = False


@inlined
def _is_used(problem: FlowProblem, work: Scratch, rescue: Rescue, component: int) -> bool:
    """Return whether the last flow relies on the component's being hardened on trial."""
    return bool(rescue.is_on_trial[component] and load(problem, work, component) > rescue.capacity[component])


@inlined
def _next_to_take_away(problem: FlowProblem, work: Scratch, rescue: Rescue) -> int:
    """Return the first component that the last flow relies on, and that is not known to be essential."""
    for component in rescue.order:
        if not rescue.is_essential[component] and _is_used(problem, work, rescue, component):
            return int(component)
    return NO_COMPONENT


@inlined
def _log_member(log: SetLog, sample: int, component: int) -> None:
    """Add a component to the set that is being written."""
    entry = log.entry_count[0]
    log.sample[entry] = sample
    log.set_number[entry] = log.set_count[0]
    log.component[entry] = component
    log.entry_count[0] += 1


@inlined
def _cut_by_trial(problem: FlowProblem, work: Scratch, rescue: Rescue, log: SetLog, sample: int) -> bool:
    """Take away what the flow uses until it fails, and give back what does not help. The rest is a cut."""
    _put_all_on_trial(rescue)
    taken_away = 0
    while passes(problem, work, rescue):
        component = _next_to_take_away(problem, work, rescue)
        if component == NO_COMPONENT:
            break
        rescue.is_on_trial[component] = False
        rescue.shortlist[taken_away] = component
        taken_away += 1

    for place in range(taken_away - 1):  # the last one is known to help
        component = rescue.shortlist[place]
        rescue.is_on_trial[component] = True
        if passes(problem, work, rescue):
            rescue.is_on_trial[component] = False

    for place in range(taken_away):
        component = rescue.shortlist[place]
        if not rescue.is_on_trial[component]:
            _log_member(log, sample, component)
            rescue.capacity[component] = rescue.hardened_capacity[component]
    log.set_count[0] += 1
    put_none_on_trial(rescue)
    return taken_away > 0


@inlined
def _remedy_by_trial(problem: FlowProblem, work: Scratch, rescue: Rescue, log: SetLog, sample: int) -> bool:
    """Take away what the flow uses, unless it then fails. What could not be taken away is a remedy."""
    _put_all_on_trial(rescue)
    while passes(problem, work, rescue):
        if rescue.request == Request.DIRECT_REMEDY.value:
            for component in rescue.order:
                rescue.is_on_trial[component] = _is_used(problem, work, rescue, component)
        taken_away = _next_to_take_away(problem, work, rescue)
        if taken_away == NO_COMPONENT:
            log.set_count[0] += 1
            return True
        rescue.is_on_trial[taken_away] = False
        if not passes(problem, work, rescue):
            rescue.is_on_trial[taken_away] = True
            rescue.is_essential[taken_away] = True
            _log_member(log, sample, taken_away)
    return False


@inlined
def _shortlist_by_relief(problem: FlowProblem, work: Scratch, rescue: Rescue) -> int:
    """After a failed solve, shortlist the components whose hardening may help, the most helpful first.

    Return how many of them are needed: the rest cannot rescue the state, even together.
    """
    count = 0
    for component in rescue.order:
        lacking = rescue.hardened_capacity[component] - rescue.capacity[component]
        if lacking <= 0 or rescue.is_on_trial[component]:
            continue
        rescue.relief[component] = relief(problem, work, component, lacking)
        if rescue.relief[component] > 0:
            place = count
            while place and rescue.relief[rescue.shortlist[place - 1]] < rescue.relief[component]:
                rescue.shortlist[place] = rescue.shortlist[place - 1]
                place -= 1
            rescue.shortlist[place] = component
            count += 1

    relief_of_the_rest = 0.0
    while count and relief_of_the_rest + rescue.relief[rescue.shortlist[count - 1]] < ALMOST_ONE:
        count -= 1
        relief_of_the_rest += rescue.relief[rescue.shortlist[count]]
    return count


@inlined
def _cut_by_relief(problem: FlowProblem, work: Scratch, rescue: Rescue, log: SetLog, sample: int) -> bool:
    """Read a cut from the reliefs of the last solve, with no further solve."""
    size = _shortlist_by_relief(problem, work, rescue)
    for component in rescue.shortlist[:size]:
        _log_member(log, sample, component)
        rescue.capacity[component] = rescue.hardened_capacity[component]
    log.set_count[0] += 1
    return size > 0


@inlined
def _remedy_by_relief(problem: FlowProblem, work: Scratch, rescue: Rescue, log: SetLog, sample: int) -> bool:
    """Harden the most helpful component until the state passes. Those that were hardened are a remedy."""
    while _shortlist_by_relief(problem, work, rescue) and not is_set(work.halt):
        chosen = rescue.shortlist[0]
        if rescue.request == Request.DIRECT_REMEDY.value:
            for component in rescue.order:  # the dearest come first, so the last that could do it alone is cheap
                can_gain = rescue.capacity[component] < rescue.hardened_capacity[component]
                if can_gain and not rescue.is_on_trial[component] and rescue.relief[component] >= 1:
                    chosen = component
        rescue.is_on_trial[chosen] = True
        if passes(problem, work, rescue):
            for component in rescue.order:
                if rescue.is_on_trial[component]:
                    _log_member(log, sample, component)
            log.set_count[0] += 1
            return True
    return False


@inlined
def log_requested_set(problem: FlowProblem, work: Scratch, rescue: Rescue, log: SetLog, sample: int) -> bool:
    """Log a cut or a remedy for the state that has just failed, and return whether there is one.

    A cut's members are then hardened in the state in hand, so that the next cut has none of them.
    """
    if rescue.request == Request.CUTS.value:
        if rescue.has_relief:
            return _cut_by_relief(problem, work, rescue, log, sample)
        return _cut_by_trial(problem, work, rescue, log, sample)
    if rescue.has_relief:
        return _remedy_by_relief(problem, work, rescue, log, sample)
    return _remedy_by_trial(problem, work, rescue, log, sample)
