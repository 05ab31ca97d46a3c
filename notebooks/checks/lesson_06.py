"""Exercises of lesson 06: the chain binomial, with births, and its likelihood."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np
from scipy import stats

from course_lib.judging import Endless, Guarded, Values, exercise, require, same_function, same_law

_BAD_RISK = "The risk must lie between 0 and 1: it is 1 - exp(-beta * I / N), with both minuses."

# Made once, since a diagnosis runs each judge hundreds of times.
binom, poisson = map(cache, (stats.binom, stats.poisson))


def _risk(r0: float, I: Any, N: float) -> Any:
    return -np.expm1(-r0 * I / N)


@exercise(
    "generation_step",
    takes="S, I, N, beta, rng",
    shape=Values(S=int, I=int),
    hints=[
        "There is one draw: how many of the S susceptibles are infected. Give it a name.",
        "Each susceptible's risk is `1 - np.exp(-beta * I / N)`. Those infected leave S, and they "
        "are the whole of the next I.",
    ],
    code_hints=[
        "`cases = rng.binomial(S, risk)`, then `return S - cases, cases`.",
    ],
    success="The new cases are binomial with the right risk, and they replace the old ones.",
    errors={ValueError: _BAD_RISK},
    quantities={
        "the force of infection": "beta * I / N",
        "one susceptible's risk in a generation": "1 - np.exp(-beta * I / N)",
        "a binomial draw of the new cases": "rng.binomial(S, 1 - np.exp(-beta * I / N))",
    },
)
def generation_step(step: Guarded) -> None:
    for S, I, N, beta in [(700, 120, 1000, 2.5), (6, 2, 11, 1.8)]:
        out = step.sample(5_000, S=S, I=I, N=N, beta=beta)
        risk = _risk(beta, I, N)
        lost = S - out["S"]
        require(lost.any(), "S never changes. The new cases must leave it.")
        require(
            (out["I"] != I + lost).any(),
            "The old cases are still in I. They all recover, so the next I is the new cases alone.",
        )
        require(
            (out["I"] == lost).all(),
            "The next I isn't the number who left S. Draw once, and use that number for both.",
        )
        same_law(
            out["I"],
            binom(S, risk),
            "the next I",
            wrong={
                "Either you return I before S, or your risk is the chance of escaping, "
                "exp(-beta * I / N), where it should be 1 minus that.": binom(S, 1 - risk),
                "Everyone is infected. The rate for one person is beta * I / N, and yours is far "
                "larger.": {S: 1.0},
                "beta * I / N is a rate. Turn it into a risk, with 1 - exp(-rate).": (
                    binom(S, beta * I / N)
                ),
                "That is the Poisson leap, which can infect more people than there are. Draw a "
                "binomial.": poisson(beta * S * I / N),
                "That is the risk from one case. There are I of them.": (
                    binom(S, _risk(beta, 1, N))
                ),
                "Divide by the N that you are given, which includes the immune.": (
                    binom(S, _risk(beta, I, S + I))
                ),
                "Only the S susceptibles are at risk, not all N.": binom(N, risk),
            },
        )


@exercise(
    "to_generations",
    takes="beta, gamma",
    shape=Values(step=float, beta=float),
    hints=[
        "One step is one mean infectious period. How long is that, at a recovery rate of gamma?",
        "A case makes `beta` infectious contacts a day. How many does she make in a whole step?",
    ],
    code_hints=[
        "The step is `1 / gamma` days. Multiply the daily beta by it, and return both.",
    ],
    success="The step is 1 / gamma, and the chain binomial's beta is beta / gamma, which is R0.",
    quantities={
        "the mean infectious period, in days": "1 / gamma",
        "the rate of infectious contacts per generation": "beta / gamma",
    },
)
def to_generations(function: Guarded) -> None:
    same_function(
        function,
        lambda beta, gamma: (1 / gamma, beta / gamma),
        [{"beta": 0.6, "gamma": 0.25}, {"beta": 1.1, "gamma": 0.08}],
        wrong={
            "That beta is still per day. A generation lasts many days.": (
                lambda beta, gamma: (1 / gamma, beta)
            ),
            "Multiply beta by the length of the step, which is 1 / gamma and not gamma.": (
                lambda beta, gamma: (1 / gamma, beta * gamma)
            ),
            "gamma is a rate. The mean infectious period is 1 / gamma.": (
                lambda beta, gamma: (gamma, beta / gamma)
            ),
            "Return the step first, and then beta.": lambda beta, gamma: (beta / gamma, 1 / gamma),
        },
    )


@exercise(
    "cases_with_births",
    takes="S, I, N, r0, births, generations, rng",
    shape=list,
    hints=[
        "Start a list with the first I in it. Then loop, appending each new I.",
        "Each time round, take a step, keeping both of its results, and then add the births to S.",
    ],
    code_hints=[
        "Inside `for _ in range(generations):` write `S, I = generation_step(S, I, N, r0, rng)`, "
        "then `S = S + births`, then `cases.append(I)`.",
    ],
    success="Births join the susceptibles after each generation's infections.",
    errors={ValueError: _BAD_RISK, Endless: "Use a `for` loop over `range(generations)`."},
    quantities={
        "one pass for each generation": "range(generations)",
        "S with this step's babies added": "S + births",
    },
)
def cases_with_births(function: Guarded) -> None:
    for S, I, N, r0, births in [(60, 25, 150, 4.0, 30), (5, 1, 20, 3.0, 4)]:
        lists = function.sample(4_000, S=S, I=I, N=N, r0=r0, births=births, generations=3)
        for cases in lists:
            require(
                cases.shape == (4,),
                f"Your list has {cases.size} entries, but 3 generations need 4: the first I, and "
                "one for each step, even after the cases reach zero.",
            )
            require(cases[0] == I, f"Your list doesn't start with the first cases, I = {I}.")
        laws = partial(_laws_of_cases, S, I, r0)
        right = laws((N,) * 3, (0, births, births))
        mistakes = {
            "The births never reach S. Add them in every step, with `S = S + births`.": (
                laws((N,) * 3, (0, 0, 0))
            ),
            "Your babies arrive before the step's infections. Add them afterwards.": (
                laws((N,) * 3, (births,) * 3)
            ),
            "Keep N fixed: each birth replaces someone who has died.": (
                laws((N, N + births, N + 2 * births), (0, births, births))
            ),
        }
        for g, column in enumerate(np.array(lists, dtype=int).T[1:]):
            wrong = {why: each[g] for why, each in mistakes.items()}
            wrong["The births are counted as cases. They join S, not I."] = np.append(
                np.zeros(births), right[g]
            )
            wrong[
                "Every susceptible is infected. Check the order of the arguments in "
                "`generation_step(S, I, N, r0, rng)`."
            ] = np.append(np.zeros(S), 1)
            if g:
                wrong["Every step starts from the first I. Keep the new S and I each time."] = (
                    binom(S + births, _risk(r0, I, N))
                )
            same_law(column, right[g], f"the cases in generation {g + 1}", wrong)


@cache
def _laws_of_cases(
    S: int, I: int, r0: float, populations: tuple[int, ...], arrivals: tuple[int, ...]
) -> list[np.ndarray]:
    """The law of I after each step, given that step's N and the births that come just before it."""
    counts = np.arange(max(S + sum(arrivals), I) + 1)
    chance = np.zeros((counts.size, counts.size))  # of each S and I
    chance[S, I] = 1
    laws = []
    for N, born in zip(populations, arrivals, strict=True):
        before, chance = np.roll(chance, born, axis=0), np.zeros_like(chance)
        for s in np.flatnonzero(before.any(axis=1)):
            k, cases = counts[: s + 1], np.flatnonzero(before[s])
            chance[s - k, k] += (
                stats.binom.pmf(k[:, None], s, _risk(r0, cases, N)) @ before[s, cases]
            )
        laws.append(chance.sum(axis=0))
    return laws


