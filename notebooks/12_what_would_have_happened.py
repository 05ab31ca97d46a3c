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
# # 12 What would have happened?
#
# Influenza reaches the school of 200 from lesson 03. The head teacher closes it for a week, and
# still about a hundred pupils fall ill. The governors want to know what the closure achieved. But
# the outbreak in which the school stayed open never took place, and nobody can count its cases. By
# the end you can
#
# - put an intervention into a model, and say why its timing matters;
# - replay the *same* outbreak under two policies, by Sellke's construction;
# - count the cases averted, and say what that count assumes;
# - estimate $R_0$ from an attack rate, and know when not to.
#
# **Time:** about 30 minutes of reading and 35 of exercises. Going deeper takes about 15 more.
#
# **Needs:** lessons [03](03_sir_gillespie.ipynb), for minor and major outbreaks, and
# [07](07_infectious_periods.ipynb), for giving each case her own infectious period.

# %% [markdown] tags=["instructor"]
# Ask first how they would find out what the closure achieved. Most say "simulate with and without",
# which is right for the mean and fails for one outbreak: let them meet the 27% before you explain
# it. Sellke's construction is easiest to act out. Give five volunteers a card each, with a threshold
# on the front and a period on the back, and keep the pressure on the board. Exercise 12.3 is where
# the idea lands, and its usual slip is to draw twice. Abakaliki stands alone, and can be homework.

# %%
import numpy as np
from IPython.display import display

from course_lib import Flow, Model, check, hint, models, passed, plots, simulate, theory, widgets

plots.use_style()
rng = np.random.default_rng(seed=12)

# %% [markdown]
# ## Closing the school
#
# An **intervention** changes a rate. Pupils who are kept at home meet less, so let a closure cut
# $\beta$ by a share `cut`. To say when, a rate may use the time `t`, and comparisons in brackets. A
# comparison counts as 1 while it is true, and as 0 otherwise:
#
# | Write | For |
# |:--|:--|
# | `(t >= 30)` | 0 until day 30, and 1 from then on |
# | `(1 - 0.6 * (t >= 30))` | 1 until day 30, and 0.4 from then on |
# | `(t >= 30) * (t < 37)` | 1 only while both are true, which is for a week |
#
# ### Exercise 12.1: a model with a closure
#
# Declare an SIR model whose flows are named `infection` and `recovery`. Infection has its usual
# rate, `beta * S * I / N`, except that from day `start` until day `end` it is cut by the share `cut`.
# A plain recovery is `Flow("I", "R", "gamma * I")`.

# %%
# BEGIN SOLUTION
closure_model = Model(
    infection=Flow("S", "I", "beta * (1 - cut * (t >= start) * (t < end)) * S * I / N"),
    recovery=Flow("I", "R", "gamma * I"),
)
# END SOLUTION

# %%
check("closure_model", closure_model)
# hint("closure_model")

# %%
if passed("closure_model"):
    display(closure_model.diagram())

# %% [markdown]
# Five pupils come back infectious, with $R_0 = 2$. The school closes on day 4 for a week, which cuts
# transmission by 60%. Gillespie's algorithm stays exact across such a switch, and for a school this
# small `theory.forward_equations` can work out the exact mean, to test it. The first run of a new
# model takes a few seconds to compile.

# %% tags=["nbval-ignore-output"]
five = {"S": 195, "I": 5}
closed = {"beta": 1.0, "gamma": 0.5, "cut": 0.6, "start": 4, "end": 11}
policies = {"stays open": {**closed, "cut": 0}, "closes": closed}  # ** copies a dict's entries
days = np.arange(61)

if passed("closure_model"):
    runs, exact = {}, {}
    for policy, params in policies.items():
        runs[policy] = simulate(closure_model, five, params, days, runs=4000, seed=1)
        exact[policy] = theory.forward_equations(closure_model, five, params, range(0, 31, 2))
        print(f"The school {policy}: {runs[policy].final_size().mean():.0f} further cases")

