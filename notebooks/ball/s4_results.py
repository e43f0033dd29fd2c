# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # The model against the analysts
#
# **Can an automatic forecast of earnings beat the professionals?** The paper says yes: at the end
# of the quarter, its model's errors for the median firm are 0.84 times the analysts' and 0.74 times
# an autoregression's. {glue:text}`headline`
#
# This chapter covers section 4.2, Tables 4 to 10 and Figures 1 to 3 of {cite:t}`ball2014`. The
# [guide](../../book/guide/quarterly-panel.md) records what it gave on 267 real firms.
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
analyst_noise = 1.0  # how much simulated analysts err, relative to the unforeseeable
window = 40  # R, the quarters in each regression
lags = 4  # the most own lags
predictor_lags = 2  # the most quarters of a predictor, besides its leads
weighting = "unrestricted"  # or almon
warm_up = 8  # forecasts to be scored before the first combination
max_factors = 3  # the most principal components
size = 0.05  # of each one-sided test

# %% tags=["hide-input"]
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from outofsample.datasets.earnings_predictors import information_set
from outofsample.datasets.quarterly_panel import INDUSTRIES, load_quarterly_panel
from outofsample.inference.scaled_errors import maser_by_firm
from outofsample.models.midas_panel import InformationSet, midas_panel_forecasts
from outofsample.report.chapter import Chapter
from outofsample.report.scorecard import published
from outofsample.report.style import BLUE, GREY, ORANGE
from outofsample.simulation.quarterly_panel import simulate_quarterly_panel

chapter = Chapter("ball", profile=profile, scheduler=scheduler)
invented = chapter.pick(firms, quick=20, book=300, paper=1474)
panel = load_quarterly_panel(
    data_dir=data_dir, firms=chapter.pick(firms, quick=20, book=None, paper=None)
) or simulate_quarterly_panel(firms=invented, analyst_noise=analyst_noise, seed=seed)
information = information_set(panel, data_dir=data_dir)
simulated = panel.origin == "simulated"
label = "simulated firms" if simulated else "the data folder's firms"

# %% [markdown]
# ## The race
#
# The model is the [principal-component combination](s3c_combination.py) of one
# [ADL-MIDAS forecast](s3b_midas.py) for each predictor. At each of the
# [four origins](s2_real_time_data.py) it meets three benchmarks, and each answers a different
# question.
#
# | Benchmark | What it is | Beating it shows that |
# |---|---|---|
# | Extrapolative | Seasonal dummies and own lags | The predictors help |
# | Quarterly ADL | The model, with monthly data averaged by quarter | The monthly detail helps |
# | Analysts | Their median forecast | The model could replace them |
#
# All four forecast the same thing, the level of EPS, and each pair is scored on the quarters for
# which both have a forecast.

# %%
HORIZONS = {
    "End of quarter": 3,
    "Two months in": 2,
    "One month in": 1,
    "Quarter ahead": 0,
}
design = {"window": window, "lags": lags, "predictor_lags": predictor_lags}
rule = {"warm_up": warm_up, "max_factors": max_factors}


def score(run, benchmark, model):
    """Each firm's MASER and Mann-Whitney p-values."""
    actual, change = run.quarters["actual"], run.quarters["change"]
    table = maser_by_firm(actual, benchmark, model, scale=change)
    return table.clip(upper=1e6)  # a mostly exact benchmark makes MASER infinite


runs, models, benchmarks, scores = {}, {}, {}, {}
for horizon, leads in HORIZONS.items():
    run = midas_panel_forecasts(information, leads=leads, weighting=weighting, **design)
    quarterly = midas_panel_forecasts(
        information, leads=leads, weighting="quarterly", **design
    )
    runs[horizon], models[horizon] = run, run.combine(**rule)
    benchmarks[horizon] = {
        "Extrapolative": run.extrapolative,
        "Quarterly ADL": quarterly.combine(**rule).forecast,
        "Analysts": panel.consensus(leads=leads),
    }
    for name, benchmark in benchmarks[horizon].items():
        scores[name, horizon] = score(run, benchmark, models[horizon].forecast)

