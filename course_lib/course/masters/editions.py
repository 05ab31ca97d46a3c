"""The student, solution and instructor editions, derived from a master."""

import copy
import re
import textwrap
from itertools import groupby
from pathlib import Path
from typing import Literal

from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell

from ...arguments import one_of
from .lesson import cell_ids, notebook, read_master, tags
from .links import fitted
from .markers import with_gaps, with_solutions
from .outline import Course, read_course
from .outputs import tidy
from .pairs import built_ids, read_notebook, stored_notebook

Kind = Literal["student", "solution", "instructor"]
KINDS: tuple[Kind, ...] = ("student", "solution", "instructor")
SOLUTIONS = "solutions"
YOUR_ANSWER = "**Your answer:** *double-click this cell and write here.*"
REVEAL = "<details>\n<summary><b>Show the worked answer</b></summary>"


def masters() -> list[Path]:
    """The files of the lessons that are taught, in order: NN_name.py, except in a handout."""
    return list(read_course().lessons)


def edition(master: Path, kind: Kind, course: Course | None = None) -> NotebookNode:
    """One edition of the lesson in the file `master`, for `course` or the one in course.toml.

    The student edition has no outputs. The others carry the stored outputs, unless the code has
    changed since they were made.
    """
    one_of("edition", kind, KINDS)
    course = course or read_course()
    if master.suffix == ".ipynb":  # a handout's editions are ready-made
        path = master if kind == "student" else master.parent / SOLUTIONS / master.name
        return read_notebook(path, "Unzip the course again.")
    lesson = read_master(master) if kind == "student" else with_stored_outputs(master)
    return derive(fitted(lesson, master.stem, course), kind, course.withheld)


def with_stored_outputs(master: Path) -> NotebookNode:
    """The lesson in `master`, with the outputs in its .ipynb if they are of today's code."""
    lesson, stored = read_master(master), stored_notebook(master)
    ours, theirs = code_cells(lesson.cells), code_cells(stored.cells if stored else [])
    ids = cell_ids(ours)
    if stored and ids == cell_ids(theirs) and set(ids) <= set(built_ids(stored)):
        for cell, twin in zip(ours, theirs, strict=True):
            cell.update(outputs=tidy(twin.outputs), execution_count=twin.execution_count)
    return lesson


def derive(lesson: NotebookNode, kind: Kind, withheld: bool = False) -> NotebookNode:
    """One edition of a master that is already in memory."""
    cells = visible_cells(lesson, kind)
    if kind == "student":
        cells = _answers_put_away(cells, withheld)
    _label(cells)
    for cell in cells:
        cell.metadata["tags"] = [tag for tag in tags(cell) if tag == "figure"]
    for count, cell in enumerate(code_cells(cells), start=1):
        if kind == "student":
            cell.update(source=with_gaps(cell.source), outputs=[], execution_count=None)
            continue
        cell.source = with_solutions(cell.source)
        for counted in (cell, *cell.outputs):
            if counted.get("execution_count"):
                counted.execution_count = count
    return notebook(cells)


def visible_cells(lesson: NotebookNode, kind: Kind) -> list[NotebookNode]:
    """Copies of the cells, less the claims, and less the notes unless they are for instructors."""
    hidden = {"claims"} if kind == "instructor" else {"claims", "instructor"}
    return [copy.deepcopy(cell) for cell in lesson.cells if hidden.isdisjoint(tags(cell))]


def without_answers(lesson: NotebookNode) -> NotebookNode:
    """An executed master with no note or answer, and no output that an answer went into."""
    cells = [cell for cell in visible_cells(lesson, "student") if "solution" not in tags(cell)]
    signs = [r"(check|hint|passed)\("]
    for cell in code_cells(cells):
        blank = with_gaps(cell.source)
        if blank != cell.source or re.search(rf"(?m)^[^#\n]*\b({'|'.join(signs)})", blank):
            cell.update(source=blank, outputs=[])
        # After `ready = passed("a") and passed("b")`, a cell may begin `if ready:`.
        signs += [rf"{flag}\b" for flag in re.findall(r"(\w+) = [^=:]*\bpassed\(", blank)]
    return notebook(cells)


def code_cells(cells: list[NotebookNode]) -> list[NotebookNode]:
    """The cells that run."""
    return [cell for cell in cells if cell.cell_type == "code"]


def _label(cells: list[NotebookNode]) -> None:
    """Say which cells are notes or answers, since JupyterLab doesn't show tags."""
    in_answer = False
    for cell in cells:
        is_text = cell.cell_type == "markdown"
        if "instructor" in tags(cell) and is_text:
            cell.source = textwrap.indent(f"**Teaching note**\n\n{cell.source}", "> ", bool)
        elif "instructor" in tags(cell):
            cell.source = f"# Teaching note\n{cell.source}"
        elif "solution" in tags(cell) and not in_answer:
            label = "**Worked answer**\n\n" if is_text else "# Worked answer\n"
            cell.source = label + cell.source
        in_answer = "solution" in tags(cell)


def _answers_put_away(cells: list[NotebookNode], withheld: bool) -> list[NotebookNode]:
    """For each worked answer, a place to write and then the answer folded, unless withheld."""
    kept = []
    for is_answer, group in groupby(cells, lambda cell: "solution" in tags(cell)):
        run = list(group)
        if not is_answer:
            kept += run
        elif any(cell.cell_type == "markdown" for cell in run):
            kept.append(new_markdown_cell(YOUR_ANSWER))
            if not withheld:
                parts = [REVEAL, *map(_as_prose, run), "</details>"]
                kept.append(new_markdown_cell("\n\n".join(parts)))
    return kept


def _as_prose(cell: NotebookNode) -> str:
    if cell.cell_type == "code":
        return f"```python\n{with_solutions(cell.source)}\n```"
    # A heading would show in JupyterLab's table of contents.
    return re.sub(r"^##+ (.*)", r"**\1**", cell.source, flags=re.MULTILINE)
