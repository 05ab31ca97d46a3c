# ---
# jupyter:
#   jupytext:
#     text_representation:
#       extension: .py
#       format_name: percent
#       format_version: '1.3'
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 07 Infectious periods that aren't exponential
#
# Two infections reach two towns. They are equally contagious, and in both a case is infectious for
# four days on average, so they have the same $R_0$. In the first town some cases recover within
# hours and others take a fortnight. In the second, everyone takes just four days. Which town
# should worry more?
#
# Gillespie's algorithm, as we have used it, can simulate only the first town. We will borrow a
# simulator to get the answer, and then build it. By the end of this lesson you can
#
# - say what the period's shape does to growth, the peak, the final size and early extinction;
# - simulate an epidemic exactly, whatever the distribution of the infectious period;
# - get a gamma-distributed period out of an ordinary Markov model, by adding stages.
#
# **Time:** about 25 minutes of reading and 40 of exercises. Going deeper takes about 45 more.

# %% [markdown] tags=["instructor"]
# Take a vote on the opening question before anyone scrolls, and offer "no difference" as a choice.
# Do the example by hand on the board, with a time line and a sticky note for each scheduled removal:
# people who have moved the notes write Exercise 7.2 quickly. The section on stages can wait until
# lesson 11 needs it.

# %%
import numpy as np
from scipy import stats

from course_lib import (
    Flow,
    Model,
    algorithms,
    chain_binomial,
    check,
    hint,
    models,
    non_markov_sir,
    non_markov_trajectory,
    passed,
    plots,
    show_source,
    simulate,
    theory,
    widgets,
)

plots.use_style()
rng = np.random.default_rng(seed=7)

# %% [markdown]
# ## Three periods with one mean
#
# Both towns have the usual boxes and arrows. What we now question is the rate on the second arrow.

# %%
models.SIR.diagram()

# %% [markdown]
# A constant recovery rate $\gamma$ makes the infectious period exponential. The chain binomial of
# lesson 06 went to the other extreme, with one fixed period for everyone. Real periods usually lie
# between, bunched round a typical length, and the **gamma distribution** describes that well. (It
# has nothing to do with our $\gamma$.) With **shape** $n$ and mean $D$, its standard deviation is
# $D/\sqrt{n}$. So $n = 1$ is the exponential, and as $n$ grows the period becomes nearly fixed.
#
# SciPy keeps a distribution and its parameters in one object, which it calls *frozen*. Like NumPy,
# it asks for a **scale**, and a gamma's mean is its shape times its scale.

# %%
periods = {
    "exponential": stats.expon(scale=4),
    "gamma, shape 4": stats.gamma(4, scale=1),  # the shape, then the scale: mean / shape
    "fixed": 4,
}

# %% tags=["figure"]
# Figure: how long cases stay infectious, with each period
looks = {  # how each is drawn throughout this lesson
    "exponential": {"color": plots.colour("gillespie"), "linestyle": "-"},
    "gamma, shape 4": {"color": plots.colour("non_markov_sir"), "linestyle": "--"},
    "fixed": {"color": plots.colour("chain_binomial"), "linestyle": "-."},
}

days = np.linspace(0, 14, 561)
ax = plots.figure()
for name in ["exponential", "gamma, shape 4"]:
    ax.plot(days, 1 - periods[name].cdf(days), label=name, **looks[name])
ax.plot(days, days < 4, label="fixed", **looks["fixed"])
ax.set(xlabel="Time since infection (days)", ylabel="Share of cases still infectious")
ax.legend()
plots.show(
    "Share of cases still infectious against days since infection. The exponential falls at once "
    "and has a long tail, the gamma holds up for a day and then falls, and the fixed period drops "
    "from one to zero on day 4."
)

# %% tags=["claims"]
assert round(periods["exponential"].cdf(1), 2) == 0.22
assert round(periods["exponential"].sf(12), 2) == 0.05
assert round(periods["gamma, shape 4"].cdf(1), 2) == 0.02
assert round(periods["gamma, shape 4"].sf(12), 3) == 0.002

# %% [markdown]
# The area under each curve is the mean, four days. With the exponential, 22% of cases are over
# within a day and 5% last beyond twelve days. With this gamma the figures are 2% and 0.2%.
#
# ## Which town should worry?
#
# The library's `non_markov_sir` takes $\beta$, a period and a starting state, and returns the same
# kind of result as `simulate`. With $\beta = 0.5$ a day, all three periods give $R_0 = 2$. We give each
# period a town of 20,000 people, with 50 first cases.

# %%
days = np.linspace(0, 60, 241)
towns = {}
for name, period in periods.items():
    towns[name] = non_markov_sir(0.5, period, {"S": 19_950, "I": 50}, days, runs=5, seed=rng)

