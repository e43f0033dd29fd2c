# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Where do you cut the sample?
#
# **An out-of-sample test starts by choosing the date of its first forecast. Does the choice
# matter?** For {glue:text}`example`, the t-ratio of the {term}`Clark-West test` is anywhere between
# {glue:text}`lowest` and {glue:text}`highest`, depending on that date alone. The way out is to
# compute it at every date, and to test the mean or the largest of the results with a bootstrap
# that does the same {cite:p}`kolev2017`.
#
# :::{admonition} Data
# {glue:text}`data`
# :::

# %% tags=["parameters"]
profile = "book"  # quick, book or paper
scheduler = ""  # address of a Dask cluster; empty means threads on this machine
data_dir = ""  # the data folder; empty means the default one
seed = 0
reps = None  # bootstrap samples; None lets the profile choose
start = "1926-01"  # first month of the premium
end = "2010-12"  # last month
trim = 0.05  # share of the sample at each end in which no split falls
predictor = "dp"  # the running example, by its key in PREDICTORS

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import outofsample as oos
from outofsample.datasets.equity_premium import PREDICTORS, load_equity_premium
from outofsample.errors import InputError
from outofsample.report.chapter import Chapter
from outofsample.report.scorecard import Trivial
from outofsample.report.style import BLUE, GREEN, GREY, ORANGE
from outofsample.report.tolerances import Tolerance, within

chapter = Chapter("kolev_karapandza", profile=profile, scheduler=scheduler)
reps = chapter.pick(reps, quick=1999, book=9999, paper=9999)

# %% [markdown]
# ## The premium and its predictors
#
# The {term}`equity premium` is what the stock market earns over Treasury bills. It averages about half
# a percent a month, with a standard deviation some nine times that. If the *expected* premium moves
# over time, something known today should help to forecast it, and a long literature has proposed
# candidates. The paper takes fifteen from {cite:t}`welchgoyal2008`, and six measures of investors'
# mood from {cite:t}`bakerwurgler2006`.
#
# | Family | Keys | What they are |
# |---|---|---|
# | Valuation | `dp`, `dy`, `ep`, `de`, `bm` | Logs of a year's dividends over this month's price and over last month's, of earnings over price, and of dividends over earnings; book value over market value |
# | Interest rates | `tbl`, `lty`, `ltr`, `tms` | The bill rate, the yield and the return on long government bonds, and the long yield less the bill rate |
# | Credit and prices | `dfy`, `dfr`, `infl` | The Baa yield less the Aaa yield; corporate less government bond returns; inflation, delayed a month for publication |
# | The stock market | `ntis`, `svar`, `csp` | A year's net share issues over market value; the month's sum of squared daily returns; the valuation of high-beta against low-beta stocks |
# | Sentiment | `pdnd`, `nipo`, `ripo`, `turn`, `cefd`, `eqis` | How much dearer dividend payers are than other firms; the number of initial public offerings (IPOs) and their first-day return; trading volume; the discount on closed-end funds; shares as a fraction of all new issues |

# %%
data = load_equity_premium(start=start, end=end, data_dir=data_dir, minimum=61)
premium, predictors = data.premium, data.predictors
if predictor not in predictors:
    raise InputError(f"predictor must be one of {list(predictors)} on these data")

print(f"The premium: mean {premium.mean():.2%} a month, s.d. {premium.std():.2%}")
print("Predictors in these data:", *predictors)

# %% [markdown]
# ## One set of forecasts, many tests
#
# Write $y_t$ for the premium and $x_t$ for one predictor (the paper has $R_t$ and $X_t$). The
# model is the **predictive regression**
#
# $$
# y_t = \alpha + \beta x_{t-1} + u_t , \qquad t = 1, \dots, T,
# $$ (eq-regression)
#
# and the {term}`benchmark` sets $\beta = 0$. Both are estimated afresh each month from all earlier months,
# so the benchmark's forecast $\hat y_{1,t}$ is the historical mean, and the model's,
# $\hat y_{2,t}$, tilts it by the predictor. The models are {term}`nested`, so we score them as in
# [Chapter #](../clark_west/s2_mspe_adjusted.py), by the adjusted loss differential
#
# $$
# f_t = e_{1,t}^2 - e_{2,t}^2 + (\hat y_{2,t} - \hat y_{1,t})^2
#     = 2\, e_{1,t} \, (\hat y_{2,t} - \hat y_{1,t}).
# $$
#
# Now choose a {term}`split` $\tau$, the date of the first forecast that counts. With
# $P = T - \tau + 1$ forecasts, the usual report is an {term}`out-of-sample R²`
# {cite:p}`campbellthompson2008` and a t-ratio,
#
# $$
# R^2_\tau = 1 - \frac{\sum_{t \ge \tau} e_{2,t}^2}{\sum_{t \ge \tau} e_{1,t}^2},
# \qquad
# t_\tau = \frac{\sqrt P \, \operatorname{mean}_{t \ge \tau} f_t}{\operatorname{sd}_{t \ge \tau} f_t}.
# $$ (eq-split)
#
# The forecast for a given month is the same whatever $\tau$ is: the split only decides which
# forecasts are counted. Running sums from the start therefore give every forecast, and running
# sums from the end give every $t_\tau$. All the splits together cost about as much as one.


