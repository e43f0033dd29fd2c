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
# **Does the Laplace diffusion forecast profit rates better than its rivals?** On the data in the
# box below, its cross-sectional form has the smallest error of all ten models at {glue:text}`wins`
# horizons, and at the longest its error is {glue:text}`gain` than the random walk's.
# {glue:text}`standing`
#
# The race is that of {cite:t}`mundt2020`.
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
window = None  # R; None means 20 years, or about half of a panel shorter than 37
horizon = None  # the longest horizon; None means 6 years, or 3 for a panel under 20
trim = 0.1  # share cut from each end for a firm's own centre
ar_lags = 1  # p of the ARMA and ARIMA models
ma_lags = 1  # their q
block_size = 4.0  # mean length of a bootstrap block
size = 0.1  # of the model confidence set

# %% tags=["hide-input"]
from dataclasses import replace
from functools import partial

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import stats

import outofsample as oos
from outofsample.inference.multiple import spa_by_benchmark
from outofsample.report.chapter import Chapter, recorded_note
from outofsample.report.style import BLUE, GREEN, GREY, ORANGE, PURPLE, RED

chapter = Chapter("mundt", profile=profile, scheduler=scheduler)
reps = chapter.pick(reps, quick=499, book=5000, paper=5000)

# %% [markdown]
# ## Ten models enter
#
# Five models see only a firm's own history, and five also learn from other firms. All go through
# the same [rolling windows](s3_many_models.py) and are scored by their mean absolute error
# ({term}`MAE`).
#
# | One firm | All firms | Model |
# |---|---|---|
# | AMIK TS | AMIK CS | The [Laplace diffusion](s4a_diffusion.py): a constant pull to the centre |
# | OU TS | OU CS | The Gaussian diffusion: a pull in proportion to the gap |
# | ARMA, ARIMA, RW | | [Time-series models](s4b_rivals.py), and the random walk |
# | | PAM | Partial adjustment to a level read from market value and dividends |
# | | NLPAM EW, NLPAM IS | A slope that differs below the median, economy-wide or by industry |


# %%
from outofsample.datasets.annual_panel import load_annual_panel
from outofsample.simulation.annual_panel import simulate_annual_panel

