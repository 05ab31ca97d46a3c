"""Exercises of lesson 12: interventions, Sellke's construction and coupled runs."""

from collections import Counter
from functools import cache, partial
from typing import Any

import numpy as np

from course_lib import Flow, Model, models, theory
from course_lib.judging import (
    Guarded,
    Values,
    exercise,
    require,
    same_function,
    same_law,
    same_model,
)


def _infection(factor: str) -> dict[str, str]:
    return {"infection": f"beta * ({factor}) * S * I / N"}


def _sir(factor: str, **others: Flow) -> Model:
    infection = Flow("S", "I", _infection(factor)["infection"])
    return Model(infection=infection, recovery=models.SIR.flows["recovery"], **others)


_same_policy = partial(same_model, named=True, ascending=["start", "end"])


@exercise(
    "closure_model",
    shape=Model,
    hints=[
        "A model is `Model(infection=Flow(...), recovery=Flow(...))`, and each flow takes its "
        "source, its target and its rate, all in quotation marks.",
        "Multiply the usual rate of infection by something that is 1 on an ordinary day, and "
        "1 - cut during the closure. Combine the last two rows of the table.",
    ],
    code_hints=['The rate is `"beta * (1 - cut * (t >= start) * (t < end)) * S * I / N"`.'],
    success="Transmission is cut from the first day of the closure until its end.",
)
def closure_model(model: Model) -> None:
    during = "(t >= start) * (t < end)"
    slips = {
        "Your school never closes. The rate must use cut, start and end.": "1",
        "Your school never reopens. The cut must also stop at `end`.": "1 - cut * (t >= start)",
        "Your school is closed from day 0. The cut must wait for `start`.": "1 - cut * (t < end)",
        "`cut` is the share that is lost, so 1 - cut is what remains.": f"1 - (1 - cut) * {during}",
        "Nobody is infected while your school is open. The multiplier must be 1 then.": (
            f"(1 - cut) * {during}"
        ),
        "That is the transmission which the closure removes. Take it away from 1.": (
            f"cut * {during}"
        ),
        "Both comparisons must hold at once, so multiply them.": (
            "1 - cut * ((t >= start) + (t < end))"
        ),
    }
    wrong = {why: _infection(factor) for why, factor in slips.items()}
    _same_policy(model, _sir(f"1 - cut * {during}"), wrong)


def _size(thresholds: Any, periods: Any, first_period: float, beta: float, N: int) -> int:
    """For pupils taken in the order given."""
    pressure = beta / N * np.cumsum([first_period, *periods])
    return int(np.argmax(np.append(thresholds, np.inf) > pressure))


def _sellke(thresholds: Any, periods: Any, **rest: Any) -> int:
    order = np.argsort(thresholds)
    return _size(thresholds[order], periods[order], **rest)


