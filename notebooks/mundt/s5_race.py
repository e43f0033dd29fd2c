# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # The race
#
# **Does the Laplace diffusion forecast profit rates better than its rivals?** On the data in the box
# below, its cross-sectional form has the smallest error of all ten models at {glue:text}`wins`
# horizons, and at the longest its error is {glue:text}`gain` than the random walk's.
# {glue:text}`standing`
#
# This chapter covers sections 5 and 6 of {cite:t}`mundt2020`: Tables 6 to 8.
#
# :::{admonition} Data
# {glue:text}`data`
# :::

# %% tags=["parameters"]
profile = "book"  # quick, book or paper
scheduler = ""  # address of a Dask cluster; empty means threads on this machine
data_dir = ""  # the data folder; empty means the default one
seed = 0
reps = None  # bootstrap draws; None lets the profile choose
first_year = None  # of the firm file; None picks a long and well-filled span
last_year = None
window = None  # R; None means 20 years, or the same share of a panel shorter than 37
horizon = 6  # the longest horizon, in years
trim = 0.1  # share cut from each end for a firm's own centre
ar_lags = 1  # p of the ARMA and ARIMA models
ma_lags = 1  # their q
block_size = 4.0  # mean length of a bootstrap block
size = 0.1  # of the model confidence set

# %% tags=["hide-input"]
from functools import partial

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy.special import stdtr

import outofsample as oos
from outofsample.datasets.annual_panel import load_annual_panel
from outofsample.inference.multiple import spa_by_benchmark
from outofsample.models.adjustment import (
    fit_asymmetric_adjustment,
    fit_partial_adjustment,
)
from outofsample.models.arima import fit_arima
from outofsample.models.diffusion import fit_laplace_diffusion, fit_ornstein_uhlenbeck
from outofsample.models.panel import (
    PanelFit,
    fit_random_walk,
    rolling_errors,
    rolling_fits,
)
from outofsample.report.chapter import Chapter
from outofsample.report.style import BLUE, GREEN, GREY, ORANGE, PURPLE, RED
from outofsample.simulation.annual_panel import simulate_annual_panel

chapter = Chapter("mundt", profile=profile, scheduler=scheduler)
reps = chapter.pick(reps, quick=499, book=5000, paper=5000)
panel = load_annual_panel(data_dir=data_dir, first_year=first_year, last_year=last_year)
panel = panel or simulate_annual_panel(seed=seed)
roa, simulated = panel.frame, panel.origin == "simulated"
source = "simulated panel" if simulated else "your firm file"
window = window or min(20, round(len(roa) * 20 / 37))
horizons = range(1, horizon + 1)
chapter.data(
    panel,
    *(
        ["The file lacks some of the accounting variables, and PAM does without them"]
        if len(panel.fundamentals) < 3
        else []
    ),
    f"Windows are {window} years long, which leaves {len(roa) - window - horizon + 1} forecasts for each firm and horizon",
)

# %% [markdown]
# ## The field
#
# Five models see only a firm's own history, and five also learn from other firms. All go through the
# same [rolling windows](s3_many_models.py) and are scored by their mean absolute error (MAE).
#
# | One firm | All firms | Model |
# |---|---|---|
# | AMIK TS | AMIK CS | The [Laplace diffusion](s4a_diffusion.py): a constant pull to the centre |
# | OU TS | OU CS | The Gaussian diffusion: a pull in proportion to the gap |
# | ARMA, ARIMA, RW | | [Time-series models](s4b_rivals.py), and the random walk |
# | | PAM | Partial adjustment to a level read from market value and dividends |
# | | NLPAM EW, NLPAM IS | A slope that differs below the median, economy-wide or by industry |


# %%
def race(panel):
    """Absolute errors, with one row a horizon, firm and origin, and one column a model."""
    models = {
        "AMIK TS": partial(fit_laplace_diffusion, trim=trim),
        "OU TS": fit_ornstein_uhlenbeck,
        "ARMA": partial(fit_arima, order=(ar_lags, 0, ma_lags)),
        "ARIMA": partial(fit_arima, order=(ar_lags, 1, ma_lags)),
        "RW": fit_random_walk,
        "AMIK CS": partial(fit_laplace_diffusion, pooled=True),
        "OU CS": partial(fit_ornstein_uhlenbeck, pooled=True),
        "PAM": partial(fit_partial_adjustment, predictors=panel.fundamentals),
        "NLPAM EW": fit_asymmetric_adjustment,
        "NLPAM IS": partial(fit_asymmetric_adjustment, groups=panel.sectors),
    }
    return rolling_errors(panel.frame, models, window=window, horizon=horizon).abs()


