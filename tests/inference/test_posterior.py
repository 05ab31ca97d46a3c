import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from functools import cache

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

from course_lib import Flow, Model, models
from course_lib.inference import Problem, posterior
from course_lib.inference.chains import effective_size, r_hat
from tests.inference.tiny import PARAMS, I, assert_mean, exact_filter, tiny_problem, transition

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
brief = pytest.mark.filterwarnings("ignore:The chains")
COUNTS = {1: 4, 3: 2, 6: 1}
PROBLEM = tiny_problem(COUNTS, prevalence="I")
# The prior of rho reaches past both 0 and 1, where it must be cut off.
PRIORS = {"gamma": stats.gamma(4, scale=0.15), "rho": stats.norm(0.6, 0.3)}


@cache
def quadrature():
    """The exact posterior at Gauss-Legendre points: weight, gamma, rho and the last state's law."""
    points, widths = np.polynomial.legendre.leggauss(20)
    rows = []
    for gamma, first in zip(1.25 * (points + 1), widths, strict=True):
        for rho, second in zip((points + 1) / 2, widths, strict=True):
            pieces, law = exact_filter(COUNTS, {**PARAMS, "gamma": gamma, "rho": rho}, False)
            prior = PRIORS["gamma"].pdf(gamma) * PRIORS["rho"].pdf(rho)
            rows.append((first * second * prior * np.exp(pieces.sum()), gamma, rho, law))
    weights, *rest = map(np.array, zip(*rows, strict=True))
    return weights / weights.sum(), *rest


@cache
def sampled():
    return posterior(PROBLEM, PARAMS, PRIORS, 20, 1500, seed=1, chains=50, warmup=200)


def test_the_samples_follow_the_exact_posterior():
    weights, gamma, rho, _ = quadrature()

    def moments(gamma, rho):
        return np.array([gamma, rho, gamma**2, rho**2, gamma * rho])

    samples = sampled().samples.to_numpy().T.reshape(2, 50, -1)
    by_chain = moments(*samples).mean(axis=2).T
    assert_mean(by_chain, moments(gamma, rho) @ weights)
    with pytest.raises(AssertionError):
        assert_mean(by_chain, moments(1.03 * gamma, rho) @ weights)
    assert sampled().r_hat.max() < 1.02 and 0 < samples[1].min() < samples[1].max() <= 1
    # The chains' own scatter says what they are worth, to within 20% for 50 of them.
    worth = 50 * samples[0].var() / by_chain[:, 0].var(ddof=1)
    assert 0.5 < sampled().effective["gamma"] / worth < 2


def test_forecasts_and_simulations_carry_the_parameters_uncertainty():
    weights, gamma, rho, laws = quadrature()
    moves = {each: transition({**PARAMS, "gamma": each}, 3) for each in set(gamma)}
    ahead = np.array([law @ moves[each] @ I for each, law in zip(gamma, laws, strict=True)])
    start = exact_filter({0: np.nan}, PARAMS, False)[1]
    blind = np.array([start @ moves[each] @ I for each in gamma])
    found = sampled()
    forecasts, simulations = [], []
    for seed, chains in enumerate(np.split(np.arange(50), 25)):
        part = type(found)(found.samples.loc[chains], found.params, chains, PRIORS, 400)
        future, runs = PROBLEM.forecast(part, 1, 4000, seed), PROBLEM.simulate(part, 4000, seed)
        forecasts.append([future["I"].mean(), future.reports.mean()])
        simulations.append([runs["I"][:, 1].mean(), runs.reports[:, 1].mean()])
    assert_mean(forecasts, np.array([ahead, rho * ahead]) @ weights)
    assert_mean(simulations, np.array([blind, rho * blind]) @ weights)
    known = {**PARAMS, **found.params}
    with pytest.raises(AssertionError):
        law = exact_filter(COUNTS, known, False)[1]
        assert_mean(np.array(forecasts)[:, 0], law @ transition(known, 3) @ I)


def test_a_discrete_prior_and_impossible_initial_states():
    initial = {"I": "I0", "S": "5 - I"}
    problem = Problem(models.SIR, [3], initial, prevalence="I", method="gillespie")
    guess = {**PARAMS, "beta": 0, "gamma": 0, "I0": 5}
    found = posterior(problem, guess, {"I0": stats.randint(0, 9)}, 1, 400, seed=1, chains=100)
    exact = stats.nbinom.pmf(3, 4, 4 / (4 + 0.8 * np.arange(9))) * (np.arange(9) <= 5)
    seen = found.samples["I0"].to_numpy().reshape(100, -1, 1) == np.arange(9)
    assert_mean(seen.mean(axis=1), exact / exact.sum())
    plt.close(found.plot()[0, 0].figure)


