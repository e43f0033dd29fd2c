# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Is the difference luck?
#
# **One forecast had smaller errors than another. Will it go on winning?** The Diebold-Mariano test
# answers with a t-test on the difference between their losses. It needs one precaution. When
# forecasts overlap, their errors are not independent, and in our simulation a test that ignores this
# finds a winner in {glue:text}`plain_size` of races between equals, instead of 5%.
#
# :::{admonition} Data
# {glue:text}`data`
# :::

# %% tags=["parameters"]
profile = "book"  # quick, book or paper
scheduler = ""  # not used: nothing here is heavy
seed = 0
reps = None  # simulated races; None lets the profile choose
start = 1985  # the first year that is forecast

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.dates import YearLocator
from scipy import stats

import outofsample as oos
from outofsample.errors import InputError
from outofsample.report.chapter import Chapter
from outofsample.report.style import BLUE, GREY, ORANGE

chapter = Chapter("basics", profile=profile, scheduler=scheduler)
reps = chapter.pick(reps, quick=1000, book=5000, paper=20_000)
if not 1970 <= start <= 2015:
    raise InputError("start must be from 1970 to 2015")

# %% [markdown]
# ## The same race again
#
# We repeat the backtest of [Chapter #](s1_first_forecast.py): an {term}`autoregression` against three
# {term}`benchmarks <benchmark>`, on US inflation. This time the function takes a {term}`horizon` $h$,
# and the target is average inflation over the next $h$ quarters. We begin with one quarter.

# %%
from statsmodels.tsa.ar_model import AutoReg

from outofsample.datasets.embedded import load_embedded

macro = load_embedded("fred_md")
monthly = macro.frame.loc[:"2024", "CPIAUCSL"]
prices = monthly.groupby(monthly.index.asfreq("Q")).mean()
inflation = 400 * np.log(prices).diff().dropna()


def backtest(h):
    """Outcomes and forecasts, dated by the last quarter that they cover."""
    rows = {}
    for origin in inflation.loc[f"{start - 1}Q4" :].index[:-h]:
        past = inflation.loc[:origin].to_numpy()
        rows[origin + h] = {
            "Outcome": inflation.loc[origin + 1 : origin + h].mean(),
            "Historical mean": past.mean(),
            "No change": past[-1],
            "Past year": past[-4:].mean(),
            "Autoregression": AutoReg(past, 4).fit().forecast(h).mean(),
        }
    return pd.DataFrame(rows).T


race = backtest(h=1)
print(race.tail(3).round(2))

# %% [markdown]
# ## Turn two forecasts into one series
#
# Both forecasts face the same quarters, and a hard quarter is hard for both. So we compare them date
# by date. The {term}`loss differential` is the benchmark's squared error less the model's,
#
# $$
# d_t = e_{1,t}^2 - e_{2,t}^2 ,
# $$ (eq-differential)
#
# and it is positive whenever the model did better. Its running total is the most useful picture in
# forecast evaluation. If the model is really better, the total climbs steadily.


# %%
def differential(race, benchmark):
    squares = race.rsub(race["Outcome"], axis=0) ** 2
    return squares[benchmark] - squares["Autoregression"]


d = differential(race, "Past year")
print(f"The model wins {(d > 0).sum()} of {len(d)} quarters against the past year.")
print(f"The differential has mean {d.mean():.2f} and standard deviation {d.std():.2f}.")

# %% tags=["hide-input"]
chapter.data(
    "Real data: the US consumer price index, from FRED-MD",
    f"The races between equals are simulated, {reps:,} of each kind",
    more=[macro, f"Forecasts are for {race.index[0]} to {race.index[-1]}"],
)
figure, axes = plt.subplots(2, 2, sharex=True, sharey="row", figsize=(7.5, 4.4))
for (top, bottom), name in zip(axes.T, ("Historical mean", "Past year"), strict=True):
    gains = differential(race, name).to_timestamp()
    top.vlines(gains.index, 0, gains, np.where(gains > 0, BLUE, ORANGE), linewidth=1.2)
    top.set(title=f"Against the {name.lower()}")
    bottom.plot(gains.cumsum(), color="black")
    bottom.axhline(0, color=GREY, linewidth=0.8)
    bottom.xaxis.set_major_locator(YearLocator(10))
axes[0, 0].set_ylabel("Loss differential")
axes[1, 0].set_ylabel("Running total")
chapter.figure(
    figure,
    caption="The model's gain in each quarter, blue where it won, and the running total of those gains.",
    alt="Against the historical mean the running total climbs for decades. Against the past year it wanders near zero.",
    name="running_gain",
)