# %% tags=["figure"]
# Figure: mean prevalence with and without the closure
if passed("closure_model"):
    ax = plots.figure()
    ax.axvspan(4, 11, color="0.9", label="days closed")
    for policy, colour, style in [("stays open", "N", "--"), ("closes", "I", "-")]:
        mean = runs[policy]["I"].mean(axis=0)
        ax.plot(days, mean, style, color=plots.colour(colour), label=policy)
        dots = ax.plot(days[:31:2], exact[policy].mean("I"), "ko", markersize=3.5)
    dots[0].set_label("exact")
    ax.set(xlabel="Time (days)", ylabel="Mean prevalence (pupils in I)", xlim=(0, 30))
    ax.legend()
    plots.show(
        "Mean prevalence peaks at 28 if the school stays open. If it closes, prevalence turns "
        "down on day 4, and rises a little after it reopens. Exact means lie on both curves."
    )

# %% tags=["claims"]
for policy, size in [("stays open", 147), ("closes", 96)]:
    gap = abs(runs[policy]["I"].mean(axis=0)[:31:2] - exact[policy].mean("I"))
    assert (gap <= 4.5 * np.sqrt(abs(exact[policy].variance("I")) / 4000) + 1e-9).all()
    end = theory.forward_equations(closure_model, five, policies[policy], [np.inf])
    assert round(195 - end.mean("S")[0]) == size
    assert abs(runs[policy].final_size().mean() - size) < 3.5
assert abs(runs["stays open"]["I"].mean(axis=0).max() - 28) < 1
assert exact["closes"].mean("I").argmax() == 2 and np.diff(exact["closes"].mean("I"))[6] > 0

# %% [markdown]
# The curve turns down on the day that the school closes, and creeps up again once it reopens. The
# exact means are 147 further cases without the closure, and 96 with it.
#
# ### When is the best week?
#
# Once half the school has been infected, a case infects just one other on average. That share,
# $1 - 1/R_0$, is the **herd immunity threshold**. But it marks the epidemic's *peak*, and not its
# end. The many who are ill just then go on infecting, so that about 80% fall ill in all. The excess
# is the **overshoot**.
#
# Predict the best day to start the week's closure. Then run this, which tries each day in turn, both
# in the ODE and with chance.

# %%
starts = range(17)
if passed("closure_model"):
    by_ode, by_chance = [], []
    for start in starts:
        params = {**closed, "start": start, "end": start + 7}
        by_ode.append(simulate(closure_model, five, params, [200], "ode").final_size()[0])
        out = simulate(closure_model, five, params, [np.inf], runs=1000, seed=start)
        by_chance.append(out.final_size().mean())

# %% tags=["figure"]
# Figure: further cases against the first day of the closure
if passed("closure_model"):
    ax = plots.figure()
    ax.plot(starts, by_ode, "s--", color="black", markersize=4, label="ODE")
    ax.plot(starts, by_chance, "o-", color=plots.colour("I"), label="mean of 1,000 runs")
    ax.set(xlabel="First day of the week's closure", ylabel="Further cases", ylim=(0, 170))
    ax.legend(loc="lower right")
    plots.show(
        "In the ODE, further cases dip to about 120 for a closure on day 6, and are about 150 for "
        "one on day 0. The mean of the runs is lowest on day 0, at about 65, and rises from there."
    )

# %% [markdown]
# ### Discussion 12.1: two kinds of advice
#
# The ODE says to wait until day 6, and the runs say to close at once. Why do they differ? Which would
# you follow if infected pupils kept arriving from other schools?

# %% [markdown] tags=["solution"]
# In the ODE a fraction of a case always survives the closure. An early one leaves nearly everyone
# susceptible, so it only postpones the epidemic. The best that a week can do is to trim the overshoot,
# by starting shortly before the peak.
#
# With whole pupils, an early closure can end the outbreak. Closing on day 0 keeps over half of the
# runs below 20 further cases, and those pull the mean down. But that gain lasts only until the next
# infected pupil arrives. If more are sure to come, the ODE's advice is the nearer. Delay can still
# be worth having, if a vaccine or the holidays are on the way.

