"""Problems and fits that would be silently wrong. Each mend is pasted from its message."""

import re

import numpy as np
import pandas as pd
import pytest

from course_lib import Flow, Model, consett, data, models, read_counts, simulate
from course_lib.inference import Problem, fit, profile
from tests.inference.tiny import assert_mean

pytestmark = pytest.mark.filterwarnings("error")
TRUTH = {"beta": 0.4, "gamma": 0.2, "rho": 0.5, "k": 50}
WEEKS = range(7, 85, 7)
DRAWN = pd.Series([26, 140, 413, 1151, 1068, 530, 297, 151, 66, 28, 6, 3], WEEKS)  # at TRUTH
QUICK = {"particles": 400, "iterations": 30, "seed": 1}


def sir(counts, rate=None, initial=None, **options):
    model = models.SIR
    if rate:
        model = Model(infection=Flow("S", "I", rate), recovery=Flow("I", "R", "gamma * I"))
    initial = initial or {"S": 9990, "I": 10}
    return Problem(model, counts, initial, incidence="infection", dt=0.25, **options)


def pasted(message, name):
    """Each `name=...` in a message, as the keyword arguments that Python would make of it."""
    found = re.findall(rf'\b{name}=(?:{{.*?}}|\[.*?\]|".*?"|-?\w+(?:\.\d+)?)', str(message))
    assert found
    return [eval(f"dict({each})") for each in found]


def warning_from(call, says):
    with pytest.warns(UserWarning, match=says) as caught:
        result = call()
    assert len(caught) == 1 and caught[0].filename == __file__
    return str(caught[0].message), result


def test_running_totals():
    message, _ = warning_from(lambda: sir(DRAWN.cumsum()), "may be running totals")
    totals, new = (sir(DRAWN.cumsum(), **mend) for mend in pasted(message, "cumulative"))
    assert totals.counts.tolist() == list(DRAWN) and new.counts.tolist() == list(DRAWN.cumsum())
    confirmed = DRAWN.cumsum()
    confirmed.attrs["cumulative"] = False
    sir(confirmed)
    corrected = sir([2, 5, 4, 9, np.nan, 12, 13], cumulative=True).counts
    np.testing.assert_equal(corrected, [2, 3, np.nan, 5, np.nan, np.nan, 1])


def test_the_first_running_total_holds_every_case_since_time_0():
    model, totals = Model(arrive=Flow(None, "X", "1000")), pd.Series({10: 10_000, 11: 11_000})
    problem = Problem(model, totals, {}, incidence="arrive", dt=1, start=0, cumulative=True)
    reports = problem.simulate({"rho": 1, "k": 1e9}, 400, seed=1).reports
    assert_mean(reports, problem.counts)


def test_from_a_file_of_totals_by_district_to_a_forecast_by_following_the_messages(tmp_path):
    rng, initial, path = np.random.default_rng(1), {"S": 99_900, "I": 100}, tmp_path / "cases.csv"
    dates, new, tables = pd.date_range("2031-03-02", periods=12, freq="7D"), {}, []
    for district, beta in {"Orrowby": 0.4, "Tarn": 0.3}.items():
        out = simulate(models.SIR, initial, {"beta": beta, "gamma": 0.2}, [0, *WEEKS], seed=rng)
        new[district] = rng.binomial(-np.diff(out["S"][0]), 0.5)
        table = {"date": dates, "district": district, "cases": new[district].cumsum()}
        tables.append(pd.DataFrame(table)[:9])
    pd.concat(tables).to_csv(path, index=False)

    with pytest.raises(ValueError, match="district") as error:
        read_counts(path)
    where = pasted(error.value, "where")[0]
    message, _ = warning_from(lambda: read_counts(path, **where), "running total")
    counts = read_counts(path, **where, **pasted(message, "cumulative")[0])
    warning_from(lambda: sir(counts, cumulative=True), "differences again")
    with pytest.raises(ValueError, match="needs dt") as error:
        Problem(models.SIR, counts, initial)
    options = pasted(error.value, "dt")[0]
    with pytest.raises(ValueError, match="what the data count") as error:
        Problem(models.SIR, counts, initial, **options)
    problem = Problem(models.SIR, counts, initial, **options, **pasted(error.value, "incidence")[0])
    guess = {"beta": 1, "gamma": 0.2}
    with pytest.raises(ValueError, match="Give a value") as error:
        fit(problem, guess, ["beta"])
    guess |= eval("{" + re.search(r"try (.*)\.", str(error.value))[1] + "}")
    found = fit(problem, guess, ["beta", "rho", "k"], seed=1).params

    # 100 first cases fix the growth rate to about 1%, and leaps of 0.1 add about as much.
    assert (found["beta"], found["rho"]) == pytest.approx((0.4, 0.5), rel=0.04)
    future = problem.forecast(found, 3, seed=1).quantiles([0.001, 0.999])
    low, high = future.to_numpy().T
    assert list(future.index) == list(dates[9:])
    assert np.all((low <= new["Orrowby"][9:]) & (new["Orrowby"][9:] <= high))