# %% tags=["figure"]
# Figure: five epidemics with each period
ax = plots.figure()
for name in periods:
    towns[name].plot("I", ax=ax, label=name, linewidth=1.1, **looks[name])
plots.show(
    "Prevalence for three periods with the same mean. The fixed period's epidemic peaks first, at "
    "about 6,000; the gamma's at about 4,900; the exponential's last, at about 3,100."
)

# %% tags=["claims"]
for name, peak in zip(periods, [3_120, 4_870, 6_100], strict=True):
    assert abs(towns[name]["I"].max(axis=1).mean() - peak) < 250
tops = [towns[name]["I"].max(axis=1).mean() for name in periods]
assert 1.8 < tops[2] / tops[0] < 2.1
assert np.all(np.diff([towns[name]["I"].argmax(axis=1).mean() for name in periods]) < 0)

# %% [markdown]
# The fixed period's epidemic grows fastest, peaks first, and has nearly twice as many people ill at
# once as the exponential's.
#
# Why faster, when each case infects two others either way? Under the exponential period, much of
# the infecting is done by the few long cases, late in their illness. Under the fixed period it is
# all done within four days, so the generations follow each other more quickly.
#
# Next, does an outbreak take off at all? Start from a single case in a village of 500, and count an
# outbreak as major if it infects 100 or more.

# %% tags=["nbval-ignore-output"]
print("                 died out   (theory)   major: mean size   s.d.")
village = {}
for name, period in periods.items():
    sizes = non_markov_sir(0.5, period, {"S": 499, "I": 1}, runs=1000, seed=rng).final_size()
    died, major = np.mean(sizes < 100), sizes[sizes >= 100]
    predicted = theory.extinction_probability(2, period=period)
    village[name] = died, predicted, major.mean(), major.std()
    print(f"{name:15} {died:9.2f} {predicted:10.2f} {major.mean():18.0f} {major.std():6.0f}")

# %% tags=["claims"]
died, predicted, mean_size, spread = np.array(list(village.values())).T
assert predicted.round(2).tolist() == [0.5, 0.3, 0.2] and np.allclose(died, predicted, atol=0.065)
assert np.allclose(mean_size, 396.5, atol=4.5)
assert np.allclose(spread, [21, 16.9, 15.3], atol=3) and spread.argmax() == 0
assert round(theory.final_size(2), 3) == 0.797
assert np.isclose(predicted[2], np.exp(-2 * (1 - predicted[2])))

# %% [markdown]
# - **Extinction.** Lesson 03's chance of a minor outbreak, $1/R_0$, holds only for the exponential
#   period. Here it falls from a half to a fifth as the period becomes fixed. A variable period
#   gives many early cases too little time to infect anyone.
# - **Mean size.** A major outbreak reaches about 80% of the village whatever the period. The
#   final-size equation, which gives 0.797, depends only on the total amount of infectiousness, and
#   the mean period settles that.
# - **Variance.** Major outbreaks differ more from one another when the period is variable, because
#   luck in the lengths of the periods adds to luck in who meets whom.
#
# So the second town should worry more. An introduction is more likely to take off there, and if it
# does, the same number of cases arrives in a shorter time.

# %% [markdown]
# ## Schedule each removal
#
# How does that simulator work? Gillespie's algorithm needs only the counts $S$ and $I$, because under
# a constant rate every case is equally likely to recover next. With any other period, a case infected
# three days ago differs from one infected this morning. The counts no longer tell us all we need
# about the future: the process is **non-Markov**.
#
# The mend is to remember more. At the moment someone is infected, draw their whole infectious
# period and write down when they will be removed. The state is now the time $t$, the number $S$,
# and a list of **removal times**, one for each current case. $I$ is the length of that list.
#
# Infection works as before. While $S$ and $I$ stay as they are, it happens at the constant rate
# $\beta S I / N$, so the wait for it is exponential. Each step is a race:
#
# 1. Draw a wait at rate $\beta S I / N$. The next infection is proposed for $t$ + wait.
# 2. If that comes before the earliest removal, it happens. Move $t$ there, take one from $S$, and
#    add the new case's removal time, the new $t$ + their period, to the list.
# 3. Otherwise the removal happens. Move $t$ to it, strike it off the list, and **throw the proposed
#    infection away**.
#
# The outbreak is over when the list is empty.
#
# ### Why may the proposal be thrown away?
#
# It can't be kept, because it was drawn at a rate that counted the case who has just left. And
# nothing is lost with it. All that it has told us is that nobody was infected before the removal.
# An exponential wait has no memory: however long it has lasted, what remains of it is a fresh
# exponential wait. So we may start afresh at the removal, with the new rate.
#
# Removal times do have memory, which is why we keep those.
#
# ### By hand
#
# Take $N = 10$ and $\beta = 1.5$, with a fixed period of 1. One case is infected at time 0, so
# $(S, I) = (9, 1)$ and a removal is due at 1.
#
# | From $t$ | Rate of infection | Wait drawn | Proposed for | What happens | New $(S, I)$ | Removals due |
# |--:|:--|--:|--:|:--|:--|:--|
# | 0 | 1.5 × 9 × 1 / 10 = 1.35 | 0.7831 | 0.7831 | infection at 0.7831 | (8, 2) | 1, 1.7831 |
# | 0.7831 | 1.5 × 8 × 2 / 10 = 2.4 | 0.6110 | 1.3941 | removal at 1 | (8, 1) | 1.7831 |
#
# The first proposal beats the removal due at 1, and the second overshoots it.
#
# ### Exercise 7.1: two more rows
#
# Carry the table on, on paper. The next two waits drawn are 0.2500 and then 0.9000. After those two
# steps, what is the time `t`, what is `S`, and which removals are due? Give `removals` as a list,
# in square brackets.

