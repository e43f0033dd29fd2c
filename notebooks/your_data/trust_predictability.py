# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # How often does a useless predictor pass?
#
# **A test at the 5% level promises to pass a useless predictor one time in twenty. Does
# `outofsample predictability` keep that promise?** We give it samples in which we know that no
# predictor works, and count. The classic method says "Yes" in up to {glue:text}`worst_rate` of
# them. The robust method, which is the default, stays at or below {glue:text}`robust_worst` in every
# design but two, where it usually warns.
#
# :::{admonition} Data
# {glue:text}`data`
# :::

# %% tags=["parameters"]
profile = "book"  # quick, book or paper
scheduler = ""  # address of a Dask cluster; empty means threads on this machine
seed = 0
samples = (
    None  # samples a design; None shows recorded rates, except in the paper profile
)

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy.special import betaincinv

from outofsample.datasets.embedded import load_embedded
from outofsample.report.chapter import Chapter
from outofsample.report.style import BLUE, GREY, ORANGE
from outofsample.simulation.predictor_designs import (
    predictor_designs,
    predictor_rates,
    predictor_sample,
    predictor_study,
)
from outofsample.verdicts.screening import screen_predictors

chapter = Chapter("your_data", profile=profile, scheduler=scheduler)
samples = samples or (2000 if profile == "paper" else None)
count = samples or 2000

# %% [markdown]
# ## Real data can flatter a placebo
#
# A *placebo* is a predictor that cannot work. Here the target is the real monthly growth of US
# industrial production, and the predictors are slow-moving series from a random number generator.

# %%
growth = np.log(load_embedded("fred_md").frame["INDPRO"].dropna()).diff()
noise = np.random.default_rng(seed).normal(size=(len(growth), 10))
placebos = pd.DataFrame(noise, growth.index, range(1, 11))
placebos = placebos.ewm(alpha=0.05, adjust=False).mean()  # each is an AR(0.95)

pvalues = pd.DataFrame(columns=placebos.columns, dtype=float)
for method in ("classic", "robust"):
    result = screen_predictors(growth, placebos, method=method, reps=999, seed=seed)
    pvalues.loc[method.capitalize()] = result.table["mean_pvalue"]
chapter.table(pvalues, caption="The p-values of ten placebos, each alone", digits=2)

# %% [markdown]
# Valid p-values would be spread evenly between 0 and 1. But growth comes in runs of good and bad
# months, and any slow series is likely to be high in some of those runs and low in others. The
# classic {term}`bootstrap` shuffles the months, which destroys the runs, so it finds such a match
# surprising. Ten placebos are too few to measure the harm, so we now draw many.
#
# ## The robust verdict errs about one time in twenty
#
# The {term}`size` of a test is how often it says "Yes" when there is nothing to find. Every design
# below but the first is meant to strain the classic test in some way. The robust method was developed on the
# simulated and the real designs, and on some sixty others. The five that are *held out* were written
# after it had been fixed, without sight of its code, so it cannot have been tuned to them. They are
# the third such set. The first two showed faults, the method was mended, and they now count as
# simulated.

# %%
designs = predictor_designs()
rates = predictor_rates(samples, seed=seed) if samples else None
chapter.table(designs.rename(columns=str.capitalize), caption="The designs", fold=True)

# %% tags=["hide-input"]
how = f"simulated data and placebos, {count:,} samples a design"
study = chapter.headline("trust_predictability", rates, data=how, needs="paper")
rates = study.frame
chapter.glue(
    data="Simulated samples, and placebos on embedded real data: US industrial production from "
    f"FRED-MD and the daily S&P 500. The rates come from {count:,} samples a design."
    + " They are recorded; the paper profile computes them afresh."
    * study.recorded
)


