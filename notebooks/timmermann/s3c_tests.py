# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Real differences, and the right direction
#
# **Are the gaps between the forecasters more than luck, and can any of them at least call the
# market's direction?** The data are better at exposing bad forecasts than at finding good ones: of
# 30 rivals to the prevailing mean, {glue:text}`worse` are significantly less accurate and
# {glue:text}`better` significantly more. Yet {glue:text}`callers` of 33 forecasts get the sign
# right significantly more often than chance.
#
# This chapter covers sections 3.4 and 3.5 and Tables 4-7 of {cite:t}`timmermann2008`.
#
# :::{admonition} Data
# {glue:text}`data`
# :::

# %% tags=["parameters"]
profile = "book"  # quick, book or paper
scheduler = ""  # address of a Dask cluster; empty means threads on this machine
data_dir = ""  # the data folder; empty means the default one
seed = 0
start = "1959-12"  # first month of data
end = "2005-12"  # last month that is forecast
factor_end = "2003-12"  # the same for the factor model
window = 120  # R, the months in a rolling window
max_lags = 4  # the most lags that BIC may choose
thin = None  # use every nth macroeconomic series; None is 1, or 4 if quick
starts = None  # fresh starting points for each nonlinear fit; None is 2, or 1 if quick
iterations = None  # most steps from each of them; None is 40, or 5 if quick

# %% tags=["hide-input"]
import itertools

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import outofsample as oos
from outofsample.datasets.embedded import load_embedded
from outofsample.datasets.market import load_market_returns
from outofsample.datasets.sources import load_source
from outofsample.models.factors import PrincipalComponents, transform_panel
from outofsample.models.suite import forecast_table, standard_forecasters
from outofsample.report.chapter import Chapter
from outofsample.report.scorecard import published
from outofsample.report.style import BLUE, GREY, ORANGE
from outofsample.report.tolerances import within

chapter = Chapter("timmermann", profile=profile, scheduler=scheduler)
starts = chapter.pick(starts, quick=1, book=2, paper=2)
iterations = chapter.pick(iterations, quick=5, book=40, paper=40)
thin = chapter.pick(thin, quick=4, book=1, paper=1)

market = load_market_returns(data_dir=data_dir, covering=end)
macro = load_source("fred_md", data_dir=data_dir, covering=factor_end)
macro = macro or load_embedded("fred_md")
panel = transform_panel(macro.frame.iloc[:, ::thin], macro.frame.attrs["transform"])
factors = PrincipalComponents(panel.loc[: pd.Period(factor_end) - 1])
forecasters = standard_forecasters(
    factors=factors, lags=max_lags, starts=starts, iterations=iterations, seed=seed
)
returns = market.frame.loc[start:end].dropna()
bills, first = returns.pop("RF"), returns.index[window + 1]
sources, stand_ins = market.frame.attrs["sources"], market.frame.attrs["stand_ins"]
data_note = f"Data: {'; '.join(map(sources.get, returns))}."
design = (start, str(returns.index[-1]), factor_end, window)
as_in_paper = design == ("1959-12", "2005-12", "2003-12", 120)
chapter.data(
    market,
    macro,
    f"{panel.shape[1]} series of FRED-MD stand in for the paper's macroeconomic panel",
    f"Nonlinear fits take up to {iterations} steps from each of {starts + 1} starts",
    sample=f"{first} to {returns.index[-1]} are forecast",
)

# %% [markdown]
# ## Testing methods, not models
#
# [Part I](../../book/clark_west.md) asked whether a predictor would help if we knew its
# coefficient, and removed the noise of estimating it. {cite:t}`giacominiwhite2006` ask the
# question of someone who must forecast next month: which *method*, with its window, its
# optimiser and its noise, will be the more accurate? Nothing is subtracted.
#
# With rolling windows that noise never dies out, so two methods stay distinct even when one model
# nests the other. The loss differential $d_t = e_{1,t}^2 - e_{2,t}^2$ is then an ordinary time
# series, and the **unconditional** test is a t-ratio for its mean:
#
# $$
# t = \frac{\bar d}{\sqrt{\hat\sigma^2 / P}},
# $$
#
# where $\hat\sigma^2$ is the long-run variance of {cite:t}`neweywest1987`. We apply it to the
# [eleven forecasters](s3a_forecasters.py).

