# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Size: how often is the alarm false?
#
# **When the extra predictor is useless, how often does each test say otherwise?** A 10% test
# should do so one time in ten. Across the paper's designs we find a median of
# {glue:text}`median_adjusted` for MSPE-adjusted, against {glue:text}`median_normal` without the
# adjustment and {glue:text}`median_bootstrap` with a bootstrap.
#
# This chapter covers section 6.1 and the first half of section 6.2 of {cite:t}`clarkwest2007`:
# Tables 1 and 2, Figure 1, and Appendix Tables 1 to 4.
#
# :::{admonition} Data
# {glue:text}`data`
# :::

# %% tags=["parameters"]
profile = "book"  # quick, book or paper
scheduler = ""  # address of a Dask cluster; empty means threads on this machine
seed = 0
reps = None  # simulated samples; None lets the profile choose
bootstrap_reps = None  # bootstrap draws in each sample; 0 means warp speed
monthly_windows = [120, 240]  # R in DGP 1
monthly_forecasts = [120, 240, 360, 720]  # P in DGP 1
quarterly_windows = [80, 120]  # R in DGP 2
quarterly_forecasts = [40, 80, 120, 160]  # P in DGP 2

# %% tags=["hide-input"]
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import seaborn as sns

from outofsample.report.chapter import Chapter, as_list
from outofsample.report.scorecard import published
from outofsample.report.style import BLUE, COLOURS, GREY, ORANGE
from outofsample.report.tolerances import for_proportion
from outofsample.simulation.nested_experiment import nested_experiment
from outofsample.simulation.predictive_system import PredictiveSystem

chapter = Chapter("clark_west", profile=profile, scheduler=scheduler)
reps = chapter.pick(reps, quick=300, book=5000, paper=5000)
bootstrap = chapter.pick(bootstrap_reps, quick=0, book=0, paper=999) or "warp"
monthly = as_list(monthly_windows, int), sorted(as_list(monthly_forecasts, int))
quarterly = as_list(quarterly_windows, int), sorted(as_list(quarterly_forecasts, int))
speed = (
    "runs at warp speed" if bootstrap == "warp" else f"takes {bootstrap} draws a sample"
)
chapter.data(
    f"Simulated as in the paper, {reps:,} samples a design", f"The bootstrap {speed}"
)

# %% [markdown]
# ## Two artificial worlds
#
# The **size** of a test is how often it rejects a true null. To measure it we need data in which
# we know the truth, so the paper writes down two data-generating processes (DGPs).
#
# **DGP 1 is like monthly stock returns** with the dividend-price ratio as the predictor:
#
# $$
# y_t = 0.5 + \gamma z_{t-1} + u_t, \qquad z_t = 0.15 + 0.95\,z_{t-1} + v_t .
# $$
#
# The shocks have variances 18 and 0.025 and a correlation of $-0.75$, since a rise in prices
# lifts the return and lowers the ratio. The small model is a constant.
#
# **DGP 2 is like quarterly GDP growth** with an index of activity:
#
# $$
# \begin{aligned}
# y_t &= 2.237 + 0.261\,y_{t-1} + \textstyle\sum_{j=1}^4 \gamma_j z_{t-j} + u_t, \\
# z_t &= 0.804\,z_{t-1} - 0.221\,z_{t-2} + 0.226\,z_{t-3} - 0.205\,z_{t-4} + v_t .
# \end{aligned}
# $$
#
# The variances are 10.505 and 0.366, and the covariance 1.036. The small model is an AR(1), and
# the large one adds four slopes. In this chapter every $\gamma$ is zero.
#
# Real returns have calm and stormy spells, so DGP 1 comes in two more versions, in which $u_t$
# has variance $18\,\sigma_t^2$. Under **GARCH**, volatility feeds on past shocks, and under
# **multiplicative** heteroskedasticity it is high when the predictor is far from its mean:
#
# $$
# \sigma_t^2 = 0.05 + 0.85\,\sigma_{t-1}^2 + 0.1\,\frac{u_{t-1}^2}{18},
# \qquad\text{or}\qquad
# \sigma_t^2 = \frac{(z_{t-1} - \mathrm E z)^2}{\operatorname{var} z} .
# $$
#
# ## The experiment
#
# For each design we simulate many samples, make rolling and recursive forecasts in each, and
# apply the tests of [section 5](s5_test_statistics.py) to the first $P$ forecasts.


