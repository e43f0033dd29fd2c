# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Do your predictors help?
#
# **You have a series to forecast and some candidate predictors. Does any of them work?** Four
# things can make a useless one look good: a target that follows its own past, a biased slope, a
# flattering {term}`split` of the sample, and being the best of many. This chapter guards against
# all four for any file. Its example, monthly US stock returns and six predictors, shows how little
# survives.
#
# It is the notebook behind `outofsample predictability`. For your own file, type
#
# ```bash
# outofsample predictability predictors.csv --target "excess return" --report page.html
# ```
#
# Put each predictor in the row of the date on which it became known, and do not lag it yourself.
# The [guide](../../book/guide/predictability.md) lists the options.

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
method = "robust"  # or classic, for the tests of Part II as published
trim = 0.05  # share of the sample at each end in which it is not split
size = 0.05  # significance level of the verdict
drop_missing = False  # go on even if over 5% of the rows lack a value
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
from outofsample.verdicts.summaries import describe_sample, screening_tables

chapter = Chapter("your_data", profile=profile, scheduler=scheduler)
reps = chapter.pick(reps, quick=999, book=9999, paper=9999)
predictors = as_list(predictors, str)
reading = {"date": date, "decimal": decimal, "encoding": encoding, "sheet": sheet}
reading = {name: str(value) for name, value in reading.items() if value != ""}
reading |= {"dayfirst": dayfirst, "drop_missing": bool(drop_missing)}

# %% [markdown]
# We read the file and then test it. The one call `oos.predictability(table, target=...)` does
# both, for a path or a data frame. Predictors may start and end on different dates, and each keeps
# all the dates that it shares with the target.

# %% tags=["report"]
path = file or example_file("predictors")
data = read_predictors(path, target=str(target), predictors=predictors, **reading)
outcome, candidates = data.frame.iloc[:, 0], data.frame.iloc[:, 1:]
settings = {"method": method, "trim": trim, "size": size, "reps": reps, "seed": seed}
result = screen_predictors(
    outcome, candidates, skip_unusable=not predictors, **settings
)

# %% [markdown]
# These are the last rows that were read.

# %%
chapter.table(
    data.frame.iloc[-3:, :7], caption="The target, then the predictors", digits=2
)

# %% [markdown] tags=["report"]
# ## The answer depends on where the scoring starts
#
# Each period is forecast from a regression on one predictor, fitted to the periods before it. The
# {term}`benchmark` is the same regression without the predictor. {glue:text}`benchmark`
#
# The {term}`out-of-sample R² <Out-of-sample R²>` is the share of the benchmark's squared error that
# the predictor removes, counted from some date to the end. Which date? The figure tries them all.
# Wherever a line crosses zero, two honest researchers would disagree about that predictor.

# %% tags=["hide-input", "report"]
origin = (
    data.description if file else "The example predictors.csv, from embedded real data"
)
own_past = (result.table["lags"] > 0) | (result.table["overlap"] > 1)
if method == "classic":
    benchmark = "With the classic method that is always the historical mean."
elif (result.table["season"] > 1).any():
    benchmark = (
        "This target is seasonal, so both regressions also hold a mean for each season, and "
        "any of its own past values that help."
    )
elif own_past.any():
    benchmark = (
        "This target is autocorrelated, so both regressions also hold its own past values. "
        "Otherwise any slow-moving series could win by standing in for them."
    )
else:
    benchmark = "Here that is the historical mean, as no autocorrelation was found."
chapter.glue(
    verdict=result.verdict,
    cautions=result.note or " ",
    data=" ".join([f"{origin}: {describe_sample(data)}.", *data.notes]),
    benchmark=benchmark,
)
regressions, splits, data_mining = screening_tables(result)
chapter.figure(
    result.plot("splits"),
    caption="Above zero, the predictor beat the benchmark from that date to the end. The "
    "strongest predictor comes first, and each panel has its own vertical scale."
    + " Only the strongest 18 are drawn."
    * (len(result.table) > 18),
    alt="A small panel for each predictor, with its out-of-sample R² against the split date.",
)

# %% [markdown] tags=["report"]
# The tests of {cite:t}`kolev2017` take the choice away. They compute a t-ratio at every split,
# and compare the mean and the largest of these with samples simulated so that the predictor is
# useless. The t-ratio allows for the noise of estimating the slope, so a predictor can be
# significant although its R² is negative: it is informative, but too weak to have paid its way.