@exercise(
    "sellke_size",
    takes="thresholds, periods, first_period, beta, N",
    shape=int,
    hints=[
        "Keep two running totals: the pressure, which starts with the first case's share, and the "
        "number of further cases. Go through the pupils from the lowest threshold up.",
        "If a pupil's threshold is above the pressure, the outbreak is over. Otherwise count her, "
        "and add beta / N times her own period. Return the count after the loop too.",
    ],
    code_hints=[
        "Start from `pressure = beta / N * first_period`. Inside "
        "`for threshold, period in sorted(zip(thresholds, periods)):` write "
        "`if threshold > pressure: return cases`, and then update both totals.",
    ],
    success="Each case adds her pressure, and the first pupil to hold out ends the outbreak.",
)
def sellke_size(function: Guarded) -> None:
    rng = np.random.default_rng(12)
    schools = [
        ([1.5, 0.3, 1.7, 0.9], [4, 3, 2, 1], 2, 1.0, 5),
        ([0.7, 0.5], [3, 4], 1, 1.2, 3),
        ([0.9, 0.2, 0.5], [1, 2, 3], 2, 1.5, 8),
        *(
            (rng.exponential(1, n).round(3) + 5e-4, rng.integers(1, 6, n), 3, 0.9, n + immune + 1)
            for n in (4, 6, 9, 14, 25)
            for immune in (0, 2, 7)
        ),
    ]
    cases = [
        {
            "thresholds": np.round(thresholds, 4),
            "periods": np.array(periods, float),
            "first_period": first,
            "beta": beta,
            "N": N,
        }
        for thresholds, periods, first, beta, N in schools
    ]
    same_function(
        function,
        _sellke,
        cases,
        wrong={
            "You count the first case. Return only the further cases.": (
                lambda **case: _sellke(**case) + 1
            ),
            "You take the pupils in the order given. Start from the lowest threshold.": _size,
            "You sort the thresholds, but each pupil must keep her own period.": (
                lambda thresholds, **case: _size(np.sort(thresholds), **case)
            ),
            "You sort the periods separately. Each pupil must keep her own period.": (
                lambda thresholds, periods, **case: _size(
                    np.sort(thresholds), np.sort(periods), **case
                )
            ),
            "Only the first case adds any pressure. Each new case must add hers.": (
                lambda periods, **case: _sellke(periods=0 * periods, **case)
            ),
            "The pressure must start with the first case's share, and not at 0.": (
                lambda **case: _sellke(**{**case, "first_period": 0})
            ),
            "A day of illness adds beta / N to the pressure, and not beta.": (
                lambda **case: _sellke(**{**case, "N": 1})
            ),
            "Use the `N` that you are given. It counts the immune pupils too.": (
                lambda **case: _sellke(**{**case, "N": len(case["periods"]) + 1})
            ),
        },
    )


@cache
def _size_law(r0: float, S: int, immune: int) -> np.ndarray:
    return theory.final_size_law(r0, {"S": S, "I": 1, "R": immune})


@cache
def _averted_law(N: int, vaccinated: int, r0: float) -> dict[int, float]:
    """Run the vaccinated world to its end, and note which vaccinated pupils it would have infected.

    Thresholds have no memory, so the other world goes on from there with those as its cases.
    """

    @cache
    def onward(S: int, I: int, untouched: int) -> Counter[int]:
        if I == 0:
            reached, left = vaccinated - untouched, S + untouched
            if not reached or not left:
                return Counter({reached: 1.0})
            law = theory.final_size_law(r0, {"S": left, "I": reached, "R": N - left - reached})
            return Counter(dict(enumerate(law, reached)))
        moves = {
            (S - 1, I + 1, untouched): r0 * S / N,
            (S, I, untouched - 1): r0 * untouched / N,
            (S, I - 1, untouched): 1.0,
        }
        chances: Any = Counter()
        for state, rate in moves.items():
            for averted, chance in (onward(*state) if rate else {}).items():
                chances[averted] += chance * rate / sum(moves.values())
        return chances

    return dict(onward(N - 1 - vaccinated, 1, vaccinated))


