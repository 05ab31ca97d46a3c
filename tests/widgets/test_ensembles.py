"""The numbers behind the widgets that show many runs, against exact answers."""

import math

import numpy as np
import pytest
from scipy import stats

from course_lib import consett, theory
from course_lib.widgets import by_hand, leaps, period_shapes
from course_lib.widgets.fade_out import FadeOut, interval
from course_lib.widgets.outbreaks import Outbreaks
from course_lib.widgets.picture import binned, round_up
from course_lib.widgets.si_timing import Timing


def pooled(state, read, presses=10):
    """What `read` finds in the state, over several presses of New runs."""
    found = []
    for _ in range(presses):
        found.append(read(state))
        state.buttons()["New runs"]()
    return np.concatenate(found)


def assert_follows(sizes, law):
    chances = binned(law)[1]
    counts = binned(np.bincount(sizes, minlength=len(law)))[1]
    common = chances * len(sizes) >= 10
    observed = np.append(counts[common], counts[~common].sum())
    expected = np.append(chances[common], max(chances[~common].sum(), 1e-12)) * len(sizes)
    assert stats.chisquare(observed, expected).pvalue > 1e-4


def test_si_durations_and_curves():
    state = Timing(N=200, I0=2, beta=0.3)
    assert (state.mean, state.sd) == pytest.approx((35.8035, 5.1502), abs=1e-4)
    durations = pooled(state, lambda s: s.durations)
    assert abs(durations.mean() - 35.8035) < 4 * 5.1502 / math.sqrt(len(durations))
    finished = state.times >= state.durations[: len(state.curves), None]
    assert np.array_equal(state.curves == 200, finished)
    assert (state.curves[:, 0] == 2).all()
    slope = np.gradient(state.ode, state.times)[1:-1]
    assert slope == pytest.approx((0.3 * state.ode * (1 - state.ode / 200))[1:-1], rel=0.01)


def test_sir_final_sizes_and_ode():
    state = Outbreaks(N=100, I0=2, r0=2)
    law = theory.final_size_law(2, {"S": 98, "I": 2})
    assert np.array_equal(state.law, law)
    assert_follows(pooled(state, lambda s: s.sizes), law)
    assert state.ode.max() == pytest.approx(100 - 50 * (1 + math.log(98 / 50)), rel=1e-3)
    assert state.ode_size == pytest.approx(98 * (1 - math.exp(-2 * (state.ode_size + 2) / 100)))


def test_going_back_to_a_setting_brings_back_its_runs():
    state = Outbreaks()
    first = state.sizes
    state.set(r0=3)
    state.set(r0=2)
    assert np.array_equal(state.sizes, first)


def test_infection_lasts_in_a_large_population_only():
    state = FadeOut(N=200, I0=20, r0=4)
    state.set(N=10_000)
    assert state.tried[200] < state.runs / 4 and state.tried[10_000] > state.runs * 3 / 4
    assert state.ode[-1] == pytest.approx(10_000 * (1 - 1 / 4) / (365 / 13 + 1), rel=0.02)
    state.set(r0=3)
    assert list(state.tried) == [10_000]


@pytest.mark.parametrize("lasted", [0, 1, 13, 32])
def test_fade_out_intervals(lasted):
    expected = stats.binomtest(lasted, 32).proportion_ci()
    assert np.ravel(interval(np.array([lasted]), 32)) == pytest.approx(expected)


@pytest.mark.parametrize("dt", [1, 1.5, 3])
def test_a_leap_is_not_shortened(dt):
    """One leap changes I by a difference of two Poisson counts, whose law is Skellam's."""
    state = leaps.Leaps(method="tau_poisson", dt=dt)
    assert np.diff(state.times) == pytest.approx(dt)
    after_one = pooled(state, lambda s: s.curves[:, 1], presses=20)
    change = stats.skellam(4.75 * dt, 2.5 * dt)
    assert abs(after_one.mean() - 5 - change.mean()) < 4 * change.std() / math.sqrt(len(after_one))
    assert stats.binomtest(int((after_one < 0).sum()), len(after_one), change.cdf(-6)).pvalue > 1e-4


