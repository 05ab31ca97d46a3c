"""Exercises of lesson 11: from a file of counts to a model, a method and a forecast."""

from typing import Any

import numpy as np
import pandas as pd

from course_lib import Flow, Model
from course_lib.judging import (
    DOTS,
    Guarded,
    Unattempted,
    exercise,
    require,
    same_function,
    same_model,
    shown,
    suggestion,
)


@exercise(
    "read_untidy_file",
    shape=pd.Series,
    hints=[
        "The reader needs to be told two things: which column, and how to read 08/03/2024.",
        "Incidence counts each person once, on falling ill. The file's title gives the month.",
    ],
    code_hints=[
        'Begin `read_counts(home_file, count="New cases", ...)`, and add `dayfirst=`.',
    ],
    success="You have the new cases for 1 to 8 March, with the missing day still missing.",
)
def read_untidy_file(cases: pd.Series) -> None:
    require(
        isinstance(cases.index, pd.DatetimeIndex),
        "The counts should be labelled by date. Give just what `read_counts` returns for "
        "`home_file`.",
    )
    require(
        cases.tolist() != [2, 2, 4, 8, 14, 13, 10, 6],
        "Those in isolation are counted again each day, so that column is a prevalence.",
    )
    require(
        not (cases < 0).any(),
        "Some of your counts are negative, so they are changes in a prevalence, and not new cases. "
        "The file has a column of new cases.",
    )
    require(
        (pd.DatetimeIndex(cases.index).year == 2024).all() and len(cases) < 20,
        "These aren't the care home's counts. Read `home_file`.",
    )
    require(
        (pd.DatetimeIndex(cases.index).month == 3).all(),
        "Your dates run over several months, but the title says March. The day comes first.",
    )
    require(
        cases.isna().any(),
        "Nobody counted on 6 March. Leave that day as NaN: don't fill it in or drop it.",
    )
    require(
        np.array_equal(cases, [2, 0, 2, 5, 7, np.nan, 3, 1], equal_nan=True),
        "Those aren't the file's new cases, oldest first. Give just what `read_counts` returns.",
    )


@exercise(
    "mean_stay",
    takes="counts, spacing, people",
    shape=float,
    hints=[
        "Find the person-days first, and then share them among the people.",
        "A count of 10, taken every 7 days, stands for 70 person-days.",
    ],
    code_hints=[
        "The person-days are `np.sum(counts) * spacing`.",
    ],
    success="The area under a prevalence curve, divided by the people, is their mean stay.",
    quantities={
        "the total of the counts": "np.sum(counts)",
        "the person-days": "np.sum(counts) * spacing",
    },
)
def mean_stay(function: Guarded) -> None:
    same_function(
        function,
        lambda counts, spacing, people: counts.sum() * spacing / people,
        [  # the ends are 0, so that the trapezium rule is right too
            {"counts": np.array([0, 4, 11, 7, 2, 0]), "spacing": 7, "people": 15},
            {"counts": np.array([0, 3, 9, 14, 8, 1, 0]), "spacing": 0.5, "people": 20},
        ],
        wrong={
            "That is the stay in rows of the file. Each row stands for `spacing` days.": (
                lambda counts, spacing, people: counts.sum() / people
            ),
            "Counts that are further apart each stand for more days: multiply by `spacing`.": (
                lambda counts, spacing, people: counts.sum() / spacing / people
            ),
            "That is the rate of leaving. The mean stay is person-days over people.": (
                lambda counts, spacing, people: people / (counts.sum() * spacing)
            ),
            "The person-days come from the sum of the counts, and not their mean.": (
                lambda counts, spacing, people: counts.mean() * spacing / people
            ),
        },
    )


_SIMULATORS = [
    "gillespie",
    "first_reaction",
    "tau_poisson",
    "tau_binomial",
    "tau_binomial_linear",
    "sde",
    "euler",
    "ode",
    "chain_binomial",
    "non_markov_sir",
]
_NO_CHANCE: dict[tuple[str, ...], str] = {
    ("ode", "euler"): "It has no chance in it, and this job is about chance."
}

# For each job: the methods that suit it, why some others don't, and why the rest don't.
_JOBS: dict[str, tuple[set[str], dict[tuple[str, ...], str], str]] = {
    "ward": (
        {"gillespie", "first_reaction"},
        {**_NO_CHANCE, ("chain_binomial", "non_markov_sir"): "It is for SIR only, not SEIR."},
        "It has an error from its time step, and with 20 people you can afford every event.",
    ),
    "country": (
        {"tau_binomial", "tau_binomial_linear"},
        {
            **_NO_CHANCE,
            ("tau_poisson", "sde"): "It can overdraw a compartment when cases are few.",
            ("chain_binomial",): "Its R0 is one number, so it has no seasons.",
        },
        "It simulates each of many millions of events, in every one of the runs.",
    ),
    "isolation": (
        {"non_markov_sir"},
        {("chain_binomial",): "It gives every case the same period, and counts in generations."},
        "Its stays are exponential. Even with stages, some would be under two days or over four.",
    ),
    "sketch": (
        {"ode"},
        {("euler",): "It is smooth, but has an error from its step that another method avoids."},
        "Each of its runs is different. With so many cases, you can leave chance out.",
    ),
}


