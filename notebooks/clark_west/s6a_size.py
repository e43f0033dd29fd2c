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
# The designs are those of {cite:t}`clarkwest2007`.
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
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import seaborn as sns
from scipy import stats

from outofsample.report.chapter import Chapter, as_list
from outofsample.report.scorecard import Fitted, Trivial, published
from outofsample.report.style import BLUE, COLOURS, GREY, ORANGE
from outofsample.report.tolerances import for_proportion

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
# The {term}`size` of a test is how often it rejects a true null. To measure it we need data in
# which we know the truth, so the paper writes down two data-generating processes
# ({term}`DGPs <DGP>`).
#
# **DGP 1 is like monthly stock returns** with the dividend-price ratio as the predictor:
#
# $$
# y_t = 0.5 + \gamma z_{t-1} + u_t, \qquad z_t = 0.15 + 0.95\,z_{t-1} + v_t .
# $$ (eq-returns)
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
# $$ (eq-growth)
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
# ## Thousands of races with nothing to find
#
# For each design we simulate many samples, make rolling and recursive forecasts in each, and
# apply the tests of [Chapter #](s5_test_statistics.py) to the first $P$ forecasts.

# %%
from dataclasses import replace

from outofsample.simulation.nested_experiment import nested_experiment
from outofsample.simulation.predictive_system import PredictiveSystem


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
by_hand = np.mean(f) / np.std(f, ddof=1) * np.sqrt(P[0])
assert np.isclose(by_hand, first)
print(f"MSPE-adjusted {by_hand:.4f} by hand, {first:.4f} from the compiled code")

# %% [markdown]
# The authors bootstrapped each of 5,000 samples 999 times, and the `paper` profile does the same.
# The other profiles use a short cut called {term}`warp speed` {cite:p}`giacomini2013`: take a few
# bootstrap draws from each sample (we take four), and judge every sample against the pooled draws.
#
# ## The adjusted test comes close to its nominal size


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
    caption="The size of each 10% test in every simulated design, with a useless predictor. The ideal is the dashed line.",
    name="sizes",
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

raw, adjusted = sizes["MSPE-normal"], sizes["MSPE-adjusted"]
chapter.claim(
    "With nested models the usual test of equal accuracy rejects far too seldom.",
    raw.max() < 0.10 and np.median(raw) < 0.05,
    evidence=f"At a nominal 10%, its median size over {raw.size} designs is {np.median(raw):.1%}, and its largest {raw.max():.1%}.",
)
chapter.claim(
    "After the adjustment, normal critical values give a size a little below the nominal one.",
    0.05 <= np.median(adjusted) <= 0.10 and inside.mean() > 0.75,
    evidence=f"At a nominal 10%, the median size is {np.median(adjusted):.1%}, and {inside.sum()} of {inside.size} designs lie between 5% and 10%.",
)

# %% [markdown]
# A size between 5% and 10% is what [Chapter #](s4_inference.py) predicts from the limit. The
# medians for {term}`CCS` and for the simulated limit are {glue:text}`median_ccs` and
# {glue:text}`median_limit`. The paper's five medians, in the order of the figure, are 8.0%, 0.8%,
# 10.7%, 11.5% and 9.6%.
#
# ## The paper's sizes come back
#
# Two simulations never agree exactly. With 5,000 samples each, two estimates of a 10% rate differ
# with a standard error of 0.006, and we count a cell as reproduced within three of those. At warp
# speed the pooled critical values have an error of their own, and the tolerance allows for it; a
# dagger marks those cells. Look along the rows of MSPE-normal: more forecasts make it *worse*.

# %% tags=["hide-input"]
exact = for_proportion(reps=reps, paper_reps=5000)
# Pooled critical values have an error of their own, which adds a quarter to the variance.
pooled = (
    for_proportion(reps=int(0.8 * reps), paper_reps=5000)
    if bootstrap == "warp"
    else exact
)
booted = [f"{name}, bootstrap" for name in ("MSPE-adjusted", "MSPE-normal", "CCS")]


def with_ccs_about_zero(table, experiments, size):
    """The table if CCS took the variance of f about zero, which makes it CCS / (1 + CCS / P)."""
    table = table.copy()
    for design, experiment in experiments.items():
        limit = stats.chi2.isf(size, 4 if design.startswith("DGP 2") else 1)
        for (scheme, p), ccs in experiment.statistics.xs(
            "CCS", axis=1, level=1
        ).items():
            rate = (ccs / (1 + ccs / p) > limit).mean()
            table.loc[(scheme.title(), "CCS"), (design, f"P={p}")] = rate
    return table


def show(name, caption, experiments, size, tests):
    table = rates(experiments, size)
    fitted = Fitted(
        "the variance of CCS taken about the mean, not about zero",
        tried=2,
        checked="the CCS cells outside two blocks of Table 1",
        stated=with_ccs_about_zero(table, experiments, size),
    )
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
            trivial=Trivial("the nominal size", size),
            fitted=fitted if "CCS" in tests else None,
            marks={
                "the warp-speed short cut": dict.fromkeys(booted, bootstrap == "warp")
            },
            fold=name != "Table 1" or start > 0,
            digits=3,
        )


