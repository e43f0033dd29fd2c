# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Forecasting a year ahead
#
# **Is the normal table still safe when forecasts overlap?** Not in short samples: for year-ahead
# forecasts a nominal 10% MSPE-adjusted test raises false alarms up to {glue:text}`worst` of the
# time. The trouble is the standard error, and the bootstrap, at {glue:text}`boot_range`, largely
# repairs it.
#
# This chapter covers the multistep experiments of section 6 of {cite:t}`clarkwest2007`, which are
# in its Appendix Table 5.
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

import outofsample as oos
from outofsample.report.chapter import Chapter, as_list
from outofsample.report.scorecard import published
from outofsample.report.style import BLUE, GREY, ORANGE
from outofsample.report.tolerances import for_proportion
from outofsample.simulation.nested_experiment import nested_experiment
from outofsample.simulation.predictive_system import PredictiveSystem

chapter = Chapter("clark_west", profile=profile, scheduler=scheduler)
reps = chapter.pick(reps, quick=300, book=5000, paper=5000)
bootstrap = chapter.pick(bootstrap_reps, quick=0, book=0, paper=999) or "warp"
how = "at warp speed" if bootstrap == "warp" else f"with {bootstrap} draws a sample"
chapter.data(
    f"Simulated as in the paper: {reps:,} samples a design, bootstrapped {how}"
)

# %% [markdown]
# ## Overlap
#
# Each month we forecast the return over the next twelve. This month's target and next month's
# have eleven returns in common, so consecutive errors are nearly the same. Ten years of such
# forecasts look like 109 observations and are worth about ten.
#
# The regression is direct: the sum of the next $h$ values on what is known today. At the first
# origin, $R$, only $R - h + 1$ of those sums are complete, and of the $P$ later dates only
# $P - h + 1$ can be forecast in full.

# %%
returns, h = PredictiveSystem.stock_returns(), 12
sample = returns.simulate(120 + 720, seed=seed)
year = sample["y"].loc[1:].rolling(h).sum().dropna()  # dated when it is complete

options = {"window": 120 - h + 1, "horizon": h, "scheme": "rolling"}
small = oos.least_squares_forecasts(year, **options)
large = oos.least_squares_forecasts(year, sample["z"], **options)
test = oos.clark_west(year, small, large, horizon=h)

design = {"window": 120, "forecasts": 720, "horizon": h, "reps": 1, "seed": seed}
compiled = nested_experiment(returns, **design).statistics
assert np.isclose(test.statistic, compiled.loc[0, ("rolling", "MSPE-adjusted", 720)])

# %% tags=["hide-input"]
f = (2 * (year - small) * (large - small)).dropna()
lags = np.arange(31)
figure, axis = plt.subplots(figsize=(7.5, 2.8))
axis.bar(
    lags, [f.autocorr(lag) for lag in lags], color=BLUE, label="Autocorrelation of f"
)
weights = np.clip(1 - lags / (test.choices["lags"] + 1), 0, None)
axis.plot(lags, weights, color=ORANGE, linestyle="--", label="Newey-West weight")
axis.axhline(0, color=GREY, linewidth=0.8)
axis.set_xlabel("Lag in months")
axis.legend()
chapter.figure(
    figure,
    caption="The adjusted loss differential of year-ahead forecasts in one simulated sample, and "
    "the weight that its standard error gives to each autocovariance.",
    alt="Autocorrelations start near one and fade over about a year. The weights fall in a "
    "straight line to zero at lag 19.",
)

# %% [markdown]
# Every weight below one leaves out some variance that is really there, and in a short sample the
# autocovariances are themselves biased towards zero. Both make the standard error too small.
#
# ## Appendix Table 5
#
# The worlds are those of the [chapter on size](s6a_size.py), with a useless predictor. A year is
# twelve periods in DGP 1 and four in DGP 2.

