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
# # 00 Start here
#
# One pupil comes back to a school of 200 with influenza. Will there be an outbreak?
#
# Perhaps. She may infect three friends by Tuesday, or go to bed before she has infected anyone.
# This workbook is about models that keep that "perhaps": you will write them yourself, and test
# them against exact answers. By the end of this first lesson you can
#
# - run a cell, and know that your set-up works;
# - answer an exercise, read its verdict, ask for a hint and make sense of an error;
# - use the Python that the course leans on: a function, a dict, a loop and a random generator.
#
# **Time:** about 15 minutes of reading and 20 of exercises.

# %% [markdown] tags=["instructor"]
# Have everyone run as far as the first figure before you start talking: a broken set-up shows
# here, and on a laptop `course doctor` says how to mend it. Then, on the projector, cause the
# traceback and give a wrong answer to Exercise 0.1, so that the room sees that neither costs
# anything. People who know Python need about ten minutes. Those who have never programmed may
# need forty-five; pair them with someone who has.

# %% [markdown]
# ## A first random epidemic
#
# A notebook is a column of **cells**, some of text and some of code. Click on a code cell and press
# **Shift+Enter** to run it and move on. Run every one, in order from the top. Each lesson has a
# cell like the next, which loads its tools; wait for this one to say "Ready".

# %%
import numpy as np

from course_lib import check, hint, models, passed, plots, simulate

plots.use_style()
print("Ready.")

# %% [markdown]
# Here is our model of the school. Pupils are susceptible ($S$), infectious ($I$) or removed ($R$),
# and move along the arrows at random times. The next lesson explains the formulas.

# %%
models.SIR.diagram()

# %% [markdown]
# Now simulate it a thousand times. A case is infectious for two days on average, and at first
# infects one other pupil a day. Python ignores whatever follows a `#`. The first simulation may
# take a few seconds.

# %%
school = simulate(
    models.SIR,
    {"S": 199, "I": 1},  # the state on day 0
    {"beta": 1.0, "gamma": 0.5},  # rates of transmission and recovery, per day
    times=range(61),  # look on days 0, 1, ..., 60
    runs=1000,
    seed=1,
)

# %% [markdown]
# The next cell only draws, so its code is **folded** away, as in every cell that starts with
# "Figure". Run it like any other. You never need to read such code, but can click to open it.

# %% tags=["figure"]
# Figure: some of the outbreaks day by day, and the sizes of them all
left, right = plots.figure(2)
sizes = school.final_size()
for run in np.argsort(sizes)[25::50]:
    colour = "black" if sizes[run] < 20 else plots.colour("I")
    left.plot(school.times, school["I"][run], color=colour, linewidth=1)
left.plot([], [], color=plots.colour("I"), label="took off")
left.plot([], [], color="black", label="died out early")
left.legend()
left.set(title="Twenty, picked evenly from smallest to largest", xlim=(0, 40))
left.set(xlabel="Time (days)", ylabel="Prevalence (pupils in I)")
school.plot_final_sizes(ax=right, label="", bin_width=20)
right.set(title="How all of them ended", xlabel="Pupils infected after the first")
plots.show(
    "Left: the number of infectious pupils over 40 days in 20 simulations. Some rise to a peak of "
    "a few dozen, on different days; the others fall to zero almost at once. Right: about half of "
    "1,000 outbreaks infect fewer than 20 pupils, and nearly all the rest infect over 120."
)

# %% tags=["claims"]
from course_lib import theory

law = theory.final_size_law(2, {"S": 199, "I": 1})
assert abs(law[:20].sum() - 0.5) < 0.01 and law[20:120].sum() < 0.025
assert abs((sizes < 20).mean() - law[:20].sum()) < 4 * np.sqrt(0.25 / 1000)
assert ((sizes < 20) | (sizes > 120)).mean() > 0.95
assert 24 <= np.median(school["I"].max(axis=1)[sizes > 100]) <= 60

# %% [markdown]
# Each line on the left is one **run**: one possible outbreak. Those that die out early are soon one
# line along the bottom. The school, the virus and the first case are the same in all of them, and
# only the luck differs. Yet, as the right panel shows, about half end after a few cases, the rest
# reach most of the school, and hardly any fall in between.
# A model that leaves something to chance like this is called **stochastic**.
#
# The **seed** fixes the luck, so that the same seed gives the same outbreaks. Change it, and run
# the simulation and the figure again. Which panel changes more?

# %% [markdown]
# ## Functions, and when they go wrong
#
# Most of your answers will be **functions**. `def` names a function and its inputs, the indented
# lines are its body, and `return` hands back the result. Running this cell shows nothing: it only
# teaches Python the function.


