import numpy as np

from course_lib import models
from tests.checks.support import edit, lesson_tests, right, wrong


def by_weighted_choice(rates, rng):
    weights = np.array(list(rates.values()))
    if not weights.any():
        return float("inf"), None
    place = np.searchsorted(weights.cumsum(), rng.uniform(0, weights.sum()))
    return -np.log(rng.random()) / weights.sum(), np.array(list(rates))[place]


def by_a_dict_of_clocks(rates, rng):
    clocks = {name: rng.exponential() / rate for name, rate in rates.items() if rate}
    return min(clocks.values(), default=np.inf), min(clocks, key=clocks.get, default=None)


def by_nested_comprehensions(rates, rng):
    """Reading this frame's locals crashes Python 3.13.0."""
    total = sum(rates.values())
    if total == 0:
        return float("inf"), None
    names = list(rates)
    chances = [rates[names[i]] / total for i in range(len(names))]
    wait, u = rng.exponential(1 / total), rng.random()
    for i in range(len(names)):
        if u < sum(chances[j] for j in range(len(names)) if j <= i):
            return wait, names[i]


def last_to_ring(rates, rng):
    return max((rng.exponential(1 / rate), name) for name, rate in rates.items())


def in_one_loop(state, beta, gamma, rng):
    S, I, R = state["S"], state["I"], state["R"]
    times, states = [0], [dict(state)]
    while I:
        per_case = beta * S / (S + I + R) + gamma
        times.append(times[-1] + rng.exponential(1 / (per_case * I)))
        S, I, R = (S, I - 1, R + 1) if rng.random() < gamma / per_case else (S - 1, I + 1, R)
        states.append({"R": R, "I": I, "S": S})
    return np.array(times), states


def copied_only_once(state, beta, gamma, rng):
    times, states = in_one_loop(state, beta, gamma, rng)
    return times, [states[-1]] * len(states)


TestLesson = lesson_tests(
    "03",
    {
        "sir_rates": [
            right(
                lambda state, beta, gamma: models.SIR.rates(state, {"beta": beta, "gamma": gamma})
            ),
            wrong(edit(" / (S + I + R)", ""), "`/ N` is missing"),
            wrong(edit("S + I + R", "S + I"), "recovered included"),
            wrong(edit("(S + I + R)", "S + I + R"), "brackets"),
            wrong(edit("(S + I + R)", "200"), "fixed number"),
            wrong(edit("gamma * I", "gamma"), "rate for one case"),
        ],
        "first_reaction_event": [
            right(by_a_dict_of_clocks),
            wrong(edit("exponential(1 / rate)", "exponential(rate)"), "not the rate"),
            wrong(edit("rate > 0", "True"), "give it no clock"),
            wrong(edit("return shortest, winner", "return shortest, event"), "always the last"),
            wrong(edit("return shortest,", "return wait,"), "recovery alone"),
            wrong(edit("rng.exponential(1 / rate)", "rng.random() * 0 + 1 / rate"), "Chance must"),
            wrong(edit("return shortest, winner", "return winner, shortest"), "wrong way round"),
            wrong(last_to_ring, "Keep the shortest"),
        ],
        "direct_event": [
            right(by_weighted_choice),
            right(by_nested_comprehensions),
            wrong(edit("exponential(1 / total)", "exponential(total)"), "not the rate"),
            wrong(edit("1 / total", "1.03 / total"), "the wait"),
            wrong(edit("total == 0", "False"), "total rate is 0"),
            wrong(edit("np.inf, None", "0, None"), "total rate is 0"),
            wrong(edit("rng.random() * total", "rng.random()"), "wrong event is chosen"),
            wrong(edit("boundary + rate", "boundary + total - rate"), "slower ones"),
            wrong(edit("boundary + rate", "rate"), "running total"),
            wrong(edit("rng.random()", "np.exp(-wait * total)"), "a fresh one"),
            wrong(edit("wait, event", "rng.exponential(1 / rate), event"), "own rate"),
            wrong(edit("point < boundary", "point > boundary"), "*below*"),
        ],
        "sir_outbreak": [
            right(in_one_loop),
            wrong(edit("state = state.copy()", "pass"), "in place"),
            wrong(copied_only_once, "the same dict, changed in place"),
            wrong(edit('event == "infection"', 'event != "infection"'), "wrong event is chosen"),
            wrong(edit(" / (S + I + R)", ""), "`/ N` is missing"),
            wrong(edit("exponential(1 / total)", "exponential(total)"), "not the rate"),
            wrong(edit('state["I"] > 0', "True"), "total rate is 0"),
            wrong(edit('state["I"] > 0', 'state["I"] * state["S"] > 0'), "even if S is"),
            wrong(edit('state["R"] += 1', "pass"), "just one person"),
            wrong(edit('== "infection"', '== "Infection"'), "spelt as in"),
            wrong(
                edit("sir_rates(state, beta, gamma)", "sir_rates(state, gamma, beta)"),
                "changed places",
            ),
            wrong(
                edit("sir_rates(state, beta,", "sir_rates(state, 1.05 * beta,"), "should be about"
            ),
            wrong(edit("t += wait", "t += 1.03 * wait"), "each wait"),
            wrong(edit("t += wait", "t = wait"), "sum of all the waits"),
        ],
        "camp_r0": [
            right(2.97),
            wrong(0.33333, "reciprocal"),
            wrong(0.5, "growth rate"),
            wrong(2, "school's"),
        ],
        "early_extinction": [
            right(edit("seed=1", 'method="first_reaction", seed=7')),
            right(edit("(three.final_size() < 20).mean()", "1 - np.mean(three['R'] >= 23)")),
            wrong(edit("(three.final_size() < 20).mean()", "predicted"), "formula's value"),
            wrong(edit("< 20", ">= 20"), "major outbreaks"),
            wrong(edit(".mean()", ".sum()"), "not its sum"),
            wrong(edit(" ** 3", ""), "one first case"),
            wrong(edit('"S": 197', '"S": 199'), "199 susceptible"),
            wrong(edit("10_000", "100"), "runs=10_000"),
            wrong(edit("[np.inf]", "[10]"), "aren't over"),
            wrong(edit('"beta": 1.0', '"beta": 1.1'), "the final size"),
        ],
    },
)
