# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Can the verdict be trusted?
#
# **A test at the 5% level promises a false "Yes" one time in twenty. Does it keep that promise on data
# like yours?** The only way to know is to give it many races with no winner, and count. On ordinary
# designs the classic tests say "Yes" up to {glue:text}`worst_classic` of the time. The robust method,
# which `compare` uses by default, stays at or below {glue:text}`worst_robust` on the same samples. This
# chapter shows how it works, what it costs, and the two designs in which it still fails.
#
# :::{admonition} Data
# {glue:text}`data`
# :::

# %% tags=["parameters"]
profile = "book"  # quick, book or paper
scheduler = ""  # address of a Dask cluster; empty means this machine
seed = 0
samples = None  # for each design; None lets the profile choose

# %% tags=["hide-input", "study"]
import zlib

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.ticker import PercentFormatter
from scipy import special

import outofsample as oos
from outofsample.datasets.embedded import load_embedded
from outofsample.report.chapter import Chapter
from outofsample.report.style import BLUE, GREY, ORANGE
from outofsample.verdicts.files import example_file
from outofsample.verdicts.trials import trial

# %% tags=["hide-input"]
chapter = Chapter("your_data", profile=profile, scheduler=scheduler)
samples = chapter.pick(samples, quick=5, book=25, paper=2000)

# %% [markdown]
# ## Slow waves measure how much a mean can stray
#
# A rival's gain is the mean of the {term}`loss differential` $d_t$. If good and bad months come in
# runs, that mean strays further by luck than the usual standard error says. The classic remedy
# estimates the autocorrelations and then treats the estimates as exact, which is too hopeful in all
# but very long samples.
#
# The cosine test {cite:p}`lazarus2018` takes another route. The mean is the weight that the series puts
# on a flat line. Find also its weight on a wave of half a cycle, of one cycle, and so on:
#
# $$
# z_j = \frac{\sqrt 2}{P} \sum_{t=1}^{P} d_t \cos\frac{\pi j (t - \tfrac12)}{P}, \qquad j = 1, \dots, \nu .
# $$ (eq-waves)
#
# To luck, a slow wave looks much like a flat line, so each $z_j$ varies as much as $\bar d$ does. A
# real gain moves $\bar d$ alone. The waves are thus $\nu$ nearly independent draws of pure noise, and
#
# $$
# t = \bar d \,\Big/ \sqrt{\tfrac1\nu \textstyle\sum_j z_j^2}
# $$ (eq-cosine)
#
# follows Student's distribution with $\nu$ degrees of freedom. Its wide tails are an honest charge for
# not knowing the standard error. Here it is on two forecasts of US inflation.

# %%
example = pd.read_csv(example_file("forecasts"), index_col="date")
squared = example.rsub(example["actual"], axis=0) ** 2
d = (squared["past year"] - squared["past decade"]).to_numpy()

library = oos.compare(example, actual="actual", benchmark="past year").table
nu, P = int(library.at["past decade", "degrees"]), len(d)
cosines = np.cos(np.pi * np.outer(np.arange(1, 81), np.arange(P) + 0.5) / P)
z = np.sqrt(2) / P * cosines @ d
t = d.mean() / np.sqrt(np.mean(z[:nu] ** 2))

print(f"With {nu} waves, t = {t:.3f} by hand")
print(f"and {library.at['past decade', 'statistic']:.3f} in the library.")
assert np.isclose(t, library.at["past decade", "statistic"])

# %% tags=["hide-input"]
figure, (left, right) = plt.subplots(1, 2, figsize=(7.5, 3.2))
months = pd.to_datetime(example.index)
left.plot(months, d, color=GREY, linewidth=0.6, label="Loss differential")
slow = d.mean() + np.sqrt(2) * z[:nu] @ cosines[:nu]
left.plot(months, slow, color=BLUE, label=f"Its mean and {nu} slowest waves")
left.set(ylim=np.percentile(d, [1, 99]) * 1.3, title="The series")
figure.legend(loc="outside lower left", ncols=2)
colours = [ORANGE, *[BLUE] * nu, *["#BBBBBB"] * (len(z) - nu)]
right.bar(range(len(z) + 1), [d.mean(), *z], color=colours, width=0.9)
right.set(title="Its weight on each wave", xlabel="Half cycles in the sample")
chapter.figure(
    figure,
    caption="The mean, in orange, is judged against the slow waves, in blue. It is no larger than many of them, so it could be luck.",
    alt="A noisy series with a smooth curve through it, and a bar for each wave. The bar of the mean does not stand out.",
)

