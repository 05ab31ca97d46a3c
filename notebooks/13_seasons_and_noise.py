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
# # 13 Seasons, visitors and noisy rates
#
# From 1944 to 1965, before there was a vaccine, the town of Consett reported no measles in 46% of
# weeks. The largest cities hardly ever had such a week. Lesson 04 explains why measles leaves a town
# of 39,000, but in that model it never comes back, and transmission is the same in August as in
# January. What must we add, for measles to come and go as it did? By the end you can
#
# - simulate exactly when a rate varies with time, by thinning;
# - say how the season and imported cases decide whether an infection is present;
# - make a rate itself random, so that many people can be infected at once;
# - lay a model over the records of 954 places, and judge what its fit shows.
#
# **Time:** about 30 minutes of reading and 40 of exercises. Going deeper takes about 15 more.
#
# **Needs:** lessons [04](04_births_and_deaths.ipynb), for fade-out, and [05](05_tau_leaping.ipynb),
# for the binomial leap.

# %% [markdown] tags=["instructor"]
# Seasons, visitors and noise are separate ideas until the last section, so the lesson splits well at
# "Visitors". In Exercise 13.1 the usual slip is to put the clock back after a rejection. Exercise 13.2
# is the longest: draw its three stretches on the board. Before its figure, take a vote on whether
# April or October is the more dangerous. Leave time for Discussion 13.2, since most will take the
# close fit for proof of the model.

# %%
import numpy as np
from scipy import integrate, stats

from course_lib import (
    Flow,
    Model,
    algorithms,
    check,
    data,
    hint,
    models,
    passed,
    plots,
    show_source,
    simulate,
)

plots.use_style()
rng = np.random.default_rng(seed=13)

# %% [markdown]
# ## A rate that won't keep still
#
# Events that come singly and independently, at a known rate, make a **Poisson process**. The rate
# need not be constant. Suppose that measles is brought to a village three times a year on average,
# mostly in winter. Time is in years, so $\cos 2\pi t$ is 1 at each New Year and $-1$ at midsummer.


# %%
def visits(t):
    """The rate at which cases arrive, per year."""
    return 3 * (1 + 0.9 * np.cos(2 * np.pi * t))


frozen = rng.exponential(1 / visits(0.5), 5000)
print(f"At midsummer the rate is {visits(0.5):.1f} a year. Mean wait: {frozen.mean():.0f} years")

# %% [markdown]
# That is Gillespie's wait, drawn at midsummer, and it is absurd. It skips three winters, because it
# assumes that the rate holds until the next event.
#
# **Thinning** mends this with no step size. Choose a **ceiling** that the rate never exceeds.
#
# 1. *Propose* an event, after an exponential wait at the ceiling's rate. Move the clock on to it.
# 2. *Keep* it with probability (the rate at that moment) / (the ceiling).
# 3. If it isn't kept, nothing happens. Propose again, from the new time.
#
# A thin slice $\delta$ holds a proposal with probability $\text{ceiling} \times \delta$, and so holds
# a kept one with probability $\text{rate}(t) \times \delta$. That is just what a rate means.
#
# ### Exercise 13.1: thinning
#
# Return the time of the first event after time `t`. Here `rate` is a function, like `visits`, so
# `rate(0.7)` is the rate at time 0.7. A loop that begins `while True:` goes round until it meets a
# `return`.


# %%
def next_time(t, rate, ceiling, rng):
    """The time of the next event after t, for a rate that varies but stays below the ceiling."""
    # BEGIN SOLUTION
    while True:
        t = t + rng.exponential(1 / ceiling)
        if rng.random() < rate(t) / ceiling:
            return t
    # END SOLUTION


# %%
check("next_time", next_time)
# hint("next_time")

# %% [markdown]
# There is an exact answer. At a constant rate, the chance of no event is $e^{-\text{rate} \times
# \text{time}}$. When the rate varies, the area under its curve takes the place of that product.
# `integrate.quad` finds an area, and returns it with its error.

# %%
ahead = np.linspace(0, 2, 101)
areas = np.array([integrate.quad(visits, 0.5, 0.5 + wait)[0] for wait in ahead])
still_waiting = np.exp(-areas)

if passed("next_time"):
    waits = np.array([next_time(0.5, visits, 6, rng) - 0.5 for _ in range(5000)])

