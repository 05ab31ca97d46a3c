"""Exercises of lesson 16: rejection ABC, Metropolis, and Metropolis with estimated heights."""

from collections import Counter
from collections.abc import Callable
from functools import cache
from itertools import product
from math import inf, log, prod
from typing import Any

import numpy as np
from scipy import stats

from course_lib import inference, models, theory
from course_lib.judging import (
    Endless,
    Guarded,
    Known,
    Values,
    exercise,
    require,
    same_law,
    same_mean,
    shown,
)

HERE = np.array([1.5, -0.5])
DEPTH = -2000.0  # heights this low vanish if they are exponentiated before they are subtracted
EDGES, DENSITIES = [-1.0, -0.2, 0.4], [0.0, 0.3, 1.0, 2.5]  # of terraces, in sizes from HERE
LEAVE = 0.35  # the chance of stepping off the spike

normal = cache(stats.norm)  # made once, since a diagnosis runs each judge hundreds of times


@cache
def _sir(S: int, I: int, N: int, beta: float, gamma: float, time: float) -> Any:
    start = {"S": S, "I": I, "R": N - S - I}
    return theory.forward_equations(models.SIR, start, {"beta": beta, "gamma": gamma}, [time])


def _ends(**case: Any) -> dict[tuple[int, int], float]:
    law = _sir(**case)
    return {
        (s, i): p for (s, i, _), p in zip(law.states.tolist(), law.probabilities[0], strict=True)
    }


def _overshot(**case: Any) -> Counter[tuple[int, int]]:
    """The law of the state one event later."""
    later: Any = Counter()
    for (s, i), chance in _ends(**case).items():
        infection = case["beta"] * s / (case["beta"] * s + case["gamma"] * case["N"])
        later[(s - 1, i + 1) if i else (s, i)] += chance * infection
        later[s, max(i - 1, 0)] += chance * (1 - infection)
    return later


@exercise(
    "state_after",
    takes="S, I, N, beta, gamma, time, rng",
    shape=Values(S=int, I=int),
    hints=[
        "Keep a clock. While anyone is infectious, work out the two rates, and move the clock on "
        "by an exponential wait at their total.",
        "Look at the clock before you change the counts. If it has passed `time`, stop. If not, "
        "the event is an infection with chance infection / total, and otherwise a removal.",
    ],
    code_hints=[
        "Inside `while I > 0:`, after the rates: `t = t + rng.exponential(1 / total)`, then "
        "`if t > time: break`, then `if rng.random() * total < infection:` to choose the event.",
    ],
    success="Your S and I follow the exact law.",
    errors={
        ZeroDivisionError: "When I is 0 the total rate is 0. Stop before you draw a wait.",
        Endless: "Stop when the clock passes `time`, and also when I is 0.",
    },
    quantities={
        "the total rate of infection": "beta * S * I / N",
        "the total rate of removal": "gamma * I",
        "the total rate of both events": "beta * S * I / N + gamma * I",
        "a random wait at the total rate": "rng.exponential(1 / (beta * S * I / N + gamma * I))",
        "the chance that the event is an infection": "beta * S / (beta * S + gamma * N)",
    },
)
def state_after(function: Guarded) -> None:
    over = function(S=5, I=0, N=9, beta=2.5, gamma=1.5, time=0.5)
    require(over == {"S": 5, "I": 0}, "With I = 0 nothing can happen. Return S, then I, as given.")

    few: dict[str, Any] = {"S": 4, "I": 2, "N": 9, "beta": 3.5, "gamma": 1.5, "time": 0.4}
    for runs in (300, 6_000):  # most faults show in a few
        out = function.sample(runs, **few)
        same_law(
            list(zip(out["S"].tolist(), out["I"].tolist(), strict=True)),
            _ends(**few),
            "(S, I)",
            wrong={
                "You carry out the event that falls after `time`. Look at the clock between "
                "drawing the wait and changing the counts.": _overshot(**few),
                "The rate of infection isn't divided by N.": _ends(**{**few, "beta": 3.5 * 9}),
                "You run to the end of the outbreak. Stop at `time`.": (
                    _ends(**{**few, "time": inf})
                ),
            },
        )

    many: dict[str, Any] = {"S": 180, "I": 30, "N": 220, "beta": 2.2, "gamma": 0.4, "time": 0.5}
    out, law = function.sample(4_000, **many), _sir(**many)
    for name in "SI":
        same_mean(out[name], law.mean(name)[0], np.sqrt(law.variance(name)[0]), name)


