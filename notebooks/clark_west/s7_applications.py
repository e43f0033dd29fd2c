# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Stock returns and GDP growth
#
# **Does the dividend-price ratio forecast stock returns, and does an index of economic activity
# forecast GDP growth?** With the unadjusted test and the normal table, the paper finds no evidence
# for either; after the adjustment it finds clear evidence for GDP and little for returns.
# {glue:text}`on_what`, the adjusted test, with the normal table at 5%,
# {glue:text}`verdict`.
#
# The two races are those of {cite:t}`clarkwest2007`.
#
# :::{admonition} Data
# {glue:text}`data`
# :::

# %% tags=["parameters"]
profile = "book"  # quick, book or paper
scheduler = ""  # address of a Dask cluster; empty means threads on this machine
data_dir = ""  # the data folder; empty means the default one
seed = 0
reps = None  # draws from the limit distribution; None lets the profile choose
last_year = 2004  # forecasts end with this year
returns_start = "1954-01"  # first month of the first regression
returns_window = 120  # R for returns, in months
gdp_start = "1968Q2"  # first quarter of the first regression
gdp_window = 67  # R for GDP, in quarters
index_lags = 4  # lags of the activity index in the large GDP model

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import outofsample as oos
from outofsample.inference.nested_regression import (
    chao_corradi_swanson,
    clark_mccracken,
)
from outofsample.models.least_squares import lag_table
from outofsample.report.chapter import Chapter
from outofsample.report.scorecard import Fitted, Trivial
from outofsample.report.style import BLUE, GREY, ORANGE
from outofsample.report.tolerances import within

chapter = Chapter("clark_west", profile=profile, scheduler=scheduler)
reps = chapter.pick(reps, quick=1000, book=10_000, paper=10_000)

# %% [markdown]
# ## The two races
#
# | | Target | Small model | Large model adds |
# |---|---|---|---|
# | Stock returns | Monthly return on the S&P 500 less the bill rate, in percent | A constant | Last month's dividend-price ratio |
# | GDP | Quarterly growth at an annual rate, in percent | A constant and last quarter's growth | Four lags of the Chicago Fed's national activity index |
#
# The Goyal-Welch workbook {cite:p}`welchgoyal2008` has the index level, twelve months' dividends
# and the bill rate, from which we build the return as the paper describes it. Without the
# workbook we use an embedded series of returns on the whole market, which ends in 2002.

# %%
from outofsample.datasets.embedded import load_embedded
from outofsample.datasets.sources import load_source

returns_data = load_source("goyal_welch", data_dir=data_dir, covering=f"{last_year}-12")
have_workbook = returns_data is not None
if have_workbook:
    sheet = returns_data.frame
    gross = (sheet["Index"] + sheet["D12"] / 12) / sheet["Index"].shift()
    returns, dividend_price = (
        100 * (gross - 1 - sheet["Rfree"]),
        sheet["D12"] / sheet["Index"],
    )
else:
    returns_data = load_embedded("stock_returns")
    returns = 100 * np.expm1(returns_data.frame["excess_return"] / 100)
    dividend_price = np.exp(returns_data.frame["log_dividend_yield"] / 100)
returns = returns.loc[returns_start : f"{last_year}-12"]

# %% [markdown]
# GDP is revised for decades, so the {term}`vintage` matters. The authors worked in 2005, and we
# take the first vintage published after the sample's final estimate. The activity index is the
# first principal component of 85 monthly indicators: the weighted average that captures most of
# their common movement. Without the Chicago Fed's file we build a stand-in in the same way from
# fifteen series in FRED-MD {cite:p}`mccrackenng2016`. It is a cruder index, and gives weaker
# results.


# %%
def stand_in_index(levels):
    """The first principal component of monthly growth in output, income, jobs and sales."""
    output = ["INDPRO", "IPFINAL", "IPCONGD", "IPBUSEQ", "IPMAT", "IPMANSICS", "CUMFNS"]
    jobs = ["PAYEMS", "MANEMP", "USCONS", "SRVPRD", "CE16OV", "AWHMAN"]
    chosen = levels.filter([*output, *jobs, "RPI", "DPCERA3M086SBEA"])
    growth = np.log(chosen).diff().loc["1967-03" : f"{last_year}-12"].dropna(axis=1)
    scores = (growth - growth.mean()) / growth.std()
    loadings = np.linalg.eigh(scores.cov())[1][:, -1]
    return scores @ loadings * np.sign(loadings.sum())


