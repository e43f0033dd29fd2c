# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Three facts about profit rates
#
# **What should a model of profitability get right?** {cite:t}`mundt2020` name three things: across
# firms, profit rates have a sharp peak and fat tails; within a firm, they are persistent; and their
# distribution stays put from decade to decade. On the data in the box below, normality is rejected
# in {glue:text}`non_normal` years, and {glue:text}`persistent` of firms show significant
# autocorrelation.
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
lags = 4  # autocorrelations tested together

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import seaborn as sns
from scipy import stats

from outofsample.report.chapter import Chapter, recorded_note
from outofsample.report.scorecard import published
from outofsample.report.style import BLUE, COLOURS, GREY

chapter = Chapter("mundt", profile=profile, scheduler=scheduler)
reps = chapter.pick(reps, quick=999, book=9999, paper=9999)

# %% [markdown]
# ## Every firm in the sample is a survivor
#
# A firm's **profit rate**, or return on assets, is a year's income divided by its total assets.
# We write $y_{i,t}$ for that of firm $i$ in year $t$; the paper writes $X$. Competition gives a
# reason to expect it to be predictable. High profits attract rivals and losses drive capital
# away, so a firm that is far from the average should be pulled back to it.
#
# The authors follow 465 listed US companies, banks apart, that report in every year from 1980 to
# 2016. Choosing survivors is deliberate, and it limits what the results mean: they describe firms
# that we know *did not fail*. A loss-making firm in this sample must recover or limp on. An
# investor, who cannot know that, faces worse odds than any model here implies.
#
# Their Worldscope data cannot be shared. We read [your own file](../../book/guide/annual-panel.md)
# if the data folder has one, or else [the SEC's filings](../../book/guide/sec.md), which are free
# to download. With neither, we simulate a panel from the paper's model. None of these is the
# paper's sample, so its figures are shown under ours for orientation and are not judged.

# %%
from outofsample.datasets.annual_panel import load_annual_panel
from outofsample.simulation.annual_panel import simulate_annual_panel

panel = load_annual_panel(data_dir=data_dir, first_year=first_year, last_year=last_year)
panel = panel or simulate_annual_panel(seed=seed)
roa = panel.frame  # one row a year, one column a firm
years, firms = roa.shape
chapter.table(
    roa.iloc[:4, :6].rename_axis("Year"), caption="The first years of six firms"
)

# %% tags=["hide-input"]
simulated = panel.origin == "simulated"
source = {"simulated": "Simulated panel", "publisher": "SEC filings"}.get(
    panel.origin, "Your firm file"
)
caution = "They have the three properties by construction, and are no evidence about real firms"
chapter.data(panel, caution if simulated else "", more=[])

# The source may have years of the paper's that our balanced sample leaves out.
others = [
    panel.between(year, year).frame
    for year in range(1980, 2017)
    if year not in roa.index
]
others = [frame for frame in others if frame.shape[1] >= 50]
outside = (
    "A year outside our sample uses every firm that reports in it." if others else ""
)


def beside_paper(table, frame, caption, **options):
    """Show our rows, and empty ones for those that only the paper has."""
    theirs = published("mundt", table).index
    frame = frame.rename(index=str)
    rows = frame.index.union(theirs, sort=False if table == "Table 1" else None)
    frame = frame.reindex(rows.rename(frame.index.name))
    chapter.compare(table, frame, caption=caption, data=source, judged=False, **options)


counts = panel.sectors.fillna("Not given").value_counts().sort_index()
lacking = published("mundt", "Table 1").index.difference([*counts.index, "Total"])
same_sectors = len(lacking) < 4  # if not, the file has sectors of another kind
counts = counts.reindex(
    [*counts.index, *lacking], fill_value=0 if same_sectors else np.nan
)
counts = counts.rename_axis("Sector")
counts["Total"] = firms
beside_paper("Table 1", counts.to_frame("Firms"), "Firms by sector", digits=0)