@exercise(
    "rejection_abc",
    takes="draw_prior, simulator, observed, tolerance, tries, rng",
    shape=Values(points=list, distances=list),
    hints=[
        "Start two empty lists. In each try, draw one point, simulate one table from it, and work "
        "out one distance. Append to both lists, or to neither.",
        "Subtracting one table from the other gives all the gaps. Drop their signs before you "
        "take the largest. That needs `np.max`: plain `max` can't search a table.",
    ],
    code_hints=[
        "Inside `for _ in range(tries):`, `point = draw_prior(rng)` and "
        "`distance = np.max(np.abs(simulator(point, rng) - observed))`. Append them "
        "`if distance <= tolerance`.",
    ],
    success="You keep just the points whose simulations are within the tolerance.",
    quantities={
        "a point drawn from the prior": "draw_prior(rng)",
        "one pass for each try": "range(tries)",
    },
)
def rejection_abc(function: Guarded) -> None:
    observed = np.array([[40, 12], [25, 17], [20, 9]])
    drawn: list[tuple[float, ...]] = []
    simulated: list[tuple[float, ...]] = []

    def gaps(point: Any) -> np.ndarray:
        """The point fixes its table, so that the judge can tell what should have been kept."""
        return np.array([[0, 1], [round(point[0]), 0], [-1, round(point[1])]])

    def draw_prior(rng: np.random.Generator) -> np.ndarray:
        point = rng.uniform(-7, 7, 2)
        drawn.append(tuple(point))
        return point

    def simulator(point: Any, rng: np.random.Generator) -> np.ndarray:
        simulated.append(tuple(point))
        return observed + gaps(point)

    def largest(point: Any) -> float:
        return abs(gaps(point)).max()

    slips: dict[str, Callable[[Any, int], bool]] = {
        "A distance equal to the tolerance is kept too.": lambda x, most: largest(x) < most,
        "You keep the points that are far from the data.": lambda x, most: largest(x) > most,
        "You keep every point, however far from the data.": lambda x, most: True,
        "A count that is too low is a gap too. Drop the signs before you take the largest.": (
            lambda x, most: gaps(x).max() <= most
        ),
        "A count that is too high is a gap too. Drop the signs before you take the largest.": (
            lambda x, most: -gaps(x).min() <= most
        ),
        "You drop the sign after taking the largest gap. Drop the signs first.": (
            lambda x, most: abs(gaps(x).max()) <= most
        ),
        "You add the gaps up. Take the largest.": lambda x, most: abs(gaps(x)).sum() <= most,
        "You average the gaps. Take the largest.": lambda x, most: abs(gaps(x)).mean() <= most,
    }
    given = {"draw_prior": draw_prior, "simulator": simulator, "observed": observed}
    for tolerance, tries in [(2, 120), (4, 70)]:
        drawn.clear()
        simulated.clear()
        out = function(**given, tolerance=tolerance, tries=tries)
        tried = list(dict.fromkeys(drawn))  # the call may have been repeated, with the same seed
        require(
            len(tried) == tries,
            f"You draw {len(tried)} from the prior, with tries={tries}. Call `draw_prior(rng)` "
            "once in each try, whether or not you keep the point.",
        )
        require(
            Counter(simulated) == Counter(drawn),
            "You don't simulate once from each point. Call `simulator(point, rng)` just once in "
            "each try: a second call would give a different outbreak.",
        )
        points, distances = out["points"], out["distances"]
        require(
            points.size == 0 or points.shape[1:] == (2,),
            "The first list should hold points, of two numbers each. What do you put in "
            "the list that you return first?",
        )
        kept, due = sorted(map(tuple, points)), sorted(x for x in tried if largest(x) <= tolerance)
        for why, keeps in slips.items() if kept != due else ():
            if kept == sorted(x for x in tried if keeps(x, tolerance)):
                raise Known(why)
        require(
            kept == due,
            f"Your {len(kept)} points aren't the {len(due)} that came within the tolerance. Keep "
            "each point as it was drawn, if its largest gap is at most the tolerance.",
        )
        require(
            distances.tolist() == [largest(point) for point in points],
            "Your distances don't go with your points. List one for each point that you keep, in "
            "the same order.",
        )


