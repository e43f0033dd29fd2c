# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Monthly data for a quarterly target
#
# **How can a regression use this month's news when its target is measured only once a quarter?**
# Give each month its own place among the regressors, and add the months of the target quarter as
# they are published. For US GDP, the error of such a forecast made at the quarter's end is
# {glue:text}`gdp_ratio` times that of an autoregression; for one firm's earnings the ratio is
# {glue:text}`jj_ratio`.
#
# :::{admonition} Data
# {glue:text}`data`
# :::

# %% tags=["parameters"]
profile = "book"  # quick, book or paper
scheduler = ""  # address of a Dask cluster; empty means threads on this machine
seed = 0
gdp_window = 60  # R for GDP, in quarters
gdp_start = "1985Q1"  # first quarter of GDP that is scored
window = 40  # R for earnings, in quarters
lags = 4  # the most own lags
predictor_lags = 2  # the most quarters of the predictor, besides its leads

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from statsmodels.regression.linear_model import OLS

import outofsample as oos
from outofsample.datasets.embedded import load_embedded
from outofsample.models.midas import almon_weights, midas_forecasts
from outofsample.report.chapter import Chapter
from outofsample.report.style import BLUE, GREEN, GREY, ORANGE

chapter = Chapter("ball", profile=profile, scheduler=scheduler)

# %% [markdown]
# ## Averaging a monthly predictor wastes it
#
# Let $y_t$ be the level of the target in quarter $t$, and $\Delta y_t = y_t - y_{t-1}$. The usual
# forecasting equation is an **autoregressive distributed lag** ({term}`ADL`) model: seasonal
# dummies $D$, the target's own past, and the past of a quarterly predictor,
#
# $$
# \Delta y_t = c + \sum_{s=1}^{3} \delta_s D_{s,t} + \sum_{j=1}^{p} \alpha_j \Delta y_{t-j}
#   + \sum_{j=1}^{q} \beta_j x_{t-j} + e_t .
# $$ (eq-adl)
#
# A monthly predictor must first be averaged over the quarter, which wastes it twice. March is made
# to count the same as January, though it is the fresher news. And April and May go unused until
# June completes their quarter.
#
# **Mixed data sampling** ({term}`MIDAS`) regressions do not average {cite:p}`ghysels2007`. Let
# $x_t^{(0)}$ be the latest month published at the {term}`origin` of the forecast for quarter $t$,
# $x_t^{(1)}$ the month before, and so on. If $J$ of those months, the **leads**, fall in the target
# quarter, the ADL-MIDAS model replaces the last sum in {eq}`eq-adl` by
#
# $$
# \sum_{i=0}^{J + 3q - 1} \beta_i\, x_t^{(i)} .
# $$ (eq-midas)
#
# With a free coefficient for every month this is **unrestricted** MIDAS {cite:p}`foroni2015`, and
# it is ordinary least squares. The craft is all in the dates: every row of the regression must be
# cut off at the same point of its own quarter as the forecast is. So each origin has its own
# regression. This is the model that {cite:t}`ball2014` fit to each firm and predictor.
#
# When the latest announced quarter is $t-g$ and the [gap](s2_real_time_data.py) $g$ exceeds one,
# we put $y_t - y_{t-g}$ on the left and start the own lags at $\Delta y_{t-g}$. Either way the
# result is a forecast of the level $y_t$, which is what an analyst provides.
#
# ## One nowcast by hand
#
# A forecast of the quarter now under way is called a {term}`nowcast`. GDP is the classic case, and
# unlike a panel of earnings it is free. We take $y$ to be 400 times its logarithm, so that
# $\Delta y$ is growth at an annual rate, and $x$ to be monthly growth in industrial production. At
# the quarter's end, production is known for two of its three months.
#
# The lags $p$ and $q$ are chosen afresh in every window, to minimise the Bayesian information
# criterion ({term}`BIC`), $R \ln(\text{SSR}/R) + k \ln R$. Here $R$ is the length of the
# window, SSR is the sum of squared residuals and $k$ counts the coefficients.

# %%
gdp = 400 * np.log(load_embedded("gdp").frame["gdp"])
production = 100 * np.log(load_embedded("fred_md").frame["INDPRO"]).diff()

