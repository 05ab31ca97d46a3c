"""Exercises of lesson 01: rates, Euler's method, a declared model and little-o."""

import re
from itertools import accumulate
from typing import Any

from course_lib import Flow, Model, models
from course_lib.judging import Guarded, exercise, require, same_function, same_model

from .sir_steps import INFECTION_RATES, STEP_MEANS
from .waits import MISSING_N

_STATES: list[dict[str, float]] = [{"S": 600, "I": 150, "R": 250}, {"S": 45, "I": 3, "R": 12}]


def _infection(state: dict[str, float], beta: float) -> float:
    return beta * state["S"] * state["I"] / sum(state.values())


@exercise(
    "infection_rate",
    takes="state, beta",
    shape=float,
    hints=[
        "Multiply the rate for one susceptible by the number of susceptibles.",
        'Take the counts out of the dict, as in `S = state["S"]`, and add all three to get N.',
    ],
    code_hints=[
        "The force of infection is `beta * I / N`. Return that times S.",
    ],
    success="That is the force of infection times the number at risk.",
    quantities=INFECTION_RATES,
)
def infection_rate(function: Guarded) -> None:
    same_function(
        function,
        _infection,
        [{"state": _STATES[0], "beta": 0.5}, {"state": _STATES[1], "beta": 1.7}],
        wrong={
            MISSING_N: lambda state, beta: beta * state["S"] * state["I"],
            "That is the force of infection, the rate for one susceptible. Multiply by S.": (
                lambda state, beta: _infection(state, beta) / state["S"]
            ),
            "Contacts are with everyone, the recovered included, so N is S + I + R.": (
                lambda state, beta: _infection({**state, "R": 0}, beta)
            ),
        },
    )


def _moved(state: dict[str, float], infections: float, recoveries: float) -> dict[str, float]:
    S, I, R = state["S"], state["I"], state["R"]
    return {"S": S - infections, "I": I + infections - recoveries, "R": R + recoveries}


def _euler(state: dict[str, float], beta: float, gamma: float, dt: float) -> dict[str, float]:
    return _moved(state, _infection(state, beta) * dt, gamma * state["I"] * dt)


def _one_flow_after_the_other(state: Any, beta: float, gamma: float, dt: float) -> Any:
    return _euler(_euler(state, beta, 0, dt), 0, gamma, dt)


def _one_count_after_the_other(state: Any, beta: float, gamma: float, dt: float) -> Any:
    S, I, R = state["S"], state["I"], state["R"]
    N = S + I + R
    S -= beta * S * I / N * dt
    I += (beta * S / N - gamma) * I * dt
    return {"S": S, "I": I, "R": R + gamma * I * dt}


_FROZEN = (
    "A rate uses a count that this step has already changed. Work out both flows from the old "
    "state first, and only then move people."
)


@exercise(
    "euler_step",
    takes="state, beta, gamma, dt",
    shape={"S": float, "I": float, "R": float},
    hints=[
        "First find two numbers, the infections and the recoveries in this step. Then do the "
        "book-keeping.",
    ],
    code_hints=[
        "Each is its total rate times `dt`: `infection_rate(state, beta) * dt` and "
        '`gamma * state["I"] * dt`.',
        'Return a new dict: `{"S": state["S"] - infections, "I": ..., "R": ...}`. I gains the '
        "infections and loses the recoveries.",
    ],
    success="Both flows come from the old state, and everyone who leaves one box enters another.",
    quantities=STEP_MEANS,
)
def euler_step(function: Guarded) -> None:
    same_function(
        function,
        _euler,
        [
            {"state": _STATES[0], "beta": 0.5, "gamma": 0.25, "dt": 0.4},
            {"state": _STATES[1], "beta": 1.7, "gamma": 0.6, "dt": 0.1},
        ],
        wrong={
            "A rate is per day. Multiply it by `dt` to get the number who move in one step.": (
                lambda state, beta, gamma, dt: _euler(state, beta, gamma, 1)
            ),
            "The recoveries need their `* dt` too.": (
                lambda state, beta, gamma, dt: _euler(state, beta, gamma / dt, dt)
            ),
            "The infections need their `* dt` too.": (
                lambda state, beta, gamma, dt: _euler(state, beta / dt, gamma, dt)
            ),
            "Those who recover join R, but never leave I.": lambda state, beta, gamma, dt: {
                **_euler(state, beta, gamma, dt),
                "I": _euler(state, beta, 0, dt)["I"],
            },
            "Those who recover leave I, but never arrive in R.": (
                lambda state, beta, gamma, dt: {**_euler(state, beta, gamma, dt), "R": state["R"]}
            ),
            MISSING_N: lambda state, beta, gamma, dt: _euler(
                state, beta * sum(state.values()), gamma, dt
            ),
            _FROZEN: _one_flow_after_the_other,
            f"{_FROZEN} Otherwise the total changes.": _one_count_after_the_other,
            "gamma is the rate for one case. The total rate of recovery is gamma * I.": (
                lambda state, beta, gamma, dt: _euler(state, beta, gamma / state["I"], dt)
            ),
            "Those are the changes. Add them to the old counts to get the new state.": (
                lambda state, beta, gamma, dt: {
                    name: count - state[name]
                    for name, count in _euler(state, beta, gamma, dt).items()
                }
            ),
        },
    )


