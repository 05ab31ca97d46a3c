"""A state and its picture as a Jupyter widget: controls above, caption below."""

import base64
import html
import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import ipywidgets as w
from IPython import get_ipython
from IPython.display import display

from .picture import WIDTH, Picture
from .state import State

_by_cell: dict[str, tuple[str, list["Board"]]] = {}  # each cell's latest run, and its widgets

# A saved notebook keeps a widget's place but not the widget, and JupyterLab writes "model not
# found" there. So the next output is a hidden still, which shows instead if the place is empty.
# An untrusted notebook drops the style, and shows the first output's own still.
_STAND_IN = """<style>
.jp-OutputArea-child:not(:has(.course-board)):has(+ * .course-still) {{ display: none }}
.jp-OutputArea-child:has(.course-board) + :has(.course-still) {{ display: none }}
.jp-OutputArea-child .course-still {{ display: block !important }}
</style><p>No controls? <b>Run this cell to use the widget.</b></p>
<img class="course-still" style="display: none" src="data:image/png;base64,{png}" alt="{alt}">"""


class Board:
    """Show it as the last line of a cell.

    Callbacks finish drawing before they return. Jupyter sends a slider's next value only then,
    and only the latest, so a drag leaves no queue behind it.
    """

    def __init__(self, state: State, picture: type[Picture]) -> None:
        self.state, self.picture = state, picture(state)
        self._following = False
        self.controls = state.controls()
        for name, control in self.controls.items():
            control.observe(partial(self._moved, name), "value")
        self.buttons = {label: self._button(label, act) for label, act in state.buttons().items()}
        # An Output widget would blank between frames. An Image of fixed size swaps them in place.
        # Ask for the size: matplotlib 3.8 may be a pixel short, and stretching would blur it.
        width, height = self.picture.figure.canvas.get_width_height()
        layout = {"max_width": "100%", "height": "auto", "align_self": "flex-start"}
        self.image = w.Image(width=width, height=height, layout=layout)
        self.message, self.caption = w.HTML(), w.HTML(layout={"min_height": "4.5em"})
        row = w.Box(
            [*self.controls.values(), w.HBox(list(self.buttons.values()))],
            layout={"flex_flow": "row wrap"},
        )
        self.box = w.VBox(
            [row, self.message, self.image, self.caption], layout={"max_width": f"{WIDTH + 4}px"}
        )
        self.box.add_class("course-board")
        self._show()
        _replace_earlier_run(self)

    def _button(self, label: str, act: Callable[[], None]) -> w.Button:
        button = w.Button(description=label, layout={"width": "auto", "min_width": "56px"})
        button.on_click(lambda _: self._attempt(act))
        return button

    def _moved(self, name: str, change: Any) -> None:
        def apply() -> None:
            self.message.value = _paragraph("status", [self.state.notice(**{name: change.new})])
            self.state.set(**{name: change.new})

        if not self._following:
            self._attempt(apply)

    def _attempt(self, change: Callable[[], None]) -> None:
        """Make a change and show it. JupyterLab would hide an exception, so show that too."""
        try:
            change()
            self._show()
            self.message.value = ""
        except (Exception, KeyboardInterrupt) as error:
            lines = [
                f"⚠ The picture could not be updated. {type(error).__name__}: {error}",
                "Try another setting, or run the cell again.",
            ]
            self.message.value = _paragraph("alert", lines, "color: var(--jp-error-color1, red)")

    def _show(self) -> None:
        self.image.value = self.picture.png(self.state)
        self.caption.value = _paragraph("status", self.state.caption())
        self._following = True  # a button may have changed what a slider stands for
        try:
            for name, control in self.controls.items():
                value = getattr(self.state, name)
                if isinstance(control, w.IntSlider):
                    control.max = max(control.max, value)
                control.value = value
        finally:
            self._following = False

    def close(self) -> None:
        """Remove the widget, and let go of its figure: the notebook's history keeps the board."""
        if self.box.comm:
            _close(self.box)
            del self.state, self.picture

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        """The live widget, and a still for pages where it can't run."""
        if not self.box.comm:
            return {"text/plain": "This widget was closed. Run the cell that made it again."}, {}
        view = {"version_major": 2, "version_minor": 0, "model_id": self.box.model_id}
        bundle = {
            "application/vnd.jupyter.widget-view+json": view,
            "image/png": base64.b64encode(self.picture.still).decode("ascii"),
            "text/plain": "Run this cell to use the widget.",
        }
        return bundle, {"image/png": {"alt": self.picture.alt}}

    def _ipython_display_(self) -> None:
        bundle, metadata = self._repr_mimebundle_()
        display(bundle, metadata=metadata, raw=True)
        if "image/png" in bundle and (_running_cell()[0] or sys.platform == "emscripten"):
            page = _STAND_IN.format(png=bundle["image/png"], alt=html.escape(self.picture.alt))
            display({"text/html": page}, raw=True)


def _paragraph(role: str, lines: list[str], style: str = "") -> str:
    text = "<br>".join(map(html.escape, lines))
    return text and f'<div role="{role}" style="line-height: 1.5; {style}">{text}</div>'


def _close(widget: w.Widget) -> None:
    for part in (*getattr(widget, "children", ()), widget.layout, getattr(widget, "style", None)):
        if isinstance(part, w.DOMWidget):
            _close(part)
        elif part is not None:
            part.close()
    widget.close()


def _running_cell() -> tuple[str, str]:
    """The cell's id and this run's. JupyterLab names the cell; a build or Colab doesn't."""
    request = getattr(get_ipython(), "parent_header", {})
    cell = request.get("metadata", {}).get("cellId", "")
    return cell, cell and request["header"]["msg_id"]


def _replace_earlier_run(board: Board) -> None:
    """Running a cell again wipes its old widgets off the page, so close them."""
    cell, this_run = _running_cell()
    if cell:
        run, boards = _by_cell.get(cell, ("", []))
        if run != this_run:
            while boards:
                boards.pop().close()
        _by_cell[cell] = this_run, [*boards, board]
