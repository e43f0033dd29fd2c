# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # The rivals
#
# **What else might forecast a profit rate?** Statisticians would fit an ARMA model to each firm,
# and accountants would run one regression across all of them. We build both kinds, and find that
# much depends on how an ARMA model is fitted. Some of the fits of {cite:t}`mundt2020` explode; on
# the data in the box below, so do {glue:text}`explosive` of those from a quick estimator, and none
# of those from the exact likelihood.
#
# :::{admonition} Data
# {glue:text}`data`
# :::

# %% tags=["parameters"]
profile = "book"  # quick, book or paper
scheduler = ""  # address of a Dask cluster; empty means threads on this machine
data_dir = ""  # the data folder; empty means the default one
seed = 0
first_year = None  # of the firm file; None picks a long and well-filled span
last_year = None
window = None  # R; None means 20 years, or about half of a panel shorter than 37
horizon = None  # the longest horizon; None means 6 years, or 3 for a panel under 20
trim = 0.1  # share cut from each end for a firm's own centre
max_lags = 5  # the largest p and q that BIC may choose
firms = None  # how many firms BIC is computed for; None lets the profile choose

# %% tags=["hide-input"]
from dataclasses import replace
from functools import partial

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import seaborn as sns

from outofsample.models.diffusion import (
    LaplaceDiffusion,
    fit_laplace_diffusion,
    fit_ornstein_uhlenbeck,
)
from outofsample.report.chapter import Chapter
from outofsample.report.scorecard import published
from outofsample.report.style import BLUE, GREY, ORANGE

chapter = Chapter("mundt", profile=profile, scheduler=scheduler)

# %% [markdown]
# We load the panel of [Chapter #](s2_profit_rates.py), and cut it into the rolling windows of
# [Chapter #](s3_many_models.py).

# %%
from outofsample.datasets.annual_panel import load_annual_panel
from outofsample.simulation.annual_panel import simulate_annual_panel