R = gdp_window
quarters = gdp.index[-R - 1 :]  # the window, and then the target
latest_month = quarters.asfreq("M", "end") - 1
growth = gdp.diff()
fits = []
for p in range(1, lags + 1):
    for q in range(1, predictor_lags + 1):
        own = [growth[quarters - j] for j in range(1, p + 1)]
        monthly = [production[latest_month - i] for i in range(2 + 3 * q)]
        X = np.column_stack([np.ones(len(quarters)), *own, *monthly])
        if X.shape[1] <= R / 2:
            fit = OLS(growth[quarters[:-1]].to_numpy(), X[:-1]).fit()
            fits.append((fit.bic, gdp.iloc[-2] + X[-1] @ fit.params, p, q, fit.params))
_, by_hand, p, q, beta = min(fits)

options = {"lags": lags, "predictor_lags": predictor_lags, "publication_lag": 1}
gdp_options = {**options, "window": gdp_window, "seasonal": False}
nowcasts = midas_forecasts(gdp, production, leads=3, **gdp_options)
last = nowcasts.iloc[-1]
assert np.isclose(last["forecast"], by_hand)
print(f"Nowcast of growth in {quarters[-1]}, with p = {p} and q = {q}")
print(f"  by hand:        {by_hand - gdp.iloc[-2]:.2f}")
print(f"  by the library: {last['forecast'] - last['latest']:.2f}")
print(f"  what happened:  {growth.iloc[-1]:.2f}")

# %% tags=["hide-input"]
chapter.data(
    "Embedded real data: US GDP and industrial production, as later revised, and "
    "Johnson & Johnson's earnings",
    more=[load_embedded(name) for name in ("gdp", "fred_md", "johnson_johnson")],
)

# %% [markdown]
# ## Three parameters can serve any number of months
#
# Two leads and two quarters already make eight slopes in {eq}`eq-midas`. The original MIDAS idea is
# to tie them to a smooth curve, $\beta_i = \beta\, w_i$, with **exponential Almon** weights
#
# $$
# w_i \propto \exp(\theta_1 u_i + \theta_2 u_i^2), \qquad \sum_i w_i = 1 ,
# $$ (eq-almon)
#
# where $u_i$ runs from 0 for the latest month to 1 for the oldest. That leaves only $\beta$,
# $\theta_1$ and $\theta_2$ to estimate. Given $\theta$ the model is linear again, so the library
# searches a grid of shapes and runs least squares for each.

# %% tags=["hide-input"]
restricted = midas_forecasts(
    gdp, production, leads=3, weighting="almon", **gdp_options
).iloc[-1]
months = 2 + 3 * restricted["predictor_lags"]
weights = almon_weights(
    months, theta1=restricted["theta1"], theta2=restricted["theta2"]
)
own = [growth[quarters - j] for j in range(1, restricted["lags"] + 1)]
weighted = weights @ [production[latest_month - i] for i in range(months)]
X = np.column_stack([np.ones(len(quarters)), *own, weighted])
slope = OLS(growth[quarters[:-1]].to_numpy(), X[:-1]).fit().params[-1]

figure, (left, right) = plt.subplots(1, 2, figsize=(7.5, 3))
for (a, b), style in [((0, 0), ":"), ((-4, 0), "--"), ((8, -12), "-")]:
    curve = almon_weights(9, theta1=a, theta2=b)
    left.plot(curve, style, label=f"θ = ({a}, {b})".replace("-", "−"))
left.set(title="Three Almon shapes", ylabel="Weight")
right.bar(range(2 + 3 * q), beta[1 + p :], color=BLUE, alpha=0.6, label="Unrestricted")
right.plot(slope * weights, "o-", color=ORANGE, label="Almon")
right.set(title="GDP on production, last window", ylabel="Coefficient")
right.xaxis.get_major_locator().set_params(integer=True)
right.margins(y=0.3)
for axis in (left, right):
    axis.set_xlabel("Months before the latest")
    axis.legend()
chapter.figure(
    figure,
    caption="Two parameters can make the weights flat, decaying or humped (left). On the right are "
    "the slopes fitted with and without the restriction.",
    alt="Three weight curves, and a bar chart of monthly coefficients with a fitted curve over it.",
)

