import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

from course_lib import Flow, Model, data, models, read_counts
from course_lib.inference import Problem
from tests.inference.tiny import PARAMS

WEEKLY = pd.Series([1, 2, 3], index=pd.date_range("2024-03-24", periods=3, freq="7D"))


def make(**changes):
    usual = {"model": models.SIR, "data": [1, 2, 3], "initial": {"S": 9, "I": 2}}
    return Problem(**{**usual, "prevalence": "I", "method": "gillespie", **changes})


def test_dates_become_days():
    assert make(data=WEEKLY).times.tolist() == [7, 14, 21]
    assert make(data=WEEKLY, start="2024-03-22").times.tolist() == [2, 9, 16]
    assert make(data=WEEKLY.set_axis(WEEKLY.index.date)).times.tolist() == [7, 14, 21]
    across_a_clock_change = WEEKLY.tz_localize("Europe/London")
    assert make(data=across_a_clock_change).times.tolist() == [7, 14, 21]


def test_a_file_read_by_date_or_by_day_is_the_same_problem():
    file = data.path("boarding_school")
    by_date, by_day = (make(data=read_counts(file, time, "in_bed")) for time in ("date", "day"))
    assert by_date.times.tolist() == by_day.times.tolist() == list(range(1, 15))
    assert "14 counts of the prevalence of I" in repr(by_date)


def test_each_spelling_of_missing_stays_missing():
    for counts in ([1, None, 3], np.array([1, np.nan, 3]), pd.Series([1, pd.NA, 3], dtype="Int64")):
        assert np.isnan(make(data=counts).counts).tolist() == [False, True, False]


def test_a_gap_in_incidence_is_pointed_out():
    with pytest.warns(UserWarning, match="count at 4 is taken to cover all the time since 2"):
        make(data=pd.Series({1: 0, 2: 1, 4: 1}), prevalence=None, incidence="recovery")


def test_what_is_counted_may_be_typed_with_either_mu():
    micro, mu = "\N{MICRO SIGN}", "\N{GREEK SMALL LETTER MU}"
    model = Model(**{mu: Flow(None, micro, "1")})
    assert make(model=model, initial={}, prevalence=micro).observed == mu
    assert make(model=model, initial={}, prevalence=None, incidence=micro).observed == mu


def test_initial_formulas_are_rounded_and_may_use_earlier_entries():
    problem = make(initial={"S": "η * N", "I": 1, "R": "N - S - I"}, proportions=["η"])
    assert problem.parameters == ("beta", "gamma", "η", "N", "rho", "k")
    out = problem.simulate({**PARAMS, "beta": 0, "gamma": 0, "η": 0.337, "N": 100}, runs=2)
    assert [out[name][1, -1] for name in "SIR"] == [34, 1, 65]
    with pytest.raises(ValueError, match="initial R = N - S - I comes to -1"):
        problem.simulate({**PARAMS, "η": 1, "N": 100})
    with pytest.raises(ValueError, match="η must be at most 1"):
        problem.simulate({**PARAMS, "η": 3, "N": 100})


@pytest.mark.parametrize(
    ("changes", "says"),
    [
        ({"model": "SIR"}, "must be a Model"),
        ({"model": Model(loss=Flow("S", "I", "k * S"))}, "uses k, which the reports need"),
        ({"data": pd.DataFrame({"cases": [1]})}, "just the column"),
        ({"data": "cases.csv"}, "read_counts"),
        ({"data": []}, "empty"),
        ({"data": [1, -2]}, "count at 2 is -2"),
        ({"data": [0.5]}, "whole numbers"),
        ({"data": ["many"]}, "must hold numbers"),
        ({"data": pd.Series({2: 1, 1: 1})}, "must increase"),
        ({"data": pd.Series({"May": 1})}, "times or dates"),
        ({"data": WEEKLY, "start": "3/4/2024"}, "year first"),
        ({"data": WEEKLY, "start": "2024-04-01"}, "after the first count"),
        ({"start": "2024-04-01"}, "indexed by numbers"),
        ({"data": pd.Series([1, 2]), "prevalence": None, "incidence": "recovery"}, "start=-1"),
        ({"data": WEEKLY.iloc[[0, 0, 1]]}, "missing or repeated"),
        ({"start": 2}, "start must be at most 1"),
        ({"unit": "week"}, "Did you mean 'weeks'"),
        ({"cumulative": True}, "with prevalence"),
        ({"cumulative": "no"}, "cumulative must be True"),
        ({"initial": [9, 2]}, "dictionary"),
        ({"initial": {"s": 9}}, "Did you mean 'S'"),
        ({"initial": {"S": 0.99}}, "whole people"),
        ({"initial": {"S": "10 - I", "I": 1}}, "listed before it"),
        ({"initial": {"S": "print(1)"}}, "isn't a known function"),
        ({"prevalence": None}, "Say what the data count"),
        ({"incidence": "recovery"}, "just one way"),
        ({"prevalence": "recovery"}, "no compartment called 'recovery'"),
        ({"method": "ode"}, "whole people"),
        ({"method": "tau_binomial"}, "needs dt"),
        ({"proportions": ["etta"]}, "no parameter called 'etta'"),
    ],
)
def test_a_mistake_in_the_problem_is_explained(changes, says):
    with pytest.raises((TypeError, ValueError), match=says):
        make(**changes)


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        ({"params": {"beta": 1, "gamma": 1}}, "Give a value for 'rho', 'k'"),
        ({"params": {**PARAMS, "betta": 1}}, "Did you mean 'beta'"),
        ({"params": {**PARAMS, "rho": 50}}, "rho must be at most 1"),
        ({"params": {**PARAMS, "k": 0}}, "k must be above 0"),
        ({"params": {**PARAMS, "beta": np.nan}}, "beta is nan"),
        ({"params": {**PARAMS, "beta": -1}}, "can't be negative"),
        ({"params": [1, 2]}, "dictionary"),
        ({"particles": 0}, "particles must be at least 1"),
        ({"particles": 1e12}, "limit"),
        ({"workers": 0}, "workers"),
    ],
)
def test_a_mistake_in_the_call_is_explained(arguments, says):
    with pytest.raises((TypeError, ValueError), match=says):
        make().filter(**{"params": PARAMS, **arguments})


@pytest.mark.parametrize("bands", [False, True])
def test_reports_are_drawn_under_the_data(bands):
    out = make().simulate(PARAMS, runs=5, seed=1)
    ax = out.plot_reports(bands, time_unit="weeks")
    first, *_, dots = ax.get_lines()
    assert list(first.get_ydata()) == list(np.median(out.reports, 0) if bands else out.reports[0])
    assert list(dots.get_ydata()) == [1, 2, 3] and "prevalence" in ax.get_ylabel()
    plt.close(ax.figure)
