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
# # 16 Bayes by simulation
#
# In the summer of 1666 the Derbyshire village of Eyam had the plague, and shut itself off from its
# neighbours. From the list of deaths, Raggett (1982) worked out how many of 261 villagers were
# susceptible, and how many infectious, on eight dates. Four months on, only 83 were alive.
#
# | Months since 18 June | 0 | 0.5 | 1 | 1.5 | 2 | 2.5 | 3 | 4 |
# |:--|--:|--:|--:|--:|--:|--:|--:|--:|
# | Susceptible, $S$ | 254 | 235 | 201 | 153 | 121 | 110 | 97 | 83 |
# | Infectious, $I$ | 7 | 14 | 22 | 29 | 20 | 8 | 8 | 0 |
#
# How contagious was the plague, and how sure can we be? This time the answer will be a whole
# distribution. Eyam is small enough for us to find it exactly, and so to test methods that also work
# where nothing is exact. By the end you can
#
# - say what a prior, a posterior and a credible interval are;
# - approximate a posterior with nothing but a simulator, and say what that loses;
# - write the Metropolis algorithm, and judge a chain by its trace and its effective sample size;
# - explain why a noisy likelihood can still give the exact posterior.
#
# **Time:** about 30 minutes of reading and 45 of exercises. Going deeper takes about 20 more.
#
# **Needs:** lessons [03](03_sir_gillespie.ipynb), for Gillespie's algorithm,
# [10](10_fitting_consett.ipynb), for the likelihood and the particle filter, and
# [11](11_your_own_outbreak.ipynb), for the boarding school.

# %% [markdown] tags=["instructor"]
# The core splits well at "A walk that prefers high ground". Before Exercise 16.3, act out a chain on
# five chairs of different "heights", with a die and a tally: somebody will forget to make a mark on a
# refused move, which is the usual slip in Exercise 16.4. Before "A noisy likelihood", take a vote on
# whether it is better to estimate the present height afresh at each step, or to keep an old estimate
# that is known to be wrong. Most vote for the first. When short of time, give out Exercise 16.1.

# %%
import numpy as np
from scipy import interpolate, optimize, stats

from course_lib import check, data, hint, inference, models, passed, plots, simulate, theory

plots.use_style()
rng = np.random.default_rng(seed=16)

# %% [markdown]
# ## From one date to the next
#
# We use lesson 03's model, with $N = 261$ and rates per month. Here "recovery" is death.

# %%
models.SIR.diagram()

# %%
eyam = data.eyam()
observed = eyam.to_numpy()  # a row of S and I for each date
waits = np.diff(eyam.index).tolist()
print("Months from each date to the next:", waits)

# %% [markdown]
# ### Exercise 16.1: the simulator
#
# Run Gillespie's algorithm from `S` and `I`, and return `S, I` as they stand after `time`. Infections
# have rate $\beta S I / N$, and removals $\gamma I$. There is no log to keep. An event that would fall
# after `time` doesn't happen, and nothing happens once `I` is 0, which it may be from the start.


# %%
def state_after(S, I, N, beta, gamma, time, rng):
    """S and I, after this much time."""
    # BEGIN SOLUTION
    t = 0
    while I > 0:
        infection = beta * S * I / N
        total = infection + gamma * I
        t = t + rng.exponential(1 / total)
        if t > time:
            break
        if rng.random() * total < infection:
            S, I = S - 1, I + 1
        else:
            I = I - 1
    return S, I
    # END SOLUTION


# %%
check("state_after", state_after)
# hint("state_after")

# %% [markdown]
# Try it on Eyam's first fortnight, with a guess of $\beta = 5$ and $\gamma = 3$. Beside it is the exact
# chance of every outcome, from the library.

# %%
law = theory.forward_equations(models.SIR, {"S": 254, "I": 7}, {"beta": 5, "gamma": 3}, [0.5])
if passed("state_after"):
    ends = np.array([state_after(254, 7, 261, 5, 3, 0.5, rng) for _ in range(5000)])

# %% tags=["figure"]
# Figure: your first fortnights against the exact law
for column, ax in enumerate(plots.figure(2, sharey=True)):
    name, counts = "SI"[column], [np.arange(195, 255), np.arange(50)][column]
    if passed("state_after"):
        shares = [np.mean(ends[:, column] == count) for count in counts]
        ax.bar(counts, shares, color=plots.colour(name), alpha=0.6, label="your 5,000 runs")
    ax.plot(counts, law.marginal(name)[0, counts], "ko", markersize=2.5, label="exact")
    ax.axvline(observed[1, column], color=plots.colour("data"), label="Eyam")
    ax.set(xlabel=f"People in {name} after half a month", ylabel="Share of runs")
    ax.label_outer()
ax.legend()
plots.show(
    "The simulated S and I after half a month follow their exact laws. Eyam's 235 and 14 are near "
    "the middle of each, yet no single count has a chance much above one in 20."
)

# %% tags=["claims"]
assert observed.T.tolist() == [[254, 235, 201, 153, 121, 110, 97, 83], [7, 14, 22, 29, 20, 8, 8, 0]]
for column, name in enumerate("SI"):
    error = np.sqrt(law.variance(name)[0] / 5000)
    assert abs(ends[:, column].mean() - law.mean(name)[0]) < 4 * error
    assert law.marginal(name).max() < 0.055