# %% tags=["figure"]
# Figure: the wait for a visit, by thinning and with the rate frozen
ax = plots.figure()
ax.plot(ahead, (frozen[:, None] > ahead).mean(axis=0), ":", color="0.4", label="rate frozen")
if passed("next_time"):
    shares = (waits[:, None] > ahead).mean(axis=0)
    ax.plot(ahead, shares, color=plots.colour("I"), linewidth=4, alpha=0.6, label="your thinning")
ax.plot(ahead, still_waiting, "k--", linewidth=1.2, label="exact")
ax.set(xlabel="Time since midsummer (years)", ylabel="Share still waiting")
ax.legend()
plots.show(
    "With thinning, the share still waiting follows the exact curve: it falls steeply in the first "
    "winter, to 5% after a year. With the rate frozen, three quarters are still waiting then."
)

# %% tags=["claims"]
assert abs(shares - still_waiting).max() < 2.3 / np.sqrt(5000)
assert round(still_waiting[50], 2) == 0.05 and round(np.exp(-visits(0.5)), 2) == 0.74
assert round(frozen.mean()) == 3 and visits(0) < 6

# %% [markdown]
# Thinning follows the exact curve, down through the first winter and level again in the next summer.
# A higher ceiling would give the same curve, and only waste more proposals.
#
# Here is the library's test for keeping a proposal. Its exact methods use it when a rate varies with
# `t`, and work out their own ceilings.

# %%
show_source("thinning")

# %% [markdown]
# ## The right time to arrive
#
# Now let transmission itself follow the year, which is called **seasonal forcing**. Take
#
# $$\beta(t) = 39\,(1 + 0.5 \cos 2\pi t), \qquad \gamma = 26,$$
#
# both per year, so that an illness lasts two weeks. One case arrives in a large town. While cases are
# few, susceptibles don't run short: infections come at rate $\beta(t) I$ and recoveries at $\gamma I$.
# On average $R_0 = 1.5$, so lesson 03's rule says that the outbreak takes off with probability
# $1 - 1/R_0 = 1/3$. Does the date matter?
#
# With two kinds of event, propose at the rate $(\text{ceiling} + \gamma)\, I$, where the ceiling is on
# $\beta$. Move $t$ on to the proposal. Then choose as in the direct method, along a line of length
# $\text{ceiling} + \gamma$ that has a third stretch:
#
# | Stretch | Infection | Recovery | Nothing |
# |:--|:--|:--|:--|
# | Length | $\beta(t)$ | $\gamma$ | $\text{ceiling} - \beta(t)$ |
#
# ### Exercise 13.2: take-off by season
#
# Start with one case at time `t`. Return `True` if the number infectious reaches `enough`, and `False`
# if it reaches 0 first. `beta` is a function of time, and never exceeds `ceiling`. After an `if`,
# `elif` means "otherwise, if".


# %%
def takes_off(t, beta, ceiling, gamma, enough, rng):
    """Does one case, arriving at time t, lead to `enough` cases at once?"""
    # BEGIN SOLUTION
    I = 1
    while 0 < I < enough:
        t = t + rng.exponential(1 / ((ceiling + gamma) * I))
        point = rng.random() * (ceiling + gamma)
        if point < gamma:
            I = I - 1
        elif point < gamma + beta(t):
            I = I + 1
    return I > 0
    # END SOLUTION


# %%
check("takes_off", takes_off)
# hint("takes_off")


# %% tags=["nbval-ignore-output"]
def seasonal_beta(t):
    return 39 * (1 + 0.5 * np.cos(2 * np.pi * t))


quarters = {"January": 0, "April": 0.25, "July": 0.5, "October": 0.75}
if passed("takes_off"):
    yours = []
    for month, t in quarters.items():
        yours.append(np.mean([takes_off(t, seasonal_beta, 58.5, 26, 100, rng) for _ in range(500)]))
        print(f"1 {month:7}: beta is {seasonal_beta(t):4.1f}, and {yours[-1]:.0%} take off")

# %% [markdown]
# Here is the same model for the library. It needs no $S$, and `a` is the **amplitude** of the seasons,
# our 0.5. The clock starts at 0, so we add the `date` of arrival to `t`. A comparison counts as 1 or 0,
# so `(I < 100)` halts a run that has taken off. The flow of `imports` is for the next section.

