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
# better than the average of past returns?** Seldom, and not by much. Ten rivals meet the mean on
# three portfolios under two kinds of window, and they win {glue:text}`wins` of the 60 races;
# on the value-weighted market they win {glue:text}`market_wins` of 20.
#
# This chapter covers sections 3.1 and 3.2, Tables 1-3 and Figure 1 of {cite:t}`timmermann2008`.
#
# :::{admonition} Data
# {glue:text}`data`
# :::

# %% tags=["parameters"]
profile = "book"  # quick, book or paper
scheduler = ""  # address of a Dask cluster; empty means threads on this machine
data_dir = ""  # the data folder; empty means the default one
seed = 0
start = "1959-12"  # first month of data
early_start = "1950-01"  # the first month that the paper seems to have used
end = "2005-12"  # last month that is forecast
factor_end = "2003-12"  # the same for the factor model
window = 120  # R, the months in a rolling window
max_lags = 4  # the most lags that BIC may choose
thin = None  # use every nth macroeconomic series; None is 1, or 4 if quick
starts = None  # fresh starting points for each nonlinear fit; None is 2, or 1 if quick
iterations = None  # most steps from each of them; None is 40, or 5 if quick
seeds = None  # seeds in the experiment on networks; None lets the profile choose

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import outofsample as oos
from outofsample.datasets.embedded import load_embedded
from outofsample.datasets.market import load_market_returns
from outofsample.datasets.sources import load_source
from outofsample.models.autoregression import select_autoregression
from outofsample.models.factors import PrincipalComponents, transform_panel
from outofsample.models.nonlinear import network_forecasts, star_forecasts
from outofsample.models.smoothing import smoothing_forecasts
from outofsample.models.suite import (
    add_combinations,
    forecast_table,
    from_rule,
    insanity_filter,
    standard_forecasters,
)
from outofsample.parallel import map_tasks
from outofsample.report.chapter import Chapter
from outofsample.report.scorecard import published
from outofsample.report.style import BLUE, GREY, ORANGE
from outofsample.report.tolerances import within

chapter = Chapter("timmermann", profile=profile, scheduler=scheduler)
starts = chapter.pick(starts, quick=1, book=2, paper=2)
iterations = chapter.pick(iterations, quick=5, book=40, paper=40)
thin = chapter.pick(thin, quick=4, book=1, paper=1)
seeds = chapter.pick(seeds, quick=2, book=10, paper=50)

# %% [markdown]
# ## The race
#
# The targets are three monthly returns, in percent: the **value-weighted** US market, which large
# firms dominate; the **equal-weighted** market, which small ones do; and **SMB**, the return on
# small firms less that on big ones. We write $y$ for a return and $\hat y$ for its forecast, where
# the paper has $r$ and $f$.
#
# At the end of each month every model is estimated afresh and forecasts the next. A **recursive**
# window holds all the data so far, and a **rolling** one the latest ten years.

# %%
market = load_market_returns(data_dir=data_dir, covering=end)
returns = market.frame.loc[start:end, ["Value-weighted", "Equal-weighted", "SMB"]]
returns = returns.dropna()
first = returns.index[window + 1]  # the first month that is scored
y = returns["Value-weighted"]
past = y.to_numpy()[:-1]  # all that is known before the last month

# %% [markdown]
# ### The mean, and autoregressions
#
# The benchmark is the **prevailing mean**, the average of the window. It says that nothing can be
# predicted. The **AR** model adds $k$ lagged returns,
#
# $$
# y_{t+1} = \beta_0 + \beta_1 y_t + \dots + \beta_k y_{t+1-k} + \varepsilon_{t+1},
# $$
#
# with $k$ between 0 and {glue:text}`max_lags` chosen to minimise the Bayesian information criterion,
# $\text{BIC} = n \ln(\text{sum of squared residuals}) + k \ln n$ for $n$ observations. A lag must
# earn its place, and if none does the model falls back on a mean.

