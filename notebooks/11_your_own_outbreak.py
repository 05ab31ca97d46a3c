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
# # 11 Your own outbreak
#
# In January 1978 influenza broke out in an English boarding school of 763 boys. Within a week
# nearly 300 were in bed, and a week later it was almost over. The school's report says that 512
# boys fell ill in all. If we fit a model to the daily counts alone, will it agree?
#
# We will work through this outbreak as you would one of your own. By the end you can
#
# - **load** a file of counts, even an awkward one, and say what they count;
# - **declare** a model, and **choose** a method to simulate it;
# - **fit** the model, **check** it against facts that it has never seen, and **forecast**;
# - do the same with your own file, from the template at the end.
#
# **Time:** about 30 minutes of reading and 35 of exercises. Going deeper takes about 30 more.

# %% [markdown] tags=["instructor"]
# Ask people beforehand to bring a file of their own, with no names in it. They can start the
# template as soon as they have finished part 4. Before part 5, take a vote on how many boys the
# fitted model makes ill.

# %%
import sys
import warnings

import numpy as np
from scipy import stats

from course_lib import Flow, Model, check, data, hint, models, passed, plots, read_counts, simulate
from course_lib.inference import Problem, fit, posterior

plots.use_style()
rng = np.random.default_rng(seed=11)

# A browser is slow, so there the searches and samples are smaller, and the results rougher.
particles, passes, steps = (400, 30, 500) if sys.platform == "emscripten" else (1000, 60, 1000)

# %% [markdown]
# ## 1. Load the counts
#
# `read_counts` reads a text file or an Excel workbook. Give it the file alone. If that could be
# read in two ways it won't guess, and its message names the argument to add. We will practise on
# three invented files, in shapes that you are likely to meet. The first has **several places**.
# (`try_reading` is only here to print a message without stopping the lesson.)


# %%
def try_reading(file, where=None):
    """Print the reader's error or warning, without stopping the notebook."""
    try:
        with warnings.catch_warnings(action="error"):
            read_counts(file, where=where)
    except (ValueError, Warning) as message:
        print(message)


districts = data.path("invented_districts")
for line in districts.read_text(encoding="utf-8").splitlines()[:5]:
    print(line)
try_reading(districts)

# %% [markdown]
# Do as it says, and it has another doubt. These are **running totals**, and a model that took them
# for new cases would count the first patient twenty times. With both answers, the file loads.

# %%
try_reading(districts, where={"district": "Orrowby"})

orrowby = read_counts(districts, where={"district": "Orrowby"}, cumulative=True)
print("\nNew cases:", orrowby.to_numpy())

# %% [markdown]
# A **line list** has a row for each patient, and no counts at all. The reader can count the rows by
# date, with a 0 for a day that has none.

# %%
patients = data.path("invented_line_list")
print(patients.read_text(encoding="utf-8"))
try_reading(patients)
print("\nNew cases:", read_counts(patients, line_list=True).to_numpy())

home_file = data.path("invented_care_home")

# %% [markdown]
# ### Exercise 11.1: an untidy file
#
# `home_file` is from a care home that had norovirus in March 2024. It has a title and a total, puts
# the newest day first, and has an empty cell where nobody counted. Set `home_cases` to its daily
# **incidence**. Start with `read_counts(home_file)`, and follow the messages until it loads.

# %%
# BEGIN SOLUTION
home_cases = read_counts(home_file, count="New cases", dayfirst=True)
# END SOLUTION

# %%
check("read_untidy_file", home_cases)
# hint("read_untidy_file")

# %% [markdown]
# Print `home_cases`, and you will see 0 for 2 March, when somebody looked and found no cases. The
# 6th has `NaN`, "not a number", because nobody looked. A fit skips a missing count, but it would try
# hard to explain a zero.
#
# Now the real file. Always plot what you have loaded, and ask **what the counts count**, since no
# program can tell you. Consett's reports were incidence: each child appeared once. The school's are
# prevalence: a boy appears on every day that he spends in bed, so they add up to 1,540 boy-days.

# %%
in_bed = read_counts(data.path("boarding_school"), time="day", count="in_bed")
convalescent = read_counts(data.path("boarding_school"), time="day", count="convalescent")

# %% tags=["figure"]
# Figure: the school's two columns
ax = plots.figure()
ax.plot(in_bed, "o-", color=plots.colour("data"), label="in bed")
ax.plot(convalescent, "s--", color=plots.colour("R"), mfc="white", label="convalescent")
ax.set(xlabel="Day (1 is 22 January 1978)", ylabel="Prevalence (boys)", xticks=in_bed.index)
ax.legend()
plots.show(
    "Boys in bed rise from 1 on day 1 to 293 on day 6, and fall to 4 by day 14. Convalescent boys "
    "follow a lower, later curve, which peaks at 173 on day 9."
)

