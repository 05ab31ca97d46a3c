"""How long a new Python waits for the library, and for its first result."""

import os
import subprocess
import sys
import tempfile
from statistics import median

from measure import report

from course_lib.simulation.methods import METHODS

SCRIPT = """
import time
start = time.perf_counter()
from course_lib import Flow, Model, models, simulate
imported = time.perf_counter()
model = models.{model}
params = dict.fromkeys(model.parameters, 0.1)
simulate(model, dict(S=990, I=10), params, range(161), "{method}", dt=0.1, progress=False)
print(imported - start, time.perf_counter() - imported)
"""


def new_python(model: str, method: str, cache: str) -> list[float]:
    printed = subprocess.check_output(
        [sys.executable, "-W", "ignore", "-c", SCRIPT.format(model=model, method=method)],
        env=os.environ | {"COURSE_CACHE_DIR": cache},
        encoding="utf-8",
    )
    return [float(seconds) for seconds in printed.split()]


def main() -> None:
    imports = []
    for model in ("SIR", "SIR_DEMOGRAPHY"):
        for method in METHODS:
            new, seen = [], []
            for _ in range(3):
                with tempfile.TemporaryDirectory() as cache:
                    new.append(new_python(model, method, cache)[1])
                    importing, waiting = new_python(model, method, cache)
                imports.append(importing)
                seen.append(waiting)
            work, slowest = f"First result, new model: {model}, {method}", f"slowest {max(new):.2f}"
            report(work, median(new), "s", "<= 3", slowest)
            report(f"First result, seen before: {model}, {method}", median(seen), "s", "<= 1")
    report("Importing Flow, Model, models and simulate", median(imports), "s", "<= 0.3")
