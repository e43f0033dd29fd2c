# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Which signals move with earnings?
#
# **Before forecasting with fourteen predictors, is there any sign that they are related to
# earnings?** We test each one for each firm and count the rejections. On real firms they lean the
# way that {cite:t}`ball2014` report in {glue:text}`real_agree`. But the test is too eager: in
# the panel below, pure noise passes it {glue:text}`false_alarms` of the time, not {glue:text}`size`.
#
# :::{admonition} Data
# {glue:text}`data`
# :::

# %% tags=["parameters"]
profile = "book"  # quick, book or paper
scheduler = ""  # address of a Dask cluster; empty means threads on this machine
data_dir = ""  # the data folder; empty means the default one
seed = 0
firms = None  # the most firms to use; None lets the profile choose
reps = None  # B, the bootstrap draws; None lets the profile choose
block_size = 12.0  # mean length of a block, in quarters
size = 0.05  # of each one-sided test

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import seaborn as sns

from outofsample.datasets.earnings_predictors import information_set
from outofsample.datasets.quarterly_panel import load_quarterly_panel
from outofsample.inference.correlation import correlation_test
from outofsample.parallel import map_tasks
from outofsample.report.chapter import Chapter
from outofsample.report.scorecard import published
from outofsample.report.style import BLUE, GREY, ORANGE
from outofsample.simulation.quarterly_panel import simulate_quarterly_panel

chapter = Chapter("ball", profile=profile, scheduler=scheduler)
reps = chapter.pick(reps, quick=499, book=5000, paper=5000)
most = chapter.pick(firms, quick=40, book=None, paper=None)
invented = chapter.pick(firms, quick=40, book=200, paper=1474)
chapter.glue(reps=f"{reps:,}", block=f"{block_size:g}", size=f"{100 * size:g}%")

# %% [markdown]
# ## Persistent series correlate by accident
#
# Earnings have strong seasons, so we compare each quarter with the same one a year earlier. Writing
# $y_t$ for {term}`EPS` and $x_t$ for a predictor's average over fiscal quarter $t$, the null is
#
# $$
# \operatorname{corr}(y_t - y_{t-4},\; x_{t-j}) = 0, \qquad j = 0, 1, 2, 3 .
# $$ (eq-null)
#
# The textbook test needs independent observations, and these are not. Neighbouring annual changes
# overlap in three of their four quarters, and a recession holds down both series for a year or
# more. Ninety such quarters contain only a few separate episodes, and two unrelated series can
# easily share a few.
#
# The **stationary** {term}`bootstrap` {cite:p}`politisromano1994` keeps the episodes whole. It
# builds an artificial history by starting at a random quarter, copying forwards, and jumping to a
# new random quarter with probability $1/b$ at each step. The copied blocks average $b$ quarters,
# here {glue:text}`block`. Each quarter keeps its own pair of values, so the artificial histories
# have about the correlation of the real one, and their spread shows how uncertain that is. We call
# the correlation positive if fewer than {glue:text}`size` of them put it at or below zero.

# %%
panel = load_quarterly_panel(data_dir=data_dir, firms=most)
panel = panel or simulate_quarterly_panel(firms=invented, seed=seed)
information = information_set(panel, data_dir=data_dir)

table = information.by_quarter()
annual_change = table.pop("target").groupby("firm").diff(4)
firm = annual_change.groupby("firm").count().idxmax()
production = table.loc[firm, "Industrial production"]
pair = pd.concat([annual_change[firm], production], axis=1)
y, x = pair.dropna().to_numpy().T

rng, n = np.random.default_rng(seed), len(y)
rows = rng.integers(n, size=(reps, n))  # where each step would jump to
for t in range(1, n):
    carry_on = rng.random(reps) > 1 / block_size
    rows[carry_on, t] = (rows[carry_on, t - 1] + 1) % n
draws = np.array([np.corrcoef(y[r], x[r])[0, 1] for r in rows])
by_hand = (1 + (draws <= 0).sum()) / (1 + reps)  # the data count as one more draw