def test_two_meanings_of_n():
    initial, params = {"S": "eta * N", "I": 10}, {**TRUTH, "eta": 0.3, "N": 10_000}
    problem = sir(DRAWN, initial=initial)
    message, _ = warning_from(lambda: problem.simulate(params), "parameter, 10,000.*at 3,010")
    entry = eval("{" + re.search("add (.*) at the end of initial", message)[1] + "}")
    assert sir(DRAWN, initial=initial | entry).simulate(params, seed=1)["N"][0, 0] == 10_000
    sir(DRAWN, initial={"S": "eta * N0", "I": 10}).simulate({**TRUTH, "eta": 0.3, "N0": 10_000})
    sir(DRAWN, initial={"S": "N", "I": 10}).simulate({**TRUTH, "N": 10_000})
    sir(DRAWN, "beta * S * I / 10000", initial).simulate(params)


@pytest.mark.parametrize("first", [15, 2001])
def test_row_numbers_or_years_taken_for_times(first):
    counts = pd.Series([3, 9, 4, 1, 2], range(first, first + 5))
    message, _ = warning_from(lambda: sir(counts), "unobserved for a long time")
    assert [sir(counts, **mend).times[0] for mend in pasted(message, "start")] == [1, first]


def test_a_start_in_the_wrong_year():
    counts = pd.Series([3, 9, 4], pd.date_range("2024-01-01", periods=3))
    message, _ = warning_from(lambda: sir(counts, start="2022-12-30"), "Check the year")
    assert sir(counts, **pasted(message, "start")[0]).times[0] == 1
    sir(counts, start="2023-12-01")


def test_days_taken_for_weeks():
    counts = DRAWN.copy()
    message, _ = warning_from(lambda: sir(counts, unit="weeks"), "7 apart")
    exec(re.search("set (.*) before", message)[1], {"data": counts})
    assert sir(counts, unit="weeks").times.tolist() == list(range(1, 13))


@pytest.mark.parametrize(
    ("index", "start"),
    [
        (pd.date_range("2024-01-01", periods=2), "2024-01-01"),
        (pd.date_range("2024-01-01", periods=2, freq="7D"), "2024-01-01"),
        (pd.date_range("2024-01-01", periods=2), "2024-02-01"),
        (pd.period_range("2024-01", periods=2, freq="M"), "2024-01-15"),
        (pd.date_range("2024-01-01", periods=2), "1/1/2024"),
        ([0, 0.5], None),
        ([5, 6], 5),
        ([5, 6], "2024-01-01"),
    ],
)
def test_advice_about_start_works(index, start):
    counts = pd.Series([3, 5], index)
    with pytest.raises(ValueError, match="start=") as error:
        sir(counts, start=start)
    assert sir(counts, **pasted(error.value, "start")[0]).times[0] > 0


