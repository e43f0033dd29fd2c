# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Real experts, on their own deadline
#
# **Can the model beat professionals when neither has a head start?** We race it against the Survey
# of Professional Forecasters, on the days that the survey closed and with the data as they then
# stood. Over {glue:text}`quarters` quarters its errors are {glue:text}`profits_ratio` times the
# experts' for US corporate profits, and {glue:text}`gdp_ratio` times theirs for GDP.
#
# :::{admonition} Data
# {glue:text}`data`
# :::

# %% tags=["parameters"]
profile = "book"  # quick, book or paper
scheduler = ""  # address of a Dask cluster; empty means threads on this machine
data_dir = ""  # the data folder; empty means the default one
seed = 0
window = 60  # R, the quarters in each regression
last = "2019Q4"  # the last quarter that is scored
warm_up = 8  # forecasts to be scored before the first combination
max_factors = 3  # the most principal components

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import outofsample as oos
from outofsample.datasets.embedded import load_embedded
from outofsample.datasets.sources import load_source
from outofsample.datasets.survey import load_survey
from outofsample.inference.scaled_errors import maser
from outofsample.models.nowcast import real_time_nowcasts
from outofsample.report.chapter import Chapter
from outofsample.report.style import BLUE, GREY, ORANGE, SKY

chapter = Chapter("ball", profile=profile, scheduler=scheduler)

# %% [markdown]
# ## A survey with known deadlines makes a fair rival
#
# The race in [Chapter #](s4_results.py) has a weakness: dated forecasts by analysts are not free, and
# an undated {term}`consensus` may have seen more than the model. The Survey of Professional
# Forecasters ({term}`SPF`) has no such weakness {cite:p}`croushore1993`. Each quarter the
# Philadelphia Fed asks a few dozen economists for their forecasts, and it publishes the day on
# which replies were due, near the middle of the quarter. It also keeps each {term}`vintage` of the
# data. The targets are the whole economy's, not one firm's, so this tests the method of
# {cite:t}`ball2014` and not their result.
#
# We score the {term}`nowcast` of growth in the survey's own quarter $t$. With $Y$ for the level,
#
# $$
# y_t = 100\,(\ln Y_t - \ln Y_{t-1}) .
# $$ (eq-growth)
#
# The experts' forecast puts their median levels into {eq}`eq-growth`. The outcome is the first
# official estimate. On the deadline GDP is known up to last quarter, but profits only up to the
# quarter before that, so their [gap](s2_real_time_data.py) is two.

# %%
survey = load_survey(data_dir=data_dir)
if survey:
    vintages, outcomes = survey.vintages, survey.outcomes
else:  # no experts, and one revised series stands in for every vintage
    gdp = 100 * np.log(load_embedded("gdp").frame["gdp"]).diff()
    vintages = {"GDP": pd.DataFrame({q: gdp[: q - 1] for q in gdp["1985Q1":].index})}
    outcomes = gdp["1990Q3":].to_frame("GDP")

# Quarters with no known deadline, which include the warm-up, get the middle day.
quarters = pd.period_range("1985Q1", outcomes.index[-1])
days = pd.Series(quarters.start_time + pd.Timedelta(days=45), quarters)
if survey:
    days[survey.deadlines.index] = survey.deadlines

recent = quarters.intersection(vintages["GDP"].columns)[-3:]
print("Growth of GDP (rows), as known on three days (columns)")
known = (
    vintages["GDP"].reindex(recent - 1)[recent].set_axis(days[recent].dt.date, axis=1)
)
print(known.to_string(float_format="%.2f", na_rep="not yet"))

# %% [markdown] tags=["unless-has_survey"]
# :::{note}
# This build lacks the survey, so the code runs the model alone on embedded GDP, and the race
# further down is a recorded result. To run it yourself, get the files with
# `outofsample data fetch spf philadelphia_fed fred_md`.
# :::

