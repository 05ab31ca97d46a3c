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
# # 08 What simulation is for
#
# A week ago five students came back ill to a college of 1,000. Since then 63 more have caught it,
# and the college doctor has questions for you. Would vaccinating half the students have prevented
# this? How fast is it spreading? Why should she believe your model? And how many will be ill a week
# from now?
#
# You now have several ways to simulate an epidemic, and each of her questions is a different use
# for them. By the end of this lesson you can use simulation to
#
# - **understand** what a model implies;
# - **test an estimator**, by measuring its bias and the coverage of its interval;
# - **check a model** against data;
# - **predict**, allowing for chance and for uncertainty in the parameters.
#
# **Time:** about 20 minutes of reading and 40 of exercises. Going deeper takes about 35 more.

# %% [markdown] tags=["instructor"]
# There is no new algorithm here, and the four parts can be taught apart. If time is short, keep
# parts 3 and 4, which lessons 10 and 11 lean on. Before the table in part 2, ask the room whether a
# textbook 95% interval will cover the truth 95% of the time. With time for one deeper section,
# choose the barracks.

# %%
import numpy as np
from scipy import stats

from course_lib import check, hint, models, non_markov_sir, passed, plots, simulate, theory

plots.use_style()
rng = np.random.default_rng(seed=8)

# %% [markdown]
# The college is imaginary. We simulated its outbreak from the SIR model, with $\beta = 0.5$ and
# $\gamma = 0.25$ a day, so we can hold every answer against the truth. The doctor knows $\gamma$
# from earlier outbreaks, but not $\beta$. She sees every case, which is a luxury that we give up in
# lesson 09. These are her counts.

# %%
models.SIR.diagram()

# %%
N = 1000
start = {"S": 995, "I": 5}
truth = {"beta": 0.5, "gamma": 0.25}

S_week = np.array([995, 993, 990, 983, 980, 963, 949, 932])  # on day 0, 1, ... 7
I_week = np.array([5, 7, 9, 15, 17, 31, 35, 42])

# %% [markdown]
# ## 1. To understand a model
#
# A model is a set of assumptions, and what follows from them is seldom obvious. Simulation lets us
# experiment: change one thing, keep the rest, and watch.
#
# Each case infects about $R_0 S / N$ others, so in the ODE an epidemic can't grow once a share
# $1 - 1/R_0$ is immune. With $R_0 = 2$, that is a half. To see what the stochastic model says, we
# vaccinate some students before term, and count how often the five cases lead to more than 50
# others.

# %%
vaccinated = np.arange(0, 801, 100)  # 0, 100, ..., 800
simulated, exact = [], []
for v in vaccinated:
    protected = {"S": 995 - v, "I": 5, "R": v}
    sizes = simulate(models.SIR, protected, truth, [np.inf], runs=400, seed=rng).final_size()
    simulated.append(np.mean(sizes > 50))  # the mean of Trues and Falses is the share that are True
    exact.append(theory.final_size_law(2, protected)[51:].sum())  # [51:] is entries 51 onwards

# %% tags=["figure"]
# Figure: the chance of a large outbreak, against the share vaccinated
ax = plots.figure()
ax.plot(vaccinated / 10, exact, "--.", color=plots.colour("exact"), linewidth=1, label="exact")
ax.plot(vaccinated / 10, simulated, "o", mfc="none", ms=9, label="400 runs each")
ax.axvline(50, color=plots.colour("ode"), linestyle=":", label="the ODE's threshold")
ax.set(xlabel="Students vaccinated (%)", ylabel="Chance of more than 50 further cases")
ax.legend()
plots.show(
    "The chance of more than 50 further cases falls smoothly as more students are vaccinated: 97% "
    "with none, 30% at the ODE's threshold of a half, and almost nothing at 70%. Simulated and "
    "exact values agree."
)

# %% tags=["claims"]
assert S_week[0] - S_week[-1] == 63
assert np.allclose(simulated, exact, atol=4 * np.sqrt(0.25 / 400))
assert [round(exact[row], 2) for row in (0, 5, 7)] == [0.97, 0.30, 0] and 0.05 < exact[6] < 0.06

