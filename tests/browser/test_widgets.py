"""Each widget in live JupyterLab. The tests share a kernel, and each types over the same cell."""

import base64
import io
import re

import pytest
from PIL import Image

from course_lib import widgets
from course_lib.widgets.closure import Closure
from tests.browser.lab import Lab, expect

pytestmark = pytest.mark.browser

CALLS = [
    *(f"{name}()" for name in widgets.__all__),
    'many_outbreaks("SI")',
    'many_outbreaks("SIR_DEMOGRAPHY")',
]


@pytest.fixture(scope="module")
def window(browser, server):
    lab = Lab(browser, server, server.blank_notebook("widgets"))
    lab.run("from course_lib import widgets")
    yield lab
    lab.context.close()


@pytest.fixture
def lab(window):
    yield window
    assert window.requests_elsewhere() == []


def changes(widget, act, caption):
    """Do something, and see the caption and then a new picture, without an error."""
    before = widget.pixels()
    act()
    expect(widget.caption).to_contain_text(caption)
    assert widget.pixels() != before
    expect(widget.error).to_have_count(0)


def test_gillespie_step_by_step(lab):
    w = lab.widget("widgets.gillespie_steps()")
    changes(w, lambda: w.type("Infectious, I", 17), "infection 12.8 + recovery 8.5")
    changes(w, lambda: w.press("Step"), "Step 1 was drawn from S = 17, I = 17, R = 0")
    wait, event = re.search(r"wait of (\S+) days.* so (\w+)\.", w.caption.inner_text()).groups()
    S, I, R = {"infection": (16, 18, 0), "recovery": (17, 16, 1)}[event]
    expect(w.caption).to_contain_text(f"Now, at t = {wait}: S = {S}, I = {I}, R = {R}")
    expect(w.readout("Infectious, I")).to_have_text(str(I))

    changes(w, lambda: w.press("10 steps"), "Step 11 was drawn")
    # The sliders move with each step, and their echo must not count as starting again.
    changes(w, lambda: [w.press("Step") for _ in range(4)], "Step 15 was drawn")
    changes(w, lambda: w.press("To the end"), "The epidemic is over")
    expect(w.readout("Infectious, I")).to_have_text("0")
    changes(w, lambda: w.press("Reset"), "Now, at t = 0.000: S = 17, I = 17, R = 0")
    changes(w, lambda: w.drag("Recovery γ", 0), "recovery 0 = total 12.8")


def test_many_si_outbreaks(lab):
    w = lab.widget('widgets.many_outbreaks("SI")')
    expect(w.caption).to_contain_text("Exactly: mean 35.8")
    changes(w, lambda: w.type("Transmission β", 0.6), "Exactly: mean 17.9")


def test_many_sir_outbreaks(lab):
    w = lab.widget("widgets.many_outbreaks()")
    changes(w, lambda: w.type("Reproduction number", 4), "dying out early is 25.0%")
    changes(w, lambda: w.handle("First cases").press("ArrowRight"), "dying out early is 6.2%")
    changes(w, lambda: w.drag("Population", 1), "Fewer than 200 more people")
    caption, picture = w.caption.text_content(), w.pixels()
    w.press("New runs")
    expect(w.caption).not_to_have_text(caption)
    assert w.pixels() != picture


def test_fade_out(lab):
    w = lab.widget('widgets.many_outbreaks("SIR_DEMOGRAPHY")')
    changes(w, lambda: w.drag("Population", 0), "after 3 years in 0 of")


def test_step_size(lab):
    w = lab.widget("widgets.step_size()")
    method = w.outputs.get_by_label("Method")
    expect(w.caption).to_contain_text(re.compile(r"^[1-9]\d+ of 200 runs went negative"))
    none = re.compile("^0 of 200 runs went negative")
    changes(w, lambda: method.select_option(label="Binomial, risk rate·dt"), none)
    changes(w, lambda: w.drag("Step, dt", 1), "With dt = 3, the risk")


def test_infectious_period(lab):
    w = lab.widget("widgets.infectious_period()")
    changes(w, lambda: w.drag("gamma shape", 1), "Fixed period: 78.2% of outbreaks are major")
    expect(w.readout("gamma shape")).to_have_text("fixed")


