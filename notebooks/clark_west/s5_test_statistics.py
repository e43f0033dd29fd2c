# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Five ways to reach a verdict
#
# **What else could we do with the same two models?** {cite:t}`clarkwest2007` pit MSPE-adjusted
# against four rivals: the unadjusted ratio, a test of the small model's errors, and two ways of
# simulating better critical values. We build each on one sample, so that the contest of
# [Chapter #](s6a_size.py) is between methods that you have seen from the inside.
#
# :::{admonition} Data
# {glue:text}`data`
# :::

# %% tags=["parameters"]
profile = "book"  # quick, book or paper
scheduler = ""  # address of a Dask cluster; empty means threads on this machine
seed = 0
reps = None  # bootstrap draws; None lets the profile choose
window = 120  # R, the observations in the first regression
forecasts = 360  # P, the number of forecasts
slope = 1.5  # the predictor's true coefficient

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import outofsample as oos
from outofsample.inference.limits import limit_draws
from outofsample.report.chapter import Chapter
from outofsample.report.style import BLUE, GREY, ORANGE

chapter = Chapter("clark_west", profile=profile, scheduler=scheduler)
reps = chapter.pick(reps, quick=199, book=999, paper=999)
chapter.data(
    "Simulated from the paper's model of monthly stock returns and a dividend-price ratio, "
    f"with a true slope of {slope}"
)

# %% [markdown]
# Our sample has a return $y$ and a persistent predictor $z$, which really does help. The small
# model is the mean, the large one adds $z$, and both are estimated recursively.

# %%
from dataclasses import replace

from outofsample.simulation.predictive_system import PredictiveSystem

system = replace(PredictiveSystem.stock_returns(), slopes=(slope,))
sample = system.simulate(window + forecasts, seed=seed)
y, z = sample["y"].loc[1:], sample["z"]

small = oos.least_squares_forecasts(y, window=window)
large = oos.least_squares_forecasts(y, z, window=window)
actual = y.loc[large.index]
e1, e2 = (actual - small).to_numpy(), (actual - large).to_numpy()
print(
    f"MSPE of the small model {np.mean(e1**2):.2f}, of the large {np.mean(e2**2):.2f}"
)

# %% [markdown]
# ## The two t-ratios differ only in what they average
#
# Both have the form $\sqrt P\,\bar f / \hat\sigma_f$, with $f = e_1^2 - e_2^2$ for MSPE-normal and
# $f = 2\,e_1 (e_1 - e_2)$ for MSPE-adjusted. For one-step forecasts $\hat\sigma_f^2$ is the sample
# variance. Forecasts made $h$ periods ahead share $h - 1$ shocks with their neighbours, so $f$ is
# autocorrelated, and we need its {term}`long-run variance`, which takes in the autocovariances
# $c_j$ {cite:p}`neweywest1987`:
#
# $$
# \hat\sigma_f^2 = c_0 + 2 \sum_{j=1}^{m} \Big(1 - \frac{j}{m+1}\Big) c_j .
# $$ (eq-newey-west)
#
# The library uses $m = 0$ at one step and $m = 1.5\,h$ beyond, unless you give `lags`.


# %%
def t_ratio(f, lags=0):
    u = f - f.mean()
    total = u @ u
    for j in range(1, lags + 1):
        total += 2 * (1 - j / (lags + 1)) * (u[j:] @ u[:-j])
    return f.mean() / np.sqrt(total / (len(f) - 1) / len(f))


normal = oos.clark_west(actual, small, large, adjust=False)
adjusted = oos.clark_west(actual, small, large)
with_lags = oos.clark_west(actual, small, large, lags=6)
for name, by_hand, test in [
    ("MSPE-normal", t_ratio(e1**2 - e2**2), normal),
    ("MSPE-adjusted", t_ratio(2 * e1 * (e1 - e2)), adjusted),
    ("  with six lags", t_ratio(2 * e1 * (e1 - e2), lags=6), with_lags),
]:
    assert np.isclose(by_hand, test.statistic)
    print(f"{name:16} {by_hand:6.3f} by hand, {test.statistic:6.3f} from the library")

# %% [markdown]
# ## CCS needs only the small model's errors
#
# The {term}`CCS` test of {cite:t}`chao2001` never estimates the large model. If $z$ is useless, the
# small model's errors are uncorrelated with it, so it tests whether $f = e_1 z$ has mean zero:
#
# $$
# \text{CCS} = P\,\bar f'\,V^{-1} \bar f ,
# $$ (eq-ccs)
#
# which is chi-squared with one degree of freedom for each extra predictor. The errors come from
# *estimated* coefficients, and $V$ must allow for that {cite:p}`west1996`. Let $\hat z$ be the
# part of $z$ that the small model's regressors explain, and $u = -e_1 \hat z$. With $S$ for a
# (long-run) covariance about the means,
#
# $$
# V = S_{ff} + \lambda_1 (S_{fu} + S_{uf}) + \lambda_2\,S_{uu} .
# $$
#
# | Scheme, with $\pi = P/R$ | $\lambda_1$ | $\lambda_2$ |
# |---|---|---|
# | Recursive | $1 - \ln(1+\pi)/\pi$ | $2\lambda_1$ |
# | Rolling, $\pi \le 1$ | $\pi/2$ | $\pi - \pi^2/3$ |
# | Rolling, $\pi > 1$ | $1 - 1/(2\pi)$ | $1 - 1/(3\pi)$ |
# | Fixed | $0$ | $\pi$ |
#
# Our small model has only a constant, so $\hat z$ is the mean of $z$.

