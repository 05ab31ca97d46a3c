"""What was written against a release still runs.

Each zip here is frozen: a release's masters, and its public names in `interface.json`.
"""

import inspect
import json
import re
import zipfile
from functools import reduce
from pathlib import Path

import jupytext
import pytest
from nbclient import NotebookClient

import course_lib
from course_lib.course.building.execution import kernel_environment
from course_lib.course.checking import catalogue

RELEASES = [zipfile.Path(file) for file in sorted(Path(__file__).parent.glob("*.zip"))]
MASTERS = [file for release in RELEASES for file in release.iterdir() if file.suffix == ".py"]

each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda r: r.filename.stem)
each_master = pytest.mark.parametrize("master", MASTERS, ids=lambda master: master.stem)


def interface(release):
    return json.loads((release / "interface.json").read_text(encoding="utf-8"))


@each_release
def test_every_released_call_still_binds_in_the_same_way(release):
    names = interface(release)["names"]
    assert len(names) > 80
    for name, then in names.items():
        if name.startswith("Model.") and then is None:  # an attribute, which is read from a model
            name = name.replace("Model", "models.SIR")
        value = reduce(getattr, name.split("."), course_lib)
        if then is None:
            continue
        now = inspect.signature(value).parameters
        for position, (argument, kind, optional) in enumerate(then):
            assert argument in now and now[argument].kind.name == kind, (name, argument)
            assert kind != "POSITIONAL_OR_KEYWORD" or list(now)[position] == argument, name
            assert not optional or now[argument].default is not inspect.Parameter.empty, name
        added = [now[each] for each in now.keys() - {argument for argument, *_ in then}]
        assert all(each.default is not each.empty for each in added), name


@each_release
def test_every_released_exercise_keeps_its_name(release):
    today = {name for names in catalogue().values() for name in names}
    assert set(interface(release)["exercises"]) - today == set()


@each_master
def test_what_a_released_notebook_imports_is_still_there(master):
    text = master.read_text(encoding="utf-8")
    imports = re.findall(r"^from course_lib\S* import (?:\([^)]*\)|.*)", text, re.MULTILINE)
    assert imports
    exec("\n".join(imports), {})


@pytest.mark.slow
@each_master
def test_a_released_notebook_runs_and_its_answers_pass(master, tmp_path):
    notebook = jupytext.reads(master.read_text(encoding="utf-8"), "py:percent")
    # Claims were in no edition, and some hold only for that release's random streams.
    notebook.cells = [c for c in notebook.cells if "claims" not in c.metadata.get("tags", [])]
    NotebookClient(notebook).execute(cwd=tmp_path, env=kernel_environment(tmp_path, strict=True))