panel = load_annual_panel(data_dir=data_dir, first_year=first_year, last_year=last_year)
panel = panel or simulate_annual_panel(seed=seed)
roa = panel.frame  # one row a year, one column a firm
short = len(roa) < 20
window = window or (len(roa) // 2 if short else min(20, round(len(roa) * 20 / 37)))
horizon = horizon or (3 if short else 6)
origins = len(roa) - window - horizon + 1
print(f"Fit {window} years and forecast {horizon}, from {origins} origins")

# %%
from outofsample.models.adjustment import (
    fit_asymmetric_adjustment,
    fit_partial_adjustment,
)
from outofsample.models.arima import fit_arima
from outofsample.models.diffusion import fit_laplace_diffusion, fit_ornstein_uhlenbeck
from outofsample.models.panel import fit_random_walk, rolling_errors, rolling_fits


def race(panel, names=None, window=window):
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
    models = {name: models[name] for name in names or models}
    return rolling_errors(panel.frame, models, window=window, horizon=horizon).abs()


losses = race(panel)
mae = losses.groupby("horizon").mean()
single, pooled = list(losses.columns[:5]), list(losses.columns[5:])

# A check on the dating: the random walk's errors, straight from the data.
y = roa.to_numpy()
by_hand = abs(y[window - 1 + horizon :] - y[window - 1 : -horizon]).mean()
assert np.isclose(by_hand, mae.at[horizon, "RW"])
real_or_not = "simulated" if panel.origin == "simulated" else "real"
chapter.table(
    mae.T.add_prefix("h = "),
    caption=f"Mean absolute error on the {real_or_not} firms",
    digits=4,
)

# %% tags=["hide-input"]
simulated, horizons = panel.origin == "simulated", range(1, horizon + 1)
source = {"simulated": "Simulated panel", "publisher": "SEC filings"}.get(
    panel.origin, "Your firm file"
)
lacking = "The data lack some of the accounting variables, and PAM does without them"
chapter.data(panel, more=[lacking * (len(panel.fundamentals) < 3)])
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


def draw_races(errors, caption, note="", **options):
    """A panel for each table of mean errors, relative to the random walk."""
    figure, axes = plt.subplots(
        1, len(errors), sharey=True, squeeze=False, figsize=(7.5, 4.4)
    )
    for axis, (title, table) in zip(axes.flat, errors.items(), strict=True):
        axis.axhline(1, color="black", linewidth=0.8)
        for name, (colour, line) in looks.items():
            width = 2.4 if name == "AMIK CS" else 1.1
            axis.plot(
                table[name] / table["RW"],
                line,
                color=colour,
                linewidth=width,
                markersize=4,
                label=name,
            )
        axis.set(title=title, xlabel="Horizon in years", xticks=table.index)
    axes[0, 0].set_ylabel("Error relative to the random walk")
    figure.legend(
        *axes[0, 0].get_legend_handles_labels(), loc="outside upper left", ncols=5
    )
    key = "Lower is better. Solid lines learn from all firms, and dashed ones from a single firm."
    chapter.figure(figure, caption=f"{caption} {key} {note}".strip(), **options)


def on_real_firms(name, frame):
    """This run's result if its firms are real, and the recorded ones otherwise."""
    found = {}
    for key, origin, kind in [
        (name, "user", "firms"),
        (f"{name}_sec", "publisher", "SEC filers"),
    ]:
        data = f"{roa.shape[1]} {kind}, {roa.index[0]} to {roa.index[-1]}"
        if result := chapter.headline(
            key, frame if panel.origin == origin else None, data=data
        ):
            found[result.data + " (recorded)" * result.recorded] = result
    return found


def at_horizons(holds):
    """The horizons at which something holds, in words."""
    found = [str(h) for h in holds.index[holds]]
    if len(found) in (0, len(holds)):
        return "at every horizon" if found else "at no horizon"
    if len(found) > 2 and int(found[-1]) - int(found[0]) == len(found) - 1:
        return f"at horizons {found[0]} to {found[-1]}"
    listed = " and ".join(filter(None, [", ".join(found[:-1]), found[-1]]))
    return f"at horizon{'s' * (len(found) > 1)} {listed}"


def judge(claim, holds, evidence):
    """Firms that were drawn from the paper's model cannot confirm it."""
    if simulated:
        chapter.claim(
            claim,
            None,
            evidence=f"These firms were simulated from the model. {evidence}.",
        )
    else:
        chapter.claim(
            claim,
            holds.all() if len(holds) else None,
            evidence=f"On {roa.shape[1]} real firms, {evidence[0].lower()}{evidence[1:]}",
        )


# %% [markdown]
# ## On real firms, pooling pays
#
# The paper's firms are proprietary, so the question is whether its findings carry over to others.
# Here is the race on two real panels. The first is a firm file: yours if the data folder has one,
# and otherwise the panel of net income that [the overview](../../book/mundt.md) describes. The
# second has operating income from the {term}`SEC`'s [free filings](../../book/guide/sec.md). A
# result that this build did not compute is marked as recorded.

# %% tags=["hide-input"]
if real := on_real_firms("race", mae):
    results, stamp = list(real.values()), None
    if all(
        result.recorded for result in results
    ):  # only then is the whole image stamped
        stamp = replace(results[0], data=", and ".join(r.data for r in results))
    draw_races(
        {title: result.frame for title, result in real.items()},
        "Mean absolute error on real firms, as a share of the random walk's.",
        alt="A line for each of nine models on each real panel. The pooled diffusions are at or near the bottom, and ARIMA is at or near the top.",
        note="" if stamp else recorded_note(results),
        name="race",
        source=stamp,
    )

yearly = losses.loc[horizon].groupby("origin").mean()
best_origin = (yearly["RW"] - yearly["AMIK CS"]).idxmax()
by_firm = losses.loc[horizon].groupby("firm").mean()


def change(errors, old, new):
    return 100 * (errors[new].mean() / errors[old].mean() - 1)


summary = {
    ("Change in error, %, over all horizons", "Pooling: from OU TS to OU CS"): change(
        mae, "OU TS", "OU CS"
    ),
    (
        "Change in error, %, over all horizons",
        "Pooling: from AMIK TS to AMIK CS",
    ): change(mae, "AMIK TS", "AMIK CS"),
    (
        "Change in error, %, over all horizons",
        "The tent: from OU CS to AMIK CS",
    ): change(mae, "OU CS", "AMIK CS"),
    ("From RW to AMIK CS, %, at the longest horizon", "All origins"): change(
        yearly, "RW", "AMIK CS"
    ),
    ("From RW to AMIK CS, %, at the longest horizon", "The best origin"): change(
        yearly.loc[[best_origin]], "RW", "AMIK CS"
    ),
    ("From RW to AMIK CS, %, at the longest horizon", "The other origins"): change(
        yearly.drop(best_origin), "RW", "AMIK CS"
    ),
    ("At the longest horizon", "Year of the best origin"): best_origin,
    ("At the longest horizon", "Firms that gain from pooling AMIK, %"): 100
    * (by_firm["AMIK CS"] < by_firm["AMIK TS"]).mean(),
}
if real := on_real_firms(
    "gains", pd.Series(summary).rename_axis(["group", "measure"]).to_frame("value")
):
    table = pd.DataFrame({title: r.frame["value"] for title, r in real.items()}).astype(
        object
    )
    year = ("At the longest horizon", "Year of the best origin")
    table.loc[year, :] = [int(value) for value in table.loc[year]]
    chapter.table(
        table.rename_axis([None, None]),
        caption="Where the gain comes from",
        digits=1,
        note=recorded_note(real.values()),
    )

# %% [markdown]
# The comparison with OU CS is the telling one. Both models pool two parameters and give each firm a
# speed, so only the shape of the distribution separates them. The table sets what that shape adds
# beside what pooling adds.
#
# An average gain need not be a typical one. If only about half of the firms gain from pooling, it
# works as insurance: it avoids a few large mistakes, and does little for the ordinary firm. Nor
# need the gain be spread evenly over the years. The random walk does worst when its {term}`origin`
# is an unusual year, such as a recession, which it carries forward.
#
# Small margins can also depend on which firms are in the sample. Starting earlier keeps only those
# with the longest records.

# %% tags=["hide-input"]
samples = {}
for start in [] if simulated else range(roa.index[0] - 3, roa.index[0] + 3):
    part = panel.between(start, roa.index[-1])
    years, count = part.frame.shape
    own = window + round((years - len(roa)) / 2)
    if count >= 50 and part.frame.index[0] == start and 4 <= own <= years - horizon:
        errors = (
            race(part, ["AMIK CS", "OU CS", "AMIK TS", "RW"], own).loc[horizon].mean()
        )
        samples[start] = {"Firms": count, "Window": own, **errors}
samples = pd.DataFrame.from_dict(samples, orient="index").rename_axis("First year")
if real := on_real_firms("samples", samples if len(samples) else None):
    chapter.table(
        pd.concat({title: result.frame for title, result in real.items()}),
        caption="Mean absolute error at the longest horizon, for other first years",
        digits={"Firms": 0, "Window": 0, ...: 4},
        note=recorded_note(real.values()),
        fold=True,
    )

# %% [markdown]
# ## The paper's three claims, one at a time
#
# We now follow the paper's own tests, on the data in the box at the top. In the {term}`SPA` rows of
# each table, every model takes its turn as the benchmark, and a small p-value means that something
# beats it. In the other rows a small p-value puts a model outside the {term}`model confidence set`
# (MCS). Both use the panel bootstrap of [Chapter #](s3_many_models.py). First come the five models
# that see one firm alone.

# %%
options = {"reps": reps, "block_size": block_size, "seed": seed}


def verdicts(names):
    rows = {}
    for h in range(1, horizon + 1):
        table = losses.loc[h, names]
        rows["Mean absolute error", h] = table.mean()
        rows["SPA p-value", h] = spa_by_benchmark(table, recentre="lower", **options)
        rows["MCS p-value", h] = oos.mcs(table, **options).pvalues
    return pd.DataFrame(rows).T


one_firm, all_firms = verdicts(single), verdicts(pooled)
chapter.table(
    one_firm.loc["MCS p-value"].rename_axis("Horizon"),
    caption=f"MCS p-values on the {real_or_not} firms",
    pvalues=True,
)

# %% tags=["hide-input"]
shown = pd.RangeIndex(1, max(horizon, 6) + 1, name="Horizon")
rows = pd.MultiIndex.from_product([one_firm.index.unique(0), shown])
show = partial(
    chapter.compare, data=source, judged=False, digits=4, pvalues=["p-value"]
)
leads = mae[single].idxmin(axis=1) == "AMIK TS"
judge(
    "Among models of one firm, the Laplace diffusion has the smallest error from three years ahead.",
    leads.loc[3:],
    f"It leads the five {at_horizons(leads)}",
)
show(
    "Table 6",
    one_firm.reindex(rows),
    caption="Models fitted to each firm alone",
    note="Where the paper's error is missing, it prints only that it is far above 1.",
)

# %% [markdown]
# Next, what does the cross-section add? The paper compares the CS form with the TS form and with
# the random walk. With $e$ for an error, the gain for firm $i$ at origin $t$ is
#
# $$
# d_{i,t} = |e^{\text{rival}}_{i,t}| - |e^{\text{AMIK CS}}_{i,t}| ,
# $$ (eq-gain)
#
# and the paper applies a t-test to all of these together.

# %%
gains = losses[["AMIK TS", "RW"]].sub(losses["AMIK CS"], axis=0)
paired = {}
for name in gains:
    by_horizon = gains[name].groupby("horizon")
    paired[f"Against {name}", "Improvement"] = by_horizon.mean()
    paired[f"Against {name}", "p-value"] = by_horizon.apply(
        lambda d: stats.ttest_1samp(d, 0).pvalue
    )
paired = pd.DataFrame(paired).rename_axis("Horizon")

# %% tags=["hide-input"]
leads = mae["AMIK CS"] < mae["AMIK TS"]
judge(
    "Taking the centre and scale from all firms improves the diffusion at every horizon.",
    leads,
    f"The pooled form has the smaller error {at_horizons(leads)}",
)
show(
    "Table 7",
    paired.reindex(shown),
    caption="How much smaller the error of AMIK CS is",
    fold=False,
)

# %% [markdown]
# Last come the five models that learn from all firms. The paper finds that it cannot separate its
# diffusion statistically from OU CS or PAM, though it has the smallest error.

# %% tags=["hide-input"]
leads = mae[pooled].idxmin(axis=1) == "AMIK CS"
alone = (all_firms.loc["MCS p-value", pooled[1:]] <= size).all(axis=1)
judge(
    "From three years ahead, the pooled diffusion has a smaller error than the other panel models.",
    leads.loc[3:],
    f"It leads the five {at_horizons(leads)}, and is alone in the paper's confidence set {at_horizons(alone)}",
)
show("Table 8", all_firms.reindex(rows), caption="Models that learn from all firms")

# %% [markdown]
# ## Many firms can hold little evidence if they share a few years
#
# Those p-values treat every firm as fresh evidence. But real firms live through the same booms and
# recessions, and a year that favours one model favours it for all of them
# ([Exercise #](s3_many_models.py#exercise-2)). The **robust** test therefore averages the gain
# {eq}`eq-gain` over firms at each origin, and tests the short series that remains, allowing for the
# overlap between neighbouring forecasts. It is the test behind `outofsample compare`, here with the
# losses left unscaled so that both tests weigh the same gain. We ask both tests whether AMIK CS
# beats each of three rivals.


# %%
def robust(pair, rival, h):
    if len(pair.index.unique("origin")) < 3:
        return np.nan  # too few years to test
    how = {"method": "robust", "horizon": h, "scale": False}
    return oos.spa(pair, rival, **how, reps=reps, seed=seed).pvalue


tests = {}
for rival in ("RW", "AMIK TS", "OU CS"):
    for h in range(1, horizon + 1):
        pair = losses.loc[h, [rival, "AMIK CS"]]
        gain = (pair[rival] - pair["AMIK CS"]).groupby("origin").mean()
        tests[rival, h] = {
            "Origins won, %": 100 * (gain > 0).mean(),
            "Panel bootstrap": oos.spa(pair, rival, recentre="lower", **options).pvalue,
            "Robust": robust(pair, rival, h),
        }
tests = pd.DataFrame(tests).T.rename_axis(["Rival", "Horizon"])

# %% tags=["hide-input"]
real = on_real_firms("tests", tests)
found = ({source: tests} if simulated else {}) | {k: r.frame for k, r in real.items()}
figure, axes = plt.subplots(
    len(found), 3, sharey=True, squeeze=False, figsize=(7.5, 0.7 + 1.7 * len(found))
)
for panels, (title, table) in zip(axes, found.items(), strict=True):
    for axis, rival in zip(panels, table.index.unique(0), strict=True):
        for test, line, colour in [
            ("Panel bootstrap", "s--", ORANGE),
            ("Robust", "o-", BLUE),
        ]:
            axis.plot(
                table.loc[rival, test].clip(lower=1e-3),
                line,
                color=colour,
                markersize=4,
                label=test,
            )
        axis.axhline(0.05, color=GREY, linewidth=1, linestyle=":")
        axis.set(yscale="log", ylim=(6e-4, 1.6), xticks=table.loc[rival].index)
        axis.set_yticks([0.001, 0.01, 0.05, 1], ["≤ 0.001", "0.01", "0.05", "1"])
        axis.minorticks_off()
        axis.set_title(f"Against {rival}" if axis in axes[0] else "")
    panels[0].set_ylabel(title.replace(", ", ",\n").replace(" (", "\n("), fontsize=9)
figure.supxlabel("Horizon in years", fontsize=10)
figure.legend(
    *axes[0, 0].get_legend_handles_labels(), loc="outside upper left", ncols=2
)
labels = recorded_note(real.values())
chapter.figure(
    figure,
    caption=f"One-sided p-values for a gain by AMIK CS, from the paper's panel bootstrap and from the robust test. Below the dotted line a gain is significant at 5%. {labels}",
    alt="Small panels of p-values by horizon. On the panel that takes in the financial crisis, the robust p-values mostly lie well above those of the panel bootstrap.",
    name="tests",
)
chapter.table(
    pd.concat(found, axis=1),
    caption="The p-values behind the figure",
    digits={"Origins won, %": 0, ...: 3},
    pvalues=["Panel bootstrap", "Robust"],
    note=labels,
    fold=True,
)
counts = []
for title, table in found.items():
    bootstrap, careful = (table[["Panel bootstrap", "Robust"]] <= 0.05).sum()
    name = "the simulated panel" if title == source else f"the {title.split(',')[0]}"
    if bootstrap == careful:
        counts.append(
            f"On {name}, each test finds {careful or 'none'} of the {len(table)} gains significant."
        )
    else:
        counts.append(
            f"On {name}, the panel bootstrap finds {bootstrap or 'none'} of the {len(table)} gains significant, and the robust test {careful or 'none'}."
        )
    counts[-1] = counts[-1].replace(
        f" {len(table)} of the {len(table)} ", f" all {len(table)} "
    )
chapter.glue(significant=" ".join(counts))

# %% [markdown]
# {glue:text}`significant`
#
# The robust test has only a handful of origins to go on, and at long horizons their forecasts
# overlap almost completely. So a large p-value does not say that the gain is false. It says that
# these few years cannot show whether it will recur in others. Simulated firms share no shocks, so
# for them the paper's assumption is right and the two tests tend to agree.
#
# ## The paper's ARMA models lose by exploding
#
# The paper's ARMA errors are larger than the others by orders of magnitude, because of
# [a few explosive estimates](s4b_rivals.py). It says that ARMA and ARIMA still lose when those
# firms are left out. We check that with the moment estimator, dropping each firm whose estimate of
# $\lambda$ exceeds 1 in size in any window.

# %%
rows, still_last = {}, {}
for name, order in [("ARMA", (1, 0, 1)), ("ARIMA", (1, 1, 1))]:
    model = partial(fit_arima, order=order, method="moments")
    fits = rolling_fits(roa, model, window=window, horizon=horizon).values()
    calm = pd.concat([fit.parameters["ar1"].abs() <= 1 for fit in fits], axis=1).all(
        axis=1
    )
    table = rolling_errors(
        roa, {"By moments": model}, window=window, horizon=horizon
    ).abs()
    table["By likelihood"] = losses[name]
    table = table.join(losses[["AMIK TS", "OU TS", "RW"]])
    kept = table[table.index.isin(calm.index[calm], level="firm")]
    rows[name, "All firms"] = {"Firms": len(calm), **table.mean()}
    rows[name, "Never explosive"] = {"Firms": calm.sum(), **kept.mean()}
    errors = kept.groupby("horizon").mean().drop(columns="By likelihood")
    still_last[name] = errors.idxmax(axis=1) == "By moments"

# %% tags=["hide-input"]
chapter.table(
    pd.DataFrame(rows).T.map(lambda x: f"{x:.0e}" if x > max(1000, len(calm)) else x),
    caption=f"{source}: mean absolute error over all horizons",
    digits={"Firms": 0, ...: 4},
)
chapter.glue(
    arma_last=at_horizons(still_last["ARMA"]),
    arima_last=at_horizons(still_last["ARIMA"]),
)

# %% [markdown]
# Without those firms, ARMA by moments comes last, behind AMIK TS, OU TS and the random walk,
# {glue:text}`arma_last`. ARIMA comes last {glue:text}`arima_last`. What remains of the gap is a
# matter of percentages, not of orders of magnitude. The comparison is not one that a forecaster
# could have made, since it takes the whole sample to know which firms to drop.
#
# ## The diffusion can lose, as it should in a world that is not ergodic
#
# A model that wins on data simulated from itself has shown only that the code works. A fair race
# must be one that it can lose. So we run it again on the panel of [Chapter #](s2_profit_rates.py)
# in which every firm is a Gaussian AR(1) around a mean of its own. That panel has fat-tailed
# cross-sections too, but it is not {term}`ergodic`: pulling all firms to one centre is a mistake.

# %%
other_world = simulate_annual_panel(process="autoregressive", years=len(roa), seed=seed)
worlds = {
    "Simulated: the diffusion is true" if simulated else source: losses,
    "Simulated: each firm has its own mean": race(other_world),
}
sets = {
    (world, h): oos.mcs(found.loc[h], size=size, **options).included
    for world, found in worlds.items()
    for h in range(1, horizon + 1)
}

# %% tags=["hide-input"]
draw_races(
    {world: found.groupby("horizon").mean() for world, found in worlds.items()},
    "Mean absolute error as a share of the random walk's.",
    alt="Two panels with a line for each of nine models. On the right, where each firm has its own mean, the pooled diffusion is not the lowest.",
)
chapter.table(
    pd.Series({key: ", ".join(names) for key, names in sets.items()})
    .rename_axis(["", "Horizon"])
    .to_frame("Models in the set, best first"),
    caption=f"The {1 - size:.0%} model confidence set among all ten models, by the panel bootstrap",
    fold=True,
)

other = list(worlds.values())[1].loc[horizon].mean()
gain, wins = change(yearly, "RW", "AMIK CS"), (mae.idxmin(axis=1) == "AMIK CS").sum()
chapter.glue(
    wins=f"{wins or 'none'} of the {horizon}" if wins < horizon else f"all {horizon}",
    gain=f"{abs(gain):.1f}% {'smaller' if gain < 0 else 'larger'}",
    standing="That is no evidence for the model, because these data were simulated from it, so we also show the recorded race on two panels of real firms."
    if simulated
    else "This tests the claim on another sample, and is not a replication.",
    block_size=f"{block_size:g}",
    other_winner=other.idxmin(),
    other_rank=int(other.rank()["AMIK CS"]),
    other_walk="beats" if other["AMIK CS"] < other["RW"] else "loses to",
)

# %% [markdown]
# In that world the best model at the longest horizon is {glue:text}`other_winner`, and AMIK CS
# is number {glue:text}`other_rank` of the ten. AMIK CS {glue:text}`other_walk` the random walk
# there. Any forecast that leans towards a sensible centre will tend to beat the random walk on a
# mean-reverting series, so such a victory says little about ergodicity. The evidence that counts is
# the margin over the TS models and PAM, which give each firm a level of its own. PAM has help in
# the simulation, where we built market values to carry news of each firm's mean.
#
# ## Where we depart from the paper
#
# - **Data and rivals.** The firms are not the paper's, and in the main race ARMA and ARIMA are
#   fitted by likelihood and cannot explode. A panel of fewer than 37 years gets a shorter window,
#   which handicaps the one-firm models most. One of fewer than 20 is forecast three years ahead,
#   not six.
# - **The paper's errors do not agree with each other.** One year ahead, its Table 6 gives AMIK TS
#   an MAE of 0.0176 and Table 8 gives AMIK CS 0.0301, while Table 7 says that CS is the better by
#   0.0004. Tables 6 and 8 cannot both describe the full sample. Nor does Table 7 fit Table 6, where
#   the random walk leads TS by 0.0015: a gain of 0.0004 could not put CS ahead of it by 0.0002.
#   Perhaps Table 6 leaves out some firms or reports another average; the paper does not say.
# - **At two years its Table 6** gives AMIK an MCS p-value of 1 although the random walk has the
#   smaller error. The model with the smallest mean loss is never eliminated, so it must be the one
#   with a 1.
# - **p-values.** Those from our bootstraps are never below $1/(B+1)$ for $B$ draws. The paper gives no block length, and
#   we use {glue:text}`block_size`.
# - **Survivors.** As in the paper, every firm is known to last to the end of the sample. This
#   favours any model that expects bad years to be followed by recovery.
#
# ## Takeaways
#
# - When each series is short, borrow from the others. Pooling the centre and the scale matters more
#   than the exact shape of the pull.
# - Beating the random walk is a low bar for a series that reverts to a mean. Test an idea against
#   the rival that differs from it in that idea alone.
# - Many firms are not many years. Shocks that all firms share leave only as much evidence as there
#   are origins.
# - Ask where an average gain comes from: it may be one bad year for the benchmark, or a few firms.
#
# ## Exercises
#
# **1.** Absolute error is minimised by the conditional *median*, yet the paper forecasts with the
# mean and reports that the median and the mode did clearly worse. What should happen if the model
# is true? Try all three.

# %% [markdown] tags=["solution"]
# With known parameters the median must win. The margin is small, since the density is only mildly
# skewed, and estimated parameters can erase it. The median reverts faster than the mean, so where
# it loses clearly, that is a hint that real firms return to the common centre more slowly than the
# fitted model says.


# %% tags=["solution"]
from outofsample.models.panel import PanelFit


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
    caption=f"{source}: mean absolute error of AMIK CS",
    digits=4,
)

# %% [markdown]
# **2.** The paper says that squared errors give very similar results. Check that, and find out what
# share of the total loss comes from the worst 1% of forecasts under each loss.

# %% [markdown] tags=["solution"]
# Squaring hands much of the verdict to a few firm-years. The ranking may well survive, but the
# effective sample is smaller, so the confidence set tends to be wider. With fat tails, that is a
# good reason to prefer absolute errors.

# %% tags=["solution"]
rows = {}
for name, power in [("Absolute", 1), ("Squared", 2)]:
    table = losses.loc[horizon] ** power
    worst = table["AMIK CS"].nlargest(len(table) // 100).sum() / table["AMIK CS"].sum()
    rows[name] = {
        "Share of the worst 1%": f"{worst:.0%}",
        "Confidence set": ", ".join(oos.mcs(table, size=size, **options).included),
    }
chapter.table(pd.DataFrame(rows).T, caption=f"{source}: {horizon} years ahead")

# %% [markdown]
# **3.** The diffusion forecasts a whole distribution, which the paper does not score. How often do
# its 50% and 90% intervals contain the outcome?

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
    pd.DataFrame(coverage), caption=f"{source}: coverage of AMIK CS", digits=2
)
