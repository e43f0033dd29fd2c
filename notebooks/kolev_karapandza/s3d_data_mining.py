# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Twenty-one tries
#
# **Test enough predictors and one will pass. Is there evidence left after allowing for the
# search?** For the predictors as a group, the out-of-sample p-value is {glue:text}`theirs` by the
# paper's method, and {glue:text}`ours` with nested models and a bootstrap that resamples the
# predictors together. Asked to name a predictor that works out of sample, the same bootstrap can
# name {glue:text}`survivors` at 5%.
#
# This chapter covers section 3.5 and Table 5 of {cite:t}`kolev2017`.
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
from outofsample.inference.data_mining import data_mining_tests
from outofsample.report.chapter import Chapter
from outofsample.report.style import BLUE, ORANGE
from outofsample.report.tolerances import for_proportion, for_simulation, within

chapter = Chapter("kolev_karapandza", profile=profile, scheduler=scheduler)
reps = chapter.pick(reps, quick=1999, book=9999, paper=9999)
data = load_equity_premium(start=start, end=end, data_dir=data_dir)
premium, predictors = data.premium, data.predictors.rename(columns=PREDICTORS)
span = str(premium.index[0]), str(premium.index[-1])
mark = " (stand-in data)" if data.embedded else ""
chapter.data(*data.sources, *data.notes, sample=" to ".join(span))

# %% [markdown]
# ## One null for all the predictors
#
# With 21 independent tests at 5%, the chance of at least one false alarm is $1 - 0.95^{21}$, about
# two in three. Going out of sample is no protection, since we can search among out-of-sample
# results just as well {cite:p}`inouekilian2004,rapachwohar2006`. The cure is the one that we used
# for splits: make the search part of the statistic, and let the bootstrap search too.
#
# The null is now that *every* slope is zero. Predictor $j$ has an in-sample t-ratio $t_j$, without
# the bias correction, and an out-of-sample t-ratio $t_{j,\tau}$ at each split. They are pooled in
# four ways.
#
# | | Looks for many weak predictors | Looks for one strong predictor |
# |---|---|---|
# | In sample | Mean t-squared: $\operatorname{mean}_j t_j^2$ | Max t-squared: $\max_j t_j^2$ |
# | Out of sample | Double mean: $\operatorname{mean}_j \operatorname{mean}_\tau t_{j,\tau}$ | Double max: $\max_j \max_\tau t_{j,\tau}$ |
#
# ## Table 5
#
# The paper does not say whether its predictors shared their bootstrap dates. Its percentiles are
# mostly those of independent statistics, so we replicate it with independent resampling, and with
# its [longer historical mean](s3b_invariant_tests.py).

# %%
options = {"trim": trim, "reps": reps, "seed": seed}
as_published = data_mining_tests(
    premium, predictors, history="unmirrored", resampling="independent", **options
)

# %% [markdown]
# We ask for p-values and percentiles within simulation error, and for statistics within 0.1 or 5%, a
# tolerance set after an exploratory run. The two means, and their p-values, average over series that
# we lack, so they are not judged. Their null percentiles hardly depend on any one series, and are.

# %% tags=["hide-input"]
TESTS = {
    "mean_t_squared": "Mean t-squared",
    "max_t_squared": "Max t-squared",
    "double_mean": "Double mean",
    "double_max": "Double max",
}
table, errors = (pd.DataFrame(index=list(TESTS.values())) for _ in range(2))
table["Statistic"] = [getattr(as_published, key).statistic for key in TESTS]
table["p-value"] = [getattr(as_published, key).pvalue for key in TESTS]
null = as_published.draws.rename(columns=TESTS)
for level in (0.90, 0.95, 0.99):
    step = min(2 * np.sqrt(level * (1 - level) / reps), 1 - level)
    table[f"{level:.0%}"] = null.quantile(level)
    errors[f"{level:.0%}"] = (
        null.quantile(level + step) - null.quantile(level - step)
    ) / 4

as_in_paper = not data.embedded and (*span, trim) == ("1926-01", "2010-12", 0.05)
judged = pd.DataFrame(as_in_paper and len(data.absent) <= 1, table.index, table.columns)
judged.loc[["Mean t-squared", "Double mean"], ["Statistic", "p-value"]] = False
chapter.compare(
    "Table 5",
    table,
    caption="Tests that allow for data mining, with their null percentiles",
    data=f"{predictors.shape[1]} "
    + ("stand-in series" if data.embedded else "series from the publishers' workbooks"),
    judged=judged,
    tolerance={
        "Statistic": within(0.1, relative=0.05),
        "p-value": for_proportion(reps=reps, paper_reps=9999),
        ...: for_simulation(errors, reps=reps, paper_reps=9999),
    },
)

