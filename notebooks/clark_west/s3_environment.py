# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Making forecasts out of sample
#
# **How is a record of forecasts made from one history, and where exactly does the larger model's
# handicap come from?** We replay the history, estimating each model only on what was known at the
# time. One line of algebra then splits the difference in squared errors into a part that
# measures information and a part that is always negative; the adjustment removes the second.
#
# The setting is that of {cite:t}`clarkwest2007`.
#
# :::{admonition} Data
# {glue:text}`data`
# :::

# %% tags=["parameters"]
profile = "book"  # quick, book or paper
scheduler = ""  # address of a Dask cluster; empty means threads on this machine
seed = 0
window = 80  # R, the observations in the first regression
forecasts = 160  # P, the number of forecasts

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import outofsample as oos
from outofsample.report.chapter import Chapter
from outofsample.report.style import BLUE, GREEN, GREY, ORANGE

chapter = Chapter("clark_west", profile=profile, scheduler=scheduler)
chapter.data(
    "Simulated from the paper's model of quarterly GDP growth and an activity index"
)

# %% [markdown]
# ## Two regressions, one inside the other
#
# Let $x_{1,t}$ hold the small model's regressors, a constant among them, and $z_t$ the extra
# ones. Everything with subscript $t$ is known at date $t$. (The paper gives a regressor the date
# of the outcome that it predicts; we give it the date on which it is observed.)
#
# $$
# \begin{aligned}
# \text{Model 1:}\quad y_{t+1} &= x_{1,t}'\beta + u_{1,t+1} \\
# \text{Model 2:}\quad y_{t+1} &= x_{1,t}'\delta + z_t'\gamma + u_{2,t+1}
# \end{aligned}
# $$ (eq-nested)
#
# The models are {term}`nested`, and the null hypothesis is $\gamma = 0$. With their true
# coefficients the two models then make the same forecasts and have the same mean squared prediction
# error ({term}`MSPE`). Under the alternative, $\gamma \ne 0$, model 2 has the smaller one. It can
# never have the larger, which is why a test of the two MSPEs is one-sided.
#
# ## Three ways to replay history
#
# As in [Chapter #](../basics/s1_first_forecast.py), we set aside the first $R$ observations for
# estimation and forecast the remaining $P$, one at a time. The {term}`scheme` says which data each
# regression may use.

# %% tags=["hide-input"]
figure, axes = plt.subplots(1, 3, sharey=True, figsize=(7.5, 2.3))
for axis, scheme in zip(axes, ["recursive", "rolling", "fixed"], strict=True):
    for row in range(5):
        used = range(1 + row * (scheme == "rolling"), 6 + row * (scheme != "fixed"))
        axis.plot(used, [row + 1] * len(used), "s", color=BLUE, markersize=9)
        axis.plot(6 + row, row + 1, "o", color=ORANGE, markersize=9)
    axis.set(title=scheme.title(), xlabel="Date", xticks=range(1, 11), ylim=(5.6, 0.4))
    axis.set_xlim(0.4, 10.6)
    axis.grid(False)
axes[0].set(ylabel="Forecast number", yticks=range(1, 6))
chapter.figure(
    figure,
    caption="Five forecasts with R = 5. Squares are the observations in the regression, and the "
    "circle is the one that it forecasts.",
    alt="The estimation sample grows in the recursive scheme, slides in the rolling scheme and "
    "stays put in the fixed scheme.",
)

# %% [markdown]
# The recursive scheme wastes nothing, so its estimates settle down. The rolling scheme forgets,
# which helps when the world changes and hurts when it does not. The fixed scheme estimates once;
# the paper leaves it aside.
#
# We simulate GDP growth that depends only on its own last value, an AR(1), and let the large model
# add four lags of an index that is in truth useless. Written out, the rolling scheme is one
# regression for each forecast:

# %%
from outofsample.models.least_squares import lag_table
from outofsample.simulation.predictive_system import PredictiveSystem

