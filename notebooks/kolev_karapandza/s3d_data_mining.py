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
# search?** Less than {cite:t}`kolev2017` report. {glue:text}`basis`, the predictors as a group have
# an out-of-sample p-value of {glue:text}`theirs` by that paper's method. With nested models, and a
# bootstrap that resamples the predictors together, it is {glue:text}`ours`. Asked to name a predictor
# that works, the same bootstrap can name {glue:text}`survivors` at 5%.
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
from outofsample.inference.data_mining import data_mining_tests
from outofsample.report.chapter import Chapter
from outofsample.report.scorecard import Fitted, Trivial
from outofsample.report.style import BLUE, GREY, ORANGE
from outofsample.report.tolerances import for_proportion, for_simulation, within

chapter = Chapter("kolev_karapandza", profile=profile, scheduler=scheduler)
reps = chapter.pick(reps, quick=1999, book=9999, paper=9999)

# %% [markdown]
# ## One null for all the predictors
#
# With 21 independent tests at 5%, the chance of at least one false alarm is $1 - 0.95^{21}$, about
# two in three. That is the danger of {term}`data mining`. Going out of sample is no protection, since we can search among out-of-sample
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
# We first run the tests as the paper seems to have done, with its
# [longer historical mean](s3b_invariant_tests.py) and with each predictor resampled on its own.

# %%
data = load_equity_premium(start=start, end=end, data_dir=data_dir, minimum=61)
premium, predictors = data.premium, data.predictors.rename(columns=PREDICTORS)
options = {"trim": trim, "reps": reps, "seed": seed}
as_published = data_mining_tests(
    premium, predictors, history="unmirrored", resampling="independent", **options
)
as_published

# %% [markdown]
# ## The predictors are not independent witnesses
#
# Under the null, the double mean keeps close to zero, because averaging over many independent
# predictors removes most of the spread.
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
print(data.summary)
for version, tests in versions.items():
    test = tests.double_mean
    print(f"{version:<34} double mean {test.statistic:5.2f}, p-value {test.pvalue:.4f}")

# %% [markdown] tags=["if-stand_ins"]
# Those lines are for the stand-ins, which lack most of the similar predictors, so joint resampling has
# little to correct. The figure and the table show the paper's own list, on which it matters.

# %% tags=["hide-input"]
chapter.data(
    data.summary,
    "Results marked as recorded are from the publishers' workbooks" * data.embedded,
    sample=data.sample,
    more=[*data.sources, *data.notes],
)
span = str(premium.index[0]), str(premium.index[-1])
mark = " (stand-in data)" if data.embedded else ""
TESTS = {
    "mean_t_squared": "Mean t-squared",
    "max_t_squared": "Max t-squared",
    "double_mean": "Double mean",
    "double_max": "Double max",
}
group = pd.DataFrame(
    {
        version: {name: getattr(tests, key).pvalue for key, name in TESTS.items()}
        for version, tests in versions.items()
    }
).T.rename_axis("Version")
group["Predictors named"] = [
    (tests.by_predictor[["mean_adjusted", "max_adjusted"]].min(axis=1) < 0.05).sum()
    for tests in versions.values()
]
real = chapter.headline(
    "group",
    None if data.embedded else group,
    data=f"{predictors.shape[1]} predictors from the publishers' workbooks, {' to '.join(span)}",
)
pvalues = real.frame["Double mean"]
figure, axis = plt.subplots(figsize=(7.5, 2.6))
axis.plot(pvalues, pvalues.index, "o", color=BLUE, markersize=8)
for version, pvalue in pvalues.items():
    place = {"xytext": (8, 0), "textcoords": "offset points", "va": "center", "size": 9}
    place["bbox"] = {"facecolor": "white", "linewidth": 0, "pad": 1}
    axis.annotate(f"{pvalue:.2g}", (pvalue, version), **place)
axis.axvline(0.05, color=GREY, linestyle="--", linewidth=1)
axis.set(
    xscale="log",
    xlim=(0.7 * min(pvalues.min(), 0.001), 1),
    ylim=(len(pvalues) - 0.5, -0.5),
)
axis.set_xlabel("p-value of the double mean")
axis.xaxis.set_major_formatter("{x:g}")
chapter.figure(
    figure,
    name="group",
    source=real,
    caption="Do the predictors, as a group, forecast stock returns better than their historical "
    "mean? The first row is the paper's test, and the others mend its bootstrap and its benchmark. "
    "Left of the dashed line is significant at 5%.",
    alt="A dot plot of five p-values on a logarithmic scale. The published version is far smaller "
    "than the others.",
)
chapter.table(
    real.frame,
    caption="p-values for the null that no predictor works",
    digits={"Predictors named": 0, ...: 4},
    source=real,
    note="The last column counts the predictors that pass the step-down tests below.",
)
chapter.claim(
    "After allowing for data mining, the predictors as a group beat the mean out of sample at "
    "any usual level of significance.",
    None if data.embedded else result.double_mean.pvalue < 0.01,
    evidence=f"The p-value is {as_published.double_mean.pvalue:.2g} by the paper's method, and "
    f"{result.double_mean.pvalue:.2g} with nested models and joint resampling{mark}",
)
chapter.glue(
    stand_ins=data.embedded,
    basis="In a recorded run on the publishers' workbooks"
    if real.recorded
    else "On the publishers' workbooks",
    theirs=f"{pvalues['As published']:.2g}",
    ours=f"{pvalues['Joint, nested models']:.2g}",
    survivors=int(real.frame.at["Joint, nested models", "Predictors named"]) or "none",
)

