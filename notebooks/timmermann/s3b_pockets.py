# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Pockets of predictability
#
# **A model loses to the mean on average. Were there years in which it won?** Yes: at its best the
# factor model has an out-of-sample $R^2$ of {glue:text}`peak` over {glue:text}`span` months. But
# luck also makes pockets, and on the value-weighted market {glue:text}`real_pockets` of the mean's
# 10 rivals can pass a test that allows for the search through time.
#
# This chapter covers section 3.3 and Figure 2 of {cite:t}`timmermann2008`, and adds the
# fluctuation test of {cite:t}`giacominirossi2010`.
#
# :::{admonition} Data
# {glue:text}`data`
# :::

# %% tags=["parameters"]
profile = "book"  # quick, book or paper
scheduler = ""  # address of a Dask cluster; empty means threads on this machine
data_dir = ""  # the data folder; empty means the default one
seed = 0
reps = None  # draws under the null; None lets the profile choose
start = "1959-12"  # first month of data
end = "2005-12"  # last month that is forecast
factor_end = "2003-12"  # the same for the factor model
window = 120  # R, the months in a rolling estimation window
span = 36  # m, the months over which performance is measured
max_lags = 4  # the most lags that BIC may choose
thin = None  # use every nth macroeconomic series; None is 1, or 4 if quick
starts = None  # fresh starting points for each nonlinear fit; None is 2, or 1 if quick
iterations = None  # most steps from each of them; None is 40, or 5 if quick

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import outofsample as oos
from outofsample.datasets.embedded import load_embedded
from outofsample.datasets.market import load_market_returns
from outofsample.datasets.sources import load_source
from outofsample.inference.conditional import fluctuation_test, rolling_r2
from outofsample.inference.variance import long_run_variance
from outofsample.models.autoregression import autoregression_forecasts
from outofsample.models.factors import PrincipalComponents, transform_panel
from outofsample.models.suite import forecast_table, standard_forecasters
from outofsample.report.chapter import Chapter
from outofsample.report.style import BLUE, GREY, ORANGE, RED

chapter = Chapter("timmermann", profile=profile, scheduler=scheduler)
starts = chapter.pick(starts, quick=1, book=2, paper=2)
iterations = chapter.pick(iterations, quick=5, book=40, paper=40)
thin = chapter.pick(thin, quick=4, book=1, paper=1)
reps = chapter.pick(reps, quick=2000, book=10_000, paper=10_000)

market = load_market_returns(data_dir=data_dir, covering=end)
macro = load_source("fred_md", data_dir=data_dir, covering=factor_end)
macro = macro or load_embedded("fred_md")
panel = transform_panel(macro.frame.iloc[:, ::thin], macro.frame.attrs["transform"])
factors = PrincipalComponents(panel.loc[: pd.Period(factor_end) - 1])
forecasters = standard_forecasters(
    factors=factors, lags=max_lags, starts=starts, iterations=iterations, seed=seed
)
y = market.frame["Value-weighted"].loc[start:end].dropna()
first = y.index[window + 1]
source = market.frame.attrs["sources"]["Value-weighted"]
chapter.data(
    market,
    macro,
    f"{panel.shape[1]} series of FRED-MD stand in for the paper's macroeconomic panel",
    f"Nonlinear fits take up to {iterations} steps from each of {starts + 1} starts",
    sample=f"value-weighted returns from {first} to {y.index[-1]} are forecast",
)

# %% [markdown]
# ## A moving $R^2$
#
# An RMSE over 36 years averages the good years with the bad. To see them apart, compare a model's
# squared errors $e_2^2$ with the prevailing mean's $e_1^2$ over the latest $m$ months only:
#
# $$
# R^2_t = 1 - \frac{\sum_{s=t-m+1}^{t} e_{2,s}^2}{\sum_{s=t-m+1}^{t} e_{1,s}^2}.
# $$
#
# It is positive when the model has lately been the more accurate. We use the recursive forecasts
# of [the last chapter](s3a_forecasters.py), and the two models that the paper draws.

# %%
recursive = forecast_table(y, forecasters, window=window).loc[first:]
mean = recursive["Prevailing mean"]
pair = ["Factor AR", "Two-layer net"]
moving = {name: rolling_r2(y, mean, recursive[name], window=span) for name in pair}

