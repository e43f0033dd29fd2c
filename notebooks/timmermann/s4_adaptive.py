# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Switching on when the models work
#
# **Can we profit from pockets of predictability by using the models only while they are doing
# well?** The paper's rule beats the prevailing mean, narrowly, in {glue:text}`paper_wins` of its
# 20 settings. Fed with our versions of its nine models it wins in {glue:text}`wins` of
# {glue:text}`cells`. With the four tamest, picked with hindsight and given ten more years of data,
# it wins in {glue:text}`tame_wins` over the paper's years and in {glue:text}`later_tame` over the
# years since.
#
# This chapter covers sections 4 and 5, Table 8 and Figures 3-7 of {cite:t}`timmermann2008`.
#
# :::{admonition} Data
# {glue:text}`data`
# :::

# %% tags=["parameters"]
profile = "book"  # quick, book or paper
scheduler = ""  # address of a Dask cluster; empty means threads on this machine
data_dir = ""  # the data folder; empty means the default one
seed = 0
reps = None  # B, the bootstrap draws; None lets the profile choose
start = "1959-12"  # first month of data
early_start = "1950-01"  # the first month that the paper seems to have used
end = "2005-12"  # last month of the replication
factor_end = "2003-12"  # the same for the factor model
window = 120  # months before the first forecast
spans = [18, 36, 60, 120]  # m, the months over which performance is measured
hurdles = [0.0, 0.01, 0.02, 0.05, 0.1]  # the R² that some model must exceed
max_lags = 4  # the most lags that BIC may choose
thin = None  # use every nth macroeconomic series; None is 1, or 4 if quick
starts = None  # fresh starting points for each nonlinear fit; None is 2, or 1 if quick
iterations = None  # most steps from each of them; None is 40, or 5 if quick
seeds = None  # seeds tried for the nonlinear fits; None lets the profile choose

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import outofsample as oos
from outofsample.datasets.embedded import load_embedded
from outofsample.datasets.market import load_market_returns
from outofsample.datasets.sources import load_source
from outofsample.models.adaptive import (
    adaptive_bootstrap,
    adaptive_combination,
    adaptive_grid,
)
from outofsample.models.factors import PrincipalComponents, transform_panel
from outofsample.models.suite import forecast_table, standard_forecasters
from outofsample.report.chapter import Chapter, as_list
from outofsample.report.scorecard import published
from outofsample.report.style import BLUE, GREY, ORANGE
from outofsample.report.tolerances import within

chapter = Chapter("timmermann", profile=profile, scheduler=scheduler)
starts = chapter.pick(starts, quick=1, book=2, paper=2)
iterations = chapter.pick(iterations, quick=5, book=40, paper=40)
thin = chapter.pick(thin, quick=4, book=1, paper=1)
reps = chapter.pick(reps, quick=200, book=1000, paper=1000)
seeds = chapter.pick(seeds, quick=2, book=10, paper=50)
spans, hurdles = as_list(spans, int), as_list(hurdles, float)

market = load_market_returns(data_dir=data_dir, covering=end)
macro = load_source("fred_md", data_dir=data_dir, covering=factor_end)
macro = macro or load_embedded("fred_md")
panel = transform_panel(macro.frame.iloc[:, ::thin], macro.frame.attrs["transform"])
factors = PrincipalComponents(panel.loc[: pd.Period(factor_end) - 1])
y = market.frame["Value-weighted"].loc[start:end].dropna()
early_y = market.frame["Value-weighted"].loc[early_start:end].dropna()
first = y.index[window + 1]
source = market.frame.attrs["sources"]["Value-weighted"]
data_note = f"Data: {source}, with FRED-MD as a stand-in panel."

