import pickle
import signal
import threading
import tracemalloc
from concurrent.futures import CancelledError, ProcessPoolExecutor, ThreadPoolExecutor
from math import inf, nan
from multiprocessing import get_context

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from course_lib import Flow, Model, models, simulate
from course_lib.engine import plan, workers
from course_lib.engine.methods import METHODS
from tests.simulation.test_fixed_step_methods import ignore_overdrafts

CALL = {
    "model": models.SIR,
    "initial": {"S": 95, "I": 5},
    "params": {"beta": 0.3, "gamma": 0.1},
    "times": range(0, 50, 10),
    "runs": 70,
    "seed": 1,
}


def run(**changes):
    return simulate(**{**CALL, **changes})


@ignore_overdrafts
@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=25, derandomize=True, deadline=None, database=None)
@given(
    sizes=st.tuples(*[st.integers(0, 60)] * 3),
    rates=st.tuples(*[st.integers(0, 20).map(lambda tenths: tenths / 10)] * 3),
    dt=st.sampled_from([0.05, 0.25]),
    seed=st.integers(0, 1000),
)
def test_states_are_the_start_plus_the_counted_events(method, sizes, rates, dt, seed):
    model = models.SIR_DEMOGRAPHY
    initial = dict(zip("SIR", sizes, strict=True))
    params = dict(zip(("beta", "gamma", "mu"), rates, strict=True))
    out = simulate(model, initial, params, [0, 0.3, 1, 2], method, 5, seed, dt=dt)
    counts = np.array([out.counts(flow) for flow in out.flows])
    for name, changes in zip(model.compartments, model.changes.T, strict=True):
        assert out[name].dtype == (np.int64 if METHODS[method].whole else np.float64)
        assert out[name].min() >= 0
        assert np.allclose(out[name], initial[name] + np.tensordot(changes, counts, 1), atol=1e-6)
    assert (counts[:, :, 0] == 0).all()
    if method != "sde":
        assert np.diff(counts).min() >= -1e-9


@ignore_overdrafts
@pytest.mark.parametrize("method", ["gillespie", "tau_poisson"])
def test_a_seed_gives_one_result_however_it_is_run(method):
    def table(**options):
        out = run(method=method, dt=5, **options)
        return out.to_frame().assign(affected=np.repeat(out.affected, len(out.times)))

    expected = table(workers=1)
    assert table(workers=3).equals(expected)
    assert table(seed=np.random.default_rng(1)).equals(expected)
    assert not table(seed=2).equals(expected)
    with ThreadPoolExecutor(2) as pool:
        assert table(executor=pool).equals(expected)
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
        assert table(executor=pool).equals(expected)


def test_a_dask_cluster_gives_the_same_result():
    distributed = pytest.importorskip("distributed")
    cluster = distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    )
    with cluster, distributed.Client(cluster) as client:
        assert run(executor=client.get_executor()).to_frame().equals(run().to_frame())
        with pytest.raises(ValueError, match="can't be negative"):
            run(executor=client.get_executor(), params={"beta": -1, "gamma": 1})


def test_runs_differ_and_a_generator_moves_on():
    rng = np.random.default_rng(1)
    first, second = run(seed=rng, times=range(50)), run(seed=rng, times=range(50))
    assert len(np.unique(np.vstack([first["I"], second["I"]]), axis=0)) == 140


@pytest.mark.parametrize("method", ["gillespie", "tau_binomial", "ode"])
def test_each_run_may_have_its_own_start_and_parameters(method):
    out = run(
        initial={"S": 50, "I": np.arange(1, 41)},
        params={"beta": 0, "gamma": [0, 5] * 20},
        runs=40,
        method=method,
        dt=1,
    )
    assert out["I"][:, 0] == pytest.approx(np.arange(1, 41))
    assert out["I"][::2, -1] == pytest.approx(np.arange(1, 41, 2))
    assert out["I"][1::2, -1] == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("method", ["gillespie", "tau_binomial"])
