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
# much depends on how an ARMA model is fitted. Some of the paper's fits explode; on the data in the
# box below, so do {glue:text}`explosive` of those from a quick estimator, and none of those from the
# exact likelihood.
#
# This chapter covers sections 4.3 to 4.5, the start of section 5 and Appendix C of
# {cite:t}`mundt2020`: Tables 11 to 18.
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
window = None  # R; None means 20 years, or the same share of a panel shorter than 37
horizon = 6  # the longest horizon, in years
trim = 0.1  # share cut from each end for a firm's own centre
max_lags = 5  # the largest p and q that BIC may choose
firms = None  # how many firms BIC is computed for; None lets the profile choose

# %% tags=["hide-input"]
from functools import partial

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from outofsample.datasets.annual_panel import load_annual_panel
from outofsample.inference.diagnostics import autocorrelations
from outofsample.models.adjustment import (
    fit_asymmetric_adjustment,
    fit_partial_adjustment,
)
from outofsample.models.arima import arima_bic, fit_arima
from outofsample.models.diffusion import (
    LaplaceDiffusion,
    fit_laplace_diffusion,
    fit_ornstein_uhlenbeck,
)
from outofsample.models.panel import rolling_errors, rolling_fits
from outofsample.report.chapter import Chapter
from outofsample.report.scorecard import published
from outofsample.report.style import BLUE, GREY, ORANGE
from outofsample.simulation.annual_panel import simulate_annual_panel

chapter = Chapter("mundt", profile=profile, scheduler=scheduler)
panel = load_annual_panel(data_dir=data_dir, first_year=first_year, last_year=last_year)
panel = panel or simulate_annual_panel(seed=seed)
roa, simulated = panel.frame, panel.origin == "simulated"
source = "simulated panel" if simulated else "your firm file"
window = window or min(20, round(len(roa) * 20 / 37))
firms = min(chapter.pick(firms, quick=10, book=150, paper=roa.shape[1]), roa.shape[1])
first = roa.iloc[:window]
chapter.data(
    panel,
    *(
        [
            "They are calibrated to these tables of the paper, so agreement proves nothing. Their market values and dividends are invented, and their sectors are assigned at random"
        ]
        if simulated
        else []
    ),
    *(
        [
            "The file lacks some of the accounting variables, and the partial adjustment model does without them"
        ]
        if len(panel.fundamentals) < 3
        else []
    ),
    f"Windows are {window} years long",
)


def estimates(model, **options):
    """A model's parameters in every window, under the window's years."""
    fits = rolling_fits(roa, partial(model, **options), window=window, horizon=horizon)
    return pd.concat(
        {f"{end - window + 1}-{end}": fit.parameters for end, fit in fits.items()}
    )


def beside_paper(table, frame, caption, digits=4):
    """Show our rows, and empty ones for those that only the paper has."""
    theirs = [tuple(row.split(" / ")) for row in published("mundt", table).index]
    groups = [row[0] for row in theirs]
    rows = sorted({*frame.index, *theirs}, key=lambda row: (groups.index(row[0]), row))
    frame = frame.reindex(rows)
    chapter.compare(
        table, frame, caption=caption, data=source, judged=False, digits=digits
    )


# %% [markdown]
# ## One firm at a time: ARMA and ARIMA
#
# An **ARMA**($p$, $q$) model explains this year by the last $p$ years and the last $q$ surprises.
# With one of each,
#
# $$
# y_t = c + \lambda y_{t-1} + \varepsilon_t + \psi \varepsilon_{t-1}.
# $$
#
# If $|\lambda| < 1$ the series is stationary and forecasts decay towards $c/(1-\lambda)$.
# **ARIMA**($p$, 1, $q$) is the same model for the yearly *change*, without a constant, so it has no
# level to return to. Its simplest case is the **random walk**, whose forecast is the last value. The
# random walk estimates nothing, which in short samples makes it hard to beat.
#
# With so few years the first observation is too valuable to drop, so we use the exact likelihood.
# The whole series is one draw from a multivariate normal distribution, whose covariances follow from
# the parameters, and a forecast is the regression of a future value on the past ones. The library
# gets the same numbers from a Kalman filter, which takes the years one at a time and never forms
# the matrix.