# %% tags=["claims"]
assert len(orrowby) == 20 and orrowby.sum() == 748 and in_bed.sum() == 1540
assert (in_bed.idxmax(), in_bed.max()) == (6, 293)
assert (convalescent.idxmax(), convalescent.max()) == (9, 173)

# %% [markdown]
# ## 2. Declare a model
#
# We will fit the number in bed. Start with the simplest model that might do, and write down what it
# assumes.
#
# | Question | Our answer for the school |
# |:--|:--|
# | Who can be infected? | All 763 boys. They mix evenly, and nobody comes or goes. |
# | How does it start? | One boy is infectious on day 0. |
# | What is the unit of time? | A day, as in the file. Every rate is per day. |
# | What is counted? | The prevalence of $I$: a boy is in bed for just as long as he is infectious. |
# | How much is missed? | Nothing, so the reported share $\rho$ is 1. |

# %%
sir = Model(
    infection=Flow("S", "I", "beta * S * I / N"),
    recovery=Flow("I", "R", "gamma * I"),
)
start = {"S": 762, "I": 1}
sir.diagram()

# %% [markdown]
# ## 3. Choose a method
#
# Here is every simulator in the course. The first eight are values of `method=` in `simulate`, and
# take any `Model`. They all assume that people in one compartment are alike and have no memory, so
# a stay is exponential unless you split it into stages. The last two are functions of their own,
# for SIR only. You will have met `first_reaction` and `sde` only if you read the deeper sections.
#
# | Method (lesson) | Benefits | Costs | Also assumes |
# |:--|:--|:--|:--|
# | `gillespie` (03) | Exact, with no step to choose | Work for every event, so slow in a large population | No noise on the rates |
# | `first_reaction` (03) | Exact; a race of clocks is easy to reason about | As `gillespie`, with a draw for every flow at each event | No noise on the rates |
# | `tau_poisson` (05) | The simplest leap; its work doesn't grow with $N$ | Biased by `dt`; can overdraw a compartment | Rates hardly change in a step; few leave in one |
# | `tau_binomial` (05) | Never negative; its work doesn't grow with $N$ | Lengthens each stay by about half a step | Rates hardly change in a step |
# | `tau_binomial_linear` (05) | Never negative; keeps the mean stay | Biased by `dt`; stops if a risk passes 1 | Rates hardly change in a step; rate × `dt` ≤ 1 |
# | `sde` (05) | Noise of the right size about a smooth curve | Fractions of people; wrong near zero | Many events of each kind in a step |
# | `euler` (01) | Can be followed by hand | No chance; an error in proportion to `dt` | Large counts; a small step |
# | `ode` (01) | One accurate curve, and no step to choose | No chance, so no extinction and no spread | Large counts |
# | `chain_binomial` (06) | One draw a generation; an exact likelihood | Time is in generations, not days | Generations don't overlap |
# | `non_markov_sir` (07) | Exact for any infectious period | Work for every event; `fit` can't use it | Independent periods; constant infectiousness; no latent stage |
#
# With any of the first eight, a rate may use the time `t`, and comparisons such as `(t >= 30)`. The
# three leaps and `sde` also allow the noisy rates of [lesson 13](13_seasons_and_noise.ipynb). A
# `Problem` needs whole people, so it takes one of the first five.
#
# ### Exercise 11.2: four jobs
#
# Give each job a method from the table, as a name in quotation marks. Some have more than one good
# answer.
#
# - `ward`: the chance that one case on a ward of 20 leads to at most two others, with no error from
#   a time step. The model is SEIR, in which the newly infected wait in a latent stage $E$.
# - `country`: thousands of runs of measles among 60 million people, with a seasonal $\beta$. It may
#   fade out, and no step may ever overdraw a compartment.
# - `isolation`: the day-by-day course of an SIR outbreak among 200, where every case is isolated
#   after two to four days, and never sooner or later.
# - `sketch`: one smooth, accurate curve for a city that already has 50,000 cases.

# %%
# BEGIN SOLUTION
ward = "gillespie"
country = "tau_binomial"
isolation = "non_markov_sir"
sketch = "ode"
# END SOLUTION

# %%
check("choose_methods", [ward, country, isolation, sketch])
# hint("choose_methods")

# %% [markdown]
# ## 4. Fit
#
# The school starts from one case, so chance matters. An exact run takes about 1,500 events, and a
# fit makes tens of thousands of runs, so we leap. A step of a day, the obvious choice for daily data,
# would make the peak about a fifth too high. A tenth of a day is within a few per cent of exact.
#
# A `Problem` joins the model to the data. `prevalence="I"` says that each count is of the people in
# a compartment. For Consett we named a flow, with `incidence="recovery"`. As there, a count is
# negative binomial about $\rho$ times the true number, and a smaller $k$ means noisier counts.
#
# We hold $\rho$ at 1, and search for the rest from two very different guesses.

