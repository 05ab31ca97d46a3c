"""Running Sphinx on files in memory. What it makes opens from disk and needs no network."""

import re
import sys
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from ..errors import CourseError
from .in_memory import Files, run_tool, under

_PACKAGES = ("myst_nb", "sphinx_book_theme", "sphinx_revealjs", "sphinx-mathjax-offline")
_SHARED = {
    "myst_enable_extensions": ["amsmath", "colon_fence", "dollarmath", "strikethrough"],
    "myst_dmath_double_inline": True,
    "suppress_warnings": ["myst.header", "myst.strikethrough"],
    "mathjax3_config": {"options": {"enableMenu": False}},  # its tools load more files
    "html_copy_source": False,
    "html_use_index": False,
}
# Most of MathJax's 24 MB are other renderers, and source maps serve only a theme's developers.
_UNUSED = r"^_static/(mathjax/(?!tex-chtml\.js|input/tex/|output/chtml/)|locales/)|\.map$"


def require_site_builder() -> None:
    """Stop, and say how to get it, if the `site` extra is missing."""
    if not all(find_spec(package) for package in _PACKAGES):
        raise CourseError(
            "Building the site needs the 'site' extra. In the project's folder, run\n\n"
            f'    "{sys.executable}" -m pip install -e ".[site]"\n\n'
            "or, with uv, `uv sync --extra site`. `course build --masters-only` works without it."
        )


def static(*names: str) -> Files:
    """These files from beside this module, as sources."""
    return {f"static/{name}": Path(__file__).with_name(name).read_bytes() for name in names}


def run_sphinx(product: str, builder: str, settings: dict[str, Any], files: Files) -> Files:
    """What the builder makes from the source `files`, by path. Any warning is an error."""
    conf = "".join(f"{name} = {value!r}\n" for name, value in (_SHARED | settings).items())
    # A title with maths is in every page's navigation, so every page needs MathJax.
    conf += "def setup(app): app.set_html_assets_policy('always')\n"
    sources = under("source", files | {"conf.py": conf.encode("utf-8")})
    options = ["-q", "-W", "--keep-going", "--no-color", "-b", builder, "-d", "doctrees"]
    try:
        return run_tool(product, ["sphinx", *options, "source", "built"], sources, _UNUSED)
    except CourseError as error:  # the scratch folder's path would only mislead
        raise CourseError(re.sub(r"(?m)^.*?[/\\]source[/\\]", "", str(error))) from None
