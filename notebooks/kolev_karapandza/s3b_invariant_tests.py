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
# **Once the split is no longer anyone's choice, which predictors beat the historical mean?** Taken
# one at a time, {glue:text}`passed_count` of {glue:text}`count` pass the mean test at 5% when it is
# run as in the paper. For predictors whose data start late, the paper's figures appear to rest on a
# benchmark that it does not describe and that its bootstrap does not imitate. With a bootstrap that
# does, {glue:text}`mended_count` pass; with a benchmark that keeps the models nested,
# {glue:text}`nested_count` do.
#
# This chapter covers sections 3.2 and 3.3 and Tables 3 and 4 of {cite:t}`kolev2017`.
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
from outofsample.datasets.equity_premium import PREDICTORS, load_equity_premium
from outofsample.report.chapter import Chapter
from outofsample.report.scorecard import published
from outofsample.report.style import BLUE, ORANGE
from outofsample.report.tolerances import for_proportion, for_simulation, within

chapter = Chapter("kolev_karapandza", profile=profile, scheduler=scheduler)
reps = chapter.pick(reps, quick=1999, book=9999, paper=9999)
data = load_equity_premium(start=start, end=end, data_dir=data_dir)
premium, predictors = data.premium, data.predictors.rename(columns=PREDICTORS)
span = str(premium.index[0]), str(premium.index[-1])
chapter.data(*data.sources, *data.notes, sample=" to ".join(span))

mark = " (stand-in data)" if data.embedded else ""
label = "stand-in series" if data.embedded else "the publishers' workbooks"
as_in_paper = not data.embedded and (*span, trim) == ("1926-01", "2010-12", 0.05)
judged = {
    name: as_in_paper and name in predictors and key != "eqis"
    for key, name in PREDICTORS.items()
}

# %% [markdown]
# ## Table 3
#
# We run the two tests of the [first chapter](s2_every_split.py) on each predictor, beside the
# [corrected in-sample test](s3a_in_sample.py). The option `history="unmirrored"` is our reading of
# what the authors did, and is explained below.


# %%
def run(name, history, target=premium):
    return oos.split_invariant(
        target, predictors[name], trim=trim, reps=reps, seed=seed, history=history
    )


inside = {name: oos.amihud_hurvich(premium, x) for name, x in predictors.items()}
results = {name: run(name, "unmirrored") for name in predictors}

# %% [markdown]
# We ask for each bootstrap p-value within simulation error, each statistic within 0.1 and the
# in-sample p-value within 0.02. The fixed tolerances, here and in Table 4, were set after an
# exploratory run.

# %% tags=["hide-input"]
rows = {}
for name, result in results.items():
    rows[name] = {
        ("In sample", "t"): inside[name].statistic,
        ("In sample", "p-value"): inside[name].pvalue / 2,
        ("Mean test", "t"): result.mean.statistic,
        ("Mean test", "p-value"): result.mean.pvalue,
        ("Max test", "t"): result.max.statistic,
        ("Max test", "p-value"): result.max.pvalue,
    }
table3 = pd.DataFrame(rows).T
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
    digits=3,
    note="As in the paper, the in-sample p-value is one tail, on the side of the estimate.",
)
pvalues = table3.xs("p-value", axis=1, level=1)
passed = pvalues.index[pvalues["Mean test"] < 0.05]
ranks = pvalues.rank().corr()["In sample"]
chapter.glue(
    count=len(pvalues),
    passed_count=len(passed),
    passed="; ".join(passed) or "none",
    passed_max="; ".join(pvalues.index[pvalues["Max test"] < 0.05]) or "none",
    rank_mean=ranks["Mean test"],
    rank_max=ranks["Max test"],
    weaker=int((pvalues["Mean test"] > pvalues["In sample"]).sum()),
)

