# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Predictability that destroys itself
#
# **If a signal really did predict returns, would a forecaster ever profit from it?** Only in the
# gap between learning of it and everyone else doing so. In the small market simulated here, the
# signal is worth most before the evidence for it is convincing, and over the whole sample a
# regression that chases it has an {term}`out-of-sample R²` of {glue:text}`rolling_r2`. The argument
# is that of {cite:t}`timmermann2008`.
#
# :::{admonition} Data
# {glue:text}`data`
# :::

# %% tags=["parameters"]
profile = "book"  # quick, book or paper
scheduler = ""  # address of a Dask cluster; empty means threads on this machine
seed = 0
reps = None  # simulated histories; None lets the profile choose
months = 552  # T, the length of a history
birth = 180  # the month in which the signal starts to work
strength = 0.3  # its slope until investors notice
hurdle = 2.5  # the t-ratio that convinces them
half_life = 12  # months in which their trading then halves the slope
window = 60  # R, the months of data that investors and forecaster look at

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import outofsample as oos
from outofsample.report.chapter import Chapter
from outofsample.report.style import BLUE, GREY, ORANGE

chapter = Chapter("timmermann", profile=profile, scheduler=scheduler)
reps = chapter.pick(reps, quick=500, book=3000, paper=10_000)
chapter.data(
    "Simulated throughout, so that we know when returns are predictable", more=[]
)
chapter.glue(reps=reps, window=window, half_life=half_life, birth=birth)

# %% [markdown]
# ## A target that reads the forecast
#
# Tomorrow's weather does not care what was forecast. Tomorrow's return does. If investors come
# to believe that a share will rise next month they buy it now, the price rises now, and the
# return that they expected is gone. So a forecasting method has a life cycle: it works unnoticed,
# builds a record, attracts money, and stops working. Shocks to the economy and changes in how
# markets operate keep creating new opportunities, and the cycle starts again.
#
# The paper reads the history of the subject in this light. Valuation ratios predicted returns in
# the samples of the 1980s and failed in the boom of the 1990s. The premium on small firms, and
# the profits of simple technical rules, shrank after they were published. Oil prices mattered in
# the 1970s and little before or after. And over long samples {cite:t}`welchgoyal2008` find no
# standard predictor that reliably beats the historical mean, though
# {cite:t}`campbellthompson2008` dispute it.
#
# Two qualifications matter. Predictability that pays for bearing risk is no bargain, so nobody
# trades it away, and it can last. And the pressure is strongest at short horizons, where a
# strategy can be repeated often; what survives from day to day is mostly too small to cover the
# cost of trading.
#
# ## A market in ten lines
#
# The return $y$ depends on a signal $x$ through a slope that changes over time:
#
# $$
# y_{t+1} = \beta_t x_t + \varepsilon_{t+1},
# $$ (eq-market)
#
# with $x$ and $\varepsilon$ independent standard normal. The slope is zero until month
# {glue:text}`birth`, when it jumps. Investors cannot see it. Each month they compute the signal's
# t-ratio from the last {glue:text}`window` months, and once that clears a hurdle they pile in.
# From then on the slope halves every {glue:text}`half_life` months.


# %%
def market(strength=strength):
    """Signals, the returns that follow them, and true slopes; one column a history."""
    x, y = np.random.default_rng(seed).normal(size=(2, months, reps))
    slope, noticed = np.zeros((2, months, reps))
    for t in range(birth, months):
        past = slice(max(t - window, 0), t)
        t_ratio = (x[past] * y[past]).sum(0) / np.sqrt((x[past] ** 2).sum(0))
        noticed[t] = np.maximum(noticed[t - 1], t_ratio > hurdle)
        slope[t] = np.where(noticed[t], slope[t - 1] * 0.5 ** (1 / half_life), strength)
        y[t] += slope[t] * x[t]
    return x, y, slope, noticed


x, y, slope, noticed = market()
wait = (noticed[birth:] == 0).sum(axis=0)
print(f"In the first history, investors notice the signal after {wait[0]} months")

# %% [markdown]
# Our forecaster estimates the slope by least squares, from all the data so far (**recursive**)
# or from the latest $R$ months (**rolling**). The true mean return is zero and she knows it, so
# her regression has no constant and the benchmark forecast is zero. Running sums give every
# estimate at once.