# %% [markdown]
# As a check, one firm's MASER straight from its definition:

# %%
END = "End of quarter"
firm = scores["Extrapolative", END]["nobs"].idxmax()
run = runs[END]
own = run.quarters.assign(model=models[END].forecast, plain=run.extrapolative)
own = own.loc[firm].dropna().query("change != 0")
ours, theirs = (
    np.abs((own["actual"] - own[f]) / own["change"]) for f in ("model", "plain")
)
ratio = np.median(ours) / np.median(theirs)
assert np.isclose(ratio, scores["Extrapolative", END].at[firm, "maser"])

# %% [markdown]
# ## Tables 4 and 5: all firms
#
# A replication would need the paper's firms and its I/B/E/S forecasts, so no cell is judged. We can
# still ask whether its three patterns appear: ratios well below one against both statistical
# benchmarks; ratios below one against the analysts; and a lead over the analysts that is greatest
# at the earliest origin.


# %% tags=["hide-input"]
def summaries(pick, rows):
    """Quartiles of MASER and percentages of wins and losses, for the firms `pick` gives."""
    quartiles, tests = {}, {}
    for horizon in HORIZONS:
        for name, level in [("25th", 0.25), ("50th", 0.5), ("75th", 0.75)]:
            quartiles[horizon, name] = [
                pick(r, horizon)["maser"].quantile(level) for r in rows
            ]
        for name, side in [("Wins", "pvalue_model"), ("Losses", "pvalue_benchmark")]:
            tests[horizon, name] = [
                100 * (pick(r, horizon)[side] < size).mean() for r in rows
            ]
    return pd.DataFrame(quartiles, rows), pd.DataFrame(tests, rows)


def show(first, tables, about):
    captions = [
        f"Quartiles of MASER {about}. Below one favours the model",
        f"Percentage of firms where the model significantly wins or loses, {about}",
    ]
    for number, (table, caption) in enumerate(
        zip(tables, captions, strict=True), first
    ):
        chapter.compare(
            f"Table {number}", table, caption=caption, data=label, judged=False
        )


NAMES = list(benchmarks[END])
table_4, table_5 = summaries(lambda name, horizon: scores[name, horizon], NAMES)
paper = published("ball", "Table 4")
figure, axes = plt.subplots(1, 3, sharey=True, figsize=(7.5, 3.2))
for axis, name in zip(axes, NAMES, strict=True):
    axis.axvline(1, color="black", linewidth=0.8)
    for values, shift, marker, colour, who in [
        (table_4.loc[name], -0.13, "o", BLUE, f"Ours: {label}"),
        (paper.loc[name], 0.13, "D", ORANGE, "The paper"),
    ]:
        low, middle, high = values.to_numpy().reshape(4, 3).T
        axis.hlines(np.arange(4) + shift, low, high, color=colour)
        axis.plot(middle, np.arange(4) + shift, marker, color=colour, label=who)
    axis.set(title=name)
axes[0].set_yticks(range(4), HORIZONS)
figure.supxlabel("MASER: the model wins to the left of 1", fontsize=10)
figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper left", ncols=2)
chapter.figure(
    figure,
    caption="The model against each benchmark: the median firm, and the range of the middle half.",
    alt="Three panels of medians and interquartile ranges at four origins, ours and the paper's.",
)
show(4, (table_4, table_5), "against each benchmark")

medians = table_4.xs("50th", axis=1, level=1)
plain, analysts = medians.at["Extrapolative", END], medians.at["Analysts", END]
where = "On simulated firms" if simulated else "On the firms in the data folder"
if np.isnan(analysts):
    headline = (
        f"{where}, which have no analysts' forecasts, the second ratio is {plain:.2f}."
    )
    against = "There are no analysts in this panel to compare with."
