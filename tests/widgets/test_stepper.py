import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from course_lib.widgets.stepper import Stepper, StepperPicture

people = st.integers(0, 100)


def test_the_draws_follow_the_rates():
    state, count = Stepper(S=30, I=10, R=10, beta=1.0, gamma=0.4), 20_000
    assert state.rates == pytest.approx((6, 4))
    draws = []
    for _ in range(count):
        state.step()
        draws.append(state.draws)
        state.reset()
    waits = [each.wait for each in draws]
    assert abs(np.mean(waits) - 0.1) < 4 * 0.1 / math.sqrt(count)
    assert stats.kstest(waits, stats.expon(scale=0.1).cdf).pvalue > 1e-4
    infections = sum(each.event == "infection" for each in draws)
    assert stats.binomtest(infections, count, 0.6).pvalue > 1e-4


@settings(derandomize=True, deadline=None, database=None, max_examples=40)
@given(people, people, people, st.sampled_from([0, 0.05, 5]), st.sampled_from([0, 0.05, 2]))
def test_the_path_grows_by_exactly_the_wait_and_the_event(S, I, R, beta, gamma):
    state = Stepper(S=S, I=I, R=R, beta=beta, gamma=gamma)
    while state.rates.total:
        before, rates = state.path[-1], state.rates
        state.step()
        draws, after = state.draws, state.path[-1]
        assert (draws.before, draws.rates) == (before, rates)
        assert after.t == before.t + draws.wait
        infection = draws.uniform * rates.total < rates.infection
        assert tuple(np.subtract(after, before)[1:]) == ((-1, 1, 0) if infection else (0, -1, 1))
        assert after[1:] == (state.S, state.I, state.R) and min(after) >= 0
    path = list(state.path)
    state.step()
    assert state.path == path
    assert ("over" if state.I == 0 else "nothing can happen") in " ".join(state.caption())


def test_a_new_rate_keeps_the_path_and_a_new_count_starts_again():
    state = Stepper(I=10)
    state.step(3)
    state.set(beta=3.0)
    assert len(state.path) == 4 and state.draws is None
    state.set(S=50)
    assert state.path == [(0, 50, state.I, state.R)]


def test_reset_returns_to_the_start_for_a_different_epidemic():
    state = Stepper()
    state.step(2)
    first = list(state.path)
    state.reset()
    assert state.path == first[:1] and state.draws is None
    state.step(2)
    assert state.path != first


def test_the_picture_shows_the_draws_under_the_rates_they_were_drawn_for():
    state = Stepper(S=30, I=10, R=10, beta=1.0, gamma=0.4)
    picture = StepperPicture(state)
    assert len(state.path) == 1  # the still's steps were not the student's
    state.step()
    picture.png(state)
    when, which, history = picture.figure.axes
    wait, uniform = state.draws.wait, state.draws.uniform
    assert "Step 1 was drawn from S = 30, I = 10, R = 10" in picture.figure.get_suptitle()
    _, next_density, dot = when.lines
    assert dot.get_xydata()[-1] == pytest.approx((wait, 10 * math.exp(-10 * wait)))
    assert which.lines[0].get_xdata()[0] == uniform
    assert which.patches[0].get_width() == pytest.approx(0.6)
    assert next_density.get_ydata()[0] == pytest.approx(state.rates.total)
    assert history.lines[1].get_xydata().tolist() == [[0, 10], [wait, state.I]]

    state.set(S=10, I=10, R=0, gamma=1.5)
    picture.png(state)
    (density,) = when.lines  # no draw is marked, here or on the right
    assert len(which.lines) == 0
    assert density.get_ydata()[0] == pytest.approx(20)
    assert which.patches[0].get_width() == pytest.approx(0.25)