# %% [markdown]
# ## Across firms: a sharp peak and fat tails
#
# Take each year's cross-section by itself. Its **kurtosis**, the mean fourth power of the
# standardised values, is 3 for a normal distribution and 6 for the Laplace distribution of
# [Chapter #](s4a_diffusion.py). In the paper it is never below 4.4.


# %%
def yearly_moments(roa):
    columns = {
        "Mean": roa.mean(axis=1),
        "SD": roa.std(axis=1),
        "Skewness": stats.skew(roa, axis=1),
        "Kurtosis": stats.kurtosis(roa, axis=1, fisher=False),
        "Min": roa.min(axis=1),
        "Max": roa.max(axis=1),
    }
    return pd.DataFrame(columns).rename_axis("Year")


moments = yearly_moments(roa)

# %% tags=["hide-input"]
theirs = published("mundt", "Table 2").rename(index=int)
figure, axes = plt.subplots(1, 3, figsize=(7.5, 2.9))
for axis, name in zip(axes, ["Mean", "SD", "Kurtosis"], strict=True):
    axis.plot(theirs[name], color=GREY, linestyle="--", label="The paper's firms")
    axis.plot(moments[name], color=BLUE, label=source)
    axis.set_title(name.replace("SD", "Standard deviation"))
    axis.set_ylim(bottom=min(0, moments[name].min()))
axes[2].set(ylim=(2, 1.3 * max(moments["Kurtosis"].max(), 160)), yscale="log")
axes[2].set_yticks([3, 6, 20, 100], ["3", "6", "20", "100"])
axes[2].minorticks_off()
figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper left", ncols=2)
chapter.figure(
    figure,
    caption="Moments of each year's cross-section of profit rates. Kurtosis is on a log scale.",
    alt="Three panels of yearly lines for the mean, standard deviation and kurtosis, ours beside the paper's. Kurtosis lies above the normal value of 3.",
)
table_2 = pd.concat(map(yearly_moments, [*others, roa]))
beside_paper("Table 2", table_2, "The moments, year by year", digits=4, note=outside)

# %% [markdown]
# We test each year for normality in six ways. Three compare the sample's distribution
# function with the fitted one. Sort the $n$ values and let $u_j$ be the fitted probability of
# lying below the one in place $j$. If the fit is good, $u_j$ is close to $(j - \tfrac12)/n$, and
# the **Cramér-von Mises** statistic (CVM) adds up the squared misses:
#
# $$
# W^2 = \frac{1}{12n} + \sum_{j=1}^n \Big(u_j - \frac{j - 1/2}{n}\Big)^2 .
# $$ (eq-cvm)
#
# Anderson-Darling (AD) gives the tails more weight, and Kuiper (KUI) adds the largest miss upwards
# to the largest downwards. The library reports two more, which [Chapter #](s4a_diffusion.py) will
# need: Kolmogorov-Smirnov (KS) is the single largest miss, and Watson (WU2) is CVM with the average
# miss taken out. The p-values come from simulating normal samples and fitting each just as we
# fitted the data.

# %%
from outofsample.inference.diagnostics import goodness_of_fit

z = roa.sub(roa.mean(axis=1), axis=0).div(roa.std(axis=1, ddof=0), axis=0)
u = stats.norm.cdf(np.sort(z.iloc[0]))
by_hand = 1 / (12 * firms) + ((u - (np.arange(firms) + 0.5) / firms) ** 2).sum()
print(f"By hand, W² for {roa.index[0]} is {by_hand:.3f}")

normality = goodness_of_fit(roa.T, "normal", reps=reps, seed=seed)
assert np.isclose(by_hand, normality.statistics["Cramér-von Mises"].iloc[0])
normality

# %% [markdown]
# The other three are Jarque and Bera's test of skewness and kurtosis, with their exact
# small-sample means and variances (JB ALM); Shapiro and Wilk's (SW); and Anscombe and Glynn's test
# of kurtosis alone (AG).