# %%
def t_ratios(y, x):
    """The t-ratio at every split. Dates run along the last axis, and x is lagged."""
    T = y.shape[-1]
    edge = int(trim * T + 1e-9)
    n = np.arange(edge - 1, T)  # observations behind each forecast
    sx, sy, sxx, sxy = (v.cumsum(-1)[..., n - 1] for v in (x, y, x * x, x * y))
    slope = (sxy - sx * sy / n) / (sxx - sx * sx / n)
    f = 2 * (y[..., n] - sy / n) * slope * (x[..., n] - sx / n)

    sums, squares = (np.flip(np.flip(v, -1).cumsum(-1), -1) for v in (f, f * f))
    P, sums, squares = (v[..., :-edge] for v in (T - n, sums, squares))
    return sums * np.sqrt((P - 1) / (P * squares - sums**2))


pair = pd.DataFrame({"y": premium, "x": predictors[predictor].shift()}).dropna()
y, x = pair["y"].to_numpy(), pair["x"].to_numpy()
observed = t_ratios(y, x)

options = {"trim": trim, "reps": reps, "seed": seed, "levels": [0.9, 0.95, 0.99]}
result = oos.split_invariant(premium, predictors[predictor], **options)
assert np.allclose(observed, result.by_split["statistic"])
print(f"{len(observed)} splits: mean {observed.mean():.2f}, max {observed.max():.2f}")

# %% tags=["hide-input"]
chapter.data(
    data.summary,
    sample=data.sample,
    more=[*data.sources, *data.notes],
)
mark = " (stand-in data)" if data.embedded else ""
ratios = result.by_split["statistic"]
figure, axis = plt.subplots(figsize=(7.5, 3.4))
axis.axhline(0, color=GREY, linewidth=0.8)
axis.plot(ratios.index.to_timestamp(), ratios, color=BLUE, label="t-ratio")
axis.axhline(1.645, color=ORANGE, linestyle="--", label="5% point of the normal table")
axis.axhline(ratios.mean(), color=GREY, linestyle=":", label="Mean over splits")
axis.set(xlabel="Date of the first forecast", ylabel="MSPE-adjusted t-ratio")
axis.set_title(PREDICTORS[predictor] + mark)
figure.legend(loc="outside upper right", ncols=3)
chapter.figure(
    figure,
    name="curve",
    caption="Each point is the result that one researcher could have published, from the "
    "same data and the same forecasts.",
    alt="The t-ratio against the split date, with the normal critical value as a dashed line.",
)
chapter.glue(
    name=PREDICTORS[predictor].lower(),
    example=f"{'a stand-in for ' * data.embedded}the {PREDICTORS[predictor].lower()}",
    lowest=ratios.min(),
    highest=ratios.max(),
    splits=len(ratios),
    share=f"{(ratios > 1.645).mean():.0%}",
    searched=f"{(result.draws['max'] > 1.645).mean():.0%}",
)

# %% [markdown]
# Of {glue:text}`splits` possible splits, {glue:text}`share` reject at the normal table's 5% level.
# No split is the obvious one. An early split counts forecasts made from very
# few observations, and a late one counts very few forecasts.
#
# ## Two statistics that need no split
#
# {cite:t}`kolev2017` leave out only the first and last 5% of the sample (the **trim**), and reduce the
# curve of {eq}`eq-split` to
#
# $$
# \operatorname{mean}_\tau t_\tau \qquad\text{or}\qquad \max_\tau t_\tau .
# $$ (eq-invariant)
#
# The **mean** is what you would expect to report if you drew the split from a hat. The **max** is
# what you would report if you looked for the best one. Either is a legitimate statistic, provided
# that it is compared with its own distribution under the null, and neither distribution is normal.
# {cite:t}`rossiinoue2012` and {cite:t}`hansentimmermann2012` attack the same problem with limit
# theory; here we simulate.
#
# ## A world like ours, but unpredictable
#
# The {term}`bootstrap` must remove predictability and keep everything else that affects the statistics.
# Two things do: most predictors are very persistent, and a predictor with the price in it jumps
# when the market does. So besides {eq}`eq-regression` we fit
# $x_t = \mu + \rho x_{t-1} + w_t$. The coefficient $\rho$, the
# predictor's **root**, measures its persistence, and $u_t$ and $w_t$ are the two **shocks**. From
# their estimates, the residuals $\hat u$ and $\hat w$, we build samples by
#
# $$
# y^*_t = \bar y + \hat u_{s(t)}, \qquad x^*_t = \hat\mu + \hat\rho\, x^*_{t-1} + \hat w_{s(t)} ,
# $$ (eq-bootstrap)
#
# where each $s(t)$ is a date drawn at random, and $x^*_0$ is a random one of the observed values.
# The first equation has no $x^*$ in it, so the null is true. The second keeps the persistence.
# Taking both residuals from the *same* date keeps their correlation. A p-value is the share of
# $B$ such samples whose statistic reaches the observed one.