# %%
lagged = np.lib.stride_tricks.sliding_window_view(past, max_lags)
X = np.column_stack([np.ones(len(lagged)), lagged[:, ::-1]])  # newest first
n = len(past) - max_lags
fits = [np.linalg.lstsq(X[:-1, : k + 1], past[max_lags:]) for k in range(max_lags + 1)]
k = np.argmin([n * np.log(fit[1][0]) + k * np.log(n) for k, fit in enumerate(fits)])

library = select_autoregression(y, window=window, lags=max_lags).iloc[-1]
assert np.isclose(X[-1, : k + 1] @ fits[k][0], library["forecast"])

# %% [markdown]
# The **factor AR** model also asks whether the state of the economy helps. Over a hundred monthly
# series on output, jobs, prices, money and interest rates are too many for a regression, so it
# adds the latest values of their first $q$ principal components, the few weighted averages that
# capture most of their joint movement {cite:p}`stockwatson2002`. BIC chooses $q$, up to
# eight, together with $k$. We take the series from FRED-MD {cite:p}`mccrackenng2016`, whose codes
# say how to difference each one.
#
# It is easy to cheat here by accident: a mean, a standard deviation or a rule for outliers taken
# from the whole sample lets the future into the past. Every step must be redone in each window.

# %%
macro = load_source("fred_md", data_dir=data_dir, covering=factor_end)
macro = macro or load_embedded("fred_md")
panel = transform_panel(macro.frame.iloc[:, ::thin], macro.frame.attrs["transform"])
factors = PrincipalComponents(panel.loc[: pd.Period(factor_end) - 1])

known = panel.loc[start : first - 1]  # one window, by hand
known = known.loc[:, known.notna().mean() >= 0.5]
spread = known.quantile(0.75) - known.quantile(0.25)
known = known.where((known - known.median()).abs() <= 10 * spread)
z = ((known - known.mean()) / known.std(ddof=0)).fillna(0)
components = np.linalg.svd(z, full_matrices=False)[0][:, :8] * np.sqrt(len(z))
assert np.allclose(abs(components), abs(factors.scores(z.index[0], z.index[-1])))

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
# $$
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
assert np.isclose(level[loss.argmin()], smoothing_forecasts(y, window=window).iloc[-1])

# %% [markdown]
# ### Regimes and networks
#
# The last four models are built from the logistic function $g(z) = 1/(1 + e^{-z})$, a soft switch
# from 0 to 1. A smooth-transition autoregression {cite:p}`terasvirta1994` uses it to slide between
# two AR(1) models as a variable $s_t$ changes:
#
# $$
# y_{t+1} = a_0 + a_1 y_t + g(-\gamma_0 - \gamma_1 s_t)\,(b_0 + b_1 y_t) + \varepsilon_{t+1}.
# $$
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
# $$
#
# These have no formula for their estimates. The Levenberg-Marquardt method
# {cite:p}`marquardt1963` regresses the residuals on the derivatives of the fitted values, moves
# the parameters by the coefficients, and repeats; a ridge penalty shortens the step whenever the
# last one failed. Here it is on a simulated series that really has two regimes.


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

# %% [markdown]
# The method only walks downhill, and on returns the loss has many valleys. So every month we
# start from last month's estimate and from {glue:text}`starts`, take up to
# {glue:text}`iterations` steps from each, and keep the best.
#
# A flexible model can produce an absurd forecast from an unusual input. The paper's **insanity
# filter** discards a forecast of a change larger than any yet seen, and forecasts no change
# instead. A return is itself a change in price, so we replace by zero any forecast larger in
# size than every earlier return.
#
# ### Two ways of using all nine
#
# **Previous best** follows whichever model has had the lowest mean squared error so far, or over
# the last ten years in the rolling race. **Average** gives the nine forecasts equal weights.
#
# In the library every forecaster is a function of the target, the window and the scheme.

