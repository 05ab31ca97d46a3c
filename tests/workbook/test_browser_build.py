"""`course build --browser`, with a stand-in for Pyodide. tests/browser runs the real one."""

import hashlib
import io
import json
import zipfile

import pytest

from course_lib.course.building import pyodide_runtime as runtime
from course_lib.course.cli import main
from course_lib.course.errors import CourseError
from tests.browser.lite import Quiet, serving
from tests.workbook.tiny_lessons import write_master


@pytest.fixture
def pyodide(tmp_path, monkeypatch):
    folder, packages = tmp_path / "pyodide", {}
    folder.mkdir()
    for name in runtime.CORE:
        (folder / name).write_bytes(b"core")
    for name in (*runtime.KERNEL_NEEDS, *runtime.COURSE_NEEDS, "open-blas", "unwanted"):
        (folder / f"{name}.whl").write_bytes(name.encode())
        packages[name] = {
            "file_name": f"{name}.whl",
            "sha256": hashlib.sha256(name.encode()).hexdigest(),
            "depends": ["Open_BLAS"] * (name == "scipy"),
        }
    lock = {"info": {"version": runtime.VERSION}, "packages": packages}
    (folder / runtime.LOCK).write_text(json.dumps(lock), encoding="utf-8")
    monkeypatch.setenv("COURSE_CACHE_DIR", str(tmp_path / "cache"))
    return folder


def test_only_what_is_needed_is_fetched_and_only_once(pyodide, monkeypatch):
    with serving(pyodide) as port:
        monkeypatch.setattr(runtime, "RELEASE", f"http://127.0.0.1:{port}/")
        fetched = runtime.pyodide_files(None)
    assert "open-blas.whl" in fetched and "unwanted.whl" not in fetched
    assert runtime.pyodide_files(None) == fetched == runtime.pyodide_files(pyodide)


def test_a_release_that_cannot_be_fetched_names_the_way_round(pyodide, monkeypatch):
    with serving(pyodide) as port, pytest.raises(CourseError, match="404.*--pyodide"):
        monkeypatch.setattr(runtime, "RELEASE", f"http://127.0.0.1:{port}/gone/")
        runtime.pyodide_files(None)


def test_a_download_that_breaks_off_is_reported_and_not_kept(pyodide, monkeypatch):
    with serving(pyodide) as port:
        monkeypatch.setattr(runtime, "RELEASE", f"http://127.0.0.1:{port}/")
        with monkeypatch.context() as patch, pytest.raises(CourseError, match="not be fetched"):
            patch.setattr(Quiet, "copyfile", lambda _, source, to: to.write(source.read(9)))
            runtime.pyodide_files(None)
        assert runtime.pyodide_files(None) == runtime.pyodide_files(pyodide)


@pytest.mark.parametrize(
    "file, old, new, words",
    [
        ("scipy.whl", "scipy", "scipz", "scipy.whl is damaged"),
        (runtime.LOCK, runtime.VERSION, "0.20.0", "holds Pyodide 0.20.0"),
        (runtime.LOCK, '"pandas":', '"other":', "lacks pandas"),
        (runtime.LOCK, "numpy.whl", "lost.whl", "There is no lost.whl"),
    ],
)
def test_an_unfit_pyodide_is_named(pyodide, file, old, new, words):
    path = pyodide / file
    path.write_bytes(path.read_bytes().replace(old.encode(), new.encode()))
    with pytest.raises(CourseError, match=words):
        runtime.pyodide_files(pyodide)


@pytest.mark.slow
def test_the_site_follows_the_course_and_withholds_its_answers(pyodide, masters_folder, tmp_path):
    write_master(masters_folder, "01_first")
    write_master(masters_folder, "02_second")
    settings = 'title = "<b>Mine</b>"\nlessons = ["02"]\nanswers = "withheld"\n'
    (masters_folder / "course.toml").write_text(settings, encoding="utf-8")
    (masters_folder.parent / "data").mkdir(exist_ok=True)
    assert main(["build", "--out", str(tmp_path / "out"), "--pyodide", str(pyodide)]) == 0
    site = tmp_path / "out" / "browser"
    front = (site / "index.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;Mine" in front and "02_second.ipynb" in front and "01_first" not in front
    assert [path.name for path in (site / "lite" / "files").iterdir()] == ["02_second.ipynb"]
    (wheel,) = site.glob("lite/pyodide/course_lib-*.whl")
    library = zipfile.ZipFile(io.BytesIO(wheel.read_bytes()))
    assert b"code_hints=[]" in library.read("course_lib/_notebooks/checks/lesson_02.py")
    assert "course_lib/_notebooks/checks/lesson_01.py" not in library.namelist()
    assert not any(b"SECRET" in path.read_bytes() for path in site.rglob("*.ipynb"))
