"""A master lesson as text: reading it, checking its markers and tags, and writing it."""

import copy
import hashlib
import re
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

import jupytext
import nbformat
from nbformat import NotebookNode

from ...arguments import suggestion
from ..errors import CourseError
from .markers import MarkerError, resembles_marker, with_gaps

TAGS = ("solution", "instructor", "claims", "figure", "route", "nbval-ignore-output", "timing")
METADATA = {
    "kernelspec": {"display_name": "Python 3 (ipykernel)", "language": "python", "name": "python3"},
    "language_info": {"name": "python", "pygments_lexer": "ipython3"},
}

_FORMAT = {
    "extension": ".py",
    "format_name": "percent",
    "notebook_metadata_filter": "-all",
    "cell_metadata_filter": "tags,-all",
}
_LAYOUT_KEYS = {"lines_to_next_cell", "lines_to_end_of_cell_marker", "cell_marker"}
_FRONT_MATTER = re.compile(r"# ---\n(#.*\n)*?# ---\n+")
_TIME = re.compile(r"\*\*Time:\*\* about (\d+) minutes of reading and (\d+) of exercises")
_CELL_HEADER = re.compile(r"\s*#\s*%%+(\s|$)")
# A mistyped header starts no cell, so the answer under it would join the cell above.
_STRAY_HEADER = re.compile(
    r"""[#%].*(tags\s*=\s*\[["']|=\["(solution|instructor|claims)")"""
    r"""|^[\s#%]*(\[markdown\]|tags=\[")"""
)
# Python takes these for spaces, but jupytext for the ends of lines.
_ODD_BREAKS = re.compile("[\v\f\x1c-\x1e\x85\u2028\u2029]")
_MARKER_IN_PROSE = "markers work in code cells only. Tag a Markdown answer 'solution'."
_BAD_HEADER = (
    "this cell header is not understood. Write '# %%' or '# %% [markdown]', "
    'and then any tags, as in tags=["solution"].'
)


def tags(cell: NotebookNode) -> list[str]:
    """A cell's tags."""
    return cell.metadata.get("tags", [])


def title(lesson: NotebookNode) -> str | None:
    """The heading that opens the lesson, if one does."""
    heading = re.match(r"# (.+)", lesson.cells[0].source) if lesson.cells else None
    return heading[1] if heading and lesson.cells[0].cell_type == "markdown" else None


def minutes(lesson: NotebookNode) -> tuple[int, int] | None:
    """The minutes of reading and of exercises on the lesson's Time line, if it has one."""
    for cell in lesson.cells:
        if time := _TIME.search(" ".join(cell.source.split())):
            return int(time[1]), int(time[2])
    return None


def cell_ids(cells: Iterable[NotebookNode]) -> list[str]:
    """An id for each cell that is a hash of what its author wrote."""
    seen: Counter[str] = Counter()
    ids = []
    for cell in cells:
        written = "\n".join([cell.cell_type, ",".join(sorted(tags(cell))), cell.source])
        digest = hashlib.sha256(written.encode("utf-8")).hexdigest()[:10]
        ids.append(f"{digest}-{seen[digest]}" if seen[digest] else digest)
        seen[digest] += 1
    return ids


def notebook(cells: list[NotebookNode]) -> NotebookNode:
    """A notebook of these cells, in which nothing depends on the computer or on chance."""
    for cell, name in zip(cells, cell_ids(cells), strict=True):
        cell.id = name
        cell.metadata = NotebookNode(tags=tags(cell)) if tags(cell) else NotebookNode()
        if "figure" in tags(cell) and cell.cell_type == "code":
            cell.metadata.jupyter = NotebookNode(source_hidden=True)
    return nbformat.v4.new_notebook(cells=cells, metadata=nbformat.from_dict(METADATA))


def read_text(path: Path) -> str:
    """The text of either side of a pair."""
    try:
        return path.read_text(encoding="utf-8-sig")
    except UnicodeDecodeError:
        raise CourseError(f"{path} is not UTF-8 text. Save it again as UTF-8.") from None


def read_master(path: Path) -> NotebookNode:
    """The lesson in a master's .py file."""
    return from_text(read_text(path), path)


def to_text(lesson: NotebookNode, old_text: str) -> str:
    """The lesson in percent format, under the front matter of the text that it replaces."""
    front = _FRONT_MATTER.match(old_text)
    bare = notebook(copy.deepcopy(lesson.cells))
    return (front[0] if front else "") + jupytext.writes(bare, dict(_FORMAT))


def from_text(text: str, path: Path) -> NotebookNode:
    """The lesson in percent-format `text`. A bad marker or tag is reported as a line of `path`."""
    text = _ODD_BREAKS.sub(" ", text)
    cells = _cells(text)
    if cells is None:
        for number, line in enumerate(text.split("\n"), start=1):
            if _CELL_HEADER.match(line) and _cells(line) is None:
                raise CourseError(f"{path}, line {number}: {_BAD_HEADER}")
        raise CourseError(f"{path}, line 1: the settings between the '# ---' lines are not valid.")
    for cell, start in zip(cells, first_lines(cells, text), strict=True):
        if set(cell.metadata) - _LAYOUT_KEYS - {"tags"}:
            raise CourseError(f"{path}, line {start}: {_BAD_HEADER}")
        check_cell(cell, str(path), start)
    return notebook(cells)


def check_cell(cell: NotebookNode, place: str, start: int = 0) -> None:
    """Report a bad tag or marker by its line in `place`, which has `start` lines above the cell."""
    try:
        for tag in tags(cell):
            if tag not in TAGS:
                mend = f"{suggestion(tag, TAGS)} The tags are: {', '.join(TAGS)}."
                raise MarkerError(-1, f"there is no tag {tag!r}.{mend}")
        for number, line in enumerate(cell.source.split("\n")):
            if _STRAY_HEADER.search(line):
                raise MarkerError(number, "this looks like a cell header. Begin it with '# %% '.")
            if cell.cell_type != "code" and resembles_marker(line):
                raise MarkerError(number, _MARKER_IN_PROSE)
        if cell.cell_type == "code":
            with_gaps(cell.source)
    except MarkerError as error:
        number = start + error.line + 1
        raise CourseError(f"{place}{f', line {number}' if number else ''}: {error}") from None


def _cells(text: str) -> list[NotebookNode] | None:
    try:
        return jupytext.reads(text, "py:percent").cells
    except Exception:  # jupytext lets YAML, JSON and schema errors through
        return None


def first_lines(cells: list[NotebookNode], text: str) -> list[int]:
    """How many lines of a master's text come before each of its cells, headers included."""
    lines, position, starts = text.split("\n"), 0, []
    for cell in cells:
        opening = cell.source.partition("\n")[0].strip()
        for number, line in enumerate(lines[position:], start=position):
            is_header = bool(_CELL_HEADER.match(line))  # the first cell may lack one
            if is_header or (opening and line.strip() == opening):
                position = number + is_header
                break
        starts.append(position)
        position += len(cell.source.splitlines())
    return starts


def notebook_bytes(lesson: NotebookNode) -> bytes:
    """The content of the lesson's .ipynb file."""
    return (nbformat.writes(lesson) + "\n").encode("utf-8")
