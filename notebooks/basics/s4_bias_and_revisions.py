# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Bias, efficiency and revised outcomes
#
# **Could the Bank of England have done better with what it knew?** If so, its errors could have been
# predicted. We find hints of that at long horizons, and no firm evidence at short ones. We also find
# that an error depends on when you measure it: the Bank misses current GDP growth by
# {glue:text}`rmse_first` points against the first official figure, and by {glue:text}`rmse_latest`
# against today's.
#
# :::{admonition} Data
# {glue:text}`data`
# :::

# %% tags=["parameters"]
profile = "book"  # quick, book or paper; this chapter is the same in all three
scheduler = ""  # not used: nothing here is heavy
seed = 0  # not used: nothing here is random
last_year = 2019  # of GDP growth; the swings of 2020 and 2021 would drown the rest

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import seaborn as sns

from outofsample.errors import InputError
from outofsample.report.chapter import Chapter
from outofsample.report.style import BLUE, GREY, ORANGE

chapter = Chapter("basics", profile=profile, scheduler=scheduler)
if last_year < 2015:
    raise InputError("last_year must be 2015 or later, to leave enough forecasts")

# %% [markdown]
# ## A good forecast has errors that nobody could predict
#
# Suppose that you could predict a forecaster's error from something known when the forecast was made.
# You could then correct the forecast, and reduce its squared error. So the best possible forecast leaves
# nothing to predict, a property called {term}`efficiency`. Each test in this chapter is a regression of
# the error $e_t$, the outcome less the forecast, on something $x_t$ that was known at the {term}`origin`:
#
# $$
# e_t = \alpha + \beta x_t + u_t .
# $$ (eq-efficiency)
#
# Efficiency says that $\alpha$ and $\beta$ are both zero. We use the Bank's forecasts of inflation from
# [Chapter #](s3_bank_of_england.py), and add those of GDP growth, also over four quarters. We end the
# growth sample in {glue:text}`last_year`, since the pandemic's swings would drown everything else.

# %%
from outofsample.datasets.embedded import load_embedded

inflation = load_embedded("boe_inflation").frame.reset_index()
growth = load_embedded("boe_growth").frame.reset_index()
growth = growth[growth["date"].dt.year <= last_year].copy()
series = {"Inflation": inflation, "GDP growth": growth}

for name, table in series.items():
    table["error"] = table["latest"] - table["Bank"]
    errors = table.loc[table["horizon"] == 8, "error"]
    too_low = f"too low in {(errors > 0).sum()} of {len(errors)} quarters"
    print(f"{name}, two years ahead: {too_low}, mean error {errors.mean():+.2f}")

# %% tags=["hide-input"]
chapter.data(
    "Real data: the Bank of England's forecasts of UK inflation and GDP growth, with the first and the latest figures for each outcome",
    more=[
        "From the Bank's package forecast-evaluation 0.1.13",
        *(
            f"{k} is for {v['date'].min()} to {v['date'].max()}"
            for k, v in series.items()
        ),
    ],
)

# %% [markdown]
# ## Two years ahead, growth was forecast too high
#
# The simplest test leaves $x_t$ out. Then $\alpha$ is the mean error, or {term}`bias`. Forecasts at the
# same horizon overlap, so we need the Newey-West standard errors of [Chapter #](s2_luck.py).

# %%
from statsmodels.formula.api import ols


def regress(formula, table, h):
    """A regression on the forecasts at one horizon, allowing for their overlap."""
    lags = int(1.5 * (h + 1))  # horizon 0 is already one step ahead
    model = ols(formula, table[table["horizon"] == h])
    return model.fit(cov_type="HAC", cov_kwds={"maxlags": lags}, use_t=True)


for name, table in series.items():
    fit = regress("error ~ 1", table, h=8)
    bias, error, p = fit.params.iloc[0], fit.bse.iloc[0], fit.pvalues.iloc[0]
    print(f"{name:<11} bias {bias:+.2f}, standard error {error:.2f}, p-value {p:.3f}")

