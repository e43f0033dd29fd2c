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
# market's direction?** The data are better at exposing bad forecasts than at finding good ones: in
# {glue:text}`rivals` comparisons with the prevailing mean on three portfolios{glue:text}`caveat`, the rival is
# significantly less accurate in {glue:text}`worse` and significantly more in {glue:text}`better`.
# Yet {glue:text}`callers` of {glue:text}`forecasts` forecasts get the sign right significantly more
# often than chance. Both tests follow {cite:t}`timmermann2008`.
#
# :::{admonition} Data
# {glue:text}`data`
# :::

# %% tags=["parameters"]
profile = "book"  # quick, book or paper
scheduler = ""  # address of a Dask cluster; empty means threads on this machine
data_dir = ""  # the data folder; empty means the default one
seed = 0
rules = ""  # a Python file whose functions join the race
start = "1959-12"  # first month of data, as the paper states it
early_start = "1950-01"  # where recursive windows begin, unless start is changed
end = "2005-12"  # last month that is forecast
factor_end = "2003-12"  # the same for the factor model
window = 120  # R, the months in a rolling window
max_lags = 4  # the most lags that BIC may choose
early_stop = 3  # steps after which a network stops; 0 fits it fully
thin = None  # use every nth macroeconomic series; None is 1, or 4 if quick
starts = None  # fresh starting points for each full fit; None is 2, or 1 if quick
iterations = None  # most steps from each of them; None is 40, or 5 if quick

# %% tags=["hide-input"]
import itertools

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.colors import ListedColormap

import outofsample as oos
from outofsample.datasets.embedded import load_embedded
from outofsample.datasets.market import load_macro_panel, load_market_returns
from outofsample.models.factors import PrincipalComponents, transform_panel
from outofsample.models.suite import forecast_table, load_rules, standard_forecasters
from outofsample.report.chapter import Chapter
from outofsample.report.scorecard import Fitted, Trivial, published
from outofsample.report.style import BLUE, GREY, ORANGE
from outofsample.report.tolerances import within

chapter = Chapter("timmermann", profile=profile, scheduler=scheduler)
starts = chapter.pick(starts, quick=1, book=2, paper=2)
iterations = chapter.pick(iterations, quick=5, book=40, paper=40)
thin = chapter.pick(thin, quick=4, book=1, paper=1)

# %% [markdown]
# ## A test of methods, noise and all
#
# The {term}`Clark-West test` asks whether a predictor would help if we knew its
# coefficient, and removes the noise of estimating it. {cite:t}`giacominiwhite2006` ask the
# question of someone who must forecast next month: which *method*, with its window, its
# optimiser and its noise, will be the more accurate? Nothing is subtracted.
#
# With rolling windows that noise never dies out, so two methods stay distinct even when their models
# are {term}`nested`. The loss differential $d_t = e_{1,t}^2 - e_{2,t}^2$ is then an ordinary time
# series, and the **unconditional** test is a t-ratio for its mean:
#
# $$
# t = \frac{\bar d}{\sqrt{\hat\sigma^2 / P}},
# $$ (eq-unconditional)
#
# where $P$ is the number of forecasts and $\hat\sigma^2$ is the {term}`long-run variance` of
# {cite:t}`neweywest1987`. We apply it to the eleven forecasters of [Chapter #](s3a_forecasters.py),
# on all three portfolios.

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
returns = market.frame.loc[since:end].dropna()
one_month, first = returns.pop("RF"), returns.loc[start:].index[window + 1]


def forecast(name, scheme, forecasters=forecasters, since=since):
    """Every forecast of one portfolio, from the first month that is scored."""
    y = returns[name].loc[since if scheme == "recursive" else start :]
    before = len(y.loc[: first - 2])
    return forecast_table(y, forecasters, window=before, scheme=scheme).loc[first:]


rolling = {name: forecast(name, "rolling") for name in returns}

# %% [markdown]
# Here is {eq}`eq-unconditional` for exponential smoothing against the {term}`prevailing mean`. A
# negative ratio favours the mean.

