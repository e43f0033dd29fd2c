# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Testing at every split at once
#
# **Once the split is no longer anyone's choice, which predictors beat the historical mean?**
# {glue:text}`basis`, {glue:text}`passed_count` of {glue:text}`count` pass the mean test at 5% when it
# is run as in {cite:t}`kolev2017`. But for predictors whose data start late, that paper appears to use
# a benchmark that it does not describe and that its bootstrap does not imitate. With a bootstrap that
# does, the count is {glue:text}`mended_count`. With a benchmark that keeps the models nested, it is
# {glue:text}`nested_count`.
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

import outofsample as oos
from outofsample.datasets.equity_premium import (
    PREDICTORS,
    in_words,
    load_equity_premium,
)
from outofsample.report.chapter import Chapter
from outofsample.report.scorecard import Fitted, Trivial, published
from outofsample.report.style import BLUE, GREY, ORANGE
from outofsample.report.tolerances import for_proportion, for_simulation, within

chapter = Chapter("kolev_karapandza", profile=profile, scheduler=scheduler)
reps = chapter.pick(reps, quick=1999, book=9999, paper=9999)

# %% [markdown]
# ## Few predictors pass, in sample or out
#
# We run the mean and max tests of [Chapter #](s2_every_split.py) on each predictor, beside the
# corrected in-sample test of [Chapter #](s3a_in_sample.py). The option `history="unmirrored"` is our
# reading of what the authors did, and is explained below.

# %%
data = load_equity_premium(start=start, end=end, data_dir=data_dir, minimum=61)
premium, predictors = data.premium, data.predictors.rename(columns=PREDICTORS)


def run(name, history, target=premium):
    return oos.split_invariant(
        target, predictors[name], trim=trim, reps=reps, seed=seed, history=history
    )


inside = {name: oos.amihud_hurvich(premium, x) for name, x in predictors.items()}
results = {name: run(name, "unmirrored") for name in predictors}
print(data.summary)
print(f"{'The smallest p-values':<26}  Mean   Max")
for name in sorted(results, key=lambda name: results[name].mean.pvalue)[:3]:
    print(f"{name:<26} {results[name].mean.pvalue:.3f} {results[name].max.pvalue:.3f}")

# %% tags=["hide-input"]
chapter.data(
    data.summary,
    "Results marked as recorded are from the publishers' workbooks" * data.embedded,
    sample=data.sample,
    more=[*data.sources, *data.notes],
)
span = str(premium.index[0]), str(premium.index[-1])
mark = " (stand-in data)" if data.embedded else ""
label = "stand-in series" if data.embedded else "the publishers' workbooks"
as_in_paper = not data.embedded and (*span, trim) == ("1926-01", "2010-12", 0.05)
judged = {
    name: as_in_paper and name in predictors and key != "eqis"
    for key, name in PREDICTORS.items()
}

# The benchmark's history matters only for a predictor that starts after the premium does.
shorter = [
    n for n, x in predictors.items() if x.first_valid_index() >= premium.index[0]
]
readings = {"unmirrored": results}
for history in ("full", "shared"):
    readings[history] = results | {name: run(name, history) for name in shorter}


def three_tests(results):
    rows = {
        name: {
            ("In sample", "t"): inside[name].statistic,
            ("In sample", "p-value"): inside[name].pvalue / 2,
            ("Mean test", "t"): result.mean.statistic,
            ("Mean test", "p-value"): result.mean.pvalue,
            ("Max test", "t"): result.max.statistic,
            ("Max test", "p-value"): result.max.pvalue,
        }
        for name, result in results.items()
    }
    return pd.DataFrame(rows).T


def reading(table):
    """The label for a table that `table` makes from one reading's results."""
    return Fitted(
        "A historical mean that starts in 1926 in the data, but not in the bootstrap",
        tried=3,
        checked="the p-values of Table 3",
        stated=table(readings["shared"]).reindex(list(judged)),
    )


table3 = three_tests(results)
pvalues = table3.xs("p-value", axis=1, level=1).rename_axis("Predictor")
for history in ("full", "shared"):
    pvalues[history] = [result.mean.pvalue for result in readings[history].values()]
