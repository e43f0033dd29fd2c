# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # A race of eleven forecasters
#
# **Can any standard method, from smoothing to neural networks, forecast next month's stock return
# better than the average of past returns?** Seldom, and not by much. The rivals meet the mean on
# three portfolios under two kinds of window, and win {glue:text}`wins` of the
# {glue:text}`races` races{glue:text}`caveat`. On the value-weighted market they win {glue:text}`market_wins` of
# {glue:text}`market_races`. The race is that of {cite:t}`timmermann2008`.
#
# :::{admonition} Data
# {glue:text}`data`
# :::

# %% tags=["parameters"]
profile = "book"  # quick, book or paper
scheduler = ""  # address of a Dask cluster; empty means threads on this machine
data_dir = ""  # the data folder; empty means the default one
seed = 0
rules = ""  # a Python file whose functions join the race
start = "1959-12"  # first month of data, as the paper states it
early_start = "1950-01"  # where recursive windows begin, unless start is changed
end = "2005-12"  # last month that is forecast
factor_end = "2003-12"  # the same for the factor model
window = 120  # R, the months in a rolling window
max_lags = 4  # the most lags that BIC may choose
early_stop = 3  # steps after which a network stops; 0 fits it fully
thin = None  # use every nth macroeconomic series; None is 1, or 4 if quick
starts = None  # fresh starting points for each full fit; None is 2, or 1 if quick
iterations = None  # most steps from each of them; None is 40, or 5 if quick
seeds = None  # seeds in the experiment on networks; None lets the profile choose

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import seaborn as sns
from statsmodels.regression.linear_model import OLS

import outofsample as oos
from outofsample.datasets.market import load_macro_panel, load_market_returns
from outofsample.models.autoregression import select_autoregression
from outofsample.models.factors import PrincipalComponents, transform_panel
from outofsample.models.nonlinear import network_forecasts, star_forecasts
from outofsample.models.smoothing import smoothing_forecasts
from outofsample.models.suite import (
    forecast_table,
    from_rule,
    insanity_filter,
    load_rules,
    standard_forecasters,
)
from outofsample.parallel import map_tasks
from outofsample.report.chapter import Chapter
from outofsample.report.scorecard import Fitted, Trivial, published
from outofsample.report.style import BLUE, GREY, ORANGE
from outofsample.report.tolerances import within

chapter = Chapter("timmermann", profile=profile, scheduler=scheduler)
starts = chapter.pick(starts, quick=1, book=2, paper=2)
iterations = chapter.pick(iterations, quick=5, book=40, paper=40)
thin = chapter.pick(thin, quick=4, book=1, paper=1)
seeds = chapter.pick(seeds, quick=2, book=5, paper=50)

# %% [markdown]
# ## Three returns, two kinds of window
#
# The targets are three monthly returns, in percent. Large firms dominate the **value-weighted** US
# market, and small ones the **equal-weighted** market; the paper takes both from {term}`CRSP`.
# **SMB**, "small minus big", is the return on small firms less that on big ones.
#
# At the end of each month every model is estimated afresh and forecasts the next. A **recursive**
# window holds all the data so far, and a **rolling** one the latest ten years.

# %%
market = load_market_returns(data_dir=data_dir, covering=end)
since = early_start if start == "1959-12" else start  # where recursive windows begin
returns = market.frame.loc[since:end, ["Value-weighted", "Equal-weighted", "SMB"]]
returns = returns.dropna()
first = returns.loc[start:].index[window + 1]  # the first month that is scored
y = returns["Value-weighted"]
past = y.to_numpy()[:-1]  # all that is known before the last month

print(returns.agg(["mean", "std", "autocorr"]).round(2))

# %% [markdown]
# The mean is small beside the standard deviation, and the market's return is hardly correlated
# with the previous month's. That is what the forecasters are up against.
#
# ## The eleven forecasters
#
# ### The mean, and autoregressions
#
# The benchmark is the {term}`prevailing mean`, the average of the window. It says that nothing can
# be predicted. The **AR** model, or autoregression, adds $k$ lagged returns,
#
# $$
# y_{t+1} = \beta_0 + \beta_1 y_t + \dots + \beta_k y_{t+1-k} + \varepsilon_{t+1},
# $$ (eq-ar)
#
# with $k$ between 0 and {glue:text}`max_lags` chosen to minimise {term}`BIC`, which for $n$
# observations is $n \ln(\text{sum of squared residuals}) + k \ln n$ plus a constant. A lag must
# earn its place, and if none does the model falls back on a mean. Here is the choice for the last
# month of the sample.