def _log_likelihood(r0: Any, cases: list[int], S: int, N: int) -> Any:
    I = np.array(cases)
    at_risk = S + I[0] - I[:-1].cumsum()
    return stats.binom.logpmf(I[1:], at_risk, _risk(r0, I[:-1], N)).sum(axis=-1)


@exercise(
    "chain_log_likelihood",
    takes="r0, cases, S, N",
    shape=float,
    hints=[
        "Keep a running total, starting at 0, and add one log-probability for each step.",
        "In step g, `cases[g]` sets the risk, and `cases[g + 1]` of the S susceptibles are "
        "infected. Afterwards, take those new cases out of S.",
    ],
    code_hints=[
        "In the loop: `risk = 1 - np.exp(-r0 * cases[g] / N)`, then add "
        "`stats.binom.logpmf(cases[g + 1], S, risk)` to the total, then `S = S - cases[g + 1]`.",
    ],
    success="You add up the log of each step's binomial probability, with S falling as it should.",
    errors={IndexError: "The last entry has no next one: loop over `range(len(cases) - 1)`."},
    quantities={
        "one pass for each step between entries": "range(len(cases) - 1)",
        "one susceptible's risk from generation g": "1 - np.exp(-r0 * cases[g] / N)",
        "the number still susceptible after the step": "S - cases[g + 1]",
    },
)
def chain_log_likelihood(function: Guarded) -> None:
    def terms(gone: Callable[[np.ndarray], Any], r0: float, cases: Any, S: int, N: int) -> Any:
        """Each step's log-probability, where gone(cases) have left S before each step."""
        I = np.array(cases)
        return stats.binom.logpmf(I[1:], S - gone(I), _risk(r0, I[:-1], N))

    def summed(gone: Callable[[np.ndarray], Any]) -> Callable[..., float]:
        return lambda **case: terms(gone, **case).sum()

    steps = partial(terms, lambda I: I[:-1].cumsum() - I[0])
    right = _log_likelihood
    same_function(
        function,
        right,
        [
            {"r0": 1.8, "cases": [2, 5, 9, 4, 0], "S": 40, "N": 50},
            {"r0": 3.1, "cases": [1, 4, 11], "S": 70, "N": 90},
        ],
        wrong={
            "S never falls. Take each step's new cases out of it.": summed(lambda I: 0),
            "S falls too soon. Those at risk in a step include the ones it infects.": (
                summed(lambda I: I[1:].cumsum())
            ),
            "The first cases were never in S. After each step, take out `cases[g + 1]`.": (
                summed(lambda I: I[:-1].cumsum())
            ),
            "S loses the wrong generation. After each step, take out `cases[g + 1]`.": (
                summed(lambda I: I[:-1].cumsum() - I[:-1])
            ),
            "The last step is missing. It counts even when it has no cases.": (
                lambda **case: steps(**case)[:-1].sum()
            ),
            "That is the likelihood itself. Return its logarithm.": (
                lambda **case: np.exp(right(**case))
            ),
            "You are adding probabilities. Add their logarithms, with `logpmf`.": (
                lambda **case: np.exp(steps(**case)).sum()
            ),
            "You add the probabilities and then take the log. They multiply, so take the log of "
            "each, and then add.": lambda **case: np.log(np.exp(steps(**case)).sum()),
            "The sign is reversed. The log of a probability is negative.": (
                lambda **case: -right(**case)
            ),
        },
    )


