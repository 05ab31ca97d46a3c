"""The site's pages, as Sphinx reads them: lessons with their answers folded, and a front page."""

import hashlib
import html
import re
from itertools import groupby

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell

from ..errors import CourseError
from ..masters.editions import visible_cells, without_answers
from ..masters.lesson import minutes, notebook, tags, title
from ..masters.markers import blocks, with_gaps, with_solutions
from ..masters.outline import Course
from ..masters.outputs import alt_text, picture
from .handout import DOWNLOAD

_INTRODUCTION = """\
Why does one introduction of a disease fizzle out, and the next sweep through a town? These
lessons answer by simulation. You write each algorithm yourself, and hold it to an exact answer.

These pages are for reading and printing. {answers} A still picture stands in for each interactive
one. To run the code and have your own answers checked,
<a href="{download}" download><strong>download the course</strong></a>, unzip it, and run
`python run.py` in its folder. It needs Python 3.11 or newer.
"""
_ANSWERS = {
    False: "Every answer is folded away, so that you can try first.",
    True: "They leave out the answers, and the results that depend on them.",
}
_FOLD_END = "</details>"
_LESSON_LINK = re.compile(r"\[([^\[\]]*)\]\((\d\d_\w+\.ipynb|glossary\.md)(#[^)\s]*)?\)")


def lesson_page(lesson: NotebookNode, withheld: bool) -> NotebookNode:
    """An executed master for reading, with its answers folded or, if `withheld`, left out."""
    cells = []
    shown = visible_cells(without_answers(lesson) if withheld else lesson, "solution")
    for cell in shown:
        if cell.cell_type == "markdown":
            cell.source = _LESSON_LINK.sub(_link, cell.source)
    for is_answer, run in groupby(shown, lambda cell: "solution" in tags(cell)):
        if is_answer:
            cells += _folded("Show the worked answer", list(run))
            continue
        for cell in run:
            if cell.cell_type == "code" and blocks(cell.source):
                cells.append(new_code_cell(with_gaps(cell.source)))
                cells += _folded("Show the solution", [cell])
            elif cell.cell_type == "code" and "figure" in tags(cell):
                about = re.match(r"# (Figure: .*)", cell.source)
                cell.metadata.tags = ["remove-input"]
                label = f"Show the code. {about[1]}" if about else "Show the figure's code"
                cells += [*_folded(label, [new_code_cell(cell.source)], "drawing"), cell]
            elif cell.source.startswith("check(") and cells and cells[-1].source == _FOLD_END:
                cells.insert(-1, cell)  # a verdict may repeat the answer
            else:
                cells.append(cell)
    return notebook(cells)


def extract_figures(page: NotebookNode) -> dict[str, bytes]:
    """Turn the page's figures into <img> tags with their alt text, and return the files."""
    files = {}
    for cell in page.cells:
        for output in cell.get("outputs", []):
            if found := picture(output):
                kind, content = found
                name = f"figures/{hashlib.sha256(content).hexdigest()[:16]}.{kind[6:9]}"
                files[name] = content
                width = output.metadata.get(kind, {}).get("width")
                size = f' width="{int(width)}"' if width else ""
                tag = f'<img src="{name}" alt="{html.escape(alt_text(output))}"{size}>'
                output.data = NotebookNode({"text/html": tag})
    return files


def front_page(course: Course, lessons: dict[str, NotebookNode], has_glossary: bool) -> str:
    """The list of lessons and their minutes, in Markdown."""
    rows, times = [], []
    for name, lesson in lessons.items():
        heading, time = title(lesson), minutes(lesson)
        if heading is None or time is None:
            raise CourseError(
                f"{name} must open with a heading, '# {name[:2]} Title', and have a line like "
                "'**Time:** about 25 minutes of reading and 35 of exercises.'"
            )
        slides = f'<a href="slides/{name}.html" aria-label="Slides of lesson {name[:2]}">slides</a>'
        rows.append(f"| [{heading}]({name}.ipynb) | {time[0]} | {time[1]} | {slides} |")
        times.append(time)
    total_reading, total_exercises = map(sum, zip(*times, strict=True))
    return "\n".join(
        [
            f"# {as_text(course.title)}\n",
            _INTRODUCTION.format(answers=_ANSWERS[course.withheld], download=DOWNLOAD),
            "| Lesson | Reading (minutes) | Exercises (minutes) | Slides |",
            "|:--|--:|--:|:--|",
            *rows,
            f"| **In all** | **{total_reading}** | **{total_exercises}** | |",
            "\nThe minutes are estimates, for each lesson's core route.\n",
            "```{toctree}\n:hidden:\n",
            *lessons,
            *["glossary"] * has_glossary,
            "```\n",
        ]
    )


def as_text(text: str) -> str:
    """Markdown that shows exactly this text."""
    return re.sub(r"([^\w\s]|_)", r"\\\1", text)


def _link(link: re.Match[str]) -> str:
    text, name, heading = link.groups("")
    # JupyterLab's anchors keep a heading's capitals and punctuation. MyST's do not.
    anchor = re.sub(r"[^#\w-]", "", heading.lower())
    return f"[{text}]({name}{anchor})"


def _folded(label: str, cells: list[NotebookNode], kind: str = "answer") -> list[NotebookNode]:
    for cell in cells:
        if cell.cell_type == "code":
            cell.source = with_solutions(cell.source)
        else:
            # In a container, a heading starts no section that would outlast the fold.
            cell.source = f"::::::{{container}}\n\n{cell.source}\n::::::"
    opening = new_markdown_cell(f'<details class="{kind}"><summary>{html.escape(label)}</summary>')
    return [opening, *cells, new_markdown_cell(_FOLD_END)]