# %% [markdown]
# ## The model sees only what was out by the deadline
#
# The predictors are the paper's seven for the economy, with the stock market in place of a firm's
# share price. The VIX is left out unless the data folder has a recent FRED-MD. All enter as monthly
# changes, as in [Chapter #](s3b_midas.py). A month counts as known only after a delay that is long
# enough to be safe.
#
# | Predictor | Known after | Revised since? |
# |---|---|---|
# | Industrial production | 20 days | Heavily. {glue:text}`production` |
# | Consumer prices | 25 days | Slightly, in the seasonal adjustment. We use today's series. |
# | {glue:text}`markets` | 1 day | No |
#
# So on a typical deadline the model has one month of the quarter's market prices, and none of its
# production.

# %%
fred = load_source("fred_md", data_dir=data_dir)
releases = load_source("philadelphia_fed", name="IPT", data_dir=data_dir)
closes = load_embedded("sp500_daily").frame["close"]
shares = closes.groupby(closes.index.to_period("M")).mean().to_frame("S&P 500")
monthly = load_embedded("fred_md").frame.join(
    [load_embedded("bond_yields").frame, shares]
)
if fred and fred.frame.index[-1].year > 2020:  # it has the VIX, and runs further
    monthly = fred.frame.join(monthly[monthly.columns.difference(fred.frame.columns)])


def growth(level):
    return 100 * np.log(level).diff()


predictors = {
    "Production": growth(releases.frame if releases else monthly["INDPRO"]),
    "Prices": growth(monthly["CPIAUCSL"]),
    "Default spread": (monthly["BAA"] - monthly["AAA"]).diff(),
    "Term spread": (monthly["GS10"] - monthly["TB3MS"]).diff(),
    "Bill rate": monthly["TB3MS"].diff(),
    "Oil": growth(monthly["OILPRICEx"]),
    "Shares": growth(monthly["S&P 500"]),
}
if "VIXCLSx" in monthly:
    predictors["VIX"] = monthly["VIXCLSx"].diff()
print("Predictors:", ", ".join(predictors))

# %% [markdown]
# For each predictor the model fits the {term}`MIDAS` regression
#
# $$
# y_t = c + \sum_{j=0}^{p-1} \alpha_j\, y_{t-g-j} + \sum_{i=0}^{J+3q-1} \beta_i\, x_t^{(i)} + e_t ,
# $$ (eq-nowcast)
#
# where $g$ is the gap, $x_t^{(0)}$ is the latest month known, and $J$ months of quarter $t$ are
# known. The whole regression uses that day's vintage, and {term}`BIC` picks $p$ and $q$. The
# forecasts are then combined by [principal components](s3c_combination.py).

# %%
design = {"window": window, "delays": {"Production": 20, "Prices": 25}}
rule = {"warm_up": warm_up, "max_factors": max_factors}
runs, forecasts = {}, {}
for target, table in vintages.items():
    runs[target] = run = real_time_nowcasts(table, predictors, deadlines=days, **design)
    rivals = {
        "Model": run.combine(**rule).forecast,
        "Model, equal weights": run.combine(method="equal", **rule).forecast,
        "Autoregression": run.autoregression,
    }
    if survey:
        rivals["Experts"] = survey.nowcasts[target]
        rivals["Mean of model and experts"] = (rivals["Model"] + rivals["Experts"]) / 2
    forecasts[target] = pd.DataFrame({"Outcome": outcomes[target], **rivals}).dropna()


def rmse(table):
    """Of each column of forecasts, against the column of outcomes."""
    errors = table.drop(columns="Outcome").rsub(table["Outcome"], axis=0)
    return np.sqrt((errors**2).mean())


scored = {target: table[:last] for target, table in forecasts.items()}
print("RMSE, in percentage points a quarter")
print(pd.DataFrame({target: rmse(table) for target, table in scored.items()}).round(2))

