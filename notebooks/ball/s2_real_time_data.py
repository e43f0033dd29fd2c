# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # What was known, and when
#
# **What may a model use, if it is to race an analyst fairly?** Exactly what had been published on
# the day of the forecast, which is less than a database suggests. In the panel below, last
# quarter's earnings are known to {glue:text}`known_0` of the forecasts made as a quarter begins,
# and to {glue:text}`known_1` of those made a month later.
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
window = 40  # R, the quarters in each regression

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.patches import Patch

from outofsample.datasets.earnings_predictors import information_set
from outofsample.datasets.quarterly_panel import INDUSTRIES, load_quarterly_panel
from outofsample.models.midas_panel import InformationSet, midas_panel_forecasts
from outofsample.report.chapter import Chapter
from outofsample.report.style import BLUE, GREY, ORANGE
from outofsample.simulation.quarterly_panel import simulate_quarterly_panel

chapter = Chapter("ball", profile=profile, scheduler=scheduler)
most = chapter.pick(firms, quick=20, book=None, paper=None)
invented = chapter.pick(firms, quick=20, book=200, paper=1474)

# %% [markdown]
# ## There are four moments to forecast
#
# {cite:t}`ball2014` forecast a firm's quarterly **earnings per share** ({term}`EPS`). The quarter
# to be forecast is the **target quarter**, and the day of the forecast is its {term}`origin`. There
# are four origins: the last day before the quarter, and the last day of each of its three months.
# We number them by their **leads**, the months of the target quarter that have gone by, from 0
# to 3. Even with three leads there is something to forecast, since earnings are announced some
# weeks after the books close.
#
# The paper's 1,474 firms come from a licensed database. This part reads
# [your own files](../../book/guide/quarterly-panel.md) if the data folder has them, or else
# [free filings](../../book/guide/sec.md) from the {term}`SEC`. With neither, it invents firms
# whose earnings follow the real business cycle. Each figure comes with the day it was announced:

# %%
panel = load_quarterly_panel(data_dir=data_dir, firms=most)
panel = panel or simulate_quarterly_panel(firms=invented, seed=seed)
information = information_set(panel, data_dir=data_dir)

quarters = panel.quarters
firm = quarters["announced"].groupby("firm").count().idxmax()  # the longest record
own = quarters.loc[firm, ["announced", "eps"]].dropna()
print(firm, own.tail(3), sep="\n")

# %% [markdown]
# Data arrive at three speeds. Market prices are known at once. Industrial production and consumer
# prices come out in the middle of the following month, so at a month's end they are one month
# behind. A firm's accounts come out on its own announcement date.

# %% tags=["hide-input"]
label = {"simulated": "simulated firms", "user": "firms in the data folder"}.get(
    panel.origin, "firms that file with the SEC"
)
chapter.data(panel.source, more=information.notes)
HORIZONS = ["Quarter ahead", "One month in", "Two months in", "End of quarter"]
dates = own["announced"].tail(3)
last_month = (dates.index[-1] - pd.Timedelta(days=7)).to_period("M")
figure, axes = plt.subplots(2, 2, sharex=True, sharey=True, figsize=(7.5, 4))
for leads, axis in enumerate(axes.flat):
    origin = (last_month - 3 + leads).end_time
    boxes = [(2, month, 1, month < leads) for month in range(-6, 3)]
    boxes += [(1, month, 1, month + 1 < leads) for month in range(-6, 3)]
    boxes += [(0, -3 * i, 3, day <= origin) for i, day in enumerate(dates[::-1])]
    axis.axvspan(0, 3, color=ORANGE, alpha=0.25, linewidth=0)
    for row, start, width, known in boxes:
        colour = BLUE if known else "white"
        axis.barh(row, width - 0.14, 0.6, start + 0.07, color=colour, edgecolor=GREY)
    axis.axvline(leads, color="black", linewidth=2)
    axis.set(title=f"{HORIZONS[leads]} (leads = {leads})", xlim=(-6.1, 3.2))
    axis.set_yticks(range(3), ["EPS, accounts", "Production, CPI", "Market prices"])
    months = [(last_month + m).strftime("%b") for m in range(-8, 1)]
    axis.set_xticks(np.arange(-5.5, 3), months)
    axis.grid(False)
keys = [
    Patch(facecolor=BLUE, label="Published"),
    Patch(facecolor="white", edgecolor=GREY, label="Not yet"),
    Patch(facecolor=ORANGE, alpha=0.25, label="Target quarter"),
    plt.Line2D([], [], color="black", linewidth=2, label="Origin"),
]
figure.legend(handles=keys, loc="outside upper left", ncols=4)
chapter.figure(
    figure,
    caption=f"What is known at each origin about the quarter to {last_month.strftime('%B %Y')} "
    f"of {firm}, one of the {label}. Each box is the period that a figure describes.",
    alt="Four timelines. As the origin moves through the target quarter, market prices fill in up "
    "to it, production a month behind, and earnings only for earlier quarters.",
)