# %%
forecasters = standard_forecasters(
    factors=factors, lags=max_lags, starts=starts, iterations=iterations, seed=seed
)
schemes = {"Recursive": None, "Rolling": window}  # the previous best's memory
raw, forecasts = {}, {}
for name, target in returns.items():
    for scheme, memory in schemes.items():
        raw[name, scheme] = forecast_table(
            target, forecasters, window=window, scheme=scheme.lower(), raw=True
        )
        sane = insanity_filter(target, raw[name, scheme])
        forecasts[name, scheme] = add_combinations(target, sane, window=memory).loc[
            first:
        ]

# %% tags=["hide-input"]
stand_ins = market.frame.attrs["stand_ins"]
data_note = f"Data: {'; '.join(map(market.frame.attrs['sources'].get, returns))}."
shown = forecasts["Value-weighted", "Rolling"]
figure, axes = plt.subplots(2, sharex=True, sharey=True, figsize=(7.5, 4.6))
for axis, name in zip(axes, ["Factor AR", "Two-layer net"], strict=True):
    dates = shown.index.to_timestamp()
    axis.plot(dates, y.loc[first:], color="#BBBBBB", linewidth=0.7, label="Return")
    axis.plot(dates, shown[name], color=BLUE, linewidth=1.1, label="Forecast")
    axis.set(title=name, ylabel="Percent a month")
figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper right", ncols=2)
chapter.figure(
    figure,
    caption="Figure 1. Forecasts from rolling windows. The target is "
    f"{market.frame.attrs['sources']['Value-weighted']}.",
    alt="Two panels of monthly returns with a forecast drawn over each. The network's "
    "forecast is the more jagged.",
)

# %% [markdown]
# ## Tables 1 to 3
#
# The score is the root mean squared error (RMSE), multiplied by $\sqrt{12}$ to put it on an annual
# scale. What would count as a replication? We ask for each RMSE within 0.2, a little over 1% of
# the market's. That is fair for the models that the paper describes completely, and severe for
# those whose optimiser it leaves out, but we use one rule for all. FRED-MD is not the paper's
# panel, so the factor model is shown and not judged. The last two rows, of which it is one
# ingredient in nine, are judged.


# %%
def rmse(target, forecast):
    errors = forecast.sub(target, axis=0).loc[first:]
    return np.sqrt(12 * (errors**2).mean())


whole = f"{first.year}-{returns.index[-1].year}"
spans = {whole: slice(None)}
spans |= {f"{d}s": slice(str(d), str(d + 9)) for d in (1970, 1980, 1990)}
tables = {
    name: pd.DataFrame(
        {
            (scheme, label): rmse(target, forecasts[name, scheme].loc[span])
            for scheme in schemes
            for label, span in spans.items()
        }
    )
    for name, target in returns.items()
}

# %% tags=["hide-input"]
design = (start, str(returns.index[-1]), factor_end, window)
as_in_paper = design == ("1959-12", "2005-12", "2003-12", 120)
for number, (name, table) in enumerate(tables.items(), 1):
    source = market.frame.attrs["sources"][name]
    with_macro = f"{source}, with FRED-MD as a stand-in panel"
    chapter.compare(
        f"Table {number}",
        table,
        caption=f"Annualised RMSE: {name} returns",
        data=dict.fromkeys(["Factor AR", "Previous best", "Average"], with_macro)
        | {...: source},
        judged={"Factor AR": False, ...: as_in_paper and name not in stand_ins},
        tolerance=within(0.2),
        digits=2,
        note=f"The factor model's forecasts stop at {factor_end}, so its full-sample "
        "RMSE covers fewer months than the others.",
    )