# %% [markdown]
# The threshold is no cliff edge. With half the college vaccinated each case infects about one other,
# and such chains can run on for a long time: three introductions in ten still lead to more than 50
# cases. At 60% it is about one in twenty.
#
# Here we could check against an exact answer. Add halls of residence, or a vaccine that sometimes
# fails, and the exact answer soon gets out of reach, while the simulation needs only a few more
# flows.
#
# ## 2. To test an estimator
#
# An **estimator** is a recipe that turns data into a guess at a parameter. Lesson 06 had one for
# counts by generation. For daily counts we can use the epidemiologist's recipe for any rate:
# *events divided by exposure*.
#
# 1. Infections happen at rate $\beta S I / N$. So in one day we expect about $\beta$ times that
#    day's $S I / N$.
# 2. Add up over the days. We expect $\beta X$ infections, where the **exposure** $X$ is the total
#    of $S I / N$ over time. It is the susceptibles' person-time, weighted by the share who are
#    infectious.
# 3. We saw $n$ infections, so estimate $\hat\beta = n / X$.
# 4. If we treat $n$ as a Poisson count, its standard error is $\sqrt{n}$. The usual 95% interval
#    then runs from $(n - 1.96\sqrt{n}) / X$ to $(n + 1.96\sqrt{n}) / X$.
#
# $S I / N$ changes during a day, so for each day we take the average of its values at the start and
# the end. `np.trapezoid` does that and adds up the days.

# %%
values = np.array([2, 4, 10])  # on day 0, 1 and 2
print(np.trapezoid(values), "is", (2 + 4) / 2, "+", (4 + 10) / 2)

# %% [markdown]
# ### Exercise 8.1: the estimator
#
# `S` and `I` are arrays of the counts on day 0, 1, 2, and so on, like `S_week` and `I_week`. Return
# three numbers: the estimate of $\beta$, then the low and high ends of its interval. If there are
# no infections, the formulas make all three 0.
#
# Everyone who has left $S$ was infected, and `S[0]` and `S[-1]` are the first and last counts.
# Arithmetic on arrays works entry by entry, so `S * I` has a value for each day. `np.sqrt` takes a
# square root.


# %%
def estimate_beta(S, I, N):
    """The estimate of beta, and the low and high ends of its 95% interval."""
    # BEGIN SOLUTION
    n = S[0] - S[-1]
    exposure = np.trapezoid(S * I / N)
    margin = 1.96 * np.sqrt(n)
    return n / exposure, (n - margin) / exposure, (n + margin) / exposure
    # END SOLUTION


# %%
check("estimate_beta", estimate_beta)
# hint("estimate_beta")

# %%
if passed("estimate_beta"):
    estimate, low, high = estimate_beta(S_week, I_week, N)
    print(f"beta is about {estimate:.2f} a day (95% interval {low:.2f} to {high:.2f})")

# %% [markdown]
# That is close to the truth, but one success may be luck. And step 4 was a leap of faith: in an
# epidemic the exposure is itself random, and grows with the very infections that we are counting.
#
# So test the recipe where the answer is known. Simulate 1,000 outbreaks from the true parameters,
# and estimate $\beta$ from each as though it were real. Two numbers sum up the results:
#
# - the **bias** is the mean of the estimates minus the truth;
# - the **coverage** is the share of the intervals that contain the truth. It ought to be 0.95.
#
# ### Exercise 8.2: bias and coverage
#
# `estimates`, `lows` and `highs` are arrays with an entry for each outbreak, and `true_value` is one
# number. Return the bias and then the coverage, as a share between 0 and 1.
#
# You can loop, or compare a whole array at once. Python's `and` doesn't work on arrays. Use `&`,
# with brackets round each comparison:

# %%
ages = np.array([3, 19, 22, 70])
(ages >= 18) & (ages <= 25)


# %%
def bias_and_coverage(estimates, lows, highs, true_value):
    """The mean error of the estimates, and the share of intervals that hold the true value."""
    # BEGIN SOLUTION
    covered = (lows <= true_value) & (true_value <= highs)
    return np.mean(estimates) - true_value, np.mean(covered)
    # END SOLUTION


# %%
check("bias_and_coverage", bias_and_coverage)
# hint("bias_and_coverage")

# %% [markdown]
# Now the study itself. `estimates_on(day)` gives your estimator each outbreak's counts up to that
# day, and no further. A **slice** such as `[:8]` keeps the first eight entries: days 0 to 7.

# %%
study = simulate(models.SIR, start, truth, range(101), runs=1000, seed=rng)


def estimates_on(day):
    """Arrays of the estimates, low ends and high ends, with an entry for each outbreak."""
    rows = []
    for run in range(1000):
        S, I = study["S"][run, : day + 1], study["I"][run, : day + 1]
        rows.append(estimate_beta(S, I, N))
    return np.array(rows).T  # .T turns 1,000 rows of three into three rows of 1,000


# %% tags=["nbval-ignore-output"]
if passed("estimate_beta") and passed("bias_and_coverage"):
    print("Data to day   mean infections    bias   coverage")
    for day in [3, 7, 14, 100]:
        estimates, lows, highs = estimates_on(day)
        bias, coverage = bias_and_coverage(estimates, lows, highs, 0.5)
        seen = study.counts("infection")[:, day].mean()
        print(f"{day:11} {seen:17.0f} {bias:7.3f} {coverage:10.3f}")

