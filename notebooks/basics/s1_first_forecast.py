# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # A forecast needs something to beat
#
# **A model's forecasts of inflation miss by about {glue:text}`model_rmse` percentage points. Is that
# good?** Nobody can say, until we know how well we could have done without the model. Here a rule
# that needs no statistics at all, the average of the past year, misses by {glue:text}`year_rmse`.
#
# This chapter sets up the race that the rest of the book judges: a series, a benchmark, a model
# that may see only the past, and a score.
#
# :::{admonition} Data
# {glue:text}`data`
# :::

# %% tags=["parameters"]
profile = "book"  # quick, book or paper; this chapter is the same in all three
scheduler = ""  # not used: nothing here is heavy
seed = 0  # not used: nothing here is random
start = 1985  # the first year that is forecast
lags = 4  # past quarters in the autoregression

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.dates import YearLocator

from outofsample.errors import InputError
from outofsample.report.chapter import Chapter
from outofsample.report.style import BLUE, GREEN, GREY, ORANGE, PURPLE

chapter = Chapter("basics", profile=profile, scheduler=scheduler)
if not (1980 <= start <= 2020 and 1 <= lags <= 24):
    raise InputError("start must be from 1980 to 2020, and lags from 1 to 24")

# %% [markdown]
# ## Look at the series first
#
# Our target is US inflation: the change in consumer prices from one quarter to the next, in percent
# at an annual rate. The price index comes with the book, as part of {term}`FRED-MD`.

# %%
from outofsample.datasets.embedded import load_embedded

macro = load_embedded("fred_md")
monthly = macro.frame.loc[:"2024", "CPIAUCSL"]
prices = monthly.groupby(monthly.index.asfreq("Q")).mean()
inflation = 400 * np.log(prices).diff().dropna()
print(inflation.tail(4).round(2).to_string())

# %% tags=["hide-input"]
chapter.data(
    "Real data: the US consumer price index, from FRED-MD",
    sample=f"{inflation.index[0]} to {inflation.index[-1]}",
    more=[macro, "These are today's figures, which have been revised a little since"],
)
figure, axis = plt.subplots(figsize=(7.5, 3))
axis.plot(inflation.to_timestamp(), color="black", linewidth=1)
axis.axhline(inflation.mean(), color=GREY, linestyle="--", linewidth=1)
axis.set(ylabel="Percent a year")
chapter.figure(
    figure,
    caption="US inflation, quarter by quarter. The dashed line is its average.",
    alt="Inflation climbs above ten percent in the 1970s, settles near three, plunges briefly in 2008 and rises again in 2021.",
)

# %% [markdown]
# Two things stand out. Inflation is persistent: it stays above or below its average for years, so
# the recent past should help us. It is also noisy: single quarters, such as the last one of 2008,
# jump far from their neighbours and come straight back. A good forecast must follow the level
# without chasing the jumps.
#
# ## Three forecasts that take no skill
#
# A {term}`benchmark` is a forecast that anyone could make. If a model cannot beat it, the model has
# added nothing. Each of these three takes the data known so far and forecasts the next quarter.

# %%
benchmarks = {
    "Historical mean": lambda past: past.mean(),
    "No change": lambda past: past.iloc[-1],
    "Past year": lambda past: past.iloc[-4:].mean(),
}

past = inflation.loc[: f"{start - 1}Q4"]
for name, rule in benchmarks.items():
    print(f"{name:<16} forecasts {rule(past):.2f} for {start}Q1")

# %% [markdown]
# The historical mean ignores the persistence. The no-change forecast, also called the
# {term}`random walk`, chases every jump. The past year's average is a compromise, and
# {cite:t}`atkesonohanian2001` found that a rule of this kind was hard for economic models to beat.
#
# ## A model, and its first forecast
#
# Our model is an {term}`autoregression`. It regresses each quarter's inflation $y_t$ on the $p$
# quarters before it, and so lets the data choose the weight that each one gets:
#
# $$
# y_t = c + \phi_1 y_{t-1} + \dots + \phi_p y_{t-p} + \varepsilon_t .
# $$ (eq-autoregression)
#
# We estimate it with statsmodels, on the same past that the benchmarks saw.