# %% tags=["hide-input"]
figure, axes = plt.subplots(1, 2, sharey=True, figsize=(7.5, 3.1))
biases = {}
for axis, (name, table) in zip(axes, series.items(), strict=True):
    fits = biases[name] = [regress("error ~ 1", table, h) for h in range(13)]
    low, high = np.array([fit.conf_int().iloc[0] for fit in fits]).T
    axis.fill_between(range(13), low, high, color=BLUE, alpha=0.15, linewidth=0)
    axis.plot([fit.params.iloc[0] for fit in fits], "o-", color=BLUE, markersize=4)
    axis.axhline(0, color="black", linewidth=0.8)
    axis.set(title=name, xlabel="Horizon, in quarters", xticks=range(0, 13, 2))
axes[0].set_ylabel("Mean error, percentage points")
for height, words in [(0.95, "Forecasts too low"), (0.05, "Forecasts too high")]:
    axes[0].text(
        0.03, height, words, color=GREY, va="center", transform=axes[0].transAxes
    )
chapter.figure(
    figure,
    caption="The Bank's mean error at each horizon, with a 95% confidence band.",
    alt="The mean error in inflation rises to about one point, with a band that includes zero. That in growth falls below minus one, with a band that ends below zero.",
    name="bias",
)
chapter.glue(
    last_year=last_year,
    inflation_bias=biases["Inflation"][8].params.iloc[0],
    growth_bias=abs(biases["GDP growth"][8].params.iloc[0]),
)

# %% [markdown]
# Two years ahead, inflation came in {glue:text}`inflation_bias` points above the forecast on average,
# and growth {glue:text}`growth_bias` points below it. These are large misses, but the bands are wide
# too. The one for inflation includes zero at every horizon. The one for growth excludes it only at the
# longest horizons, and [Chapter #](s2_luck.py) showed that bands from short, overlapping samples are
# too narrow. The evidence that the Bank was too hopeful about growth is suggestive, and no more.
#
# ## Distant forecasts say little about the outcome
#
# A forecast can be right on average and still be useless. The next thing to try for $x_t$ is the
# forecast itself. Adding the forecast $\hat y_t$ to both sides of {eq}`eq-efficiency` gives the
# {term}`Mincer-Zarnowitz regression` {cite:p}`mincerzarnowitz1969`:
#
# $$
# y_t = a + b\, \hat y_t + u_t .
# $$ (eq-mincer-zarnowitz)
#
# An efficient forecast has $a = 0$ and $b = 1$: when it is a point higher, so on average is the outcome.
# A slope below one means that the forecast moves too much, and a slope of zero that its movements mean
# nothing.

# %%
rows = {}
for h in (0, 2, 4, 8):
    fit = regress("latest ~ Bank", inflation, h)
    rows[h] = {
        "Intercept": fit.params["Intercept"],
        "Slope": fit.params["Bank"],
        "Its standard error": fit.bse["Bank"],
        "R²": fit.rsquared,
        "p-value of a = 0, b = 1": float(fit.f_test("Intercept = 0, Bank = 1").pvalue),
    }
lines = pd.DataFrame(rows).T.rename_axis("Horizon")
chapter.table(
    lines,
    caption="Inflation, regressed on the Bank's forecast",
    pvalues=lines.columns[-1:],
)

# %% tags=["hide-input"]
figure, axes = plt.subplots(1, 3, sharex=True, sharey=True, figsize=(7.5, 3))
for axis, h in zip(axes, (0, 4, 8), strict=True):
    axis.axline((0, 0), slope=1, color="black", linewidth=0.8, linestyle="--")
    sns.regplot(
        inflation[inflation["horizon"] == h],
        x="Bank",
        y="latest",
        ci=None,
        color=BLUE,
        scatter_kws={"s": 12, "alpha": 0.6},
        line_kws={"color": ORANGE},
        ax=axis,
    )
    axis.set(title=f"Horizon {h}", xlabel="Forecast", ylabel="Outcome" * (h == 0))
chapter.figure(
    figure,
    caption="Inflation against the Bank's forecast of it. The orange line is the regression, which for an efficient forecast lies on the dashed diagonal.",
    alt="At horizon zero the points lie on the diagonal. At four they scatter around it. At eight they form an upright cloud near a forecast of two.",
)
chapter.glue(
    slope_4=lines.at[4, "Slope"],
    fit_4=f"{lines.at[4, 'R²']:.0%}",
    slope_8=lines.at[8, "Slope"],
    error_8=lines.at[8, "Its standard error"],
)

