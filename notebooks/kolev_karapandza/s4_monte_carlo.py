# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Can the bootstrap be trusted?
#
# **For a predictor as awkward as the dividend-price ratio, does a test at 5% reject a true null 5%
# of the time?** With the bootstrap, the mean test rejects {glue:text}`size_mean` of the time and the
# max test {glue:text}`size_max`. Two rival tests that take their critical values from a table
# reject {glue:text}`size_enc_mean` and {glue:text}`size_enc_max`. The experiments are those of
# {cite:t}`kolev2017`, and one more that they could not afford.
#
# :::{admonition} Data
# {glue:text}`data`
# :::

# %% tags=["parameters"]
profile = "book"  # quick, book or paper
scheduler = ""  # address of a Dask cluster; empty means threads on this machine
seed = 0
reps = None  # paths with fixed critical values; None lets the profile choose
nested_reps = None  # paths, and bootstrap samples for each, in the first design
ideal_reps = None  # the same for the experiment that the paper could not afford
months = 1020  # T
rho = 0.9931  # the predictor's persistence
correlation = -0.9768  # between the shocks to the premium and to the predictor
slope = 0.0087  # the predictor's coefficient when it works
trim = 0.15  # share of the sample at each end in which no split falls

# %% tags=["hide-input"]
import time

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import outofsample as oos
from outofsample.errors import InputError
from outofsample.parallel import replicate
from outofsample.report.chapter import Chapter
from outofsample.report.scorecard import Trivial
from outofsample.report.style import BLUE, GREEN, GREY, ORANGE, RED
from outofsample.report.tolerances import for_proportion, for_simulation

chapter = Chapter("kolev_karapandza", profile=profile, scheduler=scheduler)
reps = chapter.pick(reps, quick=2000, book=10_000, paper=10_000)
nested_reps = chapter.pick(nested_reps, quick=300, book=300, paper=300)
ideal_reps = chapter.pick(ideal_reps, quick=199, book=999, paper=999)
chapter.data(
    "Simulated throughout, from the paper's fit to the dividend-price ratio", more=[]
)
design = (months, rho, correlation, slope, trim)
as_in_paper = design == (1020, 0.9931, -0.9768, 0.0087, 0.15)
if not abs(rho) < 1:
    raise InputError(f"rho must lie between -1 and 1, not {rho}")

# %% [markdown]
# ## The bootstrap's world is too tame
#
# The {term}`bootstrap` imitates the world with an *estimated* root, and
# [Chapter #](s3a_in_sample.py) showed that the estimate is too low. Its world is therefore a little
# better behaved than the real one, and its critical values may be too small. To find out, we build
# a world in which we know the truth:
#
# $$
# y_t = \alpha + \beta x_{t-1} + u_t, \qquad x_t = -0.024 + 0.9931\, x_{t-1} + w_t ,
# $$ (eq-world)
#
# with normal shocks whose standard deviations are 0.0557 and 0.0565 and whose correlation is
# −0.9768. With $\beta = 0$ the share of rejections is the test's {term}`size`, and with
# $\beta = 0.0087$, the estimate from the data, it is its {term}`power`. No statistic here depends on the
# two intercepts, so the code leaves them out.


# %%
def paths(experiment, first, last, slope, rho=rho, correlation=correlation):
    """The premium and the predictor on dates 0 to T. One row a path, with its own seed."""
    streams = [np.random.default_rng([seed, experiment, n]) for n in range(first, last)]
    w, v = np.stack([rng.normal(size=(2, months + 1)) for rng in streams], axis=1)
    x = 0.0565 * w
    x[:, 0] /= np.sqrt(1 - rho**2)
    for t in range(1, months + 1):
        x[:, t] += rho * x[:, t - 1]
    y = 0.0557 * (correlation * w + np.sqrt(1 - correlation**2) * v)
    y[:, 1:] += slope * x[:, :-1]
    return y, x


y, x = paths(0, 0, 1, slope=0)

# %% tags=["hide-input"]
figure, axes = plt.subplots(2, sharex=True, figsize=(7.5, 3))
for axis, values, label in zip(
    axes, [y[0], x[0]], ["Premium", "Predictor"], strict=True
):
    axis.plot(values, linewidth=0.7)
    axis.set_ylabel(label)
axes[1].set_xlabel("Month")
chapter.figure(
    figure,
    caption="One simulated path on which the predictor is useless. Each of its swings lasts for years.",
    alt="A noisy premium above a predictor that wanders in long, slow swings.",
)