losses = race(panel)
mae = losses.groupby("horizon").mean()
single, pooled = list(losses.columns[:5]), list(losses.columns[5:])

# %% [markdown]
# As a check on the dating, here are the random walk's errors at the longest horizon, straight from
# the data.

# %%
y = roa.to_numpy()
by_hand = abs(y[window - 1 + horizon :] - y[window - 1 : -horizon]).mean()
assert np.isclose(by_hand, mae.at[horizon, "RW"])

# %% [markdown]
# The paper's sample is proprietary, so no cell below is judged. What can carry over to other firms is
# its three claims:
#
# 1. Among models of one firm, the diffusion is the best from three years out (Table 6).
# 2. Taking its centre and scale from the cross-section improves it at every horizon (Table 7).
# 3. So improved, it is the best of the panel models from three years out, though it cannot be
#    separated statistically from OU CS or PAM (Table 8).
#
# ## One firm at a time
#
# In the SPA rows each model takes its turn as the benchmark, and a small p-value means that
# something beats it. In the MCS rows a small p-value puts a model outside the confidence set. Both
# use the paper's panel bootstrap, and SPA its lower recentring.

# %%
options = {"reps": reps, "block_size": block_size, "seed": seed}


def verdicts(names):
    rows = {}
    for h in horizons:
        table = losses.loc[h, names]
        rows["Mean absolute error", h] = table.mean()
        rows["SPA p-value", h] = spa_by_benchmark(table, recentre="lower", **options)
        rows["MCS p-value", h] = oos.mcs(table, **options).pvalues
    return pd.DataFrame(rows).T


table_6, table_8 = verdicts(single), verdicts(pooled)

# %% tags=["hide-input"]
shown = pd.RangeIndex(1, max(horizon, 6) + 1, name="Horizon")
rows = pd.MultiIndex.from_product([table_6.index.unique(0), shown])
show = partial(chapter.compare, data=source, judged=False, digits=4)
show(
    "Table 6",
    table_6.reindex(rows),
    caption="Models fitted to each firm alone",
    note="Where the paper's error is missing, it prints only that it is far above 1.",
)


def at_horizons(holds):
    """The horizons at which something holds, in words."""
    found = [str(h) for h in holds.index[holds]]
    if len(found) in (0, len(holds)):
        return "at every horizon" if found else "at no horizon"
    listed = " and ".join(filter(None, [", ".join(found[:-1]), found[-1]]))
    return f"at horizon{'s' * (len(found) > 1)} {listed}"


chapter.glue(
    first_claim=at_horizons(mae[single].idxmin(axis=1) == "AMIK TS"),
    second_claim=at_horizons(mae["AMIK CS"] < mae["AMIK TS"]),
    third_claim=at_horizons(mae[pooled].idxmin(axis=1) == "AMIK CS"),
    alone=at_horizons((table_8.loc["MCS p-value", pooled[1:]] <= size).all(axis=1)),
    arma_gap=f"{abs(mae['ARMA'] / mae['AMIK TS'] - 1).max():.0%}",
)

# %% [markdown]
# Here the diffusion has the smallest error of the five {glue:text}`first_claim`. The ARMA model's
# error is never more than {glue:text}`arma_gap` away from it; in the paper, with its
# [explosive estimates](s4b_rivals.py), it is larger by orders of magnitude.
#
# ## What the cross-section adds
#
# Table 7 compares the CS form with the TS form and with the random walk, by a t-test on the paired
# differences in absolute error.


# %%
def t_test(gains):
    """The mean, and the two-sided p-value if the gains are independent."""
    ratio = gains.mean() / gains.sem()
    return gains.mean(), 2 * stdtr(len(gains) - 1, -abs(ratio))