# %% [markdown]
# A year ahead the slope is {glue:text}`slope_4`, although the forecast explains only {glue:text}`fit_4`
# of the variation in inflation. So efficiency is not accuracy: a forecaster may know little, and use
# that little well. Two years ahead the slope is {glue:text}`slope_8`, with a standard error of
# {glue:text}`error_8`. The forecasts hardly leave 2%, and when they do, inflation does not follow. The
# joint test rejects efficiency there, though with so much overlap its p-value is surely too small.
#
# ## There is only a hint that the Bank reacts too slowly
#
# Each quarter is forecast many times, so we can also watch the forecaster change its mind. An *update*
# is this round's forecast less the last round's, for the same quarter. An efficient forecaster takes in
# news at once, so an update says nothing about the error that remains {cite:p}`nordhaus1987`. One who
# moves in cautious steps will tend, after raising a forecast, to be still too low. Then $\beta$ in
# {eq}`eq-efficiency` is positive.

# %%
rows = {}
for name, table in series.items():
    # Within a date the rows run from horizon 0 up, so the next row is the last round's.
    table["update"] = table["Bank"] - table.groupby("date")["Bank"].shift(-1)
    for h in (0, 1, 2, 4):
        fit = regress("error ~ update", table, h)
        rows[name, h] = {
            "Slope": fit.params["update"],
            "Standard error": fit.bse["update"],
            "p-value": fit.pvalues["update"],
        }
reactions = pd.DataFrame(rows).T.rename_axis(["", "Horizon"])
chapter.table(reactions, caption="The error, regressed on the latest update", digits=2)


# %% tags=["hide-input"]
def how_many(holds):
    """The start of a sentence about some of the slopes."""
    words = {0: "none of them is", 1: "one of them is", len(holds): "all of them are"}
    return words.get(holds.sum(), f"{holds.sum()} of them are")


chapter.glue(
    positive=how_many(reactions["Slope"] > 0),
    significant=how_many(reactions["p-value"] < 0.05),
)

# %% [markdown]
# Caution would make the slopes positive, and {glue:text}`positive`. But {glue:text}`significant`
# significant at 5%, and they are not separate pieces of evidence, since they share the same years.
#
# Remember, too, how many regressions we have now run. Among twenty tests of a perfect forecaster, we
# should expect one to reject. And a pattern found with hindsight need not have been usable at the time,
# as [Exercise #](#exercise-2) shows.
#
# ## The outcome is an estimate too
#
# We have treated the outcome as a fact. But GDP is first estimated from incomplete returns, and then
# revised for years as more arrive and as methods change. The data as they stood on one date are called a
# {term}`vintage`. Our table has each outcome twice: as the Bank first saw it, a quarter later, and in the
# latest vintage.

# %%
for name, table in series.items():
    outcomes = table.groupby("date")[["first", "latest"]].first()
    change = (outcomes["latest"] - outcomes["first"]).abs()
    largest = f"{change.max():.2f} in {change.idxmax()}"
    print(f"{name:<11} is revised by {change.mean():.2f} on average, at most {largest}")

# %% tags=["hide-input"]
now = growth[growth["horizon"] == 0].set_index("date").to_timestamp()
figure, axis = plt.subplots(figsize=(7.5, 3.3))
axis.plot(now["latest"], color="black", linewidth=1.8, label="Latest figure")
axis.plot(now["first"], color=ORANGE, linewidth=1.8, label="First figure")
axis.plot(now["Bank"], "o", color=BLUE, markersize=3, label="The Bank, at horizon 0")
axis.set(ylabel="GDP growth, percent")
figure.legend(loc="outside upper left", ncols=3)
chapter.figure(
    figure,
    caption="UK growth over four quarters, as first published and as it is now recorded. The Bank's estimates follow the first figures.",
    alt="Two lines for growth that often differ by a point or more. The dots of the Bank's estimates lie along the line of first figures.",
    name="revisions",
)

