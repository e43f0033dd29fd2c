# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # From a tent to a law of motion
#
# **Can the shape of a cross-section tell us how a single firm moves?** If all firms follow one
# diffusion with shocks of constant size, it can: a Laplace distribution requires a pull towards the
# centre that is equally strong at every distance. We derive that model's forecast in closed form
# and fit it; on the data in the box below, the Laplace distribution fits {glue:text}`better_fit`
# than the normal, and an Anderson-Darling test rejects it in {glue:text}`rejected` years.
#
# This is the model of {cite:t}`mundt2020`.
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

# %% tags=["hide-input"]

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy.optimize import minimize_scalar
from scipy.special import ndtr

import outofsample as oos
from outofsample.report.chapter import Chapter, recorded_note
from outofsample.report.scorecard import published
from outofsample.report.style import BLUE, GREEN, GREY, ORANGE

chapter = Chapter("mundt", profile=profile, scheduler=scheduler)
reps = chapter.pick(reps, quick=999, book=9999, paper=9999)

# %% [markdown]
# ## On a log scale, profit rates form a tent
#
# The **Laplace distribution** with centre $m$ and scale $\sigma$ has the density
#
# $$
# f(y) = \frac{1}{2\sigma} \exp\Big(-\frac{|y - m|}{\sigma}\Big).
# $$ (eq-laplace)
#
# Its logarithm falls in a straight line on each side of $m$, so on a log scale it looks like a
# tent, where a normal density looks like an arch. Maximum likelihood estimates $m$ by the median
# and $\sigma$ by the mean absolute distance from it. We load the panel of
# [Chapter #](s2_profit_rates.py) and pool all its firms and years.

# %%
from outofsample.datasets.annual_panel import load_annual_panel
from outofsample.simulation.annual_panel import simulate_annual_panel