# %%
B, T, rng = 1000, len(y), np.random.default_rng(seed)
u = (y - np.polyval(np.polyfit(x, y, 1), x))[:-1]
rho, mu = np.polyfit(x[:-1], x[1:], 1)
w = x[1:] - mu - rho * x[:-1]

dates = rng.integers(T - 1, size=(B, T))
y_star, x_star = y.mean() + u[dates], np.empty((B, T))  # x_star is already lagged
x_star[:, 0] = rng.choice(x, B)
for t in range(1, T):
    x_star[:, t] = mu + rho * x_star[:, t - 1] + w[dates[:, t - 1]]
draws = t_ratios(y_star, x_star)

p_mean = np.mean(draws.mean(1) >= observed.mean())
p_max = np.mean(draws.max(1) >= observed.max())
print(f"p-values by hand: {p_mean:.3f} for the mean and {p_max:.3f} for the max")

# The library draws other samples, so the two agree up to simulation error.
margin = 2 * np.sqrt(1 / B + 1 / reps)
assert np.allclose(
    [p_mean, p_max], [result.mean.pvalue, result.max.pvalue], atol=margin
)
result

# %% [markdown]
# The draws also show what searching costs. In this world the predictor is useless, yet in
# {glue:text}`searched` of the samples *some* split has a t-ratio above 1.645. A reader who is shown
# one split, and cannot know how it was chosen, has no reason to believe its "5%".
#
# ## Even for one split, the normal table can mislead
#
# [Part I](../../book/clark_west.md) argued that for a split fixed in advance the normal table is a little conservative. The
# bootstrap lets us check at every split. We take the running example and, for contrast, a
# predictor whose shocks have little to do with the market's.

# %% tags=["hide-input"]
other = "eqis" if "eqis" in predictors else "tbl"
contrast = oos.split_invariant(premium, predictors[other], **options)
figure, axes = plt.subplots(1, 2, sharey=True, figsize=(7.5, 3.4))
lines = [(0.99, 2.326, GREEN), (0.95, 1.645, ORANGE), (0.9, 1.282, BLUE)]
for axis, key, test in zip(axes, [predictor, other], [result, contrast], strict=True):
    when = test.by_split.index.to_timestamp()
    for level, normal, colour in lines:
        quantile = test.by_split[f"null_{level}"]
        axis.plot(when, quantile, color=colour, linewidth=1.2)
        axis.hlines(normal, when[0], when[-1], colour, "--", linewidth=1)
        axis.annotate(f" {level:.0%}", (when[-1], quantile.iloc[-1]), va="center")
    axis.margins(x=0.13)
    axis.set_xlim(left=when[0])
    axis.set_title(PREDICTORS[key] + mark)
    axis.set_xlabel("Date of the first forecast")
axes[0].set_ylabel("Percentile of the t-ratio")
chapter.figure(
    figure,
    caption="Percentiles of the t-ratio under the null (solid), and those of the normal "
    "distribution (dashed, in the same order), as in the paper's Figure 1.",
    alt="Two panels, each with three bootstrap percentiles against the split date and three "
    "horizontal normal percentiles.",
)
chapter.glue(
    other=PREDICTORS[other].lower().replace("treasury", "Treasury"),
    own_point=result.by_split["null_0.95"].mean(),
    other_point=contrast.by_split["null_0.95"].mean(),
)

# %% [markdown]
# Where a solid line is below its dashed partner, the normal table rejects too seldom, as Part I
# promised. Where it is above, the table rejects too often. That happens when a root near one meets
# closely linked shocks, which Part I's limit theory leaves out. Averaged over
# splits, the bootstrap's 5% critical value is {glue:text}`own_point` for the {glue:text}`name` and
# {glue:text}`other_point` for the {glue:text}`other`, against the table's 1.645. No one number
# suits every predictor, so from here on even the p-value of a single split comes from the
# bootstrap.
#
# ## Where we depart from the paper
#
# The paper's Table 1 lets us check that we have its series. The publishers revise their files, so we
# ask for each figure within a twentieth of the series' standard deviation, and for its length within
# 1%. In this build {glue:text}`tally`.