# %% tags=["hide-input"]
def six_tests(roa, pvalues=None):
    if pvalues is None:
        pvalues = goodness_of_fit(roa.T, "normal", reps=reps, seed=seed).pvalues
    n, shape = float(roa.shape[1]), yearly_moments(roa)
    skew_variance = 6 * (n - 2) / ((n + 1) * (n + 3))
    kurtosis_variance = 24 * n * (n - 2) * (n - 3) / ((n + 1) ** 2 * (n + 3) * (n + 5))
    excess = shape["Kurtosis"] - 3 * (n - 1) / (n + 1)
    adjusted = shape["Skewness"] ** 2 / skew_variance + excess**2 / kurtosis_variance
    columns = {
        "AD": pvalues["Anderson-Darling"],
        "CVM": pvalues["Cramér-von Mises"],
        "KUI": pvalues["Kuiper"],
        "JB ALM": stats.chi2.sf(adjusted, 2),
        "SW": stats.shapiro(roa.to_numpy(), axis=1).pvalue,
        "AG": stats.kurtosistest(roa.to_numpy(), axis=1).pvalue,
    }
    return pd.DataFrame(columns).rename_axis("Year")


table_9 = six_tests(roa, normality.pvalues)
beside_paper(
    "Table 9",
    pd.concat([*map(six_tests, others), table_9]),
    "p-values of six tests for normality, year by year",
    pvalues=True,
    digits=4,
    note=f"With {reps:,} draws, AD, CVM and KUI cannot fall below {1 / (reps + 1):.4f}. {outside}",
)

# %% [markdown]
# ## Within a firm: good years follow good years
#
# Now take each firm by itself. Its autocorrelation $r_k$ measures how closely a year's profit
# rate follows that of $k$ years before. Each violin below shows how $r_k$ is spread across firms.

# %%
from outofsample.inference.diagnostics import autocorrelations

correlations = autocorrelations(roa, lags=min(10, years - 2)).dropna()

# %% tags=["hide-input"]
figure, axis = plt.subplots()
sns.violinplot(
    correlations, color=BLUE, alpha=0.4, inner="quart", linewidth=0.8, cut=0, ax=axis
)
for edge in (-1.96, 1.96):
    axis.axhline(edge / np.sqrt(years), color="black", linestyle="--", linewidth=1)
axis.set(
    xlabel="Lag in years",
    ylabel="Autocorrelation",
    ylim=(-1, 1),
)
chapter.figure(
    figure,
    caption=f"{source}: autocorrelations across firms, with their quartiles. A series with no memory stays between the two long dashed lines about 95% of the time.",
    alt="A row of violins, highest at lag one and sinking towards zero at longer lags.",
)

# %% [markdown]
# The median first autocorrelation is {glue:text}`first_lag`. That understates the truth, because
# each firm is measured from its own mean, and a slow series does not get far from its own mean
# in {glue:text}`years` years. The same bias pushes the long lags below zero.
#
# The **Box-Pierce** test adds up the first few squared autocorrelations, $T\sum_k r_k^2$, and
# compares the sum with a chi-squared distribution. The **Ljung-Box** test gives the $k$th term the
# extra weight $(T+2)/(T-k)$, which suits short series better. The paper reports that both reject
# for about 90% of its firms.

# %%
from outofsample.inference.diagnostics import portmanteau

firm = roa.std().idxmax()  # any firm will do
y = roa[firm].to_numpy() - roa[firm].mean()
r = np.array([y[k:] @ y[:-k] for k in range(1, lags + 1)]) / (y @ y)
print(f"By hand, Box-Pierce for firm {firm} is {years * r @ r:.1f}")

memory = portmanteau(roa, lags=lags)
assert np.isclose(years * r @ r, memory.statistics.at[firm, "Box-Pierce"])
memory

# %% [markdown]
# ## Over time: a few decades cannot prove that firms are alike
#
# A series is **stationary** if the law that drives it does not change with the date.
# {cite:t}`priestley1969` test this by cutting the series into blocks and asking whether the
# spectrum, which is the variance split up by frequency, is the same in each. The paper finds no
# rejection for about 70% of its firms, and says that series simulated from its own stationary
# model do no better. That is the right check, since a test built for long series may raise false
# alarms in short, slow ones. We add white noise, for which it should reject 5% of the time.