assert round(1 / law.probabilities[0, (law.states[:, :2] == [235, 14]).all(axis=1)][0], -2) == 300

# %% [markdown]
# Eyam's fortnight is quite ordinary under this guess. Even so, only about one run in 300 hits both 235
# and 14 exactly.
#
# ## The exact answer
#
# In lesson 10 we looked for the parameters with the highest likelihood. **Bayes' rule** gives every
# value a probability instead. Begin with a **prior**, a distribution that says what was plausible
# before we saw the counts. Weigh each value by its likelihood, and the result is the **posterior**:
#
# $$\text{posterior} \;\propto\; \text{prior} \times \text{likelihood}.$$
#
# The sign $\propto$ means "is proportional to": we rescale so that the total is 1.
#
# Our prior puts each rate between 2 and 10 a month. So a case lasts from three days to about a
# fortnight, and $R_0$ is anywhere from 0.2 to 5. It is *flat in the logarithms*, which makes 2 to 4 as
# likely as 5 to 10. From here on, a **point** is the pair $(\log\beta, \log\gamma)$.

# %%
low, high = np.log(2), np.log(10)


def draw_prior(rng):
    """A point from the prior."""
    return rng.uniform(low, high, size=2)


# %% [markdown]
# The table gives the whole state on each date. So, by the Markov property, the likelihood is a product
# of seven chances, each of getting from one date's counts to the next's.
# `theory.transition_probability` finds those exactly, but slowly. We ask for them on a grid of 11 by 11
# points, and fill the gaps with a smooth surface called a *spline*. The result is `log_posterior`, at
# the foot of the cell, which we will use from here on.

# %%
states = [{"S": S, "I": I, "R": 261 - S - I} for S, I in observed.tolist()]
intervals = list(zip(states[:-1], states[1:], waits, strict=True))  # each date with the next

knots = np.linspace(low, high, 11)
betas, gammas = np.exp(np.meshgrid(knots, knots, indexing="ij"))  # every pair
splines = []
for before, after, wait in intervals:
    params = {"beta": betas, "gamma": gammas}
    chances = theory.transition_probability(models.SIR, before, after, params, wait)
    splines.append(interpolate.RectBivariateSpline(knots, knots, np.log(chances), kx=5, ky=5))


def log_chances(point):
    """The log of each interval's chance."""
    return [spline(point[0], point[1]).item() for spline in splines]


def log_posterior(point):
    """The log of prior times likelihood, leaving out a constant."""
    if min(point) < low or max(point) > high:
        return -np.inf  # the log of 0: the prior rules it out
    return sum(log_chances(point))


# %% [markdown]
# Inside its limits the prior is flat, so the top of the posterior is the maximum-likelihood estimate.
# SciPy finds it, as the lowest point of *minus* our function. (`lambda` makes a function in one line.
# In the result, `.x` is the point and `.fun` the function's value there.)

# %%
top = optimize.minimize(lambda point: -log_posterior(point), np.log([5, 3]))
beta, gamma = np.exp(top.x)
print(f"beta = {beta:.3f}, gamma = {gamma:.3f}, log-likelihood {-top.fun:.3f}")
print("The seven chances:", np.exp(log_chances(top.x)).round(4))

# %% [markdown]
# For the whole posterior, give each point of a fine grid its weight. `describe` prints each mean
# ± its standard deviation. For $R_0$ it adds a 95% **credible interval**: a range that holds 95% of the
# posterior.


# %%
def describe(label, points, weights=None):
    """Sum up some points on one line. Without weights, they all count alike."""
    beta, gamma = np.exp(points).T
    weights = np.ones(len(points)) if weights is None else weights
    line = f"{label:15}"
    for name, values in [("beta", beta), ("gamma", gamma), ("R0", beta / gamma)]:
        mean = np.average(values, weights=weights)
        sd = np.sqrt(np.average((values - mean) ** 2, weights=weights))
        line += f"  {name} {mean:.2f} ± {sd:.2f}"
    ends = np.quantile(beta / gamma, [0.025, 0.975], weights=weights, method="inverted_cdf")
    print(f"{line} ({ends[0]:.2f} to {ends[1]:.2f})")


fine = np.linspace(low, high, 601)
grid = np.reshape(np.meshgrid(fine, fine, indexing="ij"), (2, -1)).T  # a row for each point
likelihood = np.exp(sum(spline(fine, fine) for spline in splines)).ravel()
exact = likelihood / likelihood.sum()
describe("Exact", grid, exact)

# %% tags=["figure"]
# Figure: the exact posterior, of the two rates and of R0
ranked = np.sort(exact)[::-1]
levels = ranked[np.searchsorted(ranked.cumsum(), [0.95, 0.5])]
log_r0 = np.arange(-600, 601) * (fine[1] - fine[0])
r0_chances = np.bincount(np.subtract.outer(range(600, 1201), range(601)).ravel(), exact)


