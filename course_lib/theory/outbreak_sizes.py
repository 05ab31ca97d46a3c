"""Exact laws of an outbreak's size: in a closed population, in a household, and of one chain.

Ball's triangular equations give the first two, but their terms alternate in sign and cancel until
no digit is left. The recursions here only ever add positive terms.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import comb, gammaln, xlogy

from ..arguments import number, one_of, shown, whole
from ..limits import MAX_FINAL_SIZE_PEOPLE, MAX_FINAL_SIZE_TERMS
from .averaging import NEGLIGIBLE, Average, average_over

_UNDERFLOW = 1e-250  # arithmetic on the very smallest floats is many times slower
_LARGEST_HOUSEHOLD = 200
_NEARLY_POISSON = 1e6  # beyond this k, rounding spoils the difference of two log-gammas
_INSTEAD = "For a large population, use final_size and extinction_probability, or simulate."


def final_size_law(r0: float, initial: Mapping[str, int], period: Any = None) -> np.ndarray:
    """The chance of exactly k further infections, for k = 0, 1, ... up to the initial S.

    r0: beta times the mean infectious period, where infection happens at rate beta * S * I / N.
    initial: the starting counts, such as {"S": 9, "I": 1}. Any "R" counts towards N.
    period: the infectious period. None is exponential, a number is fixed (which is also the chain
        binomial's law), and anything else is a frozen scipy distribution. Only its shape matters.

    >>> final_size_law(1.5, {"S": 2, "I": 1}).round(3)
    array([0.5  , 0.222, 0.278])
    """
    r0 = number("r0", r0, at_least=0)
    S, I, N = sir_counts(initial)
    average = None if period is None else average_over(period)
    if S + I > MAX_FINAL_SIZE_PEOPLE:
        raise ValueError(
            f"S + I is {S + I:,}, and the exact law is too slow beyond "
            f"{MAX_FINAL_SIZE_PEOPLE:,}. {_INSTEAD}"
        )
    if S == 0 or I == 0 or r0 == 0:
        return np.eye(1, S + 1)[0]
    if average is None:
        return _event_by_event(r0 / N, S, I)
    return _case_by_case(_infected_by_one_case(r0 / N, S, average), S, I)


def household_law(
    size: int, escape_outside: float, escape_home: float, first_cases: int = 0
) -> np.ndarray:
    """The chance that exactly j of a household's `size` members are infected, for j = 0 to size.

    escape_outside: each member's chance of escaping infection from the community.
    escape_home: each member's chance of escaping one infected housemate, as in Reed-Frost.
    first_cases: how many of the members are infected for certain.

    >>> household_law(3, 0.87, 0.84).round(4)
    array([0.6585, 0.2083, 0.0978, 0.0354])
    """
    size = whole("size", size, at_most=_LARGEST_HOUSEHOLD)
    outside = number("escape_outside", escape_outside, at_least=0, at_most=1)
    home = number("escape_home", escape_home, at_least=0, at_most=1)
    first = whole("first_cases", first_cases, at_most=size)
    law = np.zeros(size + 1)
    for I, chance in enumerate(_not_escaping(size - first, outside), start=first):
        S = size - I
        law[I:] += chance * _case_by_case(_not_escaping(S, home), S, I)
    return law


def chain_size_law(r0: float, k: float, largest: int) -> np.ndarray:
    """The chance that a chain from one case ends with exactly j cases, for j = 0 to `largest`.

    Each case infects a negative-binomial number, with mean r0 and variance r0 + r0**2 / k.
    The first case counts, so entry 0 is 0. What the law lacks of 1 is the chance of a longer chain.

    >>> chain_size_law(0.47, 0.26, 3).round(4)
    array([0.    , 0.7646, 0.0979, 0.0429])
    """
    r0, k = number("r0", r0, at_least=0), number("k", k, above=0, at_most=_NEARLY_POISSON)
    j = np.arange(1, whole("largest", largest, at_most=MAX_FINAL_SIZE_PEOPLE) + 1)
    log_ways = gammaln(k * j + j - 1) - gammaln(k * j) - gammaln(j + 1)
    log_each = xlogy(j - 1, r0 / k) - (k * j + j - 1) * np.log1p(r0 / k)
    return np.append(0, np.exp(log_ways + log_each))


def sir_counts(initial: Any) -> tuple[int, int, int]:
    """The numbers susceptible and infectious, and the population, from a dict of S, I and R."""
    if not hasattr(initial, "items"):
        raise TypeError(
            f'initial must be a dict such as {{"S": 9, "I": 1}}, but it is {shown(initial)}.'
        )
    for name, _ in initial.items():
        one_of("compartment", name, "SIR")
    S, I, R = (whole(f"The initial {name}", initial.get(name, 0)) for name in "SIR")
    return S, I, S + I + R


def _not_escaping(people: int, escape: float) -> np.ndarray:
    """The binomial law of the number infected."""
    j = np.arange(people + 1)
    return comb(people, j) * (1 - escape) ** j * escape ** (people - j)


def _event_by_event(pair_rate: float, S: int, I: int) -> np.ndarray:
    """Follow the jump chain, in which each event is an infection or a recovery."""
    odds = pair_rate * np.arange(S, -1, -1)
    infection, recovery = odds / (1 + odds), 1 / (1 + odds)
    chance = np.zeros(S + 2)  # of k infections so far
    chance[0] = 1
    for events in range(2 * S + I):
        # With k infections there are I + 2k - events cases; entries with none left are final.
        low, high = max(0, (events - I) // 2 + 1), min(events, S) + 1
        going = chance[low:high]
        going[going < _UNDERFLOW] = 0
        infected = going * infection[low:high]
        going *= recovery[low:high]
        chance[low + 1 : high + 1] += infected
    return chance[:-1]


def _infected_by_one_case(pair_rate: float, S: int, average: Average) -> np.ndarray:
    """The chance that one case infects k of S people, as far as k has any chance to speak of."""
    k = np.arange(S + 1)
    log_choices = np.append(0, np.cumsum(np.log((S + 1 - k[1:]) / k[1:])))

    def binomial(periods: np.ndarray) -> np.ndarray:
        exposure = np.minimum(pair_rate * periods, 1000)[:, None]  # by then nobody escapes
        return np.exp(log_choices + xlogy(k, -np.expm1(-exposure)) - (S - k) * exposure)

    law = average(binomial)
    law = law[: np.flatnonzero(law > NEGLIGIBLE)[-1] + 1]
    return law / law.sum()


def _case_by_case(one_case: np.ndarray, S: int, I: int) -> np.ndarray:
    """Let the cases do their infecting one at a time; the order can't alter who is infected."""
    width = len(one_case)
    if S * (S + I) * width > MAX_FINAL_SIZE_TERMS:
        raise ValueError(
            f"With S = {S:,} and this r0 and period, the exact law would take too long. {_INSTEAD}"
        )
    arrivals = _arrivals(one_case, S)
    chance = np.zeros(S + width)  # of s susceptibles left, and a case still to take its turn
    chance[S] = 1
    sources = sliding_window_view(chance, width)
    law = np.zeros(S + 1)
    for turns in range(S + I + 1):
        if turns >= I:  # the outbreak is over if every case so far has had its turn
            left = S + I - turns
            law[turns - I], chance[left] = chance[left], 0
        possible = np.flatnonzero(chance > _UNDERFLOW)
        if possible.size == 0:
            break
        s = slice(max(0, possible[0] - width + 1), possible[-1] + 1)
        chance[s] = np.einsum("sk,sk->s", sources[s], arrivals[s])
    return law


def _arrivals(one_case: np.ndarray, S: int) -> np.ndarray:
    """Entry [s, k] is the chance that a case who meets s + k susceptibles leaves s of them."""
    k = np.arange(len(one_case))
    arrivals = np.zeros((S + 1, len(k)))
    law = one_case
    for s in range(S, 0, -1):
        arrivals[s - k[: s + 1], k[: s + 1]] = law[: s + 1]
        # Forget one of the s people at random: that gives the law among s - 1.
        law = (law * (s - k).clip(0) + np.append((law * k)[1:], 0)) / s
    arrivals[0, 0] = 1
    return arrivals