# %%
# BEGIN SOLUTION
t = 1.7831  # an infection at 1.25; the next, proposed for 2.15, loses to this removal
S = 7
removals = [2.25]
# END SOLUTION

# %%
check("race_by_hand", (t, S, removals))
# hint("race_by_hand")

# %% [markdown]
# ## The race in code
#
# A list can do all that we need.

# %%
due = [2.5, 1.2]
due.append(1.9)  # add an entry
print("cases:", len(due), " earliest:", min(due))
due.remove(1.2)  # strike off one entry with this value
due

# %% [markdown]
# ### Exercise 7.2: one step
#
# Write one step of the race, and return the new `t`, `S` and `removals`, in that order.
#
# - `removals` holds the times at which the current cases will be removed, in no particular order.
#   It has at least one entry.
# - `period` is how long the new case will be infectious, if this step turns out to be an infection.
# - If the rate of infection is 0, as when `S` is 0, the removal wins. Take care not to divide by
#   that 0. You may like `np.inf`, infinity, which is later than any time.


# %%
def race_step(t, S, removals, beta, N, period, rng):
    """The time, S and the list of removal times, just after the next event."""
    removals = removals.copy()  # leave the caller's list as it was
    # BEGIN SOLUTION
    rate = beta * S * len(removals) / N
    proposed = np.inf
    if rate > 0:
        proposed = t + rng.exponential(1 / rate)
    earliest = min(removals)
    if proposed < earliest:
        removals.append(proposed + period)
        return proposed, S - 1, removals
    removals.remove(earliest)
    return earliest, S, removals
    # END SOLUTION


# %%
check("race_step", race_step)
# hint("race_step")

# %% [markdown] tags=["instructor"]
# The usual slips are to compare the wait, and not `t` + wait, with the removal time, and to count
# the new case's period from the old `t`. The first can't be seen in the first row of the table,
# where `t` is 0. Someone will ask whether discarding long waits biases infections towards short
# ones. Discussion 7.1 is for them.

# %% [markdown]
# Your step doesn't care where `period` came from. Pass it the same number every time and the period
# is fixed; pass it a fresh draw and the period has any distribution you like. We will describe a
# period by a small function that draws one, and hand that function over by its name, with no
# brackets.


# %%
def fixed_period(rng):
    return 1.0


def gamma_period(rng):
    return rng.gamma(4, 1 / 4)  # shape 4 and scale 1/4, so the mean is 1


# %% [markdown]
# ### Exercise 7.3: a whole outbreak
#
# Start at time 0 with `S` susceptibles, `I` cases who have just been infected, and nobody immune,
# so that `N` is `S + I` at the start and never changes. Call `race_step` until the outbreak is
# over, and return the number of people infected, not counting the first cases.
#
# `draw_period` is a function like the two above: each call of `draw_period(rng)` gives one period.
# Every case needs a period of their own, the first cases too. It does no harm to draw one that goes
# unused.


# %%
def outbreak_size(S, I, beta, draw_period, rng):
    """How many of the S susceptibles are infected in one outbreak."""
    # BEGIN SOLUTION
    N = S + I
    t, left, removals = 0.0, S, []
    for _ in range(I):
        removals.append(draw_period(rng))
    while len(removals) > 0:
        t, left, removals = race_step(t, left, removals, beta, N, draw_period(rng), rng)
    return S - left
    # END SOLUTION


# %%
check("scheduled_outbreak", outbreak_size)
# hint("scheduled_outbreak")

# %% [markdown]
# The distribution of the final size is known exactly for any period, and `theory.final_size_law`
# computes it. Take the ten people of the example, but with the gamma period. Your bars should meet
# the exact dots.

# %%
ten = {"S": 9, "I": 1}

