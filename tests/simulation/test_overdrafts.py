import warnings

import numpy as np
import pytest
from scipy import stats

from course_lib import NegativeStateWarning, models, simulate
from tests.simulation.laws import assert_mean
from tests.simulation.test_fixed_step_methods import EXITS, RATES


def last_case(method="tau_poisson", times=(1,), runs=400_000, **options):
    params = {"beta": 0, "gamma": 0.5}
    return simulate(models.SIR, {"I": 1}, params, times, method, runs, 1, dt=1, **options)


def test_one_warning_reports_the_exact_frequency():
    with pytest.warns(NegativeStateWarning) as caught:
        out = last_case()
    assert_mean(out.affected, 0.090204, but_not=stats.poisson.sf(1, 0.515))
    assert len(caught) == 1
    assert caught[0].filename == __file__
    count = out.affected.sum()
    for words in (
        f"in {count:,} of 400,000 runs ({count:,} steps",
        "t = 1,",
        "leave I, which held 1",
        "'recovery'",
        "smaller dt",
        "tau_binomial",
    ):
        assert words in str(caught[0].message)
    assert out["I"].min() == 0
    assert (out["N"] == 1).all()


def test_allow_keeps_the_negative_state_and_ends_that_run():
    with pytest.warns(NegativeStateWarning, match="keeps its negative state"):
        out = last_case(times=range(6), runs=2000, on_negative="allow")
    negative = out["I"] < 0
    assert np.array_equal(negative[:, -1], out.affected)
    assert np.array_equal(negative.argmax(axis=1)[out.affected], out.affected_at[out.affected])
    assert (np.diff(out["I"])[negative[:, :-1]] == 0).all()
    assert (out["N"] == 1).all()


@pytest.mark.parametrize("method", ["tau_poisson", "sde"])
def test_raise(method):
    with pytest.raises(ValueError, match=f"{method} would make a compartment negative.*recovery"):
        last_case(method, runs=500, on_negative="raise")


def test_no_warning_without_an_overdraft():
    with warnings.catch_warnings(action="error"):
        out = simulate(
            models.SIR, {"I": 1000}, {"beta": 0, "gamma": 0.1}, [1], "tau_poisson", 99, 1, dt=0.1
        )
    assert not out.affected.any()


@pytest.mark.parametrize("size", [1, 7])
def test_the_cap_favours_no_flow(size):
    with pytest.warns(NegativeStateWarning):
        out = simulate(
            EXITS, {"I": size}, {**RATES, "nu": 0}, [30], "tau_poisson", 200_000, 2, dt=30
        )
    assert (out["I"] == 0).all()
    for flow, share in (("recovery", 0.5), ("death", 0.2), ("isolation", 0.3)):
        assert_mean(out.final_size(flow), size * share, but_not=size * share * 1.03)


def test_the_sde_reports_both_of_its_boundaries():
    with pytest.warns(NegativeStateWarning, match="Normal noise"):
        out = last_case("sde")
    noise = stats.norm(0.5, 0.5**0.5)  # above 1 overdraws I, and below 0 overdraws R
    assert_mean(out.affected, noise.sf(1) + noise.cdf(0), but_not=noise.sf(1))
    assert min(out["I"].min(), out["R"].min()) == 0
    assert np.allclose(out["N"], 1)


def test_euler_reports_an_overshoot():
    with pytest.warns(NegativeStateWarning, match='smaller dt, or method="ode"'):
        out = simulate(models.SIR, {"I": 10}, {"beta": 0, "gamma": 3}, [1, 2], "euler", dt=1)
    assert out["I"].tolist() == [[0, 0]]