# %% [markdown]
# ## A bootstrap on every path rejects a little too often
#
# Treat each path as if it were the data: compute its two statistics, bootstrap it, and see whether
# the statistics pass that path's own critical values. We do this for paths from {eq}`eq-world` with
# the slope at zero, and again with the predictor working.

# %%
SIZES, COLUMNS = np.array([0.10, 0.05, 0.01]), ["10%", "5%", "1%"]


def bootstrap_every_path(experiment, slope, count):
    """Shape (paths, 2 tests, 4): the statistic, then its 10%, 5% and 1% critical values."""

    def some(first, last):
        rows = []
        ys, xs = paths(experiment, first, last, slope)
        for n, y, x in zip(range(first, last), ys, xs, strict=True):
            own_seed = (10 * seed + experiment) * count + n
            test = oos.split_invariant(y, x, trim=trim, reps=count, seed=own_seed)
            points = np.quantile(
                test.draws, 1 - SIZES, axis=0, method="averaged_inverted_cdf"
            )
            rows.append(
                np.column_stack([[test.mean.statistic, test.max.statistic], points.T])
            )
        return np.array(rows)

    return replicate(some, count, chunk=100)


under_null = bootstrap_every_path(1, 0, nested_reps)
under_alternative = bootstrap_every_path(3, slope, nested_reps)
for name, outcome in [("Useless", under_null), ("Working", under_alternative)]:
    mean, largest = (outcome[:, :, 0] > outcome[:, :, 2]).mean(axis=0)
    print(
        f"{name} predictor, rejections at 5%: mean test {mean:.1%}, max test {largest:.1%}"
    )

# %% [markdown]
# Every number in this chapter is simulated, so we ask for agreement within three standard
# errors of the difference between our simulation and the paper's. With the paper's 300 paths that is
# a wide margin: about five points on a rejection rate of 5%.

# %% tags=["hide-input"]
TESTS = ["Mean test", "Max test"]
RATE, AVERAGE = "Rejection rate", "Critical value, average"
SPREAD = "Critical value, std. dev."
EASY = {
    RATE: SIZES,
    SPREAD: np.zeros(3),
}  # and for a critical value, the normal table's


def as_table(rows):
    return pd.DataFrame(rows, index=COLUMNS).T


def trivial(table):
    rows = {row: EASY.get(row[1], [1.282, 1.645, 2.326]) for row in table.index}
    return Trivial("the nominal size and the normal table", as_table(rows))


def summarise(outcome):
    """A table like the paper's, and the standard errors of its critical values."""
    rows, errors, count = {}, {}, len(outcome)
    for name, found in zip(TESTS, outcome.swapaxes(0, 1), strict=True):
        statistic, points = found[:, :1], found[:, 1:]
        spread, squares = (
            points.std(axis=0, ddof=1),
            (points - points.mean(axis=0)) ** 2,
        )
        rows[name, RATE] = (statistic > points).mean(axis=0)
        rows[name, AVERAGE], rows[name, SPREAD] = points.mean(axis=0), spread
        errors[name, AVERAGE] = spread / np.sqrt(count)
        errors[name, SPREAD] = squares.std(axis=0) / (2 * spread * np.sqrt(count))
    return as_table(rows), as_table(errors)


def show_nested(number, outcome, caption):
    table, errors = summarise(outcome)
    chapter.compare(
        f"Table {number}",
        table,
        caption=f"{caption}: {nested_reps} paths with {nested_reps} bootstrap samples each",
        data="simulated",
        judged=as_in_paper and nested_reps == 300,
        tolerance={
            RATE: for_proportion(reps=nested_reps, paper_reps=300),
            ...: for_simulation(errors, reps=nested_reps, paper_reps=300),
        },
        trivial=trivial(table),
        digits=3,
    )


show_nested(6, under_null, "Size")
show_nested(8, under_alternative, "Power")

# %% [markdown]
# The critical values are much the same in the two tables, as they should be: the bootstrap imposes
# the null whether or not the path obeys it.
#
# ## Tabulated critical values reject too often
#
# To afford more paths, the paper stops bootstrapping each one and uses the *average* critical values
# above for all. It also brings in a rival. {cite:t}`rossiinoue2012` take the mean and the max
# over splits of another statistic for nested models {cite:p}`clarkmccracken2001`,
#
# $$
# \text{ENC-NEW}_\tau = P \, \frac{\sum_{t \ge \tau} e_{1,t} (e_{1,t} - e_{2,t})}{\sum_{t \ge \tau} e_{2,t}^2},
# $$ (eq-enc-new)
#
# and tabulate critical values from its limit for a stationary predictor. Their table starts at a
# trim of 15%, which is why this chapter does too.


