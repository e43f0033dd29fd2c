# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Fourteen forecasts into one
#
# **How should many weak forecasts be combined, and the result scored when errors can be wild?**
# {cite:t}`ball2014` regress outcomes on the forecasts' principal components, and compare median
# errors. On real firms, their method's errors are {glue:text}`components` times an
# autoregression's. A plain average scores {glue:text}`equal`, and a typical single predictor
# {glue:text}`single`.
#
# :::{admonition} Data
# {glue:text}`data`
# :::

# %% tags=["parameters"]
profile = "book"  # quick, book or paper
scheduler = ""  # address of a Dask cluster; empty means threads on this machine
data_dir = ""  # the data folder; empty means the default one
seed = 0
firms = None  # the most firms to use; None lets the profile choose
window = None  # R, in quarters; None means 40, or 28 for the SEC's shorter records
leads = 3  # months of the target quarter that have passed
warm_up = 8  # forecasts to be scored before the first combination
max_factors = 3  # the most principal components
discount = 0.95  # weight of a squared error relative to the next quarter's

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from outofsample.datasets.earnings_predictors import information_set
from outofsample.datasets.quarterly_panel import load_quarterly_panel
from outofsample.inference.scaled_errors import maser, maser_by_firm
from outofsample.models.combination import combine_forecasts
from outofsample.models.midas_panel import midas_panel_forecasts
from outofsample.report.chapter import Chapter
from outofsample.report.style import BLUE, GREY, ORANGE
from outofsample.simulation.quarterly_panel import simulate_quarterly_panel

chapter = Chapter("ball", profile=profile, scheduler=scheduler)
most = chapter.pick(firms, quick=20, book=None, paper=None)
invented = chapter.pick(firms, quick=20, book=200, paper=1474)

# %% [markdown]
# ## Fit one predictor at a time, then combine
#
# Fourteen predictors with their leads and lags would be about ninety regressors, and a window has
# {glue:text}`window` observations. So the paper fits one [ADL-MIDAS regression](s3b_midas.py) for
# each predictor, and takes a {term}`forecast combination`:
#
# $$
# \hat y_t = \sum_{i=1}^{N} w_{i,t}\, \hat y_{i,t} .
# $$ (eq-combination)
#
# In this chapter $y_t$ is the change in {term}`EPS` since the latest announced quarter. Each
# $\hat y_{i,t}$ is the same autoregression, plus a little information, plus estimation noise.
# Combining keeps what they share and lets the noise cancel {cite:p}`timmermann2006`.

# %%
panel = load_quarterly_panel(data_dir=data_dir, firms=most)
panel = panel or simulate_quarterly_panel(firms=invented, seed=seed)
information = information_set(panel, data_dir=data_dir)
if window is None:
    window = 28 if panel.origin == "publisher" else 40

run = midas_panel_forecasts(information, window=window, leads=leads)
quarters = run.quarters

firm = run.forecasts.count(axis=1).groupby("firm").sum().idxmax()  # the fullest record
levels = run.forecasts.assign(outcome=quarters["actual"])
record = levels.sub(quarters["latest"], axis=0).loc[firm]  # as changes
record = record.dropna(subset=["outcome", "Industrial production"])
current = record.tail(warm_up + 4).notna().all()  # the predictors still in use
record = record.loc[:, current].dropna()
outcome = record.pop("outcome")

# %% tags=["hide-input"]
label = {"simulated": "simulated firms", "user": "firms in the data folder"}.get(
    panel.origin, "firms that file with the SEC"
)
real = panel.origin != "simulated"
chapter.data(
    panel.source,
    *[] if real else ["Results on real firms are recorded from another build"],
    more=information.notes,
)
figure, axis = plt.subplots(figsize=(7.5, 3))
recent = record.tail(24)
lines = axis.plot(recent, color=BLUE, alpha=0.45, linewidth=0.9)
lines[0].set_label("Forecasts, one for each predictor")
axis.plot(outcome[recent.index], "o", color="black", markersize=4, label="Outcome")
axis.set_ylabel("Change in EPS, dollars")
axis.xaxis.set_major_locator(plt.matplotlib.dates.YearLocator())
figure.legend(loc="outside upper left", ncols=2)
chapter.figure(
    figure,
    caption=f"The {record.shape[1]} forecasts for {firm}, one of the {label}. They are built on the "
    "same autoregression, so they tend to miss together.",
    alt="A bundle of thin lines that move together, and dots for the outcomes around them.",
)