# %%
sparks = Model(
    infection=Flow(None, "I", "beta * (1 + a * cos(2 * pi * (date + t))) * I * (I < 100)"),
    recovery=Flow("I", None, "gamma * I * (I < 100)"),
    arrival=Flow(None, "I", "imports"),
)
sparks.diagram()

# %% [markdown]
# Kendall (1948) found the exact chance $p$ of never dying out. If $m(s)$ is the mean number of cases a
# time $s$ after the arrival, then $1/p$ is 1 plus the area under $\gamma / m(s)$. So any lean time
# ahead, when $m$ is small, counts against the outbreak. The cell works that out, and also simulates
# 1,000 arrivals in each month, by giving each run its own `date`.


# %%
def take_off_chance(date):
    s = np.linspace(0, 3, 10_001)  # three years ahead is far enough
    growth = integrate.cumulative_trapezoid(seasonal_beta(date + s) - 26, s, initial=0)
    m = np.exp(growth)  # growth is the area under beta - gamma so far
    return 1 / (1 + integrate.trapezoid(26 / m, s))


months = np.arange(12) / 12
params = {"beta": 39, "a": 0.5, "gamma": 26, "imports": 0, "date": np.repeat(months, 1000)}
out = simulate(sparks, {"I": 1}, params, [np.inf], runs=12 * 1000, seed=1)
took_off = (out["I"] > 0).reshape(12, 1000).mean(axis=1)  # a row for each month
print(f"Exactly: {take_off_chance(0):.5f} on 1 January, and {take_off_chance(0.25):.5f} on 1 April")

# %% tags=["figure"]
# Figure: the chance of taking off, by the date of arrival
year = np.linspace(0, 1, 101)
ax = plots.figure(figsize=(8, 3.6))
ax.plot(year, [take_off_chance(date) for date in year], "k--", linewidth=1.2, label="exact")
ax.plot(months, took_off, "o", color=plots.colour("gillespie"), markersize=4, label="the library")
if passed("takes_off"):
    look = {"color": plots.colour("I"), "markersize": 9, "markerfacecolor": "none"}
    ax.plot(list(quarters.values()), yours, "s", label="your 500 runs", **look)
ax.axhline(1 / 3, color="0.4", linestyle=":", label="constant rate")
ax.set_xticks([0, 0.25, 0.5, 0.75, 1], ["1 Jan", "1 Apr", "1 Jul", "1 Oct", "1 Jan"])
ax.set(xlabel="Date of arrival", ylabel="Chance of taking off", ylim=(0, 0.65))
ax.legend(loc="center left", bbox_to_anchor=(1, 0.5))
plots.show(
    "The chance of taking off is over a half in December and January, and under a tenth from April "
    "to July. Both simulations follow the exact curve, and the constant-rate third is far from it."
)

# %% [markdown]
# The date matters a great deal. The chance is over a half at New Year, and under a tenth from April to
# July.
#
# ### Discussion 13.1: April and October
#
# On 1 April and on 1 October, $\beta$ is exactly 39. Why is the exact chance nearly six times as high
# in October? And why is the most dangerous date a little *before* $\beta$ peaks?

# %% [markdown] tags=["solution"]
# A chain's fate is settled over several generations, so it depends on the rates that lie ahead. From
# mid-May to mid-August $\beta$ is below $\gamma$, and chains shrink. One that starts in April is still
# small when that begins. One that starts in October has the whole winter to grow in. Likewise, a case
# in mid-December has the best weeks still to come, and one at New Year has missed half of them. A
# reproduction number for today is a poor guide to the risk from today's case.

# %% tags=["claims"]
assert [round(take_off_chance(date), 5) for date in (0, 0.25)] == [0.54267, 0.07036]
chances = np.array([take_off_chance(date) for date in months])
assert (abs(took_off - chances) < 4 * np.sqrt(chances * (1 - chances) / 1000)).all()
assert (abs(yours - chances[::3]) < 4 * np.sqrt(chances * (1 - chances) / 500)[::3]).all()
assert (
    5.5 < chances[9] / chances[3] < 6 and chances[3:7].max() < 0.1 and chances[[0, 11]].min() > 0.5
)
assert abs(year[np.argmax([take_off_chance(date) for date in year])] - 11.5 / 12) < 0.02
assert np.allclose(12 * year[seasonal_beta(year) < 26][[0, -1]], [4.5, 7.5], atol=0.15)