# %%
fit = fit_arima(first, order=(1, 0, 1))
firm = fit.parameters["ar1"].sort_values().index[first.shape[1] // 2]
mean, ar, ma, variance = fit.parameters.loc[firm, ["mean", "ar1", "ma1", "variance"]]

lag = abs(np.subtract.outer(range(window + 1), range(window + 1)))
lagged = (1 + ar * ma) * (ar + ma) * ar ** np.maximum(lag - 1, 0)
covariance = variance * np.where(lag, lagged, 1 + 2 * ar * ma + ma**2) / (1 - ar**2)
past, y = covariance[:-1, :-1], first[firm].to_numpy() - mean
weights = np.linalg.solve(past, y)
log_likelihood = -(np.linalg.slogdet(2 * np.pi * past)[1] + y @ weights) / 2

assert np.isclose(log_likelihood, fit.parameters.at[firm, "log_likelihood"])
assert np.isclose(mean + covariance[-1, :-1] @ weights, fit.forecasts.at[1, firm])

# %% [markdown]
# The paper tries every $p$ and $q$ from 1 to 5 and compares them by **BIC**, which is minus twice the
# log-likelihood plus $\ln R$ for each parameter. It settles on ARMA(1,1) and ARIMA(1,1,1) for all
# firms. We repeat the search in the first window, so that no forecast year has a say in it.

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
    note=f"{firms} firms drawn at random. Data: {source}.",
)

# %% [markdown]
# ### Why the paper's ARMA forecasts explode
#
# The paper's ARMA errors are so large that its Table 6 prints only "≫ 1". Its estimates show why:
# between 19 and 34 firms in each window have $|\lambda| > 1$, and one has $\lambda = 2103$. The exact
# likelihood cannot give such values, as it exists only for stationary models.
#
# A **method of moments** can. An ARMA(1,1) has autocorrelations $\rho_2 = \lambda \rho_1$, which
# suggests the estimate $r_2 / r_1$. When $r_1$ happens to be near zero the ratio is enormous, and
# $\psi$ must then be almost exactly $-\lambda$ to keep the first autocorrelation small. That is the
# pattern in the paper, where $\lambda = 2102.9842$ sits in the same window as $\psi = -2102.9835$.

# %%
arma = estimates(fit_arima)
ratios = []
for start in range(len(roa) - window - horizon + 1):
    r = autocorrelations(roa.iloc[start : start + window], lags=2)
    ratios.append(r[2] / r[1])
ratios = pd.concat(ratios).dropna()

# %% tags=["hide-input"]
spread = {"Min": 0, "25%": 0.25, "Median": 0.5, "75%": 0.75, "Max": 1}
theirs = published("mundt", "Table 15").filter(like="λ", axis=0)
slopes = {
    f"Exact likelihood, {source}": [*arma["ar1"].quantile(list(spread.values())), "0%"],
    f"Moments, {source}": [
        *ratios.quantile(list(spread.values())),
        f"{(ratios.abs() > 1).mean():.0%}",
    ],
    "The paper": [
        theirs["Min"].min(),
        *theirs.iloc[:, 1:4].mean(),
        theirs["Max"].max(),
        "4% to 7%",
    ],
}
assert arma["ar1"].abs().max() < 1
chapter.table(
    pd.DataFrame(slopes, [*spread, "Explosive"]).T,
    caption="Estimates of λ over all firms and windows",
    digits=2,
    note="The paper's quartiles are averages over its twelve windows.",
)
chapter.glue(explosive=f"{(ratios.abs() > 1).mean():.0%}")

# %% [markdown]
# The paper says that it uses maximum likelihood, and without its code we cannot be sure what ran.
# Whatever the cause, a forecast that multiplies by 2,103 each year is not a serious opponent. Our
# race uses the stationary fit.
#
# ## All firms at once: partial adjustment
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
# A condition in square brackets is 1 if it holds and 0 if not. Call the fitted value $y^e_{i,t}$. The second stage asks how much of the gap closes in a year:
#
# $$
# y_{i,t+1} - y_{i,t} = \alpha + \beta\,(y_{i,t} - y^e_{i,t}) + \gamma\,(y_{i,t} - y_{i,t-1}) + \text{error}.
# $$
#
# Both are run once for each year, and the coefficients averaged. A t-ratio is the average divided by
# its standard error *across years* {cite:p}`famamacbeth1973`, which allows for shocks that hit all
# firms together. Future market values are unknown, so beyond the first step $y^e$ is held at the
# firm's average over the window. That average also fills any year with a missing item, and a firm
# with no usable year is given its mean profit rate. The **reduced** model keeps only the market
# value in the first stage and the gap in the second.
#
# ## A slope that bends
#
# Managers may work harder to end a bad spell than competitors do to end a good one. The
# **nonlinear** model (NLPAM) of {cite:t}`fairfield2009` allows for that with a second slope for firms
# below last year's median:
#
# $$
# y_{i,t} = \alpha + \beta\, y_{i,t-1} + \gamma\, [y_{i,t-1} < \text{median}]\, y_{i,t-1} + \text{error}.
# $$
#
# It comes in an economy-wide form (EW) and an industry-specific one (IS), which is fitted sector by
# sector. The yearly regressions take a few lines:

