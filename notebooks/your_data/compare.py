# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Do your forecasts beat the benchmark?
#
# **You have a file with what happened, a benchmark forecast and some rivals. One rival has the
# smallest errors. Is it better, or was it lucky?** One of them had to come first, so the answer
# has to allow both for chance and for how many you tried. This chapter does that for any file.
#
# It is the notebook behind `outofsample compare`. Here it runs on an example, six forecasts of
# monthly US inflation. For your own file, change the parameters below, or type
#
# ```bash
# outofsample compare forecasts.csv --actual actual --benchmark "past year" --report page.html
# ```
#
# The [guide](../../book/guide/your-data.md) lists the options, and
# [Which test do I need?](../../book/guide/which-test.md) helps to choose among them.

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
actual = "actual"  # the column of outcomes
benchmark = "past year"  # the column of the forecast to beat
models = []  # the rivals; empty means every other column of numbers
nested = False  # is each rival the benchmark plus estimated terms?
horizon = None  # periods ahead; None means 1, or every step of a cross-validation
loss = "squared"  # or absolute
size = 0.05  # significance level of the verdict
mcs_size = 0.10  # and of the model confidence set
block_size = None  # mean bootstrap block; None means twice the horizon, and at least 4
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
from outofsample.verdicts.comparison import compare_forecasts
from outofsample.verdicts.files import example_file, read_forecasts
from outofsample.verdicts.summaries import (
    comparison_tables,
    describe_sample,
    figure_label,
)

chapter = Chapter("your_data", profile=profile, scheduler=scheduler)
reps = chapter.pick(reps, quick=1000, book=5000, paper=5000)
reading = {"date": date, "decimal": decimal, "encoding": encoding, "sheet": sheet}
reading = {name: str(value) for name, value in reading.items() if value != ""}

# %% [markdown]
# Two calls do the work. The first reads the file and cuts it to the dates that every forecast
# covers, since forecasts of different years cannot be compared. The second runs the tests.

# %% tags=["report"]
data = read_forecasts(
    file or example_file("forecasts"),
    actual=str(actual),
    benchmark=str(benchmark),
    models=as_list(models, str),
    horizon=horizon,
    dayfirst=dayfirst,
    **reading,
)
outcome, forecasts = data.frame.iloc[:, 0], data.frame.iloc[:, 1:]
result = compare_forecasts(
    outcome,
    forecasts.iloc[:, 0],
    forecasts.iloc[:, 1:],
    nested=nested,
    horizon=data.frame.attrs["horizon"],
    loss=loss,
    size=size,
    mcs_size=mcs_size,
    reps=reps,
    block_size=block_size,
    seed=seed,
)

# %% [markdown] tags=["report"]
# ## One rival at a time
#
# Start with how large each forecast's errors are, and whether a rival's gap to the benchmark is
# large beside its own noise. The column t is the mean gap in loss divided by its standard error.

# %% tags=["hide-input", "report"]
origin = data.description if file else "The example forecasts.csv, made from FRED-MD"
chapter.glue(
    verdict=result.verdict,
    cautions=result.note or " ",
    data=" ".join([f"{origin}: {describe_sample(data)}.", *data.notes]),
)
accuracy, *direction, superiority, confidence_set = comparison_tables(result)
display(accuracy)

# %% [markdown] tags=["report"]
# An average hides when the gains were made. Each line below adds up the benchmark's loss less a
# rival's, so it climbs while that rival is winning. A steady climb is better evidence than the
# same height gained in one jump, which may never recur.

# %% tags=["hide-input", "report"]
losses = forecasts.sub(outcome, axis=0).abs() ** (2 if loss == "squared" else 1)
ranked = losses.mean().sort_values(kind="stable")
leaders = ranked.index.drop(forecasts.columns[0])[:6]
gains = losses[leaders].rsub(losses.iloc[:, 0], axis=0).groupby(level=-1).sum().cumsum()
gains = gains.iloc[np.linspace(0, len(gains) - 1, min(len(gains), 2000)).astype(int)]
if isinstance(gains.index, pd.PeriodIndex):
    gains = gains.to_timestamp()

figure, axis = plt.subplots(figsize=(7.5, 3.8))
axis.axhline(0, color=GREY, linewidth=1)
for name, dashes in zip(leaders, ["-", "--", "-.", ":", "-", "--"], strict=False):
    axis.plot(gains[name], linestyle=dashes, label=figure_label(name))
