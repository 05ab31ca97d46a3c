"""Exercises of lesson 10: the parts of a particle filter, and what a fit implies."""

from functools import cache
from typing import Any

import numpy as np
from scipy import special, stats

from course_lib.judging import Guarded, Known, Wrong, exercise, require, same_function, same_value


def _chance(report: int, mean: Any, k: float) -> np.ndarray:
    return stats.nbinom.pmf(report, k, k / (k + mean))


@exercise(
    "weigh_particles",
    takes="report, H, rho, k",
    shape=np.ndarray,
    hints=[
        "Nothing is drawn here. You are asking how probable the real report is, for each H.",
        "The two numbers are k, and a probability p = k / (k + m), where m is the mean report. "
        "Arithmetic on an array works on every entry, so you need no loop.",
    ],
    code_hints=[
        "Return `stats.nbinom.pmf(report, k, p)`, where `p` is `k / (k + m)`.",
    ],
    success="Each particle gets the probability of the report. With H = 0, only 0 can be reported.",
    quantities={
        "each particle's mean report": "rho * H",
        "the probability that SciPy's `pmf` takes": "k / (k + rho * H)",
    },
)
def weigh_particles(weigh: Guarded) -> None:
    weights = weigh.raw(report=34, H=np.array([60, 20, 150]), rho=0.5, k=10)
    require(
        not (
            isinstance(weights, np.ndarray) and weights.dtype == float and np.isnan(weights).any()
        ),
        "SciPy gives NaN, not a number, when p isn't between 0 and 1. The last argument of `pmf` "
        "is k / (k + m), with its brackets, and not the mean.",
    )
    same_function(
        weigh,
        lambda report, H, rho, k: _chance(report, rho * H, k),
        [
            {"report": 34, "H": np.array([60, 20, 150]), "rho": 0.5, "k": 10},
            {"report": 0, "H": np.array([0, 3, 40, 9]), "rho": 0.2, "k": 3},
            {"report": 2, "H": np.array([0, 7]), "rho": 0.9, "k": 1.5},
        ],
        wrong={
            "The mean is rho * H: only a share of cases is reported.": (
                lambda report, H, rho, k: _chance(report, H, k)
            ),
            "Return the probabilities themselves, and not their logs.": (
                lambda report, H, rho, k: np.log(_chance(report, rho * H, k))
            ),
            "Don't scale the weights to add up to 1. The filter needs their real size.": (
                lambda report, H, rho, k: (w := _chance(report, rho * H, k)) / w.sum()
            ),
            "p is k / (k + m), and you have 1 minus that.": (
                lambda report, H, rho, k: stats.nbinom.pmf(report, k, 1 - k / (k + rho * H))
            ),
            "`cdf` is the chance of this many or fewer. `pmf` is that of exactly this many.": (
                lambda report, H, rho, k: stats.nbinom.cdf(report, k, k / (k + rho * H))
            ),
        },
    )


@exercise(
    "resample_particles",
    takes="weights, rng",
    shape=list,
    hints=[
        "There are `len(weights)` particles to choose from, and you need as many draws.",
        "Divide the weights by their sum, to make chances that add up to 1.",
    ],
    code_hints=[
        "With `n = len(weights)`, return `rng.choice(n, size=n, p=...)`.",
    ],
    success="On average, each particle is copied in proportion to its weight.",
    errors={
        ValueError: "Divide the weights by their sum, pass them by name as `p=`, and draw with "
        "replacement."
    },
    quantities={
        "the number of particles": "len(weights)",
        "chances in proportion to the weights": "weights / np.sum(weights)",
    },
)
def resample_particles(resample: Guarded) -> None:
    first = resample.raw(weights=np.array([0.2, 0.5, 0.3]))
    require(
        not isinstance(first, int | np.integer),
        "That is one position. Use `size=` to draw as many as there are weights.",
    )
    # Only the mean number of copies is judged, so that schemes with less noise pass too.
    for weights in np.array([0.02, 0.3, 0.07, 0.11]), np.array([3.0, 0.0, 1.0, 0.5, 0.0, 2.0]):
        n, draws = len(weights), resample.sample(4000, weights=weights)
        for chosen in draws:
            require(chosen.shape == (n,), f"Return {n} positions, as many as there are weights.")
        chosen = np.array(draws)
        require(
            not np.isin(chosen, weights).all(),
            "Those are the chosen weights. Return their positions: choose from `len(weights)`.",
        )
        require(
            np.isin(chosen, np.arange(n)).all(), f"Positions are whole numbers from 0 to {n - 1}."
        )
        copies = (chosen[:, :, None] == np.arange(n)).sum(axis=1)
        require(
            not np.all(copies == 1),
            "Every particle is kept just once, so nothing changes. Draw with replacement.",
        )
        seen, due = copies.mean(axis=0) / n, weights / weights.sum()
        require(
            not np.allclose(seen, 1 / n, atol=0.03),
            "Every particle is equally likely to be chosen. Pass the chances as `p=`.",
        )
        excess = abs(seen - due) - 6 * np.sqrt(due * (1 - due) / (len(draws) * n))
        worst = excess.argmax()
        require(
            excess[worst] <= 0,
            f"Position {worst} has {due[worst]:.1%} of the weight, but was chosen "
            f"{seen[worst]:.1%} of the time.",
        )
    require(
        not isinstance(first, tuple) and np.asarray(first).dtype.kind in "iu",
        "Your positions are right, but can't be used to index an array, as the next cell does. "
        "Return an array of integers.",
    )


