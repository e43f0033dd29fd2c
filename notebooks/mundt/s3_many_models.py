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
# This chapter covers section 3 and Appendix B of {cite:t}`mundt2020`: Figure 2 and Table 10.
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

# %% tags=["hide-input"]
from functools import partial

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import outofsample as oos
from outofsample.inference.multiple import spa_by_benchmark
from outofsample.models.arima import fit_arima
from outofsample.models.diffusion import fit_laplace_diffusion, fit_ornstein_uhlenbeck
from outofsample.models.panel import fit_random_walk, rolling_errors
from outofsample.parallel import map_tasks
from outofsample.report.chapter import Chapter
from outofsample.report.scorecard import published
from outofsample.report.style import BLUE, GREY, ORANGE
from outofsample.report.tolerances import Tolerance, for_proportion
from outofsample.simulation.annual_panel import simulate_annual_panel

chapter = Chapter("mundt", profile=profile, scheduler=scheduler)
firms = chapter.pick(firms, quick=31, book=465, paper=465)
reps = chapter.pick(reps, quick=199, book=999, paper=5000)
chapter.data(
    f"Simulated throughout, as in Appendix B of the paper: {firms} firms that follow its diffusion",
    f"The tests on each firm use {reps:,} bootstrap draws; the paper uses 5,000",
)

# %% [markdown]
# ## The rolling design
#
# Every model is fitted to $R$ years and forecasts each of the next $H$. Then the window moves on
# a year. It stops while all $H$ outcomes can still be seen, so every horizon is judged from the
# same $P = T - R - H + 1$ origins. The paper has $T = 37$, $R = 20$ and $H = 6$, which leaves 12.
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
    caption="The paper's Figure 2: each row is one fit and its forecasts.",
    alt="A grid of years by windows. A band of fitted years followed by a band of forecast years moves one step to the right in each row.",
)

# %% [markdown]
# The models are explained in the next two chapters; here only their names matter. AMIK is the
# paper's diffusion, and generates the data. Its TS form is fitted to one firm's time series, and
# its CS form takes two of three parameters from the cross-section. The rivals are the
# Ornstein-Uhlenbeck process (OU), ARMA(1,1), ARIMA(1,1,1) and the random walk (RW). The loss is
# the absolute error.

# %%
models = {
    "AMIK TS": fit_laplace_diffusion,
    "AMIK CS": partial(fit_laplace_diffusion, pooled=True),
    "OU": fit_ornstein_uhlenbeck,
    "ARMA": fit_arima,
    "ARIMA": partial(fit_arima, order=(1, 1, 1)),
    "RW": fit_random_walk,
}
rivals = ["OU", "ARMA", "ARIMA", "RW"]
losses = {}
for years in (37, 100):
    roa = simulate_annual_panel(firms=firms, years=years, seed=seed).frame
    losses[years] = rolling_errors(roa, models, window=window, horizon=horizon).abs()

# One year ahead, for the first firm of the long panel.
one_firm = losses[100].loc[1].loc[1, ["AMIK CS", *rivals]]

# %% [markdown]
# ## Is the benchmark beaten by anything?
#
# Pick one model as the benchmark, and let $\bar d_k$ be its mean loss less that of rival $k$, so
# that a positive value favours the rival. It is tempting to take the best rival and run a
# Diebold-Mariano test. But the best of several is picked *because* it was lucky. The honest
# question is how large the **largest** $\bar d_k$ would be if no rival were really better.
#
# The **reality check** of {cite:t}`white2000` finds out by resampling the dates, the same dates for
# every model, so that models which err together still do. Dates are drawn in blocks of random
# length {cite:p}`politisromano1994` to keep the dependence from one year to the next. A resample's
# mean loss less the sample's is pure luck, `noise` below. Differences in that noise show what the
# $\bar d_k$ would look like if all the models were tied.

# %%
loss, draws = one_firm.to_numpy(), 20_000
rng, periods = np.random.default_rng(seed), len(one_firm)
dates = rng.integers(periods, size=(periods, draws))
for t in range(1, periods):  # carry on with the block, or keep the fresh start
    carry_on = rng.random(draws) > 1 / block_size
    dates[t, carry_on] = (dates[t - 1, carry_on] + 1) % periods
means = loss.mean(axis=0)
noise = sum(loss[row] for row in dates) / periods - means  # one row a draw

# %% [markdown]
# The reality check has a weakness: it treats every rival as tied with the benchmark. A hopeless,
# erratic rival then dominates the bootstrap's maximum and hides a modest true winner. The test of
# **superior predictive ability** (SPA) of {cite:t}`hansen2005` mends this twice over. It divides each
# differential by its bootstrap standard error $s_k$,
#
# $$
# \text{SPA} = \max\Big(0,\ \max_k \frac{\bar d_k}{s_k}\Big),
# $$
#
# and it lets poor rivals keep their handicap in the bootstrap: their noise is centred on their
# own negative $\bar d_k$, and not on zero, so they seldom supply the maximum. The rule for which
# rivals count as poor is called the **recentring**:
#
# | Recentring | A rival keeps its handicap if | The p-value is |
# |---|---|---|
# | Lower, the paper's equation (4) | $\bar d_k < 0$ | The smallest; it rejects too often |
# | Consistent, the library's default | $\bar d_k / s_k < -\sqrt{2\ln\ln P}$ | Right in large samples |
# | Upper, as in the reality check | Never | The largest |