def test_consett_by_hand(lab):
    w = lab.widget("widgets.consett_by_hand()")
    expect(w.caption).to_contain_text("R₀η = 0.45, so outbreaks fizzle out")
    changes(w, lambda: w.type("Transmission β", 15), "R₀η = 0.90")
    changes(w, lambda: w.type("Share susceptible", 0.06), "R₀η = 1.80, so an outbreak can")
    expect(w.caption).to_contain_text(re.compile(r"Score: [45]\.\d\d"))


def test_school_closure(lab):
    w = lab.widget("widgets.school_closure()")
    changes(w, lambda: w.drag("Cut in transmission", 0), "averted in this outbreak: 0.")
    changes(w, lambda: w.type("Cut in transmission", 1), Closure(cut=1).caption()[0])
    changes(w, lambda: w.drag("Close on day", 0), Closure(cut=1, start=0).caption()[0])
    w.drag("Days closed", 1)
    expect(w.readout("Days closed")).to_have_text("21")
    expect(w.caption).to_contain_text("and 0 if it closes")
    changes(w, lambda: w.press("New runs"), Closure(2, start=0, cut=1, days=21).caption()[0])


def test_superspreading(lab):
    w = lab.widget("widgets.superspreading()")
    changes(w, lambda: w.type("Mean number infected", 2), "57.7% of cases infect nobody")
    changes(w, lambda: w.handle("Dispersion").press("ArrowLeft"), "with probability 0.837")
    changes(w, lambda: w.drag("Dispersion", 1), "13.6% of cases infect nobody")
    expect(w.readout("Dispersion")).to_have_text("1,000")


@pytest.mark.parametrize("call", CALLS)
def test_a_widget_fits_a_small_laptops_window_and_each_slider_redraws_it(lab, call):
    w = lab.widget(f"widgets.{call}")
    sliders = w.outputs.get_by_role("slider").all()
    assert sliders
    for slider in sliders:
        before, address = w.pixels(), w.image.get_attribute("src")
        slider.press("ArrowRight")
        expect(w.image).not_to_have_attribute("src", address)
        assert w.pixels() != before
    expect(w.error).to_have_count(0)
    room = lab.notebook.locator(".jp-WindowedPanel-outer").bounding_box()
    box = w.outputs.bounding_box()
    assert box["height"] < room["height"] and box["width"] < room["width"]


def test_a_drag_leaves_no_backlog(lab, tmp_path):
    """Hold the kernel on a drag's first value: what it sees next must be the last."""
    gate = tmp_path / "open"
    w = lab.widget(
        "import os, time\n"
        "board, seen = widgets.gillespie_steps(), []\n"
        "def hold(change):\n"
        "    seen.append(change.new)\n"
        f"    while not os.path.exists({str(gate)!r}): time.sleep(0.01)\n"
        "board.controls['S'].observe(hold, 'value')\n"
        "board"
    )
    w.drag("Susceptible", 1, steps=40)
    expect(w.readout("Susceptible")).to_have_text("100")
    gate.touch()
    expect(w.caption).to_contain_text("S = 100,")
    expect(lab.run("print(len(seen), seen[-1])")).to_have_text("2 100")


def test_the_picture_neither_blanks_nor_moves_as_it_changes(lab):
    """Film the page: the vertical axis's label must be the same in every frame."""
    w = lab.widget('widgets.many_outbreaks("SI")')
    w.pixels()
    w.handle("Transmission β").hover()
    frames, camera = [], lab.context.new_cdp_session(lab.page)

    def record(frame):
        frames.append(Image.open(io.BytesIO(base64.b64decode(frame["data"]))).convert("L"))
        camera.send("Page.screencastFrameAck", {"sessionId": frame["sessionId"]})

    camera.on("Page.screencastFrame", record)
    camera.send("Page.startScreencast", {"format": "png"})
    for step in range(1, 7):
        w.handle("Transmission β").press("ArrowRight")
        expect(w.caption).to_contain_text(f"Exactly: mean {10.74106 / (0.3 + step / 20):.1f}")
    camera.send("Page.stopScreencast")

    x, y, width, height = (round(w.image.bounding_box()[k]) for k in ("x", "y", "width", "height"))
    pictures = {frame.crop((x, y, x + width, y + height)).tobytes() for frame in frames}
    labels = [frame.crop((x, y + 40, x + 30, y + height)) for frame in frames]
    assert len(pictures) > 2
    assert len({label.tobytes() for label in labels}) == 1 and labels[0].getextrema()[0] < 100