# %% [markdown]
# ## Principal components keep the weights few
#
# There are three common ways to choose the weights in {eq}`eq-combination`. **Equal weights**,
# $1/N$, estimate nothing. Weights by **discounted** {term}`MSPE` favour forecasts that have done
# well lately: $w_{i,t} \propto 1 / \sum_s \delta^{t-s} e_{i,s}^2$, over the errors known so far,
# with $\delta$ = {glue:text}`discount`.
#
# The best weights in theory come from regressing outcomes on all the forecasts. But the forecasts
# are nearly collinear and their record is short, so those coefficients would be mostly noise. The
# **principal-component** method {cite:p}`stockwatson2004` runs that regression in a few directions
# only. Stack the $n$ past forecasts in an $n \times N$ matrix $F$, and let $v_1, v_2, \dots$ be the
# eigenvectors of $F'F$, largest eigenvalue first. The first component, $Fv_1$, is usually close to
# a multiple of the average; later ones are the main ways in which the forecasts disagree. Regress
# the outcomes on the first $k$, with no constant, to get $\hat\lambda_1, \dots, \hat\lambda_k$. The
# weight this implies for each forecast is
#
# $$
# w = \sum_{j=1}^{k} \hat\lambda_j v_j .
# $$ (eq-weights)
#
# These weights need not be positive, or sum to one. The number $k$ minimises the criterion ICp3 of
# {cite:t}`baing2002`, in which $V(k)$ is the mean square of $F$ left over by $k$ components:
#
# $$
# \text{ICp3}(k) = \ln V(k) + k\,\frac{\ln m}{m}, \qquad m = \min(n, N) .
# $$ (eq-icp3)

# %%
gap = int(quarters.at[(firm, record.index[-1]), "gap"])  # to the latest outcome known
F, y, now = record.to_numpy()[:-gap], outcome.to_numpy()[:-gap], record.to_numpy()[-1]
eigenvalues, vectors = np.linalg.eigh(F.T @ F)
eigenvalues, vectors = eigenvalues[::-1], vectors[:, ::-1]

m = min(F.shape)
icp3 = [np.log(eigenvalues[k:].sum() / F.size) + k * np.log(m) / m for k in range(1, m)]
k = 1 + np.argmin(icp3[:max_factors])
weights = vectors[:, :k] @ np.linalg.lstsq(F @ vectors[:, :k], y)[0]

options = {"warm_up": warm_up, "max_factors": max_factors, "discount": discount}
combined = combine_forecasts(outcome, record, horizon=gap, **options)
assert np.allclose(combined.weights.iloc[-1], weights)
assert np.isclose(combined.forecast.iloc[-1], now @ weights)
print(f"Components chosen: {k}. The weights sum to {weights.sum():.2f}.")
print(f"Combined forecast {now @ weights:.2f}, outcome {outcome.iloc[-1]:.2f}")

# %% tags=["hide-input"]
discounted = combine_forecasts(
    outcome, record, horizon=gap, method="discounted", **options
)
figure, (left, right) = plt.subplots(1, 2, figsize=(7.5, 3.9), width_ratios=[3, 2])
places = np.arange(len(weights))
left.barh(places, weights, 0.6, color=BLUE, label="Principal components")
left.plot(
    discounted.weights.iloc[-1],
    places,
    "D",
    color=ORANGE,
    markersize=5,
    label="Discounted MSPE",
)
left.axvline(1 / len(weights), color=GREY, linestyle="--", label="Equal")
left.set_yticks(places, record.columns)
left.invert_yaxis()
left.set(title="Weights", xlabel="Weight on the forecast")
right.plot(range(1, m), icp3, "o-", color="black", markersize=4)
right.set(title="ICp3", xlabel="Components")
right.xaxis.get_major_locator().set_params(integer=True)
figure.legend(loc="outside upper left", ncols=3)
chapter.figure(
    figure,
    caption=f"The last forecast for {firm}, one of the {label}. The first "
    f"component holds {eigenvalues[0] / eigenvalues.sum():.0%} of the forecasts' sum of squares.",
    alt="Bars of principal-component weights with markers for the other two schemes, and a curve "
    "of the criterion against the number of components.",
)
chapter.glue(window=window, discount=discount, max_factors=max_factors)

