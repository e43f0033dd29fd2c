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
# well?** The rule of {cite:t}`timmermann2008` beats the prevailing mean, narrowly, in
# {glue:text}`paper_wins` of his 20 settings. We cannot recover that gain. Fed with our versions of
# his models, the rule wins in {glue:text}`wins`.
# In the years after 2005, on newer data, it wins in {glue:text}`later_wins`, and at best it cuts the RMSE by
# {glue:text}`later_best`.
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
rules = ""  # a Python file whose functions join the race
start = "1959-12"  # first month of data, as the paper states it
early_start = "1950-01"  # where recursive windows begin, unless start is changed
end = "2005-12"  # last month of the replication
factor_end = "2003-12"  # the same for the factor model
window = 120  # months before the first forecast
spans = [18, 36, 60, 120]  # m, the months over which performance is measured
hurdles = [0.0, 0.01, 0.02, 0.05, 0.1]  # the R² that some model must exceed
max_lags = 4  # the most lags that BIC may choose
early_stop = 3  # steps after which a network stops; 0 fits it fully
thin = None  # use every nth macroeconomic series; None is 1, or 4 if quick
starts = None  # fresh starting points for each full fit; None is 2, or 1 if quick
iterations = None  # most steps from each of them; None is 40, or 5 if quick
seeds = None  # seeds tried for the nonlinear fits; None lets the profile choose

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import outofsample as oos
from outofsample.datasets.market import load_macro_panel, load_market_returns
from outofsample.models.adaptive import (
    adaptive_bootstrap,
    adaptive_combination,
    adaptive_grid,
)
from outofsample.models.factors import PrincipalComponents, transform_panel
from outofsample.models.suite import forecast_table, load_rules, standard_forecasters
from outofsample.report.chapter import Chapter, as_list
from outofsample.report.scorecard import Fitted, Trivial, published
from outofsample.report.style import BLUE, GREEN, GREY, ORANGE
from outofsample.report.tolerances import within

chapter = Chapter("timmermann", profile=profile, scheduler=scheduler)
starts = chapter.pick(starts, quick=1, book=2, paper=2)
iterations = chapter.pick(iterations, quick=5, book=40, paper=40)
thin = chapter.pick(thin, quick=4, book=1, paper=1)
reps = chapter.pick(reps, quick=200, book=1000, paper=1000)
seeds = chapter.pick(seeds, quick=2, book=10, paper=50)
spans, hurdles = as_list(spans, int), as_list(hurdles, float)

# %% [markdown]
# ## A switch between the mean and the average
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
# The paper's own proposal adds a switch to the last of these. Picking the best model is too noisy,
# so the nine models of [Chapter #](s3a_forecasters.py) serve only as sensors. Each month, look at
# their {term}`out-of-sample R²` over a **span** of the last $m$ months,
# [equation (#)](s3b_pockets.py#eq-moving), and ask two questions.
#
# 1. Did *any* model exceed a hurdle $R^2_{\min}$?
# 2. Did the *average* of the models exceed zero?
#
# If both answers are yes, forecast with the average. Otherwise use the {term}`prevailing mean`. A short
# span or a low hurdle catches brief pockets and raises many false alarms; a long span or a high
# hurdle does the reverse.

# %%
market = load_market_returns(data_dir=data_dir, covering=end)
macro = load_macro_panel(data_dir=data_dir, covering=factor_end)
panel = transform_panel(macro.frame.iloc[:, ::thin], macro.frame.attrs["transform"])
panel = panel.loc[start : pd.Period(factor_end) - 1]

options = {"lags": max_lags, "starts": starts, "iterations": iterations, "seed": seed}
options["factors"] = PrincipalComponents(panel, screen=False)
forecasters = standard_forecasters(early_stop=early_stop or None, **options)
forecasters |= load_rules(rules)
since = early_start if start == "1959-12" else start  # where recursive windows begin
y = market.frame["Value-weighted"].loc[since:end].dropna()
first = y.loc[start:].index[window + 1]  # the first month that is scored


def pool_of(y, models=forecasters):
    """Each model's recursive forecasts, without the two combinations."""
    table = forecast_table(y, models, window=len(y.loc[: first - 2]))
    return table.loc[first:, list(models)]