panel = load_annual_panel(data_dir=data_dir, first_year=first_year, last_year=last_year)
panel = panel or simulate_annual_panel(seed=seed)
roa = panel.frame  # one row a year, one column a firm
short = len(roa) < 20
window = window or (len(roa) // 2 if short else min(20, round(len(roa) * 20 / 37)))
horizon = horizon or (3 if short else 6)

ends, first = roa.index[window - 1 : -horizon], roa.iloc[:window]
windows = {f"{end - window + 1}-{end}": roa.loc[end - window + 1 : end] for end in ends}
print(f"{roa.shape[1]} firms, and {len(windows)} windows from {next(iter(windows))} on")

# %% tags=["hide-input"]
simulated = panel.origin == "simulated"
source = {"simulated": "Simulated panel", "publisher": "SEC filings"}.get(
    panel.origin, "Your firm file"
)
firms = min(chapter.pick(firms, quick=10, book=150, paper=roa.shape[1]), roa.shape[1])
invented = "Their market values and dividends are invented, and their sectors are assigned at random"
lacking = "The data lack some of the accounting variables, and the partial adjustment model does without them"
chapter.data(
    panel,
    "They are calibrated to the paper's estimates, so agreement proves nothing"
    * simulated,
    more=[invented * simulated, lacking * (len(panel.fundamentals) < 3)],
)

# %% [markdown]
# ## One firm at a time: a short history supports few lags
#
# An **ARMA**($p$, $q$) model explains this year by the last $p$ years and the last $q$ surprises.
# With one of each,
#
# $$
# y_t = c + \lambda y_{t-1} + \varepsilon_t + \psi \varepsilon_{t-1}.
# $$ (eq-arma)
#
# If $|\lambda| < 1$ the series is stationary and forecasts decay towards $c/(1-\lambda)$.
# **ARIMA**($p$, 1, $q$) is the same model for the yearly *change*, without a constant, so it has no
# level to return to. Its simplest case is the **random walk**, whose forecast is the last value.
# The random walk estimates nothing, which in short samples makes it hard to beat.
#
# With so few years the first observation is too valuable to drop, so we use the exact likelihood.
# The whole series is one draw from a multivariate normal distribution, whose covariances follow
# from the parameters, and a forecast is the regression of a future value on the past ones. The
# library gets the same numbers from a Kalman filter, which takes the years one at a time and never
# forms the matrix.

# %%
from statsmodels.tsa.arima.model import ARIMA

from outofsample.models.arima import arima_bic, fit_arima

fit = fit_arima(first, order=(1, 0, 1))
firm = fit.parameters["ar1"].sort_values().index[first.shape[1] // 2]
mean, ar, ma, variance = fit.parameters.loc[firm, ["mean", "ar1", "ma1", "variance"]]

lag = abs(np.subtract.outer(range(window + 1), range(window + 1)))
lagged = (1 + ar * ma) * (ar + ma) * ar ** np.maximum(lag - 1, 0)
covariance = variance * np.where(lag, lagged, 1 + 2 * ar * ma + ma**2) / (1 - ar**2)
past, y = covariance[:-1, :-1], first[firm].to_numpy() - mean
weights = np.linalg.solve(past, y)
log_likelihood = -(np.linalg.slogdet(2 * np.pi * past)[1] + y @ weights) / 2

peer = ARIMA(first[firm].to_numpy(), order=(1, 0, 1)).filter([mean, ar, ma, variance])
found = {
    "By hand": [log_likelihood, mean + covariance[-1, :-1] @ weights],
    "Library": [fit.parameters.at[firm, "log_likelihood"], fit.forecasts.at[1, firm]],
    "statsmodels": [peer.llf, peer.forecast()[0]],
}
assert np.allclose(found["By hand"], found["Library"])
found = pd.DataFrame(found, ["Log-likelihood", "Forecast"])
chapter.table(found, caption=f"ARMA(1,1) for firm {firm}, three ways", digits=4)

# %% [markdown]
# The paper tries every $p$ and $q$ from 1 to 5 and compares them by {term}`BIC`, which is minus
# twice the log-likelihood plus $\ln R$ for each parameter. It settles on ARMA(1,1) and ARIMA(1,1,1)
# for all firms. We repeat the search in the first window, so that no forecast year has a say in it.

# %%
sample = first.sample(firms, axis=1, random_state=seed)
lags = range(1, min(max_lags, (window - 3) // 2) + 1)
criteria = {d: arima_bic(sample, lags=lags, differences=d) for d in (0, 1)}
choices = {
    name: {
        "Lowest total BIC": "({}, {}, {})".format(*bic.sum().idxmin()),
        "Firms that prefer (1, d, 1)": f"{(bic[1, d, 1] == bic.min(axis=1)).mean():.0%}",
    }
    for name, (d, bic) in zip(["ARMA", "ARIMA"], criteria.items(), strict=True)
}
chapter.table(
    pd.DataFrame(choices).T,
    caption=f"Orders (p, d, q) chosen from 1 to {lags[-1]} lags",
    note=f"{source}: {firms} firms drawn at random.",
)

# %% [markdown]
# ## A quick estimator makes ARMA forecasts explode
#
# The paper's ARMA errors are so large that it prints only "≫ 1". Its estimates show why: between 19
# and 34 firms in each window have $|\lambda| > 1$, and one has $\lambda = 2103$. The exact
# likelihood cannot give such values, as it exists only for stationary models.
#
# A **method of moments** can. The model {eq}`eq-arma` has autocorrelations
# $\rho_2 = \lambda \rho_1$, which suggests the estimate $r_2 / r_1$. When $r_1$ happens to be near
# zero the ratio is enormous, and $\psi$ must then be almost exactly $-\lambda$, or its reciprocal,
# to keep the first autocorrelation small. That is the pattern in the paper, where
# $\lambda = 2102.9842$ sits in the same window as $\psi = -2102.9835$.

# %%
from statsmodels.tsa.stattools import acf

fits = {
    method: pd.concat(
        {k: fit_arima(rates, method=method).parameters for k, rates in windows.items()}
    )
    for method in ("likelihood", "moments")
}
ratios = fits["moments"]["ar1"]
period, firm = ratios.abs().idxmax()  # the wildest fit
_, r1, r2 = acf(windows[period][firm], nlags=2)
assert np.isclose(r2 / r1, ratios[period, firm])
print(
    f"Firm {firm} in {period}: r1 = {r1:.5f} and r2 = {r2:.3f}, so λ = {r2 / r1:,.0f}"
)

# %% tags=["hide-input"]
figure, axis = plt.subplots(figsize=(7.5, 3))
for (method, found), colour in zip(fits.items(), [BLUE, ORANGE], strict=True):
    sns.histplot(
        x=found["ar1"].clip(-2.95, 2.95).to_numpy(),
        bins=np.linspace(-3, 3, 61),
        stat="percent",
        element="step",
        color=colour,
        alpha=0.4,
        label=f"By {method}",
        ax=axis,
    )
for edge in (-1, 1):
    axis.axvline(edge, color=GREY, linestyle="--", linewidth=1)
axis.set(xlabel="Estimate of λ", ylabel="Percent of fits")
axis.legend(loc="upper left")
chapter.figure(
    figure,
    caption=f"{source}: two estimates of the same coefficient, over all firms and windows. Forecasts explode beyond the dashed lines. The end bars hold everything further out.",
    alt="Two histograms. That of the likelihood estimates stops at minus one and one. That of the moment estimates has long tails on both sides.",
)

spread = {"Min": 0, "25%": 0.25, "Median": 0.5, "75%": 0.75, "Max": 1}
theirs = published("mundt", "Table 15").filter(like="λ", axis=0)
slopes = {
    f"{source}, by {method}": [
        *found["ar1"].quantile(list(spread.values())),
        f"{(found['ar1'].abs() > 1).mean():.0%}",
    ]
    for method, found in fits.items()
}
slopes["The paper"] = [
    theirs["Min"].min(),
    *theirs.iloc[:, 1:4].mean(),
    theirs["Max"].max(),
    "4% to 7%",
]
chapter.table(
    pd.DataFrame(slopes, [*spread, "Explosive"]).T,
    caption="Estimates of λ over all firms and windows",
    digits=2,
    note="The paper's quartiles are averages over its twelve windows.",
)
chapter.glue(explosive=f"{(ratios.abs() > 1).mean():.0%}")

# %% [markdown]
# The paper says that it uses maximum likelihood, and without its code we cannot be sure what ran.
# Whatever the cause, a forecast that multiplies by 2,103 each year is not a serious opponent. The
# race of [Chapter #](s5_race.py) uses the stationary fit, and then checks what the other would have
# done.
#
# ## All firms at once: each reverts to a level of its own
#
# {cite:t}`famafrench2000` let each firm revert to a level of its own, and read that level from what
# the market and the managers seem to expect. Their **partial adjustment model** (PAM) has two
# stages. The first regresses the profit rate, across firms, on three things:
#
# $$
# y_{i,t} = \delta + \zeta\, \frac{\text{market value}}{\text{assets}}
# + \eta\, [\text{no dividend}] + \theta\, \frac{\text{dividends}}{\text{equity}} + \text{error}.
# $$
#
# A condition in square brackets is 1 if it holds and 0 if not. Call the fitted value $y^e_{i,t}$.
# The second stage asks how much of the gap closes in a year:
#
# $$
# y_{i,t+1} - y_{i,t} = \alpha + \beta\,(y_{i,t} - y^e_{i,t}) + \gamma\,(y_{i,t} - y_{i,t-1}) + \text{error}.
# $$ (eq-adjustment)
#
# Both are run once for each year, and the coefficients averaged. A t-ratio is the average divided
# by its standard error *across years* {cite:p}`famamacbeth1973`, which allows for shocks that hit
# all firms together. Future market values are unknown, so beyond the first step $y^e$ is held at
# the firm's average over the window. That average also fills any year with a missing item, and a
# firm with no usable year is given its mean profit rate. The **reduced** model keeps only the
# market value in the first stage and the gap in the second.
#
# ## Bad years may fade faster than good ones
#
# Managers may work harder to end a bad spell than competitors do to end a good one. The
# **nonlinear** model (NLPAM) of {cite:t}`fairfield2009` allows for that with a second slope for
# firms below last year's median:
#
# $$
# y_{i,t} = \alpha + \beta\, y_{i,t-1} + \gamma\, [y_{i,t-1} < \text{median}]\, y_{i,t-1} + \text{error}.
# $$ (eq-bend)
#
# It comes in an economy-wide form (EW) and an industry-specific one (IS), which is fitted sector by
# sector. The yearly regressions take a few lines:

# %%
from statsmodels.regression.linear_model import OLS

from outofsample.models.adjustment import (
    fit_asymmetric_adjustment,
    fit_partial_adjustment,
)

yearly = []
for before, after in zip(first.to_numpy()[:-1], first.to_numpy()[1:], strict=True):
    below = before * (before < np.median(before))
    regressors = np.column_stack([np.ones_like(before), before, below])
    yearly.append(OLS(after, regressors).fit().params)
average = np.mean(yearly, axis=0)
t_ratio = average / np.std(yearly, axis=0, ddof=1) * np.sqrt(len(yearly))

bent = fit_asymmetric_adjustment(first)
terms = bent.parameters.loc["all"].loc[["constant", "slope", "slope_below"]]
assert np.allclose(terms, np.column_stack([average, t_ratio]))
found = pd.DataFrame({"Average": average, "t-ratio": t_ratio}, ["α", "β", "γ"])
chapter.table(found, caption="The nonlinear model in the first window")

# %% [markdown]
# At heart, each of these models says how far a firm will move given where it stands. Here are three
# of them over the data that they were fitted to.

# %% tags=["hide-input"]
now, names = first.to_numpy()[:-1], ["m", "sigma", "D"]
m, sigma, D = fit_laplace_diffusion(first, pooled=True).parameters[names].to_numpy().T
laplace = LaplaceDiffusion(m, sigma, D).mean(now, 1)
m, sigma, D = fit_ornstein_uhlenbeck(first, pooled=True).parameters[names].to_numpy().T
low = now < np.median(now, axis=1, keepdims=True)
next_year = {
    "outcome": first.to_numpy()[1:],
    "AMIK CS": laplace,
    "OU CS": m + (now - m) * np.exp(-D / (2 * sigma**2)),
    "NLPAM EW": average[0] + (average[1] + average[2] * low) * now,
}
changes = pd.DataFrame({name: (y - now).ravel() for name, y in next_year.items()})
groups = pd.qcut(now.ravel(), 20, duplicates="drop")
bins = (
    changes.assign(now=now.ravel())
    .groupby(groups, observed=True)
    .mean()
    .set_index("now")
)

figure, axis = plt.subplots()
axis.axhline(0, color=GREY, linewidth=0.8)
axis.plot(bins["outcome"], "o", color="black", markersize=4, label=source)
axis.plot(bins["AMIK CS"], color=BLUE, label="AMIK CS")
axis.plot(bins["OU CS"], color=ORANGE, linestyle="--", label="OU CS")
axis.plot(bins["NLPAM EW"], color=GREY, linestyle=":", label="NLPAM EW")
axis.set(xlabel="This year's profit rate", ylabel="Mean change by next year")
figure.legend(loc="outside upper left", ncols=4)
chapter.figure(
    figure,
    caption="The pull towards the centre in the first window. Each dot averages a twentieth of the firm-years, and the lines join the models' average predictions for the same groups.",
    alt="Dots falling from left to right, with three falling lines for the Laplace diffusion, the Ornstein-Uhlenbeck process and the nonlinear model.",
)

# %% [markdown]
# The diffusion's line need not be flat on each side, although its drift is constant. Each firm has
# its own speed $D$, and a firm that is seen far from the centre tends to be given a high one.
#
# ## What the models estimate
#
# The paper lists every model's estimates in every window. Our data are not the paper's, so no cell
# is judged. The first table takes the median firm and averages over our windows; the full tables
# unfold below it.

# %% tags=["hide-input"]
# Our windows, and what the source has of each of the paper's.
samples = {period: replace(panel, frame=rates) for period, rates in windows.items()}
parts = {f"{end - 19}-{end}": panel.between(end - 19, end) for end in range(1999, 2011)}
parts = {
    k: part
    for k, part in parts.items()
    if k not in windows and len(part.frame) >= 6 and part.frame.shape[1] >= 50
}
samples |= parts
covered = source + ", for the years of each window that it has" * bool(parts)


def estimates(fit):
    """A model's parameters in every window, under the window's years."""
    return pd.concat({period: fit(part).parameters for period, part in samples.items()})


def beside_paper(table, frame, caption, digits=4, rows=""):
    """Show our rows, and record empty ones for those that only the paper has."""
    theirs = [
        tuple(row.split(" / "))
        for row in published("mundt", table).index
        if row.startswith(rows)
    ]
    groups = [row[0] for row in theirs]
    frame = frame.reindex(
        sorted({*frame.index, *theirs}, key=lambda row: (groups.index(row[0]), row))
    )
    since = sorted({part.frame.index[0] for part in parts.values()})
    note = (
        f"A window that starts before {since[0]} is fitted from that year on."
        if since
        else ""
    )
    chapter.compare(
        table,
        frame,
        caption=caption,
        data=covered,
        judged=False,
        digits=digits,
        note=note,
    )


arma = {k: fit_arima(part.frame).parameters for k, part in parts.items()}
arma = pd.concat({k: fits["likelihood"].loc[k] for k in windows} | arma)
by_firm = {
    "Table 11": (
        "AMIK TS",
        estimates(lambda p: fit_laplace_diffusion(p.frame, trim=trim)),
        "m σ D",
    ),
    "Table 12": (
        "AMIK CS",
        estimates(lambda p: fit_laplace_diffusion(p.frame, pooled=True)),
        "D",
    ),
    "Table 13": (
        "OU TS",
        estimates(lambda p: fit_ornstein_uhlenbeck(p.frame)),
        "m σ D",
    ),
    "Table 14": (
        "OU CS",
        estimates(lambda p: fit_ornstein_uhlenbeck(p.frame, pooled=True)),
        "D",
    ),
    "Table 15": ("ARMA", arma.assign(c=arma["mean"] * (1 - arma["ar1"])), "c λ ψ σ²"),
    "Table 16": (
        "ARIMA",
        estimates(lambda p: fit_arima(p.frame, order=(1, 1, 1))),
        "λ ψ σ²",
    ),
}
full = estimates(lambda p: fit_partial_adjustment(p.frame, predictors=p.fundamentals))
reduced = estimates(
    lambda p: fit_partial_adjustment(
        p.frame,
        predictors={k: x for k, x in p.fundamentals.items() if k == "market_to_assets"},
        lagged_change=False,
    )
)
nonlinear = estimates(lambda p: fit_asymmetric_adjustment(p.frame, groups=p.sectors))
ours = list(windows)

symbols = {"sigma": "σ", "ar1": "λ", "ma1": "ψ", "variance": "σ²"}
quartiles, digest = {}, {}
for table, (name, found, letters) in by_firm.items():
    grouped = found.rename(columns=symbols).groupby(level=0)
    quartiles[table] = pd.concat(
        {
            letter: pd.DataFrame(
                {label: grouped[letter].quantile(q) for label, q in spread.items()}
            )
            for letter in letters.split()
        }
    )
    on_bound, medians = (
        found.loc[ours, "on_bound"].mean(),
        published("mundt", table)["Median"],
    )
    for letter in letters.split():
        digest[f"{name} ({on_bound:.0%} of fits on a bound)", letter] = {
            source: quartiles[table].loc[letter].loc[ours, "Median"].mean(),
            "The paper": medians.filter(regex=f"^{letter} /").mean(),
        }
chapter.table(pd.DataFrame(digest).T, caption="The median firm's estimates", digits=4)

# %% [markdown]
# A diffusion is on its bound when the firm shows no memory. An ARMA or ARIMA fit is on a bound when
# $\lambda$ or, nearly always, $\psi$ reaches $\pm 1$. For ARIMA, $\psi = -1$ undoes the
# differencing: it is the model's way of saying that the level was stationary all along.

# %% tags=["hide-input"]
for table, (name, *_) in by_firm.items():
    beside_paper(table, quartiles[table], f"{name}: estimates across firms")


def coefficients(found, group, letters, fit=False):
    """One row a window, and a mean and a t-ratio for each term."""
    wide = found.xs(group, level=1).unstack()
    columns = {
        (letter, label): wide.get((column, term), np.nan)
        for term, letter in letters.items()
        for column, label in [("mean", "Mean"), ("t", "t")]
    }
    if fit:
        measures = {"adjusted_r2": "Adj. R²", "aic": "AIC", "bic": "BIC"}
        columns |= {
            ("Fit", label): wide["mean", term] for term, label in measures.items()
        }
    return pd.DataFrame(columns)


stages = {
    "level": {
        "constant": "δ",
        "market_to_assets": "ζ",
        "no_dividend": "η",
        "dividends_to_equity": "θ",
    },
    "change": {"constant": "α", "gap": "β", "lagged_change": "γ"},
}
regressions = {}
for stage, letters in stages.items():
    regressions[stage] = pd.concat(
        {
            f"{stage.title()}, {form}": coefficients(found, stage, letters, fit=True)
            for form, found in [("full", full), ("reduced", reduced)]
        }
    )
    beside_paper(
        "Table 17",
        regressions[stage],
        f"The partial adjustment model: the {stage} of profitability",
        rows=stage.title(),
        digits={"Mean": 4, "AIC": 0, "BIC": 0, ...: 2},
    )

letters = {"constant": "α", "slope": "β", "slope_below": "γ"}
economy = coefficients(nonlinear, "all", letters)
sectors = nonlinear.loc[ours].index.unique(1).drop("all")
industries = pd.DataFrame(
    [coefficients(nonlinear.loc[ours], name, letters).mean() for name in sectors],
    sectors,
    economy.columns,
)
table_18 = pd.concat({"Economy-wide": economy, "By industry": industries})
beside_paper("Table 18", table_18, "The nonlinear models", digits={"Mean": 4, "t": 2})

level, change = regressions["level"]["Fit", "Adj. R²"], regressions["change"]
chapter.glue(
    speed=f"{-change.loc['Change, full'].loc[ours, ('β', 'Mean')].mean():.0%}",
    full_r2=level["Level, full"][ours].mean(),
    reduced_r2=level["Level, reduced"][ours].mean(),
    slope=economy.loc[ours, ("β", "Mean")].mean(),
    bend=economy.loc[ours, ("γ", "Mean")].mean(),
)

# %% [markdown]
# In the partial adjustment model {eq}`eq-adjustment`, {glue:text}`speed` of the gap closes each
# year; the paper finds about 18%. The first stage has an adjusted $R^2$ of {glue:text}`full_r2` in
# its full form and {glue:text}`reduced_r2` in its reduced one; the paper's are about 0.34 and 0.30.
# In the nonlinear model {eq}`eq-bend` the slope is {glue:text}`slope`, and the addition below the
# median is {glue:text}`bend`; the paper's are about 0.83 and −0.11. Only a negative addition says
# that bad years fade faster, and [Exercise #](#exercise-2) shows how a positive one can arise with
# no asymmetry at all.
#
# ## Where we depart from the paper
#
# - **ARMA and ARIMA** are held stationary and invertible ($|\lambda| < 1$ and $|\psi| \le 1$ with
#   one lag of each). With many lags and few years the likelihood has many peaks, and our three
#   searches may miss the highest. A window too short for five lags of each kind gets fewer.
# - **No year from outside the window** is used, so a regression that needs lags is run for one or
#   two years fewer than the window has. The paper averages over all 20.
# - **Market value** is that of the equity plus the book value of everything else that finances the
#   assets. Dividends over equity count as missing where equity is not positive.
# - **Our readings.** The second stage uses each year's own first-stage fit, and forecasts use the
#   averaged coefficients. The nonlinear model is iterated with the median of its own forecasts, and
#   its IS form uses each sector's median. A firm with no sector, or in one of fewer than six firms,
#   gets the economy-wide forecast. The paper gives no period for the industries, so we average over
#   windows.
#
# ## Takeaways
#
# - An estimator is part of a model. The same ARMA(1,1) is a sober rival by likelihood and an absurd
#   one by moments.
# - A victory is worth as much as the rivals that it was won against, so look at their estimates.
# - One firm's history can support very few parameters. A regression across firms has thousands of
#   observations, and pays for them by assuming that firms are alike.
#
# ## Exercises
#
# **1.** The paper's search starts at one lag of each kind, so it never considers an AR(1) or plain
# white noise. Let BIC choose from zero lags too. Does the simpler model forecast better?

# %% [markdown] tags=["solution"]
# In a short series $\lambda$ and $\psi$ are hard to tell apart, and nearly cancelling pairs fit
# about equally well. The second parameter then adds noise to the forecast and little else. Where
# the AR(1) has the lower errors below, the paper's grid has left out a stronger member of the
# family; the OU process stands in for it in the race.

# %% tags=["solution"]
from outofsample.models.panel import rolling_errors

orders = {
    "White noise": (0, 0, 0),
    "MA(1)": (0, 0, 1),
    "AR(1)": (1, 0, 0),
    "ARMA(1,1)": (1, 0, 1),
}
chosen = arima_bic(first, lags=[0, 1]).idxmin(axis=1).tolist()
models = {name: partial(fit_arima, order=order) for name, order in orders.items()}
errors = rolling_errors(roa, models, window=window, horizon=horizon).abs()
scores = errors.groupby("horizon").mean()
scores.index = [f"Mean absolute error, h = {h}" for h in scores.index]
scores.loc["Share of firms choosing it"] = [
    chosen.count(o) / len(chosen) for o in orders.values()
]
chapter.table(scores, caption=f"{source}: four small models", digits=4)

# %% [markdown]
# **2.** The paper reads a significantly negative $\gamma$ in the nonlinear model as a sign that bad
# years are less persistent than good ones. Fit that model to a panel simulated from the Laplace
# diffusion, which is perfectly symmetric. What do you find, and what happens if you first subtract
# the centre, 0.095, from every profit rate?

# %% [markdown] tags=["solution"]
# The term $\gamma$ multiplies $y$ and not its distance from the median. It therefore does two jobs:
# it changes the slope, and it puts a *step* of $\gamma \times$ median into the curve at the median.
# The diffusion's pull has just such a step, so $\gamma$ can be significant with no asymmetry at
# all. Here it comes out positive, the opposite of the paper's sign, so this does not explain the
# paper's finding away. But a coefficient that changes when a constant is subtracted from the data
# is not a clean measure of asymmetry. With centred data the step is gone and $\gamma$ is close to
# zero.

# %% tags=["solution"]
symmetric = simulate_annual_panel(firms=5000, years=20, seed=seed).frame
gammas = {
    name: fit_asymmetric_adjustment(frame).parameters.loc["all", "slope_below"]
    for name, frame in [("As they are", symmetric), ("Centred", symmetric - 0.095)]
}
chapter.table(
    pd.DataFrame(gammas).T, caption="γ for 5,000 simulated firms with no asymmetry"
)
