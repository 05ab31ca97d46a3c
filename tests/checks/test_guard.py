import random

import numpy as np
import pytest
from scipy import stats

from course_lib.course.checking import budget
from course_lib.course.checking.explanation import judge
from course_lib.course.checking.registry import Exercise
from course_lib.judging import Endless, Values, same_law

OUTSIDE = np.random.default_rng(1)


def judge_step(step):
    out = step.sample(2000, state={"I": 4}, rate=2.0)
    same_law(out["wait"], stats.expon(scale=0.5), "the wait")


STEP = Exercise(
    judge=judge_step,
    hints=[],
    success="Good.",
    shape=Values(wait=float, new={"I": int}),
    takes=("state", "rate", "rng"),
    errors={Endless: "Stop at zero."},
    max_lines=50_000,
    may_change=(),
)


def step(state, rate, rng):
    return rng.exponential(1 / rate), {"I": state["I"] - 1}


def unwritten(state, rate, rng):
    raise NotImplementedError


def chatty(state, rate, rng):
    print("here")
    return step(state, rate, rng)


def in_place(state, rate, rng):
    state["I"] -= 1
    return rng.exponential(1 / rate), state


def raises_in_numpy(state, rate, rng):
    return rng.exponential(-rate), state


def spins(state, rate, rng):
    while True: pass  # noqa: E701  # fmt: skip


def draws_for_ever(state, rate, rng):
    waits = []
    while state["I"] > 0:
        waits.append(rng.exponential(1 / rate))


def swallows_everything(state, rate, rng):
    while True:
        try:
            rng.exponential(1 / rate)
            rng.random()
        except:  # noqa: E722
            continue


def doubles(state, rate, rng):
    waits = [0.0]
    while True:
        waits = waits + waits


def recurses(state, rate, rng):
    return recurses(state, rate, rng)


@pytest.mark.parametrize(
    "answer",
    [
        step,
        lambda s, r, g: [-np.log(g.random()) / r, {"I": np.float64(3)}],
        lambda state, rate, rng, extra=1: (stats.gamma.ppf(rng.random(), 1) / rate, state),
        lambda state, rate, rng: step(state, rate, rng.spawn(1)[0]),
    ],
)
def test_any_correct_use_of_the_generator_passes(answer):
    assert judge(STEP, answer).message == "Passed. Good."


@pytest.mark.parametrize(
    ("answer", "says"),
    [
        ((0.3, {"I": 3}), "no brackets"),
        (lambda state, rate: 0, "should take (state, rate, rng)"),
        (lambda rate, state, rng: 0, "in that order"),
        (lambda state, rate, rng: None, "without `return`"),
        (lambda state, rate, rng: 0.3, "2 values (wait, new)"),
        (lambda state, rate, rng: (np.log(-rate), state), "NaN"),
        (lambda state, rate, rng: (rng.random(size=1), state), "give no `size`"),
        (lambda state, rate, rng: (1, {"i": 3}), "the keys 'I'"),
        (lambda state, rate, rng: (1, {"I": 2.5}), "whole number"),
        (lambda state, rate, rng: (1 / rate, state), "never draws"),
        (lambda s, r, g: (np.random.exponential(1 / r), s), "shared generator"),  # noqa: NPY002
        (lambda s, r, g: (stats.expon.rvs(scale=1 / r), s), "random_state=rng"),
        (lambda s, r, g: (random.expovariate(r), s), "`random` module"),
        (lambda s, r, g: step(s, r, np.random.default_rng()), "generator of its own"),
        (lambda s, r, g: step(s, r, np.random.default_rng(1)), "generator of its own"),
        (lambda s, r, g: step(s, r, OUTSIDE), "from outside"),
        (lambda s, r, g: step(s, 1 / r, g), "distribution of the wait is off"),
        (in_place, "changes `state` in place"),
        (in_place, "from {'I': 4} to {'I': 3}"),
        (raises_in_numpy, "\n    return rng.exponential(-rate), state\n"),
        (raises_in_numpy, "raises_in_numpy(state={'I': 4}, rate=2, rng)"),
        (recurses, "RecursionError"),
        (spins, "50,000 lines"),
        (draws_for_ever, "Stop at zero."),
        (swallows_everything, "50,000 lines"),
    ],
)
def test_a_mistake_gets_the_same_helpful_verdict_each_time(answer, says):
    verdict = judge(STEP, answer, diagnose=False)
    assert verdict.status == "wrong"
    assert says in verdict.message
    assert "site-packages" not in verdict.message
    assert judge(STEP, answer, diagnose=False) == verdict


def test_a_list_that_doubles_is_stopped_before_memory_runs_out():
    assert "MB of memory" in judge(STEP, doubles).message


def test_a_loop_of_slow_lines_is_stopped_by_the_clock(monkeypatch):
    monkeypatch.setattr(budget, "MAX_CPU_SECONDS", -1)
    monkeypatch.setattr(budget, "_SECONDS_BETWEEN_LOOKS", -1)
    assert "seconds" in judge(STEP, spins, diagnose=False).message


@pytest.mark.parametrize(
    ("answer", "says"),
    [
        (unwritten, "NotImplementedError"),
        (lambda s, r, g: unwritten(s, r, g), "`unwritten`"),
        (lambda s, r, g: ..., "dots"),
        (lambda s, r, g: (..., s), "dots"),
        (lambda s, r, g: r * ..., "still `...`"),
    ],
)
def test_placeholders_are_not_attempts(answer, says):
    verdict = judge(STEP, answer)
    assert verdict.status == "unattempted"
    assert says in verdict.message


def test_printing_is_hidden_and_mentioned(capsys):
    verdict = judge(STEP, chatty)
    assert verdict
    assert "also prints" in verdict.message
    assert capsys.readouterr().out == ""


def test_an_argument_that_is_never_used_is_named():
    verdict = judge(STEP, lambda state, rate, rng: (rng.exponential(3), state))
    assert "never uses, `rate`." in verdict.message


def test_an_argument_used_only_by_an_inner_function_counts_as_used():
    def nested(state, rate, rng):
        return (lambda: rng.exponential(rate))(), state

    verdict = judge(STEP, nested)
    assert not verdict and "never uses" not in verdict.message


def test_values_in_the_wrong_order_are_told_from_values_of_the_wrong_kind():
    swapped = judge(STEP, lambda state, rate, rng: step(state, rate, rng)[::-1], diagnose=False)
    assert "wrong way round. Give wait, then new." in swapped.message
    assert "should be a number" in judge(STEP, lambda state, rate, rng: (state, state)).message


def test_a_total_with_no_starting_value_is_not_put_down_to_spelling():
    def unstarted(state, rate, rng):
        t += rng.exponential(1 / rate)  # noqa: F821
        return t, state

    message = judge(STEP, unstarted, diagnose=False).message
    assert "starting value" in message and "spelling" not in message


def test_a_method_that_is_never_called_is_named():
    def no_brackets(state, rate, rng):
        return -np.log(1 - rng.random) / rate, {"I": state["I"] - 1}

    assert "needs brackets" in judge(STEP, no_brackets).message
