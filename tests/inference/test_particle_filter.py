import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy import nan
from scipy import stats

from course_lib import Flow, Model, NegativeStateWarning
from course_lib.inference import Problem, bootstrap_filter
from course_lib.inference.measurement import draw_reports, log_chance, looked_up
from course_lib.inference.particle_filter import particle_filter, resample, side_by_side
from course_lib.inference.swarm import Swarm
from tests.inference.tiny import PARAMS, I, N, assert_mean, exact_filter, tiny_problem, transition

quick = settings(derandomize=True, deadline=None, database=None, max_examples=60)
INCIDENCE = {1: 1, 2: 3, 3: nan, 4: 1, 5: 0}
PREVALENCE = {0: 1, 0.5: 4, 2: nan, 2.5: 5, 5: 1}


@pytest.mark.parametrize(
    ("counts", "observed"),
    [(INCIDENCE, {"incidence": "recovery"}), (PREVALENCE, {"prevalence": "I"})],
)
def test_likelihood_is_unbiased_for_the_exact_one(counts, observed):
    problem, incidence = tiny_problem(counts, **observed), "incidence" in observed
    runs = [problem.filter(PARAMS, 10_000, seed) for seed in range(40)]
    exact, _ = exact_filter(counts, PARAMS, incidence)
    assert_mean(np.exp([run.pieces.cumsum() for run in runs]), np.exp(exact.cumsum()))
    estimates = np.exp([run.log_likelihood for run in runs])
    assert_mean(estimates, np.exp(exact.sum()))
    with pytest.raises(AssertionError):
        slower, _ = exact_filter(counts, {**PARAMS, "gamma": 0.485}, incidence)
        assert_mean(np.exp([run.pieces.cumsum() for run in runs]), np.exp(slower.cumsum()))


def test_filters_side_by_side_are_each_unbiased_even_beside_one_that_fails():
    problem, rng = tiny_problem(INCIDENCE, incidence="recovery"), np.random.default_rng(1)
    changes = [{"gamma": 0.5, "k": 4, "rho": 0.8}, {"gamma": 0.5, "k": 4, "rho": 0}]
    changes += [{"gamma": 0.3, "k": 1, "rho": 0.5}]
    many = {**PARAMS, **{name: [each[name] for each in changes] * 4000 for name in changes[0]}}
    logs, _ = side_by_side(many, 12_000, Swarm(problem, 12_000 * 10, rng))
    exact = [exact_filter(INCIDENCE, {**PARAMS, **changes[k]}, True)[0].sum() for k in (0, 2)]
    assert_mean(np.exp(logs).reshape(-1, 3) * 1e3, 1e3 * np.exp([exact[0], -np.inf, exact[1]]))


def test_the_printed_filter_serves_any_model():
    rng = np.random.default_rng(1)

    def advance(row, x):
        x = x + rng.standard_normal(x.shape)
        return x, x

    def estimate():
        return sum(bootstrap_filter([1, 3], np.zeros(500), advance, stats.norm.logpdf, rng)[0])

    exact = stats.multivariate_normal([0, 0], [[2, 1], [1, 3]]).pdf([1, 3])
    assert_mean(np.exp([estimate() for _ in range(200)]), exact)


def test_the_filter_that_earlier_notebooks_import_takes_a_problem():
    problem = tiny_problem(INCIDENCE, incidence="recovery")
    swarm = Swarm(problem, 100, np.random.default_rng(1))
    found = particle_filter(problem=problem, params=PARAMS, swarm=swarm)
    assert found.log_likelihood == problem.log_likelihood(PARAMS, 100, seed=1)


@pytest.mark.parametrize("most", [0, 40, 10**12])
def test_the_table_gives_the_same_weights(most):
    true = np.random.default_rng(1).integers(0, most + 1, 100)
    assert looked_up(7, true, 0.4, 3) == pytest.approx(log_chance(7, 0.4 * true, 3))
    assert not looked_up(nan, true, 0.4, 3).any()


def test_a_first_count_long_after_time_0_covers_one_interval():
    problem = tiny_problem({3: 1, 4: 2}, incidence="recovery")
    exact, _ = exact_filter({2: nan, 3: 1, 4: 2}, PARAMS, incidence=True)
    estimates = [problem.log_likelihood(PARAMS, 5000, seed) for seed in range(20)]
    assert_mean(np.exp(estimates), np.exp(exact.sum()))
    reports = problem.simulate(PARAMS, 50_000, seed=1).reports
    assert_mean(reports[:, 0] == 1, np.exp(exact[1]))


def test_the_clock_runs_on_between_counts():
    arrivals = Model(arrival=Flow(None, "I", "a * t"))
    problem = Problem(arrivals, [1, nan, 9], {}, incidence="arrival", dt=0.25)
    true, params = np.arange(100), {"a": 3, "rho": 0.5, "k": 7}
    exact = 1.0
    for week, count in [(1, 1), (3, 9)]:
        chances = stats.poisson.pmf(true, 3 * (week - 0.625))  # rates are taken as a step begins
        exact *= chances @ stats.nbinom.pmf(count, 7, 7 / (7 + 0.5 * true))
    assert_mean(np.exp([problem.log_likelihood(params, 4000, s) for s in range(20)]), exact)


