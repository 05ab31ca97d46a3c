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
# # 09 Measles in Consett, 1948
#
# In 1948 the English town of Consett had 38,820 people, and 737 babies were born there. There was
# no measles vaccine. A few cases were notified in the winter, dozens a week in the spring, and
# almost none after June. Could an SIR epidemic have produced those counts?
#
# Until now we have seen everything that a simulated epidemic does. Here we see only what doctors
# reported, so the model needs a second part, which turns the epidemic into data. By the end you can
#
# - tell a model's latent states from its observations;
# - count a week's cases inside a simulation, and report them with error;
# - guess parameters from what is known about a disease, and find out why a guess fails;
# - improve a fit by hand.
#
# **Time:** about 25 minutes of reading and 40 of exercises. Going deeper takes about 20 more.

# %% [markdown] tags=["instructor"]
# Let the first guess fail in front of the room. Each step of the reasoning sounds right, and
# finding the bad one (Exercise 9.4) is the heart of the lesson. For Exercise 9.5, write everyone's
# passing values on the board: they will disagree wildly about $\beta$, $\eta$ and $\rho$, which is
# the opening for lesson 10. Those who will go on to R's pomp should read the last section.

# %%
import numpy as np
from scipy import stats

from course_lib import Flow, Model, check, consett, data, hint, inference, passed, plots, widgets

plots.use_style()
rng = np.random.default_rng(seed=1)

# %% [markdown]
# ## The data
#
# `reports` is a pandas **Series**: a column of counts with a label, here the week, for each.

# %%
reports = data.consett()
print(f"{reports.sum()} reports; the most was {reports.max()}, in week {reports.idxmax()}.")

# %% tags=["figure"]
# Figure: Consett's weekly reports
ax = plots.figure()
ax.plot(reports.index, reports, "o-", color=plots.colour("data"), markersize=4, linewidth=1)
ax.set(xlabel="Time (week of 1948)", ylabel="Reported incidence (people a week)")
plots.show(
    "Weekly measles reports in Consett in 1948. They stay below 10 until week 13, rise jaggedly "
    "to 75 in week 18, and are back near zero by week 27."
)

# %% [markdown]
# Each point is a week's new cases, so this is incidence. Notice how jagged it is: 18 reports in
# week 17, then 75, then 43. Some of that may be the epidemic, and some the reporting.
#
# ## What happens, and what is seen
#
# Nobody counted the susceptible or the infectious people of Consett. $S$, $I$ and $R$ are
# **latent states**: the model has them, but the data don't. The reports are **observations**, which
# depend on the latent states and have no effect on them.
#
# $$
# \begin{array}{lccccccc}
# \text{latent} & \text{week 0} & \to & \text{week 1} & \to & \text{week 2} & \to & \cdots \\
# & & & \downarrow & & \downarrow \\
# \text{observed} & & & \text{report 1} & & \text{report 2}
# \end{array}
# $$
#
# A model of this form is called a **partially observed Markov process**. We need a rule for the
# start, one for the arrows along the top, and one for the arrows down.
#
# ### The start
#
# Time is in weeks, and we round the population down to $N = 38{,}000$. A year's births are 2% of
# that, and we leave them out. Most people had had measles as children, so only some unknown share
# $\eta$ (eta) is susceptible at week 0. One person is infectious, and the rest are immune.


# %%
def first_state(params):
    """The town at week 0. H is explained below."""
    S = round(params["eta"] * params["N"])
    return {"S": S, "I": 1, "R": params["N"] - S - 1, "H": 0}


first_state({"eta": 0.03, "N": 38_000})

# %% [markdown]
# ### The epidemic
#
# We use the binomial leap of lesson 05, with seven steps a week, so $\delta = 1/7$. In this lesson
# and the next the recovery rate $\gamma$ is written $\mu_{IR}$, "the rate from $I$ to $R$", as it
# is in King and Ionides' course, from which the example comes.

# %%
consett.MODEL.diagram()

