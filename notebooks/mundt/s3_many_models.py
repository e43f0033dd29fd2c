# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Judging many models at once
#
# **With five models in a race, one of them must come first. When is its lead more than luck?** Two
# bootstrap procedures answer that, but they need more than the twelve forecasts that one firm
# supplies. In our simulation, where the true model is known, a one-firm test a year ahead fails to
# reject the random walk for {glue:text}`walk_survives` of firms; pooling them all gives it a
# p-value of {glue:text}`walk_pooled`.
#
# The experiment is that of {cite:t}`mundt2020`.
#
# :::{admonition} Data
# {glue:text}`data`
# :::

# %% tags=["parameters"]
profile = "book"  # quick, book or paper
scheduler = ""  # address of a Dask cluster; empty means threads on this machine
seed = 0
firms = None  # simulated firms; None lets the profile choose
reps = None  # bootstrap draws for each firm's tests; None lets the profile choose
window = 20  # R, the years in each fit
horizon = 6  # the longest horizon, in years
block_size = 4.0  # mean length of a bootstrap block
size = 0.1  # of the tests
fitted_block_size = 2.0  # the block length of the reading that matches the paper

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import outofsample as oos
from outofsample.parallel import map_tasks
from outofsample.report.chapter import Chapter
from outofsample.report.scorecard import Fitted, Trivial, published
from outofsample.report.style import BLUE, GREY, ORANGE
from outofsample.report.tolerances import Tolerance, for_proportion

chapter = Chapter("mundt", profile=profile, scheduler=scheduler)
firms = chapter.pick(firms, quick=31, book=465, paper=465)
reps = chapter.pick(reps, quick=199, book=999, paper=5000)
chapter.data(
    f"Simulated as in the paper: {firms} firms that follow its diffusion",
    more=[f"The tests on each firm use {reps:,} bootstrap draws; the paper uses 5,000"],
)

# %% [markdown]
# ## Thirty-seven years leave twelve forecasts
#
# Every model is fitted to $R$ years and forecasts each of the next $H$. Then the window moves on a
# year. It stops while all $H$ outcomes can still be seen, so every {term}`horizon` is judged from
# the same $P = T - R - H + 1$ {term}`origins <Origin>`. The paper has $T = 37$, $R = 20$ and
# $H = 6$, which leaves 12.
#
# The window rolls, and does not grow, for the sake of the tests. They need losses whose
# distribution stays the same over time, and a model that is given ever more data keeps improving.

# %% tags=["hide-input"]
figure, axis = plt.subplots(figsize=(7.5, 3))
year, row = np.meshgrid(np.arange(37), np.arange(37 - window - horizon + 1))
stage = np.digitize(year - row, [0, window, window + horizon]) % 3
looks = [
    {
        "label": "Not used",
        "color": "none",
        "edgecolor": GREY,
        "linewidth": 0.4,
        "s": 12,
    },
    {"label": "Fitted", "color": BLUE, "s": 30},
    {"label": "Forecast", "color": ORANGE, "marker": "D", "s": 24},
]
for code in (1, 2, 0):
    axis.scatter(1980 + year[stage == code], 1 + row[stage == code], **looks[code])
axis.set(xlabel="Year", ylabel="Window", yticks=row[::2, 0] + 1)
axis.invert_yaxis()
axis.grid(False)
figure.legend(loc="outside upper left", ncols=3)
chapter.figure(
    figure,
    caption="The rolling design: each row is one fit and its forecasts.",
    alt="A grid of years by windows. A band of fitted years followed by a band of forecast years moves one step to the right in each row.",
)

# %% [markdown]
# The models are explained in the next two chapters; here only their names matter. AMIK is the
# paper's diffusion, and generates the data. Its TS form is fitted to one firm's time series, and
# its CS form takes two of three parameters from the cross-section. The rivals are the
# Ornstein-Uhlenbeck process (OU), ARMA(1,1), ARIMA(1,1,1) and the random walk (RW). The
# {term}`loss` is the absolute error. We fit ARMA and ARIMA in two ways, by likelihood and by
# moments, for a reason that will appear below.

# %%
from functools import partial