# %% tags=["claims"]
assert np.argmin(by_ode) == 6 and round(min(by_ode), -1) == 120 and round(by_ode[0], -1) == 150
assert np.argmin(by_chance) == 0 and abs(by_chance[0] - 65) < 10
at_once = theory.forward_equations(closure_model, five, {**closed, "start": 0, "end": 7}, [np.inf])
assert 0.5 < at_once.marginal("S")[0, 176:].sum() < 0.6
ode = simulate(closure_model, five, policies["stays open"], np.arange(0, 60, 0.01), "ode")
assert abs(ode["S"][0, ode["I"].argmax()] - 100) < 0.2 and 600 < ode["I"].argmax() < 800
assert round(ode["R"][0, -1] / 200, 1) == 0.8

# %% [markdown]
# ## A vaccine that seems to do harm
#
# Next winter the head teacher plans ahead, and has 60 of the 200 vaccinated. Suppose that the vaccine
# never fails, so those pupils start in R. One other pupil brings the virus in. We simulate the term
# with the vaccine and without, and subtract to find the **cases averted**.

# %% tags=["nbval-ignore-output"]
unprotected, protected = {"S": 199, "I": 1}, {"S": 139, "I": 1, "R": 60}
flu = {"beta": 1.0, "gamma": 0.5}
first = simulate(models.SIR, unprotected, flu, [np.inf], runs=4000, seed=1).final_size()
second = simulate(models.SIR, protected, flu, [np.inf], runs=4000, seed=2).final_size()

print("Cases averted in ten pairs of runs:", (first - second)[:10])  # [:10] is the first ten
print(f"Mean of 4,000 pairs: {np.mean(first - second):.0f}")
print(f"The vaccine made things worse in {np.mean(second > first):.0%} of them.")

# %% [markdown]
# The mean is sound. By the exact law, the vaccine cuts the mean number of further cases from 77.1
# to 20.5, and so averts 56.6. But in 27% of pairs it seems to *cause* cases, which a perfect
# vaccine can't do. In those pairs the unvaccinated school was lucky and the vaccinated one was not.
# We changed the policy, and we changed the luck too.
#
# The same seed would be no cure. Gillespie's algorithm spends its random numbers on events, in turn.
# Once two runs differ by one event, the same numbers go to decide different things. We need luck that
# belongs to *people*.
#
# ## Sellke's construction
#
# Each case exposes each susceptible pupil at rate $\beta/N$. Add that up over all the cases and all
# the time so far, and call the total the **infection pressure**. As in lesson 03's final-size
# equation, a pupil withstands a pressure $x$ with probability $e^{-x}$.
#
# That is also the chance that an exponential number with mean 1 is greater than $x$. So Sellke (1983)
# deals out all the luck before the outbreak begins. Each pupil gets two numbers:
#
# - a **threshold**, exponential with mean 1. She is infected when the pressure passes it;
# - an infectious **period**, for which she will be ill if that happens.
#
# After that nothing is random. And for the final size we don't even need a clock, since each case
# adds $\beta/N$ times her period to the pressure, sooner or later. Take five people, with
# $\beta/N = 0.2$. The first case is ill for 2 days, which makes a pressure of 0.4. Go through the
# others from the lowest threshold up:
#
# | Threshold | Period | Pressure so far | Infected? | She adds |
# |--:|--:|--:|:--|--:|
# | 0.3 | 3 | 0.4 | yes | 0.6 |
# | 0.9 | 1 | 1.0 | yes | 0.2 |
# | 1.5 | 4 | 1.2 | no | |
# | 1.7 | 2 | 1.2 | no | |
#
# The first to hold out ends the outbreak, since everyone after her has a higher threshold still.
#
# Our pupils won't come in order. `zip` pairs up two lists, and `sorted` puts pairs in order of their
# first entries:

# %%
for threshold, period in sorted(zip([1.5, 0.3, 1.7, 0.9], [4, 3, 2, 1], strict=True)):
    print("threshold", threshold, "and period", period)

