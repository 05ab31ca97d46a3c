"""Exercises of lesson 15: households, with infection from outside and at home."""

from collections.abc import Callable
from functools import cache
from math import comb
from typing import Any

import numpy as np
from scipy import stats

from course_lib import theory
from course_lib.judging import Endless, Guarded, exercise, same_function, same_law

_SWAPPED = "q_out and q_home have changed places."
_exact = cache(theory.household_law)


@cache
def _slipped(size: int, q_out: float, q_home: float, slip: str) -> np.ndarray:
    """The law of the number infected, for a simulator that makes this slip at home."""
    law = np.zeros(size + 1)

    def follow(chance: float, S: int, cases: int, generation: int) -> None:
        if cases == 0 or (slip == "one round" and generation == 2):
            law[size - S] += chance
            return
        escape = {
            "one case": q_home,
            "all so far": q_home ** (size - S),
            "outside again": q_out * q_home**cases,
            "all must infect": 1 - (1 - q_home) ** cases,
            "escapes fall ill": 1 - q_home**cases,
        }.get(slip, q_home**cases)
        for new, step in enumerate(stats.binom.pmf(range(S + 1), S, 1 - escape)):
            follow(chance * step, S - new, new, generation + 1)

    for first, chance in enumerate(stats.binom.pmf(range(size + 1), size, 1 - q_out)):
        follow(chance, size - first, first, 1)
    return law


@exercise(
    "one_household",
    takes="size, q_out, q_home, rng",
    shape=int,
    hints=[
        "Keep two numbers: how many are still susceptible, and how many cases the latest "
        "generation had. Draw the community's cases first, and then loop while there are cases.",
        "A susceptible escapes a generation with chance q_home to the power of its cases. The "
        "binomial needs the chance of being infected, which is 1 minus that.",
    ],
    code_hints=[
        "Start with `cases = rng.binomial(size, 1 - q_out)` and `S = size - cases`. Inside "
        "`while cases > 0:` write `cases = rng.binomial(S, 1 - q_home**cases)` and "
        "`S = S - cases`. Return `size - S`.",
    ],
    success="The community goes first, and then each generation at home has its turn.",
    errors={
        Endless: "Each generation's cases replace the last's, and they leave the susceptibles.",
        ValueError: "The binomial needs a number of people that isn't negative, and a chance "
        "between 0 and 1. To escape several cases, raise q_home to a power.",
    },
    quantities={
        "one person's risk from the community": "1 - q_out",
        "a draw of the number infected outside": "rng.binomial(size, 1 - q_out)",
    },
)
def one_household(function: Guarded) -> None:
    slips = {
        "one round": "Only the first generation infects anyone. Go on until one has no cases.",
        "one case": "Your risk at home is the same however many are ill. A susceptible must "
        "escape each case of the latest generation.",
        "all so far": "Earlier cases go on infecting. Only the latest generation is infectious.",
        "outside again": "The community strikes in every generation. q_out covers the whole "
        "season, so use it once.",
        "all must infect": "It is the chances of escape that multiply, and not the risks.",
        "escapes fall ill": "At home, those who should escape are infected. The risk is 1 minus "
        "the chance of escape.",
    }
    for size, q_out, q_home in [(6, 0.7, 0.8), (3, 0.85, 0.4)]:
        right = _exact(size, q_out, q_home)
        same_law(
            function.sample(12_000, size=size, q_out=q_out, q_home=q_home),
            right,
            "the number infected",
            wrong={
                "Nobody is infected at home, or those who are aren't counted.": (
                    _exact(size, q_out, 1)
                ),
                "q_out is the chance of escaping the community. The risk is 1 minus that.": (
                    _exact(size, 1 - q_out, q_home)
                ),
                "That is the number who escape. Return the number infected.": right[::-1],
                "You return the last generation, which is always empty. Count them all.": {0: 1.0},
                _SWAPPED: _exact(size, q_home, q_out),
                **{why: _slipped(size, q_out, q_home, slip) for slip, why in slips.items()},
            },
        )


def _recursion(term: Callable[..., float]) -> Callable[..., list[float]]:
    """The recursion, with term(n, j, P_j(j), q_out, q_home) for each entry but the last."""

    def chances(size: int, q_out: float, q_home: float) -> list[float]:
        row = [term(size, j, chances(j, q_out, q_home)[-1], q_out, q_home) for j in range(size)]
        return [*row, 1 - sum(row)]

    return chances