# %%
def estimates(x, y, window=None):
    """The slope estimated before each month; zero until there are two years of data."""
    sums = np.cumsum([x * y, x * x], axis=1)
    if window:
        sums[:, window:] = sums[:, window:] - sums[:, :-window]
    slopes = np.zeros_like(x)
    slopes[24:] = (sums[0] / sums[1])[23:-1]
    return slopes


slopes = {
    "True slope": slope,
    "Rolling": estimates(x, y, window),
    "Recursive": estimates(x, y),
}

signal = pd.Series(x[:, 0], index=range(-1, months - 1))  # seen a month before y
library = oos.least_squares_forecasts(
    pd.Series(y[:, 0]), signal, window=window, scheme="rolling", constant=False
)
assert np.allclose(library.loc[24:], (slopes["Rolling"] * x)[max(window, 24) :, 0])
print("The slope in the month that they notice it")
for name, values in slopes.items():
    print(f"{name:>12}: {values[min(birth + wait[0], months - 1), 0]:.2f}")

# %% tags=["hide-input"]
styles = {
    "True slope": {"color": GREY, "linewidth": 2.5},
    "Rolling": {"color": BLUE},
    "Recursive": {"color": ORANGE, "linestyle": "--"},
}
figure, axis = plt.subplots(figsize=(7.5, 3))
for name, values in slopes.items():
    axis.plot(range(window, months), values[window:, 0], label=name, **styles[name])
axis.set(xlabel="Month", ylabel="Slope")
figure.legend(loc="outside upper left", ncols=3)
chapter.figure(
    figure,
    caption="The first simulated history: the true slope and two estimates of it.",
    alt="The true slope jumps up and later decays to zero. The rolling estimate is noisy "
    "and follows late; the recursive one is smooth and stays low.",
)

# %% [markdown]
# ## The forecaster arrives late and leaves late
#
# One history is mostly noise. So we simulate {glue:text}`reps`, line them up at the month of
# discovery, and average the gain in squared error over the {term}`benchmark`,
# $d_{t+1} = y_{t+1}^2 - (y_{t+1} - \hat y_{t+1})^2$. If the estimate is $\hat\beta_t$, the gain
# to be expected in the market of {eq}`eq-market` is
#
# $$
# \beta_t^2 - (\hat\beta_t - \beta_t)^2 .
# $$ (eq-gain)
#
# That is what there is to win, less the cost of not knowing the slope.


# %%
def expected_gain(estimate, slope):
    return slope**2 - (estimate - slope) ** 2


found = noticed[-1] == 1
age = np.arange(months)[:, None] - noticed.argmax(axis=0)  # months since discovery
near = found & (age >= -60) & (age <= 120)
by_age = pd.DataFrame(
    {name: expected_gain(values, slope)[near] for name, values in slopes.items()}
).groupby(age[near])

# %% tags=["hide-input"]
figure, axis = plt.subplots(figsize=(7.5, 3.2))
for name, values in by_age.mean().items():
    axis.plot(values, label=name, **styles[name])
axis.axhline(0, color="black", linewidth=0.8)
axis.axvline(0, color="black", linewidth=0.8, linestyle=":")
axis.set(xlabel="Months since investors noticed", ylabel="Expected gain")
figure.legend(loc="outside upper left", ncols=3)
chapter.figure(
    figure,
    caption="The life cycle, averaged over simulated histories. Above zero a forecast is "
    "expected to beat the benchmark. The noise in returns has variance one.",
    alt="Gains rise until discovery and then fall. The rolling regression's turns negative "
    "and stays so for years.",
)


def r_squared(estimate, x, y, when):
    """Out-of-sample R² in percent, pooled over histories and the chosen months."""
    return 100 * (1 - ((y - estimate * x)[when] ** 2).sum() / (y[when] ** 2).sum())


