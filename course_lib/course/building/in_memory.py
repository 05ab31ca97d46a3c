"""A folder's files as a dict of their contents by path. The build makes all before it writes."""

import io
import re
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

from ...files import replace
from ..errors import CourseError

Files = dict[str, bytes]


def under(folder: str, files: Files) -> Files:
    """The same files, moved into this folder."""
    return {f"{folder}/{path}": content for path, content in files.items()}


def read_folder(folder: Path, skip: str = "^$") -> Files:
    """Every file in or below the folder, but for those whose path has a match for `skip`."""
    paths = {path.relative_to(folder).as_posix(): path for path in sorted(folder.rglob("*"))}
    kept = (name for name, path in paths.items() if path.is_file() and not re.search(skip, name))
    return {name: paths[name].read_bytes() for name in kept}


def archive(files: Files) -> bytes:
    """A zip of these files."""
    zipped = io.BytesIO()
    with zipfile.ZipFile(zipped, "w") as writer:
        for name, content in sorted(files.items()):
            member = zipfile.ZipInfo(name)  # undated, so that the bytes repeat
            member.external_attr = 0o100644 << 16
            method = zipfile.ZIP_STORED if name.endswith(".whl") else zipfile.ZIP_DEFLATED
            writer.writestr(member, content, method)
    return zipped.getvalue()


def run_tool(product: str, command: list[str], files: Files, skip: str = "^$") -> Files:
    """What `python -m` and this command put in the folder `built`, when run beside these files."""
    with tempfile.TemporaryDirectory() as scratch:
        for path, content in files.items():
            replace(Path(scratch, path), content)
        command = [sys.executable, "-X", "utf8", "-m", *command]
        done = subprocess.run(command, cwd=scratch, capture_output=True)
        if done.returncode:
            said = done.stderr.decode("utf-8", "replace").strip()[-10_000:]
            raise CourseError(f"{product} could not be built:\n{said}\nNothing was changed.")
        return read_folder(Path(scratch, "built"), skip)