# %%
lagged = np.lib.stride_tricks.sliding_window_view(past, max_lags)
X = np.column_stack([np.ones(len(lagged)), lagged[:, ::-1]])  # newest first
fits = [OLS(past[max_lags:], X[:-1, : k + 1]).fit() for k in range(max_lags + 1)]
k = np.argmin([fit.bic for fit in fits])
by_hand = X[-1, : k + 1] @ fits[k].params

library = select_autoregression(y, window=window, lags=max_lags).iloc[-1]
assert np.isclose(by_hand, library["forecast"])
print("BIC by number of lags:", *(f"{fit.bic:.1f}" for fit in fits))
print(f"Lags chosen: {k}. Forecast for {y.index[-1]}: {by_hand:.2f}%")

# %% [markdown]
# The **factor AR** model also asks whether the state of the economy helps. Over a hundred monthly
# series on output, jobs, prices, money and interest rates are too many for a regression. So the
# model adds to {eq}`eq-ar` the latest values of their first $q$ principal components, the few
# weighted averages that capture most of their joint movement {cite:p}`stockwatson2002`. BIC
# chooses $q$, up to eight, together with $k$. The paper uses Stock and Watson's panel. Where that
# is not in the data folder, its successor FRED-MD {cite:p}`mccrackenng2016` stands in.
#
# It is easy to cheat here by accident: a mean or a standard deviation taken from the whole sample
# lets the future into the past. Every step must be redone in each window, as it is here for the
# first.

# %%
macro = load_macro_panel(data_dir=data_dir, covering=factor_end)
panel = transform_panel(macro.frame.iloc[:, ::thin], macro.frame.attrs["transform"])
factors = PrincipalComponents(
    panel.loc[start : pd.Period(factor_end) - 1], screen=False
)

known = panel.loc[start : first - 1]
known = known.loc[:, (known.notna().mean() >= 0.5) & (known.nunique() > 1)]
z = ((known - known.mean()) / known.std(ddof=0)).fillna(0)
directions, sizes, _ = np.linalg.svd(z, full_matrices=False)
components = directions[:, :8] * np.sqrt(len(z))

assert np.allclose(abs(components), abs(factors.scores(z.index[0], z.index[-1])))
share = (sizes[:8] ** 2).sum() / (sizes**2).sum()
print(f"Eight factors carry {share:.0%} of the variance of {z.shape[1]} series")

# %% [markdown]
# ### Smoothing
#
# If the expected return drifts, recent months should count for more. **Exponential smoothing**
# moves a level $\ell$ a fraction of the way towards each new outcome, and **Holt smoothing** also
# tracks a trend $\lambda$:
#
# $$
# \begin{aligned}
# \ell_t &= \alpha \hat y_t + (1 - \alpha) y_t, \\
# \lambda_t &= \beta (\ell_t - \ell_{t-1}) + (1 - \beta) \lambda_{t-1}, \\
# \hat y_{t+1} &= \ell_t + \lambda_t .
# \end{aligned}
# $$ (eq-smoothing)
#
# Exponential smoothing has no trend, and starts from $\ell_1 = y_1$. Holt's method starts from
# $\ell_2 = y_2$ and $\lambda_2 = y_2 - y_1$. The constants $\alpha$ and $\beta$ are those that
# would have forecast the window best.

# %%
alpha = 1 - np.linspace(0, 1, 1001) ** 2  # try them all at once
level, loss = np.full_like(alpha, past[0]), 0
for outcome in past[1:]:
    loss = loss + (outcome - level) ** 2
    level = alpha * level + (1 - alpha) * outcome
best = loss.argmin()

assert np.isclose(level[best], smoothing_forecasts(y, window=window).iloc[-1])
print(f"Best alpha: {alpha[best]:.3f}. Forecast for {y.index[-1]}: {level[best]:.2f}%")

# %% [markdown]
# An $\alpha$ so near one says that the best thing to do with last month's return is almost to
# ignore it.
#
# ### Regimes and networks
#
# The last four models are built from the logistic function $g(z) = 1/(1 + e^{-z})$, a soft switch
# from 0 to 1. A smooth-transition autoregression, or STAR {cite:p}`terasvirta1994`, uses it to
# slide between two AR(1) models as a variable $s_t$ changes:
#
# $$
# y_{t+1} = a_0 + a_1 y_t + g(-\gamma_0 - \gamma_1 s_t)\,(b_0 + b_1 y_t) + \varepsilon_{t+1}.
# $$ (eq-star)
#
# **STAR1** has $s_t = y_{t-3}$, and **STAR2** has $s_t = y_t - y_{t-6}$. A neural network lets the
# data choose what works the switches. With $x_t = (1, y_t, y_{t-1}, y_{t-2})$ and two hidden units
# $u_j = g(\alpha_j' x_t)$, the forecasts are
#
# $$
# \begin{aligned}
# \text{one layer:}\quad & \theta_0' x_t + \theta_1 u_1 + \theta_2 u_2, \\
# \text{two layers:}\quad & \theta_0' x_t + \theta_1\, g(\beta_1 u_1 + \beta_2 u_2).
# \end{aligned}
# $$ (eq-networks)
#
# These have no formula for their estimates. The Levenberg-Marquardt method
# {cite:p}`marquardt1963` regresses the residuals on the derivatives of the fitted values, moves
# the parameters by the coefficients, and repeats; a ridge penalty shortens the step whenever the
# last one failed. Here it fits {eq}`eq-star` to a simulated series that really has two regimes.


