"""Colours, line styles and sizes, the same in every lesson."""

import base64
import io
import re
import zlib
from typing import Any

import matplotlib as mpl
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.colors import is_color_like
from matplotlib.figure import Figure

from ..arguments import shown, whole
from ..limits import MAX_PANELS

# A colour, from the colour-blind safe palettes of Okabe and Ito and of Paul Tol, and a line style.
_LOOKS = {
    "S": ("#0072B2", "--"),
    "E": ("#E69F00", ":"),
    "I": ("#D55E00", "-"),
    "R": ("#009E73", "-."),
    "N": ("#666666", ":"),
    "data": ("#6B3E12", "-"),
    "exact": ("#000000", "--"),
    "gillespie": ("#332288", "-"),
    "first_reaction": ("#56B4E9", ":"),
    "tau_poisson": ("#CC6677", "--"),
    "tau_binomial": ("#44AA99", "-."),
    "tau_binomial_linear": ("#999933", ":"),
    "sde": ("#AA4499", ":"),
    "chain_binomial": ("#DDAA33", ":"),
    "non_markov_sir": ("#117733", "-"),
    "euler": ("#882255", "-."),
    "ode": ("#555555", "--"),
}
COLOURS = {name: look[0] for name, look in _LOOKS.items()}
_LINE_STYLES = {name: look[1] for name, look in _LOOKS.items()}
_SPARE_COLOURS = ["#332288", "#CC6677", "#44AA99", "#DDAA33", "#AA4499", "#56B4E9", "#999933"]

# A histogram of runs, and the exact law that is laid over it.
BARS: dict[str, Any] = {"fill": True, "color": COLOURS["I"], "alpha": 0.6}
DOTS: dict[str, Any] = {"label": "exact", "color": "black", "ls": "", "marker": "o", "ms": 3.5}

_AUTOMATIC = "automatic"  # marks a legend that `show` may bring up to date

STYLE: dict[Any, Any] = {
    "figure.figsize": (7, 3.6),
    "figure.dpi": 100,
    "figure.constrained_layout.use": True,
    "font.family": "DejaVu Sans",
    "font.size": 10,
    "axes.titlesize": 11,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.prop_cycle": cycler(color=_SPARE_COLOURS),
    "axes.formatter.useoffset": False,
    "grid.color": "#E8E8E8",
    "lines.linewidth": 1.8,
    "legend.fontsize": 9,
    "legend.edgecolor": "none",
    "legend.framealpha": 0.85,
}


def family(name: str) -> str:
    """I for I, I2 or I_child, so that the stages and groups of a compartment look like it."""
    if not isinstance(name, str):
        raise TypeError(f'Give a name in quotation marks, such as "I", and not {shown(name)}.')
    return name[0] if re.fullmatch(r"[SEIR](\d+|_\w+)", name) else name


def colour(name: str) -> str:
    """The colour of any compartment or method, or of "data" or "exact"; always the same.

    >>> colour("I"), colour("I2")
    ('#D55E00', '#D55E00')
    """
    spare = zlib.crc32(family(name).encode("utf-8")) % len(_SPARE_COLOURS)
    return COLOURS.get(family(name), _SPARE_COLOURS[spare])


def line_style(name: str) -> str:
    """The line style that goes with `colour(name)`, so that colour is never the only cue.

    >>> line_style("S")
    '--'
    """
    return _LINE_STYLES.get(family(name), "-")


def distinct_colours(names: list[str]) -> list[str]:
    """Each name's colour, or a spare one if an earlier name has taken it."""
    chosen: list[str] = []
    for name in names:
        free = [each for each in [colour(name), *_SPARE_COLOURS] if each not in chosen]
        chosen.append(free[0] if free else colour(name))
    return chosen


def checked_colour(given: Any) -> Any:
    """A `colour` argument, if it is None or one that matplotlib knows."""
    if given is not None and not is_color_like(given):
        raise ValueError(
            f'{shown(given)} is not a colour. Try "grey", "#D55E00" or plots.colour("I").'
        )
    return given


def use_style() -> None:
    """Give every later figure the workbook's look."""
    import matplotlib.pyplot as plt

    plt.get_backend()  # a notebook's backend sets sizes of its own when it loads, so load it first
    mpl.rcParams.update(STYLE)


def figure(columns: int = 1, rows: int = 1, **options: Any) -> Any:
    """Start a figure, and return its Axes, or an array of them: `left, right = figure(2)`.

    `options`, such as `sharey=True` or `figsize=`, go to matplotlib's `subplots`.

    >>> figure(3, 2, sharey=True).shape
    (2, 3)
    """
    import matplotlib.pyplot as plt

    columns, rows = whole("columns", columns, at_least=1), whole("rows", rows, at_least=1)
    if columns * rows > MAX_PANELS:
        raise ValueError(
            f"{columns} columns and {rows} rows of panels are over the limit of {MAX_PANELS}. "
            "For a figure's size in inches, write figsize=(7, 4)."
        )
    size = (min(5 + 2 * columns, 10), 1.4 + 2.2 * rows)
    return plt.subplots(rows, columns, **{"figsize": size, "layout": "constrained", **options})[1]


def axes_or_new(ax: Axes | None) -> Axes:
    if ax is not None and not isinstance(ax, Axes):
        raise TypeError(f"ax must be one matplotlib Axes, but it is {shown(ax)}.")
    return figure() if ax is None else ax


def legend(ax: Axes) -> None:
    """A legend whose lines can be seen, however faint those they stand for."""
    if ax.get_legend_handles_labels()[0]:
        made = ax.legend(loc="best")
        made.set_gid(_AUTOMATIC)
        for line in made.get_lines():
            line.set_alpha(1)
            line.set_linewidth(max(line.get_linewidth(), 1.5))


def png(fig: Figure) -> bytes:
    """The figure as a PNG that doesn't name matplotlib's version, so that rebuilds agree."""
    buffer = io.BytesIO()
    fig.savefig(buffer, format="png", metadata={"Software": None})
    return buffer.getvalue()


def show(alt: str) -> None:
    """Display and close the current figure. `alt` says what it shows, for screen readers.

    Labelled lines that were added after `runs` or its kin made the legend are put in it.
    """
    import matplotlib.pyplot as plt
    from IPython.display import display

    if not isinstance(alt, str) or not alt.strip():
        raise ValueError(f"alt must be a sentence that describes the figure, not {shown(alt)}.")
    if not plt.get_fignums():
        raise ValueError("There is no figure to show. Draw one first, in the same cell.")
    fig = plt.gcf()
    try:
        for ax in fig.axes:
            old = ax.get_legend()
            labelled = ax.get_legend_handles_labels()[1]
            if old and old.get_gid() == _AUTOMATIC and len(old.texts) < len(labelled):
                legend(ax)
        image = base64.b64encode(png(fig)).decode("ascii")
    finally:
        plt.close(fig)
    bundle = {"image/png": image, "text/plain": "<Figure>"}
    display(bundle, metadata={"image/png": {"alt": alt}}, raw=True)