def draw_rates(ax, points=(), **look):
    """Some points, under the contours that hold 50% and 95% of the exact posterior."""
    ax.plot(*np.exp(np.reshape(points, (-1, 2))).T, ".", color=plots.colour("I"), **look)
    ax.contour(np.exp(fine), np.exp(fine), exact.reshape(601, 601).T, levels, colors="k", zorder=3)
    ax.set(xscale="log", yscale="log", xlim=(2, 10), ylim=(2, 10))
    ax.set(xlabel="β (per month)", ylabel="γ (per month)")
    ax.minorticks_off()
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_ticks([2, 3, 5, 7, 10], [2, 3, 5, 7, 10])


def draw_r0(ax, points=()):
    """The R0 of some points, under its exact posterior density."""
    if len(points):
        r0 = np.exp(points[:, 0] - points[:, 1])
        counts, edges = np.histogram(r0, np.linspace(0.8, 2.8, 41))
        look = {"fill": True, "color": plots.colour("I"), "alpha": 0.6}
        ax.stairs(counts / len(r0) / 0.05, edges, label="yours", **look)
    ax.plot(np.exp(log_r0), r0_chances / np.gradient(np.exp(log_r0)), "k", label="exact")
    ax.set(xlim=(0.8, 2.8), xlabel="R₀", ylabel="Posterior density")
    ax.legend()


left, right = plots.figure(2)
draw_rates(left)
left.set_title("Contours that hold 50% and 95%")
draw_r0(right)
plots.show(
    "The exact posterior is a small oval round beta = 5.1 and gamma = 3.2, well inside the prior's "
    "square. The density of R0 is one hump at 1.6, nearly all between 1.2 and 2.1."
)

# %% tags=["claims"]
assert np.allclose([beta / 261, gamma, -top.fun], [0.019602, 3.2038, -40.51799], rtol=3e-5)
assert abs(log_posterior(np.log([261 * 0.0212, 3.39])) + 40.9586) < 1e-4
for b, g in [(beta, gamma), (4, 4), (6.5, 2.5)]:  # the splines hold between their knots
    params = {"beta": b, "gamma": g}
    direct = [theory.transition_probability(models.SIR, x, y, params, t) for x, y, t in intervals]
    assert np.allclose(np.log(direct), log_chances(np.log([b, g])), atol=1e-3)
seven = np.exp(log_chances(top.x))
assert (seven.min().round(3), seven.max().round(3)) == (0.001, 0.007)


def columns(points):
    return np.exp(np.column_stack([points, points[:, 0] - points[:, 1]]))


means = exact @ columns(grid)
sds = np.sqrt(exact @ (columns(grid) - means) ** 2)
assert (round(means[0] / 261, 4), round(sds[0] / 261, 4)) == (0.0197, 0.0018)
assert [*means.round(2), *sds.round(2)] == [5.14, 3.22, 1.61, 0.47, 0.29, 0.17]
interval = np.exp(log_r0[np.searchsorted(r0_chances.cumsum(), [0.025, 0.975])])
assert interval.round(1).tolist() == [1.3, 2.0]
assert round(31 / means[1]) == 10 and round(31 / 10) == 3 and 14 < 31 / 2 < 16

# %% [markdown]
# So a case lasted about ten days, and $R_0$ was about 1.6. Given the model and the prior, there is a
# 95% probability that it lay between 1.3 and 2.0. The left panel is the prior's whole square, and the
# counts have ruled out nearly all of it. (Papers on Eyam write the infection rate as $bSI$. Their $b$
# is our $\beta/261$: 0.0196 at the top, with a posterior mean of 0.0197.)
#
# We were lucky twice. Most models have no exact likelihood, and with ten parameters even our coarse
# grid would need 26 billion points. The rest of the lesson does without one, or the other, or both.
#
# ## Keep what looks like the data
#
# Here is Bayes' rule with no formula at all. Draw a point from the prior, simulate an outbreak, and
# keep the point if the outbreak matches the data. Each point is drawn as often as the prior says, and
# kept as often as the likelihood says. So the kept points come from the posterior.


# %%
def simulate_eyam(point, rng):
    """A table like `observed`, from one outbreak."""
    beta, gamma = np.exp(point).tolist()
    rows = [(254, 7)]
    for wait in waits:
        S, I = rows[-1]
        rows.append(state_after(S, I, 261, beta, gamma, wait, rng))
    return np.array(rows)


print(f"One try in {1 / likelihood.mean():.0e} would match all of Eyam's counts.")

# %% [markdown]
# That is $2 \times 10^{19}$. At a million tries a second, we would wait over 600,000 years for each
# point. So we settle for a near miss. Measure the **distance** between the two tables, and keep the
# point if that is within a **tolerance**. This is **approximate Bayesian computation**, or **ABC**.
#
# ### Exercise 16.2: rejection ABC
#
# Make `tries` tries. In each, get a point from `draw_prior(rng)`, and a table from
# `simulator(point, rng)`. Its distance is the largest gap, up or down, between any of its counts and
# the same count in `observed`. Keep the point if the distance is at most `tolerance`. Return two lists:
# the points that you kept, and their distances.
#
# Subtracting one table from another works entry by entry. `np.abs` drops the signs from an array, and
# `np.max` finds its largest entry.


# %%
def rejection_abc(draw_prior, simulator, observed, tolerance, tries, rng):
    """The points whose simulations came near the data, and how near each came."""
    # BEGIN SOLUTION
    kept, distances = [], []
    for _ in range(tries):
        point = draw_prior(rng)
        distance = np.max(np.abs(simulator(point, rng) - observed))
        if distance <= tolerance:
            kept.append(point)
            distances.append(distance)
    return kept, distances
    # END SOLUTION


