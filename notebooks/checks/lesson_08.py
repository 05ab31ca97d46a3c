"""Exercises of lesson 08: an estimator and its test, a model check, and a forecast."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from scipy import stats

from course_lib import Result, models, theory
from course_lib.judging import (
    Endless,
    Guarded,
    Known,
    Values,
    exercise,
    require,
    same_function,
    same_law,
)

# Made once, since a diagnosis runs each judge hundreds of times.
binom, norm = map(cache, (stats.binom, stats.norm))


def _estimator(
    events: Callable[..., Any] = lambda S, I: S[0] - S[-1],
    exposure: Callable[..., Any] = lambda S, I, N: np.trapezoid(S * I / N),
    margin: Callable[..., Any] = lambda n, X: 1.96 * np.sqrt(n) / X,
) -> Callable[..., Any]:
    """The lesson's estimator, or one with a part replaced."""

    def estimate(S: np.ndarray, I: np.ndarray, N: int) -> tuple[float, float, float]:
        n, X = events(S, I), exposure(S, I, N)
        return n / X, n / X - margin(n, X), n / X + margin(n, X)

    return estimate


@exercise(
    "estimate_beta",
    takes="S, I, N",
    shape=Values(estimate=float, low=float, high=float),
    hints=[
        "Work out two numbers first: the infections n, and the exposure X.",
        "n is how far S has fallen. X is `np.trapezoid` of the array of S I / N.",
    ],
    code_hints=[
        "With `n = S[0] - S[-1]` and `X = np.trapezoid(S * I / N)`, the low end is "
        "`(n - 1.96 * np.sqrt(n)) / X`. Return the estimate, then the low end, then the high.",
    ],
    success="Your estimate is infections over exposure, with the usual interval round it.",
    quantities={
        "the number of infections, n": "S[0] - S[-1]",
        "the exposure, X": "np.trapezoid(S * I / N)",
        "the standard error of n": "np.sqrt(S[0] - S[-1])",
        "the standard error of the estimate": "np.sqrt(S[0] - S[-1]) / np.trapezoid(S * I / N)",
        "the estimate": "(S[0] - S[-1]) / np.trapezoid(S * I / N)",
        "the interval's low end": "(S[0] - S[-1] - 1.96 * np.sqrt(S[0] - S[-1])) / np.trapezoid(S * I / N)",
        "the interval's high end": "(S[0] - S[-1] + 1.96 * np.sqrt(S[0] - S[-1])) / np.trapezoid(S * I / N)",
    },
)
def estimate_beta(function: Guarded) -> None:
    same_function(
        function,
        _estimator(),
        [
            {"S": np.array([90, 86, 77, 65]), "I": np.array([4, 7, 13, 20]), "N": 120},
            {"S": np.array([45, 39, 36, 35, 35]), "I": np.array([5, 8, 6, 2, 1]), "N": 50},
            {"S": np.array([45, 45, 45]), "I": np.array([2, 1, 0]), "N": 50},
        ],
        wrong={
            "The change in I is infections less recoveries. Count the fall in S.": _estimator(
                events=lambda S, I: I[-1] - I[0]
            ),
            "The first cases and the immune were never in S. Count the fall from `S[0]`.": (
                lambda S, I, N: _estimator(events=lambda S, I: N - S[-1])(S, I, N)
            ),
            "The exposure is the total of S * I / N, and not of I alone.": _estimator(
                exposure=lambda S, I, N: np.trapezoid(I)
            ),
            "Use 1.96 standard errors, and not 2.": _estimator(
                margin=lambda n, X: 2 * np.sqrt(n) / X
            ),
            "The exposure is missing its `/ N`.": _estimator(
                exposure=lambda S, I, N: np.trapezoid(S * I)
            ),
            "A plain sum counts one day too many: 4 counts span only 3 days. Use `np.trapezoid`.": (
                _estimator(exposure=lambda S, I, N: np.sum(S * I / N))
            ),
            "Average each day's start and end, with `np.trapezoid`.": _estimator(
                exposure=lambda S, I, N: np.sum((S * I / N)[:-1])
            ),
            "Divide the margin by the exposure too. It needs brackets: `(n - margin) / X`.": (
                _estimator(margin=lambda n, X: 1.96 * np.sqrt(n))
            ),
            "A 95% interval reaches 1.96 standard errors each way.": _estimator(
                margin=lambda n, X: np.sqrt(n) / X
            ),
        },
        rtol=1e-4,  # 1.96 may be given to more places
    )