axis.set_ylabel(f"Cumulative gain in {loss} error")
if not isinstance(gains.index, pd.DatetimeIndex):
    axis.set_xlabel(figure_label(gains.index.name).capitalize())
figure.legend(loc="outside upper left", ncols=3)
chapter.figure(
    figure,
    caption="The running gain over the benchmark"
    + (", for the six most accurate rivals" if forecasts.shape[1] > 7 else "")
    + (", summed over the series." if outcome.index.nlevels > 1 else "."),
    alt="A line for each rival, above zero where it has so far beaten the benchmark.",
)
for table in direction:
    display(table)

# %% [markdown] tags=["report"]
# ## All of them together
#
# Try twenty useless rivals, and one will probably pass a 5% test. The test of superior
# predictive ability {cite:p}`hansen2005` therefore asks how good the *best* rival would look if
# none were better than the benchmark.

# %% tags=["hide-input", "report"]
display(superiority)

# %% [markdown] tags=["report"]
# The model confidence set {cite:p}`hansen2011` needs no benchmark. It drops the forecast that
# is most clearly beaten by another, again and again, until those left cannot be told apart.
# What counts is how reliably a forecast loses and not by how much, so one can leave while a
# less accurate but more erratic one stays.

# %% tags=["hide-input", "report"]
display(confidence_set)
shown = ranked[
    (ranked.rank(method="first") <= 25) | (ranked.index == losses.columns[0])
]
inside, places = shown.index.isin(result.mcs.included), np.arange(len(shown))
figure, axis = plt.subplots(figsize=(7.5, 1.3 + 0.25 * len(shown)))
axis.axvline(losses.iloc[:, 0].mean(), color=GREY, linestyle="--", label="Benchmark")
axis.plot(shown[inside], places[inside], "o", color=BLUE, label="In the set")
axis.plot(shown[~inside], places[~inside], "X", color=ORANGE, label="Excluded")
axis.set_yticks(places, [figure_label(name) for name in shown.index])
axis.set(xlabel=f"Mean {loss} error", ylim=(len(shown) - 0.5, -0.5))
figure.legend(loc="outside upper right", ncols=3)
chapter.figure(
    figure,
    caption="The forecasts in order of accuracy"
    + (": the best 25, and the benchmark." if len(shown) < len(ranked) else "."),
    alt="A marker for each forecast's mean loss: a dot if it is in the set, else a cross.",
)

# %% [markdown] tags=["report"]
# ## What the tests cannot see
#
# They know only the columns in the file. A rival that you tried and deleted still belongs to the
# search, and a forecast that used data published after its origin will pass every test. Nor does
# "not shown" mean "no better": a small gain takes a long sample to establish.

# %% [markdown]
# ## How the verdict is reached
#
# Let $d_{k,t}$ be the benchmark's loss less that of rival $k$ at date $t$, and $\bar d_k$ its
# mean. The statistic is the largest t-ratio,
#
# $$
# \max\Big(0,\; \max_k \frac{\bar d_k}{s_k}\Big),
# $$
#
# where $s_k$ is the standard error of $\bar d_k$. The maximum's distribution depends on how alike
# the rivals are: ten near copies of one model are hardly a search at all. So we resample whole
# rows, which keeps that likeness, and in blocks of random length, which keeps the dependence
# over time {cite:p}`politisromano1994`. Subtracting $\bar d_k$ from each resampled mean makes
# every rival exactly as good as the benchmark. Rivals that are clearly worse keep their handicap,
# or padding the file with bad forecasts would hide a good one.
#
# Here it is in NumPy, on the example. The library draws other random numbers, so the two
# p-values agree up to simulation error.

# %%
example = pd.read_csv(example_file("forecasts"), index_col="date")
squared = example.drop(columns="actual").sub(example["actual"], axis=0) ** 2
d = squared.to_numpy()[:, :1] - squared.to_numpy()[:, 1:]
n, draws, rng = len(d), 5000, np.random.default_rng(seed)

rows, resampled = rng.integers(n, size=draws), np.zeros((draws, d.shape[1]))
for _ in range(n):  # take the next row, or with probability 1/4 start a new block
    resampled += d[rows] / n
    rows = (
        np.where(rng.random(draws) < 1 / 4, rng.integers(n, size=draws), rows + 1) % n
    )

error = resampled.std(axis=0)
t = d.mean(axis=0) / error
hopeless = t < -np.sqrt(2 * np.log(np.log(n)))
null = (resampled - np.where(hopeless, 0, d.mean(axis=0))) / error
by_hand = np.mean(null.max(axis=1) >= t.max())

