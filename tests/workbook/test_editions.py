import re

import nbformat
import pytest
from nbformat.v4 import new_output

from course_lib.course.errors import CourseError
from course_lib.course.masters.editions import YOUR_ANSWER, code_cells, edition, masters
from course_lib.course.masters.lesson import notebook_bytes
from course_lib.course.masters.pairs import Pair
from tests.workbook.tiny_lessons import edit_notebook, edit_text, write_master


@pytest.fixture
def master(masters_folder):
    """A master whose stored outputs say which code cell they belong to."""
    pair = Pair(write_master(masters_folder, "01_first"))
    for count, cell in enumerate(code_cells(pair.lesson.cells), start=1):
        cell.execution_count = count
        cell.outputs = [new_output("stream", text=f"output {count}")]
    pair.save(pair.lesson)
    return pair.master


def outputs(notebook):
    return [output.text for cell in code_cells(notebook.cells) for output in cell.outputs]


def test_masters_are_the_numbered_files_in_order(masters_folder):
    for name in ("10_b.py", "02_a.py", "helper.py", "02_a.ipynb"):
        (masters_folder / name).touch()
    assert [path.name for path in masters()] == ["02_a.py", "10_b.py"]


@pytest.mark.parametrize(
    ("kind", "secrets"),
    [
        ("student", {"PROSE", "WORKING"}),
        ("solution", {"CODE", "VALUE", "PROSE", "WORKING"}),
        ("instructor", {"CODE", "VALUE", "PROSE", "WORKING", "NOTE"}),
    ],
)
def test_each_edition_holds_what_its_reader_may_see(master, kind, secrets):
    notebook = edition(master, kind)
    nbformat.validate(notebook)
    text = notebook_bytes(notebook).decode()
    assert set(re.findall(r"SECRET_([A-Z]+)", text)) == secrets
    assert "SOLUTION" not in text
    assert set(notebook.metadata) == {"kernelspec", "language_info"}


def test_a_worked_answer_leaves_students_one_place_to_write(master):
    edit_text(master, '# %% tags=["solution"]\nprint', '# %% [markdown] tags=["solution"]\n# ')
    sources = [cell.source for cell in edition(master, "student").cells]
    assert sources[-4:-2] == ["Why is β a rate?", YOUR_ANSWER]
    assert re.fullmatch(r"<details>.*SECRET_PROSE.*SECRET_WORKING.*</details>", sources[-2], re.S)
    assert "###" not in sources[-2]


def test_notes_and_answers_are_labelled(master):
    sources = [cell.source for cell in edition(master, "instructor").cells]
    assert sources[-4].startswith("**Worked answer**\n\n### A heading")
    assert sources[-3:-1] == ['print("SECRET_WORKING")', "> **Teaching note**\n> \n> SECRET_NOTE"]


def test_the_student_edition_depends_only_on_what_students_see(master):
    before = edition(master, "student")
    assert outputs(before) == []
    master.with_suffix(".ipynb").write_text("damaged")
    for secret in ("CODE", "VALUE", "CLAIM", "NOTE"):
        edit_text(master, f"SECRET_{secret}", "reworded")
    master.write_text(master.read_text(encoding="utf-8"), encoding="utf-8-sig", newline="\r\n")
    assert notebook_bytes(edition(master, "student")) == notebook_bytes(before)


def test_stored_outputs_survive_an_edit_to_the_prose(master):
    edit_text(master, "Why is", "When is")
    solution = edition(master, "solution")
    assert outputs(solution) == ["output 1", "output 2", "output 4", "output 5"]
    assert [cell.execution_count for cell in code_cells(solution.cells)] == [1, 2, 3, 4]


def test_stored_outputs_are_dropped_once_the_code_changes(master):
    edit_text(master, "2 * x", "3 * x")
    assert outputs(edition(master, "solution")) == []
    edit_notebook(master, lambda cells: cells[1].update(source=cells[1].source.replace("2", "3")))
    assert outputs(edition(master, "solution")) == []


def test_an_unknown_edition_is_refused(master):
    with pytest.raises(ValueError, match="Did you mean 'student'"):
        edition(master, "students")


def test_a_master_in_another_encoding_is_refused(master):
    master.write_bytes("# %%\n# café".encode("cp1252"))
    with pytest.raises(CourseError, match="not UTF-8"):
        edition(master, "student")