# %% tags=["nbval-ignore-output"]
problem = Problem(sir, in_bed, start, prevalence="I", method="tau_binomial", dt=0.1)

for beta, gamma in [(1, 0.2), (4, 1)]:
    guess = {"beta": beta, "gamma": gamma, "rho": 1, "k": 10}
    found = fit(problem, guess, ["beta", "gamma", "k"], particles, passes, seed=rng)
    beta, gamma, k = found.params["beta"], found.params["gamma"], found.params["k"]
    print(f"Log-likelihood {found.log_likelihood:.1f}: R0 = {beta / gamma:.1f},", end=" ")
    print(f"{1 / gamma:.1f} days in bed, k = {k:.0f}")

# %% tags=["claims"]
assert abs(found.log_likelihood + 59.4) < 0.7
assert 3.4 < beta / gamma < 4.3 and 1.8 < 1 / gamma < 2.2 and k > 20
peak = {}
for dt, method in [(1, "tau_binomial"), (0.1, "tau_binomial"), (None, "gillespie")]:
    out = simulate(sir, start, {"beta": 2, "gamma": 0.5}, range(15), method, 1000, seed=1, dt=dt)
    peak[dt] = np.median(out["I"][out.final_size() > 100].max(axis=1))
assert 1.16 < peak[1] / peak[None] < 1.25 and abs(peak[0.1] / peak[None] - 1) < 0.045
assert 1400 < 2 * np.median(out.final_size()) < 1600

# %% [markdown]
# Both searches end at much the same height, with $R_0$ a little under 4. They may differ more over
# $k$, since one large value is about as good as another. Before we quote an estimate, does the model
# deserve it?
#
# ## 5. Check: did only 512 fall ill?
#
# Simulate from the fit. In our model everyone who is infected goes to bed, so the number ill is the
# final size, plus the first case. About a quarter of the runs die out at once. Nobody would have
# written a report on those, so we compare the school with the rest.

# %% tags=["nbval-ignore-output"]
simulated = problem.simulate(found.params, runs=2000, seed=rng)
ill = 1 + simulated.final_size()
low, middle, high = np.quantile(ill[ill > 100], [0.025, 0.5, 0.975])
print(f"By day 14 a major outbreak makes {middle:.0f} boys ill (95%: {low:.0f} to {high:.0f}).")

# %% tags=["figure"]
# Figure: the fit against the curve, and against the total
from course_lib import theory

law = np.insert(theory.final_size_law(beta / gamma, start), 0, 0)  # move up one, for the first case
left, right = plots.figure(2)
simulated.plot_reports(ax=left, max_runs=40, label="the fit")
left.set(title="The curve", ylim=(0, 520))
plots.final_sizes(ill, exact=law, bin_width=20, label="2,000 runs of the fit", ax=right)
right.axvline(512, color=plots.colour("data"), linewidth=2.5, label="the school: 512")
right.set(title="The total", xlabel="Boys who fall ill in all")
right.legend(loc="upper left")
plots.show(
    "Left: the school's counts lie among 40 runs of the fit, which peak at about 300. Right: the "
    "number who fall ill, simulated and exact. A quarter of the runs end near zero, and the rest "
    "near 745. The school's 512 lies in the empty space between."
)

# %% tags=["claims"]
assert 733 < middle < 756 and law[101:513].sum() < 1e-12 and 0.18 < np.mean(ill <= 100) < 0.32
assert abs(np.mean(ill > 100) - law[101:].sum()) < 0.05
still_there = stats.binom(191, np.exp(-5 / 3))
assert (in_bed.loc[9], in_bed.loc[14], round(still_there.mean())) == (191, 4, 36)
assert 3e-13 < still_there.cdf(4) < 3e-12 and round(1540 / 512, 1) == 3

# %% [markdown]
# On the left, the school could pass for one of the simulations, and many an analysis would stop
# there. But that is the curve that we fitted. The total is new evidence, and the answer is **no**.
# The fit puts about 745 boys to bed, and luck can't bring that down to 512. It gets the right number
# of boy-days from the wrong pair of numbers: some 745 boys for two days each, where the school had
# 512 for three. Avilov and others (2024) report the same failure.
#
# ### Discussion 11.1: the beds empty too fast
#
# Perhaps the other boys were immune, or had it mildly? That can't be the whole story. There were 191
# boys in bed on day 9, and 4 on day 14. Suppose that stays in bed are exponential, with a mean of
# three days, and that nobody new falls ill. How many of the 191 would you expect to be there still?
# What does that tell you?

