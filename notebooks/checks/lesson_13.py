"""Exercises of lesson 13: rates that vary with time, and rates with noise."""

import math
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np
from scipy import integrate, stats

from course_lib.judging import Endless, Guarded, exercise, same_function, same_law

CEILING = 12.0  # on seasonal_rate


def seasonal_rate(t: float) -> float:
    return 6 * (1 + 0.9 * math.cos(2 * math.pi * t))


def rising_rate(t: float) -> float:
    return min(0.1 * t, 0.8)


@cache
def _time_laws(t: float, rate: Callable[[float], float], ceiling: float) -> tuple[Any, Any]:
    """The cdf of the next event's time, and those that the usual slips give."""
    waits = np.linspace(0, 150 / ceiling, 6_001)
    rates = np.array([rate(t + wait) for wait in waits])

    def area(heights: np.ndarray) -> np.ndarray:
        return integrate.cumulative_trapezoid(heights, waits, initial=0)

    def law(rates: np.ndarray, start: float = t) -> Any:
        return partial(np.interp, xp=start + waits, fp=1 - np.exp(-area(rates)))

    restarted = area(rates * np.exp(-ceiling * waits))
    return law(rates), {
        "That is the wait. Return the time of the event.": law(rates, start=0),
        "You use the rate at the starting time. Use the rate at the time of each proposal.": (
            law(np.full_like(rates, rate(t)))
        ),
        "You keep every proposal. Keep each with probability rate / ceiling.": (
            law(np.full_like(rates, ceiling))
        ),
        "You keep the proposals that should be rejected.": law(ceiling - rates),
        "After a rejection you go back to the start. The clock must move on all the same.": (
            partial(np.interp, xp=t + waits, fp=restarted / restarted[-1])
        ),
        "A rate is not a probability. Divide it by the ceiling.": (
            law(ceiling * np.minimum(rates, 1))
        ),
    }


@exercise(
    "next_time",
    takes="t, rate, ceiling, rng",
    shape=float,
    hints=[
        "Each time round the loop there are two draws: an exponential wait, which you add to t, "
        "and a uniform number, which decides whether to keep the proposal.",
        "The wait's mean is 1 / ceiling. Move t on first, and then compare the uniform number with "
        "the rate at the new t, as a share of the ceiling.",
    ],
    code_hints=[
        "Inside `while True:` write `t = t + rng.exponential(1 / ceiling)`, and then "
        "`if rng.random() < rate(t) / ceiling: return t`.",
    ],
    success="Your events come at the right rate at every moment.",
    errors={Endless: "Return the time as soon as a proposal is kept."},
)
def next_time(function: Guarded) -> None:
    for t, rate, ceiling in [(2.4, seasonal_rate, CEILING), (3.0, rising_rate, 0.9)]:
        law, slips = _time_laws(t, rate, ceiling)
        times = function.sample(10_000, t=t, rate=rate, ceiling=ceiling)
        same_law(times, law, "the event's time", wrong=slips)


@cache
def _take_off(start: float, gamma: float, enough: int, slip: str = "") -> dict[bool, float]:
    """The chance of reaching `enough`, from the forward equations for 0 to `enough` cases."""
    cases = np.arange(enough + 1) % enough  # nothing happens at either end
    pace = np.sign(cases) if slip == "slow clock" else cases

    def change(t: float, chances: np.ndarray) -> np.ndarray:
        beta = seasonal_rate(start if slip == "frozen" else t)
        up, down = {
            "always infects": (CEILING, gamma),
            "always recovers": (beta, gamma + CEILING - beta),
            "recovery overlaps": (max(beta - gamma, 0), gamma),
            "infection overlaps": (beta, max(gamma - beta, 0)),
        }.get(slip, (beta, gamma))
        return np.convolve(pace * chances, [down, -up - down, up], "same")

    path = integrate.solve_ivp(change, (start, start + 4), np.eye(enough + 1)[1], rtol=1e-4)
    return {True: path.y[-1, -1], False: 1 - path.y[-1, -1]}