# %% tags=["hide-input"]
shown = scored["GDP"]
sample = f"{shown.index[0]} to {shown.index[-1]}"
chapter.data(
    survey.source
    if survey
    else "Embedded real data: US GDP as revised by 2005, with no experts. Results for the "
    "survey are recorded",
    sample=sample,
    more=[
        fred
        if "VIX" in predictors
        else "The monthly series are embedded. They have no VIX, share prices end in 2015 "
        "and bond yields in 2018",
        releases or "Industrial production is as later revised",
    ],
)
chapter.glue(
    has_survey=survey is not None,
    production="We use the vintage of the day."
    if releases
    else "This build uses today's series, which helps the model."
    + " The recorded race used the vintage of the day." * (survey is None),
    markets="Interest rates and spreads, oil, shares"
    + ", the VIX" * ("VIX" in predictors),
)
figure, axis = plt.subplots(figsize=(7.5, 3))
dated = shown.to_timestamp()
axis.plot(dated["Outcome"], "o", color="black", markersize=3, label="Outcome")
axis.plot(dated["Model"], color=BLUE, label="Model")
if survey:
    axis.plot(dated["Experts"], "--", color=ORANGE, label="Experts")
axis.set_ylabel("Growth of GDP, % a quarter")
figure.legend(loc="outside upper left", ncols=3)
chapter.figure(
    figure,
    caption="Nowcasts of US GDP from the middle of each quarter, and "
    + ("its first estimate." if survey else "its revised value."),
    alt="Dots for quarterly growth, and a line of nowcasts that follows them loosely.",
)

# %% [markdown]
# A claim to use no later data can be tested. Pick a deadline, replace everything that came out
# after it with noise, and forecast again. If the forecast moves, there is {term}`look-ahead`.

# %%
quarter = scored["GDP"].index[-9]
day, rng = days[quarter], np.random.default_rng(seed)


def spoil(table, late):
    """Noise in place of the late rows of a series, or the late columns of vintages."""
    return table.mask(np.broadcast_to(late, table.shape), rng.normal(size=table.shape))


spoilt = {}
for name, x in predictors.items():
    months = x.index if x.ndim == 1 else x.columns - 1  # the month that a vintage adds
    wait = pd.Timedelta(days=design["delays"].get(name, 1))
    spoilt[name] = spoil(x, months.end_time.normalize() + wait > day)
later = spoil(vintages["GDP"], vintages["GDP"].columns > quarter)
again = real_time_nowcasts(later, spoilt, deadlines=days[[quarter]], **design)

before, after = runs["GDP"].forecasts.loc[quarter], again.forecasts.loc[quarter]
assert before.equals(after)
print(f"Nowcasts of {quarter}, made on {day:%d %B %Y}")
print(pd.DataFrame({"True future": before, "Spoilt future": after}).round(3))

# %% [markdown]
# ## The experts are ahead on both targets
#
# Is a difference in {term}`RMSE` more than luck? The {term}`Diebold-Mariano test` asks whether the
# mean difference in squared errors is zero. Misses come in runs, around recessions, so we use its
# robust form {cite:p}`lazarus2018`, which allows for that even in a short sample. We also give the
# paper's own score, {term}`MASER`, a ratio of median errors.


# %%
def judge(table, gap):
    """Each forecast in a table against the experts."""
    y, experts, errors = table["Outcome"], table["Experts"], rmse(table)
    rows = {"Experts": {"RMSE": errors["Experts"]}}
    for name, forecast in table.drop(columns=["Outcome", "Experts"]).items():
        test = oos.diebold_mariano(y, experts, forecast, horizon=gap, method="robust")
        rows[name] = {
            "RMSE": errors[name],
            "Ratio to experts": errors[name] / errors["Experts"],
            "p-value": test.pvalue,
            "MASER": maser(y, experts, forecast, scale=y).details["maser"],
        }
    return pd.DataFrame(rows).T


results = None
if survey:
    gaps = {target: int(run.gap.median()) for target, run in runs.items()}
    results = pd.concat({name: judge(scored[name], gaps[name]) for name in scored})

# %% tags=["hide-input"]
running = None
if survey:
    pandemic = pd.concat({t: rmse(table[:"2020Q4"]) for t, table in forecasts.items()})
    results["RMSE to 2020"] = pandemic
    running = {}
    for target, table in scored.items():
        losses = table.rsub(table["Outcome"], axis=0) ** 2
        for name in ("Model", "Autoregression"):
            excess = (losses[name] - losses["Experts"]).cumsum()
            running[f"{target}: {name}"] = 100 * excess / losses["Experts"].sum()
    running = pd.DataFrame(running).round(1)
