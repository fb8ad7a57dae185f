"""Rank the weak links, for a first set that a search on samples has to beat."""

import math
from dataclasses import replace

import numpy as np

from sfncore.analyses.run import Circumstances
from sfncore.analyses.weak_links.importance import start_importance
from sfncore.analyses.weak_links.result import Importance
from sfncore.engine.hardening.problem import HardeningProblem
from sfncore.engine.jit import Floats
from sfncore.engine.methods.settings import Settings
from sfncore.engine.problem.topology import Topology
from sfncore.engine.workers.pool import Workers
from sfncore.model.control import Clock
from sfncore.model.question import Question
from sfncore.model.results.intervals import Z
from sfncore.model.results.masses import IMPOSSIBLE


def rank_components(question: Question, settings: Settings, workers: Workers, clock: Clock) -> Importance:
    """Return the weak links for a `question`, as far as the `workers` get before the `clock` halts."""
    run = start_importance(question, replace(settings, method="auto", time_limit=clock.left, may_settle=True))
    for _ in run.search.work(workers, clock):
        pass
    return run.build(Circumstances(clock.elapsed, stopped=False, warnings=()))


def gains_in(ranking: Importance, problem: HardeningProblem, topology: Topology) -> list[Floats]:
    """Return the gains of a `ranking` by component of the `problem`: with any noise taken out, and as they stand.

    The `topology` says which of the network's components those are.
    """
    rated = {component.id: component for component in ranking.components}
    gains = np.zeros(problem.components)
    errors = np.zeros(problem.components)
    for place, member in enumerate(topology.members.tolist()):
        if component := rated.get(topology.network.components[member].id):
            gains[place] = component.gain
            errors[place] = component.gain_error
    if not ranking.samples:
        return [gains]
    return [without_noise(gains, errors, _chances_of_lacking(problem)), gains]


def without_noise(gains: Floats, errors: Floats, chances_of_lacking: Floats) -> Floats:
    """Return sampled `gains`, each moved towards what is usual by as much as its 95% error calls for.

    A gain is the chance that a component is lacking, which is known, times the chance that this decides the outcome.
    Only the second is sampled. Among many alike roads it differs by little more than noise, so it is shrunk towards
    its mean (empirical Bayes). The least reliable roads then come first, and not the luckiest.

    Examples
    --------
    >>> without_noise(np.array([0.021, 0.019]), np.full(2, 0.02), np.array([0.1, 0.3])).round(3).tolist()
    [0.011, 0.02]
    """
    is_sampled = (errors > IMPOSSIBLE) & (gains > IMPOSSIBLE) & (chances_of_lacking > IMPOSSIBLE)
    if not is_sampled.any():
        return gains
    lacking = chances_of_lacking[is_sampled]
    decisive = gains[is_sampled] / lacking
    noise = (errors[is_sampled] / lacking / Z) ** 2
    usual = np.average(decisive, weights=noise.min() / noise)
    spread = max(0.0, math.fsum((decisive - usual) ** 2 - noise) / len(decisive))
    steadied = gains.copy()
    steadied[is_sampled] = lacking * (usual + (decisive - usual) * spread / (spread + noise))
    return steadied


def _chances_of_lacking(problem: HardeningProblem) -> Floats:
    """Return, by component, the chance that it has less capacity than it would have hardened."""
    chances = np.zeros(problem.components)
    for scenario, weight in zip(problem.scenarios, problem.weights, strict=True):
        space = scenario.space
        is_lacking = space.capacity < problem.hardened_capacity[space.component]
        chances += weight * np.bincount(space.component[is_lacking], space.probability[is_lacking], len(chances))
    return chances