# %% [markdown] tags=["solution"]
# An exponential stay has no memory, so each boy has a chance $e^{-5/3} = 0.19$ of staying five more
# days, however long he has been there. We would expect 36, and any new cases would add to them. The
# binomial chance of 4 or fewer is about $10^{-12}$.
#
# So "512 boys" and "exponential stays" can't both be true, whatever we assume about transmission.
# The first fit kept the exponential stays and gave up the 512. Real stays are bunched about their
# mean, as in [lesson 07](07_infectious_periods.ipynb), and then a ward can empty quickly.

# %% [markdown]
# ## 6. Forecast
#
# Go back to day 5. There are 222 boys in bed, and the school wants to know how many beds it will
# need. You have five counts and the simple model. You mustn't use our fit, which has seen the future.
#
# Five counts leave the parameters very uncertain, and [lesson 08](08_what_simulation_is_for.ipynb)
# showed that each run of a forecast should then have its own plausible values. There are three steps.
#
# 1. Say what was plausible before the outbreak, with a **prior** distribution for each parameter.
#    `stats.lognorm(0.35, scale=1.5)` means "about 1.5, and very probably within a factor of two".
#    With 0.7 in place of 0.35, it is a factor of four.
# 2. `posterior` draws thousands of sets of values, in proportion to prior times likelihood.
#    [Lesson 16](16_bayes_by_simulation.ipynb) explains how. The 100 below is the number of particles.
# 3. `forecast` takes those draws, filters the counts to find today's hidden state, and simulates on.
#
# The table sums up the draws. Trust it if `r_hat` is below 1.1 and `effective` is in the hundreds;
# if not, raise `steps`.

# %% tags=["nbval-ignore-output"]
so_far = Problem(sir, in_bed.loc[:5], start, prevalence="I", dt=0.1)  # .loc[:5] includes day 5
priors = {
    "beta": stats.lognorm(0.35, scale=1.5),
    "gamma": stats.lognorm(0.35, scale=0.4),
    "k": stats.lognorm(0.7, scale=15),
}
guess = {"beta": 1.5, "gamma": 0.4, "rho": 1, "k": 15}
plausible = posterior(so_far, guess, priors, 100, steps, seed=rng)
future = so_far.forecast(plausible, ahead=9, seed=rng)
plausible.summary().round(2)

# %% tags=["figure"]
# Figure: the forecast made on day 5, and what came next
ax = future.plot_reports(bands=True, label="forecast")
ax.plot(in_bed.loc[6:], "x", color=plots.colour("data"), label="what came next")
ax.set(ylim=(0, 750))
plots.show(
    "A forecast of the count of boys in bed, made on day 5. Its band is hundreds of boys wide, and "
    "holds the real peak. The last real counts are near the foot of the band or below it."
)

# %% tags=["claims"]
low, high = np.quantile(future.reports, [0.05, 0.95], axis=0)
assert (
    low[0] < 293 < high[0] and high[0] - low[0] > 200 and np.mean(future.reports[:, -1] < 4) < 0.1
)
assert 0.8 < np.log(plausible.samples["gamma"]).std() / 0.35 < 1.15

# %% [markdown]
# The forecast holds the real peak, but its band is hundreds of boys wide. The rise of an epidemic
# tells us its growth rate, $\beta - \gamma$, and little about either part, so the table's range for
# $\gamma$ is much the one that we put in. The forecast also expects the outbreak to linger, partly
# because of those exponential stays. A band allows for the doubts that we gave it, and not for a
# fault in the model.
#
# ### Exercise 11.3: how many beds?
#
# The school needs one number. The top of the band won't do, because the band takes each day on its
# own. Different runs peak on different days, and the school runs short if there are too few beds on
# *any* day.
#
# `runs` is an array with a row for each run and a column for each day. Return the number of beds
# that is enough, from start to finish, in a share `certainty` of the runs.
#
# `runs.max(axis=1)` gives the largest entry in each row, and `axis=0` that in each column.
# `np.quantile(values, 0.9)` is the value that 90% of the `values` don't exceed.


# %%
def beds_needed(runs, certainty):
    """The number of beds that is enough on every day, in this share of the runs."""
    # BEGIN SOLUTION
    peaks = runs.max(axis=1)
    return np.quantile(peaks, certainty)
    # END SOLUTION


# %%
check("beds_needed", beds_needed)
# hint("beds_needed")

# %% tags=["nbval-ignore-output"]
if passed("beds_needed"):
    for certainty in [0.5, 0.95]:
        boys, counted = beds_needed(future["I"], certainty), beds_needed(future.reports, certainty)
        print(
            f"To be {certainty:.0%} sure: {boys:.0f} beds from I, or {counted:.0f} from the reports"
        )

