"""Exercises of lesson 03: both of Gillespie's methods, the SIR loop, and minor outbreaks."""

import math
from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np

from course_lib import Result, theory
from course_lib.judging import (
    Endless,
    Guarded,
    Values,
    Wrong,
    conform,
    exercise,
    require,
    same_function,
    same_law,
    same_mean,
    same_value,
    shown,
)

from .sir_steps import SIR_RATES
from .waits import (
    MISSING_N,
    NO_STOP,
    SCALE,
    exponential_waits,
    require_clock,
    require_positions,
    require_running_total,
)

_INFECTION, _RECOVERY = (-1, 1, 0), (0, -1, 1)
_N_WITHOUT_R = "N is everyone, the recovered included: S + I + R."
_ANY_EVENTS = "`rates` may hold any events. Loop over `rates.items()`, and name none of them."


def _rates_with(infection: Any, recovery: Any = lambda I, gamma: gamma * I) -> Any:
    return lambda state, beta, gamma: {
        "infection": beta * infection(**state),
        "recovery": recovery(state["I"], gamma),
    }


def _mass_action(S: int, I: int, R: int) -> float:
    return S * I / (S + I + R)


@exercise(
    "sir_rates",
    takes="state, beta, gamma",
    shape={"infection": float, "recovery": float},
    hints=[
        "Both are total rates, for the whole population. They are in the table above.",
        'Take S, I and R out of the dict, as in `S = state["S"]`, and add all three to get N.',
    ],
    code_hints=[
        'End with `return {"infection": beta * S * I / N, "recovery": ...}`.',
    ],
    success="Both total rates are right.",
    quantities=SIR_RATES,
)
def sir_rates(function: Guarded) -> None:
    same_function(
        function,
        _rates_with(_mass_action),
        [
            {"state": {"S": 30, "I": 6, "R": 14}, "beta": 1.5, "gamma": 0.4},
            {"state": {"S": 199, "I": 1, "R": 0}, "beta": 0.8, "gamma": 0.25},
            {"state": {"S": 12, "I": 0, "R": 8}, "beta": 0.8, "gamma": 0.25},
        ],
        wrong={
            MISSING_N: _rates_with(lambda S, I, R: S * I),
            "Those are the events' shares of the total. Return the rates themselves.": (
                lambda **case: _shares(_rates_with(_mass_action)(**case))
            ),
            _N_WITHOUT_R: _rates_with(lambda S, I, R: S * I / (S + I)),
            "beta * I / N is the rate for one susceptible. Multiply by S for the total.": (
                _rates_with(lambda S, I, R: I / (S + I + R))
            ),
            "gamma is the rate for one case. Multiply by I for the total.": (
                _rates_with(_mass_action, lambda I, gamma: gamma)
            ),
        },
    )


def _shares(weights: Mapping[str, float]) -> dict[str, float]:
    return {event: weight / sum(weights.values()) for event, weight in weights.items()}


def _judge_race(step: Guarded, rates: dict[str, float], calls: int) -> None:
    out = step.sample(calls, rates=rates)
    waits, events = out["wait"], out["event"]
    live = {event: rate for event, rate in rates.items() if rate > 0}
    total, names = sum(live.values()), list(live)
    for event in events:
        if not (isinstance(event, str) and event in rates):
            raise Wrong(
                f"The event came back as {shown(event)}, which is not one of the names in `rates`. "
                "When the total rate is positive, one of them must be chosen."
            )
    require(
        set(events) <= set(live),
        "An event whose rate is 0 was chosen. It can never happen. If you drop a point on the "
        "line, draw it once, before the loop.",
    )
    require(
        set(events) != {names[-1]},
        "The wrong event is chosen: it is always the last. Once an event has won, a later one "
        "mustn't take its place unless it really does better.",
    )
    require(
        len(set(events)) > 1,
        f"The wrong event is chosen: it is always {events[0]!r}. Chance must decide, and any "
        "event in `rates` with a rate above 0 must be able to win, whatever its name.",
    )
    exponential_waits(
        waits,
        total,
        "the wait",
        wrong={
            f"For each clock: {SCALE}": sum(1 / rate for rate in live.values()),
            "That is the last clock to ring. Keep the shortest wait.": (
                lambda t: np.prod([-np.expm1(-rate * t) for rate in live.values()], axis=0)
            ),
            "The wait is drawn at the chosen event's own rate. It must be the wait until the first "
            "event of any kind, which has the total rate.": (
                lambda t: sum(-np.expm1(-rate * t) * rate / total for rate in live.values())
            ),
            **{
                f"That is the wait for {event} alone. Return the wait until the first event of "
                "any kind.": rate
                for event, rate in live.items()
            },
        },
    )
    same_law(
        events,
        _shares(live),
        "the event",
        wrong={
            "The wrong event is chosen: the slower ones come up more often. Each event's chance "
            "is its own rate over the total.": _shares({e: 1 / rate for e, rate in live.items()}),
            "The wrong event is chosen: all are equally likely, whatever their rates.": (
                _shares(dict.fromkeys(live, 1))
            ),
        },
    )
    first = waits[np.array(events) == names[0]]
    require(
        abs(first.mean() * total - 1) < 6 / math.sqrt(first.size),
        "The wait depends on which event is chosen, and it shouldn't. Use one random number for "
        "the wait and a fresh one for the choice.",
    )