# %% [markdown]
# ### Exercise 12.2: Sellke's final size
#
# `thresholds` and `periods` are arrays with an entry for each susceptible pupil, in no special order.
# The first case is ill for `first_period` days. Return the number of further cases, which may be
# none of the pupils, or all. `N` is given, because the school may hold immune pupils too.


# %%
def sellke_size(thresholds, periods, first_period, beta, N):
    """How many of these susceptible pupils are infected in the end."""
    # BEGIN SOLUTION
    pressure = beta / N * first_period
    cases = 0
    for threshold, period in sorted(zip(thresholds, periods, strict=True)):
        if threshold > pressure:
            return cases
        cases = cases + 1
        pressure = pressure + beta / N * period
    return cases
    # END SOLUTION


# %%
check("sellke_size", sellke_size)
# hint("sellke_size")

# %% [markdown]
# This looks nothing like Gillespie's algorithm, so hold it to the exact law. The periods may have any
# distribution, which makes it a second way to simulate lesson 07's models. We try exponential
# periods with a mean of 2 days, and periods of exactly 2 days. Your bars should meet the dots in
# both.

# %%
if passed("sellke_size"):
    sizes = {"exponential": [], "fixed": []}
    for _ in range(4000):
        thresholds = rng.exponential(1, 199)  # 199 draws, each with mean 1
        first_period, periods = rng.exponential(2), rng.exponential(2, 199)
        sizes["exponential"].append(sellke_size(thresholds, periods, first_period, 1.0, 200))
        sizes["fixed"].append(sellke_size(thresholds, np.full(199, 2), 2, 1.0, 200))  # 199 twos

laws = {
    "exponential": theory.final_size_law(2, unprotected),
    "fixed": theory.final_size_law(2, unprotected, period=2),
}

# %% tags=["figure"]
# Figure: your final sizes against the exact laws
if passed("sellke_size"):
    for kind, ax in zip(laws, plots.figure(2, sharey=True), strict=True):
        plots.final_sizes(sizes[kind], exact=laws[kind], ax=ax, bin_width=10, label="your runs")
        ax.set_title(f"{kind.capitalize()} periods")
    plots.show(
        "Final sizes by Sellke's construction have two humps, and follow the exact law. Half of the "
        "outbreaks are minor with exponential periods, and a fifth with fixed ones."
    )

# %% tags=["claims"]
law, law_60 = laws["exponential"], theory.final_size_law(2, protected)
assert round(law @ np.arange(200), 4) == 77.0990 and round(law_60 @ np.arange(140), 4) == 20.5248
assert round(law_60[1:] @ law.cumsum()[:139], 5) == 0.26950
assert abs(np.mean(second > first) - 0.2695) < 4 * np.sqrt(0.27 * 0.73 / 4000)
assert sellke_size(np.array([1.5, 0.3, 1.7, 0.9]), np.array([4, 3, 2, 1]), 2, 1.0, 5) == 2
for kind, minor in [("exponential", 0.5), ("fixed", 0.2)]:
    shares = np.bincount(sizes[kind], minlength=200) / 4000
    assert abs(shares.cumsum() - laws[kind].cumsum()).max() < 2.3 / np.sqrt(4000)
    assert round(laws[kind][:20].sum(), 1) == minor

# %% [markdown]
# ## The same outbreak, twice
#
# Now deal out the luck once, and play it under both policies. Runs that share their draws are
# **coupled**, and each is the other's **counterfactual**: what would have happened instead.
#
# ### Exercise 12.3: cases averted
#
# A school of `N` has one first case and `N - 1` other pupils. Periods are exponential, with mean
# `1 / gamma`. Return two numbers of further cases for the same outbreak: with no vaccine, and with
# `vaccinated` of the other pupils made immune beforehand.
#
# Nobody knows a pupil's threshold, so you may as well vaccinate those who come first in your arrays.
# `values[3:]` is all of `values` but the first three.