# %% [markdown]
# On the left the model gains in most years. On the right it wins some quarters and loses others, and
# nearly all of its final lead comes from the last few years. A test puts a number on that
# impression.
#
# ## The test is a t-test on that series
#
# The null hypothesis is that the two forecasts are equally good on average, so that the expected
# value of $d_t$ is zero. {cite:t}`dieboldmariano1995` test it as we would test any mean. With $P$
# forecasts,
#
# $$
# \text{DM} = \frac{\bar d}{\sqrt{\hat V / P}} ,
# $$ (eq-dm)
#
# where $\bar d$ is the average differential. If the $d_t$ are uncorrelated over time, $\hat V$ is
# simply their variance. Under the null the statistic is roughly standard normal, so a value beyond
# ±2 would be a surprise.

# %%
statistic = d.mean() / np.sqrt(d.var() / len(d))
pvalue = 2 * stats.t.sf(abs(statistic), len(d) - 1)
print(f"DM = {statistic:.2f}, p-value = {pvalue:.2f}")

# %% [markdown]
# The library's version of the {term}`Diebold-Mariano test` takes the outcomes, the benchmark and the
# model, and gives the same answer.

# %%
result = oos.diebold_mariano(race["Outcome"], race["Past year"], race["Autoregression"])
assert np.isclose(result.pvalue, pvalue)
result

# %% tags=["hide-input"]
against_mean = oos.diebold_mariano(
    race["Outcome"], race["Historical mean"], race["Autoregression"]
)
base = result.details["benchmark_loss"]
margin = stats.t.ppf(0.975, len(d) - 1) * d.sem()
chapter.glue(
    chance=f"{pvalue:.0%}",
    mean_p=f"{against_mean.pvalue:.3f}",
    low=f"{(d.mean() - margin) / base:+.0%}".replace("-", "−"),
    high=f"{(d.mean() + margin) / base:+.0%}".replace("-", "−"),
    count=len(d),
    start=start,
)

# %% [markdown]
# The {term}`p-value` says that two equally good forecasts would end at least this far apart in
# {glue:text}`chance` of samples. So we have no evidence that the model beats the past year's average.
# Against the historical mean the p-value is {glue:text}`mean_p`, and luck is a poor explanation.
#
# "No evidence" does not mean "no difference". Two standard errors either side of $\bar d$ give a 95%
# confidence interval for the model's gain, and it runs from {glue:text}`low` to {glue:text}`high` of
# the benchmark's mean squared error. Even {glue:text}`count` quarters cannot tell a small loss from
# a useful gain.
#
# ## Overlapping forecasts share their luck
#
# Now forecast a year ahead, and still do it every quarter. The forecast made in March and the one
# made in June cover three of the same quarters, so one surprise spoils them both. Their errors are
# correlated, and the loss differentials tend to be too. We can see it in the {term}`autocorrelation`
# of the differential: its correlation with its own value some quarters earlier.

# %%
from statsmodels.tsa.stattools import acf

yearly = backtest(h=4)
d_year = differential(yearly, "Historical mean")
print("Autocorrelations at lags 1 to 4:", acf(d_year, nlags=4)[1:].round(2))

# %% tags=["hide-input"]
from statsmodels.graphics.tsaplots import plot_acf

figure, axes = plt.subplots(1, 2, sharey=True, figsize=(7.5, 2.7))
for axis, table, title in zip(
    axes, (race, yearly), ("A quarter ahead", "A year ahead"), strict=True
):
    gains = differential(table, "Historical mean")
    plot_acf(gains, axis, lags=12, zero=False, title=title, bartlett_confint=False)
    axis.set(xlabel="Lag, in quarters", ylim=(-0.4, 0.9), xticks=range(2, 13, 2))
axes[0].set_ylabel("Autocorrelation")
chapter.figure(
    figure,
    caption="Autocorrelations of the model's gain over the historical mean. Independent gains would mostly stay inside the band.",
    alt="A quarter ahead the autocorrelations are small. A year ahead the first few are well above the band.",
)

# %% [markdown]
# Correlated observations repeat each other, so they hold less evidence than their number suggests.
# The remedy is to put the {term}`long-run variance` into {eq}`eq-dm`. It adds to the variance
# $\gamma_0$ the covariances $\gamma_j$ between differentials that are $j$ periods apart.
# {cite:t}`neweywest1987` estimate it with weights that fade out after $M$ lags:
#
# $$
# \hat V = \hat\gamma_0 + 2 \sum_{j=1}^{M} \Bigl(1 - \frac{j}{M+1}\Bigr) \hat\gamma_j .
# $$ (eq-long-run)
#
# Forecasts $h$ periods ahead overlap for $h-1$ lags. The weights shrink the last covariances, so we
# go somewhat further, to $M = 1.5h$.