def _from_the_row_above(size: int, q_out: float, q_home: float) -> list[float]:
    above = _from_the_row_above(size - 1, q_out, q_home) if size else []
    row = [comb(size, j) * p * (q_out * q_home**j) ** (size - j) for j, p in enumerate(above)]
    return [*row, 1 - sum(row)]


@exercise(
    "household_chances",
    takes="size, q_out, q_home",
    shape=list,
    hints=[
        "Build the table a row at a time, from size 1 up to the size that you want. Keep a list "
        "of the bold numbers, the last entry of each row. It starts as `[1]`.",
        "For row n, loop over j from 0 to n - 1, and use the formula with bold number j. Then add "
        "a last entry, 1 minus the sum of the row, which is also the next bold number.",
    ],
    code_hints=[
        "With the bold numbers in `everyone`, entry j is "
        "`comb(n, j) * everyone[j] * (q_out * q_home**j) ** (n - j)`. After the loop over j: "
        "`row.append(1 - sum(row))` and `everyone.append(row[n])`.",
    ],
    success="Each size builds on the smaller ones, and its chances add up to 1.",
    errors={
        IndexError: "The formula is for j below n. The entry for j = n is what the others leave.",
        RecursionError: "The formula is for j below n. With j = n it only calls itself again.",
    },
)
def household_chances(function: Guarded) -> None:
    same_function(
        function,
        lambda size, q_out, q_home: _exact(size, q_out, q_home),
        [
            {"size": 1, "q_out": 0.8, "q_home": 0.7},
            {"size": 2, "q_out": 0.9, "q_home": 0.6},
            {"size": 3, "q_out": 0.75, "q_home": 0.85},
            {"size": 5, "q_out": 0.65, "q_home": 0.55},
        ],
        wrong={
            "The number of ways to choose who is infected, `comb(n, j)`, is missing.": _recursion(
                lambda n, j, full, out, home: full * (out * home**j) ** (n - j)
            ),
            "The chance that those j are all infected, the bold number, is missing.": _recursion(
                lambda n, j, full, out, home: comb(n, j) * (out * home**j) ** (n - j)
            ),
            "Those who are spared must escape all j cases: q_home to the power j.": _recursion(
                lambda n, j, full, out, home: comb(n, j) * full * (out * home) ** (n - j)
            ),
            "Each of those spared must escape the community, so q_out goes inside the brackets "
            "that are raised to n - j.": _recursion(
                lambda n, j, full, out, home: comb(n, j) * full * out * home ** (j * (n - j))
            ),
            "You take entry j of the row above. The formula needs the bold number: the last entry "
            "of the row for a household of j.": _from_the_row_above,
            "The last entry, for everyone infected, is missing.": (
                lambda size, q_out, q_home: _exact(size, q_out, q_home)[:-1]
            ),
            _SWAPPED: lambda size, q_out, q_home: _exact(size, q_home, q_out),
        },
    )


@exercise(
    "household_log_likelihood",
    takes="q_out, q_home, households",
    shape=float,
    hints=[
        "Use one loop inside another: over the sizes, and over the numbers infected, from 0 up to "
        "and including the size.",
        "`households[size][j]` households had j infected. Each of them adds the logarithm of entry "
        "j of that size's chances.",
    ],
    code_hints=[
        "With `chances = household_chances(size, q_out, q_home)`, inside "
        "`for j in range(size + 1):` add `households[size][j] * np.log(chances[j])` to the total.",
    ],
    success="Every household adds the log of the chance of its own outcome.",
    errors={KeyError: "Not every study has every size. Loop over the dict that you are given."},
)
def household_log_likelihood(function: Guarded) -> None:
    def summed(terms: Callable[[np.ndarray, np.ndarray], Any]) -> Callable[..., float]:
        return lambda q_out, q_home, households: sum(
            terms(np.array(row), _exact(size, q_out, q_home)).sum()
            for size, row in households.items()
        )

    right = summed(lambda counts, law: counts * np.log(law))
    same_function(
        function,
        right,
        [
            {"q_out": 0.8, "q_home": 0.7, "households": {1: [9, 2], 2: [6, 3, 4]}},
            {"q_out": 0.9, "q_home": 0.6, "households": {2: [800, 90, 70], 4: [5, 3, 0, 2, 6]}},
        ],
        wrong={
            "Each cell counts only once. It must count once for every household in it.": (
                summed(lambda counts, law: np.log(law))
            ),
            "The households in which everyone was infected are missing. j runs up to and "
            "including the size.": summed(lambda counts, law: (counts * np.log(law))[:-1]),
            "The households with no case are missing. They tell us most about the community.": (
                summed(lambda counts, law: (counts * np.log(law))[1:])
            ),
            "You are adding chances. Add their logarithms.": summed(np.multiply),
            "The sign is reversed. The log of a chance is negative.": lambda **case: -right(**case),
            _SWAPPED: lambda q_out, q_home, households: right(q_home, q_out, households),
        },
    )


