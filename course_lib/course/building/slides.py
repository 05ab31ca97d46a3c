"""A reveal.js deck for each lesson: one with speaker notes, and one that students may have."""

import base64
import html
import re

from markdown_it import MarkdownIt
from nbformat import NotebookNode
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from ..masters.editions import without_answers
from ..masters.lesson import title
from ..masters.outline import Course
from ..masters.outputs import alt_text, picture
from .pages import as_text
from .sphinx_run import run_sphinx, static
from .storyboard import Slide, storyboard

_WITH_NOTES = "notes-"
_SETTINGS = {
    "extensions": ["myst_parser", "sphinx_revealjs", "sphinx-mathjax-offline"],
    "revealjs_static_path": ["static"],
    "revealjs_style_theme": "slides.css",
    "revealjs_script_files": ["slides.js"],
    "revealjs_script_plugins": [{"name": "RevealNotes", "src": "revealjs/plugin/notes/notes.js"}],
    "revealjs_script_conf": """{
        width: 1280, height: 720, margin: 0.02, center: false, hash: true, slideNumber: "c/t",
        navigationMode: "linear", transition: "none", scrollActivationWidth: null,
        viewDistance: 999, mobileViewDistance: 999, pdfMaxPagesPerSlide: 1,
    }""",  # a slide out of view can't be measured
}
_UNUSED = re.compile(r"_static/revealjs/(?!dist/reveal\.(js|css)|plugin/notes/notes\.js|LICENSE)")


def slide_files(course: Course, lessons: dict[str, NotebookNode]) -> dict[str, dict[str, bytes]]:
    """The files of the "instructor" decks and of the "site" decks, by their paths."""
    sources = {"index.md": "# Slides\n\n```{toctree}\n:glob:\n*\n```\n"}
    for name, lesson in lessons.items():
        public = without_answers(lesson) if course.withheld else lesson
        for prefix, source in [("", public), (_WITH_NOTES, lesson)]:
            slides = storyboard(source, title(lesson) or name)
            slides[0].parts = [as_text(course.title)]
            sources[f"{prefix}{name}.md"] = "\n".join(_page(each, bool(prefix)) for each in slides)
    files = static("slides.css", "slides.js") | {k: v.encode("utf-8") for k, v in sources.items()}
    built = run_sphinx("The slides", "revealjs", _SETTINGS, files)
    shared = {k: v for k, v in built.items() if k.startswith("_static/") and not _UNUSED.match(k)}
    return {
        reader: shared | {f"{name}.html": built[f"{prefix}{name}.html"] for name in lessons}
        for reader, prefix in [("site", ""), ("instructor", _WITH_NOTES)]
    }


def _page(slide: Slide, with_notes: bool) -> str:
    """One slide, in MyST."""
    parts = [f"{'#' if slide.kind == 'title' else '##'} {slide.heading}"]
    parts += [f"```{{revealjs-section}}\n:data-state: {slide.kind}\n```", *slide.parts]
    raw = []
    if slide.figure and (found := picture(slide.figure)):
        address = f"data:{found[0]};base64,{base64.b64encode(found[1]).decode('ascii')}"
        # A small diagram would blur if it filled the slide.
        widest = 2 * int(slide.figure.metadata.get(found[0], {}).get("width", 640))
        alt = html.escape(alt_text(slide.figure))
        raw.append(f'<img src="{address}" alt="{alt}" style="max-width: {widest}px">')
    if slide.code:
        style = HtmlFormatter(noclasses=True, nobackground=True, style="xcode")
        raw.append(highlight(slide.code, PythonLexer(), style))
    if with_notes and slide.notes:
        notes = MarkdownIt("js-default").render("\n\n".join(slide.notes))
        raw.append(f'<aside class="notes">{notes}</aside>')
    if raw:
        parts.append("``````{raw} html\n" + "\n".join(raw) + "\n``````")
    return "\n\n".join(parts) + "\n"
