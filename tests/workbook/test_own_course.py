"""course.toml, and everything that follows it."""

import io
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import nbformat
import pytest

from course_lib.course.building.build import build
from course_lib.course.building.handout import student_files
from course_lib.course.cli import main
from course_lib.course.errors import CourseError
from course_lib.course.masters.editions import KINDS, edition, masters
from course_lib.course.masters.outline import read_course
from tests.workbook.classroom import JUDGE
from tests.workbook.tiny_lessons import EXERCISES, edit_text, snapshot, write_master

ROUTE = """
# %% [markdown] tags=["route"]
# | Lesson | Needs |
# |:--|:--|
# | [01 One](01_one.ipynb) | [00](00_start.ipynb) |
# | [02 Two](02_two.ipynb) | [01](01_one.ipynb) |
#
# | Elective |
# |:--|
# | [03 Three](03_three.ipynb) |

# %% [markdown]
# See [lesson
# 01](01_one.ipynb#Heading), [the glossary](glossary.md) and [more](https://example.org/01_one.ipynb).
#
# Next: [lesson 01](01_one.ipynb), where it gets
# harder.
"""
OWN = """
# %% [markdown]
# **Needs:** lesson [01](01_one.ipynb).
#
# ### Exercise 2.1: add

# %%
from course_lib import check, passed

# BEGIN SOLUTION
two = 1 + 1  # SECRET_SUM
word = "SECRET_PRINTED"
# END SOLUTION

# %%
check("my_own", two)

# %%
ready = passed("my_own")
if passed("my_own"):
    print(word)

# %%
if ready:
    print(word)

# %% tags=["figure"]
# Figure: nothing at all
print("drawn")

# %% [markdown]
# Next: [lesson 03](03_three.ipynb).
"""


@pytest.fixture
def project(masters_folder):
    for name, body in [("00_start", ROUTE + EXERCISES), ("01_one", ""), ("02_two", OWN)]:
        write_master(masters_folder, name, body)
    write_master(masters_folder, "03_three", "")
    for old in (masters_folder / "checks").glob("*.py"):
        old.unlink()
    for number, name in [("01", "not_taught"), ("02", "my_own")]:
        judge = masters_folder / "checks" / f"lesson_{number}.py"
        judge.write_text(JUDGE.format(name=name), encoding="utf-8")
    terms = "# Glossary\n\nA term of [one](01_one.ipynb) and [two](02_two.ipynb).\n"
    (masters_folder / "glossary.md").write_text(terms, encoding="utf-8")
    return masters_folder


def choose(project, text):
    (project / "course.toml").write_text(text, encoding="utf-8")


def text_of(master, kind="student"):
    return "\n".join(cell.source for cell in edition(master, kind).cells)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("lessons = [00, 02]", "quotation marks"),
        ('lesson = ["00"]', "Did you mean 'lessons'"),
        ('lessons = ["00", "7"]', "no lesson '7'. Choose from: 00, 01, 02, 03"),
        ('lessons = "00"', "must be a list"),
        ("lessons = []", "one or more"),
        ('answers = "hidden"', '"shown" or "withheld"'),
        ("answers = false", '"shown" or "withheld"'),
        ('title = ""', "a line of text"),
    ],
)
def test_a_mistake_in_the_settings_is_explained(project, text, said):
    choose(project, text)
    with pytest.raises(CourseError, match=f"course.toml.*{said}"):
        read_course()


def test_the_whole_course_is_left_as_it_was_written(project):
    text = text_of(project / "00_start.py")
    assert ROUTE.count("](") == text.count("](")
    assert "where it gets\nharder" in text


@pytest.mark.parametrize("kind", KINDS)
def test_links_next_and_the_route_follow_the_choice(project, kind):
    choose(project, 'lessons = ["00", 2]')
    first, last = (text_of(master, kind) for master in masters())
    assert "| Lesson | Needs |\n|:--|:--|\n| [02 Two](02_two.ipynb) | 01 |\nSee" in first
    assert "See lesson\n01, [the glossary](glossary.md) and [more](https" in first
    assert "Next: [lesson 02](02_two.ipynb).\n" in first and "harder" not in first
    assert last.endswith("This is the last lesson of the course.")


def test_lessons_are_taken_in_the_order_given(project):
    choose(project, 'lessons = ["00", "02", "01"]')
    assert text_of(masters()[0]).index("02 Two") < text_of(masters()[0]).index("01 One")
    assert text_of(masters()[1]).endswith("Next: [lesson 01](01_one.ipynb).")


@pytest.mark.parametrize("kind", KINDS)
def test_figure_cells_alone_are_folded(project, kind):
    cells = edition(project / "02_two.py", kind).cells
    folded = [cell for cell in cells if cell.metadata.get("jupyter", {}).get("source_hidden")]
    assert [cell.source[:9] for cell in folded] == ["# Figure:"]


def test_judges_go_out_with_their_lesson_and_with_any_that_imports_them(project):
    choose(project, 'lessons = ["02"]')
    assert "notebooks/checks/lesson_01.py" not in student_files()
    edit_text(project / "checks" / "lesson_02.py", "\n@", "from .lesson_01 import judge\n@")
    assert "notebooks/checks/lesson_01.py" in student_files()


def test_students_get_the_pages_on_the_library_and_none_for_instructors():
    files = student_files()
    assert b"(pictures.md)" in files["docs/reference.md"] and "docs/pictures.md" in files
    assert b"(exercises.md)" not in files["docs/reference.md"] and "docs/exercises.md" not in files


