"""95% intervals for sampled shares, and for weighted sums of them. All take numbers or arrays."""

from collections.abc import Iterable
from typing import Any

import numpy as np

Z = 1.96
UNSEEN = 3.7
"""The most events that can be expected, with 97.5% confidence, where none was seen."""
MANY = 500


def binomial_interval(hits: Any, trials: Any) -> tuple[Any, Any]:
    """Clopper and Pearson's. With many hits and misses it is Wilson's corrected one, which is quicker."""
    from scipy.special import betaincinv

    hits, trials = np.broadcast_arrays(np.asarray(hits, float), np.asarray(trials, float))
    low, high = (
        np.array(_wilson(np.clip(hits + side / 2, 0, trials), np.maximum(trials, 1), side)) for side in (-1, 1)
    )
    few = np.minimum(hits, trials - hits) < MANY
    pairs, which = np.unique(hits[few] + 1j * trials[few], return_inverse=True)
    own, of = pairs.real, pairs.imag
    low[few] = np.where(own > 0, betaincinv(np.maximum(own, 0.5), of - own + 1, 0.025), 0.0)[which]
    high[few] = np.where(own < of, betaincinv(own + 1, np.maximum(of - own, 0.5), 0.975), 1.0)[which]
    return low, high


def _wilson(hits: Any, trials: Any, side: int) -> Any:
    return (hits + Z**2 / 2 + side * Z * np.sqrt(hits * (trials - hits) / trials + Z**2 / 4)) / (trials + Z**2)


def _gamma_quantile(mean: Any, variance: Any, side: int) -> Any:
    """By Wilson and Hilferty's cube root."""
    ninth = variance / np.maximum(9 * mean**2, 1e-300)
    return mean * np.maximum(0, 1 - ninth + side * (Z + 0.02 * np.minimum(1, 9 * ninth)) * np.sqrt(ninth)) ** 3


def count_margins(total: Any, variance: Any, heaviest: Any) -> tuple[Any, Any]:
    """How far below and above a sum of weighted events its mean can lie: Fay and Feuer's gamma interval."""
    low, high = _gamma_quantile(total, variance, -1), _gamma_quantile(total + heaviest, variance + heaviest**2, 1)
    return total - low, high - total


def stratified_margins(strata: Iterable[tuple[float, Any, float]]) -> tuple[Any, Any]:
    """How far below and above its estimate a sum of mass × hits / trials can lie.

    Each stratum counts whichever is rarer, hits or misses, so that both tails keep their skew.
    """
    sums: list[list[Any]] = [[0.0, 0.0, 0.0], [0.0, 0.0, 0.0]]
    for mass, hits, trials in strata:
        weight, rarer = mass / trials, np.minimum(hits, trials - hits)
        for own, counts in zip(sums, (2 * hits <= trials, 2 * hits > trials), strict=True):
            own[0] += counts * weight * rarer
            own[1] += counts * weight**2 * rarer * (trials - rarer) / max(1, trials - 1)
            own[2] = np.maximum(own[2], counts * weight)
    (hits_down, hits_up), (misses_down, misses_up) = (count_margins(*own) for own in sums)
    return np.hypot(hits_down, misses_up), np.hypot(hits_up, misses_down)


def difference_margins(strata: Iterable[tuple[float, Any]]) -> tuple[float, float]:
    """The same for a mean of −1, 0 and 1, from each stratum's mass and its three counts.

    Each stratum counts the draws that differ from its commonest one.
    """
    totals, variances, heaviest = np.zeros(2), np.zeros(2), 0.0
    for mass, counts in strata:
        trials, gaps = counts.sum(), np.arange(3) - np.argmax(counts)
        weight, sides = mass / trials, np.maximum(0, [gaps, -gaps])
        squares = sides**2 @ counts
        scatter = (squares.sum() - (gaps @ counts) ** 2 / trials) * trials / max(1, trials - 1)
        totals += weight * sides @ counts
        variances += weight**2 * scatter * squares / max(1, squares.sum())
        heaviest = max(heaviest, weight)
    (above_down, below_down), (above_up, below_up) = count_margins(totals, variances, heaviest)
    return float(np.hypot(above_down, below_up)), float(np.hypot(above_up, below_down))