# %% tags=["hide-input", "report"]
display(splits)

# %% [markdown] tags=["report"]
# ## Trying several predictors raises the bar
#
# The best of many useless predictors looks good too. An adjusted p-value compares a predictor
# with the best of the simulated ones, so that the chance of naming even one useless predictor
# stays near the significance level. The length of each line below is the price of the search.

# %% tags=["hide-input", "report"]
chapter.figure(
    result.plot("search"),
    caption="A predictor survives if its filled dot is to the left of the dashed line."
    + " Only the strongest 30 are drawn." * (len(result.table) > 30),
    alt="For each predictor, a line from its own p-value to the larger, adjusted one.",
)
display(data_mining)

# %% [markdown] tags=["report"]
# ## In sample, the slope needs a correction
#
# A regression on the whole sample gives the size and sign of each effect. When a predictor is
# persistent and its shocks move with the target's, least squares gives a biased slope
# {cite:p}`stambaugh1999`. The robust method, the default, avoids this with the IVX estimator
# of {cite:t}`kostakis2015`, which uses a less persistent copy of the predictor as an instrument. The
# classic method subtracts an estimate of the bias.

# %% tags=["hide-input", "report"]
display(regressions)

# %% [markdown] tags=["report"]
# ## What the tests cannot see
#
# They allow for the predictors in the file, and not for those that you or earlier authors tried
# and discarded. They take each value to be known on the date of its row, although most economic
# statistics come out later and are then revised. And they suppose one slope for the whole sample,
# so they can miss a predictor that works only for a while.

# %% [markdown]
# ## The verdict, by hand
#
# The verdict rests on one statistic, fixed in advance, because picking the most favourable of
# several tests would be one more search. Let $\hat y_{1,t}$ be the benchmark's forecast, $e_{1,t}$
# its error, and $\hat y_{2,t}$ the forecast with the predictor. The
# {term}`Clark-West test` at split $s$ asks whether
#
# $$
# f_t = 2\, e_{1,t} \,(\hat y_{2,t} - \hat y_{1,t})
# $$ (eq-gain)
#
# has mean zero over the dates $t \ge s$. This $f_t$ is positive when the predictor moves the
# forecast towards the outcome. The statistic is the average of the t-ratios over all $S$ splits,
#
# $$
# \bar t = \frac{1}{S} \sum_s
#   \frac{\operatorname{mean}(f_s, \dots, f_T)}
#        {\operatorname{sd}(f_s, \dots, f_T) / \sqrt{T - s + 1}}.
# $$ (eq-mean-t)
#
# Here it is for the example's returns and stock variance, against the historical mean.

# %%
example = pd.read_csv(example_file("predictors"), index_col="date")
pair = example[["excess return", "stock variance"]].dropna()
y, x = pair["excess return"].to_numpy()[1:], pair["stock variance"].to_numpy()[:-1]


def mean_t(y, x, trim=0.05):
    edge, seen = int(trim * len(y)), np.arange(1, len(y) + 1)
    now, before = slice(edge - 1, None), slice(edge - 2, -1)
    # The means of y, x, xy and x² over the dates before each forecast
    my, mx, mxy, mxx = ((np.cumsum(v) / seen)[before] for v in (y, x, x * y, x * x))
    slope = (mxy - mx * my) / (mxx - mx**2)
    f = 2 * (y[now] - my) * slope * (x[now] - mx)

    n = seen[: len(f)]  # sums backwards from the end give every split at once
    mean, square = np.cumsum(f[::-1]) / n, np.cumsum(f[::-1] ** 2) / n
    return np.mean(mean[edge:] / np.sqrt((square - mean**2)[edge:] / (n[edge:] - 1)))


library = screen_predictors(
    pair["excess return"], pair[["stock variance"]], reps=reps, seed=seed
)
observed, theirs = mean_t(y, x), library.table["mean"].iloc[0]
assert np.isclose(observed, theirs)
print(f"Mean t-ratio: {observed:.3f} by hand, {theirs:.3f} by the library")

# %% [markdown]
# How large would {eq}`eq-mean-t` be if the predictor were useless? The *wild bootstrap* finds out
# by tossing a coin for the sign of each month's surprise. A crash stays a large move, in the same
# month and beside the same value of the predictor, but nothing can foretell its direction.

