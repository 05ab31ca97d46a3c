"""The real lessons. Each test runs a whole notebook or none, so any xdist mode will do."""

import ast
import re
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from course_lib.course.building.build import build
from course_lib.course.building.execution import execute, kernel_environment
from course_lib.course.building.handout import student_files
from course_lib.course.checking import catalogue
from course_lib.course.checking.verdict import OPENINGS
from course_lib.course.masters.editions import code_cells, edition, masters
from course_lib.course.masters.lesson import (
    cell_ids,
    from_text,
    minutes,
    read_text,
    tags,
    title,
)
from course_lib.course.masters.markers import BEGIN, END
from course_lib.course.masters.outline import read_course
from course_lib.course.masters.outputs import complaints, undescribed_figures
from course_lib.course.masters.pairs import built_ids, stored_notebook
from tests.workbook.tiny_lessons import edit_text, write_master

ROOT = Path(__file__).parents[1]
MACHINE_PATH = re.compile(
    r"(?<![\w.])/(home|Users|tmp|root|work|var|private|usr|opt)/|\b[A-Z]:\\|site-packages|ipykernel_"
)

EVERY = sorted(read_course().lessons + read_course().left_out)
FIRST_THEN_SLOW = [
    pytest.param(master, marks=[pytest.mark.slow] * (k > 0)) for k, master in enumerate(masters())
]
each_lesson = pytest.mark.parametrize("master", masters(), ids=lambda master: master.stem)


def source_of(master):
    return from_text(read_text(master), master)


def stored(master):
    notebook = stored_notebook(master)
    assert notebook, f"Run: course build --masters-only --lessons {master.stem[:2]}"
    return notebook


def nbval(master, folder):
    """Run nbval, strictly, on a copy of the master, so that a lesson's files land in `folder`."""
    copy = shutil.copy(master.with_suffix(".ipynb"), folder)
    environment = kernel_environment(folder, strict=True) | {"PYTHONUTF8": "1"}
    environment.pop("PYTEST_ADDOPTS", None)
    shutil.copy(ROOT / "tests" / "nbval_stored_form.py", folder / "conftest.py")
    (folder / "pytest.ini").touch()
    return subprocess.run(
        [sys.executable, "-m", "pytest", "-q", "-x", "--nbval", "--nbval-current-env", copy],
        cwd=folder,
        env=environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
    )


def checked_exercises(notebook):
    code = "\n".join(cell.source for cell in code_cells(notebook.cells))
    return set(re.findall(r"""^[^#\n]*\bcheck\(\s*["'](\w+)["']""", code, re.MULTILINE))


def test_the_course_has_lessons_00_to_11():
    assert [master.stem[:2] for master in EVERY][:12] == [f"{n:02}" for n in range(12)]


@pytest.mark.parametrize("master", FIRST_THEN_SLOW, ids=lambda master: master.stem)
def test_the_master_passes_its_checks_and_gives_its_stored_outputs(master, tmp_path):
    result = nbval(master, tmp_path)
    assert result.returncode == 0, result.stdout


def test_nbval_notices_a_changed_output_and_a_check_that_does_not_pass(masters_folder, tmp_path):
    exercise = catalogue()["00"][0]
    body = """
# %%
import warnings
from course_lib import NegativeStateWarning, check
warnings.warn("overdrawn", NegativeStateWarning)

# %%
print(6 * 7)
"""
    master = write_master(masters_folder, "01_first", body)
    build(tmp_path, None, True)
    edit_text(master.with_suffix(".ipynb"), "6 * 7", "6 * 9")
    assert "Cell 1: Cell outputs differ" in nbval(master, tmp_path).stdout
    edit_text(master.with_suffix(".ipynb"), "print(6 * 9)", f"check('{exercise}', ...)")
    assert "Cell 1: Cell execution caused an exception" in nbval(master, tmp_path).stdout


