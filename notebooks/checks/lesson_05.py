"""Exercises of lesson 05: three leaps, competing exits, and the choice of a step."""

from collections.abc import Callable
from functools import cache, partial
from math import exp, sqrt
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

from course_lib.judging import (
    DOTS,
    Endless,
    Guarded,
    Unattempted,
    Values,
    Wrong,
    exercise,
    require,
    same_function,
    same_law,
    shown,
)

from .sir_steps import INFECTION, STEP_MEANS, binomial_step, name_lost_people

_LEAP = "state, beta, gamma, dt, rng"
_DRAWS = 5_000
_NO_DT = "The step's length is missing: multiply the rate by `dt`."
_NO_N = "The rate of infection is missing its `/ N`."
_WRONG_N = "N is everyone, S + I + R. Yours leaves out R."
_TOO_SOON = (
    "Your recoveries include people infected in this same step. Make both draws from the I at "
    "the start of the step, and only then update it."
)
_TOO_LATE = (
    "Your infections use the I that is left after the recoveries. Make both draws from the I at "
    "the start of the step, and only then update it."
)

# Made once, since a diagnosis runs each judge hundreds of times.
binom, norm, poisson, skellam, uniform = map(
    cache, (stats.binom, stats.norm, stats.poisson, stats.skellam, stats.uniform)
)


class _Step(NamedTuple):
    S: int
    I: int
    R: int
    beta: float
    gamma: float
    dt: float

    @property
    def N(self) -> int:
        return self.S + self.I + self.R

    @property
    def force(self) -> float:
        return self.beta * self.I / self.N

    @property
    def mean_infections(self) -> float:
        return self.force * self.S * self.dt

    @property
    def mean_recoveries(self) -> float:
        return self.gamma * self.I * self.dt

    def moves(self, leap: Guarded) -> tuple[np.ndarray, np.ndarray]:
        """The infections and the recoveries in many tries of the student's leap."""
        state = {"S": self.S, "I": self.I, "R": self.R}
        out = leap.sample(_DRAWS, state=state, beta=self.beta, gamma=self.gamma, dt=self.dt)
        name_lost_people(state, out)
        totals = out["S"] + out["I"] + out["R"]
        worst = totals[abs(totals - self.N).argmax()]
        require(
            abs(worst - self.N) < 1e-6,
            f"The population went from {self.N} to {worst:g}. The number that leaves one "
            "compartment must be the very number that joins the next: one draw for each flow, "
            "with nothing adjusted afterwards.",
        )
        return self.S - out["S"], out["R"] - self.R


# The large one shows a small error in a rate; the small one shows the shape of the law.
_LARGE = _Step(600, 300, 100, beta=1.5, gamma=0.8, dt=0.25)
_SMALL = _Step(3, 2, 1, beta=1.2, gamma=0.4, dt=2.0)


@cache
def _too_soon(step: _Step, infected: Any) -> np.ndarray:
    """The law of the recoveries, when those just infected may be among them."""
    k = np.arange(int(infected.ppf(1 - 1e-12)) + 1)
    return infected.pmf(k) @ _drawn_like(infected, step.I + k[:, None], step.gamma * step.dt)


@cache
def _too_late(step: _Step, recovered: Any) -> np.ndarray:
    """The law of the infections, when those just recovered don't infect."""
    k = np.arange(int(recovered.ppf(1 - 1e-12)) + 1)
    exposure = step.beta * (step.I - k[:, None]).clip(0) / step.N * step.dt
    return recovered.pmf(k) @ _drawn_like(recovered, step.S, exposure)


def _drawn_like(law: Any, at_risk: Any, exposure: Any) -> np.ndarray:
    if law.dist.name == "poisson":
        return stats.poisson.pmf(np.arange(400), at_risk * exposure)
    return stats.binom.pmf(np.arange(400), at_risk, _risk(exposure))


@cache
def _capped(law: Any, most: int) -> np.ndarray:
    return np.append(law.pmf(np.arange(most)), law.sf(most - 1))


def _risk(exposure: Any) -> Any:
    return -np.expm1(-exposure)


@exercise(
    "poisson_leap",
    takes=_LEAP,
    shape={"S": int, "I": int, "R": int},
    hints=[
        "Draw two numbers, the infections and the recoveries, and give each a name. Then work out "
        "the new S, I and R from them.",
        "Each draw is `rng.poisson(mean)`, where the mean is the flow's total rate times `dt`. "
        "You will need `N = S + I + R`.",
    ],
    code_hints=[
        "`infections = rng.poisson(beta * S * I / N * dt)`, and likewise for recoveries. Then "
        '`return {"S": S - infections, "I": ..., "R": ...}`.',
    ],
    success="Both counts are Poisson with the right means, and everyone is accounted for.",
    quantities={
        **STEP_MEANS,
        "a Poisson draw of the step's infections": f"rng.poisson({INFECTION} * dt)",
        "a Poisson draw of the step's recoveries": 'rng.poisson(gamma * state["I"] * dt)',
    },
)
def poisson_leap(leap: Guarded) -> None:
    for step in (_LARGE, _SMALL):
        _judge_poisson(leap, step)