def draw(measure, label):
    """A dot for each design and method, with its exact 95% interval."""
    figure, axis = plt.subplots(figsize=(7.5, 8.2))
    groups = designs["group"].ne(designs["group"].shift()).cumsum()
    places = np.arange(len(designs)) + 1.1 * groups.to_numpy()
    axis.hlines(places, 0, 100, color=GREY, linewidth=0.4, alpha=0.3)
    for method, colour, shift in (("classic", ORANGE, -0.17), ("robust", BLUE, 0.17)):
        shares = rates[f"{method}_{measure}"].to_numpy()
        hits = shares * count
        low = betaincinv(hits + 1e-9, count - hits + 1, 0.025)
        high = betaincinv(hits + 1, count - hits + 1e-9, 0.975)
        axis.hlines(places + shift, 100 * low, 100 * high, color=colour, linewidth=1)
        axis.plot(
            100 * shares,
            places + shift,
            "o",
            color=colour,
            ms=5,
            label=method.capitalize(),
        )
    first = ~designs["group"].duplicated().to_numpy()
    headings = designs["group"][first].str.capitalize().replace("Real", "Real data")
    axis.set_yticks([*places, *(places[first] - 1)], [*designs.index, *headings])
    plt.setp(axis.get_yticklabels()[len(places) :], fontweight="bold")
    axis.tick_params(axis="y", length=0)
    axis.grid(axis="y", visible=False)
    axis.set(xlabel=label, ylim=(places[-1] + 0.8, places[0] - 1.6), xlim=(-1, None))
    figure.legend(loc="outside upper right", ncols=2)
    return figure, axis


figure, axis = draw("size", 'False "Yes", % of samples')
axis.axvline(5, color=GREY, linestyle="--", linewidth=1)
chapter.figure(
    figure,
    caption="A test that keeps its promise has its dots near the dashed line, or to the left of "
    "it. The bars are 95% intervals.",
    alt="For each design, the share of false verdicts under the classic and the robust method.",
    name="size",
    source=study,
)
size, rest = rates["classic_size"], rates[designs["group"] != "known failures"]
chapter.glue(
    worst=f'"{size.idxmax()}"',
    worst_rate=f"{size.max():.0%}",
    robust_worst=f"{rest['robust_size'].max():.1%}",
    hardest=f'"{rest["robust_size"].idxmax()}"',
    others=f"{rest['other_size'].max():.1%}",
    event=f"{rates.at['One event', 'robust_size']:.0%}",
    trends=f"{rates.at['Two trends', 'robust_size']:.0%}",
)

# %% [markdown]
# The classic test does worst in {glue:text}`worst`. The known failures apart, the robust verdict is
# false most often in {glue:text}`hardest`, at {glue:text}`robust_worst`. The command prints other
# p-values too, for the max test, the regression and the pooled tests. In those same designs, none
# rejects more than {glue:text}`others` of the time.
#
# The two known failures are coincidences that look like the real thing. A dummy that switches on
# once, near the date of a shift in the target, passes in {glue:text}`event` of the samples. A
# random walk that climbs while the target has a faint trend passes in {glue:text}`trends`. Each
# rests on what is really one observation, and the command adds a note when a predictor that it
# names has hardly changed, or is mostly trend.
#
# ## A lucky predictor leaves the drift behind
#
# Some targets have a mean that wanders slowly under a great deal of noise. Their own lags
# barely reveal it, and an unrelated slow series can track it for decades by chance
# {cite:p}`ferson2003`. How can that be told from a predictor that works?
#
# We draw samples of two unrelated random walks, one hidden in the target and one the predictor,
# and stop at the first in which the classic test is very sure of a link. Then we build a second
# target, from fresh noise, in which the same predictor really has the slope that it seemed to have.


# %%
def pvalue(y, x, method):
    return screen_predictors(y, x, method=method, reps=999, seed=seed).pvalue


for number in range(1000):
    lucky, x = predictor_sample("Hidden random walk", seed=seed, number=number)
    if pvalue(lucky, x, "classic") <= 0.01:
        break
lagged = np.append(x[0], x[:-1])
line = np.polynomial.Polynomial.fit(lagged, lucky, 1)
real = line(lagged) + np.random.default_rng(seed).normal(size=len(lagged))

