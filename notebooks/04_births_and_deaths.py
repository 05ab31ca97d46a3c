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
# # 04 SIR with births and deaths
#
# Before there was a vaccine, measles never left the great cities. In small towns and on islands it
# would vanish after an epidemic, and stay away until a traveller brought it back. The virus was the
# same. Why should the size of a place decide whether an infection persists?
#
# An infection that gives lifelong immunity can last only if new susceptibles keep arriving, so we
# need births and deaths. By the end of this lesson you can
#
# - write any model as a table of rates and changes, and simulate it with one general loop;
# - recognise when a simulation is spending its events on something you didn't mean to study;
# - find the endemic equilibrium, and explain why epidemics recur;
# - estimate the chance of fade-out, and say what it costs to do so exactly.
#
# **Time:** about 25 minutes of reading and 40 of exercises. Going deeper takes about 30 more.

# %% [markdown] tags=["instructor"]
# Have the room guess how many years 1,600 events will cover before anyone runs them, and write the
# guesses up. Time is in years throughout this lesson, which catches people who copy rates from
# lesson 03. Exercise 4.3 is the first to take a function as an argument: have people start from
# their `sir_outbreak`, and cross out everything that names a compartment or an event.

# %%
import numpy as np

from course_lib import (
    algorithms,
    check,
    hint,
    models,
    passed,
    plots,
    simulate,
    theory,
    trajectory,
    widgets,
)

plots.use_style()
rng = np.random.default_rng(seed=4)

# %% [markdown]
# ## Six events
#
# Keep the infection and recovery of [lesson 03](03_sir_gillespie.ipynb), and add two assumptions.
#
# - Everyone, in any compartment, has children at a per-capita rate $\mu$. Babies are susceptible.
# - Everyone dies at the same per-capita rate $\mu$, so a life lasts $1/\mu$ on average. The
#   infection itself kills nobody.

# %%
model = models.SIR_DEMOGRAPHY
model.diagram()

# %% [markdown]
# A death changes the state differently according to who dies, so it counts as three events. That
# makes six, which we call `birth`, `infection`, `recovery`, `death_S`, `death_I` and `death_R`.
# Births and deaths balance on average, but they are separate events, so **$N$ now changes**.
#
# ### Exercise 4.1: the rates
#
# `state` is a dict with the keys `"S"`, `"I"` and `"R"`. Return a dict of the six total rates,
# under the names above. A small population can die out altogether: when $N = 0$, every rate should
# be 0.


# %%
def demography_rates(state, beta, gamma, mu):
    """The total rate of each of the six events."""
    # BEGIN SOLUTION
    S, I, R = state["S"], state["I"], state["R"]
    N = S + I + R
    infection = 0
    if N > 0:
        infection = beta * S * I / N
    return {
        "birth": mu * N,
        "infection": infection,
        "recovery": gamma * I,
        "death_S": mu * S,
        "death_I": mu * I,
        "death_R": mu * R,
    }
    # END SOLUTION


# %%
check("demography_rates", demography_rates)
# hint("demography_rates")

# %% [markdown]
# ### Exercise 4.2: the changes
#
# Make `changes` a dict from each of the six names to a list of three numbers: what one such event
# adds to $S$, $I$ and $R$. One of its entries is `"infection": [-1, 1, 0]`.

# %%
# BEGIN SOLUTION
changes = {
    "birth": [1, 0, 0],
    "infection": [-1, 1, 0],
    "recovery": [0, -1, 1],
    "death_S": [-1, 0, 0],
    "death_I": [0, -1, 0],
    "death_R": [0, 0, -1],
}
# END SOLUTION

# %%
check("demography_changes", changes)
# hint("demography_changes")

# %% [markdown]
# ## One loop for every model
#
# Your two tables are the whole model. Lesson 03's loop knew about $S$, $I$ and $R$, and had an `if`
# and an `else` for its two events. If it looks everything up in the tables, it need know nothing
# about epidemics at all.
#
# Our first setting is a hamlet of 100, with **time in years**. Cases are infectious for 13 days on
# average, so $\gamma = 365/13$, and $\beta = 60$. We begin with a tiny $\mu$ of 0.00001, so that
# births and deaths barely disturb the outbreak. `hamlet_rates` fills in those numbers, and so needs
# only a state. `direct_event` does what yours did in lesson 03, by the library's step.