def test_any_names_work(method):
    model = Model(
        self=Flow("state", "E1", "β * state * params / N + 0 * np + 0 * r0"),
        rng=Flow("E1", "params", "lambda_ * E1"),
        entry=Flow("params", None, "\N{MICRO SIGN} * params * min(exp, 1)"),
    )
    params = {"β": 2, "np": 1, "r0": 1, "lambda_": 3, "\N{MICRO SIGN}": 1, "exp": 4}
    plain = Model(
        a=Flow("S", "E", "b * S * I / N + 0 * x + 0 * y"),
        b=Flow("E", "I", "s * E"),
        c=Flow("I", None, "m * I * min(z, 1)"),
    )
    same = dict(zip("bxysmz", params.values(), strict=True))
    odd = run(model=model, initial={"state": 50, "params": 5}, params=params, method=method, dt=1)
    usual = run(model=plain, initial={"S": 50, "I": 5}, params=same, method=method, dt=1)
    assert np.array_equal(odd["state"], usual["S"])
    assert odd["state"].min() < 50


@ignore_overdrafts
@pytest.mark.parametrize("method", METHODS)
def test_quiet_cases(method):
    def last(initial, beta, model=models.SIR, **more):
        params = {"beta": np.float32(beta), "gamma": np.int64(1), **more}
        out = simulate(model, initial, params, [80], method, np.int8(3), np.int64(1), dt=0.1)
        return out["S"][:, -1], out["N"][:, -1]

    assert last({"S": 1e3}, 2)[0] == pytest.approx(1000)
    assert last({"S": np.int32(7), "I": 3}, 0)[0] == pytest.approx(7)
    assert last({}, 2)[1] == pytest.approx(0)
    if METHODS[method].whole:
        assert last({"S": 1, "I": 1}, 2, models.SIR_DEMOGRAPHY, mu=0.5)[1].min() == 0


@pytest.mark.parametrize(
    "changes, words",
    [
        ({"model": "SIR"}, "must be a Model"),
        ({"params": {"betta": 1, "gamma": 1}}, "'betta'. Did you mean 'beta'"),
        ({"params": {"beta": 1}}, "Give a value for 'gamma'"),
        ({"params": {"beta": 1, "gamma": 1, "mu": 1}}, "'mu'. Leave it out"),
        ({"params": {"beta": 1, "gamma": 1, "N": 100}}, "N isn't a parameter"),
        ({"params": {"beta": nan, "gamma": 1}}, "beta is nan"),
        ({"params": {"beta": "0.3", "gamma": 1}}, "Leave out the quotation marks"),
        ({"params": {"beta": [1, 2], "gamma": 1}}, r"one for each run \(runs=70\)"),
        ({"params": {"beta": [[1], [2, 3]], "gamma": 1}}, "one for each run"),
        ({"params": {"beta": [nan] * 70, "gamma": 1}}, "beta contains NaN"),
        ({"params": [0.3, 0.1]}, "must be a dictionary"),
        ({"params": {"beta": -1, "gamma": 1}}, "'infection'.*S = 95, I = 5, R = 0.*negative"),
        ({"initial": {"s": 95}}, "compartment called 's'. Did you mean 'S'"),
        ({"initial": {"S": 0.99, "I": 0.01}}, "S is 0.99.*not proportions"),
        ({"initial": {"S": -1}}, "S is -1"),
        ({"initial": {"S": 1e20}}, "population is over"),
        ({"method": "gilespie"}, "Did you mean 'gillespie'"),
        ({"method": "euler"}, "needs dt"),
        ({"method": "euler", "dt": 0}, "dt must be above 0"),
        ({"method": "euler", "dt": 1e-9}, "limit is 10,000,000. Use a larger dt"),
        ({"method": "euler", "dt": 1e-320}, "Use a larger dt"),
        ({"method": "ode", "times": [0, inf]}, "large finite time"),
        ({"on_negative": "clip"}, "cap, raise, allow"),
        ({"times": [0, 2, 1]}, "1 comes after 2"),
        ({"times": [inf, inf]}, "must increase"),
        ({"times": [-1, 0]}, "Time starts at 0"),
        ({"times": [0, nan]}, "NaN"),
        ({"times": 100}, r"such as times=range\(101\)"),
        ({"times": []}, "empty"),
        ({"times": range(10**12)}, "Ask for fewer"),
        ({"runs": 0}, "runs must be at least 1"),
        ({"runs": 2.5}, "runs must be a whole number"),
        ({"runs": 10**9}, "fewer times or fewer runs"),
        ({"seed": "one"}, "Try seed=1"),
        ({"workers": 0}, "workers must be at least 1"),
        ({"executor": ThreadPoolExecutor}, "must be a concurrent.futures executor"),
        ({"progress": "yes"}, "True, False or None"),
    ],
)
def test_mistakes(changes, words):
    with pytest.raises((ValueError, TypeError), match=words):
        run(**changes)