else:
    headline = f"{where} we find {analysts:.2f} and {plain:.2f}"
    ahead = (medians.loc["Analysts"] < 1).sum()
    against = (
        "Against the analysts the model is ahead for the median firm at "
        f"{['none', 'one', 'two', 'three', 'all'][ahead]} of the four origins. At the quarter's end "
        f"it wins significantly for {table_5.at['Analysts', (END, 'Wins')]:.0f}% of firms and "
        f"loses for {table_5.at['Analysts', (END, 'Losses')]:.0f}%. "
    )
    if simulated:
        headline += (
            ", but those numbers reflect how we built the firms and their analysts."
        )
        against += (
            "These analysts are invented, and a later section varies their skill."
        )
    elif panel.estimates is None:
        headline += ", against a consensus that is undated and probably later than our forecast."
        against += (
            "The same undated consensus serves all four origins, so it enjoys a head start that is "
            "smallest at the quarter's end. That is the column to read; the others say nothing "
            "about how analysts would have done so early."
        )
    else:
        headline += "."
targets = models[END].forecast.dropna().index.get_level_values("quarter_end")
chapter.data(
    panel.source,
    *information.notes,
    sample=f"quarters that end from {targets.min():%Y-%m} to {targets.max():%Y-%m} are forecast",
)


def span(values):
    return f"from {values.min():.2f} to {values.max():.2f}"


chapter.glue(
    headline=headline,
    against=against,
    plain_span=span(medians.loc["Extrapolative"]),
    adl_span=span(medians.loc["Quarterly ADL"]),
)

# %% [markdown]
# Against the extrapolative model our medians run {glue:text}`plain_span`, where the paper's run
# from 0.74 to 0.76. Against the quarterly ADL model they run {glue:text}`adl_span`. These two rows
# involve no analysts, so they test the method itself, whatever the quality of the consensus.
# {glue:text}`against`
#
# The paper's own table holds a surprise. A quarter ahead, its model scores 0.76 against the
# extrapolative model and 0.72 against the analysts. Medians do not divide exactly, but this
# suggests that a bare autoregression was about as accurate as the analysts, against the earlier
# research that the paper's introduction reports. Exercise 1 tries one possible reason.
#
# ## What would it take to gain 25%?
#
# The paper's model cuts the autoregression's errors by about 25%. On real firms
# [ours does not](../../book/guide/quarterly-panel.md), and the first suspect for a failed
# replication is one's own code. Three experiments at the quarter's end probe it:
#
# - **Plant a signal.** Add a predictor that is next quarter's change in EPS plus a little noise. If
#   our quarters were misaligned or our combination broken, the model would fail to profit from it.
#   (The monthly dates are [checked against plain NumPy](s3b_midas.py).)
# - **Weaken the benchmark.** Perhaps our autoregression is a harder rival than the paper's.
# - **Leak one number.** Let the regression that sets the weights include the quarter being
#   forecast. This is cheating, of the kind that an index off by one commits silently.

# %%
run, model = runs[END], models[END].forecast
change, plain = run.quarters["change"], run.extrapolative
eps = {"target": information.target, "announced": information.announced}

typical = (run.quarters["actual"] - plain).abs().groupby("firm").transform("median")
noise = typical / 2 * np.random.default_rng(seed).normal(size=len(change))
tip = (change + noise).groupby("firm").shift(-1).to_frame("Tip")
tipped = midas_panel_forecasts(InformationSet(**eps, quarterly=tip), leads=3, **design)
planted = run.combine(run.forecasts.join(tipped.forecasts), **rule).forecast