if passed("scheduled_outbreak"):
    yours = [outbreak_size(9, 1, 1.5, gamma_period, rng) for _ in range(5000)]
    law = theory.final_size_law(1.5, ten, period=stats.gamma(4, scale=1 / 4))  # R0 is 1.5

# %% tags=["figure"]
# Figure: your final sizes, against the exact law
if passed("scheduled_outbreak"):
    plots.final_sizes(yours, exact=law, label="your 5,000 outbreaks, gamma period")
    plots.show(
        "Histogram of 0 to 9 further cases in 5,000 outbreaks among ten people. Nobody else is "
        "infected in about three in ten. Dots for the exact law sit at the top of each bar."
    )


# %% tags=["claims"]
def follows(sizes, law):
    shares = np.bincount(sizes, minlength=len(law)) / len(sizes)
    return np.all(abs(shares - law) < 4.5 * np.sqrt(law * (1 - law) / len(sizes)))


assert follows(yours, law)

# %% [markdown]
# ### Discussion 7.1: keep the proposal?
#
# A colleague dislikes waste. When a removal wins the race, he keeps the proposed infection time for
# the next step. What goes wrong? Another colleague, when her proposal overshoots the removal, draws
# again from the same $t$ until one doesn't. What goes wrong for her?

# %% [markdown] tags=["solution"]
# His proposal was drawn at rate $\beta S I / N$, but after the removal the rate is only
# $\beta S (I - 1) / N$. The removed case in effect goes on infecting people, so his infections come
# too soon and his outbreaks are too large. (He could mend it by stretching what remains of the wait
# by $I / (I - 1)$. That is exact, and saves a draw.)
#
# She never lets a removal win while anyone is susceptible, so everyone is always infected. An
# overshoot is a real result: it says that nobody was infected before the removal. We keep that
# result by moving $t$ on, and discard only the part of the wait that lies beyond.

# %% [markdown]
# ## Stages: the Markov route to a gamma period
#
# There is a way to get a bunched period with no new algorithm. Split $I$ into $n$ **stages**, all
# equally infectious, which each case passes through in turn. Here are two. The whole period must
# still last $1/\gamma$ on average, so each stage lasts half of that, and is left at twice the rate.

# %%
two_stages = Model(
    infection=Flow("S", "I1", "beta * S * (I1 + I2) / N"),
    move=Flow("I1", "I2", "2 * gamma * I1"),
    recovery=Flow("I2", "R", "2 * gamma * I2"),
)
two_stages.diagram()

# %% [markdown]
# Each stage has a constant exit rate, so the model is Markov again, and the stage a case has reached
# serves as a rough memory of how long they have been ill. The whole period is the sum of $n$
# exponential stays. If the stays have equal means, that sum has exactly the gamma distribution with
# shape $n$. A long stay in one stage tends to be offset by a short one in another, so the total
# varies less. The stages are only a device, and needn't match anything clinical.
#
# ### Exercise 7.4: three stages
#
# Declare `staged`, a `Model` with compartments `S`, `I1`, `I2`, `I3` and `R`, and parameters `beta`
# and `gamma`. The *whole* infectious period must have mean `1 / gamma`, and a gamma distribution
# with shape 3. Call the flows what you like.

# %%
# BEGIN SOLUTION
staged = Model(
    infection=Flow("S", "I1", "beta * S * (I1 + I2 + I3) / N"),
    first_move=Flow("I1", "I2", "3 * gamma * I1"),
    second_move=Flow("I2", "I3", "3 * gamma * I2"),
    recovery=Flow("I3", "R", "3 * gamma * I3"),
)
# END SOLUTION

# %%
check("three_stages", staged)
# hint("three_stages")

# %% [markdown]
# We now have three independent routes to one epidemic: the race with a gamma period, Gillespie's
# algorithm on your stages, and, since your model is Markov, exact probabilities from
# `theory.forward_equations`. Here is the mean prevalence by each, among 15 people.

# %%
days = np.arange(21)
period = stats.gamma(3, scale=4 / 3)
by_race = non_markov_sir(0.5, period, {"S": 13, "I": 2}, days, runs=5000, seed=rng)

if passed("three_stages"):
    start, params = {"S": 13, "I1": 2}, {"beta": 0.5, "gamma": 0.25}
    by_stages = simulate(staged, start, params, days, runs=5000, seed=rng)
    in_stages = by_stages["I1"] + by_stages["I2"] + by_stages["I3"]
    forward = theory.forward_equations(staged, start, params, days)
    exact = forward.mean("I1") + forward.mean("I2") + forward.mean("I3")

