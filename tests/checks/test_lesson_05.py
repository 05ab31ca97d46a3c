import numpy as np

from tests.checks.support import edit, lesson_tests, right, wrong


def leap_with(draw):
    """A leap whose flows are draw(people at risk, rate per person * dt, rng), recovery first."""

    def leap(state, beta, gamma, dt, rng):
        new = dict(state)
        force = beta * state["I"] / sum(state.values())
        for source, target, rate in [("I", "R", gamma), ("S", "I", force)]:
            moved = draw(state[source], rate * dt, rng)
            new[source] -= moved
            new[target] += moved
        return new

    return leap


def by_a_clock_each(n, exposure, rng):
    return (rng.exponential(size=n) < exposure).sum()


def multinomial(I, gamma, mu, dt, rng):
    stay = np.exp(-(gamma + mu) * dt)
    return rng.multinomial(I, [*(1 - stay) * np.array([gamma, mu]) / (gamma + mu), stay])[:2]


def separate_draws(I, gamma, mu, dt, rng):
    return [rng.binomial(I, 1 - np.exp(-rate * dt)) for rate in (gamma, mu)]


def shared_noise(state, beta, gamma, dt, rng):
    Z = rng.normal()
    return leap_with(lambda n, x, _: n * x + (n * x) ** 0.5 * Z)(state, beta, gamma, dt, rng)


def remembering_the_last_answer(answer_at, tolerance):
    previous = answer_at(1)
    for k in range(1, 40):
        current = answer_at(2**-k)
        if -tolerance < current - previous < tolerance:
            return 2 ** (1 - k)
        previous = current


TestLesson = lesson_tests(
    "05",
    {
        "poisson_leap": [
            right(leap_with(lambda n, x, rng: rng.poisson(n * x))),
            wrong(edit("I / N * dt", "I / N"), "multiply the rate by `dt`"),
            wrong(edit("I / N * dt", "I * dt"), "missing its `/ N`"),
            wrong(edit("S + I + R", "S + I"), "leaves out R"),
            wrong(edit("gamma * I * dt", "gamma * (I + infections) * dt"), "this same step"),
            wrong(edit("gamma * I * dt", "1.03 * gamma * I * dt"), "recoveries is off"),
            wrong(edit("I + infections - recoveries", "I + infections"), "never leave I"),
            wrong(leap_with(lambda n, x, rng: min(n, rng.poisson(n * x))), "capped"),
            wrong(leap_with(lambda n, x, rng: rng.binomial(n, x)), "binomial count"),
        ],
        "leap_terms": [
            right((" i", "Infections", "RECOVERIES")),
            right(["I", "infection", "recovery"]),
            wrong(["infections", "infections", "recoveries"], "it is a prevalence"),
            wrong(["I", "I", "recoveries"], "it is an incidence"),
            wrong(["I", "infections", "infections"], "infected some time ago"),
            wrong([5, "infections", "recoveries"], "Choose from"),
        ],
        "binomial_leap": [
            right(leap_with(by_a_clock_each)),
            wrong(leap_with(lambda n, x, rng: rng.binomial(n, x)), "linear risk"),
            wrong(edit("-beta * I / N", "-beta * S * I / N"), "rate for one person"),
            wrong(edit("-gamma * dt", "-gamma * I * dt"), "without I"),
            wrong(edit("1 - np.exp(-gamma", "np.exp(-gamma"), "chance of staying"),
            wrong(edit("-gamma * dt", "gamma * dt"), "minus sign"),
            wrong(edit("-gamma * dt)", "-gamma) * dt"), "bracket is in the wrong place"),
            wrong(edit("binomial(I,", "binomial(I + infections,"), "this same step"),
            wrong(edit("-beta * I", "-1.03 * beta * I"), "infections is off"),
        ],
        "recover_or_die": [
            right(multinomial),
            wrong(separate_draws, "only exit"),
            wrong(edit("(gamma + mu) * dt", "(gamma + mu * dt)"), "needs brackets"),
            wrong(edit("rng.binomial(leaving,", "round(leaving *"), "second binomial draw"),
            wrong(edit("gamma / (gamma + mu)", "mu / (gamma + mu)"), "wrong way round"),
            wrong(edit("binomial(leaving,", "binomial(I,"), "share out the leavers"),
            wrong(
                edit("leaving - recoveries", "rng.binomial(leaving, mu / (gamma + mu))"),
                "both recover and die",
            ),
        ],
        "brownian_leap": [
            right(leap_with(lambda n, x, rng: rng.normal(n * x, (n * x) ** 0.5))),
            wrong(shared_noise, "share one Z"),
            wrong(edit("standard_normal()", "random()"), "not a uniform one"),
            wrong(
                leap_with(lambda n, x, rng: max(0, rng.normal(n * x, (n * x) ** 0.5))),
                "below zero",
            ),
            wrong(edit("sqrt(mean_recoveries)", "sqrt(gamma * I) * dt"), "square root of dt"),
            wrong(edit("np.sqrt(mean_infections)", "mean_infections"), "is the variance"),
            wrong(edit("sqrt(mean_infections)", "sqrt(dt)"), "grow with the rate"),
            wrong(leap_with(lambda n, x, rng: rng.poisson(n * x)), "whole numbers"),
        ],
        "choose_dt": [
            right(remembering_the_last_answer),
            wrong(edit("return dt", "return dt / 2"), "smaller of the two"),
            wrong(edit("abs(", "("), "Take `abs`"),
            wrong(edit("dt = 1", "dt = 0.5"), "dt = 1 itself"),
            wrong(edit("dt = dt / 2", "dt / 2"), "Halve the step inside the loop"),
        ],
    },
)