# %%
def dm_statistic(d, lags):
    """The statistic for one series of differentials, or for each column of many."""
    P, gaps = len(d), d - d.mean(axis=0)
    variance = (gaps**2).sum(axis=0) / P
    for j in range(1, lags + 1):
        covariance = (gaps[j:] * gaps[:-j]).sum(axis=0) / P
        variance += 2 * (1 - j / (lags + 1)) * covariance
    return d.mean(axis=0) / np.sqrt(variance / P)


plain, careful = (dm_statistic(d_year.to_numpy(), lags) for lags in (0, 6))
print(f"Ignoring the overlap:  DM = {plain:.2f}")
print(f"Allowing for it:       DM = {careful:.2f}")

# %% [markdown]
# This is the t-statistic from regressing $d_t$ on a constant with Newey-West standard errors, so any
# regression package can run the test. The library sets the lags from the horizon. It also shrinks the
# statistic a little, as {cite:t}`harvey1997` advise for small samples.

# %%
from statsmodels.regression.linear_model import OLS

fit = OLS(d_year, np.ones(len(d_year))).fit(cov_type="HAC", cov_kwds={"maxlags": 6})
columns = yearly["Outcome"], yearly["Historical mean"], yearly["Autoregression"]
uncorrected = oos.diebold_mariano(*columns, horizon=4, small_sample=False).statistic
assert np.allclose([fit.tvalues.iloc[0], uncorrected], careful)
print(f"statsmodels:  {fit.tvalues.iloc[0]:.2f}")
print(f"The library:  {oos.diebold_mariano(*columns, horizon=4).statistic:.2f}")

# %% tags=["hide-input"]
chapter.glue(worth=round(len(d_year) * (careful / plain) ** 2), overlapping=len(d_year))

# %% [markdown]
# By this reckoning, our {glue:text}`overlapping` overlapping forecasts hold as much evidence as about
# {glue:text}`worth` independent ones.
#
# ## Test the test, on races between equals
#
# Which of the two statistics should we believe? Real data cannot say, because we do not know the
# truth. So we simulate races in which we do. Each forecaster's error is the sum of $h$ independent
# shocks, so neighbouring errors overlap, and neither forecaster is better. A test at the 5% level
# should then declare a winner in 5% of races. The share in which it really does is its {term}`size`.

# %%
rng = np.random.default_rng(seed)


def equal_races(h, P):
    """Loss differentials of equally good forecasters, with one column a race."""
    shocks = rng.normal(size=(2, P + h - 1, reps))
    first, second = sum(shocks[:, j : j + P] for j in range(h))
    return first**2 - second**2


def size(statistics):
    return (abs(statistics) > 1.96).mean()


races = equal_races(h=4, P=160)
draws = {
    "Ignoring overlap": dm_statistic(races, 0),
    "Newey-West": dm_statistic(races, 6),
}
for name, statistics in draws.items():
    print(f"{name:<17} finds a winner in {size(statistics):.1%} of races")

# %% tags=["hide-input"]
sizes = {}
for P in (160, 40):
    for h in (1, 2, 4, 6, 8):
        table = races if (P, h) == (160, 4) else equal_races(h, P)
        lags = 0 if h == 1 else int(1.5 * h)
        sizes[P, h] = [size(dm_statistic(table, n)) for n in (0, lags)]
sizes = pd.DataFrame(sizes, list(draws)).T

colours = dict(zip(draws, (ORANGE, BLUE), strict=True))
figure, (left, right) = plt.subplots(1, 2, figsize=(7.5, 3.5))
grid = np.linspace(-6, 6, 61)
for name, colour in colours.items():
    options = {"stat": "density", "element": "step", "alpha": 0.2, "label": name}
    sns.histplot(draws[name], bins=grid[::2], color=colour, ax=left, **options)
    right.plot(100 * sizes.loc[160, name], "o-", color=colour, markersize=4)
    right.plot(100 * sizes.loc[40, name], "o:", color=colour, markersize=4)
left.plot(
    grid, stats.norm.pdf(grid), color="black", linewidth=1, label="Standard normal"
)
left.set(title="The statistic, four periods ahead", xlabel="DM")
right.axhline(5, color="black", linewidth=1)
right.set(title="False winners", xlabel="Horizon", ylabel="Percent of races", ylim=0)
figure.legend(loc="outside upper left", ncols=3)
chapter.figure(
    figure,
    caption="Simulated races between equals. On the right, solid lines have 160 forecasts and dotted ones 40; the black line is the promised 5%.",
    alt="Ignoring overlap, the statistic is far wider than the normal curve and false winners rise steeply with the horizon. Newey-West stays much closer.",
    name="size",
)
chapter.glue(
    plain_size=f"{size(draws['Ignoring overlap']):.0%}",
    careful_size=f"{size(draws['Newey-West']):.0%}",
    short_size=f"{sizes.at[(40, 8), 'Newey-West']:.0%}",
)