@cache
def _exact_terms(
    reports: tuple[int, ...], learn: bool, late: bool = False, **params: float
) -> np.ndarray:
    """Each week's term of the log-likelihood in a tiny town.

    Without `learn` it never resamples, and if `late` it takes the mean weight after resampling.
    """
    susceptible = round(params["eta"] * params["N"])
    people = susceptible + 1
    S, I = np.array([(s, i) for s in range(people) for i in range(people + 1 - s)]).T
    infections, recoveries = S[:, None] - S, (S + I)[:, None] - (S + I)  # from row to column
    risk = -np.expm1(-params["beta"] * I / params["N"] / 7)
    day = stats.binom.pmf(infections, S[:, None], risk[:, None])
    day *= stats.binom.pmf(recoveries, I[:, None], -np.expm1(-params["mu_IR"] / 7))
    week = np.linalg.matrix_power(day, 7)
    law, terms = 1.0 * ((susceptible == S) & (I == 1)), []
    for report in reports:
        weights = _chance(report, params["rho"] * recoveries.clip(0), params["k"])
        weighed = law @ (week * weights)
        mean = (law @ (week * weights**2)).sum() / weighed.sum() if late else weighed.sum()
        terms.append(np.log(mean))
        law = weighed / weighed.sum() if learn else law @ week
    return np.array(terms)


@exercise(
    "particle_filter",
    takes="reports, params, particles, rng",
    shape=float,
    hints=[
        "Start a total at 0. Then `for report in reports:` advance, weigh, add to the total and "
        "resample, in that order. Return the total after the loop.",
    ],
    code_hints=[
        'The weights are `weigh(report, swarm["H"], params["rho"], params["k"])`. If their sum is '
        "0, return `-np.inf`. Otherwise add `np.log(weights.mean())` to the total.",
        "The loop begins with `swarm = advance(swarm, params, rng)` and ends with "
        "`swarm = select(swarm, resample(weights, rng))`.",
    ],
    success="In a town small enough to work out exactly, your filter gives the right likelihood.",
    errors={
        ValueError: "If every weight is 0, return `-np.inf` before you try to resample.",
        IndexError: "There needn't be 42 reports. Loop with `for report in reports:`.",
    },
)
def particle_filter(run: Guarded) -> None:
    particles = 500
    village = {"beta": 3.0, "mu_IR": 0.8, "eta": 0.75, "rho": 0.8, "k": 10, "N": 12}
    hamlet = {"beta": 2.0, "mu_IR": 0.5, "eta": 0.6, "rho": 0.6, "k": 2, "N": 10}
    for reports, params in [((1, 3, 3, 1), village), ((0, 2, 1), hamlet)]:
        logs = run.sample(60, reports=np.array(reports), params=params, particles=particles)
        require(
            np.isfinite(logs).all(),
            "These reports are possible, but your answer is infinite. Advance the swarm before you "
            "weigh it, and keep the result. Take the log of the mean weight, not the mean of the "
            "logs, and give up only when every weight is 0.",
        )
        terms, extra = _exact_terms(reports, True, **params), len(reports) * np.log(particles)
        seen, right = logs.mean(), terms.sum()
        allowed = 0.46 / np.sqrt(
            logs.size
        )  # over six standard errors, with room for the log's bias
        if abs(seen - right) < allowed:
            continue
        mistakes = {
            "The particles never learn from the reports. Resample each week, and keep the result: "
            "`swarm = select(...)`.": _exact_terms(reports, False, **params).sum(),
            "You take the mean weight after resampling, when the heavy particles have been "
            "copied. Take it before.": _exact_terms(reports, True, True, **params).sum(),
            "Use the mean of the weights, and not their sum.": right + extra,
            "Take the mean of the weights as `weigh` gives them, before any scaling.": -extra,
            "That is the likelihood. Return its log.": np.exp(right),
            "Add up the logs of the mean weights, and not the means.": np.exp(terms).sum(),
            "That is the first week alone. `return` comes after the loop.": terms[0],
            "That is the last week alone. Add each week's term to the total.": terms[-1],
            "Use the natural log, `np.log`.": right / np.log(10),
            "A sum starts at 0, and not at 1.": right + 1,
            "The sign is wrong: the log of a probability is negative.": -right,
        }
        why = min(mistakes, key=lambda each: abs(seen - mistakes[each]))
        found = (
            f"In this tiny town your filter gives about {seen:.2f}, and the exact "
            f"log-likelihood is {right:.2f}."
        )
        if abs(seen - mistakes[why]) < allowed:
            raise Known(why, found)
        require(
            seen <= 0,
            f"{found} The log of a chance can't be above 0, so what you take the log of is too "
            "large to be a mean of the weights.",
        )
        raise Wrong(
            f"{found} See that you use every report, weigh by H, take each value from `params`, "
            "and take the mean weight before you resample."
        )
    require(
        run(reports=np.array([1, 1, 0]), params={**hamlet, "beta": 0.0}, particles=200) == -np.inf,
        "One case can't be reported in two different weeks. If all weights are 0, give `-np.inf`.",
    )


