# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # A regression that flatters its predictor
#
# **Before going out of sample, what does the regression on the whole sample say, and can it be
# trusted?** Not for a persistent predictor that moves against the market: its slope is biased
# upwards. Correcting the bias {glue:text}`effect`. For {glue:text}`unmoved` of the
# {glue:text}`count` predictors it hardly matters. We make the correction as
# {cite:t}`kolev2017` do.
#
# :::{admonition} Data
# {glue:text}`data`
# :::

# %% tags=["parameters"]
profile = "book"  # quick, book or paper
scheduler = ""  # address of a Dask cluster; empty means threads on this machine
data_dir = ""  # the data folder; empty means the default one
seed = 0
reps = None  # simulated samples; None lets the profile choose
start = "1926-01"  # first month of the premium
end = "2010-12"  # last month
predictor = "dp"  # the running example, by its key in PREDICTORS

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
from outofsample.errors import InputError
from outofsample.report.chapter import Chapter
from outofsample.report.scorecard import Trivial
from outofsample.report.style import BLUE, GREY, ORANGE
from outofsample.report.tolerances import Tolerance, within

chapter = Chapter("kolev_karapandza", profile=profile, scheduler=scheduler)
reps = chapter.pick(reps, quick=500, book=4000, paper=10_000)

# %% [markdown]
# ## An unpredictable return still gets a positive slope
#
# Take the two equations of [Chapter #](s2_every_split.py),
#
# $$
# y_t = \alpha + \beta x_{t-1} + u_t, \qquad x_t = \mu + \rho x_{t-1} + w_t ,
# $$ (eq-system)
#
# and let $x$ be the dividend-price ratio. Dividends move slowly, so a month in which prices jump is
# a month in which the ratio drops: $u_t$ and $w_t$ are almost mirror images. Write that as
# $u_t = \phi w_t + v_t$, with $\phi < 0$ and $v_t$ unrelated to $w_t$.
#
# Now suppose that returns are unpredictable. Within any one sample the ratio still appears to
# return to *that sample's* mean, since the mean was computed from where it went. High values tend
# to be followed by falls, and a fall in the ratio is a rise in prices. So a high ratio seems to
# forecast high returns. In symbols, least squares underestimates $\rho$, and
# {cite:t}`stambaugh1999` showed that the slope inherits the error:
#
# $$
# \operatorname{E}[\hat\beta - \beta] = \phi \, \operatorname{E}[\hat\rho - \rho]
# \approx -\phi \, \frac{1 + 3\rho}{T}.
# $$ (eq-bias)
#
# This is the {term}`Stambaugh bias`, and we can watch it happen. The function below draws samples
# from {eq}`eq-system` with the persistence and the shock
# correlation of the running example, and with $\beta = 0$.

# %%
data = load_equity_premium(start=start, end=end, data_dir=data_dir, minimum=61)
premium, predictors = data.premium, data.predictors
if predictor not in predictors:
    raise InputError(f"predictor must be one of {list(predictors)} on these data")
example = oos.amihud_hurvich(premium, predictors[predictor])


def simulate(rho, correlation, T, reps):
    """Unpredictable y, and x, for dates 0 to T. One row a sample; shocks have variance 1."""
    w, v = np.random.default_rng(seed).normal(size=(2, T + 1, reps))
    x = w.copy()
    x[0] /= np.sqrt(1 - rho**2)
    for t in range(1, T + 1):
        x[t] += rho * x[t - 1]
    return (correlation * w + np.sqrt(1 - correlation**2) * v).T, x.T


def slopes(y, x):
    """The least-squares slope of each row of y on that row of x."""
    dx = x - x.mean(axis=1, keepdims=True)
    return (dx * y).sum(axis=1) / (dx * dx).sum(axis=1)


true_rho = min(example.details["ols_rho"], 0.999)
ys, xs = simulate(true_rho, example.details["correlation"], example.nobs, reps)
beta_hat, rho_hat = slopes(ys[:, 1:], xs[:, :-1]), slopes(xs[:, 1:], xs[:, :-1])