# %%
rng = np.random.default_rng(seed)
draws = np.array(
    [mean_t((y - y.mean()) * rng.choice([-1, 1], len(y)), x) for _ in range(999)]
)
by_hand = (1 + np.sum(draws >= observed)) / (1 + len(draws))
print(f"p-value: {by_hand:.2f} by hand, {library.pvalue:.2f} by the library")

# %% tags=["hide-input"]
figure, axis = plt.subplots(figsize=(7.5, 2.6))
_, edges, bars = axis.hist(draws, bins=40, color=GREY)
for left, bar in zip(edges, bars, strict=False):
    bar.set_color(BLUE if left + bar.get_width() / 2 >= observed else GREY)
axis.axvline(observed, color=ORANGE, label="The real returns")
axis.set(xlabel="Mean t-ratio", ylabel="Samples")
axis.legend()
chapter.figure(
    figure,
    caption="The statistic in 999 samples with random signs. The blue share is the p-value.",
    alt="A histogram of simulated mean t-ratios, with a line at the observed one.",
)

# %% [markdown]
# The two p-values need not be equal, because the library does a little more. A fall in prices raises
# both the variance and the dividend yield, so the library lets each flipped surprise move the predictor
# too. It also asks whether a slow drift in the target's mean would fit as well as the predictor, and
# reports the larger of the two p-values. [Chapter #](trust_predictability.py) gives the whole method, and measures how often it errs.
#
# ## Takeaways
#
# - A predictor has to beat what the target's own past already says. For stock returns that is
#   little more than their mean; for growth or inflation it is an {term}`autoregression`.
# - An out-of-sample R² can change sign with the date on which the scoring starts. Test all
#   splits at once.
# - Count every predictor that you tried, and read the adjusted p-value.
# - "Not established" does not mean useless. The verdict says how strong a predictor these data
#   could have found.
#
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
returns, shopping = example["excess return"], {}
for name in example.columns[1:]:
    test = oos.split_invariant(returns, example[name], reps=reps, seed=seed)
    shopping[name] = {
        "Best split": test.by_split["pvalue"].min(),
        "Max test": test.max.pvalue,
    }
chapter.table(pd.DataFrame(shopping).T, caption="p-values, with and without shopping")

# %% [markdown]
# **2.** Take the monthly change in the dividend yield as a predictor. A spreadsheet has slipped by
# one row, so that each change stands beside the previous month's return. What happens to its tests,
# and why can none of them warn you?

# %% [markdown] tags=["solution"]
# The yield has the price in its denominator, so its change explains the return of its *own* month
# almost perfectly. After the slip it seems to be known a month early, and the numbers are what a
# true predictor would give. Only the calendar shows the mistake. When a result is surprisingly
# strong, check the dates first.

# %% tags=["solution"]
returns, change = example["excess return"], example["dividend yield"].diff()
timing = pd.DataFrame({"As observed": change, "One row early": change.shift(-1)})
slipped = screen_predictors(returns, timing, reps=999, seed=seed).table
names = {"r2": "Out-of-sample R²", "mean": "Mean t", "mean_pvalue": "p-value"}
chapter.table(
    slipped[list(names)].rename(columns=names), caption="A look into the future"
)

# %% [markdown]
# **3.** Turn the monthly returns into returns over the past twelve months, and try to predict those
# with forty slow-moving random series. How many should pass at 5%? How many do, by each method?

# %% [markdown] tags=["solution"]
# About two should pass. But neighbouring annual returns share eleven months, so the series moves in
# long swings, and a slow series can swing with it by chance. The classic bootstrap draws independent
# dates, in which such swings never occur. The robust method recognises the overlap and asks only
# about the month that is new.

# %% tags=["solution"]
annual = example["excess return"].rolling(12).sum()
noise = np.random.default_rng(seed).normal(size=(len(annual), 40))
slow = pd.DataFrame(noise, annual.index).ewm(alpha=0.05, adjust=False).mean()
for name in ("classic", "robust"):
    found = screen_predictors(annual, slow, method=name, reps=199, seed=seed).table
    print(f"{name}: {(found['mean_pvalue'] <= 0.05).sum()} of 40 pass")