# %%
def two_worlds(N, vaccinated, beta, gamma, rng):
    """Further cases in one outbreak: without the vaccine, and with it."""
    # BEGIN SOLUTION
    first_period = rng.exponential(1 / gamma)
    thresholds = rng.exponential(1, N - 1)
    periods = rng.exponential(1 / gamma, N - 1)
    without = sellke_size(thresholds, periods, first_period, beta, N)
    with_vaccine = sellke_size(thresholds[vaccinated:], periods[vaccinated:], first_period, beta, N)
    return without, with_vaccine
    # END SOLUTION


# %%
check("two_worlds", two_worlds)
# hint("two_worlds")

# %% tags=["nbval-ignore-output"]
if passed("two_worlds"):
    pairs = np.array([two_worlds(200, 60, 1.0, 0.5, rng) for _ in range(4000)])
    without, with_vaccine = pairs[:, 0], pairs[:, 1]
    averted = without - with_vaccine
    print("Cases averted in ten outbreaks:", averted[:10])
    print(f"Mean of 4,000: {averted.mean():.0f}")
    print(f"The vaccine made things worse in {np.mean(averted < 0):.0%} of them.")

# %% tags=["figure"]
# Figure: independent pairs of runs, and coupled pairs
if passed("two_worlds"):
    clouds = {"Independent": (first, second), "Coupled": (without, with_vaccine)}
    for kind, ax in zip(clouds, plots.figure(2, sharey=True), strict=True):
        ax.fill([0, 140, 0], [0, 140, 140], color="0.92")
        ax.text(22, 128, "vaccine looks harmful")
        ax.plot(*clouds[kind], ".", color=plots.colour("I"), markersize=3, alpha=0.3)
        ax.set(title=f"{kind} pairs", xlim=(-4, 200), ylim=(-4, 140))
        ax.set(xlabel="Further cases without the vaccine", ylabel="Further cases with it")
        ax.label_outer()
    plots.show(
        "Final size with the vaccine against final size without. Independent pairs form four "
        "clouds, one of them a minor outbreak without the vaccine and a major one with it. Coupled "
        "pairs lack that cloud, and none lies above the diagonal."
    )

# %% [markdown]
# Each dot is a pair of runs. Coupling leaves the mean as it was, apart from chance, but no coupled
# pair lies in the grey triangle. Taking pupils out of the outbreak can only lower the pressure on
# the rest. And the mean hides three quite different stories, which we can now tell apart. As in
# lesson 03, an outbreak is minor if it stays below 20.

# %% tags=["nbval-ignore-output"]
if passed("two_worlds"):
    stories = {
        "minor anyway": without < 20,
        "prevented": (without >= 20) & (with_vaccine < 20),
        "major, but smaller": with_vaccine >= 20,
    }
    for story, mask in stories.items():
        print(f"{story:18}: {mask.mean():.0%} of outbreaks, {averted[mask].mean():3.0f} averted")

# %% tags=["claims"]
assert averted.min() == 0 and round(law @ np.arange(200) - law_60 @ np.arange(140), 1) == 56.6
assert abs(averted.mean() - 56.574) < 4 * averted.std() / np.sqrt(4000)
shares = [law[:20].sum(), law_60[:20].sum() - law[:20].sum(), law_60[20:].sum()]
assert np.allclose([mask.mean() for mask in stories.values()], shares, atol=0.032)
assert np.allclose(shares, [0.5, 0.2, 0.28], atol=0.02)
saved = [averted[mask].mean() for mask in stories.values()]
assert saved[0] < 1.5 and abs(saved[1] - 150) < 6 and abs(saved[2] - 90) < 6

# %% [markdown]
# Half the time the vaccine had next to nothing to do. One time in five it prevented an epidemic, and
# averted about 150 cases. In the rest there was an epidemic all the same, and the vaccine may seem to
# have failed. Yet in just those outbreaks it averted about 90 cases, with only 60 doses.
#
# ### Back to the closure
#
# A closure acts on certain days, so it needs the construction with a clock. The pressure climbs at
# the rate $\beta I/N$, more slowly while the school is closed, and a pupil falls ill at the moment
# when it passes her threshold. The widget does that twice, on one set of draws. Predict, then try:
#
# 1. Set the cut to 0. How far apart are the two curves?
# 2. Put it back to 0.6, and close on day 14. Up to which day do they agree?
# 3. Close on day 0, and press **New runs** ten times. Is the number averted ever negative? Is it
#    usually near its mean, which is about 80?

