# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Power: how often is a real predictor found?
#
# **When the predictor does help, which test notices?** MSPE-adjusted does so more often than the
# unadjusted test, by a wide margin when both use the normal table. But for stock returns no test
# is much good: with {glue:text}`years` years of monthly forecasts, MSPE-adjusted finds the paper's
# predictor {glue:text}`found` of the time.
#
# The designs are those of {cite:t}`clarkwest2007`.
#
# :::{admonition} Data
# {glue:text}`data`
# :::

# %% tags=["parameters"]
profile = "book"  # quick, book or paper
scheduler = ""  # address of a Dask cluster; empty means threads on this machine
seed = 0
reps = None  # simulated samples; None lets the profile choose
bootstrap_reps = None  # bootstrap draws in each sample; 0 means warp speed
monthly_windows = [120, 240]  # R in DGP 1
monthly_forecasts = [120, 240, 360, 720]  # P in DGP 1
quarterly_windows = [80, 120]  # R in DGP 2
quarterly_forecasts = [40, 80, 120, 160]  # P in DGP 2

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import seaborn as sns
from scipy import stats

from outofsample.report.chapter import Chapter, as_list
from outofsample.report.scorecard import Fitted, Trivial
from outofsample.report.style import COLOURS, GREY
from outofsample.report.tolerances import Tolerance, for_proportion, for_simulation

chapter = Chapter("clark_west", profile=profile, scheduler=scheduler)
reps = chapter.pick(reps, quick=300, book=5000, paper=5000)
bootstrap = chapter.pick(bootstrap_reps, quick=0, book=0, paper=999) or "warp"
speed = (
    "runs at warp speed" if bootstrap == "warp" else f"takes {bootstrap} draws a sample"
)
chapter.data(
    f"Simulated as in the paper, {reps:,} samples a design", f"The bootstrap {speed}"
)

# %% [markdown]
# ## Making the predictor useful
#
# {term}`Power` is how often a test rejects a false null. We return to the two worlds of
# [Chapter #](s6a_size.py) and switch the predictor on: $\gamma = 0.35$ for returns in
# [equation (#)](s6a_size.py#eq-returns), and $\gamma = (3.363, -0.633, -0.377, -0.529)$ for GDP
# growth in [equation (#)](s6a_size.py#eq-growth). We also keep the runs with a useless predictor,
# for a reason that will appear shortly.

# %%
from outofsample.simulation.nested_experiment import nested_experiment
from outofsample.simulation.predictive_system import PredictiveSystem

designs = {
    f"DGP {number}, R={window}": (make, window, as_list(forecasts, int))
    for number, make, windows, forecasts in [
        (1, PredictiveSystem.stock_returns, monthly_windows, monthly_forecasts),
        (2, PredictiveSystem.gdp_growth, quarterly_windows, quarterly_forecasts),
    ]
    for window in as_list(windows, int)
}
useless, useful = {}, {}
for name, (make, window, forecasts) in designs.items():
    design = {"window": window, "forecasts": forecasts, "reps": reps}
    useless[name] = nested_experiment(make(), **design, seed=seed)
    useful[name] = nested_experiment(
        make(predictable=True),
        **design,
        limit_reps=reps,
        bootstrap=bootstrap,
        seed=seed,
    )

# %% [markdown]
# ## Predictable returns are hard to detect, and GDP is easy
#
# First we apply each test as it comes, with its own critical values.


# %% tags=["hide-input"]
def labelled(tables):
    """Rows (scheme, test) and columns (design, P), labelled as in the paper."""
    table = pd.concat(tables, axis=1)
    return table.rename(index=str.title, level=0).rename(columns="P={}".format, level=1)


power = {name: experiment.rejection_rates(0.10) for name, experiment in useful.items()}
examples = [
    next(name for name in designs if name.startswith(f"DGP {n}")) for n in (1, 2)
]
tests = ["MSPE-adjusted", "MSPE-normal", "CCS", "MSPE-adjusted, bootstrap"]
figure, axes = plt.subplots(1, 2, sharey=True, figsize=(7.5, 3.6))
for axis, name, world in zip(axes, examples, ["Returns", "GDP"], strict=True):
    for test, colour, marker in zip(tests, COLOURS, "os^x", strict=False):
        axis.plot(
            power[name].loc["recursive", test], color=colour, marker=marker, label=test
        )
    axis.axhline(0.10, color=GREY, linestyle="--", linewidth=1)
    axis.set(
        title=f"{world} ({name})",
        xlabel="P",
        xticks=power[name].columns,
        ylim=(0, 1.03),
    )
