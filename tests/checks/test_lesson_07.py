import numpy as np

from course_lib import Flow, Model
from tests.checks.support import edit, lesson_tests, right, wrong


def a_clock_for_each_case(t, S, removals, beta, N, period, rng):
    due = sorted(removals)
    if S and beta:
        when = t - np.log(rng.random(len(due))).max() * N / (beta * S)
        if when < due[0]:
            return when, S - 1, [when + period, *due]
    return due[0], S, due[1:]


def case_by_case(S, I, beta, draw_period, rng):
    left, waiting = S, I
    while waiting:
        infected = rng.binomial(left, 1 - np.exp(-beta * draw_period(rng) / (S + I)))
        left, waiting = left - infected, waiting + infected - 1
    return S - left


def one_period_for_the_outbreak(S, I, beta, draw_period, rng):
    period = draw_period(rng)
    return case_by_case(S, I, beta, lambda rng: period, rng)


backwards = Model(
    c=Flow("I3", "R", "I3 * gamma * 3"),
    b=Flow("I2", "I3", "I2 / (1 / gamma / 3)"),
    a=Flow("I1", "I2", "gamma * 3 * I1"),
    infection=Flow("S", "I1", "beta * S * (N - S - R) / N"),
)

TestLesson = lesson_tests(
    "07",
    {
        "race_by_hand": [
            right((1.783, 7.0, np.array([1 + 0.25 + 1]))),
            wrong((1.25, 7, [1.7831, 2.25]), "after one step"),
            wrong((2.15, 6, [2.25, 3.15]), "overshoots"),
            wrong((1.7831, 7, [2.6441]), "thrown away"),
            wrong((1.7831, 7, [2.25, 1.7831]), "strike it off"),
        ],
        "race_step": [
            right(a_clock_for_each_case),
            wrong(edit("exponential(1 / rate)", "exponential(rate)"), "not the rate"),
            wrong(edit("len(removals) / N", "len(removals)"), "`/ N`"),
            wrong(edit(" * len(removals)", ""), "missing I"),
            wrong(edit("rate = beta", "rate = 1.08 * beta"), "distribution of the next event"),
            wrong(edit("t + rng", "rng"), "backwards"),
            wrong(edit("proposed < earliest", "proposed - t < earliest"), "went past"),
            wrong(edit("min(removals)", "removals[0]"), "`min(removals)`"),
            wrong(edit("proposed + period", "t + period"), "old `t`"),
            wrong(edit("proposed + period", "period"), "times on the clock"),
            wrong(edit("removals.remove(earliest)", "removals.pop(0)"), "first entry"),
            wrong(edit("return earliest, S,", "return t, S,"), "didn't move"),
            wrong(edit("S - 1", "S"), "out of S"),
            wrong(edit("rate > 0", "True"), "don't draw a wait"),
            wrong(edit("proposed = np.inf", "proposed = t"), "infinite, not 0"),
            wrong(edit("removals.copy()", "removals"), "in place"),
        ],
        "scheduled_outbreak": [
            right(case_by_case),
            wrong(one_period_for_the_outbreak, "far more cases"),
            wrong(edit("range(I)", "range(1)"), "period of their own"),
            wrong(edit("return S - left", "return N - left"), "without the first cases"),
            wrong(edit("return S - left", "return left"), "escaped"),
            wrong(edit("N = S + I", "N = S"), "N is everyone"),
            wrong(edit("N, draw_period(rng), rng", "N, 1.0, rng"), "afresh"),
            wrong(edit("N, draw_period(rng), rng", "N, draw_period, rng"), "needs brackets"),
            wrong(edit("len(removals) > 0", "left > 0"), "take no step"),
        ],
        "three_stages": [
            right(backwards),
            wrong(edit("3 * gamma", "gamma"), "three times too long"),
            wrong(edit("3 * gamma", "gamma / 3"), "three times the rate"),
            wrong(edit("3 * gamma", "k * gamma"), "uses `k`"),
            wrong(edit("(I1 + I2 + I3)", "I1"), "Only I1"),
            wrong(edit("gamma * I2", "gamma * I1"), "from I2 to I3"),
            wrong(edit("(I1 + I2 + I3)", "I"), "no such compartment"),
            wrong(edit("(I1 + I2 + I3)", "I1 + I2 + I3"), "from S to I1"),
            wrong(edit('Flow("I2", "I3"', 'Flow("I2", "R"'), "no flow from I2 to R"),
        ],
    },
)