# %%
widgets.school_closure()

# %% [markdown] tags=["solution"]
# 1. They are one curve. With the same luck and the same policy, nothing is left to differ.
# 2. Up to day 14, event for event. By then most outbreaks are nearly over, and few pupils are spared.
# 3. It is never negative: each case adds no more pressure than she would have, so nobody falls ill
#    who would have escaped. But it is seldom near the mean. Either the closure ends the outbreak,
#    and spares about 150, or the epidemic comes back and it spares few.

# %% tags=["claims"]
assert abs(at_once.mean("S")[0] - (195 - 147.1) - 80) < 1
board = widgets.school_closure()
spared = {0: [], 14: []}
for start in spared:
    for seed in range(150):
        board.state.set(start=start, seed=seed)
        spared[start].append(
            np.sum(np.isinf(board.state.if_closed) & np.isfinite(board.state.if_open))
        )
board.close()
early = np.array(spared[0])
assert np.mean(abs(early - 80) < 30) < 0.2 and np.median(spared[14]) < 8
assert abs(np.median(early[early > 80]) - 150) < 10 and np.median(early[early <= 80]) < 20

# %% [markdown]
# ### Discussion 12.2: what do we tell the governors?
#
# Their school closed on day 4, and had about 100 cases. How would you use coupled runs to say what
# the closure averted in *their* outbreak? Could any data show that Sellke's pairing of the two worlds
# is the right one?

# %% [markdown] tags=["solution"]
# Simulate many coupled pairs, and keep those whose closed world looks like what happened. Then report
# the spread of cases averted among them, and not only its mean. Repeat it for other plausible values
# of $R_0$ and the cut, since neither is known.
#
# No data could confirm the pairing, because no school is ever seen in both worlds. Other pairings give
# each world the same law, and so the same *mean* averted over all outbreaks, which a trial in many
# schools could measure. Anything said of one outbreak rests on a further assumption: here, that a
# pupil's threshold and period would have been the same whatever the head teacher did.

# %% [markdown]
# ## Where does $R_0$ come from?
#
# Every counterfactual above leans on $R_0 = 2$. After a real outbreak, we may know only the **attack
# rate** $f$: the share of the population who were infected. Lesson 03's final-size equation,
#
# $$f = 1 - e^{-R_0 f},$$
#
# can't be rearranged for $f$. But it can be for $R_0$.
#
# ### Exercise 12.4: $R_0$ from an attack rate
#
# Rearrange it, and return $R_0$ for an outbreak that infected some of the population but not all.
# `cases` includes the first. The natural logarithm is `np.log`.


# %%
def r0_from_attack_rate(cases, population):
    """The R0 at which a major outbreak infects this share of the population."""
    # BEGIN SOLUTION
    f = cases / population
    return -np.log(1 - f) / f
    # END SOLUTION


# %%
check("r0_from_attack_rate", r0_from_attack_rate)
# hint("r0_from_attack_rate")

# %% [markdown]
# In 1967 smallpox broke out in Abakaliki, Nigeria, in a religious community that refused vaccination.
# Of its 120 members, 30 fell ill (Thompson and Foege 1968).
#
# The equation is meant for large populations, and this one is small. So we also ask which $R_0$
# gives the highest exact chance of just 29 further cases. That chance is the **likelihood**. The
# values that reach 15% of its highest make a rough 95% interval, since that is a drop of 1.92 in
# its logarithm.

# %%
if passed("r0_from_attack_rate"):
    print(f"From the attack rate: {r0_from_attack_rate(30, 120):.2f}")

