import base64
import re
from pathlib import Path
from types import SimpleNamespace

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.figure import Figure

from course_lib import Result, models, plots, trajectory

mpl.use("Agg")


@pytest.fixture
def ax():
    """An Axes that pyplot knows nothing of, as a widget's is."""
    plt.close("all")
    yield Figure().subplots()
    assert not plt.get_fignums()


def ramps(times=(0, 1, 2, 3), runs=101):
    """Run r has r infections between each time and the next."""
    infected = np.outer(np.arange(runs), np.arange(len(times)))
    return Result(
        times, {"S": 1000 - infected, "I": infected}, {"infection": infected}, "gillespie"
    )


def legend_of(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_runs_are_capped_and_the_legend_says_so(ax):
    assert plots.runs(ramps(), "I", ax=ax, max_runs=7, time_unit="weeks") is ax
    assert [line.get_ydata()[-1] for line in ax.lines] == [0, 3, 6, 9, 12, 15, 18]
    assert legend_of(ax) == ["I (first 7 of 101 runs)"]
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Time (weeks)", "Prevalence (people in I)")


def test_compartments_differ_in_colour_and_in_line_style(ax):
    s, i = plots.runs(ramps(runs=1), ax=ax).lines
    assert (s.get_color(), i.get_color()) == (plots.COLOURS["S"], plots.COLOURS["I"])
    assert s.get_linestyle() != i.get_linestyle()


def test_overrides(ax):
    (line,) = plots.runs(ramps(runs=1), "I", ax=ax, label="ODE", colour="k", ls=":").lines
    assert (line.get_label(), line.get_color(), line.get_linestyle()) == ("ODE", "k", ":")


@pytest.mark.parametrize(
    ("times", "per"),
    [((0, 1, 2), "per day"), ((0, 7, 14, np.inf), "per 7 days"), ((0, 1, 5), "per interval")],
)
def test_incidence_is_labelled_with_its_interval(ax, times, per):
    plots.runs(ramps(times, runs=3), incidence="infection", ax=ax)
    assert ax.get_ylabel() == f"Incidence (infection events {per})"
    assert ax.lines[2].get_xydata().tolist() == [[times[1], 2], [times[2], 2]]


def test_bands_are_the_quantiles(ax):
    plots.bands(ramps((0, 1, np.inf)), "I", ax=ax)
    assert ax.lines[0].get_xydata().tolist() == [[0, 0], [1, 50]]
    corners = [band.get_paths()[0].vertices for band in ax.collections]
    ends = [np.unique(each[each[:, 0] == 1, 1]) for each in corners]
    np.testing.assert_allclose(ends, [[25, 75], [5, 95]])


def test_final_sizes_and_the_exact_law_share_whole_number_bins(ax):
    exact = [0.1, 0.2, 0.3, 0.1, 0.3]
    plots.final_sizes([0, 1, 1, 2], exact=exact, bin_width=2, ax=ax)
    shares, edges, _ = ax.patches[0].get_data()
    assert (shares.tolist(), edges.tolist()) == ([0.75, 0.25, 0], [-0.5, 1.5, 3.5, 5.5])
    np.testing.assert_allclose(ax.lines[0].get_xydata(), [[0.5, 0.3], [2.5, 0.4], [4.5, 0.3]])


@pytest.mark.parametrize("largest", [0, 59, 60, 8_000_000_000])
def test_final_sizes_lose_no_run_and_keep_to_sixty_bars(ax, largest):
    shares = plots.final_sizes([0, largest], ax=ax).patches[0].get_data().values
    assert shares.sum() == 1
    assert shares.size <= 60


def test_path_holds_each_state_until_the_next_event(ax):
    log = trajectory(models.SIR, {"S": 3, "I": 1}, {"beta": 1, "gamma": 0}, seed=1)
    (line,) = plots.path(log, "I", ax=ax).lines
    assert line.get_drawstyle() == "steps-post"
    assert line.get_xydata().tolist() == [[t, i + 1] for i, t in enumerate(log.times)]


def test_any_compartment_has_a_colour_and_none_share_one_in_a_figure(ax):
    assert plots.colour("I2") == plots.colour("I_child") == plots.COLOURS["I"]
    assert mpl.colors.is_color_like(plots.colour("β"))
    assert len(set(plots.COLOURS.values())) == len(plots.COLOURS)
    result = Result([0, 1], dict.fromkeys(["I1", "I2", "V", "H"], np.ones((1, 2))), {}, "ode")
    assert len({line.get_color() for line in plots.runs(result, ax=ax).lines}) == 4


def test_show_displays_a_small_png_with_alt_text_and_closes_it(monkeypatch):
    seen = SimpleNamespace()
    monkeypatch.setattr(
        "IPython.display.display", lambda bundle, **rest: vars(seen).update(rest, bundle=bundle)
    )
    plt.close("all")
    with mpl.rc_context():
        plots.use_style()
        ramps().plot_bands()
        plots.show("Two bands.")
    image = base64.b64decode(seen.bundle["image/png"])
    assert image.startswith(b"\x89PNG")
    assert len(image) < 100_000
    assert seen.metadata == {"image/png": {"alt": "Two bands."}}
    assert not plt.get_fignums()


@pytest.mark.parametrize(
    ("draw", "says"),
    [
        (lambda: plots.runs(ramps(), "i"), "Did you mean 'I'"),
        (lambda: plots.runs(ramps(), "infection"), "incidence='infection'"),
        (lambda: plots.runs(ramps(), "I", incidence="infection"), "one or the other"),
        (lambda: plots.runs(ramps([np.inf])), "final_sizes"),
        (lambda: plots.runs(ramps()["I"]), "what simulate"),
        (lambda: plots.runs(ramps(), ax="left"), "one matplotlib Axes"),
        (lambda: plots.runs(ramps(), title="Mine"), "title= is not an option"),
        (lambda: plots.trees([[0, 1]]), "goes on after"),
        (lambda: plots.bands(ramps(), levels=[95]), "at most 1"),
        (lambda: plots.path(ramps()), "plots.runs"),
        (lambda: plots.final_sizes(ramps(), exact=[3, 4]), "add up to 7"),
        (lambda: plots.final_sizes([1, np.nan]), "missing"),
        (lambda: plots.show(""), "describes the figure"),
        (lambda: plots.show("Nothing."), "no figure"),
    ],
)
def test_mistakes_are_explained_and_leave_no_empty_figure(ax, draw, says):
    with pytest.raises((ValueError, TypeError), match=says):
        draw()


@pytest.mark.parametrize(
    ("calls", "label"),
    [
        ([["I1", "I2"]], "Prevalence (people)"),
        (["V"], "People in V (at that time)"),
        ([["S", "I1"]], "People in each compartment"),
        (["S", "I1"], "People in each compartment"),
        (["I1", "I1"], "Prevalence (people in I1)"),
    ],
)
def test_only_the_infectious_are_called_a_prevalence(ax, calls, label):
    result = Result([0, 1], dict.fromkeys(["S", "I1", "I2", "V"], np.ones((1, 2))), {}, "ode")
    for names in calls:
        plots.runs(result, names, ax=ax)
    assert ax.get_ylabel() == label


@pytest.mark.parametrize("runs", [50, 500])
def test_lines_fade_as_they_multiply_so_that_a_crowd_is_not_solid(ax, runs):
    alpha = plots.runs(ramps(runs=runs), "I", ax=ax, max_runs=runs).lines[0].get_alpha()
    assert alpha > 0.05 and (1 - alpha) ** np.sqrt(runs) > 0.15


def test_show_adds_later_lines_to_an_automatic_legend_but_not_to_a_chosen_one(monkeypatch):
    monkeypatch.setattr("IPython.display.display", lambda *_, **__: None)
    automatic, chosen = plots.figure(2)
    for ax in (automatic, chosen):
        plots.runs(ramps(runs=1), "I", ax=ax)
        ax.plot([0, 1], label="later")
    chosen.legend(chosen.lines[:1], ["mine"])
    plots.show("Two panels.")
    assert (legend_of(automatic), legend_of(chosen)) == (["I", "later"], ["mine"])


def test_plots_import_no_simulator():
    for file in Path(plots.__file__).parent.glob("*.py"):
        outside = re.findall(r"from \.\.(\w*)", file.read_text(encoding="utf-8"))
        assert set(outside) <= {"arguments", "limits"}