# %%
d = means[-1] - means[:-1]  # the random walk is the benchmark
d_noise = noise[:, -1:] - noise[:, :-1]
s = np.sqrt((d_noise**2).mean(axis=0))
statistic = max(0, (d / s).max())
under_null = np.maximum(0, ((d_noise + np.minimum(d, 0)) / s).max(axis=1))

options = {"reps": draws, "block_size": block_size, "seed": seed}
result = oos.spa(one_firm, "RW", recentre="lower", **options)
assert abs((under_null >= statistic).mean() - result.pvalue) < 0.03  # different draws
result

# %% [markdown]
# Mind the direction. A *small* p-value says that the benchmark is beaten. A p-value of 1 says only
# that it had the smallest mean loss, and not that its lead is significant.
#
# ## Which models might be the best?
#
# Often no model is the natural benchmark. The **model confidence set** (MCS) of
# {cite:t}`hansen2011` treats them alike. Test whether all are equally good, using the largest
# t-ratio between any pair. If that is rejected, throw out the loser of that pair and test again.
# A model's p-value is the largest seen up to its removal, and the models with p-values above 10%
# form a set that contains the best with 90% confidence. Like a wide confidence interval, a large
# set means that the data cannot tell.

# %%
alive, highest, by_hand = list(range(len(means))), 0.0, np.ones(len(means))
while len(alive) > 1:
    gaps = means[alive, None] - means[alive]
    gap_noise = noise[:, alive, None] - noise[:, None, alive]
    s = np.sqrt((gap_noise**2).mean(axis=0)) + np.eye(len(alive))  # avoids 0 / 0
    ranges = (gap_noise / s).max(axis=(1, 2))
    highest = max(highest, (ranges >= (gaps / s).max()).mean())
    by_hand[alive.pop((gaps / s).max(axis=1).argmax())] = highest

result = oos.mcs(one_firm, size=size, **options)
assert np.allclose(np.sort(by_hand), np.sort(result.pvalues), atol=0.03)
result

# %% [markdown]
# This firm has a century of data and {glue:text}`periods` forecasts, and the set holds
# {glue:text}`in_set` of the five models.
#
# ## Table 10: one firm is not enough
#
# The paper runs both procedures on each simulated firm and counts how often each model survives.
# A useful test would keep the diffusion and throw out the rest.
#
# What would count as a replication? A count is a share of independent firms, so we ask it to be
# within three standard errors of the difference between two such shares, which is at most about
# 45 when both have 465 firms. With fewer firms we scale our counts up to 465, and the tolerance
# widens.


# %%
def survivors(years, form, h):
    """For each test and model, the firms in 465 for which the model is not rejected."""
    table = losses[years].loc[h, [form, *rivals]].to_numpy().reshape(firms, -1, 5)
    kept = np.zeros(10)
    for firm, own in enumerate(table):
        options = {"reps": reps, "block_size": block_size, "seed": seed * firms + firm}
        spa = spa_by_benchmark(own, recentre="lower", **options)
        kept += np.concatenate([spa, oos.mcs(own, **options).pvalues]) > size
    return kept * 465 / firms


cells = [
    (years, form, h)
    for years in losses
    for form in ("AMIK TS", "AMIK CS")
    for h in range(1, horizon + 1)
]
table_10 = pd.DataFrame(
    map_tasks(lambda cell: survivors(*cell), cells),
    pd.MultiIndex.from_tuples(
        [(f"T = {years}", form, h) for years, form, h in cells],
        names=["", "", "Horizon"],
    ),
    pd.MultiIndex.from_product([["SPA", "MCS"], ["AMIK", *rivals]]),
)

# %% tags=["hide-input"]
share = for_proportion(reps=firms, paper_reps=465)
every_row = [
    (*group, h)
    for group in table_10.index.droplevel(2).unique()
    for h in range(1, max(horizon, 6) + 1)
]
chapter.compare(
    "Table 10",
    table_10.reindex(every_row),
    caption=f"Simulated firms, of 465, for which a model is not rejected at {size:.0%}",
    data="simulated diffusion",
    judged=(window, horizon, size) == (20, 6, 0.1),
    tolerance=Tolerance(
        share.rule, lambda a, b, *cell: 465 * share.width(a / 465, b / 465, *cell)
    ),
    digits=0,
)