described = f"the Survey of Professional Forecasters, {sample}"
race = chapter.headline("experts", results, data=described)
running = chapter.headline("experts_by_date", running, data=described)

found = race.frame
TITLES = {"Profits": "Corporate profits", "GDP": "Real GDP"}
BARS = {
    "Experts": ORANGE,
    "Model": BLUE,
    "Model, equal weights": SKY,
    "Autoregression": GREY,
}
figure, axes = plt.subplots(1, 2, sharey=True, figsize=(7.5, 2.3))
for axis, (target, title) in zip(axes, TITLES.items(), strict=True):
    values = found.loc[target, "RMSE"][list(BARS)]
    bars = axis.barh(values.index, values, 0.65, color=list(BARS.values()))
    axis.bar_label(bars, fmt="%.2f", padding=3, fontsize=9)
    axis.set(title=title, xlim=(0, 1.15 * values.max()))
    axis.grid(False)
axes[0].invert_yaxis()
figure.supxlabel("RMSE of the nowcast of growth, percentage points", fontsize=10)
chapter.figure(
    figure,
    caption="The MIDAS combination against professional forecasters, on their own deadlines. "
    "Shorter is better.",
    alt="Two panels of bars, for profits and GDP, with the errors of experts and three models.",
    name="experts",
    source=race,
)
chapter.table(
    found.drop(columns="RMSE to 2020"),
    caption="Each forecast against the experts",
    digits={"p-value": 3, ...: 2},
    pvalues=["p-value"],
    note="Ratios below one would favour the forecast in the row. The p-values are two-sided.",
    source=race,
)


def verdict(target):
    pvalue = found.at[(target, "Model"), "p-value"]
    words = "is significant at 5%" if pvalue < 0.05 else "could be luck"
    return f"{words} ({'p < 0.001' if pvalue < 0.001 else f'p = {pvalue:.3f}'})"


ratio, errors, with_2020 = (
    found[name] for name in ("Ratio to experts", "RMSE", "RMSE to 2020")
)
chapter.glue(
    quarters=len(running.frame),
    profits_ratio=ratio["Profits", "Model"],
    gdp_ratio=ratio["GDP", "Model"],
    profits_verdict=verdict("Profits"),
    gdp_verdict=verdict("GDP"),
    profits_plain=errors["Profits", "Model"] / errors["Profits", "Autoregression"],
    gdp_plain=errors["GDP", "Model"] / errors["GDP", "Autoregression"],
    profits_mean=ratio["Profits", "Mean of model and experts"],
    gdp_mean=ratio["GDP", "Mean of model and experts"],
    gdp_2020=with_2020["GDP", "Model"] / with_2020["GDP", "Experts"],
)

# %% [markdown]
# For profits the experts' lead {glue:text}`profits_verdict`. For GDP it
# {glue:text}`gdp_verdict`. A larger lead can be the less certain one if it was earned in a few
# quarters, as the next figure shows.
#
# Do the monthly predictors at least beat having none? The model's RMSE is {glue:text}`gdp_plain`
# times the autoregression's for GDP, and {glue:text}`profits_plain` times for profits. So they seem
# to help with output, but no more with the economy's earnings than with one firm's. Nor does the
# model hold much that the experts lack. Averaging the two gives {glue:text}`profits_mean` times the
# experts' RMSE for profits, and {glue:text}`gdp_mean` times for GDP.
#
# ## The experts gain most when the economy turns
#
# An average hides when the race was won. So we add up, quarter by quarter, the model's squared
# error less the experts'. The line rises whenever the experts do better.

# %% tags=["hide-input"]
lines = running.frame.set_axis(
    pd.PeriodIndex(running.frame.index, freq="Q").to_timestamp()
)
RECESSIONS = [("1990-08", "1991-04"), ("2001-04", "2001-12"), ("2008-01", "2009-07")]
figure, axes = plt.subplots(1, 2, sharex=True, figsize=(7.5, 3))
for axis, (target, title) in zip(axes, TITLES.items(), strict=True):
    axis.axhline(0, color="black", linewidth=0.8)
    axis.plot(lines[f"{target}: Model"], color=BLUE, label="Model")
    axis.plot(
        lines[f"{target}: Autoregression"], "--", color=GREY, label="Autoregression"
    )
    for dates in RECESSIONS:
        shade = axis.axvspan(
            *pd.to_datetime(dates), color=GREY, alpha=0.15, linewidth=0
        )
    shade.set_label("Recession")
    axis.xaxis.set_major_locator(plt.matplotlib.dates.YearLocator(10))
    axis.set(title=title)