# %% [markdown]
# Each step draws the numbers who move along the two arrows:
#
# $$
# \Delta N_{SI} \sim \text{Binomial}\left(S,\ 1 - e^{-\beta (I/N) \delta}\right), \qquad
# \Delta N_{IR} \sim \text{Binomial}\left(I,\ 1 - e^{-\mu_{IR} \delta}\right).
# $$
#
# Which of these does a doctor see? A child is diagnosed when the rash appears, and is then put to
# bed and infects few others. So we take diagnosis to be the move from $I$ to $R$. A week's reports
# reflect all such moves in that week, which neither $I$ nor $R$ tells us alone. We keep a tally,
# $H$, and add each step's $\Delta N_{IR}$ to it. $H$ is not a compartment: the people it counts
# are in $R$ too, and $N$ is still $S + I + R$.
#
# ### Exercise 9.1: a step with a tally
#
# `state` is a dict with the keys `"S"`, `"I"`, `"R"` and `"H"`. Return a new dict with the same
# keys, one step of length `dt` later. Work out $N$ from `state`, because the check tries other
# towns. Both draws use the state at the start of the step. Recall that `np.exp(x)` is $e^x$, and
# that `rng.binomial(n, p)` makes a draw.


# %%
def measles_step(state, beta, mu_IR, dt, rng):
    """The state after one binomial step, with the step's recoveries added to H."""
    S, I, R, H = state["S"], state["I"], state["R"], state["H"]
    # BEGIN SOLUTION
    N = S + I + R
    infections = rng.binomial(S, 1 - np.exp(-beta * I / N * dt))
    recoveries = rng.binomial(I, 1 - np.exp(-mu_IR * dt))
    return {
        "S": S - infections,
        "I": I + infections - recoveries,
        "R": R + recoveries,
        "H": H + recoveries,
    }
    # END SOLUTION


# %%
check("measles_step", measles_step)
# hint("measles_step")

# %% [markdown]
# ### Exercise 9.2: one week
#
# The tally must start afresh each week, or it would count everyone since January. `state` arrives
# holding last week's $H$. Return the state a week later, after seven calls of your `measles_step`,
# with $H$ holding this week's recoveries alone.


# %%
def measles_week(state, beta, mu_IR, rng):
    """The state a week later, in which H is that week's recoveries."""
    state = state.copy()  # so that you can change it without spoiling the caller's
    # BEGIN SOLUTION
    state["H"] = 0
    for _ in range(7):
        state = measles_step(state, beta, mu_IR, 1 / 7, rng)
    return state
    # END SOLUTION


# %%
check("measles_week", measles_week)
# hint("measles_week")

# %% [markdown]
# ### The reports
#
# Not every child sees a doctor, and not every doctor sends in the form. If a share $\rho$ (rho) of
# cases is reported, the mean report is $m = \rho H$.
#
# How far do reports scatter about that mean? If each case were reported independently, the count
# would be binomial, with a variance below $m$. But reports come in clumps: one doctor is away, and
# another sends in a backlog. So let each week have its own luck, a random factor with mean 1 and
# variance $1/k$, and let the report be Poisson with mean $m \times \text{luck}$. The variance then
# has two parts, $m$ from the Poisson draw and $m^2/k$ from the luck:
#
# $$
# \text{mean} = m = \rho H, \qquad \text{variance} = m + \frac{m^2}{k}.
# $$
#
# When the luck has a gamma distribution, the report has a **negative binomial** one. We call $k$
# the **dispersion**. A small $k$ means erratic reporting, and as $k$ grows the reports become
# Poisson. When $m = 0$ the mean and variance are both 0, so the report is 0 for certain.
#
# NumPy and SciPy describe this distribution by $k$ and a probability $p$, with mean $k(1-p)/p$.
# Set that equal to $m$ and solve for $p$:
#
# $$
# k - kp = mp, \qquad\text{so}\qquad p = \frac{k}{k + m}.
# $$

# %%
law = stats.nbinom(10, 10 / (10 + 30))  # k = 10 and m = 30
print(f"Mean {law.mean():.0f}, variance {law.var():.0f}")
print(f"P(34 reports) = {law.pmf(34):.4f}, whose log is {law.logpmf(34):.6f}")