formula = -example.details["correlation"] * (1 + 3 * true_rho) / example.nobs
print(f"Average slope: {beta_hat.mean():.4f}. The approximation gives {formula:.4f}")

# %% tags=["hide-input"]
chapter.data(
    data.summary,
    "The scatter plot and the first exercise are simulated",
    sample=data.sample,
    more=[*data.sources, *data.notes],
)
span = str(premium.index[0]), str(premium.index[-1])
mark = " (stand-in data)" if data.embedded else ""
figure, axis = plt.subplots(figsize=(7.5, 3.4))
axis.scatter(rho_hat[:1500], beta_hat[:1500], s=6, color=BLUE, alpha=0.35, linewidth=0)
axis.axhline(0, color=GREY, linewidth=0.8)
axis.axvline(true_rho, color=GREY, linewidth=0.8)
marks = {"linestyle": "", "markersize": 9, "markeredgecolor": "black"}
axis.plot(true_rho, 0, marker="s", color="white", label="The truth", **marks)
centre = rho_hat.mean(), beta_hat.mean()
axis.plot(*centre, marker="o", color=ORANGE, label="The average estimate", **marks)
axis.set(
    xlabel=r"Estimated persistence $\hat\rho$", ylabel=r"Estimated slope $\hat\beta$"
)
axis.legend(loc="lower left")
chapter.figure(
    figure,
    caption=f"Simulated samples of {example.nobs:,} months with no predictability. The "
    f"shocks' correlation is {example.details['correlation']:.2f}.".replace("-", "−"),
    alt="A scatter plot of the estimated slope against the estimated persistence, with the "
    "true values and the average estimate marked.",
)
chapter.glue(positive=f"{np.mean(beta_hat > 0):.0%}")

# %% [markdown]
# The true slope is zero, and {glue:text}`positive` of the estimates are positive.
#
# ## One more regressor removes the bias
#
# If we could observe $w_t$, we would add it to the regression. What remained, $v_t$, would be
# unrelated to the predictor at every date, and the bias would be gone. {cite:t}`amihudhurvich2004`
# estimate $w_t$ in three steps.
#
# 1. Correct the persistence:
#    $\hat\rho^c = \hat\rho + (1 + 3\hat\rho)/T + 3(1 + 3\hat\rho)/T^2$.
# 2. Regress $y_t$ on a constant, $x_{t-1}$ and $\hat w^c_t = x_t - \hat\rho^c x_{t-1}$. The two
#    slopes are $\hat\beta^c$ and $\hat\phi$.
# 3. The regression treats $\hat\rho^c$ as known, so add its uncertainty back:
#
# $$
# \operatorname{se}^c(\hat\beta^c)^2 = \operatorname{se}(\hat\beta^c)^2
#   + \hat\phi^2 \left(1 + \frac3T + \frac9{T^2}\right)^2 \operatorname{se}(\hat\rho)^2 .
# $$ (eq-corrected)


# %%
def regress(y, *regressors):
    """Least-squares slopes and their standard errors, with a constant."""
    X = np.column_stack([np.ones(len(y)), *regressors])
    coefficients, ssr = np.linalg.lstsq(X, y)[:2]
    variances = np.diag(np.linalg.inv(X.T @ X)) * ssr / (len(y) - X.shape[1])
    return coefficients[1:], np.sqrt(variances[1:])


def corrected_t(y, x, lagged):
    T = len(y)
    (rho,), (rho_error,) = regress(x, lagged)
    rho += (1 + 3 * rho) / T + 3 * (1 + 3 * rho) / T**2
    (beta, phi), (error, _) = regress(y, lagged, x - rho * lagged)
    return beta / np.hypot(error, phi * (1 + 3 / T + 9 / T**2) * rho_error)