def _judge_poisson(leap: Guarded, step: _Step) -> None:
    S, I, _, beta, gamma, dt = step
    infections, recoveries = step.moves(leap)
    infected, recovered = poisson(step.mean_infections), poisson(step.mean_recoveries)
    capped = "You have capped the draw. That is a good instinct, but leave it out for now."
    binomial = "That is a binomial count, which comes later. Use `rng.poisson` here."
    same_law(
        infections,
        infected,
        "the number of infections",
        wrong={
            _NO_DT: poisson(step.force * S),
            _NO_N: poisson(beta * S * I * dt),
            _WRONG_N: poisson(beta * S * I / (S + I) * dt),
            "That is one person's rate. A Poisson count needs the total rate, with S in it.": (
                poisson(step.force * dt)
            ),
            _TOO_LATE: _too_late(step, recovered),
            capped: _capped(infected, S),
            binomial: binom(S, step.force * dt),
        },
    )
    same_law(
        recoveries,
        recovered,
        "the number of recoveries",
        wrong={
            _NO_DT: poisson(gamma * I),
            "That is one person's rate. A Poisson count needs the total rate, with I in it.": (
                poisson(gamma * dt)
            ),
            _TOO_SOON: _too_soon(step, infected),
            capped: _capped(recovered, I),
            binomial: binom(I, gamma * dt),
        },
    )
    change = skellam(step.mean_infections, step.mean_recoveries)
    same_law(infections - recoveries, change, "the change in I")


@exercise(
    "leap_terms",
    shape=object,
    hints=[
        "For each series, ask whether it counts people at one moment or events during a day.",
        "The compartments are prevalences, and the two draws are incidences. Put each answer in "
        'quotation marks, as in `swab_survey = "S"`.',
        'R means "removed": no longer infecting anyone, for whatever reason. Which arrow of the '
        "model does a patient cross on being diagnosed and isolated?",
    ],
    success="The survey is a prevalence. The other two are incidences, and the clinic sees people "
    "as they leave I, some time after they were infected. Lesson 09 treats reports in that way.",
)
def leap_terms(answers: Any) -> None:
    require(
        isinstance(answers, list | tuple) and len(answers) == 3,
        "Give the three answers in a list, as the lesson's `check` line does.",
    )
    if any(answer is ... for answer in answers):
        raise Unattempted(DOTS)
    draws = ("infections", "recoveries")
    right = {"swab_survey": "i", "new_infections": "infections", "isolation_clinic": "recoveries"}
    for (name, due), answer in zip(right.items(), answers, strict=True):
        given = answer.strip().lower() if isinstance(answer, str) else ""
        given = {"infection": "infections", "recovery": "recoveries"}.get(given, given)
        require(
            given in ("s", "i", "r", *draws),
            f'`{name}` is {shown(answer)}. Choose from "S", "I", "R", "infections" and '
            '"recoveries", with the quotation marks.',
        )
        if due in draws and given not in draws:
            raise Wrong(f"`{name}` counts events during a day, so it is an incidence: a draw.")
        if due not in draws and given in draws:
            raise Wrong(f"`{name}` counts people at one moment, so it is a prevalence.")
        reasons = {
            "i": "Those shedding virus are the ones who can infect others.",
            "infections": "Catching the virus moves a person from S to I.",
            "recoveries": "It is an incidence, but these patients were infected some time ago. "
            "What does being isolated do to them, in the model's terms?",
        }
        require(given == due, f"Look again at `{name}`. {reasons[due]}")


@exercise(
    "binomial_leap",
    takes=_LEAP,
    shape={"S": int, "I": int, "R": int},
    hints=[
        "Only the two draws differ from `poisson_leap`. For each, ask who is at risk, and at what "
        "rate per person.",
        "The S susceptibles are each infected at rate `beta * I / N`, and the I cases each recover "
        "at rate `gamma`. A risk is `1 - np.exp(-rate * dt)`.",
    ],
    code_hints=[
        "`recoveries = rng.binomial(I, 1 - np.exp(-gamma * dt))`, and likewise for infections.",
    ],
    success="Both counts are binomial with the right risks, so nothing can go negative.",
    errors={
        ValueError: "A risk must lie between 0 and 1. It is `1 - np.exp(-rate * dt)`: check the "
        "minus sign, and that the rate is per person."
    },
    quantities=binomial_step("gamma"),
)
def binomial_leap(leap: Guarded) -> None:
    for step in (_LARGE, _SMALL):
        _judge_binomial(leap, step)