r0s = np.arange(0.5, 2.5, 0.01)
likelihood = np.array([theory.final_size_law(r0, {"S": 119, "I": 1})[29] for r0 in r0s])
plausible = r0s[likelihood >= 0.15 * likelihood.max()]
print(f"From the likelihood:  {r0s[likelihood.argmax()]:.2f}")
print(f"Plausible values:     {plausible.min():.1f} to {plausible.max():.1f}")

# %% tags=["claims"]
assert round(r0_from_attack_rate(30, 120), 4) == 1.1507
near = [theory.final_size_law(r0, {"S": 119, "I": 1})[29] for r0 in (1.135, 1.136, 1.137)]
assert np.argmax(near) == 1 and round(np.exp(-1.92), 2) == 0.15
assert np.round([plausible.min(), plausible.max()], 1).tolist() == [0.7, 1.9]
assert [round(1 - 1 / r0, 2) for r0 in (1.1507, 6.87)] == [0.13, 0.85]
assert theory.final_size(6.87) > 119.5 / 120

# %% [markdown]
# ### Discussion 12.3: 1.15, or 6.87?
#
# Our two methods agree. Yet Eichner and Dietz (2003) studied the same outbreak, and found 6.87. They
# used the dates of the cases, who had been vaccinated in the past, which compound of houses each
# person lived in, and when control began. Why might each of the last three raise the estimate? What
# would follow from planning a vaccination campaign on ours?

# %% [markdown] tags=["solution"]
# With $R_0 = 6.87$ our model would infect practically all 120. It has only one way to explain 90
# escapes, which is a feeble virus. There were three others.
#
# - **Vaccination.** Some members were already protected, and we counted them as susceptibles who
#   escaped.
# - **Compounds.** About 80% of infectious contacts were within the case's own compound. Many were
#   wasted on people already infected, while those in other compounds were hardly exposed.
# - **Control.** Cases came to be isolated, so the outbreak didn't run its course. We took the result
#   of an intervention for what would have happened without one.
#
# Our two methods agree because they share these faults, and the interval allows only for chance. On
# our estimate the herd immunity threshold is 13%, and on theirs it is 85%.

# %% [markdown]
# ## What to remember
#
# - A comparison in a rate, such as `(t >= start)`, switches an intervention on and off.
# - An epidemic overshoots the herd immunity threshold. A short intervention can trim the overshoot,
#   or, early and with luck, end the outbreak. Otherwise it only delays it.
# - Independent runs give the mean effect of a policy. For its effect in one outbreak, couple them.
# - Sellke's construction gives each person a threshold and a period, and leaves nothing else to chance.
# - $R_0 = -\log(1 - f)/f$ holds only if everyone was susceptible, mixed at random and was left alone.
#
# The [glossary](glossary.md) has the terms. The deeper section has a closure that responds to the
# outbreak, and vaccination that races it.
#
# ## Going deeper: alarms and campaigns
#
# A head teacher seldom knows which day of the outbreak it is. She does know how many pupils are ill,
# and a comparison can use a compartment just as it uses `t`. And vaccinating during an outbreak takes
# time, so it is a flow of its own.
#
# ### Exercise 12.5: a model with both
#
# Declare an SIR model with three flows:
#
# - `infection`, whose rate is cut by the share `cut` whenever `I` is greater than `alarm`;
# - `recovery`, as usual;
# - `vaccination`, from S straight to R. From day `start` until day `end`, each susceptible pupil is
#   vaccinated at rate `v`.

# %%
# BEGIN SOLUTION
response_model = Model(
    infection=Flow("S", "I", "beta * (1 - cut * (I > alarm)) * S * I / N"),
    recovery=Flow("I", "R", "gamma * I"),
    vaccination=Flow("S", "R", "v * S * (t >= start) * (t < end)"),
)
# END SOLUTION

# %%
check("response_model", response_model)
# hint("response_model")

# %% [markdown]
# One model now serves for several policies, since a `cut` or a `v` of 0 turns that response off. A
# campaign of two days at $v = 0.25$ reaches $1 - e^{-0.5}$, or 39%, of those who stay susceptible.
# The cell prints each policy's means over 2,000 runs.

