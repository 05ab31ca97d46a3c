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
# # 10 Does SIR describe Consett?
#
# In lesson 09 we moved sliders until the simulations looked like Consett's measles, and very
# different values looked about as good. Which explain the reports best? And once we have the best
# that the SIR model can do, should we believe it?
#
# The first question needs a likelihood, which for this model no formula gives. You will estimate it
# by simulation. The second needs judgement. By the end you can
#
# - write a particle filter, and measure its Monte Carlo error;
# - search for the most likely parameters, and read a profile likelihood;
# - explain why a model can fit well and still be wrong.
#
# **Time:** about 30 minutes of reading and 40 of exercises. Going deeper takes about 40 more.

# %% [markdown] tags=["instructor"]
# Act out the filter before anyone codes it. Give ten people a card each with a value of $H$,
# announce a report, and have those with hopeless cards copy a neighbour's. The searches take a
# while, especially in a browser, so have the room choose Run All before you start. The core splits
# well at "The search". Whatever you cut, keep "Is it measles?": without it students leave believing
# the estimates.

# %%
import sys

import numpy as np
from scipy import stats

from course_lib import (
    Flow,
    Model,
    check,
    consett,
    data,
    hint,
    inference,
    passed,
    plots,
    show_source,
)

plots.use_style()
rng = np.random.default_rng(seed=1)

reports = data.consett().to_numpy()[:42]
reference = {"beta": 3.62925, "mu_IR": 2, "eta": 0.612564, "rho": 0.055694, "k": 10, "N": 38_000}

# %%
consett.MODEL.diagram()

# %% [markdown]
# The model is that of lesson 09. A share $\eta$ of the town starts susceptible, $H$ counts a week's
# moves from $I$ to $R$, and the report is negative binomial with mean $\rho H$ and dispersion $k$.
#
# We set the problem as Aaron King and Edward Ionides do in their course, so that we can compare
# answers. We use weeks 1 to 42, after which there are no reports, and fix $k = 10$. We also fix
# $\mu_{IR} = 2$ a week, so that a case is infectious for about half a week. Lesson 09's two weeks is
# really the time from one case to the next, and a child spends most of it incubating. She spreads
# measles only in the last few days before she is put to bed. So half a week sounds the better
# choice, but keep an eye on it.
#
# That leaves $\beta$, $\eta$ and $\rho$ to estimate. At the values in `reference`, the
# log-likelihood is known to be **−104.36**, give or take 0.05. Our first job is to reproduce that.
#
# ## A likelihood by simulation
#
# The **likelihood** of some parameter values is the probability that the model, with those values,
# gives exactly the data. If we knew every week's $H$, it would be easy: find each report's
# negative-binomial probability, and multiply the 42 together. We don't know $H$, so we must average
# that product over all the epidemics that the model could produce.
#
# There are far too many to list, but we can simulate a few thousand. Each simulated town is called
# a **particle**. NumPy draws for a whole array at once, so lesson 09's code moves them all together
# if `S`, `I` and `H` are arrays with an entry for each particle. `np.full(n, x)` makes an array of
# `n` copies of `x`. We leave out $R$, which no rate uses.


# %%
def first_swarm(params, particles):
    """That many identical towns at week 0."""
    S = round(params["eta"] * params["N"])
    return {"S": np.full(particles, S), "I": np.full(particles, 1), "H": np.full(particles, 0)}


def advance(swarm, params, rng):
    """Every particle a week later, with that week's recoveries in H."""
    S, I, H = swarm["S"], swarm["I"], 0
    for _ in range(7):
        infections = rng.binomial(S, 1 - np.exp(-params["beta"] * I / params["N"] / 7))
        recoveries = rng.binomial(I, 1 - np.exp(-params["mu_IR"] / 7))
        S, I, H = S - infections, I + infections - recoveries, H + recoveries
    return {"S": S, "I": I, "H": H}


# %% tags=["nbval-ignore-output"]
advance(first_swarm(reference, 8), reference, rng)

# %% [markdown]
# SciPy's distributions work on arrays too. Here is the Poisson probability of a count of 3, for
# each of three means.

# %%
stats.poisson.pmf(3, np.array([0.5, 3, 9]))

# %% [markdown]
# ### Exercise 10.1: weigh the particles
#
# A particle's **weight** is the probability of the week's real report, if that particle were the
# truth. `report` is one number and `H` is an array. Return an array with a weight for each entry
# of `H`.
#
# Our reports aren't Poisson, so use `stats.nbinom.pmf`. After the count, it takes the same two
# numbers as the draw in your `draw_report` of [lesson 09](09_consett_measles.ipynb).


# %%
def weigh(report, H, rho, k):
    """For each particle, the probability of this report."""
    # BEGIN SOLUTION
    return stats.nbinom.pmf(report, k, k / (k + rho * H))
    # END SOLUTION