# %% tags=["figure"]
# Figure: the estimates on day 7, and their intervals
if passed("estimate_beta"):
    estimates, lows, highs = estimates_on(7)
    left, right = plots.figure(2, sharex=True)
    left.hist(estimates, np.arange(-0.01, 1, 0.02), color=plots.colour("gillespie"), alpha=0.6)
    left.set(title="1,000 estimates on day 7", ylabel="Outbreaks")
    order = np.argsort(estimates)[5::10]  # every tenth, from the lowest estimate to the highest
    hit = (lows[order] <= 0.5) & (highs[order] >= 0.5)
    rank = np.arange(100)
    right.hlines(rank[hit], lows[order][hit], highs[order][hit], color="#BBBBBB", linewidth=1)
    right.hlines(rank[~hit], lows[order][~hit], highs[order][~hit], color=plots.colour("I"))
    right.plot(estimates[order][~hit], rank[~hit], "x", color=plots.colour("I"), label="misses")
    right.set(title="Every tenth interval", ylabel="Outbreaks, in order of estimate", yticks=[])
    for ax in (left, right):
        ax.axvline(0.5, color="black", linestyle="--", label="true β")
        ax.set(xlabel="Estimate of β (per day)", xlim=(-0.15, 0.9))
        ax.legend(loc="upper left")
    plots.show(
        "Left, a histogram of 1,000 estimates of beta, highest near the true 0.5 but with a long "
        "tail towards zero. Right, 100 of their intervals. Most that miss lie below the truth."
    )

# %% tags=["claims"]
assert round(estimate, 2) == 0.48
found = {day: bias_and_coverage(*estimates_on(day), 0.5) for day in [3, 7, 14, 100]}
assert abs(found[7][0] + 0.034) < 4 * 0.1 / np.sqrt(1000) and abs(found[7][1] - 0.908) < 0.037
assert abs(found[100][1] - 0.928) < 0.033
large = study.final_size() > 200
_, late_lows, late_highs = estimates_on(100)
held = (late_lows <= 0.5) & (late_highs >= 0.5)
assert abs(held[large].mean() - 0.95) < 0.03 and held[~large].mean() < 0.75
assert found[3][0] < found[100][0] < 0 and found[7][0] < found[100][0]
assert np.mean(highs < 0.5) > 3 * np.mean(lows > 0.5) and stats.skew(estimates) < -0.5
assert round(estimates.std() / np.sqrt(1000), 3) in (0.003, 0.004)
assert round(np.sqrt(0.95 * 0.05 / 1000), 3) == 0.007

# %% [markdown]
# The histogram shows that most day-7 estimates land near the truth, but a tail of them falls far
# short. Beside it, each horizontal line is one outbreak's interval. The misses are lopsided: most
# say that the infection spreads more slowly than it does.
#
# So the recipe is usable, but it isn't quite what it claims. On day 7 it is too low by about 0.03 on
# average, and its "95%" interval holds the truth only about 90% of the time. The bias shrinks as
# the data grow. The coverage is still a little short on day 100, because a few outbreaks die out
# early, and waiting brings them no more data.
#
# Could those gaps be the luck of our own simulation? The day-7 estimates have a standard deviation
# of about 0.1, so their mean has a standard error of $0.1 / \sqrt{1000} = 0.003$. A coverage of
# 0.95 would have a standard error of $\sqrt{0.95 \times 0.05 / 1000} = 0.007$. Both gaps are several
# standard errors wide. Always work out this **Monte Carlo error** before you read meaning into a
# simulation study.
#
# %% [markdown]
# ## 3. To check a model
#
# That study took the model to be true. Fitting can't tell us whether it is, because even a hopeless
# model has best-fitting parameters. So put a further question to it: **does the fitted model
# simulate anything like the data?**
#
# Start with an example that has no epidemic in it. Here are 200 antibody measurements. Each comes,
# with equal chance, from a normal distribution with mean 0 (never infected) or one with mean 10
# (infected), both with standard deviation 1. An analyst who never plots his data fits a single
# normal, by matching its mean and standard deviation to theirs.

# %% tags=["nbval-ignore-output"]
titres = rng.normal(rng.choice([0, 10], size=200), 1)  # pick each person's mean, then draw
print(f"fitted mean {titres.mean():.1f}, fitted standard deviation {titres.std():.1f}")