# %%
def four_statistics(y, x):
    """The mean and max over splits of the t-ratio, then of ENC-NEW, for each path."""
    y, x, edge = y[:, 1:], x[:, :-1], int(trim * months + 1e-9)
    n = np.arange(edge - 1, months)
    mx, my, mxx, mxy = (v.cumsum(1)[:, edge - 2 : -1] / n for v in (x, y, x * x, x * y))
    error = y[:, edge - 1 :] - my
    gap = (mxy - mx * my) / (mxx - mx * mx) * (x[:, edge - 1 :] - mx)

    terms = (error * gap, (error * gap) ** 2, (error - gap) ** 2)
    gain, squares, loss = (v[:, ::-1].cumsum(1)[:, : edge - 1 : -1] for v in terms)
    P = (months - n)[:-edge]
    t, enc = gain * np.sqrt((P - 1) / (P * squares - gain**2)), P * gain / loss
    return np.column_stack([t.mean(1), t.max(1), enc.mean(1), enc.max(1)])


def many_paths(experiment, count, **design):
    def some(first, last):
        return four_statistics(*paths(experiment, first, last, **design))

    return replicate(some, count, chunk=250)


# On the first paths above, these are the library's statistics.
assert np.allclose(many_paths(1, 2, slope=0)[:, :2], under_null[:2, :, 0])

null, alternative = many_paths(2, reps, slope=0), many_paths(4, reps, slope=slope)
tabulated = np.array([[0.862, 1.456, 2.862], [2.043, 3.064, 5.620]])  # Rossi and Inoue
critical = np.vstack([under_null[:, :, 1:].mean(axis=0), tabulated])

NAMES = ["Mean test", "Max test", "Mean ENC-NEW", "Max ENC-NEW"]


def rejections(statistics, points):
    rates = (statistics[:, :, None] > points).mean(axis=0)
    return pd.DataFrame(rates, index=NAMES, columns=COLUMNS)


print("Rejections of a true null", rejections(null, critical).round(3), sep="\n")

# %% [markdown]
# The tabulated values are part of the rival tests' definition, so the rejection rates use them as
# printed. To check them, we simulate the case that they are meant for, a predictor with no
# persistence and no correlation, where they should give the nominal size.

# %%
textbook = many_paths(5, reps, slope=0, rho=0, correlation=0)
print(rejections(textbook, critical).iloc[2:].round(3))

# %% tags=["hide-input"]
RIVALS = ["Mean ENC-NEW", "Max ENC-NEW"]


def show_many(number, statistics, caption, repeated):
    rates, (nested, nested_errors) = (
        rejections(statistics, critical),
        summarise(under_null),
    )
    rows, errors = {}, {}
    step = np.minimum(2 * np.sqrt(SIZES * (1 - SIZES) / reps), SIZES)
    for name, draws in zip(RIVALS, textbook.T[2:], strict=True):
        low, point, high = np.quantile(
            draws, [1 - SIZES + k * step for k in (-1, 0, 1)]
        )
        rows[name, RATE], rows[name, "Critical value"] = (
            rates.loc[name].to_numpy(),
            point,
        )
        errors[name, "Critical value"] = (high - low) / 4
    for name in TESTS:
        rows[name, RATE] = rates.loc[name].to_numpy()
        rows |= {(name, row): nested.loc[name, row].to_numpy() for row in repeated}
    same_bootstrap = as_in_paper and nested_reps == 300
    chapter.compare(
        f"Table {number}",
        as_table(rows),
        caption=f"{caption}: {reps:,} paths with fixed critical values",
        data="simulated",
        judged=dict.fromkeys(RIVALS, as_in_paper)
        | dict.fromkeys(TESTS, same_bootstrap),
        tolerance={
            RATE: for_proportion(reps=reps, paper_reps=10_000),
            "Critical value": for_simulation(
                as_table(errors), reps=reps, paper_reps=10_000
            ),
            ...: for_simulation(nested_errors, reps=nested_reps, paper_reps=300),
        },
        trivial=trivial(as_table(rows)),
        digits=3,
        fold=True,
    )


show_many(7, null, "Size", [AVERAGE])
show_many(9, alternative, "Power", [AVERAGE, SPREAD])