# %%
check("weigh_particles", weigh)
# hint("weigh_particles")

# %% [markdown]
# Now try the plain average. Simulate 5,000 whole epidemics, multiply each one's 42 weights, and see
# how much each contributes.

# %% tags=["nbval-ignore-output"]
if passed("weigh_particles"):
    swarm, products = first_swarm(reference, 5000), 1
    for report in reports:
        swarm = advance(swarm, reference, rng)
        products = products * weigh(report, swarm["H"], reference["rho"], reference["k"])
    print(f"{np.mean(products == 0):.0%} of the epidemics could not have given the data at all.")
    best_ten = np.sort(products)[-10:].sum() / products.sum()
    print(f"The best ten of the 5,000 make up {best_ten:.0%} of the average.")

# %% tags=["claims"]
assert np.mean(products == 0) > 0.95 and best_ten > 0.6
assert reports.sum() == 521

# %% [markdown]
# Nearly all the work is wasted. Most of these epidemics had no cases in some week that had a
# report, and we went on simulating them regardless. The average rests on a lucky few, and with a
# longer series there would be none.
#
# ## The particle filter
#
# The remedy is to look at the data as we go. Write $y_1, y_2, \dots$ for the reports. The
# probability of them all is the probability of the first, times that of the second given the first,
# and so on. Taking logs turns the product into a sum:
#
# $$
# \log L = \log P(y_1) + \log P(y_2 \mid y_1) + \dots + \log P(y_{42} \mid y_1, \dots, y_{41}).
# $$
#
# Suppose that our particles are a fair sample of what the town might be like, *given the reports so
# far*. At week 0 they are, since there are no reports yet. Then do three things each week.
#
# 1. **Advance** every particle by a week. By the Markov property its present state is all we need.
#    The particles are now a forecast of this week, made from the earlier reports.
# 2. **Weigh** them by this week's report. The mean weight is the probability of the report, averaged
#    over the forecast, which is this week's term in the sum. Add its log to the total.
# 3. **Resample**: draw a new swarm of the same size from the old, picking each particle with
#    probability proportional to its weight. This is Bayes' rule, forecast times weight, so the new
#    swarm is a fair sample given this report too, and we can go round again.
#
# Here is one week of that, for a swarm of twenty.

# %% tags=["figure"]
# Figure: twenty particles are advanced, weighed and resampled
cases = np.linspace(10, 200, 20)
chance = stats.nbinom(10, 10 / (10 + 0.5 * cases)).pmf(34)
copies = np.bincount(inference.resample(chance, rng), minlength=20)

first, second, third = plots.figure(rows=3, sharex=True, height_ratios=[1, 3, 3], figsize=(8, 4.6))
look = {"color": plots.colour("tau_binomial"), "s": 70, "zorder": 3}
first.scatter(cases, np.zeros(20), **look)
first.set(title="1. Advance: each particle has its own number of cases", yticks=[])
second.vlines(cases, 0, chance, color=plots.colour("N"))
second.scatter(cases, chance, **{**look, "s": 5 + 150 * chance / chance.max()})
second.set(title="2. Weigh: how probable is a report of 34, if half are reported?")
second.set(ylabel="Weight", ylim=(-0.003, 0.04))
third.scatter(cases.repeat(copies), [1 + n for many in copies for n in range(many)], **look)
third.plot(cases[copies == 0], copies[copies == 0], "x", color="black", label="dropped")
third.set(title="3. Resample: twenty again, in proportion to the weights", ylabel="Copies")
third.set(xlabel="H, the week's true cases (people)", yticks=range(5), ylim=(-0.6, 4.6))
third.legend(loc="upper right")
plots.show(
    "Three rows. At the top, twenty particles have from 10 to 200 cases. In the middle, their "
    "weights rise to a peak at 70 cases. At the bottom, those near the peak have about three "
    "copies each, and those far from it have been dropped."
)

# %% tags=["claims"]
assert copies.sum() == 20 and copies.max() in (3, 4) and cases[chance.argmax()] == 70

# %% [markdown]
# Hopeless particles vanish and promising ones are copied. The copies soon part, because each has
# its own luck in the next week. This is the **bootstrap particle filter**.
#
# To choose at random with unequal chances, use `rng.choice`. This makes eight draws from the
# positions 0, 1 and 2, whose chances must add up to 1.

# %% tags=["nbval-ignore-output"]
rng.choice(3, size=8, p=[0.7, 0.2, 0.1])

# %% [markdown]
# ### Exercise 10.2: resample
#
# Do step 3. `weights` is an array with a weight for each particle, as it comes from `weigh`. Return
# an array of the *positions* of the particles that make up the new swarm, counted from 0.


# %%
def resample(weights, rng):
    """The positions of the particles to keep, each chosen in proportion to its weight."""
    # BEGIN SOLUTION
    n = len(weights)
    return rng.choice(n, size=n, p=weights / weights.sum())
    # END SOLUTION