crude = midas_panel_forecasts(
    InformationSet(**eps), leads=3, window=window, lags=1, seasonal=False
)
leaky = replace(run, quarters=run.quarters.assign(gap=0))  # "known" at the origin
races = {
    "As in Table 4": (plain, model),
    "A planted signal": (plain, planted),
    "Benchmark not updated in the quarter": (
        runs["Quarter ahead"].extrapolative,
        model,
    ),
    "Benchmark with one lag, no seasons": (crude.extrapolative, model),
    "Benchmark of no change": (run.quarters["latest"], model),
}
for cap in (3, 6, 13):
    cheat = leaky.combine(warm_up=warm_up, max_factors=cap).forecast
    races[f"Leak, at most {cap} components"] = plain, cheat.where(model.notna())
probes = {name: score(run, *pair) for name, pair in races.items()}

# %% tags=["hide-input"]
found = pd.concat(summaries(lambda name, _: probes[name], list(probes)), axis=1)[END]
found.loc["The paper"] = [
    *paper.loc["Extrapolative"].filter(like=END),
    *published("ball", "Table 5").loc["Extrapolative"].filter(like=END),
]
chapter.table(
    found.round({"Wins": 0, "Losses": 0}).astype({"Wins": int, "Losses": int}),
    caption="Quartiles of MASER, and percentages of significant wins and losses, against the "
    f"autoregression or its replacement: {label}, except in the last row",
    digits=2,
)
chapter.glue(
    honest=found.at["As in Table 4", "50th"],
    planted=found.at["A planted signal", "50th"],
    stale=found.at["Benchmark not updated in the quarter", "50th"],
    no_change=found.at["Benchmark of no change", "50th"],
    leak=found.at["Leak, at most 6 components", "50th"],
)

# %% [markdown]
# The planted signal takes the median from {glue:text}`honest` to {glue:text}`planted`, which shows
# what the machinery does with information when there is some. Against a forecast of no change the
# model scores {glue:text}`no_change`; but that and the one-lag model ignore the seasons, and the
# paper's equation (7) has seasonal dummies. A benchmark that is not updated gives
# {glue:text}`stale`, which credits the predictors with the news in last quarter's earnings.
#
# The leak, with six components, scores
# {glue:text}`leak` without any new predictor. Its outcome is one of only a few dozen in the
# regression, so each extra component pulls the "forecast" further towards the answer.
#
# We devised these experiments after seeing the gap, and they do not show what the authors did: the
# paper's equation (5) ends the regression at the right date. They show how easily a spurious gain
# arises, and so why a forecasting program needs a test that later data leave its forecasts alone.
#
# ## Tables 6 to 9: by size and industry
#
# From here the benchmark is the analysts. They give most attention to large firms, so a model
# should do best among small ones; and macroeconomic predictors should help most in cyclical
# industries. The paper finds both. Size is a firm's typical quarterly sales, in five equal groups.


# %% tags=["hide-input"]
def by_group(groups, names):
    def pick(name, horizon):
        table = scores["Analysts", horizon]
        return table if name == "All firms" else table[groups[table.index] == name]

    return summaries(pick, ["All firms", *names])


SIZES = ["Smallest", "Small", "Medium", "Large", "Largest"]
rank = panel.quarters["sales"].groupby("firm").median().rank(pct=True, method="first")
sizes = pd.cut(rank, np.linspace(0, 1, 6), labels=SIZES)
industry = panel.quarters["industry"].groupby("firm").first().astype(object)
industry = industry.map(INDUSTRIES).fillna("Other")
by_size, by_industry = by_group(sizes, SIZES), by_group(industry, INDUSTRIES.values())
show(6, by_size, "against the analysts, by size")
show(8, by_industry, "against the analysts, by industry")

ranked = by_industry[0][END, "50th"].drop("All firms").dropna().sort_values()
smallest, largest = by_size[0].loc[["Smallest", "Largest"], (END, "50th")]
sentences = []
if np.isfinite(smallest + largest):
    sentences.append(
        f"At the quarter's end the median is {smallest:.2f} for the smallest firms and "
        f"{largest:.2f} for the largest."
    )