vintage = f"{last_year + 1}Q2"
gdp_data = load_source("philadelphia_fed", name="ROUTPUT", data_dir=data_dir)
if gdp_data is not None and vintage in gdp_data.frame:
    gdp, right_vintage = gdp_data.frame[vintage], True
else:
    gdp_data = load_embedded("gdp")
    gdp, right_vintage = gdp_data.frame["gdp"], False
growth = (400 * np.log(gdp).diff()).loc[: f"{last_year}Q4"].rename("growth")

index_data = load_source("fred", name="CFNAI", data_dir=data_dir)
have_index = index_data is not None
if have_index:
    monthly_index = index_data.frame["CFNAI"]
else:
    index_data = load_embedded("fred_md")
    monthly_index = stand_in_index(index_data.frame)
activity = (
    monthly_index.groupby(monthly_index.index.asfreq("Q")).mean().rename("activity")
)

# %% tags=["hide-input"]
figure, axes = plt.subplots(2, 2, sharex="col", figsize=(7.5, 3.6))
shown = {
    "Excess return, % a month": returns,
    "GDP growth, % a year": growth.loc[gdp_start:],
    "Dividend-price ratio, %": 100 * dividend_price.reindex(returns.index),
    "Activity index": activity.loc[gdp_start : f"{last_year}Q4"],
}
for axis, (title, series), real in zip(
    axes.flat,
    shown.items(),
    [have_workbook, True, have_workbook, have_index],
    strict=True,
):
    colour = BLUE if axis in axes[0] else ORANGE
    dates = series.index.year + (series.index.month - 1) / 12
    axis.plot(dates, series, color=colour, linewidth=0.9)
    axis.locator_params(axis="x", steps=[1, 10])
    axis.set_title(title + ("" if real else " (stand-in)"))
chapter.figure(
    figure,
    caption="The two targets, above their predictors. The ratio moves far more slowly than returns, while the index rises and falls with growth.",
    alt="Four time series. Returns look like noise and the dividend-price ratio drifts over decades. GDP growth and the activity index dip together in recessions.",
)

# %% [markdown]
# Both races now have the same shape: a target, the small model's regressors (`controls`) and the
# extra `predictors`. Regressors are dated when they are observed, and the library lags them.

# %%
races = {
    "Stock returns": {
        "target": returns,
        "controls": None,
        "predictors": dividend_price.rename("dividend-price"),
        "window": returns_window,
    },
    "GDP": {
        "target": growth.loc[gdp_start:],
        "controls": growth,
        "predictors": lag_table(activity, index_lags),
        "window": gdp_window,
    },
}


def forecast_pair(target, controls, predictors, window, scheme):
    """Outcomes, the small model's forecasts and the large model's."""
    both = pd.concat([controls, predictors], axis=1)
    small = oos.least_squares_forecasts(target, controls, window=window, scheme=scheme)
    large = oos.least_squares_forecasts(target, both, window=window, scheme=scheme)
    return target.loc[large.index], small.loc[large.index], large


cases = [(name, scheme) for name in races for scheme in ("rolling", "recursive")]
pairs = {
    (name, scheme): forecast_pair(**races[name], scheme=scheme)
    for name, scheme in cases
}

# %% [markdown]
# A slip in the dating is the commonest way to "beat" a benchmark, so we rebuild the first
# forecast of returns by hand. It may use returns up to the month before, and each of those is
# paired with the ratio of the month before that.

# %%
actual, small, large = pairs["Stock returns", "rolling"]
months = pd.period_range(end=large.index[0] - 1, periods=returns_window)
line = np.polyfit(dividend_price[months - 1], returns[months], deg=1)
by_hand = np.polyval(line, dividend_price[months[-1]])
assert np.isclose(by_hand, large.iloc[0])
print(f"Forecast for {large.index[0]}, in percent")
print(f"{by_hand:.3f} by hand, {large.iloc[0]:.3f} from the library")

# %% [markdown]
# ## The adjustment matters most for GDP
#
# We now test each race with both schemes. Our sources are not the authors' own, and the activity
# index is re-estimated with every release, so we do not expect the last digit. We ask for an MSPE
# within 3%; for adjustments, differences and standard errors within 0.1; and for test statistics
# within 0.25. Stand-in data are shown but not judged.


