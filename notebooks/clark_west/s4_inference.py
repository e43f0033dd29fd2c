# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Nearly normal
#
# **MSPE-adjusted is a t-ratio, but may we look it up in the normal table?** Strictly no: for
# {term}`nested` models its distribution is not normal, however large the sample. But the true
# critical values lie a little below the normal ones, so the normal table errs on the safe side. A
# test's {term}`size` is how often it rejects a true null. Across {glue:text}`cases` cases, our
# estimates of the size of a nominal 10% test run from {glue:text}`lowest` to {glue:text}`highest`,
# each give or take about {glue:text}`margin` points of simulation error.
#
# The argument is that of {cite:t}`clarkwest2007`.
#
# :::{admonition} Data
# {glue:text}`data`
# :::

# %% tags=["parameters"]
profile = "book"  # quick, book or paper
scheduler = ""  # address of a Dask cluster; empty means threads on this machine
seed = 0
reps = None  # draws from each limit distribution; None lets the profile choose
# The values of P/R
ratios = [0.1, 0.2, 0.4, 0.6, 0.8, 1, 1.2, 1.4, 1.6, 1.8,
          2, 3, 4, 5, 6, 7, 8, 9, 10, 20]  # fmt: skip
most_extra = 20  # the largest number of extra regressors

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy.special import ndtri

from outofsample.report.chapter import Chapter, as_list
from outofsample.report.style import BLUE, GREEN, GREY, ORANGE

chapter = Chapter("clark_west", profile=profile, scheduler=scheduler)
reps = chapter.pick(reps, quick=500, book=5000, paper=50_000)
ratios = as_list(ratios, float)
chapter.data(f"Simulated: {reps:,} draws from each limit distribution")

# %% [markdown]
# ## Why the central limit theorem fails
#
# The test averages $2\,e_1 g$, where $g$ is the gap between the two forecasts. When two models
# really differ, the gap settles down as their estimates converge, and the average is normal like
# any other {cite:p}`dieboldmariano1995,west1996`. When they are nested and the null is true, the
# gap is *nothing but* estimation error. It is made of past shocks, and it shrinks at just the
# rate at which the average would have become normal.
#
# {cite:t}`clarkmccracken2001` worked out what happens instead. Take one extra regressor, and
# measure time $s$ in units of $R$, so that forecasts run from $s = 1$ to $1 + \pi$ with
# $\pi = P/R$. The running sum of regressor times shock behaves like a **Brownian motion** $W(s)$,
# a random walk with very small steps. The estimated slope is the average of those products over
# the window:
#
# $$
# b(s) = \frac{W(s)}{s} \quad\text{(recursive)}, \qquad
# b(s) = W(s) - W(s - 1) \quad\text{(rolling)}.
# $$
#
# The information and noise terms of [Chapter #](s3_environment.py), summed over the forecasts and
# measured in units of the error variance, tend to $2\Gamma_1$ and $\Gamma_2$:
#
# $$
# \Gamma_1 = \int_1^{1+\pi} b(s)\,dW(s), \qquad \Gamma_2 = \int_1^{1+\pi} b(s)^2\,ds .
# $$ (eq-limits)
#
# With $k$ extra regressors, add up $k$ independent copies of each. Four statistics follow:
#
# | Statistic | Also called | Limit |
# |---|---|---|
# | MSPE-adjusted | ENC-t | $\Gamma_1 / \sqrt{\Gamma_2}$ |
# | MSPE-normal | MSE-t | $(\Gamma_1 - \Gamma_2/2) / \sqrt{\Gamma_2}$ |
# | ENC-NEW | | $\Gamma_1$ |
# | MSE-F | OOS-F | $2\Gamma_1 - \Gamma_2$ |
#
# The last two are defined in [Chapter #](s5_test_statistics.py).
#
# $\Gamma_1$ has mean zero. Why, then, is the first ratio not centred? A run of luck for the
# useless regressor makes $\Gamma_1$ positive, but it also inflates the estimated slope, and with
# it $\Gamma_2$. Good outcomes are divided by large numbers and bad outcomes by small ones.
#
# ## The limit lies to the left of the normal
#
# The integrals in {eq}`eq-limits` are sums over the walk's steps. Here is the recursive case with
# $\pi = 1$, in NumPy and from the library. The two use different random numbers, so we ask them to
# agree within simulation error.