def test_a_failing_callback_shows_its_error(lab):
    w = lab.widget("board = widgets.gillespie_steps()\nboard.state.rng = None\nboard")
    w.press("Step")
    expect(w.error).to_contain_text("AttributeError")
    changes(w, lambda: w.type("Susceptible", 5), "S = 5")


def test_running_a_cell_again_frees_its_old_figure(lab):
    lab.widget("widgets.gillespie_steps()")
    lab.widget("board = widgets.gillespie_steps()\nboard")
    count = "sum(type(each).__name__ == 'Figure' for each in gc.get_objects())"
    expect(lab.run(f"import gc\ngc.collect()\nprint({count})")).to_have_text("1")


def test_the_dark_theme_and_a_narrow_window(lab):
    w = lab.widget("widgets.consett_by_hand()")
    expect(w.caption).to_have_css("color", re.compile(r"rgba?\(0, 0, 0"))
    lab.menu("Settings", "Theme", "JupyterLab Dark")
    expect(w.caption).to_have_css("color", re.compile(r"rgba?\(255, 255, 255"))
    lab.page.set_viewport_size({"width": 1000, "height": 800})
    fits = """() => [...document.querySelectorAll(".jp-OutputArea .jupyter-widgets")].every(
        part => part.getBoundingClientRect().right < 1000
            && part.scrollWidth <= part.clientWidth + 8
    )"""
    lab.page.wait_for_function(fits)
    box = w.image.bounding_box()
    assert box["width"] < 820 and box["width"] / box["height"] == pytest.approx(820 / 320, rel=0.01)
    lab.page.set_viewport_size({"width": 1366, "height": 768})


def test_a_finished_progress_bar_leaves_nothing(lab):
    outputs = lab.run(
        "from course_lib import models, simulate\n"
        'out = simulate(models.SI, {"S": 9, "I": 1}, {"beta": 1}, [9], runs=9, progress=True)'
    )
    expect(outputs).to_have_text("")
    assert outputs.locator("> .lm-Widget").evaluate("output => output.offsetHeight") == 0


def test_a_saved_widget_shows_its_picture_and_says_to_run_its_cell(browser, server):
    lab = Lab(browser, server, server.blank_notebook("yesterday"))
    code = "from course_lib import widgets\nwidgets.gillespie_steps()"
    outputs = lab.widget(code).outputs
    advice, still = (
        outputs.get_by_text("Run this cell to use"),
        outputs.locator(".course-still"),
    )
    expect(advice).to_be_hidden()
    lab.page.keyboard.press("ControlOrMeta+s")  # the menu's label differs between versions
    lab.page.get_by_text("Saving completed").wait_for()
    lab.menu("Kernel", "Shut Down Kernel")
    lab.page.get_by_text("No Kernel").first.wait_for()
    lab.page.reload()
    lab.wait_until_idle()
    expect(outputs.get_by_text("model not found")).to_have_count(1)
    expect(outputs.get_by_text("model not found")).to_be_hidden()
    expect(advice).to_be_visible()
    expect(still).to_be_visible()
    lab.start(code).locator("img.widget-image").wait_for()
    expect(still).to_be_hidden()
    lab.context.close()


def test_the_stop_button_ends_a_long_simulation(lab):
    run = 'simulate(models.SIR, {{"S": {}, "I": 50}}, {{"beta": 2, "gamma": 1}}, [99], runs={})'
    lab.run("from course_lib import models, simulate\n" + run.format(10, 1))
    outputs = lab.start(run.format(10**7, 10**5))  # hours of work
    expect(outputs).to_contain_text("Simulating")
    lab.notebook.get_by_role("button", name="Interrupt the kernel").click()
    expect(outputs).to_contain_text("KeyboardInterrupt")
    # Until the stopped cell has its number, the kernel discards whatever is sent to it.
    expect(lab.notebook.locator(".jp-InputPrompt").first).to_have_text(re.compile(r"\d"))
    lab.wait_until_idle()
    expect(lab.run(f"print({run.format(0, 2)}['R'][:, -1])")).to_have_text("[50 50]")