# %%
def run(system, window, forecasts):
    draws = {"reps": reps, "limit_reps": reps, "bootstrap": bootstrap, "seed": seed}
    return nested_experiment(system, window=window, forecasts=forecasts, **draws)


returns, growth = PredictiveSystem.stock_returns(), PredictiveSystem.gdp_growth()
R, P = monthly[0][0], monthly[1]
plain = {f"DGP 1, R={r}": run(returns, r, P) for r in monthly[0]}
plain |= {f"DGP 2, R={r}": run(growth, r, quarterly[1]) for r in quarterly[0]}
stormy = {
    "GARCH": run(replace(returns, volatility="garch"), R, P),
    "Multiplicative": run(replace(returns, volatility="multiplicative"), R, P),
}

# %% [markdown]
# Nothing is hidden in the compiled code. Here is its first replication again, with one
# `np.polyfit` for each forecast.

# %%
sample = returns.simulate(R + P[-1], seed=seed, replication=0)
y, z = sample["y"].to_numpy()[1:], sample["z"].to_numpy()[:-1]
f = []
for t in range(R, R + P[0]):
    small = y[t - R : t].mean()
    large = np.polyval(np.polyfit(z[t - R : t], y[t - R : t], deg=1), z[t])
    f.append(2 * (y[t] - small) * (large - small))

first = plain[f"DGP 1, R={R}"].statistics.loc[0, ("rolling", "MSPE-adjusted", P[0])]
assert np.isclose(np.mean(f) / np.std(f, ddof=1) * np.sqrt(P[0]), first)

# %% [markdown]
# The authors bootstrapped each of 5,000 samples 999 times, and the `paper` profile does the same.
# The other profiles use the **warp-speed** method {cite:p}`giacomini2013`: take a few bootstrap
# draws from each sample (we take four), and judge every sample against the pooled draws.
#
# ## The result at a glance


# %% tags=["hide-input"]
def rates(experiments, size):
    """Rows (scheme, test) and columns (design, P), labelled as in the paper."""
    table = pd.concat(
        {k: e.rejection_rates(size) for k, e in experiments.items()}, axis=1
    )
    return table.rename(index=str.title, level=0).rename(columns="P={}".format, level=1)


five = ["MSPE-adjusted", "MSPE-normal", "CCS"]
five += ["MSPE-adjusted, simulated limit", "MSPE-adjusted, bootstrap"]
everything = rates(plain | stormy, 0.10)
sizes = {test: everything.xs(test, level=1).to_numpy().ravel() for test in five}
printed = pd.concat([published("clark_west", f"Table {n}") for n in (1, 2)], axis=1)

figure, axis = plt.subplots(figsize=(7.5, 3.6))
for row, test in enumerate(five):
    theirs = (
        printed.loc[[f"Rolling / {test}", f"Recursive / {test}"]].to_numpy().ravel()
    )
    axis.plot(
        sizes[test], np.full(sizes[test].size, row - 0.15), "o", color=BLUE, alpha=0.35
    )
    axis.plot(theirs, np.full(theirs.size, row + 0.15), "x", color=ORANGE, alpha=0.6)
axis.axvline(0.10, color=GREY, linestyle="--")
axis.set(
    yticks=range(5), yticklabels=five, ylim=(4.6, -0.6), xlabel="Share of false alarms"
)
figure.legend(
    axis.lines[:2], ["Ours", "The paper's"], loc="outside upper right", ncols=2
)
chapter.figure(
    figure,
    caption="The size of each test in every design of Tables 1 and 2. The ideal is the dashed line.",
    alt="MSPE-normal is bunched near zero, MSPE-adjusted lies mostly between 5 and 10 percent, "
    "the bootstrap is near 10, and CCS and the simulated limit are mostly above it. Our points "
    "and the paper's cover similar ranges.",
)
inside = (sizes["MSPE-adjusted"] >= 0.05) & (sizes["MSPE-adjusted"] <= 0.10)
medians = dict(
    zip(["adjusted", "normal", "ccs", "limit", "bootstrap"], five, strict=True)
)
chapter.glue(
    **{f"median_{k}": f"{np.median(sizes[v]):.1%}" for k, v in medians.items()}
)
chapter.glue(inside=f"{inside.sum()} of {inside.size}")

