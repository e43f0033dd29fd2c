"""Samples in which the truth about a predictor is known, to measure size and power."""

import functools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from outofsample._inputs import one_of, whole
from outofsample.datasets.embedded import load_embedded
from outofsample.inference._ivx import accumulate
from outofsample.inference._predictive import System, fit_line
from outofsample.inference._pvalues import share_reaching
from outofsample.inference._split_race import race_of
from outofsample.inference._wild_race import run_wild_race, wild_draws
from outofsample.parallel import replicate

__all__ = ["predictor_designs", "predictor_rates", "predictor_sample", "predictor_study"]

_WARM_UP = 100
_Rng = np.random.Generator


@functools.cache
def _production() -> np.ndarray:
    return np.diff(np.log(load_embedded("fred_md").frame["INDPRO"].dropna().to_numpy()))


@functools.cache
def _returns_and_variance() -> np.ndarray:
    daily = np.log(load_embedded("sp500_daily").frame["close"]).diff().dropna()
    months = daily.index.to_period("M")
    return np.array([daily.groupby(months).sum(), (daily**2).groupby(months).sum()])


def _pair(
    rng: _Rng, n: int, root: float, link: float = 0, volatility: float | np.ndarray = 1
) -> tuple:
    """The target's shocks, and an AR(1) predictor whose shocks have correlation `link` to them."""
    shocks, other = rng.normal(size=(2, n)) * volatility
    return shocks, accumulate(link * shocks + math.sqrt(1 - link**2) * other, root)


def _wandering(rng: _Rng, n: int) -> tuple:
    return _pair(rng, n, 0.99, -0.9, np.exp(accumulate(rng.normal(0, 0.1, n), 0.98)))


def _calming(rng: _Rng, n: int) -> tuple:
    early = np.arange(n) < _WARM_UP + 0.3 * (n - _WARM_UP)
    return _pair(rng, n, 0.99, -0.9, np.where(early, 3, 1))


def _ten(rng: _Rng, n: int) -> tuple:
    shocks, common, *own = rng.normal(size=(12, n))
    roots, links = np.linspace(1, 0.55, 10), np.linspace(-0.95, 0, 10)
    news = (
        k * shocks + math.sqrt((1 - k**2) / 2) * (common + v)
        for k, v in zip(links, own, strict=True)
    )
    return shocks, np.column_stack(list(map(accumulate, news, roots)))


def _real_growth(rng: _Rng, n: int) -> tuple:
    growth = _production()
    return np.append(np.zeros(_WARM_UP), growth), _pair(rng, _WARM_UP + len(growth), 0.95)[1]


def _real_variance(rng: _Rng, n: int) -> tuple:
    returns, variance = np.pad(_returns_and_variance(), [(0, 0), (_WARM_UP, 0)])
    return returns * rng.choice([-1, 1], len(returns)), variance


def _crashes(rng: _Rng, n: int) -> tuple:
    """GARCH with skewed shocks, whose falls raise both the volatility and the predictor."""
    shocks, variance = (4 - rng.chisquare(4, n)) / math.sqrt(8), 1.0
    for t in range(n):
        shocks[t] *= math.sqrt(variance)
        variance = 0.05 + 0.85 * variance + 0.13 * min(shocks[t], 0) ** 2
    return shocks, accumulate(-0.7 * shocks + 0.7 * rng.normal(size=n), 0.98)


def _seasons(rng: _Rng, n: int) -> tuple:
    (shocks, x), dates = _pair(rng, n, 0.8), np.arange(n)
    return shocks + np.sin(np.pi * dates / 6), x + dates / 60


def _rare_events(rng: _Rng, n: int) -> tuple:
    starts = rng.random(n) < 0.03
    starts[_WARM_UP + rng.integers(n - _WARM_UP - 12)] = True
    return rng.exponential(size=n), (np.convolve(starts, np.ones(6))[:n] > 0).astype(float)


def _hidden_mean(rng: _Rng, n: int) -> tuple:
    shocks, x = _pair(rng, n, 0.98)
    return shocks + accumulate(rng.normal(0, 0.06, n), 0.98), x


@dataclass(frozen=True)
class _Design:
    group: str
    description: str
    draw: Callable[[_Rng, int], tuple]
    memory: float = 0  # the target's autoregressive coefficient
    overlap: int = 1
    dates: int = 240


def _ar(root: float, link: float = 0) -> Callable[[_Rng, int], tuple]:
    return functools.partial(_pair, root=root, link=link)


