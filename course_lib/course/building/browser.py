"""The course as a JupyterLite site: static files that run the lessons inside a browser."""

import json
from html import escape
from importlib.util import find_spec
from pathlib import Path
from urllib.parse import quote

import nbformat
from jupyter_core.paths import jupyter_path

from ..errors import CourseError
from ..masters.companions import CHECKS, GLOSSARY
from ..masters.lesson import notebook, notebook_bytes, title
from ..masters.outline import Course
from .in_memory import Files, run_tool, under
from .pyodide_runtime import pyodide_files, with_course

EXTENSIONS = ("@jupyterlite/pyodide-kernel-extension", "@jupyter-widgets/jupyterlab-manager")
KERNEL = {"name": "python", "display_name": "Python (Pyodide)", "language": "python"}
# Where the students' files go in the package, so that it finds them as an installed one does.
HOMES = {"course_lib/": "", "data/": "_data/", f"notebooks/{CHECKS}/": f"_notebooks/{CHECKS}/"}
KEPT = (
    "Your work is saved every few seconds, in this browser on this computer and nowhere else. "
    "A private window, or clearing the browser's data, loses it. To keep a copy of a lesson, or "
    "to hand it in, right-click its name in the list of files, and choose Download."
)
NOTE = (
    f"> **You are working in a browser.** {KEPT} After a reload, open the lesson again from the "
    "list on the left. The first cell takes a while, as Python loads. "
    "Stop can't end a running cell here: choose Kernel, then Restart Kernel."
)
FRONT_PAGE = """\
<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<link rel="icon" href="lite/lab/favicon.ico">
<title>{title}</title>
<main style="font: 1.1rem/1.6 system-ui, sans-serif; max-width: 38rem; margin: 2rem auto">
<h1>{title}</h1>
<p>Choose a lesson. It runs in this browser, with nothing to install.</p>
<ul>{lessons}</ul>
<p>{kept}</p>
</main>
</html>
"""


def browser_python(folder: Path | None) -> Files:
    """Pyodide, from `folder` or else from its release; or an error, before any lesson is run."""
    if not find_spec("jupyterlite_pyodide_kernel"):
        raise CourseError(
            "--browser needs the 'browser' extra. `python run.py build --browser` installs it, "
            "as does `uv sync --extra browser --extra site`."
        )
    return pyodide_files(folder)


def browser_files(course: Course, student: Files, pyodide: Files) -> Files:
    """The site by path. It is made from the students' files, so it gives away no more."""
    library = {
        f"course_lib/{home}{path.removeprefix(top)}": content
        for path, content in student.items()
        for top, home in HOMES.items()
        if path.startswith(top)
    }
    contents, links = {}, ""
    for name in (f"{name}.ipynb" for name in course.names):
        lesson = nbformat.reads(student[f"notebooks/{name}"].decode("utf-8"), as_version=4)
        words = escape(title(lesson) or name)
        links += f'\n<li><a href="lite/lab/index.html?path={quote(name)}">{words}</a></li>'
        contents[name] = notebook_bytes(for_browser(lesson))
    if glossary := student.get(f"notebooks/{GLOSSARY}"):
        contents[GLOSSARY] = glossary
    page = FRONT_PAGE.format(title=escape(course.title), lessons=links, kept=KEPT)
    lite = _jupyterlite(contents) | under("pyodide", with_course(pyodide, library))
    return {"index.html": page.encode("utf-8")} | under("lite", lite)


def for_browser(lesson: nbformat.NotebookNode) -> nbformat.NotebookNode:
    """The lesson with the note, under an id that tells marking that no student wrote it."""
    lesson = notebook([*lesson.cells[:1], nbformat.v4.new_markdown_cell(NOTE), *lesson.cells[1:]])
    lesson.metadata.kernelspec = KERNEL
    return lesson


def _jupyterlite(contents: Files) -> Files:
    """JupyterLab for a browser, with these files in it, and Pyodide expected beside it."""
    overrides = json.loads((Path(__file__).parents[1] / "workbook/overrides.json").read_bytes())
    overrides["@jupyterlab/docmanager-extension:plugin"]["autosaveInterval"] = 5
    kernel = {"pyodideUrl": "./pyodide/pyodide.js", "disablePyPIFallback": True}
    places = [Path(folder) for folder in jupyter_path("labextensions")]
    settings = {
        "overrides.json": overrides,
        "jupyter-lite.json": {
            "jupyter-config-data": {
                "litePluginSettings": {f"{EXTENSIONS[0]}:kernel": kernel},
                "exposeAppInBrowser": True,  # which is how the tests run a lesson
            }
        },
        "jupyter_lite_config.json": {
            "LiteBuildConfig": {
                "apps": ["lab"],
                "no_sourcemaps": True,
                "no_unused_shared_packages": True,
                "source_date_epoch": 1_700_000_000,  # so that the bytes repeat
                "ignore_sys_prefix": True,  # other extensions may need a server
                "federated_extensions": [
                    str(next(place / name for place in places if (place / name).is_dir()))
                    for name in EXTENSIONS
                ],
            }
        },
    }
    files = {name: json.dumps(value).encode("utf-8") for name, value in settings.items()}
    command = ["jupyterlite_core", "build", "--output-dir=built"]
    return run_tool("The browser edition", command, files | under("files", contents))