result = correlation_test(y, x, reps=reps, block_size=block_size, seed=seed)
found = result.table.iloc[0]
assert np.isclose(found["correlation"], np.corrcoef(y, x)[0, 1])
# The library has its own random numbers, so the p-values agree up to simulation error.
assert abs(found["pvalue_positive"] - by_hand) < 3 / np.sqrt(reps)
print(f"{firm}'s earnings and production: correlation {found['correlation']:.2f}")
print(f"p-value by hand:        {by_hand:.4f}")
print(f"p-value by the library: {found['pvalue_positive']:.4f}")

# %% tags=["hide-input"]
label = {"simulated": "simulated firms", "user": "firms in the data folder"}.get(
    panel.origin, "firms that file with the SEC"
)
real = panel.origin != "simulated"
chapter.data(
    panel.source,
    *[] if real else ["Results on real firms are recorded from another build"],
    more=information.notes,
)
figure, (left, right) = plt.subplots(1, 2, figsize=(7.5, 2.9), width_ratios=[3, 2])
dates = pair.dropna().index
left.plot(dates, (y - y.mean()) / y.std(), color=BLUE, label="Annual change in EPS")
left.plot(
    dates, (x - x.mean()) / x.std(), "--", color=ORANGE, label="Growth in production"
)
left.set(ylabel="Standard deviations")
left.xaxis.set_major_locator(
    plt.matplotlib.dates.AutoDateLocator(minticks=3, maxticks=6)
)
sns.histplot(draws, bins=40, color=GREY, linewidth=0, ax=right)
right.axvline(0, color="black")
right.set(xlabel="Correlation in a resample", ylabel="Resamples")
figure.legend(loc="outside upper left", ncols=2)
chapter.figure(
    figure,
    caption=f"{firm}, one of the {label}. The p-value is the share of the histogram that lies "
    "left of zero.",
    alt="Two standardised series over time, and a histogram of their resampled correlations.",
)

# %% [markdown]
# ## Many signs are the ones that economics suggests
#
# Now we test {eq}`eq-null` for every firm, predictor and lag, with {glue:text}`reps` resamples
# each. On another sample we cannot expect the paper's percentages. What could carry over is the
# **balance**: the share of firms with a significant positive correlation, less the share with a
# negative one.

# %%
LAGS = ["Same quarter", "Lag 1", "Lag 2", "Lag 3"]
lagged = {name: table.groupby("firm").shift(j) for j, name in enumerate(LAGS)}
lagged = pd.concat(lagged, axis=1)
enough = [name for name, n in annual_change.groupby("firm").count().items() if n >= 20]


def percent_rejecting(samples, reps=reps, block_size=block_size):
    """For each predictor, the percentage of samples that reject on each side."""

    def test(task):
        number, (target, predictors) = task
        options = {"reps": reps, "block_size": block_size, "seed": seed + number}
        result = correlation_test(target, predictors, skip_missing=True, **options)
        return result.table[["pvalue_negative", "pvalue_positive"]].to_numpy()

    pvalues = np.array(map_tasks(test, enumerate(samples), progress="Correlations"))
    tested = np.isfinite(pvalues).sum(axis=0)
    percent = 100 * (pvalues < size).sum(axis=0) / np.where(tested, tested, np.nan)
    return pd.DataFrame(percent, columns=["Negative", "Positive"])


samples = [(annual_change[f].to_numpy(), lagged.loc[f].to_numpy()) for f in enough]
shares = percent_rejecting(samples).set_axis(lagged.columns)
table_3 = pd.concat({lag: shares.loc[lag] for lag in LAGS}, axis=1)
ours = pd.DataFrame({lag: table_3[lag].eval("Positive - Negative") for lag in LAGS})

# %% tags=["hide-input"]
figure, axis = plt.subplots(figsize=(6, 3.9))
scale = {"vmin": -100, "vmax": 100, "cmap": "RdBu", "cbar": False}
sns.heatmap(ours.dropna(how="all").round() + 0, annot=True, fmt=".0f", ax=axis, **scale)
axis.grid(False)
chapter.figure(
    figure,
    caption=f"The balance for this build's {len(enough)} {label}, in percent. Blue goes with "
    "higher earnings and red with lower.",
    alt="A heat map of the balance, with a row for each predictor and a column for each lag.",
)