month = np.arange(months)[:, None] + np.zeros(reps, int)
phases = {
    "Before the signal works": (month >= window) & (month < birth),
    "Working, not yet noticed": (month >= birth) & (noticed == 0),
    "First year after discovery": found & (age >= 0) & (age < 12),
    "Next four years": found & (age >= 12) & (age < 60),
    "Later": found & (age >= 60),
    "Whole sample": month >= window,
}
scores = pd.DataFrame(
    {
        phase: {name: r_squared(values, x, y, when) for name, values in slopes.items()}
        for phase, when in phases.items()
        if when.any()
    }
).T
chapter.table(
    scores, caption="Out-of-sample R² by phase, in percent (simulated)", digits=1
)
chapter.glue(
    rolling_r2=f"{scores.at['Whole sample', 'Rolling']:.1f}%".replace("-", "−"),
    oracle_r2=f"{scores.at['Whole sample', 'True slope']:.1f}%".replace("-", "−"),
    wait=int(np.median(wait)),
)

# %% [markdown]
# The median signal goes unnoticed for {glue:text}`wait` months. The rolling forecaster spends
# those months learning it, and is most confident just as it starts to fade, because the evidence
# that convinces her is the evidence that convinces everyone. She then keeps betting on it until
# the good months have left her window. In quiet times she pays about $1/R$ for estimating a slope
# that is zero, the handicap of [Chapter #](../clark_west/s2_mspe_adjusted.py). The recursive regression pays
# less, and learns less.
#
# Even someone who knew the true slope would have an $R^2$ of only {glue:text}`oracle_r2` over the
# whole sample. The argument therefore makes three predictions, which the next chapters take to
# real returns:
#
# 1. Over long samples, hardly any method [beats the mean](s3a_forecasters.py).
# 2. A method that fails on average may still have [good spells](s3b_pockets.py).
# 3. To use them one must [monitor the methods](s4_adaptive.py), and drop them quickly.
#
# ## Where we depart from the paper
#
# The paper makes its argument in words. The model and its numbers are ours, chosen to be simple
# and not to fit any market. Discovery here is a single event, and there is only one signal.
#
# ## Takeaways
#
# - A forecast of returns changes its own target, because investors trade on it.
# - The evidence for a signal is strongest just as the signal starts to fade.
# - Estimating a slope costs something in every month, and pays in only a few. A poor record over
#   the whole sample therefore does not show that there was never anything to find.
#
# ## Exercises
#
# **1.** How much more is a stronger signal worth? Guess how the time to discovery
# depends on the slope, then compute the expected gain, summed over the months before discovery,
# for someone who knows the slope.

# %% [markdown] tags=["solution"]
# After $n$ months a signal of slope $\beta$ adds about $\beta n / \sqrt R$ to the t-ratio, so
# while $n < R$ the wait is roughly proportional to $1/\beta$, and the total prize, $\beta^2 n$,
# only to $\beta$. A signal too weak to clear the hurdle within one window waits for a lucky
# draw, and can last for many years. Strong predictability is brief, and lasting predictability
# is weak.

# %% tags=["solution"]
rows = {}
for size in (0.1, 0.2, 0.4, 0.8):
    *_, true, known = market(size)
    rows[f"Slope {size}"] = {
        "Median months unnoticed": np.median((known[birth:] == 0).sum(axis=0)),
        "Gain a month": size**2,
        "Total gain": (true**2 * (known == 0)).sum(axis=0).mean(),
    }
chapter.table(
    pd.DataFrame(rows).T,
    caption="The prize before discovery (simulated)",
    digits={"Median months unnoticed": 0, ...: 2},
)

# %% [markdown]
# **2.** A shorter window would let the forecaster arrive and leave sooner. Keep the investors'
# window as it is, and try windows from one year to twenty for hers. Is there a good one?

# %% [markdown] tags=["solution"]
# The second term of {eq}`eq-gain`, about $1/R$, is paid in every month, and the prize is on offer in only a few. A
# short window reacts quickly and drowns in noise; a long one loses little because it hardly
# reacts. This trade between false alarms and missed opportunities returns in
# [Chapter #](s4_adaptive.py).

# %% tags=["solution"]
rows = {}
for length in (12, 36, 60, 120, 240):
    estimate = estimates(x, y, length)
    rows[f"R={length}"] = {
        phase: r_squared(estimate, x, y, phases[phase]) for phase in scores.index
    }
chapter.table(
    pd.DataFrame(rows), caption="Out-of-sample R², in percent (simulated)", digits=1
)