# %% [markdown]
# ### Exercise 9.3: the reporting model
#
# Return one random report for a week with `H` true cases, of which a share `rho` is reported on
# average. NumPy's draw is `rng.negative_binomial(k, p)`. (In R you would write
# `rnbinom(1, size = k, mu = m)`; NumPy has no `mu`.) `H` may be 0.


# %%
def draw_report(H, rho, k, rng):
    """The number of cases reported in a week that had H."""
    # BEGIN SOLUTION
    m = rho * H
    return rng.negative_binomial(k, k / (k + m))
    # END SOLUTION


# %%
check("draw_report", draw_report)
# hint("draw_report")

# %% tags=["figure"]
# Figure: 10,000 of your reports, against the negative binomial and the binomial
counts = np.arange(81)
ax = plots.figure()
if passed("draw_report"):
    drawn = [draw_report(60, 0.5, 10, rng) for _ in range(10_000)]
    edges = np.arange(-0.5, max(drawn) + 1)
    ax.hist(
        drawn,
        edges,
        density=True,
        color=plots.colour("tau_binomial"),
        alpha=0.5,
        label="your draws",
    )
ax.plot(counts, law.pmf(counts), "k.", label="negative binomial, $k$ = 10")
ax.plot(counts, stats.binom.pmf(counts, 60, 0.5), "--", label="binomial")
ax.set(xlabel="Reports in a week with 60 cases (people)", ylabel="Probability", xlim=(0, 80))
ax.legend()
plots.show(
    "Reports from 60 cases when half are reported. The negative binomial spreads from about 10 to "
    "60, and the simulated draws follow it. The binomial has the same mean but is far narrower."
)

# %% tags=["claims"]
for top in (15, 30, 45):
    assert abs(np.mean(np.array(drawn) <= top) - law.cdf(top)) < 4 * 0.005
assert 0.005 < law.sf(60) < 0.015 and 2.5 < law.std() / stats.binom.std(60, 0.5) < 3.2
assert round(737 / 38_000, 2) == 0.02 and reports.loc[17:19].tolist() == [18, 75, 43]

# %% [markdown]
# The figure is for a week with 60 cases and $\rho = 0.5$. Both distributions have mean 30, but the
# negative binomial is nearly three times as wide as the binomial. About one time in a hundred it
# reports more than the 60 cases there were, as late or mistaken notifications might.
#
# ## The whole model
#
# Your pieces now make a year of data.


# %%
def year_of_reports(params, rng):
    """The reports of weeks 1 to 53 in one simulated Consett."""
    state, year = first_state(params), []
    for _ in range(53):
        state = measles_week(state, params["beta"], params["mu_IR"], rng)
        year.append(draw_report(state["H"], params["rho"], params["k"], rng))
    return year


# %% [markdown]
# The library can hold the same model as a `Problem`, which joins the flows to the data. Its arguments
# stand for the pieces that you have just written, and the negative-binomial reports are built in.

# %%
problem = inference.Problem(
    consett.MODEL,
    reports,
    initial={"S": "eta * N", "I": 1, "R": "N - S - I"},  # first_state
    incidence="recovery",  # H: the reports count this flow
    dt=1 / 7,  # seven binomial steps a week
    proportions=["eta"],  # eta lies between 0 and 1
    unit="weeks",
)
problem

# %% [markdown]
# ## A first guess
#
# The model has five unknowns. What is known about measles gives a value for each.
#
# 1. **$R_0$ from the age at infection.** Where an infection is always present, each case just
#    replaces itself, so the susceptible share is $1/R_0$ (lesson 04). People are susceptible from
#    birth until the mean age at infection, $A$, out of a lifespan $L$, so that share is also about
#    $A/L$. Hence $R_0 \approx L/A$. Children caught measles at 4 or 5 and lived to 60 or 70, which
#    gives $R_0 \approx 15$.
# 2. **Who is infected.** With $R_0 = 15$, the final-size equation of lesson 03 says that nearly
#    every susceptible is infected.
# 3. **$\rho$ and $\eta$.** Suppose that half of cases are reported, $\rho = 0.5$. Then 521 reports
#    mean 1,042 cases. By step 2 that is also the number susceptible, so
#    $\eta \approx 1{,}042 / 38{,}000 \approx 0.027$. Call it 0.03.
# 4. **$\mu_{IR}$ and $\beta$.** Suppose that a case is infectious for two weeks. Then
#    $\mu_{IR} = 0.5$ a week, and $\beta = R_0\,\mu_{IR} = 7.5$ a week.
# 5. **$k$.** Take 10, so that a week's luck has a standard deviation of about 30%.
#
# Here are twenty simulations from these values. Their `.reports` is a table with a row for each run
# and a column for each week, and `.sum(axis=1)` adds along each row.