@exercise(
    "takes_off",
    takes="t, beta, ceiling, gamma, enough, rng",
    shape=bool,
    hints=[
        "Loop while I is above 0 and below `enough`. Each time round, move t on by a wait at the "
        "rate (ceiling + gamma) * I, and then choose what happens.",
        "Drop a uniform point on a line of length ceiling + gamma. One stretch, of length gamma, "
        "is a recovery. Another, of length beta(t), is an infection. Anywhere else, I is unchanged.",
    ],
    code_hints=[
        "With `point = rng.random() * (ceiling + gamma)`: `if point < gamma:` take 1 from I, and "
        "`elif point < gamma + beta(t):` add 1. After the loop, `return I > 0`.",
    ],
    success="Your outbreaks take off as often as they should, in a falling season and a rising one.",
    errors={Endless: "Stop when I reaches 0, and also when it reaches `enough`."},
)
def takes_off(function: Guarded) -> None:
    for t, gamma, enough in [(0.15, 3.0, 5), (0.6, 2.0, 3), (0.0, 4.0, 6)]:
        law = partial(_take_off, t, gamma, enough)
        right = law()
        same_law(
            function.sample(
                8_000, t=t, beta=seasonal_rate, ceiling=CEILING, gamma=gamma, enough=enough
            ),
            right,
            "taking off",
            wrong={
                "Your beta stays as it was on arrival. Move t on at every proposal, and use beta "
                "at the new time.": law("frozen"),
                "Your clock runs too slowly. With I cases, proposals come I times as fast.": (
                    law("slow clock")
                ),
                "Every proposal that isn't a recovery infects someone. Some must do nothing.": (
                    law("always infects")
                ),
                "Every proposal that isn't an infection is a recovery. Some must do nothing.": (
                    law("always recovers")
                ),
                "The two stretches overlap. Infection's must start where recovery's ends.": (
                    law("recovery overlaps")
                ),
                "The two stretches overlap. Recovery's must start where infection's ends.": (
                    law("infection overlaps")
                ),
                "`True` is for an outbreak that takes off, and yours are the other way round.": {
                    True: right[False],
                    False: right[True],
                },
            },
        )


@cache
def _infected(S: int, force: float, shape: float, scale: float) -> np.ndarray:
    """A binomial's law, averaged over evenly spaced quantiles of the gamma."""
    mixing = stats.gamma.ppf((np.arange(2_000) + 0.5) / 2_000, shape, scale=scale)
    risks = np.clip(-np.expm1(-force * mixing), 1e-12, 1)
    return stats.binom.pmf(np.arange(S + 1)[:, None], S, risks).mean(axis=1)


@exercise(
    "noisy_leap",
    takes="S, force, sigma, dt, rng",
    shape=int,
    hints=[
        "There are two draws. The first is from the gamma, and takes the place of dt. The second "
        "is the binomial leap.",
        "The risk is 1 - exp(-force * the gamma draw). The draw already has mean dt, so don't "
        "multiply by dt again.",
    ],
    code_hints=[
        "`mixing = rng.gamma(dt / sigma**2, sigma**2)`, then "
        "`return rng.binomial(S, 1 - np.exp(-force * mixing))`.",
    ],
    success="Everyone shares one draw of the noise, and it has the right mean and variance.",
    errors={ValueError: "A binomial needs a risk from 0 to 1, such as 1 - exp(-force * time)."},
)
def noisy_leap(function: Guarded) -> None:
    for S, force, sigma, dt in [(12, 1.5, 0.6, 0.5), (80, 0.3, 0.2, 2.0)]:
        law, variance = partial(_infected, S, force), sigma**2
        right = law(dt / variance, variance)
        same_law(
            function.sample(12_000, S=S, force=force, sigma=sigma, dt=dt),
            right,
            "the number infected",
            wrong={
                "There is no noise. The gamma draw must take the place of dt.": law(1e6, dt / 1e6),
                "The gamma draw already has mean dt. Don't multiply by dt again.": (
                    law(dt / variance, variance * dt)
                ),
                "The shape and the scale both use sigma squared.": law(dt / sigma, sigma),
                "The gamma's shape comes first, and its scale second.": (
                    law(variance, dt / variance)
                ),
                "Your noise has the wrong variance. The shape is dt / sigma**2, and the scale is "
                "sigma**2.": law(1 / variance, variance * dt),
                "That is the number who escape. Return the number infected.": right[::-1],
            },
        )


