# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Do your predictors beat the historical mean?
#
# **You have a series to forecast and some candidate predictors. Does any of them work?** Three
# things can make a useless one look good: a biased slope, a flattering split of the sample, and
# being the best of many. This chapter guards against all three for any file, with the methods of
# [Part II](../../book/kolev_karapandza.md).
#
# It is the notebook behind `outofsample predictability`. Here it runs on an example, monthly US
# stock returns and six predictors. For your own file, change the parameters below, or type
#
# ```bash
# outofsample predictability predictors.csv --target "excess return" --report page.html
# ```
#
# Put each predictor in the row of the date on which it became known, and do not lag it yourself.
# The [guide](../../book/guide/your-data.md) lists the options.

# %% [markdown] tags=["report"]
# :::{admonition} Verdict
# {glue:text}`verdict`
#
# {glue:text}`cautions`
# :::
#
# :::{admonition} Data
# {glue:text}`data`
# :::

# %% tags=["parameters"]
profile = "book"  # quick, book or paper
scheduler = ""  # address of a Dask cluster; empty means threads on this machine
seed = 0
reps = None  # bootstrap draws; None lets the profile choose
file = ""  # your file; empty means the example
target = "excess return"  # the column to predict
predictors = []  # the candidates; empty means every other column of numbers
trim = 0.05  # share of the sample at each end in which it is not split
size = 0.05  # significance level of the verdict
date = ""  # the column of dates; this and the rest are for a file that is ambiguous
decimal = ""  # a point or a comma
dayfirst = None  # 1 if 01/02/2005 is in February, 0 if it is in January
encoding = ""
sheet = ""

# %% tags=["hide-input", "report"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from IPython.display import display

import outofsample as oos
from outofsample.report.chapter import Chapter, as_list
from outofsample.report.style import BLUE, GREY, ORANGE
from outofsample.verdicts.files import example_file, read_predictors
from outofsample.verdicts.screening import screen_predictors
from outofsample.verdicts.summaries import (
    describe_sample,
    figure_label,
    screening_tables,
)

chapter = Chapter("your_data", profile=profile, scheduler=scheduler)
reps = chapter.pick(reps, quick=999, book=9999, paper=9999)
predictors = as_list(predictors, str)
reading = {"date": date, "decimal": decimal, "encoding": encoding, "sheet": sheet}
reading = {name: str(value) for name, value in reading.items() if value != ""}

# %% [markdown]
# Two calls do the work. Predictors may start and end on different dates, and each keeps all the
# dates that it shares with the target.

# %% tags=["report"]
data = read_predictors(
    file or example_file("predictors"),
    target=str(target),
    predictors=predictors,
    dayfirst=dayfirst,
    **reading,
)
result = screen_predictors(
    data.frame.iloc[:, 0],
    data.frame.iloc[:, 1:],
    trim=trim,
    size=size,
    reps=reps,
    seed=seed,
    skip_unusable=not predictors,
)

# %% [markdown] tags=["report"]
# ## In sample
#
# The target is regressed on the previous period's value of one predictor at a time. When a
# predictor is persistent and its shocks move with the target's, least squares gives a biased
# slope {cite:p}`stambaugh1999`. The slopes here are corrected for it.

# %% tags=["hide-input", "report"]
origin = (
    data.description if file else "The example predictors.csv, from embedded real data"
)
chapter.glue(
    verdict=result.verdict,
    cautions=result.note or " ",
    data=" ".join([f"{origin}: {describe_sample(data)}.", *data.notes]),
)
regressions, splits, data_mining = screening_tables(result)
display(regressions)

# %% [markdown] tags=["report"]
# ## Out of sample, at every split
#
# Each period is now forecast from a regression on the periods before it, and the benchmark is
# their mean. Where should the scoring start? The figure tries every date. Wherever a line crosses
# zero, two honest researchers with different splits would disagree about that predictor.