_DESIGNS = {
    "Plain": _Design("simulated", "Independent target; predictor AR(0.5)", _ar(0.5)),
    "Unit root": _Design(
        "simulated", "Random-walk predictor; shocks correlated -0.95", _ar(1, -0.95)
    ),
    "Wandering volatility": _Design(
        "simulated", "Root 0.99, shocks correlated -0.9, stochastic volatility", _wandering
    ),
    "Fall in volatility": _Design(
        "simulated", "The same, but volatility falls by two thirds after 72 dates", _calming
    ),
    "Target AR(0.2)": _Design("simulated", "Predictor AR(0.95)", _ar(0.95), memory=0.2),
    "Target AR(0.6)": _Design("simulated", "Predictor AR(0.95)", _ar(0.95), memory=0.6),
    "Two random walks": _Design("simulated", "A level predicted by a level", _ar(1), memory=1),
    "Overlapping years": _Design(
        "simulated", "Sums of twelve monthly returns; predictor AR(0.95)", _ar(0.95), overlap=12
    ),
    "Ten predictors": _Design(
        "simulated", "Related, with roots from 1 to 0.55; target AR(0.2)", _ten, memory=0.2
    ),
    "Real output growth": _Design(
        "real", "US industrial production since 1959, on a simulated AR(0.95)", _real_growth
    ),
    "Real stock variance": _Design(
        "real", "S&P 500 returns with random signs, on their real variance", _real_variance
    ),
    "Crashes": _Design(
        "held out", "Skewed GARCH returns; root 0.98, correlated; 600 dates", _crashes, dates=600
    ),
    "Seasons and a trend": _Design("held out", "Seasonal target; trending predictor", _seasons),
    "Sixty dates": _Design(
        "held out", "Target AR(0.3); root 0.95, correlated -0.9", _ar(0.95, -0.9), 0.3, dates=60
    ),
    "Rare events": _Design(
        "held out", "Skewed target; a dummy that is on for six dates at a time", _rare_events
    ),
    "Hidden slow mean": _Design(
        "held out", "The target's mean wanders, unseen; predictor AR(0.98)", _hidden_mean
    ),
}


def predictor_designs() -> pd.DataFrame:
    """The designs by name, with their ``group`` and ``description``.

    The groups are "simulated", "real" (placebos on embedded data) and "held out", which were
    written after the robust method was fixed. Simulated samples have 240 dates unless stated.

    Examples
    --------
    >>> predictor_designs().loc["Real output growth", "group"]
    'real'
    """
    rows = [(design.group, design.description) for design in _DESIGNS.values()]
    return pd.DataFrame(rows, list(_DESIGNS), ["group", "description"])


def predictor_sample(
    design: str, *, strength: float = 0.0, seed: int = 0, number: int = 0
) -> tuple[np.ndarray, np.ndarray]:
    """One sample: the target, (T + 1,), and its predictors, (T + 1, k), dated as observed.

    Parameters
    ----------
    design : str
        A name in `predictor_designs`.
    strength : float
        The first predictor, standardised, gets a slope of ``strength / sqrt(T)`` standard
        deviations of the shocks. At zero no predictor is useful.
    seed, number : int
        The experiment, and the sample within it.

    Examples
    --------
    >>> predictor_sample("Ten predictors")[1].shape
    (241, 10)
    """
    chosen = _DESIGNS[one_of("design", design, _DESIGNS)]
    rng = np.random.default_rng([whole("seed", seed, 0), whole("number", number, 0)])
    shocks, x = chosen.draw(rng, _WARM_UP + chosen.dates + 1)
    x = x.reshape(len(x), -1)
    first, n = x[_WARM_UP:, 0], len(x) - _WARM_UP - 1
    slope = strength / math.sqrt(n) * shocks[_WARM_UP:].std() / first.std()
    y = accumulate(shocks + slope * np.append(0, x[:-1, 0] - first.mean()), chosen.memory)
    return np.convolve(y, np.ones(chosen.overlap))[_WARM_UP : len(y)], x[_WARM_UP:]


def _system(y: np.ndarray, x: np.ndarray) -> System:
    """What `fit_system` gives for complete arrays, without the cost of aligning them."""
    y, x = (y[1:] - y[1:].mean()) / y[1:].std(), (x - x[:-1].mean()) / x[:-1].std()
    lines = fit_line(y, x[:-1]), fit_line(x[1:], x[:-1])
    return System(pd.RangeIndex(1, len(x)), 1, y, x, np.zeros(0), 1.0, *lines)


