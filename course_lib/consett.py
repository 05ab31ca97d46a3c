"""The SIR model of the measles outbreak in Consett in 1948. Time is in weeks.

`params` holds beta and mu_IR (rates per week), eta (the share susceptible at week 0), rho (the
share of cases reported), k (the reports' dispersion) and N (the population).
"""

from collections.abc import Mapping
from functools import lru_cache

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from . import data
from .arguments import Seed, whole
from .flows import Flow, Model
from .inference.problem import Problem
from .inference.simulated_counts import Reported

__all__ = ["FIRST_GUESS", "MODEL", "log_likelihood", "problem", "score", "simulate"]

MODEL = Model(
    infection=Flow("S", "I", "beta * S * I / N"),
    recovery=Flow("I", "R", "mu_IR * I"),
)
FIRST_GUESS = {"beta": 7.5, "mu_IR": 0.5, "rho": 0.5, "eta": 0.03, "k": 10, "N": 38_000}

_all_reports = lru_cache(data.consett)


def _reports_up_to(weeks: int) -> pd.Series:
    reports = _all_reports().iloc[: whole("weeks", weeks, at_least=1, at_most=53)]
    reports.attrs["cumulative"] = False  # the early weeks hardly ever fall
    return reports


def problem(weeks: int = 42) -> Problem:
    """The model with the reports of weeks 1 to `weeks`, to filter, fit or profile."""
    return Problem(
        MODEL,
        _reports_up_to(weeks),
        initial={"S": "min(eta * N, N - 1)", "I": 1, "R": "N - S - I"},
        incidence="recovery",
        dt=1 / 7,
        proportions=["eta"],
        unit="weeks",
    )


def simulate(
    params: Mapping[str, float], runs: int = 1, seed: Seed = None, weeks: int = 53
) -> Reported:
    """Simulate weeks 1 to `weeks`. The result's `.reports` has a row for each of the `runs`.

    >>> simulate(FIRST_GUESS, runs=20, seed=1).reports.shape
    (20, 53)
    """
    return problem(weeks).simulate(params, runs, seed)


def log_likelihood(
    params: Mapping[str, float], weeks: int = 42, particles: int = 5000, seed: Seed = None
) -> float:
    """A particle filter's estimate for the reports of weeks 1 to `weeks`.

    It is -inf if no particle could have given some report: `problem().filter(params)` says which.

    >>> log_likelihood({**FIRST_GUESS, "eta": 0}, particles=100, seed=1)
    -inf
    """
    return problem(weeks).log_likelihood(params, particles, seed)


def score(simulated: ArrayLike, observed: ArrayLike) -> float:
    """The continuous ranked probability score, averaged over the weeks. Lower is better.

    It is a run's mean distance from the data, less half the mean distance between two runs. No
    model can expect to beat the one that made the data, whether by more spread or by less.

    simulated  reports, with a row for each run and a column for each week
    observed   the count in each of those weeks; NaN is skipped

    >>> score([[0, 10], [2, 14]], [1, 20])
    3.0
    """
    simulated, observed = np.asarray(simulated, dtype=float), np.asarray(observed, dtype=float)
    if simulated.ndim != 2 or len(simulated) < 2 or observed.shape != simulated.shape[1:]:
        raise ValueError(
            "simulated needs a row for each of two or more runs, and a column for each count in "
            f"observed, but their shapes are {simulated.shape} and {observed.shape}. Try "
            "score(consett.simulate(params, runs=1000).reports, data.consett())."
        )
    runs, ordered = len(simulated), np.sort(simulated, axis=0)
    half_spread = (2 * np.arange(runs) - runs + 1) @ ordered / (runs * (runs - 1))
    return float(np.nanmean(np.abs(simulated - observed).mean(axis=0) - half_spread))