# %%
rolling = {
    name: forecast_table(y, forecasters, window=window, scheme="rolling").loc[first:]
    for name, y in returns.items()
}
y, table = returns["Value-weighted"].loc[first:], rolling["Value-weighted"]
race = y, table["Prevailing mean"], table["Exp. smoothing"]
result = oos.giacomini_white(*race)

d = ((y - race[1]) ** 2 - (y - race[2]) ** 2).to_numpy()
P, u, lags = len(d), d - d.mean(), result.choices["lags"]
variance = u @ u / P
for j in range(1, lags + 1):
    variance += 2 * (1 - j / (lags + 1)) * (u[j:] @ u[:-j]) / P
assert np.isclose(d.mean() / np.sqrt(variance / P), result.statistic)
result

# %% [markdown]
# The arithmetic is that of {cite:t}`dieboldmariano1995`; what is new is the reason to trust it for
# estimated, nested models. The library's `diebold_mariano` uses no lags for one-step forecasts
# and applies the small-sample correction of {cite:t}`harvey1997`, which multiplies the ratio by
# $\sqrt{(P-1)/P}$ and refers it to Student's t.
#
# ## Tables 4 to 6
#
# Each cell is the two-sided p-value for one pair. The paper does not say how many lags enter
# $\hat\sigma^2$. We tried the usual rule of thumb and zero, and kept zero: on CRSP's index it comes
# within 0.001 of the paper's value for the mean against exponential smoothing, two forecasts that
# we can reproduce exactly.
#
# We count a cell as replicated within 0.1. That is a demanding rule, since the test looks at the
# small *difference* between two forecasts and magnifies any change in either. So we also count
# the pairs on which we and the paper reach the same verdict at 5%. Pairs with the factor model
# are not judged.

# %%
brief = ["Mean", "AR", "Factor", "Exp.", "Holt", "STAR1", "STAR2"]
brief += ["Net1", "Net2", "Best", "Average"]
pairwise = {}
for name, table in rolling.items():
    table = table.set_axis(brief, axis=1)
    pvalues = pd.DataFrame(np.nan, index=brief[:-1], columns=brief[1:])
    for a, b in itertools.combinations(brief, 2):
        test = oos.giacomini_white(returns[name], table[a], table[b], lags=0)
        pvalues.at[a, b] = test.pvalue
    pairwise[name] = pvalues


# %% tags=["hide-input"]
def labels(name):
    """What each row or column of a table was computed from."""
    with_macro = f"{sources[name]}, with FRED-MD as a stand-in panel"
    users = ["Factor AR", "Factor", "Previous best", "Best", "Average"]
    return dict.fromkeys(users, with_macro) | {...: sources[name]}


agree = []
for number, (name, pvalues) in enumerate(pairwise.items(), 4):
    chapter.compare(
        f"Table {number}",
        pvalues,
        caption=f"Giacomini-White p-values: {name} returns, rolling windows",
        data=labels(name),
        judged={"Factor": False, ...: as_in_paper and name not in stand_ins},
        tolerance=within(0.1),
        note="Net1 and Net2 have one and two layers, and Best is the previous best.",
    )
    theirs = published("timmermann", f"Table {number}").stack().dropna()
    agree += [(pvalues.at[pair] < 0.05) == (p < 0.05) for pair, p in theirs.items()]
