# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Does the Bank of England beat a simple model?
#
# **Every quarter the Bank of England forecasts inflation up to three years ahead. How far can it
# see?** For the quarter under way, its error is {glue:text}`ratio_0` of a simple autoregression's. A
# year ahead it is {glue:text}`ratio_4`, a lead that could be luck. Two years ahead it is
# {glue:text}`ratio_8`, and always forecasting the 2% target would have done as well.
#
# :::{admonition} Data
# {glue:text}`data`
# :::

# %% tags=["parameters"]
profile = "book"  # quick, book or paper; this chapter is the same in all three
scheduler = ""  # not used: nothing here is heavy
seed = 0  # not used: nothing here is random
size = 0.05  # of the tests

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import seaborn as sns
from scipy import stats

import outofsample as oos
from outofsample.errors import InputError
from outofsample.report.chapter import Chapter
from outofsample.report.style import BLUE, GREEN, GREY, ORANGE, PURPLE

chapter = Chapter("basics", profile=profile, scheduler=scheduler)
if not 0 < size < 1:
    raise InputError("size must be between 0 and 1")

# %% [markdown]
# ## Forecasts that were really made
#
# So far we have replayed history. These forecasts need no replay: the Bank published them at the time,
# so they cannot have seen the future. It has released them together with those of several models
# {cite:p}`forecastevaluation`.
#
# The forecasts are of the rise in UK consumer prices over four quarters, in percent. Each quarter is forecast
# thirteen times, at {term}`horizons <horizon>` from 12 quarters down to 0. Horizon 0 is the quarter in
# which the forecast is made, and a forecast of it is called a {term}`nowcast`. Here are some of the
# forecasts for the end of 2022.

# %%
from outofsample.datasets.embedded import load_embedded

source = load_embedded("boe_inflation")
table = source.frame.rename(columns={"latest": "Outcome"}).reset_index()
table["origin"] = table["date"] - table["horizon"]
table["Constant"] = 2.0

peak = table[table["date"] == "2022Q4"].set_index(["horizon", "origin"])
print(peak.loc[[12, 8, 4, 2, 0], ["Bank", "AR", "Outcome"]].round(1))

# %% tags=["hide-input"]
chapter.data(
    "Real data: the Bank of England's forecasts of UK inflation, its models' forecasts, and the outcomes",
    sample=f"{table['date'].min()} to {table['date'].max()}",
    more=[
        f"From the Bank's package forecast-evaluation 0.1.13. Outcomes are as they stood in {source.vintage}"
    ],
)
figure, axis = plt.subplots(figsize=(7.5, 3.6))
for number, (_, path) in enumerate(table.groupby("origin")):
    line = path.set_index("date")["Bank"].to_timestamp()
    label = None if number else "The Bank's forecasts"
    axis.plot(line, color=BLUE, linewidth=0.8, alpha=0.55, label=label)
outcomes = table.groupby("date")["Outcome"].first()
axis.plot(outcomes.to_timestamp(), color="black", linewidth=2, label="Outcome")
axis.axhline(2, color=ORANGE, linestyle="--", linewidth=1.2, label="The 2% target")
axis.set(ylabel="Inflation, percent")
figure.legend(loc="outside upper left", ncols=3)
chapter.figure(
    figure,
    caption="Each thin line is one round of the Bank's forecasts of UK inflation, running up to three years ahead from the quarter in which it was made.",
    alt="Thin forecast lines start on the outcome and bend back towards two percent. They miss the peaks of 2008, 2011 and 2022.",
    name="hedgehog",
)

# %% [markdown]
# This is called a hedgehog chart. Each spine starts close to the outcome and then bends back towards
# 2%, the rate that the Bank is charged with delivering. The large swings were seen only once they had
# begun.
#
# ## Errors grow with the horizon, and then level off
#
# We set the Bank against three {term}`benchmarks <benchmark>`. The first two come with the data, and
# use only the prices that had been published at each {term}`origin`.
#
# | Benchmark | Its forecast |
# |---|---|
# | AR | An {term}`autoregression`, much like that of [Chapter #](s1_first_forecast.py) |
# | Random walk | Prices go on rising as fast as they did in the latest quarter |
# | Constant | Always 2%, the Bank's target |
#
# Forecasts at different horizons are different tasks, so we never pool them. We compute an
# {term}`RMSE` for each.


