"""The build's folder. A list of what the build wrote keeps it from deleting anything else."""

import hashlib
import json
from contextlib import suppress
from itertools import count
from pathlib import Path, PurePosixPath

from ...files import rename, replace
from ..errors import CourseError

RECORDS = ".course-build"
_ELSEWHERE = "Move it, or choose another folder with --out. Nothing was changed."


class Destination:
    """The folder `out`, and what earlier runs put there. Every run writes the file `landmark`."""

    def __init__(self, out: Path, landmark: str) -> None:
        self.out = out
        self._list = out / RECORDS / "files.json"
        self._made = self._read_list()
        if self._made and landmark not in self._made:
            raise CourseError(f"{out} holds another command's results. {_ELSEWHERE}")
        self._refuse_to_overwrite(self._list, ours=True)

    def last_built(self, name: str) -> bytes | None:
        """The file `name` as the last build wrote it, or None if it wrote none."""
        if name not in self._made:
            return None
        if not self._untouched(name):
            raise CourseError(
                f"{self.out / name} has been changed or removed since the last build. "
                "Build all the lessons to make it again."
            )
        return (self.out / name).read_bytes()

    def check(self, files: dict[str, bytes]) -> None:
        """Stop if writing these files would overwrite somebody else's."""
        for name, content in files.items():
            path = self.out / name
            ours = name in self._made or (path.is_file() and path.read_bytes() == content)
            self._refuse_to_overwrite(path, ours)

    def write(self, files: dict[str, bytes]) -> None:
        """Put these files in the place of the last build's, keeping any that were edited."""
        self.check(files)
        new = {name: [_digest(content)] for name, content in files.items()}
        # Until the last file is written, either version of each may be on disk.
        self._record(
            {name: self._made.get(name, []) + new.get(name, []) for name in self._made | new}
        )
        for name, content in files.items():
            if (self.out / name).exists() and not self._untouched(name):
                self._set_aside(self.out / name)
            replace(self.out / name, content)
        for name in self._made.keys() - files.keys():
            if self._untouched(name):
                (self.out / name).unlink()
                with suppress(OSError):
                    for folder in PurePosixPath(name).parents[:-1]:
                        (self.out / folder).rmdir()
        self._record(new)

    def _read_list(self) -> dict[str, list[str]]:
        if not self._list.exists():
            return {}
        with suppress(ValueError):
            made = json.loads(self._list.read_text(encoding="utf-8"))
            if isinstance(made, dict) and all(
                isinstance(digests, list) and not Path(name).anchor and ".." not in Path(name).parts
                for name, digests in made.items()
            ):
                return made
        raise CourseError(f"{self.out} has a damaged list of files, {self._list}. {_ELSEWHERE}")

    def _record(self, made: dict[str, list[str]]) -> None:
        replace(self._list, json.dumps(made, indent=1, sort_keys=True).encode("utf-8"))
        self._made = made

    def _untouched(self, name: str) -> bool:
        path = self.out / name
        return path.is_file() and _digest(path.read_bytes()) in self._made[name]

    def _refuse_to_overwrite(self, path: Path, ours: bool) -> None:
        obstacles = [folder for folder in path.parents if folder.is_file()]
        if path.is_dir() or (path.exists() and not ours):
            obstacles.append(path)
        if obstacles:
            raise CourseError(f"{obstacles[0]} is in the way, and may be yours. {_ELSEWHERE}")

    def _set_aside(self, path: Path) -> None:
        names = (path.with_stem(f"{path.stem}.edited-{number}") for number in count(1))
        aside = next(name for name in names if not name.exists())
        rename(path, aside)
        print(f"{path} had been edited. That copy is now {aside.name}.")


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