@exercise(
    "two_worlds",
    takes="N, vaccinated, beta, gamma, rng",
    shape=Values(without=int, with_vaccine=int),
    hints=[
        "Draw everything first, and only once: the first case's period, and a threshold and a "
        "period for each of the other N - 1 pupils. Then call your `sellke_size` twice.",
        "The second call leaves the vaccinated out of both arrays. They are still in the school, "
        "so N is the same.",
    ],
    code_hints=[
        "The draws are `rng.exponential(1 / gamma)`, `rng.exponential(1, N - 1)` and "
        "`rng.exponential(1 / gamma, N - 1)`. The second call is "
        "`sellke_size(thresholds[vaccinated:], periods[vaccinated:], first_period, beta, N)`.",
    ],
    success="Each world has the right law, and the two share their luck.",
)
def two_worlds(function: Guarded) -> None:
    for N, vaccinated, beta, gamma in [(8, 3, 0.9, 0.4), (5, 1, 2.4, 1.5)]:
        r0, left = beta / gamma, N - 1 - vaccinated
        out = function.sample(6_000, N=N, vaccinated=vaccinated, beta=beta, gamma=gamma)
        averted = out["without"] - out["with_vaccine"]
        require(
            (averted >= 0).all() or (averted > 0).any(),
            "Your second number is the larger. Return the cases without the vaccine first.",
        )
        everyone = partial(_size_law, S=N - 1, immune=0)
        same_law(
            out["without"],
            everyone(r0),
            "the cases without the vaccine",
            wrong={
                "`rng.exponential` takes the mean period, which is 1 / gamma.": (
                    everyone(beta * gamma)
                ),
                "There are N - 1 pupils besides the first case, and you draw for N.": (
                    _size_law(r0 * (N + 1) / N, N, 0)
                ),
                "The thresholds have mean 1, and the periods have mean 1 / gamma.": everyone(beta),
            },
        )
        same_law(
            out["with_vaccine"],
            _size_law(r0, left, vaccinated),
            "the cases with the vaccine",
            wrong={
                "Vaccinated pupils are still in the school, so N stays the same.": (
                    _size_law(r0, left, 0)
                ),
                "You keep the vaccinated pupils, and leave out the rest. The colon goes after "
                "`vaccinated`.": _size_law(r0, vaccinated, left),
                "Nobody is vaccinated in your second world.": everyone(r0),
            },
        )
        require(
            (averted >= 0).all(),
            "The vaccine sometimes adds cases, so your two worlds don't share all their luck. Draw "
            "each threshold and period once, the first case's too, and keep each with its pupil.",
        )
        same_law(averted, _averted_law(N, vaccinated, r0), "the cases averted")


@exercise(
    "r0_from_attack_rate",
    takes="cases, population",
    shape=float,
    hints=[
        "First work out f. Then get the exponential alone on one side of the equation.",
        "The exponential equals 1 - f. Take the logarithm of both sides, and divide by -f.",
    ],
    code_hints=["With `f = cases / population`, return `-np.log(1 - f) / f`."],
    success="That is the final-size equation, solved for R0.",
)
def r0_from_attack_rate(function: Guarded) -> None:
    def of_share(formula: Any) -> Any:
        return lambda cases, population: formula(cases / population)

    slips = {
        "The sign is reversed. The log of 1 - f is negative.": lambda f: np.log(1 - f) / f,
        "That is R0 times f. Divide by f.": lambda f: -np.log(1 - f),
        "The log must be of the share who escape, 1 - f.": lambda f: -np.log(f) / f,
        "Use the natural logarithm, `np.log`.": lambda f: -np.log10(1 - f) / f,
        "That takes f for the herd immunity threshold, but an epidemic overshoots it.": (
            lambda f: 1 / (1 - f)
        ),
    }
    same_function(
        function,
        of_share(lambda f: -np.log(1 - f) / f),
        [{"cases": 160, "population": 200}, {"cases": 21, "population": 70}],
        wrong={why: of_share(formula) for why, formula in slips.items()},
    )


@exercise(
    "response_model",
    shape=Model,
    hints=[
        "Start from your `closure_model`. The cut now depends on a comparison of I with `alarm`, "
        "and the two comparisons of t move to the new flow.",
        "A flow takes the total rate. Vaccination's is the rate for one pupil, times the number "
        "who could be vaccinated, times 1 during the campaign and 0 outside it.",
    ],
    code_hints=[
        'The two rates are `"beta * (1 - cut * (I > alarm)) * S * I / N"` and '
        '`"v * S * (t >= start) * (t < end)"`.',
    ],
    success="The closure follows the outbreak, and the campaign follows the calendar.",
)
def response_model(model: Model) -> None:
    campaign = Flow("S", "R", "v * S * (t >= start) * (t < end)")
    _same_policy(
        model,
        _sir("1 - cut * (I > alarm)", vaccination=campaign),
        wrong={
            "The cut applies when I is greater than `alarm`, and not when they are equal.": (
                _infection("1 - cut * (I >= alarm)")
            ),
            "Your school closes when few are ill.": _infection("1 - cut * (I < alarm)"),
            "v is the rate for one pupil. A Flow takes the total rate.": {
                "vaccination": "v * (t >= start) * (t < end)"
            },
            "Your campaign never ends.": {"vaccination": "v * S * (t >= start)"},
            "Your campaign runs all the time.": {"vaccination": "v * S"},
        },
    )