# %% tags=["figure"]
# Figure: the data, beside three simulations from the fitted normal
fitted = stats.norm(titres.mean(), titres.std())
axes = plots.figure(4, sharex=True, sharey=True, figsize=(10, 2.6))
bins = np.arange(-12, 23)
axes[0].hist(titres, bins, color=plots.colour("data"))
axes[0].set(title="The data", ylabel="People")
for number, ax in enumerate(axes[1:], start=1):
    ax.hist(fitted.rvs(200, random_state=rng), bins, color=plots.colour("gillespie"), alpha=0.6)
    ax.set(title=f"Simulation {number}")
for ax in axes:
    ax.set(xlabel="Antibody level (log units)")
plots.show(
    "Four histograms. The data have two narrow humps, at 0 and 10, with nothing between. Each of "
    "three simulations from the fitted normal has one broad hump, centred on that gap."
)

# %% [markdown]
# The fitted model thinks that the most likely value is about 5, where there are no data at all. You
# would pick the real data out of that line-up at once. To put a number on it:
#
# 1. Choose a **statistic**, one number that sums up some feature of a data set.
# 2. Simulate many data sets from the fitted model, each the same size as the real one.
# 3. Work out the statistic for each, and see whether the real value looks like one of them.
#
# Here is a statistic aimed at the gap.


# %%
def in_the_middle(data):
    """How many values lie between 4 and 6."""
    return np.sum((data > 4) & (data < 6))


# %% [markdown]
# ### Exercise 8.3: simulate from the fit
#
# Fit a normal to the array `data`, using `data.mean()` and `data.std()`. Then simulate `runs` data
# sets from it, and return a list with the statistic of each.
#
# `statistic` is a function, such as `in_the_middle`, so `statistic(x)` gives its value for a data
# set `x`. `rng.normal(mean, sd, size=n)` draws an array of `n` values.


# %%
def simulated_statistics(data, statistic, runs, rng):
    """The statistic of each of `runs` data sets drawn from a normal fitted to the data."""
    # BEGIN SOLUTION
    mean, sd = data.mean(), data.std()
    results = []
    for _ in range(runs):
        results.append(statistic(rng.normal(mean, sd, size=len(data))))
    return results
    # END SOLUTION


# %%
check("simulated_statistics", simulated_statistics)
# hint("simulated_statistics")

# %% tags=["nbval-ignore-output"]
if passed("simulated_statistics"):
    means = simulated_statistics(titres, np.mean, 1000, rng)
    middles = simulated_statistics(titres, in_the_middle, 1000, rng)
    print(f"In the middle: {in_the_middle(titres)} of the data's values,", end=" ")
    print(f"and at least {min(middles):.0f} in every simulation.")

# %% tags=["figure"]
# Figure: two statistics of the data, against those of the simulations
if passed("simulated_statistics"):
    middle_law = stats.binom.pmf(range(61), 200, fitted.cdf(6) - fitted.cdf(4))
    left, right = plots.figure(2)
    look = {"color": plots.colour("gillespie"), "alpha": 0.6, "label": "1,000 simulations"}
    left.hist(means, 25, weights=np.full(1000, 1 / 1000), **look)
    left.axvline(titres.mean(), color="black", linewidth=2.5, label="the data")
    left.set(xlabel="Mean antibody level (log units)", ylabel="Share of simulations")
    right.hist(middles, np.arange(62) - 0.5, density=True, **look)
    right.plot(middle_law, ".", color=plots.colour("exact"), label="exact (binomial)")
    right.axvline(in_the_middle(titres), color="black", linewidth=2.5, label="the data")
    right.set(xlabel="Values between 4 and 6 (people)", ylim=(0, 0.125))
    left.legend(loc="upper right")
    right.legend(loc="upper right")
    plots.show(
        "Two histograms of simulated statistics. The data's mean is in the centre of the simulated "
        "means. The data have no values between 4 and 6, where the simulations have about 30."
    )

# %% tags=["claims"]
assert abs(titres.mean() - 5) < 1.5 and in_the_middle(titres) <= 1
assert 0.43 < np.mean(np.array(means) < titres.mean()) < 0.57
assert min(middles) > 5 and 28 < np.mean(middles) < 33 and middle_law[0] < 1e-13
assert abs(np.mean(middles) - middle_law @ np.arange(61)) < 4 * 5.2 / np.sqrt(1000)

# %% [markdown]
# Judged by the mean, the model looks perfect. It had to, since we fitted it by matching the mean.
# Judged by the middle, it is hopeless: it puts about 30 values there, and not one simulation in a
# thousand comes near the data's empty gap. **Check a model on features that it wasn't fitted to.**
#
# ## 4. To predict
#
# Go back to day 7 at the college, and forget what came after. To forecast, start the simulator from
# today's state and run it on. (The model is Markov, so today's counts are all that it needs, and
# its time 0 is now today.) The simplest way is to **plug in** the estimate of $\beta$, as if it
# were the truth.