# %%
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
# The arithmetic is that of the {term}`Diebold-Mariano test`; what is new is the reason to trust it
# for estimated, nested models. The library's `diebold_mariano` uses no lags for one-step forecasts
# and applies the small-sample correction of {cite:t}`harvey1997`, which multiplies the ratio by
# $\sqrt{(P-1)/P}$ and refers it to Student's t.
#
# ## Bad forecasts are easier to expose than good ones
#
# We now test every rival against the mean.

# %% tags=["hide-input"]
sources, stand_ins = market.frame.attrs["sources"], market.frame.attrs["stand_ins"]
panel_source = macro.frame.attrs["source"]
used = f"{', '.join(map(sources.get, returns))} and {panel_source}"
data_note = f"Data: {used}."
caveat = ", partly on stand-ins" * bool(stand_ins or macro.frame.attrs["stand_in"])
chapter.data(
    used,
    f"The forecasts run from {first} to {y.index[-1]}",
    more=[market, macro, "The three-month bill yield is from the embedded FRED-MD"],
)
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
    name="against_mean",
    caption="Each rival against the prevailing mean. A bar to the right favours the rival, "
    f"and the dashed lines are the two-sided 5% critical values. {data_note}",
    alt="Three panels of horizontal bars, most of which point to the left.",
)
rejected = against_mean["Unconditional"] < 0.05
worse, better = (
    int((rejected & (side * against_mean["t"] > 0)).sum()) for side in (-1, 1)
)
holt = int(rejected.xs("Holt smoothing", level=1).sum())
chapter.claim(
    "Tests of accuracy reject the worst methods, but find none better than the mean.",
    worse > 0 and better == 0,
    evidence=f"At 5%, {worse or 'none'} of {len(rejected)} rivals are less accurate than the mean "
    f"and {better or 'none'} more{caveat}. Holt's method is rejected on {holt} of 3 portfolios",
)
chapter.glue(
    caveat=caveat,
    rivals=len(rejected),
    worse=worse or "none",
    better=better or "none",
    turns=int((~rejected & (against_mean["Conditional"] < 0.05)).sum()) or "none",
)

# %% [markdown]
# The paper tests every *pair* of forecasters, in its Tables 4 to 6. We do the same, with no lags in
# $\hat\sigma^2$, and count a p-value as reproduced within 0.1. That is a demanding rule, since the
# test looks at the small difference between two forecasts and magnifies any change in either.

# %%
short = ["Mean", "AR", "Factor", "Exp.", "Holt", "STAR1", "STAR2", "Net1", "Net2"]
short = dict(zip(forecasters, short, strict=False)) | {"Previous best": "Best"}


def every_pair(name, table):
    y, table = returns[name].loc[first:], table.rename(columns=short)
    pvalues = pd.DataFrame(np.nan, index=table.columns[:-1], columns=table.columns[1:])
    for a, b in itertools.combinations(table, 2):
        pvalues.at[a, b] = oos.giacomini_white(y, table[a], table[b], lags=0).pvalue
    return pvalues


pairwise = {name: every_pair(name, table) for name, table in rolling.items()}

# %% tags=["hide-input"]
design = (start, since, str(y.index[-1]), factor_end, window, early_stop, rules)
as_in_paper = design == ("1959-12", "1950-01", "2005-12", "2003-12", 120, 3, "")
factor_judged = not macro.frame.attrs["stand_in"] and thin == 1
fully_fitted = standard_forecasters(**options)


def compare(number, name, ours, as_stated, **details):
    """One of the paper's tables. `as_stated` computes it without the fitted readings."""
    judged = as_in_paper and name not in stand_ins
    stated = as_stated() if judged else ours
    reading = Fitted(
        "Early-stopped networks, recursive windows from 1950 and the three-month bill",
        tried=17 + 408 + 4,
        checked="the portfolios, windows and forecasts that were not used to choose them",
        stated=stated,
    )
    chapter.compare(
        f"Table {number}",
        ours,
        data=f"{sources[name]}, with {panel_source}",
        judged=dict.fromkeys(["Factor", "Factor AR"], judged and factor_judged)
        | {...: judged},
        fitted=reading,
        digits=2,
        fold=True,
        **details,
    )


