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
# # 05 Tau-leaping, and how it breaks
#
# A new influenza has reached a city of five million. The health department wants a thousand
# simulated epidemics for each plan it is weighing. Can we deliver them?
#
# With $R_0 = 2$, about four million people are infected and four million recover. Gillespie's
# algorithm would visit all eight million events in every run, although nobody needs to know the
# moment of each. In this lesson we draw a whole batch of events at once, and find out what the
# short cut costs. By the end you can
#
# - write a Poisson leap and a binomial leap, and tell their incidence from their prevalence;
# - explain how a leap can make a count negative, and what the remedy does to the answer;
# - choose a step size.
#
# **Time:** about 25 minutes of reading and 35 of exercises. Going deeper takes about 55 more.

# %% [markdown] tags=["instructor"]
# Don't warn the room about negative counts: the lesson works best when their own code, which has
# just passed its check, produces one. Keep Exercise 5.3, which lessons 06 and 09 build on. The
# deeper sections make a second class; with time for one, choose "error against cost". Each method
# takes a few seconds to compile the first time that it is used.

# %%
import warnings

import numpy as np

from course_lib import (
    NegativeStateWarning,
    algorithms,
    check,
    hint,
    models,
    passed,
    plots,
    show_source,
    simulate,
    theory,
    widgets,
)

plots.use_style()
rng = np.random.default_rng(seed=1)

flu = {"beta": 1.0, "gamma": 0.5}  # per day: a case lasts two days, and R0 is 2
city = {"S": 4_995_000, "I": 5_000}

# %% [markdown]
# The model is the one that you know. Only the way of simulating it is new.

# %%
models.SIR.diagram()

# %% [markdown]
# ## Freeze the rates
#
# Gillespie's algorithm works out the rates afresh after every event. But with 5,000 cases, one
# more changes them by only a fiftieth of one per cent. So pretend that they don't change at all
# during a short step of length $\delta$, and ask how many infections the step holds.
#
# 1. Cut the step into $n$ tiny slices. As in lesson 01, each slice holds an infection with
#    probability $\text{rate} \times \delta / n$, and hardly ever two.
# 2. The rate is frozen, so what happens in one slice has no effect on the next. The number of
#    infections is therefore binomial, with $n$ trials and mean $\text{rate} \times \delta$.
# 3. Make the slices ever finer. A binomial with very many trials, each very unlikely, becomes a
#    **Poisson** count with the same mean. Its variance equals its mean.
#
# The same goes for recoveries, which gives two independent draws,
#
# $$
# \Delta N_{SI} \sim \text{Poisson}\left(\frac{\beta S I}{N}\,\delta\right), \qquad
# \Delta N_{IR} \sim \text{Poisson}(\gamma I\,\delta).
# $$
#
# Read $\Delta N_{SI}$ as "the number who move from $S$ to $I$ in this step", and $\sim$ as "is
# drawn from". The new state is
#
# $$
# S - \Delta N_{SI}, \qquad I + \Delta N_{SI} - \Delta N_{IR}, \qquad R + \Delta N_{IR}.
# $$
#
# This is **tau-leaping**, so called because Gillespie wrote $\tau$ for the step. Replace each draw
# by its mean, and you have Euler's method again. NumPy's Poisson draw takes the mean:

# %% tags=["nbval-ignore-output"]
rng.poisson(2500 * 0.1)  # the events in a tenth of a day, at a rate of 2,500 a day

# %% [markdown]
# ### Exercise 5.1: the Poisson leap
#
# `state` is a dict with the keys `"S"`, `"I"` and `"R"`. Return a new dict with the same keys: the
# state one leap of length `dt` later. Follow the formulas exactly, and add nothing to them. Both
# draws use the state at the start of the step.


# %%
def poisson_leap(state, beta, gamma, dt, rng):
    """The state after one leap with Poisson counts."""
    S, I, R = state["S"], state["I"], state["R"]
    # BEGIN SOLUTION
    N = S + I + R
    infections = rng.poisson(beta * S * I / N * dt)
    recoveries = rng.poisson(gamma * I * dt)
    return {"S": S - infections, "I": I + infections - recoveries, "R": R + recoveries}
    # END SOLUTION


# %%
check("poisson_leap", poisson_leap)
# hint("poisson_leap")

# %% [markdown]
# ### Exercise 5.2: incidence or prevalence?
#
# A leap deals in two kinds of number. An **incidence** counts events during an interval, and a
# **prevalence** counts people at a moment. The city's surveillance team has three series. Say
# which quantity in the model each should be compared with: `"S"`, `"I"`, `"R"`, `"infections"`
# (that is, $\Delta N_{SI}$) or `"recoveries"` ($\Delta N_{IR}$).
#
# - `swab_survey`: everyone is swabbed on the same morning, and those shedding virus are counted.
# - `new_infections`: the number who caught the virus during the day, if only we could see it.
# - `isolation_clinic`: a clinic's new diagnoses each day. In this city every case is diagnosed
#   sooner or later, and is at once isolated, so that they infect nobody else.