def _judge_binomial(leap: Guarded, step: _Step) -> None:
    S, I, _, beta, gamma, dt = step
    infections, recoveries = step.moves(leap)
    infected, recovered = binom(S, _risk(step.force * dt)), binom(I, _risk(gamma * dt))

    def slips(n: int, rate: float) -> dict[str, Any]:
        return {
            _NO_DT: binom(n, _risk(rate)),
            "That is the linear risk, rate * dt. Use 1 - exp(-rate * dt).": (binom(n, rate * dt)),
            "exp(-rate * dt) is the chance of staying. The risk is 1 minus that.": (
                binom(n, exp(-rate * dt))
            ),
        }

    same_law(
        infections,
        infected,
        "the number of infections",
        wrong={
            **slips(S, step.force),
            "Everyone is infected. The risk needs the rate for one person, beta * I / N, and "
            "yours is far larger.": {S: 1.0},
            _WRONG_N: binom(S, _risk(beta * I / (S + I) * dt)),
            "Only the S susceptibles are at risk, not all N.": binom(
                step.N, _risk(step.force * dt)
            ),
            "That is the risk from one case. There are I of them.": (
                binom(S, _risk(beta / step.N * dt))
            ),
            _TOO_LATE: _too_late(step, recovered),
        },
    )
    same_law(
        recoveries,
        recovered,
        "the number of recoveries",
        wrong={
            **slips(I, gamma),
            "Everyone recovers. The risk needs the rate per person, gamma, without I.": {I: 1.0},
            _TOO_SOON: _too_soon(step, infected),
        },
    )


@exercise(
    "recover_or_die",
    takes="I, gamma, mu, dt, rng",
    shape=Values(recoveries=int, deaths=int),
    hints=[
        "Make one binomial draw for each of the two questions.",
        "First draw how many of the I cases leave. Then draw how many of those leavers recover. "
        "The deaths need no draw.",
    ],
    code_hints=[
        "`leaving = rng.binomial(I, 1 - np.exp(-(gamma + mu) * dt))`, then "
        "`recoveries = rng.binomial(leaving, ...)`. The rest of the leavers die.",
    ],
    success="Each exit gets its fair share, and nobody leaves twice.",
    errors={ValueError: "A probability must lie between 0 and 1. Check the brackets and signs."},
    quantities={
        "one case's total rate of leaving": "gamma + mu",
        "one case's chance of leaving in the step, by either exit": "1 - np.exp(-(gamma + mu) * dt)",
        "a draw of the number who leave, by either exit": "rng.binomial(I, 1 - np.exp(-(gamma + mu) * dt))",
        "the chance that a leaver recovers": "gamma / (gamma + mu)",
        "the chance that a leaver dies": "mu / (gamma + mu)",
    },
)
def recover_or_die(exits: Guarded) -> None:
    for I, gamma, mu, dt in [(400, 0.9, 0.5, 0.5), (3, 0.3, 0.8, 2.0)]:
        out = exits.sample(_DRAWS, I=I, gamma=gamma, mu=mu, dt=dt)
        risk, share = _risk((gamma + mu) * dt), gamma / (gamma + mu)
        leaving = out["recoveries"] + out["deaths"]
        require(
            leaving.max() < 50 or abs(out["recoveries"] - share * leaving).max() > 1,
            "Which way each leaver goes is a matter of chance too. Don't round their share: make "
            "a second binomial draw.",
        )
        same_law(
            out["recoveries"],
            binom(I, risk * share),
            "the number of recoveries",
            wrong={
                "Recovery is drawn as if it were the only exit, but some of those people would "
                "have died first. Draw how many leave, then share them out.": (
                    binom(I, _risk(gamma * dt))
                ),
                "Recoveries and deaths are the wrong way round.": binom(I, risk - risk * share),
                _NO_DT: binom(I, _risk(gamma + mu) * share),
                "A leaver recovers with probability gamma / (gamma + mu), not gamma.": (
                    binom(I, risk * gamma)
                ),
                "Only those who leave can recover: share out the leavers, not all I cases.": (
                    binom(I, share)
                ),
            },
        )
        same_law(out["deaths"], binom(I, risk - risk * share), "the number of deaths")
        try:
            same_law(leaving, binom(I, risk), "their sum")
        except Wrong as verdict:
            raise Wrong(
                "Each count is right alone, but they are drawn separately, so one person can both "
                f"recover and die. The deaths are the leavers who didn't recover.\n{verdict}"
            ) from None