MEAN, forecasts = "Prevailing mean", pool_of(y)

# %% [markdown]
# Here is the rule by hand, with a span of 36 months and a hurdle of 0.02. The library's function takes
# any table of forecasts and the name of its benchmark column.

# %%
both = forecasts.assign(Average=forecasts.mean(axis=1))
losses = (both.sub(y.loc[first:], axis=0) ** 2).rolling(36).sum().shift()  # past only
r2 = (1 - losses.div(losses[MEAN], axis=0)).where(both.notna())
switch = (r2[forecasts.columns].max(axis=1) > 0.02) & (r2["Average"] > 0)
by_hand = both["Average"].where(switch, both[MEAN]).iloc[36:]

library = adaptive_combination(y, forecasts, MEAN, window=36, hurdle=0.02)
assert np.allclose(by_hand, library["forecast"])
print(f"The average is used in {switch.sum()} of {len(by_hand)} months")
print(f"R² against the mean: {oos.out_of_sample_r2(y, both[MEAN], by_hand):.2%}")

# %% tags=["hide-input"]
source = market.frame.attrs["sources"]["Value-weighted"]
used = f"{source}, with {macro.frame.attrs['source']}"
data_note = f"Data: {used}."
figure, axes = plt.subplots(3, sharex=True, sharey=True, figsize=(7.5, 5.2))
for axis, m in zip(axes, (18, 36, 120), strict=True):
    path = adaptive_combination(y, forecasts, MEAN, window=m, hurdle=0.02)
    dates, on = path.index.to_timestamp(), path["combined"]
    band = {"transform": axis.get_xaxis_transform(), "step": "mid", "lw": 0}
    axis.fill_between(dates, 1.0 * on, fc="#DCEEF9", label="The switch is on", **band)
    axis.plot(dates, path["forecast"], color=BLUE, lw=1, label="Adaptive forecast")
    axis.plot(dates, forecasts[MEAN].iloc[m:], "--", color=ORANGE, label=MEAN)
    axis.set_title(f"A span of {m} months: on for {on.mean():.0%} of the time")
axes[1].set_ylabel("Forecast, percent a month")
figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper left", ncols=3)
chapter.figure(
    figure,
    caption="The rule with a hurdle of 0.02, as in the paper's Figures 3 to 7. The forecast leaves "
    f"the prevailing mean only while the switch is on. {data_note}",
    alt="Three panels in which a forecast follows a smooth line, with bursts of movement in "
    "shaded spells. The shortest span switches on and off most often.",
)

# %% [markdown]
# A short span flickers. A long one is steadier, but learns of a pocket years after it opened.
#
# ## Could a gain be luck?
#
# There is no formula for the distribution of this rule's RMSE, so the paper simulates one with a
# {term}`bootstrap`. Keep
# the returns and the prevailing mean. Replace each model's forecasts by a series that moves in the
# same way and knows nothing, an autoregression fitted to them and driven by its own residuals
# drawn from random dates:
#
# $$
# \hat y^{\,*}_{j,t+1} = \hat\phi_j\, \hat y^{\,*}_{j,t} + \hat\varepsilon_{j,\tau(t+1)} .
# $$ (eq-impostors)
#
# All models share the date $\tau(t+1)$, so they stay correlated. Run the rule on these impostors
# {glue:text}`reps` times. An RMSE below the lowest 5% of theirs is called significant.

# %%
settings = {"windows": spans, "hurdles": hurdles}
annual = np.sqrt(12)


def score(pool):
    """The rule in every setting, and the bootstrap's draws of its RMSE."""
    grid = adaptive_grid(y, pool, MEAN, **settings)
    draws = annual * adaptive_bootstrap(y, pool, MEAN, **settings, reps=reps, seed=seed)
    columns = {
        "Exceedance": grid["exceeded"],
        "Average used": grid["combined"],
        "RMSE, prevailing mean": annual * grid["benchmark_rmse"],
        "RMSE, adaptive": annual * grid["rmse"],
        "Bootstrap 5% point": draws.quantile(0.05),
    }
    return pd.DataFrame(columns), draws