axes[0].set_ylabel("Share of samples rejected")
figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper left", ncols=4)
chapter.figure(
    figure,
    caption="Power of nominal 10% tests with recursive forecasts. A test that ignored the data "
    "and rejected at random would lie on the dashed line.",
    alt="For returns every test has low power, and MSPE-normal and CCS lie below 10 percent. For "
    "GDP all approach one, MSPE-adjusted first.",
)
longest = power[examples[0]].loc["recursive", "MSPE-adjusted"]
chapter.glue(years=int(longest.index[-1] // 12), found=f"{longest.iloc[-1]:.0%}")

# %% [markdown]
# On the left, the unadjusted test rejects a *false* null less often than a fair test rejects a
# true one. A study that used it and found nothing would have learned almost nothing.


# %% tags=["hide-input"]
def show(name, table, **options):
    for world in ("DGP 1", "DGP 2"):
        part = table[[design for design in designs if design.startswith(world)]]
        chapter.compare(
            name,
            part,
            data="simulated as in the paper",
            judged=True,
            trivial=Trivial("the nominal size", 0.10),
            fold=True,
            digits=3,
            **options,
        )


binomial = for_proportion(reps=reps, paper_reps=5000)
tolerance = {...: binomial}
if bootstrap == "warp":  # pooled critical values add about a quarter to the variance
    pooled = for_proportion(reps=int(0.8 * reps), paper_reps=5000)
    tolerance |= {f"{test}, bootstrap": pooled for test in tests[:3]}
about_zero = labelled(power)  # the other reading of CCS, as in the chapter on size
for name, experiment in useful.items():
    limit = stats.chi2.isf(0.10, 4 if name.startswith("DGP 2") else 1)
    for (scheme, p), ccs in experiment.statistics.xs("CCS", axis=1, level=1).items():
        rate = (ccs / (1 + ccs / p) > limit).mean()
        about_zero.loc[(scheme.title(), "CCS"), (name, f"P={p}")] = rate
show(
    "Appendix Table 6",
    labelled(power),
    caption="Power of nominal 10% tests",
    tolerance=tolerance,
    fitted=Fitted(
        "the variance of CCS taken about the mean, not about zero",
        tried=2,
        checked="the CCS cells outside two blocks of Table 1",
        stated=about_zero,
    ),
    marks={
        "the warp-speed short cut": {
            f"{test}, bootstrap": bootstrap == "warp" for test in tests[:3]
        }
    },
)

# %% [markdown]
# ## On equal terms the adjusted statistic still leads
#
# That comparison is not quite fair, since any test can buy power by raising more false alarms.
# **Size-adjusted power** gives each statistic the critical value that makes its {term}`size`
# exactly 10%: the 90th percentile of its values when the predictor is useless. No user could do
# this, but it shows which *statistic* separates the two worlds best. The three versions of
# MSPE-adjusted share a statistic, and so share a row. The tolerance is again three standard errors,
# which here include the error in the simulated critical value.


# %%
def size_adjusted(null, alternative):
    """Arrays with one row a sample, and one column for each statistic and design."""
    return (alternative > np.quantile(null, 0.90, axis=0)).mean(axis=0)


adjusted, errors, rng = {}, {}, np.random.default_rng(seed)
for name in designs:
    columns = useful[name].statistics.columns
    null, alternative = (runs[name].statistics.to_numpy() for runs in (useless, useful))
    adjusted[name] = pd.Series(size_adjusted(null, alternative), columns)
    # The critical value is simulated too, so we resample both runs for a standard error.
    again = [
        size_adjusted(*(rng.choice(values, reps) for values in (null, alternative)))
        for _ in range(50)
    ]
    errors[name] = pd.Series(np.std(again, axis=0, ddof=1), columns)

name = next(iter(designs))
chapter.table(
    adjusted[name]["recursive"].unstack(sort=False).add_prefix("P="),
    caption=f"Size-adjusted power for returns ({name}, recursive)",
    digits=2,
)

# %% tags=["hide-input"]
adjusted, errors = (
    labelled({name: values.unstack(sort=False) for name, values in part.items()})
    for part in (adjusted, errors)
)
resampled = for_simulation(errors, reps=reps, paper_reps=5000)
# Resampling finds no error at all in a power of exactly one, so the binomial error is the floor.
either = Tolerance(
    resampled.rule, lambda *cell: max(resampled.width(*cell), binomial.width(*cell))
)
long = adjusted.stack([0, 1], future_stack=True).dropna().rename("Power")
long = long.rename_axis(["Scheme", "Test", "Design", "P"]).reset_index()
figure, axes = plt.subplots(1, 2, sharey=True, figsize=(7.5, 2.4))
for axis, number, world in zip(axes, "12", ["Returns", "GDP"], strict=True):
    part = long[long["Design"].str.startswith(f"DGP {number}")]
    sns.stripplot(
        part,
        x="Power",
        y="Test",
        hue="Test",
        palette=list(COLOURS[:3]),
        jitter=False,
        alpha=0.5,
        ax=axis,
    )
    axis.set(title=world, xlabel="Size-adjusted power", ylabel="")
chapter.figure(
    figure,
    caption="Size-adjusted power at 10%, with a dot for each design. The two panels have different scales.",
    alt="In both panels the dots of MSPE-adjusted lie furthest to the right. For returns those of CCS are mostly below 10 percent.",
)
show("Table 3", adjusted, caption="Size-adjusted power at 10%", tolerance=either)

returns, growth = (
    adjusted.filter(like=f"DGP {n}").groupby(level=1).mean().mean(axis=1)
    for n in (1, 2)
)
chapter.claim(
    "The adjusted statistic has more power than the unadjusted one and than CCS.",
    returns.idxmax() == growth.idxmax() == "MSPE-adjusted",
    evidence="Mean size-adjusted power is {:.0%} against {:.0%} and {:.0%} for returns, and {:.0%} against {:.0%} and {:.0%} for GDP.".format(
        *returns[tests[:3]], *growth[tests[:3]]
    ),
)
differing = chapter.cells().query("verdict == 'differs'")["row"]
chapter.glue(
    tally=chapter.tally(), limit=int(differing.str.endswith("limit").sum()) or "none"
)

# %% [markdown]
# MSPE-normal is now close behind, so most of its weakness lies in its critical
# value, not in the statistic. {term}`CCS` is held back by the level of the predictor, as
# [Exercise #](s5_test_statistics.py#exercise-1) shows.
#
# ## Where we depart from the paper
#
# **How predictable is DGP 1?** The paper puts its $R^2$ at about 0.05. The parameters say
# otherwise:

# %%
system = PredictiveSystem.stock_returns(predictable=True)
variance_of_z = system.predictor_variance / (1 - system.persistence[0] ** 2)
explained = system.slopes[0] ** 2 * variance_of_z
print(f"R² = {explained / (explained + system.variance):.4f}")

# %% [markdown]
# We use the parameters, and the tables above agree with the paper's, so the slip is in the
# sentence. [Exercise #](#exercise-1) shows what an $R^2$ of 0.05 would have looked like.
#
# **Repeated rows.** In the recursive panel of Appendix Table 6, the three bootstrap rows for
# DGP 1 are the same for $R = 120$ as for $R = 240$, in all twelve cells. That cannot be chance,
# so one block was presumably copied over the other. We judge them as printed; the window matters
# so little here that the copy can pass.
#
# In this build {glue:text}`tally`. The rows of the simulated limit miss in {glue:text}`limit` of
# their cells. As in [Chapter #](s6a_size.py), all samples share its critical values, and the tolerance
# leaves out their error. The rows with a dagger use {term}`warp speed`.
#
# ## Takeaways
#
# - The adjustment buys power. Most of the gain comes from putting the statistic back where the
#   normal table expects it.
# - Compare tests at equal size, since any test can buy power with false alarms.
# - With predictability as weak as that of stock returns, every test usually fails. Finding nothing
#   is then weak evidence that there is nothing.
#
# ## Exercises
#
# **1.** Find the slope that gives DGP 1 an $R^2$ of 0.05, and the power that goes with it.

# %% [markdown] tags=["solution"]
# Solve $R^2 / (1 - R^2) = \gamma^2 \operatorname{var}(z) / 18$ for $\gamma$. The power that
# results is far above anything that the paper prints for DGP 1.

# %% tags=["solution"]
from dataclasses import replace

gamma = np.sqrt(0.05 / 0.95 * system.variance / variance_of_z)
stronger = replace(system, slopes=(gamma,))
found = nested_experiment(
    stronger, window=120, forecasts=[120, 360, 720], reps=reps, seed=seed
)
chapter.table(
    labelled({f"Slope {gamma:.2f}": found.rejection_rates()}), caption="Power, R=120"
)

# %% [markdown]
# **2.** With the paper's slope, how many years of monthly data would it take for MSPE-adjusted to
# find the predictor four times in five? Will the rolling scheme get there as soon?

# %% [markdown] tags=["solution"]
# Centuries, and rolling is slower still: a ten-year window never learns the slope any better, so
# its forecasts stay mostly noise. Failing to find out-of-sample predictability in returns is weak
# evidence that there is none.

# %% tags=["solution"]
months = [12 * years for years in (50, 100, 200, 400, 800)]
found = nested_experiment(
    system, window=120, forecasts=months, reps=reps // 5 + 1, seed=seed
)
table = found.rejection_rates().xs("MSPE-adjusted", level=1).rename(index=str.title)
table.columns = [f"{p // 12} years" for p in months]
chapter.table(
    table.rename_axis(None), caption="Power of MSPE-adjusted, R=120", digits=2
)