@exercise(
    "quiet_share",
    takes="cases, rho",
    shape=float,
    hints=[
        "A week has no report if every one of its cases is missed. What is the chance that one "
        "case is missed? And that three are?",
        "Raise the chance of missing one case to the power of each week's cases, and take the "
        "mean. A week with no cases gets a chance of 1, as it should.",
    ],
    code_hints=["`return np.mean((1 - rho) ** cases)`."],
    success="A week is quiet if it has no cases, or if all of them are missed.",
    quantities={
        "the chance that one case is missed": "1 - rho",
        "each week's chance that all its cases are missed": "(1 - rho) ** cases",
    },
)
def quiet_share(function: Guarded) -> None:
    def right(cases: np.ndarray, rho: float) -> Any:
        return np.mean((1 - rho) ** cases)

    same_function(
        function,
        right,
        [
            {"cases": np.array([0, 1, 2, 0]), "rho": 0.6},
            {"cases": np.array([3, 0, 14, 40, 5, 1, 1]), "rho": 0.25},
        ],
        wrong={
            "That is the share with no cases. A week whose cases are all missed is quiet too.": (
                lambda cases, rho: np.mean(cases == 0)
            ),
            "`rho` is the chance of being reported. You need the chance of being missed.": (
                lambda cases, rho: right(cases, 1 - rho)
            ),
            "That is a number of weeks. Return their share.": (
                lambda cases, rho: right(cases, rho) * len(cases)
            ),
            "That is the share of weeks that do have a report.": lambda **case: 1 - right(**case),
            "Work out each week's chance first, and take the mean last.": (
                lambda cases, rho: right(cases.mean(), rho)
            ),
            "That is the chance of a Poisson count being 0. Here the number of cases is known, "
            "and each is either reported or missed.": (
                lambda cases, rho: np.mean(np.exp(-rho * cases))
            ),
            "The chances of missing each case multiply together, which makes a power.": (
                lambda cases, rho: np.mean((1 - rho) * cases)
            ),
        },
    )


@cache
def _normal(mean: float, sd: float) -> Any:
    return stats.norm(mean, sd)


@exercise(
    "noisy_sde_step",
    takes="rate, sigma, dt, rng",
    shape=float,
    hints=[
        "Add up three terms: the mean, the demographic noise and the extra noise.",
        "Each noise needs a normal draw of its own. In the extra noise, only dt is under the "
        "square root.",
    ],
    code_hints=[
        "The noises are `np.sqrt(rate * dt) * rng.standard_normal()` and "
        "`sigma * rate * np.sqrt(dt) * rng.standard_normal()`. Add both to `rate * dt`.",
    ],
    success="Your step has the right mean, and the variances of the two noises add up.",
)
def noisy_sde_step(function: Guarded) -> None:
    for rate, sigma, dt in [(30.0, 0.25, 0.2), (400.0, 0.04, 3.0)]:
        own, extra = math.sqrt(rate * dt), sigma * rate * math.sqrt(dt)
        law = partial(_normal, rate * dt)
        steps = function.sample(10_000, rate=rate, sigma=sigma, dt=dt)
        same_law(
            steps,
            law(math.hypot(own, extra)),
            "the amount that moves",
            wrong={
                "The extra noise is missing.": law(own),
                "The demographic noise is missing.": law(extra),
                "Both noises use the same Z. Draw one for each.": law(own + extra),
                "The extra noise goes with the square root of dt.": (
                    law(math.hypot(own, sigma * rate * dt))
                ),
                "The extra noise goes with the rate itself, and not its square root.": (
                    law(math.hypot(own, sigma * own))
                ),
                "That is only the noise. Add the mean, rate * dt.": (
                    _normal(0, math.hypot(own, extra))
                ),
            },
        )