# %%
check("resample_particles", resample)
# hint("resample_particles")

# %% [markdown]
# Indexing an array by positions picks out those entries, repeats included. `select` does so for all
# three arrays, so that each particle's $S$, $I$ and $H$ stay together.


# %%
def select(swarm, positions):
    """A new swarm, made of the particles at these positions."""
    return {"S": swarm["S"][positions], "I": swarm["I"][positions], "H": swarm["H"][positions]}


three = {"S": np.array([90, 80, 70]), "I": np.array([0, 5, 9]), "H": np.array([0, 4, 7])}
select(three, [1, 2, 2])

# %% [markdown]
# ### Exercise 10.3: the filter
#
# Put `advance`, `weigh`, `resample` and `select` together, in a loop over `reports`, and return the
# log-likelihood. `params` is a dict like `reference`. Use it and not `reference`, because the check
# tries other towns and shorter series. `np.log` is the natural log, and `weights.mean()` the mean.
#
# If in some week every weight is 0, no particle could have given the report and there is nothing to
# resample. The estimate of the likelihood is then 0, so return its log, `-np.inf`, at once.


# %%
def particle_filter(reports, params, particles, rng):
    """An estimate of the log-likelihood of these weekly reports."""
    swarm = first_swarm(params, particles)
    # BEGIN SOLUTION
    total = 0
    for report in reports:
        swarm = advance(swarm, params, rng)
        weights = weigh(report, swarm["H"], params["rho"], params["k"])
        if weights.sum() == 0:
            return -np.inf
        total = total + np.log(weights.mean())
        swarm = select(swarm, resample(weights, rng))
    return total
    # END SOLUTION


# %%
check("particle_filter", particle_filter)
# hint("particle_filter")

# %% [markdown] tags=["instructor"]
# Two slips give a plausible number and no error: calling `select` without keeping its result, and
# dividing the weights by their sum before taking the mean. The check names both.

# %% [markdown]
# Try it on Consett, beside the library's filter. Each run gives another answer, so we make a few.

# %% tags=["nbval-ignore-output"]
problem = consett.problem()  # lesson 09's Problem, with weeks 1 to 42
library = [problem.log_likelihood(reference, 2000, rng) for _ in range(3)]
print("The library's:", np.round(library, 2))
if passed("particle_filter"):
    yours = [particle_filter(reports, reference, 2000, rng) for _ in range(3)]
    print("Your filter:  ", np.round(yours, 2))

# %% tags=["claims"]
assert abs(np.mean(yours) + 104.36) < 0.6 and abs(np.mean(library) + 104.36) < 0.5

# %% [markdown]
# All should be within a few tenths of −104.36. That is the log of a tiny probability, but any one
# series of 42 counts is improbable. Only *differences* between log-likelihoods of the same data
# mean anything. The scatter between runs is **Monte Carlo error**. It comes from our simulation, and
# not from the data, so more particles shrink it. Before you conclude that one set of values beats
# another, make sure that the gap is well above this error.
#
# ## The search
#
# Now we want the values with the highest likelihood. Ordinary optimisers compare nearby points, and
# Monte Carlo error misleads them. **Iterated filtering** uses the filter itself to search:
#
# 1. Give each particle its own parameter values, scattered round the guess.
# 2. Run the filter, jiggling the values a little each week. Resampling copies a particle's values
#    with its state, so those that explain the reports multiply.
# 3. Start again from week 0 with the values that survived, and jiggle them less. Repeat.
#
# `inference.fit` does this for the parameters that we name in `unknown`, and holds the others at
# their values in the guess. It then estimates the log-likelihood afresh, with a ± for the Monte Carlo
# error. A search can stop on a hill that isn't the highest, so we make two, from poor guesses that
# lie far apart.

# %% tags=["nbval-ignore-output"]
# A browser is slow, so there we use fewer particles and fewer passes through the data.
particles, passes = (400, 30) if sys.platform == "emscripten" else (1000, 60)

unknown = ["beta", "eta", "rho"]
poor = {**reference, "beta": 7.5, "eta": 0.03, "rho": 0.5}  # from lesson 09
fits = []
for guess in [poor, {**reference, "beta": 1, "eta": 0.9, "rho": 0.01}]:
    fit = inference.fit(problem, guess, unknown, particles, passes, seed=rng)
    fits.append(fit)
    beta, eta, rho = fit.params["beta"], fit.params["eta"], fit.params["rho"]
    print(f"Log-likelihood {fit.log_likelihood:.2f} ± {fit.error:.2f}")
    print(f"    beta = {beta:.2f}, eta = {eta:.3f}, rho = {rho:.3f}")
    print(f"    beta * eta = {beta * eta:.2f}, rho * eta = {rho * eta:.3f}")