# %% tags=["claims"]
assert 440 < boys < 510 and 100 < counted - boys < 200 and future.reports.max() > 763
assert future["I"].max() <= 763 and boys >= np.quantile(future["I"], 0.95, axis=0).max()

# %% [markdown]
# Which answer? Beds are for boys, so use `future["I"]`, and ask for roughly 470. `future.reports` is
# what might be *written down*, with the counting noise of $k$ on top. It would buy well over a
# hundred beds for noise, and in some runs it has more boys in bed than there are in the school. Use
# the reports to compare with data, and the states to make decisions. The school turned out to need
# 293: the margin is the price of having only five counts.
#
# ### Exercise 11.4: the care home's next week
#
# Now do it all yourself, for `home_cases`. The home has 60 residents, and on the day before the first
# count two had been infected but were not yet ill. Use `models.SEIR`, in which `infection` leads
# from `S` to `E`, `onset` to `I` and `recovery` to `R`. A resident is counted on falling ill, which
# is also when they become infectious. Give three answers:
#
# - `home`: the `Problem`, with a method that suits so small a place;
# - `home_fit`: a fit of `beta` alone, starting from `home_guess`;
# - `next_week`: a forecast of the next seven days. Take the fitted values as known, by giving
#   `forecast` the fit's `.params` in place of a posterior.
#
# `next_week.plot_reports(bands=True)` will draw your forecast.

# %%
home_guess = {"beta": 3, "sigma": 1, "gamma": 0.5, "rho": 1, "k": 20}  # sigma is the rate of onset
# BEGIN SOLUTION
home = Problem(models.SEIR, home_cases, {"S": 58, "E": 2}, incidence="onset", method="gillespie")
home_fit = fit(home, home_guess, ["beta"], particles, passes, seed=1)
next_week = home.forecast(home_fit.params, ahead=7, seed=1)
# END SOLUTION

# %%
check("care_home_forecast", [home, home_fit, next_week])
# hint("care_home_forecast")

# %% [markdown]
# ## 7. A template for your own file
#
# Save your file as `.csv` or `.xlsx`, and drag it into JupyterLab's file browser, beside this
# notebook. Its name alone, such as `"my_outbreak.csv"`, will then find it. If JupyterLab runs on your
# own computer, the file stays there. On a shared server, first check that your data may be put on it.
#
# Copy the next two cells into a new notebook (*File → New → Notebook*), and change the numbered
# lines. They are parts 1 to 6 again, and need nothing from above. As they stand they run on Orrowby,
# whose counts we simulated with $\beta = 0.5$ and $\gamma = 0.25$, so you can see whether they work.
# To fit several columns of prevalence at once, use the third cell, which is in the deeper section.

# %% tags=["nbval-ignore-output"]
import sys

import numpy as np
from scipy import stats

from course_lib import Flow, Model, data, plots, read_counts
from course_lib.inference import Problem, fit, posterior

plots.use_style()
rng = np.random.default_rng(seed=1)
particles, passes, steps = (400, 30, 500) if sys.platform == "emscripten" else (1000, 60, 1000)

# 1. Your file. Start with read_counts("my_outbreak.csv"), and follow the messages.
file = data.path("invented_districts")
counts = read_counts(file, where={"district": "Orrowby"}, cumulative=True)

# 2. Your model, and its state at time 0. With dates, that is one row before the first count.
model = Model(
    infection=Flow("S", "I", "beta * S * I / N"),
    recovery=Flow("I", "R", "gamma * I"),
)
initial = {"S": 4990, "I": 10}

# 3. What is counted: a flow, or else prevalence="I". Rates and dt are per day, unless you add
#    unit="weeks". Keep dt well below the shortest mean stay, and see that halving it changes little.
problem = Problem(model, counts, initial, incidence="infection", method="tau_binomial", dt=0.25)

# 4. What to estimate, each with its prior, and two or more guesses. rho is the share counted.
priors = {
    "beta": stats.lognorm(0.35, scale=0.6),
    "gamma": stats.lognorm(0.35, scale=0.3),
    "k": stats.lognorm(0.7, scale=15),
}
guesses = [
    {"beta": 0.4, "gamma": 0.2, "rho": 0.5, "k": 10},
    {"beta": 1.0, "gamma": 0.5, "rho": 0.5, "k": 10},
]

fits = [fit(problem, guess, list(priors), particles, passes, seed=rng) for guess in guesses]
for found in fits:
    values = ", ".join(f"{name} = {found.params[name]:.3g}" for name in priors)
    print(f"Log-likelihood {found.log_likelihood:.1f} ± {found.error:.2f}: {values}")