if len(ranked) > 1:
    sentences.append(
        f"By industry it runs from {ranked.iloc[0]:.2f} ({ranked.index[0].lower()}) to "
        f"{ranked.iloc[-1]:.2f} ({ranked.index[-1].lower()})."
    )
if simulated:
    sentences.append(
        "Size plays no part in the simulation, so its rows show what chance can do."
    )
chapter.glue(groups=" ".join(sentences) or "This panel cannot fill these tables.")

# %% [markdown]
# {glue:text}`groups` Read small groups with care: an industry may hold only a few firms, and
# they share their shocks.
#
# ## Figures 1 to 3 and Table 10: what does the model listen to?
#
# Adding up the combination's weights within each family of predictors shows where it places its
# trust. The paper reports that weight moved from the accounts to the economy during the financial
# crisis, and drifted back after 2010.

# %% tags=["hide-input"]
FAMILIES = {
    "Figure 1. The economy": list(information.common),
    "Figure 2. The share price": list(information.monthly),
    "Figure 3. The accounts": list(information.quarterly),
}


def over_time(weights, horizon, family, members=slice(None)):
    """A family's total weight in each calendar quarter, averaged over firms."""
    total = weights[family].sum(axis=1, min_count=1).dropna()
    total = total[total.index.get_level_values("firm").isin(industry[members].index)]
    dates = runs[horizon].quarters["origin"][total.index].dt.to_period("Q")
    means = total.groupby(dates).agg(["mean", "count"])
    return means["mean"][means["count"] >= means["count"].max() / 2]


equal = {horizon: runs[horizon].combine(method="equal", **rule) for horizon in HORIZONS}
figure, axes = plt.subplots(3, 1, sharex=True, figsize=(7.5, 6))
for axis, (title, family) in zip(axes, FAMILIES.items(), strict=True):
    for weights, horizon, style, colour, name in [
        (models[END].weights, END, "-", BLUE, END),
        (
            models["Quarter ahead"].weights,
            "Quarter ahead",
            "-.",
            ORANGE,
            "Quarter ahead",
        ),
        (equal[END].weights, END, "--", GREY, "Equal weights"),
    ]:
        line = over_time(weights, horizon, family).iloc[3:].to_timestamp()
        axis.plot(line, style, color=colour, label=name)
    limits = axis.get_xlim()
    recession = pd.to_datetime(["2008-01-01", "2009-06-30"])
    axis.axvspan(*recession, color=GREY, alpha=0.15, linewidth=0, label="Recession")
    axis.set(title=title, ylabel="Total weight", xlim=limits)
figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper left", ncols=4)
chapter.figure(
    figure,
    caption=f"The weight on each family of predictors by date of origin, averaged over {label}. "
    "Left out are dates with fewer than half the firms, and the first three, when some "
    "predictors are still warming up.",
    alt="Three panels of weights over time, each with a dashed line for equal weighting.",
)

economy = list(information.common)
groups = {"All firms": slice(None)} | {
    name: industry == name for name in INDUSTRIES.values()
}
table_10 = {
    horizon: {
        name: over_time(model.weights, horizon, economy, members).mean()
        for name, members in groups.items()
    }
    for horizon, model in models.items()
}
chapter.compare(
    "Table 10",
    pd.DataFrame(table_10),
    caption="Mean total weight on the seven macroeconomic predictors",
    data=label,
    judged=False,
)
macro = over_time(models[END].weights, END, economy)
before, after = macro[:"2008Q2"].tail(4).mean(), macro["2009Q1":"2009Q4"].mean()
chapter.glue(
    macro=table_10[END]["All firms"],
    macro_equal=over_time(equal[END].weights, END, economy).mean(),
    weight_sum=models[END].weights.sum(axis=1, min_count=1).mean(),
    crisis=f"The economy's weight averages {before:.2f} in the year to mid-2008 and {after:.2f} in 2009."
    if np.isfinite(before + after)
    else "These forecasts do not span the crisis.",
)