# %%
hamlet = {"S": 90, "I": 8, "R": 2}


def hamlet_rates(state):
    return demography_rates(state, beta=60, gamma=365 / 13, mu=0.00001)


def direct_event(rates, rng):
    """The wait until the next event and its name; or np.inf, None if every rate is 0."""
    if sum(rates.values()) == 0:
        return np.inf, None
    wait, number = algorithms.direct(list(rates.values()), rng)
    return wait, list(rates)[number]


# %% [markdown]
# Two bits of Python will help. A function can be handed to another function, like any other value:
# write its name with no brackets after it. And `zip` goes through two things in step, such as a
# dict's keys and a list.


# %%
def describe(state, summary):
    print("The summary is", summary(state.values()))  # call whichever function we were given


describe(hamlet, sum)
describe(hamlet, max)

for name, change in zip(hamlet, [-1, 1, 0], strict=True):  # strict: the lengths must match
    print("An infection changes", name, "by", change)

# %% [markdown]
# ### Exercise 4.3: the general loop
#
# Write Gillespie's algorithm for *any* model, whatever its compartments and events are called.
#
# - `state` is a dict of the counts at time 0.
# - `rates_of` is a function like `hamlet_rates`: `rates_of(state)` gives a dict of total rates.
# - `changes` is a table like yours, with each list in the same order as the keys of `state`.
#
# Births and deaths go on after the infection has gone, so we can't wait for $I = 0$. Stop after
# `events` events, or sooner if nothing more can happen. As in lesson 03, return two lists: the
# times, starting with 0, and the states, starting with the one you were given.


# %%
def run_events(state, rates_of, changes, events, rng):
    """The time of each event in one run of any model, and the state after it."""
    # BEGIN SOLUTION
    t = 0.0
    times, states = [t], [state]
    for _ in range(events):
        wait, event = direct_event(rates_of(state), rng)
        if wait == np.inf:
            return times, states
        t += wait
        state = state.copy()
        for name, change in zip(state, changes[event], strict=True):
            state[name] += change
        times.append(t)
        states.append(state)
    return times, states
    # END SOLUTION


# %%
check("run_events", run_events)
# hint("run_events")

# %% tags=["nbval-ignore-output"]
if passed("demography_rates") and passed("demography_changes") and passed("run_events"):
    times, states = run_events(hamlet, hamlet_rates, changes, 6, rng)
    for t, state in zip(times, states, strict=True):
        print(f"{t:.4f} years:  S = {state['S']}, I = {state['I']}, R = {state['R']}")

# %% [markdown]
# ## Sixteen hundred events
#
# The library's `trajectory` is the same loop, and takes its two tables from the model's arrows. We
# make ten runs of 1,600 events each. With `seed=rng`, each takes fresh numbers from our generator;
# `seed=1` would give the same run ten times. Before you look, guess how much time they will cover.

# %%
params = {"beta": 60, "gamma": 365 / 13, "mu": 0.00001}
paths = [trajectory(model, hamlet, params, max_events=1600, seed=rng) for _ in range(10)]

# %% tags=["figure"]
# Figure: ten runs, by time and by event, with the first picked out
outbreak, by_event, population = plots.figure(3)
for path in reversed(paths):
    first = path is paths[0]
    look = {"color": plots.colour("I") if first else "0.7", "linewidth": 1.4 if first else 0.7}
    outbreak.step(path.times, path["I"], where="post", **look)
    by_event.plot(path["I"], **look)
    population.plot(path.times / 1e6, path["N"], **look)