def _judge_next_event(step: Guarded) -> None:
    two = {"infection": 4.5, "recovery": 1.5}
    require(
        all(step.raw(rates=two) is not None for _ in range(12)),
        "Your function sometimes ends without returning anything. In the direct method, return "
        "as soon as the point is *below* the running total of the rates. Comparing it with each "
        "rate alone can miss them all.",
    )
    _judge_race(step, two, 5_000)
    _judge_race(step, {"birth": 0.1, "infection": 0.0, "recovery": 0.25, "death": 0.05}, 5_000)
    wait, event = step(rates={"infection": 0.0, "recovery": 0.0}).values()
    require(
        not isinstance(event, str) or event.lower() != "none",
        "Your `None` is in quotation marks, which make it text. Leave them out.",
    )
    require(wait == math.inf and event is None, f"{NO_STOP} Return `np.inf, None`.")
    _judge_race(step, {"infection": 0.3, "recovery": 0.45}, 70_000)  # finds a rate 3% out


@exercise(
    "first_reaction_event",
    takes="rates, rng",
    shape=Values(wait=float, event=object),
    hints=[
        "Follow the pattern of the loop that finds the nearest place, but draw a wait for each "
        "event and keep the smallest.",
    ],
    code_hints=[
        "Start with `shortest, winner = np.inf, None`. If no event has a positive rate, those are "
        "just the values to return.",
        "In the loop: `if rate > 0:` draw `wait = rng.exponential(1 / rate)`, and then "
        "`if wait < shortest:` set `shortest, winner = wait, event`.",
    ],
    success="The wait and the event both have the right distribution, and are independent.",
    errors={
        ZeroDivisionError: "An event whose rate is 0 never happens, so give it no clock.",
        KeyError: _ANY_EVENTS,
    },
)
def first_reaction_event(step: Guarded) -> None:
    _judge_next_event(step)


@exercise(
    "direct_event",
    takes="rates, rng",
    shape=Values(wait=float, event=object),
    hints=[
        "Add up the rates, deal with a total of 0, then make two draws: the wait and the point.",
    ],
    code_hints=[
        "The point is `rng.random() * total`. Start a `boundary` at 0, and add each rate to it in "
        "turn until it passes the point.",
        "In the loop over `rates.items()`: `boundary = boundary + rate`, and then "
        "`if point < boundary: return wait, event`.",
    ],
    success="The wait and the event both have the right distribution, and are independent.",
    errors={ZeroDivisionError: NO_STOP, KeyError: _ANY_EVENTS},
    quantities={
        "the total of all the rates": "sum(rates.values())",
        "a random wait at the total rate": "rng.exponential(1 / sum(rates.values()))",
        "a uniform point on a line as long as the total rate": "rng.random() * sum(rates.values())",
        "True just when no event can happen": "sum(rates.values()) == 0",
    },
)
def direct_event(step: Guarded) -> None:
    _judge_next_event(step)


@cache
def _final_sizes(r0: float, S: int, I: int, R: int) -> np.ndarray:
    return theory.final_size_law(r0, {"S": S, "I": I, "R": R})