# %%
# BEGIN SOLUTION
swab_survey = "I"
new_infections = "infections"
isolation_clinic = "recoveries"
# END SOLUTION

# %%
check("leap_terms", [swab_survey, new_infections, isolation_clinic])
# hint("leap_terms")

# %% [markdown]
# ## Does it agree with Gillespie?
#
# The library's step is a single line. `simulate` takes it for each flow of the model, and then does
# the book-keeping.

# %%
show_source("tau_poisson")

# %% [markdown]
# Try it in a town of 10,000, where the exact method is still cheap, with twenty leaps a day.

# %%
town = {"S": 9_980, "I": 20}
days = range(21)
by_events = simulate(models.SIR, town, flu, days, "gillespie", runs=300, seed=1)
by_leaps = simulate(models.SIR, town, flu, days, "tau_poisson", runs=300, seed=1, dt=0.05)


# %% tags=["figure"]
# Figure: the leap's runs against the exact ones
def compare_with_gillespie(out, ax):
    """Lines for the 5%, 50% and 95% points of I in `out`, over a band for the exact runs."""
    by_events.plot_bands(
        "I", ax=ax, levels=0.9, label="gillespie", colour=plots.colour("gillespie")
    )
    points = np.percentile(out["I"], [5, 50, 95], axis=0)
    lines = ax.plot(out.times, points.T, "--", color=plots.colour(out.method))
    lines[0].set_label(f"{out.method} (median; 5% and 95%)")
    ax.set(ylim=(0, 2200), xticks=range(0, 21, 5))
    ax.legend(loc="upper left")


compare_with_gillespie(by_leaps, plots.figure())
plots.show(
    "Prevalence in a town over 20 days, peaking at about 1,500 near day 12. Three dashed lines for "
    "the Poisson leap follow the median and both edges of the band of exact runs."
)


# %% tags=["claims"]
def gaps_from_exact(out):
    ours, exact = (np.percentile(each["I"], [5, 50, 95], axis=0) for each in (out, by_events))
    return abs(ours - exact).max(axis=1)


assert np.all(gaps_from_exact(by_leaps) < [260, 150, 260])
median = np.median(by_events["I"], axis=0)
assert 1450 < median.max() < 1600 and 11 <= median.argmax() <= 13
assert round(theory.final_size(2) * 5) == 4

# %% [markdown]
# The solid line is the median of the exact runs on each day, and the band holds their middle 90%.
# The dashed lines mark the same for the leaps. The leap has the spread about right, as well as the
# middle.
#
# Its cost is two draws a step, *however many people there are*. Drawing a Poisson count of a
# million takes no longer than drawing one of ten. So we can simulate everyone on Earth:

