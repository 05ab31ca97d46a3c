"""`posterior`: Metropolis, with a particle filter's estimate in place of the likelihood.

The estimate is unbiased, and a chain keeps it until it moves, so the samples are from the exact
posterior however few the particles (Andrieu, Doucet and Holenstein 2010).

A chain walks among positions: the normal score of each parameter's quantile in its prior. So every
prior becomes a standard normal, and no step can leave its range.
"""

from collections.abc import Mapping
from concurrent.futures import Executor
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from ..arguments import Seed, shown, whole
from ..engine.workers import carry_on, crew, share_out
from .chains import Posterior
from .doubts import warn
from .particle_filter import side_by_side
from .problem import Problem, searchable
from .swarm import Params, Swarm, swarms

MAX_CHAINS, MAX_SAMPLES = 1_000, 10_000_000
TOGETHER = 1000  # chains share their calls of the simulator, up to this many particles in all
EDGE = 0.01  # the quantile at which a chain starts, if the guess is at the very end of its prior
FIRST_SPREAD = 0.3  # of the first proposals, where the prior's is 1
RETUNE = 20  # steps of the warm-up between changes to the proposal
DISAGREE, RARELY, LONG_STAY = 1.1, 0.03, 200  # R-hat; a share of proposals; steps
PRIOR = "stats.uniform(0, 5), after from scipy import stats"


