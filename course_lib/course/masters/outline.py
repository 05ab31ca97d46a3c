"""The course that notebooks/course.toml describes."""

import json
import tomllib
from collections.abc import Collection
from dataclasses import dataclass, replace
from pathlib import Path

from ...arguments import suggestion
from ...paths import notebooks_dir
from ..errors import CourseError
from .lesson import read_text

SETTINGS = "course.toml"
_DEFAULTS = {
    "title": "Simulating stochastic epidemics",
    "lessons": None,
    "answers": "shown",
    "handout": False,
}


@dataclass(frozen=True)
class Course:
    """`lessons` are the files that are taught, in order, and `left_out` are the other lessons'.

    They are masters, except in a `handout`: the students' copy, which has ready-made notebooks.
    """

    title: str
    lessons: tuple[Path, ...]
    left_out: tuple[Path, ...] = ()
    withheld: bool = False
    handout: bool = False

    @property
    def names(self) -> list[str]:
        """The lessons that are taught, such as "02_si_event_by_event"."""
        return [path.stem for path in self.lessons]

    def only(self, names: Collection[str]) -> "Course":
        """The course with no lessons but these."""
        kept = tuple(path for path in self.lessons if path.stem in names)
        others = tuple(path for path in self.lessons if path not in kept)
        return replace(self, lessons=kept, left_out=self.left_out + others)

    def require_masters(self) -> None:
        """Stop if this is the students' copy."""
        if self.handout:
            raise CourseError(
                "This is the students' copy of the course, which has no master lessons. "
                "Run that command in the project that it was built from."
            )

    def handout_settings(self) -> str:
        """The course.toml of the students' copy."""
        settings = {
            "title": self.title,
            "lessons": list(dict.fromkeys(name[:2] for name in self.names)),
            "answers": "withheld" if self.withheld else "shown",
            "handout": True,
        }
        return "".join(f"{k} = {json.dumps(v, ensure_ascii=False)}\n" for k, v in settings.items())


def read_course() -> Course:
    """The course as it is now set. With no course.toml, it is every lesson, with answers shown."""
    path = notebooks_dir() / SETTINGS
    try:
        given = tomllib.loads(read_text(path)) if path.exists() else {}
    except tomllib.TOMLDecodeError as error:
        raise CourseError(
            f"{path} can't be read: {error}. Put text and lessons' numbers in quotation marks, "
            'as in lessons = ["00", "02"], and give each setting once.'
        ) from None
    for key in given.keys() - _DEFAULTS.keys():
        mend = suggestion(key, _DEFAULTS) or " The settings are title, lessons and answers."
        raise CourseError(f"{path}: there is no setting {key!r}.{mend}")
    title, numbers, answers, handout = (_DEFAULTS | given).values()
    if not isinstance(title, str) or not title.strip() or not title.isprintable():
        raise CourseError(f'{path}: the title must be a line of text, as in title = "Outbreaks".')
    if answers not in ("shown", "withheld"):
        raise CourseError(f'{path}: answers must be "shown" or "withheld", not {answers!r}.')
    every = sorted(notebooks_dir().glob(f"[0-9][0-9]_*.{'ipynb' if handout else 'py'}"))
    if numbers is not None and not (isinstance(numbers, list) and numbers):
        raise CourseError(f'{path}: lessons must be a list of one or more, such as ["00", "02"].')
    try:
        taught = every if numbers is None else named(numbers, every)
    except CourseError as error:
        raise CourseError(f"{path}: {error}") from None
    others = tuple(each for each in every if each not in taught)
    return Course(title.strip(), tuple(taught), others, answers == "withheld", bool(handout))


def named(wanted: Collection[object], files: Collection[Path]) -> list[Path]:
    """The lessons' files that these numbers or names mean, each once, in the order asked for."""
    found = []
    for each in wanted:
        name = Path(str(each)).stem.zfill(2) if str(each) else ""
        matches = [path for path in files if name in (path.stem[:2], path.stem)]
        if not matches:
            numbers = ", ".join(sorted(path.stem[:2] for path in files))
            raise CourseError(f"There is no lesson {each!r}. Choose from: {numbers}.")
        found += matches
    return list(dict.fromkeys(found))