def test_a_proposal_with_an_impossible_rate_is_refused():
    arrivals = Model(arrive=Flow(None, "X", "a"))
    problem = Problem(arrivals, [0], {}, incidence="arrive", dt=1)
    guess, prior = {"a": 1, "rho": 1, "k": 1e9}, stats.uniform(-20, 40)
    samples = posterior(problem, guess, {"a": prior}, 20, 500, seed=1, chains=50).samples["a"]
    assert samples.min() >= 0
    # Poisson(a) arrive, and none of n is reported with chance exp(-n): the posterior is exponential
    assert_mean(samples.groupby("chain").mean(), 1 / (1 - np.exp(-1)))
    with pytest.raises(ValueError, match="can't be negative"):
        posterior(problem, {**guess, "a": -1}, {"a": prior})


def small(**options):
    return posterior(PROBLEM, PARAMS, PRIORS, 400, 20, seed=1, **options)


@pytest.mark.slow
@brief
def test_the_samples_are_the_same_wherever_the_chains_run():
    here = small(workers=1).samples
    assert here.groupby("chain")["gamma"].last().nunique() == 4
    pd.testing.assert_frame_equal(small(workers=3).samples, here, check_exact=True)
    with ProcessPoolExecutor(2, mp_context=multiprocessing.get_context("spawn")) as pool:
        pd.testing.assert_frame_equal(small(executor=pool).samples, here, check_exact=True)


@brief
def test_progress_summary_and_plot(capsys):
    found = small(progress=True)
    shown = capsys.readouterr().err
    assert "Sampling" in shown and "/120" in shown and "4 chains of 20 steps" in repr(found)
    table = found.summary(0.9)
    assert list(table) == ["mean", "sd", "5%", "50%", "95%", "r_hat", "effective"]
    assert found.params == pytest.approx({**PARAMS, **table["50%"]})
    axes = found.plot()
    assert list(axes[1, 0].get_lines()[2].get_ydata()) == list(found.samples.loc[2, "rho"])
    plt.close(axes[0, 0].figure)


def test_chains_that_stick_or_disagree_say_so():
    fussy = Problem(models.SIR, [30, 200, 20], {"S": 762, "I": 1}, prevalence="I", dt=1)
    guess = {"beta": 9, "gamma": 1, "rho": 1, "k": 1000}
    with pytest.warns(UserWarning, match="chains stick.*particles=8"):
        posterior(fussy, guess, {"beta": stats.uniform(5, 10)}, 2, 200, 1, warmup=400)
    two_hills = Model(arrive=Flow(None, "X", "1000 * a**2"))
    problem = Problem(two_hills, [1000], {}, incidence="arrive", dt=1)
    with pytest.warns(UserWarning, match="disagree about a.*steps=1000"):
        guess = {"a": 0, "rho": 1, "k": 1000}
        posterior(problem, guess, {"a": stats.norm(0, 2)}, 20, 100, 1, chains=12, warmup=300)


@pytest.mark.parametrize("memory", [0, 0.5, 0.9])
def test_the_diagnostics_on_a_chain_whose_worth_is_known(memory):
    noise = np.random.default_rng(1).standard_normal((4, 50_000))
    chains = signal.lfilter([np.sqrt(1 - memory**2)], [1, -memory], noise)
    exact = chains.size * (1 - memory) / (1 + memory)
    assert effective_size(np.exp(3 * chains)) == pytest.approx(exact, rel=0.1)
    assert r_hat(chains) < 1.002
    apart, wider = chains + [[0], [0], [0], [2]], chains * [[1], [1], [1], [5]]
    drifting = chains + np.linspace(0, 3, 50_000)
    assert min(r_hat(apart), r_hat(wider), r_hat(drifting)) > 1.1 and effective_size(apart) < 50
    assert r_hat(np.ones((4, 10))) == np.inf and effective_size(np.ones((4, 10))) == 1


@pytest.mark.parametrize(
    ("changes", "says"),
    [
        ({"problem": models.SIR}, "must be a Problem"),
        ({"priors": ["gamma"]}, "priors must be a dictionary"),
        ({"priors": {}}, "priors is empty"),
        ({"priors": {"gama": stats.expon()}}, "Did you mean 'gamma'"),
        ({"priors": {"gamma": (0, 5)}}, "must be a scipy distribution"),
        ({"priors": {"gamma": stats.gamma}}, "must be a scipy distribution"),
        ({"priors": {"gamma": stats.norm(1, -1)}}, "valid numbers"),
        ({"priors": {"gamma": stats.norm([1, 2])}}, "must be a scipy distribution"),
        ({"priors": {"gamma": stats.uniform(1, 5)}}, "runs from 1 to 6"),
        ({"guess": {**PARAMS, "rho": 0}, "priors": {"k": stats.expon()}}, "found no parameters"),
        ({"steps": 1}, "steps must be at least 4"),
        ({"steps": 10**9}, "steps must be at most"),
        ({"chains": 0}, "chains must be at least 1"),
        ({"particles": 10**12}, "limit"),
        ({"executor": 4}, "concurrent.futures executor"),
    ],
)
def test_a_mistake_is_explained(changes, says):
    with pytest.raises((TypeError, ValueError), match=says):
        posterior(**{"problem": PROBLEM, "guess": PARAMS, "priors": PRIORS, "steps": 4, **changes})