# %%
def star(w, now, s):
    """Fitted values, and their derivatives with respect to the six parameters."""
    d = (1 - np.tanh((w[4] + w[5] * s) / 2)) / 2  # g(-w[4] - w[5] s)
    bend = -(w[2] + w[3] * now) * d * (1 - d)
    slopes = np.array([np.ones_like(d), now, d, d * now, bend, bend * s])
    return w[:4] @ slopes[:4], slopes


truth = np.array([1.0, 0.5, -2.0, -0.9, 0.0, 2.0])
toy = np.random.default_rng(0).normal(size=601)
for t in range(3, 600):
    toy[t + 1] += star(truth, toy[t], toy[t - 3])[0]
outcomes, inputs = toy[4:-1], (toy[3:-2], toy[:-5])

w, damping = np.array([0, 0, 0, 0, 0, 1.0]), 1.0
for _ in range(50):
    fitted, J = star(w, *inputs)
    trial = w + np.linalg.solve(J @ J.T + damping * np.eye(6), J @ (outcomes - fitted))
    before, after = outcomes - fitted, outcomes - star(trial, *inputs)[0]
    if after @ after < before @ before:
        w, damping = trial, damping / 3
    else:
        damping *= 4

library = star_forecasts(toy, window=600, delay=3).iloc[0]
assert np.isclose(star(w, toy[-2], toy[-5])[0], library, atol=1e-3)
names = ["a0", "a1", "b0", "b1", "γ0", "γ1"]
print(pd.DataFrame([truth, w], ["True", "Estimated"], names).round(2))

# %% [markdown]
# The method only walks downhill, and on returns the loss has many valleys. For a **full fit** we
# therefore start each month from last month's estimate and from {glue:text}`starts`, take up to
# {glue:text}`iterations` steps from each, and keep the best. That is how we fit the STAR models.
#
# The networks have fourteen or fifteen parameters, and we fit them by **early stopping**. Each month
# they start as the least-squares AR(3), with small random hidden units that get no weight, and are
# allowed only three steps. We will see below what happens without that restraint.
#
# A flexible model can produce an absurd forecast from an unusual input. The paper's **insanity
# filter** discards a forecast of a change larger than any yet seen, and forecasts no change
# instead. A return is itself a change in price, so we replace by zero any forecast larger in
# size than every earlier return.
#
# ### Two ways of using all nine
#
# **Previous best** follows whichever model has had the lowest mean squared error so far, or over
# the last ten years in the rolling race. **Average** gives the models' forecasts equal weights.
#
# ### A twelfth of your own
#
# To add a forecaster, write a *rule*: a function that is given the returns in one window and gives
# back one number. `from_rule` calls it on every window in turn. The rule never sees the month that
# it forecasts, so it cannot look ahead.


# %%
def median(past):
    return past.median()


medians = from_rule(median)(y, window=window, scheme="rolling")
print(
    f"{len(medians)} forecasts. The last, for {y.index[-1]}, is {medians.iloc[-1]:.2f}%"
)

# %% [markdown]
# To enter it in the race, save the function in a file, say `my_rules.py`, and set the parameter
# `rules` to that file's path. The next three chapters take the same parameter, so your rule gets a
# row in their tests and a vote in their combinations:
#
# ```bash
# outofsample run timmermann/s3c_tests -p rules my_rules.py
# ```
#
# ## The mean is hard to beat
#
# `forecast_table` runs every forecaster, applies the filter and adds the two combinations. The
# score is the root mean squared error ({term}`RMSE`), multiplied by $\sqrt{12}$ to put it on an
# annual scale.

# %%
MEAN = "Prevailing mean"
search = {"lags": max_lags, "starts": starts, "iterations": iterations, "seed": seed}
forecasters = standard_forecasters(
    factors=factors, early_stop=early_stop or None, **search
)
forecasters |= load_rules(rules)


