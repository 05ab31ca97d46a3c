"""Answers that have a formula, or one equation: large populations, and some means and spreads."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from scipy.optimize import brentq
from scipy.special import digamma, exprel, zeta

from ..arguments import number, whole
from .averaging import average_over
from .outbreak_sizes import sir_counts

_NEARLY_ZERO = 1e-100


def final_size(r0: float, susceptible: float = 1.0, infected: float = 0.0) -> float:
    """The share of the whole population newly infected in the deterministic SIR epidemic.

    It is the z that solves z = susceptible * (1 - exp(-r0 * (z + infected))).

    r0: the basic reproduction number, beta / gamma.
    susceptible: the share of the population that is susceptible at the start.
    infected: the share that is infectious at the start; 0 stands for a vanishingly small one.

    >>> round(final_size(2), 4)
    0.7968
    """
    r0 = number("r0", r0, at_least=0)
    susceptible = number("susceptible", susceptible, at_least=0)
    infected = number("infected", infected, at_least=0)
    if susceptible + infected > 1 + 1e-12:
        raise ValueError(
            f"susceptible ({susceptible:g}) and infected ({infected:g}) are shares of the "
            "population, so together they can't exceed 1. Give both, as S / N and I / N."
        )
    if infected == 0 and r0 * susceptible <= 1:
        return 0.0
    return _positive_fixed_point(lambda z: -susceptible * math.expm1(-r0 * (z + infected)))


def extinction_probability(
    r0: float, infectives: int = 1, period: Any = None, k: float | None = None
) -> float:
    """The chance that an outbreak dies out early, by the branching-process approximation.

    r0: the mean number that one case infects while nearly everyone is susceptible.
    infectives: the number of cases at the start.
    period: the infectious period. None is exponential, a number is fixed, and anything else is a
        frozen scipy distribution. Only its shape matters, since r0 sets the scale.
    k: in place of a period, the dispersion of a negative-binomial number infected by each case.

    >>> extinction_probability(2), round(extinction_probability(2, k=0.16), 4)
    (0.5, 0.8373)
    """
    r0 = number("r0", r0, at_least=0)
    infectives = whole("infectives", infectives)
    if k is not None:
        if period is not None:
            raise ValueError("period and k each say how cases differ. Give only one of them.")
        k = number("k", k, above=0)
        lasts = _positive_fixed_point(lambda z: -math.expm1(-k * math.log1p(r0 * z / k)))
        return (1 - lasts) ** infectives if r0 > 1 else 1.0
    if period is None:
        return (1 / max(r0, 1)) ** infectives
    average = average_over(period)
    if r0 <= 1:
        return 1.0
    # If each chain lasts with chance z, a case infectious for T starts Poisson(r0 * z * T) that do.
    lasts = _positive_fixed_point(lambda z: float(average(lambda T: -np.expm1(-r0 * z * T))))
    return min(1.0, float(average(lambda T: np.exp(-r0 * lasts * T)))) ** infectives


def endemic_equilibrium(
    beta: float, gamma: float, mu: float, population: float
) -> dict[str, float]:
    """Where the deterministic SIR model with births and deaths settles, as numbers of S, I and R.

    If R0 = beta / (gamma + mu) is 1 or less, infection dies out and everyone is susceptible.

    beta: the transmission rate.
    gamma: the recovery rate.
    mu: the per-capita rate of birth, and of death.
    population: the total, N.

    >>> endemic_equilibrium(beta=8, gamma=3, mu=1, population=800)
    {'S': 400.0, 'I': 100.0, 'R': 300.0}
    """
    beta = number("beta", beta, at_least=0)
    gamma = number("gamma", gamma, at_least=0)
    mu = number("mu", mu, at_least=0)
    population = number("population", population, at_least=0)
    if mu == 0:
        raise ValueError(
            "mu is 0, and without births no infection stays endemic. "
            "Give a positive mu, or use final_size for a closed population."
        )
    susceptible = population / max(beta / (gamma + mu), 1)
    infected = (population - susceptible) * mu / (gamma + mu)
    return {"S": susceptible, "I": infected, "R": infected * gamma / mu}


def si_duration(beta: float, initial: Mapping[str, int]) -> tuple[float, float]:
    """The mean and standard deviation of the time that the SI epidemic takes to infect everyone.

    beta: the transmission rate; infection happens at rate beta * S * I / N.
    initial: the starting counts, such as {"S": 198, "I": 2}.

    >>> np.round(si_duration(0.3, {"S": 198, "I": 2}), 2)
    array([35.8 ,  5.15])
    """
    beta = number("beta", beta, at_least=0)
    S, I, N = sir_counts(initial)
    if S == 0:
        return 0.0, 0.0
    if I == 0 or beta == 0:
        raise ValueError(
            f"With I = {I} and beta = {beta:g} nobody is ever infected. Make both positive."
        )
    # The waits are independent exponentials with means N / (beta * s * i) = unit * (1/s + 1/i).
    # Squared, that is unit² * (1/s² + 1/i² + 2 * (1/s + 1/i) / (s + i)), and s + i never changes.
    unit = N / (beta * (S + I))
    reciprocals = digamma(S + 1) - digamma(1) + digamma(S + I) - digamma(I)  # sums 1/s + 1/i
    squares = zeta(2, 1) - zeta(2, S + 1) + zeta(2, I) - zeta(2, S + I)  # sums 1/s² + 1/i²
    return float(unit * reciprocals), unit * math.sqrt(squares + 2 * reciprocals / (S + I))


def birth_death_moments(birth: float, death: float, start: int, t: Any) -> tuple[Any, Any]:
    """The mean and variance of the linear birth-death process.

    birth, death: the per-capita rates.
    start: the number alive at time 0.
    t: a time, or an array of times, which gives arrays back.

    >>> birth_death_moments(birth=1, death=1, start=10, t=2)
    (10.0, 40.0)
    """
    birth = number("birth", birth, at_least=0)
    death = number("death", death, at_least=0)
    start, t = whole("start", start), _elapsed(t)
    growth = (birth - death) * t
    if (growth > 300).any():
        raise ValueError(
            f"By t = {t.max():g} the variance is too large for a computer's numbers. "
            "Check that t and the rates use the same unit of time."
        )
    mean = start * np.exp(growth)
    return _plain(mean), _plain(mean * (birth + death) * t * exprel(growth))


def immigration_death_moments(
    immigration: float, death: float, start: int, t: Any
) -> tuple[Any, Any]:
    """The mean and variance of the immigration-death process.

    immigration: the total rate of arrivals.
    death: the per-capita rate of leaving.
    start: the number present at time 0.
    t: a time, or an array of times, which gives arrays back.

    >>> immigration_death_moments(immigration=3, death=0, start=10, t=2)
    (16.0, 6.0)
    """
    immigration = number("immigration", immigration, at_least=0)
    death = number("death", death, at_least=0)
    start, t = whole("start", start), _elapsed(t)
    survivors = start * np.exp(-death * t)  # binomial
    newcomers = immigration * t * exprel(-death * t)  # Poisson, and independent of the survivors
    return _plain(survivors + newcomers), _plain(newcomers - survivors * np.expm1(-death * t))


def _positive_fixed_point(f: Callable[[float], float]) -> float:
    """The z in (0, 1] with f(z) = z, for a concave f; 0 if there is none."""

    def excess(z: float) -> float:
        return f(z) / z - 1  # dividing by z removes the root at 0, which crowds ours near R0 = 1

    if excess(_NEARLY_ZERO) <= 0:
        return 0.0
    if excess(1) >= 0:
        return 1.0
    return brentq(excess, _NEARLY_ZERO, 1, xtol=_NEARLY_ZERO, rtol=1e-14, maxiter=2000)


def _elapsed(t: Any) -> np.ndarray:
    times = np.asarray(t, dtype=object)
    return np.reshape([number("t", time, at_least=0) for time in times.flat], times.shape)


def _plain(values: np.ndarray) -> Any:
    return values if values.ndim else float(values)