cells = chapter.cells().query("verdict != 'other data'")
plain = cells[["row", "column"]].isin(["Mean", "AR", "Exp.", "Holt"]).all(axis=1)
close = cells["verdict"] == "reproduced"
chapter.glue(
    agree=int(sum(agree)),
    pairs=len(agree),
    simple_pairs=f"{close[plain].sum()} of {plain.sum()}",
    other_pairs=f"{close[~plain].sum()} of {(~plain).sum()}",
)

# %% [markdown]
# Read the tables in two parts. The mean, the AR and the two smoothers need no optimiser, and of the
# judged pairs among them we reproduce {glue:text}`simple_pairs`. Every other pair has a STAR model,
# a network or a combination that includes them. There we reproduce {glue:text}`other_pairs`,
# because [our fits are not the paper's](s3a_forecasters.py): the same test is being applied to
# different forecasts. In all, we reach the paper's verdict on {glue:text}`agree` of the
# {glue:text}`pairs` pairs.
#
# A p-value does not say who won, so here are the signed statistics against the mean. From here on
# we use the library's default lags, which are the safer choice if gains come in spells.

# %% tags=["hide-input"]
against_mean = {}
for name, table in rolling.items():
    for rival in table.columns[1:]:
        trio = returns[name], table["Prevailing mean"], table[rival]
        plain = oos.giacomini_white(*trio)
        against_mean[name, rival] = {
            "t": plain.statistic,
            "Unconditional": plain.pvalue,
            "DM": oos.diebold_mariano(*trio).pvalue,
            "Conditional": oos.giacomini_white(*trio, conditional=True).pvalue,
        }
against_mean = pd.DataFrame(against_mean).T

figure, axes = plt.subplots(1, 3, sharex=True, sharey=True, figsize=(7.5, 3.4))
for axis, name in zip(axes, returns, strict=True):
    ratios = against_mean.loc[name, "t"]
    axis.barh(ratios.index, ratios, color=np.where(ratios > 0, BLUE, ORANGE))
    for bar in (-1.96, 1.96):
        axis.axvline(bar, color=GREY, linestyle="--", linewidth=1)
    axis.set_title(name + ("\n(stand-in)" if name in stand_ins else ""))
    axis.set_xlabel("t-ratio")
axes[0].invert_yaxis()
chapter.figure(
    figure,
    caption="Each rival against the prevailing mean. A bar to the right favours the rival, "
    "and the dashed lines are the two-sided 5% critical values.",
    alt="Three panels of horizontal bars, most of which point to the left.",
)
rejected = against_mean["Unconditional"] < 0.05
chapter.glue(
    worse=int((rejected & (against_mean["t"] < 0)).sum()) or "none",
    better=int((rejected & (against_mean["t"] > 0)).sum()) or "none",
    plain_count=int(rejected.sum()),
    dm_count=int((against_mean["DM"] < 0.05).sum()),
    conditional_count=int((against_mean["Conditional"] < 0.05).sum()),
)

# %% [markdown]
# ## Could we have known which would win?
#
# Two methods can tie on average and still take turns in a way that one could exploit. The
# **conditional** test has the stronger null that nothing known at $t$ predicts $d_{t+1}$. Choose
# some known quantities, here $z_t = (1, d_t)$. Under the null each element of
# $Z_{t+1} = z_t d_{t+1}$ has mean zero, and
#
# $$
# n\, \bar Z' \Big(\tfrac1n \textstyle\sum_t Z_t Z_t'\Big)^{-1} \bar Z
# $$
#
# is chi-squared with two degrees of freedom, where $n = P - 1$. It suits the paper's thesis: if
# predictability comes in spells, last month's winner should tend to win again.

# %%
Z = np.column_stack([d[1:], d[:-1] * d[1:]])
by_hand = Z.sum(axis=0) @ np.linalg.solve(Z.T @ Z, Z.sum(axis=0))
assert np.isclose(by_hand, oos.giacomini_white(*race, conditional=True).statistic)