# %% [markdown]
# ## Living with instability
#
# What can a forecaster do when the best model keeps changing? The paper surveys seven answers.
#
# | Approach | The idea | The catch |
# |---|---|---|
# | Date the breaks | Estimate on the data since the last one | Breaks are found late |
# | Correct the intercept | Add recent errors back to the forecast | Recent errors are mostly noise |
# | Let coefficients drift | Track them with a Kalman filter | Slow after a jump |
# | Switch between regimes | Estimate a few states that recur | History must repeat |
# | Discount the past | Weight old data less | The rate must be chosen |
# | Roll the window | Drop old data | So must the length |
# | Combine | Average models that fail at different times | Bad models get a vote |
#
# Its own proposal puts a switch on the last. Picking the best model is too noisy, so the
# [individual models](s3a_forecasters.py) serve only as sensors. Each month, look at the
# [out-of-sample $R^2$](s3b_pockets.py) of the last $m$ months, and ask two questions.
#
# 1. Did *any* model exceed a hurdle $R^2_{\min}$?
# 2. Did the *average* of the models exceed zero?
#
# If both answers are yes, forecast with the average. Otherwise use the prevailing mean. A short
# span or a low hurdle catches brief pockets and raises many false alarms; a long span or a high
# hurdle does the reverse.


# %%
def nine_models(y, factors, seed=seed):
    """Recursive forecasts. The factor model cannot start before its panel does."""
    models = standard_forecasters(
        factors=factors, lags=max_lags, starts=starts, iterations=iterations, seed=seed
    )
    factor_ar = models["Factor AR"]
    models["Factor AR"] = lambda y, **_: factor_ar(y.loc[start:], window=window)
    before = len(y.loc[: first - 2])
    return forecast_table(y, models, window=before).loc[first:, list(models)]


MEAN = "Prevailing mean"
forecasts = nine_models(y, factors)  # for the value-weighted market

both = forecasts.assign(Average=forecasts.mean(axis=1))
losses = (both.sub(y.loc[first:], axis=0) ** 2).rolling(36).sum().shift()  # past only
r2 = (1 - losses.div(losses[MEAN], axis=0)).where(both.notna())
switch = (r2[forecasts.columns].max(axis=1) > 0.02) & (r2["Average"] > 0)
by_hand = both["Average"].where(switch, both[MEAN]).iloc[36:]

library = adaptive_combination(y, forecasts, MEAN, window=36, hurdle=0.02)
assert np.allclose(by_hand, library["forecast"])

# %% [markdown]
# The function takes any table of forecasts and the name of its benchmark column. Here is what it
# does with a hurdle of 0.02. The paper's recursive windows
# [seem to begin ten years earlier](s3a_forecasters.py) than it says, so we draw both versions.

# %% tags=["hide-input"]
early = nine_models(early_y, factors)
versions = {f"Data from {start}": forecasts, f"Data from {early_start}": early}
layout = {"ncols": len(versions), "sharex": True, "sharey": True, "squeeze": False}
lines, top = plt.subplots(2, figsize=(7.5, 4.4), **layout)
bars, bottom = plt.subplots(3, figsize=(7.5, 3.8), **layout)
for column, (version, pool) in enumerate(versions.items()):
    for row, m in enumerate((18, 36, 120)):
        path = adaptive_combination(y, pool, MEAN, window=m, hurdle=0.02)
        dates, on = path.index.to_timestamp(), path["combined"]
        heading = f"{m} months. {version}"
        axis = bottom[row, column]
        for height, colour, label in [
            (0.5 * (path["best_r2"] > 0.02), "#BBBBBB", "A model clears the hurdle"),
            (1.0 * on, BLUE, "The average is used"),
        ]:
            axis.fill_between(dates, height, step="post", lw=0, fc=colour, label=label)
        axis.set(title=heading, yticks=[], ylim=(0, 1))
        if row:
            axis = top[row - 1, column]
            axis.plot(dates, path["forecast"], color=BLUE, lw=1, label="Adaptive")
            axis.plot(dates, pool[MEAN].iloc[m:], "--", color=ORANGE, label=MEAN)
            axis.set_title(heading)
        if not column:
            chapter.glue(**{f"on_{m}": f"{on.mean():.0%}"})
lines.supylabel("Forecast, percent a month", fontsize=10)
for figure, axes in [(lines, top), (bars, bottom)]:
    axes[0, 0].xaxis.set_major_locator(plt.matplotlib.dates.YearLocator(10))
    figure.legend(
        *axes[0, 0].get_legend_handles_labels(), loc="outside upper left", ncols=2
    )