workbooks = f"the publishers' workbooks, {' to '.join(span)}"
real = chapter.headline("tests", None if data.embedded else pvalues, data=workbooks)
pvalues = real.frame

ranked = pvalues.sort_values("Mean test", ascending=False)
figure, axis = plt.subplots(figsize=(7.5, 1.2 + 0.21 * len(ranked)))
axis.axvline(0.05, color=GREY, linestyle="--", linewidth=1)
for test, style in {
    "In sample": {"marker": "s", "color": GREY, "markerfacecolor": "white"},
    "Max test": {"marker": "^", "color": ORANGE},
    "Mean test": {"marker": "o", "color": BLUE},
}.items():
    axis.plot(ranked[test], ranked.index, ls="", ms=5, label=test, **style)
axis.set(xscale="log", xlabel="p-value")
axis.margins(y=0.03)
axis.xaxis.set_major_formatter("{x:g}")
figure.legend(loc="outside upper right", ncols=3)
chapter.figure(
    figure,
    name="tests",
    source=real,
    caption="Three tests of each predictor, run as in the paper. Left of the dashed line is "
    "significant at 5%.",
    alt="A dot plot of three p-values for each predictor. They rise together down the list, and "
    "only the first few are below five percent.",
)
chapter.compare(
    "Table 3",
    table3.reindex(list(judged)),
    caption="In-sample and split-invariant tests",
    data=label,
    judged=judged,
    tolerance={
        "t": within(0.1),
        ("In sample", "p-value"): within(0.02),
        ...: for_proportion(reps=reps, paper_reps=9999),
    },
    trivial=Trivial("statistics of zero and p-values of a half", {"t": 0, ...: 0.5}),
    fitted=reading(three_tests),
    digits=3,
    fold=True,
    note="As in the paper, the in-sample p-value is one tail, on the side of the estimate.",
)
ranks = table3.xs("p-value", axis=1, level=1).rank().corr()["In sample"]
chapter.claim(
    "In-sample tests and the split-invariant tests broadly agree on which predictors work.",
    None if data.embedded else ranks.min() > 0.5,
    evidence=f"Over {len(table3)} {'stand-in ' * data.embedded}predictors, the rank correlation with the "
    f"in-sample p-value is {ranks['Mean test']:.2f} for the mean test and {ranks['Max test']:.2f} for the max",
)
passed = pvalues < 0.05
chapter.glue(
    basis="In a recorded run on the publishers' workbooks"
    if real.recorded
    else "On the publishers' workbooks",
    count=len(pvalues),
    passed_count=int(passed["Mean test"].sum()) or "none",
    mended_count=int(passed["full"].sum()),
    nested_count=int(passed["shared"].sum()),
    passed=in_words(pvalues.index[passed["Mean test"]]),
    lost=in_words(pvalues.index[passed["Mean test"] & ~passed["full"]]),
    weaker=int((pvalues["Mean test"] > pvalues["In sample"]).sum()),
)

# %% [markdown]
# In the figure, the mean test is significant at 5% for {glue:text}`passed`. The old quarrel between
# in-sample and out-of-sample evidence largely goes away once no split is singled out.
#
# The mean test does give a larger p-value than the in-sample test for {glue:text}`weaker` of the
# {glue:text}`count` predictors. Some of that is lost {term}`power`, since early forecasts use little of the data
# {cite:p}`inouekilian2004`. Some is an unequal contest: the in-sample p-value has been halved after
# seeing the sign of the slope, whereas the forecasts had to learn the sign.
#
# ## One table of critical values would not serve
#
# A statistic is **pivotal** if its null distribution is the same whatever the predictor is like. If
# these two were, we could print their percentiles once and skip the bootstrap.

# %% tags=["hide-input"]
LEVELS = np.array([0.90, 0.95, 0.99])


def percentiles(result, shift=0):
    """Null percentiles; a shift of 1 moves each level by its binomial standard error."""
    levels = np.clip(LEVELS + shift * np.sqrt(LEVELS * (1 - LEVELS) / reps), 0, 1)
    points = result.draws.quantile(levels).set_axis(["90%", "95%", "99%"])
    return points.set_axis(["Mean test", "Max test"], axis=1).unstack()