# %% tags=["figure"]
# Figure: the race and the stages, against the exact mean
if passed("three_stages"):
    ax = plots.figure()
    ax.plot(days, exact, "--", color=plots.colour("exact"), label="forward equations, 3 stages")
    ax.plot(days, in_stages.mean(axis=0), "o", mfc="none", ms=9, label="Gillespie, 3 stages")
    ax.plot(
        days, by_race["I"].mean(axis=0), "x", color=plots.colour("non_markov_sir"), label="race"
    )
    ax.set(xlabel="Time (days)", ylabel="Mean prevalence (people infectious)", xticks=days[::5])
    ax.legend()
    plots.show(
        "Mean number infectious over 20 days. Circles for Gillespie's algorithm with three stages "
        "and crosses for the race with a gamma period both lie on the exact curve."
    )

# %% tags=["claims"]
for counts in (in_stages, by_race["I"]):
    assert np.all(abs(counts.mean(axis=0) - exact) <= 4.5 * counts.std(axis=0) / 5000**0.5 + 1e-9)

# %% [markdown]
# They agree. Stages work with every method of the earlier lessons, tau-leaping and the ODE
# included, which makes them the usual choice in practice. Their price is more events for each case,
# and equal stages give only gamma periods with a whole-number shape. The race takes any period.
#
# ## What to remember
#
# - A constant recovery rate is an assumption about the shape of the infectious period, and seldom a
#   realistic one.
# - At the same $R_0$ and mean period, a less variable period gives faster growth, a higher peak,
#   fewer early extinctions and a less variable major outbreak, of about the same mean size.
# - For any other shape, schedule each removal at infection, and race the next infection against the
#   earliest removal. A losing infection time is thrown away, since its wait has no memory.
# - $n$ stages, each left at rate $n\gamma$, give a gamma period within a Markov model.
#
# That is the core. The deeper sections can be read in any order: a widget for the period's shape,
# the growth rate, the library's version of the race, why the chain binomial has a fixed period's
# final size, and where the exact values come from.

# %% [markdown]
# ## Going deeper: the shape on a slider
#
# ### Discussion 7.2: predict, then try
#
# The widget moves the period from exponential to fixed, keeping its mean at five days, in a group of
# 100 with one first case. Write down each prediction before you touch the controls.
#
# 1. At $R_0 = 2$, note the chance of a major outbreak with shape 1 and with a fixed period. How
#    large a shape takes it half-way from the one to the other?
# 2. With a fixed period and $R_0 = 2$, note the height of the mean curve's peak. Can an exponential
#    period match it, if you raise $R_0$? What then gives it away?
# 3. At $R_0 = 4$, does the shape still matter for the chance of a major outbreak?

# %% tags=["nbval-ignore-output"]
widgets.infectious_period()

# %% [markdown] tags=["solution"]
# 1. The chance rises from about 48% to 78%, and shape 3 is already past half-way. The first few
#    stages do most of the work, because the period's variance is proportional to $1/n$.
# 2. Yes, at an $R_0$ just under 3. But its major outbreaks then infect over 90 people, against about
#    78. A model with the wrong period can match one feature of the data by getting $R_0$ wrong.
# 3. Yes: it is about 75% for the exponential and 98% for the fixed period. However contagious the
#    infection, an exponential period lets some first cases recover almost at once.


# %% tags=["claims"]
def major_chance(r0, period):
    return theory.final_size_law(r0, {"S": 99, "I": 1}, period)[20:].sum()


def major_outbreaks(r0, period):
    out = non_markov_sir(r0 / 5, period, {"S": 99, "I": 1}, [*range(40), np.inf], 2000, rng)
    major = out.final_size() >= 20
    return out["I"][major].mean(axis=0).max(), out.final_size()[major].mean()


one, two, three, fixed = (major_chance(2, p) for p in (None, stats.gamma(2), stats.gamma(3), 1))
assert np.allclose([one, fixed], [0.48, 0.78], atol=0.01) and two < (one + fixed) / 2 < three
assert np.allclose([major_chance(4, None), major_chance(4, 1)], [0.75, 0.98], atol=0.01)
target, mimic = major_outbreaks(2, 5), major_outbreaks(2.9, stats.expon(scale=5))
assert abs(target[0] - mimic[0]) < 2 and abs(target[1] - 78) < 2 and mimic[1] > 90

# %% [markdown]
# ## Going deeper: how fast does it grow?
#
# Go back to the towns, with $\beta = 0.5$ a day and a mean period of $D = 4$ days.
#
# Early on, nearly everyone is susceptible, and incidence grows like $e^{rt}$ for some **growth
# rate** $r$. With the exponential period, each case adds new ones at rate $\beta$ and leaves at rate
# $\gamma$, so $r = \beta - \gamma$, or 0.25 a day. For the fixed period it takes three steps.
#
# 1. Incidence $a$ days ago was $e^{-ra}$ times today's.
# 2. Today's cases are all those infected in the last $D$ days. Adding up over those days (that is
#    what the integral sign means), $I$ is today's incidence times
#    $\int_0^D e^{-ra}\,da = (1 - e^{-rD}) / r$.
# 3. Today's incidence is $\beta I$. Put that into step 2 and cancel $I$, which leaves
#    $r = \beta\,(1 - e^{-rD})$.
#
# With a variable period, $e^{-rD}$ is replaced by its average over the periods, which for a gamma
# is $(1 + rD/n)^{-n}$. To solve such an equation, guess $r$, put it in on the right, and repeat.