x = predictors[predictor]
sample = pd.concat([premium, x, x.shift()], axis=1, sort=True).dropna()
by_hand = corrected_t(*sample.to_numpy().T)
assert np.isclose(by_hand, example.statistic)
print(f"The corrected t-ratio, by hand: {by_hand:.3f}")
example

# %% [markdown]
# ## Few predictors need the correction
#
# We now run both regressions on every predictor.

# %% tags=["hide-input"]
tests = {key: oos.amihud_hurvich(premium, x) for key, x in predictors.items()}
found = pd.DataFrame(
    {key: {**test.details, "t": test.statistic} for key, test in tests.items()}
).T.rename(index=PREDICTORS)
ranked = found.loc[found["t"].abs().sort_values().index]
signs, rows = np.sign(ranked["t"]), np.arange(len(ranked))
figure, axis = plt.subplots(figsize=(7.5, 1.3 + 0.22 * len(ranked)))
axis.axvline(1.96, color=GREY, linestyle="--", linewidth=1)
axis.hlines(rows, signs * ranked["ols_t"], signs * ranked["t"], color=GREY)
hollow = {"markerfacecolor": "white", "markersize": 8}
axis.plot(
    signs * ranked["ols_t"], rows, "o", color=ORANGE, label="Least squares", **hollow
)
axis.plot(signs * ranked["t"], rows, "o", color=BLUE, markersize=5, label="Corrected")
axis.set_yticks(rows, ranked.index)
axis.set_xlabel("Size of the t-ratio" + mark)
figure.legend(loc="outside upper right", ncols=2)
chapter.figure(
    figure,
    caption="What the correction does. The dashed line is the two-sided 5% critical value.",
    alt="For each predictor, its t-ratio before and after the correction; most pairs coincide.",
)
columns = {
    "ols_slope": ("Least squares", "Slope"),
    "ols_t": ("Least squares", "t"),
    "r_squared": ("Least squares", "R²"),
    "slope": ("Corrected", "Slope"),
    "t": ("Corrected", "t"),
    "ols_rho": ("Root", "Fitted"),
    "rho": ("Root", "Corrected"),
    "phi": ("Shocks", "φ"),
}
table = found.reindex(index=list(PREDICTORS.values()), columns=list(columns))
table.columns = pd.MultiIndex.from_tuples(columns.values())
as_in_paper = not data.embedded and span == ("1926-01", "2010-12")
chapter.compare(
    "Table 2",
    table,
    caption="Predictive regressions on the whole sample",
    data="stand-in series" if data.embedded else "the publishers' workbooks",
    judged={
        name: as_in_paper and key in predictors and key != "eqis"
        for key, name in PREDICTORS.items()
    },
    tolerance={
        "Slope": Tolerance(
            "a tenth of a standard error",
            lambda published, ours, row, column: 0.1 * found.at[row, "standard_error"],
        ),
        "t": within(0.1),
        "R²": within(0.001),
        "Root": within(0.01),
        "φ": within(0.02, relative=0.05),
    },
    trivial=Trivial(
        "no slope, a root of one and unrelated shocks", {"Root": 1, ...: 0}
    ),
    fold=True,
)
before, after = (
    f"{t:.2f}".replace("-", "−") for t in (example.details["ols_t"], example.statistic)
)
ratio = f"the t-ratio of the {PREDICTORS[predictor].lower()}"
moved = (found["t"] - found["ols_t"]).abs()
significant = found.index[found["t"].abs() > 1.96]
chapter.glue(
    effect=f"leaves {ratio} at {before}"
    if before == after
    else f"takes {ratio} from {before} to {after}",
    count=f"{len(found)}{' stand-in' * data.embedded}",
    unmoved=int((moved < 0.2).sum()),
    moved=in_words(moved.index[moved >= 0.2]),
    significant=in_words(significant),
    best_fit=f"{found['r_squared'].max():.1%}",
    tally=chapter.tally(),
)