sample = PredictiveSystem.gdp_growth().simulate(window + forecasts, seed=seed)
y = sample["y"].loc[1:]
controls = sample[["y"]]
regressors = pd.concat([controls, lag_table(sample["z"], 4)], axis=1)

X = np.column_stack([np.ones(len(y)), regressors.loc[y.index - 1]])
by_hand = []
for t in range(window, len(y)):
    past = slice(t - window, t)
    coefficients = np.linalg.lstsq(X[past], y.iloc[past])[0]
    by_hand.append(X[t] @ coefficients)

large = oos.least_squares_forecasts(y, regressors, window=window, scheme="rolling")
assert np.allclose(by_hand, large)
found = pd.DataFrame({"By hand": by_hand, "Library": large, "Outcome": y[large.index]})
chapter.table(found.head(3).rename_axis("Date"), caption="The first three forecasts")

# %% [markdown]
# The library gets the same numbers without refitting. A regression needs only the sums of
# cross-products $\sum x x'$ and $\sum x y$, and moving on a date changes these by one term. The
# cost of a forecast is therefore the same for any $R$, which is what makes the millions of
# regressions in [Chapter #](s6a_size.py) a matter of seconds.
#
# For a {term}`horizon` of $h$ periods we make a {term}`direct forecast`: regress $y_{t+h}$ on what
# is known at $t$. At the {term}`origin` the last $h - 1$ observations do not yet have their outcomes,
# so they must be left out of the regression. `horizon=h` takes care of that.
#
# ## A gain is information less noise
#
# Write $g = \hat y_2 - \hat y_1$ for the gap between the forecasts. Since $e_2 = e_1 - g$,
#
# $$
# e_1^2 - e_2^2 = \underbrace{2\,e_1\,g}_{\text{information}} - \underbrace{g^2}_{\text{noise}} .
# $$ (eq-split)
#
# The first term is positive when the large model moves the forecast in the direction of the
# outcome. Under the null nothing known in advance is correlated with the true error, so this term
# averages about zero over many samples, though luck moves it in any one. The second is a cost
# whatever happens. MSPE-normal tests the average of both
# terms of {eq}`eq-split`. MSPE-adjusted, from [Chapter #](s2_mspe_adjusted.py), drops the second.

# %%
small = oos.least_squares_forecasts(y, controls, window=window, scheme="rolling")
actual = y.loc[large.index]
e1, e2, gap = actual - small, actual - large, large - small

assert np.allclose(e1**2 - e2**2, 2 * e1 * gap - gap**2)
tested = oos.clark_west(actual, small, large).details["difference"]
assert np.isclose((2 * e1 * gap).mean(), tested)
print(f"Information     {(2 * e1 * gap).mean():6.3f}")
print(f"Noise           {(gap**2).mean():6.3f}")
print(f"MSPE 1 - MSPE 2 {(e1**2 - e2**2).mean():6.3f}")

# %% [markdown]
# Running sums show the character of the two terms. On the right the index really does predict
# growth, with the coefficients of the paper's power experiments.


# %% tags=["hide-input"]
def errors_and_gap(predictable, scheme):
    system = PredictiveSystem.gdp_growth(predictable=predictable)
    data = system.simulate(window + forecasts, seed=seed)
    options = {"target": data["y"].loc[1:], "window": window, "scheme": scheme}
    both = pd.concat([data["y"], lag_table(data["z"], 4)], axis=1)
    first = oos.least_squares_forecasts(predictors=data["y"], **options)
    second = oos.least_squares_forecasts(predictors=both, **options)
    return data["y"].loc[first.index] - first, second - first


figure, axes = plt.subplots(1, 2, figsize=(7.5, 3.2))
for axis, predictable in zip(axes, [False, True], strict=True):
    error, g = errors_and_gap(predictable, "rolling")
    axis.axhline(0, color=GREY, linewidth=0.8)
    axis.plot((2 * error * g).cumsum(), color=BLUE, label="Information")
    axis.plot((-(g**2)).cumsum(), color=ORANGE, linestyle="--", label="Minus noise")
    axis.plot(
        (2 * error * g - g**2).cumsum(), color=GREEN, linestyle=":", label="Their sum"
    )
    axis.set(title="Useful index" if predictable else "Useless index", xlabel="Date")
