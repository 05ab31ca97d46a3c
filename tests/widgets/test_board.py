"""What holds for every widget."""

import base64
import gc
import io
import itertools
import re
import weakref
from functools import partial
from pathlib import Path

import ipywidgets
import matplotlib
import matplotlib.pyplot as plt
import pytest
from PIL import Image

from course_lib import models, widgets

WIDGETS = {
    "gillespie_steps": widgets.gillespie_steps,
    "SI": partial(widgets.many_outbreaks, "SI"),
    "SIR": widgets.many_outbreaks,
    "SIR_DEMOGRAPHY": partial(widgets.many_outbreaks, "SIR_DEMOGRAPHY"),
    "step_size": widgets.step_size,
    "infectious_period": widgets.infectious_period,
    "consett_by_hand": widgets.consett_by_hand,
    "school_closure": widgets.school_closure,
    "superspreading": widgets.superspreading,
}


@pytest.fixture(scope="module", params=WIDGETS)
def board(request):
    board = WIDGETS[request.param]()
    yield board
    board.close()


def ends(control):
    if hasattr(control, "min"):
        return control.min, control.max
    values = [value for _, value in control.options]
    return values if isinstance(control, ipywidgets.Dropdown) else (values[0], values[-1])


def test_these_are_all_the_widgets():
    assert {getattr(make, "func", make).__name__ for make in WIDGETS.values()} == {*widgets.__all__}


@pytest.mark.filterwarnings("error")
def test_every_corner_of_the_sliders_draws_without_a_warning(board):
    state, figure = type(board.state)(), board.picture.figure
    for corner in itertools.product(*map(ends, board.controls.values())):
        state.set(**dict(zip(board.controls, corner, strict=True)))
        assert board.picture.png(state).startswith(b"\x89PNG")
        assert "nan" not in " ".join(state.caption()).split()
        for ax in figure.axes:
            assert ax.get_xlim()[0] < ax.get_xlim()[1]
            assert ax.get_ylim()[0] < ax.get_ylim()[1] or ax.get_ylabel() == "Generation"


def test_every_control_changes_the_picture(board):
    figures = plt.get_fignums()
    for name, control in board.controls.items():
        assert len(control.description) > 5
        for value in ends(control):
            picture, moved = board.image.value, control.value != value
            control.value = value
            assert board.message.value == ""
            assert getattr(board.state, name) == value
            assert (board.image.value != picture) == moved
    assert plt.get_fignums() == figures


def test_a_frame_leaves_nothing_behind_for_the_next(board):
    def frame(state):
        png = board.picture.png(state)
        return png, [len(ax.get_children()) for ax in board.picture.figure.axes]

    first = type(board.state)()
    before = frame(first)
    other = type(board.state)(
        **{name: ends(control)[-1] for name, control in board.controls.items()}
    )
    next(iter(other.buttons().values()))()
    assert frame(other) != before == frame(first)


def test_the_first_button_changes_the_picture(board):
    before = board.picture.png(board.state)
    next(iter(board.buttons.values())).click()
    assert board.message.value == ""
    assert board.image.value != before


def test_one_bundle_holds_the_live_widget_and_a_described_still(board):
    bundle, metadata = board._repr_mimebundle_()
    assert bundle["application/vnd.jupyter.widget-view+json"]["model_id"] == board.box.model_id
    still = Image.open(io.BytesIO(base64.b64decode(bundle["image/png"])))
    assert still.size == (820, board.picture.height)
    assert len(metadata["image/png"]["alt"]) > 50


def test_the_picture_is_not_stretched(board):
    drawn = Image.open(io.BytesIO(board.image.value))
    assert drawn.size == (int(board.image.width), int(board.image.height))


