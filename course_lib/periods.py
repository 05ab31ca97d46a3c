"""What counts as an infectious period: a positive number, or a frozen scipy distribution."""

import numbers
from typing import Any

import numpy as np

from .arguments import number, shown

_EXAMPLE = "period=scipy.stats.gamma(4, scale=0.5)"


def infectious_period(period: Any) -> Any:
    """`period` as a positive float, or as a frozen scipy distribution that is never negative."""
    if isinstance(period, numbers.Real | str) or getattr(period, "ndim", None) == 0:
        return number("period", period, above=0)

    from scipy import stats  # slow to import, and a fixed period has no need of it

    families = (stats.rv_continuous, stats.rv_discrete)
    if isinstance(period, families):
        raise TypeError(
            "period is a family of distributions, not yet one of them. Freeze it by giving its "
            f"parameters in brackets (empty ones, if it needs none), as in {_EXAMPLE}."
        )
    if not isinstance(getattr(period, "dist", None), families):
        raise TypeError(
            f"period must be a number or a frozen scipy distribution, but it is {shown(period)}. "
            f"Try period=2 or {_EXAMPLE}."
        )
    given = [*map(shown, period.args), *(f"{k}={shown(v)}" for k, v in period.kwds.items())]
    spelled = f"period is {period.dist.name}({', '.join(given)})"
    parameters = [np.asarray(value) for value in (*period.args, *period.kwds.values())]
    if any(parameter.dtype.kind not in "iuf" for parameter in parameters):
        raise TypeError(f"{spelled}, but its parameters must be numbers, as in {_EXAMPLE}.")
    if flaw := _flaw(period, parameters):
        raise ValueError(f"{spelled}, {flaw}, as in {_EXAMPLE}.")
    return period


@np.errstate(all="ignore")
def _flaw(period: Any, parameters: list[np.ndarray]) -> str | None:
    """Why this distribution can't be a length of time, and the mend."""
    shortest, longest = period.support()
    if np.ndim(shortest) or np.ndim(longest):
        return "which is several distributions at once. Give one number for each of its parameters"
    if np.isnan([shortest, longest]).any() or any(np.isnan(p).any() for p in parameters):
        return (
            "and one of those parameters is NaN or out of range. "
            "Shapes and scales are usually positive numbers"
        )
    if shortest < 0:
        return (
            "which can be negative, and nobody recovers before being infected. "
            "Choose a distribution that starts at 0 or later"
        )
    if not np.isfinite(median := period.median()) or (median == 0 and period.sf(0) == 0):
        return "which is always 0 or never ends. Give it finite, positive parameters"
    return None


def draw_periods(period: Any, count: int, rng: np.random.Generator) -> np.ndarray:
    """`count` infectious periods."""
    if isinstance(period, float):
        return np.full(count, period)
    with np.errstate(over="ignore"):
        drawn = np.asarray(period.rvs(size=count, random_state=rng), dtype=float)
    if (impossible := drawn[~(drawn >= 0)]).size:
        raise ValueError(
            f"period gave a draw of {impossible[0]:g}, which is no length of time. Check its "
            "parameters, or choose another distribution."
        )
    return drawn