def test_forecast_follows_the_exact_predictive_law():
    counts = {1: 5, 1.5: 6}
    problem = tiny_problem(counts, prevalence="I")
    _, law = exact_filter(counts, PARAMS, incidence=False)
    exact = np.array([law @ transition(PARAMS, ahead) @ I for ahead in (0.5, 1, 1.5)])
    forecasts = [problem.forecast(PARAMS, 3, 5000, seed) for seed in range(20)]
    assert forecasts[0].times.tolist() == [2, 2.5, 3]
    assert_mean([each["I"].mean(axis=0) for each in forecasts], exact)
    assert_mean([each.reports.mean(axis=0) for each in forecasts], PARAMS["rho"] * exact)


def test_forecast_of_incidence_counts_from_the_last_row():
    problem = tiny_problem({1: 1, 2: 3}, incidence="recovery")
    exact, _ = exact_filter({1: 1, 2: 3, 3: 0}, PARAMS, incidence=True)
    forecasts = [problem.forecast(PARAMS, 1, 5000, seed) for seed in range(20)]
    assert_mean([np.mean(each.reports == 0) for each in forecasts], np.exp(exact[-1]))


def test_impossible_data_give_minus_infinity_and_the_time():
    problem = tiny_problem(dict.fromkeys(range(1, 5), 1), incidence="recovery")
    nobody_else = {**PARAMS, "beta": 0}  # two cases can recover in two intervals, but not three
    filtered = problem.filter(nobody_else, seed=1)
    assert (filtered.log_likelihood, filtered.failed_at) == (-np.inf, 3)
    assert filtered.times.tolist() == [1, 2, 3] and filtered.effective[-1] == 0
    with pytest.raises(ValueError, match="count at time 3"):
        problem.forecast(nobody_else, 2, seed=1)


@quick
@given(
    counts=st.lists(st.sampled_from([0, 1, 3, 10**9, nan]), min_size=1, max_size=5),
    beta=st.sampled_from([0, 1, 1e6]),
    rho=st.sampled_from([0, 1e-320, 0.5, 1]),
    k=st.sampled_from([1e-9, 1, 1e15]),
    particles=st.integers(1, 30),
)
def test_nothing_is_ever_nan(counts, beta, rho, k, particles):
    problem = tiny_problem(counts, prevalence="I")
    filtered = problem.filter({**PARAMS, "beta": beta, "rho": rho, "k": k}, particles, seed=1)
    assert filtered.log_likelihood <= 0 and np.all(filtered.pieces <= 0)
    assert np.all((filtered.effective >= 0) & (filtered.effective <= particles + 1e-9))
    assert (filtered.failed_at is None) == np.isfinite(filtered.log_likelihood)
    assert np.all(filtered.states.sum(axis=1) == N)


def test_the_number_of_threads_changes_nothing():
    problem = tiny_problem(INCIDENCE, incidence="recovery")
    assert len({problem.log_likelihood(PARAMS, 9000, 1, workers=n) for n in (1, 2, 5)}) == 1
    assert problem.log_likelihood(PARAMS, seed=1) != problem.log_likelihood(PARAMS, seed=2)


def test_overdrafts_are_not_silent():
    poisson = tiny_problem(INCIDENCE, "tau_poisson", dt=1, incidence="recovery")
    with pytest.warns(NegativeStateWarning, match="capped") as caught:
        poisson.filter(PARAMS, seed=1)
    assert [each.filename for each in caught] == [__file__]
    linear = tiny_problem(INCIDENCE, "tau_binomial_linear", dt=1, incidence="recovery")
    with pytest.raises(ValueError, match="largest dt"):
        linear.filter({**PARAMS, "gamma": 3}, seed=1)


@quick
@given(st.lists(st.sampled_from([0, 1e-300, 0.1, 0.3, 1]), min_size=1, max_size=40).filter(any))
def test_resampling_gives_each_particle_its_share_to_within_one(weights):
    weights = np.array(weights, dtype=float)
    copies = np.bincount(resample(weights, np.random.default_rng(1)), minlength=len(weights))
    assert np.all(abs(copies - len(weights) * weights / weights.sum()) < 1)
    assert copies.sum() == len(weights) and not copies[weights == 0].any()


def test_resampling_is_unbiased():
    weights, rng = np.array([0.05, 0.5, 0, 0.15, 0.3]), np.random.default_rng(1)
    assert_mean(
        [np.bincount(resample(weights, rng), minlength=5) for _ in range(9999)], 5 * weights
    )


@pytest.mark.parametrize("count", [0, 1, 34, 5000])
def test_log_chance_is_negative_binomial(count):
    means = np.array([0, 0.01, 30, 1e4])
    for k in (0.3, 10):
        assert log_chance(count, means, k) == pytest.approx(
            stats.nbinom.logpmf(count, k, k / (k + means))
        )
    assert log_chance(count, means, 1e15) == pytest.approx(stats.poisson.logpmf(count, means))


def test_reports_are_negative_binomial():
    rng = np.random.default_rng(1)
    assert not draw_reports(np.zeros(100), 10, rng).any()
    reports, tops = draw_reports(np.full(200_000, 30.0), 10, rng), np.arange(5, 70, 5)
    assert_mean(reports[:, None] <= tops, stats.nbinom.cdf(tops, 10, 10 / 40))