# %% [markdown]
# ## Visitors
#
# An **imported case** arrives at a rate that doesn't depend on $I$, so 0 is no longer the end. Take a
# town after an epidemic, with too few susceptibles for another. Per week, let $\beta = 0.4$ and
# $\gamma = 0.5$, with 0.1 imports and no seasons. Every chain dies out, but new ones keep starting.
#
# Each run goes on moving for ever, yet the chances $p_i$ of having $i$ cases settle down, to a
# **stationary distribution**. Steps up from $i$ must then be as frequent as steps back down:
#
# $$(0.1 + \beta i)\, p_i = \gamma\,(i + 1)\, p_{i+1}.$$
#
# That gives each chance from the one before. The result is a negative binomial distribution, with
# $p_0 = (1 - \beta/\gamma)^{0.1/\beta}$.

# %% tags=["nbval-ignore-output"]
params = {"beta": 0.4, "a": 0, "gamma": 0.5, "imports": 0.1, "date": 0}
out = simulate(sparks, {"I": 0}, params, np.arange(261), runs=2000, seed=1)  # five years
stationary = stats.nbinom(0.1 / 0.4, 1 - 0.4 / 0.5)
print(f"Runs with no case after five years: {np.mean(out['I'][:, -1] == 0):.3f}")
print(f"The exact chance:                   {stationary.pmf(0):.3f}")

# %% tags=["figure"]
# Figure: one town with visitors, and the stationary distribution
left, right = plots.figure(2)
left.step(out.times, out["I"][0], where="post", color=plots.colour("I"), linewidth=1.2)
left.set(title="One run", xlabel="Time (weeks)", ylabel="Prevalence (people in I)")
left.yaxis.get_major_locator().set_params(integer=True)
shares = [np.mean(out["I"][:, -1] == i) for i in range(11)]
right.bar(range(11), shares, color=plots.colour("I"), alpha=0.6, label="2,000 runs")
right.plot(range(11), stationary.pmf(range(11)), "ko", markersize=4, label="exact")
right.set(title="After five years", xlabel="Prevalence (people in I)", ylabel="Share of runs")
right.legend()
plots.show(
    "Left: short bursts of cases, with gaps between. Right: two thirds of runs have no case, and "
    "the rest tail off as the negative binomial says."
)

# %% tags=["claims"]
p, i = stationary.pmf(range(11)), np.arange(10)
assert round(p[0], 6) == round(0.2**0.25, 6) == 0.668740
assert np.allclose((0.1 + 0.4 * i) * p[:-1], 0.5 * (i + 1) * p[1:])
assert (abs(shares - p) < 4 * np.sqrt(p * (1 - p) / 2000)).all()

# %% [markdown]
# The infection comes in bursts, and two thirds of the time it is absent.
#
# ## Noisy rates
#
# Seasons can be foreseen. A wet week or a birthday party can't, and it changes the rate for everyone
# together. Such chance in the rates is **extra-demographic noise**.
#
# A binomial leap of length $\delta$ infects each susceptible with risk $1 - e^{-\lambda\delta}$, where
# $\lambda$ is the force of infection. Bretó, He, Ionides and King (2009) replace that $\delta$ by a
# random amount, as if some steps held more mixing than others. They draw it from a gamma distribution,
# in which $\sigma$ (sigma) sets the strength of the noise:
#
# $$\text{shape} = \delta/\sigma^2, \qquad \text{scale} = \sigma^2.$$
#
# This **gamma noise** has mean $\delta$ and variance $\sigma^2 \delta$, and is never negative. Better
# still, two half steps add up to the same distribution as one whole step, so $\sigma$ means the same
# whatever step we choose.
#
# ### Exercise 13.3: a leap with gamma noise
#
# Return how many of `S` susceptibles are infected in one step of length `dt`. They all share one draw
# of the noise, from `rng.gamma(shape, scale)`. `sigma` is above 0.


# %%
def noisy_leap(S, force, sigma, dt, rng):
    """The number infected in one step, when the force of infection has gamma noise."""
    # BEGIN SOLUTION
    mixing = rng.gamma(dt / sigma**2, sigma**2)
    return rng.binomial(S, 1 - np.exp(-force * mixing))
    # END SOLUTION


# %%
check("noisy_leap", noisy_leap)
# hint("noisy_leap")

# %% [markdown]
# Expose 1,000 people to a force of 1 for one unit of time, with $\sigma = 0.5$. We follow three runs
# in very short steps, and then 4,000 in longer ones.