e1, e2 = ((y - f).dropna().to_numpy() for f in (mean, recursive["Two-layer net"]))
ones = np.ones(span)
by_hand = 1 - np.convolve(e2**2, ones, "valid") / np.convolve(e1**2, ones, "valid")
assert np.allclose(by_hand, moving["Two-layer net"])

# %% [markdown]
# The paper prints no numbers for this figure, but it names the pockets: 1974-76 and 1983-87 for
# the factor model, and 1982-85 and perhaps 2000 for the network. We would count it a replication
# if our line is mostly above zero in those years and mostly below in the others.

# %% tags=["hide-input"]
named = {
    "Factor AR": [(1974, 1976), (1983, 1987)],
    "Two-layer net": [(1982, 1985), (2000, 2000)],
}
figure, axes = plt.subplots(2, sharex=True, figsize=(7.5, 4.8))
shares = {}
for axis, (name, r2) in zip(axes, moving.items(), strict=True):
    dates, inside = r2.index.to_timestamp(), np.zeros(len(r2), bool)
    for a, b in named[name]:
        axis.axvspan(pd.Timestamp(a, 1, 1), pd.Timestamp(b, 12, 31), color="#EEEEEE")
        inside |= (r2.index.year >= a) & (r2.index.year <= b)
    axis.plot(dates, r2, color=BLUE, linewidth=1.2)
    axis.fill_between(dates, r2.clip(lower=0), color=BLUE, alpha=0.4, linewidth=0)
    axis.axhline(0, color="black", linewidth=0.8)
    axis.set(title=name, ylabel="Out-of-sample R²")
    shares[name] = (r2[inside] > 0).mean(), (r2[~inside] > 0).mean()
chapter.figure(
    figure,
    caption=f"Figure 2. Out-of-sample R² over the latest {span} months. Grey bands are the "
    f"pockets that the paper names. The target is {source}.",
    alt="Two lines that wander around and below zero, filled where they are above it.",
)
best = moving["Factor AR"]
chapter.glue(
    span=span,
    reps=reps,
    peak=f"{best.max():.0%}",
    peak_date=best.idxmax().strftime("%B %Y"),
    factor_in=f"{shares['Factor AR'][0]:.0%}",
    factor_out=f"{shares['Factor AR'][1]:.0%}",
    net_in=f"{shares['Two-layer net'][0]:.0%}",
    net_out=f"{shares['Two-layer net'][1]:.0%}",
)

# %% [markdown]
# The factor model is ahead in {glue:text}`factor_in` of the months inside the paper's pockets and
# {glue:text}`factor_out` of those outside, although our macroeconomic panel is a different one.
# It peaks in {glue:text}`peak_date`. For the network the shares are {glue:text}`net_in` and
# {glue:text}`net_out`; its path depends on the optimiser, so there is less reason to expect the
# paper's.
#
# Be careful with the smooth hills. Neighbouring points share all but one of their months, so one
# good month lifts the line for years. Any moving average of noise looks like this.
#
# ## From a picture to a test
#
# Let $d_t = e_{1,t}^2 - e_{2,t}^2$ be the model's gain in month $t$, and $\hat\sigma^2$ its
# long-run variance over all $P$ forecasts: the variance, corrected for correlation between
# neighbouring months. The t-ratio for one stretch of $m$ months is
#
# $$
# F_t = \frac{1}{\hat\sigma \sqrt m} \sum_{s=t-m+1}^{t} d_s .
# $$
#
# If the two forecasts are equally good at every date, each $F_t$ is about standard normal. But we
# look at all of them and point to the highest, so 1.96 is the wrong bar. The **fluctuation test**
# uses the distribution of the extreme of the whole path. That depends only on the share
# $\mu = m/P$, and we can simulate it by putting normal draws in place of $d$.


# %%
def simulated_paths(noise, m):
    """F for each row of `noise`, which has variance one."""
    walks = np.pad(noise.cumsum(axis=1), [(0, 0), (1, 0)])
    return (walks[:, m:] - walks[:, :-m]) / np.sqrt(m)


noise = np.random.default_rng(seed).normal(size=(reps, len(mean)))
printed = {0.1: 3.393, 0.3: 3.012, 0.5: 2.779}
rows = {}
for share, value in printed.items():
    extremes = abs(simulated_paths(noise, round(share * len(mean)))).max(axis=1)
    rows[f"μ = {share}"] = {
        "5% critical value, simulated": np.quantile(extremes, 0.95),
        "Giacomini and Rossi's": value,
        "Share of paths that cross ±1.96": (extremes > 1.96).mean(),
    }
