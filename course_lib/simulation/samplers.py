"""Binomial and Poisson draws.

Uncompiled, they are NumPy's. Compiled, they are the exact ones below, which need next to no setting
up: a leap changes the mean at every draw. Both search for a small mean, and use Hörmann's
transformed rejection for a large one.
"""

import math
from typing import Any

import numpy as np
from numpy.random import Generator

from ..limits import MAX_POPULATION
from .signatures import TooManyPeople

# Inlined, the samplers make a leap's loops too big to unroll, and the logarithms of their rare
# exact tests get hoisted into every draw.
OUT_OF_LINE = ["binomial", "poisson", "chance_relative_to_mode", "poisson_chance"]


def poisson(rng: Generator, mean: Any) -> Any:
    """A Poisson count."""
    if np.any(mean > MAX_POPULATION):
        raise TooManyPeople
    return rng.poisson(mean)


def binomial(rng: Generator, n: Any, p: Any) -> Any:
    """The number of successes in n trials."""
    return rng.binomial(np.int64(n), p)


def one_minus_exp(x: Any) -> Any:
    """1 - exp(x), which if written that way would round to 0 for a tiny x."""
    return -np.expm1(x)


def quick_one_minus_exp(x: float) -> float:
    """The same to 12 digits, without the slower expm1."""
    if x < -1e-3:
        return 1 - math.exp(x)
    return -x * (1 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24 + x * (1 / 120)))))


def chance_of_none(n: float, p: float) -> float:
    """(1 - p) ** n, to 11 digits."""
    if n < 256:
        chance, power = 1.0, 1 - p
        for bit in range(8):
            chance *= power if int(n) >> bit & 1 else 1.0
            power *= power
        return chance
    if p > 1e-3:
        return math.exp(n * math.log(1 - p))
    return math.exp(-n * p * (1 + p * (1 / 2 + p * (1 / 3 + p * (1 / 4 + p * (1 / 5))))))


def exact_binomial(rng: Generator, n: float, p: float) -> float:
    """A binomial count, in a time that doesn't grow with n."""
    rarer = min(p, 1 - p)
    if n * rarer == 0:
        count = 0.0
    elif n * rarer < 30:
        count = binomial_by_search(rng, n, rarer)
    else:
        count = binomial_by_rejection(rng, n, rarer)
    return count if p <= 0.5 else n - count


def binomial_by_search(rng: Generator, n: float, p: float) -> float:
    """Walk up the distribution from 0 until a uniform draw is used up. For a small mean."""
    left = rng.random()
    if left < 1 - n * p:  # the chance of none is at least this, and slower to work out
        return 0.0
    odds, none = p / (1 - p), chance_of_none(n, p)
    while True:
        chance, k, count = none, 0.0, 0.0
        while chance > 0:
            for _ in range(8):  # a few terms too many cost less than a wrongly guessed branch
                left -= chance
                count += left >= 0
                k += 1
                chance *= odds * (n - k + 1) / k
            if left < 0:
                return count
        left = rng.random()  # rounding left some of the draw over, so start again


def binomial_by_rejection(rng: Generator, n: float, p: float) -> float:
    """Hörmann's transformed rejection with a squeeze (BTRS). For p <= 1/2 and n * p >= 10."""
    a, b, scale, squeeze = binomial_hat(n, p)
    while True:
        u, v = rng.random() - 0.5, rng.random()
        from_edge = 0.5 - abs(u)
        k = np.floor(a * (2 * u / from_edge) + (b * u + (n * p + 0.5)))
        if max(0.07 - from_edge, v - squeeze) <= 0:  # both tests, for one branch
            return k
        if not 0 <= k <= n:
            continue
        height = v * scale / (a / (from_edge * from_edge) + b)
        log_height, (low, high) = math.log(height), log_chance_bounds(k, n, p)
        if log_height < low or (log_height <= high and height <= chance_relative_to_mode(k, n, p)):
            return k