# %% tags=["figure"]
# Figure: the paths of the two searches
from matplotlib.ticker import LogLocator

labels = {"beta": "β (per week)", "eta": "η (share susceptible)", "rho": "ρ (share reported)"}
axes = plots.figure(3)
for ax, name in zip(axes, unknown, strict=True):
    ax.plot(fits[0].trace[name], "-", label="first search")
    ax.plot(fits[1].trace[name], "--", label="second search")
    ax.axhline(reference[name], color="black", linestyle=":", label="reference")
    ax.set(xlabel="Passes through the data", ylabel=labels[name], yscale="log")
    ax.yaxis.set_major_locator(LogLocator(subs=[1, 2, 5]))
    ax.yaxis.set_major_formatter("{x:g}")
    ax.yaxis.set_minor_formatter("")
axes[2].legend()
plots.show(
    "Beta, eta and rho over the passes of two searches, on log scales. They start far apart, move "
    "quickly at first, and settle near the reference values, but not on them."
)

# %% tags=["claims"]
for fit in fits if passes == 60 else [max(fits, key=lambda fit: fit.log_likelihood)]:
    found = fit.params
    assert -105.3 < fit.log_likelihood < -103.9 and 0.03 < found["rho"] < 0.125
    assert abs(found["beta"] * found["eta"] - 2.22) < 0.06
    assert abs(found["rho"] * found["eta"] - 0.034) < 0.004

# %% [markdown]
# A search should climb to about the reference value, −104.36. One that falls well short, as a
# browser's sometimes does, has run out of passes, so always keep the highest. There is little more to
# gain: King and Ionides' search with R's `pomp` found nothing above −104.27.
#
# Yet the searches needn't end at the reference's parameters, and with another seed they would
# end somewhere else again. The products hardly change: $\beta\eta = 2.2$, which sets the growth,
# and $\rho\eta = 0.034$, which sets the total. The top of this likelihood is a **ridge**: a line
# of values, all nearly as good, along which those products stay the same.
#
# ## The profile
#
# Which values of $\rho$ can the data rule out? It is tempting to vary $\rho$ and leave the rest
# alone, which gives a **slice**. But that steps off the side of the ridge. A **profile** walks along
# it: hold $\rho$ at each value in turn, and fit the other parameters again. The values whose profile
# is within 1.92 of the top form an approximate 95% confidence interval, as in lesson 06.

# %% tags=["nbval-ignore-output"]
best = max(fits, key=lambda fit: fit.log_likelihood)  # the fit with the higher log-likelihood
rhos = [0.025, 0.035, 0.06, 0.1, 0.15, 0.25]
profile = inference.profile(problem, reference, "rho", rhos, unknown, particles, passes, seed=rng)

nearby = [0.03, 0.035, 0.04, 0.047, 0.056, 0.066, 0.078, 0.092, 0.11]
a_slice = [problem.log_likelihood({**reference, "rho": rho}, particles, rng) for rho in nearby]
profile.round(3)

# %% tags=["figure"]
# Figure: the profile and the slice, and the ridge that the profile follows
top = profile["log_likelihood"].max()
left, right = plots.figure(2)
left.plot(profile["rho"], profile["log_likelihood"], "o-", label="profile")
left.plot(nearby, a_slice, "s--", markersize=4, label="slice")
left.axhline(top - 1.92, color="black", linestyle=":", label="1.92 below the top")
left.set(ylabel="Log-likelihood", ylim=(top - 14, top + 3.5), title="How well each ρ can do")
right.plot(profile["rho"], profile["beta"] / 2, "o-", label="$R_0$")
right.plot(profile["rho"], profile["beta"] / 2 * profile["eta"], "^-.", label="$R_0 η$")
right.plot(profile["rho"], profile["eta"], "s--", color=plots.colour("S"), label="η")
right.set(yscale="log", ylabel="Fitted value", title="What it takes to do so")
right.set_yticks([0.1, 0.3, 1, 3, 10], ["0.1", "0.3", "1", "3", "10"])
for ax in (left, right):
    ax.set(xscale="log", xlabel="ρ (share reported)")
    ax.set_xticks([0.03, 0.06, 0.1, 0.2], ["0.03", "0.06", "0.1", "0.2"])
    ax.minorticks_off()
left.legend(loc="upper center", ncols=3, columnspacing=1)
right.legend()
plots.show(
    "Left: the profile is nearly level from rho = 0.035 to 0.1 and lower at each end, while the "
    "slice is a narrow peak. Right: as rho rises, R0 rises and eta falls, and their product stays "
    "near 1.1."
)