axes[0].set_ylabel("Running sum")
figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper left", ncols=3)
chapter.figure(
    figure,
    caption="The two parts of the difference in squared errors, in one simulated sample of each "
    "kind. Note the different scales.",
    alt="With a useless index the information term wanders while the noise term falls steadily. "
    "With a useful one the information term climbs.",
)

# %% [markdown]
# Notice that the squared gap is large on the right too, where it is mostly signal rather than
# noise. The adjustment is exactly right only under the null, which is all that a test needs. So
# "MSPE less the adjustment" should not be read as an estimate of how accurate the model is.
#
# ## The adjusted test is a test of encompassing
#
# Because $g = e_1 - e_2$, the tested quantity is also $2\,e_1 (e_1 - e_2)$. {cite:t}`harvey1998`
# test that very product to ask whether forecast 1 {term}`encompasses <Encompassing>` forecast 2:
# whether, in the blend $(1 - w)\,\hat y_1 + w\,\hat y_2$, the best weight $w$ is zero. The factor
# of two cancels from a t-ratio, so the tests are identical.

# %%
product = e1 * (e1 - e2)
encompassing = product.mean() / product.sem()
adjusted = oos.clark_west(actual, small, large).statistic
assert np.isclose(encompassing, adjusted)
print(f"Encompassing t-ratio {encompassing:.3f}, MSPE-adjusted {adjusted:.3f}")

# %% [markdown]
# ## Takeaways
#
# - A forecast is out of sample when it uses only what was known at its origin, in the regression as
#   well as in the regressors.
# - The recursive scheme uses all the past, and the rolling scheme the latest $R$ observations.
# - The difference in squared errors is information less noise, {eq}`eq-split`. The adjusted test
#   keeps the information, and so asks whether the larger model deserves any weight at all.
#
# ## Exercises
#
# **1.** Find the weight $w$ that minimises the blend's MSPE. Show that MSPE-adjusted is positive
# when $w > 0$, and that the large model wins outright only when $w > 1/2$.

# %% [markdown] tags=["solution"]
# The blend's error is $e_1 - w g$, so least squares gives $w = \sum e_1 g / \sum g^2$. The
# adjusted difference is then $2w$ times the adjustment, and the raw one is $2w - 1$ times it.
# Between 0 and 1/2 the large model loses the race and still deserves some weight.

# %% tags=["solution"]
w = (e1 @ gap) / (gap @ gap)
assert np.isclose(tested, 2 * w * (gap**2).mean())
assert np.isclose((e1**2 - e2**2).mean(), (2 * w - 1) * (gap**2).mean())
print(f"In our simulated sample, w = {w:.2f}")

# %% [markdown]
# **2.** A forecast is out of sample only if it would be the same had the future been different.
# Turn that sentence into a check. Then apply it to a forecaster that regresses on the index
# smoothed with a *centred* three-quarter average.

# %% [markdown] tags=["solution"]
# Change everything from some date on, and compare the forecasts made before it. The centred
# average at $t$ contains $z_{t+1}$, so the last of those forecasts changes. Every forecaster in
# this book's library has to pass this check.


# %% tags=["solution"]
def peeks(centred):
    def forecast(data):
        smooth = data["z"].rolling(3, center=centred).mean()
        return oos.least_squares_forecasts(data["y"].loc[1:], smooth, window=window)

    cut = window + forecasts // 2
    altered = sample.copy()
    altered.loc[cut:] += 10
    return not forecast(sample).loc[:cut].equals(forecast(altered).loc[:cut])


print(f"Trailing average sees the future: {peeks(centred=False)}")
print(f"Centred average sees the future:  {peeks(centred=True)}")