# %%
growth = {}
for name, shape in [("exponential", 1), ("gamma, shape 4", 4), ("fixed", 1e6)]:  # huge: fixed
    r = 0.5  # a first guess
    for _ in range(100):
        r = 0.5 * (1 - (1 + r * 4 / shape) ** -shape)
    growth[name] = r
    print(f"{name:15} r = {r:.3f} a day, doubling in {np.log(2) / r:.1f} days")

# %% [markdown]
# To test those rates, follow the first two weeks in a city, where susceptibles stay plentiful.

# %%
days = np.linspace(0, 14, 57)
cities = {}
for name, period in periods.items():
    cities[name] = non_markov_sir(0.5, period, {"S": 499_950, "I": 50}, days, runs=5, seed=rng)

# %% tags=["figure"]
# Figure: early growth on a log scale, with the predicted slopes
ax = plots.figure()
for name in periods:
    cities[name].plot("I", ax=ax, label=name, linewidth=1.1, **looks[name])
    line = cities[name]["I"][:, 40].mean() * np.exp(growth[name] * (days - 10))  # through day 10
    ax.plot(days, line, ":", color="black", label="predicted slope" if name == "fixed" else None)
ax.set(yscale="log", ylim=(30, 50_000), ylabel="Prevalence (people in I, log scale)")
plots.show(
    "Prevalence over 14 days on a log scale. After the first few days, each period's runs climb "
    "along a straight line with the slope that theory gives: steepest for the fixed period."
)

# %% tags=["claims"]
assert np.isclose(growth["exponential"], 0.25)
assert np.isclose(growth["fixed"], 0.5 * (1 - np.exp(-4 * growth["fixed"])), atol=1e-5)
for name in periods:
    I = cities[name]["I"]
    assert abs(np.log(I[:, 52].sum() / I[:, 24].sum()) / 7 - growth[name]) < 0.025

# %% [markdown]
# On a log scale, steady growth is a straight line. The dotted lines have the slopes that we
# predicted, and are drawn through the runs' mean on day 10. At first every case is newly infected,
# so with a gamma or fixed period the runs take a few days to settle on those slopes.
#
# ### Discussion 7.3: $R_0$ from a growth rate
#
# Early in an epidemic, cases grow at $r = 0.398$ a day, and you know that the mean infectious period
# is four days. A colleague uses $r = \beta - \gamma$ to estimate $R_0$. In truth the period is
# fixed. What does she get, and does it matter?

# %% [markdown] tags=["solution"]
# She finds $\beta = 0.398 + 0.25 = 0.648$, and so $R_0 = 2.6$. But 0.398 is the growth rate that we
# found for a fixed period with $R_0 = 2$. She will predict that 90% are infected, where the truth is
# 80%, and that 61% must be vaccinated ($1 - 1/R_0$), where 50% would do.
#
# A growth rate gives $R_0$ only together with the timing of transmission, and the mean infectious
# period doesn't settle that. Her error needn't always be on the safe side: overlooking a latent
# period makes the estimate too low.

# %% tags=["claims"]
hers = (growth["fixed"] + 0.25) * 4
assert round(growth["fixed"], 3) == 0.398 and round(hers, 1) == 2.6
assert round(theory.final_size(hers), 2) == 0.9 and round(1 - 1 / hers, 2) == 0.61

# %% [markdown]
# ## Going deeper: the library's race
#
# `min(removals)` reads the whole list at every step, which is slow with 100,000 cases. The library
# keeps the list as a **heap**, an arrangement in which the earliest time is always `removals[0]`.
# `heappush` adds a time and `heappop` takes out the earliest, each in about $\log_2 I$ moves: 17
# for those 100,000 cases. Otherwise this is your `race_step`, except that it is handed the rate, and
# changes the list in place. (`a if condition else b` is an `if` and an `else` in one line.)

# %%
show_source("non_markov_sir")

# %% [markdown]
# We can make this very function replay the example that we did by hand. All that it asks of `rng` is
# an `exponential`, so we give it a stand-in that reads out our two waits. (`pop(0)` takes the first
# entry out of a list.)

# %%
from types import SimpleNamespace

waits = [0.7831, 0.6110]


def next_wait(mean):
    return waits.pop(0)


script = SimpleNamespace(exponential=next_wait)  # so script.exponential(...) calls next_wait