# %% tags=["nbval-ignore-output"]
guess = {"beta": 7.5, "mu_IR": 0.5, "eta": 0.03, "rho": 0.5, "k": 10, "N": 38_000}

first_runs = problem.simulate(guess, runs=20, seed=1)
print("Reports in each simulated year:", first_runs.reports.sum(axis=1))

# %% tags=["figure"]
# Figure: twenty simulations from the first guess
first_runs.plot_reports()
plots.show(
    "Twenty simulations from the first guess, with Consett's reports. The data rise to 75 a week, "
    "while every simulation stays at or near zero."
)

# %% tags=["claims"]
assert guess == consett.FIRST_GUESS and round(1042 / 38_000, 3) == 0.027
assert first_runs.reports.sum(axis=1).max() < 50 and np.median(first_runs.reports.sum(axis=1)) <= 3

# %% [markdown]
# The simulations are the lines along the bottom. All twenty fizzle out, most with hardly a report,
# where Consett had 521. The code is right, so something in the reasoning is wrong.
#
# ### Exercise 9.4: why do they fizzle?
#
# At these values, how many people does the first case infect, on average? Work from the rate of
# infection, $\beta S I / N$, at week 0, and from the mean time for which the case is infectious.
# Give one number.

# %%
# BEGIN SOLUTION
infected_by_first_case = guess["beta"] * guess["eta"] / guess["mu_IR"]
# END SOLUTION

# %%
check("infected_by_first_case", infected_by_first_case)
# hint("infected_by_first_case")

# %% [markdown]
# ### Discussion 9.1: the faulty step
#
# Which of the five steps is wrong, and why? Answer before you read on.

# %% [markdown] tags=["solution"]
# Step 2. Here 97% of a case's contacts are immune, so the first case infects
# $R_0 \eta = 15 \times 0.03 = 0.45$ people, and each generation is less than half the size of the
# one before. Step 1 held a warning: it put the usual susceptible share at $1/15$, or 0.067, and an
# epidemic needs more than the usual share.

# %% [markdown]
# ## Doing better by hand
#
# The fault was in step 2. The final-size equation with $R_0 = 15$ is for a town in which *everyone*
# is susceptible. Step 3 then used it to conclude that hardly anyone was.
#
# What decides whether an outbreak can grow is the **effective reproduction number** at the start,
# $R_0 \eta = \beta \eta / \mu_{IR}$. It must be above 1. Three rules of thumb then help to steer:
#
# | To change | Adjust | Because |
# |:--|:--|:--|
# | whether it takes off | $\beta\eta / \mu_{IR}$ | one case starts a large outbreak with probability about $1 - 1/(R_0\eta)$ |
# | how soon it peaks | $\beta\eta - \mu_{IR}$ | this is the early growth rate, per week |
# | how many are reported | $\rho\eta$ | reports are about $\rho \eta N$ times the share of susceptibles infected |
#
# The widget below starts at the first guess. Its **score** measures how far the simulations lie
# from the data, and lower is better. It starts near 10, and a little over 5 is good. (It is the CRPS
# of the [glossary](glossary.md), and `consett.score` works it out.) Predict, then try:
#
# 1. Raise only $\eta$. Beyond what value can outbreaks take off? At $\eta = 0.14$, will they be too
#    large or too small?
# 2. Stay at $\eta = 0.14$. Which one slider changes the height of the curves and leaves their timing
#    alone? Where should it go?
# 3. Go back to $\eta = 0.03$ and $\rho = 0.5$, and raise only $\beta$. What happens to the peak
#    between $\beta = 30$ and $\beta = 60$? Does the total double?