# %% [markdown]
# MSPE-adjusted lies between 5% and 10%, as [section 4](s4_inference.py) predicts, in
# {glue:text}`inside` designs. The medians for CCS and for the simulated limit are
# {glue:text}`median_ccs` and {glue:text}`median_limit`. The paper's five medians, in the order of
# the figure, are 8.0%, 0.8%, 10.7%, 11.5% and 9.6%.
#
# ## Tables 1 and 2
#
# Two simulations never agree exactly. With 5,000 samples each, two estimates of a 10% rate differ
# with a standard error of 0.006, and we count a cell as reproduced within three of those. At warp
# speed the pooled critical values have an error of their own, and the tolerance allows for it. Look
# along the rows of MSPE-normal: more forecasts make it *worse*.

# %% tags=["hide-input"]
exact = for_proportion(reps=reps, paper_reps=5000)
# Pooled critical values have an error of their own, which adds a quarter to the variance.
pooled = (
    for_proportion(reps=int(0.8 * reps), paper_reps=5000)
    if bootstrap == "warp"
    else exact
)
booted = [f"{name}, bootstrap" for name in ("MSPE-adjusted", "MSPE-normal", "CCS")]


def show(name, caption, experiments, size, tests):
    table = rates(experiments, size)
    table = table.loc[
        [(scheme, test) for scheme in ("Rolling", "Recursive") for test in tests]
    ]
    designs = list(experiments)
    for start in range(0, len(designs), 2):
        chapter.compare(
            name,
            table[designs[start : start + 2]],
            caption=caption,
            data="simulated as in the paper",
            judged=experiments is plain or R == 120,
            tolerance={...: exact, **dict.fromkeys(booted, pooled)},
            digits=3,
        )


show("Table 1", "Size of nominal 10% tests, one step ahead", plain, 0.10, five)
show(
    "Table 2", "Size of nominal 10% tests under heteroskedasticity", stormy, 0.10, five
)

# %% [markdown]
# ## Figure 1: why MSPE-normal gets worse
#
# The noise term has a mean that does not depend on $P$ when the window rolls. More forecasts
# shrink the standard error, so the unadjusted ratio drifts to the left like $-\sqrt P$, ever more
# certain of a difference that has nothing to do with the predictor.

# %% tags=["hide-input"]
design = f"DGP 1, R={monthly[0][-1]}"
figure, axes = plt.subplots(2, 2, sharex=True, sharey=True, figsize=(7.5, 4.8))
for (i, j), axis in np.ndenumerate(axes):
    scheme, test = ("rolling", "recursive")[i], ("MSPE-normal", "MSPE-adjusted")[j]
    styles = zip(sorted({*P[:2], P[-1]}), COLOURS, ["-", "--", ":"], strict=False)
    for p, colour, line in styles:
        values = plain[design].statistics[scheme, test, p].to_numpy()
        sns.kdeplot(values, ax=axis, color=colour, linestyle=line, label=f"P = {p}")
    axis.axvline(1.282, color=GREY, linewidth=1)
    axis.set(title=f"{test}, {scheme}", xlim=(-4.5, 3.5), xlabel="t-ratio")
figure.legend(
    *axes[0, 0].get_legend_handles_labels(), loc="outside upper left", ncols=3
)
chapter.figure(
    figure,
    caption=f"Figure 1. Densities of the two statistics under the null ({design}). The vertical "
    "line is 1.282.",
    alt="As P grows, the density of MSPE-normal moves left, away from the critical value, while "
    "that of MSPE-adjusted hardly moves.",
)

# %% [markdown]
# ## The appendix tables
#
# Appendix Tables 1 and 2 bootstrap all three statistics. A bootstrap repairs even MSPE-normal,
# because the bootstrap worlds carry the same handicap.

# %% tags=["hide-input"]
show("Appendix Table 1", "Size of nominal 10% bootstrap tests", plain, 0.10, booted)
show(
    "Appendix Table 2", "Bootstrap size under heteroskedasticity", stormy, 0.10, booted
)