@exercise(
    "brownian_leap",
    takes=_LEAP,
    shape={"S": float, "I": float, "R": float},
    hints=[
        "Start from `poisson_leap`, and name each flow's mean, its total rate times `dt`.",
        "In place of `rng.poisson(mean)`, take the mean plus its square root times a standard "
        "normal draw. Each flow needs a draw of its own.",
    ],
    code_hints=[
        "`infections = mean + np.sqrt(mean) * rng.standard_normal()`, with "
        "`mean = beta * S * I / N * dt`; and likewise for recoveries.",
    ],
    success="Each flow has its own normal noise, with a Poisson count's mean and variance.",
    quantities={
        **STEP_MEANS,
        "the step's infections, as a mean plus normal noise": f"rng.normal({INFECTION} * dt, np.sqrt({INFECTION} * dt))",
        "the step's recoveries, as a mean plus normal noise": 'rng.normal(gamma * state["I"] * dt, np.sqrt(gamma * state["I"] * dt))',
    },
)
def brownian_leap(leap: Guarded) -> None:
    for step in (_LARGE, _Step(50, 20, 30, beta=0.7, gamma=0.3, dt=0.1)):
        infections, recoveries = step.moves(leap)
        require(
            (infections % 1).any() and (recoveries % 1).any(),
            "Your counts are whole numbers. Use normal noise, and don't round.",
        )
        require(
            infections.all() and recoveries.all(),
            "You have stopped a flow from going below zero. That is a good instinct, but leave it "
            "out for now.",
        )
        S, I, _, beta, _, dt = step
        m, no_N, no_R = step.mean_infections, beta * S * I * dt, beta * S * I / (S + I) * dt
        slips = {_NO_N: _normal(no_N), _WRONG_N: _normal(no_R), **_noise_slips(m, dt)}
        same_law(infections, _normal(m), "the number of infections", slips)
        r = step.mean_recoveries
        same_law(recoveries, _normal(r), "the number of recoveries", _noise_slips(r, dt))
        same_law(
            infections - recoveries,
            norm(m - r, sqrt(m + r)),
            "the change in I",
            wrong={
                "The two flows share one Z. Draw a fresh one for each.": (
                    norm(m - r, abs(sqrt(m) - sqrt(r)))
                )
            },
        )


def _normal(mean: float) -> Any:
    return norm(mean, sqrt(mean))


def _noise_slips(mean: float, dt: float) -> dict[str, Any]:
    spreads = {
        "Your noise goes with dt. It should go with the square root of dt.": sqrt(mean * dt),
        "Your noise has no dt in it. Take the square root of rate * dt.": sqrt(mean / dt),
        "rate * dt is the variance. The noise must go with its square root.": mean,
        "The noise must grow with the rate. Take the square root of rate * dt.": sqrt(dt),
    }
    return {
        _NO_DT: _normal(mean / dt),
        "Z is a normal draw, `rng.standard_normal()`, and not a uniform one.": (
            uniform(mean, sqrt(mean))
        ),
        "That is the noise alone. Add Euler's step, rate * dt.": norm(0, sqrt(mean)),
        **{why: norm(mean, spread) for why, spread in spreads.items()},
    }


@exercise(
    "choose_dt",
    takes="answer_at, tolerance",
    shape=float,
    hints=[
        "Start with `dt = 1`, and keep halving it for as long as the change is too large.",
    ],
    code_hints=[
        "The change is `abs(answer_at(dt) - answer_at(dt / 2))`. Make it the condition of a "
        "`while` loop, and return `dt` after the loop.",
        "`while abs(answer_at(dt) - answer_at(dt / 2)) >= tolerance:` and, indented under it, "
        "`dt = dt / 2`.",
    ],
    success="Your search stops at the first step that halving hardly improves.",
    errors={
        Endless: "Halve the step inside the loop, with `dt = dt / 2`, and work out the change "
        "afresh each time."
    },
    max_lines=10_000,
)
def choose_dt(function: Guarded) -> None:
    def too_high(dt: float) -> float:
        return 0.8 + 0.13 * dt

    def too_low(dt: float) -> float:
        return 500 - 90 * dt

    same_function(
        function,
        _search,
        [
            {"answer_at": too_high, "tolerance": 0.005},
            {"answer_at": too_low, "tolerance": 0.3},
            {"answer_at": too_high, "tolerance": 0.1},
        ],
        wrong={
            "That is the smaller of the two steps that you compared. Return the larger.": (
                lambda **case: _search(**case) / 2
            ),
            "An answer can be too low as well as too high. Take `abs` of the change.": (
                partial(_search, size=lambda change: change)
            ),
            "Start by trying dt = 1 itself.": lambda **case: min(_search(**case), 0.5),
            "Return the step, and not the answer at that step.": (
                lambda **case: case["answer_at"](_search(**case))
            ),
        },
    )


def _search(
    answer_at: Callable[[float], float], tolerance: float, size: Callable[[float], float] = abs
) -> float:
    steps = (0.5**halvings for halvings in range(60))
    return next(dt for dt in steps if size(answer_at(dt) - answer_at(dt / 2)) < tolerance)