# %% [markdown]
# The double mean's percentiles lie near zero, and some may be negative. A useless predictor's mean
# t-ratio is negative on average, and averaging over many predictors removes most of the spread.
#
# ## The predictors are not independent
#
# That narrow spread is the weak point. Four valuation ratios that rise and fall together are not
# four witnesses. If the bootstrap treats them as independent, it understates how far their average
# can stray by luck, and the tests on means reject too often.
#
# **Joint resampling** gives every predictor the residuals of the same random date. Unequal samples
# need one more rule: a predictor that has no data for the date drawn takes the next draw that it
# does have, and so do the others that lack it. Each predictor still draws evenly from its own
# months, and any two take the same date whenever they can. This is the library's default.

# %%
versions = {
    "As published": as_published,
    "Joint resampling": data_mining_tests(
        premium, predictors, history="unmirrored", **options
    ),
    "Joint, mirrored long history": data_mining_tests(
        premium, predictors, history="full", **options
    ),
    "Joint, nested models": data_mining_tests(premium, predictors, **options),
    "The same, less the dividend yield": data_mining_tests(
        premium, predictors.drop(columns=PREDICTORS["dy"]), **options
    ),
}
result = versions["Joint, nested models"]

# %% tags=["hide-input"]
chapter.table(
    pd.DataFrame(
        {
            version: {name: getattr(found, key).pvalue for key, name in TESTS.items()}
            for version, found in versions.items()
        }
    ).T,
    caption="p-values for the null that no predictor works" + mark,
    digits=4,
)
chapter.glue(
    4,
    theirs=as_published.double_mean.pvalue,
    ours=result.double_mean.pvalue,
    without=versions["The same, less the dividend yield"].double_mean.pvalue,
)
chapter.glue(
    long=as_published.double_mean.statistic, nested=result.double_mean.statistic
)

# %% [markdown]
# The first three rows have the same statistics and differ only in the bootstrap. The fourth changes
# the statistic too: the double mean goes from {glue:text}`long` to {glue:text}`nested` once the late
# starters are compared with a mean over their own months. The last row drops a near-copy of the
# dividend-price ratio that even joint resampling counts twice, for a reason that the second exercise
# finds. The double mean's p-value is then {glue:text}`without`.
#
# ## Which predictors survive?
#
# Rejecting "none of them works" does not say which one does. For that we want **adjusted p-values**,
# such that naming every predictor below 5% gives at most a 5% chance of naming any useless one. The
# step-down method {cite:p}`westfallyoung1993,romanowolf2005` works from the top.
#
# 1. Compare the best predictor's statistic with the bootstrap's *largest* over all predictors.
# 2. Set that predictor aside. Compare the second best with the largest over those that remain, and
#    so on down.
# 3. Never let a predictor have a smaller p-value than one that ranks above it.
#
# This is usually less severe than Bonferroni's rule of multiplying each p-value by the number of
# predictors, because the field shrinks at each step and near-duplicates count for less. We check
# the library on the predictors that cover the whole sample. They share their dates, so one seed gives
# them joint draws.

# %%
lengths = predictors.count()
longest = predictors.loc[:, lengths == lengths.max()]
alone = {
    name: oos.split_invariant(premium, x, **options) for name, x in longest.items()
}
statistics = pd.Series({name: test.max.statistic for name, test in alone.items()})
draws = pd.DataFrame({name: test.draws["max"] for name, test in alone.items()})

adjusted, floor = {}, 0
for name, value in statistics.sort_values(ascending=False).items():
    pvalue = (1 + (draws.max(axis=1) >= value).sum()) / (1 + reps)
    adjusted[name] = floor = max(floor, pvalue)
    draws = draws.drop(columns=name)

library = data_mining_tests(premium, longest, **options).by_predictor["max_adjusted"]
assert np.allclose(library[list(adjusted)], list(adjusted.values()))

# %% tags=["hide-input"]
found = result.by_predictor.sort_values("max", ascending=False)
kinds = {"t_squared": "In sample", "mean": "Mean test", "max": "Max test"}
chapter.table(
    pd.DataFrame(
        {
            (kind, column): found[f"{key}_{suffix}"]
            for key, kind in kinds.items()
            for column, suffix in [("Alone", "pvalue"), ("Adjusted", "adjusted")]
        }
    ).rename_axis(None),
    caption="Bootstrap p-values before and after allowing for the search" + mark,
    note="Nested models and joint resampling. The in-sample test is two-sided.",
)