# %% tags=["claims"]
at = profile.set_index("rho")
drop = top - at["log_likelihood"]
assert drop[[0.035, 0.06, 0.1]].max() < 1.4 and drop[[0.025, 0.25]].min() > 1.92
assert 0.7 < drop[0.15] < 2.6 and at["eta"][[0.025, 0.035]].min() > 0.9
assert np.allclose(at["beta"] / 2 * at["eta"], 1.11, atol=0.06) and at["beta"][0.15] / 2 < 5.5
inside = np.array(nearby)[a_slice > top - 1.92]
assert inside.min() >= 0.04 and inside.max() < 0.08

# %% [markdown]
# On the left, the profile stays above the dotted line from about $\rho = 0.03$ to about 0.15, and
# the slice would have made us far too sure. Lesson 09's guess, that half of cases are reported, is
# well outside. Each point comes from a short search, which can stop below its summit, so search
# again wherever a profile looks ragged.
#
# The right panel shows the ridge. A more contagious infection, among fewer susceptibles and better
# reported, gives nearly the same curve, so long as $R_0\eta$ stays near 1.1. The ridge ends at about
# $\rho = 0.035$. Below that, $\eta$ would have to pass 1 to give enough reports, and the profile
# drops steeply.
#
# ## Does the fit look like the data?
#
# As in lesson 08, we check a fit by simulating from it.

# %% tags=["nbval-ignore-output"]
runs = problem.simulate(best.params, runs=2000, seed=rng)
totals = runs.reports.sum(axis=1)
print(f"{np.mean(totals > 50):.0%} of runs take off; their median is", end=" ")
print(f"{np.median(totals[totals > 50]):.0f} reports, against Consett's 521.")

# %% tags=["figure"]
# Figure: forty simulations from the fit
runs.plot_reports(max_runs=40)
plots.show(
    "Forty simulations from the fit, with the data. Most stay at zero; the rest are epidemics like "
    "Consett's in height and width."
)

# %% tags=["claims"]
assert 0.19 < np.mean(totals > 50) < 0.3 and abs(np.median(totals[totals > 50]) - 521) < 80
days = 1 / (1 - np.exp(-2 / 7))
assert round(days, 1) == 4 and 1.24 < best.params["beta"] * best.params["eta"] * days / 7 < 1.32
peaks = runs.reports[totals > 50].argmax(axis=1) + 1
assert 12 <= np.median(peaks) <= 16 and np.mean(peaks >= 18) > 0.05

# %% [markdown]
# About a quarter of the runs take off, where lesson 09's rule, $1 - 1/(R_0\eta)$, gives only a
# tenth. The daily steps are the reason. They stretch the mean infectious period from 3.5 days to 4
# (lesson 05), so a case really infects nearly 1.3 others, and not 1.1. The runs that take off have
# Consett's size and shape, though most of them peak a few weeks earlier. As a description of the
# curve, the model does well.
#
# ## Is it measles?
#
# The parameters are more than dials. Each is a claim about Consett that we can hold against other
# knowledge.
#
# ### Exercise 10.4: what the fit claims
#
# From the values in `reference`, work out three numbers, and put them in a dict called `implied`:
#
# - `"R0"`: the basic reproduction number, from $\beta$ and $\mu_{IR}$;
# - `"cases"`: how many true cases lay behind the 521 reports;
# - `"years"`: how many years of births, at 737 a year, it would take to supply the people who were
#   susceptible at week 0.

# %%
# BEGIN SOLUTION
implied = {
    "R0": reference["beta"] / reference["mu_IR"],
    "cases": 521 / reference["rho"],
    "years": reference["eta"] * reference["N"] / 737,
}
# END SOLUTION

# %%
check("implied_by_fit", implied)
# hint("implied_by_fit")

# %% tags=["claims"]
assert round(implied["R0"], 1) == 1.8 and round(implied["cases"], -2) == 9400
assert round(implied["years"]) == 32 and round(implied["cases"] / 38_000, 2) == 0.25
assert round(reference["beta"] / 7 / (1 - np.exp(-2 / 7)), 1) == 2.1

# %% [markdown]
# The fit describes a mildly contagious infection, with $R_0$ near 2, that swept through a mostly
# susceptible town while doctors reported about 6% of it. That is not measles, and for this town we
# know better. He, Ionides and King (2010) fitted many years of Consett's reports, with births, school
# terms, visitors and a latent period. A long series settles $\rho$: nearly every child caught
# measles, so $\rho$ is about the reports divided by the births.
#
# | | Our fit to 1948 | Their fit to many years |
# |:--|:--|:--|
# | Share reported, $\rho$ | 0.056 | 0.65 |
# | $R_0$ | 1.8 | 35.9 |
# | Susceptible at the start | 61% | 3.2% |
# | Days from infection to recovery | 3.5 | 10.7, of which 8.6 are latent |
#
# How can our whole interval be so far out? An interval takes for granted the model, and every value
# that we fixed. The last row points to the suspect.
#
# ### Exercise 10.5: free the infectious period
#
# Turn the question round. Hold $\rho$ and $\eta$ at the values that they found, 0.65 and 0.032,
# and search for the best $\beta$ and $\mu_{IR}$ instead. Leave $k$ and $N$ as they were. Set
# `rival` to the result of your search.