figure, axes = plt.subplots(1, 3, sharey=True, figsize=(7.5, 3))
agree = []
for number, (axis, name) in enumerate(zip(axes, returns, strict=True), 4):
    theirs = published("timmermann", f"Table {number}").stack().dropna()
    ours = pairwise[name].stack()[theirs.index]
    plain = theirs.index.to_frame().isin(list(short.values())[:5]).all(axis=1)
    axis.fill_between([0, 1], [-0.1, 0.9], [0.1, 1.1], color="#E9E9E9")
    axis.plot(
        theirs[~plain], ours[~plain], "x", ms=4, color=ORANGE, label="Any other pair"
    )
    axis.plot(
        theirs[plain], ours[plain], "o", ms=4, color=BLUE, label="Two linear methods"
    )
    axis.set(xlabel="The paper's p-value", xlim=(-0.03, 1.03), ylim=(-0.03, 1.03))
    axis.set_title(name + "\n(stand-in)" * (name in stand_ins))
    agree += list((ours < 0.05) == (theirs < 0.05))
axes[0].set_ylabel("Our p-value")
figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper left", ncols=2)
chapter.figure(
    figure,
    caption="One point for each pair of forecasters. The grey band is within 0.1 of the paper.",
    alt="Three scatter plots of our p-values against the paper's. Pairs of linear methods lie "
    "nearer the diagonal than the others.",
)
chapter.glue(agree=int(sum(agree)), pairs=len(agree))

for number, name in enumerate(returns, 4):
    compare(
        number,
        name,
        pairwise[name],
        lambda name=name: every_pair(name, forecast(name, "rolling", fully_fitted)),
        caption=f"Giacomini-White p-values: {name} returns",
        tolerance=within(0.1),
        trivial=Trivial("a p-value of zero", 0),
        pvalues=True,
        note="Rolling windows. Net1 and Net2 have one and two layers, and Best is the previous best.",
    )

# %% [markdown]
# The mean, the two autoregressions and the two smoothers need no search, so given the same data
# their pairs lie on the diagonal. Every other pair has a STAR model, a network or a combination that
# includes them. Those forecasts are only *like* the paper's, so their p-values scatter. We still
# reach the paper's verdict at 5% on {glue:text}`agree` of the {glue:text}`pairs` pairs.
#
# ## Could we have known which would win?
#
# Two methods can tie on average and still take turns in a way that one could exploit. The
# **conditional** test has the stronger null that nothing known at $t$ predicts $d_{t+1}$. Choose
# some known quantities, here $z_t = (1, d_t)$. Under the null each element of
# $Z_{t+1} = z_t d_{t+1}$ has mean zero, and
#
# $$
# n\, \bar Z' \Big(\tfrac1n \textstyle\sum_t Z_t Z_t'\Big)^{-1} \bar Z
# $$ (eq-conditional)
#
# is chi-squared with two degrees of freedom, where $n = P - 1$. It suits the paper's thesis: if
# predictability comes in spells, last month's winner should tend to win again.

# %%
Z = np.column_stack([d[1:], d[:-1] * d[1:]])
by_hand = Z.sum(axis=0) @ np.linalg.solve(Z.T @ Z, Z.sum(axis=0))

result = oos.giacomini_white(*race, conditional=True)
assert np.isclose(by_hand, result.statistic)
print(f"Smoothing against the mean: {by_hand:.2f}, p-value {result.pvalue:.3f}")

# %% tags=["hide-input"]
tests = {"Unconditional": "Uncond.", "DM": "DM", "Conditional": "Cond."}
chapter.table(
    pd.concat(
        {name: against_mean.loc[name, list(tests)] for name in returns}, axis=1
    ).rename(columns=tests),
    digits=2,
    pvalues=True,
    fold=True,
    caption="Three p-values for each rival against the prevailing mean",
    note="Giacomini-White unconditional, Diebold-Mariano with the small-sample correction, "
    f"and Giacomini-White conditional. {data_note}",
)