# %%
def column(name, scheme):
    normal = oos.clark_west(*pairs[name, scheme], adjust=False)
    adjusted = oos.clark_west(*pairs[name, scheme])
    parts = adjusted.details
    figures = {
        "MSPE, small model": parts["benchmark_mspe"],
        "MSPE, large model": parts["model_mspe"],
        "Adjustment": parts["adjustment"],
        "MSPE, large model, adjusted": parts["model_mspe"] - parts["adjustment"],
    }
    for label, test in [("normal", normal), ("adjusted", adjusted)]:
        figures[f"Difference, {label}"] = test.details["difference"]
        figures[f"Standard error, {label}"] = test.details["standard_error"]
        figures[f"t-statistic, {label}"] = test.statistic
    return {
        **figures,
        "CCS": chao_corradi_swanson(**races[name], scheme=scheme).statistic,
    }


table = pd.DataFrame(
    {(name, scheme.title()): column(name, scheme) for name, scheme in cases}
)

# %% tags=["hide-input"]
spans = {name: pairs[name, "rolling"][0].index for name in races}
as_in_paper = {
    "Stock returns": (
        str(spans["Stock returns"][0]),
        len(spans["Stock returns"]),
        returns_window,
    )
    == ("1964-01", 492, 120),
    "GDP": (str(spans["GDP"][0]), len(spans["GDP"]), gdp_window, index_lags)
    == ("1985Q1", 80, 67, 4),
}
judged = pd.DataFrame(False, index=table.index, columns=table.columns)
judged["Stock returns"] = have_workbook and as_in_paper["Stock returns"]
judged["GDP"] = have_index and as_in_paper["GDP"]
judged.loc["MSPE, small model", "GDP"] = as_in_paper["GDP"]  # it does not use the index

tolerance = {...: within(0.1)}
tolerance |= {
    row: within(relative=0.03) for row in table.index if row.startswith("MSPE")
}
tolerance |= {row: within(0.25) for row in table.index if row.startswith(("t-", "CCS"))}
no_gain = pd.DataFrame(0.0, index=table.index, columns=table.columns)
no_gain.loc[table.index.str.startswith("MSPE")] = table.iloc[0].to_numpy()
about_zero = table.copy()  # the other reading of CCS, as in the chapter on size
about_zero.loc["CCS"] /= 1 + table.loc["CCS"] / [len(spans[name]) for name, _ in cases]
chapter.compare(
    "Table 4",
    table,
    caption="Forecasts of monthly excess returns and quarterly GDP growth",
    data={
        "Stock returns": "Goyal-Welch workbook"
        if have_workbook
        else "stand-in market returns",
        "GDP": f"real GDP with {'the Chicago Fed' if have_index else 'a stand-in'} index",
    },
    judged=judged,
    tolerance=tolerance,
    digits=2,
    trivial=Trivial("the small model's MSPE, and no difference from it", no_gain),
    fitted=Fitted(
        "the variance of CCS taken about the mean, not about zero",
        tried=2,
        checked="the CCS cells outside two blocks of Table 1",
        stated=about_zero,
    ),
)

sources = {
    "Stock returns": "Returns from the Goyal-Welch workbook"
    if have_workbook
    else "Embedded real returns, which are a stand-in for the paper's",
    "GDP": f"Real GDP with {'the Chicago Fed’s index' if have_index else 'a stand-in activity index'}",
}
chapter.data(
    *(
        f"{sources[name]}; we forecast {span[0]} to {span[-1]}"
        for name, span in spans.items()
    ),
    more=[
        returns_data,
        gdp_data,
        *([f"We use its {vintage} vintage"] if right_vintage else []),
        index_data,
    ],
)
ratios = table.loc["t-statistic, adjusted"]
wins = {name: (ratios[name] > 1.645).sum() for name in races}
found = [
    name.replace("Stock", "stock") + " (with one scheme of two)" * int(n == 1)
    for name, n in wins.items()
    if n
]
share = table.loc["Adjustment"] / table.loc["MSPE, large model"]
real = have_workbook and have_index
mark = "" if real else " (with stand-in data)"
slope = oos.amihud_hurvich(returns, dividend_price).details["ols_t"]
chapter.glue(
    on_what="On the publishers' files"
    if real
    else "On this build's data, which include stand-ins for the paper's series",
    slope_t=slope,
    gdp_noise=f"{index_lags / gdp_window:.0%}",
    verdict=f"finds evidence for {' and for '.join(found)}"
    + (" only" if len(found) == 1 else "")
    if found
    else "finds evidence for neither",
    gdp_share=f"{share['GDP', 'Rolling']:.0%}",
    returns_share=f"{share['Stock returns', 'Rolling']:.0%}",
    tally=chapter.tally(),
)
plain = table.loc["t-statistic, normal", "GDP"]
chapter.claim(
    "The adjusted test finds that an activity index predicts GDP growth, where the usual test finds nothing.",
    (ratios["GDP"] > 1.645).all() and (plain < 1.282).all() if have_index else None,
    evidence="{}, the adjusted t-ratio is {:.2f} with a rolling window and {:.2f} with a recursive one; unadjusted, it is {:.2f} and {:.2f}.".format(
        "With the Chicago Fed's index" if have_index else "With a stand-in index",
        *ratios["GDP"],
        *plain,
    ).replace(" -", " −"),
)