# %% [markdown]
# {glue:text}`crisis` Over the whole period it is {glue:text}`macro`, where equal weights would give
# {glue:text}`macro_equal`. But the weights on all predictors sum to {glue:text}`weight_sum` on
# average, not to one: the regression also rescales the forecasts. And since the forecasts are so
# alike, weight can move between them with little effect. A weight is not a measure of importance.
#
# ## Simpler weights, and the model *with* the analysts
#
# A forecast can lose a race and still know something that the winner does not. So we also combine
# the model with the consensus, by equal weights and by discounted MSPE. That needs a second
# warm-up, and every row below is scored on the quarters that remain.

# %%
others = {}
for horizon, run in runs.items():
    model, consensus = models[horizon].forecast, benchmarks[horizon]["Analysts"]
    pair = pd.concat({"model": model, "analysts": consensus}, axis=1).dropna()
    forecasts = {
        ("Model alone", "Principal components"): model,
        ("Model alone", "Equal weights"): equal[horizon].forecast,
        ("Model alone", "Discounted MSPE"): run.combine(
            method="discounted", **rule
        ).forecast,
    }
    for name, method in [("Equal weights", "equal"), ("Discounted MSPE", "discounted")]:
        both = run.combine(pair, method=method, **rule).forecast
        forecasts["Model with analysts", name] = both
    others[horizon] = {
        name: score(run, consensus, forecast.where(both.notna()))["maser"].median()
        for name, forecast in forecasts.items()
    }

# %% tags=["hide-input"]
others = pd.DataFrame(others)
chapter.table(others, caption=f"Median MASER against the analysts, {label}", digits=2)
joint = others.at[("Model with analysts", "Discounted MSPE"), END]
verdict = "improves on" if joint < 1 else "does not improve on"
chapter.glue(
    joint="Without analysts there is nothing to combine."
    if np.isnan(joint)
    else f"At the quarter's end the discounted combination scores {joint:.2f}, so for the median "
    f"firm adding the model {verdict} the analysts alone."
    + (
        " The error that we gave the simulated analysts is unrelated to anything in the model, which is the best case for combining."
        if simulated
        else ""
    )
)

# %% [markdown]
# {glue:text}`joint`
#
# ## How good must the analysts be?
#
# A simulation cannot say whether a model beats real analysts, because we choose their skill. It can
# say how bad they would have to be. Our simulated analysts know the firm's true trend, seasons and
# business conditions, and then add a shared error. Its size, `analyst_noise`, is measured against
# the part of earnings that nobody could foresee. Changing it leaves the firms as they are.

# %%
levels = np.linspace(0, 3, chapter.pick(None, quick=4, book=7, paper=7))
few = min(invented, 100)
worlds = [
    simulate_quarterly_panel(firms=few, analyst_noise=x, seed=seed) for x in levels
]
known = information_set(worlds[0], data_dir=data_dir)
curves = {}
for horizon in (END, "Quarter ahead"):
    leads = HORIZONS[horizon]
    run = midas_panel_forecasts(known, leads=leads, weighting=weighting, **design)
    model = run.combine(**rule).forecast
    curves[horizon] = [
        score(run, world.consensus(leads=leads), model)["maser"].median()
        for world in worlds
    ]

# %% tags=["hide-input"]
figure, axis = plt.subplots(figsize=(7.5, 3.2))
axis.axhline(1, color="black", linewidth=0.8)
for (horizon, curve), style, colour in zip(
    curves.items(), ["o-", "s-."], [BLUE, ORANGE], strict=True
):
    axis.plot(levels, curve, style, color=colour, label=horizon)
theirs = paper.at["Analysts", f"{END} / 50th"]
axis.axhline(theirs, color=GREY, linestyle="--", label="The paper, end of quarter")
axis.set(
    xlabel="Analysts' own error, relative to the unforeseeable", ylabel="Median MASER"
)
figure.legend(loc="outside upper left", ncols=3)
chapter.figure(
    figure,
    caption=f"The same model and the same {few} simulated firms, against worse and worse analysts.",
    alt="Two curves that fall as the analysts' error grows.",
)