@exercise(
    "bias_and_coverage",
    takes="estimates, lows, highs, true_value",
    shape=Values(bias=float, coverage=float),
    hints=[
        "An interval covers the truth if its low end is below it and its high end is above it.",
        "Make an array of True and False, one for each interval. Its mean is the share True.",
    ],
    code_hints=[
        "The array is `(lows <= true_value) & (true_value <= highs)`, and the bias is "
        "`np.mean(estimates) - true_value`.",
    ],
    success="You can now put a number on any estimator's bias and coverage.",
    quantities={
        "the bias": "np.mean(estimates) - true_value",
        "a mask of the intervals that hold the truth": "(lows <= true_value) & (true_value <= highs)",
        "the coverage": "np.mean((lows <= true_value) & (true_value <= highs))",
    },
)
def bias_and_coverage(function: Guarded) -> None:
    def summary(
        bias: Callable[..., Any] = np.mean,
        coverage: Callable[..., Any] = lambda under, over: np.mean(under & over),
    ) -> Callable[..., Any]:
        return lambda estimates, lows, highs, true_value: (
            bias(estimates - true_value),
            coverage(lows <= true_value, true_value <= highs),
        )

    estimates = np.array([0.1, 0.35, 0.42, 0.5, 0.57, 0.9, 0.22, 0.46])
    ends = {
        "estimates": estimates,
        "lows": (estimates - 0.11).round(2),
        "highs": (estimates + 0.16).round(2),
    }
    same_function(
        function,
        summary(),
        [{**ends, "true_value": 0.5}, {**ends, "true_value": 0.2}],
        wrong={
            "The bias is the mean estimate minus the truth, in that order.": summary(
                bias=lambda errors: -np.mean(errors)
            ),
            "Keep the errors' signs: in a bias, too high and too low cancel.": summary(
                bias=lambda errors: np.mean(abs(errors))
            ),
            "A bias has a sign, which says whether the estimates are too high or too low.": summary(
                bias=lambda errors: abs(np.mean(errors))
            ),
            "That counts the intervals. Divide by how many there are.": summary(
                coverage=lambda under, over: np.sum(under & over)
            ),
            "That is a percentage. Return the coverage as a share.": summary(
                coverage=lambda under, over: 100 * np.mean(under & over)
            ),
            "That is the share of intervals that miss.": summary(
                coverage=lambda under, over: 1 - np.mean(under & over)
            ),
            "Every interval counts as a hit. It is one only if `true_value` is both above its low "
            "end and below its high end.": summary(
                coverage=lambda under, over: np.mean(under | over)
            ),
        },
    )


@exercise(
    "simulated_statistics",
    takes="data, statistic, runs, rng",
    shape=list,
    hints=[
        "Fit once. Then loop `runs` times, making a new data set and keeping its statistic.",
        "Each data set has `len(data)` values, from a normal with the data's mean and s.d.",
    ],
    code_hints=[
        "Inside the loop: `fake = rng.normal(data.mean(), data.std(), size=len(data))`, then "
        "`results.append(statistic(fake))`.",
    ],
    success="Each value is the statistic of a fresh data set from the fitted normal.",
    quantities={
        "the size of the real data set": "len(data)",
        "the data's mean": "data.mean()",
        "the data's standard deviation": "data.std()",
        "a data set drawn from the fitted normal": "rng.normal(data.mean(), data.std(), len(data))",
    },
)
def simulated_statistics(function: Guarded) -> None:
    data = np.resize([1.0, 2.0, 8.0, 9.0, 10.0], 400)  # enough that n - 1 for n makes no odds
    calls = []

    def size(values: np.ndarray) -> int:
        calls.append(values)
        return np.size(values)

    sizes = function(data=data, statistic=size, runs=7)
    require(
        bool(calls),
        "You never call `statistic`. Use it on each simulated data set, as `statistic(x)`, so that "
        "your function serves for any statistic.",
    )
    require(
        sizes.shape == (7,),
        f"With runs=7 your list should hold 7 numbers, but it holds {sizes.size}. Append one "
        "statistic for each simulated data set, and return after the loop.",
    )
    require(
        (sizes == len(data)).all(),
        "Give `statistic` a whole simulated data set each time, as large as the real one: "
        "`size=len(data)`.",
    )

    def first_value(values: np.ndarray) -> float:
        return values[0]

    for each in (data, 0.1 * data[:300] - 3):
        values = np.concatenate(function.sample(500, data=each, statistic=first_value, runs=20))
        require(
            not np.isin(values, each).all(),
            "Those are statistics of the real values. Draw new ones from the fitted normal.",
        )
        require(np.ptp(values[:20]) > 0, "Every run has the same data set. Draw inside the loop.")
        mean, sd = each.mean(), each.std()
        same_law(
            values,
            norm(mean, sd),
            "a simulated value",
            wrong={
                "That is the standard normal. Give it the data's mean and s.d.": norm(0, 1),
                "`rng.normal` takes the standard deviation, not the variance.": (norm(mean, sd**2)),
                "Use the standard deviation of the data, not the standard error of their mean.": (
                    norm(mean, sd / np.sqrt(len(each)))
                ),
            },
        )
    runs, error = 20, data.std() / np.sqrt(len(data))
    same_law(
        [means[-1] for means in function.sample(100, data=data, statistic=np.mean, runs=runs)],
        norm(data.mean(), error),
        "the mean of the last data set",
        wrong={
            "Each data set is fitted to the one before, so they drift. Fit every one to the real "
            "data, and give the simulated values a name of their own.": (
                norm(data.mean(), error * np.sqrt(runs))
            )
        },
    )


