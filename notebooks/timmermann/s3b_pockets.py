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
# **Over decades, hardly any model beats the mean. Were there shorter spells in which one clearly did?**
# So it seems: at its best the factor model of {cite:t}`timmermann2008` has an {term}`out-of-sample R²` of {glue:text}`peak` over
# {glue:text}`span` months. But luck also makes such pockets. On {glue:text}`market`,
# {glue:text}`real_pockets` of the mean's {glue:text}`rivals` rivals can pass a test that allows for
# the search through time.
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
rules = ""  # a Python file whose functions join the race
start = "1959-12"  # first month of data, as the paper states it
early_start = "1950-01"  # where recursive windows begin, unless start is changed
end = "2005-12"  # last month that is forecast
factor_end = "2003-12"  # the same for the factor model
window = 120  # R, the months in a rolling estimation window
span = 36  # m, the months over which performance is measured
max_lags = 4  # the most lags that BIC may choose
early_stop = 3  # steps after which a network stops; 0 fits it fully
thin = None  # use every nth macroeconomic series; None is 1, or 4 if quick
starts = None  # fresh starting points for each full fit; None is 2, or 1 if quick
iterations = None  # most steps from each of them; None is 40, or 5 if quick

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import outofsample as oos
from outofsample.datasets.market import load_macro_panel, load_market_returns
from outofsample.inference.conditional import fluctuation_test, rolling_r2
from outofsample.inference.variance import long_run_variance
from outofsample.models.autoregression import autoregression_forecasts
from outofsample.models.factors import PrincipalComponents, transform_panel
from outofsample.models.suite import forecast_table, load_rules, standard_forecasters
from outofsample.report.chapter import Chapter
from outofsample.report.style import BLUE, GREY, ORANGE, RED

chapter = Chapter("timmermann", profile=profile, scheduler=scheduler)
starts = chapter.pick(starts, quick=1, book=2, paper=2)
iterations = chapter.pick(iterations, quick=5, book=40, paper=40)
thin = chapter.pick(thin, quick=4, book=1, paper=1)
reps = chapter.pick(reps, quick=2000, book=10_000, paper=10_000)

# %% [markdown]
# ## A moving $R^2$ shows good spells
#
# We take the eleven forecasters of [Chapter #](s3a_forecasters.py), and their recursive forecasts of
# the value-weighted market.

# %%
market = load_market_returns(data_dir=data_dir, covering=end)
macro = load_macro_panel(data_dir=data_dir, covering=factor_end)
panel = transform_panel(macro.frame.iloc[:, ::thin], macro.frame.attrs["transform"])
panel = panel.loc[start : pd.Period(factor_end) - 1]

options = {"lags": max_lags, "starts": starts, "iterations": iterations, "seed": seed}
options["factors"] = PrincipalComponents(panel, screen=False)
forecasters = standard_forecasters(early_stop=early_stop or None, **options)
forecasters |= load_rules(rules)
since = early_start if start == "1959-12" else start  # where recursive windows begin

y = market.frame["Value-weighted"].loc[since:end].dropna()
first = y.loc[start:].index[window + 1]  # the first month that is scored
recursive = forecast_table(y, forecasters, window=len(y.loc[: first - 2])).loc[first:]
mean, pair = recursive["Prevailing mean"], ["Factor AR", "Two-layer net"]
for name in pair:
    print(f"{name}: R² of {oos.out_of_sample_r2(y, mean, recursive[name]):.1%} in all")

# %% [markdown]
# A figure for the whole sample averages the good years with the bad. To see them apart, compare a
# model's squared errors $e_2^2$ with those of the {term}`prevailing mean`, $e_1^2$, over the latest
# $m$ months only:
#
# $$
# R^2_t = 1 - \frac{\sum_{s=t-m+1}^{t} e_{2,s}^2}{\sum_{s=t-m+1}^{t} e_{1,s}^2}.
# $$ (eq-moving)
#
# It is positive when the model has lately been the more accurate.

# %%
e1, e2 = (y - mean).dropna(), (y - recursive["Factor AR"]).dropna()
by_hand = (1 - (e2**2).rolling(span).sum() / (e1**2).rolling(span).sum()).dropna()