# %% [markdown]
# Because $z_t$ includes a constant, a method that is simply always worse also violates the
# conditional null. Evidence of taking turns would be a significant conditional test beside an
# insignificant unconditional one. We find that in {glue:text}`turns` of the {glue:text}`rivals`
# comparisons with the mean, and at 5% chance alone would give one or two.
#
# ## The sign is easier to get right
#
# An investor who switches between shares and Treasury bills needs only the sign of the excess
# return. A high hit rate proves nothing, though: the market beats bills in most months, so "always
# up" is right more often than not. If returns are positive a share $p$ of the time and forecasts
# a share $q$, independent guessing scores $pq + (1-p)(1-q)$.
# {cite:t}`pesarantimmermann1992` compare the hit rate $H$ with that:
#
# $$
# \text{PT} = \frac{H - pq - (1-p)(1-q)}{\sqrt{4\,p(1-p)\,q(1-q)\,(P-1)/P^2}} .
# $$ (eq-sign)
#
# It is standard normal under the null, and large values reject. We use the recursive
# forecasts, and subtract the three-month bill yield from the
# outcomes and forecasts of the two market portfolios. SMB is a difference of returns already.

# %%
three_month = (load_embedded("fred_md").frame["TB3MS"] / 12).combine_first(one_month)
recursive = {name: forecast(name, "recursive") for name in returns}


def in_excess(name, table, bills):
    table = table.assign(Outcome=returns[name])
    return table if name == "SMB" else table.sub(bills[table.index], axis=0)


table = in_excess("Value-weighted", recursive["Value-weighted"], three_month)
rose, called = table["Outcome"] > 0, table["Average"] > 0
p, q, hits = rose.mean(), called.mean(), (rose == called).mean()
by_hand = hits - p * q - (1 - p) * (1 - q)
by_hand /= np.sqrt(4 * p * (1 - p) * q * (1 - q) * (P - 1) / P**2)

result = oos.pesaran_timmermann(table["Outcome"], table["Average"])
assert np.isclose(by_hand, result.statistic)
result

# %% [markdown]
# A forecast that never changes sign has $q = 0$ or $1$, and {eq}`eq-sign` is $0/0$. The paper calls
# it a broken clock and prints 0. The library returns NaN and says why:

# %%
clock = oos.pesaran_timmermann(table["Outcome"], np.ones(P))
print(clock.statistic, clock.note.replace(". ", ".\n"), sep="\n")

# %% [markdown]
# Now we test every forecaster, over the whole sample and in each decade.

# %%
whole = f"{first.year}-{returns.index[-1].year}"
spans = {whole: slice(None)}
spans |= {f"{d}s": slice(str(d), str(d + 9)) for d in (1970, 1980, 1990)}


def sign_tests(name, table, bills):
    """The statistic for each forecaster and period, with 0 for a broken clock."""
    excess, statistics = in_excess(name, table, bills), {}
    for label, span in spans.items():
        part = excess.loc[span]
        statistics[name, label] = {
            model: np.nan_to_num(
                oos.pesaran_timmermann(part["Outcome"], values).statistic
            )
            for model, values in part[table.columns].items()
            if values.count() >= 12
        }
    return pd.DataFrame(statistics, dtype=float)


signs = pd.concat([sign_tests(n, recursive[n], three_month) for n in returns], axis=1)

# %% tags=["hide-input"]
figure, axes = plt.subplots(1, 3, sharey=True, figsize=(7.5, 0.9 + 0.28 * len(signs)))
for axis, name in zip(axes, returns, strict=True):
    axis.imshow(
        signs[name] > 1.645,
        cmap=ListedColormap(["#F2F2F2", "#A9D6F2"]),
        vmin=0,
        vmax=1,
        aspect="auto",
    )
    for (row, column), value in np.ndenumerate(signs[name]):
        text = f"{value:z.1f}".replace("-", "−").replace("nan", "")
        axis.text(column, row, text, ha="center", va="center", size=9)
    axis.set_xticks(range(len(spans)), ["All", *list(spans)[1:]])
    axis.set_yticks(range(len(signs)), signs.index)
    axis.set_title(name + "\n(stand-in)" * (name in stand_ins))
    axis.tick_params(length=0)
    axis.grid(False)
    axis.spines[:].set_visible(False)