# %%
today = {"S": 932, "I": 42, "R": 26}
n = 63
exposure = np.trapezoid(S_week * I_week / N)

best = {"beta": n / exposure, "gamma": 0.25}
plug_in = simulate(models.SIR, today, best, range(29), runs=1000, seed=rng)

# %% [markdown]
# Those runs differ only by chance: who happens to meet whom from now on. But we are also unsure of
# $\beta$, which might well be 0.4 or 0.55, and an error in $\beta$ compounds day after day. To allow
# for both, **give each run its own $\beta$**, drawn from the values that the data leave plausible.
#
# The **gamma distribution** (no relation of our $\gamma$) serves well, since it is never negative.
# It has two settings, a *shape* and a *scale*. With shape $n$ and scale $1/X$, its mean is our
# estimate $n/X$, and its standard deviation is our standard error $\sqrt{n}/X$. (A Bayesian would
# know it as the posterior distribution of $\beta$ under a vague prior.)
#
# `simulate` accepts an array for any parameter, with one value for each run:

# %% tags=["nbval-ignore-output"]
three_betas = {"beta": np.array([0.0, 0.3, 0.9]), "gamma": 0.25}
simulate(models.SIR, today, three_betas, [0, 7], runs=3, seed=rng)["I"]

# %% [markdown]
# ### Exercise 8.4: a forecast with both kinds of uncertainty
#
# `state` is a dict like `today`, `n` and `exposure` are what has been seen so far, and `gamma` is
# the known recovery rate. Simulate `models.SIR` from `state` at the given `times`, `runs` times,
# each with its own $\beta$ from that gamma distribution. Return the prevalence, `out["I"]`, which
# has a row for each run and a column for each time.
#
# `rng.gamma(shape, scale, size=runs)` draws an array. Give `simulate` the argument `seed=rng`.


# %%
def forecast(state, n, exposure, gamma, times, runs, rng):
    """I at each of the times, in runs that each have their own plausible beta."""
    # BEGIN SOLUTION
    betas = rng.gamma(n, 1 / exposure, size=runs)
    out = simulate(models.SIR, state, {"beta": betas, "gamma": gamma}, times, runs=runs, seed=rng)
    return out["I"]
    # END SOLUTION


# %%
check("forecast_with_uncertainty", forecast)
# hint("forecast_with_uncertainty")

# %% tags=["nbval-ignore-output"]
forecasts = {"Chance alone (plug-in)": plug_in["I"]}
if passed("forecast_with_uncertainty"):
    both = forecast(today, n, exposure, 0.25, range(29), 1000, rng)
    forecasts["Chance, and uncertainty in β"] = np.array(both)

for title, ill in forecasts.items():
    low, middle, high = np.quantile(ill[:, 7], [0.05, 0.5, 0.95])
    print(f"{title:29} ill in a week: {middle:.0f} (90% interval {low:.0f} to {high:.0f})")

# %% tags=["figure"]
# Figure: the forecasts, and what happened at the college
later = [42, 56, 67, 72, 78, 95, 104, 130, 122, 147, 147, 146, 147, 143, 146]
later += [133, 134, 112, 104, 99, 87, 80, 66, 65, 62, 59, 54, 42, 38]
axes = plots.figure(len(forecasts), sharey=True, squeeze=False)[0]
for ax, (title, ill) in zip(axes, forecasts.items(), strict=True):
    low, middle, high = np.quantile(ill, [0.05, 0.5, 0.95], axis=0)
    ax.fill_between(range(29), low, high, color=plots.colour("I"), alpha=0.2, label="90% of runs")
    ax.plot(middle, color=plots.colour("I"), label="median")
    ax.plot(range(-7, 1), I_week, "o", color=plots.colour("data"), markersize=4, label="known")
    ax.plot(range(1, 29), later[1:], "x", color=plots.colour("data"), ms=4, label="what came next")
    ax.set(title=title, xlabel="Time from day 7 (days)", xticks=range(-7, 29, 7), ylim=(0, 300))
    ax.legend(loc="upper right")
axes[0].set(ylabel="Prevalence (people in I)")
plots.show(
    "Four-week forecasts of prevalence, as a median with a 90% band, and what happened. "
    "Allowing for uncertainty in beta leaves the median much the same, and widens the band."
)