# %%
check("rejection_abc", rejection_abc)
# hint("rejection_abc")

# %% [markdown]
# With the distances to hand, one batch of tries serves for any tighter tolerance too.

# %% tags=["nbval-ignore-output"]
near = {80: [], 30: [], 15: []}
if passed("state_after") and passed("rejection_abc"):
    kept, distances = rejection_abc(draw_prior, simulate_eyam, observed, 80, 10_000, rng)
    for tolerance in near:
        near[tolerance] = np.array(kept)[np.array(distances) <= tolerance]
        describe(f"Tolerance {tolerance}", near[tolerance])
describe("Exact", grid, exact)

# %% tags=["figure"]
# Figure: the points that ABC keeps, over the exact posterior
for (tolerance, points), ax in zip(near.items(), plots.figure(3), strict=True):
    draw_rates(ax, points, markersize=4, alpha=0.7)
    ax.set_title(f"Tolerance {tolerance}: {len(points):,} kept")
    ax.label_outer()
plots.show(
    "The points kept by ABC lie in a diagonal band through the exact posterior. As the tolerance "
    "falls from 80 to 15 the band narrows and few points remain, but it is still much longer than "
    "the exact oval."
)

# %% tags=["claims"]
assert round(11**10 / 1e9) == 26 and 6e5 < 1 / likelihood.mean() / 1e6 / (365.25 * 86400) < 7e5
assert 1800 < len(near[80]) < 2200 and 20 < len(near[15]) < 80
wide, tight = (columns(near[tolerance]).std(axis=0) / sds for tolerance in (80, 15))
assert wide[2] > 1.8 and 0.6 < tight[2] < 1.5 and tight[:2].min() > 1.5
assert exact[np.abs(grid - (low + high) / 2).max(axis=1) > 0.78].sum() < 1e-5
assert round((np.log(100 / 0.2) / (high - low)) ** 2) == 15

# %% [markdown]
# A loose tolerance keeps plenty of points, from the wrong distribution. A tight one keeps only a few
# dozen of the 10,000. It gets $R_0$ about right, but still makes each rate look far less certain than
# it is. The tolerance throws information away, and without the exact contours we couldn't tell how much.
#
# ### Discussion 16.1: what does ABC lose?
#
# Why do the points lie along a diagonal? And suppose that we had been more cautious, and let each rate
# run from 0.2 to 100. What would that do to the exact posterior, and to ABC?

# %% [markdown] tags=["solution"]
# Along a diagonal, $\beta/\gamma$ is constant. $R_0$ sets the final size, which our distance notices:
# $S$ must end near 83. Moving along the diagonal only speeds the outbreak up or slows it down. Much of
# the evidence on speed is in $I$, which never passes 29, so a tolerance of 15 hardly tests it. A
# distance that gave $I$ more weight would use that evidence. In ABC the distance is part of the answer.
#
# The exact posterior would hardly change, since it has already fallen to almost nothing at the old
# limits. But in logarithms the new square has 15 times the area, so ABC would need roughly 15 times the
# tries. It never learns where to look, and each further parameter makes that worse.

# %% [markdown]
# ## A walk that prefers high ground
#
# It would be better to look near points that have done well. Think of `log_posterior` as the **height**
# of a landscape. The **Metropolis algorithm** walks over it, by repeating one step:
#
# 1. *Propose* a point near here, by adding a normal draw with mean 0 to each coordinate.
# 2. If it is higher, move there.
# 3. If it is lower, move with probability $e^{\text{new height} - \text{old height}}$, which is the ratio
#    of the two posterior densities. Otherwise stay here.
#
# Why that rule? Take two points, where A is three times as probable as B. Each is as likely to be
# proposed from the other. Put 300 walkers on A and 100 on B. Every proposal from B to A is taken, but
# only a third of those from A to B, so the traffic is equal both ways. That holds for every pair. So a
# crowd that is spread like the posterior stays so, and one walker, given long enough, visits each place
# in proportion to its posterior probability. We need only ratios, so we never have to find the total.
#
# ### Exercise 16.3: a Metropolis step
#
# `here` is an array of two numbers. Take one step, and return the point where you end up.
# `rng.normal(0, size, 2)` gives two normal draws with standard deviation `size`. Subtract the heights
# *before* you use `np.exp`, since the densities themselves can be too small for a computer to hold.


# %%
def metropolis_step(here, log_posterior, size, rng):
    """The next point of the walk, which may be `here` again."""
    # BEGIN SOLUTION
    there = here + rng.normal(0, size, 2)
    if rng.random() < np.exp(log_posterior(there) - log_posterior(here)):
        return there
    return here
    # END SOLUTION


# %%
check("metropolis_step", metropolis_step)
# hint("metropolis_step")

# %% [markdown]
# ### Exercise 16.4: the chain
#
# The walk is a Markov chain, so this way of sampling is called **Markov chain Monte Carlo**, or
# **MCMC**. Take `steps` steps from `start`, with your `metropolis_step`. Return a list of where you are
# after each, whether or not you moved. Leave `start` itself out.