gains = losses[["AMIK TS", "RW"]].sub(losses["AMIK CS"], axis=0)
table_7 = pd.DataFrame(
    [[*t_test(gains.loc[h, "AMIK TS"]), *t_test(gains.loc[h, "RW"])] for h in horizons],
    horizons,
    pd.MultiIndex.from_product(
        [["Against AMIK TS", "Against RW"], ["Improvement", "p-value"]]
    ),
)
show(
    "Table 7",
    table_7.reindex(shown),
    caption="How much smaller the error of AMIK CS is",
)

# %% [markdown]
# The CS form is the more accurate of the two {glue:text}`second_claim`. But those p-values count
# every firm-year as fresh evidence, although a firm's forecasts overlap and all firms share the same
# years. Averaging the gains within each firm deals with the first problem, and averaging them within
# each origin, the year in which a forecast is made, with the second. Neither deals with both.

# %%
checks = {}
for name in gains:
    for h in horizons:
        by_firm, by_origin = (
            gains.loc[h, name].groupby(level).mean() for level in ("firm", "origin")
        )
        checks[f"Against {name}", h] = {
            "Firms that gain": f"{(by_firm > 0).mean():.0%}",
            "p-value across firms": t_test(by_firm)[1],
            "Origins that gain": f"{(by_origin > 0).sum()} of {len(by_origin)}",
            "p-value across origins": t_test(by_origin)[1],
        }
chapter.table(
    pd.DataFrame(checks).T.rename_axis(["", "Horizon"]),
    caption=f"The same gains, averaged before they are tested ({source})",
    digits=4,
)

# %% [markdown]
# An average gain need not be a typical one. At the longest horizon {glue:text}`firms_gain` of firms
# are better forecast by the CS form than by their own. If all firms followed one law we would expect
# more than half, though far from all, since each firm is judged on a few noisy forecasts. A share of
# a half or less, with a positive average, suggests that pooling works as insurance: it avoids a few
# large mistakes, and does little for the ordinary firm.
#
# Nor need the gain be spread evenly over the years. The random walk does worst when it starts from
# an unusual year, such as a recession, and carries it forward. At the longest horizon AMIK CS gains
# most on it from the origin {glue:text}`best_origin`, where its error is {glue:text}`gain_then`. Over the
# other origins it is {glue:text}`gain_otherwise`. (Simulated firms share no shocks, so for them
# any such difference is chance.)
#
# ## Against the other panel models

# %% tags=["hide-input"]
show("Table 8", table_8.reindex(rows), caption="Models that learn from all firms")

# %% [markdown]
# The diffusion has the smallest error of these five {glue:text}`third_claim`, and it is alone in the
# confidence set {glue:text}`alone`. The comparison with OU CS is the telling one. Both pool two
# parameters and give each firm a speed, so only the shape of the distribution separates them, with
# the pull and the centre that it implies. Averaged over horizons, going from OU TS to OU CS changes
# the error by {glue:text}`from_pooling`, and going on to AMIK CS changes it by
# {glue:text}`from_shape`.
#
# ## A world in which the diffusion is wrong
#
# A model that wins on data simulated from itself has shown only that the code works. A fair race
# must be one that it can lose. So we run it again on the panel of [section 2](s2_profit_rates.py) in
# which every firm is a Gaussian AR(1) around a mean of its own. That panel has fat-tailed
# cross-sections too, but it is not ergodic: pulling all firms to one centre is a mistake.

# %%
rival = simulate_annual_panel(process="autoregressive", years=len(roa), seed=seed)
worlds = {
    "Simulated: the diffusion is true" if simulated else "Your firm file": losses,
    "Simulated: each firm has its own mean": race(rival),
}
sets = {
    (world, h): oos.mcs(found.loc[h], size=size, **options).included
    for world, found in worlds.items()
    for h in horizons
}

