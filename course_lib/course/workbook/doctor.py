"""`course doctor`: checks this computer, and says how to mend what it finds.

Each check imports what it needs, so that one broken package doesn't stop the others.
"""

import json
import math
import platform
import subprocess
import sys
from collections.abc import Callable
from importlib import import_module, metadata
from pathlib import Path
from typing import NamedTuple

from ...paths import data_dir, notebooks_dir
from ..errors import CourseError

DISTRIBUTION = "stochastic-epidemics-workbook"
OLDEST_PYTHON = (3, 11)
MODULE_NAMES = {"ipython": "IPython", "pillow": "PIL"}
KERNEL_SECONDS = 60
WIDGET_EXTENSION = "@jupyter-widgets/jupyterlab-manager"
_REINSTALL = (
    "delete the folder .venv and run `python run.py` again (your work is not in .venv). "
    "If you installed the course some other way, install it again in a new environment."
)
_RESTORE = (
    "download the course again, or in a git checkout run `git restore {}` "
    "(which drops any edits made there)."
)


class _Uncompiled(CourseError):
    """Worth mending, but the lessons work without."""


class Check(NamedTuple):
    """`run` says what it found, or raises."""

    name: str
    run: Callable[[], str]
    mend: str


def _python() -> str:
    found = f"Python {platform.python_version()} at {sys.executable}"
    if tuple(sys.version_info) < OLDEST_PYTHON:
        raise CourseError(f"{found} is too old.")
    if sys.maxsize < 2**32:
        raise CourseError(f"{found} is a 32-bit build.")
    return found


def _packages() -> str:
    try:
        from packaging.requirements import Requirement

        listed = map(Requirement, metadata.requires(DISTRIBUTION) or [])
    except ImportError:
        raise CourseError("They are not installed.") from None
    # numba has a check of its own.
    needed = [r for r in listed if r.name != "numba" and "extra" not in str(r.marker)]
    faults = []
    for package in needed:
        try:
            version = metadata.version(package.name)
            if package.specifier.contains(version, prereleases=True):
                import_module(MODULE_NAMES.get(package.name, package.name.replace("-", "_")))
            else:
                faults.append(f"{package.name} is {version}, but {package} is needed.")
        except metadata.PackageNotFoundError:
            faults.append(f"{package.name} is missing.")
        except Exception as error:
            faults.append(f"{package.name} won't load ({error}).")
    if faults:
        raise CourseError(" ".join(faults))
    return f"all {len(needed)} load, and are new enough"


def _kernel() -> str:
    from jupyter_client.manager import start_new_kernel

    manager, client = start_new_kernel(
        startup_timeout=KERNEL_SECONDS, kernel_name="python3", stderr=subprocess.DEVNULL
    )
    printed: list[str] = []
    try:
        client.execute_interactive(
            "import json, sys; print(json.dumps(sys.prefix))",
            timeout=KERNEL_SECONDS,
            output_hook=lambda message: printed.append(message["content"].get("text", "")),
        )
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
    prefix = json.loads("".join(printed))
    if Path(prefix).resolve() != Path(sys.prefix).resolve():
        raise CourseError(f"Jupyter's python3 kernel runs in {prefix}, not in {sys.prefix}.")
    return "python3 starts, in this environment"


def _widgets() -> str:
    import ipywidgets
    from jupyter_core.paths import jupyter_path
    from jupyterlab_server.config import get_page_config

    page = get_page_config(jupyter_path("labextensions"))
    if WIDGET_EXTENSION not in [extension["name"] for extension in page["federated_extensions"]]:
        raise CourseError("JupyterLab's widget extension is missing, so sliders won't appear.")
    if any(name.startswith(WIDGET_EXTENSION) for name in page["disabledExtensions"]):
        raise CourseError("JupyterLab's widget extension is switched off.")
    return f"ipywidgets {ipywidgets.__version__}, with its JupyterLab extension"


def _compiled() -> str:
    from ... import models, simulate
    from ...engine.compiler import is_compiled

    if not is_compiled():
        raise _Uncompiled(
            "numba is missing or switched off. Every lesson works, but large simulations are slow."
        )
    out = simulate(models.SIR, {"I": 20}, {"beta": 0, "gamma": 1}, [math.inf], progress=False)
    if out["R"].item() != 20:
        raise CourseError(f"In a trial run, {out['R'].item()} of 20 cases recovered.")
    return f"a trial epidemic ran, with numba {metadata.version('numba')}"


def _data() -> str:
    from ... import data

    measles, influenza = data.consett(), data.boarding_school()["in_bed"]
    if (len(measles), measles.sum(), len(influenza), influenza.sum()) != (53, 521, 14, 1540):
        raise CourseError(f"The counts in {data_dir()} are not the published ones.")
    return "Consett's 53 weeks and the boarding school's 14 days"


def _lessons() -> str:
    from ..masters.editions import edition, masters

    lessons = [edition(master, "student") for master in masters()]
    if not lessons:
        raise CourseError(f"There are none in {notebooks_dir()}.")
    return f"{len(lessons)} in {notebooks_dir()}"


_PYTHON = f'"{sys.executable}"' if " " in sys.executable else sys.executable
CHECKS = (
    Check("Python", _python, f"install 64-bit Python 3.13 from python.org, then {_REINSTALL}"),
    Check("Packages", _packages, _REINSTALL),
    Check(
        "Kernel",
        _kernel,
        "open the lessons with `course start`, which always uses this environment. For any "
        f"other Jupyter, run `{_PYTHON} -m ipykernel install --user`, which replaces your "
        "python3 kernel. If a kernel won't start at all, let Python through your firewall.",
    ),
    Check(
        "Widgets",
        _widgets,
        f"run `{_PYTHON} -m jupyter labextension enable --level=user "
        f"{WIDGET_EXTENSION}` if it is switched off. Otherwise {_REINSTALL}",
    ),
    Check(
        "Compiled",
        _compiled,
        "unset NUMBA_DISABLE_JIT if you have set it, or run "
        f"`{_PYTHON} -m pip install --upgrade --only-binary=:all: numba`. If pip finds none, "
        "try Python 3.13 or the conda route. To work without numba, set NUMBA_DISABLE_JIT=1.",
    ),
    Check("Data", _data, _RESTORE.format("data")),
    Check("Lessons", _lessons, _RESTORE.format("notebooks")),
)


def doctor() -> bool:
    """Print each check's result. Returns whether the lessons will work."""
    failed = []
    for check in CHECKS:
        try:
            print(f"ok    {check.name}: {check.run()}", flush=True)
        except Exception as error:
            serious = not isinstance(error, _Uncompiled)
            kind = "" if isinstance(error, CourseError) else f"{type(error).__name__}: "
            print(f"{'FAIL' if serious else 'WARN'}  {check.name}: {kind}{error}")
            print(f"      To mend it, {check.mend}", flush=True)
            if serious:
                failed.append(check.name)
    print(f"\nTo be mended: {', '.join(failed)}." if failed else "\nReady for the lessons.")
    return not failed
