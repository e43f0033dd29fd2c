# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Why the bigger model starts behind
#
# **A model adds a predictor to a benchmark, and its forecasts turn out worse. Is the predictor
# useless?** Not necessarily: estimating any extra coefficient adds noise to a forecast, so the
# bigger model starts the race with a handicap. The handicap can be measured from the forecasts
# themselves, and subtracting it gives a test that takes three lines.
#
# The test is due to {cite:t}`clarkwest2007`.
#
# :::{admonition} Data
# {glue:text}`data`
# :::

# %% tags=["parameters"]
profile = "book"  # quick, book or paper
scheduler = ""  # address of a Dask cluster; empty means threads on this machine
seed = 0
reps = None  # simulated samples; None lets the profile choose
window = 120  # R, the observations in each regression
forecasts = 360  # P, the number of forecasts
slope = 0.1  # the predictor's true coefficient when it is useful

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import seaborn as sns

import outofsample as oos
from outofsample.report.chapter import Chapter
from outofsample.report.style import BLUE, GREY, ORANGE

chapter = Chapter("clark_west", profile=profile, scheduler=scheduler)
reps = chapter.pick(reps, quick=300, book=5000, paper=5000)
chapter.data("Simulated throughout, so that we know whether the predictor is useful")
chapter.glue(reps=f"{reps:,}", slope=slope)

# %% [markdown]
# ## A race that is not fair
#
# We want to forecast $y_{t+1}$ at date $t$. The {term}`benchmark` uses the average of recent
# values. The **model** regresses $y_{t+1}$ on a constant and a predictor $x_t$. Setting the slope
# to zero turns the model into the benchmark, so we say that the two are {term}`nested`.
#
# Each is estimated on the latest $R$ observations and forecasts the next one; then the window
# moves on, until there are $P$ forecasts from each. Call them $\hat y_{1,t+1}$ for the benchmark
# and $\hat y_{2,t+1}$ for the model, with errors $e_{1,t+1}$ and $e_{2,t+1}$. The usual score is
# the mean squared prediction error ({term}`MSPE`),
#
# $$
# \text{MSPE}_i = \frac1P \sum_t e_{i,t+1}^2 .
# $$
#
# Suppose that the predictor is pure noise. With their true coefficients the two models are then
# the same, and it is tempting to expect a draw. But the benchmark *knows* that the slope is
# zero, and the model has to estimate it. The estimate is never exactly zero, so the model's
# forecast wobbles for no reason. Here is one such sample.


# %%
def race(slope, seed):
    """Simulate y and x, and return the outcomes with both rolling forecasts of them."""
    x, noise = np.random.default_rng(seed).normal(size=(2, window + forecasts + 1))
    # y(t) depends on x(t - 1). The library lags the predictor for us.
    y = pd.Series(slope * x[:-1] + noise[1:], index=range(1, len(x)))
    benchmark = oos.least_squares_forecasts(y, window=window, scheme="rolling")
    model = oos.least_squares_forecasts(
        y, pd.Series(x), window=window, scheme="rolling"
    )
    return (
        y.loc[model.index],
        benchmark.rename("the mean"),
        model.rename("the regression"),
    )


actual, benchmark, model = race(slope=0.0, seed=seed)

# %% tags=["hide-input"]
figure, axis = plt.subplots(figsize=(7.5, 3))
axis.plot(
    model, color=ORANGE, linewidth=0.9, label="Model: mean plus a useless predictor"
)
axis.plot(benchmark, color=BLUE, linewidth=2, label="Benchmark: mean")
axis.set(xlabel="Date", ylabel="Forecast")
figure.legend(loc="outside upper left", ncols=2)
chapter.figure(
    figure,
    caption="Two forecasts of a simulated series that cannot be predicted. The model's forecast "
    "is the benchmark's plus noise.",
    alt="A smooth line for the benchmark, with the model's jagged line scattered around it.",
)