table, draws = score(forecasts)
print(table.loc[spans[0]].iloc[:, 2:].round(3))

# %% [markdown]
# Those are the annualised {term}`RMSEs <RMSE>` for the first span, at each hurdle. What is at stake is a few
# hundredths.
#
# :::{warning}
# "Significant" here means better than the same rule fed with the impostors of {eq}`eq-impostors`,
# which is not the same as
# better than the mean. In the paper's results, {glue:text}`paper_above` of the critical values lie
# *above* the mean's RMSE, and in {glue:text}`paper_hollow` settings the rule is significant
# although it lost to the mean.
# :::
#
# ## We cannot recover the gain
#
# The figure shows the gain, which is the mean's RMSE less the rule's, in every setting. In case the
# nonlinear models' random starts matter, we refit them with {glue:text}`seeds` seeds. We also try a
# pool of the four tamest models alone: the mean, the AR, the factor AR and exponential smoothing.


# %%
def gains(pool):
    grid = adaptive_grid(y, pool, MEAN, **settings)
    return annual * (grid["benchmark_rmse"] - grid["rmse"])


def reseeded(number):
    models = standard_forecasters(
        early_stop=early_stop or None, **options | {"seed": number}
    )
    random = {name: models[name] for name in models if "STAR" in name or "net" in name}
    return forecasts.assign(**pool_of(y, random))


tame = [MEAN, "AR", "Factor AR", "Exp. smoothing"]
gain = {"Ours": gains(forecasts), "Four tame models": gains(forecasts[tame])}
gain |= {f"Seed {n}": gains(reseeded(n)) for n in range(seed + 1, seed + seeds)}
gain = pd.DataFrame(gain)


# %% tags=["hide-input"]
def labelled(frame):
    frame = frame.rename(index="{} months".format, level=0)
    return frame.rename(index="{:.2f}".format, level=1).rename_axis(["Span", "Hurdle"])


theirs = published("timmermann", "Table 8").ffill()
their_gain = theirs["RMSE, prevailing mean"] - theirs["RMSE, adaptive"]
on_crsp = not market.frame.attrs["stand_ins"]
papers_data = on_crsp and not macro.frame.attrs["stand_in"]
real = chapter.headline(
    "gain", gain if papers_data else None, data=f"{used}, {first} to {y.index[-1]}"
)
by_seed = real.frame.drop(columns="Four tame models")
figure, axes = plt.subplots(1, len(by_seed.index.unique(0)), sharey=True, squeeze=False)
for axis, m in zip(axes[0], by_seed.index.unique(0), strict=True):
    own = real.frame.loc[m]
    places = np.arange(len(own))
    lines = axis.plot(places, by_seed.loc[m], color=GREY, linewidth=0.7, alpha=0.6)
    lines[0].set_label("Other seeds")
    axis.plot(places, own["Ours"], "o-", color=BLUE, ms=4, label="Ours")
    axis.plot(
        places,
        own["Four tame models"],
        "^:",
        color=GREEN,
        ms=4,
        label="Four tame models",
    )
    printed = their_gain.reindex([f"{m} months / {h:.2f}" for h in own.index])
    axis.plot(places, printed, "s--", color=ORANGE, ms=4, label="The paper")
    axis.axhline(0, color="black", linewidth=0.8)
    axis.set_xticks(places, [f"{100 * h:g}" for h in own.index])
    axis.set(title=f"{m} months", xlabel="Hurdle, %")
axes[0, 0].set_ylabel("Gain in annualised RMSE")
figure.legend(
    *axes[0, 0].get_legend_handles_labels(), loc="outside upper right", ncols=4
)
chapter.figure(
    figure,
    name="gain",
    source=real,
    caption="The gain from forecasting the market with the models only while they are working. "
    "Above zero the rule beats the prevailing mean.",
    alt="Four panels, one for each span, of the rule's gain against the hurdle. The paper's line "
    "is mostly above zero, and ours mostly below.",
)