# %% [markdown]
# By {eq}`eq-bias`, the bias matters only with *both* a root near one and correlated shocks. Interest
# rates are as persistent as any valuation ratio, but their shocks say far less about the month's
# return. The t-ratio moves by 0.2 or more for {glue:text}`moved`. After the correction it is
# significant at 5% for {glue:text}`significant`.
#
# Notice how little is at stake in any one month: the best $R^2$ is {glue:text}`best_fit`. A signal
# that faint is easily drowned by the noise of estimating its slope, which is why in-sample and
# out-of-sample results can seem to disagree.
#
# ## Where we depart from the paper
#
# In this build {glue:text}`tally`. We ask for each slope of the paper's Table 2 within a tenth of its
# standard error, and for each t-ratio within 0.1.
#
# - Stock variance has been revised and the equity share is another series, as
#   [Chapter #](s2_every_split.py) explains.
# - The correction needs the predictor at both ends of each month. For a predictor that stops early
#   we use those months for the uncorrected columns too. The paper's uncorrected figures for the
#   cross-sectional premium use one month more.
# - The paper quotes one-sided p-values, in the direction that the estimate points. The library's
#   default is two-sided; pass `alternative` if theory gave you the sign beforehand.
#
# ## Takeaways
#
# - A persistent predictor whose shocks mirror the target's gets a biased slope, and a t-ratio that
#   rejects too often. Valuation ratios are the standard case.
# - Check the root and the shocks' correlation first. If either is far from one in size, least squares
#   will do.
# - The correction adds one regressor, and {eq}`eq-corrected` widens the standard error to match.
# - Even a significant predictor explains only about a hundredth of the variance of monthly returns.
#
# ## Exercises
#
# **1.** Does a corrected slope give a correct test? In the simulated samples, how often do
# the two t-ratios exceed 1.645? Repeat with a root of 0.9.

# %% [markdown] tags=["solution"]
# Both rates should be 5%. For a predictor like the dividend-price ratio, least squares rejects
# about three times too often, and the correction removes nearly all of the excess. With a root of
# 0.9 the bias in the slope is about as large, but the standard error is several times larger, so
# the distortion is mild. What matters is the bias measured in standard errors.

# %% tags=["solution"]
rates, samples = {}, min(reps, 2000)
for root in (true_rho, 0.9):
    ys, xs = simulate(root, example.details["correlation"], example.nobs, samples)
    plain = [np.divide(*regress(y[1:], x[:-1]))[0] for y, x in zip(ys, xs, strict=True)]
    fixed = [corrected_t(y[1:], x[1:], x[:-1]) for y, x in zip(ys, xs, strict=True)]
    rates[f"{root:.3f}"] = {
        "Least squares": np.mean(np.array(plain) > 1.645),
        "Corrected": np.mean(np.array(fixed) > 1.645),
    }
chapter.table(
    pd.DataFrame(rates).T.rename_axis("Root"),
    caption=f"Rejections of a true null in {samples:,} simulated samples",
)

# %% [markdown]
# **2.** The dividend yield differs from the dividend-price ratio only in using last month's price,
# and the two series are nearly identical. Yet the correction hardly touches it. Has it escaped the
# bias?

# %% [markdown] tags=["solution"]
# No. Its shock mirrors *last* month's return, and the correction looks only at the same month's.
# A rise in prices still lowers all its later values, which is what causes the bias. The model of
# independent shocks is wrong for this predictor, so its corrected t-ratio and its bootstrap p-values
# in the coming chapters are too kind. Those of the dividend-price ratio are the better guide to
# both.

# %% tags=["solution"]
rows = {}
for key in ("dp", "dy"):
    shock = predictors[key] - tests[key].details["ols_rho"] * predictors[key].shift()
    rows[PREDICTORS[key]] = {
        "This month's return": shock.corr(premium),
        "Last month's return": shock.corr(premium.shift()),
    }
chapter.table(
    pd.DataFrame(rows).T,
    caption="Correlation of the predictor's shock" + mark,
    digits=2,
)