# Each rival is scored against the mean on the months that it forecast.
ratios = pd.DataFrame(
    {
        (name, scheme): rmse(returns[name], table)
        / rmse(returns[name], (0 * table).add(table["Prevailing mean"], axis=0))
        for (name, scheme), table in forecasts.items()
    }
).drop("Prevailing mean")
chapter.table(
    100 * (1 - ratios**2),
    caption="The same full-sample results as an out-of-sample R², in percent",
    digits=1,
    note=f"A positive number beats the prevailing mean over the same months. {data_note}",
)
chapter.data(
    market,
    macro,
    f"{panel.shape[1]} series of FRED-MD stand in for the paper's macroeconomic panel",
    f"Nonlinear fits take up to {iterations} steps from each of {starts + 1} starts",
    sample=f"{first} to {returns.index[-1]} are forecast",
)
recursive = {
    name: select_autoregression(target, window=window, lags=max_lags).loc[first:]
    for name, target in returns.items()
}
wins = (ratios < 1).sum().groupby(level=0).sum()
chapter.glue(
    starts=f"{starts} random point{'s' * (starts != 1)}",
    iterations=iterations,
    seeds=seeds,
    wins=int(wins.sum()),
    market_wins=int(wins["Value-weighted"]) or "none",
    equal_wins=int(wins["Equal-weighted"]) or "none",
    max_lags=max_lags,
    no_lags=int((recursive["Value-weighted"]["lags"] == 0).sum()),
    months=len(shown),
    autocorrelation=returns["Equal-weighted"].autocorr(),
    market_autocorrelation=y.autocorr(),
    average_wins=int((ratios.loc["Average"] < ratios.loc["Previous best"]).sum()),
    tally=chapter.tally(),
)
simple = ["Prevailing mean", "AR", "Exp. smoothing", "Holt smoothing"]
cells = chapter.cells().query("verdict == 'differs'")
chapter.glue(
    misses=len(cells), optimiser_misses=int((~cells["row"].isin(simple)).sum())
)

# %% [markdown]
# Three things explain most of these numbers.
#
# - **There is little to find.** The market's return has a first autocorrelation of
#   {glue:text}`market_autocorrelation`. With a recursive window BIC chooses no lag at all in
#   {glue:text}`no_lags` of the {glue:text}`months` months, which is why the AR row shadows the
#   mean's.
# - **Small stocks are slower.** They trade less often, so news reaches their prices late. The
#   equal-weighted return has an autocorrelation of {glue:text}`autocorrelation`, and its rivals
#   win {glue:text}`equal_wins` of their 20 races. Stale prices cannot be traded at, so this
#   need not be a profit.
# - **Parameters are expensive.** Each costs about $1/n$ of the mean squared error, and a network
#   estimates fourteen or fifteen from little more than a hundred rolling observations. Averaging
#   cancels much of that noise: the average beats the previous best in {glue:text}`average_wins`
#   of the 6 columns.
#
# ### How often does the filter act?

# %% tags=["hide-input"]
changes = {
    race: (table - forecasts[race])[table.columns] for race, table in raw.items()
}
acted = pd.DataFrame({race: (abs(d) > 0).sum() for race, d in changes.items()})
chapter.table(
    acted, caption="Forecasts replaced by the insanity filter", note=data_note
)
chapter.glue(
    replaced=int(acted.sum().sum()),
    made=int(sum(table.loc[first:].count().sum() for table in raw.values())),
)

# %% [markdown]
# It replaces {glue:text}`replaced` of {glue:text}`made` forecasts. The bar is the largest monthly
# move on record, so a forecast can be very bad and still pass.
#
# ## When does the paper's sample begin?
#
# On CRSP's index, the rolling prevailing mean and both rolling smoothers match Table 1 to a
# hundredth or so. Their recursive versions do not, Holt's least of all. The returns and the
# methods must therefore be right, and the one thing that only a recursive window sees is the start
# of the sample. We tried every first month since 1926, and one stands out: January 1950, ten years
# before the date in the paper's text.


# %%
def recursive_rmse(name, since):
    target = market.frame[name].loc[since : returns.index[-1]]
    entrants = {model: forecasters[model] for model in simple}
    table = forecast_table(target, entrants, window=len(target.loc[: first - 1]))
    return rmse(target, table[simple])