# %%
# BEGIN SOLUTION
rival = inference.fit(
    problem, {**reference, "rho": 0.65, "eta": 0.032}, ["beta", "mu_IR"], particles, passes, seed=1
)
# END SOLUTION

# %%
check("free_period_fit", rival)
# hint("free_period_fit")

# %% tags=["nbval-ignore-output"]
if passed("free_period_fit"):
    for name, fit in {"Before": best, "Yours ": rival}.items():
        beta, mu_IR = fit.params["beta"], fit.params["mu_IR"]
        print(f"{name}: log-likelihood {fit.log_likelihood:.1f},", end=" ")
        print(f"R0 = {beta / mu_IR:.1f}, infectious for {7 / mu_IR:.1f} days")

# %% tags=["claims"]
assert 1 < -104.36 - rival.log_likelihood < 2.6 and 8 < 7 / rival.params["mu_IR"] < 12.5
assert 42 < rival.params["beta"] / rival.params["mu_IR"] < 58
assert (round(365.25 / 42.6, 1), round(365.25 / 42.6 + 365.25 / 172, 1)) == (8.6, 10.7)
small = problem.simulate({**reference, "beta": 32, "eta": 0.07, "rho": 0.5}, 4000, rng).reports
small = small[small.sum(axis=1) > 50]
assert np.median(small.argmax(axis=1)) + 1 <= 11 and 450 < np.median(small.sum(axis=1)) < 650

# %% [markdown]
# With one parameter fewer to adjust, this comes within about two units of the best log-likelihood,
# at a $\rho$ that the profile seemed to rule out. And it asks for about ten days. Having no latent
# period, SIR must make its infectious period stand for the whole delay between generations. Fixing
# it at half a week was the mistake. Don't trust the new $R_0$ of about 50 either: it is just what
# lets an outbreak grow among so few susceptibles.
#
# ### Discussion 10.1: your verdict
#
# Does SIR describe Consett? Write a paragraph for a medical officer of health. Say what the model
# gets right, which of its numbers you would pass on, and what evidence you would ask for next.

# %% [markdown] tags=["solution"]
# **It describes the curve, but its estimates don't describe measles.** Simulations that take off
# have the size and shape of the outbreak.
#
# But at the reference fit $R_0$ is 1.8 (2.1 if we allow for the daily steps, which lengthen the
# infectious period). About 9,400 people, a quarter of the town, caught measles in one year, and the
# susceptibles amounted to 32 years of births, although the mean age at infection was 4 or 5. Moving
# along the ridge doesn't rescue it, since $R_0$ is still only about 5 at the end of the interval.
#
# The likely cause is the time between generations. With no latent period and half a week of
# infectiousness, generations follow each other within days. For such an infection to take months
# over its epidemic, it must be barely above threshold. Even then, an epidemic of only a thousand
# cases, begun by one case at week 0, would peak by about week 10. To delay the peak, the fit gives
# it further to climb: it makes up a far larger epidemic, and has most of it go unseen. Lengthen the
# generations, and the need for that goes away.
#
# The rival isn't proved right by this. Both models start from one case at week 0, and leave out
# school terms, births and imported cases. So I would pass on none of our estimates of $R_0$ or
# $\rho$. One curve can't separate them. I would ask for the ages of the cases, for a serological
# survey to fix $\eta$, and for many years of reports, such as He, Ionides and King had.

# %% [markdown]
# ## What to remember
#
# - A particle filter advances, weighs and resamples. The logs of the mean weights add up to the
#   log-likelihood. It needs only a simulator and a model of the reports.
# - The answer has Monte Carlo error. Repeat the filter to see how much.
# - Search from several guesses. Equal likelihoods at different values point to a ridge.
# - A profile refits the other parameters; a slice doesn't, and overstates what you know.
# - An interval is only as good as the model and the values that you fixed.
# - A model can fit well and be wrong. Simulate from the fit, and ask what its parameters claim.
#
# That is the core. The deeper sections can be read in any order: the library's filter, Monte Carlo
# error, what the filter says about single weeks, and the same search with a latent period.

# %% [markdown]
# ## Going deeper: the library's filter
#
# The library's filter is your loop, with `advance` and `weigh` as arguments so that it serves any
# model. It takes the logs of the weights, so that tiny ones don't round to 0. Its `effective` counts
# roughly how many particles carry the weight; when that falls to a handful, the estimate is poor.
# And its `resample` picks at evenly spaced points, which adds less noise than separate draws.

# %%
show_source(inference.bootstrap_filter, inference.resample)