# %% tags=["hide-input"]
short = {"Unconditional": "Uncond.", "DM": "DM", "Conditional": "Cond."}
chapter.table(
    pd.concat(
        {name: against_mean.loc[name, list(short)] for name in returns}, axis=1
    ).rename(columns=short),
    caption="Three p-values for each rival against the prevailing mean",
    note="Giacomini-White unconditional, Diebold-Mariano with the small-sample correction, "
    f"and Giacomini-White conditional. {data_note}",
)

# %% [markdown]
# Of the 30 comparisons, the unconditional test rejects {glue:text}`plain_count` at 5%,
# Diebold-Mariano {glue:text}`dm_count` and the conditional test {glue:text}`conditional_count`.
# Because $z_t$ includes a constant, a method that is simply always worse also violates the
# conditional null. Evidence of taking turns would be a small conditional p-value beside a large
# unconditional one.
#
# ## Getting the sign right
#
# An investor who switches between shares and Treasury bills needs only the sign of the excess
# return. A high hit rate proves nothing, though: the market beats bills in most months, so "always
# up" is right more often than not. If returns are positive a share $p$ of the time and forecasts
# a share $q$, independent guessing scores $pq + (1-p)(1-q)$.
# {cite:t}`pesarantimmermann1992` compare the hit rate $H$ with that:
#
# $$
# \text{PT} = \frac{H - pq - (1-p)(1-q)}{\sqrt{4\,p(1-p)\,q(1-q)\,(P-1)/P^2}} .
# $$
#
# It is standard normal under the null, and large values reject. We subtract the bill rate from
# outcomes and forecasts of the two market portfolios. SMB is a difference of returns already.

# %%
excess = {}
for name, y in returns.items():
    table = forecast_table(y, forecasters, window=window).assign(Outcome=y).loc[first:]
    excess[name] = table.sub(0 if name == "SMB" else bills.loc[first:], axis=0)

table = excess["Value-weighted"]
rose, called = table["Outcome"] > 0, table["Average"] > 0
p, q, hits = rose.mean(), called.mean(), (rose == called).mean()
by_hand = hits - p * q - (1 - p) * (1 - q)
by_hand /= np.sqrt(4 * p * (1 - p) * q * (1 - q) * (P - 1) / P**2)

result = oos.pesaran_timmermann(table["Outcome"], table["Average"])
assert np.isclose(by_hand, result.statistic)
result

# %% [markdown]
# A forecast that never changes sign has $q = 0$ or $1$, and the statistic is $0/0$. The paper calls
# it a broken clock and prints 0. The library returns NaN and says why:

# %%
oos.pesaran_timmermann(table["Outcome"], np.ones(P))

# %% [markdown]
# ## Table 7
#
# We follow the paper in showing a broken clock as 0.00. Moving a few forecasts across zero can
# shift a statistic a long way, and we count a cell as replicated within 0.5, half a standard
# error.

# %%
whole = f"{first.year}-{returns.index[-1].year}"
spans = {whole: slice(None)}
spans |= {f"{d}s": slice(str(d), str(d + 9)) for d in (1970, 1980, 1990)}
signs = {}
for (name, table), (label, span) in itertools.product(excess.items(), spans.items()):
    part = table.loc[span]
    signs[name, label] = {
        model: oos.pesaran_timmermann(part["Outcome"], part[model]).statistic
        for model in part.columns.drop("Outcome")
        if part[model].count() >= 12
    }
signs = pd.DataFrame(
    {key: pd.Series(column, dtype=float).fillna(0) for key, column in signs.items()}
)

# %% tags=["hide-input"]
for name in returns:
    chapter.compare(
        "Table 7",
        signs[[name]],
        caption="Pesaran-Timmermann statistics, recursive windows",
        data=labels(name),
        judged={"Factor AR": False, ...: as_in_paper and name not in stand_ins},
        tolerance=within(0.5),
        digits=2,
    )
