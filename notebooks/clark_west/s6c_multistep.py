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
# time. The trouble is the standard error, and a bootstrap largely repairs it: its worst rate is
# {glue:text}`boot_worst`.
#
# The designs are from the appendix of {cite:t}`clarkwest2007`.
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
from scipy.fft import irfft, next_fast_len, rfft

import outofsample as oos
from outofsample.report.chapter import Chapter, as_list
from outofsample.report.scorecard import Fitted, Trivial, published
from outofsample.report.style import BLUE, GREEN, GREY, ORANGE
from outofsample.report.tolerances import for_proportion

chapter = Chapter("clark_west", profile=profile, scheduler=scheduler)
reps = chapter.pick(reps, quick=300, book=5000, paper=5000)
bootstrap = chapter.pick(bootstrap_reps, quick=0, book=0, paper=999) or "warp"
how = "at warp speed" if bootstrap == "warp" else f"with {bootstrap} draws a sample"
chapter.data(
    f"Simulated as in the paper: {reps:,} samples a design, bootstrapped {how}"
)

# %% [markdown]
# ## Ten years of overlapping forecasts are worth about ten observations
#
# Each month we forecast the return over the next twelve. This month's target and next month's
# have eleven returns in common, so consecutive errors are nearly the same. Ten years of such
# forecasts look like 109 observations and are worth about ten.
#
# We make a {term}`direct forecast`, by regressing the sum of the next $h$ values on what is known
# today. At the first {term}`origin`, $R$, only $R - h + 1$ of those sums are complete, and of the
# $P$ later dates only $P - h + 1$ can be forecast in full.

# %%
from outofsample.simulation.nested_experiment import nested_experiment
from outofsample.simulation.predictive_system import PredictiveSystem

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
test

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
# The standard error uses the Newey-West weights of
# [equation (#)](s5_test_statistics.py#eq-newey-west). Every weight below one leaves out some
# variance that is really there, and in a short sample the autocovariances are themselves biased
# towards zero. Both make the standard error too small.
#
# ## Short records raise false alarms, and the bootstrap stops them
#
# The worlds are those of [Chapter #](s6a_size.py), with a useless predictor. A year is twelve
# periods for returns (DGP 1) and four for GDP growth (DGP 2). We run the experiment with the
# library's $1.5\,h$ lags, and again with the textbook's $h - 1$.

# %%
worlds = [
    ("DGP 1", returns, 12, monthly_windows, monthly_forecasts),
    ("DGP 2", PredictiveSystem.gdp_growth(), 4, quarterly_windows, quarterly_forecasts),
]
draws = {"reps": reps, "limit_reps": reps, "bootstrap": bootstrap, "seed": seed}


def rates(world, system, horizon, windows, forecasts, lags=None):
    """False alarms at 10%, with a row a test and a column a design."""
    design = {"forecasts": as_list(forecasts, int), "horizon": horizon, "lags": lags}
    runs = {
        f"{world}, R={r}": nested_experiment(system, window=r, **design, **draws)
        for r in as_list(windows, int)
    }
    table = pd.concat({k: run.rejection_rates(0.10) for k, run in runs.items()}, axis=1)
    return table.rename(index=str.title, level=0).rename(columns="P={}".format, level=1)


sizes = {world[0]: rates(*world) for world in worlds}
textbook = {world[0]: rates(*world, lags=world[2] - 1) for world in worlds}

# %% tags=["hide-input"]
looks = {
    "MSPE-adjusted": ("Normal table", BLUE, "o"),
    "MSPE-adjusted, simulated limit": ("Simulated limit", ORANGE, "s"),
    "MSPE-adjusted, bootstrap": ("Bootstrap", GREEN, "^"),
}
figure, axes = plt.subplots(1, 2, sharey=True, figsize=(7.5, 3.2))
for axis, table, title in zip(axes, sizes.values(), ["Returns", "GDP"], strict=True):
    name = table.columns[0][0]
    for row, (label, colour, marker) in looks.items():
        line = table.loc[("Rolling", row), name].rename(lambda p: int(p[2:]))
        axis.plot(line, color=colour, marker=marker, label=label)
    axis.axhline(0.10, color=GREY, linestyle="--", linewidth=1)
    axis.set(title=f"{title} ({name})", xlabel="P", xticks=line.index)
axes[0].set(ylabel="Share of false alarms", ylim=(0, None))
figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper left", ncols=3)
chapter.figure(
    figure,
    caption="The size of MSPE-adjusted a year ahead, with three yardsticks and rolling forecasts. The ideal is the dashed line.",
    alt="With the normal table or the simulated limit, size starts well above 10 percent and falls as P grows. With the bootstrap it stays near 10.",
)