origins = {}
for number, name in enumerate(returns, 1):
    printed = published("timmermann", f"Table {number}")["Recursive / 1970-2005"]
    origins[name, start] = recursive_rmse(name, start)
    origins[name, early_start] = recursive_rmse(name, early_start)
    origins[name, "Paper"] = printed[simple]

# %% tags=["hide-input"]
origins = pd.DataFrame(origins)
chapter.table(
    origins,
    caption="Full-sample recursive RMSE, by the first month of data",
    digits=2,
    note=data_note,
)
misses = origins["Value-weighted"].sub(origins["Value-weighted", "Paper"], axis=0)
chapter.glue(
    stated_miss=abs(misses[start]).max(), early_miss=abs(misses[early_start]).max()
)

# %% [markdown]
# For the value-weighted series in this build, the largest miss is {glue:text}`stated_miss` from the
# stated start and {glue:text}`early_miss` from the earlier one. A search can find a match by luck,
# but the same date also fits [Table 8](s4_adaptive.py), which we did not use to find it. The
# scorecard keeps to the design that the paper states.
#
# ## How much is the seed?
#
# The paper finds the networks level with the mean on the value-weighted market, and best of all
# on the equal-weighted one. It does not say how they were fitted. We refit them with
# {glue:text}`seeds` seeds, and with several limits on the number of steps.


# %%
def network_rmse(task):
    name, layers, steps, number = task
    forecast = network_forecasts(
        returns[name],
        window=window,
        layers=layers,
        starts=starts,
        iterations=steps,
        seed=seed + number,
    )
    return rmse(returns[name], insanity_filter(returns[name], forecast)).iloc[0]


efforts = [steps for steps in (1, 3, 10) if steps < iterations] + [iterations]
tasks = pd.MultiIndex.from_product([returns.columns[:2], [1, 2], efforts, range(seeds)])
experiment = pd.Series(map_tasks(network_rmse, tasks), index=tasks).sort_index()

# %% tags=["hide-input"]
figure, axes = plt.subplots(1, 2, figsize=(7.5, 3.6))
nets = [("One-layer net", BLUE, "o", -0.12), ("Two-layer net", ORANGE, "^", 0.12)]
for number, (axis, name) in enumerate(zip(axes, returns.columns, strict=False), 1):
    printed = published("timmermann", f"Table {number}")["Recursive / 1970-2005"]
    for layers, (net, colour, marker, shift) in enumerate(nets, 1):
        style = {"color": colour, "marker": marker, "linestyle": ""}
        places = np.repeat(np.arange(len(efforts)), seeds) + shift
        axis.plot(places, experiment[name, layers], ms=4, alpha=0.7, label=net, **style)
        axis.plot(
            len(efforts) + shift, printed[net], ms=7, markeredgecolor="black", **style
        )
    mean = tables[name].at["Prevailing mean", ("Recursive", whole)]
    axis.axhline(mean, color=GREY, linestyle="--", label="Prevailing mean")
    axis.set_xticks(range(len(efforts) + 1), [*efforts, "Paper"])
    axis.set_xlabel("Most steps from each start")
    axis.set_title(name + (" (stand-in)" if name in stand_ins else ""))
axes[0].set_ylabel("Annualised RMSE")
figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper left", ncols=3)
chapter.figure(
    figure,
    caption="Recursive network forecasts. Each small mark is a whole run with another seed.",
    alt="Two panels of scattered RMSEs by the number of optimiser steps, beside the paper's "
    "values and a line for the prevailing mean.",
)
runs = experiment["Value-weighted", 2, iterations]
three_lags = pd.concat({lag: y.shift(lag) for lag in range(3)}, axis=1).dropna()
linear = oos.least_squares_forecasts(y, three_lags, window=window - 3)
by_effort = experiment["Value-weighted"].groupby(level=1).mean()
chapter.glue(
    seed_low=runs.min(),
    seed_high=runs.max(),
    linear=np.sqrt(12 * ((y - linear).loc[first:] ** 2).mean()),
    light=by_effort[1],
    heavy=by_effort[iterations],
    effort_verdict="worse" if by_effort[iterations] > by_effort[1] else "no worse",
)