# %% [markdown]
# ## Going deeper: Monte Carlo error
#
# We can watch the error shrink towards an exact answer. Let $\beta = 0$, so that the first case is
# the only one, and let the reports be 0, 1, 0. The case must have recovered in week 2, which has
# probability $e^{-\mu_{IR}} - e^{-2\mu_{IR}}$. The likelihood is that, times the probability of one
# report from one case.

# %%
alone = {**reference, "beta": 0, "rho": 0.5}
exact = np.log((np.exp(-2) - np.exp(-4)) * stats.nbinom.pmf(1, 10, 10 / 10.5))
print(f"Exact log-likelihood: {exact:.3f}")

sizes, simple, estimates = [100, 400, 1600], {}, {}
for n in sizes:
    estimates[n] = [problem.log_likelihood(reference, n, rng) for _ in range(12)]
    if passed("particle_filter"):
        simple[n] = [particle_filter([0, 1, 0], alone, n, rng) for _ in range(12)]

# %% tags=["figure"]
# Figure: twelve estimates at each number of particles
left, right = plots.figure(2)
for ax, results in [(left, simple), (right, estimates)]:
    for n, values in results.items():
        ax.plot([n] * 12, values, "o", color=plots.colour("tau_binomial"), alpha=0.5)
left.axhline(exact, color="black", linestyle="--", label="exact")
right.axhline(-104.36, color="black", linestyle="--", label="known value")
for ax, title in [(left, "One case: your filter"), (right, "Consett: the library's filter")]:
    ax.set(xscale="log", title=title, xlabel="Particles", ylabel="Estimated log-likelihood")
    ax.set_xticks(sizes, sizes)
    ax.minorticks_off()
    ax.legend(loc="lower right")
plots.show(
    "Twelve estimates of the log-likelihood at each of 100, 400 and 1,600 particles, for one case "
    "and for Consett. In both panels they close in on the true value as particles are added."
)

# %% tags=["claims"]
assert abs(np.mean(simple[1600]) - exact) < 4 * np.sqrt(0.883 / 0.117 / 1600 / 12)
assert abs(np.mean(estimates[1600]) + 104.36) < 0.3 and 0.06 < np.std(estimates[1600]) < 0.4
assert np.ptp(estimates[100]) > 1.5 * np.ptp(estimates[1600])
assert np.ptp(simple[100]) > 1.5 * np.ptp(simple[1600])

# %% [markdown]
# Each dot is one run of a filter. Four times the particles roughly halves the scatter, and with
# 1,600 Consett's log-likelihood is good to about 0.2.
#
# ### Exercise 10.6: combine several runs
#
# The filter's estimate of the *likelihood* is right on average, however few the particles. Its log
# is too low on average, because a log stretches the underestimates more than the overestimates. So
# it is likelihoods that we should average. Given `logs`, an array of estimated log-likelihoods,
# return the log of their average likelihood.
#
# There is a trap. A longer series can have a log-likelihood of −2,000, and a computer rounds
# $e^{-2000}$ to 0. Your function must work then too. It may help that dividing every likelihood by
# the same number only shifts their logs, and that you may choose the number.


# %%
def log_mean_exp(logs):
    """The log of the mean of the likelihoods whose logs these are."""
    # BEGIN SOLUTION
    top = logs.max()
    return top + np.log(np.mean(np.exp(logs - top)))
    # END SOLUTION


# %%
check("log_mean_exp", log_mean_exp)
# hint("log_mean_exp")

# %% tags=["nbval-ignore-output"]
if passed("log_mean_exp"):
    combined = log_mean_exp(np.array(estimates[1600]))
    print(f"Twelve runs of 1,600 particles: {combined:.2f}")

# %% [markdown]
# ## Going deeper: which weeks are surprising?
#
# The filter gives a second check on a fit. Its 42 terms, which `problem.filter` calls `pieces`, say
# how probable each report was, given those before it.

# %%
filtered = problem.filter(reference, seed=rng)

# %% tags=["figure"]
# Figure: each week's report, and its term of the log-likelihood
upper, lower = plots.figure(rows=2, sharex=True)
upper.plot(filtered.times, reports, "o", color=plots.colour("data"), markersize=4)
upper.set(ylabel="Reported incidence\n(people a week)")
lower.bar(filtered.times, filtered.pieces, color=plots.colour("N"))
lower.set(xlabel="Time (weeks)", ylabel="Log-probability\nof the report")
plots.show("Above, the reports. Below, each week's log-probability, which is lowest in week 14.")

# %% tags=["claims"]
assert filtered.pieces.argmin() + 1 == 14 and reports[12:14].tolist() == [7, 34]
assert reports[34] == 4 and filtered.pieces[34] < filtered.pieces[29:34].min() - 2