def level_ground(point: Any) -> float:
    return DEPTH


def spike(point: Any) -> float:
    """High at HERE and level elsewhere, so that the pattern of moves has a simple law."""
    return DEPTH if point[0] == HERE[0] else DEPTH + log(LEAVE)


def _judge_proposals(jumps: np.ndarray, size: float) -> None:
    """`jumps` has a row for each step taken on level ground."""
    require(
        jumps.any(axis=1).all(),
        "You stayed put on level ground. When the two heights are equal the chance of moving is "
        "1. Subtract the heights first, and then use `np.exp`.",
    )
    if np.allclose(jumps[:, 0], jumps[:, 1]):
        raise Known("Both coordinates move by the same amount. Each needs a draw of its own.")
    same_law(
        jumps.ravel(),
        normal(0, size),
        "the change in a coordinate",
        wrong={
            "Your proposals ignore `size`, which is their standard deviation.": normal(0, 1),
            "`size` is the standard deviation itself, so don't square it.": normal(0, size**2),
        },
    )
    same_mean((jumps.ravel() / size) ** 2, 1, np.sqrt(2), "(change / size) squared")


def _judge_choices(step: Callable[[Any, float], np.ndarray]) -> None:
    """`step(heights, size)` gives many points, each one step from HERE."""
    size, names = 0.6, ["impossible", "lower", "level", "higher"]
    heights = [DEPTH + log(density) if density else -inf for density in DENSITIES]
    edges = [HERE[0] + size * edge for edge in EDGES]

    def terraces(point: Any) -> float:
        return heights[sum(point[0] > edge for edge in edges)]

    def law(*taken: float) -> dict[str, float]:
        moves = np.diff(normal(0, 1).cdf([-inf, *EDGES, inf])) * taken
        return {**dict(zip(names, moves, strict=True)), "stayed": 1 - moves.sum()}

    ends = step(terraces, size)[:, 0]
    same_law(
        np.where(ends == HERE[0], "stayed", np.array(names)[np.searchsorted(edges, ends)]),
        law(0, 0.3, 1, 1),
        "the ground that a step ends on",
        wrong={
            "You take every proposal. A lower one must sometimes be refused.": law(1, 1, 1, 1),
            "You never go downhill, so you would climb to the top and stop. Take a lower "
            "proposal with probability exp(new height - old height).": law(0, 0, 1, 1),
            "You prefer low ground. Subtract the old height from the new.": law(1, 1, 1, 0.4),
            "You refuse a lower proposal just when you should take it.": law(1, 0.7, 1, 1),
        },
    )


def _points(results: list[np.ndarray]) -> np.ndarray:
    require(all(each.shape == (2,) for each in results), "Return one point, of two numbers.")
    return np.array(results)