targets = {"Lucky predictor": lucky, "Real predictor": real}
for name, y in targets.items():
    classic, robust = pvalue(y, x, "classic"), pvalue(y, x, "robust")
    print(f"{name}: classic p = {classic:.3f}, robust p = {robust:.3f}")

# %% tags=["hide-input"]
figure, axes = plt.subplots(1, 2, figsize=(7.5, 2.9), sharey=True)
for axis, (name, y) in zip(axes, targets.items(), strict=True):
    fitted = np.polynomial.Polynomial.fit(lagged, y, 1)(lagged)
    axis.plot(np.cumsum(y - y.mean()), color=GREY, label="Without the predictor")
    axis.plot(np.cumsum(y - fitted), color=BLUE, label="With it")
    axis.set(title=name, xlabel="Date")
axes[0].set_ylabel("Running total of errors")
figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper right", ncols=2)
chapter.figure(
    figure,
    caption="Simulated data. A long climb or fall in the running total is a stretch in which the "
    "errors' mean is not zero.",
    alt="Running totals of the errors with and without the predictor, for a lucky and a real one.",
)

# %% [markdown]
# A real predictor *is* the drift, so the errors that it leaves are plain noise. A lucky one matches
# only part of the drift, and tends to leave the rest behind. The robust method turns this into a
# second hurdle. It compares two accounts of the target,
#
# $$
# B = \frac{\text{likelihood of the data, given the predictor and perhaps a drift } \mu_t}
#          {\text{likelihood of the data, given a drift } \mu_t \text{ alone}},
# $$ (eq-bayes)
#
# each averaged over many speeds and strengths of drift. Such a ratio is called a *Bayes factor*.
# When there is no sign of drift, $2 \ln B$ is about the slope's squared t-ratio less a constant, so
# we add the constant back and read the result as a squared t-ratio. Every p-value that the command
# prints is the larger of this test's and the bootstrap's. One pair of samples cannot show that the
# hurdle works, but the two "Hidden" designs above do.
#
# ## It keeps most of the power
#
# A test that never says "Yes" would have a perfect size, so we must also measure {term}`power`: how
# often a real predictor is found. We add to the target's shock $u_t$ a multiple of the last value
# of the standardised predictor,
#
# $$
# u_t + \frac{3.5\, \sigma_u}{\sqrt{T}}\, x_{t-1},
# $$ (eq-planted)
#
# which is three and a half standard errors in a textbook regression on $T$ dates. A test that
# rejects too often would win this race unfairly. So the classic statistic is held to the value that
# it exceeded in 5% of the useless samples, a correction that no user could make.

# %% tags=["hide-input"]
figure, axis = draw("power", "Real predictor found, % of samples")
chapter.figure(
    figure,
    caption="Further right is better. The classic test is corrected to a true size of 5%, and its "
    "bars leave out the noise of that correction.",
    alt="For each design, the share of samples in which each method finds a real predictor.",
    source=study,
)
headings = pd.MultiIndex.from_tuples(
    [("False Yes", name) for name in ("Classic", "Robust", "Robust, other tests")]
    + [("Power", name) for name in ("Classic", "Robust")]
)
table = (100 * rates).set_axis(headings, axis=1).rename_axis(None)
chapter.table(table, caption="Size and power, %", digits=1, source=study, fold=True)
loss = rest["classic_power"] - rest["robust_power"]
chapter.glue(
    classic_power=f"{rest['classic_power'].mean():.0%}",
    robust_power=f"{rest['robust_power'].mean():.0%}",
    dearer=f"{(loss > 0).sum()} of the {len(loss)}",
    dearest=f'"{loss.idxmax()}"',
    cheapest=f'"{loss.idxmin()}"',
)