now, left, due = 0.0, 9, [1.0]
for _ in range(2):
    before = len(due)
    now = algorithms.race(now, rate=1.5 * left * before / 10, removals=due, period=1, rng=script)
    if len(due) > before:  # it was an infection
        left -= 1
    print(f"t = {now:.4f}   (S, I) = ({left}, {len(due)})   removals due: {np.round(due, 4)}")

# %% tags=["claims"]
assert (now, left) == (1, 8) and np.allclose(due, [1.7831]) and not waits
assert round(np.log2(100_000)) == 17

# %% [markdown]
# Since each removal is scheduled for a particular person, one run gives a **line list** as well as
# the counts. `non_markov_trajectory` takes $\beta$, the period (a number or a frozen distribution)
# and the initial state.

# %% tags=["nbval-ignore-output"]
path = non_markov_trajectory(1.0, periods["gamma, shape 4"], {"S": 17, "I": 3}, seed=rng)
cases = path.line_list()
cases.head(6).round(2)

# %% tags=["figure"]
# Figure: each case's infectious period, and the prevalence that they add up to
top, bottom = plots.figure(rows=2, sharex=True, height_ratios=[3, 2])
top.hlines(cases.index, cases["infected"], cases["removed"], color=plots.colour("I"), linewidth=4)
top.set(ylabel="Case (in order of infection)", yticks=[1, 5, 10, 15, 20])
path.plot("I", ax=bottom, label="")
plots.show(
    "Above, a horizontal bar for each case from infection to removal. Below, on the same time "
    "axis, the number infectious, which steps up where a bar starts and down where one ends."
)

# %% tags=["claims"]
for moment, infectious in zip(path.times, path["I"], strict=True):
    assert ((cases["infected"] <= moment) & (moment < cases["removed"])).sum() == infectious

# %% [markdown]
# Each bar is one case's infectious period, and the prevalence below counts the bars that cross each
# moment. People needn't leave in the order they came, which is why we have to look for the earliest
# removal.

# %% [markdown]
# ## Going deeper: final sizes among ten people
#
# We go back to $N = 10$, $\beta = 1.5$ and a mean period of 1, so that $R_0 = 1.5$ for all three
# periods.

# %%
mean_one = {"exponential": stats.expon(), "gamma, shape 4": stats.gamma(4, scale=1 / 4), "fixed": 1}
laws, sizes = {}, {}
for name, period in mean_one.items():
    laws[name] = theory.final_size_law(1.5, ten, period)
    sizes[name] = non_markov_sir(1.5, period, ten, runs=10_000, seed=rng).final_size()

# %% tags=["figure"]
# Figure: the final size with each period, against its exact law
for name, ax in zip(mean_one, plots.figure(3, sharey=True), strict=True):
    plots.final_sizes(sizes[name], exact=laws[name], ax=ax, colour=looks[name]["color"])
    ax.set(title=name, xlabel="Further cases (people)")
    ax.label_outer()
plots.show(
    "Three histograms of final size among ten people, each matched by its exact law. The bar for "
    "no further cases is tallest for the exponential period and shortest for the fixed one."
)

# %%
print("Exact           P(0)     P(1)     P(9)     mean")
for name, law in laws.items():
    print(f"{name:15} {law[0]:.5f}  {law[1]:.5f}  {law[9]:.5f}  {np.sum(law * np.arange(10)):.5f}")

# %% tags=["claims"]
assert all(follows(sizes[name], laws[name]) for name in laws)
table = [[*law[[0, 1, 9]], law @ np.arange(10)] for law in laws.values()]
expected = [
    [0.42553, 0.11869, 0.04917, 2.59308],
    [0.31248, 0.11863, 0.04557, 3.18344],
    [0.25924, 0.11373, 0.04322, 3.48398],
]
assert np.allclose(table, expected, atol=6e-6, rtol=0)
assert np.allclose([laws["fixed"][0], laws["exponential"][0]], [np.exp(-1.35), 1 / 2.35])

# %% [markdown]
# One $R_0$ gives three different laws. The main difference is in P(0), the chance that the first
# case infects nobody, and you can check two of those on paper. She infects at rate 1.35. With a
# fixed period, the wait must exceed 1, which has chance $e^{-1.35} = 0.259$. With an exponential
# period, her recovery at rate 1 must win the race, which has chance $1 / (1 + 1.35) = 0.426$.
#
# The same thought gives the chance of extinction in a large population. With a fixed period a case
# infects a Poisson number of others, and the chance $x$ that all their chains die out solves
# $x = e^{-R_0(1-x)}$. At $R_0 = 2$ that is the fifth that we found in the village.
#
# ### The chain binomial has the fixed period's final size
#
# The chain binomial moves in whole generations, and the race doesn't. Yet their final sizes have
# exactly the same law. To see why, forget about time.
#
# 1. In the race, a case meets any one other person at rate $\beta / N$ for a fixed time $D$. So she
#    would infect that person, if nobody else had, with chance $1 - e^{-\beta D / N}$, which is
#    $1 - e^{-R_0 / N}$. As $D$ is fixed, whether she would infect one person says nothing about any
#    other: all these chances are independent.
# 2. Settle them all beforehand: draw an arrow from each person to everyone they would infect.
# 3. The people infected in the end are those whom a chain of arrows joins to the first case. The
#    timing decides when they are reached, but can't alter who is.
# 4. Follow the arrows one generation at a time. A susceptible escapes all $I$ cases of a generation
#    with chance $(e^{-R_0 / N})^I = e^{-R_0 I / N}$. That is the chain binomial.