# %% [markdown]
# The first three versions have the same statistics and differ only in the bootstrap. The fourth changes
# the statistic too, by comparing each late starter with a mean over its own months. The last drops a
# near-copy of the dividend-price ratio that even joint resampling counts twice, for a reason that
# [Exercise #](#exercise-2) finds.
#
# ## Naming a winner is harder still
#
# Rejecting "none of them works" does not say which one does. For that we want {term}`step-down p-values <Step-down p-value>`,
# such that naming every predictor below 5% gives at most a 5% chance of naming any useless one. The
# step-down method {cite:p}`westfallyoung1993,romanowolf2005` works from the top.
#
# 1. Compare the best predictor's statistic with the bootstrap's *largest* over all predictors.
# 2. Set that predictor aside. Compare the second best with the largest over those that remain, and
#    so on down.
# 3. Never let a predictor have a smaller p-value than one that ranks above it.
#
# With the statistics ranked $s_1 \ge s_2 \ge \dots$, and a star for a bootstrap draw, that is
#
# $$
# p_j = \max\Big\{\, p_{j-1},\; \Pr\big(\max_{k \ge j} s^*_k \ge s_j\big) \Big\}, \qquad p_0 = 0 .
# $$ (eq-step-down)
#
# This is usually less severe than Bonferroni's rule of multiplying each p-value by the number of
# predictors, because the field shrinks at each step and near-duplicates count for less. We check
# the library on the five longest predictors, over the months that they share. With the same dates,
# one seed gives them joint draws.

# %%
longest = predictors[predictors.count().nlargest(5).index].dropna()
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
alone_p = {name: test.max.pvalue for name, test in alone.items()}
steps = pd.DataFrame({"Max t": statistics, "p alone": alone_p, "p adjusted": adjusted})
print(steps.loc[list(adjusted)].round(3))

# %% tags=["hide-input"]
found = result.by_predictor.sort_values("max", ascending=False)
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
    fold=True,
    note="Nested models and joint resampling. The in-sample test is two-sided.",
)
chapter.glue(
    3,
    best=in_words(found.index[:1]),
    best_alone=found["max_pvalue"].iloc[0],
    best_adjusted=found["max_adjusted"].iloc[0],
)

# %% [markdown]
# The best result on the max test belongs to {glue:text}`best`. Its p-value is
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
# The paper's Table 5 has the four tests and their null percentiles. The two means, and their p-values,
# average over series that we lack, so they are not judged. Their percentiles hardly depend on any one
# series, so on the workbooks we do judge those. In this build {glue:text}`tally`.


# %% tags=["hide-input"]
def summarise(tests):
    """The paper's table, and the standard errors of its percentiles."""
    table, errors = (pd.DataFrame(index=list(TESTS.values())) for _ in range(2))
    table["Statistic"] = [getattr(tests, key).statistic for key in TESTS]
    table["p-value"] = [getattr(tests, key).pvalue for key in TESTS]
    null = tests.draws.rename(columns=TESTS)
    for level in (0.90, 0.95, 0.99):
        step = min(2 * np.sqrt(level * (1 - level) / reps), 1 - level)
        table[f"{level:.0%}"] = null.quantile(level)
        errors[f"{level:.0%}"] = (
            null.quantile(level + step) - null.quantile(level - step)
        ) / 4
    return table, errors


table, errors = summarise(as_published)
normal = {"90%": 1.282, "95%": 1.645, "99%": 2.326, ...: 0}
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
    trivial=Trivial("zeros and the normal table", normal),
    fitted=Fitted(
        "Each predictor resampled on its own, against the longer historical mean",
        tried=4,
        checked="no other cells",
        stated=summarise(result)[0],
    ),
)
chapter.glue(tally=chapter.tally())

# %% [markdown]
# - **The resampling.** The paper does not say whether its predictors shared their bootstrap dates. Its
#   percentiles are mostly those of independent statistics, so we judge that version.
# - **The list.** The workbooks give 20 of the 21 predictors, one of them as a moving average.
# - **The double max.** Its published percentiles are lower than ours, and we cannot reproduce them
#   with either kind of resampling. They are also too low for 21 independent draws from the paper's
#   own Table 4. There the 99th percentiles are around 2.9, so the largest of 21 would pass 2.9 about
#   one time in five, and the observed 2.83 still more often; the paper reports 0.16.
#   The verdict is the same either way.
# - **Joint resampling and adjusted p-values** are additions. Drawing single dates keeps only the
#   dependence between shocks of the *same* month, and only part of it for samples of very different
#   length. [Exercise #](#exercise-2) shows a case that it misses.
#
# ## Takeaways
#
# - Going out of sample does not protect you from a search. Put the search into the statistic, and let
#   the bootstrap repeat it.
# - Resample similar predictors together. Treating them as independent makes a test of their average
#   far too confident.
# - A group can be significant when no member is. To name a member, use the step-down p-values of
#   {eq}`eq-step-down`.
# - No correction can count the predictors that were tried and never reported.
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