chapter.figure(
    figure,
    caption="Pesaran-Timmermann statistics. Blue cells exceed 1.645, the one-sided 5% critical "
    f"value. {data_note}",
    alt="A grid of statistics by forecaster, portfolio and period. Few cells of the 1990s are "
    "shaded as significant.",
)
for name in returns:
    compare(
        7,
        name,
        signs[[name]],
        lambda name=name: sign_tests(
            name, forecast(name, "recursive", fully_fitted, start), one_month
        ),
        caption="Pesaran-Timmermann statistics, beginning with the market"
        if name == "Value-weighted"
        else f"{name} returns",
        tolerance=within(0.5),
        trivial=Trivial("a statistic of zero", 0),
    )
passed = (signs > 1.645).T.groupby(level=1).sum().sum(axis=1)
count = signs.xs(whole, axis=1, level=1).size
chapter.claim(
    "Many forecasts call the sign of returns better than chance, but few did in the 1990s.",
    passed[whole] >= count / 4
    and passed["1990s"] < min(passed["1970s"], passed["1980s"])
    if as_in_paper
    else None,
    evidence=f"Of {count} forecasts, {passed[whole]} are significant at 5% over the whole sample. "
    f"Taken by decade, {passed['1970s']} are in the 1970s, {passed['1980s']} in the 1980s and {passed['1990s']} in the 1990s{caveat}",
)
market_only = "Value-weighted", recursive["Value-weighted"][["Prevailing mean"]]
cells = chapter.cells()
passes = (cells[["stated", "trivial"]] == "reproduced").sum()
chapter.glue(
    forecasts=count,
    callers=int(passed[whole]) or "none",
    mean_sign=signs.at["Prevailing mean", ("Value-weighted", whole)],
    other_sign=sign_tests(*market_only, one_month).iat[0, 0],
    tally=chapter.tally()
    + f". As stated the count is {passes['stated']}, and answering zero everywhere would score "
    f"{passes['trivial']}" * as_in_paper,
)

# %% [markdown]
# The forecasts overlap heavily, so the blue cells are far from being separate pieces of evidence.
# And one entry should give pause. The prevailing mean, which stands for "no predictability", scores
# {glue:text}`mean_sign` on the value-weighted market. [Exercise #](#exercise-1) finds out how.
#
# :::{warning}
# These forecasts of the excess return stay near zero for years, so a few hundredths of a percent in
# the bill rate can turn many calls round. With the one-month bill's return in place of the
# three-month yield, the mean's statistic is {glue:text}`other_sign`. We use the yield because it fits
# the paper, but it is an average over the month being forecast, which nobody knew when that month
# began. A sign test that turns on the choice of bill rate is thin evidence of market timing.
# :::
#
# ## Where we depart from the paper
#
# In this build {glue:text}`tally`. [Chapter #](s3a_forecasters.py) lists the fitted readings.
#
# - The paper does not say which Giacomini-White test it uses. Its text speaks of average
#   performance, so we take the unconditional one. The conditional test of {eq}`eq-conditional` and
#   Diebold-Mariano are our additions.
# - Nor does it give the lags in $\hat\sigma^2$. Zero fits its tables better than the usual rule of
#   thumb, so we use zero there. Elsewhere we keep the library's default, which is safer if gains
#   come in spells.
# - The AR and the mean are often the same forecast, so their p-value turns on the few months in
#   which {term}`BIC` takes a lag.
# - Its table of sign tests names neither the window nor the bill rate. We take recursive windows,
#   and count a statistic as reproduced within 0.5, half a standard error.
# - Strictly, the theory wants a forecast to depend on a bounded stretch of the past. Our STAR fits
#   start from last month's estimate, and so remember earlier windows. And as the paper warns, the
#   tests assume a stability that its own thesis denies.
#
# ## Takeaways
#
# - Use the {term}`Giacomini-White test` to choose between forecasts as they were made. It counts
#   estimation noise against a method, where Clark-West forgives it.
# - Thirty-six years of monthly returns can convict a bad method, but can hardly separate the good ones.
# - A hit rate means little until it is compared with guessing. The {term}`Pesaran-Timmermann test`
#   makes that comparison.
# - When a forecast calls the sign well, ask what is doing the work. It may be the interest rate.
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
table = in_excess("Value-weighted", recursive["Value-weighted"], three_month)
table["Bills"] = three_month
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