# %% tags=["nbval-ignore-output"]
def exposed(steps):
    """The number still susceptible after each step."""
    S = [1000]
    for _ in range(steps):
        S.append(S[-1] - noisy_leap(S[-1], 1, 0.5, 1 / steps, rng))
    return np.array(S)


if passed("noisy_leap"):
    paths = np.array([exposed(10_000) for _ in range(3)])
    escaped = np.array([exposed(10)[-1] for _ in range(4000)])
    print(f"Most infected in one very short step: {-np.diff(paths).min():.0f}")
    print(f"Escaped: mean {escaped.mean():.0f}, standard deviation {escaped.std():.0f}")

# %% tags=["figure"]
# Figure: three runs with gamma noise, and the number who escape in 4,000
if passed("noisy_leap"):
    left, right = plots.figure(2)
    moments = np.linspace(0, 1, 10_001)
    left.plot(moments, paths.T, color=plots.colour("S"), linewidth=1.2)[0].set_label("your runs")
    left.plot(moments, 1000 * np.exp(-moments), ":", color="0.3", label="mean without noise")
    left.set(xlabel="Time", ylabel="Still susceptible (people)", ylim=(0, 1020))
    left.legend(loc="lower left")
    edges = np.arange(0, 1001, 50)
    risks = np.exp(-stats.gamma.ppf((np.arange(2000) + 0.5) / 2000, 4, scale=0.25))
    noisy_law = np.diff(stats.binom.cdf(edges[:, None] - 1, 1000, risks).mean(axis=1))
    shares = np.histogram(escaped, edges)[0] / 4000
    right.bar(edges[1:] - 25, shares, 50, color=plots.colour("S"), alpha=0.6, label="your runs")
    right.plot(edges[1:] - 25, noisy_law, "ko", markersize=4, label="exact")
    right.axvspan(
        *stats.binom.interval(0.95, 1000, np.exp(-1)), color="0.8", zorder=0, label="no noise"
    )
    right.set(xlabel="People who escape", ylabel="Share of runs (bins of 50)")
    right.legend()
    plots.show(
        "Left: with noise, the number susceptible falls in sudden drops. Right: the number who "
        "escape spreads from under 100 to over 800, as the exact law says. Without noise, 95% of "
        "runs would lie in a narrow strip round 368."
    )

# %% [markdown]
# Three things have changed.
#
# - **Many are infected at once.** Most short steps hold almost no mixing, and a rare one holds a great
#   deal. The cliffs on the left stay however short the step. This is the counting process that lesson
#   01 promised, which is not *simple*.
# - **Large numbers no longer average out.** Without noise, 95% of runs would end in the grey strip on
#   the right, with a standard deviation of 15. With noise it is 173, as everyone shares the luck.
# - **More escape.** Here the chance is $(1 + \sigma^2)^{-1/\sigma^2} = 0.4096$, against $e^{-1} = 0.3679$.
#   The mean rate is the same, but a burst is partly wasted, since nobody can be infected twice.
#
# The library divides the same draw by `dt`, to make a multiplier for the rate. Ask for it with
# `noise=` in a `Flow`. It needs a method that takes steps, as Gillespie's moves one person at a time.

# %%
show_source("gamma_noise")

# %% tags=["claims"]
assert round(1.25**-4, 4) == 0.4096 and round(np.exp(-1), 4) == 0.3679
spread = np.sqrt(1000 * 0.4096 + 1000 * 999 * 1.5**-4 - 409.6**2)
assert round(spread) == 173 and round(stats.binom.std(1000, np.exp(-1))) == 15
assert abs(escaped.mean() - 409.6) < 4 * spread / np.sqrt(4000) and -np.diff(paths).min() > 20
assert abs(shares.cumsum() - noisy_law.cumsum()).max() < 2.3 / np.sqrt(4000)

# %% [markdown]
# ## Weeks without measles
#
# Now give lesson 04's town all three: seasons of amplitude `a`, noise, and visitors. We copy its
# flows, replace one and add one.

# %%
flows = dict(models.SIR_DEMOGRAPHY.flows)
flows["infection"] = Flow("S", "I", "beta * (1 + a * cos(2 * pi * t)) * S * I / N", noise="sigma")
flows["arrival"] = Flow(None, "I", "imports")
town = Model(**flows)  # ** gives each entry of the dict as a named argument
town.diagram()