# %% tags=["claims"]
assert (S_week[-1], I_week[-1], N - S_week[-1] - I_week[-1]) == tuple(today.values())
narrow, wide = (np.quantile(ill[:, 7], [0.05, 0.5, 0.95]) for ill in forecasts.values())
assert abs(narrow[1] - wide[1]) < 9 and 1.3 < np.ptp(wide) / np.ptp(narrow) < 2
assert np.all(abs(np.median(plug_in["I"], axis=0) - later) < 25)
assert (
    0.05
    < stats.gamma.cdf(0.4, n, scale=1 / exposure)
    < stats.gamma.cdf(0.55, n, scale=1 / exposure)
    < 0.95
)

# %% [markdown]
# Each band holds the middle 90% of the runs on each day. The two medians are much the same, but a
# week ahead the second band is about two-thirds wider. The college happened to follow the median
# closely, so is the extra width needed? One outbreak can't say, but a forecast can be tested just
# as an estimator can. In the last section of this lesson, the plug-in's "90%" interval holds the
# outcome about seven times in ten, and the wider one keeps its promise.
#
# ### Discussion 8.1: what is still left out?
#
# You give the doctor the wider forecast. Why might a real outbreak still fall outside it much more
# often than one time in ten? Would more runs help?

# %% [markdown] tags=["solution"]
# The college's outbreak came from the very model that made the forecast, which is the kindest test
# possible. We also took $\gamma$ and today's state as known. In practice some cases are missed or
# reported late, and some people are immune already. Those unknowns can be drawn for each run, just
# as $\beta$ was.
#
# The larger risk is that the model is wrong, or becomes wrong because people change their
# behaviour, perhaps on hearing your forecast. No interval from within the model allows for that.
# So check the model, try others, and say what the forecast assumes.
#
# More runs only locate the edges of the bands more precisely. They don't make them narrower or more
# truthful.

# %% [markdown] tags=["instructor"]
# In Exercise 8.4, watch for one draw of $\beta$ used in every run. The band then looks just
# like the plug-in's, in the wrong place. Also listen for confusion between the interval for $\beta$
# and the interval for next week's prevalence. With unlimited data the first would shrink to nothing,
# and the second only to the plug-in's width.

# %% [markdown]
# ## What to remember
#
# - To understand a model, change one thing at a time and look at the whole spread of outcomes.
# - Before you trust an estimator on real data, try it on simulated data whose truth you know. Report
#   its bias and coverage, with their Monte Carlo error.
# - Every model has a best fit. Simulate from it, and compare with the data on features that it
#   wasn't fitted to.
# - A forecast should carry the uncertainty in the parameters as well as chance. Even then, it assumes
#   that the model is right.
#
# That is the core. The deeper sections can be read in any order: why the estimator is biased, a
# model check on two epidemics, and a test of the forecast.

# %% [markdown]
# ## Going deeper: where does the bias come from?
#
# ### Discussion 8.2: too low on average
#
# In part 2 the model is right and every case is seen. Why is the estimate too low on average? And
# what would happen to the bias if only outbreaks that had grown large by day 7 were ever
# investigated?

# %% [markdown] tags=["solution"]
# Luck doesn't get corrected evenly. An outbreak that starts with a run of infections goes on to
# make many more cases, and all that further data pulls its high estimate back to the truth. One that
# starts slowly stays small or dies out, and is left with its low estimate. Those are the long left
# tail of the histogram. (Pool the outbreaks, dividing all their infections by all their exposure,
# and the bias all but vanishes.)
#
# Keeping only large outbreaks selects the lucky ones, and the bias changes sign: in the quarter with
# the most infections, the mean estimate is about 0.54. Real outbreaks come to notice in just this
# way, so a simulation study should mimic how the data were chosen as well as how they arose.

# %% tags=["claims"]
counted = study.counts("infection")[:, 7]
exposed = np.trapezoid((study["S"] * study["I"])[:, :8] / N, axis=1)
assert abs(counted.sum() / exposed.sum() - 0.5) < 0.012
assert abs(estimates[counted >= np.quantile(counted, 0.75)].mean() - 0.543) < 0.015
assert np.median(counted[estimates < 0.3]) < 10

# %% [markdown]
# ## Going deeper: checking an epidemic model
#
# Part 3's check works on epidemics too. Here are two finished outbreaks, each among 1,000 people
# with five first cases. One is the college's, followed to its end. The other is from a barracks. We
# simulated that one too, but won't yet say how. Each has two rows of numbers: its infections on
# each day, and then its recoveries.


# %%
def daily_counts(infections, recoveries):
    """S and I on each day, from the numbers of events on day 1, 2, 3 and so on."""
    infected = np.cumsum([0] + [int(word) for word in infections.split()])
    recovered = np.cumsum([0] + [int(word) for word in recoveries.split()])
    return 995 - infected, 5 + infected - recovered