# %% [markdown]
# Appendix Tables 3 and 4 repeat everything at the 5% level.

# %% tags=["hide-input"]
seven = five[:4] + booted
show("Appendix Table 3", "Size of nominal 5% tests, one step ahead", plain, 0.05, seven)
show(
    "Appendix Table 4",
    "Size of nominal 5% tests under heteroskedasticity",
    stormy,
    0.05,
    seven,
)

cells = chapter.cells()
differing = cells[cells["verdict"] == "differs"]
ccs = differing["row"].str.contains("CCS") & differing["column"].str.contains(
    "Multiplicative"
)
chapter.glue(tally=chapter.tally(), ccs=int(ccs.sum()), rest=int((~ccs).sum()))

# %% [markdown]
# ## Where we depart from the paper
#
# In this build {glue:text}`tally`. The misses number {glue:text}`ccs` for CCS under
# multiplicative heteroskedasticity and {glue:text}`rest` elsewhere.
#
# - **CCS under multiplicative heteroskedasticity.** The right critical value for CCS here varies
#   a good deal from sample to sample, which warp speed cannot follow, and most of these
#   differences go with the full bootstrap of the `paper` profile. Even then the paper's CCS
#   rejects a little less often than ours. It does not describe its variance estimator.
# - **Chance.** The cells of one design share their samples, in the paper and here, so one unusual
#   set of samples moves a whole block. The first exercise looks into one such block.
#   The simulated limit also has one set of critical values for all samples, whose own error the
#   tolerance leaves out, so its rows earn a ≠ by chance more often than the others.
# - **Bootstrap.** Warp speed measures the size of a bootstrap whose critical value does not vary
#   from sample to sample. The `paper` profile removes that approximation.
# - The paper says that MSPE-adjusted is between 5% and 10% in all 48 designs. Its own Table 2 has
#   two exceptions, 0.111 and 0.107.
#
# ## Exercises
#
# **1.** Compare our sizes of MSPE-adjusted in the first block of Table 1 with the paper's. Where
# they disagree, whose luck is it? Settle the matter with ten times as many samples.

# %% [markdown] tags=["solution"]
# The long run is our best estimate of the truth. Measure each of the other two against it, bearing
# in mind that 5,000 samples give a standard error of about 0.004. Two runs that err in opposite
# directions can earn a ≠ although neither is wrong.

# %% tags=["solution"]
long = nested_experiment(returns, window=R, forecasts=P, reps=10 * reps, seed=seed + 1)
runs = {"Long run": long, "Our table": plain[f"DGP 1, R={R}"]}
ours, rows = rates(runs, 0.10), {}
for scheme in ("Rolling", "Recursive"):
    for name in runs:
        rows[scheme, name] = ours.loc[(scheme, "MSPE-adjusted"), name]
    theirs = printed.loc[f"{scheme} / MSPE-adjusted"].filter(like=f"DGP 1, R={R} ")
    rows[scheme, "The paper"] = theirs.rename(lambda label: label.split()[-1])
chapter.table(pd.DataFrame(rows).T, caption=f"Size of MSPE-adjusted in DGP 1, R={R}")

# %% [markdown]
# **2.** The simulated limit ought to give a size of exactly 10%, yet the paper finds it too high
# in DGP 1. Which feature of that process does the limit ignore? Remove it and see.

# %% [markdown] tags=["solution"]
# The predictor is persistent and its shocks are correlated with returns. Together these bias the
# slope in samples of this size {cite:p}`stambaugh1999`, which the limit knows nothing about. The
# table removes each in turn.

# %% tags=["solution"]
variants = {
    "As in the paper": returns,
    "Uncorrelated shocks": replace(returns, correlation=0.0),
    "No persistence": replace(returns, persistence=(0.0,)),
}
draws = {"reps": 2 * reps, "limit_reps": 10 * reps, "seed": seed}
found = {
    k: nested_experiment(v, window=R, forecasts=P[0], **draws)
    for k, v in variants.items()
}
table = (
    rates(found, 0.10)
    .xs("MSPE-adjusted, simulated limit", level=1)
    .droplevel(1, axis=1)
)
chapter.table(table, caption=f"Size with simulated critical values, R={R} and P={P[0]}")