def race(name, scheme, forecasters=forecasters, since=since):
    """Every forecast of one portfolio, from the first month that is scored."""
    target = returns[name].loc[since if scheme == "Recursive" else start :]
    before = len(target.loc[: first - 2])
    table = forecast_table(target, forecasters, window=before, scheme=scheme.lower())
    return table.loc[first:]


def rmse(target, forecast):
    errors = forecast.sub(target, axis=0).loc[first:]
    return np.sqrt(12 * (errors**2).mean())


schemes = ["Recursive", "Rolling"]
forecasts = {(name, s): race(name, s) for name in returns for s in schemes}
print(rmse(y, forecasts["Value-weighted", "Recursive"]).round(2).to_string())

# %% [markdown]
# Those are the recursive forecasts of the value-weighted market. The factor model stops with its
# panel, so its RMSE covers other months than the rest. A fairer and clearer measure is the
# {term}`out-of-sample R²`: the share of the mean's squared error that a rival removes, over the
# months that it forecast.

# %% tags=["hide-input"]
sources, stand_ins = market.frame.attrs["sources"], market.frame.attrs["stand_ins"]
panel_source, panel_stands_in = (
    macro.frame.attrs["source"],
    macro.frame.attrs["stand_in"],
)
used = f"{', '.join(map(sources.get, returns))} and {panel_source}"
chapter.data(
    used,
    f"The forecasts run from {first} to {y.index[-1]}",
    more=[market, macro, f"The factors come from {panel.shape[1]} series"],
)
r2 = pd.DataFrame(
    {
        (name, scheme): {
            rival: 100 * oos.out_of_sample_r2(returns[name], table[MEAN], table[rival])
            for rival in table.columns.drop(MEAN)
        }
        for (name, scheme), table in forecasts.items()
    }
)
figure, axes = plt.subplots(1, 3, sharey=True, figsize=(7.5, 0.7 + 0.3 * len(r2)))
shades = {
    "cmap": sns.blend_palette([ORANGE, "white", BLUE], as_cmap=True),
    "cbar": False,
}
for axis, name in zip(axes, returns, strict=True):
    text = r2[name].map(lambda value: f"{value:z.1f}".replace("-", "−"))
    sns.heatmap(r2[name], vmin=-8, vmax=8, annot=text, fmt="", lw=1, ax=axis, **shades)
    axis.set_title(name + "\n(stand-in)" * (name in stand_ins))
    axis.tick_params(length=0)
    axis.grid(False)
chapter.figure(
    figure,
    name="race",
    caption="Out-of-sample R² against the prevailing mean, in percent. Blue beats the mean and "
    f"orange loses to it. Data: {used}.",
    alt="A heat map of each rival's R-squared on three portfolios and two kinds of window. "
    "Most cells are negative.",
)

papers_data = not stand_ins and not panel_stands_in
recorded = chapter.headline(
    "race",
    r2.stack(0, future_stack=True).rename_axis(["Rival", "Portfolio"])
    if papers_data
    else None,
    data=f"CRSP's indices, SMB and Stock and Watson's panel, {first} to {y.index[-1]}",
)
if recorded.recorded:
    wide = recorded.frame.unstack(sort=False).swaplevel(axis=1)[list(r2.columns)]
    caption = "Out-of-sample R² on the paper's own data, in percent"
    chapter.table(wide, caption=caption, digits=1, source=recorded, fold=True)

won = r2 > 0
lags = select_autoregression(y, window=window, lags=max_lags).loc[first:, "lags"]
chapter.claim(
    "No forecaster beats the prevailing mean consistently.",
    not won.all(axis=1).any(),
    evidence=f"The most successful rival wins {won.sum(axis=1).max()} of its 6 races, and all "
    f"together win {won.sum().sum()} of {won.size}"
    + ", partly on stand-ins"
    * (not papers_data),
)
chapter.glue(
    starts=f"{starts} random point{'s' * (starts != 1)}",
    iterations=iterations,
    seeds=seeds,
    max_lags=max_lags,
    races=won.size,
    caveat=", partly on stand-ins" * (not papers_data)
    + f" ({(recorded.frame > 0).sum().sum()} in a recorded run on the paper's own data)"
    * recorded.recorded,
    market_races=won["Value-weighted"].size,
    wins=int(won.sum().sum()) or "none",
    market_wins=int(won["Value-weighted"].sum().sum()) or "none",
    equal_wins=int(won["Equal-weighted"].sum().sum()) or "none",
    no_lags=f"{(lags == 0).sum()} of the {len(lags)} months"
    if lags.any()
    else "every month",
    average_wins=int((r2.loc["Average"] > r2.loc["Previous best"]).sum()),
)