best = max(fits, key=lambda found: found.log_likelihood)

# %% tags=["nbval-ignore-output"]
# 5. Check against something that the fit hasn't seen, such as a total.
simulated = problem.simulate(best.params, runs=1000, seed=rng)
low, high = np.quantile(simulated.final_size(), [0.25, 0.75])
print(f"The middle half of the fit's runs have infected {low:.0f} to {high:.0f} people so far.")

# 6. How many rows ahead to forecast. A fitted k can be huge, so the sampling starts from a modest one.
plausible = posterior(problem, {**best.params, "k": 15}, priors, 100, steps, seed=rng)
future = problem.forecast(plausible, ahead=14, seed=rng)
print(plausible.summary().round(2))

left, right = plots.figure(2, sharey=True)
simulated.plot_reports(ax=left, max_runs=20, label="the fit")
future.plot_reports(bands=True, ax=right, label="forecast")
left.set_ylim(0, 1.3 * left.get_ylim()[1])  # room for the legends
plots.show("Left, the counts over 20 simulations from the fit. Right, the counts and a forecast.")

# %% tags=["claims"]
for name, truth in {"beta": 0.5, "gamma": 0.25}.items():
    low, high = plausible.samples[name].quantile([0.025, 0.975])
    assert low < truth < high
assert abs(best.params["beta"] - best.params["gamma"] - 0.25) < 0.03

# %% [markdown]
# Both true values lie inside their intervals. But we told the template the true $\rho$ and the true
# number susceptible. If either is wrong, the fit bends the rates to make up for it, and its runs may
# still look right. One curve seldom settles $\beta$, $\gamma$ and $\rho$ together, so fix what you
# know from elsewhere.
#
# | If you see | Try |
# |:--|:--|
# | A log-likelihood of `-inf` | `problem.filter(best.params).failed_at` gives the time of the count that no run could produce. Check that count, the population and the initial state. |
# | Guesses that end at different log-likelihoods | Raise `particles` and `passes`, or start again from the best result. |
# | The same log-likelihood at different parameters | The data can't separate them. Fix one from other knowledge, or report a profile. |
# | A small $k$, although the counts are good | The noise is covering for the model. Look for where the runs miss the data. |
# | Runs that are well under way at the first count | Time 0 is too early. Print `problem` to see its times, and give it `start=`. |
# | Runs that all take off too late | The outbreak began before time 0. Write `"I": "I0"` in `initial`, and give `I0` a guess and a prior. |
#
# ## What to remember
#
# - Settle what the counts count before anything else. Incidence adds up to people, and prevalence to
#   person-time. A missing count is not a zero.
# - Use an exact method where you can afford it. Where you can't, leap, and test the step.
# - A model can follow the curve and be wrong about what lies under it. Keep back a total or a second
#   series, and ask the fit to predict it.
# - A forecast should carry the uncertainty in the parameters, and it still inherits the model's
#   faults. Make decisions from its states, and not from its noisy reports.
#
# That is the core. The deeper section repairs the school's model, with the help of the second column.

# %% [markdown]
# ## Going deeper: a model with beds
#
# The area under a prevalence curve is person-time. It must equal the number of people who passed
# through, multiplied by their mean stay.
#
# ### Exercise 11.5: the mean stay
#
# `counts` is an array of prevalences that covers a whole outbreak, taken every `spacing` days, so
# each count stands for that many days. In all, `people` people passed through. Return their mean
# stay in days. `np.sum` adds up an array.


# %%
def mean_stay(counts, spacing, people):
    """The mean number of days for which each person was counted."""
    # BEGIN SOLUTION
    return np.sum(counts) * spacing / people
    # END SOLUTION


# %%
check("mean_stay", mean_stay)
# hint("mean_stay")

# %% [markdown]
# With 512 boys, `mean_stay(in_bed, 1, 512)` is three days. The convalescent column says more: it
# shows when boys *left* their beds. Our fit has them leaving at rate $\gamma I$ from the very start,
# so that over 200 should be up again by day 6. The school had seen at most 25. Then on day 7 the
# convalescents jump from 16 to 99, two or three days after the rush to bed. The stays were bunched
# about their mean, and not exponential.
#
# So let us model what the school recorded. A boy is infectious ($I$) while he is still up and about.
# After that he may go to bed ($B$), and then convalesce ($C$), and in neither does he infect anyone.
#
# ### Exercise 11.6: a model with beds
#
# Declare `school`, a `Model` with the compartments `S`, `I`, `B`, `C` and `R`, and five flows. Name
# the flows as you like.
#
# - Susceptible boys are infected by those in `I`, as in `sir`.
# - Each boy leaves `I` at rate `gamma`. A share `p` of those who leave go to `B`. The others were
#   mild cases, and go straight to `R`. That makes two flows.
# - Boys move from `B` to `C` after a mean of `bed_days` days.
# - They move from `C` to `R` after a mean of `rest_days` days.