significant = signs > 1.645
by_decade = significant.T.groupby(level=1).sum().sum(axis=1)
chapter.glue(
    callers=int(by_decade[whole]),
    seventies=int(by_decade["1970s"]),
    eighties=int(by_decade["1980s"]),
    nineties=int(by_decade["1990s"]),
    mean_sign=signs.at["Prevailing mean", ("Value-weighted", whole)],
    tally=chapter.tally(),
)

# %% [markdown]
# Of the 33 statistics for each decade, {glue:text}`seventies` exceed the one-sided 5% value of
# 1.645 in the 1970s, {glue:text}`eighties` in the 1980s and {glue:text}`nineties` in the 1990s.
# The forecasts overlap heavily, so these are far from 33 separate pieces of evidence.
#
# One entry should give pause. The prevailing mean, which stands for "no predictability", scores
# {glue:text}`mean_sign` on the value-weighted market. Exercise 1 finds out how.
#
# ### Why do even the simple rows differ?
#
# These forecasts of the excess return stay near zero for years, so a few hundredths of a percent,
# in the forecast or in the bill rate, can turn many calls round.
# Two such details are in doubt. The paper's
# recursive windows [seem to begin in 1950](s3a_forecasters.py), and it does not name its bill rate.
# We recompute the 48 cells of the four simple models from both starts, with French's one-month
# bill return and with the three-month bill yield in FRED-MD.

# %% tags=["hide-input"]
simple = ["Prevailing mean", "AR", "Exp. smoothing", "Holt smoothing"]
entrants = {model: forecasters[model] for model in simple}
printed = published("timmermann", "Table 7").loc[simple]
history = market.frame.loc[:"2005-12"]
rates = {"One-month return": history["RF"]}
rates["Three-month yield"] = (macro.frame["TB3MS"] / 12).combine_first(history["RF"])
years = {"1970-2005": slice("1970", None)}
years |= {f"{d}s": slice(str(d), str(d + 9)) for d in (1970, 1980, 1990)}
gaps = {}
for since, name in itertools.product(["1959-12", "1950-01"], returns):
    y = history[name].loc[since:].dropna()
    table = forecast_table(y, entrants, window=len(y.loc[:"1969-12"]), raw=True)
    for (rate, values), label in itertools.product(rates.items(), years):
        part = table.assign(Outcome=y).loc[years[label]]
        part = part.sub(0 if name == "SMB" else values.loc[part.index], axis=0)
        for model in simple:
            ours = oos.pesaran_timmermann(part["Outcome"], part[model]).statistic
            gap = np.nan_to_num(ours) - printed.at[model, f"{name} / {label}"]
            gaps.setdefault((f"From {since}", rate), []).append(abs(gap))
gaps = pd.DataFrame(gaps)
fit = pd.DataFrame({"Cells within 0.5": (gaps <= 0.505).sum(), "Mean gap": gaps.mean()})
chapter.table(
    fit.T,
    caption="The simple models' 48 cells of Table 7, under four readings",
    digits={"Cells within 0.5": 0, ...: 2},
    note=f"Where the yield is missing, the one-month return is used. {data_note}",
)
chapter.glue(stated_cells=int(fit.iat[0, 0]), early_cells=int(fit.iat[-1, 0]))