# %% [markdown]
# Three things explain most of the picture.
#
# - **There is little to find.** On the market, with a recursive window, BIC chooses no lag at all
#   in {glue:text}`no_lags`. The AR model is then only a mean, which leaves out the
#   first few returns.
# - **Small stocks are slower.** They trade less often, so news reaches their prices late and their
#   returns are autocorrelated. On the equal-weighted portfolio the rivals win
#   {glue:text}`equal_wins` of their {glue:text}`market_races` races. Stale prices cannot be traded
#   at, so this need not be a profit.
# - **Parameters are expensive.** Each costs about $1/n$ of the mean squared error, so the short
#   rolling window hurts the larger models most. Averaging cancels much of that noise: the average
#   beats the previous best in {glue:text}`average_wins` of the 6 columns.
#
# Even the livelier forecasts hardly move, compared with the return itself.

# %% tags=["hide-input"]
shown = forecasts["Value-weighted", "Rolling"]
figure, axes = plt.subplots(2, sharex=True, sharey=True, figsize=(7.5, 4.2))
for axis, name in zip(axes, ["Factor AR", "Two-layer net"], strict=True):
    dates = shown.index.to_timestamp()
    axis.plot(dates, y.loc[first:], color="#BBBBBB", linewidth=0.7, label="Return")
    axis.plot(dates, shown[name], color=BLUE, linewidth=1.1, label="Forecast")
    axis.set(title=name, ylabel="Percent a month")
figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper right", ncols=2)
chapter.figure(
    figure,
    caption="Forecasts from rolling windows, as in the paper's Figure 1. The target is "
    f"{sources['Value-weighted']}.",
    alt="Two panels of monthly returns with a forecast drawn over each. The network's "
    "forecast is the more jagged.",
)

# %% [markdown]
# ## A closer fit gives a worse forecast
#
# Why stop after three steps? Every further step lowers the loss in the window, which sounds like
# progress. We let the networks go on for longer, with {glue:text}`seeds` seeds for their random
# starts, and also give them a full fit.


# %%
def network_rmse(task):
    name, layers, steps, number = task
    forecast = network_forecasts(
        returns[name],
        window=len(y.loc[: first - 1]),
        layers=layers,
        early_stop=steps or None,  # 0 is a full fit
        starts=starts,
        iterations=iterations,
        seed=seed + number,
    )
    return rmse(returns[name], insanity_filter(returns[name], forecast)).iloc[0]


efforts = {1: seeds, 3: seeds, 10: seeds, 30: seeds, 0: 1}  # steps, and seeds for each
runs = pd.DataFrame(
    [
        (name, layers, steps, number)
        for name in ["Value-weighted", "Equal-weighted"]
        for layers in (1, 2)
        for steps, count in efforts.items()
        for number in range(count)
    ],
    columns=["Portfolio", "Layers", "Steps", "Seed"],
)
runs["RMSE"] = map_tasks(network_rmse, runs.to_numpy().tolist())

# %% tags=["hide-input"]
nets = {1: "One-layer net", 2: "Two-layer net"}
runs["Effort"] = runs["Steps"].astype(str).replace("0", "Full fit")
figure, axes = plt.subplots(1, 2, figsize=(7.5, 3.4))
for axis, (name, own) in zip(axes, runs.groupby("Portfolio", sort=False), strict=True):
    hue = own["Layers"].map(nets)
    sns.stripplot(own, x="Effort", y="RMSE", hue=hue, dodge=True, jitter=False, ax=axis)
    mean = rmse(returns[name], forecasts[name, "Recursive"][MEAN])
    axis.axhline(mean, color=GREY, linestyle="--", label=MEAN)
    axis.set(xlabel="Steps before stopping", ylabel="Annualised RMSE")
    axis.set_title(name + "\n(stand-in)" * (name in stand_ins))
    axis.get_legend().remove()
figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper left", ncols=3)
chapter.figure(
    figure,
    name="overfitting",
    caption="Recursive network forecasts. Each mark is a whole run, and the marks in one column "
    "differ only in their seed. Lower is better.",
    alt="Two panels of RMSEs that rise with the number of optimiser steps, beside a line for "
    "the prevailing mean.",
)
own = runs.query("Portfolio == 'Value-weighted'")
cost = own.groupby("Steps")["RMSE"].mean() - rmse(
    y, forecasts["Value-weighted", "Recursive"][MEAN]
)
chapter.glue(
    light=f"{cost[3]:+.2f}".replace("-", "−"),
    heavy=f"{cost[0]:+.2f}".replace("-", "−"),
    seed_range=own.groupby(["Layers", "Steps"])["RMSE"].agg(np.ptp).max(),
)