# %% [markdown]
# That much is published. Three further steps make it a verdict, and they are ours.
#
# - **How many waves?** More give more power, but if the series is persistent the faster ones vary less
#   than the mean. The published rule is $\nu = 0.4 P^{2/3}$. We fit a family of shapes to the waves'
#   sizes, and keep as many as can be expected to leave the size nearly right, up to 40.
# - **Many rivals.** If no rival is better, the mean is just one more wave, and any rotation of the
#   mean and the waves is as likely as the sample. We draw random rotations, the same for all rivals, to
#   see how good the best looks by luck. Stepping down {cite:p}`romanowolf2005` then names every winner,
#   clearly worse rivals are not counted as tries {cite:p}`hansen2005`, and the same rotations give the
#   {term}`model confidence set`.
# - **Many series.** We divide each series' losses by their usual size at its *other* origins, average
#   over the series at each origin, and test that one series. A shock that they all share is then
#   counted once.
#
# ## Races with no winner
#
# A *design* is a recipe for a sample. In most of ours each forecast's error is a shock that all share
# plus one of its own, drawn in the same way, so that none is better. The designs differ in how shocks
# depend on each other.


# %% tags=["study"]
def independent(rng, n, k):
    return rng.normal(size=(n, k))


def filtered(rng, n, k, weights):
    """Shocks that are weighted sums of the present and past ones, with variance 1."""
    noise = rng.normal(size=(k, n + len(weights) - 1))
    sums = [np.convolve(row, weights, "valid") for row in noise]
    return np.transpose(sums) / np.linalg.norm(weights)