# %% tags=["hide-input"]
looks = {
    "AMIK CS": (BLUE, "o-"),
    "AMIK TS": (BLUE, "o--"),
    "OU CS": (ORANGE, "s-"),
    "OU TS": (ORANGE, "s--"),
    "PAM": (GREEN, "^-"),
    "ARMA": (RED, "v--"),
    "NLPAM EW": (PURPLE, "D-"),
    "NLPAM IS": (PURPLE, "x-"),
    "ARIMA": (GREY, "+--"),
}
figure, axes = plt.subplots(1, 2, sharey=True, figsize=(7.5, 4.4))
for axis, (world, found) in zip(axes, worlds.items(), strict=True):
    errors = found.groupby("horizon").mean()
    axis.axhline(1, color="black", linewidth=0.8)
    for name, (colour, line) in looks.items():
        width = 2.4 if name == "AMIK CS" else 1.1
        axis.plot(
            errors[name] / errors["RW"],
            line,
            color=colour,
            linewidth=width,
            markersize=4,
            label=name,
        )
    axis.set(title=world, xlabel="Horizon in years", xticks=horizons)
axes[0].set_ylabel("Error relative to the random walk")
figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper left", ncols=5)
chapter.figure(
    figure,
    caption="Mean absolute error as a share of the random walk's; lower is better. Solid lines learn from all firms, and dashed ones from a single firm.",
    alt="Two panels with a line for each of nine models, most of them falling further below the random walk as the horizon grows.",
)
chapter.table(
    pd.Series({key: ", ".join(names) for key, names in sets.items()})
    .rename_axis(["", "Horizon"])
    .to_frame("Models in the set, best first"),
    caption=f"The {1 - size:.0%} model confidence set among all ten models",
)

other = list(worlds.values())[1].loc[horizon].mean()
yearly = losses.loc[horizon].groupby("origin").mean()
best_origin = (yearly["RW"] - yearly["AMIK CS"]).idxmax()
signed = "{:+.1%}".format


def against_walk(errors):
    """How the error of AMIK CS compares with the random walk's, in words."""
    if errors.empty:
        return "unknown, as there are none"
    ratio = errors["AMIK CS"].mean() / errors["RW"].mean()
    return f"{abs(1 - ratio):.0%} {'smaller' if ratio < 1 else 'larger'}"


chapter.glue(
    wins=f"{(mae.idxmin(axis=1) == 'AMIK CS').sum()} of {horizon}",
    gain=against_walk(yearly),
    best_origin=str(best_origin),
    gain_then=against_walk(yearly.loc[[best_origin]]),
    gain_otherwise=against_walk(yearly.drop(best_origin)),
    standing="That is no evidence for the model, because these data were simulated from it; we also run the race in a world where it is false."
    if simulated
    else "This tests the claim on another sample, and is not a replication.",
    from_pooling=signed((mae["OU CS"] / mae["OU TS"]).mean() - 1).replace("-", "−"),
    from_shape=signed((mae["AMIK CS"] / mae["OU CS"]).mean() - 1).replace("-", "−"),
    block_size=f"{block_size:g}",
    firms_gain=checks["Against AMIK TS", horizon]["Firms that gain"],
    other_winner=other.idxmin(),
    other_rank=int(other.rank()["AMIK CS"]),
    other_walk="beats" if other["AMIK CS"] < other["RW"] else "loses to",
)

# %% [markdown]
# In that world the best model at the longest horizon is {glue:text}`other_winner`, and AMIK CS comes
# in at number {glue:text}`other_rank`. It {glue:text}`other_walk` the random walk there. Any forecast
# that leans towards a sensible centre will tend to beat the random walk on a mean-reverting series,
# so that victory says little about ergodicity. The evidence that counts is the margin over the TS
# models and PAM, which give each firm a level of its own. PAM has help in the simulation, where we
# built market values to carry news of each firm's mean.
#
# The [guide](../../book/guide/annual-panel.md) records this race on a real panel of US firms, and
# shows that the order of AMIK CS and OU CS depends on which of them are included.
#
# ## Where we depart from the paper
#
# - **Data and rivals.** The firms are not the paper's, and our ARMA and ARIMA models cannot explode.
#   A panel of fewer than 37 years gets a shorter window, which handicaps the one-firm models most.
# - **The paper's errors do not agree with each other.** One year ahead, Table 6 gives AMIK TS an MAE
#   of 0.0176 and Table 8 gives AMIK CS 0.0301, while Table 7 says that CS is the better by 0.0004.
#   Tables 6 and 8 cannot both describe the full sample. Nor does Table 7 fit Table 6, where the
#   random walk leads TS by 0.0015: a gain of 0.0004 could not put CS ahead of it by 0.0002. Perhaps
#   Table 6 leaves out some firms or reports another average; the paper does not say.
# - **Table 6 at two years** gives AMIK an MCS p-value of 1 although the random walk has the smaller
#   error. The model with the smallest mean loss is never eliminated, so it must be the one with a 1.
# - **p-values.** Ours are never below $1/(B+1)$ for $B$ draws. The paper gives no block length, and
#   we use {glue:text}`block_size`.
# - **Survivors.** As in the paper, every firm is known to last to the end of the sample. This favours
#   any model that expects bad years to be followed by recovery.
#
# ## Exercises
#
# **1.** Absolute error is minimised by the conditional *median*, yet the paper forecasts with the mean
# and reports that the median and the mode did clearly worse. What should happen if the model is true?
# Try all three.