# %% [markdown]
# Averaged over the designs without a known failure, the robust method finds the predictor in {glue:text}`robust_power` of
# the samples, and the corrected classic test in {glue:text}`classic_power`. The averages hide a
# trade. The robust method gives up some power in {glue:text}`dearer` designs, and most of all in
# {glue:text}`dearest`. It gains a great deal in a few, led by {glue:text}`cheapest`.
#
# ## What is published, and what is ours
#
# The robust method builds each bootstrap sample from the benchmark's errors $e_t$ and random signs
# $s_t = \pm 1$:
#
# $$
# y^*_t = \phi\, y^*_{t-1} + s_t e_t, \qquad x^*_t = \rho\, x^*_{t-1} + \gamma\, s_t e_t + v_t.
# $$ (eq-wild)
#
# Here $\phi$ and $\rho$ are the persistence of the target and of the predictor, and $\gamma$ is the
# predictor's response to the target's shock. The predictor's own shocks $v_t$
# stay as they were, so it keeps its trends and spikes. Only the
# part that echoes the target, which causes the {term}`Stambaugh bias`, changes sign.
#
# | Part | Source |
# |---|---|
# | The mean and the largest t-ratio over all splits | {cite:t}`kolev2017`, on the t-ratio of {cite:t}`clarkwest2007` |
# | Random signs, which keep each date's volatility | The wild bootstrap, as in {cite:t}`goncalveskilian2004` |
# | Adjusting for the number of predictors | {cite:t}`westfallyoung1993` and {cite:t}`romanowolf2005` |
# | The IVX slope | {cite:t}`kostakis2015`. The library's tests match their slopes and Wald statistics for two predictors, up to revisions of the data |
# | The target's own lags in the benchmark, their number, its seasonal means, and undoing an overlap | Ours |
# | Keeping $v_t$ fixed, and raising $\phi$ and $\rho$ by about a standard error | Ours |
# | The hurdle {eq}`eq-bayes` | Ours, with weights chosen by simulation. It corrects the slope in the manner of {cite:t}`amihudhurvich2004`, and the library's tests match it to dense Gaussian likelihoods |
# | The variance of the IVX slope under changing volatility | Ours, after White's |
#
# The parts that are ours have no proof. The evidence for them is this chapter.
#
# ## Takeaways
#
# - The classic test passes useless predictors far too often if the target is autocorrelated or
#   overlapping. Even when the target is noise, a predictor with a unit root or a fall in volatility
#   can double its rate of false discoveries.
# - The robust method makes the predictor beat the target's own past and a slow drift in its mean,
#   and keeps each date's volatility in the bootstrap.
# - Its size is shown by simulation and not by proof. The hurdle costs power when a predictor
#   wanders like a random walk, since such a predictor looks much like drift.
# - You can run a placebo on your own target: replace the predictor by random series that are as
#   persistent, and count.
#
# ## Exercises
#
# **1.** The verdict "Not established" quotes the R² that the data would detect four times in five.
# Check that in the plain design. A `strength` of $c$ gives a true R² of $c^2 / (T + c^2)$.

# %% [markdown] tags=["solution"]
# Solve for $c$, plant a predictor of that strength, and count. The share should be near 0.8.

# %% tags=["solution"]
y, x = predictor_sample("Plain", seed=seed)
r2 = screen_predictors(y, x, reps=999).table["detectable"].iloc[0]
strength = np.sqrt(240 * r2 / (1 - r2))
found = (
    predictor_study("Plain", strength=strength, samples=200, seed=seed)["verdict"]
    <= 0.05
)
print(f"A true R² of {r2:.1%} was found in {found.mean():.0%} of 200 samples.")

# %% [markdown]
# **2.** In the design with ten predictors, suppose that you report the best one as if it were the
# only one that you had tried. How often is that a false discovery?

# %% [markdown] tags=["solution"]
# Ten independent tests would give at least one with probability $1 - 0.95^{10} \approx 0.4$. These
# predictors are related, so they tend to err together and the chance is lower.

# %% tags=["solution"]
smallest = [
    screen_predictors(
        *predictor_sample("Ten predictors", seed=seed, number=k), reps=199
    )
    .table[["mean_pvalue", "mean_adjusted"]]
    .min()
    for k in range(chapter.pick(None, quick=5, book=30, paper=400))
]
alone, adjusted = (pd.DataFrame(smallest) <= 0.05).mean()
print(
    f"Of {len(smallest)} samples: {alone:.0%} as if alone, {adjusted:.0%} after adjustment."
)