def summarise(gain):
    versions = {
        "The paper": their_gain,
        "Ours": gain["Ours"],
        "Ours, over all seeds": gain.drop(columns="Four tame models").stack(),
        "Four tame models": gain["Four tame models"],
    }
    rows = {n: [100 * (g > 0).mean(), g.mean(), g.max()] for n, g in versions.items()}
    return pd.DataFrame(rows, ["Settings won, %", "Mean gain", "Best gain"]).T


digits = {"Settings won, %": 0, ...: 3}
caption = "The rule against the prevailing mean, over all settings"
chapter.table(summarise(real.frame), caption=caption, digits=digits, source=real)
if real.recorded:
    caption = "The same on this build's stand-ins"
    chapter.table(
        summarise(gain), caption=caption, digits=digits, note=data_note, fold=True
    )
wins = int((gain["Ours"] > 0).sum())
stars = int((table["RMSE, adaptive"] < table["Bootstrap 5% point"]).sum())
chapter.claim(
    "Using the models only while they are working beats the mean in most settings.",
    wins > len(gain) / 2 if papers_data else None,
    evidence=f"The rule beats the mean in {wins or 'none'} of {len(gain)} settings and is "
    f"significant in {stars or 'none'}" + ", on stand-ins" * (not papers_data),
)

# The average's squared error is the models' mean squared error less their disagreement.
printed = published("timmermann", "Table 1").filter(regex="Recursive / 19.0s") ** 2
to_1999 = forecasts.loc[:"1999"]
their_stars = theirs["RMSE, adaptive"] < theirs["Bootstrap 5% point"]
record = f"{(real.frame['Ours'] > 0).sum() or 'none'} of {len(real.frame)} settings"
if real.recorded:
    record += f" in a recorded run on his own data, and in {wins or 'none'} of {len(gain)} on this build's stand-ins"
else:
    record += " over the same years"
chapter.glue(
    1,
    their_spread=printed.iloc[:9].mean().mean() - printed.loc["Average"].mean(),
    our_spread=12 * to_1999.var(axis=1, ddof=0).mean(),
    reps=reps,
    seeds=seeds,
    wins=record,
    paper_wins=int((their_gain > 0).sum()),
    paper_hollow=int((their_stars & (their_gain < 0)).sum()),
    paper_above=int(
        (theirs["Bootstrap 5% point"] > theirs["RMSE, prevailing mean"]).sum()
    ),
)

# %% [markdown]
# The rule can do no more than choose between the mean and the average, and the paper's average beats
# the mean before any switching. Ours does not, although one by one our models are about as accurate
# as the paper's. How can that be? An average $\bar y$ of $N$ forecasts gains from their
# *disagreement*:
#
# $$
# (y - \bar y)^2 = \frac1N \sum_j (y - \hat y_j)^2 - \frac1N \sum_j (\hat y_j - \bar y)^2 .
# $$ (eq-disagreement)
#
# The paper's RMSEs imply that the last term averaged {glue:text}`their_spread` in the years to 1999,
# in annual units. Ours is {glue:text}`our_spread`. So its models differed more from one another
# without being less accurate. We do not know why. The gain is missing whether the networks stop
# early or are fitted fully, so they do not explain it.
#
# We chose the four tame models after seeing the others fail, so their line is a diagnosis and not a
# test. It shows how easily a gain of the paper's size is made or lost by the choice of pool.
#
# The paper's Table 8 gives the RMSEs themselves. We ask for each within 0.05, and for the share of
# months in which a model exceeds the hurdle within 0.1. But 0.05 is as large as the whole gain, so a
# rule that never switched on would pass most of those cells. We therefore also judge the gain, to
# within half of the paper's.

# %% tags=["hide-input"]
design = (start, since, str(y.index[-1]), factor_end, window, early_stop, rules)
judged = on_crsp and design == ("1959-12", "1950-01", "2005-12", "2003-12", 120, 3, "")
ours = as_stated = labelled(table)
if judged:
    as_stated = labelled(
        score(pool_of(y.loc[start:], standard_forecasters(**options)))[0]
    )


def reading(stated):
    return Fitted(
        "Early-stopped networks, recursive windows from 1950 and the three-month bill",
        tried=17 + 408 + 4,
        checked="the portfolios, windows and forecasts that were not used to choose them",
        stated=stated,
    )