# %%
def run_chain(start, log_posterior, size, steps, rng):
    """The point after each of many Metropolis steps."""
    # BEGIN SOLUTION
    here, chain = start, []
    for _ in range(steps):
        here = metropolis_step(here, log_posterior, size, rng)
        chain.append(here)
    return chain
    # END SOLUTION


# %%
check("run_chain", run_chain)
# hint("run_chain")

# %% [markdown]
# Start from a bad guess, $\beta = 9$ and $\gamma = 2.5$, and try three sizes of proposal. A plot of a
# chain against its steps is called a **trace**.

# %%
chains = {}
if passed("run_chain"):
    for size in [0.01, 0.15, 1.5]:
        chains[size] = np.array(run_chain(np.log([9, 2.5]), log_posterior, size, 11_000, rng))

# %% tags=["figure"]
# Figure: the first 2,000 steps of each chain
if passed("run_chain"):
    panels = plots.figure(1, 3, sharex=True, sharey=True, figsize=(9, 4.6))
    for (size, chain), ax in zip(chains.items(), panels, strict=True):
        ax.axhspan(1.3, 2, color="0.88", label="exact 95% interval")
        ax.plot(np.exp(chain[:2000, 0] - chain[:2000, 1]), color=plots.colour("I"), linewidth=0.8)
        ax.set(title=f"Proposals of size {size}", xlabel="Step", ylabel="R₀")
        ax.label_outer()
    panels[0].legend(loc="upper right")
    plots.show(
        "Three traces of R0, which start at 3.6. With size 0.01 the trace drifts slowly down and "
        "meanders. With 0.15 it drops at once and fills the exact interval with a dense fuzz. With "
        "1.5 it is a few long flat stretches."
    )

# %% [markdown]
# Each chain needs a while to forget its start. We throw that part away, as **burn-in**: 1,000 steps will
# do here. After it, tiny proposals are nearly all taken but go nowhere, and huge ones are nearly all
# refused. The fuzzy trace in the middle is the one that we want.
#
# Neighbouring steps are alike, so 10,000 of them are worth fewer independent draws. How many? Cut the
# chain into 20 batches, and take the mean of each. If a batch were $n$ independent draws, its mean would
# have $1/n$ of the variance of a single draw. So the ratio of the two variances tells us $n$, and $20n$
# is a rough **effective sample size**.


# %% tags=["nbval-ignore-output"]
def diagnose(label, chain):
    """Print how often a chain moves, and how many independent draws of R0 it is worth."""
    r0 = np.exp(chain[:, 0] - chain[:, 1])
    batch_means = [batch.mean() for batch in np.array_split(r0, 20)]
    effective = 20 * r0.var() / np.var(batch_means, ddof=1)
    moved = np.mean(np.diff(r0) != 0)
    print(f"{label:15} moves on {moved:4.0%} of steps, and is worth {effective:5,.0f} draws")


for size, chain in chains.items():
    diagnose(f"Size {size}", chain[1000:])

# %% [markdown]
# All three would reach the same posterior in the end, but the middle one gets there many times sooner.
# Aim for a few hundred effective draws at least. Now hold that chain to the exact answer.

# %% tags=["nbval-ignore-output"]
if passed("run_chain"):
    sample = chains[0.15][1000:]
    describe("Your chain", sample)
    describe("Exact", grid, exact)
    best = max(sample, key=log_posterior)
    print(f"Your highest point: {np.exp(best).round(2)}, log-likelihood {log_posterior(best):.2f}")

# %% tags=["figure"]
# Figure: your chain over the exact posterior
if passed("run_chain"):
    left, right = plots.figure(2)
    draw_rates(left, sample, markersize=2, alpha=0.15)
    draw_r0(right, sample)
    plots.show(
        "The chain's points fill the exact oval, and its histogram of R0 fits the exact curve."
    )


# %% tags=["claims"]
def moves(chain):
    return np.diff(chain[:, 0]).astype(bool).mean()


def worth(chain):
    r0 = columns(chain)[:, 2]
    return 20 * r0.var() / r0.reshape(20, -1).mean(axis=1).var(ddof=1)


def agrees(chain, effective):
    values, error = columns(chain), 4 * sds / np.sqrt(effective)
    assert (abs(values.mean(axis=0) - means) < error).all()
    assert (abs(values.std(axis=0) - sds) < error / np.sqrt(2)).all()


agrees(sample, 800)
assert moves(chains[0.01][1000:]) > 0.9 and moves(chains[1.5][1000:]) < 0.02
assert worth(sample) > max(300, 3 * worth(chains[0.01][1000:]), 3 * worth(chains[1.5][1000:]))
assert all(log_posterior(chain[1000]) > -top.fun - 10 for chain in chains.values())
assert log_posterior(best) > -top.fun - 0.01

# %% [markdown]
# You have reproduced Eyam's exact posterior, and its top as well, with no need to visit every point.
# But each step used the exact likelihood.
#
# ## A noisy likelihood
#
# We can *estimate* the likelihood by simulation. Matching all seven intervals in one run was hopeless,
# but one at a time they have chances of 0.001 to 0.007. So start a few thousand runs from each date's
# counts, take the share that hit the next date's, and multiply the seven shares. This is lesson 10's
# particle filter, for counts with no reporting error: a particle's weight is 1 or 0.