@exercise(
    "waning_model",
    shape=Model,
    hints=[
        "Copy the declaration of `sir`, and add a third flow inside the brackets.",
        "The new flow leaves R and enters S. Its total rate is the rate for one person, times the "
        "number of people who could make the move.",
    ],
    code_hints=[
        'The extra line is `waning=Flow("R", "S", "omega * R"),`.',
    ],
    success="Your model has the three flows, each with the right total rate.",
)
def waning_model(model: Model) -> None:
    same_model(
        model,
        Model(**models.SIR.flows, waning=Flow("R", "S", "omega * R")),
        wrong={
            MISSING_N: {"infection": "beta * S * I"},
            "omega is the rate for one person. A Flow takes the total rate.": {"waning": "omega"},
            "The rate depends on the number who could leave, R, and not on S.": {
                "waning": "omega * S"
            },
            "omega is a rate, like gamma, and not a duration. Multiply by it.": {
                "waning": "R / omega"
            },
        },
    )


def _error_with(size: Any = abs, taken: Any = lambda steps: steps) -> Any:
    def error(state: Any, beta: float, gamma: float, until: float, steps: int, exact: float) -> Any:
        for _ in range(taken(steps)):
            state = _euler(state, beta, gamma, until / steps)
        return size(state["I"] - exact)

    return error


def _by_the_clock(until: float, steps: int, **rest: Any) -> Any:
    taken = 1 + sum(t < until for t in accumulate([until / steps] * steps))
    return _error_with(taken=lambda steps: taken)(until=until, steps=steps, **rest)


@exercise(
    "euler_error",
    takes="state, beta, gamma, until, steps, exact",
    shape=float,
    hints=[
        "Find the length of one step, take that many steps, and then compare.",
        "`dt` is `until / steps`. The loop is like the one that drew your first epidemic, without "
        "the lists.",
    ],
    code_hints=[
        "Under `for _ in range(steps):`, write `state = euler_step(state, beta, gamma, dt)`. After "
        'the loop, return `abs` of the gap between `state["I"]` and `exact`.',
    ],
    success="That is the error. Run the next cell to see how it depends on the step.",
    quantities={
        "the length of one step": "until / steps",
        "one pass for each step": "range(steps)",
    },
)
def euler_error(function: Guarded) -> None:
    names = ["state", "beta", "gamma", "until", "steps", "exact"]
    cases = [(_STATES[0], 0.5, 0.25, 3, 6, 158.16), (_STATES[1], 1.7, 0.6, 2, 5, 8.52)]
    cases.append((_STATES[0], 0.5, 0.25, 1, 10, 157.1))  # ten tenths add up to just under 1
    same_function(
        function,
        _error_with(),
        [dict(zip(names, case, strict=True)) for case in cases],
        wrong={
            "That error has a sign. Take `abs` of it, to keep only its size.": _error_with(float),
            "That is the error after one step. Either every step sets out from the first state, or "
            "you return during the first pass.": _error_with(taken=lambda steps: 1),
            "That is the relative error. Give it in people, without dividing.": (
                lambda **case: _error_with()(**case) / case["exact"]
            ),
            "You take one step too few.": _error_with(taken=lambda steps: steps - 1),
            "Adding up `dt` gathers rounding error, so a `while` on the time can take one step "
            "too many. Count the steps instead.": _by_the_clock,
            "You take one step too many.": _error_with(taken=lambda steps: steps + 1),
        },
    )


@exercise(
    "little_o",
    shape=object,
    hints=[
        "Divide each by δ, and ask whether what is left goes to 0 as δ does.",
        "You can try it in a cell: work out each ratio for δ = 0.1, 0.001 and 0.00001.",
        "Ratio a is 5δ and ratio b is 0.001. For d, compare `1 - np.exp(-x)` with `x` when `x` is "
        "small.",
    ],
    success="Divided by δ, both go to 0. So in a short slice we may ignore double events, and "
    "treat rate × δ as a risk.",
)
def little_o(answer: Any) -> None:
    letters = re.sub(r"\band\b|\W", "", str(answer).lower())  # a list of letters will do too
    require(
        bool(letters) and set(letters) <= set("abcde"),
        'Answer with letters from a to e in one pair of quotation marks, such as "b, c".',
    )
    not_little = {
        "b": "0.001 δ is small, but divided by δ it stays at 0.001. It is a low rate, and rates "
        "can't be ignored.",
        "c": "√δ goes to 0, but more slowly than δ: the ratio is 1 / √δ, which grows.",
        "e": "1 - exp(-γδ) is the risk of recovering in the slice. Divided by δ it goes to γ.",
    }
    for letter, why in not_little.items():
        require(letter not in letters, why)
    missed = "What you chose is o(δ), but you have missed one more"
    require("a" in letters, f"{missed}. Divide each power of δ by δ: what is left?")
    require("d" in letters, f"{missed}. For small x, 1 - exp(-x) is about x: try that in the rest.")