sizes = rejections(null, critical)["5%"]
chapter.claim(
    "Rival tests with tabulated critical values reject too often when the predictor is persistent.",
    (sizes[RIVALS] > 0.05 + 3 * np.sqrt(0.05 * 0.95 / reps)).all()
    if as_in_paper
    else None,
    evidence=f"At a nominal 5% they reject {sizes.iloc[2]:.1%} and {sizes.iloc[3]:.1%} of {reps:,} true nulls",
)

# %% [markdown]
# The rivals of {eq}`eq-enc-new` seem the more powerful, but a test that rejects too often under the null has a head
# start. The fair comparison gives each statistic its true critical values, which we know here from
# the null paths.

# %%
exact = np.quantile(null, 1 - SIZES, axis=0).T
fair = rejections(alternative, exact)
chapter.table(fair, caption="Power when every test has the right size (simulated)")

# %% tags=["hide-input"]
chapter.glue(
    size_enc_mean=f"{sizes['Mean ENC-NEW']:.1%}",
    size_enc_max=f"{sizes['Max ENC-NEW']:.1%}",
    fair_t=f"{fair.at['Mean test', '5%']:.0%}",
    fair_enc=f"{fair.at['Mean ENC-NEW', '5%']:.0%}",
    fair_verdict="survives the correction: the fault lies in the table, not in the statistic"
    if fair.at["Mean ENC-NEW", "5%"] > fair.at["Mean test", "5%"] + 0.03
    else "does not survive the correction",
    scale="in full"
    if ideal_reps >= 999
    else f"reduced to {ideal_reps} by {ideal_reps} in this build; the book profile runs it in full",
)

# %% [markdown]
# At a true 5%, the mean of ENC-NEW finds the predictor {glue:text}`fair_enc` of the time and the
# mean t-ratio {glue:text}`fair_t`. The paper sets the rivals' advantage aside because of their size.
# In this simulation the advantage {glue:text}`fair_verdict`.
#
# ## A larger experiment shows that the excess is real
#
# Neither design is quite what we need. The first tests the real procedure on too few paths. The
# second has enough paths, but tests a procedure that nobody can use, since in practice the critical
# value comes from the one sample at hand. The authors name 999 paths with 999 bootstrap samples each
# as the ideal, and could not afford it. We run it for both size and power,
# {glue:text}`scale`.

# %%
began = time.perf_counter()
ideal = {
    "Size": bootstrap_every_path(6, 0, ideal_reps),
    "Power": bootstrap_every_path(7, slope, ideal_reps),
}
seconds = time.perf_counter() - began
print(
    f"{2 * ideal_reps**2:,} bootstrap samples, each scored at every split, in {seconds:.1f} s"
)

# %% tags=["hide-input"]
rates = pd.concat({k: summarise(v)[0].xs(RATE, level=1) for k, v in ideal.items()})
margin = 2 * np.sqrt(0.05 * 0.95 / ideal_reps)
chapter.table(
    rates,
    caption=f"Rejection rates: {ideal_reps} simulated paths with {ideal_reps} bootstrap "
    "samples each",
    note=f"Two standard errors of a rate near 5% are {margin:.3f}.",
)

figure, axis = plt.subplots(figsize=(7.5, 3.4))
found = pd.concat([rates.loc["Size"], rejections(null, critical).loc[RIVALS]])
styles = zip(
    [BLUE, GREEN, ORANGE, RED], "osD^", [ideal_reps] * 2 + [reps] * 2, strict=True
)
for number, (name, (colour, marker, count)) in enumerate(
    zip(NAMES, styles, strict=True)
):
    rate = found.loc[name].to_numpy()
    bars = 200 * np.sqrt(rate * (1 - rate) / count)
    places = np.arange(3) + 0.16 * (number - 1.5)
    source = "bootstrap" if name in TESTS else "table"
    axis.errorbar(
        places, 100 * rate, bars, fmt=marker, color=colour, label=f"{name}, {source}"
    )