# %%
widgets.consett_by_hand()

# %% [markdown] tags=["solution"]
# 1. Beyond $1/15 = 0.067$. At 0.14, $R_0\eta = 2.1$ and a little over half of the runs take off.
#    They peak at about the right time, but have over 2,000 reports, four times too many.
# 2. $\rho$, which acts only on the reports. About 0.12 brings the total down to Consett's, and the
#    score to a little over 5.
# 3. The peak moves from about week 16 to about week 7, and more than doubles in height. The total
#    rises only from about 430 to about 550, because there are just 1,140 susceptibles and half of
#    the cases are reported.


# %% tags=["claims"]
def large_runs(**changes):
    runs = problem.simulate({**guess, **changes}, runs=4000, seed=1).reports
    large = runs[runs.sum(axis=1) > 50]
    medians = np.median([large.sum(axis=1), large.argmax(axis=1) + 1, large.max(axis=1)], axis=1)
    return len(large) / 4000, *medians, consett.score(runs, reports)


assert 9.5 < consett.score(first_runs.reports, reports) < 10
share, total, week, *_ = large_runs(eta=0.14)
assert 0.5 < share < 0.6 and 2000 < total < 2350 and 15 <= week <= 19
_, total, _, _, points = large_runs(eta=0.14, rho=0.12)
assert abs(total - 521) < 25 and 5 < points < 5.7
slow, fast = large_runs(beta=30), large_runs(beta=60)
assert abs(slow[1] - 430) < 15 and abs(fast[1] - 550) < 15 and fast[3] > 2 * slow[3]
assert abs(slow[2] - 16) <= 1 and abs(fast[2] - 7) <= 1

# %% [markdown]
# ### Exercise 9.5: a better fit
#
# No values will make every run look like Consett, since one case often fails to start anything.
# We ask only that Consett be an ordinary thing for the model to do. Say that a run *resembles*
# Consett if it has 350 to 700 reports in all, and its highest week is one of weeks 14 to 24.


# %%
def share_like_consett(runs):
    """The share of the runs whose size and timing resemble the data's."""
    total = runs.reports.sum(axis=1)
    peak_week = runs.reports.argmax(axis=1) + 1  # argmax gives a position, counted from 0
    # & means "and" for arrays, and the mean of trues and falses is the share that are true.
    return np.mean((total >= 350) & (total <= 700) & (peak_week >= 14) & (peak_week <= 24))


# %% [markdown]
# Find values at which **at least one run in five** resembles Consett. Make `better` a dict like
# `guess`, with the same $N$. A short way is `{**guess, "k": 20}`, which means "everything in
# `guess`, but with this $k$". The check tells you what share you have reached.

# %%
# BEGIN SOLUTION
better = {**guess, "beta": 30}
# END SOLUTION

# %%
check("better_fit", better)
# hint("better_fit")

# %% [markdown]
# Now run your values through your own code, on the left, and through the library's, on the right.

# %% tags=["nbval-ignore-output"]
ready = passed("better_fit") and passed("measles_week") and passed("draw_report")
if ready:
    yours = np.array([year_of_reports(better, rng) for _ in range(20)])
    library = problem.simulate(better, runs=4000, seed=1)
    share = share_like_consett(library)
    print(f"{share:.0%} of runs resemble Consett. R0 = {better['beta'] / better['mu_IR']:.1f}")

# %% tags=["figure"]
# Figure: twenty runs of your simulator, and twenty of the library's
if ready:
    left, right = plots.figure(2, sharey=True)
    library.plot_reports(ax=right, max_runs=20)
    left.plot(reports.index, yours.T, color=plots.colour("tau_binomial"), linewidth=1, alpha=0.35)
    left.plot(reports.index, reports, "o", color=plots.colour("data"), markersize=4)
    left.set(
        ylim=(0, 110), title="Your simulator", xlabel="Time (weeks)", ylabel=right.get_ylabel()
    )
    right.set(title="The library's", ylabel="")
    plots.show(
        "Twenty runs at the better values from each simulator, with the data. In both panels some "
        "runs stay at zero and the rest make jagged epidemics of about Consett's size."
    )

