"""The students' copy of the project: all that they need, and no master."""

from pathlib import Path

from nbformat import NotebookNode

from ...paths import data_dir, project_dir
from ..masters.companions import CHECKS, glossary, judges
from ..masters.editions import SOLUTIONS, Kind, derive, with_stored_outputs
from ..masters.lesson import notebook_bytes, read_text, title
from ..masters.links import fitted, unlinked
from ..masters.outline import SETTINGS, Course, read_course
from .in_memory import Files, archive, read_folder, under

DOWNLOAD = "student.zip"
LIBRARY = Path(__file__).parents[2]
PROJECT_FILES = ("run.py", "pyproject.toml", "uv.lock", "environment.yml", "LICENSE")
# The other pages are for instructors, and quote answers.
_PAGES = ("students", "reference", "reading-data", "fitting", "limits", "theory", "pictures")
# Hidden files, caches, and the masters and data inside a wheel.
_NOT_SOURCES = r"(^|/)(\.|_[^/]*/)"
_IGNORED = (
    "/.venv/\n/.venv-old/\n/install.log\n/wheels/\n/workbook/\n"
    "**/.course/*/\n__pycache__/\n.ipynb_checkpoints/\n"
)
_README = """\
# {title}

With Python 3.11 or newer, open a terminal in this folder and run:

```
python run.py
```

The first start needs the internet, unless there is a folder `wheels` here, and takes about a
minute. JupyterLab then opens on your own copy of the lessons, in the folder `workbook`. That is
the folder to back up, and to hand in.
If something goes wrong, `python run.py doctor` says how to mend it. There is more in `docs`.

On Binder or a JupyterHub there is nothing to start: open these lessons and write in them.

{lessons}
"""


def student_files(
    course: Course | None = None, lessons: dict[str, NotebookNode] | None = None
) -> Files:
    """Every file that a student gets, by its path. It runs no lesson, and writes nothing.

    `course` is by default the one in course.toml. `lessons` are its executed masters by name,
    already fitted to it; without them the solutions have the masters' stored outputs.
    """
    course = course or read_course()
    lessons = lessons or {
        path.stem: fitted(with_stored_outputs(path), path.stem, course) for path in course.lessons
    }

    def editions(kind: Kind) -> Files:
        files = glossary(course) | {".course/keep": b""}  # passes are noted in the nearest .course
        for name, lesson in lessons.items():
            files[f"{name}.ipynb"] = notebook_bytes(derive(lesson, kind, course.withheld))
        return files

    notebooks = editions("student") | under(CHECKS, judges(course, course.withheld))
    notebooks[SETTINGS] = course.handout_settings().encode("utf-8")
    if not course.withheld:
        notebooks |= under(SOLUTIONS, editions("solution"))
    links = [f"- [{title(each) or name}](notebooks/{name}.ipynb)" for name, each in lessons.items()]
    return {
        "README.md": _README.format(title=course.title, lessons="\n".join(links)).encode("utf-8"),
        ".gitignore": _IGNORED.encode("utf-8"),
        **{name: (project_dir() / name).read_bytes() for name in PROJECT_FILES},
        **under("notebooks", notebooks),
        **under("docs", _pages()),
        **under("course_lib", read_folder(LIBRARY, _NOT_SOURCES)),
        **under("data", read_folder(data_dir(), _NOT_SOURCES)),
    }


def student_zip(files: Files) -> bytes:
    """The download, which unzips into one folder."""
    return archive(under("epidemics", files))


def _pages() -> Files:
    every = sorted((project_dir() / "docs").glob("*.md"))
    absent = {path.name for path in every if path.stem not in _PAGES}
    return {
        path.name: unlinked(read_text(path), absent).encode("utf-8")
        for path in every
        if path.stem in _PAGES
    }