def gain_in(table):
    return (table["RMSE, prevailing mean"] - table["RMSE, adaptive"]).to_frame("Gain")


never = ours.apply(lambda _: ours["RMSE, prevailing mean"]).assign(Exceedance=0.0)
chapter.compare(
    "Table 8",
    ours,
    caption="The adaptive combination, by span and hurdle",
    data=used,
    judged=judged,
    tolerance={"Exceedance": within(0.1), ...: within(0.05)},
    trivial=Trivial("a rule that never switches on", never),
    fitted=reading(as_stated),
    digits={"Exceedance": 2, "Average used": 2, ...: 3},
    fold=True,
    note="Each span is scored after its first m forecasts, so the mean's RMSE varies.",
)
chapter.compare_derived(
    "Table 8",
    gain_in(ours),
    gain_in(theirs),
    caption="The gain over the prevailing mean",
    judged=judged,
    tolerance=within(relative=0.5),
    rounding=0.001,
    trivial=Trivial("no gain", 0),
    fitted=reading(gain_in(as_stated)),
    fold=True,
)
passes = (chapter.cells()[["stated", "trivial"]] == "reproduced").sum()
chapter.glue(
    tally=chapter.tally()
    + f". As stated the count is {passes['stated']}, and a rule that never switches on would score "
    f"{passes['trivial']}" * judged
)

# %% [markdown]
# ## The years after 2005 are a fresh test
#
# Nobody could have tuned the rule to the years after the paper's sample. We run the same models to
# the end of the newest data. The return is now Kenneth French's market, since a {term}`CRSP` file
# may stop early, and the factor model runs throughout on FRED-MD.

# %%
recent = load_market_returns(data_dir=data_dir, crsp=False)
newest = load_macro_panel(data_dir=data_dir)
long_panel = transform_panel(
    newest.frame.iloc[:, ::thin], newest.frame.attrs["transform"]
)
long_y = recent.frame["Value-weighted"].loc[since:].dropna()
# FRED-MD includes the pandemic's huge swings, so here the outlier screen stays on.
long_options = options | {"factors": PrincipalComponents(long_panel.loc[start:])}
models = standard_forecasters(early_stop=early_stop or None, **long_options)
long_forecasts = pool_of(long_y, models | load_rules(rules))

fresh = pd.Period("2006-01")
pools = {"All models": long_forecasts, "Four tame models": long_forecasts[tame]}
later = {}
for name, pool in pools.items():
    for m in spans:  # starting m months early makes January 2006 the first to be scored
        scores = adaptive_grid(
            long_y, pool.loc[fresh - m :], MEAN, windows=[m], hurdles=hurdles
        ).loc[m]
        later[name, f"m={m}"] = annual * (scores["benchmark_rmse"] - scores["rmse"])
later = pd.DataFrame(later)
print(f"Settings won from {fresh} to {long_y.index[-1]}, out of {len(table)}")
for name in pools:
    print(f"{name:>18}: {(later[name] > 0).sum().sum()}")

# %% tags=["hide-input"]
figure, axis = plt.subplots(figsize=(7.5, 3.2))
tests = {}
for (name, pool), style in zip(pools.items(), ["-", "--"], strict=True):
    rule = adaptive_combination(long_y, pool, MEAN, window=36, hurdle=0.02)["forecast"]
    d = ((long_y - pool[MEAN]) ** 2 - (long_y - rule) ** 2).dropna()
    axis.plot(d.index.to_timestamp(), d.cumsum(), style, label=name)
    tests[name] = oos.diebold_mariano(long_y.loc[fresh:], pool[MEAN], rule)
