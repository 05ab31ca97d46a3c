"""Diagnosis, on exercises that list no mistakes, and on model-written, model-labelled answers."""

import json
import linecache
import re
import sys
from itertools import count
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from course_lib import Flow, Model, check, hint, passed
from course_lib.course.checking import catalogue, registry, student_calls, without_code_hints
from course_lib.course.checking.histogram import Histogram
from course_lib.course.checking.on_screen import as_html
from course_lib.judging import Wrong, exercise, same_function, same_law, same_model, same_value
from course_lib.paths import notebooks_dir

CELLS = count()


@pytest.fixture(autouse=True)
def an_instructors_exercises(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(student_calls, "_hint_reached", {})

    steps = {"the total rate": "np.sum(rates)"}

    @exercise(
        "risk", takes="rates, dt", shape=float, hints=["a", "b"], success="Yes.", quantities=steps
    )
    def risk(function):
        cases = [{"rates": [0.3, 1.1, 0.25], "dt": 0.7}, {"rates": [2.5, 0.6], "dt": 0.15}]
        same_function(function, lambda rates, dt: 1 - np.exp(-sum(rates) * dt), cases)

    @exercise("gap", takes="rate, rng", shape=float, hints=[], success="Yes.")
    def gap(function):
        for rate in (2.5, 0.3):
            law = stats.gamma(2, scale=1 / rate)
            same_law(function.sample(2_000, rate=rate), law, "the gap")

    @exercise("wins", takes="rate, t, rival", shape=float, hints=[], success="Yes.")
    def wins(function):
        cases = [{"rate": np.sqrt, "t": 2.0, "rival": 0.7}, {"rate": np.exp, "t": 0.4, "rival": 3}]
        same_function(function, lambda rate, t, rival: rate(t) / (rate(t) + rival), cases)

    yield
    for name in ("risk", "gap", "wins"):
        del registry._loaded["", name]


def run(source, namespace=None):
    """Run `source` as a notebook runs a cell."""
    namespace = {} if namespace is None else namespace
    namespace.update(np=np, check=check)
    name = f"<cell {next(CELLS)}>"
    linecache.cache[name] = len(source), None, source.splitlines(keepends=True), name
    exec(compile(source, name, "exec"), namespace)
    return namespace


RISK = """step = 0.5
def risk(rates, dt):
    total = 0
    for rate in rates:
        total += rate
    return 1 - np.exp(-total * dt)
verdict = check("risk", risk)
"""


@pytest.mark.parametrize(
    ("old", "new", "line", "says"),
    [
        ("total += rate", "total =+ rate", 5, "`=+`"),
        ("total += rate", "total = rate", 5, "replaces the old value"),
        ("total += rate", "total + rate", 5, "nothing keeps it"),
        ("    return", "        return", 6, "inside the loop"),
        ("total += rate", "total <- total + rate", 5, "`<-` doesn't assign"),
        (
            "rate in rates:\n        total += rate",
            "k in range(1, len(rates)):\n        total += rates[k]",
            4,
            "counts from 0",
        ),
        ("total += rate", "total = rates[0]", 5, "the same on every pass"),
        ("total = 0", "total = 1", 3, "wrong value to start from"),
        ("total = 0\n    for rate in rates:", "for rate in rates:\n        total = 0", 4, "afresh"),
        ("total * dt", "total * step", 6, "`step` comes from elsewhere"),
        ("total * dt)", "total) * dt", 6, "bracket is in the wrong place"),
        ("np.exp(-total * dt)", "np.e ^ (-total * dt)", 6, "`^` is not a power"),
        ("total * dt)", "total) * dt * dt / dt", 6, "bracket is in the wrong place"),
        (
            "0\n    for rate in rates:\n        total +",
            "1\n    for rate in rates:\n        total *",
            5,
            "product",
        ),
        ("total * dt", "total(dt)", 6, "needs its `*`"),
        ("-total * dt", "-total / dt", 6, "wrong operator"),
        ("1 - np.exp(-total * dt)", "round(1 - np.exp(-total * dt), 2)", 6, "rounds"),
        ("    total = 0", "    dt = 1\n    total = 0", 3, "`dt = 1`"),
    ],
)
def test_the_faulty_line_is_named(old, new, line, says):
    verdict = run(RISK.replace(old, new))["verdict"]
    assert f"Look at line {line}, in `risk`" in verdict.message
    assert says in verdict.message


def test_a_formula_of_the_wrong_form_is_named_by_what_it_should_give():
    code = "def risk(rates, dt):\n    q = np.hypot(*rates[:2])\n    return 1 - np.exp(-q * dt)\n"
    message = check("risk", run(code)["risk"]).message
    assert "line 2" in message and "should give the total rate" in message
    assert "sum" not in message


def verdict_on(name, *lines):
    return check(name, run("\n    ".join(lines) + "\n")[name]).message


def test_a_missing_term_may_be_a_call():
    message = verdict_on("wins", "def wins(rate, t, rival):", "return rate(t) / rival")
    assert "`rival`" in message and "With that put right" in message


def test_lines_that_could_each_be_mended_are_shown_together():
    message = verdict_on(
        "gap", "def gap(rate, rng):", "mean = 1 / rate", "return rng.gamma(2, 1 / mean)"
    )
    assert "lines 2 and 3" in message and "could be in any one of them" in message


def test_a_line_that_gives_a_right_quantity_is_not_accused():
    message = verdict_on(
        "risk", "def risk(rates, dt):", "total = sum(rates)", "return 1 - np.exp(total * dt)"
    )
    assert "Look at line 3," in message and "total = " not in message


def test_beside_a_known_mistake_a_line_is_shown_only_if_no_other_would_do():
    head = "def attack_rate(cases, population):"
    split = verdict_on("attack_rate", head, "well = population - cases", "return cases / well")
    assert "the odds" in split and "Look at" not in split
    whole = verdict_on("attack_rate", head, "return cases / (population - cases)")
    assert "the odds" in whole and "Look at line 2" in whole


def test_two_slips_in_one_formula_are_both_named():
    message = verdict_on("faded_share", "def faded_share(cases):", "return np.mean(cases > 0, 1)")
    assert "wrong comparison" in message and "With both put right" in message


def test_a_right_formula_that_underflows_is_told_so():
    message = verdict_on(
        "cluster_log_likelihood",
        "def cluster_log_likelihood(R, k, clusters):",
        "from course_lib.theory import chain_size_law",
        "law = chain_size_law(R, k, max(clusters))",
        "return sum(np.log(law[size] ** number) for size, number in clusters.items())",
    )
    assert "too small for the computer" in message


def test_pythons_own_max_on_a_table_is_not_put_down_to_and_and_or():
    code = "def beds_needed(runs, certainty):\n    return max(runs) * certainty\n"
    message = check("beds_needed", run(code)["beds_needed"]).message
    assert "`np.max` searches a table" in message and "`&`" not in message


def test_an_edit_that_puts_a_list_inside_itself_does_not_hang_the_check():
    message = verdict_on(
        "rejection_abc",
        "def rejection_abc(draw_prior, simulator, observed, tolerance, tries, rng):",
        "points, distances = [], []",
        "for _ in range(tries):",
        "    point = draw_prior(rng)",
        "    distance = np.abs(np.max(simulator(point, rng) - observed))",
        "    if distance <= tolerance:",
        "        points.append(point)",
        "        distances.append(distance)",
        "return points, distances",
    )
    assert "Drop the signs" in message


def test_one_draw_used_twice_is_named():
    code = "def gap(rate, rng):\n    wait = rng.exponential(1 / rate)\n    return wait + wait\n"
    assert "one random draw" in check("gap", run(code)["gap"]).message


def test_with_no_line_to_blame_there_is_an_example_or_a_picture():
    example = check("risk", lambda rates, dt: max(rates) % dt)
    assert "risk" not in example.cause and "rates=[2.5, 0.6], dt=0.15" in example.message
    rows = check("gap", lambda rate, rng: rng.triangular(0, rate, 9)).picture.rows
    assert [sum(row[k] for row in rows) for k in (1, 2)] == pytest.approx([1, 1], abs=0.02)


def test_trying_edits_leaves_the_notebook_as_it_was():
    namespace = run("kept = [1.0]\ndef risk(rates, dt):\n    return kept[0] * dt\n")
    before = dict(namespace)
    assert not check("risk", namespace["risk"])
    assert namespace == before and namespace["kept"] == [1.0]


def test_a_slow_right_answer_passes():
    slow = RISK.replace("    total = 0", "    for _ in range(200_000):\n        total = 0")
    assert run(slow)["verdict"]


def test_the_line_budget_never_reads_a_frames_variables():
    """Reading them inside a comprehension crashes Python 3.13.0."""
    package = Path(sys.modules[check.__module__].__file__).parent
    for file in package.rglob("*.py"):
        code = [line.partition("#")[0] for line in file.read_text(encoding="utf-8").splitlines()]
        assert "f_locals" not in "".join(code), file


def test_a_comprehension_whose_variable_is_also_a_closures_passes():
    code = """
def direct_event(rates, rng):
    total = sum(rates.values())
    if total == 0:
        return float("inf"), None
    names = list(rates)
    chances = [rates[names[i]] / total for i in range(len(names))]
    wait, u = rng.exponential(1 / total), rng.random()
    for i in range(len(names)):
        if u < sum(chances[j] for j in range(len(names)) if j <= i):
            return wait, names[i]
"""
    assert check("direct_event", run(code)["direct_event"])


def test_a_pass_lapses_when_the_answer_changes_but_not_when_its_cell_is_run_again():
    namespace, definition = run(RISK), RISK.rpartition("verdict")[0]
    run(definition, namespace)
    assert passed("risk")
    run(definition.replace("1 - ", ""), namespace)
    assert not passed("risk")


def test_running_a_check_and_its_hint_again_spends_no_hint(capsys):
    for _ in range(3):
        check("risk", ...)
        hint("risk")
    assert capsys.readouterr().out.count("Hint 1 of 2") == 3


def test_a_value_nearer_to_a_known_mistake_is_refused_whatever_the_tolerance():
    same_value(1.001, 1, "it", {"Rounded up.": 1.01}, rtol=0.05)
    with pytest.raises(Wrong, match="Rounded up"):
        same_value(1.01, 1, "it", {"Rounded up.": 1.01}, rtol=0.05)


def one_flow(rate, **options):
    return Model(move=Flow("S", "I", rate, **options))


@pytest.mark.parametrize(
    ("right", "same", "other"),
    [
        ("b * S", "S / (1 / b)", "b * S * (1 + t)"),
        ("b * S * (t >= 30)", "(1 - (t < 30)) * S * b", "b * S * (t >= 31)"),
        ("b * S * (t >= 3)", "b * S * (t > 3)", "b * S * (t > 4)"),
        ("b * S * (t < a + c)", "b * S * (t <= a + c)", "b * S * (t < a)"),
        ("b * S * (t >= day)", "b * S * (day <= t)", "b * S * (t <= day)"),
        ("b * min(S, 500)", "min(b * S, 500 * b)", "b * S"),
    ],
)
def test_models_are_compared_by_what_they_do(right, same, other):
    same_model(one_flow(same), one_flow(right))
    with pytest.raises(Wrong, match="from S to I is not right"):
        same_model(one_flow(other), one_flow(right))


def test_a_flows_noise_is_compared():
    same_model(one_flow("S * b", noise="sigma"), one_flow("b * S", noise="sigma"))
    with pytest.raises(Wrong, match='noise="sigma"'):
        same_model(one_flow("b * S"), one_flow("b * S", noise="sigma"))


def test_judges_work_without_their_code_hints(tmp_path, capsys):
    (tmp_path / "checks").mkdir()
    for file in (notebooks_dir() / "checks").glob("*.py"):
        text = without_code_hints(file.read_text(encoding="utf-8"))
        (tmp_path / "checks" / file.name).write_text(text, encoding="utf-8")
    assert catalogue() == catalogue(notebooks_dir() / "checks")
    assert check("attack_rate", lambda cases, population: cases / population)
    for _ in range(4):
        hint("attack_rate")
    shown = capsys.readouterr().out
    assert "Hint 2 of 2" in shown and "cases / population" not in shown


def test_a_verdict_on_screen_has_a_symbol_and_keeps_a_students_text_as_text():
    picture = Histogram("<b>", (("<i>", 0.25, 0.5),))
    text = f"Not yet right. `a<b` gave <img>.\n    x = '<script>'\n{picture.as_text()}"
    html = as_html("wrong", text, picture)
    assert "✗" in html and 'role="status"' in html and "a&lt;b</code>" in html and "25.0%" in html
    assert not any(raw in html for raw in ("`", "<img>", "<script>", "<b>", "<i>"))


ANSWERS = Path(__file__).with_name("answers.jsonl").read_text(encoding="utf-8").splitlines()


@pytest.mark.slow
@pytest.mark.parametrize("case", list(map(json.loads, ANSWERS)), ids=lambda case: case["why"])
def test_answers_written_without_sight_of_the_judges(case):
    last_line = f"verdict = check({case['exercise']!r}, {case['answer']})"
    assert case["says"] in run(f"{case['setup']}\n{last_line}")["verdict"].message


def test_ascending_parameters_are_compared_and_shown_only_in_order():
    right, same = one_flow("S * (t >= a) * (t < b)"), one_flow("S * ((t >= a) - (t >= b))")
    same_model(same, right, ascending=["a", "b"])
    with pytest.raises(Wrong):
        same_model(same, right)
    with pytest.raises(Wrong) as verdict:
        same_model(one_flow("2 * S * (t >= a) * (t < b)"), right, ascending=["a", "b"])
    t, a, b = re.search(r"t = (\S+), a = (\d), b = (\d),", str(verdict.value)).groups()
    assert int(a) < float(t) < int(b)


def test_comparisons_in_a_rate_add_and_subtract_as_numbers():
    same_model(one_flow("S * ((t >= 30) - (t >= 40))"), one_flow("S * (t >= 30) * (t < 40)"))
    with pytest.raises(Wrong):
        same_model(one_flow("S * ((t >= 30) + (t >= 40))"), one_flow("S * (t >= 30)"))