# %%
worlds = [
    ("DGP 1", returns, 12, monthly_windows, monthly_forecasts),
    ("DGP 2", PredictiveSystem.gdp_growth(), 4, quarterly_windows, quarterly_forecasts),
]
draws = {"reps": reps, "limit_reps": reps, "bootstrap": bootstrap, "seed": seed}
sizes = {}
for world, system, horizon, windows, forecasts in worlds:
    design = {"forecasts": as_list(forecasts, int), "horizon": horizon, **draws}
    runs = {
        r: nested_experiment(system, window=r, **design) for r in as_list(windows, int)
    }
    rates = {f"{world}, R={r}": run.rejection_rates(0.10) for r, run in runs.items()}
    sizes[world] = pd.concat(rates, axis=1)

# %% tags=["hide-input"]
# At warp speed the pooled critical values add about a quarter to the variance.
effective = int(0.8 * reps) if bootstrap == "warp" else reps
tolerance = {
    test: for_proportion(
        reps=effective if "bootstrap" in test else reps, paper_reps=5000
    )
    for test in sizes["DGP 1"].index.unique(level=1)
}
for table in sizes.values():
    chapter.compare(
        "Appendix Table 5",
        table.rename(index=str.title, level=0).rename(columns="P={}".format, level=1),
        caption="Size of nominal 10% tests, a year ahead",
        data="simulated as in the paper",
        judged=True,
        tolerance=tolerance,
        digits=3,
    )

both = pd.concat(sizes, axis=1)
booted = both.xs("MSPE-adjusted, bootstrap", level=1).to_numpy()
cells = chapter.cells().query("verdict == 'differs'")
ccs = int(cells["row"].str.endswith("/ CCS").sum())
chapter.glue(
    worst=f"{both.xs('MSPE-adjusted', level=1).to_numpy().max():.0%}",
    boot_range=f"{booted.min():.0%} to {booted.max():.0%}",
    tally=chapter.tally(),
    ccs=ccs,
    rest=len(cells) - ccs,
)

# %% [markdown]
# Two errors now pull against each other. The limit distribution makes MSPE-adjusted conservative
# and the short standard error makes it liberal, and they cancel only when $P$ is large. Critical
# values from the limit remove the first error alone, so they make matters worse. The bootstrap
# computes the same poor standard error in every artificial world, and so allows for it.
#
# ## Which variance estimator did the authors use?
#
# The paper does not say. The table above uses the library's default, Newey-West with $1.5\,h$
# lags. The other common choice is the quadratic-spectral kernel after prewhitening
# {cite:p}`andrewsmonahan1992`: remove an AR(1) from $f$, estimate the long-run variance of what
# remains with an automatic bandwidth, and scale it back. We try both, and two other lag lengths,
# on the first block of the table. This is the whole experiment in NumPy.

# %%
R, longest, burn = 120, 720, 200
shocks = np.random.default_rng(seed).normal(size=(2, burn + R + longest, reps))
y = 0.5 + np.sqrt(18) * shocks[0]
z = np.sqrt(0.025) * (-0.75 * shocks[0] + np.sqrt(1 - 0.75**2) * shocks[1])
for t in range(1, len(z)):
    z[t] += 0.95 * z[t - 1]  # its mean makes no difference to the forecasts


def moving_sum(a, n):
    total = np.vstack([np.zeros(reps), a.cumsum(axis=0)])
    return total[n:] - total[:-n]


target, x, n = moving_sum(y[burn:], h), z[burn - 1 : -h], R - h + 1
my, mx, mxy, mxx = (moving_sum(a, n)[:-h] / n for a in (target, x, x * target, x * x))
gap = (mxy - mx * my) / (mxx - mx**2) * (x[R:] - mx)
differential = 2 * (target[R:] - my) * gap


def autocovariances(u):
    power = np.abs(np.fft.rfft(u, 2 * len(u), axis=0)) ** 2
    return np.fft.irfft(power, axis=0)[: len(u)] / len(u)


def newey_west(u, lags):
    c = autocovariances(u)
    return c[0] + 2 * (1 - np.arange(1, lags + 1) / (lags + 1)) @ c[1 : lags + 1]