# %% [markdown]
# We keep that lesson's measles, with $R_0 = 15$ and an illness of 13 days. A larger town should have
# more visitors, so we assume that it imports `visitors` $\times \sqrt{N}$ cases a year. Each town
# starts near its equilibrium, and has ten years to forget that before we watch it for 22.


# %%
def weekly_cases(sizes, visitors, a, sigma):
    """For each size, a table of new cases: a row for each of 30 towns, and a column for each week."""
    N = np.repeat(sizes, 30)
    gamma, mu = 365 / 13, 0.02
    S, I = np.round(N / 15), np.round(N * mu / gamma)
    params = {"beta": 15 * gamma, "gamma": gamma, "mu": mu, "a": a, "sigma": sigma}
    params["imports"] = visitors * np.sqrt(N)
    weeks = np.arange(32 * 52 + 1) / 52
    start = {"S": S, "I": I, "R": N - S - I}
    out = simulate(town, start, params, weeks, "tau_binomial", runs=len(N), seed=1, dt=1 / 364)
    watched = out.incidence("infection")[:, -22 * 52 :]  # the last 22 years
    return watched.reshape(len(sizes), 30, 22 * 52)


consett = weekly_cases([38_820], visitors=0.03, a=0.15, sigma=0)[0]

# %% tags=["figure"]
# Figure: 22 years in one simulated town of Consett's size
ax = plots.figure(figsize=(9, 3))
years = np.arange(22 * 52) / 52
ax.plot(years, consett[0], color=plots.colour("I"), linewidth=1)
none = years[consett[0] == 0]
ax.plot(none, np.full(none.size, -0.04 * consett[0].max()), "k|", label="a week with no case")
ax.set(
    xlabel="Time (years)", ylabel="Incidence (cases a week)", ylim=(None, 1.2 * consett[0].max())
)
ax.legend(loc="upper right")
plots.show("Sharp epidemics come every few years, with long stretches of no cases between them.")

# %% [markdown]
# There is the pattern. An epidemic uses up the susceptibles, and measles fades out. Visitors then
# start only short chains, until births have refilled the town and one of them takes off.
#
# But the records count *reports*, and not every case was reported.
#
# ### Exercise 13.4: weeks without measles
#
# `cases` is an array of one town's new cases in each week. Each case is reported with probability
# `rho`, independently. Work out each week's chance of having no report, and return the mean of those
# chances. No random numbers are needed.


# %%
def quiet_share(cases, rho):
    """The share of these weeks that we expect to have no report."""
    # BEGIN SOLUTION
    return np.mean((1 - rho) ** cases)
    # END SOLUTION


# %%
check("quiet_share", quiet_share)
# hint("quiet_share")

# %% [markdown]
# The real shares are for 954 places in England and Wales (Bjørnstad and Grenfell 2008), averaged in
# seven bands of population. We let one size stand for each band, suppose that half of the cases were
# reported, and try four versions of the model.

# %% tags=["nbval-ignore-output"]
observed = data.measles_fade_out()["share_without_reports"].to_numpy()
sizes = [5_000, 20_000, 60_000, 150_000, 250_000, 400_000, 1_000_000]
versions = {  # visitors, a, sigma
    "lesson 04": (0, 0, 0),
    "visitors": (0.03, 0, 0),
    "visitors, seasons": (0.03, 0.15, 0),
    "visitors, noise": (0.03, 0, 0.04),
}


def mean_quiet(towns):
    return np.mean([quiet_share(cases, 0.5) for cases in towns])


if passed("quiet_share"):
    print(f"Towns of Consett's size, with visitors and seasons: {mean_quiet(consett):.2f}\n")
    print(f"{'the records':18}", observed.round(2))
    simulated, quiet = {}, {}
    for name, (visitors, a, sigma) in versions.items():
        simulated[name] = weekly_cases(sizes, visitors, a, sigma)
        quiet[name] = np.array([mean_quiet(towns) for towns in simulated[name]])
        print(f"{name:18}", quiet[name].round(2))

# %% tags=["figure"]
# Figure: the share of weeks with no report, in the records and in four models
ax = plots.figure(figsize=(8, 3.8))
if passed("quiet_share"):
    looks = [("x:", "N"), ("v-.", "E"), ("o-", "I"), ("^--", "S")]
    for name, (style, colour) in zip(quiet, looks, strict=True):
        ax.plot(sizes, quiet[name], style, color=plots.colour(colour), markersize=4, label=name)