outbreak.set(title="The first half-year", xlabel="Time (years)", xlim=(0, 0.5))
outbreak.set(ylabel="Prevalence (people in I)")
by_event.set(title="The whole run, by event", xlabel="Events so far")
by_event.set(ylabel="Prevalence (people in I)")
by_event.legend(by_event.lines[:-3:-1], ["the first run", "the other nine"])
population.set(title="The whole run, by time", xlabel="Time (millions of years)")
population.set(ylabel="Population, N")
plots.show(
    "Ten runs. Left: outbreaks rise and fall within a few months. Middle: counted in events, "
    "they are over before event 200 of 1,600. Right: the population then wanders up and down from "
    "100 for hundreds of thousands of years."
)

# %% tags=["claims"]
assert all(path["I"][199] == 0 for path in paths)
assert np.median([path.times[(path["I"] == 0).argmax()] for path in paths]) < 0.55
assert 350_000 < np.median([path.times[-1] for path in paths]) < 1_400_000
assert round(60 * 90 * 8 / 100 + 8 * 365 / 13, -1) == 660

# %% [markdown]
# ### Discussion 4.1: where did the events go?
#
# Each outbreak is over within months, and in fewer than 200 events. Why can't it take many more?
# What are the other 1,400 or so, and why do they take so long? What would be a better rule for
# stopping?

# %% [markdown] tags=["solution"]
# Unless someone is born during it, the outbreak has at most 90 infections and 98 recoveries: 188
# events. After that only births and deaths can happen. The total rate falls from about 660 a year
# at the start to $2\mu N = 0.002$ a year, or one event in five centuries, so 1,400 of them take
# some 700,000 years. (With this $\mu$, people live for 100,000.)
#
# Gillespie's algorithm takes long strides when little is happening, so a number of events tells us
# little about the time covered. Stop at a chosen *time*, as `simulate` does, or when $I = 0$.

# %% [markdown]
# ## A realistic birth rate
#
# A case can now leave $I$ in two ways, at a total per-capita rate of $\gamma + \mu$. So it stays
# for $1/(\gamma + \mu)$ on average, and
#
# $$R_0 = \frac{\beta}{\gamma + \mu}.$$
#
# In the hamlet that is 2.13699. Now take $\mu = 0.02$, which is 20 births a year for every 1,000
# people and a life of 50 years, and an infection as catching as measles, with $R_0 = 15$. From here
# on, `params` holds these values.

# %% tags=["claims"]
assert round(params["beta"] / (params["gamma"] + params["mu"]), 5) == 2.13699

# %%
gamma, mu = 365 / 13, 0.02
beta = 15 * (gamma + mu)
params = {"beta": beta, "gamma": gamma, "mu": mu}

# %% [markdown]
# Births can now keep the infection going. In the ODE it settles at an **endemic equilibrium**,
# where each box gains people as fast as it loses them. For $I$, that means
#
# $$\underbrace{\beta S I / N}_{\text{infections}} = \underbrace{(\gamma + \mu)\, I}_{\text{recoveries and deaths}}.$$
#
# Cancel $I$, and we get $S = N/R_0$. When only a share $1/R_0$ of its contacts are susceptible,
# each case just replaces itself. For $S$, the balance is
#
# $$\underbrace{\mu N}_{\text{births}} = \underbrace{\beta S I / N}_{\text{infections}} + \underbrace{\mu S}_{\text{deaths}}.$$
#
# ### Exercise 4.4: the endemic level
#
# Use the two balances to find how many people are infectious at equilibrium, in a city of a
# million. You can write `beta`, `gamma`, `mu` and `1_000_000` in your answer.

# %%
# BEGIN SOLUTION
endemic_cases = mu * (1_000_000 - 1_000_000 / 15) / (gamma + mu)
# END SOLUTION

# %%
check("endemic_cases", endemic_cases)
# hint("endemic_cases")

# %% [markdown]
# ## Recurrent epidemics
#
# Start the city near its equilibrium, with 5,000 extra susceptibles, and follow it for 40 years.
# That is millions of events, so for this one run we borrow the next lesson's short cut, and take
# them a day's worth at a time.


# %%
def equilibrium(N):
    """The endemic equilibrium of measles in a population of N, in whole people."""
    share = theory.endemic_equilibrium(beta, gamma, mu, 1)  # a population of 1 gives shares
    return {name: np.round(share[name] * N) for name in ["S", "I", "R"]}  # a dict from a loop


