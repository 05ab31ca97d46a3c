import shutil
import subprocess
import tomllib
from pathlib import Path

import pytest
import yaml
from rattler import MatchSpec, Version, VersionSpec

from course_lib.course.building.wheels import PLATFORMS

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
LOCK = tomllib.loads((ROOT / "uv.lock").read_text(encoding="utf-8"))
ENVIRONMENT = yaml.safe_load((ROOT / "environment.yml").read_text(encoding="utf-8"))
*SPECS, PIP_SECTION = ENVIRONMENT["dependencies"]


def as_on_pypi(spec):
    # conda-forge's "matplotlib" would bring Qt as well.
    return spec.replace("matplotlib-base", "matplotlib").replace("_", "-")


def test_conda_installs_what_pip_would():
    python, *packages, pip = SPECS
    on_pypi = [as_on_pypi(spec) for spec in packages]
    # conda-forge has numba for more computers than PyPI does, so it needs no markers.
    wanted = [line.split(";")[0] for line in PROJECT["dependencies"] if "<0.63" not in line]
    *from_pip, course = PIP_SECTION["pip"]
    assert sorted(on_pypi + from_pip) == sorted(wanted)
    # repo2docker reads no other form.
    assert python.removeprefix("python=") in PLATFORMS["linux"].pythons
    assert (pip, course) == ("pip", "--editable .")


@pytest.mark.install
@pytest.mark.skipif(not shutil.which("micromamba"), reason="needs micromamba")
def test_conda_forge_has_every_package(tmp_path):
    command = ["micromamba", "create", "--dry-run", "--yes", "--prefix", tmp_path / "environment"]
    done = subprocess.run([*command, "--file", ROOT / "environment.yml"], capture_output=True)
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.parametrize("spec", SPECS)
def test_each_spec_is_valid_for_conda_and_admits_the_locked_version(spec):
    parsed = MatchSpec(spec, strict=True)
    name = as_on_pypi(parsed.name.normalized)
    locked = [Version(p["version"]) for p in LOCK["package"] if p["name"] == name]
    assert locked or name in ("python", "pip")
    assert all(VersionSpec(parsed.version or "*").matches(version) for version in locked)