def prewhitened(u):
    def ar1(a):
        return (a[1:] * a[:-1]).sum(axis=0) / (a[:-1] ** 2).sum(axis=0)

    rho = ar1(u).clip(-0.97, 0.97)
    rest = u[1:] - rho * u[:-1]
    r, c = ar1(rest), autocovariances(rest)
    bandwidth = 1.3221 * (len(rest) * 4 * r**2 / (1 - r) ** 4) ** 0.2
    w = 1.2 * np.pi * np.arange(1, len(rest))[:, None] / bandwidth
    kernel = 3 * (np.sin(w) / w - np.cos(w)) / w**2
    return (c[0] + 2 * (kernel * c[1:]).sum(axis=0)) / (1 - rho) ** 2


def size(variance, P):
    f = differential[: P - h + 1]
    ratios = f.mean(axis=0) / np.sqrt(variance(f - f.mean(axis=0)) / len(f))
    return (ratios > 1.282).mean()


# %% tags=["hide-input"]
estimators = {
    f"Newey-West, {m} lags": lambda u, m=m: newey_west(u, m) for m in (11, 18, 24)
}
estimators["Prewhitened quadratic spectral"] = prewhitened
trial = pd.DataFrame(
    {
        f"P={P}": {k: size(v, P) for k, v in estimators.items()}
        for P in (120, 240, 360, 720)
    }
)
theirs = published("clark_west", "Appendix Table 5").loc["Rolling / MSPE-adjusted"]
theirs = theirs.filter(like="DGP 1, R=120").to_numpy()
distance = (trial - theirs).abs().mean(axis=1)
trial.loc["The paper"] = theirs
chapter.table(
    trial.assign(**{"Mean distance": distance}),
    caption="Size of MSPE-adjusted by variance estimator (simulated DGP 1, R=120, rolling)",
)
chapter.glue(closest=distance.idxmin())

# %% [markdown]
# The closest to the paper in this run is "{glue:text}`closest`". The lag lengths are hard to tell
# apart, so this narrows the choice down without identifying it. And since the paper's table is our
# only guide to its estimator, matching that table is weaker evidence than it was one step ahead.
#
# ## Where we depart from the paper
#
# In this build {glue:text}`tally`. The misses number {glue:text}`ccs` for CCS with its
# chi-squared critical value, which is the test most sensitive to the unnamed variance estimator,
# and {glue:text}`rest` elsewhere. We also assume that the target is the year's total, rather
# than the single period that lies a year ahead; the paper's over-rejections are the mark of
# overlapping totals.
#
# ## Exercises
#
# **1.** What is the size if you forget the overlap and use the ordinary standard error? Predict it
# first, supposing that the true standard error is about $\sqrt h$ times larger.

# %% [markdown] tags=["solution"]
# The critical value is then in effect $1.282 / \sqrt{12} = 0.37$, which a normal variable exceeds
# 36% of the time. The simulation should come out a little lower, since the statistic is centred
# below zero. More data does not help.

# %% tags=["solution"]
for P in (120, 720):
    print(f"P = {P}: {size(lambda u: u.var(axis=0), P):.0%} false alarms")

# %% [markdown]
# **2.** A simple way round overlap is to keep one forecast a year and use the ordinary standard
# error. Does that control size? What does it cost?

# %% [markdown] tags=["solution"]
# Roughly, yes. The kept errors do not overlap, so the variance is no longer underestimated, though
# with only ten of them Student's t is a better table than the normal. The cost is some power, and
# an answer that depends on which month you keep.

# %% tags=["solution"]
for P in (120, 720):
    kept = differential[: P - h + 1 : h]
    ratios = kept.mean(axis=0) / kept.std(axis=0, ddof=1) * np.sqrt(len(kept))
    print(
        f"P = {P}: {len(kept)} forecasts kept, {(ratios > 1.282).mean():.0%} false alarms"
    )
