"""Whose files are whose, and a copy of them to work on. The originals are only ever read."""

import os
import re
import shutil
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path, PureWindowsPath
from typing import IO
from zipfile import ZipFile

MAX_BYTES = 200_000_000
MAX_FILES = 5_000
MAX_ZIP_DEPTH = 3

_MOODLE = re.compile(r"(.+?)_(\d+)_assignsubmission_[a-z]+_?(.*)", re.DOTALL)
_CANVAS = re.compile(r"(.+?)(?:_late)?_(\d+)_\d+_(.+\.\w+)", re.IGNORECASE)
_CLUTTER = ("__MACOSX", "__pycache__", "site-packages")
_UTF8_FLAG = 0x800

# A file's name within what is copied, its size, and a way to open it.
_Member = tuple[str, int, Callable[[], IO[bytes]]]


@dataclass(eq=False)
class Submission:
    """One student's files and folders, each with the name that its copy takes."""

    student: str
    files: dict[Path, str] = field(default_factory=dict)


def find_submissions(folder: Path, lessons: Sequence[str]) -> tuple[list[Submission], list[Path]]:
    """A submission for each student, and the files that are nobody's. `lessons` are file stems."""
    found: dict[tuple[str, str], Submission] = {}
    unowned = []
    in_name = re.compile(rf"[\s_-]*({'|'.join(map(re.escape, lessons))})(_(new|old)(_\d+)?)?")
    for path in sorted(folder.iterdir()):
        if _is_clutter(path.name):
            continue
        kind, is_folder = path.suffix.lower(), path.is_dir()
        if named := _MOODLE.fullmatch(path.name) or (
            not is_folder and _CANVAS.fullmatch(path.name)
        ):
            student, number, name = named.groups()
        elif is_folder or kind == ".zip":
            student, number, name = path.name if is_folder else path.stem, path.name, path.name
        elif kind == ".ipynb":
            student, number, name = in_name.sub("", path.stem).strip(" _-"), "loose", path.name
            student = student or path.stem
        else:
            unowned.append(path)
            continue
        student = unicodedata.normalize("NFC", student)
        submission = found.setdefault((student, number), Submission(student))
        submission.files[path] = "" if is_folder else name or path.name
    namesakes = Counter(student for student, _ in found)
    for (student, number), submission in found.items():
        if namesakes[student] > 1:
            submission.student = f"{student} ({number})"
        if number == "loose":  # it may read a data file that lies beside it
            submission.files |= {path: path.name for path in unowned}
    return sorted(found.values(), key=lambda each: each.student.casefold()), unowned


class Copier:
    """Copies files until an allowance runs out, and keeps `notes` of what it leaves behind."""

    def __init__(self, students: int = 1) -> None:
        self.notes: list[str] = []
        self._bytes, self._files = students * MAX_BYTES, students * MAX_FILES

    def copy(self, submission: Submission, to: Path) -> None:
        """Copy a student's files, and unpack every zip among them."""
        members: list[_Member] = []
        for path, name in submission.files.items():
            members += _walk(path) if path.is_dir() else _file(path, name)
        self._write(members, to, MAX_ZIP_DEPTH)

    def unzip(self, file: Path | IO[bytes], to: Path, depth: int = 0) -> None:
        """Unpack a zip, and `depth` levels of zips within it."""
        with ZipFile(file) as archive:
            self._write(list(_zipped(archive)), to, depth)

    def _write(self, members: list[_Member], to: Path, depth: int) -> None:
        # Notebooks go first and large files last, so that the allowance is spent on what matters.
        members.sort(key=lambda each: (not each[0].lower().endswith((".ipynb", ".zip")), each[1]))
        for name, size, opened in members:
            path = PureWindowsPath(name)  # knows both kinds of slash, and drives
            target = to.joinpath(*path.parts)
            try:
                if path.anchor or ".." in path.parts or not target.is_relative_to(to):
                    raise ValueError("its name leads out of the folder")
                if any(map(_is_clutter, path.parts)):
                    continue
                self._files -= 1
                if self._files < 0:
                    self.notes.append(f"There are too many files: {name} and more were left out.")
                    return
                if depth and path.suffix.lower() == ".zip":
                    with opened() as file:
                        self.unzip(file, target, depth - 1)
                    continue
                if size > self._bytes:
                    raise ValueError(f"at {size / 1e6:,.0f} MB, it is too large")
                self._bytes -= size
                target.parent.mkdir(parents=True, exist_ok=True)
                with opened() as file, target.open("xb") as copy:
                    shutil.copyfileobj(file, copy)
            except Exception as error:  # a damaged or locked zip fails in many ways
                reason = getattr(error, "strerror", None) or error
                self.notes.append(f"{name} was left out: {reason}.")


def _is_clutter(name: str) -> bool:
    return name.startswith(".") or name in _CLUTTER


def _file(path: Path, name: str) -> Iterator[_Member]:
    if path.is_file():
        yield name, path.stat().st_size, lambda: path.open("rb")


def _walk(folder: Path) -> Iterator[_Member]:
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if not _is_clutter(name)]
        for path in (Path(parent, name) for name in names):
            if not path.is_symlink():
                yield from _file(path, path.relative_to(folder).as_posix())


def _zipped(archive: ZipFile) -> Iterator[_Member]:
    for member in archive.infolist():
        name = member.filename
        if not member.flag_bits & _UTF8_FLAG:
            with suppress(UnicodeError):  # some tools write UTF-8 without saying so
                name = name.encode("cp437").decode("utf-8")
        if not name.endswith(("/", "\\")):
            yield name, member.file_size, partial(archive.open, member)