def _counts(times: np.ndarray, states: list[Any], start: dict[str, int]) -> np.ndarray:
    """One event log's states as rows of S, I and R, once they are seen to be a possible history."""
    require_clock(times, len(states))
    require(
        len(set(map(id, states))) == len(states),
        "Several entries of your log are the same dict, changed in place, so they all show the "
        "last state. Make a new dict at each event, with `.copy()` inside the loop.",
    )
    shape = dict.fromkeys("SIR", int)
    counts = np.array([list(conform(each, shape, "each state").values()) for each in states])
    require(
        states[0] == start,
        "The first state in your log isn't the start. Copy the state before each change, and "
        "append the copy after it: a dict that is changed in place changes in the log too.",
    )
    require(
        counts[:, 0].min() >= 0,
        "S has gone below 0, so the wrong event is chosen or applied. See whether infection and "
        "recovery are swapped, and work the rates out afresh after every event.",
    )
    require(counts.min() >= 0, f"A count has gone below 0. {NO_STOP}")
    moves = set(map(tuple, np.diff(counts, axis=0).tolist()))
    require(
        moves <= {_INFECTION, _RECOVERY},
        "From each entry to the next, just one person should move: from S to I at an infection, "
        "or from I to R at a recovery.",
    )
    require(
        counts[-1, 1] == 0,
        "Your outbreak stops while someone is still infectious. Go on until I is 0, even if S is, "
        "and put `return` after the loop.",
    )
    return counts


@exercise(
    "sir_outbreak",
    takes="state, beta, gamma, rng",
    shape=Values(times=list, states=object),
    hints=[
        "It is lesson 02's loop, with a choice of what to do to the state. The total rate is "
        "positive for as long as I is.",
    ],
    code_hints=[
        'Under `while state["I"] > 0:`, get the rates from `sir_rates`, then the wait and the '
        "event from `direct_event`. Add the wait to the clock.",
        'Then `state = state.copy()`. `if event == "infection":` take 1 from S and add 1 to I; '
        "`else:` take 1 from I and add 1 to R. Append `t` and `state` to their lists.",
    ],
    success="Your waits, events and final sizes all follow the exact law. That is Gillespie's "
    "algorithm.",
    errors={
        ZeroDivisionError: NO_STOP,
        ValueError: "A negative 'scale' means that a count has gone below 0. Either the loop "
        "doesn't stop when the total rate is 0, or the wrong event is chosen or applied: see "
        "whether infection and recovery are swapped.",
        Endless: f"{NO_STOP} If you do, then perhaps the wrong event is chosen or applied: work "
        "the rates out afresh inside the loop, and see that a recovery lowers I.",
    },
    quantities={
        "True just when another event can happen": 'state["I"] > 0',
    },
)
def sir_outbreak(outbreak: Guarded) -> None:
    out = outbreak(state={"S": 5, "I": 0, "R": 2}, beta=0.5, gamma=0.2)
    require_positions(*outbreak.raw(state={"S": 5, "I": 0, "R": 2}, beta=0.5, gamma=0.2))
    require(out["times"].tolist() == [0], f"With I = 0 the log holds the start alone. {NO_STOP}")
    for calls, S, I, R, beta, gamma in [(2_000, 6, 1, 3, 4.0, 0.8), (600, 97, 3, 0, 0.6, 0.2)]:
        start, N = {"S": S, "I": I, "R": R}, S + I + R
        out = outbreak.sample(calls, state=start, beta=beta, gamma=gamma)
        require(
            all(isinstance(states, list | tuple) for states in out["states"]),
            "The second thing you return should be a list of dicts, with one state for each time.",
        )
        logs = [_counts(*log, start) for log in zip(out["times"], out["states"], strict=True)]
        require_running_total(out["times"])
        infection, recovery = beta * S * I / N, gamma * I
        odds = {
            "The wrong event is chosen: infection and recovery are swapped.": recovery / infection,
            MISSING_N: N * infection / recovery,
            'Every event is a recovery. Test for "infection", spelt as in `sir_rates`.': 0,
            "beta and gamma have changed places.": gamma * S / (beta * N),
        }
        same_law(
            ["infection" if log[1, 0] < S else "recovery" for log in logs],
            _shares({"infection": infection, "recovery": recovery}),
            "the first event",
            {why: _shares({"infection": each, "recovery": 1}) for why, each in odds.items()},
        )
        first_waits = [times[1] for times in out["times"]]
        exponential_waits(first_waits, infection + recovery, "the first wait")
        sizes = [S - log[-1, 0] for log in logs]
        same_law(sizes, _final_sizes(beta / gamma, S, I, R), "the final size")
        s, i, _ = np.concatenate([log[:-1] for log in logs]).T
        waits = np.concatenate([np.diff(times) for times in out["times"]])
        same_mean(waits * (beta * s / N + gamma) * i, 1, 1, "each wait times its total rate")


