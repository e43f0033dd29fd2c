# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Every predictor at every split
#
# **A single p-value hides when the evidence arose. What does the whole record look like?** A
# researcher who is free to pick the split can report either verdict, at 5%, for
# {glue:text}`either` of {glue:text}`count` predictors, and {glue:text}`always` significant at
# every split. Drawing the whole curve, as {cite:t}`kolev2017` propose, lets the reader see that.
#
# :::{admonition} Data
# {glue:text}`data`
# :::

# %% tags=["parameters"]
profile = "book"  # quick, book or paper
scheduler = ""  # address of a Dask cluster; empty means threads on this machine
data_dir = ""  # the data folder; empty means the default one
seed = 0
reps = None  # bootstrap samples; None lets the profile choose
start = "1926-01"  # first month of the premium
end = "2010-12"  # last month
trim = 0.05  # share of the sample at each end in which no split falls

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from IPython.display import Markdown
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.patches import Patch

import outofsample as oos
from outofsample.datasets.equity_premium import PREDICTORS, load_equity_premium
from outofsample.report.chapter import Chapter
from outofsample.report.style import BLUE, GREY, ORANGE, RED, SKY

chapter = Chapter("kolev_karapandza", profile=profile, scheduler=scheduler)
reps = chapter.pick(reps, quick=1999, book=9999, paper=9999)

# %% [markdown]
# ## Every split is a study of its own
#
# The bootstrap of [Chapter #](s2_every_split.py) yields a t-ratio for every {term}`split` in every
# sample, so each split gets a p-value of its own at no extra cost. They are in `by_split`, with the
# {term}`out-of-sample R²`.

# %%
data = load_equity_premium(start=start, end=end, data_dir=data_dir, minimum=61)
premium, predictors = data.premium, data.predictors


def by_split(key, history="shared"):
    return oos.split_invariant(
        premium, predictors[key], trim=trim, reps=reps, seed=seed, history=history
    ).by_split


curves = {key: by_split(key) for key in predictors}
print("The dividend-price ratio, at every tenth year's split")
print(curves["dp"][["r_squared", "statistic", "pvalue"]].iloc[::120].round(3))

# %% [markdown]
# Any one row is an ordinary out-of-sample study. We check the middle split of the sample by doing that
# study.