# %%
def rmse(table, names):
    """One row a horizon, and one column a forecaster."""
    errors = table[names].rsub(table["Outcome"], axis=0)
    return np.sqrt((errors**2).groupby(table["horizon"]).mean())


names = ["Bank", "AR", "Random walk", "Constant"]
scores = rmse(table, names)
print(scores.loc[[0, 1, 2, 4, 8, 12]].round(2))

# %% tags=["hide-input"]
colours = dict(zip(names, (BLUE, GREEN, PURPLE, ORANGE), strict=True))
figure, axis = plt.subplots(figsize=(7.5, 3.5))
for name, colour in colours.items():
    width = 2.6 if name == "Bank" else 1.3
    axis.plot(
        scores[name], "o-", color=colour, linewidth=width, markersize=3.5, label=name
    )
axis.set(xlabel="Horizon, in quarters", ylabel="RMSE, percentage points", ylim=0)
axis.set_xticks(scores.index)
figure.legend(loc="outside upper left", ncols=4)
chapter.figure(
    figure,
    caption="Errors in forecasts of UK inflation. The Bank leads at short horizons, and then joins the autoregression and the constant 2%.",
    alt="The Bank's error rises from 0.2 at horizon zero to about 2.6 at six quarters, where it meets the flat line of the two percent target.",
    name="horizons",
)
ratios = scores["Bank"] / scores["AR"]
chapter.glue(
    **{f"ratio_{h}": f"{ratios[h]:.0%}" for h in (0, 4, 8)},
    crossing=int((scores["Constant"] <= scores["Bank"]).idxmax()),
)

# %% [markdown]
# Everyone but the constant looks good at horizon 0, and there is a dull reason. Inflation here is a change
# over four quarters, and three of them have already been published. Only from horizon 3 is all of it
# in the future. The Bank has a further advantage at the start: it sees monthly prices, energy bills
# and announced tax changes, while the autoregression sees one quarterly series.
#
# From horizon {glue:text}`crossing` the constant has caught up. That need not be a failure. The Bank
# sets interest rates so as to bring inflation back to 2% within a few years. If it acts on all that it
# can foresee, the misses that remain are the ones that nobody could foresee.
#
# ## The lead is clear only for the nearest quarters
#
# Is the Bank's lead more than luck? We apply the {term}`Diebold-Mariano test` of
# [Chapter #](s2_luck.py) at each horizon. The last quarter with a published figure is the one before
# the origin, so horizon 0 is already one step ahead, and horizon $h$ is $h+1$ steps.
#
# To put all horizons on one scale, we divide the mean {term}`loss differential` by the benchmark's mean
# squared error, or {term}`MSPE`. The result is the share of that error which the Bank removes, and is
# known as the {term}`out-of-sample R²`:
#
# $$
# R^2_{\text{OS}} = \frac{\bar d}{\text{MSPE}_{\text{benchmark}}}
#   = 1 - \frac{\text{MSPE}_{\text{Bank}}}{\text{MSPE}_{\text{benchmark}}} .
# $$ (eq-r2)