# %%
from outofsample.inference.limits import critical_values, limit_draws

steps = 200  # in each unit of time
dW = np.random.default_rng(seed).normal(size=(5000, 2 * steps)) / np.sqrt(steps)
s = np.arange(1, 2 * steps + 1) / steps
b = (dW.cumsum(axis=1) / s)[:, steps - 1 : -1]  # known before each new step
gamma1, gamma2 = (b * dW[:, steps:]).sum(axis=1), (b**2).sum(axis=1) / steps
by_hand = gamma1 / np.sqrt(gamma2)

library = limit_draws(1.0, scheme="recursive", reps=5000, seed=seed)["MSPE-adjusted"]
levels = [0.1, 0.5, 0.9]
found = {
    "By hand": np.quantile(by_hand, levels),
    "Library": np.quantile(library, levels),
}
assert np.allclose(*found.values(), atol=0.15)
found = pd.DataFrame({**found, "Normal": ndtri(levels)}, ["10%", "50%", "90%"])
chapter.table(found, caption="Quantiles of MSPE-adjusted in the limit", digits=2)

# %% [markdown]
# Every quantile is below the normal's, so a normal critical value is harder to reach than it should
# be. For a check from outside, {cite:t}`mccracken2007` tabulates the quantiles of MSPE-normal. His
# figures are simulated too, and a few hundredths is within the error of either.

# %% tags=["hide-input"]
tabulated = {
    ("recursive", 1): (0.443, 0.771),
    ("recursive", 2): (0.281, 0.610),
    ("rolling", 1): (0.317, 0.651),
    ("rolling", 2): (0.078, 0.334),
}
check = {}
for (scheme, ratio), theirs in tabulated.items():
    ours = critical_values(
        ratio, scheme=scheme, statistic="MSPE-normal", reps=50_000, seed=seed
    )
    check[f"{scheme.title()}, P/R={ratio}"] = {
        ("90%", "Ours"): ours.at[1, 0.90],
        ("90%", "McCracken"): theirs[0],
        ("95%", "Ours"): ours.at[1, 0.95],
        ("95%", "McCracken"): theirs[1],
    }
chapter.table(
    pd.DataFrame(check).T,
    caption="Quantiles of MSPE-normal with one extra regressor",
    note="From 50,000 draws. The normal quantiles are 1.282 and 1.645.",
)

# %% [markdown]
# ## The normal table errs on the safe side
#
# Clark and West looked through Clark and McCracken's tables of MSPE-adjusted, for 20 values of
# $P/R$ and up to 20 extra regressors, and noticed that its quantiles $q$ almost always satisfy
#
# $$
# q_{0.90} \le 1.282 \le q_{0.95}, \qquad q_{0.95} \le 1.645 \le q_{0.99} .
# $$ (eq-bounds)
#
# If so, a nominal 10% test has a true size between 5% and 10%, and a nominal 5% test one between
# 1% and 5%. This is an observation and not a theorem, so we make the tables again. A fine grid of
# levels lets us read off sizes as well as quantiles.

# %%
levels = np.arange(800, 1000) / 1000
extras = range(1, most_extra + 1)
quantiles = pd.concat(
    {
        (scheme, ratio): critical_values(
            ratio, extra=extras, scheme=scheme, levels=levels, reps=reps, seed=seed
        )
        for scheme in ("recursive", "rolling")
        for ratio in ratios
    },
    names=["scheme", "ratio"],
)


def true_size(critical_value):
    """How often the limit exceeds a critical value, in each case."""
    return quantiles.apply(lambda q: 1 - np.interp(critical_value, q, levels), axis=1)


size10, size5 = true_size(1.282), true_size(1.645)

