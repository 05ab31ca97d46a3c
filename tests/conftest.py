import gc
import shutil

import matplotlib
import pytest

from course_lib import paths

matplotlib.use("agg")  # on a laptop, a figure would open a window and wait


@pytest.fixture(autouse=True)
def _ordinary_environment(monkeypatch):
    """Checks give verdicts, whatever the shell that started the tests had set."""
    monkeypatch.delenv("COURSE_STRICT", raising=False)


@pytest.fixture(autouse=True, scope="module")
def _collect_garbage():
    """What a file leaves open warns now, and not in a later test that forbids warnings."""
    yield
    gc.collect()


@pytest.fixture
def masters_folder(tmp_path, monkeypatch):
    """A folder that stands in for notebooks/, with the checks and no lessons."""
    project = tmp_path / "my prójéct"
    shutil.copytree(paths.notebooks_dir() / "checks", project / "notebooks" / "checks")
    for name in ("run.py", "pyproject.toml", "uv.lock", "environment.yml", "LICENSE"):
        shutil.copy(paths.project_dir() / name, project)
    shutil.copytree(paths.data_dir(), project / "data")
    monkeypatch.setattr(paths, "_PACKAGE", project / "course_lib")
    return project / "notebooks"