def test_start_and_progress_follow_the_choice(project, tmp_path, capsys):
    choose(project, 'lessons = ["00", "02"]\nanswers = "withheld"')
    folder = tmp_path / "mine"
    start = ["start", "--no-launch", "--dir", str(folder)]
    assert main([*start, "--solutions"]) == 1
    assert "withheld" in capsys.readouterr().err and not folder.exists()
    assert main(start) == 0
    assert {path.stem for path in folder.glob("*.ipynb")} == {"00_start", "02_two"}
    assert "of one and [two]" in (folder / "glossary.md").read_text(encoding="utf-8")
    assert not any(b"SECRET" in content for content in snapshot(folder).values())
    assert main(["progress", "--dir", str(folder)]) == 0
    assert capsys.readouterr().out.endswith("\nLesson 02: 0 of 1 passed\nIn all: 0 of 1 passed\n")


def test_marking_follows_the_choice(project, tmp_path, capsys):
    choose(project, 'lessons = ["00", "02"]')
    assert main(["mark", str(tmp_path / "in"), "--out", str(tmp_path), "--lessons", "01"]) == 1
    assert "Choose from: 00, 02." in capsys.readouterr().err


def secrets_in(*places):
    """Every secret in these files and folders, in whatever letters, and inside any zip."""
    contents = [place.read_bytes() for place in places if place.is_file()]
    contents += [data for place in places for data in snapshot(place).values()]
    for content in contents[:]:
        if zipfile.is_zipfile(io.BytesIO(content)):
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                contents += [archive.read(name) for name in archive.namelist()]
    pattern = rb"SECRET_(CODE|VALUE|CLAIM|PROSE|WORK|NOTE|SUM|PRINT|HINT)"
    return {word.decode() for data in contents for word in re.findall(pattern, data.upper())}


def unzipped_course(out, home):
    """Unzip the download, and give a way to run its own `course` and Python, as run.py does."""
    with zipfile.ZipFile(out / "student.zip") as archive:
        archive.extractall(home)
    root = home / "epidemics"

    def run(code, folder=root):
        opening = f"import sys; sys.path.insert(0, {str(root)!a})\n"
        opening += "from course_lib.course.cli import main\nfrom course_lib import check, hint\n"
        command = [sys.executable, "-X", "utf8", "-c", opening + code]
        done = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8")
        assert done.returncode == 0, done.stderr
        return done.stdout + done.stderr

    return root, run


@pytest.mark.slow
def test_a_build_gives_students_the_course_and_no_answer_once_they_are_withheld(
    project, tmp_path, capsys
):
    pytest.importorskip("myst_nb", reason="the site extra is not installed")
    out = tmp_path / "out"
    theirs = out / "student", out / "student.zip", out / "site"
    settings = 'title = "Ünal\'s \\"course\\""\nlessons = ["00", "02"]\n'
    choose(project, settings)
    build(out, None, False)
    assert "lesson 02 needs 01" in capsys.readouterr().out
    assert secrets_in(*theirs) == {"CODE", "VALUE", "PROSE", "WORK", "SUM", "PRINT", "HINT"}
    for folder in ("student/notebooks", "solution", "instructor"):
        assert {"glossary.md", "checks"} < {path.name for path in (out / folder).iterdir()}
    root, run = unzipped_course(out, tmp_path / "shown")
    run("assert main(['start', '--no-launch', '--solutions']) == 0")
    assert secrets_in(root / "workbook" / "solutions") >= {"CODE", "SUM"}

    # The same folder, as when an instructor changes their mind.
    choose(project, settings + 'answers = "withheld"')
    edited = out / "student" / "notebooks" / "solutions" / "02_two.ipynb"
    edited.write_bytes(edited.read_bytes() + b"\n")
    build(out, ["02"], False)
    assert f"{edited} is not from this build" in capsys.readouterr().out
    edited.unlink()
    assert secrets_in(*theirs) == set()
    assert secrets_in(out / "instructor" / "slides") == {"NOTE", "PROSE"}
    assert (out / "site" / "slides" / "02_two.html").exists()
    assert b"drawn" in (out / "site" / "02_two.html").read_bytes()
    assert not [*out.rglob("01_one*"), *out.rglob("lesson_01*"), *out.glob("student/*/0*.py")]
    assert nbformat.read(project / "02_two.ipynb", 4).cells[-2].metadata.jupyter.source_hidden

    root, run = unzipped_course(out, tmp_path / "withheld")
    assert {"run.py", "pyproject.toml", "uv.lock", "environment.yml", "data"} < {
        path.name for path in root.iterdir()
    }
    assert (root / "README.md").read_text(encoding="utf-8").startswith('# Ünal\'s "course"')
    said = run("main(['start', '--no-launch']); main(['reset', '02']); main(['build'])")
    assert "students' copy" in said
    assert {path.stem for path in root.glob("workbook/*.ipynb")} == {"00_start", "02_two"}
    for folder in ("workbook", "notebooks"):  # on a laptop, and as nbgitpuller or Binder opens it
        said = run("check('my_own', 2); hint('my_own', 1); main(['progress'])", root / folder)
        assert "Passed." in said and "Hint 1 of 1" in said and "In all: 1 of 1" in said
    assert secrets_in(root) == set()


@pytest.mark.slow
def test_the_examples_in_the_instructors_pages_work(project, tmp_path):
    def examples(page, language):
        text = (Path(__file__).parents[2] / "docs" / page).read_text(encoding="utf-8")
        return re.findall(f"```{language}\n(.*?)```", text, re.DOTALL)

    choose(project, examples("teaching.md", "toml")[0])
    assert read_course().withheld
    lesson, judge, *_ = examples("authoring.md", "python")
    (project / "20_doubling.py").write_text(lesson, encoding="utf-8")
    (project / "checks" / "lesson_20.py").write_text(judge, encoding="utf-8")
    build(tmp_path, ["20"], True)
    assert b"They double every 3.5 days" in (project / "20_doubling.ipynb").read_bytes()