# %% [markdown]
# ## A quarter ahead is really two quarters ahead
#
# Look at the first panel. When a quarter begins, the one that has just ended is still a secret,
# so a forecast "one quarter ahead" must reach across *two* unknown quarters. We call the distance
# from the latest announced quarter to the target the **gap**. It is found by comparing dates, firm
# by firm, which also copes with fiscal quarters that end in any month:

# %%
earnings = InformationSet(target=quarters["eps"], announced=quarters["announced"])
runs = [midas_panel_forecasts(earnings, window=window, leads=k) for k in range(4)]

for run in runs:
    row = run.quarters.loc[firm, own.index[-1]]  # the library's view of the last target
    known = own[own["announced"] <= row["origin"]]
    assert known["eps"].iloc[-1] == row["latest"]
    print(
        f"On {row['origin']:%d %b %Y} the latest quarter known ends in "
        f"{known.index[-1]:%b %Y}: a gap of {row['gap']}."
    )

# %% tags=["hide-input"]
timing = {}
for leads, run in enumerate(runs):
    rows = run.quarters[run.quarters["gap"] > 0]
    chapter.glue(**{f"known_{leads}": f"{(rows['gap'] == 1).mean():.0%}"})
    errors = (rows["actual"] - panel.consensus(leads=leads)).abs().dropna()
    timing[HORIZONS[leads]] = {
        "Gap of one quarter, %": 100 * (rows["gap"] == 1).mean(),
        "Gap of two or more, %": 100 * (rows["gap"] > 1).mean(),
        "Analysts' mean absolute error, cents": 100 * errors.mean(),
    }
timing = pd.DataFrame(timing).dropna(how="all")
chapter.table(timing, caption=f"The four origins, for {label}", digits=1)
if panel.estimates is not None:
    consensus = (
        "This panel has dated estimates, so the consensus is rebuilt at each origin."
    )
elif quarters["consensus"].notna().any():
    consensus = (
        "This panel has only one undated consensus a quarter. If it is the last before the "
        "announcement, as such figures usually are, it is later than all four origins and gives "
        "the analysts a head start."
    )
else:
    consensus = "This panel has no analysts' forecasts, so only models can race on it."
if panel.origin == "publisher":
    consensus += (
        " Its dates are those of the filings, which may follow the press release by some weeks, "
        "so its gaps are longer than an analyst's."
    )
chapter.glue(consensus=consensus)

# %% [markdown]
# The analysts are held to the same clock. Their {term}`consensus` at an origin is the median of the
# estimates issued by then, counting each analyst's latest. {glue:text}`consensus`
#
# ## The model draws on fourteen predictors
#
# The predictors describe the economy, the firm's share price and its accounts. Growth is always
# measured against the same month or quarter a year before, which removes both trend and season. A
# change is from the month before. SG&A stands for selling, general and administrative costs, or
# overheads.

# %% tags=["hide-input"]
definitions = {
    ("Economy, monthly", "Industrial production"): "Growth",
    ("Economy, monthly", "CPI"): "Growth of consumer prices",
    ("Economy, monthly", "Default spread"): "Change in the Baa less the Aaa bond yield",
    ("Economy, monthly", "Term spread"): "Change in the ten-year less the bill rate",
    ("Economy, monthly", "Bill rate"): "Change in the three-month Treasury rate",
    ("Economy, monthly", "Oil price"): "Growth",
    ("Economy, monthly", "VIX"): "Change in the market's implied volatility",
    ("Share price, monthly", "Excess return"): "The firm's return less its industry's",
    ("Share price, monthly", "Volatility"): "Mean of the last 22 squared daily returns",
    ("Accounts, quarterly", "Capital expenditure"): "Growth",
    ("Accounts, quarterly", "Inventory"): "Growth less that of sales",
    (
        "Accounts, quarterly",
        "Profitability",
    ): "Growth of gross profit as a share of sales",
    ("Accounts, quarterly", "SG&A cost"): "Growth of overheads less that of sales",
    ("Accounts, quarterly", "Receivables"): "Growth less that of sales",
}
values = information.by_quarter().drop(columns="target")
coverage = pd.Series(definitions).to_frame("Definition")
coverage["Firms with it"] = values.notna().groupby("firm").any().sum().to_numpy()
coverage["Quarters, %"] = 100 * values.notna().mean().to_numpy()
chapter.table(
    coverage,
    caption=f"The predictors, and how well they cover the {label}",
    digits=0,
)

# %% [markdown]
# The last five come from the accounting literature on *fundamental signals*
# {cite:p}`levthiagarajan1993`. The idea of "less that of sales" is that stock or unpaid bills
# piling up faster than sales hint at trouble. A firm that lacks a predictor is forecast from the
# others.
#
# ## Published numbers keep changing
#
# Knowing *when* a figure appeared is half the job. Industrial production is also revised for
# years, and today's series is not the one that anybody saw. A {term}`vintage` is the whole series as
# it stood in one month {cite:p}`croushorestark2001`. {glue:text}`vintages`

# %% tags=["hide-input"]
production = information.common["Industrial production"]
revisions = None
if isinstance(production, pd.DataFrame):  # one column for each vintage
    months = pd.period_range("1990-01", "2019-12", freq="M")
    first = np.diag(production.reindex(index=months, columns=months + 1))
    change = 100 * (production.iloc[:, -1].reindex(months) - first)
    revisions = change.groupby(months.year).mean().dropna().to_frame("Revision")
    vintages = "Every forecast in this part uses the vintage of its own month."