chapter.table(pd.DataFrame(rows), caption="The two-sided fluctuation test", digits=2)
chapter.glue(naive=f"{rows['μ = 0.1']['Share of paths that cross ±1.96']:.0%}")

# %% [markdown]
# With a window of a tenth of the sample, two equally good forecasts produce a "significant" spell
# by the ordinary standard in {glue:text}`naive` of the simulations.
#
# The test's theory needs estimation noise that does not die out, so we now switch to forecasts
# from rolling windows. The claim of a pocket is one-sided: at some time the model was *better*.

# %%
rolling = forecast_table(y, forecasters, window=window, scheme="rolling").loc[first:]


def fluctuation(name, alternative, table=rolling, span=span):
    race = y, table["Prevailing mean"], table[name]
    return fluctuation_test(
        *race, window=span, alternative=alternative, reps=reps, seed=seed
    )


result = fluctuation("Factor AR", "model")

d = (y - rolling["Prevailing mean"]) ** 2 - (y - rolling["Factor AR"]) ** 2
sigma = np.sqrt(long_run_variance(d, lags=result.choices["lags"]))
assert np.allclose(d.rolling(span).sum().dropna() / sigma / np.sqrt(span), result.path)
result

# %% tags=["hide-input"]
figure, axes = plt.subplots(2, sharex=True, sharey=True, figsize=(7.5, 4.8))
for axis, name in zip(axes, pair, strict=True):
    for table, label, style in [
        (rolling, "Rolling", {"color": BLUE}),
        (recursive, "Recursive", {"color": ORANGE, "linewidth": 1, "linestyle": "-."}),
    ]:
        test = fluctuation(name, "two-sided", table)
        axis.plot(test.path.index.to_timestamp(), test.path, label=label, **style)
    axis.axhline(0, color=GREY, linewidth=0.8)
    for bar, label in [(1, "Two-sided 5% bounds"), (-1, None)]:
        axis.axhline(bar * test.critical_value, color=RED, linestyle="--", label=label)
    axis.set(title=name, ylabel="t-ratio")
figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper right", ncols=3)
chapter.figure(
    figure,
    caption="The fluctuation test. Above the upper bound the model beats the mean, and below "
    "the lower it loses. The bounds are only a guide for the recursive forecasts.",
    alt="Paths of a moving t-ratio for two models, between two horizontal critical values.",
)

rows = {}
for name in rolling.columns[1:]:
    better, worse = fluctuation(name, "model"), fluctuation(name, "benchmark")
    rows[name] = {
        ("Was it ever better?", "Highest t"): better.details["highest"],
        ("Was it ever better?", "Ending"): better.details["highest_at"],
        ("Was it ever better?", "p-value"): better.pvalue,
        ("Was it ever worse?", "Lowest t"): worse.details["lowest"],
        ("Was it ever worse?", "Ending"): worse.details["lowest_at"],
        ("Was it ever worse?", "p-value"): worse.pvalue,
    }
verdicts = pd.DataFrame(rows).T
chapter.table(
    verdicts,
    caption=f"One-sided fluctuation tests against the prevailing mean, {span}-month spans",
    digits={"p-value": 3, ...: 2},
    note=f"Forecasts from rolling windows. The target is {source}.",
)
count = (verdicts.xs("p-value", axis=1, level=1) < 0.05).sum()
chapter.glue(
    real_pockets=int(count.iloc[0]) or "none",
    bad_pockets=int(count.iloc[1]) or "none",
    recursive_p=fluctuation("Factor AR", "model", recursive).pvalue,
)

# %% [markdown]
# At 5%, {glue:text}`real_pockets` of the 10 rivals had a spell of beating the mean, and
# {glue:text}`bad_pockets` had a spell of losing to it. The recursive factor model, whose pockets
# we drew above, has a p-value of {glue:text}`recursive_p`, if we borrow the same critical values.
#
# A failure to reject is weak evidence here. Three years of monthly returns say very little, as
# exercise 1 shows. And the null is equal accuracy: a model that carries real information may
# still fall short of it, through the cost of estimation. A rejection needs care too. BIC often
# drops the factors, and a model that leaves the mean for only a few years has all its variance
# in those years, where the test's single $\hat\sigma$ is then too small (exercise 3).
#
# ## Where we depart from the paper
#
# - The paper offers its figure as a description, and says that it has no distribution for the
#   moving $R^2$. The fluctuation test was published two years later.
# - We simulate critical values for the sample's own length, where Giacomini and Rossi tabulate a
#   few shares. Ten models are ten tests, and the table does not allow for that;
#   [Part II](../../book/kolev_karapandza.md) takes up such searches.
# - The panel and the optimiser are ours, as [the last chapter](s3a_forecasters.py) explains.
#
# ## Exercises
#
# **1.** Suppose that a model has a true $R^2$ of 10% for one span of $m$ months, and is exactly as
# good as the mean otherwise. How often would the one-sided test find that pocket? (First work out
# the mean and standard deviation of $d$ when the model's forecast is the true signal.)