city = equilibrium(1_000_000)
city["S"] += 5000
city["R"] -= 5000
years = np.linspace(0, 40, 731)  # 731 evenly spaced times, which is every 20 days
ode = simulate(model, city, params, years, method="ode")
run = simulate(model, city, params, years, method="tau_poisson", dt=1 / 365, seed=1)

# %% tags=["figure"]
# Figure: forty years of measles in a city, by the ODE and in one run
ax = plots.figure(figsize=(9, 3.6))
run.plot("I", ax=ax, label="one run", time_unit="years", linewidth=1.2)
ode.plot("I", ax=ax, label="ODE", time_unit="years", colour="black", linestyle="--", linewidth=1.2)
ax.set_ylim(0, 1.2 * max(run["I"].max(), ode["I"].max()))
ax.legend(loc="upper right", ncols=2)
plots.show(
    "Prevalence in a city of a million over 40 years. The ODE's waves shrink to a level line. The "
    "stochastic run goes on having epidemics of uneven height, about every two years."
)

# %% tags=["claims"]
smooth, rough = ode["I"][0], run["I"][0]
peaks = years[1:-1][(smooth[1:-1] > smooth[2:]) & (smooth[1:-1] > smooth[:-2])]
assert abs(np.diff(peaks).mean() - 2.25) < 0.05 and abs(smooth[-1] - endemic_cases) < 2
late = years > 30
assert np.ptp(smooth[late]) < 20 and np.ptp(rough[late]) > 200 and rough.min() > 0
assert 1.8 < 40 / abs(np.fft.rfft(rough - rough.mean())).argmax() < 2.8

# %% [markdown]
# Both curves come in waves, a little over two years apart. An epidemic drives $S$ below $N/R_0$, so
# each case no longer replaces itself, and cases dwindle. Births then carry $S$ back above it, but
# cases take time to build up again, and by then there are enough susceptibles for another epidemic.
#
# In the ODE each wave is smaller than the last. In the stochastic run the waves never settle,
# because chance keeps nudging the city away from equilibrium, and each nudge sets it swinging at
# its own natural pace. So epidemics can recur with no seasons in the model at all.
#
# ## Fade-out
#
# Look at the troughs. In a town a tenth of the size, the equilibrium has only 66 cases, and a deep
# trough may reach 0. The ODE can recover from any fraction of a case, but when the last real case
# recovers the infection is gone. This is **fade-out**.
#
# ### Exercise 4.5: the chance of fade-out
#
# `cases` is an array of $I$, like `out["I"]`, with a row for each run and a column for each time.
# Return an array with one number for each time: the share of runs in which $I$ is 0.


# %%
def faded_share(cases):
    """The share of runs with nobody infectious, at each time."""
    # BEGIN SOLUTION
    return (cases == 0).mean(axis=0)
    # END SOLUTION


# %%
check("faded_share", faded_share)
# hint("faded_share")

# %% [markdown]
# We go back to exact simulation. We start towns of four sizes at equilibrium, where the ODE would
# stay for ever, and follow each for four years, 50 times over. One call does it all, because a
# starting count may be an array with a value for each run. Afterwards, a mask picks out the runs of
# one size.

# %% tags=["nbval-ignore-output"]
town_sizes = [25_000, 50_000, 100_000, 200_000]
size_of_run = np.repeat(town_sizes, 50)  # each size, 50 times
years = np.linspace(0, 4, 81)
towns = simulate(model, equilibrium(size_of_run), params, years, runs=200, seed=rng)

if passed("faded_share"):
    faded = {N: faded_share(towns["I"][size_of_run == N]) for N in town_sizes}
    for N in town_sizes:
        print(f"N = {N:7,}: {max(faded[N]):4.0%} have faded out within four years")