def hourly(rng, n, k):
    level = rng.normal(size=(n // 24, k)).repeat(24, axis=0)
    return (level + rng.normal(size=(n, k))) / np.sqrt(2)


def panel(rng, n, k, series, common, spread=0):
    shared, own = rng.normal(size=(n, k)), rng.normal(size=(series, n, k))
    sizes = np.exp(spread * rng.normal(size=(series, 1, 1)))
    return sizes * (np.sqrt(common) * shared + np.sqrt(1 - common) * own)


def equals(shocks, n, forecasts=2, horizon=1, loss="squared", **settings):
    """A design. With `shrink` below 1, the first rival is really better."""

    def draw(rng, shrink=1.0):
        own = shocks(rng, n, 1 + forecasts, **settings)
        errors = (own[..., :1] + own[..., 1:]) / np.sqrt(2)
        errors[..., 1] *= shrink
        sample = {"actual": 0 * errors[..., 0], "forecasts": -errors}
        return sample | {"horizon": horizon, "loss": loss}

    return draw


def overlapping(h):
    return {"weights": np.ones(h), "horizon": h}


persistent = {"weights": 0.8 ** (np.arange(80) / 2)}  # squares have autocorrelation 0.8
designs = {
    "20 independent errors": equals(independent, 20),
    "100 independent errors": equals(independent, 100),
    "500 independent errors": equals(independent, 500),
    "40 errors, 4 steps ahead": equals(filtered, 40, **overlapping(4)),
    "100 errors, 12 steps ahead": equals(filtered, 100, **overlapping(12)),
    "500 persistent losses": equals(filtered, 500, **persistent),
    "60 days of hours": equals(hourly, 24 * 60),
    "Ten forecasts, 40 errors": equals(independent, 40, 10),
    "Ten, 100 errors, 12 ahead": equals(filtered, 100, 10, **overlapping(12)),
    "Ten, 500 persistent losses": equals(filtered, 500, 10, **persistent),
    "50 series by 24, 30% shared": equals(panel, 24, series=50, common=0.3),
    "The same, of unequal sizes": equals(panel, 24, series=50, common=0.3, spread=1),
    "500 series by 6, 10% shared": equals(panel, 6, series=500, common=0.1),
    "500 series by 6, 30% shared": equals(panel, 6, series=500, common=0.3),
}

# %%
sample = designs["500 persistent losses"](np.random.default_rng(0))
for method in ("classic", "robust"):
    print(f"{method:8} p = {trial(**sample, method=method).pvalue:.3f}")

# %% [markdown]
# Those are the two methods' p-values on one sample. The folded cell adds more groups of designs.
#
# - **Nested** rivals are regressions on useless, persistent predictors, against the historical mean.
# - **Placebos** use real forecasts, and toss a coin for which is called the benchmark, anew for each
#   month, quarter or year. Neither label can then be better, but the crashes and calms are real.
# - **Harder designs** mix several difficulties. Like all the above, they helped to shape the method: the
#   one with long memory led us to use fewer waves.
# - **Later designs** were written after the method was fixed, so it was not tuned to them.
# - **Other losses** each get a design of their own.


# %% tags=["hide-input", "study"]
def nested(h, rivals):
    """120 recursive forecasts of h-period sums, after 120 periods of estimation."""

    def draw(rng, slope=0.0):
        x = 3.2 * filtered(rng, 240 + 2 * h, rivals, 0.95 ** np.arange(120))
        shocks = slope * x[:-1, 0] + rng.normal(size=len(x) - 1)
        y = np.convolve(shocks, np.ones(h), "valid")[:, None]
        x, count = x[: len(y)], np.arange(1, len(y) + 1)[:, None]
        mx, my, mxy, mxx = (
            (v.cumsum(axis=0) / count)[-120 - h : -h] for v in (x, y, x * y, x * x)
        )
        fitted = my + (mxy - mx * my) / (mxx - mx**2) * (x[-120:] - mx)
        sample = {"actual": y[-120:, 0], "forecasts": np.hstack([my, fitted])}
        return sample | {"horizon": h, "nested": True}

    return draw


def placebo(actual, pair, length, block, **options):
    """A random stretch of real forecasts, whose labels are swapped at random in blocks of dates."""

    def draw(rng):
        dates = rng.integers(actual.shape[-1] - length + 1) + np.arange(length)
        swap = (rng.random(length // block) < 0.5).repeat(block)[:, None]
        both = pair[..., dates, :]
        swapped = np.where(swap, both[..., ::-1], both)
        return {"actual": actual[..., dates], "forecasts": swapped, **options}

    return draw


returns = load_embedded("french_portfolios").frame
means = np.stack([returns.rolling(n).mean().shift()[60:].T for n in (60, 12)], axis=-1)
weeks = pd.read_csv(example_file("volatility"))
prices = pd.read_csv(example_file("forecasts"))
placebos = {
    "21 portfolios by 24 months": placebo(returns[60:].T.to_numpy(), means, 24, 1),
    "Inflation, swapped by year": placebo(
        prices["actual"].to_numpy(),
        prices[["past year", "past decade"]].to_numpy(),
        240,
        12,
    ),
    "Volatility, swapped by quarter": placebo(
        weeks["variance"].to_numpy(),
        weeks[["past year", "HAR"]].to_numpy(),
        520,
        13,
        loss="qlike",
    ),
}


def calm_and_storm(rng, n, k):
    """Heavy-tailed shocks, whose common volatility drifts."""
    volatility = np.exp(0.6 * filtered(rng, n, 1, 0.98 ** np.arange(200)))
    return volatility * rng.standard_t(5, size=(n, k))


def variance_break(rng, n, k):
    return (
        filtered(rng, n, k, 0.5 ** np.arange(20))
        * np.where(np.arange(n) < 0.7 * n, 1, 3)[:, None]
    )


def ragged_steps(rng, n, k, series=30, steps=4):
    """Errors that add up over four steps from every origin, in series that start and end apart."""
    shocks = panel(rng, n + steps - 1, k, series, common=0.3, spread=1)
    errors = np.stack([shocks[:, s : s + n] for s in range(steps)], axis=2).cumsum(
        axis=2
    )
    first, last = rng.integers(n // 2, size=(2, series, 1))
    errors[(np.arange(n) < first) | (np.arange(n) >= n - last // 2)] = np.nan
    return errors


def sparse_sales(rng, series=200, n=12):
    """Sales that are mostly zero, and forecasts that misjudge each date for all products at once."""
    rate = np.exp(rng.normal(-1, 1, size=(series, 1)) + 0.3 * rng.normal(size=n))
    misjudged = np.exp(0.4 * panel(rng, n, 3, series, common=0.3))
    return {"actual": rng.poisson(rate), "forecasts": rate[..., None] * misjudged}


def weekly_sales(rng, n, k):
    """Skewed errors that last a week, and are three times as large at weekends."""
    skewed = np.exp(0.4 * filtered(rng, n, k, np.ones(7))) - np.exp(0.08)
    return 2.4 * skewed * np.resize([0.6] * 5 + [1.8] * 2, n)[:, None]


def spells(rng, n, k):
    """Each forecast is in good or bad form, for twenty periods at a time on average."""
    form = (rng.integers(2, size=k) + (rng.random((n, k)) < 0.05).cumsum(axis=0)) % 2
    return np.where(form, 1.3, 0.55) * rng.normal(size=(n, k))


def sectors(rng, n, k, count=4, members=15):
    shared = filtered(rng, n, count * k, 0.7 ** np.arange(30)).reshape(n, count, k)
    shared = shared.transpose(1, 0, 2).repeat(members, axis=0)
    return (shared + rng.normal(size=shared.shape)) / np.sqrt(2)


def unlike_rivals(rng, shrink=1.0, n=200):
    """A biased benchmark, two unbiased rivals of the same mean squared error, and ten far worse."""
    sample = equals(independent, n, 13)(rng, shrink)
    sample["forecasts"][:, 0] = 0.6 + 0.8 * sample["forecasts"][:, 0]
    sample["forecasts"][:, 3:] *= 2
    return sample


def pooled_steps(rng, n, k, steps=12):
    """The errors of forecasting a random walk from every origin."""
    shocks = rng.normal(size=(n + steps - 1, k)) / np.sqrt((steps + 1) / 2)
    return np.stack([shocks[s : s + n] for s in range(steps)], axis=1).cumsum(axis=1)[
        None
    ]


def drifting(rng, n, k):
    return 0.4 * filtered(rng, n, k, 0.9 ** np.arange(60))


def variances(rng, n=500):
    truth = np.exp(2 * drifting(rng, n, 1))
    sample = {"actual": truth[:, 0] * rng.chisquare(5, n) / 5, "loss": "qlike"}
    return sample | {"forecasts": truth * np.exp(drifting(rng, n, 3))}


def probabilities(rng, n=300):
    odds = 2 * drifting(rng, n, 1) - 1.5
    sample = {"actual": rng.random(n) < special.expit(odds[:, 0]), "loss": "log"}
    return sample | {"forecasts": special.expit(odds + drifting(rng, n, 3))}


def quantiles(rng, n=500):
    spread = np.exp(drifting(rng, n, 1))
    sample = {"actual": spread[:, 0] * rng.normal(size=n), "loss": "pinball:0.05"}
    return sample | {"forecasts": -1.645 * spread * np.exp(drifting(rng, n, 3) / 2)}


def heavy_rival(rng, n=100):
    """Equal mean squared errors, but only the rival's are Student's t(3)."""
    normal = equals(independent, n)(rng)
    normal["forecasts"][:, 1] /= np.sqrt(rng.chisquare(3, n))
    return normal


long_memory = np.cumprod([1, *((np.arange(400) + 0.3) / np.arange(1, 401))])
groups = {
    "Simulated": designs,
    "Nested": {
        "One rival, 1 step ahead": nested(1, 1),
        "Five rivals, 12 ahead": nested(12, 5),
    },
    "Placebos on real data": placebos,
    "Harder designs": {
        "Calm and storm, 4 forecasts": equals(calm_and_storm, 750, 4),
        "Long memory, 3 forecasts": equals(filtered, 300, 3, weights=long_memory),
        "A variance break, 20 forecasts": equals(variance_break, 80, 20),
        "Ragged panel, 4 steps overlap": equals(ragged_steps, 30, 3),
        "Sparse sales, 200 by 12": sparse_sales,
    },
    "Later designs": {
        "Skewed weekly sales, 5 forecasts": equals(weekly_sales, 364, 5),
        "Spells of good form": equals(spells, 400),
        "Persistent sector shocks, 60 by 48": equals(sectors, 48, 3),
        "Biased, noisy and hopeless": unlike_rivals,
        "Steps 1 to 12 pooled, 72 origins": equals(pooled_steps, 72, 3),
    },
    "Other losses": {
        "Absolute": equals(filtered, 200, 3, loss="absolute", **persistent),
        "QLIKE": variances,
        "Log": probabilities,
        "Pinball at 5%": quantiles,
    },
    "Known failures": {
        "Only the rival has heavy tails": heavy_rival,
        "60 very persistent losses": equals(
            filtered, 60, weights=0.95 ** (np.arange(200) / 2)
        ),
    },
}
METHODS = ("classic", "robust")


def stream(name, *keys, seed=0):
    """Each sample has its own random numbers, so a short run is the start of a long one."""
    return np.random.default_rng([seed, zlib.crc32(name.encode()), *keys])


def pvalues(name, draw, count, *effect, seed=0, methods=METHODS):
    """For each sample and method, the p-values of the verdict and of the confidence set."""
    with_set = name.startswith("Ten") and not effect
    found = []
    for i in range(count):
        sample = draw(stream(name, len(effect), i, seed=seed), *effect)
        found.append(
            [trial(**sample, method=m, with_set=with_set, seed=i) for m in methods]
        )
    return np.array(found)


def effect_for(name, draw):
    """What makes one rival better by 2.5 standard errors of the race between equals."""
    if name in groups["Nested"]:
        return 0.12 if "12" in name else 0.06
    losses = (draw(stream(name, 2, i))["forecasts"] ** 2 for i in range(400))
    scaled = (
        x / x.mean(axis=(1, 2), keepdims=True) if "unequal" in name else x
        for x in losses
    )
    gains = [np.mean(x[..., 0] - x[..., 1]) for x in scaled]
    return (1 + 2.5 * np.std(gains)) ** -0.5


def measure(group, name, count, seed=0, power=True):
    draw = groups[group][name]
    null = pvalues(name, draw, count, seed=seed)
    row = {f"{m} size": np.mean(null[:, k, 0] <= 0.05) for k, m in enumerate(METHODS)}
    if name.startswith("Ten"):
        row |= {
            f"{m} set": np.mean(null[:, k, 1] > 0.10) for k, m in enumerate(METHODS)
        }
    if power and group in ("Simulated", "Nested", "Later designs"):
        real = pvalues(name, draw, count, effect_for(name, draw), seed=seed)[..., 0]
        # The classic test is held to the p-value that it reaches in 5% of the races between equals.
        honest = min(0.05, np.quantile(null[:, 0, 0], 0.05))
        tied = np.mean(null[:, 0, 0] == honest)
        share = (
            np.clip((0.05 - np.mean(null[:, 0, 0] < honest)) / tied, 0, 1)
            if tied
            else 1
        )
        classic = np.mean(real[:, 0] < honest) + share * np.mean(real[:, 0] == honest)
        row |= {"classic power": classic, "robust power": np.mean(real[:, 1] <= 0.05)}
    return row | {"first ten": null[:10, 1, 0].mean()}


# %% tags=["hide-input"]
full = samples >= 2000
live = pd.DataFrame(
    {(g, n): measure(g, n, samples, seed, full) for g in groups for n in groups[g]}
).T.rename_axis(["group", "design"])
how = f"{max(samples, 2000):,} samples of each design, simulated or placebo"
study = chapter.headline("trust", live if full else None, data=how, needs="paper")
rates = study.frame
sound = rates.drop("Known failures", level=0)
ours = live.drop("Known failures", level=0)
chapter.data(
    "SIMULATED data, and placebos on real returns, inflation and volatility",
    f"This build ran {samples:,} samples of each design"
    + ("" if full else ". The figures show a recorded run of 2,000"),
    more=["The paper profile repeats the full run"],
)
chapter.glue(
    worst_classic=f"{sound['classic size'].max():.0%}",
    worst_robust=f"{sound['robust size'].max():.1%}",
    live_samples=f"{samples * len(ours):,}",
    live_classic=f"{ours['classic size'].mean():.1%}",
    live_robust=f"{ours['robust size'].mean():.1%}",
    all_classic=f"{sound['classic size'].mean():.1%}",
    all_robust=f"{sound['robust size'].mean():.1%}",
)


def dumbbells(table, what, xlabel):
    """A row a design, with a marker for each method and a heading over each group."""
    rows = []
    for group in table.index.unique(0):
        rows += [(group, None), *((group, name) for name in table.loc[group].index)]
    figure, axis = plt.subplots(figsize=(7.5, 1.1 + 0.21 * len(rows)))
    places = [at for at, (_, name) in enumerate(rows) if name]
    classic, robust = (table[f"{method} {what}"] for method in METHODS)
    axis.hlines(places, classic, robust, color="#CCCCCC", linewidth=2)
    axis.plot(classic, places, "X", color=ORANGE, label="Classic")
    axis.plot(robust, places, "o", color=BLUE, label="Robust")
    axis.set_yticks(range(len(rows)), [name or group for group, name in rows])
    for label, (_, name) in zip(axis.get_yticklabels(), rows, strict=True):
        label.set_fontweight("normal" if name else "bold")
    axis.set(ylim=(len(rows) - 0.4, -0.6), xlim=(0, None), xlabel=xlabel)
    axis.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    axis.tick_params(axis="y", length=0)
    axis.grid(axis="y", visible=False)
    figure.legend(loc="outside upper right", ncols=2)
    return figure, axis


# %% [markdown]
# ## The robust verdict keeps its promise

# %% tags=["hide-input"]
figure, axis = dumbbells(rates, "size", 'Share of false "Yes" verdicts')
axis.axvline(0.05, color="black", linewidth=1, zorder=1)
chapter.figure(
    figure,
    caption="How often each method finds a winner where there is none. The black line is the promised 5%. Chance alone moves a point near it by about one percentage point.",
    alt="The robust markers lie near 5% in every group but the known failures. Most classic markers lie far to the right.",
    source=study,
    name="size",
)
sets = rates.dropna(subset="robust set")
chapter.glue(
    **{f"{m}_set": f"{sets[f'{m} set'].min():.0%}" for m in METHODS},
    tails=f"{rates.at[('Known failures', 'Only the rival has heavy tails'), 'robust size']:.0%}",
    drift=f"{rates.at[('Known failures', '60 very persistent losses'), 'robust size']:.0%}",
)

# %% [markdown]
# The classic tests are sound on long samples of independent errors, which is what their theory
# describes. Persistence, overlap, many rivals and shared shocks each break them, and together they
# break them further. The same goes for the 90% confidence set, which should keep all of ten equal
# forecasts nine times in ten. In the worst of the three designs the classic set does so
# {glue:text}`classic_set` of the time, and the robust one {glue:text}`robust_set`.
#
# Leaving out the known failures, the two methods average {glue:text}`all_classic` and
# {glue:text}`all_robust` in the figure. On the {glue:text}`live_samples` samples that were drawn for
# this page, they gave {glue:text}`live_classic` and {glue:text}`live_robust`.
#
# ## Honesty costs little power
#
# A test that never said "Yes" would keep the promise too. So we make one rival really better, by about
# two and a half standard errors, and count how often it is found. To be fair to both, the classic test
# is first made strict enough to be wrong only 5% of the time, which in practice no one could do.

# %% tags=["hide-input"]
powers = rates.dropna(subset="robust power")
figure, _ = dumbbells(powers, "power", "Share of real gains that are found")
chapter.figure(
    figure,
    caption="Power against one better rival. The classic test is held to a true size of 5%.",
    alt="In most designs the two markers are close together. Both are low when there are ten forecasts and few errors.",
    source=study,
    name="power",
)
chapter.table(
    100 * rates.drop(columns="first ten").rename(columns=str.capitalize),
    caption="Size, power and the confidence set's coverage, in percent",
    digits=1,
    source=study,
    fold=True,
)
long = powers.loc[("Simulated", "500 independent errors")]
chapter.glue(**{f"{m}_power": f"{long[f'{m} power']:.0%}" for m in METHODS})

# %% [markdown]
# Where the classic test is at its best, on 500 independent errors, it finds the gain
# {glue:text}`classic_power` of the time and the robust one {glue:text}`robust_power`. The larger lesson
# is how low power is for both. Among ten forecasts on a short sample, a sizeable real gain usually goes
# unproven. That is why "Not established" comes with the gain that the data could have detected.
#
# ## The other tests in the output
#
# `compare` prints more p-values than the verdict's. Each is a claim that some product has mean zero,
# and goes through the same cosine test. In the samples below every one of their null hypotheses is true.


# %% tags=["hide-input", "study"]
def efficient_pair(rng, n=150, h=3):
    """A benchmark that is the true expectation plus noise, and a rival that is that expectation."""
    truth, noise = filtered(rng, n, 2, 0.6 ** np.arange(30)).T
    table = pd.DataFrame({"y": truth + filtered(rng, n, 1, np.ones(h))[:, 0]})
    found = oos.compare(
        table.assign(base=truth + noise, rival=truth),
        actual="y",
        benchmark="base",
        horizon=h,
    ).diagnostics.loc["rival"]
    unrelated = oos.compare(
        table.assign(base=0.0, rival=noise), actual="y", benchmark="base"
    )
    return {
        "Bias": found["bias_pvalue"],
        "Mincer-Zarnowitz": found["efficiency_pvalue"],
        "Encompassing": found["encompassing_pvalue"],
        "Direction": unrelated.table.at["rival", "sign_pvalue"],
    }


def long_table(errors):
    """From errors by series, origin, step and forecast, a backtest as libraries write it."""
    series, origin, step = np.indices(errors.shape[:3]).reshape(3, -1)
    keys = {"unique_id": series, "cutoff": origin, "ds": origin + step + 1, "y": 0.0}
    return pd.DataFrame(keys).assign(
        base=errors[..., 0].ravel(), rival=errors[..., 1].ravel()
    )


def many_steps(rng, series=6, n=48, steps=6):
    shocks = panel(rng, n + steps - 1, 2, series, common=0.3)
    errors = np.stack([shocks[:, s : s + n] for s in range(steps)], axis=2).cumsum(
        axis=2
    )
    tied = oos.compare(long_table(errors), actual="y", benchmark="base", reps=499)
    errors[:, :, 1:, 1] /= 2  # now far better at every step but the first
    partly = oos.compare(long_table(errors), actual="y", benchmark="base", reps=499)
    return {
        "Better at some step": tied.by_horizon["pvalue_adjusted"].min(),
        "Better at every step": partly.table.at["rival", "every_step_pvalue"],
    }


def one_holdout(rng, series=100, steps=8):
    """Each model suits some series, and errors add up over the steps."""
    suits = np.exp(0.5 * rng.normal(size=(series, 1, 1, 2)))
    errors = suits * rng.normal(size=(series, 1, steps, 2)).cumsum(axis=2)
    found = oos.compare(long_table(errors), actual="y", benchmark="base", reps=499)
    return {"Across series": found.pvalue}


def intervals(rng, n=300, h=3):
    """Three-step errors, with a true 80% interval and two that are equally wrong."""
    table = pd.DataFrame({"y": filtered(rng, n, 1, np.ones(h))[:, 0]})
    widths = special.ndtri(0.9) * np.exp(drifting(rng, n, 3) * [1, 1, 0])
    for name, width in zip(("base", "rival", "true"), widths.T, strict=True):
        table = table.assign(
            **{name: 0.0, f"{name}-lo-80": -width, f"{name}-hi-80": width}
        )
    options = {"actual": "y", "benchmark": "base", "loss": "quantile", "horizon": h}
    found = oos.compare(table, models=["rival", "true"], reps=499, **options)
    rival = found.table.loc["rival"]
    return {
        "Quantile loss": special.stdtr(rival["degrees"], -rival["statistic"]),
        "Coverage": found.coverage["pvalue"]["true"].iloc[0],
    }


def other_tests(count, seed=0):
    rows = [{} for _ in range(count)]
    for draw in (efficient_pair, many_steps, one_holdout, intervals):
        for i, row in enumerate(rows):
            row |= draw(stream(draw.__name__, i, seed=seed))
    found = pd.DataFrame(rows)
    return pd.DataFrame(
        {"size": (found <= 0.05).mean(), "first ten": found[:10].mean()}
    )


# %% tags=["hide-input"]
found = other_tests(samples, seed).rename_axis("test") if full else None
others = chapter.headline("trust_other_tests", found, data=how, needs="paper")
sizes = others.frame["size"]
figure, axis = plt.subplots(figsize=(7.5, 2.8))
axis.axvline(0.05, color="black", linewidth=1)
axis.plot(sizes, sizes.index, "o", color=BLUE)
axis.set(
    xlim=(0, max(0.15, 1.1 * sizes.max())), xlabel="Share of true nulls rejected at 5%"
)
axis.invert_yaxis()
axis.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
axis.locator_params(axis="x", steps=[1, 5, 10], nbins=5)
chapter.figure(
    figure,
    caption="The size of the other tests, on simulated errors that overlap.",
    alt="A marker for each of nine tests, all near or below the line at 5%.",
    source=others,
)

# %% [markdown]
# ## Where it still fails
#
# **A rival with heavier tails than the benchmark.** Its mean squared error is made largely of rare
# disasters, and a short sample usually holds fewer than its share. The sample then really does favour
# the rival, and the verdict is "Yes" {glue:text}`tails` of the time. No test of a mean can allow for what
# it has not seen. `compare` warns when the leading rival's tail looks the heavier, but many such samples
# give no sign.
#
# **Dependence that lasts as long as the sample.** Sixty losses with an autocorrelation of 0.95 are
# hardly two independent observations, and a slow drift cannot be told from a real gain. The verdict is
# "Yes" {glue:text}`drift` of the time. `compare` says so when it is left with only a few waves.
#
# **A regression on a forecast that trends.** The Mincer-Zarnowitz slope then has a bias of its own, as in
# [Part II](../../book/kolev_karapandza.md), and the output says which forecasts are affected.
#
# ## Takeaways
#
# - A test whose formula is right can still be wrong on your data. Count its false verdicts on samples
#   like yours.
# - Persistent losses, overlap, many rivals and shared shocks all make the classic tests too eager.
# - The cosine test judges the mean against a few slow waves, and charges for having only a few.
# - The charge in power is small. What limits power is how little independent evidence a backtest holds.
#
# ## Exercises
#
# **1.** Make a design for your own case: say 36 monthly forecasts, six months ahead, from five models.
# How often does each method say "Yes" when all five are equally good?

# %% [markdown] tags=["solution"]
# Thirty-six forecasts that overlap over six months are worth about six independent ones, far too few
# for the classic bootstrap.

# %% tags=["solution"]
mine = pvalues("mine", equals(filtered, 36, 5, **overlapping(6)), 200, seed=seed)
print(pd.Series((mine[..., 0] <= 0.05).mean(axis=0), METHODS).to_string())

# %% [markdown]
# **2.** Why not always use many waves? Apply {eq}`eq-cosine` with 5, 20 and 80 of them to loss
# differentials from the design "500 persistent losses", and count the false verdicts.

# %% [markdown] tags=["solution"]
# The faster waves of a persistent series are smaller than its slow ones. Averaging them in makes the
# standard error too small, and the test too eager.

# %% tags=["solution"]
draws = [
    designs["500 persistent losses"](stream("waves", i, seed=seed)) for i in range(1000)
]
gaps = np.array([draw["forecasts"] ** 2 @ [1, -1] for draw in draws])
basis = (
    np.sqrt(2)
    / 500
    * np.cos(np.pi * np.outer(np.arange(500) + 0.5, np.arange(1, 81)) / 500)
)
for count in (5, 20, 80):
    ratios = gaps.mean(axis=1) / np.sqrt(
        np.mean((gaps @ basis[:, :count]) ** 2, axis=1)
    )
    print(f"{count:2} waves: {np.mean(special.stdtr(count, -ratios) <= 0.05):.1%}")
