"""Iterated filtering: each particle has parameters of its own, and resampling breeds the best.

A cloud has a row for each estimated parameter, as a position on its axis, and a column for each
particle. A pass is a bootstrap filter whose states are the compartments on top of the cloud.
"""

import numpy as np

from ..engine.workers import carry_on
from .measurement import log_chance
from .particle_filter import bootstrap_filter
from .search_space import Axis
from .swarm import Params, Swarm

FIRST_JUMP, LAST_JUMP = 0.7, 0.01  # standard deviations of the jump before each pass
WANDER = 0.3  # how far the parameters drift in the course of a pass, in jumps
MEMORY = 5  # passes over which the direction of travel is measured
LONGEST_STRIDE = 5  # along that direction, in jumps
SMALLEST_MEAN = 1e-9  # so that even a hopeless guess has particles that are less hopeless


def iterated_filtering(
    guess: Params, axes: dict[str, Axis], swarm: Swarm, iterations: int
) -> list[dict[str, float]]:
    """The estimate after each pass, along some parameters' `axes`, with the others as guessed."""
    rng, counts, size = swarm.rng, swarm.problem.counts, len(axes)
    ends = np.array([(axis.first, axis.origin, axis.last) for axis in axes.values()])
    first, origin, last = ends.T[:, :, None]
    acts_later = np.isin(list(axes), [*swarm.problem.model.parameters, "rho", "k"])[:, None]
    params, jump = guess, FIRST_JUMP  # as they stand now, for `advance` and `weigh`

    def params_at(cloud: np.ndarray) -> Params:
        rows = zip(axes.items(), cloud, strict=True)
        return {**guess, **{name: axis.value(row) for (name, axis), row in rows}}

    def jumped(cloud: np.ndarray, spread: float | np.ndarray) -> np.ndarray:
        cloud = first + abs(cloud + spread * rng.standard_normal(cloud.shape) - first)
        return np.maximum(last - abs(last - cloud), first)

    def advance(row: int, both: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        nonlocal params
        cloud = jumped(both[-size:], acts_later * (WANDER * jump) / len(counts) ** 0.5)
        params = params_at(cloud)
        states, true = swarm.step(params, False, row, both[:-size])
        return np.concatenate([states, cloud]), true

    def weigh(count: float, true: np.ndarray) -> np.ndarray:
        return log_chance(count, params["rho"] * true + SMALLEST_MEAN, params["k"])

    cloud = np.tile(origin, swarm.size)
    centres: list[np.ndarray] = []
    for jump in np.geomspace(FIRST_JUMP, LAST_JUMP, iterations):
        # Jumps in every direction mostly fall off a ridge, so also stride the way we came.
        stride = _travel(centres, LONGEST_STRIDE * jump) * rng.standard_normal(swarm.size)
        tried = jumped(cloud + stride, jump)
        params = params_at(tried)
        both = np.concatenate([swarm.start(params, False), tried])
        pieces, _, both = bootstrap_filter(counts, both, advance, weigh, rng)
        if pieces[-1] > -np.inf:  # or else every candidate was impossible
            cloud = both[-size:]
        centres.append(cloud.mean(axis=1, keepdims=True))
        carry_on("pass")
    # Few lineages survive a pass, so one centre is noisy: finish on an average of the last.
    centres[-1] = np.mean(centres[-1 - iterations // 4 :], axis=0)
    return [{name: float(x) for name, x in params_at(each[:, 0]).items()} for each in centres]


def _travel(centres: list[np.ndarray], longest: float) -> np.ndarray | float:
    """How the centre has moved lately, cut to a length."""
    recent = centres[-MEMORY - 1 :]
    moved = recent[-1] - recent[0] if recent else 0.0
    return moved / max(1.0, float(np.linalg.norm(moved)) / longest)