# %%
yearly = []
for before, after in zip(first.to_numpy()[:-1], first.to_numpy()[1:], strict=True):
    below = before * (before < np.median(before))
    regressors = np.column_stack([np.ones_like(before), before, below])
    yearly.append(np.linalg.lstsq(regressors, after)[0])
average = np.mean(yearly, axis=0)
t_ratio = average / np.std(yearly, axis=0, ddof=1) * np.sqrt(len(yearly))

bent = fit_asymmetric_adjustment(first)
terms = bent.parameters.loc["all"].loc[["constant", "slope", "slope_below"]]
assert np.allclose(terms, np.column_stack([average, t_ratio]))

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
bins = changes.assign(now=now.ravel()).groupby(groups).mean().set_index("now")

figure, axis = plt.subplots()
axis.axhline(0, color=GREY, linewidth=0.8)
axis.plot(bins["outcome"], "o", color="black", markersize=4, label=source.capitalize())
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
# The diffusion's line need not be flat on each side, although its drift is constant. Each firm has its
# own speed $D$, and a firm that is seen far from the centre tends to be given a high one.
#
# ## The estimates: Tables 11 to 18
#
# Appendix C lists every model's estimates in every window. Our data are not the paper's, so no cell
# is judged. The first table takes the median firm and averages over windows; the full tables
# unfold below it.

# %%
by_firm = {
    "Table 11": ("AMIK TS", estimates(fit_laplace_diffusion, trim=trim), "m σ D"),
    "Table 12": ("AMIK CS", estimates(fit_laplace_diffusion, pooled=True), "D"),
    "Table 13": ("OU TS", estimates(fit_ornstein_uhlenbeck), "m σ D"),
    "Table 14": ("OU CS", estimates(fit_ornstein_uhlenbeck, pooled=True), "D"),
    "Table 15": ("ARMA", arma.assign(c=arma["mean"] * (1 - arma["ar1"])), "c λ ψ σ²"),
    "Table 16": ("ARIMA", estimates(fit_arima, order=(1, 1, 1)), "λ ψ σ²"),
}
market = {
    name: x for name, x in panel.fundamentals.items() if name == "market_to_assets"
}
full = estimates(fit_partial_adjustment, predictors=panel.fundamentals)
reduced = estimates(fit_partial_adjustment, predictors=market, lagged_change=False)
nonlinear = estimates(fit_asymmetric_adjustment, groups=panel.sectors)

# %% tags=["hide-input"]
symbols = {"sigma": "σ", "ar1": "λ", "ma1": "ψ", "variance": "σ²"}
quartiles, digest, on_bound = {}, {}, {}
for table, (name, found, letters) in by_firm.items():
    windows = found.rename(columns=symbols).groupby(level=0)
    quartiles[table] = pd.concat(
        {
            letter: pd.DataFrame(
                {label: windows[letter].quantile(q) for label, q in spread.items()}
            )
            for letter in letters.split()
        }
    )
    on_bound[table] = f"{found['on_bound'].sum():,} of {len(found):,}"
    for letter in letters.split():
        digest[f"{name} ({on_bound[table]} fits on a bound)", letter] = {
            source.capitalize(): quartiles[table].loc[letter, "Median"].mean(),
            "The paper": published("mundt", table)["Median"]
            .filter(regex=f"^{letter} /")
            .mean(),
        }
chapter.table(pd.DataFrame(digest).T, caption="The median firm's estimates", digits=4)

# %% [markdown]
# A diffusion is on its bound when the firm shows no memory. An ARMA or ARIMA fit is on a bound when
# $\lambda$ or, nearly always, $\psi$ reaches $\pm 1$. For ARIMA, $\psi = -1$ undoes the
# differencing: it is the model's way of saying that the level was stationary all along.

# %% [markdown]
# <details class="oos-fold"><summary>Tables 11 to 14: the diffusions</summary>

# %% tags=["hide-input"]
for table in list(by_firm)[:4]:
    beside_paper(
        table, quartiles[table], f"{by_firm[table][0]}: estimates across firms"
    )

# %% [markdown]
# </details>

# %% [markdown]
# <details class="oos-fold"><summary>Tables 15 and 16: ARMA and ARIMA</summary>

# %% tags=["hide-input"]
for table in list(by_firm)[4:]:
    beside_paper(
        table, quartiles[table], f"{by_firm[table][0]}: estimates across firms"
    )