chapter.figure(
    lines,
    caption="Figures 3 (top) and 4. The adaptive forecast leaves the prevailing mean only "
    f"while the switch is on. The target is {source}.",
    alt="Panels in which a forecast follows a smooth line, with bursts of movement "
    "whenever the models are used.",
)
chapter.figure(
    bars,
    caption="Figures 5 (top) to 7. When the rule senses predictability. A grey bar with no "
    "blue one is a month in which the average's own record vetoed the switch.",
    alt="Timelines of bars for three spans. The shortest switches on and off most often.",
)

# %% [markdown]
# From the stated start, the switch is on for {glue:text}`on_18` of the time with a span of 18
# months, {glue:text}`on_36` with 36 and {glue:text}`on_120` with 120. In the paper the longest span
# keeps it on for most of the 1980s and early 1990s.
#
# ## Could it be luck?
#
# There is no formula for the distribution of this rule's RMSE, so the paper simulates one. Keep
# the returns and the prevailing mean. Replace each model's forecasts by a series that moves in the
# same way and knows nothing, an autoregression fitted to them and driven by its own residuals
# drawn from random dates:
#
# $$
# \hat y^{\,*}_{j,t+1} = \hat\phi_j\, \hat y^{\,*}_{j,t} + \hat\varepsilon_{j,\tau(t+1)} .
# $$
#
# All models share the date $\tau(t+1)$, so they stay correlated. Run the rule on these impostors
# {glue:text}`reps` times. An RMSE below the lowest 5% of theirs is called significant.

# %%
settings = {"windows": spans, "hurdles": hurdles}
grid = adaptive_grid(y, forecasts, MEAN, **settings)
draws = adaptive_bootstrap(y, forecasts, MEAN, **settings, reps=reps, seed=seed)

annual = np.sqrt(12)
table = pd.DataFrame(
    {
        "Exceedance": grid["exceeded"],
        "Average used": grid["combined"],
        "RMSE, prevailing mean": annual * grid["benchmark_rmse"],
        "RMSE, adaptive": annual * grid["rmse"],
        "Bootstrap 5% point": annual * draws.quantile(0.05),
    }
)

# %% [markdown]
# ## Table 8
#
# The effects at stake are a few hundredths, so the tolerance of the earlier tables would be
# meaningless. We ask for each RMSE within 0.05, and for the share of months in which a model
# exceeds the hurdle within 0.1. The real test of a replication is simpler: is the adaptive RMSE
# below the mean's?

# %% tags=["hide-input"]
design = (start, str(y.index[-1]), factor_end, window)
judged = design == ("1959-12", "2005-12", "2003-12", 120)
judged &= "Value-weighted" not in market.frame.attrs["stand_ins"]


def labelled(frame):
    frame = frame.rename(index="{} months".format, level=0)
    return frame.rename(index="{:.2f}".format, level=1).rename_axis(["Span", "Hurdle"])


chapter.compare(
    "Table 8",
    labelled(table),
    caption="The adaptive combination, by span and hurdle",
    data={
        "RMSE, prevailing mean": source,
        ...: f"{source}, with FRED-MD as a stand-in panel",
    },
    judged=judged,
    tolerance={"Exceedance": within(0.1), ...: within(0.05)},
    digits={"Exceedance": 2, "Average used": 2, ...: 3},
    note="Each span is scored after its first m forecasts, so the mean's RMSE varies.",
)

theirs = published("timmermann", "Table 8").ffill()
their_gain = theirs["RMSE, prevailing mean"] - theirs["RMSE, adaptive"]
their_stars = theirs["RMSE, adaptive"] < theirs["Bootstrap 5% point"]
gain = table["RMSE, prevailing mean"] - table["RMSE, adaptive"]
chapter.glue(
    reps=reps,
    seeds=seeds,
    cells=len(table),
    wins=int((gain > 0).sum()) or "none",
    stars=int((table["RMSE, adaptive"] < table["Bootstrap 5% point"]).sum()) or "none",
    paper_wins=int((their_gain > 0).sum()),
    paper_best=their_gain.max(),
    paper_stars=int(their_stars.sum()),
    paper_hollow=int((their_stars & (their_gain < 0)).sum()),
    paper_above=int(
        (theirs["Bootstrap 5% point"] > theirs["RMSE, prevailing mean"]).sum()
    ),
    tally=chapter.tally(),
)