# %% [markdown]
# A hump is what theory expects here. Quarterly growth compares one three-month average with the
# one before, which weights five monthly growth rates in the proportions 1, 2, 3, 2, 1. The last of
# the five is not yet published, so the peak should come one month before the latest.
#
# ## The nowcast of GDP improves as the months arrive
#
# We race four models at each origin, and score them by their {term}`RMSE`.

# %%
models = {
    "Autoregression": {"predictor": None},
    "Quarterly ADL": {"predictor": production, "weighting": "quarterly"},
    "MIDAS, unrestricted": {"predictor": production},
    "MIDAS, Almon": {"predictor": production, "weighting": "almon"},
}


def gdp_error(**changes):
    forecast = midas_forecasts(gdp, **gdp_options | changes)["forecast"]
    return np.sqrt(((gdp - forecast)[gdp_start:] ** 2).mean())


errors = pd.DataFrame(
    {
        name: [gdp_error(leads=k, **model) for k in range(4)]
        for name, model in models.items()
    },
    index=["Quarter ahead", "One month in", "Two months in", "End of quarter"],
)
print(errors.round(2).to_string())

# %% tags=["hide-input"]
figure, axis = plt.subplots(figsize=(7.5, 3.2))
styles = zip(["s:", "^--", "o-", "D-."], [GREY, GREEN, BLUE, ORANGE], strict=True)
for name, (style, colour) in zip(models, styles, strict=True):
    axis.plot(errors[name], style, color=colour, label=name)
axis.set_ylabel("RMSE, points at an annual rate")
figure.legend(loc="outside upper left", ncols=4)
chapter.figure(
    figure,
    caption=f"Errors in forecasting US GDP from {gdp_start} to {gdp.index[-1]}, as the origin moves "
    "through the target quarter.",
    alt="Four lines. All drop after the first origin; only the two MIDAS lines change after that.",
)
plain = midas_forecasts(gdp, leads=3, **gdp_options)["forecast"]
pair = gdp[gdp_start:], plain, nowcasts["forecast"]
end = errors.loc["End of quarter"]


def verdict(statistic):
    return f"{statistic:.2f}, which {'passes' if statistic > 1.645 else 'falls short'}"


chapter.glue(
    gdp_ratio=end["MIDAS, unrestricted"] / end["Autoregression"],
    gdp_first=errors.at["One month in", "MIDAS, unrestricted"],
    gdp_last=end["MIDAS, unrestricted"],
    gdp_plain=end["Autoregression"],
    gdp_statistic=verdict(oos.diebold_mariano(*pair).statistic),
    gdp_adjusted=verdict(oos.clark_west(*pair).statistic),
)

# %% [markdown]
# Every line drops at the first step, when last quarter's GDP is published and the gap closes from
# two quarters to one. After that the autoregression has nothing new to learn, and stays at
# {glue:text}`gdp_plain`. Nor has the quarterly ADL model, which is still waiting for the quarter's
# third month. Only MIDAS can use the months in between: its error goes from {glue:text}`gdp_first`
# to {glue:text}`gdp_last`. One month in, no production figure for the target quarter is out yet, so
# the extra slopes there buy little but noise.
#
# Is the gain at the quarter's end significant? A statistic must pass 1.645 at the 5% level. The
# {term}`Diebold-Mariano test`, which asks whether this estimated model is the more accurate, gives
# {glue:text}`gdp_statistic`. The {term}`Clark-West test`, which asks whether production carries
# information, gives {glue:text}`gdp_adjusted`. (The two models are only roughly {term}`nested`,
# since each chooses its own lags.)
#
# ## One predictor does little for one firm
#
# Johnson & Johnson's {term}`EPS` from 1960 to 1980 has what makes earnings awkward: growth,
# seasons, and swings that widen as the firm grows. The paper models changes in dollars a share,
# since EPS can be negative. This firm's never is, so we can also try logarithms.

# %%
eps = load_embedded("johnson_johnson").frame["eps"]
eps_options = {**options, "window": window, "leads": 3}
forecasts = {}
for name, model in models.items():
    in_dollars = midas_forecasts(eps, **model, **eps_options)
    in_logs = midas_forecasts(np.log(eps), **model, **eps_options)
    forecasts["Dollars", name] = in_dollars["forecast"]
    forecasts["Logarithms", name] = np.exp(in_logs["forecast"])