# %% tags=["figure"]
# Figure: the first three runs in a small town and in a large one
for ax, N in zip(plots.figure(2), [25_000, 200_000], strict=True):
    for cases, style in zip(towns["I"][size_of_run == N][:3], ["-", "-.", ":"], strict=True):
        (line,) = ax.plot(years, cases, style, linewidth=1.3)
        if cases[-1] == 0:
            ax.plot(years[cases.argmin()], 0, "X", color=line.get_color(), markersize=9)
    ax.axhline(equilibrium(N)["I"], linestyle="--", color="black", lw=1, label="equilibrium")
    ax.plot([], [], "kX", label="fade-out")
    ax.set(title=f"Three runs with N = {N:,}", xlabel="Time (years)")
    ax.set(ylabel="Prevalence (people in I)")
    top = ax.get_ylim()[1]
    ax.set_ylim(-0.04 * top, 1.12 * top)  # room for the legend
    ax.legend(loc="upper right", ncols=2)
plots.show(
    "Left: in a town of 25,000, runs swing widely and soon drop to zero. Right: in a town of "
    "200,000 they swing round the equilibrium, and most keep going."
)

# %% tags=["figure"]
# Figure: your share of runs that have faded out, for each size of town
if passed("faded_share"):
    ax = plots.figure()
    for N, style in zip(town_sizes, ["-", "--", "-.", ":"], strict=True):
        ax.plot(years, faded[N], style, label=f"N = {N:,}")
    ax.set(xlabel="Time (years)", ylabel="Share of 50 runs that have faded out", ylim=(-0.03, 1.03))
    ax.legend(loc="center left", bbox_to_anchor=(1, 0.5))
    plots.show(
        "The share of runs that have faded out rises with time. Within four years it is near 1 for "
        "towns of 25,000 and 50,000, roughly a half for 100,000, and low for 200,000."
    )

# %% tags=["claims"]
lost = [faded[N][-1] for N in town_sizes]
assert lost[0] >= 0.92 and lost[1] >= 0.72 and 0.28 < lost[2] < 0.8 and lost[3] < 0.35
assert equilibrium(100_000)["I"] == 66

# %% [markdown]
# Within four years, measles is nearly always lost from the two smaller towns, but usually not from
# the largest. The size at which an infection begins to persist is its **critical community size**.
# Here it is one or two hundred thousand, and it would be more if we watched for longer. Bartlett
# (1960) found 250,000 to 300,000 from measles notifications in American cities. Don't make too much
# of the likeness: our model has no seasons, latent period or visitors.
#
# ### Discussion 4.2: why size matters
#
# Prevalence at equilibrium is the same *share* of every town. Why, then, are large towns safer for
# the virus? And what would vaccinating half of all babies do to the critical size?

# %% [markdown] tags=["solution"]
# The mean number of cases grows in proportion to $N$, but the chance swings round it grow only
# about as $\sqrt{N}$. So in a larger town, 0 is more standard deviations away. Fade-out is never
# impossible, but the wait for it grows very quickly with $N$.
#
# Vaccinating half the babies halves the supply of susceptibles, and so roughly halves the number of
# cases at equilibrium. The critical size goes up. An infection can therefore vanish from a town at
# a coverage well below what the ODE needs to eliminate it.

# %% [markdown]
# ## What exactness costs here
#
# Count the events in the city's single run of 40 years.

# %% tags=["nbval-ignore-output"]
for flow in run.flows:
    print(f"{flow:10}{run.counts(flow)[0, -1]:10,}")

# %% tags=["claims"]
assert abs(sum(run.counts(flow)[0, -1] for flow in run.flows) / 3.1e6 - 1) < 0.03
assert 4e6 < sum(towns.counts(flow)[:, -1].sum() for flow in towns.flows) < 6e6
assert round(np.sqrt(0.25 / 50), 2) == 0.07 and np.isclose(1000 * 4 * mu * 50e6 * 40, 160e9)