# %%
from outofsample.inference.nested_regression import chao_corradi_swanson

known = z.loc[actual.index - 1].to_numpy()
f, u = e1 * known, -e1 * known.mean()
S, pi = np.cov(f, u, ddof=0), forecasts / window
lambda1 = 1 - np.log(1 + pi) / pi
V = S[0, 0] + 2 * lambda1 * S[0, 1] + 2 * lambda1 * S[1, 1]

by_hand, ccs = forecasts * f.mean() ** 2 / V, chao_corradi_swanson(y, z, window=window)
assert np.isclose(by_hand, ccs.statistic)
print(
    f"CCS {by_hand:.3f} by hand, {ccs.statistic:.3f} from the library; p = {ccs.pvalue:.3f}"
)

# %% [markdown]
# CCS is two-sided, and uses $z$ without subtracting its mean. Both will cost it {term}`power`.
#
# ## The limit gives sharper critical values
#
# Keep MSPE-adjusted, but compare it with the limit distribution of [Chapter #](s4_inference.py)
# for this $P/R$ and scheme. `clark_mccracken` also estimates the weights that the limit needs
# when errors are heteroskedastic or overlap.

# %%
from outofsample.inference.nested_regression import clark_mccracken

limit = clark_mccracken(y, z, window=window, seed=seed)
limit

# %% [markdown]
# The same simulation gives critical values for two statistics that scale by the error variance
# instead of a standard error: ENC-NEW {cite:p}`clarkmccracken2001`, which Part II uses, and
# MSE-F {cite:p}`mccracken2007`. The second is the {term}`out-of-sample R²` in other clothes.
#
# $$
# \text{ENC-NEW} = \frac{\sum e_1 (e_1 - e_2)}{\text{MSPE}_2}, \qquad
# R^2 = 1 - \frac{\text{MSPE}_2}{\text{MSPE}_1}, \qquad
# \text{MSE-F} = P\,\frac{R^2}{1 - R^2} .
# $$

# %%
from outofsample.inference.nested import enc_new, mse_f

encompassing = enc_new(actual, small, large, window=window, seed=seed)
f_test = mse_f(actual, small, large, window=window, seed=seed)
r2 = oos.out_of_sample_r2(actual, small, large)
assert np.isclose(e1 @ (e1 - e2) / np.mean(e2**2), encompassing.statistic)
assert np.isclose(forecasts * r2 / (1 - r2), f_test.statistic)
print(
    f"ENC-NEW {encompassing.statistic:.2f}, R² {r2:.2%}, MSE-F {f_test.statistic:.2f}"
)

# %% [markdown]
# ## The wild bootstrap replays the race under the null
#
# A limit ignores whatever is peculiar to a sample of this size. The {term}`bootstrap` builds worlds
# like ours in which the null is true, and repeats the whole exercise in each.
#
# 1. Fit the small model for $y$, and an autoregression for $z$. Keep the residuals.
# 2. Multiply both residuals of each date by the same standard normal draw. This keeps their
#    correlation, and keeps turbulent dates turbulent.
# 3. Rebuild $z$ and $y$ from the fitted equations, make all the forecasts again, and compute the
#    statistic.
#
# The p-value is the share of those statistics that reach ours.

# %%
from outofsample.inference.nested_regression import wild_bootstrap

rng, T = np.random.default_rng(seed), len(y)
rho, level = np.polyfit(z.iloc[:-1], z.iloc[1:], deg=1)
v = z.to_numpy()[1:] - level - rho * z.to_numpy()[:-1]

weights = rng.normal(size=(T, reps))  # one column a bootstrap world
new_y = y.mean() + weights * (y - y.mean()).to_numpy()[:, None]
new_z = np.full((T, reps), z.iloc[0])  # row t is the predictor of new_y[t]
for t in range(1, T):
    new_z[t] = level + rho * new_z[t - 1] + weights[t - 1] * v[t - 1]


def past_mean(a):
    return (a.cumsum(axis=0) / np.arange(1, T + 1)[:, None])[window - 1 : -1]


mean_y, mean_z = past_mean(new_y), past_mean(new_z)
beta = (past_mean(new_y * new_z) - mean_y * mean_z) / (past_mean(new_z**2) - mean_z**2)
products = 2 * (new_y[window:] - mean_y) * beta * (new_z[window:] - mean_z)
draws = np.array([t_ratio(column) for column in products.T])