# %% [markdown]
# With {glue:text}`iterations` steps, the seed alone moves the two-layer network's RMSE on the market
# from {glue:text}`seed_low` to {glue:text}`seed_high`. For scale, the paper's six best recursive
# forecasts of that series lie within 0.14 of one another. And a harder search makes the forecasts
# {glue:text}`effort_verdict`: the networks average {glue:text}`light` with one step and
# {glue:text}`heavy` with the most. Where there is almost no signal, a lower loss in the window
# means a closer fit to its noise.
#
# Remove the hidden units altogether and an AR(3) is left, whose RMSE is {glue:text}`linear`. The
# paper's networks score 16.00 and 15.92, so they behave much more like that than like ours. The
# optimiser is part of the model, and a ranking of networks that omits it cannot be checked.
#
# ## Where we depart from the paper
#
# In this build {glue:text}`tally`. Of the {glue:text}`misses` that differ,
# {glue:text}`optimiser_misses` are in the STAR and network rows, or in the two rows that use them.
#
# - **Nonlinear fits.** We minimise the sum of squares in earnest, with settings fixed before we
#   saw an RMSE. The paper's networks may have been held close to linear by early
#   stopping or a penalty, but that is our guess. The STAR and network rows can be expected to
#   differ, and they pull the last two rows with them. Rounding also steers the search, so another
#   processor may give other numbers in these rows, as another seed would.
# - **The first month.** The earlier start explains most of the gap in the recursive smoothing rows.
#   It would also have given the paper's recursive networks ten more years of data than ours.
# - **Holt's forecast.** Equation (5) reads as if the level alone were the forecast. We tried that
#   and the textbook level plus trend, and kept the second because it matches the rolling results.
# - **Limits.** The paper gives none for lags or factors. We began with twelve lags, then tried 4, 6
#   and 24, and lags from before the window. We kept four, taken from inside the window, because on
#   CRSP's index that gives the rolling AR row of Table 1 to the last digit. That row is therefore
#   no independent check. Eight factors is our first and only choice.
# - **The filter** can be read in two ways; see exercise 2.
# - **Previous best.** Equation (11) omits the square on the error. We start each model's record
#   with the month before the first that is scored.
# - **Revisions.** French revises SMB with every release. The macroeconomic series are revised
#   too, and as in the paper we use a late vintage.
#
# ## Exercises
#
# **1.** Add a twelfth forecaster. The mean is easily dragged about by a crash, so try the median
# of the window, or a rule of your own. Does it beat the mean?

# %% [markdown] tags=["solution"]
# `from_rule` shows a function one window at a time. The median resists outliers, but squared error
# rewards forecasts of the mean, and the two differ when returns are skewed. To enter the rule in
# the full race, pass `forecasters | entrants`.

# %% tags=["solution"]
entrants = {
    "Prevailing mean": forecasters["Prevailing mean"],
    "Median": from_rule(lambda past: past.median()),
}
scores = {
    name: rmse(target, forecast_table(target, entrants, window=window))
    for name, target in returns.items()
}
chapter.table(
    pd.DataFrame(scores).loc[list(entrants)],
    caption="Recursive RMSE",
    digits=2,
    note=data_note,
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
smb, table = returns["SMB"], raw["SMB", "Recursive"]
record = smb.diff().abs().cummax().shift().loc[table.index]
latest = smb.shift().loc[table.index]
insane = table.sub(latest, axis=0).abs().gt(record, axis=0)
readings = {
    "Change in price": rmse(smb, insanity_filter(smb, table)),
    "Change in return": rmse(smb, table.mask(insane, latest, axis=0)),
    "Months it acts": insane.apply(lambda hit: ", ".join(map(str, hit.index[hit]))),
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
    note=f"Data: {market.frame.attrs['sources']['Value-weighted']}.",
)