# %% [markdown]
# On the market, the networks' RMSE less the mean's is {glue:text}`light` after three steps, and
# {glue:text}`heavy` after a full fit. This is **overfitting**: where there is almost no signal, a
# lower loss in the window means a closer fit to its noise. Luck matters too. The seed alone moves a
# network's RMSE by as much as {glue:text}`seed_range`, and the paper's six best forecasts of this
# series lie within 0.14 of one another.
#
# So the optimiser is part of the model. The paper does not describe its own, but its networks score
# 16.00 and 15.92 against the mean's 15.87, so they cannot have strayed far from a straight line.
#
# ## The paper's windows seem to begin in 1950
#
# The paper says that its data start in December 1959. On CRSP's index, from that month, our rolling
# mean and both rolling smoothers match its figures to a hundredth or so, but the recursive ones do not. The
# returns and the methods must therefore be right, and the one thing that only a recursive window
# sees is the start of the sample. So we try every first month since 1926.


# %%
def largest_miss(month):
    """The largest gap from the paper's RMSEs, over three methods and four periods."""
    target = history.loc[month:]
    outcomes, gaps = target.loc["1970-01":].to_numpy(), []
    for model in [MEAN, "Exp. smoothing", "Holt smoothing"]:
        forecast = forecasters[model](target, window=len(target) - len(outcomes))
        squares = 12 * (outcomes - forecast.to_numpy()) ** 2
        decades = squares[:360].reshape(3, 120).mean(axis=1)
        gaps.append(np.sqrt([squares.mean(), *decades]) - printed.loc[model].to_numpy())
    return np.abs(gaps).max()


printed = published("timmermann", "Table 1").filter(like="Recursive")
history, scan = market.frame["Value-weighted"].loc["1926-01":"2005-12"].dropna(), None
if not stand_ins and len(history) == 960:  # the search needs all of the paper's index
    months = history.loc[:"1959-12"].index
    scan = pd.DataFrame({"Largest miss": map_tasks(largest_miss, months)}, months)

# %% tags=["hide-input"]
search_result = chapter.headline(
    "first_month", scan, data="CRSP's value-weighted index"
)
misses = search_result.frame["Largest miss"]
misses.index = pd.PeriodIndex(misses.index, freq="M")
figure, axis = plt.subplots(figsize=(7.5, 3))
axis.plot(misses.index.to_timestamp(), misses, ".", color=GREY, markersize=4)
for month, label, colour in [
    (misses.idxmin(), "The best fit", BLUE),
    (misses.index[-1], "The stated start", ORANGE),
]:
    label += month.strftime(", %B %Y")
    axis.plot(month.to_timestamp(), misses[month], "o", color=colour, label=label)
axis.set(xlabel="First month of data", ylabel="Largest miss in RMSE", yscale="log")
axis.yaxis.set_major_formatter("{x:g}")
axis.legend(loc="lower left")
chapter.figure(
    figure,
    source=search_result,
    caption="How far the recursive mean and the two smoothers are from the paper's RMSEs for the "
    "market, by the month in which the data begin.",
    alt="A cloud of points, one for each first month, with one point far below the rest.",
)
chapter.glue(3, early_miss=misses.min(), next_miss=misses.nsmallest(2).iloc[-1])
chapter.glue(stated_miss=misses.iloc[-1], best_month=misses.idxmin().strftime("%B %Y"))

# %% [markdown]
# From the stated start the largest miss is {glue:text}`stated_miss`. From {glue:text}`best_month` it
# is {glue:text}`early_miss`, and the next best month gives {glue:text}`next_miss`. Holt's method is
# what makes the test so sharp ([Exercise #](#exercise-3)). A search can find a match by luck, but
# the same date also gives the mean's RMSEs in [Chapter #](s4_adaptive.py), which played no part in
# finding it. Our recursive windows therefore begin in January 1950.
#
# ## Most of the published figures come back, with help
#
# We made three main choices in this part *because* they fit the paper's numbers. Such a match is weaker
# evidence than one that follows from the text alone, so every table is also scored **as stated**,
# which takes the plainest reading of those three.
#
# | The fitted reading | As stated | Tried | Chosen on | Then checked on |
# |---|---|---|---|---|
# | Networks stop after three steps | A full least-squares fit | 17 ways of fitting | The market's recursive RMSE | The other portfolios, and rolling windows |
# | Recursive windows start in January 1950 | December 1959 | 408 months | The same | The other portfolios, and the adaptive rule's benchmark |
# | The [sign tests](s3c_tests.py) use the three-month bill yield | The one-month bill's return | 4 rates | The four simple models | The other seven forecasts |
#
# The three searches were separate, so the notes under this part's tables add them up: 17 + 408 + 4
# = 429 readings. The smaller choices listed at the end of the chapter are not in that count, since
# both scores share them. Some of those were also chosen for their fit, so even the score as
# stated is a little generous.
#
# We count an RMSE as reproduced within 0.2, a little over 1% of the
# market's. The figure shows every judged cell of the paper's Tables 1 to 3.