# %% [markdown]
# The bars are long throughout the epidemic, because the probability is then spread over many
# possible counts. Look instead for bars that are much longer than their neighbours, such as week
# 14, when reports leapt from 7 to 34, and week 35, when 4 came after the epidemic seemed over.
# These are surprises, but not disasters.
#
# ### Discussion 10.2: minus infinity
#
# The next cell filters with lesson 09's guesses for $\beta$, $\eta$ and $\rho$, at which outbreaks
# fizzle. Does its answer mean that the data are impossible at these values?

# %% tags=["nbval-ignore-output"]
problem.filter(poor, particles=1000, seed=1)

# %% tags=["claims"]
assert problem.filter(poor, particles=1000, seed=1).failed_at is not None

# %% [markdown] tags=["solution"]
# No. It means that in the week `failed_at`, none of these 1,000 particles had a case to report. The
# model *can* keep a chain of infection going for months, but so rarely that we didn't see it. The
# true likelihood is tiny, and the estimate is 0. When a filter fails at values that you thought good,
# look at that week: it may hold a typing error, or something that the model forbids, such as a case
# brought in after the epidemic has ended.

# %% [markdown]
# ## Going deeper: a latent period, and another ridge
#
# The proper way to lengthen the generations is a latent period. In the SEIR model the newly infected
# wait in $E$, for $1/\mu_{EI}$ on average, before they become infectious.

# %%
seir = Model(
    infection=Flow("S", "E", "beta * S * I / N"),
    onset=Flow("E", "I", "mu_EI * E"),
    recovery=Flow("I", "R", "mu_IR * I"),
)
seir.diagram()

# %% [markdown]
# ### Exercise 10.7: build the problem
#
# Make `latent` an `inference.Problem` that joins `seir` to `reports`. All else is as before: the
# state at week 0 in terms of `eta` and `N`, what a report counts, and the daily steps. A search must
# know that `eta` is a share. [Lesson 09](09_consett_measles.ipynb) built one for SIR, and
# `help(inference.Problem)` explains each argument.

# %%
# BEGIN SOLUTION
latent = inference.Problem(
    seir,
    reports,
    initial={"S": "eta * N", "I": 1, "R": "N - S - I"},
    incidence="recovery",
    dt=1 / 7,
    proportions=["eta"],
)
# END SOLUTION

# %%
check("latent_problem", latent)
# hint("latent_problem")

# %% [markdown]
# ### Exercise 10.8: profile it
#
# `middle` has a latent period of eight days, and the infectious period back at half a week. Starting
# from it, profile your problem at $\rho = 0.15$, 0.3 and 0.65, fitting $\beta$ and $\eta$ again at
# each. Set `ridge` to the table that results.

# %%
middle = {**reference, "mu_EI": 7 / 8, "beta": 60, "eta": 0.055, "rho": 0.3}

# %%
# BEGIN SOLUTION
ridge = inference.profile(
    latent, middle, "rho", [0.15, 0.3, 0.65], ["beta", "eta"], particles, passes, seed=1
)
# END SOLUTION

# %%
check("latent_profile", ridge)
# hint("latent_profile")

# %% tags=["nbval-ignore-output"]
if passed("latent_profile"):
    print(ridge.assign(R0=ridge["beta"] / 2).round(3))

# %% tags=["claims"]
assert (abs(ridge["log_likelihood"] + 104.36) < 1.5).all()
assert np.allclose(ridge["beta"] / 2, [15.5, 31, 66], rtol=0.2)
assert abs(ridge["eta"][0] - 0.115) < 0.02
textbook = {**middle, "beta": 30, "eta": 0.115, "rho": 0.15}
assert abs(latent.log_likelihood(textbook, 5000, rng) + 104.75) < 0.5

# %% [markdown]
# All three fit about as well as the best SIR model, yet $R_0$ runs from about 15 to about 65. It is
# another ridge. So a high $R_0$ is no finding about Consett: it follows from the $\rho$ that we
# choose to hold. Hold $\rho$ at 0.15, and out comes the textbook's $R_0$, with 11% or 12% of the town
# susceptible. The latent period has brought measles within the model's reach, but one year's curve
# still can't say where on the ridge the truth lies.

# %% [markdown]
# ## Further reading
#
# - Aaron King and Edward Ionides, [Simulation-based Inference for Epidemiological
#   Dynamics](https://kingaa.github.io/sbied/), the lessons on the particle filter and on iterated
#   filtering: this analysis at full length, in R.
# - Theresa Stocks, [Iterated filtering methods for Markov process epidemic
#   models](https://arxiv.org/abs/1712.03058): the theory and its practical snags, with seasonal
#   forcing and rotavirus data.
# - He, Ionides and King (2010), [Plug-and-play inference for disease dynamics: measles in large and
#   small populations as a case study](https://doi.org/10.1098/rsif.2009.0151), *Journal of the Royal
#   Society Interface* 7, 271–283: what a serious model of measles reports looks like. Consett is
#   one of their twenty towns.
#
# Next: [lesson 11](11_your_own_outbreak.ipynb).