ax.plot(sizes, observed, "ks", markersize=9, markerfacecolor="none", label="the records")
ax.set(xscale="log", xlabel="Population", ylabel="Share of weeks with no report")
ax.set_xticks([10_000, 100_000, 1_000_000], ["10,000", "100,000", "1,000,000"])
ax.legend(loc="center left", bbox_to_anchor=(1, 0.5))
plots.show(
    "In the records, the share of quiet weeks falls from 0.83 in the smallest places to almost 0 in "
    "the largest. Lesson 04's model is far too high, and visitors alone are too low in mid-sized "
    "towns. With seasons or with noise as well, the model runs close to the records."
)

# %% tags=["claims"]
assert observed.tolist() == [0.829, 0.618, 0.413, 0.210, 0.109, 0.058, 0.006]
assert abs(mean_quiet(consett) - 0.46) < 0.06 and round(0.03 * np.sqrt(38_820)) == 6
assert quiet["lesson 04"][:3].min() > 0.95 and (quiet["visitors"] < 0.6 * observed)[3:6].all()
for name in ["visitors, seasons", "visitors, noise"]:
    assert abs(quiet[name] - observed).max() < 0.1 and abs(quiet[name] - observed).mean() < 0.04
assert round(0.04 * np.sqrt(52), 1) == 0.3
assert 0.05 < np.std([quiet_share(cases, 0.5) for cases in consett]) < 0.12
edges = [mean_quiet(towns) for towns in weekly_cases([2_000, 10_000], 0.03, 0.15, 0)]
assert np.allclose(edges, [0.9, 0.7], atol=0.06)

# %% [markdown]
# Without visitors, small towns lose measles for good. Visitors mend that, but give towns of 150,000 to
# 400,000 far too few quiet weeks. Seasons deepen the troughs between epidemics, and bring the model
# within a few hundredths of most bands. Towns like Consett come out near its 46%, on six imported cases
# a year, though one town's share may be 0.1 either side.
#
# That is less of a triumph than it looks. We chose `visitors`, `a` and `sigma` by trying a few values
# against these same records, so this is a rough fit and not a prediction. The square root and the
# reporting are assumptions. The size that stands for a band matters too: across the first, the model
# runs from about 0.9 at 2,000 people to about 0.7 at 10,000. And the model has no latent period,
# school terms or baby boom, and its visitors take no notice of how much measles the cities have.
#
# ### Discussion 13.2: seasons, or noise?
#
# The last version has no seasons at all. Its noise moves a week's transmission by about 30%, and it
# fits about as well. What do these seven numbers show, then? What data would tell the two apart?

# %% [markdown] tags=["solution"]
# They show that measles must be brought back to small towns, and they suggest that something makes the
# troughs deeper than chance among individuals would. They can't say what. A share of quiet weeks
# throws away the order of the weeks, and that is where the two versions differ.
#
# With seasons, epidemics keep to a time of year, and large cities fall into a regular cycle. With
# noise alone, a peak is as likely in any month. So look at the weekly reports themselves. Real
# measles may well have both, and a fit to those reports could estimate `a` and `sigma` together, as
# [lesson 10](10_fitting_consett.ipynb) does for other parameters.

# %% tags=["claims"]
for name, low, high in [("visitors, seasons", 3, np.inf), ("visitors, noise", 1, 1.4)]:
    by_week = simulated[name][-1].reshape(-1, 52).mean(axis=0)
    assert low < by_week.max() / by_week.min() < high