# %%
# BEGIN SOLUTION
school = Model(
    infection=Flow("S", "I", "beta * S * I / N"),
    to_bed=Flow("I", "B", "p * gamma * I"),
    mild=Flow("I", "R", "(1 - p) * gamma * I"),
    getting_up=Flow("B", "C", "B / bed_days"),
    back_to_class=Flow("C", "R", "C / rest_days"),
)
# END SOLUTION

# %%
check("model_with_beds", school)
# hint("model_with_beds")

# %% tags=["claims"]
assert round(mean_stay(in_bed, 1, 512), 1) == 3 and 200 < gamma * np.trapezoid(in_bed.loc[:6]) < 270
assert convalescent.loc[:6].sum() == 25 and convalescent.loc[6:7].tolist() == [16, 99]

# %% [markdown]
# To bunch the stays, split `B` and `C` into **stages**, as in
# [lesson 07](07_infectious_periods.ipynb). A stay of four stages, each four times as quick, has the
# same mean and half the spread.

# %%
flows = {
    "infection": Flow("S", "I", "beta * S * I / N"),
    "to_bed": Flow("I", "B1", "p * gamma * I"),
    "mild": Flow("I", "R", "(1 - p) * gamma * I"),
}
for here, there in [("B1", "B2"), ("B2", "B3"), ("B3", "B4"), ("B4", "C1")]:
    flows[f"leave_{here}"] = Flow(here, there, f"4 * {here} / bed_days")
for here, there in [("C1", "C2"), ("C2", "C3"), ("C3", "C4"), ("C4", "R")]:
    flows[f"leave_{here}"] = Flow(here, there, f"4 * {here} / rest_days")
staged = Model(**flows)  # ** gives each entry of the dict as a named argument
staged.diagram()

# %% [markdown]
# ### The template's third cell
#
# A `Problem` observes one compartment, and we now have two columns, each spread over four. So we need
# a rougher tool, **least squares**: bring the ODE as close to every column as it will go. SciPy's
# `least_squares` takes a function that returns the gaps between model and data, and adjusts the
# unknowns to make their squares small. We compare square roots, so that the peak doesn't drown the
# tails. An ODE can't start early or late by luck, so its first cases, `I0`, are one of the unknowns.
#
# This cell knows nothing about the school. Copy it as it stands, for any model that starts with
# people in `S` and `I`, and any columns of prevalence.

# %%
import numpy as np
from scipy import optimize

from course_lib import simulate


def total(out, letter):
    """The number in all the compartments whose names start with this letter, at each time."""
    return sum(out[name][0] for name in out.compartments if name.startswith(letter))


def fit_ode(model, population, times, columns, unknown, known):
    """Fit by least squares. Return the parameters, their ODE, and the sum of its squared gaps."""

    def solve(values):
        params = {**known, **dict(zip(unknown, values, strict=True))}
        I0 = params.pop("I0")  # take it out of the dict, since no rate uses it
        return simulate(model, {"S": population - I0, "I": I0}, params, times, "ode")

    def gaps(values):
        out, each = solve(values), []
        for letter, counts in columns.items():
            each.extend(np.sqrt(abs(total(out, letter))) - np.sqrt(counts))
        return np.nan_to_num(each)  # a missing count leaves no gap

    guess, lowest, highest = np.array(list(unknown.values())).T
    found = optimize.least_squares(gaps, guess, bounds=(lowest, highest), diff_step=1e-3)
    return dict(zip(unknown, found.x, strict=True)), solve(found.x), np.sum(found.fun**2)


# %% [markdown]
# Here is its call for the school, which you would change to suit your own file. We assume that a boy
# is infectious for one day, on average, before he goes to bed.


# %%
def fit_both_columns(model, gamma=1):
    """Fit the school's two columns, and print what the fit says about the boys."""
    columns = {"B": in_bed, "C": convalescent}  # the compartments that each column counts
    unknown = {  # a guess, then the lowest and highest values to allow
        "beta": (gamma + 1.5, 0, 20),
        "p": (0.8, 0, 1),
        "bed_days": (2.5, 0.1, 10),
        "rest_days": (1.5, 0.1, 10),
        "I0": (0.5, 0, 20),
    }
    params, out, squares = fit_ode(model, 763, range(1, 15), columns, unknown, {"gamma": gamma})
    infected = 763 - out["S"][0, -1]
    print(f"Squared gaps {squares:3.0f}: {infected:.0f} infected,", end=" ")
    print(f"{params['p'] * infected:.0f} ill, for {params['bed_days']:.1f} days each")
    return total(out, "B"), total(out, "C")