# %%
def mean_period(gamma):
    return 1 / gamma


# %% [markdown]
# To try a function, **call** it on an input for which you know the answer. A recovery rate of 0.5
# a day should give two days. A cell shows the value of its last line. (An input, or **argument**,
# may also be given by its name, as in `mean_period(gamma=0.5)` or the `runs=1000` above.)

# %%
mean_period(0.5)

# %% [markdown]
# Now break it: change `0.5` to `0` and run that cell again. Python stops, and shows a
# **traceback** much like this one.
#
# ```text
# ZeroDivisionError                 Traceback (most recent call last)
# Cell In[7], line 1
# ----> 1 mean_period(0)
#
# Cell In[5], line 2, in mean_period(gamma)
#       1 def mean_period(gamma):
# ----> 2     return 1 / gamma
#
# ZeroDivisionError: division by zero
# ```
#
# Read it **from the bottom**. The last line says what went wrong. The arrow above it says where,
# and the arrow above that shows the call that led there. In a long traceback, look for the lowest
# arrow that points at a line of your own. Nothing has been harmed: put `0.5` back, and run the cell
# again. These are the errors that you will meet most.
#
# | The last line starts | Look for |
# |:--|:--|
# | `NameError` | a misspelt name, or a cell above that you haven't run |
# | `KeyError` | a misspelt name in square brackets: `"s"` is not `"S"` |
# | `SyntaxError` | a missing colon, bracket or quotation mark, perhaps on the line before |
# | `IndentationError` | a line that isn't level with its neighbours |
# | `TypeError` | a call with an input left out, or a function with no `return` |

# %% tags=["claims"]
assert mean_period(0.5) == 2
try:
    mean_period(0)
except ZeroDivisionError as error:
    message = str(error)
assert message == "division by zero"

# %% [markdown]
# ## How exercises work
#
# You write your answer in one cell and run it, then run the `check` below it. The verdict is
# *Passed*, *Not yet right* (with the reason) or *Not attempted*. Try as often as you like, and
# run your own cell again after each change. For help, delete the `#` and the space in front of
# `hint`. Each hint tells you how to ask for the next.
#
# ### Exercise 0.1: a function
#
# Make `attack_rate` return the proportion of a population who became cases. Your code takes the
# place of the `raise` line, at the same indent. The line in triple quotation marks is a note for
# the reader.


# %%
def attack_rate(cases, population):
    """The proportion of the population who became cases."""
    # BEGIN SOLUTION
    return cases / population
    # END SOLUTION


# %% [markdown]
# Try it by hand first: delete the first `#` below and the space after it, and run the cell. Do this
# whenever a verdict puzzles you. A `print(...)` inside your function will then show any value that
# you want to see.

# %%
# attack_rate(50, 200)  # should be 0.25

# %% [markdown]
# Now check it. Then get it wrong on purpose, by returning a percentage, and see what the check
# says.

# %%
check("attack_rate", attack_rate)
# hint("attack_rate")

# %% [markdown]
# ### Exercise 0.2: a dict
#
# We keep the state of an epidemic in a **dict**, which looks up values by name.

# %%
state = {"S": 199, "I": 1, "R": 0}
state["R"] = state["R"] + 5  # work out the right-hand side, then store it on the left
state

# %% [markdown]
# Complete `after_infection`, so that in `new` one person has moved from $S$ to $I$. The copy
# matters: `new = state` would only give the same dict a second name, and changing `new` would
# then overwrite the old state too.


# %%
def after_infection(state):
    """The state after one infection. The old state is left as it was."""
    new = state.copy()
    # BEGIN SOLUTION
    new["S"] = new["S"] - 1
    new["I"] = new["I"] + 1
    # END SOLUTION
    return new


# %%
check("after_infection", after_infection)
# hint("after_infection")

# %% [markdown]
# ### Exercise 0.3: a loop that draws
#
# All our random numbers come from a **generator**, always called `rng`. To collect several, start
# with an empty **list** and append to it in a **loop**. The name after `for` holds the count, 0, 1
# and then 2; by custom it is `_` when we don't use it.

# %% tags=["nbval-ignore-output"]
rng = np.random.default_rng(seed=1)

waits = []
for _ in range(3):  # do the indented line three times
    waits.append(rng.exponential(2.0))  # a random time with a mean of 2
waits