# %% [markdown]
# Inflation is hardly revised. Revisions to growth are larger than the gap between the Bank's nowcast
# and the first figure, so the choice of vintage changes its score.
# Does it also change the race with the autoregression?

# %%
scores = {}
for vintage in ("first", "latest"):
    squares = growth[["Bank", "AR"]].rsub(growth[vintage], axis=0) ** 2
    rmse = np.sqrt(squares.groupby(growth["horizon"]).mean()).loc[[0, 1, 2, 4, 8]]
    scores[f"Against the {vintage} figure"] = rmse.assign(
        Ratio=rmse["Bank"] / rmse["AR"]
    )
scores = pd.concat(scores, axis=1).rename_axis("Horizon")
chapter.table(scores, caption="RMSE of forecasts of GDP growth", digits=2)

# %% tags=["hide-input"]
first, latest = (scores[name].loc[0] for name in scores.columns.unique(0))
chapter.glue(
    rmse_first=first["Bank"],
    rmse_latest=latest["Bank"],
    lead_first=f"{1 - first['Ratio']:.0%}",
    lead_latest=f"{1 - latest['Ratio']:.0%}",
)

# %% [markdown]
# At horizon 0 the Bank's {term}`RMSE` is {glue:text}`lead_first` below the autoregression's against the
# first figure, and {glue:text}`lead_latest` below it against the latest. The forecasts are the same in
# both cases. Revisions add an error that both forecasters share, and it pulls their ratio towards one.
#
# Neither vintage is the right one. The first figure is what people reacted to at the time. The latest is
# our best measure of what happened, but it may follow definitions that no forecaster could have known.
# Say which you use, and check the other. The same care applies to a model's inputs: a backtest on today's
# vintage hands the model figures that nobody had, which is a form of {term}`look-ahead`.
#
# ## Takeaways
#
# - The errors of an efficient forecast cannot be predicted from anything known at its origin.
# - Test that by regressing the error on a constant, on the forecast, and on its latest update, with
#   standard errors that allow for overlap.
# - An efficient forecast need not be accurate, and a large bias need not be significant.
# - Where outcomes are revised, the vintage is part of the question. State it.
#
# ## Exercises
#
# **1.** The column `known` holds the last rate that had been published at each origin. Does it predict
# the Bank's errors in inflation? Does it predict those of the random walk?

# %% [markdown] tags=["solution"]
# The random walk extends whatever is happening now, but high inflation tends to fall back. So when
# the known rate is high its forecasts are too high, and the slope is negative. The Bank allows for that
# return, and its slopes are much nearer to zero.

# %% tags=["solution"]
walk = inflation.assign(error=inflation["latest"] - inflation["Random walk"])
for name, table in [("Bank", inflation), ("Random walk", walk)]:
    for h in (4, 8):
        fit = regress("error ~ known", table, h)
        slope, p = fit.params["known"], fit.pvalues["known"]
        shown = "below 0.001" if p < 0.001 else f"{p:.3f}"
        print(f"{name:<12} horizon {h}: slope {slope:+.2f}, p-value {shown}")

# %% [markdown]
# **2.** Correct the Bank's two-year forecasts of growth for their bias. First add the mean error of the
# whole sample. Then do it honestly, adding the mean of only those errors that were known at each origin.
# How much of the improvement survives?

# %% [markdown] tags=["solution"]
# With hindsight the correction cannot fail, since it is fitted to the errors that it corrects. In real
# time, an error at horizon 8 is known nine quarters after its origin, and only against the first figure.
# The correction then arrives late: it learns of the recession only when the recession is over. A
# bias that is plain afterwards may be of no use to the forecaster.

# %% tags=["solution"]
at_8 = growth[growth["horizon"] == 8].set_index("date")
known_bias = (at_8["first"] - at_8["Bank"]).expanding().mean().shift(9).fillna(0)
corrections = {
    "None": 0,
    "With hindsight": at_8["error"].mean(),
    "In real time": known_bias,
}
for name, correction in corrections.items():
    print(f"{name:<15} RMSE {np.sqrt(((at_8['error'] - correction) ** 2).mean()):.2f}")