axes[0].set_ylabel("% of the experts' total")
figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper left", ncols=3)
chapter.figure(
    figure,
    caption="Squared errors so far, in excess of the experts'.",
    alt="Two panels of lines that climb over three decades, in steps.",
    source=running,
)

# %% [markdown]
# A regression learns of a shock when it reaches one of its predictors. People read of it the same
# day. The extreme case is 2020, which we leave out because it would decide the race alone. With it,
# the model's RMSE for GDP is {glue:text}`gdp_2020` times the experts'.
#
# ## Where we depart from the paper
#
# - **The race is ours.** The paper forecasts single firms, and has their accounts to draw on.
# - **Nothing is tuned.** The predictors follow the paper's list, and the
#   window and the combination follow the earlier chapters. A nowcaster would add employment, retail
#   sales and business surveys; see [Exercise #](#exercise-1).
# - **The experts still know more.** They have read last quarter's company reports, and have seen
#   market prices for the days since the month ended. The clock is the same, but not the reading.
# - **The survey redefined profits in 2006**, to include the adjustments for inventories and
#   depreciation. Each survey is raced and scored on its own definition.
# - **In early 1996** a government shutdown delayed the survey to March. The model has the mid-quarter
#   vintage, which lacks a quarter of GDP that had come out by then.

# %% [markdown]
# ## Takeaways
#
# - A fair race needs the rival's deadline, the vintage of that day, and one agreed outcome.
# - Test for look-ahead by spoiling the future. The forecast must not move.
# - Monthly data lower an autoregression's errors for GDP, yet the experts' are lower still. Beating
#   a simple benchmark is not beating the people whose job it is.
# - Plot when a race was won. A few quarters can supply most of the margin.

# %% [markdown]
# ## Exercises
#
# **1.** The experts have usually seen the jobs report for the quarter's first month. Give the model
# growth in payrolls, `monthly["PAYEMS"]`, with a delay of ten days. How does that one regression
# compare with the whole combination for GDP? If it won, why should you distrust it?

# %% [markdown] tags=["solution"]
# Employment measures part of the quarter's activity directly, which no market price does. But we
# have only today's series, and payrolls are revised for years, towards the same records from which
# GDP is compiled. Some of any gain is hindsight. Only the vintages could say how much.

# %% tags=["solution"]
jobs = {"Payrolls": growth(monthly["PAYEMS"])}
payrolls = real_time_nowcasts(
    vintages["GDP"], jobs, deadlines=days, window=window, delays={"Payrolls": 10}
)
print("RMSE for GDP")
print(rmse(scored["GDP"].join(payrolls.forecasts)).round(2).to_string())

# %% [markdown]
# **2.** How much is a head start worth? Let the regression on production alone forecast GDP on the
# last day of the quarter, and compare it with the same regression on the deadline.

# %% [markdown] tags=["solution"]
# Six more weeks bring two months of the quarter's production. Set the gain beside the gaps in the
# race above: a forecast with no date could owe part of its lead to being made later. That is why
# [Chapter #](s4_results.py) treats its undated consensus with care.

# %% tags=["solution"]
ends = pd.Series(quarters.end_time.normalize(), quarters)
only = {"Production": predictors["Production"]}
late = real_time_nowcasts(
    vintages["GDP"], only, deadlines=ends, window=window, delays={"Production": 20}
)
timings = {
    "On the deadline": runs["GDP"].forecasts["Production"],
    "At the quarter's end": late.forecasts["Production"],
}
print("RMSE for GDP")
print(rmse(scored["GDP"][["Outcome"]].assign(**timings)).round(2).to_string())