# %% [markdown]
# The long-run variance removes most of the damage: four periods ahead, false winners fall from
# {glue:text}`plain_size` to {glue:text}`careful_size`. It does not remove all of it. With 40 forecasts
# eight periods ahead they are still {glue:text}`short_size`, because so short a sample says little
# about its own covariances. Treat a p-value near 0.05 from such a sample with suspicion.
#
# The library has a more cautious version, which allows for how uncertain the long-run variance is.
# [`outofsample compare`](../../book/guide/your-data.md) uses it on your own forecasts. Here are both,
# for the model's year-ahead lead over the historical mean.

# %%
for method in ("classic", "robust"):
    test = oos.diebold_mariano(*columns, horizon=4, method=method)
    print(f"{method:<8} p-value {test.pvalue:.3f}")

# %% [markdown]
# ## What the test does not settle
#
# The test takes two columns of forecasts as given, and asks whether one is more accurate. The five
# parts of this book begin where that is not quite the question.
#
# - Our model contains its benchmarks as special cases: set its slopes to zero and it is the historical
#   mean. Such models are {term}`nested`. To ask whether the extra terms matter at all, we need the
#   adjustment of [Part I](../../book/clark_west.md).
# - We chose to start in {glue:text}`start`, and another year might give another verdict. That is
#   [Part II](../../book/kolev_karapandza.md).
# - An average can hide a gain that comes and goes, which is [Part III](../../book/timmermann.md).
# - Try twenty models and one will win by luck. [Part IV](../../book/mundt.md) charges for the search.
# - We used today's figures, not those known at the time. [Part V](../../book/ball.md) dates every one.
#
# ## Takeaways
#
# - Compare two forecasts date by date, and plot the running total of the loss differential.
# - The Diebold-Mariano test is a t-test that the differential has a mean of zero.
# - Forecasts that overlap need a long-run variance. Without one, luck passes for skill.
# - A large p-value does not show that two forecasts are equal. Report the interval too.
#
# ## Exercises
#
# **1.** Test the model against all three benchmarks, a quarter and a year ahead, under both squared
# and absolute loss. Which conclusions hold throughout?

# %% [markdown] tags=["solution"]
# The model always beats the historical mean, and never clearly beats the past year. Against no change
# the verdict depends on the horizon. It would be easy to report only the smallest p-value, which would
# then no longer mean what it says. That is why the loss and the horizon are chosen first.

# %% tags=["solution"]
pvalues = {
    (f"{h} quarter{'s' * (h > 1)} ahead", loss): {
        name: oos.diebold_mariano(
            table["Outcome"], table[name], table["Autoregression"], horizon=h, loss=loss
        ).pvalue
        for name in ("Historical mean", "No change", "Past year")
    }
    for h, table in [(1, race), (4, yearly)]
    for loss in ("squared", "absolute")
}
chapter.table(
    pd.DataFrame(pvalues), caption="p-values against each benchmark", pvalues=True
)

# %% [markdown]
# **2.** Suppose that the model's gain over the past year's average, a quarter ahead, is real and just
# as large as we measured. How many years of forecasts would bring the expected statistic up to 2?

# %% [markdown] tags=["solution"]
# By {eq}`eq-dm` the statistic grows with $\sqrt P$, so we need $P = 4 \hat V / \bar d^{\,2}$. Even
# then the test would find the gain only about half of the time: that share is its {term}`power`. Small
# gains in quarterly data cannot be proved within a career.

# %% tags=["solution"]
print(f"About {4 * d.var() / d.mean() ** 2 / 4:,.0f} years")

# %% [markdown]
# **3.** Overlap can also be avoided by keeping only every fourth of the year-ahead forecasts. Do so
# against the historical mean, with no correction. There are four ways to choose the forecasts. Do they
# agree?

# %% [markdown] tags=["solution"]
# They do not. On average they are near the corrected statistic, which confirms that the other three
# quarters of the forecasts added little. But one finds a clear winner and another finds none, and
# nothing says which to report. The long-run variance uses all the forecasts, and leaves no such choice.

# %% tags=["solution"]
for quarter in (1, 2, 3, 4):
    kept = d_year[d_year.index.quarter == quarter].to_numpy()
    print(f"Years that end in Q{quarter}: DM = {dm_statistic(kept, 0):.2f}")
