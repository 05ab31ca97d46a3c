"""Python for the browser: as much of Pyodide as the lessons need, with the course as a package.

Pyodide loads a package when a cell imports it, so a notebook needs no cell that installs.
"""

import hashlib
import json
from http.client import HTTPException
from importlib.metadata import distribution
from pathlib import Path
from urllib.request import urlopen

from ...files import replace
from ...paths import cache_dir
from ..errors import CourseError
from .in_memory import Files, archive, under

VERSION = "0.27.7"
RELEASE = f"https://cdn.jsdelivr.net/pyodide/v{VERSION}/full/"
LOCK = "pyodide-lock.json"
CORE = ("pyodide.js", "pyodide.asm.js", "pyodide.asm.wasm", "python_stdlib.zip")
KERNEL_NEEDS = ("micropip", "ssl", "sqlite3", "jedi", "ipython")
COURSE_NEEDS = ("numpy", "scipy", "pandas", "matplotlib")
# Pure Python that Pyodide lacks, copied from this environment.
COPIED = ("comm", "epiweeks", "et_xmlfile", "ipywidgets", "openpyxl", "tqdm")
DIST_INFO = {"METADATA": b"Metadata-Version: 2.1\nName: course_lib\nVersion: 0\n", "RECORD": b""}


def pyodide_files(folder: Path | None) -> Files:
    """The files that the lessons need, by name, from `folder` or else from the release."""
    lock = json.loads(_fetch(LOCK, folder))
    if not lock["info"]["version"].startswith(VERSION.rpartition(".")[0] + "."):
        raise CourseError(
            f"{folder} holds Pyodide {lock['info']['version']}, and the browser's kernel is made "
            f"for {VERSION}. Unpack that release, or leave out --pyodide to have it fetched."
        )
    files = {name: _fetch(name, folder) for name in CORE}
    kept, wanted = {}, [*KERNEL_NEEDS, *COURSE_NEEDS]
    while wanted:
        name = wanted.pop().lower().replace("_", "-")
        if name not in kept:
            if name not in lock["packages"]:
                raise CourseError(f"The Pyodide in {folder} lacks {name}. Use the full release.")
            entry = kept[name] = lock["packages"][name]
            files[entry["file_name"]] = _fetch(entry["file_name"], folder, entry["sha256"])
            wanted += entry["depends"]
    return files | {LOCK: json.dumps(lock | {"packages": kept}).encode()}


def with_course(pyodide: Files, library: Files) -> Files:
    """Those files, with packages added: course_lib, of the files in `library`, and its needs."""
    files, lock = dict(pyodide), json.loads(pyodide[LOCK])
    added = {name: (distribution(name).version, _installed(name)) for name in COPIED}
    added["course_lib"] = "0", library | under("course_lib-0.dist-info", DIST_INFO)
    needs = {"course_lib": [*COURSE_NEEDS, *COPIED], "openpyxl": ["et_xmlfile"]}
    for name, (version, contents) in added.items():
        wheel = archive(contents)
        digest = hashlib.sha256(wheel).hexdigest()
        # A new name for new contents, since browsers keep what they have fetched.
        file_name = f"{name}-{version}-0{digest[:8]}-py3-none-any.whl"
        files[file_name] = wheel
        lock["packages"][name.replace("_", "-")] = {
            "name": name,
            "version": version,
            "file_name": file_name,
            "sha256": digest,
            "install_dir": "site",
            "package_type": "package",
            "imports": [name],
            "depends": needs.get(name, []),
        }
    return files | {LOCK: json.dumps(lock, sort_keys=True).encode()}


def _installed(name: str) -> Files:
    """A distribution's files, its licence among them, less scripts and caches."""
    files = distribution(name).files or []
    return {
        file.as_posix(): file.read_binary()
        for file in files
        if ".." not in file.parts and file.suffix != ".pyc"
    }


def _fetch(name: str, folder: Path | None, sha256: str = "") -> bytes:
    """A file of Pyodide's. One from the release is kept, so that later builds need no network."""
    path = (folder or cache_dir() / f"pyodide-{VERSION}") / name
    if folder and not path.is_file():
        raise CourseError(
            f"There is no {name} in {folder}. Give --pyodide the unpacked folder of Pyodide's "
            f"full release, pyodide-{VERSION}.tar.bz2."
        )
    if not path.is_file():
        print(f"Fetching {name}", flush=True)
        try:
            with urlopen(RELEASE + name, timeout=60) as reply:
                replace(path, reply.read())
        except (OSError, HTTPException) as error:
            raise CourseError(
                f"{RELEASE}{name} could not be fetched ({error}). Check the internet, or unpack "
                f"Pyodide {VERSION} and name its folder with --pyodide."
            ) from None
    content = path.read_bytes()
    if sha256 and hashlib.sha256(content).hexdigest() != sha256:
        raise CourseError(f"{path} is damaged. Delete it, get it afresh, and build again.")
    return content