axis.axhline(0, color="black", linewidth=0.8)
axis.axvline(fresh.to_timestamp(), color=GREY, linestyle=":", label="End of the paper")
axis.set_ylabel("Cumulative gain in squared error")
figure.legend(loc="outside upper left", ncols=3)
chapter.figure(
    figure,
    caption="The rule with a span of 36 months and a hurdle of 0.02, on French's market return. "
    "A line rises while the rule beats the mean, and is flat while it is switched off.",
    alt="Two running sums that move in steps, with a marker at the end of 2005.",
)
chapter.table(
    later.rename(index="{:.2f}".format).rename_axis("Hurdle"),
    caption=f"Gain in annualised RMSE over the prevailing mean, {fresh} to {long_y.index[-1]}",
    fold=True,
    note="Positive favours the rule. Data: French's market return and FRED-MD.",
)
chapter.data(
    used,
    f"The forecasts run from {first} to {y.index[-1]}, and in the update to {long_y.index[-1]}",
    "Results marked as recorded are from the paper's own data" * real.recorded,
    more=[
        market,
        macro,
        f"The update uses {recent.description}, and {newest.description}",
    ],
)
ratios = [test.statistic for test in tests.values()]
chapter.glue(
    later_wins=int((later["All models"] > 0).sum().sum()) or "none",
    later_tame_wins=int((later["Four tame models"] > 0).sum().sum()) or "none",
    tame_wins=int((gain["Four tame models"] > 0).sum()) or "none",
    cells=len(table),
    later_best=f"{max(later['All models'].max().max(), 0) / (annual * long_y.loc[fresh:].std()):.1%}",
    later_t=ratios[0],
    later_tame_t=ratios[1],
    later_verdict="At least one" if any(t > 1.645 for t in ratios) else "Neither",
)

# %% [markdown]
# For the setting in the figure, the {term}`Diebold-Mariano test` on the new years gives a t-ratio
# of {glue:text}`later_t` with all the models and {glue:text}`later_tame_t` with the tame four.
# {glue:text}`later_verdict` is significant evidence that the rule works. The tame pool, which we
# chose with hindsight, won {glue:text}`tame_wins` of {glue:text}`cells` settings on this build's data up
# to 2005, and wins {glue:text}`later_tame_wins` afterwards.
#
# The paper closes on the thought that clear evidence of predictability is the beginning of its
# end. A rule that faded after publication would fit that thesis. So would a rule that never
# worked, which makes the thesis hard to refute. What the switch can deliver is a limit on the
# damage: when the models go wrong, it stops listening to them.
#
# ## Where we depart from the paper
#
# In this build {glue:text}`tally`. [Chapter #](s3a_forecasters.py) lists the fitted readings.
#
# - **The pool.** Our nonlinear forecasts are not the paper's, and every column but the mean's
#   depends on them.
# - **Exceedance.** The note to the paper's table defines it by the first of the two questions, and we judge
#   that. But the paper reports only 0.52 for an 18-month span and a hurdle of zero, and one of eight
#   models should be ahead far more often. It may count the months that pass both questions, so we
#   show those too, as "Average used".
# - **The bootstrap.** The paper's "95% value" is the point that 95% of the draws exceed, so we
#   call it the 5% point. Its equation has no intercept; we fit none and leave the residuals
#   uncentred, which preserves each forecast's mean. [Exercise #](#exercise-2) tries another
#   reading. Leaving the
#   prevailing mean as it is, and giving all models the same random date, are also our readings.
# - **Windows.** The paper announces rolling estimation in one place, and uses recursive in another. We
#   follow the second, and apply the rule to the value-weighted market, whose RMSEs its table shows.
#
# ## Takeaways
#
# - A switch that follows recent performance limits the damage from bad models. It is much less
#   clear that it can harvest good spells.
# - An average gains from the disagreement of its members, by {eq}`eq-disagreement`, so the result
#   depends on the pool.
# - Beating a bootstrap of impostors is not beating the benchmark. Check both.
# - Judge a small effect on the effect itself. Two RMSEs can match while the gain between them has
#   the wrong sign.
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
for name, pool in {"All models": forecasts, "Four tame": forecasts[tame]}.items():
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
best = (table["RMSE, prevailing mean"] - draws).max(axis=1)
summary = {
    "Share of draws with a winning setting": (best > 0).mean(),
    "Impostors' best gain, median": best.median(),
    "Impostors' best gain, 95% point": best.quantile(0.95),
    "Our best gain": gain["Ours"].max(),
    "The paper's best gain": their_gain.max(),
}
chapter.table(
    pd.Series(summary).to_frame("Value"), caption="Searching the grid", note=data_note
)