@each_lesson
def test_the_pair_is_in_sync_and_built(master):
    notebook = stored(master)
    assert cell_ids(source_of(master).cells) == cell_ids(notebook.cells) == built_ids(notebook), (
        f"Run: course build --masters-only --lessons {master.stem[:2]}"
    )
    # nbval compares nothing in a cell that has no count.
    assert all(cell.execution_count for cell in code_cells(notebook.cells) if cell.source)


@pytest.mark.slow
@each_lesson
def test_an_untouched_student_notebook_survives_run_all_with_calm_notes(master):
    executed = execute(edition(master, "student"), master.stem, strict=False)
    for cell in code_cells(executed.cells):
        printed = str([output.get("text") or output.get("data") for output in cell.outputs])
        assert "Traceback" not in printed, cell.source
        assert OPENINGS["wrong"] not in printed, cell.source


def secret_and_public_lines(master):
    """The master's lines, sorted without the help of the code that makes the editions."""
    secret, public = set(), set()
    for cell in source_of(master).cells:
        hidden = bool({"solution", "instructor", "claims"} & set(tags(cell)))
        marked = False
        for line in map(str.strip, cell.source.splitlines()):
            marked = marked or line == BEGIN
            (secret if hidden or marked else public).add(line)
            marked = marked and line != END
    return secret, public


@each_lesson
def test_no_answer_or_note_reaches_the_student_edition_when_withheld(master):
    secret, public = secret_and_public_lines(master)
    assert secret - public
    handed_out = edition(master, "student", replace(read_course(), withheld=True))
    lines = {line.strip() for cell in handed_out.cells for line in cell.source.splitlines()}
    assert not lines & (secret - public - {""})
    assert not any(cell.get("outputs") for cell in handed_out.cells)


def hints_in(judges, keyword):
    calls = [node for code in judges for node in ast.walk(ast.parse(code))]
    lists = [node.value for node in calls if getattr(node, "arg", None) == keyword]
    texts = [getattr(node, "value", None) for each in lists for node in ast.walk(each)]
    return [text for text in texts if isinstance(text, str)]


def test_a_withheld_course_has_no_hint_that_gives_a_line_of_an_answer():
    def judges(withheld):
        files = student_files(replace(read_course(), withheld=withheld))
        return [code for name, code in files.items() if re.match(r"notebooks/checks/.*py", name)]

    assert hints_in(judges(False), "code_hints")
    handed_out = judges(True)
    assert hints_in(handed_out, "code_hints") == []
    hints = "\n".join(hints_in(handed_out, "hints"))
    for master in masters():
        secret, public = secret_and_public_lines(master)
        lines = {line.removeprefix("return ") for line in secret - public}
        assert [line for line in lines if len(line) > 24 and line in hints] == []


@each_lesson
def test_stored_outputs_have_alt_text_and_nothing_of_one_computer(master):
    notebook = stored(master)
    assert "widgets" not in notebook.metadata
    for cell in code_cells(notebook.cells):
        assert not undescribed_figures(cell.outputs), cell.source
        assert not complaints(cell.outputs), cell.source
        for output in cell.outputs:
            data = output.get("data", {})
            assert not any("widget" in kind for kind in data), cell.source
            texts = [output.get("text", ""), *(data[k] for k in data if k.startswith("text/"))]
            assert not MACHINE_PATH.search("\n".join(texts)), cell.source


@each_lesson
def test_the_lesson_has_its_title_minutes_and_checks(master):
    number, student = master.stem[:2], edition(master, "student")
    assert title(student).startswith(f"{number} ")
    assert minutes(student)
    checked = checked_exercises(student)
    assert checked == set(catalogue()[number])
    assert len(checked) >= (1 if number == "00" else 3)


@each_lesson
def test_links_lead_to_lessons_that_exist(master):
    linked = set(re.findall(r"\]\(([^)#:]+)[)#]", prose(source_of(master))))
    assert linked <= {f"{other.stem}.ipynb" for other in EVERY} | {"glossary.md"}


def prose(notebook):
    text = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    return re.sub(r"\$\$.*?\$\$|\$.*?\$|`+.*?`+", "", text, flags=re.DOTALL)
