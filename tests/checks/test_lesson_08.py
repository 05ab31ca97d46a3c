import numpy as np
from scipy import stats

from course_lib import models, simulate
from tests.checks.support import edit, lesson_tests, right, wrong


def day_by_day(S, I, N):
    infections = exposure = 0
    for day in range(len(S) - 1):
        infections += S[day] - S[day + 1]
        exposure += (S[day] * I[day] + S[day + 1] * I[day + 1]) / (2 * N)
    beta = infections / exposure
    margin = stats.norm.ppf(0.975) * (beta / exposure) ** 0.5
    return beta, beta - margin, beta + margin


def by_counting(estimates, lows, highs, true_value):
    hits = sum(low < true_value < high for low, high in zip(lows, highs, strict=True))
    return sum(estimates - true_value) / len(estimates), hits / len(estimates)


def all_at_once(data, statistic, runs, rng):
    table = data.mean() + data.std(ddof=1) * rng.standard_normal((runs, len(data)))
    return np.apply_along_axis(statistic, 1, table)


def one_data_set(data, statistic, runs, rng):
    return [statistic(rng.normal(data.mean(), data.std(), len(data)))] * runs


def by_chi_squared(state, n, exposure, gamma, times, runs, rng):
    params = {"gamma": gamma, "beta": rng.chisquare(2 * n, runs) / (2 * exposure)}
    return simulate(models.SIR, state, params, times, "gillespie", runs, rng)["I"]


def one_run_at_a_time(state, n, exposure, gamma, times, runs, rng):
    rows = []
    for _ in range(runs):
        params = {"beta": rng.gamma(n, 1 / exposure), "gamma": gamma}
        rows.append(simulate(models.SIR, state, params, times, seed=rng)["I"][0])
    return rows


TestLesson = lesson_tests(
    "08",
    {
        "estimate_beta": [
            right(day_by_day),
            wrong(edit("S[0] - S[-1]", "I[-1] - I[0]"), "fall in S"),
            wrong(edit("S[0] - S[-1]", "N - S[-1]"), "never in S"),
            wrong(edit("S * I / N", "I"), "not of I alone"),
            wrong(edit("1.96", "2"), "and not 2"),
            wrong(
                edit("(n - margin) / exposure, (n + margin)", "n - margin / exposure, n + margin"),
                "needs brackets",
            ),
            wrong(edit("S[0] - S[-1]", "S[-1] - S[0]"), "negative number"),
            wrong(edit("S * I / N", "S * I"), "`/ N`"),
            wrong(edit("np.trapezoid", "np.sum"), "one day too many"),
            wrong(edit("1.96 * ", ""), "1.96 standard errors"),
        ],
        "bias_and_coverage": [
            right(by_counting),
            wrong(edit(") & (", ") and ("), "arrays with `&`"),
            wrong(edit(") & (", " & "), "brackets"),
            wrong(edit(") & (", ") | ("), "both above"),
            wrong(
                edit("np.mean(estimates) - true_value", "abs(estimates.mean() - true_value)"),
                "has a sign",
            ),
            wrong(edit("np.mean(covered)", "np.sum(covered)"), "counts the intervals"),
            wrong(
                edit("np.mean(estimates) - true_value", "true_value - estimates.mean()"), "order"
            ),
        ],
        "simulated_statistics": [
            right(all_at_once),
            wrong(one_data_set, "same data set"),
            wrong(edit("append(statistic(", "append(max("), "never call `statistic`"),
            wrong(edit("data.std()", "data.var()"), "not the variance"),
            wrong(edit("data.std()", "1.1 * data.std()"), "is off"),
            wrong(edit("size=len(data)", "size=runs"), "as large as the real one"),
            wrong(edit("rng.normal(mean, sd,", "rng.choice(data,"), "real values"),
            wrong(edit("    return results", "        return results"), "after the loop"),
        ],
        "forecast_with_uncertainty": [
            right(by_chi_squared),
            right(one_run_at_a_time),
            wrong(edit("1 / exposure", "n / exposure"), "takes a scale"),
            wrong(edit('out["I"]', "out"), "Pick out"),
            wrong(edit(", size=runs", ""), "shared one beta"),
            wrong(edit("rng.gamma(n, 1 / exposure, size=runs)", "n / exposure"), "estimate itself"),
            wrong(edit("1 / exposure", "exposure"), "takes a scale"),
            wrong(edit("1 / exposure", "1.1 / exposure"), "is off"),
            wrong(edit('"gamma": gamma', '"gamma": 0.25'), "that you are given"),
            wrong(edit('out["I"]', 'out["I"][:, -1]'), "Return all"),
            wrong(edit(", seed=rng", ""), "from the `rng`"),
            wrong(edit(", seed=rng", ", seed=1"), "`seed=rng`"),
        ],
    },
)
