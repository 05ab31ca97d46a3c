import json
import tomllib
from pathlib import Path

import pytest

from course_lib.simulation.compiler import LINK_ONLY_TESTED
from tests.simulation.test_compiler import output, start

SCRIPT = """
import json
import numba
import numpy as np
from numba.core import event
from course_lib import models, simulate
from course_lib.simulation import compiler

compiler.LINK_ONLY_TESTED = {tested}


def run(gamma):
    params = dict(beta=2, gamma=gamma, mu=0.1)
    model, initial = models.SIR_DEMOGRAPHY, dict(S=5000, I=5)
    return simulate(model, initial, params, [2, 8], "tau_binomial", 50, 1, dt=0.25)["I"].tolist()


with event.install_recorder("numba:compile") as recorder:
    draws = run(gamma=1)
try:
    run(gamma=-1)
except ValueError as error:
    refusal = str(error)
dispatchers = [seen.data["dispatcher"] for _, seen in recorder.buffer]
with_machine_code = sorted(set(
    dispatcher.py_func.__name__
    for dispatcher in dispatchers
    for compiled in dispatcher.overloads.values()
    if compiled.library.get_pointer_to_function(compiled.fndesc.mangled_name)
    and not dispatcher.py_func.__module__.startswith("numba")
))
own = numba.njit(lambda rng: max(rng.random(), -1.0))(np.random.default_rng(1))
assert own == np.random.default_rng(1).random(), "a student's own numba code must still work"
print(json.dumps([draws, refusal, with_machine_code]))
"""


def within_tested(version):
    first, last = LINK_ONLY_TESTED
    return first <= tuple(map(int, version.split(".")[:2])) <= last


def test_helpers_skip_machine_code_and_the_results_are_the_same(tmp_path):
    if not within_tested(pytest.importorskip("numba").__version__):
        pytest.skip("this numba takes the usual pipeline")
    processes = [
        start(SCRIPT.format(tested=tested), COURSE_CACHE_DIR=str(tmp_path / name))
        for name, tested in [("quick", LINK_ONLY_TESTED), ("usual", ((0, 0), (0, 0)))]
    ]
    quick, usual = (json.loads(output(process)) for process in processes)
    assert quick[:2] == usual[:2]
    assert "'recovery'" in quick[1]
    layers = {"entry", "over_runs", "advance", "in_steps", "take_step", "tau_binomial"}
    assert layers & set(usual[2]) == layers
    assert layers & set(quick[2]) == {"entry"}


def test_the_locked_numba_gets_the_quick_pipeline():
    """After upgrading numba, raise LINK_ONLY_TESTED and see that the simulation tests pass."""
    lock = tomllib.loads((Path(__file__).parents[2] / "uv.lock").read_text(encoding="utf-8"))
    versions = [package["version"] for package in lock["package"] if package["name"] == "numba"]
    assert versions
    assert all(map(within_tested, versions))
