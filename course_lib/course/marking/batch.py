"""Marking a whole class, several students at a time."""

import math
import os
import re
import tempfile
from collections.abc import Sequence
from pathlib import Path
from zipfile import BadZipFile

import psutil

from ..building.destination import Destination
from ..building.side_by_side import side_by_side
from ..errors import CourseError
from ..masters.lesson import tags
from ..masters.outline import named, read_course
from .kernel import Caps
from .one_notebook import sit
from .reports import Student, reports
from .scheme import Scheme, Script, read_cells
from .submissions import Copier, Submission, find_submissions

_ANSWER_FOLDERS = {"solutions", "solution", "instructor"}
_STUDENTS_IN_A_ZIP = 50


def mark(
    folder: Path,
    out: Path,
    lessons: Sequence[str] | None = None,
    seconds: float = 60,
    memory: float = 2,
) -> None:
    """Mark the submissions in `folder`, or in a zip of them, and write the reports to `out`."""
    folder, out = folder.expanduser().resolve(), out.expanduser().resolve()
    if not (0 < seconds < math.inf and 0 < memory < math.inf):
        raise CourseError("--seconds and --memory must be numbers above 0.")
    if out.is_relative_to(folder):
        raise CourseError(f"{out} is among the submissions. Choose another folder with --out.")
    course = read_course()
    course.require_masters()
    schemes = [Scheme(master) for master in course.lessons]
    chosen = named(lessons, course.lessons) if lessons else course.lessons
    wanted = [scheme for scheme in schemes if scheme.master in chosen]
    destination = Destination(out, "marks.csv")
    destination.check({"marks.csv": b"", "summary.html": b""})
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        submissions, notes = _handed_in(folder, Path(scratch), schemes)
        print(f"Submissions to mark: {len(submissions)}. Their code runs as you, in no sandbox.")
        students = _mark_all(submissions, schemes, wanted, Caps(seconds, memory))
    if not lessons:
        wanted = [each for each in wanted if any(each in student.sittings for student in students)]
    destination.write(reports(students, wanted, notes))
    print(f"The marks are in {out / 'marks.csv'}. Open {out / 'summary.html'} for the rest.")
    if noted := len(notes) + sum(len(student.notes) for student in students):
        print(f"It has notes to read before you give the marks out: {noted} in all.")


def _handed_in(
    given: Path, scratch: Path, schemes: list[Scheme]
) -> tuple[list[Submission], list[str]]:
    copier, folder = Copier(_STUDENTS_IN_A_ZIP), given
    if not given.is_dir():
        try:
            copier.unzip(given, scratch)
        except (BadZipFile, FileNotFoundError):
            raise CourseError(f"{given} is not a folder of submissions, or a zip of one.") from None
        inside = list(scratch.iterdir())
        is_wrapped = len(inside) == 1 and inside[0].is_dir()
        folder = inside[0] if is_wrapped and "_assignsubmission" not in inside[0].name else scratch
    submissions, unowned = find_submissions(folder, [scheme.master.stem for scheme in schemes])
    if not submissions:
        raise CourseError(f"{given} holds no folder, zip or notebook, so there is nothing to mark.")
    return submissions, copier.notes + [f"{path.name} is not a submission." for path in unowned]


def _mark_all(
    submissions: list[Submission], schemes: list[Scheme], wanted: list[Scheme], caps: Caps
) -> list[Student]:
    students = {}

    def work(submission: Submission) -> str:
        student = students[submission] = _mark_one(submission, schemes, wanted, caps)
        points = student.points(list(student.sittings))
        outcome = f"{sum(points)} of {len(points)}" if points else "nothing to mark"
        return f"{''.join(each if each.isprintable() else '?' for each in student.name)}: {outcome}"

    room = int(psutil.virtual_memory().available / 1e9 / caps.memory)
    side_by_side(work, submissions, max(1, min(os.cpu_count() or 1, room)), caps.cancelled)
    return [students[submission] for submission in submissions]


def _mark_one(
    submission: Submission, schemes: list[Scheme], wanted: list[Scheme], caps: Caps
) -> Student:
    copier = Copier()
    student = Student(submission.student, copier.notes)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        try:
            copier.copy(submission, Path(scratch))
            for script in _scripts(Path(scratch), schemes, wanted, student.notes):
                sitting = student.sittings[script.scheme] = sit(script, caps)
                student.notes += [
                    f"In {script.path.name}, cell {at + 1} {reason}."
                    for at, reason in sitting.failures.items()
                    if not reason.startswith("stopped with")
                ]
        except CourseError:
            raise
        except Exception as error:  # whatever one submission does, the others are marked
            student.notes.append(f"The marking broke off ({error!r}). Mark the rest by hand.")
    if not student.sittings:
        student.notes.append("No notebook was marked.")
    return student


def _scripts(
    folder: Path, schemes: list[Scheme], wanted: list[Scheme], notes: list[str]
) -> list[Script]:
    """The notebook to mark for each wanted lesson: of several, the one with most filled in."""
    copies: dict[Scheme, list[Script]] = {scheme: [] for scheme in wanted}
    answers = set()
    for path in sorted(folder.rglob("*.[iI][pP][yY][nN][bB]*")):
        name = path.relative_to(folder)
        if path.is_dir():
            continue
        try:
            cells = read_cells(path)
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
            notes.append(f"{name} is damaged, or is not a notebook.")
            continue
        likeness = {scheme: scheme.likeness(path, cells) for scheme in schemes}
        scheme = max(schemes, key=likeness.__getitem__)
        is_master = any({"claims", "instructor"} & set(tags(cell)) for cell in cells)
        if is_master or _ANSWER_FOLDERS & set(name.parent.parts):
            answers.add(str(name.parent / "*" if name.parent.name else name))
        elif likeness[scheme] < 0.5:
            notes.append(f"{name} is not a lesson of this course.")
        elif scheme in copies:
            copies[scheme].append(Script(path, cells, scheme))
    notes += [f"{name} was taken for the course's own answers." for name in sorted(answers)]
    chosen = []
    for scripts in filter(None, copies.values()):
        chosen.append(best := max(scripts, key=_preference))
        name = best.path.relative_to(folder)
        if others := [str(each.path.relative_to(folder)) for each in scripts if each is not best]:
            notes.append(f"{name} was marked, and not {', '.join(others)}.")
        if best.is_solution_edition:
            notes.append(f"{name} is the course's own solution edition.")
        elif best.is_other_version:
            notes.append(f"{name} is from another version of the lesson.")
    return chosen


def _preference(script: Script) -> tuple[int, bool, bool, str]:
    stem = script.path.stem
    return script.filled, not re.search("_old|[Cc]opy", stem), "_new" in stem, stem
