"""The wheels that let a student install with no network, for computers unlike this one.

pip judges which packages are needed by the computer it runs on, so the list comes from uv.lock.
"""

import subprocess
import sys
import tempfile
import tomllib
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import NamedTuple

from packaging.markers import Marker

from ...paths import project_dir
from ..errors import CourseError
from .in_memory import Files, read_folder, under


class Platform(NamedTuple):
    sys_platform: str
    machine: str
    tags: list[str]  # of the wheels that it can install
    pythons: tuple[str, ...] = ("3.11", "3.12", "3.13", "3.14", "3.15")


def _linux(machine: str) -> Platform:
    versions = ["1", "2010", "2014", *(f"_2_{glibc}" for glibc in range(5, 29))]
    return Platform("linux", machine, [f"manylinux{version}_{machine}" for version in versions])


PLATFORMS = {
    "windows": Platform("win32", "AMD64", ["win_amd64"]),
    # PyYAML has no wheel for Python 3.11 there.
    "windows-arm": Platform("win32", "ARM64", ["win_arm64"], ("3.12", "3.13", "3.14", "3.15")),
    "mac": Platform("darwin", "arm64", ["macosx_13_0_arm64"]),
    "mac-intel": Platform("darwin", "x86_64", ["macosx_12_0_x86_64"]),
    "linux": _linux("x86_64"),
    "linux-arm": _linux("aarch64"),
}


def targets(names: Iterable[str]) -> list[tuple[str, str]]:
    """Each platform and Python meant. A platform alone means all of its Pythons.

    >>> targets(["mac-intel-3.13", "linux"])[:3]
    [('mac-intel', '3.13'), ('linux', '3.11'), ('linux', '3.12')]
    """
    every = [(name, python) for name in PLATFORMS for python in PLATFORMS[name].pythons]
    chosen = []
    for name in names:
        meant = [target for target in every if name.lower() in (target[0], "-".join(target))]
        if not meant:
            raise CourseError(
                f"There are no wheels for {name!r}. Choose from {', '.join(PLATFORMS)}, "
                "alone or with a Python from 3.11 (3.12 on windows-arm) to 3.15, as in mac-3.13."
            )
        chosen += meant
    return list(dict.fromkeys(chosen))


@cache
def _lock() -> list[dict]:
    return tomllib.loads((project_dir() / "uv.lock").read_text(encoding="utf-8"))["package"]


def locked(platform: str, python: str, extras: Iterable[str] = ()) -> list[dict]:
    """The entries of uv.lock that this computer installs."""
    system, machine, *_ = PLATFORMS[platform]
    computer = {
        "sys_platform": system,
        "os_name": "nt" if system == "win32" else "posix",
        "platform_machine": machine,
        "implementation_name": "cpython",
        "platform_python_implementation": "CPython",
        "python_version": python,
    }
    packages = _lock()
    course = next(package for package in packages if "registry" not in package["source"])
    found, seen = {}, set()
    # The lock may choose by the last part of Python's version, so take an early and a late one.
    waiting = [({"name": course["name"], "extra": extras}, f"{python}.{n}") for n in (0, 99)]
    while waiting:
        need, version = waiting.pop()
        applies = "marker" not in need or Marker(need["marker"]).evaluate(
            {**computer, "python_full_version": version}
        )
        if applies and (key := (str(need), version)) not in seen:
            seen.add(key)
            named = [package for package in packages if package["name"] == need["name"]]
            package = next(p for p in named if need.get("version") in (None, p["version"]))
            found[package["name"], package["version"]] = package
            lists = [package["optional-dependencies"][extra] for extra in need.get("extra", [])]
            for needs in [package.get("dependencies", []), *lists]:
                waiting += [(further, version) for further in needs]
    return [found[key] for key in sorted(found) if found[key] is not course]


def wheels(names: Iterable[str]) -> Files:
    """The files of the folder wheels/, which run.py installs from, with a list for each target."""
    with tempfile.TemporaryDirectory() as folder:
        for platform, python in targets(names):
            print(f"Fetching the packages for {platform}, Python {python}", flush=True)
            pins = [f"{entry['name']}=={entry['version']}" for entry in locked(platform, python)]
            Path(folder, f"{platform}-{python}.txt").write_bytes("\n".join(pins).encode())
            # pip takes one version of a package at a time.
            while batch := list({pin.split("==")[0]: pin for pin in pins}.values()):
                _download(batch, platform, python, folder)
                pins = [pin for pin in pins if pin not in batch]
        return under("wheels", read_folder(Path(folder)))


def _download(pins: list[str], platform: str, python: str, folder: str) -> None:
    command = [sys.executable, "-m", "pip", "download", "--quiet", "--dest", folder, "--no-deps"]
    command += ["--only-binary=:all:", f"--python-version={python}", "--ignore-requires-python"]
    command += [f"--platform={tag}" for tag in PLATFORMS[platform].tags]
    done = subprocess.run(command + pins, capture_output=True, text=True, errors="replace")
    if done.returncode:
        raise CourseError(
            "\n".join(done.stderr.splitlines()[-2:])
            + f"\nThe packages for {platform} could not be fetched. That needs the internet, and "
            "pip, which `python run.py build` installs."
        )