@exercise(
    "forecast_with_uncertainty",
    takes="state, n, exposure, gamma, times, runs, rng",
    shape=list,
    hints=[
        "It takes two steps: draw an array of betas, one for each run, and then call `simulate`.",
        "The gamma distribution's shape is `n` and its scale is `1 / exposure`. The parameters are "
        'a dict: `{"beta": betas, "gamma": gamma}`.',
    ],
    code_hints=[
        "After `betas = rng.gamma(n, 1 / exposure, size=runs)`, call "
        "`out = simulate(models.SIR, state, params, times, runs=runs, seed=rng)`.",
    ],
    success="Your forecast carries both chance and the uncertainty in beta.",
    errors={Endless: "It needs no loop: one call of `simulate` does all the runs."},
    quantities={
        "a beta for each run, from the lesson's gamma distribution": "rng.gamma(n, 1 / exposure, runs)",
    },
)
def forecast_with_uncertainty(function: Guarded) -> None:
    # Each case isolates one flow. That needs few runs, so one `simulate` for each is quick enough.
    _judge_recoveries(function)
    _judge_infections(function)


def _judge_recoveries(function: Guarded) -> None:
    state, gamma, runs = {"S": 0, "I": 400, "R": 50}, 0.4, 100
    case = {"state": state, "n": 12, "exposure": 20.0, "gamma": gamma, "times": [0, 1, 2]}
    require(
        not isinstance(function.raw(**case, runs=2), Result),
        "That is everything that `simulate` gives. Pick out the number infectious.",
    )
    ill, again = (function(**case, runs=runs) for _ in range(2))
    require(
        ill.shape == (runs, 3),
        'Your result has the wrong shape. Return all of `out["I"]`: a row for each of the '
        "`runs`, and a column for each time.",
    )
    require((ill[:, 0] == state["I"]).all(), 'Start from `state`, and return `out["I"]`.')
    require((ill != again).any(), "Every call has the same luck. Give `simulate` `seed=rng`.")
    same_law(
        again[:, 2],
        binom(state["I"], np.exp(-2 * gamma)),
        "I on day 2",
        wrong={
            "Use the `gamma` that you are given, and not the college's 0.25.": (
                binom(state["I"], np.exp(-2 * 0.25))
            )
        },
    )


def _judge_infections(function: Guarded) -> None:
    state, n, exposure, day = {"S": 300, "I": 100}, 12, 20.0, 2
    (ill,) = function.sample(
        1, state={**state, "R": 0}, n=n, exposure=exposure, gamma=0.0, times=[0, day], runs=1_200
    )
    infected = ill[:, -1] - state["I"]
    require(
        infected.min() < state["S"] - 10,
        "Your betas are far too large. `rng.gamma` takes a scale, which is `1 / exposure`.",
    )
    require(
        infected.std() > 0.18 * infected.mean() or not 0 < infected.mean() < 220,
        "Your runs are too alike, as if they shared one beta: the estimate itself, or a single "
        "draw. Draw one for each run, with `size=runs`.",
    )
    if infected.std() > 0.7 * infected.mean():
        raise Known(
            "Your betas vary far too much. The gamma's shape is the number of infections, `n`, "
            "and comes first; its scale is `1 / exposure`."
        )
    same_law(ill[:, -1], _law_of_cases(*state.values(), n, exposure, day), f"I on day {day}")


@cache
def _law_of_cases(S: int, I: int, n: int, exposure: float, day: int) -> np.ndarray:
    # Without recovery, doubling beta is the same as doubling the time, so one solution serves.
    betas = np.linspace(0.02, 2.4, 120)
    laws = theory.forward_equations(models.SI, {"S": S, "I": I}, {"beta": 1}, betas * day)
    weights = stats.gamma.pdf(betas, n, scale=1 / exposure)
    return np.average(laws.marginal("I"), axis=0, weights=weights)