# %%
from statsmodels.tsa.ar_model import AutoReg


def autoregression(past):
    """Estimate the model on the past, and forecast the next quarter."""
    return AutoReg(past.to_numpy(), lags).fit().forecast(1)[0]


print(f"The model forecasts {autoregression(past):.2f} for {start}Q1")
print(f"The outcome was     {inflation[f'{start}Q1']:.2f}")

# %% [markdown]
# ## A better fit can be a worse forecast
#
# One forecast proves nothing, so it is tempting to judge the model by how closely it fits all the
# data that it was estimated on. That is its error {term}`in sample`, and it flatters. Every lag
# that we add can only improve the fit, whether or not the lag means anything.
#
# To see this, we estimate the model once, on the years before {glue:text}`start`, and then apply the
# same coefficients to the years since. We score the errors by their {term}`RMSE`: square them,
# average the squares, and take the square root.


# %%
def rmse(errors):
    return np.sqrt((errors**2).mean())


sizes = {}
for p in range(1, 25):
    fit = AutoReg(past.to_numpy(), p, hold_back=24).fit()  # the same quarters for all p
    later = fit.apply(inflation.to_numpy()).resid[len(past) - len(inflation) :]
    sizes[p] = {"In sample": rmse(fit.resid), "Out of sample": rmse(later)}
sizes = pd.DataFrame(sizes).T.rename_axis("Lags")
print(sizes.loc[[1, 4, 12, 24]].round(2))

# %% tags=["hide-input"]
figure, axis = plt.subplots(figsize=(7.5, 3.2))
axis.plot(sizes["Out of sample"], "o-", color=ORANGE, markersize=3)
axis.plot(sizes["In sample"], "o-", color=BLUE, markersize=3)
words = {
    "Out of sample": (ORANGE, f"from {start}"),
    "In sample": (BLUE, f"to {start - 1}"),
}
for name, (colour, years) in words.items():
    axis.text(24.5, sizes.at[24, name], f"{name},\n{years}", color=colour, va="center")
axis.set(
    xlabel="Lags in the model", ylabel="RMSE", xlim=(0, 29), xticks=range(0, 25, 4)
)
axis.margins(y=0.12)
chapter.figure(
    figure,
    caption="More lags always fit the past better. They do not forecast better.",
    alt="The in-sample error falls steadily as lags are added, while the out-of-sample error dips and then climbs.",
    name="overfitting",
)
chapter.glue(start=start, lags=lags, best_lags=int(sizes["Out of sample"].idxmin()))

# %% [markdown]
# In sample, the largest model is the best. Out of sample, the best has {glue:text}`best_lags` lags.
# The further coefficients have learnt accidents of the early years that never came again, which is
# called {term}`overfitting`. So a forecast must be judged on data that played no part in making it.
# That goes for our own choices too. We keep {glue:text}`lags` lags, because picking the winner of this
# figure would use the later years to build the model that they are meant to test.
#
# ## Replay history, one quarter at a time
#
# A real forecaster would not keep the same coefficients for decades. She would estimate the model,
# forecast, wait for the next figure, and estimate again. We can replay that. The date at which a
# forecast is made is its {term}`origin`, and moving it through the past is called evaluation by
# {term}`rolling origin`, or a backtest.

# %% tags=["hide-input"]
figure, axis = plt.subplots(figsize=(7.5, 2.1))
for row in range(5):
    for cells, colour, label in [
        (range(10 + row), BLUE, "Used to estimate"),
        ([10 + row], ORANGE, "Forecast"),
        (range(11 + row, 16), "#D9D9D9", "Not yet known"),
    ]:
        label = None if row else label
        axis.scatter(
            cells, [row] * len(cells), s=130, c=colour, marker="s", label=label
        )