moving = {name: rolling_r2(y, mean, recursive[name], window=span) for name in pair}
assert np.allclose(by_hand, moving["Factor AR"])
print(f"Factor AR at its best: {by_hand.max():.1%}, ending in {by_hand.idxmax()}")
print(f"And at its worst: {by_hand.min():.1%}, ending in {by_hand.idxmin()}")

# %% [markdown]
# The paper draws the factor model and the two-layer network, and names their pockets: 1974-76 and 1983-87 for the factor
# model, and 1982-85 and perhaps 2000 for the network. If we have the same pockets, our lines will be
# mostly above zero in those years and mostly below in the others.

# %% tags=["hide-input"]
source, stand_ins = (
    market.frame.attrs["sources"][y.name],
    market.frame.attrs["stand_ins"],
)
used = f"{source}, with {macro.frame.attrs['source']}"
chapter.data(
    used,
    f"The forecasts run from {first} to {y.index[-1]}",
    more=[market, macro, f"The factors come from {panel.shape[1]} series"],
)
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
    name="pockets",
    caption=f"Out-of-sample R² over the latest {span} months, as in the paper's Figure 2. Grey "
    f"bands are the pockets that it names. Data: {used}.",
    alt="Two lines that wander around and below zero, filled where they are above it.",
)
best = moving["Factor AR"]
chapter.glue(
    span=span,
    peak=f"{best.max():.0%}",
    factor_in=f"{shares['Factor AR'][0]:.0%}",
    factor_out=f"{shares['Factor AR'][1]:.0%}",
    net_in=f"{shares['Two-layer net'][0]:.0%}",
    net_out=f"{shares['Two-layer net'][1]:.0%}",
)

# %% [markdown]
# The factor model is ahead in {glue:text}`factor_in` of the months inside the paper's pockets and
# {glue:text}`factor_out` of those outside. For the network the shares are {glue:text}`net_in` and
# {glue:text}`net_out`; its path depends on the optimiser, so there is less reason to expect the
# paper's pockets.
#
# Be careful with the smooth hills. Neighbouring points share all but one of their months, so one
# good month lifts the line for years. Any moving average of noise looks like this.
#
# ## Luck makes pockets too
#
# Let $d_t = e_{1,t}^2 - e_{2,t}^2$ be the model's gain in month $t$, and $\hat\sigma^2$ its
# {term}`long-run variance` over all $P$ forecasts: the variance, corrected for correlation between
# neighbouring months. The t-ratio for one stretch of $m$ months is
#
# $$
# F_t = \frac{1}{\hat\sigma \sqrt m} \sum_{s=t-m+1}^{t} d_s .
# $$ (eq-fluctuation)
#
# If the two forecasts are equally good at every date, each $F_t$ is about standard normal. But we
# look at all of them and point to the highest, so 1.96 is the wrong bar. The **fluctuation test** of
# {cite:t}`giacominirossi2010` uses the distribution of the extreme of the whole path. That depends only on the share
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
# With a span of a tenth of the sample, two equally good forecasts produce a "significant" spell by
# the ordinary standard in {glue:text}`naive` of the simulations.
#
# ## A good spell seldom passes the test
#
# The test's theory needs estimation noise that does not die out, so we now switch to forecasts
# from rolling windows. The claim of a pocket is one-sided: at some time the model was *better*.

# %%
rolling = forecast_table(y.loc[start:], forecasters, window=window, scheme="rolling")
rolling = rolling.loc[first:]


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
    name="fluctuation",
    caption="The fluctuation test. Above the upper bound the model beats the mean, and below "
    "the lower it loses. The bounds are only a guide for the recursive forecasts. "
    f"Data: {used}.",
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
shape = {"digits": {"p-value": 3, ...: 2}, "pvalues": ["p-value"]}
caption = f"One-sided fluctuation tests against the prevailing mean, {span}-month spans"
chapter.table(
    verdicts, caption=caption, note=f"Rolling windows. Data: {used}.", **shape
)