figure, axis = plt.subplots(figsize=(7.5, 3.1))
one = oos.split_invariant(premium, predictors[found.index[0]], **options)
style = {"bins": np.linspace(-1.5, 4.5, 49), "density": True}
axis.hist(
    one.draws["max"],
    histtype="step",
    color=ORANGE,
    lw=1.6,
    label="One predictor",
    **style,
)
everyone = f"The best of {len(found)}"
axis.hist(result.draws["double_max"], color=BLUE, alpha=0.7, label=everyone, **style)
axis.axvline(
    found["max"].iloc[0], color="black", label=f"Observed: {found.index[0].lower()}"
)
axis.set(xlabel="Largest t-ratio over splits" + mark, ylabel="Density under the null")
axis.legend(loc="upper left")
chapter.figure(
    figure,
    caption="The same result, seen as one predictor's and as the best of many.",
    alt="Two null distributions, the one for the best of many predictors far to the right of "
    "the other, and a vertical line at the observed statistic.",
)
least = found[["mean_adjusted", "max_adjusted"]].min(axis=1)
chapter.glue(
    3,
    best=found.index[0].lower(),
    best_alone=found["max_pvalue"].iloc[0],
    best_adjusted=found["max_adjusted"].iloc[0],
    survivors=int((least < 0.05).sum()) or "none",
    tally=chapter.tally(),
)

# %% [markdown]
# The best result on the max test belongs to the {glue:text}`best`. Its p-value is
# {glue:text}`best_alone` if it is the only predictor that you ever meant to try, and
# {glue:text}`best_adjusted` as the best of this list. A group can be significant when no member is:
# many statistics that are each a little too high are unlikely together, though none stands out.
#
# Even these p-values allow only for the predictors on the list. They reached the list by doing well
# in published studies of much the same data, and no bootstrap can count the ones that were tried and
# forgotten. Only [new data](s5_since_2010.py) escape that search.
#
# ## Where we depart from the paper
#
# In this build {glue:text}`tally`.
#
# - **The list.** The workbooks give 20 of the 21 predictors, one of them as a moving average.
# - **The double max.** Its published percentiles are lower than ours, and we cannot reproduce them
#   with either kind of resampling. They are also too low for 21 independent draws from the paper's
#   own Table 4. There the 99th percentiles are around 2.9, so the largest of 21 would pass 2.9 about
#   one time in five, and the observed 2.83 still more often; the paper reports 0.16.
#   The verdict is the same either way.
# - **Joint resampling and adjusted p-values** are additions. Drawing single dates keeps only the
#   dependence between shocks of the *same* month, and only part of it for samples of very different
#   length. The second exercise shows a case that it misses.
#
# ## Exercises
#
# **1.** Give the tests ten copies of the bill rate. What should a sound method report, and what
# does each kind of resampling report?

# %% [markdown] tags=["solution"]
# Copies add no information, so the p-values should be those of the bill rate alone, and with joint
# resampling they are. Independent resampling sees ten separate confirmations in the mean, and ten
# separate chances in the max. It errs in opposite directions for the two.

# %% tags=["solution"]
bill = predictors[PREDICTORS["tbl"]]
copies = pd.DataFrame(dict.fromkeys(range(10), bill))
cases = {
    "The bill rate alone": data_mining_tests(premium, bill, **options),
    "Ten copies, joint": data_mining_tests(premium, copies, **options),
    "Ten copies, independent": data_mining_tests(
        premium, copies, resampling="independent", **options
    ),
}
rows = {
    case: {name: getattr(tests, key).pvalue for key, name in TESTS.items()}
    for case, tests in cases.items()
}
chapter.table(pd.DataFrame(rows).T, caption="p-values" + mark, digits=4)

# %% [markdown]
# **2.** The dividend yield is nearly a copy of the dividend-price ratio. Why does joint resampling
# not notice? Compare the correlation of the two series with that of their bootstrap statistics.

# %% [markdown] tags=["solution"]
# The yield's shock is the ratio's shock of a month earlier, and drawing dates one at a
# time separates the two. The bootstrap's statistics for the pair are then nearly uncorrelated, though
# the real series are almost identical. The simple remedy is to drop the copy before testing.

# %% tags=["solution"]
ratio, copy = PREDICTORS["dp"], PREDICTORS["dy"]
pair = [oos.split_invariant(premium, predictors[n], **options) for n in (ratio, copy)]
first, second = (test.draws["mean"] for test in pair)
figures = {
    "Correlation of the two series": predictors[ratio].corr(predictors[copy]),
    "Correlation of their bootstrap statistics": first.corr(second),
}
chapter.table(pd.Series(figures).to_frame("Value"), caption="A hidden copy" + mark)
