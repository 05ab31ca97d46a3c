"""The `course` command. Each subcommand imports what it needs when it runs."""

import argparse
import io
import os
import sys
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path

from .errors import CourseError
from .workbook.folder import choose, require_workbook


def _start(options: argparse.Namespace) -> int:
    from .workbook.updates import update, where_left_off

    folder = choose(options.dir)
    first = update(folder, options.solutions)
    lesson, cell = where_left_off(folder) or (first, "")
    print(f"Your workbook is in {folder}")
    if "JUPYTERHUB_USER" in os.environ:
        print(f"JupyterHub is already running: open {lesson.name} from its file browser.")
    elif not options.no_launch:
        from .workbook.launch import launch

        launch(lesson, cell)
    return 0


def _reset(options: argparse.Namespace) -> int:
    from .workbook.updates import reset

    reset(choose(options.dir), options.lesson)
    return 0


def _progress(options: argparse.Namespace) -> int:
    from ..paths import notebooks_dir
    from .checking import catalogue
    from .checking.passes import passed_exercises
    from .masters.outline import read_course

    folder = choose(options.dir, to_write=False)
    require_workbook(folder)
    passed, declared = passed_exercises(folder), catalogue(notebooks_dir() / "checks")
    lessons = {name[:2]: declared[name[:2]] for name in read_course().names if name[:2] in declared}
    for number, names in lessons.items():
        done = [name for name in names if name in passed]
        print(f"Lesson {number}: {len(done)} of {len(names)} passed")
        if done:
            for name in names:
                print(f"    [{'x' if name in done else ' '}] {name}")
    every = {name for names in lessons.values() for name in names}
    print(f"In all: {len(every & passed)} of {len(every)} passed")
    return 0


def _doctor(_options: argparse.Namespace) -> int:
    from .workbook.doctor import doctor

    return 0 if doctor() else 1


def _build(options: argparse.Namespace) -> int:
    from .building.build import build

    browser = options.pyodide or options.browser
    build(options.out, options.lessons, options.masters_only, options.offline, browser)
    return 0


def _mark(options: argparse.Namespace) -> int:
    from .marking import mark

    mark(options.folder, options.out, options.lessons, options.seconds, options.memory)
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="course", description="A workbook on stochastic epidemic simulation."
    )
    commands = parser.add_subparsers(metavar="COMMAND")

    def command(name: str, run: Callable[..., int], purpose: str) -> Callable[..., object]:
        """Add a command, and return the function that adds its options."""
        added = commands.add_parser(name, help=purpose, description=purpose)
        added.set_defaults(run=run)
        return added.add_argument

    start = command("start", _start, "put the lessons in your workbook folder and open JupyterLab")
    reset = command("reset", _reset, "get a clean copy of one lesson, keeping your own beside it")
    progress = command("progress", _progress, "list the exercises that you have passed")
    command("doctor", _doctor, "check this computer and say how to mend it")
    build = command("build", _build, "regenerate all the material (for instructors)")
    mark = command("mark", _mark, "mark what a class handed in; it runs their code, in no sandbox")

    for option in (start, reset, progress):
        option("--dir", type=Path, metavar="D", help="your workbook folder (default: workbook)")
    start("--no-launch", action="store_true", help="don't open JupyterLab")
    start("--solutions", action="store_true", help="also put the worked solutions in D/solutions")
    reset("lesson", metavar="NN", help="the lesson's number, such as 02")
    for option, out in [(build, "build"), (mark, "marks")]:
        option("--out", type=Path, default=out, metavar="D", help=f"where to (default: {out})")
        option("--lessons", nargs="+", metavar="NN", help="only these, such as 02 03")
    build("--masters-only", action="store_true", help="sync and run the masters; leave D alone")
    platforms = "put the packages in student.zip: windows, mac, mac-intel, linux-3.13 and so on"
    build("--offline", nargs="+", default=[], metavar="PLATFORM", help=platforms)
    build("--browser", action="store_true", help="also make D/browser, which needs no install")
    build("--pyodide", type=Path, metavar="FOLDER", help="for --browser: Pyodide, already unpacked")
    mark("folder", type=Path, metavar="FOLDER", help="the submissions")
    mark("--seconds", type=float, default=60, metavar="S", help="for each cell (default: 60)")
    mark("--memory", type=float, default=2, metavar="GB", help="for each notebook (default: 2)")
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A folder's name may hold letters that the terminal's encoding lacks.
        sys.stdout.reconfigure(errors="backslashreplace")
    # On Windows, zmq says this when it talks to a kernel, and then works around it.
    warnings.filterwarnings("ignore", "Proactor event loop does not implement")
    parser = _parser()
    options = parser.parse_args(arguments)
    if "run" not in options:
        parser.print_help()
        return 0
    try:
        return options.run(options)
    except CourseError as error:
        print(error, file=sys.stderr)
    except ImportError as error:
        print(f"A package won't load ({error}). `course doctor` says what to do.", file=sys.stderr)
    except OSError as error:
        print(
            f"{error}\nCheck that you may save there and that the disk isn't full, "
            "or choose another folder. Then run the command again.",
            file=sys.stderr,
        )
    except KeyboardInterrupt:
        print("\nStopped. Run the command again to carry on.", file=sys.stderr)
        return 130
    return 1