# %% [markdown]
# ICp3 was designed for panels of dozens or hundreds of series. With $N=14$ the penalty in
# {eq}`eq-icp3` is 0.19 a component, so it accepts any that removes 17% of what is left; and when
# few directions remain, the next nearly always does. Across the panel it chooses the most that we
# allow, {glue:text}`max_factors`, for {glue:text}`at_cap` of the forecasts. So the cap matters at
# least as much as the criterion, and the paper does not report one. Notice too that the criterion
# never looks at the outcomes: it asks what describes the forecasts, not what predicts earnings.
#
# ## Medians keep one wild quarter from deciding
#
# One write-off can make a quarter's error fifty times the usual, and would decide any comparison of
# MSPEs on its own. The paper divides each error by that quarter's change in EPS, so that 1 is the
# score of forecasting no change, and compares medians. With subscript 1 for the benchmark and 2 for
# the model, the **median absolute scaled error ratio** ({term}`MASER`) is
#
# $$
# \text{MASER} = \frac{\operatorname{median} |e_{2,t} / \Delta \text{EPS}_t|}
#                     {\operatorname{median} |e_{1,t} / \Delta \text{EPS}_t|} ,
# $$ (eq-maser)
#
# and a value below one favours the model. EPS is reported in whole cents, so the change is exactly
# zero in {glue:text}`zero_share` of this panel's quarters. The paper does not say what it does
# then. We leave those quarters out, for both forecasts.
#
# Significance comes from the **Mann-Whitney** test {cite:p}`mannwhitney1947`. Pair every scaled
# error of the model with every one of the benchmark. If the forecasts are equally good, the model's
# is the smaller in about half the pairs.

# %%
principal = run.combine(**options)
scored = quarters.assign(model=principal.forecast, benchmark=run.extrapolative)
scored = scored.loc[firm].dropna().query("change != 0").reset_index()
ours = ((scored["actual"] - scored["model"]) / scored["change"]).abs().to_numpy()
theirs = ((scored["actual"] - scored["benchmark"]) / scored["change"]).abs().to_numpy()

result = maser(
    scored["actual"], scored["benchmark"], scored["model"], scale=scored["change"]
)
assert np.isclose(result.details["maser"], np.median(ours) / np.median(theirs))
assert np.isclose(result.statistic, (ours[:, None] < theirs).mean() - 0.5)
ratio, smaller = result.details["maser"], (ours[:, None] < theirs).mean()
print(f"{firm}, on {len(ours)} quarters, against its autoregression")
print(f"MASER: {np.median(ours):.2f} / {np.median(theirs):.2f} = {ratio:.2f}")
print(
    f"The model's error is smaller in {smaller:.0%} of pairs (p = {result.pvalue:.2f})"
)

# %% [markdown]
# ## Combining mostly undoes the noise of each predictor
#
# One firm proves nothing, so we compute {eq}`eq-maser` for every firm and look at the quartiles. The
# {term}`benchmark` is the autoregression, which the paper calls the **extrapolative** model: the
# same regression with no predictor.


# %%
def quartiles(forecast, zeros="drop"):
    """Across firms, against the extrapolative model, on the quarters that are combined."""
    forecast = forecast.where(principal.forecast.notna())
    table = maser_by_firm(
        quarters["actual"],
        run.extrapolative,
        forecast,
        scale=quarters["change"],
        zeros=zeros,
    )
    ratios = table["maser"].clip(upper=1e6).quantile([0.25, 0.5, 0.75])
    return ratios.set_axis(["25th", "Median", "75th"])