# %% tags=["nbval-ignore-output"]
def simulated_log_posterior(point):
    """An estimate of `log_posterior(point)`, from 2,000 particles."""
    if min(point) < low or max(point) > high:
        return -np.inf
    params = {"beta": np.exp(point[0]), "gamma": np.exp(point[1])}
    total = 0
    for before, after, wait in intervals:
        out = simulate(models.SIR, before, params, [wait], runs=2000, seed=rng)
        share = np.mean((out["S"] == after["S"]) & (out["I"] == after["I"]))
        if share == 0:
            return -np.inf
        total = total + np.log(share)
    return float(total)


print("Estimates:", np.round([simulated_log_posterior(top.x) for _ in range(8)], 1))
print(f"Exact:      {log_posterior(top.x):.1f}")

# %% [markdown]
# The estimates are often out by 1 or more, which is a factor of nearly three in the likelihood. Now and
# then no particle hits, and the estimate is 0, with a log of `-inf`. Yet each share is right on average,
# and the seven are independent. So the estimate of the likelihood (not of its log) is **unbiased**.
#
# To experiment with long chains, we take a short cut. The number of hits is binomial, and at Eyam we
# know its chance. So this function has just the same noise, with no runs to wait for.

# %%
particles = 2000


def noisy_log_posterior(point):
    """Like `simulated_log_posterior`, but quick."""
    if min(point) < low or max(point) > high:
        return -np.inf
    shares = rng.binomial(particles, np.exp(log_chances(point))) / particles
    return float(np.log(shares).sum()) if shares.all() else -np.inf


# %% [markdown]
# Hand it to your chain, and see whether the noise averages out.

# %% tags=["nbval-ignore-output"]
if passed("run_chain"):
    afresh = np.array(run_chain(top.x, noisy_log_posterior, 0.15, 11_000, rng))[1000:]
    describe("Noisy heights", afresh)
    describe("Exact", grid, exact)

# %% [markdown]
# It doesn't. The posterior is too wide, and more steps won't mend it. Your step estimates the height of
# `here` afresh each time, so sooner or later a good point gets a bad estimate, and the chain walks off
# it too easily.
#
# The cure is surprising: **keep the old estimate** for as long as you stay, even though it is wrong.
#
# To see why, write the estimate as the truth times a factor of luck, whose mean is 1. A chain that keeps
# its estimate is an ordinary Metropolis walk over *pairs*: a point, and the luck that came with it. A
# pair with twice the luck looks twice as probable, and gets twice as much of the chain's time. So the
# time spent at a point, over all the luck that it might have, is in proportion to
#
# $$\text{posterior} \times \text{mean luck} = \text{posterior} \times 1.$$
#
# That is exact, however noisy the estimate. With a particle filter, it is called **particle MCMC**.
#
# ### Exercise 16.5: a chain that remembers
#
# Return a list like `run_chain`'s. This time call `estimate(point)` just once for `start`, and once for
# each proposal. Carry the height along with the point, and change it only when you move.


# %%
def noisy_chain(start, estimate, size, steps, rng):
    """The point after each Metropolis step, when heights can only be estimated."""
    # BEGIN SOLUTION
    here, height = start, estimate(start)
    chain = []
    for _ in range(steps):
        there = here + rng.normal(0, size, 2)
        new_height = estimate(there)
        if rng.random() < np.exp(new_height - height):
            here, height = there, new_height
        chain.append(here)
    return chain
    # END SOLUTION


# %%
check("noisy_chain", noisy_chain)
# hint("noisy_chain")

# %% tags=["nbval-ignore-output"]
if passed("noisy_chain"):
    remembered = np.array(noisy_chain(top.x, noisy_log_posterior, 0.15, 21_000, rng))[1000:]
    describe("Estimate kept", remembered)
    describe("Exact", grid, exact)
    diagnose("Estimate kept", remembered)

# %% tags=["figure"]
# Figure: both noisy chains over the exact posterior
if passed("run_chain") and passed("noisy_chain"):
    left, right = plots.figure(2, sharey=True)
    draw_r0(left, afresh)
    draw_r0(right, remembered)
    left.set(title="Height estimated afresh at each step")
    right.set(title="Estimate kept until the chain moves", ylabel="")
    plots.show(
        "Two histograms of R0 under the exact curve. Estimating afresh gives one that is too low "
        "and wide. Keeping the estimate gives one that fits."
    )

# %% tags=["claims"]
agrees(remembered, 500)
assert columns(afresh)[:, 2].std() > 1.2 * sds[2]
assert 0.12 < moves(remembered) < 0.19 and 0.31 < moves(sample) < 0.39
variance = np.prod(1 + (1 - seven) / (2000 * seven)) - 1  # of the luck
for estimate, n in [(simulated_log_posterior, 60), (noisy_log_posterior, 5000)]:
    errors = np.array([estimate(top.x) for _ in range(n)]) + top.fun
    assert abs(np.exp(errors).mean() - 1) < 4 * np.sqrt(variance / n)
    assert 0.6 < errors[np.isfinite(errors)].std() < 1.6
assert 0.35 < np.mean(abs(errors) >= 1) < 0.55 and 0.05 < np.isinf(errors).mean() < 0.15