# %% [markdown]
# To compare with the paper we need real firms. Where a bar and a diamond are on the same side of
# zero, we agree.

# %% tags=["hide-input"]
paper = published("ball", "Table 3")
theirs = pd.DataFrame(
    {lag: paper[f"{lag} / Positive"] - paper[f"{lag} / Negative"] for lag in LAGS}
)
sec, described = panel.origin == "publisher", panel.source.description
known = ours.dropna(how="all")
signs_sec = chapter.headline("signs_sec", known if sec else None, data=described)
signs = chapter.headline("signs", known if real else None, data=described)


def agreement(balance):
    """The cases in which a balance has the paper's sign, and those that can be compared."""
    comparable = balance.notna() & (theirs.loc[balance.index] != 0)
    same = balance * theirs.loc[balance.index] > 0
    return same.sum().sum(), comparable.sum().sum()


balance = signs.frame
places = np.arange(len(balance))
figure, axes = plt.subplots(
    1, 4, sharex=True, sharey=True, figsize=(7.5, 1.2 + 0.22 * len(places))
)
for axis, lag in zip(axes, LAGS, strict=True):
    axis.axvline(0, color=GREY, linewidth=0.8)
    axis.barh(places, balance[lag], 0.6, color=BLUE, label="Real firms")
    marks = theirs.loc[balance.index, lag]
    axis.plot(marks, places, "D", color=ORANGE, markersize=5, label="The paper")
    axis.set(title=lag, xlim=(-110, 110), xticks=[-50, 0, 50])
axes[0].set_yticks(places, balance.index)
axes[0].invert_yaxis()
figure.supxlabel("Positive less negative, percentage of firms", fontsize=10)
figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper left", ncols=2)
chapter.figure(
    figure,
    caption="The balance of signs on real firms, for the predictors that they have.",
    alt="Four panels of bars, one for each lag, with a diamond at the paper's value for each predictor.",
    name="signs",
    source=signs,
)
chapter.compare(
    "Table 3",
    table_3,
    caption="Percentage of firms whose annual change in EPS is significantly correlated with each predictor",
    data=label,
    judged=False,
)
same, compared = agreement(ours)
second = ""
if signs_sec and not sec:
    second = " On firms that file with the SEC, the recorded count is {} of {}.".format(
        *agreement(signs_sec.frame)
    )
chapter.claim(
    "Earnings are correlated with the predictors, in the directions that the paper reports.",
    same >= 0.75 * compared if real else None,
    evidence=f"The balance has the paper's sign in {same} of {compared} cases, and we ask for "
    "at least 75%. Neighbouring lags overlap, so the cases are not independent."
    + second
    if real
    else "Simulated firms show only the correlations that we built into them.",
)
chapter.glue(
    real_agree="{} of {} cases".format(*agreement(balance))
    + (
        ", and on a second panel in {} of {}".format(*agreement(signs_sec.frame))
        if second
        else ""
    ),
    production=f"{balance.at['Industrial production', 'Same quarter']:.0f}%",
)

# %% [markdown]
# Economics suggests a sign for most rows:
#
# - **Demand.** Production rises in good times and the default spread, the VIX and a firm's own
#   volatility in bad ones, so the first should go with higher earnings and the rest with lower.
# - **Two channels at once.** Oil prices, inflation and interest rates rise in booms, but are also
#   costs. The sign can differ between firms and turn with the lag.
# - **News.** Investors learn of a good quarter before the accountants report it, so excess returns
#   should lead earnings.
# - **Accounts.** Investment and a widening margin signal confidence. Stock, overheads and unpaid
#   bills that outrun sales may be trouble, or may be preparation for growth.
#
# Where many firms reject on each side, firms really differ. That is the paper's reason to give each
# firm its own regression rather than pool them.
#
# One published row is hard to believe. Industrial production is said to be positively correlated
# with earnings for 100% of 1,474 firms, utilities and drug makers included, at every lag. A firm's
# own profit margin manages 79% in the same quarter. On our real firms, production's balance in the
# same quarter is {glue:text}`production`.
#
# ## Pure noise convinces more than 5% of firms
#
# The paper reads any share above 5% as evidence. That needs the test to reject 5% of the time when
# there is nothing to find. We can check: keep each firm's earnings, and give it invented predictors
# that are persistent but unrelated to anything.


