"""Exercises of lesson 07: the race against scheduled removals, and stages."""

from functools import cache, partial
from typing import Any

import numpy as np
from scipy import stats

from course_lib import Flow, Model, theory
from course_lib.judging import (
    Endless,
    Guarded,
    Known,
    Values,
    exercise,
    require,
    same_law,
    same_model,
    same_value,
)

STATE = Values(t=float, S=int, removals=list)
_LASTING = stats.binom.pmf(range(11), 10, 0.2)  # how many of ten cases last two days


@exercise(
    "race_by_hand",
    shape=STATE,
    hints=[
        "Start from the table's last row: the time is 1, and one removal is due, at 1.7831.",
        "Add the wait to the current time, and compare that with the earliest removal. A new case "
        "is removed one period after their own infection.",
        "The first step is an infection at 1.25. Which two removals are then due, and does "
        "1.25 + 0.9 come before the earlier?",
    ],
    success="An infection at 1.25, and then the removal at 1.7831 wins the race.",
)
def race_by_hand(answer: dict[str, Any]) -> None:
    same_value(
        answer["t"],
        1.7831,
        "`t`",
        wrong={
            "That is the time after one step. Take the second too.": 1.25,
            "That is the sum of the two waits. Count on from the table's last event.": 1.15,
            "The proposal for 1.3941 was thrown away. Count on from the removal at 1.": 1.6441,
            "The proposal for 2.15 overshoots a removal, so the clock stops at the removal.": 2.15,
        },
        atol=5e-3,
    )
    same_value(
        answer["S"],
        7,
        "`S`",
        wrong={
            "One of the two steps is an infection, which takes a person out of S.": 8,
            "Only one of the two steps is an infection. A removal leaves S as it is.": 6,
        },
    )
    same_value(
        np.sort(answer["removals"]),
        [2.25],
        "`removals`",
        wrong={
            "The removal at 1.7831 has now happened, so strike it off.": [1.7831, 2.25],
            "The proposal for 1.3941 was thrown away. Count the wait from the removal at 1.": (
                [2.6441]
            ),
            "Count the wait of 0.25 from the removal at 1, the latest event.": [2.0331],
            "The new case's period starts when they are infected, at 1.25.": [2.0],
        },
        atol=5e-3,
    )


@exercise(
    "race_step",
    takes="t, S, removals, beta, N, period, rng",
    shape=STATE,
    hints=[
        "Follow the three numbered steps. I is `len(removals)`, and the earliest removal is "
        "`min(removals)`. `.append` and `.remove` change the list itself, so put no `removals =` "
        "in front of them.",
    ],
    code_hints=[
        "If the rate is above 0, propose `t + rng.exponential(1 / rate)`; otherwise propose "
        "`np.inf`. Then use `if` to compare the proposal with the earliest removal.",
        "If `proposed < earliest`, do `removals.append(proposed + period)` and return "
        "`proposed, S - 1, removals`. If not, do `removals.remove(earliest)` and return "
        "`earliest, S, removals`.",
    ],
    success="Infections come at the right rate, and each removal is scheduled and kept to.",
    errors={ZeroDivisionError: "When the rate is 0, don't draw a wait: the removal wins."},
    quantities={
        "the number of current cases": "len(removals)",
        "the time of the earliest removal": "min(removals)",
        "the total rate of infection": "beta * S * len(removals) / N",
        "a random wait at the total rate of infection": "rng.exponential(1 / (beta * S * len(removals) / N))",
    },
)
def race_step(step: Guarded) -> None:
    _judge_steps(step, 30_000, t=2.0, S=12, removals=[3.5, 2.5, 4.25], beta=2.5, N=20, period=1.75)
    _judge_steps(step, 5_000, t=0.5, S=5, removals=[1.5, 1.5], beta=0.6, N=8, period=0.25)
    for _ in range(3):  # the next exercise feeds each result back in
        case = {"beta": 2.5, "N": 20, "period": 1.75}
        t, S, removals = step.raw(t=2.0, S=12, removals=[2.1, 2.5], **case)
        step(t=t, S=S, removals=removals, **case)
    for S, beta in [(0, 2.5), (4, 0.0)]:
        after = step(t=1.0, S=S, removals=[9.0, 6.0], beta=beta, N=10, period=2.0)
        require(
            after["S"] == S,
            "At a rate of 0 nobody is infected: the wait is infinite, not 0, so the removal wins.",
        )
        same_value(
            _in_order(after),
            (6.0, S, [9.0]),
            "the result when the rate of infection is 0",
            reveal=True,
        )


def _in_order(state: dict[str, Any]) -> dict[str, Any]:
    return {**state, "removals": np.sort(state["removals"])}