# %% [markdown]
# A case lives with `contacts` other people, and infects each of them, independently, with
# probability `risk`. The number infected is then binomial, and `rng.binomial(contacts, risk)`
# draws it. Return a list with that number for each of `households` such households.
#
# Your numbers needn't match anyone else's. The check calls your function many times and judges
# the *distribution* of what comes back, so any correct method passes, provided that it draws from
# the `rng` it is given.


# %%
def household_cases(contacts, risk, households, rng):
    """A list of the number of contacts infected in each household."""
    # BEGIN SOLUTION
    cases = []
    for _ in range(households):
        cases.append(rng.binomial(contacts, risk))
    return cases
    # END SOLUTION


# %%
check("household_cases", household_cases)
# hint("household_cases")

# %% [markdown]
# A cell that starts with `if passed(...)` uses your answer. Until the check has passed it only
# shows a note, so run it again then. The next two do what we will do with every simulator: lay its
# results over an exact answer.

# %%
from scipy import stats

binomial = stats.binom.pmf([0, 1, 2, 3, 4], 4, 0.3)  # the exact chances of 0 to 4 cases

if passed("household_cases"):
    cases = household_cases(contacts=4, risk=0.3, households=2000, rng=rng)

# %% tags=["figure"]
# Figure: your households against the exact chances
if passed("household_cases"):
    ax = plots.final_sizes(np.asarray(cases, float), exact=binomial, label="your 2,000 households")
    ax.set(xlabel="Contacts infected (people, out of 4)", ylabel="Share of households")
    plots.show(
        "Histogram of 0 to 4 infected contacts in 2,000 simulated households. One is the most "
        "common number. Dots for the binomial probabilities sit at the top of each bar."
    )

# %% tags=["claims"]
shares = np.bincount(cases, minlength=5) / 2000
assert np.all(abs(shares - binomial) < 4 * np.sqrt(binomial * (1 - binomial) / 2000))
assert shares.argmax() == 1
assert round(binomial[0], 2) == 0.24 and round(np.sqrt(0.24 * 0.76 / 2000), 2) == 0.01

# %% [markdown]
# ### Discussion 0.1: how close is close enough?
#
# The bars come close to the dots, but don't meet them exactly. How could you tell bad luck from a
# mistake in the code?
#
# A discussion has no check. Put your answer in your own words first, and then compare it with the
# worked one, if your copy has it.

# %% [markdown] tags=["solution"]
# A share $p$ estimated from $n$ independent runs has standard error $\sqrt{p(1-p)/n}$. Nobody is
# infected in a share $0.7^4 = 0.24$ of households, so with 2,000 of them the standard error is
# about 0.01. A gap of 0.01 is ordinary, and one of 0.05 points to a mistake. If in doubt, simulate
# more: a hundred times the runs makes a chance gap about ten times smaller, and leaves a mistake
# as large as it was. The checks reason in the same way.

# %% [markdown]
# ## The route
#
# Each lesson runs on its own, but builds on earlier ideas. Its **core** takes about an hour, and
# ends at "What to remember". Any sections after that are headed **Going deeper**: read them when
# you are curious, since no later core depends on them. When you meet a word that you don't know,
# the [glossary](glossary.md) explains it in a sentence or two.

# %% [markdown] tags=["route"]
# | Lesson | The question | Needs |
# |:--|:--|:--|
# | [01 Flows and rates](01_flows_and_rates.ipynb) | What does a diagram of boxes and arrows mean? | 00 |
# | [02 The SI epidemic, event by event](02_si_event_by_event.ipynb) | When is the next infection? | 01 |
# | [03 The SIR epidemic and Gillespie's algorithm](03_sir_gillespie.ipynb) | Why do some outbreaks take off and others not? | 02 |
# | [04 SIR with births and deaths](04_births_and_deaths.ipynb) | When does an infection persist? | 03 |
# | [05 Tau-leaping, and how it breaks](05_tau_leaping.ipynb) | How do we simulate millions of people? | 03 |
# | [06 The chain binomial and $R_0$](06_chain_binomial.ipynb) | What can generations of cases tell us? | 05 |
# | [07 Infectious periods that aren't exponential](07_infectious_periods.ipynb) | Does more than the mean period matter? | 06 |
# | [08 What simulation is for](08_what_simulation_is_for.ipynb) | Can we trust an estimate, a model or a forecast? | 06 |
# | [09 Measles in Consett, 1948](09_consett_measles.ipynb) | Can a model reproduce a real epidemic? | 05 |
# | [10 Does SIR describe Consett?](10_fitting_consett.ipynb) | Is the best fit a good model? | 09, and 06 for the likelihood |
# | [11 Your own outbreak](11_your_own_outbreak.ipynb) | How do I do all this with my own data? | 10 |
# | [12 What would have happened?](12_what_would_have_happened.ipynb) (elective) | How many cases did an intervention avert? | 03 and 07 |
# | [13 Seasons, visitors and noisy rates](13_seasons_and_noise.ipynb) (elective) | Why does measles come and go in a small town? | 04 and 05 |
# | [14 Superspreading](14_superspreading.ipynb) (elective) | How can a poor spreader cause a large cluster? | 03 and 06 |
# | [15 Households](15_households.ipynb) (elective) | Is influenza caught at home or outside? | 06 |
# | [16 Bayes by simulation](16_bayes_by_simulation.ipynb) (elective) | How contagious was the plague, and how sure can we be? | 03, 10 and 11 |