panel = load_annual_panel(data_dir=data_dir, first_year=first_year, last_year=last_year)
panel = panel or simulate_annual_panel(seed=seed)
roa = panel.frame  # one row a year, one column a firm
short = len(roa) < 20
window = window or (len(roa) // 2 if short else min(20, round(len(roa) * 20 / 37)))
horizon = horizon or (3 if short else 6)


def fit_laplace(rates):
    m = np.median(rates)
    return m, np.mean(abs(np.asarray(rates) - m))


m, sigma = fit_laplace(roa)
print(f"m = {m:.3f}, sigma = {sigma:.3f}")

# %% tags=["hide-input"]
simulated = panel.origin == "simulated"
source = {"simulated": "Simulated panel", "publisher": "SEC filings"}.get(
    panel.origin, "Your firm file"
)
caution = "They are Laplace by construction, so a good fit is no evidence for the model"
chapter.data(
    panel, caution if simulated else "", more=[f"Windows are {window} years long"]
)

z, edges = (roa.to_numpy().ravel() - m) / sigma, np.linspace(-8, 8, 34)
middles = pd.Index((edges[1:] + edges[:-1]) / 2, name="distance")
tent = {
    "observed": np.histogram(z, edges)[0] / z.size / np.diff(edges),
    "normal": np.exp(-(((middles - z.mean()) / z.std()) ** 2) / 2)
    / z.std()
    / np.sqrt(2 * np.pi),
}
tent = pd.DataFrame(tent, middles)
tents, results = {source: tent} if simulated else {}, []
for name, origin, kind in [
    ("tent", "user", "firms"),
    ("tent_sec", "publisher", "SEC filers"),
]:
    data = f"{roa.shape[1]} {kind}, {roa.index[0]} to {roa.index[-1]}"
    if found := chapter.headline(
        name, tent if panel.origin == origin else None, data=data
    ):
        tents[found.data.replace(", ", ",\n") + " (recorded)" * found.recorded] = (
            found.frame
        )
        results.append(found)

figure, axes = plt.subplots(
    1, len(tents), sharey=True, squeeze=False, figsize=(7.5, 3.4)
)
for axis, (title, frame) in zip(axes.flat, tents.items(), strict=True):
    axis.plot(
        frame["observed"].where(frame["observed"] > 0),
        "o",
        color="black",
        markersize=3,
        label="Data",
        zorder=3,
    )
    axis.plot([-8, 0, 8], np.exp([-8, 0, -8]) / 2, color=BLUE, label="Laplace")
    axis.plot(frame["normal"], color=ORANGE, linestyle="--", label="Normal")
    axis.set(yscale="log", ylim=(1e-4, 1), title=title)
axes[0, 0].set_ylabel("Density")
figure.supxlabel("Distance from the centre, in units of σ", fontsize=10)
figure.legend(
    *axes[0, 0].get_legend_handles_labels(), loc="outside upper left", ncols=3
)
chapter.figure(
    figure,
    caption=f"Pooled profit rates and two fitted densities. {recorded_note(results)}".strip(),
    alt="Log-density plots with dots for the data, a tent-shaped Laplace line and an arch-shaped normal line. The dots are nearer to the tent, and for real firms lie above it far from the centre.",
    name="tent",
)

# Our windows, and what the source has of each of the paper's.
windows = {
    f"{end - window + 1}-{end}": roa.loc[end - window + 1 : end]
    for end in roa.index[window - 1 : -horizon]
}
parts = {
    f"{end - 19}-{end}": panel.between(end - 19, end).frame for end in range(1999, 2011)
}
parts = {
    k: part
    for k, part in parts.items()
    if k not in windows and len(part) >= 6 and part.shape[1] >= 50
}
estimates = {}
for period, rates in (windows | parts).items():
    centre, scale = fit_laplace(rates)
    error = scale / np.sqrt(
        rates.size
    )  # of either estimate, were the values independent
    estimates[period] = {"m": centre, "SE(m)": error, "σ": scale, "SE(σ)": error}
    if parts:
        estimates[period]["Years used"] = f"{rates.index[0]}-{rates.index[-1]}"
table_4 = pd.DataFrame.from_dict(estimates, orient="index")
rows = table_4.index.union(published("mundt", "Table 4").index).rename("Period")
chapter.compare(
    "Table 4",
    table_4.reindex(rows),
    caption="The Laplace distribution, window by window",
    data=source + ", for the years of each window that it has" * bool(parts),
    judged=False,
    digits=4,
)

# %% [markdown]
# ## A test of fit must allow for estimation
#
# Is the tent exactly right? We test each year's cross-section with the five distances of
# [Chapter #](s2_profit_rates.py). There is a trap here. The classical tables for these tests assume
# that $m$ and $\sigma$ are known. Estimating them moves the curve towards the data, so the distance
# is smaller than the tables expect and the test seldom rejects. A {term}`bootstrap` that refits
# every simulated sample is exact. We run both: the lenient test and the strict one.

# %%
from outofsample.inference.diagnostics import goodness_of_fit

strict = goodness_of_fit(roa.T, "laplace", reps=reps, seed=seed).pvalues
lenient = goodness_of_fit(roa.T, "laplace", refit=False, reps=reps, seed=seed).pvalues

# %% tags=["hide-input"]
theirs = published("mundt", "Table 3")
strict.columns = lenient.columns = theirs.columns
shares = {
    f"{source}, refitting each draw": strict,
    f"{source}, parameters taken as known": lenient,
    "The paper's firms": theirs,
}
chapter.table(
    pd.DataFrame({name: (p < 0.05).mean() for name, p in shares.items()}).T,
    caption="Share of years in which the Laplace distribution is rejected at 5%",
    digits=2,
)
y = roa.to_numpy().ravel()
advantage = np.log(
    y.std() * np.sqrt(2 * np.pi * np.e) / (2 * np.e * abs(y - np.median(y)).mean())
)
counts = [(p["AD"] < 0.05).sum() for p in (strict, lenient)]
chapter.glue(
    better_fit="better" if advantage > 0 else "worse",
    rejected=f"{'all' if counts[0] == len(roa) else counts[0] or 'none'} of the {len(roa)}",
    advantage=f"{abs(advantage) * roa.shape[1]:.0f}",
)
chapter.claim(
    "In most years, the Laplace distribution of profit rates across firms is not rejected.",
    None if simulated else counts[0] < len(roa) / 2,
    evidence="These firms were simulated from it."
    if simulated
    else f"The Anderson-Darling test rejects it at 5% in {counts[0]} of {len(roa)} years. Taking the parameters as known, it rejects in {counts[1]}.",
)

others = [
    panel.between(year, year).frame
    for year in range(1980, 2017)
    if year not in roa.index
]
others = [
    goodness_of_fit(frame.T, "laplace", reps=reps, seed=seed).pvalues.set_axis(
        theirs.columns, axis=1
    )
    for frame in others
    if frame.shape[1] >= 50
]
table_3 = pd.concat([*others, strict]).rename(index=str)
chapter.compare(
    "Table 3",
    table_3.reindex(table_3.index.union(theirs.index).rename("Year")),
    caption="p-values of tests for the Laplace distribution, year by year",
    data=source,
    judged=False,
    digits=4,
    note=f"With {reps:,} refitted draws, ours cannot fall below {1 / (reps + 1):.4f}."
    + " A year outside our sample uses every firm that reports in it." * bool(others),
)

# %% [markdown]
# The paper does not say which kind of p-value it reports, but there is a hint: a year with a
# kurtosis of 6.5 among 465 firms passes the Anderson-Darling test of *normality*, which a test that
# allowed for estimation would hardly permit. If the paper's tests are of the lenient kind, its
# support for the Laplace distribution is weaker than it looks. Still, a model need not be true to
# be useful. Here the Laplace distribution fits {glue:text}`better_fit` than the normal by
# {glue:text}`advantage` points of log-likelihood for each year of data.
#
# ## A tent implies a constant pull
#
# Let a firm's profit rate take random shocks with variance $D$ a year, and a drift $A(y)$ that
# depends on where it is: $dy = A(y)\,dt + \sqrt{D}\,dW$. Read this as a recipe for a short step
# $dt$, in which $dW$ is a fresh normal draw with variance $dt$. Such a process is a **diffusion**.
#
# Picture many such firms. Shocks spread
# them out, carrying them from crowded places to empty ones at the rate $-\tfrac{D}{2} f'(y)$. The
# drift herds them back at the rate $A(y) f(y)$. The crowd keeps its shape when the two cancel:
#
# $$
# A(y) = \frac{D}{2}\, \frac{d \ln f(y)}{dy}.
# $$ (eq-drift)
#
# *The drift is the slope of the log density.* The sides of a tent have constant slope, and those
# of an arch get steeper, which gives the two models:
#
# | Cross-section | Drift | Process |
# |---|---|---|
# | Laplace with scale $\sigma$ | $-\dfrac{D}{2\sigma}\operatorname{sign}(y - m)$ | The Laplace diffusion of {cite:t}`alfarano2012`, called AMIK after its authors |
# | Normal with standard deviation $\sigma$ | $-\dfrac{D}{2\sigma^2}(y - m)$ | Ornstein-Uhlenbeck (OU), an AR(1) in continuous time |
#
# In both, $D$ sets the noise *and* the pull. It is the speed of a firm's clock: a volatile firm
# runs through the same distribution faster than a calm one.
#
# On either side of the centre the Laplace diffusion is a random walk with a constant drift. Each
# shock is carried forward in full, as with a unit root, and yet the process is stationary,
# because the drift changes sign at $m$.
#
# ## The forecast has a closed form
#
# Measure the profit rate from the centre in units of $\sigma$, so that it starts at
# $z_0 = (y_t - m)/\sigma$, and measure the {term}`horizon` $h$ on the firm's clock,
# $\tau = Dh/\sigma^2$. By symmetry we may take $z_0 \ge 0$. With $\varphi$ and $\Phi$ the standard
# normal density and distribution function, the density of the later value $z$ is {cite:p}`toda2012`
#
# $$
# f(z \mid z_0) =
# \frac{e^{\min(z, 0)}}{\sqrt\tau}\, \varphi\Big(\frac{z - z_0 + \tau/2}{\sqrt\tau}\Big)
# + \frac{e^{-|z|}}{2}\, \Phi\Big(\frac{\tau/2 - |z| - z_0}{\sqrt\tau}\Big).
# $$ (eq-transition)
#
# The first term is a bell that slides towards the
# centre at constant speed and is damped once past it. The second is the tent, which fills up as
# the bell drains away.
#
# The paper finds the mean by numerical integration, but there is no need. The second term is
# symmetric and contributes nothing. The first is a normal density with mean $z_0 - \tau/2$ for
# positive $z$; for negative $z$, completing the square makes it $e^{z_0}$ times a normal density
# with mean $z_0 + \tau/2$. Each half has the mean of a truncated normal, the terms in $\varphi$
# cancel, and
#
# $$
# E[z \mid z_0] = \Big(z_0 - \frac\tau2\Big)\, \Phi\Big(\frac{z_0 - \tau/2}{\sqrt\tau}\Big)
# + e^{z_0} \Big(z_0 + \frac\tau2\Big)\, \Phi\Big(-\frac{z_0 + \tau/2}{\sqrt\tau}\Big).
# $$ (eq-mean)
#
# For the OU process the mean is simply $z_0 e^{-\tau/2}$. We check {eq}`eq-mean` against a
# numerical integral, against simulated paths and against the library, which works in logarithms so
# that it survives the extreme values that real accounts contain.


# %%
def density(z, z0, tau):
    z, z0 = np.where(z0 < 0, -z, z), abs(z0)
    bell = np.exp(np.minimum(z, 0) - (z - z0 + tau / 2) ** 2 / (2 * tau))
    tent = np.exp(-abs(z)) / 2 * ndtr((tau / 2 - abs(z) - z0) / np.sqrt(tau))
    return bell / np.sqrt(2 * np.pi * tau) + tent


m, sigma, D, start, h = 0.095, 0.058, 0.005, 0.3, 6
z0, tau = (start - m) / sigma, D * h / sigma**2
near, far = z0 - tau / 2, z0 + tau / 2
mean = near * ndtr(near / tau**0.5) + np.exp(z0) * far * ndtr(-far / tau**0.5)

z = np.linspace(-30, 30, 6001)
integral = np.trapezoid(z * density(z, z0, tau), z)
assert np.isclose(mean, integral)

process = oos.LaplaceDiffusion(m, sigma, D)
assert np.isclose(m + sigma * mean, process.mean(start, h))
paths = process.simulate(h + 1, x0=np.full(100_000, start), seed=seed)
print(f"From {start:.2f}, the expected profit rate {h} years on is")
print(f"  {m + sigma * mean:.4f} by the formula")
print(f"  {m + sigma * integral:.4f} by integration")
print(f"  {paths[h].mean():.4f} by simulation")

# %% [markdown]
# To see how the two processes differ, start both far below the centre, with the same $D$ and the
# same long-run standard deviation.

# %% tags=["hide-input"]
start, D, spread = -0.8, 0.005, 0.1
laplace = oos.LaplaceDiffusion(0.0, spread / np.sqrt(2), D)
t, y = np.linspace(0.1, 40, 400), np.linspace(-0.95, 0.35, 261)[:, None]
ou_mean = start * np.exp(-D * t / (2 * spread**2))
ou_variance = spread**2 * -np.expm1(-D * t / spread**2)
ou = np.exp(-((y - ou_mean) ** 2) / (2 * ou_variance)) / np.sqrt(
    2 * np.pi * ou_variance
)

figure, axes = plt.subplots(1, 2, sharey=True, figsize=(7.5, 3.6))
for axis, heights in zip(axes, [laplace.pdf(y, start, t), ou], strict=True):
    shading = axis.contourf(
        t,
        y[:, 0],
        heights,
        np.arange(0.25, 6.5, 0.5),
        cmap="Blues",
        extend="max",
        vmax=9,
    )
    axis.set(xlabel="Years ahead")
    axis.grid(False)
axes[0].plot(t, laplace.mean(start, t), color="black", label="Mean")
axes[0].plot(t, laplace.median(start, t), color=ORANGE, linestyle="--", label="Median")
axes[0].plot(t, laplace.mode(start, t), color="black", linestyle=":", label="Mode")
axes[1].plot(t, ou_mean, color="black")
axes[0].set(title="Laplace diffusion", ylabel="Profit rate")
axes[1].set(title="Ornstein-Uhlenbeck")
axes[0].legend(loc="lower right")
figure.colorbar(shading, label="Density", ticks=range(1, 7))
chapter.figure(
    figure,
    caption="The forecast density from a start of −0.8, with D = 0.005 and a long-run standard deviation of 0.1.",
    alt="Two shaded fans rising to zero. The Laplace one climbs in a straight line and its mode jumps to zero; the Ornstein-Uhlenbeck one curves up much faster.",
)

# %% [markdown]
# The OU process snaps back, since its pull is strongest far out. The Laplace diffusion walks home
# at a steady pace. Its mode jumps to the centre at the moment when the tent's peak overtakes the
# bell, which makes the mode an erratic forecast.
#
# ## Pooling leaves each firm one parameter to estimate
#
# The process has no memory beyond its present value, so the likelihood is the stationary density of
# the first observation times the density {eq}`eq-transition` of each later one. There are two ways
# to use it:
#
# | Form | $m$ | $\sigma$ | $D$ |
# |---|---|---|---|
# | TS, time series | The firm's trimmed mean | The firm's, by likelihood | The firm's, by likelihood |
# | CS, cross-section | Median of all firms | Mean distance of all firms | The firm's, by likelihood |
#
# The CS form is where {term}`ergodicity <Ergodic>` pays: two of three parameters rest on thousands
# of observations. The OU process has the same two forms, with the pooled mean and standard
# deviation in its CS form. Here is the CS fit for one typical firm, with SciPy and then from the
# library, which fits all firms at once by Newton's method.

# %%
from outofsample.models.diffusion import fit_laplace_diffusion, fit_ornstein_uhlenbeck

first = roa.iloc[:window]
fit = fit_laplace_diffusion(first, horizon=horizon, pooled=True)
own = fit_laplace_diffusion(first, horizon=horizon, trim=trim)  # the TS form
firm = fit.parameters["D"].sort_values().index[first.shape[1] // 2]

m, sigma = fit_laplace(first)
z = (first[firm].to_numpy() - m) / sigma
best = minimize_scalar(
    lambda log_tau: -np.log(density(z[1:], z[:-1], np.exp(log_tau))).sum(),
    bounds=np.log(np.mean(np.diff(z) ** 2)) + np.array([-2, 3]),
)
by_hand, library = np.exp(best.x) * sigma**2, fit.parameters.at[firm, "D"]
assert np.isclose(by_hand, library, rtol=1e-3)
print(f"D for firm {firm}: {by_hand:.6f} by hand, {library:.6f} from the library")

# %% tags=["hide-input"]
latest = first.iloc[-1].sort_values()
chosen = latest.index[(np.array([0.03, 0.5, 0.97]) * len(latest)).astype(int)]

steps = np.arange(1, horizon + 1)
ahead = first.index[-1] + steps
figure, axes = plt.subplots(1, 3, sharey=True, figsize=(7.5, 3.2))
for axis, name in zip(axes, chosen, strict=True):
    process = oos.LaplaceDiffusion(*fit.parameters.loc[name, ["m", "sigma", "D"]])
    low, high = process.interval(latest[name], steps, size=0.1)
    axis.axhline(m, color=GREY, linewidth=0.8)
    axis.plot(
        roa[name].iloc[: window + horizon], color="black", linewidth=1, label="Outcome"
    )
    axis.plot(ahead, fit.forecasts[name], color=BLUE, label="CS forecast")
    axis.fill_between(
        ahead, low, high, color=BLUE, alpha=0.2, linewidth=0, label="Its 90% interval"
    )
    axis.plot(
        ahead, own.forecasts[name], color=GREEN, linestyle="--", label="TS forecast"
    )
    axis.set_title(f"Firm {name}")
    axis.locator_params(axis="x", integer=True, nbins=4)
axes[0].set_ylabel("Profit rate")
figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper left", ncols=4)
chapter.figure(
    figure,
    caption=f"{source}: forecasts from the first window for a poor, a middling and a highly profitable firm. CS heads for the common centre, the grey line, and TS for the firm's own.",
    alt="Three firms' profit rates, each continued by two forecasts and a shaded interval.",
)

# %% [markdown]
# A short series may show no memory at all. Its likelihood then keeps rising with $D$ and has no
# maximum: an optimiser stops wherever it happens to tire, which is the likely source of the
# paper's estimates of $D$ as large as 78. We stop at $D/\sigma^2 = 200$ and flag the fit. The
# forecast is $m$ either way.

# %%
fits = {
    "AMIK TS": own,
    "AMIK CS": fit,
    "OU TS": fit_ornstein_uhlenbeck(first),
    "OU CS": fit_ornstein_uhlenbeck(first, pooled=True),
}
summary = {
    name: {
        "Median σ": found.parameters["sigma"].median(),
        "Median D": found.parameters["D"].median(),
        "Fits on the bound": found.parameters["on_bound"].sum(),
    }
    for name, found in fits.items()
}
chapter.table(
    pd.DataFrame(summary).T,
    caption=f"{source}: {first.shape[1]} firms in the first window",
    digits={"Fits on the bound": 0, ...: 4},
)

# %% [markdown]
# [Chapter #](s4b_rivals.py) has the estimates for every window.
#
# ## Where we depart from the paper
#
# - **Data.** The paper's panel is proprietary, so its tables are shown and not judged.
# - **The mean** is computed from {eq}`eq-mean`, and the p-values by a bootstrap that refits.
# - **Trimming.** The paper does not say how much it trims. We cut a tenth from each end.
# - **A misprint.** The paper's equation (8) is the Fokker-Planck equation, which says how the two
#   flows of firms change a density over time. It needs the shocks' variance $D$ where the text puts
#   $\sqrt D$. Its solution, our {eq}`eq-transition`, is right.
#
# ## Takeaways
#
# - For a diffusion with shocks of constant size, the drift is the slope of the log density,
#   {eq}`eq-drift`. A tent gives a constant pull, and an arch a pull in proportion to the gap.
# - The two disagree most about extreme firms, which the Laplace diffusion brings home slowly.
# - Taking the centre and the scale from all firms leaves each with only its speed to estimate.
# - A test of fit must allow for estimated parameters, or it flatters the model. A rejected model
#   may still forecast well.
#
# ## Exercises
#
# **1.** An AR(1) closes half of any gap in the same time. How long does the Laplace diffusion take
# to close half of a gap of $z_0$ scale units? Guess from the drift, then compute it. Which firms
# will the two models disagree about most?

# %% [markdown] tags=["solution"]
# Far from the centre the firm moves at the constant speed $D/2\sigma$, so half of the gap takes
# $z_0\sigma^2/D$ years: the half-life grows with the gap. Near the centre, shocks carry the firm
# back and forth across $m$ and the half-life levels off. The OU process with the same variance has
# a half-life of $4 \ln 2\, \sigma^2/D$ for all. It expects extreme firms to recover sooner, and
# ordinary ones later.

# %% tags=["solution"]
sigma, D = 0.058, 0.001
process, times = oos.LaplaceDiffusion(0.0, sigma, D), np.linspace(0.01, 60, 6000)
half_lives = {
    z0: {
        "Laplace": times[np.argmax(process.mean(z0 * sigma, times) < z0 * sigma / 2)],
        "From the drift alone": z0 * sigma**2 / D,
        "OU": 4 * np.log(2) * sigma**2 / D,
    }
    for z0 in (0.25, 1.0, 2.0, 4.0, 8.0)
}
chapter.table(
    pd.DataFrame(half_lives).T.rename_axis("Gap"),
    caption="Half-life in years",
    digits=1,
)

# %% [markdown]
# **2.** The paper's standard errors for $m$ and $\sigma$ are close to $\sigma/\sqrt n$, which
# treats all $n$ firm-years as independent. Estimate them again by resampling whole firms. Does the
# answer undermine the CS form?

# %% [markdown] tags=["solution"]
# A persistent firm repeats itself, so its years are worth only a few independent observations and
# the true standard errors are larger. They remain small beside the spread of the firms' own
# estimates, which is the comparison that matters for forecasting.

# %% tags=["solution"]
sigma_first = fit_laplace(first)[1]
rng, values, draws = np.random.default_rng(seed), first.to_numpy(), []
for _ in range(300):
    chosen = rng.integers(values.shape[1], size=values.shape[1])
    draws.append(fit_laplace(values[:, chosen]))
errors = {
    "Standard error, if independent": [sigma_first / np.sqrt(values.size)] * 2,
    "Standard error, resampling firms": np.std(draws, axis=0),
    "Standard deviation of the TS estimates": list(
        own.parameters[["m", "sigma"]].std()
    ),
}
chapter.table(
    pd.DataFrame(errors, ["m", "σ"]).T, caption=f"{source}: the first window", digits=4
)