curves = {}
if passed("model_with_beds"):
    curves["Your model: exponential stays"] = fit_both_columns(school)
curves["Four stages"] = fit_both_columns(staged)

# %% tags=["figure"]
# Figure: the fitted curves, over both columns
axes = plots.figure(len(curves), sharey=True, squeeze=False)[0]
for ax, (title, (beds, resting)) in zip(axes, curves.items(), strict=True):
    ax.plot(in_bed, "o", color=plots.colour("data"), ms=4, label="in bed")
    ax.plot(convalescent, "s", color=plots.colour("R"), ms=4, mfc="white", label="convalescent")
    ax.plot(in_bed.index, beds, color=plots.colour("data"))
    ax.plot(in_bed.index, resting, "--", color=plots.colour("R"))
    ax.set(title=title, xlabel="Time (days)", xticks=range(2, 15, 2))
axes[0].set(ylabel="Prevalence (boys)")
axes[0].legend(loc="upper right")
plots.show(
    "Fitted curves over both columns of data. With exponential stays the peak in bed is too low and "
    "convalescents appear too early. With four stages, both curves are close."
)

# %% tags=["claims"]
import contextlib
import io
import re


def printed(model, gamma=1):
    with contextlib.redirect_stdout(io.StringIO()) as text:
        fit_both_columns(model, gamma)
    numbers = map(float, re.findall(r"[\d.]+", text.getvalue()))
    return dict(zip(["gaps", "infected", "ill", "days"], numbers, strict=True))


one, four, slow, quick = printed(school), printed(staged), printed(staged, 0.5), printed(staged, 3)
assert one["ill"] > 650 and one["gaps"] > 4 * four["gaps"]
assert 460 < four["ill"] < 485 and 3 < four["days"] < 3.4 and abs(four["infected"] - 700) < 20
assert quick["gaps"] < four["gaps"] < slow["gaps"]
assert abs(quick["infected"] - 465) < 8 and quick["infected"] - quick["ill"] < 20
assert slow["infected"] > 755 and 60 < slow["ill"] - quick["ill"] < 80

# %% [markdown]
# The markers are the data and the lines are the fits. With exponential stays, even this model misses
# the peak, gets boys out of bed too early, and makes far too many ill. With bunched stays it follows
# both curves. It then finds a little over three days in bed, and about 475 boys ill, without ever
# having been told the total.
#
# That is within a tenth of 512, where the first fit was nearly half as much again. It is support
# for the school's figure, and no more than that. We chose this model after seeing the first one
# fail, it assumes that every boy convalesced, and least squares has given us no interval.
#
# ### Discussion 11.2: how many were infected?
#
# The staged fit also says that about 700 boys were infected. Should you report that? Try
# `fit_both_columns(staged, gamma=0.5)`, and then `gamma=3`, which make a boy infectious for two
# days or for eight hours. What evidence would settle it?

# %% [markdown] tags=["solution"]
# No. With `gamma=3` the model fits slightly better, and there are hardly any mild infections: about
# 465 boys are infected and nearly all go to bed. With `gamma=0.5` it fits less well, and infects
# almost the whole school. The number ill moves by about 70 boys, and the number infected by 300.
#
# The counts bear on the boys who went to bed. What the model says of the others comes mostly from
# our assumptions, and so does its $R_0$. It would take other data to settle it, such as antibody
# tests before and after the outbreak in boys who were never ill.

# %% [markdown]
# ## Further reading
#
# - "Influenza in a boarding school" (1978), *British Medical Journal* 1(6112), 587. The original
#   report. Our counts were read from its graph for Aaron King and Edward Ionides' course on
#   simulation-based inference; another reading differs by up to five boys.
# - Avilov, Li, Lin, Demirhan, Stone and He (2024), [The 1978 English boarding school influenza
#   outbreak: where the classic SEIR model fails](https://doi.org/10.1098/rsif.2024.0394), *Journal
#   of the Royal Society Interface* 21, 20240394. The puzzle of part 5, at full length.
# - King and Ionides' [tutorial on iterated filtering](https://kingaa.github.io/short-course/mif/mif.html)
#   fits this outbreak with R's pomp package, which is a natural next tool for larger problems.
# - Grinsztajn, Semenova, Margossian and Riou (2021), [Bayesian workflow for disease transmission
#   modeling in Stan](https://pmc.ncbi.nlm.nih.gov/articles/PMC8661657), *Statistics in Medicine*.
#   How to build, fit and criticise a model with priors.
#
# Next: the electives, in any order, beginning with [lesson 12](12_what_would_have_happened.ipynb).