both = pd.concat(sizes.values(), axis=1)
shortest = [both[[name]].columns[0] for name in both.columns.unique(0)]
normal, booted = (
    both.xs(f"MSPE-adjusted{how}", level=1) for how in ("", ", bootstrap")
)
chapter.claim(
    "With overlapping forecasts and a short record, a bootstrap has a better size than the normal table.",
    ((booted[shortest] - 0.10).abs() < (normal[shortest] - 0.10).abs()).all(axis=None),
    evidence=f"In the shortest records a nominal 10% test rejects {normal[shortest].mean(axis=None):.0%} of the time on average with the normal table, and {booted[shortest].mean(axis=None):.0%} with the bootstrap.",
)

# At warp speed the pooled critical values add about a quarter to the variance.
effective = int(0.8 * reps) if bootstrap == "warp" else reps
tolerance = {
    test: for_proportion(
        reps=effective if "bootstrap" in test else reps, paper_reps=5000
    )
    for test in sizes["DGP 1"].index.unique(level=1)
}
for world, table in sizes.items():
    chapter.compare(
        "Appendix Table 5",
        table,
        caption="Size of nominal 10% tests, a year ahead",
        data="simulated as in the paper",
        judged=True,
        tolerance=tolerance,
        digits=3,
        trivial=Trivial("the nominal size", 0.10),
        fitted=Fitted(
            "Newey-West with 1.5 h lags, not h − 1",
            tried=4,
            checked="the cells outside one row of the first block",
            stated=textbook[world],
        ),
        marks={
            "the warp-speed short cut": {
                test: bootstrap == "warp" for test in tolerance if "bootstrap" in test
            }
        },
        fold=True,
    )

differing = chapter.cells().query("verdict == 'differs'")["row"]
chapter.glue(
    worst=f"{normal.max(axis=None):.0%}",
    boot_worst=f"{booted.max(axis=None):.0%}",
    tally=chapter.tally(),
    stated=chapter.tally(of="stated"),
    ccs=int(differing.str.endswith("/ CCS").sum()) or "none",
)

# %% [markdown]
# Two errors now pull against each other. The limit distribution makes MSPE-adjusted conservative
# and the short standard error makes it liberal, and they cancel only when $P$ is large. Critical
# values from the limit remove the first error alone, so they make matters worse. The bootstrap
# computes the same poor standard error in every artificial world, and so allows for it.
#
# ## The choice of standard error matters
#
# The paper does not say how it estimates the {term}`long-run variance`. Beside Newey-West, the
# common choice is the quadratic-spectral kernel after prewhitening {cite:p}`andrewsmonahan1992`:
# remove an AR(1) from $f$, estimate the long-run variance of what remains with an automatic
# bandwidth, and scale it back. We try it, and Newey-West with three lag lengths, on the first
# design for returns. This is the whole experiment in NumPy, with a column for each sample. First
# come the forecasts.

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
print(f"{len(differential)} values of f in each of {reps:,} samples")

# %% [markdown]
# Then come the two estimators, and the share of samples in which the t-ratio exceeds 1.282.


# %%
def autocovariances(u):
    n = next_fast_len(2 * len(u), real=True)
    return irfft(abs(rfft(u, n, axis=0)) ** 2, n, axis=0)[: len(u)] / len(u)


def newey_west(u, lags):
    c = np.array(
        [np.einsum("ts,ts->s", u[j:], u[: len(u) - j]) for j in range(lags + 1)]
    ) / len(u)
    return c[0] + 2 * (1 - np.arange(1, lags + 1) / (lags + 1)) @ c[1:]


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


# %%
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

# %% tags=["hide-input"]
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
# These are fresh samples, so the rates differ a little from those in the figure. The last column is
# each row's mean distance from the paper's, and the closest is "{glue:text}`closest`".
# Neighbouring lag lengths are hard
# to tell apart, so this narrows the choice down without identifying it. Prewhitening is another
# matter: it recovers the variance that Newey-West leaves out, and so removes the excess of false
# alarms.
#
# ## Where we depart from the paper
#
# **The lag length was chosen for its fit**, among the four estimators above and on that one row;
# the rest of the paper's table is the check. With it, {glue:text}`tally`. With the textbook's
# $h - 1$ lags, {glue:text}`stated`. With our lag length, {term}`CCS` with its chi-squared
# critical value misses in {glue:text}`ccs` of its cells.
# It is the test most sensitive to the variance estimator, and
# ours rejects more often than the paper's.
#
# We also assume that the target is the year's total, rather
# than the single period that lies a year ahead; the paper's over-rejections are the mark of
# overlapping totals.
#
# ## Takeaways
#
# - Overlapping forecasts hold far less evidence than their number suggests.
# - The Newey-West standard error is too small in a short record, so a test that is cautious one
#   step ahead becomes too eager.
# - Use a bootstrap or a prewhitened standard error unless the record is many times longer than the
#   horizon. Simulated critical values alone make matters worse.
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