# %% [markdown]
# Read a column of the table from the top. With a rolling window the adjustment is
# {glue:text}`returns_share` of the large model's {term}`MSPE` for returns, and
# {glue:text}`gdp_share` for GDP.
#
# Is all of that estimation noise? By the rule of [Exercise #](s2_mspe_adjusted.py#exercise-1), each
# useless slope costs about $1/R$ of the MSPE, or {glue:text}`gdp_noise` for the index's lags together.
# The rest
# is there because the index's fitted slopes are far from zero, and move the forecast a long way. As
# [Chapter #](s3_environment.py) warned, the adjusted MSPE is a device for testing, and not the
# accuracy that the model would have had with known coefficients.
#
# The paper marks its statistics with stars from the limit distribution of
# [Chapter #](s4_inference.py). We give the p-values instead, beside those from the normal table.

# %%
pvalues = {}
for name, scheme in cases:
    options = {**races[name], "scheme": scheme}
    found = pvalues[name, scheme.title()] = {}
    for statistic, adjust in [("MSPE-normal", False), ("MSPE-adjusted", True)]:
        found[statistic, "Normal table"] = oos.clark_west(
            *pairs[name, scheme], adjust=adjust
        ).pvalue
        limit = clark_mccracken(**options, statistic=statistic, reps=reps, seed=seed)
        found[statistic, "Simulated limit"] = limit.pvalue
    found["CCS", "Chi-squared table"] = chao_corradi_swanson(**options).pvalue
chapter.table(
    pd.DataFrame(pvalues),
    caption="p-values for the null that the predictors are useless" + mark,
)

# %% [markdown]
# ## The gains come in bursts
#
# A table of averages hides whether a gain was steady or came in one lucky year. The running sum of
# $e_1^2 - e_2^2$ shows it: the line climbs while the large model is the more accurate. The adjusted
# line is the running sum of $f$, and the gap between the two is the accumulated adjustment.

# %% tags=["hide-input"]
figure, axes = plt.subplots(2, 2, sharey="row", figsize=(7.5, 5))
for axis, (name, scheme) in zip(axes.flat, cases, strict=True):
    actual, small, large = pairs[name, scheme]
    raw = (actual - small) ** 2 - (actual - large) ** 2
    dates = raw.index.to_timestamp()
    axis.axhline(0, color=GREY, linewidth=0.8)
    axis.plot(dates, raw.cumsum(), color=ORANGE, linestyle="--", label="Raw")
    axis.plot(
        dates, (raw + (large - small) ** 2).cumsum(), color=BLUE, label="Adjusted"
    )
    found = have_index if name == "GDP" else have_workbook
    axis.set_title(f"{name}, {scheme}" + ("" if found else " (stand-in data)"))
    axis.xaxis.set_major_locator(
        plt.matplotlib.dates.AutoDateLocator(minticks=3, maxticks=6)
    )
figure.supylabel("Cumulative difference in squared errors", fontsize=10)
figure.legend(
    *axes[0, 0].get_legend_handles_labels(), loc="outside upper left", ncols=2
)
chapter.figure(
    figure,
    caption="The small model's squared errors less the large model's, added up over time. For GDP, the steepest climbs are around the recessions of 1990 and 2001.",
    alt="Four panels, each with a raw and an adjusted running sum; the adjusted one is the higher.",
    name="running_sums",
)