# %% [markdown]
# Significant at 5% on the mean test: {glue:text}`passed`. On the max test:
# {glue:text}`passed_max`.
#
# The paper's main claim is that the old quarrel between in-sample and out-of-sample evidence
# largely goes away once no split is singled out. The rank correlation between the in-sample
# p-values and those of the mean test is {glue:text}`rank_mean`, and for the max test it is
# {glue:text}`rank_max`. The mean test gives the larger p-value for {glue:text}`weaker` of the
# {glue:text}`count` predictors. Some of that is lost power, since early forecasts use little of the
# data {cite:p}`inouekilian2004`. Some is an unequal contest: the in-sample p-value has been halved
# after seeing the sign of the slope, whereas the forecasts had to learn the sign.
#
# ## Table 4: could one table of critical values serve?
#
# A statistic is **pivotal** if its null distribution is the same whatever the predictor is like. If
# these two were, we could print their percentiles once and skip the bootstrap. We ask for each
# percentile within simulation error, the root within 0.01 and the correlation within 0.02.

# %% tags=["hide-input"]
LEVELS = np.array([0.90, 0.95, 0.99])


def percentiles(result, shift=0):
    """Null percentiles; a shift of 1 moves each level by its binomial standard error."""
    levels = np.clip(LEVELS + shift * np.sqrt(LEVELS * (1 - LEVELS) / reps), 0, 1)
    points = result.draws.quantile(levels).set_axis(["90%", "95%", "99%"])
    return points.set_axis(["Mean test", "Max test"], axis=1).unstack()


table4 = pd.DataFrame({name: percentiles(r) for name, r in results.items()}).T
errors = pd.DataFrame(
    {name: (percentiles(r, 2) - percentiles(r, -2)) / 4 for name, r in results.items()}
).T
for column, key in [("Root", "ols_rho"), ("Correlation", "correlation")]:
    table4["Predictor", column] = [inside[name].details[key] for name in table4.index]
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
    digits=2,
)

# %% tags=["hide-input"]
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
# because the bias of the last chapter is at work in every recursive regression too. The paper
# offers round numbers for a first look: 1, 1.5 and 2 for the mean at 10%, 5% and 1%, and 2, 2.5 and
# 3 for the max. Those for the max are too low for the dividend-price ratio. Note also that the
# dividend yield's critical values are low only because the bootstrap
# [misses its link to returns](s3a_in_sample.py), which comes a month late.
#
# ## Which historical mean?
#
# The premium begins decades before some predictors do. The regression can use only the months that
# have both, but the historical mean could use every return on record. The paper does not say which
# it uses, and there are three ways to proceed.
#
# | `history` | The benchmark in the data | The benchmark in the bootstrap |
# |---|---|---|
# | `"shared"` (the default) | The regression's own months | The same |
# | `"full"` | All earlier returns too | The same, with the earlier returns resampled among themselves |
# | `"unmirrored"` | All earlier returns too | The regression's own months |
#
# With the longer history the models are **no longer nested**: set the slope to zero, and you get a
# different mean from the benchmark's. The gap between the forecasts becomes
#
# $$
# \hat y_{2,t} - \hat y_{1,t} = \underbrace{\hat\beta_{t-1} (x_{t-1} - \bar x)}_{\text{the predictor}}
#   + \underbrace{\bar y_{\text{short}} - \bar y_{\text{long}}}_{\text{nothing to do with it}} ,
# $$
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

# %% [markdown]
# We try all three readings on the predictors that start at least five years late. The paper's
# statistics can tell us its benchmark, since `"full"` and `"unmirrored"` share one statistic, headed
# "Long" below. Its percentiles can tell us its bootstrap.

# %% tags=["hide-input"]
late = [n for n in predictors if predictors[n].first_valid_index() >= premium.index[60]]
late = late or [latest]
readings = {name: {"unmirrored": results[name]} for name in late}
for name in late:
    readings[name] |= {history: run(name, history) for history in ("full", "shared")}

paper3, rows = published("kolev_karapandza", "Table 3"), {}
for name, by in readings.items():
    rows[name] = {
        ("Statistic", "Shared"): by["shared"].mean.statistic,
        ("Statistic", "Long"): by["full"].mean.statistic,
        ("Statistic", "Paper"): paper3.at[name, "Mean test / t"],
        ("5% point", "Unmirrored"): by["unmirrored"].draws["mean"].quantile(0.95),
        ("5% point", "Full"): by["full"].draws["mean"].quantile(0.95),
        ("5% point", "Paper"): theirs.at[name, "Mean test / 95%"],
    }