def _judge_steps(step: Guarded, calls: int, **case: Any) -> None:
    t, S, due, beta, N = (case[name] for name in ("t", "S", "removals", "beta", "N"))
    out, earliest = step.sample(calls, **case), min(due)
    require(
        out["t"].min() >= t,
        "Time went backwards. The wait counts from now: the proposed time is `t` plus the wait.",
    )
    if out["t"].max() == due[0] > earliest:
        raise Known(
            f"The clock went past the removal due at {earliest}. You take the first entry of "
            "`removals`, but the earliest is `min(removals)`."
        )
    require(
        out["t"].max() <= earliest,
        f"The clock went past the removal due at {earliest}. Compare `t` plus the wait with the "
        "earliest removal, `min(removals)`, and if the removal wins, move the clock to it.",
    )
    require(out["t"].min() > t, "The clock didn't move. Return the time of the event.")
    for k in np.unique(out["t"], return_index=True)[1][[0, -1]]:  # an infection, then a removal
        after = _in_order({name: out[name][k] for name in STATE})
        if after["t"] == earliest:
            _judge_removal(after, S, due)
        else:
            _judge_infection(after, t, S, due, case["period"])

    rate, I = beta * S * len(due) / N, len(due)
    cuts = np.linspace(t, earliest, 9)

    def law(rate: float) -> np.ndarray:
        return np.diff(-np.expm1(-rate * (cuts - t)), append=1)

    slots = np.searchsorted(cuts, out["t"], side="right") - 1
    names = [f"an infection from {cuts[k]:g} to {cuts[k + 1]:g}" for k in range(8)] + ["a removal"]
    mistakes = {
        "NumPy's `exponential` takes the mean wait, `1 / rate`, and not the rate.": 1 / rate,
        "The rate of infection is missing its `/ N`.": rate * N,
        "The rate of infection is missing I, which is `len(removals)`.": rate / I,
        "That is the rate for one susceptible. Multiply by S for the total.": rate / S,
        "Use the `N` that you are given: it counts the removed too.": rate * N / (S + I),
    }
    same_law(
        [names[slot] for slot in slots],
        dict(zip(names, law(rate), strict=True)),
        "the next event",
        {why: dict(zip(names, law(each), strict=True)) for why, each in mistakes.items()},
    )


def _judge_removal(after: dict[str, Any], S: int, due: list[float]) -> None:
    require(after["S"] == S, "A removal leaves S as it is.")
    same_value(
        after["removals"],
        sorted(due)[1:],
        "the list after a removal",
        wrong={
            "The removal has happened, so strike its time off the list.": sorted(due),
            "You struck off the first entry, which needn't be the earliest.": sorted(due[1:]),
            "You struck off the last entry, which needn't be the earliest.": sorted(due[:-1]),
            "Two cases may be due at the same time. Strike off only one in each step.": [],
        },
        reveal=True,
    )


def _judge_infection(
    after: dict[str, Any], t: float, S: int, due: list[float], period: float
) -> None:
    require(after["S"] == S - 1, "An infection takes one person out of S.")
    same_value(
        after["removals"],
        sorted([*due, after["t"] + period]),
        f"the list, in order, after an infection at {after['t']:.6g}",
        wrong={
            "After an infection, add the new case's removal time to the list.": sorted(due),
            "The list holds times on the clock: add `period` to the time of infection.": (
                sorted([*due, period])
            ),
            "The new case's period starts at their infection, and not at the old `t`.": (
                sorted([*due, t + period])
            ),
        },
        reveal=True,
    )


def instant_or_endless(rng: np.random.Generator) -> float:
    """A period that lets a case infect nobody, or else everybody."""
    return 1e-9 if rng.random() < 0.5 else 1e9


def gamma_period(rng: np.random.Generator) -> float:
    return rng.gamma(2, 0.75)


def two_days(rng: np.random.Generator) -> float:
    return 2.0