outbreaks = {
    "College": daily_counts(
        """2 3 7 3 17 14 17 26 29 25 25 34 35 51 36 56 42 30 38 39 31 26 26 19 19 24 14 9 9 13 11 11
        5 3 7 4 5 0 3 1 1 2 0 0 3 1 0 0 0 0 0 0 1 0 0 0 0 0 0 0 0 0 0 0 0""",
        """0 1 1 1 3 10 10 12 18 20 19 17 26 25 44 31 42 31 37 43 28 39 25 41 27 29 26 16 23 14 14
        14 10 15 11 8 9 6 2 5 5 6 3 2 3 2 3 1 1 0 0 0 1 0 0 0 0 0 1 0 0 0 0 0 1""",
    ),
    "Barracks": daily_counts(
        "4 2 6 13 16 23 30 31 60 60 61 75 70 67 65 59 40 44 22 16 7 3 3 2 1 0 0 0 0",
        "0 0 0 5 4 2 6 13 16 23 30 31 60 60 61 75 70 67 65 59 40 44 22 16 7 3 3 2 1",
    ),
}

# %% [markdown]
# We fit the SIR model to each, by events over exposure. For $\gamma$ the events are recoveries, and
# the exposure is the person-days spent infectious.

# %%
fits = {}
for name, (S, I) in outbreaks.items():
    infections, recoveries = S[0] - S[-1], N - S[-1] - I[-1]
    beta, gamma = infections / np.trapezoid(S * I / N), recoveries / np.trapezoid(I)
    fits[name] = {"beta": beta, "gamma": gamma}
    print(f"{name:9} beta = {beta:.2f}, gamma = {gamma:.2f}, {infections} infections")

# %% [markdown]
# By these numbers, the two outbreaks are alike. Now simulate from each fit, and take the height of
# the peak as the statistic. We compare with the runs that took off, since these outbreaks did.

# %% tags=["nbval-ignore-output"]
runs_of, peaks = {}, {}
for name, (_, I) in outbreaks.items():
    out = simulate(models.SIR, start, fits[name], range(71), runs=500, seed=rng)
    runs_of[name] = out
    peaks[name] = out["I"][out.final_size() > 200].max(axis=1)
    higher = np.mean(peaks[name] >= I.max())
    print(f"{name:9} peak of {I.max()}; {higher:.1%} of the simulated peaks are at least as high")

# %% tags=["figure"]
# Figure: each outbreak, against simulations from its own fit
top, bottom = plots.figure(2, 2, sharex="row", sharey="row")
for column, (name, (_, I)) in enumerate(outbreaks.items()):
    runs_of[name].plot("I", ax=top[column], max_runs=30, label="fitted SIR")
    top[column].plot(I, "o", color=plots.colour("data"), markersize=3.5, label="the data")
    top[column].set(title=name, ylim=(0, 330))
    top[column].legend(loc="upper right")
    bottom[column].hist(peaks[name], range(50, 300, 5), color=plots.colour("I"), alpha=0.6)
    bottom[column].axvline(I.max(), color="black", linewidth=2.5, label="the data")
    bottom[column].set(xlabel="Peak prevalence (people in I)", ylabel="Simulations")
    bottom[column].legend(loc="upper left")
plots.show(
    "Above, each outbreak over 30 simulations from its fitted model; below, its peak against a "
    "histogram of simulated peaks. The college looks like one of its simulations. The barracks "
    "peaks at 277, far above its simulations, and is over much sooner."
)

# %% tags=["claims"]
assert np.array_equal(np.array(outbreaks["College"])[:, :8], [S_week, I_week])
assert np.array_equal(outbreaks["College"][1][7:36], later)
assert all(I[-1] == 0 for _, I in outbreaks.values())
assert all(np.allclose(list(fit.values()), [0.5, 0.25], atol=0.02) for fit in fits.values())
assert 0.2 < np.mean(peaks["College"] >= outbreaks["College"][1].max()) < 0.8
assert np.mean(peaks["Barracks"] >= 277) < 0.003 and outbreaks["Barracks"][1].max() == 277

# %% [markdown]
# The college's outbreak could pass for one of its simulations. That doesn't prove the model true;
# it has survived one attempt to fault it. The barracks has equally sensible estimates, and a peak
# that its fitted model all but never reaches. Anyone who planned beds from that model would have run
# short.
#
# ### Discussion 8.3: what is wrong at the barracks?
#
# A failed check also suggests what to change. What would give a higher, earlier peak with the same
# $\beta$, mean infectious period and final size? Compare the barracks' daily infections with its
# daily recoveries, in the cell that defines `outbreaks`. Then add a cell, simulate your idea, and
# repeat the check.
#
# You may want the simulator of [lesson 07](07_infectious_periods.ipynb). With `period` a number of
# days, `non_markov_sir(beta, period, start, range(71), runs=500, seed=rng)` makes every case
# infectious for exactly that long. Its result is like that of `simulate`.