def null_points(results):
    table = pd.DataFrame({name: percentiles(r) for name, r in results.items()}).T
    for column, key in [("Root", "ols_rho"), ("Correlation", "correlation")]:
        table["Predictor", column] = [inside[name].details[key] for name in table.index]
    return table


table4 = null_points(results)
figure, axes = plt.subplots(1, 2, figsize=(7.5, 3.1))
theirs = published("kolev_karapandza", "Table 4")
correlation = table4["Predictor", "Correlation"]
for axis, test in zip(axes, ["Mean test", "Max test"], strict=True):
    axis.plot(
        theirs["Predictor / Correlation"],
        theirs[f"{test} / 95%"],
        "x",
        color=ORANGE,
        label="The paper",
    )
    axis.plot(
        correlation, table4[test, "95%"], "o", color=BLUE, ms=4, label="Ours" + mark
    )
    axis.set(title=test, xlabel="Correlation of the two shocks")
axes[0].set_ylabel("5% critical value")
axes[1].legend()
chapter.figure(
    figure,
    caption="One point a predictor. A pivotal statistic would give a flat line.",
    alt="Two scatter plots in which the critical value rises as the correlation nears minus one.",
)
errors = pd.DataFrame(
    {name: (percentiles(r, 2) - percentiles(r, -2)) / 4 for name, r in results.items()}
).T
normal = {"90%": 1.282, "95%": 1.645, "99%": 2.326, "Root": 1, "Correlation": 0}
chapter.compare(
    "Table 4",
    table4.reindex(list(judged)),
    caption="Percentiles of the two statistics under the null",
    data=label,
    judged=judged,
    tolerance={
        "Root": within(0.01),
        "Correlation": within(0.02),
        ...: for_simulation(errors, reps=reps, paper_reps=9999),
    },
    trivial=Trivial("the normal table, a root of one and unrelated shocks", normal),
    fitted=reading(null_points),
    digits=2,
    fold=True,
)
ordinary = table4[correlation.abs() < 0.5]
chapter.glue(
    usual_mean=ordinary["Mean test", "95%"].median(),
    usual_max=ordinary["Max test", "95%"].median(),
    top_mean=table4["Mean test", "95%"].max(),
    top_max=table4["Max test", "95%"].max(),
)

# %% [markdown]
# They are nearly pivotal, except where it matters most. With weakly correlated shocks the 5%
# critical values are about {glue:text}`usual_mean` for the mean and {glue:text}`usual_max` for the
# max. For valuation ratios they climb as high as {glue:text}`top_mean` and {glue:text}`top_max`,
# because the {term}`Stambaugh bias` is at work in every recursive regression too. The paper
# offers round numbers for a first look: 1, 1.5 and 2 for the mean at 10%, 5% and 1%, and 2, 2.5 and
# 3 for the max. Those for the max are too low for the dividend-price ratio. Note also that the
# dividend yield's critical values are low only because the bootstrap
# [misses its link to returns](s3a_in_sample.py), which comes a month late.
#
# ## The paper's benchmark seems to have a head start
#
# The premium begins decades before some predictors do. The regression can use only the months that
# have both, but the historical mean could use every return on record. The paper does not say which
# it uses, and there are three ways to proceed. We call a bootstrap **mirrored** if it gives the
# benchmark the same longer history that it has in the data, as `"full"` does.
#
# | `history` | The benchmark in the data | The benchmark in the bootstrap |
# |---|---|---|
# | `"shared"` (the default) | The regression's own months | The same |
# | `"full"` | All earlier returns too | The same, with the earlier returns resampled among themselves |
# | `"unmirrored"` | All earlier returns too | The regression's own months |
#
# With the longer history the models are no longer {term}`nested`: set the slope to zero, and you get a
# different mean from the benchmark's. The gap between the forecasts becomes
#
# $$
# \hat y_{2,t} - \hat y_{1,t} = \underbrace{\hat\beta_{t-1} (x_{t-1} - \bar x)}_{\text{the predictor}}
#   + \underbrace{\bar y_{\text{short}} - \bar y_{\text{long}}}_{\text{nothing to do with it}} ,
# $$ (eq-gap)
#
# and the test gives the predictor credit for both terms. Here is that calculation for the predictor
# that starts last.