library = oos.spa(squared, "past year", reps=draws, seed=seed)
assert abs(by_hand - library.pvalue) < 0.03
chapter.glue(3, by_hand=by_hand, library=library.pvalue)

# %% [markdown]
# The loop gives {glue:text}`by_hand` and the library {glue:text}`library`.
#
# Two cases change the recipe. The rivals may be **nested**, each being the benchmark plus estimated
# terms. Estimating a useless term adds noise, so such a rival is expected to lose, and the same test
# is run on losses with the adjustment of [Part I](../../book/clark_west.md), which takes that
# noise out. If the file has **several series**, the bootstrap draws series and then blocks
# within each, as in [Part IV](../mundt/s3_many_models.py).
#
# ## Exercises
#
# These use the example files, whatever file you gave above.
#
# **1.** Suppose that the author of the inflation example had shown you only the forecast
# `with oil`. What would the p-value be? What if the file held twenty more rivals: near copies of
# `with oil`, or the benchmark plus a little noise? Guess the order before you compute.

# %% [markdown] tags=["solution"]
# Hiding the other rivals makes the same forecast look more convincing. Near copies cost almost
# nothing, where multiplying the p-value by the number of rivals (Bonferroni's rule) would punish
# them in full. Twenty independent variations on the benchmark are twenty real chances to be
# lucky, and cost the most.

# %% tags=["solution"]
noise = 0.02 * np.random.default_rng(seed).normal(size=(n, 20))
rivals = example.drop(columns=["actual", "past year"])
copies, variations = (
    pd.DataFrame(noise + example[[name]].to_numpy(), example.index)
    for name in ("with oil", "past year")
)
files = {
    "Only the winner": rivals[["with oil"]],
    "All five": rivals,
    "And 20 near copies": rivals.join(copies),
    "And 20 noisy benchmarks": rivals.join(variations),
}
pvalues = {
    name: compare_forecasts(example["actual"], example["past year"], table).pvalue
    for name, table in files.items()
}
chapter.table(
    pd.Series(pvalues).to_frame("SPA p-value"), caption="One winner, four files"
)

# %% [markdown]
# **2.** The example `nested_forecasts` has forecasts of monthly US stock returns, from the
# historical mean and from regressions on one predictor each. Compare them with and without
# `nested`. How can a rival with a negative $R^2$ have a positive t-ratio?

# %% [markdown] tags=["solution"]
# The two tests ask different questions. Diebold-Mariano asks whether the forecast was more
# accurate as it stood, and its t-ratio has the sign of $R^2$. Clark-West first hands back the
# noise of estimating the slope, and asks whether the predictor carries any information. It can
# carry some, yet too little to pay for that noise.

# %% tags=["solution"]
returns = pd.read_csv(example_file("nested_forecasts"), index_col="date")
columns = returns["actual"], returns["mean"], returns.iloc[:, 2:]
plain, adjusted = (compare_forecasts(*columns, nested=n).table for n in (False, True))
both = {
    "R², %": 100 * plain["r2"],
    "Diebold-Mariano t": plain["statistic"],
    "Clark-West t": adjusted["statistic"],
}
chapter.table(
    pd.DataFrame(both)[1:], caption="Two tests of the same forecasts", digits=2
)

# %% [markdown]
# **3.** The panel bootstrap takes the series to be independent. Simulate 30 series of 60 periods
# in which the loss differential has mean zero, but half of its variance is a shock that all series
# share. How often does a 5% test reject? Find a remedy.

# %% [markdown] tags=["solution"]
# Far too often. The bootstrap counts 30 series as 30 separate pieces of evidence, although a
# lucky year is lucky for all of them. Averaging over the series in each period leaves one series
# whose variance includes the common shock, and the test on it is close to its nominal size.

# %% tags=["solution"]
rng, index = (
    np.random.default_rng(seed),
    pd.MultiIndex.from_product([range(30), range(60)]),
)
rejections = []
for _ in range(200):
    shocks = rng.normal(size=(30, 60)) + rng.normal(size=60)
    panel = pd.DataFrame({"benchmark": shocks.ravel(), "rival": 0.0}, index)
    tables = {"Panel": panel, "Mean of each period": panel.groupby(level=1).mean()}
    rejections.append(
        {k: oos.spa(v, "benchmark", reps=199).pvalue <= 0.05 for k, v in tables.items()}
    )
chapter.table(
    pd.DataFrame(rejections).mean().to_frame("Share rejected"),
    caption="A true null in 200 simulated panels with a common shock",
    digits=2,
)
