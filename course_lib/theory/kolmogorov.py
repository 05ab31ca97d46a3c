"""Kolmogorov's forward equations, dp/dt = p Q, for any model with few enough states."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from scipy import sparse

from ..arguments import number, one_of, time_grid, whole
from ..flows import Model, require_model
from ..limits import MAX_RESULT_VALUES
from ..rates import canonical
from .solvers import advance, solve
from .state_space import StateSpace

_BATCH_STATES = 16_000  # several small problems are solved as one, of about this size
_bounded_space = lru_cache(maxsize=32)(StateSpace)  # a likelihood asks for the same ones again


@dataclass(frozen=True, eq=False, repr=False)
class StateLaw:
    """What `forward_equations` returns.

    times: the times asked for.
    compartments: the names of the columns of `states`.
    states: a row of counts for each state that the model can reach.
    probabilities: a row for each time and a column for each state.
    lost: for each time, the chance that a count has by then gone past `max_count`. A row of
        `probabilities` or of a marginal sums to 1 - lost.
    """

    times: np.ndarray
    compartments: tuple[str, ...]
    states: np.ndarray
    probabilities: np.ndarray
    lost: np.ndarray

    def marginal(self, compartment: str) -> np.ndarray:
        """Entry [j, k] is the chance that `compartment` holds k people at times[j]."""
        counts = self._counts(compartment)
        if len(self.times) * int(counts.max()) > MAX_RESULT_VALUES:
            raise ValueError(
                f"{compartment} reaches {counts.max():,}, too many columns for a table. "
                "Use .mean and .variance, or .states with .probabilities."
            )
        holds = sparse.csr_array((np.ones(len(counts)), (np.arange(len(counts)), counts)))
        return self.probabilities @ holds

    def mean(self, compartment: str) -> np.ndarray:
        """The mean of `compartment` at each time, given that no count has passed `max_count`."""
        return self._average(self._counts(compartment))

    def variance(self, compartment: str) -> np.ndarray:
        """Its variance at each time, on the same condition."""
        return self._average((self._counts(compartment) - self.mean(compartment)[:, None]) ** 2)

    def _average(self, values: np.ndarray) -> np.ndarray:
        kept = self.probabilities.sum(axis=1)
        if not kept.all():
            raise ValueError(
                f"By t = {self.times[kept.argmin()]:g} a count is sure to have passed max_count, "
                "so nothing is left to average. Raise max_count, or ask for earlier times."
            )
        return (self.probabilities * values).sum(axis=1) / kept

    def _counts(self, compartment: str) -> np.ndarray:
        name = canonical(compartment) if isinstance(compartment, str) else compartment
        column = self.compartments.index(one_of("compartment", name, self.compartments))
        return self.states[:, column]

    def __repr__(self) -> str:
        lost = f"; probability {self.lost[-1]:.2g} lost past max_count" if self.lost[-1] else ""
        return (
            f"<StateLaw: {len(self.states):,} states of {', '.join(self.compartments)} "
            f"at {len(self.times):,} times{lost}>"
        )


def forward_equations(
    model: Model,
    initial: Mapping[str, int],
    params: Mapping[str, float],
    times: Any,
    max_count: int | None = None,
) -> StateLaw:
    """The exact chance of every state at each time, from Kolmogorov's forward equations.

    model, initial, params: as for `simulate`, with one number for each count and parameter.
    times: increasing times from 0 on. The last may be inf, for "when nothing more can happen".
    max_count: follow the model only until a compartment holds more than this, as a model with
        births needs. The result's `.lost` is the chance of that; raise max_count till it is tiny.

    >>> from course_lib.models import SIR
    >>> law = forward_equations(SIR, {"S": 9, "I": 1}, {"beta": 1.5, "gamma": 1}, [1, math.inf])
    >>> law.mean("S").round(3)
    array([7.757, 6.407])
    """
    start = _counts(model, initial, max_count)
    values, grid = model.parameter_vector(params), time_grid(times)
    if model.varies_smoothly and grid[-1] == math.inf:
        raise ValueError(
            "times ends with inf, but this model's rates never stop varying with t. "
            "End times with a finite time."
        )
    most = [math.inf if max_count is None else max_count] * len(start)
    space = StateSpace(model, start, [0] * len(start), most, values)
    if len(grid) * space.size > MAX_RESULT_VALUES:
        raise ValueError(
            f"{len(space.states):,} states at {len(grid):,} times won't fit in memory. "
            "Ask for fewer times."
        )
    chances = solve(space, values, grid)
    return StateLaw(grid, model.compartments, space.states, chances[:, :-1], chances[:, -1])


def transition_probability(
    model: Model,
    initial: Mapping[str, int],
    final: Mapping[str, int],
    params: Mapping[str, Any],
    time: float,
    max_count: int | None = None,
) -> Any:
    """The exact chance that a model which starts in state `initial` is in `final` after `time`.

    Give each state whole: a compartment left out holds nobody. Parameters may be arrays, such as
    those of np.meshgrid, which gives an array back. `max_count` is as for `forward_equations`.

    >>> from course_lib.models import SIR
    >>> before, after = {"S": 254, "I": 7}, {"S": 235, "I": 14, "R": 12}
    >>> transition_probability(SIR, before, after, {"beta": [4, 5], "gamma": 3.2}, 0.5).round(4)
    array([0.0033, 0.0029])
    """
    start, end = (_counts(model, state, max_count) for state in (initial, final))
    time = number("time", time, at_least=0)
    changes = model.changes
    if not changes.sum(axis=1).any() and sum(start) != sum(end):
        raise ValueError(
            f"initial holds {sum(start):,} people and final holds {sum(end):,}, but this model's "
            f"total never changes. Give each of {', '.join(model.compartments)} in both."
        )
    # A compartment that only empties, or only fills, can't overshoot its final count and return.
    least = np.where((changes <= 0).all(axis=0), end, 0)
    most = np.where((changes >= 0).all(axis=0), end, math.inf if max_count is None else max_count)
    space = _bounded_space(model, start, tuple(least.tolist()), tuple(most.tolist()))
    points, shape = _parameter_points(model, params)
    chances = np.zeros(len(points))
    for target in np.flatnonzero((space.states == end).all(axis=1)):  # one, or none if out of reach
        if model.uses_time:
            chances[:] = [solve(space, point, np.array([time]))[0, target] for point in points]
            continue
        step = max(1, _BATCH_STATES // space.size)
        for first in range(0, len(points), step):
            batch = points[first : first + step]
            rates = sparse.block_diag([space.matrix(point) for point in batch], format="csr")
            chance = np.tile(np.eye(1, space.size)[0], len(batch))
            ends = slice(target, None, space.size)
            chances[first : first + step] = advance(chance, rates, np.array([time]), ends)[0]
    return chances.reshape(shape) if shape else float(chances[0])


def _counts(model: Model, state: Mapping[str, int], max_count: int | None) -> tuple[int, ...]:
    if require_model(model).noisy:
        raise ValueError(
            "This model has a flow with noise=, which moves many people at once, and these "
            "equations allow one event at a time. Leave out noise=, or use simulate."
        )
    counts = model.state_vector(state)
    if max_count is not None and whole("max_count", max_count) < counts.max():
        raise ValueError(
            f"max_count is {max_count}, but {model.compartments[counts.argmax()]} is given as "
            f"{counts.max():.0f}. It caps every compartment, so make it at least that."
        )
    return tuple(map(int, counts))


def _parameter_points(model: Model, params: Any) -> tuple[np.ndarray, tuple[int, ...]]:
    """A row for each combination of the parameters, and the shape of their grid."""
    shapes = [np.shape(value) for _, value in params.items()] if hasattr(params, "items") else []
    if not any(shapes):
        return model.parameter_vector(params)[None], ()
    try:
        shape = np.broadcast_shapes(*shapes)
    except ValueError:
        raise ValueError(
            f"The parameters have shapes {shapes}, which don't match. "
            "For every combination of their values, use np.meshgrid."
        ) from None
    flat = {name: np.broadcast_to(value, shape).ravel() for name, value in params.items()}
    return model.parameter_vector(flat, runs=math.prod(shape)), shape