# %%
def noise(rng, shape, persistence=0.8):
    """Independent AR(1) series in columns."""
    series = rng.normal(size=shape)
    series[0] /= np.sqrt(1 - persistence**2)
    for t in range(1, len(series)):
        series[t] += persistence * series[t - 1]
    return series


few = min(reps, 999)
placebos = [(y, noise(rng, (len(y), 40))) for y, _ in samples[:300]]
false_alarms = percent_rejecting(placebos, reps=few).mean(axis=None)
print(f"False alarms on each side: {false_alarms:.1f}%")

# %% tags=["hide-input"]
chapter.glue(false_alarms=f"{false_alarms:.0f}%")

# %% [markdown]
# On each side, {glue:text}`false_alarms` of these tests reject at a nominal {term}`size` of
# {glue:text}`size`. A
# resample made of a handful of long blocks is much like the original, so the bootstrap tends to
# understate the uncertainty. This rate of false alarms is the fairer yardstick for the counts
# above, and many of the paper's macroeconomic entries are close to it or below.
#
# ## Where we depart from the paper
#
# - The paper gives the mean block length, the draws and the level, but not how a p-value is read
#   from the draws. We use the percentile rule above, at the stated level on each side.
# - Its text says lags of zero to two quarters; its formula and table go to three, and so do we.
# - We average monthly predictors over each firm's fiscal quarter, and test firms with at least
#   twenty annual changes.
# - This is an in-sample exercise. The same-quarter accounts are published *with* the earnings, so
#   however strong their correlation, they cannot help to forecast them.

# %% [markdown]
# ## Takeaways
#
# - Two persistent series share a few episodes by chance, so resample them in blocks.
# - Even then, a short sample gives too many rejections. Measure how many with predictors that you
#   know to be useless, and read the real counts against that.
# - A correlation in the same quarter is not a forecast. Only what is published before the earnings
#   can help, as [Chapter #](s4_results.py) tests.

# %% [markdown]
# ## Exercises
#
# **1.** Would another block length give an honest test? Repeat the noise experiment with blocks of
# 1, 2, 4, 8 and 24 quarters, and explain the shape.

# %% [markdown] tags=["solution"]
# Blocks of one quarter ignore the persistence altogether. Very long blocks respect it, but leave
# little to shuffle: in the limit every resample is the sample itself, rotated, and any correlation
# is "significant". The best length lies between, and in so short a sample even it need not reach
# the nominal level.

# %% tags=["solution"]
rates = {
    b: percent_rejecting(placebos[:100], reps=few, block_size=b).mean(axis=None)
    for b in (1, 2, 4, 8, 24)
}
chapter.table(
    pd.DataFrame([rates], ["False alarms a side, %"]),
    caption=f"By mean block length: invented predictors and {label}",
    digits=1,
)

# %% [markdown]
# **2.** A macroeconomic predictor is the *same* series for every firm. Give all firms the same
# invented series, many times over. Does averaging over firms still pin down the share that reject?

# %% [markdown] tags=["solution"]
# Only if firms' earnings are independent. When they share a recession, a useless series that
# happens to dip at that time convinces many of them together. Compare the spreads below: for a
# shared predictor, more firms are no substitute for more years.

# %% tags=["solution"]
calendar = annual_change.index.get_level_values("quarter_end").to_period("Q").asi8
position = pd.Series(calendar - calendar.min(), annual_change.index)
shared = noise(rng, (position.max() + 1, 100))
together = [(annual_change[f].to_numpy(), shared[position[f]]) for f in enough[:300]]
apart = [(y, noise(rng, x.shape)) for y, x in together]
spread = {
    name: percent_rejecting(cases, reps=few)["Positive"].quantile([0.05, 0.5, 0.95])
    for name, cases in [("Each firm its own", apart), ("One for all firms", together)]
}
chapter.table(
    pd.DataFrame(spread).set_axis(["5th percentile", "Median", "95th percentile"]).T,
    caption=f"Percentage of {label} with a positive verdict, across 100 invented series",
    digits=0,
)