# %% [markdown] tags=["solution"]
# The row of recoveries is the row of infections, four days later. Everyone is infectious for exactly
# four days, and lesson 07 showed that a fixed period gives a faster, taller epidemic of the same
# size. The estimates of $\beta$ and of the mean period were sound, and the model's exponential
# period was wrong. With a fixed period, a peak of 277 is unremarkable. The final size would have
# been a poor statistic here, since both models get it right.

# %% tags=["solution", "nbval-ignore-output"]
out = non_markov_sir(fits["Barracks"]["beta"], 4, start, range(71), runs=500, seed=rng)
higher = np.mean(out["I"].max(axis=1) >= 277)
print(f"With a fixed period, {higher:.0%} of the simulated peaks are at least as high")

# %% tags=["claims"]
S, I = outbreaks["Barracks"]
assert np.array_equal(np.diff(N - S - I)[4:], -np.diff(S)[:-4])
assert 0.5 < higher < 0.95
assert abs(995 - S[-1] - np.median(out.final_size())) < 30

# %% [markdown]
# ## Going deeper: does the forecast keep its promise?
#
# A forecast is a recipe too, and we can test it on the simulated outbreaks of part 2. Keep those
# that are still going on day 7. For each, work out what the doctor would know on that day, and note
# what happened a week later.

# %%
going = study["I"][:, 7] > 0  # a mask
S, I = study["S"][going, :8], study["I"][going, :8]  # a row for each outbreak, of days 0 to 7

infections = S[:, 0] - S[:, 7]
exposures = np.trapezoid(S * I / N, axis=1)
day_7 = {"S": S[:, 7], "I": I[:, 7], "R": N - S[:, 7] - I[:, 7]}
day_14 = study["I"][going, 14]

# %% [markdown]
# Now forecast each outbreak 19 times. If the forecast is honest, the real outcome is just one more
# run among 20. It then has one chance in 20 of being the highest and one of being the lowest, so
# the range of the 19 is a 90% interval.
#
# Like a parameter, a starting count can be an array with a value for each run. So one call of
# `simulate` forecasts every outbreak once.


# %%
def share_held(betas):
    """How often 19 forecasts hold the outcome. `betas` has 19 rows, and a column per outbreak."""
    tries = []
    for row in betas:
        out = simulate(
            models.SIR, day_7, {"beta": row, "gamma": 0.25}, [7], runs=len(row), seed=rng
        )
        tries.append(out["I"][:, 0])
    lowest, highest = np.min(tries, axis=0), np.max(tries, axis=0)
    return np.mean((lowest <= day_14) & (day_14 <= highest))


# %% [markdown]
# We try both recipes, and also the true $\beta$, to test the test. `np.full` fills a table of the
# given shape with one number, or with copies of one row.

# %% tags=["nbval-ignore-output"]
shape = (19, going.sum())
held = {
    "the true beta": share_held(np.full(shape, 0.5)),
    "plug-in": share_held(np.full(shape, infections / exposures)),
    "a beta for each run": share_held(rng.gamma(infections, 1 / exposures, size=shape)),
}
for recipe, share in held.items():
    print(f"With {recipe + ',':20} the 90% interval held the outcome in {share:.0%}")

# %% tags=["claims"]
assert abs(held["the true beta"] - 0.905) < 0.04
assert abs(held["plug-in"] - 0.7) < 0.06
assert abs(held["a beta for each run"] - 0.9) < 0.04

# %% [markdown]
# The Monte Carlo error of each figure is a percentage point or so. The plug-in interval promises
# nine times in ten and delivers about seven. With a $\beta$ for each run, the forecast keeps its
# promise.

# %% [markdown]
# ## Further reading
#
# - Morris, White and Crowther (2019), "Using simulation studies to evaluate statistical methods",
#   *Statistics in Medicine* 38, 2074–2102. How to plan and report a study like the one in part 2.
# - King, Domenech de Cellès, Magpantay and Rohani (2015),
#   [Avoidable errors in the modelling of outbreaks of emerging pathogens, with special reference to
#   Ebola](https://doi.org/10.1098/rspb.2015.0347), *Proceedings of the Royal Society B* 282,
#   20150347. A simulation study shows how a common way of fitting gives overconfident estimates and
#   forecasts.
#
# Next: [lesson 09](09_consett_measles.ipynb).