def noise_for(ratio):
    curve = np.minimum.accumulate(curves[END])
    if ratio < curve[-1]:
        return f"more than {levels[-1]:g}"
    return f"about {np.interp(-ratio, -curve, levels):.1f}"


chapter.glue(break_even=noise_for(1), as_paper=noise_for(theirs))

# %% [markdown]
# At the quarter's end the model draws level when the analysts' own error is {glue:text}`break_even`
# times the unforeseeable part, and reaches the paper's ratio when it is {glue:text}`as_paper` times.
#
# ## Where we depart from the paper
#
# - **Data.** Other firms, other years and other analysts could all change the result, so a gap
#   between our numbers and the paper's is a failure to confirm it, not a refutation.
# - **Settings.** The window, lag limits, warm-up and cap on components are unstated in the paper.
#   Ours are the parameters at the top, and were not tuned on any result.
# - **Size** is median rather than mean sales, so that one bad entry cannot move a firm. A firm with
#   no recognised industry counts as "Other".
# - **Labels.** "Wins" and "Losses" are the paper's OPF and UPF. We keep the industries in one order,
#   where it ranks them in each table. Our copy has the titles of Figures 1 to 3 but not the plots.
#
# ## Exercises
#
# **1.** A quarter ahead, last quarter's EPS is not yet known. Suppose the model is scored on the
# one-quarter *change*, as the paper's equation (2) is written, while its rivals are scored on the
# level. Does that help the model?

# %% [markdown] tags=["solution"]
# Scoring a forecast of the change is the same as adding it to last quarter's true EPS, which the
# analysts did not have. The model's forecast of the change is its quarter-ahead forecast less its
# nowcast of the quarter just ended, made on the same day. The gift helps if surprises persist. If
# they are one-off items, it passes last quarter's noise into the forecast and can hurt. Either way
# the two sides are no longer forecasting the same thing. We do not know how the paper scored them.

# %% tags=["solution"]
run, ahead = runs["Quarter ahead"], models["Quarter ahead"].forecast
nowcast = models[END].forecast.groupby("firm").shift()
previous = run.quarters["actual"].groupby("firm").shift()
versions = {
    "Scored on the level": ahead,
    "Scored on the change": previous + ahead - nowcast,
}
ratios = {
    version: {
        name: score(run, rival, forecast)["maser"].median()
        for name, rival in benchmarks["Quarter ahead"].items()
    }
    for version, forecast in versions.items()
}
chapter.table(
    pd.DataFrame(ratios).T, caption=f"Median MASER a quarter ahead, {label}", digits=2
)

# %% [markdown]
# **2.** Would the verdict survive a change of loss? For each benchmark, find the share of firms for
# which the model has the lower median scaled error, mean absolute error and MSPE at the quarter's
# end. Which loss would an investor care about?

# %% [markdown] tags=["solution"]
# A median ignores the worse half of the errors entirely, so a model that is usually close and
# occasionally absurd looks good under it. Regressions on fat-tailed predictors are that kind of
# model. An investor who trades on every forecast pays for the absurd ones too.

# %% tags=["solution"]
actual, wins = runs[END].quarters["actual"], {}
for name, rival in benchmarks[END].items():
    errors = pd.concat(
        {"model": actual - models[END].forecast, "rival": actual - rival}, axis=1
    )
    wins[name] = {"Median scaled error": 100 * (scores[name, END]["maser"] < 1).mean()}
    for loss, power in [("Mean absolute error", 1), ("MSPE", 2)]:
        means = (errors.dropna().abs() ** power).groupby("firm").mean()
        wins[name][loss] = 100 * (means["model"] < means["rival"]).mean()
chapter.table(
    pd.DataFrame(wins),
    caption=f"Percentage of {label} where the model is ahead",
    digits=0,
)