# %%
split = curves["dp"].index[len(curves["dp"]) // 2]
y = premium.loc[predictors["dp"].first_valid_index() + 1 :]
model = oos.least_squares_forecasts(y, predictors["dp"], window=2).loc[split:]
benchmark = y.expanding().mean().shift()
r_squared = 1 - ((y - model) ** 2).sum() / ((y - benchmark)[model.index] ** 2).sum()

row = curves["dp"].loc[split]
assert np.isclose(row["r_squared"], r_squared)
ratio = oos.clark_west(y, benchmark, model).statistic
assert np.isclose(row["statistic"], ratio)
print(f"Forecasting from {split}: R² {r_squared:.2%}, t-ratio {ratio:.2f}")

# %% [markdown]
# ## The split can decide the verdict
#
# Each row below is a predictor, and each thin stripe is one study of it.


# %% tags=["hide-input"]
def years(index):
    return index.year + (index.month - 1) / 12


def heat_map(pvalues, mark, **details):
    limits, rows = years(pvalues.index)[[0, -1]], pvalues.shape[1]
    shades = ["#03304B", BLUE, "#A9D6F2", "#E9E9E9"]
    figure, axis = plt.subplots(figsize=(7.5, 1.2 + 0.21 * rows))
    axis.imshow(
        pvalues.T,
        cmap=ListedColormap(shades),
        norm=BoundaryNorm([0, 0.01, 0.05, 0.10, 1.01], 4),
        extent=(*limits, rows, 0),
        aspect="auto",
        interpolation="nearest",
    )
    axis.hlines(range(rows + 1), *limits, color="white", linewidth=2)
    axis.set_yticks(np.arange(rows) + 0.5, [PREDICTORS[key] for key in pvalues])
    axis.tick_params(axis="y", length=0)
    axis.grid(False)
    axis.set_xlabel("Date of the first forecast" + mark)
    keys = ["p < 0.01", "p < 0.05", "p < 0.10", "Not significant"]
    handles = [Patch(color=c, label=key) for c, key in zip(shades, keys, strict=True)]
    figure.legend(handles=handles, loc="outside upper right", ncols=4)
    chapter.figure(
        figure,
        caption="Does this predictor forecast stock returns better than their historical mean? "
        "The answer depends on the date at which forecasting starts. Each stripe is the p-value "
        "for one such split; white means that the predictor has no split there."
        if not mark
        else "The same picture for the stand-in series, which the rest of this chapter uses.",
        alt="A heat map with one row a predictor and one column a split date, shaded by p-value.",
        **details,
    )


chapter.data(
    data.summary,
    "Results marked as recorded are from the publishers' workbooks" * data.embedded,
    sample=data.sample,
    more=[*data.sources, *data.notes],
)
mark = " (stand-in data)" if data.embedded else ""
pvalues = pd.DataFrame({key: curve["pvalue"] for key, curve in curves.items()})
pvalues = pvalues.reindex(pd.period_range(pvalues.index.min(), pvalues.index.max()))
real = chapter.headline(
    "splits",
    None if data.embedded else pvalues.iloc[::6].round(3).rename_axis("Split"),
    data=f"the publishers' workbooks, {premium.index[0]} to {premium.index[-1]}, at two splits a year",
)
if real.recorded:
    heat_map(
        real.frame.set_axis(pd.PeriodIndex(real.frame.index, freq="M")),
        "",
        name="splits",
        source=real,
    )
heat_map(pvalues, mark, name="" if real.recorded else "splits")

share = (pvalues < 0.05).sum() / pvalues.count()
early, middle = pvalues.loc[:"1973-12"], pvalues.loc["1976-01":"1994-12"]
either, always = int(((share > 0) & (share < 1)).sum()), int((share == 1).sum())
chapter.claim(
    "The choice of split can decide whether a predictor is significant.",
    either > always,
    evidence=f"At 5%, {either} of {len(share)} {'stand-in ' * data.embedded}predictors are significant "
    f"at some splits and not at others, and {always or 'none'} at every split",
)
chapter.glue(
    count=f"{len(share)}{' stand-in' * data.embedded}",
    always=f"{always or 'none'} {'are' if always > 1 else 'is'}",
    either=either or "none",
    has_sentiment=bool({"pdnd", "nipo", "ripo", "turn", "cefd", "eqis"} & set(curves)),
    early=f"{(early < 0.05).sum().sum() / max(early.count().sum(), 1):.0%}",
    middle=f"{(middle < 0.05).sum().sum() / max(middle.count().sum(), 1):.0%}",
)

# %% [markdown]
# Read down a column to see what a study with that split would have found. The paper singles out the
# two decades from the mid-1970s as a time when almost nothing works. In this build's data,
# {glue:text}`early` of the
# cells up to 1973 are significant at 5%, against {glue:text}`middle` of those from 1976 to 1994.
#
# ## When each predictor earned its record
#
# Each predictor has a row, with its $R^2$ on the left and its p-value on the right. The p-value
# axis is logarithmic and upside down, so that in both panels **higher is better for the
# predictor**, and shading marks a win: a positive $R^2$, or a p-value below 5%. Solid lines compare
# nested models. For a predictor that starts late, a dashed line adds
# [the paper's version](s3b_invariant_tests.py), with the longer historical mean.
#
# Four things are easy to get wrong in these pictures.
#
# - **A point describes the future, not the present.** The value at 1970 scores all forecasts from
#   1970 to the end. If the evidence vanishes as the split moves through 1974, it is because 1974
#   was a *good* year for the predictor and has just been dropped.
# - **Neighbouring points are almost the same test.** Twenty years of significant splits may all
#   rest on one later episode. The right-hand end uses few forecasts, and jumps about.
# - **One month can move a whole curve.** Many curves leap in 1932 or 1933, where a month in which the
#   market rose by a third or more stops being counted.
# - **The two measures answer different questions.** The p-value asks whether the true slope is
#   zero. The $R^2$ asks whether the *estimated* model beat the mean. A real but faint predictor can
#   have a small p-value and a negative $R^2$.
#
# ### Valuation ratios
#
# The ratios with a price in the denominator are close to being one series, so their agreement is
# one piece of evidence and not several. A stretch that is shaded on the left alone is a gain that could
# be luck. One shaded on the right alone is a signal too weak to pay for estimating it.


# %% tags=["hide-input"]
def draw(family, keys):
    keys = [key for key in keys if key in curves]
    if not keys:
        return Markdown(
            "*The data at hand have none of these series, so there is no figure.*"
        )
    height = 0.6 + 1.3 * len(keys)
    figure, axes = plt.subplots(
        len(keys), 2, figsize=(7.5, height), squeeze=False, layout="none"
    )
    top, bottom = 1 - 0.3 / height, 0.55 / height
    figure.subplots_adjust(0.09, bottom, 0.98, top, wspace=0.26, hspace=0.55)
    span = years(pvalues[keys].dropna(how="all").index)[[0, -1]]
    for key, (left, right) in zip(keys, axes, strict=True):
        curve = curves[key]
        when, fit, p = years(curve.index), 100 * curve["r_squared"], curve["pvalue"]
        for axis, values, bar, wins in [
            (left, fit, 0, fit > 0),
            (right, p, 0.05, p < 0.05),
        ]:
            axis.axhline(bar, color=GREY, linewidth=0.8)
            axis.fill_between(when, values, bar, where=wins, color=SKY, linewidth=0)
            axis.plot(when, values, color=BLUE, linewidth=1.1)
            axis.set_xlim(span)
        if predictors[key].first_valid_index() >= premium.index[60]:
            theirs = by_split(key, "unmirrored")
            style = {"color": RED, "linestyle": "--", "linewidth": 0.9}
            left.plot(when, 100 * theirs["r_squared"], **style)
            right.plot(when, theirs["pvalue"], **style)
        left.set_title(PREDICTORS[key], pad=3)
        left.locator_params(axis="y", nbins=3)
        right.set(yscale="log", ylim=(1.1, min(0.004, 0.8 * p.min())))
        right.set_yticks([1, 0.2, 0.05, 0.01], ["1", "0.2", "0.05", "0.01"])
        right.minorticks_off()
        left.set_ylabel("R², %")
        right.set_ylabel("p-value")
    figure.align_ylabels()
    figure.supxlabel("Date of the first forecast" + mark, fontsize=10, y=0.05 / height)
    chapter.figure(
        figure,
        caption=f"{family}, as in the paper's Figure 2. Each R² panel has its own scale.",
        alt="Out-of-sample R-squared and p-value against the split date for: "
        + ", ".join(PREDICTORS[key] for key in keys),
    )


draw("Valuation ratios", ["dp", "dy", "bm", "ep", "de"])

# %% [markdown]
# ### Interest rates, credit and inflation
#
# Watch the years from 1969 to 1975, when rates and inflation twice soared and shares collapsed. A
# curve that drops there owed its earlier standing to those two episodes.

# %% tags=["hide-input"]
draw("Rates, credit and inflation", ["tbl", "lty", "ltr", "tms", "dfy", "dfr", "infl"])

# %% [markdown]
# ### Measures from the stock market
#
# Stock variance is dominated by a few crashes, each of which can swing both the slope and the next
# forecast. The cross-sectional premium, where the data have it, ends in 2002 and so never faces the
# last years of the sample.

# %% tags=["hide-input"]
draw("Measures from the stock market", ["ntis", "svar", "csp"])

# %% [markdown] tags=["unless-has_sentiment"]
# The measures of sentiment are left out. They need the Baker-Wurgler workbook, which
# [`outofsample data fetch`](../../book/guide/data.md) downloads.

# %% [markdown] tags=["if-has_sentiment"]
# ### Sentiment
#
# These series come from the Baker-Wurgler workbook and start around 1960 or later, so this is where
# the choice of historical mean matters most. The equity share is a twelve-month average, and not
# the paper's monthly series.

# %% tags=["hide-input", "if-has_sentiment"]
draw("Sentiment", ["pdnd", "nipo", "ripo", "turn", "cefd", "eqis"])

# %% [markdown]
# ## The best and the worst that could be reported
#
# The last two columns are what a determined believer, and a determined sceptic, could publish from
# the same forecasts.

# %% tags=["hide-input"]
rows = {}
for key, curve in curves.items():
    wins = curve.index[curve["pvalue"] < 0.05]
    rows[PREDICTORS[key]] = {
        ("Share of splits, %", "R² > 0"): 100 * (curve["r_squared"] > 0).mean(),
        ("Share of splits, %", "p < 0.05"): 100 * share[key],
        ("Significant splits", "First"): wins[0] if len(wins) else None,
        ("Significant splits", "Last"): wins[-1] if len(wins) else None,
        ("p-value", "Best"): curve["pvalue"].min(),
        ("p-value", "Worst"): curve["pvalue"].max(),
    }
chapter.table(
    pd.DataFrame(rows).T,
    caption="What the choice of split can do" + mark,
    digits={"Share of splits, %": 0, ...: 3},
)

# %% [markdown]
# ## Where we depart from the paper
#
# - The paper prints no numbers for its curves, so no cell is judged here. The means and
#   maxima of the underlying t-ratios are judged in [Chapter #](s3b_invariant_tests.py).
# - The paper speaks of a predictor losing its power at the date where its curve falls away. We read
#   that date as the last time it did well, since a point scores what comes after it.
# - The heat map and the table are additions, and use nested models throughout.
#
# ## Takeaways
#
# - Show the result at every split. For many predictors, one date gives a discovery and another a failure.
# - A curve falls just *after* a good spell, because that spell has stopped being counted.
# - A long run of significant splits may be one episode, counted many times.
# - A small p-value says that the slope is not zero, and a positive $R^2$ that the forecast was better.
#   Report both.
#
# ## Exercises
#
# **1.** Draw a picture in which a point *does* describe its own date, for the dividend-price ratio
# and the bill rate. How is it related to the curves above?

# %% [markdown] tags=["solution"]
# Add up $e_{1,t}^2 - e_{2,t}^2$ over time, as {cite:t}`welchgoyal2008` do. The line rises in the
# months when the predictor wins. The $R^2$ of a split is positive exactly when the line ends higher
# than it stood just before that split, so the best splits are its troughs.

# %% tags=["solution"]
figure, axis = plt.subplots(figsize=(7.5, 3))
for key, colour, dashes in [("dp", BLUE, "-"), ("tbl", ORANGE, "--")]:
    y = premium.loc[predictors[key].first_valid_index() + 1 :]
    model = oos.least_squares_forecasts(y, predictors[key], window=2)
    gain = (y - y.expanding().mean().shift()) ** 2 - (y - model) ** 2
    gain = gain.loc[curves[key].index[0] :].dropna()
    axis.plot(
        years(gain.index), gain.cumsum(), dashes, color=colour, label=PREDICTORS[key]
    )
axis.set(ylabel="Cumulative gain in squared error", xlabel="Date" + mark)
axis.legend()
chapter.figure(
    figure,
    caption="The historical mean's squared errors less the model's, added up over time.",
    alt="Two running sums, which rise when the predictor beats the historical mean.",
)

# %% [markdown]
# **2.** How dark would the heat map be if nothing worked? Shuffle the premium in time, which
# destroys any predictability, and count the predictors that have some significant split.

# %% [markdown] tags=["solution"]
# Each cell has a 5% chance of being significant, but a row has hundreds of cells, so far more than
# 5% of the rows have one. The shuffles also differ a good deal, because both neighbouring splits and
# similar predictors err together. Counting dark cells is therefore no test;
# [Chapter #](s3d_data_mining.py) builds one.

# %% tags=["solution"]
rng, counts = np.random.default_rng(seed), {"The data": (share > 0).sum()}
for number in range(1, 6):
    shuffled = pd.Series(rng.permutation(premium), index=premium.index)
    tests = [
        oos.split_invariant(shuffled, x, trim=trim, reps=999, seed=seed)
        for _, x in predictors.items()
    ]
    counts[f"Shuffle {number}"] = sum(t.by_split["pvalue"].min() < 0.05 for t in tests)
chapter.table(
    pd.DataFrame(counts, index=[f"Out of {len(curves)}"]),
    caption="Predictors with at least one significant split" + mark,
)