# %% tags=["nbval-ignore-output"]
nothing = {"beta": 1.0, "gamma": 0.5, "cut": 0, "alarm": 10, "v": 0, "start": 0, "end": 2}
responses = {
    "Do nothing": nothing,
    "Close while over 10 are ill": {**nothing, "cut": 0.6},
    "Vaccinate from day 0": {**nothing, "v": 0.25},
    "Vaccinate from day 7": {**nothing, "v": 0.25, "start": 7, "end": 9},
}
if passed("response_model"):
    outcomes = []
    for response, params in responses.items():
        out = simulate(response_model, five, params, np.arange(0, 80, 0.25), runs=2000, seed=1)
        cases, peak = out.final_size().mean(), out["I"].max(axis=1).mean()
        print(f"{response:27}: {cases:3.0f} further cases, and a peak of {peak:.0f}")
        outcomes.append(out)

# %% tags=["figure"]
# Figure: prevalence under three of the policies
if passed("response_model"):
    panels = plots.figure(3, sharey=True)
    for response, out, ax in zip(responses, outcomes, panels, strict=False):
        ax.plot(out.times, out["I"][:8].T, color=plots.colour("I"), linewidth=0.9, alpha=0.6)
        ax.set(title=response, xlabel="Time (days)", ylabel="Prevalence (pupils)", xlim=(0, 40))
        ax.label_outer()
    plots.show(
        "Eight runs under each of three policies. With no response, prevalence peaks near 40. With "
        "an alarm it hovers round 10 for about three weeks. Early vaccination gives lower, "
        "shorter outbreaks."
    )

# %% tags=["claims"]
assert round(1 - np.exp(-0.5), 2) == 0.39
for params, out in list(zip(responses.values(), outcomes, strict=True))[1:3]:
    end = theory.forward_equations(response_model, five, params, out.times[-1:])
    assert abs(out["S"][:, -1].mean() - end.mean("S")[0]) < 4 * np.sqrt(end.variance("S")[0] / 2000)
cases = [out.final_size().mean() for out in outcomes]
peaks = [out["I"].max(axis=1).mean() for out in outcomes]
assert abs(peaks[0] - 37) < 2 and peaks[1] < peaks[0] / 2 and 100 < cases[1] < 115
assert 0.4 < 1 - outcomes[0]["S"][:, 28].mean() / 200 < 0.5
assert cases[0] - cases[2] > 2.5 * (cases[0] - cases[3]) > 0

# %% [markdown]
# ### Discussion 12.4: a school on a thermostat
#
# The alarm more than halves the peak, yet over half of the school still falls ill. Why? What is
# unrealistic about the rule, and what would `(N - S > 20)` do in its place, with no vaccination? Why
# does the same campaign achieve so much less a week later?

# %% [markdown] tags=["solution"]
# The school reopens as soon as prevalence is back to 10, so the rule holds the outbreak near that
# level and seldom ends it. Cases go on until the herd immunity threshold is passed. What the rule
# saves is most of the overshoot.
#
# No school could close and reopen several times a day. `N - S` counts everyone who has been infected,
# and never falls, so that rule would close the school once and for good. Day 7 is about the time of
# the peak: by then, a dose is too late for nearly half of the pupils.

# %% [markdown]
# ## Further reading
#
# - Sellke (1983), "On the asymptotic distribution of the size of a stochastic epidemic", *Journal of
#   Applied Probability* 20:390–394, for the construction.
# - Eichner and Dietz (2003), [Transmission potential of smallpox: estimates based on detailed data
#   from an outbreak](https://doi.org/10.1093/aje/kwg103), *American Journal of Epidemiology*
#   158:110–117. The outbreak was first described by Thompson and Foege (1968).
# - Britton (2009), [Stochastic epidemic models: a survey](https://arxiv.org/abs/0910.4443), on
#   vaccination and on estimating $R_0$ from a final size.
#
# Next: [lesson 13](13_seasons_and_noise.ipynb), on rates that change with the season, and by chance.