# %% [markdown]
# Our rule beats the mean in {glue:text}`wins` of the settings and is significant in
# {glue:text}`stars`. The paper's beats it in {glue:text}`paper_wins`, by at most
# {glue:text}`paper_best`, and is significant in {glue:text}`paper_stars`.
#
# :::{warning}
# "Significant" here means better than the same rule fed with impostors, which is not the same as
# better than the mean. In the paper's table {glue:text}`paper_above` of the critical values lie
# *above* the mean's RMSE, and in {glue:text}`paper_hollow` settings the rule is significant
# although it lost to the mean.
# :::
#
# ## The rule is only as good as its pool
#
# The rule can do no more than choose between the mean and the average. The paper's average beats
# the mean over the whole sample before any switching. Ours has to carry Holt's method and two
# unrestrained networks. Is that the difference, or is it the seed, or the start of the
# sample? We give the rule the longer history, and rerun it with {glue:text}`seeds` seeds and with
# the four tamest models alone: the mean, the AR, the factor AR and exponential smoothing.


# %%
def gains(y, forecasts):
    """The mean's annualised RMSE less the rule's, in every setting."""
    grid = adaptive_grid(y, forecasts, MEAN, **settings)
    return annual * (grid["benchmark_rmse"] - grid["rmse"])


tame = [MEAN, "AR", "Factor AR", "Exp. smoothing"]
others = [nine_models(early_y, factors, seed + number) for number in range(1, seeds)]
by_seed = pd.concat([gains(y, pool) for pool in [early, *others]], axis=1)
tame_gain = gains(y, early[tame])

# %% tags=["hide-input"]
figure, axes = plt.subplots(1, len(spans), sharey=True, squeeze=False)
places = np.arange(len(hurdles))
for axis, m in zip(axes[0], spans, strict=True):
    lines = axis.plot(places, by_seed.loc[m], color=GREY, linewidth=0.7, alpha=0.7)
    lines[0].set_label("Nine models, one line a seed")
    axis.plot(places, tame_gain[m], "o-", color=BLUE, ms=4, label="Four tame models")
    printed = their_gain.reindex([f"{m} months / {h:.2f}" for h in hurdles])
    axis.plot(places, printed, "s--", color=ORANGE, ms=4, label="The paper")
    axis.axhline(0, color="black", linewidth=0.8)
    axis.set_xticks(places, [f"{100 * h:g}" for h in hurdles])
    axis.set(title=f"{m} months", xlabel="Hurdle, %")
axes[0, 0].set_ylabel("Gain in annualised RMSE")
figure.legend(
    *axes[0, 0].get_legend_handles_labels(), loc="outside upper left", ncols=3
)
chapter.figure(
    figure,
    caption=f"Above zero the rule beats the prevailing mean. Data: {source} from {early_start}.",
    alt="Four panels, one for each span, of the rule's gain against the hurdle, for the "
    "paper, for the nine models under several seeds and for four tame models.",
)
early_mean = annual * adaptive_grid(y, early, MEAN, **settings)["benchmark_rmse"]
chapter.glue(
    seed_share=f"{(by_seed > 0).to_numpy().mean():.0%}",
    tame_wins=int((tame_gain > 0).sum()) or "none",
    tame_best=tame_gain.max(),
    early_means=", ".join(f"{early_mean[m].iloc[0]:.3f}" for m in spans),
)

# %% [markdown]
# Across seeds, the nine models beat the mean in {glue:text}`seed_share` of the settings. The four
# tame ones do so in {glue:text}`tame_wins` of {glue:text}`cells`, by at most
# {glue:text}`tame_best`. We chose those four after seeing the others fail, so this is a diagnosis
# and not a test. It shows how easily a gain of the paper's size is made or lost by choices
# that the paper does not report.
#
# ## After 2005
#
# The years after the paper's sample are a test that nobody could have tuned. We run the same nine models
# from the earlier start to the end of the newest data, on French's market return, since a CRSP
# file may stop early. The factor model now runs throughout.