# %% [markdown]
# ## Where we depart from the paper
#
# In this build {glue:text}`tally`.
#
# - **Sources.** The authors had monthly dividends from a commercial database. The workbook
#   gives only a twelve-month sum of dividends, so a month's dividend is a twelfth of it. Both
#   MSPEs hardly notice, but the difference between them is a small fraction of either, and the
#   t-statistics inherit its sensitivity. This is the likely cause of any ≠ in the returns
#   columns; without the authors' series we cannot confirm it.
# - **CCS.** The statistic depends on the level of the predictor as well as on its movements
#   ([Exercise #](s5_test_statistics.py#exercise-1) shows why). The paper does not say whether its
#   ratio is in logs, and we use levels. Our copy of the paper prints no CCS value for GDP.
# - **Hindsight.** As in the paper, GDP and the index are later revisions, not what a forecaster
#   saw at the time, and the index's weights use the whole sample. The exercise asks whether the
#   index has predictive content; it is not a real-time record.
# - **The sign of the slope.** The paper's text says that returns have a negative slope on the ratio
#   over the whole sample. Theory suggests a positive one, and our t-ratio is {glue:text}`slope_t`.
#   No figure in Table 4 depends on the sign.
#
# ## Takeaways
#
# - When one model nests the other, expect the larger to lose even if nothing is wrong with it. The
#   unadjusted test with the normal table almost never rejects.
# - One step ahead, use MSPE-adjusted with 1.282 or 1.645. It is usually a little conservative.
# - With overlapping forecasts and a short record, or a very persistent predictor, use a bootstrap.
# - A rejection says that the predictor carries information. Report the {term}`out-of-sample R²`
#   too, which says whether the estimated model was worth using, and plot the running sum to see
#   when it was.
#
# ## Exercises
#
# **1.** Does the index need four lags? Repeat the recursive GDP race with one to
# four. What happens to the adjustment, and which model would you use?

# %% [markdown] tags=["solution"]
# One lag already gives most of the adjustment, so most of it is not the noise of extra slopes. To
# choose a model, look at the $R^2$, which says how the estimated model did; the adjusted statistic
# says only whether the index carries information. A lag that brings more noise than signal lowers
# the $R^2$. Picking the best row after seeing this table is a search, which its p-value does not
# allow for; [Part II](../../book/kolev_karapandza.md) deals with that.

# %% tags=["solution"]
rows = {}
for lags in range(1, 5):
    pair = forecast_pair(
        **{**races["GDP"], "predictors": lag_table(activity, lags)}, scheme="recursive"
    )
    test = oos.clark_west(*pair)
    rows[lags] = {
        "Out-of-sample R²": oos.out_of_sample_r2(*pair),
        "Adjustment": test.details["adjustment"],
        "MSPE-adjusted": test.statistic,
    }
label = "" if have_index else " (stand-in index)"
chapter.table(
    pd.DataFrame(rows).T.rename_axis("Lags"), caption=f"GDP, recursive{label}"
)

# %% [markdown]
# **2.** The paper stops in 2004. What would a researcher have concluded about returns, with the
# recursive scheme, after stopping in 1975, 1980 and so on?

# %% [markdown] tags=["solution"]
# Earlier forecasts do not depend on later data, so we only need to cut the same series short.
# Here {glue:text}`stopping`. The choice of the *first* forecast date
# matters as much, and is the subject of [Part II](../../book/kolev_karapandza.md).

# %% tags=["solution"]
pair = pairs["Stock returns", "recursive"]
years = range(pair[0].index[0].year + 11, pair[0].index[-1].year + 1, 5)
tests = {
    year: oos.clark_west(*(series.loc[: f"{year}-12"] for series in pair))
    for year in years
}
rows = {
    year: {"MSPE-adjusted": t.statistic, "p-value": t.pvalue}
    for year, t in tests.items()
}
label = "" if have_workbook else " (stand-in data)"
chapter.table(
    pd.DataFrame(rows).T.rename_axis("Last year"), caption=f"Returns, recursive{label}"
)
passed = sum(test.pvalue < 0.10 for test in tests.values())
stopping = (
    f"{passed or 'none'} of the {len(tests)} researchers would have rejected at 10%"
)
if 0 < passed < len(tests):
    stopping += ", so the conclusion depends on the year in which the paper was written"
chapter.glue(stopping=stopping)
