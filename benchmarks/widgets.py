"""How long each widget takes to show a change: in the kernel, and in live JupyterLab.

Typical is the median over the first moves of a slider. Worst is the median at the slowest corner
of the sliders, of a button press that redoes all the work. The browser's clock runs from the key
or the click to the frame that shows the new picture, and needs Chromium and the test extra.
"""

import itertools
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

from measure import report

from course_lib import widgets

# Each widget's function, its arguments, and a slider with room for four moves to the left.
WIDGETS = [
    ("gillespie_steps", (), "S"),
    ("many_outbreaks", ("SI",), "beta"),
    ("many_outbreaks", ("SIR",), "r0"),
    ("many_outbreaks", ("SIR_DEMOGRAPHY",), "r0"),
    ("step_size", (), "dt"),
    ("infectious_period", (), "r0"),
    ("consett_by_hand", (), "beta"),
    ("school_closure", (), "days"),
    ("superspreading", (), "R"),
]
MOVES, TARGET = 4, "<= 200"

STOPWATCH = """image => {
    window.shown = new Promise(resolve => {
        let start;
        for (const kind of ["keydown", "click"])
            addEventListener(kind, event => start ??= event.timeStamp, {once: true, capture: true});
        const stop = () => requestAnimationFrame(() => resolve(performance.now() - start));
        image.addEventListener("load", stop, {once: true});
    });
}"""


def milliseconds(change: Callable[[], Any]) -> float:
    start = time.perf_counter()
    change()
    return 1000 * (time.perf_counter() - start)


def in_kernel(board: Any, slider: str) -> tuple[float, float, dict[str, Any]]:
    """The typical time, the worst time, and the settings for the worst."""
    control = board.controls[slider]

    def move_left() -> None:
        if hasattr(control, "index"):
            control.index -= 1
        else:
            control.value -= control.step

    typical = median(milliseconds(move_left) for _ in range(MOVES))
    ends = [
        (each.min, each.max) if hasattr(each, "min") else [value for _, value in each.options]
        for each in board.controls.values()
    ]
    press, timed = next(iter(board.buttons.values())).click, []
    for corner in itertools.product(*ends):
        settings = dict(zip(board.controls, corner, strict=True))
        board.state.set(**settings)
        timed.append((median(milliseconds(press) for _ in range(3)), settings))
        if board.message.value:
            raise SystemExit(board.message.value)
    return typical, *max(timed, key=lambda pair: pair[0])


def in_browser(lab: Any, call: str, label: str, worst: dict[str, Any]) -> tuple[float, float]:
    def stopwatch(widget: Any, act: Callable[[], Any]) -> float:
        lab.wait_until_idle()
        widget.pixels()
        widget.image.evaluate(STOPWATCH)
        act()
        return lab.page.evaluate("window.shown")

    widget = lab.widget(f"widgets.{call}")
    move_left = partial(widget.handle(label).press, "ArrowLeft")
    typical = median(stopwatch(widget, move_left) for _ in range(MOVES))
    widget = lab.widget(
        f"board = widgets.{call}\n"
        f"for name, value in {worst}.items(): board.controls[name].value = value\nboard"
    )
    press = widget.outputs.get_by_role("button").first.click
    return typical, median(stopwatch(widget, press) for _ in range(5))


def main() -> None:
    if missing := set(widgets.__all__) - {function for function, *_ in WIDGETS}:
        raise SystemExit(f"Add {', '.join(sorted(missing))} to WIDGETS.")
    cases = []
    for function, arguments, slider in WIDGETS:
        call = f"{function}({', '.join(map(repr, arguments))})"
        board = getattr(widgets, function)(*arguments)
        typical, worst, settings = in_kernel(board, slider)
        where = ", ".join(f"{name} = {value}" for name, value in settings.items())
        report(
            f"{call}, kernel", worst, "ms", TARGET, f"typical {typical:.0f} ms; worst at {where}"
        )
        cases.append((call, board.controls[slider].description, settings))

    sys.path.append(str(Path(__file__).parents[1]))
    from playwright.sync_api import sync_playwright

    from tests.browser.conftest import FLAGS, find_chromium
    from tests.browser.lab import Lab, course_start

    chromium = find_chromium()
    with (
        tempfile.TemporaryDirectory() as home,
        course_start(Path(home)) as server,
        sync_playwright() as playwright,
    ):
        browser = playwright.chromium.launch(executable_path=chromium, args=FLAGS)
        lab = Lab(browser, server, server.blank_notebook("widgets"))
        lab.run("from math import inf\nfrom course_lib import widgets")
        for call, label, settings in cases:
            typical, worst = in_browser(lab, call, label, settings)
            report(f"{call}, browser", worst, "ms", TARGET, f"typical {typical:.0f} ms")


if __name__ == "__main__":
    main()