# %%
from outofsample.inference.diagnostics import priestley_subba_rao

samples = {
    source: roa,
    "Simulated diffusion, as long": simulate_annual_panel(
        years=years, seed=seed + 1
    ).frame,
    "Simulated diffusion, 500 years": simulate_annual_panel(
        years=500, seed=seed + 1
    ).frame,
    "White noise, as long": np.random.default_rng(seed).normal(size=(years, 2000)),
}
tapers = min(3, (years // 2 - 1) // 2)
changing = {
    name: (priestley_subba_rao(series, tapers=tapers).pvalues["Time"] < 0.05).mean()
    for name, series in samples.items()
}
chapter.table(
    pd.Series(changing).to_frame("Share rejected"),
    caption="The Priestley-Subba Rao test of stationarity at 5%",
    digits=2,
)

# %% [markdown]
# Rejections in the second and third rows are all false alarms, so read the first row against
# them and not against 5%. The paper says that its false alarms fade as the simulated series
# grow; ours hardly do, as the third row shows.
#
# The paper needs more than stationarity. Firms could each be stationary around a level of their
# own, good firms staying good for ever. {term}`Ergodicity <Ergodic>`, as the paper uses the word,
# says that they all wander through the *same* distribution, so that one firm watched for long
# enough would trace out the whole cross-section. If so, hundreds of firms can stand in for the
# centuries of data that no firm has. To see what is at stake, sort firms into fifths by their first
# year's profit rate and follow each group. Under ergodicity the lines must meet in the end.

# %%
# For contrast, a world that is not ergodic: each firm is an AR(1) about its own mean.
rival = simulate_annual_panel(process="autoregressive", years=years, seed=seed).frame

# %% tags=["hide-input"]
figure, axes = plt.subplots(1, 2, sharey=True, figsize=(7.5, 3.2))
titles = [source, "Simulated: each firm has its own mean"]
for axis, frame, title in zip(axes, [roa, rival], titles, strict=True):
    fifth = pd.qcut(frame.iloc[0].rank(method="first"), 5, labels=False)
    for group, path in frame.T.groupby(fifth).median().iterrows():
        axis.plot(path.to_numpy(), color=COLOURS[group])
    axis.set(title=title, xlabel="Years since sorting")
axes[0].set_ylabel("Median profit rate")
chapter.figure(
    figure,
    caption="Firms sorted into fifths in the first year, then left in their groups. On the right the gaps never close, although every firm is stationary.",
    alt="Two panels of five lines that start far apart and draw together. In the right panel they level off with clear gaps between them.",
)
rejected = (table_9["AD"] < 0.05).sum()
chapter.glue(
    non_normal=f"{'all' if rejected == years else rejected or 'none'} of the {years}",
    persistent=f"{(memory.pvalues['Ljung-Box'] < 0.05).mean():.0%}",
    first_lag=correlations[1].median(),
    years=years,
)

# %% [markdown]
# Slow convergence and no convergence are hard to tell apart in a few decades. This is why the
# paper settles the matter by forecasting: if pooling firms improves the forecasts, the assumption
# is useful whether or not it is exactly true.
#
# ## Real firms have fatter tails than the model
#
# Here are the same checks on the two real panels of [the overview](../../book/mundt.md). A result
# that this build did not compute is marked as recorded.

# %% tags=["hide-input"]
facts = {
    "Share of years that are not normal (AD at 5%)": (table_9["AD"] < 0.05).mean(),
    "Kurtosis in the median year": moments["Kurtosis"].median(),
    "First autocorrelation of the median firm": correlations[1].median(),
    "Share of firms with memory (Ljung-Box at 5%)": (
        memory.pvalues["Ljung-Box"] < 0.05
    ).mean(),
    "Share of firms that fail the test of stationarity": changing[source],
}
facts = pd.Series(facts).to_frame("value")
columns, results = {source: facts["value"]} if simulated else {}, []
for name, origin, kind in [
    ("facts", "user", "firms"),
    ("facts_sec", "publisher", "SEC filers"),
]:
    data = f"{firms} {kind}, {roa.index[0]} to {roa.index[-1]}"
    if found := chapter.headline(
        name, facts if panel.origin == origin else None, data=data
    ):
        columns[found.data + " (recorded)" * found.recorded] = found.frame["value"]
        results.append(found)
chapter.table(
    pd.DataFrame(columns),
    caption="The three facts",
    digits=2,
    note=recorded_note(results),
)

# %% [markdown]
# Compare the second row with the Laplace distribution's kurtosis of 6. The real panels are also
# shorter than the paper's. That gives the test of memory less power and biases the autocorrelation
# further down, so the third and fourth rows understate how persistent real firms are.
#
# ## Where we depart from the paper
#
# - **Data.** The firms are not the paper's. A file with net income gives lower and more left-skewed
#   profit rates than the paper's operating income, because write-offs fall below that line.
# - **p-values for normality.** Ours allow for the estimated mean and variance. The paper's AD and
#   CVM values look like those for known parameters; [Chapter #](s4a_diffusion.py) shows how much
#   that matters.
# - **Unstated settings.** The paper gives neither the lags of its autocorrelation tests nor the
#   blocks and smoothing of its stationarity test. We use two blocks and three sine tapers (weights
#   that steady an estimated spectrum). A few decades then leave only one or two frequencies, so our
#   test asks little more than whether the variance changed. Our rejection rates are therefore
#   not a replication of its 90% and 30%.
# - The sectors of the paper's Table 1 add up to 475 firms, ten more than its total.
#
# ## Takeaways
#
# - Across firms, profit rates are far from normal: most are close together, and a few are very far
#   away.
# - Within a firm they are persistent, and a short record understates by how much.
# - Ergodicity says more than stationarity: all firms share one distribution. It is what would let a
#   cross-section stand in for a long history.
# - A sample of survivors describes firms that did not fail, and flatters any model that expects
#   recovery.
#
# ## Exercises
#
# **1.** The paper's kurtosis reaches 159 in 2008. Its 465 firms then have a mean of 0.0854, a
# standard deviation of 0.1426 and a minimum of −2.2566. Work out how much of it is due to the
# single worst firm. Then drop the most extreme firm from each year of our panel. Is kurtosis a good
# way to choose between two fat-tailed distributions?

# %% [markdown] tags=["solution"]
# A firm that lies $z$ standard deviations out adds $z^4/n$ to the kurtosis. A statistic that one
# observation can dominate says that the tails are fat, and little about their shape. Tests built
# on the whole distribution function are steadier.

# %% tags=["solution"]
row = published("mundt", "Table 2").loc["2008"]
from_one_firm = ((row["Min"] - row["Mean"]) / row["SD"]) ** 4 / 465
print(f"The paper's 2008: {from_one_firm:.0f} of {row['Kurtosis']:.0f} is one firm")

without = roa.mask(z.abs().eq(z.abs().max(axis=1), axis=0)).kurt(axis=1) + 3
both = pd.DataFrame({"All firms": moments["Kurtosis"], "Less one firm": without})
chapter.table(
    both.agg(["min", "median", "max"]), caption=f"{source}: yearly kurtosis", digits=1
)

# %% [markdown]
# **2.** Do fat tails across firms prove that any one firm's profit rate has fat tails? In the
# panel called `rival` above, every firm is exactly Gaussian. Test its cross-sections for
# normality, and explain the result.

# %% [markdown] tags=["solution"]
# Firms differ in their variance, and a mixture of normal distributions with different variances
# has a sharp peak and fat tails: the calm firms make the peak and the volatile ones the tails.
# So the shape of the cross-section cannot by itself reveal the law that each firm follows. It
# takes ergodicity to go from one to the other.

# %% tags=["solution"]
goodness_of_fit(rival.T, "normal", reps=999, seed=seed)