# %%
recent = load_market_returns(data_dir=data_dir, crsp=False)
newest = load_source("fred_md", data_dir=data_dir) or load_embedded("fred_md")
long_panel = transform_panel(
    newest.frame.iloc[:, ::thin], newest.frame.attrs["transform"]
)
long_y = recent.frame["Value-weighted"].loc[early_start:].dropna()
long_forecasts = nine_models(long_y, PrincipalComponents(long_panel))

since = pd.Period("2006-01")
pools = {"Nine models": long_forecasts, "Four tame models": long_forecasts[tame]}
later = {}
for name, pool in pools.items():
    for m in spans:  # starting m months early makes January 2006 the first to be scored
        scores = adaptive_grid(
            long_y, pool.loc[since - m :], MEAN, windows=[m], hurdles=hurdles
        ).loc[m]
        later[name, f"m={m}"] = annual * (scores["benchmark_rmse"] - scores["rmse"])
later = pd.DataFrame(later)

# %% tags=["hide-input"]
chapter.table(
    later.rename(index="{:.2f}".format).rename_axis("Hurdle"),
    caption=f"Gain in annualised RMSE over the prevailing mean, {since} to {long_y.index[-1]}",
    note="Positive favours the rule. Data: French's market return and FRED-MD.",
)

figure, axis = plt.subplots(figsize=(7.5, 3.2))
tests = {}
for (name, pool), style in zip(pools.items(), ["-", "--"], strict=True):
    rule = adaptive_combination(long_y, pool, MEAN, window=36, hurdle=0.02)["forecast"]
    d = ((long_y - pool[MEAN]) ** 2 - (long_y - rule) ** 2).dropna()
    axis.plot(d.index.to_timestamp(), d.cumsum(), style, label=name)
    tests[name] = oos.diebold_mariano(long_y.loc[since:], pool[MEAN], rule)
axis.axhline(0, color="black", linewidth=0.8)
axis.axvline(since.to_timestamp(), color=GREY, linestyle=":", label="End of the paper")
axis.set_ylabel("Cumulative gain in squared error")
figure.legend(loc="outside upper left", ncols=3)
chapter.figure(
    figure,
    caption="The rule with a span of 36 months and a hurdle of 0.02, on French's market return. "
    "A line rises while the rule beats the mean, and is flat while it is switched off.",
    alt="Two running sums that move in steps, with a marker at the end of 2005.",
)
chapter.data(
    market,
    macro,
    f"{panel.shape[1]} series of FRED-MD stand in for the paper's macroeconomic panel",
    f"Nonlinear fits take up to {iterations} steps from each of {starts + 1} starts",
    f"The update uses {recent.description}, and {newest.description}",
    sample=f"value-weighted returns from {first} to {y.index[-1]} are forecast, and in "
    f"the update to {long_y.index[-1]}",
)
ratios = [test.statistic for test in tests.values()]
chapter.glue(
    later_wins=int((later["Nine models"] > 0).sum().sum()) or "none",
    later_tame=int((later["Four tame models"] > 0).sum().sum()) or "none",
    later_t=ratios[0],
    later_tame_t=ratios[1],
    later_verdict="At least one" if any(t > 1.645 for t in ratios) else "Neither",
)

