import numpy as np
from scipy import stats

from tests.checks.support import edit, lesson_tests, right, wrong


def by_counting_escapes(S, I, N, beta, rng):
    escaped = rng.binomial(S, np.exp(-beta / N) ** I)
    return [escaped, S - escaped]


def poisson_cases(S, I, N, beta, rng):
    cases = rng.poisson(beta * S * I / N)
    return S - cases, cases


def into_an_array(S, I, N, r0, births, generations, rng):
    cases = np.full(generations + 1, I)
    for g in range(generations):
        cases[g + 1] = (rng.exponential(size=S) < r0 * cases[g] / N).sum()
        S += births - cases[g + 1]
    return cases


def all_steps_at_once(r0, cases, S, N):
    I = np.array(cases)
    at_risk = S + I[0] - np.cumsum(I)[:-1]
    return np.log(stats.binom.pmf(I[1:], at_risk, 1 - np.exp(-r0 * I[:-1] / N)).prod())


def by_likelihood_ratio(cases, S, N, grid):
    height = {r0: all_steps_at_once(r0, cases, S, N) for r0 in grid}
    best = max(height, key=height.get)
    kept = [r0 for r0 in grid if 2 * (height[best] - height[r0]) < stats.chi2.ppf(0.95, 1)]
    return best, kept[0], kept[-1]


TestLesson = lesson_tests(
    "06",
    {
        "generation_step": [
            right(by_counting_escapes),
            wrong(edit("S - cases, cases", "S - cases, I + cases"), "old cases"),
            wrong(edit("S - cases, cases", "S, cases"), "S never changes"),
            wrong(poisson_cases, "the Poisson leap"),
            wrong(edit("S - cases, cases", "cases, S - cases"), "I before S"),
            wrong(edit("I / N", "I"), "rate for one person"),
            wrong(edit("1 - np.exp(-beta * I / N)", "beta * I / N"), "is a rate"),
            wrong(edit("I / N", "I / (S + I)"), "includes the immune"),
            wrong(edit("-beta", "-1.03 * beta"), "is off"),
        ],
        "to_generations": [
            right(lambda b, g: [g**-1, b / g]),
            wrong(edit("beta * step", "beta"), "still per day"),
            wrong(edit("beta * step", "beta * gamma"), "and not gamma"),
            wrong(edit("step, beta * step", "beta * step, step"), "step first"),
        ],
        "cases_with_births": [
            right(into_an_array),
            wrong(edit("S = S + births", "S + births"), "never reach S"),
            wrong(edit("cases = [I]", "cases = [I]; S += births"), "before the step's"),
            wrong(edit("S = S + births", "S, N = S + births, N + births"), "Keep N fixed"),
            wrong(edit("S = S + births", "I = I + births"), "join S, not I"),
            wrong(edit("cases = [I]", "cases = []"), "need 4"),
            wrong(edit("I, N, r0, rng)", "I, r0, N, rng)"), "order of the arguments"),
            wrong(edit("N, r0, rng)", "N, 1.03 * r0, rng)"), "is off"),
        ],
        "chain_log_likelihood": [
            right(all_steps_at_once),
            wrong(edit("S = S - cases[g + 1]", "pass"), "S never falls"),
            wrong(edit("S - cases[g + 1]", "S - cases[g]"), "wrong generation"),
            wrong(edit("len(cases) - 1", "len(cases) - 2"), "last step is missing"),
            wrong(edit("len(cases) - 1", "len(cases)"), "no next one"),
            wrong(edit("logpmf", "pmf"), "adding probabilities"),
            wrong(edit("    return total", "        return total"), "inside the loop"),
        ],
        "recover_r0": [
            right(by_likelihood_ratio),
            wrong(edit("- 1.92", "- 3.84"), "twice that"),
            wrong(edit("np.array(heights)", "heights"), "Make it an array"),
            wrong(edit("- 1.92", "+ 1.92"), "wrong operator"),
            wrong(edit("heights >=", "heights <"), "ends of the whole grid"),
            wrong(edit("- 1.92", "- 1.96"), "squared and halved"),
            wrong(edit("grid[heights.argmax()]", "heights.max()"), "is a log-likelihood"),
            wrong(edit("grid[heights.argmax()]", "heights.argmax()"), "a position"),
        ],
    },
)