combinations = {
    "Equal weights": run.combine(method="equal", **options),
    "Discounted MSPE": run.combine(method="discounted", **options),
    "Principal components": principal,
}
for cap in sorted({1, 6, 13} - {max_factors}):
    combinations[f"Components, at most {cap}"] = run.combine(
        **options | {"max_factors": cap}
    )
rows = {("Combined", name): quartiles(c.forecast) for name, c in combinations.items()}
for name, forecast in run.forecasts.dropna(axis=1, how="all").items():
    rows["One predictor", name] = quartiles(forecast)
table = pd.DataFrame(rows).T.dropna()
print(f"MASER across the firms of this build ({label})")
print(table.loc["Combined"].round(2))

# %% tags=["hide-input"]
found = chapter.headline(
    "combinations", table if real else None, data=panel.source.description
)
sec = panel.origin == "publisher"
second = chapter.headline(
    "combinations_sec",
    table.loc["Combined"] if sec else None,
    data=panel.source.description,
)
chapter.glue(has_second=bool(second and not sec))
if second:
    chapter.glue(
        sec_equal=second.frame.at["Equal weights", "Median"],
        sec_components=second.frame.at["Principal components", "Median"],
    )
shown = found.frame
figure, axis = plt.subplots(figsize=(7.5, 1.2 + 0.2 * len(shown)))
axis.axvline(1, color="black", linewidth=0.8)
places = pd.Series(np.arange(len(shown)), shown.index)
for kind, marker, colour in [("Combined", "o", BLUE), ("One predictor", "s", GREY)]:
    part = shown.loc[kind]
    axis.hlines(places[kind], part["25th"], part["75th"], color=colour)
    axis.plot(part["Median"], places[kind], marker, color=colour, label=kind)
axis.set_yticks(places, shown.index.get_level_values(1))
axis.invert_yaxis()
axis.set_xlabel("MASER: better than the autoregression to the left of 1")
figure.legend(loc="outside upper left", ncols=2)
chapter.figure(
    figure,
    caption="Real firms: the median firm, and the range of the middle half.",
    alt="A dot and a range for each way of combining and each predictor. Most dots are near one.",
    name="combinations",
    source=found,
)
median = shown["Median"]
components = median["Combined", "Principal components"]
equal = median["Combined", "Equal weights"]
changes = quarters["change"].dropna()
dropped = table.at[("Combined", "Principal components"), "Median"]
kept = quartiles(principal.forecast, zeros="keep")["Median"]
chapter.glue(
    components=components,
    equal=equal,
    single=median["One predictor"].median(),
    uncapped=median["Combined"].get("Components, at most 13", components),
    puzzle="does as well as"
    if abs(equal - components) < 0.01
    else "beats"
    if equal < components
    else "loses to",
    at_cap=f"{(principal.factors.dropna() == max_factors).mean():.0%}",
    zero_share=f"{(changes == 0).mean():.0%}",
    zeros_kept="leave this panel's median MASER as it is"
    if round(kept, 2) == round(dropped, 2)
    else f"move this panel's median MASER from {dropped:.2f} to {kept:.2f}",
)

# %% [markdown]
# On the real firms in the figure, a typical predictor on its own scores {glue:text}`single`. The
# plain average of them all scores {glue:text}`equal`, and so {glue:text}`puzzle` the principal
# components ({glue:text}`components`). That estimated weights so often fail to beat equal ones is
# known as the *forecast combination puzzle*. Its cause is the one behind
# [Chapter #](../clark_west/s2_mspe_adjusted.py): estimating anything adds noise. Left free to take
# up to thirteen components, ICp3 scores {glue:text}`uncapped`.