# %% [markdown]
# </details>

# %% [markdown]
# <details class="oos-fold"><summary>Tables 17 and 18: the regressions</summary>


# %% tags=["hide-input"]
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
    theirs = [
        row
        for row in published("mundt", "Table 17").index
        if row.startswith(stage.title())
    ]
    rows = sorted(
        {*regressions[stage].index, *(tuple(row.split(" / ")) for row in theirs)}
    )
    chapter.compare(
        "Table 17",
        regressions[stage].reindex(rows),
        caption=f"The partial adjustment model: the {stage} of profitability",
        data=source,
        judged=False,
        digits={"Mean": 4, "AIC": 0, "BIC": 0, ...: 2},
    )

letters = {"constant": "α", "slope": "β", "slope_below": "γ"}
economy = coefficients(nonlinear, "all", letters)
sectors = nonlinear.index.unique(1).drop("all")
industries = pd.DataFrame(
    [coefficients(nonlinear, name, letters).mean() for name in sectors],
    sectors,
    economy.columns,
)
table_18 = pd.concat({"Economy-wide": economy, "By industry": industries})
beside_paper("Table 18", table_18, "The nonlinear models", digits={"Mean": 4, "t": 2})

# %% [markdown]
# </details>

# %% tags=["remove-cell"]
r2 = regressions["level"]["Fit", "Adj. R²"].groupby(level=0).mean()
chapter.glue(
    speed=f"{-regressions['change'].loc['Change, full']['β', 'Mean'].mean():.0%}",
    full_r2=r2["Level, full"],
    reduced_r2=r2["Level, reduced"],
    slope=economy["β", "Mean"].mean(),
    bend=economy["γ", "Mean"].mean(),
)

# %% [markdown]
# In the partial adjustment model {glue:text}`speed` of the gap closes each year, against about 18% in
# the paper. The first stage has an adjusted $R^2$ of {glue:text}`full_r2`, and
# {glue:text}`reduced_r2` in its reduced form; the paper's are about 0.34 and 0.30. The nonlinear
# model's slope is {glue:text}`slope`, and the addition below the median is {glue:text}`bend`; the
# paper's are about 0.83 and −0.11.
#
# ## Where we depart from the paper
#
# - **ARMA and ARIMA** are held stationary and invertible ($|\lambda| < 1$ and $|\psi| \le 1$ with one
#   lag of each). With many lags and few years the likelihood
#   has many peaks, and our three searches may miss the highest. A window too short for five lags of
#   each kind gets fewer.
# - **No year from outside the window** is used, so a regression that needs lags is run for one or two
#   years fewer than the window has. The paper averages over all 20.
# - **Market value** is that of the equity plus the book value of everything else that finances the
#   assets. Dividends over equity count as missing where equity is not positive.
# - **Our readings.** The second stage uses each year's own first-stage fit, and forecasts use the
#   averaged coefficients. The nonlinear model is iterated with the median of its own forecasts, and
#   its IS form uses each sector's median. A firm with no sector, or in one of fewer than six firms,
#   gets the economy-wide forecast. Table 18 gives no period for the industries, so we average over
#   windows.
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
chapter.table(scores, caption=f"Four small models, {source}", digits=4)

# %% [markdown]
# **2.** The paper reads a significantly negative $\gamma$ in the nonlinear model as a sign that bad
# years are less persistent than good ones. Fit that model to a panel simulated from the Laplace
# diffusion, which is perfectly symmetric. What do you find, and what happens if you first subtract
# the centre, 0.095, from every profit rate?

# %% [markdown] tags=["solution"]
# The term $\gamma$ multiplies $y$ and not its distance from the median. It therefore does two jobs:
# it changes the slope, and it puts a *step* of $\gamma \times$ median into the curve at the median.
# The diffusion's pull has just such a step, so $\gamma$ can be significant with no asymmetry at all.
# Here it comes out positive, the opposite of the paper's sign, so this does not explain the paper's
# finding away. But a coefficient that changes when a constant is subtracted from the data is not a
# clean measure of asymmetry. With centred data the step is gone and $\gamma$ is close to zero.

# %% tags=["solution"]
symmetric = simulate_annual_panel(firms=5000, years=20, seed=seed).frame
gammas = {
    name: fit_asymmetric_adjustment(frame).parameters.loc["all", "slope_below"]
    for name, frame in [("As they are", symmetric), ("Centred", symmetric - 0.095)]
}
chapter.table(
    pd.DataFrame(gammas).T, caption="γ for 5,000 simulated firms with no asymmetry"
)
