"""R0 from the cases in successive generations, by the chain binomial's likelihood."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import betaln, erfinv, exprel, xlogy

from ..arguments import listed, number, whole


class R0Estimate(NamedTuple):
    """The most likely R0, and the ends of its likelihood-ratio interval."""

    estimate: float
    low: float
    high: float


class _Trials:
    """A binomial trial for each generation after the first.

    prevalence  I / N in the generation before
    escaped     the escapes' log-likelihood is -r0 times this
    """

    def __init__(self, cases: Any, susceptible: int, population: int | None, births: int) -> None:
        wanted = 'one outbreak\'s counts by generation, such as [1, 3, 5, 2, 0] or out["I"][0]'
        cases = enumerate(listed("cases", cases, wanted))
        counts = np.array([whole(f"The count in generation {g}", n) for g, n in cases], dtype=float)
        if not counts.size:
            raise ValueError("cases is empty. Start with the first cases, as in [1, 3, 5, 2, 0].")
        susceptible, births = whole("susceptible", susceptible), whole("births", births)
        at_least = susceptible + int(counts[0])
        population = at_least if population is None else whole("population", population)
        if population < at_least:
            raise ValueError(
                f"population is {population:,}, but the susceptibles and the first cases already "
                f"come to {at_least:,}. Leave the first cases out of `susceptible`."
            )
        self.at_risk = susceptible + np.append(0, np.cumsum(births - counts[1:]))[:-1]
        self.infected, self.prevalence = counts[1:], counts[:-1] / max(population, 1)
        self.escaped = float((self.at_risk - self.infected) @ self.prevalence)

    def impossibility(self) -> str | None:
        """Why no R0 could give these counts, if that is so."""
        too_many = self.infected > self.at_risk
        from_nobody = (self.infected > 0) & (self.prevalence == 0)
        for g in np.flatnonzero(too_many | from_nobody):
            why = (
                f"only {self.at_risk[g]:,.0f} people were still susceptible. Check `susceptible` "
                "and `births`, and that the counts aren't running totals"
                if too_many[g]
                else f"generation {g} has nobody to infect them. Treat a new introduction as a "
                "separate outbreak"
            )
            return f"Generation {g + 1} has {self.infected[g]:,.0f} cases, but {why}."
        return None


def chain_binomial_log_likelihood(
    r0: float, cases: Any, susceptible: int, population: int | None = None, births: int = 0
) -> float:
    """The log of the chance that the chain binomial gives these cases; -inf if it never could.

    r0: the basic reproduction number.
    cases: the number of cases in generation 0, 1, 2, ..., such as a row of out["I"]. If the
        outbreak has ended, finish with a 0: that the last cases infected nobody is evidence too.
    susceptible: how many were susceptible in generation 0.
    population: N; by default the susceptibles and the first cases, with nobody immune.
    births: how many join the susceptibles in each step, as in `chain_binomial`.

    >>> round(chain_binomial_log_likelihood(2, [1, 0], susceptible=9), 6)  # 9 escapes from 2 / 10
    -1.8
    """
    r0 = number("r0", r0, at_least=0)
    trials = _Trials(cases, susceptible, population, births)
    if trials.impossibility():
        return -math.inf
    n, k = trials.at_risk, trials.infected
    log_choices = -np.log1p(n) - betaln(n - k + 1, k + 1)
    log_infections = xlogy(k, -np.expm1(-r0 * trials.prevalence))
    return float(np.sum(log_choices + log_infections)) - r0 * trials.escaped


def estimate_r0(
    cases: Any,
    susceptible: int,
    population: int | None = None,
    births: int = 0,
    level: float = 0.95,
) -> R0Estimate:
    """The maximum-likelihood R0 and its likelihood-ratio interval, as (estimate, low, high).

    cases, susceptible, population, births: as for `chain_binomial_log_likelihood`.
    level: the interval's confidence level. It is approximate, and poor with only a few cases.

    With no spread the estimate and `low` are 0. If nobody ever escaped infection, the estimate and
    `high` are inf.

    >>> [round(value, 1) for value in estimate_r0([1, 3], susceptible=119)]
    [3.1, 0.8, 7.9]
    """
    level = number("level", level, above=0)
    if level >= 1:
        raise ValueError(f"level must be below 1, such as 0.95, but it is {level:g}.")
    trials = _Trials(cases, susceptible, population, births)
    if why := trials.impossibility():
        raise ValueError(f"No R0 could give these counts. {why}")
    drop = float(erfinv(level)) ** 2  # half the chi-squared quantile: 1.92 at 95%
    spread, escaped = trials.infected > 0, trials.escaped
    infected, prevalence = trials.infected[spread], trials.prevalence[spread]
    if not spread.any():
        if escaped == 0:
            raise ValueError(
                "These counts say nothing about R0, because no susceptible was ever exposed. "
                "Give some susceptibles, and at least two generations, with a case in the first."
            )
        return R0Estimate(0.0, 0.0, drop / escaped)

    def slope(r0: float) -> float:
        return infected @ (1 / exprel(r0 * prevalence)) / r0 - escaped

    best = _crossing(slope, 1.0) if escaped else math.inf
    best_risks = -np.expm1(-best * prevalence)

    def above_cutoff(r0: float) -> float:
        gain = infected @ np.log(-np.expm1(-r0 * prevalence) / best_risks)
        return gain - (escaped and escaped * (r0 - best)) + drop

    low = _crossing(lambda r0: -above_cutoff(r0), best if escaped else 1.0)
    return R0Estimate(best, low, _crossing(above_cutoff, best) if escaped else math.inf)


def _crossing(falling: Callable[[float], float], start: float) -> float:
    """Where a function falls through zero, found by doubling or halving from `start`."""
    low = high = start
    while falling(high) > 0:
        low, high = high, 2 * high
    while falling(low) < 0:
        low, high = low / 2, low
    return brentq(falling, low, high, xtol=1e-300, rtol=1e-13)