def test_the_picture_is_the_same_every_time_whatever_the_students_style(board):
    theirs = {"font.size": 20, "figure.facecolor": "black", "figure.autolayout": True}
    theirs["hatch.linewidth"] = 3  # matplotlib 3.8 reads it afresh for every frame
    with matplotlib.rc_context(theirs):
        again = type(board.picture)(type(board.state)())
        frame = again.png(board.state)
        assert all(matplotlib.rcParams[name] == value for name, value in theirs.items())
    assert again.still == board.picture.still
    assert frame == board.picture.png(board.state)


def test_a_failing_callback_shows_its_error_as_text_until_a_change_works(monkeypatch):
    def fail():
        raise RuntimeError("<b>no</b>")

    board = widgets.many_outbreaks("SI")
    with monkeypatch.context() as patch:
        patch.setattr(board.state, "refresh", fail)
        for act in (
            partial(setattr, board.controls["I0"], "value", 5),
            board.buttons["New runs"].click,
        ):
            board.message.value = ""
            act()
            assert 'role="alert"' in board.message.value
            assert "RuntimeError: &lt;b&gt;no&lt;/b&gt;" in board.message.value
    board.controls["I0"].value = 6
    assert board.message.value == ""


def test_the_first_use_of_a_method_is_announced():
    board, said = widgets.step_size(), []
    board.message.observe(lambda change: said.append(change.new), "value")
    for method in ("tau_binomial", "tau_poisson", "tau_binomial"):
        board.controls["method"].value = method
    assert len(said) == 2 and "Compiling" in said[0] and said[1] == ""


def test_sliders_follow_the_steps_even_past_their_ends():
    board = widgets.gillespie_steps()
    for name in "SIR":
        board.controls[name].value = 100
    board.buttons["To the end"].click()
    assert board.controls["I"].value == 0
    assert board.controls["R"].value == board.state.R >= 200
    assert len(board.state.path) > 100  # following them didn't count as starting again
    board.buttons["Reset"].click()
    assert [board.controls[name].value for name in "SIR"] == [100, 100, 100]


def test_closing_frees_the_figure_and_every_part_of_the_widget():
    parts = []
    ipywidgets.Widget.on_widget_constructed(parts.append)
    try:
        board = widgets.gillespie_steps()
    finally:
        ipywidgets.Widget.on_widget_constructed(None)
    figure = weakref.ref(board.picture.figure)
    board.close()
    gc.collect()
    assert figure() is None
    assert len(parts) > 20 and not any(part.comm for part in parts)
    assert "closed" in board._repr_mimebundle_()[0]["text/plain"]


@pytest.mark.parametrize("name", ["gillespie_steps", "SI"])
def test_nothing_relies_on_what_colab_or_a_browser_lacks(name, monkeypatch):
    """ipywidgets 7 has no _repr_mimebundle_, and a browser has no threads."""
    monkeypatch.delattr(ipywidgets.Widget, "_repr_mimebundle_", raising=False)
    monkeypatch.setattr("threading.Thread.start", None)
    shown = []
    monkeypatch.setattr("course_lib.widgets.board.display", lambda data, **_: shown.append(data))
    board = WIDGETS[name]()
    board._ipython_display_()
    (bundle,) = shown  # and no stand-in, which is only for JupyterLab
    assert bundle["application/vnd.jupyter.widget-view+json"]["model_id"] == board.box.model_id


def test_a_wrong_model_is_explained():
    with pytest.raises(ValueError, match="Did you mean 'SIR_DEMOGRAPHY'"):
        widgets.many_outbreaks("sir_demography")
    with pytest.raises(TypeError, match="quotation marks"):
        widgets.many_outbreaks(models.SIR)


def test_the_widget_that_the_manual_writes_works():
    page = (Path(__file__).parents[2] / "docs/pictures.md").read_text(encoding="utf-8")
    names = {"__name__": __name__}
    exec(re.findall(r"```python\n(.*?)```", page, re.DOTALL)[-1], names)
    board = names["Board"](names["Waits"](), names["WaitsPicture"])
    before, waits = board.image.value, board.state.waits
    board.controls["rate"].value = 2
    assert board.state.waits == pytest.approx(waits / 2)
    assert board.image.value != before
