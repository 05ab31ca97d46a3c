"""Negative-binomial reports, with a given mean and variance mean + mean**2 / k."""

from typing import Any

import numpy as np
from scipy.special import betaln


def draw_reports(mean: np.ndarray, k: Any, rng: np.random.Generator) -> np.ndarray:
    """A report for each mean: Poisson, at a rate that is itself gamma distributed."""
    return rng.poisson(mean * rng.gamma(k, 1 / k, size=mean.shape))


def log_chance(count: float, mean: np.ndarray, k: Any) -> np.ndarray:
    """The log of the probability of reporting `count`. A mean of 0 gives 0 for certain.

    A missing count weighs all alike, and a mean of NaN weighs nothing.
    """
    log_p = 0 * mean if np.isnan(count) else -k * np.log1p(mean / k)
    if count > 0:
        with np.errstate(divide="ignore", over="ignore"):
            log_p -= count * np.log1p(k / mean) + (np.log(count + k) + betaln(k, count + 1))
    return np.fmax(log_p, -np.inf)  # which turns NaN into -inf


def looked_up(count: float, true: np.ndarray, rho: float, k: float) -> np.ndarray:
    """`log_chance` from a table, since thousands of particles share a few true numbers."""
    if (most := true.max()) > len(true) // 2:
        return log_chance(count, rho * true, k)
    return log_chance(count, rho * np.arange(most + 1), k)[true]
