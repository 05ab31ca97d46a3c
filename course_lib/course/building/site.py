"""The static site: the lessons for reading, the glossary and the download."""

import html
import re

from nbformat import NotebookNode

from ..errors import CourseError
from ..masters.companions import GLOSSARY, glossary
from ..masters.lesson import notebook_bytes
from ..masters.outline import Course
from .handout import DOWNLOAD
from .in_memory import Files, under
from .pages import extract_figures, front_page, lesson_page
from .sphinx_run import run_sphinx, static

_SETTINGS = {
    "extensions": ["myst_nb", "sphinx-mathjax-offline"],
    "myst_heading_anchors": 4,
    "nb_execution_mode": "off",
    "nb_ipywidgets_js": {},  # the default comes from a CDN
    "nb_render_markdown_format": "myst",
    "html_theme": "sphinx_book_theme",
    "html_theme_options": {
        "use_download_button": False,
        "use_fullscreen_button": False,
        "navbar_persistent": [],  # a second search button
        "footer_content_items": [],
        "pygments_light_style": "a11y-high-contrast-light",
        "pygments_dark_style": "a11y-high-contrast-dark",
    },
    "html_context": {"default_mode": "auto"},
    "html_static_path": ["static"],
    "html_css_files": ["site.css"],
    "html_js_files": ["site.js"],
    "html_extra_path": ["extra"],
    "html_show_search_summary": False,  # summaries are fetched, which a file:// page may not do
}


def site_files(course: Course, lessons: dict[str, NotebookNode], download: bytes) -> Files:
    """Every file of the site of these executed masters, by its path."""
    pages = {name: lesson_page(lesson, course.withheld) for name, lesson in lessons.items()}
    sources = static("site.css", "site.js") | glossary(course) | {f"extra/{DOWNLOAD}": download}
    sources["index.md"] = front_page(course, lessons, GLOSSARY in sources).encode("utf-8")
    for name, page in pages.items():
        sources |= under("extra", extract_figures(page))
        sources[f"{name}.ipynb"] = notebook_bytes(page)
    title = html.escape(course.title)  # the theme puts it in the page as it is
    settings = _SETTINGS | {"project": title, "html_title": title}
    try:
        return run_sphinx("The site", "html", settings, sources)
    except CourseError as error:
        raise CourseError(_by_lesson(str(error), pages)) from None


def _by_lesson(messages: str, pages: dict[str, NotebookNode]) -> str:
    """Sphinx's messages, with the lesson and the cell's first line for a scratch file's path."""

    def place(found: re.Match[str]) -> str:
        name, line = found[1], int(found[2] or 0)
        # MyST-NB numbers the lines of cell n from 10,000 n.
        if name not in pages or not 1 <= line // 10_000 <= len(pages[name].cells):
            return name
        lines = pages[name].cells[line // 10_000 - 1].source.split("\n")
        opening = next((text for text in lines if text and not text.startswith(":::")), "")
        return f"{name}, in the cell that begins {opening[:60]!r}"

    return re.sub(r"^.*?(\d\d_\w+)\.ipynb(?:\.rst)?(?::(\d+))?", place, messages, flags=re.M)