show("Table 1", "Size of nominal 10% tests, one step ahead", plain, 0.10, five)
show(
    "Table 2", "Size of nominal 10% tests under heteroskedasticity", stormy, 0.10, five
)

# %% [markdown]
# ## More forecasts make the unadjusted test worse
#
# The noise term of [equation (#)](s3_environment.py#eq-split) has a mean that does not depend on
# $P$ when the window rolls. More forecasts shrink the standard error, so the unadjusted ratio
# drifts to the left like $-\sqrt P$, ever more certain of a difference that has nothing to do with
# the predictor.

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
    caption=f"Densities of the two statistics under the null ({design}). The vertical "
    "line is 1.282.",
    alt="As P grows, the density of MSPE-normal moves left, away from the critical value, while "
    "that of MSPE-adjusted hardly moves.",
)

# %% [markdown]
# ## A bootstrap repairs even the unadjusted test
#
# The paper's appendix bootstraps all three statistics. The bootstrap's worlds carry the same
# handicap as the sample, so it moves the critical value of MSPE-normal as far left as it needs to
# go.

# %% tags=["hide-input"]
figure, axis = plt.subplots(figsize=(7.5, 2.8))
found = everything.stack([0, 1], future_stack=True).rename("Size").reset_index()
found = found[~found["Test"].str.contains("limit")]
found["Yardstick"] = np.where(
    found["Test"].isin(booted), "Bootstrap", "Normal or chi-squared table"
)
found["Test"] = found["Test"].str.removesuffix(", bootstrap")
sns.stripplot(
    found,
    x="Size",
    y="Test",
    hue="Yardstick",
    dodge=True,
    jitter=False,
    palette=[ORANGE, BLUE],
    alpha=0.4,
    ax=axis,
)
sns.move_legend(axis, "lower left", bbox_to_anchor=(0, 1), ncols=2, title=None)
axis.axvline(0.10, color=GREY, linestyle="--")
axis.set(xlabel="Share of false alarms", ylabel="")
chapter.figure(
    figure,
    caption="The size of each statistic in every design, with its usual table and with a bootstrap.",
    alt="With a bootstrap all three statistics have sizes around 10 percent. With the normal table MSPE-normal is near zero.",
)
show("Appendix Table 1", "Size of nominal 10% bootstrap tests", plain, 0.10, booted)
show(
    "Appendix Table 2", "Bootstrap size under heteroskedasticity", stormy, 0.10, booted
)

# %% [markdown]
# The same experiments at the 5% level tell the same story.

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

differing = chapter.cells().query("verdict == 'differs'")["row"]
kinds = {"warp": "CCS, bootstrap", "limit": "simulated limit"}
misses = {name: int(differing.str.endswith(row).sum()) for name, row in kinds.items()}
short = rates(plain, 0.10)[f"DGP 2, R={quarterly[0][0]}"].columns[0]
cell = ("Rolling", "CCS"), (f"DGP 2, R={quarterly[0][0]}", short)
chapter.glue(
    tally=chapter.tally(),
    stated=chapter.tally(of="stated"),
    trivial=chapter.tally(of="trivial"),
    **{f"missed_{name}": count or "none" for name, count in misses.items()},
    missed_rest=len(differing) - sum(misses.values()) or "none",
    ccs_mean=f"{everything.at[cell]:.1%}",
    ccs_zero=f"{with_ccs_about_zero(everything, plain, 0.10).at[cell]:.1%}",
)

# %% [markdown]
# ## Where we depart from the paper
#
# In this build {glue:text}`tally`. Some of that is easy: if we simply answer with the nominal size,
# {glue:text}`trivial`. The misses are of three kinds.
#
# - **The bootstrap of CCS** ({glue:text}`missed_warp` here). Under multiplicative
#   heteroskedasticity the right critical value varies a good deal from sample to sample. Warp speed
#   uses one for all samples, and so rejects too often. The `paper` profile does without the short
#   cut.
# - **The simulated limit** ({glue:text}`missed_limit`). All samples share one set of simulated
#   critical values. Its error does not average out, and the tolerance leaves it out.
# - **The rest** ({glue:text}`missed_rest`). The cells of one design share their samples, in the
#   paper and here, so one unusual set of samples moves a whole block; [Exercise #](#exercise-1)
#   looks into one. Our CCS also rejects a little more often than the paper's under multiplicative
#   heteroskedasticity.
#
# **One reading was chosen for its fit.** The paper does not spell out the variance in CCS. Of two
# readings, we kept the one that matches two blocks of its Table 1, with covariances about the mean;
# the other blocks are the check. In the shortest quarterly design it rejects {glue:text}`ccs_mean`
# of the time, and with the variance of $f$ taken about zero, {glue:text}`ccs_zero`. With that other
# reading, {glue:text}`stated`.
#
# The paper says that MSPE-adjusted is between 5% and 10% in all 48 designs. Its own Table 2 has two
# exceptions, 0.111 and 0.107.
#
# ## Takeaways
#
# - With the normal table, the unadjusted test almost never rejects, and a longer record makes it
#   worse.
# - MSPE-adjusted is a little cautious, and stays close to its nominal size even when volatility
#   changes.
# - A bootstrap comes closest to the nominal size, at the cost of repeating the whole race hundreds
#   of times.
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