# %% tags=["hide-input"]
design = (start, since, str(y.index[-1]), factor_end, window, early_stop, rules)
as_in_paper = design == ("1959-12", "1950-01", "2005-12", "2003-12", 120, 3, "")
spans = {f"{first.year}-{y.index[-1].year}": slice(None)}
spans |= {f"{d}s": slice(str(d), str(d + 9)) for d in (1970, 1980, 1990)}


def by_span(name, races):
    target = returns[name]
    return pd.DataFrame(
        {
            (scheme, label): rmse(target, table.loc[span])
            for scheme, table in zip(schemes, races, strict=True)
            for label, span in spans.items()
        }
    )


fully_fitted = standard_forecasters(factors=factors, **search)
tables = {n: by_span(n, [forecasts[n, s] for s in schemes]) for n in returns}
stated = {
    name: by_span(name, [race(name, s, fully_fitted, start) for s in schemes])
    for name in returns
    if as_in_paper and name not in stand_ins
}
factor_judged = not panel_stands_in and thin == 1

gaps = {}
for number, name in enumerate(returns, 1):
    if name in stated:
        theirs = published("timmermann", f"Table {number}")
        for reading, ours in [("As stated", stated[name]), ("Fitted", tables[name])]:
            gap = ours.set_axis(ours.columns.map(" / ".join), axis=1) - theirs
            gaps[reading, name] = gap.drop([] if factor_judged else "Factor AR").stack()
if gaps:
    gaps = pd.concat(gaps, names=["Reading", "", "Model", "Cell"]).reset_index(
        name="Gap"
    )
    figure, axis = plt.subplots(figsize=(7.5, 4.2))
    axis.axvspan(-0.2, 0.2, color="#E9E9E9", label="Within tolerance")
    style = {"palette": [ORANGE, BLUE], "dodge": True, "jitter": False, "alpha": 0.6}
    sns.stripplot(gaps, x="Gap", y="Model", hue="Reading", size=4, ax=axis, **style)
    axis.set_xscale("symlog", linthresh=0.5)
    axis.minorticks_off()
    axis.set_xticks([-2, -0.5, -0.2, 0, 0.2, 0.5, 2, 5])
    axis.xaxis.set_major_formatter(lambda x, _: f"{x:g}".replace("-", "−"))
    axis.set(xlabel="Our RMSE less the paper's, compressed beyond ±0.5", ylabel="")
    axis.get_legend().remove()
    figure.legend(loc="outside upper right", ncols=3)
    chapter.figure(
        figure,
        caption="One point for each period, kind of window and judged portfolio: "
        f"{', '.join(stated)}.",
        alt="For each forecaster, two rows of points around zero. Those for the networks lie far "
        "to the right as stated, and near zero with the fitted reading.",
    )

for number, (name, table) in enumerate(tables.items(), 1):
    reading = Fitted(
        "Early-stopped networks, recursive windows from 1950 and the three-month bill",
        tried=17 + 408 + 4,
        checked="the portfolios, windows and forecasts that were not used to choose them",
        stated=stated.get(name, table),
    )
    chapter.compare(
        f"Table {number}",
        table,
        caption=f"Annualised RMSE: {name} returns",
        data=f"{sources[name]}, with {panel_source}",
        judged={"Factor AR": name in stated and factor_judged, ...: name in stated},
        tolerance=within(0.2),
        trivial=Trivial("the prevailing mean's RMSE", table.loc[MEAN].to_dict()),
        fitted=reading,
        digits=2,
        fold=True,
        note=f"The factor model's forecasts stop at {factor_end}, so its full-sample "
        "RMSE covers fewer months than the others.",
    )
cells = chapter.cells()
passes = (cells[["stated", "trivial"]] == "reproduced").sum()
chapter.glue(
    tally=chapter.tally()
    + f". As stated the count is {passes['stated']}, and simply copying the mean's RMSE into "
    f"every row would score {passes['trivial']}" * bool(stated)
)