# %% [markdown]
# That is about three million. Nearly everyone is born, is infected, recovers and dies, so there are
# close to $4\mu N$ events a year, and half of them are births and deaths. The towns took some five
# million events, and with only 50 runs a share near a half still has a standard error of 0.07.
# A thousand runs of a country of 50 million, for 40 years, would take 160 billion.
#
# Yet in a large population one event changes the rates hardly at all. The next lesson makes use of
# that, to take many events in one step.
#
# ## What to remember
#
# - A model is a table of rates and changes. The same loop simulates any such table.
# - A number of events is not a length of time. Stop at a time, or on a condition.
# - With births and deaths, $R_0 = \beta/(\gamma + \mu)$, and at equilibrium $S = N/R_0$.
# - Chance keeps up the waves that the ODE damps out, and in a small population it ends the
#   infection in a trough. The ODE can show neither.
#
# That is the core. The deeper sections can be read in any order: an exact answer for the wandering
# of $N$, what makes an outbreak's size predictable, and a widget for fade-out.

# %% [markdown]
# ## Going deeper: the population wanders
#
# In the hamlet, the wandering of $N$ gives us an exact answer to test against. Whatever the
# infection does, $N$ is a birth-death process that goes up at rate $\mu N$ and down at rate $\mu N$.
# Its mean stays at the starting value $N_0$. Each birth or death is an independent step of $+1$ or
# $-1$, equally likely, and so adds 1 to its variance. Such events come at a mean rate of
# $2\mu N_0$, so the variance at time $t$ is $2\mu N_0 t$.

# %%
long_lives = {"beta": 60, "gamma": 365 / 13, "mu": 0.00001}
years = np.linspace(0, 200_000, 21)
ages = simulate(model, hamlet, long_lives, years, runs=2000, seed=1)

simulated_variance = ages["N"].var(axis=0)
exact_variance = 2 * long_lives["mu"] * 100 * years

# %% tags=["figure"]
# Figure: the variance of N, against the exact line
ax = plots.figure()
ax.plot(years / 1000, simulated_variance, "o", color=plots.colour("N"), label="2,000 runs")
ax.plot(years / 1000, exact_variance, "--", color="black", label="exact")
ax.set(xlabel="Time (thousands of years)", ylabel="Variance of N (people²)")
ax.legend()
plots.show("The variance of N over 2,000 runs rises along the exact straight line, from 0 to 400.")

# %% tags=["claims"]
mean, variance = theory.birth_death_moments(0.00001, 0.00001, 100, years)
assert np.allclose(variance, exact_variance)
assert np.allclose(simulated_variance, variance, rtol=0.15)
assert abs(ages["N"].mean(axis=0) - mean).max() < 4 * 20 / np.sqrt(2000)

# %% [markdown]
# The runs follow the line. Nothing pulls $N$ back to 100, where the ODE would hold it for ever.

# %% [markdown]
# ## Going deeper: how predictable is the outbreak?
#
# In the SI epidemic only the timing was uncertain. Here the outcome is too. To compare places of
# different sizes, use the **attack rate**: the final size as a share of those susceptible at the
# start.
#
# ### Exercise 4.6: the effect of $I_0$ and $N$
#
# `sizes` is an array with the final size of each run, and `susceptible` is the number susceptible
# at the start. Return the standard deviation of the attack rate; `np.std` gives that of an array.
# Then predict: which will do more to reduce it, twenty times the first cases or ten times the
# population?


# %%
def attack_rate_spread(sizes, susceptible):
    """The standard deviation of the attack rate, over the runs."""
    # BEGIN SOLUTION
    return np.std(sizes / susceptible)
    # END SOLUTION


# %%
check("attack_rate_spread", attack_rate_spread)
# hint("attack_rate_spread")

# %% [markdown]
# We use the hamlet's rates, and two years is ample for its outbreaks to end. The "exact" column comes
# from the final-size law of lesson 03, which applies because so few are born or die in that time.

# %% tags=["nbval-ignore-output"]
long_lives = {"beta": 60, "gamma": 365 / 13, "mu": 0.00001}