papers_data = not stand_ins and not macro.frame.attrs["stand_in"]
recorded = chapter.headline(
    "pockets",
    verdicts["Was it ever better?"].rename_axis("Rival") if papers_data else None,
    data=f"{used}, {first} to {y.index[-1]}",
)
if recorded.recorded:
    caption = "Was it ever better, on the paper's own data?"
    chapter.table(recorded.frame, caption=caption, source=recorded, fold=True, **shape)

pvalues = verdicts.xs("p-value", axis=1, level=1)
count = (pvalues < 0.05).sum()
chapter.claim(
    "The market is predictable in short pockets of time.",
    count.iloc[0] > 0,
    evidence=f"The factor model is ahead of the mean in {shares['Factor AR'][0]:.0%} of the months "
    f"that the paper names. In a test that allows for the search through time, {count.iloc[0] or 'none'} "
    f"of {len(pvalues)} rivals can show a pocket at 5% (smallest p-value {pvalues.iloc[:, 0].min():.2f})"
    + ", on stand-ins"
    * (not papers_data),
)
chapter.glue(
    market=f"{'a stand-in for ' * bool(stand_ins)}the value-weighted market",
    rivals=len(pvalues),
    real_pockets=int(count.iloc[0]) or "none",
    bad_pockets=int(count.iloc[1]) or "none",
    recursive_p=fluctuation("Factor AR", "model", recursive).pvalue,
)

# %% [markdown]
# At 5%, {glue:text}`real_pockets` of the rivals had a spell of beating the mean, and
# {glue:text}`bad_pockets` had a spell of losing to it. The recursive factor model, whose pockets
# we drew first, has a p-value of {glue:text}`recursive_p`, if we borrow the same critical values.
#
# A failure to reject is weak evidence here. Three years of monthly returns say very little, as
# [Exercise #](#exercise-1) shows. And the null is equal accuracy: a model that carries real information may
# still fall short of it, through the cost of estimation. A rejection needs care too. BIC often
# drops the factors, and a model that leaves the mean for only a few years has all its variance
# in those years, where the test's single $\hat\sigma$ in {eq}`eq-fluctuation` is then too small
# ([Exercise #](#exercise-3)).
#
# ## Where we depart from the paper
#
# - The paper offers its figure as a description, and says that it has no distribution for the
#   moving $R^2$ of {eq}`eq-moving`. The fluctuation test was published two years later.
# - We simulate critical values for the sample's own length, where Giacomini and Rossi tabulate a
#   few shares. Ten models are ten tests, and the table does not allow for that;
#   [Chapter #](../kolev_karapandza/s3d_data_mining.py) takes up such searches.
# - The networks' early stopping and the windows' first month are the fitted readings of
#   [Chapter #](s3a_forecasters.py).
#
# ## Takeaways
#
# - A moving $R^2$ shows when a model earned its record, which one number for the whole sample hides.
# - Its hills are smooth by construction, and pure noise has them too.
# - If you pick out the best stretch, use a critical value that knows that you looked at them all.
#   It is near 3, and not near 2.
# - A few years of monthly returns can neither prove a pocket nor rule one out.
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
delayed = PrincipalComponents(panel.shift(), screen=False)
versions = {
    "As in the paper": recursive["Factor AR"],
    "A month late": autoregression_forecasts(
        y.loc[start:], window=window, lags=max_lags, factors=delayed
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
    note=f"Data: {used}.",
)

# %% [markdown]
# **3.** The test uses one $\hat\sigma$ for the whole sample, but returns are far more volatile in
# some years than in others. Keep the sizes of each model's gains and give them random
# signs, so that the null is true. How often does the two-sided test reject at 5%?

# %% [markdown] tags=["solution"]
# A volatile spell is judged by the standard of calmer ones, which produces false alarms. A single
# huge month works the other way, since it inflates $\hat\sigma$ as much as the path. The quantile
# of the sign-flipped extremes is a critical value that allows for both. Here the first effect is much
# the stronger, so the spells of losing that we found above are far less certain than their p-values say.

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
    note=f"Data: {used}.",
)