@pytest.mark.parametrize("method", ["gillespie", "tau_binomial"])
@pytest.mark.parametrize(
    "params, words",
    [
        ({"a": 1, "b": 1}, "'leak'.*X = 0.*Nobody can leave X"),
        ({"a": 1, "b": 0}, "'leak'.*inf.*division by zero"),
        ({"a": 0, "b": 0}, "'leak'.*nan.*X = 3"),
    ],
)
def test_bad_rates_name_the_flow_and_state(method, params, words):
    with pytest.raises(ValueError, match=words):
        simulate(Model(leak=Flow("X", None, "a / b")), {"X": 3}, params, [99], method, dt=1, seed=1)


def test_it_works_where_there_are_no_threads(monkeypatch):
    def refuse(thread):
        raise RuntimeError("can't start new thread")

    expected = run(workers=2).to_frame()
    monkeypatch.setattr(threading.Thread, "start", refuse)
    monkeypatch.setattr(workers, "_has_threads", workers._has_threads.__wrapped__)
    assert run(workers=2).to_frame().equals(expected)


FLIP = Model(on=Flow("A", "B", "A"), off=Flow("B", "A", "B"))


@pytest.mark.parametrize("method", ["gillespie", "tau_binomial"])
def test_a_model_that_never_ends_says_so(method):
    with pytest.raises(ValueError, match="may never end.*End on a finite time"):
        simulate(FLIP, {"A": 1}, {}, [inf], method, dt=0.1)


def test_the_event_limit_holds_for_finite_times_too(monkeypatch):
    monkeypatch.setattr(plan, "MAX_EVENTS", 1000)
    with pytest.raises(ValueError, match='Stop earlier, or use method="tau_binomial"'):
        simulate(FLIP, {"A": 1}, {}, [1e8])


def test_explosive_growth_is_refused():
    with pytest.raises(ValueError, match="grew past"):
        simulate(Model(birth=Flow(None, "X", "X")), {"X": 99}, {}, [99], "tau_binomial", dt=1)


def test_an_interrupt_ends_the_workers_and_the_next_call_works():
    simulate(FLIP, {"A": 1}, {}, [1])
    timer = threading.Timer(0.3, signal.raise_signal, [signal.SIGINT])
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            timer.start()
            simulate(FLIP, {"A": 1}, {}, [1e8], runs=100_000)  # days of work
    finally:
        signal.signal(signal.SIGINT, previous)
    for worker in [t for t in threading.enumerate() if t.name.startswith("course_lib")]:
        worker.join(60)
        assert not worker.is_alive()
    assert (simulate(FLIP, {"A": 1}, {}, [1])["N"] == 1).all()


def test_stop_ends_a_job_that_was_still_being_handed_over():
    """`submit` waits for a new thread to start, and by then the thread may be at work."""
    begun, left, futures = threading.Event(), threading.Event(), []

    class InterruptedPool(ThreadPoolExecutor):
        def submit(self, *job):
            futures.append(super().submit(*job))
            assert begun.wait(60)
            raise KeyboardInterrupt

    def work():
        begun.set()
        left.wait(60)
        workers.carry_on()

    with InterruptedPool() as pool:
        with pytest.raises(KeyboardInterrupt), workers.crew(executor=pool):
            list(workers.share_out(work, [(), ()]))
        left.set()
    assert isinstance(futures[0].exception(), CancelledError)


@pytest.mark.parametrize("times", [[inf], range(100)])
def test_memory_stays_within_twice_the_result(times):
    runs = 500_000 // len(times)
    run(times=times)
    tracemalloc.start()
    run(initial={"S": 9, "I": 1}, times=times, runs=runs, workers=2)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2 * 500_000 * 5 * 8


def test_progress_bar(capsys):
    run(progress=True)
    assert "Simulating" in capsys.readouterr().err
    run(progress=False)
    assert capsys.readouterr().err == ""


def test_a_result_survives_pickling():
    assert pickle.loads(pickle.dumps(run())).to_frame().equals(run().to_frame())