def _tests(y: np.ndarray, x: np.ndarray, method: str, reps: int, seed: int) -> np.ndarray:
    systems = [_system(y, column) for column in x.T]
    if method == "robust":
        wild = [run_wild_race(system.y, system.x, 0.05) for system in systems]
        observed = np.array([race.summary for race in wild]).T
        draws = wild_draws(wild, [1] * len(wild), reps, seed)
    else:
        races = [race_of(system, 0.05) for system in systems]
        observed = np.array([race.summary for race in races]).T
        draws = np.array([race.bootstrap(reps, seed)[0] for race in races]).T
    reached = [
        (pool(draws, axis=2) >= pool(observed, axis=1)[:, None]).sum(axis=1)
        for pool in (np.max, np.mean)
    ]
    own = (draws[:, :, 0] >= observed[:, :1]).sum(axis=1)
    counts = np.concatenate([reached[0], reached[1][[0, 2]], own])
    return np.append(share_reaching(counts, reps), observed[0].max())


_COLUMNS = (
    *("verdict", "double_max", "max_t_squared", "double_mean", "mean_t_squared"),
    *("mean", "max", "t_squared", "statistic"),
)


def predictor_study(
    design: str,
    *,
    method: str = "robust",
    strength: float = 0.0,
    samples: int = 2000,
    reps: int = 199,
    seed: int = 0,
) -> pd.DataFrame:
    """The p-values of `screen_predictors` in many samples of one design.

    Parameters
    ----------
    design, strength, seed
        As in `predictor_sample`.
    method : {"robust", "classic"}
    samples, reps : int
        Samples, and bootstrap draws in each. A sample's number seeds its bootstrap.

    Returns
    -------
    DataFrame
        A row a sample. It has the p-values of the ``verdict``; of the four pooled tests, named as
        in `DataMiningResult`; and of the first predictor's own ``mean``, ``max`` and
        ``t_squared`` tests. The last column is the verdict's ``statistic``.

    Examples
    --------
    >>> found = predictor_study("Plain", strength=7, samples=5)
    >>> bool((found["verdict"] <= 0.05).all())
    True
    """
    one_of("method", method, ("robust", "classic"))
    samples, reps = whole("samples", samples), whole("reps", reps)

    def run(start: int, stop: int) -> np.ndarray:
        rows = []
        for number in range(start, stop):
            y, x = predictor_sample(design, strength=strength, seed=seed, number=number)
            rows.append(_tests(y, x, method, reps, number))
        return np.array(rows)

    return pd.DataFrame(replicate(run, samples, chunk=250), columns=_COLUMNS)


def predictor_rates(
    samples: int = 2000, *, designs: Sequence[str] = (), seed: int = 0
) -> pd.DataFrame:
    """How often each method says "Yes" at 5%, with a row a design.

    Parameters
    ----------
    samples : int
        Samples a design. The default takes about ten minutes for all designs.
    designs : sequence of str
        By default, all.
    seed : int

    Returns
    -------
    DataFrame
        ``classic_size`` and ``robust_size`` are the verdict's rates with no useful predictor, and
        ``other_size`` is the largest rate among the robust method's other p-values.
        ``classic_power`` and ``robust_power`` are for a strength of 3.5. For its power, the
        classic statistic is held to the value that it exceeded in 5% of the useless samples.

    Examples
    --------
    >>> predictor_rates(5, designs=["Plain"]).shape
    (1, 5)
    """
    names = [one_of("design", name, _DESIGNS) for name in designs or _DESIGNS]
    rows = []
    for name in names:
        classic, robust, classic_found, robust_found = (
            predictor_study(name, method=method, strength=strength, samples=samples, seed=seed)
            for strength in (0, 3.5)
            for method in ("classic", "robust")
        )
        sizes = (robust.drop(columns="statistic") <= 0.05).mean()
        critical = classic["statistic"].quantile(0.95)
        rows.append(
            {
                "classic_size": (classic["verdict"] <= 0.05).mean(),
                "robust_size": sizes["verdict"],
                "other_size": sizes.drop("verdict").max(),
                "classic_power": (classic_found["statistic"] > critical).mean(),
                "robust_power": (robust_found["verdict"] <= 0.05).mean(),
            }
        )
    return pd.DataFrame(rows, pd.Index(names, name="design"))