# %% [markdown]
# The wobble is unrelated to what happens next, so its variance simply adds to the model's MSPE.
# And we can see the wobble: it is the gap between the two lines.
#
# ## The handicap can be measured and subtracted
#
# Clark and West propose to hand that amount back. Define
#
# $$
# \text{adjustment} = \frac1P \sum_t (\hat y_{2,t+1} - \hat y_{1,t+1})^2 ,
# $$ (eq-adjustment)
#
# and compare $\text{MSPE}_1$ with $\text{MSPE}_2 - \text{adjustment}$. The difference between
# those two is the average of
#
# $$
# f_{t+1} = e_{1,t+1}^2 - \Big[e_{2,t+1}^2 - (\hat y_{2,t+1} - \hat y_{1,t+1})^2\Big].
# $$ (eq-adjusted)
#
# To test whether an average is zero, divide it by its standard error. That t-ratio is called
# **MSPE-adjusted**; the same ratio without the adjustment is **MSPE-normal**, which is the
# {term}`Diebold-Mariano test` of [Chapter #](../basics/s2_luck.py) {cite:p}`dieboldmariano1995`.
# The test is one-sided, because a useful predictor raises the mean of $f$. Reject at 10% if the
# ratio exceeds 1.282, and at 5% if it exceeds 1.645.
#
# Here is {eq}`eq-adjusted` in NumPy, and then the test from the library.

# %%
y, small, large = actual.to_numpy(), benchmark.to_numpy(), model.to_numpy()
f = (y - small) ** 2 - ((y - large) ** 2 - (large - small) ** 2)
by_hand = f.mean() / (f.std(ddof=1) / np.sqrt(len(f)))
print(f"By hand: mean of f = {f.mean():.4f}, t-ratio = {by_hand:.3f}")

result = oos.clark_west(actual, benchmark, model)
assert np.isclose(by_hand, result.statistic)
result

# %% [markdown]
# Forecasts made $h > 1$ periods ahead overlap, which makes $f$ autocorrelated. Pass `horizon=h`
# and the standard error allows for it; [Chapter #](s5_test_statistics.py) shows how.
#
# ## The adjusted test finds what the plain one misses
#
# One sample cannot tell us whether a test works. We repeat the race {glue:text}`reps` times with a
# useless predictor, and as often with a slightly useful one, whose slope is {glue:text}`slope`. The
# library's `nested_experiment` does what `race` does, in compiled code.

# %%
from outofsample.simulation.nested_experiment import nested_experiment
from outofsample.simulation.predictive_system import PredictiveSystem


def repeat(slope, window=window, forecasts=forecasts):
    system = PredictiveSystem(slopes=(slope,))
    return nested_experiment(
        system,
        window=window,
        forecasts=forecasts,
        schemes=["rolling"],
        reps=reps,
        seed=seed,
    )


experiments = {"Useless predictor": repeat(0.0), "Useful predictor": repeat(slope)}

# %% tags=["hide-input"]
figure, axes = plt.subplots(1, 2, sharex=True, sharey=True, figsize=(7.5, 3.2))
summary = {}
for axis, (case, experiment) in zip(axes, experiments.items(), strict=True):
    for name, colour in [("MSPE-normal", ORANGE), ("MSPE-adjusted", BLUE)]:
        ratios = experiment.statistics["rolling", name, forecasts]
        sns.histplot(
            x=ratios,
            bins=np.linspace(-5, 5, 51),
            stat="density",
            element="step",
            color=colour,
            alpha=0.45,
            label=name,
            ax=axis,
        )
        summary[case, name] = {
            "Mean t-ratio": ratios.mean(),
            "Rejects": (ratios > 1.282).mean(),
        }
        if name == "MSPE-normal":
            lost = (ratios < 0).mean()
            chapter.glue(**{f"lost_{case.split()[0].lower()}": f"{lost:.0%}"})
    axis.axvline(1.282, color=GREY, linestyle="--", label="10% critical value")
    axis.set(title=case, xlabel="t-ratio")