if passed("attack_rate_spread"):
    print("   N  I0   your s.d.   exact")
    for N, I0 in [(100, 1), (1000, 1), (100, 20), (1000, 20)]:
        start = {"S": N - I0, "I": I0}
        sizes = simulate(model, start, long_lives, times=[2], runs=1000, seed=1).final_size()
        law = theory.final_size_law(2.13699, start)
        shares = np.linspace(0, 1, len(law))  # every possible attack rate
        average = np.sum(law * shares)  # each weighted by its exact chance
        exact = np.sqrt(np.sum(law * (shares - average) ** 2))
        print(f"{N:4} {I0:3} {attack_rate_spread(sizes, N - I0):11.3f} {exact:7.3f}")

# %% [markdown]
# ### Discussion 4.3: two kinds of uncertainty
#
# Why does a larger population help when there are twenty first cases, but not when there is one?

# %% [markdown] tags=["solution"]
# With one first case, nearly all the uncertainty is whether the outbreak takes off. The chance that
# it doesn't is about $1/R_0 = 0.47$ in a population of any size, so the standard deviation stays
# near 0.4. With twenty it almost always takes off, and what remains is the scatter among major
# outbreaks. That is the sum of many small chances, and shrinks roughly as $1/\sqrt{N}$: here from
# 0.08 to 0.025.

# %% tags=["claims"]
assert abs(attack_rate_spread(sizes, 980) / exact - 1) < 0.12
for N, I0, stated in [(100, 1, 0.4), (1000, 1, 0.4), (100, 20, 0.08), (1000, 20, 0.025)]:
    law = theory.final_size_law(2.13699, {"S": N - I0, "I": I0})
    shares = np.linspace(0, 1, len(law))
    assert abs(np.sqrt(law @ shares**2 - (law @ shares) ** 2) / stated - 1) < 0.05

# %% [markdown]
# ## Going deeper: fade-out in a herd
#
# Towns are too slow for a slider, so the widget uses a herd of animals that live for a year. It
# starts with everyone susceptible but the first cases. Predict, then try:
#
# 1. With $I_0 = 10$ and $R_0 = 2$, move $N$ from 200 up to 10,000. When do the runs that fail die
#    out? At what $N$ do about half last three years?
# 2. At $N = 10{,}000$, lower $I_0$ to 1. What is the most that any $N$ could now achieve?

# %%
widgets.many_outbreaks("SIR_DEMOGRAPHY")

# %% [markdown] tags=["solution"]
# 1. Nearly every run has a first wave, and most failures come in the trough that follows, before
#    births have replaced the susceptibles. In a herd of 200 the ODE passes through that trough
#    with less than one case. About four runs in ten last at $N = 5{,}000$ and seven in ten at
#    10,000, so the half-way point lies between. With so few runs, your points will scatter.
# 2. A half. The infection must first escape early extinction, which has probability $1/R_0$ at any
#    $N$, and then survive the trough. More first cases help with the first hurdle, and a larger
#    population with the second.

# %% tags=["claims"]
herd, grid = {"beta": 2 * (gamma + 1), "gamma": gamma, "mu": 1}, np.linspace(0, 3, 31)
# Very short leaps stand in for the widget's exact runs, which are slow without numba.
for N, lasting in [(5000, 0.42), (10_000, 0.69)]:
    leaps = simulate(model, {"S": N - 10, "I": 10}, herd, grid, "tau_binomial", 200, 1, dt=1 / 1500)
    alive = leaps["I"] > 0
    assert abs(alive[:, -1].mean() - lasting) < 0.14 and alive[:, 3].mean() > 0.9
    assert (~alive[:, 20]).sum() > 0.5 * (~alive[:, -1]).sum()
assert simulate(model, {"S": 190, "I": 10}, herd, grid, "ode")["I"].min() < 1

# %% [markdown]
# ## Further reading
#
# - Bartlett (1960), [The critical community size for measles in the United States](https://doi.org/10.2307/2343186),
#   *Journal of the Royal Statistical Society A* 123, 37–44: fade-out measured in real cities.
# - Keeling and Grenfell (1997), [Disease extinction and community size](https://doi.org/10.1126/science.275.5296.65),
#   *Science* 275, 65–67: how the distribution of the infectious period changes the critical size.
#
# Next: [lesson 05](05_tau_leaping.ipynb), which takes many events in one step.