# %% [markdown]
# The same noise now gives the right answer. Its price is that the chain moves on about 15% of its steps,
# where the exact likelihood's moved on 35%.
#
# Last, drop the short cut. This chain uses nothing but a simulator, as yours would on a model with no
# exact answer. It takes up to 14,000 runs a step, so we stop at 200 steps: too few to report, but enough
# to see where it goes.

# %%
if passed("noisy_chain"):
    walk = np.array(noisy_chain(np.log([5, 3]), simulated_log_posterior, 0.15, 200, rng))

# %% tags=["figure"]
# Figure: 200 steps of particle MCMC over the exact posterior
if passed("noisy_chain"):
    left, right = plots.figure(2)
    left.axhspan(1.3, 2, color="0.88", label="exact 95% interval")
    left.plot(np.exp(walk[:, 0] - walk[:, 1]), color=plots.colour("I"))
    left.set(xlabel="Step", ylabel="R₀", ylim=(1, 2.5))
    left.legend(loc="upper right")
    draw_rates(right, walk, linestyle="-", linewidth=0.6)
    right.set(xlim=(3, 8), ylim=(2, 5.3))
    plots.show(
        "A trace of R0 with flat stretches and jumps, mostly inside the exact interval. Beside it, "
        "the same walk wanders over the exact oval."
    )

# %% tags=["claims"]
assert np.mean([log_posterior(point) > -top.fun - 3 for point in walk]) > 0.6 and moves(walk) > 0.02

# %% [markdown]
# It moves in fits and starts, and keeps to the exact posterior without ever having been shown it.
#
# ### Discussion 16.2: how many particles?
#
# If any number of particles gives the exact posterior, why not use very few? Predict, and then set
# `particles` to 500 and to 20,000, and run the chain that remembers again. Which of the three numbers
# would you choose, if each particle cost you a run?

# %% [markdown] tags=["solution"]
# With 500 the chain moves on only 1 or 2% of its steps. Most estimates are 0 or too low, and a rare one
# is far too high. The chain **sticks** there, since no proposal can compete. It is still exact in the
# long run, but the long run is very long, and the histogram is ragged.
#
# With 20,000 it moves on about a third of its steps, nearly as often as with the exact likelihood. That
# is about twice as many moves as with 2,000, for ten times the work. So 2,000 is the best of the three.
# A good rule is to use enough particles for the log-likelihood to have a standard deviation of about 1
# near the top.

# %% tags=["claims"]
rates = {}
for particles in [500, 20_000]:  # noqa: B007
    rates[particles] = moves(np.array(noisy_chain(top.x, noisy_log_posterior, 0.15, 10_000, rng)))
particles = 2000
assert 0.003 < rates[500] < 0.03 and 0.28 < rates[20_000] < 0.37
assert moves(remembered) / 2000 > max(rate / n for n, rate in rates.items())

# %% [markdown]
# ### Discussion 16.3: how sure can we be?
#
# A historian wants to write: "It is 95% certain that plague has an $R_0$ between 1.3 and 2.0." You have
# the exact posterior, so there is no error in the computing. What would you ask her to change?

# %% [markdown] tags=["solution"]
# The 95% is *given the model and the counts*, and it measures none of our doubt about those.
#
# - Nobody counted $S$ and $I$ in 1666. They were worked out from deaths, with an assumed length of
#   illness. So our "ten days" largely hands that assumption back, and we treated the counts as exact.
# - The 261 are the 178 who died and 83 survivors. If more people were at risk, a smaller share died, and
#   $R_0$ was lower.
# - The model has no rats, no households and no seasons. With fuller parish records, Whittles and Didelot
#   (2016) found evidence for all three, and put a quarter of the infections down to rodents.
#
# And $R_0$ belongs to a place as well as a disease. She could write: "If plague passed from person to
# person among these 261 villagers, each early case infected about 1.3 to 2 others."

# %% tags=["claims"]
assert 261 - observed[-1].sum() == 178

# %% [markdown]
# ## What to remember
#
# - The posterior is proportional to the prior times the likelihood. From a sample of it you can read off
#   an interval for anything, such as $\beta/\gamma$.
# - ABC needs only a simulator. Its answer depends on the distance and the tolerance, and is usually too
#   wide.
# - Metropolis needs only ratios of the posterior. A refused move counts as another visit.
# - Look at the trace, drop the burn-in, and count effective draws, not steps.
# - An unbiased estimate of the likelihood is enough, if the chain keeps it until it moves. Noise then
#   costs time, and not correctness.
# - A credible interval is only as good as its model.
#
# The [glossary](glossary.md) has the terms. The deeper section uses the library's particle MCMC, which
# you can take to your own counts.
#
# ## Going deeper: a posterior for the boarding school
#
# In lesson 11's school, nobody knew $S$, and the count of boys in bed was a noisy view of $I$, with
# dispersion $k$. We have no exact likelihood to hand for that, but a `Problem` has a particle filter.
# The model is SIR again, with rates per day.

# %%
in_bed = data.boarding_school()["in_bed"]
school = inference.Problem(models.SIR, in_bed, {"S": 762, "I": 1}, prevalence="I", dt=0.1)
guess = {"beta": 2, "gamma": 0.5, "rho": 1, "k": 20}