# %% tags=["hide-input"]
figure, axes = plt.subplots(1, 2, sharey=True, figsize=(7.5, 3.6))
shown = sorted({1, min(4, most_extra), most_extra})
for axis, scheme in zip(axes, ["recursive", "rolling"], strict=True):
    axis.axhspan(0.05, 0.10, color=GREY, alpha=0.12, linewidth=0)
    for k, colour, marker in zip(shown, [BLUE, ORANGE, GREEN], "os^", strict=False):
        line = size10[scheme].xs(k, level="extra")
        axis.plot(line, color=colour, marker=marker, markersize=3.5, label=f"{k} extra")
    axis.set(title=scheme.title(), xscale="log", xlabel="P/R", ylim=(0.02, 0.13))
    axis.xaxis.set_major_formatter("{x:g}")
axes[0].set_ylabel("True size of a nominal 10% test")
figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper left", ncols=3)
chapter.figure(
    figure,
    caption="How often MSPE-adjusted exceeds 1.282 in the limit. The paper's claim is that every "
    "line stays in the grey band.",
    alt="Size against P/R for three numbers of extra regressors. More regressors bring it nearer "
    "to 10%; under the recursive scheme it falls as P/R grows.",
)

claims = {
    "90% quantile ≤ 1.282": (size10, 0.10, +1),
    "1.282 ≤ 95% quantile": (size10, 0.05, -1),
    "95% quantile ≤ 1.645": (size5, 0.05, +1),
    "1.645 ≤ 99% quantile": (size5, 0.01, -1),
}
violations = {}
for claim, (size, bound, side) in claims.items():
    excess = side * (size - bound) / np.sqrt(bound * (1 - bound) / reps)
    violations[claim] = {
        (scheme.title(), label): int((excess[scheme] > margin).sum())
        for scheme in ("recursive", "rolling")
        for label, margin in [("Any", 0), ("Clear", 3)]
    }
violations = pd.DataFrame(violations).T
chapter.table(
    violations,
    caption=f"Violations among {len(size10) // 2} cases for each scheme",
    note="A clear violation is more than three simulation standard errors. Cases share their "
    "random numbers, so chance violations come in clusters.",
)
clear = int(violations.xs("Clear", axis=1, level=1).sum().sum())
chapter.glue(
    cases=len(size10),
    margin=f"{200 * np.sqrt(0.1 * 0.9 / reps):.1f}",
    lowest=f"{size10.min():.1%}",
    highest=f"{size10.max():.1%}",
    any=int(violations.xs("Any", axis=1, level=1).sum().sum()),
    clear=clear or "none",
)

# %% [markdown]
# The paper counts 4 violations of the table's first row, all rolling, and 15 of the third, 14 of them
# rolling. Our count is {glue:text}`any` in all, with {glue:text}`clear` beyond what simulation
# error could explain. The figure shows why such counts are fragile: with many regressors the true
# size is so near 10% that noise decides on which side it falls.
#
# The other edge deserves a closer look, because there the paper reports no exception at all. With
# one regressor and the recursive scheme the size falls towards 5% as $P/R$ grows. With many
# more draws we can ask whether it falls through.

# %%
many, edge = 20 * reps, {}
for ratio in (1, 5, 10, 20):
    draws = limit_draws(ratio, reps=many, seed=seed)["MSPE-adjusted"]
    size = (draws > 1.282).mean()
    edge[f"P/R={ratio}"] = {
        "Size": size,
        "Standard error": np.sqrt(size * (1 - size) / many),
    }
edge = pd.DataFrame(edge)

# %% tags=["hide-input"]
chapter.table(
    edge,
    caption="True size of a nominal 10% test: one extra regressor, recursive scheme",
    digits=4,
)
size, error = edge["P/R=20"]
below = size + 3 * error < 0.05
chapter.glue(
    edge=f"{size:.1%}",
    finding="clearly below 5%, so that the inequality fails in this corner"
    if below
    else "which is not clearly below the bound",
)