def posterior(
    problem: Problem,
    guess: Params,
    priors: Mapping[str, Any],
    particles: int = 200,
    steps: int = 1000,
    seed: Seed = None,
    *,
    chains: int = 4,
    warmup: int | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> Posterior:
    """Sample the parameters, given the counts and some priors, by particle MCMC.

    problem    a Problem
    guess      a value for every parameter, such as a fit's `.params`; the chains start around it
    priors     a frozen scipy distribution for each parameter to sample; the rest stay as guessed
    particles  how many in each filter. With too few, the chains stick.
    steps      how many samples each chain keeps
    seed       a whole number or a NumPy Generator, to get the same samples again
    chains     how many chains
    warmup     earlier steps, which tune the proposal and are thrown away; by default half `steps`

    `workers`, `executor` and `progress` are as for `profile`, and don't change the result.

    >>> from scipy import stats
    >>> from course_lib import models
    >>> problem = Problem(models.SIR, [9, 5], {"I": 15}, prevalence="I", dt=1)
    >>> guess = {"beta": 0, "gamma": 1, "rho": 1, "k": 50}
    >>> posterior(problem, guess, {"gamma": stats.uniform(0, 2)}, 50, 200, seed=1).samples.shape
    (800, 1)
    """
    guess = searchable(problem).checked(guess)
    priors = problem.by_name("priors", priors, 'such as {"beta": stats.uniform(0, 5)}')
    if not priors:
        raise ValueError(f"priors is empty. Give at least one parameter a prior, such as {PRIOR}.")
    origin = np.array([_position(name, prior, guess[name]) for name, prior in priors.items()])
    particles = whole("particles", particles, at_least=1)
    chains = whole("chains", chains, at_least=1, at_most=MAX_CHAINS)
    most = MAX_SAMPLES // chains
    steps = whole("steps", steps, at_least=4, at_most=most)
    warmup = steps // 2 if warmup is None else whole("warmup", warmup, at_least=1, at_most=most)
    starts = np.tile(origin, (chains, 1))
    groups = np.array_split(starts, -(-chains // max(1, TOGETHER // particles)))
    crowds = swarms(problem, [len(group) * particles for group in groups], seed)
    jobs = [(*each, guess, priors, warmup, steps) for each in zip(crowds, groups, strict=True)]
    total = chains * (warmup + steps)
    with crew(workers, executor, progress, total=total, label="Sampling", unit="step", delay=0.5):
        paths = np.concatenate(list(share_out(_walk, jobs)), axis=1).T  # parameter, chain, step
    moved = np.asarray(np.diff(paths).any(axis=0))
    rows = pd.MultiIndex.from_product([range(chains), range(steps)], names=["chain", "step"])
    samples = pd.DataFrame(_values(priors, paths[:, :, 1:].reshape(len(priors), -1)), rows)
    params = {**guess, **{name: float(samples[name].median()) for name in priors}}
    found = Posterior(samples, params, moved.mean(axis=1), priors, particles)
    _doubt_chains(found, moved)
    return found


def _walk(
    swarm: Swarm, here: np.ndarray, guess: Params, priors: Params, warmup: int, steps: int
) -> np.ndarray:
    """Some chains, from a row of `here` each: where the warm-up ends, and every step after."""
    (chains, size), rng = here.shape, swarm.rng
    swarm.rehearse(guess)
    path = np.empty((warmup + steps, chains, size))
    height = np.full(chains, -np.inf)  # so each takes its first possible proposal, and they scatter
    spread = FIRST_SPREAD * np.eye(size)
    for step in range(warmup + steps):
        if step == warmup and height.min() == -np.inf:
            raise ValueError(
                "A chain found no parameters near the guess that could have given the data. Start "
                f"from a fit's .params, or use particles={4 * swarm.size // chains}."
            )
        if 0 < step <= warmup and step % RETUNE == 0:
            spread = _tuned(spread, path[step // 2 : step])
        there = here + rng.standard_normal(here.shape) @ spread.T
        new_height = _log_likelihoods(guess, priors, there, swarm) - (there**2).sum(1) / 2
        take = new_height > height - rng.standard_exponential(chains)
        here, height = np.where(take[:, None], there, here), np.where(take, new_height, height)
        path[step] = here
        carry_on("step", chains)
    return path[warmup - 1 :]


def _log_likelihoods(guess: Params, priors: Params, there: np.ndarray, swarm: Swarm) -> np.ndarray:
    """-inf where a prior reaches past what its parameter can be, such as a rho above 1."""
    params, possible = dict(guess), np.ones(len(there), dtype=bool)
    for name, values in _values(priors, there.T).items():
        low, high = swarm.problem.limits(name)
        inside = np.isfinite(values) & (low < values) & (values <= high)
        params[name], possible = np.where(inside, values, guess[name]), possible & inside
    return np.where(possible, side_by_side(params, len(there), swarm)[0], -np.inf)


def _position(name: str, prior: Any, guess: float) -> float:
    try:
        usable = np.ndim(median := prior.ppf(0.5)) == 0 and np.isfinite(median)
    except (AttributeError, TypeError):
        usable = False
    if not usable:
        raise TypeError(
            f"The prior of {name} must be a scipy distribution with valid numbers filled in, "
            f"such as {PRIOR}, but it is {shown(prior)}."
        )
    low, high = prior.support()
    if not low <= guess <= high:
        raise ValueError(
            f"The guess for {name} is {guess:g}, but its prior runs from {low:g} to {high:g}. "
            "Start it there, or widen the prior. stats.uniform(a, b) runs from a to a + b."
        )
    half = prior.pmf(guess) / 2 if hasattr(prior, "pmf") else 0  # to the middle of its step
    below, above = prior.cdf(guess) - half, prior.sf(guess) + half
    return float(ndtri(below or EDGE) if below < above else -ndtri(above or EDGE))


def _values(priors: Params, positions: np.ndarray) -> dict[str, np.ndarray]:
    """From a row of positions for each prior, back to its parameter."""
    values = {}
    for (name, prior), row in zip(priors.items(), positions, strict=True):
        values[name] = prior.ppf(ndtr(row))
        if row.max() >= 5:  # a quantile that is too near 1 for a float to tell apart
            values[name] = np.where(row < 0, values[name], prior.isf(ndtr(-row)))
    return values


def _tuned(spread: np.ndarray, recent: np.ndarray) -> np.ndarray:
    """A proposal shaped like the chains' recent wandering, or a smaller one if they hardly moved.

    Aiming at a rate of acceptance wouldn't do: a noisy filter refuses even the smallest steps.
    """
    size, moves = len(spread), np.diff(recent, axis=0).any(axis=2).sum()
    offsets = (recent - recent.mean(axis=0)).reshape(-1, size)
    wanted = 2.4**2 / size * offsets.T @ offsets / len(offsets)  # the best for a normal posterior
    trust = moves / (moves + 2 * size)
    return np.linalg.cholesky(trust * wanted + (1 - trust) * spread @ spread.T / 4)


def _doubt_chains(found: Posterior, moved: np.ndarray) -> None:
    steps, r_hat = moved.shape[1], found.r_hat
    stay = max(np.diff(np.flatnonzero([True, *chain, True])).max() - 1 for chain in moved)
    if found.acceptance.min() < RARELY or stay > max(LONG_STAY, steps / 10):
        warn(
            f"The chains stick, so don't trust these samples. One took only "
            f"{found.acceptance.min():.0%} of its proposals, and the longest stay was {stay:,} "
            "steps. That happens when the filter's estimate is noisy: start from a fit's .params, "
            f"and use particles={4 * found.particles}."
        )
    elif r_hat.max() > DISAGREE:
        warn(
            f"The chains disagree about {r_hat.idxmax()}, so don't trust these samples: R-hat is "
            f"{r_hat.max():.2f}, and should be near 1. Look at .plot(). Start from a fit's "
            f".params, and use steps={max(1000, 4 * steps)}."
        )