# %% [markdown] tags=["if-has_second"]
# The puzzle is a tendency and not a law. In our recorded run on firms that file with the
# {term}`SEC`, the average scores {glue:text}`sec_equal` and the components
# {glue:text}`sec_components`. Their windows are shorter and their forecasts noisier. Weights that
# need not sum to one can shrink such forecasts towards no change, which an average cannot do.

# %% [markdown]
# ## Where we depart from the paper
#
# - The **warm-up**, the number of forecasts that must be scored before the first combination, is
#   ours. So is the cap on components, and so are the two simpler schemes. As in the paper, the
#   regression behind {eq}`eq-weights` has no constant, so we do not centre the forecasts either.
# - A predictor joins a firm's combination once it has a warm-up's worth of scored forecasts. A hole
#   in its record is filled with the mean of the other forecasts for that quarter.
# - Keeping the quarters with no change, as infinite scaled errors, would
#   {glue:text}`zeros_kept`.
# - The paper describes the Mann-Whitney test as one of equal medians. Strictly its null is that the
#   two distributions are the same, and it assumes two independent samples; see
#   [Exercise #](#exercise-2).

# %% [markdown]
# ## Takeaways
#
# - With more predictors than a window can hold, fit one at a time and combine the forecasts.
# - Combining cancels much of the noise that each predictor added. It cannot create information.
# - Try equal weights first. Estimated weights must earn back their own estimation error.
# - Medians protect a comparison from wild quarters, at the price of ignoring how wild they are.

# %% [markdown]
# ## Exercises
#
# **1.** It is easy to estimate the weights once, on a firm's whole record, and apply them to every
# quarter. Do so with at most 1, 3, 6 and 13 components. What happens to the case for many
# components?

# %% [markdown] tags=["solution"]
# A firm's last weights have seen nearly all its outcomes, so we apply those throughout. With
# hindsight each extra component can only improve the least-squares fit, while in real time it is one
# more coefficient to estimate. The mistake therefore grows with the flexibility of the method, and
# is largest just where the honest result is most at risk.

# %% tags=["solution"]
predicted = run.forecasts.sub(quarters["latest"], axis=0)
medians = {}
for cap in (1, 3, 6, 13):
    honest = run.combine(**options | {"max_factors": cap})
    final = honest.weights.groupby("firm").transform("last")
    peeking = quarters["latest"] + (final * predicted).sum(axis=1)
    medians[f"At most {cap}"] = {
        "In real time": quartiles(honest.forecast)["Median"],
        "With hindsight": quartiles(peeking)["Median"],
    }
chapter.table(pd.DataFrame(medians), caption=f"Median MASER, for {label}", digits=2)

# %% [markdown]
# **2.** Two forecasts of the same quarter share most of their error, and the same denominator.
# Simulate two *equally good* forecasts whose errors have correlation 0, 0.5 or 0.9. How often does
# the Mann-Whitney test declare a winner at 5%, and what does that mean for a "draw"?

# %% [markdown] tags=["solution"]
# Far less often than 5%, because the test ignores the pairing. Even with uncorrelated errors the
# shared denominator makes both scaled errors large in the same quarters, and at a correlation of
# 0.9 the test almost never rejects. A significant result is then strong evidence. A draw is hardly
# evidence at all, and should not be read as "the model is as good as the benchmark". A paired test,
# such as a sign test on which error is the smaller each quarter, would be sharper.

# %% tags=["solution"]
index = pd.MultiIndex.from_product([range(2000), range(48)])
noise = np.random.default_rng(seed).normal(size=(4, len(index)))
common, first, second, signal = (pd.Series(values, index) for values in noise)
rates = {}
for rho in (0, 0.5, 0.9):
    actual = signal + np.sqrt(rho) * common
    rivals = [signal + np.sqrt(1 - rho) * own for own in (first, second)]
    tests = maser_by_firm(actual, *rivals, scale=actual)
    rates[f"Correlation {rho}"] = [100 * (tests["pvalue_model"] < 0.05).mean()]
chapter.table(
    pd.DataFrame(rates, ["False wins, %"]),
    caption="2,000 simulated firms, with 48 quarters each",
    digits=1,
)