# %% [markdown]
# At $P/R = 20$ the size is {glue:text}`edge`, {glue:text}`finding`. A miss on this side only makes
# the test more cautious, so the practical message is the paper's: in large samples the normal table
# may miss some real predictors, but it does not invent them. How large is large depends on the
# predictor. [Part II](../../book/kolev_karapandza.md) meets one so persistent that a thousand
# months are not enough.
#
# ## Changing variance and overlap only add weights
#
# So far the errors have had a constant variance and no autocorrelation. If their variance moves
# with the regressors (they are **heteroskedastic**), or forecasts for several periods ahead
# overlap, each of the $k$ Brownian motions gets a weight $\omega_j$ that depends on the data
# {cite:p}`clarkmccracken2005`, and the limit becomes
#
# $$
# \frac{\sum_j \omega_j \Gamma_{1,j}}{\sqrt{\sum_j \omega_j^2\, \Gamma_{2,j}}} .
# $$
#
# With one extra regressor the weight cancels, and nothing changes. With more, the weights can be
# estimated and the limit simulated for the data at hand, which [Chapter #](s5_test_statistics.py)
# does. The paper adds a second argument for the rolling scheme: if $R$ stays fixed while $P$
# grows, the gap never shrinks and the ordinary central limit theorem applies again
# {cite:p}`giacominiwhite2006`. That is why the rolling lines in the figure turn back towards 10%.
# There is a catch: with $R$ fixed, the mean of $e_1 g$ need not be exactly zero even under
# the null, and a long enough record will detect the difference.
#
# ## Where we depart from the paper
#
# The paper reads its quantiles from an unpublished appendix, and gives only the end points of
# its grid of $P/R$. The values between are our choice, and the quantiles are our own simulation,
# so the counts of violations are comparable in spirit only and are not on the scorecard.
#
# ## Takeaways
#
# - Under the null the gap between nested forecasts is pure estimation error, so the central limit
#   theorem does not apply to their difference in loss.
# - The limit of MSPE-adjusted lies a little to the left of the normal. By {eq}`eq-bounds`, a
#   nominal 10% test has a true size of about 5% to 10%.
# - The normal table is most cautious with one extra regressor, a recursive scheme and a long record
#   of forecasts. Simulated critical values recover the lost power.
#
# ## Exercises
#
# **1.** Under the fixed scheme $b(s) = W(1)$ throughout. What is the limit of MSPE-adjusted?
# Is MSPE-normal any better behaved than before?

# %% [markdown] tags=["solution"]
# Now $\Gamma_1 = W(1)\,[W(1+\pi) - W(1)]$ and $\Gamma_2 = \pi\,W(1)^2$. The ratio is a random sign
# times an independent standard normal, so it is exactly normal: luck in the forecast period no
# longer feeds back into the estimate. MSPE-normal still loses $\sqrt\pi\,|W(1)|/2$.

# %% tags=["solution"]
draws = limit_draws(2.0, scheme="fixed", reps=20_000, seed=seed).iloc[:, :2]
moments = {"Mean": draws.mean(), "Standard deviation": draws.std()}
moments["Share above 1.282"] = (draws > 1.282).mean()
chapter.table(pd.DataFrame(moments), caption="The fixed scheme with P/R = 2")

# %% [markdown]
# **2.** Could unequal weights break the inequalities {eq}`eq-bounds`? Think about the extreme in
# which one of four weights dwarfs the rest, and then try it.

# %% [markdown] tags=["solution"]
# One dominant weight is in effect one extra regressor, and equal weights are four. We should
# expect anything else to lie between those two cases, both of which satisfy them.

# %% tags=["solution"]
rows = {}
for weights in ([1, 1, 1, 1], [3, 1, 1, 1], [10, 1, 1, 1], [1, 0, 0, 0]):
    draws = limit_draws(1.0, extra=4, weights=weights, reps=20_000, seed=seed)
    ratio = draws["MSPE-adjusted"]
    rows[str(weights)] = {
        "90% quantile": ratio.quantile(0.9),
        "Size": (ratio > 1.282).mean(),
    }
chapter.table(pd.DataFrame(rows).T.rename_axis("Weights"), caption="Recursive, P/R = 1")