def test_runs_that_went_negative_are_marked_where_they_stopped():
    state = leaps.Leaps(method="tau_poisson", dt=3)
    picture = leaps.LeapsPicture(state)

    def marks():
        picture.png(state)
        lines = {line.get_label(): line for line in picture.figure.axes[0].lines}
        return [lines[f"{name} below zero"].get_xydata().tolist() for name in ("I", "S or R")]

    drawn, (crosses, squares) = state.curves[: leaps.DRAWN], marks()
    ends = [[state.times[(run < 0).argmax()], run[-1]] for run in drawn if run[-1] < 0]
    assert ends and crosses == ends
    assert len(crosses + squares) == (state.stopped_at[: leaps.DRAWN] < len(state.times)).sum()
    state.set(method="tau_binomial")
    assert state.caption()[0] == "0 of 200 runs went negative."
    assert marks() == [[], []]


@pytest.mark.parametrize("method", leaps.METHODS.values())
def test_a_small_step_is_nearer_the_exact_answer(method):
    times, mean, _ = leaps.exact()

    def error(dt):
        state = leaps.Leaps(method=method, dt=dt)
        return np.abs(state.mean - np.interp(state.times, times, mean)).max()

    assert error(0.05) < error(1) / 2


def test_a_linear_risk_above_one_is_explained():
    state = leaps.Leaps(method="tau_binomial_linear", dt=3)
    assert "largest dt" in state.caption()[0]
    state.set(dt=0.5)
    assert state.refusal == ""


@pytest.mark.parametrize("shape, period", [(1, None), (4, stats.gamma(4)), (math.inf, 1)])
def test_every_period_has_the_same_mean_and_its_own_final_size_law(shape, period):
    state = period_shapes.Periods(shape=shape, r0=2)
    days = np.arange(0.005, 100, 0.01)
    assert state.still_infectious(days).sum() * 0.01 == pytest.approx(5, rel=1e-4)
    law = theory.final_size_law(2, {"S": 99, "I": 1}, period)
    assert state.chosen.law == pytest.approx(law, abs=1e-9)
    assert_follows(pooled(state, lambda s: s.chosen.sizes), law)


def test_the_score_is_its_definition():
    rng = np.random.default_rng(1)
    runs, observed = rng.poisson(5, (30, 4)), rng.poisson(5, 4)
    apart = np.abs(runs[:, None] - runs).sum(axis=(0, 1)) / (30 * 29)
    expected = np.mean(np.abs(runs - observed).mean(axis=0) - apart / 2)
    assert consett.score(runs, observed) == pytest.approx(expected)
    assert consett.score(np.zeros((30, 4)), observed) == observed.mean()


def test_the_score_favours_the_right_spread():
    rng = np.random.default_rng(1)
    observed, runs = rng.normal(size=3000), rng.normal(size=(100, 3000))
    narrow, right, wide = (consett.score(scale * runs, observed) for scale in (0.5, 1, 2))
    assert right < min(narrow, wide)


def test_fitting_by_hand():
    state = by_hand.ByHand()
    assert np.array_equal(state.reports, consett.simulate(consett.FIRST_GUESS, 1000, 0).reports)
    assert "R₀η = 0.45, so outbreaks fizzle" in state.caption()[0]
    assert state.score == pytest.approx(521 / 53, rel=0.02)

    state.set(beta=15, eta=0.06)
    good, curves = state.score, state.curves
    assert "R₀η = 1.80, so an outbreak can" in state.caption()[0]
    assert good < 521 / 53 * 0.6
    state.buttons()["New runs"]()
    assert state.score == good and not np.array_equal(state.curves, curves)
    state.set(rho=1)
    assert state.best == good < state.score


def test_axis_limits_and_bins_leave_nothing_out():
    values = (0.011, 1, 1.01, 7, 81, 999.9)
    assert [round_up(value) for value in values] == pytest.approx([0.015, 1, 1.5, 8, 100, 1000])
    middles, chances = binned(np.ones(52))
    assert middles[:2].tolist() == [1, 4] and chances.tolist() == [3] * 17 + [1]
