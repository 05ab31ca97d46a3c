"""One figure that lasts as long as its widget. Axes are slow to make, so frames share them."""

import io
import math
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator
from PIL import Image

from ..plots.style import BARS, COLOURS, DOTS, STYLE

Box = tuple[int, int, int, int]  # left, bottom, width and height, in pixels

WIDTH = 820  # pixels: what a small laptop leaves beside JupyterLab's file browser
LEFT, RIGHT = (66, 48, 335, 240), (476, 48, 320, 240)  # two panels, side by side
PERCENT = "{x:.0%}"
EXACT: dict[str, Any] = {"color": COLOURS["exact"], "linestyle": "--"}
MARKS: dict[str, Any] = {"color": "black", "fillstyle": "none", "markeredgewidth": 1.5}
_STYLE = STYLE | {"figure.constrained_layout.use": False, "hatch.linewidth": 0.3}


class Picture:
    """A subclass has `alt`, which describes the still, and `draw`."""

    height = 345
    alt: str

    @matplotlib.style.context(_STYLE, after_reset=True)
    def __init__(self, state: Any) -> None:
        # The figure is not pyplot's, so no cell displays it, and it goes when the widget does.
        self.figure = Figure((WIDTH / 100, self.height / 100), dpi=100)
        self._canvas = FigureCanvasAgg(self.figure)
        self._panels: dict[Box, Axes] = {}
        self._lettering: Image.Image | None = None
        self.still = self.png(state.example(), compression=9)

    def draw(self, state: Any) -> None:
        """Plot the state on empty panels, and set their limits."""
        raise NotImplementedError

    @matplotlib.style.context(_STYLE, after_reset=True)
    def png(self, state: Any, compression: int = 1) -> bytes:
        for ax in self.figure.axes:
            for artist in [*ax.lines, *ax.collections, *ax.patches, *ax.texts]:
                artist.remove()
        self.draw(state)
        self._lettering = self._lettering or self._draw_lettering()
        self._canvas.draw()
        buffer = io.BytesIO()
        pixels = Image.alpha_composite(self._pixels(), self._lettering).convert("RGB")
        pixels.save(buffer, "png", compress_level=compression)
        return buffer.getvalue()

    def _draw_lettering(self) -> Image.Image:
        """Draw the labels and legends once, on a clear sheet, which halves each frame's cost."""
        renderer = self._canvas.get_renderer()
        renderer.clear()
        for ax in self.figure.axes:
            for artist in filter(None, [ax.title, ax.xaxis.label, ax.yaxis.label, ax.get_legend()]):
                artist.draw(renderer)
                artist.set_visible(False)
        return self._pixels().copy()

    def _pixels(self) -> Image.Image:
        return Image.fromarray(np.asarray(self._canvas.buffer_rgba()))

    def heading(self, text: str) -> None:
        self.figure.suptitle(text, x=0.012, y=1 - 8 / self.height, ha="left", fontsize=11)

    def panel(
        self, box: Box, title: str, x: str = "Time (days)", y: str = "Prevalence (people in I)"
    ) -> Axes:
        """The Axes in that box. They are made on first use, and keep those labels."""
        if box not in self._panels:
            place = tuple(np.divide(box, [WIDTH, self.height, WIDTH, self.height]))
            ax = self._panels[box] = self.figure.add_axes(place)
            ax.set_title(title, loc="center", x=0, y=1, ha="left", fontsize=10, fontweight="bold")
            ax.set(xlabel=x, ylabel=y)
            ax.xaxis.set_label_coords(0.5, -26 / box[3])
            ax.yaxis.set_label_coords(-46 / box[2], 0.5)
            ax.locator_params(nbins=5, steps=[1, 2, 5, 10])
        return self._panels[box]

    def final_sizes(
        self, box: Box, sizes: np.ndarray, law: np.ndarray, *others: np.ndarray
    ) -> Axes:
        """A panel with the sizes as bars and their exact law as dots, and room for other laws."""
        ax = self.panel(box, "All runs", "Final size (infected after time 0)", "Share of runs")
        middles, chances = binned(law)
        half = (middles[1] - middles[0]) / 2
        edges = np.append(middles - half, middles[-1] + half)
        histogram(ax, sizes, edges, max(binned(each)[1].max() for each in (law, *others)))
        ax.plot(middles, chances, **DOTS)
        ax.set_xlim(edges[0] - half, edges[-1] + half)
        counted_in_people(ax.xaxis)
        return ax


def legend(ax: Axes, loc: Any = "upper right", **options: Any) -> None:
    """Make the legend, if this is the first frame."""
    if not ax.get_legend():
        ax.legend(loc=loc, **options)


def runs(ax: Axes, times: np.ndarray, curves: np.ndarray, label: str = "runs", **look: Any) -> None:
    """A thin line for each run."""
    look = {"color": COLOURS["I"], "linewidth": 0.9, "alpha": 0.5, **look}
    lines = LineCollection([np.column_stack([times, curve]) for curve in curves], **look)
    ax.add_collection(lines, autolim=False)
    ax.plot([], [], label=label, **{**look, "alpha": 1})  # for the legend


def histogram(ax: Axes, values: np.ndarray, edges: np.ndarray, at_least: float = 0.01) -> None:
    """The share of runs in each bin, on an axis that reaches `at_least`."""
    shares = np.histogram(values, edges)[0] / max(len(values), 1)
    ax.stairs(shares, edges, label="runs", **BARS)
    ax.set_ylim(0, min(round_up(1.25 * max(shares.max(), at_least)), 1.04))
    ax.yaxis.set_major_formatter(PERCENT)


def span(ax: Axes, height: float = 1, label: str = "", x: float = 0, width: float = 0) -> Rectangle:
    """A grey strip, up that share of the panel."""
    strip = Rectangle((x, 0), width, height, facecolor="#DDDDDD", zorder=0, label=label)
    strip.set_transform(ax.get_xaxis_transform())
    ax.add_artist(strip)
    return strip


def counted_in_people(axis: Axis) -> None:
    axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10], integer=True))


def round_up(value: float, marks: tuple[float, ...] = (1, 1.5, 2, 3, 4, 6, 8)) -> float:
    """The next round number. Axes that end on these keep still through small changes."""
    power = 10.0 ** math.floor(math.log10(value))
    return power * next((mark for mark in marks if mark * power >= value), 10)


def binned(law: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The middles and chances of at most 25 equal bins of the whole numbers 0, 1, 2, ..."""
    width = math.ceil(len(law) / 25)
    firsts = np.arange(0, len(law), width)
    return firsts + (width - 1) / 2, np.add.reduceat(law, firsts)