@exercise(
    "log_mean_exp",
    takes="logs",
    shape=float,
    hints=[
        "Without the trap, you would undo the logs, take the mean, and take the log again.",
        "Subtract the largest of the logs from them all first, and add it back at the end.",
    ],
    code_hints=[
        "Let `top = logs.max()`. Then `np.exp(logs - top)` is each likelihood divided by the "
        "largest, which is safe.",
        "Take the log of the mean of those, and add `top` to undo the division.",
    ],
    success="You average the likelihoods, even those too small for the computer to hold.",
    quantities={
        "the largest of the logs": "np.max(logs)",
        "each likelihood as a share of the largest": "np.exp(logs - np.max(logs))",
    },
)
def log_mean_exp(function: Guarded) -> None:
    def right(logs: np.ndarray) -> float:
        return special.logsumexp(logs) - np.log(len(logs))

    same_function(
        function,
        right,
        [{"logs": np.array([-104.0, -107.5, -103.2])}, {"logs": np.array([-2001.0, -2000, -5000])}],
        wrong={
            "That comes to the mean of the logs. The mean must be taken of the likelihoods, after "
            "`np.exp` and before `np.log`.": lambda logs: logs.mean(),
            "Take the mean of the likelihoods, and not their sum.": (
                lambda logs: special.logsumexp(logs)
            ),
            "Add the largest log back at the end.": lambda logs: right(logs) - logs.max(),
            "`np.exp` has overflowed. Subtract the largest log, so that none is above 0.": (
                lambda logs: logs.min() + np.log(np.mean(np.exp(logs - logs.min())))
            ),
            "The likelihoods have rounded to 0. Subtract the largest log before `np.exp`.": (
                lambda logs: np.log(np.mean(np.exp(logs)))
            ),
        },
    )


@exercise(
    "implied_by_fit",
    shape={"R0": float, "cases": float, "years": float},
    hints=[
        'The answer has the form `{"R0": ..., "cases": ..., "years": ...}`, and you can read a '
        'value with `reference["rho"]`.',
        "R0 is beta times the mean infectious period. The reports are a share rho of the cases.",
        "The number susceptible at week 0 is eta * N. Divide it by a year's births.",
    ],
    success="Now hold each of those numbers against what you know of measles.",
)
def implied_by_fit(answer: dict[str, float]) -> None:
    beta, eta, rho = 3.62925, 0.612564, 0.055694
    mistakes = {
        "R0": {
            "That is R0 * eta. R0 is for a town where everyone is susceptible.": beta * eta / 2,
            "The mean infectious period is 1 / mu_IR, so divide by mu_IR.": beta * 2,
        },
        "cases": {
            "There are more cases than reports: divide by rho.": 521 * rho,
            'That rounds rho to 0.06. Use `reference["rho"]`.': 521 / 0.06,
        },
        "years": {
            "That is the whole town. Only a share eta was susceptible.": 38_000 / 737,
            "Count everyone who was susceptible, and not only the cases.": 521 / rho / 737,
        },
    }
    stepped = beta / 7 / -np.expm1(-2 / 7)  # right too: it allows for the daily steps
    r0 = stepped if abs(answer["R0"] / stepped - 1) < 0.02 else beta / 2
    for name, right in {"R0": r0, "cases": 521 / rho, "years": eta * 38_000 / 737}.items():
        same_value(answer[name], right, f'your "{name}"', mistakes[name], rtol=0.025)