# %% [markdown]
# `inference.posterior(problem, guess, priors, steps=..., seed=...)` is your `noisy_chain`, with some
# comforts. It tunes its proposals during a burn-in of its own, and runs four chains. `priors` is a dict,
# with a SciPy distribution for each parameter to be sampled. The others stay as they are in `guess`.
#
# ### Exercise 16.6: priors, and a posterior
#
# Return the result of `inference.posterior`, with `steps` steps and `rng` as its seed. Hold `rho` at its
# guess, and use these priors:
#
# | Parameter | Prior |
# |:--|:--|
# | `beta` | flat from 1 to 5 a day |
# | `gamma` | flat from 0.2 to 1 a day, for a mean of one to five days in bed |
# | `k` | flat in the logarithm, from 1 to 100 |
#
# Take care: `stats.loguniform(a, b)` runs from `a` to `b`, but `stats.uniform(a, b)` runs from `a` to
# `a + b`.


# %%
def school_posterior(problem, guess, steps, rng):
    """A sample from the posterior of beta, gamma and k."""
    # BEGIN SOLUTION
    priors = {
        "beta": stats.uniform(1, 4),
        "gamma": stats.uniform(0.2, 0.8),
        "k": stats.loguniform(1, 100),
    }
    return inference.posterior(problem, guess, priors, steps=steps, seed=rng)
    # END SOLUTION


# %%
check("school_posterior", school_posterior)
# hint("school_posterior")

# %% tags=["nbval-ignore-output"]
if passed("school_posterior"):
    found = school_posterior(school, guess, 800, rng)
    print(found)
    r0 = found.samples["beta"] / found.samples["gamma"]
    print(f"R0: median {r0.median():.1f} ({r0.quantile(0.025):.1f} to {r0.quantile(0.975):.1f})")

# %% tags=["figure"]
# Figure: the four chains, and each posterior over its prior
if passed("school_posterior"):
    found.plot()
    plots.show(
        "Traces and histograms for beta, gamma and k. The four chains overlap. Beta is near 2 and "
        "gamma near 0.5, both far narrower than their priors, while k spreads up to its limit of 100."
    )

# %% tags=["claims"]
assert found.r_hat.max() < 1.1 and found.effective.min() > 100
assert (
    abs(r0.median() - 3.8) < 0.2 and 2.8 < r0.quantile(0.025) < 3.4 < 4.3 < r0.quantile(0.975) < 5.2
)
assert found.samples["k"].quantile(0.975) > 85 and found.samples["k"].quantile(0.025) > 3
assert abs(found.params["beta"] - 2) < 0.15 and abs(found.params["gamma"] - 0.5) < 0.05
assert 763 * theory.final_size(r0.quantile(0.025)) > 700

# %% [markdown]
# With no exact answer to lay over them, we hold the chains to each other. **R-hat** compares the spread
# of all four with the spread within each, and is 1 when they agree. The library warns you above 1.1. For
# figures that you will publish, take more steps, until it is below 1.01.
#
# ### Discussion 16.4: what did the counts decide?
#
# Compare each histogram with its prior. Which interval would change most if you widened its prior? And
# does the posterior make room for the school's report that only 512 boys fell ill?

# %% [markdown] tags=["solution"]
# The counts decided $\beta$ and $\gamma$, which have fallen away well inside their limits. But $k$ runs
# right up to 100. The counts rule out very noisy reports, and can't tell slight noise from none, so the
# top of that interval is our prior's. Say so when you report it.
#
# It makes no room. $R_0$ is about 3.8, and even at the bottom of its interval, about 3, a major outbreak
# infects over 700 of the 763. A posterior shares out belief among the parameters of one model. It adds
# up to 1 however poor that model is, so lesson 11's checks are as necessary as ever.

# %% [markdown]
# ## Further reading
#
# - Raggett (1982), "A stochastic model of the Eyam plague", *Journal of Applied Statistics* 9(2), for
#   the counts.
# - Ho, Xu, Crawford, Minin and Suchard (2018), [Birth/birth-death processes and their computable
#   transition probabilities with biological applications](https://doi.org/10.1007/s00285-017-1160-3),
#   *Journal of Mathematical Biology* 76:911–944, on exact likelihoods like ours.
# - Whittles and Didelot (2016), [Epidemiological analysis of the Eyam plague outbreak of
#   1665–1666](https://doi.org/10.1098/rspb.2016.0618), *Proceedings of the Royal Society B*
#   283:20160618, for a fuller model.
# - Toni, Welch, Strelkowa, Ipsen and Stumpf (2009), [Approximate Bayesian computation scheme for
#   parameter inference and model selection in dynamical systems](https://doi.org/10.1098/rsif.2008.0172),
#   *Journal of the Royal Society Interface* 6:187–202, for an ABC that learns where to look.
# - Andrieu, Doucet and Holenstein (2010), [Particle Markov chain Monte Carlo
#   methods](https://doi.org/10.1111/j.1467-9868.2009.00736.x), *Journal of the Royal Statistical Society
#   B* 72:269–342, for the proof that an unbiased estimate is enough.
#
# This is the last lesson. The next outbreak is yours: [lesson 11](11_your_own_outbreak.ipynb) has a
# template for it.