# %%
latest = max(predictors, key=lambda name: predictors[name].first_valid_index())
result = results[latest]
window = int(trim * result.nobs + 1e-9) - 1
model = oos.least_squares_forecasts(premium, predictors[latest], window=window)
long_mean = premium.expanding().mean().shift()

by_hand = oos.clark_west(premium, long_mean, model).statistic
assert np.isclose(by_hand, result.by_split["statistic"].iloc[0])

shared = run(latest, "shared").by_split["statistic"].iloc[0]
print(f"{latest}, from the first split")
print(f"t-ratio with the long mean: {by_hand:.2f}; with the shared one: {shared:.2f}")

# %% [markdown]
# We try all three readings on the predictors that start at least five years late. The paper's
# statistics can tell us its benchmark, since `"full"` and `"unmirrored"` share one statistic, headed
# "Long" below. Its percentiles can tell us its bootstrap.

# %% tags=["hide-input"]
late = [n for n in predictors if predictors[n].first_valid_index() >= premium.index[60]]
late = late or [latest]
rows = {}
for name in late:
    by = {history: found[name] for history, found in readings.items()}
    short_null, long_null = (
        by[history].draws["mean"] for history in ("unmirrored", "full")
    )
    rows[name] = {
        "Shared": by["shared"].mean.statistic,
        "Long": by["full"].mean.statistic,
        "Unmirrored": short_null.quantile(0.95),
        "Full": long_null.quantile(0.95),
        # How often the unmirrored 5% test rejects in the mirrored bootstrap's null world
        "Size": (long_null > short_null.quantile(0.95)).mean(),
    }
points = pd.DataFrame(rows).T.rename_axis("Predictor")
real = chapter.headline("history", None if data.embedded else points, data=workbooks)

panels = {
    "The mean statistic": (
        ["Shared", "Long"],
        published("kolev_karapandza", "Table 3")["Mean test / t"],
    ),
    "Its 5% critical value": (["Full", "Unmirrored"], theirs["Mean test / 95%"]),
}
figure, axes = plt.subplots(
    1, 2, sharey=True, figsize=(7.5, 1.5 + 0.28 * len(real.frame))
)
evidence = {}
for axis, (title, (columns, printed)) in zip(axes, panels.items(), strict=True):
    found = evidence[title] = real.frame[columns].assign(Paper=printed)
    axis.plot(found.iloc[:, 0], found.index, "^", color=ORANGE, label=columns[0])
    axis.plot(found.iloc[:, 1], found.index, "o", color=BLUE, label=columns[1])
    axis.plot(found["Paper"], found.index, "|", color="black", ms=14, label="The paper")
    axis.set_title(title)
    axis.margins(y=0.12)
    axis.legend(
        loc="upper center",
        bbox_to_anchor=(0.5, -0.13),
        ncols=3,
        handletextpad=0,
        columnspacing=0.6,
    )
axes[0].invert_yaxis()
chapter.figure(
    figure,
    name="history",
    source=real,
    caption="The predictors that start late, under each reading. Our equity share is a moving "
    "average of the paper's, so its statistic cannot match.",
    alt="Two dot plots. The paper's statistics lie on those of the long history, and its critical "
    "values on those of the unmirrored bootstrap.",
)
evidence["p-value"] = pvalues.loc[
    real.frame.index, ["Mean test", "full", "shared"]
].set_axis(["Unmirrored", "Full", "Shared"], axis=1)
chapter.table(
    pd.concat(evidence, axis=1).drop(columns="Its 5% critical value", level=0),
    caption="The mean test for late starters",
    digits={"p-value": 3, ...: 2},
    source=real,
)
low, high = (f"{size:.0%}" for size in real.frame["Size"].agg(["min", "max"]))
chapter.glue(
    sizes=low if low == high else f"between {low} and {high}", tally=chapter.tally()
)

