"""`course build`: from the masters to everything that is handed out."""

import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from threading import Event

import nbformat
from nbformat import NotebookNode

from ...paths import notebooks_dir
from ..errors import CourseError
from ..masters.companions import CHECKS, glossary, judges
from ..masters.editions import KINDS, derive
from ..masters.lesson import notebook_bytes
from ..masters.links import fitted, needs
from ..masters.outline import SETTINGS, Course, named, read_course
from ..masters.outputs import keep_timings
from ..masters.pairs import Pair
from .browser import browser_files, browser_python
from .destination import RECORDS, Destination
from .execution import execute
from .handout import DOWNLOAD, student_files, student_zip
from .in_memory import Files, under
from .side_by_side import side_by_side
from .site import site_files
from .slides import slide_files
from .sphinx_run import require_site_builder
from .wheels import wheels

LESSONS_AT_ONCE = 2

Lessons = dict[str, NotebookNode]  # executed masters, by name


def build(
    out: Path,
    lessons: list[str] | None,
    masters_only: bool,
    offline: Sequence[str] = (),
    browser: bool | Path = False,
) -> None:
    """Sync and run the masters, store their outputs, and write everything that is handed out.

    `out` is the folder to write to. `lessons` are the numbers of the lessons to run, or None for
    all of the course's; the others stay as they were last built. `masters_only` writes nothing to
    `out`. `offline` names the platforms whose packages go in student.zip. `browser` adds the site
    that runs in a browser, and may be Pyodide's folder. Nothing is written until all is made.
    """
    course = read_course()
    pairs = [Pair(master) for master in _chosen(course, lessons, masters_only)]
    if masters_only:
        if locked := [pair.master for pair in pairs if not pair.writable]:
            raise CourseError(
                f"{locked[0]} is read-only, so its outputs cannot be stored. "
                "Leave out --masters-only to build the editions and the site."
            )
        return _save(pairs, _run_all(pairs))

    require_site_builder()
    destination = Destination(out, DOWNLOAD)
    ran = {
        name: nbformat.reads(content.decode("utf-8"), as_version=4)
        for name in set(course.names) - {pair.master.stem for pair in pairs}
        if (content := destination.last_built(f"{RECORDS}/{name}.json"))
    }
    packages = wheels(offline)
    pyodide = browser_python(None if browser is True else browser) if browser else {}
    ran |= _run_all(pairs)
    course = course.only(ran)

    print("Making the editions, the site and the slides", flush=True)
    files = _made_from(course, ran, packages, pyodide)
    files |= {f"{RECORDS}/{name}.json": notebook_bytes(lesson) for name, lesson in ran.items()}
    destination.check(files)
    _save(pairs, ran)
    destination.write(files)
    print(f"Wrote {', '.join(f'{kind}/' for kind in KINDS)}, {DOWNLOAD} and site/ in {out}")
    print(f"The slides with your notes are in {out / 'instructor' / 'slides'}")
    print(f"To read the site, open {(out / 'site' / 'index.html').resolve().as_uri()}")
    if pyodide:
        print(f'To serve the course to browsers: python -m http.server -d "{out / "browser"}"')
    for remark in _remarks(course, ran, files, out):
        print(f"Note: {remark}")


def _chosen(course: Course, lessons: list[str] | None, masters_only: bool) -> list[Path]:
    course.require_masters()
    known = course.lessons + course.left_out
    for path in sorted(notebooks_dir().glob("[0-9][0-9]_*.ipynb")):
        if not lessons and path.with_suffix(".py") not in known:
            raise CourseError(
                f"{path} has no .py beside it. If it is a new lesson, make one with "
                f"`jupytext --to py:percent {path.name}`. If not, move it out of the folder."
            )
    if not known:
        raise CourseError(f"There are no lessons (files named NN_name.py) in {notebooks_dir()}.")
    chosen = named(lessons, known) if lessons else list(course.lessons)
    for master in chosen:
        if master in course.left_out and not masters_only:
            raise CourseError(
                f"Lesson {master.stem[:2]} is not among the lessons in {SETTINGS}. "
                "Add it there, or run it with --masters-only."
            )
    return chosen


def _run_all(pairs: list[Pair]) -> Lessons:
    """Every lesson with fresh outputs. Reports all the failures together."""
    ran: Lessons = {}
    stop, failures = Event(), []

    def run(pair: Pair) -> str:
        name, started = pair.master.stem, time.monotonic()
        try:
            ran[name] = execute(
                pair.lesson, name, stop=stop, text="" if pair.new_text else pair.text
            )
        except CourseError as error:
            failures.append(str(error))
            return f"{name}: FAILED"
        keep_timings(ran[name], pair.stored)
        return f"{name}: {time.monotonic() - started:.0f} s"

    print(f"Running {len(pairs)} lesson{'s' * (len(pairs) != 1)}", flush=True)
    side_by_side(run, pairs, LESSONS_AT_ONCE, stop)
    if failures:
        raise CourseError("\n\n".join([*sorted(failures), "Nothing was changed."]))
    return ran


def _made_from(course: Course, ran: Lessons, packages: Files, pyodide: Files) -> Files:
    """Everything that is handed out, by its path."""
    lessons = {name: fitted(ran[name], name, course) for name in course.names}
    student = student_files(course, lessons)
    download = student_zip(student)  # the site's copy has no packages
    files = {DOWNLOAD: student_zip(student | packages) if packages else download}
    files |= under("student", student) | under("site", site_files(course, lessons, download))
    companions = under(CHECKS, judges(course, withheld=False)) | glossary(course)
    for kind in KINDS[1:]:
        files |= under(kind, companions)
        for name, lesson in lessons.items():
            files[f"{kind}/{name}.ipynb"] = notebook_bytes(derive(lesson, kind))
    for reader, decks in slide_files(course, lessons).items():
        files |= under(f"{reader}/slides", decks)
    if pyodide:
        files |= under("browser", browser_files(course, student, pyodide))
    return files


def _save(pairs: list[Pair], ran: Lessons) -> None:
    for pair in pairs:
        pair.check_unchanged()
    for pair in pairs:
        if pair.writable:
            pair.save(ran[pair.master.stem])
    if not all(pair.writable for pair in pairs):
        print("Read-only masters were left as they are.")


def _remarks(course: Course, ran: Lessons, files: Files, out: Path) -> Iterator[str]:
    """What the instructor should know before handing the build out."""
    for place, name in enumerate(course.names):
        if missing := [each[:2] for each in needs(ran[name]) if each not in course.names[:place]]:
            yield f"lesson {name[:2]} needs {', '.join(missing)}, not taught before it."
    if course.withheld:
        # The build never deletes a file that somebody has edited or added.
        for path in [*out.glob("student/notebooks/**/*"), *out.glob("site/**/*")]:
            name = path.relative_to(out).as_posix()
            if path.suffix in (".ipynb", ".py", ".html", ".zip") and name not in files:
                yield f"{path} is not from this build, and may hold answers. It is in no zip."