evidence = pd.DataFrame(rows).T
chapter.table(
    evidence,
    caption="The mean test for late starters" + mark,
    digits=2,
    note="These series start late only among the stand-ins, so the paper's figures for them "
    "say nothing about its method."
    if data.embedded
    else "Our equity share is a moving average of the paper's, so its statistic cannot match."
    * (PREDICTORS["eqis"] in late),
)
chapter.table(
    pd.DataFrame(
        {
            name: {
                (f"{test.title()} test", history.title()): getattr(result, test).pvalue
                for test in ("mean", "max")
                for history, result in by.items()
            }
            for name, by in readings.items()
        }
    ).T,
    caption="p-values under each reading" + mark,
)

# How often would the unmirrored 5% test reject in the mirrored bootstrap's null world?
sizes = [
    (by["full"].draws["mean"] > by["unmirrored"].draws["mean"].quantile(0.95)).mean()
    for by in readings.values()
]
mirrored = {name: run(name, "full").mean.pvalue for name in passed}
nested = [
    (readings[name]["shared"] if name in late else run(name, "shared"))
    if x.first_valid_index() >= premium.index[0]
    else results[name]
    for name, x in predictors.items()
]
points = evidence["5% point"]
gaps = points.sub(points["Paper"], axis=0).abs().mean()
chapter.glue(
    gaps=f"The paper's 5% points are on average {gaps['Unmirrored']:.2f} from our unmirrored "
    f"ones, and {gaps['Full']:.2f} from the mirrored."
    if as_in_paper
    else "This build has other data or another design, so its tables are no evidence on that.",
    nested_count=sum(test.mean.pvalue < 0.05 for test in nested),
    size_low=f"{min(sizes):.0%}",
    size_high=f"{max(sizes):.0%}",
    mended_count=sum(p < 0.05 for p in mirrored.values()),
    lost="; ".join(name for name, p in mirrored.items() if p >= 0.05) or "none",
    tally=chapter.tally(),
)

# %% [markdown]
# On the publishers' workbooks the paper's statistics are those of the long history, but its critical
# values are those of the unmirrored bootstrap. So the published p-values appear to compare one
# statistic with the null distribution of another. {glue:text}`gaps`
#
# What does that cost? In the mirrored bootstrap's world, where the predictor is useless, the
# unmirrored "5%" test rejects between {glue:text}`size_low` and {glue:text}`size_high` of the time,
# depending on the predictor. Predictors that pass the mean test as published, but not once the
# bootstrap is mirrored: {glue:text}`lost`.
#
# Both `"full"` and `"shared"` are valid tests, and they can disagree, because the first carries the
# extra noise of two different means. The question was whether the *predictor* helps, so the library
# and our own results from here on use `"shared"`.
#
# ## Where we depart from the paper
#
# In this build {glue:text}`tally`.
#
# - **The benchmark's history** is our inference, chosen from three readings because it matches.
# - **The last two columns of Table 4.** Its roots should be those of the paper's own Table 2, and are
#   not: 0.98 against 1.00 for the long-term yield, and 0.61 against 0.67 for first-day returns. On
#   the workbooks ours agree with Table 2. The correlations are off by similar amounts. The second
#   exercise tests a guess that would explain both.
# - **Stock variance** has been revised, which changes its statistics but hardly its percentiles.
#   Smaller revisions, as to net equity expansion, can tip a p-value over its tolerance, which allows
#   for simulation error alone.
# - **Chance.** A few of the simulated cells may fall outside three standard errors, and one unlucky
#   set of draws moves several of a predictor's cells together. On the 2012 workbook, the default
#   seed does this to the book-to-market ratio. Its gaps close with `reps=100000`.
#
# ## Exercises
#
# **1.** Why does mirroring raise the critical values? The early returns include the 1930s. Shrink
# them towards their own mean until they are as calm as the later ones, which leaves the statistic
# unchanged, and run the mirrored test again.

# %% [markdown] tags=["solution"]
# Under the null, the second term of the gap adds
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
# **2.** Perhaps the roots in Table 4 were estimated on a *bootstrap* sample, such as the last one
# left in memory, and not on the data. Test that guess with the paper's Tables 1, 2 and 4 alone.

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