# %% [markdown]
# The first column is our Table 7, with {glue:text}`stated_cells` cells within tolerance, and the
# last has {glue:text}`early_cells`. On CRSP's indices the two changes together remove most of the
# misses. We found them by searching (we also tried dating French's rate a month earlier and later),
# so the scorecard keeps the first reading. It is also the safer one: the yield is an average over
# the month being forecast, which nobody knew when that month began. A sign test that turns on the
# choice of bill rate is thin evidence of market timing.
#
# ## Where we depart from the paper
#
# In this build {glue:text}`tally`.
#
# - The paper does not say which Giacomini-White test it uses. Its text speaks of average
#   performance, so we take the unconditional one. The conditional test and Diebold-Mariano are our
#   additions.
# - Our STAR and network forecasts are not the paper's, for the reasons given
#   [with Tables 1-3](s3a_forecasters.py), and so neither are the previous best and the average. A
#   cell of Tables 4-6 differs if either of its two forecasts does, so most cells are exposed.
# - The AR and the mean are often the same forecast, so their p-value turns on the few months in
#   which BIC takes a lag. We [chose the limit of four lags](s3a_forecasters.py) after seeing that
#   it fits these tables and Table 1 better than twelve.
# - Table 7 does not name its window. We use recursive forecasts, from the stated first month.
# - Strictly, the theory wants a forecast to depend on a bounded stretch of the past. Our nonlinear
#   fits start from last month's estimate, and so remember earlier windows. And as the paper warns, the tests assume a stability that its own
#   thesis denies.
#
# ## Exercises
#
# **1.** How can the prevailing mean time the market? Find the months in which it forecasts a
# negative excess return, and see what they have in common.

# %% [markdown] tags=["solution"]
# The mean of past returns barely moves, but we subtract the current bill rate from it. The
# forecast is negative just when bills pay more than shares have historically earned. So the
# predictor at work is the interest rate, and a forecaster inherits it merely by modelling total
# returns. The calls also come in a few long runs, so they amount to a handful of episodes.

# %% tags=["solution"]
table = excess["Value-weighted"].assign(Bills=bills)
call = np.where(table["Prevailing mean"] > 0, "Forecast up", "Forecast down")
summary = table.groupby(call).agg(
    **{
        "Months": ("Outcome", "size"),
        "Mean bill rate": ("Bills", "mean"),
        "Mean excess return": ("Outcome", "mean"),
        "Last such month": ("Outcome", lambda part: str(part.index[-1])),
    }
)
chapter.table(
    summary,
    caption="The prevailing mean's calls; percent a month",
    digits=2,
    note=f"Data: {sources['Value-weighted']}.",
)

# %% [markdown]
# **2.** Apply `oos.clark_west` and `oos.giacomini_white` to the rolling AR forecasts against the
# mean. Can one reject when the other does not? Which would you consult before trading?

# %% [markdown] tags=["solution"]
# They can, because their nulls differ. Clark-West asks whether past returns carry information, and
# Giacomini-White whether ten years of data are enough to make use of it. A researcher wants the
# first and a trader the second. (With a lag length chosen by BIC, Clark-West is only a guide.)

# %% tags=["solution"]
rows = {}
for name, table in rolling.items():
    trio = returns[name], table["Prevailing mean"], table["AR"]
    rows[name] = {
        "Clark-West": oos.clark_west(*trio).statistic,
        "Giacomini-White": oos.giacomini_white(*trio).statistic,
    }
chapter.table(
    pd.DataFrame(rows),
    caption="t-ratios, AR against the mean",
    digits=2,
    note=data_note,
)

# %% [markdown]
# **3.** Perhaps the models do relatively well in turbulent times. Test whether the size of last
# month's return predicts the average forecast's gain over the mean.

# %% [markdown] tags=["solution"]
# Pass it as `predictors`, dated when it is observed. The result also gives the share of months in
# which the fitted gain is positive, that is, in which a switching rule would pick the model.
# Every predictor that you try is one more test.

# %% tags=["solution"]
rows = {}
for name, table in rolling.items():
    y = returns[name]
    test = oos.giacomini_white(
        y,
        table["Prevailing mean"],
        table["Average"],
        conditional=True,
        predictors=abs(y),
    )
    rows[name] = {
        "p-value": test.pvalue,
        "Share favouring the average": test.details["share_favouring_model"],
    }
chapter.table(
    pd.DataFrame(rows), caption="Conditioning on turbulence", digits=2, note=data_note
)