from outofsample.models.arima import fit_arima
from outofsample.models.diffusion import fit_laplace_diffusion, fit_ornstein_uhlenbeck
from outofsample.models.panel import fit_random_walk, rolling_errors
from outofsample.simulation.annual_panel import simulate_annual_panel

models = {
    "AMIK TS": fit_laplace_diffusion,
    "AMIK CS": partial(fit_laplace_diffusion, pooled=True),
    "OU": fit_ornstein_uhlenbeck,
    "ARMA": fit_arima,
    "ARIMA": partial(fit_arima, order=(1, 1, 1)),
    "RW": fit_random_walk,
    "ARMA, moments": partial(fit_arima, method="moments"),
    "ARIMA, moments": partial(fit_arima, order=(1, 1, 1), method="moments"),
}
rivals = ["OU", "ARMA", "ARIMA", "RW"]
losses = {}
for years in (37, 100):
    roa = simulate_annual_panel(firms=firms, years=years, seed=seed).frame
    losses[years] = rolling_errors(roa, models, window=window, horizon=horizon).abs()

# One year ahead, for the first firm of the long panel.
one_firm = losses[100].loc[1].loc[1, ["AMIK CS", *rivals]]
chapter.table(
    one_firm.mean().to_frame("Mean absolute error").T,
    caption="One firm with a century of data, a year ahead",
    digits=4,
)

# %% [markdown]
# ## The best of several rivals must clear a higher bar
#
# Pick one model as the {term}`benchmark`, and let $\bar d_k$ be its mean loss less that of rival
# $k$, so that a positive value favours the rival. It is tempting to take the best rival and run a
# {term}`Diebold-Mariano test`. But the best of several is picked *because* it was lucky. The honest
# question is how large the **largest** $\bar d_k$ would be if no rival were really better.
#
# The **reality check** of {cite:t}`white2000` finds out by resampling the dates, the same dates for
# every model, so that models which err together still do. This {term}`bootstrap` draws dates in
# blocks of random length {cite:p}`politisromano1994` to keep the dependence from one year to the
# next. A resample's mean loss less the sample's is pure luck. Differences in that luck between two
# models show what $\bar d_k$ would look like if they were tied, and give its standard error $s_k$.


# %%
def resample(periods, draws, block_size):
    """The share of each resample that each date makes up, with one column a resample."""
    rng = np.random.default_rng(seed)
    dates = rng.integers(periods, size=(periods, draws))
    for t in range(1, periods):  # carry on with the block, or keep the fresh start
        carry_on = rng.random(draws) > 1 / block_size
        dates[t, carry_on] = (dates[t - 1, carry_on] + 1) % periods
    shares = np.zeros((periods, draws))
    np.add.at(shares, (dates, np.arange(draws)), 1 / periods)
    return shares


def t_ratios(loss, shares):
    """Model i's mean loss less model j's, in standard errors; and the same for luck."""
    means = loss.mean(axis=0)
    luck = (loss - means).T @ shares
    gaps = luck[:, None] - luck
    s = np.sqrt((gaps**2).mean(axis=2)) + np.eye(len(means))  # avoids 0 / 0
    return (means[:, None] - means) / s, gaps / s[:, :, None]


names, draws = one_firm.columns, 20_000
t, t_luck = t_ratios(one_firm.to_numpy(), resample(len(one_firm), draws, block_size))
caption = "t-ratios, positive where the row's model is the worse"
chapter.table(pd.DataFrame(t, names, names), caption=caption, digits=1)

# %% [markdown]
# The reality check has a weakness: it treats every rival as tied with the benchmark. A hopeless,
# erratic rival then dominates the bootstrap's maximum and hides a modest true winner. The test of
# **superior predictive ability** ({term}`SPA`) of {cite:t}`hansen2005` mends this twice over. It
# divides each differential by its standard error,
#
# $$
# \text{SPA} = \max\Big(0,\ \max_k \frac{\bar d_k}{s_k}\Big),
# $$ (eq-spa)
#
# and it lets poor rivals keep their handicap in the bootstrap: their luck is centred on their
# own negative $\bar d_k$, and not on zero, so they seldom supply the maximum. The rule for which
# rivals count as poor is called the **recentring**:
#
# | Recentring | A rival keeps its handicap if | The p-value is |
# |---|---|---|
# | Lower, which the paper uses | $\bar d_k < 0$ | The smallest; it rejects too often |
# | Consistent, the library's default | $\bar d_k / s_k < -\sqrt{2\ln\ln P}$ | Right in large samples |
# | Upper, as in the reality check | Never | The largest |