@exercise(
    "recover_r0",
    takes="cases, S, N, grid",
    shape=Values(best=float, low=float, high=float),
    hints=[
        "Loop over the grid, and collect the log-likelihoods in a list. Then make it an array.",
        "The grid plays the part of `ages` above, and the log-likelihoods that of `scores`. Keep "
        "the values whose log-likelihood is at least the highest minus 1.92.",
    ],
    code_hints=[
        "With the array called `heights`: `plausible = grid[heights >= heights.max() - 1.92]`. "
        "Return `grid[heights.argmax()]`, `plausible.min()` and `plausible.max()`.",
    ],
    success="You find the top of the likelihood, and the values within 1.92 of it.",
)
def recover_r0(function: Guarded) -> None:
    def search(
        cases: list[int], S: int, N: int, grid: np.ndarray, drop: float = 1.92, part: str = "r0"
    ) -> tuple[float, ...]:
        heights = _log_likelihood(grid[:, None], cases, S, N)
        near = np.flatnonzero(heights >= heights.max() - drop)
        values = {"r0": grid, "position": np.arange(grid.size), "height": heights}[part]
        return tuple(values[[heights.argmax(), near[0], near[-1]]])

    def near_the_best(grid: np.ndarray, **case: Any) -> tuple[float, ...]:
        best = search(grid=grid, **case)[0]
        return best, *grid[abs(grid - best) <= 1.92][[0, -1]]

    same_function(
        function,
        search,
        [
            {"cases": [2, 5], "S": 40, "N": 50, "grid": np.array([1.0, 1.5, 3, 4.5, 6, 9])},
            {"cases": [2, 5, 9, 4, 0], "S": 40, "N": 50, "grid": np.linspace(0.5, 3.5, 151)},
            {"cases": [1, 4, 11], "S": 70, "N": 90, "grid": np.linspace(1, 8, 141)},
        ],
        wrong={
            "The drop is 1.92, which is 1.96 squared and halved.": partial(search, drop=1.96),
            "The drop is 1.92. You have used twice that.": partial(search, drop=3.84),
            "Your best value is a position. Return the R0 there, as in `grid[position]`.": (
                lambda **case: (search(**case, part="position")[0], *search(**case)[1:])
            ),
            "Your best value is a log-likelihood. Return the R0 that gives it.": (
                lambda **case: (search(**case, part="height")[0], *search(**case)[1:])
            ),
            "Those are the ends of the whole grid. Keep only the values whose log-likelihood is "
            "at least the highest minus 1.92.": partial(search, drop=np.inf),
            "The 1.92 is a drop in the log-likelihood, and not a distance in R0.": near_the_best,
            "Return the best value first, and then the two ends.": (
                lambda **case: tuple(sorted(search(**case)))
            ),
        },
    )
