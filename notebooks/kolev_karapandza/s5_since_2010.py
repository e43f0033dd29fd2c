# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # What happened next
#
# **The data of {cite:t}`kolev2017` end in 2010. How have their predictors done since?** Over the
# {glue:text}`fresh_months` new months, {glue:text}`positive` of {glue:text}`count` beat
# the historical mean, and {glue:text}`significant` passed a test at 5%. With those months added, the
# p-value of the predictors as a group {glue:text}`group`.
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
end = "2010-12"  # last month of the old sample
trim = 0.05  # share of the sample at each end in which no split falls

# %% tags=["hide-input"]
import tempfile

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import outofsample as oos
from outofsample.datasets.equity_premium import (
    PREDICTORS,
    in_words,
    load_equity_premium,
)
from outofsample.errors import InputError
from outofsample.inference.data_mining import data_mining_tests
from outofsample.report.chapter import Chapter
from outofsample.report.style import BLUE, GREY, ORANGE

chapter = Chapter("kolev_karapandza", profile=profile, scheduler=scheduler)
reps = chapter.pick(reps, quick=1999, book=9999, paper=9999)

# %% [markdown]
# ## A split that nobody chose
#
# The objection to a single split was that someone picks it after seeing the data. The end of the
# paper's sample is different. The predictors, the model and the test were all fixed on the earlier
# data, so the forecasts from then on are out of sample for the researchers as well as for the
# regression. For this one date, a single split is the right test.
#
# We use the newest {term}`vintage` at hand, and keep the predictors that have at least two years of new
# data. The regressions still learn from the whole past.

# %%
split = pd.Period(end, "M") + 1

data, remarks = load_equity_premium(start=start, data_dir=data_dir), []
if len(data.premium.loc[split:]) < 24 and not data.embedded:
    remarks = [f"The folder's newest workbook has under two years of data after {end}"]
    with tempfile.TemporaryDirectory() as empty:
        data = load_equity_premium(start=start, data_dir=empty)
premium, predictors = data.premium, data.predictors.rename(columns=PREDICTORS)
if len(premium.loc[split:]) < 24:
    raise InputError(f"end must be two years or more before {premium.index[-1]}")
predictors = predictors.loc[:, predictors.loc[:end].count() >= 61]


def after_the_paper(x):
    """The row of `by_split` whose first forecast is the first new month."""
    months = premium.index.intersection(x.dropna().index + 1)
    shorter = min((months >= split).sum(), (months < split).sum())
    wide = min(trim, (shorter - 1) / len(months))  # do not trim that split away
    test = oos.split_invariant(premium, x, trim=wide, reps=reps, seed=seed)
    return test.by_split.loc[split]


current = predictors.loc[:, predictors.loc[split:].count() >= 24]
fresh = current.apply(after_the_paper).T
print(fresh[["r_squared", "statistic", "pvalue"]].nsmallest(3, "pvalue").round(3))

# %% [markdown]
# Those are the three best results, each with its {term}`out-of-sample R²`. The same figures follow
# from the forecasts themselves, and adding up each month's gain over the mean shows when it was made.

# %%
gains = {}
for name, x in current.items():
    y = premium.loc[x.first_valid_index() + 1 :]
    model = oos.least_squares_forecasts(y, x, window=2).loc[split:]
    small = (y - y.expanding().mean().shift())[model.index] ** 2
    gains[name] = (small - (y[model.index] - model) ** 2).cumsum() / small.sum()
    assert np.isclose(gains[name].iloc[-1], fresh.at[name, "r_squared"])
ahead = sum(gain.iloc[-1] > 0 for gain in gains.values())
print(f"Ahead of the mean at the end: {ahead} of {len(gains)}")

# %% tags=["hide-input"]
chapter.data(
    data.summary,
    "Results marked as recorded are from the publishers' workbooks" * data.embedded,
    *remarks,
    sample=data.sample,
    more=[*data.sources, *data.notes],
)
mark = " (stand-in data)" if data.embedded else ""
options = {"trim": trim, "reps": reps, "seed": seed}
then = data_mining_tests(premium.loc[:end], predictors, **options)
now = data_mining_tests(premium, predictors, **options)
table = pd.DataFrame(
    {
        ("Mean test, p-value", f"To {end}"): then.by_predictor["mean_pvalue"],
        ("Mean test, p-value", "All data"): now.by_predictor["mean_pvalue"],
        ("Mean test, p-value", "All, adjusted"): now.by_predictor["mean_adjusted"],
        ("New months alone", "R², %"): 100 * fresh["r_squared"],
        ("New months alone", "t"): fresh["statistic"],
        ("New months alone", "p-value"): fresh["pvalue"],
    }
).sort_values(("Mean test, p-value", f"To {end}"))

ranked = [name for name in table.index if name in gains]
figure, axis = plt.subplots(figsize=(7.5, 3.7))
axis.axhline(0, color="black", linewidth=0.8)
leaders = zip(ranked, [(BLUE, "-"), (ORANGE, "--"), ("black", ":")], strict=False)
for name in ranked[3:]:
    others = "The others" if name == ranked[-1] else None
    when = gains[name].index.to_timestamp()
    axis.plot(when, 100 * gains[name], color=GREY, alpha=0.4, lw=0.8, label=others)
for name, (colour, dashes) in leaders:
    when = gains[name].index.to_timestamp()
    axis.plot(when, 100 * gains[name], dashes, color=colour, label=name)