# %% tags=["claims"]
mine = np.array([sum(year_of_reports(better, rng)) for _ in range(300)])
totals = library.reports.sum(axis=1)
assert abs(mine.mean() - totals.mean()) < 4 * totals.std() * np.sqrt(1 / 300 + 1 / 4000)
other = consett.simulate({**guess, "eta": 0.14, "rho": 0.12}, runs=4000, seed=1)
assert 0.3 < share < 0.39 and 0.43 < share_like_consett(other) < 0.53
assert round(0.14 * 38_000 / 737) == 7

# %% [markdown]
# The two panels differ run by run, but show the same kind of behaviour. Some runs never start, and
# those that do peak in different weeks, according to their luck while cases were few.
#
# ### Discussion 9.2: do you believe your values?
#
# Compare your values with a neighbour's, or find a second, very different set that passes. What do
# they say about measles? And is it a fault that many runs still die out?

# %% [markdown] tags=["solution"]
# With $\beta = 30$ and the rest unchanged, about a third of runs resemble Consett, but $R_0$ is 60.
# With $\eta = 0.14$ and $\rho = 0.12$, nearly half do and $R_0$ is 15, but then seven years' worth
# of births were susceptible and only one case in eight was reported. Both have $R_0\eta$ near 2,
# and similar values of $\rho\eta$. The curve tells us about those products far better than about
# their factors.
#
# The runs that die out are no fault. Measles must often have come to such a town and gone again,
# and we are looking at 1948 because that time it didn't.

# %% [markdown]
# ## What to remember
#
# - A model for data has two parts: a latent epidemic, and a rule for observing it.
# - Reports of new cases are incidence. Tally a flow, and reset the tally at each report.
# - Negative-binomial reports have mean $m = \rho H$ and variance $m + m^2/k$.
# - Where most people are immune, growth depends on $R_0\eta$, and not on $R_0$ alone.
# - Simulate from a guess before you trust it. Several sensible steps can add up to nonsense.
# - Very different parameters can give much the same reports.
#
# That is the core. The deeper sections add a latent period to the model, and give the names that
# R's pomp package has for what you wrote.

# %% [markdown]
# ## Going deeper: a latent period
#
# A child who catches measles is not infectious at once. The SEIR model adds a compartment $E$, for
# those who are *exposed*: infected, but not yet infectious. They move on to $I$ at a rate
# $\mu_{EI}$ each, so this **latent period** lasts $1/\mu_{EI}$ on average. (The word has its
# medical sense here. All four compartments are latent in the sense of unobserved.)
#
# ### Exercise 9.6: add a latent period
#
# Make `seir` a `Model` that takes people from `S` to `E` to `I` to `R`. Call its three flows
# `infection`, `onset` and `recovery`, and its parameters `beta`, `mu_EI` and `mu_IR`. A flow takes
# its source, its target and its total rate. For comparison, this is the SIR model:
#
# ```python
# Model(
#     infection=Flow("S", "I", "beta * S * I / N"),
#     recovery=Flow("I", "R", "mu_IR * I"),
# )
# ```

# %%
# BEGIN SOLUTION
seir = Model(
    infection=Flow("S", "E", "beta * S * I / N"),
    onset=Flow("E", "I", "mu_EI * E"),
    recovery=Flow("I", "R", "mu_IR * I"),
)
# END SOLUTION

# %%
check("latent_period", seir)
# hint("latent_period")

# %%
seir.diagram() if passed("latent_period") else None

# %% [markdown]
# To see what it changes, take $\beta = 40$ with and without a latent period of one week. The start,
# the reporting and the other values stay as they were.

# %% tags=["nbval-ignore-output"]
if passed("latent_period"):
    start = {"S": "eta * N", "I": 1, "R": "N - S - I"}
    with_latency = inference.Problem(seir, reports, start, incidence="recovery", dt=1 / 7)
    sir_runs = problem.simulate({**guess, "beta": 40}, runs=4000, seed=1)
    seir_runs = with_latency.simulate({**guess, "beta": 40, "mu_EI": 1}, runs=4000, seed=1)
    print(f"Runs that resemble Consett, SIR: {share_like_consett(sir_runs):.0%}")
    print(f"Runs that resemble Consett, SEIR: {share_like_consett(seir_runs):.0%}")