# %%
def spa_pvalues(t, t_luck):
    """Each model as the benchmark, with the lower recentring. The diagonal gives the 0."""
    under_null = (t_luck + np.minimum(t, 0)[:, :, None]).max(axis=1)
    return (under_null >= t.max(axis=1)[:, None]).mean(axis=1)


by_hand = spa_pvalues(t, t_luck)[-1]  # the random walk is the benchmark
print(f"By hand: statistic {t[-1].max():.2f}, p-value {by_hand:.3f}")

options = {"reps": draws, "block_size": block_size, "seed": seed}
result = oos.spa(one_firm, "RW", recentre="lower", **options)
assert abs(by_hand - result.pvalue) < 0.03  # different draws
result

# %% [markdown]
# Mind the direction. A *small* p-value says that the benchmark is beaten. A p-value of 1 says only
# that it had the smallest mean loss, and not that its lead is significant.
#
# ## A confidence set keeps every model that might be the best
#
# Often no model is the natural benchmark. The {term}`model confidence set` (MCS) of
# {cite:t}`hansen2011` treats them alike. Test whether all are equally good, using the largest
# t-ratio between any two models $i$ and $j$ that are still in the set,
#
# $$
# \text{range} = \max_{i,\,j} \frac{\bar L_i - \bar L_j}{s_{ij}},
# $$ (eq-range)
#
# where $\bar L$ is a mean loss. If that is rejected, throw out the loser of that pair and test
# again. A model's p-value is the largest seen up to its removal, and the models with p-values above
# 10% form a set that contains the best with 90% confidence. Like a wide confidence interval, a
# large set means that the data cannot tell.


# %%
def mcs_pvalues(t, t_luck, mean_losses=None):
    """The loser of the most unequal pair leaves or, given mean losses, the largest."""
    alive, highest, pvalues = list(range(len(t))), 0.0, np.ones(len(t))
    while len(alive) > 1:
        pairs = np.ix_(alive, alive)
        ranges = t_luck[pairs].max(axis=(0, 1))
        highest = max(highest, (ranges >= t[pairs].max()).mean())
        badness = t[pairs].max(axis=1) if mean_losses is None else mean_losses[alive]
        pvalues[alive.pop(badness.argmax())] = highest
    return pvalues


by_hand, result = mcs_pvalues(t, t_luck), oos.mcs(one_firm, size=size, **options)
assert np.allclose(np.sort(by_hand), np.sort(result.pvalues), atol=0.03)
found = pd.DataFrame({"By hand": by_hand, "Library": result.pvalues})
chapter.table(found.T, caption="MCS p-values for the one firm")

# %% [markdown]
# This firm has a century of data and {glue:text}`periods` forecasts, and the set holds
# {glue:text}`in_set` of the five models.
#
# ## One firm is not enough
#
# The paper runs both procedures on each simulated firm and counts how often each model survives. A
# useful test would keep the diffusion and throw out the rest. We do it twice. The **textbook**
# version follows the paper's words. The **fitted** version makes three changes, which we chose
# because they bring back the paper's numbers:
#
# | | Textbook | Fitted |
# |---|---|---|
# | ARMA and ARIMA | By likelihood, held stationary | By moments, free to explode |
# | The MCS throws out | The loser of the most unequal pair | The largest mean loss |
# | Mean block length, which the paper does not give | {glue:text}`block_size` | {glue:text}`fitted_block_size` |