axis.set(ylabel="Cumulative gain, % of the mean's loss", xlabel="Date" + mark)
figure.legend(loc="outside upper left", ncols=4)
chapter.figure(
    figure,
    caption="Each line rises while its predictor beats the historical mean, and ends at its "
    "out-of-sample R². The three with the strongest old evidence are picked out.",
    alt="Running sums of each predictor's gain over the historical mean in the new months.",
)
chapter.table(
    table.loc[ranked].rename_axis(None),
    caption="The old evidence and the new, strongest old evidence first" + mark,
    digits={"R², %": 2, "t": 2, ...: 3},
    fold=True,
    note="Nested models. Adjusted p-values allow for the search over predictors.",
)
real = chapter.headline(
    "new_months",
    None
    if data.embedded
    else table.loc[ranked, "New months alone"].rename_axis("Predictor"),
    data=f"the publishers' workbooks, {split} to {premium.index[-1]}",
)
if real.recorded:
    chapter.table(
        real.frame,
        caption="The new months for the paper's own predictors, strongest old evidence first",
        digits={"p-value": 3, ...: 2},
        source=real,
        fold=True,
    )
before, after = (f"{tests.double_mean.pvalue:.2g}" for tests in (then, now))
old = then.by_predictor.loc[fresh.index, "mean"]
chapter.glue(
    group=f"stays at {before}" if before == after else f"goes from {before} to {after}",
    fresh_months=len(premium.loc[split:]),
    count=f"{len(fresh)} {'stand-in ' * data.embedded}predictors",
    positive=int((fresh["r_squared"] > 0).sum()) or "none",
    significant=int((fresh["pvalue"] < 0.05).sum()) or "none",
    carried=old.rank().corr(fresh["statistic"].rank()),
    leader=in_words(ranked[:1]),
    leader_fit=f"{100 * fresh.at[ranked[0], 'r_squared']:.1f}%".replace("-", "−"),
)

# %% [markdown]
# Among the predictors with new data, the best old record belonged to {glue:text}`leader`. Its
# $R^2$ since then is {glue:text}`leader_fit`. Across predictors, the rank correlation between the
# old mean statistic and the new t-ratio is {glue:text}`carried`, where 1 would mean that the old
# order had held.
#
# ## The group, brought up to date
#
# The pooled tests of [Chapter #](s3d_data_mining.py) can use the new months too.
# Both halves of the table use the same vintage, so they differ only by the added months. The old
# sample's figures need not be that chapter's, because the publishers revise and extend their series.

# %% tags=["hide-input"]
names = {
    "mean_t_squared": "Mean t-squared",
    "max_t_squared": "Max t-squared",
    "double_mean": "Double mean",
    "double_max": "Double max",
}
pooled = {
    (sample, column): {n: getattr(getattr(tests, k), field) for k, n in names.items()}
    for sample, tests in [(f"To {end}", then), ("All data", now)]
    for column, field in [("Statistic", "statistic"), ("p-value", "pvalue")]
}
chapter.table(
    pd.DataFrame(pooled),
    caption="The predictors as a group" + mark,
    digits={"p-value": 4, ...: 3},
)

# %% [markdown]
# ## Takeaways
#
# - The months after a study's sample are the one split that nobody chose, and there a single test is right.
# - Do not expect the predictors with the best old records to lead again. They were picked partly for
#   their luck.
# - A decade of monthly returns can neither confirm nor bury a predictor of the usual strength
#   ([Exercise #](#exercise-1)).
# - In your own work, show every split, count every predictor that you tried, and report both the test
#   and the $R^2$.
#
# ## Exercises
#
# **1.** Before reading much into a failure, ask what success would have looked like. Suppose that a
# predictor is real and stable, with a true $R^2$ of 0.5% a month. Roughly how likely is a significant
# result in the new months? How long would we have to wait for an even chance?

# %% [markdown] tags=["solution"]
# With the slope known, the t-ratio over $P$ months is about normal with mean $\sqrt{P R^2}$ and
# variance one. An even chance needs that mean to reach 1.645, so $P = 1.645^2 / R^2$, or 45 years.
# This is only a rough guide for a persistent predictor, but the lesson holds: a decade or so of
# monthly data can neither confirm nor bury a predictor of the usual strength.

# %% tags=["solution"]
from statistics import NormalDist

waits = [len(premium.loc[split:]), 300, 540, 1200]
power = {
    f"R² of {fit:.1%}": [NormalDist().cdf(np.sqrt(P * fit) - 1.645) for P in waits]
    for fit in (0.002, 0.005, 0.01)
}
chapter.table(
    pd.DataFrame(power, index=pd.Index(waits, name="Months")),
    caption="Approximate power of a 5% test",
    digits=2,
)

# %% [markdown]
# **2.** If the predictors are better as a group than singly, their *average* forecast should do well
# {cite:p}`rapach2010`. Try it on the new months.

# %% [markdown] tags=["solution"]
# Averaging cancels much of the estimation noise, and squared loss is convex, so the average forecast
# always does at least as well as the predictors do on average. Whether it also beats the historical
# mean is for the data to say. [Part III](../../book/timmermann.md) takes up combinations in earnest.

# %% tags=["solution"]
forecasts = current.apply(lambda x: oos.least_squares_forecasts(premium, x, window=2))
forecasts = forecasts.loc[split:].dropna()
benchmark = premium.expanding().mean().shift()
singly = forecasts.apply(lambda model: oos.out_of_sample_r2(premium, benchmark, model))
figures = {
    "The average forecast": oos.out_of_sample_r2(
        premium, benchmark, forecasts.mean(axis=1)
    ),
    "The predictors, on average": singly.mean(),
    "The best, with hindsight": singly.max(),
}
chapter.table(
    100 * pd.Series(figures).to_frame("R², %"),
    caption=f"Against the mean of all past returns, {split} to {forecasts.index[-1]}{mark}",
    digits=2,
)