axis.set_yticks(range(5), [f"Origin {row + 1}" for row in range(5)])
axis.set(xticks=[], xlabel="Time →", ylim=(4.6, -0.6))
axis.grid(False)
axis.spines[:].set_visible(False)
axis.tick_params(length=0)
figure.legend(loc="outside upper left", ncols=3)
chapter.figure(
    figure,
    caption="Each row is one forecast. The origin moves on by a quarter, and the model is estimated again.",
    alt="Five rows of squares. In each row the block of known data is one square longer, and the next square is forecast.",
)

# %% [markdown]
# In code it is one loop. The line that cuts off the data is the most important in the chapter:
# whatever a method does, it can see nothing after the origin.


# %%
def backtest(method):
    """One forecast for each quarter from `start` on, dated by the quarter that it is for."""
    forecasts = {}
    for quarter in inflation.loc[str(start) :].index:
        known = inflation.loc[: quarter - 1]
        forecasts[quarter] = method(known)
    return pd.Series(forecasts)


methods = {**benchmarks, "Autoregression": autoregression}
forecasts = pd.DataFrame({name: backtest(method) for name, method in methods.items()})
actual = inflation.loc[forecasts.index]
print(forecasts.assign(Outcome=actual).tail(3).round(2))

# %% tags=["hide-input"]
colours = dict(zip(methods, (PURPLE, GREEN, BLUE, ORANGE), strict=True))
figure, axes = plt.subplots(2, 2, sharex=True, sharey=True, figsize=(7.5, 4.2))
for axis, (name, colour) in zip(axes.flat, colours.items(), strict=True):
    axis.plot(actual.to_timestamp(), color="#B0B0B0", linewidth=1)
    axis.plot(forecasts[name].to_timestamp(), color=colour, linewidth=1.2)
    axis.set(title=name)
    axis.xaxis.set_major_locator(YearLocator(10))
figure.supylabel("Percent a year", size=10)
chapter.figure(
    figure,
    caption="Each method's forecasts in colour, and the outcomes in grey.",
    alt="Four panels. The historical mean is nearly flat, no change copies the outcome a quarter late, and the other two follow it smoothly.",
)

# %% [markdown]
# Beware of judging such pictures by eye. The no-change forecast looks almost perfect, because it is
# the outcome itself, drawn one quarter late. What counts is the vertical gap at each date.
#
# ## Score the errors with a loss
#
# That gap is the forecast error: the outcome less the forecast, $e_t = y_t - \hat y_t$. A
# {term}`loss` says how much an error hurts. The two usual choices are its square and its absolute
# value, and averaging them over our $P$ forecasts gives the RMSE and the {term}`MAE`:
#
# $$
# \text{RMSE} = \sqrt{\frac1P \sum_t e_t^2}, \qquad \text{MAE} = \frac1P \sum_t |e_t| .
# $$ (eq-losses)

# %%
errors = forecasts.rsub(actual, axis=0)  # the outcome less each forecast
scores = pd.DataFrame({"RMSE": rmse(errors), "MAE": errors.abs().mean()})
scores["RMSE / past year's"] = scores["RMSE"] / scores.at["Past year", "RMSE"]
chapter.table(scores, caption=f"Errors of {len(errors)} forecasts", digits=2)

# %% tags=["hide-input"]
figure, axis = plt.subplots(figsize=(7.5, 2.8))
sns.boxplot(errors, orient="h", palette=colours, fill=False, width=0.55, ax=axis)
axis.axvline(0, color="black", linewidth=0.8)
axis.set(xlabel="Forecast error, in percentage points")
chapter.figure(
    figure,
    caption="The errors themselves. Each box holds the middle half, and circles mark the unusual ones.",
    alt="Four box plots of similar width, each with a few errors far to the left. The historical mean's box lies left of zero.",
)


def against(name):
    ratio = scores.at["Autoregression", "RMSE"] / scores.at[name, "RMSE"]
    return f"{abs(1 - ratio):.0%} {'smaller' if ratio < 1 else 'larger'}"