forecasts = pd.DataFrame(forecasts).dropna()

misses = forecasts.rsub(eps[forecasts.index], axis=0)
scores = np.sqrt((misses**2).mean()).unstack(0).loc[list(models)]
print(f"RMSE in dollars a share, {forecasts.index[0]} to {forecasts.index[-1]}")
print(scores.round(2))

# %% tags=["hide-input"]
figure, axis = plt.subplots(figsize=(7.5, 3))
dates = forecasts.index.to_timestamp()
axis.plot(eps.to_timestamp(), color=GREY, linewidth=1.2, label="Earnings")
axis.plot(
    dates,
    forecasts["Dollars", "MIDAS, unrestricted"],
    "o",
    color=BLUE,
    markersize=3.5,
    label="MIDAS nowcast, in dollars",
)
axis.set_ylabel("Dollars a share")
figure.legend(loc="outside upper left", ncols=2)
chapter.figure(
    figure,
    caption="Johnson & Johnson's quarterly EPS, and forecasts made at each quarter's end.",
    alt="A rising series with widening seasonal swings, and dots that follow it.",
)
dollars = scores["Dollars"]
chapter.glue(jj_ratio=dollars["MIDAS, unrestricted"] / dollars["Autoregression"])

# %% [markdown]
# With production added month by month, the error is {glue:text}`jj_ratio` times the
# autoregression's. There is little reason for sales of bandages and medicines to follow factory
# output, and every slope estimated for a useless predictor [adds noise](../../book/clark_west.md).
# A single predictor is a gamble for a single firm, which is why
# [Chapter #](s3c_combination.py) spreads the bet over fourteen.
#
# ## Where we depart from the paper
#
# - The two examples and the weights in {eq}`eq-almon` are ours. The paper uses the unrestricted
#   form only.
# - It states neither its window nor the longest lags. For earnings we use 40 quarters, up to four
#   own lags and up to two quarters of the predictor. Forecasts begin once a window is 75%
#   full, and no model may have more than one coefficient for two observations.
# - Its equations explain the one-quarter change even when the quarter before is unannounced. That
#   does not give a forecast of the level, so we forecast across the whole gap.

# %% [markdown]
# ## Takeaways
#
# - Unrestricted MIDAS is least squares with a slope for each month. Cut every row off at the same
#   point of its quarter as the forecast.
# - It gains where the monthly series measures part of the target, as production does for GDP, and
#   brings months that the target's last figure does not cover.
# - Each slope adds noise. With a weak predictor and a short window, that can cost more than the
#   news is worth.

# %% [markdown]
# ## Exercises
#
# **1.** Suppose we forgot that production is published a month late. At which origins would the
# GDP forecasts gain most? Think of the weights 1, 2, 3, 2, 1 before you run it.

# %% [markdown] tags=["solution"]
# Forgetting the delay hands each origin the next month. The heaviest weight is on the quarter's
# first month, so the theft should be worth most one month in, and least at the end, where the
# stolen month has weight 1. Nothing in the output would warn you: a leak looks like a good model.
# It need not help everywhere, though, for the stolen month also costs one more slope.

# %% tags=["solution"]
leaky = [gdp_error(predictor=production, leads=k, publication_lag=0) for k in range(4)]
chapter.table(
    errors[["MIDAS, unrestricted"]].set_axis(["Honest"], axis=1).assign(Leaky=leaky).T,
    caption="RMSE for GDP",
    digits=2,
)

# %% [markdown]
# **2.** When does the Almon restriction pay? Change the GDP window to 24, 32, 48 and 80 quarters,
# and compare the two kinds of MIDAS at the quarter's end.

# %% [markdown] tags=["solution"]
# A restriction trades bias for variance. Each free slope adds about $1/R$ to the relative
# {term}`MSPE`, so the saving is greatest in short windows. But with monthly data there are only a
# few slopes to save, and the shape must be estimated too, so expect a small difference of either
# sign. With daily data, sixty slopes a quarter, the restriction is indispensable.

# %% tags=["solution"]
short = {
    f"R={r}": {
        name: gdp_error(leads=3, window=r, **models[name]) for name in list(models)[2:]
    }
    for r in (24, 32, 48, 80)
}
chapter.table(pd.DataFrame(short), caption="RMSE for GDP", digits=2)