# %% [markdown]
# ## What to remember
#
# - When a rate varies with time, propose events at a ceiling, and keep each with probability
#   rate / ceiling. The clock moves on either way. That is thinning, and it is exact.
# - With seasons, the chance of taking off depends on the months ahead, and not only on today's rate.
# - Imported cases turn extinction into a gap. Small towns have long gaps, and large cities hardly any.
# - Gamma noise is luck that everyone shares. It infects many at once, and doesn't fade as $N$ grows.
# - Different mechanisms can match the same summary of the data.
#
# The [glossary](glossary.md) has the terms. The deeper section puts a noisy rate into an SDE.
#
# ## Going deeper: the SDE with a free $\sigma$
#
# Lesson 05's stochastic differential equation (SDE) moves a normally distributed amount along each
# flow. If the flow's total rate is $r$, a step has mean $r\delta$ and variance $r\delta$, like a Poisson
# count. So the rate fixes the size of the noise, and there is nothing to adjust.
#
# A noisy rate moves $r$ times an amount whose variance is $\sigma^2 \delta$. That adds
# $\sigma^2 r^2 \delta$ to the variance. With two independent standard normal numbers, the step is
#
# $$r\delta + \underbrace{\sqrt{r\delta}\; Z_1}_{\text{demographic}}
# + \underbrace{\sigma r \sqrt{\delta}\; Z_2}_{\text{extra-demographic}}.$$
#
# The first noise grows as $\sqrt{r}$ and the second as $r$, so the second wins in a large population.
#
# ### Exercise 13.5: a noisy step of the SDE
#
# Return the amount that moves in one step. It need not be whole, or even positive.
# `rng.standard_normal()` draws a $Z$.


# %%
def noisy_sde_step(rate, sigma, dt, rng):
    """How much moves along a flow with this total rate, in one step."""
    # BEGIN SOLUTION
    demographic = np.sqrt(rate * dt) * rng.standard_normal()
    extra = sigma * rate * np.sqrt(dt) * rng.standard_normal()
    return rate * dt + demographic + extra
    # END SOLUTION


# %%
check("noisy_sde_step", noisy_sde_step)
# hint("noisy_sde_step")

# %% [markdown]
# The library's `method="sde"` adds the same term to any flow that has `noise=`. Here it is, and then
# both kinds of noise on our 1,000 exposed people.

# %%
show_source(algorithms.brownian_noise)

# %% tags=["nbval-ignore-output"]
exposure = Model(infection=Flow("S", None, "force * S", noise="sigma"))
params, ends = {"force": 1, "sigma": 0.5}, {}
for method in ["tau_binomial", "sde"]:
    out = simulate(exposure, {"S": 1000}, params, [1], method, runs=10_000, seed=1, dt=0.005)
    S = ends[method] = out["S"][:, 0]
    print(f"{method:12}: mean {S.mean():.0f}, s.d. {S.std():.0f}, largest {S.max():.0f}")

# %% [markdown]
# ### Discussion 13.3: the same $\sigma$, but not the same model
#
# The leap's mean is near 410, and the SDE's is near 368. Why? What is wrong with the
# SDE's largest run? When would you use it all the same?

# %% [markdown] tags=["solution"]
# The SDE's noise averages 0 in every step, so the mean falls as it would with no noise, to
# $1000\,e^{-1}$. It has no bursts to waste. But normal noise can be negative, which runs the flow
# backwards: about one run in 80 ends with more susceptibles than it began with.
#
# The two agree when $\sigma^2$ times the rate for one person is small. With $\sigma = 0.1$ the means
# are 370 and 368. So the SDE serves for mild noise and large counts, where it is also easier to
# analyse. For fade-out, which turns on the last case, use whole people and gamma noise.

# %% tags=["claims"]
for method, mean in [("tau_binomial", 409.6), ("sde", 1000 * 0.995**200)]:
    assert abs(ends[method].mean() - mean) < 4 * ends[method].std() / 100
assert ends["tau_binomial"].max() <= 1000 and abs(np.mean(ends["sde"] > 1000) - 1 / 80) < 0.0045
assert round(1000 * 1.01**-100) == 370 and round(1 / stats.norm.sf(1.125 / 0.5), -1) == 80

# %% [markdown]
# ## Further reading
#
# - Lewis and Shedler (1979), [Simulation of nonhomogeneous Poisson processes by
#   thinning](https://doi.org/10.1002/nav.3800260304), *Naval Research Logistics Quarterly* 26:403–413.
# - Kendall (1948), [On the generalized "birth-and-death"
#   process](https://doi.org/10.1214/aoms/1177730285), *Annals of Mathematical Statistics* 19:1–15, for
#   the chance of taking off.
# - Bretó, He, Ionides and King (2009), [Time series analysis via mechanistic
#   models](https://doi.org/10.1214/08-AOAS201), *Annals of Applied Statistics* 3:319–348, for gamma
#   noise.
# - Bjørnstad and Grenfell (2008), "Hazards, spatial transmission and timing of outbreaks in epidemic
#   metapopulations", on what the gaps between epidemics say about visitors.
#
# Next: [lesson 14](14_superspreading.ipynb), where the luck belongs to each case.