# %% tags=["figure"]
# Figure: twenty runs without a latent period, and twenty with one
if passed("latent_period"):
    left, right = plots.figure(2, sharey=True)
    sir_runs.plot_reports(ax=left, time_unit="weeks", max_runs=20, label="SIR")
    seir_runs.plot_reports(ax=right, time_unit="weeks", max_runs=20, label="SEIR")
    left.set(title="No latent period")
    right.set(title="A latent period of one week", ylabel="")
    plots.show(
        "Twenty runs of each model with the data. The SIR epidemics peak around week 11, before "
        "the data do. The SEIR epidemics are lower and wider, and peak around week 20."
    )

# %% tags=["claims"]
quick, delayed = (each.reports[each.reports.sum(axis=1) > 50] for each in (sir_runs, seir_runs))
assert abs(len(quick) - len(delayed)) < 200
assert abs(np.median(quick.sum(axis=1)) - np.median(delayed.sum(axis=1))) < 20
assert abs(np.median(quick.argmax(axis=1)) + 1 - 11) <= 1
assert abs(np.median(delayed.argmax(axis=1)) + 1 - 20) <= 1
assert np.median(delayed.max(axis=1)) < 0.8 * np.median(quick.max(axis=1))
assert share_like_consett(sir_runs) < 0.15 and share_like_consett(seir_runs) > 0.48

# %% [markdown]
# ### Discussion 9.3: what did the latent period change?
#
# Compare the two panels for the chance of taking off, the total and the timing. More of SEIR's runs
# resemble Consett. Does that show that it is the better model?

# %% [markdown] tags=["solution"]
# Everyone in $E$ reaches $I$ in the end, and then infects as many people as before. So $R_0$, the
# chance of taking off and the total are unchanged. But each generation takes a week longer, so the
# epidemic is slower and lower: it peaks around week 20 in place of week 11.
#
# This doesn't show that SEIR is better. We compared the models at one value of $\beta$, which
# happens to suit SEIR, and SIR does much better at $\beta = 30$. A fair contest lets each model use
# its best values, and judges them on every week's count. Lesson 10 builds the means to do that.

# %% [markdown]
# ## Going deeper: the same model in pomp
#
# Much published work on such models uses the R package pomp. It asks for a model in pieces, and you
# have now met each. A name that starts with `r` makes a random draw, and one that starts with `d`
# gives a probability, as with R's `rbinom` and `dbinom`.
#
# | In pomp | Its job | What you wrote or used | In a `Problem` |
# |:--|:--|:--|:--|
# | `rinit` | the state at time 0 | `first_state` | `initial` |
# | `rprocess` | move the latent state on | `measles_step` | the model, `method` and `dt` |
# | `accumvars` | the tallies to reset at each report | `H`, in `measles_week` | `incidence` |
# | `rmeasure` | draw a report | `draw_report` | built in, with `rho` and `k` |
# | `dmeasure` | the probability of a report | `law.pmf(34)`; lesson 10's `weigh` | built in, likewise |
# | `partrans` | keep a search to possible values | | `proportions` |
# | `simulate` | whole data sets | `year_of_reports` | `.simulate` |
#
# In lesson 10, `problem.filter` is pomp's `pfilter`, and `inference.fit` is its `mif2`.

# %% [markdown]
# ## Further reading
#
# - Aaron King and Edward Ionides, [Simulation-based Inference for Epidemiological
#   Dynamics](https://kingaa.github.io/sbied/), the lesson on simulation. The Consett model and the
#   first guess are theirs; read it to see the same model in R's `pomp`.
# - Fine and Clarkson (1982), Measles in England and Wales I: an analysis of factors underlying
#   seasonal patterns, *International Journal of Epidemiology* 11, 5–14. Transmission rose and fell
#   with the school terms, which our model leaves out.
# - The counts are from the England and Wales notifications of Korevaar, Metcalf and Grenfell (2020).
#
# Next: [lesson 10](10_fitting_consett.ipynb).