@exercise(
    "camp_r0",
    shape=float,
    hints=[
        "R₀ is the number of infections a day from one case, times the number of days it lasts.",
        "Cases recover at 0.25 a day, so they are infectious for 1 / 0.25 days on average.",
    ],
    code_hints=[
        "Divide beta by gamma.",
    ],
    success="Each case infects 0.75 people a day for 4 days, while everyone else is susceptible.",
)
def camp_r0(answer: float) -> None:
    same_value(
        answer,
        3,
        "your R₀",
        wrong={
            "That is gamma / beta, the chance of a minor outbreak. R₀ is its reciprocal.": 1 / 3,
            "That is beta * gamma. The mean infectious period is 1 / gamma.": 0.75 * 0.25,
            "That is beta - gamma, the growth rate per day. R₀ is a number of people.": 0.5,
            "That is the school's R₀. The camp has a beta and gamma of its own.": 2,
            "That is beta, the infections in one day. A case lasts longer than a day.": 0.75,
        },
        rtol=0.015,  # allows for 99 susceptibles in 100
    )


@exercise(
    "early_extinction",
    shape=Values(predicted=float, three=Result, minor_share=float),
    hints=[
        "The school's R₀ is 2. For `three`, copy the line that made `ends`, and change the start.",
    ],
    code_hints=[
        'All three chains must fail, so cube 1 / R₀ with `**`. Start from `{"S": 197, "I": 3}`.',
        "The share is the mean of the mask `three.final_size() < 20`.",
    ],
    success="The formula gives 1/8 = 0.125. The exact chance in this small school is 0.137.",
)
def early_extinction(answer: dict[str, Any]) -> None:
    same_value(
        answer["predicted"],
        1 / 8,
        "`predicted`",
        wrong={
            "`predicted` is the chance for one first case. All three chains must fail.": 1 / 2,
            "`predicted` adds the three chains' chances. All must fail, so multiply them.": 3 / 2,
            "`predicted` is the chance of a major outbreak, and not of a minor one.": 7 / 8,
            "`predicted` is 1 / (3 R₀). All three chains must fail, so it needs a power.": 1 / 6,
            "`predicted` is R₀ cubed. One chain fails with chance 1 / R₀.": 8,
        },
        atol=0.005,
    )
    three = answer["three"]
    require(three.runs >= 10_000, f"Ask for `runs=10_000`: `three` has {three.runs:,}.")
    require(set(three.compartments) == set("SIR"), "Simulate `models.SIR`.")
    require(not three["I"][:, -1].any(), "Some runs aren't over. Ask for `times=[np.inf]`.")
    sizes = three.final_size()
    S, I = round(three["S"][0, -1] + sizes[0]), round(three["R"][0, -1] - sizes[0])
    require(
        (S, I) == (197, 3),
        f"Your runs start with {S} susceptible and {I} others. Three of the 200 are infectious, "
        "and the rest are susceptible.",
    )
    law = _final_sizes(2, S, I, 0)
    same_law(sizes, law, "the final size, for the school's `params`,")
    share = (sizes < 20).mean()
    require(
        abs(answer["minor_share"] - 0.5) > 0.04,
        "`minor_share` is about a half, as in the earlier runs from one first case. Work it out "
        "from the runs in `three`.",
    )
    same_value(
        answer["minor_share"],
        share,
        "`minor_share`",
        wrong={
            "`minor_share` is the formula's value. Work it out from the runs in `three`.": 1 / 8,
            "That is the share of major outbreaks. Count the runs with fewer than 20.": 1 - share,
            "That is the mean size of the minor outbreaks. For their share, take the mean of the "
            "mask itself.": sizes[sizes < 20].mean(),
            "That is a percentage. Give the share, between 0 and 1.": 100 * share,
            "That is the number of runs. Take the mean of the mask, not its sum.": (
                share * three.runs
            ),
        },
        atol=0.002,  # allows for rounding
    )