# %% tags=["nbval-ignore-output"]
for people in [10_000, 5_000_000, 8_000_000_000]:
    start = {"S": people - people // 100, "I": people // 100}  # 1% ill: // divides, and rounds down
    out = simulate(models.SIR, start, flu, [20], "tau_poisson", seed=1, dt=0.05)
    events = out.counts("infection")[0, -1] + out.counts("recovery")[0, -1]
    print(f"{people:>13,} people: {events:>14,} events in {20 / 0.05:.0f} leaps")

# %% [markdown]
# ## Break it
#
# Longer leaps are cheaper still. Take a whole day at a time, on a hospital ward of twenty
# patients. The cell makes a hundred runs with your leap, each for as long as there are cases and
# susceptibles. It prints the daily $I$ of some that end oddly.

# %% tags=["nbval-ignore-output"]
ward = {"S": 18, "I": 2, "R": 0}

if passed("poisson_leap"):
    odd_runs = []
    for _ in range(100):
        state, history = ward, [ward["I"]]
        while state["I"] > 0 and state["S"] > 0:
            state = poisson_leap(state, 1.0, 0.5, 1.0, rng)
            history.append(int(state["I"]))
        if state["I"] < 0:
            odd_runs.append(history)
    print(len(odd_runs), "of 100 runs ended oddly. The first three:")
    for history in odd_runs[:3]:
        print(history)

# %% [markdown]
# Your leap is correct, and it has put fewer than no patients in bed. The library's does the same
# if we let it, with `on_negative="allow"`. It also complains: read the warning.

# %% tags=["nbval-ignore-output"]
broken = simulate(
    models.SIR, ward, flu, range(16), "tau_poisson", runs=40, seed=1, dt=1, on_negative="allow"
)

# %% tags=["figure"]
# Figure: forty runs on the ward, each drawn until it becomes impossible
ax = plots.figure()
for S, I in zip(broken["S"], broken["I"], strict=True):
    possible = (S >= 0) & (I >= 0)  # True or False for each day
    if possible.all():
        ax.plot(broken.times, I, color="0.7", linewidth=0.8)
    else:
        end = possible.argmin()  # the first impossible day
        ax.plot(range(end + 1), I[: end + 1], color=plots.colour("tau_poisson"), linewidth=1.2)
        ax.plot(end, I[end], "kx" if I[end] < 0 else "ks", fillstyle="none")
ax.plot([], [], color="0.7", linewidth=0.8, label="a possible run")
ax.plot([], [], color=plots.colour("tau_poisson"), linewidth=1.2, label="a run that goes negative")
ax.plot([], [], "kx", label="I is negative")
ax.plot([], [], "ks", fillstyle="none", label="S is negative")
ax.axhspan(-5, 0, color="0.92", zorder=0)
ax.set(xlabel="Time (days)", ylabel="Prevalence (people in I)", yticks=range(-4, 17, 4))
ax.legend(loc="upper right")
plots.show(
    "Forty runs of the Poisson leap on a ward of twenty. Several plunge below zero infectious "
    "patients, where each ends with a cross."
)

# %% tags=["claims"]
negative = broken["I"].min(axis=1) < 0
assert 8 <= len(odd_runs) <= 45
assert 2 <= negative.sum() <= 22
assert broken.affected.sum() >= (negative | (broken["S"].min(axis=1) < 0)).sum()

# %% [markdown]
# Each cross is a run that ended with a negative number of cases. More rarely, a run infects more
# people than were susceptible, which a square marks.
#
# ### What went wrong
#
# Take the ward's last case, with $\gamma\delta = 0.5$. In the true model, the rate of recovery
# drops to zero the moment that she recovers. We froze it, so she can recover again. The draw is
# Poisson with mean 0.5, which is 0 with probability $e^{-0.5}$ and 1 with probability
# $0.5\,e^{-0.5}$. Anything more is too many:
#
# $$
# P(\Delta N_{IR} > 1) = 1 - e^{-0.5} - 0.5\,e^{-0.5} = 0.090204.
# $$

# %% tags=["nbval-ignore-output"]
if passed("poisson_leap"):
    last_case = {"S": 0, "I": 1, "R": 19}
    next_I = np.array([poisson_leap(last_case, 1.0, 0.5, 1.0, rng)["I"] for _ in range(20_000)])
    print(f"Your leap went negative in a share {np.mean(next_I < 0):.3f} of 20,000 tries.")

# %% tags=["claims"]
assert round(1 - 1.5 * np.exp(-0.5), 6) == 0.090204
assert abs(np.mean(next_I < 0) - 0.090204) < 4 * np.sqrt(0.09 * 0.91 / 20_000)

# %% [markdown]
# We call this an **overdraft**: more people leave a compartment than it held at the start of the
# step. New infections in the same step can cover it up, so the warning may count more runs than the
# figure marks. A shorter step makes overdrafts rarer, but a Poisson count has no upper limit, so no
# step rules them out. Nor does a large population, since every epidemic comes down to its last
# case.
#
# ## Three remedies
#
# **Cap the draw.** If three are to leave and only one is there, move one. `simulate` does this by
# default, and still warns you, because a step that needs capping is a step in which the frozen
# rates were badly wrong. (Setting a negative $I$ to zero afterwards is no remedy. The extra
# recoveries stay in $R$, and the population grows.)
#
# **Give each person one chance.** Each of $n$ people leaves with probability
# $\text{rate} \times \delta$, where the rate is now *per person*: $\beta I / N$ for a susceptible,
# and $\gamma$ for a case. The number who leave is $\text{Binomial}(n, \text{rate} \times \delta)$,
# which has the Poisson's mean and can't exceed $n$. The library calls this method
# `tau_binomial_linear`. It fails in its turn when $\text{rate} \times \delta$ is above 1, and so is
# no probability.
#
# **Turn the rate into a risk.** From lesson 02, the wait for an event with a constant rate is
# exponential, so the chance of still waiting after a time $\delta$ is
# $e^{-\text{rate} \times \delta}$. Everyone else has left:
#
# $$
# \text{risk} = 1 - e^{-\text{rate} \times \delta}, \qquad
# \text{number who leave} \sim \text{Binomial}(n, \text{risk}).
# $$
#
# You may know this as the formula that turns an incidence rate into a cumulative incidence. For a
# short step it is close to $\text{rate} \times \delta$, and for a long one it never passes 1. This
# is `tau_binomial`.
#
# ### Exercise 5.3: the binomial leap
#
# Write the third remedy. The arguments and the result are as in Exercise 5.1, and both draws again
# use the state at the start of the step. `np.exp(x)` is $e^x$, and `rng.binomial(n, p)` makes
# the draw.


# %%
def binomial_leap(state, beta, gamma, dt, rng):
    """The state after one leap with binomial counts."""
    S, I, R = state["S"], state["I"], state["R"]
    # BEGIN SOLUTION
    N = S + I + R
    infections = rng.binomial(S, 1 - np.exp(-beta * I / N * dt))
    recoveries = rng.binomial(I, 1 - np.exp(-gamma * dt))
    return {"S": S - infections, "I": I + infections - recoveries, "R": R + recoveries}
    # END SOLUTION


# %%
check("binomial_leap", binomial_leap)
# hint("binomial_leap")

# %% [markdown] tags=["instructor"]
# The usual slip is to carry the total rate over from Exercise 5.1, so that $S$ or $I$ appears both
# as the number of trials and inside the risk. Ask "whose risk is this?".

# %% [markdown]
# The library's step takes the rate per person too. (`-expm1(-x)` is just $1 - e^{-x}$, worked out in
# a way that stays accurate when $x$ is tiny.)

# %%
show_source(algorithms.tau_binomial)

# %% [markdown]
# ## Never negative, but still biased
#
# The binomial leap gives no warnings, which doesn't make it right. Follow 10,000 cases, with
# nobody to infect, until they have recovered.

# %%
cohort = simulate(models.SIR, {"I": 10_000}, flu, range(11), "tau_binomial", seed=1, dt=1)
still_ill = cohort["I"][0] / 10_000

# %% tags=["figure"]
# Figure: the share still infectious, by daily leaps and exactly
t = np.linspace(0, 10, 1001)
ax = plots.figure()
ax.step(cohort.times, still_ill, where="post", color=plots.colour("tau_binomial"), label="dt = 1")
ax.plot(t, np.exp(-0.5 * t), "k--", label="exact")
ax.fill_between(t, np.exp(-0.5 * t), still_ill[t.astype(int)], color="0.85", label="extra time")
ax.set(xlabel="Time since infection (days)", ylabel="Share still infectious")
ax.legend()
plots.show(
    "The share of cases still infectious falls as a staircase under the binomial leap. It touches "
    "the exact exponential curve at each whole day, and lies above it in between."
)

# %% [markdown]
# At the end of each step the leap is exactly right. But someone who should have recovered at
# breakfast counts as infectious until midnight, and goes on infecting people. The shaded area is
# that extra time.
#
# How much is it? A case recovers in each step with probability $p$, so lasts $1/p$ steps on
# average, just as a six takes six throws of a die. The mean infectious period is therefore
# $\delta / p$, where it should be $1/\gamma$, which is 2 days.

# %%
print("   dt   mean period   R0 in effect")
for dt in [1, 0.5, 0.1, 0.01]:
    period = dt / (1 - np.exp(-flu["gamma"] * dt))
    print(f"{dt:5}   {period:11.4f}   {flu['beta'] * period:12.2f}")

# %% tags=["claims"]
assert np.all(abs(still_ill - np.exp(-0.5 * cohort.times)) < 4 * 0.005)
assert round(1 / (1 - np.exp(-0.5)), 4) == 2.5415
for method, period in [("tau_binomial", 2.5415), ("tau_binomial_linear", 2)]:
    stays = simulate(models.SIR, {"I": 10**6}, flu, range(60), method, seed=1, dt=1)["I"]
    assert abs(stays.sum() / 10**6 - period) < 4 * 2 / 1000

# %% [markdown]
# With daily steps the mean period is 2.5415 days, and we are simulating an $R_0$ of 2.54 when we
# asked for 2. Each case stays about half a step too long.
#
# The other leaps have biases of their own. In all of them, for instance, a new case must wait for
# the next step before infecting anyone, which holds the epidemic back. Every such bias shrinks with
# the step.
#
# ## Choosing a step
#
# With your own model there will be no exact answer to compare with. What you can always do is halve
# the step and see whether the answer that you care about moves. Suppose that the health department
# cares about the attack rate:


# %% tags=["nbval-ignore-output"]
def city_attack_rate(dt):
    out = simulate(models.SIR, city, flu, [100], "tau_binomial", runs=20, seed=1, dt=dt)
    return out.final_size().mean() / 5_000_000


print(f"dt = 1: {city_attack_rate(1):.3f}    dt = 0.5: {city_attack_rate(0.5):.3f}")

# %% [markdown]
# ### Exercise 5.4: choose a dt
#
# Try `dt` = 1, 0.5, 0.25 and so on. Return the first `dt` for which the answers at `dt` and at
# `dt / 2` differ by less than `tolerance`, in either direction.
#
# The argument `answer_at` is itself a function, such as `city_attack_rate`, so `answer_at(0.5)`
# gives the answer with that step. `abs(x)` is the size of `x` without its sign.


# %%
def choose_dt(answer_at, tolerance):
    """The first of 1, 0.5, 0.25, ... at which halving changes the answer by under `tolerance`."""
    # BEGIN SOLUTION
    dt = 1
    while abs(answer_at(dt) - answer_at(dt / 2)) >= tolerance:
        dt = dt / 2
    return dt
    # END SOLUTION


# %%
check("choose_dt", choose_dt)
# hint("choose_dt")

# %% tags=["nbval-ignore-output"]
if passed("choose_dt"):
    chosen = choose_dt(city_attack_rate, tolerance=0.005)
    exact = theory.final_size(2, susceptible=0.999, infected=0.001)
    print(f"dt = {chosen} gives {city_attack_rate(chosen):.4f}. The exact value is {exact:.4f}.")

# %% tags=["claims"]
assert chosen == 1 / 16
assert 0.007 < city_attack_rate(chosen) - exact < 0.010
assert abs(city_attack_rate(1) - 0.90) < 0.005 and round(exact, 2) == 0.80

# %% [markdown]
# ### Discussion 5.1: how wrong is the chosen step?
#
# With a tolerance of 0.005, the search stops at a step of 1/16 of a day. Yet the attack rate there
# is about 0.008 too high. Why is the error larger than the tolerance? And what would go wrong if
# you ran the same search on the ward, with 20 runs?

# %% [markdown] tags=["solution"]
# Halving the step removes only half of the error, so the change that we see is half of what was
# there. The error at `dt` is about *twice* the change, and the error at `dt / 2` about equal to it.
#
# On the ward the mean of 20 runs varies by far more than 0.005 from one seed to the next. The
# search would be comparing noise, and would stop wherever two answers happened to agree. Use
# enough runs that the standard error is well below the tolerance.

# %% [markdown]
# So the health department can have its thousand epidemics. At sixteen leaps a day for 100 days, each
# takes 1,600 steps in place of eight million events, and the attack rate is right to within one
# person in a hundred.
#
# ## What to remember
#
# - A leap freezes the rates for a step and draws how many events it holds. The draws are
#   incidence, and the compartments are prevalence.
# - Its cost depends on the number of steps, and not on the number of people.
# - A Poisson leap can take more people from a compartment than it holds. Don't ignore the warning.
# - $\text{Binomial}(n, 1 - e^{-\text{rate} \times \delta})$, with the rate per person, can't go
#   negative. It does lengthen each stay by about half a step.
# - Every leap is biased, roughly in proportion to its step. Halve the step until your answer stops
#   moving.
#
# That is the core. The deeper sections can be read in any order: a compartment with two ways out,
# Euler's method with Brownian noise, a widget that tries every leap, and what each method's
# accuracy costs.

# %% [markdown]
# ## Going deeper: two ways out
#
# In [lesson 04](04_births_and_deaths.ipynb) a case could recover, at rate $\gamma$, or die, at rate
# $\mu$. With a separate binomial draw for each, one person could do both, and the overdraft would be
# back. **Competing exits** must be drawn together, by asking Gillespie's two questions of each
# person:
#
# 1. *Do they leave?* The total rate of leaving is $\gamma + \mu$, so the risk is
#    $1 - e^{-(\gamma + \mu)\delta}$.
# 2. *Which way?* Each leaver recovers with probability $\gamma / (\gamma + \mu)$, and otherwise
#    dies.
#
# ### Exercise 5.5: competing exits
#
# Of `I` cases, return how many recover and how many die in one step, in that order, as in
# `return recoveries, deaths`. Both rates are above zero.


# %%
def recover_or_die(I, gamma, mu, dt, rng):
    """The numbers of recoveries and of deaths among I cases in one step."""
    # BEGIN SOLUTION
    leaving = rng.binomial(I, 1 - np.exp(-(gamma + mu) * dt))
    recoveries = rng.binomial(leaving, gamma / (gamma + mu))
    return recoveries, leaving - recoveries
    # END SOLUTION


# %%
check("recover_or_die", recover_or_die)
# hint("recover_or_die")

# %% [markdown]
# The library does this for every compartment. It answers the first question with `tau_binomial`, at
# the total rate per person of all the exits. Then it takes this step for one exit after another.
# Births take nobody out of a compartment, so they can stay Poisson.

# %%
show_source(algorithms.competing_exit)

# %% [markdown]
# ## Going deeper: Euler's method with Brownian noise
#
# There is one more short cut. A Poisson count with a large mean $m$ is nearly normal, with mean
# $m$ and standard deviation $\sqrt{m}$. So give up whole people, and let each flow move
#
# $$
# \text{rate} \times \delta \; + \; \sqrt{\text{rate} \times \delta} \; Z
# $$
#
# of them, where the rate is the total rate again and $Z$ is a standard normal draw, a fresh one for
# each flow and each step. The first term is Euler's step, and the second is noise.
#
# Why does the noise go with $\sqrt{\delta}$, when the first term goes with $\delta$? Because
# independent draws add their *variances*. A day has $1/\delta$ steps. If each has variance
# $\delta$, the day has variance 1, whatever the step. With $\delta Z$ for the noise, the day's
# variance would be $\delta$, and chance would fade away as we refined the step:

# %% tags=["nbval-ignore-output"]
print("Standard deviation of one day's total noise")
print("   dt   sqrt(dt) * Z   dt * Z")
for dt in [1, 0.1, 0.01]:
    Z = rng.standard_normal((5000, round(1 / dt)))  # 5,000 days, with a draw for each step
    with_root, without = (np.sqrt(dt) * Z).sum(axis=1).std(), (dt * Z).sum(axis=1).std()
    print(f"{dt:5}   {with_root:12.2f}   {without:6.2f}")

# %% tags=["claims"]
assert abs(with_root - 1) < 0.04 and abs(without - 0.1) < 0.004

# %% [markdown]
# The running total of $\sqrt{\delta}\,Z$, as the step shrinks, is **Brownian motion**. An ODE
# driven by it is a **stochastic differential equation** (SDE), and this way of stepping through
# one is the Euler–Maruyama method.
#
# ### Exercise 5.6: a step with Brownian noise
#
# The arguments and the result are as in Exercise 5.1, but now the counts needn't be whole: don't
# round them. `rng.standard_normal()` draws one $Z$, and `np.sqrt(x)` is $\sqrt{x}$.


# %%
def brownian_leap(state, beta, gamma, dt, rng):
    """The state after one Euler step with normal noise on each flow."""
    S, I, R = state["S"], state["I"], state["R"]
    # BEGIN SOLUTION
    N = S + I + R
    mean_infections = beta * S * I / N * dt
    mean_recoveries = gamma * I * dt
    infections = mean_infections + np.sqrt(mean_infections) * rng.standard_normal()
    recoveries = mean_recoveries + np.sqrt(mean_recoveries) * rng.standard_normal()
    return {"S": S - infections, "I": I + infections - recoveries, "R": R + recoveries}
    # END SOLUTION


# %%
check("brownian_leap", brownian_leap)
# hint("brownian_leap")

# %% [markdown]
# The library calls this method `sde`.

# %%
show_source("sde")

# %% [markdown]
# Try it in the town, and then on the ward. We mean to provoke overdrafts, and count them with the
# result's `.affected`, which is `True` for each run that had one. So we turn that one warning off,
# for just the lines indented under `with`. Don't make a habit of it.

# %%
steps = [1, 0.5, 0.25, 0.1, 0.05]
overdrawn = {"tau_poisson": [], "sde": []}

with warnings.catch_warnings(action="ignore", category=NegativeStateWarning):
    by_sde = simulate(models.SIR, town, flu, range(21), "sde", runs=300, seed=1, dt=0.05)
    for method in overdrawn:
        for dt in steps:
            out = simulate(models.SIR, ward, flu, [40], method, runs=400, seed=1, dt=dt)
            overdrawn[method].append(out.affected.mean())

# %% tags=["figure"]
# Figure: the SDE in the town, and overdrafts on the ward
left, right = plots.figure(2)
compare_with_gillespie(by_sde, left)
left.set_title("The town")
for method, line in [("tau_poisson", "o--"), ("sde", "s:")]:
    right.plot(steps, overdrawn[method], line, color=plots.colour(method), label=method)
right.set(title="The ward", xlabel="Step, dt (days)", ylabel="Share of runs with an overdraft")
right.set(xlim=(0, 1.05), ylim=(0, 1.05))
right.legend(loc="center left")
plots.show(
    "Left: in the town, the SDE's median and 90% range follow the exact ones. Right: on the ward, "
    "the share of Poisson runs with an overdraft falls from about half towards zero as the step "
    "shrinks, while for the SDE it stays at 1."
)

# %% tags=["claims"]
assert np.all(gaps_from_exact(by_sde) < [260, 150, 260])
assert min(overdrawn["sde"]) > 0.98
assert 0.37 < overdrawn["tau_poisson"][0] < 0.58 and overdrawn["tau_poisson"][-1] < 0.05

# %% [markdown]
# In the town the SDE is as good as the leap. On the ward, a shorter step cures the Poisson leap of
# nearly all its overdrafts, and does nothing for the SDE. As $I$ falls, the noise, which goes with
# $\sqrt{I}$, comes to outweigh $I$ itself. Normal noise is as likely to go down as up, so sooner
# or later it asks for more than the fraction of a patient that is left. It can even run a flow
# backwards, and un-recover someone. Keep the SDE for large counts, and don't ask it whether an
# infection dies out.

# %% [markdown]
# ## Going deeper: every leap on a slider
#
# The widget simulates a school of 100 with five cases, and lays the exact answer over the runs. It
# offers the Poisson leap, both binomial leaps, and the SDE, which puts normal noise in place of
# Poisson counts.
#
# ### Discussion 5.2: predict, then try
#
# Make each prediction before you move a control.
#
# 1. With the Poisson leap, take the step from 1 day down to 0.05. Do the negative runs disappear?
# 2. Go back to a step of 1, and choose the binomial leap with risk 1 − exp(−rate·dt). No run can go
#    negative now. Is the mean final size nearer to the exact one than the Poisson leap's was?
# 3. Set the step to 3 days. Which method will refuse to run, and why?

# %% tags=["nbval-ignore-output"]
widgets.step_size()

# %% [markdown] tags=["solution"]
# 1. Nearly. They fall from about a third of the runs to one or two in a hundred, so the widget's
#    200 runs may happen to show none. Each step is far safer, but there are twenty times as many
#    steps in which to be unlucky.
# 2. No, it is further away: 84 or 85, where the Poisson leap gave 76 or 77 and the exact value is
#    70. Longer infectious periods have raised $R_0$. A result can look possible and still be wrong.
# 3. The binomial leap with risk rate·dt, since $\gamma\delta = 1.5$ can't be a probability. (Its
#    message names the worst risk that it met, which may be that of infection.) The other three run,
#    and infect nearly the whole school, so the refusal is the most useful of the four answers.


# %% tags=["claims"]
def in_school(method, dt, **options):
    with warnings.catch_warnings(action="ignore", category=NegativeStateWarning):
        return simulate(models.SIR, {"S": 95, "I": 5}, flu, [60], method, 400, 1, dt=dt, **options)


for dt, least, most in [(1, 0.22, 0.42), (0.05, 0, 0.045)]:
    ended = in_school("tau_poisson", dt, on_negative="allow")
    assert least < np.mean((ended["S"] < 0) | (ended["I"] < 0)) < most
assert round(theory.final_size_law(2, {"S": 95, "I": 5}) @ np.arange(96)) == 70
assert abs(in_school("tau_poisson", 1).final_size().mean() - 76) < 3
assert abs(in_school("tau_binomial", 1).final_size().mean() - 84) < 2
for method in ["tau_poisson", "tau_binomial", "sde"]:
    assert in_school(method, 3).final_size().mean() > 90
try:
    in_school("tau_binomial_linear", 3)
except ValueError:
    pass
else:
    raise AssertionError("The linear risk should refuse a step of 3 days.")

# %% [markdown]
# ## Going deeper: error against cost
#
# The library has four approximate methods: the three leaps of the core, and `sde`, which puts normal
# noise in place of Poisson counts. To score one, take its mean prevalence on each day, find the
# largest gap from the exact mean, and give that as a percentage of the peak. We expect overdrafts,
# and turn their warning off.


# %%
def error(method, dt, start, params, right_curve, runs):
    """The largest gap between the mean of I and the right curve, as a percentage of the peak."""
    days = range(len(right_curve))
    with warnings.catch_warnings(action="ignore", category=NegativeStateWarning):
        out = simulate(models.SIR, start, params, days, method, runs, seed=1, dt=dt)
    return 100 * abs(out["I"].mean(axis=0) - right_curve).max() / right_curve.max()


# %% [markdown]
# For a school of 100, `theory.forward_equations` gives the exact mean. For the city, with 5,000 cases
# at the start, chance matters so little that the ODE will do.

# %%
school = {"S": 95, "I": 5}
school_curve = theory.forward_equations(models.SIR, school, flu, range(16)).mean("I")
city_curve = simulate(models.SIR, city, flu, range(31), "ode")["I"][0]

school_steps = [1, 1 / 2, 1 / 4, 1 / 8]
city_steps = [1, 1 / 2, 1 / 4, 1 / 8, 1 / 16, 1 / 32, 1 / 64]
school_errors, city_errors = {}, {}
for method in ["tau_binomial", "tau_binomial_linear", "tau_poisson", "sde"]:
    school_errors[method] = [
        error(method, dt, school, flu, school_curve, 2000) for dt in school_steps
    ]
    city_errors[method] = [error(method, dt, city, flu, city_curve, 30) for dt in city_steps]

# %% [markdown]
# For cost, count the steps in a run, or the events for Gillespie. Either takes two random draws.


# %% tags=["figure"]
# Figure: each method's error against its cost, in the school and in the city
def events_in(out):
    return (out.final_size("infection") + out.final_size("recovery")).mean()


school_events = events_in(simulate(models.SIR, school, flu, [15], runs=2000, seed=1))
city_events = events_in(simulate(models.SIR, city, flu, [30], "ode"))
left, right = plots.figure(2, sharey=True, figsize=(9, 4))
for ax, errors, costs, exact_cost in [
    (left, school_errors, 15 / np.array(school_steps), school_events),
    (right, city_errors, 30 / np.array(city_steps), city_events),
]:
    for method, marker in zip(errors, "^vos", strict=True):
        look = {"color": plots.colour(method), "linestyle": plots.line_style(method)}
        ax.loglog(costs, errors[method], marker=marker, mfc="none", label=method, **look)
    ax.axvline(exact_cost, color=plots.colour("gillespie"), label="gillespie's cost (no bias)")
    ax.set(xlabel="Cost (steps or events in a run)", ylim=(0.2, 100))
left.set(title="A school of 100: dt from 1 to 1/8", ylabel="Error in mean prevalence (% of peak)")
left.set_xticks([15, 30, 60, 120], ["15", "30", "60", "120"])
left.set_yticks([1, 10, 100], ["1", "10", "100"])
left.minorticks_off()
right.set(title="A city of 5 million: dt from 1 to 1/64")
left.figure.legend(*right.get_legend_handles_labels(), loc="outside lower center", ncols=5)
plots.show(
    "Error against cost on logarithmic axes. Each method's error roughly halves when its steps "
    "double, and the binomial leap's is the largest. In the school, exact simulation costs about "
    "140 events, no more than a leap with an error of a few per cent. In the city it costs eight "
    "million, while leaps get below 1% with two thousand steps."
)

# %% tags=["claims"]
assert 130 < school_events < 150 and round(city_events / 1e6) == 8
city_errors = {method: np.array(errors) for method, errors in city_errors.items()}
for method, errors in city_errors.items():
    assert np.all(abs(errors[:4] / errors[1:5] - 2) < 0.45), (method, errors)
    assert errors[-1] < 1.4
    assert errors[0] > 35 and school_errors[method][0] > 14
    if method != "tau_binomial":
        assert np.allclose(errors[:4], city_errors["tau_poisson"][:4], rtol=0.2)
        assert np.all(errors[:4] < city_errors["tau_binomial"][:4])
        assert np.all(np.less(school_errors[method], school_errors["tau_binomial"]))
assert 4000 < city_events / (30 * 64) < 4200

# %% [markdown]
# Both axes are logarithmic, and each marker has half the step of the one before.
#
# - **Half the step gives half the error**, for twice the cost. Leaps are first-order methods, like
#   Euler's. In the school, errors of a few per cent are blurred by the noise of having only 2,000
#   runs, and the SDE stops improving, since no step makes normal noise right for a handful of
#   cases.
# - **Here the binomial leap has the largest bias**, because of its extra half step of infectiousness.
#   In the city the other three lie on top of one another: on average, each takes Euler's step.
# - **In the school, leaping buys nothing.** An exact run takes about 140 events, which is hardly
#   more than a leap needs to be roughly right.
# - **In the city it is a bargain.** About 2,000 steps bring the error to 1% or so, for a
#   four-thousandth of the work.
#
# ### The bias depends on the epidemic
#
# Don't conclude that the safest leap is always the least accurate. Hold the step at 1/16 of a day,
# and change $R_0$.

# %% tags=["nbval-ignore-output"]
print(" R0   binomial   Poisson")
by_r0 = {}
for r0 in [1.3, 2, 3]:
    params = {"beta": r0 * 0.5, "gamma": 0.5}
    curve = simulate(models.SIR, city, params, range(61), "ode")["I"][0]
    binomial = error("tau_binomial", 1 / 16, city, params, curve, runs=200)
    poisson = error("tau_poisson", 1 / 16, city, params, curve, runs=200)
    by_r0[r0] = binomial, poisson
    print(f"{r0:3} {binomial:9.1f}% {poisson:8.1f}%")

# %% tags=["claims"]
assert np.allclose(by_r0[1.3], [12.1, 0.7], atol=0.5)
assert np.allclose(by_r0[3], [4.3, 4.7], atol=0.25) and by_r0[3][0] < by_r0[3][1]
stretch = 0.5 / 16 / (1 - np.exp(-0.5 / 16))
assert round(100 * (stretch - 1), 1) == 1.6 and round(1.3 * stretch, 2) == 1.32
assert round(100 * (1.3 * stretch - 1.3) / 0.3) == 7

# %% [markdown]
# At $R_0 = 3$ there is little to choose between them. At 1.3 the binomial leap is over ten times
# worse. It lengthens the infectious period by 1.6%, and so turns 1.3 into 1.32. That sounds harmless,
# but an epidemic is driven by the *excess* of $R_0$ over 1, and that has risen by 7%. So **the
# binomial leap is worst near the threshold**, where each case barely replaces itself. That is just
# where the fit of [lesson 10](10_fitting_consett.ipynb) lies.
#
# The Poisson leap's error comes from making new cases wait for the next step, which matters most
# when growth is fast. While cases are many, it gets the mean period right.
#
# ### Discussion 5.3: Gillespie or Euler?
#
# Fixed-step methods are often all called "Euler" methods. When would you prefer Gillespie's
# algorithm to them? Courses on fitting models to data seldom use it. Why might that be?

# %% [markdown] tags=["solution"]
# Prefer Gillespie when events are few: a household, a ward or the first weeks of an outbreak. It is
# then as cheap as a leap, has no bias, and leaves no step to choose. Use it also when the order or
# timing of single events matters, and to test a leap on a small version of your problem.
#
# Fitting is different. It takes many thousands of runs at each of many parameter values, some of
# which give huge epidemics, and a leap costs the same for all of them. The data are daily or weekly
# totals, so exact event times would be thrown away. A leap also copes easily with rates that change
# with the season, or that are noisy themselves. Above all, "exact" means exact for the model. Real
# people don't mix at random or recover at a constant rate, and those errors are usually far larger
# than that of a short step. A binomial leap is a sensible model in its own right, provided that you
# report its step along with its parameters.

# %% [markdown]
# ## Further reading
#
# - R's GillespieSSA2 package documents its [Poisson leap](https://search.r-project.org/CRAN/refmans/GillespieSSA2/html/ssa_etl.html)
#   and its [binomial leap](https://rdrr.io/cran/GillespieSSA2/man/ssa_btl.html), with references
#   to the papers behind them: Gillespie (2001), and Chatterjee, Vlachos and Katsoulakis (2005).
# - [The Euler-multinomial distribution](https://rdrr.io/cran/pomp/man/eulermultinom.html) in R's
#   pomp package is Exercise 5.5 for any number of exits.
# - R's [adaptivetau](https://github.com/plfjohnson/adaptivetau) package adapts
#   the step as it goes, in place of fixing it beforehand.
#
# Next: [lesson 06](06_chain_binomial.ipynb), which takes the longest leap of all.