# %% [markdown]
# On the paper's sample its statistics are those of the long history, but its critical values are
# those of the unmirrored bootstrap. So the published p-values appear to compare one statistic with
# the null distribution of another.
#
# What does that cost? In the mirrored bootstrap's world, where the predictor is useless, the
# unmirrored "5%" test rejects {glue:text}`sizes` of the time. Mirroring the bootstrap takes away the
# significance of {glue:text}`lost`.
#
# Both `"full"` and `"shared"` are valid tests, and they can disagree, because the first carries the
# extra noise of two different means. The question was whether the *predictor* helps, so the library
# and our own results from here on use `"shared"`.
#
# ## Where we depart from the paper
#
# In this build {glue:text}`tally`.
#
# - **The benchmark's history** is our inference, chosen from three readings because it matches. The
#   count "as the paper states it" under each table uses `"shared"`.
# - **The last two columns of its Table 4.** The roots should be those of its own Table 2, and are
#   not: 0.98 against 1.00 for the long-term yield, and 0.61 against 0.67 for first-day returns. On
#   the workbooks ours agree with Table 2. The correlations are off by similar amounts.
#   [Exercise #](#exercise-2) tests a guess that would explain both.
# - **Stock variance** has been revised, which changes its statistics but hardly its percentiles.
#   Smaller revisions, as to net equity expansion, can tip a p-value over its tolerance, which allows
#   for simulation error alone.
# - **Chance.** A few of the simulated cells may fall outside three standard errors, and one unlucky
#   set of draws moves several of a predictor's cells together. On the 2012 workbook, the default
#   seed does this to the book-to-market ratio. Its gaps close with `reps=100000`.
#
# ## Takeaways
#
# - Tests over all splits tell much the same story as the in-sample regression: few predictors work.
# - Their critical values depend on the predictor, so bootstrap each one.
# - Give the benchmark and the model the same months. Otherwise, by {eq}`eq-gap`, the predictor gets
#   credit for a difference between two means.
# - A bootstrap must repeat everything that was done to the data, the benchmark included.
#
# ## Exercises
#
# **1.** Why does mirroring raise the critical values? The early returns include the 1930s. Shrink
# them towards their own mean until they are as calm as the later ones, which leaves the statistic
# unchanged, and run the mirrored test again.

# %% [markdown] tags=["solution"]
# Under the null, the second term of {eq}`eq-gap` adds
# $2[\operatorname{Var}(\bar y_{\text{long}}) - \operatorname{Cov}(\bar y_{\text{long}}, \bar y_{\text{short}})]$
# to the expected value of $f_t$. That is zero if returns always have the same variance, and positive
# if the early ones are the wilder. Calming them should therefore bring the mirrored critical values
# close to the unmirrored ones. The longer history does its harm by bringing the Great Depression's
# noise into the benchmark alone.

# %% tags=["solution"]
rows = {}
for name in late:
    early = premium.index <= predictors[name].first_valid_index()
    calm, scale = premium.copy(), premium[~early].std() / premium[early].std()
    calm[early] = premium[early].mean() + scale * (premium - premium[early].mean())
    rows[name] = {
        "Early volatility ÷ later": 1 / scale,
        "Mirrored": points.at[name, "Full"],
        "Mirrored, calm": run(name, "full", calm).draws["mean"].quantile(0.95),
        "Unmirrored": points.at[name, "Unmirrored"],
    }
chapter.table(
    pd.DataFrame(rows).T, caption="5% points of the mean test" + mark, digits=2
)

# %% [markdown]
# **2.** Perhaps the roots in the paper's Table 4 were estimated on a *bootstrap* sample, such as the last one
# left in memory, and not on the data. Test that guess with its own printed numbers alone.

# %% [markdown] tags=["solution"]
# In a bootstrap sample the estimated root has a mean of about $\hat\rho - (1 + 3\hat\rho)/T$ and a
# standard deviation of about $\sqrt{(1 - \hat\rho^2)/T}$. If the guess is right, the gaps between
# the two tables, in those units, should look like standard normal draws. We leave out roots above
# 0.95, where rounding to two decimals swamps the comparison. The gaps are of the right size,
# which supports the guess but cannot prove it.

# %% tags=["solution"]
root = published("kolev_karapandza", "Table 2")["Root / Fitted"]
length = published("kolev_karapandza", "Table 1")["T"][root.index]
expected = root - (1 + 3 * root) / length
scores = (theirs["Predictor / Root"] - expected) / np.sqrt((1 - root**2) / length)
both = {"Table 2": root, "Table 4": theirs["Predictor / Root"], "Gap, in s.d.": scores}
chapter.table(pd.DataFrame(both)[root < 0.95], caption="The paper's roots", digits=2)