@exercise(
    "scheduled_outbreak",
    takes="S, I, beta, draw_period, rng",
    shape=int,
    hints=[
        "Set up N, the time, and a list with a removal time for each first case. Then loop while "
        "the list has anything in it. Keep the starting S, to compare with at the end.",
        "The first cases are infected at time 0, so their removal times are just their periods: "
        "append `draw_period(rng)` to an empty list, `I` times. Draw again for each step.",
    ],
    code_hints=[
        "With `left = S` at the start, the loop is `while len(removals) > 0:` and its body is "
        "`t, left, removals = race_step(t, left, removals, beta, N, draw_period(rng), rng)`.",
    ],
    success="Your final sizes follow the exact law, for fixed and for gamma periods.",
    errors={
        Endless: "Store all three results of `race_step`, and stop when `removals` is empty.",
        ValueError: "The outbreak is over when `removals` is empty: take no step after that.",
    },
    quantities={
        "a period of their own for each first case": "[draw_period(rng) for _ in range(I)]",
        "a fresh draw of a period": "draw_period(rng)",
    },
)
def scheduled_outbreak(outbreak: Guarded) -> None:
    _require_fresh_periods(outbreak)
    sizes = outbreak.sample(1_000, S=4, I=3, beta=1.0, draw_period=instant_or_endless)
    require(
        sizes.max() <= 4,
        "That is more than the 4 susceptibles. Count only infections, without the first cases.",
    )
    same_law(
        sizes,
        {0: 1 / 8, 4: 7 / 8},
        "the final size",
        wrong={
            "Each of the `I` first cases needs a period of their own, from a separate call of "
            "`draw_period(rng)`.": {0: 1 / 2, 4: 1 / 2},
            "That is the number who escaped. Return the number infected.": {4: 1 / 8, 0: 7 / 8},
        },
    )
    _require_fixed_population(outbreak)
    for calls, S, I, beta, draw, mean in [
        (10_000, 5, 1, 1.4, gamma_period, 1.5),
        (4_000, 3, 2, 0.4, two_days, 2),
    ]:
        law = partial(_final_sizes, S, I, draw)
        same_law(
            outbreak.sample(calls, S=S, I=I, beta=beta, draw_period=draw),
            law(beta * mean),
            "the final size",
            {"N is everyone: `S + I` at the start.": law(beta * mean * (S + I) / S)},
        )


def seldom_two_days(rng: np.random.Generator) -> float:
    return 2.0 if rng.random() < 0.2 else 1e-9


def _require_fixed_population(outbreak: Guarded) -> None:
    """Most first cases are removed at once, so an N that leaves them out is far too small."""
    lasting = np.arange(11)

    def law(N: Any) -> list[float]:
        escape = _LASTING @ np.exp(-2 * lasting / N)
        return [escape, 1 - escape]

    same_law(
        outbreak.sample(500, S=1, I=10, beta=1.0, draw_period=seldom_two_days),
        law(11),
        "the final size",
        wrong={
            "N is everyone: `S + I` at the start.": law(1),
            "Your N shrinks as cases are removed. Work it out once, at the start: the removed "
            "still take up contacts.": law(1 + lasting),
        },
    )


@cache
def _final_sizes(S: int, I: int, draw: Any, r0: float) -> np.ndarray:
    return theory.final_size_law(r0, {"S": S, "I": I}, 2 if draw is two_days else stats.gamma(2))


def _require_fresh_periods(outbreak: Guarded) -> None:
    """Cases who share a period barely alter the final size's law, so count the draws."""
    drawn = []

    def draw_period(rng: np.random.Generator) -> float:
        drawn.append(gamma_period(rng))
        return drawn[-1]

    sizes = outbreak.sample(100, S=60, I=2, beta=1.2, draw_period=draw_period)
    require(
        len(drawn) >= sizes[sizes < 60].sum() / 2,
        "Your outbreaks have far more cases than calls of `draw_period`. Cases mustn't share "
        "a period: call `draw_period(rng)` afresh for each step, inside the loop.",
    )


@exercise(
    "three_stages",
    shape=Model,
    hints=[
        "There are four flows: S to I1, I1 to I2, I2 to I3, and I3 to R.",
        "People in all three stages are infectious. Each stage lasts a third of `1 / gamma` on "
        "average, and a per-capita rate is one over the mean stay.",
    ],
    code_hints=[
        'The second flow is `first_move=Flow("I1", "I2", "3 * gamma * I1")`. In the rate of '
        "infection, `(I1 + I2 + I3)` takes the place of `I`.",
    ],
    success="All three stages infect, and together they last 1 / gamma on average.",
)
def three_stages(model: Model) -> None:
    def leaving(rate: str) -> dict[str, str]:
        return {stage: rate.format(stage) for stage in ("I1", "I2", "I3")}

    same_model(
        model,
        Model(
            infection=Flow("S", "I1", "beta * S * (I1 + I2 + I3) / N"),
            I1=Flow("I1", "I2", "3 * gamma * I1"),
            I2=Flow("I2", "I3", "3 * gamma * I2"),
            I3=Flow("I3", "R", "3 * gamma * I3"),
        ),
        wrong={
            "N includes every stage, and R. Write N, and the model adds everyone up.": {
                "infection": "beta * S * (I1 + I2 + I3) / (S + I1 + I2 + I3)"
            },
            "Only I1 is infecting. People in all three stages are infectious.": {
                "infection": "beta * S * I1 / N"
            },
            "At that rate one stage alone lasts 1 / gamma, and three such stages would be three "
            "times too long.": leaving("gamma * {}"),
            "A third of the stay needs three times the rate, not a third.": leaving(
                "gamma * {} / 3"
            ),
            "That is the rate for one person. Multiply by the number in the stage.": (
                leaving("3 * gamma")
            ),
            "Only those in a stage can leave it: multiply by that stage alone.": (
                leaving("3 * gamma * (I1 + I2 + I3)")
            ),
        },
    )