# %% [markdown] tags=["solution"]
# If the signal $s$ has variance $R^2$ and the return has variance one, then
# $d = s^2 + 2s\varepsilon$ has mean $R^2$ and a standard deviation near $2\sqrt{R^2}$. So we add a
# bump of $\sqrt{R^2}/2$ to the simulated noise. An $R^2$ of 10% a month would be a fortune to an
# investor, and the test would usually overlook it.

# %% tags=["solution"]
bar = np.quantile(simulated_paths(noise, span).max(axis=1), 0.95)
power = {}
for r2 in (0.0, 0.05, 0.1, 0.3):
    bump = np.zeros(len(mean))
    bump[span : 2 * span] = np.sqrt(r2) / 2
    highest = simulated_paths(noise + bump, span).max(axis=1)
    power[f"R² of {r2:.0%}"] = {"Share detected": (highest > bar).mean()}
chapter.table(pd.DataFrame(power), caption="Power at 5% (simulated)", digits=2)

# %% [markdown]
# **2.** The factor model forecasts February's return from January's production, jobs and prices,
# most of which are published during February. Delay the panel by a month. Do the pockets survive?

# %% [markdown] tags=["solution"]
# The delay is too harsh on interest rates, which are known at once, and still too kind to the
# rest, which are revised for years. What disappears with it was either not available to an
# investor or lasted no more than a month.

# %% tags=["solution"]
delayed = PrincipalComponents(panel.shift().loc[: pd.Period(factor_end) - 1])
versions = {
    "As in the paper": recursive["Factor AR"],
    "A month late": autoregression_forecasts(
        y, window=window, lags=max_lags, factors=delayed
    ),
}
periods = {f"{a}-{b}": (a, b) for a, b in named["Factor AR"]}
periods["Whole sample"] = first.year, y.index[-1].year
scores = {
    label: {
        version: 100 * oos.out_of_sample_r2(y.loc[str(a) : str(b)], mean, forecast)
        for version, forecast in versions.items()
    }
    for label, (a, b) in periods.items()
    if first.year <= a <= y.index[-1].year
}
chapter.table(
    pd.DataFrame(scores),
    caption="The factor model's R², in percent",
    digits=1,
    note=f"Data: {source}, with FRED-MD as a stand-in panel.",
)

# %% [markdown]
# **3.** The test uses one $\hat\sigma$ for the whole sample, but returns are far more volatile in
# some years than in others. Keep the sizes of each model's gains and give them random
# signs, so that the null is true. How often does the two-sided test reject at 5%?

# %% [markdown] tags=["solution"]
# A volatile spell is judged by the standard of calmer ones, which produces false alarms. A single
# huge month works the other way, since it inflates $\hat\sigma$ as much as the path. The quantile
# of the sign-flipped extremes is a critical value that allows for both.

# %% tags=["solution"]
summary = {}
for name in pair:
    gains = ((y - rolling["Prevailing mean"]) ** 2 - (y - rolling[name]) ** 2).dropna()
    sizes = gains.to_numpy() / np.sqrt((gains**2).mean())
    flipped = np.sign(noise[:, : len(sizes)]) * sizes
    extremes = abs(simulated_paths(flipped, span)).max(axis=1)
    test = fluctuation(name, "two-sided")
    summary[name] = {
        "Statistic": test.statistic,
        "Usual critical value": test.critical_value,
        "Share of false alarms with it": (extremes > test.critical_value).mean(),
        "Critical value from random signs": np.quantile(extremes, 0.95),
    }
chapter.table(
    pd.DataFrame(summary),
    caption="The test under changing volatility",
    digits=2,
    note=f"Data: {source}, with FRED-MD as a stand-in panel.",
)