def test_the_courses_own_problems_raise_no_doubt():
    for weeks in range(1, 54):
        consett.problem(weeks).checked(consett.FIRST_GUESS)
    sir(data.consett()[:42].to_numpy())
    for day in range(1, 15):
        in_bed = data.boarding_school()["in_bed"].iloc[:day]
        Problem(models.SIR, list(in_bed), {"S": 762, "I": 1}, prevalence="I", dt=0.1)
    assert fit(sir(DRAWN), TRUTH, ["beta", "rho", "k"], **QUICK).log_likelihood > -62


def test_a_coefficient_that_is_negative():
    counts = pd.Series([39, 244, 683, 1116, 703, 293, 172, 57, 21, 10, 0, 0], WEEKS)
    problem = sir(counts, "beta * exp(b * t / 30) * S * I / N")
    guess, names = {**TRUTH, "beta": 0.5, "b": 0.1}, ["beta", "b"]
    message, _ = warning_from(lambda: fit(problem, guess, names, **QUICK), "b has run up against")
    for start in (0.1, 0, -2):
        found = fit(problem, {**guess, "b": start}, names, **QUICK, **pasted(message, "bounds")[0])
        assert abs(found.params["b"] + 0.4) < 0.1 and found.log_likelihood > -50.4
    held = fit(problem, {**guess, "b": 0}, **pasted(message, "estimate")[0], **QUICK)
    assert held.log_likelihood < found.log_likelihood - 2
    table = profile(problem, guess, "beta", [0.5], ["b"], **QUICK, bounds={"b": (-np.inf, np.inf)})
    assert table["b"][0] < -0.2
    with pytest.raises(ValueError, match="keeps it positive") as error:
        fit(problem, {**guess, "b": -0.1}, names)
    assert pasted(error.value, "bounds") == pasted(message, "bounds")


def test_an_estimate_at_its_bound():
    _, found = warning_from(lambda: fit(sir(DRAWN * 4), TRUTH, ["rho"], **QUICK), "rho has run up")
    assert 0.98 < found.params["rho"] <= 1


@pytest.mark.parametrize("ends", [(0.1, 0.3), (0.45, 0.5), (-1, 0.3)])
def test_a_search_keeps_between_its_bounds(ends):
    guess = {**TRUTH, "beta": ends[1] - 0.0005}

    def search(bounds):
        return fit(sir(DRAWN), guess, ["beta"], **QUICK, bounds=bounds)

    message, found = warning_from(lambda: search({"beta": ends}), "beta has run up against")
    assert found.trace["beta"].between(*ends).all()
    assert search(**pasted(message, "bounds")[0]).params["beta"] == pytest.approx(0.4, abs=0.02)


def test_a_search_that_runs_as_far_as_it_can():
    problem = Problem(models.SIR, [1, 0, 2], {"I": "x**0.1"}, prevalence="I", dt=1)
    guess = {**TRUTH, "x": 1e30}
    warning_from(lambda: fit(problem, guess, ["x"], **QUICK), "as far from its guess")


def test_a_search_that_makes_a_rate_negative_goes_on():
    problem = sir(DRAWN, "beta * (1 + amp * cos(2 * pi * t / 28)) * S * I / N")
    guess, names = {**TRUTH, "amp": 0.3}, ["beta", "amp"]
    _, found = warning_from(lambda: fit(problem, guess, names, **QUICK), "amp has run up against")
    assert found.params["amp"] < 0.1 and found.params["beta"] == pytest.approx(0.4, abs=0.02)
    with pytest.raises(ValueError, match="can't be negative"):
        fit(problem, {**TRUTH, "amp": 1.3}, ["beta", "amp"], **QUICK)


def test_a_pass_in_which_every_candidate_is_impossible_is_dropped():
    problem = sir(DRAWN, "(beta + 0 * sqrt(1e-6 - (x - 1)**2)) * S * I / N")
    found = fit(problem, {**TRUTH, "x": 1}, ["x"], 5, 4, seed=1)
    assert found.params["x"] == pytest.approx(1, abs=1e-3) and np.isfinite(found.log_likelihood)