# %% [markdown] tags=["solution"]
# With known parameters the median must win. The margin is small, since the density is only mildly
# skewed, and estimated parameters can erase it. The median reverts faster than the mean, so where it
# loses clearly, that is a hint that real firms return to the common centre more slowly than the
# fitted model says.


# %% tags=["solution"]
def forecast_with(summary, target, *, horizon):
    fit = fit_laplace_diffusion(target, pooled=True)
    process = oos.LaplaceDiffusion(*fit.parameters[["m", "sigma", "D"]].to_numpy().T)
    steps = np.arange(1, horizon + 1)
    values = getattr(process, summary)(target.iloc[-1], steps[:, None])
    return PanelFit(pd.DataFrame(values, steps, target.columns))


models = {name: partial(forecast_with, name) for name in ("mean", "median", "mode")}
errors = rolling_errors(roa, models, window=window, horizon=horizon)
chapter.table(
    errors.abs().groupby("horizon").mean().rename_axis("Horizon"),
    caption=f"Mean absolute error of AMIK CS, {source}",
    digits=4,
)

# %% [markdown]
# **2.** The paper says that squared errors give very similar results. Check that, and find out what
# share of the total loss comes from the worst 1% of forecasts under each loss.

# %% [markdown] tags=["solution"]
# Squaring hands much of the verdict to a few firm-years. The ranking may well survive, but the
# effective sample is smaller, so the confidence set tends to be wider. With fat tails, that is a good
# reason to prefer absolute errors.

# %% tags=["solution"]
rows = {}
for name, power in [("Absolute", 1), ("Squared", 2)]:
    table = losses.loc[horizon] ** power
    worst = table["AMIK CS"].nlargest(len(table) // 100).sum() / table["AMIK CS"].sum()
    rows[name] = {
        "Share of the worst 1%": f"{worst:.0%}",
        "Confidence set": ", ".join(oos.mcs(table, size=size, **options).included),
    }
chapter.table(pd.DataFrame(rows).T, caption=f"At {horizon} years, {source}")

# %% [markdown]
# **3.** The diffusion forecasts a whole distribution, which the paper does not score. How often do its
# 50% and 90% intervals contain the outcome?

# %% [markdown] tags=["solution"]
# An outcome is inside the central 90% interval when the forecast distribution function at that
# outcome lies between 0.05 and 0.95. Even a true model falls a little short, because the intervals
# treat an estimated $D$ as known. A 50% interval that covers too much, beside a 90% one that does
# not, would mean that firms are usually calmer than the model says and occasionally much wilder.

# %% tags=["solution"]
model = partial(fit_laplace_diffusion, pooled=True)
distances = {h: [] for h in horizons}
for origin, fit in rolling_fits(roa, model, window=window, horizon=horizon).items():
    process = oos.LaplaceDiffusion(*fit.parameters[["m", "sigma", "D"]].to_numpy().T)
    for h in horizons:
        distances[h].extend(
            abs(process.cdf(roa.loc[origin + h], roa.loc[origin], h) - 0.5)
        )
distances = pd.DataFrame(distances).rename_axis(columns="Horizon")
coverage = {
    f"{level:.0%} interval": (distances < level / 2).mean() for level in (0.5, 0.9)
}
chapter.table(
    pd.DataFrame(coverage), caption=f"Coverage of AMIK CS, {source}", digits=2
)