axes[0].set_ylabel("Density")
figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper left", ncols=3)
chapter.figure(
    figure,
    caption="The two t-ratios across simulated samples. A test rejects to the right of the dashed "
    "line: ideally in 10% of samples on the left, and as often as possible on the right.",
    alt="Two pairs of histograms. In both, the unadjusted ratio lies to the left of the adjusted.",
)
summary = pd.DataFrame(summary).T
chapter.table(
    summary, caption="Mean t-ratio, and the share of simulated samples rejected at 10%"
)
rates = [f"{rate:.1%}" for rate in summary["Rejects"]]
chapter.glue(
    size_raw=rates[0], size_adj=rates[1], power_raw=rates[2], power_adj=rates[3]
)

# %% [markdown]
# With a useless predictor the model has the higher MSPE in {glue:text}`lost_useless` of the
# samples, not in half of them. A test that is meant to reject 10% of the time does so
# {glue:text}`size_raw` of the time without the adjustment, and {glue:text}`size_adj` with it.
#
# Rejecting too seldom may sound like harmless caution. The cost is on the right. When the
# predictor is useful, MSPE-normal finds it in {glue:text}`power_raw` of the samples and
# MSPE-adjusted in {glue:text}`power_adj`.
#
# :::{warning}
# A rejection says that the predictor carries information. It does not say that the model forecast
# better, or that it will with the data you have. Here the model with the *useful* predictor still
# had the higher MSPE in {glue:text}`lost_useful` of the samples. To choose between two forecasts as
# they stand, estimation noise and all, see
# [Chapter #](../timmermann/s3c_tests.py).
# :::
#
# The simulation here is ours, and is the simplest possible: the predictor is independent from one
# date to the next. [Chapter #](s6a_size.py) turns to the paper's more realistic designs.
#
# ## Takeaways
#
# - When one model nests another, a useless predictor does not give a draw. The larger model is
#   expected to lose, because it estimates a slope that is really zero.
# - That cost is the mean squared gap between the two forecasts, {eq}`eq-adjustment`. Subtract it,
#   and test what remains with an ordinary one-sided t-ratio.
# - A rejection says that the predictor carries information, and not that the larger model is the
#   better forecaster.
#
# ## Exercises
#
# **1.** How large is the handicap? Guess how the adjustment depends on $R$ when the predictor is
# useless and $y$ has variance one. (What is the variance of an estimated slope?) Check your guess
# with windows of 30, 120 and 480.

# %% [markdown] tags=["solution"]
# The gap between the forecasts is about $\hat\beta x_t$. The slope's variance is about $1/R$ and
# the predictor's is one, so the adjustment is about $1/R$. Each useless regressor raises the MSPE
# by that share.

# %% tags=["solution"]
x, y = np.random.default_rng(seed).normal(size=(2, 100_000))
handicap = {}
for r in (30, 120, 480):
    mean = oos.least_squares_forecasts(y, window=r, scheme="rolling")
    regression = oos.least_squares_forecasts(y, x, window=r, scheme="rolling")
    handicap[f"R={r}"] = {"Adjustment": ((regression - mean) ** 2).mean(), "1/R": 1 / r}
chapter.table(
    pd.DataFrame(handicap), caption="The handicap in simulated data", digits=4
)

# %% [markdown]
# **2.** Use the answer to find the slope at which the two forecasts are equally accurate. Which
# of the two t-ratios should be centred near zero there? Simulate it.

# %% [markdown] tags=["solution"]
# Leaving the predictor out costs $\beta^2$ and estimating its slope costs about $1/R$, so the race
# is even at $\beta = 1/\sqrt R$. There MSPE-normal is centred near zero (a little below, for a
# reason that [Chapter #](s4_inference.py) gives), while MSPE-adjusted is well above it. The two
# ratios test different things: whether the estimated model is the better forecaster, and whether
# the true slope is zero.

# %% tags=["solution"]
even = repeat(1 / np.sqrt(window)).statistics["rolling"].mean().droplevel("P")
chapter.table(
    even.drop("CCS").to_frame("Mean t-ratio"),
    caption="Simulated samples at the break-even slope",
)