@exercise(
    "metropolis_step",
    takes="here, log_posterior, size, rng",
    shape=list,
    hints=[
        "Make the proposal, and find the heights of both points. Then return one point or the "
        "other.",
        "Something happens with probability p if `rng.random()` is below p. Uphill, exp(new - old) "
        "is above 1, so the same test covers both cases.",
    ],
    code_hints=[
        "`there = here + rng.normal(0, size, 2)`. Return it "
        "`if rng.random() < np.exp(log_posterior(there) - log_posterior(here))`, and otherwise "
        "return `here`.",
    ],
    success="You always go uphill, and downhill with just the right chance.",
    quantities={
        "a normal jump in each coordinate": "rng.normal(0, size, len(here))",
        "a proposal near the present point": "rng.normal(here, size)",
        "the height of the present point": "log_posterior(here)",
    },
)
def metropolis_step(function: Guarded) -> None:
    def step(heights: Any, size: float, draws: int = 8_000) -> np.ndarray:
        return _points(function.sample(draws, here=HERE, log_posterior=heights, size=size))

    _judge_proposals(step(level_ground, 0.25, 20_000) - HERE, 0.25)
    _judge_choices(step)


def _pattern_law(chance: Callable[[tuple[bool, ...]], float]) -> dict[str, float]:
    """The law of three steps' moves, from the chance of a move after the moves so far."""
    return {
        _spelt(moves): prod(
            chance(moves[:k]) if moved else 1 - chance(moves[:k]) for k, moved in enumerate(moves)
        )
        for moves in product([False, True], repeat=3)
    }


def _spelt(moves: Any) -> str:
    return ", ".join("move" if moved else "stay" for moved in moves)


def _judge_chain(function: Guarded, argument: str) -> None:
    """`argument` is the name by which the function takes its heights."""

    def paths(heights: Any, size: float, steps: int, runs: int) -> np.ndarray:
        """Chains, each with its start put in front."""
        chains = function.sample(runs, start=HERE, size=size, steps=steps, **{argument: heights})
        for chain in chains:
            require(
                chain.size == 0 or chain.shape[1:] == (2,),
                "Return a list of points, each of two numbers, with one for every step.",
            )
            require(
                len(chain) == steps,
                f"Your list has length {len(chain)}, with steps={steps}. List one point after "
                "every step, even if you stayed put, and leave the start out.",
            )
        return np.array([[HERE, *chain] for chain in chains])

    paths(spike, 0.4, 6, 20)
    walks = paths(level_ground, 0.25, 40, 500)
    if (walks[:, 1] == HERE).all() and (walks[:, 2] != HERE).all():
        raise Known("Your list begins with the start. Append each point after its step.")
    if len(walks) > 20 and (walks[:, -1] - HERE).var() < 0.25**2 * 4 and walks[:, -1].var(0).all():
        raise Known("Every step sets out from `start`. Each must go on from where the last ended.")
    _judge_proposals(np.diff(walks, axis=1).reshape(-1, 2), 0.25)
    _judge_choices(lambda heights, size: paths(heights, size, 1, 5_000)[:, 1])
    same_law(
        [_spelt(moves) for moves in np.diff(paths(spike, 0.4, 3, 3_000), axis=1)[:, :, 0] != 0],
        _pattern_law(lambda before: 1 if any(before) else LEAVE),
        "the first three steps from a high point",
        wrong={
            "You go on comparing with the height of the start. When you move, the proposal's "
            "height becomes the present one.": _pattern_law(lambda before: LEAVE),
            "You take on a proposal's height even when you refuse it. Change the height only "
            "when you move.": _pattern_law(lambda before: 1 if before else LEAVE),
        },
    )


@exercise(
    "run_chain",
    takes="start, log_posterior, size, steps, rng",
    shape=list,
    hints=[
        "Keep the present point, which begins as `start`, and a list, which begins empty.",
        "Each time round the loop, your `metropolis_step` gives the new present point. Append it "
        "even if it is the same as the last: staying is how high ground gets its extra visits.",
    ],
    code_hints=[
        "Inside `for _ in range(steps):`, `here = metropolis_step(here, log_posterior, size, rng)` "
        "and `chain.append(here)`.",
    ],
    success="Each step goes on from the last, and a refused move counts as another visit.",
    quantities={
        "one pass for each step": "range(steps)",
    },
)
def run_chain(function: Guarded) -> None:
    _judge_chain(function, "log_posterior")


