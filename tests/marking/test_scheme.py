"""Finding the answers in a notebook. Nothing here starts a kernel."""

import pytest

from course_lib.course.building.browser import for_browser
from course_lib.course.checking import catalogue
from course_lib.course.marking.scheme import Scheme, Script, read_cells
from course_lib.course.masters.editions import edition, masters
from course_lib.course.masters.lesson import notebook_bytes


def script_of(notebook, master):
    path = notebook.save(master.with_name("work.json"))
    return Script(path, read_cells(path), Scheme(master))


def judged_after(script):
    return {q.name: [script.cells[at].source for at in script.moments(q)] for q in script.answers}


@pytest.mark.parametrize("lesson", masters(), ids=lambda path: path.stem)
def test_every_real_exercise_is_found_with_or_without_cell_ids(lesson, tmp_path):
    scheme = Scheme(lesson)
    assert {q.name for q in scheme.questions} == set(catalogue().get(lesson.name[:2], []))
    path = tmp_path / "work.ipynb"
    path.write_bytes(notebook_bytes(edition(lesson, "student")))
    cells = read_cells(path)
    blank = Script(path, cells, scheme)
    assert list(blank.answers) == scheme.questions
    assert blank.filled == 0 and not blank.is_other_version
    assert not any(text for _, text in blank.writing())
    for cell in cells:
        cell.id = ""
    for question, at in blank.answers.items():
        cells[at].source = question.solved
    assert Script(path, cells, scheme).answers == blank.answers


def test_an_answer_is_judged_before_the_lesson_rebinds_its_name(notebook, master):
    work = notebook()
    work.cells[:] = [cell for cell in work.cells if "check(" not in cell.source]
    assert judged_after(script_of(work, master))["seven"] == ["n = 3 + 4"]


def test_a_students_own_cells_are_further_tries(notebook, master):
    work = notebook().add('check("seven"', "print(n)", "n = 8", "n += 1", "print(n + 1)")
    assert judged_after(script_of(work, master))["seven"] == ["print(n)", "n = 8", "print(n + 1)"]


def test_an_answer_written_far_from_its_gap_is_found(notebook, master):
    work = notebook(first=None).add('check("bakers', "def double(y): return 2 * y")
    assert judged_after(script_of(work, master))["double"] == ["def double(y): return 2 * y"]


def test_a_deleted_answer_is_not_taken_from_another_exercise(notebook, master):
    work = notebook()
    del work.cells[work.find("n = 3 + 4")]
    assert "seven" not in judged_after(script_of(work, master))


def test_a_picture_runs_only_if_the_student_changed_or_uses_it(notebook, master):
    def draws(work):
        script = script_of(work, master)
        return any("PICTURE" in script.cells[at].source for at in script.needed())

    assert not draws(notebook())
    assert draws(notebook(third="n = len(drawn) + 6"))
    assert draws(notebook().edit("PICTURE", "# Figure: mine\nprint('PICTURE')"))


def test_a_lessons_assignment_runs_only_if_some_code_reads_it(notebook, master):
    master.write_text(master.read_text("utf-8").replace("n = 1000", "spare = 1000"), "utf-8")
    for first, runs in [("def double(x): return x", False), ("def double(x): return spare", True)]:
        script = script_of(notebook(first), master)
        assert ("spare = 1000" in [script.cells[at].source for at in script.needed()]) == runs


def test_only_the_students_words_count_as_writing_in_any_version(notebook, master):
    work = notebook().edit("**Your answer", "**Your answer:** Because.")
    work.add("Because.", "And so.", kind="markdown")
    text = master.read_text(encoding="utf-8")
    master.write_text(text.replace("Say why", "Explain").replace("1000", "9"), encoding="utf-8")
    script = script_of(work, master)
    assert script.writing() == [("### Discussion 1.1: why?\n\nSay why.", "Because.\n\nAnd so.")]
    assert script.is_other_version


def test_the_browser_editions_note_is_not_taken_for_the_students_writing(notebook, master):
    work = notebook(None, None, None)
    work.content = for_browser(work.content)
    assert "working in a browser" in work.text()
    assert script_of(work, master).writing() == [("### Discussion 1.1: why?\n\nSay why.", "")]