# %% [markdown]
# ## Two tables to come back to
#
# You needn't read these now.
#
# ### Notation
#
# This covers the whole workbook, so your course may not use every symbol.
#
# | Here | In code | Meaning | Elsewhere |
# |:--|:--|:--|:--|
# | $S$, $I$, $R$ | `S`, `I`, `R` | numbers susceptible, infectious and removed | $X$, $Y$, $Z$ |
# | $N$ | `N` | population size, $S + I + R$ | |
# | $I_0$ | `I0` | number of first cases | |
# | $\delta$ (delta) | `dt` | a short step of time | $\Delta t$, $h$ or $\tau$ |
# | $\beta$ | `beta` | transmission rate: infections occur at rate $\beta S I / N$ | some write $\beta S I$, and their $\beta$ is our $\beta / N$ |
# | $\gamma$ | `gamma` | recovery rate; the mean infectious period is $1/\gamma$ | $\alpha$; $\mu_{IR}$, as in our model of measles in Consett |
# | $\mu$ | `mu` | birth rate and death rate, per person | |
# | $R_0$ | `r0` | mean number infected by one case when everyone else is susceptible | |
# | $\rho$ (rho) | `rho` | share of cases that are reported | |
# | $\eta$ (eta) | `eta` | share of the population that is susceptible at the start | |
# | $k$ | `k` | dispersion of a negative binomial count, whose variance is $m + m^2/k$ when its mean is $m$ | `size`, in R |
#
# A smaller $k$ always means more variation. When we fit a model to reports (lessons 09 to 11), the
# count that varies is the number of cases reported. In superspreading (lesson 14) it is the number
# of people that one case infects, and there $R$ stands for its mean.
#
# ### If you come from R
#
# | R | Python | Take care |
# |:--|:--|:--|
# | `rexp(1, rate)` | `rng.exponential(1 / rate)` | NumPy takes the **mean** (the "scale"), not the rate |
# | `rbinom(1, n, p)`, `rpois(1, m)`, `runif(1)` | `rng.binomial(n, p)`, `rng.poisson(m)`, `rng.random()` | for 100 draws, add `size=100` |
# | `set.seed(1)` | `rng = np.random.default_rng(1)` | pass `rng` to each function that draws |
# | `x^2` | `x**2` | `^` means something else: `3^2` is 1 |
# | `x[1]`, `x[length(x)]` | `x[0]`, `x[-1]` | counting starts at 0 |
# | `1:5` | `range(1, 6)` | the end is left out |
# | `2 * c(1, 2)` | `2 * np.array([1, 2])` | `2 * [1, 2]` repeats the list |
# | `y <- x` | `y = x.copy()` | `y = x` doesn't copy a list, dict or array |
# | `{ }` | indentation | and a function needs `return` |

# %% [markdown]
# ## What to remember
#
# - One model with one set of parameters gives many different epidemics. Look at many runs.
# - Draw every random number from `rng`. A seed makes the result repeatable.
# - Trust a simulator once it has matched an exact answer.
# - When stuck, read the traceback from the bottom, and call your function on an easy input.
# - Cells share what has been run, in the order you ran it. If things get muddled, restart from the
#   *Kernel* menu (*Runtime* on Colab) and run all the cells again; your code is kept.
# - If a cell won't finish, press the square Stop button. If that does nothing, as can happen when
#   Python runs inside the browser, save your work and restart.
#
# ## Further reading
#
# - [The Python Tutorial](https://docs.python.org/3/tutorial/), chapters 3 to 5: numbers, lists,
#   loops, functions and dicts.
# - [NumPy's random `Generator`](https://numpy.org/doc/stable/reference/random/generator.html):
#   every distribution that `rng` can draw from.
#
# Next: [lesson 01](01_flows_and_rates.ipynb).