# %% tags=["hide-input"]
names = {"premium": "Equity premium", **PREDICTORS}
series = predictors.assign(premium=premium).reindex(columns=list(names))
summary = series.agg(["mean", "std", "min", "max"]).T.rename(index=names)
summary.columns = ["Mean", "Std. dev.", "Min", "Max"]
summary["T"] = series.count().rename(index=names).where(lambda count: count > 0)

span = str(premium.index[0]), str(premium.index[-1])
as_in_paper = not data.embedded and span == ("1926-01", "2010-12")
label = "stand-in series" if data.embedded else "the publishers' workbooks"
chapter.compare(
    "Table 1",
    summary,
    caption="The monthly premium and its predictors",
    data=label,
    judged={
        name: as_in_paper and key not in (*data.absent, "eqis")
        for key, name in names.items()
    },
    tolerance={
        "T": within(relative=0.01),
        ...: Tolerance(
            "5% of the series' standard deviation",
            lambda published, ours, row, column: 0.05 * summary.at[row, "Std. dev."],
        ),
    },
    trivial=Trivial("zeros and the premium's length", {"T": len(premium), ...: 0}),
    fold=True,
)
chapter.glue(tally=chapter.tally())

# %% [markdown]
# - **Even on the workbooks, three series are not the authors'.** Turnover has been withdrawn from the sentiment workbook;
#   it is used if your file has a column `turn`. The equity share is now published only as a
#   twelve-month average, far smoother than the paper's monthly series, so we show it but never
#   judge it. Stock variance has been revised; on the workbooks we judge it, and it accounts for many
#   of the ≠ marks in this part.
# - **Unstated choices.** The premium is a simple return, not a log return. Months with no
#   IPO have a first-day return of zero. Both readings match the table.
# - **P-values** count the data as one more sample, $(1 + \text{count})/(1 + B)$, so they are never
#   zero. With 9,999 samples this moves them by at most 0.0001.
#
# ## Takeaways
#
# - The date of the first forecast is a choice, and it can decide whether a predictor looks significant.
# - Running sums give the test at every split for about the cost of one.
# - Test the mean or the max of the curve, {eq}`eq-invariant`, and choose which before you look.
# - Take the critical values from a bootstrap that keeps the predictor's persistence and its link to
#   the market's shocks.
#
# ## Exercises
#
# **1.** Break the bootstrap of {eq}`eq-bootstrap` on purpose: draw the target's residuals from
# dates of their own. What
# happens to the 5% critical values, and which way would the error go?

# %% [markdown] tags=["solution"]
# With separate dates the two shocks are uncorrelated. For a valuation ratio that removes the
# spurious predictability which [Chapter #](s3a_in_sample.py) explains, the critical values
# fall, and the test would reject too often. For a predictor such as the bill rate little changes.

# %% tags=["solution"]
apart = t_ratios(y.mean() + rng.choice(u, (B, T)), x_star)
points = {
    name: {
        "Mean test": np.quantile(ratios.mean(1), 0.95),
        "Max test": np.quantile(ratios.max(1), 0.95),
    }
    for name, ratios in [("Same date", draws), ("Separate dates", apart)]
}
chapter.table(pd.DataFrame(points).T, caption="5% critical values" + mark, digits=2)

# %% [markdown]
# **2.** The tests are called split-invariant, but `trim` is still a choice. Which of the two should
# be the more sensitive to it? Check.

# %% [markdown] tags=["solution"]
# The max. It rests on one split, and late splits have few forecasts, so their t-ratios swing the
# most. A wider range raises the max's critical value whether or not the data's own peak lies in the
# added part. The mean's critical value moves less, and the other way, because more splits average
# away more luck. Fix `trim` before you look, or the search is back.

# %% tags=["solution"]
rows = {}
for share in (0.05, 0.10, 0.15, 0.25, 0.40):
    test = oos.split_invariant(
        premium, predictors[predictor], trim=share, reps=reps, seed=seed
    )
    rows[f"{share:.0%}"] = {
        (name.title(), column): value
        for name, part in [("mean", test.mean), ("max", test.max)]
        for column, value in [
            ("Statistic", part.statistic),
            ("5% point", test.draws[name].quantile(0.95)),
            ("p-value", part.pvalue),
        ]
    }
chapter.table(
    pd.DataFrame(rows).T.rename_axis("Trim"), caption=PREDICTORS[predictor] + mark
)