@exercise(
    "choose_methods",
    shape=object,
    hints=[
        "For each job: does chance matter, how many events are there, and are stays exponential?",
        "A small population can afford an exact method. A large one needs a leap, or the ODE.",
        "The ward needs an exact method for any model, and the country a leap that is never "
        "negative. Only one method takes any infectious period.",
    ],
    success="Each method suits its job.",
)
def choose_methods(answers: Any) -> None:
    require(
        isinstance(answers, list | tuple) and len(answers) == len(_JOBS),
        "Give the four answers in a list, as the lesson's `check` line does.",
    )
    if any(answer is ... for answer in answers):
        raise Unattempted(DOTS)
    for (job, (suitable, reasons, otherwise)), answer in zip(_JOBS.items(), answers, strict=True):
        require(isinstance(answer, str), f"`{job}` should be one name, in quotation marks.")
        method = answer.strip().lower()
        require(
            method in _SIMULATORS,
            f"`{job}` is {shown(answer)}, which isn't in the table."
            f"{suggestion(method, _SIMULATORS)}",
        )
        why = next((why for methods, why in reasons.items() if method in methods), otherwise)
        require(method in suitable, f"`{method}` doesn't suit `{job}`. {why}")


@exercise(
    "model_with_beds",
    shape=Model,
    hints=[
        "The five flows are S to I, I to B, I to R, B to C, and C to R.",
        "Boys leave I at the total rate `gamma * I`, and the two flows share that between them. "
        "A per-capita rate is one over the mean stay.",
    ],
    code_hints=[
        'Two of the flows are `mild=Flow("I", "R", "(1 - p) * gamma * I")` and '
        '`getting_up=Flow("B", "C", "B / bed_days")`.',
    ],
    success="Your model tells the infected from the ill, and has a place for each column.",
)
def model_with_beds(model: Model) -> None:
    same_model(
        model,
        Model(
            infection=Flow("S", "I", "beta * S * I / N"),
            to_bed=Flow("I", "B", "p * gamma * I"),
            mild=Flow("I", "R", "(1 - p) * gamma * I"),
            getting_up=Flow("B", "C", "B / bed_days"),
            back=Flow("C", "R", "C / rest_days"),
        ),
        wrong={
            "The rate of infection is missing its `/ N`.": {"infection": "beta * S * I"},
            "In this model boys in bed infect nobody.": {"infection": "beta * S * (I + B) / N"},
            "The two flows out of I must add up to `gamma * I`, in the shares p and 1 - p.": {
                "to_bed": "gamma * I",
                "mild": "gamma * I",
            },
            "p is a share, not a rate. Multiply by gamma too.": {
                "to_bed": "p * I",
                "mild": "(1 - p) * I",
            },
            "The share that goes to bed is p, and not 1 - p.": {"to_bed": "(1 - p) * gamma * I"},
            "A longer stay means a lower rate: divide by the mean number of days.": {
                "getting_up": "B * bed_days",
                "back": "C * rest_days",
            },
            "That is the rate for one boy. Multiply by the number who could leave.": {
                "getting_up": "1 / bed_days",
                "back": "1 / rest_days",
            },
        },
        population=763,
    )


@exercise(
    "beds_needed",
    takes="runs, certainty",
    shape=float,
    hints=[
        "How many beds would be enough for one run? Find that for every run first.",
        "A run needs as many beds as its peak. You want a quantile of those peaks.",
    ],
    code_hints=[
        "The peaks are `runs.max(axis=1)`. Give them to `np.quantile`, with `certainty`.",
    ],
    success="You took each run's peak first, and then the quantile.",
    quantities={
        "each run's peak": "np.max(runs, axis=1)",
    },
)
def beds_needed(function: Guarded) -> None:
    # Peaks come in fours, so that every usual definition of a quantile gives the same answer.
    peaks = np.repeat(np.arange(5, 30) ** 2, 4)
    runs = np.outer(peaks // 4, np.ones(6, dtype=int))
    runs[np.arange(100), np.arange(100) % 6] = peaks
    runs = runs[np.arange(100) * 37 % 100]  # out of order
    same_function(
        function,
        lambda runs, certainty: np.quantile(runs.max(axis=1), certainty),
        [{"runs": runs, "certainty": 0.9}, {"runs": runs[:, ::-1] + 3, "certainty": 0.7}],
        wrong={
            "That is the top of the band. Take each run's peak first, and then the quantile.": (
                lambda runs, certainty: np.quantile(runs, certainty, axis=0).max()
            ),
            "`axis=0` gives each day's highest run. Each run's highest day is `axis=1`.": (
                lambda runs, certainty: np.quantile(runs.max(axis=0), certainty)
            ),
            "That pools all the days, quiet ones too. Only each run's peak matters.": (
                lambda runs, certainty: np.quantile(runs, certainty)
            ),
            "That many beds would be too few in a share `certainty` of the runs.": (
                lambda runs, certainty: np.quantile(runs.max(axis=1), 1 - certainty)
            ),
            "`np.percentile` takes a percentage. For a share, use `np.quantile`.": (
                lambda runs, certainty: np.percentile(runs.max(axis=1), certainty)
            ),
        },
    )