squares = errors["Autoregression"] ** 2
chapter.glue(
    model_rmse=scores.at["Autoregression", "RMSE"],
    year_rmse=scores.at["Past year", "RMSE"],
    against_mean=against("Historical mean"),
    against_year=against("Past year"),
    worst=str(squares.idxmax()),
    worst_squared=f"{squares.max() / squares.sum():.0%}",
    worst_absolute=f"{squares.max() ** 0.5 / (squares**0.5).sum():.0%}",
    count=len(errors),
)

# %% [markdown]
# The choice of benchmark decides the story. The model's RMSE is {glue:text}`against_mean` than the
# historical mean's, and {glue:text}`against_year` than that of the past year's average. Both
# statements are true, but only the comparison with the strongest simple rule tells us what the model
# adds.
#
# The choice of loss matters too. Squaring makes large errors count for much more: of the
# {glue:text}`count` quarters, {glue:text}`worst` alone supplies {glue:text}`worst_squared` of the
# model's squared loss, and {glue:text}`worst_absolute` of its absolute loss. Choose the loss that
# matches what a mistake would cost you, and choose it before you see who wins.
#
# A narrow lead, resting on a few quarters, might well be luck. [Chapter #](s2_luck.py) shows how to
# tell.
#
# ## Takeaways
#
# - An error is large or small only beside a benchmark's. Use the strongest simple rule that you know.
# - A good fit is not a good forecast. Judge a model on data that it has not seen.
# - A rolling origin replays history, and gives each forecast only what was known at the time.
# - The loss is part of the question. Under squared loss a few dates can decide the race.
#
# ## Exercises
#
# **1.** Our estimation window grows, so the model never forgets the 1970s. Give it only the latest 60
# quarters at each origin, which is called a rolling {term}`scheme`. Do the same for the historical
# mean. Does either gain?

# %% [markdown] tags=["solution"]
# A short window adapts when the world changes, and pays for it with noisier estimates. The mean has
# only one number to estimate, and gains a little. The autoregression loses: it already follows the
# level through its lags, and it has more coefficients to get wrong.

# %% tags=["solution"]
for name in ("Historical mean", "Autoregression"):
    recent = backtest(lambda past, name=name: methods[name](past.iloc[-60:]))
    growing = scores.at[name, "RMSE"]
    print(f"{name:<16} growing {growing:.2f}, rolling {rmse(actual - recent):.2f}")

# %% [markdown]
# **2.** A colleague first smooths the whole series with a centred average of three quarters, to
# remove the noise. He then forecasts each quarter by the smoothed value of the quarter before. Score
# his forecasts. What has he done wrong?

# %% [markdown] tags=["solution"]
# He beats every honest method by a wide margin. But a centred average for last quarter includes this
# quarter, so a third of each forecast is the answer. This is {term}`look-ahead`, and it usually
# enters as it does here, through a step that prepares the data before the loop begins. Smoothing,
# scaling and choosing the model all belong inside the loop.

# %% tags=["solution"]
smoothed = inflation.rolling(3, center=True).mean()
leaky = smoothed.shift(1).loc[actual.index]
honest = backtest(lambda past: past.iloc[-3:].mean())
print(f"Centred average:        RMSE {rmse(actual - leaky):.2f}")
print(f"Latest three quarters:  RMSE {rmse(actual - honest):.2f}")

# %% [markdown]
# **3.** Which constant forecast would have had the smallest RMSE over these quarters, and which the
# smallest MAE? Search a grid, and compare your answers with the mean and the median of the outcomes.

# %% [markdown] tags=["solution"]
# Squared loss is smallest at the mean, and absolute loss at the median. So the loss also decides
# what a forecaster should be aiming at, and the more skewed the series, the more the two aims differ.

# %% tags=["solution"]
grid = np.linspace(0, 6, 601)
misses = pd.DataFrame(actual.to_numpy()[:, None] - grid, columns=grid)
print(f"Smallest RMSE at {rmse(misses).idxmin():.2f}; the mean is {actual.mean():.2f}")
best = misses.abs().mean().idxmin()
print(f"Smallest MAE at  {best:.2f}; the median is {actual.median():.2f}")