# %% [markdown]
# Since 2006 the rule has beaten the mean in {glue:text}`later_wins` of the {glue:text}`cells`
# settings with nine models, and in {glue:text}`later_tame` with four. For the setting in the
# figure, the Diebold-Mariano statistics are {glue:text}`later_t` and {glue:text}`later_tame_t`.
# {glue:text}`later_verdict` is significant evidence that the rule works.
#
# The paper closes on the thought that clear evidence of predictability is the beginning of its
# end. A rule that faded after publication would fit that thesis. So would a rule that never
# worked, which makes the thesis hard to refute. What the switch can deliver is a limit on the
# damage: when the models go wrong, it stops listening to them.
#
# ## Where we depart from the paper
#
# In this build {glue:text}`tally`.
#
# - **The pool.** Our forecasts are not the paper's, and every column but the mean's depends on
#   them. This is the main reason for any ≠.
# - **The first month.** With the earlier start the prevailing mean's RMSEs are
#   {glue:text}`early_means`. Compare the paper's in Table 8.
# - **Exceedance.** The note to Table 8 defines it by the first of the two questions, and we judge
#   that. But the paper reports only 0.52 for an 18-month span and a hurdle of zero, and one of eight
#   models should be ahead far more often. It may count the months that pass both questions, so we
#   show those too, as "Average used".
# - **The bootstrap.** The paper's "95% value" is the point that 95% of the draws exceed, so we
#   call it the 5% point. Its equation has no intercept; we fit none and leave the residuals
#   uncentred, which preserves each forecast's mean. Exercise 2 tries another reading. Leaving the
#   prevailing mean as it is, and giving all models the same random date, are also our readings.
# - **Windows.** Section 4.1 announces rolling estimation, and section 4.2 uses recursive. We follow
#   the second, and apply the rule to the value-weighted market, whose RMSEs the table shows.
#
# ## Exercises
#
# **1.** Does the switch add anything? Compare the rule with always using the average, and with
# using it in a random selection of as many months.

# %% [markdown] tags=["solution"]
# Switching at random in a share $s$ of the months gives, in expectation, that share of the
# average's gain or loss in squared error. The rule has timing skill only if it does better than
# that. Beating a poor average merely by using it less is no skill.

# %% tags=["solution"]
rows = {}
for name, pool in {"Nine models": early, "Four tame": early[tame]}.items():
    rule = adaptive_combination(y, pool, MEAN, window=36, hurdle=0.02)
    scored = y.loc[rule.index], pool[MEAN]
    always = 100 * oos.out_of_sample_r2(*scored, pool.mean(axis=1))
    rows[name] = {
        "Always the average": always,
        "At random, as often as the rule": always * rule["combined"].mean(),
        "The rule": 100 * oos.out_of_sample_r2(*scored, rule["forecast"]),
    }
chapter.table(
    pd.DataFrame(rows), caption="Out-of-sample R², in percent", digits=2, note=data_note
)

# %% [markdown]
# **2.** Had the autoregressions been fitted with an intercept and then simulated without it, the
# impostors would have mean zero. How would that change the critical values?

# %% [markdown] tags=["solution"]
# Subtracting each model's mean before the bootstrap has that effect. The impostors are now biased
# as well as uninformed, so the rule does worse with them and significance is easier to reach. A
# bootstrap test is only as demanding as its null. Compare both columns with the paper's.

# %% tags=["solution"]
centred = (forecasts - forecasts.mean()).assign(**{MEAN: forecasts[MEAN]})
biased = adaptive_bootstrap(y, centred, MEAN, **settings, reps=reps, seed=seed)
points = labelled(
    pd.DataFrame(
        {
            "Prevailing mean": table["RMSE, prevailing mean"],
            "5% point, means kept": table["Bootstrap 5% point"],
            "5% point, means removed": annual * biased.quantile(0.05),
        }
    )
)
points["The paper's"] = points.index.map(" / ".join).map(theirs["Bootstrap 5% point"])
lowest = points.iloc[:: len(hurdles)].droplevel(1).rename_axis("Span")
chapter.table(lowest, caption="At the first hurdle of each span", note=data_note)

# %% [markdown]
# **3.** Twenty settings are twenty tries. Use the bootstrap draws to find how often impostors beat
# the mean in at least one setting, and how large their best gain tends to be.

# %% [markdown] tags=["solution"]
# Each draw holds every setting, so take the largest gain within a draw, as the reality check of
# {cite:t}`white2000` does. The best cell of a table should be compared with that distribution.
# These impostors imitate our forecasts, so for the paper's best gain it is only a rough yardstick.

# %% tags=["solution"]
best = (annual * (grid["benchmark_rmse"] - draws)).max(axis=1)
summary = {
    "Share of draws with a winning setting": (best > 0).mean(),
    "Impostors' best gain, median": best.median(),
    "Impostors' best gain, 95% point": best.quantile(0.95),
    "Our best gain": gain.max(),
    "The paper's best gain": their_gain.max(),
}
chapter.table(
    pd.Series(summary).to_frame("Value"), caption="Searching the grid", note=data_note
)
