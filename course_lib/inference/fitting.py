"""`fit` and `profile`: the most likely parameters, and how much less likely the others are."""

from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field
from math import inf
from typing import Any

import numpy as np
import pandas as pd

from ..arguments import Seed, generator, listed, whole
from ..engine.workers import carry_on, crew, share_out
from ..limits import MAX_PROFILE_VALUES, MAX_STEPS
from .doubts import warn
from .iterated_filtering import iterated_filtering
from .particle_filter import side_by_side
from .problem import Problem, searchable
from .search_space import Axis, Bounds, checked_bounds
from .swarm import Params, Swarm, swarms

FINAL_FILTERS = 10
AS_GOOD, HOPELESS = 0.2, 10  # falls in log-likelihood, from the estimate to a bound
NOISY = 0.5  # a standard error


@dataclass(frozen=True)
class Fit:
    """Where a search ended.

    params          every parameter, estimated or not
    log_likelihood  at `params`, from fresh filters that played no part in the search
    error           its Monte Carlo standard error
    trace           a table of the estimated parameters after each iteration; row 0 is the guess
    """

    params: dict[str, float]
    log_likelihood: float
    error: float
    trace: pd.DataFrame = field(repr=False, compare=False)


def fit(
    problem: Problem,
    guess: Params,
    estimate: Sequence[str],
    particles: int = 1000,
    iterations: int = 60,
    seed: Seed = None,
    *,
    bounds: Mapping[str, tuple[float | None, float | None]] | None = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> Fit:
    """Search for the most likely parameters by iterated filtering.

    A search can stop on a lower hill: trust a fit that you have reached from several guesses.

    problem     a Problem
    guess       a value for every parameter
    estimate    the names of those to search over; the rest stay as guessed
    particles   how many particles in each filter
    iterations  how many passes through the data
    seed        a whole number or a NumPy Generator, to get the same fit again
    bounds      ranges, such as {"b": (None, None), "amp": (0, 1)}; other parameters stay positive
    workers     how many threads; by default, one for each core. The result is the same.
    progress    True or False to force the bar on or off; by default it shows on slow calls

    >>> from course_lib import models
    >>> problem = Problem(models.SIR, [9, 5, 3, 2], {"I": 15}, prevalence="I", dt=0.5)
    >>> guess = {"beta": 0, "gamma": 2, "rho": 1, "k": 50}
    >>> 0.3 < fit(problem, guess, ["gamma"], 200, 20, seed=1).params["gamma"] < 0.8
    True
    """
    guess, names, particles, iterations = _checked(problem, guess, estimate, particles, iterations)
    if not names:
        raise ValueError('estimate is empty. Name at least one parameter, as in ["beta"].')
    ranges, rng = checked_bounds(problem, bounds), generator(seed)
    axes = {name: Axis(name, guess[name], ranges, problem) for name in names}
    passes = iterations + FINAL_FILTERS
    with crew(workers, None, progress, total=passes, label="Fitting", unit="pass", delay=0.5):
        found = _search(Swarm(problem, particles, rng), guess, axes, iterations)
        if found.log_likelihood == -inf:
            warn(
                "The search found no parameters that could have given the data. "
                "problem.filter(result.params).failed_at is the time that defeats them. Check "
                "that count and the initial state, or try another guess or more particles."
            )
        else:
            _doubt_bounds(found, axes, ranges, Swarm(problem, particles, rng))
    return found


def profile(
    problem: Problem,
    guess: Params,
    name: str,
    values: Iterable[float],
    estimate: Sequence[str],
    particles: int = 1000,
    iterations: int = 60,
    seed: Seed = None,
    *,
    bounds: Mapping[str, tuple[float | None, float | None]] | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> pd.DataFrame:
    """Hold one parameter at each of some values in turn, and fit the others.

    The table has a row for each value: the parameters, `log_likelihood` and its `error`.

    name, values  the parameter to hold, and where
    estimate      the parameters to fit at each value; with none, the result is a slice
    executor      a concurrent.futures executor to run the fits on; the result is the same

    The other arguments are those of `fit`.

    >>> from course_lib import models
    >>> problem = Problem(models.SIR, [9, 5, 3, 2], {"I": 15}, prevalence="I", dt=0.5)
    >>> guess = {"beta": 0, "gamma": 2, "rho": 1, "k": 50}
    >>> table = profile(problem, guess, "gamma", [0.1, 0.5, 1], [], seed=1)
    >>> float(table["gamma"][table["log_likelihood"].idxmax()])
    0.5
    """
    guess, names, particles, iterations = _checked(problem, guess, estimate, particles, iterations)
    (name,), ranges = problem.named("name", [name]), checked_bounds(problem, bounds)
    axes = {other: Axis(other, guess[other], ranges, problem) for other in names if other != name}
    values = listed("values", values, "a list, such as [0.1, 0.2]", MAX_PROFILE_VALUES)
    guesses = [problem.checked({**guess, name: value}) for value in values]
    if not guesses:
        raise ValueError(f"values is empty. Give at least one value of {name}.")
    crowds = swarms(problem, [particles] * len(guesses), seed)
    jobs = [(*each, axes, iterations) for each in zip(crowds, guesses, strict=True)]
    passes = len(jobs) * (FINAL_FILTERS + (iterations if axes else 0))
    with crew(workers, executor, progress, total=passes, label="Profiling", unit="pass"):
        rows = [
            [*(found.params[each] for each in (name, *axes)), found.log_likelihood, found.error]
            for found in share_out(_search, jobs)
        ]
    return pd.DataFrame(rows, columns=[name, *axes, "log_likelihood", "error"])


def _checked(
    problem: Problem, guess: Any, estimate: Any, particles: Any, iterations: Any
) -> tuple[dict[str, float], list[str], int, int]:
    return (
        searchable(problem).checked(guess),
        problem.named("estimate", estimate),
        whole("particles", particles, at_least=2),
        whole("iterations", iterations, at_least=1, at_most=MAX_STEPS),
    )


def _search(swarm: Swarm, guess: dict[str, float], axes: dict[str, Axis], iterations: int) -> Fit:
    swarm.rehearse(guess)
    path = [guess, *(iterated_filtering(guess, axes, swarm, iterations) if axes else [])]
    trace = pd.DataFrame(path)[list(axes)].rename_axis("iteration")
    return Fit(path[-1], *_afresh(path[-1], swarm, FINAL_FILTERS, "pass"), trace)


def _afresh(params: Params, swarm: Swarm, filters: int, unit: str = "") -> tuple[float, float]:
    """The log-likelihood from some new filters, and its standard error."""
    logs = np.empty(filters)
    for each in range(filters):
        (logs[each],), _ = side_by_side(params, 1, swarm)
        carry_on(unit)
    if logs.max() == -inf:
        return -inf, inf
    likelihoods = np.exp(logs - logs.max())  # it is these, not their logs, that are unbiased
    error = likelihoods.std() / np.sqrt(max(1, filters - 1)) / likelihoods.mean()
    return float(logs.max() + np.log(likelihoods.mean())), float(error)


def _doubt_bounds(found: Fit, axes: dict[str, Axis], ranges: Bounds, swarm: Swarm) -> None:
    """Warn of a bound that fits as well as the estimate, since a search never quite reaches one."""

    def fits_as_well(name: str, bound: float) -> bool:
        if found.error > NOISY:  # the filters can't tell, so go by the distance
            return axes[name].is_beside(found.params[name], bound)
        params = {**found.params, name: bound}
        if _afresh(params, swarm, 1)[0] < found.log_likelihood - HOPELESS:
            return False
        there, _ = _afresh(params, swarm, FINAL_FILTERS)
        return found.log_likelihood - there < AS_GOOD + 3 * found.error

    for name, axis in axes.items():
        value = found.params[name]
        bound = axis.low if value - axis.low <= axis.high - value else axis.high
        if name == "k" and bound == 0:  # a huge k says only that counts are as steady as Poisson
            continue
        if abs(bound) < inf and fits_as_well(name, bound):
            warn(
                f"{name} has run up against its bound: {bound:g} fits about as well as the "
                f"estimate, {value:.3g}. {_mends(swarm.problem, name, bound, axes, ranges)}"
            )
        elif axis.at_its_reach(value):
            warn(
                f"{name} has run to {value:.3g}, as far from its guess as one search goes. Fit "
                "again with the result's .params as the guess."
            )


def _mends(problem: Problem, name: str, bound: float, axes: dict[str, Axis], ranges: Bounds) -> str:
    others = ", ".join(f'"{other}"' for other in axes if other != name)
    hold = f'To hold it there, put "{name}": {bound:.15g} in the '
    hold += (
        f"guess and use estimate=[{others}]." if others else "parameters; nothing is left to fit."
    )
    if (name, bound) == ("rho", 1):
        return (
            "Unless every case is reported, the model makes too few: check the population in "
            f"initial, and that the counts aren't running totals. {hold}"
        )
    if bound in problem.limits(name):
        return hold
    wider = [inf if end == bound else end for end in (axes[name].low, axes[name].high)]
    typed = {
        each: tuple(float(end) if abs(end) < inf else None for end in ends)
        for each, ends in {**ranges, name: wider}.items()
    }
    return f"If it can lie beyond, use bounds={typed}. {hold}".replace("'", '"')