# %%
def survivors(years, form, h, *, moments, by_loss, block_size):
    """For each test and model, the firms in 465 for which the model is not rejected."""
    fit = ", moments" if moments else ""
    table = losses[years].loc[h, [form, "OU", "ARMA" + fit, "ARIMA" + fit, "RW"]]
    shares, kept = resample(len(table) // firms, reps, block_size), np.zeros((2, 5))
    for loss in table.to_numpy().reshape(firms, -1, 5):
        t, t_luck = t_ratios(loss, shares)
        kept[0] += spa_pvalues(t, t_luck) > size
        kept[1] += mcs_pvalues(t, t_luck, loss.mean(axis=0) if by_loss else None) > size
    return kept.ravel() * 465 / firms


def experiment(**reading):
    cells = [
        (years, form, h)
        for years in losses
        for form in ("AMIK TS", "AMIK CS")
        for h in range(1, horizon + 1)
    ]
    rows = [(f"T = {years}", form, h) for years, form, h in cells]
    return pd.DataFrame(
        map_tasks(lambda cell: survivors(*cell, **reading), cells),
        pd.MultiIndex.from_tuples(rows, names=["", "", "Horizon"]),
        pd.MultiIndex.from_product([["SPA", "MCS"], ["AMIK", *rivals]]),
    )


textbook = experiment(moments=False, by_loss=False, block_size=block_size)
fitted = experiment(moments=True, by_loss=True, block_size=fitted_block_size)

# %% tags=["hide-input"]
theirs = published("mundt", "Table 10")
figure, axes = plt.subplots(2, 5, sharex=True, sharey=True, figsize=(7.5, 4))
for panels, years in zip(axes, losses, strict=True):
    for axis, name in zip(panels, ["AMIK", *rivals], strict=True):
        paper = theirs[f"SPA / {name}"].filter(like=f"T = {years} / AMIK CS")
        axis.plot(
            range(1, 7),
            paper / 465,
            "x",
            color="black",
            markersize=5,
            label="The paper",
            zorder=3,
        )
        for label, table, colour, line in [
            ("Textbook", textbook, ORANGE, "--"),
            ("Fitted", fitted, BLUE, "-"),
        ]:
            ours = table.xs((f"T = {years}", "AMIK CS"), level=[0, 1])["SPA", name]
            axis.plot(ours / 465, line, color=colour, label=label)
        axis.set(title=name if years == 37 else "", ylim=(0, 1.05), xticks=[1, 3, 5])
    panels[0].set_ylabel(f"{years} years of data")
figure.supxlabel("Horizon in years", fontsize=10)
figure.supylabel("Share of firms keeping the model", fontsize=10)
figure.legend(
    *axes[0, 0].get_legend_handles_labels(), loc="outside upper left", ncols=3
)
chapter.figure(
    figure,
    caption="The share of simulated firms for which SPA does not reject each model, with the diffusion in its CS form. Only the first model is true.",
    alt="Ten small panels. The true model is kept most often, but the false ones survive for many firms. The fitted version follows the paper's crosses; the textbook version keeps ARMA and ARIMA more often.",
    name="survivors",
)

short = textbook.xs(("T = 37", "AMIK TS"), level=[0, 1])["MCS"] / 465
chapter.claim(
    "One firm's 37 years are too few for the tests to single out the true model.",
    (short[["OU", "RW"]] > 0.5).all(axis=None),
    evidence=f"With every model fitted to one simulated firm, the textbook confidence set keeps the false OU process for {short['OU'].mean():.0%} of firms and the random walk for {short['RW'].mean():.0%}, on average over horizons.",
)

share = for_proportion(reps=firms, paper_reps=465)
every_row = [
    (*group, h)
    for group in fitted.index.droplevel(2).unique()
    for h in range(1, max(horizon, 6) + 1)
]
caption = f"Simulated firms, of 465, for which a model is not rejected at {size:.0%}"
chapter.compare(
    "Table 10",
    fitted.reindex(every_row),
    caption=caption,
    data="simulated diffusion",
    judged=(window, horizon, size) == (20, 6, 0.1),
    tolerance=Tolerance(
        share.rule, lambda a, b, *cell: 465 * share.width(a / 465, b / 465, *cell)
    ),
    digits=0,
    trivial=Trivial("every model is kept for 90% of firms", 0.9 * 465),
    fitted=Fitted(
        "ARMA by moments, elimination by mean loss, and blocks of two years",
        tried=5,
        checked="the same cells with two fresh simulated panels",
        stated=textbook.reindex(every_row),
    ),
    fold=True,
)
chapter.table(
    textbook, caption="The same table in the textbook version", digits=0, fold=True
)


def kept(table, years, h, name):
    return table.at[(f"T = {years}", "AMIK CS", h), ("SPA", name)] / 465


chapter.glue(
    tally=chapter.tally(),
    stated=chapter.tally(of="stated"),
    periods=len(one_firm),
    in_set=["one", "two", "three", "four", "all"][len(result.included) - 1],
    block_size=f"{block_size:g}",
    fitted_block_size=f"{fitted_block_size:g}",
    walk_survives=f"{kept(textbook, 37, 1, 'RW'):.0%}",
    true_rejected=f"{1 - kept(textbook, 37, horizon, 'AMIK'):.0%}",
    arma_first=f"{kept(fitted, 100, 1, 'ARMA'):.0%}",
    arma_last=f"{kept(fitted, 100, horizon, 'ARMA'):.0%}",
)

# %% [markdown]
# The tests err the other way too. The CS diffusion is close to the best forecast that there is, yet
# with 37 years and the longest horizon the textbook SPA rejects it for {glue:text}`true_rejected`
# of firms. Twelve overlapping forecasts amount to two or three independent ones, and no bootstrap
# can measure their variance.
#
# ## A forecast that explodes is hard to reject
#
# Look at ARMA in the figure's lower row. Fitted by moments, it survives for {glue:text}`arma_first`
# of firms one year ahead, and for {glue:text}`arma_last` at the longest horizon, where its errors
# are far larger. How can a worse forecast be harder to reject?
#
# Overlap weakens every test at long horizons, but explosions add something. Suppose that one loss
# dwarfs all the others. It raises the mean differential, but it raises the standard error just as
# much, so the t-ratio in {eq}`eq-spa` settles near 1. Here is the random walk of our one firm, with
# its errors doubled, and then with one of them blown up.

# %%
rows = {}
for blow_up in (1, 10, 100, 1_000_000):
    race = one_firm[["AMIK CS", "OU"]].assign(bad=2 * one_firm["RW"])
    race.loc[race["bad"].idxmax(), "bad"] *= blow_up
    test = oos.spa(race, "bad", **options)
    rows[f"× {blow_up:,}"] = {
        "Mean loss": race["bad"].mean(),
        "t-ratio": test.statistic,
        "SPA p-value": test.pvalue,
    }
chapter.table(
    pd.DataFrame(rows).T.rename_axis("Largest error"),
    caption="A bad forecast made worse",
    pvalues=["SPA p-value"],
)

# %% [markdown]
# The worse the forecast, the weaker the evidence against it: a t-ratio cannot make much of one
# observation, however damning. So look at the losses before you test them. Throwing out the largest
# mean loss, `oos.mcs(..., eliminate="mean_loss")`, does remove such a forecast. But it may do so on
# evidence about two other models, and the set then loses its guarantee.
#
# ## Pooling firms restores the power, if they are independent
#
# The paper's remedy is to pool the losses of all firms. A bootstrap sample first draws firms with
# replacement, and then draws blocks of years within each firm drawn. The library does so whenever
# the rows have a two-level index of firm and period.

# %%
from outofsample.inference.multiple import spa_by_benchmark

pooled = losses[37].loc[1, ["AMIK CS", *rivals]]
options = {"reps": 5000, "block_size": block_size, "seed": seed}
verdicts = pd.DataFrame(
    {
        "Mean absolute error": pooled.mean(),
        "SPA p-value": spa_by_benchmark(pooled, recentre="lower", **options),
        "MCS p-value": oos.mcs(pooled, **options).pvalues,
    }
)
chapter.table(
    verdicts.T,
    caption=f"All {firms} simulated firms together, one year ahead",
    digits=4,
)
chapter.glue(4, walk_pooled=verdicts.at["RW", "SPA p-value"])

# %% [markdown]
# The extra {term}`power` rests on an assumption: that firms are independent of each other.
# Simulated firms are. Real ones go through the same recessions, and [Exercise #](#exercise-2) shows
# what that can do.
#
# ## Where we depart from the paper
#
# With the textbook version, {glue:text}`stated`. With the fitted one, {glue:text}`tally`. The
# tolerance is three standard errors of the difference between two shares of independent firms,
# which is at most about 45 firms in 465.
#
# - **The fitted version was chosen for its fit to the paper's Table 10**, so its match is weaker
#   evidence than a replication as stated. Five versions were tried: the textbook one, the first
#   change, the first two, and then blocks of two and of three years. It holds up on fresh simulated
#   panels, which you can draw by changing `seed`.
# - **Two of its changes have support elsewhere in the paper.** The printed ARMA estimates have the
#   pattern of a method of moments ([Chapter #](s4b_rivals.py)). And in the paper's race on real
#   firms, ARMA and ARIMA always share the lowest MCS p-value, which is what elimination by mean
#   loss produces. The text says otherwise on both points, and without the authors' code we cannot
#   be sure what ran.
# - **The firms' speeds.** The authors simulate with the 465 values of $D$ that they estimated, and
#   publish only quartiles. We draw $D$ from a lognormal distribution with those quartiles.
#
# ## Takeaways
#
# - The best of several rivals was picked for its luck. SPA, {eq}`eq-spa`, tests the largest t-ratio
#   against the largest that luck would give.
# - With no natural benchmark, report the model confidence set. A large set means that the data
#   cannot tell.
# - Twelve overlapping forecasts are too few for either: false models survive and the true one is
#   rejected too often.
# - One huge loss inflates a standard error as much as a mean, and can save the worst model in the
#   race.
# - Pooling firms gives power only as far as the firms are independent.
#
# ## Exercises
#
# **1.** A modest rival truly beats the benchmark. Add ten terrible rivals to the race. What
# happens to the reality check and to SPA? Could an author use this to protect a favourite
# benchmark?

# %% [markdown] tags=["solution"]
# The reality check loses nearly all of its power, because the terrible rivals are treated as tied
# with the benchmark and their noise swamps the true winner's lead. Padding the field would indeed
# protect a benchmark. SPA sees that they are far behind, and is unmoved.

# %% tags=["solution"]
rows = {}
for junk in (0, 10):
    rejected = []
    for trial in range(100):
        errors = np.random.default_rng([seed, trial]).normal(size=(12, 200)).T
        race = abs(errors * [1, 0.8, *[5] * 10])[:, : 2 + junk]
        white = oos.spa(
            race, 0, studentize=False, recentre="upper", reps=199, seed=trial
        )
        hansen = oos.spa(race, 0, reps=199, seed=trial)
        rejected.append([white.pvalue < 0.1, hansen.pvalue < 0.1])
    rows[f"{junk} terrible rivals"] = np.mean(rejected, axis=0)
chapter.table(
    pd.DataFrame(rows, ["Reality check", "SPA"]).T,
    caption="Share of 100 simulated races in which the benchmark is rejected at 10%",
    digits=2,
)

# %% [markdown]
# **2.** Simulate two equally good models for 200 firms and 12 years, and let a shock that is common
# to all firms account for a tenth of the variance of their losses. How often does the panel
# test reject at 10%? Find a remedy.

# %% [markdown] tags=["solution"]
# Averaging over firms removes their own noise but leaves the common shock, of which there are only
# twelve draws. The panel bootstrap gives each firm different years, so it averages the shock away
# too and finds far too small a standard error. The remedy is to average over firms first and test
# the one series that remains. That gives up the power which pooling seemed to bring, and with
# twelve years it is itself only roughly right. `method="robust"` averages in the same way, and
# allows for having so few years. Without a common shock the panel test is cautious, because its two
# stages count each firm's noise twice.

# %% tags=["solution"]
index, rows = pd.MultiIndex.from_product([range(200), range(12)]), {}
for common in (0.0, 0.1):
    rejected = []
    for trial in range(100):
        rng = np.random.default_rng([seed, trial])
        own, shared = rng.normal(size=(200, 12, 2)), rng.normal(size=(12, 2))
        race = 10 + np.sqrt(1 - common) * own + np.sqrt(common) * shared
        panel = pd.DataFrame(race.reshape(-1, 2), index)
        tests = [
            oos.spa(panel, 0, reps=199, seed=trial),
            oos.spa(race.mean(axis=0), 0, reps=199, block_size=1, seed=trial),
            oos.spa(panel, 0, method="robust", reps=199, seed=trial),
        ]
        rejected.append([test.pvalue < 0.1 for test in tests])
    rows[f"Common share {common:.0%}"] = np.mean(rejected, axis=0)
chapter.table(
    pd.DataFrame(rows, ["Panel bootstrap", "Yearly averages", "Robust"]).T,
    caption="Share of 100 simulated panels with a false alarm at 10%",
    digits=2,
)
