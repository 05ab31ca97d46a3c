"""Three ways to solve the forward equations: at constant rates, at varying ones, and for ever."""

import math
from contextlib import suppress
from itertools import count, pairwise
from typing import Any

import numpy as np
from scipy import sparse
from scipy.integrate import solve_ivp
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu
from scipy.special import gammaln, xlogy

from ..limits import MAX_FORWARD_TERMS
from .state_space import StateSpace

_STIFF = 2_000  # events in the busiest state, beyond which an implicit solver is quicker
_TERMS_PER_CALL = 5_000  # what calling a sparse product costs, however small it is
_UNDERFLOW = 1e-200  # arithmetic on the very smallest floats is many times slower


def solve(space: StateSpace, params: np.ndarray, times: np.ndarray) -> np.ndarray:
    """A row of chances for each time, worked out from one switch in the rates to the next."""
    switches = space.model.switches(params)
    stops = np.unique([0, *switches[(switches > 0) & (switches < times[-1])], times[-1]])
    rows = np.zeros((len(times), space.size))
    chance = rows[0] = np.eye(1, space.size)[0]
    for start, end in pairwise(stops):
        due = (start < times) & (times <= end)
        marks = np.union1d(times[due], [end])
        if space.model.varies_smoothly:
            found = _integrate(chance, space, params, start, marks)
        else:
            rates = space.matrix(params, (start + min(end, 2 * start + 1)) / 2)
            found = advance(chance, rates, np.diff(marks[marks < math.inf], prepend=start))
            if end == math.inf:
                found = np.vstack([found, _at_the_end(chance, rates)])
        rows[due], chance = found[: due.sum()], found[-1]
    return rows


def advance(
    chance: np.ndarray, rates: sparse.csr_array, waits: np.ndarray, wanted: slice = slice(None)
) -> np.ndarray:
    """The chances after each of the `waits` in turn. After only one, `wanted` may pick states.

    This is uniformisation, which has positive terms only. A Poisson clock ticks as fast as the
    busiest state, and at each tick a slower state may stay put. The chances at a later time are a
    weighted sum of the chances after 0, 1, 2, ... ticks.
    """
    leaving = rates.sum(axis=1)
    clock = leaving.max() or 1.0
    tick = sparse.csr_array((rates.T + sparse.diags_array(clock - leaving)) / clock)
    mean_ticks = clock * waits
    most_ticks = np.ceil(mean_ticks + 9 * np.sqrt(mean_ticks) + 12)  # exceeded once in 1e18
    if most_ticks.sum() * (tick.nnz + _TERMS_PER_CALL) > MAX_FORWARD_TERMS:
        raise _too_long(len(leaving), clock, waits.sum())
    rows = np.zeros((len(waits), len(chance[wanted])))
    for row, mean, most in zip(rows, mean_ticks, most_ticks, strict=True):
        ticks = np.arange(most + 1)
        weights = np.exp(xlogy(ticks, mean) - mean - gammaln(ticks + 1))
        for done, weight in enumerate(weights / weights.sum()):
            if weight > _UNDERFLOW**0.5:
                row += weight * chance[wanted]
            chance = tick @ chance
            if done % 16 == 0:
                chance[chance < _UNDERFLOW] = 0
        chance = row
    return rows


def _integrate(
    chance: np.ndarray, space: StateSpace, params: np.ndarray, start: float, times: np.ndarray
) -> np.ndarray:
    """The chances at each time, by an ODE solver, for rates that change from moment to moment."""
    span, calls = times[-1] - start, count()
    inside = start + 1e-10 * span, times[-1] - 1e-10 * span  # clear of a switch at either end
    clock = max(space.matrix(params, t).sum(axis=1).max() for t in np.linspace(*inside, 20))

    def slope(t: float, chance: np.ndarray) -> np.ndarray:
        if next(calls) * 10 * (len(space.before) + _TERMS_PER_CALL) > MAX_FORWARD_TERMS:
            raise _too_long(space.size, clock, span)
        moved = chance[space.before] * space.rates(params, np.clip(t, *inside))
        arrived, left = (np.bincount(end, moved, space.size) for end in (space.after, space.before))
        return arrived - left

    def jacobian(t: float, _: np.ndarray) -> sparse.csc_array:
        rates = space.matrix(params, np.clip(t, *inside))
        return sparse.csc_array(rates.T - sparse.diags_array(rates.sum(axis=1)))

    how = {"method": "Radau", "jac": jacobian} if clock * span > _STIFF else {"method": "RK45"}
    limits = {"rtol": 1e-8, "atol": 1e-12, "max_step": span / 100}
    solved = solve_ivp(slope, (start, times[-1]), chance, t_eval=times, **how, **limits)
    if not solved.success:
        raise ValueError("A rate changes too sharply with t to follow. Look for a division by 0.")
    return solved.y.T.clip(0)


def _at_the_end(chance: np.ndarray, rates: sparse.csr_array) -> np.ndarray:
    """Where the model stops: a state with no way out is visited once or never."""
    _, group = connected_components(rates, connection="strong")
    sources, targets = rates.nonzero()
    has_exit = np.isin(group, group[sources[group[sources] != group[targets]]])
    leaving = rates.sum(axis=1)
    final = leaving == 0
    if (has_exit | final).all():
        jumps = sparse.diags_array(1 / np.where(final, 1, leaving)) @ rates
        equations = sparse.csc_array(sparse.eye_array(len(final)) - jumps.T)
        settings = _solver_settings(group, sources, targets)
        with suppress(RuntimeError):  # singular, to a computer's precision
            visits = splu(equations, **settings).solve(chance)
            if abs(visits[final].sum() - chance.sum()) < 1e-9:
                return np.where(final, visits, 0).clip(0)
    raise ValueError(
        "times ends with inf, but this model may go on for ever, or so nearly that its final "
        "state can't be worked out. End times with a finite time."
    )


def _solver_settings(group: np.ndarray, sources: np.ndarray, targets: np.ndarray) -> dict[str, Any]:
    """Refuse in advance a solve of more than a second or so, since Stop can't interrupt one.

    Its cost lies in the groups of states that can be revisited, and grows with their breadth.
    """
    breadth = np.abs(sources - targets)[group[sources] == group[targets]].max(initial=0)
    terms = np.square(np.bincount(group)[group].clip(max=breadth), dtype=float).sum()
    if terms > MAX_FORWARD_TERMS:
        raise ValueError(
            f"times ends with inf, but this model can revisit so many of its {len(group) - 1:,} "
            "states that its final state would take too long. End times with a finite time, or "
            "use a smaller population or max_count."
        )
    if terms < MAX_FORWARD_TERMS / 10:
        return {}
    return {
        "permc_spec": "MMD_AT_PLUS_A",
        "diag_pivot_thresh": 0,
        "options": {"SymmetricMode": True},
    }


def _too_long(size: int, clock: float, span: float) -> ValueError:
    return ValueError(
        f"Following {size - 1:,} states at rates of up to {clock:g} for a time of {span:g} would "
        "take too long. Ask for earlier or fewer times, use a smaller population, or end times "
        "with np.inf for the final state."
    )