@exercise(
    "noisy_chain",
    takes="start, estimate, size, steps, rng",
    shape=list,
    hints=[
        "You can't call `metropolis_step`, since it asks for the height of `here` every time. "
        "Write the step out inside the loop, and estimate the start's height before it.",
        "Give the proposal's estimate a name, so that you can use it twice: to decide, and as the "
        "new present height if you move. If you stay, neither the point nor the height changes.",
    ],
    code_hints=[
        "Begin with `here, height = start, estimate(start)`. In the loop, "
        "`new_height = estimate(there)`, and `if rng.random() < np.exp(new_height - height):` set "
        "`here, height = there, new_height`.",
    ],
    success="Each point is estimated once, and keeps that estimate for as long as you stay.",
    quantities={
        "one pass for each step": "range(steps)",
        "a normal jump in each coordinate": "rng.normal(0, size, len(start))",
    },
)
def noisy_chain(function: Guarded) -> None:
    asked: Counter[tuple[float, ...]] = Counter()

    def estimate(point: Any) -> float:
        asked[tuple(point)] += 1
        return spike(point) - 3 * abs(point[1] - HERE[1])

    function(start=HERE, estimate=estimate, size=0.4, steps=40)
    # The call may have been repeated with the same seed, so the counts need only be equal.
    if len(set(asked.values())) > 1:
        raise Known(
            "You estimate the same point's height more than once. Each call would give a "
            "different number, so keep the first one for as long as you stay there."
        )
    _judge_chain(function, "estimate")


@cache
def _small_problem() -> inference.Problem:
    return inference.Problem(models.SIR, [6, 9], {"S": 40, "I": 3}, prevalence="I", dt=0.1)


@exercise(
    "school_posterior",
    takes="problem, guess, steps, rng",
    shape=object,
    hints=[
        "Make a dict with a distribution for each of the three names. Leave `rho` out, and it "
        "stays at its guess.",
        "The second number of `stats.uniform` is the width of the range. Give `steps` and `seed` "
        "by name, since other arguments come before them.",
    ],
    code_hints=[
        'The dict begins `{"beta": stats.uniform(1, 4), ...}`. Then '
        "`return inference.posterior(problem, guess, priors, steps=steps, seed=rng)`.",
    ],
    success="Those are the three priors, and the chains take their steps and seed from you.",
)
def school_posterior(function: Guarded) -> None:
    guess = {"beta": 2.0, "gamma": 0.5, "rho": 1.0, "k": 20.0}
    found = function(problem=_small_problem(), guess=guess, steps=6)
    require(
        hasattr(found, "priors") and hasattr(found, "samples"),
        "That isn't a posterior. Return the whole result of `inference.posterior`.",
    )
    require(
        set(found.priors) == {"beta", "gamma", "k"},
        f"You have priors for {', '.join(map(shown, found.priors))}. Give them for beta, gamma "
        "and k, and no others.",
    )
    for name, low, high, middle in [("beta", 1, 5, 3), ("gamma", 0.2, 1, 0.6), ("k", 1, 100, 10)]:
        ends, flat = (
            found.priors[name].support(),
            "flat in the logarithm" if name == "k" else "flat",
        )
        require(
            np.allclose(ends, (low, high)),
            f"Your prior for {name} runs from {ends[0]:g} to {ends[1]:g}, and not from {low} to "
            f"{high}. `stats.uniform` takes the bottom and the width, and `stats.loguniform` the "
            "bottom and the top.",
        )
        require(
            np.isclose(found.priors[name].median(), middle),
            f"Your prior for {name} has the right limits, but isn't {flat}.",
        )
    steps = len(found.samples) // len(found.acceptance)
    require(steps == 6, f"Your chains have {steps:,} steps, and not 6. Pass on `steps=steps`.")
    function.sample(1, problem=_small_problem(), guess=guess, steps=6)  # it must draw from rng