axis.hlines(
    100 * SIZES, np.arange(3) - 0.36, np.arange(3) + 0.36, color=GREY, linewidth=1
)
axis.set_xticks(range(3), COLUMNS)
axis.set(xlabel="Nominal size", ylabel="Rejections of a true null, %", ylim=(0, None))
axis.grid(axis="x", visible=False)
axis.legend()
chapter.figure(
    figure,
    caption="Simulated size, with two standard errors either side. A test of the right size "
    "would sit on the grey line.",
    alt="Rejection rates of the two bootstrap tests and the two tabulated tests at three "
    "nominal sizes.",
)
at_five = rates.loc["Size", "5%"]
chapter.claim(
    "The bootstrap's mean and max tests have about the right size.",
    (abs(at_five - 0.05) <= 1.5 * margin).all() if as_in_paper else None,
    evidence=f"At a nominal 5%, the mean test rejects {at_five.iloc[0]:.1%} of {ideal_reps} true nulls "
    f"and the max test {at_five.iloc[1]:.1%}. Three standard errors allow up to {0.05 + 1.5 * margin:.1%}",
)
first = ideal["Size"][:, 0]
chapter.glue(
    size_mean=f"{rates.at[('Size', 'Mean test'), '5%']:.1%}",
    size_max=f"{rates.at[('Size', 'Max test'), '5%']:.1%}",
    margin=f"{100 * margin:.1f}",
    link=np.corrcoef(first[:, 0], first[:, 2])[0, 1],
    tally=chapter.tally(),
)

# %% [markdown]
# The sizes at 5% are {glue:text}`size_mean` and {glue:text}`size_max`,
# give or take about {glue:text}`margin` points.
#
# The paper puts the excess in its first experiment partly down to too few replications. There is also a
# reason that more replications cannot cure. A path on which the root is badly underestimated shows
# spurious predictability, *and* gets a tame bootstrap with low critical values. Across our null
# paths, the correlation between the mean statistic and its own 5% critical value is
# {glue:text}`link`. Averaging the critical values, as the second design does, hides this.
#
# ## Where we depart from the paper
#
# In this build {glue:text}`tally`.
#
# - Each path starts from the predictor's stationary distribution, and not from a randomly chosen
#   observed value, so that the chapter needs no data.
# - The paper does not say how it takes a percentile of 300 draws. We average the two draws on either
#   side of it.
# - For the paper's Tables 7 and 9 we use the average critical values of our own first experiment. Their simulation error is not
#   in the tolerance for the rejection rates, so that tolerance is a little too strict, most of all
#   for power. That is the likely cause of any ≠ in those rows.
# - We take the ENC-NEW critical values from the paper, which quotes Rossi and Inoue, and treat them
#   as if they came from 10,000 draws. Our rows headed "Critical value" are simulated from the case
#   that they are meant for.
#
# ## Takeaways
#
# - Check a test by simulating data like your own, with the null true, and counting its rejections.
# - With a very persistent predictor, tabulated critical values can reject twice as often as they should.
# - The bootstrap removes most of that excess but not all, so treat a p-value near 5% with care, above
#   all on the max test.
# - Compare the power of two tests only after giving both the right size.
#
# ## Exercises
#
# **1.** A footnote in the paper says that high persistence is enough to spoil the tabulated critical
# values, and that correlated shocks make matters worse. Separate the two causes.

# %% [markdown] tags=["solution"]
# Switch each off in turn. Correlation alone does no harm. Persistence alone does some, because the
# limit assumes a predictor that crosses its mean many times in the sample. The two together do the
# most, since the bias in the slope is the *product* of the bias in the root and the link between the
# shocks.

# %% tags=["solution"]
cases = {
    "Neither": textbook,
    "Persistence only": many_paths(8, reps // 2, slope=0, correlation=0),
    "Correlation only": many_paths(9, reps // 2, slope=0, rho=0),
    "Both": null,
}
rows = {case: rejections(s, critical).loc[RIVALS, "5%"] for case, s in cases.items()}
chapter.table(
    pd.DataFrame(rows).T, caption="Size of the tabulated 5% tests (simulated)"
)

# %% [markdown]
# **2.** In the alternative world the predictor is real. How often does it give a *negative*
# out-of-sample $R^2$ over the second half of the sample?

# %% [markdown] tags=["solution"]
# Often enough that a negative $R^2$ is poor evidence against a predictor. It shows that the estimated
# model was not worth using over that period, which is a different claim from $\beta = 0$.

# %% tags=["solution"]
fits = []
for y, x in zip(*paths(4, 0, nested_reps, slope), strict=True):
    curve = oos.split_invariant(y, x, trim=trim, reps=1)
    fits.append(curve.by_split.at[months // 2, "r_squared"])
figures = {"Median R²": np.median(fits), "Share negative": np.mean(np.array(fits) < 0)}
chapter.table(
    pd.DataFrame(figures, index=[f"{nested_reps} paths"]),
    caption="Out-of-sample R² of a real predictor (simulated)",
)