bootstrap = wild_bootstrap(sample["y"], z, window=window, reps=reps, seed=seed)
by_hand = (1 + (draws >= adjusted.statistic).sum()) / (1 + reps)
assert abs(by_hand - bootstrap.pvalue) < 4 * np.sqrt(0.5 / reps)  # different draws
print(f"p-value {by_hand:.3f} by hand, {bootstrap.pvalue:.3f} from the library")

# %% [markdown]
# ## One statistic, three yardsticks

# %% tags=["hide-input"]
tests = {
    "MSPE-normal, normal table": normal,
    "MSPE-adjusted, normal table": adjusted,
    "CCS, chi-squared table": ccs,
    "MSPE-adjusted, simulated limit": limit,
    "MSPE-adjusted, bootstrap": bootstrap,
    "ENC-NEW, simulated limit": encompassing,
    "MSE-F, simulated limit": f_test,
}
rows = {
    name: {"Statistic": t.statistic, "p-value": t.pvalue} for name, t in tests.items()
}


figure, axis = plt.subplots(figsize=(7.5, 3.2))
edges = np.linspace(-4, 4, 33)
from_limit = limit_draws(pi, reps=50_000, seed=seed)["MSPE-adjusted"]
axis.hist(draws, edges, density=True, color=BLUE, alpha=0.45, label="Bootstrap")
axis.hist(
    from_limit, edges, density=True, histtype="step", color=ORANGE, lw=2, label="Limit"
)
grid = np.linspace(-4, 4, 200)
axis.plot(
    grid, np.exp(-(grid**2) / 2) / np.sqrt(2 * np.pi), "--", color=GREY, label="Normal"
)
axis.axvline(adjusted.statistic, color="black", label="Our statistic")
axis.set(xlabel="MSPE-adjusted", ylabel="Density")
figure.legend(loc="outside upper left", ncols=4)
chapter.figure(
    figure,
    caption="Three accounts of how MSPE-adjusted is distributed when the predictor is useless. "
    "Each p-value is an area to the right of the black line.",
    alt="The bootstrap and limit distributions both lie a little to the left of the normal curve.",
)
chapter.table(
    pd.DataFrame(rows).T,
    caption="One simulated sample, seven verdicts",
    pvalues=["p-value"],
)

# %% [markdown]
# Three rows share one statistic and differ only in the yardstick. Whether the simulated ones are
# worth their trouble cannot be settled by one sample; that is the job of [Chapter #](s6a_size.py).
#
# ## Where we depart from the paper
#
# The paper cites its bootstrap {cite:p}`clarkwest2006` and the variance of CCS rather than
# describing them, so the recipes above are our readings. One detail was chosen for its fit: we take
# the covariances in $V$ about their means, and not about zero. [Chapter #](s6a_size.py) shows what
# difference that makes. ENC-NEW and MSE-F are not in the paper's race.
#
# ## Takeaways
#
# - A test is a statistic and a yardstick. MSPE-adjusted can be held against the normal table, its
#   simulated limit or a bootstrap, at rising cost.
# - Overlapping forecasts need the long-run variance {eq}`eq-newey-west` in the standard error.
# - CCS, {eq}`eq-ccs`, does without the large model, but it is two-sided and depends on the
#   predictor's level.
# - Of these, only the bootstrap knows about the sample's size and the predictor's persistence.
#
# ## Exercises
#
# **1.** Add a constant to the predictor. Which of MSPE-adjusted and CCS changes, and why?

# %% [markdown] tags=["solution"]
# The large model's intercept absorbs the shift, so its forecasts and MSPE-adjusted stay the same.
# But $e_1 (z + c) = e_1 z + c\,e_1$: the further the predictor's level is from zero, the more CCS
# becomes a test of whether the errors average zero, which has little to do with $z$. Our
# predictor has a mean near 3 and a standard deviation near 0.5, so subtracting 3 makes CCS a
# different test.

# %% tags=["solution"]
rows = {}
for shift in (-3, 0, 100):
    moved = oos.least_squares_forecasts(y, z + shift, window=window)
    rows[shift] = {
        "MSPE-adjusted": oos.clark_west(actual, small, moved).statistic,
        "CCS": chao_corradi_swanson(y, z + shift, window=window).statistic,
    }
chapter.table(
    pd.DataFrame(rows).T.rename_axis("Shift"), caption="Shifting the predictor"
)

# %% [markdown]
# **2.** Why must both residuals of a date get the *same* draw? Compute the correlation between
# the two bootstrap shocks with shared and with separate draws.

# %% [markdown] tags=["solution"]
# Separate draws destroy the correlation. With a persistent predictor it is that correlation which
# biases the estimated slope {cite:p}`stambaugh1999`, and the bias is the main thing that the
# bootstrap knows and the limit does not.

# %% tags=["solution"]
residuals = (y - y.mean()).to_numpy()
one, other = rng.normal(size=(2, 200, T))
cases = {"Sample": (1, 1), "Shared draws": (one, one), "Separate draws": (one, other)}
for name, (first, second) in cases.items():
    shocks = np.ravel(first * residuals), np.ravel(second * v)
    print(f"{name:15} {np.corrcoef(shocks)[0, 1]:5.2f}")
