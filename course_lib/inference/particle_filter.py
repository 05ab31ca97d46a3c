"""The bootstrap particle filter: simulate, weigh, resample."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from .measurement import log_chance, looked_up
from .swarm import Params, Swarm

Advance = Callable[[int, np.ndarray], tuple[np.ndarray, np.ndarray]]
Weigh = Callable[[float, np.ndarray], np.ndarray]
Found = tuple[list[float], list[float], np.ndarray]


def bootstrap_filter(
    counts: Iterable[float],
    states: np.ndarray,
    advance: Advance,
    weigh: Weigh,
    rng: np.random.Generator,
) -> Found:
    """The particle filter of Gordon, Salmond and Smith (1993).

    `states` has a column for each particle. `advance(row, states)` simulates them up to a count,
    and returns the new states and the true number in each. `weigh(count, true)` is the log of
    each one's chance of giving that count. The `pieces` add up to the log-likelihood.

    >>> def advance(row, states):  # each particle doubles
    ...     return 2 * states, 2 * states
    >>> def weigh(count, true):  # and is counted without error
    ...     return np.where(true == count, 0, -np.inf)
    >>> rng = np.random.default_rng(1)
    >>> pieces, _, _ = bootstrap_filter([2, 4], np.array([1, 3]), advance, weigh, rng)
    >>> np.exp(pieces).tolist()
    [0.5, 1.0]
    """
    pieces: list[float] = []
    effective: list[float] = []
    for row, count in enumerate(counts):
        states, true = advance(row, states)
        log_weights = weigh(count, true)
        best = log_weights.max()
        if best == -np.inf:  # no particle could have given this count
            return [*pieces, -np.inf], [*effective, 0], states
        weights = np.exp(log_weights - best)  # scaled up, so that they can't all round to 0
        total = weights.sum()
        pieces.append(best + np.log(total / len(weights)))
        effective.append(total**2 / np.square(weights).sum())
        states = states.take(resample(weights, rng), axis=-1)
    return pieces, effective, states


def resample(weights: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Systematic resampling: lay the weights end to end, and pick at evenly spaced points.

    >>> resample(np.array([3.0, 0, 1, 0]), np.random.default_rng(1)).tolist()
    [0, 0, 0, 2]
    """
    size, ends = len(weights), weights.cumsum()
    points_before = (ends / ends[-1] * size + rng.random()).astype(np.intp)
    # Point j falls to the first particle whose end has more than j points before it.
    return np.bincount(points_before, minlength=size)[:size].cumsum()


@dataclass(frozen=True)
class Filtered:
    """What one run of the filter found. The arrays end early if it failed.

    log_likelihood  the estimate; -inf if no particle could have given some count
    failed_at       the time of that count, or None
    times           the times of the data
    pieces          the log-probability of each count, given the earlier ones; 0 if it is missing
    effective       the effective number of particles at each time
    states          a row for each particle: its compartments at the end
    """

    log_likelihood: float
    failed_at: float | None
    times: np.ndarray = field(repr=False)
    pieces: np.ndarray = field(repr=False)
    effective: np.ndarray = field(repr=False)
    states: np.ndarray = field(repr=False)


def particle_filter(problem: Any, params: Params, swarm: Swarm) -> Filtered:
    """Take a swarm through a Problem's counts. The loop itself is `inference.bootstrap_filter`."""
    states, advance = swarm.start(params, True), partial(swarm.step, params, True)
    weigh = partial(looked_up, rho=params["rho"], k=params["k"])
    pieces, effective, states = bootstrap_filter(problem.counts, states, advance, weigh, swarm.rng)
    times = problem.times[: len(pieces)]
    failed_at = float(times[-1]) if pieces[-1] == -np.inf else None
    return Filtered(
        float(sum(pieces)), failed_at, times, np.array(pieces), np.array(effective), states.T
    )


def side_by_side(many: Params, filters: int, swarm: Swarm) -> tuple[np.ndarray, np.ndarray]:
    """Several filters at once, as small ones are mostly overhead: their log-likelihoods and states.

    Each has an equal stretch of the swarm, and may have its own value of a parameter.
    """
    own = {name: np.full(filters, value)[:, None] for name, value in many.items()}
    params = {name: values.repeat(swarm.size // filters) for name, values in own.items()}
    pieces = []

    def weigh(count: float, true: np.ndarray) -> np.ndarray:
        logs = log_chance(count, own["rho"] * true.reshape(filters, -1), own["k"])
        best = logs.max(axis=1, keepdims=True)
        # A filter that has failed goes on unweighted, to keep its place.
        logs = np.subtract(logs, best, out=np.zeros(logs.shape), where=best > -np.inf)
        log_mean = np.log(np.exp(logs).sum(axis=1, keepdims=True) / logs.shape[1])
        pieces.append(best + log_mean)
        # With the same weight in all, each filter gets back just as many particles as it had.
        return (logs - log_mean).ravel()

    states, advance = swarm.start(params, False), partial(swarm.step, params, False)
    _, _, states = bootstrap_filter(swarm.problem.counts, states, advance, weigh, swarm.rng)
    return np.sum(pieces, axis=0).ravel(), states
