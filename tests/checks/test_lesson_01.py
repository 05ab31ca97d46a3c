from course_lib import Flow, Model, models
from tests.checks.support import edit, lesson_tests, right, wrong


def by_derivatives(state, beta, gamma, dt):
    S, I, R = state["S"], state["I"], state["R"]
    dS, dR = -beta * S * I / (S + I + R), gamma * I
    return {"S": S + dS * dt, "I": I - (dS + dR) * dt, "R": R + dR * dt}


def one_count_at_a_time(state, beta, gamma, dt):
    new, N = state.copy(), sum(state.values())
    new["S"] -= beta * new["S"] * new["I"] / N * dt
    new["I"] += (beta * new["S"] * new["I"] / N - gamma * new["I"]) * dt
    new["R"] += gamma * new["I"] * dt
    return new


def in_place(state, beta, gamma, dt):
    state.update(by_derivatives(state, beta, gamma, dt))
    return state


def error_by_counting_down(state, beta, gamma, until, steps, exact):
    left = steps
    while left:
        state, left = by_derivatives(state, beta, gamma, until / steps), left - 1
    return max(state["I"], exact) - min(state["I"], exact)


TestLesson = lesson_tests(
    "01",
    {
        "infection_rate": [
            right(lambda state, beta: state["S"] / sum(state.values()) * state["I"] * beta),
            wrong(edit(" / (S + I + R)", ""), "`/ N` is missing"),
            wrong(edit("force * S", "force"), "one susceptible"),
            wrong(edit("S + I + R", "S + I"), "recovered included"),
            wrong(edit("(S + I + R)", "1000"), "fixed number"),
        ],
        "euler_step": [
            right(by_derivatives),
            wrong(edit(" * dt", ""), "Multiply it by `dt`"),
            wrong(edit(" / (S + I + R)", ""), "`/ N` is missing"),
            wrong(one_count_at_a_time, "already changed"),
            wrong(edit("gamma) * dt", "gamma)"), "`* dt` too"),
            wrong(edit('state["R"] + recoveries', 'state["R"]'), "never arrive"),
            wrong(in_place, "in place"),
        ],
        "waning_model": [
            right(Model(loss=Flow("R", "S", "R * omega"), **models.SIR.flows)),
            wrong(edit('"omega * R"', '"omega"'), "total rate"),
            wrong(edit('"R", "S"', '"S", "R"'), "source comes first"),
            wrong(edit("omega * R", "omega * S"), "could leave"),
            wrong(edit("omega * R", "R / omega"), "not a duration"),
            wrong(edit("omega * R", "w * R"), "uses `w`"),
            wrong(edit("omega * R", "omega * R * (1 + t)"), "from R to S"),
            wrong(models.SIR, "no flow from R to S"),
        ],
        "euler_error": [
            right(error_by_counting_down),
            wrong(edit("abs(", "("), "has a sign"),
            wrong(edit("    return abs", "        return abs"), "after one step"),
            wrong(edit("range(steps)", "range(1, steps)"), "too few"),
            wrong(edit("until / steps", "steps / until"), "upside down"),
            wrong(edit("until / steps", "1 / steps"), "never uses `until`"),
            wrong(edit("- exact)", "- exact) / exact"), "relative error"),
        ],
        "little_o": [
            right("D and A"),
            right(["a", "d"]),
            wrong(3, "letters from a to e"),
            wrong("a, b, d", "low rate"),
            wrong("acd", "more slowly"),
            wrong("a", "one more"),
        ],
    },
)
