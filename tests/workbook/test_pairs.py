import os
import shutil
from pathlib import Path

import pytest
from jupytext import TextFileContentsManager
from nbformat.v4 import new_markdown_cell

from course_lib.course.errors import CourseError
from course_lib.course.masters.pairs import Pair
from tests.workbook.tiny_lessons import edit_notebook, edit_text, snapshot, write_master

PAIRING = Path(__file__).parents[2] / "notebooks" / "jupytext.toml"


def sync(master):
    pair = Pair(master)
    pair.save(pair.lesson)


@pytest.fixture
def master(tmp_path):
    shutil.copy(PAIRING, tmp_path)
    path = write_master(tmp_path, "01_first")
    sync(path)
    return path


def both_hold(master, *words):
    sides = [master.with_suffix(end).read_text(encoding="utf-8") for end in (".py", ".ipynb")]
    return all(word in side for word in words for side in sides)


def edit_in_jupyterlab(master, old, new):
    server = TextFileContentsManager(root_dir=str(master.parent))
    model = server.get(f"{master.stem}.ipynb")
    for cell in model["content"].cells:
        cell.source = cell.source.replace(old, new)
    server.save(model, f"{master.stem}.ipynb")


def test_a_second_sync_changes_nothing(master):
    before = snapshot(master.parent)
    sync(master)
    assert snapshot(master.parent) == before


def test_an_edit_to_the_py_is_kept_even_if_it_looks_older(master):
    edit_text(master, "the end", "IN_PY")
    os.utime(master, (1e9, 1e9))
    sync(master)
    assert both_hold(master, "IN_PY")


def test_an_edit_to_the_ipynb_is_kept_even_if_it_looks_older(master):
    expected = master.read_text(encoding="utf-8").replace("the end", "IN_IPYNB")
    edit_text(master.with_suffix(".ipynb"), "the end", "IN_IPYNB")
    os.utime(master.with_suffix(".ipynb"), (1e9, 1e9))
    sync(master)
    assert master.read_text(encoding="utf-8") == expected
    assert both_hold(master, "IN_IPYNB")


@pytest.mark.parametrize(
    "change",
    [
        lambda cells: cells.pop(),
        lambda cells: cells.insert(1, cells.pop()),
        lambda cells: cells.insert(1, new_markdown_cell("New, with a blank line after.\n")),
        lambda cells: cells[-1].metadata.update(tags=["instructor"]),
    ],
    ids=["delete", "move", "add", "tag"],
)
def test_any_edit_to_the_ipynb_reaches_the_py_unless_that_was_edited_too(master, change):
    built = master.read_bytes()
    edit_notebook(master, change)
    edit_text(master, "Why is", "IN_PY")
    with pytest.raises(CourseError, match="both changed"):
        sync(master)
    master.write_bytes(built)
    sync(master)
    assert master.read_bytes() != built
    assert Pair(master).new_text == ""


def test_different_edits_to_one_cell_stop_the_build(master):
    edit_text(master, "the end", "IN_PY")
    edit_text(master.with_suffix(".ipynb"), "the end", "IN_IPYNB")
    with pytest.raises(CourseError, match=r"01_first.py and 01_first.ipynb have both changed"):
        sync(master)


def test_jupyterlab_saving_both_sides_is_no_conflict(master):
    edit_in_jupyterlab(master, "the end", "IN_LAB")
    assert both_hold(master, "IN_LAB")
    sync(master)
    assert both_hold(master, "IN_LAB")


@pytest.mark.parametrize("side", [".py", ".ipynb"])
def test_one_side_may_be_edited_further_after_jupyterlab_saved_both(master, side):
    edit_in_jupyterlab(master, "the end", "IN_LAB")
    edit_text(master.with_suffix(side), "Why is", "AFTERWARDS")
    sync(master)
    assert both_hold(master, "IN_LAB", "AFTERWARDS")


def test_a_bad_marker_in_the_ipynb_is_reported_by_its_cell(master):
    edit_text(master.with_suffix(".ipynb"), "    # END SOLUTION", "    # END SOLUTOIN")
    with pytest.raises(CourseError, match=r"01_first.ipynb, cell 2, line 5: .* not a marker"):
        sync(master)


def test_a_damaged_ipynb_is_not_written_over(master):
    master.with_suffix(".ipynb").write_text("<<<<<<< HEAD")
    with pytest.raises(CourseError, match="01_first.ipynb is not a valid notebook"):
        sync(master)