# %% tags=["hide-input"]
theirs = published("mundt", "Table 10")
figure, axes = plt.subplots(2, 5, sharex=True, sharey=True, figsize=(7.5, 3.8))
for panels, years in zip(axes, losses, strict=True):
    for axis, name in zip(panels, ["AMIK", *rivals], strict=True):
        paper = theirs[f"SPA / {name}"].filter(like=f"T = {years} / AMIK CS")
        ours = table_10.xs((f"T = {years}", "AMIK CS"), level=[0, 1])["SPA", name]
        axis.plot(
            range(1, 7), paper / 465, "s--", color=GREY, markersize=3, label="The paper"
        )
        axis.plot(ours / 465, "o-", color=BLUE, markersize=3, label="Ours")
        axis.set(title=name if years == 37 else "", ylim=(0, 1.05), xticks=[1, 3, 5])
    panels[0].set_ylabel(f"T = {years}")
figure.supxlabel("Horizon in years", fontsize=10)
figure.supylabel("Share of firms keeping the model", fontsize=10)
figure.legend(
    *axes[0, 0].get_legend_handles_labels(), loc="outside upper left", ncols=2
)
chapter.figure(
    figure,
    caption="Table 10's SPA columns with the diffusion in its CS form: the share of simulated firms for which each model is not rejected. Only the first model is true.",
    alt="Ten small panels comparing our shares with the paper's. The true model is kept most often, but the false ones survive for many firms.",
)

scored = chapter.cells("Table 10").query("verdict != 'other data'")
arma, agrees = (
    scored["column"].str.contains("ARI?MA"),
    scored["verdict"] == "reproduced",
)
chapter.glue(
    tally=chapter.tally(),
    periods=periods,
    in_set=len(result.included),
    arma_tally=f"{agrees[arma].sum()} of {arma.sum()}",
    other_tally=f"{agrees[~arma].sum()} of {(~arma).sum()}",
    walk_survives=f"{table_10.at[('T = 37', 'AMIK CS', 1), ('SPA', 'RW')] / 465:.0%}",
    true_rejected=f"{1 - table_10.at[('T = 37', 'AMIK CS', horizon), ('SPA', 'AMIK')] / 465:.0%}",
)

# %% [markdown]
# The false models survive for a large share of firms, which is the paper's point. The table has
# a second lesson. The CS diffusion is close to the best forecast that there is, yet with 37 years
# and the longest horizon SPA rejects it for {glue:text}`true_rejected` of firms. Twelve overlapping
# forecasts amount to two or three independent ones, and no bootstrap can measure their variance.
# With so little data the tests err both ways: they keep false models, and they reject the true
# one more often than their nominal level allows.
#
# ## Resampling a panel
#
# The paper's remedy is to pool the losses of all firms. A bootstrap sample first draws firms with
# replacement, and then draws blocks of years within each firm drawn. The library does so whenever
# the rows have a two-level index of firm and period.

# %%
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
# The extra power rests on an assumption: that firms are independent of each other. Simulated firms
# are. Real ones go through the same recessions, and exercise 2 shows what that can do.
#
# ## Where we depart from the paper
#
# In this build {glue:text}`tally`: {glue:text}`other_tally` for the diffusion, OU and the random
# walk, and {glue:text}`arma_tally` for ARMA and ARIMA.
#
# - **ARMA and ARIMA.** Ours are fitted by exact likelihood and held stationary. The paper's
#   estimates are often explosive ([section 4.3](s4b_rivals.py) finds a likely reason), which makes
#   them easier to reject. That is not the whole story: with 100 years the paper rejects them
#   most often at the *shortest* horizon, where an explosive root does least harm, and we cannot
#   explain that. Since every test involves all five models, stronger rivals also move the other
#   columns.
# - **The firms' speeds.** The authors simulate with the 465 values of $D$ that they estimated, and
#   publish only quartiles. We draw $D$ from a lognormal distribution with those quartiles.
# - **Block length.** It is not given. We use the library's default of 4, and did not try others
#   against the table.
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
# twelve years it is itself only roughly right. Without a common shock the panel test is cautious,
# because its two stages count each firm's noise twice.

# %% tags=["solution"]
index, rows = pd.MultiIndex.from_product([range(200), range(12)]), {}
for common in (0.0, 0.1):
    rejected = []
    for trial in range(100):
        rng = np.random.default_rng([seed, trial])
        own, shared = rng.normal(size=(200, 12, 2)), rng.normal(size=(12, 2))
        race = 10 + np.sqrt(1 - common) * own + np.sqrt(common) * shared
        as_panel = oos.spa(
            pd.DataFrame(race.reshape(-1, 2), index), 0, reps=199, seed=trial
        )
        by_year = oos.spa(race.mean(axis=0), 0, reps=199, block_size=1, seed=trial)
        rejected.append([as_panel.pvalue < 0.1, by_year.pvalue < 0.1])
    rows[f"Common share {common:.0%}"] = np.mean(rejected, axis=0)
chapter.table(
    pd.DataFrame(rows, ["Panel bootstrap", "Yearly averages"]).T,
    caption="Share of 100 simulated panels with a false alarm at 10%",
    digits=2,
)