# %%
chains = chain_binomial(1.5, ten, generations=10, runs=20_000, seed=rng).final_size()

# %% tags=["figure"]
# Figure: the chain binomial's final sizes, against two exact laws
ax = plots.final_sizes(chains, label="chain binomial, 20,000 runs", colour=looks["fixed"]["color"])
ax.plot(laws["fixed"], "o", color="black", label="exact, fixed period")
ax.plot(laws["exponential"], "x", color=looks["exponential"]["color"], label="exact, exponential")
ax.legend()
plots.show(
    "Histogram of the chain binomial's final sizes among ten people. Dots for the fixed period's "
    "exact law sit on the bars; crosses for the exponential period's law miss most of them."
)

# %% tags=["claims"]
assert follows(chains, laws["fixed"]) and not follows(chains, laws["exponential"])

# %% [markdown]
# The bars follow the fixed period's dots, and miss the exponential's crosses. Only the final sizes
# agree, though. The chain binomial makes each new case wait for the next step before infecting
# anyone, so its epidemics are slower than the race's.

# %% [markdown]
# ## Going deeper: Ball's equations, and a warning
#
# Where do exact final-size laws come from? The classic route, which we quote without proof, is due
# to Ball. Start with one case and $S$ susceptibles, and let $P_c$ be the chance of $c$ further cases.
# Then for each $j = 0, 1, \dots, S$,
#
# $$\sum_{c=0}^{j} \binom{S-c}{j-c} \frac{P_c}{q_j^{\,c+1}} = \binom{S}{j},$$
#
# where $\binom{S}{j}$, or `comb(S, j)` in code, is the number of ways to choose $j$ people from
# $S$, and $q_j$ is the chance that one case infects none of a given $S - j$ people. For a fixed
# period that is $e^{-R_0 (S-j)/N}$. The equations are *triangular*: the first gives $P_0$, the
# second then gives $P_1$, and so on.

# %%
from math import comb, exp


def ball(r0, S):
    """The chances of 0 to S further cases, from one case with a fixed period."""
    P = []
    for j in range(S + 1):
        q = exp(-r0 * (S - j) / (S + 1))
        known = sum(comb(S - c, j - c) * P[c] / q ** (c + 1) for c in range(j))
        P.append((comb(S, j) - known) * q ** (j + 1))
    return np.array(P)


print("Ball:   ", ball(1.5, 9).round(4))
print("Library:", theory.final_size_law(1.5, ten, period=1).round(4))

# %% [markdown]
# For our ten people, they agree with the library. Now try larger groups.

# %% tags=["nbval-ignore-output"]
for N in [10, 50, 100, 200]:
    P = ball(1.5, N - 1)
    print(f"N = {N:3}: the 'probabilities' run from {P.min():.2g} to {P.max():.2g}")

# %% tags=["claims"]
assert np.allclose(ball(1.5, 9), theory.final_size_law(1.5, ten, period=1))
assert ball(1.5, 199).min() < -1 and ball(1.5, 199).max() > 1
assert theory.final_size_law(1.5, {"S": 199, "I": 1}, 1).min() >= 0

# %% [markdown]
# The equations are exact, but the computer's numbers keep only about 16 digits. Each $P_j$ is the
# small difference between two huge numbers, and its rounding error is passed on to all that follow,
# until no digit is right. `theory.final_size_law` takes another route, which only ever adds
# positive numbers. So the checking goes both ways: a simulation would have exposed this formula.

# %% [markdown]
# ## Further reading
#
# - Lloyd (2001), "Realistic distributions of infectious periods in epidemic models: changing
#   patterns of persistence and dynamics", *Theoretical Population Biology* 60, 59–71. Goes on to
#   recurrent epidemics, where a less variable period makes fade-out more likely.
# - Wearing, Rohani and Keeling (2005), "Appropriate models for the management of infectious
#   diseases", *PLoS Medicine* 2, e174. How assumptions about the latent and infectious periods bias
#   estimates of $R_0$, with an influenza outbreak as the example.
#
# Next: [lesson 08](08_what_simulation_is_for.ipynb), on using simulation to test estimates and models.