# %% [markdown]
# In this build {glue:text}`tally`.
#
# ## Where we depart from the paper
#
# Both counts share the following choices, where the paper is silent or unclear.
#
# - **STAR fits.** Ours is a full fit. Of 20 ways of fitting that were compared with the tables, none
#   came closer, and many STAR cells still differ. Rounding steers the search, so another processor
#   may give other numbers in these rows, as another seed would.
# - **Lags.** The paper gives no limit. Four, among the limits 4, 6, 12 and 24, gives its rolling AR
#   row for the market to the last digit, so that row is no independent check.
# - **Outliers.** By default the library's factors ignore any value more than ten interquartile
#   ranges from its series' median, as is usual with FRED-MD. The paper mentions no such screen, so
#   this part switches it off. With Stock and Watson's panel the market's rolling factor row is then
#   the paper's to the digit. That model's windows start with the panel, and not in 1950.
# - **Holt's forecast.** The paper's equation reads as if the level alone were the forecast. We use the
#   textbook level plus trend of {eq}`eq-smoothing`, which matches its rolling results.
# - **The filter** can be read in more than one way; see [Exercise #](#exercise-2).
# - **Previous best.** We start each model's record with the month before the first that is scored.
# - **Revisions.** French revises SMB with every release. The macroeconomic series are revised
#   too, and as in the paper we use a late {term}`vintage`.
#
# ## Takeaways
#
# - The mean of past returns is a serious benchmark. It estimates one number, and there is little
#   else to find.
# - Redo every step inside each window, including the choice of lags and the scaling of predictors.
# - With a weak signal, a closer fit gives a worse forecast. How a network is trained matters more
#   than how many layers it has.
# - Averaging many forecasts is usually safer than following the one that has done best.
#
# ## Exercises
#
# **1.** The mean is easily dragged about by a crash, and the median is not. Race the `median` rule
# against the mean, along with a rule of your own. Does either win?

# %% [markdown] tags=["solution"]
# The median resists outliers, but squared error rewards forecasts of the mean, and the two differ
# when returns are skewed. Our second rule shrinks the mean halfway to zero. That accepts some bias
# in return for less noise, which can pay only if the true mean is small. Even for SMB, whose mean
# is the smallest, it makes almost no difference.

# %% tags=["solution"]
entrants = {
    MEAN: forecasters[MEAN],
    "Median": from_rule(median),
    "Half the mean": from_rule(lambda past: past.mean() / 2),
}
scores = {
    name: rmse(returns[name], race(name, "Recursive", entrants)) for name in returns
}
chapter.table(
    pd.DataFrame(scores).loc[list(entrants)],
    caption="Recursive RMSE",
    digits=2,
    note=f"Data: {', '.join(map(sources.get, returns))}.",
)

# %% [markdown]
# **2.** The filter's "change" could instead be the change in the *return*: if
# $|\hat y_{t+1} - y_t|$ exceeds every earlier $|y_s - y_{s-1}|$, forecast $y_t$. Apply that rule
# to SMB. What goes wrong, and when?

# %% [markdown] tags=["solution"]
# After a record month, any sensible forecast is a record change, so the rule replaces it with a
# repeat of the record. SMB's largest rise came in February 2000, and one of its largest falls the
# month after. This reading creates the very forecasts that the filter is meant to remove, which
# is why we did not take it.

# %% tags=["solution"]
smb = returns["SMB"]
raw = forecast_table(smb, forecasters, window=len(smb.loc[: first - 2]), raw=True)
record = smb.diff().abs().cummax().shift().loc[raw.index]
latest = smb.shift().loc[raw.index]
insane = raw.sub(latest, axis=0).abs().gt(record, axis=0)
readings = {
    "Change in price": rmse(smb, insanity_filter(smb, raw)),
    "Change in return": rmse(smb, raw.mask(insane, latest, axis=0)),
    "Months it acts": insane.apply(
        lambda hit: ", ".join(map(str, hit.index[hit])) or "None"
    ),
}
chapter.table(pd.DataFrame(readings), caption="Recursive RMSE for SMB", digits=2)

# %% [markdown]
# **3.** Holt's method takes its first trend from two noisy months. Drop up to five months from
# the start of the data and recompute its recursive RMSE. Why does so old a choice still matter?

# %% [markdown] tags=["solution"]
# Returns have no trend, so the best constants would hardly react to anything. But a smoother that
# hardly reacts never forgets a false starting trend of several points a month. The fit has to
# choose quick, noisy constants to be rid of it, and the first errors stay in a recursive loss for
# ever. The larger the first change, the worse the compromise.

# %% tags=["solution"]
rows = {
    str(y.index[skip]): {
        "First trend": y.iloc[skip + 1] - y.iloc[skip],
        "RMSE": rmse(
            y, smoothing_forecasts(y.iloc[skip:], window=window - skip, trend=True)
        ),
    }
    for skip in range(6)
}
chapter.table(
    pd.DataFrame(rows),
    caption="Holt smoothing of the market, by first month",
    digits=2,
    note=f"Data: {sources['Value-weighted']}.",
)