# %%
def compare(table, benchmark, **options):
    """The Bank's gain over a benchmark at each horizon, and the test of it."""
    rows = {}
    for h, at in table.set_index("date").groupby("horizon"):
        test = oos.diebold_mariano(
            at["Outcome"], at[benchmark], at["Bank"], horizon=h + 1, **options
        )
        base = test.details["benchmark_loss"]
        rows[h] = {
            "Forecasts": test.nobs,
            "Gain": test.details["difference"] / base,
            "DM": test.statistic,
            "p-value": test.pvalue,
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("horizon")


tests = {name: compare(table, name) for name in names[1:]}
print(tests["AR"].loc[[0, 1, 2, 4, 8, 12]].round(3))

# %% tags=["hide-input"]
figure, (left, right) = plt.subplots(1, 2, figsize=(7.5, 3.4))
for name, found in tests.items():
    look = {"color": colours[name], "marker": "o", "markersize": 3.5}
    left.plot(100 * found["Gain"], label=f"Against: {name}", **look)
    right.plot(found["DM"], **look)
critical = stats.t.isf(size / 2, tests["AR"]["Forecasts"] - 1)
right.fill_between(scores.index, -critical, critical, color=GREY, alpha=0.15, lw=0)
right.text(0, 0.3 - critical[0], "Could be luck", color=GREY)
left.set(title="How large is the Bank's gain?", ylabel="Percent of the MSPE")
right.set(title="How clear is it?", ylabel="Diebold-Mariano statistic")
for axis in (left, right):
    axis.axhline(0, color="black", linewidth=0.8)
    axis.set(xlabel="Horizon, in quarters", xticks=range(0, 13, 2))
figure.legend(loc="outside upper left", ncols=3)
chapter.figure(
    figure,
    caption=f"The share of each benchmark's mean squared error that the Bank removes, and the test of that gain. Only points outside the grey band are significant at {100 * size:g}%.",
    alt="The gains start near ninety percent and fall with the horizon. The test statistics enter the band of luck within a year.",
    name="gains",
)


def clear_at(found):
    """The horizons at which the Bank is significantly better, in words."""
    clear = list(found.index[(found["p-value"] < size) & (found["Gain"] > 0)])
    if len(clear) < 2:
        return f"only at horizon {clear[0]}" if clear else "at no horizon"
    if len(clear) > 2 and clear == list(range(clear[0], clear[-1] + 1)):
        return f"at horizons {clear[0]} to {clear[-1]}"
    return f"at horizons {', '.join(map(str, clear[:-1]))} and {clear[-1]}"


nowcasts = table[table["horizon"] == 0]
cautious = {
    loss: compare(nowcasts, "AR", loss=loss, method="robust").at[0, "p-value"]
    for loss in ("squared", "absolute")
}
at_4 = table[table["horizon"] == 4].set_index("date")
gains = (at_4["Outcome"] - at_4["AR"]) ** 2 - (at_4["Outcome"] - at_4["Bank"]) ** 2
squares = (at_4["Outcome"] - at_4["Bank"]) ** 2
chapter.glue(
    level=f"{100 * size:g}%",
    clear_ar=clear_at(tests["AR"]),
    robust_squared=f"{cautious['squared']:.3f}",
    robust_absolute=f"{cautious['absolute']:.3f}",
    clear_walk=clear_at(tests["Random walk"]),
    gain_4=f"{tests['AR'].at[4, 'Gain']:.0%}",
    p_4=tests["AR"].at[4, "p-value"],
    count_4=len(at_4),
    surge_quarters=len(gains.loc["2021":"2023"]),
    surge_loss=f"{squares.loc['2021':'2023'].sum() / squares.sum():.0%}",
    surge_gain=f"{gains.loc['2021':'2023'].sum() / gains.sum():.0%}",
)

# %% [markdown]
# At the {glue:text}`level` level the Bank beats the autoregression {glue:text}`clear_ar`, and the random
# walk {glue:text}`clear_walk`. Even that is less firm than it looks, because the large squared errors
# come in runs. At horizon 0 the cautious version of the test gives a p-value of
# {glue:text}`robust_squared` against the autoregression. Under absolute loss, where a few quarters count
# for less, it gives {glue:text}`robust_absolute`.
#
# A year ahead the Bank removes {glue:text}`gain_4` of the autoregression's mean squared error, which
# would be well worth having, and yet the p-value is {glue:text}`p_4`. The running total of the loss
# differential shows why.

# %% tags=["hide-input"]
figure, axis = plt.subplots(figsize=(7.5, 2.8))
axis.axvspan(pd.Timestamp("2021"), pd.Timestamp("2024"), color=GREY, alpha=0.12, lw=0)
axis.plot(gains.cumsum().to_timestamp(), color=BLUE)
axis.axhline(0, color="black", linewidth=0.8)
axis.set(ylabel="Running total")
chapter.figure(
    figure,
    caption="The Bank's gain in squared error over the autoregression, four quarters ahead, added up over time. The shaded years are 2021 to 2023.",
    alt="The running total stays near zero for fourteen years and then leaps in 2022 and 2023.",
)

# %% [markdown]
# There are {glue:text}`count_4` forecasts, but the {glue:text}`surge_quarters` for 2021 to 2023 supply
# {glue:text}`surge_loss` of the Bank's squared error and {glue:text}`surge_gain` of its gain. The
# evidence is really one episode, and one episode cannot separate skill from luck.
#
# ## Compare forecasters on the same dates
#
# The data also hold two of the Bank's own large models. COMPASS is built on economic theory, and the
# BVAR is a Bayesian autoregression in many variables. Each has a conditional version, which is given
# the paths of some variables instead of forecasting them.
#
# Their forecasts begin only in the mid-2010s, and that sets a trap. The surge of 2022 weighs more in a
# shorter sample, so their errors would look large even if they were as good as the Bank's. Here is the RMSE a
# year ahead, computed both ways.

# %%
models = ["COMPASS", "COMPASS, conditional", "BVAR", "BVAR, conditional"]
common = table.dropna(subset=models)  # the forecasts that everyone made

for label, rows in [("Each on its own dates", table), ("On common dates", common)]:
    bank, model = rmse(rows, ["Bank", "COMPASS, conditional"]).loc[4]
    print(f"{label:<22} Bank {bank:.2f}, conditional COMPASS {model:.2f}")

# %% tags=["hide-input"]
fair = rmse(common, [*names, *models])
relative = fair.drop(columns="Bank").div(fair["Bank"], axis=0).T
figure, axis = plt.subplots(figsize=(7.5, 3.2))
shades = {"cmap": "RdBu", "vmin": -1.2, "vmax": 1.2, "cbar": False, "linewidths": 1}
labels = relative.map(lambda ratio: f"{ratio:.2f}" if ratio < 10 else f"{ratio:.1f}")
sns.heatmap(
    np.log(relative), annot=labels, fmt="", annot_kws={"size": 8}, ax=axis, **shades
)
axis.set(xlabel="Horizon, in quarters")
axis.grid(False)
axis.tick_params(length=0)
chapter.figure(
    figure,
    caption=f"Each rival's RMSE divided by the Bank's, on forecasts made from {common['origin'].min()}. Blue cells, above 1, favour the Bank, and red ones the rival.",
    alt="A heat map of seven rivals by thirteen horizons. It is dark blue at the shortest horizons and close to white at the longest.",
)

# %% [markdown]
# The Bank's apparent lead over conditional COMPASS came almost wholly from the different dates. On
# common dates, the models that stand alone repeat the pattern that we saw: far behind for the nearest
# quarters, and level by two years. The conditional models start from almost exactly the Bank's nowcast,
# and then keep up. So much of the Bank's lead seems to come from knowing more about the present.
# Conditional COMPASS even pulls ahead at long horizons, but it is the best of seven rivals in a short
# sample, and one of seven is likely to look good.
#
# Accuracy is only one test of a forecaster. [Chapter #](s4_bias_and_revisions.py) asks whether the Bank
# could have done better with what it knew.
#
# ## Takeaways
#
# - Judge each horizon separately. The Bank's lead is large for the nearest quarters and gone by two
#   years.
# - Include a benchmark that is almost too simple. At long horizons a constant is hard to beat.
# - Twenty years of overlapping forecasts can come down to one episode. Plot the running gain.
# - Compare forecasters only on the dates that they all cover.
#
# ## Exercises
#
# **1.** Keep only the outcomes up to the end of 2019. How do the errors change, and does the Bank
# still beat the constant a year ahead?

# %% [markdown] tags=["solution"]
# Errors at the longer horizons fall by more than a third, so an RMSE says as much about the period as
# about the forecaster. In these calmer years the constant had already caught up at four quarters. The
# Bank's lead for the nearest quarters is there in both samples.

# %% tags=["solution"]
calm = table[table["date"] <= "2019Q4"]
print(rmse(calm, names).loc[[0, 2, 4, 8]].round(2))

# %% [markdown]
# **2.** Absolute loss gives less weight to the surge. Repeat the tests against the autoregression with
# it. Is the Bank's lead clearer or less clear?

# %% [markdown] tags=["solution"]
# The gains are smaller, because they are now shares of an error and not of its square. They are also
# measured more precisely, since no single episode dominates, so a smaller gain can have the smaller
# p-value.

# %% tags=["solution"]
both = {loss: compare(table, "AR", loss=loss) for loss in ("squared", "absolute")}
shown = pd.concat({k: v[["Gain", "p-value"]] for k, v in both.items()}, axis=1)
chapter.table(
    shown.loc[:6], caption="The Bank against the autoregression", pvalues=["p-value"]
)

# %% [markdown]
# **3.** Average the Bank's forecast with the constant 2%. At which horizons does this
# {term}`forecast combination` beat the Bank?

# %% [markdown] tags=["solution"]
# At short horizons it throws away real information. At long ones, where the Bank's departures from 2%
# are mostly noise, halving them helps a little. The average is never worse than the worse of its two
# parts, which makes combining a cheap insurance when you cannot tell which is better.

# %% tags=["solution"]
blended = table.assign(Average=(table["Bank"] + table["Constant"]) / 2)
print(rmse(blended, ["Bank", "Constant", "Average"]).loc[::2].round(2))