@exercise(
    "share_at_home",
    takes="size, q_out, q_home",
    shape=float,
    hints=[
        "You need two means for one household: of all its infections, and of those from the "
        "community. The difference is infected at home.",
        "The mean of all is the sum of j times the chance of j. The community reaches each of the "
        "members with chance 1 - q_out. Divide the difference by the mean of all.",
    ],
    code_hints=[
        "Add up `j * chances[j]` over `range(size + 1)` into `infected`, then "
        "`return 1 - size * (1 - q_out) / infected`.",
    ],
    success="You count the infections beyond those that the community would cause by itself.",
    quantities={
        "the mean number infected in a household": "np.arange(size + 1) @ household_chances(size, q_out, q_home)",
        "the mean number infected by the community": "size * (1 - q_out)",
    },
)
def share_at_home(function: Guarded) -> None:
    def share(formula: Callable[..., float]) -> Callable[..., float]:
        def worked_out(size: int, q_out: float, q_home: float) -> float:
            law = _exact(size, q_out, q_home)
            return formula(law @ np.arange(size + 1), size * (1 - q_out), size, 1 - law[0])

        return worked_out

    same_function(
        function,
        share(lambda total, outside, *_: 1 - outside / total),
        [{"size": 2, "q_out": 0.8, "q_home": 0.7}, {"size": 5, "q_out": 0.9, "q_home": 0.65}],
        wrong={
            "That is the share infected outside.": share(
                lambda total, outside, *_: outside / total
            ),
            "That is the number infected at home. Divide it by all the infections.": (
                share(lambda total, outside, *_: total - outside)
            ),
            "That is a share of the people. We want a share of the infections.": (
                share(lambda total, outside, size, _: (total - outside) / size)
            ),
            "Divide by all the infections, and not only by those from outside.": (
                share(lambda total, outside, *_: total / outside - 1)
            ),
            "1 - q_out is one person's risk outside, and the household has `size` people.": (
                share(lambda total, outside, size, _: 1 - outside / size / total)
            ),
            "You allow each household only one case from outside. It may have several.": (
                share(lambda total, outside, size, struck: 1 - struck / total)
            ),
        },
    )


@exercise(
    "chances_from_one_case",
    takes="q",
    shape=list,
    hints=[
        "There are four chains: 1 alone, 1 then 1, 1 then 2, and 1 then 1 then 1. The last two "
        "both end with three cases, whose chance is what the others leave.",
        "For two cases in all, either housemate is infected by the first case. The other must "
        "escape twice: the first case, and then the second.",
    ],
    code_hints=["The first two chances are `q**2` and `2 * (1 - q) * q * q`."],
    success="Those are the Reed-Frost chances for a household of three.",
    quantities={
        "the chance that the first case infects nobody": "q**2",
        "the chance of two cases in all": "2 * (1 - q) * q**2",
        "the chance of three cases in all": "1 - q**2 - 2 * (1 - q) * q**2",
    },
)
def chances_from_one_case(function: Guarded) -> None:
    def with_two(chance: Callable[[float], float]) -> Callable[[float], list[float]]:
        return lambda q: [q**2, chance(q), 1 - q**2 - chance(q)]

    same_function(
        function,
        lambda q: _exact(3, 1, q, 1)[1:],
        [{"q": 0.3}, {"q": 0.85}],
        wrong={
            "In a chain of two, the one who is spared must escape the second case as well.": (
                with_two(lambda q: 2 * q * (1 - q))
            ),
            "Either of the two housemates could be the second case.": (
                with_two(lambda q: q * q * (1 - q))
            ),
            "q is the chance of escape, and not of infection.": lambda q: _exact(3, 1, 1 - q, 1)[
                1:
            ],
            "Three cases can come about in two ways: 1 then 2, or 1 then 1 then 1.": (
                lambda q: [q**2, 2 * q * q * (1 - q), (1 - q) ** 2]
            ),
        },
    )