def binomial_hat(n: float, p: float) -> tuple[float, float, float, float]:
    """Hörmann's constants: the hat's shape and height, and the part under it that always passes."""
    spread = math.sqrt(n * p * (1 - p))
    b = 1.15 + 2.53 * spread
    return -0.0873 + 0.0248 * b + 0.01 * p, b, (2.83 + 5.1 / b) * spread, 0.92 - 4.2 / b


def log_chance_bounds(k: float, n: float, p: float) -> tuple[float, float]:
    """Quick bounds on log P(k) / P(mode), either side of the normal curve."""
    gap, variance = abs(k - np.floor((n + 1) * p)), n * p * (1 - p)
    if gap >= variance / 2 - 1:
        return -math.inf, math.inf
    share = gap / variance
    margin = share * (((gap / 3 + 0.625) * gap + 1 / 6) / variance + 1)
    return -gap * share / 2 - margin, -gap * share / 2 + margin


def chance_relative_to_mode(k: float, n: float, p: float) -> float:
    """P(k) / P(mode) for the binomial, with no huge log-factorials to cancel."""
    mode, odds = np.floor((n + 1) * p), p / (1 - p)
    return math.exp(
        (k - mode) * math.log(odds * (n - k + 1) / (k + 1))
        + (mode + 0.5) * math.log1p((mode - k) / (k + 1))
        + (n - mode + 0.5) * math.log1p((k - mode) / (n - k + 1))
        + (stirling_error(mode) + stirling_error(n - mode))
        - (stirling_error(k) + stirling_error(n - k))
    )


def exact_poisson(rng: Generator, mean: float) -> float:
    """A Poisson count, in a time that doesn't grow with the mean."""
    if mean > MAX_POPULATION:
        raise TooManyPeople
    while mean < 10:
        left, k, chance = rng.random(), 0.0, math.exp(-mean)
        while chance > 0:
            if left < chance:
                return k
            left -= chance
            k += 1
            chance *= mean / k
    a, b, scale, squeeze = poisson_hat(mean)
    while True:
        u, v = rng.random() - 0.5, rng.random()
        from_edge = 0.5 - abs(u)
        k = np.floor((2 * a / from_edge + b) * u + mean + 0.43)
        if from_edge >= 0.07 and v <= squeeze:
            return k
        if k >= 0 and v * scale / (a / (from_edge * from_edge) + b) <= poisson_chance(k, mean):
            return k


def poisson_hat(mean: float) -> tuple[float, float, float, float]:
    """The constants of Hörmann's PTRS, as for `binomial_hat`.

    Without their margins, the hat and the squeeze miss by up to 0.6% at some means.
    """
    b = 0.931 + 2.53 * math.sqrt(mean)
    scale, squeeze = 1.1239 + 1.1328 / (b - 3.4), 0.9277 - 3.6224 / (b - 2)
    return -0.059 + 0.02483 * b, b, 1.01 * scale, 0.98 * squeeze


def poisson_chance(k: float, mean: float) -> float:
    """P(k) for the Poisson, with no huge log-factorial to cancel."""
    gap = k + 1 - mean
    exponent = gap - k * math.log1p(gap / mean) - stirling_error(k)
    return math.exp(exponent) / math.sqrt(2 * math.pi * (k + 1))


def stirling_error(k: float) -> float:
    """log(k!) less Stirling's formula for it, taken at k + 1."""
    x = k + 1
    if x < 30:
        return math.lgamma(x) - (x - 0.5) * math.log(x) + x - 0.5 * math.log(2 * math.pi)
    r = 1 / x
    return (1 / 12 - (1 / 360 - r * r * (1 / 1260)) * r * r) * r


COMPILED_AS: dict[Any, Any] = {
    binomial: exact_binomial,
    poisson: exact_poisson,
    one_minus_exp: quick_one_minus_exp,
}