# %% tags=["hide-input", "report"]
ranked = result.table.sort_values("mean", ascending=False, kind="stable")
shown = ranked.index[:18]
across = min(len(shown), 3)
down = -(-len(shown) // across)
figure, axes = plt.subplots(
    down, across, figsize=(7.5, 0.8 + 1.6 * down), sharex=True, squeeze=False
)
for axis, name in zip(axes.flat, shown, strict=False):
    r2 = 100 * result.by_split[name]["r_squared"]
    r2 = r2.iloc[:: 1 + len(r2) // 2000]
    r2 = r2.to_timestamp() if isinstance(r2.index, pd.PeriodIndex) else r2
    axis.axhline(0, color=GREY, linewidth=0.8)
    axis.fill_between(r2.index, r2.clip(lower=0), color=BLUE, alpha=0.5, linewidth=0)
    axis.fill_between(r2.index, r2.clip(upper=0), color=ORANGE, alpha=0.5, linewidth=0)
    axis.plot(r2, color="black", linewidth=0.7)
    axis.set_title(figure_label(name), fontsize=9)
    axis.tick_params(labelbottom=True, labelsize=8)
if isinstance(r2.index, pd.DatetimeIndex):
    from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

    ticks = AutoDateLocator(minticks=2, maxticks=6)
    axis.xaxis.set(major_locator=ticks, major_formatter=ConciseDateFormatter(ticks))
else:
    axis.locator_params(axis="x", nbins=3)
for axis in axes.flat[len(shown) :]:
    axis.set_visible(False)
figure.supxlabel("First forecast that is scored", fontsize=10)
figure.supylabel("Out-of-sample R², %", fontsize=10)
chapter.figure(
    figure,
    caption="Above zero, the predictor beat the historical mean from that date to the end. The "
    "strongest predictor comes first, and each panel has its own vertical scale."
    + (" Only the strongest 18 are drawn." if len(shown) < len(ranked) else ""),
    alt="A small panel for each predictor, with its out-of-sample R² against the split date.",
)

# %% [markdown] tags=["report"]
# The tests of {cite:t}`kolev2017` take the choice away. They compute a t-ratio at every split,
# and compare the mean and the largest of these with samples simulated so that nothing is
# predictable. The t-ratio allows for the noise of estimating the slope, so a predictor can be
# significant although its R² is negative: it is informative, but too weak to have paid its way.

# %% tags=["hide-input", "report"]
display(splits)

# %% [markdown] tags=["report"]
# ## Allowing for the search
#
# The best of many useless predictors looks good too. An adjusted p-value compares a predictor
# with the best of the simulated ones, so that the chance of naming even one useless predictor
# stays near the significance level. The length of each line below is the price of the search.

# %% tags=["hide-input", "report"]
rows = ranked[:30]
places = np.arange(len(rows))
figure, axis = plt.subplots(figsize=(7.5, 1.3 + 0.25 * len(rows)))
axis.hlines(places, rows["mean_pvalue"], rows["mean_adjusted"], color=GREY, linewidth=1)
axis.plot(rows["mean_pvalue"], places, "o", color=ORANGE, mfc="white", label="Alone")
axis.plot(rows["mean_adjusted"], places, "o", color=BLUE, label="Adjusted")
axis.axvline(size, color=GREY, linestyle="--", label=f"{100 * size:g}% level")
axis.set_yticks(places, [figure_label(name) for name in rows.index])
axis.set(
    xlabel="p-value of the mean test", xlim=(-0.02, 1.02), ylim=(len(rows) - 0.5, -0.5)
)
figure.legend(loc="outside upper right", ncols=3)
chapter.figure(
    figure,
    caption="A predictor survives if its filled dot is to the left of the dashed line."
    + (" Only the strongest 30 are drawn." if len(rows) < len(ranked) else ""),
    alt="For each predictor, a line from its own p-value to the larger, adjusted one.",
)
display(data_mining)

# %% [markdown] tags=["report"]
# ## What the tests cannot see
#
# They allow for the predictors in the file, and not for those that you or earlier authors tried
# and discarded. They take each value to be known on the date of its row, although most economic
# statistics come out later and are then revised. And they take the target's shocks to be
# independent, with constant variance: overlapping returns, or a price in place of its change,
# will give p-values that mean nothing.

# %% [markdown]
# ## How the verdict is reached
#
# The verdict rests on one statistic, fixed in advance, because picking the most favourable of
# several tests would be one more search. Let $e_{1,t}$ be the error of the historical mean, and
# $\hat y_{1,t}$ and $\hat y_{2,t}$ the forecasts of the mean and of the regression. The
# Clark-West t-ratio at split $s$ tests whether
#
# $$
# f_t = 2\, e_{1,t} \,(\hat y_{2,t} - \hat y_{1,t})
# $$
#
# has mean zero over the dates $t \ge s$. This $f_t$ is the gain in squared error plus the squared
# gap between the two forecasts, and it is positive when the regression departs from the mean on
# the side where the outcome falls. The statistic is the average of those t-ratios over
# $s$. Here it is in NumPy, for the dividend yield of the example.

# %%
example = pd.read_csv(example_file("predictors"), index_col="date")
returns, dividend_yield = example["excess return"], example["dividend yield"]
y, x = returns.to_numpy()[1:], dividend_yield.to_numpy()[:-1]
edge = int(0.05 * len(y))

f = []
for t in range(edge - 1, len(y)):
    mean, model = y[:t].mean(), np.polyval(np.polyfit(x[:t], y[:t], 1), x[t])
    f.append(2 * (y[t] - mean) * (model - mean))
tails = [np.array(f[s:]) for s in range(len(y) - 2 * edge + 1)]
by_hand = np.mean([g.mean() / g.std(ddof=1) * np.sqrt(len(g)) for g in tails])

library = oos.split_invariant(returns, dividend_yield, reps=reps, seed=seed)
assert np.isclose(by_hand, library.mean.statistic)
library

# %% [markdown]
# ## Exercises
#
# These use the example file, whatever file you gave above.
#
# **1.** You are an unscrupulous author. For each predictor, find the split with the smallest
# p-value. How many could you publish as significant at 10%? Compare the max test, which knows
# that you looked.

# %% [markdown] tags=["solution"]
# The best split always flatters, since it is the smallest of hundreds of p-values. The max test
# lets each simulated sample pick its best split too, and what looked like evidence shrinks.

# %% tags=["solution"]
shopping = {}
for name in example.columns[1:]:
    test = oos.split_invariant(returns, example[name], reps=reps, seed=seed)
    shopping[name] = {
        "Best split": test.by_split["pvalue"].min(),
        "Max test": test.max.pvalue,
    }
chapter.table(pd.DataFrame(shopping).T, caption="p-values, with and without shopping")

# %% [markdown]
# **2.** A spreadsheet has slipped by one row, so that each month's stock variance stands beside
# the previous month's return. What happens to its tests, and why can none of them warn you?

# %% [markdown] tags=["solution"]
# Volatile months are months of falling prices, so the variance explains the return of its *own*
# month well. After the slip it seems to be known a month early, and the evidence is real: the
# numbers are what a true predictor would give. Only the calendar shows the mistake. When a
# result is surprisingly strong, check the dates first.

# %% tags=["solution"]
variance = example["stock variance"]
timing = pd.DataFrame({"As observed": variance, "One row early": variance.shift(-1)})
slipped = screen_predictors(returns, timing, reps=reps, seed=seed).table
names = {"statistic": "In-sample t", "mean": "Mean t", "mean_pvalue": "p-value"}
chapter.table(
    slipped[list(names)].rename(columns=names), caption="A look into the future"
)

# %% [markdown]
# **3.** Simulate a target that is pure noise and ten random walks as its predictors, many times
# over. How often do you expect at least one predictor to pass at 5% alone, and how often after
# the adjustment?

# %% [markdown] tags=["solution"]
# Ten independent tests would give at least one false discovery with probability
# $1 - 0.95^{10} \approx 0.4$. These ten share a target and a benchmark, so they tend to err
# together and the chance is lower. The adjustment
# should bring it back to about 0.05, give or take the error of so small an experiment.

# %% tags=["solution"]
from outofsample.inference.data_mining import data_mining_tests

rng, passes = np.random.default_rng(seed), []
samples = chapter.pick(None, quick=20, book=100, paper=400)
for sample in range(samples):
    noise, walks = rng.normal(size=200), rng.normal(size=(200, 10)).cumsum(axis=0)
    found = data_mining_tests(noise, walks, reps=199, seed=sample).by_predictor
    passes.append(found[["mean_pvalue", "mean_adjusted"]].min().to_numpy() <= 0.05)
chapter.table(
    pd.DataFrame(passes, columns=["Alone", "Adjusted"]).mean().to_frame("Share"),
    caption=f"At least one false discovery, in {samples} simulated samples",
    digits=2,
)