else:
    vintages = (
        "This build has no vintages, so its forecasts use the revised series, a month late. That "
        "is a little hindsight in the model's favour."
    )
revisions = chapter.headline(
    "revisions",
    revisions,
    data="the Philadelphia Fed's vintages of industrial production",
)
by_year = revisions.frame["Revision"]
figure, axis = plt.subplots(figsize=(7.5, 2.6))
axis.axhline(0, color="black", linewidth=0.8)
axis.bar(by_year.index.astype(int), by_year, color=BLUE)
axis.set_ylabel("Percentage points")
chapter.figure(
    figure,
    caption="Annual growth in US industrial production: the latest estimate less the first, "
    f"averaged over each year's months. The typical year has moved by {by_year.abs().mean():.1f} "
    "points.",
    alt="Bars for each year from 1990, some above zero and some below.",
    source=revisions,
)
chapter.glue(vintages=vintages)

# %% [markdown]
# ## Long records select the survivors
#
# A regression needs a history, so the paper keeps only firms with fifteen unbroken years of
# earnings. Those are survivors, which tend to be large and steady. {glue:text}`long_lived` Keep
# the selection in mind: the paper hopes to forecast small firms that no analyst follows, and those
# are the ones left out.

# %% tags=["hide-input"]
industry = quarters["industry"].groupby("firm").first().astype(object)
counts = industry.map(INDUSTRIES).fillna("Other").value_counts()
counts = counts.reindex(INDUSTRIES.values(), fill_value=0)
counts["Total"] = counts.sum()
chapter.compare(
    "Table 1",
    counts.rename_axis(None).to_frame("Firms"),
    caption="Firms by industry",
    data=label,
    judged=False,
)
old = quarters["eps"].groupby("firm").count() >= 60
share = "All" if old.all() else f"{old.sum():,}" if old.any() else "None"
chapter.glue(long_lived=f"{share} of the {len(old):,} firms here have sixty quarters.")

# %% [markdown]
# ## Where we depart from the paper
#
# - **The sample** is not the paper's, so no number in this part is judged against a published one.
#   We drop no firm for being young; one with too short a history simply gets no forecasts.
# - **The consensus.** The paper takes the median of all estimates issued by the origin. Where the
#   file names the analysts we let a revision replace the estimate that it revises, since counting
#   withdrawn forecasts would handicap them.
# - **Unstated rules.** A growth rate from a base that is zero or negative is treated as missing.
#   A quarter with no announcement date is taken to be known three months after its end.
# - **Restatements.** Accounts are dated by their first announcement. If your file holds restated
#   figures, they carry hindsight that no date can remove.

# %% [markdown]
# ## Takeaways
#
# - Date every number by its publication, not by the period that it describes. Using it any earlier
#   is {term}`look-ahead`, and looks just like skill.
# - Early in a quarter the last one is still unknown, so the true horizon is longer than it seems.
# - A revised series holds information that nobody had. Use vintages, or say that you did not.
# - Hold the rival to the same clock. A consensus with no date cannot be raced fairly.

# %% [markdown]
# ## Exercises
#
# **1.** Many studies have no announcement dates, and assume that earnings are known a fixed number
# of days after the quarter. Try 30, 45, 60 and 90. What does each rule get wrong, and which
# mistake is the more dangerous?

# %% [markdown] tags=["solution"]
# A short delay uses figures that were not yet public, and a long one ignores figures that were.
# The second mistake only weakens the model. The first flatters it, and no later test can tell
# that from skill.

# %% tags=["solution"]
ends = quarters.index.get_level_values("quarter_end")
delay = (quarters["announced"] - ends).dt.days.dropna()
rules = {
    f"{days} days": {
        "Used before publication, %": 100 * (delay > days).mean(),
        "Mean days of needless waiting": (days - delay).clip(lower=0).mean(),
    }
    for days in (30, 45, 60, 90)
}
chapter.table(pd.DataFrame(rules), caption=f"Rules of thumb, for {label}", digits=1)

# %% [markdown]
# **2.** A growth rate explodes when its base is near zero. For each predictor, find how much of a
# firm's total variation comes from its single most extreme quarter. Which regressions would you
# trust least?

# %% [markdown] tags=["solution"]
# In 90 independent normal draws the largest supplies about 8% of the sum of squares. Where the
# share is far higher, one quarter sets the slope, and the next extreme value produces a wild
# forecast. This is one reason to [combine forecasts and score them by medians](s3c_combination.py).

# %% tags=["solution"]
squares = (values - values.groupby("firm").transform("mean")) ** 2
share = 100 * squares.groupby("firm").max() / squares.groupby("firm").sum()
share = share.dropna(axis=1, how="all").quantile([0.5, 0.9]).T
chapter.table(
    share.set_axis(["Median firm", "90th percentile"], axis=1),
    caption=f"Percentage of the sum of squares due to one quarter, for {label}",
    digits=0,
)
